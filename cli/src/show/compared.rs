//! The result of a comparison of translators.

use std::path::Path;

use featherstep_corpus::compare::{Compared, Coverage, Verdict};
use featherstep_languages::reading::text::{cut, printable};
use featherstep_reports::{compared_rows, counted, grouped};

use super::{columns, incomplete};
use crate::terminal::lines;

/// The rejected and the undecided programs that are named.
const LISTED: usize = 10;

pub(crate) fn coverage(coverage: &Coverage) -> String {
    match coverage.table() {
        table if table.is_empty() => String::new(),
        table => format!(
            "programs of each hard case, by how the type argument arrives\n{}\n",
            columns(&table, &[2, 3, 4, 5, 6, 7, 8])
        ),
    }
}

pub(crate) fn compared(compared: &Compared, out: &Path, whole: bool) -> String {
    let mut text = coverage(&compared.coverage);
    let mut table = vec![
        [
            row![counted(compared.rows.len() as u64, "program")],
            Verdict::ALL.iter().map(|verdict| verdict.name().into()).collect(),
        ]
        .concat(),
    ];
    let mut notes = String::new();
    for (at, score) in compared.scores.iter().enumerate() {
        let name = printable(&score.profile.name);
        for finding in &score.findings {
            let file = out.join("findings").join(&compared.files(finding)[0].0);
            text += &format!(
                "{name}, {}: {} ({})\n\n",
                finding.result.name(),
                printable(finding.heading()),
                counted(finding.programs, "program")
            );
            text += &textwrap::indent(&lines(&cut(&finding.source, 4000)), "  ");
            if !finding.came.is_empty() {
                let (expected, came) = (printable(&finding.expected), printable(&finding.came));
                text += &format!("\nexpected: {expected}\nobserved: {came}");
            }
            text += &format!(
                "\nto see it again: {}\n\n",
                lines(&compared.command(finding, &file.display().to_string()))
            );
        }
        table.push([row![name], score.counts.iter().map(|&count| grouped(count)).collect()].concat());
        if score.partly_seen > 0 {
            notes += &format!(
                "{name}: the observer saw only a part of the value in {} that agree\n",
                counted(score.partly_seen, "program")
            );
        }
        let undecided =
            compared.rows.iter().filter(|row| row.cells[at].result == Verdict::Undecided).take(LISTED);
        notes.extend(undecided.map(|row| {
            format!("{name}: {} is undecided: {}\n", printable(&row.program), printable(&row.cells[at].kind))
        }));
    }
    let rejected =
        compared.rows.iter().filter_map(|row| Some((&row.program, row.error.as_ref()?))).take(LISTED);
    notes.extend(
        rejected.map(|(program, error)| format!("rejected: {}: {}\n", printable(program), printable(error))),
    );
    text += &(columns(&table, &[1, 2, 3, 4, 5, 6])
        + &notes
        + &super::batch::comparisons(&compared_rows(compared))
        + &incomplete(&compared.missing, &compared.unfinished));
    if whole {
        text + &format!("report: {}\n", lines(&out.join("index.html").display().to_string()))
    } else {
        text
    }
}
