//! Which rule to try in a case.

use std::rc::Rc;

use featherstep_kernel::proof::certificate::{Exit, Rule, Shape};
use featherstep_kernel::proof::evaluate::Stop;
use featherstep_kernel::proof::rules::{Call, Case, apply};
use featherstep_kernel::proof::symbols::Symbol;
use featherstep_kernel::proof::terms::Value;
use featherstep_languages::fg::{self, TypeId};
use featherstep_languages::layout::Callee;
use featherstep_languages::records::tape::Side;
use featherstep_languages::tl;
use featherstep_languages::values::code::NodeId;
use featherstep_languages::values::names::Name;

use super::search::{Choice, Goal, LOOPS, Loops, Progress, Search};

/// How often a case may enter one body with a split in between: in FG or beside a call there, in TL, and
/// while the other side has a call that it could enter instead.
const ENTRIES: (u32, u32, u32) = (6, 200, 2);
/// The functions that TL may enter on one path under [`Loops::Run`].
const RUN: u32 = 1000;

/// Whether `function` is known code that stands for no method.
fn is_helper(function: Symbol) -> bool {
    matches!(function, Symbol::Closure(..) | Symbol::Method(_))
}

/// Whether a lambda only takes its argument apart, and then waits for another.
pub(super) fn is_curried(target: &tl::Program, lambda: NodeId) -> bool {
    let mut body = target.code.branches(lambda)[0].node;
    while let [only] = target.clauses(body) {
        body = only.body;
    }
    matches!(target.code[body].op, tl::Op::Lambda(_))
}

impl<'a> Search<'a, '_> {
    pub(super) fn choose_rule(&mut self, goal: &mut Goal<'a>) -> Choice {
        let fg = goal.case.fg().stop;
        let tl = goal.case.tl().stop;
        let result = goal.case.tl_result(&self.context);
        let function = goal.case.tl_call(&self.context).ok().filter(|_| result.is_none()).map(|call| call[0]);
        if goal.case.tl().awaits_arguments() {
            return match tl {
                Stop::Call if self.may_enter_tl(goal, ENTRIES.0) => self.unfold_tl(goal),
                Stop::WhichType(v) | Stop::Whether(v) => self.split(Rule::Split(Side::Tl), goal, v),
                _ => Err("on its receiver alone, the function is not seen to reach a value with no effect"),
            };
        }
        if goal.case.stand_in().is_some() {
            return self.beside_stand_in(goal);
        }
        match (fg, tl, function) {
            (Stop::Panic, Stop::Panic, _) => self.done(goal),
            (Stop::Value(_), ..) if result.is_some() => self.done(goal),
            (Stop::Print(text), Stop::Print(_), _) if self.step(Rule::Print, goal) => {
                self.note(|search| format!("both print {}", search.show(Symbol::Bare(text))));
                Ok(Progress::GoOn)
            }
            (Stop::Call, ..) if self.strategy.loops == Loops::Run && self.has_no_receiver(goal) => {
                let call = goal.case.fg_call(&self.context)?;
                self.split(Rule::Split(Side::Fg), goal, call.operands[0])
            }
            (.., Some(function))
                if self.strategy.loops == Loops::Run
                    && goal.run < RUN
                    && self.lambda_of(function).is_some() =>
            {
                self.run_on(goal, function)
            }
            (_, Stop::Stuck, _) => Err("TL looks inside a value that is not seen to allow it"),
            // A method that never returns may not need related arguments, so it is a worker like any other.
            (Stop::Call, _, Some(function @ Symbol::Method(_))) if self.strategy.loops == Loops::Never => {
                self.both_call(goal, function)
            }
            (.., Some(Symbol::Entry(..) | Symbol::Related(_) | Symbol::Method(_) | Symbol::Held(_)))
                if self.step(Rule::Hold, goal) =>
            {
                Ok(Progress::GoOn)
            }
            // Cast forgets the value, so the last strategy unfolds the function instead.
            (.., Some(Symbol::Method(_)))
                if self.context.has_representations()
                    && (self.strategy.joins || self.strategy.loops != Loops::Inline)
                    && let Some(progress) = self.cast(goal) =>
            {
                Ok(progress)
            }
            (Stop::Call, _, Some(function)) => self.both_call(goal, function),
            // An unrolled worker waits for FG to catch up.
            (Stop::Whether(v), _, Some(_))
                if self.strategy.loops == Loops::Accumulate && goal.parted.is_some() =>
            {
                self.split(Rule::Split(Side::Fg), goal, v)
            }
            (.., Some(function)) if is_helper(function) => self.unfold_tl(goal),
            (_, Stop::WhichType(v), _) if self.strategy.joins && self.select(goal, v) => Ok(Progress::GoOn),
            (_, Stop::WhichType(v), _) if self.merge(goal, v) => Ok(Progress::GoOn),
            (Stop::Whether(_), Stop::Whether(_), _) if self.cut(goal) => Ok(Progress::GoOn),
            // The sides take turns, so that a case with no instance is seen before it is split further.
            (Stop::Whether(_), Stop::Whether(v), _) if goal.is_fg_ahead => {
                self.split(Rule::Split(Side::Tl), goal, v)
            }
            (Stop::Whether(v), ..) => self.split(Rule::Split(Side::Fg), goal, v),
            (Stop::WhichType(_), ..)
                if !goal.case.facts().asserted.is_empty() && self.step(Rule::Repeat, goal) =>
            {
                self.note(|_| "FG repeats an assertion that has passed".into());
                Ok(Progress::GoOn)
            }
            (Stop::WhichType(v), ..) => {
                let to = goal
                    .case
                    .fg()
                    .waiting()
                    .map(|(node, _)| self.context.source.typed(node).ty)
                    .unwrap_or_default();
                let passing = self
                    .context
                    .terms
                    .types(v)
                    .iter()
                    .filter(|&&own| self.context.terms.is_inhabitant(own, to));
                self.divide(Side::Fg, passing.copied().collect(), goal, v)
            }
            (_, Stop::WhichType(v), _) => self.divide(Side::Tl, self.clause_types(&goal.case, v), goal, v),
            (_, Stop::Whether(v), _) => self.split(Rule::Split(Side::Tl), goal, v),
            (Stop::Call, ..) if self.recall(goal) => Ok(Progress::GoOn),
            (Stop::Call, ..) if self.closes_otherwise(goal) => Ok(Progress::Closed(true)),
            (Stop::Call, ..) => self.unfold_fg(goal),
            (.., Some(_)) => self.unfold_tl(goal),
            (Stop::Print(_), ..) | (_, Stop::Print(_), _) => Err("the outputs are not seen to be equal"),
            _ => Err("one side panics, and the other does not"),
        }
    }

    /// Cast, if the kernel accepts it.
    fn cast(&mut self, goal: &mut Goal<'a>) -> Option<Progress> {
        let mut remaining = self.try_rule(Rule::Cast, goal).ok()?;
        self.note(|_| "TL's function on a representation does as FG does".into());
        self.attempt.notes.cases += u64::from(remaining.is_empty());
        Some(remaining.pop().map_or(Progress::Closed(true), |next| {
            goal.case = next;
            Progress::GoOn
        }))
    }

    /// TL enters a known function. With joins, an assertion rather waits for FG to come to it too.
    fn run_on(&mut self, goal: &mut Goal<'a>, function: Symbol<'a>) -> Choice {
        let is_no_method =
            matches!(function, Symbol::Method(name) if name.index() >= self.context.theory.main);
        if self.strategy.joins && is_no_method && self.context.has_representations() {
            if let Some(progress) = self.cast(goal) {
                return Ok(progress);
            } else if goal.case.fg_call(&self.context).is_ok_and(|call| call.callee(&self.context).is_some())
            {
                return self.unfold_fg(goal);
            }
        }
        goal.run += 1;
        if self.step(Rule::Unfold(Side::Tl), goal) { Ok(Progress::GoOn) } else { Err(LOOPS) }
    }

    /// Whether the bounds rule out every type that the receiver of FG's call may have.
    fn has_no_receiver(&mut self, goal: &Goal<'a>) -> bool {
        let cases = apply(&mut self.context, &Rule::Split(Side::Fg), &goal.case);
        cases.is_ok_and(|cases| cases.iter().all(Case::is_closed))
    }

    /// Divide, or Split if the `chosen` types are all or none of those that `v` may have.
    fn divide(&mut self, side: Side, chosen: Vec<TypeId>, goal: &Goal<'a>, v: Value) -> Choice {
        // Only a single head is held against the bounds, which may rule out all that TL has no clause for.
        let has_bounds = side == Side::Tl && self.decls.fgg().is_some() && !self.strategy.joins;
        let is_partial = !has_bounds && (1..self.context.terms.types(v).len()).contains(&chosen.len());
        self.split(if is_partial { Rule::Divide(side, chosen) } else { Rule::Split(side) }, goal, v)
    }

    pub(super) fn done(&mut self, goal: &Goal<'a>) -> Choice {
        self.try_rule(Rule::Done, goal).or(Err("the results are not seen to be related"))?;
        self.close(|search| match goal.case.fg().stop {
            Stop::Value(value) => format!("both return {}", search.show(Symbol::Bare(value))),
            _ => "both panic".into(),
        });
        Ok(Progress::Closed(true))
    }

    fn both_call(&mut self, goal: &mut Goal<'a>, function: Symbol<'a>) -> Choice {
        let call = goal.case.fg_call(&self.context)?;
        // With evidence, TL enters helpers on its way to the same call.
        let is_behind = self.decls.fgg().is_some() && is_helper(function);
        let method = call.callee(&self.context);
        let entered = method.map(|method| goal.times_entered(Side::Fg, self.decls[method].body));
        if self.strategy.loops == Loops::Inline && entered == Some(None) {
            return self.unfold_fg(goal);
        }
        let mut rules = [Rule::Match].into_iter().chain(self.known_lemmas().into_iter().map(Rule::Fold));
        if let Some(progress) = rules.find_map(|rule| self.both_return(goal, rule, call)) {
            return Ok(progress);
        } else if !is_behind && self.recall(goal) {
            return Ok(Progress::GoOn);
        }
        if self.strategy.loops == Loops::Specialise
            && let Some(choice) = self.at_specialised_worker(goal, call)
        {
            return choice;
        }
        // A worker that takes its operand apart is a lap ahead once it has been entered.
        let is_at_once = (self.strategy.loops, self.strategy.first) == (Loops::Accumulate, Side::Tl)
            && matches!(function, Symbol::Method(name) if name.index() >= self.context.theory.main);
        let is_worker = self.lambda_of(function).filter(|_| is_helper(function)).is_some_and(|lambda| {
            (is_at_once || goal.times_entered(Side::Tl, lambda).is_some())
                && !is_curried(self.context.target, lambda)
        });
        if is_helper(function) && !is_worker && !self.is_whole_call(function) {
            return self.unfold_tl(goal);
        }
        self.attempt.had_choice = true;
        self.attempt.met_own_loop = self.attempt.met_own_loop || self.is_own_loop(function);
        goal.parted.get_or_insert_with(|| Rc::new(goal.case.clone()));
        if self.closes_otherwise(goal) {
            return Ok(Progress::Closed(true));
        } else if is_worker {
            // A stated lemma is about one of the receiver's types.
            let waits = method.is_none() && self.guesses.stated > 0;
            let choice = if waits { Some(self.unfold_fg(goal)) } else { self.at_worker(goal, call) };
            return choice.unwrap_or_else(|| {
                if self.may_enter_tl(goal, 2 * ENTRIES.0) { self.unfold_tl(goal) } else { Err(LOOPS) }
            });
        }
        let fg_is_fresh = entered.is_some_and(|times| times <= Some(ENTRIES.2));
        let tl_goes_first = match self.strategy.first {
            Side::Fg => !fg_is_fresh && self.may_enter_tl(goal, ENTRIES.0),
            Side::Tl => self.may_enter_tl(goal, ENTRIES.2),
        };
        if tl_goes_first || matches!(function, Symbol::Entry(..) | Symbol::Related(_)) {
            self.unfold_tl(goal)
        } else {
            self.unfold_fg(goal)
        }
    }

    /// Match or Fold, if the kernel accepts it.
    pub(super) fn both_return(
        &mut self,
        goal: &mut Goal<'a>,
        rule: Rule,
        call: Call<'a>,
    ) -> Option<Progress> {
        let verb = if rule == Rule::Match { "match" } else { "fold" };
        let Some(case) = self.try_rule(rule, goal).ok()?.pop() else {
            self.close(|search| format!("neither {} nor its worker returns", search.show_call(call)));
            return Some(Progress::Closed(true));
        };
        (goal.case, goal.parted, goal.lapped) = (case, None, None);
        let result = goal.case.fg().stack.last().map_or(Symbol::Any, Symbol::Bare);
        self.note(|search| format!("{verb} {} = {}", search.show(result), search.show_call(call)));
        if self.notes_calls {
            let scenario = self.scenario(Some(call.operands[0]));
            self.attempt.notes.scenarios.push(scenario);
        }
        Some(Progress::GoOn)
    }

    fn recall(&mut self, goal: &mut Goal<'a>) -> bool {
        let (Ok(call), calls) = (goal.case.fg_call(&self.context), goal.case.calls()) else { return false };
        self.context.terms.spend(calls.len() / 8);
        let Some(back) =
            calls.newest_first().position(|(earlier, _)| call.is_same(&mut self.context, earlier))
        else {
            return false;
        };
        let is_recalled = self.step(Rule::Recall(calls.len() - 1 - back), goal);
        if let Some(result) = goal.case.fg().stack.last().map(Symbol::Bare).filter(|_| is_recalled) {
            self.note(|search| format!("FG repeats the call that gave {}", search.show(result)));
        }
        is_recalled
    }

    pub(super) fn unfold_fg(&mut self, goal: &mut Goal<'a>) -> Choice {
        self.attempt.had_choice = true;
        goal.parted.get_or_insert_with(|| Rc::new(goal.case.clone()));
        let call = goal.case.fg_call(&self.context)?;
        let Some(method) = call.callee(&self.context) else {
            return self.split(Rule::Split(Side::Fg), goal, call.operands[0]);
        };
        let body = self.decls[method].body;
        if goal.times_entered(Side::Fg, body) > Some(ENTRIES.0) || !self.step(Rule::Unfold(Side::Fg), goal) {
            return Err(LOOPS);
        }
        self.note(|search| format!("unfold {} in FG", search.show_call(call)));
        goal.enter(Side::Fg, body);
        Ok(Progress::GoOn)
    }

    fn unfold_tl(&mut self, goal: &mut Goal<'a>) -> Choice {
        let [function, _] = goal.case.tl_call(&self.context)?;
        if !is_helper(function) {
            goal.parted.get_or_insert_with(|| Rc::new(goal.case.clone()));
        }
        if self.lambda_of(function).is_some_and(|lambda| goal.times_entered(Side::Tl, lambda) > Some(0)) {
            goal.lapped.get_or_insert_with(|| Rc::new(goal.case.clone()));
        }
        let limit = match self.lambda_of(function) {
            _ if !is_helper(function) => ENTRIES.0,
            // It only waits for more, so no loop goes round it alone. A long body may give it evidence often.
            Some(lambda) if is_curried(self.context.target, lambda) => u32::MAX,
            _ => ENTRIES.1,
        };
        match (function, self.lambda_of(function)) {
            (Symbol::Entry(of, _), _) if self.context.terms.type_of(of).is_none() => {
                self.split(Rule::Split(Side::Tl), goal, of)
            }
            (Symbol::Entry(..) | Symbol::Related(_), _) => {
                Err("TL gives a dictionary's entry a receiver that is not seen to be related")
            }
            (_, Some(lambda))
                if self.may_enter_tl(goal, limit) && self.step(Rule::Unfold(Side::Tl), goal) =>
            {
                if let Symbol::Method(_) | Symbol::Held(_) = function {
                    self.note(|search| format!("unfold {} in TL", search.show(function)));
                }
                goal.enter(Side::Tl, lambda);
                Ok(Progress::GoOn)
            }
            _ => Err(LOOPS),
        }
    }

    /// Whether `function` is an `m@T` whose call is one application, so that it is never held.
    fn is_whole_call(&self, function: Symbol) -> bool {
        let Symbol::Method(name) = function else { return false };
        let method = self.decls.methods.get(name.index());
        method.is_some_and(|method| {
            self.decls.applications(Callee::Method, method.spec.signature.params.len()).len() == 1
        })
    }

    pub(super) fn lambda_of(&self, function: Symbol) -> Option<NodeId> {
        match function {
            Symbol::Closure(lambda, _) => Some(lambda),
            Symbol::Method(name) => self.context.target.definition(name),
            Symbol::Held(held) => self.lambda_of(held.function),
            _ => None,
        }
    }

    /// The lambda that TL has entered in an obligation's first case.
    pub(super) fn start(&self, obligation: usize) -> Option<NodeId> {
        match self.context.theory.lemma(obligation).as_ref().map(|lemma| &lemma.function) {
            Some(&Shape::Closure(lambda, _)) => Some(lambda),
            Some(&Shape::Method(name)) => self.context.target.definition(name),
            _ => self.context.target.definition(Name(self.method?.0)),
        }
    }

    fn may_enter_tl(&self, goal: &Goal<'a>, limit: u32) -> bool {
        let lambda = goal.case.tl_call(&self.context).ok().and_then(|call| self.lambda_of(call[0]));
        lambda.is_some_and(|lambda| goal.times_entered(Side::Tl, lambda) <= Some(limit))
    }

    /// The types of `v` for which TL's waiting `case` has a clause.
    fn clause_types(&self, case: &Case, v: Value) -> Vec<TypeId> {
        let mut covered: Vec<_> =
            case.tl().waiting().iter().flat_map(|&(node, _)| self.context.covered(v, node)).collect();
        covered.sort_unstable();
        covered
    }

    /// The ways for TL's waiting node to deliver that leave something to share: to its context, or to
    /// one of the newest closures.
    fn exits(&self, case: &Case<'a>) -> Vec<Option<Exit>> {
        let Some((at, env)) = case.tl().waiting().filter(|_| self.strategy.joins) else { return Vec::new() };
        let variables = env.newest_first().zip((0..env.len()).rev()).take(256);
        let closures = variables.filter(|(value, _)| matches!(value, Symbol::Closure(..)));
        let context = (case.tl().tasks.len() > 1).then_some(None);
        context.into_iter().chain(closures.take(2).map(|(_, level)| Some(Exit { at, level }))).collect()
    }

    /// Joins the two arms of a condition, so that the rest of the body is proved once.
    fn cut(&mut self, goal: &mut Goal<'a>) -> bool {
        let Some((node, _)) = goal.case.fg().waiting().filter(|_| goal.case.fg().tasks.len() > 1) else {
            return false;
        };
        let exits =
            if self.context.source.code[node].op == fg::Op::If { self.exits(&goal.case) } else { Vec::new() };
        let is_cut = exits
            .into_iter()
            .any(|exit| self.join(Rule::Cut(exit), goal, |search| format!("cut: {}", search.snippet(node))));
        if let Some(result) = goal.case.fg().stack.last().map(Symbol::Bare).filter(|_| is_cut) {
            self.note(|search| format!("both go on with its value, {}", search.show(result)));
        }
        is_cut
    }

    /// Joins the clauses of a `case` that only picks a method for `v`. Its first clause says which.
    fn select(&mut self, goal: &mut Goal<'a>, v: Value) -> bool {
        let (target, Some((case, _))) = (self.context.target, goal.case.tl().waiting()) else { return false };
        let Some(mut node) = target.clauses(case).first().map(|clause| clause.body) else { return false };
        while let [only] = target.clauses(node) {
            node = only.body;
        }
        if target.code[node].op == tl::Op::Construct(tl::tuple(2)) {
            node = target.code.operands(node)[1].node;
        }
        let names: Vec<_> = match (target.code[node].op, self.context.terms.types(v).first()) {
            (tl::Op::Construct(tag), _) if let tl::Sort::Method(name) = tl::Sort::of(tag) => {
                self.decls.methods.get(name.index()).map(|method| method.spec.name).into_iter().collect()
            }
            (tl::Op::Var(_), Some(&own)) if self.decls.layout().applies_tag() => {
                self.decls[own].specs.iter().map(|spec| spec.name).collect()
            }
            _ => Vec::new(),
        };
        let selected = names.into_iter().find(|&name| self.step(Rule::Select(name), goal));
        if let Some(name) = selected {
            self.attempt.had_choice = true;
            self.note(|search| format!("TL picks {}", search.show(Symbol::Entry(v, name))));
        }
        selected.is_some()
    }

    /// Joins the clauses of a `case` that only builds a dictionary for `v`.
    fn merge(&mut self, goal: &mut Goal<'a>, v: Value) -> bool {
        self.clause_types(&goal.case, v).len() == self.context.terms.types(v).len()
            && self.exits(&goal.case).into_iter().any(|exit| {
                let ty = self.first_clause_type(&goal.case, v, exit);
                self.context.terms.facts = goal.case.facts().clone();
                ty.is_some_and(|ty| {
                    self.join(Rule::Merge(ty, exit), goal, |search| {
                        format!(
                            "merge: TL gives {} a dictionary for {}",
                            search.show(Symbol::Bare(v)),
                            search.decls.name(ty)
                        )
                    })
                })
            })
    }

    /// The interface at which the first clause delivers `v`, if it does.
    fn first_clause_type(&mut self, outer: &Case<'a>, v: Value, exit: Option<Exit>) -> Option<TypeId> {
        let types = self.context.terms.types(v).clone();
        let first = types[0];
        let mut case = outer.clone();
        for rule in [Rule::Divide(Side::Tl, vec![first]), Rule::Merge(first, exit)] {
            case = apply(&mut self.context, &rule, &case).ok()?.swap_remove(0);
        }
        for _ in 0..8 {
            case.advance(&mut self.context).ok()?;
            if let Some(result) = case.tl_result(&self.context) {
                let decls = self.decls;
                let shown = self.context.constructor_of(result).filter(|&ty| decls.is_interface(ty));
                // If the value does not show its interface, any will do that `v` has whatever its type is.
                let others = decls.type_ids().filter(|&ty| {
                    (shown.is_none() && decls.fgg().is_none() && decls.is_interface(ty))
                        && types.iter().all(|&own| self.context.terms.is_inhabitant(own, ty))
                });
                let interfaces: Vec<_> = shown.into_iter().chain(others).collect();
                // With guessed lemmas any table of the right length fits, so those come last.
                return [Self::read_unaided, Self::read].into_iter().find_map(|read| {
                    interfaces
                        .iter()
                        .copied()
                        .find(|&ty| read(self, ty, result).is_some_and(|found| self.context.equal(found, v)))
                });
            }
            case = apply(&mut self.context, &Rule::Unfold(Side::Tl), &case).ok()?.pop()?;
        }
        None
    }
}
