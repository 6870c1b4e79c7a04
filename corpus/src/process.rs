//! Running someone else's command: with no shell, within a time, and leaving nothing behind.

use std::io::{Read, Write};
use std::path::Path;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::time::{Duration, Instant};

use wait_timeout::ChildExt;

use crate::staging::{Leftover, Staging, leftovers};

/// Time is counted in slices, and one that lasts much longer was spent stopped, as after Ctrl-Z.
const SLICE: Duration = Duration::from_millis(50);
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

/// An error means that it could not be started.
pub(crate) fn run(
    words: &[String],
    folder: Option<&Path>,
    input: &str,
    limits: Limits,
) -> std::io::Result<Ran> {
    let (program, arguments) =
        words.split_first().ok_or_else(|| std::io::Error::other("the command is empty"))?;
    let mut process = Command::new(program);
    process.args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    folder.map(|folder| process.current_dir(folder));
    // A command that is cut off cannot remove its temporary files.
    let temporary = Staging::new(&std::env::temp_dir()).map_err(std::io::Error::other)?;
    process.envs(["TMPDIR", "TMP", "TEMP", "GOTMPDIR"].map(|key| (key, temporary.scratch())));
    // In a group of its own, whatever it starts can be stopped with it.
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(&mut process, 0);
    let mut all = leftovers();
    let mut child = process.spawn()?;
    let group = Leftover::ProcessGroup(child.id());
    all.push(group.clone());
    drop(all);
    // A command need not read its input.
    if let Some(mut stdin) = child.stdin.take().filter(|_| !input.is_empty()) {
        let input = input.to_owned();
        std::thread::spawn(move || stdin.write_all(input.as_bytes()));
    }
    let (stdout, stderr) = (child.stdout.take(), child.stderr.take());
    let (exited, flooded) = (AtomicBool::new(false), AtomicBool::new(false));
    std::thread::scope(|scope| {
        let output = scope.spawn(|| {
            let mut output = Vec::new();
            stdout
                .map(|pipe| Pipe::new(pipe, &exited).take(limits.output as u64 + 1).read_to_end(&mut output));
            flooded.fetch_or(output.len() > limits.output, SeqCst);
            output
        });
        let complaint =
            scope.spawn(|| stderr.map(|pipe| both_ends(Pipe::new(pipe, &exited), limits.output, &flooded)));
        let end = wait(&mut child, limits.time, &flooded);
        group.release();
        let _ = child.kill().and_then(|()| child.wait());
        exited.store(true, SeqCst);
        let (output, complaint) =
            (output.join().unwrap_or_default(), complaint.join().ok().flatten().unwrap_or_default());
        Ok(Ran { end: if flooded.load(SeqCst) { End::Flooded } else { end? }, output, complaint })
    })
}

fn wait(child: &mut Child, mut left: Duration, flooded: &AtomicBool) -> std::io::Result<End> {
    while !left.is_zero() && !flooded.load(SeqCst) {
        let start = Instant::now();
        if let Some(status) = child.wait_timeout(left.min(SLICE))? {
            return Ok(End::Exited(status));
        }
        left = left.saturating_sub(start.elapsed().min(2 * SLICE));
    }
    Ok(child.try_wait()?.map_or(End::TimedOut, End::Exited))
}

/// A panic's message comes first, and a traceback's cause last.
fn both_ends(mut pipe: impl Read, limit: usize, flooded: &AtomicBool) -> String {
    let (mut kept, mut dropped) = (Vec::new(), 0);
    while dropped <= limit && pipe.by_ref().take(1 << 16).read_to_end(&mut kept).is_ok_and(|read| read > 0) {
        if kept.len() > 2 * KEPT {
            dropped += kept.drain(KEPT..kept.len() - KEPT).count();
        }
    }
    flooded.fetch_or(dropped > limit, SeqCst);
    if dropped > 0 {
        kept.splice(KEPT..KEPT, "\n…\n".bytes());
    }
    String::from_utf8_lossy(&kept).trim().into()
}

/// One of a command's outputs. It ends with the command, even if a child keeps it open.
struct Pipe<'a, P> {
    pipe: P,
    exited: &'a AtomicBool,
    /// What may still be read after the exit: more than a pipe holds.
    left: usize,
}

impl<'a, P> Pipe<'a, P> {
    fn new(pipe: P, exited: &'a AtomicBool) -> Self {
        Pipe { pipe, exited, left: 4 << 20 }
    }
}

#[cfg(unix)]
impl<P: Read + std::os::fd::AsFd> Read for Pipe<'_, P> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        use rustix::event::{PollFd, PollFlags, Timespec, poll};
        while self.left > 0 {
            let exited = self.exited.load(SeqCst);
            let wait = Timespec { tv_sec: 0, tv_nsec: if exited { 0 } else { 20_000_000 } };
            if poll(&mut [PollFd::new(&self.pipe, PollFlags::IN)], Some(&wait))? > 0 {
                let read = self.pipe.read(buffer)?;
                self.left = self.left.saturating_sub(if exited { read } else { 0 });
                return Ok(read);
            } else if exited {
                break;
            }
        }
        Ok(0)
    }
}

#[cfg(not(unix))]
impl<P: Read> Read for Pipe<'_, P> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        if self.left == 0 { Ok(0) } else { self.pipe.read(buffer) }
    }
}
