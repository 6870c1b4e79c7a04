//! The method premise. red-rel-method ranges over all arguments, so it can only be sampled.
//!
//! This module chooses the probes. The kernel replays both runs of each.

mod blame;
pub(crate) mod calls;
mod conjectures;
mod explain;
mod helpers;
mod low_index;
mod random;
mod refutations;
mod search;
mod shrink;
mod strict_generics;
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

use crate::findings::difference::Difference;
use crate::main_runs::MainRuns;
use crate::obligations::Proofs;
use crate::progress::Watched;
use crate::sampling::sample::Sample;
use crate::{
    Cause, Counterexample, Coverage, Index, MachineReport, Options, Proof, ProofStatus, Subject, Universe,
};
use blame::{Dictionaries, Failure, Observation, Observations};
use calls::Calls;
use conjectures::{Comparison, Conjecture, Conjectures};
use helpers::Helpers;
use random::RandomArguments;
use refutations::Refutation;
use trial::{Answer, Trial};

/// The words of the values in an enumerated probe, at most.
const SIZE: usize = 2048;
/// Of the entries other than `m@T`: those that are probed in any case, and the steps for all the others.
const FIRST_OTHER_ENTRIES: usize = 16;
const OTHER_ENTRY_STEPS: Steps = Steps(20_000_000);
/// In an FGG program each of those is for one instance: how many are probed, and with how many arguments.
const FGG_OTHER_ENTRIES: (usize, usize) = (256, 2);

struct Prober<'a> {
    subject: Subject<'a>,
    settings: Settings,
    bound: Bound,
    fg: Replay<'a, fg::Program>,
    tl: Replay<'a, tl::Program>,
    /// The cost of each one's latest run, until it is paid.
    unpaid: [u64; 2],
    universe: Universe<'a>,
    coverage: Coverage,
    /// A short run, for the lemmas about the relation itself.
    sample: Option<Sample>,
    conjectures: Conjectures<'a>,
    helpers: Option<&'a Helpers>,
    observations: Observations,
    failures: Vec<Option<Failure>>,
}

/// All that the probes have found.
pub(crate) struct Probed<'a> {
    /// Where each obligation stands.
    pub proof: Proof,
    pub causes: Vec<Cause>,
    /// Whether both of main's runs went on long enough to be compared.
    pub is_main_compared: bool,
    pub against_main: Option<Refutation>,
    /// Of the declared method that is unrelated from the least index.
    pub against_methods: Option<Refutation>,
    pub coverage: Coverage,
    pub sample: Option<Sample>,
    pub universe: Universe<'a>,
    /// The target with its helpers, if the entries in the sample and the universe are closures of those.
    pub with_forwarders: Option<tl::Program>,
}

impl Probed<'_> {
    /// That to Theorem 1, or else that to Lemma 2.
    pub(crate) fn counterexample(&self) -> Option<Counterexample> {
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
    let is_trusted = |method| !options.whole_program || proofs.is_proved(method);
    let helpers = if options.as_written || (!is_settled && has_room) {
        Helpers::new(subject, Some(&is_trusted))
    } else if source.decls.fgg().is_some() || source.decls.layout().forwards() {
        Helpers::new(subject, None)
    } else {
        None
    };
    let target = helpers.as_ref().map_or(subject.target, |helpers| &helpers.target);
    let mut fg = Live::of_steps(source);
    let mut tl = Live::of_steps(target);
    let progress = options.progress.as_deref();
    let mut fg = Watched { tape: &mut fg, side: Side::Fg, progress };
    let mut tl = Watched { tape: &mut tl, side: Side::Tl, progress };
    let mut universe = universe.with_helpers(&source.decls, Some(target));
    let mut prober = Prober {
        subject: Subject { target, ..subject },
        settings: options.settings,
        bound: main.bound,
        fg: Replay::new(source, &mut fg),
        tl: Replay::new(target, &mut tl),
        unpaid: [0; 2],
        conjectures: Conjectures::new(Subject { target, ..subject }, helpers.as_ref(), &mut universe),
        universe,
        coverage: Coverage::default(),
        sample: main.sample.take(),
        helpers: helpers.as_ref(),
        observations: Observations::default(),
        failures: Vec::new(),
    };

    let keeps_holders = options.settings.calls > 0;
    let mut results =
        prober.conjectures.compare(&mut prober.universe, source.ty(), main.sides(), 0, keeps_holders);
    if let Some(Err(mismatch)) = &results.data {
        results.difference = Difference::of(subject, mismatch, main.states.each_ref());
    }
    main.states = Default::default();
    prober.probe_all(&main.calls, Steps(8 * main.reports[0].steps.0 + 1_000_000))?;
    if !is_settled {
        prober.search(proofs, &results, options)?;
    }
    prober.blame(proofs, &results, options.whole_program, false)?;
    if prober.failures.iter().any(Option::is_some) {
        prober.shrink(prober.shown(proofs, &results).into_iter())?;
        prober.blame(proofs, &results, options.whole_program, false)?;
    }
    let mut proof = prober.proof(subject, options, proofs, &results)?;
    let mut causes = Vec::new();
    if proof.status == ProofStatus::Refuted {
        causes = crate::causes::find(subject, proofs, &mut proof, |method| {
            prober.failing_input(method, &main.reports, &results)
        });
    }
    if options.as_written {
        prober.try_low_indices(proofs, options.proof_budget)?;
        prober.blame(proofs, &results, options.whole_program, true)?;
    }
    let probed = Probed {
        with_forwarders: None,
        proof,
        causes,
        is_main_compared: results.data.is_some(),
        against_main: prober.against_main(&main.reports, &results),
        against_methods: if options.whole_program { None } else { prober.against_methods() },
        coverage: Coverage {
            unprobed: prober.coverage.unprobed + prober.conjectures.lost,
            ..prober.coverage
        },
        sample: prober.sample,
        universe: prober.universe.with_helpers(&source.decls, None),
    };
    let with_forwarders = helpers.filter(|_| source.decls.layout().forwards()).map(|helpers| helpers.target);
    Ok(Probed { with_forwarders, ..probed })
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
        let data = self.conjectures.relation.red_rel_exp(
            ty,
            (fg, &self.fg.state),
            (tl, &mut self.tl.state),
            |_, _| {},
        );
        Comparison { data, entries: Vec::new(), difference: None }
    }

    /// The two runs just replayed, for a reader.
    pub(crate) fn reports(&self, [fg, tl]: &[Ending; 2]) -> [MachineReport; 2] {
        [MachineReport::of(&self.fg, fg), MachineReport::of(&self.tl, tl)]
    }

    fn is_fgg(&self) -> bool {
        self.subject.source.decls.fgg().is_some()
    }

    /// False if some operand's type is known to have no values.
    fn is_callable(&self, method: MethodId) -> bool {
        self.is_fgg() || self.universe.is_callable(method)
    }

    /// The scheduled probes: every conjecture, those that turn up in the probes' results too. `calls` share `steps`.
    /// The later entries of a large result are left out after a counterexample, or once the entries have had
    /// their steps.
    fn probe_all(&mut self, calls: &Calls, mut steps: Steps) -> Result<(), Error> {
        // Evidence is made of helpers.
        if self.is_fgg() && self.helpers.is_none() {
            return Ok(());
        }
        let (decls, methods) = (&self.subject.source.decls, self.subject.source.decls.methods.len());
        let mut random = self.is_fgg().then(|| RandomArguments::new(self.subject, &mut self.universe));
        let mut at = 0;
        let mut has_failed = false;
        let mut spent = Steps(0);
        while let Some(&Conjecture { method, entry, depth, .. }) = self.conjectures.all.get(at) {
            let callable = self.is_callable(method);
            let is_late = at >= methods + FIRST_OTHER_ENTRIES;
            let is_beyond =
                spent > OTHER_ENTRY_STEPS || (self.is_fgg() && at >= methods + FGG_OTHER_ENTRIES.0);
            let is_left_out = is_late && (has_failed || is_beyond);
            if !decls[method].hidden && callable && depth <= self.settings.probe_depth && !is_left_out {
                let is_method = matches!(Sort::of(self.universe.tl.heap().tag(entry)), Sort::Method(_));
                let named = at < methods || (is_method && !self.is_fgg());
                for call in calls.by_method.get(method.index()).filter(|_| named).into_iter().flatten() {
                    let share = Steps(steps.0 / 4);
                    let (fuel, size) =
                        (self.settings.probe_fuel + share, SIZE + share.0.min(1 << 20) as usize);
                    let answered = self.scheduled(at, &call.values, fuel, size)?;
                    steps = steps - self.fg.state.steps - Steps(self.tl.state.heap.allocated() / 16);
                    self.coverage.calls_checked += if answered && at < methods { call.times } else { 0 };
                }
                for list in self.arguments(at, calls, random.as_mut()) {
                    self.coverage.probes +=
                        u64::from(self.scheduled(at, &list, self.settings.probe_fuel, SIZE)?);
                    spent =
                        spent + if is_late { self.fg.state.steps + self.tl.state.steps } else { Steps(0) };
                }
            }
            self.coverage.uninhabited += u64::from(!callable);
            let is_due = callable && !decls[method].hidden;
            self.coverage.unprobed += u64::from(is_due && !self.conjectures.all[at].tried);
            has_failed |= at >= methods && self.conjectures.all[at].failed;
            at += 1;
        }
        Ok(())
    }

    /// The argument lists of a conjecture's scheduled probes. They are enumerated, unless they are `random`.
    fn arguments(
        &mut self,
        conjecture: usize,
        calls: &Calls,
        random: Option<&mut RandomArguments>,
    ) -> Vec<Vec<Value>> {
        let (Conjecture { method, holder, .. }, count) =
            (self.conjectures.all[conjecture], self.settings.probes as usize);
        if let Some(random) = random {
            let count = if conjecture == method.index() { count } else { count.min(FGG_OTHER_ENTRIES.1) };
            return random.calls(&mut self.universe, (method, holder), count);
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
    fn scheduled(
        &mut self,
        conjecture: usize,
        values: &[Value],
        fuel: Steps,
        size: usize,
    ) -> Result<bool, Error> {
        let answer = self.probe(
            conjecture,
            values,
            Trial { fuel, size, dictionaries: Dictionaries::Named, is_scheduled: true },
        )?;
        Ok(answer == Answer::Both)
    }

    /// The methods in the dictionaries that a probe was given.
    fn given(&self, observation: &Observation) -> impl Iterator<Item = MethodId> {
        let heap = self.universe.tl.heap();
        let evidence = heap
            .children(observation.entry)
            .last()
            .filter(|_| observation.conjecture < self.subject.source.decls.methods.len());
        let roots: Vec<_> = observation.encoded.iter().chain(evidence).copied().collect();
        let values = heap.reachable(&roots, usize::MAX).into_iter().flatten();
        values.filter_map(move |value| match Sort::of(heap.tag(value)) {
            Sort::Method(name) if name.index() < self.subject.source.decls.methods.len() => {
                Some(MethodId(name.0))
            }
            _ => self.helpers?.method_behind(heap.tag(value)),
        })
    }

    /// Finds the least index at which each conjecture fails.
    ///
    /// A failing probe shows that its conjecture is false or that a method in its arguments is wrong. Where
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
        let is_proved = |observation: &Observation| {
            observation.conjecture < methods && proofs.is_proved(MethodId::at(observation.conjecture))
        };
        let is_sound = |observation: &Observation| {
            self.given(observation).all(|method| {
                proofs.is_proved(method) || (held.contains(&method.index()) && !is_proved(observation))
            })
        };
        let solve = |counts: &dyn Fn(&Observation) -> bool| {
            // The conjecture about `m@T` has the number of its method.
            self.observations.solve(self.conjectures.all.len(), |observation, j, failures| {
                let is_related = |method: MethodId| failures[method.index()].is_none_or(|it| j < it.from);
                match observation.dictionaries {
                    Dictionaries::Wrong(_) => true,
                    Dictionaries::Fading(depth) if j > Index(depth + 1) => false,
                    _ => counts(observation) && self.given(observation).all(is_related),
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
        let spares =
            |observation: &Observation| is_proved(observation) && !(as_written && is_sound(observation));
        let mut failures = if whole_program { certain } else { solve(&|observation| !spares(observation)) };
        if failures[..methods].iter().all(Option::is_none) && !proofs.is_complete() && !whole_program {
            failures = solve(&|_| true);
        }
        self.failures = failures;
        Ok(())
    }

    /// The conjectures for the entries in main's result, in the results of their probes, and so on.
    pub(crate) fn reached_from(&self, main: &Comparison) -> Vec<usize> {
        let mut lists = vec![Vec::new(); self.conjectures.all.len()];
        let mut seen = vec![false; self.conjectures.all.len()];
        for observation in &self.observations.all {
            if let blame::Cause::Entries(_, list) = observation.cause
                && lists[observation.conjecture].last() != Some(&list)
            {
                lists[observation.conjecture].push(list);
            }
        }
        let mut reached = Vec::new();
        let mut todo: Vec<_> = main.entries.iter().map(|entry| entry.0).collect();
        while let Some(conjecture) = todo.pop() {
            if !std::mem::replace(&mut seen[conjecture], true) {
                reached.push(conjecture);
                todo.extend(
                    lists[conjecture]
                        .iter()
                        .flat_map(|&list| self.observations.lists[list].iter().map(|entry| entry.0)),
                );
            }
        }
        reached
    }
}
