//! Filling in the table of lemmas from what the kernel and the probes found.

use featherstep_machines::cost::Bound;
use featherstep_machines::derivation::{Derivation, Rule};
use featherstep_machines::fg::MethodId;
use featherstep_machines::state::State;
use featherstep_machines::{Arena, Error, Outcome, Steps};

use super::Judge;
use crate::kernel::align::End;
use crate::kernel::derivation;
use crate::probes::calls::Calls;
use crate::probes::{Comparison, Prober, contradiction, visible_from};
use crate::sampling::literal::{Judgements, Literal, Reading, Truth};
use crate::{Counterexample, Index, Lemma, MachineReport, Mode, Proof, Status, Subject, properties};

impl Judge<'_> {
    /// Where each obligation stands after the probes.
    pub(super) fn proof(&self, prober: &mut Prober, main: &Comparison) -> Result<Proof, Error> {
        let (proofs, Mode { whole_program, .. }) = (&self.proofs, self.mode);

        prober.blame(proofs, main, Mode { as_written: false, ..self.mode })?;
        let of_main = match &main.data {
            Some(Err(mismatch)) => Some(mismatch.reason.clone()),
            _ => prober
                .first_to_fail(main.entries.iter().map(|entry| entry.0))
                .map(|_| "its result holds an unrelated dictionary entry".into()),
        };
        let methods = if whole_program { 0 } else { self.subject.source.decls.methods.len() };
        let is_refuted = of_main.is_some() || prober.first_to_fail(0..methods).is_some();
        // A proof about instances says nothing of the other type arguments that probes try.
        let is_general = self.subject.source.decls.open().is_none();
        if is_refuted && proofs.is_complete() && is_general
            || matches!(main.data, Some(Err(_))) && proofs.is_main_proved()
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

    /// Returns `refuted_from` and the counterexample, if main's results are unrelated at some index.
    pub(super) fn theorem_1(
        &mut self,
        prober: &Prober,
        main: &Comparison,
        runs: [&MachineReport; 2],
    ) -> Option<(Index, Option<Counterexample>)> {
        let (decls, fg) = (&self.subject.source.decls, runs[0]);
        let claims = || main.entries.iter().map(|&(claim, _)| claim);
        let held = || {
            if self.mode.whole_program { prober.reached_from(main) } else { claims().collect() }.into_iter()
        };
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
                || (main.lost > 0 && !self.proofs.has_proof(None))
                || held().any(|claim| prober.is_undecided(claim, &self.proofs)) =>
            {
                self.lemmas.mark(Lemma::Program, Status::Undecided);
            }
            None => self.lemmas.held(Lemma::Program, 1),
        }
        refutation
    }

    pub(super) fn lemma_2(&mut self, prober: &mut Prober, calls: &Calls) -> Option<Counterexample> {
        let decls = &self.subject.source.decls;
        let unsettled: u64 = [Rule::TdCallStruct, Rule::TdCallIface]
            .iter()
            .map(|&rule| self.ledger.tallies[rule as usize].unsettled)
            .sum();
        prober.coverage.calls_in_trace = calls.total + self.ledger.calls;
        prober.coverage.calls_checked += self.ledger.calls.saturating_sub(unsettled);
        if self.mode.whole_program {
            self.lemmas.mark(Lemma::Method, Status::NotApplicable);
            return None;
        }
        self.lemmas.held(Lemma::Method, prober.coverage.calls_checked + prober.coverage.probes);
        if self.proofs.is_complete() && decls.methods.iter().any(|method| !method.hidden) {
            self.lemmas.mark(Lemma::Method, Status::Holds);
        }
        if prober.claims().any(|claim| prober.is_undecided(claim, &self.proofs)) {
            self.lemmas.mark(Lemma::Method, Status::Undecided);
        }
        let (from, claim) = prober.first_to_fail(0..decls.methods.len())?;
        let name = decls.method_name(MethodId::at(claim));
        self.lemmas.refuted(Lemma::Method, format!("{name} is unrelated to its declaration from k = {from}"));
        prober.counterexample(Lemma::Method, claim, name)
    }

    pub(super) fn lemma_3(&mut self, derivation: &Derivation) {
        match derivation::check(self.subject, derivation) {
            Ok(judgements) => self.lemmas.held(Lemma::Typing, judgements),
            Err(broken) => self.lemmas.refuted(
                Lemma::Typing,
                format!("{} breaks its rule", self.describer.judgement(derivation, broken)),
            ),
        }
    }

    /// Lemmas 1, 12 and 13 and the cost, from the ledger.
    pub(super) fn witnesses(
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
        if fg.outcome.ended() && tl.outcome.ended() && self.subject.source.decls.open().is_none() {
            let Bound { a, b } = self.bound;
            self.lemmas.instance(Lemma::Cost, tl.steps <= self.bound.at(fg.steps), || {
                format!("{} TL steps exceed {a} · {} + {b}", tl.steps, fg.steps)
            });
        }
    }

    /// Lemmas 4 to 11. The literal relation also gets its say on what the kernel accepted.
    pub(super) fn properties(
        &mut self,
        prober: Prober,
        (fg_states, tl_states): (Vec<State>, Vec<State>),
    ) -> Result<(), Error> {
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
        if self.subject.derivation.is_none() {
            Lemma::all()
                .filter(|lemma| lemma.needs_derivation())
                .for_each(|lemma| lemmas.mark(lemma, Status::NotApplicable));
        }
        // The literal relation is the paper's, and has no type arguments.
        if source.decls.open().is_some() {
            return Ok(());
        }
        let arguments = properties::ARGUMENTS.min(self.options.settings.probes as usize);
        let reading = if self.mode.as_written { Reading::AsWritten } else { Reading::Repaired };
        let mut relation =
            Literal::new(self.subject, &arena, prober.universe, properties::FUEL, arguments).reading(reading);
        properties::declarations(lemmas, &mut relation, &source.decls);
        let terms = prober.sample.map(|sample| sample.terms(self.subject, &arena));
        let related = terms
            .as_ref()
            .map_or(Truth::Unknown, |terms| properties::expressions(lemmas, &mut relation, terms));
        let accepted = lemmas.results().iter().all(|lemma| lemma.status != Status::Refuted);
        if accepted && !self.mode.whole_program && related.min(relation.decls(Index(3))) == Truth::False {
            if self.proofs.is_complete() && !self.mode.as_written {
                return Err(contradiction("a method"));
            }
            lemmas.refuted(
                Lemma::Method,
                "the literal relation is false at a small index, beyond the probes' fuel or depth",
            );
        }
        Ok(())
    }

    /// A refuted lemma that has no pair of results to show.
    pub(super) fn other_failure(&self) -> Option<Counterexample> {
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
}
