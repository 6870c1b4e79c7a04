//! The monomorphised program, as Go.

use super::Unparser;
use crate::fg::lexer::Token;
use crate::fg::monomorphise::{MARKER, Plan};
use crate::fg::typing::{Kind, Typer};

pub(crate) fn monomorphised<'a>(typer: &mut Typer<'a>, plan: &Plan<'a>, tokens: &[Token]) -> String {
    let types = plan.types.iter().map(|instance| typer.name(instance.ty)).collect();
    let mut out = Unparser::new(typer, None, tokens, types);
    for instance in &plan.types {
        let (ty, decl) = (instance.ty, out.typer.parts(instance.ty).0);
        out.put("\ntype ").ty(ty);
        if out.typer.kind(ty) == Some(Kind::Struct) {
            let fields = out.typer.decls[decl].fields.clone().into_iter().zip(out.typer.fields(ty));
            out.put(" struct ").lines(fields, |out, ((name, _), ty)| out.name(name.text).put(" ").ty(ty));
            for marker in &instance.markers {
                out.put("\n\nfunc (_ ")
                    .ty(ty)
                    .put(") ")
                    .marker(marker)
                    .put(" { return ")
                    .name(MARKER)
                    .put("{} }");
            }
        } else {
            let members = instance.specs.iter().map(Ok).chain(instance.markers.iter().map(Err));
            out.put(" interface ").lines(members, |out, member| match member {
                Ok(&((name, args), signature)) => {
                    let params =
                        out.typer.declared_method(ty, name).map_or(&[][..], |method| method.spec.params);
                    out.selector(name, args).signature(params, signature)
                }
                Err(marker) => out.marker(marker),
            });
        }
        out.put("\n");
    }
    if plan.has_markers() {
        out.put("\ntype ").name(MARKER).put(" struct {}\n");
    }
    for &(number, args) in &plan.funcs {
        let (func, (variables, receiver, signature)) =
            (&out.typer.file.funcs[number], out.typer.head(number));
        out.put("\nfunc ").by = variables.to(args);
        if let Some((written, ty)) = func.receiver.zip(receiver) {
            out.put("(").variable(written.name.text).put(" ").ty(ty).put(") ");
        }
        let block = out.typer.bodies[number].block;
        out.selector(func.spec.name.text, &args[func.receiver_formals.len()..]);
        out.signature(func.spec.params, signature).put(" ").block(block).put("\n");
    }
    let main = out.typer.bodies[out.typer.funcs.len()].block;
    out.put("\nfunc main() ").block(main).put("\n");
    format!("package main\n{}{}", if out.uses_fmt { "\nimport \"fmt\"\n" } else { "" }, out.text)
}

impl<'a> Unparser<'a, '_> {
    fn marker(&mut self, name: &'a str) -> &mut Self {
        self.name(name).put("() ").name(MARKER)
    }
}
