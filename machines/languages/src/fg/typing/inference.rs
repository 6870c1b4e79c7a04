//! A function's or a method's type arguments from its arguments, by the rules of the Go specification.
//! The call is checked afterwards.

use super::tree::{Expr, Op};
use super::types::{Form, OWN, Signature, Ty};
use super::{Checked, Kind, Typer, fail};
use crate::fg::ast::{Formal, Ident};
use crate::old_traces;
use crate::reading::limits::deeper;
use crate::values::prim::Prim;

/// The function or method that a call names.
#[derive(Clone, Copy)]
pub(super) struct Callee<'a> {
    /// As the call writes it, with any type arguments.
    pub name: &'a Ident<'a>,
    /// Its own type parameters.
    pub formals: &'a [Formal<'a>],
    pub signature: Signature<'a>,
}

/// Whether Go gives it no type of its own: a constant, or with `comparisons`, one of those too.
pub(crate) fn is_untyped(e: &Expr, comparisons: bool) -> bool {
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
pub(crate) enum Matching {
    Loose,
    Exact,
}

/// A parameter's type, and its argument.
pub(crate) type Argument<'e> = (Ty, &'e Expr<'e>);

impl<'a> Typer<'a> {
    pub(super) fn infer(
        &mut self,
        callee: Callee<'a>,
        given: Vec<Ty>,
        arguments: &[Expr],
    ) -> Checked<Vec<Ty>> {
        if given.len() == callee.signature.bounds.len() {
            return Ok(given);
        }
        let found = self.solve(callee, &given, arguments)?;
        if let Some(at) = found.iter().position(Option::is_none) {
            let (name, formal) = (callee.name.text, callee.formals[at].name.text);
            let message = format!("the arguments of {name} do not determine {formal}; write it in brackets");
            return fail("t-call", callee.name.span, message);
        }
        Ok(found.into_iter().flatten().collect())
    }

    /// Typed arguments come first, then the bounds, and last the untyped arguments. Most mismatches are left
    /// to the check of the call.
    fn solve(
        &mut self,
        Callee { formals, signature, .. }: Callee<'a>,
        given: &[Ty],
        arguments: &[Expr],
    ) -> Checked<Vec<Option<Ty>>> {
        let mut found: Vec<_> = (0..signature.bounds.len()).map(|at| given.get(at).copied()).collect();
        let pairs = signature.params.iter().copied().zip(arguments);
        let (early, late) = match self.dialect.has_old_inference() {
            true => (old_traces::inference::in_turn(pairs.collect(), self.is_strict()), Vec::new()),
            false => pairs.partition(|(_, e)| !is_untyped(e, true)),
        };
        for (param, e) in early {
            if let Some(at) = self.own(param)
                && at >= given.len()
                && self.is_strict()
                && !is_untyped(e, true)
                && let Some(earlier) = found[at]
                && !self.is_alike(earlier, e.ty)
            {
                let ([earlier, other], formal) = (self.told_apart(earlier, e.ty), formals[at].name.text);
                let message = format!("{other} does not match {earlier}, which is inferred for {formal}");
                return fail("t-call", e.span, message);
            }
            self.unify_loosely(param, e.ty, &mut found);
        }
        // Each round may find, in the bound of one argument, another.
        for _ in 0..found.iter().filter(|found| found.is_none()).count() {
            for (at, &bound) in signature.bounds.iter().enumerate() {
                if let Some(ty) = found[at] {
                    self.unify_loosely(bound, ty, &mut found);
                }
            }
        }
        for (param, e) in late {
            if let Some(at) = self.own(param) {
                found[at].get_or_insert(e.ty);
            }
        }
        for (at, &ty) in given.iter().enumerate() {
            found[at] = Some(ty);
        }
        Ok(found)
    }

    fn unify_loosely(&mut self, pattern: Ty, ty: Ty, found: &mut [Option<Ty>]) {
        if self.dialect.has_old_inference() {
            old_traces::inference::unify(self, pattern, ty, found);
        } else {
            self.unify(pattern, ty, Matching::Loose, found);
        }
    }

    /// Which of the callee's type parameters it is.
    fn own(&self, ty: Ty) -> Option<usize> {
        let Form::Variable(variable) = self.types.form(ty) else { return None };
        variable.checked_sub(OWN)
    }

    /// Whether Go unifies the two: they are one type, or `any` and an interface with no methods.
    fn is_alike(&mut self, t: Ty, u: Ty) -> bool {
        t == u || ([t, u].contains(&Ty::ANY) && self.subtype(t, u) && self.subtype(u, t))
    }

    pub(crate) fn unify(&mut self, pattern: Ty, ty: Ty, mode: Matching, found: &mut [Option<Ty>]) {
        if let Some(at) = self.own(pattern) {
            // A declared name takes the place of `any`.
            let is_renamed =
                mode == Matching::Loose && found[at] == Some(Ty::ANY) && self.is_alike(Ty::ANY, ty);
            if is_renamed || found[at].is_none() {
                found[at] = Some(ty);
            }
        } else if self.types.size_with_variables(pattern) == 0 {
        } else if mode == Matching::Loose && self.kind(pattern) == Some(Kind::Interface) {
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
    pub(crate) fn unify_by_methods(&mut self, interface: Ty, ty: Ty, found: &mut [Option<Ty>]) {
        if self.kind(interface) != Some(Kind::Interface) || self.types.size_with_variables(interface) == 0 {
            return;
        }
        for (name, wanted) in self.methods(interface) {
            let has = self.method(ty, name).filter(|has| has.bounds.is_empty() && wanted.bounds.is_empty());
            let Some(has) = has else { continue };
            for (&pattern, &ty) in wanted.params.iter().zip(has.params).chain([(&wanted.result, &has.result)])
            {
                self.unify(pattern, ty, Matching::Exact, found);
            }
        }
    }
}
