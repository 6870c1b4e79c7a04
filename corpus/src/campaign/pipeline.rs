//! Tasks that run in parallel while more are made, and whose results come back in order.

use std::collections::VecDeque;
use std::sync::mpsc::{Receiver, TryRecvError, channel};

use rayon::{ScopeFifo, Yield};

/// So many tasks for each thread may be under way, so that one slow task leaves no thread idle.
const AHEAD: usize = 16;

pub(super) struct Pipeline<'a, 'scope, T> {
    scope: &'a ScopeFifo<'scope>,
    under_way: VecDeque<Receiver<T>>,
}

impl<'a, 'scope, T: Send + 'scope> Pipeline<'a, 'scope, T> {
    pub(super) fn new(scope: &'a ScopeFifo<'scope>) -> Self {
        Pipeline { scope, under_way: VecDeque::new() }
    }

    pub(super) fn push(&mut self, task: impl FnOnce() -> T + Send + 'scope) {
        let (done, result) = channel();
        self.under_way.push_back(result);
        self.scope.spawn_fifo(move |_| _ = done.send(task()));
    }

    /// The oldest task's result, if it is there. While there are too many tasks, or if `waits`, this
    /// thread works on them until it is.
    pub(super) fn pop(&mut self, waits: bool) -> Option<T> {
        let waits = waits || self.under_way.len() >= AHEAD * rayon::current_num_threads();
        let result = loop {
            match self.under_way.front()?.try_recv() {
                Err(TryRecvError::Empty) if !waits => return None,
                Err(TryRecvError::Empty) if rayon::yield_now() == Some(Yield::Executed) => {}
                Err(TryRecvError::Empty) => break self.under_way.front()?.recv().ok(),
                result => break result.ok(),
            }
        };
        self.under_way.pop_front();
        // A task that has no result has panicked, and the rest must not pass for the whole.
        Some(result.expect("a task panicked"))
    }
}
