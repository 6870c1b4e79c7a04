//! Checking many programs in parallel, in a stable order.

use std::collections::HashSet;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};

use featherstep_checker::{Options, Report, Subject, check};
use featherstep_languages::reading::text;
use featherstep_languages::{Error, ErrorKind, fg};
use rayon::prelude::*;

use crate::detail::{Detail, Excerpt};
use crate::expectation::{Expectation, passes};
use crate::results::{Header, Record};
use crate::{Target, Translator, at_path, bundled};

enum Origin {
    Bundled(&'static str),
    /// A file, and its path below the folder that it was found in.
    File(PathBuf, PathBuf),
    Unreadable(String),
}

/// A program to check.
pub struct Input {
    pub name: String,
    origin: Origin,
}

impl Input {
    /// Its file, unless it is bundled.
    pub fn path(&self) -> Option<&Path> {
        match &self.origin {
            Origin::File(path, _) => Some(path),
            Origin::Bundled(_) | Origin::Unreadable(_) => None,
        }
    }

    /// Its path below the folder that it was found in.
    fn below(&self) -> &Path {
        match &self.origin {
            Origin::File(_, below) => below,
            Origin::Bundled(_) | Origin::Unreadable(_) => Path::new(&self.name),
        }
    }

    pub(crate) fn text(&self) -> Result<String, Error> {
        match &self.origin {
            Origin::Bundled(text) => text::read(text.as_bytes()),
            Origin::File(path, _) => text::read_file(path),
            Origin::Unreadable(cause) => Err(Error::whole(cause)),
        }
    }
}

/// The files among `paths`, and the `.fg` and `.go` files below the folders. With no path, the
/// bundled corpus.
pub fn inputs(paths: &[PathBuf]) -> Result<Vec<Input>, Error> {
    if paths.is_empty() {
        return Ok(bundled().map(|(name, text)| Input { name, origin: Origin::Bundled(text) }).collect());
    }
    let name = |path: &Path| {
        path.strip_prefix(".").unwrap_or(path).to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/")
    };
    let (mut inputs, mut seen) = (Vec::new(), HashSet::new());
    for root in paths {
        if !root.is_dir() {
            let origin = Origin::File(root.clone(), root.file_name().unwrap_or_default().into());
            if seen.insert(root.clone()) {
                inputs.push(Input { name: name(root), origin });
            }
            continue;
        }
        let visible = |entry: &walkdir::DirEntry| {
            entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b".")
        };
        for entry in walkdir::WalkDir::new(root)
            .follow_links(true)
            .sort_by_file_name()
            .into_iter()
            .filter_entry(visible)
        {
            match entry {
                Ok(entry)
                    if entry.file_type().is_file()
                        && is_source(entry.path())
                        && seen.insert(entry.path().to_owned()) =>
                {
                    let below = entry.path().strip_prefix(root).unwrap_or(entry.path()).to_owned();
                    inputs.push(Input {
                        name: name(entry.path()),
                        origin: Origin::File(entry.into_path(), below),
                    });
                }
                Err(cause)
                    if cause.loop_ancestor().is_none()
                        && cause.path().is_none_or(|path| is_source(path) || path.is_dir()) =>
                {
                    inputs.push(Input {
                        name: name(cause.path().unwrap_or(root)),
                        origin: Origin::Unreadable(cause.to_string()),
                    });
                }
                _ => {}
            }
        }
    }
    if inputs.is_empty() { Err(at_path(&paths[0], "no .fg or .go file found")) } else { Ok(inputs) }
}

fn is_source(path: &Path) -> bool {
    path.extension()
        .is_some_and(|extension| ["fg", "fgg", "go"].iter().any(|ours| extension.eq_ignore_ascii_case(ours)))
}

/// Programs, and what they are checked against.
pub struct Batch {
    /// The programs.
    pub inputs: Vec<Input>,
    /// What makes their targets.
    pub translator: Translator,
    /// How each is checked.
    pub options: Options,
    /// The first this many programs get a page, and so does any with an unexpected result.
    pub pages: usize,
}

impl Batch {
    /// The first line of its stored results.
    pub fn header(&self) -> Header {
        Header::new(self.translator.description(), self.options.settings, self.inputs.len())
    }

    /// Checks every program. `prepare` runs in parallel, and sees the programs unless they were
    /// rejected. `consume` runs in the order of the inputs.
    pub fn check<T: Send>(
        &self,
        prepare: impl Fn(usize, Record, Option<Subject>) -> T + Sync,
        mut consume: impl FnMut(T) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let one = |number| {
            let (record, programs) = self.record(number);
            prepare(number, record, programs.as_ref().map(|(source, target)| target.subject(source)))
        };
        let wave = 128 * rayon::current_num_threads();
        for start in (0..self.inputs.len()).step_by(wave) {
            // Programs differ too much in their cost to be handed out in runs.
            let numbers = (start..self.inputs.len().min(start + wave)).into_par_iter().with_max_len(1);
            for prepared in numbers.map(one).collect::<Vec<_>>() {
                consume(prepared)?;
            }
        }
        Ok(())
    }

    fn record(&self, number: usize) -> (Record, Option<(fg::Program, Target)>) {
        let input = &self.inputs[number];
        let text = input.text();
        let shown = text.as_deref().unwrap_or_default();
        let stated = Expectation::all_in(shown);
        let expectations = stated.clone().unwrap_or_default();
        let is_expected = |report: Option<&Report>| match &expectations[..] {
            [] => report.is_some_and(|report| passes(report, self.options.as_written)),
            all => all.iter().all(|(_, expectation)| expectation.is_met(report, self.options.as_written)),
        };
        let checked = catch_unwind(AssertUnwindSafe(|| {
            stated.and(text.as_ref().map_err(Error::clone))?;
            let source = fg::Program::parse_for(shown, self.options.scheme)?;
            crate::within_memory(&source, &self.options.settings)?;
            let target = self.translator.target(&source, input.below())?;
            let mut report = check(target.subject(&source), &self.options)?;
            let mut detail = None;
            if number < self.pages || !is_expected(Some(&report)) {
                detail = Some(Detail::new(&source, &target, &report));
            } else {
                // Only a page shows these.
                report.timeline.clear();
                for obligation in report.proof.iter_mut().flat_map(|proof| &mut proof.obligations) {
                    obligation.tree.clear();
                }
                for witness in &mut report.witness_tree {
                    witness.source.clear();
                    witness.values = None;
                }
            }
            Ok((report, detail, (source, target)))
        }));
        let (report, detail, programs, error) = match checked
            .unwrap_or_else(|_| Err(Error::of_kind(ErrorKind::Internal, "an internal error in featherstep")))
        {
            Ok((report, detail, programs)) => (Some(report), detail, Some(programs), None),
            Err(error) => {
                let detail = Detail { source: Excerpt::of(shown), ..Detail::default() };
                (None, Some(detail), None, Some(error))
            }
        };
        let expected = expectations.iter().map(|(words, _)| (*words).to_owned()).collect();
        let record = Record {
            program: input.name.clone(),
            batch: None,
            expected,
            as_expected: is_expected(report.as_ref()),
            error,
            report,
            detail,
        };
        (record, programs)
    }
}
