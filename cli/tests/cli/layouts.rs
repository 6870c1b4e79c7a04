//! `--layout`, and layouts as translators of a batch, a search and a comparison.

use crate::{featherstep, fed, text};

const PROGRAM: &str = "examples/stream.fg";
const FLAT: &str = "examples/experiment/flat.toml";

#[test]
fn a_target_is_read_in_the_layout_that_is_given() {
    let target = featherstep(&format!("translate {PROGRAM} --layout itab")).out;
    let check =
        |layout| fed(&["check", PROGRAM, "--target", "-", "--layout", layout, "--json"], &target).json();
    let (right, wrong) = (check("itab"), check("paper"));
    assert_eq!(
        [&right["verdict"], &right["layout"], &right["forms"]["struct"]],
        ["holds", "itab", "($fields)"]
    );
    assert_eq!(
        [&wrong["verdict"], &wrong["layout"], &wrong["other_layout"]["fits"]],
        ["refuted", "paper", "itab"]
    );
    assert!(right.get("other_layout").is_none() && wrong.get("forms").is_none());

    let said = fed(&["prove", PROGRAM, "--target", "-"], &target).out;
    assert!(said.lines().nth(1).unwrap().starts_with("the target does not have the layout paper"), "{said}");

    let own = featherstep(&format!("translate {PROGRAM} --layout {FLAT}")).out;
    let unknown = fed(&["prove", PROGRAM, "--target", "-", "--layout", "itab", "--json"], &own).json();
    assert!(unknown["other_layout"]["why"].as_str().unwrap().contains("no bundled layout fits"), "{unknown}");
}

#[test]
fn the_translation_prints_what_the_source_does() {
    let program = r#"package main
        import "fmt"
        type Named interface { name() string }
        type Id struct { n int }
        type Pair struct { first Named; second Id; third any }
        func (id Id) name() string { return "id" }
        func main() { fmt.Printf("%#v", Pair{Id{1}, Id{2}, "x"}) }"#;
    let output = |flags: &str| {
        fed(&format!("run - --json {flags}").split(' ').collect::<Vec<_>>(), program).json()["output"].clone()
    };
    assert_ne!(output("--machine fg"), "");
    for layout in ["itab", "closures", "tags", "unboxed", FLAT] {
        assert_eq!(output(&format!("--machine tl --layout {layout}")), output("--machine fg"), "{layout}");
    }
}

#[test]
fn what_needs_the_papers_layout_refuses_another() {
    let folder = tempfile::tempdir().unwrap();
    let invalid = folder.path().join("mine.toml");
    std::fs::write(&invalid, "struct = \"($fields)\"\n").unwrap();
    let out = folder.path().join("out");
    for (line, said) in [
        (format!("check {PROGRAM} --layout itab --as-written"), "--as-written asks about the paper's figure"),
        (format!("check {PROGRAM} --layout itab --rules strict"), "--rules strict replays the paper's proof"),
        (format!("check {PROGRAM} --layout itab --scheme dictionaries"), "only the paper's layout"),
        (format!("batch {PROGRAM} --with tags --as-written --out {}", text(&out)), "only the paper's layout"),
        (format!("check {PROGRAM} --layout itabs"), "there is no such layout"),
        (format!("check {PROGRAM} --layout {}", text(&invalid)), "mine.toml: `struct` breaks rule 3"),
        (
            format!("batch {PROGRAM} --with {} --out {}", text(&invalid), text(&out)),
            "mine.toml: `struct` breaks rule 3",
        ),
    ] {
        let done = featherstep(&line);
        assert!(done.code == 2 && done.err.contains(said), "{line}: {}", done.err);
    }
}

#[test]
fn a_batch_skips_what_goes_by_dictionaries_and_stores_the_forms() {
    let folder = tempfile::tempdir().unwrap();
    let out = text(folder.path());
    let done = featherstep(&format!(
        "batch corpus/programs/generics --with paper --with unboxed --probes 2 --out {out}"
    ));
    assert!(done.code == 0 && done.out.contains("unboxed skips 4 programs"), "{}{}", done.out, done.err);
    let summary = std::fs::read_to_string(folder.path().join("summary.csv")).unwrap();
    assert!(summary.lines().next().unwrap().ends_with(",layout") && summary.contains(",unboxed\n"));

    let results = folder.path().join("results.jsonl");
    let stored = std::fs::read_to_string(&results).unwrap();
    assert_eq!(featherstep(&format!("report {out}")).code, 0);
    std::fs::write(&results, stored.replace(r#""single":"$field""#, r#""single":"()""#)).unwrap();
    let done = featherstep(&format!("report {out} --out {out}/again"));
    assert!(done.code == 2 && done.err.contains("breaks rule 1"), "{}", done.err);
}

#[test]
fn a_finding_in_a_layout_of_ones_own_can_be_seen_again() {
    let folder = tempfile::tempdir().unwrap();
    let done = featherstep(&format!(
        "search --fault swapped-dictionary --layout {FLAT} --out {}",
        text(folder.path())
    ));
    let again = done.out.lines().find_map(|line| line.strip_prefix("to see it again: featherstep ")).unwrap();
    let report = featherstep(&format!("{again} --json")).json();
    assert_eq!([&report["verdict"], &report["layout"]], ["refuted", "flat"]);
    assert!(report.get("other_layout").is_none());
}

#[test]
fn compare_takes_a_layout_for_a_translator() {
    let folder = tempfile::tempdir().unwrap();
    let done = featherstep(&format!(
        "compare --with unboxed --with tags --seed 1 --count 20 --generics --out {}",
        text(folder.path())
    ));
    assert_eq!(done.code, 0, "{}{}", done.out, done.err);
}
