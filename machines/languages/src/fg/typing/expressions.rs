//! The typing rules for expressions.

use super::inference::Callee;
use super::tree::{Expr, Op};
use super::types::{OWN, Substitution, Ty};
use super::{Checked, Dialect, Kind, Member, Typer, fail};
use crate::Span;
use crate::fg::ast::{self, Element, Ex, Ident, Spelling};
use crate::fg::parser::unsupported;
use crate::fg::refusal::undeclared;
use crate::reading::limits::deeper;

type Written<'a> = &'a ast::Expr<'a>;

pub(crate) fn count(n: usize, noun: &str) -> String {
    format!("{n} {noun}{}", if n == 1 { "" } else { "s" })
}

impl<'a> Typer<'a> {
    pub(super) fn node(&self, op: Op<'a>, operands: &[Expr<'a>], ty: Ty, span: Span) -> Expr<'a> {
        Expr { op, operands: self.arena.alloc_slice_copy(operands), ty, wanted: ty, span }
    }

    pub(super) fn expression(&mut self, e: Written<'a>) -> Checked<Expr<'a>> {
        self.scope.size += 1;
        let typed = deeper(|| match e.kind {
            Ex::Name(name) => self.t_var(name),
            Ex::Str(bytes) => Ok(self.node(Op::Str(bytes), &[], Ty::STRING, e.span)),
            Ex::Struct(name, elements) => self.t_literal(name, elements, e.span),
            Ex::Select(package, _) if self.is_fmt(package) => Err(unsupported(e.span, "function values")),
            Ex::Call(Some(package), name, arguments) if self.is_fmt(package) => match name.text {
                text if text.starts_with("Print") => {
                    fail("t-call", name.span, format!("fmt.{text} is a statement, not a value"))
                }
                _ => self.format(name, arguments, e.span),
            },
            Ex::Select(&ast::Expr { kind: Ex::Name(name), .. }, _)
            | Ex::Call(Some(&ast::Expr { kind: Ex::Name(name), .. }), ..)
                if self.is_type(name.text) =>
            {
                Err(unsupported(e.span, "method expressions"))
            }
            Ex::Select(subject, field) => self.t_field(subject, field, e.span),
            Ex::Call(Some(receiver), ref name, arguments) => self.t_call(receiver, name, arguments, e.span),
            Ex::Call(None, ref name, arguments) => self.function_call(name, arguments, e.span),
            Ex::Assert(subject, ty) => self.t_assert(subject, ty, e.span),
            Ex::Int(_) | Ex::Unary(..) | Ex::Binary(..) => self.operation(e),
        })?;
        self.limit_types([&typed.ty], e.span).map(|()| typed)
    }

    /// Uses `e` where `wanted` is expected.
    pub(super) fn coerce(&mut self, e: Expr<'a>, wanted: Ty, rule: &str) -> Checked<Expr<'a>> {
        match self.subtype(e.ty, wanted) {
            true => Ok(Expr { wanted, ..e }),
            false => fail(rule, e.span, self.not_a_subtype(e.ty, wanted)),
        }
    }

    pub(super) fn at_type(&mut self, e: Written<'a>, wanted: Ty, rule: &str) -> Checked<Expr<'a>> {
        let typed = self.expression(e)?;
        self.coerce(typed, wanted, rule)
    }

    fn is_type(&self, name: &str) -> bool {
        self.scope.local(name).is_none()
            && (self.scope.variables.contains_key(name) || self.by_name.contains_key(name))
    }

    /// Whether `e` names the package `fmt`. FG tools let a program use it without an import.
    pub(super) fn is_fmt(&self, e: &ast::Expr) -> bool {
        matches!(e.kind, Ex::Name(name) if name.text == "fmt" && self.scope.local("fmt").is_none())
            && !(self.is_strict() && (self.is_type("fmt") || self.functions.contains_key("fmt")))
    }

    fn t_var(&self, name: Ident<'a>) -> Checked<Expr<'a>> {
        let (op, ty) = match (self.scope.local(name.text), name.text) {
            (Some(ty), text) => (Op::Var(text), ty),
            (_, text) if text == "main" || self.functions.contains_key(text) => {
                return Err(unsupported(name.span, "function values"));
            }
            (_, text) if self.is_type(text) => {
                let advice = "a struct literal in the head of an `if` needs parentheses";
                return fail("t-var", name.span, format!("{text} is a type, not a value; {advice}"));
            }
            (_, "true" | "false") => (Op::Bool(name.text == "true"), Ty::BOOL),
            _ => return Err(undeclared(name, "t-var", "variable")),
        };
        Ok(self.node(op, &[], ty, name.span))
    }

    /// The place of a field, and its type.
    fn field(&mut self, of: Ty, field: Ident<'a>, rule: &str) -> Checked<(usize, Ty)> {
        match self.members.get(&(self.parts(of).0, field.text)) {
            Some(&Member::Field(at)) => Ok((at, self.field_type(of, at))),
            Some(Member::Method(_)) if rule == "t-field" => Err(unsupported(field.span, "method values")),
            _ => fail(rule, field.span, format!("{} has no field {}", self.name(of), field.text)),
        }
    }

    fn field_type(&mut self, of: Ty, at: usize) -> Ty {
        let (decl, args) = self.parts(of);
        self.types.substitute(self.decls[decl].fields[at].1, self.decls[decl].variables.to(args))
    }

    fn t_field(&mut self, subject: Written<'a>, field: Ident<'a>, span: Span) -> Checked<Expr<'a>> {
        let subject = self.expression(subject)?;
        let (at, ty) = self.field(subject.ty, field, "t-field")?;
        Ok(self.node(Op::Field(at), &[subject], ty, span))
    }

    fn t_literal(&mut self, name: Ident<'a>, elements: &[Element<'a>], span: Span) -> Checked<Expr<'a>> {
        let ty = self.resolve(name)?;
        if self.kind(ty) != Some(Kind::Struct) {
            return fail("t-literal", name.span, format!("{} is not a struct", self.name(ty)));
        }
        let (fields, is_keyed) = (self.fields(ty), elements.iter().any(|element| element.key.is_some()));
        if !is_keyed && elements.len() != fields.len() {
            // FG refuses `T{}` for a struct with fields, so only a type with a scalar has Go's zero value.
            let may_get_one = self.file.spelling == Spelling::Go
                && (self.types.size_with_variables(ty) > 0 || !self.is_strict());
            return match elements.is_empty() && (may_get_one || self.contains_scalar(ty)) {
                true => Ok(self.node(Op::Zero { is_literal: true }, &[], ty, span)),
                false => self.wrong_field_count(ty, elements.len(), span),
            };
        }
        let mut values = Vec::new();
        let mut keys = Vec::new();
        let mut given = hashbrown::HashSet::new();
        for (mut at, &Element { key, value }) in elements.iter().enumerate() {
            if let Some(key) = key {
                at = self.field(ty, key, "t-literal")?.0;
                keys.push(at);
                if !given.insert(at) {
                    return fail("t-literal", key.span, format!("field {} is given twice", key.text));
                }
            } else if is_keyed {
                return fail("t-literal", value.span, "keyed and positional fields are mixed");
            }
            values.push(self.at_type(value, fields[at], "t-literal")?);
        }
        Ok(self.node(Op::Struct(is_keyed.then(|| &*self.arena.alloc_slice_copy(&keys))), &values, ty, span))
    }

    pub(crate) fn wrong_field_count<T>(&mut self, ty: Ty, given: usize, span: Span) -> Checked<T> {
        let wanted = count(self.decls[self.parts(ty).0].fields.len(), "field");
        fail("t-literal", span, format!("{} has {wanted}, not {given}", self.name(ty)))
    }

    fn t_call(
        &mut self,
        receiver: Written<'a>,
        name: &'a Ident<'a>,
        arguments: &[Written<'a>],
        span: Span,
    ) -> Checked<Expr<'a>> {
        let receiver = self.expression(receiver)?;
        let Some(signature) = self.method(receiver.ty, name.text) else {
            let (owner, why) = (self.name(receiver.ty), self.for_its_bounds(receiver.ty, name.text));
            return fail("t-call", name.span, format!("{owner} has no method {}{why}", name.text));
        };
        let formals = self.declared_method(receiver.ty, name.text).map_or(&[][..], |it| it.spec.formals);
        self.call(Some(receiver), Callee { name, formals, signature }, arguments, span)
    }

    fn function_call(
        &mut self,
        name: &'a Ident<'a>,
        arguments: &[Written<'a>],
        span: Span,
    ) -> Checked<Expr<'a>> {
        match self.functions.get(name.text) {
            _ if self.scope.local(name.text).is_some() => {
                fail("t-call", name.span, format!("{} is a variable here, not a function", name.text))
            }
            Some(&func) if !self.scope.variables.contains_key(name.text) => {
                let method = self.funcs[func].1;
                let callee = Callee { name, formals: method.spec.formals, signature: method.signature };
                self.call(None, callee, arguments, span)
            }
            _ if self.is_type(name.text) => Err(unsupported(name.span, "conversions")),
            _ if name.text == "main" => Err(unsupported(name.span, "calls of main")),
            _ => Err(undeclared(*name, "t-call", "function")),
        }
    }

    /// t-call. The last type arguments may be left out.
    fn call(
        &mut self,
        receiver: Option<Expr<'a>>,
        callee: Callee<'a>,
        arguments: &[Written<'a>],
        span: Span,
    ) -> Checked<Expr<'a>> {
        let Callee { name, signature, .. } = callee;
        let wrong_count = |wanted, noun, given| {
            fail("t-call", name.span, format!("{} takes {}, not {given}", name.text, count(wanted, noun)))
        };
        let (given, wanted) = (name.args.len(), signature.bounds.len());
        if given > wanted {
            return wrong_count(wanted, "type argument", given);
        } else if arguments.len() != signature.params.len() {
            return wrong_count(signature.params.len(), "argument", arguments.len());
        }
        let given = name.args.iter().map(|&arg| self.resolve(arg)).collect::<Checked<Vec<_>>>()?;
        let mut operands = Vec::with_capacity(1 + arguments.len());
        operands.extend(receiver);
        for argument in arguments {
            operands.push(self.expression(argument)?);
        }
        let typed = &mut operands[usize::from(receiver.is_some())..];
        let args = &*self.arena.alloc_slice_copy(&self.infer(callee, given, typed)?);
        let signature = self.types.substitute_in(signature, Substitution { first: OWN, args });
        if let Some(at) = (0..wanted).find(|&at| !self.subtype(args[at], signature.bounds[at])) {
            let span = name.args.get(at).unwrap_or(name).span;
            return fail("t-actual", span, self.not_a_subtype(args[at], signature.bounds[at]));
        }
        for (argument, &wanted) in typed.iter_mut().zip(signature.params) {
            *argument = self.coerce(*argument, wanted, "t-call")?;
        }
        let op = if receiver.is_some() { Op::Method(name, args) } else { Op::Function(name, args) };
        Ok(self.node(op, &operands, signature.result, span))
    }

    /// The subject of an assertion, and whether it is a conversion to an interface. Nothing else may be.
    fn subject(&mut self, e: Written<'a>) -> Checked<(Expr<'a>, bool)> {
        if let Ex::Call(None, name, &[inner]) = e.kind
            && !self.functions.contains_key(name.text)
            && let Ok(ty) = self.resolve(name)
            && self.kind(ty) == Some(Kind::Interface)
        {
            return Ok((self.at_type(inner, ty, "t-assert")?, true));
        }
        Ok((self.expression(e)?, false))
    }

    pub(crate) fn is_concrete(&self, ty: Ty) -> bool {
        matches!(self.kind(ty), Some(Kind::Struct | Kind::Scalar))
    }

    /// t-assert-i and t-assert-s.
    fn t_assert(&mut self, subject: Written<'a>, written: Ident<'a>, span: Span) -> Checked<Expr<'a>> {
        let ((subject, converts), to) = (self.subject(subject)?, self.resolve(written)?);
        let (from, bound) = (subject.wanted, self.types.bound(subject.wanted));
        if self.dialect != Dialect::AnyAssertion {
            if self.is_concrete(from) {
                let message = format!(
                    "an assertion needs an interface value, and {} is not an interface",
                    self.name(from)
                );
                return fail("t-assert", subject.span, message);
            } else if self.is_concrete(to) && !self.subtype(to, bound) {
                let message = format!("this assertion can never succeed: {}", self.not_a_subtype(to, bound));
                return fail("t-assert", written.span, message);
            }
        }
        Ok(self.node(Op::Assert { converts }, &[subject], to, span))
    }
}
