//! FG's reduction rules on terms, by substitution.

use crate::evidence::event::Kind;
use crate::fg::{Op, Program, TypeId};
use crate::substitution::readback::expression;
use crate::substitution::term::{Arena, Head, Step, Term, apply_prim};
use crate::values::code::NodeId;

pub fn node_term<'a>(
    program: &Program,
    arena: &'a Arena,
    node: NodeId,
    children: &[&'a Term<'a>],
) -> &'a Term<'a> {
    let head = match program.code[node].op {
        Op::Var(variable) => Head::Var(variable.binder),
        Op::Struct(ty) => Head::Struct(ty),
        Op::Field { of, index } => Head::Field(program.decls.fields(of)[index as usize].name),
        Op::Call(name) => Head::Call(name),
        Op::Assert(ty) => Head::Assert(ty),
        Op::Literal(literal) => return Term::scalar(arena, &program.code.literals[literal as usize]),
        Op::Prim(prim) => Head::Prim(prim),
        Op::Let(binder) => Head::Let(binder),
        Op::If => Head::If,
    };
    Term::new(arena, head, children)
}

fn type_of(value: &Term) -> Option<TypeId> {
    match value.head {
        Head::Struct(ty) => Some(ty),
        _ => value.literal().map(|literal| TypeId(literal.tag().0)),
    }
}

pub fn contract<'a>(program: &Program, arena: &'a Arena, term: &'a Term<'a>) -> Step<'a> {
    let decls = &program.decls;
    let Some((subject, ty)) = term.kids.first().and_then(|&subject| Some((subject, type_of(subject)?)))
    else {
        return Step::Stuck;
    };
    let step = match (term.head, subject.head) {
        (Head::Field(name), _) => {
            decls.field_position(ty, name).map(|at| Step::Reduced(Kind::FgField, subject.kids[at]))
        }
        (Head::Call(name), _) => decls.method_lookup(name, ty).map(|method| {
            let body = expression(program, arena, decls[method].body, &[]);
            Step::Reduced(Kind::FgCall, body.substitute(arena, decls[method].binder, term.kids))
        }),
        (Head::Assert(to), _) if decls.subtype(ty, to) => Some(Step::Reduced(Kind::FgAssert, subject)),
        (Head::Assert(_), _) => Some(Step::Panic),
        (Head::Let(binder), _) => {
            Some(Step::Reduced(Kind::FgLet, term.kids[1].substitute(arena, binder, &[subject])))
        }
        (Head::If, Head::Bool(truth)) => {
            Some(Step::Reduced(Kind::FgIf, term.kids[if truth { 1 } else { 2 }]))
        }
        (Head::Prim(prim), _) => Some(match apply_prim(prim, term.kids, |value| value.literal()) {
            Ok(result) => Step::Reduced(Kind::FgPrim, Term::scalar(arena, &result)),
            Err(blocked) => blocked,
        }),
        _ => None,
    };
    step.unwrap_or(Step::Stuck)
}
