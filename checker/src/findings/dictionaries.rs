//! What a check finds of a program that goes by dictionaries.

use featherstep_languages::Steps;
use featherstep_languages::records::derivation::GenericRule;
use serde::{Deserialize, Serialize};

/// What a check finds of a program that goes by dictionaries.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Dictionaries {
    /// The program's instances. Absent if they are too many.
    pub instances: Option<u64>,
    /// Whether the target carries representations of types.
    pub representations: bool,
    /// The part of the report's `cost` that falls under the rules for generics.
    pub cost: Vec<GenericCost>,
}

/// The evaluations of one rule for generics.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct GenericCost {
    /// The rule.
    pub rule: GenericRule,
    /// How many there are.
    pub witnesses: u64,
    /// Their own TL steps.
    pub tl_steps: Steps,
}

impl Dictionaries {
    /// The TL steps that compute on representations of types.
    pub fn representation_steps(&self) -> Steps {
        self.cost.iter().find(|row| row.rule == GenericRule::TdCast).map_or(Steps(0), |row| row.tl_steps)
    }
}
