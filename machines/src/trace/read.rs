//! Reading a trace file as two tapes, a batch of lines at a time.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::io::Read;

use featherstep_languages::reading::limits::LINE_BYTES;
use featherstep_languages::records::event::{Event, Kind};
use featherstep_languages::records::tape::{Forecast, Request, Settings, Side, Tape};
use featherstep_languages::values::code::NodeId;
use featherstep_languages::{Entry, Error, Language, Steps};

use super::format::{Digest, FORMAT, Line};
use super::spelling::{self, Speller};
use super::{Header, VERSION};
use crate::json_lines::JsonLines;

/// Events are handed on this many at a time: enough that a machine's turn in the file is seldom cut.
const BATCH: usize = 1 << 18;
/// One machine's lines may run this far ahead of the other's.
const AHEAD: usize = 1 << 22;

/// A run that follows those that have been read.
pub struct NextRun {
    /// The line that starts it.
    pub line: u64,
    /// Its machine.
    pub side: Side,
    /// Where it starts. Nothing has checked this.
    pub entry: Entry,
    /// The steps that it was given.
    pub fuel: Steps,
}

/// A trace file, which gives a tape for each machine.
pub struct Reader<'a>(RefCell<Lines<'a>>);

struct Lines<'a> {
    input: JsonLines<'a>,
    /// The lines read, blank ones aside.
    count: u64,
    /// Whether the input is at a line that has not been read yet.
    is_held: bool,
    /// For each machine, lines read but not yet asked for, with their place in the file.
    waiting: [VecDeque<(u64, Line)>; 2],
    digest: Digest,
    /// The line that starts TL's first run, if it has another fuel than is usual today.
    unusual_fuel: Option<u64>,
    /// A line that could not be read. Neither machine gets past it.
    fault: Option<Error>,
    has_abandoned: bool,
}

impl<'a> Reader<'a> {
    /// Reads the header.
    pub fn new(input: impl Read + 'a) -> Result<(Self, Header), Error> {
        let mut input = JsonLines::new(input, LINE_BYTES);
        let header: Header = input.header(FORMAT, VERSION)?;
        if header.settings.probes > Settings::MOST_PROBES {
            return Err(Error::on_line(1, format!("a method has at most {} probes", Settings::MOST_PROBES)));
        }
        Ok((
            Reader(RefCell::new(Lines {
                input,
                count: 1,
                is_held: false,
                waiting: Default::default(),
                digest: header.digest(),
                unusual_fuel: None,
                fault: None,
                has_abandoned: false,
            })),
            header,
        ))
    }

    /// One side's runs.
    pub fn tape<'r, L: Language>(&'r self, side: Side, program: &'r L) -> impl Tape + use<'r, 'a, L> {
        Stored {
            reader: self,
            side,
            program,
            places: Vec::new(),
            start: 0,
            end: None,
            fault: None,
            speller: Speller::new(program, side),
        }
    }

    /// The run that comes next, once every run that was started has ended. It stays unread.
    pub fn next_run(&self) -> Result<Option<NextRun>, Error> {
        let mut lines = self.0.borrow_mut();
        loop {
            let (place, line) = lines.peek()?;
            let (Some(side), Some(start)) = (line.machine, &line.start) else { return Ok(None) };
            let is_lap = start.forecast.is_none();
            let run = NextRun { line: place, side, entry: start.entry.clone(), fuel: start.fuel };
            if !(is_lap && lines.has_abandoned) {
                return Ok(Some(run));
            }
            // It is the lap of a run that was given up here, for want of memory.
            while lines.next(side, true)?.is_some_and(|(_, line)| line.end.is_none()) {}
        }
    }

    /// Checks that only the last line is left.
    pub fn finish(&self) -> Result<(), Error> {
        self.next_run()?;
        let mut lines = self.0.borrow_mut();
        let (place, last) = lines.peek()?;
        let digest = match &last.header_digest {
            Some(digest) if *last == (Line { header_digest: Some(digest.clone()), ..Line::default() }) => {
                digest.clone()
            }
            _ => return Err(Error::on_line(place, "every run has ended, so this should be the last line")),
        };
        if digest != lines.digest.text() {
            return Err(match lines.unusual_fuel {
                Some(start) => Error::on_line(
                    start,
                    format!("this fuel, or the header, does not match the digest on line {place}"),
                ),
                None => Error::on_line(1, format!("the header does not match its digest on line {place}")),
            });
        }
        if lines.input.advance()? {
            Err(Error::on_line(lines.input.line, "the trace goes on after its last line"))
        } else {
            Ok(())
        }
    }
}

impl Lines<'_> {
    /// Moves to the next line, and leaves it unread.
    #[inline]
    fn hold(&mut self) -> Result<(), Error> {
        if !self.is_held && !self.input.advance()? {
            return Err(Error::on_line(self.input.line, "the trace ends too early"));
        }
        self.is_held = true;
        Ok(())
    }

    fn read(&mut self) -> Result<(u64, Line), Error> {
        self.hold()?;
        self.is_held = false;
        let (place, line): (_, Line) = (self.input.line, self.input.parse()?);
        self.count += 1;
        if line.line != self.count {
            let message = format!(
                "numbered {} where {} is due: a line was dropped, doubled or moved",
                line.line, self.count
            );
            return Err(Error::on_line(place, message));
        }
        Ok((place, Line { line: 0, ..line }))
    }

    /// The first line that no tape has taken, with its place in the file.
    fn peek(&mut self) -> Result<(u64, &Line), Error> {
        if let Some(fault) = &self.fault {
            return Err(fault.clone());
        }
        if self.waiting.iter().all(VecDeque::is_empty) {
            let (place, line) = self.read()?;
            self.waiting[line.machine.unwrap_or(Side::Fg) as usize].push_back((place, line));
        }
        let first = self.waiting.iter().filter_map(VecDeque::front).min_by_key(|(place, _)| *place);
        first.map(|(place, line)| (*place, line)).ok_or_else(|| Error::whole("the trace ends too early"))
    }

    /// This machine's next line. Unless it is `needed`, only if the other's does not come first.
    fn next(&mut self, side: Side, needed: bool) -> Result<Option<(u64, Line)>, Error> {
        if let Some(waiting) = self.waiting[side as usize].pop_front() {
            return Ok(Some(waiting));
        }
        let next = self.fault.clone().map_or_else(|| self.read_until(side, needed), Err);
        next.inspect_err(|fault| self.fault = Some(fault.clone()))
    }

    fn read_until(&mut self, side: Side, needed: bool) -> Result<Option<(u64, Line)>, Error> {
        loop {
            let (place, line) = self.read()?;
            let machine = line
                .machine
                .ok_or_else(|| Error::on_line(place, "a run is under way, and this line names no machine"))?;
            if machine == side {
                return Ok(Some((place, line)));
            }
            self.waiting[machine as usize].push_back((place, line));
            if self.waiting[machine as usize].len() > AHEAD {
                return Err(Error::on_line(
                    place,
                    format!("one machine is more than {AHEAD} lines ahead of the other"),
                ));
            }
            if !needed {
                return Ok(None);
            }
        }
    }
}

struct Stored<'r, 'a, L> {
    reader: &'r Reader<'a>,
    side: Side,
    program: &'r L,
    /// The line of each event of the latest batch.
    places: Vec<u64>,
    start: u64,
    end: Option<u64>,
    fault: Option<Error>,
    speller: Speller<'r, L>,
}

impl<L: Language> Stored<'_, '_, L> {
    fn fill(&mut self, events: &mut Vec<Event>) -> Result<(), Error> {
        let lines = &mut *self.reader.0.borrow_mut();
        while self.end.is_none() && events.len() < BATCH {
            if lines.waiting[self.side as usize].is_empty() && lines.fault.is_none() {
                lines.hold().inspect_err(|fault| lines.fault = Some(fault.clone()))?;
                match self.speller.read(lines.count + 1, lines.input.bytes(), events) {
                    Some(spelling::Read::Transition) => {
                        (lines.count, lines.is_held) = (lines.count + 1, false);
                        self.places.resize(events.len(), lines.input.line);
                        continue;
                    }
                    Some(spelling::Read::OtherMachine) if !events.is_empty() => break,
                    _ => {}
                }
            }
            let Some((place, line)) = lines.next(self.side, events.is_empty())? else {
                break;
            };
            if line == (Line { end: Some(true), ..Line::of(self.side) }) {
                self.end = Some(place);
            } else {
                self.decode(line, events).map_err(|message| Error::on_line(place, message))?;
                self.places.resize(events.len(), place);
            }
        }
        Ok(())
    }

    fn decode(&mut self, mut line: Line, events: &mut Vec<Event>) -> Result<(), String> {
        let mut defines = std::mem::take(&mut line.defines);
        // The first release wrote every hole as `_`. The constructor around it tells the kind.
        if let [hole, around] = &mut defines[..]
            && hole.tag == "_"
        {
            hole.tag = around.tag.replace('#', "_/");
        }
        let (Some(kind), Some(node)) = (line.rule.or(line.other), line.node) else {
            return Err("expected a transition".into());
        };
        let value = line.value.unwrap_or(0);
        if line != Line::transition(self.side, kind, node, value)
            || node.0 >= Event::NODES
            || matches!(kind, Kind::Define | Kind::Part)
        {
            return Err(format!("these are not the fields of a {} transition", kind.name()));
        }
        events.push(Event::new(kind, node, value));
        for definition in defines {
            let tag = self.program.tag_named(&definition.tag).ok_or("the program has no such tag")?;
            if definition.id != self.speller.next_id {
                return Err(format!(
                    "value {} is defined where {} is due",
                    definition.id, self.speller.next_id
                ));
            }
            self.speller.next_id = self.speller.next_id.wrapping_add(1);
            events.push(Event::new(Kind::Define, NodeId(0), tag.0));
            events.extend(definition.parts.iter().map(|&part| Event::new(Kind::Part, NodeId(0), part)));
        }
        Ok(())
    }
}

impl<L: Language> Tape for Stored<'_, '_, L> {
    fn fuel(&mut self, usual: Steps) -> Result<Steps, Error> {
        let lines = &mut *self.reader.0.borrow_mut();
        let (place, line) = lines.next(self.side, true)?.unwrap_or_default();
        let fuel = line.start.as_ref().map_or(usual, |start| start.fuel);
        lines.waiting[self.side as usize].push_front((place, line));
        lines.digest.tl_fuel = Some(fuel);
        if fuel != usual {
            lines.unusual_fuel = Some(place);
        }
        Ok(fuel)
    }

    fn start(&mut self, request: &Request) -> Result<Option<Forecast>, Error> {
        let (place, mut line) = self.reader.0.borrow_mut().next(self.side, true)?.unwrap_or_default();
        (self.start, self.end, self.speller.next_id) = (place, None, request.entry.env.cells.len() as u32);
        self.places.clear();
        let start = match line.start.take() {
            Some(start) if line == Line::of(self.side) => start,
            _ => return Err(Error::on_line(place, "expected the start of a run")),
        };
        if (&start.entry, start.fuel, start.forecast.is_some())
            != (request.entry, request.budget.fuel, request.forecast)
        {
            return Err(Error::on_line(place, "this is not the run that the checker needs next"));
        }
        Ok(start.forecast)
    }

    fn refill(&mut self, events: &mut Vec<Event>) -> Result<(), Error> {
        events.clear();
        self.places.clear();
        // A bad line is reported only once the lines before it have been replayed.
        self.fault = self.fault.take().or_else(|| self.fill(events).err());
        events.truncate(self.places.len());
        match &self.fault {
            Some(fault) if events.is_empty() => Err(fault.clone()),
            _ => Ok(()),
        }
    }

    fn abandon(&mut self) -> Result<(), Error> {
        self.reader.0.borrow_mut().has_abandoned = true;
        let mut events = Vec::new();
        while self.end.is_none() {
            self.refill(&mut events)?;
        }
        Ok(())
    }

    fn blame(&self, at: usize, message: String) -> Error {
        Error::on_line(self.places.get(at).copied().or(self.end).unwrap_or(self.start), message)
    }

    fn start_line(&self) -> Option<u64> {
        Some(self.start)
    }
}
