//! The strict functions of an FGG program. They look at their operands and their result, and change nothing.
//!
//! `vet…@'` takes a function for each type argument, and then a value. A value whose type is a variable is looked at
//! through its evidence, which red-rel-evidence allows. So wrong evidence shows even if no method would apply it.

use featherstep_languages::fg::fgg::{Fgg, Form, Role, Template};
use featherstep_languages::fg::{Decls, MethodId, Shape, TypeId};
use featherstep_languages::reading::limits::deeper;

use super::helpers::{are_functions, vet_scalar};
use crate::sampling::encode::{tuple, variables};

/// Looks at a value of which nothing is known.
const ANYTHING: &str = r"(\x. x)";

/// The function that looks at a `head`, given those for the type arguments that are known.
fn vet_at(decls: &Decls, head: TypeId, argument: impl Fn(usize) -> Option<String>) -> String {
    let arguments = (0..decls.type_parameters(head)).map(|at| argument(at).unwrap_or(ANYTHING.into()));
    format!("(vet{}@' {})", head.index(), tuple(arguments))
}

/// The function that looks at a `ty`, where `t0`, `t1` and so on look at its variables.
fn vet(decls: &Decls, fgg: &Fgg, ty: Template) -> String {
    match fgg[ty] {
        Form::Variable(at) => format!("t{at}"),
        Form::Named(head, ref inner) => vet_at(decls, head, |at| Some(deeper(|| vet(decls, fgg, inner[at])))),
    }
}

fn named(letter: char, positions: std::ops::Range<usize>) -> impl Iterator<Item = String> {
    positions.map(move |at| format!("{letter}{at}"))
}

/// Which type argument of `interface` each of `own` must be. They are one if they have one place in a signature,
/// since an implementer has the very signatures of its interface.
fn shared_arguments(decls: &Decls, fgg: &Fgg, own: TypeId, interface: TypeId) -> Vec<Option<usize>> {
    let mut shared = vec![None; decls.type_parameters(own)];
    let pairs = |name| fgg.header(own, name)?.paired(fgg.header(interface, name)?);
    let mut todo: Vec<_> =
        decls[interface].specs.iter().filter_map(|spec| pairs(spec.name)).flatten().collect();
    while let Some((has, wanted)) = todo.pop() {
        match (&fgg[has], &fgg[wanted]) {
            (&Form::Variable(at), &Form::Variable(position))
                if at < shared.len() && position < decls.type_parameters(interface) =>
            {
                shared[at] = Some(position);
            }
            (Form::Named(head, these), Form::Named(other, those)) if head == other => {
                todo.extend(these.iter().copied().zip(those.iter().copied()));
            }
            _ => {}
        }
    }
    shared
}

/// The definition of `vet…@'` for each head.
pub(super) fn vets(decls: &Decls, fgg: &Fgg) -> String {
    let definition = |ty: TypeId| {
        let function = match decls[ty].shape {
            Shape::Scalar => vet_scalar(decls, ty),
            Shape::Struct(_) => {
                let items: Vec<_> = variables(decls.items(ty)).collect();
                let fields = fgg[ty].fields.iter().zip(&items);
                let looked_at = tuple(fields.map(|(&field, x)| format!("{} {x}", vet(decls, fgg, field))));
                format!(r"\{}. {looked_at}", decls.own_form(ty).text(&items, ""))
            }
            Shape::Interface => {
                let clause = |&own: &TypeId| {
                    let shared = shared_arguments(decls, fgg, own, ty);
                    let inside = vet_at(decls, own, |at| Some(format!("t{}", shared[at]?)));
                    format!("{} _ -> {inside} v", decls.constructor_name(own))
                };
                let heads = decls.implementers(ty).iter().filter(|&&own| fgg[own].role == Role::Head);
                let case = format!("case v of [{}]", heads.map(clause).collect::<Vec<_>>().join(", "));
                let entries = decls.entries(ty).len();
                let items: Vec<_> = ["v".into()].into_iter().chain(variables(entries)).collect();
                format!(r"\{}. {}", decls.outer_form(ty).text(&items, ""), are_functions(entries, &case))
            }
        };
        format!("vet{}@' = \\{}. {function};\n", ty.index(), tuple(named('t', 0..decls.type_parameters(ty))))
    };
    decls.type_ids().filter(|&ty| fgg[ty].role == Role::Head).map(definition).collect()
}

/// The definition of `strict'm@T`.
pub(super) fn stand_in(decls: &Decls, fgg: &Fgg, method: MethodId) -> String {
    let (plain, header) = (decls.method_name(method), fgg.header_of(&decls[method]));
    let (outer, own) = (0..header.outer, header.outer..header.bounds.len());
    let evidence = |positions: &std::ops::Range<usize>| {
        let representations = named('r', positions.clone()).filter(|_| fgg.has_representations());
        named('c', positions.clone()).chain(representations).collect::<Vec<_>>()
    };
    let with_vets = |positions: std::ops::Range<usize>, rest: String| {
        positions.fold(rest, |rest, at| {
            let bound = vet_at(decls, fgg.head(header.bounds[at]), |_| None);
            format!(r"(\t{at}. {rest}) (\x. {bound} (c{at} x))")
        })
    };
    let first = if outer.is_empty() { String::new() } else { tuple(evidence(&outer)) };
    let last = tuple(variables(header.params.len()).chain(evidence(&own)));
    let params = header.params.iter().zip(variables(header.params.len()));
    let looked_at = tuple(params.map(|(&ty, x)| format!("{} {x}", vet(decls, fgg, ty))));
    let result = vet(decls, fgg, header.result);
    let call = format!(r"(\_. (\y. (\_. y) ({result} y)) ({plain} {first} this {last})) {looked_at}");
    let receiver = vet_at(decls, decls[method].receiver, |at| Some(format!("t{at}")));
    let waiting = format!(r"(\_. \{last}. {}) ({receiver} this)", with_vets(own, call));
    let lambda = if outer.is_empty() { String::new() } else { format!(r"\{first}. ") };
    format!("strict'{plain} = {lambda}\\this. {};\n", with_vets(outer, waiting))
}
