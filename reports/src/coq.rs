//! A folder for Coq: the theory, a file for each program, and the project that builds them.

use std::path::Path;
use std::sync::Mutex;

use featherstep_checker::coq::{Export, THEORY};
use featherstep_checker::{Certification, Checker, Proof, Report, Subject};
use featherstep_corpus::coq::Coq;
use featherstep_corpus::staging::Owned;
use featherstep_languages::Error;
use featherstep_languages::reading::text::printable;

const SUBFOLDERS: [&str; 2] = ["theory", "programs"];
/// Of a program's file, its two texts, and what its numbers stand for.
const ENDINGS: [&str; 4] = [".v", ".source.txt", ".target.txt", ".names"];
const PROJECT: &str = "_CoqProject";
const LEFT_OUT: &str = "left-out.txt";

/// Programs may be added from several threads.
#[non_exhaustive]
pub struct CoqFolder {
    staging: Owned,
    programs: Mutex<Vec<Added>>,
}

/// A program's number, its file, and what is left out of it.
type Added = (usize, Option<String>, Vec<String>);

fn is_written(name: &str) -> bool {
    let is_program = name.strip_prefix("programs/P").is_some_and(|rest| {
        rest.starts_with(|c: char| c.is_ascii_digit()) && ENDINGS.iter().any(|ending| rest.ends_with(ending))
    });
    is_program
        || [PROJECT, LEFT_OUT].contains(&name)
        || THEORY.iter().any(|(file, _)| name.strip_prefix("theory/") == Some(file))
}

impl CoqFolder {
    /// Refuses at once if one of the user's files is in the way.
    pub fn open(folder: &Path) -> Result<Self, Error> {
        Ok(CoqFolder {
            staging: Owned::new(folder, &SUBFOLDERS, is_written, |_, _| false)?,
            programs: Mutex::default(),
        })
    }

    pub fn add(&self, number: usize, name: &str, subject: Subject, report: &Report) -> Result<(), Error> {
        self.write(number, name, subject, &Export::of(subject, report))
    }

    fn write(&self, number: usize, name: &str, subject: Subject, export: &Export) -> Result<(), Error> {
        let stem = format!("programs/P{number:03}_{}", crate::files::plain_name(name, '_'));
        if let Some(text) = &export.text {
            let texts = [text, &subject.source.text, &subject.target.syntax.print().text, &export.legend];
            for (ending, text) in ENDINGS.iter().zip(texts) {
                self.staging.write(format!("{stem}{ending}"), text)?;
            }
        }
        let proof = export.theorem.iter().filter_map(|theorem| theorem.as_ref().err());
        let proof = proof.filter(|_| export.text.is_some() || export.left_out.is_empty());
        let left_out = export.left_out.iter().cloned().chain(proof.map(|why| format!("the proof: {why}")));
        let left_out = left_out.map(|what| format!("{}: left out is {what}", printable(name))).collect();
        let file = export.text.as_ref().map(|_| stem + ".v");
        self.programs.lock().unwrap_or_else(|poisoned| poisoned.into_inner()).push((number, file, left_out));
        Ok(())
    }

    /// Puts the folder in place, and returns a line for each thing that is left out.
    pub fn finish(self) -> Result<Vec<String>, Error> {
        let mut programs = self.programs.into_inner().unwrap_or_else(|poisoned| poisoned.into_inner());
        programs.sort();
        let mut project = String::from("-Q theory Featherstep\n");
        if programs.iter().any(|(_, file, _)| file.is_some()) {
            project += "-Q programs Checked\n";
        }
        for (name, text) in THEORY {
            self.staging.write(format!("theory/{name}"), text)?;
            project += &format!("theory/{name}\n");
        }
        project.extend(programs.iter().filter_map(|(_, file, _)| Some(format!("{}\n", file.as_ref()?))));
        self.staging.write(PROJECT, project)?;
        let left_out: Vec<_> = programs.into_iter().flat_map(|(.., left_out)| left_out).collect();
        self.staging.write(LEFT_OUT, left_out.iter().map(|line| format!("{line}\n")).collect::<String>())?;
        self.staging.commit(&SUBFOLDERS, is_written).map(|()| left_out)
    }
}

/// What to do with each proof: write it into a folder, have Coq check it, both or neither.
#[derive(Clone, Copy, Default)]
#[non_exhaustive]
pub struct Certifier<'a> {
    pub(crate) folder: Option<&'a CoqFolder>,
    pub(crate) coq: Option<&'a Coq>,
}

impl<'a> Certifier<'a> {
    pub fn new(folder: Option<&'a CoqFolder>, coq: Option<&'a Coq>) -> Self {
        Certifier { folder, coq }
    }

    /// `checker` has made `proof`, and any report, of `subject`. Coq's answer is recorded in the proof.
    pub fn add(
        self,
        (number, name): (usize, &str),
        checker: &Checker,
        subject: Subject,
        report: Option<&Report>,
        proof: &mut Proof,
    ) -> Result<(), Error> {
        if self.folder.is_none() && self.coq.is_none() {
            return Ok(());
        }
        let export = Export::with_proof(checker, subject, report.filter(|_| self.folder.is_some()), proof);
        if let Some(folder) = self.folder {
            folder.write(number, name, subject, &export)?;
        }
        if let Some((coq, theorem)) = self.coq.zip(export.theorem) {
            proof.record(theorem.map_or_else(Certification::Unknown, |theorem| coq.certify(&theorem)));
        }
        Ok(())
    }
}
