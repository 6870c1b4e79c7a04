//! A counterexample, for a terminal.

use featherstep_checker::Counterexample;
use featherstep_languages::reading::text::{cut, printable};

use super::columns;

/// Rows of a label and a text. Those with no text are left out, and a long explanation is broken into lines.
pub(super) fn labelled(rows: &[Vec<String>]) -> String {
    let mut lines = Vec::new();
    for row in rows.iter().filter(|row| !row[1].is_empty()) {
        let options =
            textwrap::Options::new(if row[0] == "why" { 92 } else { usize::MAX }).break_words(false);
        for (at, line) in textwrap::wrap(&printable(&row[1]), options).iter().enumerate() {
            lines.push(row![if at == 0 { &row[0] } else { "" }, line]);
        }
    }
    columns(&lines, &[])
}

pub(super) fn counterexample(shown: &Counterexample) -> String {
    let mut rows = vec![row!["rule", shown.rule], row!["at", shown.path]];
    for probe in &shown.probes {
        rows.push(row!["probe", format!("{} against {}", probe.method, probe.entry)]);
        let arguments = probe.arguments.join(", ");
        rows.push(row!["", format!("receiver {}, arguments ({arguments})", probe.receiver)]);
        if probe.path != "result" {
            rows.push(row!["at", probe.path]);
        }
    }
    rows.extend([row!["FG", cut(&shown.fg, 1000)], row!["TL", cut(&shown.tl, 1000)]]);
    rows.push(row!["why", shown.reason]);
    format!("\ncounterexample to {}\n{}", shown.lemma.id(), labelled(&rows))
}
