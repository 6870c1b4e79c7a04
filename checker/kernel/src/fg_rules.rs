//! The paper's rules for FG, read from the declarations and not from the machine's tables.

use featherstep_languages::fg::{Op, Program, TypeId};
use featherstep_languages::records::event::Kind;
use featherstep_languages::values::code::NodeId;
use featherstep_languages::values::heap::Value;
use featherstep_languages::values::names::Name;
use featherstep_languages::values::prim::Prim;
use featherstep_languages::values::state::Halt;

use super::replay::{Reduct, Replay, Semantics, Stop};

impl Semantics for Program {
    #[inline(always)]
    fn apply(replay: &mut Replay<Self>, node: NodeId, op: Op, arity: usize) -> Result<Reduct, Stop> {
        match op {
            Op::Field { of, index } => replay.fg_field(node, of, index as usize),
            Op::Call(method) => replay.fg_call(node, method, arity),
            Op::Assert(_) if arity == 2 => replay.fgg_assert(node),
            Op::Assert(ty) => replay.fg_assert(node, ty),
            Op::Var(variable) => replay.lookup(node, variable.level).map(Reduct::Value),
            Op::Struct(ty) => replay.build(node, ty.tag(), arity).map(Reduct::Value),
            Op::Literal(literal) => replay.literal(node, literal),
            Op::Let(_) => replay.bind(Kind::FgLet, node),
            Op::If => replay.choose(Kind::FgIf, node, Some(replay.operands::<1>()[0])),
            Op::Prim(prim) => replay.fg_prim(node, prim).map(Reduct::Value),
        }
    }
}

impl Replay<'_, Program> {
    /// No rule may look at a hole.
    #[inline(always)]
    fn type_of(&self, value: Value) -> Result<TypeId, Halt> {
        let tag = self.state.heap.tag(value);
        if tag.is_hole() { Err(Halt::Stuck) } else { Ok(TypeId(tag.0)) }
    }

    /// `t{v̄}.fᵢ → vᵢ`
    #[inline(always)]
    fn fg_field(&mut self, node: NodeId, of: TypeId, index: usize) -> Result<Reduct, Stop> {
        let [subject] = self.operands();
        if self.type_of(subject)? != of {
            return Err(Halt::Stuck.into());
        }
        self.step(Kind::FgField, node, subject)?;
        self.consume_operands(1);
        Ok(Reduct::Value(self.state.heap.parts(subject)[index]))
    }

    /// `v.m(v̄) → ⟨x ↦ v, x̄ ↦ v̄⟩ e`
    #[inline(always)]
    fn fg_call(&mut self, node: NodeId, name: Name, arity: usize) -> Result<Reduct, Stop> {
        let (decls, receiver) = (&self.program.decls, self.state.kont.last_operands(arity)[0]);
        let method = decls.method_lookup(name, self.type_of(receiver)?).ok_or(Halt::Stuck)?;
        self.step(Kind::FgCall, node, receiver)?;
        self.open_env();
        self.state.env.bind(self.state.kont.last_operands(arity));
        self.consume_operands(arity);
        if decls.fgg().is_some() {
            self.state.bind_type_arguments(decls, receiver);
        }
        self.enter(decls[method].body)
    }

    /// `a op b → c`
    #[inline(never)]
    fn fg_prim(&mut self, node: NodeId, prim: Prim) -> Result<Value, Stop> {
        let answer = self.state.compute(prim, |_, v| Some(v), |_| false);
        self.prim(Kind::FgPrim, node, prim, answer)
    }

    /// fg-assert, where the type is an operand.
    #[inline(never)]
    fn fgg_assert(&mut self, node: NodeId) -> Result<Reduct, Stop> {
        let work = self.state.check_assertion(&self.program.decls)?;
        self.step(Kind::FgAssert, node, self.operands::<2>()[0])?;
        let (result, made) = self.state.finish_assertion(&self.program.decls, work);
        self.afford()?;
        made.into_iter().try_for_each(|value| self.defined(value).map(drop))?;
        Ok(Reduct::Value(result))
    }

    /// `v.(t) → v` if v's type is a subtype of t, and fg-panic if not.
    #[inline(always)]
    fn fg_assert(&mut self, node: NodeId, ty: TypeId) -> Result<Reduct, Stop> {
        let [subject] = self.operands();
        if !self.program.decls.subtype(self.type_of(subject)?, ty) {
            return Err(Halt::Panic.into());
        }
        self.step(Kind::FgAssert, node, subject)?;
        self.consume_operands(1);
        Ok(Reduct::Value(subject))
    }
}
