//! TL's reduction rules on terms, by substitution.

use featherstep_languages::Arena;
use featherstep_languages::fg::TypeId;
use featherstep_languages::records::event::Kind;
use featherstep_languages::terms::readback::expression;
use featherstep_languages::terms::term::{Head, Term};
use featherstep_languages::tl::{Program, constructor};
use featherstep_languages::values::prim::Literal;

use crate::reference::{Step, apply_prim};

/// The literal in `#int n`, `#string s` or `#bool b`.
fn scalar(value: &Term) -> Option<Literal> {
    let [inner] = value.kids else { return None };
    inner.literal().filter(|literal| value.head == Head::Con(constructor(TypeId(literal.tag().0))))
}

pub(super) fn contract<'a>(program: &Program, arena: &'a Arena, term: &'a Term<'a>) -> Step<'a> {
    let Some(&subject) = term.kids.first() else { return Step::Stuck };
    match (term.head, subject.head) {
        (Head::App, Head::Lambda(binder)) => {
            Step::Reduced(Kind::TlLambda, subject.kids[0].substitute(arena, binder, &term.kids[1..]))
        }
        (Head::App, Head::Method(name)) => program.definition(name).map_or(Step::Stuck, |lambda| {
            Step::Reduced(Kind::TlMethod, term.with_kid(arena, 0, expression(program, arena, lambda, &[])))
        }),
        (Head::Case, Head::Con(given)) => {
            let matched = term.kids[1..].iter().find_map(|clause| match clause.head {
                Head::Clause { tag, first, arity }
                    if (tag, arity as usize) == (given, subject.kids.len()) =>
                {
                    Some(clause.kids[0].substitute(arena, first, subject.kids))
                }
                _ => None,
            });
            matched.map_or(Step::Panic, |body| Step::Reduced(Kind::TlCase, body))
        }
        (Head::If, _) => match scalar(subject) {
            Some(Literal::Bool(truth)) => Step::Reduced(Kind::TlIf, term.kids[if truth { 1 } else { 2 }]),
            _ => Step::Stuck,
        },
        (Head::Prim(prim), _) => match apply_prim(prim, term.kids, scalar) {
            Ok(result) => {
                let head = Head::Con(constructor(TypeId(result.tag().0)));
                Step::Reduced(Kind::TlPrim, Term::new(arena, head, &[Term::scalar(arena, &result)]))
            }
            Err(blocked) => blocked,
        },
        _ => Step::Stuck,
    }
}
