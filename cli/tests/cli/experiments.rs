use std::collections::BTreeMap;
use std::path::Path;

use crate::{fed, text};

type Table = Vec<BTreeMap<String, String>>;

fn table(folder: &Path, name: &str) -> Table {
    csv::Reader::from_path(folder.join(name)).unwrap().deserialize().map(Result::unwrap).collect()
}

fn column<'a>(table: &'a Table, name: &str) -> Vec<&'a str> {
    table.iter().map(|row| &row[name][..]).collect()
}

const WIDE: &str = "corpus/families/wide.fg.j2";

#[test]
fn one_command_compares_a_family_under_two_translators() {
    let folder = tempfile::tempdir().unwrap();
    let [targets, out, again] = ["mine", "out", "again"].map(|name| folder.path().join(name));
    std::fs::create_dir(&targets).unwrap();
    for n in ["1", "2", "4", "16"] {
        let target = fed(&["translate", WIDE, "--n", n], "").out;
        let (methods, _) = target.rsplit_once("\nin").unwrap();
        std::fs::write(targets.join(format!("wide[n={n}].tl")), format!("{methods} in m0@A (K_A ()) ()"))
            .unwrap();
    }
    let with = ["--with", "paper", "--with", text(&targets)];
    let done =
        fed(&[&["batch", WIDE, "--n", "1..2,4,16", "--pdf", "--out", text(&out)], &with[..]].concat(), "");
    assert_eq!(done.code, 0, "{}", done.out);
    let summary = table(&out, "summary.csv");
    assert_eq!(column(&summary, "tl_words"), ["13", "14", "16", "28", "4", "4", "4", "4"]);
    assert_eq!(
        (&summary[7]["family"][..], &summary[7]["n"][..], &summary[7]["translator"][..]),
        ("wide", "16", "mine")
    );
    assert_eq!(
        column(&table(&out, "comparison.csv"), "words_ratio"),
        ["0.3077", "0.2857", "0.2500", "0.1429"]
    );
    assert_eq!(
        column(&table(&out, "growth.csv"), "target_growth"),
        ["constant", "linear", "linear", "linear", "constant", "constant", "constant", "linear"]
    );
    let statistics = table(&out, "statistics.csv");
    assert!(statistics.iter().all(|row| row["by"] != "all" && row["programs"] == "4"));
    assert!(std::fs::read(out.join("plots/growth-wide-words.pdf")).unwrap().starts_with(b"%PDF"));
    let read = |folder: &Path, name| std::fs::read_to_string(folder.join(name)).unwrap();
    assert!(read(&out, "index.html").contains("4 programs under paper, mine"));
    assert!(read(&out, "pages/000-wide-fg-n-1-.html").contains("href=\"004-wide-fg-n-1-.html\""));
    assert_eq!(fed(&["report", text(&out), "--out", text(&again)], "").code, 0);
    assert!(read(&out, "index.html") == read(&again, "index.html"));
}

#[test]
fn the_witnesses_and_the_cost_of_any_target_sum_to_its_steps() {
    let (out, none) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    let programs =
        ["rules", "panics", "divergence", "dictionaries"].map(|name| format!("corpus/programs/{name}"));
    let flags = ["batch", "--pages", "0", "--out", text(out.path())];
    fed(&[&flags[..], &programs.each_ref().map(String::as_str)].concat(), "");
    let sums = |table: Table, rule: &str, steps: &str, uncut: &[&str]| {
        let mut sums = BTreeMap::<_, u64>::new();
        for row in table.iter().filter(|row| uncut.contains(&&row["program"][..])) {
            *sums.entry((row["program"].clone(), row[rule].clone())).or_default() +=
                row[steps].parse::<u64>().unwrap();
        }
        sums
    };
    let mut summary = table(out.path(), "summary.csv");
    summary.retain(|row| row["witnesses_cut"] == "false");
    let (uncut, witnesses) = (column(&summary, "program"), table(out.path(), "witnesses.csv"));
    assert!(uncut.len() > 30 && !column(&witnesses, "expression").contains(&""));
    assert_eq!(
        sums(witnesses, "cost_rule", "own_tl_steps", &uncut),
        sums(table(out.path(), "cost.csv"), "rule", "tl_steps", &uncut)
    );
    fed(&["batch", "examples/horner.fg", "--with", "examples", "--out", text(none.path())], "");
    let steps = column(&table(none.path(), "cost.csv"), "tl_steps")
        .iter()
        .map(|it| it.parse::<u64>().unwrap())
        .sum::<u64>();
    assert_eq!(steps.to_string(), table(none.path(), "summary.csv")[0]["tl_steps"]);
}

#[test]
fn an_error_in_a_rendered_program_shows_its_text_and_size() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("add.fg.j2");
    std::fs::write(&path, "// n: 2, 3\ntype T2 struct {}\nfunc main() { _ = T{{ n }}{} }\n").unwrap();
    assert_eq!(fed(&["check", text(&path)], "").code, 0);
    let done = fed(&["check", text(&path), "--n", "3"], "");
    assert!(
        done.code == 2 && done.err.contains("add.fg[n=3]") && done.err.contains("_ = T3{}"),
        "{}",
        done.err
    );
    let out = folder.path().join("out");
    assert_eq!(fed(&["batch", text(folder.path()), "--out", text(&out)], "").code, 2);
    assert_eq!(column(&table(&out, "summary.csv"), "verdict"), ["holds", "rejected"]);
}

#[test]
fn the_typed_program_has_its_method_sets_and_coercions() {
    let program = fed(&["translate", WIDE, "--n", "2", "--to", "json"], "").json();
    let wide = program["types"].as_array().unwrap().iter().find(|ty| ty["name"] == "Wide").unwrap();
    assert_eq!((&wide["methods"][1]["name"], &wide["implementers"][0]), (&"m1".into(), &"A".into()));
    let argument = &program["main"]["operands"][1];
    assert_eq!(
        [&argument["kind"], &argument["type"], &argument["operands"][0]["type"]],
        ["coerce", "Wide", "A"]
    );
}

#[test]
fn compare_has_the_ratios_of_a_batch() {
    let [compared, batch] = [(); 2].map(|()| tempfile::tempdir().unwrap());
    for (command, out) in [("compare", &compared), ("batch", &batch)] {
        let with = ["--with", "paper", "--with", "dictionaries"];
        let flags = [command, "corpus/families/lists.fg.j2", "--n", "1,2", "--out", text(out.path())];
        assert_eq!(fed(&[&flags[..], &with[..]].concat(), "").code, 0);
    }
    let [compared, batch] = [compared, batch].map(|out| table(out.path(), "comparison.csv"));
    assert_eq!(batch.len(), 2);
    for name in ["ratio", "transitions_ratio", "words_ratio", "size_ratio"] {
        assert_eq!(column(&compared, name), column(&batch, name));
        assert!(!["", "1.0000"].contains(&&batch[0][name][..]), "{name}");
    }
}

#[test]
fn a_spelling_that_renames_types_is_checked_under_its_names() {
    let folder = tempfile::tempdir().unwrap();
    let (profile, out) = (folder.path().join("own.toml"), folder.path().join("out"));
    let line = format!("'{}' translate {{source}}", env!("CARGO_BIN_EXE_featherstep"));
    std::fs::write(&profile, format!("spelling = \"sulzmann-wehr\"\ntranslate = {line:?}")).unwrap();
    let programs =
        ["own-int.fg", "scalars-in-interfaces.fg"].map(|it| format!("corpus/programs/extended/{it}"));
    let done = fed(&["batch", &programs[0], &programs[1], "--with", text(&profile), "--out", text(&out)], "");
    assert!(done.out.starts_with("2 programs: 2 holds; 0 unexpected"), "{}", done.out);
}
