//! Which runs of TL moves the text fixes, so that `joined` can make them at once.

use featherstep_languages::Language;
use featherstep_languages::tl::{Op, Program};
use featherstep_languages::values::code::{Form, NodeId};
use featherstep_languages::values::heap::{Tag, Value};
use featherstep_languages::values::moves::{Action, Move, Place};

/// What is joined from a place on. An *atom* is a variable or a value without parts.
#[derive(Clone, Copy)]
#[repr(u8)]
pub(crate) enum Join {
    Nothing,
    /// `case X of K X̄ → …`, by its first clause.
    Case(u32, Pattern),
    /// `case □ of K (X̄) → …`, which is two cases.
    Unpack([Pattern; 2]),
    /// The operand `case X of K (X̄) → Xᵢ`.
    Select(u32, [Pattern; 2], u32),
    /// An operand that is a tuple or a constructor of so many atoms.
    Build(Tag, u32),
    /// `(λX. K (Ā)) □`, for so many atoms.
    Wrap([Tag; 2], u32),
    /// An operand `F V` of two atoms, if F turns out to be a method `λX. λY. E`.
    Receiver,
}

/// The first clause of a `case`.
#[derive(Clone, Copy)]
pub(crate) struct Pattern {
    pub case: NodeId,
    pub shape: (Tag, u32),
}

/// Where a joined move ends.
pub enum Joined {
    At(Place),
    Return(Value),
}

/// What is joined at each place.
pub(crate) fn table(program: &Program) -> Vec<Join> {
    let moves = program.moves().all();
    (0..moves.len()).map(|at| join(program, &moves[at..]).unwrap_or(Join::Nothing)).collect()
}

fn join(program: &Program, moves: &[Move<Op>]) -> Option<Join> {
    let (code, action) = (&program.code, |at: usize| moves.get(at).map(|one| one.action));
    let pattern = |at: usize| {
        let Action::Apply(Op::Case(clauses), _) = action(at)? else { return None };
        program[clauses]
            .first()
            .map(|first| Pattern { case: moves[at].node, shape: (first.tag, first.arity) })
    };
    // The binder of the variable that is looked up at a place.
    let variable = |at: usize| match action(at)? {
        Action::Lookup(_) | Action::Apply(Op::Var(_), _)
            if let Op::Var(variable) = code[moves[at].node].op =>
        {
            Some(variable.binder.0)
        }
        _ => None,
    };
    let first_binder = |pattern: Pattern| program.clauses(pattern.case)[0].first.0;
    let two_patterns = |at: usize| {
        let outer = pattern(at).filter(|outer| outer.shape.1 == 1)?;
        let is_inner =
            matches!(action(at + 1)?, Action::Lookup(_)) && variable(at + 1)? == first_binder(outer);
        if is_inner { Some([outer, pattern(at + 2)?]) } else { None }
    };
    let has_atoms = |node: NodeId| code.operands(node).iter().all(|operand| operand.form != Form::Nested);
    let node = moves[0].node;
    match (moves[0].action, code[node].op) {
        (Action::Lookup(level), _) => Some(Join::Case(level, pattern(1)?)),
        (Action::Apply(Op::Case(_), _), _) => two_patterns(0).map(Join::Unpack),
        (Action::Push(_), Op::Construct(tag)) if has_atoms(node) => {
            Some(Join::Build(tag, code[node].arity() as u32))
        }
        (Action::Push(_), Op::App) if has_atoms(node) => Some(Join::Receiver),
        (Action::Push(resume), Op::Case(_)) => {
            let (Action::Lookup(level), patterns) = (action(1)?, two_patterns(2)?) else { return None };
            let field = variable(5)?
                .checked_sub(first_binder(patterns[1]))
                .filter(|&field| field < patterns[1].shape.1)?;
            let is_all =
                program.moves().start(node).0 + 5 == resume.0 && matches!(action(5)?, Action::Apply(..));
            is_all.then_some(Join::Select(level, patterns, field))
        }
        (Action::Apply(Op::Beta(_), _), _) => {
            let body = code.branches(node)[0].node;
            let (Op::Construct(outer), [only]) = (code[body].op, code.operands(body)) else { return None };
            let Op::Construct(inner) = code[only.node].op else { return None };
            (only.form == Form::Nested && has_atoms(only.node))
                .then(|| Join::Wrap([outer, inner], code[only.node].arity() as u32))
        }
        _ => None,
    }
}
