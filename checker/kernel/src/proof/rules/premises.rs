//! The premises and the conclusions that rules share.

use std::rc::Rc;

use featherstep_languages::fg::TypeId;
use featherstep_languages::fg::fgg::Role;
use featherstep_languages::records::tape::Side;

use super::case::{Call, Case, Promise};
use crate::proof::casts::Casts;
use crate::proof::certificate::{Exit, Gives, Lemma};
use crate::proof::evaluate::{FgRun, Run, Stop, Task};
use crate::proof::symbols::{Context, Symbol, Variables};
use crate::proof::terms::{Type, Value};
use crate::proof::{Premise, require};

pub(super) enum Question {
    WhichType(Value),
    Whether(Value),
}

pub(super) fn asks<V>(stop: Stop<V>) -> Option<Question> {
    match stop {
        Stop::WhichType(v) => Some(Question::WhichType(v)),
        Stop::Whether(v) => Some(Question::Whether(v)),
        _ => None,
    }
}

/// What a side must know to go on. A call asks for the type of its receiver.
pub(super) fn question<'a>(context: &Context<'a>, case: &Case<'a>, side: Side) -> Result<Question, Premise> {
    let asked = match (side, case.fg_call(context), case.tl_call(context)) {
        (Side::Fg, Ok(call), _) => Some(Question::WhichType(call.operands[0])),
        (Side::Tl, _, Ok([Symbol::Entry(v, _), _])) => Some(Question::WhichType(v)),
        _ => case.fg_run(side).map_or(asks(case.tl.stop), |run| asks(run.stop)),
    };
    asked.ok_or("a side that waits on a question")
}

/// `case`, knowing also the truth of a condition.
pub(super) fn supposing<'a>(
    context: &mut Context,
    case: &Case<'a>,
    condition: Value,
    truth: bool,
) -> Case<'a> {
    let mut case = case.clone();
    case.facts.truths.insert_mut(condition, truth);
    context.terms.spend_on_fact(1);
    case
}

/// `case`, knowing also that `v` has one of these types.
pub(super) fn narrowing<'a>(context: &mut Context, case: &Case<'a>, v: Value, types: &[TypeId]) -> Case<'a> {
    let mut case = case.clone();
    let v = context.terms.resolved(v);
    let before = std::mem::replace(&mut context.terms.facts, case.facts);
    context.terms.facts.types.insert_mut(v, types.into());
    if let [own] = *types {
        case.is_absurd |= !context.terms.learn(v, own);
    }
    case.facts = std::mem::replace(&mut context.terms.facts, before);
    context.terms.spend_on_fact(types.len());
    case
}

/// A stand-in is related to TL's call only at k less its steps, so it may not outrun the lead.
pub(super) fn has_lead(case: &Case) -> Result<(), Premise> {
    let spent = case.stand_in().map_or(0, |run| run.steps);
    require(spent <= case.fg.steps, "a lead that pays for the stand-in's steps")
}

pub(super) fn both_panic(case: &Case) -> bool {
    let other_panics = match case.stand_in() {
        Some(run) => matches!(run.stop, Stop::Panic),
        None => matches!(case.tl.stop, Stop::Panic),
    };
    matches!(case.fg.stop, Stop::Panic) && other_panics
}

pub(super) fn is_quiet(context: &Context, call: Call) -> bool {
    !context.theory.effects.may_print(context.source, call.name)
}

/// The target's functions on representations, if they are the scheme's and `helper` is one of them.
pub(super) fn own_functions(context: &Context, helper: &str) -> Result<Rc<Casts>, Premise> {
    let casts = context.theory.casts.get_or_init(|| Casts::of(context.source, context.target).map(Rc::new));
    casts
        .clone()
        .filter(|it| it.compared.iter().any(|name| name == helper))
        .ok_or("the scheme's own functions")
}

/// The value that FG is about to assert and the type, if that assertion is a td-cast.
pub(super) fn assertion<'a>(context: &Context<'a>, case: &Case<'a>) -> Option<[Value; 2]> {
    case.fg.waiting().filter(|&(node, _)| context.helper_for(node) == Some(Role::Head.helper()))?;
    case.fg.operands(context.terms.arena, 2).try_into().ok()
}

/// The type that a TL value represents.
pub(super) fn represented<'a>(context: &mut Context<'a>, value: Symbol<'a>) -> Result<Value, Premise> {
    let is_own_type = |context: &Context, t| context.terms.is_type(t) && context.terms.is_programs_own(t);
    context.decode_inner(value).filter(|&t| is_own_type(context, t)).ok_or("a representation")
}

/// The premises of the lemma about the scheme's own `helper`, for the type `t`. It assumes what they store.
pub(super) fn is_the_schemes(context: &mut Context, helper: &str, t: Value) -> Result<(), Premise> {
    let (source, target, casts) = (context.source, context.target, own_functions(context, helper)?);
    // Each takes a representation apart, and `cast@'` first a pair.
    let mut case =
        target.code.branches(target.definition_named(helper).ok_or("the scheme's own functions")?)[0].node;
    if helper == Role::Head.helper() {
        case = target.clauses(case).first().ok_or("the scheme's own functions")?.body;
    }
    let is_covered = context.covered(t, case).count() == context.terms.types(t).len();
    require(is_covered || helper == Role::Zero.helper(), "a clause for the type")?;
    let head = context.terms.head_of(t);
    if helper != Role::Head.helper() || head.is_some_and(|head| !source.decls.is_interface(head)) {
        return Ok(());
    }
    // Only a hidden interface has hidden methods, and no variable stands for one.
    let is_hidden = head.is_some_and(|head| source.decls[head].hidden);
    let mut storable = casts.stored.iter().filter(|&&method| is_hidden || !source.decls[method].hidden);
    require(storable.all(|method| context.assume(method.index())), "methods with proofs")
}

/// Two related calls both panic, both diverge, or both return. Only the last goes on, with this result in FG.
pub(super) fn fg_returns<'a>(
    context: &mut Context<'a>,
    case: &mut Case<'a>,
    call: Call<'a>,
) -> Result<(Value, Type), Premise> {
    let ty = call.types(context)?.1;
    let result = case.unknown(context, ty);
    case.calls.push(context.terms.arena, (call, result));
    case.fg.give(context.terms.arena, call.operands.len(), result);
    Ok((result, ty))
}

/// The FG value, with its type, that TL's result is related to if FG's is `result`.
pub(super) fn promised(
    context: &mut Context,
    promise: Option<&Promise>,
    result: Value,
    ty: Type,
) -> Result<(Value, Type), Premise> {
    match promise {
        None | Some(Promise { gives: Gives::Result, .. }) => Ok((result, ty)),
        Some(Promise { gives: Gives::Nothing, .. }) => Err("a call that may return"),
        Some(Promise { gives: Gives::Formula(formula), operands }) => {
            let variables = [&operands[..], &[(result, ty)]].concat();
            let v = context.formula_value(formula, &variables).ok_or("a formula that has a value")?;
            Ok((v, Type::of(context.terms.type_of(v).ok_or("a formula that has a value")?)))
        }
    }
}

pub(super) fn assumed_lemma(context: &mut Context, obligation: usize) -> Result<Rc<Lemma>, Premise> {
    let lemma = context.theory.lemma(obligation).ok_or("a lemma")?;
    require(lemma.is_in_range(&context.source.decls), "a lemma about a method of the program")?;
    require(context.assume(obligation), "a lemma with a proof")?;
    Ok(lemma)
}

/// Makes TL's application an instance of a lemma about a worker, for a call whose operands are `given`, if any are.
pub(super) fn instance_of<'a>(
    context: &mut Context<'a>,
    case: &Case<'a>,
    lemma: &Lemma,
    given: &[Value],
) -> Result<Promise, Premise> {
    let [function, argument] = case.tl_call(context)?;
    let wanted = lemma.argument.as_ref().ok_or("a lemma about a worker")?;
    let method = &context.source.decls[lemma.method];
    let (given, own) = given.split_at(given.len().min(1 + method.spec.signature.params.len()));
    let outer =
        given.first().map_or(Vec::new(), |&receiver| context.terms.arguments(receiver, method.receiver));
    let types = [&outer, own].concat();
    let (declared, _) =
        context.variable_types(lemma, &types).ok_or("a value for each variable of the lemma")?;
    let mut values = Vec::new();
    for (at, ty) in declared.into_iter().enumerate() {
        let v = (given.get(at).copied())
            .or_else(|| context.find(at, ty, &lemma.function, function))
            .or_else(|| context.find(at, ty, wanted, argument))
            .or_else(|| context.terms.only_value(ty.erased))
            .ok_or("a value for each variable of the lemma")?;
        require(at < given.len() || context.terms.has_type(v, ty), "values of the variables' types")?;
        require(lemma.operands.get(at).is_none_or(|it| context.is_match(it, v)), "the lemma's operands")?;
        values.push((v, ty));
    }
    let variables =
        Variables { values, types: context.at_bounds((method.receiver, method.spec.name), 0, &types) };
    require(context.fits(&lemma.function, function, &variables), "the lemma's function")?;
    require(context.fits(wanted, argument, &variables), "the lemma's argument")?;
    Ok(Promise { gives: lemma.gives.clone(), operands: variables.values.into() })
}

/// The two cases of a Cut or a Merge. The inner one relates `fg` to TL's waiting expression, without its
/// context. In the outer one that expression has given ⟦`result`⟧, or has passed it to the exit.
pub(super) fn joined<'a>(
    context: &Context<'a>,
    mut outer: Case<'a>,
    fg: FgRun<'a>,
    (result, ty): (Value, Type),
    exit: Option<Exit>,
) -> Result<Vec<Case<'a>>, Premise> {
    let arena = context.terms.arena;
    let (node, mut env) = outer.tl.waiting().ok_or("TL in an expression")?;
    let operands = outer.tl.operands(arena, context.target.code[node].arity());
    outer.tl.finish_task(operands.len());
    if let Some(Exit { at, level }) = exit {
        require(at == node, "an exit in scope")?;
        outer.tl.stack.push(arena, env.get(level).ok_or("an exit in scope")?);
        outer.tl.tasks.push(arena, Task::Call);
        env = env.replaced(arena, level, Symbol::Exit(outer.cuts + 1));
    }
    outer.tl.stack.push(arena, context.image(result, ty));

    let mut inner = Case::new(ty, fg, Run::new(arena, &[Task::Apply(node, env)], operands));
    inner.facts = outer.facts.clone();
    inner.calls = outer.calls;
    inner.cuts = outer.cuts + 1;
    inner.has_exit = exit.is_some();
    Ok(vec![inner, outer])
}
