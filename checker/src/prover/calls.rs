//! What to do at a call: hold, match, recall, fold or unfold.

use featherstep_machines::Language;
use featherstep_machines::code::NodeId;
use featherstep_machines::fg::{self, Signature};
use featherstep_machines::names::Name;
use featherstep_machines::tl;
use featherstep_machines::trace::Side;

use super::machine::Pause;
use super::search::{Case, Progress, Search};
use super::values::{Form, Sym};
use crate::kernel::proof::certificate::Rule;

/// How often a case may enter one body with a split in between: in FG, in TL, and while the other
/// side has a call that it could enter instead.
pub(super) const ENTRIES: (u32, u32, u32) = (6, 200, 2);

impl<'a> Search<'a, '_> {
    pub fn hold(&mut self, case: &mut Case) -> bool {
        let [function, receiver] = case.application();
        let held = match (self[function], self[receiver]) {
            (Form::Entry(of, name), Form::Own(value)) if of == value => Some((name, value)),
            (Form::Entry(of, name), _) => {
                self.own_type(of).and_then(|ty| Some((name, self.read(ty, receiver)?)))
            }
            (Form::Method(name), _) => self.values.decls.methods.get(name.index()).and_then(|method| {
                let value = self.read(method.receiver, receiver)?;
                self.assume(name.index()).then_some((method.spec.name, value))
            }),
            _ => None,
        };
        held.map(|(name, value)| case.tl.give(2, self.make(Form::Held([function, receiver], name, value))))
            .is_some()
    }

    /// FG's call: its method, its operands and its signature.
    fn call(&mut self, case: &Case, node: NodeId) -> Option<(Name, &'a [Sym], &'a Signature)> {
        let source = self.source;
        let fg::Op::Call(name) = source.code[node].op else { return None };
        let spec = source.decls.spec(source.typed(source.code.operands(node)[0].node).ty, name)?;
        Some((name, self.list(case.fg.last(source.code[node].arity())), &spec.signature))
    }

    pub fn both_call(&mut self, case: &mut Case<'a>, node: NodeId) -> Result<Progress, &'static str> {
        let (name, operands, signature) = self.call(case, node).ok_or("FG is stuck")?;
        let [function, argument] = case.application();
        if let Form::Held(_, held, receiver) = self[function]
            && held == name
            && self.same(receiver, operands[0])
            && let Some(items) = self.tuple(argument, signature.params.len())
            && (0..items.len()).all(|at| self.represents(signature.params[at], items[at], operands[at + 1]))
            && self.same_output(case)
        {
            return self.both_return(case, node, Rule::Match);
        }
        if let Some(recalled) = self.recall(case, node) {
            return recalled;
        }
        let method = self.own_type(operands[0]).and_then(|ty| self.decls.method_lookup(name, ty));
        if self.is_helper(function) {
            let is_worker = self.lambda_of(function).is_some_and(|lambda| {
                case.times_entered(Side::Tl, lambda).is_some() && !is_curried(self.target, lambda)
            });
            self.attempt.had_choice |= is_worker;
            if is_worker && self.strategy.folds && self.same_output(case) {
                let Some(method) = method else { return self.unfold_fg(case, node) };
                if let Some(number) = self.worker_lemma(method, operands, [function, argument]) {
                    return self.both_return(case, node, Rule::Fold(number));
                }
            }
            return self.unfold_tl(case);
        }
        self.attempt.had_choice = true;
        let fg_is_fresh = method
            .is_some_and(|method| case.times_entered(Side::Fg, self.decls[method].body) <= Some(ENTRIES.2));
        let tl_goes_first = match self.strategy.first {
            Side::Fg => !fg_is_fresh && self.may_enter_tl(case, ENTRIES.0),
            Side::Tl => self.may_enter_tl(case, ENTRIES.2),
        };
        if tl_goes_first || matches!(self[function], Form::Entry(..)) {
            self.unfold_tl(case)
        } else {
            self.unfold_fg(case, node)
        }
    }

    fn both_return(
        &mut self,
        case: &mut Case<'a>,
        node: NodeId,
        rule: Rule,
    ) -> Result<Progress, &'static str> {
        let (name, operands, signature) = self.call(case, node).ok_or("FG is stuck")?;
        let (result, verb) =
            (self.result(signature.result), if rule == Rule::Match { "match" } else { "fold" });
        self.note(|search| format!("{verb} {} = {}", search.show(result), search.show_call(name, operands)));
        if self.notes_calls {
            self.attempt.scenarios.push(self.scenario(Some(operands[0])));
        }
        let function = self.decls.functions.filter(|&holder| self.own_type(operands[0]) == Some(holder));
        if function
            .and_then(|holder| self.decls.method_lookup(name, holder))
            .is_none_or(|method| !self.decls[method].hidden)
        {
            case.calls.push((name, operands, result));
        }
        case.is_absurd = self.types(result).is_empty();
        case.fg.give(operands.len(), result);
        case.tl.give(2, self.represent(result, signature.result));
        self.rule(rule)
    }

    pub fn recall(&mut self, case: &mut Case<'a>, node: NodeId) -> Option<Result<Progress, &'static str>> {
        let (name, operands, _) = self.call(case, node)?;
        self.fuel -= case.calls.len() as i64 / 8;
        let is_same = |&(earlier, its, _): &(Name, &[Sym], Sym)| {
            earlier == name
                && its.len() == operands.len()
                && its.iter().zip(operands).all(|(&a, &b)| self.same(a, b))
        };
        let number = case.calls.iter().rposition(is_same)?;
        self.note(|search| format!("FG repeats the call that gave {}", search.show(case.calls[number].2)));
        case.fg.give(operands.len(), case.calls[number].2);
        Some(self.rule(Rule::Recall(number)))
    }

    pub fn unfold_fg(&mut self, case: &mut Case<'a>, node: NodeId) -> Result<Progress, &'static str> {
        let (name, operands, _) = self.call(case, node).ok_or("FG is stuck")?;
        let Some(method) = self.own_type(operands[0]).and_then(|ty| self.decls.method_lookup(name, ty))
        else {
            return Ok(self.split(case, Rule::Split(Side::Fg), Pause::TypeOf(operands[0])));
        };
        let body = self.decls[method].body;
        if case.times_entered(Side::Fg, body) > Some(ENTRIES.0) {
            return Err("FG makes a call that TL is not seen to make");
        }
        self.note(|search| format!("unfold {} in FG", search.show_call(name, operands)));
        case.enter(Side::Fg, body);
        case.fg.jump(operands.len(), self.source.moves().start(body), operands);
        self.rule(Rule::Unfold(Side::Fg))
    }

    /// Whether `function` is known code that stands for no method.
    pub fn is_helper(&self, function: Sym) -> bool {
        matches!(self[function], Form::Closure(..) | Form::Method(_))
    }

    fn lambda_of(&self, function: Sym) -> Option<NodeId> {
        match self[function] {
            Form::Closure(lambda, _) => Some(lambda),
            Form::Method(name) => self.target.definition(name),
            Form::Held([function, _], ..) => self.lambda_of(function),
            _ => None,
        }
    }

    pub fn may_enter_tl(&self, case: &Case, limit: u32) -> bool {
        self.lambda_of(case.application()[0])
            .is_some_and(|lambda| case.times_entered(Side::Tl, lambda) <= Some(limit))
    }

    pub fn unfold_tl(&mut self, case: &mut Case<'a>) -> Result<Progress, &'static str> {
        let function = case.application()[0];
        let limit = if self.is_helper(function) { ENTRIES.1 } else { ENTRIES.0 };
        let form = self[function];
        match form {
            Form::Entry(of, _) if self.own_type(of).is_none() => {
                Ok(self.split(case, Rule::Split(Side::Tl), Pause::TypeOf(of)))
            }
            Form::Entry(..) => Err("TL gives a dictionary's entry a receiver that is not seen to be related"),
            _ if self.may_enter_tl(case, limit) && self.enter_tl(case) => {
                if let Form::Method(_) | Form::Held(..) = form {
                    self.note(|search| format!("unfold {} in TL", search.show(function)));
                }
                self.rule(Rule::Unfold(Side::Tl))
            }
            _ => Err("TL makes a call that FG is not seen to make"),
        }
    }

    /// Takes the step of TL's application, if its function is known.
    pub fn enter_tl(&mut self, case: &mut Case) -> bool {
        let ([function, argument], target) = (case.application(), self.target);
        let Some(lambda) = self.lambda_of(function) else { return false };
        let env = match self[function] {
            Form::Held([function, receiver], ..) => {
                case.tl.jump(2, target.moves().start(target.probe), &[function, receiver, argument]);
                return matches!(self.run_tl(&mut case.tl), Pause::Call(_)) && self.enter_tl(case);
            }
            Form::Closure(_, env) => [env, &[argument]].concat(),
            _ => vec![argument],
        };
        self.fuel -= env.len() as i64 / 8;
        case.enter(Side::Tl, lambda);
        case.tl.jump(2, target.moves().start(target.code.branches(lambda)[0].node), &env);
        true
    }
}

/// Whether a lambda only takes its argument apart, and then waits for another.
fn is_curried(target: &tl::Program, lambda: NodeId) -> bool {
    let mut body = target.code.branches(lambda)[0].node;
    while let [only] = target.clauses(body) {
        body = only.body;
    }
    matches!(target.code[body].op, tl::Op::Lambda(_))
}
