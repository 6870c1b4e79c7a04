//! The search for counterexamples, over generated or enumerated programs.

mod files;
mod merge;
mod tally;

mod trial;

pub use crate::campaign::{Shard, holds_logs};
pub use merge::{Conclusion, Summary, conclude, merge};
pub use tally::{Tally, TallyAdditions};
pub use trial::{Failure, Finding};

use std::path::Path;

use featherstep_checker::{Grown, Mode};
use featherstep_languages::fg::Scheme;
use featherstep_languages::records::tape::Settings;
use featherstep_languages::{Error, Steps};
use serde::{Deserialize, Serialize};

use crate::campaign;
use crate::sketch::{enumerate, generate};

/// How many failing programs are shrunk and saved.
pub const SAVED: usize = 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Programs {
    Generated { seed: u64, count: u64 },
    Exhaustive { size: usize },
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Translator {
    Paper,
    Fault(String),
    /// A command that reads FG and writes TL.
    Command {
        command: String,
        timeout_ms: u64,
    },
}

/// Everything that decides a search's result.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Job {
    pub programs: Programs,
    pub translator: Translator,
    pub settings: Settings,
    /// Whether to go on after the first failure.
    pub keep_going: bool,
}

impl Job {
    /// Generated programs are small, so they get little fuel and few probes.
    pub fn default_settings() -> Settings {
        Settings { fuel: Steps(2000), probes: 4, probe_fuel: Steps(200), ..Settings::default() }
    }

    fn block_size(&self) -> u64 {
        match self.programs {
            Programs::Generated { count, .. } => (count / 256).clamp(1, 1024),
            Programs::Exhaustive { size } => 1 << size.min(10),
        }
    }

    /// A name that other jobs do not have.
    pub fn digest(&self) -> String {
        Search::new(self.clone()).digest()
    }

    /// As [`Search::run`], with no additions.
    pub fn run(&self, shard: Shard, folder: &Path, progress: &(dyn Fn(u64) + Sync)) -> Result<(), Error> {
        Search::new(self.clone()).run(shard, folder, progress)
    }
}

/// What else decides a search's result. Defaults are left out of logs, so a job keeps its name.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct JobAdditions {
    #[serde(skip_serializing_if = "is_usual")]
    pub mode: Mode,
    /// Whether the generated programs are generic.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub generics: bool,
    /// Whether proved methods get all their probes, even if the number is the default.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub all_probes: bool,
}

/// Generated programs are small, so their proofs get a small budget.
impl Default for JobAdditions {
    fn default() -> Self {
        let mut mode = Mode::default();
        mode.proof_budget = 100_000;
        JobAdditions { mode, generics: false, all_probes: false }
    }
}

fn is_usual(mode: &Mode) -> bool {
    *mode == JobAdditions::default().mode
}

/// A search, ready to run any shard.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Search {
    pub job: Grown<Job, JobAdditions>,
    /// Whether a shard that has finished this job is kept as it is.
    pub resume: bool,
}

impl Search {
    pub fn new(job: Job) -> Self {
        Search { job: Grown::new(job, JobAdditions::default()), resume: false }
    }

    /// A name that searches with another job do not have.
    pub fn digest(&self) -> String {
        campaign::Campaign::name(&self.job)
    }

    /// Runs one shard, from where its log in `folder` ends. `progress` gets the programs checked.
    pub fn run(&self, shard: Shard, folder: &Path, progress: &(dyn Fn(u64) + Sync)) -> Result<(), Error> {
        files::check_folder(folder)?;
        let draft = |seed, number: u64| match (self.job.added.generics, self.job.added.mode.scheme) {
            (false, _) => Draft::Seed(seed),
            (true, Some(Scheme::Dictionaries)) if number % 2 == 1 => Draft::Hard(seed),
            (true, _) => Draft::Generic(seed),
        };
        campaign::run(&self.job, (shard, folder, self.resume), progress, |search| match self.job.programs {
            Programs::Generated { seed, count } => {
                (0..count).try_for_each(|number| search.offer(number, || draft(seed, number)))
            }
            Programs::Exhaustive { size } => {
                let mut numbers = 0..;
                enumerate(size, &mut |sketch| {
                    search.offer(numbers.next().unwrap_or_default(), || Draft::Made(sketch.to_string()))
                })
            }
        })
    }
}

pub(crate) enum Draft {
    Seed(u64),
    Generic(u64),
    /// Steered into a hard case, as for a comparison.
    Hard(u64),
    Made(String),
}

impl Draft {
    fn text(&self, number: u64) -> String {
        match self {
            Draft::Seed(seed) => generate(*seed, number).to_string(),
            Draft::Generic(seed) => crate::generic::generate(*seed, number).to_string(),
            Draft::Hard(seed) => {
                crate::generic::generate_hard(*seed, number, &Default::default()).0.to_string()
            }
            Draft::Made(text) => text.clone(),
        }
    }
}
