//! The search for proofs. It is not trusted: what it finds is a certificate, and only the kernel's
//! word on that counts.

mod agenda;
mod calls;
mod joins;
mod machine;
mod relate;
pub(crate) mod scenario;
mod search;
mod show;
mod summary;
#[cfg(test)]
mod tests;
mod values;

use std::collections::VecDeque;
use std::rc::Rc;

use featherstep_machines::code::{Code, NodeId, Operator};
use featherstep_machines::fg::{MethodId, TypeId};
use featherstep_machines::names::Name;
use featherstep_machines::term::Arena;
use featherstep_machines::trace::Side;

use crate::kernel::proof::certificate::{Certificate, Lemma, Shape};
use crate::kernel::proof::{Checked, check};
use crate::probes::Comparison;
use crate::sampling::universe::Universe;
use crate::{Mode, ProofLine, Subject};
use agenda::{Agenda, Standing};
use relate::Relater;
use scenario::Scenario;
use search::{Attempt, Search, Strategy};
use values::Values;

/// Tried in turn. The first suits a translation that keeps the calls of its source.
const STRATEGIES: [Strategy; 5] = [
    Strategy { joins: true, folds: false, first: Side::Fg },
    Strategy { joins: true, folds: true, first: Side::Fg },
    Strategy { joins: false, folds: true, first: Side::Fg },
    Strategy { joins: false, folds: false, first: Side::Tl },
    Strategy { joins: false, folds: true, first: Side::Tl },
];

/// The obligations whose proofs are kept for a reader.
const EXPLAINED: usize = 300;

/// The proofs of one program, checked.
pub(crate) struct Proofs {
    agenda: Agenda,
    attempts: Vec<Attempt>,
    checked: Checked,
    whole_program: bool,
}

struct Prover<'a> {
    subject: Subject<'a>,
    mode: Mode,
    explains: bool,
    possible: Vec<Rc<[TypeId]>>,
    arena: Arena,
    agenda: Agenda,
    /// What is left of the budget.
    budget: i64,
}

fn size<O: Operator>(code: &Code<O>, root: NodeId) -> i64 {
    // Children come just before their parent, so an expression is a run of nodes from its first leaf.
    let first = |node: &NodeId| code.children(*node).iter().map(|child| child.node).min();
    i64::from(root.0 - std::iter::successors(Some(root), first).last().unwrap_or(root).0) + 1
}

impl Prover<'_> {
    /// One attempt within `fuel`. Returns the obligations that it uses, if it succeeds.
    fn attempt(
        &mut self,
        number: usize,
        strategy: Strategy,
        fuel: i64,
    ) -> (Attempt, Option<Vec<usize>>, i64) {
        self.arena.reset();
        let method = self.agenda.method(number);
        let named =
            method.map(|method| Lemma { method, function: Shape::Method(Name(method.0)), argument: None });
        let lemma = self.agenda.lemma(number).cloned().or(named);
        let explains = self.explains
            && (number < EXPLAINED || (self.agenda.main..self.agenda.main + EXPLAINED).contains(&number));
        let values = Values::new(self.subject, &self.possible, &self.arena, fuel);
        let relater = Relater { values, agenda: &mut self.agenda, uses: Vec::new(), bad_entry: None };
        let notes_calls = self.mode.as_written;
        let mut search = Search {
            relater,
            strategy,
            method,
            explains,
            notes_calls,
            attempt: Attempt::default(),
            tentative: 0,
            depth: 0,
        };
        let proved = search.prove(lemma.as_ref());
        (search.attempt, proved.then_some(search.relater.uses), fuel - search.relater.values.fuel.max(0))
    }

    /// Work in proportion to its text comes free to each obligation, so that one that is hard
    /// cannot starve the rest.
    fn allowance(&self, number: usize) -> i64 {
        let Subject { source, target, .. } = self.subject;
        let (body, function) = match self.agenda.method(number) {
            Some(method) => (source.decls[method].body, target.definition(Name(method.0))),
            None => (source.main, Some(target.main)),
        };
        let nodes = size(&source.code, body) + function.map_or(0, |function| size(&target.code, function));
        (1000 + 40 * nodes).min(self.mode.proof_budget.try_into().unwrap_or(i64::MAX))
    }

    fn settle(&mut self, number: usize, is_first_time: bool) -> (Attempt, Option<Vec<usize>>) {
        let (share, free) =
            ((self.mode.proof_budget / 16) as i64, if is_first_time { self.allowance(number) } else { 0 });
        let mut earlier: Option<Attempt> = None;
        for strategy in STRATEGIES {
            let free = if earlier.is_none() { free } else { 0 };
            let (attempt, uses, spent) = self.attempt(number, strategy, free + share.min(self.budget));
            self.budget -= (spent - free).max(0);
            if uses.is_some() {
                return (attempt, uses);
            }
            // The first attempt is the one to show, and every attempt's failures are worth trying.
            let had_choice = attempt.had_choice;
            match &mut earlier {
                Some(first) => first.scenarios.extend(attempt.scenarios),
                None => earlier = Some(attempt),
            }
            if !had_choice || self.budget <= 0 {
                break;
            }
        }
        (earlier.unwrap_or_default(), None)
    }

    /// Proves what it can. When a guess fails, the proofs that used it are sought again.
    fn run(&mut self) -> (Vec<Attempt>, Certificate) {
        let (mut attempts, mut users): (Vec<Attempt>, Vec<Vec<usize>>) = Default::default();
        let (mut proofs, mut again) = (Vec::new(), VecDeque::new());
        loop {
            let is_new = attempts.len() < self.agenda.standings.len();
            let Some(number) = is_new.then_some(attempts.len()).or_else(|| again.pop_front()) else { break };
            let (mut attempt, uses) = self.settle(number, is_new);
            users.resize(self.agenda.standings.len(), Vec::new());
            let proof = uses.is_some().then(|| std::mem::take(&mut attempt.rules));
            uses.into_iter().flatten().for_each(|used| users[used].push(number));
            if proof.is_none() && self.agenda.standings[number] == Standing::Optional {
                self.agenda.standings[number] = Standing::Withdrawn;
                again.extend(
                    users[number]
                        .drain(..)
                        .filter(|&user| proofs.get_mut(user).and_then(Option::take).is_some()),
                );
            }
            if is_new {
                attempts.push(attempt);
                proofs.push(proof);
            } else {
                (attempts[number], proofs[number]) = (attempt, proof);
            }
        }
        (attempts, Certificate { lemmas: self.agenda.lemmas.clone(), proofs })
    }
}

fn search(
    subject: Subject,
    universe: &Universe,
    mode: Mode,
    explains: bool,
) -> (Agenda, Vec<Attempt>, Certificate) {
    let decls = &subject.source.decls;
    let (possible, agenda) =
        (values::possible_types(decls, universe), Agenda::new(decls, mode.whole_program));
    let budget = mode.proof_budget.try_into().unwrap_or(i64::MAX);
    let mut prover = Prover { subject, mode, explains, possible, arena: Arena::new(), agenda, budget };
    let (attempts, certificate) = prover.run();
    (prover.agenda, attempts, certificate)
}

impl Proofs {
    /// Searches for proofs, and has the kernel check them.
    pub fn of(subject: Subject, universe: &Universe, mode: Mode, explains: bool) -> Self {
        let (agenda, attempts, certificate) = search(subject, universe, mode, explains);
        Proofs { agenda, attempts, checked: check(subject, &certificate), whole_program: mode.whole_program }
    }

    /// Takes main's runs for its proof, if it has no other and they leave nothing to sampling.
    pub fn admit_runs(&mut self, runs: &Comparison) {
        let (main, entries) = (self.agenda.main, runs.entries.iter().map(|entry| entry.0));
        let is_exact =
            matches!(runs.data, Some(Ok(()))) && runs.lost == 0 && entries.clone().all(|claim| claim < main);
        if is_exact && !self.checked.proved[main] {
            self.checked.admit_runs(main, entries.collect());
            let lines = vec![ProofLine { depth: 0, text: "both runs are replayed, and end alike".into() }];
            self.attempts[main] = Attempt { cases: 1, lines, ..Attempt::default() };
        }
    }

    /// Whether every obligation that the verdict needs is proved.
    pub fn is_complete(&self) -> bool {
        let main = self.agenda.main;
        self.checked.proved[main]
            && (self.whole_program
                || (0..main).all(|number| {
                    self.checked.proved[number] || self.agenda.standings[number] != Standing::Required
                }))
    }

    /// Whether `m@T` is related to its method, with nothing assumed.
    pub fn is_proved(&self, method: MethodId) -> bool {
        self.checked.proved[method.index()]
    }

    pub fn is_main_proved(&self) -> bool {
        self.checked.proved[self.agenda.main]
    }

    /// Whether the method, or else main, has a proof of its own, given the others.
    pub fn has_proof(&self, method: Option<MethodId>) -> bool {
        self.checked.assumes[method.map_or(self.agenda.main, MethodId::index)].is_some()
    }

    /// For each method, the arguments that lead to its failed cases, whichever function it was tried with.
    pub fn scenarios(&self) -> Vec<Vec<&Scenario>> {
        let mut all = vec![Vec::new(); self.agenda.main];
        for (number, attempt) in self.attempts.iter().enumerate() {
            let Some(own) = self.agenda.method(number).map(|method| &mut all[method.index()]) else {
                continue;
            };
            for scenario in &attempt.scenarios {
                if own.len() < 64 && !own.contains(&scenario) {
                    own.push(scenario);
                }
            }
        }
        all
    }
}
