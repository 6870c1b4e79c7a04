//! The plots, as SVG. Colours are Okabe and Ito's, and series differ in shape or dash too.

mod batch;
mod canvas;
mod compared;
mod png;
mod run;
mod spots;

pub(crate) use batch::{comparison, cost, ratios, steps};
pub(crate) use compared::{compared_steps, sizes};
pub use png::png;
pub(crate) use run::along_the_run;
pub use run::{indices, staircase};
