//! The kernel may not name the code whose work it checks.

/// The machines, the translator, the searches for loops and for proofs, and whatever runs them.
const UNTRUSTED: [&str; 14] = [
    "prover",
    "cek",
    "Machine",
    "Stepping",
    "reduce",
    "Live",
    "Ahead",
    "Writer",
    "translate",
    "Translation",
    "divergence",
    "Search",
    "Checker",
    "check_in_parallel",
];

/// The untrusted names in the code of `text`. Its comments may speak of anything.
fn untrusted_in(text: &str) -> Vec<String> {
    let code: String = text.lines().map(|line| line.split("//").next().unwrap()).collect();
    let words = code.split(|c: char| !c.is_alphanumeric() && c != '_');
    let mut found: Vec<_> = words.filter(|word| UNTRUSTED.contains(word)).map(String::from).collect();
    // `run` is also an everyday word, so only its paths count.
    let paths = code.split(';').filter_map(|statement| statement.split_once("featherstep_machines"));
    for (_, path) in paths {
        let words = path.split(|c: char| !c.is_alphanumeric() && c != '_' && c != '*');
        found.extend(words.filter(|word| ["run", "*", "as"].contains(word)).map(String::from));
    }
    found
}

fn files_below(folder: &std::path::Path) -> Vec<std::path::PathBuf> {
    let paths = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { files_below(&path) } else { vec![path] }).collect()
}

#[test]
fn the_kernel_names_no_machine_translator_or_search() {
    let files = files_below(concat!(env!("CARGO_MANIFEST_DIR"), "/src/kernel").as_ref());
    assert!(files.len() > 10);
    for path in files {
        assert_eq!(untrusted_in(&std::fs::read_to_string(&path).unwrap()), [""; 0], "{}", path.display());
    }
}

#[test]
fn a_name_is_noticed_however_it_is_reached() {
    for line in [
        "use featherstep_machines::cek::Machine;",
        "use featherstep_machines::{Error,\n run};",
        "use featherstep_machines::*;",
        "use featherstep_machines as m;",
        "let loops = featherstep_machines::divergence::Search::new(program);",
        "let target = featherstep_machines::translate(source);",
    ] {
        assert!(!untrusted_in(line).is_empty(), "{line}");
    }
    assert!(untrusted_in("fn run(self) {} // not the Machine").is_empty());
}
