//! What one instance of a body needs. Instances are numbered as they are first met, and traces
//! hold those numbers, so the order of this walk is fixed.

use super::needs::Needs;
use crate::Span;
use crate::fg::ast::Stmt;
use crate::fg::typing::Typer;
use crate::fg::typing::tree::{Block, Expr, Op};
use crate::fg::typing::types::{Substitution, Ty};
use crate::reading::limits::deeper;

impl<'a> Typer<'a> {
    /// FG refuses an assertion whose answer the instance settles, so its subject is first converted
    /// to `any`. That takes no step.
    pub(crate) fn is_settled(&mut self, assertion: &Expr, by: Substitution) -> bool {
        let [from, to] = [assertion.operands[0].wanted, assertion.ty].map(|ty| self.types.substitute(ty, by));
        self.is_concrete(from) || (self.is_concrete(to) && !self.subtype(to, from))
    }
}

impl<'a> Needs<'a, '_> {
    /// `args` are the receiver's type arguments, and then its own.
    pub(super) fn func(&mut self, number: usize, args: &'a [Ty]) {
        let (func, (variables, receiver, signature)) =
            (&self.typer.file.funcs[number], self.typer.head(number));
        self.by = variables.to(args);
        let params = func.spec.params.iter().zip(signature.params.iter().copied());
        for (variable, ty) in params.chain(func.receiver.iter().zip(receiver)) {
            self.written(ty, variable.ty.span);
        }
        self.written(signature.result, func.spec.result.span);
        self.body(number, self.by);
    }

    pub(super) fn body(&mut self, number: usize, by: Substitution<'a>) {
        (self.by, self.size) = (by, self.size + self.typer.bodies[number].size);
        self.block(self.typer.bodies[number].block);
    }

    fn ground(&mut self, ty: Ty) -> Ty {
        self.typer.types.substitute(ty, self.by)
    }

    fn written(&mut self, ty: Ty, span: Span) {
        let ty = self.ground(ty);
        self.need_type(ty, Some(span));
    }

    fn coerce(&mut self, e: &Expr) {
        let (from, to) = (self.ground(e.ty), self.ground(e.wanted));
        self.flow(from, to);
    }

    fn coerced(&mut self, e: &Expr<'a>) {
        self.expression(e);
        self.coerce(e);
    }

    fn block(&mut self, block: Block<'a>) {
        for statement in block.statements {
            deeper(|| match statement.kind {
                Stmt::Var { ty, value: Some(value), .. } => {
                    self.coerced(&value);
                    ty.inspect(|written| self.written(value.wanted, written.span));
                }
                Stmt::Return(Some(value)) => self.coerced(&value),
                Stmt::Call(call) => self.expression(&call),
                Stmt::If { condition, then, otherwise } => {
                    self.expression(&condition);
                    for block in [then].into_iter().chain(otherwise) {
                        self.block(block);
                    }
                }
                Stmt::Block(block) => self.block(block),
                Stmt::Var { .. } | Stmt::Return(None) | Stmt::Skipped => {}
            })
        }
    }

    fn expression(&mut self, e: &Expr<'a>) {
        let coerces_each = matches!(e.op, Op::Struct(_) | Op::Assert { converts: true });
        for operand in e.operands {
            deeper(|| if coerces_each { self.coerced(operand) } else { self.expression(operand) });
        }
        match e.op {
            Op::Struct(_) | Op::Zero { .. } => self.written(e.ty, e.span),
            Op::Method(name, args) | Op::Function(name, args) => {
                let (receiver, arguments) = e.operands.split_at(matches!(e.op, Op::Method(..)).into());
                for argument in arguments.iter() {
                    self.coerce(argument);
                }
                let on = receiver.first().map(|receiver| self.ground(receiver.ty));
                let args = self.typer.types.substitute_all(args, self.by);
                self.need_call(on, *name, args);
            }
            Op::Assert { converts } => {
                if converts {
                    self.written(e.operands[0].wanted, e.span);
                }
                let (from, to) = (self.ground(e.operands[0].wanted), self.ground(e.ty));
                if !self.typer.is_settled(e, self.by) && self.typer.is_concrete(to) {
                    self.flow(to, from);
                }
                self.need_assertion(to);
                self.written(e.ty, e.span);
            }
            Op::Prim(prim) if prim.is_equality() => {
                e.operands.iter().for_each(|operand| self.coerce(operand))
            }
            _ => {}
        }
    }
}
