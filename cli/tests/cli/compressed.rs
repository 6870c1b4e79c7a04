use crate::{featherstep, text};

const PROGRAM: &str = "corpus/programs/rules/interface-call.fg";

#[test]
fn a_gzipped_trace_verifies_and_a_damaged_one_does_not() {
    let folder = tempfile::tempdir().unwrap();
    let [plain, packed, zstd] = ["t.jsonl", "t.jsonl.gz", "t.zst"].map(|name| folder.path().join(name));
    let trace = |path| featherstep(&format!("trace {PROGRAM} -o {}", text(path))).code;
    let verify = |path| featherstep(&format!("verify {} --json", text(path)));
    assert_eq!([trace(&plain), trace(&packed), trace(&zstd)], [0, 0, 2]);
    let bytes = std::fs::read(&packed).unwrap();
    assert!(5 * (bytes.len() as u64) < plain.metadata().unwrap().len() && !zstd.exists());
    assert_eq!((verify(&packed).code, verify(&packed).out), (0, verify(&plain).out));
    let mut wrong_sum = bytes.clone();
    wrong_sum[bytes.len() - 6] ^= 1;
    for damaged in [&bytes[..bytes.len() / 2], &bytes[..bytes.len() - 1], &wrong_sum] {
        std::fs::write(&packed, damaged).unwrap();
        assert_eq!(verify(&packed).code, 2);
    }
}

#[test]
fn a_compressed_report_is_redrawn_and_replaced_like_any_other() {
    let folder = tempfile::tempdir().unwrap();
    let (out, has) = (text(folder.path()), |name: &str| folder.path().join(name).exists());
    let read = |name: &str| std::fs::read(folder.path().join(name)).unwrap();
    assert_eq!(featherstep(&format!("batch {PROGRAM} -o {out}")).code, 0);
    let summary = read("summary.csv");
    assert_eq!(featherstep(&format!("report {out} --compress")).code, 0);
    assert!(
        has("results.jsonl.gz") && has("witnesses.csv.gz") && !has("results.jsonl") && !has("witnesses.csv")
    );
    assert!(String::from_utf8(read("index.html")).unwrap().contains("href=\"witnesses.csv.gz\""));
    assert_eq!(featherstep(&format!("report {out}")).code, 0);
    assert!(has("results.jsonl.gz") && read("summary.csv") == summary);
    assert_eq!(featherstep(&format!("batch {PROGRAM} -o {out}")).code, 0);
    assert!(has("results.jsonl") && !has("results.jsonl.gz"));
    std::fs::write(folder.path().join("cost.csv.gz"), "mine").unwrap();
    assert_eq!(featherstep(&format!("batch {PROGRAM} -o {out} --compress")).code, 2);
    assert_eq!(read("cost.csv.gz"), b"mine");
}

#[cfg(unix)]
#[test]
fn results_that_were_gzipped_by_hand_are_redrawn() {
    let folder = tempfile::tempdir().unwrap();
    featherstep(&format!("batch {PROGRAM} -o {}", text(folder.path())));
    assert!(
        std::process::Command::new("gzip")
            .arg(folder.path().join("results.jsonl"))
            .status()
            .unwrap()
            .success()
    );
    assert_eq!(featherstep(&format!("report {}", text(folder.path()))).code, 0);
}

#[test]
fn verify_keeps_to_its_own_memory() {
    let folder = tempfile::tempdir().unwrap();
    let trace = folder.path().join("t.jsonl");
    let program = "package main\nfunc grow(s string, n int) string { if n == 0 { return s }; return grow(s+s, n-1) }\n\
                   func main() { _ = grow(\"x\", 21) == \"\" }";
    assert_eq!(crate::fed(&["trace", "-", "-o", text(&trace)], program).code, 0);
    assert_eq!(
        ["", " --memory 16"].map(|flag| featherstep(&format!("verify {}{flag}", text(&trace))).code),
        [0, 3]
    );
}
