//! The plots, as SVG. Colours are Okabe and Ito's, and series differ in shape or dash too.

mod batch;
mod canvas;
mod compared;
mod convert;
mod growth;
mod run;
mod spots;

pub(crate) use batch::{comparison, cost, costs, ratios};
pub(crate) use canvas::Sheet;
pub(crate) use compared::Scatter;
pub(crate) use convert::pdf;
pub use convert::png;
pub(crate) use growth::growth;
pub(crate) use run::{along_the_run, indices_on, run_name, staircase_on};
pub use run::{indices, staircase};
