//! Expressions, by Go's precedence.

use super::{Parsed, Parser, unsupported};
use crate::fg::ast::{Element, Ex, Expr, Ident};
use crate::fg::lexer::{Class, Token};
use crate::reading::limits::{FG_NESTING, within};
use crate::reading::quote::unquote;
use crate::{Error, Span};

/// Whether `T{` starts a struct literal. In the head of an `if` it does not.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Literals {
    Allowed,
    Forbidden,
}

fn precedence(operator: &str) -> u8 {
    match operator {
        "||" => 1,
        "&&" => 2,
        "==" | "!=" | "<" | "<=" | ">" | ">=" => 3,
        "+" | "-" => 4,
        "*" | "/" | "%" => 5,
        _ => 0,
    }
}

fn number(token: Token) -> Parsed<i128> {
    let text = token.text.to_ascii_lowercase();
    let (radix, digits) = match text.split_at_checked(2) {
        Some(("0x", digits)) => (16, digits),
        Some(("0b", digits)) => (2, digits),
        Some(("0o", digits)) => (8, digits),
        _ => (if text.starts_with('0') { 8 } else { 10 }, &text[..]),
    };
    if text.ends_with('i') {
        return Err(unsupported(token.span, "imaginary numbers"));
    }
    if text.contains(['.', if radix == 16 { 'p' } else { 'e' }]) {
        return Err(unsupported(token.span, "floating-point numbers"));
    }
    let well_spaced = !digits.contains("__") && !digits.ends_with('_');
    match i128::from_str_radix(&digits.replace('_', ""), radix) {
        Ok(value) if well_spaced => Ok(value),
        Err(cause) if *cause.kind() == std::num::IntErrorKind::PosOverflow => {
            Err(unsupported(token.span, "constants beyond 128 bits"))
        }
        _ => Err(Error::new("syntax", token.span, "this integer is malformed")),
    }
}

impl<'a> Parser<'a, '_> {
    pub(super) fn expression(&mut self, literals: Literals) -> Parsed<&'a Expr<'a>> {
        self.binary(1, literals)
    }

    fn node(&self, start: Span, kind: Ex<'a>) -> Parsed<&'a Expr<'a>> {
        let below = match kind {
            Ex::Name(_) | Ex::Int(_) | Ex::Str(_) => None,
            Ex::Struct(_, elements) => elements.iter().map(|element| element.value.depth).max(),
            Ex::Call(receiver, _, arguments) => arguments.iter().chain(&receiver).map(|e| e.depth).max(),
            Ex::Select(e, _) | Ex::Assert(e, _) | Ex::Unary(_, e) => Some(e.depth),
            Ex::Binary(_, a, b) => Some(a.depth.max(b.depth)),
        };
        let depth = below.map_or(0, |depth| depth + 1);
        within(depth as usize, FG_NESTING, "levels of nesting", self.tokens[self.at - 1].span)?;
        Ok(self.arena.alloc(Expr { kind, span: self.since(start), depth }))
    }

    fn binary(&mut self, loosest: u8, literals: Literals) -> Parsed<&'a Expr<'a>> {
        let start = self.peek().span;
        let mut left = self.nested(|parser| parser.unary(literals))?;
        while precedence(self.peek().text) >= loosest {
            let operator = self.next().text;
            let right = self.binary(precedence(operator) + 1, literals)?;
            left = self.node(start, Ex::Binary(operator, left, right))?;
        }
        self.refuse("&", "bitwise operators")?;
        Ok(left)
    }

    fn unary(&mut self, literals: Literals) -> Parsed<&'a Expr<'a>> {
        let start = self.peek().span;
        if matches!(self.peek().text, "-" | "+" | "!") {
            let operator = self.next().text;
            let operand = self.nested(|parser| parser.unary(literals))?;
            return self.node(start, Ex::Unary(operator, operand));
        }
        let mut e = self.primary(literals)?;
        while self.eat(".") {
            let kind = if self.eat("(") {
                self.refuse("type", "type switches")?;
                let ty = self.ty()?;
                self.expect(")")?;
                Ex::Assert(e, ty)
            } else {
                let name = self.name("a field, a method or `(`")?;
                let name = if self.list_precedes(0, &["("]) { self.applied(name)? } else { name };
                if self.eat("(") { Ex::Call(Some(e), name, self.arguments()?) } else { Ex::Select(e, name) }
            };
            e = self.node(start, kind)?;
        }
        self.refuse("[", "indexing, slices and function values")?;
        self.refuse("(", "function values")?;
        Ok(e)
    }

    fn arguments(&mut self) -> Parsed<&'a [&'a Expr<'a>]> {
        self.commas(")", |parser| parser.expression(Literals::Allowed))
    }

    fn primary(&mut self, literals: Literals) -> Parsed<&'a Expr<'a>> {
        let token = self.peek();
        self.refuse("func", "function literals")?;
        self.refuse("struct", "unnamed struct types")?;
        if self.eat("(") {
            let inner = self.expression(Literals::Allowed)?;
            self.expect(")")?;
            return match inner.kind {
                Ex::Name(name) if self.eat("(") => {
                    let arguments = self.arguments()?;
                    self.node(token.span, Ex::Call(None, name, arguments))
                }
                _ => Ok(inner),
            };
        }
        let kind = match token.class {
            Class::Number => Ex::Int(number(self.next())?),
            Class::String => {
                let bytes = unquote(self.next().text).map_err(|why| Error::new("syntax", token.span, why))?;
                Ex::Str(self.arena.alloc_slice_copy(&bytes))
            }
            _ => {
                let name = if self.is("interface") { self.ty()? } else { self.name("an expression")? };
                if literals == Literals::Forbidden
                    && self.list_precedes(0, &["{"])
                    && self.declares(name.text)
                {
                    return Err(Error::new(
                        "syntax",
                        name.span,
                        "a struct literal in the head of an `if` needs parentheses",
                    ));
                } else if self.list_precedes(0, &["."]) && self.is("[") && self.declares(name.text) {
                    return Err(unsupported(name.span, "method expressions"));
                }
                let users: &[&str] = if literals == Literals::Allowed { &["(", "{"] } else { &["("] };
                let name = if self.list_precedes(0, users) { self.applied(name)? } else { name };
                if self.eat("(") {
                    Ex::Call(None, name, self.arguments()?)
                } else if literals == Literals::Allowed && self.eat("{") {
                    Ex::Struct(name, self.commas("}", Self::element)?)
                } else {
                    Ex::Name(name)
                }
            }
        };
        self.node(token.span, kind)
    }

    fn element(&mut self) -> Parsed<Element<'a>> {
        let key: Option<Ident> =
            (self.ahead(1).text == ":").then(|| self.name("a field name")).transpose()?;
        self.at += usize::from(key.is_some());
        Ok(Element { key, value: self.expression(Literals::Allowed)? })
    }
}
