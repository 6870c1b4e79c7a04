//! The closing summary of a batch.

use std::path::Path;

use featherstep_checker::{ProofStatus, Verdict};
use featherstep_languages::reading::text::printable;
use featherstep_reports::parts::{Part, by_translator};
use featherstep_reports::statistics::Group;
use featherstep_reports::{Comparison, Measure, Row, Written, counted, grouped, tallied};

use super::columns;

fn unproved(count: usize) -> String {
    if count == 0 { String::new() } else { format!(", {} of them unproved", grouped(count as u64)) }
}

const LISTED: usize = 20;

/// The verdicts and proofs of one translator.
fn verdicts(rows: &[Row]) -> String {
    let unexpected: Vec<_> = rows.iter().filter(|row| row.surprise.is_some()).collect();
    let listed: Vec<_> = unexpected
        .iter()
        .take(LISTED)
        .map(|row| row![row.verdict.name(), printable(&row.program), printable(&row.note)])
        .collect();
    let count = |verdict| rows.iter().filter(|row| row.verdict == verdict).count();
    let verdicts = tallied(Verdict::ALL.map(|verdict| (count(verdict), verdict.name())));
    let mut text = format!(
        "{}: {}; {} unexpected\n{}",
        counted(rows.len() as u64, "program"),
        verdicts,
        unexpected.len(),
        columns(&listed, &[])
    );
    if unexpected.len() > LISTED {
        text += &format!("  and {} more in summary.csv\n", unexpected.len() - LISTED);
    }
    let runs = || rows.iter().filter_map(|row| row.run.as_ref());
    let with = |status| runs().filter(|run| run.proof == Some(status)).count() as u64;
    let (proved, open) = (with(ProofStatus::Proved), with(ProofStatus::Open));
    if proved + open > 0 {
        text += &format!("{} proved, {} open\n", grouped(proved), grouped(open));
    }
    text
}

/// Each translator's geometric means against the baseline.
pub(super) fn comparisons(rows: &[Row]) -> String {
    let mut text = String::new();
    for comparison in Comparison::all(rows) {
        let (means, other, base) =
            (comparison.overall(), printable(&comparison.other), printable(&comparison.base));
        let Some(steps) = means.ratios[Measure::Steps as usize] else { continue };
        let programs =
            counted(means.counts[Measure::Steps as usize] as u64, "program") + &unproved(means.unproved);
        text += &format!(
            "{other} takes {steps:.3} times the TL steps of {base} (geometric mean over {programs})\n"
        );
        let others = Measure::ALL.into_iter().zip(means.ratios).skip(1);
        let others: Vec<_> =
            others.filter_map(|(it, mean)| Some(format!("{} {:.3}", it.name(), mean?))).collect();
        if !others.is_empty() {
            text += &format!("  {}\n", others.join(", "));
        }
    }
    text
}

pub(crate) fn batch(written: &Written, out: &Path) -> String {
    let (rows, mut text) = (&written.rows, String::new());
    for own in by_translator(rows) {
        if own.len() < rows.len() {
            text += &format!("{}: ", printable(&own[0].translator));
        }
        text += &verdicts(own);
    }
    text.extend(written.skips().iter().map(|sentence| printable(sentence) + "\n"));
    let (certified, uncertified) =
        (written.runs().filter(|run| run.is_certified).count(), written.uncertified());
    if certified > 0 || !uncertified.is_empty() {
        text += &format!("{} certified by Coq\n", grouped(certified as u64));
        for (why, &count) in uncertified.iter().take(LISTED) {
            text += &format!("  {} not certified: {}\n", grouped(count as u64), printable(why));
        }
    }
    let parts = Part::all(rows);
    for part in &parts {
        let all = Group::whole(part, &parts, Measure::Steps);
        let Some(spread) = all.spread else { continue };
        let by = if parts.len() == 1 { String::new() } else { format!(", {}", printable(&part.name)) };
        let refuted = if all.refuted == 0 { String::new() } else { format!("{} refuted, ", all.refuted) };
        text += &format!(
            "TL steps per FG step{by}: {:.2} to {:.2}, median {:.2}, over {}{} ({refuted}{} with zero steps and {} unfinished left out)\n",
            spread.minimum,
            spread.maximum,
            spread.median,
            counted(all.with_ratio as u64, "program"),
            unproved(all.unproved),
            all.zero_step,
            all.unfinished
        );
    }
    text += &comparisons(rows);
    if written.cut > 0 {
        text += &format!(
            "witnesses.csv is cut for {}; batch --witnesses all lists every witness\n",
            counted(written.cut as u64, "program")
        );
    }
    text + &format!("report: {}\n", out.join("index.html").display())
}
