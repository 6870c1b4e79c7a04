//! The functions of `fmt`: which pieces make up the text.

use bumpalo::Bump;

use super::tree::{self, Format, Op, Piece};
use super::types::Ty;
use super::{Checked, Typer, count};
use crate::fg::ast::{Ex, Expr, Ident};
use crate::fg::parser::unsupported;
use crate::values::prim::Verb;
use crate::{Error, Span};

fn parse_format<'a>(arena: &'a Bump, format: &Expr) -> Checked<Vec<Piece<'a>>> {
    let Ex::Str(mut rest) = format.kind else {
        return Err(unsupported(format.span, "formats that are not string literals"));
    };
    let mut pieces = Vec::new();
    let mut text = Vec::new();
    let mut operands = 0;
    loop {
        let (verb, after) = match rest {
            [] => break,
            [b'%', b'#', b'v', after @ ..] => (Verb::GoSyntax, after),
            [b'%', b'v', after @ ..] => (Verb::V, after),
            [b'%', b'd', after @ ..] => (Verb::D, after),
            [b'%', b's', after @ ..] => (Verb::S, after),
            [b'%', b't', after @ ..] => (Verb::T, after),
            [b'%', byte @ b'%', after @ ..] | [byte @ (..=b'$' | b'&'..), after @ ..] => {
                text.push(*byte);
                rest = after;
                continue;
            }
            _ => return Err(unsupported(format.span, "verbs other than %v %#v %d %s %t and %%")),
        };
        pieces.extend([
            Piece::Text(arena.alloc_slice_copy(&std::mem::take(&mut text))),
            Piece::Operand(operands, verb),
        ]);
        (rest, operands) = (after, operands + 1);
    }
    pieces.push(Piece::Text(arena.alloc_slice_copy(&text)));
    Ok(pieces)
}

/// The pieces of the text that a function of `fmt` makes, and its operands.
fn pieces<'e>(
    arena: &'e Bump,
    name: Ident,
    arguments: &'e [&'e Expr<'e>],
    span: Span,
) -> Checked<(Vec<Piece<'e>>, &'e [&'e Expr<'e>])> {
    let suffix = name.text.strip_prefix("Sprint").or(name.text.strip_prefix("Print")).unwrap_or("?");
    let spaced = |between: fn(usize) -> Piece<'e>| {
        (0..arguments.len()).flat_map(move |at| {
            at.checked_sub(1).map(between).into_iter().chain([Piece::Operand(at, Verb::V)])
        })
    };
    let (pieces, operands): (Vec<Piece>, _) = match (suffix, arguments) {
        ("f", [format, operands @ ..]) => (parse_format(arena, format)?, operands),
        ("f", []) => return Err(Error::new("t-call", name.span, "the format is missing")),
        ("ln", _) => (spaced(|_| Piece::Text(b" ")).chain([Piece::Text(b"\n")]).collect(), arguments),
        ("", _) => (spaced(Piece::Gap).collect(), arguments),
        _ => return Err(unsupported(name.span, &format!("functions such as fmt.{}", name.text))),
    };
    let verbs = pieces.iter().filter(|piece| matches!(piece, Piece::Operand(..))).count();
    if verbs != operands.len() {
        let message =
            format!("formats with {} for {}", count(verbs, "verb"), count(operands.len(), "operand"));
        return Err(unsupported(span, &message));
    }
    Ok((pieces, operands))
}

impl<'a> Typer<'a> {
    pub(super) fn format(
        &mut self,
        name: Ident<'a>,
        arguments: &'a [&'a Expr<'a>],
        span: Span,
    ) -> Checked<tree::Expr<'a>> {
        let (pieces, operands) = pieces(self.arena, name, arguments, span)?;
        let format = match arguments {
            &[&Expr { kind: Ex::Str(format), .. }, ..] if operands.len() < arguments.len() => Some(format),
            _ => None,
        };
        self.scope.size += u64::from(format.is_some());
        let operands =
            operands.iter().map(|operand| self.expression(operand)).collect::<Checked<Vec<_>>>()?;
        let format = Format { name: name.text, format, pieces: self.arena.alloc_slice_copy(&pieces) };
        Ok(self.node(Op::Format(self.arena.alloc(format)), &operands, Ty::STRING, span))
    }
}
