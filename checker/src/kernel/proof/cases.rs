//! Cases: the one that each obligation starts from, and how one goes on until it needs a rule.

use featherstep_machines::code::NodeId;
use featherstep_machines::fg::{self, MethodId, Signature, TypeId};
use featherstep_machines::names::Name;
use featherstep_machines::tape::Side;
use featherstep_machines::tl;

use super::certificate::{Gives, Lemma, Shape};
use super::evaluate::{Run, Stop, Task};
use super::list::List;
use super::loops::Promise;
use super::terms::{Env, Facts, Kernel, Val, Value};

/// What a rule or an obligation needs, and does not have.
pub(crate) type Premise = &'static str;

pub(super) fn require(holds: bool, premise: Premise) -> Result<(), Premise> {
    if holds { Ok(()) } else { Err(premise) }
}

/// A call in FG. The receiver is the first operand.
#[derive(Clone, Copy)]
pub(crate) struct Call<'a> {
    pub name: Name,
    pub operands: &'a [Value],
    /// The receiver's static type, and the method's signature there.
    pub receiver: TypeId,
    pub signature: &'a Signature,
}

/// The claim that two runs are related at `ty`, given the facts.
#[derive(Clone)]
pub(crate) struct Case<'a> {
    pub ty: TypeId,
    pub fg: Run<'a>,
    pub tl: Run<'a>,
    pub facts: Facts,
    /// The closure to which TL must pass its result, if it is not to return it.
    pub exit: Option<Val<'a>>,
    /// The calls that both sides have made, each with its result.
    pub calls: List<'a, (Call<'a>, Value)>,
    /// In a lemma: what TL's result must be related to.
    pub promise: Option<Promise>,
    /// While `tl` is an FG body that stands in for TL's call: TL's own run, and what that call gives for
    /// a result of this type.
    pub suspended: Option<(Run<'a>, Promise, TypeId)>,
    /// Whether one of its unknowns has a type with no values.
    is_absurd: bool,
}

impl<'a> Case<'a> {
    pub fn new(ty: TypeId, fg: Run<'a>, tl: Run<'a>) -> Self {
        Case {
            ty,
            fg,
            tl,
            facts: Facts::default(),
            exit: None,
            calls: List::default(),
            promise: None,
            suspended: None,
            is_absurd: false,
        }
    }

    /// Whether it has no instance. A function must take its receiver even if there are no arguments to give.
    pub fn is_closed(&self) -> bool {
        self.is_absurd && !self.tl.awaits_arguments()
    }

    pub fn stop(&self, side: Side) -> Stop<'a> {
        if side == Side::Fg { self.fg.stop } else { self.tl.stop }
    }
}

impl<'a> Kernel<'a> {
    fn start(&self, node: NodeId, env: Env<'a>) -> Run<'a> {
        self.run(&[Task::Eval(node, env)], &[])
    }

    /// A new unknown in `case`.
    pub(super) fn unknown_in(&mut self, case: &mut Case, ty: TypeId) -> Value {
        case.is_absurd |= self.theory.inhabitants[ty.index()].is_empty();
        self.unknown(ty)
    }

    pub fn first_case(&mut self, obligation: usize) -> Result<Case<'a>, Premise> {
        require(self.decls.open().is_none(), "a program with few instances")?;
        match self.theory.lemma(obligation) {
            Some(lemma) => require(self.instances.is_none(), "no lemma about instances")
                .and_then(|()| self.method_case(&lemma)),
            None if obligation < self.theory.main => {
                let method = MethodId::at(obligation);
                let function =
                    Shape::Method(Name(self.function_of(method).ok_or("a method of the program")?.0));
                self.method_case(&Lemma::entry(method, function))
            }
            None => {
                let [fg, tl] =
                    [self.source.main, self.target.main].map(|main| self.start(main, Env::default()));
                Ok(Case::new(self.source.ty(), fg, tl))
            }
        }
    }

    /// red-rel-method: a body against a function, on unknown related operands. Both sides have taken
    /// a step by the time that the proof may assume the obligation itself.
    fn method_case(&mut self, lemma: &Lemma) -> Result<Case<'a>, Premise> {
        require(self.is_in_range(lemma), "a method of the program")?;
        let is_plain = lemma.gives == Gives::Result && lemma.accumulators.is_empty();
        require(is_plain || lemma.argument.is_some(), "an entry that gives the method's result")?;
        let method = &self.decls[lemma.method];
        let mut case = Case::new(method.spec.signature.result, Run::default(), Run::default());
        let types = self.variable_types(lemma.method, &lemma.accumulators).into_iter();
        let operands: Vec<_> = types.map(|ty| (self.unknown_in(&mut case, ty), ty)).collect();
        // A method whose receiver has no values needs no definition.
        let is_callable = !self.types(operands[0].0).is_empty();
        let is_function = match lemma.function {
            Shape::Method(name) => self.target.defines(name) || !is_callable,
            ref function => matches!(function, Shape::Closure(..)),
        };
        require(is_function, "a function that the target defines")?;
        if !is_callable {
            return Ok(case);
        }
        let env = operands[..operands.len() - lemma.accumulators.len()].iter().map(|&(v, _)| Val::Plain(v));
        case.fg = Run { steps: 1, ..self.start(method.body, Env::default().with(self.arena, env)) };
        case.promise =
            (!is_plain).then(|| Promise { gives: lemma.gives.clone(), operands: operands[..].into() });
        let instance = |kernel: &mut Self, shape, operands| {
            kernel.instance(shape, operands).ok_or("shapes that have values")
        };
        case.tl = match &lemma.argument {
            Some(argument) => {
                let values =
                    [instance(self, &lemma.function, &operands)?, instance(self, argument, &operands)?];
                self.run(&[Task::Call], &values)
            }
            None => {
                let images: Vec<_> = operands.iter().map(|&(v, ty)| self.image(v, ty)).collect();
                let named = self.function_of(lemma.method).ok_or("a method of the program")?;
                let [outer, own] = self.evidence_for(lemma.method, named);
                let arguments = [&images[1..], &own].concat();
                let mut operands = vec![images[0], self.data(tl::tuple(arguments.len()), &arguments)];
                if !outer.is_empty() {
                    operands.insert(0, self.data(tl::tuple(outer.len()), &outer));
                }
                let (function, mut run) = (instance(self, &lemma.function, &[])?, self.run(&[], &[]));
                self.call_in_turn(&mut run, function, &operands);
                run
            }
        };
        self.enter(&mut case.tl).map(|()| case)
    }

    /// Evaluates both sides until they stop. The facts of `case` become the current ones.
    pub fn advance(&mut self, case: &mut Case<'a>) -> Result<(), Premise> {
        self.facts = case.facts.clone();
        while !case.is_closed() {
            self.evaluate(if case.suspended.is_some() { Side::Fg } else { Side::Tl }, &mut case.tl);
            let Stop::Arguments = case.tl.stop else {
                self.evaluate(Side::Fg, &mut case.fg);
                break;
            };
            self.give_arguments(&mut case.tl)?;
            if !case.is_closed() {
                self.enter(&mut case.tl)?;
            }
        }
        Ok(())
    }

    /// The call at which FG has stopped.
    pub fn fg_call(&self, case: &Case<'a>) -> Result<Call<'a>, Premise> {
        self.call_of(&case.fg)
    }

    /// The call at which an FG run has stopped.
    pub fn call_of(&self, run: &Run<'a>) -> Result<Call<'a>, Premise> {
        let (code, premise) = (&self.source.code, "FG at a call");
        let (Stop::Call, Some(Task::Apply(node, _))) = (run.stop, run.tasks.last()) else {
            return Err(premise);
        };
        let fg::Op::Call(name) = code[node].op else { return Err(premise) };
        let receiver = self.source.typed(code.operands(node)[0].node).ty;
        let spec = self.decls.spec(receiver, name).ok_or(premise)?;
        let operands = self.plain(self.operands(run, code[node].arity())).ok_or(premise)?;
        Ok(Call { name, operands, receiver, signature: &spec.signature })
    }

    /// The function and the argument at which TL has stopped.
    pub fn tl_call(&self, case: &Case<'a>) -> Result<[Val<'a>; 2], Premise> {
        require(matches!(case.tl.stop, Stop::Call) && case.suspended.is_none(), "TL at an application")?;
        let both = self.operands(&case.tl, 2);
        Ok([both[0], both[1]])
    }

    /// The method that a call enters, if the receiver's type is known.
    pub fn callee(&self, call: Call) -> Option<MethodId> {
        self.decls.method_lookup(call.name, self.type_of(call.operands[0])?)
    }
}
