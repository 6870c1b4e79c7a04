//! Why replay cannot go on.

use featherstep_languages::values::state::Halt;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    Halt(Halt),
    /// The trace is not a run. `Replay::finish` says why.
    Invalid,
}

impl From<Halt> for Stop {
    fn from(halt: Halt) -> Self {
        Stop::Halt(halt)
    }
}
