//! Running someone else's translator: FG on its standard input, TL on its standard output.

use std::io::{Read, Write};
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use featherstep_machines::limits::TL_FILE_BYTES;
use featherstep_machines::{Error, text};
use wait_timeout::ChildExt;

use super::Failure;
use crate::staging::{Leftover, leftovers};

/// What the translator wrote, or how and why it failed. An error means that it could not be started.
pub fn translate(
    command: &str,
    timeout: Duration,
    source: &str,
) -> Result<Result<String, (Failure, String)>, Error> {
    let unusable = |cause: &dyn std::fmt::Display| {
        Error::whole(format!("cannot run the translator `{command}`: {cause}"))
    };
    let words = shell_words::split(command).map_err(|cause| unusable(&cause))?;
    let (program, arguments) = words.split_first().ok_or_else(|| unusable(&"the command is empty"))?;
    let mut process = Command::new(program);
    process.args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    // In a group of its own, whatever it starts can be stopped with it.
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(&mut process, 0);
    let mut child = process.spawn().map_err(|cause| unusable(&cause))?;
    let group = Leftover::ProcessGroup(child.id());
    leftovers().push(group.clone());

    let (stdin, stdout, stderr) = (child.stdin.take(), child.stdout.take(), child.stderr.take());
    let source = source.to_owned();
    // A translator need not read its input.
    std::thread::spawn(move || stdin.map(|mut stdin| stdin.write_all(source.as_bytes())));
    let exited = AtomicBool::new(false);
    let (status, output, complaint) = std::thread::scope(|scope| {
        let output =
            scope.spawn(|| stdout.map(|pipe| text::read_up_to(Pipe::new(pipe, &exited), TL_FILE_BYTES)));
        let complaint = scope.spawn(|| stderr.map(|pipe| last_words(Pipe::new(pipe, &exited))));
        let status = child.wait_timeout(timeout);
        group.release();
        let _ = child.kill().and_then(|()| child.wait());
        exited.store(true, Ordering::SeqCst);
        (status, output.join().ok().flatten(), complaint.join().ok().flatten())
    });
    let Some(status) = status.map_err(|cause| unusable(&cause))? else {
        return Ok(Err((Failure::Timeout, format!("no answer within {} seconds", timeout.as_secs_f64()))));
    };
    Ok(match output.ok_or_else(|| unusable(&"its output is lost"))? {
        Err(error) => Err((Failure::Unreadable, error.message)),
        _ if !status.success() => {
            Err((Failure::Crash, format!("{status}: {}", complaint.unwrap_or_default())))
        }
        Ok(text) => Ok(text),
    })
}

/// The end of what a translator says, which is where a traceback is.
fn last_words(mut pipe: impl Read) -> String {
    const KEPT: usize = 4000;
    let (mut end, mut is_cut) = (Vec::new(), false);
    while pipe.by_ref().take(1 << 16).read_to_end(&mut end).is_ok_and(|read| read > 0) {
        is_cut |= end.drain(..end.len().saturating_sub(KEPT)).count() > 0;
    }
    format!("{}{}", if is_cut { "…" } else { "" }, String::from_utf8_lossy(&end).trim())
}

/// One of the translator's outputs. It ends with the translator, even if a child keeps it open.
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
            let exited = self.exited.load(Ordering::SeqCst);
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
