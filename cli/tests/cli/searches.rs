//! Long searches: signals, resuming, and other people's translators.
#![cfg(unix)]

use std::path::Path;
use std::process::{Command, Stdio};

use crate::{command, featherstep, fed, text};

const BINARY: &str = env!("CARGO_BIN_EXE_featherstep");

/// Searches one program with the shell script `mine`, from within `folder`.
fn with_translator(folder: &Path, script: &str) -> (Option<i32>, String) {
    std::fs::write(folder.join("mine"), script).unwrap();
    let mut search =
        command(&["search", "--count", "1", "--translator", "sh mine", "--timeout", "60", "--out", "out"]);
    let done = search.current_dir(folder).output().unwrap();
    (done.status.code(), String::from_utf8(done.stdout).unwrap())
}

#[test]
fn a_crash_keeps_the_end_of_its_complaint_and_its_script_replays_it() {
    let folder = tempfile::tempdir().unwrap();
    let (code, shown) =
        with_translator(folder.path(), "grep -q main || exit 0; seq 9999 >&2; echo Traceback >&2; exit 7");
    assert!(code == Some(1) && shown.contains("9999\nTraceback"), "{shown}");
    assert_eq!(featherstep(&format!("report {}/out", text(folder.path()))).code, 1);
    let replayed = Command::new("sh").arg(folder.path().join("out/counterexample-0.sh")).output().unwrap();
    assert_eq!(replayed.status.code(), Some(7));
}

#[cfg(target_os = "linux")]
#[test]
fn a_child_that_keeps_the_output_open_is_no_time_out() {
    let folder = tempfile::tempdir().unwrap();
    let child = "setsid sh -c 'touch started; while [ -e mine ]; do sleep 0.1; done' &";
    let script = format!("'{BINARY}' translate -\n{child}\nuntil [ -e started ]; do sleep 0.01; done");
    assert_eq!(with_translator(folder.path(), &script).0, Some(0));
}

#[test]
fn a_passing_search_takes_earlier_counterexamples_away() {
    let folder = tempfile::tempdir().unwrap();
    let out = text(folder.path());
    let found = || {
        folder.path().read_dir().unwrap().any(|file| text(&file.unwrap().path()).contains("counterexample"))
    };
    assert_eq!((featherstep(&format!("search --fault first-slot --out {out}")).code, found()), (1, true));
    assert_eq!((featherstep(&format!("search --count 3 --out {out}")).code, found()), (0, false));
}

#[test]
fn resume_keeps_a_finished_shard() {
    let folder = tempfile::tempdir().unwrap();
    let (out, runs) = (text(folder.path()), folder.path().join("runs"));
    let translator = format!("sh -c \"echo >> '{}'; '{BINARY}' translate -\"", text(&runs));
    let search = |extra: &[&str]| {
        assert_eq!(
            fed(
                &[&["search", "--count", "2", "--translator", &translator, "--out", out], extra].concat(),
                ""
            )
            .code,
            0
        );
        runs.metadata().unwrap().len()
    };
    assert_eq!([search(&[]), search(&["--resume"]), search(&[])], [2, 2, 4]);
}

#[test]
fn an_ignored_hang_up_stays_ignored() {
    let folder = tempfile::tempdir().unwrap();
    let translator = format!("sh -c \"kill -HUP \\$PPID; sleep 0.2; '{BINARY}' translate -\"");
    let mut search = Command::new("nohup");
    search.args([
        BINARY,
        "search",
        "--count",
        "1",
        "--translator",
        &translator,
        "--out",
        text(folder.path()),
    ]);
    assert_eq!(search.stdin(Stdio::null()).output().unwrap().status.code(), Some(0));
}
