//! The targets in `tests/targets`, each right or wrong in a way that sampling does not show.

use featherstep_checker::{ProofStatus, Verdict};

use crate::{checked, checker, file, proved};

fn results(folder: &str) -> Vec<(String, ProofStatus, Verdict)> {
    let folder = format!("checker/tests/targets/{folder}");
    let entries = std::fs::read_dir(format!("{}/../{folder}", env!("CARGO_MANIFEST_DIR"))).unwrap();
    let names = entries
        .filter_map(|entry| Some(entry.unwrap().file_name().to_str()?.strip_suffix(".fg")?.to_string()));
    let result = |name: String| {
        let [source, target] = ["fg", "tl"].map(|kind| file(&format!("{folder}/{name}.{kind}")));
        let checker = checker(|mode| {
            mode.whole_program = source.contains("not by Lemma 2");
            mode.probe_proved = true;
            mode.proof_budget = 400_000;
        });
        let (status, findings) =
            (proved(&checker, &source, &target).proof.status, checked(&checker, &source, &target));
        assert_eq!(findings.added.proof_status(), Some(status), "{name}");
        (name, status, findings.verdict)
    };
    let results: Vec<_> = names.map(result).collect();
    assert_eq!(results.len(), 15);
    results
}

#[test]
fn wrong_targets_are_refuted_unless_a_loop_has_no_certificate() {
    for (name, status, verdict) in results("wrong") {
        let expected = match name.ends_with("-loops") {
            true => (ProofStatus::Open, Verdict::Undecided),
            false => (ProofStatus::Refuted, Verdict::Refuted),
        };
        assert_eq!((status, verdict), expected, "{name}");
    }
}

#[test]
fn right_targets_hold_and_most_are_proved() {
    let open = ["accumulator-loop"];
    for (name, status, verdict) in results("right") {
        let expected = if open.contains(&&name[..]) { ProofStatus::Open } else { ProofStatus::Proved };
        assert_eq!((status, verdict), (expected, Verdict::Holds), "{name}");
    }
}
