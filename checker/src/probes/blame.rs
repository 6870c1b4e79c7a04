//! From failing probes to the least index at which each method premise fails.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

use featherstep_kernel::relation::Path;
use featherstep_languages::Steps;
use featherstep_languages::values::heap::Value;
use hashbrown::HashMap;

use crate::{Counterexample, Index};

/// What fills the dictionaries of a probe's arguments.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Dictionaries {
    /// `m@T`.
    Named,
    /// Functions that look at all they are given, and then call `m@T`.
    Strict,
    /// Functions that are right for so many calls, within one another or on one another's results, and then loop.
    /// They are related at one more than that index, and need not be at any higher one.
    Fading(u64),
    /// This one function in every slot. As written, that is related at index 1.
    Wrong(Value),
}

/// The conjectures for the entries in one result, each with where it first is.
pub(crate) type Entries = Rc<[(usize, Path)]>;

/// A probe whose result is wrong, or is right provided that the dictionary entries in it are.
pub(crate) struct Observation {
    /// The conjecture that was probed.
    pub conjecture: usize,
    /// The receiver and arguments.
    pub values: Vec<Value>,
    /// What the function was applied to.
    pub encoded: Vec<Value>,
    /// The function that they were passed to, with the evidence of a generic receiver.
    pub entry: Value,
    pub dictionaries: Dictionaries,
    pub cause: Cause,
    /// How often its values have been made smaller.
    pub shrunk: u32,
}

/// Two runs whose results are unrelated.
pub(crate) struct Unrelated {
    pub shown: Counterexample,
    pub steps: [Steps; 2],
    /// The ids of the two values that differ, if the runs have values.
    pub differing: Option<[u32; 2]>,
}

pub(crate) enum Cause {
    /// The results are unrelated from this index on.
    Results(Index, Box<Unrelated>),
    /// After these FG steps, the result holds the list of entries with this number.
    Entries(Steps, usize),
}

/// How a conjecture is known to fail.
#[derive(Clone, Copy)]
pub(crate) struct Failure {
    pub from: Index,
    pub observation: usize,
    /// Which of the observation's entries is at fault.
    pub entry: usize,
}

/// The observations of a check, within a bound on their bytes. Many results hold the same entries.
#[derive(Default)]
pub(crate) struct Observations {
    pub all: Vec<Observation>,
    pub lists: Vec<Entries>,
    numbers: HashMap<Entries, usize>,
    bytes: usize,
}

impl Observations {
    pub(super) fn bytes(&self) -> usize {
        self.bytes
    }

    pub(super) fn list(&mut self, entries: Entries) -> usize {
        *self.numbers.entry(entries).or_insert_with_key(|entries| {
            self.bytes += entries.iter().map(|(_, path)| 80 + size_of_val(&path.0[..])).sum::<usize>();
            self.lists.push(entries.clone());
            self.lists.len() - 1
        })
    }

    pub(super) fn push(&mut self, observation: Observation) {
        self.bytes += 2 * size_of::<Observation>() + size_of_val(&observation.values[..]);
        if let Cause::Results(_, results) = &observation.cause {
            let shown = &results.shown;
            self.bytes += size_of::<Unrelated>() + shown.fg.len() + shown.tl.len() + shown.reason.len();
        }
        self.all.push(observation);
    }

    /// For each conjecture, the least index at which it is known to fail.
    ///
    /// A probe that fails at j refutes red-rel-method at j + 1, but only if its arguments are
    /// related at j. That depends on smaller indices alone, so conjectures are settled in the order of
    /// their indices, and `counts` is asked with those settled so far. At one index, the probe that has been shrunk most comes first.
    pub(super) fn solve(
        &self,
        conjectures: usize,
        counts: impl Fn(&Observation, Index, &[Option<Failure>]) -> bool,
    ) -> Vec<Option<Failure>> {
        let mut failures = vec![None; conjectures];
        let mut candidates = BinaryHeap::new();
        let candidate = |j: Index, at: usize, entry| Reverse((j, Reverse(self.all[at].shrunk), at, entry));
        let mut waiting = vec![Vec::new(); self.lists.len()];
        for (at, observation) in self.all.iter().enumerate() {
            match observation.cause {
                Cause::Results(j, _) => candidates.push(candidate(j, at, 0)),
                Cause::Entries(steps, list) => waiting[list].push((steps, at)),
            }
        }
        let mut places = vec![Vec::new(); if candidates.is_empty() { 0 } else { conjectures }];
        if !candidates.is_empty() {
            for (number, list) in self.lists.iter().enumerate() {
                for (entry, &(conjecture, _)) in list.iter().enumerate() {
                    places[conjecture].push((number, entry));
                }
            }
        }
        while let Some(Reverse((j, _, at, entry))) = candidates.pop() {
            let observation = &self.all[at];
            if failures[observation.conjecture].is_none() && counts(observation, j, &failures) {
                let from = j + Index(1);
                failures[observation.conjecture] = Some(Failure { from, observation: at, entry });
                for &(list, entry) in &places[observation.conjecture] {
                    let led = std::mem::take(&mut waiting[list]).into_iter();
                    candidates.extend(led.map(|(steps, at)| candidate(Index(steps.0) + from, at, entry)));
                }
            }
        }
        failures
    }
}
