//! Comparisons with constants, which need no clauses. Together they leave each integer a range, less some numbers.

use std::collections::{BTreeMap, BTreeSet};

use featherstep_languages::values::prim::Prim;

use super::normal::{Normal, Normals, Number};

/// A condition in normal form, and its truth.
pub(super) type Condition = (Number, bool);

/// The numbers from `low` to `high` but the `excluded`. Each bound comes with the condition that gives it.
struct Range {
    low: (i128, Option<Condition>),
    high: (i128, Option<Condition>),
    excluded: BTreeMap<i64, Condition>,
}

impl Range {
    const ALL: Range =
        Range { low: (i64::MIN as i128, None), high: (i64::MAX as i128, None), excluded: BTreeMap::new() };

    fn narrow(&mut self, low: i128, high: i128, condition: Condition) {
        if low > self.low.0 {
            self.low = (low, Some(condition));
        }
        if high < self.high.0 {
            self.high = (high, Some(condition));
        }
    }

    /// One of its numbers, near 0. `None` if it is empty.
    fn member(&self) -> Option<i64> {
        let (low, high) = (self.low.0, self.high.0);
        if low > high {
            return None;
        }
        let start = 0.clamp(low, high);
        (start..=high).chain((low..start).rev()).map(|n| n as i64).find(|n| !self.excluded.contains_key(n))
    }
}

/// Some conditions, sorted into the comparisons of each integer with constants, and the others.
#[derive(Default)]
pub(super) struct Ranges {
    ranges: BTreeMap<Number, Range>,
    others: Vec<Condition>,
}

impl Ranges {
    pub(super) fn of(normals: &Normals, conditions: impl IntoIterator<Item = Condition>) -> Ranges {
        let mut ranges = Ranges::default();
        for condition in conditions {
            ranges.add(normals, condition);
        }
        ranges
    }

    fn add(&mut self, normals: &Normals, condition @ (number, truth): Condition) {
        let (prim, a, b) = match &normals[number] {
            Normal::Op(Prim::Not, operands, _) => return self.add(normals, (operands[0], !truth)),
            Normal::Op(prim @ (Prim::Lt | Prim::Eq), operands, _) => (*prim, operands[0], operands[1]),
            _ => return self.others.push(condition),
        };
        let (subject, constant, is_left) = match (normals.constant(a), normals.constant(b)) {
            (None, Some(constant)) => (a, constant, true),
            (Some(constant), None) => (b, constant, false),
            _ => return self.others.push(condition),
        };
        let (range, c) = (self.ranges.entry(subject).or_insert(Range::ALL), i128::from(constant));
        match (prim, is_left, truth) {
            (Prim::Lt, true, true) => range.narrow(i128::MIN, c - 1, condition),
            (Prim::Lt, true, false) => range.narrow(c, i128::MAX, condition),
            (Prim::Lt, false, true) => range.narrow(c + 1, i128::MAX, condition),
            (Prim::Lt, false, false) => range.narrow(i128::MIN, c, condition),
            (_, _, true) => range.narrow(c, c, condition),
            (_, _, false) => _ = range.excluded.insert(constant, condition),
        }
    }

    /// Whether some integer has no number left, so that the conditions cannot all hold.
    pub(super) fn is_empty(&self) -> bool {
        self.ranges.values().any(|range| range.member().is_none())
    }

    /// A number for each integer, if those are unknowns and there is no other condition.
    pub(super) fn solution(&self, normals: &Normals) -> Option<Vec<(usize, i64)>> {
        let member = |(&subject, range): (&Number, &Range)| match normals[subject] {
            Normal::Atom(v) => Some((v, range.member()?)),
            _ => None,
        };
        self.ranges.iter().map(member).collect::<Option<_>>().filter(|_| self.others.is_empty())
    }

    /// The conditions, without those that a tighter comparison implies.
    pub(super) fn tightest(&self) -> BTreeSet<Condition> {
        let mut conditions = BTreeSet::from_iter(self.others.iter().copied());
        for Range { low, high, excluded } in self.ranges.values() {
            let within = excluded.iter().filter(|&(&n, _)| (low.0..=high.0).contains(&n.into()));
            conditions.extend(within.map(|(_, &condition)| condition).chain(low.1).chain(high.1));
        }
        conditions
    }
}

#[cfg(test)]
mod tests {
    use featherstep_languages::Arena;
    use featherstep_languages::fg::{self, TypeId};
    use featherstep_languages::values::prim::Literal;

    use super::*;
    use crate::proof::terms::{Allowance, Terms, Type};
    use crate::proof::theory::Theory;

    #[test]
    fn a_range_is_empty_just_if_no_number_meets_its_comparisons() {
        let decls = fg::Program::parse("func main() { _ = 0 }").unwrap().decls;
        let (arena, left) = (Arena::new(), Allowance { work: u64::MAX, memory: usize::MAX });
        let mut terms = Terms::new(&decls, Theory::new(&decls, None).inhabitants, &arena, left);
        let (mut normals, x) = (Normals::default(), terms.unknown(Type::of(TypeId::INT)));
        let constants = [i64::MIN, i64::MIN + 1, -1, 0, 1, i64::MAX - 1, i64::MAX];
        let numbers = [&constants[..], &[-5, 5]].concat();
        // Each comparison, with the numbers that meet it as bits.
        let mut all = Vec::new();
        for prim in [Prim::Lt, Prim::Le, Prim::Gt, Prim::Ge, Prim::Eq, Prim::Ne] {
            for (c, is_left, truth) in
                constants.into_iter().flat_map(|c| [0, 1, 2, 3].map(|it| (c, it < 2, it % 2 == 0)))
            {
                let constant = terms.scalar(&Literal::Int(c));
                let condition = terms.op(prim, &if is_left { [x, constant] } else { [constant, x] }).unwrap();
                let meets = |&n: &i64| {
                    prim.on_scalars(&if is_left { [n, c] } else { [c, n] }.map(Literal::Int)).ok()
                        == Some(Literal::Bool(truth))
                };
                let bits = numbers.iter().fold(0, |bits, n| bits << 1 | u32::from(meets(n)));
                all.push(((normals.normal(&mut terms, condition), truth), bits));
            }
        }
        let mut rng = fastrand::Rng::with_seed(1);
        for count in (1..6).cycle().take(20_000) {
            let chosen: Vec<_> = (0..count).map(|_| all[rng.usize(..all.len())]).collect();
            let ranges = Ranges::of(&normals, chosen.iter().map(|it| it.0));
            assert_eq!(ranges.is_empty(), chosen.iter().fold(!0, |bits, it| bits & it.1) == 0, "{chosen:?}");
            assert_eq!(ranges.is_empty(), Ranges::of(&normals, ranges.tightest()).is_empty(), "{chosen:?}");
        }
    }
}
