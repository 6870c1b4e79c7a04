//! Types and signatures, with FG1 to FG4. Bounds are checked last, when every method is known.

use hashbrown::HashSet;
use petgraph::algo::{kosaraju_scc, toposort};
use petgraph::graph::{DiGraph, NodeIndex};

use super::types::{Form, OWN, Signature, Ty, Variables};
use super::{Checked, Decl, Kind, Member, Method, Typer, count, fail};
use crate::Span;
use crate::fg::ast::{self, EMPTY_INTERFACE, Formal, Func, Ident, Spelling, TypeLiteral};
use crate::fg::parser::unsupported;
use crate::fg::refusal::undeclared;

use crate::reading::limits::{FG_NODES, deeper, within};

/// Each with the name that it takes when the program declares its own, and its kind.
const PREDECLARED: [(&str, &str, Kind); 5] = [
    ("int", "#int", Kind::Scalar),
    ("string", "#string", Kind::Scalar),
    ("bool", "#bool", Kind::Scalar),
    ("any", "any'", Kind::Interface),
    ("comparable", "comparable'", Kind::Interface),
];
pub(crate) const FIRST_DECLARED: usize = PREDECLARED.len();

fn distinct<'a>(names: impl Iterator<Item = Ident<'a>>, rule: &str, what: &str) -> Checked<()> {
    let mut seen = HashSet::new();
    let repeated = names.filter(|name| name.text != "_").find(|name| !seen.insert(name.text));
    repeated.map_or(Ok(()), |name| fail(rule, name.span, format!("{what}{} is declared twice", name.text)))
}

/// The vertices that lie on a cycle.
pub fn on_cycles<N>(graph: &DiGraph<N, ()>) -> Vec<NodeIndex> {
    let cyclic = |group: &Vec<NodeIndex>| group.len() > 1 || graph.contains_edge(group[0], group[0]);
    kosaraju_scc(graph).into_iter().filter(cyclic).flatten().collect()
}

impl<'a> Typer<'a> {
    pub(super) fn declare(&mut self) -> Checked<()> {
        self.name_types()?;
        let file = self.file;
        let mut embeddings = Vec::new();
        for (decl, (&(name, literal), formals)) in
            (FIRST_DECLARED..).zip(file.types.iter().zip(&file.formals))
        {
            self.refuse_blank(name, "types named _")?;
            self.enter(self.decls[decl].variables);
            self.bounds(formals, self.decls[decl].variables)?;
            match literal {
                TypeLiteral::Struct(fields) => self.t_struct(decl, fields)?,
                TypeLiteral::Interface(members) => {
                    for member in members {
                        let ast::Member::Embedded(name) = *member else { continue };
                        let embedded = self.interface(name, "t-interface")?;
                        embeddings.push((self.parts(embedded).0, decl));
                        self.decls[decl].embedded.push(embedded);
                    }
                }
            }
        }
        let mut methods = 0;
        for decl in self.in_order(embeddings, "t-interface", "embeds itself")? {
            if let Some(&(name, TypeLiteral::Interface(members))) =
                self.file.types.get(decl.wrapping_sub(FIRST_DECLARED))
            {
                methods += self.t_interface(decl, members)?;
                within(methods, FG_NODES, "methods in interfaces", name.span)?;
            }
        }
        self.containment()?;
        self.file.funcs.iter().try_for_each(|func| self.declare_func(func))?;
        let mut unchecked = self.unchecked.take().unwrap_or_default();
        unchecked.sort_by_key(|&(_, span, _)| span.end);
        unchecked.into_iter().try_for_each(|(ty, span, is_bound)| self.well_formed(ty, span, is_bound))
    }

    fn name_types(&mut self) -> Checked<()> {
        let file = self.file;
        let functions = file.funcs.iter().enumerate().filter(|(_, func)| func.receiver.is_none());
        let names = file.types.iter().map(|ty| ty.0).chain(functions.clone().map(|(_, func)| func.spec.name));
        distinct([Ident::plain("main", file.main.end)].into_iter().chain(names.clone()), "t-prog", "")?;
        if self.is_strict() {
            for name in names {
                let owner = match name.text {
                    "init" => "functions with no parameters or result",
                    "fmt" if file.imports_fmt => "the imported package",
                    _ => continue,
                };
                return fail("t-prog", name.span, format!("the name {} is for {owner}", name.text));
            }
        }
        self.functions = functions.map(|(at, func)| (func.spec.name.text, at)).collect();
        self.by_name = file.types.iter().map(|ty| ty.0.text).zip(FIRST_DECLARED..).collect();
        for (at, (name, other, kind)) in PREDECLARED.into_iter().enumerate() {
            let is_free = *self.by_name.entry(name).or_insert(at) == at;
            self.add_decl(Ident::plain(if is_free { name } else { other }, Span::default()), kind, &[]);
            self.types.make(Form::Named(at, &[]));
        }
        self.decls[Ty::COMPARABLE.0 as usize].is_constraint = true;
        self.by_name.insert(EMPTY_INTERFACE, Ty::ANY.0 as usize);
        if file.spelling != Spelling::Plain {
            self.by_name.entry("Any").or_insert(Ty::ANY.0 as usize);
        } else if self.by_name["comparable"] < FIRST_DECLARED {
            self.by_name.remove("comparable");
        }
        for (&(name, literal), formals) in file.types.iter().zip(&file.formals) {
            let is_struct = matches!(literal, TypeLiteral::Struct(_));
            self.add_decl(name, if is_struct { Kind::Struct } else { Kind::Interface }, formals);
        }
        Ok(())
    }

    fn add_decl(&mut self, name: Ident<'a>, kind: Kind, formals: &[Formal<'a>]) {
        let (variables, (fields, methods, embedded, holds)) =
            (self.add_variables(formals), Default::default());
        self.decls.push(Decl {
            name,
            kind,
            variables,
            fields,
            methods,
            embedded,
            holds,
            is_constraint: false,
        });
    }

    fn add_variables(&mut self, formals: &[Formal<'a>]) -> Variables {
        let first = self.types.variables.len();
        self.types.variables.extend(formals.iter().map(|formal| (formal.name.text, Ty::ANY)));
        Variables { first, count: formals.len() }
    }

    /// t-formal, for variables that are already in scope.
    fn bounds(&mut self, formals: &[Formal<'a>], variables: Variables) -> Checked<()> {
        distinct(formals.iter().map(|formal| formal.name), "t-formal", "type parameter ")?;
        for (at, bound) in formals.iter().enumerate().filter_map(|(at, formal)| Some((at, formal.bound?))) {
            self.types.variables[variables.first + at].1 = self.interface(bound, "t-formal")?;
        }
        Ok(())
    }

    /// A bound, or what an interface embeds. To Go a scalar there, or a struct as a bound, is a type set.
    fn interface(&mut self, name: Ident<'a>, rule: &str) -> Checked<Ty> {
        let ty = self.resolve_as(name, true)?;
        let place = if rule == "t-formal" { "a bound" } else { "embedded" };
        match (self.kind(ty), rule) {
            (Some(Kind::Interface), _) => Ok(ty),
            (Some(Kind::Scalar), _) | (Some(_), "t-formal") => Err(unsupported(name.span, "type sets")),
            _ => fail(
                rule,
                name.span,
                format!("{} is not an interface, so it cannot be {place}", self.name(ty)),
            ),
        }
    }

    pub(super) fn refuse_blank(&mut self, name: Ident, constructs: &str) -> Checked<()> {
        if name.text == "_" { self.fault(unsupported(name.span, constructs)) } else { Ok(()) }
    }

    pub(super) fn resolve(&mut self, name: Ident<'a>) -> Checked<Ty> {
        self.resolve_as(name, false)
    }

    /// t-param and t-named.
    fn resolve_as(&mut self, name: Ident<'a>, is_bound: bool) -> Checked<Ty> {
        let Ident { text, span, args } = name;
        let (form, wanted) = match (self.scope.variables.get(text), self.by_name.get(text)) {
            _ if self.scope.local(text).is_some() => {
                return fail("t-named", span, format!("{text} is a variable here, not a type"));
            }
            (Some(&variable), _) if text != "_" => (Form::Variable(variable), 0),
            (_, decl) if self.functions.contains_key(text) && (self.is_strict() || decl.is_none()) => {
                return fail("t-named", span, format!("{text} is a function here, not a type"));
            }
            (_, Some(&decl)) => {
                let args: Checked<Vec<_>> = args.iter().map(|&arg| deeper(|| self.resolve(arg))).collect();
                (Form::Named(decl, self.arena.alloc_slice_copy(&args?)), self.decls[decl].variables.count)
            }
            _ => return Err(undeclared(name, "t-named", "type")),
        };
        if args.len() != wanted {
            return fail(
                "t-named",
                span,
                format!("{text} takes {}, not {}", count(wanted, "type argument"), args.len()),
            );
        }
        let ty = self.types.make(form);
        self.well_formed(ty, span, is_bound).map(|()| ty)
    }

    fn t_struct(&mut self, decl: usize, fields: &[ast::Typed<'a>]) -> Checked<()> {
        distinct(fields.iter().map(|field| field.name), "FG2", "field ")?;
        for (at, field) in fields.iter().enumerate() {
            self.refuse_blank(field.name, "fields named _")?;
            let ty = self.resolve(field.ty)?;
            self.decls[decl].fields.push((field.name, ty));
            self.members.insert((decl, field.name.text), Member::Field(at));
        }
        Ok(())
    }

    /// The declarations, with the first of each pair before the second.
    fn in_order(&self, pairs: Vec<(usize, usize)>, rule: &str, complaint: &str) -> Checked<Vec<usize>> {
        if pairs.is_empty() {
            return Ok((0..self.decls.len()).rev().collect()); // As the sort below would have it.
        }
        let mut graph = DiGraph::<(), ()>::with_capacity(self.decls.len(), pairs.len());
        for _ in self.decls.iter() {
            graph.add_node(());
        }
        graph.extend_with_edges(pairs.into_iter().map(|(a, b)| (a as u32, b as u32)));
        let Ok(order) = toposort(&graph, None) else {
            let first = on_cycles(&graph).into_iter().min().unwrap_or_default();
            let Decl { name, kind, .. } = &self.decls[first.index()];
            let kind = if *kind == Kind::Struct { "struct" } else { "interface" };
            return fail(rule, name.span, format!("{kind} {} {complaint}", name.text));
        };
        Ok(order.into_iter().map(NodeIndex::index).collect())
    }

    /// FG1, through type arguments too. A struct is looked at again when one that it names is found
    /// to hold more.
    fn containment(&mut self) -> Checked<()> {
        let mut users = vec![Vec::new(); self.decls.len()];
        let mut pairs = HashSet::new();
        let mut todo: Vec<_> =
            (0..self.decls.len()).filter(|&decl| self.decls[decl].kind == Kind::Struct).collect();
        while let Some(decl) = todo.pop() {
            let Decl { variables, fields, .. } = &self.decls[decl];
            let mut holds = vec![false; variables.count];
            for held in fields.iter().flat_map(|field| self.held(field.1)) {
                match self.types.form(held) {
                    Form::Variable(at) => holds[at - variables.first] = true,
                    Form::Named(inner, _) if self.decls[inner].kind == Kind::Struct => {
                        users[inner].extend(pairs.insert((inner, decl)).then_some(decl));
                    }
                    Form::Named(..) => {}
                }
            }
            if std::mem::replace(&mut self.decls[decl].holds, holds) != self.decls[decl].holds {
                todo.extend(&users[decl]);
            }
        }
        let mut pairs: Vec<_> = pairs.into_iter().collect();
        pairs.sort_unstable();
        self.in_order(pairs, "FG1", "contains itself").map(drop)
    }

    /// Returns how many specifications it went through.
    fn t_interface(&mut self, decl: usize, members: &'a [ast::Member<'a>]) -> Checked<usize> {
        let own = members
            .iter()
            .filter_map(|member| if let ast::Member::Method(spec) = member { Some(spec.name) } else { None });
        distinct(own, "FG3", "method ")?;
        let (outer, mut count) = (self.decls[decl].variables, 0);
        for member in members {
            self.enter(outer);
            let (methods, span) = match *member {
                ast::Member::Method(ref spec) => (vec![self.t_specification(spec, outer)?], spec.name.span),
                ast::Member::Embedded(name) => {
                    let embedded = self.resolve_as(name, true)?;
                    let (inner, args) = self.parts(embedded);
                    self.decls[decl].is_constraint |= self.decls[inner].is_constraint;
                    let inherit = |method: &Method<'a>| Method {
                        signature: self.types.substitute_in(method.signature, method.outer.to(args)),
                        outer,
                        ..*method
                    };
                    (self.decls[inner].methods.iter().map(inherit).collect(), name.span)
                }
            };
            count += methods.len();
            within(count, FG_NODES, "methods in interfaces", span)?;
            for method in methods {
                self.limit_types(
                    method
                        .signature
                        .params
                        .iter()
                        .chain([&method.signature.result])
                        .chain(method.signature.bounds),
                    span,
                )?;
                match self.add_method(decl, method) {
                    Some(Member::Method(at))
                        if self.decls[decl].methods[at].signature != method.signature =>
                    {
                        return fail(
                            "FG3",
                            span,
                            format!("method {} has two signatures", method.spec.name.text),
                        );
                    }
                    _ => {}
                }
            }
        }
        Ok(count)
    }

    /// Unless the name is taken, and then it returns by what.
    fn add_method(&mut self, decl: usize, method: Method<'a>) -> Option<Member> {
        let (key, methods) = ((decl, method.spec.name.text), &mut self.decls[decl].methods);
        self.members.get(&key).copied().or_else(|| {
            methods.push(method);
            self.members.insert(key, Member::Method(methods.len() - 1))
        })
    }

    /// t-specification, with the `outer` variables in scope.
    fn t_specification(&mut self, spec: &'a ast::Spec<'a>, outer: Variables) -> Checked<Method<'a>> {
        self.refuse_blank(spec.name, "methods and functions named _")?;
        if let Some(formal) = spec
            .formals
            .iter()
            .find(|formal| formal.name.text != "_" && self.scope.variables.contains_key(formal.name.text))
        {
            return fail(
                "t-formal",
                formal.name.span,
                format!("type parameter {} is declared twice", formal.name.text),
            );
        }
        distinct(spec.params.iter().map(|param| param.name), "t-specification", "parameter ")?;
        let own = self.add_variables(spec.formals);
        self.bring_into_scope(own);
        self.bounds(spec.formals, own)?;
        let params = spec.params.iter().map(|param| self.resolve(param.ty)).collect::<Checked<Vec<_>>>()?;
        let bounds = self
            .arena
            .alloc_slice_fill_iter(self.types.variables[own.first..].iter().map(|variable| variable.1));
        let written = Signature {
            bounds,
            params: self.arena.alloc_slice_copy(&params),
            result: self.resolve(spec.result)?,
        };
        let numbered = self.types.of_variables(Variables { first: OWN, ..own });
        Ok(Method { spec, signature: self.types.substitute_in(written, own.to(numbered)), outer, func: None })
    }

    /// The head of a method or function, with FG4.
    fn declare_func(&mut self, func: &'a Func<'a>) -> Checked<()> {
        let outer = self.add_variables(func.receiver_formals);
        let decl = func
            .receiver
            .map(|receiver| self.receiver(receiver.ty, func.receiver_formals, outer))
            .transpose()?;
        self.enter(outer);
        let method = Method { func: Some(self.funcs.len()), ..self.t_specification(&func.spec, outer)? };
        self.funcs.push((decl, method));
        let (Some(decl), name) = (decl, func.spec.name) else { return Ok(()) };
        let owner = self.decls[decl].name.text;
        match self.add_method(decl, method) {
            None => Ok(()),
            Some(Member::Method(_)) => {
                fail("FG4", name.span, format!("method {} of {owner} is declared twice", name.text))
            }
            Some(Member::Field(_)) => {
                fail("t-func", name.span, format!("{owner} has a field and a method named {}", name.text))
            }
        }
    }

    /// A receiver's bounds are its struct's or stricter, so that its type is well formed.
    fn receiver(&mut self, name: Ident<'a>, formals: &[Formal<'a>], outer: Variables) -> Checked<usize> {
        let &decl = self.by_name.get(name.text).ok_or_else(|| undeclared(name, "t-named", "type"))?;
        let Decl { kind, variables, .. } = self.decls[decl];
        if kind != Kind::Struct {
            return fail("t-func", name.span, format!("the receiver {} is not a struct", name.text));
        } else if variables.count != outer.count {
            let wanted = count(variables.count, "type parameter");
            return fail("t-func", name.span, format!("{} has {wanted}, not {}", name.text, outer.count));
        }
        let args = self.types.of_variables(outer);
        for at in 0..outer.count {
            let bound = self.types.variables[variables.first + at].1;
            self.types.variables[outer.first + at].1 = self.types.substitute(bound, variables.to(args));
        }
        self.enter(outer);
        self.bounds(formals, outer)?;
        let ty = self.types.make(Form::Named(decl, args));
        self.well_formed(ty, name.span, false).map(|()| decl)
    }
}
