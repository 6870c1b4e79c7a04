//! The ways to count what a program costs.

use serde::Serialize;

/// What is counted, on both sides.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Measure {
    /// Reductions of the paper.
    Steps,
    /// Moves of a machine.
    Transitions,
    /// What a run builds.
    Words,
    /// Tokens of the text.
    Size,
}

impl Measure {
    /// In the order of every table.
    pub const ALL: [Measure; 4] = [Measure::Steps, Measure::Transitions, Measure::Words, Measure::Size];

    /// Its name in columns and files.
    pub fn name(self) -> &'static str {
        ["steps", "transitions", "words", "size"][self as usize]
    }

    /// One of what it counts.
    pub fn unit(self) -> &'static str {
        ["step", "transition", "word", "token"][self as usize]
    }

    /// The name of a file that is `stem` for steps.
    pub(crate) fn file(self, stem: &str) -> String {
        if self == Measure::Steps { stem.into() } else { format!("{stem}-{}", self.name()) }
    }
}
