//! The pending witnesses. A run can leave millions pending, so all but the newest are packed.

use hashbrown::HashMap;

/// Witnesses are packed this many at a time.
const CHUNK: usize = 1 << 14;

/// What can be stored as its difference from the one before: `b.minus(a).plus(a) == b`.
pub(super) trait Difference: Copy + Eq + std::hash::Hash {
    fn minus(self, before: Self) -> Self;
    fn plus(self, before: Self) -> Self;
}

/// Items as the first one, and then differences. In a loop, few of those are distinct.
struct Packed<T> {
    first: T,
    distinct: Box<[T]>,
    order: Box<[u16]>,
}

pub(super) struct Stack<T> {
    packed: Vec<Packed<T>>,
    /// Empty only if the whole stack is.
    newest: Vec<T>,
}

impl<T> Default for Stack<T> {
    fn default() -> Self {
        Stack { packed: Vec::new(), newest: Vec::new() }
    }
}

impl<T: Difference> Stack<T> {
    #[inline(always)]
    pub(crate) fn len(&self) -> usize {
        self.packed.len() * CHUNK + self.newest.len()
    }

    #[inline(always)]
    pub(crate) fn last(&self) -> Option<&T> {
        self.newest.last()
    }

    #[inline(always)]
    pub(crate) fn last_mut(&mut self) -> Option<&mut T> {
        self.newest.last_mut()
    }

    #[inline(always)]
    pub(crate) fn push(&mut self, item: T) {
        if self.newest.len() == 2 * CHUNK {
            self.pack();
        }
        self.newest.push(item);
    }

    #[inline(always)]
    pub(crate) fn pop(&mut self) -> Option<T> {
        if self.newest.len() == 1 {
            self.unpack();
        }
        self.newest.pop()
    }

    #[cold]
    fn pack(&mut self) {
        let mut distinct = Vec::new();
        let mut numbers = HashMap::new();
        let number = |pair: &[T]| {
            *numbers.entry(pair[1].minus(pair[0])).or_insert_with_key(|&difference| {
                distinct.push(difference);
                (distinct.len() - 1) as u16
            })
        };
        let order = self.newest[..CHUNK].windows(2).map(number).collect();
        self.packed.push(Packed { first: self.newest[0], distinct: distinct.into(), order });
        self.newest.drain(..CHUNK);
    }

    #[cold]
    fn unpack(&mut self) {
        let Some(Packed { first, distinct, order }) = self.packed.pop() else { return };
        let mut item = first;
        let rest = order.iter().map(|&number| {
            item = distinct[usize::from(number)].plus(item);
            item
        });
        self.newest.splice(..0, std::iter::once(first).chain(rest));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    impl Difference for u64 {
        fn minus(self, before: u64) -> u64 {
            self.wrapping_sub(before)
        }

        fn plus(self, before: u64) -> u64 {
            self.wrapping_add(before)
        }
    }

    #[test]
    fn packing_changes_nothing() {
        let mut stack = Stack::default();
        let mut plain = Vec::new();
        let mut random = fastrand::Rng::with_seed(1);
        for (pushes, pops) in [(5 * CHUNK, 3 * CHUNK + 7), (2 * CHUNK, CHUNK), (1, 4 * CHUNK)] {
            for item in (0..pushes).map(|at| random.u64(..) >> (at / 1000 % 64)) {
                stack.push(item);
                plain.push(item);
            }
            assert!(stack.newest.len() <= 2 * CHUNK);
            for _ in 0..pops {
                assert_eq!((stack.len(), stack.last().copied()), (plain.len(), plain.last().copied()));
                assert_eq!(stack.pop(), plain.pop());
            }
        }
    }
}
