//! A shard's log: a header, a line for each finished block, and a line to say that it is done.
//!
//! A finished log stays in place until the next one, which is written beside it, has finished too.

use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};

use featherstep_languages::Error;
use featherstep_languages::reading::limits::LINE_BYTES;
use featherstep_machines::json_lines::JsonLines;
use serde::{Deserialize, Serialize};

use super::Campaign;
use crate::at_path;
use crate::results::line;
use crate::staging::{Owned, in_the_way, names_in};

/// The version also fixes which program has which number.
const VERSION: u32 = 1;

/// How the name of the file starts that a running shard has locked.
pub(crate) const LOCK_PREFIX: &str = ".lock-";

/// Part `index` of `count`, from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shard {
    /// Which part it is, from 1.
    pub index: u32,
    /// How many parts there are.
    pub count: u32,
}

impl Shard {
    /// The only part of a campaign that is not split.
    pub const WHOLE: Shard = Shard { index: 1, count: 1 };

    pub(crate) fn takes(self, block: u64) -> bool {
        block % u64::from(self.count) + 1 == u64::from(self.index)
    }

    fn is_valid(self) -> bool {
        (1..=self.count).contains(&self.index) && self.count <= 100_000
    }

    /// Its log in `folder`.
    pub fn path(self, folder: &Path) -> PathBuf {
        folder.join(format!("shard-{}-of-{}.jsonl", self.index, self.count))
    }
}

/// `I/N`. Shard 0 is shard N, so counting from 0 works too.
impl std::str::FromStr for Shard {
    type Err = String;
    fn from_str(text: &str) -> Result<Self, String> {
        let numbers =
            text.split_once('/').and_then(|(index, count)| index.parse().ok().zip(count.parse().ok()));
        let shard =
            numbers.map(|(index, count)| Shard { index: if index == 0 { count } else { index }, count });
        shard
            .filter(|shard| shard.is_valid())
            .ok_or_else(|| "expected I/N, with I at most N and N from 1 to 100000".into())
    }
}

#[derive(Serialize, Deserialize)]
struct Header<C> {
    format: String,
    version: u32,
    job: C,
    shard: Shard,
    /// Where a translator was run.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    directory: Option<String>,
}

#[derive(Serialize)]
pub(super) struct Block<Found> {
    pub number: u64,
    #[serde(flatten)]
    pub found: Found,
}

/// A block is read as this and then as what it found, since a flattened field is slow to read.
#[derive(Deserialize)]
struct Numbered {
    number: u64,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Entry<Block> {
    Block(Block),
    Done {},
}

/// The logs in a folder, in the order of their names.
pub(super) fn logs_in(folder: &Path) -> Vec<PathBuf> {
    let is_log = |name: &String| name.starts_with("shard-") && name.ends_with(".jsonl");
    names_in(folder, &[]).into_iter().filter(is_log).map(|name| folder.join(name)).collect()
}

/// Whether a search has written to this folder.
pub fn holds_logs(folder: &Path) -> bool {
    !logs_in(folder).is_empty()
}

/// What the first log in a folder calls itself.
pub(crate) fn format_in(folder: &Path) -> Option<String> {
    logs_in(folder).into_iter().find_map(|path| {
        let mut lines = JsonLines::new(File::open(path).ok()?, LINE_BYTES);
        lines.advance().ok()?;
        Some(lines.parse::<Header<serde::de::IgnoredAny>>().ok()?.format)
    })
}

/// Reads a log. A last line that a kill cut short is passed over.
pub(super) struct Reader<C> {
    pub job: C,
    pub directory: Option<String>,
    pub shard: Shard,
    /// Known once the last block has been read.
    pub done: bool,
    /// The number of the block that must come next.
    pub next_block: u64,
    path: PathBuf,
    lines: JsonLines<'static>,
}

impl<C: Campaign> Reader<C> {
    /// `None` if the log is empty.
    pub(super) fn open(path: &Path) -> Result<Option<Self>, Error> {
        let file = File::open(path).map_err(|cause| at_path(path, cause))?;
        if file.metadata().is_ok_and(|metadata| metadata.len() == 0) {
            return Ok(None);
        }
        let mut lines = JsonLines::new(file, LINE_BYTES);
        let Header { job, shard, directory, .. } =
            lines.header(C::FORMAT, VERSION).map_err(|error| at_path(path, error))?;
        if !shard.is_valid() {
            return Err(at_path(path, "line 1: there is no such shard"));
        }
        Ok(Some(Reader {
            job,
            directory,
            shard,
            done: false,
            next_block: u64::from(shard.index - 1),
            path: path.to_owned(),
            lines,
        }))
    }

    pub(super) fn block(&mut self) -> Result<Option<Block<C::Found>>, Error> {
        self.entry().map_err(|error| at_path(&self.path, error))
    }

    fn entry(&mut self) -> Result<Option<Block<C::Found>>, Error> {
        if self.done || !self.lines.advance()? {
            return Ok(None);
        }
        match self.lines.parse() {
            Ok(Entry::Block(Numbered { number })) if number == self.next_block => {
                self.next_block += u64::from(self.shard.count);
                let Entry::Block(found) = self.lines.parse()? else { return Ok(None) };
                Ok(Some(Block { number, found }))
            }
            Ok(Entry::Block(Numbered { number })) => {
                Err(self.lines.error(format!("block {number} stands where {} is due", self.next_block)))
            }
            Ok(Entry::Done {}) => {
                self.done = true;
                Ok(None)
            }
            Err(error) if self.lines.bytes().ends_with(b"\n") => Err(error),
            Err(_) => Ok(None),
        }
    }
}

/// What an unfinished log already holds.
#[derive(Default)]
pub(super) struct Resumed<Memory> {
    pub next_block: u64,
    pub programs: u64,
    pub memory: Memory,
}

type Opened<C> = (Log, Resumed<<C as Campaign>::Memory>);

pub(super) struct Log {
    file: File,
    /// Where it is written, and where it belongs once it is finished.
    path: PathBuf,
    place: PathBuf,
    /// Whether the file has nothing that is worth keeping.
    is_empty: bool,
    /// Held while the shard runs.
    _lock: File,
}

/// The reader of a log that is there, at its end.
fn read_through<C: Campaign>(path: &Path) -> Result<Option<Reader<C>>, Error> {
    if path.is_symlink() {
        return Err(in_the_way(path));
    }
    let mut reader = if path.exists() { Reader::open(path)? } else { None };
    if let Some(reader) = &mut reader {
        while reader.block()?.is_some() {}
    }
    Ok(reader)
}

/// A log's folder and name. A log that `is_finished` must be as featherstep wrote it.
fn folder_of(place: &Path, is_finished: bool) -> Result<(Owned, String), Error> {
    let name = place.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let folder = Owned::open(place.parent().unwrap_or(place), &[], |other| is_finished && other == name)?;
    Ok((folder, name))
}

impl Log {
    /// Resumes an unfinished log of this job. A finished one may be from another build of the
    /// translator, so it starts afresh unless told to `keep` it. Then there is nothing to write.
    pub(super) fn open<C: Campaign>(
        folder: &Path,
        job: &C,
        shard: Shard,
        keep: bool,
    ) -> Result<Option<Opened<C>>, Error> {
        let place = shard.path(folder);
        let failed = |cause: std::io::Error| at_path(&place, cause);
        std::fs::create_dir_all(folder).map_err(|cause| at_path(folder, cause))?;
        let hidden = |prefix: &str| folder.join(format!("{prefix}{}-of-{}", shard.index, shard.count));
        // Windows does not lock a file that is open only for appending.
        let lock = File::options().write(true).create(true).truncate(false).open(hidden(LOCK_PREFIX));
        let lock = lock.map_err(failed)?;
        if let Err(std::fs::TryLockError::WouldBlock) = lock.try_lock() {
            return Err(at_path(&place, "this shard is running already"));
        }
        let finished = read_through::<C>(&place)?.filter(|reader| reader.done);
        let path = if finished.is_some() { hidden(".next-") } else { place.clone() };
        let earlier = read_through::<C>(&path)?;
        let is_resumed = earlier.as_ref().is_some_and(|reader| reader.job == *job);
        if keep && !is_resumed && finished.as_ref().is_some_and(|reader| reader.job == *job) {
            return Ok(None);
        }
        if !is_resumed && earlier.is_some_and(|reader| reader.next_block >= u64::from(shard.count)) {
            return Err(at_path(
                &path,
                "this log is of another search, which is unfinished; choose another --out, or delete it",
            ));
        }
        if shard.count > 1 && finished.as_ref().is_some_and(|reader| reader.job != *job) {
            return Err(at_path(
                &place,
                "this log is a part of another search, which replacing it would break; choose another --out, or delete its logs",
            ));
        }
        drop(folder_of(&place, finished.is_some())?);
        let mut resumed = Resumed::default();
        let directory = if job.runs_commands() { super::current_directory() } else { None };
        // The log is written anew, without a torn last line.
        crate::staging::replace(&path, |file| {
            let mut file = std::io::BufWriter::new(file);
            let header =
                Header { format: C::FORMAT.into(), version: VERSION, job: job.clone(), shard, directory };
            file.write_all(line(&header).as_bytes()).map_err(failed)?;
            let mut reader = if is_resumed { Reader::<C>::open(&path)? } else { None };
            while let Some(reader) = &mut reader
                && let Some(block) = reader.block()?
            {
                resumed.next_block = block.number + 1;
                resumed.programs += job.recall(&block.found, &mut resumed.memory);
                file.write_all(line(&Entry::Block(block)).as_bytes()).map_err(failed)?;
            }
            file.flush().map_err(failed)
        })?;

        let file = File::options().append(true).open(&path).map_err(failed)?;
        Ok(Some((Log { file, path, place, is_empty: resumed.next_block == 0, _lock: lock }, resumed)))
    }

    pub(super) fn append(&mut self, block: Block<impl Serialize>) -> Result<(), Error> {
        // Nothing is logged of a command that an interruption has ended.
        let _uninterrupted = crate::interruption::unfinished();
        self.is_empty = false;
        let entry = line(&Entry::Block(block));
        self.file.write_all(entry.as_bytes()).map_err(|cause| at_path(&self.path, cause))
    }

    /// Only the copy that is put in place says that it is done, so a finished log is always a listed one.
    pub(super) fn finish(mut self) -> Result<(), Error> {
        let (staging, name) = folder_of(&self.place, false)?;
        let mut log = File::open(&self.path).map_err(|cause| at_path(&self.path, cause))?;
        let mut copy = staging.create(&name)?;
        std::io::copy(&mut log, &mut copy).map_err(|cause| staging.failed(&name, cause))?;
        copy.write_all(line(&Entry::<()>::Done {}).as_bytes())
            .map_err(|cause| staging.failed(&name, cause))?;
        drop((log, copy));
        if self.path == self.place {
            staging.adopt(&name)?;
        }
        staging.commit(&[], |_| false)?;
        self.is_empty = self.path != self.place;
        Ok(())
    }
}

/// A search that could not start leaves no log.
impl Drop for Log {
    fn drop(&mut self) {
        if self.is_empty {
            let _ = std::fs::remove_file(&self.path);
        }
    }
}
