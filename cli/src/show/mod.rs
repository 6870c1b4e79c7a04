//! Results as text for a person.

use featherstep_corpus::Fault;
use featherstep_corpus::search::Shard;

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

mod batch;
mod compared;
mod counterexample;
mod program;
mod proof;
mod search;

pub(crate) use batch::batch;
pub(crate) use compared::{compared, coverage};
pub(crate) use program::{check, run};
pub(crate) use proof::prove;
pub(crate) use search::search;

/// Names the shards that are missing, and those that are unfinished.
fn incomplete(missing: &[Shard], unfinished: &[Shard]) -> String {
    let mut text = String::new();
    for (shards, state) in [(missing, "missing"), (unfinished, "unfinished")] {
        let names: Vec<_> = shards.iter().map(|shard| format!("{}/{}", shard.index, shard.count)).collect();
        if !names.is_empty() {
            text += &format!("\nincomplete: {state} shards {}\n", names.join(", "));
        }
    }
    text
}

pub(crate) fn faults() -> String {
    columns(
        &Fault::all().map(|fault| row![fault.name, fault.rule(), fault.description]).collect::<Vec<_>>(),
        &[],
    )
}

/// What an export to Coq leaves out, and how to check the rest.
pub(crate) fn coq(exported: &featherstep_reports::Exported) -> String {
    let left_out = &exported.left_out;
    const LISTED: usize = 20;
    let mut text: String = left_out.iter().take(LISTED).map(|line| format!("coq: {line}\n")).collect();
    if left_out.len() > LISTED {
        text += &format!("coq: and {} more in left-out.txt\n", left_out.len() - LISTED);
    }
    if exported.has_theorems {
        text + "coq: to check, run in that folder: make theorems"
    } else {
        text + "coq: the folder has no theorem to check"
    }
}
