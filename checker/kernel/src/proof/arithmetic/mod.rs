//! When two symbolic values are equal, and when conditions cannot hold. Integers are Go's: 64 bits that wrap.
//!
//! | module | holds |
//! | --- | --- |
//! | `normal` | normal forms, for the identities of a ring and for joined strings |
//! | `ranges` | what comparisons with constants leave of an integer |
//! | [`circuit`] | each operation as clauses about bits |
//! | [`refutation`] | the check that clauses have no solution |
//!
//! The solver is not trusted. The kernel makes the clauses, and checks the solver's refutation.

pub mod circuit;
mod normal;
mod ranges;
pub mod refutation;

use std::rc::Rc;

use featherstep_languages::fg::TypeId;
use featherstep_languages::reading::limits::deeper;
use featherstep_languages::values::prim::{Literal, Prim};
use hashbrown::{HashMap, HashSet};

use super::terms::{Term, Terms, Value};
use circuit::{Bit, Circuit, Clause, TRUE};
use normal::{Normal, Normals, Number};
use ranges::Ranges;

/// The clauses that one question may have.
const CLAUSES: usize = 1 << 20;

/// What a solver says of some clauses.
#[derive(Clone)]
pub enum Answer {
    /// Clauses that follow in turn by unit propagation.
    Refutation(Rc<[Clause]>),
    /// The bits that are true in a solution, in order.
    Model(Rc<[Bit]>),
    /// It gave up.
    Unknown,
}

/// A SAT solver. Nothing that it says is believed.
pub trait Solver: std::fmt::Debug {
    /// Takes what it uses from `work`.
    fn solve(&self, clauses: &[Clause], work: &mut u64) -> Answer;
}

/// Clauses about the scalars of one case.
struct Question {
    circuit: Circuit,
    encoded: HashMap<Number, Vec<Bit>>,
    products: HashMap<Vec<Number>, Vec<Bit>>,
}

/// The pairs that are known to be equal. Values are DAGs.
type Equal = HashSet<(Value, Value)>;

/// What the search may learn from a rule that is refused. No premise depends on it.
#[derive(Default)]
pub struct Hints {
    /// A question was left to the solver, which was not to be asked.
    pub wants_solver: bool,
    /// A question took more than the budget.
    pub is_too_hard: bool,
    /// That question had no quotient, and no product of unknowns.
    pub is_linear: bool,
    /// The solver's latest solution.
    pub model: Vec<(Value, Literal)>,
}

/// Decides equalities and conditions on scalars.
pub struct Arithmetic {
    normals: Normals,
    solver: Option<Rc<dyn Solver>>,
    /// Whether the solver may show that two scalars are equal.
    pub(super) solves: bool,
    /// What the last questions have shown, for the search.
    pub hints: Hints,
}

impl Arithmetic {
    pub(super) fn new(solver: Option<Rc<dyn Solver>>) -> Self {
        Arithmetic { normals: Normals::default(), solver, solves: false, hints: Hints::default() }
    }

    pub(super) fn equal(&mut self, terms: &mut Terms, a: Value, b: Value) -> bool {
        a == b || self.equal_parts(terms, a, b, &mut Equal::new())
    }

    fn equal_parts(&mut self, terms: &mut Terms, a: Value, b: Value, equal: &mut Equal) -> bool {
        let (a, b) = (terms.resolved(a), terms.resolved(b));
        if a == b || equal.contains(&(a, b)) {
            return true;
        }
        if !terms.spend(1) {
            return false;
        }
        if let (Some(a), Some(b)) = (terms.literal(a), terms.literal(b)) {
            return a == b;
        }
        let is_equal = match terms.type_of(a) {
            _ if terms.is_stated_equal(a, b) => true,
            ty if ty != terms.type_of(b) => false,
            None => false,
            Some(TypeId::INT | TypeId::BOOL) => self.are_equal_numbers(terms, a, b, equal),
            Some(TypeId::STRING) => self.are_congruent(terms, a, b, equal) || self.are_identical(terms, a, b),
            Some(ty) => (0..terms.decls.fields(ty).len() + terms.arguments(a, ty).len()).all(|at| {
                let [x, y] = [a, b].map(|v| terms.field(v, ty, at));
                deeper(|| self.equal_parts(terms, x, y, equal))
            }),
        };
        if is_equal {
            equal.insert((a, b));
        }
        is_equal
    }

    /// Whether they are one operation on equal operands.
    fn are_congruent(&mut self, terms: &mut Terms, a: Value, b: Value, equal: &mut Equal) -> bool {
        let (&Term::Op(f, xs, _), &Term::Op(g, ys, _)) = (&terms[a], &terms[b]) else { return false };
        f == g && xs.iter().zip(ys).all(|(&x, &y)| deeper(|| self.equal_parts(terms, x, y, equal)))
    }

    /// Two integers, or two booleans. The solver is asked about the whole, and not about its operands.
    fn are_equal_numbers(&mut self, terms: &mut Terms, a: Value, b: Value, equal: &mut Equal) -> bool {
        let solves = std::mem::take(&mut self.solves);
        let is_plain = self.are_identical(terms, a, b) || self.are_congruent(terms, a, b, equal);
        self.solves = solves;
        self.hints.wants_solver |= !is_plain;
        is_plain || (solves && self.is_refuted(terms, Some([a, b])))
    }

    /// Whether two scalars have one normal form.
    fn are_identical(&mut self, terms: &mut Terms, a: Value, b: Value) -> bool {
        self.normals.normal(terms, a) == self.normals.normal(terms, b)
    }

    /// Whether the conditions of this case are shown to have no solution, or none in which the two
    /// scalars of `unequal` differ.
    pub(super) fn is_refuted(&mut self, terms: &mut Terms, unequal: Option<[Value; 2]>) -> bool {
        let Some(solver) = self.solver.clone() else { return false };
        let truths = terms.facts.truths.clone();
        let conditions: Vec<_> =
            truths.iter().map(|(&v, &truth)| (self.normals.normal(terms, v), truth)).collect();
        let unequal = unequal.map(|pair| pair.map(|v| self.normals.normal(terms, v)));
        if !terms.spend(conditions.len() / 8) {
            return false;
        }
        let ranges = Ranges::of(&self.normals, conditions);
        if ranges.is_empty() || unequal.is_some_and(|pair| self.are_same_by_ranges(terms, &ranges, pair)) {
            return true;
        }
        if let Some(solution) = ranges.solution(&self.normals).filter(|_| unequal.is_none()) {
            self.hints.model = solution.into_iter().map(|(v, n)| (v, Literal::Int(n))).collect();
            return false;
        }
        let Some(question) = self.question(terms, &ranges, unequal) else { return false };
        let clauses = &question.circuit.clauses;
        match solver.solve(clauses, &mut terms.left.work) {
            Answer::Refutation(learnt) => {
                return terms.spend(learnt.len()) && refutation::refutes(clauses, &learnt);
            }
            Answer::Model(model) => self.hints.model = self.read_model(&question, &model),
            Answer::Unknown => {
                let divides =
                    |&number: &Number| matches!(self.normals[number], Normal::Op(Prim::Div | Prim::Rem, ..));
                let multiplies = question.products.keys().any(|factors| factors.len() > 1);
                self.hints.is_linear = !(multiplies || question.encoded.keys().any(divides));
                self.hints.is_too_hard = true;
            }
        }
        false
    }

    /// Whether they are two booleans, and the ranges rule out both ways for them to differ.
    fn are_same_by_ranges(&self, terms: &Terms, ranges: &Ranges, [a, b]: [Number; 2]) -> bool {
        let differ = |truth: bool| ranges.tightest().into_iter().chain([(a, truth), (b, !truth)]);
        [a, b].iter().all(|&it| self.normals.type_of(terms, it) == Some(TypeId::BOOL))
            && [true, false].into_iter().all(|truth| Ranges::of(&self.normals, differ(truth)).is_empty())
    }

    fn question(
        &mut self,
        terms: &mut Terms,
        ranges: &Ranges,
        unequal: Option<[Number; 2]>,
    ) -> Option<Question> {
        let mut question =
            Question { circuit: Circuit::new(), encoded: HashMap::new(), products: HashMap::new() };
        for (condition, truth) in ranges.tightest() {
            let bit = self.encode(terms, &mut question, condition)?[0];
            question.circuit.assert(if truth { bit } else { -bit });
        }
        if let Some([a, b]) = unequal {
            let (a, b) = (self.encode(terms, &mut question, a)?, self.encode(terms, &mut question, b)?);
            let same = (a.len() == b.len()).then(|| question.circuit.equal(&a, &b))?;
            question.circuit.assert(-same);
        }
        Some(question)
    }

    /// The bits of an integer or a boolean; `None` for anything else, or past the allowance.
    fn encode(&mut self, terms: &mut Terms, question: &mut Question, number: Number) -> Option<Vec<Bit>> {
        if let Some(known) = question.encoded.get(&number) {
            return Some(known.clone());
        }
        let width = match self.normals.type_of(terms, number)? {
            TypeId::INT => 64,
            ty => (ty == TypeId::BOOL).then_some(1)?,
        };
        let before = question.circuit.clauses.len();
        let bits = deeper(|| match self.normals[number].clone() {
            Normal::Literal(Literal::Bool(truth)) => Some(vec![if truth { TRUE } else { -TRUE }]),
            Normal::Polynomial(products) => {
                products.iter().try_fold(circuit::constant(0, width), |sum, (factors, &times)| {
                    let product = self.encode_product(terms, question, factors)?;
                    Some(question.circuit.add_multiple(&sum, times, &product))
                })
            }
            Normal::Op(prim, operands, _) if self.have_bits(terms, &operands) => {
                let operands = operands
                    .iter()
                    .map(|&operand| self.encode(terms, question, operand))
                    .collect::<Option<Vec<_>>>()?;
                question.circuit.apply(prim, &operands)
            }
            Normal::Op(Prim::Eq, operands, _)
                if let Some(equations) = self.field_equations(terms, &operands) =>
            {
                let both = |so_far, equation| {
                    let bit = self.encode(terms, question, equation)?[0];
                    Some(question.circuit.and(so_far, bit))
                };
                Some(vec![equations.into_iter().try_fold(TRUE, both)?])
            }
            // Nothing is known of an unknown, nor of a comparison of strings or of unknown structs.
            _ => Some(question.circuit.inputs(width)),
        })?;
        let count = question.circuit.clauses.len();
        (terms.spend(1 + (count - before).min(1 << 15) / 8) && count <= CLAUSES).then_some(())?;
        Some(question.encoded.entry(number).or_insert(bits).clone())
    }

    /// Two values of one known struct are equal just if their fields and their type arguments are.
    fn field_equations(&mut self, terms: &mut Terms, operands: &[Number]) -> Option<Vec<Number>> {
        let (&Normal::Atom(a), &Normal::Atom(b)) = (&self.normals[operands[0]], &self.normals[operands[1]])
        else {
            return None;
        };
        let ty = terms.type_of(a).filter(|&ty| !ty.tag().is_scalar() && terms.type_of(b) == Some(ty))?;
        let parts = 0..terms.decls.fields(ty).len() + terms.arguments(a, ty).len();
        let equation = |at| {
            let pair = [a, b].map(|v| terms.field(v, ty, at)).map(|part| terms.resolved(part));
            let equation = terms.op(Prim::Eq, &pair)?;
            Some(self.normals.normal(terms, equation))
        };
        parts.map(equation).collect()
    }

    fn encode_product(
        &mut self,
        terms: &mut Terms,
        question: &mut Question,
        factors: &[Number],
    ) -> Option<Vec<Bit>> {
        let Some((&last, others)) = factors.split_last() else { return Some(circuit::constant(1, 64)) };
        if !question.products.contains_key(factors) {
            let others = self.encode_product(terms, question, others)?;
            let last = self.encode(terms, question, last)?;
            (last.len() == 64 && question.circuit.clauses.len() <= CLAUSES).then_some(())?;
            question.products.insert(factors.into(), question.circuit.multiply(&last, &others));
        }
        question.products.get(factors).cloned()
    }

    /// Whether they are all integers, or all booleans.
    fn have_bits(&self, terms: &Terms, operands: &[Number]) -> bool {
        [TypeId::INT, TypeId::BOOL]
            .into_iter()
            .any(|ty| operands.iter().all(|&operand| self.normals.type_of(terms, operand) == Some(ty)))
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
        values.sort_unstable();
        values
    }
}
