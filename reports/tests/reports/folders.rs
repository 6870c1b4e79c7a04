use std::path::{Path, PathBuf};

use featherstep_checker::{Options, Verdict};
use featherstep_corpus::Translator;
use featherstep_corpus::batch::{Batch, inputs};
use featherstep_reports::{Formats, Publisher, Written, plots};

use crate::files;

fn root(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(path)
}

fn batch(paths: &[PathBuf], out: &Path) -> Result<Written, featherstep_languages::Error> {
    let batch = Batch {
        inputs: inputs(paths).unwrap(),
        translators: vec![Translator::Paper.into()],
        options: Options::default(),
        pages: 100,
    };
    Publisher::new(out, Formats::default()).batch(&batch, &|| ())
}

fn redraw(batches: &[PathBuf], out: &Path) -> Result<Written, featherstep_languages::Error> {
    Publisher::new(out, Formats::default()).redraw(batches)
}

#[test]
fn the_same_input_gives_the_same_bytes_and_so_does_a_redraw() {
    let [first, second, redrawn] = [(); 3].map(|()| tempfile::tempdir().unwrap());
    let programs = ["corpus/programs/divergence", "corpus/programs/extended", "examples"].map(root);
    batch(&programs, first.path()).unwrap();
    batch(&programs, second.path()).unwrap();
    redraw(&[first.path().to_owned()], redrawn.path()).unwrap();
    redraw(&[second.path().to_owned()], second.path()).unwrap();
    assert!(files(first.path()) == files(second.path()) && files(first.path()) == files(redrawn.path()));
}

#[cfg(unix)]
#[test]
fn names_and_program_text_stay_text() {
    let (folder, out) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    let path = folder.path().join("<img src=x>&\"\\end{document}%\u{1}.fg");
    std::fs::write(&path, "// </script><img src=x>\nfunc main() { fmt.Print(\"=1+1</script><img src=x>\") }")
        .unwrap();
    batch(&[path, "=HYPERLINK(1)".into()], out.path()).unwrap();
    for (name, bytes) in files(out.path()) {
        let text = String::from_utf8(bytes).unwrap();
        match name.rsplit('.').next().unwrap() {
            "html" => assert!(
                !text.contains("<img")
                    && text.matches("</script>").count() == text.matches("<script").count(),
                "{name}"
            ),
            "svg" => assert!(!text.contains("<img") && plots::png(&text).is_ok(), "{name}"),
            "tex" => assert_eq!(text.matches("\\end{document}").count(), 1, "{name}"),
            "csv" => {
                let rows: Vec<_> =
                    csv::Reader::from_reader(text.as_bytes()).into_records().map(Result::unwrap).collect();
                assert!(!rows.iter().flatten().any(|cell| cell.starts_with('=')), "{name}");
                assert!(name != "summary.csv" || (text.contains("'=1+1") && text.contains("'=HYPERLINK")));
            }
            _ => {}
        }
    }
}

#[test]
fn a_page_of_a_long_or_large_program_is_a_small_window() {
    let (folder, out) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    let (name, path) = ("N".repeat(200), folder.path().join("deep.fg"));
    let main = format!("{}A{{}}{}", format!("{name}{{").repeat(2000), "}.f.(any)".repeat(2000));
    std::fs::write(
        &path,
        format!("type A struct {{}}; type {name} struct {{ f any }}; func main() {{ _ = {main} }}"),
    )
    .unwrap();
    assert_eq!(
        batch(&[path, root("corpus/programs/algorithms/lambda-calculus.fg")], out.path()).unwrap().cut,
        2
    );
    let pages: Vec<_> =
        files(&out.path().join("pages")).into_iter().filter(|(name, _)| name.ends_with(".html")).collect();
    assert_eq!(pages.len(), 2);
    for (name, page) in pages {
        assert!(
            page.len() < 2 << 20 && String::from_utf8(page).unwrap().contains("This is a window"),
            "{name}"
        );
    }
}

#[test]
fn a_failure_leaves_the_earlier_report_and_other_files_alone() {
    let (out, broken) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    std::fs::create_dir(out.path().join("plots")).unwrap();
    std::fs::write(out.path().join("plots/mine.txt"), "mine").unwrap();
    assert!(batch(&[root("examples")], out.path()).err().unwrap().message.contains("not from one"));
    std::fs::rename(out.path().join("plots/mine.txt"), out.path().join("mine.txt")).unwrap();

    batch(&[root("examples")], out.path()).unwrap();
    let before = files(out.path());
    let results = String::from_utf8(before["results.jsonl"].clone()).unwrap();
    std::fs::write(
        broken.path().join("results.jsonl"),
        results.lines().take(3).collect::<Vec<_>>().join("\n"),
    )
    .unwrap();
    assert!(
        redraw(&[broken.path().to_owned()], out.path()).err().unwrap().message.contains("ends after 2 of")
    );
    assert!(files(out.path()) == before && before.contains_key("mine.txt"));
}

#[test]
fn results_of_version_1_still_open_whole() {
    let (stored, out) = (root("reports/tests/fixtures/v1"), tempfile::tempdir().unwrap());
    let written = redraw(std::slice::from_ref(&stored), out.path()).unwrap();
    let verdicts: Vec<_> = written.rows.iter().map(|row| row.verdict).collect();
    assert_eq!(
        verdicts,
        [Verdict::Holds, Verdict::Holds, Verdict::Holds, Verdict::Rejected, Verdict::Refuted]
    );
    assert!(files(out.path())["results.jsonl"] == files(&stored)["results.jsonl"]);
}

#[test]
fn results_with_proofs_and_instances_still_open_whole() {
    let (stored, out) = (root("reports/tests/fixtures/v1-with-proofs"), tempfile::tempdir().unwrap());
    assert_eq!(redraw(std::slice::from_ref(&stored), out.path()).unwrap().rows.len(), 3);
    assert!(files(out.path())["results.jsonl"] == files(&stored)["results.jsonl"]);
}

#[test]
fn results_with_both_schemes_still_open_whole() {
    let (stored, out) = (root("reports/tests/fixtures/v1-with-schemes"), tempfile::tempdir().unwrap());
    assert_eq!(redraw(std::slice::from_ref(&stored), out.path()).unwrap().rows.len(), 2);
    assert!(files(out.path())["results.jsonl"] == files(&stored)["results.jsonl"]);
}

#[test]
fn a_page_its_latex_and_its_rows_name_the_same_rules_for_generics() {
    let (folder, out) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    let text = "type A struct {}; type Box[T any] struct { t T }; func (b Box[T]) get() T { return b.t }
        func (b Box[T]) grow() any { return Box[Box[T]]{b}.grow() }
        func (A) unused() any { return Box[A]{A{}}.grow() }; func id[T any](t T) T { return t }
        func main() { _ = Box[A]{id(A{})}.get() }";
    std::fs::write(folder.path().join("a.fg"), text).unwrap();
    batch(&[folder.path().to_owned()], out.path()).unwrap();
    let all = files(out.path());
    let read = |name: &str| String::from_utf8(all[name].clone()).unwrap();
    let page = read("pages/000-a-fg.html");
    for name in ["pages/000-a-fg.html", "pages/000-a-fg.tex", "witnesses.csv", "cost.csv"] {
        assert!(read(name).contains("td-call-generic"), "{name}");
    }
    for row in read("cost.csv").lines().skip(1) {
        let [_, rule, witnesses, steps, ..] = row.split(',').collect::<Vec<_>>()[..] else { panic!("{row}") };
        let number = "</td><td class=\"number\">";
        assert!(page.contains(&format!("<td>{rule}{number}{witnesses}{number}{steps}<")), "{row}");
    }
    let types: Vec<_> =
        read("witnesses.csv").lines().map(|row| row.split(',').nth(6).unwrap().to_owned()).collect();
    assert!(
        types.iter().all(|ty| !ty.contains(['T', '\''])) && types.contains(&"(generated)".into()),
        "{types:?}"
    );
    assert!(read("index.html").contains("1 program, translated by dictionaries"));
}
