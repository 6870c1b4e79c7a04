//! The method premise. red-rel-method ranges over all arguments, so it can only be sampled.
//!
//! This module chooses the probes. Each one reaches the kernel as two further traces.

mod blame;
pub(crate) mod calls;

pub use crate::sampling::universe::Universe;

use featherstep_machines::cost::Bound;
use featherstep_machines::fg::{self, MethodId, TypeId};
use featherstep_machines::heap::{Heap, Value};
use featherstep_machines::pool::Snapshot;
use featherstep_machines::tl::{self, Sort};
use featherstep_machines::trace::{Request, Settings};
use featherstep_machines::{Budget, Entry, Error, Language, Outcome, Steps};
use hashbrown::HashMap;

use crate::kernel::ending::Ending;
use crate::kernel::relation::{Mismatch, Path, Relation, Slot};
use crate::kernel::replay::Replay;
use crate::sampling::sample::Sample;
use crate::{Counterexample, Coverage, Index, Lemma, MachineReport, Probe, Subject};
use blame::{Cause, Failure, Lead, Leads};
use calls::Calls;

/// The words of the values in an enumerated probe, at most.
const SIZE: usize = 2048;
/// The distinct dictionary entries other than `m@T` that are probed, at most.
const STRANGERS: usize = 4096;

/// The claim that the TL function `entry` is related to an FG method.
#[derive(Clone, Copy)]
struct Claim {
    method: MethodId,
    entry: Value,
    /// How many probes' results lie between main and this entry.
    depth: u32,
    /// A value in main's result whose dictionary holds the entry.
    holder: Option<Value>,
    /// Whether a probe was started, whether one gave an answer on both sides, and whether one failed.
    tried: bool,
    answered: bool,
    failed: bool,
    /// Whether a probe ended on one side alone, or its finding could not be kept.
    doubted: bool,
}

impl Claim {
    fn new(method: MethodId, entry: Value, depth: u32) -> Self {
        Claim {
            method,
            entry,
            depth,
            holder: None,
            tried: false,
            answered: false,
            failed: false,
            doubted: false,
        }
    }
}

/// What red-rel-exp says of two runs.
pub(crate) struct Comparison {
    /// `None` if a run was cut short.
    pub data: Option<Result<(), Mismatch>>,
    /// The claim for each distinct dictionary entry in the result, and where it first is.
    pub entries: Vec<(usize, Path)>,
    /// The entries that were too large or too many to become claims.
    pub lost: u64,
}

pub(crate) struct Prober<'a> {
    subject: Subject<'a>,
    settings: Settings,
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
    strangers: HashMap<(MethodId, Value), usize>,
    leads: Leads,
    failures: Vec<Option<Failure>>,
}

/// The least index at which unrelated runs refute red-rel-exp.
pub(crate) fn visible_from(fg: Outcome, steps: Steps) -> Index {
    Index::above(if fg == Outcome::Diverge { Steps(0) } else { steps })
}

impl<'a> Prober<'a> {
    pub fn new(
        subject: Subject<'a>,
        settings: Settings,
        bound: Bound,
        fg: Replay<'a, fg::Program>,
        tl: Replay<'a, tl::Program>,
    ) -> Self {
        let mut universe = Universe::new(subject.source);
        let claim = |method| Claim::new(method, universe.tl.intern(tl::method(method), &[]), 0);
        let claims = subject.source.decls.method_ids().map(claim).collect();
        let (coverage, sample, strangers, leads, failures) = Default::default();
        Prober {
            subject,
            settings,
            bound,
            fg,
            tl,
            universe,
            coverage,
            sample,
            relation: Relation::new(subject),
            claims,
            strangers,
            leads,
            failures,
        }
    }

    /// Relates the two runs just replayed, and makes claims of the entries in their result.
    pub fn compare(&mut self, ty: TypeId, endings: &[Ending; 2], depth: u32) -> Comparison {
        let Prober { claims, strangers, universe, .. } = self;
        let (mut entries, mut lost, mut seen) = (Vec::new(), 0, hashbrown::HashSet::new());
        let (fg_heap, from_trace) = (&self.fg.state.heap, depth == 0 && self.settings.calls > 0);
        let each = |tl_heap: &Heap, slot: Slot| {
            let mut stranger = || {
                let entry =
                    (strangers.len() < STRANGERS).then(|| universe.tl.copy(tl_heap, slot.entry, SIZE))??;
                Some(*strangers.entry((slot.method, entry)).or_insert_with(|| {
                    claims.push(Claim::new(slot.method, entry, depth));
                    claims.len() - 1
                }))
            };
            match if tl_heap.tag(slot.entry) == tl::method(slot.method) {
                Some(slot.method.index())
            } else {
                stranger()
            } {
                None => lost += 1,
                Some(claim) if seen.insert(claim) => {
                    entries.push((claim, slot.path()));
                    if from_trace {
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
        if self.sample.is_none() {
            self.sample = Sample::of(ty, endings[0].outcome, &mut self.fg, &mut self.tl);
        }
        Comparison { data, entries, lost }
    }

    /// The two runs just replayed, for a reader.
    pub fn reports(&self, [fg, tl]: &[Ending; 2]) -> [MachineReport; 2] {
        [self.fg.report(fg), self.tl.report(tl)]
    }

    /// Probes every claim, those that turn up in the probes' results too. `calls` share `steps`.
    pub fn probe_all(&mut self, calls: &Calls, mut steps: Steps) -> Result<(), Error> {
        let decls = &self.subject.source.decls;
        let mut at = 0;
        while let Some(&Claim { method, entry, depth, holder, .. }) = self.claims.get(at) {
            let callable = self.universe.is_callable(method);
            if !decls[method].hidden && callable && depth <= self.settings.probe_depth {
                let named = matches!(Sort::of(self.universe.tl.heap().tag(entry)), Sort::Method(_));
                let seen =
                    calls.by_method.get(method.index()).filter(|_| named).map_or(&[][..], Vec::as_slice);
                for call in seen {
                    let share = Steps(steps.0 / 4);
                    let answered = self.probe(
                        at,
                        &call.values,
                        self.settings.probe_fuel + share,
                        SIZE + share.0.min(1 << 20) as usize,
                    )?;
                    steps = steps - self.fg.state.steps - Steps(self.tl.state.heap.allocated() / 16);
                    self.coverage.calls_checked +=
                        if answered && at < decls.methods.len() { call.times } else { 0 };
                }
                let mut lists = self.universe.arguments(method, self.settings.probes as usize);
                let held =
                    holder.zip(lists.first()).map(|(receiver, list)| [&[receiver], &list[1..]].concat());
                lists.extend(held.filter(|list| !lists.contains(list)));
                for list in lists {
                    self.coverage.probes +=
                        u64::from(self.probe(at, &list, self.settings.probe_fuel, SIZE)?);
                }
            }
            self.coverage.uninhabited += u64::from(!callable);
            self.claims[at].answered |= !callable || decls[method].hidden;
            self.claims[at].tried |= self.claims[at].answered;
            self.coverage.unprobed += u64::from(!self.claims[at].tried);
            at += 1;
        }
        let heap = self.universe.tl.heap();
        self.failures = self.leads.solve(self.claims.len(), |lead, j, failures| {
            // The claim about `m@T` has the number of its method.
            heap.reachable(&lead.encoded, usize::MAX).into_iter().flatten().all(|value| {
                match Sort::of(heap.tag(value)) {
                    Sort::Method(name) => failures[name.index()].is_none_or(|failure| j < failure.from),
                    _ => true,
                }
            })
        });
        Ok(())
    }

    /// Runs a method's body and `entry receiver (arguments)`. Returns whether that gave an answer.
    fn probe(&mut self, claim: usize, values: &[Value], fuel: Steps, size: usize) -> Result<bool, Error> {
        let (Claim { method, entry, depth, .. }, decls) = (self.claims[claim], &self.subject.source.decls);
        let Some(fg_env) = Snapshot::within(self.universe.fg.heap(), values, size) else { return Ok(false) };
        let [receiver, arguments] = self.universe.encode_call(method, values);
        let Some(tl_env) = Snapshot::within(self.universe.tl.heap(), &[entry, receiver, arguments], 8 * size)
        else {
            return Ok(false);
        };
        self.claims[claim].tried = true;
        let samples = if self.sample.is_none() { Sample::STATES } else { 0 };
        // In proportion to the fuel, or a string that doubles would make every probe slow.
        let memory = |fuel: Steps| {
            (fuel.0 as usize).saturating_add(size).saturating_mul(256).min(self.settings.machine_memory())
        };
        let (fg_memory, start) = (memory(fuel), Entry { node: decls[method].body, env: fg_env });
        self.fg.start(
            &Request { entry: &start, budget: Budget { fuel, memory: fg_memory }, forecast: true },
            samples,
        )?;
        let fg = self.fg.finish()?;
        if fg.outcome == Outcome::OutOfFuel {
            self.coverage.probes_out_of_fuel += 1;
            return Ok(false);
        }
        let (steps, start) = (self.fg.state.steps, Entry { node: self.subject.target.probe, env: tl_env });
        let fuel = self.bound.generous().at(steps + self.settings.probe_fuel);
        let budget = Budget { fuel, memory: memory(fuel).max(fg_memory) };
        self.tl.start(&Request { entry: &start, budget, forecast: true }, samples)?;
        let endings = [fg, self.tl.finish()?];
        let Comparison { data, entries, .. } =
            self.compare(decls[method].spec.signature.result, &endings, depth + 1);
        let has_room = self.leads.bytes() < 2 * self.settings.machine_memory();
        let cause = match &data {
            Some(Err(mismatch)) if has_room || !self.claims[claim].failed => {
                let shown = Counterexample::of_runs(
                    Lemma::Method,
                    decls,
                    "result",
                    mismatch,
                    self.reports(&endings).each_ref(),
                );
                self.claims[claim].failed = true;
                Some(Cause::Results(visible_from(endings[0].outcome, steps), Box::new(shown)))
            }
            Some(Ok(())) if !entries.is_empty() && has_room => {
                Some(Cause::Entries(steps, self.leads.list(entries.into())))
            }
            // A failing `m@T` refutes Lemma 2 with or without this lead. Any other entry would be lost.
            Some(Ok(())) => {
                self.claims[claim].doubted |= entries.iter().any(|&(entry, _)| entry >= decls.methods.len());
                None
            }
            _ => None,
        };
        if let Some(cause) = cause {
            self.leads.push(Lead { claim, values: values.to_vec(), encoded: [receiver, arguments], cause });
        }
        self.claims[claim].answered |= data.is_some();
        self.claims[claim].doubted |= data.is_none() && endings[0].outcome != Outcome::Diverge;
        self.coverage.probes_out_of_fuel += u64::from(data.is_none());
        Ok(data.is_some())
    }

    /// Whether no probe of a claim gave an answer on both sides, or one ended on one side alone.
    pub fn is_undecided(&self, claim: usize) -> bool {
        !self.claims[claim].answered || self.claims[claim].doubted
    }

    /// Of `claims`, the one that fails from the least index, with that index.
    pub fn first_to_fail(&self, claims: impl Iterator<Item = usize>) -> Option<(Index, usize)> {
        claims.filter_map(|claim| Some((self.failures[claim]?.from, claim))).min()
    }

    /// The probes that refute `claim`, which was found at `path`.
    pub fn counterexample(&self, lemma: Lemma, mut claim: usize, path: String) -> Option<Counterexample> {
        let (Subject { source, target, .. }, mut probes) = (self.subject, Vec::new());
        loop {
            let (Claim { method, entry, .. }, failure) = (self.claims[claim], self.failures[claim]?);
            let lead = &self.leads.all[failure.lead];
            let mut values =
                lead.values.iter().map(|&value| source.show_value(self.universe.fg.heap(), value, 1000));
            probes.push(Probe {
                method: source.decls.method_name(method),
                entry: target.show_value(self.universe.tl.heap(), entry, 200),
                receiver: values.next()?,
                arguments: values.collect(),
                path: match &lead.cause {
                    Cause::Entries(_, list) => {
                        self.leads.lists[*list][failure.entry].1.text(&source.decls, "result")
                    }
                    Cause::Results(_, shown) => shown.path.clone(),
                },
            });
            match &lead.cause {
                Cause::Entries(_, list) => claim = self.leads.lists[*list][failure.entry].0,
                Cause::Results(_, shown) => {
                    let missing = matches!(Sort::of(self.universe.tl.heap().tag(entry)), Sort::Method(name) if target.definition(name).is_none());
                    let why = if missing { "the target does not define this method" } else { &shown.reason };
                    let reason = format!("a probe's results fail {}: {why}", shown.rule);
                    return Some(Counterexample {
                        lemma,
                        rule: "red-rel-method".into(),
                        reason,
                        path,
                        probes,
                        ..*shown.clone()
                    });
                }
            }
        }
    }
}
