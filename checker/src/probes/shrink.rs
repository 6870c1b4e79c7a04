//! Smaller arguments for the probes that a refutation shows. Each is a probe like any other, which the kernel replays.

use std::collections::VecDeque;

use featherstep_languages::fg::{MethodId, TypeId};
use featherstep_languages::reading::limits::deeper;
use featherstep_languages::values::heap::Value;
use featherstep_languages::values::prim::Literal;
use featherstep_languages::{Error, Steps};
use hashbrown::{HashMap, HashSet};

use super::Prober;
use super::blame::{Cause, Dictionaries, Failure};
use super::search::{FUEL, SIZE};
use super::trial::Trial;
use crate::sampling::universe::Instance;

/// The work for all shrinking, as the search for counterexamples counts it.
const WORK: u64 = 400_000;
/// The parts of the arguments that are looked at, from the top, and the parts of each that may take its place.
const PARTS: usize = 512;
const INNER: usize = 8;

/// A part of the arguments: the way to it, its value, and the type that it must have.
struct Part {
    path: Vec<usize>,
    value: Value,
    ty: Instance,
}

/// Scalars that are nearer to 0, to "" or to false, the nearest first.
fn simpler(scalar: &Literal) -> Vec<Literal> {
    match scalar {
        &Literal::Int(n) => {
            let gaps = std::iter::successors(Some(n / 2), |gap| Some(gap / 2)).take_while(|&gap| gap != 0);
            let small =
                [0, 1, -1, 2].into_iter().filter(|small: &i64| small.unsigned_abs() < n.unsigned_abs());
            small.chain(gaps.map(|gap| n - gap)).map(Literal::Int).collect()
        }
        Literal::Str(bytes) => {
            let text = String::from_utf8_lossy(bytes);
            let ends: Vec<_> = text.char_indices().map(|(at, _)| at).collect();
            let (Some(&middle), Some(&last)) = (ends.get(ends.len() / 2), ends.last()) else {
                return Vec::new();
            };
            let second = ends.get(1).map_or(text.len(), |&at| at);
            let pieces = ["", &text[..middle], &text[middle..], &text[..last], &text[second..]];
            let shorter = pieces.into_iter().filter(|piece| piece.len() < bytes.len());
            shorter.map(|piece| Literal::Str(piece.into())).collect()
        }
        &Literal::Bool(truth) => Vec::from_iter(truth.then_some(Literal::Bool(false))),
    }
}

impl Prober<'_> {
    /// Shrinks each probe on the way from these conjectures to a difference. The earlier ones get the work first.
    pub(super) fn shrink(&mut self, conjectures: impl Iterator<Item = usize>) -> Result<(), Error> {
        let counts = (self.coverage, self.conjectures.lost);
        let (mut left, mut seen) = (WORK, HashSet::new());
        for first in conjectures {
            let mut next = Some(first);
            while let Some(conjecture) = next.filter(|&it| seen.insert(it))
                && let Some(failure) = self.failures[conjecture]
            {
                next = self.leads_to(failure);
                self.shrink_probe(failure.observation, next, &mut left)?;
            }
        }
        (self.coverage, self.conjectures.lost) = counts;
        Ok(())
    }

    /// `next` is the conjecture in the probe's result that is at fault, unless the results themselves differ.
    fn shrink_probe(&mut self, mut best: usize, next: Option<usize>, left: &mut u64) -> Result<(), Error> {
        let method = self.conjectures.all[self.observations.all[best].conjecture].method;
        let Some(types) = self.operand_types(method, &self.observations.all[best].values.clone()) else {
            return Ok(());
        };
        let mut tried = HashSet::new();
        let (mut at, mut has_shrunk) = (0, false);
        let mut parts = self.parts(&self.observations.all[best].values.clone(), &types);
        while *left > 0 {
            let Some(part) = parts.get(at) else {
                if !std::mem::take(&mut has_shrunk) {
                    break;
                }
                at = 0;
                continue;
            };
            let before = best;
            for values in self.shrinkings(&self.observations.all[best].values.clone(), part, left) {
                if *left > 0 && tried.insert(values.clone()) && self.fails_too(best, &values, next, left)? {
                    best = self.observations.all.len() - 1;
                    break;
                }
            }
            if best == before {
                at += 1;
            } else {
                parts = self.parts(&self.observations.all[best].values.clone(), &types);
                *left = left.saturating_sub(parts.len() as u64);
                has_shrunk = true;
            }
        }
        Ok(())
    }

    /// Whether these values show the fault of the observation `best`, and as soon. If so, theirs is the last observation.
    fn fails_too(
        &mut self,
        best: usize,
        values: &[Value],
        next: Option<usize>,
        left: &mut u64,
    ) -> Result<bool, Error> {
        let (count, old) = (self.observations.all.len(), &self.observations.all[best]);
        let steps = match &old.cause {
            Cause::Results(_, results) => results.steps[0],
            &Cause::Entries(steps, _) => steps,
        };
        let (fuel, dictionaries) = ((steps + Steps(1)).max(FUEL), old.dictionaries);
        self.probe(old.conjecture, values, Trial { fuel, size: SIZE, dictionaries, is_scheduled: false })?;
        *left = left.saturating_sub(self.take_cost());
        let old = &self.observations.all[best];
        let fails = self.observations.all.get(count).is_some_and(|new| match (&old.cause, &new.cause) {
            // Fading dictionaries are made for a run of just that length.
            (Cause::Results(old, _), Cause::Results(new, _))
                if matches!(dictionaries, Dictionaries::Fading(_)) =>
            {
                new == old
            }
            (Cause::Results(old, _), Cause::Results(new, _)) => new <= old,
            (&Cause::Entries(old, _), &Cause::Entries(new, list)) => {
                new <= old && self.observations.lists[list].iter().any(|entry| Some(entry.0) == next)
            }
            _ => false,
        });
        if fails {
            self.observations.all[count].shrunk = old.shrunk + 1;
        } else {
            self.observations.all.truncate(count);
        }
        Ok(fails)
    }

    /// The conjecture whose failure this one is put down to.
    pub(super) fn leads_to(&self, failure: Failure) -> Option<usize> {
        let Cause::Entries(_, list) = self.observations.all[failure.observation].cause else { return None };
        Some(self.observations.lists[list][failure.entry].0)
    }

    /// The types of a call's receiver and arguments. `None` for a probe of the receiver alone.
    fn operand_types(&mut self, method: MethodId, values: &[Value]) -> Option<Vec<Instance>> {
        let decls = &self.subject.source.decls;
        let (outer, own) = decls.type_parameters_of(method);
        let types = values.get(1 + decls[method].spec.signature.params.len()..)?;
        let Some(fgg) = decls.fgg() else {
            return Some(self.universe.types(method).map(|ty| (ty, Vec::new())).collect());
        };
        let arguments = [types.get(own..own + outer)?, &types[..own]].concat();
        let params = self.universe.instances(&fgg.header_of(&decls[method]).params, &arguments);
        Some([vec![self.universe.instance_of(values[0])], params].concat())
    }

    /// The arguments and their fields, level by level.
    fn parts(&mut self, values: &[Value], types: &[Instance]) -> Vec<Part> {
        let part =
            |(at, (&value, ty)): (usize, (&Value, &Instance))| Part { path: vec![at], value, ty: ty.clone() };
        let mut parts: Vec<_> = values.iter().zip(types).enumerate().map(part).collect();
        let mut next = 0;
        while next < parts.len() && parts.len() < PARTS {
            let (path, whole) = (parts[next].path.clone(), parts[next].value);
            for (at, ty) in
                self.universe.field_types(&self.universe.instance_of(whole)).into_iter().enumerate()
            {
                let value = self.universe.fg.heap().children(whole)[at];
                parts.push(Part { path: [&path[..], &[at]].concat(), value, ty });
            }
            next += 1;
        }
        parts
    }

    /// The values with a smaller one for `part`. Two arguments may have to stay alike, so it is first
    /// replaced wherever it occurs.
    fn shrinkings(&mut self, values: &[Value], part: &Part, left: &mut u64) -> Vec<Vec<Value>> {
        let mut candidates = Vec::new();
        for smaller in self.smaller(part, left) {
            if self.universe.instance_of(smaller) == self.universe.instance_of(part.value) {
                let mut replaced = HashMap::from([(part.value, smaller)]);
                candidates.push(values.iter().map(|&value| self.everywhere(value, &mut replaced)).collect());
                *left = left.saturating_sub(replaced.len() as u64 / 8);
            }
            let mut changed = values.to_vec();
            changed[part.path[0]] = self.with_part(values[part.path[0]], &part.path[1..], smaller);
            candidates.push(changed);
        }
        candidates
    }

    /// Values that may take the place of `part`: the least of its type, and those inside it, the deepest first.
    fn smaller(&mut self, part: &Part, left: &mut u64) -> Vec<Value> {
        if let Some(scalar) = Literal::load(self.universe.fg.heap(), part.value) {
            let store = |scalar: Literal| scalar.store(|tag, words| self.universe.fg.intern(tag, words));
            return simpler(&scalar).into_iter().map(store).collect();
        }
        let (mut inner, mut seen) = (Vec::new(), HashSet::<Value>::from([part.value]));
        let mut todo = VecDeque::from([part.value]);
        while let Some(whole) = todo.pop_front() {
            let heap = self.universe.fg.heap();
            let fields = self.subject.source.decls.fields(TypeId(heap.tag(whole).0)).len();
            let parts = heap.children(whole)[..fields].to_vec();
            for value in parts {
                if !seen.insert(value) {
                    continue;
                }
                todo.push_back(value);
                inner.extend(self.universe.admits(&part.ty, value).then_some(value));
            }
        }
        *left = left.saturating_sub(seen.len() as u64 / 8);
        // The nearest ones, and further ones at ever greater distances.
        let kept = inner.iter().enumerate().filter(|(at, _)| *at < INNER || at.is_power_of_two());
        let inner = inner.last().into_iter().chain(kept.map(|it| it.1).rev()).copied();
        // An FGG program has no table of least values.
        let least = self
            .universe
            .smallest(part.ty.0)
            .filter(|&least| !self.is_fgg() && self.is_below(least, part.value));
        least.into_iter().chain(inner).collect()
    }

    /// Whether `a` has fewer distinct parts than `b`.
    fn is_below(&self, a: Value, b: Value) -> bool {
        let size = |value| self.universe.fg.heap().reachable(&[value], usize::MAX).map_or(0, |all| all.len());
        size(a) < size(b)
    }

    fn everywhere(&mut self, value: Value, replaced: &mut HashMap<Value, Value>) -> Value {
        let heap = self.universe.fg.heap();
        let (tag, parts) = (heap.tag(value), heap.children(value).to_vec());
        if let Some(&known) = replaced.get(&value).or(parts.is_empty().then_some(&value)) {
            return known;
        }
        let parts: Vec<_> =
            parts.into_iter().map(|part| deeper(|| self.everywhere(part, replaced))).collect();
        *replaced.entry(value).or_insert(self.universe.fg.intern(tag, &parts))
    }

    fn with_part(&mut self, value: Value, path: &[usize], part: Value) -> Value {
        let Some((&at, rest)) = path.split_first() else { return part };
        let heap = self.universe.fg.heap();
        let (tag, mut parts) = (heap.tag(value), heap.children(value).to_vec());
        parts[at] = deeper(|| self.with_part(parts[at], rest, part));
        self.universe.fg.intern(tag, &parts)
    }
}
