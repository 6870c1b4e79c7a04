//! A failing conjecture as a counterexample that a person can follow.

use featherstep_languages::Language;
use featherstep_languages::tl::Sort;

use super::blame::{Cause, Dictionaries, Observation};
use super::{Conjecture, Prober};
use crate::{Counterexample, Index, Lemma, Probe, Subject};

impl Prober<'_> {
    /// Of `conjectures`, the one that fails from the least index, with that index.
    pub(crate) fn first_to_fail(&self, conjectures: impl Iterator<Item = usize>) -> Option<(Index, usize)> {
        conjectures.filter_map(|conjecture| Some((self.failures[conjecture]?.from, conjecture))).min()
    }

    /// The probes that refute `conjecture`, which was found at `path`.
    pub(super) fn counterexample(
        &self,
        lemma: Lemma,
        mut conjecture: usize,
        path: String,
    ) -> Option<Counterexample> {
        let (Subject { source, target, .. }, mut probes) = (self.subject, Vec::new());
        loop {
            let (Conjecture { method, entry, .. }, failure) =
                (self.conjectures.all[conjecture], self.failures[conjecture]?);
            let observation = &self.observations.all[failure.observation];
            // The receiver shows its own type arguments.
            let shown =
                observation.values.len().saturating_sub(source.decls.type_parameters_of(method).0).max(1);
            let show = |&value: &_| source.show_value(self.universe.fg.heap(), value, 1000);
            let operands = shown.min(1 + source.decls[method].spec.signature.params.len());
            let mut values = observation.values[..operands].iter().map(show);
            let probe = Probe {
                method: source.decls.method_name(method),
                entry: target.show_value(self.universe.tl.heap(), entry, 200),
                receiver: values.next()?,
                arguments: values.collect(),
                type_arguments: observation.values[operands..shown].iter().map(show).collect(),
                path: String::new(),
            };
            match &observation.cause {
                Cause::Entries(_, list) => {
                    let (next, path) = &self.observations.lists[*list][failure.entry];
                    probes.push(Probe { path: path.text(&source.decls, "result"), ..probe });
                    conjecture = *next;
                }
                Cause::Results(_, results) => {
                    let shown = &results.shown;
                    let reason = self.reason(observation, &probe, shown);
                    probes.push(Probe { path: shown.path.clone(), ..probe });
                    return Some(Counterexample {
                        lemma,
                        rule: "red-rel-method".into(),
                        reason,
                        path,
                        probes,
                        ..shown.clone()
                    });
                }
            }
        }
    }

    fn reason(
        &self,
        observation: &Observation,
        Probe { method, entry, .. }: &Probe,
        shown: &Counterexample,
    ) -> String {
        let (target, heap) = (self.subject.target, self.universe.tl.heap());
        let is_missing = matches!(Sort::of(heap.tag(self.conjectures.all[observation.conjecture].entry)), Sort::Method(name) if !target.defines(name));
        let why = if is_missing { "the target does not define this method" } else { &shown.reason };
        let given: Vec<_> =
            observation.encoded.iter().map(|&value| target.show_value(heap, value, 300)).collect();
        let given = given.join(" and ");
        match observation.dictionaries {
            Dictionaries::Named if shown.rule == "red-rel-method" => why.into(),
            Dictionaries::Named => format!("a probe's results fail {}: {why}", shown.rule),
            Dictionaries::Strict => format!(
                "a probe's results fail {}: {why}. TL was given {given}, where strict'm@T is a \
                 related function that looks at its receiver and arguments, calls m@T, and looks at the result",
                shown.rule
            ),
            Dictionaries::Fading(depth) => format!(
                "a probe's results fail {}: {why}. TL was given dictionaries that are right for {depth} calls \
                 within one another or on one another's results, and loop at the next. Those are related at {}, which is enough for \
                 FG's {depth} steps, so the target leans on its arguments at a higher index than it may",
                shown.rule,
                depth + 1
            ),
            Dictionaries::Wrong(wrong) => format!(
                "at index 1 every function is related to every method, since red-rel-method then asks only about \
                 index 0. So at 1 the receiver and arguments are related to {given}, whose \
                 dictionaries hold {}. On them the body of {method} diverges, and {entry} does not. The divergence \
                 clause binds at index 1 already, as a diverging term reaches a diverging term in 0 steps. So the \
                 two are unrelated at 2. This says nothing against the translation: the repaired relation has no \
                 such clause",
                target.show_value(heap, wrong, 100)
            ),
        }
    }
}
