//! Where targets come from.

mod command;
mod entrant;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use featherstep_checker::Subject;
use featherstep_languages::reading::text;
use featherstep_languages::{Error, Layout, Translation, fg, tl};
use featherstep_machines::translate;
use serde::{Deserialize, Serialize};

use crate::Fault;
pub(crate) use command::Answer;
pub use command::Command;
pub use entrant::Entrant;
pub(crate) use entrant::lacks;

/// What a source program is checked against.
pub enum Target {
    /// Our own translation, with its derivation.
    Paper(Translation),
    /// Any other program.
    Foreign(tl::Program),
}

impl Target {
    /// The paper's translation of `source`.
    pub fn paper(source: &fg::Program) -> Result<Target, Error> {
        translate(source).map(Target::Paper)
    }

    /// The program itself.
    pub fn program(&self) -> &tl::Program {
        match self {
            Target::Paper(translation) => &translation.target,
            Target::Foreign(program) => program,
        }
    }

    /// The pair that the checker takes.
    pub fn subject<'a>(&'a self, source: &'a fg::Program) -> Subject<'a> {
        match self {
            Target::Paper(translation) => Subject::translated(source, translation),
            Target::Foreign(program) => Subject::foreign(source, program),
        }
    }
}

type Function = dyn Fn(&fg::Program) -> Result<tl::Program, Error> + Send + Sync;

/// Anything that makes a [`Target`] of a program.
#[derive(Clone)]
pub enum Translator {
    /// Our own.
    Paper,
    /// Our own, with a mistake planted.
    Fault(&'static Fault),
    /// `NAME.tl` in this folder, for the program `NAME.fg`.
    Folder(PathBuf),
    /// Another program.
    Command(Command),
    /// A Rust function, with the name that logs and reports give it.
    Function(String, Arc<Function>),
}

impl std::fmt::Debug for Translator {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(&self.description())
    }
}

/// How a translator has failed on a program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Failure {
    /// Its target is wrong.
    Refuted,
    /// It ended with an error.
    Crash,
    /// It took too long.
    Timeout,
    /// What it wrote is no TL.
    Unreadable,
}

impl Failure {
    /// The failure in a few words.
    pub fn description(self) -> &'static str {
        match self {
            Failure::Refuted => "refuted",
            Failure::Crash => "the translator crashed",
            Failure::Timeout => "the translator timed out",
            Failure::Unreadable => "the translator wrote unreadable TL",
        }
    }
}

/// A translator's failure on one program.
pub(crate) struct Failed {
    pub failure: Failure,
    pub reason: String,
    /// What it wrote, if anything.
    pub written: Option<String>,
}

impl Translator {
    /// A translator written in Rust.
    pub fn function(
        name: &str,
        function: impl Fn(&fg::Program) -> Result<tl::Program, Error> + Send + Sync + 'static,
    ) -> Self {
        Translator::Function(name.into(), Arc::new(function))
    }

    /// Our own, with `fault` planted if there is one.
    pub fn own(fault: Option<&'static Fault>) -> Self {
        fault.map_or(Translator::Paper, Translator::Fault)
    }

    /// What it is, in a few words.
    pub fn description(&self) -> String {
        match self {
            Translator::Paper => "the paper's translation".into(),
            Translator::Fault(fault) => format!("the fault {}", fault.name),
            Translator::Folder(folder) => {
                format!("the targets in {}", folder.file_name().unwrap_or(folder.as_os_str()).display())
            }
            Translator::Command(command) => format!("`{}`", command.line),
            Translator::Function(name, _) => format!("the function {name}"),
        }
    }

    /// The target for `source`. Only a folder looks at the program's `name`, which is its path below its own.
    pub fn target(&self, source: &fg::Program, name: &Path) -> Result<Target, Error> {
        self.attempt(source, name)?.map_err(|failed| self.error(&failed))
    }

    /// Its failure, as the rejection of a program.
    pub(crate) fn error(&self, Failed { failure, reason, .. }: &Failed) -> Error {
        match self {
            Translator::Folder(_) => Error::whole(reason),
            _ => Error::whole(format!("{}: {reason}", failure.description())),
        }
    }

    /// As [`Translator::target`], but it tells a failure on this program from an error that any would meet.
    pub(crate) fn attempt(&self, source: &fg::Program, name: &Path) -> Result<Result<Target, Failed>, Error> {
        Ok(self.ask(source, name)?.map(|(target, _)| target))
    }

    /// The same, with the text that the target was read from, if it was.
    pub(crate) fn ask(&self, source: &fg::Program, name: &Path) -> Result<Result<Written, Failed>, Error> {
        let read = |(program, text)| (Target::Foreign(program), Some(text));
        Ok(match self {
            Translator::Paper => Ok((Target::paper(source)?, None)),
            Translator::Fault(fault) => Ok((Target::Foreign(fault.plant(source)?), None)),
            Translator::Folder(folder) => stored(folder, name, source).map(read),
            Translator::Command(command) => command.translate(source)?.map(read),
            Translator::Function(_, function) => match function(source) {
                Ok(program) => Ok((Target::Foreign(program), None)),
                Err(error) => {
                    Err(Failed { failure: Failure::Crash, reason: error.to_string(), written: None })
                }
            },
        })
    }
}

type Written = (Target, Option<String>);

/// A folder of targets may mirror the folders of its programs, or be flat.
pub(crate) fn path_in(folder: &Path, name: &Path) -> PathBuf {
    let below = name.with_extension("tl");
    let path = folder.join(&below);
    if path.exists() { path } else { folder.join(below.file_name().unwrap_or_default()) }
}

fn stored(folder: &Path, name: &Path, source: &fg::Program) -> Result<(tl::Program, String), Failed> {
    let path = path_in(folder, name);
    let failed = |error: Error, written| {
        let place = match (error.line, error.column) {
            (Some(line), Some(column)) => format!(":{line}:{column}"),
            _ => String::new(),
        };
        let reason = format!("the target {}{place}: {error}", path.display());
        Failed { failure: Failure::Unreadable, reason, written }
    };
    let text = text::read_target_file(&path).map_err(|error| failed(error, None))?;
    match tl::Program::parse(&text, &source.decls) {
        Ok(program) => Ok((program, text)),
        Err(error) => Err(failed(error, Some(text))),
    }
}

/// What follows a translator's description, unless its layout is the paper's.
pub fn in_layout(layout: &Layout) -> String {
    if layout.is_papers() { String::new() } else { format!(" in the layout {}", layout.name()) }
}
