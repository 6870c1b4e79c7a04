//! The rules for type arguments. The variable at position p has the coercion `Cp`, and if the program
//! needs it, the representation `Rp`.

use featherstep_languages::fg::fgg::{Fgg, Form, Template};
use featherstep_languages::fg::{Decls, TypeId};
use featherstep_languages::reading::limits::{TL_TERMS, deeper};
use featherstep_languages::tl::syntax::{Expr, ExprId, PatternId};
use featherstep_languages::values::names::Name;

use super::Translator;

impl<'a> Translator<'a> {
    fn fgg(&self) -> &'a Fgg {
        Decls::fgg(self.decls).expect("only an FGG program has types as operands")
    }

    /// `C̄, R̄`, for the variables at these positions.
    pub(super) fn evidence_patterns(&mut self, positions: std::ops::Range<usize>) -> Vec<PatternId> {
        let letters = ["C", "R"].into_iter().take(self.decls.fgg().map_or(0, |fgg| fgg.evidence_size(1)));
        let names: Vec<_> = letters
            .flat_map(|letter| positions.clone().map(move |at| format!("{letter}{}", at + 1)))
            .collect();
        names.iter().map(|name| self.tl.var_pattern(name)).collect()
    }

    /// td-evidence, for the variables of method `m` of `t` from position `first` on.
    pub(super) fn evidence(
        &mut self,
        (m, t): (Name, TypeId),
        first: usize,
        types: &[Template],
    ) -> Vec<ExprId> {
        let bounds = self
            .decls
            .fgg()
            .and_then(|fgg| fgg.header(t, m))
            .map_or(&[][..], |header| &header.bounds[first..]);
        let coercion = |(&ty, &bound)| deeper(|| self.coercion(ty, self.fgg().head(bound)));
        let coercions: Vec<_> = types.iter().zip(bounds).map(coercion).collect();
        [coercions, self.representations(types)].concat()
    }

    /// None unless the program needs them.
    pub(super) fn representations(&mut self, types: &[Template]) -> Vec<ExprId> {
        let are_needed = self.decls.fgg().is_some_and(Fgg::has_representations);
        if !are_needed {
            return Vec::new();
        }
        types.iter().map(|&ty| deeper(|| self.representation(ty))).collect()
    }

    /// td-type: `Rp`, or `K_type't (R̄)`.
    fn representation(&mut self, ty: Template) -> ExprId {
        match &self.fgg()[ty] {
            _ if self.tl.size() > TL_TERMS => ExprId(0),
            Form::Variable(at) => self.tl.var(&format!("R{}", at + 1)),
            &Form::Named(head, ref arguments) => {
                let arguments = self.representations(arguments);
                self.value(self.fgg()[head].descriptor.unwrap_or(head), &arguments)
            }
        }
    }

    /// `τ <: u ⇝ E`. It looks only at smaller types, so it ends even if a bound names its own variable.
    pub(super) fn coercion(&mut self, ty: Template, u: TypeId) -> ExprId {
        match self.fgg()[ty] {
            // The caller refuses a target of this size.
            _ if self.tl.size() > TL_TERMS => ExprId(0),
            Form::Variable(at) => self.td_cons_var_iface(at, u),
            Form::Named(t, _) if self.decls.is_interface(t) => self.td_cons_iface_iface(t, u),
            Form::Named(t, ref arguments) => self.td_cons_struct_iface(t, arguments, u),
        }
    }

    /// `Cp` if `u` is the bound, and otherwise `λX. E (Cp X)`, where `bound <: u ⇝ E`.
    fn td_cons_var_iface(&mut self, at: usize, u: TypeId) -> ExprId {
        let (given, bound) = (self.tl.var(&format!("C{}", at + 1)), self.fgg().head(self.bounds[at]));
        if bound == u {
            return given;
        }
        let (value, weaken) = (self.tl.var("X"), self.td_cons_iface_iface(bound, u));
        let bounded = self.tl.app(given, value);
        let body = self.tl.app(weaken, bounded);
        self.tl.lambda("X", body)
    }

    /// `(λX. case X of K_t (Y, X̄) → cast@' (R, Y)) E`, or `(λX. zero@' R) E`, or the same with `name@'`.
    pub(super) fn td_cast(&mut self, t: TypeId, to: Template, subject: ExprId) -> ExprId {
        let (representation, helper) =
            (self.representation(to), self.tl.names.intern(self.fgg()[t].role.helper()));
        let helper = self.tl.expr(Expr::Method(helper));
        let function = if !self.decls.is_interface(t) {
            let body = self.tl.app(helper, representation);
            self.tl.lambda("X", body)
        } else {
            let (pattern, value) = (self.outer_pattern(t, "Y"), self.tl.var("Y"));
            let arguments = self.tl.tuple(vec![representation, value]);
            let body = self.tl.app(helper, arguments);
            let whole = self.tl.var("X");
            let case = self.matching(whole, pattern, body);
            self.tl.lambda("X", case)
        };
        self.tl.app(function, subject)
    }
}
