//! Writing into a folder that may hold the user's files too.
//!
//! A hidden list names each file that featherstep wrote there, with a digest of its contents. Only
//! such a file, unchanged, is ever replaced or deleted. One that a release with no list may have written
//! is moved aside.

use std::collections::{BTreeMap, BTreeSet};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use featherstep_machines::Error;

use super::{Staging, is_input, leftovers};
use crate::at_path;

/// The list's name. Each line is a digest and a path.
const LIST: &str = ".featherstep";
const HEADING: &str = "# featherstep wrote these files, and replaces them only while they are unchanged.";

/// The folders into which this process has moved files aside.
static ASIDE: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// The folders that hold the files moved aside since this was last asked.
pub fn moved_aside() -> Vec<PathBuf> {
    std::mem::take(&mut ASIDE.lock().unwrap_or_else(PoisonError::into_inner))
}

/// Whose a file is.
#[derive(Clone, Copy, PartialEq)]
enum Claim {
    /// Listed and unchanged, or the same as the one that takes its place.
    Ours,
    /// Perhaps ours, but nothing shows that it is unchanged.
    Unproved,
    Users,
}

type List = BTreeSet<(String, String)>;

/// Tells the files that may be moved aside, by their names and how they start.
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

/// Refuses a folder that holds a report of another command than `own`.
pub fn refuse_other_reports(folder: &Path, own: &str) -> Result<(), Error> {
    let list = listed(folder)?.unwrap_or_default();
    let has = |file: &str| list.iter().any(|row| row.0 == file) && folder.join(file).exists();
    // The first release kept no list.
    let results = std::fs::File::open(folder.join(crate::results::FILE));
    let has_results = results.is_ok_and(|file| crate::results::Reader::new(file).is_ok());
    let compares = crate::compare::holds_logs(folder);
    let kinds = [
        ("batch", has_results || has("results.jsonl.gz")),
        ("compare", has("compare.json") || compares),
        ("search", has("search.json") || (crate::search::holds_logs(folder) && !compares)),
    ];
    // Earlier releases mixed them, and such a folder can still be redrawn.
    let other = kinds.iter().find(|&&(_, is_here)| is_here && !kinds.contains(&(own, true)));
    let Some((other, _)) = other else { return Ok(()) };
    Err(at_path(folder, format!("this holds a report of `{other}`, not of `{own}`; choose another --out")))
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
        owned.refuse_clashes(subfolders, &writes).map(|()| owned)
    }

    /// Apart from `new`, as `replace` is from `commit`, so that it is compiled once.
    fn refuse_clashes(&self, subfolders: &[&str], writes: &dyn Fn(&str) -> bool) -> Result<(), Error> {
        let (folder, _lock) = (&self.destination, self.lock());
        let list = listed(folder)?.unwrap_or_default();
        let clashes = |name: &String| match subfolders.contains(&&name[..]) {
            true => !folder.join(name).is_dir(),
            false => writes(name) && self.claim(&list, name, None) == Claim::Users,
        };
        match names_in(folder, subfolders).into_iter().find(clashes) {
            Some(name) => Err(in_the_way(&folder.join(name))),
            None => Ok(()),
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

    /// `new` is the digest of the file that is to take its place.
    fn claim(&self, list: &List, name: &str, new: Option<&String>) -> Claim {
        let path = self.destination.join(name);
        let Some(now) =
            path.symlink_metadata().is_ok_and(|kind| kind.is_file()).then(|| digest(&path)).flatten()
        else {
            return Claim::Users;
        };
        if Some(&now) == new || list.contains(&(name.into(), now)) {
            return Claim::Ours;
        }
        let is_edited = list.range((name.into(), String::new())..).next().is_some_and(|row| row.0 == name);
        let mut start = Vec::new();
        let _ = std::fs::File::open(&path).and_then(|file| file.take(1024).read_to_end(&mut start));
        if !is_edited && (self.unlisted)(name, &String::from_utf8_lossy(&start)) {
            Claim::Unproved
        } else {
            Claim::Users
        }
    }

    fn write_list(&self, list: &List) -> Result<(), Error> {
        let rows: String = list.iter().map(|(name, digest)| format!("{digest} {name}\n")).collect();
        self.write(LIST, format!("{HEADING}\n{rows}"))?;
        self.install(Path::new(LIST))
    }

    /// Copies files into a new folder beside them.
    pub(crate) fn keep_copies(&self, names: &[&str]) -> Result<(), Error> {
        let mut folders = (1..).map(|number| self.destination.join(format!("featherstep-kept-{number}")));
        let aside = folders.find(|folder| folder.symlink_metadata().is_err()).unwrap_or_default();
        for name in names {
            let place = aside.join(name);
            let copied = std::fs::create_dir_all(place.parent().unwrap_or(&aside))
                .and_then(|()| std::fs::copy(self.destination.join(name), &place));
            copied.map_err(|cause| at_path(&place, format!("cannot write: {cause}")))?;
        }
        ASIDE.lock().unwrap_or_else(PoisonError::into_inner).extend((!names.is_empty()).then_some(aside));
        Ok(())
    }

    /// A subfolder may be on another file system, where no rename reaches. So its files go there first.
    fn staged_within(&self, subfolder: &str) -> Result<Staging, Error> {
        let (inner, from) = (Staging::new(&self.destination.join(subfolder))?, self.staged(subfolder));
        if std::fs::rename(&from, inner.path.join("new")).is_err() {
            for name in names_in(&from, &[]) {
                let failed = |cause| inner.failed(&name, cause);
                let mut file = std::fs::File::open(from.join(&name)).map_err(failed)?;
                std::io::copy(&mut file, &mut inner.create(&name)?).map_err(failed)?;
            }
        }
        Ok(inner)
    }

    /// Moves everything into place, and takes away our earlier files that are `outdated`.
    pub fn commit(self, subfolders: &[&str], outdated: impl Fn(&str) -> bool) -> Result<(), Error> {
        self.replace(subfolders, &outdated)
    }

    fn replace(self, subfolders: &[&str], outdated: &dyn Fn(&str) -> bool) -> Result<(), Error> {
        let folder = &self.destination;
        let mut new = BTreeMap::new();
        for name in names_in(&self.staged(""), subfolders).iter().filter(|it| !subfolders.contains(&&it[..]))
        {
            new.insert(name.clone(), digest(&self.staged(name)).unwrap_or_default());
        }
        let _lock = self.lock();
        let mut list = listed(folder)?.unwrap_or_default();
        new.keys().try_for_each(|name| self.spare_input(Path::new(name)))?;
        // The files that will be replaced or removed, and those of them that are first copied aside.
        let (names, mut old, mut unproved) = (names_in(folder, subfolders), Vec::new(), Vec::new());
        for name in &names {
            let is_replaced = new.contains_key(name);
            if is_replaced || (outdated(name) && !is_input(&folder.join(name))) {
                match self.claim(&list, name, new.get(name)) {
                    Claim::Users if is_replaced => return Err(in_the_way(&folder.join(name))),
                    Claim::Users => continue,
                    Claim::Unproved => unproved.push(&name[..]),
                    Claim::Ours => {}
                }
                old.push(name);
            }
        }
        if new.is_empty() && old.is_empty() {
            return Ok(());
        }
        let mut inner = hashbrown::HashMap::new();
        for &name in subfolders.iter().filter(|name| self.staged(name).exists()) {
            inner.insert(name, self.staged_within(name)?);
        }
        let _uninterrupted = leftovers();
        self.keep_copies(&unproved)?;
        // Both generations are listed first, so that even a kill leaves nothing that we would not own.
        list.extend(new.clone());
        self.write_list(&list)?;
        for name in new.keys() {
            match name.split_once('/') {
                Some((subfolder, file)) => inner[subfolder].install(Path::new(file))?,
                None => self.install(Path::new(name))?,
            }
        }
        for name in old.into_iter().filter(|&name| !new.contains_key(name)) {
            let _ = std::fs::remove_file(folder.join(name));
        }
        list.retain(|(name, digest)| {
            new.get(name).map_or_else(|| folder.join(name).exists(), |now| now == digest)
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
