//! Go's tokens, with semicolons inserted by Go's rule.

use unicode_general_category::{GeneralCategory, get_general_category};

use crate::fg::typing::Dialect;
use crate::reading::limits::{FG_TOKENS, within};
use crate::reading::text::stray;
use crate::{Error, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Class {
    Name,
    Number,
    String,
    Rune,
    /// A keyword, operator or bracket.
    Symbol,
    End,
}

/// A token of FG, or with another kind of class, of TL.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Token<'a, C = Class> {
    pub class: C,
    pub text: &'a str,
    pub span: Span,
}

#[rustfmt::skip]
pub(crate) const KEYWORDS: [&str; 25] = [
    "break", "case", "chan", "const", "continue", "default", "defer", "else", "fallthrough", "for", "func",
    "go", "goto", "if", "import", "interface", "map", "package", "range", "return", "select", "struct",
    "switch", "type", "var",
];

#[rustfmt::skip]
const LONG_SYMBOLS: [&str; 25] = [
    "...", "<<=", ">>=", "&^=", ":=", "==", "!=", "<=", ">=", "&&", "||", "++", "--", "+=", "-=", "*=", "/=",
    "%=", "&=", "|=", "^=", "<<", ">>", "&^", "<-",
];

pub(crate) fn is_letter(c: char) -> bool {
    use GeneralCategory::{LowercaseLetter, ModifierLetter, OtherLetter, TitlecaseLetter, UppercaseLetter};
    if c.is_ascii() {
        return c.is_ascii_alphabetic() || c == '_';
    }
    // A newer Unicode may have made it a letter. `tokens` refuses it unless the dialect has that Unicode.
    is_unassigned(c)
        || matches!(
            get_general_category(c),
            UppercaseLetter | LowercaseLetter | TitlecaseLetter | ModifierLetter | OtherLetter
        )
}

fn is_unassigned(c: char) -> bool {
    !c.is_ascii() && get_general_category(c) == GeneralCategory::Unassigned
}

#[inline]
pub(crate) fn continues_name(c: char) -> bool {
    if c.is_ascii() {
        return c.is_ascii_alphanumeric() || c == '_';
    }
    is_letter(c) || get_general_category(c) == GeneralCategory::DecimalNumber
}

fn ends_statement(token: &Token) -> bool {
    token.class != Class::Symbol
        || matches!(
            token.text,
            ")" | "]" | "}" | "++" | "--" | "return" | "break" | "continue" | "fallthrough"
        )
}

pub(crate) fn tokens(text: &str, dialect: Dialect) -> Result<Vec<Token<'_>>, Error> {
    let mut tokens: Vec<Token> = Vec::with_capacity(text.len() / 3);
    let mut at = 0;
    loop {
        let rest = &text[at..];
        let (class, length) = match rest.chars().next() {
            Some(first) => scan(first, rest).map_err(|why| {
                let width = first.len_utf8();
                Error::new("syntax", Span::new(at, at + width), why)
            })?,
            None => (Some(Class::End), 0),
        };
        let (piece, span) = (&rest[..length], Span::new(at, at + length));
        if class == Some(Class::Name)
            && !dialect.has_newer_unicode()
            && let Some((offset, c)) = piece.char_indices().find(|&(_, c)| is_unassigned(c))
        {
            let place = Span::new(at + offset, at + offset + c.len_utf8());
            return Err(Error::new("syntax", place, crate::reading::text::stray(c)));
        }
        let line_ends =
            class == Some(Class::End) || (class.is_none() && piece.bytes().any(|byte| byte == b'\n'));
        if line_ends && tokens.last().is_some_and(ends_statement) {
            tokens.push(Token { class: Class::Symbol, text: ";", span: Span::new(at, at) });
        }
        if let Some(class) = class {
            within(tokens.len(), FG_TOKENS, "tokens", span)?;
            tokens.push(Token { class, text: piece, span });
            if class == Class::End {
                return Ok(tokens);
            }
        }
        at += length;
    }
}

/// The class and length of what `rest` starts with. Space and comments have no class.
fn scan(first: char, rest: &str) -> Result<(Option<Class>, usize), String> {
    let run = |keep: fn(char) -> bool| rest.find(|c| !keep(c)).unwrap_or(rest.len());
    let token = |class, length| Ok((Some(class), length));
    match first {
        ' ' | '\t' | '\r' | '\n' => Ok((None, 1)),
        '/' if rest.starts_with("//") => Ok((None, run(|c| c != '\n'))),
        '/' if rest.starts_with("/*") => {
            Ok((None, rest[2..].find("*/").ok_or("this comment never ends")? + 4))
        }
        '0'..='9' => token(Class::Number, run(|c| c.is_ascii_alphanumeric() || c == '_' || c == '.')),
        '"' | '`' => token(Class::String, crate::reading::quote::quoted_length(rest)?),
        '.' if rest[1..].starts_with(|c: char| c.is_ascii_digit()) => token(Class::Number, 2),
        // The parser refuses a rune, so that an earlier construct is named first.
        '\'' => {
            let inside = rest.char_indices().skip(if rest.starts_with("'\\") { 3 } else { 2 });
            let close = inside.take(9).find(|&(_, c)| c == '\'').ok_or("this rune literal never ends")?;
            token(Class::Rune, close.0 + 1)
        }
        _ if is_letter(first) => {
            let ascii = rest.bytes().take_while(|&byte| byte.is_ascii_alphanumeric()).count();
            let length = rest[ascii..].find(|c| !continues_name(c)).map_or(rest.len(), |more| ascii + more);
            let is_keyword = first.is_ascii_lowercase() && length > 1 && KEYWORDS.contains(&&rest[..length]);
            token(if is_keyword { Class::Symbol } else { Class::Name }, length)
        }
        '(' | ')' | '{' | '}' | '[' | ']' | ',' | ';' | '~' => token(Class::Symbol, 1),
        '.' if !rest.starts_with("...") => token(Class::Symbol, 1),
        '.' | ':' | '=' | '!' | '<' | '>' | '&' | '|' | '+' | '-' | '*' | '/' | '%' | '^' => token(
            Class::Symbol,
            LONG_SYMBOLS.iter().find(|&symbol| rest.starts_with(symbol)).map_or(1, |s| s.len()),
        ),
        _ => Err(stray(first)),
    }
}
