//! A recursive-descent parser for FG and the extended language.

mod declarations;
mod expressions;
mod generics;
mod statements;

use std::cell::OnceCell;

use bumpalo::Bump;

use super::ast::{File, Ident, Spelling};
use super::lexer::{Class, Token};
use crate::reading::limits::{FG_NESTING, deeper, within};
use crate::{Error, ErrorKind, Span};

type Parsed<T> = Result<T, Error>;

struct Parser<'a, 't> {
    arena: &'a Bump,
    /// Ends with a token of class `End`, which is never passed.
    tokens: &'t [Token<'a>],
    at: usize,
    nesting: usize,
    /// Whether the function being read calls its result `_`.
    blank_result: bool,
    cutoff: Option<Cutoff>,
    skipped: Vec<Error>,
    /// As far as is known so far.
    spelling: Spelling,
    closings: OnceCell<Vec<u32>>,
    declared: OnceCell<hashbrown::HashSet<&'a str>>,
    /// Whether to reject all that Go rejects, which the sources in old traces may not be able to meet.
    is_strict: bool,
}

/// Where an error is known to be. What holds it or follows it is skipped, so that typing can look
/// for an earlier one.
#[derive(Clone, Copy)]
struct Cutoff {
    at: u32,
    passed: bool,
}

pub(crate) fn file<'a>(
    arena: &'a Bump,
    tokens: &[Token<'a>],
    cutoff: Option<u32>,
    is_strict: bool,
) -> Parsed<File<'a>> {
    let parse = |tokens: &[Token<'a>], spelling| {
        let cutoff = cutoff.map(|at| Cutoff { at, passed: false });
        let (at, nesting, blank_result, skipped, closings, declared) = Default::default();
        Parser {
            arena,
            tokens,
            at,
            nesting,
            blank_result,
            cutoff,
            skipped,
            spelling,
            closings,
            declared,
            is_strict,
        }
        .file()
    };
    // FGG's own grammar has every semicolon written, and lets a line end anywhere.
    let as_fgg = |spelling| {
        let tokens: Vec<_> = tokens.iter().map(generics::in_fgg).collect();
        parse(&tokens, spelling).or_else(|error| {
            let written = tokens.iter().filter(|token| token.text != ";" || !token.span.range().is_empty());
            parse(&written.copied().collect::<Vec<_>>(), spelling).map_err(|other| error.or_later(other))
        })
    };
    match generics::spelling(tokens) {
        // With every `(type )` left out, `A(){}` is all that shows the spelling.
        Spelling::Plain => parse(tokens, Spelling::Plain).or_else(|error| {
            generics::has_empty_arguments(tokens)
                .then(|| as_fgg(Spelling::Parentheses).ok())
                .flatten()
                .ok_or(error)
        }),
        spelling => as_fgg(spelling),
    }
}

/// The error for Go that is outside the extended language.
pub(crate) fn unsupported(span: Span, constructs: &str) -> Error {
    Error::of_kind(ErrorKind::Unsupported, format!("{constructs} are not part of FG")).at(span)
}

/// The Go construct that a token outside FG belongs to.
pub(crate) fn construct(token: &str) -> Option<&'static str> {
    Some(match token {
        "for" | "range" | "break" | "continue" => "loops",
        "switch" | "case" | "default" | "fallthrough" => "switch statements",
        "go" => "goroutines",
        "chan" | "<-" | "select" => "channels",
        "defer" => "defer statements",
        "goto" => "goto statements",
        "const" => "const declarations",
        "map" => "maps",
        "[" => "slices and arrays",
        "*" | "&" => "pointers",
        "..." => "variadic parameters",
        "~" => "type sets",
        _ if token.starts_with('\'') => "rune literals",
        "|" | "^" | "<<" | ">>" | "&^" => "bitwise operators",
        "++" | "--" | "+=" | "-=" | "*=" | "/=" | "%=" | "&=" | "|=" | "^=" | "<<=" | ">>=" | "&^=" => {
            "assignments"
        }
        _ => return None,
    })
}

impl<'a> Parser<'a, '_> {
    fn ahead(&self, by: usize) -> Token<'a> {
        self.tokens[(self.at + by).min(self.tokens.len() - 1)]
    }

    fn peek(&self) -> Token<'a> {
        self.ahead(0)
    }

    fn is(&self, symbol: &str) -> bool {
        self.peek().text == symbol
    }

    fn next(&mut self) -> Token<'a> {
        let token = self.peek();
        self.at += usize::from(token.class != Class::End);
        token
    }

    fn eat(&mut self, symbol: &str) -> bool {
        self.is(symbol) && self.next().class != Class::End
    }

    /// From `start` to the last token taken.
    fn since(&self, start: Span) -> Span {
        start.to(self.tokens[self.at - 1].span)
    }

    fn unexpected(&self, wanted: &str) -> Error {
        let token = self.peek();
        if let Some(constructs) = construct(token.text) {
            return unsupported(token.span, constructs);
        }
        let found = match token.class {
            Class::End => "the end of the file".into(),
            _ if token.span.range().is_empty() => "the end of the line".into(),
            _ => format!("`{}`", crate::reading::text::cut(token.text, 40)),
        };
        Error::new("syntax", token.span, format!("expected {wanted}, found {found}"))
    }

    /// Refuses `symbol` if it comes next.
    fn refuse(&self, symbol: &str, constructs: &str) -> Parsed<()> {
        if self.is(symbol) { Err(unsupported(self.peek().span, constructs)) } else { Ok(()) }
    }

    fn expect(&mut self, symbol: &str) -> Parsed<Span> {
        if self.is(symbol) { Ok(self.next().span) } else { Err(self.unexpected(&format!("`{symbol}`"))) }
    }

    fn name(&mut self, what: &str) -> Parsed<Ident<'a>> {
        if self.peek().class != Class::Name {
            return Err(self.unexpected(what));
        }
        let token = self.next();
        Ok(Ident::plain(token.text, token.span))
    }

    fn nested<T>(&mut self, inner: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.nesting += 1;
        within(self.nesting, FG_NESTING, "levels of nesting", self.peek().span)?;
        let parsed = deeper(|| inner(self));
        self.nesting -= 1;
        parsed
    }

    /// Items with commas between them and perhaps after the last, then `close`.
    fn commas<T: Copy>(
        &mut self,
        close: &str,
        mut item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<&'a [T]> {
        let mut items = Vec::new();
        while !self.eat(close) {
            items.push(item(self)?);
            if !self.eat(",") && !self.is(close) {
                return Err(self.unexpected(&format!("`,` or `{close}`")));
            }
        }
        Ok(self.arena.alloc_slice_copy(&items))
    }

    /// Items with semicolons between them, then `close`. The end of the file is `""`.
    fn semicolons(&mut self, close: &str, mut item: impl FnMut(&mut Self) -> Parsed<()>) -> Parsed<Span> {
        loop {
            while self.eat(";") {}
            if self.is(close) || self.peek().class == Class::End {
                return self.expect(close);
            }
            item(self)?;
            if !self.is(";") && !self.is(close) {
                return Err(self.unexpected("`;` or a new line"));
            }
        }
    }

    /// A statement or declaration. With a cutoff, `None` for one that fails or is the smallest to
    /// hold the cutoff.
    fn unless_skipped<T>(&mut self, item: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<Option<T>> {
        let (start, parsed) = (self.at, item(self));
        let Some(cutoff) = self.cutoff else { return parsed.map(Some) };
        if let Err(error) = &parsed {
            self.skipped.push(error.clone());
            self.at = start;
            let mut depth = 0usize;
            while self.peek().class != Class::End
                && !(depth == 0 && self.at > start && (self.is(";") || self.is("}")))
            {
                match self.next().text {
                    "(" | "[" | "{" => depth += 1,
                    ")" | "]" | "}" => depth = depth.saturating_sub(1),
                    _ => {}
                }
            }
        }
        let holds =
            !cutoff.passed && (self.tokens[start].span.start..=self.peek().span.start).contains(&cutoff.at);
        self.cutoff = Some(Cutoff { passed: cutoff.passed || holds, ..cutoff });
        Ok(if holds { None } else { parsed.ok() })
    }

    /// One item, or a group of them in parentheses.
    fn group(&mut self, mut item: impl FnMut(&mut Self) -> Parsed<()>) -> Parsed<()> {
        if self.eat("(") { self.semicolons(")", item).map(drop) } else { item(self) }
    }
}
