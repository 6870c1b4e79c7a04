//! Arguments for the probes of an open program: closed types, some of which the program never
//! names, and values of them.

use featherstep_machines::fg::open::{Open, Template};
use featherstep_machines::fg::{self, Decls, MethodId, TypeId};
use featherstep_machines::heap::Value;

use super::universe::Universe;

/// The tries at anything that is chosen at random, and all the tries and structs for one call.
const TRIES: usize = 12;
const ROOM: usize = 200;

/// A closed type is its descriptor in the universe's pool.
pub(crate) struct Instantiator<'a> {
    decls: &'a Decls,
    open: &'a Open,
    /// Those to try beside the universe's.
    scalars: Vec<Value>,
    rng: fastrand::Rng,
    types: Vec<Value>,
    room: usize,
}

impl<'a> Instantiator<'a> {
    pub fn new(
        source: &'a fg::Program,
        open: &'a Open,
        scalars: Vec<Value>,
        universe: &mut Universe,
    ) -> Self {
        let (decls, rng) = (&source.decls, fastrand::Rng::with_seed(0));
        let mut it = Instantiator { decls, open, rng, scalars, types: Vec::new(), room: 0 };
        // The arguments of a type come before it.
        let mut instances = Vec::new();
        for (head, arguments, _) in source.instances().iter().flat_map(|instances| &instances.closed) {
            let arguments: Vec<_> = arguments.iter().map(|&at| instances[at]).collect();
            instances.push(universe.fg.intern(open[*head].descriptor.unwrap_or(*head).tag(), &arguments));
            it.types.extend(instances.last().filter(|_| !arguments.is_empty()));
        }
        let mut heads: Vec<_> = decls.type_ids().filter(|&ty| !decls[ty].hidden).collect();
        heads.sort_by_key(|&ty| decls.type_parameters(ty) > 0);
        let generic = heads.iter().copied().filter(|&ty| decls.type_parameters(ty) > 0);
        for head in heads.iter().copied().chain(generic.cycle().take(4 * heads.len().min(64))) {
            it.room = ROOM;
            let ty = it
                .instance(universe, head, &[])
                .filter(|ty| !it.types.iter().rev().take(256).any(|known| known == ty));
            it.types.extend(ty);
        }
        it
    }

    /// Type arguments for `bounds` that start with `given`. They often come from `near`.
    fn arguments(
        &mut self,
        universe: &mut Universe,
        bounds: &[Template],
        given: &[Value],
        near: &[Value],
    ) -> Option<Vec<Value>> {
        let mut types = given.to_vec();
        let pick = |rng: &mut fastrand::Rng| {
            let among = if near.is_empty() || rng.u8(..4) == 0 { &self.types } else { near };
            rng.choice(among).copied()
        };
        for _ in given.len()..bounds.len() {
            types.push(pick(&mut self.rng)?);
        }
        for _ in 0..TRIES * (1 + bounds.len()) {
            self.room = self.room.checked_sub(1)?;
            let is_unmet = |&at: &usize| {
                let bound = self.open.instance_in(&mut universe.fg, bounds[at], &types);
                !self.decls.is_subtype_in(&universe.fg, types[at], bound)
            };
            let Some(unmet) = (0..bounds.len()).find(is_unmet) else { return Some(types) };
            let free = given.len()..bounds.len();
            let at =
                if free.contains(&unmet) && self.rng.u8(..4) > 0 { unmet } else { self.rng.choice(free)? };
            types[at] = pick(&mut self.rng)?;
        }
        None
    }

    fn instance(&mut self, universe: &mut Universe, head: TypeId, near: &[Value]) -> Option<Value> {
        let arguments = self.arguments(universe, &self.open[head].bounds, &[], near)?;
        Some(universe.fg.intern(self.open[head].descriptor?.tag(), &arguments))
    }

    fn value(&mut self, universe: &mut Universe, ty: Value, depth: usize) -> Option<Value> {
        self.room = self.room.checked_sub(1)?;
        let (head, arguments) = universe.instance_of(ty);
        if head.tag().is_scalar() {
            let further =
                self.rng.choice(&self.scalars).filter(|&&it| universe.fg.heap().tag(it) == head.tag());
            return further
                .copied()
                .filter(|_| self.rng.bool())
                .or(self.rng.choice(universe.scalars_of(head)));
        } else if !self.decls.is_interface(head) {
            return self.of_struct(universe, head, arguments, depth);
        }
        (0..TRIES).find_map(|_| {
            let (own, known) =
                (*self.rng.choice(self.decls.implementers(head))?, *self.rng.choice(&self.types)?);
            let is_taken = self.rng.bool() && !self.decls.is_interface(universe.instance_of(known).0);
            let own = if is_taken { known } else { self.instance(universe, own, &arguments)? };
            self.decls.is_subtype_in(&universe.fg, own, ty).then_some(())?;
            self.value(universe, own, depth.checked_sub(1)?)
        })
    }

    fn of_struct(
        &mut self,
        universe: &mut Universe,
        head: TypeId,
        arguments: Vec<Value>,
        depth: usize,
    ) -> Option<Value> {
        let fields = self.values(universe, &self.open[head].fields, &arguments, depth)?;
        Some(universe.fg.intern(head.tag(), &[fields, arguments].concat()))
    }

    fn values(
        &mut self,
        universe: &mut Universe,
        types: &[Template],
        arguments: &[Value],
        depth: usize,
    ) -> Option<Vec<Value>> {
        let value = |&ty| {
            let ty = self.open.instance_in(&mut universe.fg, ty, arguments);
            self.value(universe, ty, depth)
        };
        types.iter().map(value).collect()
    }

    /// The environment of a call of `method`. Its receiver is `holder`, if there is one.
    pub fn call(
        &mut self,
        universe: &mut Universe,
        method: MethodId,
        holder: Option<Value>,
    ) -> Option<Vec<Value>> {
        let (own, header) = (self.decls[method].receiver, self.open.header_of(&self.decls[method]));
        let given = holder.map(|holder| universe.instance_of(holder).1).unwrap_or_default();
        self.room = ROOM + 4 * (header.params.len() + header.bounds.len() + self.decls.fields(own).len());
        (0..TRIES).find_map(|_| {
            let (types, depth) =
                (self.arguments(universe, &header.bounds, &given, &[])?, self.rng.usize(1..5));
            let (outer, others) = types.split_at(header.outer);

            let receiver = holder.or_else(|| self.of_struct(universe, own, outer.to_vec(), depth))?;
            Some(
                [&[receiver], &self.values(universe, &header.params, &types, depth)?[..], others, outer]
                    .concat(),
            )
        })
    }
}
