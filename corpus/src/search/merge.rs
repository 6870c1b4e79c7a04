//! From the logs of shards to the result of their search.

use std::collections::BTreeMap;
use std::path::PathBuf;

use featherstep_checker::{Grown, Verdict};
use featherstep_machines::Error;
use serde::ser::SerializeStruct;
use serde::{Deserialize, Serialize};

use super::log::{Reader, logs_in};
use super::{Finding, Job, JobAdditions, SAVED, Shard, Tally, TallyAdditions};
use crate::at_path;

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
    let (mut added, mut directory) = (TallyAdditions::default(), None);
    let mut logs: BTreeMap<u32, PathBuf> = BTreeMap::new();
    let mut first: Option<(Grown<Job, JobAdditions>, u32, PathBuf)> = None;
    // Without --keep-going, the search ends with the first block that has a finding.
    let mut last_block = u64::MAX;
    for path in paths.iter().flat_map(|path| if path.is_dir() { logs_in(path) } else { vec![path.clone()] }) {
        let Some(mut reader) = Reader::open(&path)? else { continue };
        let (job, count, other) =
            first.get_or_insert_with(|| (reader.job.clone(), reader.shard.count, path.clone()));
        if (&*job, *count) != (&reader.job, reader.shard.count) {
            return Err(at_path(
                &path,
                format!("this log is of another search or sharding than {}", other.display()),
            ));
        }
        directory = directory.or(reader.directory.take());
        while let Some(block) = reader.block()? {
            if !block.findings.is_empty() && !job.keep_going {
                last_block = last_block.min(block.number);
            }
        }
        if let Some(twin) = logs
            .insert(reader.shard.index, path.clone())
            .filter(|twin| twin.canonicalize().ok() != path.canonicalize().ok())
        {
            return Err(at_path(&path, format!("this shard is also in {}", twin.display())));
        }
    }
    let (job, count, _) = first.ok_or_else(|| Error::whole("no shard has started"))?;
    let mut summary = Summary {
        job: job.base,
        tally: Tally::default(),
        findings: Vec::new(),
        missing: Vec::new(),
        unfinished: Vec::new(),
    };
    for shard in (1..=count).map(|index| Shard { index, count }) {
        let Some(mut reader) = logs.get(&shard.index).map(|path| Reader::open(path)).transpose()?.flatten()
        else {
            summary.missing.push(shard);
            continue;
        };
        while let Some(block) = reader.block()?.filter(|block| block.number <= last_block) {
            summary.tally.add(&block.tally);
            added.add(&block.tally.added);
            summary.findings.extend(block.findings);
        }
        summary.unfinished.extend((!reader.done && reader.next_block <= last_block).then_some(shard));
        summary.findings.sort_by_key(|finding| finding.number);
        summary.findings.truncate(SAVED);
    }
    Ok(Conclusion { summary, job: job.added, tally: added, directory })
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
