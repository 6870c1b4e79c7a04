use featherstep_checker::{Options, Proof, ProofStatus, Subject, Verdict, check, prove};

use crate::{against, edited, file, options, parse, proved};

const NAT: &str = "type Any interface {}; type Nat interface { add(n Nat) Nat }
    type Zero struct {}; type Succ struct { pred Nat }; type A struct {}
    func (this Zero) add(n Nat) Nat { return n }
    func (this Succ) add(n Nat) Nat { return Succ{this.pred.add(n)} }\n";

fn proof(text: &str, edits: &[(&str, &str)]) -> Proof {
    proved(&options(|it| it.proof_budget = 200_000), text, &edited(text, edits)).proof
}

/// A program with one more method, `f@A`, whose translation is replaced by `function`.
fn of_method(method: &str, function: &str) -> ProofStatus {
    let text = format!("{NAT}func (this A) {method}\nfunc main() {{ _ = A{{}} }}");
    proof(&text, &[("f@A =", &format!("f@A = {function}; paper@A ="))]).status
}

fn cases(proof: &Proof) -> u64 {
    assert_eq!(proof.status, ProofStatus::Proved);
    proof.obligations.iter().map(|obligation| obligation.cases).sum()
}

#[test]
fn a_method_cannot_prove_itself() {
    for function in [r"\X. \Y. f@A X Y", r"\X. f@A X", r"\X. \Y. (\Z. f@A X Z) Y"] {
        assert_eq!(of_method("f() A { return this }", function), ProofStatus::Refuted, "{function}");
    }
    assert_eq!(of_method("f() A { return this.f() }", r"\X. \Y. f@A X Y"), ProofStatus::Proved);
    assert_eq!(of_method("f() A { return this.f() }", r"\X. f@A X"), ProofStatus::Refuted);
    assert_eq!(of_method("f() A { return this.f() }", r"\X. \Y. X"), ProofStatus::Refuted);
}

#[test]
fn assertions_may_pass_each_other_but_not_a_call() {
    let text = format!(
        "{NAT}type P struct {{ a Zero; b Succ }}; type Q struct {{ a Zero; b A }}
        func (this A) spin() A {{ return this.spin() }}
        func (this A) two(x Nat, y Nat) P {{ return P{{x.(Zero), y.(Succ)}} }}
        func (this A) mixed(x Nat) Q {{ return Q{{x.(Zero), this.spin()}} }}
        func main() {{ _ = A{{}} }}"
    );
    let zero = "(case x of K_Nat (K_Zero z, _) -> K_Zero z)";
    let two =
        format!(r"two@A = \_. \(x, y). case y of K_Nat (K_Succ s, _) -> K_P ({zero}, K_Succ s); old@A =");
    assert_eq!(proof(&text, &[("two@A =", &two)]).status, ProofStatus::Proved);
    let mixed = format!(r"mixed@A = \a. \(x,). (\b. K_Q ({zero}, b)) (spin@A a ()); old@A =");
    assert_eq!(proof(&text, &[("mixed@A =", &mixed)]).status, ProofStatus::Refuted);
}

#[test]
fn an_entry_must_get_a_related_receiver_and_arguments() {
    let method = "f(n Nat) Nat { return n.add(n) }";
    let call = |rest: &str| format!(r"\_. \(n,). case n of K_Nat (x, add) -> {rest}");
    assert_eq!(of_method(method, &call("add x (n,)")), ProofStatus::Proved);
    // These three are right if every entry is an `m@T`.
    for rest in [
        "case x of [K_Zero _ -> add () (n,), K_Succ _ -> add x (n,)]",
        "case x of [K_Zero _ -> (\\_. n) (add x ((),)), K_Succ _ -> add x (n,)]",
        "case x of [K_Zero _ -> add (K_A ()) (n,), K_Succ _ -> add x (n,)]",
    ] {
        assert_eq!(of_method(method, &call(rest)), ProofStatus::Refuted, "{rest}");
    }
    let devirtualised = call("case x of [K_Zero _ -> add@Zero x (n,), K_Succ _ -> add@Succ x (n,)]");
    assert_eq!(of_method(method, &devirtualised), ProofStatus::Proved);
}

#[test]
fn a_proof_that_rests_on_a_wrong_method_is_no_proof() {
    let text = format!("{NAT}func main() {{ _ = Zero{{}}.add(Zero{{}}).(Zero) }}");
    let found = proof(&text, &[("add@Succ =", r"add@Succ = \_. \(n,). n; old@A =")]);
    let status =
        |name: &str| found.obligations.iter().find(|obligation| obligation.name == name).unwrap().status;
    assert_eq!(
        [found.status, status("add@Succ"), status("add@Zero")],
        [ProofStatus::Refuted, ProofStatus::Refuted, ProofStatus::Proved]
    );
}

#[test]
fn scalars_are_tried_beside_the_literals_of_both_programs_and_at_the_ends() {
    for wrong in [
        "#eq(n, #int 77001)",
        "#gt(n, #int 5000000)",
        "#lt(#add(n, #int 1), n)",
        "#eq(#sub(n, #int 1), #int 4242)",
    ] {
        let function = format!(r"\_. \(n,). #if({wrong}, #int 0, n)");
        assert_eq!(of_method("f(n int) int { return n }", &function), ProofStatus::Refuted, "{wrong}");
    }
}

#[test]
fn a_division_by_zero_is_an_effect() {
    let method = "f(n int, d int) int { _ = n / d; return n }";
    assert_eq!(of_method(method, r"\_. \(n, d). n"), ProofStatus::Refuted);
    assert_eq!(of_method(method, r"\_. \(n, d). #if(#eq(d, #int 0), case () of [], n)"), ProofStatus::Proved);
}

#[test]
fn output_is_an_effect_in_order() {
    let text = "func f(n int) int { return 10 / n }; func main() { fmt.Print(\"a\"); x := f(0); fmt.Print(\"b\"); _ = x }";
    assert_eq!(proof(text, &[]).status, ProofStatus::Proved);
    assert_eq!(proof(text, &[("\"a\"", "\"\""), ("\"b\"", "\"ab\"")]).status, ProofStatus::Refuted);
}

#[test]
fn proving_does_not_run_main() {
    let text =
        "func f(n int) int { if n < 1 { return 1 }; return f(n - 1) + f(n - 1) }; func main() { _ = f(90) }";
    assert_eq!(proof(text, &[]).status, ProofStatus::Proved);
    let mut short = Options::default();
    short.settings.fuel.0 = 100;
    let report = against(text, &edited(text, &[]), &short);
    assert_eq!((report.verdict, report.proof_status()), (Verdict::Undecided, Some(ProofStatus::Proved)));
}

#[test]
fn independent_assertions_and_conditions_add_their_cases() {
    let list = |count, item: &dyn Fn(usize) -> String, separator| {
        (0..count).map(item).collect::<Vec<_>>().join(separator)
    };
    let text = format!(
        "type Any interface {{}}; type I interface {{ m() Any }}; type A struct {{}}; type R struct {{ {} }}\n{}
        func (this A) f({}) R {{ return R{{{}}} }}
        func g({}) int {{ return {} }}; func pick(b bool) int {{ if b {{ return 1 }}; return 2 }}
        func h({}) bool {{ return {} }}
        func main() {{ _ = A{{}} }}",
        list(12, &|at| format!("f{at} I"), "; "),
        list(10, &|at| format!("type S{at} struct {{}}; func (this S{at}) m() Any {{ return this }}"), "\n"),
        list(12, &|at| format!("x{at} Any"), ", "),
        list(12, &|at| format!("x{at}.(I)"), ", "),
        list(30, &|at| format!("b{at} bool"), ", "),
        list(30, &|at| format!("pick(b{at})"), " + "),
        list(60, &|at| format!("b{at} bool"), ", "),
        list(30, &|at| format!("(b{at} || b{})", at + 30), " && "),
    );
    assert!(cases(&proof(&text, &[])) < 400);
}

#[test]
fn a_body_in_continuation_passing_style_is_proved() {
    let add = r"(\n. \m. \k. case n of K_Nat (x, add) -> k (add x (m,)))";
    let function = format!(r"\_. \(n,). {add} n n (\a. {add} a n (\b. (\k. k b) (\r. r)))");
    assert_eq!(of_method("f(n Nat) Nat { return n.add(n).add(n) }", &function), ProofStatus::Proved);
}

#[test]
fn with_no_budget_everything_is_open_and_says_why() {
    let text = file("examples/swapped-dictionary.fg");
    let found = proved(&options(|it| it.proof_budget = 0), &text, &edited(&text, &[])).proof;
    assert_eq!(found.status, ProofStatus::Open);
    assert!(
        found.obligations[1..].iter().all(|obligation| obligation
            .reason
            .as_ref()
            .unwrap()
            .contains("budget"))
    );
}

#[test]
fn mains_runs_prove_it_only_if_they_end_and_hold_nothing_but_proved_entries() {
    let status = |main: &str, edit| {
        let text = format!(
            "{NAT}type Two struct {{ a Nat; b Nat }}; func f(n int) A {{ if n < 1 {{ return A{{}} }}; return f(n - 1) }}
            func first(a A, b Nat) A {{ return a }}; func main() {{ _ = {main} }}"
        );
        let mut options = options(|it| it.proof_budget = 20_000);
        options.settings.fuel.0 = 50_000;
        proved(&options, &text, &edited(&text, &[edit])).proof.status
    };
    assert_eq!(status("f(9000)", ("#int 9000", "#int 9001")), ProofStatus::Proved);
    assert_eq!(status("f(90000)", ("#int 90000", "#int 190000")), ProofStatus::Open);
    let slow = r"(X, \a. \b. (\_. add@Zero a b) (f@func' (K_func' ()) (#int 90000,)))";
    assert_eq!(status("Two{Zero{}, Zero{}}", ("(X, add@Zero)", slow)), ProofStatus::Open);
}

#[test]
fn the_whole_program_spares_only_methods_that_main_does_not_hold() {
    let whole = options(|it| it.whole_program = true);
    let status = |main: &str| {
        let text = format!("{NAT}type Box struct {{ n Nat }}; func main() {{ _ = {main} }}");
        proved(&whole, &text, &edited(&text, &[("add@Zero =", r"add@Zero = \_. \_. (); old@A =")]))
            .proof
            .status
    };
    assert_eq!([status("A{}"), status("Box{Zero{}}")], [ProofStatus::Proved, ProofStatus::Refuted]);
}

#[test]
fn the_methods_of_a_large_proved_program_share_their_probes() {
    let probes = |count: usize| {
        let methods: String =
            (0..count).map(|at| format!("func f{at}(a int, b int, c int) int {{ return a }}\n")).collect();
        let source = parse(&format!("{methods}func main() {{ _ = 0 }}"));
        let translation = featherstep_machines::translate(&source).unwrap();
        check(Subject::translated(&source, &translation), &Options::default()).unwrap().coverage.probes
    };
    assert_eq!([4, 32, 128].map(probes), [4 * 64, 32 * 64, 32 * 64]);
}

#[test]
fn an_assertion_with_thousands_of_implementers_is_proved() {
    let structs: String = (0..3000)
        .map(|at| format!("type S{at} struct {{}}; func (s S{at}) m() int {{ return {at} }}\n"))
        .collect();
    let source = parse(&format!(
        "type I interface {{ m() int }}\n{structs}func f(x any) int {{ return x.(I).m() }}; func main() {{ _ = 0 }}"
    ));
    let translation = featherstep_machines::translate(&source).unwrap();
    let report = prove(Subject::translated(&source, &translation), &Options::default()).unwrap();
    assert_eq!(report.proof.status, ProofStatus::Proved);
}

#[test]
fn two_diverging_runs_go_to_coq_as_their_laps() {
    let [text, target] = ["fg", "tl"].map(|it| file(&format!("checker/tests/targets/rules/two-loops.{it}")));
    let (source, options) = (parse(&text), Options::default());
    let target = featherstep_languages::tl::Program::parse(&target, &source.decls).unwrap();
    let subject = Subject::foreign(&source, &target);
    let proof = prove(subject, &options).unwrap().proof;
    let export = featherstep_checker::coq::Export::of(subject, None, &proof);
    assert!(export.theorem.unwrap().definitions.contains("ByLoops (Laps "));
}

#[test]
fn a_refusal_of_runs_that_compare_structs_is_no_bug() {
    let doubt = |main: &str| {
        let text = "type A struct{ n int }; func main() { _ = A{1} == A{2} }";
        let (source, options) = (parse(text), Options::default());
        let target = featherstep_languages::tl::Program::parse(main, &source.decls).unwrap();
        let subject = Subject::foreign(&source, &target);
        let proof = prove(subject, &options).unwrap().proof;
        let export = featherstep_checker::coq::Export::of(subject, None, &proof);
        export.theorem.unwrap().doubt
    };
    assert!(doubt("#eq((), K_A (#int 2,))").is_some());
    assert!(doubt("#eq(K_A (#int 1,), K_A (#int 2,))").is_none());
}

/// The work of each is far from linear in its source text.
#[test]
fn the_default_budget_grows_with_our_own_translations() {
    let each = |count: usize, text: &dyn Fn(usize) -> String| (0..count).map(text).collect::<String>();
    let assertions = each(6000, &|at| {
        format!("type S{at} struct {{}}; func (s S{at}) f(x Any) S{at} {{ return x.(S{at}) }}\n")
    });
    let calls = each(250, &|at| format!("if n == {at} {{ return b.get() }}; _ = b.get()\n"));
    let bound = each(600, &|at| format!("m{at}() T\n"));
    let methods = each(600, &|at| format!("func (b Box[T]) m{at}() T {{ return b.it }}\n"));
    let generic = "type Box[T any] struct { it T }; func (b Box[T]) get() T { return b.it }";
    for declarations in [
        format!("type Any interface {{}}\n{assertions}"),
        format!("{generic}; func f[T any](b Box[T], n int) T {{ {calls} return b.it }}"),
        format!(
            "{generic}; type I[T any] interface {{ {bound} }}\n{methods}
             func h[T any, U I[T]](u U, n int) T {{ if n == 0 {{ return u.m1() }}; return h[T, U](u, n - 1) }}
             func k[T any](b Box[T], n int) T {{ return h[T, Box[T]](b, n) }}"
        ),
    ] {
        let source =
            crate::as_fgg(&format!("{declarations}\ntype A struct {{}}; func main() {{ _ = A{{}} }}"));
        let translation = featherstep_machines::translate(&source).unwrap();
        let subject = featherstep_checker::Subject::translated(&source, &translation);
        let proof = prove(subject, &Options::default()).unwrap().proof;
        assert_eq!(proof.status, ProofStatus::Proved, "{declarations:.200}");
    }
}

#[test]
fn nothing_holds_by_a_proof_that_coq_refuses() {
    let mut report = crate::paper("type A struct {}; func main() { _ = A{} }", &Options::default());
    assert_eq!(report.verdict, Verdict::Holds);
    report.record(featherstep_checker::Certification::Refused("refused".into()));
    assert_eq!((report.verdict, report.proof_status()), (Verdict::Undecided, Some(ProofStatus::Open)));
    assert_eq!(
        crate::status(&report, featherstep_checker::Lemma::Program),
        featherstep_checker::Status::Undecided
    );
}
