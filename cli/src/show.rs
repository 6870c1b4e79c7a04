//! Results as text for a person.

use std::path::Path;

use featherstep_checker::{Counterexample, MachineReport, Report, Status, Verdict};
use featherstep_corpus::FAULTS;
use featherstep_corpus::search::{Programs, Summary, Tally, Translator};
use featherstep_machines::Outcome;
use featherstep_machines::derivation::Rule;
use featherstep_machines::text::{cut, printable};
use featherstep_reports::statistics::Group;
use featherstep_reports::{Comparison, Written, counted, coverage, grouped, meaning};

use crate::terminal::lines;

/// Rows with their columns lined up, indented by two. Columns listed in `right` are numbers.
fn columns(rows: &[Vec<String>], right: &[usize]) -> String {
    let width = |column: usize| {
        rows.iter()
            .filter_map(|row| row.get(column))
            .map(|cell| cell.chars().count())
            .max()
            .unwrap_or(0)
            .min(200)
    };
    let widths: Vec<_> = (0..rows.iter().map(Vec::len).max().unwrap_or(0)).map(width).collect();
    let cell = |(at, (cell, &width)): (usize, (&String, &usize))| {
        if right.contains(&at) { format!("  {cell:>width$}") } else { format!("  {cell:<width$}") }
    };
    rows.iter()
        .map(|row| {
            row.iter().zip(&widths).enumerate().map(cell).collect::<String>().trim_end().to_owned() + "\n"
        })
        .collect()
}

macro_rules! row {
    ($($cell:expr),* $(,)?) => { vec![$($cell.to_string()),*] };
}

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

pub fn run(report: &MachineReport, output: &str) -> String {
    let printed = lines(output) + if output.is_empty() || output.ends_with('\n') { "" } else { "\n" };
    let result = match &report.value {
        Some(value) => format!(": {value}"),
        None if report.out_of_memory => ": the memory limit was reached".into(),
        None => String::new(),
    };
    format!(
        "{printed}{} after {}{result}\n{}",
        report.outcome.name(),
        effort(report),
        certificate("", report)
    )
}

fn counterexample(shown: &Counterexample) -> String {
    let mut rows = vec![row!["rule", shown.rule], row!["at", shown.path]];
    for probe in &shown.probes {
        rows.push(row!["probe", format!("{} against {}", probe.method, probe.entry)]);
        rows.push(row![
            "",
            format!("receiver {}, arguments ({})", probe.receiver, probe.arguments.join(", "))
        ]);
        rows.extend((probe.path != "result").then(|| row!["at", probe.path]));
    }
    rows.extend([
        row!["FG", cut(&shown.fg, 1000)],
        row!["TL", cut(&shown.tl, 1000)],
        row!["why", shown.reason],
    ]);
    rows.retain(|row| !row[1].is_empty());
    format!("\ncounterexample to {}\n{}", shown.lemma.id(), columns(&rows, &[]))
}

fn witnesses(report: &Report, limit: usize) -> String {
    let mut rows = vec![row!["rule", "at", "type", "k", "k'", "k-k'", "TL", "slack", "expression"]];
    for (w, depth) in report.witness_tree.iter().zip(report.depths()).take(limit) {
        let remarks = [
            (w.outcome != Outcome::Value).then(|| w.outcome.name()),
            (w.status != Status::Holds).then(|| w.status.name()),
        ];
        let remarks: String = remarks.into_iter().flatten().map(|remark| format!("  [{remark}]")).collect();
        let (rule, place) = ("  ".repeat(depth.min(16)) + &w.rule, format!("{}:{}", w.line, w.column));
        let slack = w.slack.map(|slack| slack.to_string()).unwrap_or_default();
        rows.push(row![
            rule,
            place,
            cut(&w.ty, 24),
            w.k,
            w.k_prime,
            w.residual,
            w.tl_steps,
            slack,
            printable(&cut(&w.source, 40)) + &remarks
        ]);
    }
    let rest = report.witnesses.saturating_sub(rows.len() as u64 - 1);
    let more = if rest > 0 {
        format!("  and {} more; --witnesses N lists more\n", grouped(rest))
    } else {
        String::new()
    };
    format!(
        "\n{}\n{}{more}",
        counted(report.witnesses, "witness"),
        if rows.len() > 1 { columns(&rows, &[3, 4, 5, 6, 7]) } else { String::new() }
    )
}

pub fn check(report: &Report, limit: usize) -> String {
    let scope = if report.language == "core" { "" } else { " (outside the paper's theorem)" };
    let mut rows = vec![row!["program", format!("{}{scope}, of type {}", report.language, report.ty)]];
    rows.extend(
        [("FG", &report.fg), ("TL", &report.tl)]
            .map(|(side, run)| row![side, format!("{}: {}", effort(run), cut(&run.result(), 200))]),
    );
    rows.extend((!report.output.is_empty()).then(|| row!["output", printable(&cut(&report.output, 200))]));
    let indices = [
        ("k", Some(report.k.0)),
        ("k'", report.k_prime.map(|k| k.0)),
        ("refuted_from", report.refuted_from.map(|k| k.0)),
        ("aplas_from", report.aplas_from.map(|k| k.0)),
    ];
    rows.push(row![
        "indices",
        indices
            .into_iter()
            .filter_map(|(name, index)| Some(format!("{name} = {}", index?)))
            .collect::<Vec<_>>()
            .join(", ")
    ]);
    rows.extend(
        report.bound.map(|bound| row!["bound", format!("TL steps ≤ {} · FG steps + {}", bound.a, bound.b)]),
    );
    rows.push(row!["methods", coverage(report)]);
    let gap = report.first_gap.as_ref().map(|gap| {
        let heading = format!(
            "{} under --rules {}, the first at {}:{}",
            counted(report.proof_gaps, "proof gap"),
            report.rules.name(),
            gap.line,
            gap.column
        );
        format!(
            "\n{heading}\n{}\n",
            textwrap::fill(
                &printable(&gap.explanation),
                textwrap::Options::new(96).initial_indent("  ").subsequent_indent("  ")
            )
        )
    });
    let lemma = |l: &featherstep_checker::LemmaResult| {
        row![
            l.id.id(),
            l.id.statement(),
            l.status.name(),
            grouped(l.instances),
            printable(l.failure.as_deref().unwrap_or_default())
        ]
    };
    [
        format!("{}: {}\n", report.verdict.name(), meaning(report)),
        columns(&rows, &[]),
        report.counterexample.as_ref().map(counterexample).unwrap_or_default(),
        certificate("FG ", &report.fg),
        certificate("TL ", &report.tl),
        gap.unwrap_or_default(),
        witnesses(report, limit),
        format!(
            "\nlemmas, with their instances\n{}",
            columns(&report.lemmas.iter().map(lemma).collect::<Vec<_>>(), &[3])
        ),
    ]
    .concat()
}

pub fn batch(written: &Written, out: &Path) -> String {
    const LISTED: usize = 20;
    let rows = &written.rows;
    let unexpected: Vec<_> = rows.iter().filter(|row| row.surprise.is_some()).collect();
    let listed: Vec<_> = unexpected
        .iter()
        .take(LISTED)
        .map(|row| row![row.verdict.name(), printable(&row.program), printable(&row.note)])
        .collect();
    let verdicts = Verdict::ALL
        .map(|verdict| (rows.iter().filter(|row| row.verdict == verdict).count() as u64, verdict.name()));
    let verdicts: Vec<_> = verdicts
        .iter()
        .filter(|(count, _)| *count > 0)
        .map(|(count, name)| format!("{} {name}", grouped(*count)))
        .collect();
    let mut text = format!(
        "{}: {}; {} unexpected\n{}",
        counted(rows.len() as u64, "program"),
        verdicts.join(", "),
        unexpected.len(),
        columns(&listed, &[])
    );
    if unexpected.len() > LISTED {
        text += &format!("  and {} more in summary.csv\n", unexpected.len() - LISTED);
    }
    let all = Group::of("all", "all", rows);
    if let Some(spread) = all.spread {
        text += &format!(
            "TL steps per FG step: {:.2} to {:.2}, median {:.2}, over {} ({} with zero steps and {} unfinished left out)\n",
            spread.minimum,
            spread.maximum,
            spread.median,
            counted(all.with_ratio as u64, "program"),
            all.zero_step,
            all.unfinished
        );
    }
    for comparison in Comparison::all(rows) {
        let (other, base, programs) = (
            printable(comparison.other),
            printable(comparison.base),
            counted(comparison.pairs.len() as u64, "program"),
        );
        text += &comparison
            .mean()
            .map(|mean| {
                format!(
                    "{other} takes {mean:.3} times the TL steps of {base} (geometric mean over {programs})\n"
                )
            })
            .unwrap_or_default();
    }
    if written.cut > 0 {
        text += &format!(
            "witnesses.csv is cut for {}; batch --witnesses all lists every witness\n",
            counted(written.cut as u64, "program")
        );
    }
    text + &format!("report: {}\n", out.join("index.html").display())
}

fn distribution(tally: &Tally) -> String {
    let share = |count: u64| format!("{:.1}%", 100.0 * count as f64 / tally.programs.max(1) as f64);
    let mut kinds: Vec<_> = tally.outcomes.iter().map(|(outcome, &count)| (outcome.name(), count)).collect();
    kinds.extend([
        ("ten steps or more", tally.ten_steps_or_more),
        ("permute a dictionary", tally.permuting),
        ("narrow a dictionary", tally.narrowing),
    ]);
    let kinds: Vec<_> = kinds
        .into_iter()
        .map(|(name, count)| {
            row![
                if name == "panic" { "panic (a failing assertion)" } else { name },
                grouped(count),
                share(count)
            ]
        })
        .collect();
    let mut rules = vec![row![
        "programs in which the rule is",
        "used",
        if tally.evaluating.is_empty() { "" } else { "evaluated by main" }
    ]];
    rules.extend(Rule::ALL[..Rule::CORE].iter().map(|rule| {
        row![
            rule.name(),
            share(tally.using.get(rule).copied().unwrap_or(0)),
            tally.evaluating.get(rule).map(|&count| share(count)).unwrap_or_default()
        ]
    }));
    format!("\n{}\n{}", columns(&kinds, &[1, 2]), columns(&rules, &[1, 2]))
}

pub fn search(summary: &Summary, out: &Path) -> String {
    let tally = &summary.tally;
    let programs = match summary.job.programs {
        Programs::Generated { seed, .. } => format!("from seed {seed}"),
        Programs::Exhaustive { size } => format!("of size at most {size}"),
    };
    let translator = match &summary.job.translator {
        Translator::Paper => "the paper's translation".into(),
        Translator::Fault(name) => format!("the fault {}", printable(name)),
        Translator::Command { command, .. } => format!("`{}`", printable(command)),
    };
    let untranslated = if tally.untranslated > 0 {
        format!(", {} not translated", grouped(tally.untranslated))
    } else {
        String::new()
    };
    let [holds, refuted, undecided] = [tally.holds, tally.refuted, tally.undecided].map(grouped);
    let mut text = format!("{} {programs} against {translator}\n", counted(tally.programs, "program"));
    text += &format!("  {holds} hold, {refuted} refuted, {undecided} undecided{untranslated}\n");
    text += &format!(
        "  {}, {}\n{}",
        counted(tally.witnesses, "witness"),
        counted(tally.probes, "probe"),
        distribution(tally)
    );
    for finding in &summary.findings {
        let stem = out.join(finding.stem()).display().to_string();
        text += &format!(
            "\nprogram {}: {}; shrunk from {} lines to {}\n\n",
            finding.number,
            finding.failure.description(),
            finding.original_lines,
            finding.lines
        );
        text += &textwrap::indent(&lines(&finding.source), "  ");
        let shown = finding.report.as_ref().and_then(|report| report.counterexample.as_ref());
        text += &shown.map_or_else(|| format!("\n{}\n", lines(&finding.reason)), counterexample);
        text += &format!("\nto see it again: {}\n", summary.command(finding, &stem));
    }
    for (shards, state) in [(&summary.missing, "missing"), (&summary.unfinished, "unfinished")] {
        let names: Vec<_> = shards.iter().map(|shard| format!("{}/{}", shard.index, shard.count)).collect();
        if !names.is_empty() {
            text += &format!("\nincomplete: {state} shards {}\n", names.join(", "));
        }
    }
    text
}

pub fn faults() -> String {
    columns(
        &FAULTS.iter().map(|fault| row![fault.name, fault.rule(), fault.description]).collect::<Vec<_>>(),
        &[],
    )
}
