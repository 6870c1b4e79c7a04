//! FG's typing, which also resolves names and desugars the extended language.

mod declarations;
mod expressions;
mod format;
mod literals;
mod operators;
mod scope;
mod statements;

use hashbrown::{HashMap, HashSet};

use super::ast::{EMPTY_INTERFACE, File, Func, Ident};
use super::refusal::undeclared;
use super::{Decls, MethodId, Op, Program, Shape, TypeId, Typed};
use crate::reading::limits::{FG_NODES, within};
use crate::running::fg_rules::Dispatch;
use crate::values::code::{Binder, Code, NodeId};
use crate::values::moves::Moves;
use crate::values::names::Name;
use crate::values::prim::Literal;
use crate::{Error, Span};
pub(super) use declarations::repeated;
pub(super) use expressions::count;
pub(super) use format::check_format;
use scope::Scope;
use statements::{Body, End};

type Checked<T> = Result<T, Error>;

/// Which programs are admitted.
#[derive(Clone, Copy, PartialEq)]
pub enum Dialect {
    Go,
    /// Also the assertions that only the translation rules admit.
    AnyAssertion,
    /// Also names that Go reserves, as traces of version 1 may have them.
    AnyName,
    /// A monomorphised program, in which no variable or function hides a type.
    Instances,
}

struct Typer {
    decls: Decls,
    code: Code<Op>,
    typed: Vec<Typed>,
    binders: Vec<Name>,
    scope: Scope,
    body: Body,
    any: Option<TypeId>,
    /// The hidden formatting methods that are declared and still need a body.
    formatters: Vec<(MethodId, format::Mode)>,
    /// For each interface and mode, the hidden interface that formats its values.
    formatted: HashMap<(TypeId, format::Mode), TypeId>,
    dialect: Dialect,
    /// The names of the program's functions, which hide predeclared types.
    function_names: HashSet<Name>,
    /// The parameters of all hidden `rest` functions.
    passed: usize,
    extended: bool,
    echoes: bool,
}

/// t-prog.
pub fn program(
    text: &str,
    file: &File,
    dialect: Dialect,
    go_names: super::generics::GoNames,
) -> Checked<Program> {
    let mut typer = Typer {
        decls: Decls::default(),
        code: Code::default(),
        typed: Vec::new(),
        binders: Vec::new(),
        scope: Scope::default(),
        body: Body::Main,
        any: None,
        formatters: Vec::new(),
        formatted: HashMap::new(),
        dialect,
        function_names: HashSet::new(),
        passed: 0,
        extended: false,
        echoes: false,
    };
    typer.decls.go_names = go_names;
    typer.declare(file)?;
    for (at, func) in file.funcs.iter().enumerate() {
        typer.t_func(MethodId::at(at), func)?;
    }
    let main = typer.main(file.main)?;
    typer.define_formatters()?;
    let Typer { mut decls, code, typed, binders, extended, echoes, .. } = typer;
    decls.finish(extended);
    let moves = Moves::new(&code);
    let dispatch = Dispatch::new(&decls, &moves);
    Ok(Program {
        text: text.to_owned(),
        decls,
        code,
        moves,
        main,
        extended,
        echoes,
        generic: None,
        typed,
        binders,
        dispatch,
    })
}

impl Typer {
    /// t-func.
    fn t_func(&mut self, method: MethodId, func: &Func) -> Checked<()> {
        let receiver = func.receiver.map_or(Ident { text: "_", ..func.spec.name }, |receiver| receiver.name);
        let names = [receiver].into_iter().chain(func.spec.params.iter().map(|param| param.name));
        let signature = self.decls[method].spec.signature.clone();
        let types = [self.decls[method].receiver].into_iter().chain(signature.params.iter().copied());
        self.body = Body::Func(signature.result);
        self.define(method, |typer| {
            for (name, ty) in names.zip(types) {
                typer.bind(name, ty)?;
            }
            typer.statements(func.body.statements, End::Open(func.body.end))
        })
    }

    /// Gives a method the body that `build` makes in an empty scope, binding the receiver first.
    fn define(&mut self, method: MethodId, build: impl FnOnce(&mut Self) -> Checked<NodeId>) -> Checked<()> {
        let (outer, binder) = (std::mem::take(&mut self.scope), Binder::at(self.binders.len()));
        let body = build(self)?;
        self.scope = outer;
        let method = &mut self.decls.methods[method.index()];
        (method.binder, method.body) = (binder, body);
        Ok(())
    }

    fn add(&mut self, op: Op, children: (&[NodeId], &[NodeId]), ty: TypeId, span: Span) -> Checked<NodeId> {
        within(self.typed.len(), FG_NODES, "expressions", span)?;
        self.extended |= matches!(op, Op::Literal(_) | Op::Prim(_) | Op::Let(_) | Op::If);
        self.typed.push(Typed { ty, wanted: ty, span });
        Ok(self.code.add(op, children.0, children.1))
    }

    fn literal(&mut self, literal: Literal, span: Span) -> Checked<NodeId> {
        let ty = TypeId(literal.tag().0);
        let op = Op::Literal(self.code.literal(literal));
        self.add(op, (&[], &[]), ty, span)
    }

    fn ty(&self, node: NodeId) -> TypeId {
        self.typed[node.index()].ty
    }

    fn span(&self, node: NodeId) -> Span {
        self.typed[node.index()].span
    }

    /// Why `t` is not a subtype of `u`.
    fn not_a_subtype(&self, t: TypeId, u: TypeId) -> String {
        let (name, other) = (self.decls.name(t), self.decls.name(u));
        match self.decls.missing(t, u).filter(|_| self.decls.is_interface(u)) {
            None if name == other => {
                format!("the predeclared {name} and the program's own {name} are different types")
            }
            None => format!("{name} is not a subtype of {other}"),
            Some(spec) => {
                let method = &self.decls.names[spec.name];
                let why = if self.decls.spec(t, spec.name).is_some() {
                    "has another signature"
                } else {
                    "is missing"
                };
                format!("{name} does not implement {other}: method {method} {why}")
            }
        }
    }

    /// Uses `node` where `wanted` is expected.
    fn coerce(&mut self, node: NodeId, wanted: TypeId, rule: &str) -> Checked<NodeId> {
        if !self.decls.subtype(self.ty(node), wanted) {
            return Err(Error::new(rule, self.span(node), self.not_a_subtype(self.ty(node), wanted)));
        }
        self.typed[node.index()].wanted = wanted;
        Ok(node)
    }

    /// The type with this name, declared or predeclared.
    fn find_type(&mut self, name: &str) -> Option<TypeId> {
        let found = match self.decls.declared(name) {
            None if name.starts_with('#') => {
                self.decls.type_ids().take(3).find(|&ty| self.decls.unique_name(ty) == name)?
            }
            None if matches!(name, "any" | "any'" | EMPTY_INTERFACE) => {
                let name = if self.decls.declared("any").is_some() { "any'" } else { "any" };
                *self.any.get_or_insert_with(|| self.decls.add_type(name, Shape::Interface, false))
            }
            found => found?,
        };
        self.extended |= found.tag().is_scalar() || Some(found) == self.any;
        Some(found)
    }

    /// t-named.
    fn resolve(&mut self, name: Ident) -> Checked<TypeId> {
        let may_be_hidden = self.dialect != Dialect::Instances;
        if may_be_hidden && self.local(name.text).is_some() {
            return Err(Error::new(
                "t-named",
                name.span,
                format!("{} is a variable here, not a type", name.text),
            ));
        }
        if may_be_hidden && self.is_function(name.text) {
            return Err(Error::new(
                "t-named",
                name.span,
                format!("{} is a function here, not a type", name.text),
            ));
        }
        self.find_type(name.text).ok_or_else(|| undeclared(name, "t-named", "type"))
    }

    fn is_function(&self, name: &str) -> bool {
        self.decls.names.find(name).is_some_and(|name| self.function_names.contains(&name))
    }

    /// The hidden struct whose methods are the functions.
    fn functions(&mut self) -> TypeId {
        self.extended = true;
        let ty = self
            .decls
            .functions
            .unwrap_or_else(|| self.decls.add_type("func'", Shape::Struct(Vec::new()), true));
        *self.decls.functions.insert(ty)
    }

    /// A call of `method`, which is a function, on typed arguments.
    fn call_function(&mut self, method: MethodId, arguments: &[NodeId], span: Span) -> Checked<NodeId> {
        let (holder, spec) = (self.functions(), self.decls[method].spec.clone());
        let receiver = self.add(Op::Struct(holder), (&[], &[]), holder, span)?;
        self.add(Op::Call(spec.name), (&[&[receiver], arguments].concat(), &[]), spec.signature.result, span)
    }
}
