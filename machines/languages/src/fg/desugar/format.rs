//! The functions of `fmt`, desugared to concatenation and hidden methods.
//!
//! A struct is formatted by a hidden method, and an interface value by asserting it to a hidden
//! interface with that method. So formatting needs no rule of its own, and goes through
//! dictionaries like any other call.

use super::statements::Body;
use super::{Checked, Desugarer};
use crate::fg::fgg::{Form, Template};
use crate::fg::typing::tree::{Expr, Format, Piece};
use crate::fg::{Op, Shape, Signature, Spec, TypeId};
use crate::reading::clipped::Clipped;
use crate::reading::limits::{FG_NODES, SHOWN_CHARS};
use crate::values::code::NodeId;
use crate::values::names::Name;
use crate::values::prim::{Literal, Prim, Verb};
use crate::{Error, ErrorKind, Span};

/// What a hidden method returns.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Mode {
    /// The text under a verb. Below an unexported field, Go does not call `methods` such as `String`.
    Text { verb: Verb, methods: bool },
    /// The space that `fmt.Print` may put beside it: none if it is a string.
    Space,
}

/// The receiver of a hidden method that formats a struct.
#[derive(Clone, Copy)]
struct Printed {
    ty: TypeId,
    /// In an FGG program: its type in full.
    whole: Template,
    verb: Verb,
    methods: bool,
    span: Span,
}

/// Which instances of a struct have a method that `fmt` calls.
enum When {
    Never,
    Always,
    /// Those in which this variable, the method's result, is `string`.
    String(Template),
}

/// The methods by which a type may format itself under `verb`, in the order in which Go tries them.
fn own_formatters(verb: Verb) -> &'static [&'static str] {
    match verb {
        Verb::V | Verb::S => &["Error", "String"],
        Verb::GoSyntax | Verb::OldGoSyntax => &["GoString"],
        Verb::D | Verb::T => &[],
    }
}

impl<'a> Desugarer<'a, '_> {
    /// The paper's other form of main, whose value is printed after the run: `fmt.Printf("%#v", e)`.
    pub(super) fn is_echo(&self, format: &Format) -> bool {
        let go_string =
            self.decls.names.find("GoString").and_then(|name| self.decls.declarations(name).next());
        format.name == "Printf" && format.format == Some(b"%#v") && go_string.is_none()
    }

    pub(super) fn fmt_call(&mut self, format: &Format, operands: &[Expr<'a>], span: Span) -> Checked<NodeId> {
        // Go evaluates every operand before it formats one.
        let first = self.scope.locals.len();
        let mut values = Vec::new();
        for operand in operands {
            let value = self.expression(operand)?;
            self.temporary(self.ty(value));
            self.formats_beyond_main |=
                matches!(self.body, Body::Func(_)) && !self.ty(value).tag().is_scalar();
            values.push(value);
        }
        let mut parts = Vec::new();
        for &piece in format.pieces {
            let mut shown = |at: usize, mode| {
                let value = self.variable(first + at, operands[at].span)?;
                self.annotate(value, self.template_of(values[at]));
                self.format(value, mode)
            };
            parts.push(match piece {
                Piece::Text([]) => continue,
                Piece::Text(text) => self.literal(Literal::Str(text.into()), span)?,
                Piece::Operand(at, verb) => shown(at, Mode::Text { verb, methods: true })?,
                Piece::Gap(at) => {
                    let (left, right) = (shown(at, Mode::Space)?, shown(at + 1, Mode::Space)?);
                    let none = self.literal(Literal::Str(Vec::new()), span)?;
                    let is_string = self.prim(Prim::Eq, &[left, none], TypeId::BOOL, span)?;
                    let none = self.literal(Literal::Str(Vec::new()), span)?;
                    self.add(Op::If, (&[is_string], &[none, right]), TypeId::STRING, span)?
                }
            });
        }
        let text = self.concatenate(&parts, span)?;
        let text = self.lets(&values, text, span)?;
        if format.name.starts_with("Print") {
            self.prim(Prim::Print, &[text], TypeId::STRING, span)
        } else {
            Ok(text)
        }
    }

    fn concatenate(&mut self, parts: &[NodeId], span: Span) -> Checked<NodeId> {
        let Some((&first, rest)) = parts.split_first() else {
            return self.literal(Literal::Str(Vec::new()), span);
        };
        rest.iter().try_fold(first, |text, &part| self.prim(Prim::Add, &[text, part], TypeId::STRING, span))
    }

    fn formatter(&mut self, mode: Mode) -> Spec {
        let name = match mode {
            Mode::Space => "space'".into(),
            Mode::Text { verb, methods } => {
                format!("{}'{}", Prim::Show(verb).name(), if methods { "" } else { "raw" })
            }
        };
        Spec {
            name: self.decls.names.intern(&name),
            signature: Signature { params: [].into(), result: TypeId::STRING },
        }
    }

    /// The text of `value`, which is a variable or one of its fields.
    fn format(&mut self, mut value: NodeId, mode: Mode) -> Checked<NodeId> {
        self.at_bound(value)?;
        let (ty, span) = (self.typed[value.index()].wanted, self.span(value));
        let spec = self.formatter(mode);
        match (&self.decls[ty].shape, mode) {
            (Shape::Interface, _) => {
                let hidden = self.formatting_interface(ty, mode, span)?;
                value = self.assertion(value, hidden, None, span)?;
            }
            (_, Mode::Space) => {
                return self.literal(Literal::Str(if ty == TypeId::STRING { "" } else { " " }.into()), span);
            }
            (Shape::Scalar, Mode::Text { verb, .. }) => {
                return self.prim(Prim::Show(verb), &[value], TypeId::STRING, span);
            }
            (Shape::Struct(_), _) => self.declare_formatter(ty, mode, span),
        }
        self.add(Op::Call(spec.name), (&[value], &[]), TypeId::STRING, span)
    }

    /// The hidden interface for `mode`, implemented by everything that implements `interface`.
    fn formatting_interface(&mut self, interface: TypeId, mode: Mode, span: Span) -> Checked<TypeId> {
        if let Some(&hidden) = self.formatted.get(&(interface, mode)) {
            return Ok(hidden);
        }
        let spec = self.formatter(mode);
        let name = self.decls.names[spec.name].to_owned();
        let hidden = self.decls.declared(&name).unwrap_or_else(|| {
            let hidden = self.decls.add_type(&name, Shape::Interface, true);
            self.hidden_header(hidden, spec.name, None);
            self.decls.add_spec(hidden, spec);
            hidden
        });
        self.formatted.insert((interface, mode), hidden);
        for ty in self.decls.find_implementers(interface) {
            self.declare_formatter(ty, mode, span);
        }
        crate::reading::limits::within(self.formatters.len(), FG_NODES, "expressions", span).map(|()| hidden)
    }

    fn declare_formatter(&mut self, ty: TypeId, mode: Mode, span: Span) {
        let spec = self.formatter(mode);
        if self.decls.spec(ty, spec.name).is_none() {
            self.hidden_header(ty, spec.name, None);
            self.formatters.push((self.decls.add_method(ty, spec, span, true), mode));
        }
    }

    pub(super) fn define_formatters(&mut self) -> Checked<()> {
        while let Some((method, mode)) = self.formatters.pop() {
            let (ty, span) = (self.decls[method].receiver, self.decls[method].span);
            self.define(method, |out| {
                out.temporary(ty);
                let (variables, this) = out.variables_of_struct(ty);
                out.bind_types(variables, out.decls.type_parameters(ty));
                match (&out.decls[ty].shape, mode) {
                    (Shape::Struct(_), Mode::Text { verb, methods }) => {
                        let own = if methods { own_formatters(verb) } else { &[] };
                        out.format_struct(Printed { ty, whole: this, verb, methods, span }, own)
                    }
                    _ => out.variable(0, span).and_then(|this| out.format(this, mode)),
                }
            })?;
        }
        Ok(())
    }

    /// When an instance of `ty` has the method `name() string`.
    fn returns_text(&self, ty: TypeId, name: Name) -> When {
        let Some(spec) = self.decls.spec(ty, name).filter(|spec| spec.signature.params.is_empty()) else {
            return When::Never;
        };
        let is_text = spec.signature.result == TypeId::STRING;
        let Some(fgg) = self.decls.fgg() else { return if is_text { When::Always } else { When::Never } };
        // A method with type parameters of its own implements none of Go's interfaces.
        let Some(header) = fgg.header(ty, name).filter(|header| header.bounds.len() == header.outer) else {
            return When::Never;
        };
        match fgg[header.result] {
            Form::Variable(at) if self.decls.subtype(TypeId::STRING, fgg.head(header.bounds[at])) => {
                When::String(header.result)
            }
            _ if is_text => When::Always,
            _ => When::Never,
        }
    }

    /// Whether every instance of a head has this method.
    fn is_uniform(&self, ty: TypeId, name: Name) -> bool {
        self.decls
            .fgg()
            .is_none_or(|fgg| fgg.header(ty, name).is_none_or(|header| header.bounds == fgg[ty].bounds))
    }

    /// The text of the receiver: that of the first of the `own` methods that it has, or else its fields.
    fn format_struct(&mut self, this: Printed, own: &[&str]) -> Checked<NodeId> {
        let Printed { ty, whole, span, .. } = this;
        let Some((first, others)) = own.split_first() else { return self.format_fields(this) };
        let Some(name) = self.decls.names.find(first) else { return self.format_struct(this, others) };
        let result = match self.returns_text(ty, name) {
            When::Never => return self.format_struct(this, others),
            When::String(_) if self.dialect.misprints() => {
                self.passed_over = self.decls.method_lookup(name, ty);
                return self.format_struct(this, others);
            }
            When::String(variable) => Some(variable),
            When::Always => None,
        };
        if !self.is_uniform(ty, name) {
            let message = format!(
                "how {} is printed here depends on the bounds of its {first} method's receiver, which needs --scheme monomorphise",
                self.decls.name(ty)
            );
            return Err(Error::of_kind(ErrorKind::Unsupported, message).at(span));
        }
        let receiver = self.variable(0, span)?;
        self.annotate(receiver, whole);
        let Some(variable) = result else {
            return self.add(Op::Call(name), (&[receiver], &[]), TypeId::STRING, span);
        };
        // if the name of T is "string" { this.String().(string) } else { … }
        let erased = self.erased(variable);
        let call = self.add(Op::Call(name), (&[receiver], &[]), erased, span)?;
        let own_text = self.assertion(call, TypeId::STRING, None, span)?;
        let names = [self.name_of_type(variable, span)?, self.literal(Literal::Str("string".into()), span)?];
        let is_string = self.prim(Prim::Eq, &names, TypeId::BOOL, span)?;
        let otherwise = self.format_struct(this, others)?;
        self.add(Op::If, (&[is_string], &[own_text, otherwise]), TypeId::STRING, span)
    }

    fn format_fields(&mut self, Printed { ty, whole, verb, methods, span }: Printed) -> Checked<NodeId> {
        let go_syntax = verb == Verb::GoSyntax;
        let mut name = Clipped::new(SHOWN_CHARS.max(5 + self.decls.name(ty).len()));
        let is_generic = self.decls.type_parameters(ty) > 0;
        if go_syntax && !is_generic && self.decls.go_names.write(&mut name, self.decls.name(ty)).is_none() {
            return Err(Error::of_kind(
                ErrorKind::Limit,
                format!("the name of a type that is printed here exceeds {SHOWN_CHARS} characters"),
            )
            .at(span));
        }
        let mut text = name.finish() + "{";
        let mut parts = Vec::new();
        if go_syntax && is_generic {
            parts.push(self.name_of_type(whole, span)?);
        }
        for (index, field) in self.decls.fields(ty).to_vec().into_iter().enumerate() {
            let name = &self.decls.names[field.name];
            let methods = methods && name.starts_with(char::is_uppercase);
            if go_syntax {
                text += &format!("{}{name}:", if index == 0 { "" } else { ", " });
            } else if index > 0 {
                text += " ";
            }
            parts.push(self.literal(Literal::Str(std::mem::take(&mut text).into()), span)?);
            let this = self.variable(0, span)?;
            let value =
                self.add(Op::Field { of: ty, index: index as u32 }, (&[this], &[]), field.ty, span)?;
            let template = self.decls.about(ty).map(|about| about.fields[index]);
            self.annotate(value, template.unwrap_or_default());
            parts.push(self.format(value, Mode::Text { verb, methods })?);
        }
        parts.push(self.literal(Literal::Str((text + "}").into()), span)?);
        self.concatenate(&parts, span)
    }
}
