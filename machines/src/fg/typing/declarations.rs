//! Types and signatures: FG1 to FG4, and the flattening of embedded interfaces.

use hashbrown::HashSet;
use petgraph::algo::{kosaraju_scc, toposort};
use petgraph::graph::{DiGraph, NodeIndex};

use super::{Checked, Dialect, Typer};
use crate::Error;
use crate::fg::ast::{self, File, Func, Ident, Member, TypeLiteral};
use crate::fg::parser::unsupported;
use crate::fg::{Field, Shape, Signature, Spec, TypeId};
use crate::reading::limits::{FG_NODES, within};

/// The first name that comes a second time.
pub(in crate::fg) fn repeated<'a>(names: impl Iterator<Item = Ident<'a>>) -> Option<Ident<'a>> {
    let mut seen = HashSet::new();
    names.filter(|name| name.text != "_").find(|name| !seen.insert(name.text))
}

fn refuse_blank(name: Ident, constructs: &str) -> Checked<()> {
    if name.text == "_" { Err(unsupported(name.span, constructs)) } else { Ok(()) }
}

impl Typer {
    pub(super) fn declare(&mut self, file: &File) -> Checked<()> {
        let functions = file.funcs.iter().filter(|func| func.receiver.is_none()).map(|func| func.spec.name);
        let main = Ident::plain("main", file.main.end);
        if let Some(name) =
            repeated([main].into_iter().chain(file.types.iter().map(|t| t.0)).chain(functions.clone()))
        {
            return Err(Error::new("t-prog", name.span, format!("{} is declared twice", name.text)));
        }
        if self.dialect != Dialect::AnyName {
            let reserved = |name: &Ident| name.text == "init" || (name.text == "fmt" && file.imports_fmt);
            if let Some(name) = file.types.iter().map(|t| t.0).chain(functions.clone()).find(reserved) {
                let owner = if name.text == "fmt" {
                    "the imported package"
                } else {
                    "functions with no parameters or result"
                };
                return Err(Error::new(
                    "t-prog",
                    name.span,
                    format!("the name {} is for {owner}", name.text),
                ));
            }
            self.function_names = functions.map(|name| self.decls.names.intern(name.text)).collect();
        }
        let first = self.decls.types.len();
        for &(name, literal) in &file.types {
            refuse_blank(name, "types named _")?;
            let shape = if let TypeLiteral::Struct(_) = literal {
                Shape::Struct(Vec::new())
            } else {
                Shape::Interface
            };
            self.decls.add_type(name.text, shape, false);
        }
        let mut specs = 0;
        for at in self.dependency_order(file, first)? {
            let (ty, (name, literal)) = (TypeId::at(first + at), file.types[at]);
            match literal {
                TypeLiteral::Struct(fields) => self.t_struct(ty, fields)?,
                TypeLiteral::Interface(members) => specs += self.t_interface(ty, members)?,
            }
            within(specs, FG_NODES, "methods in interfaces", name.span)?;
        }
        file.funcs.iter().try_for_each(|func| self.declare_func(func))
    }

    /// The declared types, each after those that it contains or embeds. A cycle breaks FG1.
    fn dependency_order(&mut self, file: &File, first: usize) -> Checked<Vec<usize>> {
        let mut graph = DiGraph::<(), ()>::new();
        let nodes: Vec<NodeIndex> = file.types.iter().map(|_| graph.add_node(())).collect();
        for (at, (_, literal)) in file.types.iter().enumerate() {
            let (inner, of_interfaces): (Vec<Ident>, _) = match literal {
                TypeLiteral::Struct(fields) => (fields.iter().map(|field| field.ty).collect(), false),
                TypeLiteral::Interface(members) => (
                    members
                        .iter()
                        .filter_map(|m| if let Member::Embedded(t) = m { Some(*t) } else { None })
                        .collect(),
                    true,
                ),
            };
            for name in inner {
                let ty = self.resolve(name)?;
                let declared = ty.index().checked_sub(first).and_then(|at| nodes.get(at));
                if let Some(&inner) = declared.filter(|_| self.decls.is_interface(ty) == of_interfaces) {
                    graph.add_edge(inner, nodes[at], ());
                }
            }
        }
        let order = toposort(&graph, None).map_err(|_| {
            let cyclic =
                kosaraju_scc(&graph).into_iter().filter(|c| c.len() > 1 || graph.contains_edge(c[0], c[0]));
            match file.types[cyclic.flatten().min().map_or(0, NodeIndex::index)] {
                (name, TypeLiteral::Struct(_)) => {
                    Error::new("FG1", name.span, format!("struct {} contains itself", name.text))
                }
                (name, _) => {
                    Error::new("t-interface", name.span, format!("interface {} embeds itself", name.text))
                }
            }
        })?;
        Ok(order.into_iter().map(NodeIndex::index).collect())
    }

    /// t-struct, with FG2.
    fn t_struct(&mut self, ty: TypeId, fields: &[ast::Typed]) -> Checked<()> {
        if let Some(name) = repeated(fields.iter().map(|field| field.name)) {
            return Err(Error::new("FG2", name.span, format!("field {} is declared twice", name.text)));
        }
        for field in fields {
            refuse_blank(field.name, "fields named _")?;
            let field = Field { name: self.decls.names.intern(field.name.text), ty: self.resolve(field.ty)? };
            self.decls.add_field(ty, field);
        }
        Ok(())
    }

    /// t-interface, with FG3. Returns how many specifications it went through.
    fn t_interface(&mut self, ty: TypeId, members: &[Member]) -> Checked<usize> {
        let own =
            members.iter().filter_map(|m| if let Member::Method(spec) = m { Some(spec.name) } else { None });
        if let Some(name) = repeated(own) {
            return Err(Error::new("FG3", name.span, format!("method {} is declared twice", name.text)));
        }
        let mut count = 0;
        for member in members {
            let (specs, span) = match member {
                Member::Method(spec) => (vec![self.t_specification(spec)?], spec.name.span),
                Member::Embedded(name) => {
                    let embedded = self.resolve(*name)?;
                    if embedded.tag().is_scalar() {
                        return Err(unsupported(name.span, "type sets"));
                    }
                    if !self.decls.is_interface(embedded) {
                        let message = format!("{} is not an interface, so it cannot be embedded", name.text);
                        return Err(Error::new("t-interface", name.span, message));
                    }
                    (self.decls[embedded].specs.clone(), name.span)
                }
            };
            count += specs.len();
            within(count, FG_NODES, "methods in interfaces", span)?;
            for spec in specs {
                match self.decls.spec(ty, spec.name) {
                    None => self.decls.add_spec(ty, spec),
                    Some(known) if *known == spec => {}
                    Some(_) => {
                        let message = format!("method {} has two signatures", &self.decls.names[spec.name]);
                        return Err(Error::new("FG3", span, message));
                    }
                }
            }
        }
        Ok(count)
    }

    /// t-specification.
    fn t_specification(&mut self, spec: &ast::Spec) -> Checked<Spec> {
        refuse_blank(spec.name, "methods and functions named _")?;
        if let Some(name) = repeated(spec.params.iter().map(|param| param.name)) {
            return Err(Error::new(
                "t-specification",
                name.span,
                format!("parameter {} is declared twice", name.text),
            ));
        }
        let params = spec.params.iter().map(|param| self.resolve(param.ty)).collect::<Checked<_>>()?;
        let signature = Signature { params, result: self.resolve(spec.result)? };
        Ok(Spec { name: self.decls.names.intern(spec.name.text), signature })
    }

    /// The head of a method or function, with FG4.
    fn declare_func(&mut self, func: &Func) -> Checked<()> {
        let (spec, name) = (self.t_specification(&func.spec)?, func.spec.name);
        let receiver = match func.receiver {
            None => self.functions(),
            Some(ast::Typed { ty: written, .. }) => {
                let ty = self.resolve(written)?;
                if !matches!(self.decls[ty].shape, Shape::Struct(_)) {
                    return Err(Error::new(
                        "t-func",
                        written.span,
                        format!("the receiver {} is not a struct", written.text),
                    ));
                }
                ty
            }
        };
        let owner = self.decls.name(receiver);
        if self.decls.spec(receiver, spec.name).is_some() {
            return Err(Error::new(
                "FG4",
                name.span,
                format!("method {} of {owner} is declared twice", name.text),
            ));
        }
        if self.decls.field_position(receiver, spec.name).is_some() {
            return Err(Error::new(
                "t-func",
                name.span,
                format!("{owner} has a field and a method named {}", name.text),
            ));
        }
        self.decls.add_method(receiver, spec, name.span, false);
        Ok(())
    }
}
