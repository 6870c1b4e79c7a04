//! What FG and TL programs have in common.

use serde::{Deserialize, Serialize};

use crate::evidence::event::Sink;
use crate::running::cek::{Machine, Next, Redex};
use crate::substitution::term::{Arena, Step, Term};
use crate::values::code::{Code, NodeId, Operator};
use crate::values::heap::{Heap, Tag, Value};
use crate::values::moves::Moves;
use crate::values::pool::Snapshot;
use crate::values::state::Halt;

/// Where a run starts: an expression, and values for its variables.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Entry {
    pub node: NodeId,
    pub env: Snapshot,
}

/// A program of FG or of TL.
pub trait Language: Sized + Sync {
    type Op: Operator;

    fn code(&self) -> &Code<Self::Op>;

    fn moves(&self) -> &Moves<Self::Op>;

    fn main(&self) -> NodeId;

    fn entry(&self) -> Entry {
        Entry { node: self.main(), env: Snapshot::default() }
    }

    /// The machine's transition at a node whose operands are values.
    fn reduce(
        machine: &mut Machine<Self>,
        redex: Redex<Self::Op>,
        sink: &mut impl Sink,
    ) -> Result<Next, Halt>;

    /// The term for `node`, given the terms for its children.
    fn node_term<'a>(&self, arena: &'a Arena, node: NodeId, children: &[&'a Term<'a>]) -> &'a Term<'a>;

    /// The term for a value that is not a scalar, given the terms for its parts.
    fn value_term<'a>(&self, arena: &'a Arena, tag: Tag, parts: &[&'a Term<'a>]) -> &'a Term<'a>;

    /// The rule that applies to `term` itself, by substitution.
    fn contract<'a>(&self, arena: &'a Arena, term: &'a Term<'a>) -> Step<'a>;

    /// The term as text, cut with `…` past `limit` characters.
    fn show_term(&self, term: &Term, limit: usize) -> String;

    /// The value as text, cut with `…` past `limit` characters.
    fn show_value(&self, heap: &Heap, value: Value, limit: usize) -> String {
        let arena = Arena::new();
        self.show_term(
            crate::substitution::readback::Reader::new(self, &arena, heap).prefix(value, limit),
            limit,
        )
    }

    /// The names of the variables that are bound on the way from `node` into its child `at`.
    fn binds(&self, node: NodeId, at: usize) -> Vec<String>;

    /// The names of the variables in scope at the start of a body, or of main.
    fn parameters(&self, _body: NodeId) -> Vec<String> {
        Vec::new()
    }

    /// The names of the variables in scope at `node`, by level.
    fn scope(&self, mut node: NodeId) -> Vec<String> {
        let mut layers = Vec::new();
        for parent in self.code().ids().skip(node.index()) {
            if let Some(at) = self.code().children(parent).iter().position(|child| child.node == node) {
                layers.push(self.binds(parent, at));
                node = parent;
            }
        }
        layers.into_iter().chain([self.parameters(node)]).rev().flatten().collect()
    }

    /// What a trace calls values with this tag.
    fn tag_name(&self, tag: Tag) -> String;

    /// The inverse of [`Language::tag_name`].
    fn tag_named(&self, name: &str) -> Option<Tag>;
}
