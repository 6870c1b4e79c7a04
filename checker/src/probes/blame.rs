//! From failing probes to the least index at which each method premise fails.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use featherstep_machines::Steps;
use featherstep_machines::heap::{Heap, Value};
use featherstep_machines::tl::Sort;

use crate::kernel::relation::Path;
use crate::{Counterexample, Index};

/// A probe whose result is wrong, or is right provided that a dictionary entry in it is.
pub struct Lead {
    /// The claim that was probed.
    pub claim: usize,
    /// The receiver and arguments.
    pub values: Vec<Value>,
    /// The same in TL, with the dictionaries `m@T`.
    pub encoded: [Value; 2],
    pub cause: Cause,
}

pub enum Cause {
    /// The results are unrelated from this index on.
    Results(Index, Box<Counterexample>),
    /// After these FG steps, the result holds the entry of another claim at this path.
    Entry(Steps, usize, Path),
}

/// For each claim, the least index at which it is known to fail, and the lead that shows it.
///
/// A probe that fails at j refutes red-rel-method at j + 1, but only if its arguments are related
/// at j. That depends on smaller indices alone, so claims are settled in the order of their indices.
pub fn solve(claims: usize, leads: &[Lead], tl: &Heap) -> Vec<Option<(Index, usize)>> {
    let mut fails_from: Vec<Option<(Index, usize)>> = vec![None; claims];
    let (mut candidates, mut waiting) = (BinaryHeap::new(), vec![Vec::new(); claims]);
    for (at, lead) in leads.iter().enumerate() {
        match lead.cause {
            Cause::Results(j, _) => candidates.push(Reverse((j, at))),
            Cause::Entry(steps, entry, _) => waiting[entry].push((steps, at)),
        }
    }
    while let Some(Reverse((j, at))) = candidates.pop() {
        let lead = &leads[at];
        // The claim about `m@T` has the number of its method.
        let is_related = |value: Value| match Sort::of(tl.tag(value)) {
            Sort::Method(name) => fails_from[name.index()].is_none_or(|(from, _)| j < from),
            _ => true,
        };
        if fails_from[lead.claim].is_none()
            && tl.reachable(&lead.encoded, usize::MAX).into_iter().flatten().all(is_related)
        {
            let from = j + Index(1);
            fails_from[lead.claim] = Some((from, at));
            candidates
                .extend(waiting[lead.claim].iter().map(|&(steps, at)| Reverse((Index(steps.0) + from, at))));
        }
    }
    fails_from
}
