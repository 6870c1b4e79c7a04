//! `prove`: the proofs, main's runs, and for what they leave open, a search for a counterexample.

use featherstep_languages::{Error, Steps};

use super::brief::Brief;
use crate::probes::{Prober, calls, contradiction};
use crate::{ProofReport, ProofStatus};

/// The FG steps for which a main that has a proof is run. That shows the dictionaries in its result, and
/// would show a bug in the proof's kernel.
const GLANCE: Steps = Steps(100_000);

impl Brief<'_> {
    pub fn prove(mut self) -> Result<ProofReport, Error> {
        if self.proofs.has_proof(None) {
            self.options.settings.fuel = self.options.settings.fuel.min(GLANCE);
        }
        let crate::Subject { source, target, .. } = self.subject;
        let mut fg_tape = (self.machines.fg)(source);
        let mut tl_tape = (self.machines.tl)(target);
        let mut prober =
            Prober::new(self.subject, self.options.settings, self.bound, [&mut *fg_tape, &mut *tl_tape]);

        self.start_main(&mut prober)?;
        if self.is_settled() {
            let endings = [prober.fg.finish()?, prober.tl.finish()?];
            if let Some(Err(_)) = prober.compare(source.ty(), &endings, 0).data {
                return Err(contradiction("main"));
            }
            let proof = self.proofs.summary(self.subject, false, |_| None);
            return Ok(ProofReport { proof, refuted_from: None, counterexample: None });
        }
        let mut calls =
            calls::collect(&mut prober.fg, &mut prober.universe.fg, self.options.settings.calls as usize);
        for method in source.decls.method_ids().filter(|&method| self.proofs.has_proof(Some(method))) {
            calls.by_method[method.index()].clear();
        }
        let endings = [prober.fg.finish()?, prober.tl.finish()?];
        let runs = self.compare_main(&mut prober, &endings, calls);
        // Once main's results differ there is an answer, so no probe's result is followed.
        if matches!(runs.comparison.data, Some(Err(_))) {
            prober.settings.probe_depth = 0;
        }
        prober.probe_all(&runs.calls, runs.steps_for_calls(), self.is_traced)?;

        self.beyond_the_trace(prober, &runs, |prober| {
            let proof = self.proof(&prober, &runs.comparison)?;
            let (refuted_from, of_main) = self.against_main(&prober, &runs).unzip();
            let shown = of_main.flatten().or_else(|| self.against_methods(&prober)?.2);
            let counterexample = shown.filter(|_| proof.status == ProofStatus::Refuted);
            Ok(ProofReport { proof, refuted_from, counterexample })
        })
    }
}
