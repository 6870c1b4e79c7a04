//! Trying many numbered programs, in shards that can be killed, resumed and merged.
//!
//! The programs are cut into blocks. A shard takes every Nth block and appends each one's result to
//! its log. Merging logs, resuming one and reporting are all the same fold over blocks, so they
//! cannot disagree.

mod log;
mod merge;
mod pipeline;
mod running;

pub(crate) use log::{LOCK_PREFIX, format_in};
pub use log::{Shard, holds_logs};
pub(crate) use merge::{Merged, merge};
pub(crate) use running::run;

use featherstep_languages::Error;
use serde::Serialize;
use serde::de::DeserializeOwned;

/// Everything that decides a result, and how to reach it. A log's header holds one.
pub(crate) trait Campaign: Clone + PartialEq + Serialize + DeserializeOwned + Sync {
    /// What its logs are called in their first line.
    const FORMAT: &str;
    /// What it takes to make a program.
    type Recipe: Send;
    /// How one program fared.
    type Trial: Send;
    /// What a block of the log holds.
    type Found: Default + Serialize + DeserializeOwned;
    /// What a shard remembers of its earlier blocks.
    type Memory: Default;

    fn block_size(&self) -> u64;
    /// How many programs like this one a task may take.
    fn task_size(recipe: &Self::Recipe) -> usize;
    /// Whether it runs commands, whose meaning may depend on the directory.
    fn runs_commands(&self) -> bool;
    /// Runs on any thread. An error ends the campaign.
    fn attempt(&self, number: u64, recipe: &Self::Recipe) -> Result<Self::Trial, Error>;
    /// Counts `next` as a part of `sum`, if there is nothing else to record of either.
    fn absorb(_sum: &mut Self::Trial, _next: &Self::Trial) -> bool {
        false
    }
    /// Runs in the order of the programs.
    fn record(
        &self,
        program: (u64, &Self::Recipe),
        trial: Self::Trial,
        found: &mut Self::Found,
        memory: &mut Self::Memory,
    ) -> Result<(), Error>;
    /// Remembers a block from a log, and returns the number of its programs.
    fn recall(&self, found: &Self::Found, memory: &mut Self::Memory) -> u64;
    /// Whether no more programs are wanted.
    fn is_over(&self, _memory: &Self::Memory) -> bool {
        false
    }

    /// A name that other campaigns do not have.
    fn name(&self) -> String {
        featherstep_languages::reading::text::digest(&crate::results::line(self))
    }
}

pub(crate) fn current_directory() -> Option<String> {
    std::env::current_dir().ok()?.into_os_string().into_string().ok()
}
