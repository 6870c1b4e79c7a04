//! The rules of the FG machine.

use featherstep_languages::fg::{Op, Program, TypeId};
use featherstep_languages::records::event::{Kind, Sink};
use featherstep_languages::values::code::NodeId;
use featherstep_languages::values::heap::Value;
use featherstep_languages::values::names::Name;
use featherstep_languages::values::prim::Prim;
use featherstep_languages::values::state::Halt;

use crate::running::cek::{Machine, Next, Redex, Runnable};

impl Runnable for Program {
    #[inline(always)]
    fn reduce(machine: &mut Machine<Self>, redex: Redex<Op>, sink: &mut impl Sink) -> Result<Next, Halt> {
        machine.reduce(redex, sink)
    }
}

impl Machine<'_, Program> {
    #[inline(always)]
    pub(crate) fn reduce(
        &mut self,
        Redex { node, op, arity }: Redex<Op>,
        sink: &mut impl Sink,
    ) -> Result<Next, Halt> {
        match op {
            Op::Var(variable) => Ok(Next::Return(self.lookup(node, variable.level, sink))),
            Op::Struct(ty) => Ok(Next::Return(self.build(node, ty.tag(), arity, sink))),
            Op::Field { index, .. } => self.fg_field(node, index as usize, sink),
            Op::Call(name) => self.fg_call(node, name, arity, sink),
            Op::Assert(_) if arity == 2 => self.fgg_assert(node, sink),
            Op::Assert(ty) => self.fg_assert(node, ty, sink),
            Op::Literal(literal) => self.literal(node, literal, sink),
            Op::Let(_) => self.bind(Kind::FgLet, node, sink),
            Op::If => self.choose(Kind::FgIf, node, Some(self.operand(0)), sink),
            Op::Prim(prim) => self.fg_prim(node, prim, sink).map(Next::Return),
        }
    }

    /// fg-field: `t{v̄}.fᵢ → vᵢ`.
    #[inline(always)]
    fn fg_field(&mut self, node: NodeId, index: usize, sink: &mut impl Sink) -> Result<Next, Halt> {
        let subject = self.operand(0);
        let field = *self.state.heap.parts(subject).get(index).ok_or(Halt::Stuck)?;
        self.step(Kind::FgField, node, subject, sink)?;
        self.drop_operands(1);
        Ok(Next::Return(field))
    }

    /// fg-call: on to the body for the receiver's type, with the receiver and arguments bound.
    #[inline(always)]
    fn fg_call(
        &mut self,
        node: NodeId,
        name: Name,
        arity: usize,
        sink: &mut impl Sink,
    ) -> Result<Next, Halt> {
        let receiver = self.operand(arity - 1);
        let body = self.program.body_of(name, self.state.heap.tag(receiver)).ok_or(Halt::Stuck)?;
        self.step(Kind::FgCall, node, receiver, sink)?;
        self.fresh_env();
        self.state.env.bind(self.state.kont.last_operands(arity));
        self.drop_operands(arity);
        if self.program.decls.fgg().is_some() {
            self.state.bind_type_arguments(&self.program.decls, receiver);
        }
        Ok(Next::Body(body))
    }

    /// fg-prim: `a op b → c`.
    #[inline(never)]
    fn fg_prim(&mut self, node: NodeId, prim: Prim, sink: &mut impl Sink) -> Result<Value, Halt> {
        let answer = self.state.compute(prim, |_, value| Some(value), |_| false);
        self.prim((Kind::FgPrim, node, prim), answer, sink)
    }

    /// fg-assert, where the type is an operand.
    #[inline(never)]
    fn fgg_assert(&mut self, node: NodeId, sink: &mut impl Sink) -> Result<Next, Halt> {
        let work = self.state.check_assertion(&self.program.decls)?;
        self.step(Kind::FgAssert, node, self.operand(1), sink)?;
        let (result, made) = self.state.finish_assertion(&self.program.decls, work);
        self.afford()?;
        for value in made {
            self.defined(value, sink);
        }
        Ok(Next::Return(result))
    }

    /// fg-assert: `v.(t) → v` if v's type is a subtype of t. Otherwise fg-panic.
    #[inline(always)]
    fn fg_assert(&mut self, node: NodeId, to: TypeId, sink: &mut impl Sink) -> Result<Next, Halt> {
        let (subject, decls) = (self.operand(0), &self.program.decls);
        let tag = self.state.heap.tag(subject);
        if tag.is_hole() {
            return Err(Halt::Stuck);
        }
        let from = TypeId(tag.0);
        if from != to && !(decls.is_interface(to) && decls.implementers(to).binary_search(&from).is_ok()) {
            return Err(Halt::Panic);
        }
        self.step(Kind::FgAssert, node, subject, sink)?;
        self.drop_operands(1);
        Ok(Next::Return(subject))
    }
}
