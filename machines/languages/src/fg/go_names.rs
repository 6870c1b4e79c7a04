//! How Go's `%#v` names the instances. Written out in full they could fill the memory.

use hashbrown::HashMap;

use super::monomorphise::Plan;
use super::typing::types::Ty;
use super::typing::{FIRST_DECLARED, Typer};
use super::{Decls, TypeId};
use crate::reading::clipped::Clipped;
use crate::reading::limits::deeper;

#[derive(Clone, Default)]
pub(crate) struct GoNames {
    /// A name in Go, and the places of its arguments in this list.
    types: Vec<(String, Vec<usize>)>,
    by_name: HashMap<String, usize>,
}

impl GoNames {
    pub(super) fn of(typer: &mut Typer, plan: &Plan) -> GoNames {
        let mut names = GoNames::default();
        let mut places = HashMap::new();
        let mut todo = Vec::new();
        let mut place = |ty, todo: &mut Vec<Ty>| {
            *places.entry(ty).or_insert_with(|| {
                todo.push(ty);
                todo.len() - 1
            })
        };
        if plan.generic.is_some() {
            names.by_name =
                plan.types.iter().map(|of| (typer.name(of.ty).into(), place(of.ty, &mut todo))).collect();
        }
        // An FGG program's heads. Those that it declares need no entry.
        if plan.generic.is_none() && !typer.types.variables.is_empty() {
            let names_of = [
                (Ty::INT, "#int"),
                (Ty::STRING, "#string"),
                (Ty::BOOL, "#bool"),
                (Ty::ANY, typer.name(Ty::ANY)),
            ];
            names.by_name =
                names_of.into_iter().map(|(ty, name)| (name.into(), place(ty, &mut todo))).collect();
        }
        while let Some(&ty) = todo.get(names.types.len()) {
            let (decl, args) = typer.parts(ty);
            let head = match typer.decls[decl].name.text {
                _ if ty == Ty::ANY => "interface {}".into(),
                name if decl < FIRST_DECLARED => name.trim_start_matches('#').into(),
                name => format!("main.{name}"),
            };
            names.types.push((head, args.iter().map(|&arg| place(arg, &mut todo)).collect()));
        }
        names
    }

    pub(super) fn write(&self, out: &mut Clipped, name: &str) -> Option<()> {
        match self.by_name.get(name) {
            Some(&at) => self.write_type(out, at),
            None => out.put("main.").and_then(|()| out.put(name)),
        }
    }

    fn write_type(&self, out: &mut Clipped, at: usize) -> Option<()> {
        let (head, args) = &self.types[at];
        out.put(head)?;
        for (at, &arg) in args.iter().enumerate() {
            out.put(if at == 0 { "[" } else { "," })?;
            deeper(|| self.write_type(out, arg))?;
        }
        out.put(if args.is_empty() { "" } else { "]" })
    }
}

impl Decls {
    /// Go's name for the type of a struct value, or for a type of an FGG program. `view` gives the
    /// type and the parts of each type argument.
    pub fn go_type<V>(
        &self,
        out: &mut Clipped,
        (ty, parts): (TypeId, Vec<V>),
        view: &dyn Fn(V) -> Option<(TypeId, Vec<V>)>,
    ) -> Option<()> {
        let Some(fgg) = self.fgg() else { return self.go_names.write(out, self.name(ty)) };
        self.go_names.write(out, &self.unique_name(fgg.described(ty)))?;
        let mut end = "";
        for argument in parts.into_iter().skip(self.fields(ty).len()) {
            out.put(if end.is_empty() { "[" } else { "," })?;
            deeper(|| self.go_type(out, view(argument)?, view))?;
            end = "]";
        }
        out.put(end)
    }
}
