//! From two tapes to a verdict: main's runs, then the probes, then the lemmas.

use featherstep_machines::cost::Bound;
use featherstep_machines::derivation::{Derivation, JudgementId, Rule};
use featherstep_machines::term::Arena;
use featherstep_machines::trace::{Request, Tape};
use featherstep_machines::{Error, Language, Outcome, Steps};

use crate::describe::{Describer, attribution};
use crate::kernel::align::{Aligner, End};
use crate::kernel::derivation;
use crate::kernel::ledger::{Ledger, Row, binds};
use crate::kernel::replay::{Ending, Replay};
use crate::literal::{Judgements, Literal, Truth};
use crate::probes::calls::{self, Calls};
use crate::probes::{Comparison, Prober, visible_from};
use crate::properties::{self, Sample};
use crate::{Counterexample, Index, Lemma, Lemmas, MachineReport, Options, Report, Status, Subject, Verdict};

struct Judge<'a> {
    subject: Subject<'a>,
    options: &'a Options,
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

pub fn judge(
    subject: Subject,
    options: &Options,
    fg_tape: &mut dyn Tape,
    tl_tape: &mut dyn Tape,
) -> Result<Report, Error> {
    let Subject { source, target, derivation } = subject;
    if derivation.is_some_and(|derivation| !derivation::is_in_range(subject, derivation)) {
        return Err(Error::on_line(1, "the derivation names nodes that the programs do not have"));
    }
    let bound = Bound::of(source);
    let mut prober = Prober::new(
        subject,
        options.settings,
        bound,
        Replay::new(source, fg_tape),
        Replay::new(target, tl_tape),
    );
    let (describer, ledger) = (Describer::new(source), Ledger::new(options));
    let mut judge = Judge {
        subject,
        options,
        bound,
        describer,
        ledger,
        lemmas: Lemmas::default(),
        derivation_fault: None,
    };

    let main = judge.replay_main(&mut prober)?;
    let [fg, tl] = prober.reports(&main.endings);
    let output = source.output(&prober.fg.state);
    let k_prime = fg
        .certificate
        .as_ref()
        .map(|found| found.entered)
        .or((fg.outcome != Outcome::OutOfFuel).then_some(fg.steps));
    let first_states = (prober.fg.samples.clone(), prober.tl.samples.clone());
    let comparison = prober.compare(source.ty(), &main.endings, 0);
    prober.probe_all(&main.calls, Steps(8 * fg.steps.0 + 1_000_000))?;

    let (refuted_from, of_theorem) = judge.theorem_1(&prober, &comparison, [&fg, &tl]).unzip();
    if let (Some(derivation), Some(alignment)) = (derivation, main.alignment) {
        judge.lemma_3(derivation);
        judge.witnesses(derivation, alignment, k_prime, [&fg, &tl]);
    }
    let of_method = judge.lemma_2(&mut prober, &main.calls);
    let coverage = prober.coverage;
    judge.properties(prober, first_states);
    let counterexample = of_theorem
        .flatten()
        .or(of_method)
        .or(judge.derivation_fault.take())
        .or_else(|| judge.other_failure());

    let vacuous = options
        .index
        .is_some_and(|k| !binds(k, fg.steps, fg.outcome) || refuted_from.is_some_and(|from| k < from));
    let vacuous = vacuous && (fg.outcome != Outcome::OutOfFuel || main.k == Index(0));
    let verdict = match judge.lemmas.results()[Lemma::Program as usize].status {
        _ if vacuous => Verdict::Vacuous,
        _ if counterexample.is_some() => Verdict::Refuted,
        _ if judge
            .lemmas
            .results()
            .iter()
            .any(|lemma| lemma.id != Lemma::Method && lemma.status == Status::Undecided) =>
        {
            Verdict::Undecided
        }
        Status::Holds => Verdict::Holds,
        _ => Verdict::Undecided,
    };
    let (inductions, first_induction) = judge.describer.short_inductions(options.rules);
    let first_call = derivation
        .zip(judge.ledger.first_gap)
        .map(|(derivation, call)| judge.describer.short_call(derivation, call));
    let rows = judge.rows(main.k, k_prime, vacuous, [&fg, &tl]);
    let both_values = (fg.outcome, tl.outcome) == (Outcome::Value, Outcome::Value);
    Ok(Report {
        verdict,
        language: if source.extended { "extended" } else { "core" }.into(),
        ty: source.decls.name(source.ty()).into(),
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
        bound: derivation.map(|_| bound),
        cost: attribution(&judge.ledger),
        witness_tree: rows
            .into_iter()
            .enumerate()
            .map(|(id, row)| judge.describer.witness(derivation, id, row))
            .collect(),
        timeline: judge.ledger.timeline,
    })
}

impl<'a> Judge<'a> {
    fn replay_main(&mut self, prober: &mut Prober<'a>) -> Result<Main, Error> {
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

    /// Returns `refuted_from` and the counterexample, if main's results are unrelated at some index.
    fn theorem_1(
        &mut self,
        prober: &Prober,
        main: &Comparison,
        runs: [&MachineReport; 2],
    ) -> Option<(Index, Option<Counterexample>)> {
        let (decls, fg) = (&self.subject.source.decls, runs[0]);
        let claims = || main.entries.iter().map(|&(claim, _)| claim);
        let refutation = match &main.data {
            Some(Err(mismatch)) => Some((
                visible_from(fg.outcome, fg.steps),
                Some(Counterexample::of_runs(Lemma::Program, decls, "main", mismatch, runs)),
            )),
            _ => prober.first_to_fail(claims()).map(|(from, claim)| {
                let path = main
                    .entries
                    .iter()
                    .find(|entry| entry.0 == claim)
                    .map(|entry| entry.1.text(decls, "main"));
                (
                    Index(fg.steps.0) + from,
                    prober.counterexample(Lemma::Program, claim, path.unwrap_or_default()),
                )
            }),
        };
        match &refutation {
            Some((from, _)) => {
                self.lemmas.refuted(Lemma::Program, format!("main is unrelated from k = {from}"))
            }
            None if main.data.is_none()
                || main.lost > 0
                || claims().any(|claim| prober.is_untried_stranger(claim)) =>
            {
                self.lemmas.mark(Lemma::Program, Status::Undecided);
            }
            None => self.lemmas.held(Lemma::Program, 1),
        }
        refutation
    }

    fn lemma_2(&mut self, prober: &mut Prober, calls: &Calls) -> Option<Counterexample> {
        let decls = &self.subject.source.decls;
        let held: u64 = [Rule::TdCallStruct, Rule::TdCallIface]
            .iter()
            .map(|&rule| self.ledger.tallies[rule as usize].unsettled)
            .sum();
        prober.coverage.calls_in_trace = calls.total + self.ledger.calls;
        prober.coverage.calls_checked += self.ledger.calls.saturating_sub(held);
        self.lemmas.held(Lemma::Method, prober.coverage.calls_checked + prober.coverage.probes);
        if prober.coverage.calls_checked + prober.coverage.probes == 0
            && prober.coverage.probes_out_of_fuel > 0
        {
            self.lemmas.mark(Lemma::Method, Status::Undecided);
        }
        let (from, claim) = prober.first_to_fail(0..decls.methods.len())?;
        let name = decls.method_name(featherstep_machines::fg::MethodId::at(claim));
        self.lemmas.refuted(Lemma::Method, format!("{name} is unrelated to its declaration from k = {from}"));
        prober.counterexample(Lemma::Method, claim, name)
    }

    fn lemma_3(&mut self, derivation: &Derivation) {
        match derivation::check(self.subject, derivation) {
            Ok(judgements) => self.lemmas.held(Lemma::Typing, judgements),
            Err(broken) => self.lemmas.refuted(
                Lemma::Typing,
                format!("{} breaks its rule", self.describer.judgement(derivation, broken)),
            ),
        }
    }

    /// Lemmas 1, 12 and 13 and the cost, from the ledger.
    fn witnesses(
        &mut self,
        derivation: &Derivation,
        (end, fg_at, tl_at): (End, Steps, Steps),
        k_prime: Option<Steps>,
        [fg, tl]: [&MachineReport; 2],
    ) {
        let innermost = self.ledger.innermost().map(|witness| witness.judgement);
        let together = matches!(end, End::Together(_))
            || (matches!(end, End::Cut) && (fg.outcome, tl.outcome) == (Outcome::Diverge, Outcome::Diverge));
        let fg_at = if fg.outcome == Outcome::Diverge { k_prime.unwrap_or(fg_at) } else { fg_at };
        self.ledger.close_all(
            (fg_at, tl_at),
            fg.outcome,
            if together { Status::Holds } else { Status::Undecided },
            matches!(end, End::Failed(_)),
        );
        let lemmas_of = |rule: Rule| {
            [
                Some(Lemma::Expression),
                rule.is_sub().then_some(Lemma::Constructors),
                rule.is_assert().then_some(Lemma::Destructors),
            ]
        };
        for (rule, tally) in Rule::ALL.into_iter().zip(self.ledger.tallies) {
            for lemma in lemmas_of(rule).into_iter().flatten() {
                self.lemmas.held(lemma, tally.held);
                if tally.unsettled > 0 {
                    self.lemmas.mark(lemma, Status::Undecided);
                }
            }
        }
        self.lemmas.held(Lemma::Cost, self.ledger.costed);
        if let End::Failed(failure) = end {
            let ((mismatch, fg, tl), judgement) = (*failure, innermost.unwrap_or(derivation.main));
            let place = self.describer.judgement(derivation, judgement);
            for lemma in lemmas_of(derivation[judgement].rule).into_iter().flatten() {
                self.lemmas.refuted(lemma, format!("{place}: {}", mismatch.reason));
            }
            let path = mismatch.path.text(&self.subject.source.decls, &format!("{place}: result"));
            let (rule, reason) = (mismatch.rule.into(), mismatch.reason);
            self.derivation_fault = Some(Counterexample {
                lemma: Lemma::Expression,
                rule,
                reason,
                path,
                probes: Vec::new(),
                fg,
                tl,
            });
        }
        if let Some(overrun) = self.ledger.overrun {
            let place = self.describer.judgement(derivation, overrun.judgement);
            self.lemmas.refuted(
                Lemma::Cost,
                format!("{place} takes {} TL steps, not {}", overrun.took, overrun.expected),
            );
        }
        if fg.outcome.ended() && tl.outcome.ended() {
            let Bound { a, b } = self.bound;
            self.lemmas.instance(Lemma::Cost, tl.steps <= self.bound.at(fg.steps), || {
                format!("{} TL steps exceed {a} · {} + {b}", tl.steps, fg.steps)
            });
        }
    }

    /// Lemmas 4 to 11. The literal relation also gets its say on what the kernel accepted.
    fn properties(
        &mut self,
        prober: Prober,
        (fg_states, tl_states): (
            Vec<featherstep_machines::state::State>,
            Vec<featherstep_machines::state::State>,
        ),
    ) {
        let (Subject { source, target, .. }, arena, lemmas) =
            (self.subject, Arena::with_capacity(1 << 16), &mut self.lemmas);
        properties::determinism(
            lemmas,
            Lemma::FgDeterminism,
            source,
            &arena,
            &properties::read_back(source, &arena, &fg_states),
        );
        properties::determinism(
            lemmas,
            Lemma::TlDeterminism,
            target,
            &arena,
            &properties::read_back(target, &arena, &tl_states),
        );
        let arguments = properties::ARGUMENTS.min(self.options.settings.probes as usize);
        let mut relation = Literal::new(self.subject, &arena, prober.universe, properties::FUEL, arguments);
        properties::declarations(lemmas, &mut relation, &source.decls);
        let related = prober.sample.map_or(Truth::Unknown, |sample| {
            properties::expressions(lemmas, &mut relation, &sample.terms(self.subject, &arena))
        });
        let accepted = lemmas.results().iter().all(|lemma| lemma.status != Status::Refuted);
        if accepted && related.min(relation.decls(Index(3))) == Truth::False {
            lemmas.refuted(
                Lemma::Method,
                "the literal relation is false at a small index, beyond the probes' fuel or depth",
            );
        }
        if self.subject.derivation.is_none() {
            Lemma::all()
                .filter(|lemma| lemma.needs_derivation())
                .for_each(|lemma| lemmas.mark(lemma, Status::NotApplicable));
        }
    }

    /// A refuted lemma that has no pair of results to show.
    fn other_failure(&self) -> Option<Counterexample> {
        let refuted = self.lemmas.results().iter().find(|lemma| lemma.status == Status::Refuted)?;
        let (path, probes, fg, tl) = Default::default();
        Some(Counterexample {
            lemma: refuted.id,
            rule: refuted.id.statement().into(),
            reason: refuted.failure.clone()?,
            path,
            probes,
            fg,
            tl,
        })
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
