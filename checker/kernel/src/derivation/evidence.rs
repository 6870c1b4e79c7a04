//! The td-rules for type arguments, as docs/dictionaries.md states them. A program that is monomorphised
//! has no type argument, so there they ask for nothing.

use featherstep_languages::Language;
use featherstep_languages::fg::fgg::{Fgg, Form, Template};
use featherstep_languages::fg::{MethodId, TypeId};
use featherstep_languages::reading::limits::deeper;
use featherstep_languages::tl::{self, Op};
use featherstep_languages::values::code::NodeId;
use featherstep_languages::values::names::Name;

use super::Premises;
use crate::entries::receiver_lambda;
use crate::matchers::require;

/// A type variable: the head of its bound, and the TL levels of its evidence.
#[derive(Clone, Copy)]
pub(super) struct Given {
    bound: TypeId,
    coercion: usize,
    representation: usize,
}

/// A function: a term, or the body of a lambda that is applied where it stands.
#[derive(Clone, Copy)]
pub(super) enum Function {
    Term(NodeId),
    Body(NodeId),
}

impl Function {
    pub(super) fn body(self) -> Option<NodeId> {
        if let Function::Body(body) = self { Some(body) } else { None }
    }
}

impl<'a> Premises<'a> {
    /// Adds so many variables of `method` to Δ, with their evidence from TL level `first` on.
    /// Returns how many levels that takes.
    fn bind(&mut self, method: MethodId, count: usize, first: usize) -> usize {
        let Some(fgg) = self.decls.fgg() else { return 0 };
        let bounds = &fgg.header_of(&self.decls[method]).bounds[self.delta.len()..][..count];
        let given = |(&bound, level)| Given {
            bound: fgg.head(bound),
            coercion: level,
            representation: level + count,
        };
        self.delta.extend(bounds.iter().zip(first..).map(given));
        fgg.evidence_size(count)
    }

    /// `λ(C̄, R̄). function`, if the receiver is generic. Returns the function, and the levels bound.
    pub(super) fn receiver_evidence(&mut self, method: MethodId) -> Option<(NodeId, usize)> {
        self.delta.clear();
        let size = self.bind(method, self.decls.type_parameters_of(method).0, 1);
        Some((receiver_lambda(self.decls, self.target, method)?, if size == 0 { 0 } else { 1 + size }))
    }

    pub(super) fn own_evidence(&mut self, method: MethodId, first: usize) {
        self.bind(method, self.decls.type_parameters_of(method).1, first);
    }

    pub(super) fn own_bounds(&self, ty: TypeId, method: Name) -> &'a [Template] {
        self.decls
            .fgg()
            .and_then(|fgg| fgg.header(ty, method))
            .map_or(&[], |header| &header.bounds[header.outer..])
    }

    /// `function subject`, as `(subject, function)`.
    pub(super) fn applied(&self, term: NodeId) -> Option<(NodeId, Function)> {
        let parts = self.target.code.children(term);
        match self.target.code[term].op {
            Op::Beta(_) => Some((parts[0].node, Function::Body(parts[1].node))),
            Op::App => Some((parts[1].node, Function::Term(parts[0].node))),
            _ => None,
        }
    }

    /// td-evidence: a coercion for each of `bounds`, and then any representations.
    pub(super) fn td_evidence(
        &self,
        types: &[Template],
        bounds: &[Template],
        terms: &[NodeId],
        n: usize,
    ) -> Option<()> {
        let Some(fgg) = self.decls.fgg() else { return require(terms.is_empty()) };
        let (coercions, representations) = terms.split_at_checked(bounds.len())?;
        for ((&ty, &bound), &term) in types.iter().zip(bounds).zip(coercions) {
            deeper(|| self.coercion(ty, fgg.head(bound), Function::Term(term), n))?;
        }
        require(representations.len() == if fgg.has_representations() { types.len() } else { 0 })?;
        types.iter().zip(representations).try_for_each(|(&ty, &term)| deeper(|| self.td_type(fgg, ty, term)))
    }

    /// `R`, or `K_type't (R̄)`.
    fn td_type(&self, fgg: &Fgg, ty: Template, term: NodeId) -> Option<()> {
        if let Form::Variable(at) = fgg[ty] {
            return self.code.var(term, self.delta[at].representation);
        }
        let (descriptor, arguments) = (fgg[fgg.head(ty)].descriptor?, fgg.arguments(ty));
        let items = self.code.built(self.decls.own_form(descriptor), term, None)?;
        self.td_evidence(arguments, &[], &items, 0)
    }

    /// `X_{m,t}`, applied to the evidence for `arguments` at the method's own receiver bounds.
    pub(super) fn method(
        &self,
        method: MethodId,
        arguments: &[Template],
        term: NodeId,
        n: usize,
    ) -> Option<()> {
        let outer = self.decls.type_parameters_of(method).0;
        let (Some(fgg), 1..) = (self.decls.fgg(), outer) else {
            return self.code.construct(term, tl::method(method), 0).map(drop);
        };
        let (tuple, Function::Term(function)) = self.applied(term)? else { return None };
        self.code.construct(function, tl::method(method), 0).and(require(arguments.len() == outer))?;
        let evidence = self.code.tuple(tuple, fgg.evidence_size(outer))?;
        self.td_evidence(arguments, &fgg.header_of(&self.decls[method]).bounds[..outer], &evidence, n)
    }

    /// `τ <: u ⇝ function`. For a variable it is td-cons-var-iface: `C`, or `λX. E (C X)`.
    pub(super) fn coercion(&self, ty: Template, u: TypeId, function: Function, n: usize) -> Option<()> {
        let fgg = self.decls.fgg()?;
        let body = match function {
            Function::Term(term) => self.code.lambda(term),
            Function::Body(body) => Some(body),
        };
        match (&fgg[ty], function) {
            (&Form::Variable(at), Function::Term(term)) if self.delta[at].bound == u => {
                self.code.var(term, self.delta[at].coercion)
            }
            (&Form::Variable(at), _) => {
                let (bounded, weakening) = self.code.beta(body?)?;
                let (value, Function::Term(given)) = self.applied(bounded)? else { return None };
                self.code.var(given, self.delta[at].coercion).and(self.code.var(value, n))?;
                self.cons((self.delta[at].bound, &[]), u, weakening, n + 1)
            }
            _ => self.cons((fgg.head(ty), fgg.arguments(ty)), u, body?, n),
        }
    }

    /// `case X of K_t (Y, X̄) → cast@' (R, Y)`, `zero@' R` or `name@' R`, with X at level `n`. What those functions
    /// do is no part of the derivation: each use has a witness.
    pub(super) fn td_cast(&self, t: TypeId, to: Template, body: NodeId, n: usize) -> Option<()> {
        let fgg = self.decls.fgg()?;
        let argument_of = |term| {
            let (argument, Function::Term(function)) = self.applied(term)? else { return None };
            self.code.construct(function, self.target.tag_named(fgg[t].role.helper())?, 0).map(|_| argument)
        };
        if !self.decls.is_interface(t) {
            return self.td_type(fgg, to, argument_of(body)?);
        }
        let inside = self.open(t, body, Some(n), n + 1)?;
        let pair = self.code.tuple(argument_of(inside.scope.body)?, 2)?;
        self.td_type(fgg, to, pair[0]).and(self.code.var(pair[1], inside.holes[0]?))
    }
}
