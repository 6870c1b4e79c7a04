//! Where in its text a run has made a value, or has come to its end.

use featherstep_languages::records::event::{Event, Kind, Sink};
use featherstep_languages::values::code::NodeId;
use featherstep_languages::values::state::Control;
use featherstep_languages::{Budget, Entry};

use crate::Runnable;
use crate::cek::Machine;

#[derive(Default)]
struct Watch<'a> {
    is_watched: &'a [bool],
    /// The id of the value, and that of the next one to be made.
    value: Option<u32>,
    next_id: u32,
    /// The latest watched node at which the run did anything, and whether it is still there.
    latest: Option<NodeId>,
    is_there: bool,
    /// The watched node that has built the value, and the latest one that has handed it on.
    built: Option<NodeId>,
    handed_on: Option<NodeId>,
}

impl Sink for Watch<'_> {
    fn log(&mut self, event: Event) {
        match event.kind() {
            Kind::Define => {
                if self.is_there && self.value == Some(self.next_id) {
                    self.built = self.latest;
                }
                self.next_id = self.next_id.wrapping_add(1);
            }
            Kind::Part | Kind::Abandon => {}
            kind => {
                self.is_there = self.is_watched.get(event.node().index()) == Some(&true);
                if self.is_there {
                    self.latest = Some(event.node());
                    if matches!(kind, Kind::Lookup | Kind::Pop) && self.value == Some(event.value()) {
                        self.handed_on = self.latest;
                    }
                }
            }
        }
    }

    fn wants_pause(&self) -> bool {
        false
    }
}

/// The watched node that builds the value with this id, or else the last that hands it on. With no such value,
/// it is the last watched node of the run: the one that panics, or the call that does.
pub fn origin<L: Runnable>(
    program: &L,
    (entry, budget): (&Entry, Budget),
    is_watched: &[bool],
    value: Option<u32>,
) -> Option<NodeId> {
    let mut machine = Machine::new(program, entry, budget.memory);
    let next_id = machine.state.heap.allocated() as u32;
    let mut watch = Watch { is_watched, value, next_id, ..Watch::default() };
    machine.run(budget.fuel, &mut watch);
    let stopped = match machine.state.control {
        Control::Eval(place) => Some(program.moves().owner(place).0),
        Control::Return(_) => None,
    };
    let stopped = stopped.filter(|node| is_watched.get(node.index()) == Some(&true));
    watch.built.or(watch.handed_on).or(stopped).or(watch.latest)
}
