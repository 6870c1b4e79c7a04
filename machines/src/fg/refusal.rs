//! Refusing Go that FG lacks: by name, and the first such construct in the file.

use hashbrown::HashSet;

use super::ast::Ident;
use super::lexer::{Class, Token};
use super::parser::unsupported;
use crate::Error;

/// How often the front end is run again in search of an earlier construct.
const ROUNDS: usize = 32;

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

/// The first such name that nothing in the file seems to declare. It sees into a statement that
/// does not parse.
fn first_predeclared(tokens: &[Token]) -> Option<Error> {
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
    tokens.windows(3).filter(used).find_map(|three| predeclared(Ident::plain(three[1].text, three[1].span)))
}

/// Parsing and typing do not go through a file in its order. Given the refusal that they met first,
/// finds the earliest. `up_to` runs them again on what comes before a position.
pub(super) fn earliest(mut error: Error, tokens: &[Token], up_to: impl Fn(u32) -> Option<Error>) -> Error {
    let position = |error: &Error| error.start().filter(|_| error.message.ends_with("[unsupported]"));
    for round in 0..ROUNDS {
        let Some(at) = position(&error) else { break };
        let found =
            [up_to(at), (round == 0).then(|| first_predeclared(tokens)).flatten()].into_iter().flatten();
        match found.filter(|other| position(other).is_some_and(|other| other < at)).min_by_key(position) {
            Some(earlier) => error = earlier,
            None => break,
        }
    }
    error
}
