//! One probe: a method's body against a function, on concrete arguments, through the kernel.

use featherstep_kernel::ending::Ending;
use featherstep_kernel::relation::Mismatch;
use featherstep_languages::fg::MethodId;
use featherstep_languages::layout::Callee;
use featherstep_languages::records::tape::Request;
use featherstep_languages::tl::{self, Sort};
use featherstep_languages::values::heap::Value;
use featherstep_languages::values::pool::Snapshot;
use featherstep_languages::values::state::State;
use featherstep_languages::{Budget, Entry, Error, Outcome, Steps};

use super::blame::{Cause, Dictionaries, Observation, Unrelated};
use super::helpers::Helper;
use super::{Comparison, Conjecture, Prober};
use crate::findings::difference::Difference;
use crate::sampling::sample::Sample;
use crate::{Counterexample, Index, Lemma};

#[derive(Clone, Copy)]
pub(super) struct Trial {
    /// FG steps, and the words of the arguments.
    pub fuel: Steps,
    pub size: usize,
    pub dictionaries: Dictionaries,
    /// Whether every check makes it. It then has no TL run where FG gave no answer, and may be the sample.
    pub is_scheduled: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Answer {
    Both,
    /// One side ended, and the other used up its fuel.
    OneSided,
    Neither,
}

/// Of a run: its steps, and the values that it was given and has made.
fn cost(state: &State) -> u64 {
    state.steps.0.max(state.transitions.0 / 8) + state.heap.bytes() as u64 / 128
}

impl Prober<'_> {
    /// Memory is in proportion to the fuel, or a string that doubles would make every probe slow.
    fn budget(&self, fuel: Steps, size: usize) -> Budget {
        Budget {
            fuel,
            memory: (fuel.0 as usize)
                .saturating_add(size)
                .saturating_mul(256)
                .min(self.settings.machine_memory()),
        }
    }

    fn samples(&self, trial: Trial) -> usize {
        if self.sample.is_none() && trial.is_scheduled && !self.is_fgg() { Sample::STATES } else { 0 }
    }

    /// Whether the values have an entry that these `dictionaries` replace.
    pub(super) fn differs(
        &mut self,
        conjecture: usize,
        values: &[Value],
        dictionaries: Dictionaries,
    ) -> bool {
        let mut given = |dictionaries| {
            (
                self.function(conjecture, values[0], dictionaries),
                self.encode(conjecture, values, dictionaries),
            )
        };
        given(dictionaries) != given(Dictionaries::Named)
    }

    /// The form in which a conjecture's function is called.
    fn callee(&self, conjecture: usize) -> Callee {
        if conjecture < self.subject.source.decls.methods.len() { Callee::Method } else { Callee::Entry }
    }

    /// The `values`, but with its own receiver for an entry that holds one.
    fn operands(&self, conjecture: usize, values: &[Value]) -> Vec<Value> {
        let holds_receiver = self.callee(conjecture) == Callee::Entry
            && self.subject.source.decls.layout().entries_hold_receivers();
        let holder = self.conjectures.all[conjecture].holder.filter(|_| holds_receiver);
        [&[holder.unwrap_or(values[0])], &values[1..]].concat()
    }

    /// What the conjecture's function is applied to.
    pub(super) fn encode(
        &mut self,
        conjecture: usize,
        values: &[Value],
        dictionaries: Dictionaries,
    ) -> Vec<Value> {
        let operands = self.universe.encode_operands(self.conjectures.all[conjecture].method, values);
        let named = self.universe.applications(self.callee(conjecture), operands.len() - 1, &operands);
        self.with_dictionaries(named, dictionaries)
    }

    /// The `named` values, with these `dictionaries` for each `m@T`.
    fn with_dictionaries(&mut self, named: Vec<Value>, dictionaries: Dictionaries) -> Vec<Value> {
        if dictionaries == Dictionaries::Named {
            return named;
        }
        let (pool, helpers) = (&mut self.universe.tl, self.helpers);
        let depth = if let Dictionaries::Fading(depth) = dictionaries { depth } else { 0 };
        let zero = pool.intern(tl::tuple(0), &[]);
        let depth = (0..depth).fold(zero, |less, _| pool.intern(tl::tuple(1), &[less]));
        Snapshot::of(pool.heap(), &named).load(|tag, parts| {
            let helper = match (Sort::of(tag), helpers) {
                (Sort::Method(name), Some(helpers)) => helpers.of(MethodId(name.0)),
                _ => None,
            };
            match (dictionaries, helper) {
                (Dictionaries::Wrong(entry), _) if matches!(Sort::of(tag), Sort::Method(_)) => entry,
                (Dictionaries::Strict, Some(helper)) => pool.intern(helper.strict, &[]),
                (Dictionaries::Fading(_), Some(Helper { fading: Some(fading), .. })) => {
                    pool.intern(fading, &[depth])
                }
                _ => pool.intern(tag, parts),
            }
        })
    }

    /// The function that a conjecture is about. A generic receiver's `m@T` first takes its evidence.
    fn function(&mut self, conjecture: usize, receiver: Value, dictionaries: Dictionaries) -> Value {
        let Conjecture { method, entry, .. } = self.conjectures.all[conjecture];
        if conjecture != method.index() {
            return entry;
        }
        let function = self.universe.function(method, receiver);
        let heap = self.universe.tl.heap();
        let (tag, &[named, evidence]) = (heap.tag(function), heap.children(function)) else {
            return function;
        };
        let evidence = self.with_dictionaries(vec![evidence], dictionaries)[0];
        self.universe.tl.intern(tag, &[named, evidence])
    }

    pub(super) fn run_fg(&mut self, conjecture: usize, env: Snapshot, trial: Trial) -> Result<Ending, Error> {
        let entry =
            Entry { node: self.subject.source.decls[self.conjectures.all[conjecture].method].body, env };
        self.fg.start(
            &Request { entry: &entry, budget: self.budget(trial.fuel, trial.size), forecast: true },
            self.samples(trial),
        )?;
        self.fg.finish().inspect(|_| self.unpaid[0] = cost(&self.fg.state))
    }

    /// Applies the first value of `env` to the others, beside an FG run that has just finished.
    pub(super) fn run_tl(&mut self, env: Snapshot, trial: Trial) -> Result<Ending, Error> {
        let spare = if trial.is_scheduled { self.settings.probe_fuel } else { trial.fuel };
        let mut budget = self.budget(self.bound.generous().at(self.fg.state.steps + spare), trial.size);
        budget.memory = budget.memory.max(self.fg.state.memory);
        self.replay_tl(env, budget, self.samples(trial))
    }

    fn replay_tl(&mut self, env: Snapshot, budget: Budget, samples: usize) -> Result<Ending, Error> {
        let entry = Entry { node: self.subject.target.probes[env.roots.len() - 1], env };
        self.tl.start(&Request { entry: &entry, budget, forecast: true }, samples)?;
        self.tl.finish().inspect(|_| self.unpaid[1] = cost(&self.tl.state))
    }

    pub(super) fn probe(
        &mut self,
        conjecture: usize,
        values: &[Value],
        trial: Trial,
    ) -> Result<Answer, Error> {
        let Conjecture { method, depth, .. } = self.conjectures.all[conjecture];
        let values = &self.operands(conjecture, values);
        let Some(fg_env) = Snapshot::within(self.universe.fg.heap(), values, trial.size) else {
            return Ok(Answer::Neither);
        };
        let result = self.universe.result_type(method, values);
        let entry = self.function(conjecture, values[0], trial.dictionaries);
        let encoded = self.encode(conjecture, values, trial.dictionaries);
        if self.universe.is_lacking {
            return Ok(Answer::Neither);
        }
        let Some(tl_env) =
            Snapshot::within(self.universe.tl.heap(), &[&[entry], &encoded[..]].concat(), 8 * trial.size)
        else {
            return Ok(Answer::Neither);
        };
        self.conjectures.all[conjecture].tried = true;
        let fg = self.run_fg(conjecture, fg_env, trial)?;
        if fg.outcome == Outcome::OutOfFuel {
            self.coverage.probes_out_of_fuel += 1;
            let is_one_sided =
                !trial.is_scheduled && self.ends_within(tl_env, trial)?.outcome != Outcome::OutOfFuel;
            return Ok(if is_one_sided { Answer::OneSided } else { Answer::Neither });
        }
        // Fading functions are related in the half that counts FG steps, which says nothing of an endless run.
        if fg.outcome == Outcome::Diverge && matches!(trial.dictionaries, Dictionaries::Fading(_)) {
            return Ok(Answer::Neither);
        }
        let (steps, endings) = (self.fg.state.steps, [fg, self.run_tl(tl_env, trial)?]);
        let Comparison { data, entries, .. } = match trial.dictionaries {
            Dictionaries::Fading(_) => self.compare_data(result, &endings),
            // Each of these entries would be a conjecture of its own, beside the one with `m@T`.
            Dictionaries::Strict if self.is_fgg() => self.compare_data(result, &endings),
            _ => {
                let sides = ((&endings[0], &self.fg.state), (&endings[1], &mut self.tl.state));
                self.conjectures.compare(&mut self.universe, result, sides, depth + 1, false)
            }
        };
        if self.samples(trial) > 0 {
            self.sample = Sample::of(result, endings[0].outcome, &mut self.fg, &mut self.tl);
        }
        let has_room = self.observations.bytes() < 2 * self.settings.machine_memory();
        let cause = match &data {
            None => {
                self.coverage.probes_out_of_fuel += 1;
                return Ok(if endings[0].outcome == Outcome::Diverge {
                    Answer::Neither
                } else {
                    Answer::OneSided
                });
            }
            Some(Err(mismatch)) if has_room || !self.conjectures.all[conjecture].failed => {
                Some(self.failure(conjecture, Index::binding(endings[0].outcome, steps), mismatch, &endings))
            }
            Some(Ok(())) if !entries.is_empty() && has_room => {
                Some(Cause::Entries(steps, self.observations.list(entries.into())))
            }
            Some(_) => None,
        };
        if let Some(cause) = cause {
            self.observations.push(Observation {
                conjecture,
                values: values.to_vec(),
                encoded,
                entry,
                dictionaries: trial.dictionaries,
                cause,
                shrunk: 0,
            });
        }
        self.conjectures.all[conjecture].answered = true;
        Ok(Answer::Both)
    }

    /// Runs TL alone, for as many steps as the trial gives FG.
    fn ends_within(&mut self, env: Snapshot, trial: Trial) -> Result<Ending, Error> {
        self.replay_tl(env, self.budget(trial.fuel, trial.size), 0)
    }

    /// The two runs just replayed are unrelated from index `j` on.
    pub(super) fn failure(
        &mut self,
        conjecture: usize,
        j: Index,
        why: &Mismatch,
        endings: &[Ending; 2],
    ) -> Cause {
        self.conjectures.all[conjecture].failed = true;
        let (decls, results) = (&self.subject.source.decls, self.reports(endings).map(|run| run.result()));
        let difference = Difference::of(self.subject, why, [&self.fg.state, &self.tl.state]);
        let differing = difference.as_ref().map(|it| it.ids);
        let results = difference.and_then(|it| it.ways).unwrap_or(results);
        let shown = Counterexample::of(Lemma::Method, decls, "result", why, results);
        let steps = [self.fg.state.steps, self.tl.state.steps];
        Cause::Results(j, Box::new(Unrelated { shown, steps, differing }))
    }

    /// How many of a call's operands come before its last application.
    pub(super) fn early_operands(&self, conjecture: usize) -> usize {
        let (decls, method) = (&self.subject.source.decls, self.conjectures.all[conjecture].method);
        let applications =
            decls.applications(self.callee(conjecture), decls[method].spec.signature.params.len());
        applications[applications.len() - 1].holes.start
    }

    /// The repaired red-rel-method: on each application but the last, a function reaches a value with no effect.
    /// The `values` may be just the first operands.
    pub(super) fn probe_early(
        &mut self,
        conjecture: usize,
        values: &[Value],
        trial: Trial,
    ) -> Result<Answer, Error> {
        let (decls, method) = (&self.subject.source.decls, self.conjectures.all[conjecture].method);
        let mut values = self.operands(conjecture, values);
        values.truncate(self.early_operands(conjecture).max(1));
        let entry = self.function(conjecture, values[0], Dictionaries::Named);
        let operands: Vec<_> =
            self.universe.types(method).zip(&values).map(|(ty, &v)| self.universe.encode(ty, v)).collect();
        let (callee, arity) = (self.callee(conjecture), decls[method].spec.signature.params.len());
        let mut encoded = self.universe.applications(callee, arity, &operands);
        encoded.truncate(decls.applications(callee, arity).len() - 1);
        let reason = match self.early_operands(conjecture) {
            1 => "the function acts when it has only its receiver, but FG evaluates the arguments first",
            _ => "the function acts before its last application, but FG evaluates all the operands first",
        };
        self.reaches_a_value(conjecture, values, (entry, encoded), reason, trial)
    }

    /// red-rel-decls: `m@T` takes the evidence for the type `receiver`, even if that has no values.
    pub(super) fn probe_evidence(
        &mut self,
        method: MethodId,
        receiver: Value,
        trial: Trial,
    ) -> Result<Answer, Error> {
        let function = self.universe.function(method, receiver);
        let &[entry, evidence] = self.universe.tl.heap().children(function) else {
            return Ok(Answer::Neither);
        };
        let reason = "the function acts when it has only the evidence for its receiver's type arguments";
        self.reaches_a_value(method.index(), vec![receiver], (entry, vec![evidence]), reason, trial)
    }

    /// Observes a failure, for this `reason`, if `entry` is seen to reach no value on `encoded`, or to print.
    fn reaches_a_value(
        &mut self,
        conjecture: usize,
        values: Vec<Value>,
        (entry, encoded): (Value, Vec<Value>),
        reason: &str,
        trial: Trial,
    ) -> Result<Answer, Error> {
        if self.universe.is_lacking || encoded.is_empty() {
            return Ok(Answer::Neither);
        }
        let Some(env) =
            Snapshot::within(self.universe.tl.heap(), &[&[entry], &encoded[..]].concat(), 8 * trial.size)
        else {
            return Ok(Answer::Neither);
        };
        let ending = self.ends_within(env, trial)?;
        let tl = match ending.outcome {
            Outcome::OutOfFuel => return Ok(Answer::OneSided),
            Outcome::Value if self.tl.state.output.is_empty() => return Ok(Answer::Both),
            Outcome::Value => "prints".into(),
            _ => crate::MachineReport::of(&self.tl, &ending).result(),
        };
        self.conjectures.all[conjecture].failed = true;
        let decls = &self.subject.source.decls;
        let why = Mismatch { rule: "red-rel-method", reason: reason.into(), ..Mismatch::default() };
        let results = ["waits for its arguments".into(), tl];
        let shown = Counterexample::of(Lemma::Method, decls, "result", &why, results);
        let results = Unrelated { shown, steps: [Steps(0), self.tl.state.steps], differing: None };
        let (cause, dictionaries) = (Cause::Results(Index(0), Box::new(results)), Dictionaries::Named);
        self.observations.push(Observation {
            conjecture,
            values,
            encoded,
            entry,
            dictionaries,
            cause,
            shrunk: 0,
        });
        Ok(Answer::Both)
    }
}
