//! Writing a file that may be compressed.

use std::io::Write;

use flate2::{Compression, write::GzEncoder};

/// A file that is being written, with gzip or without.
pub enum Output<W: Write> {
    /// As it is.
    Plain(W),
    /// Compressed.
    Gzip(Box<GzEncoder<W>>),
}

impl<W: Write> Output<W> {
    /// Writes to `file`, with gzip if it is `compressed`.
    pub fn new(file: W, compressed: bool) -> Self {
        if compressed {
            Output::Gzip(Box::new(GzEncoder::new(file, Compression::default())))
        } else {
            Output::Plain(file)
        }
    }

    /// Writes what is left. Without this, a failure at the end would go unnoticed.
    pub fn finish(self) -> std::io::Result<()> {
        match self {
            Output::Plain(mut file) => file.flush(),
            Output::Gzip(encoder) => encoder.finish()?.flush(),
        }
    }

    fn inner(&mut self) -> &mut dyn Write {
        match self {
            Output::Plain(file) => file,
            Output::Gzip(encoder) => encoder,
        }
    }
}

impl<W: Write> Write for Output<W> {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.inner().write(bytes)
    }

    fn flush(&mut self) -> std::io::Result<()> {
        self.inner().flush()
    }
}
