//! Reading text: decoding, string literals, limits and errors. Trusted.

pub mod clipped;
pub(crate) mod error;
pub mod limits;
pub(crate) mod quote;
pub mod text;
