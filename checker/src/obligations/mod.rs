//! The obligations of a program: what the kernel has accepted, and the search's notes on the rest.

pub(crate) mod scenario;
mod summary;

use featherstep_kernel::proof::certificate::Certificate;
use featherstep_kernel::proof::{Checked, check};
use featherstep_languages::Error;
use featherstep_languages::fg::MethodId;

use crate::main_runs::MainRuns;
use crate::{OpenCase, Options, ProofLine, Subject};
use scenario::Scenario;

/// What the search says of one obligation. No status depends on it.
#[derive(Default)]
pub(crate) struct Notes {
    pub cases: u64,
    pub lines: Vec<ProofLine>,
    pub failures: Vec<OpenCase>,
    /// The arguments that lead to each failure, and if asked for, to each call.
    pub scenarios: Vec<Scenario>,
}

pub(crate) struct Proofs {
    pub checked: Checked,
    pub certificate: Certificate,
    notes: Vec<Notes>,
    main: usize,
    whole_program: bool,
}

impl Proofs {
    /// Searches for proofs, and has the kernel check them. The same subject gets the same proofs.
    pub(crate) fn find(subject: Subject, options: &Options) -> Result<Self, Error> {
        let memory = 8 * options.settings.machine_memory();
        let (certificate, notes) = crate::prover::search(subject, options, memory)?;
        Ok(Proofs {
            checked: check(subject, &certificate, options.whole_program, memory),
            certificate,
            notes,
            main: subject.source.decls.methods.len(),
            whole_program: options.whole_program,
        })
    }

    /// Offers main's replayed runs as its proof.
    pub(crate) fn offer_runs(&mut self, subject: Subject, main: &mut MainRuns) {
        let (fg, tl) = main.sides();
        if self.checked.admit_runs(subject, fg, tl) {
            let lines = vec![ProofLine { depth: 0, text: "both runs are replayed, and end alike".into() }];
            self.notes[self.main] = Notes { cases: 1, lines, ..Notes::default() };
        }
    }

    /// Whether no search for a counterexample is wanted.
    pub(crate) fn is_settled(&self, options: &Options) -> bool {
        self.is_complete() && !options.probe_proved
    }

    pub(crate) fn is_complete(&self) -> bool {
        self.checked.is_complete()
    }

    /// Whether `m@T` is related to its method, with nothing assumed.
    pub(crate) fn is_proved(&self, method: MethodId) -> bool {
        self.checked.is_proved(method.index())
    }

    pub(crate) fn is_main_proved(&self) -> bool {
        self.checked.is_proved(self.main)
    }

    /// Whether the method, or else main, has a proof of its own, given the others.
    pub(crate) fn has_proof(&self, method: Option<MethodId>) -> bool {
        self.checked.assumes(method.map_or(self.main, MethodId::index)).is_ok()
    }

    /// The method that an obligation is about, unless it is main.
    fn method(&self, obligation: usize) -> Option<MethodId> {
        match obligation.checked_sub(self.main) {
            None => Some(MethodId::at(obligation)),
            Some(after) => Some(self.certificate.lemmas[after.checked_sub(1)?].method),
        }
    }

    /// For each method, the arguments that lead to its failed cases, whichever function it was tried with.
    pub(crate) fn scenarios(&self) -> Vec<Vec<&Scenario>> {
        let mut all = vec![Vec::new(); self.main];
        for (number, notes) in self.notes.iter().enumerate() {
            let Some(own) = self.method(number).map(|method| &mut all[method.index()]) else { continue };
            for scenario in &notes.scenarios {
                if own.len() < 64 && !own.contains(&scenario) {
                    own.push(scenario);
                }
            }
        }
        all
    }
}
