//! Reading JSON Lines: traces, batch results and search logs.

use std::io::{BufRead, BufReader, Read};

use featherstep_languages::Error;
use flate2::bufread::MultiGzDecoder;

pub use crate::describing::gzip::Output;
use featherstep_languages::reading::text::{cut, unreadable, unsupported_form, utf8};

/// The text of a file, which its first byte may show to be gzipped.
fn decoded<'a>(input: impl Read + 'a) -> Box<dyn BufRead + 'a> {
    let mut input = BufReader::with_capacity(1 << 16, input);
    // A failure here shows again on the next read.
    let unpacked: Box<dyn Read + 'a> = match input.fill_buf() {
        Ok([0x1f, ..]) => Box::new(MultiGzDecoder::new(input)),
        _ => Box::new(input),
    };
    Box::new(BufReader::with_capacity(1 << 16, utf8(unpacked)))
}

/// The lines of a JSON Lines file, which may be gzipped. Blank lines are passed over.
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
        JsonLines { input: decoded(input), buffer: Vec::new(), limit, line: 0 }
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
                .map_err(|cause| Error::on_line(self.line, unreadable(cause).message))?;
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

    /// An error about the current line.
    pub fn error(&self, message: impl std::fmt::Display) -> Error {
        Error::on_line(self.line, message)
    }

    /// The current line, with its line end.
    pub fn bytes(&self) -> &[u8] {
        &self.buffer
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
        let has_line = self.advance()?;
        if self.buffer.starts_with(&[0x28, 0xb5, 0x2f, 0xfd]) {
            return Err(Error::whole("the file is compressed with zstd; unpack it, or use gzip"));
        }
        if let Some(cause) = unsupported_form(&self.buffer) {
            return Err(Error::whole(cause));
        }
        let stamp: Option<Stamp> = has_line.then(|| self.parse()).transpose()?;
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
