//! FG terms and values as text.

use super::{Program, TypeId};
use crate::heap::{Heap, Value};
use crate::limits::{OUTPUT_BYTES, deeper};
use crate::prim::{Literal, Prim};
use crate::state::{Control, State};
use crate::term::{Clipped, Head, Term};

pub fn term(program: &Program, term: &Term, limit: usize) -> String {
    let mut out = Clipped::new(limit);
    write(program, &mut out, term);
    out.finish()
}

fn write(program: &Program, out: &mut Clipped, term: &Term) -> Option<()> {
    let decls = &program.decls;
    let kid = |out: &mut Clipped, at: usize| deeper(|| write(program, out, term.kids[at]));
    let list = |out: &mut Clipped, from: usize, open: &str, close: &str| {
        out.put(open)?;
        out.list(&term.kids[from..], |out, kid| write(program, out, kid))?;
        out.put(close)
    };
    match term.head {
        Head::Var(binder) => out.put(program.binder_name(binder)),
        Head::Struct(ty) => out.put(decls.name(ty)).and_then(|()| list(out, 0, "{", "}")),
        Head::Field(name) => kid(out, 0).and_then(|()| out.put(&format!(".{}", &decls.names[name]))),
        Head::Assert(ty) => kid(out, 0).and_then(|()| out.put(&format!(".({})", decls.name(ty)))),
        Head::Call(name) => {
            if Some(term.kids[0].head) != decls.functions.map(Head::Struct) {
                kid(out, 0)?;
                out.put(".")?;
            }
            out.put(&decls.names[name])?;
            list(out, 1, "(", ")")
        }
        Head::Prim(prim @ (Prim::Neg | Prim::Not | Prim::Print)) => {
            out.put(prim.spelling()).and_then(|()| list(out, 0, "(", ")"))
        }
        Head::Prim(prim @ Prim::Show(_)) => {
            list(out, 0, &format!("fmt.Sprintf(\"{}\", ", prim.spelling()), ")")
        }
        Head::Prim(prim) => out.around(&["(", &format!(" {} ", prim.spelling()), ")"], kid),
        Head::Let(binder) => {
            out.around(&[&format!("{{ {} := ", program.binder_name(binder)), "; ", " }"], kid)
        }
        Head::If => out.around(&["if ", " { ", " } else { ", " }"], kid),
        _ => out.leaf(term),
    }
}

impl Program {
    /// What the program has printed by the time it is in `state`, cut with `…` past the limit.
    pub fn output(&self, state: &State) -> String {
        let printed = String::from_utf8_lossy(&state.output[..state.output.len().min(4 * OUTPUT_BYTES)]);
        let mut out = Clipped::new(OUTPUT_BYTES);
        if let (Some(()), true, Control::Return(value)) = (out.put(&printed), self.echoes, state.control) {
            self.go_syntax(&mut out, &state.heap, value);
        }
        out.finish()
    }

    /// `%#v`.
    fn go_syntax(&self, out: &mut Clipped, heap: &Heap, value: Value) -> Option<()> {
        if let Some(literal) = Literal::load(heap, value) {
            return out.put(&literal.to_string());
        }
        let ty = TypeId(heap.tag(value).0);
        out.put(&format!("main.{}{{", self.decls.name(ty)))?;
        let fields: Vec<_> = self.decls.fields(ty).iter().zip(heap.parts(value)).collect();
        out.list(&fields, |out, &(field, &part)| {
            out.put(&self.decls.names[field.name])?;
            out.put(":")?;
            self.go_syntax(out, heap, part)
        })?;
        out.put("}")
    }
}
