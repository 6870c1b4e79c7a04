//! TL as written, with nested patterns. The parser, the translator and optimisers build this.

use crate::Span;
use crate::values::count::id;
use crate::values::names::{Name, Names};
use crate::values::prim::{Literal, Prim};

id!(
    /// An expression of a [`Syntax`].
    ExprId
);
id!(
    /// A pattern of a [`Syntax`].
    PatternId
);

/// A TL expression.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Expr {
    /// A variable.
    Var(Name),
    /// `m@T`.
    Method(Name),
    /// `K_T`.
    Constructor(Name),
    /// A function or a constructor, and its argument.
    App(ExprId, ExprId),
    /// `λpattern. body`.
    Lambda(PatternId, ExprId),
    /// `case e of`, with its clauses.
    Case(ExprId, Vec<(PatternId, ExprId)>),
    /// `(a, b)`.
    Tuple(Vec<ExprId>),
    /// A scalar.
    Literal(Literal),
    /// A primitive with its operands.
    Prim(Prim, Vec<ExprId>),
    /// `#if`: the condition and the two branches.
    If([ExprId; 3]),
}

/// A TL pattern.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Pattern {
    /// A variable, or `_`.
    Var(Name),
    /// A constructor with its arguments.
    Constructor(Name, Vec<PatternId>),
    /// A tuple.
    Tuple(Vec<PatternId>),
}

/// `let methods in main`. Each method is bound to a lambda.
#[derive(Clone, Default)]
pub struct Syntax {
    /// All names of variables, methods and constructors.
    pub names: Names,
    /// Each `m@T` with its lambda.
    pub methods: Vec<(Name, ExprId)>,
    /// Main's expression.
    pub main: ExprId,
    exprs: Vec<(Expr, Span)>,
    patterns: Vec<(Pattern, Span)>,
    pub(super) lemmas: Vec<(String, u64)>,
}

impl Syntax {
    /// Adds an expression that has a place in a text.
    pub fn expr_at(&mut self, expr: Expr, span: Span) -> ExprId {
        self.exprs.push((expr, span));
        ExprId::at(self.exprs.len() - 1)
    }

    /// Adds a pattern that has a place in a text.
    pub fn pattern_at(&mut self, pattern: Pattern, span: Span) -> PatternId {
        self.patterns.push((pattern, span));
        PatternId::at(self.patterns.len() - 1)
    }

    /// Adds an expression.
    pub fn expr(&mut self, expr: Expr) -> ExprId {
        self.expr_at(expr, Span::default())
    }

    /// Adds a pattern.
    pub fn pattern(&mut self, pattern: Pattern) -> PatternId {
        self.pattern_at(pattern, Span::default())
    }

    /// Adds a variable.
    pub fn var(&mut self, name: &str) -> ExprId {
        let name = self.names.intern(name);
        self.expr(Expr::Var(name))
    }

    /// Adds a pattern that is a variable.
    pub fn var_pattern(&mut self, name: &str) -> PatternId {
        let name = self.names.intern(name);
        self.pattern(Pattern::Var(name))
    }

    /// Adds an application.
    pub fn app(&mut self, function: ExprId, argument: ExprId) -> ExprId {
        self.expr(Expr::App(function, argument))
    }

    /// Adds a tuple.
    pub fn tuple(&mut self, items: Vec<ExprId>) -> ExprId {
        self.expr(Expr::Tuple(items))
    }

    /// `λname. body`
    pub fn lambda(&mut self, name: &str, body: ExprId) -> ExprId {
        let pattern = self.var_pattern(name);
        self.expr(Expr::Lambda(pattern, body))
    }

    /// Every expression so far.
    pub fn expr_ids(&self) -> impl Iterator<Item = ExprId> + use<> {
        (0..self.exprs.len()).map(ExprId::at)
    }

    /// What follows each `-- lemma:`, with the number of its line.
    pub fn lemmas(&self) -> &[(String, u64)] {
        &self.lemmas
    }

    /// The number of expressions and patterns.
    pub fn size(&self) -> usize {
        self.exprs.len() + self.patterns.len()
    }

    pub(super) fn span(&self, expr: ExprId) -> Span {
        self.exprs[expr.index()].1
    }

    pub(super) fn pattern_span(&self, pattern: PatternId) -> Span {
        self.patterns[pattern.index()].1
    }
}

impl std::ops::Index<ExprId> for Syntax {
    type Output = Expr;
    fn index(&self, expr: ExprId) -> &Expr {
        &self.exprs[expr.index()].0
    }
}

impl std::ops::IndexMut<ExprId> for Syntax {
    fn index_mut(&mut self, expr: ExprId) -> &mut Expr {
        &mut self.exprs[expr.index()].0
    }
}

impl std::ops::Index<PatternId> for Syntax {
    type Output = Pattern;
    fn index(&self, pattern: PatternId) -> &Pattern {
        &self.patterns[pattern.index()].0
    }
}

impl std::ops::IndexMut<PatternId> for Syntax {
    fn index_mut(&mut self, pattern: PatternId) -> &mut Pattern {
        &mut self.patterns[pattern.index()].0
    }
}
