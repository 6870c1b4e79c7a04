//! What the fuzz targets share.

use featherstep_checker::Options;
use featherstep_languages::Steps;
use featherstep_languages::records::tape::Settings;

/// Small limits, for many runs a second.
pub fn options() -> Options {
    let settings = Settings {
        fuel: Steps(200),
        memory: 16,
        probes: 2,
        probe_fuel: Steps(30),
        calls: 2,
        ..Settings::default()
    };
    Options { settings, listed: 10, ..Options::default() }
}
