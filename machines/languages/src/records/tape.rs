//! What a checker asks of a machine or of a file, and what it is told.

use serde::{Deserialize, Serialize};

pub use super::divergence::Divergence;
use super::event::Event;
use crate::values::state::Halt;
use crate::{Entry, Error, Steps, Transitions};

/// How a run ended.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, strum::IntoStaticStr,
)]
#[serde(rename_all = "kebab-case")]
#[strum(serialize_all = "kebab-case")]
pub enum Outcome {
    /// It reaches a value.
    Value,
    /// It panics.
    Panic,
    /// Only with a certificate.
    Diverge,
    /// Fuel or memory ran out. This says nothing about the program.
    OutOfFuel,
    /// A TL program blocked in some way other than tl-panic.
    Stuck,
}

impl Outcome {
    /// All of them.
    pub const ALL: [Outcome; 5] =
        [Outcome::Value, Outcome::Panic, Outcome::Diverge, Outcome::OutOfFuel, Outcome::Stuck];

    /// The outcome of a run that has halted so, and that may be `certified` to diverge.
    pub fn of(halt: Halt, certified: bool) -> Self {
        match halt {
            Halt::Value => Outcome::Value,
            Halt::Panic => Outcome::Panic,
            Halt::Stuck => Outcome::Stuck,
            Halt::Fuel if certified => Outcome::Diverge,
            Halt::Fuel | Halt::Memory | Halt::Paused => Outcome::OutOfFuel,
        }
    }

    /// Its word in reports.
    pub fn name(self) -> &'static str {
        self.into()
    }

    /// Whether the run came to an end that the relation speaks of.
    pub fn ended(self) -> bool {
        matches!(self, Outcome::Value | Outcome::Panic)
    }
}

/// What a run may use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Budget {
    /// The most steps.
    pub fuel: Steps,
    /// Live bytes.
    pub memory: usize,
}

impl Budget {
    /// `fuel` steps and 512 MiB.
    pub fn steps(fuel: Steps) -> Self {
        Budget { fuel, memory: 512 << 20 }
    }
}

/// One of the two machines.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Side {
    /// The source.
    Fg,
    /// The target.
    Tl,
}

/// The budgets of a check. A trace's header has those that it was made with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Settings {
    /// FG steps for main.
    pub fuel: Steps,
    /// MiB for a whole check.
    pub memory: u32,
    /// Enumerated argument lists for each method and dictionary entry.
    pub probes: u32,
    /// How many dictionaries deep probes follow the results of probes.
    pub probe_depth: u32,
    /// FG steps for a probe.
    pub probe_fuel: Steps,
    /// For a foreign target: the distinct calls in the trace that are run again, for each method.
    pub calls: u32,
}

impl Default for Settings {
    fn default() -> Self {
        Settings {
            fuel: Steps(10_000_000),
            memory: 4096,
            probes: 64,
            probe_depth: 4,
            probe_fuel: Steps(2000),
            calls: 256,
        }
    }
}

impl Settings {
    /// The limit on `probes`.
    pub const MOST_PROBES: u32 = 100_000;

    /// The live bytes that one machine may hold. A check has several, and each has garbage too.
    pub fn machine_memory(&self) -> usize {
        (self.memory as usize) << 16
    }

    /// This fuel, with one machine's share of the memory.
    pub fn budget(&self, fuel: Steps) -> Budget {
        Budget { fuel, memory: self.machine_memory() }
    }
}

/// A run that a checker asks for.
pub struct Request<'a> {
    /// Where the run starts.
    pub entry: &'a Entry,
    /// What it may use.
    pub budget: Budget,
    /// Whether to say in advance how it ends. Only then is divergence looked for.
    pub forecast: bool,
}

/// How a run is said to end. A checker must verify it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Forecast {
    /// How it ends.
    pub outcome: Outcome,
    /// After how many steps.
    pub steps: Steps,
    /// Only for a divergence.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub certificate: Option<Divergence>,
    /// Only from a machine, for a run with no outcome. The kernel does not read it.
    #[serde(skip)]
    pub unfinished: Option<Unfinished>,
}

/// How far a machine has come in a run with no outcome.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Unfinished {
    /// Its moves, steps included.
    pub transitions: Transitions,
    /// The start of what it has printed.
    pub output: String,
    /// Whether it has stopped at the memory limit.
    pub out_of_memory: bool,
    /// Whether its work has used up the fuel before its steps did.
    pub out_of_work: bool,
}

/// The runs of one machine, one after another.
pub trait Tape {
    /// The steps that TL's main, which is the next run, is given. A file says so itself, and a machine takes the `usual` ones.
    fn fuel(&mut self, usual: Steps) -> Result<Steps, Error> {
        Ok(usual)
    }

    /// Moves on to the next run, which must be the requested one.
    fn start(&mut self, request: &Request) -> Result<Option<Forecast>, Error>;

    /// Replaces `events` with the run's next ones: none once it has ended.
    fn refill(&mut self, events: &mut Vec<Event>) -> Result<(), Error>;

    /// Whether it has every event. If not, it has one for each step, and says where a run is abandoned.
    fn has_moves(&self) -> bool {
        true
    }

    /// Gives up on the rest of the run.
    fn abandon(&mut self) -> Result<(), Error>;

    /// An error about event `at` of the latest batch, or about the run's end if there is none.
    fn blame(&self, at: usize, message: String) -> Error;

    /// Where the run started, to blame its forecast later.
    fn start_line(&self) -> Option<u64> {
        None
    }
}
