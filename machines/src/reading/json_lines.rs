//! Reading JSON Lines: traces, batch results and search logs.

use std::io::{BufRead, BufReader, Read};

use crate::Error;
use crate::reading::text::{cut, unreadable, utf8};

/// The lines of a JSON Lines file, however it was saved. Blank lines are passed over.
pub struct JsonLines<'a> {
    input: Box<dyn BufRead + 'a>,
    buffer: Vec<u8>,
    limit: usize,
    /// The number of the line last read.
    pub line: u64,
}

impl<'a> JsonLines<'a> {
    /// No line may reach `limit` bytes.
    pub fn new(input: impl Read + 'a, limit: usize) -> Self {
        JsonLines {
            input: Box::new(BufReader::with_capacity(1 << 16, utf8(input))),
            buffer: Vec::new(),
            limit,
            line: 0,
        }
    }

    /// Moves to the next line, unless the file has ended.
    pub fn advance(&mut self) -> Result<bool, Error> {
        loop {
            self.buffer.clear();
            self.line += 1;
            let length = self
                .input
                .by_ref()
                .take(self.limit as u64)
                .read_until(b'\n', &mut self.buffer)
                .map_err(unreadable)?;
            if length == self.limit {
                return Err(Error::on_line(
                    self.line,
                    format!("the line exceeds the limit of {} MiB", self.limit >> 20),
                ));
            }
            if length == 0 || !self.buffer.iter().all(|&byte| byte.is_ascii_whitespace() || byte == 0x1a) {
                return Ok(length > 0);
            }
        }
    }

    /// The current line as a `T`.
    pub fn parse<T: serde::de::DeserializeOwned>(&self) -> Result<T, Error> {
        serde_json::from_slice(self.buffer.trim_ascii_end()).map_err(|cause| {
            let text = cause.to_string();
            let reason = text.rsplit_once(" at line ").map_or(&text[..], |(reason, _)| reason);
            let kind = if cause.is_data() { "" } else { "this is not one JSON object: " };
            let mut error = Error::on_line(self.line, format!("{kind}{}", cut(reason, 300)));
            error.column = Some(cause.column().max(1) as u64);
            error
        })
    }

    /// Reads the first line, which must name this `format` and a version up to `newest`.
    pub fn header<T: serde::de::DeserializeOwned>(&mut self, format: &str, newest: u32) -> Result<T, Error> {
        #[derive(serde::Deserialize)]
        struct Stamp {
            format: Option<String>,
            version: Option<u32>,
        }
        let stamp: Option<Stamp> = self.advance()?.then(|| self.parse()).transpose()?;
        match stamp.filter(|stamp| stamp.format.as_deref() == Some(format)).and_then(|stamp| stamp.version) {
            None => Err(Error::on_line(self.line, format!("expected the header of a {format} file"))),
            Some(version) if (1..=newest).contains(&version) => self.parse(),
            Some(version) => Err(Error::on_line(
                self.line,
                format!("format version {version} is unknown; this release reads up to {newest}"),
            )),
        }
    }
}
