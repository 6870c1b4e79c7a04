//! One program of a search: translated, checked, and shrunk if it fails.

use std::time::Duration;

use featherstep_checker::{Checker, Findings, Grown, Options, Report, Verdict};
use featherstep_languages::reading::limits::TL_FILE_BYTES;
use featherstep_languages::reading::text;
use featherstep_languages::{Error, fg, tl};
use serde::{Deserialize, Serialize};

use super::{Draft, JobAdditions, SAVED, Tally, TallyAdditions, Translator};
use crate::campaign::Campaign;
use crate::process::{self, End};
use crate::{Fault, Target};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Failure {
    Refuted,
    Crash,
    Timeout,
    Unreadable,
}

impl Failure {
    pub fn description(self) -> &'static str {
        [
            "refuted",
            "the translator crashed",
            "the translator timed out",
            "the translator wrote unreadable TL",
        ][self as usize]
    }
}

/// A failing program, shrunk.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Finding {
    /// The program's number in the search, from 0.
    pub number: u64,
    pub failure: Failure,
    pub reason: String,
    pub original_lines: usize,
    pub lines: usize,
    pub source: String,
    /// Absent if the translator wrote nothing.
    pub target: Option<String>,
    /// Only if it is refuted.
    pub report: Option<Report>,
}

type Job = Grown<super::Job, JobAdditions>;

/// A block of a search's log.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Found {
    pub tally: Grown<Tally, TallyAdditions>,
    pub findings: Vec<Finding>,
}

fn add(sum: &mut Grown<Tally, TallyAdditions>, tally: &Grown<Tally, TallyAdditions>) {
    sum.base.add(tally);
    sum.added.add(&tally.added);
}

impl Campaign for Job {
    const FORMAT: &str = "featherstep-search";
    type Draft = Draft;
    type Trial = Trial;
    type Found = Found;
    /// The findings saved so far.
    type Memory = usize;

    fn block_size(&self) -> u64 {
        self.base.block_size()
    }

    /// Enumerated programs are the quickest.
    fn task_size(draft: &Draft) -> usize {
        if let Draft::Made(_) = draft { 64 } else { 8 }
    }

    fn runs_commands(&self) -> bool {
        matches!(self.translator, Translator::Command { .. })
    }

    fn attempt(&self, number: u64, draft: &Draft) -> Result<Trial, Error> {
        attempt(self, &draft.text(number))
    }

    fn absorb((sum, earlier): &mut Trial, (tally, failure): &Trial) -> bool {
        if earlier.is_some() || failure.is_some() {
            return false;
        }
        add(sum, tally);
        true
    }

    fn record(
        &self,
        (number, draft): (u64, &Draft),
        (tally, failure): Trial,
        found: &mut Found,
        saved: &mut usize,
    ) -> Result<(), Error> {
        add(&mut found.tally, &tally);
        if let Some(failure) = failure
            && *saved < SAVED
        {
            found.findings.push(finding(self, number, draft, failure)?);
            *saved += 1;
        }
        Ok(())
    }

    fn recall(&self, found: &Found, saved: &mut usize) -> u64 {
        *saved += found.findings.len();
        found.tally.programs
    }

    fn is_over(&self, saved: &usize) -> bool {
        *saved > 0 && !self.keep_going
    }
}

/// How a program failed, why, and what the translator wrote.
type Failed = (Failure, String, Option<String>);

/// An error ends the search.
fn translated(job: &Job, source: &fg::Program) -> Result<Result<Target, Failed>, Error> {
    let unknown = |name| Error::whole(format!("there is no fault {name}"));
    match &job.translator {
        Translator::Paper => Target::paper(source).map(Ok),
        Translator::Fault(name) => {
            Target::with(Some(Fault::named(name).ok_or_else(|| unknown(name))?), source).map(Ok)
        }
        Translator::Command { command, timeout_ms } => by_command(command, *timeout_ms, source),
    }
}

/// FG goes to its standard input, and TL comes from its standard output.
fn by_command(command: &str, timeout_ms: u64, source: &fg::Program) -> Result<Result<Target, Failed>, Error> {
    let unusable = |cause: &dyn std::fmt::Display| {
        Error::whole(format!("cannot run the translator `{command}`: {cause}"))
    };
    let words = shell_words::split(command).map_err(|cause| unusable(&cause))?;
    let limits = process::Limits { time: Duration::from_millis(timeout_ms), output: TL_FILE_BYTES };
    let ran = process::run(&words, None, &source.text, limits).map_err(|cause| unusable(&cause))?;
    let (failure, why) = match ran.end {
        End::TimedOut => (Failure::Timeout, format!("no answer within {timeout_ms} ms")),
        End::Flooded => (Failure::Unreadable, format!("it wrote more than {} MiB", TL_FILE_BYTES >> 20)),
        End::Exited(status) if !status.success() => (Failure::Crash, status.to_string()),
        End::Exited(_) => match text::read_up_to(&ran.output[..], TL_FILE_BYTES)
            .and_then(|text| tl::Program::parse(&text, &source.decls))
        {
            Ok(program) => return Ok(Ok(Target::Foreign(program))),
            Err(error) => {
                let (line, column) = (error.line.unwrap_or(1), error.column.unwrap_or(1));
                (Failure::Unreadable, format!("line {line}, column {column}: {error}"))
            }
        },
    };
    let written = text::cut(&String::from_utf8_lossy(&ran.output[..ran.output.len().min(1 << 19)]), 100_000);
    let said = if ran.complaint.is_empty() && failure == Failure::Crash {
        text::cut(written.trim(), 4000)
    } else {
        ran.complaint
    };
    let reason = if said.is_empty() { why } else { format!("{why}: {said}") };
    Ok(Err((failure, reason, Some(written).filter(|text| !text.is_empty()))))
}

fn checked(job: &Job, source: &fg::Program, target: &Target) -> Result<Findings, Error> {
    Checker::new(Options { settings: job.settings, listed: 0, ..Options::default() })
        .mode(job.added.mode)
        .few_probes_if_proved(
            !job.added.all_probes && job.settings.probes == super::Job::default_settings().probes,
        )
        .check(target.subject(source))
}

/// What one program counts for, and how it failed if it did.
type Trial = (Grown<Tally, TallyAdditions>, Option<Failed>);

/// Checks one program. An error ends the search.
fn attempt(job: &Job, text: &str) -> Result<Trial, Error> {
    let source = fg::Program::parse_for(text, job.added.mode.scheme)
        .map_err(|error| Error::whole(format!("featherstep made an ill-typed program: {error}\n{text}")))?;
    let report = match translated(job, &source)? {
        Ok(target) => checked(job, &source, &target)?,
        Err(failed) => return Ok((Grown::new(Tally::of(&source, None), Default::default()), Some(failed))),
    };
    let tally =
        Grown::new(Tally::of(&source, Some(&report)), TallyAdditions::of(report.added.proof_status()));
    if report.verdict == Verdict::Refuted {
        return Ok((tally, Some((Failure::Refuted, String::new(), None))));
    }
    Ok((tally, None))
}

/// Shrinks a program while it fails in the same way. A time-out is too slow to try again.
fn finding(
    job: &Job,
    number: u64,
    draft: &Draft,
    (failure, reason, written): Failed,
) -> Result<Finding, Error> {
    let original = draft.text(number);
    let found = |source: String, reason, target, report| Finding {
        number,
        failure,
        reason,
        original_lines: original.lines().count(),
        lines: source.lines().count(),
        source,
        target,
        report,
    };
    if failure == Failure::Timeout {
        return Ok(found(original.clone(), reason, written, None));
    }
    let fails = |job: &Job, candidate: &str| {
        attempt(job, candidate).is_ok_and(|(_, again)| again.is_some_and(|again| again.0 == failure))
    };
    let mut text = crate::shrink::shrink(&original, |candidate| fails(job, candidate));
    // Any edit changes the types that a few probes choose. With many, shrinking gets past those that they miss.
    if job.added.mode.scheme == Some(fg::Scheme::Dictionaries) {
        let mut thorough = job.clone();
        thorough.base.settings.probes = job.settings.probes.saturating_mul(16);
        crate::shrink::shrink(&text.clone(), |candidate| {
            if fails(job, candidate) {
                text = candidate.into();
                return true;
            }
            fails(&thorough, candidate)
        });
    }
    let source = fg::Program::parse_for(&text, job.added.mode.scheme)?;
    let target = match translated(job, &source)? {
        Ok(target) => target,
        Err((_, reason, written)) => return Ok(found(text, reason, written, None)),
    };
    let report = Some(checked(job, &source, &target)?.base).filter(|it| it.verdict == Verdict::Refuted);
    let shown = report.as_ref().and_then(|report| report.counterexample.as_ref());
    let reason = shown.map_or("it did not fail when translated again", |shown| &shown.reason).into();
    Ok(found(text, reason, Some(target.program().syntax.print().text), report))
}
