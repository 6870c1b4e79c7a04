//! An arena of immutable values, with a compacting collector so that memory follows live data.

use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashTable};

use crate::values::count::id;

id!(
    /// A handle on a value in a [`Heap`]. A collection changes it.
    Value
);
id!(
    /// What a value is: an FG type, or a TL constructor, tuple, method or closure.
    Tag
);

impl Tag {
    /// An integer.
    pub const INT: Tag = Tag(0);
    /// A string.
    pub const STRING: Tag = Tag(1);
    /// A truth value.
    pub const BOOL: Tag = Tag(2);
    /// In a divergence certificate: any value.
    pub const HOLE: Tag = Tag(u32::MAX - 1);

    /// Scalars hold raw words where other values hold handles.
    #[inline]
    pub fn is_scalar(self) -> bool {
        self.0 <= Tag::BOOL.0
    }

    /// The hole for any scalar of this kind.
    #[inline]
    pub fn hole(self) -> Tag {
        Tag(Tag::HOLE.0 - 3 + self.0)
    }

    /// Whether it stands for any value, in the pattern of a loop.
    #[inline]
    pub fn is_hole(self) -> bool {
        self.0 >= Tag::HOLE.0 - 3
    }

    /// What a trace calls each hole.
    pub(crate) const HOLES: [(Tag, &str); 4] = [
        (Tag(Tag::HOLE.0 - 3), "_/int"),
        (Tag(Tag::HOLE.0 - 2), "_/string"),
        (Tag(Tag::HOLE.0 - 1), "_/bool"),
        (Tag::HOLE, "_"),
    ];

    pub(crate) fn hole_name(self) -> Option<String> {
        Tag::HOLES.iter().find(|hole| hole.0 == self).map(|hole| hole.1.into())
    }

    pub(crate) fn hole_named(name: &str) -> Option<Tag> {
        Tag::HOLES.iter().find(|hole| hole.1 == name).map(|hole| hole.0)
    }

    /// The kind of a scalar, or of a hole for scalars.
    #[inline]
    pub fn scalar_kind(self) -> Option<Tag> {
        if self.is_scalar() {
            return Some(self);
        }
        [Tag::INT, Tag::STRING, Tag::BOOL].into_iter().find(|kind| kind.hole() == self)
    }
}

// A value is a header of four words, then its parts.
const LENGTH: usize = 1;
const ID: usize = 2;
const NOTE: usize = 3;
const HEADER: usize = 4;

/// Values, each with a tag, parts, a lasting id, and one word for its owner's notes.
#[derive(Clone, Debug, Default)]
pub struct Heap {
    words: Vec<Value>,
    allocated: u64,
}

impl Heap {
    /// A new value.
    #[inline(always)]
    pub fn alloc(&mut self, tag: Tag, parts: &[Value]) -> Value {
        let value = Value::at(self.words.len());
        let [tag, length, id, note] = [tag.0, parts.len() as u32, self.allocated as u32, 0].map(Value);
        // Fixed sizes copy without a call.
        match *parts {
            [] => self.words.extend_from_slice(&[tag, length, id, note]),
            [a] => self.words.extend_from_slice(&[tag, length, id, note, a]),
            [a, b] => self.words.extend_from_slice(&[tag, length, id, note, a, b]),
            [a, b, c] => self.words.extend_from_slice(&[tag, length, id, note, a, b, c]),
            _ => {
                self.words.extend_from_slice(&[tag, length, id, note]);
                self.words.extend_from_slice(parts);
            }
        }
        self.allocated += 1;
        value
    }

    /// A value's type or constructor.
    #[inline(always)]
    pub fn tag(&self, value: Value) -> Tag {
        Tag(self.words[value.index()].0)
    }

    /// The tag and the number of parts.
    #[inline(always)]
    pub fn shape(&self, value: Value) -> (Tag, u32) {
        let length = self.words[value.index() + LENGTH].0;
        (self.tag(value), length)
    }

    /// The parts of a value, or the raw words of a scalar.
    #[inline(always)]
    pub fn parts(&self, value: Value) -> &[Value] {
        let start = value.index() + HEADER;
        &self.words[start..start + self.words[value.index() + LENGTH].index()]
    }

    /// The values inside a value: none for a scalar.
    #[inline]
    pub fn children(&self, value: Value) -> &[Value] {
        if self.tag(value).is_scalar() { &[] } else { self.parts(value) }
    }

    /// The number of values allocated before this one. Traces name values by it.
    #[inline(always)]
    pub fn id(&self, value: Value) -> u32 {
        self.words[value.index() + ID].0
    }

    /// What the heap's owner last noted about a value, or 0.
    #[inline(always)]
    pub fn note(&self, value: Value) -> u32 {
        self.words[value.index() + NOTE].0
    }

    /// Writes a number beside a value.
    #[inline(always)]
    pub fn set_note(&mut self, value: Value, note: u32) {
        self.words[value.index() + NOTE] = Value(note);
    }

    /// Gives every value a new note, parts before wholes.
    pub fn set_notes(&mut self, note: impl Fn(&Heap, Value) -> u32) {
        let mut at = 0;
        while at < self.words.len() {
            self.words[at + NOTE] = Value(note(self, Value::at(at)));
            at += HEADER + self.words[at + LENGTH].index();
        }
    }

    /// Forgets all notes.
    pub fn clear_notes(&mut self) {
        self.set_notes(|_, _| 0);
    }

    /// The number of values ever allocated.
    #[inline]
    pub fn allocated(&self) -> u64 {
        self.allocated
    }

    /// The room that its values take.
    #[inline(always)]
    pub fn bytes(&self) -> usize {
        self.words.len() * size_of::<Value>()
    }

    /// Forgets every value and keeps the memory.
    pub fn reset(&mut self) {
        self.words.clear();
        self.allocated = 0;
    }

    /// Puts the first of equal values for the others, in parts and in `roots`, so that a collection frees those.
    /// The notes are lost.
    pub(crate) fn share<'a>(&mut self, roots: impl Iterator<Item = &'a mut Value>) {
        // A table that grows would visit the whole heap again.
        let values = (self.words.len() / (2 * HEADER)).min(self.allocated as usize);
        let mut firsts = HashTable::with_capacity(values);
        let (hasher, mut at) = (DefaultHashBuilder::default(), 0);
        while at < self.words.len() {
            let (value, parts) = (Value::at(at), at + HEADER);
            for part in parts..parts + self.children(value).len() {
                self.words[part] = Value(self.note(self.words[part]));
            }
            let content = |value: Value| (self.tag(value), self.parts(value));
            let hash = |&value: &Value| hasher.hash_one(content(value));
            let first =
                *firsts.entry(hash(&value), |&it| content(it) == content(value), hash).or_insert(value).get();
            self.set_note(value, first.0);
            at = parts + self.parts(value).len();
        }
        roots.for_each(|root| *root = Value(self.note(*root)));
        self.clear_notes();
    }

    /// Keeps what `roots` reach, and updates them.
    pub fn collect<'a>(&mut self, roots: impl Iterator<Item = &'a mut Value>) {
        let roots: Vec<_> = roots.collect();
        let mut moved: Vec<_> = roots.iter().map(|root| **root).collect();
        self.compact(0, [&mut moved]);
        for (root, moved) in roots.into_iter().zip(moved) {
            *root = moved;
        }
    }

    /// As [`Heap::collect`], in place, and leaves the first `old` bytes alone. Parts always come
    /// before their wholes, so one pass backwards marks and one pass forwards moves.
    pub(crate) fn compact<const N: usize>(&mut self, old: usize, roots: [&mut [Value]; N]) {
        let from = old / size_of::<Value>();
        let place = |value: Value| value.index().checked_sub(from).map(|at| (at / 64, at % 64));
        // For each 64 words: a bit for each live value's start, and later for each of its words.
        let mut live = vec![0u64; (self.words.len() - from).div_ceil(64)];
        let mark = |live: &mut [u64], values: &[Value]| {
            values.iter().filter_map(|&value| place(value)).for_each(|(block, bit)| live[block] |= 1 << bit)
        };
        // Most roots of a deep run are old, and this test of many at once is quick.
        let reaches = |values: &[Value], from: usize| {
            values.iter().fold(false, |any, value| any | (value.0 >= from as u32))
        };
        let chunks = roots.into_iter().flat_map(|values| values.chunks_mut(256));
        let roots: Vec<_> = chunks.filter(|values| reaches(values, from)).collect();
        for values in roots.iter() {
            mark(&mut live, values);
        }
        for block in (0..live.len()).rev() {
            let mut unseen = u64::MAX;
            while let Some(bit) = (live[block] & unseen).checked_ilog2() {
                mark(&mut live, self.children(Value::at(from + 64 * block + bit as usize)));
                unseen = (1 << bit) - 1;
            }
        }
        // Where the first live value of each block goes.
        let (mut firsts, mut end) = (vec![0; live.len()], from);
        // The values before this stay where they are.
        let mut settled = from;
        let update = |live: &[u64], firsts: &[u32], values: &mut [Value]| {
            for value in values {
                if let Some((block, bit)) = place(*value) {
                    *value = Value(firsts[block] + (live[block] & ((1 << bit) - 1)).count_ones());
                }
            }
        };
        for block in 0..live.len() {
            let mut starts = live[block];
            firsts[block] = end as u32;
            while starts != 0 {
                let bit = starts.trailing_zeros();
                let at = from + 64 * block + bit as usize;
                let (tag, length) = self.shape(Value::at(at));
                let size = HEADER + length as usize;
                live[block] |= (u64::MAX >> 64usize.saturating_sub(size)) << bit;
                if at == end {
                    settled = end + size;
                } else {
                    self.words.copy_within(at..at + size, end);
                    let parts = if tag.is_scalar() { end + size } else { end + HEADER };
                    update(&live, &firsts, &mut self.words[parts..end + size]);
                }
                (starts, end) = (starts & (starts - 1), end + size);
            }
        }
        for values in roots.into_iter().filter(|values| reaches(values, settled)) {
            update(&live, &firsts, values);
        }
        self.words.truncate(end);
    }

    /// Each value that `roots` reach, once, parts before wholes; `None` past `limit` words.
    pub fn reachable(&self, roots: &[Value], limit: usize) -> Option<Vec<Value>> {
        // Room for a typical probe's values.
        const USUAL: usize = 56;
        let mut order = Vec::with_capacity(USUAL);
        let mut seen = hashbrown::HashSet::with_capacity(USUAL);
        let mut size = 0;
        let mut todo = Vec::with_capacity(USUAL);
        todo.extend(roots.iter().rev().map(|&root| (root, false)));
        while let Some((value, parts_done)) = todo.pop() {
            if parts_done {
                order.push(value);
            } else if seen.insert(value) {
                size += 1 + self.parts(value).len();
                if size > limit {
                    return None;
                }
                todo.push((value, true));
                todo.extend(self.children(value).iter().rev().map(|&part| (part, false)));
            }
        }
        Some(order)
    }
}
