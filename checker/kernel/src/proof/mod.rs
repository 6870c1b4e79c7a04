//! The kernel for proofs. Only [`Checked`] can say that something is proved. docs/proofs.md gives the
//! invariant of a case, and `theory/Checker/Rules.v` has the same rules, proved sound.
//!
//! Each module uses only those above it.
//!
//! | module | holds |
//! | --- | --- |
//! | [`terms`], [`arithmetic`] | symbolic FG values, and when two are equal |
//! | `types` | under dictionary passing: symbolic types, and subtyping between them |
//! | [`certificate`] | what the search hands over |
//! | [`theory`], `effects`, `casts` | what all the proofs of one program share |
//! | [`symbols`] | symbolic TL values, and the [`Context`](symbols::Context) that holds one proof's state |
//! | `relate`, [`shapes`] | the relation on those, and the sets of them that lemmas speak of |
//! | [`evaluate`], `operands` | symbolic runs, and what their primitives work on |
//! | `evidence` | what the target passes for type arguments |
//! | [`rules`] | cases, and a function for each rule; nothing else can make or close a case |
//! | `checked` | follows a certificate through the rules |

pub mod arithmetic;
mod casts;
pub mod certificate;
mod checked;
mod effects;
pub mod evaluate;
mod evidence;
pub mod list;
pub mod operands;
mod relate;
pub mod rules;
pub mod shapes;
pub mod symbols;
pub mod terms;
pub mod theory;
mod types;

pub use checked::{Checked, Scope, check};

/// What a rule or an obligation needs, and does not have.
pub type Premise = &'static str;

fn require(holds: bool, premise: Premise) -> Result<(), Premise> {
    if holds { Ok(()) } else { Err(premise) }
}
