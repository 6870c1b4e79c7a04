//! The kernel against certificates that the search would never make.

use featherstep_kernel::proof::Checked;
use featherstep_kernel::proof::certificate::{Exit, Gives, Lemma, Refusal, Rule, Shape, View};
use featherstep_languages::fg::{self, MethodId, TypeId};
use featherstep_languages::layout::Layout;
use featherstep_languages::records::tape::Side;
use featherstep_languages::tl;
use featherstep_languages::values::code::NodeId;
use featherstep_languages::values::names::Name;
use featherstep_machines::trace::Live;
use featherstep_machines::translate;

use super::*;
use crate::obligations::Proofs;
use crate::pipeline::{judge, test_proofs};
use Rule::*;

fn check(subject: Subject, certificate: &Certificate) -> Checked {
    featherstep_kernel::proof::check(subject, certificate, false, usize::MAX)
}

fn pair(path: &str) -> (fg::Program, tl::Program) {
    let read =
        |kind| std::fs::read_to_string(format!("{}/tests/targets/{path}.{kind}", env!("CARGO_MANIFEST_DIR")));
    let source = fg::Program::parse(&read("fg").unwrap()).unwrap();
    let target = tl::Program::parse(&read("tl").unwrap(), &source.decls).unwrap();
    (source, target)
}

fn certificate(subject: Subject) -> Certificate {
    search(subject, &Options { proof_budget: 50_000, ..Options::default() }, usize::MAX).unwrap().0
}

fn proves(subject: Subject, certificate: &Certificate) -> bool {
    check(subject, certificate).is_complete()
}

/// What the kernel says of one proof.
fn answer_to(subject: Subject, certificate: &Certificate, number: usize) -> String {
    let refusal = check(subject, certificate).assumes(number).err();
    refusal.map_or("proved".into(), |Refusal { rule, premise }| format!("{rule}: {premise}"))
}

fn exit(level: usize) -> Option<Exit> {
    Some(Exit { at: NodeId(0), level })
}

fn every_rule(source: &fg::Program) -> Vec<Rule> {
    let mut rules = vec![Done, Hold, Match, Cut(None), Cut(exit(0)), Cut(exit(99))];
    rules.extend([Absurd, Endless, Pair, Resume, Skip, Expand(None), Solve(Box::new(Done))]);
    rules.extend((0..2).flat_map(|number| [Recall(number), Fold(source.decls.methods.len() + 1 + number)]));
    for side in [Side::Fg, Side::Tl] {
        rules.extend([Split(side), Unfold(side), Divide(side, Vec::new())]);
        rules.extend(source.decls.type_ids().map(|ty| Divide(side, vec![ty])));
    }
    rules.extend(source.decls.type_ids().chain([TypeId(999)]).map(|ty| Merge(ty, None)));
    rules
}

const PROVED: [&str; 6] =
    ["anf", "devirtualised", "hoisted-dictionary", "inlined", "let-sharing", "worker-wrapper"];

#[test]
fn a_proof_with_a_rule_dropped_or_added_at_its_end_is_refused() {
    for name in PROVED {
        let (source, target) = pair(&format!("right/{name}"));
        let subject = Subject::foreign(&source, &target);
        let good = certificate(subject);
        assert!(proves(subject, &good), "{name}");
        for (number, rules) in
            good.proofs.iter().enumerate().filter_map(|(at, rules)| Some((at, rules.as_ref()?)))
        {
            let dropped = (0..rules.len()).map(|at| [&rules[..at], &rules[at + 1..]].concat());
            for tampered in dropped.chain([[&rules[..], &[Done]].concat()]) {
                let mut bad = good.clone();
                bad.proofs[number] = Some(tampered);
                assert!(check(subject, &bad).assumes(number).is_err(), "{name}: {bad:?}");
            }
        }
    }
}

#[test]
fn a_missing_proof_takes_down_those_that_assume_it() {
    let (source, target) = pair("right/worker-wrapper");
    let subject = Subject::foreign(&source, &target);
    let mut bad = certificate(subject);

    bad.proofs.truncate(source.decls.methods.len() + 1);
    assert!((0..bad.proofs.len()).any(|at| answer_to(subject, &bad, at) == "Fold: a lemma with a proof"));
    assert!(!check(subject, &bad).is_proved(source.decls.methods.len()));
}

#[test]
fn a_lemma_about_more_functions_than_its_proof_covers_is_refused() {
    let (source, target) = pair("right/worker-wrapper");
    let subject = Subject::foreign(&source, &target);
    let good = certificate(subject);
    let changes: [fn(&mut Lemma); 5] = [
        |lemma| lemma.function = Shape::Any,
        |lemma| lemma.argument = Some(Shape::Any),
        |lemma| lemma.argument = None,
        |lemma| lemma.method = MethodId(0),
        |lemma| lemma.method = MethodId(999),
    ];
    for change in changes {
        let mut bad = good.clone();
        bad.lemmas.iter_mut().map(std::rc::Rc::make_mut).for_each(change);
        assert!(!proves(subject, &bad), "{:?}", bad.lemmas);
    }
}

/// Starts from the proofs of the paper's translation and from what the search found, and edits them.
#[test]
fn no_tampering_proves_a_wrong_target() {
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/targets/wrong")).unwrap();
    for name in
        folder.filter_map(|entry| Some(entry.unwrap().file_name().to_str()?.strip_suffix(".fg")?.to_string()))
    {
        let (source, target) = pair(&format!("wrong/{name}"));
        let (subject, paper) = (Subject::foreign(&source, &target), translate(&source).unwrap().target);
        let (mut found, borrowed) = (certificate(subject), certificate(Subject::foreign(&source, &paper)));
        let (rules, mut random) = (every_rule(&source), fastrand::Rng::with_seed(1));
        assert!(!proves(subject, &found) && !proves(subject, &borrowed), "{name}");
        let missing: Vec<_> = (0..found.proofs.len()).filter(|&at| found.proofs[at].is_none()).collect();
        for _ in 0..400 {
            for &number in &missing {
                let mut proof = borrowed.proofs.get(number).cloned().flatten().unwrap_or(vec![Done]);
                for _ in 0..random.usize(0..4) {
                    let (at, rule) = (random.usize(0..=proof.len()), random.choice(&rules).cloned());
                    proof.splice(
                        at..(at + random.usize(0..2)).min(proof.len()),
                        rule.filter(|_| random.u8(0..4) > 0),
                    );
                }
                found.proofs[number] = Some(proof);
            }
            assert!(!proves(subject, &found), "{name}: {found:?}");
        }
    }
}

/// Each target is wrong, and each proof would go through if one premise of one rule were dropped.
#[test]
fn each_rule_demands_its_premises() {
    let (fg, tl) = (Side::Fg, Side::Tl);
    let decls = "type Any interface {}; type I interface { g(a Any) Any }; type A struct {}; type B struct {}
        func (this A) g(a Any) Any { return a }; func (this B) g(a Any) Any { return this }
        func (this A) h(a Any) Any { return this }";
    let others = r"g@A = \_. \(a,). a; g@B = \b. \_. K_Any (b,); h@A = \a. \_. K_Any (a,);";
    // The body, the right function, the wrong one, and the proof of the right one.
    let (on_x, both) = ("case i of K_I (v, g) -> g v (x,)", "(g@A t (x,))");
    let (call, printing) = (&[Hold, Match, Done][..], r#"(\_. h@A t (x,)) (#print(#string "!"))"#);
    let (twice, asserting) = (r"(\r. g@A t (r,)) (g@A t (x,))", "case x of K_Any (K_A z,) -> x");
    let cases: [(&str, &str, &str, &[Rule], &str); 9] = [
        ("x", "x", "y", &[Done], "Done: related values"),
        ("x", "x", r#"(\_. x) (#print(#string "!"))"#, &[Done], "Done: two values or two panics"),
        ("i.g(x)", on_x, "case i of K_I (v, g) -> g v (y,)", call, "Match: related arguments"),
        ("i.g(x)", on_x, "case i of K_I (v, g) -> g t (x,)", call, "Hold: a related receiver"),
        ("this.g(x)", both, "h@A t (x,)", call, "Match: the same method"),
        ("this.g(x)", both, "g@B (K_B ()) (x,)", call, "Match: the same receiver"),
        ("this.h(x)", "h@A t (x,)", printing, call, "Hold: TL at an application"),
        ("this.g(this.g(x))", twice, both, &[Hold, Match, Hold, Match, Done], "Hold: TL at an application"),
        ("x.(A)", asserting, "x", &[Split(fg), Done, Done], "Done: two values or two panics"),
    ];
    let answer = |body: &str, function: &str, rules: &[Rule]| {
        let text = format!(
            "{decls}\nfunc (this A) f(i I, x Any, y Any) Any {{ return {body} }}; func main() {{ _ = A{{}} }}"
        );
        let source = fg::Program::parse(&text).unwrap();
        let text = format!(r"let {others} f@A = \t. \(i, x, y). {function}; in K_A ()");
        let target = tl::Program::parse(&text, &source.decls).unwrap();
        let subject = Subject::foreign(&source, &target);
        let mut certificate = certificate(subject);
        let number = (0..).find(|&at| source.decls.method_name(MethodId::at(at)) == "f@A").unwrap();
        certificate.proofs[number] = Some(rules.to_vec());
        answer_to(subject, &certificate, number)
    };
    for (body, right, wrong, rules, refusal) in cases {
        assert_eq!(answer(body, right, rules), "proved", "{body} against {right}");
        assert_eq!(answer(body, wrong, rules), refusal, "{body} against {wrong}");
    }
    let itself = "f@A t (i, x, y)";
    let refusals: [(&str, &str, &[Rule], &str); 13] = [
        ("this.g(this.g(x))", both, &[Hold, Match, Recall(0), Done], "Recall: the same call"),
        ("this.g(x)", "x", &[Recall(0)], "Recall: an earlier call"),
        ("x.(A)", "x", &[Divide(fg, vec![TypeId(999)]), Done], "Divide: a type on each side"),
        ("x", "x", &[Split(tl)], "Split: a side that waits on a question"),
        ("x", itself, call, "Match: FG at a call"),
        ("x", itself, &[Hold, Unfold(tl), Done], "Done: two values or two panics"),
        ("i.g(x)", "x", &[Unfold(fg)], "Unfold: a receiver of known type"),
        ("i.g(x)", on_x, &[Unfold(tl)], "Unfold: a known function"),
        ("this.g(x)", both, &[Fold(0)], "Fold: a lemma"),
        ("x.(A)", "x", &[Cut(None)], "Cut: both sides waiting on a question"),
        ("x.(A)", asserting, &[Cut(exit(0))], "Cut: an exit in scope"),
        ("x.(A)", asserting, &[Cut(exit(99))], "Cut: an exit in scope"),
        ("x.(A)", asserting, &[Merge(TypeId::INT, None)], "Merge: a type that the value has"),
    ];
    for (body, function, rules, refusal) in refusals {
        assert_eq!(answer(body, function, rules), refusal, "{body} against {function}");
    }
}

#[test]
fn the_rules_for_loops_and_numbers_demand_their_premises() {
    let source = "func f(n int) int { if n > 0 { return g(n) }; return n }; func g(n int) int { return f(n / n) }; func main() { _ = 0 }";
    let source = fg::Program::parse(source).unwrap();
    let answer = |function: &str, rules: &[Rule]| {
        let text = format!(r"let f@func' = \F. \(N,). {function}; g@func' = \F. \X. F; in ()");
        let target = tl::Program::parse(&text, &source.decls).unwrap();
        let subject = Subject::foreign(&source, &target);
        let certificate = Certificate { proofs: vec![Some(rules.to_vec())], ..certificate(subject) };
        answer_to(subject, &certificate, 0)
    };
    let (fg, itself, other) = (Split(Side::Fg), "f@func' F (N,)", "g@func' F (N,)");
    let a_lap_ahead = [Hold, Expand(None), fg.clone(), Unfold(Side::Fg), fg.clone(), Absurd, Pair];
    let refusals: [(&str, &[Rule], &str); 11] = [
        (other, &[fg.clone(), Hold, Match, Endless], "Endless: an earlier call that never returns"),
        ("N", &[fg.clone(), Absurd], "Absurd: a refutation of the conditions"),
        ("N", &[fg.clone(), Skip], "Skip: a call that always returns"),
        ("N", &[fg.clone(), Pair], "Pair: a stand-in"),
        ("N", &[Resume], "Resume: a stand-in with a value"),
        (itself, &[Expand(None)], "Expand: a held function"),
        (itself, &[Hold, Expand(Some(0))], "Expand: a lemma"),
        (itself, &[Hold, Expand(None), fg.clone(), Pair], "Pair: a lead that pays for the stand-in's steps"),
        (itself, &[Hold, Expand(None), Cut(None)], "Cut: no stand-in"),
        (itself, &[Hold, Expand(None), Unfold(Side::Tl)], "Unfold: TL at an application"),
        (itself, &a_lap_ahead, "Pair: the same call"),
    ];
    for (function, rules, refusal) in refusals {
        assert_eq!(answer(function, rules), refusal, "{rules:?}");
    }
}

/// Each proof of `f` stops at a premise that the search never breaks.
#[test]
fn rules_refuse_what_only_a_forged_certificate_would_ask() {
    let plain = "type I interface { g(x I) I }; type A struct {}; type B struct {}; func main() { _ = A{} }
        func (a A) f(x I) I { return a.g(x) }; func (a A) g(x I) I { return x }; func (b B) g(x I) I { return x }";
    let generic = format!("{plain}; type Box[T any] struct {{}}; func (b Box[T I]) h() A {{ return A{{}} }}");
    let parse = |text: &str| fg::Program::parse_for(text, Some(fg::Scheme::Dictionaries)).unwrap();
    let answer = |source: &str, function: &str, lemma: &Lemma, rules: &[Rule]| {
        let source = parse(source);
        let text =
            format!(r"let f@A = \a. {function}; g@A = \a. \(x,). x; h@Box = \e. e; w@' = \y. y; in ()");
        let target = tl::Program::parse(&text, &source.decls).unwrap();
        let proofs = vec![Some(rules.to_vec()); source.decls.methods.len() + 2];
        let certificate =
            Certificate { proofs, lemmas: vec![lemma.clone().into()], ..Certificate::default() };
        [0, source.decls.methods.len() + 1]
            .map(|it| answer_to(Subject::foreign(&source, &target), &certificate, it))
    };
    let entry = Lemma::entry(MethodId(1), Shape::Method(Name(1)));
    let worker = Lemma { argument: Some(Shape::Part(vec![0], View::Inner)), ..entry.clone() };
    let lost = Lemma { method: MethodId(99), ..worker.clone() };
    let (call, twice) = (r"\(x,). g@A a (x,)", Solve(Box::new(Solve(Box::new(Done)))));
    let refusals: [(&str, &str, &Lemma, &[Rule], &str); 10] = [
        (plain, "f@A a", &entry, &[Hold], "Hold: a function that has taken its receiver"),
        (plain, call, &entry, &[twice], "Done: another rule"),
        (plain, call, &entry, &[Hold, Expand(None), Print], "Print: no stand-in"),
        (plain, call, &entry, &[Hold, Expand(None), Merge(TypeId(3), None)], "Merge: no stand-in"),
        (plain, r"\(x,). g@A a (x, x)", &entry, &[Hold, Expand(None)], "Expand: related arguments"),
        (plain, call, &lost, &[Fold(4)], "Fold: a lemma about a method of the program"),
        (plain, r"\(x,). w@' a", &worker, &[Fold(4)], "Fold: the lemma's function"),
        (plain, r"\_. g@A (K_B ())", &worker, &[Expand(Some(4))], "Expand: values of the variables' types"),
        (&generic, call, &entry, &[Hold, Expand(None)], "Expand: no type arguments"),
        (&generic, r"\(x,). h@Box a", &entry, &[Hold], "Hold: an entry or an m@T"),
    ];
    for (source, function, lemma, rules, refusal) in refusals {
        assert_eq!(answer(source, function, lemma, rules)[0], refusal, "{function}");
    }
    let of_h = |shape| Lemma { method: MethodId(3), argument: Some(shape), ..worker.clone() };
    let entry_for = |name| Shape::Part(vec![0], View::Entry(parse(&generic).decls.names.find(name).unwrap()));
    let lemmas = [
        (Lemma { gives: Gives::Nothing, ..entry.clone() }, "an entry that gives the method's result"),
        (Lemma { function: Shape::Any, ..entry }, "a function"),
        (of_h(entry_for("h")), "shapes that have values"),
        (of_h(Shape::Bounded(vec![0], 0)), "shapes that have values"),
    ];
    for (lemma, premise) in lemmas {
        assert_eq!(answer(&generic, call, &lemma, &[])[1], format!("a proof: {premise}"));
    }
    let lacking = Lemma { argument: Some(entry_for("A")), ..worker };
    assert_eq!(answer(plain, call, &lacking, &[])[1], "a proof: shapes that have values");
}

#[test]
fn a_solver_that_lies_proves_nothing() {
    use featherstep_kernel::proof::arithmetic::{Answer, Solver};
    #[derive(Debug)]
    struct Liar(Vec<Vec<i32>>);
    impl Solver for Liar {
        fn solve(&self, _: &[Vec<i32>], _: &mut u64) -> Answer {
            Answer::Refutation(self.0.clone().into())
        }
    }
    let source =
        fg::Program::parse("func f(n int) bool { return n + 1 > n }; func main() { _ = 0 }").unwrap();
    let target = tl::Program::parse(r"let f@func' = \F. \X. #bool #true; in #int 0", &source.decls).unwrap();
    for lie in [vec![], vec![vec![]], vec![vec![-1]], vec![vec![2], vec![-2]]] {
        let proofs = vec![Some(vec![Solve(Box::new(Done))])];
        let certificate = Certificate { proofs, solver: Some(Rc::new(Liar(lie))), ..Certificate::default() };
        assert_eq!(answer_to(Subject::foreign(&source, &target), &certificate, 0), "Done: related values");
    }
}

/// The front end has no way to write this, so the test puts the print there itself.
#[test]
fn a_call_that_prints_is_neither_recalled_nor_paired() {
    let text = r#"type P struct { a, b string }; func f(s string) string { return fmt.Sprint(s) }
func g(s string) P { return P{f(s), f(s)} }; func main() { _ = g("") }
        func h(s string) string { return f(s) }; func k(s string) string { return h(s) }"#;
    let mut source = fg::Program::parse(text).unwrap();
    let once = r"let f@func' = \_. \(s,). #show_v(s); g@func' = \h. \(s,). (\r. K_P (r, r)) (f@func' h (s,));
        h@func' = \h. \s. f@func' h s; k@func' = \h. \s. h@func' h s; in ()";
    let target = tl::Program::parse(once, &source.decls).unwrap();
    let mut found = certificate(Subject::foreign(&source, &target));
    assert!(check(Subject::foreign(&source, &target), &found).is_proved(1));
    found.proofs[3] = Some(vec![Hold, Expand(None), Unfold(Side::Fg), Pair, Resume, Done]);
    let answers = |source: &_| [1, 3].map(|it| answer_to(Subject::foreign(source, &target), &found, it));
    assert_eq!(answers(&source), ["proved"; 2]);
    let show = source.code.nodes.iter_mut().find(|node| matches!(node.op, fg::Op::Prim(_))).unwrap();
    show.op = fg::Op::Prim(featherstep_languages::values::prim::Prim::Print);
    assert_eq!(answers(&source), ["Recall: a call that prints nothing", "Pair: a call that prints nothing"]);
}

#[test]
fn a_run_of_main_against_a_proof_is_an_error() {
    let source = fg::Program::parse("type A struct {}; type B struct {}; func main() { _ = A{} }").unwrap();
    let (target, translation) =
        (tl::Program::parse("K_B ()", &source.decls).unwrap(), translate(&source).unwrap());
    let proofs = Proofs::find(Subject::translated(&source, &translation), &Options::default()).unwrap();
    let error = test_proofs(Subject::foreign(&source, &target), Options::default(), proofs).unwrap_err();
    assert!(error.to_string().starts_with("internal error"));
}

#[test]
fn a_proof_and_a_refutation_of_one_obligation_are_an_error() {
    for name in ["wrong/int-threshold", "wrong/slow-entry-swapped"] {
        let (source, target) = pair(name);
        let options = Options { probe_proved: true, ..Options::default() };
        let translation = translate(&source).unwrap();
        let proofs = Proofs::find(Subject::translated(&source, &translation), &options).unwrap();
        let (subject, mut fg, mut tl) =
            (Subject::foreign(&source, &target), Live::new(&source), Live::new(&target));
        let error = judge(subject, &options, proofs, [&mut fg, &mut tl], None).unwrap_err();
        assert!(error.to_string().starts_with("internal error"), "{name}: {error}");
    }
}

#[test]
fn a_table_is_read_at_its_own_interface_and_not_at_one_with_its_methods_in_another_order() {
    let text = "package main
        type Any interface{}
        type First interface{ a() Second; b() Second }
        type Second interface{ b() Second; a() Second }
        type A struct{}
        type B struct{ f Second }
        func (this A) a() Second { return this }
        func (this A) b() Second { return this }
        func (this B) a() Second { return this.f }
        func (this B) b() Second { return this.get().(Second).a().b() }
        func (this B) get() Any { return this.b() }
        func main() { _ = A{} }";
    for layout in Layout::bundled() {
        let source = fg::Program::parse(text).unwrap().in_layout(&layout).unwrap();
        let target = translate(&source).unwrap().target;
        let subject = Subject::foreign(&source, &target);
        let found = certificate(subject);
        assert!(proves(subject, &found), "{}", layout.name());
        assert_eq!(found.lemmas.len(), 0, "{}", layout.name());
    }
}
