//! Replay. In each state the rules allow exactly one transition, and the trace's next event must
//! be that one, field for field. The kernel keeps its own state and takes nothing from an event.

use featherstep_machines::code::{Form, NodeId};
use featherstep_machines::event::{Event, Kind};
use featherstep_machines::heap::{Tag, Value};
use featherstep_machines::prim::{Answer, Literal, Prim, Undefined};
use featherstep_machines::state::{Control, Frame, Halt, State};
use featherstep_machines::trace::{Forecast, Request, Tape};
use featherstep_machines::{Budget, Entry, Error, Language, Outcome, Steps};

use super::certificate;
use crate::{Loop, MachineReport};

/// Why replay cannot go on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    Halt(Halt),
    /// The trace is not a run. [`Replay::finish`] says why.
    Invalid,
}

impl From<Halt> for Stop {
    fn from(halt: Halt) -> Self {
        Stop::Halt(halt)
    }
}

/// What a rule leaves to do.
pub enum Reduct {
    Value(Value),
    Expression(NodeId),
    /// The same node, with other operands.
    Again,
}

/// The rules of a language, as the kernel reads them.
pub trait Semantics: Language {
    /// Replays the transition at `node`, whose operands are the last in the continuation.
    fn apply(replay: &mut Replay<Self>, node: NodeId) -> Result<Reduct, Stop>;
}

/// A point of a run that an observer asked to see.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mark {
    /// The evaluation of a node other than a variable starts.
    Entered(NodeId),
    LookedUp(NodeId, Value),
    /// A value is about to return to the continuation.
    Produced(Value),
}

/// How a replayed run ended.
#[derive(Clone, Debug)]
pub struct Ending {
    pub outcome: Outcome,
    pub halt: Halt,
    pub certificate: Option<Loop>,
}

pub struct Replay<'a, L> {
    pub program: &'a L,
    pub state: State,
    /// The state before each of the first `wanted_samples` steps.
    pub samples: Vec<State>,
    pub(super) forecast: Option<Forecast>,
    /// The step that must enter an instance of the pattern, until it has.
    pub(super) due: Option<(Steps, Entry)>,
    tape: &'a mut dyn Tape,
    events: Vec<Event>,
    at: usize,
    fuel: Steps,
    /// The first step that needs a closer look: one to sample, or one beyond the fuel.
    horizon: Steps,
    wanted_samples: usize,
    stopped: Option<Stop>,
    error: Option<Error>,
}

impl<'a, L: Semantics> Replay<'a, L> {
    pub fn new(program: &'a L, tape: &'a mut dyn Tape) -> Self {
        let (state, samples, events) = Default::default();
        let (forecast, due, stopped, error) = Default::default();
        Replay {
            program,
            state,
            samples,
            forecast,
            due,
            tape,
            events,
            at: 0,
            fuel: Steps(0),
            horizon: Steps(0),
            wanted_samples: 0,
            stopped,
            error,
        }
    }

    /// Starts on the tape's next run, and keeps its first `samples` states.
    pub fn start(&mut self, request: &Request, samples: usize) -> Result<Option<&Forecast>, Error> {
        let (entry, state) = (request.entry, &mut self.state);
        self.forecast = self.tape.start(request)?;
        state.reset(
            Control::Eval { node: entry.node, next: self.program.code()[entry.node].operands },
            request.budget.memory,
        );
        state.env.values.extend(entry.env.load(|tag, parts| state.heap.alloc(tag, parts)));
        let certificate = self.forecast.as_ref().and_then(|forecast| forecast.certificate.as_ref());
        self.due = certificate.map(|claim| (claim.entered + Steps(1), claim.pattern.clone()));
        self.fuel = certificate.map_or(request.budget.fuel, |claim| claim.end().min(request.budget.fuel));
        self.events.clear();
        self.samples.clear();
        (self.at, self.horizon, self.wanted_samples, self.stopped) = (0, Steps(0), samples, None);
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
        let code = self.program.code();
        let (mut node, mut next) = match self.state.control {
            Control::Eval { node, next } => (node, next),
            Control::Return(value) => self.pop(value)?,
        };
        loop {
            let entered = if next < code[node].branches {
                let operand = code.children[next as usize];
                next += 1;
                match operand.form {
                    Form::Variable(level) => {
                        let value = self.lookup(operand.node, level)?;
                        self.state.kont.operands.push(value);
                        if watched(operand.node) {
                            self.state.control = Control::Eval { node, next };
                            return Ok(Mark::LookedUp(operand.node, value));
                        }
                        continue;
                    }
                    Form::Leaf(tag) => {
                        let value = self.build(operand.node, tag, 0)?;
                        self.state.kont.operands.push(value);
                        continue;
                    }
                    Form::Nested => {
                        self.expect(Kind::Push, operand.node, 0)?;
                        let env = &self.state.env;
                        self.state.kont.frames.push(Frame {
                            node,
                            next,
                            base: env.base,
                            top: env.values.len() as u32,
                        });
                        operand.node
                    }
                }
            } else {
                match L::apply(self, node)? {
                    Reduct::Again => continue,
                    Reduct::Expression(branch) => branch,
                    Reduct::Value(value) => {
                        let looked_up = watched(node) && self.is_variable(node);
                        if looked_up || self.state.kont.frames.len() < floor {
                            self.state.control = Control::Return(value);
                            return Ok(if looked_up {
                                Mark::LookedUp(node, value)
                            } else {
                                Mark::Produced(value)
                            });
                        }
                        (node, next) = self.pop(value)?;
                        continue;
                    }
                }
            };
            (node, next) = (entered, code[entered].operands);
            if watched(node) && !self.is_variable(node) {
                self.state.control = Control::Eval { node, next };
                return Ok(Mark::Entered(node));
            }
        }
    }

    #[inline(always)]
    fn is_variable(&self, node: NodeId) -> bool {
        use featherstep_machines::code::Operator;
        matches!(self.program.code()[node].op.form(1), Form::Variable(_))
    }

    /// Replays the rest of the run, and checks that the trace ends there and as forecast.
    pub fn finish(&mut self) -> Result<Ending, Error> {
        let (halt, forecast, line) = (self.drain()?, self.forecast.take(), self.tape.start_line());
        let blame =
            |message: &str| line.map_or_else(|| Error::whole(message), |line| Error::on_line(line, message));
        let claim = forecast
            .as_ref()
            .and_then(|forecast| forecast.certificate.as_ref())
            .filter(|_| halt != Halt::Memory);
        let outcome = Outcome::of(halt, claim.is_some());
        if halt != Halt::Memory
            && forecast.as_ref().is_some_and(|said| (said.outcome, said.steps) != (outcome, self.state.steps))
        {
            return Err(blame("the run does not end as this line says"));
        }
        let Some(claim) = claim else { return Ok(Ending { outcome, halt, certificate: None }) };
        if self.due.is_some() || halt != Halt::Fuel || self.state.steps != claim.end() {
            return Err(blame("the run does not enter the loop that its certificate names"));
        }
        // The pattern matched a real environment, so it is well formed and safe to run.
        let budget = Budget { fuel: claim.lap, memory: self.state.memory };
        let mut lap = Replay::new(self.program, &mut *self.tape);
        lap.start(&Request { entry: &claim.pattern, budget, forecast: false }, 0)?;
        lap.due = Some((claim.lap, claim.pattern.clone()));
        match (lap.drain()?, lap.due.is_none(), lap.samples.pop()) {
            (Halt::Memory, ..) => {
                Ok(Ending { outcome: Outcome::OutOfFuel, halt: Halt::Memory, certificate: None })
            }
            (_, true, Some(reached)) => Ok(Ending {
                outcome,
                halt,
                certificate: Some(certificate::describe(self.program, claim, &reached)),
            }),
            _ => Err(blame("the certificate's pattern does not lead to an instance of itself")),
        }
    }

    /// The run that has just finished, for a reader.
    pub fn report(&self, ending: &Ending) -> MachineReport {
        MachineReport::new(
            self.program,
            &self.state,
            ending.outcome,
            ending.halt == Halt::Memory,
            ending.certificate.clone(),
        )
    }

    /// The sampled states of a finished run, and its value if that comes next.
    pub fn take_samples(&mut self) -> Vec<State> {
        let ended = matches!(self.stopped, Some(Stop::Halt(Halt::Value(_))))
            && self.samples.len() < self.wanted_samples;
        self.samples.drain(..).chain(ended.then(|| self.state.clone())).collect()
    }

    fn drain(&mut self) -> Result<Halt, Error> {
        while self.stopped.is_none() {
            let _ = self.advance(|_| false, 0);
        }
        match self.stopped {
            Some(Stop::Halt(Halt::Memory)) => self.tape.abandon().map(|()| Halt::Memory),
            Some(Stop::Halt(halt)) => {
                if self.at == self.events.len() {
                    self.refill()?;
                }
                match self.events.get(self.at) {
                    Some(extra) => {
                        Err(self.tape.blame(self.at, format!("the run is over, but the trace has {extra:?}")))
                    }
                    None => Ok(halt),
                }
            }
            _ => Err(self.error.take().unwrap_or_else(|| Error::whole("the trace is invalid"))),
        }
    }

    /// Fails if the trace has turned out invalid so far.
    pub fn validity(&mut self) -> Result<(), Error> {
        self.error.take().map_or(Ok(()), Err)
    }

    /// Stops the run for want of memory outside the state.
    pub fn exhaust(&mut self) {
        self.stopped.get_or_insert(Stop::Halt(Halt::Memory));
    }

    fn refill(&mut self) -> Result<(), Error> {
        self.at = 0;
        self.tape.refill(&mut self.events)
    }

    #[inline(always)]
    fn consume(&mut self, due: Event) -> Result<(), Stop> {
        if self.events.get(self.at) != Some(&due) {
            self.consume_slowly(due)?;
        }
        self.at += 1;
        Ok(())
    }

    #[cold]
    #[inline(never)]
    fn consume_slowly(&mut self, due: Event) -> Result<(), Stop> {
        let refilled = if self.at == self.events.len() { self.refill() } else { Ok(()) };
        self.error = Some(match (refilled, self.events.get(self.at)) {
            (Err(error), _) => error,
            (_, Some(&found)) if found == due => return Ok(()),
            (_, Some(found)) if found.kind() == Kind::Abandon => return Err(Halt::Memory.into()),
            // A definition that stops short is the fault of its own line.
            (_, found) => {
                let short = matches!(due.kind(), Kind::Define | Kind::Part)
                    && found.is_none_or(|found| found.kind() != due.kind());
                let found = found.map_or("nothing".into(), |found| format!("{found:?}"));
                self.tape.blame(
                    self.at.saturating_sub(short.into()),
                    format!("the rules require {due:?}, but the trace has {found}"),
                )
            }
        });
        Err(Stop::Invalid)
    }

    #[inline(always)]
    fn expect(&mut self, kind: Kind, node: NodeId, value: u32) -> Result<(), Stop> {
        self.consume(Event::new(kind, node, value))?;
        self.state.transitions.0 += 1;
        Ok(())
    }

    #[inline(always)]
    fn pop(&mut self, value: Value) -> Result<(NodeId, u32), Stop> {
        let Some(frame) = self.state.kont.frames.pop() else {
            self.state.control = Control::Return(value);
            return Err(Halt::Value(value).into());
        };
        self.expect(Kind::Pop, frame.node, self.state.heap.id(value))?;
        self.state.env.values.truncate(frame.top as usize);
        self.state.env.base = frame.base;
        self.state.kont.operands.push(value);
        Ok((frame.node, frame.next))
    }

    #[inline(always)]
    pub(super) fn lookup(&mut self, node: NodeId, level: u32) -> Result<Value, Stop> {
        let value = self.state.env.current()[level as usize];
        self.expect(Kind::Lookup, node, self.state.heap.id(value)).map(|()| value)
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
        self.expect(rule, node, self.state.heap.id(subject))?;
        self.state.steps.0 += 1;
        Ok(())
    }

    #[cold]
    #[inline(never)]
    fn at_horizon(&mut self, node: NodeId) -> Result<(), Halt> {
        self.state.control = Control::Eval { node, next: self.program.code()[node].branches };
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
        // Notes on values hold 32-bit ids, which must stay distinct.
        if self.state.heap.allocated() >= 15 << 28 {
            Err(Halt::Memory.into())
        } else {
            Ok(Reduct::Expression(body))
        }
    }

    #[cold]
    fn at_loop(&mut self, body: NodeId) {
        if self.due.take_if(|(_, pattern)| certificate::is_instance(pattern, body, &self.state)).is_some()
            && self.forecast.is_none()
        {
            self.state.control = Control::Eval { node: body, next: self.program.code()[body].operands };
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
        self.expect(Kind::Build, node, self.state.heap.id(value))?;
        self.defined(value)
    }

    /// The trace must now define `value`.
    #[inline(always)]
    pub(super) fn defined(&mut self, value: Value) -> Result<Value, Stop> {
        let (mut at, mut agrees) = (self.at, true);
        Event::definition(&self.state.heap, value, |due| {
            agrees &= self.events.get(at) == Some(&due);
            at += 1;
        });
        if agrees {
            self.at = at
        } else {
            self.defined_slowly(value)?
        }
        Ok(value)
    }

    #[cold]
    #[inline(never)]
    fn defined_slowly(&mut self, value: Value) -> Result<(), Stop> {
        let mut due = Vec::new();
        Event::definition(&self.state.heap, value, |event| due.push(event));
        due.into_iter().try_for_each(|event| self.consume(event))
    }

    pub(super) fn literal(&mut self, node: NodeId, literal: u32) -> Result<Reduct, Stop> {
        let value = self.state.scalar(&self.program.code().literals[literal as usize])?;
        self.built(node, value).map(Reduct::Value)
    }

    /// fg-let, and tl-lambda on a lambda in place: the operand is bound in the branch.
    #[inline(always)]
    pub(super) fn bind(&mut self, rule: Kind, node: NodeId) -> Result<Reduct, Stop> {
        let [value] = self.operands();
        self.step(rule, node, value)?;
        self.consume_operands(1);
        self.state.env.values.push(value);
        Ok(Reduct::Expression(self.program.code().branches(node)[0].node))
    }

    /// fg-if and tl-if, on the operand's `scalar`.
    pub(super) fn choose(&mut self, rule: Kind, node: NodeId, scalar: Option<Value>) -> Result<Reduct, Stop> {
        let branch = match scalar.and_then(|scalar| Literal::load(&self.state.heap, scalar)) {
            Some(Literal::Bool(true)) => 0,
            Some(Literal::Bool(false)) => 1,
            _ => return Err(Halt::Stuck.into()),
        };
        self.step(rule, node, self.operands::<1>()[0])?;
        self.consume_operands(1);
        Ok(Reduct::Expression(self.program.code().branches(node)[branch].node))
    }

    /// fg-prim and tl-prim, up to the bare scalar.
    pub(super) fn prim(
        &mut self,
        rule: Kind,
        node: NodeId,
        prim: Prim,
        answer: Result<Answer, Undefined>,
    ) -> Result<Value, Stop> {
        let (answer, first) = (answer.map_err(Halt::from)?, self.state.kont.last_operands(prim.arity())[0]);
        self.step(rule, node, first)?;
        self.consume_operands(prim.arity());
        let scalar = self.state.answer(prim, &answer)?;
        self.defined(scalar)
    }
}
