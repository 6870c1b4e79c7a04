//! A translator that is another program.

use std::io;
use std::path::Path;
use std::process::ExitStatus;
use std::time::Duration;

use featherstep_languages::fg::{self, Spelling};
use featherstep_languages::reading::limits::TL_FILE_BYTES;
use featherstep_languages::reading::text;
use featherstep_languages::{Error, tl};
use featherstep_machines::describing::typed::typed_json;

use super::{Failed, Failure};
use crate::process::{self, End, Limits, Ran};
use crate::staging::Staging;

/// A command line. It is split into words, and not given to a shell.
#[derive(Clone, Debug)]
pub struct Command {
    pub(crate) line: String,
    pub(crate) time: Duration,
    /// How it wants its source. With none, it gets the text as it is.
    pub(crate) spelling: Option<Spelling>,
    /// Whether it gets the typed program as JSON instead.
    pub(crate) wants_json: bool,
    /// The names of its source and its target, if it runs in a folder of its own that holds them.
    pub(crate) files: Option<[String; 2]>,
}

/// What came of asking for a target.
pub(crate) enum Answer {
    Target(Vec<u8>),
    Nothing,
    Failed(ExitStatus),
    TimedOut,
    Flooded,
}

impl Command {
    /// One that reads FG on its standard input, and writes TL to its standard output within `time`.
    pub fn new(line: &str, time: Duration) -> Self {
        Command { line: line.into(), time, spelling: None, wants_json: false, files: None }
    }

    /// Runs it in `folder`, with the paths of its files for `{source}` and `{target}`.
    pub(crate) fn run(&self, folder: Option<&Path>, input: &str, output: usize) -> io::Result<Ran> {
        let mut words = shell_words::split(&self.line).map_err(io::Error::other)?;
        if let (Some(folder), Some(files)) = (folder, &self.files) {
            let [source, target] =
                files.each_ref().map(|name| folder.join(name).to_string_lossy().into_owned());
            for word in &mut words {
                *word = word.replace("./{", "{").replace("{source}", &source).replace("{target}", &target);
            }
        }
        process::run(&words, folder, input, Limits { time: self.time, output })
    }

    /// The target is in its file, or else on standard output. It has at most `limit` bytes.
    pub(crate) fn ask(&self, source: &str, folder: Option<&Path>, limit: usize) -> io::Result<(Answer, Ran)> {
        let files = folder.zip(self.files.as_ref());
        if let Some((folder, [name, _])) = files {
            std::fs::write(folder.join(name), source)?;
        }
        let reads_file = files.is_some() && self.line.contains("{source}");
        let ran = self.run(folder, if reads_file { "" } else { source }, limit)?;
        let answer = match (ran.end, files) {
            (End::TimedOut, _) => Answer::TimedOut,
            (End::Flooded, _) => Answer::Flooded,
            (End::Exited(status), _) if !status.success() => Answer::Failed(status),
            (_, None) => Answer::Target(ran.output.clone()),
            (_, Some((folder, [source_name, target_name]))) => {
                let is_source = |written: &[u8]| source_name == target_name && written == source.as_bytes();
                match written_at(&folder.join(target_name), limit) {
                    Answer::Target(written) if !is_source(&written) || ran.output.is_empty() => {
                        Answer::Target(written)
                    }
                    Answer::Flooded => Answer::Flooded,
                    _ if ran.output.is_empty() => Answer::Nothing,
                    _ => Answer::Target(ran.output.clone()),
                }
            }
        };
        Ok((answer, ran))
    }

    /// Its target in TL, with the text. An error means that it cannot be run at all.
    pub(super) fn translate(
        &self,
        source: &fg::Program,
    ) -> Result<Result<(tl::Program, String), Failed>, Error> {
        let text = match self.spelling {
            _ if self.wants_json => typed_json(source)?,
            Some(spelling) => fg::respell(&source.text, spelling)?,
            None => source.text.clone(),
        };
        let scratch = if self.files.is_some() { Some(Staging::temporary()?) } else { None };
        let (answer, ran) = self
            .ask(&text, scratch.as_ref().map(Staging::scratch), TL_FILE_BYTES)
            .map_err(|cause| Error::whole(format!("cannot run the translator `{}`: {cause}", self.line)))?;
        let (failure, why) = match &answer {
            Answer::TimedOut => (Failure::Timeout, format!("no answer within {} ms", self.time.as_millis())),
            Answer::Flooded => {
                (Failure::Unreadable, format!("it wrote more than {} MiB", TL_FILE_BYTES >> 20))
            }
            Answer::Nothing => (Failure::Unreadable, "it gives no target".into()),
            Answer::Failed(status) => (Failure::Crash, status.to_string()),
            Answer::Target(bytes) => {
                let text = text::read_up_to(&bytes[..], TL_FILE_BYTES);
                match text.and_then(|text| Ok((tl::Program::parse(&text, &source.decls)?, text))) {
                    Ok(read) => return Ok(Ok(read)),
                    Err(error) => {
                        let (line, column) = (error.line.unwrap_or(1), error.column.unwrap_or(1));
                        (Failure::Unreadable, format!("line {line}, column {column}: {error}"))
                    }
                }
            }
        };
        let bytes = if let Answer::Target(bytes) = &answer { bytes } else { &ran.output };
        let written = text::cut(&String::from_utf8_lossy(&bytes[..bytes.len().min(1 << 19)]), 100_000);
        let said = if ran.complaint.is_empty() && failure == Failure::Crash {
            text::cut(written.trim(), 4000)
        } else {
            ran.complaint
        };
        let reason = if said.is_empty() { why } else { format!("{why}: {said}") };
        Ok(Err(Failed { failure, reason, written: Some(written).filter(|text| !text.is_empty()) }))
    }
}

/// Only a plain file is read, since a pipe could take for ever.
fn written_at(place: &Path, limit: usize) -> Answer {
    match place.metadata() {
        Ok(about) if about.len() > limit as u64 => Answer::Flooded,
        Ok(about) if about.is_file() => std::fs::read(place).map_or(Answer::Nothing, Answer::Target),
        _ => Answer::Nothing,
    }
}
