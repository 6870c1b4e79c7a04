//! Operators of the extended language, and Go's integer constants.

use super::{Checked, Typer};
use crate::fg::ast::{Ex, Expr};
use crate::fg::{Op, TypeId};
use crate::reading::limits::deeper;
use crate::values::code::NodeId;
use crate::values::prim::{Literal, Prim};
use crate::{Error, Span};

/// Go computes integer constants exactly, and checks their range only where they are used.
#[derive(Clone, Copy)]
enum Operand {
    Constant(i128),
    Node(NodeId),
}

fn error(span: Span, message: impl std::fmt::Display) -> Error {
    Error::new("t-operator", span, message)
}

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

impl Typer {
    pub(super) fn operation(&mut self, e: &Expr) -> Checked<NodeId> {
        let operand = self.operand(e)?;
        self.settle(operand, e.span)
    }

    fn settle(&mut self, operand: Operand, span: Span) -> Checked<NodeId> {
        match operand {
            Operand::Node(node) => Ok(node),
            Operand::Constant(n) => {
                let n = n.try_into().map_err(|_| error(span, format!("the constant {n} overflows int")))?;
                self.literal(Literal::Int(n), span)
            }
        }
    }

    fn operand(&mut self, e: &Expr) -> Checked<Operand> {
        deeper(|| match e.kind {
            Ex::Int(n) => Ok(Operand::Constant(n)),
            Ex::Unary(operator, inner) => self.unary(operator, inner, e.span),
            Ex::Binary(operator @ ("&&" | "||"), a, b) => {
                self.logical(operator, a, b, e.span).map(Operand::Node)
            }
            Ex::Binary(operator, a, b) => self.binary(operator, a, b, e.span),
            _ => self.expression(e).map(Operand::Node),
        })
    }

    fn of_type(&self, node: NodeId, allowed: &[TypeId], operator: &str) -> Checked<NodeId> {
        if allowed.contains(&self.ty(node)) {
            return Ok(node);
        }
        Err(error(
            self.span(node),
            format!("{operator} is not defined on {}", self.decls.name(self.ty(node))),
        ))
    }

    pub(super) fn condition(&mut self, e: &Expr, user: &str) -> Checked<NodeId> {
        let node = self.expression(e)?;
        self.of_type(node, &[TypeId::BOOL], user)
    }

    pub(super) fn prim(
        &mut self,
        prim: Prim,
        operands: &[NodeId],
        ty: TypeId,
        span: Span,
    ) -> Checked<NodeId> {
        self.add(Op::Prim(prim), (operands, &[]), ty, span)
    }

    fn unary(&mut self, operator: &str, inner: &Expr, span: Span) -> Checked<Operand> {
        let (prim, ty) = if operator == "!" { (Prim::Not, TypeId::BOOL) } else { (Prim::Neg, TypeId::INT) };
        let node = match (operator, self.operand(inner)?) {
            ("-", Operand::Constant(n)) => return Ok(Operand::Constant(n.saturating_neg())),
            ("+", constant @ Operand::Constant(_)) => return Ok(constant),
            (_, operand) => self.settle(operand, inner.span)?,
        };
        self.of_type(node, &[ty], operator)?;
        if operator == "+" { Ok(node) } else { self.prim(prim, &[node], ty, span) }.map(Operand::Node)
    }

    /// `a && b` is `if a { b } else { false }`, and `a || b` is `if a { true } else { b }`.
    fn logical(&mut self, operator: &str, a: &Expr, b: &Expr, span: Span) -> Checked<NodeId> {
        let (a, b) = (self.condition(a, operator)?, self.condition(b, operator)?);
        let short = self.literal(Literal::Bool(operator == "||"), span)?;
        self.add(Op::If, (&[a], &if operator == "||" { [short, b] } else { [b, short] }), TypeId::BOOL, span)
    }

    fn binary(&mut self, operator: &str, left: &Expr, right: &Expr, span: Span) -> Checked<Operand> {
        let prim =
            Prim::binary(operator).ok_or_else(|| error(span, format!("unknown operator {operator}")))?;
        let (a, b) = (self.operand(left)?, self.operand(right)?);
        if let (Prim::Div | Prim::Rem, Operand::Constant(0)) = (prim, b) {
            return Err(error(right.span, "division by the constant zero"));
        }
        if let (Operand::Constant(a), Operand::Constant(b)) = (a, b)
            && let Some(folded) = fold(prim, a, b)
        {
            return folded
                .map(Operand::Constant)
                .ok_or_else(|| crate::fg::parser::unsupported(span, "constants beyond 128 bits"));
        }
        let (a, b) = (self.settle(a, left.span)?, self.settle(b, right.span)?);
        let (t, u) = (self.ty(a), self.ty(b));
        let result = match prim {
            // Either side may be converted to the other's type.
            Prim::Eq | Prim::Ne if self.decls.subtype(t, u) || self.decls.subtype(u, t) => {
                if self.decls.subtype(t, u) {
                    self.coerce(a, u, "t-operator")
                } else {
                    self.coerce(b, t, "t-operator")
                }?;
                TypeId::BOOL
            }
            _ if t != u => {
                let (t, u) = (self.decls.name(t), self.decls.name(u));
                return Err(error(
                    span,
                    format!("the operands of {operator} have different types, {t} and {u}"),
                ));
            }
            Prim::Sub | Prim::Mul | Prim::Div | Prim::Rem => {
                self.of_type(a, &[TypeId::INT], operator).map(|_| t)?
            }
            _ => {
                self.of_type(a, &[TypeId::INT, TypeId::STRING], operator)?;
                if prim == Prim::Add { t } else { TypeId::BOOL }
            }
        };
        self.prim(prim, &[a, b], result, span).map(Operand::Node)
    }
}
