//! From what the kernels and the probes have found, to the table of lemmas, the verdict and the report.

mod lemmas;

use featherstep_kernel::ledger::{Ledger, Row, binds};
use featherstep_languages::reading::text::cut;
use featherstep_languages::records::cost::Bound;
use featherstep_languages::records::derivation::JudgementId;
use featherstep_languages::{Error, Outcome, Steps};

use crate::causes::other_layout;
use crate::findings::describe::{Describer, attribution, dictionaries};
use crate::main_runs::MainRuns;
use crate::obligations::Proofs;
use crate::probes::Probed;
use crate::{
    Counterexample, Index, Lemma, Lemmas, MachineReport, Options, Relation, Report, Status, Subject, Verdict,
};

/// The table of lemmas, while it is filled in.
struct Judge<'a> {
    subject: Subject<'a>,
    options: &'a Options,
    proofs: &'a Proofs,
    bound: Bound,
    describer: Describer<'a>,
    ledger: Ledger,
    lemmas: Lemmas,
    /// The first counterexample: to Theorem 1, to Lemma 2, or to a lemma about the derivation.
    counterexample: Option<Counterexample>,
}

fn k_prime(fg: &MachineReport) -> Option<Steps> {
    fg.certificate
        .as_ref()
        .map(|found| found.entered)
        .or((fg.outcome != Outcome::OutOfFuel).then_some(fg.steps))
}

pub(crate) fn report(
    subject: Subject,
    options: &Options,
    proofs: &Proofs,
    main: MainRuns,
    mut probed: Probed,
) -> Result<Report, Error> {
    let Subject { source, derivation, .. } = subject;
    let MainRuns { reports: [fg, tl], k, bound, ledger, .. } = main;
    let mut judge = Judge {
        subject,
        options,
        proofs,
        bound,
        describer: Describer::new(source),
        ledger,
        lemmas: Lemmas::default(),
        counterexample: probed.counterexample(),
    };
    judge.theorem_1(&probed);
    judge.lemma_2(&mut probed, &main.calls);
    if let (Some(derivation), Some(alignment)) = (derivation, main.alignment) {
        judge.lemma_3(derivation);
        judge.witnesses(derivation, alignment, k_prime(&fg), [&fg, &tl]);
    }
    judge.properties((probed.universe, probed.with_forwarders.as_ref()), probed.sample, main.first_states)?;

    let refuted_from = probed.against_main.map(|refutation| refutation.from);
    let is_too_small = !binds(k, fg.steps, fg.outcome) || refuted_from.is_some_and(|from| k < from);
    let vacuous =
        options.index.is_some() && is_too_small && (fg.outcome != Outcome::OutOfFuel || k == Index(0));
    let verdict = match judge.lemmas.verdict() {
        _ if vacuous => Verdict::Vacuous,
        // A stated lemma is an obligation that no row speaks of.
        Verdict::Holds if !proofs.is_complete() => Verdict::Undecided,
        verdict => verdict,
    };
    let rows = judge.rows(k, k_prime(&fg), vacuous, [&fg, &tl]).into_iter().enumerate();
    let counterexample = judge.counterexample.take().or_else(|| judge.other_failure());
    let Judge { describer, ledger, lemmas, .. } = judge;
    let (inductions, first_induction) = describer.short_inductions(options.rules);
    let first_call =
        derivation.zip(ledger.first_gap).map(|(derivation, call)| describer.short_call(derivation, call));
    let both_values = (fg.outcome, tl.outcome) == (Outcome::Value, Outcome::Value);
    Ok(Report {
        verdict,
        language: if source.extended { "extended" } else { "core" }.into(),
        ty: source.type_name(source.main, source.ty()).into(),
        k,
        k_prime: k_prime(&fg),
        refuted_from,
        aplas_from: if both_values { Some(Index::above(fg.steps + tl.steps)) } else { None },
        fg,
        tl,
        output: main.output,
        foreign: derivation.is_none(),
        witnesses: ledger.count.max(1),
        rules: options.rules,
        proof_gaps: ledger.gaps + inductions,
        first_gap: first_call.or(first_induction),
        lemmas: lemmas.results().to_vec(),
        coverage: probed.coverage,
        counterexample,
        causes: probed.causes,
        bound: if derivation.is_some() && source.decls.fgg().is_none() { Some(bound) } else { None },
        cost: attribution(&ledger),
        witness_tree: rows.map(|(id, row)| describer.witness(derivation, id, row, &ledger.types)).collect(),
        budgets: Some(options.settings),
        relation: Some(if options.as_written { Relation::AsWritten } else { Relation::Repaired }),
        other_layout: if derivation.is_none() {
            other_layout(subject, options, proofs, &probed.proof)
        } else {
            None
        },
        layout: Some(source.decls.layout().name().into()),
        forms: source.decls.layout().own_forms(),
        proof: Some(probed.proof),
        generic: source.generic(),
        scheme: source.scheme(),
        dictionaries: dictionaries(source, &ledger),
        timeline: ledger.timeline,
    })
}

impl Judge<'_> {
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
        let start = |value: &Option<String>| value.as_deref().map(|value| cut(value, 60));
        let (judgement, slack) =
            rows.first().map_or((JudgementId(0), None), |row| (row.judgement, row.slack));
        let (k_prime, values) = (k_prime.unwrap_or(fg.steps), start(&fg.value).zip(start(&tl.value)));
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
