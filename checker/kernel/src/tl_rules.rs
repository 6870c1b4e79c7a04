//! The paper's rules for TL.

use featherstep_languages::fg::TypeId;
use featherstep_languages::records::event::Kind;
use featherstep_languages::tl::{self, Clauses, Op, Program, Sort};
use featherstep_languages::values::code::NodeId;
use featherstep_languages::values::heap::Value;
use featherstep_languages::values::prim::Prim;
use featherstep_languages::values::state::Halt;
use featherstep_languages::values::words;

use super::replay::{Reduct, Replay, Semantics, Stop};

impl Semantics for Program {
    #[inline(always)]
    fn apply(replay: &mut Replay<Self>, node: NodeId, op: Op, arity: usize) -> Result<Reduct, Stop> {
        match op {
            Op::App => replay.application(node),
            Op::Beta(_) => replay.bind(Kind::TlLambda, node),
            Op::Case(clauses) => replay.tl_case(node, clauses),
            Op::Var(variable) => replay.lookup(node, variable.level).map(Reduct::Value),
            Op::Construct(tag) => replay.build(node, tag, arity).map(Reduct::Value),
            Op::Lambda(_) => {
                replay.state.room_for(replay.state.env.current().len())?;
                let closure = replay.state.heap.alloc(Sort::Closure(node).tag(), replay.state.env.current());
                replay.built(node, closure).map(Reduct::Value)
            }
            Op::Literal(literal) => replay.literal(node, literal),
            Op::If => {
                replay.choose(Kind::TlIf, node, tl::scalar(&replay.state.heap, replay.operands::<1>()[0]))
            }
            Op::Prim(prim) => replay.tl_prim(node, prim),
        }
    }
}

impl Replay<'_, Program> {
    #[inline(always)]
    fn application(&mut self, node: NodeId) -> Result<Reduct, Stop> {
        let [function, argument] = self.operands();
        let tag = self.state.heap.tag(function);
        match Sort::of(tag) {
            // tl-lambda: `(λX.E) V → ⟨X ↦ V⟩ E`
            Sort::Closure(lambda) => {
                self.step(Kind::TlLambda, node, argument)?;
                self.consume_operands(2);
                self.open_env();
                self.state.env.bind(self.state.heap.parts(function));
                self.state.env.values.push(argument);
                self.enter(self.program.code.branches(lambda)[0].node)
            }
            // tl-method: `Y V → Φ(Y) V`
            Sort::Method(name) => {
                let lambda = self.program.definition(name).ok_or(Halt::Stuck)?;
                self.step(Kind::TlMethod, node, function)?;
                let closure = self.state.heap.alloc(Sort::Closure(lambda).tag(), &[]);
                self.consume_operands(2);
                self.state.kont.operands.extend([closure, argument]);
                self.defined(closure).map(|_| Reduct::Again)
            }
            // `K V̄ V` is a value.
            Sort::Constructor(_) | Sort::Tuple(_) => self.extend(node, function, argument).map(Reduct::Value),
            Sort::Opaque => Err(Halt::Stuck.into()),
        }
    }

    #[cold]
    #[inline(never)]
    fn extend(&mut self, node: NodeId, data: Value, argument: Value) -> Result<Value, Stop> {
        self.state.room_for(self.state.heap.parts(data).len())?;
        let parts = [self.state.heap.parts(data), &[argument]].concat();
        self.consume_operands(2);
        self.state.kont.operands.extend(&parts);
        self.words += u64::from(words::of_data(self.state.heap.tag(data), parts.len()));
        self.build(node, self.state.heap.tag(data), parts.len())
    }

    /// `case K V̄ of [… K X̄ → E …] → ⟨X̄ ↦ V̄⟩ E`, and tl-panic if there is no such clause.
    #[inline(always)]
    fn tl_case(&mut self, node: NodeId, clauses: Clauses) -> Result<Reduct, Stop> {
        let ([scrutinee], clauses) = (self.operands(), &self.program[clauses]);
        let shape = self.state.heap.shape(scrutinee);
        let Some(matched) = clauses.iter().position(|clause| (clause.tag, clause.arity) == shape) else {
            return Err(if Sort::of(shape.0).is_data() { Halt::Panic } else { Halt::Stuck }.into());
        };
        self.step(Kind::TlCase, node, scrutinee)?;
        self.consume_operands(1);
        self.state.env.bind(self.state.heap.parts(scrutinee));
        Ok(if matched == 0 { Reduct::FirstBranch } else { Reduct::Expression(clauses[matched].body) })
    }

    /// `#op(#t a, …) → #u b`
    #[inline(never)]
    fn tl_prim(&mut self, node: NodeId, prim: Prim) -> Result<Reduct, Stop> {
        let answer = self.state.compute(prim, tl::scalar, |tag| Sort::of(tag).is_function());
        let scalar = self.prim(Kind::TlPrim, node, prim, answer)?;
        let kind = self.state.heap.tag(scalar).scalar_kind().ok_or(Halt::Stuck)?;
        let wrapped = self.state.heap.alloc(tl::constructor(TypeId(kind.0)), &[scalar]);
        self.defined(wrapped).map(Reduct::Value)
    }
}
