//! The tokens of TL text.

use crate::fg::lexer::{continues_name, is_letter};
use crate::reading::text::stray;
use crate::{Error, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Class {
    Variable,
    Method,
    Constructor,
    /// `#add`, `#if`, `#true` and the like.
    Primitive,
    Number,
    String,
    /// A keyword or punctuation.
    Symbol,
    End,
}

pub(crate) type Token<'a> = crate::fg::lexer::Token<'a, Class>;

/// The length of the name that `text` starts with. It may start with `#`, and end with an instance's
/// arguments between `<` and `>`.
fn name_length(text: &str) -> usize {
    let (hash, mut depth) = (usize::from(text.starts_with('#')), 0);
    let ends = |c| {
        match c {
            '<' => depth += 1,
            '>' if depth > 0 => depth -= 1,
            ',' | '#' => return depth == 0,
            _ => return !continues_name(c) && c != '\'',
        }
        false
    };
    hash + text[hash..].find(ends).unwrap_or(text.len() - hash)
}

/// The first token at or after byte `at`.
pub(crate) fn token(text: &str, mut at: usize) -> Result<Token<'_>, Error> {
    let mut rest = &text[at..];
    loop {
        rest = rest.trim_start_matches([' ', '\t', '\r', '\n']);
        match rest.strip_prefix("--") {
            Some(comment) => rest = comment.trim_start_matches(|c| c != '\n'),
            None => break,
        }
    }
    at = text.len() - rest.len();
    let (class, length) = match rest.chars().next() {
        None => (Class::End, 0),
        Some(first) => scan(first, rest)
            .map_err(|why| Error::new("syntax", Span::new(at, at + first.len_utf8()), why))?,
    };
    let text = match &rest[..length] {
        "λ" => "\\",
        "→" => "->",
        text => text,
    };
    Ok(Token { class, text, span: Span::new(at, at + length) })
}

fn scan(first: char, rest: &str) -> Result<(Class, usize), String> {
    Ok(match first {
        '-' if rest.starts_with("->") => (Class::Symbol, 2),
        '-' | '0'..='9' => (Class::Number, 1 + name_length(&rest[1..])),
        '"' => (Class::String, crate::reading::quote::quoted_length(rest)?),
        '\\' | '→' | '(' | ')' | '[' | ']' | ',' | ';' | '.' | '=' => (Class::Symbol, first.len_utf8()),
        _ if first == '#' || is_letter(first) => {
            let (name, after) = rest.split_at(name_length(rest));
            match (name, after.strip_prefix('@').map(name_length)) {
                (_, Some(0)) => return Err("a type name must follow `@`".into()),
                (_, Some(receiver)) => (Class::Method, name.len() + 1 + receiver),
                _ if first == 'λ' => (Class::Symbol, first.len_utf8()),
                ("let" | "in" | "case" | "of", _) => (Class::Symbol, name.len()),
                ("#int" | "#string" | "#bool", _) => (Class::Constructor, name.len()),
                _ if first == '#' => (Class::Primitive, name.len()),
                _ if name.starts_with("K_") => (Class::Constructor, name.len()),
                _ => (Class::Variable, name.len()),
            }
        }
        _ => return Err(stray(first)),
    })
}
