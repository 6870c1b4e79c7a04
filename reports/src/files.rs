//! Which files of a folder belong to a report.

use std::fs::File;
use std::path::{Path, PathBuf};

use featherstep_corpus::at_path;
use featherstep_corpus::results::{self, Reader};
use featherstep_corpus::staging::{Owned, refuse_other_reports};
use featherstep_languages::Error;

use crate::Formats;
use crate::plots::{self, Sheet};

pub(crate) const SUBFOLDERS: [&str; 2] = ["pages", "plots"];
/// The plots that every report has, but for `comparison`. Further ones have one of these names, or of
/// [`MORE_PLOTS`], up to a `-`.
const PLOTS: [&str; 6] = ["steps", "ratio", "staircase", "indices", "cost", "comparison"];
const MORE_PLOTS: [&str; 4] = ["transitions", "words", "size", "growth"];

/// The files that a report may have with `.gz` after their names.
const LONG: [&str; 4] = [results::FILE, "witnesses.csv", "lemmas.csv", "cost.csv"];
/// Its other files, outside the subfolders.
const SHORT: [&str; 5] = ["index.html", "summary.csv", "summary.tex", "statistics.csv", "comparison.csv"];
/// Those that depend on its results.
const MORE: [&str; 7] = [
    "statistics-transitions.csv",
    "statistics-words.csv",
    "statistics-size.csv",
    "growth.csv",
    "growth.tex",
    "means.csv",
    "comparison.tex",
];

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
    pub(crate) fn stored(self, name: &str) -> String {
        if self.compressed && LONG.contains(&name) { format!("{name}.gz") } else { name.into() }
    }

    fn has(self, name: &str) -> bool {
        is_of_a_report(plain(name))
            && (self.formats.png || !name.ends_with(".png"))
            && (self.compares || !name.contains("comparison."))
            && self.stored(plain(name)) == name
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

/// Whether some report has a file of this name.
fn is_of_a_report(name: &str) -> bool {
    let Some((stem, extension)) = name.rsplit_once('.') else { return false };
    if let Some(page) = stem.strip_prefix("pages/") {
        let is_number =
            |number: &str| number.len() >= 3 && number.bytes().all(|digit| digit.is_ascii_digit());
        page.split_once('-').is_some_and(|(number, _)| is_number(number))
            && ["html", "tex", "dot"].contains(&extension)
    } else if let Some(plot) = stem.strip_prefix("plots/") {
        PLOTS.contains(&plot) && ["svg", "png"].contains(&extension)
    } else {
        LONG.contains(&name) || SHORT.contains(&name)
    }
}

/// Opens the folder of a report, unless that would cost the user a file.
pub(crate) fn open_report(folder: &Path, contents: Contents) -> Result<Owned, Error> {
    refuse_other_reports(folder, "batch")?;
    // Another run may be committing. It writes its list before it adds files, so the files are looked for first.
    let has_files = |name: &&str| {
        let mut entries = folder.join(name).read_dir().into_iter().flatten().flatten();
        entries.any(|entry| !entry.file_name().to_string_lossy().starts_with(".featherstep-"))
    };
    if let Some(name) = SUBFOLDERS.into_iter().find(has_files)
        && !Owned::has_list(folder)
        && !File::open(results_in(folder)).is_ok_and(|file| Reader::new(file).is_ok())
    {
        let why = "a report would write into this folder, which is not from one; choose another --out";
        return Err(at_path(&folder.join(name), why));
    }
    // A redrawn report is often the same as a copy, which shows only when it is written.
    Owned::open(folder, &SUBFOLDERS, |name| contents.has(name) && !contents.redraws)
}

pub(crate) fn commit_report(staging: Owned) -> Result<(), Error> {
    let is_plot = |name: &str| {
        let kind = name.strip_prefix("plots/").and_then(|file| file.split(['-', '.']).next());
        kind.is_some_and(|kind| PLOTS.contains(&kind) || MORE_PLOTS.contains(&kind))
    };
    staging.commit(&SUBFOLDERS, |name| is_of_a_report(plain(name)) || MORE.contains(&name) || is_plot(name))
}

/// A folder for the two plots along one run.
pub struct RunPlots {
    staging: Owned,
    formats: Formats,
}

impl RunPlots {
    /// Refuses at once a folder that cannot be written.
    pub fn open(folder: &Path, formats: Formats) -> Result<Self, Error> {
        // A plot with no list may be the very one that is drawn, which shows only then.
        Ok(RunPlots { staging: Owned::open(folder, &[], |_| false)?, formats })
    }

    /// Draws both, and puts them in place.
    pub fn write(self, name: &str, report: &featherstep_checker::Report) -> Result<(), Error> {
        write_plot(&self.staging, self.formats, "staircase", &|sheet| {
            plots::staircase_on(sheet, name, report)
        })?;
        write_plot(&self.staging, self.formats, "indices", &|sheet| plots::indices_on(sheet, name, report))?;
        self.staging.commit(&[], |_| false)
    }
}

/// Writes a plot in each format, and returns its SVG.
pub(crate) fn write_plot(
    staging: &Owned,
    formats: Formats,
    stem: &str,
    draw: &dyn Fn(Sheet) -> Result<String, Error>,
) -> Result<String, Error> {
    let svg = draw(Sheet::SCREEN)?;
    staging.write(format!("{stem}.svg"), &svg)?;
    if formats.png {
        staging.write(format!("{stem}.png"), plots::png(&svg)?)?;
    }
    if let Some(width) = formats.pdf {
        staging.write(format!("{stem}.pdf"), plots::pdf(&draw(Sheet::for_print(width))?, width)?)?;
    }
    Ok(svg)
}
