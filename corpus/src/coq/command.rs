//! Finding Coq, and having it compile one file.

use std::path::Path;
use std::time::Duration;

use featherstep_languages::Error;
use featherstep_languages::reading::text::{on_one_line, printable};

use crate::process::{self, End, Limits};

/// Rocq 9 has one command, and keeps `coqc` only in a package for compatibility.
const COMMANDS: [&[&str]; 2] = [&["coqc"], &["rocq", "compile"]];
const MISSING: &str = "--certify needs Coq or Rocq, and neither coqc nor rocq is on the path; install one with \
                       `apt install coq`, `brew install rocq` or `opam install rocq-prover`";

/// A Coq that has answered to `--version`.
pub(super) struct Command {
    words: &'static [&'static str],
    /// All that it has answered.
    pub(super) version: String,
    time: Duration,
}

/// A run of Coq that did not end well.
pub(super) struct Failure {
    pub(super) why: String,
    /// What it printed up to then.
    pub(super) printed: String,
    /// Whether it ended of itself, and was not stopped.
    pub(super) has_exited: bool,
}

impl Failure {
    pub(super) fn before_starting(why: String) -> Failure {
        Failure { why, printed: String::new(), has_exited: false }
    }
}

/// Coq's words, fit for a message.
pub(super) fn quoted(text: &str) -> String {
    printable(&on_one_line(text, 300))
}

impl Command {
    /// Each file may take this `time`.
    pub(super) fn find(time: Duration) -> Result<Command, Error> {
        let mut failure = MISSING.to_owned();
        for words in COMMANDS {
            match run(words, &["--version"], None, time.min(Duration::from_secs(20))) {
                Ok(Ok(version)) => return Ok(Command { words, version, time }),
                Ok(Err(Failure { why, .. })) => {
                    failure = format!("`{} --version` does not work: {why}", words.join(" "));
                }
                Err(_) => {}
            }
        }
        Err(Error::whole(failure))
    }

    /// Such as `Coq 8.16.1`.
    pub(super) fn name(&self) -> String {
        let product = if self.version.contains("Rocq") { "Rocq" } else { "Coq" };
        let mut words = self.version.split_whitespace().skip_while(|word| *word != "version");
        words.nth(1).map_or(product.into(), |number| format!("{product} {}", quoted(number)))
    }

    /// Writes a file into `folder`, compiles it against the theory in `theory`, and returns what Coq prints.
    pub(super) fn compile(
        &self,
        theory: &Path,
        folder: &Path,
        name: &str,
        text: &str,
    ) -> Result<String, Failure> {
        std::fs::write(folder.join(name), text)
            .map_err(|cause| Failure::before_starting(format!("cannot write {name}: {cause}")))?;
        let arguments = ["-q", "-noglob", "-Q", &theory.to_string_lossy(), "Featherstep", name];
        run(self.words, &arguments, Some(folder), self.time)
            .map_err(|cause| Failure::before_starting(format!("it does not start: {cause}")))?
    }
}

/// An I/O error means that it could not be started.
fn run(
    words: &[&str],
    arguments: &[&str],
    folder: Option<&Path>,
    time: Duration,
) -> std::io::Result<Result<String, Failure>> {
    let words: Vec<_> = words.iter().chain(arguments).map(|&word| word.to_owned()).collect();
    let ran = process::run(&words, folder, "", Limits { time, output: 1 << 24 })?;
    let printed = String::from_utf8_lossy(&ran.output).into_owned();
    // Warnings come first, and the error last.
    let complaint = ran.complaint.rfind("Error:").map_or(&ran.complaint[..], |at| &ran.complaint[at..]);
    let why = match ran.end {
        End::Exited(status) if status.success() => return Ok(Ok(printed)),
        End::Exited(status) => format!("it ended with {status}. {}", quoted(complaint)).trim_end().into(),
        End::TimedOut => format!("it gave no answer in {} s; see --coq-timeout", time.as_secs()),
        End::Flooded => "it printed without end".into(),
    };
    Ok(Err(Failure { why, printed, has_exited: matches!(ran.end, End::Exited(_)) }))
}
