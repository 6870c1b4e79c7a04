//! Symbolic evaluation of one side, up to its next call, question or print. It never enters a body by
//! itself, so it always stops.

use featherstep_languages::Arena;
use featherstep_languages::fg::fgg::Role;
use featherstep_languages::fg::{self, TypeId};
use featherstep_languages::tl::{self, Sort};
use featherstep_languages::values::code::{Code, NodeId, Operator};
use featherstep_languages::values::heap::Tag;
use featherstep_languages::values::prim::{Literal, Prim};

use super::Premise;
use super::list::List;
use super::symbols::{Context, Symbol};
use super::terms::{Term, Type, Value};

/// What a symbolic run has yet to do.
#[derive(Clone, Copy)]
pub enum Task<'a, V> {
    /// The environment has the variables by level.
    Eval(NodeId, List<'a, V>),
    /// The node's operands are on the stack.
    Apply(NodeId, List<'a, V>),
    /// Applies the second value on the stack to the first.
    Call,
    /// Applies the value on the stack to these arguments.
    Arguments(&'a V),
}

/// One side of a case, as it is evaluated.
#[derive(Clone, Copy)]
pub struct Run<'a, V> {
    /// The next one is last.
    pub tasks: List<'a, Task<'a, V>>,
    /// The values of finished operands.
    pub stack: List<'a, V>,
    /// Where the latest evaluation ended.
    pub stop: Stop<V>,
    /// For an FG run: its steps, apart from those within calls and cuts whose results are unknown.
    pub steps: u64,
    /// How many of the tasks are `Arguments`.
    awaiting: u32,
}

/// The FG side.
pub type FgRun<'a> = Run<'a, Value>;
/// The TL side.
pub type TlRun<'a> = Run<'a, Symbol<'a>>;

/// Why a side cannot go on by itself.
#[derive(Clone, Copy)]
pub enum Stop<V> {
    /// It has a value.
    Value(V),
    /// It panics.
    Panic,
    /// Or this case does not know enough to go on, and no question would help. Or the allowance is spent.
    Stuck,
    /// It makes a call.
    Call,
    /// It waits for a method's arguments.
    Arguments,
    /// It asks for this value's type.
    WhichType(Value),
    /// It asks whether this is true.
    Whether(Value),
    /// It prints this.
    Print(Value),
}

/// What a node does with its operands, unless it stops.
enum Next<'a, V> {
    Value(V),
    Branch(usize, List<'a, V>),
}

type Moved<'a, V> = Result<Next<'a, V>, Stop<V>>;

impl<'a, V: Copy> Run<'a, V> {
    pub(super) fn new(arena: &'a Arena, tasks: &[Task<'a, V>], stack: &[V]) -> Self {
        Run {
            tasks: List::default().with(arena, tasks.iter().copied()),
            stack: List::default().with(arena, stack.iter().copied()),
            stop: Stop::Stuck,
            steps: 0,
            awaiting: 0,
        }
    }

    /// An expression, with these variables.
    pub(super) fn start(arena: &'a Arena, node: NodeId, variables: &[V]) -> Self {
        Run::new(arena, &[Task::Eval(node, List::default().with(arena, variables.iter().copied()))], &[])
    }

    /// Whether a function has yet to reach a value on all but its last application. Nothing is assumed till then.
    pub fn awaits_arguments(&self) -> bool {
        self.awaiting > 0
    }

    /// The node whose operands are values.
    pub fn waiting(&self) -> Option<(NodeId, List<'a, V>)> {
        if let Task::Apply(node, env) = self.tasks.last()? { Some((node, env)) } else { None }
    }

    /// The last `count` values.
    pub(super) fn operands(&self, arena: &'a Arena, count: usize) -> &'a [V] {
        let mut newest_first = self.stack.newest_first();
        let operands = arena.alloc_slice_try_fill_with(count, |_| newest_first.next().ok_or(()));
        let operands = operands.unwrap_or_default();
        operands.reverse();
        operands
    }

    /// Drops the next task with its `count` operands.
    pub(super) fn finish_task(&mut self, count: usize) {
        self.tasks.drop_last(1);
        self.stack.drop_last(count);
    }

    /// The next task, which has `count` operands, has this value.
    pub(super) fn give(&mut self, arena: &'a Arena, count: usize, value: V) {
        self.finish_task(count);
        self.stack.push(arena, value);
    }
}

impl<'a> TlRun<'a> {
    /// Starts on `function`, applied to each of the `operands` in turn.
    pub(super) fn call_in_turn(&mut self, arena: &'a Arena, function: Symbol<'a>, operands: &[Symbol<'a>]) {
        for &later in operands[1..].iter().rev() {
            self.tasks.push(arena, Task::Arguments(arena.alloc(later)));
            self.awaiting += 1;
        }
        self.tasks.push(arena, Task::Call);
        self.stack = self.stack.with(arena, [function, operands[0]]);
    }

    /// The function has reached a value on one application, and now gets the next.
    pub(super) fn give_arguments(&mut self, arena: &'a Arena) -> Result<(), Premise> {
        let Some(Task::Arguments(&arguments)) = self.tasks.last() else {
            return Err("arguments to give");
        };
        self.give(arena, 0, arguments);
        self.tasks.push(arena, Task::Call);
        self.awaiting -= 1;
        Ok(())
    }
}

impl<'a> Context<'a> {
    pub(super) fn evaluate_fg(&mut self, run: &mut FgRun<'a>) {
        let is_step = |op| !matches!(op, fg::Op::Var(_) | fg::Op::Struct(_) | fg::Op::Literal(_));
        run.stop = self.up_to_stop(&self.source.code, run, is_step, Self::fg_move);
    }

    pub(super) fn evaluate_tl(&mut self, run: &mut TlRun<'a>) {
        run.stop = self.up_to_stop(&self.target.code, run, |_| false, Self::tl_move);
    }

    fn up_to_stop<O: Operator, V: Copy>(
        &mut self,
        code: &Code<O>,
        run: &mut Run<'a, V>,
        is_step: impl Fn(O) -> bool,
        apply: impl Fn(&mut Self, NodeId, List<'a, V>, &'a [V]) -> Moved<'a, V>,
    ) -> Stop<V> {
        let arena = self.terms.arena;
        while self.terms.spend(1) {
            let (node, env) = match run.tasks.last() {
                None => return run.stack.last().map_or(Stop::Stuck, Stop::Value),
                Some(Task::Call) => return Stop::Call,
                Some(Task::Arguments(_)) => return Stop::Arguments,
                Some(Task::Eval(node, env)) if code[node].arity() > 0 => {
                    run.tasks.drop_last(1);
                    run.tasks.push(arena, Task::Apply(node, env));
                    for operand in code.operands(node).iter().rev() {
                        run.tasks.push(arena, Task::Eval(operand.node, env));
                    }
                    continue;
                }
                Some(Task::Eval(node, env) | Task::Apply(node, env)) => (node, env),
            };
            let arity = code[node].arity();
            match apply(self, node, env, run.operands(arena, arity)) {
                Err(stop) => return stop,
                Ok(Next::Value(value)) => run.give(arena, arity, value),
                Ok(Next::Branch(at, env)) => {
                    run.finish_task(arity);
                    run.tasks.push(arena, Task::Eval(code.branches(node)[at].node, env));
                }
            }
            run.steps += u64::from(is_step(code[node].op));
        }
        Stop::Stuck
    }

    fn fg_move(&mut self, node: NodeId, env: List<'a, Value>, operands: &'a [Value]) -> Moved<'a, Value> {
        Ok(Next::Value(match self.source.code[node].op {
            fg::Op::Var(variable) => env.get(variable.level as usize).ok_or(Stop::Stuck)?,
            fg::Op::Struct(ty) => self.terms.term(Term::Struct(ty, operands)),
            fg::Op::Field { of, index } => self.terms.field(operands[0], of, index as usize),
            fg::Op::Call(_) => return Err(Stop::Call),
            // A zero value and a type's name are known only to Cast.
            fg::Op::Assert(_)
                if self.helper_for(node) != Some(Role::Head.helper()) && operands.len() == 2 =>
            {
                return Err(Stop::Stuck);
            }
            fg::Op::Assert(_) if let &[v, to] = operands => {
                self.terms.passes(v, to).map_err(Stop::WhichType)?.then_some(v).ok_or(Stop::Panic)?
            }
            fg::Op::Assert(to) => self.fg_assert(operands[0], to)?,
            fg::Op::Literal(at) => self.terms.scalar(&self.source.code.literals[at as usize]),
            fg::Op::Prim(prim) if prim.is_equality() => {
                let ty = self.source.typed(self.source.code.operands(node)[0].node).wanted;
                let values: Vec<_> = operands.iter().map(|&v| self.compared(ty, v)).collect();
                self.prim(prim, &values)?
            }
            fg::Op::Prim(prim) => self.prim(prim, operands)?,
            fg::Op::Let(_) => return Ok(Next::Branch(0, self.bind(env, operands))),
            fg::Op::If => return Ok(Next::Branch(usize::from(!self.decide(operands[0])?), env)),
        }))
    }

    /// The TL function that does for `node`, if that is an assertion with its type as an operand.
    pub(super) fn helper_for(&self, node: NodeId) -> Option<&'static str> {
        let (fg::Op::Assert(_), [subject, _]) = (self.source.code[node].op, self.source.code.operands(node))
        else {
            return None;
        };
        Some(self.source.decls.fgg()?[self.source.typed(subject.node).wanted].role.helper())
    }

    fn fg_assert(&mut self, v: Value, to: TypeId) -> Result<Value, Stop<Value>> {
        self.terms.spend(self.terms.types(v).len() / 8);
        let passes = |&own: &TypeId| self.terms.is_inhabitant(own, to);
        match self.terms.types(v) {
            types if types.iter().all(passes) => Ok(v),
            types if types.iter().any(passes) => Err(Stop::WhichType(v)),
            _ if self.source.decls.is_interface(to) && self.terms.has_open_arguments(v) => {
                Err(Stop::WhichType(v))
            }
            _ => Err(Stop::Panic),
        }
    }

    fn tl_move(
        &mut self,
        node: NodeId,
        env: List<'a, Symbol<'a>>,
        operands: &'a [Symbol<'a>],
    ) -> Moved<'a, Symbol<'a>> {
        Ok(Next::Value(match self.target.code[node].op {
            tl::Op::Var(variable) => env.get(variable.level as usize).ok_or(Stop::Stuck)?,
            tl::Op::Construct(tag) if let Sort::Method(name) = Sort::of(tag) => Symbol::Method(name),
            tl::Op::Construct(tag) => Symbol::Data(tag, operands),
            tl::Op::Lambda(_) => Symbol::Closure(node, env),
            tl::Op::App if let Symbol::Coercion(ty, bound) = operands[0] => {
                self.coerced((ty, bound), operands[1]).ok_or(Stop::Stuck)?
            }
            tl::Op::App => match self.spelled_out(operands[0]) {
                Symbol::Data(tag, parts) => self.data(tag, &[parts, &operands[1..]].concat()),
                Symbol::Tagged(v, parts) => {
                    Symbol::Tagged(v, self.terms.arena.alloc_slice_copy(&[parts, &operands[1..]].concat()))
                }
                _ => return Err(Stop::Call),
            },
            tl::Op::Beta(_) => return Ok(Next::Branch(0, self.bind(env, operands))),
            tl::Op::Case(_) => return self.tl_case(node, env, operands[0]),
            tl::Op::Literal(at) => Symbol::Bare(self.terms.scalar(&self.target.code.literals[at as usize])),
            tl::Op::Prim(prim) => {
                let values = self.tl_operands(prim, operands)?;
                Symbol::Inner(self.prim(prim, &values)?)
            }
            tl::Op::If => {
                self.look(operands[0])?;
                let condition = self.decode(Type::of(TypeId::BOOL), operands[0]).ok_or(Stop::Stuck)?;
                return Ok(Next::Branch(usize::from(!self.decide(condition)?), env));
            }
        }))
    }

    fn tl_case(
        &mut self,
        node: NodeId,
        env: List<'a, Symbol<'a>>,
        subject: Symbol<'a>,
    ) -> Moved<'a, Symbol<'a>> {
        let clauses = self.target.clauses(node);
        self.terms.spend(clauses.len() / 128);
        let tagged = match self.seen(subject) {
            Symbol::Tagged(v, _) => Some(v),
            Symbol::Inner(v) if self.source.decls.layout().tags_structs() => Some(v),
            _ => None,
        };
        if tagged.is_some_and(|v| self.covered(v, node).next().is_none()) {
            return Err(Stop::Panic);
        }
        let (tag, parts) = self.look(subject)?;
        let at = clauses.iter().position(|clause| (clause.tag, clause.arity as usize) == (tag, parts.len()));
        Ok(Next::Branch(at.ok_or(Stop::Panic)?, self.bind(env, parts)))
    }

    /// The types of `v` whose constructors a `case` has a clause for.
    pub fn covered(&self, v: Value, case: NodeId) -> impl Iterator<Item = TypeId> {
        let named =
            self.target.clauses(case).iter().filter_map(|clause| self.source.decls.type_of_tag(clause.tag));
        let types = self.terms.types(v);
        named.filter(move |ty| types.binary_search(ty).is_ok())
    }

    fn bind<V: Copy>(&mut self, env: List<'a, V>, values: &[V]) -> List<'a, V> {
        self.terms.spend(values.len() / 4);
        env.with(self.terms.arena, values.iter().copied())
    }

    pub(super) fn look(&mut self, value: Symbol<'a>) -> Result<(Tag, &'a [Symbol<'a>]), Stop<Symbol<'a>>> {
        match self.spelled_out(value) {
            Symbol::Data(tag, parts) => Ok((tag, parts)),
            Symbol::Inner(v) | Symbol::Tagged(v, _) => Err(Stop::WhichType(v)),
            _ => Err(Stop::Stuck),
        }
    }

    fn decide<V>(&self, condition: Value) -> Result<bool, Stop<V>> {
        match self.terms.literal(condition) {
            Some(known) => Ok(known == Literal::Bool(true)),
            None => Err(Stop::Whether(self.terms.positive(condition).0)),
        }
    }

    fn prim<V>(&mut self, prim: Prim, values: &[Value]) -> Result<Value, Stop<V>> {
        let have_type = |ty| values.iter().all(|&v| self.terms.type_of(v) == Some(ty));
        if prim == Prim::Print && have_type(TypeId::STRING) {
            let is_empty = self.terms.literal(values[0]) == Some(Literal::Str(Vec::new()));
            return if is_empty { Ok(values[0]) } else { Err(Stop::Print(values[0])) };
        }
        if matches!(prim, Prim::Div | Prim::Rem) && have_type(TypeId::INT) {
            let zero = self.terms.scalar(&Literal::Int(0));
            let is_zero = self.terms.op(Prim::Eq, &[values[1], zero]).ok_or(Stop::Stuck)?;
            if self.decide(is_zero)? {
                return Err(Stop::Panic);
            }
        }
        self.terms.op(prim, values).ok_or(Stop::Stuck)
    }

    /// tl-lambda or tl-method, on the two values on the stack.
    pub(super) fn enter(&mut self, run: &mut TlRun<'a>) -> Result<(), Premise> {
        let arena = self.terms.arena;
        let &[function, argument] = run.operands(arena, 2) else { return Err("an application") };
        run.finish_task(2);
        let (lambda, env) = match function {
            Symbol::Closure(lambda, env) => (lambda, env),
            Symbol::Method(name) if self.target.defines(name) => {
                (self.target.definition(name).unwrap_or_default(), List::default())
            }
            // TL is deterministic, so a held value is the one that its function makes again.
            Symbol::Held(held) if !run.awaits_arguments() => {
                run.call_in_turn(arena, held.function, &[held.given, &[argument]].concat());
                return self.enter(run);
            }
            _ => return Err("a known function"),
        };
        let env = self.bind(env, &[argument]);
        run.tasks.push(arena, Task::Eval(self.target.code.branches(lambda)[0].node, env));
        Ok(())
    }
}
