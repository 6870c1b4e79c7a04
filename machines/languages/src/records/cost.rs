//! What the paper's translation should cost. The machines count for themselves; runs are checked
//! against this.

use serde::{Deserialize, Serialize};

use crate::Steps;
use crate::fg::{self, Op};
use crate::records::derivation::{GenericRule, Rule};

impl Rule {
    /// The FG and TL steps of one evaluation that ends in a value, without its subexpressions'.
    #[inline]
    pub fn cost(self) -> (Steps, Steps) {
        let (fg, tl) = match self {
            Rule::TdVar | Rule::TdStruct | Rule::TdLiteral => (0, 0),
            Rule::TdAccess => (1, 2),
            Rule::TdCallStruct | Rule::TdDestrIfaceStruct => (1, 4),
            Rule::TdCallIface => (1, 6),
            Rule::TdDestrIfaceIface => (1, 5),
            Rule::TdConsStructIface => (0, 1),
            Rule::TdConsIfaceIface => (0, 3),
            Rule::TdPrim | Rule::TdLet | Rule::TdIf => (1, 1),
        };
        (Steps(fg), Steps(tl))
    }

    /// The TL steps that a call takes between its receiver and its arguments.
    pub fn cost_before_arguments(self) -> Steps {
        if self.is_call() { self.cost().1 - Steps(2) } else { Steps(0) }
    }

    /// The TL steps that it takes to find out that this rule's own operation fails.
    pub fn cost_of_failing(self) -> Steps {
        Steps(if self.is_assert() { 3 } else { 0 })
    }
}

impl GenericRule {
    /// The TL steps that it takes beyond the rule that it refines, when its dictionary has so many
    /// `entries`. `None` if they depend on the types of the run.
    pub fn surcharge(self, entries: usize) -> Option<Steps> {
        // `m@T` takes its evidence in a tl-lambda and a tl-case. In a dictionary its tl-method comes early too.
        match self {
            GenericRule::TdCallGeneric => Some(Steps(2)),
            GenericRule::TdConsGenericIface => Some(Steps(3 * entries as u64)),
            GenericRule::TdConsVarIface | GenericRule::TdCast => None,
        }
    }
}

/// Constants with TL steps ≤ a · FG steps + b, for every run of a program's translation that ends.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Bound {
    /// TL steps for each FG step.
    pub a: u64,
    /// Further TL steps.
    pub b: u64,
}

impl Bound {
    /// Derives the constants from the program's text.
    ///
    /// Some TL steps have no FG step at their own time: coercions, which may wait on the stack for
    /// a call to return, and the start of a call whose argument panics. The call that entered
    /// their body pays for them in advance, and `b` pays for main's.
    ///
    /// An FGG program has no such constants. What this gives for one is only a budget for TL.
    pub fn of(program: &fg::Program) -> Bound {
        let code = &program.code;
        let mut coercions = Vec::<u64>::new();
        let mut started = Vec::<u64>::new();
        let mut a = 0;
        let mut failing = 0;
        let mut dearest_call = hashbrown::HashMap::new();
        for node in code.ids() {
            let rule = Rule::of(program, node);
            let own = Rule::around(program, node).map_or(0, |sub| sub.cost().1.0);
            let operands: u64 = code.operands(node).iter().map(|child| coercions[child.node.index()]).sum();
            coercions.push(
                own + operands
                    + code
                        .branches(node)
                        .iter()
                        .map(|child| coercions[child.node.index()])
                        .max()
                        .unwrap_or(0),
            );
            let waiting = |at: usize| if at == 0 { 0 } else { rule.cost_before_arguments().0 };
            started.push(
                code.children(node)
                    .iter()
                    .enumerate()
                    .map(|(at, child)| waiting(at) + started[child.node.index()])
                    .max()
                    .unwrap_or(0),
            );
            (a, failing) = (a.max(rule.cost().0.0 * rule.cost().1.0), failing.max(rule.cost_of_failing().0));
            if let Op::Call(name) = code[node].op {
                let dearest = dearest_call.entry(name).or_insert(0);
                *dearest = rule.cost().1.0.max(*dearest);
            }
        }
        let advance = |body: crate::values::code::NodeId| coercions[body.index()] + started[body.index()];
        let calls = program
            .decls
            .methods
            .iter()
            .filter_map(|m| Some(dearest_call.get(&m.spec.name)? + advance(m.body)));
        let (a, b) = (calls.fold(a, u64::max), advance(program.main) + failing);
        if program.decls.fgg().is_some() {
            Bound { a: 4 * a.max(8), b: 4 * b + 10_000 }
        } else {
            Bound { a, b }
        }
    }

    /// The most TL steps for so many FG steps.
    pub fn at(self, fg_steps: Steps) -> Steps {
        Steps(self.a.saturating_mul(fg_steps.0).saturating_add(self.b))
    }

    /// A bound with room for translations other than the paper's.
    pub fn generous(self) -> Bound {
        Bound { a: 2 * self.a.max(8), b: 2 * self.b + 10_000 }
    }
}
