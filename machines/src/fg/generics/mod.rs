//! Featherweight Generic Go: typed as it stands, and then monomorphised to FG.
//!
//! One walk over a body does both. It always types the body as written, with its type variables. For
//! an instance it also writes the FG body, and notes which other instances that needs.

mod declarations;
mod expressions;
mod inference;
mod instances;
mod monomorphised;
mod statements;
mod subtyping;
mod types;

use hashbrown::HashMap;
use serde::{Deserialize, Serialize};

use super::ast::{self, File, Ident};
use crate::substitution::term::Arena;
use crate::{Error, Span};
use instances::Instances;
pub(super) use monomorphised::GoNames;
use statements::Body;
use types::{Signature, Ty, Types, Variables};

type Checked<T> = Result<T, Error>;

/// What monomorphisation made of a generic program.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Generic {
    /// The types, methods and functions that have type arguments.
    pub instances: u64,
    /// The expressions as written, and after monomorphisation.
    pub source_size: u64,
    pub size: u64,
}

impl Generic {
    pub fn growth(self) -> f64 {
        self.size as f64 / self.source_size.max(1) as f64
    }
}

/// An FG file that behaves as the generic one does.
pub(super) struct Monomorphised<'a> {
    pub file: File<'a>,
    pub go_names: GoNames,
    /// `None` if the source only has the spelling, and no type parameter.
    pub generic: Option<Generic>,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Scalar,
    Struct,
    Interface,
}

/// A declared or predeclared type. The types in it name its own variables.
struct Decl<'a> {
    name: Ident<'a>,
    kind: Kind,
    variables: Variables,
    fields: Vec<(Ident<'a>, Ty)>,
    /// An interface's flattened methods, or a struct's methods.
    methods: Vec<Method<'a>>,
    /// Whether it is `comparable` or embeds that.
    is_constraint: bool,
    /// For each variable, whether a value holds one of that type, and not only behind an interface.
    holds: Vec<bool>,
}

/// A method or function, with or without a body.
#[derive(Clone, Copy)]
struct Method<'a> {
    spec: ast::Spec<'a>,
    signature: Signature<'a>,
    /// Those of the receiver or the interface. Its own come right after a receiver's.
    outer: Variables,
    func: Option<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Member {
    Field(usize),
    Method(usize),
}

struct Typer<'a, 'f> {
    arena: &'a Arena,
    file: &'f File<'a>,
    types: Types<'a>,
    decls: Vec<Decl<'a>>,
    by_name: HashMap<&'a str, usize>,
    members: HashMap<(usize, &'a str), Member>,
    /// For each of the file's methods and functions: its receiver's declaration, and its signature.
    funcs: Vec<(Option<usize>, Method<'a>)>,
    functions: HashMap<&'a str, usize>,
    subtypes: HashMap<(Ty, Ty), bool>,
    /// The types met before every method was declared, each with whether it is a bound.
    unchecked: Option<Vec<(Ty, Span, bool)>>,
    body: Body<'a>,
    instances: Instances<'a>,
}

fn fail<T>(rule: &str, span: Span, message: impl std::fmt::Display) -> Checked<T> {
    Err(Error::new(rule, span, message))
}

/// Types `file`, and gives `consume` its FG form.
///
/// At first every instance gets all its methods that have no type parameters. If that never ends,
/// or a method has no FG form, the instances get only the methods that may be called.
pub(super) fn monomorphise<'a, T>(
    arena: &'a Arena,
    file: &File<'a>,
    consume: impl Fn(Monomorphised<'a>) -> Checked<T>,
) -> Checked<T> {
    let mut typer = Typer {
        arena,
        file,
        types: Types::new(arena),
        decls: Vec::new(),
        by_name: HashMap::new(),
        members: HashMap::new(),
        funcs: Vec::new(),
        functions: HashMap::new(),
        subtypes: HashMap::new(),
        unchecked: Some(Vec::new()),
        body: Body::default(),
        instances: Instances::default(),
    };
    typer.declare()?;
    (0..file.funcs.len()).try_for_each(|func| typer.t_func(func, None).map(drop))?;
    typer.main(None)?;
    let source_size = typer.instances.size;
    let mut attempt = |is_eager| typer.monomorphised(is_eager, source_size).and_then(&consume);
    attempt(true).or_else(|_| attempt(false))
}
