//! A counterexample, for a terminal.

use featherstep_checker::Counterexample;
use featherstep_machines::text::{cut, printable};

use super::columns;

/// Rows of a label and a text, with a long explanation broken into lines.
pub(super) fn wrapped(rows: Vec<Vec<String>>) -> Vec<Vec<String>> {
    let lines = |row: Vec<String>| {
        let options =
            textwrap::Options::new(if row[0] == "why" { 92 } else { usize::MAX }).break_words(false);
        let labels = [&row[0][..]].into_iter().chain(std::iter::repeat(""));
        textwrap::wrap(&printable(&row[1]), options)
            .iter()
            .zip(labels)
            .map(|(line, label)| row![label, line])
            .collect::<Vec<_>>()
    };
    rows.into_iter().flat_map(lines).collect()
}

pub(super) fn counterexample(shown: &Counterexample) -> String {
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
    format!("\ncounterexample to {}\n{}", shown.lemma.id(), columns(&wrapped(rows), &[]))
}
