//! Exports, and how Coq is run. A shell script stands in for Coq.

use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use crate::{fed, text};

/// Compiles a file of the theory to the name of its standard library, and loads only such files. It
/// accepts each theorem, unless a type's name says otherwise.
const COQ: &str = r#"
here=$(dirname "$0")
for last; do :; done
case $last in */*) cat "$here/library" > "${last}o"; exit;; esac
cmp -s "$here/library" "$4/Spec/FG.vo" || { echo "Error: inconsistent assumptions" >&2; exit 1; }
while read -r line; do
    case $line in
    *T_Fails*) echo "Error: no memory" >&2; exit 1;;
    *T_Hangs*) sleep 100;;
    *T_Assumes*) others="wrong : False";;
    "Check tt.") printf 'tt\n     : unit\n';;
    "Print Assumptions"*) printf 'Axioms:\n%s\nclassic : forall P : Prop, P \\/ ~ P\n' "$others";;
    esac
done < "$last""#;

/// A folder that is both the path and the cache, with this script as its `coqc`.
fn installed(script: Option<&str>) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("library"), "old").unwrap();
    if let Some(script) = script {
        let start = "#!/bin/sh\nPATH=/usr/bin:/bin\n[ $1 = --version ] && echo Coq, version 8.99 && exit\n";
        let coqc = folder.path().join("coqc");
        std::fs::write(&coqc, format!("{start}{script}\n")).unwrap();
        std::fs::set_permissions(&coqc, std::fs::Permissions::from_mode(0o755)).unwrap();
    }
    folder
}

/// The exit code, and all that is printed.
fn certify(folder: &Path, words: &[&str]) -> (i32, String) {
    let words = [words, &["--certify", "--coq-timeout", "2"]].concat();
    let done = crate::command(&words).env("PATH", folder).env("XDG_CACHE_HOME", folder).output().unwrap();
    (done.status.code().unwrap(), String::from_utf8([done.stdout, done.stderr].concat()).unwrap())
}

const PROVE: [&str; 3] = ["prove", "checker/tests/targets/right/anf.fg", "--json"];

#[test]
fn a_coq_that_is_missing_or_fails_or_hangs_certifies_nothing() {
    let compiles = "for last; do :; done; touch ${last}o";
    for (script, code, says) in [
        (None, 2, "neither coqc nor rocq"),
        (Some("echo Error: no memory >&2; exit 1"), 3, "no memory"),
        (Some("sleep 100"), 3, "no answer in 2 s"),
        (Some("true"), 3, "no compiled theory"),
        (Some(compiles), 3, "other assumptions"),
    ] {
        let (found, said) = certify(installed(script).path(), &PROVE);
        assert!(
            found == code && said.contains(says) && !said.contains("\"certified\":true"),
            "{found} {said}"
        );
    }
}

#[test]
fn a_proof_that_fails_or_hangs_costs_no_other_its_answer() {
    let (coq, programs, out) =
        (installed(Some(COQ)), tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    let names = ["A", "Fails", "B", "Hangs", "C", "Assumes", "D", "E"];
    for (at, name) in names.iter().enumerate() {
        let program = format!("type {name} struct{{}}; func main() {{ _ = {name}{{}} }}");
        std::fs::write(programs.path().join(format!("{at}.fg")), program).unwrap();
    }
    assert_eq!(certify(coq.path(), &["batch", text(programs.path()), "--out", text(out.path())]).0, 3);
    let read = |name| std::fs::read_to_string(out.path().join(name)).unwrap();
    let certified: Vec<_> =
        read("results.jsonl").lines().skip(1).map(|it| it.contains("\"certified\":true")).collect();
    assert_eq!(certified, names.map(|name| name.len() == 1));
    // A redrawn report says the same.
    for _ in 0..2 {
        for file in ["index.html", "summary.tex"] {
            assert!(read(file).contains("Certified by Coq 8.99: 5 of 8 proofs."), "{file}");
        }
        assert!(
            ["no memory", "no answer in 2 s", "wrong : False"]
                .iter()
                .all(|why| read("index.html").contains(why))
        );
        fed(&["report", text(out.path())], "");
    }
}

#[test]
fn a_cache_that_is_damaged_or_stale_is_rebuilt_once() {
    let coq = installed(Some(COQ));
    let compiles = || {
        let (code, said) = certify(coq.path(), &PROVE);
        assert!(code == 0 && said.contains("\"certified\":true"), "{said}");
        said.matches("coq: compiling").count()
    };
    assert_eq!([compiles(), compiles()], [1, 0]);
    let mut kept = coq.path().join("featherstep").read_dir().unwrap().map(|it| it.unwrap().path());
    std::fs::write(kept.find(|it| it.is_dir()).unwrap().join("Checker/Rules.vo"), "").unwrap();
    assert_eq!([compiles(), compiles()], [1, 0]);
    std::fs::write(coq.path().join("library"), "new").unwrap();
    assert_eq!([compiles(), compiles()], [1, 0]);
}

/// What `prove --coq` says of a program, and the folder.
fn export(program: &str) -> (String, tempfile::TempDir) {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("a.go");
    std::fs::write(&file, program).unwrap();
    let done = crate::command(&["prove", text(&file), "--coq", text(folder.path())]).output().unwrap();
    (String::from_utf8(done.stderr).unwrap(), folder)
}

#[test]
fn an_export_has_the_monomorphised_text_and_a_way_to_print_its_theorem() {
    let (said, folder) = export("type B[T any] struct{ v T }; func main() { _ = B[int]{1}.v }");
    let read = |name| std::fs::read_to_string(folder.path().join(name)).unwrap();
    assert!(said.contains("make theorems") && read("README.md").contains("theory/Spec/"));
    assert!(read("programs/P000_a_go.source.txt").contains("type B_int struct"));
    assert!(read("programs/P000_a_go.generic.txt").contains("B[T any]"));
    assert!(read("programs/P000_a_go.v").contains("OStruct T_B_int"));
    assert!(read("Theorems.v").contains("Print Assumptions P000_a_go.proved."));
}

#[test]
fn an_export_with_no_theorem_does_not_ask_for_make() {
    let (said, folder) = export(&format!("func main() {{ _ = \"{}\" }}", "a".repeat(5001)));
    let readme = std::fs::read_to_string(folder.path().join("README.md")).unwrap();
    assert!(said.contains("5000 bytes of a string") && !said.contains("make") && !readme.contains("make"));
}
