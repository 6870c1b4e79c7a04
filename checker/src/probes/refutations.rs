//! What the failing probes, and main's results, say of each obligation.

use featherstep_languages::Error;
use featherstep_languages::fg::MethodId;

use super::{Comparison, Prober, contradiction};
use crate::obligations::Proofs;
use crate::{Counterexample, Index, Lemma, MachineReport, Options, Proof, Subject};

/// Main or a method is unrelated to its target.
pub(crate) struct Refutation {
    pub name: String,
    pub from: Index,
    pub shown: Option<Counterexample>,
}

impl Prober<'_> {
    /// Where each obligation stands. `subject` has the target without its helpers.
    pub(super) fn proof(
        &self,
        subject: Subject,
        options: &Options,
        proofs: &Proofs,
        main: &Comparison,
    ) -> Result<Proof, Error> {
        let of_main = match &main.data {
            Some(Err(mismatch)) => Some(mismatch.reason.clone()),
            _ => self
                .first_to_fail(main.entries.iter().map(|entry| entry.0))
                .map(|_| "its result holds an unrelated dictionary entry".into()),
        };
        let methods = if options.whole_program { 0 } else { subject.source.decls.methods.len() };
        let is_refuted = of_main.is_some() || self.first_to_fail(0..methods).is_some();
        let results_differ = matches!(main.data, Some(Err(_)));
        if (is_refuted && proofs.is_complete()) || (results_differ && proofs.is_main_proved()) {
            return Err(contradiction("main"));
        }
        Ok(proofs.summary(subject, is_refuted, |method| match method {
            None if proofs.is_main_proved() => None,
            None => of_main.clone(),
            Some(method) if proofs.is_proved(method) => None,
            Some(method) => self
                .first_to_fail([method.index()].into_iter())
                .map(|(from, _)| format!("a probe shows it unrelated from k = {from}")),
        }))
    }

    /// If main's results are unrelated at some index.
    pub(super) fn against_main(&self, runs: &[MachineReport; 2], main: &Comparison) -> Option<Refutation> {
        let decls = &self.subject.source.decls;
        let fg = &runs[0];
        let name = String::from("main");
        if let Some(Err(mismatch)) = &main.data {
            let results = runs.each_ref().map(MachineReport::result);
            let shown = Some(Counterexample::of(Lemma::Program, decls, &name, mismatch, results));
            return Some(Refutation { name, from: Index::binding(fg.outcome, fg.steps), shown });
        }
        let (from, conjecture) = self.first_to_fail(main.entries.iter().map(|entry| entry.0))?;
        let (_, path) = main.entries.iter().find(|entry| entry.0 == conjecture)?;
        let shown = self.counterexample(Lemma::Program, conjecture, path.text(decls, &name));
        Some(Refutation { name, from: Index(fg.steps.0) + from, shown })
    }

    /// The declared method that is unrelated from the least index.
    pub(super) fn against_methods(&self) -> Option<Refutation> {
        let (_, conjecture) = self.first_to_fail(0..self.subject.source.decls.methods.len())?;
        self.against(MethodId::at(conjecture))
    }

    /// If this method is unrelated to its `m@T` at some index.
    pub(super) fn against(&self, method: MethodId) -> Option<Refutation> {
        let (from, conjecture) = self.first_to_fail([method.index()].into_iter())?;
        let name = self.subject.source.decls.method_name(method);
        Some(Refutation { shown: self.counterexample(Lemma::Method, conjecture, name.clone()), name, from })
    }
}
