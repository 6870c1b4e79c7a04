//! All that can be asked of a check.

use std::sync::Arc;

use featherstep_languages::fg::Scheme;
use featherstep_languages::records::tape::Settings;

use crate::{Index, Progress, Rules};

/// What to check, and how hard to try.
#[derive(Clone, Debug)]
pub struct Options {
    /// Fuel, memory and the number of probes.
    pub settings: Settings,
    /// Main's k. By default k' + 1.
    pub index: Option<Index>,
    /// The choice of < and ≤ with which the paper's proof is replayed.
    pub rules: Rules,
    /// How many witnesses the report lists. All of them are checked.
    pub listed: usize,
    /// Lets the paper's figure decide, and not the repaired relation.
    pub as_written: bool,
    /// Asks for Theorem 1 alone, and not for Lemma 2.
    pub whole_program: bool,
    /// The symbolic moves that the search for proofs may make beyond those that grow with the program, and
    /// half of the steps that the search for counterexamples may take. Below the default it bounds both.
    pub proof_budget: u64,
    /// Searches for counterexamples to what is proved as well. One would be an internal error.
    pub probe_proved: bool,
    /// Gives each method of a proved target one probe. More could only show a bug in a kernel.
    pub few_probes_if_proved: bool,
    /// How a batch or a search reads its programs. A check takes the source as it is given.
    pub scheme: Option<Scheme>,
    /// Runs main's two machines on threads of their own. It pays for a long run when cores are idle.
    pub threads: bool,
    /// Is kept up to date during a check.
    pub progress: Option<Arc<Progress>>,
}

impl Options {
    /// The default of [`Options::proof_budget`].
    pub const PROOF_BUDGET: u64 = 4_000_000;
}

impl Default for Options {
    fn default() -> Self {
        Options {
            settings: Settings::default(),
            index: None,
            rules: Rules::Paper,
            listed: 1000,
            as_written: false,
            whole_program: false,
            proof_budget: Options::PROOF_BUDGET,
            probe_proved: false,
            few_probes_if_proved: false,
            scheme: None,
            threads: false,
            progress: None,
        }
    }
}
