//! FG's reduction rules on terms, by substitution.

use featherstep_languages::Arena;
use featherstep_languages::fg::fgg::Store;
use featherstep_languages::fg::{Program, TypeId};
use featherstep_languages::records::event::Kind;
use featherstep_languages::terms::readback::expression;
use featherstep_languages::terms::term::{Head, Term};
use featherstep_languages::values::prim::Literal;
use featherstep_languages::values::state::Halt;

use crate::reference::{Step, apply_prim};

fn type_of(value: &Term) -> Option<TypeId> {
    match value.head {
        Head::Struct(ty) => Some(ty),
        _ => value.literal().map(|literal| TypeId(literal.tag().0)),
    }
}

struct Terms<'a>(&'a Arena);

/// A term that is equal to itself alone.
#[derive(Clone, Copy)]
struct Shared<'a>(&'a Term<'a>);

impl PartialEq for Shared<'_> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Eq for Shared<'_> {}

impl std::hash::Hash for Shared<'_> {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        std::ptr::hash(self.0, state);
    }
}

impl<'a> Store for Terms<'a> {
    type Value = Shared<'a>;

    fn view(&self, Shared(term): Shared<'a>) -> Option<(TypeId, Vec<Shared<'a>>)> {
        Some((type_of(term)?, term.kids.iter().copied().map(Shared).collect()))
    }

    fn make(&mut self, ty: TypeId, parts: &[Shared<'a>]) -> Shared<'a> {
        Shared(Term::new(self.0, Head::Struct(ty), &parts.iter().map(|part| part.0).collect::<Vec<_>>()))
    }

    fn scalar(&mut self, literal: &Literal) -> Shared<'a> {
        Shared(Term::scalar(self.0, literal))
    }
}

pub(super) fn contract<'a>(program: &Program, arena: &'a Arena, term: &'a Term<'a>) -> Step<'a> {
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
            let values = [term.kids, &subject.kids[decls.fields(ty).len()..]].concat();
            Step::Reduced(Kind::FgCall, body.substitute(arena, decls[method].binder, &values))
        }),
        (Head::Assert(_), _) if term.kids.len() == 2 => {
            let operands = [subject, term.kids[1]].map(Shared);
            match decls.passes(&Terms(arena), operands, &mut 0) {
                Ok(()) => Some(Step::Reduced(Kind::FgAssert, decls.asserted(&mut Terms(arena), operands).0)),
                Err(halt) => (halt == Halt::Panic).then_some(Step::Panic),
            }
        }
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
