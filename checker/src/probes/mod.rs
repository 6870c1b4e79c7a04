//! The method premise. red-rel-method ranges over all arguments, so it can only be sampled.
//!
//! This module chooses the probes. The kernel replays both runs of each.

mod blame;
pub(crate) mod calls;
mod claims;
mod drafts;
mod explain;
mod helpers;
mod hunt;
mod low_index;
mod refutations;
mod trial;
mod types;

use featherstep_kernel::ending::Ending;
use featherstep_kernel::replay::Replay;
use featherstep_languages::fg::{self, MethodId, TypeId};
use featherstep_languages::records::cost::Bound;
use featherstep_languages::records::tape::{Settings, Side};
use featherstep_languages::tl::{self, Sort};
use featherstep_languages::values::heap::Value;
use featherstep_languages::{Error, ErrorKind, Steps};
use featherstep_machines::trace::Live;

use crate::main_runs::MainRuns;
use crate::obligations::Proofs;
use crate::progress::Watched;
use crate::sampling::sample::Sample;
use crate::{Counterexample, Coverage, Index, MachineReport, Options, Proof, Subject, Universe};
use blame::{Dictionaries, Failure, Lead, Leads};
use calls::Calls;
use claims::{Claim, Claims, Comparison};
use drafts::Drafts;
use helpers::Helpers;
use refutations::Refutation;
use trial::{Answer, Trial};

/// The words of the values in an enumerated probe, at most.
const SIZE: usize = 2048;
/// Of the entries other than `m@T`: those that are probed in any case, and the steps for all the others.
const FIRST_STRANGERS: usize = 16;
const STRANGER_STEPS: Steps = Steps(20_000_000);
/// In an open program each of those is for one instance: how many are probed, and with how many arguments.
const OPEN_STRANGERS: (usize, usize) = (256, 2);

struct Prober<'a> {
    subject: Subject<'a>,
    settings: Settings,
    bound: Bound,
    fg: Replay<'a, fg::Program>,
    tl: Replay<'a, tl::Program>,
    universe: Universe<'a>,
    coverage: Coverage,
    /// A short run, for the lemmas about the relation itself.
    sample: Option<Sample>,
    claims: Claims<'a>,
    helpers: Option<&'a Helpers>,
    leads: Leads,
    failures: Vec<Option<Failure>>,
}

/// All that the probes have found.
pub(crate) struct Probed<'a> {
    /// Where each obligation stands.
    pub proof: Proof,
    /// Whether both of main's runs went on long enough to be compared.
    pub is_main_compared: bool,
    pub against_main: Option<Refutation>,
    /// Of the declared method that is unrelated from the least index.
    pub against_methods: Option<Refutation>,
    pub coverage: Coverage,
    pub sample: Option<Sample>,
    pub universe: Universe<'a>,
}

impl Probed<'_> {
    /// That to Theorem 1, or else that to Lemma 2.
    pub fn counterexample(&self) -> Option<Counterexample> {
        self.against_main.iter().chain(&self.against_methods).find_map(|found| found.shown.clone())
    }
}

/// Compares main's results, probes every method and entry, and searches for a counterexample to what is
/// not proved.
pub(crate) fn probe<'a>(
    subject: Subject<'a>,
    options: &Options,
    proofs: &Proofs,
    main: &mut MainRuns,
    universe: Universe<'a>,
) -> Result<Probed<'a>, Error> {
    let (source, is_settled) = (subject.source, proofs.is_settled(options));
    // Helpers come with a second copy of the target.
    let has_room = subject.target.code.nodes.len() <= (options.settings.memory as usize).max(256) << 10;
    let mut helpers = None;
    if options.as_written || source.decls.open().is_some() || (!is_settled && has_room) {
        helpers = Helpers::new(subject, |method| !options.whole_program || proofs.is_proved(method));
    }
    let target = helpers.as_ref().map_or(subject.target, |helpers| &helpers.target);
    let (mut fg, mut tl, progress) =
        (Live::of_steps(source), Live::of_steps(target), options.progress.as_deref());
    let mut fg = Watched { tape: &mut fg, side: Side::Fg, progress };
    let mut tl = Watched { tape: &mut tl, side: Side::Tl, progress };
    let mut universe = universe.with_helpers(&source.decls, Some(target));
    let mut prober = Prober {
        subject: Subject { target, ..subject },
        settings: options.settings,
        bound: main.bound,
        fg: Replay::new(source, &mut fg),
        tl: Replay::new(target, &mut tl),
        claims: Claims::new(Subject { target, ..subject }, helpers.as_ref(), &mut universe),
        universe,
        coverage: Coverage::default(),
        sample: main.sample.take(),
        helpers: helpers.as_ref(),
        leads: Leads::default(),
        failures: Vec::new(),
    };

    let keeps_holders = options.settings.calls > 0;
    let results = prober.claims.compare(&mut prober.universe, source.ty(), main.sides(), 0, keeps_holders);
    main.states = Default::default();
    prober.probe_all(&main.calls, Steps(8 * main.reports[0].steps.0 + 1_000_000))?;
    if !is_settled {
        prober.hunt(proofs, &results, options)?;
    }
    prober.blame(proofs, &results, options.whole_program, false)?;
    let proof = prober.proof(subject, options, proofs, &results)?;
    if options.as_written {
        prober.try_low_indices(proofs, options.proof_budget)?;
        prober.blame(proofs, &results, options.whole_program, true)?;
    }
    Ok(Probed {
        proof,
        is_main_compared: results.data.is_some(),
        against_main: prober.against_main(&main.reports, &results),
        against_methods: if options.whole_program { None } else { prober.against_methods() },
        coverage: Coverage { unprobed: prober.coverage.unprobed + prober.claims.lost, ..prober.coverage },
        sample: prober.sample,
        universe: prober.universe.with_helpers(&source.decls, None),
    })
}

/// An obligation has both a proof and a refutation, so one of the kernels is wrong.
pub(crate) fn contradiction(obligation: &str) -> Error {
    Error::of_kind(
        ErrorKind::Internal,
        format!("internal error: {obligation} is both proved and refuted, which is a bug in featherstep"),
    )
}

impl Prober<'_> {
    /// Relates the two runs just replayed at the least index that says anything, where every function is related to every method.
    fn compare_data(&mut self, ty: TypeId, [fg, tl]: &[Ending; 2]) -> Comparison {
        let data =
            self.claims.relation.red_rel_exp(ty, (fg, &self.fg.state), (tl, &mut self.tl.state), |_, _| {});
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
    /// The later entries of a large result are left out after a counterexample, or once the entries have had
    /// their steps.
    fn probe_all(&mut self, calls: &Calls, mut steps: Steps) -> Result<(), Error> {
        // Evidence is made of helpers.
        if self.is_open() && self.helpers.is_none() {
            return Ok(());
        }
        let (decls, methods) = (&self.subject.source.decls, self.subject.source.decls.methods.len());
        let mut drafts = self.is_open().then(|| Drafts::new(self.subject, &mut self.universe));
        let (mut at, mut has_failed, mut spent) = (0, false, Steps(0));
        while let Some(&Claim { method, entry, depth, .. }) = self.claims.all.get(at) {
            let callable = self.is_callable(method);
            let is_late = at >= methods + FIRST_STRANGERS;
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
                for list in self.arguments(at, calls, drafts.as_mut()) {
                    self.coverage.probes +=
                        u64::from(self.scheduled(at, &list, self.settings.probe_fuel, SIZE)?);
                    spent =
                        spent + if is_late { self.fg.state.steps + self.tl.state.steps } else { Steps(0) };
                }
            }
            self.coverage.uninhabited += u64::from(!callable);
            let is_due = callable && !decls[method].hidden;
            self.coverage.unprobed += u64::from(is_due && !self.claims.all[at].tried);
            has_failed |= at >= methods && self.claims.all[at].failed;
            at += 1;
        }
        Ok(())
    }

    /// The argument lists of a claim's scheduled probes. They are enumerated, unless there are `drafts`.
    fn arguments(&mut self, claim: usize, calls: &Calls, drafts: Option<&mut Drafts>) -> Vec<Vec<Value>> {
        let (Claim { method, holder, .. }, count) = (self.claims.all[claim], self.settings.probes as usize);
        if let Some(drafts) = drafts {
            let count = if claim == method.index() { count } else { count.min(OPEN_STRANGERS.1) };
            return drafts.calls(&mut self.universe, (method, holder), count);
        }
        let mut lists = self.universe.arguments(method, count);
        let held = holder.zip(lists.first()).map(|(receiver, list)| [&[receiver], &list[1..]].concat());
        lists.extend(held.filter(|list| !lists.contains(list)));
        if let Some(stored) = calls.stored.get(&method) {
            let mut seen: hashbrown::HashSet<_> = lists.iter().cloned().collect();
            lists.extend(stored.iter().filter(|&list| seen.insert(list.clone())).cloned());
        }
        lists
    }

    /// A scheduled probe. Returns whether it gave an answer.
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
    fn blame(
        &mut self,
        proofs: &Proofs,
        main: &Comparison,
        whole_program: bool,
        as_written: bool,
    ) -> Result<(), Error> {
        let held: hashbrown::HashSet<_> = if whole_program {
            main.entries.iter().map(|entry| entry.0).collect()
        } else {
            Default::default()
        };
        let (decls, methods) = (&self.subject.source.decls, self.subject.source.decls.methods.len());
        let is_proved = |lead: &Lead| lead.claim < methods && proofs.is_proved(MethodId::at(lead.claim));
        let is_sound = |lead: &Lead| {
            self.given(lead).all(|method| {
                proofs.is_proved(method) || (held.contains(&method.index()) && !is_proved(lead))
            })
        };
        let solve = |counts: &dyn Fn(&Lead) -> bool| {
            // The claim about `m@T` has the number of its method.
            self.leads.solve(self.claims.all.len(), |lead, j, failures| {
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
        if let Some(method) = decls.method_ids().find(is_contradicted)
            && !as_written
        {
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
        let (mut lists, mut seen) =
            (vec![Vec::new(); self.claims.all.len()], vec![false; self.claims.all.len()]);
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
}
