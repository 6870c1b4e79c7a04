use featherstep_checker::{Options, ProofStatus, Report};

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
