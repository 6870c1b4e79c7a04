//! The state of a CEK machine: control, environment and continuation.

use crate::values::code::NodeId;
use crate::values::heap::{Heap, Tag, Value};
use crate::values::moves::Place;
use crate::values::prim::{Answer, Literal, Prim, Undefined};
use crate::{Steps, Transitions};

/// What the machine is doing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Control {
    /// Evaluating a node, whose operands before this place are values in the continuation.
    Eval(Place),
    /// Handing a value to the continuation.
    Return(Value),
}

/// Variables by level. The current environment is `values[base..]`; those of frames lie below.
#[derive(Clone, Debug, Default)]
pub struct Env {
    /// The variables of all bodies under way.
    pub values: Vec<Value>,
    /// Where those of the current body start.
    pub base: u32,
}

impl Env {
    /// Adds variables to the current body.
    #[inline(always)]
    pub fn bind(&mut self, values: &[Value]) {
        // Fixed sizes copy without a call.
        match *values {
            [] => {}
            [a] => self.values.push(a),
            [a, b] => self.values.extend([a, b]),
            [a, b, c] => self.values.extend([a, b, c]),
            _ => self.values.extend_from_slice(values),
        }
    }

    /// The current body's variables, by level.
    #[inline(always)]
    pub fn current(&self) -> &[Value] {
        &self.values[self.base as usize..]
    }
}

/// One layer of evaluation context: a node, with a hole at the operand before `resume`.
#[derive(Clone, Copy, Debug)]
pub struct Frame {
    /// Where to go on with the value.
    pub resume: Place,
    /// The operand in the hole.
    pub operand: NodeId,
    /// Its environment is `env.values[base..top]`.
    pub base: u32,
    /// Where its environment ends.
    pub top: u32,
}

/// The evaluation context: frames, innermost last, and the values to the left of their holes.
#[derive(Clone, Debug, Default)]
pub struct Kont {
    /// From the outermost.
    pub frames: Vec<Frame>,
    /// The values to the left of their holes.
    pub operands: Vec<Value>,
}

impl Kont {
    /// The newest operands.
    #[inline(always)]
    pub fn last_operands(&self, count: usize) -> &[Value] {
        &self.operands[self.operands.len() - count..]
    }
}

/// Why a machine stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u32)] // As wide as a value, so that a rule's result needs no packing.
pub enum Halt {
    /// See [`State::value`].
    Value,
    /// The run panics.
    Panic,
    /// No rule applies.
    Stuck,
    /// The next transition is a step, and no step is left. The machine can go on.
    Fuel,
    /// The run is abandoned: it is at the memory limit, or [`State::is_overdrawn`].
    Memory,
    /// The sink asked for a pause. The machine can go on.
    Paused,
}

impl From<Undefined> for Halt {
    fn from(cause: Undefined) -> Self {
        match cause {
            Undefined::DivisionByZero => Halt::Panic,
            Undefined::Operands => Halt::Stuck,
        }
    }
}

/// A CEK machine's state.
#[derive(Clone, Debug)]
#[repr(C)] // Keeps the two counters apart: added to as one vector, they stall every step.
pub struct State {
    /// The reductions so far.
    pub steps: Steps,
    /// What is being evaluated or returned.
    pub control: Control,
    /// The variables.
    pub env: Env,
    /// The continuation.
    pub kont: Kont,
    /// The values.
    pub heap: Heap,
    /// Values that whoever watches the run keeps alive. No rule looks at them.
    pub held: Vec<Value>,
    /// What the program has printed.
    pub output: Vec<u8>,
    /// The moves so far, steps included.
    pub transitions: Transitions,
    /// The bound on live bytes.
    pub memory: usize,
    collector: Collector,
    /// The bytes that literals and primitives have gone through, and how many the fuel pays for.
    pub work: u64,
    allowance: u64,
}

/// When garbage is collected.
#[derive(Clone, Copy, Debug)]
struct Collector {
    /// The bytes at which any collection is due, and at which a full one is.
    next_at: usize,
    full_at: usize,
    /// The bytes of the heap at which one is due, if nothing else grows.
    heap_at: usize,
    /// The bytes of the heap that survived the latest collection, and the latest full one.
    old: usize,
    oldest: usize,
}

impl Collector {
    const NEW: Collector =
        Collector { next_at: NURSERY, full_at: NURSERY, heap_at: NURSERY, old: 0, oldest: 0 };
}

/// Each step of fuel pays for this much work, so that fuel bounds time however long strings get.
const WORK_PER_STEP: u64 = 128;
/// It also pays for 64 transitions, since one step can need any number of them.
const WORK_PER_MOVE: u64 = 2;
/// Any run may do this much more.
const FREE_WORK: u64 = 1 << 20;

/// Garbage is collected after this many bytes at the least: small enough to stay in cache.
const NURSERY: usize = 256 << 10;

impl Default for State {
    fn default() -> Self {
        State {
            control: Control::Eval(Place(0)),
            env: Env::default(),
            kont: Kont::default(),
            heap: Heap::default(),
            held: Vec::new(),
            output: Vec::new(),
            steps: Steps(0),
            transitions: Transitions(0),
            memory: 0,
            collector: Collector::NEW,
            work: 0,
            allowance: u64::MAX,
        }
    }
}

impl State {
    /// Starts afresh at `control`, with nothing bound, and keeps the arenas.
    pub fn reset(&mut self, control: Control, memory: usize) {
        self.env.values.clear();
        self.kont.frames.clear();
        self.kont.operands.clear();
        self.heap.reset();
        self.held.clear();
        self.output.clear();
        (self.work, self.allowance) = (0, u64::MAX);
        (self.steps, self.transitions, self.env.base) = (Steps(0), Transitions(0), 0);
        // Handles are 32 bits wide, and garbage needs room too.
        (self.control, self.memory, self.collector) =
            (control, memory.min(u32::MAX as usize), Collector::NEW);
    }

    /// Limits this run's work to what `fuel` pays for.
    pub fn meter(&mut self, fuel: Steps) {
        self.allowance = fuel.0.saturating_mul(WORK_PER_STEP).saturating_add(FREE_WORK);
    }

    /// Whether the run has done more work than its fuel pays for. A machine then abandons it.
    #[inline]
    pub fn is_overdrawn(&self) -> bool {
        self.work > self.allowance || self.transitions.0 > self.allowance / WORK_PER_MOVE
    }

    /// The value of a variable of the current body.
    #[inline(always)]
    pub fn variable(&self, level: u32) -> Value {
        self.env.values[(self.env.base + level) as usize]
    }

    /// The steps so far, and the fuel that the work would take.
    pub fn effort(&self) -> u64 {
        self.steps.0 + self.work / WORK_PER_STEP
    }

    /// The primitive on the last operands, with its work counted.
    #[inline(always)]
    pub fn compute(
        &mut self,
        prim: Prim,
        scalar: impl Fn(&Heap, Value) -> Option<Value>,
        opaque: impl Fn(Tag) -> bool,
    ) -> Result<Answer, Undefined> {
        prim.counting(&self.heap, self.kont.last_operands(prim.arity()), scalar, opaque, &mut self.work)
    }

    /// The result of a run that has one.
    pub fn value(&self) -> Option<Value> {
        if let (Control::Return(value), []) = (self.control, &self.kont.frames[..]) {
            Some(value)
        } else {
            None
        }
    }

    /// The room that it takes.
    #[inline(always)]
    pub fn bytes(&self) -> usize {
        let values = self.env.values.len() + self.kont.operands.len();
        self.heap.bytes() + values * size_of::<Value>() + self.kont.frames.len() * size_of::<Frame>()
    }

    /// Whether `bytes` more would still leave room to collect.
    fn has_room(&self, bytes: usize) -> bool {
        self.bytes() + self.output.len() + bytes <= 2 * self.memory.max(NURSERY)
    }

    /// Checks for room before a wide value is copied. Without a call in between, nothing else would.
    #[inline(always)]
    pub fn room_for(&self, parts: usize) -> Result<(), Halt> {
        if parts > 64 && !self.has_room(0) { Err(Halt::Memory) } else { Ok(()) }
    }

    /// Allocates a scalar. One string can be as large as all memory, so this may collect, and checks for room.
    #[inline(always)]
    pub fn scalar(&mut self, literal: &Literal) -> Result<Value, Halt> {
        if let Literal::Str(bytes) = literal {
            self.reclaim()?;
            if !self.has_room(3 * bytes.len()) {
                return Err(Halt::Memory);
            }
            self.work += bytes.len() as u64;
        }
        Ok(literal.store(|tag, words| self.heap.alloc(tag, words)))
    }

    /// Allocates the result of a primitive, and prints it if the primitive prints.
    #[inline(always)]
    pub fn answer(&mut self, prim: Prim, answer: &Answer) -> Result<Value, Halt> {
        match answer {
            Answer::Any(kind) => Ok(self.heap.alloc(kind.hole(), &[])),
            Answer::Known(literal) => {
                if let (Prim::Print, Literal::Str(text)) = (prim, literal) {
                    self.output.extend(text);
                }
                self.scalar(literal)
            }
        }
    }

    /// Whether a few more moves and small values can neither start a collection nor overdraw the run.
    #[inline(always)]
    pub fn is_far_from_limits(&self) -> bool {
        self.bytes() + 128 < self.collector.next_at
            && self.work <= self.allowance
            && self.transitions.0 + 8 < self.allowance / WORK_PER_MOVE
    }

    /// Collects garbage when it is due. Nothing outside the state may hold a value here.
    #[inline(always)]
    pub fn reclaim(&mut self) -> Result<(), Halt> {
        if self.bytes() < self.collector.next_at { Ok(()) } else { self.collect() }
    }

    /// Hands `value` to a frame that has just been popped. This may collect too, since a recursion can make
    /// all its garbage as it returns, when it enters no body.
    #[inline(always)]
    pub fn resume(&mut self, frame: Frame, value: Value) -> Result<(), Halt> {
        let leaves_body = self.env.base != frame.base;
        self.env.values.truncate(frame.top as usize);
        self.env.base = frame.base;
        self.kont.operands.push(value);
        if self.heap.bytes() >= self.collector.heap_at && leaves_body { self.collect() } else { Ok(()) }
    }

    /// Keeps one of each set of equal values. The ids then differ from a trace's, so no logged run may do this.
    pub fn share_values(&mut self) -> Result<(), Halt> {
        self.heap.share(self.env.values.iter_mut().chain(&mut self.kont.operands).chain(&mut self.held));
        self.collector.full_at = 0;
        self.collect()
    }

    #[cold]
    fn collect(&mut self) -> Result<(), Halt> {
        let Collector { mut full_at, old, mut oldest, .. } = self.collector;
        let is_full = self.bytes() >= full_at || old > oldest + oldest / 2;
        let roots = [&mut self.env.values[..], &mut self.kont.operands, &mut self.held];
        let count: usize = roots.iter().map(|values| values.len()).sum();
        self.heap.compact(if is_full { 0 } else { old }, roots);
        let (live, old) = (self.bytes(), self.heap.bytes());
        if is_full {
            full_at = (3 * live).min(self.memory + self.memory / 2).max(live) + NURSERY;
            oldest = old;
        }
        // Every collection visits the roots, so more of them make collections rarer.
        let young = (2 * count).max(4 * NURSERY);
        let next_at = full_at.min(live + young);
        self.collector = Collector { next_at, full_at, heap_at: old + young, old, oldest };
        if is_full && live + self.output.len() > self.memory { Err(Halt::Memory) } else { Ok(()) }
    }
}
