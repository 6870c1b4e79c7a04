//! Tables, plots, pages and exports from the checker's results. The same results give the same
//! bytes.
//!
//! ```
//! use featherstep_checker::{Options, Subject, check};
//! use featherstep_machines::{fg, translate};
//!
//! let source = fg::Program::parse("type A struct {}; type B struct { a A }; func main() { _ = B{A{}}.a }")?;
//! let report = check(Subject::translated(&source, &translate(&source)?), &Options::default())?;
//! assert!(featherstep_reports::latex::witness_tree(&report).contains("td-access"));
//! assert!(featherstep_reports::plots::staircase("b.fg", &report)?.starts_with("<svg"));
//! # Ok::<(), featherstep_machines::Error>(())
//! ```

mod compared;
mod comparison;
mod coq;
pub mod dot;
mod figures;
mod files;
mod folder;
mod growth;
mod index;
pub mod latex;
mod listing;
mod measure;
pub mod pages;
pub mod parts;
pub mod plots;
mod row;
pub mod statistics;
mod tables;
#[cfg(test)]
mod tests;

pub use compared::{ComparedFolder, compared_rows};
pub use comparison::{Comparison, Means, Pair};
pub use coq::{Certifier, CoqFolder, Exported};
pub use files::RunPlots;
pub use folder::{Formats, Publisher, Written};
pub use growth::Growth;
pub use measure::Measure;
pub use row::{Row, Run};

use featherstep_checker::{Counterexample, Index, Proof, ProofStatus, Report, Scope, Verdict};
use featherstep_languages::Outcome;
use featherstep_languages::fg::Scheme;
use featherstep_languages::reading::text::{cut, printable};
use num_format::{Locale, ToFormattedString};

/// A count with its thousands marked: 1,234.
pub fn grouped(count: u64) -> String {
    count.to_formatted_string(&Locale::en)
}

/// A count and its noun: 1 program, 2 programs.
pub fn counted(count: u64, noun: &str) -> String {
    let plural = if noun.ends_with('s') { "es" } else { "s" };
    format!("{} {noun}{}", grouped(count), if count == 1 { "" } else { plural })
}

/// The counts that are not 0, each with its words: 3 proved, 1 open.
pub fn tallied<'a>(counts: impl IntoIterator<Item = (usize, &'a str)>) -> String {
    let counts = counts.into_iter().filter(|&(count, _)| count > 0);
    counts.map(|(count, words)| format!("{} {words}", grouped(count as u64))).collect::<Vec<_>>().join(", ")
}

/// What stands behind the method premise, in a sentence.
pub fn coverage(report: &Report) -> String {
    let coverage = report.coverage;
    let (checked, calls) = (grouped(coverage.calls_checked), counted(coverage.calls_in_trace, "call"));
    let gaps = [
        (coverage.probes_out_of_fuel, "more out of fuel"),
        (coverage.uninhabited, "with no arguments to try"),
        (coverage.unprobed, "beyond the probes' budget"),
    ];
    let gaps = tallied(gaps.map(|(count, why)| (count as usize, why)));
    let comma = if gaps.is_empty() { "" } else { ", " };
    format!("{checked} of {calls} in the trace, {}{comma}{gaps}", counted(coverage.probes, "probe"))
}

/// The budgets that are below their defaults, as flags. Each lets less be checked.
pub fn lowered_budgets(report: &Report) -> String {
    use featherstep_languages::records::tape::Settings;
    let flags = |Settings { fuel, memory, probes, probe_depth, probe_fuel, calls }| {
        let counts = [("memory", memory), ("probes", probes), ("probe-depth", probe_depth), ("calls", calls)];
        [("fuel", fuel.0), ("probe-fuel", probe_fuel.0)]
            .into_iter()
            .chain(counts.map(|(flag, count)| (flag, count.into())))
    };
    let used = flags(report.budgets.unwrap_or_default()).zip(flags(Settings::default()));
    // A proof stands in for the calls.
    let is_proved = report.proof_status() == Some(ProofStatus::Proved);
    let lowered = used.filter(|&((flag, used), (_, usual))| used < usual && !(flag == "calls" && is_proved));
    lowered
        .map(|((flag, used), (_, usual))| format!("--{flag} {used} (default {usual})"))
        .collect::<Vec<_>>()
        .join(", ")
}

/// What an undecided check lacks, and what has passed.
fn undecided(report: &Report) -> String {
    let passed = match (report.coverage.probes, report.coverage.calls_checked) {
        (0, 0) => "main's runs agree".into(),
        (probes, calls) => {
            let (probes, calls) = (counted(probes, "probe"), counted(calls, "call"));
            format!("main's runs agree, and {probes} and {calls} show no fault")
        }
    };
    if report.is_as_written() {
        return format!(
            "the relation as written is not refuted, and only the repaired one has proofs; {passed}"
        );
    }
    let obligations = report.proof.iter().flat_map(|proof| &proof.obligations);
    let open: Vec<_> = obligations.filter(|it| it.status == ProofStatus::Open).collect();
    match open[..] {
        [] => format!("not every lemma is decided; {passed}"),
        [only] => format!("{} has no proof; {passed}", printable(&cut(&only.name, 80))),
        [first, ref rest @ ..] => {
            let others = counted(rest.len() as u64, "other obligation");
            format!("{} and {others} have no proof; {passed}", printable(&cut(&first.name, 80)))
        }
    }
}

/// From which index main is unrelated. That is exact if its own results differ. Probes give only the least that they found.
pub fn fails_from(from: Index, counterexample: Option<&Counterexample>) -> String {
    match counterexample {
        Some(shown) if shown.probes.is_empty() => format!("fails from k = {from}"),
        _ => format!("fails from k = {from} (at most)"),
    }
}

/// What a report's verdict means, in a sentence.
pub fn meaning(report: &Report) -> String {
    let out_of_fuel = [("FG", &report.fg), ("TL", &report.tl)]
        .into_iter()
        .find(|(_, run)| run.outcome == Outcome::OutOfFuel);
    let proof = report.proof.as_ref().filter(|proof| proof.status == ProofStatus::Proved);
    let fails = |from| fails_from(from, report.counterexample.as_ref());
    match (report.verdict, report.refuted_from) {
        (Verdict::Holds, _) => match proof {
            Some(proof) if !report.is_as_written() => format!("proved; {}", covered(proof, report.scheme)),
            _ => "stored by an earlier release, which only sampled the relation; that is no proof".into(),
        },
        (Verdict::Vacuous, Some(from)) if report.k_prime.is_some_and(|steps| report.k.0 > steps.0) => {
            format!("at k = {} no fault is within reach, but the relation {}", report.k, fails(from))
        }
        (Verdict::Vacuous, Some(from)) => {
            format!("k = {} is too small to show it, but the relation {}", report.k, fails(from))
        }
        (Verdict::Vacuous, None) => format!("k = {} is too small to say anything", report.k),
        (Verdict::Refuted, Some(from)) => format!("the relation {}", fails(from)),
        (Verdict::Refuted, None) => {
            format!("{} fails", report.counterexample.as_ref().map_or("a lemma", |shown| shown.lemma.id()))
        }
        _ if let Some((side, run)) = out_of_fuel => {
            format!("{side} {}, with no certificate of divergence", run.result())
        }
        _ => undecided(report),
    }
}

/// As [`meaning`], and where that does not say so, which relation it is and whether it is proved.
pub fn headline(report: &Report) -> String {
    let meaning = meaning(report);
    match &report.proof {
        _ if report.runs_agree() => meaning,
        _ if report.is_as_written() => format!("{meaning}, as written"),
        Some(proof) if report.verdict != Verdict::Refuted => match proof.status {
            ProofStatus::Proved => format!("{meaning}; proved: {}", covered(proof, report.scheme)),
            ProofStatus::Open => format!("{meaning}; the translation is not proved"),
            _ => meaning,
        },
        _ => meaning,
    }
}

/// The instances of a generic program and its growth, in a sentence.
pub fn instances(generic: featherstep_languages::fg::Generic) -> String {
    let (before, after) = (grouped(generic.source_size), grouped(generic.size));
    let instances = counted(generic.instances, "instance");
    format!(
        "{instances}; {before} expressions become {after} ({:.2}×) in the monomorphised program, which is what is checked",
        generic.growth()
    )
}

/// How a generic program is translated, in a sentence.
pub fn generics(report: &Report) -> Option<String> {
    let Some(found) = &report.dictionaries else { return report.generic.map(instances) };
    let types = match (found.representations, report.foreign) {
        (false, _) => "no representations of types".into(),
        (true, true) => "representations of types".into(),
        (true, false) => format!(
            "representations of types, which take {} of the TL steps",
            grouped(found.representation_steps().0)
        ),
    };
    let instances =
        found.instances.map_or("too many instances to count".into(), |count| counted(count, "instance"));
    Some(format!("by dictionaries, with {types}; {instances}"))
}

/// What `proved` establishes.
pub fn proved(whole_program: bool) -> &'static str {
    match whole_program {
        true => "main is related to its target at every index",
        false => "the repaired relation holds at every index, for all related arguments",
    }
}

/// What Coq has said of a proof, if it was asked.
pub fn certification(proof: &Proof) -> Option<String> {
    match proof.certified() {
        Some(true) => Some("certified: Coq has checked this proof".into()),
        _ => proof.uncertified().map(|why| format!("not certified: {why}")),
    }
}

/// What a proof covers, in a sentence.
pub fn covered(proof: &Proof, scheme: Option<Scheme>) -> String {
    match proof.scope() {
        Some(Scope::All) if scheme == Some(Scheme::Dictionaries) => {
            format!("{} and type arguments that are made of the program's own types", proved(false))
        }
        Some(Scope::All) => proved(false).into(),
        Some(Scope::Instances) => {
            "the repaired relation holds at every index, for main and the instances that this program has; \
             nothing is shown at other type arguments"
                .into()
        }
        Some(Scope::Run) => {
            format!(
                "{}, by its two runs; nothing is shown of a method that its result does not hold",
                proved(true)
            )
        }
        Some(_) => format!("{}, with the methods that its proof rests on", proved(true)),
        None => "by an earlier release, which did not record what its proof covers".into(),
    }
}

/// The obligations by their status, in a sentence.
pub fn obligations(proof: &Proof) -> String {
    let count = |status| proof.obligations.iter().filter(|obligation| obligation.status == status).count();
    let statuses = [ProofStatus::Proved, ProofStatus::Open, ProofStatus::Refuted];
    let counts = tallied(statuses.map(|status| (count(status), status.name())));
    let cases = counted(proof.obligations.iter().map(|obligation| obligation.cases).sum(), "case");
    format!("{}: {counts}; {cases}", counted(proof.obligations.len() as u64, "obligation"))
}
