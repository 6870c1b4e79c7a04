//! Writing one file that the user has named.

use std::fs::File;
use std::io::{self, Write};
use std::path::Path;

use featherstep_languages::Error;

use super::Staging;
use crate::at_path;

/// Fails if one of the `inputs` is the file `output`, or is inside the folder `output`.
pub fn spare_inputs<'a>(output: &Path, inputs: impl IntoIterator<Item = &'a Path>) -> Result<(), Error> {
    let Ok(output) = output.canonicalize() else { return Ok(()) };
    for input in inputs {
        if input.is_file() && input.canonicalize().is_ok_and(|input| input.starts_with(&output)) {
            return Err(overwrites_input(input));
        }
    }
    Ok(())
}

pub(super) fn overwrites_input(input: &Path) -> Error {
    at_path(input, "this is an input, so it is not overwritten")
}

/// The descriptor of this process that `path` leads through, as `/dev/stdout` does.
fn descriptor(path: &Path) -> Option<u32> {
    let descriptors = Path::new("/dev/fd").canonicalize().ok()?;
    let mut link = std::path::absolute(path).ok()?;
    for _ in 0..40 {
        let folder = link.parent()?;
        if folder.canonicalize().ok()? == descriptors {
            return link.file_name()?.to_str()?.parse().ok();
        }
        link = folder.join(link.read_link().ok()?);
    }
    None
}

/// A device, a pipe or an open descriptor. It is added to, and never replaced.
fn stream(path: &Path) -> Option<io::Result<File>> {
    #[cfg(unix)]
    use std::os::fd::AsFd;
    match descriptor(path) {
        // These share their position with what the process prints later.
        #[cfg(unix)]
        Some(1) => Some(io::stdout().as_fd().try_clone_to_owned().map(Into::into)),
        #[cfg(unix)]
        Some(2) => Some(io::stderr().as_fd().try_clone_to_owned().map(Into::into)),
        None if path.is_file() || !path.exists() => None,
        _ => Some(File::options().append(true).open(path)),
    }
}

/// Replaces the file at `path` with what `fill` writes, or leaves it as it was. A device or pipe
/// is written directly.
pub fn replace<T>(path: &Path, fill: impl FnOnce(File) -> Result<T, Error>) -> Result<T, Error> {
    if let Some(file) = stream(path) {
        return fill(file.map_err(|cause| at_path(path, format!("cannot write: {cause}")))?);
    }
    let path = &path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let name = path.file_name().ok_or_else(|| at_path(path, "this is not a file name"))?;
    let staging =
        Staging::new(path.parent().filter(|parent| *parent != Path::new("")).unwrap_or(Path::new(".")))?;
    let result = fill(staging.create(name)?)?;
    staging.commit()?;
    Ok(result)
}

/// Replaces the file at `path` with `contents`, or leaves it as it was.
pub fn write(path: &Path, contents: impl AsRef<[u8]>) -> Result<(), Error> {
    replace(path, |mut file| file.write_all(contents.as_ref()).map_err(|cause| at_path(path, cause)))
}
