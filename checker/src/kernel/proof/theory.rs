//! What all the proofs of one program share: the types that have values, and the lemmas.

use std::cell::OnceCell;
use std::rc::Rc;

use featherstep_machines::code::NodeId;
use featherstep_machines::fg::{self, Decls, MethodId, TypeId};
use featherstep_machines::limits::deeper;
use featherstep_machines::names::Name;
use featherstep_machines::prim::Prim;
use hashbrown::{HashMap, HashSet};

use super::arithmetic::Solver;
use super::certificate::Lemma;

/// Obligations are numbered as in a certificate.
pub(crate) struct Theory {
    /// For each type, the structs and scalars that its values can have, in order.
    pub inhabitants: Vec<Rc<[TypeId]>>,
    pub main: usize,
    pub lemmas: Vec<Rc<Lemma>>,
    /// The obligations of each method's lemmas about entries.
    pub entry_lemmas: HashMap<MethodId, Vec<usize>>,
    /// The obligations that no proof may assume.
    pub withdrawn: HashSet<usize>,
    pub solver: Option<Rc<dyn Solver>>,
    printers: OnceCell<HashSet<Name>>,
    returning: HashMap<Name, bool>,
}

impl Theory {
    pub fn new(decls: &Decls, solver: Option<Rc<dyn Solver>>) -> Self {
        let (lemmas, entry_lemmas, withdrawn, printers, returning) = Default::default();
        Theory {
            inhabitants: inhabitants(decls),
            main: decls.methods.len(),
            lemmas,
            entry_lemmas,
            withdrawn,
            solver,
            printers,
            returning,
        }
    }

    pub fn obligations(&self) -> usize {
        self.main + 1 + self.lemmas.len()
    }

    /// Returns the number of its obligation.
    pub fn add(&mut self, lemma: Rc<Lemma>) -> usize {
        let number = self.obligations();
        if lemma.argument.is_none() {
            self.entry_lemmas.entry(lemma.method).or_default().push(number);
        }
        self.lemmas.push(lemma);
        number
    }

    pub fn lemma(&self, obligation: usize) -> Option<Rc<Lemma>> {
        self.lemmas.get(obligation.checked_sub(self.main + 1)?).cloned()
    }

    /// Whether every call of a method of this name returns, and prints nothing. Its bodies have no
    /// assertion, division or print. They call that name only on a part of their receiver, and otherwise
    /// only names that are already known to return.
    pub(super) fn always_returns(&mut self, source: &fg::Program, name: Name) -> bool {
        if let Some(&known) = self.returning.get(&name) {
            return known;
        }
        self.returning.insert(name, false);
        let (code, mut returns) = (&source.code, true);
        let mut nodes: Vec<_> =
            source.decls.declarations(name).map(|method| source.decls[method].body).collect();
        while let Some(node) = nodes.pop().filter(|_| returns) {
            returns = match code[node].op {
                fg::Op::Assert(_) | fg::Op::Prim(Prim::Div | Prim::Rem | Prim::Print) => false,
                fg::Op::Call(callee) if callee == name => {
                    is_part_of_receiver(source, code.operands(node)[0].node)
                }
                fg::Op::Call(callee) => deeper(|| self.always_returns(source, callee)),
                _ => true,
            };
            nodes.extend(code.children(node).iter().map(|child| child.node));
        }
        self.returning.insert(name, returns);
        returns
    }

    /// Whether a call of a method of this name may print.
    pub(super) fn may_print(&self, source: &fg::Program, name: Name) -> bool {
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
        let mut nodes = vec![method.body];
        while let Some(node) = nodes.pop() {
            match source.code[node].op {
                fg::Op::Prim(Prim::Print) => todo.push(method.spec.name),
                fg::Op::Call(callee) => callers.entry(callee).or_default().push(method.spec.name),
                _ => {}
            }
            nodes.extend(source.code.children(node).iter().map(|child| child.node));
        }
    }
    let mut found = HashSet::new();
    while let Some(name) = todo.pop() {
        found.insert(name);
        todo.extend(callers.remove(&name).unwrap_or_default());
    }
    found
}

/// The least solution of: a scalar has values, a struct has if all its fields have, and an interface
/// has if one of its implementers has. Interfaces with the same methods share their twin's answer.
fn have_values(decls: &Decls) -> Vec<bool> {
    // For each type: how many more of its premises must be found, and the types that wait for it.
    let mut missing = vec![0; decls.types.len()];
    let mut waiting = vec![Vec::new(); decls.types.len()];
    for ty in decls.type_ids() {
        if !decls.is_interface(ty) {
            missing[ty.index()] = decls.fields(ty).len();
            decls.fields(ty).iter().for_each(|field| waiting[decls[field.ty].twin.index()].push(ty));
        } else {
            missing[ty.index()] = 1;
            if decls[ty].twin == ty {
                decls.implementers(ty).iter().for_each(|inner| waiting[inner.index()].push(ty));
            }
        }
    }
    let mut found: Vec<_> = decls.type_ids().filter(|ty| missing[ty.index()] == 0).collect();
    while let Some(ty) = found.pop() {
        for &user in &waiting[ty.index()] {
            if missing[user.index()] > 0 {
                missing[user.index()] -= 1;
                if missing[user.index()] == 0 {
                    found.push(user);
                }
            }
        }
    }
    decls.type_ids().map(|ty| missing[decls[ty].twin.index()] == 0).collect()
}

fn inhabitants(decls: &Decls) -> Vec<Rc<[TypeId]>> {
    let (has_values, mut all) = (have_values(decls), Vec::<Rc<[TypeId]>>::new());
    for ty in decls.type_ids() {
        let twin = decls[ty].twin;
        let candidates = if decls.is_interface(ty) { decls.implementers(ty) } else { &[ty] };
        all.push(match twin == ty {
            true => candidates.iter().copied().filter(|inner| has_values[inner.index()]).collect(),
            false => all[twin.index()].clone(),
        });
    }
    all
}
