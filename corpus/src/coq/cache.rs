//! The compiled theory, which is kept in the user's cache folder.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::SeqCst;

use etcetera::BaseStrategy;
use featherstep_checker::coq::theory::{self, File};
use featherstep_languages::reading::text::digest;

use super::command::Command;
use super::{Progress, scratch};
use crate::staging::Staging;

/// Lists each compiled file with its checksum.
const SUMS: &str = "checksums";

/// The files of the theory that one preamble loads, compiled.
pub(super) struct Theory {
    pub(super) folder: PathBuf,
    /// False if it comes from an earlier run, and so Coq may no longer load it.
    pub(super) is_known_to_load: bool,
    /// Where there is no cache, the folder goes away with this.
    _staging: Option<Staging>,
}

pub(super) struct Cache<'a> {
    command: &'a Command,
    preamble: &'a str,
    files: Vec<File>,
    /// `None` if the user has no cache folder.
    place: Option<PathBuf>,
}

impl<'a> Cache<'a> {
    pub(super) fn new(command: &'a Command, preamble: &'a str) -> Self {
        let files = theory::needed_by(preamble);
        let texts: String = files.iter().flat_map(|file| [file.path, file.text]).collect();
        let name = format!("coq-{}", digest(&(texts + &command.version)));
        let place =
            etcetera::choose_base_strategy().ok().map(|it| it.cache_dir().join("featherstep").join(name));
        Cache { command, preamble, files, place }
    }

    fn checksums(&self, folder: &Path) -> Option<String> {
        let line = |file: &File| {
            let bytes = std::fs::read(folder.join(format!("{}o", file.path))).ok()?;
            Some(format!("{:08x} {} {}o\n", crc32fast::hash(&bytes), bytes.len(), file.path))
        };
        self.files.iter().map(line).collect()
    }

    /// What is in the cache, if each file is as Coq wrote it.
    pub(super) fn kept(&self) -> Option<Theory> {
        let folder = self.place.clone()?;
        if std::fs::read_to_string(folder.join(SUMS)).ok()? != self.checksums(&folder)? {
            return None;
        }
        Some(Theory { folder, is_known_to_load: false, _staging: None })
    }

    /// Whether Coq will not load it, as after an upgrade of its standard library.
    pub(super) fn is_stale(&self, theory: &Theory) -> bool {
        let Ok(staging) = scratch() else { return false };
        let loaded = self.command.compile(&theory.folder, staging.scratch(), "Loads.v", self.preamble);
        loaded.is_err_and(|failure| failure.has_exited)
    }

    /// Keeps other processes from compiling the same files, where the system can lock one.
    fn lock(&self) -> Option<std::fs::File> {
        let file = std::fs::File::create(self.place.as_ref()?.with_extension("lock")).ok()?;
        file.lock().ok()?;
        Some(file)
    }

    /// Compiles the theory aside, and then renames it into the cache.
    pub(super) fn rebuilt(&self, progress: &Progress) -> Result<Theory, String> {
        progress(0, self.files.len());
        let beside = self.place.as_ref().and_then(|place| Staging::new(place.parent()?).ok());
        let staging = beside.map_or_else(scratch, Ok)?;
        let _lock = self.lock();
        // Another process may have done it meanwhile.
        if let Some(theory) = self.kept()
            && !self.is_stale(&theory)
        {
            progress(self.files.len(), self.files.len());
            return Ok(Theory { is_known_to_load: true, ..theory });
        }
        let folder = staging.scratch().join("theory");
        Build::new(self, &folder, progress).run()?;
        let sums = self.checksums(&folder).ok_or("Coq wrote no compiled theory")?;
        std::fs::write(folder.join(SUMS), sums).map_err(|cause| format!("cannot write {SUMS}: {cause}"))?;
        if let Some(place) = &self.place {
            let _ = std::fs::rename(place, staging.scratch().join("broken"));
            if std::fs::rename(&folder, place).is_ok() {
                return Ok(Theory { folder: place.clone(), is_known_to_load: true, _staging: None });
            }
        }
        Ok(Theory { folder, is_known_to_load: true, _staging: Some(staging) })
    }
}

/// Compiles each file as soon as those that it needs are done, on all threads.
struct Build<'a> {
    cache: &'a Cache<'a>,
    folder: &'a Path,
    progress: &'a Progress,
    /// For each file, how many of those that it requires are not yet compiled.
    missing: Vec<AtomicUsize>,
    done: AtomicUsize,
    failure: OnceLock<String>,
}

impl<'a> Build<'a> {
    fn new(cache: &'a Cache, folder: &'a Path, progress: &'a Progress) -> Self {
        let missing = cache.files.iter().map(|file| AtomicUsize::new(theory::required(file.text).count()));
        Build {
            cache,
            folder,
            progress,
            missing: missing.collect(),
            done: 0.into(),
            failure: OnceLock::new(),
        }
    }

    fn run(self) -> Result<(), String> {
        for file in &self.cache.files {
            let path = self.folder.join(file.path);
            std::fs::create_dir_all(path.parent().unwrap_or(self.folder))
                .map_err(|cause| format!("cannot write {}: {cause}", path.display()))?;
        }
        let build = &self;
        rayon::scope_fifo(|scope| {
            for &file in build.cache.files.iter().filter(|file| theory::required(file.text).next().is_none())
            {
                scope.spawn_fifo(move |scope| build.compile(file, scope));
            }
        });
        self.failure.into_inner().map_or(Ok(()), Err)
    }

    fn compile<'s>(&'s self, file: File, scope: &rayon::ScopeFifo<'s>) {
        if self.failure.get().is_some() {
            return;
        }
        if let Err(failure) = self.cache.command.compile(self.folder, self.folder, file.path, file.text) {
            let _ = self.failure.set(format!("Coq failed on the theory's {}: {}", file.path, failure.why));
            return;
        }
        (self.progress)(self.done.fetch_add(1, SeqCst) + 1, self.cache.files.len());
        for (&next, missing) in self.cache.files.iter().zip(&self.missing) {
            let uses = theory::required(next.text).filter(|&module| module == file.module()).count();
            if uses > 0 && missing.fetch_sub(uses, SeqCst) == uses {
                scope.spawn_fifo(move |scope| self.compile(next, scope));
            }
        }
    }
}
