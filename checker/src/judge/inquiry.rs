//! What `check` and `prove` share: main's two runs, and the search for a counterexample to what is not proved.

use featherstep_kernel::ending::Ending;
use featherstep_languages::records::tape::Request;
use featherstep_languages::{Error, Language, Outcome, Steps};

use super::brief::Brief;
use crate::probes::calls::Calls;
use crate::probes::helpers::Helpers;
use crate::probes::{Comparison, Prober, contradiction};
use crate::sampling::sample::Sample;
use crate::{Counterexample, Index, Lemma, MachineReport, Mode, Proof};

/// Main's two runs, replayed and compared.
pub(super) struct Runs {
    pub reports: [MachineReport; 2],
    pub comparison: Comparison,
    pub calls: Calls,
}

impl Runs {
    /// The steps that the calls of the trace share when they are run again.
    pub fn steps_for_calls(&self) -> Steps {
        Steps(8 * self.reports[0].steps.0 + 1_000_000)
    }
}

impl<'a> Brief<'a> {
    /// Starts main on both tapes, and returns the k' of its forecast.
    pub(super) fn start_main(&self, prober: &mut Prober) -> Result<Steps, Error> {
        let settings = self.options.settings;
        let entry = &self.subject.source.entry();
        let request = Request { entry, budget: settings.budget(settings.fuel), forecast: true };
        // The kernel rejects the trace if this forecast turns out false.
        let forecast = prober.fg.start(&request, Sample::STATES)?.cloned();
        let forecast = forecast.ok_or_else(|| Error::whole("the run has no forecast"))?;
        // More than the bound allows, so that a run which breaks the bound is seen to.
        let fuel = match forecast.outcome {
            Outcome::OutOfFuel => self.bound.at(forecast.steps),
            _ => self.bound.generous().at(settings.fuel),
        };
        let may_loop = forecast.outcome == Outcome::Diverge
            || (self.subject.derivation.is_none() && forecast.outcome != Outcome::OutOfFuel);
        let entry = &self.subject.target.entry();
        prober
            .tl
            .start(&Request { entry, budget: settings.budget(fuel), forecast: may_loop }, Sample::STATES)?;
        Ok(forecast.certificate.as_ref().map_or(forecast.steps, |certificate| certificate.entered))
    }

    /// Compares main's finished runs, and offers them as its proof.
    pub(super) fn compare_main(&mut self, prober: &mut Prober, endings: &[Ending; 2], calls: Calls) -> Runs {
        let reports = prober.reports(endings);
        let comparison = prober.compare(self.subject.source.ty(), endings, 0);
        self.proofs.offer_runs(
            self.subject,
            (&endings[0], &prober.fg.state),
            (&endings[1], &mut prober.tl.state),
        );
        Runs { reports, comparison, calls }
    }

    /// Makes the probes that are in no trace, and then has `conclude` look at all that the probes have found.
    pub(super) fn beyond_the_trace<T>(
        &self,
        prober: Prober,
        runs: &Runs,
        conclude: impl FnOnce(Prober) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let Brief { subject, mode, ref proofs, machines, .. } = *self;
        let is_open = subject.source.decls.open().is_some();
        // Helpers come with a second copy of the target.
        let has_room =
            subject.target.code.nodes.len() <= (self.options.settings.memory as usize).max(256) << 10;
        let needs_helpers = mode.as_written || is_open || (!self.is_settled() && has_room);
        let trusted = |method| !mode.whole_program || proofs.is_proved(method);
        let helpers = needs_helpers.then(|| Helpers::new(subject, trusted)).flatten();
        let target = helpers.as_ref().map_or(subject.target, |helpers| &helpers.target);
        let mut fg_tape = (machines.fg)(subject.source);
        let mut tl_tape = (machines.tl)(target);
        let mut prober = prober.onto(helpers.as_ref(), [&mut *fg_tape, &mut *tl_tape]);
        if is_open {
            prober.probe_all(&runs.calls, runs.steps_for_calls(), false)?;
        }
        if !self.is_settled() {
            prober.hunt(proofs, &runs.comparison, mode)?;
        }
        prober.blame(proofs, &runs.comparison, Mode { as_written: false, ..mode })?;
        conclude(prober)
    }

    /// Where each obligation stands after the probes.
    pub(super) fn proof(&self, prober: &Prober, main: &Comparison) -> Result<Proof, Error> {
        let (proofs, decls) = (&self.proofs, &self.subject.source.decls);
        let of_main = match &main.data {
            Some(Err(mismatch)) => Some(mismatch.reason.clone()),
            _ => prober
                .first_to_fail(main.entries.iter().map(|entry| entry.0))
                .map(|_| "its result holds an unrelated dictionary entry".into()),
        };
        let methods = if self.mode.whole_program { 0 } else { decls.methods.len() };
        let is_refuted = of_main.is_some() || prober.first_to_fail(0..methods).is_some();
        if is_refuted && proofs.is_complete() || matches!(main.data, Some(Err(_))) && proofs.is_main_proved()
        {
            return Err(contradiction("main"));
        }
        Ok(proofs.summary(self.subject, is_refuted, |method| match method {
            None => of_main.clone().filter(|_| !proofs.is_main_proved()),
            Some(method) if proofs.is_proved(method) => None,
            Some(method) => prober
                .first_to_fail([method.index()].into_iter())
                .map(|(from, _)| format!("a probe shows it unrelated from k = {from}")),
        }))
    }

    /// `refuted_from` and the counterexample, if main's results are unrelated at some index.
    pub(super) fn against_main(
        &self,
        prober: &Prober,
        runs: &Runs,
    ) -> Option<(Index, Option<Counterexample>)> {
        let (decls, fg) = (&self.subject.source.decls, &runs.reports[0]);
        let Comparison { data, entries, .. } = &runs.comparison;
        if let Some(Err(mismatch)) = data {
            let results = runs.reports.each_ref().map(MachineReport::result);
            let shown = Counterexample::of(Lemma::Program, decls, "main", mismatch, results);
            return Some((Index::binding(fg.outcome, fg.steps), Some(shown)));
        }
        let (from, claim) = prober.first_to_fail(entries.iter().map(|entry| entry.0))?;
        let path = entries.iter().find(|entry| entry.0 == claim).map(|entry| entry.1.text(decls, "main"));
        Some((
            Index(fg.steps.0) + from,
            prober.counterexample(Lemma::Program, claim, path.unwrap_or_default()),
        ))
    }

    /// The declared method that is unrelated from the least index: that index, its name, and the counterexample.
    pub(super) fn against_methods(&self, prober: &Prober) -> Option<(Index, String, Option<Counterexample>)> {
        let decls = &self.subject.source.decls;
        let (from, claim) =
            prober.first_to_fail(0..decls.methods.len()).filter(|_| !self.mode.whole_program)?;
        let name = decls.method_name(featherstep_languages::fg::MethodId::at(claim));
        Some((from, name.clone(), prober.counterexample(Lemma::Method, claim, name)))
    }
}
