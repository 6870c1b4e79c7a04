//! What all the proofs of one program share: the types that have values, and the lemmas.

use std::cell::OnceCell;
use std::rc::Rc;

use featherstep_languages::Few;
use featherstep_languages::fg::{Decls, MethodId, TypeId};
use hashbrown::{HashMap, HashSet};

use super::arithmetic::Solver;
use super::casts::Casts;
use super::certificate::Lemma;
use super::effects::Effects;
use super::terms::Inhabitants;

/// Obligations are numbered as in a certificate.
pub struct Theory {
    /// Which types have values.
    pub inhabitants: Inhabitants,
    /// Main's number among the obligations.
    pub main: usize,
    /// The obligations that follow main.
    pub lemmas: Vec<Rc<Lemma>>,
    /// The obligations of each method's lemmas about entries.
    pub(crate) entry_lemmas: HashMap<MethodId, Vec<usize>>,
    /// The obligations that no proof may assume.
    pub withdrawn: HashSet<usize>,
    /// Where refutations come from.
    pub solver: Option<Rc<dyn Solver>>,
    /// What each method may do.
    pub effects: Effects,
    /// The scheme's own functions on representations, if the target has them.
    pub(super) casts: OnceCell<Option<Rc<Casts>>>,
    /// The types at which the source compares values.
    pub(super) compared: OnceCell<Rc<[TypeId]>>,
}

impl Theory {
    /// The theory with no lemmas.
    pub fn new(decls: &Decls, solver: Option<Rc<dyn Solver>>) -> Self {
        Theory {
            inhabitants: inhabitants(decls).into(),
            main: decls.methods.len(),
            lemmas: Vec::new(),
            entry_lemmas: HashMap::new(),
            withdrawn: HashSet::new(),
            solver,
            effects: Effects::default(),
            casts: OnceCell::new(),
            compared: OnceCell::new(),
        }
    }

    /// How many there are.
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

    /// The lemma with this number, if it is one.
    pub fn lemma(&self, obligation: usize) -> Option<Rc<Lemma>> {
        self.lemmas.get(obligation.checked_sub(self.main + 1)?).cloned()
    }
}

/// The least solution of: a scalar has values, a struct has if all its fields have, and an interface
/// has if one of its implementers has. Interfaces with the same methods share their representative's answer.
fn have_values(decls: &Decls) -> Vec<bool> {
    // For each type: how many more of its premises must be found, and the types that wait for it.
    let mut missing = vec![0; decls.types.len()];
    let mut waiting = vec![Few::new(); decls.types.len()];
    for ty in decls.type_ids() {
        if !decls.is_interface(ty) {
            missing[ty.index()] = decls.fields(ty).len();
            for field in decls.fields(ty).iter() {
                waiting[decls[field.ty].representative.index()].push(ty);
            }
        } else {
            missing[ty.index()] = 1;
            if decls[ty].representative == ty {
                for inner in decls.implementers(ty).iter() {
                    waiting[inner.index()].push(ty);
                }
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
    decls.type_ids().map(|ty| missing[decls[ty].representative.index()] == 0).collect()
}

fn inhabitants(decls: &Decls) -> Vec<Rc<[TypeId]>> {
    let has_values = have_values(decls);
    let mut all = Vec::<Rc<[TypeId]>>::with_capacity(decls.types.len() + 1);
    for ty in decls.type_ids() {
        let representative = decls[ty].representative;
        let is_inhabited = |inner: &TypeId| has_values[inner.index()];
        all.push(match representative == ty {
            true if decls.is_interface(ty) => {
                decls.implementers(ty).iter().copied().filter(is_inhabited).collect()
            }
            true => Some(ty).filter(is_inhabited).as_slice().into(),
            false => all[representative.index()].clone(),
        });
    }
    let declared = decls.type_ids().filter(|&ty| !decls[ty].hidden);
    let mut descriptors: Vec<_> = declared.filter_map(|ty| decls.fgg()?[ty].descriptor).collect();
    descriptors.sort_unstable();
    all.push(descriptors.into());
    all
}
