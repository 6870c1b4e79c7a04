use featherstep_checker::{
    Lemma, Options, ProofStatus, Report, Subject, Verdict, check, prove, trace, verify,
};
use featherstep_kernel::proof::certificate::{Certificate, Rule};
use featherstep_kernel::proof::terms::{Allowance, Terms, Type};
use featherstep_kernel::proof::theory::Theory;
use featherstep_languages::fg::{self, Scheme};
use featherstep_languages::records::derivation::GenericRule;
use featherstep_languages::records::tape::Side;
use featherstep_languages::tl::syntax::Expr;
use featherstep_languages::{Arena, Outcome, Steps, tl};
use featherstep_machines::translate;

use crate::{as_fgg, file, printed, refuted};

fn own(text: &str) -> Report {
    let source = as_fgg(text);
    check(Subject::translated(&source, &translate(&source).unwrap()), &Options::default()).unwrap()
}

/// The translation, with the first `from` replaced. The status is that with no scheduled probe.
fn edited(text: &str, from: &str, to: &str) -> (Report, ProofStatus) {
    let source = as_fgg(text);
    assert!(printed(&source).contains(from), "{from} is not in {}", printed(&source));
    let target = tl::Program::parse(&printed(&source).replacen(from, to, 1), &source.decls).unwrap();
    let mut unprobed = Options::default();
    (unprobed.settings.probes, unprobed.settings.calls) = (0, 0);
    let subject = Subject::foreign(&source, &target);
    (check(subject, &Options::default()).unwrap(), prove(subject, &unprobed).unwrap().proof.status)
}

const LAYERS: &str = "
    type Any interface{}
    type Show interface{ show() Any; hide() Any }
    type Hide interface{ hide() Any }
    type A struct{}
    type B struct{}
    type Box[T Any] struct{ x T }
    type Two[T Any, U Any] struct{}
    func (a A) show() Any { return A{} }
    func (a A) hide() Any { return B{} }
    func (b Box[T Show]) show() Any { return b.x.show() }
    func (b Box[T Hide]) hide() Any { return b.x.hide() }
    func (a A) lift[T Show](x T) Show { return Box[T]{x} }
    func (a A) wrap() Show { return Box[A]{a} }
    func (a A) narrow(x Any) Any { return x.(Two[A, B]) }
    func (a A) both() Two[A, A] { return Two[A, A]{} }
    func (a A) ask(x Any) Any { return x.(Show) }
    func (a A) unshown() Any { return Box[B]{B{}} }
    func (a A) use() Any { return a.lift[A](a).hide() }
    func main() { _ = A{} }";

#[test]
fn a_program_with_no_type_parameters_gets_the_papers_translation() {
    let text = file("examples/overview.go");
    assert_eq!((printed(&as_fgg(&text)), as_fgg(&text).scheme()), (printed(&crate::parse(&text)), None));
}

#[test]
fn a_program_is_proved_however_many_instances_it_has() {
    let layers = own(LAYERS);
    assert_eq!(
        (layers.verdict, layers.proof_status(), layers.bound),
        (Verdict::Holds, Some(ProofStatus::Proved), None)
    );
    let endless = own(&file("corpus/programs/generics/layered-evidence.fgg"));
    assert_eq!((endless.verdict, endless.proof_status()), (Verdict::Holds, Some(ProofStatus::Proved)));
    let found = endless.dictionaries.unwrap();
    assert_eq!(
        (found.instances, found.representations, found.representation_steps()),
        (None, true, Steps(45))
    );
}

#[test]
fn representations_appear_only_where_something_looks_at_them() {
    let has = |main: &str| {
        let text = format!(
            "type A struct{{}}; type P[T any] struct{{}}; func id[T any](x T) any {{ return x }}; func main() {{ _ = {main} }}"
        );
        assert_eq!(own(&text).proof_status(), Some(ProofStatus::Proved), "{main}");
        printed(&as_fgg(&text)).contains("K_type'")
    };
    assert!(!has("id(P[A]{})") && !has("id(P[A]{}).(A)"));
    assert!(has("id(P[A]{}).(P[int])") && has("id(P[A]{}) == id(P[int]{})"));
}

#[test]
fn wrong_evidence_in_a_method_that_main_never_calls_is_refuted_and_has_no_proof() {
    for (from, to) in [
        // An entry of the evidence inside an entry.
        (r"K_Show (X, show@A, hide@A)", r"K_Show (X, hide@A, hide@A)"),
        // The weaker bound takes the wrong slot.
        ("K_Hide (X, X2)", "K_Hide (X, X1)"),
        ("K_Two (K_type'A (), K_type'A ())", "K_Two (K_type'A (), K_type'B ())"),
        ("(same@' (A1, B1), same@' (A2, B2))", "(same@' (A1, B1),)"),
        ("K_Box (X_x, R1)", "K_Box (X_x, K_type'B ())"),
        (
            "coerce'Show@' (R1, ()), coerce'Hide@' (R1, ())",
            r"\X. coerce'Show@' (R1, ()) X, \X. coerce'Hide@' (R1, ()) X",
        ),
    ] {
        let (report, unprobed) = edited(LAYERS, from, to);
        assert_eq!((report.verdict, unprobed), (Verdict::Refuted, ProofStatus::Refuted), "{from}");
    }
}

#[test]
fn a_target_that_is_right_only_at_the_programs_instances_is_refuted_at_another() {
    let text =
        "type A struct{}; type B struct{}; func id[T any](x T) T { return x }; func main() { _ = id(A{}) }";
    let (report, unprobed) = edited(text, "X_x;", "case X_x of K_A Y -> K_A Y;");
    assert_eq!(
        (report.verdict, report.proof_status(), unprobed),
        (Verdict::Refuted, Some(ProofStatus::Refuted), ProofStatus::Refuted)
    );
}

#[test]
fn an_entry_is_probed_on_its_receiver_where_its_method_has_no_arguments() {
    let text = "type Never interface{ never() Never }; type M interface{ m(x Never) M }
        type A struct{}; type B[T any] struct{}
        func (a A) boxed() M { return a }; func (a A) m(x Never) M { return a }
        func (b B[T]) m(x Never) M { return b }; func main() { _ = A{} }";
    assert_eq!(edited(text, "K_M (X, m@A)", "K_M (X, m@B)").0.verdict, Verdict::Refuted);
}

#[test]
fn what_follows_a_call_that_always_panics_may_be_anything() {
    let text = "type A struct{}; type B struct{}; type Box[T any] struct{}; type Pair struct{ l Box[B]; r A }
        func (a A) fail(x any) Box[B] { return x.(Box[B]) }
        func (a A) after() A { return Pair{a.fail(a), a}.r }
        func main() { _ = A{} }";
    assert_eq!(edited(text, "(X1, X2) -> X2", "(X1, X2) -> X1").1, ProofStatus::Proved);
    let passing = text.replace("a.fail(a)", "a.fail(Box[B]{})");
    assert_eq!(edited(&passing, "(X1, X2) -> X2", "(X1, X2) -> X1").0.verdict, Verdict::Refuted);
}

#[test]
fn a_wrong_entry_in_mains_result_refutes_the_theorem() {
    let text = LAYERS.replace("_ = A{} }", "_ = Box[Show]{A{}.wrap()} }");
    let (report, _) = edited(&text, "K_Show (X, show@A, hide@A)", "K_Show (X, hide@A, hide@A)");
    assert!(report.refuted_from.is_some(), "{:?}", report.lemmas);
}

#[test]
fn every_changed_variable_method_or_constructor_breaks_the_derivation() {
    let source = as_fgg(LAYERS);
    let translation = translate(&source).unwrap();
    let syntax = &translation.target.syntax;
    // The functions on representations come last, and are no part of it.
    let last = syntax.main;
    let mut broken = 0;
    for (term, other) in syntax
        .expr_ids()
        .take(last.index())
        .flat_map(|term| ["C1", "R1", "K_type'B", "K_Hide", "hide@A"].map(|other| (term, other)))
    {
        let mut changed = syntax.clone();
        let name = changed.names.intern(other);
        changed[term] = match (&syntax[term], &other[..1]) {
            (Expr::Var(_), "C" | "R") => Expr::Var(name),
            (Expr::Constructor(_), "K") => Expr::Constructor(name),
            (Expr::Method(_), "h") => Expr::Method(name),
            _ => continue,
        };
        let is_same = changed[term] == syntax[term];
        let Ok(target) = tl::Program::link(changed, &source.decls) else { continue };
        let subject = Subject { source: &source, target: &target, derivation: Some(&translation.derivation) };
        assert_eq!(featherstep_kernel::derivation::check(subject, &translation.derivation).is_ok(), is_same);
        broken += usize::from(!is_same);
    }
    assert!(broken > 80, "{broken}");
}

#[test]
fn a_wrong_cast_fails_its_witness() {
    let source = as_fgg(&LAYERS.replace("_ = A{} }", "_ = A{}.narrow(A{}.both()) }"));
    let derivation = translate(&source).unwrap().derivation;
    let wrong = printed(&source).replace("same@' (A2, B2)", "same@' (A2, A2)");
    let target = tl::Program::parse(&wrong, &source.decls).unwrap();
    let report = check(
        Subject { source: &source, target: &target, derivation: Some(&derivation) },
        &Options::default(),
    )
    .unwrap();
    assert!(refuted(&report.lemmas).contains(&Lemma::Destructors.id()), "{:?}", report.lemmas);
}

#[test]
fn the_new_rules_cost_what_the_table_says() {
    let report = own(&LAYERS.replace("_ = A{} }", "_ = A{}.ask(Box[A]{A{}}.show()).(Hide).hide().(B) }"));
    assert_eq!(report.verdict, Verdict::Holds);
    let steps = |report: &Report, rule| {
        report
            .dictionaries
            .as_ref()
            .unwrap()
            .cost
            .iter()
            .find(|row| row.rule == rule)
            .map(|row| row.tl_steps.0)
    };
    assert_eq!(
        [GenericRule::TdCallGeneric, GenericRule::TdConsVarIface].map(|rule| steps(&report, rule)),
        [Some(6), Some(1)]
    );
    assert_eq!(
        steps(&own(&LAYERS.replace("_ = A{} }", "_ = A{}.wrap() }")), GenericRule::TdConsGenericIface),
        Some(7)
    );
}

#[test]
fn types_may_be_very_deep_or_very_wide() {
    let nest = |wrapper: &str, depth: u32, last: &str| {
        own(&format!(
            "type A struct{{}}; type One[T any] struct{{}}; type Two[T any, U any] struct{{}}
             func nest[T any](n int) bool {{ if n == 0 {{ return {last} }}; return nest[{wrapper}](n - 1) }}
             func main() {{ _ = nest[A]({depth}) }}"
        ))
    };
    let same = "any(One[T]{}).(One[T]) == One[T]{}";
    let deep = nest("One[T]", 100_000, same);
    assert_eq!((deep.verdict, deep.fg.value.as_deref()), (Verdict::Holds, Some("true")));
    assert_eq!(nest("Two[T, T]", 60, "One[T]{} == One[T]{}").verdict, Verdict::Holds);
}

#[test]
fn a_cast_on_a_type_with_too_many_leaves_is_undecided() {
    let source = as_fgg(
        "type Two[T any, U any] struct{}
         func nest[T any](n int) any { if n == 0 { return any(Two[T, T]{}).(Two[T, T]) }; return nest[Two[T, T]](n - 1) }
         func main() { _ = nest[int](60) }",
    );
    let mut options = Options::default();
    options.settings.fuel = Steps(1000);
    let report = check(Subject::translated(&source, &translate(&source).unwrap()), &options).unwrap();
    assert_eq!(
        (report.verdict, report.fg.outcome, report.tl.outcome),
        (Verdict::Undecided, Outcome::Value, Outcome::OutOfFuel)
    );
}

#[test]
fn a_certificate_never_hides_a_type_that_an_assertion_looks_at() {
    let report = own(
        "type Any interface{}; type Ok interface{ ok() Any }; type A struct{}; type B struct{}; type W[T Any] struct{}
         func (a A) ok() Any { return a }
         func (w W[T Ok]) ok() Any { return w }
         func (a A) run[T Any, U Any, V Any](x Ok) Any { return a.run[U, V, W[B]](a.up(W[T]{}).(Ok)) }
         func (a A) up(x Any) Any { return x }
         func main() { _ = A{}.run[A, W[A], W[W[A]]](A{}) }",
    );
    assert_eq!((report.verdict, report.fg.outcome), (Verdict::Holds, Outcome::Panic));
}

#[test]
fn a_zero_value_follows_its_type_and_is_never_nil() {
    let text = |argument| {
        format!(
            "type P[T any] struct{{ x T; n int }}; func zero[T any]() T {{ var z T; return z }}; func main() {{ _ = zero[{argument}]() }}"
        )
    };
    let report = own(&text("P[P[string]]"));
    assert_eq!(
        (report.verdict, report.fg.value.as_deref()),
        (Verdict::Holds, Some(r#"P[P[string]]{P[string]{"", 0}, 0}"#))
    );
    assert!(
        fg::Program::parse_for(&text("P[any]"), Some(Scheme::Dictionaries))
            .err()
            .unwrap()
            .message
            .contains("nil")
    );
}

#[test]
fn a_trace_keeps_its_scheme_and_every_type_that_it_builds() {
    let source = as_fgg(&file("corpus/programs/generics/table.fg"));
    let (translation, mut written) = (translate(&source).unwrap(), Vec::new());
    let subject = Subject::translated(&source, &translation);
    trace(subject, &Options::default(), &mut written).unwrap();
    let report = check(subject, &Options::default()).unwrap();
    assert_eq!(verify(&written[..], &Options::default()), Ok(report));

    let stored = file("checker/tests/fixtures/v2-dictionaries.jsonl");
    let report = verify(stored.as_bytes(), &Options::default()).unwrap();
    assert_eq!((report.verdict, report.fg.steps), (Verdict::Holds, Steps(6)));
    for (from, to) in [(r#""tag":"type'Dot""#, r#""tag":"type'Ground""#), (r#","scheme":"dictionaries""#, "")]
    {
        assert!(
            stored.contains(from)
                && verify(stored.replacen(from, to, 1).as_bytes(), &Options::default()).is_err(),
            "{from}"
        );
    }
}

#[test]
fn coq_has_a_theorem_unless_a_program_needs_a_zero_value_or_a_name() {
    let theorem = |text: &str, is_own: bool| {
        let (source, options) = (as_fgg(text), Options::default());
        let translation = translate(&source).unwrap();
        let own = Subject::translated(&source, &translation);
        let subject = if is_own { own } else { Subject::foreign(&source, &translation.target) };
        let proof = prove(subject, &options).unwrap().proof;
        featherstep_checker::coq::Export::of(subject, None, &proof).theorem
    };
    assert!(theorem(LAYERS, true).unwrap().accepting.contains("translation_related"));
    assert!(theorem(LAYERS, false).unwrap().accepting.contains("GenericCertified.certified_if"));
    let with = |body: &str| {
        format!(
            "type I interface{{ m() A }}; type A struct{{}}; type W[T any] struct{{}}
            func (a A) f[T I](x T) any {{ {body} }}; func main() {{ _ = A{{}} }}"
        )
    };
    for is_own in [true, false] {
        for (body, op) in [
            ("return 1", "OLiteral"),
            ("return any(x).(I)", "OConvert"),
            ("y := x; return y", "OLet (TVar 0)"),
        ] {
            assert!(theorem(&with(body), is_own).unwrap().definitions.contains(op), "{body}");
        }
        for body in ["var z T; return z", r#"return fmt.Sprintf("%#v", W[T]{})"#] {
            assert!(
                theorem(&with(body), is_own).unwrap_err().contains("zero value of a type variable"),
                "{body}"
            );
        }
    }
}

#[test]
fn a_main_with_variables_has_its_type_in_full() {
    let source = as_fgg("type B[T any] struct{ x T }; func main() { x := 1; var y any = B[int]{x} }");
    assert_eq!((source.decls.name(source.ty()), source.type_arguments(source.main).len()), ("B", 1));
}

#[test]
fn no_variable_stands_for_a_type_with_a_methods_own_in_it() {
    let source = as_fgg(
        "type A struct{}; type W[T any] struct{}; type Box[T any] struct{}
         type Own interface{ m[U any](x U) A }; type Within interface{ m[U any](x W[U]) A }; type Plain interface{ m[U any](x A) A }
         func (b Box[T]) m[U any](x T) A { return A{} }
         func main() { _ = A{} }",
    );
    let (decls, arena) = (&source.decls, Arena::new());
    let allowance = Allowance { work: u64::MAX, memory: usize::MAX };
    let mut terms = Terms::new(decls, Theory::new(decls, None).inhabitants, &arena, allowance);
    let unknown = terms.unknown(Type::of(terms.of_types()));
    let ty = terms.named(decls.declared("Box").unwrap(), &[unknown]);
    let v = terms.unknown(ty);
    for (interface, answer) in [("Own", Ok(false)), ("Within", Ok(false)), ("Plain", Err(unknown))] {
        let to = terms.named(decls.declared(interface).unwrap(), &[]).term.unwrap();
        assert_eq!(terms.passes(v, to), answer, "{interface}");
    }
}

/// A lemma's shape may give a closure any tuple beside the right evidence.
#[test]
fn a_closure_that_uses_its_evidence_tuple_is_not_taken_for_an_applied_method() {
    let source = as_fgg(
        "type A struct{}; type Box[T any] struct{}
         func (b Box[T]) m() A { return A{} }; func main() { _ = Box[A]{}.m() }",
    );
    let main_with = |body: &str| {
        let text = format!(
            r"let m@Box = \E. case E of (C,) -> \X. \(). {body}; in m@Box (\X. K_any (X,),) (K_Box ()) ()"
        );
        let target = tl::Program::parse(&text, &source.decls).unwrap();
        let unfolded = [vec![Rule::Unfold(Side::Tl); 2], vec![Rule::Match, Rule::Done]].concat();
        let found = Certificate { proofs: vec![None, Some(unfolded)], ..Certificate::default() };
        let checked =
            featherstep_kernel::proof::check(Subject::foreign(&source, &target), &found, false, usize::MAX);
        checked.assumes(1).map(drop).map_err(|refusal| refusal.rule)
    };
    assert_eq!(main_with(r"(\_. K_A ()) C"), Ok(()));
    assert_eq!(main_with(r"(\_. K_A ()) E"), Err("Match"));
}

#[test]
fn the_papers_figure_leaves_these_programs_out() {
    let source = as_fgg(LAYERS);
    let translation = translate(&source).unwrap();
    let subject = Subject::translated(&source, &translation);
    assert!(
        check(subject, &crate::options(|it| it.as_written = true))
            .unwrap_err()
            .message
            .contains("--as-written")
    );
}

#[test]
fn a_trace_is_replayed_with_the_inference_and_the_unicode_of_its_version() {
    for (name, version, output) in [
        ("v2-former-go", 2, "Pair[interface {}]{first:7, second:7} \"\u{1fac6}"),
        ("v3-current-go", 3, "Pair[int]{first:7, second:7} \"\\U0001fac6"),
    ] {
        let stored = file(&format!("checker/tests/fixtures/{name}.jsonl"));
        let report = verify(stored.as_bytes(), &Options::default()).unwrap();
        assert!(report.verdict == Verdict::Holds && report.output.contains(output), "{}", report.output);
        let other =
            stored.replacen(&format!("\"version\":{version}"), &format!("\"version\":{}", 5 - version), 1);
        assert!(verify(other.as_bytes(), &Options::default()).is_err());
    }
}

#[test]
fn a_proved_method_is_not_blamed_for_a_wrong_one_in_the_arguments_of_its_entries() {
    let source = as_fgg(&file("corpus/programs/generics/map-both.fgg"));
    let wrong = printed(&source).replace("K_Fork (X1, X2) -> X2", "K_Fork (X1, X2) -> X1");
    let target = tl::Program::parse(&wrong, &source.decls).unwrap();
    let options = crate::options(|it| it.probe_proved = true);
    let proof = prove(Subject::foreign(&source, &target), &options).unwrap().proof;
    let refuted = proof.obligations.iter().filter(|it| it.status == ProofStatus::Refuted);
    assert_eq!(proof.status, ProofStatus::Refuted);
    assert!(refuted.map(|it| &it.name).all(|name| name == "each@Fork" || name == "main"));
}

#[test]
fn a_method_that_never_returns_needs_no_related_arguments() {
    let text = "type A struct{}; type Box[T any] struct{ x T }
        func (a A) grow[T any](x T) A { return a.grow[Box[T]](Box[T]{x}) }; func main() { _ = A{} }";
    assert_eq!(edited(text, "K_Box (X_x,)", "K_A (X_x,)").1, ProofStatus::Proved);
    assert_eq!(edited(text, "(K_Box (X_x,),", "((), K_Box (X_x,),").1, ProofStatus::Refuted);
}

#[test]
fn an_assertion_to_a_variable_does_not_rest_on_the_formatters() {
    let text = "type Box[T any] struct{ x T }; func as[T any](x any) T { return x.(T) }
        func main() { if (false) { fmt.Println(Box[int]{1}) } }";
    let source = as_fgg(text);
    let target = printed(&source).replace("#string \"}\"", "#string \"]\"");
    assert_ne!(target, printed(&source));
    let target = tl::Program::parse(&target, &source.decls).unwrap();
    let options = crate::options(|it| it.probe_proved = true);
    assert_eq!(
        prove(Subject::foreign(&source, &target), &options).unwrap().proof.status,
        ProofStatus::Proved
    );
}

#[test]
fn a_method_that_returns_a_variable_formats_its_struct_where_that_is_string() {
    let declared = "type Cell[T any] struct{ v T }; func (c Cell[T]) String() T { return c.v }
        type Two[T any, U comparable] struct{ T1 T; U1 U }
        func (t Two[T, U]) Error() T { return t.T1 }; func (t Two[T, U]) String() U { return t.U1 }
        func (t Two[T, U]) GoString() U { return t.U1 }
        type Own struct{}; func (o Own) String[T any]() string { return \"no\" }
        func show[T any](x T) string { return fmt.Sprint(x) }";
    for (operands, printed) in [
        (r#"Cell[string]{"a"}, Cell[int]{1}, Cell[any]{"a"}, Own{}"#, "a {1} {a} {}"),
        (r#"Two[string, string]{"e", "s"}, Two[int, string]{1, "s"}"#, "e s"),
        (
            r#"show(Two[Cell[string], int]{Cell[string]{"a"}, 1}), Cell[Cell[string]]{Cell[string]{"a"}}"#,
            "{a 1} {{a}}",
        ),
        (
            r#"fmt.Sprintf("%#v %#v", Two[int, string]{1, "g"}, Two[int, int]{1, 2})"#,
            "g main.Two[int,int]{T1:1, U1:2}",
        ),
    ] {
        let text = format!("{declared}\nfunc main() {{ fmt.Println({operands}) }}");
        for source in [as_fgg(&text), crate::parse(&text)] {
            let translation = translate(&source).unwrap();
            let subject = Subject::translated(&source, &translation);
            let report = featherstep_checker::check(subject, &Options::default()).unwrap();
            assert_eq!((report.verdict, report.output.trim_end()), (Verdict::Holds, printed));
            let proof = prove(subject, &Options::default()).unwrap().proof;
            assert_eq!(proof.status, ProofStatus::Proved);
        }
    }
}

#[test]
fn an_old_trace_that_misprints_is_refused_and_one_that_does_not_still_holds() {
    let verified = |name: &str| {
        verify(file(&format!("checker/tests/fixtures/{name}.jsonl")).as_bytes(), &Options::default())
    };
    for name in ["v2-misprinted", "v2-misprinted-and-cut"] {
        assert!(verified(name).unwrap_err().message.contains("records a wrong run"), "{name}");
    }
    assert_eq!(verified("v2-printed-rightly").unwrap().verdict, Verdict::Holds);
}
