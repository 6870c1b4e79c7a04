//! Traces and targets that once held and should not.

use featherstep_checker::{MachineReport, Options, Subject, Verdict, check, trace, verify};
use featherstep_languages::records::tape::Settings;
use featherstep_languages::{Steps, tl};
use featherstep_machines::translate;

use crate::{against, edited, file, paper, parse, with};

fn wrong(name: &str) -> [String; 2] {
    ["fg", "tl"].map(|side| file(&format!("checker/tests/targets/wrong/{name}.{side}")))
}

#[test]
fn probes_that_an_old_trace_abandons_hide_nothing() {
    let report =
        verify(file("checker/tests/fixtures/abandoned-probes.jsonl").as_bytes(), &Options::default());
    assert_eq!(report.unwrap().verdict, Verdict::Refuted);
}

#[test]
fn a_run_that_is_out_of_memory_is_undecided() {
    for text in [
        "func f(s string) string { if s == \"\" { return s }; return f(s + s) }; func main() { _ = f(\"a\") }",
        "func f(n int) int { if n == 0 { return 1 }; return n * f(n - 1) }; func main() { _ = f(-1) }",
    ] {
        let (source, options) = (parse(text), with(Settings { memory: 1, probes: 1, ..Settings::default() }));
        let translation = translate(&source).unwrap();
        for subject in
            [Subject::translated(&source, &translation), Subject::foreign(&source, &translation.target)]
        {
            let mut written = Vec::new();
            trace(subject, &options, &mut written).unwrap();
            let report = check(subject, &options).unwrap();
            assert!(report.verdict == Verdict::Undecided && report.fg.out_of_memory);
            assert_eq!(verify(&written[..], &options), Ok(report));
        }
    }
}

#[test]
fn an_endless_recursion_is_reported_whole_though_tl_is_given_up() {
    for lap in ["n * f(n - 1)", "f(n - 1)"] {
        let source = parse(&format!(
            "func f(n int) int {{ if n == 0 {{ return 0 }}; return {lap} }}
        func main() {{ fmt.Println(f(500000)); _ = f(-1) }}"
        ));
        let (translation, options) =
            (translate(&source).unwrap(), with(Settings { fuel: Steps(3_000_000), ..Settings::default() }));
        let own = check(Subject::translated(&source, &translation), &options).unwrap();
        assert!(own.verdict == Verdict::Undecided && own.fg.words.is_none(), "{lap}");
        assert_eq!(
            (own.tl.given_up, own.tl.out_of_memory, &own.tl.result()[..]),
            (true, false, "is not followed further")
        );
        // For a foreign target, the kernel replays all of FG's run.
        let foreign = check(Subject::foreign(&source, &translation.target), &options).unwrap();
        assert_eq!(own.fg, MachineReport { words: None, ..foreign.fg });
        assert_eq!((own.fg.steps, &own.output[..]), (Steps(3_000_000), "0\n"));
    }
}

#[test]
fn a_header_with_no_budget_for_probes_does_not_hold_and_is_shown() {
    let source = parse(&file("examples/swapped-dictionary.fg"));
    let target = tl::Program::parse(&file("examples/swapped-dictionary.tl"), &source.decls).unwrap();
    let (starved, mut written) = (Settings { probes: 0, calls: 0, ..Settings::default() }, Vec::new());
    trace(Subject::foreign(&source, &target), &with(starved), &mut written).unwrap();
    let report = verify(&written[..], &Options::default()).unwrap();
    assert!(report.verdict != Verdict::Holds && report.budgets == Some(starved));
}

#[test]
fn a_method_that_gave_no_answer_does_not_hold() {
    let [slow, swapped] = wrong("slow-entry-swapped");
    let omitted = edited(&slow, &[("slow@Work =", "other@Work ="), ("(X, slow@Work)", "(X, other@Work)")]);
    for [source, target] in [wrong("method-loops"), [slow.clone(), swapped], [slow, omitted]] {
        assert_ne!(against(&source, &target, &Options::default()).verdict, Verdict::Holds, "{target}");
    }
}

#[test]
fn a_loop_prints_for_ever() {
    let [source, target] = wrong("prints-for-ever");
    assert_eq!(against(&source, &target, &Options::default()).verdict, Verdict::Refuted);
    assert_eq!(paper(&source, &Options::default()).verdict, Verdict::Holds);
}

#[test]
fn a_target_that_copies_wide_closures_runs_out_of_memory() {
    let target = format!("{}(){}", r"(\f. ".repeat(3000), r") (\x. x)".repeat(3000));
    let report =
        against("func main() { _ = 1 }", &target, &with(Settings { memory: 1, ..Settings::default() }));
    assert!(report.tl.out_of_memory);
}

#[test]
fn too_many_implementers_are_refused() {
    let interface = |bits: u32| {
        let specs: String =
            (0..10).filter(|bit| bits >> bit & 1 == 1).map(|bit| format!("m{bit}() S0;")).collect();
        format!("type I{bits} interface {{ {specs} }}\n")
    };
    let methods = |s: u32| (0..10).map(move |bit| format!("func (S{s}) m{bit}() S0 {{ return S0{{}} }}\n"));
    let structs = (0..300).flat_map(|s| methods(s).chain([format!("type S{s} struct {{}}\n")]));
    let source = parse(
        &(0..1024)
            .map(interface)
            .chain(structs)
            .chain(["func main() { _ = S0{} }".into()])
            .collect::<String>(),
    );
    let options = with(Settings { memory: 16, ..Settings::default() });
    let error = check(Subject::translated(&source, &translate(&source).unwrap()), &options).unwrap_err();
    assert!(error.kind == featherstep_languages::ErrorKind::Limit);
}

#[test]
fn an_abandoned_run_is_undecided() {
    let source = parse(&file("workloads/loops/growing-string.fg"));
    let options =
        with(Settings { fuel: featherstep_languages::Steps(20_000), probes: 0, ..Settings::default() });
    let mut written = Vec::new();
    let translation = translate(&source).unwrap();
    let subject = Subject::translated(&source, &translation);
    trace(subject, &options, &mut written).unwrap();
    let report = check(subject, &options).unwrap();
    assert!(report.verdict == Verdict::Undecided && report.fg.out_of_work && report.fg.steps.0 < 20_000);
    assert_eq!(verify(&written[..], &options), Ok(report));
    // The same word, in place of the definition of an early string.
    let text = String::from_utf8(written).unwrap();
    let mut lines: Vec<_> = text.lines().map(String::from).collect();
    let at = lines.iter().position(|line| line.contains("fg-prim")).unwrap();
    lines[at] = format!("{}}}", lines[at].split_once(",\"defines\"").unwrap().0);
    lines[at + 1] =
        format!(r#"{{"line":{},"machine":"fg","step":false,"move":"abandon","node":0,"value":0}}"#, at + 2);
    assert!(verify(lines.join("\n").as_bytes(), &options).unwrap_err().line > Some(at as u64));
}
