//! FG terms and values as text.

use crate::fg::Program;
use crate::reading::clipped::Clipped;
use crate::reading::limits::deeper;
use crate::terms::term::{Head, Term};
use crate::values::prim::Prim;

pub(crate) fn term(program: &Program, term: &Term, limit: usize) -> String {
    let mut out = Clipped::new(limit);
    write(program, &mut out, term);
    out.finish()
}

/// Whether it is a type operand of an FGG program.
fn is_type(program: &Program, term: &Term) -> bool {
    program.decls.fgg().is_some_and(|fgg| match term.head {
        Head::Struct(ty) => fgg.described(ty) != ty,
        Head::Var(binder) => fgg.binds_type(binder),
        _ => false,
    })
}

fn write(program: &Program, out: &mut Clipped, term: &Term) -> Option<()> {
    let decls = &program.decls;
    let kid = |out: &mut Clipped, at: usize| deeper(|| write(program, out, term.kids[at]));
    let values = match term.head {
        Head::Struct(ty) => decls.fields(ty).len().min(term.kids.len()),
        _ => term.kids.len() - term.kids.iter().rev().take_while(|kid| is_type(program, kid)).count(),
    };
    let types = |out: &mut Clipped| match &term.kids[values..] {
        [] => Some(()),
        types => out
            .put("[")
            .and_then(|()| out.list(types, |out, kid| write(program, out, kid)))
            .and_then(|()| out.put("]")),
    };
    let list = |out: &mut Clipped, from: usize, start: &str, close: &str| {
        types(out)?;
        out.put(start)?;
        out.list(&term.kids[from.min(values)..values], |out, kid| write(program, out, kid))?;
        out.put(close)
    };
    match term.head {
        Head::Var(binder) => out.put(program.binder_name(binder)),
        Head::Struct(ty) if is_type(program, term) => {
            out.put(decls.name(decls.fgg()?.described(ty))).and_then(|()| types(out))
        }
        Head::Assert(_) if term.kids.len() == 2 => out.around(&["", ".(", ")"], kid),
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
        _ => term.write_leaf(out),
    }
}
