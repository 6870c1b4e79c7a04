//! One program of a comparison: judged for each translator, and shrunk if it shows a new kind of failure.

use std::collections::HashSet;
use std::time::Duration;

use featherstep_languages::reading::text;
use featherstep_languages::{Budget, Error, fg};
use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::judge::{Attempt, Judge};
use super::subject::Subject;
use super::{Cell, Finding, Job, Program, Row, Verdict};
use crate::campaign::Campaign;
use crate::shrink::shrink;
use crate::{families, sizes};

/// The kinds of one translator that are shrunk. If there are more, its messages are all unlike.
const SHRUNK: usize = 40;
const TRIVIAL: &str = "type A struct {}\nfunc main() { _ = A{} }\n";

/// A block of a comparison's log.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Found {
    pub rows: Vec<Row>,
    pub findings: Vec<Finding>,
}

impl Job {
    pub(super) fn budget(&self) -> Budget {
        self.settings.budget(self.settings.fuel)
    }

    fn judge(&self, translator: usize) -> Judge<'_> {
        Judge {
            profile: &self.profiles[translator],
            time: Duration::from_secs(self.seconds.into()),
            memory: self.budget().memory,
            measures: false,
        }
    }

    /// A tool that fails on every program is broken, and that is no finding.
    pub(super) fn try_out(&self, translator: usize) -> Result<(), Error> {
        let judge = self.judge(translator);
        let Ok(subject) = Subject::new(TRIVIAL, judge.profile, self.budget())? else { return Ok(()) };
        let attempt = judge.attempt(&subject.plain, true)?;
        match attempt.failure.filter(|failure| failure.0.is_fault()) {
            None => Ok(()),
            Some(_) => Err(Error::whole(format!(
                "{} fails on a trivial program, so nothing is compared: {}\n{}",
                judge.profile.origin,
                attempt.came,
                attempt.printed.trim_end()
            ))),
        }
    }

    /// Shrinks the program while it fails in the same way. Also takes what the first attempt came to.
    fn finding(
        &self,
        row: &Row,
        translator: usize,
        (text, first): (&str, Failure),
        shrinks: bool,
    ) -> Finding {
        let (judge, failure) = (self.judge(translator), first.1.failure.clone());
        let is_observed = first.1.is_observed;
        let mut smallest = first;
        let fails = |text: &str| {
            let Ok(Ok(subject)) = Subject::new(
                text,
                judge.profile,
                Budget {
                    fuel: (self.budget().fuel).min(featherstep_languages::Steps(10 * row.steps + 1000)),
                    ..self.budget()
                },
            ) else {
                return false;
            };
            let attempt = match is_observed {
                true => judge.judge(&subject).ok().and_then(|attempts| attempts.0),
                false => judge
                    .attempt(
                        &subject.plain,
                        failure.as_ref().is_some_and(|failure| failure.0 != Verdict::Refused),
                    )
                    .ok(),
            };
            let Some(attempt) = attempt.filter(|attempt| attempt.failure == failure) else { return false };
            smallest = (subject, attempt);
            true
        };
        if shrinks {
            shrink(text, fails);
        }
        let ((subject, attempt), (result, kind)) = (smallest, failure.unwrap_or_default());
        Finding {
            translator,
            result,
            kind,
            number: row.number,
            program: row.program.clone(),
            programs: 0,
            lines: subject.plain.text.lines().count(),
            expected: subject.plain.expected,
            came: attempt.came,
            source: subject.plain.text,
            observed: if is_observed { subject.observed.map(|given| given.text) } else { None },
            target: attempt.target.map(|target| text::cut(&target, 1 << 20)),
            printed: attempt.printed,
        }
    }
}

pub(crate) struct Trial {
    row: Row,
    text: String,
    failures: Vec<(usize, Failure)>,
}

type Failure = (Subject, Attempt);

impl Campaign for Job {
    const FORMAT: &str = "featherstep-compare";
    /// A file's name and text, or nothing for a generated program.
    type Recipe = Option<(String, Result<String, Error>)>;
    type Trial = Trial;
    type Found = Found;
    /// The translator, result and kind of each finding.
    type Memory = HashSet<(usize, Verdict, String)>;

    fn block_size(&self) -> u64 {
        (self.count / 256).clamp(1, 64)
    }

    fn task_size(_: &Self::Recipe) -> usize {
        2
    }

    fn runs_commands(&self) -> bool {
        false
    }

    fn attempt(&self, number: u64, recipe: &Self::Recipe) -> Result<Trial, Error> {
        let file = recipe.clone().map(|(name, text)| (name, text, None));
        let (program, text, case): Program =
            file.or_else(|| self.generated(number)).ok_or_else(|| Error::whole("a program is missing"))?;
        let (family, n) = families::place(&program, text.as_deref().unwrap_or_default());
        let row = Row { number, program, family, n, case, steps: 0, error: None, cells: Vec::new() };
        let mut trial = Trial { row, text: text.clone().unwrap_or_default(), failures: Vec::new() };
        let source_size = sizes::of_source(&trial.text);
        for (translator, profile) in self.profiles.iter().enumerate() {
            let subject = match text.clone().and_then(|text| Subject::new(&text, profile, self.budget())) {
                Ok(subject) => subject,
                Err(error) => {
                    // The place is one in the file only if the file itself is refused.
                    let error =
                        text.clone().and_then(|text| fg::Program::parse(&text)).err().unwrap_or(error);
                    let place = error.line.map(|line| format!("line {line}: ")).unwrap_or_default();
                    trial.row.error = Some(format!("{place}{error}"));
                    Err((Verdict::Skipped, "featherstep rejects it".into()))
                }
            };
            let cell = match subject {
                Err((result, kind)) => Cell { result, kind, ..Cell::default() },
                Ok(subject) => {
                    let (observed, plain) =
                        Judge { measures: true, ..self.judge(translator) }.judge(&subject)?;
                    let (target_size, target_steps) = (plain.size(), plain.steps);
                    let target_transitions = plain.measured.as_ref().map(|run| run.transitions.0);
                    let target_words = plain.measured.as_ref().and_then(|run| run.words);
                    let attempt = observed.unwrap_or(plain);
                    let (result, kind) = attempt.failure.clone().unwrap_or_default();
                    if result == Verdict::Skipped {
                        trial.row.cells.push(Cell { result, kind, ..Cell::default() });
                        continue;
                    }
                    let unseen = subject.unseen.iter().join(", ");
                    trial.row.steps = subject.plain.steps;
                    if result.is_fault() {
                        trial.failures.push((translator, (subject, attempt)));
                    }
                    Cell {
                        result,
                        kind,
                        unseen,
                        source_size,
                        target_size,
                        target_steps,
                        target_transitions,
                        target_words,
                    }
                }
            };
            trial.row.cells.push(cell);
        }
        Ok(trial)
    }

    fn record(
        &self,
        _: (u64, &Self::Recipe),
        trial: Trial,
        found: &mut Found,
        kinds: &mut Self::Memory,
    ) -> Result<(), Error> {
        for (translator, failure) in trial.failures {
            let Cell { result, kind, .. } = &trial.row.cells[translator];
            if kinds.insert((translator, *result, kind.clone())) {
                let shrinks = kinds.iter().filter(|kind| kind.0 == translator).count() <= SHRUNK;
                found.findings.push(self.finding(&trial.row, translator, (&trial.text, failure), shrinks));
            }
        }
        found.rows.push(trial.row);
        Ok(())
    }

    fn recall(&self, found: &Found, kinds: &mut Self::Memory) -> u64 {
        kinds.extend(
            found.findings.iter().map(|finding| (finding.translator, finding.result, finding.kind.clone())),
        );
        found.rows.len() as u64
    }
}
