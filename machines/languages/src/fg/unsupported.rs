//! For a file with Go that FG lacks: the first such construct, and then the others.

use hashbrown::HashSet;

use crate::fg::ast::Ident;
use crate::fg::lexer::{Class, Token};
use crate::fg::parser::{self, construct, unsupported};
use crate::fg::refusal::predeclared;
use crate::fg::typing;
use crate::{Error, ErrorKind};

/// How often the front end is run again in search of an earlier construct.
const ROUNDS: usize = 32;
/// The refusals after the first, at most.
const LISTED: usize = 200;

impl Error {
    /// `up_to` runs the front end again on what comes before a position.
    pub(crate) fn explained(
        self,
        text: &str,
        tokens: &[Token],
        up_to: impl Fn(u32) -> Option<Error>,
    ) -> Error {
        with_the_others(earliest(self, tokens, up_to).within(text), text, tokens)
    }
}

/// The predeclared names that FG lacks, if nothing in the file seems to declare them. It sees into a statement that does not parse.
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
/// finds the earliest.
fn earliest(mut error: Error, tokens: &[Token], up_to: impl Fn(u32) -> Option<Error>) -> Error {
    for round in 0..ROUNDS {
        let Some(at) = position(&error) else { break };
        let named = if round == 0 { all_predeclared(tokens) } else { Vec::new() };
        let found = up_to(at).into_iter().chain(named.into_iter().take(1));
        match found.filter(|other| position(other).is_some_and(|other| other < at)).min_by_key(position) {
            Some(earlier) => error = earlier,
            None => break,
        }
    }
    error
}

fn position(error: &Error) -> Option<u32> {
    if error.kind == ErrorKind::Unsupported { error.start() } else { None }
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
fn with_the_others(mut first: Error, text: &str, tokens: &[Token]) -> Error {
    let Some(start) = position(&first) else { return first };
    let arena = bumpalo::Bump::new();
    let mut all = all_predeclared(tokens);
    all.extend(tokens.windows(3).filter_map(by_tokens));
    if let Ok(file) = parser::file(&arena, tokens, Some(u32::MAX), true) {
        all.extend(typing::faults_of_bodies(&arena, &file).into_iter().chain(file.skipped.clone()));
    }
    all.retain(|other| position(other) > Some(start));
    all.sort_by_key(position);
    all.dedup_by_key(|other| position(other));
    let lines = crate::reading::text::Lines::new(text);
    let mut seen: HashSet<_> = HashSet::from([(first.line, first.message.clone())]);
    let placed = all.into_iter().map(|other| other.on(&lines));
    let others = placed.filter(|other| seen.insert((other.line, other.message.clone())));
    first.others = others.take(LISTED).collect();
    first
}
