//! The most that Coq is asked to read and to compute.

use featherstep_languages::values::heap::Tag;
use featherstep_languages::values::pool::Snapshot;
use featherstep_languages::values::prim::Literal;

use crate::Subject;

/// A row of the manual's table of limits.
#[derive(Clone, Copy)]
pub(super) struct Limit {
    pub(super) most: u64,
    counts: &'static str,
}

impl Limit {
    pub(super) const TRANSITIONS: Limit = Limit { most: 3_000_000, counts: "transitions of a run" };
    pub(super) const PROVING_TRANSITIONS: Limit =
        Limit { most: 1_000_000, counts: "transitions of a run that is a proof" };
    pub(super) const LOOP_STEPS: Limit =
        Limit { most: 20_000, counts: "steps to the end of a loop's first lap" };
    /// FGG is run by substitution.
    pub(super) const GENERIC_STEPS: Limit = Limit { most: 20_000, counts: "steps of a run of FGG" };
    pub(super) const HOLES: Limit = Limit { most: 850, counts: "values that vary in a loop" };
    pub(super) const OUTPUT: Limit = Limit { most: 5000, counts: "bytes of output" };
    const STRING: Limit = Limit { most: 5000, counts: "bytes of a string" };
    const PROGRAM_NODES: Limit = Limit { most: 100_000, counts: "nodes of a program" };
    pub(super) const VALUE_NODES: Limit =
        Limit { most: 100_000, counts: "nodes of a value, written as a tree" };
    /// Coq compares values by recursion.
    pub(super) const DEPTH: Limit = Limit { most: 5000, counts: "levels of a value" };
    /// A translation is checked by computing it as `Spec/` has it, which goes through lists.
    const TRANSLATED: Limit =
        Limit { most: 6000, counts: "types and methods of a program whose translation is checked" };

    pub(super) fn refusal(self) -> String {
        format!("it is past the limit for Coq of {} {}", self.most, self.counts)
    }

    pub(super) fn allows(self, count: u64) -> Result<(), String> {
        if count <= self.most { Ok(()) } else { Err(self.refusal()) }
    }
}

pub(super) fn of_programs(Subject { source, target, .. }: Subject) -> Result<(), String> {
    for literal in source.code.literals.iter().chain(&target.code.literals) {
        if let Literal::Str(text) = literal {
            Limit::STRING.allows(text.len() as u64)?;
        }
    }
    Limit::PROGRAM_NODES.allows(source.code.nodes.len().max(target.code.nodes.len()) as u64)
}

pub(super) fn of_translation(source: &featherstep_languages::fg::Program) -> Result<(), String> {
    let types = source.decls.types.iter().filter(|ty| !ty.hidden).count();
    Limit::TRANSLATED.allows((types + source.decls.methods.len()) as u64)
}

/// Whether the values fit when they are written as trees.
pub(super) fn of_values(values: &Snapshot) -> Result<(), String> {
    of_values_down_to(values, |_| false)
}

/// The same, without what is inside the cells that are leaves.
pub(super) fn of_values_down_to(values: &Snapshot, is_leaf: impl Fn(Tag) -> bool) -> Result<(), String> {
    let (mut sizes, mut depths) = (Vec::<u64>::new(), Vec::<u64>::new());
    for (tag, parts) in &values.cells {
        let wide = parts.len() as u64;
        let (mut size, mut depth) = (1, 1);
        if tag.is_scalar() {
            depth = 4 * wide;
        } else if !is_leaf(*tag) {
            for part in parts {
                size += sizes[part.index()];
                depth = depth.max(depths[part.index()] + wide);
            }
        }
        Limit::VALUE_NODES.allows(size)?;
        Limit::DEPTH.allows(depth)?;
        sizes.push(size);
        depths.push(depth);
    }
    Ok(())
}
