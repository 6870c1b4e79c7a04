//! Symbolic evaluation of one side, up to its next call or question. It never enters a body by
//! itself, so it always stops.

use featherstep_machines::Arena;
use featherstep_machines::code::{Code, NodeId, Operator};
use featherstep_machines::fg::{self, TypeId};
use featherstep_machines::prim::{Literal, Prim};
use featherstep_machines::tape::Side;
use featherstep_machines::tl::{self, Sort};

use super::cases::{Premise, require};
use super::list::List;
use super::terms::{Env, Kernel, Term, Val, Value};

#[derive(Clone, Copy)]
pub(crate) enum Task<'a> {
    Eval(NodeId, Env<'a>),
    /// The node's operands are on the stack.
    Apply(NodeId, Env<'a>),
    /// Applies the second value on the stack to the first.
    Call,
    /// Applies the value on the stack to these arguments. The output must still be what it was.
    Arguments(&'a (Val<'a>, Option<Value>)),
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Run<'a> {
    /// The next one is last.
    pub tasks: List<'a, Task<'a>>,
    pub stack: List<'a, Val<'a>>,
    /// What this side has printed since the two last agreed.
    pub output: Option<Value>,
    /// Where the latest evaluation ended.
    pub stop: Stop<'a>,
    /// For an FG run: its steps so far, apart from those within calls and cuts whose results are unknown.
    pub steps: u64,
    /// How many of the tasks are `Arguments`.
    pub(super) awaiting: u32,
}

#[derive(Clone, Copy, Default)]
pub(crate) enum Stop<'a> {
    Value(Val<'a>),
    Panic,
    /// Or this case does not know enough to go on, and no question would help. Or the allowance is spent.
    #[default]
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
    /// Whether a function has yet to reach a value on its receiver. Nothing is assumed till then.
    pub fn awaits_arguments(&self) -> bool {
        self.awaiting > 0
    }

    /// The node whose operands are values.
    pub fn waiting(&self) -> Option<(NodeId, Env<'a>)> {
        if let Task::Apply(node, env) = self.tasks.last()? { Some((node, env)) } else { None }
    }

    /// Drops the next task with its `count` operands.
    pub(super) fn finish_task(&mut self, count: usize) {
        self.tasks.drop_last(1);
        self.stack.drop_last(count);
    }

    /// The next task, which has `count` operands, has this value.
    pub(super) fn give(&mut self, arena: &'a Arena, count: usize, value: Val<'a>) {
        self.finish_task(count);
        self.stack.push(arena, value);
    }
}

impl<'a> Kernel<'a> {
    pub(super) fn run(&self, tasks: &[Task<'a>], stack: &[Val<'a>]) -> Run<'a> {
        let (tasks, stack) = (tasks.iter().copied(), stack.iter().copied());
        Run {
            tasks: List::default().with(self.arena, tasks),
            stack: List::default().with(self.arena, stack),
            ..Run::default()
        }
    }

    /// The next task alone, with its `count` operands.
    pub(super) fn focus(&self, run: &Run<'a>, count: usize) -> Run<'a> {
        self.run(run.tasks.last().as_slice(), self.operands(run, count))
    }

    /// The last `count` values.
    pub fn operands(&self, run: &Run<'a>, count: usize) -> &'a [Val<'a>] {
        let operands = self.arena.alloc_slice_fill_copy(count, Val::Any);
        operands.iter_mut().rev().zip(run.stack.newest_first()).for_each(|(place, value)| *place = value);
        operands
    }

    pub(super) fn plain(&self, values: &[Val]) -> Option<&'a [Value]> {
        let plain = values.iter().map(|value| if let Val::Plain(v) = value { Ok(*v) } else { Err(()) });
        Some(self.arena.alloc_slice_try_fill_iter(plain).ok()?)
    }

    pub(super) fn evaluate(&mut self, side: Side, run: &mut Run<'a>) {
        run.stop = match side {
            Side::Fg => {
                let is_step = |op| !matches!(op, fg::Op::Var(_) | fg::Op::Struct(_) | fg::Op::Literal(_));
                self.up_to_stop(&self.source.code, run, is_step, Self::fg_rule)
            }
            Side::Tl => self.up_to_stop(&self.target.code, run, |_| false, Self::tl_rule),
        }
    }

    fn up_to_stop<O: Operator>(
        &mut self,
        code: &Code<O>,
        run: &mut Run<'a>,
        is_step: impl Fn(O) -> bool,
        rule: impl Fn(&mut Self, NodeId, Env<'a>, &'a [Val<'a>], &mut Option<Value>) -> Result<Next<'a>, Stop<'a>>,
    ) -> Stop<'a> {
        while self.spend(1) {
            let (node, env) = match run.tasks.last() {
                None => return run.stack.last().map_or(Stop::Stuck, Stop::Value),
                Some(Task::Call) => return Stop::Call,
                Some(Task::Arguments(_)) => return Stop::Arguments,
                Some(Task::Eval(node, env)) if code[node].arity() > 0 => {
                    run.tasks.drop_last(1);
                    let operands =
                        code.operands(node).iter().rev().map(|operand| Task::Eval(operand.node, env));
                    run.tasks =
                        run.tasks.with(self.arena, [Task::Apply(node, env)].into_iter().chain(operands));
                    continue;
                }
                Some(Task::Eval(node, env) | Task::Apply(node, env)) => (node, env),
            };
            let arity = code[node].arity();
            match rule(self, node, env, self.operands(run, arity), &mut run.output) {
                Err(stop) => return stop,
                Ok(Next::Value(value)) => run.give(self.arena, arity, value),
                Ok(Next::Branch(at, env)) => {
                    run.finish_task(arity);
                    run.tasks.push(self.arena, Task::Eval(code.branches(node)[at].node, env));
                }
            }
            run.steps += u64::from(is_step(code[node].op));
        }
        Stop::Stuck
    }

    fn fg_rule(
        &mut self,
        node: NodeId,
        env: Env<'a>,
        operands: &'a [Val<'a>],
        output: &mut Option<Value>,
    ) -> Result<Next<'a>, Stop<'a>> {
        let values = self.plain(operands).ok_or(Stop::Stuck)?;
        Ok(Next::Value(Val::Plain(match self.source.code[node].op {
            fg::Op::Var(variable) => {
                return env.get(variable.level as usize).map(Next::Value).ok_or(Stop::Stuck);
            }
            fg::Op::Struct(ty) => self.term(Term::Struct(ty, values)),
            fg::Op::Field { of, index } => self.field(values[0], of, index as usize),
            fg::Op::Call(_) => return Err(Stop::Call),
            fg::Op::Assert(to) => {
                self.spend(self.types(values[0]).len() / 8);
                let passes = |&ty: &TypeId| self.is_inhabitant(ty, to);
                match self.types(values[0]) {
                    types if types.iter().all(passes) => values[0],
                    types if types.iter().any(passes) => return Err(Stop::WhichType(values[0])),
                    _ => return Err(Stop::Panic),
                }
            }
            fg::Op::Literal(at) => self.scalar(&self.source.code.literals[at as usize]),
            fg::Op::Prim(prim) => self.prim(prim, values, output)?,
            fg::Op::Let(_) => return Ok(Next::Branch(0, self.bind(env, operands))),
            fg::Op::If => return Ok(Next::Branch(usize::from(!self.decide(values[0])?), env)),
        })))
    }

    fn tl_rule(
        &mut self,
        node: NodeId,
        env: Env<'a>,
        operands: &'a [Val<'a>],
        output: &mut Option<Value>,
    ) -> Result<Next<'a>, Stop<'a>> {
        Ok(Next::Value(match self.target.code[node].op {
            tl::Op::Var(variable) => env.get(variable.level as usize).ok_or(Stop::Stuck)?,
            tl::Op::Construct(tag) => match Sort::of(tag) {
                Sort::Method(name) => Val::Method(name),
                _ => self.data(tag, operands),
            },
            tl::Op::Lambda(_) => Val::Closure(node, env),
            tl::Op::App if let Val::Coercion(ty, bound) = operands[0] => {
                self.coerced(ty, bound, operands[1]).ok_or(Stop::Stuck)?
            }
            tl::Op::App => match self.open(operands[0]) {
                Some((tag, parts)) => self.data(tag, &[parts, &operands[1..]].concat()),
                None => return Err(Stop::Call),
            },
            tl::Op::Beta(_) => return Ok(Next::Branch(0, self.bind(env, operands))),
            tl::Op::Case(_) => {
                let clauses = self.target.clauses(node);
                self.spend(clauses.len() / 128);
                if let Val::Inner(v) = operands[0]
                    && self.covered(v, node).next().is_none()
                {
                    return Err(Stop::Panic);
                }
                let (tag, parts) = self.look(operands[0])?;
                let at = clauses
                    .iter()
                    .position(|clause| (clause.tag, clause.arity as usize) == (tag, parts.len()));
                return Ok(Next::Branch(at.ok_or(Stop::Panic)?, self.bind(env, parts)));
            }
            tl::Op::Literal(at) => Val::Plain(self.scalar(&self.target.code.literals[at as usize])),
            tl::Op::Prim(prim) => {
                // Two values that are related at one type differ from FG's only by their entries. Those are
                // functions, which `#eq` takes for equal, so it answers as FG's `==` does.
                // That takes values which carry their type arguments, if they have any.
                let (head, open) = (self.named_head(operands[0])?, self.named.open());
                let shows_types =
                    open.is_none_or(|open| open.has_representations()) || !self.named.has_generic_struct();
                let mut is_fit = head.tag().is_scalar() || (prim.is_equality() && shows_types);
                for &operand in operands {
                    is_fit &= self.named_head(operand)? == head;
                }
                let types = self.with_head(head);
                let at_one_type =
                    |ty| operands.iter().map(|&operand| self.decode(ty, operand)).collect::<Option<Vec<_>>>();
                let values = types.into_iter().filter(|_| is_fit).find_map(at_one_type).ok_or(Stop::Stuck)?;
                Val::Inner(self.prim(prim, &values, output)?)
            }
            tl::Op::If => {
                self.look(operands[0])?;
                let condition = self.decode(TypeId::BOOL, operands[0]).ok_or(Stop::Stuck)?;
                return Ok(Next::Branch(usize::from(!self.decide(condition)?), env));
            }
        }))
    }

    /// The types of `v` for which a `case` has a clause.
    pub fn covered(&self, v: Value, case: NodeId) -> impl Iterator<Item = TypeId> {
        let clauses = self.target.clauses(case).iter().filter(|clause| clause.arity == 1);
        let named = clauses.filter_map(|clause| match Sort::of(clause.tag) {
            Sort::Constructor(name) => Some(TypeId(name.0)),
            _ => None,
        });
        named.flat_map(|head| self.with_head(head)).filter(move |ty| self.types(v).binary_search(ty).is_ok())
    }

    fn bind(&mut self, env: Env<'a>, values: &[Val<'a>]) -> Env<'a> {
        self.spend(values.len() / 4);
        env.with(self.arena, values.iter().copied())
    }

    fn look(&mut self, value: Val<'a>) -> Result<(featherstep_machines::heap::Tag, &'a [Val<'a>]), Stop<'a>> {
        self.open(value).ok_or(if let Val::Inner(v) = value { Stop::WhichType(v) } else { Stop::Stuck })
    }

    /// The head `t` of a value `K_t …`.
    pub fn named_head(&mut self, value: Val<'a>) -> Result<TypeId, Stop<'a>> {
        match Sort::of(self.look(value)?.0) {
            Sort::Constructor(name) if name.index() < self.named.types.len() => Ok(TypeId(name.0)),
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

    /// Starts on `function receiver arguments`. Evidence may come before the receiver.
    pub(super) fn call_in_turn(&self, run: &mut Run<'a>, function: Val<'a>, operands: &[Val<'a>]) {
        let later = operands[1..]
            .iter()
            .rev()
            .map(|&operand| Task::Arguments(self.arena.alloc((operand, run.output))));
        run.tasks = run.tasks.with(self.arena, later.chain([Task::Call]));
        run.stack = run.stack.with(self.arena, [function, operands[0]]);
        run.awaiting += operands.len() as u32 - 1;
    }

    /// The function has reached a value on its receiver, and now gets its arguments.
    pub(super) fn give_arguments(&self, run: &mut Run<'a>) -> Result<(), Premise> {
        let Some(Task::Arguments(&(arguments, output))) = run.tasks.last() else {
            return Err("arguments to give");
        };
        run.give(self.arena, 0, arguments);
        run.tasks.push(self.arena, Task::Call);
        run.awaiting -= 1;
        require(run.output == output, "a function that prints nothing on its receiver")
    }

    /// tl-lambda or tl-method, on the two values on the stack.
    pub(super) fn enter(&mut self, run: &mut Run<'a>) -> Result<(), Premise> {
        let &[function, argument] = self.operands(run, 2) else { return Err("an application") };
        run.finish_task(2);
        let (lambda, env) = match function {
            Val::Closure(lambda, env) => (lambda, env),
            Val::Method(name) if self.target.defines(name) => {
                (self.target.definition(name).unwrap_or_default(), Env::default())
            }
            // TL is deterministic, so a held value is the one that its function makes again.
            Val::Held(held) => {
                self.call_in_turn(run, held.function, &[held.receiver, argument]);
                return self.enter(run);
            }
            _ => return Err("a known function"),
        };
        let env = self.bind(env, &[argument]);
        run.tasks.push(self.arena, Task::Eval(self.target.code.branches(lambda)[0].node, env));
        Ok(())
    }
}
