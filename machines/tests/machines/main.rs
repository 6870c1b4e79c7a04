//! The languages, the translation and the machines, through their public names.

mod divergence;
mod extended;
mod front_end;
mod generics;
mod go_edges;
mod heap;
mod limits;
mod steps;
mod text;
mod tl;

use featherstep_languages::{Budget, Outcome, Steps, fg};
use featherstep_machines::describing::errors::render;
use featherstep_machines::{Run, Runnable, run, translate};

const PRELUDE: &str =
    "type Any interface {}; type A struct {}; type B struct {}; type Box struct { item Any }\n";

fn parse(text: &str) -> fg::Program {
    fg::Program::parse(text).unwrap_or_else(|error| panic!("{}", render(&error, "test", text)))
}

fn run_main(program: &impl Runnable) -> Run {
    run(program, &program.entry(), Budget::steps(Steps(2_000_000)))
}

/// The outcome, which both machines must share, and their steps.
fn both(text: &str) -> (Outcome, u64, u64) {
    let source = parse(text);
    let (fg, tl) = (run_main(&source), run_main(&translate(&source).unwrap().target));
    assert_eq!(fg.outcome, tl.outcome, "{text}");
    (fg.outcome, fg.steps.0, tl.steps.0)
}

fn sized(workload: &str, n: usize) -> String {
    let text = std::fs::read_to_string(format!(
        "{}/../corpus/families/{workload}.fg.j2",
        env!("CARGO_MANIFEST_DIR")
    ))
    .unwrap();
    text.replace("{{ unary(n) }}", &format!("{}Zero{{}}{}", "Succ{".repeat(n), "}".repeat(n)))
}
