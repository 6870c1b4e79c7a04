//! The case that each obligation starts from.

use featherstep_machines::fg::MethodId;
use featherstep_machines::names::Name;

use super::case::{Case, Promise};
use crate::kernel::proof::certificate::{Gives, Lemma, Shape};
use crate::kernel::proof::evaluate::{Run, Task, TlRun};
use crate::kernel::proof::shapes::Operands;
use crate::kernel::proof::symbols::Kernel;
use crate::kernel::proof::{Premise, require};

pub(crate) fn first_case<'a>(kernel: &mut Kernel<'a>, obligation: usize) -> Result<Case<'a>, Premise> {
    let (source, arena) = (kernel.source, kernel.terms.arena);
    require(source.decls.open().is_none(), "a program with few instances")?;
    if let Some(lemma) = kernel.theory.lemma(obligation) {
        require(kernel.instances.is_none(), "no lemma about instances")?;
        return lemma_case(kernel, &lemma);
    }
    if obligation < kernel.theory.main {
        let method = MethodId::at(obligation);
        let function = kernel.function_of(method).ok_or("a method of the program")?;
        return lemma_case(kernel, &Lemma::entry(method, Shape::Method(Name(function.0))));
    }
    let fg = Run::start(arena, source.main, &[]);
    let tl = Run::start(arena, kernel.target.main, &[]);
    Ok(Case::new(source.ty(), fg, tl))
}

/// red-rel-method at k + 1: a body against a function, on unknown operands that are related at k. Both
/// sides have taken a step into this case, which is what lets it assume every obligation at k.
fn lemma_case<'a>(kernel: &mut Kernel<'a>, lemma: &Lemma) -> Result<Case<'a>, Premise> {
    let (decls, arena) = (&kernel.source.decls, kernel.terms.arena);
    require(lemma.is_in_range(decls), "a method of the program")?;
    let is_plain = lemma.gives == Gives::Result && lemma.accumulators.is_empty();
    require(is_plain || lemma.argument.is_some(), "an entry that gives the method's result")?;
    require(matches!(lemma.function, Shape::Method(_) | Shape::Closure(..)), "a function")?;

    let method = &decls[lemma.method];
    let mut case =
        Case::new(method.spec.signature.result, Run::new(arena, &[], &[]), Run::new(arena, &[], &[]));
    let types = lemma.variable_types(decls);
    let values: Vec<_> = types.iter().map(|&ty| case.unknown(kernel, ty)).collect();
    // A method whose receiver has no values needs no definition.
    if kernel.terms.types(values[0]).is_empty() {
        return Ok(case);
    }
    let operands: Vec<_> = values.iter().copied().zip(types).collect();
    case.fg = Run::start(arena, method.body, &values[..values.len() - lemma.accumulators.len()]);
    case.tl = match &lemma.argument {
        Some(argument) => worker_run(kernel, [&lemma.function, argument], &operands),
        None => entry_run(kernel, lemma, &operands),
    }
    .ok_or("shapes that have values")?;
    kernel.enter(&mut case.tl).or(Err("a function that the target defines"))?;
    if !is_plain {
        case.promise = Some(Promise { gives: lemma.gives.clone(), operands: operands.into() });
    }
    Ok(case)
}

fn worker_run<'a>(kernel: &mut Kernel<'a>, shapes: [&Shape; 2], operands: &Operands) -> Option<TlRun<'a>> {
    let function = kernel.instance(shapes[0], operands)?;
    let argument = kernel.instance(shapes[1], operands)?;
    Some(Run::new(kernel.terms.arena, &[Task::Call], &[function, argument]))
}

/// An entry takes any evidence for its receiver's type arguments, then the receiver, and then a tuple.
fn entry_run<'a>(kernel: &mut Kernel<'a>, lemma: &Lemma, operands: &Operands) -> Option<TlRun<'a>> {
    let function = kernel.instance(&lemma.function, &[])?;
    let images: Vec<_> = operands.iter().map(|&(v, ty)| kernel.image(v, ty)).collect();
    let [outer, own] = kernel.evidence_for(lemma.method)?;
    let mut given = vec![images[0], kernel.tuple(&[&images[1..], &own].concat())];
    if !outer.is_empty() {
        given.insert(0, kernel.tuple(&outer));
    }
    let mut run = Run::new(kernel.terms.arena, &[], &[]);
    run.call_in_turn(kernel.terms.arena, function, &given);
    Some(run)
}
