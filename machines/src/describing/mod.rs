//! Programs as graphs, what they print, and errors for a reader. No verdict depends on any of it.

pub mod errors;
pub mod functions;
pub mod graphs;
pub(crate) mod gzip;
pub mod origin;
pub mod output;
pub mod typed;
