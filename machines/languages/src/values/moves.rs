//! The paper's evaluation contexts, read off once: for each place in an expression, the one
//! transition that can happen there.
//!
//! A node's places are its operands, left to right, then the node itself, then its branches. So
//! a machine's control is a [`Place`], and usually goes on to the next one.

use crate::values::code::{Code, Form, NodeId, Operator};
use crate::values::heap::Tag;

crate::values::count::id!(
    /// A node, with some of its operands already evaluated.
    Place
);

impl Place {
    /// The place after one more operand.
    #[inline(always)]
    pub fn next(self) -> Place {
        Place(self.0 + 1)
    }
}

/// What a machine does at a place.
#[derive(Clone, Copy, Debug)]
#[repr(u8)] // A tag of its own is quicker to dispatch on than one packed into the operator.
pub enum Action<O> {
    /// The operand is the variable at this level.
    Lookup(u32),
    /// The operand is a value without parts.
    Leaf(Tag),
    /// The operand starts at the next place, and its value returns to this one.
    Push(Place),
    /// All of so many operands are values, so the operator applies.
    Apply(O, u32),
}

/// What happens at a place, and to which node.
#[derive(Clone, Copy, Debug)]
pub struct Move<O> {
    /// What is done.
    pub action: Action<O>,
    /// The operand that it is done to, or the node that applies.
    pub node: NodeId,
    /// The node that the place is in, and how many of its operands come before it.
    pub owner: (NodeId, u32),
}

/// The places of a program, each with its move.
#[derive(Clone, Debug)]
pub struct Moves<O> {
    moves: Vec<Move<O>>,
    /// For each node: its first place, and the one where its operator applies.
    places: Vec<(Place, Place)>,
}

impl<O> Default for Moves<O> {
    fn default() -> Self {
        Moves { moves: Vec::new(), places: Vec::new() }
    }
}

impl<O: Operator> Moves<O> {
    /// The places of this code.
    pub fn new(code: &Code<O>) -> Self {
        let mut is_root = vec![true; code.nodes.len()];
        for child in code.children.iter() {
            is_root[child.node.index()] = false;
        }
        let most = code.nodes.len() + code.children.len();
        let places = vec![Default::default(); code.nodes.len()];
        let mut moves = Moves { moves: Vec::with_capacity(most), places };
        for root in code.ids().filter(|node| is_root[node.index()]) {
            moves.lay_out(code, root);
        }
        moves
    }

    fn lay_out(&mut self, code: &Code<O>, node: NodeId) {
        let start = Place::at(self.moves.len());
        for (operand, before) in code.operands(node).iter().zip(0..) {
            let here = self.moves.len();
            let action = match operand.form {
                Form::Variable(level) => Action::Lookup(level),
                Form::Leaf(tag) => Action::Leaf(tag),
                Form::Nested => Action::Push(Place(0)),
            };
            self.moves.push(Move { action, node: operand.node, owner: (node, before) });
            if operand.form == Form::Nested {
                crate::reading::limits::deeper(|| self.lay_out(code, operand.node));
                self.moves[here].action = Action::Push(Place::at(self.moves.len()));
            }
        }
        let arity = code[node].arity() as u32;
        self.places[node.index()] = (start, Place::at(self.moves.len()));
        self.moves.push(Move { action: Action::Apply(code[node].op, arity), node, owner: (node, arity) });
        for branch in code.branches(node).iter() {
            crate::reading::limits::deeper(|| self.lay_out(code, branch.node));
        }
    }

    /// The moves, by place.
    #[inline(always)]
    pub fn all(&self) -> &[Move<O>] {
        &self.moves
    }

    /// Where the evaluation of a root, a branch or a nested operand starts.
    #[inline(always)]
    pub fn start(&self, node: NodeId) -> Place {
        self.places[node.index()].0
    }

    /// Where a node's operator applies.
    pub fn redex(&self, node: NodeId) -> Place {
        self.places[node.index()].1
    }

    /// The node of a place, and how many of its operands are evaluated there.
    #[inline(always)]
    pub fn owner(&self, place: Place) -> (NodeId, usize) {
        let (node, before) = self.moves[place.index()].owner;
        (node, before as usize)
    }
}
