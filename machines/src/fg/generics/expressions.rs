//! FGG's typing rules for expressions. Each also returns its copy for the instance.

use super::types::{OWN, Signature, Substitution, Ty};
use super::{Checked, Kind, Member, Typer, fail};
use crate::Span;
use crate::fg::ast::{EMPTY_INTERFACE, Element, Ex, Expr, Ident, Spelling};
use crate::fg::parser::unsupported;
use crate::fg::refusal::undeclared;
use crate::fg::typing::{check_format, count};
use crate::reading::limits::deeper;

/// A copy, and the type of its original.
pub(super) type Typed<'a> = (&'a Expr<'a>, Ty);

impl<'a> Typer<'a, '_> {
    pub(super) fn expression(&mut self, e: &'a Expr<'a>) -> Checked<Typed<'a>> {
        let (kind, ty) = deeper(|| match e.kind {
            Ex::Name(name) => Ok((e.kind, self.t_var(name)?)),
            Ex::Int(_) => Ok((e.kind, Ty::INT)),
            Ex::Str(_) => Ok((e.kind, Ty::STRING)),
            Ex::Struct(name, elements) => self.t_literal(name, elements, e.span),
            Ex::Select(package, _) if self.is_fmt(package) => Err(unsupported(e.span, "function values")),
            Ex::Select(subject, field) => self.t_field(subject, field),
            Ex::Call(Some(package), ..) if self.is_fmt(package) => {
                Ok((self.fmt_call(e, false)?.kind, Ty::STRING))
            }
            Ex::Call(Some(receiver), name, arguments) => self.t_call(receiver, name, arguments),
            Ex::Call(None, name, arguments) => self.function_call(name, arguments),
            Ex::Assert(subject, ty) => self.t_assert(subject, ty),
            Ex::Unary(operator, inner) => {
                let (inner, ty) =
                    self.operand(inner, &[if operator == "!" { Ty::BOOL } else { Ty::INT }], operator)?;
                Ok((Ex::Unary(operator, inner), ty))
            }
            Ex::Binary(operator, a, b) => self.binary(operator, a, b, e.span),
        })?;
        self.instances.size += 1;
        self.limit_types([&ty], e.span).map(|()| (&*self.arena.alloc(Expr { kind, ..*e }), ty))
    }

    pub(super) fn coerce(&mut self, (e, ty): Typed<'a>, wanted: Ty, rule: &str) -> Checked<&'a Expr<'a>> {
        if !self.subtype(ty, wanted) {
            return fail(rule, e.span, self.not_a_subtype(ty, wanted));
        }
        if let Some((from, to)) = self.ground(ty).zip(self.ground(wanted)) {
            self.flow(from, to);
        }
        Ok(e)
    }

    pub(super) fn at_type(&mut self, e: &'a Expr<'a>, wanted: Ty, rule: &str) -> Checked<&'a Expr<'a>> {
        let typed = self.expression(e)?;
        self.coerce(typed, wanted, rule)
    }

    fn is_type(&self, name: &str) -> bool {
        self.body.variables.contains_key(name) || self.by_name.contains_key(name)
    }

    pub(super) fn is_fmt(&self, e: &Expr) -> bool {
        matches!(e.kind, Ex::Name(name) if name.text == "fmt")
            && !(self.body.local("fmt").is_some()
                || self.is_type("fmt")
                || self.functions.contains_key("fmt"))
    }

    pub(super) fn fmt_call(&mut self, e: &'a Expr<'a>, may_print: bool) -> Checked<&'a Expr<'a>> {
        let Ex::Call(package, name, arguments) = e.kind else { return Ok(e) };
        if name.text.starts_with("Print") && !may_print {
            return Err(unsupported(name.span, "print calls other than statements of main"));
        }
        check_format(name, arguments, e.span)?;
        let arguments =
            arguments.iter().map(|argument| Ok(self.expression(argument)?.0)).collect::<Checked<Vec<_>>>()?;
        Ok(self
            .arena
            .alloc(Expr { kind: Ex::Call(package, name, self.arena.alloc_slice_copy(&arguments)), ..*e }))
    }

    fn t_var(&self, name: Ident) -> Checked<Ty> {
        match (self.body.local(name.text), name.text) {
            (Some(ty), _) => Ok(ty),
            (_, text) if self.functions.contains_key(text) => Err(unsupported(name.span, "function values")),
            (_, text) if self.is_type(text) => {
                fail("t-var", name.span, format!("{text} is a type, not a value"))
            }
            (_, "true" | "false") => Ok(Ty::BOOL),
            _ => Err(undeclared(name, "t-var", "variable")),
        }
    }

    fn field_position(&mut self, ty: Ty, field: Ident<'a>, rule: &str) -> Checked<usize> {
        match self.members.get(&(self.parts(ty).0, field.text)) {
            Some(&Member::Field(at)) => Ok(at),
            Some(Member::Method(_)) if rule == "t-field" => Err(unsupported(field.span, "method values")),
            _ => fail(rule, field.span, format!("{} has no field {}", self.name(ty), field.text)),
        }
    }

    fn t_field(&mut self, subject: &'a Expr<'a>, field: Ident<'a>) -> Checked<(Ex<'a>, Ty)> {
        let (subject, of) = self.expression(subject)?;
        let ((decl, args), at) = (self.parts(of), self.field_position(of, field, "t-field")?);
        Ok((
            Ex::Select(subject, field),
            self.types.substitute(self.decls[decl].fields[at].1, self.decls[decl].variables.to(args)),
        ))
    }

    fn t_literal(&mut self, name: Ident<'a>, elements: &[Element<'a>], span: Span) -> Checked<(Ex<'a>, Ty)> {
        let ty = self.resolve(name)?;
        if self.kind(ty) != Some(Kind::Struct) {
            return fail("t-literal", name.span, format!("{} is not a struct", self.name(ty)));
        }
        let (fields, is_keyed) = (self.fields(ty), elements.iter().any(|element| element.key.is_some()));
        // Whether the instance has a zero value is for FG's typing to say.
        let is_zero = elements.is_empty() && (self.file.spelling == Spelling::Go || self.contains_scalar(ty));
        if !is_keyed && !is_zero && elements.len() != fields.len() {
            let message =
                format!("{} has {}, not {}", self.name(ty), count(fields.len(), "field"), elements.len());
            return fail("t-literal", span, message);
        }
        let (mut copies, mut given) = (Vec::new(), vec![false; fields.len()]);
        for (at, &Element { key, value }) in elements.iter().enumerate() {
            let at = match key {
                Some(key) => self.field_position(ty, key, "t-literal")?,
                None if is_keyed => {
                    return fail("t-literal", value.span, "keyed and positional fields are mixed");
                }
                None => at,
            };
            if let (Some(key), true) = (key, std::mem::replace(&mut given[at], true)) {
                return fail("t-literal", key.span, format!("field {} is given twice", key.text));
            }
            copies.push(Element { key, value: self.at_type(value, fields[at], "t-literal")? });
        }
        Ok((Ex::Struct(self.written(ty, name.span), self.arena.alloc_slice_copy(&copies)), ty))
    }

    fn contains_scalar(&self, ty: Ty) -> bool {
        let (mut todo, mut seen) = (vec![ty], hashbrown::HashSet::new());
        while let Some(ty) = todo.pop() {
            for decl in
                self.held(ty).into_iter().map(|held| self.parts(held).0).filter(|&decl| seen.insert(decl))
            {
                todo.extend(self.decls[decl].fields.iter().map(|field| field.1));
            }
        }
        seen.into_iter().any(|decl| self.decls[decl].kind == Kind::Scalar)
    }

    fn t_call(
        &mut self,
        receiver: &'a Expr<'a>,
        name: Ident<'a>,
        arguments: &[&'a Expr<'a>],
    ) -> Checked<(Ex<'a>, Ty)> {
        let (receiver, ty) = self.expression(receiver)?;
        let Some(signature) = self.method(ty, name.text) else {
            let message = format!(
                "{} has no method {}{}",
                self.name(ty),
                name.text,
                self.for_its_bounds(ty, name.text)
            );
            return fail("t-call", name.span, message);
        };
        self.call(Some((receiver, ty)), name, signature, arguments)
    }

    fn function_call(&mut self, name: Ident<'a>, arguments: &[&'a Expr<'a>]) -> Checked<(Ex<'a>, Ty)> {
        match self.functions.get(name.text) {
            _ if self.body.local(name.text).is_some() => {
                fail("t-call", name.span, format!("{} is a variable here, not a function", name.text))
            }
            Some(&func) if !self.body.variables.contains_key(name.text) => {
                self.call(None, name, self.funcs[func].1.signature, arguments)
            }
            _ if self.is_type(name.text) => Err(unsupported(name.span, "conversions")),
            _ if name.text == "main" => Err(unsupported(name.span, "calls of main")),
            _ => Err(undeclared(name, "t-call", "function")),
        }
    }

    /// t-call. A function's last type arguments may be left out.
    fn call(
        &mut self,
        receiver: Option<Typed<'a>>,
        name: Ident<'a>,
        signature: Signature<'a>,
        arguments: &[&'a Expr<'a>],
    ) -> Checked<(Ex<'a>, Ty)> {
        let wrong_count = |wanted, noun, given| {
            fail("t-call", name.span, format!("{} takes {}, not {given}", name.text, count(wanted, noun)))
        };
        let (given, wanted) = (name.args.len(), signature.bounds.len());
        if given > wanted || (given < wanted && receiver.is_some()) {
            return wrong_count(wanted, "type argument", given);
        } else if arguments.len() != signature.params.len() {
            return wrong_count(signature.params.len(), "argument", arguments.len());
        }
        let given = name.args.iter().map(|&arg| self.resolve(arg)).collect::<Checked<Vec<_>>>()?;
        let typed =
            arguments.iter().map(|argument| self.expression(argument)).collect::<Checked<Vec<_>>>()?;
        let args = &*self.arena.alloc_slice_copy(&self.infer(name, signature, given, &typed)?);
        let signature = self.types.substitute_in(signature, Substitution { first: OWN, args });
        if let Some(at) = (0..wanted).find(|&at| !self.subtype(args[at], signature.bounds[at])) {
            let span = name.args.get(at).unwrap_or(&name).span;
            return fail("t-actual", span, self.not_a_subtype(args[at], signature.bounds[at]));
        }
        let copies = typed
            .into_iter()
            .zip(signature.params)
            .map(|(typed, &wanted)| self.coerce(typed, wanted, "t-call"));
        let copies = copies.collect::<Checked<Vec<_>>>()?;
        if let Some(by) = self.body.instance {
            let (on, args) =
                (receiver.and_then(|receiver| self.ground(receiver.1)), self.types.substitute_all(args, by));
            self.need_call(on, name, args);
        }
        let copy = Ex::Call(
            receiver.map(|receiver| receiver.0),
            self.selector(name, args),
            self.arena.alloc_slice_copy(&copies),
        );
        Ok((copy, signature.result))
    }

    /// The subject of an assertion, which alone may be a conversion to an interface.
    fn subject(&mut self, e: &'a Expr<'a>) -> Checked<Typed<'a>> {
        if let Ex::Call(None, name, &[inner]) = e.kind
            && let Ok(ty) = self.resolve(name)
            && self.kind(ty) == Some(Kind::Interface)
        {
            let inner = self.at_type(inner, ty, "t-assert")?;
            let name = self.written(ty, name.span);
            return Ok((self.conversion(name, inner, e.span), ty));
        }
        self.expression(e)
    }

    fn conversion(&self, to: Ident<'a>, e: &'a Expr<'a>, span: Span) -> &'a Expr<'a> {
        self.arena.alloc(Expr { kind: Ex::Call(None, to, self.arena.alloc([e])), span, ..*e })
    }

    /// t-assert-i and t-assert-s.
    fn t_assert(&mut self, subject: &'a Expr<'a>, written: Ident<'a>) -> Checked<(Ex<'a>, Ty)> {
        let ((mut subject, from), to) = (self.subject(subject)?, self.resolve(written)?);
        let is_concrete = |typer: &Self, ty| matches!(typer.kind(ty), Some(Kind::Struct | Kind::Scalar));
        if is_concrete(self, from) {
            let message =
                format!("an assertion needs an interface value, and {} is not an interface", self.name(from));
            return fail("t-assert", subject.span, message);
        }
        let bound = self.types.bound(from);
        if is_concrete(self, to) && !self.subtype(to, bound) {
            return fail(
                "t-assert",
                written.span,
                format!("this assertion can never succeed: {}", self.not_a_subtype(to, bound)),
            );
        }
        if let Some((from, to)) = self.ground(from).zip(self.ground(to)) {
            // FG refuses an assertion whose answer the instance settles. A conversion takes no step.
            let is_settled = is_concrete(self, from) || (is_concrete(self, to) && !self.subtype(to, from));
            if is_settled {
                let inner = if let Ex::Call(None, _, &[inner]) = subject.kind
                    && self.is_conversion(subject)
                {
                    inner
                } else {
                    subject
                };
                subject = self.conversion(Ident::plain(EMPTY_INTERFACE, subject.span), inner, subject.span);
            } else if is_concrete(self, to) {
                self.flow(to, from);
            }
            self.need_assertion(to);
        }
        Ok((Ex::Assert(subject, self.written(to, written.span)), to))
    }

    /// Whether a copy of a call names a type.
    fn is_conversion(&self, e: &Expr) -> bool {
        matches!(e.kind, Ex::Call(None, name, _) if name.text.split('[').next().is_some_and(|head| !self.functions.contains_key(head)))
    }

    pub(super) fn operand(&mut self, e: &'a Expr<'a>, allowed: &[Ty], operator: &str) -> Checked<Typed<'a>> {
        let (e, ty) = self.expression(e)?;
        if allowed.contains(&ty) {
            Ok((e, ty))
        } else {
            fail("t-operator", e.span, format!("{operator} is not defined on {}", self.name(ty)))
        }
    }

    fn binary(
        &mut self,
        operator: &'a str,
        a: &'a Expr<'a>,
        b: &'a Expr<'a>,
        span: Span,
    ) -> Checked<(Ex<'a>, Ty)> {
        let (allowed, result): (&[Ty], _) = match operator {
            "==" | "!=" => return self.equality(operator, a, b, span),
            "&&" | "||" => (&[Ty::BOOL], None),
            "+" => (&[Ty::INT, Ty::STRING], None),
            "-" | "*" | "/" | "%" => (&[Ty::INT], None),
            _ => (&[Ty::INT, Ty::STRING], Some(Ty::BOOL)),
        };
        let ((a, t), (b, u)) = (self.operand(a, allowed, operator)?, self.operand(b, allowed, operator)?);
        if t == u {
            Ok((Ex::Binary(operator, a, b), result.unwrap_or(t)))
        } else {
            self.mismatch(operator, t, u, span)
        }
    }

    fn equality(
        &mut self,
        operator: &'a str,
        a: &'a Expr<'a>,
        b: &'a Expr<'a>,
        span: Span,
    ) -> Checked<(Ex<'a>, Ty)> {
        let (a, b) = (self.expression(a)?, self.expression(b)?);
        if let Some((e, ty)) = [a, b].into_iter().find(|operand| !self.is_comparable(operand.1)) {
            return fail(
                "t-operator",
                e.span,
                format!("{operator} is not defined on {}, which needs the bound comparable", self.name(ty)),
            );
        }
        let Some(common) = [b.1, a.1].into_iter().find(|&ty| self.subtype(a.1, ty) && self.subtype(b.1, ty))
        else {
            return self.mismatch(operator, a.1, b.1, span);
        };
        Ok((
            Ex::Binary(
                operator,
                self.coerce(a, common, "t-operator")?,
                self.coerce(b, common, "t-operator")?,
            ),
            Ty::BOOL,
        ))
    }

    fn mismatch<T>(&mut self, operator: &str, t: Ty, u: Ty, span: Span) -> Checked<T> {
        fail(
            "t-operator",
            span,
            format!("the operands of {operator} have different types, {} and {}", self.name(t), self.name(u)),
        )
    }
}
