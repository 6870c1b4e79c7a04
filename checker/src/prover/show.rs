//! Symbolic values and failed cases in words. `⟦x⟧` is the TL value that is related to `x`.

use featherstep_machines::Language;
use featherstep_machines::code::NodeId;
use featherstep_machines::fg::{self, TypeId};
use featherstep_machines::names::Name;
use featherstep_machines::text::cut;
use featherstep_machines::tl::Sort;

use super::machine::{Pause, Thread};
use super::search::{Case, Search, waiting};
use super::values::{Form, Sym};
use crate::OpenCase;

/// The symbols shown of one value, and the facts shown of one case.
const SYMBOLS: usize = 48;
const FACTS: usize = 16;

impl Search<'_, '_> {
    pub fn show(&self, sym: Sym) -> String {
        self.write(sym, &mut { SYMBOLS })
    }

    fn write_all(&self, syms: &[Sym], between: &str, room: &mut usize) -> String {
        let shown = syms.iter().take(*room + 1).map(|&sym| self.write(sym, room));
        shown.collect::<Vec<_>>().join(between)
    }

    fn write(&self, sym: Sym, room: &mut usize) -> String {
        let Some(less) = room.checked_sub(1) else { return "…".into() };
        *room = less;
        let decls = self.decls;
        match self[sym] {
            Form::Operand(at, _) => {
                let binder = self
                    .method
                    .map(|method| featherstep_machines::code::Binder::at(decls[method].binder.index() + at));
                let name = binder.map(|binder| self.source.binder_name(binder)).filter(|&name| name != "_");
                name.map_or_else(|| format!("${at}"), |name| cut(name, 40))
            }
            Form::Result(number, _) => format!("r{number}"),
            Form::Field(of, ty, at) => {
                format!("{}.{}", self.write(of, room), &decls.names[decls.fields(ty)[at].name])
            }
            Form::Struct(ty, parts) => {
                format!("{}{{{}}}", cut(decls.name(ty), 60), self.write_all(parts, ", ", room))
            }
            Form::Int(_) | Form::Str(_) | Form::Bool(_) => {
                self.constant(sym).map(|literal| cut(&literal.to_string(), 60)).unwrap_or_default()
            }
            Form::Op(prim, &[only], _) => format!("{}({})", prim.spelling(), self.write(only, room)),
            Form::Op(prim, operands, _) => {
                format!("({})", self.write_all(operands, &format!(" {} ", prim.spelling()), room))
            }
            Form::Data(tag, parts) => match (Sort::of(tag), parts) {
                (Sort::Tuple(_), [_]) => format!("({},)", self.write_all(parts, "", room)),
                (Sort::Tuple(_), _) => format!("({})", self.write_all(parts, ", ", room)),
                (_, []) => self.target.tag_name(tag),
                _ => format!("{} {}", self.target.tag_name(tag), self.write_all(parts, " ", room)),
            },
            Form::Closure(..) => "(\\…)".into(),
            Form::Method(name) => self.target.tag_name(Sort::Method(name).tag()),
            Form::Boxed(of, ty) => format!("⟦{}: {}⟧", self.write(of, room), cut(decls.name(ty), 60)),
            Form::Own(of) => format!("⟦{}⟧", self.write(of, room)),
            Form::Tuple(of) => format!("⟦fields of {}⟧", self.write(of, room)),
            Form::Entry(of, name) => format!("⟦{}.{}⟧", self.write(of, room), &decls.names[name]),
            Form::Held(parts, ..) => self.write_all(&parts, " ", room),
            Form::Junk => "_".into(),
        }
    }

    pub fn show_call(&self, name: Name, operands: &[Sym]) -> String {
        let is_function =
            self.decls.functions.is_some() && self.own_type(operands[0]) == self.decls.functions;
        let receiver = if is_function { String::new() } else { self.show(operands[0]) + "." };
        format!(
            "{receiver}{}({})",
            &self.decls.names[name],
            self.write_all(&operands[1..], ", ", &mut { SYMBOLS })
        )
    }

    pub fn snippet(&self, node: NodeId) -> String {
        crate::findings::describe::snippet(self.source, self.source.typed(node).span)
    }

    /// What this case knows of `sym`.
    pub fn fact(&self, sym: Sym) -> String {
        let name = |&ty: &TypeId| self.decls.name(ty);
        match (self.known.truths.get(&sym), &self.types(sym)[..]) {
            (Some(truth), _) => format!("{} is {truth}", self.show(sym)),
            (_, types @ [_, _, _, _, _, ..]) => {
                format!("{} is {} or one of {} more", self.show(sym), name(&types[0]), types.len() - 1)
            }
            (_, types) => {
                format!("{} is {}", self.show(sym), types.iter().map(name).collect::<Vec<_>>().join(" or "))
            }
        }
    }

    fn side(&self, thread: &Thread, pause: Pause, call: impl FnOnce() -> String) -> String {
        let printed =
            thread.printed.map(|text| format!("prints {}, then ", self.show(text))).unwrap_or_default();
        printed
            + &match pause {
                Pause::Value(value) => format!("returns {}", self.show(value)),
                Pause::Panic => "panics".into(),
                Pause::Stuck => thread
                    .operands
                    .last()
                    .map_or("is cut short".into(), |&last| format!("stops at {}", self.show(last))),
                Pause::Call(_) => format!("calls {}", call()),
                Pause::TypeOf(value) | Pause::TruthOf(value) => format!("looks at {}", self.show(value)),
            }
    }

    pub fn open_case(&self, case: &Case, pauses: Option<(Pause, Pause)>, why: &str) -> OpenCase {
        let mut known: Vec<_> = self.known.types.keys().chain(self.known.truths.keys()).copied().collect();
        known.sort();
        let mut conditions: Vec<_> = known.iter().take(FACTS).map(|&sym| self.fact(sym)).collect();
        conditions.extend((known.len() > FACTS).then(|| format!("{} more", known.len() - FACTS)));
        let node = waiting(self.source, &case.fg);
        let fg_call = || match self.source.code[node].op {
            fg::Op::Call(name) => self.show_call(name, case.fg.last(self.source.code[node].arity())),
            _ => self.snippet(node),
        };
        let tl_call = || self.write_all(case.tl.last(2), " ", &mut { SYMBOLS });
        let (fg, tl) = match pauses {
            Some((Pause::Stuck, tl)) => {
                (format!("is at {}", self.snippet(node)), self.side(&case.tl, tl, tl_call))
            }
            Some((fg, tl)) => (self.side(&case.fg, fg, fg_call), self.side(&case.tl, tl, tl_call)),
            None => Default::default(),
        };
        let entry = self.bad_entry.map(|(entry, method)| {
            format!(": {} is not proved to stand for {}", self.show(entry), self.decls.method_name(method))
        });
        OpenCase { conditions, fg, tl, why: format!("{why}{}", entry.unwrap_or_default()) }
    }
}
