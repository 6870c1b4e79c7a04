//! A recursive-descent parser for TL text.

use super::lexer::{Class, Token, token};
use super::syntax::{Expr, ExprId, Pattern, PatternId, Syntax};
use crate::reading::limits::{TL_NESTING, TL_TERMS, deeper, within};
use crate::reading::quote::quoted_length;
use crate::values::names::Name;
use crate::values::prim::{Literal, Prim};
use crate::{Error, Span};

type Parsed<T> = Result<T, Error>;

struct Parser<'a> {
    text: &'a str,
    token: Token<'a>,
    /// The place of the token before.
    last: Span,
    syntax: Syntax,
    nesting: usize,
}

/// What stood between parentheses.
enum Parenthesised<T> {
    One(T),
    Tuple(Vec<T>),
}

pub(super) fn program(text: &str) -> Parsed<Syntax> {
    let mut syntax = program_onto(Syntax::default(), text)?;
    for (line, number) in text.lines().zip(1..) {
        if let Some(lemma) = split_comment(line).1.and_then(stated_lemma) {
            syntax.lemmas.push((split_comment(lemma).0.trim().to_owned(), number));
        }
    }
    Ok(syntax)
}

/// What comes before a line's comment, and what follows its dashes. No string goes on past its line.
fn split_comment(line: &str) -> (&str, Option<&str>) {
    let mut at = 0;
    while let Some(next) = line[at..].find(['-', '"']) {
        at += next;
        let rest = &line[at..];
        if rest.starts_with("--") {
            return (&line[..at], Some(rest.trim_start_matches('-')));
        }
        at += if rest.starts_with('"') { quoted_length(rest).unwrap_or(rest.len()) } else { 1 };
    }
    (line, None)
}

/// The lemma in a comment, if it states one: after `lemma:` in any case, or after `lemma` and perhaps a label if
/// an equation about a method follows. `Lemma 2 fails here` is prose.
fn stated_lemma(comment: &str) -> Option<&str> {
    let (word, rest) = comment.trim_start().split_at_checked("lemma".len())?;
    if !word.eq_ignore_ascii_case("lemma") {
        return None;
    }
    if let Some(lemma) = rest.trim_start().strip_prefix(':') {
        return Some(lemma);
    }
    let is_equation = |text: &&str| {
        text.contains('=') && text.split_whitespace().next().is_some_and(|first| first.contains('@'))
    };
    let after_label = rest.split_once(':').map(|(_, lemma)| lemma);
    [Some(rest), after_label].into_iter().flatten().find(is_equation)
}

/// Adds the methods of `text` to `syntax`, and replaces its main.
pub(crate) fn program_onto(syntax: Syntax, text: &str) -> Parsed<Syntax> {
    let mut parser = Parser { text, token: token(text, 0)?, last: Span::default(), syntax, nesting: 0 };
    if parser.eat("let")? {
        while !parser.eat("in")? {
            if parser.token.class != Class::Method {
                return Err(parser.unexpected("`in` or a method name such as m@T"));
            }
            let name = parser.name()?;
            parser.expect("=")?;
            if parser.token.text != "\\" {
                return Err(parser.unexpected("a lambda"));
            }
            let lambda = parser.expr()?;
            parser.syntax.methods.push((name, lambda));
            parser.expect(";")?;
        }
    }
    parser.syntax.main = parser.expr()?;
    if parser.token.class != Class::End {
        return Err(parser.unexpected("the end of the program"));
    }
    Ok(parser.syntax)
}

impl<'a> Parser<'a> {
    fn next(&mut self) -> Parsed<Token<'a>> {
        within(self.syntax.size(), TL_TERMS, "TL terms", self.token.span)?;
        let next = token(self.text, self.token.span.end as usize)?;
        self.last = self.token.span;
        Ok(std::mem::replace(&mut self.token, next))
    }

    fn name(&mut self) -> Parsed<Name> {
        let token = self.next()?;
        Ok(self.syntax.names.intern(token.text))
    }

    fn eat(&mut self, symbol: &str) -> Parsed<bool> {
        if self.token.text == symbol { self.next().map(|_| true) } else { Ok(false) }
    }

    fn expect(&mut self, symbol: &str) -> Parsed<()> {
        if self.eat(symbol)? { Ok(()) } else { Err(self.unexpected(&format!("`{symbol}`"))) }
    }

    fn unexpected(&self, wanted: &str) -> Error {
        let found = match self.token.class {
            Class::End => "the end of the file".into(),
            _ => format!("`{}`", crate::reading::text::cut(self.token.text, 40)),
        };
        Error::new("syntax", self.token.span, format!("expected {wanted}, found {found}"))
    }

    fn nested<T>(&mut self, inner: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.nesting += 1;
        within(self.nesting, TL_NESTING, "levels of nesting", self.token.span)?;
        let parsed = deeper(|| inner(self));
        self.nesting -= 1;
        parsed
    }

    /// Items up to `close`, and whether a comma came among them.
    fn commas<T>(&mut self, close: &str, item: fn(&mut Self) -> Parsed<T>) -> Parsed<(Vec<T>, bool)> {
        let mut items = Vec::new();
        let mut comma = false;
        while !self.eat(close)? {
            items.push(item(self)?);
            if self.eat(",")? {
                comma = true;
            } else if self.token.text != close {
                return Err(self.unexpected(&format!("`,` or `{close}`")));
            }
        }
        Ok((items, comma))
    }

    fn parenthesised<T: Copy>(&mut self, item: fn(&mut Self) -> Parsed<T>) -> Parsed<Parenthesised<T>> {
        self.expect("(")?;
        Ok(match self.commas(")", item)? {
            (items, false) if items.len() == 1 => Parenthesised::One(items[0]),
            (items, _) => Parenthesised::Tuple(items),
        })
    }

    fn at_atom(&self) -> bool {
        !matches!(self.token.class, Class::Symbol | Class::End) || self.token.text == "("
    }

    fn expr(&mut self) -> Parsed<ExprId> {
        self.nested(|parser| {
            let span = parser.token.span;
            let expr = if parser.eat("\\")? {
                let pattern = parser.atomic_pattern()?;
                parser.expect(".")?;
                Expr::Lambda(pattern, parser.expr()?)
            } else if parser.eat("case")? {
                let scrutinee = parser.expr()?;
                parser.expect("of")?;
                Expr::Case(
                    scrutinee,
                    if parser.eat("[")? {
                        parser.commas("]", Self::clause)?.0
                    } else {
                        vec![parser.clause()?]
                    },
                )
            } else {
                return parser.application(span);
            };
            Ok(parser.syntax.expr_at(expr, span.to(parser.last)))
        })
    }

    fn application(&mut self, span: Span) -> Parsed<ExprId> {
        let (mut function, mut depth) = (self.atom()?, self.nesting);
        while self.at_atom() {
            depth += 1;
            within(depth, TL_NESTING, "levels of nesting", self.token.span)?;
            let argument = self.atom()?;
            function = self.syntax.expr_at(Expr::App(function, argument), span.to(self.last));
        }
        Ok(function)
    }

    fn atom(&mut self) -> Parsed<ExprId> {
        let Token { class, text, span } = self.token;
        let malformed = |why: String| Error::new("syntax", span, why);
        let expr = match class {
            Class::Variable => Expr::Var(self.name()?),
            Class::Method => Expr::Method(self.name()?),
            Class::Constructor => Expr::Constructor(self.name()?),
            Class::Number => Expr::Literal(Literal::Int(
                self.next()?.text.parse().map_err(|_| malformed(format!("{text} is not an int")))?,
            )),
            Class::String => Expr::Literal(Literal::Str(
                crate::reading::quote::unquote(self.next()?.text).map_err(malformed)?,
            )),
            Class::Primitive => self.primitive()?,
            _ if text == "(" => match self.parenthesised(Self::expr)? {
                Parenthesised::One(inner) => return Ok(inner),
                Parenthesised::Tuple(items) => Expr::Tuple(items),
            },
            _ => return Err(self.unexpected("an expression")),
        };
        Ok(self.syntax.expr_at(expr, span.to(self.last)))
    }

    fn primitive(&mut self) -> Parsed<Expr> {
        let Token { text, span, .. } = self.next()?;
        let prim = match text {
            "#true" | "#false" => return Ok(Expr::Literal(Literal::Bool(text == "#true"))),
            "#if" => None,
            _ => Some(
                Prim::named(&text[1..])
                    .ok_or_else(|| Error::new("syntax", span, format!("there is no primitive {text}")))?,
            ),
        };
        self.expect("(")?;
        match (prim, self.commas(")", Self::expr)?.0) {
            (Some(prim), operands) if operands.len() == prim.arity() => Ok(Expr::Prim(prim, operands)),
            (None, parts) if parts.len() == 3 => Ok(Expr::If([parts[0], parts[1], parts[2]])),
            _ => Err(Error::new(
                "syntax",
                span,
                format!("the number of operands of {text} must be {}", prim.map_or(3, Prim::arity)),
            )),
        }
    }

    fn clause(&mut self) -> Parsed<(PatternId, ExprId)> {
        let pattern = self.pattern()?;
        self.expect("->")?;
        Ok((pattern, self.expr()?))
    }

    fn pattern(&mut self) -> Parsed<PatternId> {
        if self.token.class != Class::Constructor {
            return self.atomic_pattern();
        }
        let span = self.token.span;
        let name = self.name()?;
        let mut parts = Vec::new();
        while self.at_atom() {
            parts.push(self.atomic_pattern()?);
        }
        Ok(self.syntax.pattern_at(Pattern::Constructor(name, parts), span))
    }

    fn atomic_pattern(&mut self) -> Parsed<PatternId> {
        let span = self.token.span;
        let pattern = match self.token.class {
            Class::Variable => Pattern::Var(self.name()?),
            Class::Constructor => Pattern::Constructor(self.name()?, Vec::new()),
            _ if self.token.text == "(" => match self.nested(|parser| parser.parenthesised(Self::pattern))? {
                Parenthesised::One(inner) => return Ok(inner),
                Parenthesised::Tuple(parts) => Pattern::Tuple(parts),
            },
            _ => return Err(self.unexpected("a pattern")),
        };
        Ok(self.syntax.pattern_at(pattern, span))
    }
}
