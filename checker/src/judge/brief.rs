//! What is settled before any machine runs: the proofs, and so which runs are needed.

use std::sync::Arc;

use featherstep_languages::records::cost::Bound;
use featherstep_languages::records::tape::{Settings, Tape};
use featherstep_languages::{Error, ErrorKind, fg, tl};

use crate::obligations::Proofs;
use crate::{Mode, Options, Progress, Subject};

/// The methods of a proved target share the probes of so many.
const PROBED: usize = 32;

/// Where the runs come from that are in no trace. The kernel replays them like any other.
#[derive(Clone, Copy)]
pub(crate) struct Machines {
    pub fg: for<'p> fn(&'p fg::Program) -> Box<dyn Tape + 'p>,
    pub tl: for<'p> fn(&'p tl::Program) -> Box<dyn Tape + 'p>,
}

pub(crate) struct Brief<'a> {
    pub machines: Machines,
    pub subject: Subject<'a>,
    pub options: Options,
    pub mode: Mode,
    pub bound: Bound,
    pub proofs: Proofs,
    pub progress: Option<Arc<Progress>>,
    /// A trace holds every probe of its version's schedule.
    pub is_traced: bool,
}

/// Probes list the implementers of every interface, which a short program can make a long list.
fn count_implementers(source: &fg::Program, settings: Settings) -> Result<(), Error> {
    let (decls, limit) = (&source.decls, settings.machine_memory().max(1 << 20) / 4);
    let mut interfaces = decls.type_ids().filter(|&ty| decls.is_interface(ty) && decls[ty].twin == ty);
    let within =
        |pairs: usize, ty| Some(pairs + decls.implementers(ty).len()).filter(|&pairs| pairs <= limit);
    interfaces.try_fold(0, within).map(drop).ok_or_else(|| {
        Error::of_kind(
            ErrorKind::Limit,
            format!(
                "the program has more than {limit} pairs of an interface and an implementer; raise --memory"
            ),
        )
    })
}

impl<'a> Brief<'a> {
    pub fn new(
        subject: Subject<'a>,
        options: Options,
        mode: Mode,
        machines: Machines,
        proofs: impl FnOnce() -> Result<Proofs, Error>,
    ) -> Result<Self, Error> {
        count_implementers(subject.source, options.settings)?;
        if mode.as_written && subject.source.decls.open().is_some() {
            return Err(Error::whole(
                "the paper's figure says nothing of type arguments, so --as-written needs --scheme monomorphise",
            ));
        }
        let bound = Bound::of(subject.source);
        Ok(Brief {
            machines,
            subject,
            options,
            mode,
            bound,
            proofs: proofs()?,
            progress: None,
            is_traced: false,
        })
    }

    /// Whether no search for a counterexample is wanted.
    pub fn is_settled(&self) -> bool {
        self.proofs.is_complete() && !self.mode.probe_proved
    }

    /// Probing a proved target, or running its calls again, could only show a bug in a kernel.
    pub fn sparing_calls(mut self, few_probes: bool) -> Self {
        if self.is_settled() && !self.mode.as_written {
            let (probes, methods) = (self.options.settings.probes, self.subject.source.decls.methods.len());
            let share = if few_probes { 1 } else { probes as usize * PROBED / methods.max(PROBED) };
            self.options.settings.probes = probes.min(share.max(1) as u32);
        }
        if self.is_settled() && self.subject.derivation.is_none() {
            self.options.settings.calls = 0;
        }
        self
    }
}
