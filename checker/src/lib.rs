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

mod causes;
pub mod coq;
mod findings;
mod main_runs;
mod obligations;
mod old_traces;
mod options;
mod pipeline;
mod probes;
mod progress;
mod prover;
mod sampling;
mod verdict;

pub use featherstep_kernel::Subject;
pub use featherstep_kernel::index::{Index, Rules};
pub use featherstep_kernel::ledger::{Moment, Status};
pub use featherstep_kernel::proof::Scope;
pub use findings::cause::{Cause, Place};
pub use findings::counterexample::{Counterexample, Probe};
pub use findings::dictionaries::{Dictionaries, GenericCost};
pub use findings::layout::OtherLayout;
pub use findings::lemma::{Lemma, LemmaResult, Lemmas};
pub use findings::proof::{Certification, Obligation, OpenCase, Proof, ProofLine, ProofReport, ProofStatus};
pub use findings::report::{
    Attribution, Coverage, Gap, Loop, MachineReport, Relation, Report, Verdict, Witness,
};
pub use options::Options;
pub use pipeline::{check, measure, prove, run, trace, verify};
pub use progress::Progress;
pub use sampling::universe::Universe;
pub use sampling::{literal, properties};
