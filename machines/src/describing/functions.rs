//! Where a TL program spends its steps: by function and by rule. This needs no derivation.

use featherstep_languages::records::event::{Event, Kind, Sink};
use featherstep_languages::{Budget, Language, Steps, tl};
use serde::{Deserialize, Serialize};

use crate::cek::Machine;

/// TL's rules, in the order of [`Kind`].
pub const RULES: [Kind; 5] = [Kind::TlLambda, Kind::TlCase, Kind::TlMethod, Kind::TlIf, Kind::TlPrim];

/// The steps by one rule whose redexes stand in the text of one function.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct FunctionCost {
    /// A method's name, or `main`.
    pub function: String,
    /// One of [`RULES`].
    pub rule: Kind,
    /// Never 0.
    pub tl_steps: Steps,
}

struct Counter {
    /// For each node, the number of its function.
    owners: Vec<u32>,
    steps: Vec<[u64; RULES.len()]>,
}

impl Sink for Counter {
    const LISTENS: bool = false;
    const LISTENS_TO_STEPS: bool = true;

    #[inline(always)]
    fn log(&mut self, event: Event) {
        let owner = self.owners[event.node().index()];
        self.steps[owner as usize][event.kind() as usize - RULES[0] as usize] += 1;
    }

    fn wants_pause(&self) -> bool {
        false
    }
}

/// The cost of main's run, as far as `budget` lets it go.
pub fn cost_by_function(program: &tl::Program, budget: Budget) -> Vec<FunctionCost> {
    let methods =
        program.bindings().map(|(name, root)| (program.tag_name(tl::Sort::Method(name).tag()), root));
    let functions: Vec<_> = methods.chain([("main".into(), program.main)]).collect();
    let mut counter =
        Counter { owners: vec![0; program.code.nodes.len()], steps: vec![[0; RULES.len()]; functions.len()] };
    for (&(_, root), number) in functions.iter().zip(0..) {
        for node in program.code.within(root) {
            counter.owners[node.index()] = number;
        }
    }
    Machine::new(program, &program.entry(), budget.memory).run(budget.fuel, &mut counter);
    let mut rows = Vec::new();
    for ((function, _), steps) in functions.iter().zip(counter.steps) {
        for (rule, steps) in RULES.into_iter().zip(steps).filter(|&(_, steps)| steps > 0) {
            rows.push(FunctionCost { function: function.clone(), rule, tl_steps: Steps(steps) });
        }
    }
    rows
}
