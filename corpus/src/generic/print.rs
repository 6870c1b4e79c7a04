//! A generic program in its spelling, one declaration to a line.

use std::fmt::{Display, Formatter, Result};

use itertools::Itertools;

use super::{Decl, Expr, Method, Op, Program, Signature, Spelling, Ty};

impl Program {
    /// A list of type arguments, or with `keyword`, of parameters.
    fn list(&self, keyword: &str, mut items: impl Iterator<Item = String>) -> String {
        match (self.spelling, items.join(", ")) {
            (Spelling::Parentheses, items) => format!("({keyword}{items})"),
            (Spelling::Brackets, items) => format!("[{keyword}{items}]"),
            (_, items) if items.is_empty() => items,
            (_, items) => format!("[{items}]"),
        }
    }

    fn name(&self, decl: usize) -> String {
        format!("{}{decl}", if self.decls[decl].fields.is_some() { 'S' } else { 'I' })
    }

    fn ty(&self, ty: &Ty) -> String {
        match ty {
            Ty::Any => "any".into(),
            Ty::Var(at) => format!("T{at}"),
            Ty::Named(decl, args) => self.name(*decl) + &self.list("", args.iter().map(|arg| self.ty(arg))),
        }
    }

    /// Only the first of them has a bound other than `any`.
    fn formals(&self, variables: std::ops::Range<usize>, bound: &Ty) -> String {
        let bounds = [bound].into_iter().chain(std::iter::repeat(&Ty::Any));
        self.list("type ", variables.zip(bounds).map(|(at, bound)| format!("T{at} {}", self.ty(bound))))
    }

    fn spec(&self, method: &Method, arity: usize) -> String {
        let Signature { bound, params, result } =
            self.signatures[method.name].with(method.element.clone(), Ty::Var(arity));
        let formals = self.formals(arity..arity + usize::from(bound.is_some()), &bound.unwrap_or(Ty::Any));
        let params = params.iter().zip(1..).map(|(ty, x)| format!("x{x} {}", self.ty(ty))).join(", ");
        format!("m{}{formals}({params}) {}", method.name, self.ty(&result))
    }

    pub(super) fn expression(&self, Expr(op, operands): &Expr) -> String {
        let mut operands = operands.iter().map(|operand| self.expression(operand));
        match op {
            Op::Var(0) => "this".into(),
            Op::Var(x) => format!("x{x}"),
            Op::New(ty) => format!("{}{{{}}}", self.ty(ty), operands.join(", ")),
            Op::Field(field) => format!("{}.f{field}", operands.join("")),
            Op::Call(name, own) => {
                let receiver = operands.next().unwrap_or_default();
                let own = self.list("", own.iter().map(|own| self.ty(own)));
                format!("{receiver}.m{name}{own}({})", operands.join(", "))
            }
            Op::Assert(ty, true) if self.spelling == Spelling::Go => {
                format!("any({}).({})", operands.join(""), self.ty(ty))
            }
            Op::Assert(ty, _) => format!("{}.({})", operands.join(""), self.ty(ty)),
        }
    }
}

impl Display for Program {
    fn fmt(&self, f: &mut Formatter) -> Result {
        writeln!(f, "package main")?;
        for (decl, Decl { fields, arity, bound, methods, embeds }) in self.decls.iter().enumerate() {
            let (kind, members) = match fields {
                Some(fields) => (
                    "struct",
                    fields.iter().enumerate().map(|(at, ty)| format!("f{at} {}", self.ty(ty))).join("; "),
                ),
                None => {
                    let embedded =
                        embeds.map(|inner| self.ty(&Ty::Named(inner, (0..*arity).map(Ty::Var).collect())));
                    let own =
                        &methods[..methods.len() - embeds.map_or(0, |inner| self.decls[inner].methods.len())];
                    (
                        "interface",
                        own.iter().map(|method| self.spec(method, *arity)).chain(embedded).join("; "),
                    )
                }
            };
            writeln!(f, "type {}{} {kind}{{{members}}}", self.name(decl), self.formals(0..*arity, bound))?;
        }
        for (decl, Decl { arity, methods, .. }) in self.decls.iter().enumerate() {
            for (method, body) in methods.iter().filter_map(|method| Some((method, method.body.as_ref()?))) {
                let formals = match self.spelling {
                    Spelling::Go => self.list("", (0..*arity).map(|at| format!("T{at}"))),
                    _ => self.formals(0..*arity, &method.needs),
                };
                let (name, spec) = (self.name(decl), self.spec(method, *arity));
                writeln!(f, "func (this {name}{formals}) {spec} {{ return {} }}", self.expression(body))?;
            }
        }
        if self.grows {
            writeln!(
                f,
                "type Grows[T any] interface{{ grow() Grows[Grows[T]] }}; type Seed struct{{ f0 Grows[S0] }}"
            )?;
        }
        writeln!(f, "func main() {{ _ = {} }}", self.expression(&self.main))
    }
}
