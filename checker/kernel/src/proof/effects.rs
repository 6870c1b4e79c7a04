//! What the source's text shows of a call: that it prints nothing, always returns, or never does.

use std::cell::OnceCell;

use featherstep_languages::fg::{self, MethodId};
use featherstep_languages::reading::limits::deeper;
use featherstep_languages::values::code::NodeId;
use featherstep_languages::values::names::Name;
use featherstep_languages::values::prim::Prim;
use hashbrown::{HashMap, HashSet};

/// The passes over the source in search of the methods that never return.
const PASSES: usize = 32;

#[derive(Default)]
pub struct Effects {
    printers: OnceCell<HashSet<Name>>,
    returning: HashMap<Name, bool>,
    endless: OnceCell<HashSet<MethodId>>,
    /// The names found to return so far. Each comes after those that it calls.
    pub returned: Vec<Name>,
}

impl Effects {
    /// Whether each call of this method panics or diverges.
    pub fn never_returns(&self, source: &fg::Program, method: MethodId) -> bool {
        self.endless.get_or_init(|| endless(source)).contains(&method)
    }

    /// Whether every call of a method of this name returns, and prints nothing. Its bodies have no
    /// assertion, division or print. They call that name only on a part of their receiver, and otherwise
    /// only names that are already known to return.
    pub fn always_returns(&mut self, source: &fg::Program, name: Name) -> bool {
        if let Some(&known) = self.returning.get(&name) {
            return known;
        }
        self.returning.insert(name, false);
        let mut nodes =
            source.decls.declarations(name).flat_map(|it| source.code.within(source.decls[it].body));
        let returns = nodes.all(|node| match source.code[node].op {
            fg::Op::Assert(_) | fg::Op::Prim(Prim::Div | Prim::Rem | Prim::Print) => false,
            fg::Op::Call(callee) if callee == name => {
                is_part_of_receiver(source, source.code.operands(node)[0].node)
            }
            fg::Op::Call(callee) => deeper(|| self.always_returns(source, callee)),
            _ => true,
        });
        self.returning.insert(name, returns);
        self.returned.extend(returns.then_some(name));
        returns
    }

    /// Whether a call of a method of this name may print.
    pub fn may_print(&self, source: &fg::Program, name: Name) -> bool {
        self.printers.get_or_init(|| printers(source)).contains(&name)
    }
}

/// Whether `node` is `this.f`, `this.f.g`, and so on.
fn is_part_of_receiver(source: &fg::Program, node: NodeId) -> bool {
    let subject = |&node: &NodeId| {
        matches!(source.code[node].op, fg::Op::Field { .. }).then(|| source.code.operands(node)[0].node)
    };
    let root = std::iter::successors(subject(&node), subject).last();
    root.is_some_and(|root| matches!(source.code[root].op, fg::Op::Var(variable) if variable.level == 0))
}

/// The names of the methods that print, of those that call them, and so on.
fn printers(source: &fg::Program) -> HashSet<Name> {
    let (mut callers, mut todo) = (HashMap::<Name, Vec<Name>>::new(), Vec::new());
    for method in &source.decls.methods {
        for node in source.code.within(method.body) {
            match source.code[node].op {
                fg::Op::Prim(Prim::Print) => todo.push(method.spec.name),
                fg::Op::Call(callee) => callers.entry(callee).or_default().push(method.spec.name),
                _ => {}
            }
        }
    }
    let mut found = HashSet::new();
    while let Some(name) = todo.pop() {
        found.insert(name);
        todo.extend(callers.remove(&name).unwrap_or_default());
    }
    found
}

/// Methods that each call one of themselves, on every path. None of them can be the first to return.
fn endless(source: &fg::Program) -> HashSet<MethodId> {
    let decls = &source.decls;
    let mut endless: HashSet<_> = decls.method_ids().collect();
    for _ in 0..PASSES {
        let may_return: HashSet<_> = decls
            .method_ids()
            .filter(|method| !endless.contains(method))
            .map(|method| decls[method].spec.name)
            .collect();
        // Whether each node must make such a call. Children come before their parents.
        let mut must_call = Vec::<bool>::new();
        for node in source.code.ids() {
            let (operands, branches) = (source.code.operands(node), source.code.branches(node));
            let is_such_a_call = match source.code[node].op {
                fg::Op::Call(name) => match decls.method_lookup(name, source.typed(operands[0].node).ty) {
                    Some(method) => endless.contains(&method),
                    None => !may_return.contains(&name),
                },
                _ => false,
            };
            let in_operand = operands.iter().any(|operand| must_call[operand.node.index()]);
            let in_branches =
                !branches.is_empty() && branches.iter().all(|branch| must_call[branch.node.index()]);
            must_call.push(is_such_a_call || in_operand || in_branches);
        }
        let before = endless.len();
        endless.retain(|&method| must_call[decls[method].body.index()]);
        if endless.len() == before {
            return endless;
        }
    }
    HashSet::new()
}
