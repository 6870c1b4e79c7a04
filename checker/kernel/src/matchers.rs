//! Recognising TL code that builds a form of the layout, or takes one apart.
//!
//! Terms are compared as they run, with patterns expanded and variables resolved. Throughout, `n` is the number
//! of variables in scope: the level of the next binder.

use featherstep_languages::Few;
use featherstep_languages::fg::Decls;
use featherstep_languages::layout::{Callee, Form};
use featherstep_languages::tl::{self, Op};
use featherstep_languages::values::code::NodeId;
use featherstep_languages::values::heap::Tag;

pub(crate) fn require(premise: bool) -> Option<()> {
    premise.then_some(())
}

/// The code of a target, with the declarations that have its layout.
#[derive(Clone, Copy)]
pub(crate) struct Matcher<'a> {
    pub decls: &'a Decls,
    pub target: &'a tl::Program,
}

/// A term, with the number of variables in scope.
#[derive(Clone, Copy)]
pub(crate) struct Scope {
    pub body: NodeId,
    pub n: usize,
}

/// A term, and what the patterns around it have bound.
#[derive(Clone)]
pub(crate) struct Inside {
    pub scope: Scope,
    /// The level of the variable in each hole, and of the one for a tag that is not known.
    pub holes: Vec<Option<usize>>,
    pub tagged: Option<usize>,
}

impl Inside {
    /// `body`, before any of so many holes is bound.
    pub(crate) fn new(body: NodeId, n: usize, holes: usize) -> Inside {
        Inside { scope: Scope { body, n }, holes: vec![None; holes], tagged: None }
    }
}

impl Matcher<'_> {
    pub(crate) fn level(self, term: NodeId) -> Option<usize> {
        if let Op::Var(variable) = self.target.code[term].op { Some(variable.level as usize) } else { None }
    }

    pub(crate) fn var(self, term: NodeId, level: usize) -> Option<()> {
        require(self.level(term)? == level)
    }

    pub(crate) fn lambda(self, term: NodeId) -> Option<NodeId> {
        matches!(self.target.code[term].op, Op::Lambda(_)).then(|| self.target.code.branches(term)[0].node)
    }

    /// `(λX. body) subject`, as `(subject, body)`.
    pub(crate) fn beta(self, term: NodeId) -> Option<(NodeId, NodeId)> {
        let parts = self.target.code.children(term);
        matches!(self.target.code[term].op, Op::Beta(_)).then(|| (parts[0].node, parts[1].node))
    }

    /// What a `case` looks at.
    pub(crate) fn subject(self, term: NodeId) -> Option<NodeId> {
        matches!(self.target.code[term].op, Op::Case(_)).then(|| self.target.code.operands(term)[0].node)
    }

    pub(crate) fn construct(self, term: NodeId, tag: Tag, arity: usize) -> Option<Few<NodeId>> {
        let code = &self.target.code;
        (code[term].op == Op::Construct(tag) && code[term].arity() == arity)
            .then(|| code.operands(term).iter().map(|child| child.node).collect())
    }

    pub(crate) fn tuple(self, term: NodeId, size: usize) -> Option<Few<NodeId>> {
        self.construct(term, tl::tuple(size), size)
    }

    /// The terms in the holes, if `term` builds `form`. A tag that is not known is the variable at `tagged`.
    pub(crate) fn built(self, form: Form, term: NodeId, tagged: Option<usize>) -> Option<Few<NodeId>> {
        let mut holes = form.room(term);
        self.build(form, term, tagged, &mut holes).map(|()| holes)
    }

    fn build(self, form: Form, term: NodeId, tagged: Option<usize>, holes: &mut [NodeId]) -> Option<()> {
        form.read(term, holes, &mut |term, tag, arity| match tag {
            Tag::HOLE => self.var(term, tagged?).map(|()| Few::new().into_iter()),
            _ => self.construct(term, tag, arity).map(Few::into_iter),
        })
    }

    /// The function and the operands of a call.
    pub(crate) fn call(
        self,
        callee: Callee,
        mut term: NodeId,
        arity: usize,
    ) -> Option<(NodeId, Vec<NodeId>)> {
        let (code, mut operands) = (&self.target.code, vec![term; 1 + arity]);
        for application in self.decls.applications(callee, arity).into_iter().rev() {
            require(code[term].op == Op::App)?;
            self.build(application.form, code.operands(term)[1].node, None, &mut operands)?;
            term = code.operands(term)[0].node;
        }
        Some((term, operands))
    }

    /// Goes into a clause, and returns the levels that it binds. Unless a `clause` is given it is the only one of a
    /// `case` on the variable at `level`, or with no level, on any term.
    pub(crate) fn case(
        self,
        scope: &mut Scope,
        (level, clause): (Option<usize>, Option<tl::Clause>),
        (tag, arity): (Tag, usize),
    ) -> Option<std::ops::Range<usize>> {
        if let Some(level) = level {
            self.var(self.subject(scope.body)?, level)?;
        }
        let only = <&[_; 1]>::try_from(self.target.clauses(scope.body)).ok().map(|&[only]| only);
        let clause = clause.or(only)?;
        require((clause.tag, clause.arity as usize) == (tag, arity))?;
        *scope = Scope { body: clause.body, n: scope.n + arity };
        Some(scope.n - arity..scope.n)
    }

    /// Goes into the `case`s that match `form`. The first is as for [`Matcher::case`].
    pub(crate) fn unpack(
        self,
        form: Form,
        (level, mut clause): (Option<usize>, Option<tl::Clause>),
        inside: &mut Inside,
    ) -> Option<()> {
        let Inside { scope, holes, tagged } = inside;
        form.read(level, holes, &mut |level, tag, arity| {
            if tag == Tag::HOLE {
                *tagged = level;
                return Some((0..0).map(Some));
            }
            Some(self.case(scope, (level, clause.take()), (tag, arity))?.map(Some))
        })
    }

    /// Goes into the lambdas, with their patterns, that take a call.
    pub(crate) fn function(self, callee: Callee, term: NodeId, n: usize, arity: usize) -> Option<Inside> {
        let mut inside = Inside::new(term, n, 1 + arity);
        for application in self.decls.applications(callee, arity) {
            let Scope { body, n } = inside.scope;
            inside.scope = Scope { body: self.lambda(body)?, n: n + 1 };
            self.unpack(application.form, (Some(n), None), &mut inside)?;
        }
        Some(inside)
    }
}
