//! The obligations as a report shows them.

use featherstep_machines::Language;
use featherstep_machines::fg::MethodId;
use featherstep_machines::tl::Sort;

use super::Proofs;
use super::agenda::Standing;
use crate::kernel::proof::certificate::{Lemma, Shape};
use crate::{Obligation, OpenCase, Proof, ProofStatus, Subject};

/// The open obligations that are named under one that assumes them.
const NAMED: usize = 8;

fn in_one_line(case: &OpenCase) -> String {
    let when = if case.conditions.is_empty() {
        String::new()
    } else {
        format!("if {}: ", case.conditions.join(" and "))
    };
    let sides =
        if case.fg.is_empty() { String::new() } else { format!("FG {}, and TL {}; ", case.fg, case.tl) };
    format!("{when}{sides}{}", case.why)
}

impl Proofs {
    fn name(&self, Subject { source, target, .. }: Subject, number: usize) -> String {
        let method =
            self.agenda.method(number).map_or("main".into(), |method| source.decls.method_name(method));
        match self.agenda.lemma(number) {
            None => method,
            Some(Lemma { function: Shape::Method(name), .. }) => {
                format!("{method} as {}", target.tag_name(Sort::Method(*name).tag()))
            }
            Some(Lemma { argument, .. }) => {
                format!(
                    "{method} as {} {}",
                    if argument.is_some() { "worker" } else { "lambda" },
                    number - self.agenda.main
                )
            }
        }
    }

    /// Main, what the verdict requires, and what their proofs use.
    fn shown(&self) -> Vec<usize> {
        let mut is_shown: Vec<_> =
            self.agenda.standings.iter().map(|&standing| standing == Standing::Required).collect();
        let mut todo: Vec<_> = (0..is_shown.len()).filter(|&number| is_shown[number]).collect();
        while let Some(number) = todo.pop() {
            let used = self.checked.assumes[number].iter().flatten().copied();
            todo.extend(used.filter(|&used| !std::mem::replace(&mut is_shown[used], true)));
        }
        let main = self.agenda.main;
        [main]
            .into_iter()
            .chain((0..is_shown.len()).filter(|&number| is_shown[number] && number != main))
            .collect()
    }

    /// The obligations that rest on one of `causes`, each with such a cause.
    fn resting_on(&self, causes: impl Iterator<Item = usize>) -> Vec<Option<usize>> {
        let (mut cause_of, mut todo) =
            (vec![None; self.attempts.len()], causes.map(|cause| (cause, cause)).collect::<Vec<_>>());
        let mut users = vec![Vec::new(); if todo.is_empty() { 0 } else { cause_of.len() }];
        for (user, used) in self.checked.assumes.iter().enumerate().filter(|_| !todo.is_empty()) {
            used.iter().flatten().for_each(|&used| users[used].push(user));
        }
        while let Some((number, cause)) = todo.pop() {
            cause_of[number].get_or_insert(cause);
            todo.extend(std::mem::take(&mut users[number]).into_iter().map(|user| (user, cause)));
        }
        cause_of
    }

    /// `refutation` says why main or a method is refuted, if it is. `is_refuted` is about the whole.
    pub fn summary(
        &self,
        subject: Subject,
        is_refuted: bool,
        refutation: impl Fn(Option<MethodId>) -> Option<String>,
    ) -> Proof {
        let shown = self.shown();
        let why_refuted = |number: usize| {
            (number <= self.agenda.main).then(|| refutation(self.agenda.method(number))).flatten()
        };
        let undermined =
            self.resting_on(shown.iter().copied().filter(|&number| why_refuted(number).is_some()));
        let obligation = |number: usize| {
            let (attempt, assumes) = (&self.attempts[number], self.checked.assumes[number].as_ref());
            let case = attempt.failures.first().filter(|_| assumes.is_none()).cloned();
            let (status, reason) = match (why_refuted(number), undermined[number], assumes) {
                (Some(why), ..) => (ProofStatus::Refuted, Some(why)),
                (_, _, None) => (
                    ProofStatus::Open,
                    Some(
                        case.as_ref()
                            .map_or("the kernel refuses the proof that was found".into(), in_one_line),
                    ),
                ),
                (_, Some(cause), _) => (
                    ProofStatus::Open,
                    Some(format!("its proof rests on {}, which is refuted", self.name(subject, cause))),
                ),
                _ => (ProofStatus::Proved, None),
            };
            let open = assumes
                .into_iter()
                .flatten()
                .filter(|&&used| used != number && !self.checked.proved[used] && reason.is_none());
            let assumes = open.take(NAMED).map(|&used| self.name(subject, used)).collect();
            Obligation {
                name: self.name(subject, number),
                status,
                cases: attempt.cases,
                reason,
                case,
                assumes,
                tree: attempt.lines.clone(),
            }
        };
        let status = match () {
            _ if is_refuted => ProofStatus::Refuted,
            _ if self.is_complete() => ProofStatus::Proved,
            _ => ProofStatus::Open,
        };
        Proof {
            status,
            whole_program: self.whole_program,
            obligations: shown.into_iter().map(obligation).collect(),
        }
    }
}
