//! Checking the programs that a shard is offered, and logging their blocks in order.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use featherstep_checker::Grown;
use featherstep_machines::Error;

use super::log::{Block, Log};
use super::pipeline::Pipeline;
use super::{Draft, Job, JobAdditions, SAVED, Search, trial};

/// Programs by number, and their trials by position. One that passes counts for those that follow
/// it in its block and pass too.
type Tried = (Vec<(u64, Draft)>, Vec<(usize, Result<trial::Trial, Error>)>);

fn try_all(job: &Grown<Job, JobAdditions>, programs: Vec<(u64, Draft)>, stopped: &AtomicBool) -> Tried {
    let (block, mut trials) = (|at: usize| programs[at].0 / Search::block_size(job), Tried::default().1);
    for (at, (number, draft)) in programs.iter().enumerate().take_while(|_| !stopped.load(Relaxed)) {
        match (trials.last_mut(), trial::attempt(job, &draft.text(*number))) {
            (Some((first, Ok((sum, None)))), Ok((tally, None))) if block(*first) == block(at) => {
                sum.base.add(&tally);
                sum.added.add(&tally.added);
            }
            (_, trial) => trials.push((at, trial)),
        }
    }
    (programs, trials)
}

/// A shard at work.
pub(super) struct Running<'a, 'scope> {
    job: &'scope Grown<Job, JobAdditions>,
    log: Log,
    /// The block being filled.
    block: Block,
    saved: usize,
    /// The programs of the next task, and how many have been offered in all.
    waiting: Vec<(u64, Draft)>,
    offered: usize,
    tasks: Pipeline<'a, 'scope, Tried>,
    progress: &'scope (dyn Fn(u64) + Sync),
    stopped: &'scope AtomicBool,
    error: Option<Error>,
}

impl<'a, 'scope> Running<'a, 'scope> {
    /// `saved` findings are in the log already.
    pub fn new(
        job: &'scope Grown<Job, JobAdditions>,
        (log, saved): (Log, usize),
        scope: &'a rayon::ScopeFifo<'scope>,
        progress: &'scope (dyn Fn(u64) + Sync),
        stopped: &'scope AtomicBool,
    ) -> Self {
        let (block, waiting, offered, error) = Default::default();
        Running {
            job,
            log,
            block,
            saved,
            waiting,
            offered,
            tasks: Pipeline::new(scope),
            progress,
            stopped,
            error,
        }
    }

    pub fn offer(&mut self, number: u64, draft: Draft) -> ControlFlow<()> {
        // Tasks start small, since a fault falls early. Enumerated programs are the quickest.
        let size = (self.offered / 64).min(if let Draft::Made(_) = draft { 64 } else { 8 });
        self.waiting.push((number, draft));
        self.offered += 1;
        if self.waiting.len() >= size {
            self.advance(false);
        }
        if self.stopped.load(Relaxed) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    /// Starts a task for the waiting programs, and records the tasks that are done, or `all`.
    fn advance(&mut self, all: bool) {
        let (job, progress, stopped, waiting) =
            (self.job, self.progress, self.stopped, std::mem::take(&mut self.waiting));
        self.tasks.push(move || {
            let tried = try_all(job, waiting, stopped);
            progress(tried.0.len() as u64);
            tried
        });
        while !stopped.load(Relaxed)
            && let Some(tried) = self.tasks.pop(all)
        {
            self.error = self.record(tried).inspect_err(|_| stopped.store(true, Relaxed)).err();
        }
    }

    fn record(&mut self, (programs, trials): Tried) -> Result<(), Error> {
        let job = self.job;
        for (at, trial) in trials {
            let (number, ref draft) = programs[at];
            let (tally, failure) = trial?;
            if number / Search::block_size(job) != self.block.number {
                self.end_block()?;
                self.block.number = number / Search::block_size(job);
            }
            self.block.tally.base.add(&tally);
            self.block.tally.added.add(&tally.added);
            if let Some(failure) = failure.filter(|_| self.saved < SAVED) {
                self.block.findings.push(trial::finding(job, number, draft, failure)?);
                self.saved += 1;
                if !job.keep_going {
                    self.stopped.store(true, Relaxed);
                    break;
                }
            }
        }
        Ok(())
    }

    fn end_block(&mut self) -> Result<(), Error> {
        let block = std::mem::take(&mut self.block);
        if block.tally.programs == 0 { Ok(()) } else { self.log.append(block) }
    }

    pub fn finish(mut self) -> Result<(), Error> {
        self.advance(true);
        self.error.take().map_or(Ok(()), Err)?;
        self.end_block()?;
        self.log.finish()
    }
}
