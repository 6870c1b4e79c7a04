//! What docs/architecture.md says of the code. A folder that it calls trusted may not name one that it
//! does not, its counts of lines are true, and no two modules import each other.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use crate::file;

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '_' && c != '*').filter(|word| !word.is_empty())
}

/// Each folder in the manual's table, with the first word of its `trusted` column.
fn folders() -> HashMap<String, String> {
    let manual = file("docs/architecture.md");
    let rows = manual
        .lines()
        .filter(|line| line.starts_with("| `") && line.split('|').nth(1).unwrap().contains("/src/"));
    let mut folders = HashMap::new();
    for cells in rows.map(|row| row.split('|').collect::<Vec<_>>()) {
        let trust = words(cells[3]).next().unwrap();
        folders.extend(
            cells[1].split('`').skip(1).step_by(2).map(|folder| (folder.to_owned(), trust.to_owned())),
        );
    }
    folders
}

/// The folders of `home` that a path in `text` leads into, directly or through an export.
fn named(text: &str, home: &str, prefix: &str) -> Vec<String> {
    // To export a name is not to use it.
    let lines = text.lines().filter(|line| !line.starts_with("pub use crate::describing::"));
    let code: String = lines.map(|line| line.split("//").next().unwrap()).collect();
    let exports = file(&format!("{home}/src/lib.rs"));
    let folder_of = |name: &str| {
        let exported = exports.lines().filter_map(|line| line.strip_prefix("pub use "));
        let from = exported.into_iter().find(|path| words(path).skip(1).any(|word| word == name));
        let is_folder = root().join(format!("{home}/src/{name}")).is_dir();
        format!(
            "{home}/src/{}/",
            from.filter(|_| !is_folder).map_or(name, |path| words(path).next().unwrap())
        )
    };
    let paths = code.split(prefix).skip(1).map(|rest| rest.split(';').next().unwrap());
    let heads = paths.flat_map(|path| words(path).take(if path.starts_with("::{") { usize::MAX } else { 1 }));
    heads.map(folder_of).collect()
}

/// What `text`, in a folder of `home` that has this trust, names although it may not.
fn offences(text: &str, home: &str, trust: &str) -> Vec<String> {
    let (folders, mut all) = (folders(), named(text, home, "crate"));
    all.extend(named(text, "machines", "featherstep_machines"));
    all.extend(text.contains("featherstep_machines as").then(|| "/as/".into()));
    let is_barred = |folder: &String| {
        folders.get(folder).is_some_and(|its| its == "no")
            || (trust == "yes" && folder == "machines/src/substitution/")
            || folder.ends_with("/*/")
            || folder.ends_with("/as/")
    };
    all.retain(is_barred);
    // The wiring would let these in by another door.
    all.extend(
        [".reduce(", "::reduce(", "Checker::"]
            .into_iter()
            .filter(|call| {
                text.contains(call) && home == "checker" && !text.contains(&format!("crate::{call}"))
            })
            .map(String::from),
    );
    all
}

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}

fn below(folder: &Path) -> Vec<PathBuf> {
    let paths = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { below(&path) } else { vec![path] }).collect()
}

#[test]
fn no_trusted_folder_names_an_untrusted_one() {
    let folders = folders();
    for home in ["machines", "checker"] {
        for entry in root()
            .join(home)
            .join("src")
            .read_dir()
            .unwrap()
            .map(Result::unwrap)
            .filter(|entry| entry.path().is_dir())
        {
            let trust = &folders[&format!("{home}/src/{}/", entry.file_name().display())];
            for path in below(&entry.path()).into_iter().filter(|_| trust != "no") {
                assert_eq!(
                    offences(&std::fs::read_to_string(&path).unwrap(), home, trust),
                    [""; 0],
                    "{}",
                    path.display()
                );
            }
        }
    }
}

#[test]
fn a_name_is_noticed_however_it_is_reached() {
    for (home, line) in [
        ("checker", "use featherstep_machines::cek::Machine;"),
        ("checker", "use featherstep_machines::{Error,\n run};"),
        ("checker", "use featherstep_machines::*;"),
        ("checker", "use featherstep_machines as m;"),
        ("checker", "use featherstep_machines::trace::Live;"),
        ("checker", "use featherstep_machines::term::Term;"),
        ("checker", "let target = featherstep_machines::translate(source);"),
        ("checker", "crate::prover::search(subject);"),
        ("checker", "L::reduce(machine, redex, sink);"),
        ("machines", "use crate::running::cek::Machine;"),
        ("machines", "use crate::{Error, Stepping};"),
    ] {
        assert!(!offences(line, home, "yes").is_empty(), "{line}");
    }
    assert!(offences("fn run(self) {} // not crate::running", "machines", "yes").is_empty());
}

#[test]
fn the_manual_counts_the_trusted_lines() {
    let manual = file("docs/architecture.md");
    let table = manual.split("| answer | rests on | lines |").nth(1).unwrap().split("\n\n").next().unwrap();
    let rows: Vec<Vec<_>> = table.lines().skip(2).map(|row| row.split('|').collect()).collect();
    assert!(rows.len() >= 5);
    let lines_of = |path: &str| -> usize {
        let path = root().join(path);
        let files = if path.is_dir() { below(&path) } else { vec![path] };
        files.iter().map(|path| std::fs::read_to_string(path).unwrap().lines().count()).sum()
    };
    let mut totals = HashMap::new();
    for cells in rows {
        // A cell has paths, some of them left out after "without", and rows above it in italics.
        let (with, without) = cells[2].split_once("without").unwrap_or((cells[2], ""));
        let count = |text: &str| text.split('`').skip(1).step_by(2).map(lines_of).sum::<usize>();
        let rows: usize = with.split('*').skip(1).step_by(2).map(|row| totals[row]).sum();
        let total = rows + count(with) - count(without);
        totals.insert(cells[1].trim().replace('`', ""), total);
        let stated: usize = cells[3].trim().replace(',', "").parse().unwrap();
        assert_eq!(stated, total.next_multiple_of(100), "{}", cells[1]);
    }
}

/// A circle among modules, each given with those that it imports.
fn circle(imports: &HashMap<String, Vec<String>>) -> Vec<String> {
    let mut left: Vec<_> = imports.keys().cloned().collect();
    while let Some(at) =
        left.iter().position(|name| !imports[name].iter().any(|it| it != name && left.contains(it)))
    {
        left.swap_remove(at);
    }
    left.sort();
    left
}

/// The modules of a folder, each with the names that follow `super::` or the folder's own name in it.
fn imports(folder: &Path) -> HashMap<String, Vec<String>> {
    let name = |path: &Path| path.file_stem().unwrap().to_str().unwrap().to_owned();
    let paths = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let modules = paths.filter(|path| !["mod", "tests"].contains(&&*name(path)));
    let own = format!("{}::", name(folder));
    let used = |module: &Path| {
        let files = if module.is_dir() { below(module) } else { vec![module.to_owned()] };
        let mut names = Vec::new();
        for path in files {
            let text = std::fs::read_to_string(&path).unwrap();
            let is_sibling = path == module || path == module.join("mod.rs");
            for prefix in [Some(&own[..]), is_sibling.then_some("super::")].into_iter().flatten() {
                let uses =
                    text.lines().filter(|line| line.contains("use crate::") || line.contains("use super::"));
                let rests = uses.filter_map(|line| line.split_once(prefix)).map(|pair| pair.1);
                names.extend(
                    rests
                        .flat_map(|rest| words(rest).take(if rest.starts_with('{') { 99 } else { 1 }))
                        .map(String::from),
                );
            }
        }
        names
    };
    modules.map(|module| (name(&module), used(&module))).collect()
}

#[test]
fn no_two_modules_import_each_other() {
    for folder in [
        "checker/src/kernel/proof",
        "checker/src/kernel/proof/rules",
        "checker/src/kernel/proof/arithmetic",
        "checker/src/prover",
        "checker/src/judge",
        "checker/src/probes",
        "machines/src/fg/typing",
        "machines/src/running",
    ] {
        assert_eq!(circle(&imports(&root().join(folder))), [""; 0], "{folder}");
    }
    let mut kernel = imports(&root().join("checker/src/kernel/proof"));
    kernel.get_mut("terms").unwrap().push("rules".into());
    assert!(circle(&kernel).contains(&"symbols".into()));
}
