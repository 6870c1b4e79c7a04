//! Finding certificates of divergence. The checker's kernel re-checks whatever is found here.
//!
//! All three kinds have one form: a call that, run on its own, reaches an instance of itself.

use hashbrown::HashMap;

pub use crate::evidence::certificate::Certificate;

use crate::evidence::event::{Event, Kind, Sink};
use crate::running::cek::Machine;
use crate::values::code::NodeId;
use crate::values::heap::{Tag, Value};
use crate::values::pool::{Pool, Snapshot};
use crate::values::state::{Control, Halt};
use crate::{Entry, Language, Steps};

/// Stops the machine at every call, and follows how far the continuation has unwound.
#[derive(Default)]
struct Watch {
    depth: u32,
    lowest: u32,
}

impl Sink for Watch {
    #[inline]
    fn log(&mut self, event: Event) {
        match event.kind() {
            Kind::Push => self.depth += 1,
            Kind::Pop => {
                self.depth -= 1;
                self.lowest = self.lowest.min(self.depth);
            }
            _ => {}
        }
    }

    fn wants_pause(&self) -> bool {
        true
    }
}

/// A call that has not returned. Its environment is the parts of `env`, in the pool.
#[derive(Clone, Copy)]
struct Pending {
    body: NodeId,
    env: Value,
    depth: u32,
    step: Steps,
}

/// The tag under which an environment is interned.
const ENV: Tag = Tag(3);
/// How many later calls of one body are tried as the end of a lap.
const PARTNERS: usize = 24;
/// How often a pattern may be made more general before it is given up.
const WIDENINGS: usize = 8;
/// Differences deeper than this in a value become a hole, which keeps patterns small.
const DEPTH: usize = 128;

/// A run that watches its pending calls for a loop.
pub struct Search<'p, L> {
    machine: Machine<'p, L>,
    watch: Watch,
    pool: Pool,
    pending: Vec<Pending>,
    /// The step at which each pending call was made.
    made_at: HashMap<(NodeId, Value), Steps>,
    next_attempt: Steps,
}

impl<'p, L: Language> Search<'p, L> {
    pub fn new(program: &'p L, entry: &Entry, memory: usize) -> Self {
        Search {
            machine: Machine::new(program, entry, memory),
            watch: Watch::default(),
            pool: Pool::default(),
            pending: Vec::new(),
            made_at: HashMap::new(),
            next_attempt: Steps(48),
        }
    }

    /// Searches on until `fuel` steps are taken in all.
    pub fn advance(&mut self, fuel: Steps) -> Option<Certificate> {
        while self.bytes() < self.machine.state.memory
            && self.machine.run(fuel, &mut self.watch) == Halt::Paused
        {
            let call = self.latest_call()?;
            if let Some(&first) = self.made_at.get(&(call.body, call.env)) {
                return Some(self.certificate(Pending { step: first, ..call }, call.step - first));
            }
            self.made_at.insert((call.body, call.env), call.step);
            self.pending.push(call);
            if call.step >= self.next_attempt {
                self.next_attempt = Steps(4 * call.step.0);
                if let Some(certificate) = self.growth() {
                    return Some(certificate);
                }
            }
        }
        self.growth()
    }

    fn bytes(&self) -> usize {
        self.pool.heap().bytes() + 3 * size_of_val(&self.pending[..])
    }

    /// The call that the machine has just entered. Forgets those that returned before it.
    fn latest_call(&mut self) -> Option<Pending> {
        while let Some(returned) = self.pending.pop_if(|call| call.depth > self.watch.lowest) {
            self.made_at.remove(&(returned.body, returned.env));
        }
        self.watch.lowest = self.watch.depth;
        let (body, env) = activation(&mut self.machine, &mut self.pool)?;
        Some(Pending { body, env, depth: self.watch.depth, step: self.machine.state.steps })
    }

    fn entry(&self, node: NodeId, env: Value) -> Entry {
        Entry { node, env: Snapshot::of(self.pool.heap(), self.pool.heap().parts(env)) }
    }

    fn certificate(&self, call: Pending, lap: Steps) -> Certificate {
        Certificate { entered: call.step - Steps(1), pattern: self.entry(call.body, call.env), lap }
    }

    /// Looks for a loop whose values grow, in the middle of the pending calls, then for its first lap.
    fn growth(&mut self) -> Option<Certificate> {
        let middle = self.pending.len().checked_sub(1)? / 2;
        let same_body = |&distance: &usize| self.pending[middle + distance].body == self.pending[middle].body;
        let distances: Vec<_> = (1..self.pending.len() - middle).filter(same_body).take(PARTNERS).collect();
        let (distance, mut best) = distances.into_iter().find_map(|d| Some((d, self.lap(middle, d)?)))?;
        let (mut low, mut high) = (0, middle);
        while low < high {
            // Most loops start early, where patterns are small.
            let start = (low + (high - low) / 2).min(2 * low);
            match self.lap(start, distance) {
                Some(earlier) => (best, high) = (earlier, start),
                None => low = start + 1,
            }
        }
        Some(best)
    }

    /// Tries the pending call at `start` and the one `distance` later as the two ends of a lap.
    fn lap(&mut self, start: usize, distance: usize) -> Option<Certificate> {
        let (first, last) = (self.pending[start], self.pending[start + distance]);
        if first.body != last.body {
            return None;
        }
        let lap = last.step - first.step;
        let (mut pattern, mut reached) = (first.env, last.env);
        for round in 0..WIDENINGS {
            let wider = generalise(&mut self.pool, (pattern, reached), DEPTH, &mut HashMap::new());
            if round > 0 && wider == pattern {
                return Some(self.certificate(Pending { env: pattern, ..first }, lap));
            }
            pattern = wider;
            let entry = self.entry(first.body, pattern);
            let mut machine = Machine::new(self.machine.program, &entry, self.machine.state.memory);
            let mut watch = Watch::default();
            while machine.state.steps < lap {
                if machine.run(lap, &mut watch) != Halt::Paused {
                    return None;
                }
            }
            reached = activation(&mut machine, &mut self.pool).filter(|&(body, _)| body == first.body)?.1;
        }
        None
    }
}

/// The body that `machine` has just entered, and its environment in `pool`.
fn activation<L: Language>(machine: &mut Machine<L>, pool: &mut Pool) -> Option<(NodeId, Value)> {
    let state = &mut machine.state;
    let Control::Eval(place) = state.control else { return None };
    let env: Vec<_> = state.env.current().iter().map(|&value| pool.adopt(&mut state.heap, value)).collect();
    Some((machine.program.moves().owner(place).0, pool.intern(ENV, &env)))
}

/// A pattern of which both values are instances: the most specific, down to `depth`.
fn generalise(
    pool: &mut Pool,
    (a, b): (Value, Value),
    depth: usize,
    memo: &mut HashMap<(Value, Value), Value>,
) -> Value {
    if let Some(&known) = (a == b).then_some(&a).or(memo.get(&(a, b))) {
        return known;
    }
    let heap = pool.heap();
    let (tag, kind) = (heap.tag(a), heap.tag(a).scalar_kind());
    let general = match kind.filter(|_| kind == heap.tag(b).scalar_kind()) {
        Some(kind) => pool.intern(kind.hole(), &[]),
        None if depth == 0 || tag != heap.tag(b) || heap.parts(a).len() != heap.parts(b).len() => {
            pool.intern(Tag::HOLE, &[])
        }
        None => {
            let pairs: Vec<_> = heap.parts(a).iter().copied().zip(heap.parts(b).iter().copied()).collect();
            let parts: Vec<_> =
                pairs.into_iter().map(|pair| generalise(pool, pair, depth - 1, memo)).collect();
            pool.intern(tag, &parts)
        }
    };
    memo.insert((a, b), general);
    general
}
