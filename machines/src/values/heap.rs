//! An arena of immutable values, with a copying collector so that memory follows live data.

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
    pub const INT: Tag = Tag(0);
    pub const STRING: Tag = Tag(1);
    pub const BOOL: Tag = Tag(2);
    /// In a divergence certificate: any value.
    pub const HOLE: Tag = Tag(u32::MAX - 1);
    const MOVED: Tag = Tag(u32::MAX);

    /// Scalars hold raw words where other values hold handles.
    #[inline]
    pub fn is_scalar(self) -> bool {
        self.0 <= Tag::BOOL.0
    }

    /// The hole for any scalar of this kind.
    pub fn hole(self) -> Tag {
        Tag(Tag::HOLE.0 - 3 + self.0)
    }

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
    pub fn scalar_kind(self) -> Option<Tag> {
        [Tag::INT, Tag::STRING, Tag::BOOL].into_iter().find(|kind| *kind == self || kind.hole() == self)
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
    spare: Vec<Value>,
    allocated: u64,
}

impl Heap {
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

    #[inline(always)]
    pub fn set_note(&mut self, value: Value, note: u32) {
        self.words[value.index() + NOTE] = Value(note);
    }

    pub fn clear_notes(&mut self) {
        let mut at = 0;
        while at < self.words.len() {
            self.words[at + NOTE] = Value(0);
            at += HEADER + self.words[at + LENGTH].index();
        }
    }

    /// The number of values ever allocated.
    #[inline]
    pub fn allocated(&self) -> u64 {
        self.allocated
    }

    #[inline(always)]
    pub fn bytes(&self) -> usize {
        self.words.len() * size_of::<Value>()
    }

    /// Forgets every value and keeps the memory.
    pub fn reset(&mut self) {
        self.words.clear();
        self.allocated = 0;
    }

    /// Keeps what `roots` reach, and updates them.
    pub fn collect<'a>(&mut self, roots: impl Iterator<Item = &'a mut Value>) {
        let mut kept = std::mem::take(&mut self.spare);
        kept.clear();
        for root in roots {
            *root = self.forward(*root, &mut kept);
        }
        let mut scan = 0;
        while scan < kept.len() {
            let end = scan + HEADER + kept[scan + LENGTH].index();
            if !Tag(kept[scan].0).is_scalar() {
                for part in scan + HEADER..end {
                    kept[part] = self.forward(kept[part], &mut kept);
                }
            }
            scan = end;
        }
        self.spare = std::mem::replace(&mut self.words, kept);
    }

    fn forward(&mut self, value: Value, kept: &mut Vec<Value>) -> Value {
        let at = value.index();
        if self.tag(value) != Tag::MOVED {
            let moved = Value::at(kept.len());
            kept.extend_from_slice(&self.words[at..at + HEADER + self.words[at + LENGTH].index()]);
            self.words[at] = Value(Tag::MOVED.0);
            self.words[at + LENGTH] = moved;
        }
        self.words[at + LENGTH]
    }

    /// Each value that `roots` reach, once, parts before wholes; `None` past `limit` words.
    pub fn reachable(&self, roots: &[Value], limit: usize) -> Option<Vec<Value>> {
        // Room for a typical probe's values.
        const USUAL: usize = 56;
        let (mut order, mut seen, mut size) =
            (Vec::with_capacity(USUAL), hashbrown::HashSet::with_capacity(USUAL), 0);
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
