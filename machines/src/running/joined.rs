//! Runs of TL moves that the text fixes, made at once. A joined move has the effect of its plain moves,
//! with the same counts, ids and logged steps. If that is in any doubt it does nothing, and they are made.
//!
//! The kernel has no joined moves, so it checks each of these steps against the plain rules.

use featherstep_languages::Language;
use featherstep_languages::records::event::{Event, Kind, Sink};
use featherstep_languages::tl::{Op, Program, Sort};
use featherstep_languages::values::code::NodeId;
use featherstep_languages::values::heap::{Tag, Value};
use featherstep_languages::values::moves::{Action, Move, Place};
use featherstep_languages::values::state::State;

use crate::running::cek::Machine;
use crate::running::joins::{Join, Joined, Pattern};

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
                let Move { action: Action::Apply(Op::Lambda(_), _), node: inner, .. } =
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
