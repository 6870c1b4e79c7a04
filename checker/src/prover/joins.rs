//! Cuts and merges: the rules that join cases again, so that they add and do not multiply.

use featherstep_machines::Language;
use featherstep_machines::fg::{self, TypeId};

use super::machine::{Pause, Thread};
use super::search::{Case, Search, waiting};
use super::values::{Form, Sym};
use crate::kernel::proof::certificate::{Exit, Rule};

impl<'a> Search<'a, '_> {
    /// Proves `inner` by way of `rule`, or leaves the attempt as it was.
    fn try_rule(&mut self, rule: Rule, heading: impl FnOnce(&mut Self) -> String, inner: Case<'a>) -> bool {
        let before = (self.attempt.rules.len(), self.attempt.lines.len(), self.attempt.cases);
        self.attempt.rules.push(rule);
        self.note(heading);
        self.tentative += 1;
        let proved = self.below(inner);
        self.tentative -= 1;
        if !proved {
            self.attempt.rules.truncate(before.0);
            self.attempt.lines.truncate(before.1);
            self.attempt.cases = before.2;
        }
        self.attempt.had_choice |= proved;
        proved
    }

    /// TL's waiting node against `fg`, in a case of their own.
    fn inner_case(&mut self, case: &Case<'a>, ty: TypeId, fg: Thread, exit: Exit) -> Case<'a> {
        self.fuel -= case.tl.size() + case.calls.len() as i64 / 8;
        let tl = case.tl.focus(self.target.code[waiting(self.target, &case.tl)].arity());
        let exit = exit.map(|level| case.tl.env()[level as usize]);
        Case {
            exit,
            calls: case.calls.clone(),
            splits: case.splits,
            entered: case.entered.clone(),
            ..Case::new(ty, fg, tl)
        }
    }

    /// TL's waiting node delivers what is related to `value`.
    fn deliver(&mut self, case: &mut Case, value: Sym, ty: TypeId, exit: Exit) {
        let (target, result) = (self.target, self.represent(value, ty));
        let arity = target.code[waiting(target, &case.tl)].arity();
        match exit.map(|level| case.tl.env()[level as usize]) {
            None => case.tl.give(arity, result),
            Some(closure) => {
                case.tl.jump(arity, target.moves().redex(target.probe), &[]);
                case.tl.operands.extend([closure, result]);
            }
        }
    }

    /// The ways for TL's waiting node to deliver that leave something to share: to a frame, or to one
    /// of the newest closures other than the case's own exit.
    fn exits(&self, case: &Case) -> Vec<Exit> {
        let env = case.tl.env();
        let is_closure =
            |&level: &usize| matches!(self[env[level]], Form::Closure(..)) && Some(env[level]) != case.exit;
        let closures =
            (0..env.len()).rev().take(256).filter(is_closure).take(2).map(|level| Some(level as u32));
        (!case.tl.frames.is_empty())
            .then_some(None)
            .into_iter()
            .chain(closures)
            .filter(|_| self.strategy.joins)
            .collect()
    }

    /// Joins the two arms of a condition, so that the rest of the body is proved once.
    pub fn cut(&mut self, case: &mut Case<'a>) -> bool {
        let node = waiting(self.source, &case.fg);
        let (ty, arity) = (self.source.typed(node).ty, self.source.code[node].arity());
        if case.fg.frames.is_empty()
            || self.source.code[node].op != fg::Op::If
            || case.fg.printed != case.tl.printed
        {
            return false;
        }
        self.exits(case).into_iter().any(|exit| {
            let inner = self.inner_case(case, ty, case.fg.focus(arity), exit);
            let proved =
                self.try_rule(Rule::Cut(exit), |search| format!("cut: {}", search.snippet(node)), inner);
            if proved {
                let result = self.result(ty);
                self.note(|search| format!("both go on with its value, {}", search.show(result)));
                self.same_output(case);
                case.is_absurd = self.types(result).is_empty();
                case.fg.give(arity, result);
                self.deliver(case, result, ty, exit);
            }
            proved
        })
    }

    /// Joins the clauses of a `case` that only builds a dictionary for `value`.
    pub fn merge(&mut self, case: &mut Case<'a>, value: Sym) -> bool {
        if self.covered(value, waiting(self.target, &case.tl)).len() < self.types(value).len() {
            return false;
        }
        self.exits(case).into_iter().any(|exit| {
            let mut fg = Thread::default();
            fg.operands.push(value);
            let mut inner = self.inner_case(case, case.ty, fg, exit);
            let Some(ty) = self.first_clause_type(inner.clone(), value) else { return false };
            inner.ty = ty;
            let heading = |search: &mut Self| {
                format!("merge: TL gives {} a dictionary for {}", search.show(value), search.decls.name(ty))
            };
            let proved = self.try_rule(Rule::Merge(ty, exit), heading, inner);
            if proved {
                self.deliver(case, value, ty, exit);
            }
            proved
        })
    }

    /// The interface at which the first clause delivers `value`, if it does.
    fn first_clause_type(&mut self, mut case: Case<'a>, value: Sym) -> Option<TypeId> {
        let (outer, first) = (self.known.clone(), self.types(value)[0]);
        self.known.types.insert(value, [first].into());
        let result = (0..8).find_map(|_| match self.run_tl(&mut case.tl) {
            Pause::Value(result) => Some(case.exit.is_none().then_some(result)),
            Pause::Call(_) if case.exit == Some(case.application()[0]) => Some(Some(case.application()[1])),
            Pause::Call(_) if self.enter_tl(&mut case) => None,
            _ => Some(None),
        });
        let ty = result
            .flatten()
            .and_then(|result| self.type_named_by(result).filter(|&ty| self.represents(ty, result, value)));
        self.known = outer;
        ty.filter(|&ty| self.decls.is_interface(ty))
    }
}
