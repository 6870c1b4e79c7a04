//! The obligations as a report shows them.

use featherstep_kernel::proof::certificate::{Lemma, Refusal, Shape};
use featherstep_languages::Language;
use featherstep_languages::fg::MethodId;
use featherstep_languages::tl::Sort;
use hashbrown::HashMap;

use super::Proofs;
use crate::coq::Kept;
use crate::findings::proof::{Certificate, Standing};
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
    format!(
        "{when}{sides}{}{}",
        case.why,
        case.advice.as_ref().map(|advice| format!("; {advice}")).unwrap_or_default()
    )
}

impl Proofs {
    fn name(&self, subject: Subject, number: usize) -> String {
        let (source, target) = (subject.source, subject.target);
        let method = self.method(number).map_or("main".into(), |method| source.decls.method_name(method));
        match number.checked_sub(self.main + 1).map(|at| &*self.certificate.lemmas[at]) {
            None => method,
            Some(_) if number - self.main <= self.certificate.stated => {
                format!("{method} by stated lemma {}", number - self.main)
            }
            Some(Lemma { function: Shape::Method(name), .. }) => {
                format!("{method} as {}", target.tag_name(Sort::Method(*name).tag()))
            }
            Some(Lemma { argument, .. }) => {
                format!(
                    "{method} as {} {}",
                    if argument.is_some() { "worker" } else { "lambda" },
                    number - self.main
                )
            }
        }
    }

    /// The first case of main's or a method's proof that fails, in words.
    pub(crate) fn failure(&self, method: Option<MethodId>) -> Option<String> {
        let case = self.notes[method.map_or(self.main, MethodId::index)].failures.first()?;
        Some(in_one_line(&OpenCase { advice: None, ..case.clone() }))
    }

    /// For each obligation whose proof rests on one of the `causes`, that one. Both are given by name.
    pub(crate) fn through(&self, subject: Subject, causes: &[Option<MethodId>]) -> HashMap<String, String> {
        let causes: Vec<_> = causes.iter().map(|cause| cause.map_or(self.main, MethodId::index)).collect();
        let mut through = HashMap::new();
        for (number, cause) in self.checked.resting_on(&causes).into_iter().enumerate() {
            if let Some(cause) = cause
                && !causes.contains(&number)
            {
                through.insert(self.name(subject, number), self.name(subject, cause));
            }
        }
        through
    }

    /// Main, what the verdict requires, and what their proofs use.
    fn shown(&self) -> Vec<usize> {
        let (mut is_shown, mut todo) = (vec![false; self.notes.len()], self.checked.required().to_vec());
        for &number in todo.iter() {
            is_shown[number] = true;
        }
        while let Some(number) = todo.pop() {
            let used = self.checked.assumes(number).into_iter().flatten().copied();
            todo.extend(used.filter(|&used| !std::mem::replace(&mut is_shown[used], true)));
        }
        let main = self.main;
        [main]
            .into_iter()
            .chain((0..is_shown.len()).filter(|&number| is_shown[number] && number != main))
            .collect()
    }

    /// `refutation` says why main or a method is refuted, if it is. `is_refuted` is about the whole.
    pub(crate) fn summary(
        &self,
        subject: Subject,
        is_refuted: bool,
        refutation: impl Fn(Option<MethodId>) -> Option<String>,
    ) -> Proof {
        let shown = self.shown();
        let why_refuted =
            |number: usize| (number <= self.main).then(|| refutation(self.method(number))).flatten();
        let refuted: Vec<_> = shown.iter().copied().filter(|&number| why_refuted(number).is_some()).collect();
        let undermined = self.checked.resting_on(&refuted);
        let obligation = |number: usize| {
            let (notes, assumes) = (&self.notes[number], self.checked.assumes(number));
            let case = if assumes.is_err() { notes.failures.first().cloned() } else { None };
            let (status, reason) = match (why_refuted(number), undermined[number], assumes) {
                (Some(why), ..) => (ProofStatus::Refuted, Some(why)),
                (_, _, Err(Refusal { rule, premise })) => {
                    let refused =
                        format!("the kernel refuses the proof that was found: {rule} needs {premise}");
                    (ProofStatus::Open, Some(case.as_ref().map_or(refused, in_one_line)))
                }
                (_, Some(cause), _) => (
                    ProofStatus::Open,
                    Some(format!("its proof rests on {}, which is refuted", self.name(subject, cause))),
                ),
                _ => (ProofStatus::Proved, None),
            };
            let open = assumes
                .into_iter()
                .flatten()
                .filter(|&&used| used != number && !self.checked.is_proved(used) && reason.is_none());
            let assumes = open.take(NAMED).map(|&used| self.name(subject, used)).collect();
            Obligation {
                name: self.name(subject, number),
                status,
                cases: notes.cases,
                reason,
                case,
                assumes,
                through: None,
                tree: notes.lines.clone(),
            }
        };
        let status = match () {
            _ if is_refuted => ProofStatus::Refuted,
            _ if self.is_complete() => ProofStatus::Proved,
            _ => ProofStatus::Open,
        };
        // A method that is only wrong somewhere has cases that hold.
        let fails_everywhere =
            |number: usize| self.notes[number].cases <= self.notes[number].failures.len() as u64;
        let is_reshaped = !self.whole_program
            && !refuted.is_empty()
            && refuted.iter().all(|&number| number != self.main && fails_everywhere(number));
        let advice = is_reshaped.then(|| "main is not refuted; if the target drops or reshapes methods on purpose, ask for Theorem 1 alone with --whole-program".into());
        let scope = if is_refuted { None } else { self.checked.scope(subject) };
        let kept =
            scope.map(|_| Kept::new(&self.certificate, |number| self.checked.is_proved(number)).into());
        Proof {
            certificate: Certificate(kept),
            advice,
            status,
            standing: Some(Standing { scope, ..Standing::default() }),
            whole_program: self.whole_program,
            obligations: shown.into_iter().map(obligation).collect(),
        }
    }
}
