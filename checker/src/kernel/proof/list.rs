//! Stacks that share their older items, so that a case is copied in constant time.

use featherstep_machines::Arena;

struct Cell<'a, T> {
    item: T,
    length: usize,
    older: List<'a, T>,
    /// Some older list, chosen as in Myers's random-access stacks, so that `get` takes log n hops.
    jump: List<'a, T>,
}

#[derive(Clone, Copy)]
pub(crate) struct List<'a, T>(Option<&'a Cell<'a, T>>);

impl<T> Default for List<'_, T> {
    fn default() -> Self {
        List(None)
    }
}

impl<'a, T: Copy> List<'a, T> {
    pub fn len(self) -> usize {
        self.0.map_or(0, |cell| cell.length)
    }

    pub fn push(&mut self, arena: &'a Arena, item: T) {
        let hop = |list: Self| list.0.map_or(list, |cell| cell.jump);
        let (once, twice) = (hop(*self), hop(hop(*self)));
        let jump = if self.len() - once.len() == once.len() - twice.len() { twice } else { *self };
        self.0 = Some(arena.alloc(Cell { item, length: self.len() + 1, older: *self, jump }));
    }

    pub fn with(mut self, arena: &'a Arena, items: impl IntoIterator<Item = T>) -> Self {
        items.into_iter().for_each(|item| self.push(arena, item));
        self
    }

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

    pub fn drop_last(&mut self, count: usize) {
        *self = self.start(self.len() - count);
    }

    /// Counted from the oldest.
    pub fn get(self, at: usize) -> Option<T> {
        self.start(at + 1).last().filter(|_| at < self.len())
    }

    pub fn newest_first(self) -> impl Iterator<Item = T> {
        std::iter::successors(self.0, |cell| cell.older.0).map(|cell| cell.item)
    }

    /// Whether the two are one list, and not only alike.
    pub fn is(self, other: Self) -> bool {
        self.0.map(std::ptr::from_ref) == other.0.map(std::ptr::from_ref)
    }
}
