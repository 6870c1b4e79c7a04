//! What a check found, as data and in words.

pub(crate) mod cause;
pub(crate) mod counterexample;
pub(crate) mod describe;
pub(crate) mod dictionaries;
pub(crate) mod difference;
pub(crate) mod layout;
pub(crate) mod lemma;
pub(crate) mod proof;
pub(crate) mod report;
pub(crate) mod target_text;
