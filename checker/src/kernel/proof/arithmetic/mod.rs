//! Scalars. Integers are Go's: 64 bits that wrap.
//!
//! | module | holds |
//! | --- | --- |
//! | [`normal`] | normal forms, for the identities of a ring and for joined strings |
//! | [`circuit`] | each operation as clauses about bits |
//! | [`refutation`] | the check that clauses have no solution |
//!
//! The solver is not trusted. The kernel makes the clauses, and checks the solver's refutation.

pub(crate) mod circuit;
mod normal;
pub(crate) mod refutation;

use std::rc::Rc;

use featherstep_machines::fg::TypeId;
use featherstep_machines::limits::deeper;
use featherstep_machines::prim::Literal;
use hashbrown::HashMap;

use super::terms::{Kernel, Value};
use circuit::{Bit, Circuit, Clause, TRUE};
pub(crate) use normal::Normals;
use normal::{Normal, Number};

/// The clauses that one question may have.
const CLAUSES: usize = 1 << 20;

#[derive(Clone)]
pub(crate) enum Answer {
    /// Clauses that follow in turn by unit propagation.
    Refutation(Rc<[Clause]>),
    /// The bits that are true in a solution, in order.
    Model(Rc<[Bit]>),
    Unknown,
}

pub(crate) trait Solver: std::fmt::Debug {
    /// Takes what it uses from `work`.
    fn solve(&self, clauses: &[Clause], work: &mut u64) -> Answer;
}

/// Clauses about the scalars of one case.
struct Question {
    circuit: Circuit,
    encoded: HashMap<Number, Vec<Bit>>,
    products: HashMap<Vec<Number>, Vec<Bit>>,
}

impl Kernel<'_> {
    /// Whether two scalars have one normal form.
    pub(super) fn are_identical(&mut self, a: Value, b: Value) -> bool {
        self.normal(a) == self.normal(b)
    }

    /// Whether the conditions of this case are shown to have no solution, or none in which the two
    /// scalars of `unequal` differ.
    pub(super) fn is_refuted(&mut self, unequal: Option<[Value; 2]>) -> bool {
        let Some((solver, question)) = self.theory.solver.clone().zip(self.question(unequal)) else {
            return false;
        };
        let clauses = &question.circuit.clauses;
        match solver.solve(clauses, &mut self.left.work) {
            Answer::Refutation(learnt) => self.spend(learnt.len()) && refutation::refutes(clauses, &learnt),
            Answer::Model(model) => {
                self.model = self.read_model(&question, &model);
                false
            }
            Answer::Unknown => {
                self.is_too_hard = true;
                false
            }
        }
    }

    fn question(&mut self, unequal: Option<[Value; 2]>) -> Option<Question> {
        let mut question =
            Question { circuit: Circuit::new(), encoded: HashMap::new(), products: HashMap::new() };
        for (&condition, &truth) in self.facts.truths.clone().iter() {
            let condition = self.normal(condition);
            let bit = self.encode(&mut question, condition)?[0];
            question.circuit.assert(if truth { bit } else { -bit });
        }
        if let Some(pair) = unequal {
            let [a, b] = pair.map(|v| self.normal(v));
            let (a, b) = (self.encode(&mut question, a)?, self.encode(&mut question, b)?);
            let same = (a.len() == b.len()).then(|| question.circuit.equal(&a, &b))?;
            question.circuit.assert(-same);
        }
        Some(question)
    }

    /// The bits of an integer or a boolean; `None` for anything else, or past the allowance.
    fn encode(&mut self, question: &mut Question, number: Number) -> Option<Vec<Bit>> {
        if let Some(known) = question.encoded.get(&number) {
            return Some(known.clone());
        }
        let width = match self.type_of_normal(number)? {
            TypeId::INT => 64,
            ty => (ty == TypeId::BOOL).then_some(1)?,
        };
        let before = question.circuit.clauses.len();
        let bits = deeper(|| match self.normals[number].clone() {
            Normal::Literal(Literal::Bool(truth)) => Some(vec![if truth { TRUE } else { -TRUE }]),
            Normal::Polynomial(terms) => {
                terms.iter().try_fold(circuit::constant(0, width), |sum, (factors, &times)| {
                    let product = self.encode_product(question, factors)?;
                    Some(question.circuit.add_multiple(&sum, times, &product))
                })
            }
            Normal::Op(prim, operands, _) if self.have_bits(&operands) => {
                let operands = operands
                    .iter()
                    .map(|&operand| self.encode(question, operand))
                    .collect::<Option<Vec<_>>>()?;
                question.circuit.apply(prim, &operands)
            }
            // Nothing is known of an unknown, nor of a comparison of strings or structs.
            _ => Some(question.circuit.inputs(width)),
        })?;
        let count = question.circuit.clauses.len();
        (self.spend(1 + (count - before).min(1 << 15) / 8) && count <= CLAUSES).then_some(())?;
        Some(question.encoded.entry(number).or_insert(bits).clone())
    }

    fn encode_product(&mut self, question: &mut Question, factors: &[Number]) -> Option<Vec<Bit>> {
        let Some((&last, others)) = factors.split_last() else { return Some(circuit::constant(1, 64)) };
        if !question.products.contains_key(factors) {
            let (others, last) = (self.encode_product(question, others)?, self.encode(question, last)?);
            (last.len() == 64 && question.circuit.clauses.len() <= CLAUSES).then_some(())?;
            question.products.insert(factors.into(), question.circuit.multiply(&last, &others));
        }
        question.products.get(factors).cloned()
    }

    /// Whether they are all integers, or all booleans.
    fn have_bits(&self, operands: &[Number]) -> bool {
        [TypeId::INT, TypeId::BOOL]
            .into_iter()
            .any(|ty| operands.iter().all(|&operand| self.type_of_normal(operand) == Some(ty)))
    }

    /// For the search: each unknown in a solution.
    fn read_model(&self, question: &Question, model: &[Bit]) -> Vec<(Value, Literal)> {
        let read = |(&number, bits): (&Number, &Vec<Bit>)| {
            let Normal::Atom(v) = self.normals[number] else { return None };
            let value = bits
                .iter()
                .rev()
                .fold(0, |value: i64, bit| value << 1 | i64::from(model.binary_search(bit).is_ok()));
            Some((v, if bits.len() == 1 { Literal::Bool(value == 1) } else { Literal::Int(value) }))
        };
        let mut values: Vec<_> = question.encoded.iter().filter_map(read).collect();
        values.sort();
        values
    }
}
