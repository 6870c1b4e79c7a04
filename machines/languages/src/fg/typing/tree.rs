//! The typed tree. Its types have the variables of the declaration that they are in.

use super::types::Ty;
use crate::fg::ast::{self, Ident};
use crate::values::prim::{Prim, Verb};
use crate::{Error, Span};

pub(crate) type Block<'a> = ast::Block<'a, Expr<'a>>;
pub(crate) type Statement<'a> = ast::Statement<'a, Expr<'a>>;

#[derive(Clone, Copy)]
pub(crate) struct Expr<'a> {
    pub op: Op<'a>,
    pub operands: &'a [Expr<'a>],
    pub ty: Ty,
    /// The type that its context wants: `ty`, or an interface that `ty` implements.
    pub wanted: Ty,
    pub span: Span,
}

#[derive(Clone, Copy)]
pub(crate) enum Op<'a> {
    Var(&'a str),
    /// An integer constant, folded.
    Int(i64),
    Str(&'a [u8]),
    Bool(bool),
    /// `t{e…}`. If it has keys, the field of each operand.
    Struct(Option<&'a [usize]>),
    /// Go's zero value: from `t{}`, or else from `var x t`.
    Zero {
        is_literal: bool,
    },
    Field(usize),
    /// With its type arguments. The receiver is the first operand.
    Method(&'a Ident<'a>, &'a [Ty]),
    Function(&'a Ident<'a>, &'a [Ty]),
    /// `e.(t)`, or `u(e).(t)` if it converts.
    Assert {
        converts: bool,
    },
    Prim(Prim),
    And,
    Or,
    /// A function of `fmt`.
    Format(&'a Format<'a>),
}

/// The body of a method, of a function or of main.
#[derive(Clone)]
pub(crate) struct Body<'a> {
    pub block: Block<'a>,
    /// The expressions written in it.
    pub size: u64,
    /// For the source of an old trace: an error that counts only if the body has an instance.
    pub fault: Option<Error>,
}

pub(crate) struct Format<'a> {
    /// Such as `Printf`.
    pub name: &'a str,
    pub format: Option<&'a [u8]>,
    pub pieces: &'a [Piece<'a>],
}

#[derive(Clone, Copy)]
pub(crate) enum Piece<'a> {
    Text(&'a [u8]),
    /// The operand with this number, under a verb.
    Operand(usize, Verb),
    /// The space between this operand and the next, if neither is a string.
    Gap(usize),
}
