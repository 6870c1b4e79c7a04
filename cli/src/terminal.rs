//! Standard input, output and error.

use std::io::{ErrorKind, Read, Write};
use std::path::Path;

use featherstep_checker::Verdict;
use featherstep_languages::Error;
use featherstep_languages::reading::text;
use featherstep_machines::describing::errors::render;
use indicatif::{ProgressBar, ProgressStyle};

/// An exit code, or why the command was rejected.
pub(crate) type Exit = Result<u8, Rejection>;

/// An error, and how it reads on a terminal.
pub(crate) struct Rejection {
    error: Box<Error>,
    file: Option<String>,
    rendered: String,
}

impl From<Error> for Rejection {
    fn from(error: Error) -> Self {
        Rejection { rendered: format!("error: {}", lines(&error.message)), error: error.into(), file: None }
    }
}

impl Rejection {
    pub(crate) fn report(&self, json: bool) {
        if json {
            let Error { message, line, column, .. } = &*self.error;
            let error = serde_json::json!({ "message": message, "line": line, "column": column, "file": self.file, "others": self.error.others() });
            let _ = print_json(&serde_json::json!({ "verdict": Verdict::Rejected, "error": error }));
        }
        note(&self.rendered);
    }
}

/// Several lines of someone's text, made safe for a terminal.
pub(crate) fn lines(text: &str) -> String {
    text.split('\n')
        .map(|line| line.split('\t').map(text::printable).collect::<Vec<_>>().join("\t"))
        .collect::<Vec<_>>()
        .join("\n")
}

/// A file that a command reads.
pub(crate) struct Input {
    pub name: String,
    pub text: String,
}

pub(crate) fn is_standard(path: &Path) -> bool {
    path == Path::new("-")
}

/// A file, or standard input.
pub(crate) fn open(path: &Path) -> Result<Box<dyn Read>, Error> {
    match is_standard(path) {
        true => Ok(Box::new(std::io::stdin().lock())),
        false => Ok(Box::new(std::fs::File::open(path).map_err(text::unreadable)?)),
    }
}

impl Input {
    /// An input with no text to quote.
    pub(crate) fn named(path: &Path) -> Input {
        Input {
            name: if is_standard(path) { "<stdin>".into() } else { path.display().to_string() },
            text: String::new(),
        }
    }

    pub(crate) fn read(path: &Path, limit: usize) -> Result<Input, Rejection> {
        let input = Input::named(path);
        let text = open(path).and_then(|file| text::read_up_to(file, limit));
        Ok(Input { text: text.map_err(|error| input.reject(error))?, ..input })
    }

    pub(crate) fn reject(&self, error: Error) -> Rejection {
        Rejection {
            rendered: render(&error, &self.name, &self.text),
            file: Some(self.name.clone()),
            error: error.into(),
        }
    }
}

/// Writes a result. Returns whether anyone is still reading: a closed pipe is no error.
pub(crate) fn print(text: &str) -> Result<bool, Rejection> {
    let mut out = std::io::stdout().lock();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Ok(()) => Ok(true),
        Err(cause) if cause.kind() == ErrorKind::BrokenPipe => Ok(false),
        Err(cause) => Err(Error::whole(format!("cannot write to standard output: {cause}")).into()),
    }
}

pub(crate) fn print_json(value: &impl serde::Serialize) -> Result<bool, Rejection> {
    print(&featherstep_corpus::results::line(value))
}

/// Standard output as a stream, which ends the process quietly once nobody reads it.
pub(crate) struct Piped;

impl Write for Piped {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        let mut out = std::io::stdout().lock();
        match out.write_all(bytes).and_then(|()| out.flush()) {
            Err(cause) if cause.kind() == ErrorKind::BrokenPipe => std::process::exit(0),
            written => written.map(|()| bytes.len()),
        }
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

/// Writes a diagnostic.
pub(crate) fn note(text: &str) {
    let _ = writeln!(std::io::stderr(), "{text}");
}

/// A bar on standard error, drawn only on a terminal.
pub(crate) fn progress(total: Option<u64>) -> ProgressBar {
    let (bar, template) = match total {
        Some(total) => (ProgressBar::new(total), "{bar:40} {human_pos}/{human_len} programs, {eta} left"),
        None => (ProgressBar::no_length(), "{spinner} {human_pos} programs, {elapsed}"),
    };
    bar.with_style(ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar()))
        .with_finish(indicatif::ProgressFinish::AndClear)
}

/// Says that Coq's theory is being compiled, and on a terminal how many of its files are done.
pub(crate) fn compiling() -> impl Fn(usize, usize) + Send + Sync {
    let style = ProgressStyle::with_template("{bar:40} {pos}/{len} files, {elapsed}");
    let bar = ProgressBar::no_length().with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
    move |done, total| {
        if done == 0 {
            note(&format!("coq: compiling {total} files of the theory, which are then cached"));
            bar.reset();
            bar.set_length(total as u64);
        }
        bar.set_position(done as u64);
        if done == total {
            bar.finish_and_clear();
        }
    }
}
