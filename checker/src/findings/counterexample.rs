//! A refutation that a person can follow.

use featherstep_kernel::relation::Mismatch;
use featherstep_languages::fg::Decls;
use serde::{Deserialize, Serialize};

use crate::Lemma;

/// One application of a method and of its counterpart in TL.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Probe {
    /// The FG method, as `m@T`.
    pub method: String,
    /// The TL function that stands for it.
    pub entry: String,
    /// The FG receiver.
    pub receiver: String,
    /// The FG arguments.
    pub arguments: Vec<String>,
    /// The method's own type arguments.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub type_arguments: Vec<String>,
    /// Where in its result the fault, or the next probe's dictionary slot, is.
    pub path: String,
}

/// Why a pair is refuted.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Counterexample {
    /// The statement that it refutes.
    pub lemma: Lemma,
    /// The rule of the relation that fails.
    pub rule: String,
    /// What goes wrong, in a sentence.
    pub reason: String,
    /// The failing field or dictionary slot.
    pub path: String,
    /// The probes that lead from there to a visible difference.
    pub probes: Vec<Probe>,
    /// The two results that differ: the last probe's, or without probes, the programs'. Of large ones, only the way to
    /// the difference is shown, with `_` for the rest.
    pub fg: String,
    /// What TL has there.
    pub tl: String,
}

impl Counterexample {
    /// Two results that differ, and no probe. `root` names the results.
    pub(crate) fn of(lemma: Lemma, decls: &Decls, root: &str, why: &Mismatch, [fg, tl]: [String; 2]) -> Self {
        let (rule, path) = (why.rule.into(), why.path.text(decls, root));
        Counterexample { lemma, rule, reason: why.reason.clone(), path, probes: Vec::new(), fg, tl }
    }
}
