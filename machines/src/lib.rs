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

pub mod cek;
mod clipped;
pub mod code;
pub mod cost;
mod count;
pub mod derivation;
pub mod divergence;
mod error;
pub mod event;
pub mod fg;
pub mod heap;
pub mod json_lines;
mod language;
pub mod limits;
pub mod moves;
pub mod names;
mod output;
pub mod pool;
pub mod prim;
mod quote;
pub mod readback;
mod run;
pub mod state;
mod stepping;
pub mod term;
pub mod text;
pub mod tl;
pub mod trace;
mod translate;

pub use count::{Steps, Transitions};
pub use error::{Error, Span};
pub use language::{Entry, Language};
pub use run::{Budget, Outcome, Run, run};
pub use stepping::Stepping;
pub use translate::{Translation, translate};
