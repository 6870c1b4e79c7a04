//! Reading JSON Lines: traces, batch results and search logs.

use std::io::{BufRead, BufReader, Read};

use flate2::bufread::GzDecoder;

use crate::Error;
pub use crate::describing::gzip::Output;
use crate::reading::text::{cut, peeked, unreadable, utf8};

/// The members of a gzip file, one after another. Tapes and `dd` pad the last with zeros.
struct Members<R>(Option<GzDecoder<R>>);

impl<R: BufRead> Read for Members<R> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        while let Some(member) = &mut self.0 {
            let read = member.read(buffer)?;
            if read > 0 || buffer.is_empty() {
                return Ok(read);
            }
            let rest = member.get_mut();
            while rest.fill_buf()?.first() == Some(&0) {
                rest.consume(1);
            }
            let goes_on = !rest.fill_buf()?.is_empty();
            self.0 = self.0.take().filter(|_| goes_on).map(|member| GzDecoder::new(member.into_inner()));
        }
        Ok(0)
    }
}

/// The contents of a file, which its first bytes may show to be compressed.
fn unpacked<'a>(input: Box<dyn Read + 'a>) -> Box<dyn Read + 'a> {
    let (start, whole) = peeked(input);
    if start == [0x1f, 0x8b] {
        Box::new(Members(Some(GzDecoder::new(BufReader::with_capacity(1 << 16, whole)))))
    } else {
        Box::new(whole)
    }
}

fn decoded<'a>(input: Box<dyn Read + 'a>) -> Box<dyn BufRead + 'a> {
    Box::new(BufReader::with_capacity(1 << 16, utf8(unpacked(input))))
}

/// The lines of a JSON Lines file, however it was saved or gzipped. Blank lines are passed over.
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
        JsonLines { input: decoded(Box::new(input)), buffer: Vec::new(), limit, line: 0 }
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
