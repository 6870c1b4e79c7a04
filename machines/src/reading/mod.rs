//! Reading text: decoding, string literals, JSON Lines, limits and errors. Trusted.

pub(crate) mod clipped;
pub(crate) mod error;
pub mod json_lines;
pub mod limits;
pub(crate) mod quote;
pub mod text;
pub(crate) mod unicode;
