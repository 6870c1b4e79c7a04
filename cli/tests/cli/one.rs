use std::io::Read;

use serde_json::json;

use crate::{command, featherstep, fed, text};

const CALL: &str = "type A struct {}; type B struct { a A }; func (x B) get() A { return x.a }; func main() { fmt.Printf(\"%#v\", B{A{}}.get()) }";

#[test]
fn each_verdict_has_its_exit_code() {
    for (line, verdict, code) in [
        ("check examples/overview.go", "holds", 0),
        ("check examples/overview.go --index 1", "vacuous", 0),
        ("check examples/source-step.fg --target examples/source-step.tl", "refuted", 1),
        ("check examples/swapped-dictionary.fg --fault swapped-dictionary", "refuted", 1),
        ("check examples/typing-equivalence.fg", "rejected", 2),
        ("check examples/overview.go --target examples/overview.go", "rejected", 2),
        ("check no-such-file", "rejected", 2),
        ("check examples", "rejected", 2),
        ("verify examples/overview.go", "rejected", 2),
        ("check examples/overview.go --fuel 2", "undecided", 3),
    ] {
        let (plain, json) = (featherstep(line), featherstep(&format!("{line} --json")));
        assert_eq!((plain.code, json.code, &json.json()["verdict"]), (code, code, &json!(verdict)), "{line}");
        assert!(
            if code == 2 {
                plain.out.is_empty() && plain.err.starts_with("error")
            } else {
                plain.out.starts_with(verdict)
            },
            "{line}"
        );
    }
    assert_eq!(featherstep("check examples/overview.go --fault nonsense").code, 2);
}

#[test]
fn the_json_has_the_promised_keys() {
    let report = fed(&["check", "-", "--json"], CALL).json();
    let promised = json!({ "verdict": "holds", "type": "A", "k": 3, "k_prime": 2, "refuted_from": null, "aplas_from": 9, "output": "main.A{}", "witnesses": 5, "proof_gaps": 0 });
    promised
        .as_object()
        .unwrap()
        .iter()
        .for_each(|(key, value)| assert_eq!(report.get(key), Some(value), "{key}"));
    assert_eq!(report["lemmas"][0], json!({ "id": "theorem-1", "status": "holds", "instances": 1 }));
    for (machine, steps, value) in [("fg", 2, "A{}"), ("tl", 6, "K_A ()")] {
        let transitions = report[machine]["transitions"].as_u64().unwrap();
        let expected = json!({ "outcome": "value", "steps": steps, "transitions": transitions, "value": value, "output": "main.A{}" });
        assert_eq!(fed(&["run", "-", "--machine", machine, "--json"], CALL).json(), expected);
    }
    let error = &featherstep("check examples/typing-equivalence.fg --json").json()["error"];
    assert_eq!((&error["line"], &error["column"]), (&json!(7), &json!(39)));
}

#[test]
fn run_exits_0_unless_fuel_runs_out() {
    for (arguments, start, code) in [
        ("corpus/programs/panics/deep.fg", "panic", 0),
        ("examples/source-step.fg --machine tl", "diverge", 0),
        ("examples/source-step.tl", "value", 0),
        ("corpus/programs/algorithms/gcd.fg --fuel 9", "out-of-fuel", 3),
    ] {
        let done = featherstep(&format!("run {arguments}"));
        assert!(done.out.starts_with(start) && done.code == code, "{arguments}: {}", done.out);
    }
    assert!(
        fed(&["run", "-", "--steps"], CALL).out.starts_with(
            "    0  start      B{A{}}.get()\n    1  fg-call    B{A{}}.a\n    2  fg-field   A{}\n"
        )
    );
}

#[test]
fn trace_then_verify_is_check_under_any_path() {
    let folder = tempfile::tempdir().unwrap();
    let (source, trace) = (folder.path().join("café prog.fg"), folder.path().join("my trace.jsonl"));
    std::fs::write(&source, CALL).unwrap();
    assert_eq!(fed(&["trace", text(&source), "-o", text(&trace)], "").code, 0);
    assert_eq!(
        fed(&["verify", text(&trace), "--json"], "").out,
        fed(&["check", text(&source), "--json"], "").out
    );
    assert_eq!(
        fed(&["verify", "-"], &fed(&["trace", "-", "-o", "-"], CALL).out).out,
        fed(&["check", "-"], CALL).out
    );
    assert_eq!(
        (
            fed(&["trace", text(&source), "-o", text(&source)], "").code,
            std::fs::read_to_string(&source).unwrap()
        ),
        (2, CALL.into())
    );
}

#[test]
fn a_closed_pipe_ends_a_command_quietly() {
    let long = "corpus/programs/algorithms/hanoi.fg";
    for words in [&["run", long, "--steps"][..], &["trace", long, "-o", "-"], &["check", long, "--json"]] {
        let mut child = command(words).spawn().unwrap();
        child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
        let done = child.wait_with_output().unwrap();
        assert_eq!((done.status.code(), &done.stderr[..]), (Some(0), &b""[..]), "{words:?}");
    }
}

#[test]
fn help_has_examples_and_completions_know_the_flags() {
    for name in ["run", "translate", "check", "trace", "verify", "batch", "report", "generate", "search"] {
        assert!(
            featherstep(&format!("{name} --help")).out.contains(&format!("\n  featherstep {name} ")),
            "{name}"
        );
    }
    assert!(featherstep("completions bash").out.contains("--translator"));
}

#[test]
fn a_program_too_large_for_the_memory_is_refused_by_name() {
    let program = format!("func main() {{ _ = 0{} }}", " + len(1)".repeat(40_000))
        + "\nfunc len(n int) int { return n }";
    let done = fed(&["prove", "-", "--memory", "64"], &program);
    assert!(done.code == 2 && done.err.contains("raise --memory"), "{}", done.err);
}

#[cfg(target_os = "linux")]
#[test]
fn the_default_memory_fits_the_limits_of_the_process() {
    for flag in ["-v", "-d"] {
        let mut shell = std::process::Command::new("sh");
        shell.args(["-c", &format!("ulimit {flag} 1000000; exec \"$0\" check ../examples/clamp.fg")]);
        let done = shell.arg(env!("CARGO_BIN_EXE_featherstep")).output().unwrap();
        assert!(String::from_utf8(done.stdout).unwrap().contains("--memory 256 "), "{flag}");
    }
}

#[test]
fn a_target_that_does_not_parse_has_a_page_and_a_foreign_one_has_no_plots() {
    let folder = tempfile::tempdir().unwrap();
    let (page, plots) = (folder.path().join("page.html"), folder.path().join("plots"));
    let check = ["check", "examples/source-step.fg", "--target"];
    let done = fed(&[&check[..], &["-", "--html", text(&page)]].concat(), "-- <mine>\nK_A )");
    let shown = std::fs::read_to_string(page).unwrap();
    assert!(
        done.code == 2 && shown.contains(":2:5: expected") && shown.contains("-- &lt;mine&gt;"),
        "{shown}"
    );

    let done = fed(&[&check[..], &["examples/source-step.tl", "--plots", text(&plots)]].concat(), "");
    assert!(done.code == 1 && done.err.contains("no plots are drawn") && !plots.exists());
}
