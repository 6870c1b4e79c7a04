//! A live tape whose first run is made on a thread of its own, a few batches ahead of its reader.

use std::sync::mpsc::{Receiver, Sender, channel, sync_channel};
use std::thread::Scope;

use featherstep_languages::Error;
use featherstep_languages::records::event::Event;
use featherstep_languages::records::tape::{Forecast, Request, Tape};

use super::Live;
use crate::Runnable;

type Batch = Vec<Event>;

/// A tape whose machine runs ahead, on a thread of its own.
pub struct Ahead<'scope, 'p, L> {
    live: Live<'p, L>,
    /// Until the first run starts. A later one is a lap, which is too short to hand over.
    scope: Option<&'scope Scope<'scope, 'p>>,
    /// Full batches come in, and read ones go back.
    worker: Option<(Receiver<Batch>, Sender<Batch>)>,
}

impl<'scope, 'p, L: Runnable> Ahead<'scope, 'p, L> {
    /// A tape of the steps of `program`, whose thread belongs to `scope`.
    pub fn new(program: &'p L, scope: &'scope Scope<'scope, 'p>) -> Self {
        Ahead { live: Live::of_steps(program), scope: Some(scope), worker: None }
    }
}

impl<L: Runnable> Tape for Ahead<'_, '_, L> {
    fn start(&mut self, request: &Request) -> Result<Option<Forecast>, Error> {
        self.worker = None;
        let forecast = self.live.start(request)?;
        if let Some(scope) = self.scope.take()
            && !self.live.ended
        {
            let ((full, from_worker), (to_worker, spent)) = (sync_channel(8), channel());
            let idle = Live::of_steps(self.live.machine.program);
            let mut live = std::mem::replace(&mut self.live, idle);
            let work = move || loop {
                let mut batch: Batch = spent.try_recv().unwrap_or_default();
                if live.refill(&mut batch).is_err() || batch.is_empty() || full.send(batch).is_err() {
                    break;
                }
            };
            std::thread::Builder::new()
                .spawn_scoped(scope, work)
                .map_err(|cause| Error::whole(format!("cannot start a thread: {cause}")))?;
            self.worker = Some((from_worker, to_worker));
        }
        Ok(forecast)
    }

    fn refill(&mut self, events: &mut Batch) -> Result<(), Error> {
        let Some((from_worker, to_worker)) = &self.worker else { return self.live.refill(events) };
        // A worker that has finished takes nothing back.
        let _ = to_worker.send(std::mem::replace(events, from_worker.recv().unwrap_or_default()));
        Ok(())
    }

    fn has_moves(&self) -> bool {
        self.live.has_moves()
    }

    fn abandon(&mut self) -> Result<(), Error> {
        self.worker = None;
        self.live.abandon()
    }

    fn blame(&self, at: usize, message: String) -> Error {
        self.live.blame(at, message)
    }
}
