//! TL terms and values as text, on one line.

use crate::Language;
use crate::reading::clipped::Clipped;
use crate::reading::limits::deeper;
use crate::terms::term::{Head, Term};
use crate::tl::{Program, Sort};
use crate::values::code::Binder;
use crate::values::heap::Tag;

pub(crate) fn term(program: &Program, term: &Term, limit: usize) -> String {
    let mut out = Clipped::new(limit);
    write(program, &mut out, term);
    out.finish()
}

fn is_atom(term: &Term) -> bool {
    match term.head {
        Head::Con(tag) => term.kids.is_empty() || Sort::of(tag) == Sort::Tuple(term.kids.len() as u32),
        head => !matches!(head, Head::App | Head::Lambda(_) | Head::Case),
    }
}

fn enclosed(program: &Program, out: &mut Clipped, term: &Term, parentheses: bool) -> Option<()> {
    let inside = |out: &mut Clipped| deeper(|| write(program, out, term));
    if parentheses { out.around(&["(", ")"], |out, _| inside(out)) } else { inside(out) }
}

/// `K a b` or `(a, b)`. `part` is told whether its part must be an atom.
fn data(
    program: &Program,
    out: &mut Clipped,
    tag: Tag,
    arity: usize,
    part: impl Fn(&mut Clipped, usize, bool) -> Option<()>,
) -> Option<()> {
    let size = match Sort::of(tag) {
        Sort::Tuple(size) => {
            out.put("(")?;
            for at in 0..size as usize {
                out.put(if at == 0 { "" } else { ", " })?;
                part(out, at, false)?;
            }
            out.put(if size == 1 { ",)" } else { ")" }).map(|()| size as usize)?
        }
        _ => out.put(&program.tag_name(tag)).map(|()| 0)?,
    };
    (size..arity).try_for_each(|at| out.put(" ").and_then(|()| part(out, at, true)))
}

fn write(program: &Program, out: &mut Clipped, term: &Term) -> Option<()> {
    let kids = term.kids;
    let kid = |out: &mut Clipped, at: usize| enclosed(program, out, kids[at], false);
    let list = |out: &mut Clipped, open: &str, kids: &[&Term], close: &str| {
        out.around(&[open, close], |out, _| out.list(kids, |out, kid| write(program, out, kid)))
    };
    match term.head {
        Head::Var(binder) => out.put(&program.binder_text(binder)),
        Head::Method(name) => out.put(&program.methods[name]),
        Head::Con(tag) => data(program, out, tag, kids.len(), |out, at, atom| {
            enclosed(program, out, kids[at], atom && !is_atom(kids[at]))
        }),
        Head::App => out.around(&["", " ", ""], |out, at| {
            enclosed(program, out, kids[at], !(is_atom(kids[at]) || (at == 0 && kids[0].head == Head::App)))
        }),
        Head::Lambda(binder) => {
            out.put("\\")?;
            out.put(&program.binder_text(binder))?;
            out.around(&[". ", ""], kid)
        }
        Head::Case => {
            out.around(&["case ", " of "], |out, _| {
                enclosed(program, out, kids[0], matches!(kids[0].head, Head::Case | Head::Lambda(_)))
            })?;
            if kids.len() == 2 { kid(out, 1) } else { list(out, "[", &kids[1..], "]") }
        }
        Head::Clause { tag, first, arity } => {
            data(program, out, tag, arity as usize, |out, at, _| {
                out.put(&program.binder_text(Binder::at(first.index() + at)))
            })?;
            out.around(&[" -> ", ""], kid)
        }
        Head::Prim(prim) => list(out, &format!("#{}(", prim.name()), kids, ")"),
        Head::If => list(out, "#if(", kids, ")"),
        Head::Bool(truth) => out.put(&format!("#{truth}")),
        _ => term.write_leaf(out),
    }
}
