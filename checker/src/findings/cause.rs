//! Where a refuted target is wrong.

use featherstep_languages::Span;
use featherstep_languages::reading::text::Lines;
use serde::{Deserialize, Serialize};

use crate::Counterexample;

/// The characters of a line that are kept before a place, in it, and after it.
const SHOWN: usize = 60;

/// An obligation that would fail even if all the others were right. It is advice, and decides no verdict.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Cause {
    /// `main`, or a method such as `m@T`.
    pub obligation: String,
    /// What is wrong with it, in a sentence.
    pub why: String,
    /// The expression whose translation is at fault, or else the method.
    pub source: Place,
    /// In the target's own text. Absent if the target lacks the function.
    pub target: Option<Place>,
    /// An input on which this very obligation fails, if one was found.
    pub counterexample: Option<Counterexample>,
}

/// A place in a text, with enough of its line to show it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Place {
    /// From 1.
    pub line: u32,
    /// In characters, from 1.
    pub column: u32,
    /// What the line has before it.
    pub before: String,
    /// Its own start.
    pub marked: String,
    /// What the line has after that.
    pub after: String,
}

impl Place {
    pub(crate) fn of(text: &str, span: Span) -> Place {
        let (line, column) = Lines::new(text).locate(span.start);
        let (before, rest) = text.split_at_checked(span.start as usize).unwrap_or_default();
        let before = before.rsplit('\n').next().unwrap_or_default();
        let rest = rest.lines().next().unwrap_or_default();
        let marked: String = rest.get(..span.range().len()).unwrap_or(rest).chars().take(SHOWN).collect();
        Place {
            line,
            column,
            before: before.chars().skip((column as usize - 1).saturating_sub(SHOWN)).collect(),
            after: rest[marked.len()..].chars().take(SHOWN).collect(),
            marked,
        }
    }
}
