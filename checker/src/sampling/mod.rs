//! The lemmas about the relation itself, checked on a sample by a second, literal evaluator.

pub(crate) mod encode;
pub mod literal;
pub mod properties;
pub(crate) mod sample;
pub(crate) mod universe;
