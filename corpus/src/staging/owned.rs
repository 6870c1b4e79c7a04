//! Writing into a folder that may hold the user's files too.
//!
//! A hidden list names each file that featherstep wrote there, with a digest of its contents. Only
//! such a file, unchanged, is ever replaced or deleted.

use std::collections::{BTreeMap, BTreeSet};
use std::io::Read;
use std::path::Path;

use featherstep_machines::Error;

use super::{Staging, leftovers};
use crate::at_path;

/// The list's name. Each line is a digest and a path.
const LIST: &str = ".featherstep";
const HEADING: &str = "# featherstep wrote these files, and replaces them only while they are unchanged.";

/// Tells the files of a release that kept no list, by their names and how they start.
type Unlisted = Box<dyn Fn(&str, &str) -> bool + Send + Sync>;

/// A [`Staging`] that replaces only featherstep's own files. Names have at most one `/`.
#[non_exhaustive]
pub struct Owned {
    staging: Staging,
    unlisted: Unlisted,
}

fn digest(path: &Path) -> Option<String> {
    let mut file = std::fs::File::open(path).ok()?;
    let (mut sum, mut length, mut buffer) = (crc32fast::Hasher::new(), 0, [0; 1 << 14]);
    loop {
        match file.read(&mut buffer).ok()? {
            0 => return Some(format!("{:08x}-{length}", sum.finalize())),
            read => (length, ()) = (length + read as u64, sum.update(&buffer[..read])),
        }
    }
}

/// The names in `folder` and in its `subfolders`, in order.
fn names_in<'a>(folder: &Path, subfolders: impl IntoIterator<Item = &'a str>) -> Vec<String> {
    let mut names = Vec::new();
    for prefix in subfolders.into_iter().map(|name| format!("{name}/")).chain([String::new()]) {
        let entries = folder.join(&prefix).read_dir().into_iter().flatten().flatten();
        names.extend(entries.filter_map(|entry| Some(format!("{prefix}{}", entry.file_name().to_str()?))));
    }
    names.sort();
    names
}

/// What the list in a folder says, or `None` if it has none.
fn listed(folder: &Path) -> Result<Option<BTreeSet<(String, String)>>, Error> {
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

fn in_the_way(path: &Path) -> Error {
    at_path(
        path,
        "this would be replaced, and is not as featherstep wrote it; move it, or choose another folder",
    )
}

impl Owned {
    /// Refuses at once if one of the user's files has a name that the command `writes`.
    pub fn new(
        folder: &Path,
        subfolders: &[&str],
        writes: impl Fn(&str) -> bool,
        unlisted: impl Fn(&str, &str) -> bool + Send + Sync + 'static,
    ) -> Result<Owned, Error> {
        let owned = Owned { staging: Staging::new(folder)?, unlisted: Box::new(unlisted) };
        let _lock = owned.lock();
        let ours = owned.ours(subfolders)?;
        let clashes = |name: &String| match subfolders.contains(&&name[..]) {
            true => !folder.join(name).is_dir(),
            false => writes(name) && !ours.contains_key(name),
        };
        match names_in(folder, subfolders.iter().copied()).into_iter().find(clashes) {
            Some(name) => Err(in_the_way(&folder.join(name))),
            None => Ok(owned),
        }
    }

    /// Whether featherstep has written into `folder` with a list.
    pub fn has_list(folder: &Path) -> bool {
        listed(folder).is_ok_and(|list| list.is_some())
    }

    /// Keeps other processes from committing here, where the system can lock a folder.
    fn lock(&self) -> Option<std::fs::File> {
        std::fs::File::open(&self.destination).ok().filter(|folder| folder.lock().is_ok())
    }

    /// The files that are as featherstep wrote them, with their digests.
    fn ours(&self, subfolders: &[&str]) -> Result<BTreeMap<String, String>, Error> {
        let (folder, list) = (&self.destination, listed(&self.destination)?);
        let names = match &list {
            Some(list) => list.iter().map(|(name, _)| name.clone()).collect(),
            None => names_in(folder, subfolders.iter().copied()),
        };
        let own = |name: String| {
            let path = Some(folder.join(&name))
                .filter(|path| path.symlink_metadata().is_ok_and(|kind| kind.is_file()))?;
            let Some(list) = &list else {
                let mut start = Vec::new();
                std::fs::File::open(&path).ok()?.take(1024).read_to_end(&mut start).ok()?;
                return (self.unlisted)(&name, &String::from_utf8_lossy(&start))
                    .then(|| Some((name, digest(&path)?)))?;
            };
            Some((name, digest(&path)?)).filter(|row| list.contains(row))
        };
        Ok(names.into_iter().filter_map(own).collect())
    }

    fn write_list<'a>(&self, files: impl Iterator<Item = (&'a String, &'a String)>) -> Result<(), Error> {
        let rows: String = files.map(|(name, digest)| format!("{digest} {name}\n")).collect();
        self.write(LIST, format!("{HEADING}\n{rows}"))?;
        self.install(Path::new(LIST))
    }

    /// Moves everything into place, and deletes our earlier files that are `outdated`.
    pub fn commit(self, subfolders: &[&str], outdated: impl Fn(&str) -> bool) -> Result<(), Error> {
        let (folder, staged) = (&self.destination, self.path.join("new"));
        let names = names_in(&staged, subfolders.iter().copied())
            .into_iter()
            .filter(|name| !subfolders.contains(&&name[..]));
        let new: BTreeMap<_, _> =
            names.map(|name| (name.clone(), digest(&staged.join(name)).unwrap_or_default())).collect();
        let _lock = self.lock();
        let mut ours = self.ours(subfolders)?;
        let _uninterrupted = leftovers();
        if let Some(name) =
            new.keys().find(|name| !ours.contains_key(*name) && folder.join(name).symlink_metadata().is_ok())
        {
            return Err(in_the_way(&folder.join(name)));
        }
        if new.is_empty() && ours.is_empty() {
            return Ok(());
        }
        // Both generations are listed first, so that even a kill leaves nothing that we would not own.
        self.write_list(ours.iter().chain(&new))?;
        for name in subfolders.iter().filter(|name| staged.join(name).exists()) {
            std::fs::create_dir_all(folder.join(name)).map_err(|cause| self.failed(name, cause))?;
        }
        new.keys().try_for_each(|name| self.install(Path::new(name)))?;
        ours.retain(|name, _| {
            new.contains_key(name) || !outdated(name) || std::fs::remove_file(folder.join(name)).is_err()
        });
        ours.extend(new);
        self.write_list(ours.iter())
    }
}

impl std::ops::Deref for Owned {
    type Target = Staging;
    fn deref(&self) -> &Staging {
        &self.staging
    }
}
