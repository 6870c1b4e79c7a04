//! Go's operations as clauses about bits. A word is in two's complement, with its lowest bit first.

use featherstep_languages::values::prim::Prim;
use hashbrown::HashMap;

/// A variable by its number from 1, or with a minus, its negation.
pub type Bit = i32;

/// One of its bits is true.
pub type Clause = Vec<Bit>;

pub(super) const TRUE: Bit = 1;
const FALSE: Bit = -TRUE;

/// Each gate's clauses fix its output, so they hold for all inputs. Only `assert` rules any out.
pub(super) struct Circuit {
    pub clauses: Vec<Clause>,
    last: Bit,
    gates: HashMap<(Gate, Bit, Bit), Bit>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Gate {
    And,
    Xor,
}

pub(super) fn constant(n: i64, width: usize) -> Vec<Bit> {
    (0..width).map(|at| if n >> at & 1 == 1 { TRUE } else { FALSE }).collect()
}

fn inverted(word: &[Bit]) -> Vec<Bit> {
    word.iter().map(|bit| -bit).collect()
}

impl Circuit {
    pub(super) fn new() -> Self {
        Circuit { clauses: vec![vec![TRUE]], last: TRUE, gates: HashMap::new() }
    }

    pub(super) fn inputs(&mut self, width: usize) -> Vec<Bit> {
        self.last += width as Bit;
        (self.last + 1 - width as Bit..=self.last).collect()
    }

    pub(super) fn assert(&mut self, bit: Bit) {
        self.clauses.push(vec![bit]);
    }

    fn gate(&mut self, gate: Gate, a: Bit, b: Bit) -> Bit {
        *self.gates.entry((gate, a.min(b), a.max(b))).or_insert_with(|| {
            self.last += 1;
            let out = self.last;
            match gate {
                Gate::And => self.clauses.extend([vec![-out, a], vec![-out, b], vec![out, -a, -b]]),
                Gate::Xor => self.clauses.extend([
                    vec![-out, a, b],
                    vec![-out, -a, -b],
                    vec![out, -a, b],
                    vec![out, a, -b],
                ]),
            }
            out
        })
    }

    pub(super) fn and(&mut self, a: Bit, b: Bit) -> Bit {
        match (a, b) {
            (TRUE, other) | (other, TRUE) => other,
            _ if a == FALSE || b == FALSE || a == -b => FALSE,
            _ if a == b => a,
            _ => self.gate(Gate::And, a, b),
        }
    }

    fn or(&mut self, a: Bit, b: Bit) -> Bit {
        -self.and(-a, -b)
    }

    fn xor(&mut self, a: Bit, b: Bit) -> Bit {
        match (a, b) {
            _ if a < 0 => -self.xor(-a, b),
            _ if b < 0 => -self.xor(a, -b),
            (TRUE, other) | (other, TRUE) => -other,
            _ if a == b => FALSE,
            _ => self.gate(Gate::Xor, a, b),
        }
    }

    /// `then` if `condition`, and else `otherwise`.
    fn choose(&mut self, condition: Bit, then: &[Bit], otherwise: &[Bit]) -> Vec<Bit> {
        let bit = |(&a, &b): (&Bit, &Bit)| {
            let both = (self.and(condition, a), self.and(-condition, b));
            if a == b { a } else { self.or(both.0, both.1) }
        };
        then.iter().zip(otherwise).map(bit).collect()
    }

    /// `a + b + carry`, and the carry out of the top.
    fn add(&mut self, a: &[Bit], b: &[Bit], mut carry: Bit) -> (Vec<Bit>, Bit) {
        let bit = |(&a, &b): (&Bit, &Bit)| {
            let one = self.xor(a, b);
            let sum = self.xor(one, carry);
            let made = self.and(a, b);
            let passed = self.and(one, carry);
            carry = self.or(made, passed);
            sum
        };
        (a.iter().zip(b).map(bit).collect(), carry)
    }

    /// `a − b`, and whether a ≥ b without signs.
    fn subtract(&mut self, a: &[Bit], b: &[Bit]) -> (Vec<Bit>, Bit) {
        self.add(a, &inverted(b), TRUE)
    }

    fn negated_if(&mut self, condition: Bit, a: &[Bit]) -> Vec<Bit> {
        let negated = self.subtract(&constant(0, a.len()), a).0;
        self.choose(condition, &negated, a)
    }

    pub(crate) fn multiply(&mut self, a: &[Bit], b: &[Bit]) -> Vec<Bit> {
        // A row of zeros makes no clause, so the budget would not count the time that it takes.
        (0..b.len()).filter(|&shift| b[shift] != FALSE).fold(constant(0, a.len()), |sum, shift| {
            let shifted: Vec<_> = (0..a.len())
                .map(|at| if at < shift { FALSE } else { self.and(a[at - shift], b[shift]) })
                .collect();
            self.add(&sum, &shifted, FALSE).0
        })
    }

    /// `sum + times · a`. A small negative number has many ones, so its negation is taken away.
    pub(crate) fn add_multiple(&mut self, sum: &[Bit], times: i64, a: &[Bit]) -> Vec<Bit> {
        let multiple = self.multiply(a, &constant(times.wrapping_abs(), a.len()));
        if times < 0 { self.subtract(sum, &multiple).0 } else { self.add(sum, &multiple, FALSE).0 }
    }

    /// Go's quotient and remainder, by long division of the magnitudes. A divisor is never 0 where they are used.
    fn divide(&mut self, a: &[Bit], b: &[Bit]) -> [Vec<Bit>; 2] {
        let (width, signs) = (a.len(), [a[a.len() - 1], b[b.len() - 1]]);
        let (dividend, mut divisor) = (self.negated_if(signs[0], a), self.negated_if(signs[1], b));
        // A remainder is below the divisor, so doubled it needs one bit more than that.
        divisor.truncate(divisor.iter().rposition(|&bit| bit != FALSE).map_or(0, |top| top + 1));
        divisor.push(FALSE);
        let (mut quotient, mut remainder) = (vec![FALSE; width], vec![FALSE; divisor.len()]);
        for at in (0..width).rev() {
            remainder.pop();
            remainder.insert(0, dividend[at]);
            let (less, fits) = self.subtract(&remainder, &divisor);
            (quotient[at], remainder) = (fits, self.choose(fits, &less, &remainder));
        }
        remainder.pop();
        remainder.resize(width, FALSE);
        let is_negative = self.xor(signs[0], signs[1]);
        [self.negated_if(is_negative, &quotient), self.negated_if(signs[0], &remainder)]
    }

    pub(super) fn equal(&mut self, a: &[Bit], b: &[Bit]) -> Bit {
        a.iter().zip(b).fold(TRUE, |so_far, (&a, &b)| {
            let differ = self.xor(a, b);
            self.and(so_far, -differ)
        })
    }

    /// With their signs inverted, words compare as they do without signs: by the highest bit in which they differ.
    fn less(&mut self, a: &[Bit], b: &[Bit]) -> Bit {
        let [a, b] = [a, b].map(|word| [&word[..word.len() - 1], &[-word[word.len() - 1]]].concat());
        a.into_iter().zip(b).fold(FALSE, |is_less, (a, b)| {
            let (makes, keeps) = (self.and(-a, b), self.or(-a, b));
            let kept = self.and(keeps, is_less);
            self.or(makes, kept)
        })
    }

    /// The kernel writes every other comparison with these.
    pub(super) fn apply(&mut self, prim: Prim, operands: &[Vec<Bit>]) -> Option<Vec<Bit>> {
        let (a, b) = (operands.first()?, operands.last()?);
        Some(match prim {
            Prim::Add => self.add_multiple(a, 1, b),
            Prim::Sub => self.add_multiple(a, -1, b),
            Prim::Neg => self.negated_if(TRUE, a),
            Prim::Mul => self.multiply(a, b),
            Prim::Div => self.divide(a, b)[0].clone(),
            Prim::Rem => self.divide(a, b)[1].clone(),
            Prim::Not => inverted(a),
            Prim::Eq => vec![self.equal(a, b)],
            Prim::Lt => vec![self.less(a, b)],
            _ => return None,
        })
    }
}

#[cfg(test)]
mod tests {
    use featherstep_languages::values::prim::Literal;

    use super::*;

    /// The value of `word` once its inputs are asserted. Gates come in order, so one pass finds every bit.
    fn value(circuit: &Circuit, inputs: &[(Vec<Bit>, i64)], word: &[Bit]) -> i64 {
        let mut truths = vec![None; circuit.last as usize + 1];
        for (bits, n) in inputs {
            for (&bit, at) in bits.iter().zip(0..).filter(|bit| bit.0.abs() != TRUE) {
                truths[bit as usize] = Some(n >> at & 1 == 1);
            }
        }
        let truth = |truths: &[Option<bool>], bit: Bit| {
            truths[bit.unsigned_abs() as usize].map(|truth| truth == (bit > 0))
        };
        for clause in &circuit.clauses {
            match clause.iter().filter(|&&bit| truth(&truths, bit) != Some(false)).collect::<Vec<_>>()[..] {
                [] => panic!("the clauses rule out {inputs:?}"),
                [&bit] => truths[bit.unsigned_abs() as usize] = Some(bit > 0),
                _ => {}
            }
        }
        word.iter()
            .rev()
            .fold(0, |n, &bit| n << 1 | i64::from(truth(&truths, bit).expect("a bit is left free")))
    }

    fn agrees(width: usize, prim: Prim, numbers: [i64; 2], are_known: [bool; 2]) {
        let mut circuit = Circuit::new();
        let word = |at: usize| {
            (if are_known[at] { constant(numbers[at], width) } else { circuit.inputs(width) }, numbers[at])
        };
        let inputs: Vec<_> = (0..prim.arity()).map(word).collect();
        let out =
            circuit.apply(prim, &inputs.iter().map(|input| input.0.clone()).collect::<Vec<_>>()).unwrap();
        let found = value(&circuit, &inputs, &out);
        match prim.on_scalars(&numbers.map(Literal::Int)[..prim.arity()]) {
            Ok(Literal::Int(n)) => {
                assert_eq!(found << (64 - width), n << (64 - width), "{prim:?} {numbers:?}")
            }
            Ok(truth) => assert_eq!(Literal::Bool(found == 1), truth, "{prim:?} {numbers:?}"),
            Err(_) => assert_eq!(numbers[1], 0),
        }
    }

    fn agree_on(width: usize, numbers: &[i64]) {
        for prim in [Prim::Add, Prim::Sub, Prim::Mul, Prim::Div, Prim::Rem, Prim::Neg, Prim::Eq, Prim::Lt] {
            for (&a, &b) in numbers.iter().flat_map(|a| numbers.iter().map(move |b| (a, b))) {
                for known in [[false, false], [false, true], [true, false]] {
                    agrees(width, prim, [a, b], known);
                }
            }
        }
    }

    #[test]
    fn every_operation_is_the_machines_on_all_words_of_five_bits() {
        agree_on(5, &(-16..16).collect::<Vec<_>>());
    }

    #[test]
    fn and_at_the_ends_of_sixty_four_bits() {
        agree_on(64, &[i64::MIN, -7, -1, 0, 0x1234_5678_9abc, i64::MAX]);
    }

    #[test]
    fn a_multiple_may_be_of_any_sign() {
        for times in [i64::MIN, -5, -1, 0, 3, i64::MAX] {
            let mut circuit = Circuit::new();
            let inputs = [(circuit.inputs(64), 77), (circuit.inputs(64), -12345)];
            let out = circuit.add_multiple(&inputs[0].0, times, &inputs[1].0);
            assert_eq!(value(&circuit, &inputs, &out), times.wrapping_mul(-12345).wrapping_add(77));
        }
    }
}
