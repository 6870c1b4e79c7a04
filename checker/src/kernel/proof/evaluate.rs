//! Symbolic evaluation of one side, up to its next call or question. It never enters a body by
//! itself, so it always stops.

use featherstep_machines::code::{Code, NodeId, Operator};
use featherstep_machines::fg::{self, TypeId};
use featherstep_machines::prim::{Literal, Prim};
use featherstep_machines::tl::{self, Sort};
use featherstep_machines::trace::Side;

use super::terms::{Env, Kernel, Term, Val, Value, lookup};

#[derive(Clone, Copy)]
pub(super) enum Task<'a> {
    Eval(NodeId, Env<'a>),
    /// The node's operands are on the stack.
    Apply(NodeId, Env<'a>),
    /// Applies the second value on the stack to the first.
    Call,
    /// Applies the value on the stack to this one.
    CallOn(Val<'a>),
    /// The same for the arguments of an obligation, once its function has taken the receiver.
    Arguments(Val<'a>),
}

#[derive(Clone, Default)]
pub(super) struct Run<'a> {
    /// The next one is last.
    pub tasks: Vec<Task<'a>>,
    pub stack: Vec<Val<'a>>,
    /// What this side has printed since the two last agreed.
    pub output: Option<Value>,
}

#[derive(Clone, Copy)]
pub(super) enum Stop<'a> {
    Value(Val<'a>),
    Panic,
    /// Or this case does not know enough to go on, and no question would help.
    Stuck,
    Call,
    Arguments,
    WhichType(Value),
    Whether(Value),
}

/// What a node does with its operands.
enum Next<'a> {
    Value(Val<'a>),
    Branch(usize, Env<'a>),
}

impl<'a> Run<'a> {
    /// The last `count` values.
    pub fn operands(&self, count: usize) -> &[Val<'a>] {
        &self.stack[self.stack.len() - count..]
    }

    /// Drops the next task with its `count` operands.
    pub fn finish_task(&mut self, count: usize) {
        self.tasks.pop();
        self.stack.truncate(self.stack.len() - count);
    }
}

pub(super) fn plain(values: &[Val]) -> Option<Vec<Value>> {
    values.iter().map(|value| if let Val::Plain(v) = value { Some(*v) } else { None }).collect()
}

impl<'a> Kernel<'a> {
    pub fn evaluate(&mut self, side: Side, run: &mut Run<'a>) -> Stop<'a> {
        match side {
            Side::Fg => self.advance(&self.source.code, run, Self::fg_rule),
            Side::Tl => self.advance(&self.target.code, run, Self::tl_rule),
        }
    }

    fn advance<O: Operator>(
        &mut self,
        code: &Code<O>,
        run: &mut Run<'a>,
        rule: impl Fn(&mut Self, NodeId, Env<'a>, &[Val<'a>], &mut Option<Value>) -> Result<Next<'a>, Stop<'a>>,
    ) -> Stop<'a> {
        loop {
            match run.tasks.last().copied() {
                None => return Stop::Value(run.stack[0]),
                Some(Task::Call) => return Stop::Call,
                Some(Task::Arguments(_)) => return Stop::Arguments,
                Some(Task::CallOn(argument)) => {
                    run.tasks.splice(run.tasks.len() - 1.., [Task::Call]);
                    run.stack.push(argument);
                }
                Some(Task::Eval(node, env)) => {
                    run.tasks.pop();
                    run.tasks.push(Task::Apply(node, env));
                    run.tasks.extend(
                        code.operands(node).iter().rev().map(|operand| Task::Eval(operand.node, env)),
                    );
                }
                Some(Task::Apply(node, env)) => {
                    let (arity, Run { stack, output, .. }) = (code[node].arity(), &mut *run);
                    let next = match rule(self, node, env, &stack[stack.len() - arity..], output) {
                        Ok(next) => next,
                        Err(stop) => return stop,
                    };
                    run.finish_task(arity);
                    match next {
                        Next::Value(value) => run.stack.push(value),
                        Next::Branch(at, env) => {
                            run.tasks.push(Task::Eval(code.branches(node)[at].node, env))
                        }
                    }
                }
            }
        }
    }

    fn fg_rule(
        &mut self,
        node: NodeId,
        env: Env<'a>,
        operands: &[Val<'a>],
        output: &mut Option<Value>,
    ) -> Result<Next<'a>, Stop<'a>> {
        let values = plain(operands).ok_or(Stop::Stuck)?;
        Ok(Next::Value(Val::Plain(match self.source.code[node].op {
            fg::Op::Var(variable) => return lookup(env, variable.level).map(Next::Value).ok_or(Stop::Stuck),
            fg::Op::Struct(ty) => self.term(Term::Struct(ty, self.arena.alloc_slice_copy(&values))),
            fg::Op::Field { of, index } => self.field(values[0], of, index as usize),
            fg::Op::Call(_) => return Err(Stop::Call),
            fg::Op::Assert(to) => {
                let passes = |&ty: &TypeId| self.decls.subtype(ty, to);
                match self.types(values[0]) {
                    types if types.iter().all(passes) => values[0],
                    types if types.iter().any(passes) => return Err(Stop::WhichType(values[0])),
                    _ => return Err(Stop::Panic),
                }
            }
            fg::Op::Literal(at) => self.term(Term::Literal(self.source.code.literals[at as usize].clone())),
            fg::Op::Prim(prim) => self.prim(prim, &values, output)?,
            fg::Op::Let(_) => return Ok(Next::Branch(0, self.bind(env, operands))),
            fg::Op::If => return Ok(Next::Branch(usize::from(!self.decide(values[0])?), env)),
        })))
    }

    fn tl_rule(
        &mut self,
        node: NodeId,
        env: Env<'a>,
        operands: &[Val<'a>],
        output: &mut Option<Value>,
    ) -> Result<Next<'a>, Stop<'a>> {
        Ok(Next::Value(match self.target.code[node].op {
            tl::Op::Var(variable) => lookup(env, variable.level).ok_or(Stop::Stuck)?,
            tl::Op::Construct(tag) => match Sort::of(tag) {
                Sort::Method(name) => Val::Method(name),
                _ => self.data(tag, operands),
            },
            tl::Op::Lambda(_) => Val::Closure(node, env),
            tl::Op::App => match self.open(operands[0]) {
                Some((tag, parts)) => self.data(tag, &[parts, &operands[1..]].concat()),
                None => return Err(Stop::Call),
            },
            tl::Op::Beta(_) => return Ok(Next::Branch(0, self.bind(env, operands))),
            tl::Op::Case(_) => {
                let clause = |tag, arity| {
                    self.target.clauses(node).iter().position(|c| (c.tag, c.arity as usize) == (tag, arity))
                };
                if let Val::Inner(v) = operands[0]
                    && self.types(v).iter().all(|&ty| clause(tl::constructor(ty), 1).is_none())
                {
                    return Err(Stop::Panic);
                }
                let (tag, parts) = self.look(operands[0])?;
                let at = self
                    .target
                    .clauses(node)
                    .iter()
                    .position(|c| (c.tag, c.arity as usize) == (tag, parts.len()));
                return Ok(Next::Branch(at.ok_or(Stop::Panic)?, self.bind(env, parts)));
            }
            tl::Op::Literal(at) => {
                Val::Plain(self.term(Term::Literal(self.target.code.literals[at as usize].clone())))
            }
            tl::Op::Prim(prim) => {
                // TL compares related values as FG compares theirs, if they are related at one type.
                let ty = self.named_type(operands[0])?;
                let is_fit = |kernel: &mut Self, operand| {
                    Ok(kernel.named_type(operand)? == ty && (ty.tag().is_scalar() || prim.is_equality()))
                };
                let mut values = Vec::new();
                for &operand in operands {
                    values.push(
                        is_fit(self, operand)?
                            .then(|| self.decode(ty, operand))
                            .flatten()
                            .ok_or(Stop::Stuck)?,
                    );
                }
                Val::Inner(self.prim(prim, &values, output)?)
            }
            tl::Op::If => {
                self.look(operands[0])?;
                let condition = self.decode(TypeId::BOOL, operands[0]).ok_or(Stop::Stuck)?;
                return Ok(Next::Branch(usize::from(!self.decide(condition)?), env));
            }
        }))
    }

    fn look(&mut self, value: Val<'a>) -> Result<(featherstep_machines::heap::Tag, &'a [Val<'a>]), Stop<'a>> {
        self.open(value).ok_or(if let Val::Inner(v) = value { Stop::WhichType(v) } else { Stop::Stuck })
    }

    /// The type `t` of a value `K_t …`.
    pub fn named_type(&mut self, value: Val<'a>) -> Result<TypeId, Stop<'a>> {
        match Sort::of(self.look(value)?.0) {
            Sort::Constructor(name) if name.index() < self.decls.types.len() => Ok(TypeId(name.0)),
            _ => Err(Stop::Stuck),
        }
    }

    fn decide(&self, condition: Value) -> Result<bool, Stop<'a>> {
        self.literal(condition)
            .map(|known| known == Literal::Bool(true))
            .ok_or(Stop::Whether(self.positive(condition).0))
    }

    fn prim(&mut self, prim: Prim, values: &[Value], output: &mut Option<Value>) -> Result<Value, Stop<'a>> {
        let has_type = |ty| values.iter().all(|&v| self.type_of(v) == Some(ty));
        if prim == Prim::Print && has_type(TypeId::STRING) {
            *output = output.map_or(Some(values[0]), |earlier| self.op(Prim::Add, &[earlier, values[0]]));
            return output.map(|_| values[0]).ok_or(Stop::Stuck);
        }
        if matches!(prim, Prim::Div | Prim::Rem) && has_type(TypeId::INT) {
            let zero = self.term(Term::Literal(Literal::Int(0)));
            let is_zero = self.op(Prim::Eq, &[values[1], zero]).ok_or(Stop::Stuck)?;
            if self.decide(is_zero)? {
                return Err(Stop::Panic);
            }
        }
        self.op(prim, values).ok_or(Stop::Stuck)
    }

    /// tl-lambda or tl-method, on the two values on the stack.
    pub fn unfold_tl(&mut self, run: &mut Run<'a>) -> Option<()> {
        let (function, argument) = (run.operands(2)[0], run.operands(2)[1]);
        run.finish_task(2);
        let (lambda, env) = match function {
            Val::Closure(lambda, env) => (lambda, env),
            Val::Method(name) => (self.target.definition(name)?, None),
            // Making a held value ends and has no effect, so it can be made now instead.
            Val::Held(held) => {
                run.stack.extend([held.function, held.receiver]);
                run.tasks.extend([Task::CallOn(argument), Task::Call]);
                return self.unfold_tl(run);
            }
            _ => return None,
        };
        run.tasks.push(Task::Eval(self.target.code.branches(lambda)[0].node, self.bind(env, &[argument])));
        Some(())
    }
}
