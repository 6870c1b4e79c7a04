//! From two tapes to a verdict: main's runs, then the probes, then the lemmas.

mod brief;
mod inquiry;
mod lemmas;
mod prove;

pub(crate) use brief::{Brief, Machines};

use featherstep_kernel::align::Aligner;
use featherstep_kernel::derivation;
use featherstep_kernel::ledger::{Ledger, Row, binds};
use featherstep_languages::records::derivation::JudgementId;
use featherstep_languages::records::tape::{Side, Tape};
use featherstep_languages::{Error, Outcome, Steps};
use featherstep_machines::describing::output::output;

use crate::findings::describe::{Describer, attribution, dictionaries};
use crate::probes::Prober;
use crate::probes::calls::{self, Calls};
use crate::progress::Watched;
use crate::{
    Additions, Counterexample, Coverage, Findings, Index, Lemma, Lemmas, MachineReport, Report, Status,
    Subject, Verdict,
};

/// What a check has found so far.
struct Judge<'a> {
    brief: &'a Brief<'a>,
    describer: Describer<'a>,
    ledger: Ledger,
    lemmas: Lemmas,
    refuted_from: Option<Index>,
    /// The first counterexample: to Theorem 1, to Lemma 2, or to a lemma about the derivation.
    counterexample: Option<Counterexample>,
}

fn k_prime(fg: &MachineReport) -> Option<Steps> {
    fg.certificate
        .as_ref()
        .map(|found| found.entered)
        .or((fg.outcome != Outcome::OutOfFuel).then_some(fg.steps))
}

impl Brief<'_> {
    pub fn judge(mut self, fg_tape: &mut dyn Tape, tl_tape: &mut dyn Tape) -> Result<Findings, Error> {
        let subject @ Subject { source, derivation, .. } = self.subject;
        if derivation.is_some_and(|derivation| !derivation::is_in_range(subject, derivation)) {
            return Err(Error::on_line(1, "the derivation names nodes that the programs do not have"));
        }
        let progress = self.progress.take();
        let watched = |side, tape| Watched { tape, side, progress: progress.as_deref() };
        let (fg_tape, tl_tape) = (&mut watched(Side::Fg, fg_tape), &mut watched(Side::Tl, tl_tape));
        let mut prober = Prober::new(subject, self.options.settings, self.bound, [fg_tape, tl_tape]);

        let forecast = self.start_main(&mut prober)?;
        let k = self.options.index.unwrap_or(Index::above(forecast));
        let mut ledger = Ledger::new(self.options.rules, self.options.listed, &self.options.settings);
        let alignment = derivation.map(|derivation| {
            Aligner::new(subject, derivation, (&mut prober.fg, &mut prober.tl), &mut ledger).run(k)
        });
        let calls = match derivation {
            Some(_) => Calls::default(),
            None => {
                calls::collect(&mut prober.fg, &mut prober.universe.fg, self.options.settings.calls as usize)
            }
        };
        // A bad line in either trace comes before whatever it made the other one miss.
        prober.tl.validity()?;
        let endings = [prober.fg.finish()?, prober.tl.finish()?];
        let output = output(source, &prober.fg.state);
        let first_states = (prober.fg.samples.clone(), prober.tl.samples.clone());
        let runs = self.compare_main(&mut prober, &endings, calls);
        prober.probe_all(&runs.calls, runs.steps_for_calls(), self.is_traced)?;

        self.beyond_the_trace(prober, &runs, |mut prober| {
            let proof = self.proof(&prober, &runs.comparison)?;
            if self.mode.as_written {
                prober.try_low_indices(&self.proofs, self.mode.proof_budget)?;
                prober.blame(&self.proofs, &runs.comparison, self.mode)?;
            }
            let (lemmas, refuted_from, counterexample) = Default::default();
            let describer = Describer::new(source);
            let mut judge = Judge { brief: &self, describer, ledger, lemmas, refuted_from, counterexample };
            judge.theorem_1(&prober, &runs);
            judge.lemma_2(&mut prober, &runs.calls);
            if let (Some(derivation), Some(alignment)) = (derivation, alignment) {
                judge.lemma_3(derivation);
                judge.witnesses(derivation, alignment, k_prime(&runs.reports[0]), runs.reports.each_ref());
            }
            let coverage = prober.coverage;
            judge.properties(prober, first_states)?;
            let added = Additions {
                budgets: Some(self.options.settings),
                relation: Some(if self.mode.as_written { "as-written" } else { "repaired" }.into()),
                proof: Some(proof),
                generic: source.generic(),
                scheme: source.scheme(),
                dictionaries: dictionaries(source, &judge.ledger),
            };
            Ok(Findings::new(judge.report(k, runs.reports.clone(), output, coverage), added))
        })
    }
}

impl Judge<'_> {
    fn report(
        mut self,
        k: Index,
        [fg, tl]: [MachineReport; 2],
        output: String,
        coverage: Coverage,
    ) -> Report {
        let Brief { subject: Subject { source, derivation, .. }, options, bound, .. } = *self.brief;
        let is_too_small = !binds(k, fg.steps, fg.outcome) || self.refuted_from.is_some_and(|from| k < from);
        let vacuous =
            options.index.is_some() && is_too_small && (fg.outcome != Outcome::OutOfFuel || k == Index(0));
        let (inductions, first_induction) = self.describer.short_inductions(options.rules);
        let first_call = derivation
            .zip(self.ledger.first_gap)
            .map(|(derivation, call)| self.describer.short_call(derivation, call));
        let rows = self.rows(k, k_prime(&fg), vacuous, [&fg, &tl]).into_iter().enumerate();
        let both_values = (fg.outcome, tl.outcome) == (Outcome::Value, Outcome::Value);
        let verdict = match self.lemmas.verdict() {
            _ if vacuous => Verdict::Vacuous,
            // A stated lemma is an obligation that no row speaks of.
            Verdict::Holds if !self.brief.proofs.is_complete() => Verdict::Undecided,
            verdict => verdict,
        };
        Report {
            verdict,
            language: if source.extended { "extended" } else { "core" }.into(),
            ty: source.type_name(source.main, source.ty()).into(),
            k,
            k_prime: k_prime(&fg),
            refuted_from: self.refuted_from,
            aplas_from: both_values.then(|| Index::above(fg.steps + tl.steps)),
            fg,
            tl,
            output,
            foreign: derivation.is_none(),
            witnesses: self.ledger.count.max(1),
            rules: options.rules,
            proof_gaps: self.ledger.gaps + inductions,
            first_gap: first_call.or(first_induction),
            lemmas: self.lemmas.results().to_vec(),
            coverage,
            counterexample: self.counterexample.take().or_else(|| self.other_failure()),
            bound: derivation.filter(|_| source.decls.open().is_none()).map(|_| bound),
            cost: attribution(&self.ledger),
            witness_tree: rows
                .map(|(id, row)| self.describer.witness(derivation, id, row, &self.ledger.types))
                .collect(),
            timeline: self.ledger.timeline,
        }
    }

    /// The listed witnesses. Main's takes its status from Theorem 1.
    fn rows(
        &mut self,
        k: Index,
        k_prime: Option<Steps>,
        vacuous: bool,
        [fg, tl]: [&MachineReport; 2],
    ) -> Vec<Row> {
        let mut rows = std::mem::take(&mut self.ledger.rows);
        let status =
            if vacuous { Status::Vacuous } else { self.lemmas.results()[Lemma::Program as usize].status };
        let cut = |value: &Option<String>| {
            value.as_deref().map(|value| featherstep_languages::reading::text::cut(value, 60))
        };
        let (judgement, slack) =
            rows.first().map_or((JudgementId(0), None), |row| (row.judgement, row.slack));
        let (k_prime, values) = (k_prime.unwrap_or(fg.steps), cut(&fg.value).zip(cut(&tl.value)));
        let main = Row {
            parent: None,
            judgement,
            k,
            start: Default::default(),
            k_prime,
            tl_steps: tl.steps,
            outcome: fg.outcome,
            status,
            slack,
            values,
        };
        rows.splice(..rows.len().min(1), (self.brief.options.listed > 0).then_some(main));
        rows
    }
}
