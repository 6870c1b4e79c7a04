//! Why an input was rejected, and where.

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};
use serde::{Deserialize, Serialize};

use crate::reading::text::{Lines, printable};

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
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    /// Ends with the broken rule in brackets.
    pub message: String,
    pub line: Option<u64>,
    /// Counted in characters, from 1.
    pub column: Option<u64>,
    #[serde(skip)]
    span: Option<Span>,
    #[serde(default, skip_serializing_if = "<[Error]>::is_empty")]
    others: Box<[Error]>,
}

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

    pub(crate) fn followed_by(self, others: impl Iterator<Item = Error>) -> Self {
        Error { others: others.collect(), ..self }
    }

    /// After a construct that FG lacks: the later ones in the same file.
    pub fn others(&self) -> &[Error] {
        &self.others
    }

    /// For a common construct that FG lacks: how FG expresses it, or that it cannot.
    pub fn in_fg(&self) -> Option<&'static str> {
        crate::fg::refusal::in_fg(&self.message)
    }

    /// The error for a terminal, with the line of `text` that it points at.
    pub fn render(&self, file: &str, text: &str) -> String {
        let (file, message) = (printable(file), printable(&self.message));
        let Some(span) = self.span.filter(|span| text.get(span.range()).is_some() && !text.is_empty()) else {
            return format!("error: {file}: {message}");
        };
        let start = span.start as usize;
        let width = text[span.range()].chars().take_while(|&c| c != '\n').take(80).map(char::len_utf8);
        let marked = AnnotationKind::Primary.span(start..start + width.sum::<usize>());
        let report =
            Level::ERROR.primary_title(message).element(Snippet::source(text).path(&file).annotation(marked));
        let help = |error: &Error| error.in_fg().map(|how| format!("\n  help: {how}")).unwrap_or_default();
        let other = |other: &Error| {
            let (line, column) = (other.line.unwrap_or(1), other.column.unwrap_or(1));
            format!("\nerror: {file}:{line}:{column}: {}{}", printable(&other.message), help(other))
        };
        Renderer::plain().render(&[report]) + &help(self) + &self.others.iter().map(other).collect::<String>()
    }
}
