//! Why replay cannot go on.

use featherstep_languages::values::state::Halt;

/// Why a replay has stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// The run has ended, or may not go on.
    Halt(Halt),
    /// The trace is not a run. `Replay::finish` says why.
    Invalid,
}

impl From<Halt> for Stop {
    fn from(halt: Halt) -> Self {
        Stop::Halt(halt)
    }
}
