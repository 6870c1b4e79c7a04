//! From the logs of shards to the result of their search.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use featherstep_checker::Verdict;
use featherstep_machines::Error;
use featherstep_machines::trace::Settings;
use serde::{Deserialize, Serialize};

use super::log::{Reader, logs_in};
use super::{Failure, Finding, Job, SAVED, Shard, Tally, Translator};
use crate::at_path;
use crate::staging::Staging;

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

/// Merges the logs at `paths`, which are logs or folders of logs.
pub fn merge(paths: &[PathBuf]) -> Result<Summary, Error> {
    let mut logs: BTreeMap<u32, PathBuf> = BTreeMap::new();
    let mut first: Option<(Job, u32, PathBuf)> = None;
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
        job,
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
            summary.findings.extend(block.findings);
        }
        summary.unfinished.extend((!reader.done && reader.next_block <= last_block).then_some(shard));
        summary.findings.sort_by_key(|finding| finding.number);
        summary.findings.truncate(SAVED);
    }
    Ok(summary)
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

    /// The command that shows a finding again, given its files' path without the extension.
    pub fn command(&self, finding: &Finding, stem: &str) -> String {
        let (source, target) = (format!("{stem}.fg"), format!("{stem}.tl"));
        let mut words: Vec<String> = match &self.job.translator {
            Translator::Command { command, .. } if finding.failure != Failure::Refuted => {
                return format!(
                    "{} < {}",
                    shell_words::join(shell_words::split(command).unwrap_or_default()),
                    shell_words::quote(&source)
                );
            }
            Translator::Paper => vec![source],
            _ => vec![source, "--target".into(), target],
        };
        let Settings { fuel, probes, probe_depth, probe_fuel, calls, .. } = self.job.settings;
        words.extend(
            format!("--fuel {fuel} --probes {probes} --probe-fuel {probe_fuel}").split(' ').map(String::from),
        );
        if (probe_depth, calls) != (Settings::default().probe_depth, Settings::default().calls) {
            words.extend(format!("--probe-depth {probe_depth} --calls {calls}").split(' ').map(String::from));
        }
        format!("featherstep check {}", shell_words::join(words))
    }

    /// Writes each finding's files, and for a `whole` search, `search.json`.
    pub fn save(&self, folder: &Path, whole: bool) -> Result<(), Error> {
        let staging = Staging::new(folder)?;
        for finding in &self.findings {
            let stem = finding.stem();
            staging.write(format!("{stem}.fg"), &finding.source)?;
            finding.target.iter().try_for_each(|target| staging.write(format!("{stem}.tl"), target))?;
            staging.write(
                format!("{stem}.sh"),
                format!("#!/bin/sh\ncd \"$(dirname \"$0\")\" || exit 2\n{}\n", self.command(finding, &stem)),
            )?;
        }
        if whole {
            staging.write("search.json", serde_json::to_string_pretty(self).unwrap_or_default() + "\n")?;
        }
        staging.commit(&[])
    }
}

impl Finding {
    /// The name of its files, without the extension.
    pub fn stem(&self) -> String {
        format!("counterexample-{}", self.number)
    }
}
