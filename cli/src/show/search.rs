//! The result of a search.

use std::path::Path;

use featherstep_corpus::in_layout;
use featherstep_corpus::search::{Programs, Summary, Tally};
use featherstep_languages::reading::text::printable;
use featherstep_languages::records::derivation::Rule;
use featherstep_reports::{counted, grouped};

use super::columns;
use super::counterexample::{causes, counterexample};
use super::proof::other_layout;
use crate::terminal::lines;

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

pub(crate) fn search(summary: &Summary, out: &Path) -> String {
    let tally = &summary.tally;
    let programs = match summary.job.programs {
        Programs::Generated { seed, .. } => format!("from seed {seed}"),
        Programs::Exhaustive { size } => format!("of size at most {size}"),
    };
    let translator =
        printable(&(summary.job.translator.description() + &in_layout(&summary.job.options.layout)));
    let untranslated = if tally.untranslated > 0 {
        format!(", {} not translated", grouped(tally.untranslated))
    } else {
        String::new()
    };
    let skipped =
        if tally.skipped > 0 { format!(", {} skipped", grouped(tally.skipped)) } else { String::new() };
    let [holds, refuted, undecided] = [tally.holds, tally.refuted, tally.undecided].map(grouped);
    let mut text = format!("{} {programs} against {translator}\n", counted(tally.programs, "program"));
    text += &format!("  {holds} hold, {refuted} refuted, {undecided} undecided{untranslated}{skipped}\n");
    // Logs of the first release have no proofs.
    if tally.proved + tally.open > 0 {
        text += &format!("  {} proved, {} open\n", grouped(tally.proved), grouped(tally.open));
    }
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
        text += &other_layout(finding.report.as_ref().and_then(|report| report.other_layout.as_ref()));
        text += &causes(finding.report.as_ref().map_or(&[], |report| &report.causes), shown);
        text += &shown.map_or_else(|| format!("\n{}\n", lines(&finding.reason)), counterexample);
        text += &format!("\nto see it again: {}\n", summary.command(finding, &stem));
    }
    text + &super::incomplete(&summary.missing, &summary.unfinished)
}
