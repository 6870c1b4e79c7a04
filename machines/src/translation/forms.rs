//! The forms of a layout as TL syntax.

use featherstep_languages::fg::Decls;
use featherstep_languages::layout::{Callee, Form};
use featherstep_languages::tl::syntax::{Expr, ExprId, Pattern, PatternId};
use featherstep_languages::tl::{Sort, Syntax};
use featherstep_languages::values::heap::Tag;
use featherstep_languages::values::names::Name;

/// The variable that stands for the part of an interface value that shows its type.
pub const TAGGED: &str = "Y";

/// Writes forms into one [`Syntax`].
pub struct Writer<'a> {
    decls: &'a Decls,
    /// The names of the types' constructors.
    constructors: Vec<Name>,
}

impl<'a> Writer<'a> {
    /// For the layout of these declarations.
    pub fn new(decls: &'a Decls, tl: &mut Syntax) -> Self {
        Writer {
            decls,
            constructors: decls.type_ids().map(|ty| tl.names.intern(&decls.constructor_name(ty))).collect(),
        }
    }

    fn name(&self, tl: &mut Syntax, constructor: Name) -> Name {
        let of_type = self.constructors.get(constructor.index()).copied();
        of_type.unwrap_or_else(|| tl.names.intern(&self.decls.constructor_text(constructor)))
    }

    /// A tuple or a constructor with its parts, or the variable for a tag that is not known.
    pub fn data(&self, tl: &mut Syntax, tag: Tag, parts: &[ExprId]) -> ExprId {
        match Sort::of(tag) {
            Sort::Tuple(_) => tl.tuple(parts.into()),
            Sort::Constructor(name) => {
                let name = self.name(tl, name);
                let constructor = tl.expr(Expr::Constructor(name));
                parts.iter().fold(constructor, |function, &part| tl.app(function, part))
            }
            _ => tl.var(TAGGED),
        }
    }

    /// The same as a pattern.
    pub fn data_pattern(&self, tl: &mut Syntax, tag: Tag, parts: Vec<PatternId>) -> PatternId {
        match Sort::of(tag) {
            Sort::Tuple(_) => tl.pattern(Pattern::Tuple(parts)),
            Sort::Constructor(name) => {
                let name = self.name(tl, name);
                tl.pattern(Pattern::Constructor(name, parts))
            }
            _ => tl.var_pattern(TAGGED),
        }
    }

    /// The form, filled with expressions.
    pub fn expr(&self, tl: &mut Syntax, form: Form, items: &[ExprId]) -> ExprId {
        form.fill(items, &mut |tag, parts| self.data(tl, tag, parts))
    }

    /// The form, filled with patterns.
    pub fn pattern(&self, tl: &mut Syntax, form: Form, items: &[PatternId]) -> PatternId {
        form.fill(items, &mut |tag, parts| self.data_pattern(tl, tag, parts.into()))
    }

    /// A call on a receiver and arguments.
    pub fn call(&self, tl: &mut Syntax, callee: Callee, function: ExprId, operands: &[ExprId]) -> ExprId {
        self.decls.applications(callee, operands.len() - 1).into_iter().fold(
            function,
            |function, application| {
                let argument = self.expr(tl, application.form, operands);
                tl.app(function, argument)
            },
        )
    }

    /// The function that takes such a call, and binds its receiver and arguments to these patterns.
    pub fn function(&self, tl: &mut Syntax, callee: Callee, operands: &[PatternId], body: ExprId) -> ExprId {
        self.decls.applications(callee, operands.len() - 1).into_iter().rfold(body, |body, application| {
            let pattern = self.pattern(tl, application.form, operands);
            tl.expr(Expr::Lambda(pattern, body))
        })
    }
}

/// What is in the holes of `form`, if `term` builds it. Anything will do for a tag that is not known.
pub fn holes(decls: &Decls, tl: &Syntax, form: Form, term: ExprId) -> Option<Vec<ExprId>> {
    let mut items = vec![term; form.size()];
    form.read(term, &mut items, &mut |mut term, tag, arity| {
        let mut parts = Vec::new();
        while let Expr::App(function, argument) = tl[term] {
            parts.insert(0, argument);
            term = function;
        }
        let parts = match (&tl[term], Sort::of(tag)) {
            (Expr::Tuple(items), Sort::Tuple(_)) if parts.is_empty() => items.clone(),
            (&Expr::Constructor(name), Sort::Constructor(wanted))
                if tl.names[name] == decls.constructor_text(wanted) =>
            {
                parts
            }
            (Expr::Constructor(_) | Expr::Var(_), Sort::Opaque) => parts,
            _ => return None,
        };
        (parts.len() == arity).then(|| parts.into_iter())
    })?;
    Some(items)
}
