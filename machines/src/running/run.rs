//! A whole run of one machine, with the search for divergence beside it.

use serde::{Deserialize, Serialize};

use crate::running::cek::Machine;
use crate::running::divergence::{Certificate, Search};
use crate::values::state::{Halt, State};
use crate::{Entry, Language, Steps};

/// How a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Outcome {
    Value,
    Panic,
    /// Only with a certificate.
    Diverge,
    /// Fuel or memory ran out. This says nothing about the program.
    OutOfFuel,
    /// A TL program blocked in some way other than tl-panic.
    Stuck,
}

impl Outcome {
    pub const ALL: [Outcome; 5] =
        [Outcome::Value, Outcome::Panic, Outcome::Diverge, Outcome::OutOfFuel, Outcome::Stuck];

    pub fn of(halt: Halt, certified: bool) -> Self {
        match halt {
            Halt::Value => Outcome::Value,
            Halt::Panic => Outcome::Panic,
            Halt::Stuck => Outcome::Stuck,
            Halt::Fuel if certified => Outcome::Diverge,
            Halt::Fuel | Halt::Memory | Halt::Paused => Outcome::OutOfFuel,
        }
    }

    pub fn name(self) -> &'static str {
        ["value", "panic", "diverge", "out-of-fuel", "stuck"][self as usize]
    }

    /// Whether the run came to an end that the relation speaks of.
    pub fn ended(self) -> bool {
        matches!(self, Outcome::Value | Outcome::Panic)
    }
}

/// What a run may use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Budget {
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

/// A finished run. One that diverges stops after the first lap of its loop.
pub struct Run {
    pub outcome: Outcome,
    pub halt: Halt,
    pub steps: Steps,
    pub certificate: Option<Certificate>,
    pub state: State,
}

/// Runs `program` from `entry` without logging.
pub fn run<L: Language>(program: &L, entry: &Entry, budget: Budget) -> Run {
    let mut machine = Machine::new(program, entry, budget.memory);
    machine.state.meter(budget.fuel);
    let mut search = None;
    let mut horizon = Steps(64);
    let (halt, certificate) = loop {
        horizon = horizon.min(budget.fuel);
        let halt = machine.run(horizon, &mut ());
        if !matches!(halt, Halt::Fuel | Halt::Memory) {
            break (halt, None);
        }
        // Searching is slow, so it trails far behind a run that may yet end.
        let last = halt == Halt::Memory || horizon == budget.fuel;
        let trailing = Steps((horizon.0 / 512).max(4096)).min(horizon);
        let search = search.get_or_insert_with(|| Search::new(program, entry, budget.memory));
        if let Some(certificate) = search.advance(if last { machine.state.steps } else { trailing }) {
            machine.restart(entry, budget.memory);
            break (machine.run(certificate.end(), &mut ()), Some(certificate));
        }
        if last {
            break (halt, None);
        }
        horizon = Steps(horizon.0.saturating_mul(8));
    };
    let outcome = Outcome::of(halt, certificate.is_some());
    Run { outcome, halt, steps: machine.state.steps, certificate, state: machine.state }
}
