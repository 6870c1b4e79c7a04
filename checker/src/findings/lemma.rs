//! The table of lemmas.

use serde::{Deserialize, Serialize};

use crate::{Status, Verdict};

/// A statement that is checked for each program. Ids follow the paper's numbering.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(into = "&'static str", try_from = "String")]
pub enum Lemma {
    /// Theorem 1.
    Program,
    /// Lemma 1.
    Expression,
    /// Lemma 2.
    Method,
    /// Lemma 3.
    Typing,
    /// Lemma 4.
    FgDeterminism,
    /// Lemma 5.
    TlDeterminism,
    /// Lemma 6.
    Monotonicity,
    /// Lemma 7.
    MethodMonotonicity,
    /// Lemma 8.
    DeclsMonotonicity,
    /// Lemma 9.
    SourceStep,
    /// Lemma 10.
    TargetSteps,
    /// Lemma 11.
    SameValue,
    /// Lemma 12.
    Constructors,
    /// Lemma 13.
    Destructors,
    /// The cost table and its bound, which are not the paper's.
    Cost,
}

const TABLE: [(Lemma, &str, &str); 15] = [
    (Lemma::Program, "theorem-1", "program equivalence"),
    (Lemma::Expression, "lemma-1", "expression equivalence"),
    (Lemma::Method, "lemma-2", "method equivalence"),
    (Lemma::Typing, "lemma-3", "typing equivalence"),
    (Lemma::FgDeterminism, "lemma-4", "FG is deterministic"),
    (Lemma::TlDeterminism, "lemma-5", "TL is deterministic"),
    (Lemma::Monotonicity, "lemma-6", "monotonicity: expressions, values"),
    (Lemma::MethodMonotonicity, "lemma-7", "monotonicity: methods"),
    (Lemma::DeclsMonotonicity, "lemma-8", "monotonicity: declarations"),
    (Lemma::SourceStep, "lemma-9", "closure under a source step"),
    (Lemma::TargetSteps, "lemma-10", "closure under target steps"),
    (Lemma::SameValue, "lemma-11", "targets with the same value"),
    (Lemma::Constructors, "lemma-12", "interface constructors"),
    (Lemma::Destructors, "lemma-13", "interface destructors"),
    (Lemma::Cost, "cost", "TL steps as in the cost table"),
];

impl Lemma {
    /// All of them, in the paper's order.
    pub fn all() -> impl Iterator<Item = Lemma> {
        TABLE.iter().map(|row| row.0)
    }

    /// Its key in reports, such as `lemma-1`.
    pub fn id(self) -> &'static str {
        TABLE[self as usize].1
    }

    /// What it says, in a few words.
    pub fn statement(self) -> &'static str {
        TABLE[self as usize].2
    }

    /// Whether it speaks of the paper's derivation, which a foreign target lacks.
    pub fn needs_derivation(self) -> bool {
        matches!(
            self,
            Lemma::Expression | Lemma::Typing | Lemma::Constructors | Lemma::Destructors | Lemma::Cost
        )
    }
}

impl From<Lemma> for &'static str {
    fn from(lemma: Lemma) -> Self {
        lemma.id()
    }
}

impl TryFrom<String> for Lemma {
    type Error = String;
    fn try_from(id: String) -> Result<Self, String> {
        Lemma::all().find(|lemma| lemma.id() == id).ok_or(format!("unknown lemma {id}"))
    }
}

/// How a lemma has fared on one program.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct LemmaResult {
    /// The lemma.
    pub id: Lemma,
    /// Whether it holds.
    pub status: Status,
    /// How many instances were checked.
    pub instances: u64,
    /// Why the first failing instance fails.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub failure: Option<String>,
}

/// The lemmas' results so far.
pub struct Lemmas(Vec<LemmaResult>);

impl Default for Lemmas {
    fn default() -> Self {
        Lemmas(
            Lemma::all()
                .map(|id| LemmaResult { id, status: Status::NotExercised, instances: 0, failure: None })
                .collect(),
        )
    }
}

impl Lemmas {
    /// Counts instances that hold.
    pub fn held(&mut self, lemma: Lemma, instances: u64) {
        let row = &mut self.0[lemma as usize];
        row.instances += instances;
        if instances > 0 && row.status == Status::NotExercised {
            row.status = Status::Holds;
        }
    }

    /// Records an instance that fails.
    pub fn refuted(&mut self, lemma: Lemma, why: impl Into<String>) {
        let row = &mut self.0[lemma as usize];
        (row.status, row.instances) = (Status::Refuted, row.instances + 1);
        row.failure.get_or_insert_with(|| why.into());
    }

    /// Records one instance.
    pub fn instance(&mut self, lemma: Lemma, holds: bool, why_not: impl FnOnce() -> String) {
        if holds { self.held(lemma, 1) } else { self.refuted(lemma, why_not()) }
    }

    /// Sets a status that only a refutation overrides.
    pub fn mark(&mut self, lemma: Lemma, status: Status) {
        if self.0[lemma as usize].status != Status::Refuted {
            self.0[lemma as usize].status = status;
        }
    }

    /// Any refutation refutes, and otherwise anything undecided leaves the whole undecided.
    pub fn verdict(&self) -> Verdict {
        let undecided = |row: &LemmaResult| row.status == Status::Undecided;
        match self.0[Lemma::Program as usize].status {
            _ if self.0.iter().any(|row| row.status == Status::Refuted) => Verdict::Refuted,
            Status::Holds if !self.0.iter().any(undecided) => Verdict::Holds,
            _ => Verdict::Undecided,
        }
    }

    /// One for each lemma.
    pub fn results(&self) -> &[LemmaResult] {
        &self.0
    }
}
