//! How released types grow. Their fields are public, so they can never gain one.

use featherstep_languages::Steps;
use featherstep_languages::fg::Scheme;
use featherstep_languages::records::derivation::GenericRule;
use featherstep_languages::records::tape::Settings;
use serde::{Deserialize, Serialize};

use crate::{Proof, ProofStatus, Report};

/// A released type, with what later releases add to it. In JSON the two are one object.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Grown<Base, Added> {
    #[serde(flatten)]
    pub base: Base,
    #[serde(flatten)]
    pub added: Added,
}

impl<Base, Added> Grown<Base, Added> {
    pub fn new(base: Base, added: Added) -> Self {
        Grown { base, added }
    }
}

impl<Base, Added> std::ops::Deref for Grown<Base, Added> {
    type Target = Base;
    fn deref(&self) -> &Base {
        &self.base
    }
}

/// What a check finds beyond its [`Report`]. Stored results may lack any of it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Additions {
    /// The budgets of the check. For `verify` they are the trace's.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub budgets: Option<Settings>,
    /// `repaired` or `as-written`: the relation that the verdict speaks of.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub relation: Option<String>,
    /// Always of the repaired relation.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub proof: Option<Proof>,
    /// Only for a program that is monomorphised.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub generic: Option<featherstep_languages::fg::Generic>,
    /// How a program with type parameters is translated.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub scheme: Option<Scheme>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub dictionaries: Option<Dictionaries>,
}

/// What a check finds of a program that goes by dictionaries.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Dictionaries {
    /// The program's instances. Absent if they are too many.
    pub instances: Option<u64>,
    /// Whether the target carries representations of types.
    pub representations: bool,
    /// The part of the report's `cost` that falls under the rules for generics.
    pub cost: Vec<GenericCost>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct GenericCost {
    pub rule: GenericRule,
    pub witnesses: u64,
    pub tl_steps: Steps,
}

impl Dictionaries {
    /// The TL steps that compute on representations of types.
    pub fn representation_steps(&self) -> Steps {
        self.cost.iter().find(|row| row.rule == GenericRule::TdCast).map_or(Steps(0), |row| row.tl_steps)
    }
}

impl Additions {
    pub fn proof_status(&self) -> Option<ProofStatus> {
        self.proof.as_ref().map(|proof| proof.status)
    }

    pub fn is_as_written(&self) -> bool {
        self.relation.as_deref() == Some("as-written")
    }
}

/// All that a check finds.
pub type Findings = Grown<Report, Additions>;
