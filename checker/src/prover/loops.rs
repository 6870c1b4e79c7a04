//! Which rule to try where TL loops in a worker, or makes other calls than FG.

use featherstep_kernel::proof::certificate::{Formula, Gives, Lemma, Rule, Shape};
use featherstep_kernel::proof::evaluate::Stop;
use featherstep_kernel::proof::rules::Call;
use featherstep_kernel::proof::symbols::Symbol;
use featherstep_kernel::proof::terms::{Type, Value};
use featherstep_languages::fg::{MethodId, TypeId};
use featherstep_languages::records::tape::Side;
use featherstep_languages::values::prim::Prim;

use super::search::{Choice, Goal, LOOPS, Loops, Progress, Search};

/// The accumulators that are tried.
const ACCUMULATORS: usize = 3;

/// The ways to the parts of the call that a lemma's worker holds.
pub(super) fn held_parts(lemma: &Lemma) -> Vec<&[usize]> {
    let (mut paths, mut todo) =
        (Vec::new(), Vec::from_iter([&lemma.function].into_iter().chain(&lemma.argument)));
    while let Some(shape) = todo.pop() {
        match shape {
            Shape::Part(path, _) | Shape::Bounded(path, _) => paths.push(&path[..]),
            Shape::Data(_, inner) | Shape::Closure(_, inner) => todo.extend(inner),
            _ => {}
        }
    }
    paths
}

/// The usual ways to join a result of this type to one of the accumulators, which start at `first`.
pub(super) fn combinations(ty: TypeId, first: usize, count: usize) -> Vec<Gives> {
    let part = |at| Formula::Part(vec![at]);
    let ways: &[_] = match ty {
        TypeId::INT => &[(Prim::Add, true), (Prim::Mul, true), (Prim::Sub, true)],
        _ => &[(Prim::Add, true), (Prim::Add, false)],
    };
    let joined = |at, &(prim, is_left): &(Prim, bool)| {
        let (accumulator, result) = (part(at), part(first + count));
        Gives::Formula(Formula::Op(
            prim,
            if is_left { vec![accumulator, result] } else { vec![result, accumulator] },
        ))
    };
    (first..first + count.min(ACCUMULATORS))
        .flat_map(|at| ways.iter().map(move |way| joined(at, way)))
        .collect()
}

impl<'a> Search<'a, '_> {
    /// The lemma that is being proved, and those that the target states.
    pub(super) fn known_lemmas(&self) -> Vec<usize> {
        let first = self.context.theory.main + 1;
        let known = (self.obligation >= first + self.guesses.stated)
            .then_some(self.obligation)
            .into_iter()
            .chain(first..first + self.guesses.stated);
        known
            .filter(|&number| self.context.theory.lemma(number).is_some_and(|lemma| lemma.argument.is_some()))
            .collect()
    }

    /// TL is at a worker that it has been in before. `None` if it had better go on.
    pub(super) fn at_worker(&mut self, goal: &mut Goal<'a>, call: Call<'a>) -> Option<Choice> {
        let application = goal.case.tl_call(&self.context).ok()?;
        let is_endless = |method| self.context.theory.effects.never_returns(self.context.source, method);
        let is_an_operand = |method| self.method.is_some_and(is_endless) && !is_endless(method);
        let tl_method = || {
            let (name, _) = self.worker(application[0])?;
            (name.index() < self.context.theory.main).then_some(MethodId(name.0))
        };
        let (method, operands) = match (self.strategy.loops, call.callee(&self.context)) {
            (Loops::Unfold | Loops::Specialise | Loops::Skip | Loops::Inline | Loops::Run, _) => return None,
            (Loops::Expand, _) if self.decls.fgg().is_some() => return None,
            // A side that is in a method which returns is still in an operand of the call that never does.
            (Loops::Never, _) if tl_method().is_some_and(is_an_operand) => return None,
            (Loops::Expand, _) if self.is_function() => {
                (self.method?, self.next_operands(self.method?, call))
            }
            (_, None) => return Some(self.unfold_fg(goal)),
            (Loops::Expand, Some(callee)) => {
                let method = self
                    .decls
                    .method_lookup(self.decls[self.method?].spec.name, self.decls[callee].receiver)?;
                (method, self.next_operands(method, call))
            }
            (Loops::Never, Some(callee)) if is_an_operand(callee) => return Some(self.unfold_fg(goal)),
            (_, Some(callee)) => (callee, call.operands.to_vec()),
        };
        let guesses =
            [false, true].map(|exact| self.worker_lemma((method, &[]), &operands, application, exact, None));
        if matches!(self.strategy.loops, Loops::Fold | Loops::Never) {
            let gives = if self.strategy.loops == Loops::Never { Gives::Nothing } else { Gives::Result };
            // A continuation grows for ever and is never called, and an argument may only be taken apart.
            let careless = [0, 1, 2].map(|depth| Lemma {
                argument: Some(self.outline(application[1], depth)),
                ..guesses[0].clone()
            });
            let (number, _) = (careless.into_iter().filter(|_| gives == Gives::Nothing))
                .chain(guesses)
                .find_map(|lemma| self.propose(Lemma { gives: gives.clone(), ..lemma }))?;
            return self.both_return(goal, Rule::Fold(number), call).map(Ok);
        }
        let result = self.decls[method].spec.signature.result;
        let general = matches!(result, TypeId::INT | TypeId::STRING)
            .then(|| self.worker_lemma((method, &[]), &operands, application, false, Some(result)));
        let joined = general.iter().flat_map(|lemma| {
            combinations(result, 1 + self.decls[method].spec.signature.params.len(), lemma.accumulators.len())
                .into_iter()
                .map(|gives| Lemma { gives, ..lemma.clone() })
        });
        let mut is_in_step = false;
        for lemma in joined.chain(guesses).collect::<Vec<_>>() {
            // An operand that the worker does not hold is a sign that it is laps ahead.
            let is_held = |(at, ty): (usize, TypeId)| {
                self.decls.is_unit(ty) || held_parts(&lemma).iter().any(|path| path[0] == at)
            };
            if !self.operand_types(method).into_iter().enumerate().all(is_held) {
                continue;
            }
            is_in_step = true;
            let Some((number, _)) = self.propose(lemma) else { continue };
            let rule = if self.strategy.loops == Loops::Expand {
                Rule::Expand(Some(number))
            } else {
                Rule::Fold(number)
            };
            if self.closes(rule, goal, |search| format!("fold {} into its worker", search.show_call(call))) {
                return Some(Ok(Progress::Closed(true)));
            }
        }
        Some(if is_in_step { Err(LOOPS) } else { self.unfold_fg(goal) })
    }

    /// The constructors of `value`, down to this depth.
    fn outline(&mut self, value: Symbol<'a>, depth: usize) -> Shape {
        match self.context.parts(value) {
            Some((tag, parts)) if depth > 0 => {
                Shape::Data(tag, parts.iter().map(|&part| self.outline(part, depth - 1)).collect())
            }
            _ => Shape::Any,
        }
    }

    fn is_function(&self) -> bool {
        self.method.is_some_and(|method| Some(self.decls[method].receiver) == self.decls.functions)
    }

    /// Operands for the next lap of `method`, whose body is at `call`: that call's, or else this lap's.
    fn next_operands(&mut self, method: MethodId, call: Call) -> Vec<Value> {
        let mut given = call.operands.to_vec();
        let mut operands = Vec::new();
        for (own, ty) in self.operand_types(method).into_iter().enumerate() {
            // The first terms are the operands of the obligation.
            operands.push(
                given
                    .iter()
                    .position(|&v| self.context.terms.has_type(v, Type::of(ty)))
                    .map_or(own, |at| given.remove(at)),
            );
        }
        operands
    }

    /// The rule for a case in which an FG body stands in for TL's call.
    pub(super) fn beside_stand_in(&mut self, goal: &mut Goal<'a>) -> Choice {
        match (goal.case.fg().stop, goal.case.stand_in().ok_or(LOOPS)?.stop) {
            (Stop::Panic, Stop::Panic) => self.done(goal),
            (_, Stop::Value(_)) if self.step(Rule::Resume, goal) => Ok(Progress::GoOn),
            (Stop::Whether(v) | Stop::WhichType(v), _) => self.split(Rule::Split(Side::Fg), goal, v),
            (_, Stop::Whether(v) | Stop::WhichType(v)) => self.split(Rule::Split(Side::Tl), goal, v),
            (Stop::Call, Stop::Call) if self.step(Rule::Pair, goal) => {
                let result = goal.case.fg().stack.last().map_or(Symbol::Any, Symbol::Bare);
                self.note(|search| {
                    format!("FG and the stand-in make the same call, for {}", search.show(result))
                });
                Ok(Progress::GoOn)
            }
            (Stop::Call, _) => self.unfold_fg(goal),
            _ => Err(LOOPS),
        }
    }

    /// Where the calls differ, tries to finish with a stand-in for TL's, or without FG's.
    pub(super) fn closes_otherwise(&mut self, goal: &Goal<'a>) -> bool {
        let Ok(call) = goal.case.fg_call(&self.context) else { return false };
        let lemmas = self.known_lemmas().into_iter().map(Some);
        match self.strategy.loops {
            Loops::Expand => lemmas.chain([None]).any(|lemma| {
                self.closes(Rule::Expand(lemma), goal, |_| "its FG body stands in for TL's call".into())
            }),
            Loops::Skip => self.closes(Rule::Skip, goal, |search| {
                format!("skip {}, which always returns", search.show_call(call))
            }),
            _ => false,
        }
    }
}
