//! Bounds on input. Past one, the input is refused with a message that names it.

use crate::{Error, ErrorKind, Span};

/// The size of an FG file.
pub const FILE_BYTES: usize = 32 << 20;
/// The size of a TL file.
pub const TL_FILE_BYTES: usize = 256 << 20;
/// The size of one line of a trace. The header holds both programs.
pub const LINE_BYTES: usize = 512 << 20;
/// The nesting of FG expressions and blocks. A chain of calls or statements nests too.
pub const FG_NESTING: usize = 100_000;
/// The nesting of TL text, with room for the translation of the deepest FG program.
pub const TL_NESTING: usize = 10 * FG_NESTING;
/// The tokens of an FG program.
pub(crate) const FG_TOKENS: usize = 4_000_000;
/// The expressions of an FG program after desugaring, and the methods of all its interfaces.
pub(crate) const FG_NODES: usize = 1_000_000;
/// The instances of generic types, methods and functions.
pub(crate) const INSTANCES: usize = 100_000;
/// Those of a program that goes by dictionaries, for them to be listed.
pub(crate) const PROVED_INSTANCES: usize = 2000;
/// The part of one type that has type variables in it.
pub(crate) const TYPE_NODES: usize = 1000;
/// The terms and patterns of a TL program.
pub const TL_TERMS: usize = 8_000_000;
/// The characters shown of a value or term.
pub const SHOWN_CHARS: usize = 10_000;
/// The characters shown of what a program prints.
pub const OUTPUT_CHARS: usize = 1 << 20;

/// Runs one level of a recursion over syntax, on a fresh stack segment when this one runs low.
#[inline]
pub fn deeper<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 4 << 20, level)
}

/// Refuses a `count` of `what` that is past its limit.
#[inline]
pub fn within(count: usize, limit: usize, what: &str, span: Span) -> Result<(), Error> {
    if count <= limit {
        return Ok(());
    }
    Err(Error::of_kind(ErrorKind::Limit, format!("the program exceeds the limit of {limit} {what}")).at(span))
}
