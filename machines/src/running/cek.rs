//! The CEK machine: the moves that FG and TL share. Their rules are in `fg_rules` and `tl_rules`.

use featherstep_languages::records::event::{Event, Kind, Sink};
use featherstep_languages::values::code::NodeId;
use featherstep_languages::values::heap::{Tag, Value};
use featherstep_languages::values::moves::{Action, Move, Place};
use featherstep_languages::values::prim::{Answer, Prim, Undefined, truth};
use featherstep_languages::values::state::{Control, Frame, Halt, State};
use featherstep_languages::{Entry, Language, Steps};

use crate::running::joins::{Join, Joined};

/// A node whose operands are values: the last `arity` in the continuation.
pub struct Redex<O> {
    /// The expression.
    pub node: NodeId,
    /// Its operator.
    pub op: O,
    /// The number of its operands.
    pub arity: usize,
}

/// Where a rule sends the machine.
#[repr(align(32))] // Too wide to be packed into a register, so each rule jumps straight to its arm.
pub enum Next {
    /// With this value.
    Return(Value),
    /// Into a branch, in the current environment.
    Branch(NodeId),
    /// With the node's first branch.
    FirstBranch,
    /// Into the body of a method or closure, in its own environment.
    Body(Place),
    /// To the same node, whose operands have changed.
    Again,
}

/// A language that has a machine.
pub trait Runnable: Language {
    /// The machine's transition at a node whose operands are values.
    fn reduce(
        machine: &mut Machine<Self>,
        redex: Redex<Self::Op>,
        sink: &mut impl Sink,
    ) -> Result<Next, Halt>;

    /// Has the machine find its joined moves. Only TL has any.
    fn find_joins(_machine: &mut Machine<Self>) {}

    /// Makes the joined move at `place`, if there is one.
    #[inline(always)]
    fn join(_machine: &mut Machine<Self>, _place: Place, _sink: &mut impl Sink) -> Option<Joined> {
        None
    }
}

/// A CEK machine for either language.
pub struct Machine<'p, L> {
    /// The program that it runs.
    pub program: &'p L,
    /// Where it has come to.
    pub state: State,
    pub(crate) fuel: Steps,
    /// By place. It is empty until a run is long.
    pub(crate) joins: Vec<Join>,
}

impl<'p, L: Runnable> Machine<'p, L> {
    /// A machine at `entry`, which may use so many bytes.
    pub fn new(program: &'p L, entry: &Entry, memory: usize) -> Self {
        let mut machine = Machine { program, state: State::default(), fuel: Steps(0), joins: Vec::new() };
        machine.restart(entry, memory);
        machine
    }

    /// Starts another run in the same arenas.
    pub fn restart(&mut self, entry: &Entry, memory: usize) {
        let state = &mut self.state;
        state.reset(Control::Eval(self.program.moves().start(entry.node)), memory);
        state.env.values.extend(entry.env.load(|tag, parts| state.heap.alloc(tag, parts)));
    }

    /// Makes transitions until the run ends, `fuel` steps are taken in all, or the sink is full.
    #[inline(never)]
    pub fn run<S: Sink>(&mut self, fuel: Steps, sink: &mut S) -> Halt {
        self.fuel = fuel;
        let (moves, all) = (self.program.moves(), self.program.moves().all());
        let mut place = match self.state.control {
            Control::Eval(place) => place,
            Control::Return(_) => return Halt::Value,
        };
        // A short run would not repay the search for them.
        if !S::LISTENS && self.joins.is_empty() && self.state.transitions.0 > all.len() as u64 {
            L::find_joins(self);
        }
        let halt = loop {
            if !S::LISTENS
                && let Some(joined) = L::join(self, place, sink)
            {
                place = match joined {
                    Joined::At(next) => next,
                    Joined::Return(value) => match self.pop(value, sink) {
                        Ok(resume) => resume,
                        Err(halt) => return halt,
                    },
                };
                continue;
            }
            let Move { ref action, node, .. } = all[place.index()];
            place = match *action {
                Action::Lookup(level) => {
                    let value = self.lookup(node, level, sink);
                    self.state.kont.operands.push(value);
                    place.next()
                }
                Action::Leaf(tag) => {
                    let value = self.build(node, tag, 0, sink);
                    self.state.kont.operands.push(value);
                    place.next()
                }
                Action::Push(resume) => {
                    self.push(node, resume, sink);
                    place.next()
                }
                Action::Apply(op, arity) => {
                    match L::reduce(self, Redex { node, op, arity: arity as usize }, sink) {
                        Ok(Next::Return(value)) => match self.pop(value, sink) {
                            Ok(resume) => resume,
                            Err(halt) => return halt,
                        },
                        Ok(Next::FirstBranch) => place.next(),
                        Ok(Next::Branch(branch)) => moves.start(branch),
                        Ok(Next::Body(body)) => {
                            place = body;
                            match self.state.reclaim().and_then(|()| self.afford()) {
                                Err(halt) => break halt,
                                Ok(()) if sink.wants_pause() => break Halt::Paused,
                                Ok(()) => body,
                            }
                        }
                        Ok(Next::Again) => place,
                        Err(halt) => break halt,
                    }
                }
            };
        };
        self.state.control = Control::Eval(place);
        halt
    }

    #[inline(always)]
    fn transition<S: Sink>(&mut self, kind: Kind, node: NodeId, value: Option<Value>, sink: &mut S) {
        self.state.transitions.0 += 1;
        if S::LISTENS || (S::LISTENS_TO_STEPS && kind.is_step()) {
            sink.log(Event::new(kind, node, value.map_or(0, |value| self.state.heap.id(value))));
        }
    }

    #[inline(always)]
    pub(crate) fn lookup(&mut self, node: NodeId, level: u32, sink: &mut impl Sink) -> Value {
        let value = self.state.variable(level);
        self.transition(Kind::Lookup, node, Some(value), sink);
        value
    }

    #[inline(always)]
    fn push(&mut self, operand: NodeId, resume: Place, sink: &mut impl Sink) {
        let env = &self.state.env;
        self.state.kont.frames.push(Frame { resume, operand, base: env.base, top: env.values.len() as u32 });
        self.transition(Kind::Push, operand, None, sink);
    }

    #[inline(always)]
    fn pop(&mut self, value: Value, sink: &mut impl Sink) -> Result<Place, Halt> {
        let Some(frame) = self.state.kont.frames.pop() else {
            self.state.control = Control::Return(value);
            return Err(Halt::Value);
        };
        self.transition(Kind::Pop, frame.operand, Some(value), sink);
        self.state.resume(frame, value)?;
        Ok(frame.resume)
    }

    /// Counts and logs a step on `subject`. A rule calls this before it changes anything.
    #[inline(always)]
    pub(crate) fn step(
        &mut self,
        rule: Kind,
        node: NodeId,
        subject: Value,
        sink: &mut impl Sink,
    ) -> Result<(), Halt> {
        if self.state.steps >= self.fuel {
            return Err(Halt::Fuel);
        }
        self.state.steps.0 += 1;
        self.transition(rule, node, Some(subject), sink);
        Ok(())
    }

    /// The operand `back` places before the last.
    #[inline(always)]
    pub(crate) fn operand(&self, back: usize) -> Value {
        let operands = &self.state.kont.operands;
        operands[operands.len() - 1 - back]
    }

    #[inline(always)]
    pub(crate) fn drop_operands(&mut self, count: usize) {
        let operands = &mut self.state.kont.operands;
        operands.truncate(operands.len() - count);
    }

    /// Starts an empty environment, over whatever no frame needs.
    #[inline(always)]
    pub(crate) fn fresh_env(&mut self) {
        let base = self.state.kont.frames.last().map_or(0, |frame| frame.top);
        self.state.env.values.truncate(base as usize);
        self.state.env.base = base;
    }

    /// Makes a value of the last `arity` operands.
    #[inline(always)]
    pub(crate) fn build(&mut self, node: NodeId, tag: Tag, arity: usize, sink: &mut impl Sink) -> Value {
        let value = self.state.heap.alloc(tag, self.state.kont.last_operands(arity));
        self.drop_operands(arity);
        self.built(node, value, sink)
    }

    /// Logs the transition that made `value`.
    #[inline(always)]
    pub(crate) fn built(&mut self, node: NodeId, value: Value, sink: &mut impl Sink) -> Value {
        self.transition(Kind::Build, node, Some(value), sink);
        self.defined(value, sink)
    }

    #[inline(always)]
    pub(crate) fn defined<S: Sink>(&self, value: Value, sink: &mut S) -> Value {
        if S::LISTENS {
            Event::definition(&self.state.heap, value, |event| sink.log(event));
        }
        value
    }

    /// Gives the run up, as at the memory limit, once its fuel no longer pays for its work.
    #[inline(always)]
    pub(crate) fn afford(&self) -> Result<(), Halt> {
        if self.state.is_overdrawn() { Err(Halt::Memory) } else { Ok(()) }
    }

    #[inline(never)]
    pub(crate) fn literal(&mut self, node: NodeId, literal: u32, sink: &mut impl Sink) -> Result<Next, Halt> {
        let value = self.state.scalar(&self.program.code().literals[literal as usize])?;
        self.afford()?;
        Ok(Next::Return(self.built(node, value, sink)))
    }

    /// Takes the step of a primitive whose `answer` is known, and returns the new scalar.
    #[inline(always)]
    pub(crate) fn prim(
        &mut self,
        (rule, node, prim): (Kind, NodeId, Prim),
        answer: Result<Answer, Undefined>,
        sink: &mut impl Sink,
    ) -> Result<Value, Halt> {
        let answer = answer.map_err(Halt::from)?;
        self.step(rule, node, self.operand(prim.arity() - 1), sink)?;
        self.drop_operands(prim.arity());
        let value = self.state.answer(prim, &answer)?;
        self.afford()?;
        Ok(self.defined(value, sink))
    }

    /// Takes the step of an `if` on the scalar `condition`.
    #[inline(never)]
    pub(crate) fn choose(
        &mut self,
        rule: Kind,
        node: NodeId,
        condition: Option<Value>,
        sink: &mut impl Sink,
    ) -> Result<Next, Halt> {
        let is_true = condition.and_then(|value| truth(&self.state.heap, value)).ok_or(Halt::Stuck)?;
        self.step(rule, node, self.operand(0), sink)?;
        self.drop_operands(1);
        Ok(Next::Branch(self.program.code().branches(node)[usize::from(!is_true)].node))
    }

    /// Takes a step that binds the one operand and goes on with the one branch.
    #[inline(always)]
    pub(crate) fn bind(&mut self, rule: Kind, node: NodeId, sink: &mut impl Sink) -> Result<Next, Halt> {
        let value = self.operand(0);
        self.step(rule, node, value, sink)?;
        self.drop_operands(1);
        self.state.env.values.push(value);
        Ok(Next::FirstBranch)
    }
}
