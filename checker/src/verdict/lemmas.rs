//! Filling in the table of lemmas from what the kernel and the probes found.

use featherstep_kernel::align::End;
use featherstep_kernel::derivation;
use featherstep_languages::records::cost::Bound;
use featherstep_languages::records::derivation::{Derivation, Rule};
use featherstep_languages::values::state::State;
use featherstep_languages::{Arena, Error, Outcome, Steps, tl};

use super::Judge;
use crate::probes::calls::Calls;
use crate::probes::{Probed, contradiction};
use crate::sampling::literal::{Judgements, Literal, Reading, Truth};
use crate::sampling::sample::Sample;
use crate::{Counterexample, Index, Lemma, MachineReport, Status, Subject, Universe, properties};

/// The lemmas that a witness of this rule is an instance of.
fn lemmas_of(rule: Rule) -> &'static [Lemma] {
    match () {
        _ if rule.is_sub() => &[Lemma::Expression, Lemma::Constructors],
        _ if rule.is_assert() => &[Lemma::Expression, Lemma::Destructors],
        _ => &[Lemma::Expression],
    }
}

impl Judge<'_> {
    pub(super) fn theorem_1(&mut self, probed: &Probed) {
        if let Some(refutation) = &probed.against_main {
            self.lemmas.refuted(Lemma::Program, format!("main is unrelated from k = {}", refutation.from));
        } else if probed.is_main_compared && self.proofs.is_main_proved() && !self.options.as_written {
            self.lemmas.held(Lemma::Program, 1);
        } else {
            self.lemmas.mark(Lemma::Program, Status::Undecided);
        }
    }

    pub(super) fn lemma_2(&mut self, probed: &mut Probed, calls: &Calls) {
        let tallies = [Rule::TdCallStruct, Rule::TdCallIface].map(|rule| self.ledger.tallies[rule as usize]);
        let coverage = &mut probed.coverage;
        coverage.calls_in_trace = calls.total + self.ledger.calls;
        coverage.calls_checked +=
            self.ledger.calls.saturating_sub(tallies[0].unsettled + tallies[1].unsettled);
        if self.options.whole_program {
            return self.lemmas.mark(Lemma::Method, Status::NotApplicable);
        }
        self.lemmas.held(Lemma::Method, coverage.calls_checked + coverage.probes);
        let decls = &self.subject.source.decls;
        let declared: Vec<_> = decls.method_ids().filter(|&method| !decls[method].hidden).collect();
        if !declared.is_empty() {
            // Proofs are of the repaired relation.
            let is_proved = !self.options.as_written && declared.iter().all(|&it| self.proofs.is_proved(it));
            self.lemmas.mark(Lemma::Method, if is_proved { Status::Holds } else { Status::Undecided });
        }
        if let Some(refutation) = &probed.against_methods {
            let why =
                format!("{} is unrelated to its declaration from k = {}", refutation.name, refutation.from);
            self.lemmas.refuted(Lemma::Method, why);
        }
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
        let decls = &self.subject.source.decls;
        let innermost = self.ledger.innermost().map(|witness| witness.judgement);
        let together = matches!(end, End::Together(_))
            || (matches!(end, End::Cut) && (fg.outcome, tl.outcome) == (Outcome::Diverge, Outcome::Diverge));
        let fg_at = if fg.outcome == Outcome::Diverge { k_prime.unwrap_or(fg_at) } else { fg_at };
        let status = if together { Status::Holds } else { Status::Undecided };
        self.ledger.close_all((fg_at, tl_at), fg.outcome, status, matches!(end, End::Failed(_)));
        for (rule, tally) in Rule::ALL.into_iter().zip(self.ledger.tallies) {
            for &lemma in lemmas_of(rule) {
                self.lemmas.held(lemma, tally.held);
                if tally.unsettled > 0 {
                    self.lemmas.mark(lemma, Status::Undecided);
                }
            }
        }
        self.lemmas.held(Lemma::Cost, self.ledger.costed);
        if let End::Failed(failure) = end {
            let ((mismatch, results), judgement) = (*failure, innermost.unwrap_or(derivation.main));
            let place = self.describer.judgement(derivation, judgement);
            for &lemma in lemmas_of(derivation[judgement].rule) {
                self.lemmas.refuted(lemma, format!("{place}: {}", mismatch.reason));
            }
            let shown =
                Counterexample::of(Lemma::Expression, decls, &format!("{place}: result"), &mismatch, results);
            self.counterexample.get_or_insert(shown);
        }
        if let Some(overrun) = self.ledger.overrun {
            let place = self.describer.judgement(derivation, overrun.judgement);
            let why = format!("{place} takes {} TL steps, not {}", overrun.took, overrun.expected);
            self.lemmas.refuted(Lemma::Cost, why);
        }
        if fg.outcome.ended() && tl.outcome.ended() && decls.fgg().is_none() {
            let Bound { a, b } = self.bound;
            self.lemmas.instance(Lemma::Cost, tl.steps <= self.bound.at(fg.steps), || {
                format!("{} TL steps exceed {a} · {} + {b}", tl.steps, fg.steps)
            });
        }
    }

    /// Lemmas 4 to 11. The literal relation also gets its say on what the kernel accepted.
    pub(super) fn properties(
        &mut self,
        (universe, with_forwarders): (Universe, Option<&tl::Program>),
        sample: Option<Sample>,
        [fg_states, tl_states]: [Vec<State>; 2],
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
            for lemma in Lemma::all().filter(|lemma| lemma.needs_derivation()) {
                lemmas.mark(lemma, Status::NotApplicable);
            }
        }
        // The literal relation is the paper's, and has no type arguments.
        if source.decls.fgg().is_some() {
            return Ok(());
        }
        let arguments = properties::ARGUMENTS.min(self.options.settings.probes as usize);
        let reading = if self.options.as_written { Reading::AsWritten } else { Reading::Repaired };
        let subject = Subject { target: with_forwarders.unwrap_or(target), ..self.subject };
        let universe = universe.with_helpers(&source.decls, with_forwarders);
        let mut relation =
            Literal::new(subject, &arena, universe, properties::FUEL, arguments).reading(reading);
        properties::declarations(lemmas, &mut relation, &source.decls);
        let terms = sample.map(|sample| sample.terms(subject, &arena));
        let related = terms
            .as_ref()
            .map_or(Truth::Unknown, |terms| properties::expressions(lemmas, &mut relation, terms));
        let accepted = lemmas.results().iter().all(|lemma| lemma.status != Status::Refuted);
        if accepted && !self.options.whole_program && related.min(relation.decls(Index(3))) == Truth::False {
            if self.proofs.is_complete() && !self.options.as_written {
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
        Some(Counterexample {
            lemma: refuted.id,
            rule: refuted.id.statement().into(),
            reason: refuted.failure.clone()?,
            path: String::new(),
            probes: Vec::new(),
            fg: String::new(),
            tl: String::new(),
        })
    }
}
