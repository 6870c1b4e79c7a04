//! The paper's reduction on terms, by substitution: slow, plain, and independent of the machines and of the
//! kernel. The machines are tested against it, and the literal relation evaluates with it.

mod fg_rules;
mod tl_rules;

use featherstep_languages::reading::limits::deeper;
use featherstep_languages::records::event::Kind;
use featherstep_languages::terms::term::{Head, Term};
use featherstep_languages::values::prim::{Literal, Prim, Undefined};
use featherstep_languages::{Arena, Language, fg, tl};

/// The result of trying one step.
#[derive(Clone, Copy, Debug)]
pub enum Step<'a> {
    /// This rule gives this term.
    Reduced(Kind, &'a Term<'a>),
    /// The term is a value.
    Value,
    /// It panics.
    Panic,
    /// No rule applies.
    Stuck,
}

/// A language whose terms can be reduced.
pub trait Reference: Language {
    /// The rule that applies to `term` itself.
    fn contract<'a>(&self, arena: &'a Arena, term: &'a Term<'a>) -> Step<'a>;
}

impl Reference for fg::Program {
    fn contract<'a>(&self, arena: &'a Arena, term: &'a Term<'a>) -> Step<'a> {
        fg_rules::contract(self, arena, term)
    }
}

impl Reference for tl::Program {
    fn contract<'a>(&self, arena: &'a Arena, term: &'a Term<'a>) -> Step<'a> {
        tl_rules::contract(self, arena, term)
    }
}

/// One step of a closed term: fg-context or tl-context, then the rule at the redex.
pub fn step<'a>(program: &impl Reference, arena: &'a Arena, term: &'a Term<'a>) -> Step<'a> {
    if term.is_value() {
        return Step::Value;
    }
    let Some(at) = term.unevaluated_kid() else { return program.contract(arena, term) };
    match deeper(|| step(program, arena, term.kids[at])) {
        Step::Reduced(rule, kid) => Step::Reduced(rule, term.with_kid(arena, at, kid)),
        blocked => blocked,
    }
}

/// A primitive on value terms. `scalar` finds the scalar that a value stands for.
fn apply_prim<'a>(
    prim: Prim,
    operands: &[&'a Term<'a>],
    scalar: impl Fn(&Term) -> Option<Literal>,
) -> Result<Literal, Step<'a>> {
    if let (true, [a, b]) = (prim.is_equality(), operands) {
        let equal = a.same_but(b, |head| matches!(head, Head::Method(_) | Head::Lambda(_)));
        return Ok(Literal::Bool(equal == (prim == Prim::Eq)));
    }
    let scalars =
        operands.iter().map(|operand| scalar(operand)).collect::<Option<Vec<_>>>().ok_or(Step::Stuck)?;
    prim.on_scalars(&scalars)
        .map_err(|cause| if cause == Undefined::DivisionByZero { Step::Panic } else { Step::Stuck })
}
