//! Expressions with names resolved, in one shape for both languages.
//!
//! A node is an operator with *operands*, which are evaluated left to right before it applies,
//! and *branches*, of which it then enters at most one. That order is the paper's evaluation
//! contexts.

use crate::values::count::id;
use crate::values::heap::Tag;
use crate::values::prim::Literal;

id!(
    /// An expression of a program.
    NodeId
);
id!(
    /// One binding occurrence of a variable.
    Binder
);

/// A use of a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Variable {
    /// Its place in the environment, from the oldest binding.
    pub level: u32,
    /// Where it is bound.
    pub binder: Binder,
}

/// How a machine obtains the value of an operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// From the environment, at this level.
    Variable(u32),
    /// By building a value without parts.
    Leaf(Tag),
    /// By pushing a frame and evaluating it.
    Nested,
}

/// The operators of a language.
pub trait Operator: Copy {
    /// How a machine treats this operator, given so many operands.
    fn form(self, operands: usize) -> Form;
}

/// An operand or a branch.
#[derive(Clone, Copy, Debug)]
pub struct Child {
    /// Its expression.
    pub node: NodeId,
    /// How a machine treats it.
    pub form: Form,
}

/// An operator, and where its children are in [`Code::children`].
#[derive(Clone, Copy, Debug)]
pub struct Node<O> {
    /// Its operator.
    pub op: O,
    /// Where its operands start among the children.
    pub operands: u32,
    /// Where its branches start.
    pub branches: u32,
    /// Where they end.
    pub end: u32,
}

impl<O> Node<O> {
    /// The number of its operands.
    #[inline]
    pub fn arity(&self) -> usize {
        (self.branches - self.operands) as usize
    }
}

/// All the expressions of a program. Children come before their parents.
#[derive(Clone, Debug)]
pub struct Code<O> {
    /// The expressions, children first.
    pub nodes: Vec<Node<O>>,
    /// Their operands and branches.
    pub children: Vec<Child>,
    /// The scalars that they name.
    pub literals: Vec<Literal>,
}

impl<O> Default for Code<O> {
    fn default() -> Self {
        Code { nodes: Vec::new(), children: Vec::new(), literals: Vec::new() }
    }
}

impl<O: Operator> Code<O> {
    pub(crate) fn with_room(nodes: usize) -> Self {
        Code { nodes: Vec::with_capacity(nodes), children: Vec::with_capacity(nodes), literals: Vec::new() }
    }

    /// Adds an expression.
    pub fn add(&mut self, op: O, operands: &[NodeId], branches: &[NodeId]) -> NodeId {
        let first = self.children.len() as u32;
        for &node in operands.iter().chain(branches) {
            let form = self[node].op.form(self[node].arity());
            self.children.push(Child { node, form });
        }
        let end = self.children.len() as u32;
        self.nodes.push(Node { op, operands: first, branches: first + operands.len() as u32, end });
        NodeId::at(self.nodes.len() - 1)
    }

    /// Adds a scalar, and returns its number.
    pub fn literal(&mut self, literal: Literal) -> u32 {
        self.literals.push(literal);
        self.literals.len() as u32 - 1
    }

    /// What is evaluated before the operator, left to right.
    #[inline]
    pub fn operands(&self, node: NodeId) -> &[Child] {
        &self.children[self[node].operands as usize..self[node].branches as usize]
    }

    /// What the operator may go on with.
    #[inline]
    pub fn branches(&self, node: NodeId) -> &[Child] {
        &self.children[self[node].branches as usize..self[node].end as usize]
    }

    /// Operands, then branches.
    pub fn children(&self, node: NodeId) -> &[Child] {
        &self.children[self[node].operands as usize..self[node].end as usize]
    }

    /// `root` and every node in it, each before its children, and the last child first.
    pub fn within(&self, root: NodeId) -> impl Iterator<Item = NodeId> {
        let mut todo = Vec::with_capacity(16);
        todo.push(root);
        std::iter::from_fn(move || {
            todo.pop().inspect(|&node| todo.extend(self.children(node).iter().map(|child| child.node)))
        })
    }

    /// Every expression.
    pub fn ids(&self) -> impl Iterator<Item = NodeId> + use<O> {
        (0..self.nodes.len()).map(NodeId::at)
    }
}

impl<O> std::ops::Index<NodeId> for Code<O> {
    type Output = Node<O>;
    #[inline]
    fn index(&self, node: NodeId) -> &Node<O> {
        &self.nodes[node.index()]
    }
}
