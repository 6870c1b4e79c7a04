//! The typing rules for expressions.

use super::{Checked, Dialect, Typer};
use crate::fg::ast::{Ex, Expr, Ident};
use crate::fg::parser::unsupported;
use crate::fg::refusal::undeclared;
use crate::fg::{Op, Spec, TypeId};
use crate::reading::limits::deeper;
use crate::values::code::NodeId;
use crate::values::prim::Literal;
use crate::{Error, Span};

pub(in crate::fg) fn count(n: usize, noun: &str) -> String {
    format!("{n} {noun}{}", if n == 1 { "" } else { "s" })
}

impl Typer {
    pub(super) fn expression(&mut self, e: &Expr) -> Checked<NodeId> {
        deeper(|| match e.kind {
            Ex::Name(name) => self.t_var(name),
            Ex::Struct(name, elements) => self.t_literal(name, elements, e.span),
            Ex::Select(package, _) if self.is_fmt(package) => Err(unsupported(e.span, "function values")),
            Ex::Select(subject, _) | Ex::Call(Some(subject), ..) if self.is_type(subject) => {
                Err(unsupported(e.span, "method expressions"))
            }
            Ex::Select(subject, field) => self.t_field(subject, field, e.span),
            Ex::Call(Some(package), name, arguments) if self.is_fmt(package) => {
                self.sprintf(name, arguments, e.span)
            }
            Ex::Call(Some(receiver), name, arguments) => self.t_call(receiver, name, arguments, e.span),
            Ex::Call(None, name, arguments) => self.function_call(name, arguments, e.span),
            Ex::Assert(subject, ty) => self.t_assert(subject, ty, e.span),
            Ex::Str(bytes) => self.literal(Literal::Str(bytes.to_vec()), e.span),
            Ex::Int(_) | Ex::Unary(..) | Ex::Binary(..) => self.operation(e),
        })
    }

    /// Whether `e` names the package `fmt`. FG tools let a program use it without an import.
    pub(super) fn is_fmt(&self, e: &Expr) -> bool {
        matches!(e.kind, Ex::Name(name) if name.text == "fmt" && self.local("fmt").is_none())
            && (self.dialect == Dialect::AnyName
                || !(self.is_function("fmt") || self.decls.declared("fmt").is_some()))
    }

    fn is_type(&self, e: &Expr) -> bool {
        matches!(e.kind, Ex::Name(name) if self.local(name.text).is_none() && self.decls.declared(name.text).is_some())
            && !self.is_fmt(e)
    }

    fn function(&self, name: &str) -> Option<crate::fg::MethodId> {
        self.decls.method_lookup(self.decls.names.find(name)?, self.decls.functions?)
    }

    fn t_var(&mut self, name: Ident) -> Checked<NodeId> {
        let fail = |message: String| Err(Error::new("t-var", name.span, message));
        let is_function = name.text == "main" || self.function(name.text).is_some();
        match (self.local(name.text), name.text) {
            (Some(level), _) => self.variable(level, name.span),
            _ if is_function => Err(unsupported(name.span, "function values")),
            (_, text) if self.decls.declared(text).is_some() => fail(format!(
                "{text} is a type, not a value; a struct literal in the head of an `if` needs parentheses"
            )),
            (_, "true" | "false") => self.literal(Literal::Bool(name.text == "true"), name.span),
            _ => Err(undeclared(name, "t-var", "variable")),
        }
    }

    fn t_field(&mut self, subject: &Expr, field: Ident, span: Span) -> Checked<NodeId> {
        let subject = self.expression(subject)?;
        let (of, name) = (self.ty(subject), self.decls.names.intern(field.text));
        let Some(index) = self.decls.field_position(of, name) else {
            if self.decls.spec(of, name).is_some() {
                return Err(unsupported(field.span, "method values"));
            }
            return Err(Error::new(
                "t-field",
                field.span,
                format!("{} has no field {}", self.decls.name(of), field.text),
            ));
        };
        self.add(
            Op::Field { of, index: index as u32 },
            (&[subject], &[]),
            self.decls.fields(of)[index].ty,
            span,
        )
    }

    fn t_call(&mut self, receiver: &Expr, method: Ident, arguments: &[&Expr], span: Span) -> Checked<NodeId> {
        let receiver = self.expression(receiver)?;
        let (ty, name) = (self.ty(receiver), self.decls.names.intern(method.text));
        let Some(spec) = self.decls.spec(ty, name).cloned() else {
            return Err(Error::new(
                "t-call",
                method.span,
                format!("{} has no method {}", self.decls.name(ty), method.text),
            ));
        };
        let operands = [vec![receiver], self.arguments(&spec, method, arguments)?].concat();
        self.add(Op::Call(name), (&operands, &[]), spec.signature.result, span)
    }

    fn arguments(&mut self, spec: &Spec, name: Ident, arguments: &[&Expr]) -> Checked<Vec<NodeId>> {
        let params = &spec.signature.params;
        if params.len() != arguments.len() {
            let message =
                format!("{} takes {}, not {}", name.text, count(params.len(), "argument"), arguments.len());
            return Err(Error::new("t-call", name.span, message));
        }
        let typed = |(argument, &wanted): (&&Expr, _)| {
            let argument = self.expression(argument)?;
            self.coerce(argument, wanted, "t-call")
        };
        arguments.iter().zip(params.iter()).map(typed).collect()
    }

    fn function_call(&mut self, name: Ident, arguments: &[&Expr], span: Span) -> Checked<NodeId> {
        if self.local(name.text).is_some() {
            return Err(Error::new(
                "t-call",
                name.span,
                format!("{} is a variable here, not a function", name.text),
            ));
        }
        if let Some(function) = self.function(name.text) {
            let arguments = self.arguments(&self.decls[function].spec.clone(), name, arguments)?;
            return self.call_function(function, &arguments, span);
        }
        match name.text {
            "main" => Err(unsupported(name.span, "calls of main")),
            text if self.find_type(text).is_some() => Err(unsupported(name.span, "conversions")),
            _ => Err(undeclared(name, "t-call", "function")),
        }
    }

    /// The subject of an assertion with its type. It alone may be a conversion to an interface.
    fn subject(&mut self, e: &Expr) -> Checked<(NodeId, TypeId)> {
        if let Ex::Call(None, name, &[inner]) = e.kind
            && self.function(name.text).is_none()
            && let Some(ty) = self.resolve(name).ok().filter(|&ty| self.decls.is_interface(ty))
        {
            self.extended = true;
            let inner = self.expression(inner)?;
            return Ok((self.coerce(inner, ty, "t-assert")?, ty));
        }
        self.expression(e).map(|node| (node, self.ty(node)))
    }

    /// t-assert-i and t-assert-s.
    fn t_assert(&mut self, subject: &Expr, written: Ident, span: Span) -> Checked<NodeId> {
        let ((subject, from), to) = (self.subject(subject)?, self.resolve(written)?);
        if self.dialect != Dialect::AnyAssertion {
            if !self.decls.is_interface(from) {
                let message = format!(
                    "an assertion needs an interface value, and {} is not an interface",
                    self.decls.name(from)
                );
                return Err(Error::new("t-assert", self.span(subject), message));
            }
            if !self.decls.is_interface(to) && !self.decls.subtype(to, from) {
                let message = format!("this assertion can never succeed: {}", self.not_a_subtype(to, from));
                return Err(Error::new("t-assert", written.span, message));
            }
        }
        self.add(Op::Assert(to), (&[subject], &[]), to, span)
    }
}
