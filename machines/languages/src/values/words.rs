//! Words: what an evaluation builds. They follow from the text, whatever a machine allocates.

use crate::fg;
use crate::reading::limits::deeper;
use crate::tl::{self, Sort};
use crate::values::code::{Binder, NodeId};
use crate::values::heap::Tag;

/// One word, and one for each part. What has no parts need not be built.
fn of_parts(parts: usize) -> u32 {
    if parts == 0 { 0 } else { parts as u32 + 1 }
}

/// The words of TL data with this tag. A scalar has none, nor has its wrapper.
pub fn of_data(tag: Tag, parts: usize) -> u32 {
    let wraps_a_scalar = matches!(Sort::of(tag), Sort::Constructor(name) if Tag(name.0).is_scalar());
    if wraps_a_scalar { 0 } else { of_parts(parts) }
}

/// The words that each node builds, without those of its operands. Type arguments are no parts.
pub fn of_fg(program: &fg::Program) -> Vec<u32> {
    let is_type = |node| program.decls.fgg().is_some_and(|fgg| fgg.is_type(node));
    let words = |node| match program.code[node].op {
        fg::Op::Struct(_) if !is_type(node) => of_parts(program.value_operands(node).len()),
        _ => 0,
    };
    program.code.ids().map(words).collect()
}

/// The same for TL. A lambda's parts are its free variables.
pub fn of_tl(program: &tl::Program) -> Vec<u32> {
    let mut walk = Walk {
        program,
        words: vec![0; program.code.nodes.len()],
        lambdas: Vec::new(),
        last_use: hashbrown::HashMap::new(),
        time: 0,
    };
    for root in program.bindings().map(|(_, lambda)| lambda).chain([program.main]) {
        walk.visit(root);
    }
    walk.words
}

/// A lambda around the node that is being visited.
struct Lambda {
    binder: Binder,
    entered: u32,
    /// Its free variables so far, less those of the lambda inside it.
    free: i64,
}

struct Walk<'a> {
    program: &'a tl::Program,
    words: Vec<u32>,
    lambdas: Vec<Lambda>,
    last_use: hashbrown::HashMap<Binder, u32>,
    /// The number of lambdas entered.
    time: u32,
}

impl Walk<'_> {
    fn visit(&mut self, node: NodeId) {
        let code = &self.program.code;
        match code[node].op {
            tl::Op::Var(variable) => self.note_use(variable.binder),
            tl::Op::Construct(tag) => self.words[node.index()] = of_data(tag, code[node].arity()),
            tl::Op::Lambda(binder) => {
                self.time += 1;
                self.lambdas.push(Lambda { binder, entered: self.time, free: 0 });
            }
            _ => {}
        }
        for child in code.children(node) {
            deeper(|| self.visit(child.node));
        }
        if matches!(code[node].op, tl::Op::Lambda(_))
            && let Some(Lambda { free, .. }) = self.lambdas.pop()
        {
            self.words[node.index()] = of_parts(free as usize);
            if let Some(outer) = self.lambdas.last_mut() {
                outer.free += free;
            }
        }
    }

    /// The variable is newly free in the lambdas that were entered since it was bound or last used.
    /// Those are the innermost ones, so two differences stand for them all, however deep they nest.
    fn note_use(&mut self, binder: Binder) {
        let last_use = self.last_use.insert(binder, self.time).unwrap_or(0);
        let outer = self.lambdas.partition_point(|it| it.binder <= binder || it.entered <= last_use);
        if let Some(innermost) = self.lambdas.last_mut() {
            innermost.free += 1;
        }
        if outer > 0 {
            self.lambdas[outer - 1].free -= 1;
        }
    }
}
