//! A type or a method for each one in the plan.

use super::statements::Body;
use super::{Checked, Desugarer};
use crate::Span;
use crate::fg::monomorphise::MARKER;
use crate::fg::typing::Kind;
use crate::fg::typing::types::{self, Substitution};
use crate::fg::{Field, MethodId, Op, Shape, Signature, Spec, TypeId};
use crate::reading::limits::{FG_NODES, within};
use crate::values::code::NodeId;

impl<'a> Desugarer<'a, '_> {
    /// Returns main.
    pub(super) fn declarations(&mut self) -> Checked<NodeId> {
        let plan = self.plan;
        for instance in &plan.types {
            let is_struct = self.typer.kind(instance.ty) == Some(Kind::Struct);
            let shape = if is_struct { Shape::Struct(Vec::new()) } else { Shape::Interface };
            let name = match self.is_fgg() {
                true => self.typer.decls[self.typer.parts(instance.ty).0].name.text,
                false => self.typer.name(instance.ty),
            };
            self.ids.insert(instance.ty, self.decls.add_type(name, shape, false));
        }
        let marker = (self.marks && plan.has_markers())
            .then(|| self.decls.add_type(MARKER, Shape::Struct(Vec::new()), false));
        let marked = |out: &mut Self, name| Spec {
            name: out.decls.names.intern(name),
            signature: Signature { params: [].into(), result: marker.unwrap_or_default() },
        };
        let mut specs = 0;
        let mut markers = Vec::new();
        for instance in &plan.types {
            let (ty, decl) = (self.ids[&instance.ty], self.typer.parts(instance.ty).0);
            self.describe(ty, instance.ty);
            let span = self.typer.decls[decl].name.span;
            for (at, inner) in self.typer.fields(instance.ty).into_iter().enumerate() {
                let name = self.decls.names.intern(self.typer.decls[decl].fields[at].0.text);
                let field = Field { name, ty: self.id(inner) };
                self.decls.add_field(ty, field);
            }
            for &((name, args), signature) in &instance.specs {
                let signature = self.header((ty, name), self.typer.decls[decl].variables, signature);
                let spec = self.spec(name, args, signature);
                self.decls.add_spec(ty, spec);
            }
            if marker.is_some() {
                for &name in instance.markers.iter() {
                    let spec = marked(self, name);
                    if self.decls.is_interface(ty) {
                        self.decls.add_spec(ty, spec)
                    } else {
                        markers.push((ty, spec, span))
                    }
                }
            }
            specs += self.decls[ty].specs.len();
            within(specs, FG_NODES, "methods in interfaces", span)?;
        }
        for &(func, args) in &plan.funcs {
            let (variables, receiver, signature) = self.typer.head(func);
            let (method, name) = (self.typer.funcs[func].1, self.typer.file.funcs[func].spec.name);
            self.by = variables.to(args);
            let spec = self.spec(name.text, args.get(method.outer.count..).unwrap_or_default(), signature);
            let receiver = match receiver {
                Some(ty) => self.id(ty),
                None => self.functions(),
            };
            self.header((receiver, name.text), method.outer, method.signature);
            self.decls.add_method(receiver, spec, name.span, false);
        }
        let markers: Vec<_> = markers
            .into_iter()
            .map(|(ty, spec, span)| self.decls.add_method(ty, spec, span, false))
            .collect();
        for (at, &(func, args)) in plan.funcs.iter().enumerate() {
            self.by = Substitution { first: self.typer.funcs[func].1.outer.first, args };
            self.func(MethodId::at(at), func)?;
        }
        for method in markers {
            self.marker(method, marker.unwrap_or_default(), self.decls[method].span)?;
        }
        let main = self.block_of(self.typer.funcs.len())?;
        self.by = Substitution::default();
        self.main(main)
    }

    fn spec(&mut self, name: &'a str, args: &'a [types::Ty], signature: types::Signature) -> Spec {
        let params = signature.params.iter().map(|&ty| self.id(ty)).collect();
        Spec {
            name: self.selector(name, args),
            signature: Signature { params, result: self.id(signature.result) },
        }
    }

    fn block_of(&self, func: usize) -> Checked<crate::fg::typing::tree::Block<'a>> {
        let body = &self.typer.bodies[func];
        body.fault.clone().map_or(Ok(body.block), Err)
    }

    fn func(&mut self, method: MethodId, number: usize) -> Checked<()> {
        let (func, block) = (&self.typer.file.funcs[number], self.block_of(number)?);
        let (receiver, signature) = (self.decls[method].receiver, self.decls[method].spec.signature.clone());
        self.body = Body::Func(signature.result);
        self.define(method, |out| {
            out.bind(func.receiver.map_or("_", |receiver| receiver.name.text), receiver);
            for (param, &ty) in func.spec.params.iter().zip(signature.params.iter()) {
                out.bind(param.name.text, ty);
            }
            out.note_operands(method);
            let variables = out.variables_of(number);
            out.bind_types(variables, out.decls.type_parameters(receiver));
            out.whole_body(block)
        })
    }

    fn marker(&mut self, method: MethodId, result: TypeId, span: Span) -> Checked<()> {
        self.define(method, |out| {
            out.bind("_", out.decls[method].receiver);
            out.add(Op::Struct(result), (&[], &[]), result, span)
        })
    }
}
