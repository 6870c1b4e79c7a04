//! red-rel-evidence: what a target passes for type arguments. docs/dictionaries.md says why it is sound.

use featherstep_languages::fg::{MethodId, TypeId};
use featherstep_languages::reading::limits::deeper;
use featherstep_languages::tl::Op;
use featherstep_languages::values::code::{NodeId, Variable};
use featherstep_languages::values::names::Name;

use super::evaluate::{Run, Stop, Task};
use super::list::List;
use super::symbols::{Argument, Context, Symbol};
use super::terms::{Type, Value};
use crate::entries::receiver_lambda;

/// How many functions a coercion may enter on its way to a value, beyond one for each node of the target.
const ENTERED: usize = 512;

impl<'a> Context<'a> {
    /// `types`, for the variables of the method `name` of `head` from the one at `first` on.
    pub fn at_bounds(&self, (head, name): (TypeId, Name), first: usize, types: &[Value]) -> Vec<Argument> {
        let Some(fgg) = self.source.decls.fgg() else { return Vec::new() };
        let bounds = fgg.header(head, name).into_iter().flat_map(|header| &header.bounds).skip(first);
        types.iter().copied().zip(bounds.map(|&bound| fgg.head(bound))).collect()
    }

    /// The type arguments of `v`, at the receiver bounds of its `method`.
    pub fn outer(&mut self, method: MethodId, v: Value) -> Vec<Argument> {
        let method = &self.source.decls[method];
        let types = self.terms.arguments(v, method.receiver);
        self.at_bounds((method.receiver, method.spec.name), 0, &types)
    }

    /// Unknown evidence.
    pub(super) fn evidence(&self, arguments: &[Argument]) -> Vec<Symbol<'a>> {
        let mut items: Vec<_> = arguments.iter().map(|&(t, bound)| Symbol::Coercion(t, bound)).collect();
        if self.has_representations() {
            items.extend(arguments.iter().map(|&(t, _)| Symbol::Inner(t)));
        }
        items
    }

    /// The source must have shown that the arguments meet their bounds.
    pub(super) fn is_evidence(&mut self, arguments: &[Argument], items: &[Symbol<'a>]) -> bool {
        items.len() == self.evidence(arguments).len()
            && arguments.iter().zip(items).all(|(&it, &item)| deeper(|| self.is_coercion(it, item)))
            && arguments
                .iter()
                .zip(&items[arguments.len()..])
                .all(|(&(t, _), &item)| self.is_related_inside(t, item))
    }

    /// Whether `function` takes any value that is related at `t` to one related at `bound`, with no effect.
    pub(super) fn is_coercion(&mut self, (t, bound): Argument, function: Symbol<'a>) -> bool {
        if let Symbol::Coercion(of, to) = function {
            return to == bound && self.equal(of, t);
        }
        let ty = Type { erased: bound, term: Some(self.terms.resolved(t)) };
        let v = self.terms.unknown(ty);
        let mut run = Run::new(self.terms.arena, &[Task::Call], &[function, self.image(v, ty)]);
        for _ in 0..ENTERED + self.target.code.nodes.len() {
            if self.enter(&mut run).is_err() {
                break;
            }
            self.evaluate_tl(&mut run);
            match run.stop {
                Stop::Call => {}
                Stop::Value(result) => return self.is_related(Type::of(bound), v, result),
                _ => break,
            }
        }
        false
    }

    /// What an unknown coercion makes of a related value.
    pub(super) fn coerced(&mut self, (t, bound): Argument, value: Symbol<'a>) -> Option<Symbol<'a>> {
        Some(Symbol::Whole(self.decode(Type { erased: bound, term: Some(t) }, value)?, bound))
    }

    /// Whether a closure of `lambda` in `env` has had the evidence for `outer`. Nothing is asked of the tuple that
    /// this came in, so the lambda may use only its items.
    fn has_evidence(&mut self, outer: &[Argument], lambda: NodeId, env: List<'a, Symbol<'a>>) -> bool {
        let code = &self.target.code;
        let is_the_tuple = |node: NodeId| matches!(code[node].op, Op::Var(Variable { level: 0, .. }));
        (outer.is_empty() || !code.within(lambda).any(is_the_tuple))
            && self.is_evidence(outer, env.oldest_first().get(1..).unwrap_or_default())
    }

    /// Whether `entry` is a generic receiver's `m@T`, applied to related evidence.
    pub(super) fn is_applied(&mut self, method: MethodId, outer: &[Argument], entry: Symbol<'a>) -> bool {
        let Symbol::Closure(lambda, env) = entry else { return false };
        !outer.is_empty()
            && Some(lambda) == receiver_lambda(&self.source.decls, self.target, method)
            && self.has_evidence(outer, lambda, env)
            && self.assume(method.index())
    }

    /// Whether `function` is `m@T`, applied to related evidence and to what is related to `receiver`. That is
    /// known of a closure if the function does nothing between its receiver and its arguments.
    pub(super) fn awaits_arguments_of(
        &mut self,
        method: MethodId,
        receiver: Value,
        function: Symbol<'a>,
    ) -> bool {
        let (Symbol::Closure(lambda, env), Some(_)) = (function, self.source.decls.fgg()) else {
            return false;
        };
        let before = receiver_lambda(&self.source.decls, self.target, method);
        let outer = self.outer(method, receiver);
        before.is_some_and(|before| self.target.code.branches(before)[0].node == lambda)
            && env.last().is_some_and(|given| self.is_related_inside(receiver, given))
            && self.has_evidence(&outer, lambda, env.start(env.len() - 1))
            && self.assume(method.index())
    }
}
