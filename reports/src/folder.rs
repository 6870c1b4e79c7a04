//! A batch's report folder. It is written aside, and replaces the earlier one only when whole.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use featherstep_checker::ProofStatus;
use featherstep_checker::coq::Theorem;
use featherstep_corpus::at_path;
use featherstep_corpus::batch::{Batch, Input};
use featherstep_corpus::coq::Coq;
use featherstep_corpus::results::{self, Header, Reader, Record};
use featherstep_corpus::staging::Owned;
use featherstep_languages::Error;
use featherstep_machines::json_lines::Output;
use rayon::prelude::*;

use crate::files::{self, Contents};
use crate::schemes::Schemes;
use crate::statistics::Group;
use crate::{Certifier, Comparison, CoqFolder, Row, Run, dot, latex, pages, plots, tables};

/// The index shows plots along the longest run of at most this many steps.
const LEGIBLE: u64 = 100;

/// With Coq, so many programs for each thread wait to be asked about together.
const WAITING: usize = 128;

/// What to write beyond the usual.
#[derive(Clone, Copy, Debug, Default)]
pub struct Formats {
    pub png: bool,
}

/// What a report holds.
#[derive(Default)]
pub struct Written {
    /// One for each program.
    pub rows: Vec<Row>,
    /// The programs that have more witnesses than witnesses.csv lists.
    pub cut: usize,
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

    /// The ratios of each scheme, if some program goes by dictionaries.
    pub fn schemes(&self) -> Vec<Group> {
        Schemes::of(&self.rows).totals()
    }
}

/// Everything about one program that can be made apart from the others.
struct Prepared {
    row: Row,
    /// Its part of results.jsonl, then of each CSV table.
    parts: Vec<Vec<u8>>,
    is_cut: bool,
    /// Its plots along the run.
    plots: Option<[String; 2]>,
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
    theorem: Option<Theorem>,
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
    /// The plots along the longest legible run so far, and its FG steps.
    longest: Option<(u64, [String; 2])>,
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
        let (stem, mut drawn) = (format!("{number:03}-{}", files::plain_name(&record.program, '-')), None);
        if let Some(detail) = &record.detail {
            drawn = plots::along_the_run(&record)?;
            let page = pages::program_with(&record, Some(&stem), drawn.as_ref())?;
            self.staging.write(format!("pages/{stem}.html"), page)?;
            for (name, graph) in ["subtypes", "calls"].into_iter().zip(detail.graphs.iter().flatten()) {
                self.staging.write(format!("pages/{stem}.{name}.dot"), dot::graph(graph))?;
            }
            if let Some(report) = &record.report {
                self.staging.write(format!("pages/{stem}.tex"), latex::witness_tree(report))?;
            }
        }
        let row = Row::of(&record, record.detail.is_some().then(|| format!("pages/{stem}.html")));
        let rows = tables::rows(&record, &row);
        let is_cut = record
            .report
            .as_ref()
            .is_some_and(|report| (report.witness_tree.len() as u64) < report.witnesses);
        let parts = [record.into_line().into_bytes()].into_iter().chain(rows).collect();
        Ok(Prepared { row, parts, is_cut, plots: drawn })
    }

    fn append(&self, streams: &mut Streams, prepared: Prepared) -> Result<(), Error> {
        for ((name, file), part) in streams.files.iter_mut().zip(&prepared.parts) {
            file.write_all(part).map_err(|cause| self.staging.failed(name, cause))?;
        }
        let candidate = prepared
            .row
            .run
            .as_ref()
            .map(|run| if run.ended && run.fg_steps <= LEGIBLE { run.fg_steps } else { 0 })
            .zip(prepared.plots);
        if candidate.as_ref().map(|(steps, _)| steps) > streams.longest.as_ref().map(|(steps, _)| steps) {
            streams.longest = candidate;
        }
        streams.written.cut += usize::from(prepared.is_cut);
        streams.written.rows.push(prepared.row);
        Ok(())
    }

    fn finish(mut self, Streams { files, written, longest }: Streams) -> Result<Written, Error> {
        for (name, file) in files {
            let output = file.into_inner().map_err(|cause| self.staging.failed(&name, cause))?;
            output.finish().map_err(|cause| self.staging.failed(&name, cause))?;
        }
        let (rows, schemes) = (&written.rows, Schemes::of(&written.rows));
        let groups = schemes.groups();
        let mut drawn = vec![("steps", plots::steps(&schemes)?), ("ratio", plots::ratios(&schemes)?)];
        let comparisons = Comparison::all(rows);
        if !comparisons.is_empty() {
            self.staging.write("comparison.csv", tables::comparisons(&comparisons))?;
            drawn.insert(0, ("comparison", plots::comparison(&comparisons, rows)?));
        }
        drawn.extend(
            ["staircase", "indices"].into_iter().zip(longest.into_iter().flat_map(|(_, plots)| plots)),
        );
        drawn.push(("cost", plots::cost(&schemes)?));
        let saved = drawn.par_iter().map(|(name, svg)| {
            files::write_plot(&self.staging, self.contents.formats, &format!("plots/{name}"), svg)
        });
        saved.collect::<Result<(), _>>()?;
        let svgs: Vec<_> = drawn.iter().map(|(_, svg)| &svg[..]).collect();
        let index = pages::index(&self.header, rows, &groups, &svgs, self.contents.compressed)?;
        self.staging.write("index.html", index)?;
        self.staging.write("statistics.csv", tables::statistics(&groups))?;
        self.staging.write("summary.tex", latex::summary(&groups, rows, schemes.caption()))?;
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
        let contents =
            Contents { formats: self.formats, compares: false, compressed: self.compressed, redraws: false };
        let (mut folder, mut streams) = Folder::create(&self.out, batch.header(), contents)?;
        folder.staging.spare(batch.inputs.iter().filter_map(Input::path));
        let mut waiting = Vec::new();
        batch.check(
            |number, mut record, subject| {
                let mut theorem = None;
                if let (Some(subject), Some(report)) = (subject, &mut record.report)
                    && let Some(mut proof) = report.proof.take()
                {
                    theorem =
                        self.certifier.export(number, &record.program, subject, Some(report), &mut proof)?;
                    report.proof = Some(proof);
                }
                if self.certifier.coq.is_some() {
                    return Ok(Checked::Waiting(Waiting { number, record, theorem }.into()));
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
        self.certifier.certify(
            waiting
                .iter_mut()
                .filter_map(|it| it.theorem.as_ref().zip(it.record.report.as_mut()?.proof.as_mut())),
        );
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
            header.programs =
                readers.iter().fold(0, |sum: usize, (_, reader)| sum.saturating_add(reader.header.programs));
        }
        let compressed =
            self.compressed || readers[0].0.extension().is_some_and(|extension| extension == "gz");
        let contents = Contents { formats, compares: batches.len() > 1, compressed, redraws: true };
        let (mut folder, mut streams) = Folder::create(out, header, contents)?;
        let own = out.join(contents.stored(results::FILE)).canonicalize().ok();
        folder.keeps_results = readers[0].0.canonicalize().ok() == own;
        for (at, (path, reader)) in readers.iter_mut().enumerate() {
            let label = (batches.len() > 1).then(|| label(batches, at));
            let mut records =
                std::iter::from_fn(|| reader.record().map_err(|error| at_path(path, error)).transpose())
                    .fuse();
            loop {
                let wave = records.by_ref().take(128).collect::<Result<Vec<_>, _>>()?;
                if wave.is_empty() {
                    break;
                }
                let first = streams.written.rows.len();
                let prepare = |(offset, mut record): (usize, Record)| {
                    record.batch = label.clone().or(record.batch);
                    folder.prepare(first + offset, record)
                };
                for prepared in wave.into_par_iter().enumerate().map(prepare).collect::<Vec<_>>() {
                    folder.append(&mut streams, prepared?)?;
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
