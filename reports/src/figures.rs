//! Which plots a batch has, and the names of their files.

use std::collections::HashSet;

use featherstep_corpus::results::Record;
use featherstep_corpus::staging::Owned;
use featherstep_languages::Error;
use rayon::prelude::*;

use crate::files::{plain_name, write_plot};
use crate::growth::Sized;
use crate::parts::Part;
use crate::plots::{self, Sheet};
use crate::{Comparison, Formats, Measure};

/// The families whose growth is plotted, at most. growth.csv has them all.
pub(crate) const FAMILIES: usize = 100;

/// Where a plot stands on the page.
#[derive(Clone, Copy, PartialEq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Section {
    Comparison,
    Programs,
    Growth,
}

/// A plot that has been written.
pub(crate) struct Figure {
    pub section: Section,
    /// The position of the page's switch at which it shows, or `None` for any.
    pub measure: Option<Measure>,
    pub svg: String,
}

type Draw<'a> = Box<dyn Fn(Sheet) -> Result<String, Error> + Sync + Send + 'a>;

/// The plots that are still to be drawn.
#[derive(Default)]
pub(crate) struct Plan<'a> {
    plots: Vec<(String, Section, Option<Measure>, Draw<'a>)>,
    /// In lower case, for the file systems that know no other.
    stems: HashSet<String>,
}

impl<'a> Plan<'a> {
    fn add(
        &mut self,
        wanted: String,
        (section, measure): (Section, Option<Measure>),
        draw: impl Fn(Sheet) -> Result<String, Error> + Sync + Send + 'a,
    ) {
        let (mut stem, mut number) = (wanted.clone(), 1);
        while !self.stems.insert(stem.to_lowercase()) {
            number += 1;
            stem = format!("{wanted}-{number}");
        }
        self.plots.push((stem, section, measure, Box::new(draw)));
    }

    /// `others` is the number of results that are not the baseline's.
    pub(crate) fn comparisons(&mut self, comparisons: &'a [Comparison<'a>], others: usize) {
        for measure in Measure::ALL {
            if comparisons.iter().flat_map(|it| &it.pairs).any(|pair| pair.ratio(measure).is_some()) {
                let draw = move |sheet| plots::comparison(sheet, comparisons, others, measure);
                self.add(measure.file("comparison"), (Section::Comparison, Some(measure)), draw);
            }
        }
    }

    /// The first translator's and the first part's files have the plain names.
    pub(crate) fn programs(&mut self, parts: &'a [Part<'a>]) {
        let named = |stem: String, at: usize, name: &str| match at {
            0 => stem,
            _ => format!("{stem}-{}", plain_name(&name.replace('/', "-"), '-')),
        };
        for measure in Measure::ALL {
            let place = (Section::Programs, Some(measure));
            for (at, own) in parts.chunk_by(|a, b| a.translator == b.translator).enumerate() {
                if own.iter().any(|part| part.has(measure)) {
                    let stem = named(measure.name().into(), at, own[0].translator);
                    self.add(stem, place, move |sheet| plots::costs(sheet, own, measure));
                }
            }
            for (at, part) in parts.iter().enumerate().filter(|(_, part)| part.has(measure)) {
                let stem = named(measure.file("ratio"), at, &part.name);
                self.add(stem, place, move |sheet| plots::ratios(sheet, part, measure));
                if measure != Measure::Size {
                    let stem = named(measure.file("cost"), at, &part.name);
                    self.add(stem, place, move |sheet| plots::cost(sheet, part, measure));
                }
            }
        }
    }

    pub(crate) fn along_the_run(&mut self, record: &'a Record) {
        let (Some(report), place) = (&record.report, (Section::Programs, None)) else { return };
        if report.foreign {
            return;
        }
        let name = || plots::run_name(record);
        self.add("staircase".into(), place, move |sheet| plots::staircase_on(sheet, &name(), report));
        self.add("indices".into(), place, move |sheet| plots::indices_on(sheet, &name(), report));
    }

    pub(crate) fn growth(&mut self, families: &'a [(&'a str, Vec<Sized<'a>>)]) {
        for (family, sized) in families.iter().take(FAMILIES) {
            for measure in Measure::ALL.into_iter().filter(|&it| sized.iter().any(|sized| sized.part.has(it)))
            {
                let stem = format!("growth-{}-{}", plain_name(family, '-'), measure.name());
                let draw = move |sheet| plots::growth(sheet, family, sized, measure);
                self.add(stem, (Section::Growth, Some(measure)), draw);
            }
        }
    }

    pub(crate) fn write(self, staging: &Owned, formats: Formats) -> Result<Vec<Figure>, Error> {
        let write = |(stem, section, measure, draw): (String, _, _, Draw)| {
            Ok(Figure {
                section,
                measure,
                svg: write_plot(staging, formats, &format!("plots/{stem}"), &draw)?,
            })
        };
        self.plots.into_par_iter().map(write).collect()
    }
}
