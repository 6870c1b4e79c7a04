//! The size of a text, in tokens.

use featherstep_languages::fg;

use crate::shrink::words;

/// In any language.
pub(crate) fn of_text(text: &str) -> u64 {
    words::split(text).into_iter().filter(|&word| word != "\n").count() as u64
}

/// Of FG, in Go's spelling and so without comments.
pub(crate) fn of_source(text: &str) -> Option<u64> {
    fg::respell(text, fg::Spelling::Go).ok().map(|text| of_text(&text))
}

/// Of TL, without comments. A number's sign never follows another `-` there.
pub(crate) fn of_tl(text: &str) -> u64 {
    let in_line = |line| {
        let words = words::split(line);
        words.windows(2).position(|pair| pair == ["-", "-"]).unwrap_or(words.len()) as u64
    };
    text.lines().map(in_line).sum()
}
