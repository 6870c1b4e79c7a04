//! Running Coq: finding it, compiling the theory once, and asking it about a theorem.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::time::Duration;

use featherstep_checker::Certification;
use featherstep_checker::coq::{THEORY, Theorem};
use featherstep_languages::Error;
use featherstep_languages::reading::text::{cut, digest, printable};

use crate::process::{self, End, Limits};
use crate::staging::Staging;

/// Rocq 9 has one command, and keeps `coqc` only in a package for compatibility.
const COMMANDS: [&[&str]; 2] = [&["coqc"], &["rocq", "compile"]];
const MISSING: &str = "--certify needs Coq or Rocq, and neither coqc nor rocq is on the path; install one with \
                       `apt install coq`, `brew install rocq` or `opam install rocq-prover`";

/// The theory's one axiom, as `Print Assumptions` ends its name.
const AXIOM: &str = "classic : forall P : Prop, P \\/ ~ P";

/// A Coq that has answered to `--version`. It may be used from several threads.
#[non_exhaustive]
pub struct Coq {
    command: &'static [&'static str],
    version: String,
    time: Duration,
    theory: OnceLock<Result<Compiled, String>>,
}

/// The folder of the compiled theory. Where there is no cache, it goes away with this.
struct Compiled(PathBuf, #[expect(dead_code)] Option<Staging>);

fn cache() -> Option<PathBuf> {
    let named = |key| std::env::var_os(key).map(PathBuf::from).filter(|path| path.is_absolute());
    let base =
        named("XDG_CACHE_HOME").or(named("LOCALAPPDATA")).or_else(|| Some(named("HOME")?.join(".cache")));
    Some(base?.join("featherstep"))
}

fn scratch() -> Result<Staging, String> {
    Staging::new(&std::env::temp_dir()).map_err(|error| error.message)
}

/// Whether this is what `Print Assumptions` prints of a theorem that rests on the theory alone.
fn assumes_only_the_axiom(printed: &str) -> bool {
    let printed = printed.split_whitespace().collect::<Vec<_>>().join(" ");
    let qualifier = printed.strip_prefix("Axioms: ").and_then(|axioms| axioms.strip_suffix(AXIOM));
    qualifier.is_some_and(|it| it.is_empty() || (it.ends_with("Classical_Prop.") && !it.contains(' ')))
}

impl Coq {
    /// Each file may take so many seconds.
    pub fn find(seconds: u32) -> Result<Coq, Error> {
        let time = Duration::from_secs(seconds.into());
        let mut failure = MISSING.to_owned();
        for command in COMMANDS {
            let coq = Coq { command, version: String::new(), time, theory: OnceLock::new() };
            match coq.run(&["--version"], None, time.min(Duration::from_secs(20))) {
                Ok(Ok(version)) => return Ok(Coq { version, ..coq }),
                Ok(Err(why)) => failure = format!("`{} --version` does not work: {why}", command.join(" ")),
                Err(_) => {}
            }
        }
        Err(Error::whole(failure))
    }

    /// What it prints, or how it fails. An error means that it could not be started.
    fn run(
        &self,
        arguments: &[&str],
        folder: Option<&Path>,
        time: Duration,
    ) -> std::io::Result<Result<String, String>> {
        let words: Vec<_> = self.command.iter().chain(arguments).map(|&word| word.to_owned()).collect();
        let ran = process::run(&words, folder, "", Limits { time, output: 1 << 24 })?;
        // Warnings come first, and the error last.
        let complaint = ran.complaint.rfind("Error:").map_or(&ran.complaint[..], |at| &ran.complaint[at..]);
        let complaint = printable(&cut(&complaint.split_whitespace().collect::<Vec<_>>().join(" "), 300));
        Ok(match ran.end {
            End::Exited(status) if status.success() => Ok(String::from_utf8_lossy(&ran.output).into()),
            End::Exited(status) => Err(format!("it ended with {status}. {complaint}").trim_end().into()),
            End::TimedOut => Err(format!("it gave no answer in {} s; see --coq-timeout", time.as_secs())),
            End::Flooded => Err("it printed without end".into()),
        })
    }

    /// Writes a file into `folder`, and compiles it against the theory in `theory`.
    fn compile(&self, theory: &Path, folder: &Path, name: &str, text: &str) -> Result<String, String> {
        std::fs::write(folder.join(name), text).map_err(|cause| format!("cannot write {name}: {cause}"))?;
        let arguments = ["-q", "-noglob", "-Q", &theory.to_string_lossy(), "Featherstep", name];
        self.run(&arguments, Some(folder), self.time)
            .map_err(|cause| format!("it does not start: {cause}"))?
    }

    /// The theory is compiled aside and then renamed, so a folder in the cache is whole.
    fn compiled(&self) -> Result<Compiled, String> {
        let texts: String = THEORY.iter().map(|file| file.1).collect();
        let kept = cache().map(|cache| cache.join(format!("coq-{}", digest(&(texts + &self.version)))));
        let is_whole =
            |folder: &PathBuf| THEORY.iter().all(|(name, _)| folder.join(format!("{name}o")).is_file());
        if let Some(folder) = kept.clone().filter(is_whole) {
            return Ok(Compiled(folder, None));
        }
        let beside = kept.as_ref().and_then(|folder| Staging::new(folder.parent()?).ok());
        let staging = beside.map_or_else(scratch, Ok)?;
        let folder = staging.scratch().join("theory");
        std::fs::create_dir(&folder).map_err(|cause| cause.to_string())?;
        for (name, text) in THEORY {
            self.compile(&folder, &folder, name, text)
                .map_err(|why| format!("Coq failed on the theory's {name}: {why}"))?;
        }
        if !is_whole(&folder) {
            return Err("Coq wrote no compiled theory".into());
        }
        if let Some(broken) = kept.as_ref().filter(|kept| !is_whole(kept)) {
            let _ = std::fs::rename(broken, staging.scratch().join("broken"));
        }
        Ok(match kept.filter(|kept| std::fs::rename(&folder, kept).is_ok()) {
            Some(kept) => Compiled(kept, None),
            None => Compiled(folder, Some(staging)),
        })
    }

    /// Only Coq's own answer makes a proof certified, or refused.
    pub fn certify(&self, theorem: &Theorem) -> Certification {
        let ask = || {
            let Compiled(theory, _) =
                self.theory.get_or_init(|| self.compiled()).as_ref().map_err(String::clone)?;
            let staging = scratch()?;
            let why = match self.compile(theory, staging.scratch(), "Proved.v", &theorem.accepting) {
                Ok(printed) if assumes_only_the_axiom(&printed) => return Ok(Certification::Certified),
                Ok(printed) => {
                    return Err(format!(
                        "Coq lists other assumptions: {}",
                        printable(&cut(printed.trim(), 300))
                    ));
                }
                Err(why) => why,
            };
            let may_be_refused = why.contains("Error:");
            if may_be_refused
                && self.compile(theory, staging.scratch(), "Refused.v", &theorem.refusing).is_ok()
            {
                return theorem
                    .doubt
                    .map_or_else(|| Ok(Certification::Refused(refusal(theorem))), |why| Err(why.into()));
            }
            Err(format!("Coq failed, with the theory in {}: {why}", theory.display()))
        };
        ask().unwrap_or_else(Certification::Unknown)
    }
}

/// Keeps the file of a refused proof, for a report of the bug.
fn refusal(theorem: &Theorem) -> String {
    let kept = tempfile::Builder::new().prefix("featherstep-refused-").tempdir().map(tempfile::TempDir::keep);
    let file = kept.map(|folder| folder.join("Proved.v"));
    let file = file.and_then(|file| std::fs::write(&file, &theorem.accepting).map(|()| file));
    let place = file.map(|file| format!("; it is kept in {}", file.display())).unwrap_or_default();
    format!("internal error: the verified checker refuses the proof, which is a bug in featherstep{place}")
}

#[test]
fn only_the_theorys_axiom_may_be_listed() {
    assert!(assumes_only_the_axiom("Axioms:\nClassical_Prop.classic : forall P : Prop, P \\/ ~ P\n"));
    for printed in [
        "",
        "Axioms:\nproved : False\n",
        &format!("Axioms:\nwrong : False\n{AXIOM}"),
        &format!("Axioms:\nMine.{AXIOM}"),
    ] {
        assert!(!assumes_only_the_axiom(printed), "{printed}");
    }
}
