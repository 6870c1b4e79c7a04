//! The rules of docs/proofs.md, in its order. Each takes a case in which both sides have stopped, and
//! returns the cases that remain to be shown, or the premise that fails.

mod case;
mod first;
mod premises;

pub use case::{Call, Case};
pub use first::first_case;

use featherstep_languages::Language;
use featherstep_languages::fg::TypeId;
use featherstep_languages::fg::open::Role;
use featherstep_languages::records::tape::Side;
use featherstep_languages::tl::Sort;

use super::certificate::{Exit, Gives, Refusal, Rule};
use super::evaluate::{Run, Stop, Task};
use super::list::List;
use super::symbols::{Held, Kernel, Symbol};
use super::terms::Type;
use super::{Premise, require};
use case::StandIn;
use premises::*;

type Remaining<'a> = Result<Vec<Case<'a>>, Premise>;

/// `case` must have been advanced. A rule that is refused changes nothing.
pub fn apply<'a>(kernel: &mut Kernel<'a>, rule: &Rule, case: &Case<'a>) -> Result<Vec<Case<'a>>, Refusal> {
    let before = kernel.assumed.len();
    kernel.terms.facts = case.facts.clone();
    kernel.terms.spend(4);
    dispatch(kernel, rule, case.clone()).map_err(|premise| {
        kernel.assumed.truncate(before);
        Refusal { rule: rule.name(), premise }
    })
}

fn dispatch<'a>(kernel: &mut Kernel<'a>, rule: &Rule, case: Case<'a>) -> Remaining<'a> {
    let assumes_nothing = matches!(
        rule,
        Rule::Absurd | Rule::Split(Side::Tl) | Rule::Divide(Side::Tl, _) | Rule::Unfold(Side::Tl)
    );
    require(assumes_nothing || !case.tl.awaits_arguments(), "a function that has taken its receiver")?;
    match *rule {
        Rule::Done => done(kernel, case),
        Rule::Split(side) => split(kernel, case, side),
        Rule::Divide(side, ref chosen) => divide(kernel, case, side, chosen),
        Rule::Unfold(side) => unfold(kernel, case, side),
        Rule::Hold => hold(kernel, case),
        Rule::Match => match_calls(kernel, case),
        Rule::Recall(number) => recall(kernel, case, number),
        Rule::Fold(obligation) => fold(kernel, case, obligation),
        Rule::Cut(exit) => cut(kernel, case, exit),
        Rule::Merge(ty, exit) => merge(kernel, case, ty, exit),
        Rule::Endless => endless(kernel, case),
        Rule::Skip => skip(kernel, case),
        Rule::Expand(obligation) => expand(kernel, case, obligation),
        Rule::Pair => pair(kernel, case),
        Rule::Resume => resume(kernel, case),
        Rule::Print => print(kernel, case),
        Rule::Cast => cast(kernel, case),
        Rule::Absurd => absurd(kernel),
        Rule::Solve(ref rule) => solve(kernel, case, rule),
    }
}

/// Done: related values, or a panic on both sides.
fn done<'a>(kernel: &mut Kernel<'a>, case: Case<'a>) -> Remaining<'a> {
    has_lead(&case)?;
    if let (Stop::Value(v), Some(result)) = (case.fg.stop, case.tl_result(kernel)) {
        let (v, ty) = promised(kernel, case.promise.as_ref(), v, case.ty)?;
        require(kernel.is_related(ty, v, result), "related values")?;
    } else {
        require(both_panic(&case), "two values or two panics")?;
    }
    Ok(Vec::new())
}

/// Split: a case for each answer to a condition, or for each inhabited type of a value.
fn split<'a>(kernel: &mut Kernel<'a>, case: Case<'a>, side: Side) -> Remaining<'a> {
    Ok(match question(kernel, &case, side)? {
        Question::Whether(v) => [true, false].map(|truth| supposing(kernel, &case, v, truth)).into(),
        Question::WhichType(v) => {
            let types = kernel.terms.types(v).clone();
            types.iter().map(|&ty| narrowing(kernel, &case, v, &[ty])).collect()
        }
    })
}

/// Divide: the value has one of the chosen types, or one of its others.
fn divide<'a>(kernel: &mut Kernel<'a>, case: Case<'a>, side: Side, chosen: &[TypeId]) -> Remaining<'a> {
    let Question::WhichType(v) = question(kernel, &case, side)? else {
        return Err("a question about a type");
    };
    let (these, others): (Vec<_>, Vec<_>) =
        kernel.terms.types(v).iter().partition(|ty| chosen.binary_search(ty).is_ok());
    require(!these.is_empty() && !others.is_empty(), "a type on each side")?;
    Ok(vec![narrowing(kernel, &case, v, &these), narrowing(kernel, &case, v, &others)])
}

/// Unfold: a side takes the step into the body of a known function.
fn unfold<'a>(kernel: &mut Kernel<'a>, mut case: Case<'a>, side: Side) -> Remaining<'a> {
    if side == Side::Tl {
        case.tl_call(kernel)?;
        kernel.enter(&mut case.tl)?;
        return Ok(vec![case]);
    }
    let call = case.fg_call(kernel)?;
    let method = call.callee(kernel).ok_or("a receiver of known type")?;
    let outer = kernel.terms.arguments(call.operands[0], kernel.source.decls[method].receiver);
    let env = List::default().with(kernel.terms.arena, call.operands.iter().copied().chain(outer));
    case.fg.finish_task(call.operands.len());
    case.fg.tasks.push(kernel.terms.arena, Task::Eval(kernel.source.decls[method].body, env));
    case.fg.steps += 1;
    Ok(vec![case])
}

/// Hold: by red-rel-method, a related function reaches a value on a related receiver.
fn hold<'a>(kernel: &mut Kernel<'a>, mut case: Case<'a>) -> Remaining<'a> {
    let [function, receiver] = case.tl_call(kernel)?;
    let (method, value) = match (function, receiver) {
        (Symbol::Entry(of, name), Symbol::Inner(v)) if of == v => (name, Some(v)),
        (Symbol::Entry(of, name), _) => {
            let own = kernel.terms.type_of(of).ok_or("a related receiver")?;
            let types = kernel.terms.arguments(of, own);
            let ty = kernel.terms.named(own, &types);
            (name, kernel.decode(ty, receiver))
        }
        _ => {
            let method = &kernel.source.decls[related_method(kernel, function)?];
            (method.spec.name, kernel.decode(Type::of(method.receiver), receiver))
        }
    };
    let held = Held { function, receiver, method, value: value.ok_or("a related receiver")? };
    case.tl.give(kernel.terms.arena, 2, Symbol::Held(kernel.terms.arena.alloc(held)));
    Ok(vec![case])
}

/// Match: FG calls m, and TL applies a held m, with that receiver, to related arguments.
fn match_calls<'a>(kernel: &mut Kernel<'a>, mut case: Case<'a>) -> Remaining<'a> {
    let call = case.fg_call(kernel)?;
    let [function, tuple] = case.tl_call(kernel)?;
    if let Symbol::Held(held) = function {
        require(held.method == call.name, "the same method")?;
        require(kernel.equal(held.value, call.operands[0]), "the same receiver")?;
    } else {
        let method = call.callee(kernel).ok_or("a held function")?;
        require(kernel.awaits_arguments_of(method, call.operands[0], function), "a held function")?;
    }
    require(are_related_arguments(kernel, call, tuple), "related arguments")?;
    let (result, ty) = fg_returns(kernel, &mut case, call)?;
    case.tl.give(kernel.terms.arena, 2, kernel.image(result, ty));
    Ok(vec![case])
}

/// Recall: FG repeats a call that has returned, and that prints nothing.
fn recall<'a>(kernel: &mut Kernel<'a>, mut case: Case<'a>, number: usize) -> Remaining<'a> {
    let call = case.fg_call(kernel)?;
    let (earlier, result) = case.calls.get(number).ok_or("an earlier call")?;
    require(call.is_same(kernel, earlier), "the same call")?;
    require(is_quiet(kernel, call), "a call that prints nothing")?;
    case.fg.give(kernel.terms.arena, call.operands.len(), result);
    Ok(vec![case])
}

/// Fold: the two calls are an instance of a lemma about a worker.
fn fold<'a>(kernel: &mut Kernel<'a>, mut case: Case<'a>, obligation: usize) -> Remaining<'a> {
    let call = case.fg_call(kernel)?;
    let lemma = assumed_lemma(kernel, obligation)?;
    require(call.callee(kernel) == Some(lemma.method), "a call of the lemma's method")?;
    let promise = instance_of(kernel, &case, &lemma, call.operands)?;
    let (result, ty) = fg_returns(kernel, &mut case, call)?;
    if lemma.gives == Gives::Nothing {
        return Ok(Vec::new());
    }
    let (v, ty) = promised(kernel, Some(&promise), result, ty)?;
    case.tl.give(kernel.terms.arena, 2, kernel.image(v, ty));
    Ok(vec![case])
}

/// Cut: the two waiting expressions are related, and the rest is for any related results.
fn cut<'a>(kernel: &mut Kernel<'a>, mut case: Case<'a>, exit: Option<Exit>) -> Remaining<'a> {
    let arena = kernel.terms.arena;
    require(case.stand_in.is_none(), "no stand-in")?;
    require(
        asks(case.fg.stop).is_some() && asks(case.tl.stop).is_some(),
        "both sides waiting on a question",
    )?;
    let (node, env) = case.fg.waiting().ok_or("FG in an expression")?;
    let ty = kernel.plain(kernel.source.typed(node).ty).ok_or("a type with no variables")?;
    let operands = case.fg.operands(arena, kernel.source.code[node].arity());
    let result = case.unknown(kernel, ty);
    case.fg.give(arena, operands.len(), result);
    let fg = Run::new(arena, &[Task::Apply(node, env)], operands);
    joined(kernel, case, fg, (result, ty), exit)
}

/// Merge: a Cut whose FG side is the very value that TL waits on.
fn merge<'a>(kernel: &mut Kernel<'a>, case: Case<'a>, ty: TypeId, exit: Option<Exit>) -> Remaining<'a> {
    require(case.stand_in.is_none(), "no stand-in")?;
    let Stop::WhichType(v) = case.tl.stop else { return Err("TL waiting on a value's type") };
    let ty = kernel.plain(ty).ok_or("a type that the value has")?;
    require(kernel.terms.has_type(v, ty), "a type that the value has")?;
    joined(kernel, case, Run::new(kernel.terms.arena, &[], &[v]), (v, ty), exit)
}

/// Endless: a call that the case takes to have returned never does, so the case has no instance.
fn endless<'a>(kernel: &mut Kernel<'a>, case: Case<'a>) -> Remaining<'a> {
    kernel.terms.spend(case.calls.len() / 8);
    let quiet = case.calls.newest_first().filter(|&(call, _)| is_quiet(kernel, call));
    let mut callees = quiet.filter_map(|(call, _)| call.callee(kernel));
    let is_endless = callees.any(|method| kernel.theory.effects.never_returns(kernel.source, method));
    require(is_endless, "an earlier call that never returns")?;
    Ok(Vec::new())
}

/// Skip: FG makes a call that always returns, and prints nothing.
fn skip<'a>(kernel: &mut Kernel<'a>, mut case: Case<'a>) -> Remaining<'a> {
    let call = case.fg_call(kernel)?;
    require(kernel.theory.effects.always_returns(kernel.source, call.name), "a call that always returns")?;
    let ty = call.types(kernel)?.1;
    let result = case.unknown(kernel, ty);
    case.fg.give(kernel.terms.arena, call.operands.len(), result);
    Ok(vec![case])
}

/// Expand: TL's call is related to some call in FG, by a lemma or because its function is held. That
/// call takes its first step, and its body stands in for TL's.
fn expand<'a>(kernel: &mut Kernel<'a>, mut case: Case<'a>, obligation: Option<usize>) -> Remaining<'a> {
    require(kernel.source.decls.open().is_none(), "no type arguments")?;
    let (method, promise) = match obligation {
        Some(obligation) => {
            let lemma = assumed_lemma(kernel, obligation)?;
            (lemma.method, instance_of(kernel, &case, &lemma, &[])?)
        }
        None => held_call(kernel, &case)?,
    };
    let method = &kernel.source.decls[method];
    let operands = promise.operands.iter().map(|&(v, _)| v).take(1 + method.spec.signature.params.len());
    let mut run = Run::start(kernel.terms.arena, method.body, &operands.collect::<Vec<_>>());
    run.steps = 1;
    case.stand_in = Some(StandIn { run, ty: Type::of(method.spec.signature.result), promise });
    Ok(vec![case])
}

/// Pair: FG and the stand-in make the same call.
fn pair<'a>(kernel: &mut Kernel<'a>, mut case: Case<'a>) -> Remaining<'a> {
    let run = case.stand_in().ok_or("a stand-in")?;
    has_lead(&case)?;
    let call = case.fg_call(kernel)?;
    let other = Call::at(kernel, run).ok_or("a stand-in at a call")?;
    require(call.is_same(kernel, other), "the same call")?;
    require(is_quiet(kernel, call), "a call that prints nothing")?;
    let (result, _) = fg_returns(kernel, &mut case, call)?;
    case.stand_in.as_mut().ok_or("a stand-in")?.run.give(kernel.terms.arena, other.operands.len(), result);
    Ok(vec![case])
}

/// Resume: the stand-in has a value, so TL's call returns what was promised. That is related only at k
/// less the stand-in's steps, which the lead pays for.
fn resume<'a>(kernel: &mut Kernel<'a>, mut case: Case<'a>) -> Remaining<'a> {
    has_lead(&case)?;
    let StandIn { run, ty, promise } = case.stand_in.take().ok_or("a stand-in with a value")?;
    let Stop::Value(result) = run.stop else { return Err("a stand-in with a value") };
    let (v, ty) = promised(kernel, Some(&promise), result, ty)?;
    case.fg.steps -= run.steps;
    case.tl.give(kernel.terms.arena, 2, kernel.image(v, ty));
    Ok(vec![case])
}

/// Print: both sides print the same text.
fn print<'a>(kernel: &mut Kernel<'a>, mut case: Case<'a>) -> Remaining<'a> {
    require(case.stand_in.is_none(), "no stand-in")?;
    let (Stop::Print(v), Stop::Print(w)) = (case.fg.stop, case.tl.stop) else { return Err("two prints") };
    require(kernel.equal(v, w), "the same text")?;
    case.fg.give(kernel.terms.arena, 1, v);
    case.fg.steps += 1;
    case.tl.give(kernel.terms.arena, 1, Symbol::Inner(v));
    Ok(vec![case])
}

/// Cast: TL calls the scheme's own function on a representation. FG is at the assertion that it does for, and
/// both panic or both go on. Or FG is elsewhere, and the value is seen to have the type.
fn cast<'a>(kernel: &mut Kernel<'a>, mut case: Case<'a>) -> Remaining<'a> {
    let [Symbol::Method(name), argument] = case.tl_call(kernel)? else {
        return Err("a function by its name");
    };
    let helper = kernel.target.tag_name(Sort::Method(name).tag());
    let arena = kernel.terms.arena;
    let (representation, subject) = match kernel.items(argument) {
        Some(&[representation, subject]) if helper == Role::Head.helper() => (representation, Some(subject)),
        _ if helper == Role::Head.helper() => return Err("a representation and a value"),
        _ => (argument, None),
    };
    let waiting = case.fg.waiting().filter(|&(node, _)| kernel.helper_for(node) == Some(&helper));
    if let Some((node, _)) = waiting
        && let &[v, t] = case.fg.operands(arena, 2)
        && kernel.is_related_inside(t, representation)
        && subject.is_none_or(|subject| kernel.is_related_inside(v, subject))
    {
        is_the_schemes(kernel, &helper, t)?;
        let ty =
            Type { erased: kernel.source.typed(node).ty, term: (helper != Role::Name.helper()).then_some(t) };
        if matches!(case.fg.stop, Stop::Panic) {
            return Ok(Vec::new());
        }
        let result = case.unknown(kernel, ty);
        case.fg.give(arena, 2, result);
        case.tl.give(arena, 2, kernel.image(result, ty));
        return Ok(vec![case]);
    }
    let v = subject.and_then(|subject| kernel.decode_inner(subject)).ok_or("a related value")?;
    require(kernel.terms.is_programs_own(v), "a value of one of the program's types")?;
    let t =
        kernel.decode_inner(representation).filter(|&t| kernel.terms.is_type(t)).ok_or("a representation")?;
    require(!kernel.terms.is_type(v) && kernel.terms.passes(v, t) == Ok(true), "a value of that type")?;
    is_the_schemes(kernel, &helper, t)?;
    case.tl.give(arena, 2, kernel.image(v, Type { erased: kernel.terms.of_types(), term: Some(t) }));
    Ok(vec![case])
}

/// Absurd: the conditions have a refutation, so the case has no instance.
fn absurd<'a>(kernel: &mut Kernel<'a>) -> Remaining<'a> {
    require(kernel.arithmetic.is_refuted(&mut kernel.terms, None), "a refutation of the conditions")?;
    Ok(Vec::new())
}

/// Solve: another rule, which may take two scalars for equal if no solution of the conditions has them differ.
fn solve<'a>(kernel: &mut Kernel<'a>, case: Case<'a>, rule: &Rule) -> Remaining<'a> {
    require(!matches!(rule, Rule::Solve(_)), "another rule")?;
    kernel.arithmetic.solves = true;
    let remaining = dispatch(kernel, rule, case);
    kernel.arithmetic.solves = false;
    remaining
}
