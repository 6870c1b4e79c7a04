//! The end of a replayed run: the trace must stop there, and keep what its forecast said.

use featherstep_languages::records::tape::{Divergence, Request};
use featherstep_languages::values::state::{Control, Halt, State};
use featherstep_languages::{Budget, Error, Outcome};

use super::replay::{Replay, Semantics, Stop};

/// How a replayed run ended.
#[derive(Clone, Debug)]
pub struct Ending {
    /// How the run ends.
    pub outcome: Outcome,
    /// Why the replay stopped.
    pub halt: Halt,
    /// A checked certificate, and the state at the end of its lap.
    pub certificate: Option<Box<(Divergence, State)>>,
}

impl Ending {
    /// All that the run in `state` ever prints: what it has printed, then each further lap's.
    pub fn output<'a>(&'a self, state: &'a State) -> impl Iterator<Item = u8> + 'a {
        state.output.iter().chain(self.lap_output().iter().cycle()).copied()
    }

    /// No rule prints a hole, so every lap prints the same.
    pub(crate) fn lap_output(&self) -> &[u8] {
        self.certificate.as_ref().map_or(&[], |checked| &checked.1.output)
    }
}

impl<L: Semantics> Replay<'_, L> {
    /// Replays the rest of the run, and checks that the trace ends there and as forecast.
    #[inline(never)]
    pub fn finish(&mut self) -> Result<Ending, Error> {
        let halt = self.drain()?;
        let forecast = self.forecast.take();
        let line = self.cursor.tape.start_line();
        let blame =
            |message: &str| line.map_or_else(|| Error::whole(message), |line| Error::on_line(line, message));
        let divergence = match &forecast {
            Some(forecast) if halt != Halt::Memory => forecast.certificate.as_ref(),
            _ => None,
        };
        let outcome = Outcome::of(halt, divergence.is_some());
        if halt != Halt::Memory
            && forecast.as_ref().is_some_and(|said| (said.outcome, said.steps) != (outcome, self.state.steps))
        {
            return Err(blame("the run does not end as this line says"));
        }
        let Some(divergence) = divergence else { return Ok(Ending { outcome, halt, certificate: None }) };
        if self.due.is_some() || halt != Halt::Fuel || self.state.steps != divergence.end() {
            return Err(blame("the run does not enter the loop that its certificate names"));
        }
        // The pattern matched a real environment, so it is well formed and safe to run.
        let budget = Budget { fuel: divergence.lap, memory: self.state.memory };
        let mut lap = Replay::new(self.program, &mut *self.cursor.tape);
        lap.start(&Request { entry: &divergence.pattern, budget, forecast: false }, 0)?;
        lap.due = Some((divergence.lap, divergence.pattern.clone()));
        match (lap.drain()?, lap.due.is_none(), lap.samples.pop()) {
            (Halt::Memory, ..) => {
                Ok(Ending { outcome: Outcome::OutOfFuel, halt: Halt::Memory, certificate: None })
            }
            (_, true, Some(reached)) => {
                Ok(Ending { outcome, halt, certificate: Some(Box::new((divergence.clone(), reached))) })
            }
            _ => Err(blame("the certificate's pattern does not lead to an instance of itself")),
        }
    }

    /// The sampled states of a finished run, and its value if that comes next.
    pub fn take_samples(&mut self) -> Vec<State> {
        let ended =
            matches!(self.stopped, Some(Stop::Halt(Halt::Value))) && self.samples.len() < self.wanted_samples;
        self.samples.drain(..).chain(ended.then(|| self.state.clone())).collect()
    }

    fn drain(&mut self) -> Result<Halt, Error> {
        while self.stopped.is_none() {
            let _ = self.advance(|_| false, 0);
        }
        let Some(Stop::Halt(halt)) = self.stopped else {
            return Err(self.cursor.error.take().unwrap_or_else(|| Error::whole("the trace is invalid")));
        };
        if halt != Halt::Memory && !self.cursor.is_abandoned() {
            self.cursor.end()?;
            return Ok(halt);
        }
        // Wherever it was given up, it has no value.
        self.state.control = Control::Eval(self.program.moves().start(self.program.main()));
        self.cursor.tape.abandon()?;
        Ok(Halt::Memory)
    }

    /// Fails if the trace has turned out invalid so far.
    pub fn validity(&mut self) -> Result<(), Error> {
        self.cursor.error.take().map_or(Ok(()), Err)
    }
}
