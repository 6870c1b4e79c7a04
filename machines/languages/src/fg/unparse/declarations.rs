//! The declarations as they stand, each on a line, in one of the spellings of FGG.

use super::{Spelling, Unparser};
use crate::fg::ast::{Member, Spec, TypeLiteral};
use crate::fg::lexer::Token;
use crate::fg::typing::types::{Form, OWN, Signature, Ty, Variables};
use crate::fg::typing::{FIRST_DECLARED, Typer};

pub(crate) fn respelled<'a>(typer: &mut Typer<'a>, spelling: Spelling, tokens: &[Token]) -> String {
    let (file, any) = (typer.file, name_for_any(typer));
    let variables = typer.types.variables.iter().map(|variable| variable.0).filter(|&name| name != "_");
    let types = file.types.iter().map(|ty| ty.0.text).chain(variables).chain([any]).collect();
    let mut out = Unparser::new(typer, Some(spelling), tokens, types);
    out.any.0 = any;
    out.taken.insert(any.into());
    let end = if out.is_fgg() { ";\n" } else { "\n" };
    for at in 0..file.types.len() {
        out.type_declaration(FIRST_DECLARED + at).put(end);
    }
    for number in 0..file.funcs.len() {
        out.func(number).put(end);
    }
    let main = out.typer.bodies[file.funcs.len()].block;
    out.put("func main() ").block(main).put("\n");
    let declarations = std::mem::take(&mut out.text);
    out.put("package main").put(end);
    if out.uses_fmt {
        out.put("import \"fmt\"").put(end);
    }
    if out.any.1 {
        out.put("type ").name(any).formals(Variables::default(), true).put(" interface {}").put(end);
    }
    out.text + &declarations
}

/// The program's own `Any` is another type, even if it has no methods.
fn name_for_any<'a>(typer: &Typer<'a>) -> &'a str {
    let functions = typer.functions.keys().copied();
    let taken: hashbrown::HashSet<_> = typer.file.types.iter().map(|ty| ty.0.text).chain(functions).collect();
    let mut names = ["Any".to_owned()].into_iter().chain((2..).map(|number| format!("Any{number}")));
    typer.arena.alloc_str(&names.find(|name| !taken.contains(&name[..])).unwrap_or_default())
}

impl<'a> Unparser<'a, '_> {
    fn formals(&mut self, variables: Variables, has_bounds: bool) -> &mut Self {
        let variables = self.typer.types.of_variables(variables);
        self.brackets("type ", variables, |out, &variable| match has_bounds {
            true => out.bounded(variable, out.typer.types.bound(variable)),
            false => out.ty(variable),
        })
    }

    fn bounded(&mut self, variable: Ty, bound: Ty) -> &mut Self {
        self.ty(variable).put(" ").ty(bound)
    }

    fn specification(&mut self, spec: &'a Spec<'a>, signature: Signature<'a>) -> &mut Self {
        self.own = spec.formals;
        let own = self.typer.types.of_variables(Variables { first: OWN, count: spec.formals.len() });
        let formals: Vec<_> = own.iter().zip(signature.bounds).collect();
        self.global(spec.name.text)
            .brackets("type ", &formals, |out, &(&own, &bound)| out.bounded(own, bound));
        self.signature(spec.params, signature)
    }

    fn type_declaration(&mut self, decl: usize) -> &mut Self {
        let (name, literal) = self.typer.file.types[decl - FIRST_DECLARED];
        let variables = self.typer.decls[decl].variables;
        self.put("type ").global(name.text).formals(variables, true);
        let TypeLiteral::Interface(members) = literal else {
            let fields = self.typer.decls[decl].fields.clone();
            return self
                .put(" struct ")
                .members(fields, |out, (name, ty)| _ = out.name(name.text).put(" ").ty(ty));
        };
        let args = self.typer.types.of_variables(variables);
        let (own, mut embedded) = (
            self.typer.types.make(Form::Named(decl, args)),
            self.typer.decls[decl].embedded.clone().into_iter(),
        );
        self.put(" interface ").members(members, |out, member| match member {
            Member::Method(spec) => {
                let method = out.typer.declared_method(own, spec.name.text);
                method.into_iter().for_each(|method| _ = out.specification(spec, method.signature))
            }
            Member::Embedded(_) => embedded.next().into_iter().for_each(|ty| _ = out.ty(ty)),
        })
    }

    fn func(&mut self, number: usize) -> &mut Self {
        let (func, (decl, method)) = (&self.typer.file.funcs[number], self.typer.funcs[number]);
        self.put("func ");
        if let Some((receiver, decl)) = func.receiver.zip(decl) {
            let has_bounds = !self.is_go() || self.typer.has_receiver_bounds(number);
            let name = self.typer.decls[decl].name.text;
            self.put("(")
                .parameter(receiver.name.text)
                .put(" ")
                .global(name)
                .formals(method.outer, has_bounds)
                .put(") ");
        }
        let block = self.typer.bodies[number].block;
        self.specification(&func.spec, method.signature).put(" ").block(block)
    }
}
