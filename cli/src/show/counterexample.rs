//! A counterexample, for a terminal.

use featherstep_checker::{Cause, Counterexample, Place};
use featherstep_languages::reading::text::{cut, printable};
use featherstep_machines::describing::errors::marked_line;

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

fn rows(shown: &Counterexample) -> String {
    let mut rows = vec![row!["rule", shown.rule], row!["at", shown.path]];
    for probe in &shown.probes {
        rows.push(row!["probe", format!("{} against {}", probe.method, probe.entry)]);
        let arguments = probe.arguments.join(", ");
        rows.push(row!["", format!("receiver {}, arguments ({arguments})", probe.receiver)]);
        if !probe.type_arguments.is_empty() {
            rows.push(row!["", format!("type arguments [{}]", probe.type_arguments.join(", "))]);
        }
        if probe.path != "result" {
            rows.push(row!["at", probe.path]);
        }
    }
    rows.extend([row!["FG", cut(&shown.fg, 1000)], row!["TL", cut(&shown.tl, 1000)]]);
    rows.push(row!["why", shown.reason]);
    labelled(&rows)
}

pub(super) fn counterexample(shown: &Counterexample) -> String {
    format!("\ncounterexample to {}\n{}", shown.lemma.id(), rows(shown))
}

fn place(text: &str, Place { line, column, before, marked, after }: &Place) -> String {
    let title = format!("in the {text}, at {line}:{column}");
    textwrap::indent(&marked_line(&title, *line, [before, marked, after]), "  ") + "\n"
}

/// The likeliest cause in full, and the others by name. `shown` is the counterexample that follows them.
pub(super) fn causes(causes: &[Cause], shown: Option<&Counterexample>) -> String {
    let Some((first, others)) = causes.split_first() else { return String::new() };
    let mut text = format!("\ncause: {}\n", printable(&first.obligation));
    text += &labelled(&[row!["why", first.why]]);
    text += &place("source", &first.source);
    if let Some(target) = &first.target {
        text += &place("target", target);
    }
    if let Some(own) = first.counterexample.as_ref().filter(|&own| Some(own) != shown) {
        text += &rows(own);
    }
    for other in others {
        let at = other.target.as_ref().map(|it| format!(", at {}:{} in the target", it.line, it.column));
        text += &format!("further cause: {}{}\n", printable(&other.obligation), at.unwrap_or_default());
    }
    text
}
