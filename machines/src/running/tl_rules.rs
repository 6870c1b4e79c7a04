//! The rules of the TL machine.

use featherstep_languages::Language;
use featherstep_languages::fg::TypeId;
use featherstep_languages::records::event::{Kind, Sink};
use featherstep_languages::tl::{Clauses, Op, Program, Sort, constructor, scalar};
use featherstep_languages::values::code::NodeId;
use featherstep_languages::values::heap::{Tag, Value};
use featherstep_languages::values::moves::Place;
use featherstep_languages::values::names::Name;
use featherstep_languages::values::prim::Prim;
use featherstep_languages::values::state::Halt;

use crate::running::cek::{Machine, Next, Redex, Runnable};
use crate::running::joins::{self, Joined};

impl Runnable for Program {
    #[inline(always)]
    fn reduce(machine: &mut Machine<Self>, redex: Redex<Op>, sink: &mut impl Sink) -> Result<Next, Halt> {
        machine.reduce(redex, sink)
    }

    fn find_joins(machine: &mut Machine<Self>) {
        machine.joins = joins::table(machine.program);
    }

    #[inline(always)]
    fn join(machine: &mut Machine<Self>, place: Place, sink: &mut impl Sink) -> Option<Joined> {
        machine.join(place, sink)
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
            Op::Construct(tag) => Ok(Next::Return(self.build(node, tag, arity, sink))),
            Op::Lambda(_) => {
                self.state.room_for(self.state.env.current().len())?;
                let closure = self.state.heap.alloc(Sort::Closure(node).tag(), self.state.env.current());
                Ok(Next::Return(self.built(node, closure, sink)))
            }
            Op::App => {
                let function = self.operand(1);
                match Sort::of(self.state.heap.tag(function)) {
                    Sort::Closure(lambda) => self.tl_lambda(node, function, lambda, sink),
                    Sort::Method(method) => self.tl_method(node, method, sink),
                    Sort::Constructor(_) | Sort::Tuple(_) => self.extend(node, function, sink),
                    Sort::Opaque => Err(Halt::Stuck),
                }
            }
            Op::Beta(_) => self.bind(Kind::TlLambda, node, sink),
            Op::Case(clauses) => self.tl_case(node, clauses, sink),
            Op::Literal(literal) => self.literal(node, literal, sink),
            Op::Prim(prim) => self.tl_prim(node, prim, sink),
            Op::If => self.choose(Kind::TlIf, node, scalar(&self.state.heap, self.operand(0)), sink),
        }
    }

    /// tl-lambda: on to the closure's body, in its environment with the argument bound.
    #[inline(always)]
    fn tl_lambda(
        &mut self,
        node: NodeId,
        closure: Value,
        lambda: NodeId,
        sink: &mut impl Sink,
    ) -> Result<Next, Halt> {
        let argument = self.operand(0);
        self.step(Kind::TlLambda, node, argument, sink)?;
        self.drop_operands(2);
        self.fresh_env();
        self.state.env.bind(self.state.heap.parts(closure));
        self.state.env.values.push(argument);
        Ok(Next::Body(self.program.moves().start(lambda).next()))
    }

    /// tl-method: `Y V → Φ(Y) V`.
    #[inline(always)]
    fn tl_method(&mut self, node: NodeId, method: Name, sink: &mut impl Sink) -> Result<Next, Halt> {
        let lambda = self.program.definition(method).ok_or(Halt::Stuck)?;
        self.step(Kind::TlMethod, node, self.operand(1), sink)?;
        let closure = self.state.heap.alloc(Sort::Closure(lambda).tag(), &[]);
        let function = self.state.kont.operands.len() - 2;
        self.state.kont.operands[function] = self.defined(closure, sink);
        Ok(Next::Again)
    }

    /// tl-case: on to the clause that matches, with its variables bound. Otherwise tl-panic.
    #[inline(always)]
    fn tl_case(&mut self, node: NodeId, clauses: Clauses, sink: &mut impl Sink) -> Result<Next, Halt> {
        let (scrutinee, clauses) = (self.operand(0), &self.program[clauses]);
        let (tag, arity) = self.state.heap.shape(scrutinee);
        let next = match clauses {
            [first, ..] if (first.tag, first.arity) == (tag, arity) => Next::FirstBranch,
            _ => match clauses.iter().find(|clause| (clause.tag, clause.arity) == (tag, arity)) {
                Some(clause) => Next::Branch(clause.body),
                None => return Err(if Sort::of(tag).is_data() { Halt::Panic } else { Halt::Stuck }),
            },
        };
        self.step(Kind::TlCase, node, scrutinee, sink)?;
        self.drop_operands(1);
        self.state.env.bind(self.state.heap.parts(scrutinee));
        Ok(next)
    }

    /// `(K V̄) V` is the value `K V̄ V`.
    #[cold]
    fn extend(&mut self, node: NodeId, data: Value, sink: &mut impl Sink) -> Result<Next, Halt> {
        self.state.room_for(self.state.heap.parts(data).len())?;
        let heap = &self.state.heap;
        let (tag, parts) = (heap.tag(data), [heap.parts(data), &[self.operand(0)]].concat());
        self.drop_operands(2);
        let value = self.state.heap.alloc(tag, &parts);
        Ok(Next::Return(self.built(node, value, sink)))
    }

    #[inline(never)]
    fn tl_prim(&mut self, node: NodeId, prim: Prim, sink: &mut impl Sink) -> Result<Next, Halt> {
        let answer = self.state.compute(prim, scalar, |tag| Sort::of(tag).is_function());
        let literal = self.prim((Kind::TlPrim, node, prim), answer, sink)?;
        let kind = self.state.heap.tag(literal).scalar_kind().unwrap_or(Tag::INT);
        let value = self.state.heap.alloc(constructor(TypeId(kind.0)), &[literal]);
        Ok(Next::Return(self.defined(value, sink)))
    }
}
