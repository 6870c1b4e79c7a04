//! The kernel for proofs. It checks a [`Certificate`] with a symbolic evaluator of its own.
//!
//! Read [`certificate`] for the rules, and this file for what each demands. docs/proofs.md says why
//! they are sound.

pub(crate) mod certificate;
mod evaluate;
mod relate;
mod terms;

use featherstep_machines::fg::{self, MethodId, Signature, TypeId};
use featherstep_machines::names::Name;
use featherstep_machines::prim::Literal;
use featherstep_machines::term::Arena;
use featherstep_machines::tl;
use featherstep_machines::trace::Side;

use crate::Subject;
use certificate::{Certificate, Exit, Lemma, Rule, Shape};
use evaluate::{Run, Stop, Task, plain};
use terms::{Facts, Held, Kernel, Term, Val, Value, inhabitants, lookup};

/// What the kernel finds of each obligation.
pub(crate) struct Checked {
    /// If its proof is right: the obligations that it assumes.
    pub assumes: Vec<Option<Vec<usize>>>,
    /// Whether its proof is right, and so are those of all that it rests on.
    pub proved: Vec<bool>,
}

impl Checked {
    /// Main is closed, so its two replayed runs are a proof, if they end alike and every entry in the
    /// result is one of these `m@T`. No obligation assumes main.
    pub fn admit_runs(&mut self, main: usize, entries: Vec<usize>) {
        self.proved[main] = entries.iter().all(|&method| self.proved[method]);
        self.assumes[main] = Some(entries);
    }
}

/// The claim that two runs are related at `ty`, given the facts.
#[derive(Clone)]
struct Case<'a> {
    ty: TypeId,
    fg: Run<'a>,
    tl: Run<'a>,
    facts: Facts,
    /// The closure to which TL must pass its result, if it is not to return it.
    exit: Option<Val<'a>>,
    /// The matched calls that print nothing, each with its operands and its result.
    calls: Vec<(Name, &'a [Value], Value)>,
    /// Whether one of its unknowns has a type with no values.
    is_absurd: bool,
}

impl<'a> Case<'a> {
    fn new(ty: TypeId, fg: Run<'a>, tl: Run<'a>) -> Self {
        Case { ty, fg, tl, facts: Facts::default(), exit: None, calls: Vec::new(), is_absurd: false }
    }

    /// Whether TL's function has yet to reach a value on its receiver. Nothing is assumed till then.
    fn awaits_arguments(&self) -> bool {
        matches!(self.tl.tasks.first(), Some(Task::Arguments(_)))
    }
}

fn require(premise: bool) -> Option<()> {
    premise.then_some(())
}

fn run<'a>(tasks: &[Task<'a>], stack: &[Val<'a>]) -> Run<'a> {
    Run { tasks: tasks.to_vec(), stack: stack.to_vec(), output: None }
}

pub(crate) fn check(Subject { source, target, .. }: Subject, certificate: &Certificate) -> Checked {
    let (arena, decls, lemmas) = (Arena::new(), &source.decls, &certificate.lemmas[..]);
    let (entry_lemmas, terms, places, facts, assumed) = Default::default();
    let inhabitants = inhabitants(decls);
    let mut kernel = Kernel {
        source,
        target,
        decls,
        arena: &arena,
        lemmas,
        entry_lemmas,
        inhabitants,
        terms,
        places,
        facts,
        assumed,
    };
    for (number, lemma) in lemmas.iter().enumerate() {
        let has_proof = certificate.proofs.get(kernel.lemma_obligation(number)).is_some_and(Option::is_some);
        if has_proof && lemma.argument.is_none() && is_function(target, &lemma.function) {
            kernel.entry_lemmas.entry(lemma.method).or_default().push(number);
        }
    }
    let check_one = |number| kernel.obligation(number, certificate.proofs.get(number)?.as_ref()?);
    let assumes: Vec<_> = (0..decls.methods.len() + 1 + lemmas.len()).map(check_one).collect();
    // Proofs may assume each other in a circle, since each use is at a smaller index.
    let (mut proved, mut users) = (vec![true; assumes.len()], vec![Vec::new(); assumes.len()]);
    for (user, used) in assumes.iter().enumerate() {
        used.iter().flatten().for_each(|&used| users[used].push(user));
    }
    let mut failed: Vec<_> = (0..assumes.len()).filter(|&number| assumes[number].is_none()).collect();
    while let Some(number) = failed.pop() {
        proved[number] = false;
        failed.append(&mut users[number]);
    }
    Checked { assumes, proved }
}

/// A lemma must be about a lambda, or a method that the target binds.
fn is_function(target: &tl::Program, function: &Shape) -> bool {
    matches!(function, Shape::Closure(..)) || matches!(function, &Shape::Method(name) if target.defines(name))
}

impl<'a> Kernel<'a> {
    /// Checks one proof, and returns what it assumes.
    fn obligation(&mut self, number: usize, rules: &[Rule]) -> Option<Vec<usize>> {
        self.terms.clear();
        self.places.clear();
        (self.facts, self.assumed) = Default::default();
        let (mut cases, mut rules) = (vec![self.first_case(number)?], rules.iter());
        while let Some(mut case) = cases.pop() {
            self.facts = std::mem::take(&mut case.facts);
            if let Stop::Arguments = self.evaluate(Side::Tl, &mut case.tl) {
                let Task::Arguments(arguments) = case.tl.tasks[0] else { return None };
                require(case.tl.output.is_none())?;
                if case.is_absurd {
                    continue;
                }
                // This step is what lets the rest of the proof assume the obligation itself.
                case.tl.stack.push(arguments);
                self.unfold_tl(&mut case.tl)?;
            }
            if !case.is_absurd || case.awaits_arguments() {
                self.apply(rules.next()?, case, &mut cases)?;
            }
        }
        self.assumed.sort_unstable();
        self.assumed.dedup();
        rules.next().is_none().then(|| std::mem::take(&mut self.assumed))
    }

    fn first_case(&mut self, number: usize) -> Option<Case<'a>> {
        let Some(after_methods) = number.checked_sub(self.decls.methods.len()) else {
            let method = MethodId::at(number);
            return self.method_case(&Lemma {
                method,
                function: Shape::Method(Name(method.0)),
                argument: None,
            });
        };
        let Some(lemma) = after_methods.checked_sub(1).map(|at| &self.lemmas[at]) else {
            let [fg, tl] =
                [self.source.main, self.target.main].map(|main| run(&[Task::Eval(main, None)], &[]));
            return Some(Case::new(self.source.ty(), fg, tl));
        };
        require(is_function(self.target, &lemma.function))?;
        self.method_case(lemma)
    }

    /// red-rel-method: a body against a function, on unknown related operands.
    fn method_case(&mut self, lemma: &Lemma) -> Option<Case<'a>> {
        let method = self.decls.methods.get(lemma.method.index())?;
        let types = [method.receiver].into_iter().chain(method.spec.signature.params.iter().copied());
        let operands: Vec<_> = types.map(|ty| (self.unknown(ty), ty)).collect();
        let env = self.bind(None, &operands.iter().map(|&(v, _)| Val::Plain(v)).collect::<Vec<_>>());
        let mut case = Case::new(
            method.spec.signature.result,
            run(&[Task::Eval(method.body, env)], &[]),
            run(&[], &[Val::Any]),
        );
        case.is_absurd = operands.iter().any(|&(v, _)| self.types(v).is_empty());
        if self.types(operands[0].0).is_empty() {
            return Some(case);
        }
        case.tl = match &lemma.argument {
            Some(argument) => run(
                &[Task::Call],
                &[self.instance(&lemma.function, &operands)?, self.instance(argument, &operands)?],
            ),
            None => {
                let images: Vec<_> = operands.iter().map(|&(v, ty)| self.image(v, ty)).collect();
                let arguments = self.data(tl::tuple(images.len() - 1), &images[1..]);
                run(
                    &[Task::Arguments(arguments), Task::Call],
                    &[self.instance(&lemma.function, &[])?, images[0]],
                )
            }
        };
        self.unfold_tl(&mut case.tl).map(|()| case)
    }

    /// Applies a rule to `case`, and adds what remains to be shown, the first thing last.
    fn apply(&mut self, rule: &Rule, mut case: Case<'a>, cases: &mut Vec<Case<'a>>) -> Option<()> {
        let is_about_tl =
            matches!(rule, Rule::Split(Side::Tl) | Rule::Divide(Side::Tl, _) | Rule::Unfold(Side::Tl));
        require(is_about_tl || !case.awaits_arguments())?;
        let fg = if case.awaits_arguments() { Stop::Stuck } else { self.evaluate(Side::Fg, &mut case.fg) };
        let (tl, mut first) = (self.evaluate(Side::Tl, &mut case.tl), None);
        match (rule, fg, tl) {
            (Rule::Done, Stop::Panic, Stop::Panic) => return self.same_output(&mut case),
            (Rule::Done, Stop::Value(Val::Plain(v)), _) => {
                let result = match (tl, case.exit, &case.tl.stack[..]) {
                    (Stop::Value(result), None, _) => result,
                    (Stop::Call, Some(exit), &[function, result])
                        if case.tl.tasks.len() == 1 && is_same_closure(exit, function) =>
                    {
                        result
                    }
                    _ => return None,
                };
                return require(self.is_related(case.ty, v, result)).and(self.same_output(&mut case));
            }
            (&(Rule::Split(side) | Rule::Divide(side, _)), ..) => {
                let answers =
                    self.answers(rule, self.question(side, &case, if side == Side::Fg { fg } else { tl })?)?;
                cases.extend(answers.into_iter().rev().map(|facts| Case { facts, ..case.clone() }));
                return Some(());
            }
            (Rule::Unfold(Side::Fg), Stop::Call, _) => {
                let (name, values, _) = self.fg_call(&case)?;
                let body = self.decls[self.decls.method_lookup(name, self.type_of(values[0])?)?].body;
                let env = self.bind(None, case.fg.operands(values.len()));
                case.fg.finish_task(values.len());
                case.fg.tasks.push(Task::Eval(body, env));
            }
            (Rule::Unfold(Side::Tl), _, Stop::Call) => self.unfold_tl(&mut case.tl)?,
            (Rule::Hold, _, Stop::Call) => self.hold(&mut case.tl)?,
            (Rule::Match, Stop::Call, Stop::Call) => {
                let ((name, values, signature), &[Val::Held(held), tuple]) =
                    (self.fg_call(&case)?, case.tl.operands(2))
                else {
                    return None;
                };
                require(held.method == name && self.equal(held.value, values[0]))?;
                let mut arguments = self
                    .items(tuple, signature.params.len())?
                    .iter()
                    .zip(&values[1..])
                    .zip(signature.params.iter());
                require(arguments.all(|((&argument, &v), &ty)| self.is_related(ty, v, argument)))?;
                self.both_return(&mut case)?;
            }
            (&Rule::Fold(number), Stop::Call, Stop::Call) => {
                let ((name, values, signature), lemma) = (self.fg_call(&case)?, self.lemmas.get(number)?);
                let receiver = self
                    .type_of(values[0])
                    .filter(|&own| self.decls.method_lookup(name, own) == Some(lemma.method))?;
                let operands: Vec<_> = values
                    .into_iter()
                    .zip([receiver].into_iter().chain(signature.params.iter().copied()))
                    .collect();
                let mut shapes =
                    [&lemma.function, lemma.argument.as_ref()?].into_iter().zip(case.tl.operands(2));
                require(shapes.all(|(shape, &value)| self.fits(shape, value, &operands)))?;
                self.assumed.push(self.lemma_obligation(number));
                self.both_return(&mut case)?;
            }
            (&Rule::Recall(number), Stop::Call, _) => {
                let ((name, values, _), &(earlier, operands, result)) =
                    (self.fg_call(&case)?, case.calls.get(number)?);
                require(
                    name == earlier
                        && values.len() == operands.len()
                        && values.iter().zip(operands).all(|(&a, &b)| self.equal(a, b)),
                )?;
                case.fg.finish_task(values.len());
                case.fg.stack.push(Val::Plain(result));
            }
            (
                &Rule::Cut(exit),
                Stop::WhichType(_) | Stop::Whether(_),
                Stop::WhichType(_) | Stop::Whether(_),
            ) => {
                let &Task::Apply(node, env) = case.fg.tasks.last()? else { return None };
                let (ty, arity) = (self.source.typed(node).ty, self.source.code[node].arity());
                self.same_output(&mut case)?;
                let (fg, result) =
                    (run(&[Task::Apply(node, env)], case.fg.operands(arity)), self.unknown(ty));
                case.fg.finish_task(arity);
                case.fg.stack.push(Val::Plain(result));
                case.is_absurd = self.types(result).is_empty();
                first = Some(self.detach(&mut case, fg, (result, ty), exit)?);
            }
            (&Rule::Merge(ty, exit), _, Stop::WhichType(v)) if ty.index() < self.decls.types.len() => {
                first = Some(self.detach(&mut case, run(&[], &[Val::Plain(v)]), (v, ty), exit)?);
            }
            _ => return None,
        }
        case.facts = std::mem::take(&mut self.facts);
        cases.extend([case].into_iter().chain(first));
        Some(())
    }

    /// What must be known for a side to go on.
    fn question(&self, side: Side, case: &Case<'a>, stop: Stop<'a>) -> Option<Stop<'a>> {
        Some(match (stop, side) {
            (Stop::Call, Side::Fg) => Stop::WhichType(self.fg_call(case)?.1[0]),
            (Stop::Call, Side::Tl) => match case.tl.operands(2)[0] {
                Val::Entry(v, _) => Stop::WhichType(v),
                _ => return None,
            },
            _ => stop,
        })
    }

    /// The facts of the cases that a rule makes. Between them they cover this one.
    fn answers(&self, rule: &Rule, question: Stop) -> Option<Vec<Facts>> {
        let with = |add: &dyn Fn(&mut Facts)| {
            let mut facts = self.facts.clone();
            add(&mut facts);
            facts
        };
        let (v, groups): (_, Vec<Vec<TypeId>>) = match (rule, question) {
            (Rule::Split(_), Stop::Whether(v)) => {
                return Some(
                    [true, false].map(|truth| with(&|facts| _ = facts.truths.insert(v, truth))).into(),
                );
            }
            (Rule::Split(_), Stop::WhichType(v)) => (v, self.types(v).iter().map(|&ty| vec![ty]).collect()),
            (Rule::Divide(_, chosen), Stop::WhichType(v)) => (
                v,
                <[_; 2]>::from(self.types(v).iter().partition(|ty| chosen.binary_search(ty).is_ok())).into(),
            ),
            _ => return None,
        };
        require(!groups.is_empty() && groups.iter().all(|group| !group.is_empty()))?;
        Some(groups.iter().map(|group| with(&|facts| _ = facts.types.insert(v, group[..].into()))).collect())
    }

    /// The method, the operands and the signature of the call at which FG has stopped.
    fn fg_call(&self, case: &Case<'a>) -> Option<(Name, Vec<Value>, &'a Signature)> {
        let (code, &Task::Apply(node, _)) = (&self.source.code, case.fg.tasks.last()?) else { return None };
        let fg::Op::Call(name) = code[node].op else { return None };
        let spec = self.decls.spec(self.source.typed(code.operands(node)[0].node).ty, name)?;
        Some((name, plain(case.fg.operands(code[node].arity()))?, &spec.signature))
    }

    /// By red-rel-method, a related function reaches a value on a related receiver.
    fn hold(&mut self, tl: &mut Run<'a>) -> Option<()> {
        let (function, receiver) = (tl.operands(2)[0], tl.operands(2)[1]);
        let (method, value) = match (function, receiver) {
            (Val::Entry(of, name), Val::Inner(v)) if of == v => (name, v),
            (Val::Entry(of, name), _) => (name, self.decode(self.type_of(of)?, receiver)?),
            (Val::Method(name), _) => {
                let method = self.decls.methods.get(name.index())?;
                self.assumed.push(name.index());
                (method.spec.name, self.decode(method.receiver, receiver)?)
            }
            _ => return None,
        };
        tl.finish_task(2);
        tl.stack.push(Val::Held(self.arena.alloc(Held { function, receiver, method, value })));
        Some(())
    }

    /// Two related calls both panic, both diverge, or return related results. Only the last goes on.
    fn both_return(&mut self, case: &mut Case<'a>) -> Option<()> {
        let (name, values, signature) = self.fg_call(case)?;
        self.same_output(case)?;
        let result = self.unknown(signature.result);
        // Only main prints, and the hidden functions that hold the rest of it.
        let function = self.type_of(values[0]).filter(|&own| Some(own) == self.decls.functions);
        if !function
            .and_then(|own| self.decls.method_lookup(name, own))
            .is_some_and(|method| self.decls[method].hidden)
        {
            case.calls.push((name, self.arena.alloc_slice_copy(&values), result));
        }
        case.fg.finish_task(values.len());
        case.fg.stack.push(Val::Plain(result));
        case.tl.finish_task(2);
        case.tl.stack.push(self.image(result, signature.result));
        case.is_absurd = self.types(result).is_empty();
        Some(())
    }

    /// Puts what is related to `result` at `ty` for TL's waiting expression, and returns the case
    /// that relates that expression to `fg`.
    fn detach(
        &mut self,
        case: &mut Case<'a>,
        fg: Run<'a>,
        (result, ty): (Value, TypeId),
        exit: Exit,
    ) -> Option<Case<'a>> {
        let &Task::Apply(node, env) = case.tl.tasks.last()? else { return None };
        let arity = self.target.code[node].arity();
        let exit = exit.map_or(Some(None), |level| lookup(env, level).map(Some))?;
        let inner = Case::new(ty, fg, run(&[Task::Apply(node, env)], case.tl.operands(arity)));
        case.tl.finish_task(arity);
        case.tl.stack.extend(exit.into_iter().chain([self.image(result, ty)]));
        case.tl.tasks.extend(exit.map(|_| Task::Call));
        Some(Case { facts: self.facts.clone(), exit, calls: case.calls.clone(), ..inner })
    }

    fn same_output(&mut self, case: &mut Case<'a>) -> Option<()> {
        if let outputs @ ([Some(_), _] | [_, Some(_)]) = [case.fg.output.take(), case.tl.output.take()] {
            let [a, b] = outputs
                .map(|output| output.unwrap_or_else(|| self.term(Term::Literal(Literal::Str(Vec::new())))));
            return require(self.equal(a, b));
        }
        Some(())
    }
}

fn is_same_closure(a: Val, b: Val) -> bool {
    let address = |env: terms::Env| env.map(|binding| std::ptr::from_ref(binding).cast::<()>());
    matches!((a, b), (Val::Closure(f, x), Val::Closure(g, y)) if f == g && address(x) == address(y))
}
