//! Proofs about dictionary passing. FG runs the program's instances, and TL its one function for each
//! declaration. This is where the two meet; docs/dictionaries.md says why it is sound.

use featherstep_machines::fg::open::{Instances, Template};
use featherstep_machines::fg::{MethodId, TypeId};
use featherstep_machines::limits::deeper;
use featherstep_machines::names::Name;
use featherstep_machines::tl;

use super::evaluate::{Run, Stop, Task};
use super::list::List;
use super::symbols::{Kernel, Symbol};
use super::terms::Value;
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
            None => (head.index() < self.source.decls.types.len()).then_some(head).into_iter().collect(),
        }
    }

    pub(super) fn type_arguments(&self, ty: TypeId) -> &'a [usize] {
        self.instances.map_or(&[], |instances| instances.arguments(ty))
    }

    /// Whether the method `name` of `v` has an instance, whichever type `v` has. Nothing is proved of the
    /// entry for one that has none.
    pub(super) fn has_instances(&self, v: Value, name: Name) -> bool {
        let Some(instances) = self.instances else { return true };
        self.terms.types(v).iter().all(|&own| instances.methods.contains_key(&(own, name)))
    }

    /// Whether an interface that `own` implements has an instance of the method `name` that `own` lacks.
    fn lacks_instance(&self, own: TypeId, name: Name) -> bool {
        let decls = &self.source.decls;
        let interfaces =
            decls.type_ids().filter(|&ty| decls.is_interface(ty) && self.terms.is_inhabitant(own, ty));
        let mut specs = interfaces.flat_map(|ty| &decls[ty].specs);
        specs.any(|spec| self.base(spec.name) == name && decls.method_lookup(spec.name, own).is_none())
    }

    /// The name that a method has in TL, without its type arguments.
    pub(super) fn base(&self, name: Name) -> Name {
        self.instances.map_or(name, |instances| instances.selectors[&name].0)
    }

    /// The `m@T` of a method.
    pub fn function_of(&self, method: MethodId) -> Option<MethodId> {
        let method = &self.source.decls[method];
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
    pub(super) fn representations(&mut self, types: &[usize]) -> Vec<Symbol<'a>> {
        let instances =
            self.instances.filter(|_| self.named.open().is_some_and(|open| open.has_representations()));
        instances.map_or(Vec::new(), |instances| {
            types.iter().map(|&ty| self.representation(instances, ty)).collect()
        })
    }

    fn representation(&mut self, instances: &'a Instances, ty: usize) -> Symbol<'a> {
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
    pub(super) fn are_representations(&mut self, types: &[usize], items: &[Symbol<'a>]) -> bool {
        let wanted = self.representations(types);
        let mut todo: Vec<_> = wanted.iter().copied().zip(items.iter().copied()).collect();
        while let Some(pair) = todo.pop() {
            match pair {
                (Symbol::Data(a, xs), Symbol::Data(b, ys))
                    if (a, xs.len()) == (b, ys.len()) && self.terms.spend(1) =>
                {
                    todo.extend(xs.iter().copied().zip(ys.iter().copied()).filter(|_| !std::ptr::eq(xs, ys)));
                }
                _ => return false,
            }
        }
        wanted.len() == items.len()
    }

    /// Unknown evidence.
    fn evidence(&mut self, (types, bounds): Arguments) -> Vec<Symbol<'a>> {
        let coercion = |(&ty, &bound)| Some(Symbol::Coercion(ty, self.named.open()?.head(bound)));
        let coercions: Vec<_> = types.iter().zip(bounds).filter_map(coercion).collect();
        [coercions, self.representations(types)].concat()
    }

    /// Unknown evidence for a method: its receiver's, and its own.
    pub(super) fn evidence_for(&mut self, method: MethodId) -> Option<[Vec<Symbol<'a>>; 2]> {
        let function = self.function_of(method)?;
        let method = &self.source.decls[method];
        Some([
            self.evidence(self.outer(method.receiver, function)),
            self.evidence(self.own(method.receiver, method.spec.name)),
        ])
    }

    /// red-rel-evidence, for each type argument.
    fn is_evidence(&mut self, (types, bounds): Arguments, items: &[Symbol<'a>]) -> bool {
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
    pub(super) fn is_own_evidence(&mut self, receiver: TypeId, name: Name, items: &[Symbol<'a>]) -> bool {
        self.is_evidence(self.own(receiver, name), items)
    }

    /// Whether `function` takes any value that is related at `ty` to one related at `bound`, with no effect.
    fn is_coercion(&mut self, ty: usize, bound: TypeId, function: Symbol<'a>) -> bool {
        let own = match (function, self.instances.and_then(|instances| instances.closed[ty].2)) {
            (Symbol::Coercion(of, to), _) => return (of, to) == (ty, bound),
            // No value of the program has this type, and no unknown coercion for it is ever applied.
            (_, None) => return true,
            (_, Some(own)) => own,
        };
        let v = self.terms.unknown(own);
        let mut run = Run::new(self.terms.arena, &[Task::Call], &[function, self.image(v, own)]);
        for _ in 0..ENTERED {
            if self.enter(&mut run).is_err() {
                break;
            }
            self.evaluate_tl(&mut run);
            match run.stop {
                Stop::Call => {}
                Stop::Value(result) => {
                    return self.is_related_at_head(bound, v, result);
                }
                _ => break,
            }
        }
        false
    }

    /// What an unknown coercion makes of a related value.
    pub(super) fn coerced(&mut self, ty: usize, bound: TypeId, value: Symbol<'a>) -> Option<Symbol<'a>> {
        Some(Symbol::Whole(self.decode(self.instances?.closed[ty].2?, value)?, bound))
    }

    /// Whether `env` starts as that of `m@T` does, once it has the evidence for the arguments of `own`.
    fn has_evidence(&mut self, own: TypeId, function: MethodId, env: List<'a, Symbol<'a>>) -> bool {
        self.is_evidence(self.outer(own, function), env.oldest_first().get(1..).unwrap_or_default())
    }

    /// Whether `entry` is related to every instance of the method `name` of `own`.
    pub(super) fn stands_for_instances(&mut self, own: TypeId, name: Name, entry: Symbol<'a>) -> bool {
        let (Some(instances), Some(function)) =
            (self.instances, self.named.method_lookup(name, self.head(own)))
        else {
            return false;
        };
        let is_generic = !instances.arguments(own).is_empty();
        let is_function = match entry {
            Symbol::Entry(v, its) => return (self.terms.type_of(v), its) == (Some(own), name),
            Symbol::Method(found) => !is_generic && found.0 == function.0,
            Symbol::Closure(lambda, env) => {
                is_generic
                    && Some(lambda) == receiver_lambda(self.named, self.target, function)
                    && self.has_evidence(own, function, env)
            }
            _ => false,
        };
        is_function
            && !self.lacks_instance(own, name)
            && instances
                .methods
                .get(&(own, name))
                .into_iter()
                .flatten()
                .all(|method| self.assume(method.index()))
    }

    /// The receiver, if `function` is a method's `m@T` applied to its evidence and to one like `receiver`.
    /// That is known of a closure if the function does nothing between its receiver and its arguments.
    pub(super) fn awaits_arguments_of(
        &mut self,
        method: MethodId,
        receiver: Value,
        function: Symbol<'a>,
    ) -> Option<Value> {
        self.instances?;
        let Symbol::Closure(lambda, env) = function else { return None };
        let own = self.source.decls[method].receiver;
        let named = self.function_of(method)?;
        let is_it = self.target.code.branches(receiver_lambda(self.named, self.target, named)?)[0].node
            == lambda
            && self.has_evidence(own, named, env.start(env.len().checked_sub(1)?))
            && self.assume(method.index());
        if is_it { self.decode_like(own, env.last()?, receiver) } else { None }
    }
}
