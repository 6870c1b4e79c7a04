//! The search for proofs. It is not trusted: it tries the kernel's rules on the kernel's cases, and
//! the list of those that worked is a certificate, which the kernel checks afresh.

mod advice;
mod choices;
mod guesses;
mod loops;
mod scenario;
mod search;
mod show;
mod solver;
mod specialised;
mod stated;
#[cfg(test)]
mod tests;

use std::collections::VecDeque;
use std::rc::Rc;

use featherstep_kernel::proof::certificate::Certificate;
use featherstep_kernel::proof::symbols::Context;
use featherstep_kernel::proof::terms::Allowance;
use featherstep_kernel::proof::theory::Theory;
use featherstep_languages::fg::{self, MethodId};
use featherstep_languages::records::tape::Side;
use featherstep_languages::values::code::NodeId;
use featherstep_languages::values::names::Name;
use featherstep_languages::{Arena, Error};
use hashbrown::HashMap;

use crate::findings::target_text::TargetText;
use crate::obligations::Notes;
use crate::{Options, Subject};
use search::{Attempt, Guesses, Loops, Search, Strategy};
pub(crate) use stated::lemmas as stated_lemmas;

/// Tried in turn. The first suits a translation that keeps the calls of its source.
const STRATEGIES: [Strategy; 15] = [
    Strategy { joins: true, loops: Loops::Unfold, first: Side::Fg },
    Strategy { joins: false, loops: Loops::Specialise, first: Side::Fg },
    Strategy { joins: true, loops: Loops::Fold, first: Side::Fg },
    Strategy { joins: false, loops: Loops::Accumulate, first: Side::Fg },
    Strategy { joins: false, loops: Loops::Accumulate, first: Side::Tl },
    Strategy { joins: false, loops: Loops::Expand, first: Side::Fg },
    Strategy { joins: false, loops: Loops::Fold, first: Side::Fg },
    Strategy { joins: false, loops: Loops::Unfold, first: Side::Tl },
    Strategy { joins: false, loops: Loops::Fold, first: Side::Tl },
    Strategy { joins: false, loops: Loops::Skip, first: Side::Fg },
    Strategy { joins: false, loops: Loops::Never, first: Side::Fg },
    Strategy { joins: true, loops: Loops::Inline, first: Side::Tl },
    Strategy { joins: false, loops: Loops::Inline, first: Side::Tl },
    Strategy { joins: false, loops: Loops::Run, first: Side::Fg },
    Strategy { joins: true, loops: Loops::Run, first: Side::Fg },
];
/// The obligations whose proofs are kept for a reader.
const EXPLAINED: usize = 300;

struct Prover<'a> {
    subject: Subject<'a>,
    options: &'a Options,
    text: TargetText<'a>,
    memory: usize,
    arena: Arena,
    theory: Theory,
    guesses: Guesses,
    /// The first attempts at those that took another strategy, in case a guess of that one fails.
    failed: HashMap<usize, Attempt>,
    /// What is left of the budget.
    budget: u64,
}

/// Proves what it can within `memory` bytes. When a guess fails, the proofs that used it are sought again.
/// Fails only if a stated lemma cannot be read.
pub(crate) fn search(
    subject: Subject,
    options: &Options,
    memory: usize,
) -> Result<(Certificate, Vec<Notes>), Error> {
    let mut prover = Prover::new(subject, options, memory);
    for lemma in stated::lemmas(subject)? {
        prover.theory.add(Rc::new(lemma));
        prover.guesses.stated += 1;
    }
    // A guess is taken up only once a proof has used it.
    let mut due = (0..prover.theory.obligations()).collect::<VecDeque<_>>();
    let mut again = VecDeque::new();
    let mut is_taken_up = vec![true; due.len()];
    let mut notes = Vec::new();
    let mut proofs = Vec::new();
    let mut users = Vec::<Vec<usize>>::new();
    while let Some((number, is_new)) =
        due.pop_front().map(|new| (new, true)).or_else(|| Some((again.pop_front()?, false)))
    {
        let (attempt, count) = (prover.settle(number, is_new), prover.theory.obligations());
        is_taken_up.resize(count, false);
        notes.resize_with(count, Notes::default);
        proofs.resize(count, None);
        users.resize(count, Vec::new());
        for &used in attempt.uses.iter().flatten() {
            users[used].push(number);
            due.extend((!std::mem::replace(&mut is_taken_up[used], true)).then_some(used));
        }
        (notes[number], proofs[number]) = (attempt.notes, attempt.uses.map(|_| attempt.rules));
        if proofs[number].is_none() && prover.is_optional(number) {
            prover.theory.withdrawn.insert(number);
            again.extend(users[number].drain(..).filter(|&user| proofs[user].take().is_some()));
        }
    }
    let Prover { theory: Theory { lemmas, solver, .. }, guesses, .. } = prover;
    Ok((Certificate { lemmas, proofs, stated: guesses.stated, solver }, notes))
}

/// Whether the first strategy proves a method or main at once, given all else.
pub(crate) fn is_plainly_provable(subject: Subject, options: &Options, obligation: usize) -> bool {
    let mut prover =
        Prover { budget: 0, ..Prover::new(subject, options, 8 * options.settings.machine_memory()) };
    prover.attempt(obligation, STRATEGIES[0], prover.free_work(obligation)).uses.is_some()
}

impl<'a> Prover<'a> {
    fn new(subject: Subject<'a>, options: &'a Options, memory: usize) -> Self {
        let solver =
            Rc::new(solver::Batsat { limit: options.proof_budget / 16, answers: Default::default() });
        Prover {
            subject,
            options,
            text: TargetText::new(subject.target),
            memory,
            arena: Arena::new(),
            theory: Theory::new(&subject.source.decls, Some(solver)),
            guesses: Guesses::default(),
            failed: HashMap::new(),
            budget: options.proof_budget,
        }
    }

    /// Whether those that assumed it must find another proof if it has none. The verdict needs the rest anyway.
    fn is_optional(&self, number: usize) -> bool {
        match self.subject.source.decls.methods.get(number) {
            Some(method) => method.hidden || self.options.whole_program,
            None => number != self.theory.main,
        }
    }

    fn method(&self, number: usize) -> Option<MethodId> {
        let named = (number < self.theory.main).then(|| MethodId::at(number));
        self.theory.lemma(number).map(|lemma| lemma.method).or(named)
    }

    /// Work in proportion to its text comes free to each obligation, so the budget grows with the
    /// program, and one that is hard cannot starve the rest.
    fn free_work(&self, number: usize) -> u64 {
        let (source, target) = (self.subject.source, self.subject.target);
        let (body, function) = match self.method(number) {
            Some(method) => (source.decls[method].body, target.definition(Name(method.0))),
            None => (source.main, Some(target.main)),
        };
        let mut size = source.code.within(body).count();
        for node in function.into_iter().flat_map(|function| target.code.within(function)) {
            // A pattern names every field of its struct.
            size += 1 + target.clauses(node).iter().map(|clause| clause.arity as usize / 16).sum::<usize>();
        }
        // An assertion goes through all the types that its subject may have.
        let is_assertion = |&node: &NodeId| matches!(source.code[node].op, fg::Op::Assert(_));
        let types = source.code.within(body).filter(is_assertion).count() * source.decls.types.len();
        // Evidence and casts are evaluated in full, and take more than their text.
        let dear = if source.decls.fgg().is_some() { 20 } else { 1 };
        let work = dear * (1000 + 40 * size as u64) + types as u64;
        let is_lowered = self.options.proof_budget < Options::PROOF_BUDGET;
        if is_lowered { work.min(self.options.proof_budget) } else { work }
    }

    fn attempt(&mut self, number: usize, strategy: Strategy, free: u64) -> Attempt {
        self.arena.reset();
        let (method, main) = (self.method(number), self.theory.main);
        let explains =
            self.options.listed > 0 && (number < EXPLAINED || (main..main + EXPLAINED).contains(&number));
        let work = free + (self.options.proof_budget / 16).min(self.budget);
        let context = Context::new(
            self.subject,
            &mut self.theory,
            &self.arena,
            Allowance { work, memory: self.memory },
        );
        let mut search = Search::new(context, &self.text, &mut self.guesses, strategy, method);
        (search.explains, search.notes_calls) = (explains, self.options.as_written);
        search.is_budget_lowered = self.options.proof_budget < Options::PROOF_BUDGET;
        search.prove(number);
        self.budget -= (work - search.context.terms.left.work).saturating_sub(free);
        search.attempt
    }

    fn settle(&mut self, number: usize, is_first_time: bool) -> Attempt {
        let free = if is_first_time { self.free_work(number) } else { 0 };
        let mut first =
            self.failed.remove(&number).unwrap_or_else(|| self.attempt(number, STRATEGIES[0], free));
        let is_fgg = self.subject.source.decls.fgg().is_some();
        let never_returns = |method| self.theory.effects.never_returns(self.subject.source, method);
        let is_endless = first.uses.is_none() && self.method(number).is_some_and(never_returns);
        let mut strategies = STRATEGIES[1..].to_vec();
        strategies.retain(|it| first.met_own_loop || it.loops != Loops::Specialise);
        if let Some(never) = strategies.iter().position(|it| is_endless && it.loops == Loops::Never) {
            strategies[..=never].rotate_right(1);
        }
        for strategy in strategies.into_iter().filter(|it| is_fgg || it.loops != Loops::Inline) {
            if first.uses.is_some() || !(first.had_choice || is_fgg) || self.budget == 0 {
                break;
            }
            let attempt = self.attempt(number, strategy, 0);
            // The first attempt is the one to show, and every attempt's failures are worth trying.
            if attempt.uses.is_some() {
                self.failed.insert(number, first);
                return attempt;
            }
            first.notes.scenarios.extend(attempt.notes.scenarios);
        }
        first
    }
}
