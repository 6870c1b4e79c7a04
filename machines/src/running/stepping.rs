//! A machine that stops after every step, to show its run as the paper's reductions.

use featherstep_languages::records::event::{Event, Kind};
use featherstep_languages::values::state::{Halt, State};
use featherstep_languages::{Budget, Steps};

use crate::Runnable;
use crate::running::cek::Machine;

/// A run that is taken one step at a time.
pub struct Stepping<'p, L> {
    machine: Machine<'p, L>,
    fuel: Steps,
}

impl<'p, L: Runnable> Stepping<'p, L> {
    /// Starts main, and goes up to its first redex.
    pub fn new(program: &'p L, budget: Budget) -> Self {
        let mut machine = Machine::new(program, &program.entry(), budget.memory);
        machine.run(Steps(0), &mut ());
        Stepping { machine, fuel: budget.fuel }
    }

    /// Takes one step and goes on to the next redex. Returns the step's rule, unless the run is over.
    pub fn step(&mut self) -> Option<Kind> {
        let fuel = (self.machine.state.steps + Steps(1)).min(self.fuel);
        let mut events = Vec::<Event>::new();
        while self.machine.run(fuel, &mut events) == Halt::Paused {}
        events.iter().map(|event| event.kind()).find(|kind| kind.is_step())
    }

    /// Goes on to the redex after so many steps in all.
    pub fn skip_to(&mut self, steps: Steps) {
        while self.machine.run(steps.min(self.fuel), &mut ()) == Halt::Paused {}
    }

    /// The state at the next redex.
    pub fn state(&self) -> &State {
        &self.machine.state
    }

    /// The state as a term, cut past `limit` characters.
    pub fn show(&self, limit: usize) -> String {
        self.machine.program.show_state(self.state(), limit)
    }
}
