//! The term for a node of either language, given the terms for its children.

use crate::terms::readback::expression;
use crate::terms::term::{Head, Term};
use crate::tl::{self, Sort};
use crate::values::code::NodeId;
use crate::values::heap::Tag;
use crate::{Arena, fg};

pub(crate) fn fg_node<'a>(
    program: &fg::Program,
    arena: &'a Arena,
    node: NodeId,
    children: &[&'a Term<'a>],
) -> &'a Term<'a> {
    let head = match program.code[node].op {
        fg::Op::Var(variable) => Head::Var(variable.binder),
        fg::Op::Struct(ty) => Head::Struct(ty),
        fg::Op::Field { of, index } => Head::Field(program.decls.fields(of)[index as usize].name),
        fg::Op::Call(name) => Head::Call(name),
        fg::Op::Assert(ty) => Head::Assert(ty),
        fg::Op::Literal(literal) => return Term::scalar(arena, &program.code.literals[literal as usize]),
        fg::Op::Prim(prim) => Head::Prim(prim),
        fg::Op::Let(binder) => Head::Let(binder),
        fg::Op::If => Head::If,
    };
    Term::new(arena, head, children)
}

pub(crate) fn tl_node<'a>(
    program: &tl::Program,
    arena: &'a Arena,
    node: NodeId,
    children: &[&'a Term<'a>],
) -> &'a Term<'a> {
    let head = match program.code[node].op {
        tl::Op::Var(variable) => Head::Var(variable.binder),
        tl::Op::Construct(tag) => return tl_value(program, arena, tag, children),
        tl::Op::Lambda(binder) => Head::Lambda(binder),
        tl::Op::App => Head::App,
        tl::Op::Beta(binder) => {
            return Term::new(
                arena,
                Head::App,
                &[Term::new(arena, Head::Lambda(binder), &children[1..]), children[0]],
            );
        }
        tl::Op::Case(_) => {
            let kids = arena.alloc_slice_copy(children);
            for (kid, &tl::Clause { tag, first, arity, .. }) in
                kids[1..].iter_mut().zip(program.clauses(node))
            {
                *kid = Term::new(arena, Head::Clause { tag, first, arity }, &[*kid]);
            }
            return Term::over(arena, Head::Case, kids);
        }
        tl::Op::Literal(literal) => return Term::scalar(arena, &program.code.literals[literal as usize]),
        tl::Op::Prim(prim) => Head::Prim(prim),
        tl::Op::If => Head::If,
    };
    Term::new(arena, head, children)
}

pub(crate) fn tl_value<'a>(
    program: &tl::Program,
    arena: &'a Arena,
    tag: Tag,
    parts: &[&'a Term<'a>],
) -> &'a Term<'a> {
    match Sort::of(tag) {
        Sort::Closure(lambda) => expression(program, arena, lambda, parts),
        Sort::Method(name) => Term::new(arena, Head::Method(name), &[]),
        _ => Term::new(arena, Head::Con(tag), parts),
    }
}
