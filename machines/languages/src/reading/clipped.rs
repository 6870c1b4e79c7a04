//! Text that stops growing at a limit, so that printing a shared value ends.

use crate::reading::limits::deeper;

/// A text that takes no more than so many characters.
pub struct Clipped {
    text: String,
    /// One more than the characters still allowed.
    room: usize,
}

impl Clipped {
    /// An empty text.
    pub fn new(limit: usize) -> Self {
        Clipped { text: String::with_capacity(limit.min(128)), room: limit.saturating_add(1) }
    }

    /// Adds a piece. `None` once the text is full.
    pub fn put(&mut self, piece: &str) -> Option<()> {
        if piece.len() < self.room && piece.is_ascii() {
            self.room -= piece.len();
            self.text.push_str(piece);
            return Some(());
        }
        for c in piece.chars() {
            self.room = self.room.checked_sub(1)?;
            self.text.push(if self.room == 0 { '…' } else { c });
        }
        (self.room > 0).then_some(())
    }

    /// Prints `items` with commas between them.
    pub fn list<T>(&mut self, items: &[T], mut each: impl FnMut(&mut Self, &T) -> Option<()>) -> Option<()> {
        items.iter().enumerate().try_for_each(|(at, item)| {
            self.put(if at == 0 { "" } else { ", " })?;
            deeper(|| each(self, item))
        })
    }

    /// Prints `pieces`, with kid 0, 1, … between them.
    pub fn around(
        &mut self,
        pieces: &[&str],
        mut kid: impl FnMut(&mut Self, usize) -> Option<()>,
    ) -> Option<()> {
        pieces.iter().enumerate().try_for_each(|(at, piece)| {
            at.checked_sub(1).map_or(Some(()), |before| kid(self, before))?;
            self.put(piece)
        })
    }

    /// As much of `bytes` as could still be shown.
    pub fn visible<'b>(&self, bytes: &'b [u8]) -> &'b [u8] {
        &bytes[..bytes.len().min(self.room.saturating_mul(4))]
    }

    /// The text, with a mark if it is cut.
    pub fn finish(self) -> String {
        self.text
    }
}
