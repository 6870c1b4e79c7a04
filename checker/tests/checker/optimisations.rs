//! Arithmetic and loops: what a compiler writer would try, and the same with a mistake in it.

use featherstep_checker::{Options, ProofStatus, Subject, check, prove};
use featherstep_languages::tl;

use crate::{file, options, parse, proved};
use ProofStatus::{Open, Proved, Refuted};

const MIN: &str = "-9223372036854775808";

/// A bare number or a string in `body` stands for its scalar.
fn scalars(body: &str) -> String {
    let word = |word: &str| match word.trim_end_matches([',', ')', ';', ']']) {
        number if number.parse::<i64>().is_ok() => format!("(#int {number}){}", &word[number.len()..]),
        text if text.starts_with('"') => format!("(#string {text}){}", &word[text.len()..]),
        _ => word.to_owned(),
    };
    body.replace('(', "( ").split_whitespace().map(word).collect::<Vec<_>>().join(" ")
}

fn surviving() -> Options {
    options(|it| (it.probe_proved, it.proof_budget) = (true, 4_000_000))
}

fn assert_all(cases: impl IntoIterator<Item = (String, String, ProofStatus)>) {
    let wrong = |(source, target, wanted): (String, String, ProofStatus)| {
        let report = proved(
            &surviving(),
            &format!("{source}\nfunc main() {{ _ = 0 }}"),
            &format!("let {} in #int 0", scalars(&target)),
        );
        let why: Vec<_> = report.proof.obligations.iter().flat_map(|obligation| &obligation.reason).collect();
        (report.proof.status != wanted).then(|| format!("{target} is {:?}: {why:?}", report.proof.status))
    };
    let wrong: Vec<_> = cases.into_iter().filter_map(wrong).collect();
    assert!(wrong.is_empty(), "{}", wrong.join("\n\n"));
}

fn expressions(result: &str, cases: &[(&str, &str, ProofStatus)]) {
    assert_all(cases.iter().map(|&(source, target, wanted)| {
        let source = format!(
            "func f(a int, b int, s string) {result} {{ {}{source} }}",
            if source.contains("return") { "" } else { "return " }
        );
        (source, format!(r"f@func' = \_. \(A, B, S). {};", target.replace("MIN", MIN)), wanted)
    }));
}

#[test]
fn ring_identities_are_proved() {
    expressions(
        "int",
        &[
            ("(a+b)*(a-b)", "#sub(#mul(A, A), #mul(B, B))", Proved),
            ("(a+b)*(a-b)", "#add(#mul(A, A), #mul(B, B))", Refuted),
            ("a*4611686018427387904*4 + b", "B", Proved),
            ("a*4611686018427387904*2 + b", "B", Refuted),
            ("-(-a) + 0*b", "A", Proved),
            ("(a+1)/(b+b)", "#div(#add(1, A), #mul(2, B))", Proved),
        ],
    );
}

#[test]
fn strings_are_joined_in_order() {
    expressions(
        "string",
        &[
            (r#""<" + ("" + s + "/") + ">""#, r#"#add("<", #add(S, "/>"))"#, Proved),
            (r#"s + "a" + "b""#, r#"#add(S, "ba")"#, Refuted),
            (r#"s + "a""#, r#"#add("a", S)"#, Refuted),
        ],
    );
}

#[test]
fn comparisons_are_of_words_that_wrap() {
    expressions(
        "bool",
        &[
            ("a > 7", "#ge(A, 8)", Proved),
            ("a-b == 0", "#eq(A, B)", Proved),
            ("a-b < 0", "#lt(A, B)", Refuted),
            ("a < b || a == b", "#le(A, B)", Proved),
            ("a > 3 && a > 9", "#gt(A, 9)", Proved),
            ("-a < 0", "#gt(A, 0)", Refuted),
            ("a*2 == b*2", "#eq(A, B)", Refuted),
            ("a*3 == 1234567", "#bool #false", Refuted),
            ("a%2 == 0", "#eq(#mul(#div(A, 2), 2), A)", Proved),
            ("a%2 != 0", "#eq(#rem(A, 2), 1)", Refuted),
        ],
    );
}

#[test]
fn a_long_ladder_of_comparisons_with_constants_is_decided() {
    let ladder = |wrong: i64, wanted| {
        let source: String = (0..100).map(|at| format!("if x < {} {{ return {at} }}; ", 3 * at)).collect();
        let rung = |rest, at| format!("#if(#le(X, {}), {at}, {rest})", 3 * at - i64::from(at != wrong));
        let target = (0..100).rev().fold("-1".to_owned(), rung);
        (
            format!("func f(x int) int {{ {source}return -1 }}"),
            format!(r"f@func' = \_. \(X,). {target};"),
            wanted,
        )
    };
    assert_all([ladder(-1, Proved), ladder(77, Refuted)]);
}

#[test]
fn a_comparison_of_structs_is_that_of_their_fields() {
    let source = "type P struct { x int; s string }; type R struct { p P; on bool }; func eq(a R, b R) bool { return a == b }";
    let comparing = |last: &str, wanted| {
        let target = format!(
            r"eq@func' = \_. \(K_R (K_P (X, S), A), K_R (K_P (Y, T), B)).
                #if(#eq(S, T), #if(#eq(A, B), {last}, #bool #false), #bool #false);"
        );
        (source.to_owned(), target, wanted)
    };
    assert_all([
        comparing("#eq(#sub(X, Y), 0)", Proved),
        comparing("#bool #true", Refuted),
        // Only the solver finds two numbers that are so far apart.
        comparing("#eq(#mul(X, 1024), #mul(Y, 1024))", Refuted),
    ]);
}

#[test]
fn division_keeps_its_panic_and_its_overflow() {
    expressions(
        "int",
        &[
            ("a / 1", "A", Proved),
            ("a / -1", "#neg(A)", Proved),
            ("a % -1", "0", Proved),
            ("a / -1", "#if(#eq(A, MIN), 0, #neg(A))", Refuted),
            ("a / 2 / 2", "#div(A, 4)", Proved),
            ("a - a/8*8", "#rem(A, 8)", Proved),
            ("a*2/2", "A", Refuted),
            ("a/b*0", "0", Refuted),
            ("0/b", "0", Refuted),
            ("a/a", "1", Refuted),
            ("if b == 0 { return 0 }; return a / b", "#if(#ne(B, 0), #div(A, B), 0)", Proved),
            ("if b > 0 { return a / b }; return 0", "#if(#ge(B, 0), #div(A, B), 0)", Refuted),
            ("if a < 0 { return -a }; return a", "#if(#gt(A, 0), A, #neg(A))", Proved),
            ("if a > 5 { if a < 3 { return 1 / b } }; return 2", "2", Proved),
            ("if a > 5 { if a+1 < 3 { return 1 } }; return 2", "2", Refuted),
        ],
    );
}

fn loops(source: &str, cases: &[(&str, ProofStatus)]) {
    assert_all(cases.iter().map(|&(target, wanted)| (source.into(), target.into(), wanted)));
}

const TRIANGLE: &str = "func f(n int) int { if n <= 0 { return 0 }; return n + f(n-1) }";

#[test]
fn an_accumulator_is_guessed() {
    let with = |worker: &str| {
        format!(r"f@func' = \_. \(N,). go@L (N, 0); go@L = \(N, A). #if(#le(N, 0), A, {worker});")
    };
    loops(
        TRIANGLE,
        &[
            (&with("go@L (#sub(N, 1), #add(N, A))"), Proved),
            (&with("go@L (#sub(N, 1), #sub(A, N))"), Refuted),
            (&with("#if(#eq(N, 1), #add(A, 1), go@L (#sub(N, 2), #add(A, #sub(#mul(N, 2), 1))))"), Proved),
            (&with("#if(#eq(N, 1), #add(A, 1), go@L (#sub(N, 2), #add(A, #mul(N, 2))))"), Refuted),
            (
                r"f@func' = \_. \(N,). go@L 0 N; go@L = \A. \N. #if(#gt(N, 0), go@L (#add(A, N)) (#sub(N, 1)), A);",
                Proved,
            ),
        ],
    );
    let text = r#"func f(n int, s string) string { if n <= 0 { return "." }; return s + f(n-1, s+"'") }"#;
    let with = |joined: &str| {
        format!(
            r#"f@func' = \_. \(N, S). go@L (N, S, ""); go@L = \(N, S, A). #if(#le(N, 0), #add(A, "."), go@L (#sub(N, 1), #add(S, "'"), {joined}));"#
        )
    };
    loops(text, &[(&with("#add(A, S)"), Proved), (&with("#add(S, A)"), Refuted)]);
}

#[test]
fn a_loop_that_is_wrong_only_after_many_laps_is_never_proved() {
    let counting = |lap: &str| {
        format!(
            r"f@func' = \_. \(N,). go@L (N, 0, 0); go@L = \(N, A, I). #if(#le(N, 0), A, #if(#eq(I, {lap}), A, go@L (#sub(N, 1), #add(A, N), #add(I, 1))));"
        )
    };
    let adding = r"f@func' = \_. \(N,). go@L (N, 0); go@L = \(N, A). #if(#le(N, 0), A, go@L (#sub(N, 1), #if(#gt(A, 4000000000000000000), A, #add(A, N))));";
    loops(TRIANGLE, &[(&counting("40"), Refuted), (&counting("123456789012"), Open), (adding, Open)]);
}

#[test]
fn tail_calls_are_merged() {
    let source = "func even(n int) bool { if n == 0 { return true }; return odd(n-1) }
                  func odd(n int) bool { if n == 0 { return false }; return even(n-1) }";
    let with = |next: &str| {
        format!(
            r"even@func' = \_. \(N,). go@L (#bool #true, N); odd@func' = \_. \(N,). go@L (#bool #false, N);
          go@L = \(B, N). #if(#eq(N, 0), B, go@L ({next}, #sub(N, 1)));"
        )
    };
    loops(source, &[(&with("#not(B)"), Proved), (&with("B"), Refuted)]);
}

const LISTS: &str =
    "type L interface { keep(k int) L; count() int }; type N struct{}; type C struct { h int; t L }
    func (l N) keep(k int) L { return l }
    func (l C) keep(k int) L { if l.h > k { return C{l.h, l.t.keep(k)} }; return l.t.keep(k) }
    func (l N) count() int { return 0 }
    func (l C) count() int { return 1 + l.t.count() }";

#[test]
fn a_worker_may_be_specialised_to_a_struct_or_a_constant() {
    let source = |step: &str| {
        format!(
            "type Step interface {{ cost() int }}; type Unit struct {{}}; type Scale struct {{ k int }}
            func (Unit) cost() int {{ return 1 }}; func (s Scale) cost() int {{ return s.k }}
            func walk(s Step, n int) int {{ if n <= 0 {{ return 0 }}; return s.cost() + walk(s, n-1) }}
            func start(n int, k int) int {{ return 1 + walk({step}, n) }}; func main() {{ _ = 0 }}"
        )
    };
    let status = |step: &str, lemma: &str, worker: &str, call: &str| {
        let target = scalars(&format!(
            r"let cost@Unit = \_. \_. 1; cost@Scale = \(K_Scale (K,)). \_. K;
            walk@func' = \F. \(S, N). #if(#le(N, 0), 0,
                #add(case S of K_Step (X, M) -> M X (), walk@func' F (S, #sub(N, 1))));
            go@Loop = {worker}; start@func' = \_. \(N, K). #add(1, {call}); in 0"
        ));
        proved(&options(|it| it.proof_budget = 400_000), &source(step), &format!("{lemma}\n{target}"))
            .proof
            .status
    };
    let adding = |cost| format!(r"\N. #if(#le(N, 0), 0, #add({cost}, go@Loop (#sub(N, 1))))");
    assert_eq!(status("Unit{}", "", &adding(1), "go@Loop N"), Proved);
    assert_eq!(status("Scale{3}", "", &adding(3), "go@Loop N"), Proved);
    assert_eq!(
        status("Scale{3}", "", &adding(3), "#if(#le(N, 0), 0, #add(3, go@Loop (#sub(N, 1))))"),
        Proved
    );
    assert_eq!(status("Scale{4}", "", &adding(3), "go@Loop N"), Refuted);
    // The lemma is true, and is not about this call.
    assert_eq!(
        status("Scale{k}", "-- lemma: go@Loop N = walk(Scale{3}, N)", &adding(3), "go@Loop N"),
        Refuted
    );

    let summing = r"\(N, K, A). #if(#le(N, 0), A, go@Loop (#sub(N, 1), K, #add(A, K)))";
    assert_eq!(status("Scale{k}", "", summing, "go@Loop (N, K, 0)"), Proved);
    let counting = r"\(N, K, A). #if(#le(N, 0), #mul(A, K), go@Loop (#sub(N, 1), K, #add(A, 1)))";
    let lemma = "-- lemma: go@Loop (N, K, A) = A * K + walk(Scale{K}, N)";
    assert_eq!(status("Scale{k}", lemma, counting, "go@Loop (N, K, 0)"), Proved);
}

fn with_lists(function: &str) -> String {
    let methods = r"keep@N = \L. \(K,). K_L (L, keep@N, count@N); count@N = \L. \(). 0;
        keep@C = \(K_C (H, K_L (T, P, Q))). \(K,). #if(#gt(H, K), K_L (K_C (H, P T (K,)), keep@C, count@C), P T (K,));
        count@C = \L. \(). count@W (L, 0); count@W = \(L, A). case L of [K_N U -> A, K_C (H, K_L (T, P, Q)) -> count@W (T, #add(A, 1))];";
    format!("{methods} {function}")
}

#[test]
fn two_traversals_are_fused() {
    let direct = |test: &str| {
        with_lists(&format!(
            r"f@func' = \F. \(K_L (L, P, Q), K). case L of [K_N U -> 0, K_C (H, T) -> #if({test}(H, K), #add(f@func' F (T, K), 1), f@func' F (T, K))];"
        ))
    };
    let looping = |step: &str| {
        with_lists(&format!(
            r"f@func' = \F. \(L, K). go@W (L, K, 0);
          go@W = \(K_L (L, P, Q), K, A). case L of [K_N U -> A, K_C (H, T) -> go@W (T, K, #if(#gt(H, K), #add(A, {step}), A))];"
        ))
    };
    loops(
        &format!("{LISTS}\nfunc f(l L, k int) int {{ return l.keep(k).count() }}"),
        &[
            (&direct("#gt"), Proved),
            (&direct("#ge"), Refuted),
            (&looping("1"), Proved),
            (&looping("2"), Refuted),
        ],
    );
}

#[test]
fn a_call_does_not_stand_in_for_itself() {
    let source = "func f(n int) int { return g(n) }; func g(n int) int { return n }";
    loops(
        source,
        &[
            (r"f@func' = \F. \X. f@func' F X; g@func' = \F. \(N,). N;", Refuted),
            (r"f@func' = \F. \X. g@func' F X; g@func' = \F. \X. f@func' F X;", Refuted),
        ],
    );
}

#[test]
fn only_a_call_that_always_returns_is_dropped() {
    let dropped = with_lists(r"f@func' = \F. \(L, K). K;");
    loops(
        &format!("{LISTS}\nfunc f(l L, k int) int {{ _ = l.keep(k).count(); return k }}"),
        &[(&dropped, Proved)],
    );
    for (callee, function) in [
        ("return 1 / k", "#div(1, K)"),
        ("if k == 5 { return g(k) }; return 0", "#if(#eq(K, 5), g@func' F (K,), 0)"),
    ] {
        let target = format!(r"f@func' = \F. \(K,). K; g@func' = \F. \(K,). {function};");
        loops(
            &format!("func f(k int) int {{ _ = g(k); return k }}; func g(k int) int {{ {callee} }}"),
            &[(&target, Refuted)],
        );
    }
}

#[test]
fn a_worker_that_returns_is_not_taken_for_one_that_never_does() {
    let with = |body: &str| format!(r"f@func' = \_. \(N,). go@L N; go@L = \N. {body};");
    loops(
        "func f(n int) int { return 1 + f(n+1) }",
        &[(&with("go@L N"), Proved), (&with("#if(#eq(N, 9), 0, go@L N)"), Refuted)],
    );
}

#[test]
fn anything_may_follow_a_call_that_never_returns() {
    for (callee, function, wanted) in [
        ("return 1 + g(k+1)", "#add(1, g@func' F (#add(K, 1),))", Proved),
        ("if k > 0 { return g(k) }; return f(k)", "#if(#gt(K, 0), g@func' F (K,), f@func' F (K,))", Proved),
        ("if k != 7 { return g(k) }; return 0", "#if(#ne(K, 7), g@func' F (K,), 0)", Refuted),
        (
            "if k != 7 && g(k) > 0 { return 1 }; return 0",
            "#if(#if(#ne(K, 7), #gt(g@func' F (K,), 0), #bool #false), 1, 0)",
            Refuted,
        ),
    ] {
        let target =
            format!(r"f@func' = \F. \(K,). #add(g@func' F (K,), 2); g@func' = \F. \(K,). {function};");
        loops(
            &format!("func f(k int) int {{ return g(k) + 1 }}; func g(k int) int {{ {callee} }}"),
            &[(&target, wanted)],
        );
    }
}

fn horner(lemma: &str) -> Result<featherstep_checker::Proof, featherstep_languages::Error> {
    let (source, text) = (parse(&file("examples/horner.fg")), file("examples/horner.tl"));
    let text = text.replace("-- lemma: digits@Loop (N, W, S) = W * digits(N) + S", lemma);
    // A lemma survives printing, as it must in a trace.
    let text = tl::Program::parse(&text, &source.decls).unwrap().syntax.print().text;
    prove(Subject::foreign(&source, &tl::Program::parse(&text, &source.decls).unwrap()), &surviving())
        .map(|report| report.proof)
}

#[test]
fn a_stated_lemma_is_an_obligation_and_never_an_assumption() {
    assert_eq!(horner("-- lemma: digits@Loop (N, W, S) = S + digits(N) * W").unwrap().status, Proved);
    for wrong in [
        "W * digits(N) + S + 0 * W + 1",
        "W * digits(N)",
        "digits(N) + S",
        "never digits(N)",
        "W * digits(N) + S * S",
    ] {
        let proof = horner(&format!("-- lemma: digits@Loop (N, W, S) = {wrong}")).unwrap();
        let stated =
            proof.obligations.iter().find(|obligation| obligation.name.contains("stated lemma")).unwrap();
        assert_eq!((proof.status, stated.status), (Open, Open), "{wrong}");
    }
}

#[test]
fn a_lemma_is_read_however_its_comment_is_written() {
    let lemma = "digits@Loop (N, W, S) = W * digits(N) + S";
    for start in ["--lemma:", "-- Lemma: ", "--- LEMMA : ", "-- lemma ", "-- Lemma 1: "] {
        for end in ["", " -- weight", "--1", " -- \"a"] {
            assert_eq!(horner(&format!("{start}{lemma}{end}")).unwrap().status, Proved, "{start}{end}");
        }
    }
    for prose in ["-- Lemma 2: it holds if x = y".into(), format!("-- -- lemma: {lemma}")] {
        assert_eq!(horner(&prose).unwrap().status, Open);
    }
    let text = r#"let f@A = \X. #string "-- lemma: no"; -- lemma: f@A "--" = f() -- why
        in ()"#;
    let target = tl::Program::parse(text, &parse("func main() {}").decls).unwrap();
    assert_eq!(target.syntax.lemmas(), [(r#"f@A "--" = f()"#.to_owned(), 1)]);
}

#[test]
fn a_stated_lemma_may_have_a_receiver_constructors_literals_and_several_arguments() {
    let source = "type W struct { base int }; func main() { _ = 0 }
        func (w W) digits(n int) int { if n <= 0 { return 0 }; return w.base*w.digits(n-1) + n }";
    let status = |pattern: &str| {
        let target = format!(
            r#"-- lemma: go@Loop R ({pattern}, A, S) = S - (-A) * (R.digits(N))
            let digits@W = \R. \(N,). go@Loop R (K_Count "left" #true digits@W N, #int 1, #int 0);
              go@Loop = \R. \(K_Count T B F N, A, S). #if(#le(N, #int 0), S, case R of K_W (Base,) ->
                go@Loop R (K_Count T B F (#sub(N, #int 1)), #mul(A, Base), #add(S, #mul(A, N))));
            in #int 0"#
        );
        proved(&Options::default(), source, &target).proof.status
    };
    assert_eq!(status(r#"K_Count "left" #true digits@W (N)"#), Proved);
    assert_eq!(status(r#"K_Count "right" #true digits@W N"#), Open);
}

#[test]
fn a_lemma_that_cannot_be_read_is_an_error_with_its_line() {
    for (lemma, why) in [
        ("digits@Loop (N, W, S)", "needs a `=`"),
        ("= digits(N)", "a function of the target"),
        ("digits@Loop (N, W = digits(N)", "a pattern"),
        ("digits@Loop N = other(N)", "no `other`"),
        ("digits@Loop N = digits(N - 1)", "distinct variables"),
        ("digits@Loop N = digits(N) / 2", "found `/`"),
        ("digits@Loop N = digits(N) + digits(N)", "found `(`"),
        ("digits@Loop N W = digits(N)", "plain variables"),
        ("digits@Loop N =", "needs a call"),
        ("digits@Loop (N, W, S) = W * digits(N) + Sum", "`Sum` is not bound"),
        ("digits@Loop (N, W, S) = W * digits(M) + S", "`M` is not bound"),
        ("digits@Loop (N, K_Nope, S) = digits(N) + S", "no `K_Nope`"),
        ("digits@Loop (N, no@Loop, S) = digits(N) + S", "no `no@Loop`"),
        ("digits@Loop N = digits(N", "needs a `)`"),
        ("digits@Loop N = (digits(N) + 1", "expected `)`"),
        ("digits@Loop N = digits(N) + ?", "a variable, a number or a string"),
        ("digits@Loop N = never digits(N) + 1", "only a call follows `never`"),
        (&format!("digits@Loop N = digits(N){}", " + 0".repeat(200)), "at most 400 words"),
    ] {
        let error = horner(&format!("-- lemma: {lemma}")).unwrap_err().message;
        assert!(error.contains("line 1 of the target") && error.contains(why), "{lemma}: {error}");
    }
}

#[test]
fn an_open_loop_shows_where_the_sides_part_and_a_skeleton() {
    let proof = horner("").unwrap();
    let case = proof.obligations.iter().find_map(|obligation| obligation.case.as_ref()).unwrap();
    assert_eq!(
        (&case.conditions[..], case.at.as_deref()),
        (&["(0 < n) is true".to_owned()][..], Some("8:11, `digits(n-1)`"))
    );
    assert!(
        case.advice.as_ref().unwrap().ends_with("-- lemma: digits@Loop (N, A1, A2) = digits(N)"),
        "{case:?}"
    );
}

#[test]
fn only_a_method_that_is_wrong_everywhere_suggests_the_whole_program() {
    let advice = |name: &str| {
        proved(&Options::default(), &file(&format!("{name}.fg")), &file(&format!("{name}.tl"))).proof.advice
    };
    assert!(
        ["arguments-unboxed", "dead-method-removed"]
            .iter()
            .all(|name| advice(&format!("checker/tests/targets/right/{name}")).is_some())
    );
    assert_eq!(advice("examples/clamp"), None);
}

#[test]
fn a_question_that_is_too_hard_for_the_budget_is_open() {
    let (source, target) = (
        "func f(a int, b int) int { return a / b * b + a % b }; func main() { _ = 0 }",
        r"let f@func' = \_. \(A, B). (\_. A) (#div(A, B)); in #int 0",
    );
    assert!(advice(source, target, 400_000).contains("beyond the solver"));
}

/// What an open target's first method is told to try.
fn advice(source: &str, target: &str, budget: u64) -> String {
    let proof = proved(&options(|it| it.proof_budget = budget), source, target).proof;
    assert_eq!(proof.status, Open);
    proof.obligations[1].case.clone().unwrap().advice.unwrap()
}

#[test]
fn a_larger_budget_is_advised_only_where_it_would_help() {
    // The target tests its flags in the opposite order, so each choice of them is a case.
    let flags = |count: usize| {
        let names = || (0..count).map(|at| format!("B{at}"));
        let source = format!(
            "func one(b bool) int {{ if b {{ return 1 }}; return 0 }}; func f({} bool) int {{ return {} }}
            func main() {{ _ = 0 }}",
            names().collect::<Vec<_>>().join(", "),
            names().map(|name| format!("one({name})")).collect::<Vec<_>>().join(" + ")
        );
        let sum = names()
            .fold("#int 0".to_owned(), |sum, name| format!("#add(#if({name}, #int 1, #int 0), {sum})"));
        let target = format!(
            r"let f@func' = \_. \({},). {sum}; one@func' = \_. \(B,). #if(B, #int 1, #int 0); in #int 0",
            names().collect::<Vec<_>>().join(", ")
        );
        let proof = proved(&Options::default(), &source, &target).proof;
        proof.obligations.into_iter().find_map(|it| it.case?.advice)
    };
    assert_eq!(flags(4), None);
    assert_eq!(flags(13).unwrap(), "raise --proof-budget");
    assert!(flags(40).unwrap().starts_with("the cases multiply"));
}

#[test]
fn a_wrong_entry_in_a_large_result_ends_the_probes() {
    let source = parse(
        "type List interface{ size() int }; type Nil struct{}; type Cons struct{ tail List }
        func (Nil) size() int { return 0 }; func (l Cons) size() int { return l.tail.size() + 1 }
        func (l Nil) of(n int) List { if n == 0 { return l }; return Cons{l.of(n-1)} }
        func main() { _ = Nil{}.of(300) }",
    );
    let text = "let size@Nil = \\L. \\(). #int 0; size@Cons = \\(K_Cons (K_List (T, M),)). \\(). #add(M T (), #int 1);
        of@Nil = \\L. \\(N,). #if(#eq(N, #int 0), K_List (L, size@Nil),
            K_List (K_Cons (of@Nil L (#sub(N, #int 1),),), \\X. \\(). N));
        in of@Nil (K_Nil ()) (#int 300,)";
    let target = tl::Program::parse(text, &source.decls).unwrap();
    let (options, subject) = (Options::default(), Subject::foreign(&source, &target));
    let report = check(subject, &options).unwrap();
    assert!(report.verdict.name() == "refuted" && report.coverage.unprobed > 250, "{:?}", report.coverage);
}
