//! Operators of the extended language, and Go's integer constants.

use super::tree::{Expr, Op};
use super::types::Ty;
use super::{Checked, Typer, fail};
use crate::fg::ast::{self, Ex};
use crate::fg::parser::unsupported;
use crate::reading::limits::deeper;
use crate::values::prim::Prim;
use crate::{Error, Span};

/// Go computes integer constants exactly, and checks their range only where they are used.
#[derive(Clone, Copy)]
enum Operand<'a> {
    Constant(i128),
    Typed(Expr<'a>),
}

const RULE: &str = "t-operator";

fn fold(prim: Prim, a: i128, b: i128) -> Option<Option<i128>> {
    Some(match prim {
        Prim::Add => a.checked_add(b),
        Prim::Sub => a.checked_sub(b),
        Prim::Mul => a.checked_mul(b),
        Prim::Div => a.checked_div(b),
        Prim::Rem => a.checked_rem(b),
        _ => return None,
    })
}

impl<'a> Typer<'a> {
    pub(super) fn operation(&mut self, e: &'a ast::Expr<'a>) -> Checked<Expr<'a>> {
        self.scope.size -= 1;
        let operand = self.operand(e)?;
        self.settle(operand, e.span)
    }

    fn settle(&mut self, operand: Operand<'a>, span: Span) -> Checked<Expr<'a>> {
        match operand {
            Operand::Typed(e) => Ok(e),
            Operand::Constant(n) => {
                if i64::try_from(n).is_err() {
                    self.fault(Error::new(RULE, span, format!("the constant {n} overflows int")))?;
                }
                Ok(self.node(Op::Int(n as i64), &[], Ty::INT, span))
            }
        }
    }

    fn operand(&mut self, e: &'a ast::Expr<'a>) -> Checked<Operand<'a>> {
        let operand = deeper(|| match e.kind {
            Ex::Int(n) => Some(Ok(Operand::Constant(n))),
            Ex::Unary(operator, inner) => Some(self.unary(operator, inner, e.span)),
            Ex::Binary(operator, a, b) => Some(self.binary(operator, a, b, e.span)),
            _ => None,
        });
        self.scope.size += u64::from(operand.is_some());
        operand.unwrap_or_else(|| self.expression(e).map(Operand::Typed))
    }

    fn of_type(&mut self, e: Expr<'a>, allowed: &[Ty], operator: &str) -> Checked<Expr<'a>> {
        match allowed.contains(&e.ty) {
            true => Ok(e),
            false => fail(RULE, e.span, format!("{operator} is not defined on {}", self.name(e.ty))),
        }
    }

    pub(super) fn condition(&mut self, e: &'a ast::Expr<'a>, user: &str) -> Checked<Expr<'a>> {
        let typed = self.expression(e)?;
        self.of_type(typed, &[Ty::BOOL], user)
    }

    fn unary(&mut self, operator: &str, inner: &'a ast::Expr<'a>, span: Span) -> Checked<Operand<'a>> {
        let (prim, ty) = if operator == "!" { (Prim::Not, Ty::BOOL) } else { (Prim::Neg, Ty::INT) };
        let e = match (operator, self.operand(inner)?) {
            ("-", Operand::Constant(n)) => return Ok(Operand::Constant(n.saturating_neg())),
            ("+", constant @ Operand::Constant(_)) => return Ok(constant),
            (_, operand) => self.settle(operand, inner.span)?,
        };
        self.of_type(e, &[ty], operator)?;
        Ok(Operand::Typed(if operator == "+" { e } else { self.node(Op::Prim(prim), &[e], ty, span) }))
    }

    fn binary(
        &mut self,
        operator: &str,
        left: &'a ast::Expr<'a>,
        right: &'a ast::Expr<'a>,
        span: Span,
    ) -> Checked<Operand<'a>> {
        let Some(prim) = Prim::binary(operator) else {
            let both = [self.condition(left, operator)?, self.condition(right, operator)?];
            let op = if operator == "&&" { Op::And } else { Op::Or };
            return Ok(Operand::Typed(self.node(op, &both, Ty::BOOL, span)));
        };
        let (a, b) = (self.operand(left)?, self.operand(right)?);
        if let (Prim::Div | Prim::Rem, Operand::Constant(0)) = (prim, b) {
            self.fault(Error::new(RULE, right.span, "division by the constant zero"))?;
        }
        if let (Operand::Constant(a), Operand::Constant(b)) = (a, b)
            && let Some(folded) = fold(prim, a, b)
        {
            if folded.is_none() {
                self.fault(unsupported(span, "constants beyond 128 bits"))?;
            }
            return Ok(Operand::Constant(folded.unwrap_or(1)));
        }
        let mut both = [self.settle(a, left.span)?, self.settle(b, right.span)?];
        let [t, u] = both.map(|e| e.ty);
        // For an equality, either side may be converted to the other's type.
        let is_common =
            |&ty: &Ty| t == u || (prim.is_equality() && self.subtype(t, ty) && self.subtype(u, ty));
        let Some(common) = [u, t].into_iter().find(is_common) else {
            let [t, u] = self.told_apart(t, u);
            return fail(RULE, span, format!("the operands of {operator} have different types, {t} and {u}"));
        };
        for e in &mut both {
            match prim {
                Prim::Eq | Prim::Ne if self.is_comparable(e.ty) => e.wanted = common,
                Prim::Eq | Prim::Ne => {
                    let name = self.name(e.ty);
                    return fail(
                        RULE,
                        e.span,
                        format!("{operator} is not defined on {name}, which needs the bound comparable"),
                    );
                }
                Prim::Sub | Prim::Mul | Prim::Div | Prim::Rem => {
                    _ = self.of_type(*e, &[Ty::INT], operator)?
                }
                _ => _ = self.of_type(*e, &[Ty::INT, Ty::STRING], operator)?,
            }
        }
        let result = if fold(prim, 0, 1).is_some() { common } else { Ty::BOOL };
        Ok(Operand::Typed(self.node(Op::Prim(prim), &both, result, span)))
    }
}
