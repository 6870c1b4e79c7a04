//! The type checker of Featherweight Generic Go. FG is the case with no type parameters.

mod declarations;
mod expressions;
mod format;
pub(crate) mod inference;
mod operators;
mod statements;
mod subtyping;
pub(crate) mod tree;
pub(crate) mod types;

use bumpalo::Bump;
use hashbrown::HashMap;

use super::ast::{self, File, Ident};
use crate::{Error, Span};
pub(crate) use declarations::FIRST_DECLARED;
pub use declarations::on_cycles;
pub(crate) use expressions::count;
use statements::Scope;
use tree::Body;
use types::{Signature, Ty, Types, Variables};

pub(crate) type Checked<T> = Result<T, Error>;

/// Which programs are admitted.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Dialect {
    Go,
    /// Also the assertions that only the translation rules admit.
    AnyAssertion,
    /// The source of a trace up to version 3.
    Old(crate::old_traces::Old),
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Kind {
    Scalar,
    Struct,
    Interface,
}

/// A declared or predeclared type. The types in it name its own variables.
pub(crate) struct Decl<'a> {
    pub name: Ident<'a>,
    pub kind: Kind,
    pub variables: Variables,
    pub fields: Vec<(Ident<'a>, Ty)>,
    /// An interface's flattened methods, or a struct's methods.
    pub methods: Vec<Method<'a>>,
    pub embedded: Vec<Ty>,
    /// Whether it is `comparable` or embeds that.
    is_constraint: bool,
    /// For each variable, whether a value holds one of that type, and not only behind an interface.
    holds: Vec<bool>,
}

/// A method or function, with or without a body.
#[derive(Clone, Copy)]
pub(crate) struct Method<'a> {
    pub spec: &'a ast::Spec<'a>,
    pub signature: Signature<'a>,
    /// Those of the receiver or the interface. Its own come right after a receiver's.
    pub outer: Variables,
    pub func: Option<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Member {
    Field(usize),
    Method(usize),
}

/// The checker, and once it has finished, the typed program.
pub(crate) struct Typer<'a> {
    pub arena: &'a Bump,
    pub file: &'a File<'a>,
    pub types: Types<'a>,
    pub decls: Vec<Decl<'a>>,
    pub members: HashMap<(usize, &'a str), Member>,
    /// For each of the file's methods and functions: its receiver's declaration, and its signature.
    pub(crate) funcs: Vec<(Option<usize>, Method<'a>)>,
    pub functions: HashMap<&'a str, usize>,
    /// Those of `funcs`, and then main's.
    pub bodies: Vec<Body<'a>>,
    by_name: HashMap<&'a str, usize>,
    subtypes: HashMap<(Ty, Ty), bool>,
    /// The types met before every method was declared, each with whether it is a bound.
    unchecked: Option<Vec<(Ty, Span, bool)>>,
    scope: Scope<'a>,
    pub dialect: Dialect,
}

pub(crate) fn fail<T>(rule: &str, span: Span, message: impl std::fmt::Display) -> Checked<T> {
    Err(Error::new(rule, span, message))
}

/// t-prog.
pub(crate) fn program<'a>(arena: &'a Bump, file: &'a File<'a>, dialect: Dialect) -> Checked<Typer<'a>> {
    let mut typer = declared(arena, file, dialect)?;
    (0..file.funcs.len()).try_for_each(|func| typer.t_func(func))?;
    typer.main().map(|()| typer)
}

/// The first error of each body, or else the one of the declarations.
pub(crate) fn faults_of_bodies<'a>(arena: &'a Bump, file: &'a File<'a>) -> Vec<Error> {
    let faults = |mut typer: Typer| {
        let mut faults: Vec<_> = (0..file.funcs.len()).filter_map(|func| typer.t_func(func).err()).collect();
        faults.extend(typer.main().err());
        faults
    };
    declared(arena, file, Dialect::Go).map_or_else(|error| vec![error], faults)
}

fn declared<'a>(arena: &'a Bump, file: &'a File<'a>, dialect: Dialect) -> Checked<Typer<'a>> {
    let mut typer = Typer {
        arena,
        file,
        types: Types::new(arena),
        decls: Vec::with_capacity(FIRST_DECLARED + file.types.len()),
        members: HashMap::with_capacity(file.funcs.len() + 2 * file.types.len()),
        funcs: Vec::with_capacity(file.funcs.len()),
        functions: HashMap::new(),
        bodies: Vec::with_capacity(file.funcs.len() + 1),
        by_name: HashMap::with_capacity(FIRST_DECLARED + file.types.len()),
        subtypes: HashMap::new(),
        unchecked: Some(Vec::new()),
        scope: Scope::default(),
        dialect,
    };
    typer.declare().map(|()| typer)
}

impl Typer<'_> {
    /// Whether a type or a function has this name.
    pub(crate) fn is_declared(&self, name: &str) -> bool {
        self.by_name.contains_key(name) || self.functions.contains_key(name)
    }

    /// Whether to reject all that Go rejects.
    fn is_strict(&self) -> bool {
        self.dialect.is_strict()
    }

    /// An error that traces of version 1 have only in bodies with no instance.
    fn fault(&mut self, error: Error) -> Checked<()> {
        if self.is_strict() {
            return Err(error);
        }
        self.scope.fault.get_or_insert(error);
        Ok(())
    }
}
