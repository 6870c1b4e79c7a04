//! Why an input was rejected, and where.

use serde::{Deserialize, Serialize};

use crate::reading::text::Lines;

/// A range of bytes in a source text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Span {
    /// Its first byte.
    pub start: u32,
    /// The byte after its last.
    pub end: u32,
}

impl Span {
    /// The bytes from `start` up to `end`.
    pub fn new(start: usize, end: usize) -> Self {
        Span { start: start as u32, end: end as u32 }
    }

    /// From its start to the end of `last`.
    pub fn to(self, last: Span) -> Self {
        Span { start: self.start, end: last.end }
    }

    /// As a range of bytes.
    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// What went wrong, for a program to act on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ErrorKind {
    /// The input does not parse or type, cannot be read, or is not what was asked for.
    Invalid,
    /// It is Go that FG lacks.
    Unsupported,
    /// It is past a stated limit.
    Limit,
    /// A generic program has no finite set of instances.
    InstantiationCycle,
    /// A bug in featherstep.
    Internal,
}

impl ErrorKind {
    /// The kinds that have a rule of their own, and its name.
    const RULES: [(ErrorKind, &str); 3] = [
        (ErrorKind::Unsupported, "unsupported"),
        (ErrorKind::Limit, "limit"),
        (ErrorKind::InstantiationCycle, "instantiation-cycle"),
    ];
}

/// A rejection: its cause, the rule that was broken and its place.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Error {
    /// What went wrong.
    #[serde(skip)]
    pub kind: ErrorKind,
    /// Ends with the broken rule in brackets.
    pub message: String,
    /// Counted from 1.
    pub line: Option<u64>,
    /// Counted in characters, from 1.
    pub column: Option<u64>,
    #[serde(skip)]
    span: Option<Span>,
    #[serde(skip_serializing_if = "<[Error]>::is_empty")]
    pub(crate) others: Box<[Error]>,
}

/// An error in a file, where only the rule at the end of its message tells its kind.
#[derive(Deserialize)]
struct Stored {
    message: String,
    line: Option<u64>,
    column: Option<u64>,
    #[serde(default)]
    others: Box<[Error]>,
}

impl<'de> Deserialize<'de> for Error {
    fn deserialize<D: serde::Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        let Stored { message, line, column, others } = Stored::deserialize(input)?;
        let named = ErrorKind::RULES.into_iter().find(|(_, rule)| message.ends_with(&format!("[{rule}]")));
        let kind = named.map_or(ErrorKind::Invalid, |(kind, _)| kind);
        Ok(Error { kind, message, line, column, span: None, others })
    }
}

impl std::fmt::Display for Error {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

impl Error {
    /// The text at `span` breaks this rule.
    pub fn new(rule: &str, span: Span, message: impl std::fmt::Display) -> Self {
        Error::whole(format!("{message} [{rule}]")).at(span)
    }

    /// An error about an input as a whole.
    pub fn whole(message: impl std::fmt::Display) -> Self {
        Error::of_kind(ErrorKind::Invalid, message)
    }

    /// An error of any kind, with no place. Its message gets the kind's rule, if there is one.
    pub fn of_kind(kind: ErrorKind, message: impl std::fmt::Display) -> Self {
        let message = match ErrorKind::RULES.into_iter().find(|row| row.0 == kind) {
            Some((_, rule)) => format!("{message} [{rule}]"),
            None => message.to_string(),
        };
        Error { kind, message, line: None, column: None, span: None, others: Box::default() }
    }

    /// The same error, about the text at `span`.
    pub fn at(self, span: Span) -> Self {
        Error { span: Some(span), ..self }
    }

    /// The same error, with no place, and with `prefix` before its message.
    pub fn prefixed(self, prefix: impl std::fmt::Display) -> Self {
        Error { kind: self.kind, ..Error::whole(format!("{prefix}{self}")) }
    }

    /// The text that it is about, unless it has been stored.
    pub fn span(&self) -> Option<Span> {
        self.span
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
