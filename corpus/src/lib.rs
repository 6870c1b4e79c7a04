//! Programs to check, and checking many of them: the bundled corpus, batches, planted faults, and
//! the search for counterexamples.
//!
//! ```
//! use featherstep_checker::{Options, Verdict};
//! use featherstep_corpus::{Fault, Target, bundled};
//! use featherstep_machines::fg;
//!
//! let (_, text) = bundled().find(|(name, _)| name.ends_with("permuted.fg")).unwrap();
//! let source = fg::Program::parse(text)?;
//! let check = |target: Target| featherstep_checker::check(target.subject(&source), &Options::default());
//! assert_eq!(check(Target::paper(&source)?)?.verdict, Verdict::Holds);
//! let fault = Fault::named("identity-permutation").unwrap();
//! assert_eq!(check(Target::Foreign(fault.plant(&source)?))?.verdict, Verdict::Refuted);
//! # Ok::<(), featherstep_machines::Error>(())
//! ```

pub mod batch;
mod campaign;
pub mod compare;
pub mod coq;
pub mod detail;
pub mod expectation;
pub mod families;
mod faults;
mod generic;
mod inputs;
pub mod interruption;
mod process;
pub mod results;
pub mod search;
pub mod shares;
mod shrink;
mod sizes;
pub mod sketch;
pub mod staging;
mod translator;
mod unfolding;

pub use faults::{FAULTS, Fault};
pub use translator::{Command, Entrant, Failure, Target, Translator, in_layout};

use featherstep_languages::{Error, ErrorKind, fg};

static PROGRAMS: include_dir::Dir = include_dir::include_dir!("$CARGO_MANIFEST_DIR/programs");

/// The bundled programs as (`folder/name`, text), in the order of their names.
pub fn bundled() -> impl Iterator<Item = (String, &'static str)> {
    let files = PROGRAMS.dirs().flat_map(|folder| folder.files());
    let mut programs: Vec<_> = files
        .filter_map(|file| Some((file.path().to_str()?.replace('\\', "/"), file.contents_utf8()?)))
        .collect();
    programs.sort();
    programs.into_iter()
}

/// Refuses a program that `settings` has too little memory to translate and check.
pub fn within_memory(
    source: &fg::Program,
    settings: &featherstep_languages::records::tape::Settings,
) -> Result<(), Error> {
    // Measured, with an expression's terms, judgements, places and proof. An assertion to an interface has a
    // clause for each implementer.
    let bytes = |op| match op {
        fg::Op::Var(_) => 400,
        fg::Op::Assert(to) if source.decls.is_interface(to) => {
            2000 + 4000 * source.decls.implementers(to).len()
        }
        _ => 2000,
    };
    let needed = source.code.nodes.iter().map(|node| bytes(node.op)).sum::<usize>() >> 20;
    if needed <= (settings.memory as usize).max(256) {
        return Ok(());
    }
    Err(Error::of_kind(
        ErrorKind::Limit,
        format!(
            "the program is too large to check in {} MiB, and needs about {needed}; raise --memory",
            settings.memory
        ),
    ))
}

/// An error about a file or folder.
pub fn at_path(path: &std::path::Path, cause: impl std::fmt::Display) -> Error {
    Error::whole(format!("{}: {cause}", path.display()))
}
