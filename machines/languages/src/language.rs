//! What FG and TL have in common: code, and the terms and text for it.

use crate::Arena;
use crate::fg::{self, TypeId};
use crate::terms::readback::{self, Reader};
use crate::terms::term::{Head, Term};
use crate::terms::{fg_print, of_nodes, tl_print};
use crate::tl::{self, Sort};
use crate::values::code::{Binder, Code, NodeId, Operator};
use crate::values::heap::{Heap, Tag, Value};
use crate::values::moves::Moves;
use crate::values::pool::{Entry, Snapshot};
use crate::values::state::State;
use crate::values::words;

/// A program of FG or of TL.
pub trait Language: Sized + Sync {
    /// Its operators.
    type Op: Operator;

    /// All its expressions.
    fn code(&self) -> &Code<Self::Op>;

    /// What a machine does at each place.
    fn moves(&self) -> &Moves<Self::Op>;

    /// Main's expression.
    fn main(&self) -> NodeId;

    /// The [`words`] that each node builds. They are worked out anew on each call.
    fn words(&self) -> Vec<u32>;

    /// Where a run of main starts.
    fn entry(&self) -> Entry {
        Entry { node: self.main(), env: Snapshot::default() }
    }

    /// The term for `node`, given the terms for its children.
    fn node_term<'a>(&self, arena: &'a Arena, node: NodeId, children: &[&'a Term<'a>]) -> &'a Term<'a>;

    /// The term for a value that is not a scalar, given the terms for its parts.
    fn value_term<'a>(&self, arena: &'a Arena, tag: Tag, parts: &[&'a Term<'a>]) -> &'a Term<'a>;

    /// The term as text, cut with `…` past `limit` characters.
    fn show_term(&self, term: &Term, limit: usize) -> String;

    /// The value as text, cut with `…` past `limit` characters.
    fn show_value(&self, heap: &Heap, value: Value, limit: usize) -> String {
        let arena = Arena::new();
        self.show_term(Reader::new(self, &arena, heap).prefix(value, limit), limit)
    }

    /// The state as a term, cut with `…` past `limit` characters.
    fn show_state(&self, state: &State, limit: usize) -> String {
        self.show_term(readback::term(self, &Arena::new(), state), limit)
    }

    /// The expression with its values put in, cut with `…` past `limit` characters.
    fn show_entry(&self, entry: &Entry, limit: usize) -> String {
        let (arena, (heap, roots)) = (Arena::new(), entry.env.to_heap());
        let env = Reader::new(self, &arena, &heap).values(&roots);
        self.show_term(readback::expression(self, &arena, entry.node, &env), limit)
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

impl Language for fg::Program {
    type Op = fg::Op;

    fn words(&self) -> Vec<u32> {
        words::of_fg(self)
    }

    #[inline(always)]
    fn code(&self) -> &Code<fg::Op> {
        &self.code
    }

    #[inline(always)]
    fn moves(&self) -> &Moves<fg::Op> {
        &self.moves
    }

    fn main(&self) -> NodeId {
        self.main
    }

    fn node_term<'a>(&self, arena: &'a Arena, node: NodeId, children: &[&'a Term<'a>]) -> &'a Term<'a> {
        of_nodes::fg_node(self, arena, node, children)
    }

    fn value_term<'a>(&self, arena: &'a Arena, tag: Tag, parts: &[&'a Term<'a>]) -> &'a Term<'a> {
        Term::new(arena, Head::Struct(TypeId(tag.0)), parts)
    }

    fn show_term(&self, term: &Term, limit: usize) -> String {
        fg_print::term(self, term, limit)
    }

    fn binds(&self, node: NodeId, at: usize) -> Vec<String> {
        match self.code[node].op {
            fg::Op::Let(binder) if at == 1 => vec![self.binder_name(binder).into()],
            _ => Vec::new(),
        }
    }

    fn parameters(&self, body: NodeId) -> Vec<String> {
        let method = self.decls.method_ids().find(|&method| self.decls[method].body == body);
        let binders = method.into_iter().flat_map(|id| {
            let (method, (outer, own)) = (&self.decls[id], self.decls.type_parameters_of(id));
            (method.binder.0..).take(1 + method.spec.signature.params.len() + own + outer)
        });
        binders.map(|binder| self.binder_name(Binder(binder)).into()).collect()
    }

    fn tag_name(&self, tag: Tag) -> String {
        tag.hole_name().unwrap_or_else(|| self.decls.unique_name(TypeId(tag.0)))
    }

    fn tag_named(&self, name: &str) -> Option<Tag> {
        let scalar = || self.decls.type_ids().take(3).find(|&ty| self.decls.unique_name(ty) == name);
        self.decls
            .declared(name)
            .filter(|ty| !ty.tag().is_scalar())
            .or_else(scalar)
            .map(TypeId::tag)
            .or_else(|| Tag::hole_named(name))
    }
}

impl Language for tl::Program {
    type Op = tl::Op;

    fn words(&self) -> Vec<u32> {
        words::of_tl(self)
    }

    #[inline(always)]
    fn code(&self) -> &Code<tl::Op> {
        &self.code
    }

    #[inline(always)]
    fn moves(&self) -> &Moves<tl::Op> {
        &self.moves
    }

    fn main(&self) -> NodeId {
        self.main
    }

    fn node_term<'a>(&self, arena: &'a Arena, node: NodeId, children: &[&'a Term<'a>]) -> &'a Term<'a> {
        of_nodes::tl_node(self, arena, node, children)
    }

    fn value_term<'a>(&self, arena: &'a Arena, tag: Tag, parts: &[&'a Term<'a>]) -> &'a Term<'a> {
        of_nodes::tl_value(self, arena, tag, parts)
    }

    fn show_term(&self, term: &Term, limit: usize) -> String {
        tl_print::term(self, term, limit)
    }

    fn binds(&self, node: NodeId, at: usize) -> Vec<String> {
        let (first, count) = match (self.code[node].op, at) {
            (tl::Op::Lambda(binder), 0) | (tl::Op::Beta(binder), 1) => (binder, 1),
            (tl::Op::Case(_), 1..) => (self.clauses(node)[at - 1].first, self.clauses(node)[at - 1].arity),
            _ => return Vec::new(),
        };
        (first.0..first.0 + count).map(|binder| self.binder_name(Binder(binder))).collect()
    }

    fn tag_name(&self, tag: Tag) -> String {
        match Sort::of(tag) {
            Sort::Opaque => tag
                .hole_name()
                .unwrap_or_else(|| ["int", "string", "bool"].get(tag.index()).unwrap_or(&"_").to_string()),
            Sort::Constructor(name) => self.constructors[name].to_owned(),
            Sort::Tuple(size) => format!("tuple/{size}"),
            Sort::Method(name) => self.methods[name].to_owned(),
            Sort::Closure(lambda) => format!("lambda/{}", lambda.0),
        }
    }

    fn tag_named(&self, name: &str) -> Option<Tag> {
        let number = |digits: &str| digits.parse().ok().filter(|&n| n < 1 << Sort::SHIFT);
        let sort = match name.split_once('/') {
            Some(("tuple", size)) => number(size).map(Sort::Tuple),
            Some(("lambda", node)) => number(node).map(NodeId).map(Sort::Closure),
            _ => self
                .constructors
                .find(name)
                .map(Sort::Constructor)
                .or_else(|| self.methods.find(name).map(Sort::Method)),
        };
        sort.map(Sort::tag)
            .or_else(|| (0..3).map(Tag).find(|&tag| self.tag_name(tag) == name))
            .or_else(|| Tag::hole_named(name))
    }
}
