//! A program as a list of words, for edits that need no parser. The type checker judges the results.

use std::ops::Range;
use std::sync::LazyLock;

use regex_lite::Regex;

/// The words of a text. A line break is one.
pub(crate) fn split(text: &str) -> Vec<&str> {
    static WORD: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r#""(?:[^"\\\n]|\\.)*"|[\w\x{80}-\x{10ffff}]+|[:=!<>]=|&&|\|\||\n|\S"#)
            .expect("the pattern is fixed")
    });
    WORD.find_iter(text).map(|word| word.as_str()).collect()
}

pub(crate) fn is_name(word: &str) -> bool {
    let is_keyword =
        ["package", "import", "type", "struct", "interface", "func", "return", "if", "else", "var"]
            .contains(&word);
    word.starts_with(|c: char| c.is_alphabetic() || c == '_') && !is_keyword
}

/// A program in Go's brackets, with each declaration on a line.
pub(crate) struct Words<'a> {
    pub all: Vec<&'a str>,
    /// For an opening bracket, the place after the one that closes it.
    ends: Vec<usize>,
}

impl<'a> Words<'a> {
    pub(crate) fn new(text: &'a str) -> Self {
        let all = split(text);
        let (mut ends, mut open): (Vec<_>, _) = ((1..=all.len()).collect(), Vec::new());
        for (at, &word) in all.iter().enumerate() {
            match word {
                "(" | "[" | "{" => open.push(at),
                ")" | "]" | "}" => {
                    if let Some(start) = open.pop() {
                        ends[start] = at + 1;
                    }
                }
                _ => {}
            }
        }
        Words { all, ends }
    }

    pub(crate) fn at(&self, place: usize) -> &'a str {
        self.all.get(place).copied().unwrap_or_default()
    }

    /// The place after a word, or after the brackets that it opens.
    pub(crate) fn after(&self, place: usize) -> usize {
        self.ends.get(place).copied().unwrap_or(place + 1)
    }

    /// The place after a name and its type arguments or parameters.
    pub(crate) fn after_name(&self, place: usize) -> usize {
        if self.at(place + 1) == "[" { self.after(place + 1) } else { place + 1 }
    }

    pub(crate) fn text(&self, range: Range<usize>) -> String {
        self.all[range].join(" ")
    }

    /// The parts of a range between commas, semicolons and line breaks.
    pub(crate) fn parts(&self, range: Range<usize>) -> Vec<Range<usize>> {
        let mut parts = Vec::new();
        let mut start = range.start;
        let mut at = range.start;
        while at <= range.end {
            if at == range.end || [",", ";", "\n"].contains(&self.at(at)) {
                if start < at {
                    parts.push(start..at);
                }
                start = at + 1;
            }
            at = self.after(at);
        }
        parts
    }

    /// The items in the brackets that open at `place`.
    pub(crate) fn items(&self, place: usize) -> Vec<Range<usize>> {
        self.parts(place + 1..self.after(place).max(place + 2) - 1)
    }

    pub(crate) fn declarations(&self) -> Vec<Range<usize>> {
        self.parts(0..self.all.len())
    }

    /// The text with each range replaced. One that overlaps an earlier one is passed over.
    pub(crate) fn edited(&self, mut edits: Vec<(Range<usize>, String)>) -> String {
        edits.sort_by_key(|(range, _)| (range.start, std::cmp::Reverse(range.end)));
        let mut words = Vec::new();
        let mut at = 0;
        for (range, instead) in &edits {
            if range.start >= at {
                words.extend(self.all[at..range.start].iter().copied().chain([&instead[..]]));
                at = range.end;
            }
        }
        [&words[..], &self.all[at..]].concat().join(" ")
    }
}
