//! A whole run of one machine, with the search for divergence beside it.

use featherstep_languages::records::tape::Divergence;
use featherstep_languages::values::state::{Halt, State};
use featherstep_languages::{Budget, Entry, Outcome, Steps};

use crate::Runnable;
use crate::running::cek::Machine;
use crate::running::divergence::Search;

/// A finished run. One that diverges stops after the first lap of its loop.
pub struct Run {
    /// How it has ended.
    pub outcome: Outcome,
    /// Why the machine stopped.
    pub halt: Halt,
    /// Its reductions.
    pub steps: Steps,
    /// Only for a divergence. The kernel has yet to check it.
    pub certificate: Option<Divergence>,
    /// The last state. One that is out of fuel has no values left.
    pub state: State,
}

/// Runs `program` from `entry` without logging.
#[inline(never)]
pub fn run<L: Runnable>(program: &L, entry: &Entry, budget: Budget) -> Run {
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
        if last {
            // A run with no outcome has nothing to show but its counts and its output. The search needs the room.
            let State { env, kont, heap, .. } = &mut machine.state;
            (*env, *kont, *heap) = Default::default();
        }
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
