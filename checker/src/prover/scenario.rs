//! What the arguments of a method must be like to reach a case, apart from the search's symbols.

use featherstep_machines::fg::TypeId;
use featherstep_machines::prim::{Literal, Prim};

use super::values::{Form, Sym, Values};

/// An operand of the call, and then fields.
pub(crate) type Path = Vec<usize>;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Formula {
    Part(Path),
    Literal(Literal),
    Struct(TypeId, Vec<Formula>),
    Op(Prim, Vec<Formula>),
}

/// Facts about the results of calls are left out: no choice of arguments sets those directly.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Scenario {
    /// The types that a part may have, in the order of the paths.
    pub types: Vec<(Path, Vec<TypeId>)>,
    pub conditions: Vec<(Formula, bool)>,
    /// The part that a call is about to dispatch on.
    pub receiver: Option<Path>,
}

/// The size of a formula, and the length of a path, at most.
const SIZE: usize = 200;
const LENGTH: usize = 2000;

impl Values<'_> {
    fn path(&self, mut sym: Sym) -> Option<Path> {
        let mut backwards = Vec::new();
        while let Form::Field(of, _, at) = self[sym] {
            backwards.push((backwards.len() < LENGTH).then_some(at)?);
            sym = of;
        }
        let Form::Operand(at, _) = self[sym] else { return None };
        Some([at].into_iter().chain(backwards.into_iter().rev()).collect())
    }

    fn formula(&self, sym: Sym, room: &mut usize) -> Option<Formula> {
        *room = room.checked_sub(1)?;
        let mut all = |syms: &[Sym]| syms.iter().map(|&sym| self.formula(sym, room)).collect::<Option<_>>();
        Some(match self[sym] {
            Form::Int(_) | Form::Str(_) | Form::Bool(_) => Formula::Literal(self.constant(sym)?),
            Form::Struct(ty, parts) => Formula::Struct(ty, all(parts)?),
            Form::Op(prim, operands, _) => Formula::Op(prim, all(operands)?),
            _ => Formula::Part(self.path(sym)?),
        })
    }

    pub(super) fn scenario(&self, receiver: Option<Sym>) -> Scenario {
        let types =
            self.known.types.iter().filter_map(|(&sym, types)| Some((self.path(sym)?, types.to_vec())));
        let mut truths: Vec<_> = self.known.truths.iter().collect();
        truths.sort();
        let conditions =
            truths.into_iter().filter_map(|(&sym, &truth)| Some((self.formula(sym, &mut { SIZE })?, truth)));
        let mut scenario = Scenario {
            types: types.collect(),
            conditions: conditions.collect(),
            receiver: receiver.and_then(|sym| self.path(sym)),
        };
        scenario.types.sort();
        scenario
    }
}
