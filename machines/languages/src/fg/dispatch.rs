//! The FG machine's table of methods. The kernel does not use it.

use super::{Decls, Op};
use crate::values::heap::Tag;
use crate::values::moves::{Moves, Place};
use crate::values::names::Name;

/// For each method name, the receivers that declare it, in order, with their bodies.
#[derive(Clone)]
pub(crate) struct Dispatch(Vec<Box<[(Tag, Place)]>>);

impl Dispatch {
    pub(crate) fn new(decls: &Decls, moves: &Moves<Op>) -> Self {
        let row = |name| {
            decls.declarations(name).map(|m| (decls[m].receiver.tag(), moves.start(decls[m].body))).collect()
        };
        Dispatch((0..decls.names.count()).map(Name::at).map(row).collect())
    }

    #[inline(always)]
    pub(crate) fn body(&self, name: Name, receiver: Tag) -> Option<Place> {
        let row = &self.0[name.index()];
        let from = if row.len() > 8 { row.partition_point(|entry| entry.0 < receiver) } else { 0 };
        row[from..].iter().find(|entry| entry.0 == receiver).map(|entry| entry.1)
    }
}
