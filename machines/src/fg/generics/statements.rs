//! Bodies and their statements: each typed as written, and copied for an instance.

use hashbrown::HashMap;

use super::types::{Form, OWN, Substitution, Ty, Variables};
use super::{Checked, Method, Typer, fail};
use crate::Span;
use crate::fg::ast::{Block, Ex, Func, Ident, Spec, Statement, Stmt, Typed};
use crate::reading::limits::{TYPE_NODES, deeper, within};

/// The body that is being walked.
#[derive(Default)]
pub(super) struct Body<'a> {
    pub variables: HashMap<&'a str, usize>,
    /// The paper's Γ: for each name, its types and their blocks, the innermost last.
    locals: HashMap<&'a str, Vec<(Ty, usize)>>,
    declared: Vec<&'a str>,
    block: usize,
    /// `None` in main.
    pub result: Option<Ty>,
    /// The instance to write. With none, the body is only typed.
    pub instance: Option<Substitution<'a>>,
}

impl<'a> Body<'a> {
    pub fn local(&self, name: &str) -> Option<Ty> {
        Some(self.locals.get(name)?.last()?.0)
    }

    fn bind(&mut self, Ident { text, span, .. }: Ident<'a>, ty: Ty) -> Checked<()> {
        if text == "_" {
            return Ok(());
        }
        let earlier = self.locals.entry(text).or_default();
        if earlier.last().is_some_and(|local| local.1 == self.block) {
            return fail("t-func", span, format!("variable {text} is declared twice"));
        }
        earlier.push((ty, self.block));
        self.declared.push(text);
        Ok(())
    }
}

impl<'a> Typer<'a, '_> {
    /// Starts afresh, with only these type variables in scope.
    pub(super) fn enter(&mut self, variables: Variables) {
        self.body = Body::default();
        self.bring_into_scope(variables);
    }

    pub(super) fn bring_into_scope(&mut self, Variables { first, count }: Variables) {
        self.body.variables.extend((first..first + count).map(|at| (self.types.variables[at].0, at)));
    }

    pub(super) fn limit_types<'t>(&self, types: impl IntoIterator<Item = &'t Ty>, span: Span) -> Checked<()> {
        let largest = types.into_iter().map(|&ty| self.types.open_size(ty)).max().unwrap_or(0);
        within(largest as usize, TYPE_NODES, "nodes around the variables of one type", span)
    }

    /// t-func. `args` are an instance's: the receiver's, and then its own.
    pub(super) fn t_func(&mut self, number: usize, args: Option<&'a [Ty]>) -> Checked<Func<'a>> {
        let (func, (decl, Method { spec, signature, outer, .. })) =
            (self.file.funcs[number], self.funcs[number]);
        let all = Variables { count: outer.count + spec.formals.len(), ..outer };
        self.enter(all);
        let (of_receiver, own) = self.types.of_variables(all).split_at(outer.count);
        let signature = self.types.substitute_in(signature, Substitution { first: OWN, args: own });
        (self.body.instance, self.body.result) = (args.map(|args| all.to(args)), Some(signature.result));
        let mut local = |written: Typed<'a>, ty| {
            self.body
                .bind(written.name, ty)
                .map(|()| Typed { ty: self.written(ty, written.ty.span), ..written })
        };
        let params = spec.params.iter().zip(signature.params).map(|(&param, &ty)| local(param, ty));
        let params = params.collect::<Checked<Vec<_>>>()?;
        let receiver = func.receiver.zip(decl).map(|(written, decl)| {
            let ty = self.types.make(Form::Named(decl, of_receiver));
            self.body
                .bind(written.name, ty)
                .map(|()| Typed { ty: self.written(ty, written.ty.span), ..written })
        });
        let spec = Spec {
            name: self.selector(spec.name, own),
            formals: &[],
            params: self.arena.alloc_slice_copy(&params),
            result: self.written(signature.result, spec.result.span),
        };
        let (receiver, body) = (receiver.transpose()?, self.statements(func.body)?);
        if !body.terminates() {
            return fail("t-func", body.end, "a return is missing");
        }
        Ok(Func { receiver, receiver_formals: &[], spec, body })
    }

    pub(super) fn main(&mut self, instance: Option<Substitution<'a>>) -> Checked<Block<'a>> {
        self.body = Body { instance, ..Body::default() };
        self.statements(self.file.main)
    }

    fn statements(&mut self, block: Block<'a>) -> Checked<Block<'a>> {
        let copy = |&statement: &Statement<'a>| {
            Ok(Statement { kind: deeper(|| self.statement(statement))?, ..statement })
        };
        let statements = block.statements.iter().map(copy).collect::<Checked<Vec<_>>>()?;
        Ok(Block { statements: self.arena.alloc_slice_copy(&statements), ..block })
    }

    fn block(&mut self, block: Block<'a>) -> Checked<Block<'a>> {
        let outer = self.body.declared.len();
        self.body.block += 1;
        let block = self.statements(block)?;
        self.body.block -= 1;
        for name in self.body.declared.drain(outer..) {
            self.body.locals.get_mut(name).and_then(Vec::pop);
        }
        Ok(block)
    }

    fn statement(&mut self, Statement { kind, span, .. }: Statement<'a>) -> Checked<Stmt<'a>> {
        Ok(match kind {
            Stmt::Var { name, ty: written, value } => {
                let declared = written.map(|written| self.resolve(written)).transpose()?;
                let value = value.map(|value| self.expression(value)).transpose()?;
                let ty = declared.or(value.map(|value| value.1)).unwrap_or_default();
                let value = value.map(|value| self.coerce(value, ty, "t-var")).transpose()?;
                self.body.bind(name, ty)?;
                Stmt::Var { name, ty: written.map(|written| self.written(ty, written.span)), value }
            }
            Stmt::Call(call) => Stmt::Call(match call.kind {
                Ex::Call(Some(package), ..) if self.is_fmt(package) => {
                    self.fmt_call(call, self.body.result.is_none())?
                }
                _ => self.expression(call)?.0,
            }),
            Stmt::Return(value) => Stmt::Return(match (value, self.body.result) {
                (None, None) => None,
                (Some(value), Some(result)) => Some(self.at_type(value, result, "t-func")?),
                (None, Some(_)) => return fail("t-func", span, "this return needs a value"),
                (Some(_), None) => return fail("t-prog", span, "main returns no value"),
            }),
            Stmt::If { condition, then, otherwise } => Stmt::If {
                condition: self.operand(condition, &[Ty::BOOL], "if")?.0,
                then: self.block(then)?,
                otherwise: otherwise.map(|block| self.block(block)).transpose()?,
            },
            Stmt::Block(block) => Stmt::Block(self.block(block)?),
            Stmt::Skipped => Stmt::Skipped,
        })
    }
}
