//! Evidence that a run never ends.

use serde::{Deserialize, Serialize};

use crate::{Entry, Steps};

/// A loop that a run is said to enter.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Divergence {
    /// The steps before the looping call. The next step enters an instance of `pattern`.
    pub entered: Steps,
    /// A body and its environment, with holes for the parts that a lap never looks at.
    pub pattern: Entry,
    /// The steps from `pattern` to an instance of `pattern`.
    pub lap: Steps,
}

impl Divergence {
    /// The step at which the first lap ends.
    pub fn end(&self) -> Steps {
        self.entered + Steps(1) + self.lap
    }
}
