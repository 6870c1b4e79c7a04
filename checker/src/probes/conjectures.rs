//! What probes try: that a TL function is related to a method. Each entry in a result is a further one.

use featherstep_kernel::ending::Ending;
use featherstep_kernel::entries::Entries;
use featherstep_kernel::relation::{Mismatch, Path, Relation, Slot};
use featherstep_languages::fg::{Decls, MethodId, TypeId};
use featherstep_languages::tl;
use featherstep_languages::values::heap::{Heap, Value};
use featherstep_languages::values::state::State;
use hashbrown::{HashMap, HashSet};

use super::SIZE;
use super::helpers::Helpers;
use crate::findings::difference::Difference;
use crate::{Subject, Universe};

/// The distinct dictionary entries other than `m@T` that are probed, at most.
const OTHER_ENTRIES: usize = 4096;

/// The conjecture that the TL function `entry` is related to an FG method.
#[derive(Clone, Copy)]
pub(crate) struct Conjecture {
    pub method: MethodId,
    pub entry: Value,
    /// How many probes' results lie between main and this entry.
    pub depth: u32,
    /// A value in main's result whose dictionary holds the entry.
    pub holder: Option<Value>,
    /// Whether a probe was started, whether one gave an answer on both sides, and whether one failed.
    pub tried: bool,
    pub answered: bool,
    pub failed: bool,
}

impl Conjecture {
    fn new(method: MethodId, entry: Value, depth: u32) -> Self {
        Conjecture { method, entry, depth, holder: None, tried: false, answered: false, failed: false }
    }
}

/// What red-rel-exp says of two runs.
pub(crate) struct Comparison {
    /// `None` if a run was cut short.
    pub data: Option<Result<(), Mismatch>>,
    /// The conjecture for each distinct dictionary entry in the result, and where it first is.
    pub entries: Vec<(usize, Path)>,
    /// For main, whose results are not kept: where they differ.
    pub difference: Option<Difference>,
}

/// First `m@T` for each declared method, in their order, and then the other entries that have been met.
pub(crate) struct Conjectures<'a> {
    pub all: Vec<Conjecture>,
    /// The entries that were too large or too many to be kept.
    pub lost: u64,
    pub relation: Relation<'a>,
    decls: &'a Decls,
    helpers: Option<&'a Helpers>,
    declared: Entries<'a>,
    /// In an FGG program, each is for the one instance that has these type arguments. One that holds its
    /// receiver is for that one.
    others: HashMap<(MethodId, Value, Vec<Value>), usize>,
}

impl<'a> Conjectures<'a> {
    pub(super) fn new(subject: Subject<'a>, helpers: Option<&'a Helpers>, universe: &mut Universe) -> Self {
        let decls = &subject.source.decls;
        let all = decls
            .method_ids()
            .map(|method| Conjecture::new(method, universe.tl.intern(tl::method(method), &[]), 0));
        Conjectures {
            all: all.collect(),
            lost: 0,
            relation: Relation::new(subject),
            decls,
            helpers,
            declared: Entries::new(subject),
            others: HashMap::new(),
        }
    }

    /// Relates two runs, and adds the entries in their result, which lies `depth` probes from main. If it
    /// `keeps_holders`, the values that hold them are kept as receivers to try.
    pub(super) fn compare(
        &mut self,
        universe: &mut Universe,
        ty: TypeId,
        (fg, tl): ((&Ending, &State), (&Ending, &mut State)),
        depth: u32,
        keeps_holders: bool,
    ) -> Comparison {
        let Conjectures { all, lost, relation, decls, helpers, declared, others } = self;
        let fg_heap = &fg.1.heap;
        let mut entries = Vec::new();
        let mut seen = HashSet::new();
        let each = |tl_heap: &Heap, slot: Slot| {
            let mut other_entry = || {
                if others.len() >= OTHER_ENTRIES {
                    return None;
                }
                let entry = universe.tl.copy(tl_heap, slot.entry, SIZE)?;
                let holds_receiver = decls.layout().entries_hold_receivers();
                let holder = match decls.fgg().is_some() || holds_receiver {
                    true => Some(universe.fg.copy(fg_heap, slot.holder, SIZE)?),
                    false => None,
                };
                let types = holder.map_or(Vec::new(), |it| {
                    if holds_receiver { vec![it] } else { universe.instance_of(it).1 }
                });
                Some(*others.entry((slot.method, entry, types)).or_insert_with(|| {
                    all.push(Conjecture { holder, ..Conjecture::new(slot.method, entry, depth) });
                    all.len() - 1
                }))
            };
            let is_named =
                decls.type_parameters_of(slot.method).0 == 0 && declared.is_declared(tl_heap, &slot);
            let is_given = helpers.is_some_and(|helpers| helpers.has_given(tl_heap, &slot));
            let conjecture = if is_named || is_given { Some(slot.method.index()) } else { other_entry() };
            let Some(conjecture) = conjecture else {
                *lost += 1;
                return;
            };
            if seen.insert(conjecture) {
                entries.push((conjecture, slot.path()));
                if keeps_holders && decls.fgg().is_none() {
                    all[conjecture].holder = universe.fg.copy(fg_heap, slot.holder, SIZE);
                }
            }
        };
        let data = relation.red_rel_exp(ty, fg, tl, each);
        Comparison { data, entries, difference: None }
    }
}
