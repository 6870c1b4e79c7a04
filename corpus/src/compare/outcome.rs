//! What a comparison found, from the logs of its shards.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use featherstep_languages::Error;
use featherstep_languages::records::tape::Settings;
use serde::{Deserialize, Serialize};

use super::{Job, Profile};
use crate::campaign::{self, Campaign, Shard};
use crate::generic::{KINDS, OPERATIONS, WAYS, is_possible};

/// The result of one program with one translator.
#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Hash,
    Serialize,
    Deserialize,
    strum::IntoStaticStr,
    strum::VariantArray,
)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
pub enum Verdict {
    /// The target ends as the source does.
    #[default]
    Agrees,
    /// It ends in another way.
    Differs,
    /// The target is refused where it is run.
    BadTarget,
    /// The translator fails.
    Refused,
    /// The program is not given to the translator.
    Skipped,
    /// Fuel or time ran out.
    Undecided,
}

impl Verdict {
    /// All of them.
    pub const ALL: &[Verdict] = <Self as strum::VariantArray>::VARIANTS;

    /// Its word in reports.
    pub fn name(self) -> &'static str {
        self.into()
    }

    /// Whether it counts against the translator.
    pub fn is_fault(self) -> bool {
        matches!(self, Self::Differs | Self::BadTarget | Self::Refused)
    }
}

/// One program with one translator. Sizes are in tokens, and they and the steps leave out the observer.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Cell {
    /// How the translator has fared.
    pub result: Verdict,
    /// The kind of failure, or why there is no answer.
    pub kind: String,
    /// What the observer could not see of the value.
    pub unseen: String,
    /// The source's tokens.
    pub source_size: Option<u64>,
    /// The target's tokens.
    pub target_size: Option<u64>,
    /// Only if featherstep ran the target.
    pub target_steps: Option<u64>,
    /// Likewise. Logs of earlier releases have none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub target_transitions: Option<u64>,
    /// Likewise.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub target_words: Option<u64>,
}

/// One program under every translator.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Row {
    /// Its number in the comparison.
    pub number: u64,
    /// Its name.
    pub program: String,
    /// Its family, if that is not its folder.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub family: Option<String>,
    /// Its size in the family.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub n: Option<u64>,
    /// The hard case of a generated generic program: `operation/kind/way`.
    pub case: Option<String>,
    /// The source's steps.
    pub steps: u64,
    /// Why featherstep rejects it.
    pub error: Option<String>,
    /// For each translator.
    pub cells: Vec<Cell>,
}

/// The first program of one kind of failure, shrunk.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Finding {
    /// Its place among the profiles.
    pub translator: usize,
    /// How it fails.
    pub result: Verdict,
    /// What the programs that fail so have in common.
    pub kind: String,
    /// The number and the name of the program that it was shrunk from.
    pub number: u64,
    /// The name of the program that was shrunk.
    pub program: String,
    /// How many fail in this way.
    #[serde(skip_deserializing)]
    pub programs: u64,
    /// The lines that are left of it.
    pub lines: usize,
    /// The shrunk program.
    pub source: String,
    /// The source with its observer, if it fails only with that.
    pub observed: Option<String>,
    /// Its target, if there is one.
    pub target: Option<String>,
    /// The commands, and what they printed.
    pub printed: String,
    /// What the source does, and what came of the target. Logs of earlier releases have neither.
    #[serde(default)]
    pub expected: String,
    /// What came of it, in a sentence.
    #[serde(default)]
    pub came: String,
}

impl Finding {
    /// Its kind, without the part of a message that tells it from other kinds, if it has the whole message.
    pub fn heading(&self) -> &str {
        match self.kind.split_once(": ") {
            Some((heading, _)) if !self.came.is_empty() => heading,
            _ => &self.kind,
        }
    }
}

/// How many programs there are of each hard case.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Coverage(BTreeMap<String, u64>);

impl Coverage {
    pub(super) fn add(&mut self, case: Option<&str>) {
        if let Some(case) = case {
            *self.0.entry(case.into()).or_default() += 1;
        }
    }

    /// A heading, and a row for each operation and kind of type. It is empty if no program has a case.
    pub fn table(&self) -> Vec<Vec<String>> {
        let heading = ["operation", "on a"].into_iter().chain(WAYS).map(String::from).collect();
        let rows = itertools::iproduct!(OPERATIONS, KINDS).map(|(operation, kind)| {
            let count = |way| match self.0.get(&format!("{operation}/{kind}/{way}")) {
                None if !is_possible([operation, kind, way]) => "-".into(),
                count => count.unwrap_or(&0).to_string(),
            };
            [operation.into(), kind.into()].into_iter().chain(WAYS.map(count)).collect()
        });
        if self.0.is_empty() { Vec::new() } else { [heading].into_iter().chain(rows).collect() }
    }
}

/// How one translator fared.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Score {
    /// The translator.
    pub profile: Profile,
    /// By the order of [`Verdict::ALL`].
    pub counts: Vec<u64>,
    /// The programs of which the observer could not see all of the value.
    pub partly_seen: u64,
    /// The hard cases that it gave an answer for.
    pub coverage: Coverage,
    /// One for each kind of failure.
    pub findings: Vec<Finding>,
}

/// The result of a comparison. With no shard missing or unfinished, it does not depend on the sharding.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Compared {
    /// One for each translator.
    pub scores: Vec<Score>,
    /// One for each program.
    pub rows: Vec<Row>,
    /// The hard cases of all the programs.
    pub coverage: Coverage,
    /// The shards that have no log.
    pub missing: Vec<Shard>,
    /// The shards whose log ends early.
    pub unfinished: Vec<Shard>,
    /// The flags for limits other than the usual.
    flags: String,
}

/// Whether a comparison has written to this folder.
pub fn holds_logs(folder: &Path) -> bool {
    campaign::format_in(folder).is_some_and(|format| format == Job::FORMAT)
}

/// Merges the logs at `paths`, which are logs or folders of logs.
pub fn conclude(paths: &[PathBuf]) -> Result<Compared, Error> {
    let (mut rows, mut findings, mut coverage) = (Vec::new(), Vec::new(), Coverage::default());
    let merged = campaign::merge::<Job>(paths, |found| {
        rows.extend(found.rows);
        findings.extend(found.findings);
    })?;
    let Job { profiles, settings, seconds, .. } = merged.job;
    if let Some(row) = rows.iter().find(|row| row.cells.len() != profiles.len()) {
        return Err(Error::whole(format!(
            "the log has no result of each translator for program {}",
            row.number
        )));
    }
    rows.sort_by_key(|row| row.number);
    findings.sort_by_key(|finding| finding.number);
    for row in &rows {
        coverage.add(row.case.as_deref());
    }
    let score = |(translator, profile)| {
        let mut score = Score {
            profile,
            counts: vec![0; Verdict::ALL.len()],
            partly_seen: 0,
            coverage: Coverage::default(),
            findings: Vec::new(),
        };
        let mut kinds = hashbrown::HashMap::<_, u64>::new();
        for (row, cell) in rows.iter().map(|row| (row, &row.cells[translator] as &Cell)) {
            score.counts[cell.result as usize] += 1;
            score.partly_seen += u64::from(cell.result == Verdict::Agrees && !cell.unseen.is_empty());
            if cell.result < Verdict::Skipped {
                score.coverage.add(row.case.as_deref());
            }
            *kinds.entry((cell.result, &cell.kind)).or_default() += 1;
        }
        for finding in findings.iter().filter(|finding| finding.translator == translator) {
            let programs = kinds.remove(&(finding.result, &finding.kind));
            score.findings.extend(programs.map(|programs| Finding { programs, ..finding.clone() }));
        }
        score.findings.sort_by_key(|finding| (finding.result, std::cmp::Reverse(finding.programs)));
        score
    };
    let scores = profiles.into_iter().enumerate().map(score).collect();
    let fuel = (settings.fuel != Settings::default().fuel).then(|| format!(" --fuel {}", settings.fuel));
    let flags = format!(" --timeout {seconds}{}", fuel.unwrap_or_default());
    Ok(Compared { scores, rows, coverage, missing: merged.missing, unfinished: merged.unfinished, flags })
}

impl Compared {
    /// 1 if a translator failed, 2 if a program was rejected, 3 if an answer is missing, and otherwise 0.
    pub fn exit_code(&self) -> u8 {
        let results = || self.rows.iter().flat_map(|row| &row.cells).map(|cell| cell.result);
        let is_incomplete = !self.missing.is_empty()
            || !self.unfinished.is_empty()
            || results().any(|result| result == Verdict::Undecided);
        let reasons = [
            results().any(Verdict::is_fault),
            self.rows.iter().any(|row| row.error.is_some()),
            is_incomplete,
        ];
        reasons.iter().position(|&holds| holds).map_or(0, |at| at as u8 + 1)
    }

    /// The command that shows a finding again, given the path of its source. A user's profile has a copy beside that.
    pub fn command(&self, finding: &Finding, source: &str) -> String {
        let profile = &self.scores[finding.translator].profile;
        let with = match profile.copy() {
            Some(_) => Path::new(source).with_extension("toml").to_string_lossy().into_owned(),
            None => profile.origin.clone(),
        };
        let [with, source] = [&with, source].map(shell_words::quote);
        format!("featherstep compare --with {with}{} -- {source}", self.flags)
    }

    /// The names of a finding's files, with their contents. The source comes first.
    pub fn files(&self, finding: &Finding) -> Vec<(String, String)> {
        let profile = &self.scores[finding.translator].profile;
        let name: String =
            profile.name.chars().take(40).map(|c| if c.is_ascii_alphanumeric() { c } else { '-' }).collect();
        let (stem, extension) =
            (format!("{}-{name}-{}", finding.translator + 1, finding.number), profile.extension());
        let source = format!("{stem}.{extension}");
        let beside = |name: &str| format!("\"$(dirname \"$0\")/{name}\"");
        let command = self.command(finding, "SOURCE");
        let command = command.replace("SOURCE.toml", &beside(&format!("{stem}.toml")));
        let script =
            format!("#!/bin/sh\nexec {}\n", command.replace("-- SOURCE", &format!("-- {}", beside(&source))));
        let files = [
            (source, Some(finding.source.clone())),
            (format!("{stem}.observed.{extension}"), finding.observed.clone()),
            (format!("{stem}.{}", profile.target_name().replace("main.", "target.")), finding.target.clone()),
            (format!("{stem}.txt"), Some(finding.printed.clone())),
            (format!("{stem}.sh"), Some(script)),
            (format!("{stem}.toml"), profile.copy()),
        ];
        files.into_iter().filter_map(|(name, text)| Some((name, text?))).collect()
    }
}
