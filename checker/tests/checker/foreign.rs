use featherstep_checker::{Index, Lemma, Options, Report, Status, Verdict};
use featherstep_languages::Steps;
use featherstep_languages::records::tape::Settings;

use crate::{against, edited, file, refuted, sampled, status, with};

const TWO: &str = "type Any interface {}; type Two interface { first() Any; second() Any }
    type A struct {}; type B struct {}; type Box struct { item Two }
    func (this A) first() Any { return A{} }
    func (this A) second() Any { return this.id().id().other() }
    func (this A) id() A { return this }
    func (this A) other() B { return B{} }
    func (this B) two() Two { return A{} }
    func (this B) box() Box { return Box{A{}} }\n";
const DICTIONARY: &str = "(X, first@A, second@A)";

fn two(main: &str, edits: &[(&str, &str)], options: &Options) -> Report {
    let text = format!("{TWO}func main() {{ _ = {main} }}");
    against(&text, &edited(&text, edits), options)
}

fn verdict(report: &Report) -> (Verdict, Option<u64>) {
    (report.verdict, report.refuted_from.map(|k| k.0))
}

#[test]
fn the_swapped_dictionary_is_refuted_from_2() {
    let check = |index| {
        against(
            &file("examples/swapped-dictionary.fg"),
            &file("examples/swapped-dictionary.tl"),
            &Options { index, ..Options::default() },
        )
    };
    assert_eq!(
        [None, Some(Index(1)), Some(Index(2))].map(|k| verdict(&check(k))),
        [Verdict::Refuted, Verdict::Vacuous, Verdict::Refuted].map(|v| (v, Some(2)))
    );
    let shown = check(None).counterexample.unwrap();
    assert_eq!((&shown.rule[..], &shown.path[..]), ("red-rel-method", "main.item[slot 1: first]"));
    assert_eq!((&shown.probes[0].entry[..], &shown.probes[0].receiver[..]), ("second@A", "A{}"));
    assert_eq!((&shown.fg[..], &shown.tl[..]), ("A{}", "K_Any (K_B (),)"));
}

#[test]
fn correct_but_different_targets_hold() {
    for edits in [
        &[(r"(\X. K_Any (X,)) (K_A ())", "K_Any (K_A (),)")][..],
        &[(DICTIONARY, "(X, alias@A, second@A)"), ("let ", r"let alias@A = \a. \b. first@A a b; ")],
        &[(DICTIONARY, r"(X, \a. first@A a, \a. \b. second@A X b)")],
        &[(r"(\X. K_Any (X,))", r"(\Z. (\X. case X of K_Any (X,) -> K_Any (X,)) (K_Any (Z,)))")],
    ] {
        let report = two("B{}.box()", edits, &Options::default());
        assert_eq!(verdict(&report), (Verdict::Holds, None), "{edits:?}");
        assert!(
            Lemma::all()
                .all(|lemma| lemma.needs_derivation() == (status(&report, lemma) == Status::NotApplicable))
        );
    }
}

#[test]
fn refuted_from_is_the_least_index_that_fails() {
    let wrong_other = (r"other@A = \X_this. \(). K_B ()", r"other@A = \X_this. \(). K_A ()");
    for (main, edit, from) in [
        ("A{}.id().other()", wrong_other, 2 + 1),
        ("A{}.id().other()", (wrong_other.0, r"other@A = \X_this. \(). case () of []"), 2 + 1),
        ("A{}.id().other()", (wrong_other.0, r"other@A = \X_this. \(). other@A X_this ()"), 2 + 1),
        ("A{}.id().other()", (wrong_other.0, r"other@A = \X_this. \(). 1 2"), 2 + 1),
        ("A{}.first().(B)", ("K_Any (K_B Y,) -> K_B Y", "K_Any (Y,) -> Y"), 1 + 1),
        ("B{}.box()", (DICTIONARY, "(X, first@A)"), 1 + 1),
        ("B{}.box()", (DICTIONARY, "(X, first@A, K_A)"), 1 + 1),
        ("B{}.box()", (DICTIONARY, "(X, second@A, second@A)"), 1 + 2),
        ("B{}.box()", (DICTIONARY, "(X, first@A, first@A)"), 1 + 3 + 2),
        ("B{}.box()", (DICTIONARY, r"(X, first@A, \a. first@A a)"), 1 + 3 + 2),
        ("B{}.box()", wrong_other, 1 + 3 + 2),
    ] {
        assert_eq!(
            verdict(&two(main, &[edit], &Options::default())),
            (Verdict::Refuted, Some(from)),
            "{main} with {edit:?}"
        );
    }
}

#[test]
fn a_lost_divergence_is_refuted_from_1() {
    let report =
        against(&file("examples/source-step.fg"), &file("examples/source-step.tl"), &Options::default());
    assert_eq!(verdict(&report), (Verdict::Refuted, Some(1)));
}

#[test]
fn a_wrong_or_missing_method_that_main_never_reaches_refutes_only_lemma_2() {
    for edit in [(r"\(). K_B ()", r"\(). K_A ()"), ("box@B =", "unused@B =")] {
        let report = two("A{}", &[edit], &Options::default());
        assert_eq!((verdict(&report), refuted(&report.lemmas)), ((Verdict::Refuted, None), vec!["lemma-2"]));
    }
}

#[test]
fn probes_follow_dictionaries_in_results_to_their_depth() {
    let text = "type S interface { next() S }; type A struct {}; func (this A) next() S { return this }; func main() { _ = A{}.next() }";
    let link = |from: usize| format!(r"n{from}@A = \a. \(). K_S (a, n{}@A);", from + 1);
    let target = format!(
        r"let next@A = \a. \(). K_S (a, next@A); {} n6@A = \a. \(). (); in K_S (K_A (), n0@A)",
        (0..6).map(link).collect::<String>()
    );
    assert_eq!(verdict(&against(text, &target, &Options::default())), (Verdict::Refuted, Some(1 + 2 + 6)));
    let at = |probe_depth| sampled(text, &target, &with(Settings { probe_depth, ..Settings::default() }));
    assert_eq!((verdict(&at(5)), at(5).coverage.unprobed), ((Verdict::Undecided, None), 1));
    assert_eq!(
        (verdict(&at(6)), at(6).counterexample.unwrap().probes.len()),
        ((Verdict::Refuted, Some(1 + 2 + 6)), 7)
    );
}

#[test]
fn an_unprobed_entry_in_the_result_is_not_taken_on_trust() {
    let text = format!("{TWO}func main() {{ _ = B{{}}.box() }}");
    let report = sampled(
        &text,
        &edited(&text, &[(DICTIONARY, "(X, second@A, first@A)")]),
        &with(Settings { probes: 0, calls: 0, ..Settings::default() }),
    );
    assert_eq!(verdict(&report), (Verdict::Undecided, None));
}

#[test]
fn a_probe_refutes_only_with_related_arguments() {
    // use@U goes wrong only on a wrong dictionary, and no such argument is related above 1.
    let text = "type G interface { get() Any }; type User interface { use(g G) Any }; type Any interface {}
        type A struct {}; type U struct {}; type Box struct { user User }
        func (this A) get() Any { return this }; func (this U) use(g G) Any { return g.get() }
        func main() { _ = Box{U{}} }";
    let report =
        against(text, &edited(text, &[(r"(\X. K_Any (X,)) X_this", "K_Any (K_U (),)")]), &Options::default());
    assert_eq!((verdict(&report), refuted(&report.lemmas)), ((Verdict::Refuted, None), vec!["lemma-2"]));
    assert_eq!(report.counterexample.unwrap().path, "get@A");
}

#[test]
fn calls_in_the_trace_are_checked_even_if_their_results_are_dropped() {
    let text = "type A struct {}; func (A) twice(n int) int { return n + n }; func main() { x := 611; _ = A{}.twice(x + x); _ = A{} }";
    let target = edited(text, &[("#add(X_n, X_n)", "#if(#eq(X_n, #int 1222), X_n, #add(X_n, X_n))")]);
    assert_eq!(
        against(text, &target, &Options::default()).counterexample.unwrap().probes[0].arguments,
        ["1222"]
    );
    let sampled = sampled(text, &target, &with(Settings { calls: 0, ..Settings::default() }));
    assert_eq!(
        (sampled.verdict, sampled.coverage.calls_in_trace, sampled.coverage.calls_checked),
        (Verdict::Undecided, 1, 0)
    );
}

#[test]
fn scalars_and_output_are_compared() {
    let text = "func main() { fmt.Print(1); _ = 2 }";
    for (edit, rule) in [
        (("#int 1", "#int 3"), "red-rel-exp"),
        (("#int 2", "#int 3"), "red-rel-scalar"),
        (("#int 2", "#bool 2"), "red-rel-scalar"),
    ] {
        assert_eq!(
            against(text, &edited(text, &[edit]), &Options::default()).counterexample.unwrap().rule,
            rule
        );
    }
}

#[test]
fn a_probe_out_of_fuel_is_counted_and_decides_nothing() {
    let text = "func up(n int) int { if n < -5 { return n }; return up(n + 1) }; func main() { _ = 1 }";
    let report = sampled(text, &edited(text, &[]), &Options::default());
    assert_eq!((report.verdict, status(&report, Lemma::Method)), (Verdict::Undecided, Status::Undecided));
    assert_eq!((report.coverage.probes, report.coverage.probes_out_of_fuel > 0), (0, true));
}

#[test]
fn a_probe_that_outgrows_its_memory_decides_nothing_either() {
    let text =
        "func grow(s string) string { if s == \"\" { return s }; return grow(s + s) }; func main() { _ = 1 }";
    let report = against(text, &edited(text, &[]), &Options::default());
    assert_eq!(
        (report.verdict, report.coverage.probes, report.coverage.probes_out_of_fuel),
        (Verdict::Holds, 1, 1)
    );
}

#[test]
fn a_target_that_runs_out_of_fuel_is_undecided() {
    let target = r"let up@T = \n. #if(#lt(n, #int 0), n, up@T (#add(n, #int 1))); in up@T (#int 0)";
    let report =
        against("func main() { _ = 1 }", target, &with(Settings { fuel: Steps(100), ..Settings::default() }));
    assert_eq!(verdict(&report), (Verdict::Undecided, None));
}

#[test]
fn different_sharing_on_the_two_sides_is_no_obstacle() {
    let text = "type A struct {}; type P struct { a A; b A }; func main() { _ = P{A{}, A{}} }";
    assert_eq!(against(text, r"(\a. K_P (a, a)) (K_A ())", &Options::default()).verdict, Verdict::Holds);
    let text = "type P struct { a int; b int }; func main() { _ = P{1, 2} }";
    assert_eq!(
        against(text, r"(\a. K_P (a, a)) (#int 1)", &Options::default()).counterexample.unwrap().path,
        "main.b"
    );
}
