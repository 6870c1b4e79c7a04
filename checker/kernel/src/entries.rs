//! The entries that are related to a method whenever its `m@T` is, by their code alone.

use featherstep_languages::fg::{Decls, MethodId};
use featherstep_languages::layout::Callee;
use featherstep_languages::tl::{self, Sort};
use featherstep_languages::values::code::{NodeId, Variable};
use featherstep_languages::values::heap::{Heap, Tag};
use featherstep_languages::values::names::Name;
use hashbrown::HashMap;

use crate::Subject;
use crate::matchers::{Matcher, require};
use crate::relation::Slot;

/// The lambda of `m@T` that takes the receiver. If T is generic, it must come right after the one that
/// takes apart the evidence. A closure of it is then `m@T` applied to the first value in its environment.
pub(crate) fn receiver_lambda(decls: &Decls, target: &tl::Program, method: MethodId) -> Option<NodeId> {
    let (first, outer) = (target.definition(Name(method.0))?, decls.type_parameters_of(method).0);
    if outer == 0 {
        return Some(first);
    }
    let (code, size) = (&target.code, decls.fgg()?.evidence_size(outer));
    let case = code.branches(first)[0].node;
    let [clause] = target.clauses(case) else { return None };
    let is_plain = matches!(code[code.operands(case)[0].node].op, tl::Op::Var(Variable { level: 0, .. }))
        && (clause.tag, clause.arity as usize) == (tl::tuple(size), size)
        && matches!(code[clause.body].op, tl::Op::Lambda(_));
    is_plain.then_some(clause.body)
}

/// Whether `m@T` starts with the lambdas and patterns of the layout's form for a call.
pub fn takes_call(decls: &Decls, target: &tl::Program, method: MethodId) -> bool {
    operand_levels(decls, target, method).is_some()
}

/// Where those put the receiver and the arguments of a method with no type parameters, and the levels that they take.
pub(crate) fn operand_levels(
    decls: &Decls,
    target: &tl::Program,
    method: MethodId,
) -> Option<(Vec<usize>, usize)> {
    let (lambda, arity) = (target.definition(Name(method.0))?, decls[method].spec.signature.params.len());
    let inside = Matcher { decls, target }.function(Callee::Method, lambda, 0, arity)?;
    Some((inside.holes.into_iter().collect::<Option<_>>()?, inside.scope.n))
}

/// An entry that does nothing but call `m@T` on its own operands.
#[derive(Clone, Copy)]
pub(crate) struct Forwarder {
    /// If entries take no receiver: where that is in the lambda's environment.
    pub receiver: Option<usize>,
}

/// Whether `lambda`, which has `n` variables in scope, is such an entry for `method`.
pub(crate) fn forwarder(
    decls: &Decls,
    target: &tl::Program,
    (lambda, n): (NodeId, usize),
    method: MethodId,
) -> Option<Forwarder> {
    let (matcher, arity) = (Matcher { decls, target }, decls[method].spec.signature.params.len());
    require(decls.layout().forwards())?;
    let inside = matcher.function(Callee::Entry, lambda, n, arity)?;
    let (function, operands) = matcher.call(Callee::Method, inside.scope.body, arity)?;
    matcher.construct(function, tl::method(method), 0)?;
    let mut arguments = operands.iter().zip(&inside.holes).skip(1);
    arguments.try_for_each(|(&argument, &level)| matcher.var(argument, level?))?;
    // An entry that binds no receiver must have one from outside.
    let (receiver, holds_it) = (matcher.level(operands[0])?, inside.holes[0].is_none());
    require(if holds_it { receiver < n } else { Some(receiver) == inside.holes[0] })?;
    Some(Forwarder { receiver: holds_it.then_some(receiver) })
}

/// Tells such entries in the values of a run.
pub struct Entries<'a> {
    decls: &'a Decls,
    target: &'a tl::Program,
    /// For each method, the tag of `m@T`, or of `m@T` applied to its evidence.
    tags: Vec<Option<Tag>>,
    forwarders: HashMap<(NodeId, MethodId), Option<Forwarder>>,
}

impl<'a> Entries<'a> {
    /// For the values of this target.
    pub fn new(Subject { source, target, .. }: Subject<'a>) -> Self {
        let decls = &source.decls;
        let tag = |method| match decls.type_parameters_of(method).0 {
            _ if decls.layout().forwards() => None,
            0 => Some(tl::method(method)),
            _ => receiver_lambda(decls, target, method).map(|lambda| Sort::Closure(lambda).tag()),
        };
        Entries { decls, target, tags: decls.method_ids().map(tag).collect(), forwarders: HashMap::new() }
    }

    /// Whether the slot holds its `m@T`, or what forwards to that. A generic receiver's has had some evidence.
    #[inline(always)]
    pub fn is_declared(&mut self, heap: &Heap, slot: &Slot) -> bool {
        Some(heap.tag(slot.entry)) == self.tags[slot.method.index()] || self.forwards(heap, slot)
    }

    #[inline(never)]
    fn forwards(&mut self, heap: &Heap, slot: &Slot) -> bool {
        let Sort::Closure(lambda) = Sort::of(heap.tag(slot.entry)) else { return false };
        let env = heap.parts(slot.entry);
        let find = || forwarder(self.decls, self.target, (lambda, env.len()), slot.method);
        let found = self.forwarders.entry((lambda, slot.method)).or_insert_with(find);
        found.is_some_and(|found| found.receiver.is_none_or(|level| env[level] == slot.inside))
    }
}
