//! Traces in, witnesses and verdicts out.
//!
//! The [kernel](featherstep_kernel) replays traces against the paper's rules and decides the logical relation on
//! what it finds. Around it, probes try the method premise, and the [`literal`] relation checks
//! the relation's own lemmas.
//!
//! ```
//! use featherstep_checker::{Options, Subject, Verdict, check};
//! use featherstep_machines::{fg, tl, translate};
//!
//! let source = fg::Program::parse("type A struct {}; type B struct {}; func main() { _ = A{} }")?;
//! let translation = translate(&source)?;
//! let report = check(Subject::translated(&source, &translation), &Options::default())?;
//! assert_eq!(report.verdict, Verdict::Holds);
//!
//! let wrong = tl::Program::parse("K_B ()", &source.decls)?;
//! let report = check(Subject::foreign(&source, &wrong), &Options::default())?;
//! assert_eq!((report.verdict, report.refuted_from.map(|k| k.0)), (Verdict::Refuted, Some(1)));
//! # Ok::<(), featherstep_machines::Error>(())
//! ```

mod checker;
pub mod coq;
mod findings;
mod judge;
mod obligations;
pub mod probes;
mod progress;
mod prover;
mod sampling;

pub use checker::{Checker, Mode};
pub use featherstep_kernel::Subject;
pub use featherstep_kernel::index::{Index, Rules};
pub use featherstep_kernel::ledger::{Moment, Status};
pub use featherstep_kernel::proof::Scope;
pub use findings::counterexample::{Counterexample, Probe};
pub use findings::grown::{Additions, Dictionaries, Findings, GenericCost, Grown};
pub use findings::lemma::{Lemma, LemmaResult, Lemmas};
pub use findings::proof::{Certification, Obligation, OpenCase, Proof, ProofLine, ProofReport, ProofStatus};
pub use findings::report::{Attribution, Coverage, Gap, Loop, MachineReport, Report, Verdict, Witness};
pub use progress::Progress;
pub use sampling::{literal, properties};

use featherstep_kernel::replay::{Replay, Semantics};
use featherstep_languages::records::tape::{Request, Settings};
use featherstep_languages::values::state::{Halt, State};
use featherstep_languages::{Budget, Error};
use featherstep_machines::Runnable;
use featherstep_machines::trace::Live;

#[derive(Clone, Copy, Debug)]
pub struct Options {
    pub settings: Settings,
    /// Main's k. By default k' + 1.
    pub index: Option<Index>,
    pub rules: Rules,
    /// How many witnesses the report lists. All of them are checked.
    pub listed: usize,
}

impl Default for Options {
    fn default() -> Self {
        Options { settings: Settings::default(), index: None, rules: Rules::Paper, listed: 1000 }
    }
}

/// Runs one machine. Only a claim of divergence goes through the kernel.
pub fn run<L: Semantics + Runnable>(program: &L, budget: Budget) -> Result<(MachineReport, State), Error> {
    let entry = program.entry();
    let run = featherstep_machines::run(program, &entry, budget);
    if run.certificate.is_none() {
        return Ok((
            MachineReport::new(program, &run.state, run.outcome, run.halt == Halt::Memory, None),
            run.state,
        ));
    }
    let mut tape = Live::new(program);
    let mut replay = Replay::new(program, &mut tape);
    replay.start(&Request { entry: &entry, budget, forecast: true }, 0)?;
    let ending = replay.finish()?;
    Ok((MachineReport::of(&replay, &ending), replay.state))
}

/// The report of [`Checker::check`].
pub fn check(subject: Subject, options: &Options) -> Result<Report, Error> {
    Ok(Checker::new(*options).check(subject)?.base)
}

/// As [`check`], with [`Checker::threads`].
pub fn check_in_parallel(subject: Subject, options: &Options) -> Result<Report, Error> {
    Ok(Checker::new(*options).threads(true).check(subject)?.base)
}

/// The report of [`Checker::trace`].
pub fn trace(subject: Subject, options: &Options, output: impl std::io::Write) -> Result<Report, Error> {
    Ok(Checker::new(*options).trace(subject, output)?.base)
}

/// The report of [`Checker::verify`].
pub fn verify(input: impl std::io::Read, options: &Options) -> Result<Report, Error> {
    Ok(Checker::new(*options).verify(input)?.base)
}
