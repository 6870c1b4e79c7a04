//! Running someone else's translator: FG on its standard input, TL on its standard output.

use std::io::{Read, Write};
use std::process::{Command, Stdio};
use std::time::Duration;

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
    let output = in_background(move || stdout.map(text::read));
    let complaint = in_background(move || {
        let (mut stderr, mut start) = (stderr?, Vec::new());
        stderr
            .by_ref()
            .take(2000)
            .read_to_end(&mut start)
            .and_then(|_| std::io::copy(&mut stderr, &mut std::io::sink()))
            .ok()?;
        Some(String::from_utf8_lossy(&start).trim().to_owned())
    });
    let status = child.wait_timeout(timeout).map_err(|cause| unusable(&cause));
    group.release();
    let _ = child.kill().and_then(|()| child.wait());
    let timed_out = || (Failure::Timeout, format!("no answer within {} seconds", timeout.as_secs_f64()));
    let Some(status) = status? else { return Ok(Err(timed_out())) };
    Ok(match output.recv_timeout(timeout).ok().flatten() {
        Some(Err(error)) => Err((Failure::Unreadable, error.message)),
        _ if !status.success() => Err((
            Failure::Crash,
            format!("{status}: {}", complaint.recv_timeout(timeout).ok().flatten().unwrap_or_default()),
        )),
        Some(Ok(text)) => Ok(text),
        None => Err(timed_out()),
    })
}

fn in_background<T: Send + 'static>(
    work: impl FnOnce() -> T + Send + 'static,
) -> std::sync::mpsc::Receiver<T> {
    let (sender, receiver) = std::sync::mpsc::channel();
    std::thread::spawn(move || sender.send(work()).is_ok());
    receiver
}
