//! The case that each obligation starts from.

use featherstep_languages::fg::MethodId;
use featherstep_languages::layout::Callee;
use featherstep_languages::values::names::Name;

use super::case::{Case, Promise};
use crate::proof::certificate::{Gives, Lemma, Shape};
use crate::proof::evaluate::{Run, Task, TlRun};
use crate::proof::symbols::{Context, Variables};
use crate::proof::terms::Type;
use crate::proof::{Premise, require};

/// The case that an obligation's proof starts from.
pub fn first_case<'a>(context: &mut Context<'a>, obligation: usize) -> Result<Case<'a>, Premise> {
    let (source, arena) = (context.source, context.terms.arena);
    if let Some(lemma) = context.theory.lemma(obligation) {
        return lemma_case(context, &lemma, false);
    }
    if obligation < context.theory.main {
        let function = Shape::Method(Name(obligation as u32));
        return lemma_case(context, &Lemma::entry(MethodId::at(obligation), function), true);
    }
    let fg = Run::start(arena, source.main, &[]);
    let tl = Run::start(arena, context.target.main, &[]);
    Ok(Case::new(Type::of(source.ty()), fg, tl))
}

/// red-rel-method at k + 1: a body against a function, on unknown operands that are related at k. Both
/// sides have taken a step into this case, which is what lets it assume every obligation at k. A
/// `declaration` first takes the evidence for its receiver's type arguments, as in red-rel-decls.
fn lemma_case<'a>(context: &mut Context<'a>, lemma: &Lemma, declaration: bool) -> Result<Case<'a>, Premise> {
    let (decls, arena) = (&context.source.decls, context.terms.arena);
    require(lemma.is_in_range(decls), "a method of the program")?;
    let is_plain = lemma.gives == Gives::Result && lemma.accumulators.is_empty();
    require(is_plain || lemma.argument.is_some(), "an entry that gives the method's result")?;
    require(lemma.operands.is_empty() || lemma.argument.is_some(), "an entry for all operands")?;
    require(matches!(lemma.function, Shape::Method(_) | Shape::Closure(..)), "a function")?;

    let method = &decls[lemma.method];
    let unknown = |erased| context.terms.unknown(Type::of(erased));
    let values: Vec<_> = lemma.variable_types(decls).into_iter().map(unknown).collect();
    let types = context.terms.variables(decls.fgg().map_or(&[], |fgg| &fgg.header_of(method).bounds));
    let (declared, result) = context.variable_types(lemma, &types).ok_or("a method of the program")?;
    let mut variables = Variables {
        values: values.iter().copied().zip(declared).collect(),
        types: context.at_bounds((method.receiver, method.spec.name), 0, &types),
    };
    context.terms.declared.extend(variables.values.iter().filter_map(|&(v, ty)| Some((v, ty.term?))));

    let mut case = Case::new(result, Run::new(arena, &[], &[]), Run::new(arena, &[], &[]));
    case.facts = context.terms.facts.clone();
    case.is_absurd = values.iter().any(|&v| context.terms.types(v).is_empty());
    // A method whose receiver has no values needs no definition, unless it must take something before that.
    let (outer, callee) =
        (decls.type_parameters(method.receiver), if declaration { Callee::Method } else { Callee::Entry });
    let waits = lemma.argument.is_none()
        && decls.applications(callee, method.spec.signature.params.len())[0].holes.end == 0;
    if context.terms.types(values[0]).is_empty() && outer == 0 && !waits {
        return Ok(case);
    }
    for ((v, _), pattern) in variables.values.iter_mut().zip(&lemma.operands) {
        *v = context.specialised(pattern, *v);
    }
    let operands: Vec<_> =
        variables.values[..values.len() - lemma.accumulators.len()].iter().map(|it| it.0).collect();
    case.fg = Run::start(arena, method.body, &[&operands, &types[outer..], &types[..outer]].concat());
    case.tl = match &lemma.argument {
        Some(argument) => worker_run(context, [&lemma.function, argument], &variables),
        None => entry_run(context, &lemma.function, &variables, (outer, callee)),
    }
    .ok_or("shapes that have values")?;
    context.enter(&mut case.tl).or(Err("a function that the target defines"))?;
    if !is_plain {
        case.promise = Some(Promise { gives: lemma.gives.clone(), operands: variables.values.into() });
    }
    Ok(case)
}

fn worker_run<'a>(
    context: &mut Context<'a>,
    shapes: [&Shape; 2],
    variables: &Variables,
) -> Option<TlRun<'a>> {
    let function = context.instance(shapes[0], variables)?;
    let argument = context.instance(shapes[1], variables)?;
    Some(Run::new(context.terms.arena, &[Task::Call], &[function, argument]))
}

/// An entry is for all arguments, so its shape may name only the first `outer` type variables, and the receiver
/// if it takes none.
fn entry_run<'a>(
    context: &mut Context<'a>,
    shape: &Shape,
    variables: &Variables,
    (outer, callee): (usize, Callee),
) -> Option<TlRun<'a>> {
    let (decls, (outer, own)) = (&context.source.decls, variables.types.split_at(outer));
    let held = usize::from(callee == Callee::Entry && decls.layout().entries_hold_receivers());
    let function = context
        .instance(shape, &Variables { values: variables.values[..held].into(), types: outer.into() })?;
    let images = variables.values.iter().map(|&(v, ty)| context.image(v, ty));
    let operands: Vec<_> = images.chain(context.evidence(own)).collect();
    let mut given = Vec::new();
    if callee == Callee::Method && !outer.is_empty() {
        given.push(context.tuple(&context.evidence(outer)));
    }
    for application in decls.applications(callee, operands.len() - 1) {
        given.push(application.form.fill(&operands, &mut |tag, parts| context.data(tag, parts)));
    }
    let mut run = Run::new(context.terms.arena, &[], &[]);
    run.call_in_turn(context.terms.arena, function, &given);
    Some(run)
}
