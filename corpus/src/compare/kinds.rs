//! Telling one kind of failure from another by what was said of it.

use std::collections::HashSet;

use itertools::Itertools;

use crate::shrink::words;

/// The words that a gist keeps.
const WORDS: usize = 8;

/// The line of a message that says what went wrong.
pub(super) fn telling_line(message: &str) -> &str {
    let is_telling = |line: &&str| {
        !line.is_empty() && !["# ", "exit status", "warning"].iter().any(|start| line.starts_with(start))
    };
    let mut lines = message.lines().map(str::trim).filter(is_telling);
    let first = lines.next().unwrap_or_default();
    // Python says last what went wrong, and a Go program may print other things before it panics.
    let line = match first {
        _ if first.starts_with("Traceback") => lines.next_back(),
        _ if first.starts_with("panic: ") => None,
        _ => lines.find(|line| line.starts_with("panic: ")),
    };
    line.unwrap_or(first)
}

/// The start of a message, without what belongs to the one program: names, numbers, paths and brackets.
pub(super) fn gist(message: &str, program: &str) -> String {
    let line = telling_line(message);
    let mut depth = 0usize;
    let outside = |c: &char| {
        depth += usize::from("([{".contains(*c));
        let is_outside = depth == 0;
        depth = depth.saturating_sub(usize::from(")]}".contains(*c)));
        is_outside
    };
    let line: String = line.chars().take(2000).filter(outside).collect();
    let names: HashSet<_> = words::split(program).into_iter().filter(|word| words::is_name(word)).collect();
    let is_plain = |word: &str| {
        let word = word.trim_end_matches([':', ',', '.', ';', '!', '?']);
        let is_english = word.chars().all(|c| c.is_ascii_alphabetic() || "-'".contains(c))
            && word.starts_with(|c: char| c.is_ascii_alphabetic());
        is_english && (word == "a" || (word.len() > 1 && !names.contains(word)))
    };
    let kept = line.split_whitespace().map(|word| if is_plain(word) { word } else { "…" }).dedup();
    kept.skip_while(|&word| word == "…").take(WORDS).join(" ").trim_end_matches([' ', '…', ':', ',']).into()
}

#[test]
fn a_gist_is_the_same_for_every_program_and_differs_by_cause() {
    let said = |name: &str, cause: &str| {
        gist(
            &format!(
                "# command-line-arguments\n./main.go:{}:3: {cause} {name}[A] (a value) here",
                name.len()
            ),
            name,
        )
    };
    assert_eq!(said("Box", "cannot use"), "cannot use … here");
    assert_eq!(said("Box", "cannot use"), said("S12", "cannot use"));
    assert_ne!(said("Box", "cannot use"), said("Box", "undefined:"));
    assert_eq!(
        gist("Traceback (most recent call last):\n  File \"a.py\", line 1\nKeyError: 'm0'", ""),
        "KeyError"
    );
    assert_eq!(gist("debugging: I2\npanic: no root\n\ngoroutine 1", ""), "panic: no root");
}
