//! Type arguments as traces up to version 2 infer them, much as Go 1.19 does.

use crate::fg::typing::Typer;
use crate::fg::typing::inference::{Argument, Matching, is_untyped};
use crate::fg::typing::types::Ty;

/// Every argument is matched before the bounds are: typed ones first, and of those, `any` last.
pub(crate) fn in_turn<'e>(mut arguments: Vec<Argument<'e>>, is_strict: bool) -> Vec<Argument<'e>> {
    arguments.sort_by_key(|(_, e)| (is_untyped(e, is_strict), is_strict && e.ty == Ty::ANY));
    arguments
}

/// An interface is matched by its type arguments, and only then by its methods.
pub(crate) fn unify(typer: &mut Typer, pattern: Ty, ty: Ty, found: &mut [Option<Ty>]) {
    typer.unify(pattern, ty, Matching::Exact, found);
    typer.unify_by_methods(pattern, ty, found);
}
