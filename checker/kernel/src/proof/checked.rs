//! Following a certificate through the rules, and what is proved once it has been.

use std::collections::BTreeSet;

use featherstep_languages::Arena;
use featherstep_languages::fg::{MethodId, Scheme};
use featherstep_languages::values::state::State;
use serde::{Deserialize, Serialize};

use super::certificate::{Certificate, Refusal, Rule};
use super::rules::{apply, first_case};
use super::symbols::Context;
use super::terms::Allowance;
use super::theory::Theory;
use crate::Subject;
use crate::ending::Ending;
use crate::entries::Entries;
use crate::relation::Relation;

/// What a proof covers. Each holds at every index.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, strum::IntoStaticStr)]
#[serde(rename_all = "kebab-case")]
#[strum(serialize_all = "kebab-case")]
pub enum Scope {
    /// Main and every declared method, on all related arguments, and at all type arguments.
    All,
    /// Main and those instances of methods that the program has, on all related arguments.
    Instances,
    /// Main, with the methods that its proof rests on.
    Main,
    /// Main, by its two runs.
    Run,
}

impl Scope {
    /// Its word in reports.
    pub fn name(self) -> &'static str {
        self.into()
    }
}

/// What the kernel finds of each obligation.
pub struct Checked {
    /// If its proof is right: the obligations that it assumes.
    assumes: Vec<Result<BTreeSet<usize>, Refusal>>,
    /// Whether its proof is right, and so are those of all that it rests on.
    proved: Vec<bool>,
    /// Main, and unless only Theorem 1 is asked for, each method that the program declares. Also the
    /// lemmas that the target states.
    required: Vec<usize>,
    main: usize,
    /// Whether main's proof is its two runs.
    by_runs: bool,
}

fn refusal(premise: &'static str) -> Refusal {
    Refusal { rule: "a proof", premise }
}

/// Checks each proof within `memory` bytes.
pub fn check(subject: Subject, certificate: &Certificate, whole_program: bool, memory: usize) -> Checked {
    let decls = &subject.source.decls;
    let main = decls.methods.len();
    let mut theory = Theory::new(decls, certificate.solver.clone());
    let mut arena = Arena::new();
    let proof = |number: usize| certificate.proofs.get(number).and_then(Option::as_ref);
    for lemma in &certificate.lemmas {
        let number = theory.add(lemma.clone());
        if proof(number).is_none() {
            theory.withdrawn.insert(number);
        }
    }
    let mut assumes = Vec::new();
    for number in 0..theory.obligations() {
        arena.reset();
        let mut context = Context::new(subject, &mut theory, &arena, Allowance { work: u64::MAX, memory });
        assumes.push(
            proof(number).ok_or(refusal("rules")).and_then(|rules| follow(&mut context, number, rules)),
        );
    }
    let refused = (0..assumes.len()).filter(|&number| assumes[number].is_err());
    let declared = (0..main).filter(|&method| !whole_program && !decls.methods[method].hidden);
    Checked {
        // Proofs may assume each other in a circle, since each use is at a smaller index.
        proved: resting_on(&assumes, refused).iter().map(Option::is_none).collect(),
        assumes,
        required: declared.chain(main..=main + certificate.stated.min(certificate.lemmas.len())).collect(),
        main,
        by_runs: false,
    }
}

/// For each obligation, one of the `causes` that it is or that it rests on.
fn resting_on(
    assumes: &[Result<BTreeSet<usize>, Refusal>],
    causes: impl Iterator<Item = usize>,
) -> Vec<Option<usize>> {
    let mut users = vec![Vec::new(); assumes.len()];
    for (user, used) in assumes.iter().enumerate() {
        for &used in used.iter().flatten() {
            users[used].push(user);
        }
    }
    let mut cause_of = vec![None; assumes.len()];
    let mut todo: Vec<_> = causes.map(|cause| (cause, cause)).collect();
    while let Some((number, cause)) = todo.pop() {
        cause_of[number].get_or_insert(cause);
        todo.extend(users[number].drain(..).map(|user| (user, cause)));
    }
    cause_of
}

/// Checks one proof, and returns what it assumes.
fn follow(context: &mut Context, obligation: usize, rules: &[Rule]) -> Result<BTreeSet<usize>, Refusal> {
    let mut cases = vec![first_case(context, obligation).map_err(refusal)?];
    let mut rules = rules.iter();
    while let Some(mut case) = cases.pop() {
        case.advance(context).map_err(refusal)?;
        if !case.is_closed() {
            let rule = rules.next().ok_or(refusal("a rule for each case"))?;
            cases.extend(apply(context, rule, &case)?.into_iter().rev());
        }
    }
    if rules.next().is_some() {
        return Err(refusal("a case for each rule"));
    }
    Ok(BTreeSet::from_iter(context.assumed.drain(..)))
}

impl Checked {
    /// Whether every obligation that the verdict needs is proved.
    pub fn is_complete(&self) -> bool {
        self.required.iter().all(|&number| self.proved[number])
    }

    /// What has been shown, if the proof is complete.
    pub fn scope(&self, subject: Subject) -> Option<Scope> {
        let mut methods = subject.source.decls.methods.iter().zip(&self.proved);
        let has_methods = methods.all(|(method, &is_proved)| is_proved || method.hidden);
        self.is_complete().then_some(match () {
            _ if has_methods && subject.source.scheme() != Some(Scheme::Monomorphise) => Scope::All,
            _ if has_methods => Scope::Instances,
            _ if self.by_runs => Scope::Run,
            _ => Scope::Main,
        })
    }

    /// The obligations that the verdict needs.
    pub fn required(&self) -> &[usize] {
        &self.required
    }

    /// With nothing assumed.
    pub fn is_proved(&self, obligation: usize) -> bool {
        self.proved[obligation]
    }

    /// The obligations that this one's proof uses, or why it has no proof.
    pub fn assumes(&self, obligation: usize) -> Result<&BTreeSet<usize>, Refusal> {
        self.assumes[obligation].as_ref().map_err(|&refusal| refusal)
    }

    /// For each obligation, one of `causes` that its proof rests on, if there is one.
    pub fn resting_on(&self, causes: &[usize]) -> Vec<Option<usize>> {
        if causes.is_empty() {
            return vec![None; self.assumes.len()];
        }
        resting_on(&self.assumes, causes.iter().copied())
    }

    /// Main is closed, so its two replayed runs are a proof, if they end alike and every entry in the
    /// result is the `m@T` of its slot, or forwards to it. No obligation assumes main. Returns whether they became its proof.
    pub fn admit_runs(&mut self, subject: Subject, fg: (&Ending, &State), tl: (&Ending, &mut State)) -> bool {
        if self.proved[self.main] {
            return false;
        }
        let mut entries = hashbrown::HashSet::new();
        let (mut declared, mut are_named) = (Entries::new(subject), true);
        let related = Relation::new(subject).red_rel_exp(subject.source.ty(), fg, tl, |heap, slot| {
            are_named &= declared.is_declared(heap, &slot);
            entries.insert(slot.method);
        });
        if !(matches!(related, Some(Ok(()))) && are_named) {
            return false;
        }
        // Nothing is known of the evidence that a generic receiver's `m@T` has had.
        if entries.iter().any(|&method| subject.source.decls.type_parameters_of(method).0 > 0) {
            return false;
        }
        let assumed = BTreeSet::from_iter(entries.into_iter().map(MethodId::index));
        self.proved[self.main] = assumed.iter().all(|&obligation| self.proved[obligation]);
        self.assumes[self.main] = Ok(assumed);
        self.by_runs = true;
        true
    }
}
