//! What the prover found. This is the `proof` in JSON.

use featherstep_languages::layout::Forms;
use serde::{Deserialize, Serialize};

use crate::{Cause, Counterexample, Index, OtherLayout, Scope, Subject};

/// What is known of an obligation, or of a whole target.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, strum::IntoStaticStr)]
#[serde(rename_all = "kebab-case")]
#[strum(serialize_all = "kebab-case")]
pub enum ProofStatus {
    /// The kernel has checked a proof for every index and all related arguments.
    Proved,
    /// There is neither a proof nor a counterexample.
    Open,
    /// The kernel has replayed a counterexample.
    Refuted,
}

impl ProofStatus {
    /// Its word in reports.
    pub fn name(self) -> &'static str {
        self.into()
    }

    /// The exit code of `prove`.
    pub fn exit_code(self) -> u8 {
        [0, 3, 1][self as usize]
    }
}

/// How far a proof goes. Its keys are null unless the program is proved.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Standing {
    // The key is required, so that a stored proof without it is written back as it was.
    #[serde(deserialize_with = "Option::deserialize")]
    pub scope: Option<Scope>,
    pub certified: Option<bool>,
    /// Which Coq has certified it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub certified_by: Option<String>,
    /// If Coq was asked: why it has not certified the proof.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub uncertified: Option<String>,
}

/// What came of asking Coq to check a proof.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Certification {
    /// The Coq of this name and version has accepted the theorem, and listed no assumption but the theory's.
    Certified(String),
    /// The verified checker refuses a proof that the Rust kernel accepts, which is a bug in featherstep.
    Refused(String),
    /// There is no answer, for this reason.
    Unknown(String),
}

/// A case in which the two sides would not meet.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct OpenCase {
    /// What the case assumes.
    pub conditions: Vec<String>,
    /// Where FG has stopped.
    pub fg: String,
    /// Where TL has stopped.
    pub tl: String,
    /// Why no rule applies.
    pub why: String,
    /// Where in the source FG is.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub at: Option<String>,
    /// What to try.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub advice: Option<String>,
}

/// A line of a proof's tree. The deeper lines that follow it belong to it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ProofLine {
    /// How deep it is in the tree.
    pub depth: u32,
    /// The rule, and what it is applied to.
    pub text: String,
}

/// Main, or a method with a TL function.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Obligation {
    /// `main`, a method such as `m@T`, or a lemma.
    pub name: String,
    /// Whether it is proved.
    pub status: ProofStatus,
    /// The cases that were looked at.
    pub cases: u64,
    /// Why it is open or refuted.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    /// The first case that has no proof.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub case: Option<OpenCase>,
    /// Open obligations that its proof rests on. It is proved only given those.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub assumes: Vec<String>,
    /// The cause that it rests on, if it is refuted only through another.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub through: Option<String>,
    /// The start of its proof, if the report lists witnesses.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub tree: Vec<ProofLine>,
}

/// The proof of a target, or what is missing from it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Proof {
    /// `proved` only if every obligation is.
    pub status: ProofStatus,
    #[serde(flatten)]
    pub(crate) standing: Option<Standing>,
    /// Whether only Theorem 1 was asked for.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub whole_program: bool,
    /// The methods, main and the lemmas.
    pub obligations: Vec<Obligation>,
    /// What to try, if it is refuted only for a method that may have been reshaped or dropped.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub advice: Option<String>,
    /// For Coq, if it is proved. It is not stored.
    #[serde(skip)]
    pub(crate) certificate: Certificate,
}

/// A proof's certificate, if it has one. Proofs that say the same are equal without it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Certificate(pub(crate) Option<std::sync::Arc<crate::coq::Kept>>);

impl PartialEq for Certificate {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for Certificate {}

impl Proof {
    /// `None` unless it is proved, or if it was stored by a release that recorded no scope.
    pub fn scope(&self) -> Option<Scope> {
        self.standing.as_ref()?.scope
    }

    /// Coq's answer, if it gave one.
    pub fn certified(&self) -> Option<bool> {
        self.standing.as_ref()?.certified
    }

    /// The Coq that has certified it, such as `Coq 8.16.1`, if that was recorded.
    pub fn certified_by(&self) -> Option<&str> {
        self.standing.as_ref()?.certified_by.as_deref()
    }

    /// Why it is not certified, if Coq was asked.
    pub fn uncertified(&self) -> Option<&str> {
        self.standing.as_ref()?.uncertified.as_deref()
    }

    /// Notes what Coq has said. A proof that it refuses is no proof.
    pub fn record(&mut self, certification: Certification) {
        let standing = self.standing.get_or_insert_default();
        match certification {
            Certification::Certified(by) => {
                standing.certified = Some(true);
                standing.certified_by = Some(by);
            }
            Certification::Unknown(why) => standing.uncertified = Some(why),
            Certification::Refused(why) => {
                for obligation in self.obligations.iter_mut().filter(|it| it.status == ProofStatus::Proved) {
                    (obligation.status, obligation.reason) = (ProofStatus::Open, Some(why.clone()));
                }
                *standing =
                    Standing { certified: Some(false), uncertified: Some(why), ..Standing::default() };
                self.status = ProofStatus::Open;
            }
        }
    }
}

/// What [`prove`](crate::prove) finds.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ProofReport {
    /// The obligations, and how they have fared.
    pub proof: Proof,
    /// An index from which main is known to be unrelated.
    pub refuted_from: Option<Index>,
    /// Only if the target is refuted.
    pub counterexample: Option<Counterexample>,
    /// Where a refuted target is wrong, likeliest first.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub causes: Vec<Cause>,
    /// The name of the layout that the target was read in.
    pub layout: String,
    /// Its forms, unless they are the paper's.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub forms: Option<Forms>,
    /// Only if the target is not proved, and plainly has another.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub other_layout: Option<OtherLayout>,
}

impl ProofReport {
    /// One with nothing against the target.
    pub(crate) fn new(subject: Subject, proof: Proof) -> Self {
        let layout = subject.source.decls.layout();
        ProofReport {
            proof,
            refuted_from: None,
            counterexample: None,
            causes: Vec::new(),
            layout: layout.name().into(),
            forms: layout.own_forms(),
            other_layout: None,
        }
    }
}
