//! Type parameters and type arguments, in every spelling. What follows a closing bracket tells them
//! from slices, indexing and calls.

use super::{Parsed, Parser, unsupported};
use crate::fg::ast::{EMPTY_INTERFACE, Formal, Ident, Member, Spelling};
use crate::fg::lexer::{Class, KEYWORDS, Token};

/// What `(type` or `[type` shows, other than in a type switch.
pub(super) fn spelling(tokens: &[Token]) -> Spelling {
    let keyword = |three: &&[Token]| {
        three[2].text == "type" && matches!(three[1].text, "(" | "[") && three[0].text != "."
    };
    let shown =
        |three: &[Token]| if three[1].text == "(" { Spelling::Parentheses } else { Spelling::Brackets };
    tokens.windows(3).find(keyword).map_or(Spelling::Plain, shown)
}

/// To FGG, Go's other keywords are names. A statement still starts with `if` or `var`.
pub(super) fn in_fgg<'a>(&token: &Token<'a>) -> Token<'a> {
    let is_fggs =
        matches!(token.text, "func" | "import" | "interface" | "package" | "return" | "struct" | "type");
    if KEYWORDS.contains(&token.text) && !is_fggs { Token { class: Class::Name, ..token } } else { token }
}

pub(super) fn has_empty_arguments(tokens: &[Token]) -> bool {
    let is_literal = |three: &[Token]| three.iter().map(|token| token.text).eq(["(", ")", "{"]);
    tokens.windows(3).any(|three| is_literal(three) && three[1].span.end == three[2].span.start)
}

/// For each opening bracket, where it closes.
fn closings(tokens: &[Token]) -> Vec<u32> {
    let mut closings = vec![tokens.len() as u32; tokens.len()];
    let mut open = Vec::new();
    for (at, token) in tokens.iter().enumerate() {
        match token.text {
            "(" | "[" | "{" => open.push(at),
            ")" | "]" | "}" => open.pop().into_iter().for_each(|start| closings[start] = at as u32),
            _ => {}
        }
    }
    closings
}

impl<'a> Parser<'a, '_> {
    /// If the token `by` ahead may open a list of types, the token after that list.
    pub(super) fn after_list(&self, by: usize) -> Option<Token<'a>> {
        let opens = match self.ahead(by).text {
            "[" => !matches!(self.ahead(by + 1).class, Class::Number | Class::String),
            text => text == "(" && self.spelling == Spelling::Parentheses,
        };
        let close = || self.closings.get_or_init(|| closings(self.tokens))[self.at + by] as usize;
        opens.then(|| self.ahead(close() + 1 - self.at))
    }

    pub(super) fn list_precedes(&self, by: usize, symbols: &[&str]) -> bool {
        self.after_list(by).is_some_and(|token| symbols.contains(&token.text))
    }

    /// Takes an opening bracket, and returns the one that closes it.
    fn open_list(&mut self) -> &'static str {
        self.spelling = self.spelling.max(Spelling::Go);
        if self.next().text == "(" { ")" } else { "]" }
    }

    /// `name`, with the type arguments that come next.
    pub(super) fn applied(&mut self, name: Ident<'a>) -> Parsed<Ident<'a>> {
        let close = self.open_list();
        let args = self.commas(close, |parser| parser.nested(Self::ty))?;
        Ok(Ident { args, span: self.since(name.span), ..name })
    }

    /// The type parameters that come next, if any. In Go, `[K, V any]` gives both the bound, except
    /// in a receiver.
    pub(super) fn formals(&mut self, is_receiver: bool) -> Parsed<&'a [Formal<'a>]> {
        let (first, has_keyword) = (self.ahead(1), self.ahead(1).text == "type");
        let is_list = match self.peek().text {
            "[" => has_keyword || first.class == Class::Name || (is_receiver && first.text == "]"),
            "(" => has_keyword || (is_receiver && self.spelling == Spelling::Parentheses),
            _ => false,
        };
        if !is_list {
            return Ok(&[]);
        }
        let close = self.open_list();
        self.eat("type");
        let written = self.commas(close, |parser| {
            let name = parser.name("a type parameter")?;
            if is_receiver && !has_keyword && parser.is("[") && parser.ahead(1).class == Class::Name {
                return Err(crate::Error::new(
                    "syntax",
                    name.span,
                    "a receiver's type parameter is a name, not a type",
                ));
            }
            let bound = (!parser.is(",") && !parser.is(close)).then(|| parser.bound()).transpose()?;
            parser.refuse("|", "type sets").map(|()| Formal { name, bound })
        })?;
        let formals = self.arena.alloc_slice_copy(written);
        if !has_keyword && !is_receiver {
            for at in (1..formals.len()).rev() {
                formals[at - 1].bound = formals[at - 1].bound.or(formals[at].bound);
            }
        }
        Ok(formals)
    }

    /// As a bound, `interface{ I }` means `I`.
    fn bound(&mut self) -> Parsed<Ident<'a>> {
        if self.is("interface") { self.interface_literal(true) } else { self.ty() }
    }

    /// `interface { … }` where a type is expected.
    pub(super) fn interface_literal(&mut self, is_bound: bool) -> Parsed<Ident<'a>> {
        let start = self.next().span;
        let mut embedded = Vec::new();
        for member in self.nested(Self::members)? {
            match *member {
                Member::Embedded(name) if name.text == EMPTY_INTERFACE => {}
                Member::Embedded(name) if name.text == "any" && !self.declares("any") => {}
                Member::Embedded(name) => embedded.push(name),
                Member::Method(_) => return Err(unsupported(start, "unnamed interface types with methods")),
            }
        }
        match embedded[..] {
            [] => Ok(Ident::plain(EMPTY_INTERFACE, self.since(start))),
            [only] if is_bound => Ok(only),
            _ => Err(unsupported(start, "unnamed interface types that embed others")),
        }
    }

    /// Whether the file seems to declare a type of this name.
    pub(super) fn declares(&self, name: &str) -> bool {
        let declared = |pair: &[Token<'a>]| (pair[0].text == "type").then_some(pair[1].text);
        self.declared.get_or_init(|| self.tokens.windows(2).filter_map(declared).collect()).contains(name)
    }

    /// Go reads `type A [n]struct{}` as an array. Only its spaces tell it from `type A[T] struct{}`.
    pub(super) fn is_array(&self) -> bool {
        let touch = |at: usize| self.tokens[at - 1].span.end == self.tokens[at].span.start;
        self.is("[")
            && self.ahead(2).text == "]"
            && self.spelling <= Spelling::Go
            && self.is_strict
            && (!touch(self.at) || touch(self.at + 3))
    }
}
