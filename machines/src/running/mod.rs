//! The two CEK machines and the search for loops. Not trusted: the kernel replays what they do.

pub mod cek;
pub mod divergence;
pub(crate) mod fg_rules;
mod joined;
pub(crate) mod joins;
pub(crate) mod run;
pub(crate) mod stepping;
mod tl_rules;
