//! The typing rules for bodies and their statements.

use hashbrown::HashMap;

use super::tree::{Block, Body, Expr, Op, Statement};
use super::types::{Form, OWN, Substitution, Ty, Variables};
use super::{Checked, Method, Typer, fail};
use crate::fg::ast::{self, Ex, Ident, Spelling, Stmt};
use crate::reading::limits::{TYPE_NODES, deeper, within};
use crate::{Error, Span};

/// What is known within one declaration.
#[derive(Default)]
pub(super) struct Scope<'a> {
    pub variables: HashMap<&'a str, usize>,
    /// The paper's Γ: each name's type and block.
    locals: HashMap<&'a str, (Ty, usize)>,
    /// The names in the order of their declarations, each with what it hides.
    declared: Vec<(&'a str, Option<(Ty, usize)>)>,
    block: usize,
    /// `None` in main.
    result: Option<Ty>,
    pub size: u64,
    pub fault: Option<Error>,
}

impl Scope<'_> {
    pub(super) fn local(&self, name: &str) -> Option<Ty> {
        Some(self.locals.get(name)?.0)
    }

    /// Forgets the variables after the first `count`.
    fn truncate(&mut self, count: usize) {
        for (name, hidden) in self.declared.drain(count..).rev() {
            match hidden {
                Some(outer) => self.locals.insert(name, outer),
                None => self.locals.remove(name),
            };
        }
    }
}

impl<'a> Typer<'a> {
    /// Starts afresh, with only these type variables in scope.
    pub(super) fn enter(&mut self, variables: Variables) {
        self.scope.truncate(0);
        (self.scope.variables, self.scope.result, self.scope.size, self.scope.fault) = Default::default();
        self.bring_into_scope(variables);
    }

    pub(super) fn bring_into_scope(&mut self, Variables { first, count }: Variables) {
        self.scope.variables.extend((first..first + count).map(|at| (self.types.variables[at].0, at)));
    }

    /// In Go, type parameters belong to the outermost block. In FGG they are names of another kind.
    fn bind(&mut self, Ident { text, span, .. }: Ident<'a>, ty: Ty) -> Checked<()> {
        let (is_go, scope) = (self.file.spelling == Spelling::Go && self.is_strict(), &mut self.scope);
        if text == "_" {
            return Ok(());
        } else if is_go && scope.block == 0 && scope.variables.contains_key(text) {
            return fail("t-func", span, format!("{text} is already declared as a type parameter"));
        }
        let hidden = scope.locals.insert(text, (ty, scope.block));
        scope.declared.push((text, hidden));
        match hidden {
            Some((_, block)) if block == scope.block => {
                fail("t-func", span, format!("variable {text} is declared twice"))
            }
            _ => Ok(()),
        }
    }

    pub(super) fn limit_types<'t>(&self, types: impl IntoIterator<Item = &'t Ty>, span: Span) -> Checked<()> {
        let largest = types.into_iter().map(|&ty| self.types.size_with_variables(ty)).max().unwrap_or(0);
        within(largest as usize, TYPE_NODES, "nodes around the variables of one type", span)
    }

    /// A func's type variables, the receiver's first. Then its receiver's type, and its signature in them.
    pub(crate) fn head(&mut self, func: usize) -> (Variables, Option<Ty>, super::Signature<'a>) {
        let (decl, Method { spec, signature, outer, .. }) = self.funcs[func];
        let all = Variables { count: outer.count + spec.formals.len(), ..outer };
        let (of_receiver, own) = self.types.of_variables(all).split_at(outer.count);
        let signature = self.types.substitute_in(signature, Substitution { first: OWN, args: own });
        (all, decl.map(|decl| self.types.make(Form::Named(decl, of_receiver))), signature)
    }

    /// t-func.
    pub(super) fn t_func(&mut self, number: usize) -> Checked<()> {
        let (func, (variables, receiver, signature)) = (&self.file.funcs[number], self.head(number));
        self.enter(variables);
        self.refuse_blank(func.spec.name, "methods and functions named _")?;
        self.scope.result = Some(signature.result);
        let params = func.spec.params.iter().zip(signature.params.iter().copied());
        for (variable, ty) in func.receiver.iter().zip(receiver).chain(params) {
            self.bind(variable.name, ty)?;
        }
        self.body(func.body)?;
        if func.body.terminates() { Ok(()) } else { fail("t-func", func.body.end, "a return is missing") }
    }

    pub(super) fn main(&mut self) -> Checked<()> {
        self.enter(Variables::default());
        self.body(self.file.main)
    }

    fn body(&mut self, block: ast::Block<'a>) -> Checked<()> {
        let block = self.statements(block)?;
        self.bodies.push(Body { block, size: self.scope.size, fault: self.scope.fault.take() });
        Ok(())
    }

    fn statements(&mut self, ast::Block { statements, end }: ast::Block<'a>) -> Checked<Block<'a>> {
        let arena = self.arena;
        let typed = statements.iter().map(|&ast::Statement { kind, span, terminates }| {
            Ok(Statement { kind: deeper(|| self.statement(kind, span))?, span, terminates })
        });
        Ok(Block { statements: arena.alloc_slice_try_fill_iter(typed)?, end })
    }

    fn block(&mut self, block: ast::Block<'a>) -> Checked<Block<'a>> {
        let outer = self.scope.declared.len();
        self.scope.block += 1;
        let block = self.statements(block)?;
        self.scope.block -= 1;
        self.scope.truncate(outer);
        Ok(block)
    }

    fn statement(&mut self, statement: Stmt<'a>, span: Span) -> Checked<Stmt<'a, Expr<'a>>> {
        Ok(match statement {
            Stmt::Var { name, ty: written, value } => {
                let declared = written.map(|written| self.resolve(written)).transpose()?;
                let value = match value {
                    Some(value) => self.expression(value)?,
                    None => self.node(
                        Op::Zero { is_literal: false },
                        &[],
                        declared.unwrap_or_default(),
                        name.span,
                    ),
                };
                let value = self.coerce(value, declared.unwrap_or(value.ty), "t-var")?;
                self.bind(name, value.wanted)?;
                Stmt::Var { name, ty: written, value: Some(value) }
            }
            Stmt::Call(call) => Stmt::Call(match call.kind {
                Ex::Call(Some(package), name, arguments) if self.is_fmt(package) => {
                    // The prover relies on this ban, and its kernel checks it again.
                    if name.text.starts_with("Print") && self.scope.result.is_some() {
                        return Err(crate::fg::parser::unsupported(
                            name.span,
                            "print statements outside main",
                        ));
                    }
                    self.format(name, arguments, call.span)?
                }
                _ => self.expression(call)?,
            }),
            Stmt::Return(value) => Stmt::Return(match (value, self.scope.result) {
                (None, None) => None,
                (Some(value), Some(result)) => Some(self.at_type(value, result, "t-func")?),
                (None, Some(_)) => return fail("t-func", span, "this return needs a value"),
                (Some(_), None) => return fail("t-prog", span, "main returns no value"),
            }),
            Stmt::If { condition, then, otherwise } => Stmt::If {
                condition: self.condition(condition, "if")?,
                then: self.block(then)?,
                otherwise: otherwise.map(|block| self.block(block)).transpose()?,
            },
            Stmt::Block(block) => Stmt::Block(self.block(block)?),
            Stmt::Skipped => Stmt::Skipped,
        })
    }
}
