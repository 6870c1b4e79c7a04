//! The paper's terms: the form in which values and states are shown.

pub(crate) mod fg_print;
pub(crate) mod of_nodes;
pub mod readback;
pub mod term;
pub(crate) mod tl_print;
