//! A batch's report folder. It is written aside, and replaces the earlier one only when whole.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use featherstep_checker::{ProofStatus, Report};
use featherstep_corpus::at_path;
use featherstep_corpus::batch::{Batch, Input};
use featherstep_corpus::coq::Coq;
use featherstep_corpus::results::{self, Header, Reader, Record};
use featherstep_corpus::staging::Owned;
use featherstep_languages::Error;
use featherstep_machines::json_lines::Output;
use rayon::prelude::*;

use crate::coq::Question;
use crate::figures::Plan;
use crate::files::{self, Contents};
use crate::index::Index;
use crate::parts::{Part, by_translator};
use crate::{
    Certifier, Comparison, CoqFolder, Measure, Row, Run, comparison, counted, dot, growth, latex, pages, row,
    statistics, tables,
};

/// The index shows plots along the longest run of at most this many steps.
const LEGIBLE: u64 = 100;

/// With Coq, so many programs for each thread wait to be asked about together.
const WAITING: usize = 128;

/// What to write beyond the usual.
#[derive(Clone, Copy, Debug, Default)]
pub struct Formats {
    /// Each plot as PNG.
    pub png: bool,
    /// Each plot as a figure for print, so many points of 1/72 inch wide.
    pub pdf: Option<f32>,
}

/// What a report holds.
#[derive(Default)]
pub struct Written {
    /// One for each program and translator, unless it was skipped.
    pub rows: Vec<Row>,
    /// The programs that have more witnesses than witnesses.csv lists.
    pub cut: usize,
    /// How many programs each translator was not asked for, and why.
    pub skipped: BTreeMap<(String, String), u64>,
}

impl Written {
    /// The programs that were not rejected.
    pub fn runs(&self) -> impl Iterator<Item = &Run> {
        self.rows.iter().filter_map(|row| row.run.as_ref())
    }

    /// Why Coq, if it was asked, has not certified a program that is proved or open, and how often.
    pub fn uncertified(&self) -> BTreeMap<&str, usize> {
        let mut reasons = BTreeMap::new();
        for run in self.runs().filter(|run| run.proof != Some(ProofStatus::Refuted)) {
            if let Some(why) = &run.uncertified {
                *reasons.entry(&why[..]).or_default() += 1;
            }
        }
        reasons
    }

    /// The programs that were skipped, in a sentence for each translator and reason.
    pub fn skips(&self) -> Vec<String> {
        let sentence = |((translator, why), &count): (&(String, String), _)| {
            format!("{translator} skips {}: {why}", counted(count, "program"))
        };
        self.skipped.iter().map(sentence).collect()
    }
}

/// Everything about one program that can be made apart from the others.
struct Prepared {
    row: Row,
    /// Why it has no place in the tables.
    skipped: Option<String>,
    /// Its part of results.jsonl, then of each CSV table.
    parts: Vec<Vec<u8>>,
    is_cut: bool,
}

/// A program that has been checked.
enum Checked {
    Ready(Box<Prepared>),
    /// Its files are written once Coq has been asked about it and its neighbours.
    Waiting(Box<Waiting>),
}

struct Waiting {
    number: usize,
    record: Record,
    question: Option<Question>,
}

struct Folder {
    staging: Owned,
    header: Header,
    contents: Contents,
    /// Whether it is redrawn from the results that it has, under the name that it stores them by.
    keeps_results: bool,
}

/// The files that grow with each program.
struct Streams {
    files: Vec<(String, BufWriter<Output<File>>)>,
    written: Written,
    /// The FG steps and the stored line of the longest legible run so far.
    longest: Option<(u64, Vec<u8>)>,
}

impl Folder {
    fn create(path: &Path, header: Header, contents: Contents) -> Result<(Folder, Streams), Error> {
        let staging = files::open_report(path, contents)?;
        let starts =
            [(results::FILE, results::line(&header).into_bytes())].into_iter().chain(tables::per_program());
        let mut files = Vec::new();
        for (name, start) in starts {
            let stored = contents.stored(name);
            let mut file =
                BufWriter::with_capacity(1 << 16, Output::new(staging.create(&stored)?, stored != name));
            file.write_all(&start).map_err(|cause| staging.failed(&stored, cause))?;
            files.push((stored, file));
        }
        Ok((
            Folder { staging, header, contents, keeps_results: false },
            Streams { files, written: Written::default(), longest: None },
        ))
    }

    /// Writes a program's own files.
    fn prepare(&self, number: usize, record: Record) -> Result<Prepared, Error> {
        let stem = format!("{number:03}-{}", files::plain_name(&record.program, '-'));
        if let Some(detail) = &record.detail {
            self.staging.write(format!("pages/{stem}.html"), pages::program(&record, Some(&stem))?)?;
            for (name, graph) in ["subtypes", "calls"].into_iter().zip(detail.graphs.iter().flatten()) {
                self.staging.write(format!("pages/{stem}.{name}.dot"), dot::graph(graph))?;
            }
            if let Some(report) = &record.report {
                self.staging
                    .write(format!("pages/{stem}.tex"), latex::witness_tree_with_terms(report, detail))?;
            }
        }
        let row =
            Row::of(&record, &self.header, record.detail.is_some().then(|| format!("pages/{stem}.html")));
        let skipped = record.facts.skipped.clone();
        let rows = if skipped.is_some() { Default::default() } else { tables::rows(&record, &row) };
        let is_cut = record
            .report
            .as_ref()
            .is_some_and(|report| (report.witness_tree.len() as u64) < report.witnesses);
        let parts = [record.into_line().into_bytes()].into_iter().chain(rows).collect();
        Ok(Prepared { row, skipped, parts, is_cut })
    }

    fn append(&self, streams: &mut Streams, mut prepared: Prepared) -> Result<(), Error> {
        for ((name, file), part) in streams.files.iter_mut().zip(&prepared.parts) {
            file.write_all(part).map_err(|cause| self.staging.failed(name, cause))?;
        }
        if let Some(why) = prepared.skipped {
            *streams.written.skipped.entry((prepared.row.translator, why)).or_default() += 1;
            return Ok(());
        }
        if let (Some(run), Some(_)) = (&prepared.row.run, &prepared.row.page) {
            let steps =
                run.source[Measure::Steps as usize].filter(|&it| run.ended && it <= LEGIBLE).unwrap_or(0);
            if streams.longest.as_ref().is_none_or(|(longest, _)| steps > *longest) {
                streams.longest = Some((steps, prepared.parts.swap_remove(0)));
            }
        }
        streams.written.cut += usize::from(prepared.is_cut);
        streams.written.rows.push(prepared.row);
        Ok(())
    }

    /// Links each program's pages under its translators to each other.
    fn link_pages(&self, rows: &[Row]) -> Result<(), Error> {
        comparison::programs(rows).par_iter().filter(|translations| translations.len() > 1).try_for_each(
            |translations| {
                for (row, page) in translations.iter().filter_map(|row| Some((row, row.page.as_ref()?))) {
                    self.staging.amend(page, |text| pages::with_links(&text, row, translations))?;
                }
                Ok(())
            },
        )
    }

    /// Writes the files that speak of all the programs.
    fn summarise(&self, written: &Written, longest: Option<&Record>) -> Result<(), Error> {
        let (rows, staging) = (&written.rows, &self.staging);
        let (parts, comparisons) = (Part::all(rows), Comparison::all(rows));
        let families = growth::families(&parts);
        let others = by_translator(rows).skip(1).map(<[Row]>::len).sum();
        let mut plan = Plan::default();
        plan.comparisons(&comparisons, others);
        plan.programs(&parts);
        plan.growth(&families);
        if let Some(record) = longest {
            plan.along_the_run(record);
        }
        let figures = plan.write(staging, self.contents.formats)?;
        if others > 0 || self.contents.compares {
            staging.write("comparison.csv", tables::comparisons(&comparisons))?;
            staging.write("means.csv", tables::means(&comparisons))?;
            staging.write("comparison.tex", latex::comparisons(&comparisons))?;
        }
        if !families.is_empty() {
            staging.write("growth.csv", tables::growth(&families))?;
            staging.write("growth.tex", latex::growth(&families))?;
        }
        for measure in Measure::ALL {
            let table = tables::statistics(&statistics::groups(&parts, measure));
            staging.write(format!("{}.csv", measure.file("statistics")), table)?;
        }
        staging.write("summary.tex", latex::summary(&parts, rows))?;
        let index = Index {
            header: &self.header,
            written,
            parts: &parts,
            families: &families,
            comparisons: &comparisons,
            figures: &figures,
            compressed: self.contents.compressed,
        };
        staging.write("index.html", index.page()?)
    }

    fn finish(mut self, Streams { files, written, longest }: Streams) -> Result<Written, Error> {
        for (name, file) in files {
            let output = file.into_inner().map_err(|cause| self.staging.failed(&name, cause))?;
            output.finish().map_err(|cause| self.staging.failed(&name, cause))?;
        }
        self.link_pages(&written.rows)?;
        self.summarise(&written, longest.map(|(_, line)| Record::from_line(&line)).transpose()?.as_ref())?;
        if self.keeps_results {
            self.staging.give_way(&self.contents.stored(results::FILE))?;
        }
        files::commit_report(self.staging).map(|()| written)
    }
}

/// Where and how a report is written.
#[derive(Clone)]
pub struct Publisher<'a> {
    out: PathBuf,
    formats: Formats,
    certifier: Certifier<'a>,
    compressed: bool,
}

impl<'a> Publisher<'a> {
    /// One that writes to the folder `out`.
    pub fn new(out: &Path, formats: Formats) -> Self {
        Publisher { out: out.to_owned(), formats, certifier: Certifier::default(), compressed: false }
    }

    /// Adds each program of a batch to this folder too.
    pub fn coq(self, coq: Option<&'a CoqFolder>) -> Self {
        Publisher { certifier: Certifier { folder: coq, ..self.certifier }, ..self }
    }

    /// Has Coq check each proof of a batch.
    pub fn certify(self, coq: Option<&'a Coq>) -> Self {
        Publisher { certifier: Certifier { coq, ..self.certifier }, ..self }
    }

    /// Writes the results and the long tables with gzip. A redrawn report stays compressed anyway.
    pub fn compress(self, compressed: bool) -> Self {
        Publisher { compressed, ..self }
    }

    /// Runs a batch and writes its report. `progress` is called for each program.
    pub fn batch(&self, batch: &Batch, progress: &(dyn Fn() + Sync)) -> Result<Written, Error> {
        let contents = Contents {
            formats: self.formats,
            compares: batch.translators.len() > 1,
            compressed: self.compressed,
            redraws: false,
        };
        let (mut folder, mut streams) = Folder::create(&self.out, batch.header(), contents)?;
        folder.staging.spare(batch.inputs.iter().filter_map(Input::path));
        let mut waiting = Vec::new();
        batch.check(
            |number, record, subject| {
                let mut question = None;
                if let (Some(subject), Some(report @ Report { proof: Some(proof), .. })) =
                    (subject, &record.report)
                {
                    question =
                        self.certifier.export(number, &record.program, subject, Some(report), proof)?;
                }
                if self.certifier.coq.is_some() {
                    return Ok(Checked::Waiting(Waiting { number, record, question }.into()));
                }
                let prepared = folder.prepare(number, record)?;
                progress();
                Ok(Checked::Ready(prepared.into()))
            },
            |checked: Result<Checked, Error>| {
                match checked? {
                    Checked::Ready(prepared) => return folder.append(&mut streams, *prepared),
                    Checked::Waiting(program) => waiting.push(*program),
                }
                if waiting.len() < WAITING * rayon::current_num_threads() {
                    return Ok(());
                }
                self.certify_and_append(std::mem::take(&mut waiting), &folder, &mut streams, progress)
            },
        )?;
        self.certify_and_append(waiting, &folder, &mut streams, progress)?;
        folder.finish(streams)
    }

    fn certify_and_append(
        &self,
        mut waiting: Vec<Waiting>,
        folder: &Folder,
        streams: &mut Streams,
        progress: &dyn Fn(),
    ) -> Result<(), Error> {
        let answers = self.certifier.certify(&Vec::from_iter(waiting.iter().flat_map(|it| &it.question)));
        for (program, answer) in waiting.iter_mut().filter(|it| it.question.is_some()).zip(answers) {
            program.record.record(answer);
        }
        for prepared in
            waiting.into_par_iter().map(|it| folder.prepare(it.number, it.record)).collect::<Vec<_>>()
        {
            folder.append(streams, prepared?)?;
            progress();
        }
        Ok(())
    }

    /// Writes the report of stored batches again, without running a program. Several are compared
    /// with the first.
    pub fn redraw(&self, batches: &[PathBuf]) -> Result<Written, Error> {
        let (out, formats) = (&self.out, self.formats);
        let open = |batch: &PathBuf| {
            let path = if batch.is_file() { batch.clone() } else { files::results_in(batch) };
            let file = File::open(&path).map_err(|cause| {
                at_path(batch, format!("this is not the folder of a batch or a search: {cause}"))
            })?;
            Reader::new(file).map_err(|error| at_path(&path, error)).map(|reader| (path, reader))
        };
        let mut readers = batches.iter().map(open).collect::<Result<Vec<_>, _>>()?;
        let mut header =
            readers.first().ok_or_else(|| Error::whole("there is no batch to report on"))?.1.header.clone();
        if batches.len() > 1 {
            let replaced = files::results_in(out).canonicalize().ok();
            if replaced.is_some() && readers.iter().any(|(path, _)| path.canonicalize().ok() == replaced) {
                return Err(at_path(
                    out,
                    "a report on several batches would replace this one of them; choose another --out",
                ));
            }
            header.translation = readers
                .iter()
                .map(|(_, reader)| &reader.header.translation[..])
                .collect::<Vec<_>>()
                .join(", and ");
            header.translators.clear();
            if readers.iter().any(|(_, reader)| reader.header.featherstep != header.featherstep) {
                header.featherstep = None;
            }
            header.programs =
                readers.iter().fold(0, |sum: usize, (_, reader)| sum.saturating_add(reader.header.programs));
        }
        let compressed =
            self.compressed || readers[0].0.extension().is_some_and(|extension| extension == "gz");
        let contents = Contents {
            formats,
            compares: batches.len() > 1 || header.translators.len() > 1,
            compressed,
            redraws: true,
        };
        let (mut folder, mut streams) = Folder::create(out, header, contents)?;
        let own = out.join(contents.stored(results::FILE)).canonicalize().ok();
        folder.keeps_results = readers[0].0.canonicalize().ok() == own;
        let mut first = 0;
        for (at, (path, reader)) in readers.iter_mut().enumerate() {
            let own = reader.header.clone();
            let label = (batches.len() > 1).then(|| label(batches, at));
            let mut records =
                std::iter::from_fn(|| reader.record().map_err(|error| at_path(path, error)).transpose())
                    .fuse();
            loop {
                let wave = records.by_ref().take(128).collect::<Result<Vec<_>, _>>()?;
                if wave.is_empty() {
                    break;
                }
                let prepare = |(offset, mut record): (usize, Record)| {
                    if let Some(label) = &label {
                        let is_alone = own.translators.len() <= 1 && record.batch.is_none();
                        let name = if is_alone {
                            label.clone()
                        } else {
                            format!("{label}/{}", row::translator(&record, &own))
                        };
                        (record.batch, record.facts.translator) = (Some(label.clone()), Some(name));
                    }
                    folder.prepare(first + offset, record)
                };
                for prepared in wave.into_par_iter().enumerate().map(prepare).collect::<Vec<_>>() {
                    folder.append(&mut streams, prepared?)?;
                    first += 1;
                }
            }
        }
        folder.finish(streams)
    }
}

/// A batch's folder name, numbered if another has it too.
fn label(batches: &[PathBuf], at: usize) -> String {
    let name =
        |batch: &PathBuf| batch.file_name().unwrap_or(batch.as_os_str()).to_string_lossy().into_owned();
    let shared = batches.iter().filter(|other| name(other) == name(&batches[at])).count() > 1;
    if shared { format!("{} ({})", name(&batches[at]), at + 1) } else { name(&batches[at]) }
}
