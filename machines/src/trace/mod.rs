//! Traces: the events of runs, live from a machine or stored as JSON Lines.

mod ahead;
mod format;
mod live;
mod read;
mod spelling;
mod write;

pub use ahead::Ahead;
pub use format::{Header, VERSION};
pub use live::Live;
pub use read::{NextRun, Reader};
pub use write::Writer;
