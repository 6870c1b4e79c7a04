//! Values that outlive a run: hash-consed in a [`Pool`], or written down in a [`Snapshot`].

use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashMap, HashTable};
use serde::{Deserialize, Serialize};

use crate::values::heap::{Heap, Tag, Value};

/// A heap in which equal values are one value.
#[derive(Default)]
pub struct Pool {
    heap: Heap,
    /// Each value with its hash, so that growing the table does not visit the heap.
    table: HashTable<(Value, u32)>,
    hasher: DefaultHashBuilder,
}

impl Pool {
    /// Where its values are.
    pub fn heap(&self) -> &Heap {
        &self.heap
    }

    /// The one value with this tag and these parts.
    pub fn intern(&mut self, tag: Tag, parts: &[Value]) -> Value {
        let Pool { heap, table, hasher } = self;
        let (hash, wide) =
            (hasher.hash_one((tag, parts)) as u32, |hash: u32| u64::from(hash) * (1 << 32 | 1));
        let is_it = |&(known, its): &(Value, u32)| {
            its == hash && heap.tag(known) == tag && heap.parts(known) == parts
        };
        table
            .entry(wide(hash), is_it, |known| wide(known.1))
            .or_insert_with(|| (heap.alloc(tag, parts), hash))
            .get()
            .0
    }

    /// Interns a value of `from`, using that heap's notes so that no value is visited twice.
    pub fn adopt(&mut self, from: &mut Heap, root: Value) -> Value {
        let adopted = |from: &Heap, value| Value(from.note(value) - 1);
        if from.note(root) == 0 && from.children(root).is_empty() {
            from.set_note(root, self.intern(from.tag(root), from.parts(root)).0 + 1);
        } else if from.note(root) == 0 {
            let mut todo = vec![(root, false)];
            let mut parts = Vec::new();
            while let Some((value, parts_done)) = todo.pop() {
                if parts_done {
                    let scalar = from.tag(value).is_scalar();
                    parts.clear();
                    parts
                        .extend(from.parts(value).iter().map(|&p| if scalar { p } else { adopted(from, p) }));
                    from.set_note(value, self.intern(from.tag(value), &parts).0 + 1);
                } else if from.note(value) == 0 {
                    todo.push((value, true));
                    todo.extend(from.children(value).iter().map(|&part| (part, false)));
                }
            }
        }
        adopted(from, root)
    }

    /// Interns a value of `from`, unless it is larger than `limit` words.
    pub fn copy(&mut self, from: &Heap, value: Value, limit: usize) -> Option<Value> {
        Some(Snapshot::within(from, &[value], limit)?.load(|tag, parts| self.intern(tag, parts))[0])
    }
}

/// A list of values with their sharing. Parts are positions of earlier cells.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Snapshot {
    /// The values, parts first.
    pub cells: Vec<(Tag, Vec<Value>)>,
    /// The ones that it was taken of.
    pub roots: Vec<Value>,
}

impl Snapshot {
    /// All that `roots` reach in `heap`.
    pub fn of(heap: &Heap, roots: &[Value]) -> Self {
        Self::within(heap, roots, usize::MAX).unwrap_or_default()
    }

    /// `None` if the values are larger than `limit` words.
    pub fn within(heap: &Heap, roots: &[Value], limit: usize) -> Option<Self> {
        let order = heap.reachable(roots, limit)?;
        let position: HashMap<_, _> =
            order.iter().enumerate().map(|(at, &value)| (value, Value::at(at))).collect();
        let cell = |&value: &Value| {
            let (tag, parts) = (heap.tag(value), heap.parts(value));
            (
                tag,
                if tag.is_scalar() {
                    parts.to_vec()
                } else {
                    parts.iter().map(|part| position[part]).collect()
                },
            )
        };
        Some(Snapshot {
            cells: order.iter().map(cell).collect(),
            roots: roots.iter().map(|r| position[r]).collect(),
        })
    }

    /// Whether every position points back at a cell, and every cell is used.
    pub fn is_well_formed(&self) -> bool {
        let mut used = vec![false; self.cells.len()];
        let wholes = self.cells.iter().enumerate().filter(|(_, (tag, _))| !tag.is_scalar());
        let uses = wholes.map(|(at, (_, parts))| (at, parts)).chain([(self.cells.len(), &self.roots)]);
        for (at, parts) in uses {
            for part in parts {
                if part.index() >= at {
                    return false;
                }
                used[part.index()] = true;
            }
        }
        used.into_iter().all(|used| used)
    }

    /// Builds each cell with `alloc`, and returns the roots.
    pub fn load(&self, mut alloc: impl FnMut(Tag, &[Value]) -> Value) -> Vec<Value> {
        let mut built = Vec::with_capacity(self.cells.len());
        let mut parts = Vec::new();
        for (tag, positions) in &self.cells {
            parts.clear();
            parts.extend(
                positions.iter().map(|&part| if tag.is_scalar() { part } else { built[part.index()] }),
            );
            built.push(alloc(*tag, &parts));
        }
        self.roots.iter().map(|root| built[root.index()]).collect()
    }

    /// The values in a heap of their own.
    pub fn to_heap(&self) -> (Heap, Vec<Value>) {
        let mut heap = Heap::default();
        let roots = self.load(|tag, parts| heap.alloc(tag, parts));
        (heap, roots)
    }
}

/// Where a run starts: an expression, and values for its variables.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Entry {
    /// The expression.
    pub node: super::code::NodeId,
    /// The values of its variables.
    pub env: Snapshot,
}
