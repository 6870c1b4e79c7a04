//! The facts of a case, as conditions on a method's arguments.

use featherstep_kernel::proof::terms::{Term, Value};
use featherstep_languages::values::prim::{Literal, Prim};

use super::search::Search;
use crate::obligations::scenario::{Formula, KnownType, Path, Scenario};

/// The size of a formula, and the length of a path, at most.
const SIZE: usize = 200;
const LENGTH: usize = 2000;
/// How deep a type is followed.
const DEPTH: usize = 4;

impl Search<'_, '_> {
    fn path(&mut self, mut v: Value) -> Option<Path> {
        let mut backwards = Vec::new();
        while let Term::Field(of, _, at) = self.context.terms[v] {
            backwards.push((backwards.len() < LENGTH).then_some(at)?);
            v = of;
        }
        self.context.terms.spend(backwards.len() / 8);
        let Term::Unknown(_, at) = self.context.terms[v] else { return None };
        (at < self.operands).then(|| [at].into_iter().chain(backwards.into_iter().rev()).collect())
    }

    fn formula(&mut self, v: Value, room: &mut usize) -> Option<Formula> {
        *room = room.checked_sub(1)?;
        let term = self.context.terms[v].clone();
        let mut all = |values: &[Value]| values.iter().map(|&v| self.formula(v, room)).collect::<Option<_>>();
        Some(match term {
            Term::Literal(literal) => Formula::Literal(literal),
            Term::Struct(ty, parts) => Formula::Struct(ty, all(parts)?),
            Term::Op(prim, operands, _) => Formula::Op(prim, all(operands)?),
            _ => Formula::Part(self.path(v)?),
        })
    }

    fn known_type(&mut self, t: Value, depth: usize) -> Option<KnownType> {
        let (own, less) = (self.context.terms.type_of(t)?, depth.checked_sub(1)?);
        let arguments =
            self.context.terms.arguments(t, own).into_iter().map(|it| self.known_type(it, less)).collect();
        Some(KnownType(self.decls.fgg()?.described(own), arguments))
    }

    /// The method's type variables. They are the first terms after those of its operands.
    fn known_arguments(&mut self) -> Vec<Option<KnownType>> {
        let Some(method) = self.method.filter(|_| self.obligation < self.context.theory.main) else {
            return Vec::new();
        };
        let (outer, own) = self.decls.type_parameters_of(method);
        (self.operands..self.operands + outer + own).map(|t| self.known_type(t, DEPTH)).collect()
    }

    pub(super) fn scenario(&mut self, receiver: Option<Value>) -> Scenario {
        let facts = self.context.terms.facts.clone();
        self.context.terms.spend(facts.types.size() + facts.truths.size());
        let mut types: Vec<_> =
            facts.types.iter().filter_map(|(&v, types)| Some((self.path(v)?, types.to_vec()))).collect();
        // A value that has passed an assertion to a struct is one.
        for &[v, t] in facts.asserted.keys() {
            let head = self.known_type(t, 1).map(|it| it.0).filter(|&head| !self.decls.is_interface(head));
            types.extend(self.path(v).zip(head.map(|head| vec![head])));
        }
        types.sort_unstable();
        let condition = |(&v, &truth): (&Value, &bool)| Some((self.formula(v, &mut { SIZE })?, truth));
        let mut conditions: Vec<_> = facts.truths.iter().filter_map(condition).collect();
        // The solver's solution comes first, and meets those about numbers.
        let model = std::mem::take(&mut self.context.arithmetic.hints.model);
        let is = |(v, literal): &(Value, Literal)| {
            Some((
                Formula::Op(Prim::Eq, vec![Formula::Part(self.path(*v)?), Formula::Literal(literal.clone())]),
                true,
            ))
        };
        conditions.splice(..0, model.iter().filter_map(is).collect::<Vec<_>>());
        Scenario {
            types,
            conditions,
            arguments: self.known_arguments(),
            receiver: receiver.and_then(|v| self.path(v)),
        }
    }
}
