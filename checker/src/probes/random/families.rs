//! Arguments that show natural mistakes, and that chance would hardly draw.

use featherstep_languages::fg::{MethodId, TypeId};
use featherstep_languages::values::heap::Value;
use featherstep_languages::values::prim::Literal;

use super::RandomArguments;
use crate::Universe;
use crate::obligations::scenario::Scenario;
use crate::probes::types::{ROOM, TRIES};
use crate::sampling::universe::Instance;

/// The leaves of a value that may be changed, and how deep they may lie.
const LEAVES: usize = 256;
const DEPTH: usize = 8;
/// The structs that one link of a long value may take.
const LINK: usize = 2;

#[derive(Clone, Copy, PartialEq)]
pub(in crate::probes) enum Family {
    /// One value, and its copy with the leaf of this number changed. A comparison may forget a part.
    NearlyEqual(usize),
    /// Values with so many links. A count may wrap, and a loop may give up.
    Long(usize, Spine),
    /// Strings that repeat the scalar of this number, and integers that repeat a digit. Joined, they may collide.
    Keys(usize),
    /// Values whose type arguments are those of the call, but for a part deep inside.
    NearTypes,
    /// Type arguments and values of this type, which the source asserts. Few others get past that assertion.
    Asserted(Value),
}

/// The field in which a long value goes on, where it has a choice.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::probes) enum Spine {
    Winding,
    First,
    Last,
}

impl RandomArguments<'_> {
    /// A draw, reshaped to be of the family.
    pub(super) fn arguments(
        &mut self,
        universe: &mut Universe,
        types: &[Instance],
        scenario: &Scenario,
        size: usize,
    ) -> Option<Vec<Value>> {
        let mut values = self.draw(universe, types, scenario, size)?;
        match self.family {
            Some(Family::NearlyEqual(leaf)) => self.make_nearly_equal(universe, types, &mut values, leaf)?,
            Some(Family::Long(links, _)) => {
                let short = values.clone();
                for (value, ty) in values.iter_mut().zip(types) {
                    *value = self.lengthened(universe, ty, *value, links);
                }
                if values == short {
                    return None;
                }
            }
            _ => {}
        }
        Some(values)
    }

    /// The closed types with arguments that an FGG program asserts, with those in `method` first.
    pub(in crate::probes) fn asserted(&self, method: MethodId) -> impl Iterator<Item = Value> {
        let all = self.types.as_ref().map_or(&[][..], |types| &types.asserted);
        let own = all.iter().filter(move |it| it.0 == method);
        let mut seen = hashbrown::HashSet::new();
        own.chain(all).map(|it| it.1).filter(move |&ty| seen.insert(ty))
    }

    pub(super) fn part_of_a_key(&mut self, ty: TypeId, piece: usize) -> Option<Literal> {
        match (ty, &self.scalars[piece]) {
            (TypeId::STRING, Literal::Str(text)) => Some(Literal::Str(text.repeat(self.rng.usize(..2)))),
            (TypeId::INT, _) => Some(Literal::Int(if self.rng.bool() { 1 } else { 11 })),
            _ => None,
        }
    }

    /// `None` if no argument can be a copy of another.
    fn make_nearly_equal(
        &mut self,
        universe: &mut Universe,
        types: &[Instance],
        values: &mut [Value],
        leaf: usize,
    ) -> Option<()> {
        let mut pairs = Vec::new();
        for (from, &value) in values.iter().enumerate().take(DEPTH) {
            let has_fields = !self.decls.fields(TypeId(universe.fg.heap().tag(value).0)).is_empty();
            for (to, ty) in types.iter().enumerate().take(DEPTH) {
                if has_fields && from != to && universe.admits(ty, value) {
                    pairs.push((from, to));
                }
            }
        }
        let (from, to) = self.rng.choice(pairs)?;
        let mut leaves = Vec::new();
        self.leaves(universe, values[from], &mut Vec::new(), &mut leaves);
        // What comes last is forgotten first.
        let path = leaves.iter().rev().cycle().nth(leaf)?;
        values[to] = self.changed(universe, values[from], path)?;
        Some(())
    }

    fn leaves(&self, universe: &Universe, value: Value, path: &mut Vec<usize>, leaves: &mut Vec<Vec<usize>>) {
        let heap = universe.fg.heap();
        let fields = self.decls.fields(TypeId(heap.tag(value).0)).len();
        if fields == 0 || path.len() == DEPTH {
            leaves.push(path.clone());
            return;
        }
        for (at, &part) in heap.children(value)[..fields].iter().enumerate() {
            if leaves.len() < LEAVES {
                path.push(at);
                self.leaves(universe, part, path, leaves);
                path.pop();
            }
        }
    }

    /// The same value, with another part at `path`.
    fn changed(&mut self, universe: &mut Universe, value: Value, path: &[usize]) -> Option<Value> {
        let (&at, rest) = path.split_first()?;
        let (tag, mut parts) = (universe.fg.heap().tag(value), universe.fg.heap().children(value).to_vec());
        parts[at] = if rest.is_empty() {
            let ty = universe.field_types(&universe.instance_of(value)).swap_remove(at);
            self.room = 1;
            (0..TRIES).filter_map(|_| self.any(universe, &ty)).find(|&other| other != parts[at])?
        } else {
            self.changed(universe, parts[at], rest)?
        };
        Some(universe.fg.intern(tag, &parts))
    }

    /// `value` inside as many values of its type as will go, up to `links`.
    fn lengthened(
        &mut self,
        universe: &mut Universe,
        ty: &Instance,
        mut value: Value,
        links: usize,
    ) -> Value {
        for _ in 0..links {
            if let Some(types) = &mut self.types {
                types.room = ROOM;
            }
            match (0..TRIES).find_map(|_| self.around(universe, ty, value, LINK)) {
                Some(longer) => value = longer,
                None => break,
            }
        }
        value
    }

    /// A value of `ty` that holds `inner` within so many structs, and is small otherwise.
    fn around(
        &mut self,
        universe: &mut Universe,
        ty: &Instance,
        inner: Value,
        structs: usize,
    ) -> Option<Value> {
        self.spend(2)?;
        self.room = 3;
        let own = self.implementer(universe, ty, None)?;
        let fields = universe.field_types(&own);
        self.spend(fields.len())?;
        let fitting: Vec<_> = (0..fields.len()).filter(|&at| universe.admits(&fields[at], inner)).collect();
        let chosen = match self.family {
            Some(Family::Long(_, Spine::First)) => fitting.first(),
            Some(Family::Long(_, Spine::Last)) => fitting.last(),
            _ => self.rng.choice(&fitting),
        };
        let (place, part) = match chosen.copied() {
            Some(at) => (at, inner),
            None if structs > 1 => {
                let at = self.rng.choice(0..fields.len())?;
                (at, self.around(universe, &fields[at], inner, structs - 1)?)
            }
            None => return None,
        };
        let mut parts = Vec::new();
        for (at, field) in fields.iter().enumerate() {
            self.room = 0;
            parts.push(if at == place { part } else { self.any(universe, field)? });
        }
        Some(universe.fg.intern(own.0.tag(), &[parts, own.1].concat()))
    }
}
