//! The td-rules that build an interface value or take one apart, as docs/layouts.md states them.

use featherstep_languages::fg::fgg::Template;
use featherstep_languages::fg::{MethodId, TypeId};
use featherstep_languages::layout::Callee;
use featherstep_languages::tl;
use featherstep_languages::values::code::NodeId;
use featherstep_languages::values::heap::Tag;
use featherstep_languages::values::names::Name;

use super::Premises;
use crate::entries::forwarder;
use crate::matchers::{Inside, Scope, require};

impl Premises<'_> {
    /// td-call-iface, but for its premises. Returns the terms of the operands, and the variables in scope at the arguments.
    pub(super) fn call_on_interface(
        &self,
        (t, m): (TypeId, Name),
        term: NodeId,
        n: usize,
        arity: usize,
    ) -> Option<(Vec<NodeId>, usize)> {
        let (decls, code, layout) = (self.decls, self.code, self.decls.layout());
        let is_function = |s: Option<TypeId>, term, inside: &Inside| match layout.has_entries() {
            true => code.var(term, inside.holes[1 + decls.spec_position(t, m)?]?),
            false => self.method(decls.method_lookup(m, s?)?, &[], term, 0),
        };
        if layout.applies_tag() {
            let (selection, mut scope) = (code.subject(term)?, Scope { body: term, n });
            code.case(&mut scope, (None, None), (tl::tuple(2), 2))?;
            self.dispatch(t, &self.open(t, selection, None, n)?, decls.implementers(t), |s, inside| {
                let pair = code.tuple(inside.scope.body, 2)?;
                code.var(pair[0], inside.holes[0]?).and(is_function(Some(s), pair[1], inside))
            })?;
            let (function, mut operands) = code.call(Callee::Entry, scope.body, arity)?;
            code.var(function, n + 1)?;
            if !layout.entries_hold_receivers() {
                code.var(operands[0], n)?;
            }
            operands[0] = code.subject(selection)?;
            return Some((operands, scope.n));
        }
        let (subject, inside) = match decls.outer_form(t).hole() {
            Some(_) => code
                .beta(term)
                .and_then(|(subject, body)| Some((subject, self.open(t, body, Some(n), n + 1)?)))?,
            None => (code.subject(term)?, self.open(t, term, None, n)?),
        };
        let (function, mut operands) = code.call(Callee::Entry, inside.scope.body, arity)?;
        if layout.has_entries() {
            is_function(None, function, &inside)?;
        } else {
            let selection = Inside { scope: Scope { body: function, ..inside.scope }, ..inside.clone() };
            self.dispatch(t, &selection, decls.implementers(t), |s, inside| {
                is_function(Some(s), inside.scope.body, inside)
            })?;
        }
        if !layout.entries_hold_receivers() {
            code.var(operands[0], inside.holes[0]?)?;
        }
        operands[0] = subject;
        Some((operands, inside.scope.n))
    }

    /// td-cons-struct-iface and td-cons-iface-iface. `body` is under the lambda that binds level `n`.
    pub(super) fn cons(
        &self,
        (t, arguments): (TypeId, &[Template]),
        u: TypeId,
        body: NodeId,
        n: usize,
    ) -> Option<()> {
        let (decls, code) = (self.decls, self.code);
        require(decls.is_interface(u) && decls.subtype(t, u))?;
        if !decls.is_interface(t) {
            let items = code.built(decls.interface_form(u, Some(t)), body, None)?;
            code.var(items[0], n)?;
            let mut entries = decls.entries(u).iter().zip(&items[1..]);
            return entries.try_for_each(|(spec, &entry)| {
                self.entry(decls.method_lookup(spec.name, t)?, arguments, entry, n)
            });
        }
        let narrowed = |own, inside: &Inside| {
            let items = code.built(decls.interface_form(u, own), inside.scope.body, inside.tagged)?;
            code.var(items[0], inside.holes[0]?)?;
            let mut entries = decls.entries(u).iter().zip(&items[1..]);
            entries.try_for_each(|(spec, &entry)| {
                code.var(entry, inside.holes[1 + decls.spec_position(t, spec.name)?]?)
            })
        };
        let inside = self.open(t, body, Some(n), n + 1)?;
        if decls.layout().applies_tag() {
            self.dispatch(t, &inside, decls.implementers(t), |s, inside| narrowed(Some(s), inside))
        } else {
            narrowed(None, &inside)
        }
    }

    /// `X_{m,t}`, or the lambda that forwards to it, beside the value at level `n`.
    fn entry(&self, method: MethodId, arguments: &[Template], term: NodeId, n: usize) -> Option<()> {
        if !self.decls.layout().forwards() {
            return self.method(method, arguments, term, n + 1);
        }
        let found = forwarder(self.decls, self.target, (term, n + 1), method)?;
        require(found.receiver.is_none_or(|level| level == n))
    }

    /// td-destr-iface-struct and td-destr-iface-iface. `body` is under the lambda that binds level `n`.
    pub(super) fn destr(&self, t: TypeId, u: TypeId, body: NodeId, n: usize) -> Option<()> {
        let (decls, code) = (self.decls, self.code);
        if decls.is_interface(u) {
            return self.dispatch(
                t,
                &self.open(t, body, Some(n), n + 1)?,
                decls.implementers(u),
                |s, inside| {
                    let (subject, body) = code.beta(inside.scope.body)?;
                    self.value_inside(s, subject, inside).and(self.cons((s, &[]), u, body, inside.scope.n))
                },
            );
        }
        require(decls.subtype(u, t))?;
        let form = decls.asserted_form(t, u);
        let (mut inside, mut parts) = (Inside::new(body, n + 1, form.size()), 0..0);
        form.read(Some(n), &mut inside.holes, &mut |level, tag, arity| {
            let shape = if tag == Tag::HOLE { decls.own_form(u).root()? } else { (tag, arity) };
            let levels = code.case(&mut inside.scope, (level, None), shape)?;
            if tag == Tag::HOLE {
                parts = levels.clone();
            }
            Some(levels.map(Some))
        })?;
        match decls.layout().tags_interfaces() {
            true => code.var(inside.scope.body, inside.holes[0]?),
            false => self.rebuilt(u, inside.scope.body, parts),
        }
    }

    /// Goes into the match of an interface value of any type: the variable at `level`, or else any term.
    pub(super) fn open(&self, t: TypeId, term: NodeId, level: Option<usize>, n: usize) -> Option<Inside> {
        let form = self.decls.outer_form(t);
        let mut inside = Inside::new(term, n, form.size());
        self.code.unpack(form, (level, None), &mut inside).map(|()| inside)
    }

    /// A `case` on the type inside an interface value that is `opened`, with a clause for each of the `types`.
    fn dispatch(
        &self,
        t: TypeId,
        opened: &Inside,
        types: &[TypeId],
        body: impl Fn(TypeId, &Inside) -> Option<()>,
    ) -> Option<()> {
        let (decls, code) = (self.decls, self.code);
        let subject = code.subject(opened.scope.body)?;
        // With no level, the whole value starts with its tag, and is the caller's term.
        if let Some(level) = if decls.layout().tags_interfaces() { opened.tagged } else { opened.holes[0] } {
            code.var(subject, level)?;
        }
        let mut clauses = self.target.clauses(opened.scope.body).to_vec();
        clauses.sort_by_key(|clause| clause.tag);
        require(clauses.len() == types.len())?;
        clauses.into_iter().zip(types).try_for_each(|(clause, &s)| {
            let (mut inside, first) = (opened.clone(), (None, Some(clause)));
            match decls.tagged_form(t, s) {
                Some(form) => code.unpack(form, first, &mut inside)?,
                None => code.case(&mut inside.scope, first, decls.own_form(s).root()?).map(drop)?,
            }
            body(s, &inside)
        })
    }

    /// Whether `term` is the value inside, right after the clause for its type `s`.
    fn value_inside(&self, s: TypeId, term: NodeId, inside: &Inside) -> Option<()> {
        if self.decls.layout().tags_interfaces() {
            return self.code.var(term, inside.holes[0]?);
        }
        let (_, arity) = self.decls.own_form(s).root()?;
        self.rebuilt(s, term, inside.scope.n - arity..inside.scope.n)
    }

    /// `K_s`, applied to the variables at these levels.
    fn rebuilt(&self, s: TypeId, term: NodeId, levels: std::ops::Range<usize>) -> Option<()> {
        let parts = self.code.construct(term, tl::constructor(s), levels.len())?;
        parts.into_iter().zip(levels).try_for_each(|(part, level)| self.code.var(part, level))
    }
}
