//! The rules of docs/proofs.md. Each takes a case in which both sides have stopped, and returns the
//! cases that remain to be shown, or the premise that fails.

use featherstep_machines::fg::TypeId;
use featherstep_machines::prim::Literal;
use featherstep_machines::tape::Side;
use featherstep_machines::tl;

use super::cases::{Call, Case, Premise, require};
use super::certificate::{Exit, Refusal, Rule};
use super::evaluate::{Run, Stop, Task};
use super::terms::{Env, Held, Kernel, Term, Val, Value};

pub(super) type Remaining<'a> = Result<Vec<Case<'a>>, Premise>;

impl<'a> Kernel<'a> {
    /// `case` must have been advanced. A rule that is refused changes nothing.
    pub fn apply(&mut self, rule: &Rule, case: &Case<'a>) -> Result<Vec<Case<'a>>, Refusal> {
        let (assumed, case) = (self.assumed.len(), case.clone());
        // Solve: the rule may also take two scalars for equal if no solution of the conditions has them differ.
        let (solves, rule) = if let Rule::Solve(rule) = rule { (true, &**rule) } else { (false, rule) };
        self.solves = solves;
        self.facts = case.facts.clone();
        self.spend(4);
        let assumes_nothing = matches!(
            rule,
            Rule::Absurd | Rule::Split(Side::Tl) | Rule::Divide(Side::Tl, _) | Rule::Unfold(Side::Tl)
        );
        let remaining = match *rule {
            _ if case.tl.awaits_arguments() && !assumes_nothing => {
                Err("a function that has taken its receiver")
            }
            Rule::Cut(_) | Rule::Merge(..) if case.suspended.is_some() => Err("no stand-in"),
            Rule::Done => self.done(case),
            Rule::Split(side) => self.split(case, side),
            Rule::Divide(side, ref chosen) => self.divide(case, side, chosen),
            Rule::Unfold(side) => self.unfold(case, side),
            Rule::Hold => self.hold(case),
            Rule::Match => self.match_calls(case),
            Rule::Recall(number) => self.recall(case, number),
            Rule::Fold(obligation) => self.fold(case, obligation),
            Rule::Cut(exit) => self.cut(case, exit),
            Rule::Merge(ty, exit) => self.merge(case, ty, exit),
            Rule::Absurd => self.absurd(),
            Rule::Endless => self.endless(case),
            Rule::Solve(_) => Err("another rule"),
            Rule::Expand(obligation) => self.expand(case, obligation),
            Rule::Pair => self.pair(case),
            Rule::Resume => self.resume(case),
            Rule::Skip => self.skip(case),
        };
        self.solves = false;
        remaining.map_err(|premise| {
            self.assumed.truncate(assumed);
            Refusal { rule: rule.name(), premise }
        })
    }

    /// Done: related values, or a panic on both sides, after the same output.
    fn done(&mut self, mut case: Case<'a>) -> Remaining<'a> {
        Self::is_ahead(&case)?;
        match (case.fg.stop, self.tl_result(&case)) {
            (Stop::Value(Val::Plain(v)), Some(result)) => {
                let (v, ty) = case
                    .promise
                    .as_ref()
                    .map_or(Ok((v, case.ty)), |promise| self.promised(promise, (v, case.ty)))?;
                require(self.is_related(ty, v, result), "related values")?
            }
            _ => require(
                matches!((case.fg.stop, case.tl.stop), (Stop::Panic, Stop::Panic)),
                "two values or two panics",
            )?,
        }
        self.same_output(&mut case).map(|()| Vec::new())
    }

    /// What TL returns, or if the case has an exit, what it passes to that as the last thing it does.
    pub fn tl_result(&self, case: &Case<'a>) -> Option<Val<'a>> {
        match (case.tl.stop, case.exit, self.tl_call(case)) {
            (Stop::Value(result), None, _) if case.suspended.is_none() => Some(result),
            (_, Some(exit), Ok([function, result]))
                if case.tl.tasks.len() == 1 && exit.is_closure(function) =>
            {
                Some(result)
            }
            _ => None,
        }
    }

    /// Absurd: the conditions have a refutation, so the case has no instance.
    fn absurd(&mut self) -> Remaining<'a> {
        require(self.is_refuted(None), "a refutation of the conditions").map(|()| Vec::new())
    }

    /// Endless: a call that the case takes to have returned never does, so the case has no instance.
    fn endless(&mut self, case: Case<'a>) -> Remaining<'a> {
        self.spend(case.calls.len() / 8);
        let mut callees = case.calls.newest_first().filter_map(|(call, _)| self.callee(call));
        let is_endless = callees.any(|method| self.theory.effects.never_returns(self.source, method));
        require(is_endless, "an earlier call that never returns").map(|()| Vec::new())
    }

    /// Split: a case for each answer to a condition, or for each inhabited type of a value.
    fn split(&mut self, case: Case<'a>, side: Side) -> Remaining<'a> {
        if let Stop::Whether(condition) = case.stop(side) {
            return Ok([true, false].map(|truth| self.supposing(&case, condition, truth)).into());
        }
        let v = self.unsettled(&case, side)?;
        Ok(self.types(v).clone().iter().map(|&ty| self.narrowing(&case, v, &[ty])).collect())
    }

    /// Divide: the value has one of the chosen types, or one of its others.
    fn divide(&mut self, case: Case<'a>, side: Side, chosen: &[TypeId]) -> Remaining<'a> {
        let v = self.unsettled(&case, side)?;
        let (these, others): (Vec<_>, Vec<_>) =
            self.types(v).iter().partition(|ty| chosen.binary_search(ty).is_ok());
        require(!these.is_empty() && !others.is_empty(), "a type on each side")?;
        Ok(vec![self.narrowing(&case, v, &these), self.narrowing(&case, v, &others)])
    }

    /// The value whose type a side must know to go on.
    pub fn unsettled(&self, case: &Case<'a>, side: Side) -> Result<Value, Premise> {
        match (side, case.stop(side), self.tl_call(case)) {
            (_, Stop::WhichType(v), _) | (Side::Tl, _, Ok([Val::Entry(v, _), _])) => Ok(v),
            (Side::Fg, Stop::Call, _) => Ok(self.fg_call(case)?.operands[0]),
            _ => Err("a side that waits on a question"),
        }
    }

    /// Unfold: a side takes the step into the body of a known function.
    fn unfold(&mut self, mut case: Case<'a>, side: Side) -> Remaining<'a> {
        if side == Side::Tl {
            self.tl_call(&case)?;
            self.enter(&mut case.tl)?;
        } else {
            let call = self.fg_call(&case)?;
            let body = self.decls[self.callee(call).ok_or("a receiver of known type")?].body;
            let env = Env::default().with(self.arena, call.operands.iter().map(|&v| Val::Plain(v)));
            case.fg.finish_task(call.operands.len());
            case.fg.steps += 1;
            case.fg.tasks.push(self.arena, Task::Eval(body, env));
        }
        Ok(vec![case])
    }

    /// Hold: by red-rel-method, a related function reaches a value on a related receiver.
    fn hold(&mut self, mut case: Case<'a>) -> Remaining<'a> {
        let [function, receiver] = self.tl_call(&case)?;
        let held = self.held(function, receiver)?;
        case.tl.give(self.arena, 2, held);
        Ok(vec![case])
    }

    fn held(&mut self, function: Val<'a>, receiver: Val<'a>) -> Result<Val<'a>, Premise> {
        let (method, value) = match (function, receiver) {
            (Val::Entry(of, name), Val::Inner(v)) if of == v => (name, Some(v)),
            (Val::Entry(of, name), _) => {
                (name, self.type_of(of).and_then(|own| self.decode_like(own, receiver, of)))
            }
            (Val::Method(name), _)
                if self.instances.is_none()
                    && name.index() < self.theory.main
                    && self.assume(name.index()) =>
            {
                let method = &self.decls.methods[name.index()];
                (method.spec.name, self.decode(method.receiver, receiver))
            }
            _ => return Err("an entry or an m@T"),
        };
        let value = value.ok_or("a related receiver")?;
        Ok(Val::Held(self.arena.alloc(Held { function, receiver, method, value })))
    }

    /// Match: FG calls m, and TL applies a held m, with that receiver, to related arguments.
    fn match_calls(&mut self, mut case: Case<'a>) -> Remaining<'a> {
        let (call, [function, tuple]) = (self.fg_call(&case)?, self.tl_call(&case)?);
        let receiver = match function {
            Val::Held(held) => {
                require(held.method == self.base(call.name), "the same method").map(|()| held.value)?
            }
            _ => self.awaits_arguments_of(call, function).ok_or("a held function")?,
        };
        require(self.equal(receiver, call.operands[0]), "the same receiver")?;
        let items = self.open(tuple).filter(|&(tag, items)| tag == tl::tuple(items.len()));
        let (arguments, evidence) = items
            .and_then(|(_, items)| items.split_at_checked(call.signature.params.len()))
            .ok_or("related arguments")?;
        require(self.is_own_evidence(call, evidence), "related arguments")?;
        for ((&argument, &v), &ty) in
            arguments.iter().zip(&call.operands[1..]).zip(call.signature.params.iter())
        {
            require(self.is_related(ty, v, argument), "related arguments")?;
        }
        let result = self.fg_returns(&mut case, call)?;
        case.tl.give(self.arena, 2, self.image(result, call.signature.result));
        Ok(vec![case])
    }

    /// Recall: FG repeats a call that has returned, and that prints nothing.
    fn recall(&mut self, mut case: Case<'a>, number: usize) -> Remaining<'a> {
        let (call, (earlier, result)) =
            (self.fg_call(&case)?, case.calls.get(number).ok_or("an earlier call")?);
        require(self.is_same_call(call, earlier), "the same call")?;
        require(!self.theory.effects.may_print(self.source, call.name), "a call that prints nothing")?;
        case.fg.give(self.arena, call.operands.len(), Val::Plain(result));
        Ok(vec![case])
    }

    pub fn is_same_call(&mut self, a: Call, b: Call) -> bool {
        (a.name, a.operands.len()) == (b.name, b.operands.len())
            && a.operands.iter().zip(b.operands).all(|(&x, &y)| self.equal(x, y))
    }

    /// Two related calls both panic, both diverge, or both return. Only the last goes on, with this result in FG.
    pub(super) fn fg_returns(&mut self, case: &mut Case<'a>, call: Call<'a>) -> Result<Value, Premise> {
        self.same_output(case)?;
        let result = self.unknown_in(case, call.signature.result);
        case.calls.push(self.arena, (call, result));
        case.fg.give(self.arena, call.operands.len(), Val::Plain(result));
        Ok(result)
    }

    /// Cut: the two waiting expressions are related, and the rest is for any related results.
    fn cut(&mut self, mut case: Case<'a>, exit: Exit) -> Remaining<'a> {
        let waits = |stop| matches!(stop, Stop::WhichType(_) | Stop::Whether(_));
        require(waits(case.fg.stop) && waits(case.tl.stop), "both sides waiting on a question")?;
        self.same_output(&mut case)?;
        let node = case.fg.waiting().ok_or("FG in an expression")?.0;
        let (ty, arity) = (self.source.typed(node).ty, self.source.code[node].arity());
        let inner = self.inner_case(&case, ty, self.focus(&case.fg, arity), exit)?;
        let result = self.unknown_in(&mut case, ty);
        case.fg.give(self.arena, arity, Val::Plain(result));
        self.deliver(&mut case, &inner, result);
        Ok(vec![inner, case])
    }

    /// Merge: a Cut whose FG side is the very value that TL waits on.
    fn merge(&mut self, mut case: Case<'a>, ty: TypeId, exit: Exit) -> Remaining<'a> {
        let Stop::WhichType(v) = case.tl.stop else { return Err("TL waiting on a value's type") };
        require(ty.index() < self.decls.types.len() && self.has_type(v, ty), "a type that the value has")?;
        let inner = self.inner_case(&case, ty, self.run(&[], &[Val::Plain(v)]), exit)?;
        self.deliver(&mut case, &inner, v);
        Ok(vec![inner, case])
    }

    /// The case that relates `fg` to TL's waiting expression, without its context.
    fn inner_case(&self, outer: &Case<'a>, ty: TypeId, fg: Run<'a>, exit: Exit) -> Result<Case<'a>, Premise> {
        let (node, env) = outer.tl.waiting().ok_or("TL in an expression")?;
        let mut inner = Case::new(ty, fg, self.focus(&outer.tl, self.target.code[node].arity()));
        (inner.facts, inner.calls) = (outer.facts.clone(), outer.calls);
        if let Some(level) = exit {
            inner.exit = Some(env.get(level as usize).ok_or("an exit in scope")?);
        }
        Ok(inner)
    }

    /// TL goes on as `inner` says that its waiting expression ends: with a value related to `result`,
    /// or with the exit applied to one.
    fn deliver(&self, outer: &mut Case<'a>, inner: &Case<'a>, result: Value) {
        let (operands, image) = (inner.tl.stack.len(), self.image(result, inner.ty));
        match inner.exit {
            None => outer.tl.give(self.arena, operands, image),
            Some(exit) => {
                outer.tl.give(self.arena, operands, exit);
                outer.tl.stack.push(self.arena, image);
                outer.tl.tasks.push(self.arena, Task::Call);
            }
        }
    }

    /// Both sides have printed the same since they last agreed.
    pub(super) fn same_output(&mut self, case: &mut Case<'a>) -> Result<(), Premise> {
        let outputs = [case.fg.output.take(), case.tl.output.take()];
        if outputs == [None, None] {
            return Ok(());
        }
        let [a, b] = outputs
            .map(|output| output.unwrap_or_else(|| self.term(Term::Literal(Literal::Str(Vec::new())))));
        require(self.equal(a, b), "the same output")
    }

    /// `case`, knowing also the truth of a condition.
    fn supposing(&mut self, case: &Case<'a>, condition: Value, truth: bool) -> Case<'a> {
        let mut case = case.clone();
        case.facts.truths.insert_mut(condition, truth);
        self.spend_on_fact(1);
        case
    }

    /// `case`, knowing also that `v` has one of these types.
    fn narrowing(&mut self, case: &Case<'a>, v: Value, types: &[TypeId]) -> Case<'a> {
        let mut case = case.clone();
        case.facts.types.insert_mut(v, types.into());
        self.spend_on_fact(types.len());
        case
    }
}
