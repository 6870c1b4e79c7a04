//! Step indices, and the arithmetic that the proof of Lemma 1 does with them.

use featherstep_languages::records::derivation::Rule;
use featherstep_languages::{Outcome, Steps};
use serde::{Deserialize, Serialize};

featherstep_languages::count!(
    /// The k of the logical relation. Subtraction stops at 0, where everything is related.
    Index
);

impl Index {
    /// The least index that says anything about a run of `steps`.
    pub fn above(steps: Steps) -> Index {
        Index(steps.0) + Index(1)
    }

    /// The least index at which red-rel-exp speaks of a run. One that diverges does so after 0 steps already.
    pub fn binding(outcome: Outcome, steps: Steps) -> Index {
        Index::above(if outcome == Outcome::Diverge { Steps(0) } else { steps })
    }

    /// k − k'.
    #[inline]
    pub fn after(self, steps: Steps) -> Index {
        self - Index(steps.0)
    }

    /// The index of a body, with k'' steps in the receiver and Σ in the arguments.
    #[inline]
    pub(crate) fn of_body(self, receiver: Steps, arguments: Steps) -> Index {
        self.after(receiver).min(self.after(arguments)) - Index(1)
    }
}

/// The choice of < and ≤ in red-rel-method and red-rel-iface: the paper's Section 2.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, strum::IntoStaticStr)]
#[serde(rename_all = "kebab-case")]
#[strum(serialize_all = "kebab-case")]
pub enum Rules {
    /// method-<, iface-≤.
    #[default]
    Paper,
    /// method-<, iface-<.
    Strict,
    /// method-≤, iface-<.
    MethodLe,
}

impl Rules {
    /// Every choice, the paper's first.
    pub const ALL: [Rules; 3] = [Rules::Paper, Rules::Strict, Rules::MethodLe];

    /// Its word on the command line.
    pub fn name(self) -> &'static str {
        self.into()
    }

    /// The indices lost by unfolding red-rel-method and red-rel-iface.
    #[inline]
    fn losses(self) -> (i64, i64) {
        match self {
            Rules::Paper => (1, 0),
            Rules::Strict => (1, 1),
            Rules::MethodLe => (0, 1),
        }
    }

    /// The index that the proof delivers for a call's result, less the index that it needs.
    /// Both are counted from k − k', so neither k nor the body's steps matter.
    #[inline]
    pub fn slack(self, rule: Rule, receiver: Steps, arguments: Steps) -> i64 {
        let ((method, iface), receiver, arguments) = (self.losses(), receiver.0 as i64, arguments.0 as i64);
        let entry = -receiver - if rule == Rule::TdCallIface { iface } else { 0 };
        let body = entry.min(-arguments) - method;
        // Lemma 9 gives one back for the fg-call step.
        body + 1 + receiver + arguments
    }

    /// Whether Lemma 2's induction hypothesis, which is about k − 1, reaches every body.
    pub fn induction_goes_through(self) -> bool {
        self.losses().0 > 0
    }
}
