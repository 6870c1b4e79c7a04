//! From two tapes to a verdict: main's runs, then the probes, then the lemmas.

mod brief;
mod lemmas;

pub(crate) use brief::{Brief, Machines};

use featherstep_machines::cost::Bound;
use featherstep_machines::derivation::JudgementId;
use featherstep_machines::tape::{Request, Side, Tape};
use featherstep_machines::{Error, Language, Outcome, Steps};

use crate::findings::describe::{Describer, attribution, dictionaries};
use crate::kernel::align::{Aligner, End};
use crate::kernel::derivation;
use crate::kernel::ending::Ending;
use crate::kernel::ledger::{Ledger, Row, binds};
use crate::kernel::replay::Replay;
use crate::obligations::Proofs;
use crate::probes::Prober;
use crate::probes::calls::{self, Calls};
use crate::probes::helpers::Helpers;
use crate::progress::Watched;
use crate::sampling::sample::Sample;
use crate::{
    Additions, Counterexample, Findings, Index, Lemma, Lemmas, MachineReport, Mode, Options, Report, Status,
    Subject, Verdict,
};

struct Judge<'a> {
    subject: Subject<'a>,
    options: &'a Options,
    mode: Mode,
    proofs: Proofs,
    bound: Bound,
    describer: Describer<'a>,
    ledger: Ledger,
    lemmas: Lemmas,
    /// The first counterexample to a lemma about the derivation.
    derivation_fault: Option<Counterexample>,
}

/// Main's two runs, replayed.
struct Main {
    k: Index,
    endings: [Ending; 2],
    /// Where alignment ended, and why.
    alignment: Option<(End, Steps, Steps)>,
    calls: Calls,
}

impl Brief<'_> {
    pub fn judge(self, fg_tape: &mut dyn Tape, tl_tape: &mut dyn Tape) -> Result<Findings, Error> {
        let (is_open, is_settled) = (self.subject.source.decls.open().is_some(), self.is_settled());
        let Brief { machines, subject, ref options, mode, universe, proofs, only_proves, progress } = self;
        let watched = |side, tape| Watched { tape, side, progress: progress.as_deref() };
        let (fg_tape, tl_tape) = (&mut watched(Side::Fg, fg_tape), &mut watched(Side::Tl, tl_tape));
        let Subject { source, target, derivation } = subject;
        if derivation.is_some_and(|derivation| !derivation::is_in_range(subject, derivation)) {
            return Err(Error::on_line(1, "the derivation names nodes that the programs do not have"));
        }

        let bound = Bound::of(source);
        let mut prober = Prober::new(
            subject,
            options.settings,
            bound,
            universe,
            (Replay::new(source, fg_tape), Replay::new(target, tl_tape)),
        );
        let (describer, ledger) = (Describer::new(source), Ledger::new(options));
        let mut judge = Judge {
            subject,
            options,
            mode,
            proofs,
            bound,
            describer,
            ledger,
            lemmas: Lemmas::default(),
            derivation_fault: None,
        };

        let mut main = judge.replay_main(&mut prober)?;
        let [fg, tl] = prober.reports(&main.endings);
        let output = source.output(&prober.fg.state);
        let k_prime = fg
            .certificate
            .as_ref()
            .map(|found| found.entered)
            .or((fg.outcome != Outcome::OutOfFuel).then_some(fg.steps));
        let first_states = (prober.fg.samples.clone(), prober.tl.samples.clone());
        let comparison = prober.compare(source.ty(), &main.endings, 0);
        let [fg_end, tl_end] = &main.endings;
        judge.proofs.offer_runs(subject, (fg_end, &prober.fg.state), (tl_end, &mut prober.tl.state));
        let proofs = &judge.proofs;
        let is_settled = is_settled || (proofs.is_complete() && !mode.probe_proved && !is_open);
        if only_proves {
            let calls = source.decls.method_ids().zip(&mut main.calls.by_method);
            calls.filter(|call| proofs.has_proof(Some(call.0))).for_each(|call| call.1.clear());
        }
        let steps = Steps(8 * fg.steps.0 + 1_000_000);
        // `prove` has its answer once main's results differ, so it follows no probe's result.
        if only_proves && matches!(comparison.data, Some(Err(_))) {
            prober.settings.probe_depth = 0;
        }
        if !is_open {
            prober.probe_all(&main.calls, steps)?;
        }

        // What follows is in no trace.
        let trusted = |method| !mode.whole_program || proofs.is_proved(method);
        // They come with a second copy of the target.
        let has_room = target.code.nodes.len() <= (options.settings.memory as usize).max(256) << 10;
        let helpers = (mode.as_written || is_open || (!is_settled && has_room))
            .then(|| Helpers::new(subject, trusted))
            .flatten();
        let helped = helpers.as_ref().map_or(target, |helpers| &helpers.target);
        let (mut fg_tape, mut tl_tape) = ((machines.fg)(source), (machines.tl)(helped));
        let mut prober = prober
            .onto(helpers.as_ref(), (Replay::new(source, &mut *fg_tape), Replay::new(helped, &mut *tl_tape)));
        if is_open {
            prober.probe_instances(&main.calls, &judge.ledger.entered, proofs, steps)?;
        } else if !is_settled {
            prober.hunt(proofs, &comparison, mode)?;
        }
        let proof = judge.proof(&mut prober, &comparison)?;
        if mode.as_written {
            prober.try_low_indices(proofs, mode.proof_budget)?;
            prober.blame(proofs, &comparison, mode)?;
        }

        let (refuted_from, of_theorem) = judge.theorem_1(&prober, &comparison, [&fg, &tl]).unzip();
        if let (Some(derivation), Some(alignment)) = (derivation, main.alignment) {
            judge.lemma_3(derivation);
            judge.witnesses(derivation, alignment, k_prime, [&fg, &tl]);
        }
        let of_method = judge.lemma_2(&mut prober, &main.calls);
        let coverage = prober.coverage;
        judge.properties(prober, first_states)?;
        let counterexample = of_theorem
            .flatten()
            .or(of_method)
            .or(judge.derivation_fault.take())
            .or_else(|| judge.other_failure());

        let vacuous = options
            .index
            .is_some_and(|k| !binds(k, fg.steps, fg.outcome) || refuted_from.is_some_and(|from| k < from));
        let vacuous = vacuous && (fg.outcome != Outcome::OutOfFuel || main.k == Index(0));
        let verdict = if vacuous { Verdict::Vacuous } else { judge.lemmas.verdict() };
        let (inductions, first_induction) = judge.describer.short_inductions(options.rules);
        let first_call = derivation
            .zip(judge.ledger.first_gap)
            .map(|(derivation, call)| judge.describer.short_call(derivation, call));
        let rows = judge.rows(main.k, k_prime, vacuous, [&fg, &tl]);
        let dictionaries = dictionaries(source, &judge.ledger);
        let both_values = (fg.outcome, tl.outcome) == (Outcome::Value, Outcome::Value);
        let report = Report {
            verdict,
            language: if source.extended { "extended" } else { "core" }.into(),
            ty: source.type_name(source.main, source.ty()).into(),
            k: main.k,
            k_prime,
            refuted_from,
            aplas_from: both_values.then(|| Index::above(fg.steps + tl.steps)),
            fg,
            tl,
            output,
            foreign: derivation.is_none(),
            witnesses: judge.ledger.count.max(1),
            rules: options.rules,
            proof_gaps: judge.ledger.gaps + inductions,
            first_gap: first_call.or(first_induction),
            lemmas: judge.lemmas.results().to_vec(),
            coverage,
            counterexample,
            bound: derivation.filter(|_| !is_open).map(|_| bound),
            cost: attribution(&judge.ledger),
            witness_tree: rows
                .into_iter()
                .enumerate()
                .map(|(id, row)| judge.describer.witness(derivation, id, row))
                .collect(),
            timeline: judge.ledger.timeline,
        };
        let relation = if mode.as_written { "as-written" } else { "repaired" }.into();
        Ok(Findings::new(
            report,
            Additions {
                budgets: Some(options.settings),
                relation: Some(relation),
                proof: Some(proof),
                generic: source.generic(),
                scheme: source.scheme(),
                dictionaries,
            },
        ))
    }
}

impl<'a> Judge<'a> {
    fn replay_main<'p>(&mut self, prober: &mut Prober<'p>) -> Result<Main, Error>
    where
        'a: 'p,
    {
        let (Subject { source, target, derivation }, settings) = (self.subject, self.options.settings);
        let request =
            Request { entry: &source.entry(), budget: settings.budget(settings.fuel), forecast: true };
        // The kernel rejects the trace if this forecast turns out false.
        let forecast = prober
            .fg
            .start(&request, Sample::STATES)?
            .cloned()
            .ok_or_else(|| Error::whole("the run has no forecast"))?;
        let k_prime = forecast.certificate.as_ref().map_or(forecast.steps, |certificate| certificate.entered);
        let k = self.options.index.unwrap_or(Index::above(k_prime));
        // More than the bound allows, so that a run which breaks the bound is seen to.
        let tl_fuel = match forecast.outcome {
            Outcome::OutOfFuel => self.bound.at(forecast.steps),
            _ => self.bound.generous().at(settings.fuel),
        };
        let may_loop = forecast.outcome == Outcome::Diverge
            || (derivation.is_none() && forecast.outcome != Outcome::OutOfFuel);
        prober.tl.start(
            &Request { entry: &target.entry(), budget: settings.budget(tl_fuel), forecast: may_loop },
            Sample::STATES,
        )?;
        let (alignment, calls) = match derivation {
            Some(derivation) => (
                Some(
                    Aligner::new(
                        self.subject,
                        derivation,
                        (&mut prober.fg, &mut prober.tl),
                        &mut self.ledger,
                    )
                    .run(k),
                ),
                Calls::default(),
            ),
            None => (None, calls::collect(&mut prober.fg, &mut prober.universe.fg, settings.calls as usize)),
        };
        // A bad line in either trace comes before whatever it made the other one miss.
        prober.tl.validity()?;
        Ok(Main { k, endings: [prober.fg.finish()?, prober.tl.finish()?], alignment, calls })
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
        let cut =
            |value: &Option<String>| value.as_deref().map(|value| featherstep_machines::text::cut(value, 60));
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
        rows.splice(..rows.len().min(1), (self.options.listed > 0).then_some(main));
        rows
    }
}
