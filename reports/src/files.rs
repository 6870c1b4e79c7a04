//! Which files of a folder belong to a report.

use std::path::{Path, PathBuf};

use featherstep_corpus::at_path;
use featherstep_corpus::results::{self, Reader};
use featherstep_corpus::staging::{Owned, refuse_other_reports};
use featherstep_machines::Error;

use crate::{Formats, plots};

pub(crate) const SUBFOLDERS: [&str; 2] = ["pages", "plots"];
const PLOTS: [&str; 6] = ["steps", "ratio", "staircase", "indices", "cost", "comparison"];

/// The files that a report may have with `.gz` after their names.
const LONG: [&str; 4] = [results::FILE, "witnesses.csv", "lemmas.csv", "cost.csv"];

/// Which of its optional files a report has.
#[derive(Clone, Copy)]
pub(crate) struct Contents {
    pub formats: Formats,
    pub compares: bool,
    pub compressed: bool,
    pub redraws: bool,
}

impl Contents {
    /// The name under which the file `name` is stored.
    pub fn stored(self, name: &str) -> String {
        if self.compressed && LONG.contains(&name) { format!("{name}.gz") } else { name.into() }
    }

    fn has(self, name: &str) -> bool {
        is_written(plain(name), self.formats, self.compares) && self.stored(plain(name)) == name
    }
}

fn plain(name: &str) -> &str {
    name.strip_suffix(".gz").filter(|name| LONG.contains(name)).unwrap_or(name)
}

/// The results in a report's folder.
pub(crate) fn results_in(folder: &Path) -> PathBuf {
    let (plain, compressed) = (folder.join(results::FILE), folder.join(format!("{}.gz", results::FILE)));
    if !plain.exists() && compressed.exists() { compressed } else { plain }
}

/// A program's file name in plain characters, so that it cannot steer a path or a link.
pub(crate) fn plain_name(program: &str, filler: char) -> String {
    let file = program.rsplit('/').next().unwrap_or_default();
    file.chars().take(60).map(|c| if c.is_ascii_alphanumeric() { c } else { filler }).collect()
}

/// What the file with this name in a report has near its start, if a report can have such a file.
fn signature(name: &str) -> Option<&'static str> {
    let (stem, extension) = name.rsplit_once('.')?;
    let numbered = stem.strip_prefix("pages/").and_then(|page| page.split_once('-'));
    let is_page = numbered
        .is_some_and(|(number, _)| number.len() >= 3 && number.bytes().all(|digit| digit.is_ascii_digit()));
    let is_plot = stem.strip_prefix("plots/").is_some_and(|plot| PLOTS.contains(&plot));
    Some(match (stem, extension) {
        ("results", "jsonl") => "\"format\":\"featherstep-results\"",
        ("summary", "csv") => "program,verdict,outcome,fg_steps,",
        ("witnesses", "csv") => "program,id,parent,rule,",
        ("lemmas", "csv") => "program,lemma,status,",
        ("cost", "csv") => "program,rule,witnesses,",
        ("statistics", "csv") => "by,group,programs,",
        ("comparison", "csv") => "program,base,other,",
        (_, "html") if is_page || stem == "index" => "<link rel=\"icon\" href=\"data:,\">\n<title>",
        (_, "tex") if is_page || stem == "summary" => "\\def\\featherstepend",
        (_, "dot") if is_page => "digraph {\n    0 [ label = ",
        (_, "svg") if is_plot => {
            "\" xmlns=\"http://www.w3.org/2000/svg\">\n<rect x=\"0\" y=\"0\" width=\"800\""
        }
        // Our pictures have no chunk between their header and their data.
        (_, "png") if is_plot => "IDAT",
        _ => return None,
    })
}

/// Whether the first release, which kept no list of its files, could have written this.
fn is_as_released(name: &str, start: &str) -> bool {
    signature(name)
        .and_then(|signature| start.find(signature))
        .is_some_and(|at| !name.ends_with("png") || at < 64)
}

/// Whether a report with these options may have a file of this name.
fn is_written(name: &str, formats: Formats, compares: bool) -> bool {
    signature(name).is_some()
        && (formats.png || !name.ends_with(".png"))
        && (compares || !name.contains("comparison."))
}

/// Opens the folder of a report, unless that would cost the user a file.
pub(crate) fn open_report(folder: &Path, contents: Contents) -> Result<Owned, Error> {
    refuse_other_reports(folder, "batch")?;
    let reader = || Reader::new(std::fs::File::open(results_in(folder)).ok()?).ok();
    // Another run may be committing. It stages in a hidden folder, writes its list, and only then adds
    // files, so the files are looked for before the list.
    let has_files = |name: &&str| {
        let mut entries = folder.join(name).read_dir().into_iter().flatten().flatten();
        entries.any(|entry| !entry.file_name().to_string_lossy().starts_with(".featherstep-"))
    };
    let in_use = SUBFOLDERS.into_iter().find(has_files);
    let (has_results, has_list) = (reader().is_some(), Owned::has_list(folder));
    if let Some(name) = in_use.filter(|_| !has_results && !has_list) {
        let why = "a report would write into this folder, which is not from one; choose another --out";
        return Err(at_path(&folder.join(name), why));
    }
    // Any later release names the relation, and would have left a list.
    let is_first_release = !has_list
        && reader().is_some_and(|mut reader| {
            let mut entries = std::iter::from_fn(|| reader.entry().ok()?);
            entries.find(|entry| entry.report.is_some()).is_none_or(|entry| entry.added.relation.is_none())
        });
    // A redrawn report is often the same as a copy, which shows only when it is written.
    let writes = |name: &str| contents.has(name) && !contents.redraws;
    Owned::new(folder, &SUBFOLDERS, writes, move |name, start| {
        (is_first_release && is_as_released(name, start))
            || (contents.redraws && has_results && contents.stored(results::FILE) == name)
    })
}

pub(crate) fn commit_report(staging: Owned) -> Result<(), Error> {
    staging.commit(&SUBFOLDERS, |name| signature(plain(name)).is_some())
}

/// A folder for the two plots along one run.
#[non_exhaustive]
pub struct RunPlots {
    staging: Owned,
    formats: Formats,
}

impl RunPlots {
    /// Refuses at once if one of the user's files is in the way.
    pub fn open(folder: &Path, formats: Formats) -> Result<Self, Error> {
        // A file that starts as a plot may be the very one that is drawn, which shows only then.
        let is_other = |name: &str| {
            let start = std::fs::read(folder.join(name)).unwrap_or_default();
            !is_as_released(
                &format!("plots/{name}"),
                &String::from_utf8_lossy(&start[..start.len().min(1024)]),
            )
        };
        let is_plot = |name: &str| name.starts_with("staircase.") || name.starts_with("indices.");
        let writes = |name: &str| {
            is_plot(name) && is_written(&format!("plots/{name}"), formats, false) && is_other(name)
        };
        Ok(RunPlots { staging: Owned::new(folder, &[], writes, |_, _| false)?, formats })
    }

    pub fn write(self, name: &str, report: &featherstep_checker::Report) -> Result<(), Error> {
        for (stem, svg) in
            [("staircase", plots::staircase(name, report)?), ("indices", plots::indices(name, report)?)]
        {
            write_plot(&self.staging, self.formats, stem, &svg)?;
        }
        self.staging.commit(&[], |_| false)
    }
}

pub(crate) fn write_plot(staging: &Owned, formats: Formats, stem: &str, svg: &str) -> Result<(), Error> {
    staging.write(format!("{stem}.svg"), svg)?;
    if formats.png { staging.write(format!("{stem}.png"), plots::png(svg)?) } else { Ok(()) }
}
