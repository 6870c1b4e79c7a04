//! A function's type arguments from its arguments, by the rules of the Go specification.
//! The call is checked afterwards.

use super::tree::{Expr, Op};
use super::types::{Form, OWN, Signature, Ty};
use super::{Checked, Dialect, Kind, Typer, fail};
use crate::fg::ast::Ident;
use crate::reading::limits::deeper;
use crate::values::prim::Prim;

/// Whether Go gives it no type of its own: a constant, or with `comparisons`, one of those too.
pub(super) fn is_untyped(e: &Expr, comparisons: bool) -> bool {
    match e.op {
        Op::Int(_) | Op::Str(_) | Op::Bool(_) => true,
        Op::Prim(prim) if comparisons && e.ty == Ty::BOOL && prim != Prim::Not => true,
        Op::Prim(_) | Op::And | Op::Or => {
            e.operands.iter().all(|inner| deeper(|| is_untyped(inner, comparisons)))
        }
        _ => false,
    }
}

/// The specification's matching modes. Only a loose match looks at an interface's methods.
#[derive(Clone, Copy, PartialEq)]
enum Mode {
    Loose,
    Exact,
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
        let former = self.infer_as_formerly(name, signature, &given, arguments);
        let found = match self.dialect {
            Dialect::FirstTraces | Dialect::FormerInference => former?,
            Dialect::Go | Dialect::AnyAssertion => {
                let found = self.solve(name, signature, &given, arguments)?;
                self.infers_anew |= former.as_ref() != Ok(&found);
                found
            }
        };
        if let Some(at) = found.iter().position(Option::is_none) {
            let (callee, formal) = (name.text, self.formal(name, at));
            let message =
                format!("the arguments of {callee} do not determine {formal}; write it in brackets");
            return fail("t-call", name.span, message);
        }
        Ok(found.into_iter().flatten().collect())
    }

    pub(super) fn formal(&self, function: &Ident, at: usize) -> &'a str {
        self.funcs[self.functions[function.text]].1.spec.formals[at].name.text
    }

    /// Typed arguments come first, then the bounds, and last the untyped arguments. Most mismatches are left
    /// to the check of the call, which names the missing method.
    fn solve(
        &mut self,
        name: &Ident<'a>,
        signature: Signature<'a>,
        given: &[Ty],
        arguments: &[Expr],
    ) -> Checked<Vec<Option<Ty>>> {
        let mut found: Vec<_> = (0..signature.bounds.len()).map(|at| given.get(at).copied()).collect();
        let pairs = signature.params.iter().zip(arguments);
        let (untyped, typed): (Vec<_>, Vec<_>) = pairs.partition(|(_, e)| is_untyped(e, true));
        let left_out = |typer: &Self, param| typer.own(param).filter(|&at| at >= given.len());
        for (&param, e) in typed {
            if let Some(at) = left_out(self, param)
                && let Some(earlier) = found[at].filter(|&ty| !self.is_alike(ty, e.ty))
            {
                return self.mismatch(name, at, earlier, e);
            }
            self.unify(param, e.ty, Mode::Loose, &mut found);
        }
        // Each round may find, in the bound of one argument, another.
        for _ in 0..found.iter().filter(|found| found.is_none()).count() {
            for (at, &bound) in signature.bounds.iter().enumerate() {
                found[at].inspect(|&ty| self.unify_by_methods(bound, ty, &mut found));
            }
        }
        for (&param, e) in untyped {
            left_out(self, param).inspect(|&at| _ = found[at].get_or_insert(e.ty));
        }
        given.iter().enumerate().for_each(|(at, &ty)| found[at] = Some(ty));
        Ok(found)
    }

    pub(super) fn mismatch<T>(&mut self, name: &Ident, at: usize, earlier: Ty, e: &Expr) -> Checked<T> {
        let ([earlier, other], formal) = (self.told_apart(earlier, e.ty), self.formal(name, at));
        fail("t-call", e.span, format!("{other} does not match {earlier}, which is inferred for {formal}"))
    }

    /// Which of the function's type parameters it is.
    pub(super) fn own(&self, ty: Ty) -> Option<usize> {
        let Form::Variable(variable) = self.types.form(ty) else { return None };
        variable.checked_sub(OWN)
    }

    /// Whether Go unifies the two: they are one type, or `any` and an interface with no methods.
    pub(super) fn is_alike(&mut self, t: Ty, u: Ty) -> bool {
        t == u || ([t, u].contains(&Ty::ANY) && self.subtype(t, u) && self.subtype(u, t))
    }

    fn unify(&mut self, pattern: Ty, ty: Ty, mode: Mode, found: &mut [Option<Ty>]) {
        if let Some(at) = self.own(pattern) {
            // A declared name takes the place of `any`.
            let is_renamed = mode == Mode::Loose && found[at] == Some(Ty::ANY) && self.is_alike(Ty::ANY, ty);
            found[at] = found[at].filter(|_| !is_renamed).or(Some(ty));
        } else if self.types.open_size(pattern) == 0 {
        } else if mode == Mode::Loose && self.kind(pattern) == Some(Kind::Interface) {
            self.unify_by_methods(pattern, ty, found);
        } else if let (Form::Named(a, patterns), Form::Named(b, args)) =
            (self.types.form(pattern), self.types.form(ty))
            && a == b
        {
            for (&pattern, &ty) in patterns.iter().zip(args) {
                deeper(|| self.unify(pattern, ty, mode, found));
            }
        }
    }

    /// Matches the signatures of the interface's methods with those of the type's, exactly.
    pub(super) fn unify_by_methods(&mut self, interface: Ty, ty: Ty, found: &mut [Option<Ty>]) {
        if self.kind(interface) != Some(Kind::Interface) || self.types.open_size(interface) == 0 {
            return;
        }
        for (name, wanted) in self.methods(interface) {
            let has = self.method(ty, name).filter(|has| has.bounds.is_empty() && wanted.bounds.is_empty());
            let Some(has) = has else { continue };
            for (&pattern, &ty) in wanted.params.iter().zip(has.params).chain([(&wanted.result, &has.result)])
            {
                self.unify_exactly(pattern, ty, found);
            }
        }
    }

    /// The first type found for a variable stays.
    pub(super) fn unify_exactly(&mut self, pattern: Ty, ty: Ty, found: &mut [Option<Ty>]) {
        self.unify(pattern, ty, Mode::Exact, found);
    }
}
