//! A position on a tape, where each event must be the one that is due.

use featherstep_languages::Error;
use featherstep_languages::records::event::{Event, Kind};
use featherstep_languages::records::tape::{Forecast, Request, Tape};
use featherstep_languages::values::heap::{Heap, Value};
use featherstep_languages::values::state::Halt;

use super::stop::Stop;

pub(crate) struct Cursor<'a> {
    pub tape: &'a mut dyn Tape,
    /// Why the latest [`Stop::Invalid`] was given.
    pub error: Option<Error>,
    /// Whether the tape has the moves between steps, and definitions.
    pub has_moves: bool,
    events: Vec<Event>,
    at: usize,
}

impl<'a> Cursor<'a> {
    pub(crate) fn new(tape: &'a mut dyn Tape) -> Self {
        Cursor { has_moves: tape.has_moves(), tape, error: None, events: Vec::new(), at: 0 }
    }

    pub(crate) fn start(&mut self, request: &Request) -> Result<Option<Forecast>, Error> {
        self.events.clear();
        self.at = 0;
        self.tape.start(request)
    }

    fn peek(&mut self) -> Result<Option<Event>, Error> {
        if self.at == self.events.len() {
            self.at = 0;
            self.tape.refill(&mut self.events)?;
        }
        Ok(self.events.get(self.at).copied())
    }

    /// Whether the next event gives the run up. It stays unread, and so does a bad line.
    pub(super) fn is_abandoned(&mut self) -> bool {
        self.peek().is_ok_and(|next| next.is_some_and(|next| next.kind() == Kind::Abandon))
    }

    /// The next event must be `due`.
    #[inline(always)]
    pub(crate) fn event(&mut self, due: Event) -> Result<(), Stop> {
        if self.events.get(self.at) != Some(&due) {
            self.event_in_next_batch(due)?;
        }
        self.at += 1;
        Ok(())
    }

    #[cold]
    #[inline(never)]
    fn event_in_next_batch(&mut self, due: Event) -> Result<(), Stop> {
        let error = match self.peek() {
            Ok(Some(found)) if found == due => return Ok(()),
            // A run that is given up shows nothing, so the kernel need not ask why.
            Ok(Some(found)) if found.kind() == Kind::Abandon => return Err(Halt::Memory.into()),
            Ok(found) => {
                let found = found.map_or("nothing".into(), |found| format!("{found:?}"));
                self.tape.blame(self.at, format!("the rules require {due:?}, but the trace has {found}"))
            }
            Err(error) => error,
        };
        self.error = Some(error);
        Err(Stop::Invalid)
    }

    /// The transition just read must go on to define `value`. A batch never ends between the two.
    #[inline(always)]
    pub(crate) fn definition(&mut self, heap: &Heap, value: Value) -> Result<(), Stop> {
        let (mut at, mut agrees) = (self.at, true);
        Event::definition(heap, value, |due| {
            agrees &= self.events.get(at) == Some(&due);
            at += 1;
        });
        if !agrees {
            return Err(self.wrong_definition(heap.id(value)));
        }
        self.at = at;
        Ok(())
    }

    #[cold]
    #[inline(never)]
    fn wrong_definition(&mut self, id: u32) -> Stop {
        let message = format!("value {id} is not defined as the rules require");
        let error = self.tape.blame(self.at.saturating_sub(1), message);
        if self.is_abandoned() {
            return Halt::Memory.into();
        }
        self.error = Some(error);
        Stop::Invalid
    }

    /// The run must have no further event.
    pub(crate) fn end(&mut self) -> Result<(), Error> {
        let extra = self.peek()?;
        extra.map_or(Ok(()), |extra| {
            Err(self.tape.blame(self.at, format!("the run is over, but the trace has {extra:?}")))
        })
    }
}
