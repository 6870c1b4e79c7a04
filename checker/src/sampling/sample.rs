//! The first states of one short run, read back as terms.

use featherstep_kernel::replay::Replay;
use featherstep_languages::fg::{self, TypeId};
use featherstep_languages::terms::readback;
use featherstep_languages::values::state::State;
use featherstep_languages::{Arena, Language, Outcome, Steps, tl};

use super::literal::TermRef;
use crate::Subject;

/// The FG steps within which the literal relation evaluates a term.
pub const FUEL: Steps = Steps(32);

/// The first states of two runs that should be related at `ty`.
pub struct Sample {
    ty: TypeId,
    fg: Vec<State>,
    tl: Vec<State>,
}

impl Sample {
    /// The states kept of each run.
    pub(crate) const STATES: usize = 2;

    /// The runs just replayed, if FG took a step and the literal relation can follow it.
    pub(crate) fn of(
        ty: TypeId,
        outcome: Outcome,
        fg: &mut Replay<fg::Program>,
        tl: &mut Replay<tl::Program>,
    ) -> Option<Sample> {
        let fits = outcome != Outcome::OutOfFuel && (Steps(1)..=FUEL).contains(&fg.state.steps);
        fits.then(|| Sample { ty, fg: fg.take_samples(), tl: tl.take_samples() })
    }

    /// The sampled states as terms.
    pub fn terms<'a>(&self, subject: Subject, arena: &'a Arena) -> Terms<'a> {
        Terms {
            ty: self.ty,
            fg: read_back(subject.source, arena, &self.fg),
            tl: read_back(subject.target, arena, &self.tl),
        }
    }
}

/// Each state as the term that it stands for.
pub fn read_back<'a>(program: &impl Language, arena: &'a Arena, states: &[State]) -> Vec<TermRef<'a>> {
    states.iter().map(|state| readback::term(program, arena, state)).collect()
}

/// Two sequences of terms. In each, every term steps to the next.
pub struct Terms<'a> {
    /// Their type.
    pub ty: TypeId,
    /// The FG terms, each a step from the one before.
    pub fg: Vec<TermRef<'a>>,
    /// The TL terms, likewise.
    pub tl: Vec<TermRef<'a>>,
}
