//! The run or the check of one program.

use featherstep_checker::{Gap, LemmaResult, MachineReport, Report, Status};
use featherstep_languages::Outcome;
use featherstep_languages::reading::text::{cut, printable};
use featherstep_reports::{
    certification, counted, coverage, grouped, headline, lowered_budgets, obligations,
};

use super::columns;
use crate::terminal::lines;

fn effort(run: &MachineReport) -> String {
    format!("{}, {}", counted(run.steps.0, "step"), counted(run.transitions.0, "transition"))
}

fn certificate(side: &str, run: &MachineReport) -> String {
    let Some(found) = &run.certificate else { return String::new() };
    let rows = [
        row![format!("after {} it enters", counted(found.entered.0, "step")), found.pattern],
        row![format!("which in {} becomes", counted(found.lap.0, "step")), found.reaches],
    ];
    format!("\n{side}certificate of divergence: {}\n{}", found.kind, columns(&rows, &[]))
}

pub(crate) fn run(report: &MachineReport, output: &str) -> String {
    let printed = lines(output) + if output.is_empty() || output.ends_with('\n') { "" } else { "\n" };
    let result = match &report.value {
        Some(value) => format!(": {value}"),
        None if report.out_of_memory => ": the memory limit was reached".into(),
        None if report.out_of_work => ": work on long strings or large values has used up the fuel".into(),
        None => String::new(),
    };
    format!(
        "{printed}{} after {}{result}\n{}",
        report.outcome.name(),
        effort(report),
        certificate("", report)
    )
}

fn witnesses(report: &Report, limit: usize) -> String {
    let mut rows = vec![row!["rule", "at", "type", "k", "k'", "k-k'", "TL", "slack", "expression"]];
    for (w, depth) in report.witness_tree.iter().zip(report.depths()).take(limit) {
        let mut remarks = String::new();
        if w.outcome != Outcome::Value {
            remarks += &format!("  [{}]", w.outcome.name());
        }
        if w.status != Status::Holds {
            remarks += &format!("  [{}]", w.status.name());
        }
        let (rule, place) = ("  ".repeat(depth.min(16)) + &w.rule, format!("{}:{}", w.line, w.column));
        let slack = w.slack.map(|slack| slack.to_string()).unwrap_or_default();
        let expression = printable(&cut(&w.source, 40)) + &remarks;
        rows.push(row![
            rule,
            place,
            cut(&w.ty, 24),
            w.k,
            w.k_prime,
            w.residual,
            w.tl_steps,
            slack,
            expression
        ]);
    }
    let mut text = format!("\n{}\n", counted(report.witnesses, "witness"));
    if rows.len() > 1 {
        text += &columns(&rows, &[3, 4, 5, 6, 7]);
    }
    let rest = report.witnesses.saturating_sub(rows.len() as u64 - 1);
    if rest > 0 {
        text += &format!("  and {} more; --witnesses N lists more\n", grouped(rest));
    }
    text
}

/// The first place where the replayed proof falls short.
fn gap(report: &Report) -> String {
    let Some(Gap { line, column, explanation }) = &report.first_gap else { return String::new() };
    let (gaps, rules) = (counted(report.proof_gaps, "proof gap"), report.rules.name());
    let options = textwrap::Options::new(96).initial_indent("  ").subsequent_indent("  ");
    let explanation = textwrap::fill(&printable(explanation), options);
    format!("\n{gaps} under --rules {rules}, the first at {line}:{column}\n{explanation}\n")
}

fn lemmas(report: &Report) -> String {
    let line = |l: &LemmaResult| {
        let failure = printable(l.failure.as_deref().unwrap_or_default());
        row![l.id.id(), l.id.statement(), l.status.name(), grouped(l.instances), failure]
    };
    let rows: Vec<_> = report.lemmas.iter().map(line).collect();
    format!("\nlemmas, with their instances\n{}", columns(&rows, &[3]))
}

pub(crate) fn check(report: &Report, limit: usize) -> String {
    let scope = if report.language == "core" { "" } else { " (outside the paper's theorem)" };
    let mut rows = vec![row!["program", format!("{}{scope}, of type {}", report.language, report.ty)]];
    rows.extend(featherstep_reports::generics(report).map(|text| row!["generic", text]));
    rows.push(row!["layout", printable(report.layout())]);
    for (side, run) in [("FG", &report.fg), ("TL", &report.tl)] {
        rows.push(row![side, format!("{}: {}", effort(run), cut(&run.result(), 200))]);
    }
    if !report.output.is_empty() {
        rows.push(row!["output", printable(&cut(&report.output, 200))]);
    }
    let indices = [
        ("k", Some(report.k.0)),
        ("k'", report.k_prime.map(|k| k.0)),
        ("refuted_from", report.refuted_from.map(|k| k.0)),
        ("aplas_from", report.aplas_from.map(|k| k.0)),
    ];
    let known = indices.into_iter().filter_map(|(name, index)| Some(format!("{name} = {}", index?)));
    rows.push(row!["indices", known.collect::<Vec<_>>().join(", ")]);
    rows.extend(report.bound.map(|it| row!["bound", format!("TL steps ≤ {} · FG steps + {}", it.a, it.b)]));
    let as_written = "as written; the proof is of the repaired one";
    rows.push(row!["relation", if report.is_as_written() { as_written } else { "repaired" }]);
    let proof = report.proof.as_ref();
    rows.extend(proof.map(|proof| row!["proof", obligations(proof)]));
    rows.extend(proof.and_then(certification).map(|said| row!["Coq", printable(&said)]));
    rows.push(row!["methods", coverage(report)]);
    let lowered = lowered_budgets(report);
    if !lowered.is_empty() {
        rows.push(row!["budgets", lowered]);
    }
    [
        format!("{}: {}\n", report.verdict.name(), headline(report)),
        super::proof::other_layout(report.other_layout.as_ref()),
        columns(&rows, &[]),
        super::counterexample::causes(&report.causes, report.counterexample.as_ref()),
        super::proof::details(proof, report.counterexample.as_ref()),
        certificate("FG ", &report.fg),
        certificate("TL ", &report.tl),
        gap(report),
        witnesses(report, limit),
        lemmas(report),
    ]
    .concat()
}
