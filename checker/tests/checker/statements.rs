//! Statements of the paper that fail as written. docs/paper-notes.md explains each.

use featherstep_checker::literal::{Fate, Judgements, Literal, TermRef, Truth, evaluate};
use featherstep_checker::{Index, Options, Subject, Universe, check};
use featherstep_kernel::derivation;
use featherstep_languages::records::derivation::{Derivation, Judgement, JudgementId, Rule};
use featherstep_languages::terms::readback::expression;
use featherstep_languages::{Arena, Steps, fg, tl};
use featherstep_machines::reference::{Step, step};
use featherstep_machines::translate;

use crate::{edited, file, parse};

/// Gives `test` the literal relation and the two mains.
fn with_literal(
    text: &str,
    target: &str,
    test: impl for<'a> FnOnce(&mut Literal<'a, '_>, fg::TypeId, TermRef<'a>, TermRef<'a>),
) {
    let (source, arena) = (parse(text), Arena::new());
    let target = tl::Program::parse(target, &source.decls).unwrap();
    let mut relation =
        Literal::new(Subject::foreign(&source, &target), &arena, Universe::new(&source), Steps(100), 8);
    test(
        &mut relation,
        source.ty(),
        expression(&source, &arena, source.main, &[]),
        expression(&target, &arena, target.main, &[]),
    );
}

#[test]
fn lemma_3_fails_from_right_to_left() {
    let text = file("examples/typing-equivalence.fg");
    assert!(fg::Program::parse(&text).err().unwrap().message.ends_with("[t-assert]"));
    let source = fg::Program::parse_with_any_assertion(&text).unwrap();
    let target = r"let cast@A = \X_this. \(X_x,).
        (\X. case X of K_Any (K_A Y,) -> K_A Y) ((\X. case X of K_I (X, X1) -> K_Any (X,)) X_x); in K_A ()";
    let target = tl::Program::parse(target, &source.decls).unwrap();
    let inside = |node| target.code.operands(node)[0].node;
    let assertion = (0..3)
        .fold(target.definition(Default::default()).unwrap(), |node, _| target.code.branches(node)[0].node);
    let body = source.decls.methods[0].body;
    let x = source.code.operands(body)[0].node;
    let judgement = |rule, source_node, ty, term, premises: &[u32]| Judgement {
        rule,
        source: source_node,
        ty: source.decls.declared(ty).unwrap(),
        term,
        premises: premises.iter().map(|&at| JudgementId(at)).collect(),
    };
    let judgements = vec![
        judgement(Rule::TdVar, x, "I", inside(inside(assertion)), &[]),
        judgement(Rule::TdConsIfaceIface, x, "Any", inside(assertion), &[0]),
        judgement(Rule::TdDestrIfaceStruct, body, "A", assertion, &[1]),
        judgement(Rule::TdStruct, source.main, "A", target.main, &[]),
    ];
    let through_any = Derivation { judgements, methods: vec![JudgementId(2)], main: JudgementId(3) };
    assert_eq!(derivation::check(Subject::foreign(&source, &target), &through_any), Ok(4));
    // Without the td-sub, the rules refuse it as FG does.
    let direct = translate(&source).unwrap();
    assert_eq!(
        derivation::check(Subject::translated(&source, &direct), &direct.derivation),
        Err(JudgementId(1))
    );
}

#[test]
fn lemma_9_fails_at_0() {
    let (source, arena) = (parse(&file("examples/source-step.fg")), Arena::new());
    let e = expression(&source, &arena, source.main, &[]);
    assert!(matches!(step(&source, &arena, e), Step::Reduced(_, next) if next.same(e)));
    with_literal(&source.text, &file("examples/source-step.tl"), |relation, t, e, target| {
        assert_eq!([0, 1].map(|k| relation.exp(Index(k), t, e, target)), [Truth::True, Truth::False]);
    });
}

#[test]
fn lemma_1_fails_at_1() {
    with_literal(
        &file("examples/source-step.fg"),
        &file("examples/source-step.tl"),
        |relation, t, e, target| {
            assert_eq!(
                (relation.decls(Index(1)), relation.exp(Index(1), t, e, target)),
                (Truth::True, Truth::False)
            );
        },
    );
}

#[test]
fn lemma_1_fails_at_larger_indices_too() {
    for k in 2..=8 {
        let text = format!(
            "type A struct {{}}; func (this A) id() A {{ return this }}; func (this A) loop() A {{ return this.loop() }}
             func (this A) slow() A {{ return this{} }}; func main() {{ _ = A{{}}.slow().loop() }}",
            ".id()".repeat(k)
        );
        let target = edited(&text, &[("slow@A =", r"slow@A = \a. \b. case () of []; right@A =")]);
        with_literal(&text, &target, |relation, t, e, target| {
            let k = Index(k as u64);
            assert_eq!((relation.decls(k), relation.exp(k, t, e, target)), (Truth::True, Truth::False));
        });
    }
}

#[test]
fn the_panic_clause_must_let_the_target_reduce() {
    let (source, arena) = (parse(&file("corpus/programs/panics/wrong-struct.fg")), Arena::new());
    let target = translate(&source).unwrap().target;
    let main = expression(&target, &arena, target.main, &[]);
    assert!(matches!(step(&target, &arena, main), Step::Reduced(..)));
    assert!(matches!(evaluate(&target, &arena, main, Steps(100)), (Fate::Panic, Steps(6))));
}

fn exported(text: &str) -> featherstep_checker::coq::Export {
    let source = crate::parse(text);
    let translation = featherstep_machines::translate(&source).unwrap();
    let subject = featherstep_checker::Subject::translated(&source, &translation);
    let report = check(subject, &Options::default()).unwrap();
    featherstep_checker::coq::Export::of(subject, Some(&report), report.proof.as_ref().unwrap())
}

#[test]
fn an_export_past_coqs_limits_is_left_out_with_the_limit_that_it_is_past() {
    let with_types = |count: usize| {
        let types: String = (0..count).map(|at| format!("type A{at} struct {{}}\n")).collect();
        exported(&format!("{types}func main() {{ _ = A0{{}} }}"))
    };
    assert!(with_types(5900).left_out.is_empty());
    let large = with_types(6001);
    assert!(large.left_out[0].starts_with("the translation: it is past the limit for Coq of 6000 types"));
    assert_eq!(large.theorems, ["source_run", "target_run", "proved"]);
    let long = exported(&format!("func main() {{ _ = \"{}\" }}", "a".repeat(5001)));
    assert_eq!(long.left_out, ["the whole program: it is past the limit for Coq of 5000 bytes of a string"]);
    assert!(long.text.is_none() && long.theorems.is_empty());
}

#[test]
fn an_exported_term_has_identifiers_made_from_the_names() {
    let export = exported(
        "type Bé struct{ n999999999 Bè }; type Bè struct{}
        func (b Bé) get() Bè { return b.n999999999 }; func main() { _ = Bé{Bè{}}.get() }",
    );
    let text = export.text.unwrap();
    assert!(text.is_ascii() && export.legend.contains("T_B'2 is Bè"));
    assert!(
        text.contains("Method T_B (Spec M_get [] (TStruct T_B'2)) (Node (OField F_n999999999) [(FG.Var 0)])")
    );
    let imports = text.lines().filter(|line| line.contains("Featherstep") && line.contains("Import"));
    assert!(imports.map(|line| line.split(' ').nth(1)).eq([Some("Featherstep.Spec")]));
}

#[test]
fn coq_and_the_machines_quote_the_same_characters() {
    let table =
        featherstep_checker::coq::theory::FILES.iter().find(|it| it.module() == "Printable").unwrap().text;
    let words = table.split([' ', ';', ']']).filter_map(|word| word.strip_prefix("0x"));
    let edges: Vec<_> = words.map(|word| u32::from_str_radix(word.trim(), 16).unwrap()).collect();
    for c in ('\0'..=char::MAX).filter(|c| !['"', '\\'].contains(c)) {
        let shown = featherstep_languages::values::prim::Literal::Str(c.to_string().into()).to_string();
        let is_printable = edges.partition_point(|&edge| edge <= c as u32) % 2 == 1;
        assert_eq!(shown == format!("\"{c}\""), is_printable, "{c:?}");
    }
}
