//! The check of a solver's refutation, by reverse unit propagation.
//!
//! A clause follows if supposing all its bits false makes some known clause false by unit propagation
//! alone. Clauses have no solution once propagation makes one false with nothing supposed.

use super::circuit::{Bit, Clause};

#[derive(Default)]
struct Known {
    clauses: Vec<Clause>,
    /// For each bit, the clauses that have it first or second. Only those can become units when it is false.
    watchers: Vec<Vec<usize>>,
    is_true: Vec<bool>,
    /// The true bits, in order, and how many of them have been propagated.
    trail: Vec<Bit>,
    propagated: usize,
}

/// A clause has all its bits false.
struct Conflict;

fn place(bit: Bit) -> usize {
    2 * bit.unsigned_abs() as usize + usize::from(bit < 0)
}

/// Whether `learnt` shows that `given` has no solution.
pub fn refutes(given: &[Clause], learnt: &[Clause]) -> bool {
    let places = 2 + given.iter().flatten().map(|&bit| place(bit)).max().unwrap_or(0);
    let is_bit = |&bit: &Bit| bit != 0 && place(bit) | 1 < places;
    if !given.iter().chain(learnt).flatten().all(is_bit) {
        return false;
    }
    let mut known =
        Known { watchers: vec![Vec::new(); places], is_true: vec![false; places], ..Known::default() };
    if given.iter().any(|clause| known.add(clause).is_err()) {
        return true;
    }
    for clause in learnt {
        if !known.follows(clause) {
            return false;
        } else if known.add(clause).is_err() {
            return true;
        }
    }
    false
}

impl Known {
    fn suppose(&mut self, bit: Bit) -> Result<(), Conflict> {
        if self.is_true[place(-bit)] {
            return Err(Conflict);
        } else if !std::mem::replace(&mut self.is_true[place(bit)], true) {
            self.trail.push(bit);
        }
        Ok(())
    }

    /// With nothing supposed. Bits that are false for good are left out.
    fn add(&mut self, clause: &[Bit]) -> Result<(), Conflict> {
        let mut open: Vec<_> = clause.iter().copied().filter(|&bit| !self.is_true[place(-bit)]).collect();
        open.sort_unstable();
        open.dedup();
        match open[..] {
            [] => Err(Conflict),
            [bit] => self.suppose(bit).and_then(|()| self.propagate()),
            [first, second, ..] => {
                for bit in [first, second] {
                    self.watchers[place(bit)].push(self.clauses.len());
                }
                self.clauses.push(open);
                Ok(())
            }
        }
    }

    fn follows(&mut self, clause: &[Bit]) -> bool {
        let certain = self.trail.len();
        let follows =
            clause.iter().try_for_each(|&bit| self.suppose(-bit)).and_then(|()| self.propagate()).is_err();
        for bit in self.trail.drain(certain..) {
            self.is_true[place(bit)] = false;
        }
        self.propagated = certain;
        follows
    }

    /// Makes the last open bit of each clause true.
    fn propagate(&mut self) -> Result<(), Conflict> {
        while let Some(falsified) = self.trail.get(self.propagated).map(|bit| -bit) {
            self.propagated += 1;
            let mut at = 0;
            while let Some(&number) = self.watchers[place(falsified)].get(at) {
                let clause = &mut self.clauses[number];
                if clause[0] == falsified {
                    clause.swap(0, 1);
                }
                let (first, mut others) = (clause[0], 2..clause.len());
                if !self.is_true[place(first)]
                    && let Some(other) = others.find(|&other| !self.is_true[place(-clause[other])])
                {
                    clause.swap(1, other);
                    self.watchers[place(falsified)].swap_remove(at);
                    self.watchers[place(clause[1])].push(number);
                } else {
                    self.suppose(first)?;
                    at += 1;
                }
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_refutation_needs_each_of_its_steps() {
        let all = [vec![1, 2], vec![1, -2], vec![-1, 2], vec![-1, -2]];
        assert!(refutes(&all, &[vec![1]]));
        assert!(!refutes(&all, &[]) && !refutes(&all, &[vec![]]) && !refutes(&all[1..], &[vec![1]]));
        assert!(!refutes(&all, &[vec![i32::MIN], vec![1]]) && !refutes(&all, &[vec![0]]));
    }

    #[test]
    fn nothing_refutes_clauses_that_have_a_solution() {
        let (mut rng, mut refuted) = (fastrand::Rng::with_seed(1), 0);
        for _ in 0..20_000 {
            let mut clauses = |count, least| {
                let clause = |_| {
                    (0..rng.usize(least..4))
                        .map(|_| rng.i32(1..5) * if rng.bool() { 1 } else { -1 })
                        .collect()
                };
                (0..count).map(clause).collect::<Vec<Clause>>()
            };
            let (given, learnt) = (clauses(14, 2), clauses(3, 1));
            let solves = |truths: i32| {
                given
                    .iter()
                    .all(|clause| clause.iter().any(|&bit| (truths >> bit.abs() & 1 == 1) == (bit > 0)))
            };
            assert!(!(refutes(&given, &learnt) && (0..32).any(solves)), "{given:?} {learnt:?}");
            refuted += usize::from(refutes(&given, &learnt));
        }
        assert!(refuted > 1000, "{refuted}");
    }
}
