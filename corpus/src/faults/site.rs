//! One use of a td-rule, and the ways to get at the parts of its term in any layout.

use featherstep_languages::Translation;
use featherstep_languages::fg::{self, MethodId, TypeId};
use featherstep_languages::layout::{Callee, Form};
use featherstep_languages::records::derivation::Judgement;
use featherstep_languages::tl::Syntax;
use featherstep_languages::tl::syntax::{Expr, ExprId, PatternId};
use featherstep_machines::translation::forms::{Writer, holes};

use super::dictionaries::{below, body, set};

/// Its premises are rewritten before it.
pub(super) struct Site<'a> {
    pub source: &'a fg::Program,
    pub translation: &'a Translation,
    pub forms: &'a Writer<'a>,
    pub judgement: &'a Judgement,
    pub term: ExprId,
    pub tl: &'a mut Syntax,
}

impl<'a> Site<'a> {
    pub(super) fn premise(&self) -> &'a Judgement {
        &self.translation.derivation[self.judgement.premises[0]]
    }

    /// The terms of the premises.
    pub(super) fn operands(&self) -> Vec<ExprId> {
        self.judgement.premises.iter().map(|premise| self.translation.terms[premise.index()]).collect()
    }

    /// The variables of the rule's own text that are `wanted`, by their names.
    pub(super) fn own_variables(&self, wanted: impl Fn(&str) -> bool) -> Vec<ExprId> {
        let own = below(self.tl, self.term, &self.operands()).into_iter();
        own.filter(|&term| matches!(self.tl[term], Expr::Var(name) if wanted(&self.tl.names[name]))).collect()
    }

    pub(super) fn app(&self, term: ExprId) -> Option<(ExprId, ExprId)> {
        if let Expr::App(function, argument) = self.tl[term] { Some((function, argument)) } else { None }
    }

    /// The function of a call on a struct, and its receiver and arguments, with any evidence.
    pub(super) fn call(&self) -> Option<(ExprId, Vec<ExprId>)> {
        let (decls, types) = (&self.source.decls, self.source.type_operands(self.judgement.source).len());
        let size = self.judgement.premises.len() + decls.fgg().map_or(0, |fgg| fgg.evidence_size(types));
        let (mut function, mut operands) = (self.term, vec![self.term; size]);
        for application in decls.applications(Callee::Method, size - 1).into_iter().rev() {
            let (inner, argument) = self.app(function)?;
            let found = holes(decls, self.tl, application.form, argument)?;
            operands[application.holes.clone()].copy_from_slice(&found[application.holes]);
            function = inner;
        }
        Some((function, operands))
    }

    /// What is in the holes of a struct literal.
    pub(super) fn fields(&self) -> Option<Vec<ExprId>> {
        holes(&self.source.decls, self.tl, self.source.decls.own_form(self.judgement.ty), self.term)
    }

    /// Builds `form` again where `term` builds it, with other items.
    pub(super) fn refill(
        &mut self,
        form: Form,
        term: ExprId,
        edit: impl FnOnce(&mut Self, &mut Vec<ExprId>),
    ) -> Option<()> {
        let mut items = holes(&self.source.decls, self.tl, form, term)?;
        edit(self, &mut items);
        let rebuilt = self.forms.expr(self.tl, form.with_size(items.len()), &items);
        set(self.tl, term, rebuilt)
    }

    /// Edits the entries of the interface value that `term` builds, for a value of the type `own`.
    pub(super) fn entries(
        &mut self,
        (own, term): (Option<TypeId>, ExprId),
        edit: impl FnOnce(&mut Self, &mut Vec<ExprId>),
    ) -> Option<()> {
        self.refill(self.source.decls.interface_form(self.judgement.ty, own), term, |site, items| {
            let mut entries = items.split_off(1);
            edit(site, &mut entries);
            items.extend(entries);
        })
    }

    pub(super) fn clause(&self, case: ExprId) -> Option<(PatternId, ExprId)> {
        if let Expr::Case(_, clauses) = &self.tl[case] { clauses.first().copied() } else { None }
    }

    /// The body of the coercion's lambda.
    pub(super) fn coercion(&self) -> Option<ExprId> {
        body(self.tl, self.app(self.term)?.0)
    }

    /// What a coercion does with the interface value that it has taken apart, short of looking at the type inside.
    pub(super) fn unpacked(&self) -> Option<ExprId> {
        let is_matched = self.source.decls.outer_form(self.premise().ty).cases() > 0;
        if is_matched { Some(self.clause(self.coercion()?)?.1) } else { self.coercion() }
    }

    /// The bodies of the `case` on the type that comes then, each with one of these types.
    pub(super) fn by_type(&self, types: &[TypeId]) -> Option<Vec<(Option<TypeId>, ExprId)>> {
        let Expr::Case(_, clauses) = &self.tl[self.unpacked()?] else { return None };
        Some(types.iter().zip(clauses).map(|(&own, clause)| (Some(own), clause.1)).collect())
    }

    /// The interface values that a coercion between interfaces may build.
    pub(super) fn narrowed(&self) -> Option<Vec<(Option<TypeId>, ExprId)>> {
        let decls = &self.source.decls;
        if decls.layout().applies_tag() {
            self.by_type(decls.implementers(self.premise().ty))
        } else {
            Some(vec![(None, self.unpacked()?)])
        }
    }

    pub(super) fn set_var(&mut self, term: ExprId, name: &str) -> Option<()> {
        let var = self.tl.var(name);
        set(self.tl, term, var)
    }

    /// Evaluates the subterms `early`, in this order, before the rest of the term.
    pub(super) fn hoist(&mut self, early: &[ExprId]) -> Option<()> {
        let mut body = self.tl.expr(self.tl[self.term].clone());
        for &subterm in early.iter().rev() {
            let (name, value) = (format!("T{}", subterm.0), self.tl.expr(self.tl[subterm].clone()));
            self.set_var(subterm, &name);
            let lambda = self.tl.lambda(&name, body);
            body = self.tl.app(lambda, value);
        }
        set(self.tl, self.term, body)
    }

    /// The variables for the entries of a dictionary for `ty`.
    pub(super) fn old_entries(&mut self, ty: TypeId) -> Vec<ExprId> {
        (1..=self.source.decls.entries(ty).len()).map(|at| self.tl.var(&format!("X{at}"))).collect()
    }

    pub(super) fn method(&mut self, method: MethodId) -> ExprId {
        let name = self.tl.names.intern(&self.source.decls.method_name(method));
        self.tl.expr(Expr::Method(name))
    }
}
