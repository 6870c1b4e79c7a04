//! What only traces up to version 3 need: their reading of the programs, and the probes that they hold.

mod misprint;
mod probes;

pub(crate) use featherstep_languages::old_traces::target;
use featherstep_languages::{Error, fg, old_traces};
use featherstep_machines::trace::Header;
pub(crate) use probes::probes;

pub(crate) fn is_old(header: &Header) -> bool {
    header.version() <= old_traces::LAST_VERSION
}

/// The source as the trace has read it, unless that reading makes the trace wrong.
pub(crate) fn source(header: &Header, scheme: fg::Scheme) -> Result<fg::Program, Error> {
    let source = old_traces::source(&header.source, header.version(), scheme)?;
    misprint::check(&source, header.settings)?;
    Ok(source)
}
