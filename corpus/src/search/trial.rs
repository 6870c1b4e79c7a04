//! One program of a search: translated, checked, and shrunk if it fails.

use std::path::Path;

use featherstep_checker::{Report, Verdict, check};
use featherstep_languages::{Error, fg};
use serde::{Deserialize, Serialize};

use super::{Job, Recipe, SAVED, Tally};
use crate::campaign::Campaign;
use crate::translator::{Failed, lacks};
use crate::{Failure, Target, Translator};

/// A failing program, shrunk.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Finding {
    /// The program's number in the search, from 0.
    pub number: u64,
    /// How the translator fails.
    pub failure: Failure,
    /// Why, in a sentence.
    pub reason: String,
    /// Its lines before it was shrunk.
    pub original_lines: usize,
    /// Its lines now.
    pub lines: usize,
    /// Its text.
    pub source: String,
    /// Absent if the translator wrote nothing.
    pub target: Option<String>,
    /// Only if it is refuted.
    pub report: Option<Report>,
}

/// A block of a search's log.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Found {
    pub tally: Tally,
    pub findings: Vec<Finding>,
}

impl Campaign for Job {
    const FORMAT: &str = "featherstep-search";
    type Recipe = Recipe;
    type Trial = Trial;
    type Found = Found;
    /// The findings saved so far.
    type Memory = usize;

    fn block_size(&self) -> u64 {
        Job::block_size(self)
    }

    /// Enumerated programs are the quickest.
    fn task_size(recipe: &Recipe) -> usize {
        if let Recipe::Made(_) = recipe { 64 } else { 8 }
    }

    fn runs_commands(&self) -> bool {
        matches!(self.translator, Translator::Command(_))
    }

    fn attempt(&self, number: u64, recipe: &Recipe) -> Result<Trial, Error> {
        attempt(self, &recipe.text(number))
    }

    fn absorb((sum, earlier): &mut Trial, (tally, failure): &Trial) -> bool {
        if earlier.is_some() || failure.is_some() {
            return false;
        }
        sum.add(tally);
        true
    }

    fn record(
        &self,
        (number, recipe): (u64, &Recipe),
        (tally, failure): Trial,
        found: &mut Found,
        saved: &mut usize,
    ) -> Result<(), Error> {
        found.tally.add(&tally);
        if let Some(failure) = failure
            && *saved < SAVED
        {
            found.findings.push(finding(self, number, recipe, failure)?);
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

/// An error ends the search.
fn translated(job: &Job, source: &fg::Program) -> Result<Result<Target, Failed>, Error> {
    if let Translator::Folder(_) = job.translator {
        return Err(Error::whole("a search makes up its programs, so a folder has no targets for them"));
    }
    job.translator.attempt(source, Path::new(""))
}

/// What one program counts for, and how it failed if it did.
type Trial = (Tally, Option<Failed>);

/// Checks one program. An error ends the search.
fn attempt(job: &Job, text: &str) -> Result<Trial, Error> {
    let ill_typed = |error| Error::whole(format!("featherstep made an ill-typed program: {error}\n{text}"));
    let source = job.translator.source(text, &job.options).map_err(ill_typed)?;
    let (Ok(source), None) = (source, lacks(&job.without, text)) else {
        return Ok((Tally { programs: 1, skipped: 1, ..Tally::default() }, None));
    };
    let report = match translated(job, &source)? {
        Ok(target) => check(target.subject(&source), &job.options)?,
        Err(failed) => return Ok((Tally::of(&source, None), Some(failed))),
    };
    let tally = Tally::of(&source, Some(&report));
    if report.verdict == Verdict::Refuted {
        return Ok((tally, Some(Failed { failure: Failure::Refuted, reason: String::new(), written: None })));
    }
    Ok((tally, None))
}

/// Shrinks a program while it fails in the same way. A time-out is too slow to try again.
fn finding(
    job: &Job,
    number: u64,
    recipe: &Recipe,
    Failed { failure, reason, written }: Failed,
) -> Result<Finding, Error> {
    let original = recipe.text(number);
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
        attempt(job, candidate).is_ok_and(|(_, again)| again.is_some_and(|again| again.failure == failure))
    };
    let mut text = crate::shrink::shrink(&original, |candidate| fails(job, candidate));
    // Any edit changes the types that a few probes choose. With many, shrinking gets past those that they miss.
    if job.options.scheme == Some(fg::Scheme::Dictionaries) {
        let mut thorough = job.clone();
        thorough.options.settings.probes = job.options.settings.probes.saturating_mul(16);
        thorough.options.few_probes_if_proved = false;
        crate::shrink::shrink(&text.clone(), |candidate| {
            if fails(job, candidate) {
                text = candidate.into();
                return true;
            }
            fails(&thorough, candidate)
        });
    }
    let source = job.translator.source(&text, &job.options)?.map_err(Error::whole)?;
    let text = source.text.clone();
    let target = match translated(job, &source)? {
        Ok(target) => target,
        Err(Failed { reason, written, .. }) => return Ok(found(text, reason, written, None)),
    };
    let report =
        Some(check(target.subject(&source), &job.options)?).filter(|it| it.verdict == Verdict::Refuted);
    let shown = report.as_ref().and_then(|report| report.counterexample.as_ref());
    let reason = shown.map_or("it did not fail when translated again", |shown| &shown.reason).into();
    Ok(found(text, reason, Some(target.program().listing().text), report))
}
