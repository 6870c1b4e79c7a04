//! Featherweight Go (FG), the target language (TL), the dictionary-passing translation from one
//! to the other, and a CEK machine for each.
//!
//! ```
//! use featherstep_machines::{Budget, Language, Steps, fg, run, translate};
//!
//! let source = fg::Program::parse(
//!     "type A struct {}
//!      func (this A) id() A { return this }
//!      func main() { _ = A{}.id() }",
//! )?;
//! let target = translate(&source)?.target;
//! let budget = Budget::steps(Steps(100));
//! assert_eq!(run(&source, &source.entry(), budget).steps, Steps(1));
//! assert_eq!(run(&target, &target.entry(), budget).steps, Steps(4));
//! # Ok::<(), featherstep_machines::Error>(())
//! ```

pub mod describing;
pub mod json_lines;
pub mod reference;
mod running;
pub mod trace;
pub mod translation;

pub use featherstep_languages::reading::text;
pub use featherstep_languages::{Budget, Error, Language, Outcome, Steps, Translation, fg, tl};
pub use running::cek::Runnable;
pub use running::run::{Run, run};
pub use running::stepping::Stepping;
pub use running::{cek, divergence};
pub use translation::translate;
