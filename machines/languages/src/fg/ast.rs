//! FG as written. Nodes live in an arena.

use crate::Span;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Ident<'a> {
    pub text: &'a str,
    pub span: Span,
    /// The type arguments after a type, or after the name in a call.
    pub args: &'a [Ident<'a>],
}

/// A type parameter.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Formal<'a> {
    pub name: Ident<'a>,
    pub bound: Option<Ident<'a>>,
}

impl<'a> Ident<'a> {
    pub(crate) fn plain(text: &'a str, span: Span) -> Self {
        Ident { text, span, args: &[] }
    }
}

/// What `interface{}` is called where a type is expected.
pub(crate) const EMPTY_INTERFACE: &str = "interface{}";

/// A field or parameter with its type. An unnamed parameter is called `_`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Typed<'a> {
    pub name: Ident<'a>,
    pub ty: Ident<'a>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Spec<'a> {
    pub name: Ident<'a>,
    pub formals: &'a [Formal<'a>],
    pub params: &'a [Typed<'a>],
    pub result: Ident<'a>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Member<'a> {
    Method(Spec<'a>),
    Embedded(Ident<'a>),
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum TypeLiteral<'a> {
    Struct(&'a [Typed<'a>]),
    Interface(&'a [Member<'a>]),
}

/// A method, or a function if it has no receiver.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Func<'a> {
    pub receiver: Option<Typed<'a>>,
    pub(crate) receiver_formals: &'a [Formal<'a>],
    pub spec: Spec<'a>,
    pub body: Block<'a>,
}

/// How a program writes type parameters and arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Spelling {
    /// It has none.
    Plain,
    /// `Box[T any]`
    Go,
    /// `Box[type a Any[]]`
    Brackets,
    /// `Box(type a Any())`
    Parentheses,
}

#[derive(Debug)]
pub(crate) struct File<'a> {
    pub types: Vec<(Ident<'a>, TypeLiteral<'a>)>,
    /// For each of the types.
    pub formals: Vec<&'a [Formal<'a>]>,
    pub(crate) funcs: Vec<Func<'a>>,
    pub main: Block<'a>,
    pub(crate) imports_fmt: bool,
    /// Why statements and declarations were left out, if that was allowed.
    pub skipped: Vec<crate::Error>,
    pub spelling: Spelling,
}

/// `E` is an expression as written, or a typed one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Block<'a, E = &'a Expr<'a>> {
    pub statements: &'a [Statement<'a, E>],
    /// The closing brace.
    pub end: Span,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Statement<'a, E = &'a Expr<'a>> {
    pub kind: Stmt<'a, E>,
    pub span: Span,
    /// Whether every path through it returns.
    pub(crate) terminates: bool,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Stmt<'a, E = &'a Expr<'a>> {
    /// `var x T = e`, `x := e` or `_ = e`. A type or a value is present, and after typing a value is.
    Var {
        name: Ident<'a>,
        ty: Option<Ident<'a>>,
        value: Option<E>,
    },
    Call(E),
    Return(Option<E>),
    /// An `else if` is an else block of one statement.
    If {
        condition: E,
        then: Block<'a, E>,
        otherwise: Option<Block<'a, E>>,
    },
    Block(Block<'a, E>),
    /// Passed over in the search for the first construct that FG lacks.
    Skipped,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Expr<'a> {
    pub kind: Ex<'a>,
    pub span: Span,
    pub depth: u32,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Element<'a> {
    pub key: Option<Ident<'a>>,
    pub value: &'a Expr<'a>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Ex<'a> {
    Name(Ident<'a>),
    Int(i128),
    Str(&'a [u8]),
    Struct(Ident<'a>, &'a [Element<'a>]),
    Select(&'a Expr<'a>, Ident<'a>),
    /// A method call, or a function call if it has no receiver.
    Call(Option<&'a Expr<'a>>, Ident<'a>, &'a [&'a Expr<'a>]),
    Assert(&'a Expr<'a>, Ident<'a>),
    Unary(&'a str, &'a Expr<'a>),
    Binary(&'a str, &'a Expr<'a>, &'a Expr<'a>),
}

impl<E> Block<'_, E> {
    pub(crate) fn terminates(&self) -> bool {
        self.statements.last().is_some_and(|last| last.terminates)
    }
}
