//! red-rel-method, application by application: what is known of a related function that TL applies.

use std::ops::Range;

use featherstep_languages::Few;
use featherstep_languages::fg::{MethodId, TypeId};

use super::case::{Call, Case, Promise};
use crate::proof::certificate::Gives;
use crate::proof::symbols::{Context, Held, Symbol};
use crate::proof::terms::{Type, Value};
use crate::proof::{Premise, require};

/// A function that is related to a method, with what it has had so far. That of an `m@T` is then assumed.
fn related<'a>(context: &mut Context<'a>, function: Symbol<'a>) -> Result<Held<'a>, Premise> {
    let decls = &context.source.decls;
    let (method, operands): (_, &[Value]) = match function {
        Symbol::Held(held) => return Ok(held.clone()),
        Symbol::Entry(of, name) if decls.layout().entries_hold_receivers() => {
            (name, context.terms.arena.alloc([of]))
        }
        Symbol::Entry(_, name) => (name, &[]),
        Symbol::Related(method) => (decls[method].spec.name, &[]),
        Symbol::Method(name) if name.index() < context.theory.main => {
            require(decls.type_parameters_of(MethodId(name.0)).0 == 0, "an entry or an m@T")?;
            require(context.assume(name.index()), "a method with a proof")?;
            (decls[MethodId(name.0)].spec.name, &[])
        }
        _ => return Err("an entry or an m@T"),
    };
    Ok(Held { function, given: &[], method, operands })
}

/// The types of its parameters. An entry's are those of the interface that it comes from, so every type that
/// its holder may have has them.
fn parameters<'a>(context: &Context<'a>, held: &Held<'a>) -> Result<&'a [TypeId], Premise> {
    let decls = &context.source.decls;
    let method = match held.function {
        Symbol::Entry(of, name) => {
            context.terms.types(of).iter().find_map(|&own| decls.method_lookup(name, own))
        }
        Symbol::Related(method) => Some(method),
        Symbol::Method(name) => Some(MethodId(name.0)),
        _ => None,
    };
    Ok(&decls[method.ok_or("a related function")?].spec.signature.params)
}

/// The FG value that a related function takes `value` for, as its receiver.
fn receiver<'a>(context: &mut Context<'a>, function: Symbol<'a>, value: Symbol<'a>) -> Option<Value> {
    let ty = match function {
        Symbol::Entry(of, _) if matches!(context.seen(value), Symbol::Inner(v) if v == of) => {
            return Some(of);
        }
        Symbol::Entry(of, _) => {
            let own = context.terms.type_of(of)?;
            let types = context.terms.arguments(of, own);
            context.terms.named(own, &types)
        }
        Symbol::Related(method) => Type::of(context.source.decls[method].receiver),
        Symbol::Method(name) => Type::of(context.source.decls[MethodId(name.0)].receiver),
        _ => return None,
    };
    context.decode(ty, value)
}

/// The next application of a related function whose calls have so many `arguments` in TL, with what is in its
/// holes. It must be the last, or must not be.
fn next<'a>(
    context: &mut Context<'a>,
    (held, argument): (&Held<'a>, Symbol<'a>),
    arguments: usize,
    is_last: bool,
) -> Result<(Range<usize>, Few<Symbol<'a>>), Premise> {
    let applications = context.source.decls.applications(held.callee(), arguments);
    context.terms.spend(applications.len() / 4);
    let (application, later) =
        applications.get(held.given.len()..).and_then(<[_]>::split_first).ok_or("a held function")?;
    require(
        later.is_empty() == is_last,
        if is_last { "a held function" } else { "an application that is not the last" },
    )?;
    let mut items = application.form.room(argument);
    context.read(application.form, argument, &mut items).ok_or("related arguments")?;
    Ok((application.holes.clone(), items))
}

/// The function once it has had TL's waiting application, on related operands.
pub(super) fn applied<'a>(
    context: &mut Context<'a>,
    case: &Case<'a>,
    is_last: bool,
) -> Result<Held<'a>, Premise> {
    let [function, argument] = case.tl_call(context)?;
    let held = related(context, function)?;
    let types = parameters(context, &held)?;
    let (holes, items) = next(context, (&held, argument), types.len(), is_last)?;
    let mut operands = Few::from_slice(held.operands);
    for hole in holes {
        operands.push(match hole.checked_sub(1) {
            None => receiver(context, held.function, items[0]).ok_or("a related receiver")?,
            Some(at) => context.decode(Type::of(types[at]), items[hole]).ok_or("related arguments")?,
        });
    }
    let arena = context.terms.arena;
    let (given, operands) =
        (arena.alloc_slice_copy(&[held.given, &[argument]].concat()), arena.alloc_slice_copy(&operands));
    Ok(Held { given, operands, ..held })
}

/// The FG call that TL's waiting application is related to, if it is the last of a related function.
pub(super) fn held_call<'a>(
    context: &mut Context<'a>,
    case: &Case<'a>,
) -> Result<(MethodId, Promise), Premise> {
    let (decls, held) = (&context.source.decls, applied(context, case, true)?);
    let own = context.terms.type_of(held.operands[0]).ok_or("a receiver of known type")?;
    let method = decls.method_lookup(held.method, own).ok_or("a receiver of known type")?;
    let types = [own].into_iter().chain(decls[method].spec.signature.params.iter().copied()).map(Type::of);
    Ok((
        method,
        Promise { gives: Gives::Result, operands: held.operands.iter().copied().zip(types).collect() },
    ))
}

/// Whether TL's waiting application is the last of a function that is related to FG's `call`, on related operands.
pub(super) fn is_same_call<'a>(
    context: &mut Context<'a>,
    case: &Case<'a>,
    call: Call<'a>,
) -> Result<(), Premise> {
    let [function, argument] = case.tl_call(context)?;
    let held = match call.callee(context) {
        Some(method) if context.awaits_arguments_of(method, call.operands[0], function) => Held {
            function: Symbol::Related(method),
            given: &[Symbol::Any],
            method: call.name,
            operands: &call.operands[..1],
        },
        _ => related(context, function).or(Err("a held function"))?,
    };
    require(held.method == call.name, "the same method")?;
    let (types, _, own) = call.types(context).or(Err("related arguments"))?;
    let arguments = types.len() + context.evidence(&own).len();
    let (holes, items) = next(context, (&held, argument), arguments, true)?;
    let given = match held.operands.first() {
        Some(&v) => v,
        None => receiver(context, held.function, items[0]).ok_or("a related receiver")?,
    };
    require(context.equal(given, call.operands[0]), "the same receiver")?;
    let mut earlier = held.operands.iter().zip(call.operands).skip(1);
    let mut now = holes.filter(|hole| (1..=types.len()).contains(hole));
    let are_related = earlier.all(|(&v, &w)| context.equal(v, w))
        && context.is_evidence(&own, &items[1 + types.len()..])
        && now.all(|hole| context.is_related(types[hole - 1], call.operands[hole], items[hole]));
    require(are_related, "related arguments")
}
