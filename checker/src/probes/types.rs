//! Closed types for the probes of an FGG program, some of which the program never names.

use featherstep_languages::fg::fgg::{Fgg, Form, Header, Template};
use featherstep_languages::fg::{self, Decls, MethodId, TypeId};
use featherstep_languages::reading::limits::deeper;
use featherstep_languages::values::heap::Value;

use super::Universe;
use crate::obligations::scenario::KnownType;

/// The tries at anything that is chosen at random, and all the tries and structs for one call.
pub(super) const TRIES: usize = 12;
pub(super) const ROOM: usize = 400;

/// A closed type is its descriptor in the universe's pool.
pub(super) struct Types<'a> {
    decls: &'a Decls,
    fgg: &'a Fgg,
    rng: fastrand::Rng,
    heads: Vec<TypeId>,
    /// For each head, the instances that are known.
    instances: Vec<Vec<Value>>,
    pub room: usize,
    /// Type arguments that the types of values are to be like, if there are any.
    pub passed: Vec<Value>,
    /// The type arguments of the call that values are drawn for.
    pub of_call: Vec<Value>,
    /// The closed types with arguments that each method asserts.
    pub asserted: Vec<(MethodId, Value)>,
    /// The type to use most.
    pub favourite: Option<Value>,
}

fn is_closed(fgg: &Fgg, ty: Template) -> bool {
    matches!(&fgg[ty], Form::Named(_, inner) if inner.iter().all(|&it| deeper(|| is_closed(fgg, it))))
}

impl<'a> Types<'a> {
    pub(super) fn new(source: &'a fg::Program, universe: &mut Universe) -> Option<Self> {
        let (decls, fgg) = (&source.decls, source.decls.fgg()?);
        let declared = decls.type_ids().filter(|&ty| !decls[ty].hidden);
        let (plain, generic): (Vec<_>, Vec<_>) = declared.partition(|&ty| decls.type_parameters(ty) == 0);
        let heads = [plain, generic].concat();
        let rng = fastrand::Rng::with_seed(0);
        let instances = vec![Vec::new(); decls.types.len()];
        let mut types = Types {
            decls,
            fgg,
            rng,
            heads: heads.clone(),
            instances,
            room: 0,
            passed: Vec::new(),
            of_call: Vec::new(),
            asserted: Vec::new(),
            favourite: None,
        };
        for method in decls.method_ids() {
            for node in source.code.within(decls[method].body) {
                if let fg::Op::Assert(_) = source.code[node].op
                    && let ty = fgg.type_of(node)
                    && !fgg.arguments(ty).is_empty()
                    && is_closed(fgg, ty)
                {
                    types.asserted.push((method, fgg.instance_in(&mut universe.fg, ty, &[])));
                }
            }
        }
        // The arguments of a type come before it.
        let mut named = Vec::new();
        for (head, arguments, _) in source.instances().iter().flat_map(|instances| &instances.closed) {
            let arguments: Vec<_> = arguments.iter().map(|&at| named[at]).collect();
            named.push(universe.descriptor(&(*head, arguments)));
            types.instances[head.index()].extend(named.last());
        }
        for &head in heads.iter().cycle().take(heads.len() + 4 * heads.len().min(64)) {
            types.room = ROOM;
            let instance = types.instance(universe, head, &[]);
            types.instances[head.index()].extend(instance);
        }
        Some(types)
    }

    /// Half of the time, the arguments of a known instance of one of these types. Such ones tend to have values.
    fn known_arguments(&mut self, universe: &Universe, types: &[Template]) -> Vec<Value> {
        let generic =
            self.rng.choice(types).filter(|&&ty| !self.fgg.arguments(ty).is_empty() && self.rng.bool());
        let known = generic.and_then(|&ty| self.rng.choice(&self.instances[self.fgg.head(ty).index()]));
        known.map_or(Vec::new(), |&ty| universe.instance_of(ty).1)
    }

    /// One of those that are `near`, one that is made of them, or any.
    fn pick(&mut self, universe: &mut Universe, near: &[Value]) -> Option<Value> {
        if self.favourite.is_some() && self.rng.bool() {
            return self.favourite;
        }
        let (head, way) = (*self.rng.choice(&self.heads)?, self.rng.u8(..4));
        match way {
            0 | 1 if !near.is_empty() => self.rng.choice(near).copied(),
            2 if !near.is_empty() => deeper(|| self.instance(universe, head, near)),
            _ => self.rng.choice(&self.instances[head.index()]).copied(),
        }
    }

    /// Type arguments for `bounds` that start with `given`.
    pub(super) fn arguments(
        &mut self,
        universe: &mut Universe,
        bounds: &[Template],
        given: &[Value],
        near: &[Value],
    ) -> Option<Vec<Value>> {
        self.room = self.room.checked_sub(1)?;
        let (mut types, free) = (given.to_vec(), given.len()..bounds.len());
        for _ in free.clone() {
            let near = if near.is_empty() && self.rng.bool() { &types } else { near };
            types.push((0..TRIES).find_map(|_| self.pick(universe, near))?);
        }
        for _ in 0..TRIES * (1 + bounds.len()) {
            self.room = self.room.checked_sub(1)?;
            let is_unmet = |&at: &usize| {
                let bound = self.fgg.instance_in(&mut universe.fg, bounds[at], &types);
                !self.decls.is_subtype_in(&universe.fg, types[at], bound)
            };
            let Some(unmet) = (0..bounds.len()).find(is_unmet) else { return Some(types) };
            let is_changed = free.contains(&unmet) && self.rng.u8(..4) > 0;
            let at = if is_changed { unmet } else { self.rng.choice(free.clone())? };
            let bound = self.fgg.instance_in(&mut universe.fg, bounds[at], &types);
            let fitting = if at == unmet && self.rng.bool() { self.within(universe, bound) } else { None };
            types[at] = fitting.or_else(|| self.pick(universe, near)).unwrap_or(types[at]);
        }
        None
    }

    /// A struct that is made of the arguments of `bound`, and so may well meet it. Its own bounds are met as they are.
    fn within(&mut self, universe: &mut Universe, bound: Value) -> Option<Value> {
        let (interface, near) = universe.instance_of(bound);
        let &head =
            self.rng.choice(self.decls.implementers(interface)).filter(|&&it| !self.decls[it].hidden)?;
        let bounds = &self.fgg[head].bounds;
        let given: Vec<_> = bounds.iter().map(|_| self.rng.choice(&near).copied()).collect::<Option<_>>()?;
        let arguments = deeper(|| self.arguments(universe, bounds, &given, &[]))?;
        Some(universe.descriptor(&(head, arguments)))
    }

    /// A type with these heads, and any where none is known.
    fn like(&mut self, universe: &mut Universe, known: Option<&KnownType>) -> Option<Value> {
        let Some(KnownType(head, inner)) = known else {
            return (0..TRIES).find_map(|_| self.pick(universe, &[]));
        };
        let given: Vec<_> = inner.iter().map(|it| self.like(universe, it.as_ref())).collect::<Option<_>>()?;
        let arguments = self.arguments(universe, &self.fgg[*head].bounds, &given, &[])?;
        Some(universe.descriptor(&(*head, arguments)))
    }

    /// Type arguments for a call that start with `given`. They may be what a failed case knows of them, or such
    /// that a parameter's interface has an implementer.
    pub(super) fn for_call(
        &mut self,
        universe: &mut Universe,
        header: &Header,
        given: &[Value],
        known: &[Option<KnownType>],
    ) -> Option<Vec<Value>> {
        let near = self.known_arguments(universe, &header.params);
        let mut types = self.arguments(universe, &header.bounds, given, &near)?;
        let chosen = types.clone();
        for (at, known) in known.iter().enumerate().skip(given.len()).filter(|it| it.1.is_some()) {
            types[at] = self.like(universe, known.as_ref())?;
        }
        if let Some(&param) = self.rng.choice(&header.params).filter(|_| self.rng.bool()) {
            let is_free = |at: usize| at >= given.len() && known.get(at).is_none_or(Option::is_none);
            for (at, ty) in
                self.implemented_at(universe, param, &types).into_iter().flatten().filter(|it| is_free(it.0))
            {
                types[at] = ty;
            }
        }
        Some(if types == chosen {
            chosen
        } else {
            self.arguments(universe, &header.bounds, &types, &[]).unwrap_or(chosen)
        })
    }

    /// For variables that are arguments of the interface `param`: what the methods of some implementer have there.
    fn implemented_at(
        &mut self,
        universe: &mut Universe,
        param: Template,
        near: &[Value],
    ) -> Option<Vec<(usize, Value)>> {
        let (decls, fgg) = (self.decls, self.fgg);
        let Form::Named(interface, ref arguments) = fgg[param] else { return None };
        if arguments.is_empty() || !decls.is_interface(interface) {
            return None;
        }
        let &head = self.rng.choice(decls.implementers(interface)).filter(|&&it| !decls[it].hidden)?;
        let own = self.arguments(universe, &fgg[head].bounds, &[], near)?;
        let mut found = Vec::new();
        for spec in &decls[interface].specs {
            let header = fgg.header(head, spec.name).filter(|it| it.bounds.len() == it.outer);
            // A signature is made of types only at arguments that meet its receiver's bounds.
            let header = header.filter(|it| self.arguments(universe, &it.bounds, &own, &[]).is_some());
            let pairs = header.and_then(|it| it.paired(fgg.header(interface, spec.name)?));
            for (has, wanted) in pairs.into_iter().flatten() {
                if let Form::Variable(position) = fgg[wanted]
                    && let Some(&Form::Variable(at)) = arguments.get(position).map(|&it| &fgg[it])
                {
                    found.push((at, fgg.instance_in(&mut universe.fg, has, &own)));
                }
            }
        }
        Some(found)
    }

    fn instance(&mut self, universe: &mut Universe, head: TypeId, near: &[Value]) -> Option<Value> {
        let arguments = self.arguments(universe, &self.fgg[head].bounds, &[], near)?;
        Some(universe.descriptor(&(head, arguments)))
    }

    /// The same type but for one innermost argument.
    fn varied(&mut self, universe: &mut Universe, ty: Value) -> Option<Value> {
        let (head, mut arguments) = universe.instance_of(ty);
        let Some(at) = self.rng.choice(0..arguments.len()) else { return self.pick(universe, &[]) };
        arguments[at] = deeper(|| self.varied(universe, arguments[at]))?;
        let arguments = self.arguments(universe, &self.fgg[head].bounds, &arguments, &[])?;
        Some(universe.descriptor(&(head, arguments)))
    }

    /// An instance of `head` that is nearly one of the passed types, or is made of such a one.
    fn near_passed(&mut self, universe: &mut Universe, head: TypeId) -> Option<Value> {
        let passed = *self.rng.choice(&self.passed)?;
        let varied = self.varied(universe, passed)?;
        if universe.instance_of(varied).0 == head && self.rng.bool() {
            return Some(varied);
        }
        let bounds = &self.fgg[head].bounds;
        let mut arguments = self.arguments(universe, bounds, &[], &[passed])?;
        *self.rng.choice(&mut arguments)? = varied;
        let arguments = self.arguments(universe, bounds, &arguments, &[])?;
        Some(universe.descriptor(&(head, arguments)))
    }

    /// An instance of `head` that implements `interface`.
    pub(crate) fn implementing(
        &mut self,
        universe: &mut Universe,
        head: TypeId,
        interface: Value,
    ) -> Option<Value> {
        self.room = self.room.checked_sub(1)?;
        // Under other type arguments, a scenario's path to a type argument may lead to a field.
        if self.decls[head].hidden {
            return None;
        }
        let known = self.rng.choice(&self.instances[head.index()]).copied().filter(|_| self.rng.bool());
        let known = if self.passed.is_empty() { known } else { self.near_passed(universe, head) };
        let known =
            self.favourite.filter(|&ty| universe.instance_of(ty).0 == head && self.rng.bool()).or(known);
        // An assertion in a generic body mostly names the call's own type arguments.
        let near =
            if self.rng.u8(..3) == 0 { self.of_call.clone() } else { universe.instance_of(interface).1 };
        let own = known.or_else(|| self.instance(universe, head, &near))?;
        self.decls.is_subtype_in(&universe.fg, own, interface).then_some(own)
    }
}
