//! From the logs of shards to the result of their search.

use std::path::PathBuf;

use featherstep_checker::{Grown, Verdict};
use featherstep_languages::Error;
use serde::ser::SerializeStruct;
use serde::{Deserialize, Serialize};

use super::{Finding, Job, JobAdditions, SAVED, Shard, Tally, TallyAdditions};
use crate::campaign;

/// The result of a search. With no shard missing or unfinished, it does not depend on the sharding.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Summary {
    pub job: Job,
    pub tally: Tally,
    /// The first failing programs.
    pub findings: Vec<Finding>,
    pub missing: Vec<Shard>,
    pub unfinished: Vec<Shard>,
}

/// A [`Summary`], with the additions to its job and its tally. In JSON they are part of those.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Conclusion {
    pub summary: Summary,
    pub job: JobAdditions,
    pub tally: TallyAdditions,
    /// Where a translator was run.
    pub(super) directory: Option<String>,
}

impl Serialize for Conclusion {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Summary { job, tally, findings, missing, unfinished } = &self.summary;
        let mut object = serializer.serialize_struct("Summary", 5)?;
        object.serialize_field("job", &Grown::new(job, &self.job))?;
        object.serialize_field("tally", &Grown::new(tally, &self.tally))?;
        object.serialize_field("findings", findings)?;
        object.serialize_field("missing", missing)?;
        object.serialize_field("unfinished", unfinished)?;
        object.end()
    }
}

/// The summary of [`conclude`].
pub fn merge(paths: &[PathBuf]) -> Result<Summary, Error> {
    Ok(conclude(paths)?.summary)
}

impl Conclusion {
    pub(super) fn of(summary: Summary) -> Self {
        Conclusion { summary, job: Default::default(), tally: Default::default(), directory: None }
    }
}

/// Merges the logs at `paths`, which are logs or folders of logs.
pub fn conclude(paths: &[PathBuf]) -> Result<Conclusion, Error> {
    let (mut tally, mut added, mut findings) = (Tally::default(), TallyAdditions::default(), Vec::new());
    let merged = campaign::merge::<Grown<Job, JobAdditions>>(paths, |found| {
        tally.add(&found.tally);
        added.add(&found.tally.added);
        findings.extend(found.findings);
    })?;
    findings.sort_by_key(|finding: &Finding| finding.number);
    findings.truncate(SAVED);
    let summary = Summary {
        job: merged.job.base,
        tally,
        findings,
        missing: merged.missing,
        unfinished: merged.unfinished,
    };
    Ok(Conclusion { summary, job: merged.job.added, tally: added, directory: merged.directory })
}

impl Summary {
    /// 1 if a program failed, 3 if the result is incomplete, and otherwise 0.
    pub fn exit_code(&self) -> u8 {
        match (self.findings.is_empty(), self.missing.is_empty() && self.unfinished.is_empty()) {
            (false, _) => Verdict::Refuted.exit_code(),
            (_, false) => Verdict::Undecided.exit_code(),
            _ => 0,
        }
    }
}
