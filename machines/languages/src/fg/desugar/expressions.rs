//! Expressions, in the instance that is being written.

use super::{Checked, Desugarer};
use crate::Span;
use crate::fg::parser::unsupported;
use crate::fg::typing::tree::{self, Expr};
use crate::fg::typing::types::Ty;
use crate::fg::{Op, TypeId};
use crate::reading::limits::deeper;
use crate::values::code::NodeId;
use crate::values::prim::{Literal, Prim};

impl<'a> Desugarer<'a, '_> {
    /// `e` at the type that its context wants.
    pub(super) fn expression(&mut self, e: &Expr<'a>) -> Checked<NodeId> {
        let node = self.at_own_type(e)?;
        self.annotate_as(node, [e.ty, e.wanted]);
        if e.wanted == e.ty {
            return Ok(node);
        }
        let wanted = self.id(e.wanted);
        self.coerce(node, wanted)
    }

    fn expressions(&mut self, all: &[Expr<'a>]) -> Checked<Vec<NodeId>> {
        all.iter().map(|e| self.expression(e)).collect()
    }

    fn at_own_type(&mut self, e: &Expr<'a>) -> Checked<NodeId> {
        let Expr { operands, span, .. } = *e;
        deeper(|| match e.op {
            tree::Op::Var(name) => {
                let level = self.local(name);
                self.variable(level, span)
            }
            tree::Op::Int(n) => self.literal(Literal::Int(n), span),
            tree::Op::Str(bytes) => self.literal(Literal::Str(bytes.to_vec()), span),
            tree::Op::Bool(truth) => self.literal(Literal::Bool(truth), span),
            tree::Op::Struct(None) => {
                let values = self.expressions(operands)?;
                self.literal_of(e.ty, values, span)
            }
            tree::Op::Struct(Some(keys)) => self.keyed(e, keys),
            tree::Op::Zero { is_literal } => {
                let instance = self.typer.types.substitute(e.ty, self.by);
                if is_literal
                    && self.typer.types.size_with_variables(instance) == 0
                    && !self.typer.contains_scalar(instance)
                {
                    return self.typer.wrong_field_count(instance, 0, span);
                }
                self.zero(instance, span)
            }
            tree::Op::Field(index) => {
                let (subject, ty) = (self.expression(&operands[0])?, self.id(e.ty));
                self.add(Op::Field { of: self.ty(subject), index: index as u32 }, (&[subject], &[]), ty, span)
            }
            tree::Op::Method(name, args) => {
                let (operands, ty) = (self.expressions(operands)?, self.id(e.ty));
                self.at_bound(operands[0])?;
                let (name, operands) =
                    (self.selector(name.text, args), self.with_types(operands, args, span)?);
                self.add(Op::Call(name), (&operands, &[]), ty, span)
            }
            tree::Op::Function(name, args) => {
                let (arguments, ty) = (self.expressions(operands)?, self.id(e.ty));
                let (name, arguments) =
                    (self.selector(name.text, args), self.with_types(arguments, args, span)?);
                self.call_function(name, &arguments, ty, span)
            }
            tree::Op::Assert { converts } => {
                let is_settled = self.plan.generic.is_some() && self.typer.is_settled(e, self.by);
                let subject =
                    Expr { wanted: if is_settled { Ty::ANY } else { operands[0].wanted }, ..operands[0] };
                if converts || is_settled {
                    self.extended = true;
                    self.id(subject.wanted);
                }
                let (subject, to) = (self.expression(&subject)?, self.id(e.ty));
                self.assertion(subject, to, Some(e.ty), span)
            }
            tree::Op::Prim(prim) => self.operation(prim, e),
            // `a && b` is `if a { b } else { false }`, and `a || b` is `if a { true } else { b }`.
            tree::Op::And | tree::Op::Or => {
                let (both, is_or) = (self.expressions(operands)?, matches!(e.op, tree::Op::Or));
                let short = self.literal(Literal::Bool(is_or), span)?;
                let branches = if is_or { [short, both[1]] } else { [both[1], short] };
                self.add(Op::If, (&both[..1], &branches), TypeId::BOOL, span)
            }
            tree::Op::Format(format) => self.fmt_call(format, operands, span),
        })
    }

    /// Traces fix the numbers of nodes: an operator's constants come after its other operands.
    fn operation(&mut self, prim: Prim, e: &Expr<'a>) -> Checked<NodeId> {
        let mut nodes = vec![NodeId(0); e.operands.len()];
        for constants in [false, true] {
            for (node, operand) in nodes.iter_mut().zip(e.operands) {
                if matches!(operand.op, tree::Op::Int(_)) == constants {
                    *node =
                        if self.is_fgg() { self.expression(operand)? } else { self.at_own_type(operand)? };
                }
            }
        }
        // An instance of an interface may have fewer methods, so the common type is found among the instances.
        if let ([a, b], false) = (&nodes[..], self.is_fgg()) {
            let (a, b) = (*a, *b);
            let (narrow, wide) = if self.decls.subtype(self.ty(a), self.ty(b)) { (a, b) } else { (b, a) };
            self.coerce(narrow, self.ty(wide))?;
        }
        let ty = self.id(e.ty);
        self.prim(prim, &nodes, ty, e.span)
    }

    /// Elements are evaluated as written, so those out of order go through variables.
    fn keyed(&mut self, e: &Expr<'a>, keys: &[usize]) -> Checked<NodeId> {
        let (ty, in_order) = (self.id(e.ty), keys.is_sorted());
        let mut given = vec![None; self.decls.fields(ty).len()];
        let mut bound = Vec::new();
        for (element, &at) in e.operands.iter().zip(keys) {
            let mut value = self.expression(element)?;
            if !in_order {
                bound.push(value);
                let level = self.temporary(self.typed[value.index()].wanted);
                value = self.variable(level, element.span)?;
            }
            given[at] = Some(value);
        }
        let instance = self.typer.types.substitute(e.ty, self.by);
        let fields = self.typer.fields(instance).into_iter().zip(given);
        let values = fields.map(|(field, given)| given.map_or_else(|| self.zero(field, e.span), Ok));
        let values = values.collect::<Checked<Vec<_>>>()?;
        let literal = self.literal_of(e.ty, values, e.span)?;
        self.lets(&bound, literal, e.span)
    }

    fn literal_of(&mut self, ty: Ty, fields: Vec<NodeId>, span: Span) -> Checked<NodeId> {
        let (operands, id) = (self.with_types(fields, self.typer.parts(ty).1, span)?, self.id(ty));
        self.add(Op::Struct(id), (&operands, &[]), id, span)
    }

    /// Go's zero value.
    fn zero(&mut self, of: Ty, span: Span) -> Checked<NodeId> {
        self.extended = true;
        let ty = self.id(of);
        match ty {
            _ if self.typer.kind(of).is_none() => self.zero_of_variable(of, span),
            TypeId::INT => self.literal(Literal::Int(0), span),
            TypeId::STRING => self.literal(Literal::Str(Vec::new()), span),
            TypeId::BOOL => self.literal(Literal::Bool(false), span),
            _ if self.decls.is_interface(ty) => Err(unsupported(
                span,
                &format!("nil values, such as the {} left out here,", self.decls.name(ty)),
            )),
            _ => {
                let values = self.typer.fields(of).into_iter().map(|field| deeper(|| self.zero(field, span)));
                let values = values.collect::<Checked<Vec<_>>>()?;
                self.literal_of(of, values, span)
            }
        }
    }
}
