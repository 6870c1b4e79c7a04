//! The obligations of a proof.

use featherstep_checker::{Counterexample, Obligation, OtherLayout, Proof, ProofReport, ProofStatus};
use featherstep_languages::fg::Scheme;
use featherstep_languages::reading::text::printable;
use featherstep_reports::{certification, counted, covered, fails_from, grouped, obligations};

use super::columns;
use super::counterexample::{causes, counterexample, labelled};

/// The obligations that are listed, and those that are explained, at most.
const LISTED: usize = 40;
const EXPLAINED: usize = 10;

fn explanation(obligation: &Obligation) -> String {
    let mut rows = Vec::new();
    if let Some(case) = &obligation.case {
        rows.push(row![
            "case",
            if case.conditions.is_empty() { "any arguments".into() } else { case.conditions.join(", and ") }
        ]);
        rows.extend(case.at.iter().map(|at| row!["at", at]));
        rows.extend([row!["FG", case.fg], row!["TL", case.tl], row!["why", case.why]]);
        // A skeleton has a row of its own, so that it can be copied.
        let (advice, skeleton) = case
            .advice
            .as_deref()
            .map_or(("", ""), |advice| advice.split_at(advice.find("-- lemma:").unwrap_or(advice.len())));
        rows.extend([row!["try", advice.trim_end()], row!["", skeleton]]);
    } else {
        rows.extend(obligation.reason.iter().map(|reason| row!["why", reason]));
    }
    format!("\nopen: {}\n{}", printable(&obligation.name), labelled(&rows))
}

/// Each open obligation, with its case and the two terms that would not meet.
fn open_obligations(proof: &Proof) -> String {
    let mut open: Vec<_> =
        proof.obligations.iter().filter(|obligation| obligation.status == ProofStatus::Open).collect();
    let count = open.len();
    open.dedup_by_key(|obligation| obligation.reason.clone());
    open.truncate(EXPLAINED);
    let more = count - open.len();
    let mut text: String = open.into_iter().map(explanation).collect();
    if more > 0 {
        text += &format!("\nand {} more open; --json has them all\n", grouped(more as u64));
    }
    text
}

/// The counterexample, or else the open obligations.
pub(super) fn details(proof: Option<&Proof>, shown: Option<&Counterexample>) -> String {
    let advice = proof
        .and_then(|proof| proof.advice.as_ref())
        .map(|advice| format!("\n{}\n", textwrap::fill(advice, 100)));
    shown.map(counterexample).or(proof.map(open_obligations)).unwrap_or_default()
        + &advice.unwrap_or_default()
}

/// It comes before all else, since the rest may only follow from it.
pub(super) fn other_layout(found: Option<&OtherLayout>) -> String {
    found.map(|found| textwrap::fill(&printable(&found.why), 100) + "\n").unwrap_or_default()
}

pub(crate) fn prove(
    ProofReport {
        proof,
        refuted_from,
        counterexample: shown,
        causes: found,
        layout,
        forms,
        other_layout: other,
    }: &ProofReport,
    scheme: Option<Scheme>,
) -> String {
    let meaning = match (proof.status, refuted_from) {
        (ProofStatus::Proved, _) => covered(proof, scheme),
        (ProofStatus::Refuted, Some(from)) => {
            format!("the repaired relation {}", fails_from(*from, shown.as_ref()))
        }
        (ProofStatus::Refuted, None) => "lemma-2 fails".into(),
        _ => "there is no proof, and no counterexample was found".into(),
    };
    let mut listed: Vec<_> = proof.obligations.iter().collect();
    listed.sort_by_key(|obligation| {
        proof.obligations.len() > LISTED && obligation.status == ProofStatus::Proved
    });
    let line = |obligation: &&Obligation| {
        let given = if let Some(cause) = &obligation.through {
            format!("through {}", printable(cause))
        } else if obligation.assumes.is_empty() {
            String::new()
        } else {
            format!("given {}", obligation.assumes.join(", "))
        };
        row![printable(&obligation.name), obligation.status.name(), counted(obligation.cases, "case"), given]
    };
    let mut rows: Vec<_> = listed.iter().take(LISTED).map(line).collect();
    if listed.len() > LISTED {
        rows.push(row![format!("and {} more", grouped((listed.len() - LISTED) as u64))]);
    }
    let details = details(Some(proof), shown.as_ref());
    let other = other_layout(other.as_ref());
    let layout =
        if forms.is_some() { format!("in the layout {}\n", printable(layout)) } else { String::new() };
    let coq = certification(proof).map(|said| printable(&said) + "\n").unwrap_or_default();
    format!(
        "{}: {meaning}\n{other}{layout}{coq}{}\n{}\n{}{details}",
        proof.status.name(),
        causes(found, shown.as_ref()),
        obligations(proof),
        columns(&rows, &[])
    )
}
