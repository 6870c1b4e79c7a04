//! From the typed tree to the nodes that run. Statements, zero values and `fmt` become `let`, `if`
//! and calls. The tree is well typed, so only a limit or a missing zero value can fail here.

mod declarations;
mod expressions;
mod fgg;
mod format;
mod scope;
mod statements;

use hashbrown::HashMap;

use super::dispatch::Dispatch;
use super::fgg::Template;
use super::monomorphise::Plan;
use super::typing::types::{Substitution, Ty};
use super::typing::{Checked, Dialect, Typer};
use super::{Decls, MethodId, Op, Program, Shape, TypeId, Typed};
use crate::old_traces::Misprint;
use crate::reading::limits::{FG_NODES, within};
use crate::values::code::{Binder, Code, NodeId};
use crate::values::moves::Moves;
use crate::values::names::Name;
use crate::values::prim::{Literal, Prim};
use crate::{Error, Span};
use scope::Scope;
use statements::Body;

struct Desugarer<'a, 't> {
    typer: &'t mut Typer<'a>,
    plan: &'t Plan<'a>,
    /// The instance that is being written.
    by: Substitution<'a>,
    ids: HashMap<Ty, TypeId>,
    decls: Decls,
    code: Code<Op>,
    typed: Vec<Typed>,
    binders: Vec<Name>,
    scope: Scope,
    body: Body,
    /// The hidden formatting methods that are declared and still need a body.
    formatters: Vec<(MethodId, format::Mode)>,
    /// For each interface and mode, the hidden interface that formats its values.
    formatted: HashMap<(TypeId, format::Mode), TypeId>,
    dialect: Dialect,
    /// A method such as `String() T` that the formatters of an old trace pass over.
    passed_over: Option<MethodId>,
    /// Whether a method or function formats more than scalars.
    formats_beyond_main: bool,
    /// The parameters of all hidden `rest` functions.
    passed: usize,
    /// In a body with many variables: for each that is used, the place of the last statement that does.
    last_uses: Option<HashMap<&'a str, u32>>,
    extended: bool,
    echoes: bool,
    /// In an FGG program: each type by the first variable of its declaration, and whether an assertion
    /// to a head needs its type as an operand.
    templates: HashMap<(Ty, usize), Template>,
    dynamic: HashMap<TypeId, bool>,
    /// Whether instances of interfaces get their marker methods.
    marks: bool,
    /// If they do not: what each method name is an instance of.
    selectors: HashMap<Name, (&'a str, &'a [Ty])>,
}

/// What the types and the method names of a monomorphised program are instances of.
pub(super) struct Origins<'a> {
    pub types: HashMap<TypeId, Ty>,
    pub(crate) selectors: HashMap<Name, (&'a str, &'a [Ty])>,
}

pub(crate) fn program<'a>(text: &str, typer: &mut Typer<'a>, plan: &Plan<'a>) -> Checked<Program> {
    Ok(Desugarer::new(typer, plan).write(text)?.0)
}

/// The program with its type variables.
pub(super) fn fgg(text: &str, typer: &mut Typer, dialect: Dialect) -> Checked<Program> {
    let plan = Plan::as_declared(typer);
    let mut out = Desugarer { dialect, ..Desugarer::new(typer, &plan) };
    out.decls.keep_open();
    Ok(out.write(text)?.0)
}

/// The monomorphised program without markers. Its caller must say which types implement which.
pub(super) fn instances<'a>(
    text: &str,
    typer: &mut Typer<'a>,
    plan: &Plan<'a>,
) -> Checked<(Program, Origins<'a>)> {
    Desugarer { marks: false, ..Desugarer::new(typer, plan) }.write(text)
}

impl<'a, 't> Desugarer<'a, 't> {
    fn new(typer: &'t mut Typer<'a>, plan: &'t Plan<'a>) -> Self {
        let mut decls = Decls::default();
        decls.go_names = super::go_names::GoNames::of(typer, plan);
        Desugarer {
            typer,
            plan,
            by: Substitution::default(),
            ids: HashMap::new(),
            decls,
            code: Code::default(),
            typed: Vec::new(),
            binders: Vec::new(),
            scope: Scope::default(),
            body: Body::Main,
            formatters: Vec::new(),
            formatted: HashMap::new(),
            dialect: Dialect::Go,
            passed_over: None,
            formats_beyond_main: false,
            passed: 0,
            last_uses: None,
            extended: false,
            echoes: false,
            templates: HashMap::new(),
            dynamic: HashMap::new(),
            marks: true,
            selectors: HashMap::new(),
        }
    }

    fn write(mut self, text: &str) -> Checked<(Program, Origins<'a>)> {
        let main = self.declarations()?;
        self.define_formatters()?;
        self.finish_fgg();
        let misprint =
            self.passed_over.map(|method| Misprint { method, is_only_in_main: !self.formats_beyond_main });
        let Desugarer { mut decls, code, typed, binders, extended, echoes, ids, selectors, .. } = self;
        decls.finish(extended);
        let moves = Moves::new(&code);
        let dispatch = Dispatch::new(&decls, &moves);
        let generic = self.plan.generic;
        let instances = Default::default();
        let scalars = [Ty::INT, Ty::STRING, Ty::BOOL].map(|ty| (ty, TypeId(ty.0)));
        let types = if self.marks {
            Default::default()
        } else {
            ids.into_iter().chain(scalars).map(|(ty, id)| (id, ty)).collect()
        };
        let text = text.to_owned();
        let program = Program {
            text,
            decls,
            code,
            moves,
            main,
            extended,
            echoes,
            dialect: self.dialect,
            misprint,
            generic,
            typed,
            binders,
            dispatch,
            instances,
        };
        Ok((program, Origins { types, selectors }))
    }
}

impl<'a> Desugarer<'a, '_> {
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
        self.note(ty);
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

    fn prim(&mut self, prim: Prim, operands: &[NodeId], ty: TypeId, span: Span) -> Checked<NodeId> {
        self.add(Op::Prim(prim), (operands, &[]), ty, span)
    }

    /// Uses `node` where `wanted` is expected. An instance has only the methods that the plan gives it,
    /// so there the subtyping is checked again.
    fn coerce(&mut self, node: NodeId, wanted: TypeId) -> Checked<NodeId> {
        if self.plan.generic.is_some() && !self.decls.subtype(self.ty(node), wanted) {
            return Err(Error::new(
                "internal",
                self.span(node),
                "this instance lacks a method, which is a bug in featherstep",
            ));
        }
        self.typed[node.index()].wanted = wanted;
        Ok(node)
    }

    /// The number of a type of the current instance. `any` gets its own when it is first met.
    fn id(&mut self, ty: Ty) -> TypeId {
        if self.is_fgg() {
            self.extended |= ty == Ty::ANY;
            let ty = self.template(ty);
            return self.erased(ty);
        }
        let ty = self.typer.types.substitute(ty, self.by);
        self.extended |= ty <= Ty::ANY;
        match ty {
            Ty::INT | Ty::STRING | Ty::BOOL => TypeId(ty.0),
            Ty::ANY => *self.ids.entry(ty).or_insert_with(|| {
                let name = if self.decls.declared("any").is_some() { "any'" } else { "any" };
                self.decls.add_type(name, Shape::Interface, false)
            }),
            _ => self.ids[&ty],
        }
    }

    /// The name of an instance of a method or function.
    fn selector(&mut self, name: &'a str, args: &'a [Ty]) -> Name {
        let args = if self.is_fgg() { &[] } else { self.typer.types.substitute_all(args, self.by) };
        let selector = self.decls.names.intern(self.typer.applied(name, args));
        self.selectors.extend((!self.marks).then_some((selector, (name, args))));
        selector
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

    fn call_function(
        &mut self,
        name: Name,
        arguments: &[NodeId],
        result: TypeId,
        span: Span,
    ) -> Checked<NodeId> {
        let holder = self.functions();
        let receiver = self.add(Op::Struct(holder), (&[], &[]), holder, span)?;
        self.add(Op::Call(name), (&[&[receiver], arguments].concat(), &[]), result, span)
    }
}
