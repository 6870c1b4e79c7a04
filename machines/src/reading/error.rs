//! Why an input was rejected, and where.

use serde::{Deserialize, Serialize};

use crate::reading::text::Lines;

/// A range of bytes in a source text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(start: usize, end: usize) -> Self {
        Span { start: start as u32, end: end as u32 }
    }

    pub fn to(self, last: Span) -> Self {
        Span { start: self.start, end: last.end }
    }

    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// A rejection: its cause, the rule that was broken and its place.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Error {
    /// Ends with the broken rule in brackets.
    pub message: String,
    pub line: Option<u64>,
    /// Counted in characters, from 1.
    pub column: Option<u64>,
    #[serde(skip)]
    pub(crate) span: Option<Span>,
    #[serde(default, skip_serializing_if = "<[Error]>::is_empty")]
    pub(crate) others: Box<[Error]>,
}

impl std::fmt::Display for Error {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

impl Error {
    pub fn new(rule: &str, span: Span, message: impl std::fmt::Display) -> Self {
        Error { span: Some(span), ..Error::whole(format!("{message} [{rule}]")) }
    }

    /// An error about an input as a whole.
    pub fn whole(message: impl std::fmt::Display) -> Self {
        Error { message: message.to_string(), line: None, column: None, span: None, others: Box::default() }
    }

    /// An error about a line of a JSON Lines file.
    pub fn on_line(line: u64, message: impl std::fmt::Display) -> Self {
        Error { line: Some(line), column: Some(1), ..Error::whole(format!("line {line}: {message}")) }
    }

    /// The byte at which it is, if it has a place in a source text.
    pub(crate) fn start(&self) -> Option<u32> {
        self.span.map(|span| span.start)
    }

    /// Of two errors, the one that is further into the text.
    pub(crate) fn or_later(self, other: Error) -> Error {
        if other.start() > self.start() { other } else { self }
    }

    /// Fills in the line and column.
    pub fn within(self, text: &str) -> Self {
        self.on(&Lines::new(text))
    }

    pub(crate) fn on(mut self, lines: &Lines) -> Self {
        if let Some(span) = self.span {
            let (line, column) = lines.locate(span.start);
            (self.line, self.column) = (Some(line.into()), Some(column.into()));
        }
        self
    }

    /// After a construct that FG lacks: the later ones in the same file.
    pub fn others(&self) -> &[Error] {
        &self.others
    }
}
