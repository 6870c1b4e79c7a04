//! The probes in an old trace. Each run is replayed from its own start line, so that damage is noticed.
//! Nothing is concluded from it: its FG arguments are only suggestions for today's probes.

use featherstep_kernel::align::bodies;
use featherstep_kernel::replay::{Replay, Semantics};
use featherstep_languages::fg::{Decls, MethodId, Shape, TypeId};
use featherstep_languages::records::tape::{Request, Side, Tape};
use featherstep_languages::tl::{self, Sort};
use featherstep_languages::values::heap::{Tag, Value};
use featherstep_languages::values::pool::Snapshot;
use featherstep_languages::{Entry, Error, Language};
use featherstep_machines::trace::{Header, NextRun, Reader};
use hashbrown::HashMap;

use crate::{Options, Subject, Universe};

/// For each method, the arguments that the trace has tried, in the `universe`.
pub(crate) fn probes(
    Subject { source, target, .. }: Subject,
    options: &Options,
    (reader, header): (&Reader, &Header),
    [fg_tape, tl_tape]: &mut [&mut dyn Tape; 2],
    universe: &mut Universe,
) -> Result<HashMap<MethodId, Vec<Vec<Value>>>, Error> {
    let mut arguments = HashMap::<_, Vec<_>>::new();
    if !super::is_old(header) || source.decls.fgg().is_some() {
        return Ok(arguments);
    }
    let (mut fg, mut tl) = (Replay::new(source, &mut **fg_tape), Replay::new(target, &mut **tl_tape));
    let body_of = bodies(source);
    let mut captured = HashMap::new();
    while let Some(run) = reader.next_run()? {
        let (Entry { node, env }, no_probe) =
            (&run.entry, || Error::on_line(run.line, "this is not the start of a probe"));
        if !env.is_well_formed() {
            return Err(no_probe());
        }
        match run.side {
            Side::Fg => {
                let method = body_of.get(node.index()).copied().flatten().ok_or_else(no_probe)?;
                if !are_typed(&source.decls, universe.types(method).collect(), env) {
                    return Err(no_probe());
                }
                replay(&mut fg, &run, options)?;
                arguments
                    .entry(method)
                    .or_default()
                    .push(env.load(|tag, parts| universe.fg.intern(tag, parts)));
            }
            Side::Tl => {
                let are_values =
                    env.cells.iter().all(|(tag, parts)| is_tl_value(target, *tag, parts, &mut captured));
                if *node != target.probes[2] || env.roots.len() != 3 || !are_values {
                    return Err(no_probe());
                }
                replay(&mut tl, &run, options)?;
            }
        }
    }
    Ok(arguments)
}

fn replay<L: Semantics>(replay: &mut Replay<L>, run: &NextRun, options: &Options) -> Result<(), Error> {
    replay.start(
        &Request { entry: &run.entry, budget: options.settings.budget(run.fuel), forecast: true },
        0,
    )?;
    replay.finish()?;
    Ok(())
}

/// Whether these are the words of a scalar.
fn is_scalar(tag: Tag, words: &[Value]) -> bool {
    match (tag, words) {
        (Tag::INT, [_, _]) | (Tag::BOOL, [Value(0 | 1)]) => true,
        (Tag::STRING, [length, rest @ ..]) => {
            let mut padding = rest.iter().flat_map(|word| word.0.to_le_bytes()).skip(length.index());
            rest.len() == length.index().div_ceil(4) && padding.all(|byte| byte == 0)
        }
        _ => false,
    }
}

/// Whether `env` has a well-typed value of each of these types.
fn are_typed(decls: &Decls, types: Vec<TypeId>, env: &Snapshot) -> bool {
    let have_types = |values: &[Value], types: &[TypeId]| {
        let has_type = |(value, &ty): (&Value, &TypeId)| {
            let own = TypeId(env.cells[value.index()].0.0);
            own == ty || (decls.is_interface(ty) && decls.implementers(ty).contains(&own))
        };
        values.len() == types.len() && values.iter().zip(types).all(has_type)
    };
    let is_value = |(tag, parts): &(Tag, Vec<Value>)| match decls.types.get(tag.index()).map(|ty| &ty.shape) {
        Some(Shape::Scalar) => is_scalar(*tag, parts),
        Some(Shape::Struct(fields)) => {
            have_types(parts, &fields.iter().map(|field| field.ty).collect::<Vec<_>>())
        }
        Some(Shape::Interface) | None => false,
    };
    env.cells.iter().all(is_value) && have_types(&env.roots, &types)
}

/// `captured` remembers how many variables each lambda has in scope.
fn is_tl_value(target: &tl::Program, tag: Tag, parts: &[Value], captured: &mut HashMap<Tag, usize>) -> bool {
    match Sort::of(tag) {
        Sort::Opaque => is_scalar(tag, parts),
        Sort::Tuple(size) => parts.len() >= size as usize,
        Sort::Constructor(_) => target.has_tag(tag),
        Sort::Method(_) => target.has_tag(tag) && parts.is_empty(),
        Sort::Closure(lambda) => {
            target.has_tag(tag)
                && parts.len() == *captured.entry(tag).or_insert_with(|| target.scope(lambda).len())
        }
    }
}
