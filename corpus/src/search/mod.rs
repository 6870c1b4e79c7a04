//! The search for counterexamples, over generated or enumerated programs.

mod files;
mod merge;
mod stored;
mod tally;
mod trial;

pub use crate::campaign::{Shard, holds_logs};
pub use merge::{Summary, merge};
pub use tally::Tally;
pub use trial::Finding;

use std::collections::BTreeSet;
use std::path::Path;

use featherstep_checker::Options;
use featherstep_languages::fg::{Feature, Scheme};
use featherstep_languages::records::tape::Settings;
use featherstep_languages::{Error, Steps};
use serde::{Deserialize, Serialize};

use crate::sketch::{enumerate, generate};
use crate::{Translator, campaign};
use stored::StoredJob;

/// How many failing programs are shrunk and saved.
pub const SAVED: usize = 10;

/// The programs of a search.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Programs {
    /// Random ones.
    Generated {
        /// The same seed gives the same programs.
        seed: u64,
        /// How many.
        count: u64,
    },
    /// All up to a size.
    Exhaustive {
        /// The largest size.
        size: usize,
    },
}

/// Everything that decides a search's result.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(into = "StoredJob", try_from = "StoredJob")]
pub struct Job {
    /// What is tried.
    pub programs: Programs,
    /// Whether the generated programs are generic.
    pub generics: bool,
    /// What is tested.
    pub translator: Translator,
    /// A program that uses one of these is skipped.
    pub without: BTreeSet<Feature>,
    /// How each program is checked. A search keeps to main's own index and the paper's rules, and lists no
    /// witnesses.
    pub options: Options,
    /// Whether to go on after the first failure.
    pub keep_going: bool,
}

impl Job {
    /// A search that ends at the first failure.
    pub fn new(programs: Programs, translator: Translator) -> Self {
        Job {
            programs,
            generics: false,
            translator,
            without: BTreeSet::new(),
            options: Job::default_options(),
            keep_going: false,
        }
    }

    /// Generated programs are small, so they get little fuel, few probes and a small budget for proofs.
    pub fn default_options() -> Options {
        Options {
            settings: Settings {
                fuel: Steps(2000),
                probes: 4,
                probe_fuel: Steps(200),
                ..Settings::default()
            },
            listed: 0,
            proof_budget: 100_000,
            few_probes_if_proved: true,
            ..Options::default()
        }
    }

    fn block_size(&self) -> u64 {
        match self.programs {
            Programs::Generated { count, .. } => (count / 256).clamp(1, 1024),
            Programs::Exhaustive { size } => 1 << size.min(10),
        }
    }

    /// A name that other jobs do not have.
    pub fn digest(&self) -> String {
        campaign::Campaign::name(self)
    }

    /// Runs one shard, from where its log in `folder` ends. With `keep`, one that has finished stays as it is.
    /// `progress` gets the programs checked.
    pub fn run(
        &self,
        shard: Shard,
        folder: &Path,
        keep: bool,
        progress: &(dyn Fn(u64) + Sync),
    ) -> Result<(), Error> {
        self.options.admit(&self.options.layout)?;
        files::check_folder(folder)?;
        let recipe = |seed, number: u64| match (self.generics, self.options.scheme) {
            (false, _) => Recipe::Seed(seed),
            (true, Some(Scheme::Dictionaries)) if number % 2 == 1 => Recipe::Hard(seed),
            (true, _) => Recipe::Generic(seed),
        };
        // What a log does not record must not decide its result.
        let job = Job { options: StoredJob::from(self.clone()).options(), ..self.clone() };
        campaign::run(&job, (shard, folder, keep), progress, |search| match self.programs {
            Programs::Generated { seed, count } => {
                (0..count).try_for_each(|number| search.offer(number, || recipe(seed, number)))
            }
            Programs::Exhaustive { size } => {
                let mut numbers = 0..;
                enumerate(size, &mut |sketch| {
                    search.offer(numbers.next().unwrap_or_default(), || Recipe::Made(sketch.to_string()))
                })
            }
        })
    }
}

pub(crate) enum Recipe {
    Seed(u64),
    Generic(u64),
    /// Steered into a hard case, as for a comparison.
    Hard(u64),
    Made(String),
}

impl Recipe {
    fn text(&self, number: u64) -> String {
        match self {
            Recipe::Seed(seed) => generate(*seed, number).to_string(),
            Recipe::Generic(seed) => crate::generic::generate(*seed, number).to_string(),
            Recipe::Hard(seed) => {
                crate::generic::generate_hard(*seed, number, &Default::default()).0.to_string()
            }
            Recipe::Made(text) => text.clone(),
        }
    }
}
