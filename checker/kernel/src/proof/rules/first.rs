//! The case that each obligation starts from.

use featherstep_languages::fg::MethodId;
use featherstep_languages::values::names::Name;

use super::case::{Case, Promise};
use crate::proof::certificate::{Gives, Lemma, Shape};
use crate::proof::evaluate::{Run, Task, TlRun};
use crate::proof::symbols::{Kernel, Variables};
use crate::proof::terms::Type;
use crate::proof::{Premise, require};

pub fn first_case<'a>(kernel: &mut Kernel<'a>, obligation: usize) -> Result<Case<'a>, Premise> {
    let (source, arena) = (kernel.source, kernel.terms.arena);
    if let Some(lemma) = kernel.theory.lemma(obligation) {
        return lemma_case(kernel, &lemma, false);
    }
    if obligation < kernel.theory.main {
        let function = Shape::Method(Name(obligation as u32));
        return lemma_case(kernel, &Lemma::entry(MethodId::at(obligation), function), true);
    }
    let fg = Run::start(arena, source.main, &[]);
    let tl = Run::start(arena, kernel.target.main, &[]);
    Ok(Case::new(Type::of(source.ty()), fg, tl))
}

/// red-rel-method at k + 1: a body against a function, on unknown operands that are related at k. Both
/// sides have taken a step into this case, which is what lets it assume every obligation at k. A
/// `declaration` first takes the evidence for its receiver's type arguments, as in red-rel-decls.
fn lemma_case<'a>(kernel: &mut Kernel<'a>, lemma: &Lemma, declaration: bool) -> Result<Case<'a>, Premise> {
    let (decls, arena) = (&kernel.source.decls, kernel.terms.arena);
    require(lemma.is_in_range(decls), "a method of the program")?;
    let is_plain = lemma.gives == Gives::Result && lemma.accumulators.is_empty();
    require(is_plain || lemma.argument.is_some(), "an entry that gives the method's result")?;
    require(matches!(lemma.function, Shape::Method(_) | Shape::Closure(..)), "a function")?;

    let method = &decls[lemma.method];
    let unknown = |erased| kernel.terms.unknown(Type::of(erased));
    let values: Vec<_> = lemma.variable_types(decls).into_iter().map(unknown).collect();
    let types = kernel.terms.variables(decls.open().map_or(&[], |open| &open.header_of(method).bounds));
    let (declared, result) = kernel.variable_types(lemma, &types).ok_or("a method of the program")?;
    let variables = Variables {
        values: values.iter().copied().zip(declared).collect(),
        types: kernel.at_bounds((method.receiver, method.spec.name), 0, &types),
    };
    kernel.terms.declared.extend(variables.values.iter().filter_map(|&(v, ty)| Some((v, ty.term?))));

    let mut case = Case::new(result, Run::new(arena, &[], &[]), Run::new(arena, &[], &[]));
    case.facts = kernel.terms.facts.clone();
    case.is_absurd = values.iter().any(|&v| kernel.terms.types(v).is_empty());
    // A method whose receiver has no values needs no definition, unless it must take evidence.
    let outer = decls.type_parameters(method.receiver);
    if kernel.terms.types(values[0]).is_empty() && outer == 0 {
        return Ok(case);
    }
    let operands = &values[..values.len() - lemma.accumulators.len()];
    case.fg = Run::start(arena, method.body, &[operands, &types[outer..], &types[..outer]].concat());
    case.tl = match &lemma.argument {
        Some(argument) => worker_run(kernel, [&lemma.function, argument], &variables),
        None => entry_run(kernel, &lemma.function, &variables, (outer, declaration)),
    }
    .ok_or("shapes that have values")?;
    kernel.enter(&mut case.tl).or(Err("a function that the target defines"))?;
    if !is_plain {
        case.promise = Some(Promise { gives: lemma.gives.clone(), operands: variables.values.into() });
    }
    Ok(case)
}

fn worker_run<'a>(kernel: &mut Kernel<'a>, shapes: [&Shape; 2], variables: &Variables) -> Option<TlRun<'a>> {
    let function = kernel.instance(shapes[0], variables)?;
    let argument = kernel.instance(shapes[1], variables)?;
    Some(Run::new(kernel.terms.arena, &[Task::Call], &[function, argument]))
}

/// An entry is for all receivers and arguments, so its shape may name only the first `outer` type variables.
fn entry_run<'a>(
    kernel: &mut Kernel<'a>,
    shape: &Shape,
    variables: &Variables,
    (outer, declaration): (usize, bool),
) -> Option<TlRun<'a>> {
    let (outer, own) = variables.types.split_at(outer);
    let function = kernel.instance(shape, &Variables { values: Vec::new(), types: outer.into() })?;
    let images: Vec<_> = variables.values.iter().map(|&(v, ty)| kernel.image(v, ty)).collect();
    let mut given = vec![images[0], kernel.tuple(&[&images[1..], &kernel.evidence(own)].concat())];
    if declaration && !outer.is_empty() {
        given.insert(0, kernel.tuple(&kernel.evidence(outer)));
    }
    let mut run = Run::new(kernel.terms.arena, &[], &[]);
    run.call_in_turn(kernel.terms.arena, function, &given);
    Some(run)
}
