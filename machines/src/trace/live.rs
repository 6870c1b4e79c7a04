//! A tape that a machine fills on demand.

use featherstep_languages::records::event::{Event, Kind, StepLog};
use featherstep_languages::records::tape::{Forecast, Request, Tape, Unfinished};
use featherstep_languages::values::code::NodeId;
use featherstep_languages::values::state::Halt;
use featherstep_languages::{Budget, Entry, Error, ErrorKind, Outcome, Steps};

use crate::describing::output::printed;
use crate::running::cek::Machine;
use crate::{Runnable, run};

/// A run that ends within this many steps is its own forecast.
const SHORT: Steps = Steps(128);

/// A tape that is a running machine.
pub struct Live<'p, L> {
    pub(super) machine: Machine<'p, L>,
    fuel: Steps,
    /// Events logged while looking for a short run.
    early: Vec<Event>,
    pub(super) ended: bool,
    has_moves: bool,
}

impl<'p, L: Runnable> Live<'p, L> {
    /// A tape with every transition.
    pub fn new(program: &'p L) -> Self {
        Live {
            machine: Machine::new(program, &program.entry(), 0),
            fuel: Steps(0),
            early: Vec::new(),
            ended: true,
            has_moves: true,
        }
    }

    /// A tape with one event for each step. The kernel makes the moves between them by itself.
    pub fn of_steps(program: &'p L) -> Self {
        Live { has_moves: false, ..Live::new(program) }
    }

    fn run(&mut self, fuel: Steps, events: &mut Vec<Event>) -> Halt {
        if self.has_moves {
            self.machine.run(fuel, events)
        } else {
            self.machine.run(fuel, &mut StepLog(events))
        }
    }

    /// Goes to the start of a run, with nothing logged.
    fn restart(&mut self, entry: &Entry, budget: Budget) {
        self.machine.restart(entry, budget.memory);
        self.machine.state.meter(budget.fuel);
        self.early.clear();
    }
}

impl<L: Runnable> Tape for Live<'_, L> {
    fn start(&mut self, &Request { entry, budget, forecast }: &Request) -> Result<Option<Forecast>, Error> {
        self.restart(entry, budget);
        (self.fuel, self.ended) = (budget.fuel, false);
        if !forecast {
            return Ok(None);
        }
        let mut early = std::mem::take(&mut self.early);
        let outcome = Outcome::of(self.run(SHORT.min(budget.fuel), &mut early), false);
        self.early = early;
        if outcome != Outcome::OutOfFuel {
            self.ended = true;
            let steps = self.machine.state.steps;
            return Ok(Some(Forecast { outcome, steps, certificate: None, unfinished: None }));
        }
        let crate::Run { outcome, halt, steps, certificate, state } =
            run(self.machine.program, entry, budget);
        self.restart(entry, budget);
        self.fuel = certificate.as_ref().map_or(budget.fuel, |certificate| certificate.end());
        let unfinished = (outcome == Outcome::OutOfFuel).then(|| Unfinished {
            transitions: state.transitions,
            output: printed(&state),
            out_of_memory: halt == Halt::Memory && !state.is_overdrawn(),
            out_of_work: halt == Halt::Memory && state.is_overdrawn(),
        });
        Ok(Some(Forecast { outcome, steps, certificate, unfinished }))
    }

    fn refill(&mut self, events: &mut Vec<Event>) -> Result<(), Error> {
        events.clear();
        events.append(&mut self.early);
        if !self.ended {
            let halt = self.run(self.fuel, events);
            self.ended = halt != Halt::Paused;
            events.extend((halt == Halt::Memory).then_some(Event::new(Kind::Abandon, NodeId(0), 0)));
        }
        Ok(())
    }

    fn has_moves(&self) -> bool {
        self.has_moves
    }

    fn abandon(&mut self) -> Result<(), Error> {
        self.ended = true;
        Ok(())
    }

    fn blame(&self, _: usize, message: String) -> Error {
        Error::of_kind(
            ErrorKind::Internal,
            format!("the kernel refused a machine's own trace, which is a bug in featherstep: {message}"),
        )
    }
}
