//! Which parts of the language a program uses. A translator need not claim them all.

use std::collections::BTreeSet;

use hashbrown::{HashMap, HashSet};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use serde::{Deserialize, Serialize};

use crate::fg::ast::Stmt;
use crate::fg::typing::Typer;
use crate::fg::typing::tree::{Block, Expr, Op};
use crate::fg::typing::types::{Form, OWN, Signature, Ty, Variables};
use crate::reading::limits::deeper;

/// A part of the language that a translator may lack.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Feature {
    /// Any type parameter.
    Generics,
    /// Type assertions.
    Assertions,
    /// A method with type parameters of its own.
    GenericMethods,
    /// A receiver whose bounds are stricter than its struct's.
    ReceiverBounds,
    /// Interfaces that embed others.
    Embedding,
    /// A type parameter that is instantiated with an ever larger type, even if no run does so.
    PolymorphicRecursion,
    /// A type whose bounds name that type, or another whose bounds do.
    RecursiveBounds,
    /// Scalars, functions, statements, keyed literals or conversions.
    Extended,
}

/// A type parameter. Those of all methods and functions with one name count as one.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Parameter<'a> {
    OfType(usize, usize),
    OfMethod(&'a str, usize),
}

struct Survey<'a, 't> {
    typer: &'t mut Typer<'a>,
    found: BTreeSet<Feature>,
    /// The declaration that is being read: its type and that type's variables, and its method.
    place: (usize, Variables, &'a str),
    seen: HashSet<Ty>,
    /// From a parameter to one whose argument names it, and whether it is only a part of that.
    flows: Vec<(Parameter<'a>, Parameter<'a>, bool)>,
}

impl<'a> Typer<'a> {
    pub(super) fn has_receiver_bounds(&mut self, func: usize) -> bool {
        let (Some(decl), method) = self.funcs[func] else { return false };
        let (declared, args) = (self.decls[decl].variables, self.types.of_variables(method.outer));
        args.iter().enumerate().any(|(at, &arg)| {
            self.types.substitute(self.types.variables[declared.first + at].1, declared.to(args))
                != self.types.bound(arg)
        })
    }

    /// Whether FGG refuses an assertion unless its subject is converted.
    pub(super) fn needs_conversion(&mut self, assertion: &Expr) -> bool {
        let (from, to) = (assertion.operands[0].ty, assertion.ty);
        self.is_concrete(from) || (self.is_concrete(to) && !self.subtype(to, self.types.bound(from)))
    }

    pub(super) fn features(&mut self) -> BTreeSet<Feature> {
        let (found, place, seen, flows) = Default::default();
        let mut survey = Survey { typer: self, found, place, seen, flows };
        let bounded: Vec<_> =
            (0..survey.typer.decls.len()).flat_map(|decl| survey.declaration(decl)).collect();
        for func in 0..survey.typer.funcs.len() {
            survey.func(func);
        }
        survey.enter(Default::default());
        let main = survey.typer.bodies[survey.typer.funcs.len()].block;
        match core_result(main) {
            Some(result) => survey.expression(&result),
            None => survey.block(main, false),
        }
        survey.note(Feature::Generics, !survey.typer.types.variables.is_empty());
        survey.note(Feature::RecursiveBounds, has_marked_cycle(&bounded));
        survey.note(Feature::PolymorphicRecursion, has_marked_cycle(&survey.flows));
        survey.found
    }
}

/// The `e` of the paper's two forms of main.
fn core_result(main: Block<'_>) -> Option<Expr<'_>> {
    let [only] = main.statements else { return None };
    match only.kind {
        Stmt::Var { name, ty: None, value } if name.text == "_" => value,
        Stmt::Call(Expr { op: Op::Format(call), operands: &[value], .. }) if call.format == Some(b"%#v") => {
            Some(value)
        }
        _ => None,
    }
}

fn has_marked_cycle<T: Copy + Eq + std::hash::Hash>(edges: &[(T, T, bool)]) -> bool {
    let (mut graph, mut nodes) = (DiGraph::<(), ()>::new(), HashMap::new());
    for &(from, to, _) in edges {
        let [from, to] = [from, to].map(|end| *nodes.entry(end).or_insert_with(|| graph.add_node(())));
        graph.add_edge(from, to, ());
    }
    let groups = kosaraju_scc(&graph).into_iter().enumerate();
    let group: HashMap<_, _> =
        groups.flat_map(|(at, group)| group.into_iter().map(move |node| (node, at))).collect();
    edges.iter().any(|(from, to, is_marked)| *is_marked && group[&nodes[from]] == group[&nodes[to]])
}

impl<'a> Survey<'a, '_> {
    fn note(&mut self, feature: Feature, is_used: bool) {
        self.found.extend(is_used.then_some(feature));
    }

    fn enter(&mut self, place: (usize, Variables, &'a str)) {
        (self.place, self.seen) = (place, HashSet::new());
    }

    /// Returns an edge to each type that its bounds name.
    fn declaration(&mut self, decl: usize) -> Vec<(usize, usize, bool)> {
        let variables = self.typer.decls[decl].variables;
        self.enter((decl, variables, ""));
        self.bounds(variables);
        let named = self.seen.iter().filter(|&&ty| self.typer.kind(ty).is_some());
        let edges = named.map(|&ty| (decl, self.typer.parts(ty).0, true)).collect();
        let (fields, embedded) =
            (self.typer.decls[decl].fields.clone(), self.typer.decls[decl].embedded.clone());
        self.note(Feature::Embedding, !embedded.is_empty());
        for ty in fields.into_iter().map(|field| field.1).chain(embedded) {
            self.ty(ty);
        }
        for method in
            self.typer.decls[decl].methods.clone().into_iter().filter(|method| method.func.is_none())
        {
            self.enter((decl, variables, method.spec.name.text));
            self.note(Feature::GenericMethods, !method.signature.bounds.is_empty());
            self.signature(method.signature);
        }
        edges
    }

    fn func(&mut self, func: usize) {
        let ((decl, method), is_stricter) = (self.typer.funcs[func], self.typer.has_receiver_bounds(func));
        self.enter((decl.unwrap_or_default(), method.outer, method.spec.name.text));
        self.note(Feature::Extended, decl.is_none());
        self.note(Feature::GenericMethods, decl.is_some() && !method.signature.bounds.is_empty());
        self.note(Feature::ReceiverBounds, is_stricter);
        self.bounds(method.outer);
        self.signature(method.signature);
        self.block(self.typer.bodies[func].block, true);
    }

    fn bounds(&mut self, Variables { first, count }: Variables) {
        for at in first..first + count {
            self.ty(self.typer.types.variables[at].1);
        }
    }

    fn signature(&mut self, Signature { bounds, params, result }: Signature) {
        for &ty in bounds.iter().chain(params).chain([&result]) {
            self.ty(ty);
        }
    }

    fn ty(&mut self, ty: Ty) {
        self.note(Feature::Extended, ty < Ty::ANY || ty == Ty::COMPARABLE);
        if let (true, Form::Named(decl, args)) = (self.seen.insert(ty), self.typer.types.form(ty)) {
            deeper(|| self.arguments(args, |at| Parameter::OfType(decl, at)));
        }
    }

    fn arguments(&mut self, args: &[Ty], parameter: impl Fn(usize) -> Parameter<'a>) {
        let (decl, outer, method) = self.place;
        for (at, &arg) in args.iter().enumerate() {
            self.ty(arg);
            let mut todo = vec![arg];
            while let Some(part) = todo.pop() {
                let from = match self.typer.types.form(part) {
                    Form::Named(_, args) => {
                        todo.extend(
                            args.iter().filter(|&&arg| self.typer.types.size_with_variables(arg) > 0),
                        );
                        continue;
                    }
                    Form::Variable(at) if at >= OWN => Parameter::OfMethod(method, at - OWN),
                    Form::Variable(at) if at < outer.first + outer.count => {
                        Parameter::OfType(decl, at - outer.first)
                    }
                    Form::Variable(at) => Parameter::OfMethod(method, at - outer.first - outer.count),
                };
                self.flows.push((from, parameter(at), part != arg));
            }
        }
    }

    fn block(&mut self, block: Block<'a>, may_be_core: bool) {
        self.note(
            Feature::Extended,
            !(may_be_core && matches!(block.statements, [only] if matches!(only.kind, Stmt::Return(_)))),
        );
        for statement in block.statements {
            deeper(|| match statement.kind {
                Stmt::Var { value: Some(e), .. } | Stmt::Return(Some(e)) | Stmt::Call(e) => {
                    self.expression(&e)
                }
                Stmt::If { condition, then, otherwise } => {
                    self.expression(&condition);
                    for block in [then].into_iter().chain(otherwise) {
                        self.block(block, false);
                    }
                }
                Stmt::Block(block) => self.block(block, false),
                Stmt::Var { .. } | Stmt::Return(None) | Stmt::Skipped => {}
            })
        }
    }

    fn expression(&mut self, e: &Expr<'a>) {
        for operand in e.operands.iter() {
            deeper(|| self.expression(operand));
        }
        for ty in [e.ty, e.wanted] {
            self.ty(ty);
        }
        let is_core = match e.op {
            Op::Var(_) | Op::Struct(None) | Op::Field(_) => true,
            Op::Method(name, args) | Op::Function(name, args) => {
                self.arguments(args, |at| Parameter::OfMethod(name.text, at));
                true
            }
            Op::Assert { .. } => {
                self.note(Feature::Assertions, true);
                !self.typer.needs_conversion(e)
            }
            _ => false,
        };
        self.note(Feature::Extended, !is_core);
    }
}
