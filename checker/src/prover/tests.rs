//! The kernel against certificates that the search would never make.

use featherstep_machines::fg::{self, MethodId, TypeId};

use featherstep_machines::trace::{Live, Side};
use featherstep_machines::{tl, translate};

use super::*;
use crate::Checker;
use crate::judge::Brief;
use crate::kernel::proof::certificate::Rule;

fn pair(path: &str) -> (fg::Program, tl::Program) {
    let read =
        |kind| std::fs::read_to_string(format!("{}/tests/targets/{path}.{kind}", env!("CARGO_MANIFEST_DIR")));
    let source = fg::Program::parse(&read("fg").unwrap()).unwrap();
    let target = tl::Program::parse(&read("tl").unwrap(), &source.decls).unwrap();
    (source, target)
}

fn certificate(subject: Subject) -> Certificate {
    let mode = Mode { proof_budget: 50_000, ..Mode::default() };
    search(subject, &Universe::new(subject.source), mode, false).2
}

fn proves(subject: Subject, certificate: &Certificate) -> bool {
    let (proved, decls) = (check(subject, certificate).proved, &subject.source.decls);
    (0..=decls.methods.len())
        .all(|at| proved[at] || decls.methods.get(at).is_some_and(|method| method.hidden))
}

fn every_rule(source: &fg::Program) -> Vec<Rule> {
    let mut rules =
        vec![Rule::Done, Rule::Hold, Rule::Match, Rule::Cut(None), Rule::Cut(Some(0)), Rule::Cut(Some(99))];
    rules.extend((0..2).flat_map(|number| [Rule::Recall(number), Rule::Fold(number)]));
    for side in [Side::Fg, Side::Tl] {
        rules.extend([Rule::Split(side), Rule::Unfold(side), Rule::Divide(side, Vec::new())]);
        rules.extend(source.decls.type_ids().map(|ty| Rule::Divide(side, vec![ty])));
    }
    rules.extend(source.decls.type_ids().chain([TypeId(999)]).map(|ty| Rule::Merge(ty, None)));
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
            for tampered in dropped.chain([[&rules[..], &[Rule::Done]].concat()]) {
                let mut bad = good.clone();
                bad.proofs[number] = Some(tampered);
                assert!(check(subject, &bad).assumes[number].is_none(), "{name}: {bad:?}");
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
    let checked = check(subject, &bad);
    assert!(checked.assumes[..bad.proofs.len()].iter().all(Option::is_some));
    assert!(!checked.proved[source.decls.methods.len()]);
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
        bad.lemmas.iter_mut().for_each(change);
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
                let mut proof = borrowed.proofs.get(number).cloned().flatten().unwrap_or(vec![Rule::Done]);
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
    use Rule::*;
    let (fg, tl) = (Side::Fg, Side::Tl);
    let decls = "type Any interface {}; type I interface { g(a Any) Any }; type A struct {}; type B struct {}
        func (this A) g(a Any) Any { return a }; func (this B) g(a Any) Any { return this }
        func (this A) h(a Any) Any { return this }";
    let others = r"g@A = \_. \(a,). a; g@B = \b. \_. K_Any (b,); h@A = \a. \_. K_Any (a,);";
    // The body, the right function, the wrong one, and the proof of the right one.
    let (on_x, both) = ("case i of K_I (v, g) -> g v (x,)", "(g@A t (x,))");
    let cases: [(&str, &str, &str, &[Rule]); 9] = [
        ("x", "x", "y", &[Done]),
        ("x", "x", r#"(\_. x) (#print(#string "!"))"#, &[Done]),
        ("i.g(x)", on_x, "case i of K_I (v, g) -> g v (y,)", &[Hold, Match, Done]),
        ("i.g(x)", on_x, "case i of K_I (v, g) -> g t (x,)", &[Hold, Match, Done]),
        ("this.g(x)", both, "h@A t (x,)", &[Hold, Match, Done]),
        ("this.g(x)", both, "g@B (K_B ()) (x,)", &[Hold, Match, Done]),
        ("this.h(x)", "h@A t (x,)", r#"(\_. h@A t (x,)) (#print(#string "!"))"#, &[Hold, Match, Done]),
        ("this.g(this.g(x))", "(\\r. g@A t (r,)) (g@A t (x,))", both, &[Hold, Match, Hold, Match, Done]),
        ("x.(A)", "case x of K_Any (K_A z,) -> x", "x", &[Split(fg), Done, Done]),
    ];
    let accepts = |body: &str, function: &str, rules: &[Rule]| {
        let text = format!(
            "{decls}\nfunc (this A) f(i I, x Any, y Any) Any {{ return {body} }}; func main() {{ _ = A{{}} }}"
        );
        let source = fg::Program::parse(&text).unwrap();
        let target = tl::Program::parse(
            &format!(r"let {others} f@A = \t. \(i, x, y). {function}; in K_A ()"),
            &source.decls,
        )
        .unwrap();
        let subject = Subject::foreign(&source, &target);
        let mut certificate = certificate(subject);
        let number = (0..).find(|&at| source.decls.method_name(MethodId::at(at)) == "f@A").unwrap();
        certificate.proofs[number] = Some(rules.to_vec());
        proves(subject, &certificate)
    };
    for (body, right, wrong, rules) in cases {
        assert_eq!(
            [right, wrong].map(|function| accepts(body, function, rules)),
            [true, false],
            "{body} against {wrong}"
        );
    }
    // A recall of another call, a division that leaves out a type, and a method that only calls itself.
    assert!(!accepts("this.g(this.g(x))", both, &[Hold, Match, Recall(0), Done]));
    assert!(!accepts("x.(A)", "x", &[Divide(fg, vec![TypeId(999)]), Done]));
    assert!(!accepts("x", "f@A t (i, x, y)", &[Hold, Match, Done]));
    assert!(!accepts("x", "f@A t (i, x, y)", &[Hold, Unfold(tl), Done]));
}

#[test]
fn a_proof_and_a_refutation_of_one_obligation_are_an_error() {
    for name in ["wrong/int-threshold", "wrong/slow-entry-swapped"] {
        let (source, target) = pair(name);
        let checker = Checker::default().mode(Mode { probe_proved: true, ..Mode::default() });
        let mut brief = Brief::new(Subject::foreign(&source, &target), &checker).unwrap();
        brief.proofs.checked.proved.fill(true);
        let error = brief.judge(&mut Live::new(&source), &mut Live::new(&target)).unwrap_err();
        assert!(error.to_string().starts_with("internal error"), "{name}: {error}");
    }
}
