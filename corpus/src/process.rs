//! Running someone else's command: with no shell, within a time, and leaving nothing behind.

use std::io::{self, Read, Write};
use std::path::Path;
use std::process::{ExitStatus, Stdio};
use std::sync::mpsc::{Receiver, RecvTimeoutError, SyncSender, sync_channel};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use process_wrap::std::{ChildWrapper, CommandWrap};

use crate::interruption::unfinished;
use crate::staging::Staging;

/// Time is counted in slices, and one that lasts much longer was spent stopped, as after Ctrl-Z.
const SLICE: Duration = Duration::from_millis(50);
/// How long a process that has left the command's tree may keep its outputs open.
const GRACE: Duration = Duration::from_secs(2);
/// The bytes kept of the start of standard error, and of its end.
const KEPT: usize = 4000;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum End {
    Exited(ExitStatus),
    TimedOut,
    /// It wrote more than the limit.
    Flooded,
}

pub(crate) struct Ran {
    pub end: End,
    pub output: Vec<u8>,
    /// The start and the end of its standard error.
    pub complaint: String,
}

#[derive(Clone, Copy)]
pub(crate) struct Limits {
    pub time: Duration,
    pub output: usize,
}

/// A command, with all that it has started.
#[derive(Clone)]
pub(crate) struct Tree(Arc<Mutex<Box<dyn ChildWrapper>>>);

impl Tree {
    fn spawn(mut command: CommandWrap) -> io::Result<Tree> {
        // In a mere group, a command that got Ctrl-Z as it started would stay stopped for ever.
        #[cfg(unix)]
        command.wrap(process_wrap::std::ProcessSession);
        #[cfg(windows)]
        command.wrap(process_wrap::std::JobObject);
        let mut all = unfinished();
        let tree = Tree(Arc::new(Mutex::new(command.spawn()?)));
        all.commands.push(tree.clone());
        Ok(tree)
    }

    fn root(&self) -> MutexGuard<'_, Box<dyn ChildWrapper>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn kill(&self) {
        // This fails only if nothing is left of it.
        let _ = self.root().start_kill();
    }

    fn finish(self) {
        self.kill();
        unfinished().commands.retain(|other| !Arc::ptr_eq(&other.0, &self.0));
        let _ = self.root().inner_mut().kill();
    }
}

/// An error means that it could not be started.
pub(crate) fn run(words: &[String], folder: Option<&Path>, input: &str, limits: Limits) -> io::Result<Ran> {
    let (program, arguments) = words.split_first().ok_or_else(|| io::Error::other("the command is empty"))?;
    // A command that is cut off cannot remove its temporary files.
    let temporary = Staging::temporary().map_err(io::Error::other)?;
    let tree = Tree::spawn(CommandWrap::with_new(program, |command| {
        command.args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command.envs(["TMPDIR", "TMP", "TEMP", "GOTMPDIR"].map(|key| (key, temporary.scratch())));
        if let Some(folder) = folder {
            command.current_dir(folder);
        }
    }))?;
    let mut printed = Printed::connect(&mut **tree.root(), input, limits.output);
    let end = wait(&tree, &mut printed, limits.time);
    tree.finish();
    let mut left = GRACE;
    while printed.is_open && !printed.is_flooded() && !left.is_zero() {
        printed.listen(&mut left);
    }
    let end = if printed.is_flooded() { End::Flooded } else { end? };
    let [output, complaint] = printed.bytes;
    Ok(Ran { end, output, complaint: both_ends(complaint) })
}

fn wait(tree: &Tree, printed: &mut Printed, mut left: Duration) -> io::Result<End> {
    loop {
        if let Some(status) = tree.root().inner_mut().try_wait()? {
            return Ok(End::Exited(status));
        }
        if printed.is_flooded() {
            return Ok(End::Flooded);
        }
        if left.is_zero() {
            return Ok(End::TimedOut);
        }
        printed.listen(&mut left);
    }
}

/// A command's standard output and standard error, so far.
struct Printed {
    bytes: [Vec<u8>; 2],
    limit: usize,
    pieces: Receiver<(usize, Vec<u8>)>,
    is_open: bool,
    /// A command that has closed both is usually about to exit, so the first pauses are short.
    pause: Duration,
}

impl Printed {
    fn connect(child: &mut dyn ChildWrapper, input: &str, limit: usize) -> Printed {
        if let Some(mut stdin) = child.stdin().take()
            && !input.is_empty()
        {
            // A command need not read its input.
            let input = input.to_owned();
            std::thread::spawn(move || stdin.write_all(input.as_bytes()));
        }
        let (sender, pieces) = sync_channel(16);
        if let (Some(stdout), Some(stderr)) = (child.stdout().take(), child.stderr().take()) {
            forward(0, stdout, sender.clone());
            forward(1, stderr, sender);
        }
        Printed {
            bytes: [Vec::new(), Vec::new()],
            limit,
            pieces,
            is_open: true,
            pause: Duration::from_micros(20),
        }
    }

    fn is_flooded(&self) -> bool {
        self.bytes.iter().any(|bytes| bytes.len() > self.limit)
    }

    /// Waits for at most a slice, and takes that from the time that is `left`.
    fn listen(&mut self, left: &mut Duration) {
        let start = Instant::now();
        if self.is_open {
            match self.pieces.recv_timeout(SLICE.min(*left)) {
                Ok((stream, piece)) => self.bytes[stream].extend(piece),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => self.is_open = false,
            }
        } else {
            std::thread::sleep(self.pause);
            self.pause = SLICE.min(2 * self.pause);
        }
        *left = left.saturating_sub(start.elapsed().min(2 * SLICE));
    }
}

/// Passes on what comes through a pipe, until it is closed or nobody listens.
fn forward(stream: usize, mut pipe: impl Read + Send + 'static, sender: SyncSender<(usize, Vec<u8>)>) {
    std::thread::spawn(move || {
        let mut buffer = [0; 1 << 16];
        while let Ok(read @ 1..) = pipe.read(&mut buffer) {
            if sender.send((stream, buffer[..read].to_vec())).is_err() {
                break;
            }
        }
    });
}

/// A panic's message comes first, and a traceback's cause last.
fn both_ends(mut bytes: Vec<u8>) -> String {
    if bytes.len() > 2 * KEPT {
        bytes.splice(KEPT..bytes.len() - KEPT, "\n…\n".bytes());
    }
    String::from_utf8_lossy(&bytes).trim().into()
}
