//! The report of a comparison of translators.

use std::path::Path;

use featherstep_corpus::compare::{Cell, Compared, Finding, Verdict};
use featherstep_corpus::staging::{Owned, refuse_other_reports};
use featherstep_languages::Error;
use minijinja::context;
use serde_json::{Value, json};

use crate::figures::Plan;
use crate::files::write_plot;
use crate::plots::Scatter;
use crate::{Comparison, Formats, Row, Run, index, latex, pages, row, tables};

const SUBFOLDERS: [&str; 2] = ["findings", "plots"];
const FILES: [&str; 8] = [
    "compare.json",
    "programs.csv",
    "findings.csv",
    "index.html",
    "plots/size.svg",
    "plots/size.png",
    "plots/steps.svg",
    "plots/steps.png",
];

/// The folder of a comparison's report.
pub struct ComparedFolder<'a> {
    staging: Owned,
    folder: &'a Path,
}

impl<'a> ComparedFolder<'a> {
    /// Refuses at once if one of the user's files is in the way.
    pub fn open(folder: &'a Path) -> Result<Self, Error> {
        refuse_other_reports(folder, "compare")?;
        Ok(ComparedFolder {
            staging: Owned::open(folder, &SUBFOLDERS, |name| FILES.contains(&name))?,
            folder,
        })
    }

    /// Keeps these programs, even if they are the findings of an earlier comparison here.
    pub fn spare<'p>(&mut self, inputs: impl IntoIterator<Item = &'p Path>) {
        self.staging.spare(inputs);
    }

    /// Writes the findings, and for a `whole` comparison, all the rest. Returns what `--json` prints.
    pub fn write(self, compared: &Compared, whole: bool, formats: Formats) -> Result<Value, Error> {
        let ComparedFolder { staging, folder } = self;
        for (name, text) in compared
            .scores
            .iter()
            .flat_map(|score| &score.findings)
            .flat_map(|finding| compared.files(finding))
        {
            staging.write_script(&format!("findings/{name}"), &text)?;
        }
        if whole {
            let (summary, mut drawn) = (summary(compared, Path::new("")), Vec::new());
            for scatter in Scatter::ALL.iter().filter(|scatter| scatter.has_points(compared)) {
                let stem = format!("plots/{}", scatter.stem);
                drawn.push(write_plot(&staging, formats, &stem, &|sheet| scatter.draw(sheet, compared))?);
            }
            let rows = compared_rows(compared);
            let (comparisons, mut plan) = (Comparison::all(&rows), Plan::default());
            if !comparisons.is_empty() {
                staging.write("comparison.csv", tables::comparisons(&comparisons))?;
                staging.write("means.csv", tables::means(&comparisons))?;
                staging.write("comparison.tex", latex::comparisons(&comparisons))?;
                plan.comparisons(&comparisons, rows.len() - compared.rows.len());
            }
            drawn.extend(plan.write(&staging, formats)?.into_iter().map(|figure| figure.svg));
            staging.write("programs.csv", tables::compared(compared))?;
            staging.write("findings.csv", tables::findings(compared))?;
            staging.write("compare.json", format!("{summary:#}\n"))?;
            staging.write("index.html", page(compared, &summary, &comparisons, &drawn)?)?;
        }
        let is_ours = |name: &str| {
            let is_further =
                ["findings/", "plots/", "comparison.", "means."].iter().any(|it| name.starts_with(it));
            FILES.contains(&name) || is_further
        };
        staging.commit(&SUBFOLDERS, |name| whole && is_ours(name))?;
        Ok(summary(compared, folder))
    }
}

/// The results of each translator whose targets featherstep has run, as a [`Comparison`] takes them.
pub fn compared_rows(compared: &Compared) -> Vec<Row> {
    let mut rows = Vec::new();
    for (at, score) in compared.scores.iter().enumerate() {
        if compared.rows.iter().all(|program| program.cells[at].target_steps.is_none()) {
            continue;
        }
        for program in &compared.rows {
            let cell = &program.cells[at];
            let costs = [cell.target_steps, cell.target_transitions, cell.target_words, cell.target_size];
            rows.push(Row {
                program: program.program.clone(),
                family: program.family.as_deref().unwrap_or(row::folder(&program.program)).into(),
                n: program.n,
                translator: score.profile.name.clone(),
                batch: None,
                // A comparison proves nothing.
                verdict: featherstep_checker::Verdict::Undecided,
                surprise: None,
                note: String::new(),
                run: (cell.result == Verdict::Agrees).then(|| Run::of_target(costs)),
                page: None,
            });
        }
    }
    rows
}

/// Files are named by their paths below `folder`, which is empty for the report's own summary.
fn summary(compared: &Compared, folder: &Path) -> Value {
    let finding = |finding: &Finding| {
        let files: Vec<_> = compared
            .files(finding)
            .into_iter()
            .map(|file| folder.join("findings").join(file.0).display().to_string())
            .collect();
        json!({
            "result": finding.result, "kind": finding.kind, "file": files[0], "programs": finding.programs, "lines": finding.lines,
            "shrunk_from": finding.program, "files": files, "command": compared.command(finding, &files[0]),
            "heading": finding.heading(), "expected": finding.expected, "observed": finding.came,
        })
    };
    let translators = compared.scores.iter().map(|score| {
        let findings: Vec<_> = score.findings.iter().map(finding).collect();
        let mut object = json!({ "name": score.profile.name, "partly_seen": score.partly_seen, "findings": findings, "coverage": score.coverage });
        for (verdict, &count) in Verdict::ALL.iter().zip(&score.counts) {
            object[verdict.name()] = count.into();
        }
        object
    });
    let rejected = compared
        .rows
        .iter()
        .filter_map(|row| Some(json!({ "program": row.program, "error": row.error.as_ref()? })));
    json!({
        "programs": compared.rows.len(), "translators": translators.collect::<Vec<_>>(), "rejected": rejected.collect::<Vec<_>>(),
        "missing": compared.missing, "unfinished": compared.unfinished,
    })
}

fn page(
    compared: &Compared,
    summary: &Value,
    comparisons: &[Comparison],
    plots: &[String],
) -> Result<String, Error> {
    let mut rows = Vec::new();
    for (row, (at, score)) in
        compared.rows.iter().flat_map(|row| compared.scores.iter().enumerate().map(move |it| (row, it)))
    {
        let cell = &row.cells[at];
        let finding = score.findings.iter().position(|it| (it.result, &it.kind) == (cell.result, &cell.kind));
        let note = match finding {
            Some(number) => score.findings[number].heading().into(),
            None if cell.unseen.is_empty() => row.error.as_ref().unwrap_or(&cell.kind).clone(),
            None => format!("{} (not seen: {})", cell.kind, cell.unseen),
        };
        let (name, link) = (&score.profile.name, finding.map(|number| format!("#finding-{at}-{number}")));
        let Cell { result, source_size, target_size, target_steps, .. } = *cell;
        rows.push((&row.program, name, result, source_size, target_size, target_steps, note, link));
    }
    rows.sort_by_key(|row| (!row.2.is_fault(), row.2 != Verdict::Undecided));
    let choices = [
        ("translator", compared.scores.iter().map(|score| &score.profile.name[..]).collect::<Vec<_>>()),
        ("result", Verdict::ALL.iter().map(|verdict| verdict.name()).collect()),
    ];
    let findings: Vec<_> = compared.scores.iter().map(|score| &score.findings).collect();
    let plots = pages::inline(&plots.iter().map(String::as_str).collect::<Vec<_>>());
    let context = context! {
        summary, choices, findings, plots, verdicts => Verdict::ALL, comparisons => index::comparisons(comparisons),
        rows => pages::in_script(&rows)?, coverage => compared.coverage.table(),
    };
    pages::render("compared.html", context)
}
