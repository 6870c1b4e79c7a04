//! TL's reduction rules on terms, by substitution.

use crate::fg::TypeId;
use crate::records::event::Kind;
use crate::substitution::readback::expression;
use crate::substitution::term::{Arena, Head, Step, Term, apply_prim};
use crate::tl::{Op, Program, Sort, constructor};
use crate::values::code::NodeId;
use crate::values::heap::Tag;
use crate::values::prim::Literal;

pub fn node_term<'a>(
    program: &Program,
    arena: &'a Arena,
    node: NodeId,
    children: &[&'a Term<'a>],
) -> &'a Term<'a> {
    let head = match program.code[node].op {
        Op::Var(variable) => Head::Var(variable.binder),
        Op::Construct(tag) => return value_term(program, arena, tag, children),
        Op::Lambda(binder) => Head::Lambda(binder),
        Op::App => Head::App,
        Op::Beta(binder) => {
            return Term::new(
                arena,
                Head::App,
                &[Term::new(arena, Head::Lambda(binder), &children[1..]), children[0]],
            );
        }
        Op::Case(_) => {
            let clauses = program.clauses(node).iter().zip(&children[1..]).map(|(clause, &body)| {
                Term::new(
                    arena,
                    Head::Clause { tag: clause.tag, first: clause.first, arity: clause.arity },
                    &[body],
                )
            });
            return Term::new(
                arena,
                Head::Case,
                &[children[0]].into_iter().chain(clauses).collect::<Vec<_>>(),
            );
        }
        Op::Literal(literal) => return Term::scalar(arena, &program.code.literals[literal as usize]),
        Op::Prim(prim) => Head::Prim(prim),
        Op::If => Head::If,
    };
    Term::new(arena, head, children)
}

pub fn value_term<'a>(program: &Program, arena: &'a Arena, tag: Tag, parts: &[&'a Term<'a>]) -> &'a Term<'a> {
    match Sort::of(tag) {
        Sort::Closure(lambda) => expression(program, arena, lambda, parts),
        Sort::Method(name) => Term::new(arena, Head::Method(name), &[]),
        _ => Term::new(arena, Head::Con(tag), parts),
    }
}

/// The literal in `#int n`, `#string s` or `#bool b`.
fn scalar(value: &Term) -> Option<Literal> {
    let [inner] = value.kids else { return None };
    inner.literal().filter(|literal| value.head == Head::Con(constructor(TypeId(literal.tag().0))))
}

pub fn contract<'a>(program: &Program, arena: &'a Arena, term: &'a Term<'a>) -> Step<'a> {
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
