//! The rules that use a lemma about a worker, or that let FG differ from TL by a call.

use std::rc::Rc;

use featherstep_machines::fg::{MethodId, TypeId};
use featherstep_machines::prim::Prim;

use super::cases::{Case, Premise, require};
use super::certificate::{Formula, Gives, Lemma, Shape, View};
use super::evaluate::{Run, Stop, Task};
use super::relate::Operands;
use super::rules::Remaining;
use super::terms::{Env, Kernel, Val, Value};

/// What a lemma says of TL's result, for one call and its accumulators.
#[derive(Clone)]
pub(crate) struct Promise {
    pub gives: Gives,
    pub operands: Rc<Operands>,
}

impl<'a> Kernel<'a> {
    /// The types of a lemma's variables: the receiver, the parameters, and the accumulators.
    pub(crate) fn variable_types(&self, method: MethodId, accumulators: &[TypeId]) -> Vec<TypeId> {
        [&[self.decls[method].receiver][..], &self.decls[method].spec.signature.params, accumulators].concat()
    }

    /// The FG value, with its type, that TL's result is related to if FG's is `result`.
    pub(crate) fn promised(
        &mut self,
        promise: &Promise,
        result: (Value, TypeId),
    ) -> Result<(Value, TypeId), Premise> {
        match &promise.gives {
            Gives::Result => Ok(result),
            Gives::Nothing => Err("a call that may return"),
            Gives::Formula(formula) => {
                let v = self.formula_value(formula, &[&promise.operands[..], &[result]].concat());
                v.and_then(|v| Some((v, self.type_of(v)?))).ok_or("a formula that has a value")
            }
        }
    }

    /// No operation here can panic.
    fn formula_value(&mut self, formula: &Formula, variables: &Operands) -> Option<Value> {
        match formula {
            Formula::Part(path) => {
                self.part(variables, path).filter(|part| part.1.tag().is_scalar()).map(|part| part.0)
            }
            Formula::Literal(literal) => Some(self.scalar(literal)),
            Formula::Op(prim @ (Prim::Add | Prim::Sub | Prim::Mul | Prim::Neg), operands)
                if operands.len() == prim.arity() =>
            {
                let operands = operands
                    .iter()
                    .map(|operand| self.formula_value(operand, variables))
                    .collect::<Option<Vec<_>>>()?;
                self.op(*prim, &operands)
            }
            _ => None,
        }
    }

    /// The value of a lemma's variable, where `shape` names it in `value`.
    fn find(&mut self, (at, ty): (usize, TypeId), shape: &Shape, value: Val<'a>) -> Option<Value> {
        match shape {
            Shape::Part(path, View::Whole) if path == &[at] => self.decode(ty, value),
            Shape::Part(path, View::Inner) if path == &[at] => self.inner_value(value),
            Shape::Part(path, View::Bare)
                if path == &[at]
                    && let Val::Plain(v) = value =>
            {
                Some(v)
            }
            _ => self
                .inside(shape, value)?
                .into_iter()
                .find_map(|(shape, part)| self.find((at, ty), shape, part)),
        }
    }

    /// Makes TL's application an instance of a lemma about a worker, whose first variables are `given`.
    fn instance_of(&mut self, case: &Case<'a>, lemma: &Lemma, given: &[Value]) -> Result<Promise, Premise> {
        let ([function, argument], wanted) =
            (self.tl_call(case)?, lemma.argument.as_ref().ok_or("a lemma about a worker")?);
        let mut operands = Vec::new();
        for variable @ (at, ty) in
            self.variable_types(lemma.method, &lemma.accumulators).into_iter().enumerate()
        {
            let found = given
                .get(at)
                .copied()
                .or_else(|| self.find(variable, &lemma.function, function))
                .or_else(|| self.find(variable, wanted, argument));
            let found =
                found.or_else(|| self.only_value(ty)).filter(|&v| at < given.len() || self.has_type(v, ty));
            operands.push((found.ok_or("a value for each variable of the lemma")?, ty));
        }
        require(self.fits(&lemma.function, function, &operands), "the lemma's function")?;
        require(self.fits(wanted, argument, &operands), "the lemma's argument")?;
        Ok(Promise { gives: lemma.gives.clone(), operands: operands.into() })
    }

    fn assumed_lemma(&mut self, obligation: usize) -> Result<Rc<Lemma>, Premise> {
        let lemma = self.theory.lemma(obligation).filter(|lemma| self.is_in_range(lemma));
        lemma.filter(|_| self.assume(obligation)).ok_or("a lemma")
    }

    /// Whether it names a method, and only scalars as accumulators.
    pub(super) fn is_in_range(&self, lemma: &Lemma) -> bool {
        lemma.method.index() < self.theory.main && lemma.accumulators.iter().all(|ty| ty.tag().is_scalar())
    }

    /// Fold: the two calls are an instance of a lemma about a worker.
    pub(super) fn fold(&mut self, mut case: Case<'a>, obligation: usize) -> Remaining<'a> {
        let (call, lemma) = (self.fg_call(&case)?, self.assumed_lemma(obligation)?);
        require(lemma.argument.is_some(), "a lemma about a worker")?;
        require(self.callee(call) == Some(lemma.method), "a call of the lemma's method")?;
        let promise = self.instance_of(&case, &lemma, call.operands)?;
        if lemma.gives == Gives::Nothing {
            return self.same_output(&mut case).map(|()| Vec::new());
        }
        let result = self.fg_returns(&mut case, call)?;
        let (v, ty) = self.promised(&promise, (result, call.signature.result))?;
        case.tl.give(self.arena, 2, self.image(v, ty));
        Ok(vec![case])
    }

    /// Expand: TL's call is related to some call in FG, by a lemma or because its function is held.
    /// The body of that call then stands in for it.
    pub(super) fn expand(&mut self, mut case: Case<'a>, obligation: Option<usize>) -> Remaining<'a> {
        require(self.instances.is_none(), "no evidence")?;
        let (method, promise) = match (obligation, self.tl_call(&case)?) {
            (Some(obligation), _) => {
                let lemma = self.assumed_lemma(obligation)?;
                (lemma.method, self.instance_of(&case, &lemma, &[])?)
            }
            (None, [Val::Held(held), tuple]) => {
                let method = self
                    .type_of(held.value)
                    .and_then(|own| self.decls.method_lookup(held.method, own))
                    .ok_or("a receiver of known type")?;
                let types = self.variable_types(method, &[]);
                let items =
                    self.items(tuple, types.len() - 1).ok_or("related arguments")?.iter().zip(&types[1..]);
                let arguments = items.map(|(&item, &ty)| Some((self.decode(ty, item)?, ty)));
                let operands = [Some((held.value, types[0]))]
                    .into_iter()
                    .chain(arguments)
                    .collect::<Option<_>>()
                    .ok_or("related arguments")?;
                (method, Promise { gives: Gives::Result, operands })
            }
            _ => return Err("a held function"),
        };
        let (method, operands) = (&self.decls[method], promise.operands.iter().map(|&(v, _)| Val::Plain(v)));
        let env = Env::default().with(self.arena, operands.take(1 + method.spec.signature.params.len()));
        let stand_in =
            Run { output: case.tl.output, steps: 1, ..self.run(&[Task::Eval(method.body, env)], &[]) };
        case.suspended =
            Some((std::mem::replace(&mut case.tl, stand_in), promise, method.spec.signature.result));
        Ok(vec![case])
    }

    /// Every use of an obligation must be at a smaller index, so FG keeps ahead of a stand-in.
    pub(super) fn is_ahead(case: &Case) -> Result<(), Premise> {
        require(
            case.suspended.is_none() || case.fg.steps > case.tl.steps,
            "more steps in FG than in the stand-in",
        )
    }

    /// Pair: FG and the stand-in make the same call.
    pub(super) fn pair(&mut self, mut case: Case<'a>) -> Remaining<'a> {
        require(case.suspended.is_some(), "a stand-in").and(Self::is_ahead(&case))?;
        let (call, other) = (self.fg_call(&case)?, self.call_of(&case.tl)?);
        require(self.is_same_call(call, other), "the same call")?;
        let result = self.fg_returns(&mut case, call)?;
        case.tl.give(self.arena, other.operands.len(), Val::Plain(result));
        Ok(vec![case])
    }

    /// Resume: the stand-in has a value, so TL's call returns what was promised.
    pub(super) fn resume(&mut self, mut case: Case<'a>) -> Remaining<'a> {
        Self::is_ahead(&case)?;
        let (Some((run, promise, ty)), Stop::Value(Val::Plain(result))) =
            (case.suspended.take(), case.tl.stop)
        else {
            return Err("a stand-in with a value");
        };
        let (v, ty) = self.promised(&promise, (result, ty))?;
        case.tl = Run { output: case.tl.output, ..run };
        case.tl.give(self.arena, 2, self.image(v, ty));
        Ok(vec![case])
    }

    /// Skip: FG makes a call that always returns, and prints nothing.
    pub(super) fn skip(&mut self, mut case: Case<'a>) -> Remaining<'a> {
        let call = self.fg_call(&case)?;
        require(self.theory.effects.always_returns(self.source, call.name), "a call that always returns")?;
        let result = self.unknown_in(&mut case, call.signature.result);
        case.fg.give(self.arena, call.operands.len(), Val::Plain(result));
        Ok(vec![case])
    }
}
