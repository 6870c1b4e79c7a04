//! Which files of a folder belong to a report.

use std::path::{Path, PathBuf};

use featherstep_corpus::at_path;
use featherstep_corpus::results::{self, Reader};
use featherstep_corpus::staging::Owned;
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
    let has_results =
        std::fs::File::open(folder.join(results::FILE)).is_ok_and(|file| Reader::new(file).is_ok());
    let in_use = |name: &&str| folder.join(name).read_dir().is_ok_and(|mut entries| entries.next().is_some());
    if let Some(name) =
        SUBFOLDERS.into_iter().find(in_use).filter(|_| !has_results && !Owned::has_list(folder))
    {
        let why = "a report would write into this folder, which is not from one; choose another --out";
        return Err(at_path(&folder.join(name), why));
    }
    let writes = |name: &str| contents.has(name);
    Owned::new(folder, &SUBFOLDERS, writes, move |name, start| has_results && is_as_released(name, start))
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
        let is_plot = |name: &str| name.starts_with("staircase.") || name.starts_with("indices.");
        let writes = |name: &str| is_plot(name) && is_written(&format!("plots/{name}"), formats, false);
        let unlisted =
            move |name: &str, start: &str| is_plot(name) && is_as_released(&format!("plots/{name}"), start);
        Ok(RunPlots { staging: Owned::new(folder, &[], writes, unlisted)?, formats })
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
