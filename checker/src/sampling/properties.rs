//! Lemmas 4 to 11, on terms read back from the first states of one short run.

use featherstep_languages::reading::limits::deeper;
use featherstep_languages::terms::term::{Head, Term};
use featherstep_languages::{Arena, fg};
use featherstep_machines::reference::{Reference, Step, step};
use hashbrown::HashMap;

use super::literal::{Fate, Judgements, TermRef, Truth};

pub use super::sample::{FUEL, Sample, Terms, read_back};
use crate::{Index, Lemma, Lemmas};

/// The argument lists on which it tries a method.
pub(crate) const ARGUMENTS: usize = 2;
/// The largest index, counted from k', at which it is asked.
const BEYOND: u64 = 3;

/// The paper's grammar of contexts: how many kids, from the left, may hold the hole. Each has only
/// values to its left.
fn paper_contexts(term: &Term) -> usize {
    let values = term.kids.iter().take_while(|kid| kid.is_value()).count();
    term.evaluated_kids().min(values + 1)
}

/// The rules that apply to `term` itself. Each needs values in the evaluated places.
fn rules_for<'a>(program: &impl Reference, arena: &'a Arena, term: TermRef<'a>) -> usize {
    if !term.kids[..term.evaluated_kids()].iter().all(|kid| kid.is_value()) {
        return 0;
    }
    let reduces = |term| matches!(program.contract(arena, term), Step::Reduced(..));
    match (term.head, term.kids) {
        (Head::Case, [subject, clauses @ ..]) => {
            clauses.iter().filter(|clause| reduces(Term::new(arena, Head::Case, &[subject, clause]))).count()
        }
        _ => reduces(term).into(),
    }
}

/// Every way to write `term` as a context of `grammar` around a redex. Values are searched too, each
/// shared one once.
fn splits<'a>(
    (program, arena): (&impl Reference, &'a Arena),
    grammar: fn(&Term) -> usize,
    term: TermRef<'a>,
    counted: &mut HashMap<*const Term<'a>, usize>,
) -> usize {
    if let Some(&count) = counted.get(&std::ptr::from_ref(term)) {
        return count;
    }
    let inside = term.kids[..grammar(term)]
        .iter()
        .map(|kid| deeper(|| splits((program, arena), grammar, kid, counted)));
    let count = inside.fold(rules_for(program, arena, term), usize::saturating_add);
    *counted.entry(term).or_insert(count)
}

/// Lemma 4 or 5: each term that is not a value splits in exactly one way, and contracting that
/// redex gives the next term.
pub fn determinism<'a>(
    lemmas: &mut Lemmas,
    lemma: Lemma,
    program: &impl Reference,
    arena: &'a Arena,
    terms: &[TermRef<'a>],
) {
    for (at, &current) in terms.iter().enumerate().filter(|(_, term)| !term.is_value()) {
        let count = splits((program, arena), paper_contexts, current, &mut HashMap::new());
        let follows = terms.get(at + 1).is_none_or(
            |next| matches!(step(program, arena, current), Step::Reduced(_, reduct) if reduct.same(next)),
        );
        lemmas.instance(lemma, count == 1 && follows, || {
            let problem = if count == 1 {
                "does not step to the next term".into()
            } else {
                format!("splits in {count} ways")
            };
            format!("{} {problem}", program.show_term(current, 200))
        });
    }
}

/// An implication is an instance if its premise is true and its conclusion known.
fn implies(lemmas: &mut Lemmas, lemma: Lemma, k: Index, premise: Truth, conclusion: Truth) {
    if premise == Truth::True && conclusion != Truth::Unknown {
        lemmas.instance(lemma, conclusion == Truth::True, || {
            format!("the premise holds at k = {k}, and the conclusion does not")
        });
    }
}

fn monotone(lemmas: &mut Lemmas, lemma: Lemma, indices: &[Index], holds_at: impl FnMut(&Index) -> Truth) {
    let truths: Vec<_> = indices.iter().map(holds_at).collect();
    for (at, &k) in indices.iter().enumerate() {
        for &smaller in truths[..at].iter() {
            implies(lemmas, lemma, k, truths[at], smaller);
        }
    }
}

/// Lemmas 7 and 8.
pub fn declarations<'a>(lemmas: &mut Lemmas, relation: &mut impl Judgements<'a>, decls: &fg::Decls) {
    let indices: Vec<_> = (0..=BEYOND).map(Index).collect();
    let mut methods = decls.method_ids().filter(|&method| !decls[method].hidden).peekable();
    if methods.peek().is_some() {
        for method in methods {
            monotone(lemmas, Lemma::MethodMonotonicity, &indices, |&k| relation.method(k, method, None))
        }
        monotone(lemmas, Lemma::DeclsMonotonicity, &indices, |&k| relation.decls(k));
    }
}

/// Lemmas 6, 9, 10 and 11. Returns whether the first terms are related at all the indices tried.
pub fn expressions<'a>(lemmas: &mut Lemmas, relation: &mut impl Judgements<'a>, terms: &Terms<'a>) -> Truth {
    let (t, Some(&e), Some(&target)) = (terms.ty, terms.fg.first(), terms.tl.first()) else {
        return Truth::Unknown;
    };
    let [(fate, k_prime), (target_fate, _)] = relation.fates(e, target);
    let from = if let Fate::Value(_) | Fate::Panic = fate { k_prime.0.saturating_sub(1) } else { 0 };
    let indices: Vec<_> = (0..from.min(2)).chain(from..=from + BEYOND).map(Index).collect();
    monotone(lemmas, Lemma::Monotonicity, &indices, |&k| relation.exp(k, t, e, target));
    for &k in &indices {
        for pair in terms.fg.windows(2) {
            implies(
                lemmas,
                Lemma::SourceStep,
                k,
                relation.exp(k, t, pair[1], target),
                relation.exp(k + Index(1), t, pair[0], target),
            );
        }
        for pair in terms.tl.windows(2) {
            implies(
                lemmas,
                Lemma::TargetSteps,
                k,
                relation.exp(k, t, e, pair[1]),
                relation.exp(k, t, e, pair[0]),
            );
        }
    }
    if let (Fate::Value(v), Fate::Value(value)) = (fate, target_fate) {
        monotone(lemmas, Lemma::Monotonicity, &[0, 1, 2].map(Index), |&k| relation.value(k, t, v, value));
        for &k in &indices {
            for other in terms.tl[1..].iter().chain([&value]) {
                implies(
                    lemmas,
                    Lemma::SameValue,
                    k,
                    relation.exp(k, t, e, target),
                    relation.exp(k, t, e, other),
                );
            }
        }
    }
    indices.iter().map(|&k| relation.exp(k, t, e, target)).min().unwrap_or(Truth::Unknown)
}

#[cfg(test)]
mod tests {
    use featherstep_languages::terms::readback;
    use featherstep_languages::tl;

    use super::*;

    fn counts(program: &impl Reference) -> [usize; 2] {
        let arena = Arena::new();
        let term = readback::expression(program, &arena, program.main(), &[]);
        let any_order: fn(&Term) -> usize = |term| term.evaluated_kids();
        [paper_contexts, any_order]
            .map(|grammar| splits((program, &arena), grammar, term, &mut HashMap::new()))
    }

    #[test]
    fn a_grammar_that_forgets_the_order_gives_more_than_one_split() {
        let text = "type A struct {}; type B struct { a A }; type P struct { l, m, r A }
                    func main() { _ = P{A{}, B{A{}}.a, B{A{}}.a} }";
        let source = fg::Program::parse(text).unwrap();
        assert_eq!(counts(&source), [1, 2]);
        assert_eq!(counts(&tl::Program::parse(r"((\x. x) (), (\x. x) ())", &source.decls).unwrap()), [1, 2]);
    }
}
