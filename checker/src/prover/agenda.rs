//! The obligations of one program, and how far the search has come with each.

use featherstep_machines::fg::{Decls, MethodId};
use hashbrown::HashMap;

use crate::kernel::proof::certificate::Lemma;

/// The lemmas that may be guessed about one method.
const LEMMAS: usize = 48;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Standing {
    /// The verdict needs it, so other proofs may assume it whatever becomes of it.
    Required,
    /// A guess. If it has no proof, those that assumed it must find another.
    Optional,
    Withdrawn,
}

/// Obligations are numbered as in a certificate.
pub(super) struct Agenda {
    pub standings: Vec<Standing>,
    pub lemmas: Vec<Lemma>,
    pub main: usize,
    numbers: HashMap<Lemma, usize>,
    guesses: HashMap<MethodId, usize>,
}

impl Agenda {
    pub fn new(decls: &Decls, whole_program: bool) -> Self {
        let methods = decls.methods.iter().map(|method| {
            if method.hidden || whole_program { Standing::Optional } else { Standing::Required }
        });
        let (lemmas, numbers, guesses) = Default::default();
        Agenda {
            standings: methods.chain([Standing::Required]).collect(),
            lemmas,
            main: decls.methods.len(),
            numbers,
            guesses,
        }
    }

    pub fn may_assume(&self, obligation: usize) -> bool {
        self.standings[obligation] != Standing::Withdrawn
    }

    pub fn lemma(&self, obligation: usize) -> Option<&Lemma> {
        self.lemmas.get(obligation.checked_sub(self.main + 1)?)
    }

    /// The method that an obligation is about, unless it is main.
    pub fn method(&self, obligation: usize) -> Option<MethodId> {
        self.lemma(obligation)
            .map(|lemma| lemma.method)
            .or((obligation < self.main).then(|| MethodId::at(obligation)))
    }

    /// The lemma's number and its obligation's, unless its method has too many.
    pub fn propose(&mut self, lemma: Lemma) -> Option<(usize, usize)> {
        let guesses = self.guesses.entry(lemma.method).or_default();
        let number = match self.numbers.get(&lemma) {
            Some(&number) => number,
            None if *guesses == LEMMAS => return None,
            None => {
                *guesses += 1;
                self.standings.push(Standing::Optional);
                self.lemmas.push(lemma.clone());
                *self.numbers.entry(lemma).or_insert(self.lemmas.len() - 1)
            }
        };
        Some((number, self.main + 1 + number))
    }
}
