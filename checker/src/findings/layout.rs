//! The layout that a target seems to have, where it is not the one that it was read in.

use serde::{Deserialize, Serialize};

/// A target that plainly has another layout than the one that it was read in. It decides no verdict.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct OtherLayout {
    /// A bundled layout that fits it, if one does.
    pub fits: Option<String>,
    /// What shows it, and what to do.
    pub why: String,
}
