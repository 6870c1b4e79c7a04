//! Every lemma's check, failing.

use featherstep_checker::literal::{Fate, Judgements, TermRef, Truth};
use featherstep_checker::properties::{self, Terms};
use featherstep_checker::{Index, Lemma, Lemmas, Options, Report, Subject, Verdict, check};
use featherstep_languages::fg::{self, MethodId, TypeId};
use featherstep_languages::records::derivation::{Derivation, Rule};
use featherstep_languages::records::tape::Settings;
use featherstep_languages::terms::readback::expression;
use featherstep_languages::terms::term::{Head, Term};
use featherstep_languages::{Arena, Steps, tl};
use featherstep_machines::translate;

use crate::{edited, parse, refuted, with};

const PROGRAM: &str = "type Any interface {}; type Two interface { first() Any; second() Any }
    type A struct {}; type B struct {}; type Box struct { item Any }; type Hold struct { two Two }
    func (this A) first() Any { return A{} }; func (this A) second() Any { return B{} }
    func (this A) left(x A, y B) A { return this }\n";

/// Checks the paper's derivation, changed by `forge`, against its target with `edits`.
fn forged(main: &str, edits: &[(&str, &str)], forge: impl FnOnce(&mut Derivation, &tl::Program)) -> Report {
    let text = format!("{PROGRAM}func main() {{ _ = {main} }}");
    let source = parse(&text);
    let (mut derivation, target) = (
        translate(&source).unwrap().derivation,
        tl::Program::parse(&edited(&text, edits), &source.decls).unwrap(),
    );
    forge(&mut derivation, &target);
    check(Subject { source: &source, target: &target, derivation: Some(&derivation) }, &Options::default())
        .unwrap()
}

fn failure(report: &Report, lemma: Lemma) -> &str {
    report.lemma(lemma).unwrap().failure.as_deref().unwrap()
}

#[test]
fn a_wrong_constructor_fails_lemma_12_though_main_is_right() {
    let report = forged("Hold{A{}}.two.(A)", &[("first@A, second@A", "second@A, first@A")], |_, _| ());
    assert_eq!(
        (report.verdict, refuted(&report.lemmas)),
        (Verdict::Refuted, vec!["lemma-1", "lemma-3", "lemma-12"])
    );
}

#[test]
fn a_wrong_destructor_fails_lemma_13() {
    let report = forged("Box{A{}}.item.(Two)", &[("first@A, second@A", "second@A, first@A")], |_, _| ());
    assert_eq!(refuted(&report.lemmas), ["theorem-1", "lemma-1", "lemma-3", "lemma-13"]);
    let report = forged("Box{A{}}.item.(B)", &[("K_Any (K_B Y,)", "K_Any (K_A Y,)")], |_, _| ());
    assert!(failure(&report, Lemma::Destructors).contains("leaves the derivation"));
}

#[test]
fn an_unrelated_environment_fails_lemma_1() {
    // The call passes its arguments on in the wrong order. The body uses neither.
    let swapping = r"in (\r. \(a, b). left@A r (b, a)) (K_A ()) (K_A (), K_B ())";
    let report = forged(
        "A{}.left(A{}, B{})",
        &[("in left@A (K_A ()) (K_A (), K_B ())", swapping)],
        |derivation, target| {
            let code = &target.code;
            let (applied, arguments) =
                (code.operands(target.main)[0].node, code.operands(code.operands(target.main)[1].node));
            let terms = [code.operands(applied)[0].node, arguments[0].node, arguments[1].node, target.main];
            derivation
                .judgements
                .iter_mut()
                .rev()
                .zip(terms.into_iter().rev())
                .for_each(|(judgement, term)| judgement.term = term);
        },
    );
    assert_eq!(refuted(&report.lemmas), ["lemma-1", "lemma-3", "cost"]);
    assert_eq!(report.counterexample.unwrap().rule, "red-rel-vb");
}

#[test]
fn any_changed_judgement_fails_lemma_3() {
    let main = "Box{Hold{A{}}.two}.item.(Two).first().(A).left(A{}, B{})";
    let count = translate(&parse(&format!("{PROGRAM}func main() {{ _ = {main} }}")))
        .unwrap()
        .derivation
        .judgements
        .len();
    for at in 0..count {
        let changes: [fn(&mut featherstep_languages::records::derivation::Judgement); 4] = [
            |j| j.ty.0 -= 1,
            |j| j.term.0 ^= 1,
            |j| j.source.0 = j.source.0.checked_sub(1).unwrap_or(1),
            |j| j.rule = if j.rule == Rule::TdAccess { Rule::TdVar } else { Rule::TdAccess },
        ];
        for change in changes {
            let report = forged(main, &[], |derivation, _| change(&mut derivation.judgements[at]));
            assert!(refuted(&report.lemmas).contains(&"lemma-3"), "judgement {at}");
        }
    }
}

#[test]
fn a_derivation_that_takes_a_branch_for_a_binding_is_refuted() {
    let source = parse("func main() { _ = true && false }");
    let mut translation = translate(&source).unwrap();
    translation.derivation.judgements.last_mut().unwrap().rule = Rule::TdLet;
    let report = check(Subject::translated(&source, &translation), &Options::default()).unwrap();
    assert_eq!(refuted(&report.lemmas), ["lemma-1", "lemma-3"]);
}

#[test]
fn extra_steps_fail_the_cost_table_and_the_bound() {
    let slower = |rule| {
        forged("A{}", &[("in K_A ()", r"in (\x. x) (K_A ())")], |derivation, target| {
            let main = derivation.judgements.last_mut().unwrap();
            (main.term, main.rule) = (target.main, rule);
        })
    };
    assert!(failure(&slower(Rule::TdStruct), Lemma::Cost).ends_with("takes 1 TL steps, not 0"));
    assert_eq!(failure(&slower(Rule::TdPrim), Lemma::Cost), "1 TL steps exceed 0 · 0 + 0");
}

#[test]
fn the_literal_relation_overrules_probes_that_stopped_short() {
    let text = format!("{PROGRAM}func (this B) two() Two {{ return A{{}} }}; func main() {{ _ = A{{}} }}");
    let target = edited(&text, &[("first@A, second@A", "first@A, first@A")]);
    let report = crate::sampled(&text, &target, &with(Settings { probe_depth: 0, ..Settings::default() }));
    assert!(
        report.verdict == Verdict::Refuted && failure(&report, Lemma::Method).contains("literal relation")
    );
}

#[test]
fn determinism_fails_on_a_wrong_successor_and_on_two_splits() {
    let (source, arena, mut lemmas) =
        (parse(&format!("{PROGRAM}func main() {{ _ = A{{}}.first() }}")), Arena::new(), Lemmas::default());
    let e = expression(&source, &arena, source.main, &[]);
    properties::determinism(&mut lemmas, Lemma::FgDeterminism, &source, &arena, &[e, e]);
    let target = tl::Program::parse("case K_A of K_A -> ()", &source.decls).unwrap();
    let case = expression(&target, &arena, target.main, &[]);
    let doubled = Term::new(&arena, Head::Case, &[case.kids[0], case.kids[1], case.kids[1]]);
    properties::determinism(&mut lemmas, Lemma::TlDeterminism, &target, &arena, &[doubled]);
    let failures: Vec<_> = lemmas.results().iter().filter_map(|lemma| lemma.failure.as_deref()).collect();
    assert_eq!(
        failures,
        ["A{}.first() does not step to the next term", "case K_A of [K_A -> (), K_A -> ()] splits in 2 ways"]
    );
}

/// A relation on the terms 0, 1, 2, given by a function of the index and the two numbers.
struct Broken<'a>(fn(u64, i64, i64) -> bool, TermRef<'a>);

impl<'a> Judgements<'a> for Broken<'a> {
    fn exp(&mut self, k: Index, _: TypeId, e: TermRef<'a>, target: TermRef<'a>) -> Truth {
        let (Head::Int(e), Head::Int(target)) = (e.head, target.head) else { panic!() };
        self.0(k.0, e, target).into()
    }
    fn value(&mut self, k: Index, t: TypeId, v: TermRef<'a>, target: TermRef<'a>) -> Truth {
        self.exp(k, t, v, target)
    }
    fn method(&mut self, k: Index, _: MethodId, _: Option<TermRef<'a>>) -> Truth {
        self.0(k.0, -1, 0).into()
    }
    fn decls(&mut self, k: Index) -> Truth {
        self.0(k.0, -2, 0).into()
    }
    fn fates(&mut self, _: TermRef<'a>, _: TermRef<'a>) -> [(Fate<'a>, Steps); 2] {
        [(Fate::Value(self.1), Steps(2)); 2]
    }
}

#[test]
fn each_lemma_about_the_relation_fails_on_a_relation_that_breaks_it() {
    let (arena, source): (_, fg::Program) =
        (Arena::new(), parse(&format!("{PROGRAM}func main() {{ _ = A{{}} }}")));
    let [zero, one, two] = [0, 1, 2].map(|n| Term::new(&arena, Head::Int(n), &[]));
    type Case = (fn(u64, i64, i64) -> bool, &'static [&'static str]);
    let cases: [Case; 8] = [
        (|_, _, _| true, &[]),
        (|k, e, _| e != 0 || k > 0, &["lemma-6"]),
        (|k, e, _| e != 2 || k > 0, &["lemma-6"]),
        (|k, e, _| e != -1 || k > 0, &["lemma-7"]),
        (|k, e, _| e != -2 || k > 0, &["lemma-8"]),
        (|_, e, _| e != 0, &["lemma-9"]),
        (|_, _, target| target != 0, &["lemma-10"]),
        (|_, _, target| target != 2, &["lemma-11"]),
    ];
    for (relation, expected) in cases {
        let (mut lemmas, mut broken) = (Lemmas::default(), Broken(relation, two));
        properties::declarations(&mut lemmas, &mut broken, &source.decls);
        properties::expressions(
            &mut lemmas,
            &mut broken,
            &Terms { ty: TypeId::INT, fg: vec![zero, one], tl: vec![zero, one] },
        );
        assert_eq!(refuted(lemmas.results()), expected);
    }
}
