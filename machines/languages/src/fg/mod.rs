//! Featherweight Go: syntax, typing and semantics.

pub(crate) mod ast;
mod decls;
pub(crate) mod desugar;
mod dispatch;
mod features;
pub mod fgg;
mod go_names;
pub(crate) mod lexer;
pub(crate) mod monomorphise;
pub(crate) mod parser;
pub(crate) mod refusal;
mod respell;
pub(crate) mod typing;
mod unparse;
mod unsupported;

pub use crate::values::type_id::TypeId;
pub use decls::{Decls, Field, Method, MethodId, Shape, Signature, Spec, Type};
pub use features::Feature;
pub use fgg::Scheme;
pub use monomorphise::Generic;
pub use respell::{features, respell};
pub use typing::on_cycles;
pub use unparse::Spelling;

use crate::old_traces::Misprint;
use crate::reading::limits::INSTANCES;
use crate::values::code::{Binder, Code, Form, NodeId, Operator, Variable};
use crate::values::heap::Tag;
use crate::values::moves::{Moves, Place};
use crate::values::names::Name;
use crate::values::prim::Prim;
use crate::{Error, ErrorKind, Layout, Span};
use dispatch::Dispatch;
use typing::Dialect;

/// The forms of FG expressions. Those from `Literal` on belong to the extended language.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Op {
    /// A variable.
    Var(Variable),
    /// `t{e…}`
    Struct(TypeId),
    /// `e.f`, where `f` is field `index` of struct `of`.
    Field {
        /// The struct.
        of: TypeId,
        /// The field's position.
        index: u32,
    },
    /// `e.m(e…)`; the receiver is the first operand.
    Call(Name),
    /// `e.(t)`
    Assert(TypeId),
    /// The scalar with this number in the code.
    Literal(u32),
    /// A primitive.
    Prim(Prim),
    /// `x := operand; branch`
    Let(Binder),
    /// `if operand { branch } else { branch }`
    If,
}

impl Operator for Op {
    fn form(self, _: usize) -> Form {
        match self {
            Op::Var(variable) => Form::Variable(variable.level),
            _ => Form::Nested,
        }
    }
}

/// What typing found out about an expression.
#[derive(Clone, Copy, Debug)]
pub struct Typed {
    /// Its own type.
    pub ty: TypeId,
    /// The type that its context wants: `ty`, or an interface that `ty` implements.
    pub wanted: TypeId,
    /// Where it is in the text.
    pub span: Span,
}

/// A well-typed program.
#[derive(Clone)]
pub struct Program {
    /// The text that it was read from.
    pub text: String,
    /// Its types and methods.
    pub decls: Decls,
    /// All its expressions.
    pub code: Code<Op>,
    pub(crate) moves: Moves<Op>,
    /// Main's expression.
    pub main: NodeId,
    /// Whether it uses more than the paper's language.
    pub extended: bool,
    /// Whether main ends by printing its value with `%#v`.
    pub echoes: bool,
    pub(crate) dialect: Dialect,
    pub(crate) misprint: Option<Misprint>,
    generic: Option<Generic>,
    typed: Vec<Typed>,
    binders: Vec<Name>,
    dispatch: Dispatch,
    instances: std::sync::OnceLock<Option<Box<fgg::Instances>>>,
}

impl Program {
    /// Parses and types a program. One with type parameters is monomorphised, unless its instances never
    /// end or pass their limit. It then stays [`fgg`].
    pub fn parse(text: &str) -> Result<Program, Error> {
        Self::parse_for(text, None)
    }

    /// As [`Program::parse`], for this scheme if there is one.
    pub fn parse_for(text: &str, scheme: Option<Scheme>) -> Result<Program, Error> {
        Self::parse_in(text, Dialect::Go, scheme)
    }

    /// The same program, for targets that have this layout. Dictionary passing has only the paper's.
    pub fn in_layout(mut self, layout: &Layout) -> Result<Program, Error> {
        if self.decls.fgg().is_some() && !layout.is_papers() {
            return Err(Error::whole(format!(
                "this program goes by dictionaries, and those have only the paper's layout, not {}",
                layout.name()
            )));
        }
        self.decls.set_layout(layout);
        Ok(self)
    }

    /// As [`Program::parse`], but admits the assertions that only the translation rules admit.
    /// For studying Lemma 3.
    pub fn parse_with_any_assertion(text: &str) -> Result<Program, Error> {
        Self::parse_in(text, Dialect::AnyAssertion, Some(Scheme::Monomorphise))
    }

    pub(crate) fn parse_in(text: &str, dialect: Dialect, scheme: Option<Scheme>) -> Result<Program, Error> {
        let tokens = lexer::tokens(text, dialect).map_err(|error| error.within(text))?;
        let front_end = |cutoff| {
            Self::typed_tree(&tokens, cutoff, dialect, |typer| Self::desugared(text, typer, dialect, scheme))
        };
        let explained = |error: Error| error.explained(text, &tokens, |at| front_end(Some(at)).err());
        let program = front_end(None).map_err(explained)?;
        Ok(Program { dialect, ..program })
    }

    fn desugared(
        text: &str,
        typer: &mut typing::Typer,
        dialect: Dialect,
        scheme: Option<Scheme>,
    ) -> Result<Program, Error> {
        let monomorphised = |typer: &mut typing::Typer| {
            monomorphise::with_plan(typer, INSTANCES, |typer, plan| desugar::program(text, typer, plan))
        };
        let are_too_many =
            |error: &Error| matches!(error.kind, ErrorKind::InstantiationCycle | ErrorKind::Limit);
        if typer.types.variables.is_empty() || scheme != Some(Scheme::Dictionaries) {
            match monomorphised(typer) {
                Err(error)
                    if scheme.is_none() && !typer.types.variables.is_empty() && are_too_many(&error) => {}
                result => return result,
            }
        }
        let fgg = desugar::fgg(text, typer, dialect)?;
        // Only its instances show that no zero value is nil.
        if fgg.decls.declared("zero'").is_some() {
            monomorphised(typer)?;
        }
        Ok(fgg)
    }

    /// Parses and types a program, and gives it to `consume`.
    pub(crate) fn typed_tree<T>(
        tokens: &[lexer::Token],
        cutoff: Option<u32>,
        dialect: Dialect,
        consume: impl FnOnce(&mut typing::Typer) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let arena = bumpalo::Bump::with_capacity(256 * tokens.len().min(1 << 12));
        let file = parser::file(&arena, tokens, cutoff, dialect.is_strict())?;
        consume(&mut typing::program(&arena, &file, dialect)?)
    }

    /// What monomorphisation made of it, if it has type parameters.
    pub fn generic(&self) -> Option<Generic> {
        self.generic
    }

    /// How it is translated, if it has type parameters.
    pub fn scheme(&self) -> Option<Scheme> {
        self.decls.fgg().map(|_| Scheme::Dictionaries).or(self.generic.map(|_| Scheme::Monomorphise))
    }

    /// The instances of an FGG program, unless they are too many.
    pub fn instances(&self) -> Option<&fgg::Instances> {
        self.decls.fgg()?;
        let find = || {
            let found = Self::typed_tree(
                &lexer::tokens(&self.text, self.dialect).ok()?,
                None,
                self.dialect,
                |typer| Ok(fgg::Instances::of(typer, self)),
            );
            found.ok()?.map(Box::new)
        };
        self.instances.get_or_init(find).as_deref()
    }

    /// The operands of `node` that are not types. Those come first.
    pub fn value_operands(&self, node: NodeId) -> &[crate::values::code::Child] {
        let all = self.code.operands(node);
        &all[..self
            .decls
            .fgg()
            .map_or(all.len(), |fgg| all.partition_point(|child| !fgg.is_type(child.node)))]
    }

    /// The other operands, as the types that they are.
    pub fn type_operands(&self, node: NodeId) -> Vec<fgg::Template> {
        let operands = &self.code.operands(node)[self.value_operands(node).len()..];
        operands.iter().filter_map(|child| Some(self.decls.fgg()?.type_of(child.node))).collect()
    }

    /// The type arguments in the type of `node`.
    pub fn type_arguments(&self, node: NodeId) -> &[fgg::Template] {
        self.decls.fgg().map_or(&[], |fgg| fgg.arguments(fgg.type_of(node)))
    }

    /// The name of `ty`, which is the type of `node` or the wanted one, with its arguments.
    pub fn type_name(&self, node: NodeId, ty: TypeId) -> &str {
        let written = self
            .decls
            .fgg()
            .and_then(|fgg| fgg.nodes[node.index()].names[usize::from(ty != self.typed(node).ty)]);
        written.map_or(self.decls.name(ty), |name| &self.decls.names[name])
    }

    /// The instance of a generic method or function that `node` is in, such as `Cons[Nat].Map[Bool]`.
    pub fn instance_at(&self, node: NodeId) -> Option<String> {
        // The bodies of declared methods come first, in order, and each ends with its root.
        let methods = self.generic.map(|_| &self.decls.methods)?;
        let method = methods.get(methods.partition_point(|method| !method.hidden && method.body < node))?;
        let (receiver, name) = (self.decls.name(method.receiver), &self.decls.names[method.spec.name]);
        let whole =
            if self.decls[method.receiver].hidden { name.into() } else { format!("{receiver}.{name}") };
        (!method.hidden && whole.contains('[')).then_some(whole)
    }

    /// Where the body of a receiver's method starts, from a table that only the FG machine uses.
    #[inline(always)]
    pub fn body_of(&self, name: Name, receiver: Tag) -> Option<Place> {
        self.dispatch.body(name, receiver)
    }

    /// A node's type and place.
    pub fn typed(&self, node: NodeId) -> Typed {
        self.typed[node.index()]
    }

    /// A variable's name.
    pub fn binder_name(&self, binder: Binder) -> &str {
        &self.decls.names[self.binders[binder.index()]]
    }

    /// Main's type.
    pub fn ty(&self) -> TypeId {
        self.typed(self.main).ty
    }
}
