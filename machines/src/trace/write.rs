//! Writing a trace file, as a checker reads live tapes.

use std::cell::{Cell, RefCell};
use std::io::{BufWriter, Write};

use featherstep_languages::Error;
use featherstep_languages::records::event::{Event, Kind};
use featherstep_languages::records::tape::{Forecast, Request, Side, Tape};
use featherstep_languages::values::code::NodeId;

use super::format::{Digest, Line, Start};
use super::spelling::Speller;
use super::{Header, Live};
use crate::Runnable;

/// Writes a trace file.
pub struct Writer<W: Write> {
    output: RefCell<BufWriter<W>>,
    lines: Cell<u64>,
    digest: RefCell<Digest>,
}

fn unwritable(cause: impl std::fmt::Display) -> Error {
    Error::whole(format!("cannot write the trace: {cause}"))
}

impl<W: Write> Writer<W> {
    /// Writes the header.
    pub fn new(output: W, header: &Header) -> Result<Self, Error> {
        let writer = Writer {
            output: RefCell::new(BufWriter::with_capacity(1 << 16, output)),
            lines: Cell::new(1),
            digest: RefCell::new(header.digest()),
        };
        writer.json(header)?;
        Ok(writer)
    }

    fn json(&self, value: &impl serde::Serialize) -> Result<(), Error> {
        let mut output = self.output.borrow_mut();
        serde_json::to_writer(&mut *output, value).map_err(unwritable)?;
        output.write_all(b"\n").map_err(unwritable)
    }

    fn line(&self, line: Line) -> Result<(), Error> {
        self.lines.set(self.lines.get() + 1);
        self.json(&Line { line: self.lines.get(), ..line })
    }

    /// A live tape whose every event goes into the file.
    pub fn tape<'a, L: Runnable>(&'a self, side: Side, program: &'a L) -> impl Tape + 'a {
        let (speller, live) = (Speller::new(program, side), Live::new(program));
        Recorder { writer: self, side, speller, live, text: Vec::new(), open: false }
    }

    /// Writes the last line.
    pub fn finish(self) -> Result<(), Error> {
        self.line(Line { header_digest: Some(self.digest.borrow().text()), ..Line::default() })?;
        self.output.into_inner().flush().map_err(unwritable)
    }
}

struct Recorder<'a, W: Write, L> {
    writer: &'a Writer<W>,
    side: Side,
    speller: Speller<'a, L>,
    live: Live<'a, L>,
    /// Lines on their way to the file.
    text: Vec<u8>,
    open: bool,
}

impl<W: Write, L> Recorder<'_, W, L> {
    /// Writes the end of the run, once.
    fn close(&mut self) -> Result<(), Error> {
        if std::mem::take(&mut self.open) {
            self.writer.line(Line { end: Some(true), ..Line::of(self.side) })?;
        }
        Ok(())
    }
}

impl<W: Write, L: Runnable> Tape for Recorder<'_, W, L> {
    fn start(&mut self, request: &Request) -> Result<Option<Forecast>, Error> {
        let forecast = self.live.start(request)?;
        (self.speller.next_id, self.open) = (request.entry.env.cells.len() as u32, true);
        if self.side == Side::Tl {
            self.writer.digest.borrow_mut().tl_fuel.get_or_insert(request.budget.fuel);
        }
        let start =
            Start { entry: request.entry.clone(), fuel: request.budget.fuel, forecast: forecast.clone() };
        self.writer.line(Line { start: Some(Box::new(start)), ..Line::of(self.side) })?;
        Ok(forecast)
    }

    fn refill(&mut self, events: &mut Vec<Event>) -> Result<(), Error> {
        self.live.refill(events)?;
        let (lines, mut output) = (&self.writer.lines, self.writer.output.borrow_mut());
        for line in events.chunk_by(|_, next| matches!(next.kind(), Kind::Define | Kind::Part)) {
            lines.set(lines.get() + 1);
            self.speller.write(lines.get(), line[0], &line[1..], &mut self.text);
            if self.text.len() >= 1 << 18 {
                output.write_all(&self.text).map_err(unwritable)?;
                self.text.clear();
            }
        }
        output.write_all(&self.text).map_err(unwritable)?;
        self.text.clear();
        drop(output);
        if events.is_empty() { self.close() } else { Ok(()) }
    }

    fn abandon(&mut self) -> Result<(), Error> {
        if !self.live.ended {
            self.writer.line(Line::transition(self.side, Kind::Abandon, NodeId(0), 0))?;
        }
        self.close()?;
        self.live.abandon()
    }

    fn blame(&self, at: usize, message: String) -> Error {
        self.live.blame(at, message)
    }
}
