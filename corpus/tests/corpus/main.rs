//! The corpus, batches, searches and comparisons.

mod bundled;
mod comparing;
mod enumeration;
mod families;
mod layouts;
mod properties;
mod round_trips;
mod search;

use featherstep_checker::{Options, Report, check};
use featherstep_corpus::Target;
use featherstep_languages::fg;

fn checked(source: &fg::Program, target: &Target, options: &Options) -> Report {
    check(target.subject(source), options).unwrap()
}
