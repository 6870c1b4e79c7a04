//! `compare`, with stand-ins for translators.
#![cfg(unix)]

use std::path::Path;

use serde_json::Value;

use crate::{Done, fed, text};

const SELF: &str = env!("CARGO_BIN_EXE_featherstep");
const PROGRAM: &str = "type A struct{}\ntype B struct{}\ntype Box[T any] struct{ x any }\nfunc main() { _ = Box[A]{Box[A]{A{}}} }\n";

/// Compares with a profile in `folder`, which also gets the report.
fn compare(folder: &Path, profile: &str, more: &[&str]) -> Done {
    let (path, out) = (folder.join("mine.toml"), folder.join("out"));
    std::fs::write(&path, profile.replace("SELF", SELF)).unwrap();
    fed(&[&["compare", "--json", "--with", text(&path), "--out", text(&out)], more].concat(), "")
}

/// The one result of `program`, and its kind.
fn result(keys: &str, program: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("a;$(b).go");
    std::fs::write(&file, program).unwrap();
    // A stand-in that fails does so only on a program with a Box or a P. On any other it copies, or runs quietly.
    let guard = folder.path().join("guard");
    std::fs::write(&guard, "grep -qE 'Box|type P' main.go || exec $1; shift; exec \"$@\"").unwrap();
    let guarded = |line: &str| {
        let Some((key @ ("translate" | "run"), command)) = line.split_once(" = ") else { return line.into() };
        let (quotes, command) = command.split_at(if command.starts_with("'''") { 3 } else { 1 });
        let otherwise = if key == "run" { "true" } else { "\"cat main.go\"" };
        format!("{key} = {quotes}sh {} {otherwise} {command}", text(&guard))
    };
    let keys = keys.lines().map(guarded).collect::<Vec<_>>().join("\n");
    let json =
        compare(folder.path(), &format!("spelling = 'go'\n{keys}"), &[text(&file), "--timeout", "2"]).json();
    let score = &json["translators"][0];
    let results = ["agrees", "differs", "bad_target", "refused", "skipped", "undecided"];
    let result = results.into_iter().find(|result| score[result] == 1).unwrap();
    format!("{result} {}", score["findings"][0]["kind"].as_str().unwrap_or_default())
}

fn findings(json: &Value) -> &Vec<Value> {
    json["translators"][0]["findings"].as_array().unwrap()
}

#[test]
fn every_result_can_be_had() {
    for (keys, wanted) in [
        ("", "agrees"),
        ("translate = 'SELF translate {source}'", "agrees"),
        ("translate = 'SELF translate - --to fg'", "agrees"),
        ("translate = 'cp {source} {target}'\ntarget = 'b.go'", "agrees"),
        ("without = ['generics']", "skipped"),
        ("translate = 'false'", "refused"),
        ("translate = 'true'", "refused the translator fails: it gives no target"),
        ("translate = 'yes'", "refused the translator fails: it writes too much"),
        ("translate = 'echo func'", "bad_target"),
        ("run = '''sh -c 'echo main.go:3:1: no >&2; exit 1' '''", "bad_target"),
        ("run = 'false'", "differs a panic in place of a value"),
        ("run = 'false'\npanic = '^panic'", "differs the target crashes"),
        ("run = 'echo more'", "differs other output"),
        ("run = 'echo more'\nignore_output = true", "agrees"),
        ("run = '''sh -c 'sleep 60 & exit 0' '''", "agrees"),
        ("run = '''sh -c 'kill -TSTP $$' '''", "agrees"),
        ("translate = 'sleep 60'", "undecided"),
    ] {
        let found = result(keys, PROGRAM);
        assert!(found.starts_with(wanted), "{keys}: {found}");
    }
    let panics = PROGRAM.replace("}}} }", "}}}.x.(Box[B]) }");
    assert_eq!(
        result("run = 'true'", &panics),
        "differs a value in place of a panic: the struct has other type arguments"
    );
    assert_eq!(result("run = 'false'", &panics), "agrees ");
}

#[test]
fn the_observer_sees_a_wrong_part_or_type_argument() {
    for (edit, without, wanted) in [
        ("s/{A{}}/{B{}}/", "", "differs the observer"),
        ("s/{A{}}/{B{}}/", "'assertions'", "differs the observer"),
        (r"s/{Box\[A\]{/{Box[B]{/", "", "differs the observer"),
        (r"s/{Box\[A\]{/{Box[B]{/", "'assertions'", "agrees"),
    ] {
        let keys = format!("without = [{without}]\ntranslate = '''sed '/^func main/{edit}' {{source}}'''");
        let found = result(&keys, PROGRAM);
        assert!(found.starts_with(wanted), "{keys}: {found}");
    }
    let scalars = "type P struct{ n int; s string; x any }\nfunc main() { _ = P{7, \"a\", 8} }";
    for (edit, without) in [("s/7/6/", ""), ("s/8/6/", ""), ("s/7/6/", "'assertions'")] {
        let found = result(
            &format!("without = [{without}]\ntranslate = '''sed '/^func main/{edit}' {{source}}'''"),
            scalars,
        );
        assert!(found.starts_with("differs the observer"), "{edit} {without}: {found}");
    }
}

#[test]
fn a_bad_profile_is_refused_before_any_work() {
    for (profile, wanted) in [
        ("spelling = 'go'\ntranslte = 'cat'", "line 2, column 1: unknown field `translte`"),
        ("spelling = 'rust'", "unknown variant `rust`"),
        ("run = 'true'", "missing field `spelling`"),
        ("spelling = 'go'\nwithout = ['asserts']", "unknown variant `asserts`"),
        ("spelling = 'go'\nrun = 'no-such-program'", "`no-such-program` is not found"),
        ("spelling = 'go'\nrun = 'cat {sorce}'", "{sorce} is neither"),
        ("spelling = 'go'\npanic = '('", "`panic`"),
        ("spelling = 'go'\ntarget = '../x'", "with no folder"),
    ] {
        let folder = tempfile::tempdir().unwrap();
        let done = compare(folder.path(), profile, &["--count", "1"]);
        assert!(
            done.code == 2 && format!("{}{}", done.out, done.err).contains(wanted),
            "{profile}: {}{}",
            done.out,
            done.err
        );
        assert!(!folder.path().join("out").exists());
    }
}

#[test]
fn findings_are_small_come_again_and_do_not_depend_on_shards() {
    let (whole, parts) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    let profile = "spelling = 'fgg'\nscheme = 'monomorphise'\nfault = 'unchecked-assertion'\nwithout = ['polymorphic-recursion']";
    let programs = ["--generics", "--count", "120"];
    let done = compare(whole.path(), profile, &programs);
    assert!(done.code == 1 && findings(&done.json()).len() >= 2, "{}", done.out);
    for finding in findings(&done.json()) {
        assert!(finding["lines"].as_u64().unwrap() <= 12, "{finding}");
        let again = compare(parts.path(), profile, &[finding["file"].as_str().unwrap()]).json();
        assert_eq!(findings(&again)[0]["kind"], finding["kind"]);
    }
    let out = whole.path().join("out");
    let files = || {
        ["compare.json", "programs.csv", "index.html"]
            .map(|name| std::fs::read_to_string(out.join(name)).unwrap())
    };
    let unsharded = files();
    std::fs::remove_dir_all(&out).unwrap();
    compare(whole.path(), profile, &[&programs[..], &["--shard", "1/2"]].concat());
    assert!(fed(&["report", text(&out)], "").out.contains("missing shards 2/2"));
    compare(whole.path(), profile, &[&programs[..], &["--shard", "2/2"]].concat());
    assert_eq!(fed(&["report", text(&out)], "").code, 1);
    assert_eq!(files(), unsharded);
}

#[test]
fn a_bad_file_is_one_result() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("<b>.go"), "func main() { _ = X{} }").unwrap();
    std::fs::write(folder.path().join("good.go"), PROGRAM).unwrap();
    let done = compare(folder.path(), "spelling = 'go'", &[text(folder.path())]);
    assert_eq!((done.code, &done.json()["translators"][0]["agrees"]), (2, &1.into()));
    assert!(!std::fs::read_to_string(folder.path().join("out/index.html")).unwrap().contains("<b>.go"));
}

#[test]
fn a_stored_comparison_opens() {
    let folder = tempfile::tempdir().unwrap();
    let done = fed(&["report", "cli/tests/fixtures/compare-v1", "--out", text(folder.path())], "");
    assert!(done.code == 1 && done.out.contains("first-field"), "{}{}", done.out, done.err);
}

#[test]
fn a_broken_tool_is_no_finding() {
    let folder = tempfile::tempdir().unwrap();
    let done = compare(
        folder.path(),
        "spelling = 'go'\nrun = '''sh -c 'echo no cache >&2; exit 1' '''",
        &["--count", "1"],
    );
    assert!(
        done.code == 2 && done.err.contains("trivial program") && done.err.contains("no cache"),
        "{}",
        done.err
    );
}

#[test]
fn a_run_that_is_cut_off_leaves_no_temporary_file() {
    let folder = tempfile::tempdir().unwrap();
    let noted = folder.path().join("noted");
    let profile = format!("spelling = 'go'\nrun = '''sh -c 'mktemp >{}; sleep 60' '''", text(&noted));
    assert_eq!(compare(folder.path(), &profile, &["--count", "1", "--timeout", "1"]).code, 3);
    assert!(!Path::new(std::fs::read_to_string(noted).unwrap().trim()).parent().unwrap().exists());
}

#[test]
fn a_finding_says_what_was_expected_and_survives_a_second_look() {
    let (folder, profile) =
        (tempfile::tempdir().unwrap(), "spelling = 'go'\ntranslate = 'sed s/B{}/A{}/ {source}'");
    let (file, out) = (folder.path().join("a.go"), folder.path().join("out"));
    std::fs::write(&file, "type A struct{}\ntype B struct{}\nfunc main() { _ = B{} }").unwrap();
    let json = compare(folder.path(), profile, &["examples/horner.fg", text(&file)]).json();
    let finding = &findings(&json)[0];
    assert_eq!([&finding["expected"], &finding["observed"]], ["the value B{}", "the value A{}"]);
    let shrunk = finding["file"].as_str().unwrap();
    assert_eq!(compare(folder.path(), profile, &[shrunk]).code, 1);
    assert!(Path::new(shrunk).exists());
    for command in [&["batch", shrunk][..], &["search", "--count", "1"]] {
        let mixed = fed(&[command, &["--out", text(&out)]].concat(), "");
        assert!(mixed.code == 2 && mixed.err.contains("holds a report of `compare`"), "{}", mixed.err);
    }
    let replacing = fed(&["trace", text(&file), "--out", text(&file)], "");
    assert!(replacing.code == 2 && replacing.err.contains("this is an input"), "{}", replacing.err);
}

#[test]
fn a_program_has_one_size_in_every_spelling() {
    let size = |spelling: &str| {
        let folder = tempfile::tempdir().unwrap();
        compare(
            folder.path(),
            &format!("spelling = '{spelling}'"),
            &["corpus/programs/generics/map-both.fgg"],
        );
        let table = std::fs::read_to_string(folder.path().join("out/programs.csv")).unwrap();
        let row: Vec<_> = table.lines().nth(1).unwrap().split(',').collect();
        [row[6], row[7]].map(|tokens| tokens.parse::<u64>().unwrap())
    };
    let (go, fgg) = (size("go"), size("fgg"));
    // Here the target is the source as the translator got it.
    assert!(go[0] == fgg[0] && go[1] != fgg[1], "{go:?} {fgg:?}");
}

#[cfg(target_os = "linux")]
#[test]
fn exit_codes_are_seen_though_the_parent_ignores_sigchld() {
    let folder = tempfile::tempdir().unwrap();
    let (profile, out) = (folder.path().join("mine.toml"), folder.path().join("out"));
    std::fs::write(&profile, "spelling = 'go'\ntranslate = 'cat {source}'").unwrap();
    let mut compare = std::process::Command::new("env");
    compare.args(["--ignore-signal=CHLD", SELF, "compare", "--count", "3"]);
    let done = compare.args(["--with", text(&profile), "--out", text(&out)]).output().unwrap();
    assert!(done.status.success(), "{}", String::from_utf8_lossy(&done.stderr));
}

#[cfg(target_os = "linux")]
#[test]
fn a_time_out_ends_the_children_of_a_command() {
    let folder = tempfile::tempdir().unwrap();
    let noted = folder.path().join("noted");
    let profile =
        format!("spelling = 'go'\nrun = '''sh -c 'sleep 600 & echo $! >{}; wait' '''", text(&noted));
    assert_eq!(compare(folder.path(), &profile, &["--count", "1", "--timeout", "1"]).code, 3);
    let state = format!("/proc/{}/stat", std::fs::read_to_string(noted).unwrap().trim());
    let has_ended = |_| {
        std::thread::sleep(std::time::Duration::from_millis(20));
        std::fs::read_to_string(&state).ok().is_none_or(|state| state.contains(") Z"))
    };
    assert!((0..3000).any(has_ended));
}
