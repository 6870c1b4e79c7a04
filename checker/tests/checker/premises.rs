//! Premises of the proof kernel, each with a right target that is proved and an edit that it stops.

use featherstep_checker::{ProofStatus, Scope, Subject, prove};
use featherstep_languages::tl;

use crate::{as_fgg, on_one_line, options, printed};
use ProofStatus::{Open, Proved, Refuted};

/// The first `from` becomes `to`. An edit that is `Open` is one that no probe can show to be wrong.
type Edit<'a> = (&'a str, &'a str, ProofStatus);

/// `own` has methods that take the place of the translation's, or are added to them.
fn assert_edits(source: &str, own: &str, whole_program: bool, edits: &[Edit]) {
    let source = as_fgg(source);
    let mut text = printed(&source);
    for definition in own.split_inclusive(';').map(on_one_line) {
        let start = format!(" {} = ", definition.split(' ').next().unwrap());
        match text.find(&start) {
            Some(at) => text.replace_range(at + 1..=at + text[at..].find(';').unwrap(), &definition),
            None => text.insert_str("let".len(), &format!(" {definition}")),
        }
    }
    let status = |text: &str| {
        let target = tl::Program::parse(text, &source.decls).unwrap_or_else(|why| panic!("{why}: {text}"));
        let options = options(|it| (it.whole_program, it.proof_budget) = (whole_program, 400_000));
        prove(Subject::foreign(&source, &target), &options).unwrap().proof.status
    };
    assert_eq!(status(&text), Proved, "{text}");
    let unexpected = |&(from, to, wanted): &Edit| {
        assert!(text.contains(from), "{from} is not in {text}");
        let found = status(&text.replacen(from, to, 1));
        (found != wanted).then(|| format!("{to} is {found:?}"))
    };
    assert_eq!(edits.iter().filter_map(unexpected).collect::<Vec<_>>(), [""; 0]);
}

const CORE: &str = "
    type Any interface {}
    type I interface { id() Any }
    type Two interface { one() Any; two() Any }
    type A struct {}
    type B struct {}
    type C struct {}
    type P struct { x Any }
    func (a A) id() Any { return a }
    func (b B) id() Any { return b }
    func (c C) id(x Any) Any { return x }
    func (p P) one() Any { return p.x }
    func (p P) two() Any { return p }\n";

#[test]
fn a_value_is_related_only_in_the_form_of_its_type() {
    let source = format!("{CORE} func (a A) same(x Any) Any {{ return x }}; func main() {{ _ = A{{}} }}");
    let edits = [
        (r"(\X. K_Any (X,)) X_a", "X_a", Refuted),
        (r"\(X_x,). X_x", r"\(X_x,). K_Any (X_x,)", Refuted),
        (r"(\X. K_Any (X,)) X_a", "K_Any (K_Untupled X_a)", Refuted),
    ];
    assert_edits(&source, "", false, &edits);
}

/// `first` and `second` use one lambda for their entries, so the lemma that is guessed for one is tried for the other.
fn assert_entries(body: &str, captured: &str, edits: &[Edit]) {
    let source = format!(
        "{CORE} func (a A) first(i I) I {{ return a }}; func (a A) second(i I) I {{ return a }}
         func main() {{ _ = A{{}} }}"
    );
    let own = format!(
        r"entry@' = \Z. \R. \(). (\_. K_Any (R,)) ({body}); other@' = \Z. \R. \(). R;
          first@A = \A. \(I,). K_I (A, entry@' ({captured}));
          second@A = \B. \(I,). K_I (B, entry@' ({captured}));"
    );
    assert_edits(&source, &own, false, edits);
}

#[test]
fn a_lemma_about_an_entry_holds_only_for_what_fits_its_shape() {
    let second = "(B, entry@' (I))";
    assert_entries(
        "case Z of K_I (V, M) -> case V of [K_A U -> (), K_B U -> ()]",
        "I",
        &[
            (second, "(B, other@' (I))", Refuted),
            (second, "(B, entry@' (()))", Refuted),
            // C has a method of that name, with another signature.
            (second, "(B, entry@' (K_I (K_C (), id@C)))", Refuted),
        ],
    );
    assert_entries(
        "case Z of K_Left U -> U",
        "K_Left ()",
        &[
            ("(B, entry@' (K_Left", "(B, entry@' (K_Right", Refuted),
            ("(B, entry@' (K_Left", "(B, entry@' (K_Left ()", Refuted),
        ],
    );
}

#[test]
fn an_entry_that_a_closure_keeps_must_be_related_to_its_method() {
    let source = format!(
        "{CORE} type Three interface {{ three() Any }}; func (p P) three() Any {{ return p.one() }}
         func (p P) first(t Two) Three {{ return t.(P) }}; func (p P) second(t Two) Three {{ return t.(P) }}
         func main() {{ _ = A{{}} }}"
    );
    let own = r"through@' = \M. \R. \(). M R ();
        first@P = \_. \(K_Two (V, M, N),). K_Three (V, through@' M);
        second@P = \_. \(K_Two (W, M, N),). K_Three (W, through@' M);";
    assert_edits(&source, own, false, &[("(W, through@' M", "(W, through@' N", Refuted)]);
}

const WALK: &str = "
    type Step interface { next(x N) N; stay(x N) N }
    type N interface {}
    type Z struct {}
    type S struct { n N }
    type Add struct { n N }
    type List interface { walk(s Step, t Step, n int, x N) N }
    type End struct {}
    type Cons struct { tail List }
    func (a Add) next(x N) N { return S{a.n} }
    func (a Add) stay(x N) N { return x }
    func (_ Z) next(x N) N { return S{x} }
    func (_ Z) stay(x N) N { return x }
    func (l End) walk(s Step, t Step, n int, x N) N { return x }
    func (l Cons) walk(s Step, t Step, n int, x N) N {
        if n == 0 { return x }
        return l.tail.walk(t, s, n - 1, s.next(x))
    }
    func (_ Z) start(l Cons, s Step, t Step, n int, x N) N { return l.walk(s, t, n, x) }
    func main() { _ = Z{} }";

#[test]
fn a_worker_must_be_given_each_piece_of_the_call_again() {
    let worker = |start: &str, pattern: &str, again: &str| {
        format!(
            r"start@Z = \_. \(L, K_Step (V, M, O), K_Step (W, Q, R), #int I, X). walk@Loop (L, {start}, I, X);
              walk@Loop = \(L, {pattern}, I, X). case L of [
                K_End U -> X,
                K_Cons (K_List (T, U),) ->
                  #if(#eq(#int I, #int 0), X, case #sub(#int I, #int 1) of #int J -> walk@Loop (T, {again}))];"
        )
    };
    let apart = worker("V, M, W, Q", "V, M, W, Q", "W, Q, V, M, J, M V (X,)");
    let edits = [
        ("(T, W, Q, V, M, J,", "(T, W, Q, V, M, I,", Refuted),
        ("(T, W, Q, V, M,", "(T, W, Q, W, M,", Refuted),
        ("(T, W, Q, V, M,", "(T, W, Q, V, Q,", Refuted),
    ];
    assert_edits(WALK, &apart, false, &edits);
    let held = worker("M V, Q W", "G, H", "H, G, J, G (X,)");
    assert_edits(WALK, &held, false, &[("(T, H, G,", "(T, G, H,", Refuted)]);
}

#[test]
fn a_function_that_a_worker_holds_is_of_the_same_method() {
    let source = WALK.replace("walk(t, s,", "walk(s, t,");
    let own = r"start@Z = \_. \(L, K_Step (V, M, O), T, I, X). walk@Loop (L, M V, O V, T, I, X);
        walk@Loop = \(L, G, H, S, I, X). case L of [
            K_End U -> X,
            K_Cons (K_List (T, U),) -> #if(#eq(I, #int 0), X, walk@Loop (T, G, H, S, #sub(I, #int 1), G (X,)))];";
    assert_edits(&source, own, false, &[("(T, G, H,", "(T, H, G,", Refuted)]);
}

#[test]
fn a_result_goes_to_the_exit_of_its_own_cut() {
    let source = "func f(x bool, y bool, z bool) int { return pick(x && !(y && z)) }
        func pick(b bool) int { if b { return 1 }; return 2 }; func main() { _ = 0 }";
    let own = r"f@func' = \F. \(X, Y, Z).
        (\Outer. #if(X, (\Inner. #if(Y, Inner Z, Inner Y)) (\B. Outer (#not(B))), Outer X)) (\B. pick@func' F (B,));";
    assert_edits(
        source,
        own,
        false,
        &[
            ("Inner Z", "Z", Refuted),
            ("Inner Z", "Outer Z", Refuted),
            ("Inner Z", r"(\_. Inner Y) (Inner Z)", Refuted),
        ],
    );
}

#[test]
fn main_does_not_rest_on_a_method_that_has_no_proof() {
    let source =
        "type Any interface {}; type I[T Any] interface { id(x T) T }; type A struct {}; type B struct {}
        type H struct { x Any }; func (a A) id(x Any) Any { return x }; func main() { _ = MAIN }";
    for main in ["A{}.id(A{})", "H{A{}}.x.(I[Any]).id(A{})"] {
        let source = as_fgg(&source.replace("MAIN", main));
        let text = printed(&source);
        let wrong = text.replacen(r"\(X_x,). X_x", r"\(X_x,). K_Any (K_A (),)", 1);
        let target = tl::Program::parse(&wrong, &source.decls).unwrap();
        let report = prove(Subject::foreign(&source, &target), &options(|it| it.whole_program = true));
        assert_eq!(report.unwrap().proof.scope(), Some(Scope::Main), "{main}");
    }
}

const GENERIC: &str = "
    type Any interface {}
    type Show interface { show() Any }
    type Two interface { one() Any; two() Any }
    type Taker interface { take[U Any](u U) Any }
    type A struct {}
    type B struct {}
    type Box[T Any] struct { x T }
    type Taking struct {}
    func (a A) show() Any { return a }
    func (b Box[T]) one() Any { return b.x }
    func (b Box[T]) two() Any { return b }
    func (_ Taking) take[U Any](u U) Any { return Box[U]{u}.one() }
    func (_ Taking) hold[U Any](u U) Any { return Box[U]{u} }
    func (a A) pass[V Show](t Taker, v V) Any { return t.take[V](v) }
    func (a A) wrap[V Any](b Box[V]) Two { return b }
    func (a A) call[V Any, W Any](b Box[V], c Box[V]) Any { return b.one() }
    func (a A) cast[V Any, W Any](x Any, y Any) V { return x.(V) }
    func (a A) text(s string) Any { return s }
    func (a A) boxed(x A) Any { return x }
    func (a A) literal() Any { return B{} }
    func main() { _ = A{} }";

#[test]
fn evidence_has_one_related_item_for_each_place() {
    let weakened = r"\X. (\X. case X of K_Show (X, X1) -> K_Any (X,)) (C1 X)";
    let edits = [
        ("(C1 X), R1)", "(C1 X), R1, R1)", Refuted),
        (weakened, "C1", Refuted),
        ("(C1 X), R1)", "(C1 X), ())", Open),
    ];
    assert_edits(GENERIC, "", false, &edits);
}

#[test]
fn a_generic_entry_is_its_own_method_with_its_own_evidence() {
    let edits = [
        (
            "(X, one@Box (C1, R1), two@Box (C1, R1))) X_b",
            "(X, two@Box (C1, R1), two@Box (C1, R1))) X_b",
            Refuted,
        ),
        ("(X, one@Box (C1, R1), two@Box (C1, R1))) X_b", "(X, one@Box, two@Box (C1, R1))) X_b", Refuted),
        ("one@Box (C1, R1) X_b ()", "two@Box (C1, R1) X_b ()", Refuted),
        ("one@Box (C1, R1) X_b ()", "one@Box (C1, R1) X_c ()", Refuted),
        ("one@Box (C1, R1) X_b ()", "one@Box (C2, R1) X_b ()", Refuted),
    ];
    assert_edits(GENERIC, "", false, &edits);
}

#[test]
fn the_entry_of_one_instance_does_not_serve_another() {
    let source = "type Any interface {}; type One interface { one() Any }; type Box[T Any] struct { x T }; type A struct {}
        func (b Box[T]) one() Any { return b.x }
        func (a A) first(x One, y One) One { return x }; func main() { _ = A{} }";
    let own = r"first@A = \_. \(K_One (X, M), K_One (Y, N)). case X of K_Box U -> case Y of K_Box V -> K_One (X, M);";
    assert_edits(source, own, false, &[("K_One (X, M);", "K_One (X, N);", Refuted)]);
}

#[test]
fn a_value_keeps_its_constructor_under_dictionaries() {
    let edits = [
        (r"(\X. K_Any (X,)) X_s", "case X_s of #string S -> K_Any (#int S,)", Refuted),
        (r"(\X. K_Any (X,)) X_x;", "case X_x of K_A U -> K_Any (K_B U,);", Refuted),
        (r"(\X. K_Any (X,)) (K_B ())", "K_Any (K_Box (K_A (), K_type'A ()),)", Refuted),
    ];
    assert_edits(GENERIC, "", false, &edits);
}

#[test]
fn a_cast_is_of_the_asserted_value_to_the_asserted_type() {
    let cast = "cast@' (R1, Y)) X_x";
    let edits = [(cast, "cast@' (R2, Y)) X_x", Refuted), (cast, "cast@' (R1, Y)) X_y", Refuted)];
    assert_edits(GENERIC, "", false, &edits);
}

#[test]
fn a_cast_that_the_source_lacks_needs_a_clause_and_a_value_of_its_type() {
    let source = "type Any interface {}; type A struct {}; type B struct {}; type Box[T Any] struct {}
        func (a A) ask(x Any) Box[A] { return x.(Box[A]) }; func (a A) keep(b Box[A], c Box[B]) A { return a }
        func main() { _ = A{} }";
    let own = r"keep@A = \A. \(B, C). (\_. A) (cast@' (K_type'Box (K_type'A (),), B));";
    let edits = [
        ("(),), B))", "(),), C))", Refuted),
        ("(K_type'Box (K_type'A (),), B))", "(K_type'A (), A))", Refuted),
    ];
    assert_edits(source, own, false, &edits);
}

#[test]
fn a_value_that_only_the_target_makes_has_types_but_is_not_taken_to_meet_their_bounds() {
    let source = "type Any interface {}; type Show interface { show() Any }; type A struct {}; type B struct {}
        type Shown[T Show] struct {}; func (a A) show() Any { return a }; func (s Shown[T]) show() Any { return s }
        func (a A) ask(x Any) Any { return x.(Shown[A]) }; func (a A) give() Show { return a }; func main() { _ = A{} }";
    let own =
        r"give@A = \A. \(). (\_. K_Show (A, show@A)) (#eq(K_Any (K_Shown (K_type'B (),),), K_Any (A,)));";
    // B is no Show. To suppose that it is would leave the case with no instance, and prove any result.
    let edits = [
        ("K_Show (A, show@A)) (#eq", "K_Show (A, give@A)) (#eq", Refuted),
        ("K_Shown (K_type'B (),),), K_Any", "K_Shown (K_A (),),), K_Any", Open),
    ];
    assert_edits(source, own, false, &edits);
}

#[test]
fn values_without_representations_are_not_compared() {
    let source = "type Any interface {}; type A struct {}; type Box[T Any] struct {}
        func (a A) first(x Any, y Any) Any { return x }; func main() { _ = A{} }";
    assert_edits(source, "", false, &[("X_y). X_x", "X_y). #if(#eq(X_x, X_y), X_y, X_x)", Open)]);
}

#[test]
fn a_run_proves_no_main_whose_entry_lacks_its_evidence() {
    let source = "type Any interface {}; type One interface { one() Any }; type A struct {}; type Box[T Any] struct { x T }
        type H struct { o One }; func (b Box[T]) one() Any { return b.x }; func main() { _ = H{Box[A]{A{}}} }";
    assert_edits(source, "", true, &[(r"one@Box (\X. K_Any (X,),)", "one@Box", Refuted)]);
}

#[test]
fn two_operations_or_two_methods_are_not_one_for_having_the_same_operands() {
    let source = "func f(a int, b int) int { return a / b }; func main() { _ = 0 }";
    assert_edits(source, "", false, &[("#div(", "#rem(", Refuted)]);
    let source = format!(
        "{CORE} type Both struct {{ x, y Any }}; func (a A) both(t Two) Both {{ return Both{{t.one(), t.two()}} }}
         func main() {{ _ = A{{}} }}"
    );
    let own = r"both@A = \_. \(K_Two (V, M, N),). (\R. K_Both (R, N V ())) (M V ());";
    assert_edits(&source, own, false, &[("(R, N V ())", "(R, R)", Refuted)]);
}

#[test]
fn a_call_may_be_left_out_only_if_it_always_returns() {
    let source = "type N interface { size(p P) A }; type A struct {}; type S struct { n N }; type P struct { n N }
        type Pair struct { x, y A }; func (a A) size(p P) A { return a }; func (s S) size(p P) A { return BODY }
        func (p P) ask() A { return p.n.(A) }; func (a A) drop(p P) A { return Pair{p.n.size(p), a}.y }
        func main() { _ = A{} }";
    for (body, wanted) in [("s.n.size(p)", Proved), ("p.ask()", Refuted), ("p.n.size(p)", Refuted)] {
        let edit = (r"drop@A = \X_a. \(X_p,).", r"drop@A = \X_a. \_. X_a; unused@' = \X_a. \(X_p,).", wanted);
        assert_edits(&source.replace("BODY", body), "", false, &[edit]);
    }
}

#[test]
fn a_call_on_an_interface_may_return() {
    let source = format!(
        "{CORE} func (a A) inner(i I) Any {{ return i.id() }}; func (a A) outer(i I) Any {{ return a.inner(i) }}
         func main() {{ _ = A{{}} }}"
    );
    let call = "inner@A X_a (X_i,)";
    assert_edits(&source, "", false, &[(call, &format!(r"(\_. K_Any (K_C (),)) ({call})"), Refuted)]);
}

#[test]
fn a_function_prints_nothing_on_its_receiver() {
    // There are no arguments, so only the receiver can be tried.
    let source = "type A struct {}; type Never interface { no() A }; func (a A) f(n Never) A { return a }
        func main() { _ = 0 }";
    let edit = (r"\(X_n,). X_a", r#"(\_. \(X_n,). X_a) (#print(#string "!"))"#, Refuted);
    assert_edits(source, "", false, &[edit]);
}

#[test]
fn the_functions_on_representations_must_be_the_schemes_to_the_letter() {
    let source = "type Any interface {}; type A struct {}; type B struct {}
        func (a A) cast[V Any](x Any) V { return x.(V) }; func (a A) zero[V Any]() V { var v V; return v }
        func main() { _ = A{}.zero[int]() }";
    let edits = [
        ("K_B _ -> K_type'B ()", "K_B _ -> K_type'A ()", Refuted),
        ("K_B _ -> K_type'B ()", "K_Other _ -> K_type'B ()", Refuted),
        ("K_B _ -> K_type'B ()", "K_B -> K_type'B ()", Refuted),
        (", K_B _ -> K_type'B ()", "", Refuted),
        ("-> #int 0", "-> #int 1", Refuted),
        ("cast@' (R1, Y)) X_x", "zero@' R1) X_x", Refuted),
        ("zero@' R1", "case () of []", Refuted),
    ];
    assert_edits(source, "", false, &edits);
}

#[test]
fn an_assertion_is_decided_by_whole_signatures_and_for_each_type() {
    let source =
        "type Any interface {}; type Get[T Any] interface { get() T }; type A struct {}; type B struct {}
        type Pick[T Any] interface { pick[U Any, V Any](u U, v V) U }; type H struct { x Any }
        func (a A) get() A { return a }; func (a A) pick[U Any, V Any](u U, v V) V { return v }
        func (b B) some(x Any) Any { return x.(Get[A]) }; func (b B) none(a A) Any { return H{a}.x.(Pick[A]) }
        func (b B) bounded[V Get[A]](v V) Any { return v.(Get[B]) }; func main() { _ = A{} }";
    let edits = [
        ("some@B =", r"some@B = \_. \_. case () of []; unused@' =", Refuted),
        ("none@B =", r"none@B = \_. \(A,). K_Any (A,); unused@' =", Refuted),
        (
            "bounded@B =",
            r"bounded@B = \_. \(V, C, R). case C V of K_Get (X, M) -> K_Any (X,); unused@' =",
            Refuted,
        ),
    ];
    assert_edits(source, "", false, &edits);
}

#[test]
fn a_method_with_no_receivers_must_still_take_its_evidence() {
    let source =
        "type Any interface {}; type Never interface { no() Never }; type Box[T Any] struct { n Never }
        func (b Box[T]) get() Never { return b.n }; func main() { _ = 0 }";
    assert_edits(source, "", false, &[(r"get@Box = \(C1,).", r"get@Box = \(C1, C2).", Refuted)]);
}

#[test]
fn evidence_in_a_closure_counts_only_if_it_is_all_that_the_method_was_given() {
    let own = r"one@Box = \E. case case E of [(C, R) -> E, K_Wrapped T -> T] of (C, R) ->
        \(K_Box (X, Y)). \(). case E of (D, S) -> D X;";
    let edit = (
        "(X, one@Box (C1, R1), two@Box (C1, R1))) X_b",
        "(X, one@Box (K_Wrapped (C1, R1)), two@Box (C1, R1))) X_b",
        Refuted,
    );
    let source = GENERIC
        .replace("Box[U]{u}.one()", "u")
        .replace("b.one()", "b")
        .replace("V { return x.(V) }", "Any { return x.(Box[V]) }");
    assert_edits(&source, own, false, &[edit]);
}
