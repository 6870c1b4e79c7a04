//! What a report does with Coq: a folder for a referee, certifying proofs, and saying what is certified.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use featherstep_checker::coq::{Export, Theorem, theory};
use featherstep_checker::{Certification, Proof, Report, Subject};
use featherstep_corpus::coq::Coq;
use featherstep_corpus::staging::Owned;
use featherstep_languages::Error;
use featherstep_languages::fg::Scheme;
use featherstep_languages::reading::text::printable;

use crate::{Row, counted, grouped};

/// Of a program's file, its texts, and what its identifiers stand for.
const ENDINGS: [&str; 5] = [".v", ".source.txt", ".generic.txt", ".target.txt", ".names"];
const PROJECT: &str = "_CoqProject";
const LEFT_OUT: &str = "left-out.txt";
const README: &str = "README.md";
/// GNU make prefers this to the `Makefile` that a user may have had Coq generate.
const MAKEFILE: &str = "GNUmakefile";
const THEOREMS: &str = "Theorems.v";
const NO_THEOREM: &str = "# No theorem\n\nfeatherstep wrote this folder, but has no theorem about its programs. \
                          `left-out.txt` says why.\n";

/// The theory, a file for each program, and the project that builds them. Programs may be added from
/// several threads.
pub struct CoqFolder {
    staging: Owned,
    /// By their numbers.
    programs: Mutex<BTreeMap<usize, Added>>,
}

struct Added {
    /// The name of its file, if it has one.
    module: Option<String>,
    theorems: Vec<&'static str>,
    left_out: Vec<String>,
}

/// What a [`CoqFolder`] has come to hold.
#[non_exhaustive]
pub struct Exported {
    /// Whether there is anything for Coq to check.
    pub has_theorems: bool,
    /// A line for each thing that has no theorem.
    pub left_out: Vec<String>,
}

fn subfolders() -> Vec<String> {
    let inner = theory::FILES.iter().filter_map(|file| file.path.rsplit_once('/'));
    let inner: BTreeSet<_> = inner.map(|(folder, _)| format!("theory/{folder}")).collect();
    ["programs".into(), "theory".into()].into_iter().chain(inner).collect()
}

fn is_written(name: &str) -> bool {
    let is_program = name.strip_prefix("programs/P").is_some_and(|rest| {
        rest.starts_with(|c: char| c.is_ascii_digit()) && ENDINGS.iter().any(|ending| rest.ends_with(ending))
    });
    let mut files = theory::FILES.iter().chain(&theory::GUIDES);
    is_program
        || [PROJECT, LEFT_OUT, README, MAKEFILE, THEOREMS].contains(&name)
        || files.any(|file| name.strip_prefix("theory/") == Some(file.path))
}

impl CoqFolder {
    /// Refuses at once if one of the user's files is in the way.
    pub fn open(folder: &Path) -> Result<Self, Error> {
        let subfolders = subfolders();
        let subfolders: Vec<_> = subfolders.iter().map(String::as_str).collect();
        Ok(CoqFolder { staging: Owned::open(folder, &subfolders, is_written)?, programs: Mutex::default() })
    }

    fn write(&self, number: usize, name: &str, subject: Subject, export: &Export) -> Result<(), Error> {
        let mut module = None;
        if let Some(text) = &export.text {
            let stem = module.insert(format!("P{number:03}_{}", crate::files::plain_name(name, '_')));
            let write =
                |ending: &str, text: &str| self.staging.write(format!("programs/{stem}{ending}"), text);
            write(".v", text)?;
            if subject.source.scheme() == Some(Scheme::Monomorphise) {
                write(".source.txt", &subject.source.monomorphised()?)?;
                write(".generic.txt", &subject.source.text)?;
            } else {
                write(".source.txt", &subject.source.text)?;
            }
            write(".target.txt", &subject.target.syntax.print().text)?;
            write(".names", &export.legend)?;
        }
        let mut left_out = export.left_out.clone();
        // Where the whole program is left out, that has been said.
        if let Err(why) = &export.theorem
            && (export.text.is_some() || left_out.is_empty())
        {
            left_out.push(format!("the proof: {why}"));
        }
        let left_out =
            left_out.iter().map(|what| format!("{}: left out is {what}", printable(name))).collect();
        let added = Added { module, theorems: export.theorems.clone(), left_out };
        self.programs.lock().unwrap_or_else(PoisonError::into_inner).insert(number, added);
        Ok(())
    }

    /// Puts the folder in place.
    pub fn finish(self) -> Result<Exported, Error> {
        for file in theory::GUIDES.iter().chain(theory::FILES) {
            self.staging.write(format!("theory/{}", file.path), file.text)?;
        }
        let mut files: String = theory::FILES.iter().map(|file| format!("theory/{}\n", file.path)).collect();
        let (mut folders, mut printing, mut left_out) =
            ("-Q theory Featherstep\n", String::new(), Vec::new());
        for added in self.programs.into_inner().unwrap_or_else(PoisonError::into_inner).into_values() {
            left_out.extend(added.left_out);
            let Some(module) = added.module else { continue };
            folders = "-Q theory Featherstep\n-Q programs Checked\n";
            files += &format!("programs/{module}.v\n");
            if !added.theorems.is_empty() {
                printing += &format!("\nFrom Checked Require {module}.\n");
            }
            for theorem in added.theorems {
                printing += &format!("Check {module}.{theorem}.\nPrint Assumptions {module}.{theorem}.\n");
            }
        }
        self.staging.write(PROJECT, format!("{folders}{files}"))?;
        self.staging.write(LEFT_OUT, left_out.iter().map(|line| format!("{line}\n")).collect::<String>())?;
        let has_theorems = !printing.is_empty();
        if has_theorems {
            self.staging.write(README, include_str!("../templates/coq/README.md"))?;
            self.staging.write(MAKEFILE, include_str!("../templates/coq/GNUmakefile"))?;
            let start = "From Coq Require Import List BinInt BinNat.\nImport ListNotations.\n";
            self.staging.write(THEOREMS, format!("{start}{printing}"))?;
        } else {
            self.staging.write(README, NO_THEOREM)?;
        }
        let subfolders = subfolders();
        let subfolders: Vec<_> = subfolders.iter().map(String::as_str).collect();
        // Whatever an earlier export wrote of the theory goes, in whichever folder it had it.
        self.staging.commit(&subfolders, |name| is_written(name) || name.starts_with("theory/"))?;
        Ok(Exported { has_theorems, left_out })
    }
}

/// What to do with each proof: write it into a folder, have Coq check it, both or neither.
#[derive(Clone, Copy, Default)]
pub struct Certifier<'a> {
    pub(crate) folder: Option<&'a CoqFolder>,
    pub(crate) coq: Option<&'a Coq>,
}

impl<'a> Certifier<'a> {
    /// Writes into the `folder` if there is one, and asks `coq` if there is one.
    pub fn new(folder: Option<&'a CoqFolder>, coq: Option<&'a Coq>) -> Self {
        Certifier { folder, coq }
    }

    /// Deals with one program. `proof` and any `report` are of `subject`. Returns Coq's answer, if it is asked.
    pub fn add(
        self,
        name: &str,
        subject: Subject,
        report: Option<&Report>,
        proof: &Proof,
    ) -> Result<Option<Certification>, Error> {
        let question = self.export(0, name, subject, report, proof)?;
        Ok(self.certify(&Vec::from_iter(&question)).pop())
    }

    /// Writes a program's files. If Coq is to be asked, returns the question.
    pub(crate) fn export(
        self,
        number: usize,
        name: &str,
        subject: Subject,
        report: Option<&Report>,
        proof: &Proof,
    ) -> Result<Option<Question>, Error> {
        let export = match (self.folder, self.coq) {
            (None, None) => return Ok(None),
            (None, Some(_)) => Export::of(subject, None, proof),
            (Some(folder), _) => {
                let export = Export::of(subject, report, proof);
                folder.write(number, name, subject, &export)?;
                export
            }
        };
        Ok(self.coq.and(Some(export.theorem)))
    }

    /// Asks Coq all the questions at once, and returns an answer for each.
    pub(crate) fn certify(self, questions: &[&Question]) -> Vec<Certification> {
        let Some(coq) = self.coq else { return Vec::new() };
        let theorems: Vec<_> = questions.iter().copied().flatten().collect();
        let mut answers = coq.certify(&theorems).into_iter();
        let answer = |question: &&Question| match question {
            Ok(_) => answers.next(),
            Err(why) => Some(Certification::Unknown(why.clone())),
        };
        questions.iter().map_while(answer).collect()
    }
}

/// A proof's theorem, or why it has none.
pub(crate) type Question = Result<Theorem, String>;

/// How many of a batch's proofs are certified, and by which Coq. `None` if Coq was not asked.
pub(crate) fn certified_in(rows: &[Row]) -> Option<String> {
    let mut runs = rows.iter().filter_map(|row| row.run.as_ref());
    let proved = runs.clone().filter(|run| run.is_proved());
    let certified = proved.clone().filter(|it| it.is_certified).count() as u64;
    if certified == 0 && runs.all(|it| it.uncertified.is_none()) {
        return None;
    }
    let names: BTreeSet<_> = proved.clone().filter_map(|it| it.certified_by.as_deref()).collect();
    let by = if names.is_empty() { "Coq".into() } else { Vec::from_iter(names).join(" and ") };
    Some(format!("Certified by {by}: {} of {}.", grouped(certified), counted(proved.count() as u64, "proof")))
}

/// The first programs whose proofs Coq was asked about and has not certified, each with the reason.
pub(crate) fn uncertified_in(rows: &[Row]) -> Vec<(&str, &str)> {
    let reasons = rows.iter().filter_map(|row| {
        let proved = row.run.as_ref().filter(|run| run.is_proved())?;
        Some((&row.program[..], proved.uncertified.as_deref()?))
    });
    reasons.take(20).collect()
}
