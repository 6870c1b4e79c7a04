//! Where a target's function differs from our own translation of it, whatever its variables are called.

use featherstep_languages::reading::limits::deeper;
use featherstep_languages::tl::Syntax;
use featherstep_languages::tl::syntax::{Expr, ExprId, Pattern, PatternId};
use featherstep_languages::values::names::Name;

/// A function that differs in more places than this has been rewritten, and they say nothing of a fault.
pub(super) const FEW: usize = 4;

/// Two expressions that stand in the same place, and are not alike.
pub(super) struct Difference {
    pub theirs: ExprId,
    /// Ours, after all that is around it, outermost first.
    pub ours: Vec<ExprId>,
}

/// The first differences, up to one more than a few.
pub(super) fn differences(theirs: (&Syntax, ExprId), ours: (&Syntax, ExprId)) -> Vec<Difference> {
    let mut walk =
        Walk { theirs: theirs.0, ours: ours.0, bound: Vec::new(), path: Vec::new(), found: Vec::new() };
    walk.compare(theirs.1, ours.1);
    walk.found
}

struct Walk<'a> {
    theirs: &'a Syntax,
    ours: &'a Syntax,
    /// Each variable in scope, by its two names.
    bound: Vec<(Name, Name)>,
    path: Vec<ExprId>,
    found: Vec<Difference>,
}

impl Walk<'_> {
    fn compare(&mut self, theirs: ExprId, ours: ExprId) {
        if self.found.len() > FEW {
            return;
        }
        self.path.push(ours);
        if !deeper(|| self.has_same_head(theirs, ours)) {
            self.found.push(Difference { theirs, ours: self.path.clone() });
        }
        self.path.pop();
    }

    /// If it has, their parts are compared.
    fn has_same_head(&mut self, theirs: ExprId, ours: ExprId) -> bool {
        match (&self.theirs[theirs], &self.ours[ours]) {
            (&Expr::Var(a), &Expr::Var(b)) => {
                self.bound.iter().rposition(|it| it.0 == a) == self.bound.iter().rposition(|it| it.1 == b)
            }
            (&Expr::Method(a), &Expr::Method(b)) | (&Expr::Constructor(a), &Expr::Constructor(b)) => {
                self.theirs.names[a] == self.ours.names[b]
            }
            (Expr::Literal(a), Expr::Literal(b)) => a == b,
            (&Expr::App(f, a), &Expr::App(g, b)) => self.all(&[f, a], &[g, b]),
            (Expr::Tuple(a), Expr::Tuple(b)) => self.all(a, b),
            (Expr::If(a), Expr::If(b)) => self.all(a, b),
            (Expr::Prim(p, a), Expr::Prim(q, b)) => p == q && self.all(a, b),
            (&Expr::Lambda(p, a), &Expr::Lambda(q, b)) => self.under((p, a), (q, b)),
            (Expr::Case(a, these), Expr::Case(b, those)) if these.len() == those.len() => {
                self.compare(*a, *b);
                these.iter().zip(those).all(|(&this, &that)| self.under(this, that))
            }
            _ => false,
        }
    }

    fn all(&mut self, theirs: &[ExprId], ours: &[ExprId]) -> bool {
        if theirs.len() != ours.len() {
            return false;
        }
        for (&a, &b) in theirs.iter().zip(ours) {
            self.compare(a, b);
        }
        true
    }

    /// Whether the patterns are alike. If they are, the bodies are compared.
    fn under(&mut self, theirs: (PatternId, ExprId), ours: (PatternId, ExprId)) -> bool {
        let outer = self.bound.len();
        let are_alike = self.bind(theirs.0, ours.0);
        if are_alike {
            self.compare(theirs.1, ours.1);
        }
        self.bound.truncate(outer);
        are_alike
    }

    fn bind(&mut self, theirs: PatternId, ours: PatternId) -> bool {
        let (these, those) = match (&self.theirs[theirs], &self.ours[ours]) {
            (&Pattern::Var(a), &Pattern::Var(b)) => {
                self.bound.push((a, b));
                return true;
            }
            (Pattern::Tuple(these), Pattern::Tuple(those)) => (these, those),
            (Pattern::Constructor(a, these), Pattern::Constructor(b, those))
                if self.theirs.names[*a] == self.ours.names[*b] =>
            {
                (these, those)
            }
            _ => return false,
        };
        these.len() == those.len() && these.iter().zip(those).all(|(&a, &b)| deeper(|| self.bind(a, b)))
    }
}
