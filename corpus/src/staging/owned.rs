//! Writing into a folder that may hold the user's files too.
//!
//! A hidden list names each file that featherstep wrote there, with a digest of its contents. Only
//! such a file, unchanged, is ever replaced or deleted.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use featherstep_languages::Error;

use super::Staging;
use super::single::overwrites_input;
use crate::at_path;
use crate::interruption::unfinished;

/// The list's name. Each line is a digest and a path.
const LIST: &str = ".featherstep";
const HEADING: &str = "# featherstep wrote these files, and replaces them only while they are unchanged.";

/// Names, each with a digest.
type List = BTreeSet<(String, String)>;

/// A [`Staging`] that replaces only featherstep's own files. The parts of a name are joined by `/`.
pub struct Owned {
    staging: Staging,
    inputs: BTreeSet<PathBuf>,
}

/// `None` for anything but a plain file that can be read.
fn digest(path: &Path) -> Option<String> {
    if !path.symlink_metadata().ok()?.is_file() {
        return None;
    }
    let mut file = File::open(path).ok()?;
    let mut sum = crc32fast::Hasher::new();
    let mut length = 0;
    let mut buffer = [0; 1 << 14];
    loop {
        let read = file.read(&mut buffer).ok()?;
        if read == 0 {
            return Some(format!("{:08x}-{length}", sum.finalize()));
        }
        sum.update(&buffer[..read]);
        length += read as u64;
    }
}

/// The names in `folder` and in its `subfolders`, in order.
pub(crate) fn names_in(folder: &Path, subfolders: &[&str]) -> Vec<String> {
    let mut names = Vec::new();
    for prefix in subfolders.iter().map(|name| format!("{name}/")).chain([String::new()]) {
        let entries = folder.join(&prefix).read_dir().into_iter().flatten().flatten();
        names.extend(entries.filter_map(|entry| Some(format!("{prefix}{}", entry.file_name().to_str()?))));
    }
    names.sort_unstable();
    names
}

/// What the list in a folder says, or `None` if it has none.
fn listed(folder: &Path) -> Result<Option<List>, Error> {
    let path = folder.join(LIST);
    if path.symlink_metadata().is_err() {
        return Ok(None);
    }
    let text = std::fs::read_to_string(&path).unwrap_or_default();
    let rows = text.strip_prefix(HEADING).ok_or_else(|| in_the_way(&path))?.lines();
    // A path that leaves the folder is none of ours.
    let inside = |name: &str| {
        name.split('/').all(|part| !["", ".", ".."].contains(&part) && !part.contains(['\\', ':']))
    };
    let rows = rows.filter_map(|row| row.split_once(' ')).filter(|(_, name)| inside(name));
    Ok(Some(rows.map(|(digest, name)| (name.into(), digest.into())).collect()))
}

pub(crate) fn in_the_way(path: &Path) -> Error {
    at_path(
        path,
        "this would be replaced, and is not as featherstep wrote it; move it, or choose another folder",
    )
}

fn holds_results(folder: &Path) -> bool {
    File::open(folder.join(crate::results::FILE)).is_ok_and(|file| crate::results::Reader::new(file).is_ok())
}

/// Refuses a folder that holds a report of another command than `own`.
pub fn refuse_other_reports(folder: &Path, own: &str) -> Result<(), Error> {
    let list = listed(folder)?.unwrap_or_default();
    let has = |file: &str| list.iter().any(|row| row.0 == file) && folder.join(file).exists();
    let compares = crate::compare::holds_logs(folder);
    let kinds = [
        ("batch", holds_results(folder) || has("results.jsonl.gz")),
        ("compare", has("compare.json") || compares),
        ("search", has("search.json") || (crate::search::holds_logs(folder) && !compares)),
    ];
    // A folder that has several kinds can still be redrawn.
    if kinds.contains(&(own, true)) {
        return Ok(());
    }
    let Some((other, _)) = kinds.iter().find(|(_, is_here)| *is_here) else { return Ok(()) };
    Err(at_path(folder, format!("this holds a report of `{other}`, not of `{own}`; choose another --out")))
}

impl Owned {
    /// Refuses at once if one of the user's files has a name that the command `writes`.
    pub fn open(folder: &Path, subfolders: &[&str], writes: impl Fn(&str) -> bool) -> Result<Owned, Error> {
        let owned = Owned { staging: Staging::new(folder)?, inputs: BTreeSet::new() };
        let _lock = owned.lock();
        let list = listed(folder)?.unwrap_or_default();
        for name in names_in(folder, subfolders) {
            let clashes = if subfolders.contains(&&name[..]) {
                !folder.join(&name).is_dir()
            } else {
                writes(&name) && !owned.is_ours(&list, &name, None)
            };
            if clashes {
                return Err(owned.refusal(&name));
            }
        }
        Ok(owned)
    }

    /// These files are neither removed nor given other contents, even if they are featherstep's own.
    pub fn spare<'a>(&mut self, inputs: impl IntoIterator<Item = &'a Path>) {
        self.inputs.extend(inputs.into_iter().filter_map(|input| input.canonicalize().ok()));
    }

    /// Whether featherstep has written into `folder` with a list.
    pub fn has_list(folder: &Path) -> bool {
        listed(folder).is_ok_and(|list| list.is_some())
    }

    /// Keeps other processes from committing here, where the system can lock a folder.
    fn lock(&self) -> Option<File> {
        let folder = File::open(&self.destination).ok()?;
        folder.lock().ok()?;
        Some(folder)
    }

    /// Whether the file is listed and unchanged, or has the digest of the `new` one that is to take its place.
    fn is_ours(&self, list: &List, name: &str, new: Option<&String>) -> bool {
        let Some(now) = digest(&self.destination.join(name)) else { return false };
        Some(&now) == new || list.contains(&(name.into(), now))
    }

    fn is_input(&self, name: &str) -> bool {
        !self.inputs.is_empty()
            && self.destination.join(name).canonicalize().is_ok_and(|path| self.inputs.contains(&path))
    }

    /// Why the file of this name is not replaced.
    fn refusal(&self, name: &str) -> Error {
        let folder = &self.destination;
        if Owned::has_list(folder) || !(holds_results(folder) || crate::search::holds_logs(folder)) {
            return in_the_way(&folder.join(name));
        }
        let why = format!(
            "this would be replaced, and the folder has no list to show that featherstep wrote it; choose another \
             --out, as in `featherstep report {} --out NEW`",
            shell_words::quote(&folder.to_string_lossy())
        );
        at_path(&folder.join(name), why)
    }

    fn write_list(&self, list: &List) -> Result<(), Error> {
        let rows: String = list.iter().map(|(name, digest)| format!("{digest} {name}\n")).collect();
        self.write(LIST, format!("{HEADING}\n{rows}"))?;
        self.install(Path::new(LIST)).map_err(|cause| self.failed(LIST, cause))
    }

    /// Lists a file that the caller has written in its place.
    pub(crate) fn adopt(&self, name: &str) -> Result<(), Error> {
        let now = digest(&self.destination.join(name));
        let _lock = self.lock();
        let mut list = listed(&self.destination)?.unwrap_or_default();
        list.extend(now.map(|now| (name.into(), now)));
        self.write_list(&list)
    }

    /// If the user's own file has this name, it stays, and the new one is dropped.
    pub fn give_way(&mut self, name: &str) -> Result<(), Error> {
        let (new, place) = (self.new.join(name), self.destination.join(name));
        let list = listed(&self.destination)?.unwrap_or_default();
        if place.exists() && !self.is_ours(&list, name, digest(&new).as_ref()) {
            std::fs::remove_file(new).map_err(|cause| self.failed(name, cause))?;
        }
        Ok(())
    }

    /// Moves everything into place, and takes away our earlier files that are `outdated`.
    pub fn commit(self, subfolders: &[&str], outdated: impl Fn(&str) -> bool) -> Result<(), Error> {
        let folder = &self.destination;
        let mut new = BTreeMap::new();
        for path in self.staged()? {
            let name = path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/");
            new.insert(name, digest(&self.new.join(path)).unwrap_or_default());
        }
        let _lock = self.lock();
        let mut list = listed(folder)?.unwrap_or_default();
        for (name, new_digest) in &new {
            let place = folder.join(name);
            if self.is_input(name) && digest(&place).as_ref() != Some(new_digest) {
                return Err(overwrites_input(&place));
            }
            if place.symlink_metadata().is_ok() && !self.is_ours(&list, name, Some(new_digest)) {
                return Err(self.refusal(name));
            }
        }
        let mut old = names_in(folder, subfolders);
        old.retain(|name| {
            !new.contains_key(name)
                && outdated(name)
                && !self.is_input(name)
                && self.is_ours(&list, name, None)
        });
        if new.is_empty() && old.is_empty() {
            return Ok(());
        }
        let _uninterrupted = unfinished();
        // Both generations are listed first, so that even a kill leaves nothing that we would not own.
        list.extend(new.clone());
        self.write_list(&list)?;
        for name in new.keys() {
            self.install(Path::new(name)).map_err(|cause| self.failed(name, cause))?;
        }
        for name in old {
            let _ = std::fs::remove_file(folder.join(name));
        }
        list.retain(|(name, digest)| match new.get(name) {
            Some(now) => now == digest,
            None => folder.join(name).exists(),
        });
        self.write_list(&list)
    }
}

impl std::ops::Deref for Owned {
    type Target = Staging;
    fn deref(&self) -> &Staging {
        &self.staging
    }
}
