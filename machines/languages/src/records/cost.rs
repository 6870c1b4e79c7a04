//! What the translation should cost, worked out from the forms of its layout. The machines count for
//! themselves; runs are checked against this.

use serde::{Deserialize, Serialize};

use crate::Steps;
use crate::fg::{self, Decls, Op, TypeId};
use crate::layout::Callee;
use crate::records::derivation::{GenericRule, Rule};
use crate::values::code::NodeId;

/// The TL steps of one evaluation of a rule's term, without those of its subexpressions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Cost {
    /// If it ends in a value.
    pub steps: Steps,
    /// If its own operation fails.
    pub of_failing: Steps,
    /// Those that a call takes before its receiver and before its first argument, and between two arguments.
    waiting: [u64; 3],
}

impl Cost {
    fn plain(steps: u64) -> Cost {
        Cost { steps: Steps(steps), ..Cost::default() }
    }

    /// The cost of translating `node` by `rule`.
    pub fn of(program: &fg::Program, rule: Rule, node: NodeId) -> Cost {
        let decls = &program.decls;
        let arguments = program.code[node].arity().saturating_sub(1);
        match (rule, program.code[node].op) {
            (Rule::TdAccess, Op::Field { of, .. }) => Cost::plain(decls.own_form(of).cases()),
            (Rule::TdVar | Rule::TdStruct | Rule::TdLiteral | Rule::TdAccess, _) => Cost::plain(0),
            (Rule::TdPrim | Rule::TdLet | Rule::TdIf | Rule::TdConsStructIface, _) => Cost::plain(1),
            (Rule::TdCallStruct, _) => Cost::of_call(decls, Callee::Method, arguments),
            _ => Cost::on_interface(decls, rule, arguments),
        }
    }

    /// A rule that takes an interface value apart. Its cases are the same at all types.
    fn on_interface(decls: &Decls, rule: Rule, arguments: usize) -> Cost {
        let (layout, any) = (decls.layout(), TypeId::INT);
        let outer = decls.outer_form(any).cases();
        let dispatch = outer + decls.tagged_form(any, any).map_or(1, |tagged| tagged.cases());
        match rule {
            Rule::TdConsIfaceIface => Cost::plain(1 + if layout.applies_tag() { dispatch } else { outer }),
            Rule::TdDestrIfaceStruct => {
                let before = decls.asserted_form(any, any).cases_before_tag();
                Cost { of_failing: Steps(1 + before), ..Cost::plain(1 + dispatch) }
            }
            Rule::TdDestrIfaceIface => Cost { of_failing: Steps(1 + outer), ..Cost::plain(2 + dispatch) },
            _ => {
                // A value that is not taken apart is bound by a lambda.
                let selecting = match layout.applies_tag() {
                    true => dispatch + 1,
                    false => outer.max(1) + u64::from(!layout.has_entries()),
                };
                let Cost { steps, waiting: [_, first, each], .. } =
                    Cost::of_call(decls, Callee::Entry, arguments);
                Cost { waiting: [0, selecting + first, each], ..Cost::plain(selecting + steps.0) }
            }
        }
    }

    /// A tl-lambda and the cases of its pattern for each application, and a tl-method with the first of `m@T`.
    fn of_call(decls: &Decls, callee: Callee, arguments: usize) -> Cost {
        let is_forwarded = callee == Callee::Entry && decls.layout().forwards();
        let mut steps = 0;
        let mut before = [0; 3];
        for application in decls.applications(callee, arguments) {
            for hole in application.holes.take_while(|&hole| hole < 3) {
                before[hole] = steps;
            }
            steps += 1 + application.form.cases() + u64::from(steps == 0 && !is_forwarded);
        }
        if is_forwarded {
            steps += Cost::of_call(decls, Callee::Method, arguments).steps.0;
        }
        Cost { waiting: [before[0], before[1], before[2].saturating_sub(before[1])], ..Cost::plain(steps) }
    }

    /// The steps that it has taken when it starts on this operand.
    pub fn before(self, operand: usize) -> Steps {
        let [receiver, first, each] = self.waiting;
        Steps(operand.checked_sub(1).map_or(receiver, |earlier| first + each * earlier as u64))
    }
}

impl Rule {
    /// Whether FG takes a step for it.
    pub fn is_step(self) -> bool {
        !(self.is_sub() || matches!(self, Rule::TdVar | Rule::TdStruct | Rule::TdLiteral))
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
            let cost = Cost::of(program, rule, node);
            let own = Rule::around(program, node).map_or(0, |sub| Cost::of(program, sub, node).steps.0);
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
            started.push(
                code.children(node)
                    .iter()
                    .enumerate()
                    .map(|(at, child)| cost.before(at).0 + started[child.node.index()])
                    .max()
                    .unwrap_or(0),
            );
            a = a.max(if rule.is_step() { cost.steps.0 } else { 0 });
            failing = failing.max(cost.of_failing.0);
            if let Op::Call(name) = code[node].op {
                let dearest = dearest_call.entry(name).or_insert(0);
                *dearest = cost.steps.0.max(*dearest);
            }
        }
        let advance = |body: NodeId| coercions[body.index()] + started[body.index()];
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

    /// A bound with room for translations other than our own.
    pub fn generous(self) -> Bound {
        Bound { a: 2 * self.a.max(8), b: 2 * self.b + 10_000 }
    }
}
