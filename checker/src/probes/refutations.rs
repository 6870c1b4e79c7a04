//! What the failing probes, and main's results, say of each obligation.

use featherstep_languages::fg::MethodId;
use featherstep_languages::values::pool::Snapshot;
use featherstep_languages::{Entry, Error, Language};

use super::blame::Cause;
use super::{Comparison, Prober, contradiction};
use crate::causes::{FailingInput, Rerun};
use crate::obligations::Proofs;
use crate::{Counterexample, Index, Lemma, MachineReport, Options, Proof, Subject};

/// Main or a method is unrelated to its target.
pub(crate) struct Refutation {
    pub name: String,
    pub from: Index,
    pub shown: Option<Counterexample>,
}

impl<'a> Prober<'a> {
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
            let ways = main.difference.as_ref().and_then(|it| it.ways.clone());
            let results = ways.unwrap_or(runs.each_ref().map(MachineReport::result));
            let shown = Some(Counterexample::of(Lemma::Program, decls, &name, mismatch, results));
            return Some(Refutation { name, from: Index::binding(fg.outcome, fg.steps), shown });
        }
        let (from, conjecture) = self.first_to_fail(main.entries.iter().map(|entry| entry.0))?;
        let (_, path) = main.entries.iter().find(|entry| entry.0 == conjecture)?;
        let shown = self.counterexample(Lemma::Program, conjecture, path.text(decls, &name));
        Some(Refutation { name, from: Index(fg.steps.0) + from, shown })
    }

    /// The conjectures whose probes a refutation may show: those of the methods with no proof, which have the
    /// causes among them, and those that refute Theorem 1 and Lemma 2.
    pub(super) fn shown(&self, proofs: &Proofs, main: &Comparison) -> Vec<usize> {
        let methods = 0..self.subject.source.decls.methods.len();
        let first = [
            self.first_to_fail(main.entries.iter().map(|entry| entry.0)),
            self.first_to_fail(methods.clone()),
        ];
        let unproved = methods.filter(|&method| !proofs.has_proof(Some(MethodId::at(method))));
        unproved.chain(first.into_iter().flatten().map(|(_, conjecture)| conjecture)).collect()
    }

    /// The input on which main or a method fails, with the two runs that differ in the end.
    pub(super) fn failing_input(
        &self,
        method: Option<MethodId>,
        runs: &[MachineReport; 2],
        main: &Comparison,
    ) -> Option<FailingInput<'a>> {
        let Subject { source, target, .. } = self.subject;
        let rerun = |entry, steps, value| Rerun { entry, budget: self.settings.budget(steps), value };
        let (shown, mut conjecture) = match method {
            Some(method) => (self.against(method)?.shown?, method.index()),
            None if matches!(main.data, Some(Err(_))) => {
                let value = |side: usize| main.difference.as_ref().map(|it| it.ids[side]);
                let fg = Some(rerun(source.entry(), runs[0].steps, value(0)));
                let tl = rerun(target.entry(), runs[1].steps, value(1));
                return Some(FailingInput { shown: self.against_main(runs, main)?.shown?, target, fg, tl });
            }
            None => (
                self.against_main(runs, main)?.shown?,
                self.first_to_fail(main.entries.iter().map(|entry| entry.0))?.1,
            ),
        };
        while let Some(next) = self.leads_to(self.failures[conjecture]?) {
            conjecture = next;
        }
        let observation = &self.observations.all[self.failures[conjecture]?.observation];
        let Cause::Results(j, results) = &observation.cause else { return None };
        let value = |side: usize| results.differing.map(|ids| ids[side]);
        let body = source.decls[self.conjectures.all[conjecture].method].body;
        let fg = Entry { node: body, env: Snapshot::of(self.universe.fg.heap(), &observation.values) };
        let env =
            Snapshot::of(self.universe.tl.heap(), &[&[observation.entry], &observation.encoded[..]].concat());
        // At index 0 the function has failed on its receiver, before FG starts.
        let fg = (*j > Index(0)).then(|| rerun(fg, results.steps[0], value(0)));
        Some(FailingInput {
            shown,
            target,
            fg,
            tl: rerun(
                Entry { node: target.probes[observation.encoded.len()], env },
                results.steps[1],
                value(1),
            ),
        })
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
