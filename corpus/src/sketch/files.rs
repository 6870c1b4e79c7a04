//! Generated programs as files.

use std::path::Path;

use featherstep_languages::Error;

use crate::at_path;
use crate::staging::Staging;

/// Writes the first `count` programs of `seed`.
pub fn write_generated(folder: &Path, seed: u64, count: u64, progress: &dyn Fn()) -> Result<(), Error> {
    let file = |number| (format!("s{seed}-{number:06}.fg"), super::generate(seed, number).to_string());
    write(folder, (0..count).map(file), progress)
}

/// The same for generic programs. Those that Go accepts are `.go` files.
pub fn write_generic(folder: &Path, seed: u64, count: u64, progress: &dyn Fn()) -> Result<(), Error> {
    let file = |number| {
        let program = crate::generic::generate(seed, number);
        (format!("g{seed}-{number:06}.{}", program.extension()), program.to_string())
    };
    write(folder, (0..count).map(file), progress)
}

/// A seed keeps its programs, so a file of the same name with other contents is the user's, and is
/// refused before any is written.
pub(crate) fn write(
    folder: &Path,
    files: impl Iterator<Item = (String, String)>,
    progress: &dyn Fn(),
) -> Result<(), Error> {
    let staging = Staging::new(folder)?;
    for (name, text) in files {
        let path = folder.join(&name);
        match path.symlink_metadata() {
            Err(_) => staging.write(name, text)?,
            Ok(_) if path.is_file() && std::fs::read(&path).is_ok_and(|old| old == text.as_bytes()) => {}
            Ok(_) => {
                return Err(at_path(
                    &path,
                    "this is not the generated program of its name; move it, or choose another --out",
                ));
            }
        }
        progress();
    }
    staging.commit()
}
