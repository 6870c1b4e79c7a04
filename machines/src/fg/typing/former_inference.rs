//! Inference for traces before version 3, and for programs that today's Go refuses. Like Go 1.19, it also
//! matches an interface by its type arguments.

use super::inference::is_untyped;
use super::tree::Expr;
use super::types::{Signature, Ty};
use super::{Checked, Typer};
use crate::fg::ast::Ident;

impl<'a> Typer<'a> {
    pub(super) fn infer_as_formerly(
        &mut self,
        name: &Ident<'a>,
        signature: Signature<'a>,
        given: &[Ty],
        arguments: &[Expr],
    ) -> Checked<Vec<Option<Ty>>> {
        let mut found: Vec<_> = (0..signature.bounds.len()).map(|at| given.get(at).copied()).collect();
        // First come the arguments whose types have names, which `any` has not, and last the untyped ones.
        let is_strict = self.is_strict();
        let turn = |e: &Expr| (is_untyped(e, is_strict), is_strict && e.ty == Ty::ANY);
        let mut pairs: Vec<_> =
            signature.params.iter().zip(arguments).map(|(&param, e)| (turn(e), param, e)).collect();
        pairs.sort_by_key(|pair| pair.0);
        for ((is_untyped, _), param, e) in pairs {
            if let Some(at) = self.own(param).filter(|&at| at >= given.len() && is_strict && !is_untyped)
                && let Some(earlier) = found[at].filter(|&ty| !self.is_alike(ty, e.ty))
            {
                return self.mismatch(name, at, earlier, e);
            }
            self.unify_both_ways(param, e.ty, &mut found);
        }
        for _ in 0..found.iter().filter(|found| found.is_none()).count() {
            for (at, &bound) in signature.bounds.iter().enumerate() {
                found[at].inspect(|&ty| self.unify_both_ways(bound, ty, &mut found));
            }
        }
        Ok(found)
    }

    fn unify_both_ways(&mut self, pattern: Ty, ty: Ty, found: &mut [Option<Ty>]) {
        self.unify_exactly(pattern, ty, found);
        self.unify_by_methods(pattern, ty, found);
    }
}
