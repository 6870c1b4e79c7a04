//! How far a check has come, for another thread to show.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use featherstep_languages::records::event::Event;
use featherstep_languages::records::tape::{Forecast, Request, Side, Tape};
use featherstep_languages::{Error, Steps};

/// Counts that grow while a check runs.
#[derive(Debug, Default)]
pub struct Progress {
    /// For each side.
    replayed: [AtomicU64; 2],
    runs: [AtomicU64; 2],
    forecast: AtomicU64,
}

impl Progress {
    /// The steps handed to the kernel so far, in all runs of one machine.
    pub fn replayed(&self, side: Side) -> Steps {
        Steps(self.replayed[side as usize].load(Relaxed))
    }

    /// The FG steps that main is said to take, once that is known.
    pub fn forecast(&self) -> Option<Steps> {
        (self.runs[Side::Fg as usize].load(Relaxed) > 0).then(|| Steps(self.forecast.load(Relaxed)))
    }

    /// The FG runs after main's.
    pub fn probes(&self) -> u64 {
        self.runs[Side::Fg as usize].load(Relaxed).saturating_sub(1)
    }
}

/// A tape that counts what passes, if anyone watches.
pub(crate) struct Watched<'a> {
    pub tape: &'a mut dyn Tape,
    pub side: Side,
    pub progress: Option<&'a Progress>,
}

impl Tape for Watched<'_> {
    fn fuel(&mut self, usual: Steps) -> Result<Steps, Error> {
        self.tape.fuel(usual)
    }

    fn start(&mut self, request: &Request) -> Result<Option<Forecast>, Error> {
        let forecast = self.tape.start(request)?;
        if let Some(progress) = self.progress
            && progress.runs[self.side as usize].fetch_add(1, Relaxed) == 0
            && let (Side::Fg, Some(forecast)) = (self.side, &forecast)
        {
            progress.forecast.store(forecast.steps.0, Relaxed);
        }
        Ok(forecast)
    }

    fn refill(&mut self, events: &mut Vec<Event>) -> Result<(), Error> {
        self.tape.refill(events)?;
        if let Some(progress) = self.progress {
            let steps = events.iter().filter(|event| event.kind().is_step()).count();
            progress.replayed[self.side as usize].fetch_add(steps as u64, Relaxed);
        }
        Ok(())
    }

    fn has_moves(&self) -> bool {
        self.tape.has_moves()
    }

    fn abandon(&mut self) -> Result<(), Error> {
        self.tape.abandon()
    }

    fn blame(&self, at: usize, message: String) -> Error {
        self.tape.blame(at, message)
    }

    fn start_line(&self) -> Option<u64> {
        self.tape.start_line()
    }
}
