//! The targets in `tests/targets`, each right or wrong in a way that sampling does not show.

use featherstep_checker::{Options, ProofStatus, Report, Scope, Subject, Verdict, check};
use featherstep_languages::tl;

use crate::{against, as_fgg, file, options, proved};

fn results(folder: &str, least: usize) -> Vec<(String, ProofStatus, Verdict)> {
    let folder = format!("checker/tests/targets/{folder}");
    let entries = std::fs::read_dir(format!("{}/../{folder}", env!("CARGO_MANIFEST_DIR"))).unwrap();
    let names = entries
        .filter_map(|entry| Some(entry.unwrap().file_name().to_str()?.strip_suffix(".fg")?.to_string()));
    let result = |name: String| {
        let [source, target] = ["fg", "tl"].map(|kind| file(&format!("{folder}/{name}.{kind}")));
        let options = options(|it| {
            it.whole_program = source.contains("not by Lemma 2");
            it.probe_proved = true;
            it.proof_budget = 400_000;
        });
        let (status, report) =
            (proved(&options, &source, &target).proof.status, against(&source, &target, &options));
        assert_eq!(report.proof_status(), Some(status), "{name}");
        (name, status, report.verdict)
    };
    let results: Vec<_> = names.map(result).collect();
    assert!(results.len() >= least);
    results
}

#[test]
fn wrong_targets_are_refuted_unless_a_loop_has_no_certificate() {
    for (name, status, verdict) in results("wrong", 15) {
        let expected = match name.ends_with("-loops") || name == "worker-counts-laps" {
            true => (ProofStatus::Open, Verdict::Undecided),
            false => (ProofStatus::Refuted, Verdict::Refuted),
        };
        assert_eq!((status, verdict), expected, "{name}");
    }
}

#[test]
fn the_default_budget_reaches_a_number_of_laps_that_the_target_names() {
    let read = |kind| file(&format!("checker/tests/targets/wrong/worker-counts-laps.{kind}"));
    assert_eq!(against(&read("fg"), &read("tl"), &Options::default()).verdict, Verdict::Refuted);
}

#[test]
fn right_targets_hold_just_if_they_are_proved() {
    let open = ["accumulator-loop"];
    for (name, status, verdict) in results("right", 15) {
        let expected = match open.contains(&&name[..]) {
            true => (ProofStatus::Open, Verdict::Undecided),
            false => (ProofStatus::Proved, Verdict::Holds),
        };
        assert_eq!((status, verdict), expected, "{name}");
    }
}

#[test]
fn the_targets_that_need_the_rarer_rules_are_proved() {
    for (name, status, verdict) in results("rules", 7) {
        assert_eq!((status, verdict), (ProofStatus::Proved, Verdict::Holds), "{name}");
    }
}

#[test]
fn a_wrong_target_that_no_probe_catches_does_not_hold() {
    let read = |kind| crate::file(&format!("checker/tests/targets/wrong/length-in-6-bits.{kind}"));
    let report = crate::sampled(&read("fg"), &read("tl"), &Options::default());
    assert_eq!((report.verdict, report.proof_status()), (Verdict::Undecided, Some(ProofStatus::Open)));
}

#[test]
fn type_arguments_that_differ_only_deep_inside_are_tried() {
    let (_, report) = generic("wrong", 64).into_iter().find(|it| it.0 == "shallow-type-comparison").unwrap();
    assert_eq!(report.verdict, Verdict::Refuted);
}

fn generic(folder: &str, probes: u32) -> Vec<(String, Report)> {
    generic_with(folder, probes, "")
}

/// Each target gets these `methods` too.
fn generic_with(folder: &str, probes: u32, methods: &str) -> Vec<(String, Report)> {
    let folder = format!("{}/tests/targets/generic/{folder}", env!("CARGO_MANIFEST_DIR"));
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let result = |path: std::path::PathBuf| {
        let read = |kind| std::fs::read_to_string(path.with_extension(kind)).unwrap();
        let source = as_fgg(&read("fgg"));
        let text = read("tl").replacen("let", &format!("let {methods}"), 1);
        assert!(text.contains(methods));
        let target = tl::Program::parse(&text, &source.decls).unwrap();
        let mut options = Options::default();
        options.settings.probes = probes;
        let name = path.file_stem().unwrap().to_str().unwrap().to_owned();
        (name, check(Subject::foreign(&source, &target), &options).unwrap())
    };
    paths.filter(|path| path.extension().unwrap() == "tl").map(result).collect()
}

#[test]
fn wrong_targets_for_dictionaries_are_never_proved_and_never_hold() {
    for (name, report) in generic("wrong", 0) {
        assert!(report.verdict != Verdict::Holds && report.proof.unwrap().scope().is_none(), "{name}");
    }
    for (name, report) in generic("wrong", 64) {
        assert_eq!(report.verdict, Verdict::Refuted, "{name}");
    }
}

#[test]
fn right_targets_for_dictionaries_are_proved_at_all_types() {
    for (name, report) in generic("right", 4) {
        assert_eq!(report.proof.unwrap().scope(), Some(Scope::All), "{name}");
    }
}

#[test]
fn a_target_that_leans_on_its_arguments_is_refuted_at_the_index_that_they_lack() {
    let [source, target] =
        ["fg", "tl"].map(|kind| file(&format!("checker/tests/targets/wrong/stand-in.{kind}")));
    let report = proved(&Options::default(), &source, &target);
    let refuted = report.proof.obligations.iter().find(|it| it.name == "m@Box").unwrap();
    assert_eq!(refuted.reason.as_deref(), Some("a probe shows it unrelated from k = 4"));
    // One call of a takes one step, which the lead of two pays for. Two more do not fit.
    let once = target.replace("C3 X3 ()", "C1 X1 ()").replace("case A1 X1 () of", "case K_I (X1, A1, C1) of");
    let once = once.replace("case A2 X2 () of", "case K_I (X2, A2, C2) of");
    assert_eq!(
        proved(&options(|it| it.probe_proved = true), &source, &once).proof.status,
        ProofStatus::Proved
    );
}

#[test]
fn a_target_cannot_hide_from_probes_by_taking_the_names_of_their_helpers() {
    let taken = r"give_up@' = \x. x; partial@' = \x. x; vet3@' = \x. give_up@' x;";
    for (name, report) in generic_with("wrong", 64, taken) {
        assert_eq!(report.verdict, Verdict::Refuted, "{name}");
    }
    let [source, target] =
        ["fg", "tl"].map(|kind| file(&format!("checker/tests/targets/wrong/stand-in.{kind}")));
    let target = target.replacen("let\n", &format!("let {taken}\n"), 1);
    assert!(target.contains(taken));
    assert_eq!(against(&source, &target, &Options::default()).verdict, Verdict::Refuted);
}

#[test]
fn a_method_with_the_name_of_a_helper_still_means_the_targets_own() {
    let source = "type I interface { f() I }; type A struct {}; func (a A) f() I { return a }
        func (a A) g(i I) I { return i.f() }; func main() { _ = A{}.g(A{}) }";
    let target = r"let give_up@' = \x. x; f@A = \a. \_. give_up@' (K_I (a, f@A));
        g@A = \a. \(K_I (x, f),). give_up@' (f x ()); in g@A (K_A ()) (K_I (K_A (), f@A),)";
    let report = against(source, target, &options(|it| it.probe_proved = true));
    assert_eq!(report.verdict, Verdict::Holds);
}

#[test]
fn a_scope_is_the_most_that_was_shown() {
    let source = "type A struct {}; func (a A) f() A { return a }; func (a A) g() A { return a }
        func main() { _ = A{}.f() }";
    let scope = |target: &str| proved(&options(|it| it.whole_program = true), source, target).proof.scope();
    assert_eq!(scope(r"let f@A = \a. \_. a; g@A = \a. \_. a; in K_A ()"), Some(Scope::All));
    assert_eq!(scope(r"let f@A = \a. \_. a; in f@A (K_A ()) ()"), Some(Scope::Main));
    assert_eq!(scope("K_B ()"), None);
    let unproved = proved(&options(|it| (it.whole_program, it.proof_budget) = (true, 0)), source, "K_A ()");
    assert_eq!(unproved.proof.scope(), Some(Scope::Run));
    let generic = "func id[T any](x T) T { return x }; func main() { _ = 1 }";
    assert_eq!(proved(&Options::default(), generic, "#int 1").proof.scope(), Some(Scope::Instances));
}
