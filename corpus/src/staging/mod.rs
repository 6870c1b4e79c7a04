//! Writing that an interruption cannot spoil: files are made aside, then renamed into place.

mod owned;
mod single;

pub use owned::{Owned, refuse_other_reports};
pub(crate) use owned::{in_the_way, names_in};
pub use single::{replace, spare_inputs, write};

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Once;

use featherstep_languages::Error;
use tempfile::TempDir;

use crate::at_path;
use crate::interruption::unfinished;

const PREFIX: &str = ".featherstep-";
/// In each hidden folder: a file that is locked for as long as the folder's process lives, and the new files.
const LOCK: &str = "featherstep.lock";
const NEW: &str = "new";

/// A hidden folder inside `destination`, whose files replace those of their names on commit.
pub struct Staging {
    destination: PathBuf,
    new: PathBuf,
    _lock: File,
    hidden: TempDir,
}

/// Removes the hidden folders of processes that were killed.
fn sweep(folder: &Path) {
    let names = names_in(folder, &[]);
    // Shards may run on several machines, whose file system may not share locks. They stage little.
    if names.iter().any(|name| name.starts_with(crate::campaign::LOCK_PREFIX)) {
        return;
    }
    for name in names.iter().filter(|name| name.starts_with(PREFIX)) {
        let hidden = folder.join(name);
        let lock = File::options().write(true).open(hidden.join(LOCK));
        if !hidden.is_symlink() && lock.is_ok_and(|lock| lock.try_lock().is_ok()) {
            // The lock goes last, so that a later run can finish this.
            let _ = std::fs::remove_dir_all(hidden.join(NEW));
            let _ = std::fs::remove_dir_all(hidden);
        }
    }
}

impl Staging {
    /// A hidden folder for files that are to go into `destination`.
    pub fn new(destination: &Path) -> Result<Staging, Error> {
        sweep(destination);
        Staging::within(destination)
    }

    /// One in the system's temporary folder, for its [`Staging::scratch`].
    pub(crate) fn temporary() -> Result<Staging, Error> {
        static SWEPT: Once = Once::new();
        let folder = std::env::temp_dir();
        SWEPT.call_once(|| sweep(&folder));
        Staging::within(&folder)
    }

    fn within(destination: &Path) -> Result<Staging, Error> {
        let create = || -> io::Result<Staging> {
            let mut all = unfinished();
            std::fs::create_dir_all(destination)?;
            let hidden = tempfile::Builder::new().prefix(PREFIX).tempdir_in(destination)?;
            // It gets its name only once it is locked, so no sweep takes this folder for a dead one.
            let unnamed = hidden.path().join("unlocked");
            let lock = File::create(&unnamed)?;
            if lock.try_lock().is_ok() {
                std::fs::rename(unnamed, hidden.path().join(LOCK))?;
            }
            let new = hidden.path().join(NEW);
            std::fs::create_dir(&new)?;
            all.folders.push(hidden.path().to_owned());
            Ok(Staging { destination: destination.to_owned(), new, _lock: lock, hidden })
        };
        create().map_err(|cause| at_path(destination, format!("cannot write here: {cause}")))
    }

    /// A folder to work in, which goes away with this.
    pub(crate) fn scratch(&self) -> &Path {
        &self.new
    }

    /// Creates the file that will be `name` in the destination.
    pub fn create(&self, name: impl AsRef<Path>) -> Result<File, Error> {
        let name = name.as_ref();
        // Not `create_dir_all`, which would bring back a folder that an interruption removed.
        let mut folder = self.new.clone();
        for part in name.parent().into_iter().flatten() {
            folder.push(part);
            let _ = std::fs::create_dir(&folder);
        }
        File::create(self.new.join(name)).map_err(|cause| self.failed(name, cause))
    }

    /// Writes a file in it.
    pub fn write(&self, name: impl AsRef<Path>, contents: impl AsRef<[u8]>) -> Result<(), Error> {
        self.create(&name)?.write_all(contents.as_ref()).map_err(|cause| self.failed(name, cause))
    }

    /// Changes a text that has been written as `name`.
    pub fn amend(
        &self,
        name: &str,
        change: impl FnOnce(String) -> Result<String, Error>,
    ) -> Result<(), Error> {
        let text = std::fs::read_to_string(self.new.join(name)).map_err(|cause| self.failed(name, cause))?;
        self.write(name, change(text)?)
    }

    /// As [`Staging::write`]. A name that ends in `.sh` may be run.
    pub fn write_script(&self, name: &str, contents: &str) -> Result<(), Error> {
        self.write(name, contents)?;
        #[cfg(unix)]
        if name.ends_with(".sh") {
            let mode = std::os::unix::fs::PermissionsExt::from_mode(0o755);
            let _ = std::fs::set_permissions(self.new.join(name), mode);
        }
        Ok(())
    }

    /// The error for a failure to write `name`.
    pub fn failed(&self, name: impl AsRef<Path>, cause: impl std::fmt::Display) -> Error {
        at_path(&self.destination.join(name), format!("cannot write: {cause}"))
    }

    /// The files that have been made, by their paths in the destination.
    fn staged(&self) -> Result<Vec<PathBuf>, Error> {
        let mut names = Vec::new();
        for entry in walkdir::WalkDir::new(&self.new).sort_by_file_name() {
            let entry = entry.map_err(|cause| self.failed("", cause))?;
            if entry.file_type().is_file() {
                names.extend(entry.path().strip_prefix(&self.new).map(Path::to_owned));
            }
        }
        Ok(names)
    }

    /// Moves everything into place.
    pub fn commit(self) -> Result<(), Error> {
        let names = self.staged()?;
        if let Some(name) = names.iter().find(|name| self.destination.join(name).is_dir()) {
            return Err(self.failed(name, "a folder has this name"));
        }
        let _uninterrupted = unfinished();
        for name in &names {
            self.install(name).map_err(|cause| self.failed(name, cause))?;
        }
        Ok(())
    }

    /// Renames one file into place. It keeps the mode of the one that it replaces.
    fn install(&self, name: &Path) -> io::Result<()> {
        let (new, place) = (self.new.join(name), self.destination.join(name));
        let folder = place.parent().unwrap_or(&self.destination);
        match place.metadata() {
            // Some file systems have no modes.
            Ok(old) => _ = std::fs::set_permissions(&new, old.permissions()),
            Err(_) => std::fs::create_dir_all(folder)?,
        }
        match std::fs::rename(&new, &place) {
            Err(cause) if cause.kind() == io::ErrorKind::CrossesDevices => {
                let copy = tempfile::Builder::new().prefix(PREFIX).tempfile_in(folder)?.into_temp_path();
                std::fs::copy(new, &copy)?;
                Ok(copy.persist(place)?)
            }
            renamed => renamed,
        }
    }
}

impl Drop for Staging {
    fn drop(&mut self) {
        let _ = std::fs::remove_dir_all(&self.new);
        unfinished().folders.retain(|folder| folder != self.hidden.path());
    }
}
