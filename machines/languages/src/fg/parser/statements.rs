//! Blocks and statements.

use super::expressions::Literals;
use super::{Parsed, Parser, unsupported};
use crate::fg::ast::{Block, Ex, Ident, Statement, Stmt};
use crate::fg::lexer::Class;
use crate::reading::limits::{FG_NESTING, within};
use crate::{Error, Span};

impl<'a> Parser<'a, '_> {
    pub(super) fn block(&mut self) -> Parsed<Block<'a>> {
        self.expect("{")?;
        let mut statements = Vec::new();
        let end = self.semicolons("}", |parser| {
            within(statements.len(), FG_NESTING, "statements in a block", parser.peek().span)?;
            let (before, span) = (statements.len(), parser.peek().span);
            let kept = parser.unless_skipped(|parser| match parser.eat("var") {
                true => parser.group(|parser| parser.var().map(|var| statements.push(var))),
                false => parser.nested(Self::statement).map(|statement| statements.push(statement)),
            })?;
            if kept.is_none() || parser.cutoff.is_some_and(|cutoff| span.start > cutoff.at) {
                statements.splice(before.., [parser.finish(span, Stmt::Skipped)]);
            }
            Ok(())
        })?;
        Ok(Block { statements: self.arena.alloc_slice_copy(&statements), end })
    }

    fn finish(&self, start: Span, kind: Stmt<'a>) -> Statement<'a> {
        let terminates = match kind {
            Stmt::Return(_) | Stmt::Skipped => true,
            Stmt::Block(block) => block.terminates(),
            Stmt::If { then, otherwise, .. } => {
                then.terminates() && otherwise.is_some_and(|b| b.terminates())
            }
            Stmt::Var { .. } | Stmt::Call(_) => false,
        };
        Statement { kind, span: self.since(start), terminates }
    }

    fn block_of(&self, statements: &[Statement<'a>]) -> Block<'a> {
        Block { statements: self.arena.alloc_slice_copy(statements), end: self.tokens[self.at - 1].span }
    }

    fn statement(&mut self) -> Parsed<Statement<'a>> {
        let start = self.peek().span;
        self.refuse("type", "local type declarations")?;
        let kind = if self.is("if") {
            return self.conditional();
        } else if self.is("{") {
            Stmt::Block(self.block()?)
        } else if self.eat("return") {
            let value =
                if self.is(";") || self.is("}") { None } else { Some(self.expression(Literals::Allowed)?) };
            self.refuse(",", "multiple results")?;
            if value.is_none() && self.blank_result {
                return Err(unsupported(start, "named results"));
            }
            Stmt::Return(value)
        } else {
            return self.simple(Literals::Allowed);
        };
        Ok(self.finish(start, kind))
    }

    fn var(&mut self) -> Parsed<Statement<'a>> {
        let name = self.name("a variable name")?;
        self.refuse(",", "declarations of several variables at once")?;
        let ty = if self.is("=") { None } else { Some(self.ty()?) };
        let value = if self.eat("=") { Some(self.expression(Literals::Allowed)?) } else { None };
        Ok(self.finish(name.span, Stmt::Var { name, ty, value }))
    }

    fn at_binding(&self) -> bool {
        self.peek().class == Class::Name && matches!(self.ahead(1).text, ":=" | "=" | ",")
    }

    /// `x := e`, `_ = e` or a call.
    fn simple(&mut self, literals: Literals) -> Parsed<Statement<'a>> {
        let start = self.peek().span;
        if self.at_binding() {
            let name: Ident = self.name("a variable name")?;
            self.refuse(",", "declarations of several variables at once, such as `v, ok :=`,")?;
            match (name.text, self.next()) {
                ("_", sign) if sign.text == ":=" => {
                    return Err(Error::new("syntax", start, "write `_ =`, not `_ :=`"));
                }
                (name, sign) if name != "_" && sign.text == "=" => {
                    return Err(unsupported(sign.span, "assignments"));
                }
                _ => {}
            }
            let value = Some(self.expression(literals)?);
            return Ok(self.finish(start, Stmt::Var { name, ty: None, value }));
        }
        let call = self.expression(literals)?;
        self.refuse("=", "assignments")?;
        self.refuse(",", "assignments")?;
        self.refuse(":", "labels")?;
        match call.kind {
            Ex::Call(..) => Ok(self.finish(start, Stmt::Call(call))),
            _ if self.is(";") || self.is("}") => Err(Error::new(
                "syntax",
                call.span,
                "this value is not used; write `_ =` or `return` before it",
            )),
            _ => Err(self.unexpected("`;` or a new line")),
        }
    }

    fn conditional(&mut self) -> Parsed<Statement<'a>> {
        let start = self.expect("if")?;
        let (head, mut init) = (self.at, None);
        // Only the semicolon after it tells a call that comes first from the condition.
        let mut condition = if self.at_binding() || self.eat(";") {
            None
        } else {
            Some(self.expression(Literals::Forbidden)?)
        };
        if self.at == head
            || (condition.is_some()
                && matches!(self.peek().text, ";" | "=")
                && !self.peek().span.range().is_empty())
        {
            self.at = head;
            (init, condition) = (Some(self.simple(Literals::Forbidden)?), None);
            self.expect(";")?;
        }
        let condition = condition.map_or_else(|| self.expression(Literals::Forbidden), Ok)?;
        let then = self.block()?;
        let otherwise = match self.eat("else") {
            false => None,
            true if self.is("if") => {
                let inner = self.nested(Self::conditional)?;
                Some(self.block_of(&[inner]))
            }
            true => Some(self.block()?),
        };
        let conditional = self.finish(start, Stmt::If { condition, then, otherwise });
        Ok(init
            .map_or(conditional, |init| self.finish(start, Stmt::Block(self.block_of(&[init, conditional])))))
    }
}
