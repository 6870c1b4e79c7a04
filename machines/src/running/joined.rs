//! Runs of TL moves that the text fixes, made at once. A joined move has the effect of its plain moves,
//! with the same counts, ids and logged steps. If that is in any doubt it does nothing, and they are made.
//!
//! The kernel has no joined moves, so it checks each of these steps against the plain rules.

use crate::Language;
use crate::evidence::event::{Event, Kind, Sink};
use crate::running::cek::Machine;
use crate::tl::{Op, Program, Sort};
use crate::values::code::{Form, NodeId};
use crate::values::heap::{Tag, Value};
use crate::values::moves::{Action, Move, Place};
use crate::values::state::State;

/// What is joined from a place on. An *atom* is a variable or a value without parts.
#[derive(Clone, Copy)]
#[repr(u8)]
pub(crate) enum Join {
    Nothing,
    /// `case X of K X̄ → …`, by its first clause.
    Case(u32, Pattern),
    /// `case □ of K (X̄) → …`, which is two cases.
    Unpack([Pattern; 2]),
    /// The operand `case X of K (X̄) → Xᵢ`.
    Select(u32, [Pattern; 2], u32),
    /// An operand that is a tuple or a constructor of so many atoms.
    Build(Tag, u32),
    /// `(λX. K (Ā)) □`, for so many atoms.
    Wrap([Tag; 2], u32),
    /// An operand `F V` of two atoms, if F turns out to be a method `λX. λY. E`.
    Receiver,
}

/// The first clause of a `case`.
#[derive(Clone, Copy)]
pub(crate) struct Pattern {
    case: NodeId,
    shape: (Tag, u32),
}

/// Where a joined move ends.
#[non_exhaustive]
pub enum Joined {
    At(Place),
    Return(Value),
}

/// What is joined at each place.
pub(crate) fn table(program: &Program) -> Vec<Join> {
    let moves = program.moves().all();
    (0..moves.len()).map(|at| join(program, &moves[at..]).unwrap_or(Join::Nothing)).collect()
}

fn join(program: &Program, moves: &[Move<Op>]) -> Option<Join> {
    let (code, action) = (&program.code, |at: usize| moves.get(at).map(|one| one.action));
    let pattern = |at: usize| {
        let Action::Apply(Op::Case(clauses), _) = action(at)? else { return None };
        program[clauses]
            .first()
            .map(|first| Pattern { case: moves[at].node, shape: (first.tag, first.arity) })
    };
    // The binder of the variable that is looked up at a place.
    let variable = |at: usize| match action(at)? {
        Action::Lookup(_) | Action::Apply(Op::Var(_), _)
            if let Op::Var(variable) = code[moves[at].node].op =>
        {
            Some(variable.binder.0)
        }
        _ => None,
    };
    let first_binder = |pattern: Pattern| program.clauses(pattern.case)[0].first.0;
    let two_patterns = |at: usize| {
        let outer = pattern(at).filter(|outer| outer.shape.1 == 1)?;
        let is_inner =
            matches!(action(at + 1)?, Action::Lookup(_)) && variable(at + 1)? == first_binder(outer);
        Some([outer, pattern(at + 2).filter(|_| is_inner)?])
    };
    let has_atoms = |node: NodeId| code.operands(node).iter().all(|operand| operand.form != Form::Nested);
    let node = moves[0].node;
    match (moves[0].action, code[node].op) {
        (Action::Lookup(level), _) => Some(Join::Case(level, pattern(1)?)),
        (Action::Apply(Op::Case(_), _), _) => two_patterns(0).map(Join::Unpack),
        (Action::Push(_), Op::Construct(tag)) if has_atoms(node) => {
            Some(Join::Build(tag, code[node].arity() as u32))
        }
        (Action::Push(_), Op::App) if has_atoms(node) => Some(Join::Receiver),
        (Action::Push(resume), Op::Case(_)) => {
            let (Action::Lookup(level), patterns) = (action(1)?, two_patterns(2)?) else { return None };
            let field = variable(5)?
                .checked_sub(first_binder(patterns[1]))
                .filter(|&field| field < patterns[1].shape.1)?;
            let is_all =
                program.moves().start(node).0 + 5 == resume.0 && matches!(action(5)?, Action::Apply(..));
            is_all.then_some(Join::Select(level, patterns, field))
        }
        (Action::Apply(Op::Beta(_), _), _) => {
            let body = code.branches(node)[0].node;
            let (Op::Construct(outer), [only]) = (code[body].op, code.operands(body)) else { return None };
            let Op::Construct(inner) = code[only.node].op else { return None };
            (only.form == Form::Nested && has_atoms(only.node))
                .then(|| Join::Wrap([outer, inner], code[only.node].arity() as u32))
        }
        _ => None,
    }
}

impl Machine<'_, Program> {
    /// Makes the joined move at `place`, if there is one.
    #[inline(always)]
    pub(crate) fn join<S: Sink>(&mut self, place: Place, sink: &mut S) -> Option<Joined> {
        let (program, state) = (self.program, &mut self.state);
        let (moves, after) = (program.moves().all(), |count: u32| Place(place.0 + count));
        let mut step = |state: &mut State, rule: Kind, node: NodeId, subject: Value| {
            state.steps.0 += 1;
            if S::LISTENS_TO_STEPS {
                sink.log(Event::new(rule, node, state.heap.id(subject)));
            }
        };
        let join = self.joins.get(place.index())?;
        // No joined move takes more than two steps.
        if matches!(join, Join::Nothing) || state.steps.0 + 2 > self.fuel.0 {
            return None;
        }
        let (transitions, end) = match *join {
            Join::Nothing => return None,
            Join::Case(level, Pattern { case, shape }) => {
                let value = Some(state.variable(level)).filter(|&value| state.heap.shape(value) == shape)?;
                step(state, Kind::TlCase, case, value);
                state.env.bind(state.heap.parts(value));
                (2, Joined::At(after(2)))
            }
            Join::Unpack(patterns) => {
                let value = *state.kont.operands.last()?;
                let tuple = unpack(state, value, patterns)?;
                step(state, Kind::TlCase, patterns[0].case, value);
                step(state, Kind::TlCase, patterns[1].case, tuple);
                state.kont.operands.pop();
                state.env.values.push(tuple);
                state.env.bind(state.heap.parts(tuple));
                (3, Joined::At(after(3)))
            }
            Join::Select(level, patterns, field) => {
                let value = state.variable(level);
                let tuple = unpack(state, value, patterns)?;
                step(state, Kind::TlCase, patterns[0].case, value);
                step(state, Kind::TlCase, patterns[1].case, tuple);
                state.kont.operands.push(state.heap.parts(tuple)[field as usize]);
                (7, Joined::At(after(6)))
            }
            Join::Build(tag, atoms) => {
                let value = build(state, tag, &moves[after(1).index()..][..atoms as usize]);
                state.kont.operands.push(value);
                (atoms + 3, Joined::At(after(atoms + 2)))
            }
            Join::Wrap([outer, inner], atoms) => {
                let argument = state.kont.operands.pop()?;
                step(state, Kind::TlLambda, moves[place.index()].node, argument);
                state.env.values.push(argument);
                let tuple = build(state, inner, &moves[after(2).index()..][..atoms as usize]);
                (atoms + 5, Joined::Return(state.heap.alloc(outer, &[tuple])))
            }
            Join::Receiver => {
                let [application, function, receiver] = moves[place.index()..].first_chunk()?;
                let tag = match function.action {
                    Action::Lookup(level) => state.heap.tag(state.variable(level)),
                    Action::Leaf(tag) => tag,
                    _ => return None,
                };
                let Sort::Method(method) = Sort::of(tag) else { return None };
                let outer = program.definition(method)?;
                let Move { action: Action::Apply(Op::Lambda(_), _), node: inner } =
                    moves[program.moves().start(outer).next().index()]
                else {
                    return None;
                };
                // The plain moves enter a body here, where a run may be collected or given up.
                if !state.is_far_from_limits() {
                    return None;
                }
                let (function, receiver) = (atom(state, function), atom(state, receiver));
                step(state, Kind::TlMethod, application.node, function);
                state.heap.alloc(Sort::Closure(outer).tag(), &[]);
                step(state, Kind::TlLambda, application.node, receiver);
                let closure = state.heap.alloc(Sort::Closure(inner).tag(), &[receiver]);
                state.kont.operands.push(closure);
                (7, Joined::At(after(4)))
            }
        };
        state.transitions.0 += u64::from(transitions);
        Some(end)
    }
}

/// The one part of `value`, if the two match their patterns.
#[inline(always)]
fn unpack(state: &State, value: Value, [outer, inner]: [Pattern; 2]) -> Option<Value> {
    let part = (state.heap.shape(value) == outer.shape).then(|| state.heap.parts(value)[0]);
    part.filter(|&part| state.heap.shape(part) == inner.shape)
}

#[inline(always)]
fn atom(state: &mut State, one: &Move<Op>) -> Value {
    match one.action {
        Action::Lookup(level) => state.variable(level),
        Action::Leaf(tag) => state.heap.alloc(tag, &[]),
        _ => unreachable!("only atoms are joined"),
    }
}

#[inline(always)]
fn build(state: &mut State, tag: Tag, atoms: &[Move<Op>]) -> Value {
    match atoms {
        [a] => {
            let parts = [atom(state, a)];
            state.heap.alloc(tag, &parts)
        }
        [a, b] => {
            let parts = [atom(state, a), atom(state, b)];
            state.heap.alloc(tag, &parts)
        }
        _ => {
            let first = state.kont.operands.len();
            for one in atoms {
                let part = atom(state, one);
                state.kont.operands.push(part);
            }
            let value = state.heap.alloc(tag, &state.kont.operands[first..]);
            state.kont.operands.truncate(first);
            value
        }
    }
}
