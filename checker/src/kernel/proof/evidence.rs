//! Proofs about dictionary passing. FG runs the program's instances, and TL its one function for each
//! declaration. This is where the two meet; docs/dictionaries.md says why it is sound.

use featherstep_machines::fg::open::{Instances, Template};
use featherstep_machines::fg::{MethodId, TypeId};
use featherstep_machines::limits::deeper;
use featherstep_machines::names::Name;
use featherstep_machines::tape::Side;
use featherstep_machines::tl;

use super::cases::Call;
use super::evaluate::{Stop, Task};
use super::terms::{Env, Kernel, Val, Value};
use crate::kernel::relation::receiver_lambda;

/// How many functions a coercion may enter on its way to a value.
const ENTERED: usize = 512;

/// Closed types, each with the bound at which it is passed.
type Arguments<'a> = (&'a [usize], &'a [Template]);

impl<'a> Kernel<'a> {
    /// The type that TL's constructor names.
    pub fn head(&self, ty: TypeId) -> TypeId {
        self.instances.map_or(ty, |instances| instances.head(ty))
    }

    /// The types with this head.
    pub fn with_head(&self, head: TypeId) -> Vec<TypeId> {
        match self.instances {
            Some(instances) => instances.of_head.get(head.index()).cloned().unwrap_or_default(),
            None => (head.index() < self.decls.types.len()).then_some(head).into_iter().collect(),
        }
    }

    /// The name that a method has in TL, without its type arguments.
    pub(super) fn base(&self, name: Name) -> Name {
        self.instances.map_or(name, |instances| instances.selectors[&name].0)
    }

    /// The `m@T` of a method.
    pub fn function_of(&self, method: MethodId) -> Option<MethodId> {
        let method = &self.decls[method];
        self.named.method_lookup(self.base(method.spec.name), self.head(method.receiver))
    }

    /// The type arguments of a struct, at the receiver bounds of its `m@T`.
    fn outer(&self, own: TypeId, function: MethodId) -> Arguments<'a> {
        let both = self.instances.zip(self.named.open());
        both.map_or((&[], &[]), |(instances, open)| {
            (instances.arguments(own), &open.header_of(&self.named[function]).bounds)
        })
    }

    /// The type arguments in the name of a method of `ty`.
    fn own(&self, ty: TypeId, name: Name) -> Arguments<'a> {
        let header = self.named.open().and_then(|open| open.header(self.head(ty), self.base(name)));
        let both = self.instances.zip(header);
        both.map_or((&[], &[]), |(instances, header)| {
            (&instances.selectors[&name].1, &header.bounds[header.outer..])
        })
    }

    /// What follows the fields of a struct.
    pub(super) fn representations(&mut self, types: &[usize]) -> Vec<Val<'a>> {
        let instances =
            self.instances.filter(|_| self.named.open().is_some_and(|open| open.has_representations()));
        instances.map_or(Vec::new(), |instances| {
            types.iter().map(|&ty| self.representation(instances, ty)).collect()
        })
    }

    fn representation(&mut self, instances: &'a Instances, ty: usize) -> Val<'a> {
        if let Some(&known) = self.represented.get(&ty) {
            return known;
        }
        let (head, ref arguments, _) = instances.closed[ty];
        let descriptor = self.named.open().and_then(|open| open[head].descriptor).unwrap_or(head);
        let arguments = deeper(|| self.representations(arguments));
        let value =
            self.data(tl::constructor(descriptor), &[self.data(tl::tuple(arguments.len()), &arguments)]);
        *self.represented.entry(ty).or_insert(value)
    }

    /// Whether `items` are what follows the fields of a struct with these type arguments.
    pub(super) fn are_representations(&mut self, types: &[usize], items: &[Val<'a>]) -> bool {
        let wanted = self.representations(types);
        let mut todo: Vec<_> = wanted.iter().copied().zip(items.iter().copied()).collect();
        while let Some(pair) = todo.pop() {
            match pair {
                (Val::Data(a, xs), Val::Data(b, ys)) if (a, xs.len()) == (b, ys.len()) && self.spend(1) => {
                    todo.extend(xs.iter().copied().zip(ys.iter().copied()).filter(|_| !std::ptr::eq(xs, ys)));
                }
                _ => return false,
            }
        }
        wanted.len() == items.len()
    }

    /// Unknown evidence.
    fn evidence(&mut self, (types, bounds): Arguments) -> Vec<Val<'a>> {
        let coercion = |(&ty, &bound)| Some(Val::Coercion(ty, self.named.open()?.head(bound)));
        let coercions: Vec<_> = types.iter().zip(bounds).filter_map(coercion).collect();
        [coercions, self.representations(types)].concat()
    }

    /// Unknown evidence for a method: its receiver's, and its own.
    pub(super) fn evidence_for(&mut self, method: MethodId, function: MethodId) -> [Vec<Val<'a>>; 2] {
        let method = &self.decls[method];
        [
            self.evidence(self.outer(method.receiver, function)),
            self.evidence(self.own(method.receiver, method.spec.name)),
        ]
    }

    /// red-rel-evidence, for each type argument.
    fn is_evidence(&mut self, (types, bounds): Arguments, items: &[Val<'a>]) -> bool {
        let Some((coercions, representations)) = items.split_at_checked(types.len()) else { return false };
        let mut each = types.iter().zip(bounds).zip(coercions);
        self.are_representations(types, representations)
            && each.all(|((&ty, &bound), &coercion)| {
                self.named
                    .open()
                    .is_some_and(|open| deeper(|| self.is_coercion(ty, open.head(bound), coercion)))
            })
    }

    /// Whether `items` are the evidence for the type arguments of a call.
    pub(super) fn is_own_evidence(&mut self, call: Call, items: &[Val<'a>]) -> bool {
        self.is_evidence(self.own(call.receiver, call.name), items)
    }

    /// Whether `function` takes any value that is related at `ty` to one related at `bound`, with no effect.
    fn is_coercion(&mut self, ty: usize, bound: TypeId, function: Val<'a>) -> bool {
        let own = match (function, self.instances.and_then(|instances| instances.closed[ty].2)) {
            (Val::Coercion(of, to), _) => return (of, to) == (ty, bound),
            // No value of the program has this type, and no unknown coercion for it is ever applied.
            (_, None) => return true,
            (_, Some(own)) => own,
        };
        let v = self.unknown(own);
        let mut run = self.run(&[Task::Call], &[function, self.image(v, own)]);
        for _ in 0..ENTERED {
            if self.enter(&mut run).is_err() {
                break;
            }
            self.evaluate(Side::Tl, &mut run);
            match run.stop {
                Stop::Call => {}
                Stop::Value(result) => {
                    return run.output.is_none() && self.is_related_at_head(bound, v, result);
                }
                _ => break,
            }
        }
        false
    }

    /// What an unknown coercion makes of a related value.
    pub(super) fn coerced(&mut self, ty: usize, bound: TypeId, value: Val<'a>) -> Option<Val<'a>> {
        Some(Val::Whole(self.decode(self.instances?.closed[ty].2?, value)?, bound))
    }

    /// Whether `env` starts as that of `m@T` does, once it has the evidence for the arguments of `own`.
    fn has_evidence(&mut self, own: TypeId, function: MethodId, env: Env<'a>) -> bool {
        let mut items: Vec<_> = env.newest_first().collect();
        items.reverse();
        self.is_evidence(self.outer(own, function), items.get(1..).unwrap_or_default())
    }

    /// Whether `entry` is related to every instance of the method `name` of `own`.
    pub(super) fn stands_for_instances(&mut self, own: TypeId, name: Name, entry: Val<'a>) -> bool {
        let (Some(instances), Some(function)) =
            (self.instances, self.named.method_lookup(name, self.head(own)))
        else {
            return false;
        };
        let is_generic = !instances.arguments(own).is_empty();
        let is_function = match entry {
            Val::Entry(v, its) => return (self.type_of(v), its) == (Some(own), name),
            Val::Method(found) => !is_generic && found.0 == function.0,
            Val::Closure(lambda, env) => {
                is_generic
                    && Some(lambda) == receiver_lambda(self.named, self.target, function)
                    && self.has_evidence(own, function, env)
            }
            _ => false,
        };
        is_function
            && instances
                .methods
                .get(&(own, name))
                .into_iter()
                .flatten()
                .all(|method| self.assume(method.index()))
    }

    /// Whether `function` is the `m@T` of `call`, applied to its evidence and to the call's receiver. That is
    /// known of a closure if the function does nothing between its receiver and its arguments.
    pub(super) fn awaits_arguments_of(&mut self, call: Call, function: Val<'a>) -> Option<Value> {
        let (Val::Closure(lambda, env), method) =
            (function, self.callee(call).filter(|_| self.instances.is_some())?)
        else {
            return None;
        };
        let (own, named) = (self.decls[method].receiver, self.function_of(method)?);
        let is_it = self.target.code.branches(receiver_lambda(self.named, self.target, named)?)[0].node
            == lambda
            && self.has_evidence(own, named, env.start(env.len().checked_sub(1)?))
            && self.assume(method.index());
        self.decode_like(own, env.last().filter(|_| is_it)?, call.operands[0])
    }
}
