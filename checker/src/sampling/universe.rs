//! Argument values for probes, enumerated.

use std::rc::Rc;

use featherstep_languages::fg::fgg::Template;
use featherstep_languages::fg::{self, Decls, MethodId, Shape, TypeId};
use featherstep_languages::values::heap::Value;
use featherstep_languages::values::pool::Pool;
use featherstep_languages::values::prim::Literal;
use featherstep_languages::{Few, tl};
use hashbrown::HashMap;

/// Below this many structs deep, only the smallest value of a type is used.
const DEPTH: usize = 4;
/// The values kept for a struct type, and for an interface.
const WIDTH: (usize, usize) = (16, 64);

/// A type: its head, and in an FGG program its arguments.
pub(crate) type Instance = (TypeId, Vec<Value>);

/// The FG values that probes use, and their TL forms.
pub struct Universe<'a> {
    pub(super) decls: &'a Decls,
    /// The target with the helpers that evidence is made of, and whether one was missing.
    pub(crate) helpers: Option<&'a tl::Program>,
    pub(crate) is_lacking: bool,
    /// The FG values.
    pub fg: Pool,
    /// The TL values.
    pub tl: Pool,
    /// The smallest value of each inhabited type.
    smallest: Vec<Option<Value>>,
    values: HashMap<(TypeId, usize), Rc<[Value]>>,
    pub(super) encoded: HashMap<(TypeId, Value), Value>,
    scalars: Vec<Literal>,
}

/// Up to `count` ways to pick one item of each list, spread over all the ways. A smaller count
/// gives a prefix.
fn combinations(lists: &[Rc<[Value]>], count: usize) -> Vec<Vec<Value>> {
    let total = lists.iter().fold(1u64, |total, list| total.saturating_mul(list.len() as u64));
    let mut picked: Vec<Vec<Value>> = Vec::new();
    let mut seen = hashbrown::HashSet::with_capacity(total.min(count as u64) as usize);
    for round in 0u64.. {
        if picked.len() as u64 >= total.min(count as u64) {
            break;
        }
        // Even rounds walk along every list at once. Odd ones stride by a prime through all ways.
        let mut code = (round / 2).wrapping_mul(2_147_483_647);
        let pick = |(at, list): (usize, &Rc<[Value]>)| {
            let size = list.len() as u64;
            let choice = if round % 2 == 0 { round / 2 + at as u64 } else { code };
            code /= size;
            list[(choice % size) as usize]
        };
        let combination: Few<_> = lists.iter().enumerate().map(pick).collect();
        if seen.insert(combination.clone()) {
            picked.push(combination.to_vec());
        }
    }
    picked
}

impl<'a> Universe<'a> {
    /// The values of this program's types.
    pub fn new(source: &'a fg::Program) -> Self {
        let mut scalars = Vec::new();
        if source.extended {
            scalars.extend([0, 1, -1, 2].map(Literal::Int));
            scalars.extend([
                Literal::Bool(false),
                Literal::Bool(true),
                Literal::Str(Vec::new()),
                Literal::Str(b"a".into()),
            ]);
            for literal in source.code.literals.iter().take(1000) {
                if !scalars.contains(literal)
                    && scalars.iter().filter(|known| known.tag() == literal.tag()).count() < WIDTH.0
                {
                    scalars.push(literal.clone());
                }
            }
        }
        let decls = &source.decls;
        let mut universe = Universe {
            decls,
            fg: Pool::default(),
            tl: Pool::default(),
            smallest: vec![None; decls.types.len()],
            values: HashMap::new(),
            encoded: HashMap::new(),
            scalars,
            helpers: None,
            is_lacking: false,
        };
        universe.inhabit();
        universe
    }

    /// The same values, with another target to take helpers from, or none.
    pub(crate) fn with_helpers<'b>(self, decls: &'b Decls, helpers: Option<&'b tl::Program>) -> Universe<'b> {
        let Universe { is_lacking, fg, tl, smallest, values, encoded, scalars, .. } = self;
        Universe { decls, helpers, is_lacking, fg, tl, smallest, values, encoded, scalars }
    }

    /// Finds the inhabited types: a struct once its fields are, an interface once an implementer is.
    fn inhabit(&mut self) {
        let decls = self.decls;
        let mut users = vec![Few::new(); decls.types.len()];
        let mut missing = Vec::with_capacity(decls.types.len());
        for ty in decls.type_ids() {
            missing.push(if decls.is_interface(ty) { 1 } else { decls.fields(ty).len() });
            let sources = match decls[ty].shape {
                Shape::Interface if decls[ty].representative == ty => decls.implementers(ty),
                Shape::Interface => std::slice::from_ref(&decls[ty].representative),
                _ => &[],
            };
            let fields = decls.fields(ty).iter().map(|field| &field.ty);
            for source in sources.iter().chain(fields) {
                users[source.index()].push(ty);
            }
        }
        let mut ready: std::collections::VecDeque<_> =
            decls.type_ids().filter(|&ty| !decls.is_interface(ty) && missing[ty.index()] == 0).collect();
        while let Some(ty) = ready.pop_front() {
            let value = match &decls[ty].shape {
                Shape::Scalar => self.scalars_of(ty).first().copied(),
                Shape::Interface => self.smallest[ty.index()],
                Shape::Struct(fields) => {
                    let parts: Option<Vec<_>> =
                        fields.iter().map(|field| self.smallest[field.ty.index()]).collect();
                    parts.map(|parts| self.fg.intern(ty.tag(), &parts))
                }
            };
            self.smallest[ty.index()] = value;
            for &user in &users[ty.index()] {
                if missing[user.index()] == 1 {
                    self.smallest[user.index()] = value;
                    ready.push_back(user);
                }
                missing[user.index()] = missing[user.index()].saturating_sub(1);
            }
        }
    }

    fn scalars_of(&mut self, ty: TypeId) -> Vec<Value> {
        let of_type = self.scalars.iter().filter(|literal| literal.tag() == ty.tag());
        of_type.map(|literal| literal.store(|tag, words| self.fg.intern(tag, words))).collect()
    }

    fn values(&mut self, ty: TypeId, depth: usize) -> Rc<[Value]> {
        if let Some(known) = self.values.get(&(ty, depth)) {
            return known.clone();
        }
        let values: Rc<[Value]> = match &self.decls[ty].shape {
            Shape::Scalar => self.scalars_of(ty).into(),
            Shape::Struct(_) if depth == 0 => self.smallest[ty.index()].into_iter().collect(),
            Shape::Struct(fields) => {
                let lists: Vec<_> = fields.iter().map(|field| self.values(field.ty, depth - 1)).collect();
                combinations(&lists, WIDTH.0).iter().map(|parts| self.fg.intern(ty.tag(), parts)).collect()
            }
            // One value of each implementer, then a second of each, and so on.
            Shape::Interface => {
                let inhabited =
                    self.decls.implementers(ty).iter().filter(|inner| self.smallest[inner.index()].is_some());
                let implementers: Vec<_> = inhabited.take(WIDTH.1).copied().collect();
                let lists: Vec<_> = implementers.into_iter().map(|inner| self.values(inner, depth)).collect();
                (0..WIDTH.0)
                    .flat_map(|at| lists.iter().filter_map(move |list| list.get(at).copied()))
                    .take(WIDTH.1)
                    .collect()
            }
        };
        self.values.insert((ty, depth), values.clone());
        values
    }

    /// The types of a method's receiver and parameters.
    pub fn types(&self, method: MethodId) -> impl Iterator<Item = TypeId> + use<'a> {
        let method = &self.decls[method];
        [method.receiver].into_iter().chain(method.spec.signature.params.iter().copied())
    }

    pub(crate) fn smallest(&self, ty: TypeId) -> Option<Value> {
        self.smallest[ty.index()]
    }

    pub(crate) fn is_callable(&self, method: MethodId) -> bool {
        self.types(method).all(|ty| self.smallest[ty.index()].is_some())
    }

    /// Up to `count` lists of a receiver and arguments. A smaller count gives a prefix.
    pub fn arguments(&mut self, method: MethodId, count: usize) -> Vec<Vec<Value>> {
        let lists: Vec<_> = self.types(method).map(|ty| self.values(ty, DEPTH)).collect();
        combinations(&lists, count)
    }

    /// A type of an FGG program, as a value.
    pub(crate) fn descriptor(&mut self, (head, arguments): &Instance) -> Value {
        let descriptor = self.decls.fgg().and_then(|fgg| fgg[*head].descriptor);
        self.fg.intern(descriptor.unwrap_or(*head).tag(), arguments)
    }

    /// The `templates` of an FGG program, with `arguments` for their variables.
    pub(crate) fn instances(&mut self, templates: &[Template], arguments: &[Value]) -> Vec<Instance> {
        let Some(fgg) = self.decls.fgg() else { return Vec::new() };
        let types: Vec<_> =
            templates.iter().map(|&ty| fgg.instance_in(&mut self.fg, ty, arguments)).collect();
        types.into_iter().map(|ty| self.instance_of(ty)).collect()
    }

    pub(crate) fn field_types(&mut self, (head, arguments): &Instance) -> Vec<Instance> {
        match self.decls.fgg() {
            Some(fgg) => self.instances(&fgg[*head].fields, arguments),
            None => self.decls.fields(*head).iter().map(|field| (field.ty, Vec::new())).collect(),
        }
    }

    /// Whether `value` has this type.
    pub(crate) fn admits(&mut self, ty: &Instance, value: Value) -> bool {
        if self.decls.fgg().is_none() {
            return self.decls.subtype(TypeId(self.fg.heap().tag(value).0), ty.0);
        }
        let ty = self.descriptor(ty);
        self.decls.is_subtype_in(&self.fg, value, ty)
    }

    /// The type of a value, or the type that a descriptor is.
    pub(crate) fn instance_of(&self, value: Value) -> Instance {
        let (heap, own) = (self.fg.heap(), TypeId(self.fg.heap().tag(value).0));
        let head = self.decls.described(own);
        (head, heap.children(value)[self.decls.fields(own).len()..].to_vec())
    }
}
