use crate::{featherstep, fed, text};

fn pair(name: &str) -> String {
    format!("checker/tests/targets/{name}.fg --target checker/tests/targets/{name}.tl --proof-budget 100000")
}

#[test]
fn prove_exits_by_the_proof_and_check_holds_only_with_one() {
    for (name, code, status, headline) in [
        ("right/inlined", 0, "proved", "holds: proved;"),
        ("wrong/int-threshold", 1, "refuted", "refuted:"),
        ("right/accumulator-loop", 3, "open", "undecided: add@Succ has no proof; main's runs agree, and "),
    ] {
        for command in ["prove", "check"] {
            let json = featherstep(&format!("{command} {} --json", pair(name))).json();
            assert_eq!(
                (&json["proof"]["status"], &json["proof"]["obligations"][0]["name"]),
                (&status.into(), &"main".into())
            );
        }
        assert_eq!(featherstep(&format!("prove {}", pair(name))).code, code);
        let checked = featherstep(&format!("check {}", pair(name)));
        assert!(checked.out.starts_with(headline) && checked.code == code, "{name}");
    }
    assert_eq!(fed(&["prove", "-"], "func main() { _ = x }").code, 2);
}

#[test]
fn an_open_obligation_shows_both_terms() {
    let shown = featherstep(&format!("prove {}", pair("right/accumulator-loop"))).out;
    assert!(
        shown.contains("open: add@Succ")
            && shown.contains("calls this.pred.add(n)")
            && shown.contains("no budget helps")
            && !shown.contains("lemma:"),
        "{shown}"
    );
}

#[test]
fn a_trace_is_proved_as_its_program_is() {
    let folder = tempfile::tempdir().unwrap();
    let trace = folder.path().join("trace.jsonl");
    for (name, status) in [("right/anf", "proved"), ("wrong/deep-number", "refuted")] {
        let [source, target] = ["fg", "tl"].map(|kind| format!("checker/tests/targets/{name}.{kind}"));
        fed(&["trace", &source, "--target", &target, "-o", text(&trace)], "");
        let json = fed(&["verify", text(&trace), "--json"], "").json();
        assert_eq!(json["proof"]["status"], status);
    }
}

#[test]
fn a_batch_has_a_column_for_the_proof_and_exports_its_core_programs() {
    let (out, coq) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    fed(&["batch", "examples", "--out", text(out.path()), "--coq", text(coq.path())], "");
    let summary = std::fs::read_to_string(out.path().join("summary.csv")).unwrap();
    assert!(summary.lines().next().unwrap().contains(",proof,") && summary.contains(",proved,"));
    let listed = std::fs::read_to_string(coq.path().join("_CoqProject")).unwrap();
    let files: Vec<_> = listed.lines().filter(|line| line.ends_with(".v")).collect();
    assert!(
        files.contains(&"theory/Statements.v") && files.iter().all(|file| coq.path().join(file).is_file())
    );
    let program = files.iter().find(|file| file.contains("low_index")).unwrap();
    assert!(std::fs::read_to_string(coq.path().join(program)).unwrap().contains("Theorem translated"));
}

#[test]
fn nothing_holds_as_written_and_a_batch_expects_that() {
    let checked = featherstep("check corpus/programs/rules/field.fg --as-written");
    assert!(
        checked.code == 3 && checked.out.starts_with("undecided: the relation as written is not refuted")
    );
    let folder = tempfile::tempdir().unwrap();
    let batch = |path| featherstep(&format!("batch {path} --as-written --out {}", text(folder.path())));
    let done = batch("corpus/programs/rules/field.fg corpus/programs/panics/wrong-struct.fg");
    assert!(done.code == 0 && done.out.starts_with("2 programs: 2 undecided; 0 unexpected"), "{}", done.out);
    assert_eq!(batch("examples/low-index.fg").code, 1);
}

#[test]
fn runs_that_agree_are_compared_and_marked_as_unproved() {
    let folder = tempfile::tempdir().unwrap();
    let (dir, right) = (text(folder.path()), "checker/tests/targets/right");
    let batch = format!("batch {right}/accumulator-loop.fg --proof-budget 100000");
    assert_eq!(featherstep(&format!("{batch} --out {dir}/paper")).code, 0);
    assert_eq!(featherstep(&format!("{batch} --targets {right} --out {dir}/mine")).code, 3);
    let both = featherstep(&format!("report {dir}/paper {dir}/mine --out {dir}/both")).out;
    assert!(both.contains("(geometric mean over 1 program, 1 of them unproved)"), "{both}");
}
