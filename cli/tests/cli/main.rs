//! The binary, as a user runs it.

mod comparisons;
mod compressed;
#[cfg(unix)]
mod coq;
mod experiments;
mod files;
mod layouts;
mod many;
mod one;
mod proofs;
mod released;
mod searches;

use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

struct Done {
    code: i32,
    out: String,
    err: String,
}

impl Done {
    fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.out).unwrap_or_else(|_| panic!("{}{}", self.out, self.err))
    }
}

fn command(words: &[&str]) -> Command {
    let mut command =
        Command::new(std::env::var("RELEASED_BINARY").unwrap_or(env!("CARGO_BIN_EXE_featherstep").into()));
    command.args(words).current_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(".."));
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

fn fed(words: &[&str], input: &str) -> Done {
    let mut child = command(words).spawn().unwrap();
    child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    let done = child.wait_with_output().unwrap();
    Done {
        code: done.status.code().unwrap(),
        out: String::from_utf8(done.stdout).unwrap(),
        err: String::from_utf8(done.stderr).unwrap(),
    }
}

fn featherstep(line: &str) -> Done {
    fed(&line.split(' ').collect::<Vec<_>>(), "")
}

fn text(path: &Path) -> &str {
    path.to_str().unwrap()
}
