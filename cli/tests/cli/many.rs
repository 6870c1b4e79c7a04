use std::path::Path;

use crate::{command, fed, text};

fn column(folder: &Path, table: &str, name: &str) -> Vec<String> {
    let mut reader = csv::Reader::from_path(folder.join(table)).unwrap();
    let at = reader.headers().unwrap().iter().position(|header| header == name).unwrap();
    reader.records().map(|row| row.unwrap()[at].to_owned()).collect()
}

#[test]
fn a_bad_file_is_a_row_and_the_worst_surprise_is_the_exit_code() {
    let (folder, out) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    let batch_with = |name: &str, contents: &[u8]| {
        std::fs::write(folder.path().join(name), contents).unwrap();
        fed(&["batch", text(folder.path()), "--out", text(out.path()), "--fuel", "1", "--witnesses", "2"], "")
            .code
    };
    let program = |comment: &str, e: &str| {
        format!("// {comment}\ntype A struct {{}}; type B struct {{ a A }}; func main() {{ _ = {e} }}")
    };
    assert_eq!(batch_with("a.fg", program("", "B{A{}}.a").as_bytes()), 0);
    assert_eq!(batch_with("b.go", program("expect: rejected", "C{}").as_bytes()), 0);
    assert_eq!(batch_with("c.fg", program("", "B{B{A{}}.a}.a").as_bytes()), 3);
    assert_eq!(batch_with("d.fg", b"\xff\xfe\x00\xd8"), 2);
    assert_eq!(batch_with("e.fg", program("expect: panic", "A{}").as_bytes()), 1);
    let summary = |name| column(out.path(), "summary.csv", name);
    assert_eq!(summary("verdict"), ["holds", "rejected", "undecided", "rejected", "holds"]);
    assert_eq!(summary("ratio"), ["2.0000", "", "", "", ""]);
    assert_eq!(summary("witnesses_cut"), ["true", "", "true", "", "false"]);
    assert_eq!(column(out.path(), "witnesses.csv", "id"), ["0", "1", "0", "1", "0"]);
    assert_eq!(column(out.path(), "lemmas.csv", "lemma").len(), 3 * 15);
}

#[test]
fn targets_are_found_by_name_and_two_batches_compare() {
    let folder = tempfile::tempdir().unwrap();
    let [paper, mine, both] = ["paper", "mine", "both"].map(|name| folder.path().join(name));
    std::fs::write(folder.path().join("field.tl"), r"(\x. x) (K_B ())").unwrap();
    let programs = ["corpus/programs/rules/field.fg", "corpus/programs/rules/literal.fg"];
    assert_eq!(fed(&[&["batch", "--out", text(&paper)], &programs[..]].concat(), "").code, 0);
    assert_eq!(
        fed(
            &[&["batch", "--out", text(&mine), "--targets", text(folder.path())], &programs[..]].concat(),
            ""
        )
        .code,
        2
    );
    assert_eq!(column(&mine, "summary.csv", "verdict"), ["holds", "rejected"]);
    assert_eq!(fed(&["report", text(&paper), text(&mine), "--out", text(&both)], "").code, 0);
    assert_eq!(column(&both, "comparison.csv", "ratio"), ["0.2500"]);
    assert_eq!(fed(&["report", text(&paper), text(&mine), "--out", text(&paper)], "").code, 2);
}

#[cfg(unix)]
#[test]
fn ctrl_c_leaves_the_earlier_report_whole() {
    let (folder, out) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    let listing = || {
        std::fs::read_dir(out.path())
            .unwrap()
            .map(|entry| entry.unwrap().path())
            .map(|path| (std::fs::read(&path).ok(), path))
            .collect::<std::collections::BTreeSet<_>>()
    };
    fed(&["batch", "examples", "--out", text(out.path())], "");
    let (before, pipe) = (listing(), folder.path().join("waits.fg"));
    assert!(std::process::Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    // It starts as a background job does, with the signal ignored.
    let batch = command(&["batch", "corpus/programs/rules", text(&pipe), "--out", text(out.path())]);
    let mut shell = std::process::Command::new("sh");
    shell.args(["-c", "trap '' INT; exec \"$@\"", "sh"]).arg(batch.get_program()).args(batch.get_args());
    let mut child = shell.current_dir(batch.get_current_dir().unwrap()).spawn().unwrap();
    // Opening the pipe returns once the batch is under way and reading from it.
    let _writer = std::fs::File::options().write(true).open(&pipe).unwrap();
    assert!(
        std::process::Command::new("sh")
            .args(["-c", &format!("kill -INT {}", child.id())])
            .status()
            .unwrap()
            .success()
    );
    assert_eq!(std::os::unix::process::ExitStatusExt::signal(&child.wait().unwrap()), Some(2));
    assert!(listing() == before);
}

#[test]
fn a_search_saves_a_counterexample_that_its_command_reproduces() {
    let out = tempfile::tempdir().unwrap();
    let done = fed(&["search", "--fault", "missing-clause", "--out", text(out.path())], "");
    assert_eq!(done.code, 1);
    let again = done.out.lines().find_map(|line| line.strip_prefix("to see it again: featherstep ")).unwrap();
    assert_eq!(crate::featherstep(again).code, 1);
}

#[test]
fn report_names_missing_shards_and_then_merges_them() {
    let (whole, shards) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    let search = |extra: &[&str]| fed(&[&["search", "--seed", "3", "--count", "40"], extra].concat(), "");
    let expected = search(&["--out", text(whole.path()), "--jobs", "1"]);
    search(&["--out", text(shards.path()), "--shard", "1/2"]);
    let partial = fed(&["report", text(shards.path())], "");
    assert!(partial.code == 3 && partial.out.contains("missing shards 2/2"));
    search(&["--out", text(shards.path()), "--shard", "2/2"]);
    assert_eq!(fed(&["report", text(shards.path())], "").out, expected.out);
    let [a, b] = [whole, shards].map(|folder| std::fs::read(folder.path().join("search.json")).unwrap());
    assert_eq!(a, b);
}

#[test]
fn generated_files_are_fixed_by_the_seed_and_hold() {
    let folders = ["5", "5", "6"].map(|seed| {
        let folder = tempfile::tempdir().unwrap();
        assert_eq!(
            fed(&["generate", "--seed", seed, "--count", "3", "--out", text(folder.path())], "").code,
            0
        );
        (std::fs::read(folder.path().join(format!("s{seed}-000002.fg"))).unwrap(), folder)
    });
    assert!(folders[0].0 == folders[1].0 && folders[0].0 != folders[2].0);
    let done = fed(&["batch", text(folders[0].1.path()), "--out", text(folders[1].1.path())], "");
    assert!(done.out.starts_with("3 programs: 3 holds"));
}
