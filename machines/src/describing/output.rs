//! What a program has printed, cut with `…` past the limit.

use featherstep_languages::fg::{Program, TypeId};
use featherstep_languages::reading::clipped::Clipped;
use featherstep_languages::reading::limits::OUTPUT_CHARS;
use featherstep_languages::tl::Sort;
use featherstep_languages::values::heap::{Heap, Value};
use featherstep_languages::values::prim::Literal;
use featherstep_languages::values::state::State;

/// Finds the type of the FG value that a value stands for, and the value that holds its parts.
type View<'v> = &'v dyn Fn(&Heap, Value) -> Option<(TypeId, Value)>;

/// What print steps have written.
pub fn printed(state: &State) -> String {
    let start = &state.output[..state.output.len().min(4 * OUTPUT_CHARS + 4)];
    featherstep_languages::reading::text::cut(&String::from_utf8_lossy(start), OUTPUT_CHARS)
}

/// The output of this program, once its run is in `state`.
pub fn output(source: &Program, state: &State) -> String {
    output_through(source, state, &|heap, value| Some((TypeId(heap.tag(value).0), value)))
}

/// The output of this program's translation, once its run is in `state`.
pub fn output_of_translation(source: &Program, state: &State) -> String {
    let unwrap = |heap: &Heap, value| {
        let Sort::Constructor(name) = Sort::of(heap.tag(value)) else { return None };
        let ty = Some(TypeId(name.0)).filter(|ty| ty.index() < source.decls.types.len())?;
        Some((ty, *heap.parts(value).first()?))
    };
    output_through(source, state, &|heap, value| match unwrap(heap, value)? {
        (ty, items) if source.decls.is_interface(ty) => unwrap(heap, *heap.children(items).first()?),
        plain => Some(plain),
    })
}

fn output_through(source: &Program, state: &State, view: View) -> String {
    let mut out = Clipped::new(OUTPUT_CHARS);
    if let (Some(()), true, Some(value)) = (out.put(&printed(state)), source.echoes, state.value()) {
        go_syntax(source, &mut out, &state.heap, value, view);
    }
    out.finish()
}

/// `%#v`.
fn go_syntax(source: &Program, out: &mut Clipped, heap: &Heap, value: Value, view: View) -> Option<()> {
    let (ty, value) = view(heap, value)?;
    if let Some(literal) = Literal::load(heap, value) {
        return out.put(&literal.to_string());
    }
    let parts = |(ty, value)| (ty, heap.parts(value).to_vec());
    source.decls.go_type(out, parts((ty, value)), &|argument| view(heap, argument).map(parts))?;
    out.put("{")?;
    let fields: Vec<_> = source.decls.fields(ty).iter().zip(heap.parts(value)).collect();
    out.list(&fields, |out, &(field, &part)| {
        out.put(&source.decls.names[field.name])?;
        out.put(":")?;
        go_syntax(source, out, heap, part, view)
    })?;
    out.put("}")
}
