//! Stacks that share their older items, so that a case is copied in constant time.

use featherstep_languages::Arena;

struct Cell<'a, T> {
    item: T,
    length: usize,
    older: List<'a, T>,
    /// Some older list, chosen as in Myers's random-access stacks, so that `get` takes log n hops.
    jump: List<'a, T>,
}

/// A stack that shares its older items with its copies.
#[derive(Clone, Copy)]
pub struct List<'a, T>(Option<&'a Cell<'a, T>>);

impl<T> Default for List<'_, T> {
    fn default() -> Self {
        List(None)
    }
}

impl<'a, T: Copy> List<'a, T> {
    /// Whether it has no item.
    pub fn is_empty(self) -> bool {
        self.len() == 0
    }

    /// The number of its items.
    pub fn len(self) -> usize {
        self.0.map_or(0, |cell| cell.length)
    }

    /// Adds an item.
    pub fn push(&mut self, arena: &'a Arena, item: T) {
        let hop = |list: Self| list.0.map_or(list, |cell| cell.jump);
        let (once, twice) = (hop(*self), hop(hop(*self)));
        let jump = if self.len() - once.len() == once.len() - twice.len() { twice } else { *self };
        self.0 = Some(arena.alloc(Cell { item, length: self.len() + 1, older: *self, jump }));
    }

    /// The list with these items added.
    pub fn with(mut self, arena: &'a Arena, items: impl IntoIterator<Item = T>) -> Self {
        for item in items {
            self.push(arena, item);
        }
        self
    }

    /// The newest item.
    pub fn last(self) -> Option<T> {
        self.0.map(|cell| cell.item)
    }

    /// The oldest `length` items.
    pub fn start(mut self, length: usize) -> Self {
        while let Some(cell) = self.0.filter(|cell| cell.length > length) {
            self = if cell.jump.len() >= length { cell.jump } else { cell.older };
        }
        self
    }

    pub(crate) fn drop_last(&mut self, count: usize) {
        *self = self.start(self.len() - count);
    }

    /// Counted from the oldest.
    pub fn get(self, at: usize) -> Option<T> {
        if at < self.len() { self.start(at + 1).last() } else { None }
    }

    /// Its items, from the newest.
    pub fn newest_first(self) -> impl Iterator<Item = T> {
        std::iter::successors(self.0, |cell| cell.older.0).map(|cell| cell.item)
    }

    /// Its items, from the oldest.
    pub fn oldest_first(self) -> Vec<T> {
        let mut items: Vec<_> = self.newest_first().collect();
        items.reverse();
        items
    }

    /// With another item at a place that it has.
    pub fn replaced(self, arena: &'a Arena, at: usize, item: T) -> Self {
        let newer: Vec<_> = self.newest_first().take(self.len() - at - 1).collect();
        self.start(at).with(arena, [item].into_iter().chain(newer.into_iter().rev()))
    }
}
