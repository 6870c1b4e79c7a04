//! Where a target spends its transitions and words. Each counts for the part of the text at which it happens.

use std::collections::BTreeMap;

use featherstep_languages::records::derivation::GenericRule;
use featherstep_languages::records::event::{Event, Kind, Sink};
use featherstep_languages::{Budget, Language, Translation, fg, tl};
use featherstep_machines::cek::Machine;

use crate::Target;

/// In our own translation, the text that no td-rule for expressions has written.
pub const ENTRIES: &str = "entries and helpers";
/// A foreign target has no td-rules, so it goes by these forms of TL.
pub const FORMS: [&str; 6] = ["variables", "data", "lambdas", "applications", "branches", "scalars"];

/// For each node, its transitions and how many of those build its value.
struct Counter(Vec<[u64; 2]>);

impl Sink for Counter {
    #[inline(always)]
    fn log(&mut self, event: Event) {
        match event.kind() {
            Kind::Define | Kind::Part | Kind::Abandon => {}
            kind => {
                let [transitions, builds] = &mut self.0[event.node().index()];
                *transitions += 1;
                *builds += u64::from(kind == Kind::Build);
            }
        }
    }

    fn wants_pause(&self) -> bool {
        false
    }
}

fn form(op: tl::Op) -> &'static str {
    FORMS[match op {
        tl::Op::Var(_) => 0,
        tl::Op::Construct(_) => 1,
        tl::Op::Lambda(_) => 2,
        tl::Op::App | tl::Op::Beta(_) => 3,
        tl::Op::Case(_) | tl::Op::If => 4,
        tl::Op::Literal(_) | tl::Op::Prim(_) => 5,
    }]
}

/// For each node, the innermost td-rule whose term has it.
fn writers(source: &fg::Program, translation: &Translation) -> Vec<&'static str> {
    let code = &translation.target.code;
    let mut rules = vec![ENTRIES; code.nodes.len()];
    for (judgement, &term) in translation.derivation.judgements.iter().zip(&translation.terms).rev() {
        if let Some(node) = translation.target.node_of(term) {
            let refined = GenericRule::of(source, judgement.rule, judgement.source);
            rules[node.index()] = refined.map_or(judgement.rule.name(), GenericRule::name);
        }
    }
    // Parents come after their children.
    for node in Vec::from_iter(code.ids()).into_iter().rev() {
        for child in code.children(node) {
            if rules[child.node.index()] == ENTRIES {
                rules[child.node.index()] = rules[node.index()];
            }
        }
    }
    rules
}

/// The transitions and the words of main's run, by td-rule or by form, as far as `budget` lets it go.
pub(crate) fn of(source: &fg::Program, target: &Target, budget: Budget) -> BTreeMap<String, [u64; 2]> {
    let program = target.program();
    let owners = match target {
        Target::Paper(translation) => writers(source, translation),
        Target::Foreign(_) => program.code.nodes.iter().map(|node| form(node.op)).collect(),
    };
    let mut counter = Counter(vec![[0; 2]; owners.len()]);
    Machine::new(program, &program.entry(), budget.memory).run(budget.fuel, &mut counter);
    let mut shares = BTreeMap::<_, [u64; 2]>::new();
    for ((owner, [transitions, builds]), words) in owners.into_iter().zip(counter.0).zip(program.words()) {
        if transitions > 0 {
            let share = shares.entry(owner).or_default();
            *share = [share[0] + transitions, share[1] + builds * u64::from(words)];
        }
    }
    shares.into_iter().map(|(owner, share)| (owner.into(), share)).collect()
}
