//! What a program written against the first release may rely on. `fixtures/released.txt` was
//! recorded from that release's binary, and every line of it must still be true.

use std::collections::BTreeSet;

use featherstep_machines::text::digest;
use serde_json::Value;

use crate::{featherstep, text};

const COMMANDS: &str = "run translate check trace verify batch report generate search faults completions";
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
        "generate --seed 18446744073709551615 --count 100 --out DIR/g".into(),
    ] {
        let done = featherstep(&line.replace("DIR", dir));
        facts.insert(format!("exit {} {line}", done.code));
        if line.ends_with("--json") {
            keys(line.split(' ').next().unwrap(), &done.json(), &mut facts);
        }
    }
    for table in ["summary", "witnesses", "lemmas", "cost", "statistics", "comparison"] {
        let table_text = read(&format!("both/{table}.csv"));
        let columns = table_text.lines().next().unwrap().split(',').enumerate();
        facts.extend(columns.map(|(at, column)| format!("column {table} {at} {column}")));
    }
    for (name, file) in [("results", "a/results.jsonl"), ("trace", "trace"), ("log", "s/shard-1-of-1.jsonl")]
    {
        read(file).lines().for_each(|line| keys(name, &serde_json::from_str(line).unwrap(), &mut facts));
    }
    for seed in [0, u64::MAX] {
        let programs: String = (0..100).map(|number| read(&format!("g/s{seed}-{number:06}.fg"))).collect();
        facts.insert(format!("seed {seed} {}", digest(&programs)));
    }
    facts
}

#[test]
fn flags_keys_columns_exit_codes_and_seeds_are_as_released() {
    let (released, now) = (include_str!("../fixtures/released.txt"), facts());
    assert!(released.lines().count() > 500);
    assert_eq!(released.lines().filter(|&fact| !now.contains(fact)).collect::<Vec<_>>(), [""; 0]);
}
