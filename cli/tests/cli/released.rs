//! What a program written against a release may rely on. Each `fixtures/released-*.txt` was recorded
//! from that release's binary, and every line of it must still be true. To record one, run this test with
//! `RELEASED_BINARY` and `RECORD_RELEASE` set to the binary and the file.

use std::collections::BTreeSet;

use featherstep_languages::reading::text::digest;
use serde_json::Value;

use crate::{featherstep, text};

const COMMANDS: &str =
    "run translate check trace verify batch report generate search faults completions prove compare";
const DICTIONARIES: &str = "corpus/programs/generics/list.fg --scheme dictionaries";
const SWAPPED: &str = "examples/swapped-dictionary.fg --target examples/swapped-dictionary.tl";
const LOOP: &str = "corpus/programs/divergence/growing-values.fg";

/// Each key's path, with the kind of its value.
fn keys(path: &str, value: &Value, facts: &mut BTreeSet<String>) {
    let kind = match value {
        Value::Object(object) => {
            return object.iter().for_each(|(key, inner)| keys(&format!("{path}.{key}"), inner, facts));
        }
        Value::Array(items) => return items.iter().for_each(|item| keys(&format!("{path}[]"), item, facts)),
        Value::Null => "null",
        Value::Bool(_) => "bool",
        Value::Number(_) => "number",
        Value::String(_) => "string",
    };
    facts.insert(format!("key {path} {kind}"));
}

fn facts() -> BTreeSet<String> {
    let (mut facts, folder) = (BTreeSet::new(), tempfile::tempdir().unwrap());
    let (dir, read) =
        (text(folder.path()), |name: &str| std::fs::read_to_string(folder.path().join(name)).unwrap());
    for command in COMMANDS.split(' ') {
        let help = featherstep(&format!("{command} --help")).out;
        for line in
            help.lines().map(str::trim).filter(|line| line.starts_with('-') && !line.starts_with("- "))
        {
            let flags =
                line.split("  ").next().unwrap().split([' ', ',']).filter(|word| word.starts_with('-'));
            facts.extend(flags.map(|flag| format!("flag {command} {flag}")));
        }
    }
    for line in [
        format!("check {SWAPPED} --json"),
        format!("check {SWAPPED} --index 1"),
        format!("check {LOOP} --json"),
        "check corpus/programs/rules/one-step-short.fg --rules strict --json".into(),
        "check corpus/programs/algorithms/gcd.fg --fuel 2".into(),
        "check examples/typing-equivalence.fg --json".into(),
        "check --no-such-flag".into(),
        format!("run {LOOP} --steps --json"),
        "run corpus/programs/algorithms/gcd.fg --fuel 2".into(),
        format!("trace {SWAPPED} -o DIR/trace"),
        format!("trace {LOOP} -o DIR/lap"),
        "verify DIR/trace --json".into(),
        "batch corpus/programs/rules --out DIR/a".into(),
        "batch corpus/programs/rules --fault first-slot --out DIR/b".into(),
        "batch examples/typing-equivalence.fg --out DIR/c".into(),
        "report DIR/a DIR/b --out DIR/both".into(),
        "search --count 5 --out DIR/s --json".into(),
        "search --fault missing-clause --out DIR/t --json".into(),
        "search --count 5 --shard 1/2 --out DIR/u".into(),
        "report DIR/u".into(),
        "generate --seed 0 --count 100 --out DIR/g".into(),
        "generate --generics --seed 7 --count 100 --out DIR/g".into(),
        "check corpus/programs/generics/list.fg --json".into(),
        "check examples/low-index.fg --as-written --json".into(),
        "prove examples/clamp.fg --json".into(),
        "prove examples/clamp.fg --target examples/clamp.tl --whole-program --json".into(),
        "prove examples/clamp.fg --proof-budget 1 --json".into(),
        "translate corpus/programs/generics/list.fg --to fg".into(),
        "search --generics --count 5 --out DIR/v --json".into(),
        "generate --seed 18446744073709551615 --count 100 --out DIR/g".into(),
        format!("check {DICTIONARIES} --json"),
        format!("prove {DICTIONARIES} --json"),
        "compare --with paper --seed 1 --count 5 --generics --out DIR/w --json".into(),
        "compare --with examples/no-assertions.toml --seed 1 --count 40 --generics --out DIR/x --json".into(),
    ] {
        let done = featherstep(&line.replace("DIR", dir));
        facts.insert(format!("exit {} {line}", done.code));
        if line.ends_with("--json") {
            keys(line.split(' ').next().unwrap(), &done.json(), &mut facts);
        }
    }
    let of_batches = ["summary", "witnesses", "lemmas", "cost", "statistics", "comparison"];
    let tables = of_batches.map(|table| ("both", table)).into_iter();
    for (folder, table) in tables.chain([("x", "programs"), ("x", "findings")]) {
        let table_text = read(&format!("{folder}/{table}.csv"));
        let columns = table_text.lines().next().unwrap().split(',').enumerate();
        facts.extend(columns.map(|(at, column)| format!("column {table} {at} {column}")));
    }
    for (name, file) in [
        ("results", "a/results.jsonl"),
        ("trace", "trace"),
        ("trace", "lap"),
        ("log", "s/shard-1-of-1.jsonl"),
        ("compared", "x/shard-1-of-1.jsonl"),
    ] {
        read(file).lines().for_each(|line| keys(name, &serde_json::from_str(line).unwrap(), &mut facts));
    }
    let generic = |number| {
        let name = format!("g/g7-{number:06}");
        read(&format!(
            "{name}.{}",
            if folder.path().join(format!("{name}.go")).exists() { "go" } else { "fgg" }
        ))
    };
    facts.insert(format!("generic seed 7 {}", digest(&(0..100).map(generic).collect::<String>())));
    for seed in [0, u64::MAX] {
        let programs: String = (0..100).map(|number| read(&format!("g/s{seed}-{number:06}.fg"))).collect();
        facts.insert(format!("seed {seed} {}", digest(&programs)));
    }
    facts
}

#[test]
fn flags_keys_columns_exit_codes_and_seeds_are_as_released() {
    let now = facts();
    if let Ok(path) = std::env::var("RECORD_RELEASE") {
        std::fs::write(path, now.iter().map(|fact| format!("{fact}\n")).collect::<String>()).unwrap();
    }
    for released in [
        include_str!("../fixtures/released-bec7065.txt"),
        include_str!("../fixtures/released-3a90876.txt"),
        include_str!("../fixtures/released-6081bd0.txt"),
    ] {
        assert!(released.lines().count() > 500);
        assert_eq!(released.lines().filter(|&fact| !now.contains(fact)).collect::<Vec<_>>(), [""; 0]);
    }
}
