//! A function's type arguments from its arguments. Where Go 1.19 infers them, these are the same.
//! Interfaces are also matched by their methods, as in Go 1.21. The call is checked afterwards.

use super::tree::{Expr, Op};
use super::types::{Form, OWN, Signature, Ty};
use super::{Checked, Kind, Typer, fail};
use crate::fg::ast::Ident;
use crate::reading::limits::deeper;
use crate::values::prim::Prim;

/// Whether Go gives it no type of its own: a constant, or with `comparisons`, one of those too.
fn is_untyped(e: &Expr, comparisons: bool) -> bool {
    match e.op {
        Op::Int(_) | Op::Str(_) | Op::Bool(_) => true,
        Op::Prim(prim) if comparisons && e.ty == Ty::BOOL && prim != Prim::Not => true,
        Op::Prim(_) | Op::And | Op::Or => {
            e.operands.iter().all(|inner| deeper(|| is_untyped(inner, comparisons)))
        }
        _ => false,
    }
}

impl<'a> Typer<'a> {
    pub(super) fn infer(
        &mut self,
        name: &Ident<'a>,
        signature: Signature<'a>,
        given: Vec<Ty>,
        arguments: &[Expr],
    ) -> Checked<Vec<Ty>> {
        if given.len() == signature.bounds.len() {
            return Ok(given);
        }
        let formals = self.funcs[self.functions[name.text]].1.spec.formals;
        let mut found: Vec<_> = (0..signature.bounds.len()).map(|at| given.get(at).copied()).collect();
        // Go looks first at arguments whose types have names, which `any` has not, and last at untyped ones.
        let is_strict = self.is_strict();
        let turn = |e: &Expr| (is_untyped(e, is_strict), is_strict && e.ty == Ty::ANY);
        let mut pairs: Vec<_> =
            signature.params.iter().zip(arguments).map(|(&param, e)| (turn(e), param, e)).collect();
        pairs.sort_by_key(|pair| pair.0);
        for ((is_untyped, _), param, e) in pairs {
            if let Form::Variable(variable) = self.types.form(param)
                && let Some(at) = variable.checked_sub(OWN).filter(|&at| at >= given.len())
                && let Some(earlier) =
                    found[at].filter(|&ty| is_strict && !is_untyped && !self.is_alike(ty, e.ty))
            {
                let ([earlier, other], formal) = (self.told_apart(earlier, e.ty), formals[at].name.text);
                return fail(
                    "t-call",
                    e.span,
                    format!("{other} does not match {earlier}, which is inferred for {formal}"),
                );
            }
            self.unify_methods(param, e.ty, &mut found);
        }
        // Each round may find, in the bound of one argument, another.
        for _ in 0..found.iter().filter(|found| found.is_none()).count() {
            for (at, &bound) in signature.bounds.iter().enumerate() {
                found[at].inspect(|&ty| self.unify_methods(bound, ty, &mut found));
            }
        }
        if let Some(at) = found.iter().position(Option::is_none) {
            let formal = formals[at].name.text;
            let message =
                format!("the arguments of {} do not determine {formal}; write it in brackets", name.text);
            return fail("t-call", name.span, message);
        }
        Ok(found.into_iter().flatten().collect())
    }

    /// Whether Go unifies the two: they are one type, or `any` and an interface with no methods.
    fn is_alike(&mut self, t: Ty, u: Ty) -> bool {
        t == u || ([t, u].contains(&Ty::ANY) && self.subtype(t, u) && self.subtype(u, t))
    }

    /// As `unify`, and an interface also matches another type by its methods.
    fn unify_methods(&mut self, pattern: Ty, ty: Ty, found: &mut [Option<Ty>]) {
        self.unify(pattern, ty, found);
        if self.kind(pattern) != Some(Kind::Interface) || self.types.open_size(pattern) == 0 {
            return;
        }
        for (name, wanted) in self.methods(pattern) {
            if let Some(has) =
                self.method(ty, name).filter(|has| has.bounds.is_empty() && wanted.bounds.is_empty())
            {
                for (&pattern, &ty) in
                    wanted.params.iter().zip(has.params).chain([(&wanted.result, &has.result)])
                {
                    self.unify(pattern, ty, found);
                }
            }
        }
    }

    /// The first type found for a variable stays.
    fn unify(&self, pattern: Ty, ty: Ty, found: &mut [Option<Ty>]) {
        match (self.types.form(pattern), self.types.form(ty)) {
            _ if self.types.open_size(pattern) == 0 => {}
            (Form::Variable(at), _) if at >= OWN => _ = found[at - OWN].get_or_insert(ty),
            (Form::Named(a, patterns), Form::Named(b, args)) if a == b => {
                patterns
                    .iter()
                    .zip(args)
                    .for_each(|(&pattern, &ty)| deeper(|| self.unify(pattern, ty, found)));
            }
            _ => {}
        }
    }
}
