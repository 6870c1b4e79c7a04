//! Asking Coq about theorems, and reading its answer.
//!
//! Loading the theory and listing assumptions take longer than a small proof does, so theorems share a
//! file. They are certified only if Coq accepts that whole file. If it does not, the file is divided.

mod cache;
mod command;

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use featherstep_checker::Certification;
use featherstep_checker::coq::Theorem;
use featherstep_languages::Error;
use featherstep_languages::reading::text::on_one_line;
use rayon::prelude::*;

use crate::staging::Staging;
use cache::{Cache, Theory};
use command::{Command, Failure, quoted};

/// The theory's one axiom, as `Print Assumptions` ends its name.
const AXIOM: &str = "classic : forall P : Prop, P \\/ ~ P";
/// What Coq prints for the `Check tt` after each theorem.
const MARK: &str = "tt : unit";
/// Theorems share a file up to about this size, which is a few seconds of Coq.
const BYTES_OF_A_FILE: usize = 400_000;

/// Is told how many files of the theory have been compiled, and of how many. It starts at 0.
type Progress = dyn Fn(usize, usize) + Send + Sync;

/// An installed Coq or Rocq.
pub struct Coq {
    command: Command,
    progress: Box<Progress>,
    /// By the preamble that loads it.
    theories: Mutex<BTreeMap<String, Result<Theory, String>>>,
}

/// The theory in the cache does not load.
struct Stale;

fn scratch() -> Result<Staging, String> {
    Staging::temporary().map_err(|error| error.message)
}

/// Each theorem in a module of its own, and then the assumptions of all.
fn file_of(theorems: &[&Theorem]) -> String {
    let mut text = theorems.first().map(|first| first.preamble.clone()).unwrap_or_default();
    let mut all = String::new();
    for (at, Theorem { definitions, accepting, .. }) in theorems.iter().enumerate() {
        text += &format!("\nModule P{at}.\n{definitions}{accepting}End P{at}.\nCheck tt.\n");
        all += &format!("  let proof{at} := P{at}.proved in\n");
    }
    text + &format!("\nDefinition all_proofs :=\n{all}  tt.\nPrint Assumptions all_proofs.\n")
}

/// How many theorems Coq has got past, and what it has printed since.
fn marks_in(printed: &str) -> (usize, String) {
    let printed = on_one_line(printed, usize::MAX);
    let (mut count, mut rest) = (0, &printed[..]);
    while let Some(after) = rest.strip_prefix(MARK) {
        count += 1;
        rest = after.trim_start();
    }
    (count, rest.to_owned())
}

/// Whether this is what `Print Assumptions` prints of theorems that rest on the theory alone.
fn is_only_the_axiom(assumptions: &str) -> bool {
    let qualifier = assumptions.strip_prefix("Axioms: ").and_then(|axioms| axioms.strip_suffix(AXIOM));
    qualifier.is_some_and(|it| it.is_empty() || (it.ends_with("Classical_Prop.") && !it.contains(' ')))
}

/// Divides theorems, in their order, into files of about one size.
fn in_files<'a, 't>(theorems: &'a [&'t Theorem]) -> Vec<&'a [&'t Theorem]> {
    let total: usize = theorems.iter().map(|it| it.definitions.len()).sum();
    let share = total.div_ceil(total.div_ceil(BYTES_OF_A_FILE).max(1));
    let (mut files, mut start, mut bytes) = (Vec::new(), 0, 0);
    for (at, theorem) in theorems.iter().enumerate() {
        bytes += theorem.definitions.len();
        if bytes >= share || at + 1 == theorems.len() {
            files.push(&theorems[start..=at]);
            start = at + 1;
            bytes = 0;
        }
    }
    files
}

impl Coq {
    /// Each proof, and each file of the theory, may take so many seconds.
    pub fn find(seconds: u32) -> Result<Coq, Error> {
        let command = Command::find(Duration::from_secs(seconds.into()))?;
        Ok(Coq { command, progress: Box::new(|_, _| ()), theories: Mutex::default() })
    }

    /// If the theory has to be compiled, `progress` is told how many files are done, from 0 on, and of how many.
    pub fn showing(self, progress: impl Fn(usize, usize) + Send + Sync + 'static) -> Coq {
        Coq { progress: Box::new(progress), ..self }
    }

    /// An answer for each theorem. Only Coq's own word makes one certified, or refused.
    pub fn certify(&self, theorems: &[&Theorem]) -> Vec<Certification> {
        let mut by_preamble = BTreeMap::<&str, Vec<usize>>::new();
        for (at, theorem) in theorems.iter().enumerate() {
            by_preamble.entry(&theorem.preamble).or_default().push(at);
        }
        let mut answers = BTreeMap::new();
        for (preamble, places) in by_preamble {
            let alike: Vec<_> = places.iter().map(|&at| theorems[at]).collect();
            answers.extend(places.into_iter().zip(self.certify_after(preamble, &alike)));
        }
        answers.into_values().collect()
    }

    /// The same, for theorems with one preamble.
    fn certify_after(&self, preamble: &str, theorems: &[&Theorem]) -> Vec<Certification> {
        let cache = Cache::new(&self.command, preamble);
        let mut theories = self.theories.lock().unwrap_or_else(PoisonError::into_inner);
        let compiled = theories
            .entry(preamble.into())
            .or_insert_with(|| cache.kept().map_or_else(|| cache.rebuilt(&self.progress), Ok));
        // A rebuilt theory is known to load, so there are at most two rounds.
        loop {
            let theory = match &*compiled {
                Ok(theory) => theory,
                Err(why) => return vec![Certification::Unknown(why.clone()); theorems.len()],
            };
            let answers = in_files(theorems).into_par_iter().map(|file| self.ask(&cache, theory, file));
            match answers.collect::<Result<Vec<_>, Stale>>() {
                Ok(answers) => return answers.concat(),
                Err(Stale) => *compiled = cache.rebuilt(&self.progress),
            }
        }
    }

    /// Compiles a file in a folder of its own.
    fn compile(&self, theory: &Theory, name: &str, text: &str) -> Result<String, Failure> {
        let staging = scratch().map_err(Failure::before_starting)?;
        self.command.compile(&theory.folder, staging.scratch(), name, text)
    }

    fn ask(
        &self,
        cache: &Cache,
        theory: &Theory,
        theorems: &[&Theorem],
    ) -> Result<Vec<Certification>, Stale> {
        let mut answers = Vec::new();
        // The next is the last.
        let mut files = vec![theorems];
        while let Some(file) = files.pop() {
            let compiled = self.compile(theory, "Proved.v", &file_of(file));
            let (passed, rest) = marks_in(compiled.as_ref().unwrap_or_else(|failure| &failure.printed));
            if compiled.is_ok() && passed == file.len() && is_only_the_axiom(&rest) {
                answers.extend(vec![Certification::Certified(self.command.name()); file.len()]);
                continue;
            }
            let may_not_load = passed == 0 && compiled.as_ref().is_err_and(|failure| failure.has_exited);
            if may_not_load && !theory.is_known_to_load && cache.is_stale(theory) {
                return Err(Stale);
            }
            if let [theorem] = file {
                answers.push(match compiled {
                    Ok(_) => {
                        Certification::Unknown(format!("Coq lists other assumptions: {}", quoted(&rest)))
                    }
                    Err(failure) => self.explain(theory, theorem, &failure),
                });
                continue;
            }
            // The one at which Coq stopped gets a file, and the time, to itself.
            let at = if passed < file.len() { passed } else { file.len() / 2 };
            files.extend(
                [&file[at + 1..], &file[at..=at], &file[..at]].into_iter().filter(|it| !it.is_empty()),
            );
        }
        Ok(answers)
    }

    /// Tells a certificate that the verified checker refuses from any other failure.
    fn explain(&self, theory: &Theory, theorem: &Theorem, failure: &Failure) -> Certification {
        let Theorem { preamble, definitions, refusing, .. } = theorem;
        let is_refused = failure.why.contains("Error:")
            && self.compile(theory, "Refused.v", &format!("{preamble}{definitions}{refusing}")).is_ok();
        if !is_refused {
            let place = theory.folder.display();
            return Certification::Unknown(format!(
                "Coq failed, with the theory in {place}: {}",
                failure.why
            ));
        }
        match theorem.doubt {
            Some(why) => Certification::Unknown(why.into()),
            None => Certification::Refused(refusal(theorem)),
        }
    }
}

/// Keeps the file of a refused proof, for a report of the bug.
fn refusal(theorem: &Theorem) -> String {
    let keep = || {
        let file = tempfile::Builder::new().prefix("featherstep-refused-").tempdir()?.keep().join("Proved.v");
        std::fs::write(&file, file_of(&[theorem]))?;
        std::io::Result::Ok(file)
    };
    let place = keep().map(|file| format!("; it is kept in {}", file.display())).unwrap_or_default();
    format!("internal error: the verified checker refuses the proof, which is a bug in featherstep{place}")
}

#[test]
fn only_the_theorys_axiom_may_be_listed() {
    let (passed, rest) = marks_in(
        "tt\n     : unit\ntt\n     : unit\nAxioms:\nClassical_Prop.classic : forall P : Prop, P \\/ ~ P\n",
    );
    assert!(passed == 2 && is_only_the_axiom(&rest));
    for printed in [
        "",
        "Axioms:\nproved : False\n",
        &format!("Axioms:\nwrong : False\n{AXIOM}"),
        &format!("Axioms:\n{AXIOM}\nP1.proved : False"),
        &format!("Axioms:\nMine.{AXIOM}"),
    ] {
        assert!(!is_only_the_axiom(&marks_in(printed).1), "{printed}");
    }
}
