//! Statements, desugared to `let`, `if` and calls.

use super::{Checked, Typer};
use crate::fg::ast::{Block, Ex, Expr, Ident, Statement, Stmt};
use crate::fg::{MethodId, Op, Signature, Spec, TypeId};
use crate::reading::limits::{FG_NODES, deeper, within};
use crate::values::code::NodeId;
use crate::values::prim::Literal;
use crate::{Error, Span};

/// The kind of body being typed.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Body {
    /// A method or function with this result type.
    Func(TypeId),
    /// A main without branches. Its value is that of its last statement.
    Main,
    /// A main with branches. Its value is the empty string.
    BranchingMain,
}

/// What happens after the last of some statements.
#[derive(Clone, Copy)]
pub(super) enum End {
    /// The body ends, at this brace.
    Open(Span),
    /// The statements that follow are this function of the variables then in scope.
    Join(MethodId),
}

/// The branches of `if … else if …` if they all return and there is no final `else`.
fn guards<'a>(mut statement: &'a Statement<'a>) -> Option<Vec<(&'a Expr<'a>, Block<'a>, Span)>> {
    let mut guards = Vec::new();
    loop {
        let Stmt::If { condition, then, otherwise } = statement.kind else { return None };
        guards.push(then.terminates().then_some((condition, then, statement.span))?);
        match otherwise.map(|block| block.statements) {
            None => return Some(guards),
            Some([inner]) => statement = inner,
            Some(_) => return None,
        }
    }
}

impl Typer {
    pub(super) fn main(&mut self, main: Block) -> Checked<NodeId> {
        let straight = main.statements.iter().all(|s| matches!(s.kind, Stmt::Var { .. } | Stmt::Call(_)));
        self.body = if straight { Body::Main } else { Body::BranchingMain };
        self.statements(main.statements, End::Open(main.end))
    }

    fn result(&self) -> TypeId {
        if let Body::Func(result) = self.body { result } else { TypeId::STRING }
    }

    pub(super) fn statements(&mut self, statements: &[Statement], end: End) -> Checked<NodeId> {
        let Some((first, rest)) = statements.split_first() else { return self.end(end) };
        let is_result = self.body == Body::Main && rest.is_empty();
        deeper(|| match first.kind {
            Stmt::Var { name, ty, value } => {
                let (value, ty) = self.initial_value(name, ty, value)?;
                self.bind(name, ty)?;
                if is_result {
                    // Main keeps its own type.
                    self.scope.truncate(self.scope.locals.len() - 1);
                    return self.coerce(value, self.ty(value), "t-var");
                }
                let body = self.statements(rest, end)?;
                self.lets(&[value], body, first.span)
            }
            Stmt::Call(call) => {
                let value = self.call_statement(call, is_result)?;
                if is_result {
                    return Ok(value);
                }
                self.bind(Ident::plain("_", first.span), self.ty(value))?;
                let body = self.statements(rest, end)?;
                self.lets(&[value], body, first.span)
            }
            Stmt::Return(value) => {
                // What follows is never run, but Go checks it.
                self.join(rest, end, first.span)?;
                self.return_value(value, first.span)
            }
            Stmt::Skipped => self.literal(Literal::Str(Vec::new()), first.span),
            Stmt::Block(block) => {
                let end = self.join(rest, end, first.span)?;
                self.block(block, end)
            }
            Stmt::If { condition, then, otherwise } => match guards(first).filter(|_| !rest.is_empty()) {
                Some(guards) => self.guarded(&guards, rest, end),
                None => {
                    let end = self.join(rest, end, first.span)?;
                    let (condition, then) = (self.condition(condition, "if")?, self.block(then, end)?);
                    let otherwise = match otherwise {
                        Some(block) => self.block(block, end)?,
                        None => self.end(end)?,
                    };
                    self.add(Op::If, (&[condition], &[then, otherwise]), self.result(), first.span)
                }
            },
        })
    }

    /// Early returns: the statements after them are the last `else`.
    fn guarded(&mut self, guards: &[(&Expr, Block, Span)], rest: &[Statement], end: End) -> Checked<NodeId> {
        let mut typed = Vec::new();
        for &(condition, then, span) in guards {
            typed.push((self.condition(condition, "if")?, self.block(then, end)?, span));
        }
        let last = self.statements(rest, end)?;
        typed.into_iter().try_rfold(last, |otherwise, (condition, then, span)| {
            self.add(Op::If, (&[condition], &[then, otherwise]), self.result(), span)
        })
    }

    fn block(&mut self, block: Block, end: End) -> Checked<NodeId> {
        let outer = std::mem::replace(&mut self.scope.block, self.scope.locals.len());
        let node = self.statements(block.statements, end);
        self.scope.block = outer;
        node
    }

    fn initial_value(
        &mut self,
        name: Ident,
        ty: Option<Ident>,
        value: Option<&Expr>,
    ) -> Checked<(NodeId, TypeId)> {
        let declared = ty.map(|ty| self.resolve(ty)).transpose()?;
        self.extended |= declared.is_some() || name.text != "_";
        let value = match value {
            Some(value) => self.expression(value)?,
            None => self.zero(declared.unwrap_or_default(), name.span)?,
        };
        let ty = declared.unwrap_or(self.ty(value));
        Ok((self.coerce(value, ty, "t-var")?, ty))
    }

    fn call_statement(&mut self, call: &Expr, is_result: bool) -> Checked<NodeId> {
        match call.kind {
            Ex::Call(Some(package), name, arguments)
                if self.is_fmt(package) && name.text.starts_with("Print") =>
            {
                self.print(name, arguments, is_result, call.span)
            }
            _ => {
                self.extended = true;
                self.expression(call)
            }
        }
    }

    fn return_value(&mut self, value: Option<&Expr>, span: Span) -> Checked<NodeId> {
        match (self.body, value) {
            (Body::Func(result), Some(value)) => {
                let value = self.expression(value)?;
                self.coerce(value, result, "t-func")
            }
            (Body::Func(_), None) => Err(Error::new("t-func", span, "this return needs a value")),
            (_, Some(_)) => Err(Error::new("t-prog", span, "main returns no value")),
            (_, None) => self.end(End::Open(span)),
        }
    }

    fn end(&mut self, end: End) -> Checked<NodeId> {
        match (end, self.body) {
            (End::Open(brace), Body::Func(_)) => Err(Error::new("t-func", brace, "a return is missing")),
            (End::Open(brace), _) => self.literal(Literal::Str(Vec::new()), brace),
            (End::Join(function), _) => {
                let span = self.decls[function].span;
                let levels = self.passed_levels();
                let count = self.decls[function].spec.signature.params.len();
                let arguments = levels.into_iter().take(count).map(|level| self.variable(level, span));
                let arguments = arguments.collect::<Checked<Vec<_>>>()?;
                self.call_function(function, &arguments, span)
            }
        }
    }

    /// The variables that a join point takes: all that have a name.
    fn passed_levels(&self) -> Vec<usize> {
        (0..self.scope.locals.len())
            .filter(|&level| &self.decls.names[self.scope.locals[level].name] != "_")
            .collect()
    }

    /// Makes `rest` a hidden function, so that several paths can reach it without copies.
    fn join(&mut self, rest: &[Statement], end: End, span: Span) -> Checked<End> {
        if rest.is_empty() {
            return Ok(end);
        }
        let levels = self.passed_levels();
        // Each of these becomes an expression wherever the function is called, which is counted only later.
        self.passed += levels.len();
        within(
            self.passed,
            2 * FG_NODES,
            "variables passed from branches to the statements after them",
            span,
        )?;
        let block = 1 + levels.iter().filter(|&&level| level < self.scope.block).count();
        let locals: Vec<_> = levels.into_iter().map(|level| self.scope.locals[level]).collect();
        let signature =
            Signature { params: locals.iter().map(|local| local.ty).collect(), result: self.result() };
        let name = self.decls.names.intern(&format!("rest'{}", self.decls.methods.len()));
        let holder = self.functions();
        let function = self.decls.add_method(holder, Spec { name, signature }, span, true);
        self.define(function, |typer| {
            typer.bind(Ident::plain("_", span), holder)?;
            for local in locals {
                typer.push_local(local.name, local.ty);
            }
            typer.scope.block = block;
            typer.statements(rest, end)
        })?;
        Ok(End::Join(function))
    }
}
