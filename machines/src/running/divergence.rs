//! Finding certificates of divergence. The checker's kernel re-checks whatever is found here.
//!
//! All three kinds have one form: a call that, run on its own, reaches an instance of itself.

use hashbrown::HashMap;

pub use featherstep_languages::records::divergence::Divergence;

use crate::Runnable;
use crate::running::cek::Machine;
use featherstep_languages::records::event::{Event, Kind, Sink};
use featherstep_languages::values::code::NodeId;
use featherstep_languages::values::heap::{Heap, Tag, Value};
use featherstep_languages::values::pool::{Pool, Snapshot};
use featherstep_languages::values::state::{Control, Halt, State};
use featherstep_languages::{Entry, Steps};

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

/// A call that has not returned. Its environment starts at `env` in [`State::held`].
#[derive(Clone, Copy)]
struct Pending {
    body: NodeId,
    env: u32,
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
/// One attempt at growing values may take the run's own effort, and this many steps more.
const FREE_EFFORT: u64 = 1 << 23;
/// Copying one word of a pattern takes as long as this many steps. A string's are far quicker.
const COPYING: u64 = 16;

/// A run that watches its pending calls for a loop.
pub struct Search<'p, L> {
    machine: Machine<'p, L>,
    watch: Watch,
    /// The values of the few calls that one attempt looks at closely.
    pool: Pool,
    pending: Vec<Pending>,
    /// The bytes that the pending calls and all values may take. The continuation may take as many again.
    memory: usize,
    next_attempt: Steps,
    /// The effort that is left for this attempt.
    credit: u64,
}

impl<'p, L: Runnable> Search<'p, L> {
    /// A search for loops in the run from `entry`.
    pub fn new(program: &'p L, entry: &Entry, memory: usize) -> Self {
        Search {
            machine: Machine::new(program, entry, memory.saturating_mul(2)),
            watch: Watch::default(),
            pool: Pool::default(),
            pending: Vec::new(),
            memory,
            next_attempt: Steps(48),
            credit: 0,
        }
    }

    /// Searches on until `fuel` steps are taken in all.
    pub fn advance(&mut self, fuel: Steps) -> Option<Divergence> {
        while self.has_room() && self.machine.run(fuel, &mut self.watch) == Halt::Paused {
            let step = self.add_latest_call()?;
            if step >= self.next_attempt {
                self.next_attempt = Steps(4 * step.0);
                if let Some(certificate) = self.attempt() {
                    return Some(certificate);
                }
            }
        }
        self.attempt()
    }

    /// Looks for a loop among the pending calls. An exact one comes first.
    fn attempt(&mut self) -> Option<Divergence> {
        let certificate = self.recurrence().or_else(|| self.growth());
        self.pool = Pool::default();
        certificate
    }

    /// Whether what is live fits. Finding that out is slow, so it waits until there is a little too much.
    fn has_room(&mut self) -> bool {
        self.bytes() / 33 < self.memory / 32
            || (self.machine.state.share_values().is_ok() && self.bytes() < self.memory)
    }

    fn bytes(&self) -> usize {
        let State { heap, held, .. } = &self.machine.state;
        heap.bytes() + size_of_val(&self.pending[..]) + size_of_val(&held[..])
    }

    /// Adds the call that the machine has just entered, and forgets those that returned before it.
    fn add_latest_call(&mut self) -> Option<Steps> {
        let body = body_entered(&self.machine)?;
        let State { env, held, steps, .. } = &mut self.machine.state;
        while let Some(returned) = self.pending.pop_if(|call| call.depth > self.watch.lowest) {
            held.truncate(returned.env as usize);
        }
        self.watch.lowest = self.watch.depth;
        self.pending.push(Pending { body, env: held.len() as u32, depth: self.watch.depth, step: *steps });
        held.extend(env.current().iter().copied());
        Some(*steps)
    }

    /// The environment of the pending call at `at`, in the machine's heap.
    fn env(&self, at: usize) -> &[Value] {
        let held = &self.machine.state.held;
        &held[self.pending[at].env as usize
            ..self.pending.get(at + 1).map_or(held.len(), |next| next.env as usize)]
    }

    /// The same environment as one value of the pool, so that equal ones are the same.
    fn pooled(&mut self, at: usize) -> Value {
        let env = self.env(at).to_vec();
        pooled(&mut self.pool, &mut self.machine.state.heap, &env)
    }

    fn certificate(&self, first: usize, last: usize, pattern: Value) -> Divergence {
        let env = Snapshot::of(self.pool.heap(), self.pool.heap().parts(pattern));
        let (Pending { body, step, .. }, end) = (self.pending[first], self.pending[last].step);
        Divergence { entered: step - Steps(1), pattern: Entry { node: body, env }, lap: end - step }
    }

    /// Looks for the first pending call that repeats an earlier one.
    fn recurrence(&mut self) -> Option<Divergence> {
        // Sorting by a hash is several times quicker than a table of millions.
        self.machine.state.heap.set_notes(|heap, value| match heap.tag(value) {
            tag if tag.is_scalar() => hash(tag.0, heap.parts(value).iter().map(|word| word.0)),
            tag => hash(tag.0, heap.parts(value).iter().map(|&part| heap.note(part))),
        });
        let key = |(at, call): (usize, &Pending)| {
            let hashes = self.env(at).iter().map(|&value| self.machine.state.heap.note(value));
            u64::from(hash(call.body.0, hashes)) << 32 | at as u64
        };
        let mut keys: Vec<_> = self.pending.iter().enumerate().map(key).collect();
        keys.sort_unstable();
        self.machine.state.heap.clear_notes();
        let repeat = |alike: &[u64]| {
            let mut earlier = HashMap::new();
            alike.iter().map(|&key| key as u32 as usize).find_map(|last| {
                Some((last, earlier.insert((self.pending[last].body, self.pooled(last)), last)?))
            })
        };
        let alike = keys.chunk_by(|a, b| a >> 32 == b >> 32).filter(|alike| alike.len() > 1);
        let (last, first) = alike.filter_map(repeat).min()?;
        let env = self.pooled(first);
        Some(self.certificate(first, last, env))
    }

    /// Looks for a loop whose values grow, in the middle of the pending calls, then for its first lap.
    fn growth(&mut self) -> Option<Divergence> {
        self.credit = self.machine.state.effort().saturating_add(FREE_EFFORT);
        let middle = self.pending.len().checked_sub(1)? / 2;
        let same_body = |&distance: &usize| self.pending[middle + distance].body == self.pending[middle].body;
        let distances: Vec<_> = (1..self.pending.len() - middle).filter(same_body).take(PARTNERS).collect();
        let (distance, mut best) =
            distances.into_iter().find_map(|d| Some((d, self.lap(middle, middle + d)?)))?;
        let (mut low, mut high) = (0, middle);
        while low < high {
            // Most loops start early, where patterns are small.
            let start = (low + (high - low) / 2).min(2 * low);
            match self.lap(start, start + distance) {
                Some(earlier) => (best, high) = (earlier, start),
                None => low = start + 1,
            }
        }
        Some(best)
    }

    /// Tries the pending calls at `first` and `last` as the two ends of a lap, while the credit lasts.
    fn lap(&mut self, first: usize, last: usize) -> Option<Divergence> {
        let (body, lap) = (self.pending[first].body, self.pending[last].step - self.pending[first].step);
        if body != self.pending[last].body || self.credit == 0 {
            return None;
        }
        let (mut pattern, mut reached) = (self.pooled(first), self.pooled(last));
        for round in 0..WIDENINGS {
            let mut memo = HashMap::new();
            let wider = generalise(&mut self.pool, (pattern, reached), DEPTH, &mut memo);
            let heap = self.pool.heap();
            if round > 0 && wider == pattern {
                return Some(self.certificate(first, last, pattern));
            }
            pattern = wider;
            // A pattern that is too large uses up the credit.
            let credit = std::mem::take(&mut self.credit);
            let limit = credit / COPYING + self.machine.state.work / 4;
            let env = Snapshot::within(heap, heap.parts(pattern), limit as usize)?;
            let size =
                |(tag, parts): &(Tag, Vec<Value>)| 1 + parts.len() / if tag.is_scalar() { 256 } else { 1 };
            let words = memo.len() + env.cells.iter().map(size).sum::<usize>();
            let entry = Entry { node: body, env };
            let mut machine = Machine::new(self.machine.program, &entry, self.memory);
            let mut watch = Watch::default();
            let mut is_running = true;
            while is_running && machine.state.steps < lap {
                is_running = machine.run(lap, &mut watch) == Halt::Paused;
            }
            self.credit = credit.saturating_sub(machine.state.effort() + COPYING * words as u64);
            (is_running && body_entered(&machine)? == body).then_some(())?;
            reached = pooled(&mut self.pool, &mut machine.state.heap, machine.state.env.current());
        }
        None
    }
}

/// The body that `machine` has just entered.
fn body_entered<L: Runnable>(machine: &Machine<L>) -> Option<NodeId> {
    let Control::Eval(place) = machine.state.control else { return None };
    Some(machine.program.moves().owner(place).0)
}

fn pooled(pool: &mut Pool, heap: &mut Heap, env: &[Value]) -> Value {
    let env: Vec<_> = env.iter().map(|&value| pool.adopt(heap, value)).collect();
    pool.intern(ENV, &env)
}

/// It is one to one in each word, so the hashes along a chain such as a unary number do not soon repeat.
#[inline]
fn hash(first: u32, words: impl Iterator<Item = u32>) -> u32 {
    let mix = |word: u32| word.wrapping_mul(0x9e37_79b9).rotate_left(15);
    words.fold(mix(!first), |hash, word| mix(hash ^ word))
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
    let general = match kind {
        Some(kind) if heap.tag(b).scalar_kind() == Some(kind) => pool.intern(kind.hole(), &[]),
        _ if depth == 0 || tag != heap.tag(b) || heap.parts(a).len() != heap.parts(b).len() => {
            pool.intern(Tag::HOLE, &[])
        }
        _ => {
            let pairs: Vec<_> = heap.parts(a).iter().copied().zip(heap.parts(b).iter().copied()).collect();
            let parts: Vec<_> =
                pairs.into_iter().map(|pair| generalise(pool, pair, depth - 1, memo)).collect();
            pool.intern(tag, &parts)
        }
    };
    memo.insert((a, b), general);
    general
}
