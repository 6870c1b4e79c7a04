//! The rules of docs/proofs.md, in its order. Each takes a case in which both sides have stopped, and
//! returns the cases that remain to be shown, or the premise that fails.

mod calls;
mod case;
mod first;
mod premises;

pub use case::{Call, Case};
pub use first::first_case;

use featherstep_languages::Language;
use featherstep_languages::fg::TypeId;
use featherstep_languages::fg::fgg::Role;
use featherstep_languages::records::tape::Side;
use featherstep_languages::tl::Sort;
use featherstep_languages::values::names::Name;

use super::casts::SAME;
use super::certificate::{Exit, Gives, Refusal, Rule};
use super::evaluate::{Run, Stop, Task};
use super::list::List;
use super::symbols::{Context, Symbol};
use super::terms::Type;
use super::{Premise, require};
use case::StandIn;
use premises::*;

type Remaining<'a> = Result<Vec<Case<'a>>, Premise>;

/// `case` must have been advanced. A rule that is refused changes nothing.
pub fn apply<'a>(context: &mut Context<'a>, rule: &Rule, case: &Case<'a>) -> Result<Vec<Case<'a>>, Refusal> {
    let before = context.assumed.len();
    context.terms.facts = case.facts.clone();
    context.terms.spend(4);
    dispatch(context, rule, case.clone()).map_err(|premise| {
        context.assumed.truncate(before);
        Refusal { rule: rule.name(), premise }
    })
}

fn dispatch<'a>(context: &mut Context<'a>, rule: &Rule, case: Case<'a>) -> Remaining<'a> {
    let assumes_nothing = matches!(
        rule,
        Rule::Absurd | Rule::Split(Side::Tl) | Rule::Divide(Side::Tl, _) | Rule::Unfold(Side::Tl)
    );
    require(assumes_nothing || !case.tl.awaits_arguments(), "a function that has taken its receiver")?;
    match *rule {
        Rule::Done => done(context, case),
        Rule::Split(side) => split(context, case, side),
        Rule::Divide(side, ref chosen) => divide(context, case, side, chosen),
        Rule::Unfold(side) => unfold(context, case, side),
        Rule::Hold => hold(context, case),
        Rule::Select(name) => select(context, case, name),
        Rule::Match => match_calls(context, case),
        Rule::Recall(number) => recall(context, case, number),
        Rule::Fold(obligation) => fold(context, case, obligation),
        Rule::Cut(exit) => cut(context, case, exit),
        Rule::Merge(ty, exit) => merge(context, case, ty, exit),
        Rule::Endless => endless(context, case),
        Rule::Skip => skip(context, case),
        Rule::Expand(obligation) => expand(context, case, obligation),
        Rule::Pair => pair(context, case),
        Rule::Resume => resume(context, case),
        Rule::Print => print(context, case),
        Rule::Cast => cast(context, case),
        Rule::Repeat => repeat(context, case),
        Rule::Absurd => absurd(context),
        Rule::Solve(ref rule) => solve(context, case, rule),
    }
}

/// Done: related values, or a panic on both sides.
fn done<'a>(context: &mut Context<'a>, case: Case<'a>) -> Remaining<'a> {
    has_lead(&case)?;
    if let (Stop::Value(v), Some(result)) = (case.fg.stop, case.tl_result(context)) {
        let (v, ty) = promised(context, case.promise.as_ref(), v, case.ty)?;
        require(context.is_related(ty, v, result), "related values")?;
    } else {
        require(both_panic(&case), "two values or two panics")?;
    }
    Ok(Vec::new())
}

/// Split: a case for each answer to a condition, or for each inhabited type of a value.
fn split<'a>(context: &mut Context<'a>, case: Case<'a>, side: Side) -> Remaining<'a> {
    Ok(match question(context, &case, side)? {
        Question::Whether(v) => [true, false].map(|truth| supposing(context, &case, v, truth)).into(),
        Question::WhichType(v) => {
            context.terms.cases(v).into_iter().map(|ty| narrowing(context, &case, v, &[ty])).collect()
        }
    })
}

/// Divide: the value has one of the chosen types, or one of its others.
fn divide<'a>(context: &mut Context<'a>, case: Case<'a>, side: Side, chosen: &[TypeId]) -> Remaining<'a> {
    let Question::WhichType(v) = question(context, &case, side)? else {
        return Err("a question about a type");
    };
    let (these, others): (Vec<_>, Vec<_>) =
        context.terms.types(v).iter().partition(|ty| chosen.binary_search(ty).is_ok());
    require(!these.is_empty() && !others.is_empty(), "a type on each side")?;
    Ok(vec![narrowing(context, &case, v, &these), narrowing(context, &case, v, &others)])
}

/// Unfold: a side takes the step into the body of a known function.
fn unfold<'a>(context: &mut Context<'a>, mut case: Case<'a>, side: Side) -> Remaining<'a> {
    if side == Side::Tl {
        case.tl_call(context)?;
        context.enter(&mut case.tl)?;
        return Ok(vec![case]);
    }
    let call = case.fg_call(context)?;
    let method = call.callee(context).ok_or("a receiver of known type")?;
    let outer = context.terms.arguments(call.operands[0], context.source.decls[method].receiver);
    let env = List::default().with(context.terms.arena, call.operands.iter().copied().chain(outer));
    case.fg.finish_task(call.operands.len());
    case.fg.tasks.push(context.terms.arena, Task::Eval(context.source.decls[method].body, env));
    case.fg.steps += 1;
    Ok(vec![case])
}

/// Hold: by red-rel-method, a related function reaches a value on each application but the last.
fn hold<'a>(context: &mut Context<'a>, mut case: Case<'a>) -> Remaining<'a> {
    let held = calls::applied(context, &case, false)?;
    case.tl.give(context.terms.arena, 2, Symbol::Held(context.terms.arena.alloc(held)));
    Ok(vec![case])
}

/// Select: at each type of the value that it waits on, TL's `case` gives at once an entry for this method, or at
/// each it gives the value itself and such an entry.
fn select<'a>(context: &mut Context<'a>, mut case: Case<'a>, name: Name) -> Remaining<'a> {
    require(
        case.stand_in.is_none() && context.source.decls.fgg().is_none(),
        "no stand-in and no type arguments",
    )?;
    let (Stop::WhichType(v), Some((node, env))) = (case.tl.stop, case.tl.waiting()) else {
        return Err("TL waiting on a value's type");
    };
    let (decls, arena) = (&context.source.decls, context.terms.arena);
    let operands = case.tl.operands(arena, context.target.code[node].arity());
    let mut kinds = Vec::new();
    for &own in context.terms.types(v).clone().iter() {
        context.terms.facts = narrowing(context, &case, v, &[own]).facts;
        let mut run = Run::new(arena, &[Task::Apply(node, env)], operands);
        context.evaluate_tl(&mut run);
        let Stop::Value(result) = run.stop else { return Err("a value in each clause") };
        let (is_pair, entry) = match context.items(result) {
            Some(&[receiver, entry]) if context.is_related_inside(v, receiver) => (true, entry),
            _ => (false, result),
        };
        require(context.is_entry(v, name, entry), "an entry for the method in each clause")?;
        kinds.push((is_pair, decls.spec(own, name)));
    }
    context.terms.facts = case.facts.clone();
    require(
        !kinds.is_empty() && kinds.iter().all(|kind| *kind == kinds[0]),
        "one signature and one form in all clauses",
    )?;
    let entry = Symbol::Entry(v, name);
    case.tl.give(
        arena,
        operands.len(),
        if kinds[0].0 { context.tuple(&[Symbol::Inner(v), entry]) } else { entry },
    );
    Ok(vec![case])
}

/// Match: FG calls m, and TL makes the last application of a function that is related to m, on related operands.
fn match_calls<'a>(context: &mut Context<'a>, mut case: Case<'a>) -> Remaining<'a> {
    let call = case.fg_call(context)?;
    calls::is_same_call(context, &case, call)?;
    let (result, ty) = fg_returns(context, &mut case, call)?;
    case.tl.give(context.terms.arena, 2, context.image(result, ty));
    Ok(vec![case])
}

/// Recall: FG repeats a call that has returned, and that prints nothing.
fn recall<'a>(context: &mut Context<'a>, mut case: Case<'a>, number: usize) -> Remaining<'a> {
    let call = case.fg_call(context)?;
    let (earlier, result) = case.calls.get(number).ok_or("an earlier call")?;
    require(call.is_same(context, earlier), "the same call")?;
    require(is_quiet(context, call), "a call that prints nothing")?;
    case.fg.give(context.terms.arena, call.operands.len(), result);
    Ok(vec![case])
}

/// Fold: the two calls are an instance of a lemma about a worker.
fn fold<'a>(context: &mut Context<'a>, mut case: Case<'a>, obligation: usize) -> Remaining<'a> {
    let call = case.fg_call(context)?;
    let lemma = assumed_lemma(context, obligation)?;
    require(call.callee(context) == Some(lemma.method), "a call of the lemma's method")?;
    let promise = instance_of(context, &case, &lemma, call.operands)?;
    let (result, ty) = fg_returns(context, &mut case, call)?;
    if lemma.gives == Gives::Nothing {
        return Ok(Vec::new());
    }
    let (v, ty) = promised(context, Some(&promise), result, ty)?;
    case.tl.give(context.terms.arena, 2, context.image(v, ty));
    Ok(vec![case])
}

/// Cut: the two waiting expressions are related, and the rest is for any related results.
fn cut<'a>(context: &mut Context<'a>, mut case: Case<'a>, exit: Option<Exit>) -> Remaining<'a> {
    let arena = context.terms.arena;
    require(case.stand_in.is_none(), "no stand-in")?;
    require(
        asks(case.fg.stop).is_some() && asks(case.tl.stop).is_some(),
        "both sides waiting on a question",
    )?;
    let (node, env) = case.fg.waiting().ok_or("FG in an expression")?;
    let ty = context.plain(context.source.typed(node).ty).ok_or("a type with no variables")?;
    let operands = case.fg.operands(arena, context.source.code[node].arity());
    let result = case.unknown(context, ty);
    case.fg.give(arena, operands.len(), result);
    let fg = Run::new(arena, &[Task::Apply(node, env)], operands);
    joined(context, case, fg, (result, ty), exit)
}

/// Merge: a Cut whose FG side is the very value that TL waits on.
fn merge<'a>(context: &mut Context<'a>, case: Case<'a>, ty: TypeId, exit: Option<Exit>) -> Remaining<'a> {
    require(case.stand_in.is_none(), "no stand-in")?;
    let Stop::WhichType(v) = case.tl.stop else { return Err("TL waiting on a value's type") };
    let ty = context.plain(ty).ok_or("a type that the value has")?;
    require(context.terms.has_type(v, ty), "a type that the value has")?;
    joined(context, case, Run::new(context.terms.arena, &[], &[v]), (v, ty), exit)
}

/// Endless: a call that the case takes to have returned never does, so the case has no instance.
fn endless<'a>(context: &mut Context<'a>, case: Case<'a>) -> Remaining<'a> {
    require(context.source.decls.fgg().is_none(), "no type arguments")?;
    context.terms.spend(case.calls.len() / 8);
    let quiet = case.calls.newest_first().filter(|&(call, _)| is_quiet(context, call));
    let mut callees = quiet.filter_map(|(call, _)| call.callee(context));
    let is_endless = callees.any(|method| context.theory.effects.never_returns(context.source, method));
    require(is_endless, "an earlier call that never returns")?;
    Ok(Vec::new())
}

/// Skip: FG makes a call that always returns, and prints nothing.
fn skip<'a>(context: &mut Context<'a>, mut case: Case<'a>) -> Remaining<'a> {
    let call = case.fg_call(context)?;
    require(context.theory.effects.always_returns(context.source, call.name), "a call that always returns")?;
    let ty = call.types(context)?.1;
    let result = case.unknown(context, ty);
    case.fg.give(context.terms.arena, call.operands.len(), result);
    Ok(vec![case])
}

/// Expand: TL's call is related to some call in FG, by a lemma or because its function is held. That
/// call takes its first step, and its body stands in for TL's.
fn expand<'a>(context: &mut Context<'a>, mut case: Case<'a>, obligation: Option<usize>) -> Remaining<'a> {
    require(context.source.decls.fgg().is_none(), "no type arguments")?;
    let (method, promise) = match obligation {
        Some(obligation) => {
            let lemma = assumed_lemma(context, obligation)?;
            (lemma.method, instance_of(context, &case, &lemma, &[])?)
        }
        None => calls::held_call(context, &case)?,
    };
    let method = &context.source.decls[method];
    let operands = promise.operands.iter().map(|&(v, _)| v).take(1 + method.spec.signature.params.len());
    let mut run = Run::start(context.terms.arena, method.body, &operands.collect::<Vec<_>>());
    run.steps = 1;
    case.stand_in = Some(StandIn { run, ty: Type::of(method.spec.signature.result), promise });
    Ok(vec![case])
}

/// Pair: FG and the stand-in make the same call.
fn pair<'a>(context: &mut Context<'a>, mut case: Case<'a>) -> Remaining<'a> {
    let run = case.stand_in().ok_or("a stand-in")?;
    has_lead(&case)?;
    let call = case.fg_call(context)?;
    let other = Call::at(context, run).ok_or("a stand-in at a call")?;
    require(call.is_same(context, other), "the same call")?;
    require(is_quiet(context, call), "a call that prints nothing")?;
    let (result, _) = fg_returns(context, &mut case, call)?;
    case.stand_in.as_mut().ok_or("a stand-in")?.run.give(context.terms.arena, other.operands.len(), result);
    Ok(vec![case])
}

/// Resume: the stand-in has a value, so TL's call returns what was promised. That is related only at k
/// less the stand-in's steps, which the lead pays for.
fn resume<'a>(context: &mut Context<'a>, mut case: Case<'a>) -> Remaining<'a> {
    has_lead(&case)?;
    let StandIn { run, ty, promise } = case.stand_in.take().ok_or("a stand-in with a value")?;
    let Stop::Value(result) = run.stop else { return Err("a stand-in with a value") };
    let (v, ty) = promised(context, Some(&promise), result, ty)?;
    case.fg.steps -= run.steps;
    case.tl.give(context.terms.arena, 2, context.image(v, ty));
    Ok(vec![case])
}

/// Print: both sides print the same text.
fn print<'a>(context: &mut Context<'a>, mut case: Case<'a>) -> Remaining<'a> {
    require(case.stand_in.is_none(), "no stand-in")?;
    let (Stop::Print(v), Stop::Print(w)) = (case.fg.stop, case.tl.stop) else { return Err("two prints") };
    require(context.equal(v, w), "the same text")?;
    case.fg.give(context.terms.arena, 1, v);
    case.fg.steps += 1;
    case.tl.give(context.terms.arena, 1, Symbol::Inner(v));
    Ok(vec![case])
}

/// Cast: TL calls the scheme's own function on a representation. FG is at the assertion that it does for, and
/// both panic or both go on. Or FG is elsewhere, and the value is seen to have the type.
fn cast<'a>(context: &mut Context<'a>, mut case: Case<'a>) -> Remaining<'a> {
    let [Symbol::Method(name), argument] = case.tl_call(context)? else {
        return Err("a function by its name");
    };
    let helper = context.target.tag_name(Sort::Method(name).tag());
    if helper == SAME {
        return cast_in_parts(context, case, argument);
    }
    let arena = context.terms.arena;
    let (representation, subject) = match context.items(argument) {
        Some(&[representation, subject]) if helper == Role::Head.helper() => (representation, Some(subject)),
        _ if helper == Role::Head.helper() => return Err("a representation and a value"),
        _ => (argument, None),
    };
    let waiting = case.fg.waiting().filter(|&(node, _)| context.helper_for(node) == Some(&helper));
    if let Some((node, _)) = waiting
        && let &[v, t] = case.fg.operands(arena, 2)
        && context.is_related_inside(t, representation)
        && subject.is_none_or(|subject| context.is_related_inside(v, subject))
    {
        is_the_schemes(context, &helper, t)?;
        let ty = Type {
            erased: context.source.typed(node).ty,
            term: (helper != Role::Name.helper()).then_some(t),
        };
        if matches!(case.fg.stop, Stop::Panic) {
            return Ok(Vec::new());
        }
        let result = case.unknown(context, ty);
        if subject.is_some() {
            case.facts.asserted.insert_mut([v, t], result);
            context.terms.spend_on_fact(1);
        }
        case.fg.give(arena, 2, result);
        case.tl.give(arena, 2, context.image(result, ty));
        return Ok(vec![case]);
    }
    let v = subject.and_then(|subject| context.decode_inner(subject)).ok_or("a related value")?;
    require(context.terms.is_programs_own(v), "a value of one of the program's types")?;
    let t = context
        .decode_inner(representation)
        .filter(|&t| context.terms.is_type(t))
        .ok_or("a representation")?;
    let v = case.facts.asserted.get(&[v, t]).copied().unwrap_or(v);
    require(!context.terms.is_type(v) && context.terms.passes(v, t) == Ok(true), "a value of that type")?;
    is_the_schemes(context, &helper, t)?;
    case.tl.give(arena, 2, context.image(v, Type { erased: context.terms.of_types(), term: Some(t) }));
    Ok(vec![case])
}

/// Cast, where TL compares two representations itself. If their types differ it panics, so FG must panic then
/// too. Otherwise it goes on, with a value of which nothing is known.
fn cast_in_parts<'a>(context: &mut Context<'a>, mut case: Case<'a>, argument: Symbol<'a>) -> Remaining<'a> {
    own_functions(context, SAME)?;
    let Some(&[a, b]) = context.items(argument) else { return Err("two representations") };
    let (t, u) = (represented(context, a)?, represented(context, b)?);
    let panics_if_they_differ = matches!(case.fg.stop, Stop::Panic)
        || context.terms.is_same(t, u)
        || assertion(context, &case)
            .is_some_and(|asserted| context.terms.passes_only_if_same(asserted, t, u));
    require(panics_if_they_differ, "an assertion that fails if the types differ")?;
    if !context.terms.suppose_same(t, u) {
        return Ok(Vec::new());
    }
    case.facts = context.terms.facts.clone();
    case.tl.give(context.terms.arena, 2, Symbol::Any);
    Ok(vec![case])
}

/// Repeat: FG makes an assertion again that has passed, and has its result again.
fn repeat<'a>(context: &mut Context<'a>, mut case: Case<'a>) -> Remaining<'a> {
    let asserted = assertion(context, &case).ok_or("an assertion")?;
    let &result = case.facts.asserted.get(&asserted).ok_or("an assertion that has passed")?;
    case.fg.give(context.terms.arena, 2, result);
    Ok(vec![case])
}

/// Absurd: the conditions have a refutation, so the case has no instance.
fn absurd<'a>(context: &mut Context<'a>) -> Remaining<'a> {
    require(context.arithmetic.is_refuted(&mut context.terms, None), "a refutation of the conditions")?;
    Ok(Vec::new())
}

/// Solve: another rule, which may take two scalars for equal if no solution of the conditions has them differ.
fn solve<'a>(context: &mut Context<'a>, case: Case<'a>, rule: &Rule) -> Remaining<'a> {
    require(!matches!(rule, Rule::Solve(_)), "another rule")?;
    context.arithmetic.solves = true;
    let remaining = dispatch(context, rule, case);
    context.arithmetic.solves = false;
    remaining
}
