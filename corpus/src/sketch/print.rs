//! A sketch as a Go file, one declaration to a line.

use std::fmt::{Display, Formatter, Result, from_fn};

use itertools::Either::{Left, Right};
use itertools::Itertools;

use super::{Expr, Op, Sketch, Ty};

impl Display for Ty {
    fn fmt(&self, f: &mut Formatter) -> Result {
        match self {
            Ty::Struct(s) => write!(f, "S{s}"),
            Ty::Interface(i) => write!(f, "I{i}"),
        }
    }
}

struct Shown<'a>(&'a Sketch, &'a Expr);

impl Display for Shown<'_> {
    fn fmt(&self, f: &mut Formatter) -> Result {
        let Shown(sketch, Expr { op, args }) = *self;
        let mut args = args.iter().map(|arg| Shown(sketch, arg));
        if matches!(op, Op::Field(_) | Op::Call(_) | Op::Assert(_))
            && let Some(subject) = args.next()
        {
            write!(f, "{subject}.")?;
        }
        match *op {
            Op::Var(0) => f.write_str("this"),
            Op::Var(x) => write!(f, "x{x}"),
            Op::New(s) => write!(f, "S{s}{{{}}}", args.format(", ")),
            Op::Field(field) => write!(f, "f{field}"),
            Op::Call(name) => write!(f, "m{}({})", sketch.spelling(name), args.format(", ")),
            Op::Assert(ty) => write!(f, "({ty})"),
        }
    }
}

fn braces(f: &mut Formatter, members: impl Iterator<Item = impl Display>) -> Result {
    let mut members = members.peekable();
    if members.peek().is_none() { writeln!(f, "{{}}") } else { writeln!(f, "{{ {} }}", members.format("; ")) }
}

impl Sketch {
    fn spelling(&self, name: usize) -> usize {
        if self.homonym && name + 1 == self.signatures.len() { 0 } else { name }
    }

    fn spec(&self, name: usize) -> impl Display {
        from_fn(move |f| {
            let signature = &self.signatures[name];
            let params = signature
                .params
                .iter()
                .zip(1..)
                .format_with(", ", |(ty, x), f| f(&format_args!("x{x} {ty}")));
            write!(f, "m{}({params}) {}", self.spelling(name), signature.result)
        })
    }
}

impl Display for Sketch {
    fn fmt(&self, f: &mut Formatter) -> Result {
        writeln!(f, "package main")?;
        for (s, fields) in self.structs.iter().enumerate() {
            write!(f, "type S{s} struct")?;
            braces(f, fields.iter().enumerate().map(|(at, ty)| from_fn(move |f| write!(f, "f{at} {ty}"))))?;
        }
        for (i, names) in self.interfaces.iter().enumerate() {
            let embedded = self.interfaces[..i]
                .iter()
                .rposition(|earlier| self.embeds && !earlier.is_empty() && names.starts_with(earlier));
            let own = &names[embedded.map_or(0, |earlier| self.interfaces[earlier].len())..];
            let embedded = embedded.into_iter().map(|earlier| Left(Ty::Interface(earlier)));
            write!(f, "type I{i} interface")?;
            braces(f, embedded.chain(own.iter().map(|&name| Right(self.spec(name)))))?;
        }
        for method in &self.methods {
            writeln!(
                f,
                "func (this S{}) {} {{ return {} }}",
                method.receiver,
                self.spec(method.name),
                Shown(self, &method.body)
            )?;
        }
        writeln!(f, "func main() {{ _ = {} }}", Shown(self, &self.main))
    }
}
