//! The paper's terms, and substitution. They live in an arena, and are freed together.

use hashbrown::HashSet;
use smallvec::SmallVec;

use crate::Arena;
use crate::reading::clipped::Clipped;
use crate::reading::limits::deeper;
use crate::values::code::Binder;
use crate::values::heap::Tag;
use crate::values::names::Name;
use crate::values::prim::{Literal, Prim};
use crate::values::type_id::TypeId;

/// The outermost form of a term.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Head<'a> {
    /// A variable.
    Var(Binder),
    /// An integer.
    Int(i64),
    /// A string.
    Str(&'a [u8]),
    /// A truth value.
    Bool(bool),
    /// Any value, in a certificate or where a long value is cut.
    Hole,
    /// The hole of an evaluation context.
    Focus,
    /// A primitive.
    Prim(Prim),
    /// A conditional.
    If,
    /// FG: `t{…}`.
    Struct(TypeId),
    /// FG: `e.f`.
    Field(Name),
    /// FG: `e.m(…)`, the receiver first.
    Call(Name),
    /// FG: `e.(t)`.
    Assert(TypeId),
    /// FG: `x := e; e'`.
    Let(Binder),
    /// TL: a constructor or tuple with its arguments so far.
    Con(Tag),
    /// TL: a let-bound method.
    Method(Name),
    /// TL: `E E'`.
    App,
    /// TL: `λX.E`.
    Lambda(Binder),
    /// TL: the scrutinee, then clauses.
    Case,
    /// TL: `K X̄ → E`, binding `arity` binders from `first` on.
    Clause {
        /// The constructor or tuple that it matches.
        tag: Tag,
        /// Its first variable.
        first: Binder,
        /// How many it binds.
        arity: u32,
    },
}

/// A term of either language, as the paper writes it.
#[derive(Debug)]
pub struct Term<'a> {
    /// What kind of term it is.
    pub head: Head<'a>,
    /// Its subterms.
    pub kids: &'a [&'a Term<'a>],
    is_value: bool,
    /// No variable that is free in it has an earlier binder, so substitution for those passes it by.
    earliest: Binder,
}

/// Later than every binder.
const CLOSED: Binder = Binder(u32::MAX);

impl<'a> Term<'a> {
    /// A term in `arena`.
    #[inline]
    pub fn new(arena: &'a Arena, head: Head<'a>, kids: &[&'a Term<'a>]) -> &'a Term<'a> {
        // Most terms have one kid or none, and these sizes copy without a call.
        let kids: &[_] = match *kids {
            [] => &[],
            [a] => arena.alloc([a]),
            [a, b] => arena.alloc([a, b]),
            _ => arena.alloc_slice_copy(kids),
        };
        Term::over(arena, head, kids)
    }

    /// As [`Term::new`], for kids that are in the arena already.
    #[inline]
    pub(crate) fn over(arena: &'a Arena, head: Head<'a>, kids: &'a [&'a Term<'a>]) -> &'a Term<'a> {
        // The paper writes `K V̄` for `(… (K V₁) …) Vₙ`.
        if let (Head::App, [function @ Term { head: Head::Con(_), .. }, argument]) = (head, kids) {
            return Term::new(arena, function.head, &[function.kids, &[argument]].concat());
        }
        let is_value = match head {
            Head::Int(_) | Head::Str(_) | Head::Bool(_) | Head::Hole | Head::Method(_) | Head::Lambda(_) => {
                true
            }
            Head::Struct(_) | Head::Con(_) => kids.iter().all(|kid| kid.is_value),
            _ => false,
        };
        let own = if let Head::Var(binder) = head { binder } else { CLOSED };
        let earliest = kids.iter().fold(own, |earliest, kid| earliest.min(kid.earliest));
        arena.alloc(Term { head, kids, is_value, earliest })
    }

    /// A scalar as a term.
    pub fn scalar(arena: &'a Arena, literal: &Literal) -> &'a Term<'a> {
        let head = match literal {
            Literal::Int(n) => Head::Int(*n),
            Literal::Str(bytes) => Head::Str(arena.alloc_slice_copy(bytes)),
            Literal::Bool(b) => Head::Bool(*b),
        };
        Term::new(arena, head, &[])
    }

    /// The scalar that it is, if it is one.
    pub fn literal(&self) -> Option<Literal> {
        match self.head {
            Head::Int(n) => Some(Literal::Int(n)),
            Head::Str(bytes) => Some(Literal::Str(bytes.to_vec())),
            Head::Bool(b) => Some(Literal::Bool(b)),
            _ => None,
        }
    }

    /// Whether it is a value.
    pub fn is_value(&self) -> bool {
        self.is_value
    }

    /// The same term, which the caller knows to be closed.
    pub(crate) fn as_closed(&'a self, arena: &'a Arena) -> &'a Term<'a> {
        if self.earliest == CLOSED { self } else { arena.alloc(Term { earliest: CLOSED, ..*self }) }
    }

    /// How many kids, from the left, an evaluation context can reach.
    pub fn evaluated_kids(&self) -> usize {
        match self.head {
            Head::Lambda(_) | Head::Clause { .. } => 0,
            Head::Let(_) | Head::If | Head::Case => 1,
            _ => self.kids.len(),
        }
    }

    /// The same term with one subterm replaced.
    pub fn with_kid(&self, arena: &'a Arena, at: usize, kid: &'a Term<'a>) -> &'a Term<'a> {
        let kids = arena.alloc_slice_copy(self.kids);
        kids[at] = kid;
        Term::over(arena, self.head, kids)
    }

    /// Puts closed `values` for the binders from `first` on. Binders are unique, so none is captured.
    pub fn substitute(&'a self, arena: &'a Arena, first: Binder, values: &[&'a Term<'a>]) -> &'a Term<'a> {
        match self.head {
            _ if self.earliest.index() >= first.index() + values.len() => self,
            Head::Var(binder) => {
                let value = binder.index().checked_sub(first.index()).and_then(|at| values.get(at));
                value.map_or(self, |value| value.as_closed(arena))
            }
            head => {
                let kids = self.kids.iter().map(|kid| kid.substitute(arena, first, values));
                Term::over(arena, head, deeper(|| arena.alloc_slice_fill_iter(kids)))
            }
        }
    }

    /// Equality, in time linear in the pairs of shared subterms.
    pub fn same(&self, other: &Term<'a>) -> bool {
        self.same_but(other, |_| false)
    }

    /// Equality, where any two `opaque` terms count as equal.
    pub fn same_but(&self, other: &Term<'a>, opaque: impl Fn(Head) -> bool) -> bool {
        // So many pairs are compared before any is remembered, since most comparisons are short.
        const UNREMEMBERED: usize = 32;
        let mut todo = SmallVec::<[_; 16]>::new();
        let mut seen = None;
        let mut compared = 0;
        let mut first = Some((self, other));
        while let Some((a, b)) = first.take().or_else(|| todo.pop()) {
            if std::ptr::eq(a, b) || (opaque(a.head) && opaque(b.head)) {
                continue;
            }
            if a.head != b.head || a.kids.len() != b.kids.len() {
                return false;
            }
            compared += 1;
            let pair = (a.kids.as_ptr(), b.kids.as_ptr());
            if a.kids.len() < 2
                || compared < UNREMEMBERED
                || seen.get_or_insert_with(HashSet::new).insert(pair)
            {
                todo.extend(a.kids.iter().copied().zip(b.kids.iter().copied()));
            }
        }
        true
    }

    /// Prints a scalar or a hole.
    pub(crate) fn write_leaf(&self, out: &mut Clipped) -> Option<()> {
        let literal = match self.head {
            Head::Str(bytes) => Some(Literal::Str(out.visible(bytes).to_vec())),
            _ => self.literal(),
        };
        match literal {
            Some(literal) => out.put(&literal.to_string()),
            None => out.put(if self.head == Head::Focus { "□" } else { "_" }),
        }
    }

    /// The first kid that is evaluated here and is not yet a value.
    pub fn unevaluated_kid(&self) -> Option<usize> {
        self.kids[..self.evaluated_kids()].iter().position(|kid| !kid.is_value)
    }
}
