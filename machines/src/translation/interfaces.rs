//! The rules that build an interface value or take one apart. Each is shown with the paper's forms.
//!
//! `X` is the value inside, `X1`, `X2`, … are its entries, and `Y` is the part that shows its type.

use featherstep_languages::fg::fgg::Template;
use featherstep_languages::fg::{Spec, TypeId};
use featherstep_languages::layout::Callee;
use featherstep_languages::reading::limits::TL_TERMS;
use featherstep_languages::tl;
use featherstep_languages::tl::syntax::{Expr, ExprId, Pattern, PatternId};
use featherstep_languages::values::names::Name;

use super::Translator;
use super::forms::TAGGED;

impl Translator<'_> {
    /// `case E of K_t (X, X̄) → Xⱼ X (Ē)`. With no entries, a `case` on the type gives the function. If the tag is
    /// applied, that `case` gives the receiver too.
    pub(super) fn td_call_iface(&mut self, t: TypeId, m: Name, terms: &[ExprId]) -> ExprId {
        let (decls, layout) = (self.decls, self.decls.layout());
        let call = |it: &mut Self, function| {
            let operands = [&[it.tl.var("X")], &terms[1..]].concat();
            it.forms.call(&mut it.tl, Callee::Entry, function, &operands)
        };
        let function =
            |it: &mut Self, s| if layout.has_entries() { it.entry_var(t, m) } else { it.method(m, s, &[]) };
        if layout.applies_tag() {
            let selected = self.dispatch(t, terms[0], decls.implementers(t), |it, s, value| {
                let function = function(it, s);
                it.tl.tuple(vec![value, function])
            });
            let pair = [vec![self.tl.var_pattern("X")], self.numbered_patterns(1)].concat();
            let (pair, function) = (self.tl.pattern(Pattern::Tuple(pair)), self.numbered_var(0));
            let call = call(self, function);
            return self.matching(selected, pair, call);
        }
        let pattern = self.outer_pattern(t, "X");
        let function = if layout.has_entries() {
            self.entry_var(t, m)
        } else {
            let clauses =
                self.clauses(decls.implementers(t), |it, s| (it.type_pattern(t, s, "_"), function(it, s)));
            let shown = self.tl.var(if layout.tags_interfaces() { TAGGED } else { "X" });
            self.tl.expr(Expr::Case(shown, clauses))
        };
        let call = call(self, function);
        self.matching(terms[0], pattern, call)
    }

    /// `E₁ E₂`, where `t ↘ u ⇝ E₁`.
    pub(super) fn td_assert(&mut self, t: TypeId, u: TypeId, subject: ExprId) -> ExprId {
        let destructor = if self.decls.is_interface(u) {
            self.td_destr_iface_iface(t, u)
        } else {
            self.td_destr_iface_struct(t, u)
        };
        self.tl.app(destructor, subject)
    }

    /// `E₁ E₂`, where `t <: u ⇝ E₁`.
    pub(super) fn td_sub(&mut self, t: TypeId, u: TypeId, subject: ExprId) -> ExprId {
        let constructor = if self.decls.is_interface(t) {
            self.td_cons_iface_iface(t, u)
        } else {
            self.td_cons_struct_iface(t, &[], u)
        };
        self.tl.app(constructor, subject)
    }

    /// `λX. K_u (X, X_{m₁,t}, …)`
    pub(super) fn td_cons_struct_iface(&mut self, t: TypeId, arguments: &[Template], u: TypeId) -> ExprId {
        let mut items = vec![self.tl.var("X")];
        items.extend(self.decls.entries(u).iter().map(|spec| self.entry(spec, t, arguments)));
        let value = self.forms.expr(&mut self.tl, self.decls.interface_form(u, Some(t)), &items);
        self.tl.lambda("X", value)
    }

    /// `X_{m,t}`, or if entries are called in another way, a lambda that calls it. One with no receiver has `X`.
    fn entry(&mut self, spec: &Spec, t: TypeId, arguments: &[Template]) -> ExprId {
        let method = self.method(spec.name, t, arguments);
        if !self.decls.layout().forwards() {
            return method;
        }
        let arity = spec.signature.params.len();
        let operands: Vec<_> =
            [self.tl.var("X")].into_iter().chain((0..arity).map(|at| self.numbered_var(at))).collect();
        let call = self.forms.call(&mut self.tl, Callee::Method, method, &operands);
        let operands = [vec![self.tl.var_pattern("X")], self.numbered_patterns(arity)].concat();
        self.forms.function(&mut self.tl, Callee::Entry, &operands, call)
    }

    /// `λX. case X of K_t (X, X̄) → K_u (X, X_{π(1)}, …)`. A tag that is applied takes a clause for each type.
    pub(super) fn td_cons_iface_iface(&mut self, t: TypeId, u: TypeId) -> ExprId {
        let decls = self.decls;
        let narrowed = |it: &mut Self, own, value| {
            let entries = decls.entries(u).iter().map(|spec| it.entry_var(t, spec.name));
            let items: Vec<_> = [value].into_iter().chain(entries).collect();
            it.forms.expr(&mut it.tl, decls.interface_form(u, own), &items)
        };
        let subject = self.tl.var("X");
        let body = if decls.layout().applies_tag() {
            self.dispatch(t, subject, decls.implementers(t), |it, s, value| narrowed(it, Some(s), value))
        } else if decls.outer_form(t).hole().is_some() {
            subject
        } else {
            let (pattern, value) = (self.outer_pattern(t, "X"), self.tl.var("X"));
            let value = narrowed(self, None, value);
            self.matching(subject, pattern, value)
        };
        self.tl.lambda("X", body)
    }

    /// `λX. case X of K_t (K_u Y, X̄) → K_u Y`
    fn td_destr_iface_struct(&mut self, t: TypeId, u: TypeId) -> ExprId {
        let inside = if self.decls.layout().tags_interfaces() {
            self.tl.var_pattern("X")
        } else {
            self.type_pattern(t, u, "Y")
        };
        let items = self.item_patterns(t, inside);
        let pattern = self.forms.pattern(&mut self.tl, self.decls.interface_form(t, Some(u)), &items);
        let (subject, value) = (self.tl.var("X"), self.inside(u, "Y"));
        let case = self.matching(subject, pattern, value);
        self.tl.lambda("X", case)
    }

    /// `λX. case X of K_t (Y, X̄) → case Y of [K_s Y' → E_s (K_s Y'), …]`, for each `s <: u ⇝ E_s`.
    fn td_destr_iface_iface(&mut self, t: TypeId, u: TypeId) -> ExprId {
        let subject = self.tl.var("X");
        let case =
            self.dispatch(t, subject, self.decls.implementers(u), |it, s, value| it.td_sub(s, u, value));
        self.tl.lambda("X", case)
    }

    /// A `case` on the type inside an interface value of `t`. Each body gets its type, and the value inside.
    fn dispatch(
        &mut self,
        t: TypeId,
        subject: ExprId,
        types: &[TypeId],
        body: impl Fn(&mut Self, TypeId, ExprId) -> ExprId,
    ) -> ExprId {
        let clauses = self.clauses(types, |it, s| {
            let (pattern, value) = (it.type_pattern(t, s, "Y'"), it.inside(s, "Y'"));
            (pattern, body(it, s, value))
        });
        if self.decls.outer_form(t).cases() == 0 {
            return self.tl.expr(Expr::Case(subject, clauses));
        }
        let pattern = self.outer_pattern(t, if self.decls.layout().tags_interfaces() { "X" } else { TAGGED });
        let shown = self.tl.var(TAGGED);
        let case = self.tl.expr(Expr::Case(shown, clauses));
        self.matching(subject, pattern, case)
    }

    /// A clause for each type, while the target has room. The caller refuses one that has none.
    fn clauses(
        &mut self,
        types: &[TypeId],
        clause: impl Fn(&mut Self, TypeId) -> (PatternId, ExprId),
    ) -> Vec<(PatternId, ExprId)> {
        types.iter().map_while(|&s| (self.tl.size() <= TL_TERMS).then(|| clause(self, s))).collect()
    }

    /// The pattern for an interface value of `t` that holds any type, with this variable for the value inside.
    pub(super) fn outer_pattern(&mut self, t: TypeId, inside: &str) -> PatternId {
        let inside = self.tl.var_pattern(inside);
        let items = self.item_patterns(t, inside);
        self.forms.pattern(&mut self.tl, self.decls.outer_form(t), &items)
    }

    fn item_patterns(&mut self, t: TypeId, inside: PatternId) -> Vec<PatternId> {
        [vec![inside], self.numbered_patterns(self.decls.entries(t).len())].concat()
    }

    /// The pattern for the part that shows the type `s`: the tagged one, or else the value inside, with variables
    /// of this name for its parts.
    fn type_pattern(&mut self, t: TypeId, s: TypeId, name: &str) -> PatternId {
        if let Some(tagged) = self.decls.tagged_form(t, s) {
            let inside = self.tl.var_pattern("X");
            let items =
                if self.decls.layout().applies_tag() { self.item_patterns(t, inside) } else { Vec::new() };
            return self.forms.pattern(&mut self.tl, tagged, &items);
        }
        let parts = self.part_names(s, name).iter().map(|name| self.tl.var_pattern(name)).collect();
        self.forms.data_pattern(&mut self.tl, tl::constructor(s), parts)
    }

    /// The value inside, once that pattern has matched.
    fn inside(&mut self, s: TypeId, name: &str) -> ExprId {
        if self.decls.layout().tags_interfaces() {
            return self.tl.var("X");
        }
        let parts: Vec<_> = self.part_names(s, name).iter().map(|name| self.tl.var(name)).collect();
        self.forms.data(&mut self.tl, tl::constructor(s), &parts)
    }

    /// A variable for each thing that `K_s` is applied to.
    fn part_names(&self, s: TypeId, name: &str) -> Vec<String> {
        match self.decls.own_form(s).root().map_or(0, |(_, arity)| arity) {
            arity if arity == 1 || name == "_" => vec![name.into(); arity],
            arity => (1..=arity).map(|at| format!("{name}{at}")).collect(),
        }
    }

    /// The variable for method `m` in a dictionary for `t`.
    fn entry_var(&mut self, t: TypeId, m: Name) -> ExprId {
        self.numbered_var(self.decls.spec_position(t, m).expect("typing found the method"))
    }
}
