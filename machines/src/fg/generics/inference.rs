//! A function's type arguments from its arguments, as in Go 1.21. The call is checked afterwards.

use super::expressions::Typed;
use super::types::{Form, OWN, Signature, Ty};
use super::{Checked, Kind, Typer, fail};
use crate::fg::ast::{Ex, Expr, Ident};
use crate::reading::limits::deeper;

fn is_constant(e: &Expr) -> bool {
    deeper(|| match e.kind {
        Ex::Name(name) => matches!(name.text, "true" | "false"),
        Ex::Unary(_, inner) => is_constant(inner),
        Ex::Binary(_, a, b) => is_constant(a) && is_constant(b),
        kind => matches!(kind, Ex::Int(_) | Ex::Str(_)),
    })
}

impl<'a> Typer<'a, '_> {
    pub(super) fn infer(
        &mut self,
        name: Ident<'a>,
        signature: Signature<'a>,
        given: Vec<Ty>,
        arguments: &[Typed],
    ) -> Checked<Vec<Ty>> {
        if given.len() == signature.bounds.len() {
            return Ok(given);
        }
        let mut found: Vec<_> = (0..signature.bounds.len()).map(|at| given.get(at).copied()).collect();
        // A constant has its own type only if nothing else gives it one.
        let mut pairs: Vec<_> = signature.params.iter().zip(arguments).collect();
        pairs.sort_by_cached_key(|(_, argument)| is_constant(argument.0));
        for (&param, &(_, ty)) in pairs {
            self.unify_methods(param, ty, &mut found);
        }
        // Each round may find, in the bound of one argument, another.
        for _ in 0..found.iter().filter(|found| found.is_none()).count() {
            for (at, &bound) in signature.bounds.iter().enumerate() {
                found[at].inspect(|&ty| self.unify_methods(bound, ty, &mut found));
            }
        }
        let formals = self.funcs[self.functions[name.text]].1.spec.formals;
        let known = |(found, formal): (Option<Ty>, &crate::fg::ast::Formal)| {
            let message = || {
                format!(
                    "the arguments of {} do not determine {}; write it in brackets",
                    name.text, formal.name.text
                )
            };
            found.map_or_else(|| fail("t-call", name.span, message()), Ok)
        };
        found.into_iter().zip(formals).map(known).collect()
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
