//! What a program has printed, cut with `…` past the limit.

use crate::fg::{Program, TypeId};
use crate::reading::clipped::Clipped;
use crate::reading::limits::OUTPUT_CHARS;
use crate::tl::Sort;
use crate::values::heap::{Heap, Value};
use crate::values::prim::Literal;
use crate::values::state::State;

/// Finds the type of the FG value that a value stands for, and the value that holds its parts.
type View<'v> = &'v dyn Fn(&Heap, Value) -> Option<(TypeId, Value)>;

impl State {
    /// What print steps have written.
    pub fn printed(&self) -> String {
        let start = &self.output[..self.output.len().min(4 * OUTPUT_CHARS + 4)];
        crate::reading::text::cut(&String::from_utf8_lossy(start), OUTPUT_CHARS)
    }
}

impl Program {
    /// The output of this program, once its run is in `state`.
    pub fn output(&self, state: &State) -> String {
        self.output_through(state, &|heap, value| Some((TypeId(heap.tag(value).0), value)))
    }

    /// The output of this program's translation, once its run is in `state`.
    pub fn output_of_translation(&self, state: &State) -> String {
        let unwrap = |heap: &Heap, value| {
            let Sort::Constructor(name) = Sort::of(heap.tag(value)) else { return None };
            let ty = Some(TypeId(name.0)).filter(|ty| ty.index() < self.decls.types.len())?;
            Some((ty, *heap.parts(value).first()?))
        };
        self.output_through(state, &|heap, value| match unwrap(heap, value)? {
            (ty, items) if self.decls.is_interface(ty) => unwrap(heap, *heap.children(items).first()?),
            plain => Some(plain),
        })
    }

    fn output_through(&self, state: &State, view: View) -> String {
        let mut out = Clipped::new(OUTPUT_CHARS);
        if let (Some(()), true, Some(value)) = (out.put(&state.printed()), self.echoes, state.value()) {
            self.go_syntax(&mut out, &state.heap, value, view);
        }
        out.finish()
    }

    /// `%#v`.
    fn go_syntax(&self, out: &mut Clipped, heap: &Heap, value: Value, view: View) -> Option<()> {
        let (ty, value) = view(heap, value)?;
        if let Some(literal) = Literal::load(heap, value) {
            return out.put(&literal.to_string());
        }
        let parts = |(ty, value)| (ty, heap.parts(value).to_vec());
        self.decls.go_type(out, parts((ty, value)), &|argument| view(heap, argument).map(parts))?;
        out.put("{")?;
        let fields: Vec<_> = self.decls.fields(ty).iter().zip(heap.parts(value)).collect();
        out.list(&fields, |out, &(field, &part)| {
            out.put(&self.decls.names[field.name])?;
            out.put(":")?;
            self.go_syntax(out, heap, part, view)
        })?;
        out.put("}")
    }
}
