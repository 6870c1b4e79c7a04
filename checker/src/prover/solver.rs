//! The SAT solver. Its work is counted, so that no answer depends on the clock.

use std::cell::RefCell;

use batsat::{Callbacks, ClauseKind, Lit, SolverInterface, SolverOpts, lbool};
use featherstep_kernel::proof::arithmetic::circuit::{Bit, Clause};
use featherstep_kernel::proof::arithmetic::{Answer, Solver};
use hashbrown::HashMap;

/// So many propagations take about as long as a symbolic move.
const PROPAGATIONS: u64 = 8;

/// The conflicts between two looks at the budget.
const ROUND: usize = 64;

/// The bits of the questions whose answers are kept.
const KEPT: usize = 1 << 22;

pub(super) struct Batsat {
    /// The work for one question, at most.
    pub limit: u64,
    /// With the work that each was given. The kernel asks again what the search has asked.
    pub answers: RefCell<HashMap<Vec<Bit>, (Answer, u64)>>,
}

impl std::fmt::Debug for Batsat {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str("batsat")
    }
}

#[derive(Default)]
struct Log {
    learnt: Vec<Clause>,
    pause_at: usize,
}

impl Callbacks for Log {
    fn on_new_clause(&mut self, clause: &[Lit], kind: ClauseKind) {
        let bit = |lit: &Lit| lit.var().idx() as Bit * if lit.sign() { 1 } else { -1 };
        self.learnt.extend(matches!(kind, ClauseKind::Learnt).then(|| clause.iter().map(bit).collect()));
    }

    fn stop(&self) -> bool {
        self.learnt.len() >= self.pause_at
    }
}

/// The answer, and the work that it took.
fn run(clauses: &[Clause], limit: u64) -> (Answer, u64) {
    let mut solver = batsat::Solver::new(SolverOpts::default(), Log::default());
    for clause in clauses {
        let mut lits: Vec<_> =
            clause.iter().map(|&bit| Lit::new(solver.var_of_int(bit.unsigned_abs()), bit > 0)).collect();
        solver.add_clause_reuse(&mut lits);
    }
    loop {
        solver.cb_mut().pause_at += ROUND;
        let result = solver.solve_limited(&[]);
        let used = solver.num_propagations() / PROPAGATIONS + 4 * solver.num_conflicts();
        if result == lbool::TRUE {
            let model = solver.get_model().iter().zip(0..).filter(|bit| *bit.0 == lbool::TRUE);
            return (Answer::Model(model.map(|bit| bit.1).collect()), used);
        } else if result == lbool::FALSE {
            return (Answer::Refutation(std::mem::take(&mut solver.cb_mut().learnt).into()), used);
        } else if used >= limit {
            return (Answer::Unknown, used);
        }
    }
}

impl Solver for Batsat {
    fn solve(&self, clauses: &[Clause], work: &mut u64) -> Answer {
        let key: Vec<_> = clauses.iter().flat_map(|clause| clause.iter().copied().chain([0])).collect();
        let (limit, mut answers) = (self.limit.min(*work / 2), self.answers.borrow_mut());
        match answers.get(&key) {
            Some((Answer::Unknown, given)) if 2 * given < limit => {}
            Some((known, _)) => return known.clone(),
            None => {}
        }
        let (answer, used) = run(clauses, limit);
        *work = work.saturating_sub(used + clauses.len() as u64 / 4);
        if answers.keys().map(Vec::len).sum::<usize>() > KEPT {
            answers.clear();
        }
        answers.insert(key, (answer.clone(), limit));
        answer
    }
}
