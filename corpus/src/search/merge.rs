//! From the logs of shards to the result of their search.

use std::path::PathBuf;

use featherstep_checker::Verdict;
use featherstep_languages::Error;
use serde::Serialize;

use super::{Finding, Job, SAVED, Shard, Tally};
use crate::campaign::{self, Merged};

/// The result of a search. With no shard missing or unfinished, it does not depend on the sharding.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Summary {
    /// What was asked.
    pub job: Job,
    /// How the programs fared.
    pub tally: Tally,
    /// The first failing programs.
    pub findings: Vec<Finding>,
    /// The shards that have no log.
    pub missing: Vec<Shard>,
    /// The shards whose log ends early.
    pub unfinished: Vec<Shard>,
    /// Where a translator was run.
    #[serde(skip)]
    pub(super) directory: Option<String>,
}

/// Merges the logs at `paths`, which are logs or folders of logs.
pub fn merge(paths: &[PathBuf]) -> Result<Summary, Error> {
    let mut tally = Tally::default();
    let mut findings = Vec::new();
    let Merged { job, directory, missing, unfinished } = campaign::merge::<Job>(paths, |found| {
        tally.add(&found.tally);
        findings.extend(found.findings);
    })?;
    findings.sort_by_key(|finding: &Finding| finding.number);
    findings.truncate(SAVED);
    Ok(Summary { job, tally, findings, missing, unfinished, directory })
}

impl Summary {
    /// 1 if a program failed, 3 if the result is incomplete, and otherwise 0.
    pub fn exit_code(&self) -> u8 {
        match (self.findings.is_empty(), self.missing.is_empty() && self.unfinished.is_empty()) {
            (false, _) => Verdict::Refuted.exit_code(),
            (_, false) => Verdict::Undecided.exit_code(),
            _ if self.tally.skipped > 0 && self.tally.skipped == self.tally.programs => {
                Verdict::Undecided.exit_code()
            }
            _ => 0,
        }
    }
}
