//! All that can be asked of a check.

use std::sync::Arc;

use featherstep_languages::fg::Scheme;
use featherstep_languages::records::tape::Settings;
use featherstep_languages::{Error, Layout};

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
    /// The layout that they give them. A check takes that from the source too.
    pub layout: Layout,
    /// Runs main's two machines on threads of their own. It pays for a long run when cores are idle.
    pub threads: bool,
    /// Is kept up to date during a check.
    pub progress: Option<Arc<Progress>>,
}

impl Options {
    /// The default of [`Options::proof_budget`].
    pub const PROOF_BUDGET: u64 = 4_000_000;

    /// Fails if these options ask about the paper's own figure or proof, and the layout is another.
    pub fn admit(&self, layout: &Layout) -> Result<(), Error> {
        let asked = match self.rules {
            _ if layout.is_papers() => return Ok(()),
            _ if self.as_written => "--as-written asks about the paper's figure".into(),
            Rules::Paper => return Ok(()),
            rules => format!("--rules {} replays the paper's proof", rules.name()),
        };
        Err(Error::whole(format!("{asked}, which has only the paper's layout, not {}", layout.name())))
    }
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
            layout: Layout::default(),
            threads: false,
            progress: None,
        }
    }
}
