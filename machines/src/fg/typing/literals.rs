//! Struct literals: positional, keyed, and zero values.

use super::expressions::count;
use super::{Checked, Typer};
use crate::fg::ast::{Element, Ident};
use crate::fg::parser::unsupported;
use crate::fg::{Op, Shape, TypeId};
use crate::reading::limits::deeper;
use crate::values::code::NodeId;
use crate::values::prim::Literal;
use crate::{Error, Span};

impl Typer {
    /// t-literal.
    pub(super) fn t_literal(&mut self, name: Ident, elements: &[Element], span: Span) -> Checked<NodeId> {
        let ty = self.resolve(name)?;
        if !matches!(self.decls[ty].shape, Shape::Struct(_)) {
            return Err(Error::new("t-literal", name.span, format!("{} is not a struct", name.text)));
        }
        let fields = self.decls.fields(ty).len();
        if elements.iter().any(|element| element.key.is_some()) {
            return self.keyed(ty, elements, span);
        }
        if elements.len() != fields {
            // FG refuses `T{}` for a struct with fields, so only extended types have Go's zero value.
            if elements.is_empty() && self.contains_scalar(ty) {
                return self.zero(ty, span);
            }
            let message = format!("{} has {}, not {}", name.text, count(fields, "field"), elements.len());
            return Err(Error::new("t-literal", span, message));
        }
        let values = elements.iter().enumerate().map(|(at, element)| self.field_value(ty, at, element));
        let values = values.collect::<Checked<Vec<_>>>()?;
        self.add(Op::Struct(ty), (&values, &[]), ty, span)
    }

    fn field_value(&mut self, ty: TypeId, at: usize, element: &Element) -> Checked<NodeId> {
        let value = self.expression(element.value)?;
        self.coerce(value, self.decls.fields(ty)[at].ty, "t-literal")
    }

    /// The position of each element's field.
    fn positions(&mut self, ty: TypeId, elements: &[Element]) -> Checked<Vec<usize>> {
        let mut seen = hashbrown::HashSet::new();
        let position = |element: &Element| {
            let fail = |span, message: String| Error::new("t-literal", span, message);
            let key = element
                .key
                .ok_or_else(|| fail(element.value.span, "keyed and positional fields are mixed".into()))?;
            let name = self.decls.names.intern(key.text);
            match self.decls.field_position(ty, name) {
                None => Err(fail(key.span, format!("{} has no field {}", self.decls.name(ty), key.text))),
                Some(at) if !seen.insert(at) => {
                    Err(fail(key.span, format!("field {} is given twice", key.text)))
                }
                Some(at) => Ok(at),
            }
        };
        elements.iter().map(position).collect()
    }

    /// Elements are evaluated as written, so those out of order go through variables.
    fn keyed(&mut self, ty: TypeId, elements: &[Element], span: Span) -> Checked<NodeId> {
        let positions = self.positions(ty, elements)?;
        let in_order = positions.is_sorted();
        let (mut given, mut bound) = (vec![None; self.decls.fields(ty).len()], Vec::new());
        for (element, &at) in elements.iter().zip(&positions) {
            let mut value = self.field_value(ty, at, element)?;
            if !in_order {
                bound.push(value);
                let level = self.temporary(self.decls.fields(ty)[at].ty);
                value = self.variable(level, element.value.span)?;
            }
            given[at] = Some(value);
        }
        let value = |(at, given): (usize, Option<NodeId>)| {
            given.map_or_else(|| self.zero(self.decls.fields(ty)[at].ty, span), Ok)
        };
        let values = given.into_iter().enumerate().map(value).collect::<Checked<Vec<_>>>()?;
        let literal = self.add(Op::Struct(ty), (&values, &[]), ty, span)?;
        self.lets(&bound, literal, span)
    }

    fn contains_scalar(&self, ty: TypeId) -> bool {
        let (mut todo, mut seen) = (vec![ty], hashbrown::HashSet::new());
        while let Some(ty) = todo.pop() {
            if ty.tag().is_scalar() {
                return true;
            }
            todo.extend(
                self.decls.fields(ty).iter().map(|field| field.ty).filter(|&inner| seen.insert(inner)),
            );
        }
        false
    }

    /// Go's zero value.
    pub(super) fn zero(&mut self, ty: TypeId, span: Span) -> Checked<NodeId> {
        self.extended = true;
        match ty {
            TypeId::INT => self.literal(Literal::Int(0), span),
            TypeId::STRING => self.literal(Literal::Str(Vec::new()), span),
            TypeId::BOOL => self.literal(Literal::Bool(false), span),
            _ if self.decls.is_interface(ty) => Err(unsupported(
                span,
                &format!("nil values, such as the {} left out here,", self.decls.name(ty)),
            )),
            _ => {
                let fields = self.decls.fields(ty).to_vec();
                let values = fields
                    .iter()
                    .map(|field| deeper(|| self.zero(field.ty, span)))
                    .collect::<Checked<Vec<_>>>()?;
                self.add(Op::Struct(ty), (&values, &[]), ty, span)
            }
        }
    }
}
