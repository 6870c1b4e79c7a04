//! A text as a page lists it: by lines, in pieces that can be lit.

use std::ops::Range;

use featherstep_checker::Place;
use featherstep_languages::Span;

/// A piece's first byte, its text, and whether it is at fault.
type Piece<'a> = (usize, &'a str, bool);

/// The bytes of so many characters at a line and column, if the text goes that far.
pub(crate) fn located(text: &str, line: u64, column: u64, length: usize) -> Option<Range<usize>> {
    let before: usize = text.split_inclusive('\n').take((line as usize).checked_sub(1)?).map(str::len).sum();
    let mut starts = text[before..].char_indices().map(|(at, _)| before + at);
    let start = starts.nth((column as usize).checked_sub(1)?)?;
    Some(start..starts.nth(length.saturating_sub(1)).unwrap_or(text.len()))
}

/// The bytes that a cause marks.
pub(crate) fn marked(text: &str, place: &Place) -> Option<Range<usize>> {
    located(text, place.line.into(), place.column.into(), place.marked.chars().count())
}

/// The lines of a text, each cut at every end of a span or of the `fault`.
pub(crate) fn lines(
    text: &str,
    spans: impl Iterator<Item = Span>,
    fault: Option<Range<usize>>,
) -> Vec<Vec<Piece<'_>>> {
    let fault = fault.unwrap_or_default();
    let mut cuts: Vec<_> = spans
        .flat_map(|span| [span.start as usize, span.end as usize])
        .chain(text.match_indices('\n').map(|(at, _)| at + 1))
        .chain([0, text.len(), fault.start, fault.end])
        .filter(|&at| text.is_char_boundary(at))
        .collect();
    cuts.sort_unstable();
    cuts.dedup();
    let pieces: Vec<_> =
        cuts.windows(2).map(|it| (it[0], &text[it[0]..it[1]], fault.contains(&it[0]))).collect();
    pieces.split_inclusive(|piece| piece.1.ends_with('\n')).map(<[_]>::to_vec).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_place_counts_characters() {
        let text = "a\r\nπ = ωx\n";
        let listed = lines(text, std::iter::empty(), located(text, 2, 5, 2));
        assert_eq!(
            listed,
            [vec![(0, "a\r\n", false)], vec![(3, "π = ", false), (8, "ωx", true), (11, "\n", false)]]
        );
        assert_eq!(located(text, 9, 1, 1), None);
    }
}
