//! The functions of `fmt`, desugared to concatenation and hidden methods.
//!
//! A struct is formatted by a hidden method, and an interface value by asserting it to a hidden
//! interface with that method. So formatting needs no rule of its own, and goes through
//! dictionaries like any other call.

use super::expressions::count;
use super::statements::Body;
use super::{Checked, Typer};
use crate::fg::ast::{Ex, Expr, Ident};
use crate::fg::parser::unsupported;
use crate::fg::{Op, Shape, Signature, Spec, TypeId};
use crate::reading::clipped::Clipped;
use crate::reading::limits::{FG_NODES, SHOWN_CHARS};
use crate::values::code::NodeId;
use crate::values::names::Name;
use crate::values::prim::{Literal, Prim, Verb};
use crate::{Error, Span};

/// What a hidden method returns.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Mode {
    /// The text under a verb. Below an unexported field, Go does not call `methods` such as `String`.
    Text { verb: Verb, methods: bool },
    /// The space that `fmt.Print` may put beside it: none if it is a string.
    Space,
}

enum Piece {
    Text(Vec<u8>),
    /// The operand with this number, under a verb.
    Operand(usize, Verb),
    /// The space between this operand and the next, if neither is a string.
    Gap(usize),
}

fn parse_format(format: &Expr) -> Checked<Vec<Piece>> {
    let Ex::Str(mut rest) = format.kind else {
        return Err(unsupported(format.span, "formats that are not string literals"));
    };
    let (mut pieces, mut text, mut operands) = (Vec::new(), Vec::new(), 0);
    loop {
        let (verb, after) = match rest {
            [] => break,
            [b'%', b'#', b'v', after @ ..] => (Verb::GoSyntax, after),
            [b'%', b'v', after @ ..] => (Verb::V, after),
            [b'%', b'd', after @ ..] => (Verb::D, after),
            [b'%', b's', after @ ..] => (Verb::S, after),
            [b'%', b't', after @ ..] => (Verb::T, after),
            [b'%', byte @ b'%', after @ ..] | [byte @ (..=b'$' | b'&'..), after @ ..] => {
                text.push(*byte);
                rest = after;
                continue;
            }
            _ => return Err(unsupported(format.span, "verbs other than %v %#v %d %s %t and %%")),
        };
        pieces.extend([Piece::Text(std::mem::take(&mut text)), Piece::Operand(operands, verb)]);
        (rest, operands) = (after, operands + 1);
    }
    pieces.push(Piece::Text(text));
    Ok(pieces)
}

/// The pieces of the text that a function of `fmt` makes, and its operands.
fn pieces<'e>(
    name: Ident,
    arguments: &'e [&'e Expr<'e>],
    span: Span,
) -> Checked<(Vec<Piece>, &'e [&'e Expr<'e>])> {
    let suffix = name.text.strip_prefix("Sprint").or(name.text.strip_prefix("Print")).unwrap_or("?");
    let spaced = |between: fn(usize) -> Piece| {
        (0..arguments.len()).flat_map(move |at| {
            at.checked_sub(1).map(between).into_iter().chain([Piece::Operand(at, Verb::V)])
        })
    };
    let (pieces, operands): (Vec<Piece>, _) = match (suffix, arguments) {
        ("f", [format, operands @ ..]) => (parse_format(format)?, operands),
        ("f", []) => return Err(Error::new("t-call", name.span, "the format is missing")),
        ("ln", _) => {
            (spaced(|_| Piece::Text(b" ".into())).chain([Piece::Text(b"\n".into())]).collect(), arguments)
        }
        ("", _) => (spaced(Piece::Gap).collect(), arguments),
        _ => return Err(unsupported(name.span, &format!("functions such as fmt.{}", name.text))),
    };
    let verbs = pieces.iter().filter(|piece| matches!(piece, Piece::Operand(..))).count();
    if verbs != operands.len() {
        let message =
            format!("formats with {} for {}", count(verbs, "verb"), count(operands.len(), "operand"));
        return Err(unsupported(span, &message));
    }
    Ok((pieces, operands))
}

pub(in crate::fg) fn check_format(name: Ident, arguments: &[&Expr], span: Span) -> Checked<()> {
    pieces(name, arguments, span).map(drop)
}

impl Typer {
    /// `fmt.Printf`, `Println` or `Print` as a statement.
    pub(super) fn print(
        &mut self,
        name: Ident,
        arguments: &[&Expr],
        is_result: bool,
        span: Span,
    ) -> Checked<NodeId> {
        if let Body::Func(_) = self.body {
            return Err(unsupported(name.span, "print statements outside main"));
        }
        let go_string =
            self.decls.names.find("GoString").and_then(|name| self.decls.declarations(name).next());
        if let ("Printf", [Expr { kind: Ex::Str(b"%#v"), .. }, value]) = (name.text, arguments)
            && is_result
            && go_string.is_none()
        {
            // The paper's other form of main: its value is printed after the run.
            self.echoes = true;
            return self.expression(value);
        }
        let text = self.text(name, arguments, span)?;
        self.prim(Prim::Print, &[text], TypeId::STRING, span)
    }

    /// `fmt.Sprintf`, `Sprintln` or `Sprint`.
    pub(super) fn sprintf(&mut self, name: Ident, arguments: &[&Expr], span: Span) -> Checked<NodeId> {
        if name.text.starts_with("Print") {
            return Err(Error::new(
                "t-call",
                name.span,
                format!("fmt.{} is a statement, not a value", name.text),
            ));
        }
        self.text(name, arguments, span)
    }

    fn text(&mut self, name: Ident, arguments: &[&Expr], span: Span) -> Checked<NodeId> {
        let (pieces, operands) = pieces(name, arguments, span)?;
        // Go evaluates every operand before it formats one.
        let (first, mut values) = (self.scope.locals.len(), Vec::new());
        for operand in operands {
            let value = self.expression(operand)?;
            self.temporary(self.ty(value));
            values.push(value);
        }
        let mut parts = Vec::new();
        for piece in pieces {
            let mut shown = |at: usize, mode| {
                let value = self.variable(first + at, operands[at].span)?;
                self.format(value, mode)
            };
            parts.push(match piece {
                Piece::Text(text) if text.is_empty() => continue,
                Piece::Text(text) => self.literal(Literal::Str(text), span)?,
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
        self.lets(&values, text, span)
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
        let (ty, span) = (self.ty(value), self.span(value));
        let spec = self.formatter(mode);
        match (&self.decls[ty].shape, mode) {
            (Shape::Interface, _) => {
                let hidden = self.formatting_interface(ty, mode, span)?;
                value = self.add(Op::Assert(hidden), (&[value], &[]), hidden, span)?;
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
            self.formatters.push((self.decls.add_method(ty, spec, span, true), mode));
        }
    }

    pub(super) fn define_formatters(&mut self) -> Checked<()> {
        while let Some((method, mode)) = self.formatters.pop() {
            let (ty, span) = (self.decls[method].receiver, self.decls[method].span);
            self.define(method, |typer| {
                typer.temporary(ty);
                match (&typer.decls[ty].shape, mode) {
                    (Shape::Struct(_), Mode::Text { verb, methods }) => {
                        typer.format_struct(ty, verb, methods, span)
                    }
                    _ => typer.variable(0, span).and_then(|this| typer.format(this, mode)),
                }
            })?;
        }
        Ok(())
    }

    /// The method by which a type formats itself under `verb`.
    fn own_formatter(&self, ty: TypeId, verb: Verb) -> Option<Name> {
        let candidates: &[&str] = match verb {
            Verb::V | Verb::S => &["Error", "String"],
            Verb::GoSyntax => &["GoString"],
            Verb::D | Verb::T => &[],
        };
        let mut specs =
            candidates.iter().filter_map(|name| self.decls.spec(ty, self.decls.names.find(name)?));
        specs
            .find(|spec| spec.signature.params.is_empty() && spec.signature.result == TypeId::STRING)
            .map(|spec| spec.name)
    }

    fn format_struct(&mut self, ty: TypeId, verb: Verb, methods: bool, span: Span) -> Checked<NodeId> {
        if let Some(name) = self.own_formatter(ty, verb).filter(|_| methods) {
            let this = self.variable(0, span)?;
            return self.add(Op::Call(name), (&[this], &[]), TypeId::STRING, span);
        }
        let go_syntax = verb == Verb::GoSyntax;
        let mut name = Clipped::new(SHOWN_CHARS.max(5 + self.decls.name(ty).len()));
        if go_syntax && self.decls.go_names.write(&mut name, self.decls.name(ty)).is_none() {
            return Err(Error::new(
                "limit",
                span,
                format!("the name of a type that is printed here exceeds {SHOWN_CHARS} characters"),
            ));
        }
        let mut text = name.finish() + "{";
        let mut parts = Vec::new();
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
            parts.push(self.format(value, Mode::Text { verb, methods })?);
        }
        parts.push(self.literal(Literal::Str((text + "}").into()), span)?);
        self.concatenate(&parts, span)
    }
}
