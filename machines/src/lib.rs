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

pub mod casts;
mod describing;
pub mod fg;
mod language;
mod reading;
mod records;
mod running;
mod substitution;
pub mod tl;
pub mod trace;
mod translation;
mod values;

pub use bumpalo::Bump as Arena;
pub use language::Language;
pub use reading::error::{Error, Span};
pub use reading::{json_lines, limits, text};
pub use records::tape::{Budget, Outcome, Run};
pub use records::{cost, derivation, event, tape};
pub use running::run::run;
pub use running::stepping::Stepping;
pub use running::{cek, divergence};
pub use substitution::{readback, term};
pub use translation::{Translation, translate};
pub use values::count::{Steps, Transitions};
pub use values::pool::Entry;
pub use values::{code, heap, moves, names, pool, prim, state};
