//! An error as a person reads it.

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};
use featherstep_languages::reading::text::printable;
use featherstep_languages::{Error, ErrorKind};

/// For a common construct that FG lacks: how FG expresses it, or that it cannot.
pub fn in_fg(error: &Error) -> Option<&'static str> {
    const BY_DISPATCH: &str = "give the interface a method, and write each case as that method of its struct";
    const BY_STRUCT: &str = "write a struct that holds what the function captures, with a method Apply";
    let advice = [
        ("type switches", BY_DISPATCH),
        (
            "switch statements",
            "use if and else; for a switch on types, write each case as a method of its struct",
        ),
        (
            "declarations of several variables at once, such",
            "FG cannot test an assertion; ask the value through a method",
        ),
        ("function ", BY_STRUCT),
        ("method values", BY_STRUCT),
        ("multiple results", "return a struct with a field for each result"),
        ("declared types other", "wrap the value in a struct, as in `type N struct { n int }`"),
        ("loops", "use recursion"),
        ("assignments", "FG cannot change a variable; declare a new one, or pass the new value to a call"),
        (
            "slices and arrays",
            "use a list: an interface, with a struct for the empty list and one for a cell",
        ),
        ("pointers", "FG cannot share or change a value; pass the struct itself"),
        ("methods and functions without", "return an empty struct"),
    ];
    if error.kind != ErrorKind::Unsupported {
        return None;
    }
    advice.into_iter().find(|(constructs, _)| error.message.starts_with(constructs)).map(|row| row.1)
}

/// A part of a line, drawn as the place of an error is. The line is in three pieces, the second of them marked.
pub fn marked_line(title: &str, number: u32, pieces: [&str; 3]) -> String {
    let [before, marked, after] = pieces.map(|piece| printable(&piece.replace('\t', "    ")));
    let mark = AnnotationKind::Primary.span(before.len()..before.len() + marked.len());
    let line = Snippet::source([before, marked, after].concat()).line_start(number as usize).annotation(mark);
    Renderer::plain().render(&[Level::NOTE.no_name().primary_title(title).element(line)])
}

/// The error for a terminal, with the line of `text` that it points at.
pub fn render(error: &Error, file: &str, text: &str) -> String {
    let (file, message) = (printable(file), printable(&error.message));
    let Some(span) = error.span().filter(|span| text.get(span.range()).is_some() && !text.is_empty()) else {
        return format!("error: {file}: {message}");
    };
    let start = span.start as usize;
    let width = text[span.range()].chars().take_while(|&c| c != '\n').take(80).map(char::len_utf8);
    let marked = AnnotationKind::Primary.span(start..start + width.sum::<usize>());
    let report =
        Level::ERROR.primary_title(message).element(Snippet::source(text).path(&file).annotation(marked));
    let help = |error: &Error| in_fg(error).map(|how| format!("\n  help: {how}")).unwrap_or_default();
    let other = |other: &Error| {
        let (line, column) = (other.line.unwrap_or(1), other.column.unwrap_or(1));
        format!("\nerror: {file}:{line}:{column}: {}{}", printable(&other.message), help(other))
    };
    Renderer::plain().render(&[report]) + &help(error) + &error.others().iter().map(other).collect::<String>()
}
