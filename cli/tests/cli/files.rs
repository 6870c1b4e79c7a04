//! No command replaces or deletes a file that featherstep did not write.

use std::path::Path;

use crate::{command, featherstep, text};

const FIELD: &str = "corpus/programs/rules/field.fg";
const LITERAL: &str = "corpus/programs/rules/literal.fg";

fn put(folder: &Path, name: &str) {
    std::fs::create_dir_all(folder.join(name).parent().unwrap()).unwrap();
    std::fs::write(folder.join(name), "mine").unwrap();
}

fn is_mine(folder: &Path, name: &str) -> bool {
    std::fs::read(folder.join(name)).is_ok_and(|bytes| bytes == b"mine")
}

fn run_in(folder: &Path, line: &str) -> i32 {
    featherstep(&line.replace("DIR", text(folder))).code
}

#[test]
fn a_file_in_the_way_is_refused_and_any_other_is_kept() {
    let batch = format!("batch {FIELD} --out DIR");
    for (line, names, code) in [
        (&batch[..], &["results.jsonl", "plots/figure.svg", "pages/notes.html"][..], 2),
        (&batch, &["index.html"], 2),
        (&batch, &["summary.tex"], 2),
        (&batch, &["plots"], 2),
        (&batch, &[".featherstep"], 2),
        (&batch, &["comparison.csv", "notes.txt"], 0),
        (&format!("check {FIELD} --plots DIR"), &["indices.svg"], 2),
        (&format!("check {FIELD} --plots DIR"), &["indices.png"], 0),
        ("generate --count 2 --out DIR", &["s0-000001.fg"], 2),
        ("search --count 2 --out DIR", &["search.json"], 2),
        ("search --fault first-slot --out DIR", &["counterexample-0.fg"], 2),
        ("search --count 2 --out DIR", &["shard-1-of-1.jsonl"], 2),
        ("search --count 2 --out DIR", &[".lock-1-of-1"], 0),
    ] {
        let folder = tempfile::tempdir().unwrap();
        names.iter().for_each(|name| put(folder.path(), name));
        assert_eq!([(); 2].map(|()| run_in(folder.path(), line)), [code; 2], "{line} {names:?}");
        assert!(names.iter().all(|name| is_mine(folder.path(), name)), "{line} {names:?}");
    }
}

#[test]
fn a_report_replaces_its_own_files_alone() {
    let folder = tempfile::tempdir().unwrap();
    let out = folder.path();
    assert_eq!(run_in(out, &format!("batch {FIELD} --out DIR --png")), 0);
    let added = ["plots/figure.svg", "plots/comparison.svg", "pages/notes.html", "comparison.csv"];
    added.iter().for_each(|name| put(out, name));
    assert_eq!(run_in(out, "report DIR"), 0);
    assert_eq!(run_in(out, &format!("batch {LITERAL} --out DIR")), 0);
    assert!(added.iter().all(|name| is_mine(out, name)));
    let exists = ["pages/000-literal-fg.html", "pages/000-field-fg.html", "plots/steps.png"]
        .map(|name| out.join(name).exists());
    assert_eq!(exists, [true, false, false]);
    put(out, "summary.tex");
    assert_eq!((run_in(out, "report DIR"), is_mine(out, "summary.tex")), (2, true));
}

fn edit(path: &Path) -> String {
    let edited = std::fs::read_to_string(path).unwrap() + "\n";
    std::fs::write(path, &edited).map(|()| edited).unwrap()
}

#[test]
fn an_edited_copy_with_no_list_is_never_lost() {
    let (batch, search, plots) = (
        format!("batch {FIELD} --out DIR"),
        "search --fault first-field --seed 1 --out DIR",
        format!("check {FIELD} --plots DIR"),
    );
    for (first, name, second) in [
        (&batch[..], "summary.tex", "report DIR"),
        (&batch, "pages/000-field-fg.tex", &format!("batch {LITERAL} --out DIR")),
        (search, "counterexample-2.fg", "search --count 2 --out DIR"),
        (search, "shard-1-of-1.jsonl", "search --count 2 --out DIR"),
        (&plots, "staircase.svg", &plots),
    ] {
        let folder = tempfile::tempdir().unwrap();
        let out = folder.path();
        run_in(out, first);
        std::fs::remove_file(out.join(".featherstep")).unwrap();
        let edited = edit(&out.join(name));
        run_in(out, second);
        assert_eq!(std::fs::read_to_string(out.join(name)).unwrap(), edited, "{name}");
    }
}

#[test]
fn a_folder_with_no_list_is_redrawn_in_place_only_if_that_changes_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let (out, old) = (folder.path(), folder.path().join("old"));
    run_in(out, &format!("batch {FIELD} --out DIR/old"));
    std::fs::remove_file(old.join(".featherstep")).unwrap();
    assert_eq!(run_in(out, "report DIR/old"), 0);

    std::fs::remove_file(old.join(".featherstep")).unwrap();
    std::fs::copy("../reports/tests/fixtures/v1/results.jsonl", old.join("results.jsonl")).unwrap();
    let edited = edit(&old.join("summary.tex"));
    for line in ["report DIR/old", "batch --out DIR/old"] {
        let done = featherstep(&line.replace("DIR", text(out)));
        assert!(done.code == 2 && done.err.contains("old --out NEW"), "{}", done.err);
    }
    assert_eq!(run_in(out, "report DIR/old --out DIR/new"), 0);
    assert_eq!(std::fs::read_to_string(old.join("summary.tex")).unwrap(), edited);
}

#[test]
fn a_shard_does_not_replace_a_part_of_another_search() {
    let folder = tempfile::tempdir().unwrap();
    let search =
        |seed| run_in(folder.path(), &format!("search --seed {seed} --count 4 --shard 1/2 --out DIR"));
    assert_eq!([search(1), search(2), search(1)], [0, 2, 0]);
}

#[test]
fn no_output_replaces_an_input() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::copy(format!("../{FIELD}"), folder.path().join("a.fg")).unwrap();
    assert_eq!(run_in(folder.path(), "check DIR/a.fg --coq DIR/coq"), 0);
    let exported = "coq/programs/P000_a_fg.source.txt";
    for (line, input) in [
        ("check DIR/a.fg --html DIR/./a.fg".into(), "a.fg"),
        ("trace DIR/a.fg -o DIR/a.fg".into(), "a.fg"),
        (format!("prove DIR/{exported} --coq DIR/coq"), exported),
    ] {
        let before = std::fs::read(folder.path().join(input)).unwrap();
        assert_eq!(run_in(folder.path(), &line), 2, "{line}");
        assert_eq!(std::fs::read(folder.path().join(input)).unwrap(), before);
    }
}

#[cfg(unix)]
#[test]
fn the_next_run_removes_a_killed_batchs_hidden_folder_and_not_a_live_ones() {
    let folder = tempfile::tempdir().unwrap();
    let (pipe, out) = (folder.path().join("waits.fg"), folder.path().join("out"));
    assert!(std::process::Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    let mut waiting = command(&["batch", text(&pipe), "--out", text(&out)]).spawn().unwrap();
    // Opening the pipe returns once the batch is under way and reading from it.
    let _writer = std::fs::File::options().write(true).open(&pipe).unwrap();
    let hidden_after_a_batch = || {
        assert_eq!(run_in(&out, &format!("batch {FIELD} --out DIR")), 0);
        let names = out.read_dir().unwrap().map(|entry| entry.unwrap().file_name());
        names.filter(|name| name.to_string_lossy().starts_with(".featherstep-")).count()
    };
    assert_eq!(hidden_after_a_batch(), 1);
    waiting.kill().unwrap();
    waiting.wait().unwrap();
    assert_eq!(hidden_after_a_batch(), 0);
}

#[cfg(target_os = "linux")]
#[test]
fn pages_may_be_on_another_file_system() {
    let (folder, other) = (
        tempfile::tempdir().unwrap(),
        tempfile::tempdir_in("/dev/shm").or_else(|_| tempfile::tempdir()).unwrap(),
    );
    std::os::unix::fs::symlink(other.path(), folder.path().join("pages")).unwrap();
    for program in [FIELD, LITERAL] {
        assert_eq!(run_in(folder.path(), &format!("batch {program} --out DIR")), 0);
    }
    assert_eq!(
        ["000-field-fg.html", "000-literal-fg.html"].map(|name| other.path().join(name).exists()),
        [false, true]
    );
}

#[test]
fn a_report_does_not_overwrite_its_input() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["a", "b"] {
        run_in(folder.path(), &format!("batch {FIELD} --out DIR/{name}"));
    }
    assert_eq!(run_in(folder.path(), "report DIR/a/results.jsonl DIR/b/results.jsonl --out DIR/a"), 2);
}

#[test]
fn another_runs_scratch_folder_is_not_taken_for_a_users_files() {
    for (name, code) in [(".featherstep-other", 0), (".mine", 2)] {
        let folder = tempfile::tempdir().unwrap();
        std::fs::create_dir_all(folder.path().join("pages").join(name)).unwrap();
        assert_eq!(run_in(folder.path(), &format!("batch {FIELD} --out DIR")), code, "{name}");
    }
}

#[test]
fn batches_at_once_leave_one_whole_report() {
    let folder = tempfile::tempdir().unwrap();
    let start = |programs: &str| command(&["batch", programs, "--out", text(folder.path())]).spawn().unwrap();
    for child in [FIELD, LITERAL, FIELD, LITERAL].map(start) {
        assert!(child.wait_with_output().unwrap().status.success());
    }
    let read = |name: &str| std::fs::read_to_string(folder.path().join(name)).unwrap();
    let winner = if read("results.jsonl").contains(FIELD) { "field" } else { "literal" };
    assert!(
        ["summary.csv", "index.html", "lemmas.csv"]
            .iter()
            .all(|name| read(name).contains(&format!("{winner}.fg")))
    );
    assert!(
        folder
            .path()
            .join("pages")
            .read_dir()
            .unwrap()
            .all(|page| text(&page.unwrap().path()).contains(winner))
    );
}

#[cfg(unix)]
#[test]
fn a_replaced_file_keeps_its_mode_and_standard_output_is_appended_to() {
    use std::os::unix::fs::PermissionsExt;
    let folder = tempfile::tempdir().unwrap();
    for (line, name) in [
        (format!("check {FIELD} --latex DIR/a.tex"), "a.tex"),
        (format!("batch {FIELD} --out DIR"), "index.html"),
    ] {
        run_in(folder.path(), &line);
        std::fs::set_permissions(folder.path().join(name), PermissionsExt::from_mode(0o600)).unwrap();
        assert_eq!(run_in(folder.path(), &line), 0);
        assert_eq!(folder.path().join(name).metadata().unwrap().permissions().mode() & 0o777, 0o600);
    }
    put(folder.path(), "log");
    let log = std::fs::File::options().append(true).open(folder.path().join("log")).unwrap();
    assert!(command(&["check", FIELD, "--latex", "/dev/stdout"]).stdout(log).status().unwrap().success());
    let log = std::fs::read_to_string(folder.path().join("log")).unwrap();
    assert!(log.starts_with("mine% Needs") && log.contains("\nholds: "));
}
