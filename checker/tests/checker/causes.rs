use featherstep_checker::{Cause, Options, ProofStatus, Report};

use crate::{against, edited, file};

const SOURCE: &str = "type Coin interface { flip() Coin; keep() Coin }
type Heads struct {}
func (this Heads) flip() Coin { return this }
func (this Heads) keep() Coin { return this.flip().flip() }
type Tails struct {}
func (this Tails) flip() Coin { return Heads{} }
func (this Tails) keep() Coin { return this }
func (this Tails) toss() Coin { return this.keep() }
func main() { _ = Tails{}.toss() }";

fn first_cause(report: &Report) -> &str {
    &report.causes[0].obligation
}

#[test]
fn a_wrong_entry_is_named_with_its_slot_and_its_place_in_both_texts() {
    let target = edited(SOURCE, &[("(X, flip@Tails, keep@Tails)", "(X,\n  keep@Tails, keep@Tails)")]);
    let report = against(SOURCE, &format!("-- mine\n{target}"), &Options::default());
    let [cause] = &report.causes[..] else { panic!("{:?}", report.causes) };
    assert_eq!(cause.obligation, "keep@Tails");
    assert_eq!(
        cause.why,
        "slot 1 of a dictionary for Coin, which is for flip, holds `keep@Tails` and should hold `flip@Tails`"
    );
    let place = cause.target.as_ref().unwrap();
    assert_eq!((place.line, place.column, &place.marked[..]), (3, 3, "keep@Tails"));
    assert_eq!((cause.source.line, cause.source.column, &cause.source.marked[..]), (7, 40, "this"));
    assert_eq!(cause.counterexample.as_ref().unwrap().probes[0].method, "keep@Tails");

    let obligations = report.proof.unwrap().obligations;
    let toss = obligations.iter().find(|it| it.name == "toss@Tails").unwrap();
    assert_eq!((toss.status, toss.through.as_deref()), (ProofStatus::Refuted, Some("keep@Tails")));
}

#[test]
fn main_and_a_missing_function_can_be_causes() {
    let report = against(SOURCE, &edited(SOURCE, &[("in toss@Tails", "in flip@Tails")]), &Options::default());
    assert_eq!(first_cause(&report), "main");
    let report = against(
        "type A struct {}; func (A) f() A { return A{} }; func main() { _ = A{} }",
        "K_A ()",
        &Options::default(),
    );
    assert_eq!((first_cause(&report), &report.causes[0].target), ("f@A", &None));
}

#[test]
fn a_function_that_is_written_by_hand_is_found_without_our_translation_of_it() {
    let [source, target] =
        ["fg", "tl"].map(|it| file(&format!("checker/tests/targets/wrong/joined-key.{it}")));
    assert_eq!(first_cause(&against(&source, &target, &Options::default())), "same@func'");
}

#[test]
fn a_right_target_has_no_cause() {
    assert_eq!(against(SOURCE, &edited(SOURCE, &[]), &Options::default()).causes, []);
}

const AREAS: &str = "type Shape interface { area() int }
type Square struct { side int }
func (s Square) area() int { return s.side * s.side }
type Dot struct {}
func (Dot) area() int { return 0 }
func twice(s Shape, n int) int { if n > 70 { return 2 * s.area() }; return n }
func main() { _ = twice(Square{2}, 1) }";

/// The cause of a target whose `twice` is written by hand, and does this for a large n.
fn cause_of_twice(large: &str) -> Cause {
    let target = format!(
        r"let area@Square = \(K_Square (A,)). \_. #mul(A, A); area@Dot = \_. \_. #int 0;
twice@func' = \_. \P. case P of (K_Shape (V, _), N) ->
  #if(#le(N, #int 70), N,
{large});
in #int 1"
    );
    against(AREAS, &target, &Options::default()).causes.swap_remove(0)
}

#[test]
fn in_a_function_that_is_written_by_hand_the_place_is_that_of_the_panic_or_of_the_wrong_value() {
    let cause = cause_of_twice("#mul(#int 2, case V of K_Square (A,) -> #mul(A, A))");
    let place = cause.target.unwrap();
    assert_eq!(
        (place.line, place.column, &place.marked[..]),
        (4, 14, "case V of K_Square (A,) -> #mul(A, A)")
    );
    assert_eq!(cause.why, "on the failing input, TL panics here, and FG does not");

    let cause = cause_of_twice("case V of [K_Dot _ -> #int 0,\nK_Square (A,) -> #mul(A, A)]");
    let place = cause.target.unwrap();
    assert_eq!((place.line, &place.marked[..], &cause.source.marked[..]), (5, "#mul(A, A)", "2 * s.area()"));
}

#[test]
fn the_failing_input_is_shrunk() {
    let cause = cause_of_twice("case V of [K_Dot _ -> #int 0, K_Square (A,) -> #mul(A, A)]");
    assert_eq!(cause.counterexample.unwrap().probes[0].arguments, ["Square{1}", "71"]);

    // Both copies shrink together.
    let [source, target] =
        ["fg", "tl"].map(|it| file(&format!("checker/tests/targets/wrong/last-field-forgotten.{it}")));
    let shown = against(&source, &target, &Options::default()).counterexample.unwrap();
    assert!(shown.probes[0].arguments.iter().all(|it| it.starts_with("R{0, 0, 0, 0, ")), "{shown:?}");
}

#[test]
fn of_large_results_only_the_way_to_the_difference_is_shown() {
    let source = format!(
        "type In struct {{ text string; n int }}; type Out struct {{ a In; b In }}
        func build(n int) Out {{ return Out{{In{{{long:?}, n}}, In{{{long:?}, n + 1}}}} }}
        func main() {{ _ = build(1) }}",
        long = "x".repeat(500)
    );
    let report = against(&source, &edited(&source, &[("#add", "#sub")]), &Options::default());
    let shown = report.counterexample.unwrap();
    assert_eq!([shown.fg, shown.tl], ["Out{_, In{_, 2}}", "K_Out (_, K_In (_, #int 0))"]);
    assert_eq!(report.causes[0].counterexample.as_ref().unwrap().fg, "Out{_, In{_, 1}}");
}
