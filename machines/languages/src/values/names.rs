//! Interned names.

use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashTable};

crate::values::count::id!(
    /// A name, numbered in order of first use.
    Name
);

/// A table of distinct names.
#[derive(Clone)]
pub struct Names {
    text: String,
    ends: Vec<u32>,
    table: HashTable<Name>,
    hasher: DefaultHashBuilder,
}

impl Default for Names {
    /// With room for a small program, of which a search makes millions.
    fn default() -> Self {
        Names {
            text: String::with_capacity(256),
            ends: Vec::with_capacity(28),
            table: HashTable::with_capacity(28),
            hasher: Default::default(),
        }
    }
}

#[inline]
fn slice<'a>(text: &'a str, ends: &[u32], name: Name) -> &'a str {
    let start = name.index().checked_sub(1).map_or(0, |before| ends[before]);
    &text[start as usize..ends[name.index()] as usize]
}

impl Names {
    /// The name with this text, which is added if it is new.
    pub fn intern(&mut self, text: &str) -> Name {
        self.find(text).unwrap_or_else(|| {
            let name = Name::at(self.ends.len());
            self.text.push_str(text);
            self.ends.push(self.text.len() as u32);
            let rehash = |&other: &Name| self.hasher.hash_one(slice(&self.text, &self.ends, other));
            self.table.insert_unique(self.hasher.hash_one(text), name, rehash);
            name
        })
    }

    /// The name with this text, if there is one.
    pub fn find(&self, text: &str) -> Option<Name> {
        self.table.find(self.hasher.hash_one(text), |&name| &self[name] == text).copied()
    }

    /// How many there are.
    pub fn count(&self) -> usize {
        self.ends.len()
    }
}

impl std::ops::Index<Name> for Names {
    type Output = str;
    fn index(&self, name: Name) -> &str {
        slice(&self.text, &self.ends, name)
    }
}
