//! Source text, however an editor saved it.

use std::io::Read;

use crate::reading::limits::{FILE_BYTES, TL_FILE_BYTES};
use crate::{Error, ErrorKind};

/// What bytes that are not UTF-8 are read as. The lexers refuse it outside comments. U+FFFD alone
/// is a character like any other, but Go allows no U+FEFF after the start of a file.
pub(crate) const UNDECODED: &str = "\u{fffd}\u{feff}";

/// Reads an FG file, up to the size limit, and decodes it.
pub fn read(input: impl Read) -> Result<String, Error> {
    read_up_to(input, FILE_BYTES)
}

/// Reads a source file of at most `limit` bytes, and decodes it.
pub fn read_up_to(input: impl Read, limit: usize) -> Result<String, Error> {
    let mut bytes = Vec::new();
    input.take((limit as u64).saturating_add(1)).read_to_end(&mut bytes).map_err(unreadable)?;
    if bytes.len() > limit {
        return Err(Error::of_kind(
            ErrorKind::Limit,
            format!("the file exceeds the limit of {} MiB", limit >> 20),
        ));
    }
    decode(bytes)
}

fn decode(bytes: Vec<u8>) -> Result<String, Error> {
    let mut decoded = Vec::new();
    let mut text = String::new();
    utf8(std::io::Cursor::new(bytes)).read_to_end(&mut decoded).map_err(unreadable)?;
    for chunk in decoded.utf8_chunks() {
        text.push_str(chunk.valid());
        text.push_str(if chunk.invalid().is_empty() { "" } else { UNDECODED });
    }
    drop(decoded);
    text.truncate(text.trim_end_matches('\u{1a}').len());
    if let Some(cause) = unsupported_form(text.as_bytes()) {
        return Err(Error::whole(cause));
    }
    if text.contains('\r') {
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n");
    }
    Ok(text)
}

/// Why decoded text cannot be read, if that is for the way in which it was saved.
pub fn unsupported_form(text: &[u8]) -> Option<&'static str> {
    if text.iter().take(8).any(|&byte| byte == 0) {
        Some("the file has NUL bytes, as UTF-16 without a byte-order mark does; save it as UTF-8")
    } else if !text.contains(&b'\n') && text.trim_ascii_end().contains(&b'\r') {
        Some("the file's lines end in a lone CR; save it with LF or CRLF")
    } else {
        None
    }
}

/// Reads the source file at `path`.
pub fn read_file(path: &std::path::Path) -> Result<String, Error> {
    read(std::fs::File::open(path).map_err(unreadable)?)
}

/// Reads the TL file at `path`. A translation is far longer than its source.
pub fn read_target_file(path: &std::path::Path) -> Result<String, Error> {
    read_up_to(std::fs::File::open(path).map_err(unreadable)?, TL_FILE_BYTES)
}

/// The error for a file that cannot be read.
pub fn unreadable(cause: std::io::Error) -> Error {
    Error::whole(format!("cannot read the file: {cause}"))
}

/// The input without its byte-order mark, and as UTF-8 if that mark is UTF-16's.
pub fn utf8(input: impl Read) -> impl Read {
    encoding_rs_io::DecodeReaderBytesBuilder::new().utf8_passthru(true).strip_bom(true).build(input)
}

/// `text`, cut with `…` past `limit` characters.
pub fn cut(text: &str, limit: usize) -> String {
    match text.char_indices().nth(limit) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

/// The words of `text` with one space between them, cut as by [`cut`].
pub fn on_one_line(text: &str, limit: usize) -> String {
    let words: Vec<_> = text.split_whitespace().take(limit.saturating_add(1)).collect();
    cut(&words.join(" "), limit)
}

/// `text` with its control characters escaped, so that it cannot steer a terminal or break XML.
pub fn printable(text: &str) -> String {
    let mut shown = String::new();
    for c in text.chars() {
        if c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}') {
            shown.extend(c.escape_default());
        } else {
            shown.push(c);
        }
    }
    shown
}

/// Why a lexer cannot use a character.
pub(crate) fn stray(c: char) -> String {
    match c {
        '\u{fffd}' => "these bytes are not UTF-8; save the file as UTF-8".into(),
        '\0' => "a NUL byte: this is not text in UTF-8 or UTF-16".into(),
        '“' | '”' | '‘' | '’' => format!("typographic quote {c}; write a plain \""),
        _ if c.is_whitespace() => format!("unusual space U+{:04X}; write a plain space", c as u32),
        _ => format!("stray character `{}` (U+{:04X})", c.escape_debug(), c as u32),
    }
}

/// Turns byte offsets into lines and columns.
pub struct Lines<'a> {
    text: &'a str,
    starts: Vec<u32>,
}

impl<'a> Lines<'a> {
    /// The lines of `text`.
    pub fn new(text: &'a str) -> Self {
        let after_newlines = text.match_indices('\n').map(|(at, _)| at as u32 + 1);
        Lines { text, starts: std::iter::once(0).chain(after_newlines).collect() }
    }

    /// The line and the column in characters, both from 1.
    pub fn locate(&self, offset: u32) -> (u32, u32) {
        let line = self.starts.partition_point(|&start| start <= offset);
        let before = self.text.get(self.starts[line - 1] as usize..offset as usize).unwrap_or_default();
        (line as u32, before.chars().count() as u32 + 1)
    }
}

/// A short name for a text that stays the same across releases: FNV-1a. It is no signature.
pub fn digest(text: &str) -> String {
    use std::hash::Hasher;
    let mut hasher = fnv::FnvHasher::default();
    hasher.write(text.as_bytes());
    format!("{:016x}", hasher.finish())
}
