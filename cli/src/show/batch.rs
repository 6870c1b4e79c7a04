//! The closing summary of a batch.

use std::path::Path;

use featherstep_checker::{ProofStatus, Verdict};
use featherstep_languages::reading::text::printable;
use featherstep_reports::statistics::Group;
use featherstep_reports::{Comparison, Written, counted, grouped, tallied};

use super::columns;

fn unproved(count: usize) -> String {
    if count == 0 { String::new() } else { format!(", {} of them unproved", grouped(count as u64)) }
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
    let with = |status| written.runs().filter(|run| run.proof == Some(status)).count() as u64;
    let (proved, open) = (with(ProofStatus::Proved), with(ProofStatus::Open));
    if proved + open > 0 {
        text += &format!("{} proved, {} open\n", grouped(proved), grouped(open));
    }
    let (certified, uncertified) =
        (written.runs().filter(|run| run.is_certified).count(), written.uncertified());
    if certified > 0 || !uncertified.is_empty() {
        text += &format!("{} certified by Coq\n", grouped(certified as u64));
        for (why, &count) in uncertified.iter().take(LISTED) {
            text += &format!("  {} not certified: {}\n", grouped(count as u64), printable(why));
        }
    }
    let schemes = written.schemes();
    let whole = schemes.is_empty().then(|| Group::of("all", "all", rows));
    for all in whole.iter().chain(&schemes) {
        let Some(spread) = all.spread else { continue };
        let by = if whole.is_some() { String::new() } else { format!(" by {}", all.name) };
        text += &format!(
            "TL steps per FG step{by}: {:.2} to {:.2}, median {:.2}, over {}{} ({} with zero steps and {} unfinished left out)\n",
            spread.minimum,
            spread.maximum,
            spread.median,
            counted(all.with_ratio as u64, "program"),
            unproved(all.unproved),
            all.zero_step,
            all.unfinished
        );
    }
    for comparison in Comparison::all(rows) {
        let (other, base, programs) = (
            printable(comparison.other),
            printable(comparison.base),
            counted(comparison.pairs.len() as u64, "program") + &unproved(comparison.unproved()),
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
