//! Replay. In each state the rules allow exactly one transition, and the trace's next event must
//! be that one, field for field. The kernel keeps its own state and takes nothing from an event. So a
//! live tape may leave out the moves between steps, which the kernel makes all the same.

use featherstep_languages::records::event::{Event, Kind};
use featherstep_languages::records::tape::{Forecast, Request, Tape};
use featherstep_languages::values::code::{Form, NodeId, Operator};
use featherstep_languages::values::heap::{Tag, Value};
use featherstep_languages::values::moves::{Action, Move, Place};
use featherstep_languages::values::state::{Control, Frame, Halt, State};
use featherstep_languages::{Entry, Error, Language, Steps};

use super::cursor::Cursor;
use super::divergence;

pub use super::stop::Stop;

/// What a rule leaves to do.
#[repr(align(32))] // Too wide to be packed into a register, so each rule jumps straight to its arm.
pub enum Reduct {
    /// A value.
    Value(Value),
    /// A branch or a body.
    Expression(NodeId),
    /// The node's first branch.
    FirstBranch,
    /// The same node, with other operands.
    Again,
}

/// The rules of a language, as the kernel reads them.
pub trait Semantics: Language {
    /// Replays the transition at `node`, whose operands are the last `arity` in the continuation.
    fn apply(replay: &mut Replay<Self>, node: NodeId, op: Self::Op, arity: usize) -> Result<Reduct, Stop>;
}

/// A point of a run that an observer asked to see.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mark {
    /// The evaluation of a node other than a variable starts.
    Entered(NodeId),
    /// The value of this variable.
    LookedUp(NodeId, Value),
    /// A value is about to return to the continuation.
    Produced(Value),
}

/// One side's run, worked out by the rules and compared with its tape.
pub struct Replay<'a, L> {
    /// The program that runs.
    pub program: &'a L,
    /// Where the run has come to.
    pub state: State,
    /// The state before each of the first `wanted_samples` steps.
    pub samples: Vec<State>,
    /// The words built so far, if [`Replay::counting_words`] made it.
    pub words: u64,
    words_of_nodes: Vec<u32>,
    pub(super) forecast: Option<Forecast>,
    /// The step that must enter an instance of the pattern, until it has.
    pub(super) due: Option<(Steps, Entry)>,
    pub(super) cursor: Cursor<'a>,
    fuel: Steps,
    /// The first step that needs a closer look: one to sample, or one beyond the fuel.
    horizon: Steps,
    pub(super) wanted_samples: usize,
    pub(super) stopped: Option<Stop>,
}

impl<'a, L: Semantics> Replay<'a, L> {
    /// A replay that has yet to start.
    pub fn new(program: &'a L, tape: &'a mut dyn Tape) -> Self {
        Replay {
            program,
            state: State::default(),
            samples: Vec::new(),
            words: 0,
            words_of_nodes: Vec::new(),
            forecast: None,
            due: None,
            cursor: Cursor::new(tape),
            fuel: Steps(0),
            horizon: Steps(0),
            wanted_samples: 0,
            stopped: None,
        }
    }

    /// As [`Replay::new`], and it counts words. No verdict depends on them.
    pub fn counting_words(program: &'a L, tape: &'a mut dyn Tape) -> Self {
        Replay { words_of_nodes: program.words(), ..Replay::new(program, tape) }
    }

    /// Starts on the tape's next run, and keeps its first `samples` states.
    pub fn start(&mut self, request: &Request, samples: usize) -> Result<Option<&Forecast>, Error> {
        let (entry, state) = (request.entry, &mut self.state);
        self.forecast = self.cursor.start(request)?;
        state.reset(Control::Eval(self.program.moves().start(entry.node)), request.budget.memory);
        state.meter(request.budget.fuel);
        state.env.values.extend(entry.env.load(|tag, parts| state.heap.alloc(tag, parts)));
        let certificate = self.forecast.as_ref().and_then(|forecast| forecast.certificate.as_ref());
        self.due = certificate.map(|divergence| (divergence.entered + Steps(1), divergence.pattern.clone()));
        self.fuel =
            certificate.map_or(request.budget.fuel, |divergence| divergence.end().min(request.budget.fuel));
        self.samples.clear();
        self.words = 0;
        (self.horizon, self.wanted_samples, self.stopped) = (Steps(0), samples, None);
        Ok(self.forecast.as_ref())
    }

    /// Replays up to the next mark: at a `watched` node, or a value that returns to at most
    /// `floor - 1` frames.
    #[inline(always)]
    pub fn advance(&mut self, watched: impl Fn(NodeId) -> bool, floor: usize) -> Result<Mark, Stop> {
        self.moves(watched, floor).inspect_err(|&stop| self.stopped = Some(stop))
    }

    #[inline(always)]
    fn moves(&mut self, watched: impl Fn(NodeId) -> bool, floor: usize) -> Result<Mark, Stop> {
        let (moves, all) = (self.program.moves(), self.program.moves().all());
        let mut place = match self.state.control {
            Control::Eval(place) => place,
            Control::Return(value) => self.pop(value)?,
        };
        self.state.control = Control::Eval(place);
        let mark = loop {
            let Move { ref action, node, .. } = all[place.index()];
            let entered = match *action {
                Action::Lookup(level) => {
                    let value = self.lookup(node, level)?;
                    self.state.kont.operands.push(value);
                    place = place.next();
                    if watched(node) { break Mark::LookedUp(node, value) } else { continue }
                }
                Action::Leaf(tag) => {
                    let value = self.build(node, tag, 0)?;
                    self.state.kont.operands.push(value);
                    place = place.next();
                    if watched(node) { break Mark::LookedUp(node, value) } else { continue }
                }
                Action::Push(resume) => {
                    self.expect(Kind::Push, node, None)?;
                    let env = &self.state.env;
                    self.state.kont.frames.push(Frame {
                        resume,
                        operand: node,
                        base: env.base,
                        top: env.values.len() as u32,
                    });
                    place = place.next();
                    if watched(node) { break Mark::Entered(node) } else { continue }
                }
                Action::Apply(op, arity) => match L::apply(self, node, op, arity as usize)? {
                    Reduct::Again => continue,
                    Reduct::FirstBranch => place.next(),
                    Reduct::Expression(next) => moves.start(next),
                    Reduct::Value(value) => {
                        let looked_up = matches!(op.form(1), Form::Variable(_)) && watched(node);
                        if looked_up || self.state.kont.frames.len() < floor {
                            self.state.control = Control::Return(value);
                            return Ok(if looked_up {
                                Mark::LookedUp(node, value)
                            } else {
                                Mark::Produced(value)
                            });
                        }
                        place = self.pop(value)?;
                        continue;
                    }
                },
            };
            place = entered;
            let (node, _) = all[place.index()].owner;
            if watched(node) && !self.is_variable(node) {
                break Mark::Entered(node);
            }
        };
        self.state.control = Control::Eval(place);
        Ok(mark)
    }

    #[inline(always)]
    fn is_variable(&self, node: NodeId) -> bool {
        matches!(self.program.code()[node].op.form(1), Form::Variable(_))
    }

    /// Stops the run as at the memory limit, so that it has no outcome.
    pub fn give_up(&mut self) {
        self.stopped.get_or_insert(Stop::Halt(Halt::Memory));
    }

    #[inline(always)]
    fn expect(&mut self, kind: Kind, node: NodeId, value: Option<Value>) -> Result<(), Stop> {
        if self.cursor.has_moves || kind.is_step() {
            self.cursor.event(Event::new(kind, node, value.map_or(0, |value| self.state.heap.id(value))))?;
        }
        self.state.transitions.0 += 1;
        Ok(())
    }

    #[inline(always)]
    fn pop(&mut self, value: Value) -> Result<Place, Stop> {
        let Some(frame) = self.state.kont.frames.pop() else {
            self.state.control = Control::Return(value);
            return Err(Halt::Value.into());
        };
        self.expect(Kind::Pop, frame.operand, Some(value))?;
        self.state.resume(frame, value)?;
        Ok(frame.resume)
    }

    #[inline(always)]
    pub(super) fn lookup(&mut self, node: NodeId, level: u32) -> Result<Value, Stop> {
        let value = self.state.variable(level);
        self.expect(Kind::Lookup, node, Some(value)).map(|()| value)
    }

    /// The `N` operands of the current node.
    #[inline(always)]
    pub(super) fn operands<const N: usize>(&self) -> [Value; N] {
        let operands = self.state.kont.last_operands(N);
        std::array::from_fn(|at| operands[at])
    }

    #[inline(always)]
    pub(super) fn consume_operands(&mut self, count: usize) {
        let operands = &mut self.state.kont.operands;
        operands.truncate(operands.len() - count);
    }

    /// A rule whose premises hold is applied to `subject`.
    #[inline(always)]
    pub(super) fn step(&mut self, rule: Kind, node: NodeId, subject: Value) -> Result<(), Stop> {
        if self.state.steps >= self.horizon {
            self.at_horizon(node)?;
        }
        self.expect(rule, node, Some(subject))?;
        self.state.steps.0 += 1;
        Ok(())
    }

    #[cold]
    #[inline(never)]
    fn at_horizon(&mut self, node: NodeId) -> Result<(), Halt> {
        self.state.control = Control::Eval(self.program.moves().redex(node));
        if self.state.steps >= self.fuel {
            return Err(Halt::Fuel);
        }
        if self.state.steps.0 < self.wanted_samples as u64 {
            self.samples.push(self.state.clone());
        } else {
            self.horizon = self.fuel;
        }
        Ok(())
    }

    /// Gives up the current environment for an empty one.
    #[inline(always)]
    pub(super) fn open_env(&mut self) {
        let kept = self.state.kont.frames.last().map_or(0, |frame| frame.top);
        self.state.env.values.truncate(kept as usize);
        self.state.env.base = kept;
    }

    /// Enters the body of a call, whose environment is in place.
    #[inline(always)]
    pub(super) fn enter(&mut self, body: NodeId) -> Result<Reduct, Stop> {
        if self.due.as_ref().is_some_and(|(step, _)| *step == self.state.steps) {
            self.at_loop(body);
        }
        self.state.reclaim()?;
        self.afford()?;
        // Notes on values hold 32-bit ids, which must stay distinct.
        if self.state.heap.allocated() >= 15 << 28 {
            Err(Halt::Memory.into())
        } else {
            Ok(Reduct::Expression(body))
        }
    }

    #[cold]
    fn at_loop(&mut self, body: NodeId) {
        if self.due.take_if(|(_, pattern)| divergence::is_instance(pattern, body, &self.state)).is_some()
            && self.forecast.is_none()
        {
            self.state.control = Control::Eval(self.program.moves().start(body));
            self.samples.push(self.state.clone());
        }
    }

    #[inline(always)]
    pub(super) fn build(&mut self, node: NodeId, tag: Tag, arity: usize) -> Result<Value, Stop> {
        let value = self.state.heap.alloc(tag, self.state.kont.last_operands(arity));
        self.consume_operands(arity);
        self.built(node, value)
    }

    #[inline(always)]
    pub(super) fn built(&mut self, node: NodeId, value: Value) -> Result<Value, Stop> {
        self.expect(Kind::Build, node, Some(value))?;
        self.words += self.words_of_nodes.get(node.index()).map_or(0, |&words| u64::from(words));
        self.defined(value)
    }

    /// The trace must now define `value`.
    #[inline(always)]
    pub(super) fn defined(&mut self, value: Value) -> Result<Value, Stop> {
        if self.cursor.has_moves {
            self.cursor.definition(&self.state.heap, value)?;
        }
        Ok(value)
    }
}
