//! The trusted part of the checker. It reads syntax and trace events, and never calls the
//! machines or the translator.
//!
//! | module | decides |
//! | --- | --- |
//! | [`replay`], with the rules of each language | that a trace is a run |
//! | [`ending`] | that it ends as it says |
//! | [`certificate`] | that a run diverges |
//! | [`relation`] | red-rel-exp on two runs, and red-rel-struct and red-rel-iface on their values |
//! | [`align`], with the [`ledger`] | the witness for every evaluated node |
//! | [`derivation`] | that a derivation follows the td-rules |
//! | `proof` | that a certificate proves an obligation for all arguments |

pub mod align;
pub mod certificate;
mod common_rules;
mod cursor;
pub mod derivation;
pub mod ending;
mod fg_rules;
pub(crate) mod index;
pub mod ledger;
pub(crate) mod proof;
pub mod relation;
pub mod replay;
mod stack;
mod stop;
mod tl_rules;
