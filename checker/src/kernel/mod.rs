//! The trusted part of the checker. It reads syntax and trace events, and never calls the
//! machines or the translator.
//!
//! | module | decides |
//! | --- | --- |
//! | [`replay`], with the rules of each language | that a trace is a run |
//! | [`certificate`] | that a run diverges |
//! | [`relation`] | red-rel-exp on two runs, and red-rel-struct and red-rel-iface on their values |
//! | [`align`] | the witness for every evaluated node |
//! | [`derivation`] | that a derivation follows the td-rules |

pub mod align;
pub mod certificate;
pub mod derivation;
mod fg_rules;
pub mod ledger;
pub mod relation;
pub mod replay;
mod tl_rules;
