//! Arguments for the probes of an open program: closed types, some of which the program never
//! names, values of them, and their TL forms with evidence.

use featherstep_machines::fg::open::{Open, Role, Template};
use featherstep_machines::fg::{self, Decls, MethodId, TypeId};
use featherstep_machines::heap::{Tag, Value};
use featherstep_machines::limits::deeper;
use featherstep_machines::{Language, tl};
use hashbrown::HashMap;

use super::universe::Universe;

/// The tries at anything that is chosen at random, and all the tries and structs for one call.
const TRIES: usize = 12;
const ROOM: usize = 200;

/// With more slots than this in the coercions between interfaces, later ones are left out.
const SLOTS: usize = 50_000;

pub(crate) fn tuple(items: impl IntoIterator<Item = String>) -> String {
    format!("({})", items.into_iter().map(|item| item + ", ").collect::<String>())
}

pub(crate) fn variables(count: usize) -> impl Iterator<Item = String> + Clone {
    (0..count).map(|at| format!("x{at}"))
}

/// The TL functions of whose closures evidence is made. `partial@' f e` is `f e` with its step put off.
pub(crate) fn functions(decls: &Decls, open: &Open) -> String {
    let headers = decls
        .type_ids()
        .flat_map(|ty| decls[ty].specs.iter().filter_map(move |spec| open.header(ty, spec.name)));
    let bounds: std::collections::BTreeSet<_> =
        headers.flat_map(|header| &header.bounds).map(|&bound| open.head(bound)).collect();
    let (mut text, mut slots) = (String::from("partial@' = \\f. \\e. \\x. f e x;\n"), 0);
    for to in bounds {
        let (name, specs) = (decls.constructor_name(to), &decls[to].specs);
        let lambdas: String = variables(specs.len()).map(|x| format!("\\{x}. ")).collect();
        let items = tuple(["x".into()].into_iter().chain(variables(specs.len())));
        text += &format!("box{}@' = {lambdas}\\x. {name} {items};\n", to.index());
        for from in decls
            .type_ids()
            .filter(|&ty| decls.is_interface(ty) && !decls[ty].hidden && decls.subtype(ty, to))
        {
            slots += 1 + decls[from].specs.len();
            let parts = tuple(["x".into()].into_iter().chain(variables(decls[from].specs.len())));
            let entries =
                specs.iter().filter_map(|spec| Some(format!("x{}", decls.spec_position(from, spec.name)?)));
            let (given, items) =
                (decls.constructor_name(from), tuple(["x".into()].into_iter().chain(entries)));
            text.extend((slots <= SLOTS).then(|| {
                format!("from{}to{}@' = \\({given} {parts}). {name} {items};\n", from.index(), to.index())
            }));
        }
    }
    text
}

/// A closed type is its descriptor in the universe's pool.
pub(crate) struct Instantiator<'a> {
    decls: &'a Decls,
    open: &'a Open,
    /// With the [`functions`].
    target: &'a tl::Program,
    rng: fastrand::Rng,
    types: Vec<Value>,
    encoded: HashMap<(TypeId, Value), Value>,
    coercions: HashMap<(Value, TypeId), Value>,
    room: usize,
}

impl<'a> Instantiator<'a> {
    pub fn new(
        source: &'a fg::Program,
        open: &'a Open,
        target: &'a tl::Program,
        universe: &mut Universe,
    ) -> Self {
        let decls = &source.decls;
        let (types, encoded, coercions) = Default::default();
        let mut it = Instantiator {
            decls,
            open,
            target,
            rng: fastrand::Rng::with_seed(0),
            types,
            encoded,
            coercions,
            room: 0,
        };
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

    fn parts(&self, universe: &Universe, value: Value) -> (TypeId, Vec<Value>) {
        let (heap, own) = (universe.fg.heap(), TypeId(universe.fg.heap().tag(value).0));
        (self.open.described(own), heap.children(value)[self.decls.fields(own).len()..].to_vec())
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
        let (head, arguments) = self.parts(universe, ty);
        if head.tag().is_scalar() {
            return self.rng.choice(universe.scalars_of(head));
        } else if !self.decls.is_interface(head) {
            return self.of_struct(universe, head, arguments, depth);
        }
        (0..TRIES).find_map(|_| {
            let (own, known) =
                (*self.rng.choice(self.decls.implementers(head))?, *self.rng.choice(&self.types)?);
            let is_taken = self.rng.bool() && !self.decls.is_interface(self.parts(universe, known).0);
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
        let given = holder.map(|holder| self.parts(universe, holder).1).unwrap_or_default();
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

    /// The closure of a helper that has taken these arguments.
    fn closure(&self, universe: &mut Universe, name: &str, arguments: &[Value]) -> Option<Value> {
        let tl::Sort::Method(name) = tl::Sort::of(self.target.tag_named(name)?) else { return None };
        let lambda = arguments
            .iter()
            .fold(self.target.definition(name)?, |lambda, _| self.target.code.branches(lambda)[0].node);
        Some(universe.tl.intern(tl::Sort::Closure(lambda).tag(), arguments))
    }

    fn tagged(universe: &mut Universe, constructor: Tag, items: &[Value]) -> Value {
        let tuple = universe.tl.intern(tl::tuple(items.len()), items);
        universe.tl.intern(constructor, &[tuple])
    }

    fn evidence(
        &mut self,
        universe: &mut Universe,
        types: &[Value],
        bounds: &[Template],
    ) -> Option<Vec<Value>> {
        let mut items = Vec::new();
        for (&ty, &bound) in types.iter().zip(bounds) {
            items.push(deeper(|| self.coercion(universe, ty, self.open.head(bound)))?);
        }
        for &ty in types.iter().filter(|_| self.open.has_representations()) {
            items.push(self.encode(universe, TypeId(universe.fg.heap().tag(ty).0), ty)?);
        }
        Some(items)
    }

    fn coercion(&mut self, universe: &mut Universe, ty: Value, to: TypeId) -> Option<Value> {
        if let Some(&known) = self.coercions.get(&(ty, to)) {
            return Some(known);
        }
        let head = self.parts(universe, ty).0;
        let coercion = if self.decls.is_interface(head) {
            self.closure(universe, &format!("from{}to{}@'", head.index(), to.index()), &[])?
        } else {
            let entries = self.entries(universe, ty, to)?;
            self.closure(universe, &format!("box{}@'", to.index()), &entries)?
        };
        Some(*self.coercions.entry((ty, to)).or_insert(coercion))
    }

    /// The dictionary for a value, or for the values of a type.
    fn entries(&mut self, universe: &mut Universe, of: Value, interface: TypeId) -> Option<Vec<Value>> {
        let (decls, head) = (self.decls, self.parts(universe, of).0);
        decls[interface]
            .specs
            .iter()
            .map(|spec| self.entry(universe, decls.method_lookup(spec.name, head)?, of))
            .collect()
    }

    /// `m@T`, with the evidence for the type arguments of a value or a type.
    pub fn entry(&mut self, universe: &mut Universe, method: MethodId, of: Value) -> Option<Value> {
        let (function, types) = (universe.tl.intern(tl::method(method), &[]), self.parts(universe, of).1);
        if types.is_empty() {
            return Some(function);
        }
        let evidence = self.evidence(universe, &types, &self.open.header_of(&self.decls[method]).bounds)?;
        let evidence = universe.tl.intern(tl::tuple(evidence.len()), &evidence);
        self.closure(universe, "partial@'", &[function, evidence])
    }

    /// The head of a declared type, given the type arguments.
    fn head(&self, universe: &Universe, ty: TypeId, arguments: &[Value]) -> TypeId {
        if let Role::Variable(at) = self.open[ty].role { self.parts(universe, arguments[at]).0 } else { ty }
    }

    /// The TL value for `value`, at a type with this head. A type is encoded at its descriptor.
    fn encode(&mut self, universe: &mut Universe, head: TypeId, value: Value) -> Option<Value> {
        let own = TypeId(universe.fg.heap().tag(value).0);
        if let Some(&known) = self.encoded.get(&(head, value)) {
            return Some(known);
        } else if head.tag().is_scalar() {
            return Some(universe.encode(head, value));
        }
        let mut items = Vec::new();
        if self.decls.is_interface(head) {
            items.push(self.encode(universe, own, value)?);
            items.extend(self.entries(universe, value, head)?);
        } else {
            for at in 0..self.decls.items(own) {
                let (head, part) = self.decls.item(universe.fg.heap(), value, at);
                items.push(deeper(|| self.encode(universe, head, part))?);
            }
        }
        let encoded = Self::tagged(universe, tl::constructor(head), &items);
        Some(*self.encoded.entry((head, value)).or_insert(encoded))
    }

    /// For the environment of a call: the TL receiver, the tuple of arguments, and the result's head.
    pub fn encode_call(
        &mut self,
        universe: &mut Universe,
        method: MethodId,
        env: &[Value],
    ) -> Option<([Value; 2], TypeId)> {
        let (declared, (outer, own)) = (&self.decls[method], self.decls.type_parameters_of(method));
        let (signature, (values, types)) = (&declared.spec.signature, env.split_at(env.len() - outer - own));
        let (types, mut items) = ([&types[own..], &types[..own]].concat(), Vec::new());
        for (&ty, &value) in signature.params.iter().zip(&values[1..]) {
            items.push(self.encode(universe, self.head(universe, ty, &types), value)?);
        }
        items.extend(self.evidence(
            universe,
            &types[outer..],
            &self.open.header_of(declared).bounds[outer..],
        )?);
        let encoded = [
            self.encode(universe, declared.receiver, values[0])?,
            universe.tl.intern(tl::tuple(items.len()), &items),
        ];
        Some((encoded, self.head(universe, signature.result, &types)))
    }
}
