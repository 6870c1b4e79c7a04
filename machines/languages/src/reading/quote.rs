//! Go's string literals, read and written. TL text uses them too.

use std::fmt::Write;

use unicode_general_category::{GeneralCategory, get_general_category};

const ESCAPES: [(char, u8); 9] = [
    ('a', 7),
    ('b', 8),
    ('f', 12),
    ('n', b'\n'),
    ('r', b'\r'),
    ('t', b'\t'),
    ('v', 11),
    ('\\', b'\\'),
    ('"', b'"'),
];

/// Go's `strconv.Quote`.
pub(crate) fn quote(bytes: &[u8], out: &mut impl Write) -> std::fmt::Result {
    use GeneralCategory::{
        Control, Format, LineSeparator, ParagraphSeparator, PrivateUse, SpaceSeparator, Unassigned,
    };
    let is_printable = |c| {
        !matches!(
            get_general_category(c),
            SpaceSeparator | LineSeparator | ParagraphSeparator | Control | Format | PrivateUse | Unassigned
        )
    };
    quote_printing(bytes, is_printable, out)
}

/// The same, given which characters beyond ASCII need no escape.
pub(crate) fn quote_printing(
    bytes: &[u8],
    is_printable: fn(char) -> bool,
    out: &mut impl Write,
) -> std::fmt::Result {
    out.write_char('"')?;
    for chunk in bytes.utf8_chunks() {
        for c in chunk.valid().chars() {
            match ESCAPES.iter().find(|&&(_, meaning)| meaning as char == c) {
                Some((letter, _)) => write!(out, "\\{letter}")?,
                None if matches!(c, ' '..='~') || is_printable(c) => out.write_char(c)?,
                None if c.is_ascii() => write!(out, "\\x{:02x}", c as u32)?,
                None if c <= '\u{ffff}' => write!(out, "\\u{:04x}", c as u32)?,
                None => write!(out, "\\U{:08x}", c as u32)?,
            }
        }
        chunk.invalid().iter().try_for_each(|byte| write!(out, "\\x{byte:02x}"))?;
    }
    out.write_char('"')
}

/// The length of the literal that `text` starts with, quotes included.
pub(crate) fn quoted_length(text: &str) -> Result<usize, String> {
    let raw = text.starts_with('`');
    let mut escaped = false;
    for (at, c) in text.char_indices().skip(1) {
        match c {
            '`' if raw => return Ok(at + 1),
            '"' if !raw && !escaped => return Ok(at + 1),
            '\n' if !raw => break,
            _ => escaped = c == '\\' && !escaped,
        }
    }
    Err("this string never ends".into())
}

/// The bytes that a whole literal stands for.
pub(crate) fn unquote(literal: &str) -> Result<Vec<u8>, String> {
    if literal.contains(super::text::UNDECODED) {
        return Err(crate::reading::text::stray('\u{fffd}'));
    }
    let mut rest = &literal[1..literal.len() - 1];
    let mut bytes = Vec::new();
    while literal.starts_with('"')
        && let Some((plain, escape)) = rest.split_once('\\')
    {
        bytes.extend(plain.bytes());
        let length = unescape(escape, &mut bytes)
            .ok_or_else(|| format!("bad escape `\\{}`", crate::reading::text::cut(escape, 9)))?;
        rest = &escape[length..];
    }
    // Go drops carriage returns from a raw string.
    bytes.extend(rest.bytes().filter(|&byte| byte != b'\r' || literal.starts_with('"')));
    Ok(bytes)
}

/// Appends the meaning of the escape that `text` starts with, and returns its length.
fn unescape(text: &str, bytes: &mut Vec<u8>) -> Option<usize> {
    let letter = text.chars().next()?;
    if let Some(&(_, meaning)) = ESCAPES.iter().find(|(known, _)| *known == letter) {
        bytes.push(meaning);
        return Some(1);
    }
    let (digits, radix) = match letter {
        'x' => (1..3, 16),
        'u' => (1..5, 16),
        'U' => (1..9, 16),
        _ => (0..3, 8),
    };
    let code = text
        .get(digits.clone())?
        .chars()
        .try_fold(0u32, |code, c| Some(code * radix + c.to_digit(radix)?))?;
    match letter {
        'u' | 'U' => bytes.extend(char::from_u32(code)?.encode_utf8(&mut [0; 4]).bytes()),
        _ => bytes.push(code.try_into().ok()?),
    }
    Some(digits.end)
}
