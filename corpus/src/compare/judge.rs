//! One program and one translator: translate, run, and compare with what the program must do.

use std::path::Path;
use std::time::Duration;

use featherstep_checker::{MachineReport, measure};
use featherstep_languages::reading::text;
use featherstep_languages::{Budget, Error, Language, Outcome, Steps, fg, tl};
use featherstep_machines::describing::errors::render;
use featherstep_machines::describing::output::{output, output_of_translation};
use featherstep_machines::describing::typed::typed_json;
use featherstep_machines::run;

use super::profile::pattern;
use super::subject::{Given, Subject, endless, quoted, result};
use super::{Profile, Verdict, kinds};
use crate::process::{End, Ran};
use crate::staging::Staging;
use crate::translator::Answer;
use crate::{Command, Translator, at_path, sizes};

/// The bytes of a target, at most, and those that a run may print beyond what it should.
const TARGET_BYTES: usize = 64 << 20;
const SURPLUS_BYTES: usize = 16 << 20;
/// A target that featherstep runs gets this many steps for each step of its source, and as many more.
const FUEL: (u64, u64) = (1000, 1_000_000);
const NEVER_ENDS: &str = "the target never ends";

/// What one text came to.
#[derive(Default)]
pub(super) struct Attempt {
    /// Its result and kind, unless it agrees.
    pub failure: Option<(Verdict, String)>,
    pub target: Option<String>,
    /// Only if featherstep ran it.
    pub steps: Option<u64>,
    /// The kernel's count of that run, if it was asked for.
    pub measured: Option<MachineReport>,
    is_tl: bool,
    /// The commands, and what they printed.
    pub printed: String,
    pub is_observed: bool,
    /// What came of it, in a sentence.
    pub came: String,
    /// The telling line of the last complaint, or the value of a run here.
    said: String,
}

pub(super) struct Judge<'a> {
    pub profile: &'a Profile,
    pub time: Duration,
    pub memory: usize,
    /// Whether a run here is counted in every measure.
    pub measures: bool,
}

/// How a target's run ended.
enum Ending {
    Value(Vec<u8>),
    Panic(String),
    /// It is certified to diverge.
    Never,
    Failed(Verdict, String),
}

impl Attempt {
    /// The tokens of its target.
    pub(super) fn size(&self) -> Option<u64> {
        self.target.as_deref().map(if self.is_tl { sizes::of_tl } else { sizes::of_text })
    }
}

impl Judge<'_> {
    /// The failure, if there is one, and the attempt without the observer, which has the size and the steps.
    /// A failure is put down to the observer only if the program does not fail without it.
    pub(super) fn judge(&self, subject: &Subject) -> Result<(Option<Attempt>, Attempt), Error> {
        let observed = subject
            .observed
            .as_ref()
            .map(|given| Judge { measures: false, ..*self }.attempt(given, true))
            .transpose()?;
        let is_in_doubt = observed.as_ref().is_none_or(|observed| observed.failure.is_some());
        let plain = self.attempt(&subject.plain, is_in_doubt || self.profile.keys.run.is_none())?;
        let observed = observed.filter(|observed| observed.failure.is_some() && plain.failure.is_none()).map(
            |mut observed| {
                observed.is_observed = true;
                observed.came = match plain.steps {
                    Some(_) => plain.came.clone(),
                    None => format!("the code that inspects main's value meets {}", observed.came),
                };
                observed.failure = observed.failure.map(|(verdict, kind)| match verdict {
                    Verdict::Differs => (verdict, "the observer finds a wrong value".into()),
                    _ => (verdict, format!("with the observer, {kind}")),
                });
                observed
            },
        );
        Ok((observed, plain))
    }

    /// Translates, and if it `runs`, compares. An error is featherstep's own, or the profile's.
    pub(super) fn attempt(&self, given: &Given, runs: bool) -> Result<Attempt, Error> {
        let (mut attempt, keys) = (Attempt::default(), &self.profile.keys);
        let has_commands = keys.translate.is_some() || keys.run.is_some();
        let scratch = if has_commands { Some(Staging::temporary()?) } else { None };
        let folder = scratch.as_ref().map(Staging::scratch);
        let ending = match (self.translate(given, folder, &mut attempt)?, &keys.run, folder) {
            (Err(failure), ..) => Ending::Failed(failure.0, failure.1),
            _ if !runs => return Ok(attempt),
            (Ok(()), Some(command), Some(folder)) => self.run(command, given, folder, &mut attempt)?,
            (Ok(()), ..) => self.run_here(given, &mut attempt)?,
        };
        let said = if attempt.said.is_empty() { String::new() } else { format!(": {}", attempt.said) };
        attempt.came = match &ending {
            Ending::Value(output) if !output.is_empty() => {
                format!("a normal end, with the output {}", quoted(output))
            }
            Ending::Value(_) if attempt.steps.is_some() => attempt.said.clone(),
            Ending::Value(_) => "a normal end, with no output".into(),
            Ending::Panic(_) => format!("a panic{said}"),
            Ending::Never => NEVER_ENDS.into(),
            Ending::Failed(_, kind) if said.is_empty() => kind.clone(),
            Ending::Failed(_, kind) => format!("{}{said}", kind.split(": ").next().unwrap_or_default()),
        };
        attempt.failure = match (ending, &given.panic) {
            (Ending::Never | Ending::Failed(Verdict::Undecided, _), _) if given.diverges => Some(endless()),
            (Ending::Value(_), _) if given.diverges => {
                Some((Verdict::Differs, "a value in place of divergence".into()))
            }
            (Ending::Panic(_), _) if given.diverges => {
                Some((Verdict::Differs, "a panic in place of divergence".into()))
            }
            (Ending::Never, _) => Some((Verdict::Differs, NEVER_ENDS.into())),
            (Ending::Failed(verdict, kind), _) => Some((verdict, kind)),
            (Ending::Panic(_), Some(_)) => None,
            (Ending::Panic(said), None) => {
                Some((Verdict::Differs, with_gist("a panic in place of a value", &said, given)))
            }
            (Ending::Value(_), Some(cause)) => {
                Some((Verdict::Differs, format!("a value in place of a panic: {cause}")))
            }
            (Ending::Value(output), None) if output == given.output || keys.ignore_output => None,
            (Ending::Value(_), None) => Some((Verdict::Differs, "other output".into())),
        };
        Ok(attempt)
    }

    fn cannot_run(&self, command: &Command, cause: std::io::Error) -> Error {
        Error::whole(format!("{}: cannot run `{}`: {cause}", self.profile.origin, command.line))
    }

    /// Notes what one of the profile's commands has printed, with no word of its folder.
    fn note(&self, command: &Command, folder: &Path, ran: &mut Ran, attempt: &mut Attempt) {
        let words = shell_words::split(&command.line).unwrap_or_default();
        let local = |said: &str| said.replace(&format!("{}/", folder.display()), "");
        ran.complaint = local(&ran.complaint);
        attempt.said = kinds::telling_line(&ran.complaint).into();
        let output =
            text::cut(&local(&String::from_utf8_lossy(&ran.output[..ran.output.len().min(1 << 14)])), 2000);
        let end = match ran.end {
            End::Exited(status) => status.to_string(),
            End::TimedOut => format!("cut off after {} s", self.time.as_secs()),
            End::Flooded => "cut off for its output".into(),
        };
        let parts =
            [&format!("$ {}", words.join(" "))[..], output.trim_end(), &ran.complaint, &format!("[{end}]")];
        attempt.printed.extend(parts.iter().filter(|part| !part.is_empty()).map(|part| format!("{part}\n")));
    }

    /// Leaves the target in the attempt, and in the folder if there is one.
    fn translate(
        &self,
        given: &Given,
        folder: Option<&Path>,
        attempt: &mut Attempt,
    ) -> Result<Result<(), (Verdict, String)>, Error> {
        let refused =
            |said: &str| Ok(Err((Verdict::Refused, with_gist("the translator fails", said, given))));
        let write = |name: String, text: &[u8]| {
            let Some(folder) = folder else { return Ok(()) };
            std::fs::write(folder.join(name), text).map_err(|cause| at_path(folder, cause))
        };
        let target = match (self.profile.translator(self.time), folder) {
            (Some(Translator::Command(command)), Some(folder)) => {
                let mut source = given.text.clone();
                if command.wants_json {
                    match fg::Program::parse(&source).and_then(|source| typed_json(&source)) {
                        Ok(json) => source = json,
                        Err(error) => return Ok(Err((Verdict::Skipped, error.to_string()))),
                    }
                }
                let asked = command.ask(&source, Some(folder), TARGET_BYTES);
                let (answer, mut ran) = asked.map_err(|cause| self.cannot_run(&command, cause))?;
                self.note(&command, folder, &mut ran, attempt);
                match answer {
                    Answer::Target(target) => target,
                    Answer::TimedOut => {
                        return Ok(Err((Verdict::Undecided, "the translator runs out of time".into())));
                    }
                    Answer::Failed(_) if ran.complaint.is_empty() => {
                        return refused(&String::from_utf8_lossy(&ran.output));
                    }
                    Answer::Failed(_) => return refused(&ran.complaint),
                    Answer::Flooded => return refused("it writes too much"),
                    Answer::Nothing => return refused(&format!("{}\nit gives no target", ran.complaint)),
                }
            }
            (Some(own), _) => {
                let source = self.profile.source(&given.text);
                match source.and_then(|source| own.target(&source, Path::new(""))) {
                    Ok(target) => target.program().syntax.print().text.into_bytes(),
                    Err(error) => return refused(&error.to_string()),
                }
            }
            (None, _) => {
                write(self.profile.source_name(), given.text.as_bytes())?;
                given.text.clone().into_bytes()
            }
        };
        write(self.profile.target_name(), &target)?;
        attempt.target = Some(String::from_utf8_lossy(&target).into());
        Ok(Ok(()))
    }

    fn run(
        &self,
        command: &str,
        given: &Given,
        folder: &Path,
        attempt: &mut Attempt,
    ) -> Result<Ending, Error> {
        let command = self.profile.command(command, self.time);
        let ran = command.run(Some(folder), "", given.output.len() + SURPLUS_BYTES);
        let mut ran = ran.map_err(|cause| self.cannot_run(&command, cause))?;
        self.note(&command, folder, &mut ran, attempt);
        let says = |text: &str| pattern(text).is_ok_and(|pattern| pattern.is_match(&ran.complaint));
        // Compilers start a line with the place of an error, and stack traces indent theirs.
        let usual = format!(
            r"^(\S*| *--> ){}:\d+|^SyntaxError|^# command-line",
            regex_lite::escape(&self.profile.target_name())
        );
        let keys = &self.profile.keys;
        Ok(match ran.end {
            End::TimedOut => Ending::Failed(Verdict::Undecided, "the target runs out of time".into()),
            End::Flooded => Ending::Failed(Verdict::Differs, "the target floods its output".into()),
            End::Exited(status) if status.success() => Ending::Value(ran.output),
            _ if keys.panic.as_deref().is_some_and(says) => Ending::Panic(ran.complaint),
            _ if says(keys.bad_target.as_deref().unwrap_or(&usual)) => {
                Ending::Failed(Verdict::BadTarget, with_gist("the target is refused", &ran.complaint, given))
            }
            End::Exited(status) if keys.panic.is_none() && status.code().is_some() => {
                Ending::Panic(ran.complaint)
            }
            _ => Ending::Failed(Verdict::Differs, with_gist("the target crashes", &ran.complaint, given)),
        })
    }

    /// Runs a target in FG, FGG or TL. If its name does not say which, it may be any.
    fn run_here(&self, given: &Given, attempt: &mut Attempt) -> Result<Ending, Error> {
        let (target, name) = (attempt.target.as_deref().unwrap_or_default(), self.profile.target_name());
        let budget = Budget {
            fuel: Steps(given.steps.saturating_mul(FUEL.0).saturating_add(FUEL.1)),
            memory: self.memory,
        };
        let as_fg = || {
            let program = fg::Program::parse(target)?;
            let run = run(&program, &program.entry(), budget);
            let measured = self.measures.then(|| measure(&program, budget)).transpose()?;
            let echo = program.echoes.then(|| output(&program, &run.state));
            Ok((echo, result(&program, &run), run, measured, false))
        };
        let as_tl = || {
            let source = self.profile.source(&given.text)?;
            let program = tl::Program::parse(target, &source.decls)?;
            let run = run(&program, &program.entry(), budget);
            Ok((
                source.echoes.then(|| output_of_translation(&source, &run.state)),
                result(&program, &run),
                run,
                self.measures.then(|| measure(&program, budget)).transpose()?,
                true,
            ))
        };
        let ran: Result<_, Error> = match name.ends_with(".tl") {
            true => as_tl(),
            false if self.profile.keys.target.is_some() => as_fg(),
            false => as_fg().or_else(|error| as_tl().map_err(|_| error)),
        };
        let (echo, value, run, measured, is_tl) = match ran {
            Ok(ran) => ran,
            Err(error) => {
                attempt.said = error.to_string();
                attempt.printed += &format!("{}\n", text::cut(&render(&error, &name, target), 4000));
                return Ok(Ending::Failed(
                    Verdict::BadTarget,
                    with_gist("the target is refused", &error.to_string(), given),
                ));
            }
        };
        attempt.steps = Some(run.steps.0);
        attempt.measured = measured.map(|(report, _)| report);
        attempt.is_tl = is_tl;
        attempt.said = if run.outcome == Outcome::Value { value } else { String::new() };
        attempt.printed +=
            &format!("featherstep runs {name}: {} after {} steps\n", run.outcome.name(), run.steps);
        Ok(match run.outcome {
            Outcome::Value => Ending::Value(echo.map_or(run.state.output, String::into_bytes)),
            Outcome::Panic => Ending::Panic(String::new()),
            Outcome::OutOfFuel => {
                Ending::Failed(Verdict::Undecided, "the target runs out of fuel or memory".into())
            }
            Outcome::Diverge => Ending::Never,
            _ => Ending::Failed(Verdict::Differs, "the target is stuck".into()),
        })
    }
}

fn with_gist(what: &str, said: &str, given: &Given) -> String {
    match kinds::gist(said, &given.text) {
        gist if gist.is_empty() => what.into(),
        gist => format!("{what}: {gist}"),
    }
}
