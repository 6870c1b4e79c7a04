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

#[test]
fn what_a_failing_translator_printed_is_shown() {
    for script in ["echo CAUSE >&2", "echo CAUSE; exit 1"] {
        let (code, shown) = with_translator(tempfile::tempdir().unwrap().path(), script);
        assert!(code == Some(1) && shown.contains("CAUSE"), "{shown}");
    }
}

#[test]
fn a_finished_search_survives_until_another_has_finished() {
    let folder = tempfile::tempdir().unwrap();
    let (out, log) = (text(folder.path()), folder.path().join("shard-1-of-1.jsonl"));
    assert_eq!(featherstep(&format!("search --fault first-slot --out {out}")).code, 1);
    let before = std::fs::read(&log).unwrap();
    for translator in ["./mistyped", "sh -c 'kill -INT $PPID; sleep 60'"] {
        let mut search = command(&["search", "--translator", translator, "--out", out]);
        assert!(!search.output().unwrap().status.success());
        assert_eq!(
            (std::fs::read(&log).unwrap(), featherstep(&format!("report {out}")).code),
            (before.clone(), 1)
        );
    }
    let linked = tempfile::tempdir().unwrap();
    std::os::unix::fs::symlink(&log, linked.path().join("shard-1-of-1.jsonl")).unwrap();
    assert_eq!(featherstep(&format!("search --count 2 --out {}", text(linked.path()))).code, 2);
    assert_eq!(std::fs::read(&log).unwrap(), before);
    assert_eq!(featherstep(&format!("search --count 2 --out {out}")).code, 0);
}

#[test]
fn time_spent_stopped_is_not_the_translators() {
    let folder = tempfile::tempdir().unwrap();
    let translator = format!(
        "sh -c \"kill -STOP \\$PPID; sleep 5; kill -CONT \\$PPID; sleep 0.2; '{BINARY}' translate -\""
    );
    let words = [
        "search",
        "--count",
        "1",
        "--timeout",
        "4",
        "--translator",
        &translator,
        "--out",
        text(folder.path()),
    ];
    assert_eq!(fed(&words, "").code, 0);
}

#[cfg(target_os = "linux")]
#[test]
fn a_signal_ends_the_translator_and_then_the_search() {
    for signal in [2, 10, 14, 15] {
        let folder = tempfile::tempdir().unwrap();
        let translator = format!("sh -c 'echo $$ > pid; kill -{signal} $PPID; exec sleep 600'");
        let mut search = command(&["search", "--count", "1", "--translator", &translator]);
        let status = search.current_dir(folder.path()).output().unwrap().status;
        assert_eq!(std::os::unix::process::ExitStatusExt::signal(&status), Some(signal));
        let state =
            format!("/proc/{}/stat", std::fs::read_to_string(folder.path().join("pid")).unwrap().trim());
        let has_ended = |_| {
            std::thread::sleep(std::time::Duration::from_millis(20));
            std::fs::read_to_string(&state).ok().is_none_or(|state| state.contains(") Z"))
        };
        assert!((0..3000).any(has_ended));
    }
}

#[test]
fn probes_that_are_asked_for_are_run() {
    let probes = |flag: &str| {
        let folder = tempfile::tempdir().unwrap();
        featherstep(&format!("search --count 5 --json --out {}{flag}", text(folder.path()))).json()["tally"]["probes"].as_u64()
    };
    assert!(probes(" --probes 4") > probes(""));
}

#[test]
fn a_failed_case_about_a_type_argument_leads_to_well_typed_probes() {
    let folder = tempfile::tempdir().unwrap();
    let line = format!("search --fault swapped-evidence --seed 2 --count 100 --out {}", text(folder.path()));
    assert_eq!(featherstep(&line).code, 1);
}
