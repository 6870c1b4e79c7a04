//! The trusted kernel. It reads syntax, trace events and certificates, and nothing else. It depends on the
//! languages alone, so it cannot call the machines, the translator, the prover or the solver.
//!
//! | module | decides |
//! | --- | --- |
//! | [`replay`], with the rules of each language | that a trace is a run |
//! | [`ending`] | that it ends as it says |
//! | [`divergence`] | that a run diverges |
//! | [`relation`] | red-rel-exp on two runs, and red-rel-struct and red-rel-iface on their values |
//! | [`align`], with the [`ledger`] | the witness for every evaluated node |
//! | [`derivation`] | that a derivation follows the td-rules |
//! | `matchers` | that code builds a form of the layout, or takes one apart |
//! | [`entries`] | that an entry is `m@T`, or only calls that |
//! | [`proof`] | that a certificate proves an obligation for all arguments |

pub mod align;
mod common_rules;
mod cursor;
pub mod derivation;
pub mod divergence;
pub mod ending;
pub mod entries;
mod fg_rules;
pub mod index;
pub mod ledger;
mod links;
mod matchers;
mod notes;
pub mod proof;
pub mod relation;
pub mod replay;
mod stack;
mod stop;
mod tl_rules;

use featherstep_languages::records::derivation::Derivation;
use featherstep_languages::{Translation, fg, tl};

/// The two programs to relate, and the derivation that links them if there is one.
#[derive(Clone, Copy)]
pub struct Subject<'a> {
    /// The FG program.
    pub source: &'a fg::Program,
    /// The TL program.
    pub target: &'a tl::Program,
    /// Absent for a foreign target.
    pub derivation: Option<&'a Derivation>,
}

impl<'a> Subject<'a> {
    /// A program with our own translation of it.
    pub fn translated(source: &'a fg::Program, translation: &'a Translation) -> Self {
        Subject { source, target: &translation.target, derivation: Some(&translation.derivation) }
    }

    /// A target with no link to the source but the names `K_T` and `m@T`.
    pub fn foreign(source: &'a fg::Program, target: &'a tl::Program) -> Self {
        Subject { source, target, derivation: None }
    }
}
