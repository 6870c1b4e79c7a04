//! Trying the programs that a shard is offered, and logging their blocks in order.

use std::ops::ControlFlow;
use std::path::Path;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use featherstep_languages::Error;

use super::log::{Block, Log};
use super::pipeline::Pipeline;
use super::{Campaign, Shard};

/// Programs by number, and their trials by position. A trial may count for some that follow it.
type Tried<C> = (Vec<(u64, <C as Campaign>::Recipe)>, Vec<(usize, Result<<C as Campaign>::Trial, Error>)>);

/// Runs one shard, from where its log in `folder` ends. `feed` offers it the programs, and `progress`
/// gets those tried. With `keep`, a shard that has finished stays as it is.
pub(crate) fn run<C: Campaign>(
    job: &C,
    (shard, folder, keep): (Shard, &Path, bool),
    progress: &(dyn Fn(u64) + Sync),
    feed: impl FnOnce(&mut Running<C>) -> ControlFlow<()> + Send,
) -> Result<(), Error> {
    let stopped = AtomicBool::new(false);
    rayon::scope_fifo(|scope| {
        let Some((log, resumed)) = Log::open(folder, job, shard, keep)? else { return Ok(()) };
        progress(resumed.programs);
        stopped.store(job.is_over(&resumed.memory), Relaxed);

        let mut running = Running {
            job,
            log,
            due: (shard, resumed.next_block),
            block: None,
            memory: resumed.memory,
            waiting: Vec::new(),
            offered: 0,
            tasks: Pipeline::new(scope),
            progress,
            stopped: &stopped,
            error: None,
        };
        let _ = feed(&mut running);
        running.advance(true);
        if let Some(error) = running.error.take() {
            return Err(error);
        }
        running.end_block()?;
        running.log.finish()
    })
}

fn try_all<C: Campaign>(job: &C, programs: Vec<(u64, C::Recipe)>, stopped: &AtomicBool) -> Tried<C> {
    let block = |at: usize| programs[at].0 / job.block_size();
    let mut trials = Vec::new();
    for (at, (number, recipe)) in programs.iter().enumerate() {
        if stopped.load(Relaxed) {
            break;
        }
        let trial = job.attempt(*number, recipe);
        let is_absorbed = match (trials.last_mut(), &trial) {
            (Some((first, Ok(sum))), Ok(next)) => block(*first) == block(at) && C::absorb(sum, next),
            _ => false,
        };
        if !is_absorbed {
            trials.push((at, trial));
        }
    }
    (programs, trials)
}

/// A shard at work.
pub(crate) struct Running<'a, 'scope, C: Campaign> {
    job: &'scope C,
    log: Log,
    /// The shard, and the first block that its log lacks.
    due: (Shard, u64),
    /// The block being filled.
    block: Option<Block<C::Found>>,
    memory: C::Memory,
    /// The programs of the next task, and how many have been offered in all.
    waiting: Vec<(u64, C::Recipe)>,
    offered: usize,
    tasks: Pipeline<'a, 'scope, Tried<C>>,
    progress: &'scope (dyn Fn(u64) + Sync),
    stopped: &'scope AtomicBool,
    error: Option<Error>,
}

impl<C: Campaign> Running<'_, '_, C> {
    /// The recipe is made only if the program is this shard's.
    pub(crate) fn offer(&mut self, number: u64, recipe: impl FnOnce() -> C::Recipe) -> ControlFlow<()> {
        let block = number / self.job.block_size();
        if block >= self.due.1 && self.due.0.takes(block) {
            // Tasks start small, since a fault falls early.
            let recipe = recipe();
            let size = (self.offered / 64).min(C::task_size(&recipe));
            self.waiting.push((number, recipe));
            self.offered += 1;
            if self.waiting.len() >= size {
                self.advance(false);
            }
        }
        if self.stopped.load(Relaxed) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    /// Starts a task for the waiting programs, and records the tasks that are done, or `all`.
    fn advance(&mut self, all: bool) {
        let job = self.job;
        let progress = self.progress;
        let stopped = self.stopped;
        let waiting = std::mem::take(&mut self.waiting);
        self.tasks.push(move || {
            let tried = try_all(job, waiting, stopped);
            progress(tried.0.len() as u64);
            tried
        });
        while !stopped.load(Relaxed)
            && let Some(tried) = self.tasks.pop(all)
        {
            if let Err(error) = self.record(tried) {
                self.error = Some(error);
                stopped.store(true, Relaxed);
            }
        }
    }

    fn record(&mut self, (programs, trials): Tried<C>) -> Result<(), Error> {
        for (at, trial) in trials {
            let ((number, recipe), trial) = (&programs[at], trial?);
            let place = number / self.job.block_size();
            if self.block.as_ref().is_some_and(|block| block.number != place) {
                self.end_block()?;
            }
            let block = self.block.get_or_insert_with(|| Block { number: place, found: Default::default() });
            self.job.record((*number, recipe), trial, &mut block.found, &mut self.memory)?;
            if self.job.is_over(&self.memory) {
                self.stopped.store(true, Relaxed);
                break;
            }
        }
        Ok(())
    }

    fn end_block(&mut self) -> Result<(), Error> {
        match self.block.take() {
            Some(block) => self.log.append(block),
            None => Ok(()),
        }
    }
}
