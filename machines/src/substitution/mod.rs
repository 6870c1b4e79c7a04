//! The paper's terms and reduction by substitution: the reference that the machines are tested
//! against, and the form in which values are shown.

pub(crate) mod fg_print;
pub(crate) mod fg_rules;
pub mod readback;
pub mod term;
pub(crate) mod tl_print;
pub(crate) mod tl_rules;
