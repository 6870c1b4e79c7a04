//! The method premise. red-rel-method ranges over all arguments, so it can only be sampled.
//!
//! This module chooses the probes. Each one reaches the kernel as two further traces.

mod blame;
pub(crate) mod calls;
mod drafts;
mod explain;
pub(crate) mod helpers;
mod hunt;
mod low_index;
mod trial;
mod types;

pub use crate::sampling::universe::Universe;

use featherstep_kernel::ending::Ending;
use featherstep_kernel::relation::{Mismatch, Path, Relation, Slot};
use featherstep_kernel::replay::Replay;
use featherstep_languages::fg::{self, MethodId, TypeId};
use featherstep_languages::records::cost::Bound;
use featherstep_languages::records::tape::{Settings, Tape};
use featherstep_languages::tl::{self, Sort};
use featherstep_languages::values::heap::{Heap, Value};
use featherstep_languages::{Error, ErrorKind, Steps};
use hashbrown::HashMap;

use crate::obligations::Proofs;
use crate::sampling::sample::Sample;
use crate::{Coverage, Index, MachineReport, Mode, Subject};
use blame::{Dictionaries, Failure, Lead, Leads};
use calls::Calls;
use drafts::Drafts;
use helpers::Helpers;
use trial::{Answer, Trial};

/// The words of the values in an enumerated probe, at most.
const SIZE: usize = 2048;
/// The distinct dictionary entries other than `m@T` that are probed, at most.
const STRANGERS: usize = 4096;
/// Outside a trace: those that are probed in any case, and the steps for all the others.
const FIRST_STRANGERS: usize = 16;
const STRANGER_STEPS: Steps = Steps(20_000_000);
/// In an open program each of those is for one instance: how many are probed, and with how many arguments.
const OPEN_STRANGERS: (usize, usize) = (256, 2);

/// The claim that the TL function `entry` is related to an FG method.
#[derive(Clone, Copy)]
pub(crate) struct Claim {
    pub method: MethodId,
    entry: Value,
    /// How many probes' results lie between main and this entry.
    pub depth: u32,
    /// A value in main's result whose dictionary holds the entry.
    holder: Option<Value>,
    /// Whether a probe was started, whether one gave an answer on both sides, and whether one failed.
    tried: bool,
    answered: bool,
    failed: bool,
}

impl Claim {
    fn new(method: MethodId, entry: Value, depth: u32) -> Self {
        Claim { method, entry, depth, holder: None, tried: false, answered: false, failed: false }
    }
}

/// What red-rel-exp says of two runs.
pub(crate) struct Comparison {
    /// `None` if a run was cut short.
    pub data: Option<Result<(), Mismatch>>,
    /// The claim for each distinct dictionary entry in the result, and where it first is.
    pub entries: Vec<(usize, Path)>,
}

pub(crate) struct Prober<'a> {
    subject: Subject<'a>,
    pub settings: Settings,
    bound: Bound,
    pub fg: Replay<'a, fg::Program>,
    pub tl: Replay<'a, tl::Program>,
    pub universe: Universe<'a>,
    pub coverage: Coverage,
    /// A short run, for the lemmas about the relation itself.
    pub sample: Option<Sample>,
    relation: Relation<'a>,
    /// First `m@T` for each declared method, in their order.
    claims: Vec<Claim>,
    /// In an open program, each is for the one instance that has these type arguments.
    strangers: HashMap<(MethodId, Value, Vec<Value>), usize>,
    helpers: Option<&'a Helpers>,
    leads: Leads,
    failures: Vec<Option<Failure>>,
}

/// An obligation has both a proof and a refutation, so one of the kernels is wrong.
pub(crate) fn contradiction(obligation: &str) -> Error {
    Error::of_kind(
        ErrorKind::Internal,
        format!("internal error: {obligation} is both proved and refuted, which is a bug in featherstep"),
    )
}

impl<'a> Prober<'a> {
    pub fn new(
        subject: Subject<'a>,
        settings: Settings,
        bound: Bound,
        [fg, tl]: [&'a mut dyn Tape; 2],
    ) -> Self {
        let mut universe = Universe::new(subject.source);
        let claim = |method| Claim::new(method, universe.tl.intern(tl::method(method), &[]), 0);
        let claims = subject.source.decls.method_ids().map(claim).collect();
        let (coverage, sample, strangers, leads, failures) = Default::default();
        Prober {
            subject,
            settings,
            bound,
            fg: Replay::new(subject.source, fg),
            tl: Replay::new(subject.target, tl),
            universe,
            coverage,
            sample,
            relation: Relation::new(subject),
            claims,
            strangers,
            helpers: None,
            leads,
            failures,
        }
    }

    /// Goes on with other tapes, and with the target that has the `helpers`.
    pub fn onto<'b>(self, helpers: Option<&'b Helpers>, [fg, tl]: [&'b mut dyn Tape; 2]) -> Prober<'b>
    where
        'a: 'b,
    {
        let target = helpers.map_or(self.subject.target, |helpers| &helpers.target);
        let subject = Subject { target, ..self.subject };
        let (fg, tl) = (Replay::new(subject.source, fg), Replay::new(target, tl));
        let mut universe: Universe<'b> = self.universe;
        universe.helpers = Some(tl.program);
        Prober { subject, fg, tl, universe, relation: Relation::new(subject), helpers, ..self }
    }

    /// Relates the two runs just replayed, and makes claims of the entries in their result.
    pub fn compare(&mut self, ty: TypeId, endings: &[Ending; 2], depth: u32) -> Comparison {
        let Prober { claims, strangers, universe, helpers, .. } = self;
        let (mut entries, mut lost, mut seen) = (Vec::new(), 0, hashbrown::HashSet::new());
        let (fg_heap, from_trace) = (&self.fg.state.heap, depth == 0 && self.settings.calls > 0);
        let decls = &self.subject.source.decls;
        let each = |tl_heap: &Heap, slot: Slot| {
            let mut stranger = || {
                let entry =
                    (strangers.len() < STRANGERS).then(|| universe.tl.copy(tl_heap, slot.entry, SIZE))??;
                let holder = if decls.open().is_some() {
                    Some(universe.fg.copy(fg_heap, slot.holder, SIZE)?)
                } else {
                    None
                };
                let fields = decls.fields(decls[slot.method].receiver).len();
                let types = holder
                    .map_or(Vec::new(), |holder| universe.fg.heap().children(holder)[fields..].to_vec());
                Some(*strangers.entry((slot.method, entry, types)).or_insert_with(|| {
                    claims.push(Claim { holder, ..Claim::new(slot.method, entry, depth) });
                    claims.len() - 1
                }))
            };
            let tag = tl_heap.tag(slot.entry);
            let is_named = tag == tl::method(slot.method) && decls.type_parameters_of(slot.method).0 == 0;
            let is_strict =
                helpers.and_then(|it| it.of(slot.method)).is_some_and(|helper| helper.strict == tag);
            let claim = if is_named || is_strict { Some(slot.method.index()) } else { stranger() };
            match claim {
                None => lost += 1,
                Some(claim) if seen.insert(claim) => {
                    entries.push((claim, slot.path()));
                    if from_trace && decls.open().is_none() {
                        claims[claim].holder = universe.fg.copy(fg_heap, slot.holder, SIZE);
                    }
                }
                Some(_) => {}
            }
        };
        let data = self.relation.red_rel_exp(
            ty,
            (&endings[0], &self.fg.state),
            (&endings[1], &mut self.tl.state),
            each,
        );
        self.coverage.unprobed += lost;
        if self.sample.is_none() && self.helpers.is_none() {
            self.sample = Sample::of(ty, endings[0].outcome, &mut self.fg, &mut self.tl);
        }
        Comparison { data, entries }
    }

    /// The same at the least index that says anything, where every function is related to every method.
    fn compare_data(&mut self, ty: TypeId, [fg, tl]: &[Ending; 2]) -> Comparison {
        let data = self.relation.red_rel_exp(ty, (fg, &self.fg.state), (tl, &mut self.tl.state), |_, _| {});
        Comparison { data, entries: Vec::new() }
    }

    /// The two runs just replayed, for a reader.
    pub fn reports(&self, [fg, tl]: &[Ending; 2]) -> [MachineReport; 2] {
        [MachineReport::of(&self.fg, fg), MachineReport::of(&self.tl, tl)]
    }

    fn is_open(&self) -> bool {
        self.subject.source.decls.open().is_some()
    }

    /// False if some operand's type is known to have no values.
    fn is_callable(&self, method: MethodId) -> bool {
        self.is_open() || self.universe.is_callable(method)
    }

    /// The scheduled probes: every claim, those that turn up in the probes' results too. `calls` share `steps`.
    /// Unless they go into a trace, the later entries of a large result are left out after a counterexample, or
    /// once the entries have had their steps. An open program's need the helpers, and so are in no trace.
    pub fn probe_all(&mut self, calls: &Calls, mut steps: Steps, is_traced: bool) -> Result<(), Error> {
        if self.is_open() != self.helpers.is_some() {
            return Ok(());
        }
        let (decls, methods) = (&self.subject.source.decls, self.subject.source.decls.methods.len());
        let mut drafts = self.is_open().then(|| Drafts::new(self.subject, &mut self.universe));
        let (mut at, mut has_failed, mut spent) = (0, false, Steps(0));
        while let Some(&Claim { method, entry, depth, .. }) = self.claims.get(at) {
            let callable = self.is_callable(method);
            let is_late = at >= methods + FIRST_STRANGERS && !is_traced;
            let is_beyond = spent > STRANGER_STEPS || (self.is_open() && at >= methods + OPEN_STRANGERS.0);
            let is_left_out = is_late && (has_failed || is_beyond);
            if !decls[method].hidden && callable && depth <= self.settings.probe_depth && !is_left_out {
                let is_method = matches!(Sort::of(self.universe.tl.heap().tag(entry)), Sort::Method(_));
                let named = at < methods || (is_method && !self.is_open());
                for call in calls.by_method.get(method.index()).filter(|_| named).into_iter().flatten() {
                    let share = Steps(steps.0 / 4);
                    let (fuel, size) =
                        (self.settings.probe_fuel + share, SIZE + share.0.min(1 << 20) as usize);
                    let answered = self.scheduled(at, &call.values, fuel, size)?;
                    steps = steps - self.fg.state.steps - Steps(self.tl.state.heap.allocated() / 16);
                    self.coverage.calls_checked += if answered && at < methods { call.times } else { 0 };
                }
                for list in self.arguments(at, drafts.as_mut()) {
                    self.coverage.probes +=
                        u64::from(self.scheduled(at, &list, self.settings.probe_fuel, SIZE)?);
                    spent =
                        spent + if is_late { self.fg.state.steps + self.tl.state.steps } else { Steps(0) };
                }
            }
            self.coverage.uninhabited += u64::from(!callable);
            let is_due = callable && !decls[method].hidden;
            self.coverage.unprobed += u64::from(is_due && !self.claims[at].tried);
            has_failed |= at >= methods && self.claims[at].failed;
            at += 1;
        }
        Ok(())
    }

    /// The argument lists of a claim's scheduled probes. They are enumerated, unless there are `drafts`.
    fn arguments(&mut self, claim: usize, drafts: Option<&mut Drafts>) -> Vec<Vec<Value>> {
        let (Claim { method, holder, .. }, count) = (self.claims[claim], self.settings.probes as usize);
        if let Some(drafts) = drafts {
            let count = if claim == method.index() { count } else { count.min(OPEN_STRANGERS.1) };
            return drafts.calls(&mut self.universe, (method, holder), count);
        }
        let mut lists = self.universe.arguments(method, count);
        let held = holder.zip(lists.first()).map(|(receiver, list)| [&[receiver], &list[1..]].concat());
        lists.extend(held.filter(|list| !lists.contains(list)));
        lists
    }

    /// A probe that a trace must hold. Returns whether it gave an answer.
    fn scheduled(&mut self, claim: usize, values: &[Value], fuel: Steps, size: usize) -> Result<bool, Error> {
        let answer = self.probe(
            claim,
            values,
            Trial { fuel, size, dictionaries: Dictionaries::Named, is_scheduled: true },
        )?;
        Ok(answer == Answer::Both)
    }

    /// The methods in the dictionaries that a probe was given.
    fn given(&self, lead: &Lead) -> impl Iterator<Item = MethodId> {
        let heap = self.universe.tl.heap();
        let evidence =
            heap.children(lead.entry).last().filter(|_| lead.claim < self.subject.source.decls.methods.len());
        let roots: Vec<_> = lead.encoded.iter().chain(evidence).copied().collect();
        let values = heap.reachable(&roots, usize::MAX).into_iter().flatten();
        values.filter_map(move |value| match Sort::of(heap.tag(value)) {
            Sort::Method(name) if name.index() < self.subject.source.decls.methods.len() => {
                Some(MethodId(name.0))
            }
            _ => self.helpers?.method_behind(heap.tag(value)),
        })
    }

    /// Finds the least index at which each claim fails.
    ///
    /// A failing probe shows that its claim is false or that a method in its arguments is wrong. Where
    /// Lemma 2 is asked for, either refutes it. Otherwise each of those methods must be proved, or
    /// be in main's result itself.
    pub fn blame(&mut self, proofs: &Proofs, main: &Comparison, mode: Mode) -> Result<(), Error> {
        let Mode { whole_program, as_written, .. } = mode;
        let held: hashbrown::HashSet<_> =
            main.entries.iter().map(|entry| entry.0).filter(|_| whole_program).collect();
        let (decls, methods) = (&self.subject.source.decls, self.subject.source.decls.methods.len());
        let is_proved = |lead: &Lead| lead.claim < methods && proofs.is_proved(MethodId::at(lead.claim));
        let is_sound = |lead: &Lead| {
            self.given(lead).all(|method| {
                proofs.is_proved(method) || (held.contains(&method.index()) && !is_proved(lead))
            })
        };
        let solve = |counts: &dyn Fn(&Lead) -> bool| {
            // The claim about `m@T` has the number of its method.
            self.leads.solve(self.claims.len(), |lead, j, failures| {
                let is_related = |method: MethodId| failures[method.index()].is_none_or(|it| j < it.from);
                match lead.dictionaries {
                    Dictionaries::Wrong(_) => true,
                    Dictionaries::Fading(depth) if j > Index(depth + 1) => false,
                    _ => counts(lead) && self.given(lead).all(is_related),
                }
            })
        };
        // A failure reaches a method through the entries in its results, so every probe on the way must be sound.
        let certain = solve(&is_sound);
        let is_contradicted =
            |&method: &MethodId| proofs.is_proved(method) && certain[method.index()].is_some();
        if let Some(method) = decls.method_ids().find(is_contradicted).filter(|_| !as_written) {
            return Err(contradiction(&decls.method_name(method)));
        }
        let spares = |lead: &Lead| is_proved(lead) && !(as_written && is_sound(lead));
        let mut failures = if whole_program { certain } else { solve(&|lead| !spares(lead)) };
        if failures[..methods].iter().all(Option::is_none) && !proofs.is_complete() && !whole_program {
            failures = solve(&|_| true);
        }
        self.failures = failures;
        Ok(())
    }

    /// The claims for the entries in main's result, in the results of their probes, and so on.
    pub fn reached_from(&self, main: &Comparison) -> Vec<usize> {
        let (mut lists, mut seen) = (vec![Vec::new(); self.claims.len()], vec![false; self.claims.len()]);
        for lead in &self.leads.all {
            if let blame::Cause::Entries(_, list) = lead.cause
                && lists[lead.claim].last() != Some(&list)
            {
                lists[lead.claim].push(list);
            }
        }
        let mut reached = Vec::new();
        let mut todo: Vec<_> = main.entries.iter().map(|entry| entry.0).collect();
        while let Some(claim) = todo.pop() {
            if !std::mem::replace(&mut seen[claim], true) {
                reached.push(claim);
                todo.extend(
                    lists[claim].iter().flat_map(|&list| self.leads.lists[list].iter().map(|entry| entry.0)),
                );
            }
        }
        reached
    }

    pub fn claims(&self) -> std::ops::Range<usize> {
        0..self.claims.len()
    }
}
