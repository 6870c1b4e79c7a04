//! Refusing Go that FG lacks: by name, the first such construct in the file, and then the others.

use hashbrown::HashSet;

use super::ast::Ident;
use super::lexer::{Class, Token};
use super::parser::{construct, unsupported};
use crate::Error;

/// How often the front end is run again in search of an earlier construct.
const ROUNDS: usize = 32;
/// The refusals after the first, at most.
const LISTED: usize = 200;

/// The refusal for one of Go's predeclared names that FG lacks.
fn predeclared(name: Ident) -> Option<Error> {
    let constructs = match name.text {
        "byte" | "rune" | "error" | "int8" | "int16" | "int32" | "int64" | "uint" | "uint8" | "uint16"
        | "uint32" | "uint64" | "uintptr" | "float32" | "float64" | "complex64" | "complex128" => {
            format!("predeclared types such as {}", name.text)
        }
        "append" | "cap" | "clear" | "close" | "complex" | "copy" | "delete" | "imag" | "len" | "make"
        | "max" | "min" | "new" | "panic" | "print" | "println" | "real" | "recover" => {
            format!("built-in functions such as {}", name.text)
        }
        "comparable" => "uses of comparable outside a bound".into(),
        "nil" => "nil values".into(),
        "iota" => "const declarations".into(),
        _ => return None,
    };
    Some(unsupported(name.span, &constructs))
}

/// The error for a name that the program does not declare.
pub(super) fn undeclared(name: Ident, rule: &str, kind: &str) -> Error {
    predeclared(name)
        .unwrap_or_else(|| Error::new(rule, name.span, format!("{kind} {} is not declared", name.text)))
}

/// Such names, if nothing in the file seems to declare them. It sees into a statement that does not parse.
fn all_predeclared(tokens: &[Token]) -> Vec<Error> {
    let declares = |three: &&[Token]| {
        matches!(three[0].text, "type" | "var" | "func")
            || matches!(three[2].text, ":=" | "struct" | "interface")
            || three[2].class == Class::Name
    };
    let declared: HashSet<_> = tokens.windows(3).filter(declares).map(|three| three[1].text).collect();
    // After these a name is in use, and is no field, method or parameter being declared.
    let used = |three: &&[Token]| {
        let after_name = three[0].class == Class::Name && three[1].text != "comparable";
        (after_name || matches!(three[0].text, "=" | ":=" | "return" | "if" | "==" | "!=" | "+" | "-"))
            && !declared.contains(three[1].text)
    };
    tokens
        .windows(3)
        .filter(used)
        .filter_map(|three| predeclared(Ident::plain(three[1].text, three[1].span)))
        .collect()
}

/// Parsing and typing do not go through a file in its order. Given the refusal that they met first,
/// finds the earliest. `up_to` runs them again on what comes before a position.
pub(super) fn earliest(mut error: Error, tokens: &[Token], up_to: impl Fn(u32) -> Option<Error>) -> Error {
    for round in 0..ROUNDS {
        let Some(at) = position(&error) else { break };
        let found = [up_to(at), (round == 0).then(|| all_predeclared(tokens).into_iter().next()).flatten()]
            .into_iter()
            .flatten();
        match found.filter(|other| position(other).is_some_and(|other| other < at)).min_by_key(position) {
            Some(earlier) => error = earlier,
            None => break,
        }
    }
    error
}

fn position(error: &Error) -> Option<u32> {
    error.start().filter(|_| error.message.ends_with("[unsupported]"))
}

/// The constructs that their tokens give away, even within a statement that is refused already.
fn by_tokens(three: &[Token]) -> Option<Error> {
    let constructs = match [three[0].text, three[1].text, three[2].text] {
        [_, "for" | "switch" | "go" | "chan" | "select" | "defer" | "goto" | "const" | "map", _] => {
            construct(three[1].text)?
        }
        [_, "++" | "--" | "+=" | "-=" | "*=" | "/=", _] => "assignments",
        ["(", "type", ")"] if three[1].span.end == three[2].span.start => "type switches",
        ["=" | ":=" | "return" | "," | "(", "func", "("] => "function literals",
        [_, "[", "]"] => "slices and arrays",
        _ => return None,
    };
    Some(unsupported(three[1].span, constructs))
}

/// Adds to a refusal those that follow it: from the tokens, from each statement or declaration that does not
/// parse, and from each body that is left. Each construct is named once on a line.
pub(super) fn with_the_others(first: Error, text: &str, tokens: &[Token]) -> Error {
    let Some(start) = position(&first) else { return first };
    let (arena, mut all) = (bumpalo::Bump::new(), all_predeclared(tokens));
    all.extend(tokens.windows(3).filter_map(by_tokens));
    if let Ok(file) = super::parser::file(&arena, tokens, Some(u32::MAX), true) {
        all.extend(
            super::typing::faults_of_bodies(&arena, &file).into_iter().chain(file.skipped.iter().cloned()),
        );
    }
    all.retain(|other| position(other) > Some(start));
    all.sort_by_key(position);
    all.dedup_by_key(|other| position(other));
    let lines = crate::reading::text::Lines::new(text);
    let mut seen: HashSet<_> = HashSet::from([(first.line, first.message.clone())]);
    let placed = all.into_iter().map(|other| other.on(&lines));
    first.followed_by(placed.filter(|other| seen.insert((other.line, other.message.clone()))).take(LISTED))
}

/// How FG expresses what a message refuses, or that it cannot.
pub(crate) fn in_fg(message: &str) -> Option<&'static str> {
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
    let refused = message.strip_suffix("[unsupported]")?;
    advice.into_iter().find(|(constructs, _)| refused.starts_with(constructs)).map(|row| row.1)
}
