//! Reading the logs of shards as one.

use std::path::PathBuf;

use featherstep_languages::Error;
use hashbrown::HashMap;

use super::log::{Reader, logs_in};
use super::{Campaign, Shard};
use crate::at_path;

pub(crate) struct Merged<C> {
    pub job: C,
    /// Where commands were run.
    pub directory: Option<String>,
    pub missing: Vec<Shard>,
    pub unfinished: Vec<Shard>,
}

/// Gives `add` each block of the logs at `paths`, which are logs or folders of logs, shard by shard.
pub(crate) fn merge<C: Campaign>(
    paths: &[PathBuf],
    mut add: impl FnMut(C::Found),
) -> Result<Merged<C>, Error> {
    let mut logs: HashMap<u32, PathBuf> = HashMap::new();
    let (mut first, mut directory) = (None::<(C, u32, PathBuf)>, None);
    // A campaign may end early, with the first block that has what it looks for.
    let mut last_block = u64::MAX;
    for path in paths.iter().flat_map(|path| if path.is_dir() { logs_in(path) } else { vec![path.clone()] }) {
        let Some(mut reader) = Reader::<C>::open(&path)? else { continue };
        let (job, count, other) =
            first.get_or_insert_with(|| (reader.job.clone(), reader.shard.count, path.clone()));
        if (&*job, *count) != (&reader.job, reader.shard.count) {
            return Err(at_path(
                &path,
                format!("this log is of another search or sharding than {}", other.display()),
            ));
        }
        directory = directory.or(reader.directory.take());
        while let Some(block) = reader.block()? {
            let mut memory = C::Memory::default();
            job.recall(&block.found, &mut memory);
            if job.is_over(&memory) {
                last_block = last_block.min(block.number);
            }
        }
        if let Some(earlier) = logs
            .insert(reader.shard.index, path.clone())
            .filter(|earlier| earlier.canonicalize().ok() != path.canonicalize().ok())
        {
            return Err(at_path(&path, format!("this shard is also in {}", earlier.display())));
        }
    }
    let (job, count, _) = first.ok_or_else(|| Error::whole("no shard has started"))?;
    let mut merged = Merged { job, directory, missing: Vec::new(), unfinished: Vec::new() };
    for shard in (1..=count).map(|index| Shard { index, count }) {
        let Some(mut reader) =
            logs.get(&shard.index).map(|path| Reader::<C>::open(path)).transpose()?.flatten()
        else {
            merged.missing.push(shard);
            continue;
        };
        while let Some(block) = reader.block()?.filter(|block| block.number <= last_block) {
            add(block.found);
        }
        if !reader.done && reader.next_block <= last_block {
            merged.unfinished.push(shard);
        }
    }
    Ok(merged)
}
