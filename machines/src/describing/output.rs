//! What a program has printed, cut with `…` past the limit.

use featherstep_languages::fg::{Decls, Program, Shape, TypeId};
use featherstep_languages::reading::clipped::Clipped;
use featherstep_languages::reading::limits::OUTPUT_CHARS;
use featherstep_languages::values::heap::{Heap, Tag, Value};
use featherstep_languages::values::prim::Literal;
use featherstep_languages::values::state::State;

/// Given a value and its declared type, finds the type of the FG value that it stands for, and its parts. A
/// scalar's one part is its literal.
type View<'v> = &'v dyn Fn(TypeId, Value) -> Option<(TypeId, Vec<Value>)>;

/// What print steps have written.
pub fn printed(state: &State) -> String {
    let start = &state.output[..state.output.len().min(4 * OUTPUT_CHARS + 4)];
    featherstep_languages::reading::text::cut(&String::from_utf8_lossy(start), OUTPUT_CHARS)
}

/// The output of this program, once its run is in `state`.
pub fn output(source: &Program, state: &State) -> String {
    output_through(source, state, &|_, value| {
        let tag = state.heap.tag(value);
        Some((TypeId(tag.0), if tag.is_scalar() { vec![value] } else { state.heap.parts(value).to_vec() }))
    })
}

/// The output of this program's translation, once its run is in `state`.
pub fn output_of_translation(source: &Program, state: &State) -> String {
    output_through(source, state, &|ty, value| decoded(&source.decls, &state.heap, ty, value))
}

fn decoded(decls: &Decls, heap: &Heap, ty: TypeId, value: Value) -> Option<(TypeId, Vec<Value>)> {
    // Under dictionaries a declared type may be a variable, and there every value starts with its type.
    let ty = if decls.fgg().is_some() { decls.type_of_tag(heap.tag(value))? } else { ty };
    if !decls.is_interface(ty) {
        let mut items = vec![value; decls.own_form(ty).size()];
        return decls.own_form(ty).read_value(heap, value, &mut items).map(|()| (ty, items));
    }
    let (form, mut own) = (decls.interface_form(ty, None), None);
    let mut items = form.room(value);
    form.read(value, &mut items, &mut |value, tag, arity| {
        if tag == Tag::HOLE {
            own = Some(heap.tag(value));
        }
        Some(heap.children(value)).filter(|parts| parts.len() == arity).map(|parts| parts.iter().copied())
    })?;
    let own = decls.type_of_tag(own.unwrap_or(heap.tag(items[0]))).filter(|&own| !decls.is_interface(own))?;
    decoded(decls, heap, own, items[0])
}

fn output_through(source: &Program, state: &State, view: View) -> String {
    let mut out = Clipped::new(OUTPUT_CHARS);
    if let (Some(()), true, Some(value)) = (out.put(&printed(state)), source.echoes, state.value()) {
        go_syntax(source, &mut out, &state.heap, (source.ty(), value), view);
    }
    out.finish()
}

/// `%#v`.
fn go_syntax(
    source: &Program,
    out: &mut Clipped,
    heap: &Heap,
    typed: (TypeId, Value),
    view: View,
) -> Option<()> {
    let (ty, parts) = view(typed.0, typed.1)?;
    if let Shape::Scalar = source.decls[ty].shape {
        return out.put(&Literal::load(heap, parts[0])?.to_string());
    }
    source.decls.go_type(out, (ty, parts.clone()), &|argument| view(ty, argument))?;
    out.put("{")?;
    let fields: Vec<_> = source.decls.fields(ty).iter().zip(parts).collect();
    out.list(&fields, |out, &(field, part)| {
        out.put(&source.decls.names[field.name])?;
        out.put(":")?;
        go_syntax(source, out, heap, (field.ty, part), view)
    })?;
    out.put("}")
}
