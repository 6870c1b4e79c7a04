//! Normal forms. Two scalars with the same one are equal, whatever the unknowns are.
//!
//! Wrapping integers are a commutative ring, so sums and products are polynomials. Strings are a
//! monoid, so concatenations are lists. One that would be too large stays as it is written.

use std::collections::BTreeMap;

use featherstep_languages::fg::TypeId;
use featherstep_languages::reading::limits::deeper;
use featherstep_languages::values::prim::{Literal, Prim};
use hashbrown::HashMap;

use crate::proof::terms::{Term, Terms, Value};

/// The terms of a polynomial or the pieces of a text, the factors of a term, and the bytes of a piece.
const TERMS: usize = 128;
const FACTORS: usize = 16;
const BYTES: usize = 1 << 14;

/// A normal form, by its place in the table.
pub(super) type Number = usize;

/// For each product of factors, in order, its coefficient. None is 0.
type Polynomial = BTreeMap<Vec<Number>, i64>;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Normal {
    Atom(Value),
    /// A string or a boolean.
    Literal(Literal),
    Polynomial(Polynomial),
    /// No piece is empty, and no two literals are neighbours.
    Text(Vec<Number>),
    Op(Prim, Vec<Number>, TypeId),
}

#[derive(Default)]
pub(super) struct Normals {
    forms: Vec<Normal>,
    numbers: HashMap<Normal, Number>,
    of_value: HashMap<Value, Number>,
}

impl std::ops::Index<Number> for Normals {
    type Output = Normal;

    fn index(&self, number: Number) -> &Normal {
        &self.forms[number]
    }
}

/// The sum of these terms.
fn sum(terms: impl IntoIterator<Item = (Vec<Number>, i64)>) -> Option<Normal> {
    let mut sum = Polynomial::new();
    for (mut factors, times) in terms {
        factors.sort_unstable();
        let total = sum.entry(factors).or_insert(0);
        *total = total.wrapping_add(times);
    }
    sum.retain(|_, times| *times != 0);
    (sum.len() <= TERMS && sum.keys().all(|factors| factors.len() <= FACTORS))
        .then_some(Normal::Polynomial(sum))
}

impl Normals {
    /// A polynomial or a text that is only one thing is that thing.
    fn number(&mut self, form: Normal) -> Number {
        match &form {
            Normal::Polynomial(terms)
                if terms.len() == 1
                    && let Some((factors, 1)) = terms.first_key_value()
                    && factors.len() == 1 =>
            {
                factors[0]
            }
            Normal::Text(pieces) if pieces.len() == 1 => pieces[0],
            _ => *self.numbers.entry(form).or_insert_with_key(|form| {
                self.forms.push(form.clone());
                self.forms.len() - 1
            }),
        }
    }

    fn terms(&self, number: Number) -> Vec<(Vec<Number>, i64)> {
        if let Normal::Polynomial(terms) = &self[number] {
            terms.clone().into_iter().collect()
        } else {
            vec![(vec![number], 1)]
        }
    }

    fn ring(&self, prim: Prim, operands: &[Number]) -> Option<Normal> {
        let (a, b) = (self.terms(operands[0]), self.terms(operands[operands.len() - 1]));
        let negated = b.iter().map(|(factors, times)| (factors.clone(), times.wrapping_neg()));
        match prim {
            Prim::Add => sum(a.into_iter().chain(b)),
            Prim::Sub => sum(a.into_iter().chain(negated)),
            Prim::Neg => sum(negated),
            Prim::Mul if a.len() * b.len() <= 4 * TERMS => sum(a.iter().flat_map(|(xs, m)| {
                b.iter().map(move |(ys, n)| ([&xs[..], ys].concat(), m.wrapping_mul(*n)))
            })),
            _ => None,
        }
    }

    fn text(&mut self, operands: &[Number]) -> Option<Normal> {
        let pieces_of = |&number: &Number| {
            if let Normal::Text(pieces) = &self[number] { pieces.clone() } else { vec![number] }
        };
        let mut pieces: Vec<Number> = Vec::new();
        for piece in operands.iter().flat_map(pieces_of).collect::<Vec<_>>() {
            let (Some(Normal::Literal(Literal::Str(a))), Normal::Literal(Literal::Str(b))) =
                (pieces.last().map(|&last| &self[last]), &self[piece])
            else {
                pieces.push(piece);
                continue;
            };
            let joined = Some([&a[..], b].concat()).filter(|joined| joined.len() <= BYTES)?;
            pieces.pop();
            pieces.push(self.number(Normal::Literal(Literal::Str(joined))));
        }
        (pieces.len() <= TERMS).then_some(Normal::Text(pieces))
    }

    /// It does not depend on the facts of a case.
    pub(super) fn normal(&mut self, terms: &mut Terms, v: Value) -> Number {
        if let Some(&known) = self.of_value.get(&v) {
            return known;
        }
        let has_work = terms.spend(1);
        let form = match terms[v] {
            Term::Literal(Literal::Int(n)) => {
                Normal::Polynomial((n != 0).then_some((Vec::new(), n)).into_iter().collect())
            }
            Term::Literal(Literal::Str(ref bytes)) if bytes.is_empty() => Normal::Text(Vec::new()),
            Term::Literal(ref literal) => Normal::Literal(literal.clone()),
            Term::Op(prim, operands, ty) if has_work => {
                let mut operands: Vec<_> =
                    operands.iter().map(|&operand| deeper(|| self.normal(terms, operand))).collect();
                if prim == Prim::Eq {
                    operands.sort_unstable();
                }
                let simplified = match (ty, prim) {
                    (TypeId::INT, _) => self.ring(prim, &operands),
                    (TypeId::STRING, Prim::Add) => self.text(&operands),
                    _ => None,
                };
                simplified.unwrap_or(Normal::Op(prim, operands, ty))
            }
            _ => Normal::Atom(v),
        };
        terms.spend_on_fact(match &form {
            Normal::Polynomial(products) => 32 * products.len(),
            Normal::Text(pieces) => 8 * pieces.len(),
            _ => 16,
        });
        let number = self.number(form);
        *self.of_value.entry(v).or_insert(number)
    }

    /// The integer, if it is a known one.
    pub(super) fn constant(&self, number: Number) -> Option<i64> {
        let Normal::Polynomial(terms) = &self[number] else { return None };
        terms.keys().all(Vec::is_empty).then(|| terms.values().sum())
    }

    pub(super) fn type_of(&self, terms: &Terms, number: Number) -> Option<TypeId> {
        match self[number] {
            Normal::Atom(v) => terms.type_of(v),
            Normal::Literal(ref literal) => Some(TypeId(literal.tag().0)),
            Normal::Polynomial(_) => Some(TypeId::INT),
            Normal::Text(_) => Some(TypeId::STRING),
            Normal::Op(.., ty) => Some(ty),
        }
    }
}
