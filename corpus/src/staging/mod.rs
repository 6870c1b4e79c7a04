//! Writing that an interruption cannot spoil: files are made aside, then renamed into place.

mod owned;

pub use owned::{Owned, moved_aside, refuse_other_reports};
pub(crate) use owned::{in_the_way, names_in};

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use featherstep_machines::Error;

use crate::at_path;

/// What must not outlive the process.
#[derive(Clone, PartialEq)]
pub(crate) enum Leftover {
    Folder(PathBuf),
    ProcessGroup(u32),
}

static LEFTOVERS: Mutex<Vec<Leftover>> = Mutex::new(Vec::new());

/// While this is held, an interruption waits.
pub(crate) fn leftovers() -> MutexGuard<'static, Vec<Leftover>> {
    LEFTOVERS.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Leftover {
    fn remove(&self) {
        match self {
            // Another thread may still be adding files.
            Leftover::Folder(path) => _ = (0..8).find(|_| std::fs::remove_dir_all(path).is_ok()),
            #[cfg(unix)]
            Leftover::ProcessGroup(leader) => {
                let group = rustix::process::Pid::from_raw(*leader as i32);
                group.into_iter().for_each(|group| {
                    _ = rustix::process::kill_process_group(group, rustix::process::Signal::KILL)
                });
            }
            #[cfg(not(unix))]
            Leftover::ProcessGroup(_) => {}
        }
    }

    /// Removes it now.
    pub(crate) fn release(&self) {
        let mut all = leftovers();
        self.remove();
        all.retain(|other| other != self);
    }
}

/// Waits for renames under way, and removes unfinished work. No more is done while the result lives.
#[must_use]
pub fn tidy_up() -> impl Sized {
    let all = leftovers();
    all.iter().for_each(Leftover::remove);
    all
}

/// Ends the process after Ctrl-C, tidily.
pub fn interrupt(exit_code: i32) -> ! {
    let _stopped = tidy_up();
    std::process::exit(exit_code)
}

/// The files that this process was asked to read.
static INPUTS: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());

/// From now on, nothing here removes this file, or gives it other contents.
pub fn protect(input: &Path) {
    let entry = std::path::absolute(input).ok().and_then(|path| entry_of(&path));
    INPUTS
        .lock()
        .unwrap_or_else(PoisonError::into_inner)
        .extend(input.canonicalize().into_iter().chain(entry));
}

/// One name for a folder's entry, by whatever path it is reached.
fn entry_of(path: &Path) -> Option<PathBuf> {
    Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?))
}

fn is_input(path: &Path) -> bool {
    let inputs = INPUTS.lock().unwrap_or_else(PoisonError::into_inner);
    !inputs.is_empty() && entry_of(path).is_some_and(|entry| inputs.contains(&entry))
}

/// A hidden folder inside `destination`, whose entries replace those of their names on commit.
pub struct Staging {
    destination: PathBuf,
    path: PathBuf,
}

impl Staging {
    pub fn new(destination: &Path) -> Result<Staging, Error> {
        let mut all = leftovers();
        let folder = std::fs::create_dir_all(destination)
            .and_then(|()| tempfile::Builder::new().prefix(".featherstep-").tempdir_in(destination));
        let path =
            folder.map_err(|cause| at_path(destination, format!("cannot write here: {cause}")))?.keep();
        all.push(Leftover::Folder(path.clone()));
        Ok(Staging { destination: destination.to_owned(), path })
    }

    /// A folder to work in, which goes away with this.
    pub(crate) fn scratch(&self) -> &Path {
        &self.path
    }

    /// Where the entry that will be `name` in the destination waits.
    fn staged(&self, name: impl AsRef<Path>) -> PathBuf {
        self.path.join("new").join(name)
    }

    /// Creates the file that will be `name` in the destination.
    pub fn create(&self, name: impl AsRef<Path>) -> Result<std::fs::File, Error> {
        let (name, path) = (name.as_ref(), self.staged(&name));
        // Not `create_dir_all`, which would bring back a folder that an interruption removed.
        for folder in [&self.path.join("new"), path.parent().unwrap_or(&path)] {
            let _ = std::fs::create_dir(folder);
        }
        std::fs::File::create(&path).map_err(|cause| self.failed(name, cause))
    }

    pub fn write(&self, name: impl AsRef<Path>, contents: impl AsRef<[u8]>) -> Result<(), Error> {
        std::io::Write::write_all(&mut self.create(&name)?, contents.as_ref())
            .map_err(|cause| self.failed(name, cause))
    }

    /// As [`Staging::write`]. A name that ends in `.sh` may be run.
    pub fn write_script(&self, name: &str, contents: &str) -> Result<(), Error> {
        self.write(name, contents)?;
        #[cfg(unix)]
        if name.ends_with(".sh") {
            let mode = std::os::unix::fs::PermissionsExt::from_mode(0o755);
            let _ = std::fs::set_permissions(self.staged(name), mode);
        }
        Ok(())
    }

    /// The error for a failure to write `name`.
    pub fn failed(&self, name: impl AsRef<Path>, cause: impl std::fmt::Display) -> Error {
        at_path(&self.destination.join(name), format!("cannot write: {cause}"))
    }

    /// Moves everything into place, and takes the `stale` folders away.
    pub fn commit(self, stale: &[&str]) -> Result<(), Error> {
        let _uninterrupted = leftovers();
        let entries = std::fs::read_dir(self.staged("")).into_iter().flatten().flatten();
        let mut names: Vec<PathBuf> = entries.map(|entry| entry.file_name().into()).collect();
        names.sort_unstable();
        for name in &names {
            if self.staged(name).is_file() && self.destination.join(name).is_dir() {
                return Err(self.failed(name, "a folder has this name"));
            }
            self.spare_input(name)?;
        }
        for name in stale.iter().filter(|name| self.destination.join(name).exists()) {
            std::fs::rename(self.destination.join(name), self.path.join(name))
                .map_err(|cause| self.failed(name, cause))?;
        }
        names.iter().try_for_each(|name| self.install(name))
    }

    /// Fails if this entry would change an input.
    fn spare_input(&self, name: &Path) -> Result<(), Error> {
        let (new, place) = (self.staged(name), self.destination.join(name));
        match is_input(&place) && std::fs::read(new).ok() != std::fs::read(&place).ok() {
            true => Err(at_path(&place, "this is an input, so it is not overwritten")),
            false => Ok(()),
        }
    }

    /// Renames one entry into place. A file keeps the mode of the one that it replaces.
    fn install(&self, name: &Path) -> Result<(), Error> {
        let (new, place) = (self.staged(name), self.destination.join(name));
        if let Some(old) = place.metadata().ok().filter(|old| old.is_file()) {
            // Some file systems have no modes.
            let _ = std::fs::set_permissions(&new, old.permissions());
        }
        std::fs::rename(new, place).map_err(|cause| self.failed(name, cause))
    }
}

impl Drop for Staging {
    fn drop(&mut self) {
        Leftover::Folder(self.path.clone()).release();
    }
}

/// Whether `path` leads through one of this process's open descriptors, as `/dev/stdout` does.
fn descriptor(path: &Path) -> Option<u32> {
    let links = std::iter::successors(std::path::absolute(path).ok(), |link| {
        Some(link.parent()?.join(link.read_link().ok()?))
    });
    links.take(40).find_map(|link| {
        let is_ours = link.parent()?.canonicalize().ok()? == Path::new("/dev/fd").canonicalize().ok()?;
        link.file_name()?.to_str()?.parse().ok().filter(|_| is_ours)
    })
}

/// A device, a pipe or an open descriptor. It is added to, and never replaced.
fn stream(path: &Path) -> Option<std::io::Result<std::fs::File>> {
    #[cfg(unix)]
    use std::os::fd::AsFd;
    match descriptor(path) {
        // These share their position with what the process prints later.
        #[cfg(unix)]
        Some(1) => Some(std::io::stdout().as_fd().try_clone_to_owned().map(Into::into)),
        #[cfg(unix)]
        Some(2) => Some(std::io::stderr().as_fd().try_clone_to_owned().map(Into::into)),
        None if path.is_file() || !path.exists() => None,
        _ => Some(std::fs::File::options().append(true).open(path)),
    }
}

/// Replaces the file at `path` with what `fill` writes, or leaves it as it was. A device or pipe
/// is written directly.
pub fn replace<T>(path: &Path, fill: impl FnOnce(std::fs::File) -> Result<T, Error>) -> Result<T, Error> {
    if let Some(file) = stream(path) {
        return fill(file.map_err(|cause| at_path(path, format!("cannot write: {cause}")))?);
    }
    let path = &path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let name = path.file_name().ok_or_else(|| at_path(path, "this is not a file name"))?;
    let staging =
        Staging::new(path.parent().filter(|parent| *parent != Path::new("")).unwrap_or(Path::new(".")))?;
    staging.spare_input(Path::new(name))?;
    let result = fill(staging.create(name)?)?;
    staging.commit(&[]).map(|()| result)
}

/// Replaces the file at `path` with `contents`, or leaves it as it was.
pub fn write(path: &Path, contents: impl AsRef<[u8]>) -> Result<(), Error> {
    replace(path, |mut file| {
        std::io::Write::write_all(&mut file, contents.as_ref()).map_err(|cause| at_path(path, cause))
    })
}
