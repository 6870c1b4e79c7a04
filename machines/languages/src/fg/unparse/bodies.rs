//! Statements and expressions.

use super::{Spelling, Unparser};
use crate::fg::ast::{EMPTY_INTERFACE, Stmt};
use crate::fg::typing::tree::{Block, Expr, Op, Statement};
use crate::fg::typing::types::Ty;
use crate::reading::limits::deeper;
use crate::values::prim::Literal;

impl<'a> Unparser<'a, '_> {
    pub(super) fn block(&mut self, block: Block<'a>) -> &mut Self {
        let outer = self.locals.len();
        match block.statements {
            [only] if self.spelling.is_some() => self.members([only], |out, only| _ = out.statement(only)),
            all => self.lines(all, |out, statement| out.statement(statement)),
        };
        // Go refuses a variable that is not used.
        for (_, place, _) in self.locals.drain(outer..).rev().filter(|local| !local.2) {
            let blank = if self.text[place.clone()].ends_with(":=") { "_ =" } else { "_" };
            self.text.replace_range(place, blank);
        }
        self
    }

    fn statement(&mut self, statement: &Statement<'a>) -> &mut Self {
        match statement.kind {
            Stmt::Var { name, ty, value: Some(value) } => {
                let start = self.put(if ty.is_some() { "var " } else { "" }).text.len();
                self.variable(name.text);
                let end = self
                    .put(if ty.is_some() {
                        ""
                    } else if name.text == "_" {
                        " ="
                    } else {
                        " :="
                    })
                    .text
                    .len();
                match (ty, value.op) {
                    (Some(_), Op::Zero { is_literal: false }) => self.put(" ").ty(value.wanted),
                    (Some(_), _) => self.put(" ").ty(value.wanted).put(" = ").expression(&value),
                    (None, _) => self.put(" ").expression(&value),
                };
                self.locals.extend((name.text != "_").then_some((name.text, start..end, false)));
                self
            }
            Stmt::Call(call) => self.expression(&call),
            Stmt::Return(value) => {
                value.iter().fold(self.put("return"), |out, value| out.put(" ").expression(value))
            }
            Stmt::If { condition, then, otherwise } => {
                self.put("if (").expression(&condition).put(") ").block(then);
                otherwise.into_iter().fold(self, |out, block| out.put(" else ").block(block))
            }
            Stmt::Block(block) => self.block(block),
            Stmt::Var { .. } | Stmt::Skipped => self,
        }
    }

    fn assertion(&mut self, e: &Expr<'a>, converts: bool) -> &mut Self {
        let subject = &e.operands[0];
        let is_settled = self.spelling.is_none() && self.typer.is_settled(e, self.by);
        // Go asserts only on interface values, and core FGG has no conversions.
        let is_converted = match self.spelling {
            None => converts,
            Some(Spelling::Go) => converts || self.typer.kind(subject.ty).is_none(),
            Some(_) => self.typer.needs_conversion(e),
        };
        match (is_settled, is_converted) {
            (true, _) => self.put(EMPTY_INTERFACE).put("(").arguments(e.operands),
            (_, true) => {
                self.ty(if converts { subject.wanted } else { Ty::ANY }).put("(").arguments(e.operands)
            }
            _ => self.operand(subject),
        };
        self.put(".(").ty(e.ty).put(")")
    }

    fn operand(&mut self, e: &Expr<'a>) -> &mut Self {
        match e.op {
            Op::Int(..0) | Op::Prim(_) | Op::And | Op::Or => self.put("(").expression(e).put(")"),
            _ => self.expression(e),
        }
    }
    fn infix(&mut self, operator: &str, both: &[Expr<'a>]) -> &mut Self {
        self.operand(&both[0]).put(&format!(" {operator} ")).operand(&both[1])
    }

    fn arguments(&mut self, arguments: &[Expr<'a>]) -> &mut Self {
        self.list(arguments, |out, argument| out.expression(argument)).put(")")
    }

    fn expression(&mut self, e: &Expr<'a>) -> &mut Self {
        let field = |out: &Self, of: Ty, at: usize| out.typer.decls[out.typer.parts(of).0].fields[at].0.text;
        deeper(|| {
            match (e.op, e.operands) {
                (Op::Var(name), _) => {
                    if let Some(local) = self.locals.iter_mut().rfind(|local| local.0 == name) {
                        local.2 = true;
                    }
                    self.variable(name)
                }
                (Op::Int(number), _) => self.put(&number.to_string()),
                (Op::Bool(truth), _) => self.put(&truth.to_string()),
                (Op::Str(bytes), _) => self.put(&Literal::Str(bytes.to_vec()).to_string()),
                (Op::Struct(Some(keys)), values) => {
                    self.ty(e.ty).put("{").list(keys.iter().zip(values), |out, (&at, value)| {
                        out.name(field(out, e.ty, at)).put(": ").expression(value)
                    });
                    self.put("}")
                }
                (Op::Struct(None) | Op::Zero { .. }, values) => {
                    self.ty(e.ty).put("{").list(values, Self::expression).put("}")
                }
                (Op::Field(at), of) => {
                    let name = field(self, of[0].ty, at);
                    self.operand(&of[0]).put(".").name(name)
                }
                (Op::Method(name, args), all) => {
                    self.operand(&all[0]).put(".").selector(name.text, args).put("(").arguments(&all[1..])
                }
                (Op::Function(name, args), all) => self.selector(name.text, args).put("(").arguments(all),
                (Op::Format(call), all) => {
                    self.uses_fmt = true;
                    let format = call.format.map(|format| Literal::Str(format.to_vec()).to_string());
                    let comma = if format.is_some() && !all.is_empty() { ", " } else { "" };
                    self.put(&format!("fmt.{}({}{comma}", call.name, format.unwrap_or_default()))
                        .arguments(all)
                }
                (Op::Assert { converts }, _) => self.assertion(e, converts),
                (Op::Prim(prim), [only]) => self.put(prim.spelling()).operand(only),
                (Op::Prim(prim), both) => self.infix(prim.spelling(), both),
                (Op::And, both) => self.infix("&&", both),
                (Op::Or, both) => self.infix("||", both),
            };
        });
        self
    }
}
