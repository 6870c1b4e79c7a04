//! What an interrupted process must not leave behind: the commands that it runs, and its hidden folders.

use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::process::Tree;

pub(crate) struct Unfinished {
    pub commands: Vec<Tree>,
    pub folders: Vec<PathBuf>,
}

/// A signal comes to the whole process, so this is the whole process's.
static UNFINISHED: Mutex<Unfinished> = Mutex::new(Unfinished { commands: Vec::new(), folders: Vec::new() });

/// While this is held, an interruption waits.
pub(crate) fn unfinished() -> MutexGuard<'static, Unfinished> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Waits for renames under way, ends the commands and removes unfinished work. No more is done while the
/// result lives, so a signal's handler keeps it until the process has ended.
#[must_use]
pub fn tidy_up() -> impl Sized {
    let all = unfinished();
    for command in &all.commands {
        command.kill();
    }
    for folder in &all.folders {
        // Another thread may still be adding files.
        for _ in 0..8 {
            if std::fs::remove_dir_all(folder).is_ok() {
                break;
            }
        }
    }
    all
}
