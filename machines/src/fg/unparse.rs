//! A file as Go text. The names of instances, which are no identifiers, get fresh ones.

use hashbrown::{HashMap, HashSet};

use super::ast::{Block, EMPTY_INTERFACE, Ex, Expr, File, Ident, Member, Spec, Stmt, TypeLiteral, Typed};
use super::lexer::{Token, continues_name};
use crate::reading::limits::deeper;
use crate::values::prim::Literal;

const PREDECLARED: [&str; 4] = ["int", "string", "bool", "any"];
/// Deeper blocks are not indented further.
const INDENTS: usize = 16;

struct Unparser<'a> {
    text: String,
    indent: usize,
    taken: HashSet<String>,
    /// For a name and whether it is a variable's.
    fresh: HashMap<(&'a str, bool), String>,
    types: HashSet<&'a str>,
    uses_fmt: bool,
}

pub(super) fn file(file: &File, tokens: &[Token]) -> String {
    let taken = tokens.iter().map(|token| token.text).chain(PREDECLARED).map(String::from).collect();
    let types = file.types.iter().map(|ty| ty.0.text).collect();
    let mut out =
        Unparser { text: String::new(), indent: 0, taken, fresh: HashMap::new(), types, uses_fmt: false };
    for &(name, literal) in &file.types {
        out.put("\ntype ").ty(name);
        match literal {
            TypeLiteral::Struct(fields) => {
                out.put(" struct ").lines(fields, |out, field| out.put(field.name.text).put(" ").ty(field.ty))
            }
            TypeLiteral::Interface(members) => {
                out.put(" interface ").lines(members, |out, member| match member {
                    Member::Method(spec) => out.spec(spec),
                    Member::Embedded(name) => out.ty(*name),
                })
            }
        }
        .put("\n");
    }
    for func in &file.funcs {
        out.put("\nfunc ");
        if let Some(receiver) = func.receiver {
            out.params(&[receiver]).put(" ");
        }
        out.spec(&func.spec).put(" ").block(func.body).put("\n");
    }
    out.put("\nfunc main() ").block(file.main).put("\n");
    format!("package main\n{}{}", if out.uses_fmt { "\nimport \"fmt\"\n" } else { "" }, out.text)
}

impl<'a> Unparser<'a> {
    fn put(&mut self, text: &str) -> &mut Self {
        self.text.push_str(text);
        self
    }

    fn renamed(&mut self, name: &'a str, is_variable: bool) -> &mut Self {
        let fresh = self.fresh.entry((name, is_variable)).or_insert_with(|| {
            let words: Vec<_> = name.split(|c| !continues_name(c)).filter(|word| !word.is_empty()).collect();
            let numbered = (2..).map(|number| format!("{}_{number}", words.join("_")));
            [words.join("_")]
                .into_iter()
                .chain(numbered)
                .find(|fresh| self.taken.insert(fresh.clone()))
                .unwrap_or_default()
        });
        self.text.push_str(fresh);
        self
    }

    fn name(&mut self, name: Ident<'a>) -> &mut Self {
        if name.text.chars().all(continues_name) {
            self.put(name.text)
        } else {
            self.renamed(name.text, false)
        }
    }

    /// A program's own `int` makes way for Go's.
    fn ty(&mut self, name: Ident<'a>) -> &mut Self {
        match name.text {
            "any'" | EMPTY_INTERFACE => self.put(EMPTY_INTERFACE),
            text if PREDECLARED.contains(&text) && self.types.contains(text) => self.renamed(text, false),
            text if text.starts_with('#') => self.put(&text[1..]),
            _ => self.name(name),
        }
    }

    /// A variable must not hide a type that was put for a type parameter.
    fn variable(&mut self, Ident { text, .. }: Ident<'a>) -> &mut Self {
        if self.types.contains(text) || PREDECLARED.contains(&text) {
            self.renamed(text, true)
        } else {
            self.put(text)
        }
    }

    fn list<T>(&mut self, items: &[T], each: impl for<'s> Fn(&'s mut Self, &T) -> &'s mut Self) -> &mut Self {
        items
            .iter()
            .enumerate()
            .fold(self, |out, (at, item)| each(out.put(if at == 0 { "" } else { ", " }), item))
    }

    fn lines<T>(
        &mut self,
        items: &[T],
        each: impl for<'s> Fn(&'s mut Self, &T) -> &'s mut Self,
    ) -> &mut Self {
        let line = |indent: usize| format!("\n{}", "\t".repeat(indent.min(INDENTS)));
        self.put("{").indent += 1;
        for item in items {
            let start = line(self.indent);
            deeper(|| _ = each(self.put(&start), item));
        }
        self.indent -= 1;
        let end = if items.is_empty() { String::new() } else { line(self.indent) };
        self.put(&end).put("}")
    }

    fn params(&mut self, params: &[Typed<'a>]) -> &mut Self {
        self.put("(").list(params, |out, param| out.variable(param.name).put(" ").ty(param.ty)).put(")")
    }

    fn spec(&mut self, spec: &Spec<'a>) -> &mut Self {
        self.name(spec.name).params(spec.params).put(" ").ty(spec.result)
    }

    fn block(&mut self, block: Block<'a>) -> &mut Self {
        self.lines(block.statements, |out, statement| out.statement(statement.kind))
    }

    fn statement(&mut self, statement: Stmt<'a>) -> &mut Self {
        match statement {
            Stmt::Var { name, ty, value } => {
                match ty {
                    Some(ty) => self.put("var ").variable(name).put(" ").ty(ty).put(if value.is_some() {
                        " = "
                    } else {
                        ""
                    }),
                    None => self.variable(name).put(if name.text == "_" { " = " } else { " := " }),
                };
                value.into_iter().fold(self, Self::expression)
            }
            Stmt::Call(call) => self.expression(call),
            Stmt::Return(None) => self.put("return"),
            Stmt::Return(Some(value)) => self.put("return ").expression(value),
            Stmt::If { condition, then, otherwise } => {
                self.put("if (").expression(condition).put(") ").block(then);
                otherwise.into_iter().fold(self, |out, block| out.put(" else ").block(block))
            }
            Stmt::Block(block) => self.block(block),
            Stmt::Skipped => self,
        }
    }

    fn operand(&mut self, e: &Expr<'a>) -> &mut Self {
        match e.kind {
            Ex::Unary(..) | Ex::Binary(..) => self.put("(").expression(e).put(")"),
            _ => self.expression(e),
        }
    }

    fn expression(&mut self, e: &Expr<'a>) -> &mut Self {
        deeper(|| {
            match e.kind {
                Ex::Name(name) => self.variable(name),
                Ex::Int(number) => self.put(&number.to_string()),
                Ex::Str(bytes) => self.put(&Literal::Str(bytes.to_vec()).to_string()),
                Ex::Struct(name, elements) => {
                    self.ty(name).put("{").list(elements, |out, element| {
                        element
                            .key
                            .iter()
                            .fold(out, |out, key| out.put(key.text).put(": "))
                            .expression(element.value)
                    });
                    self.put("}")
                }
                Ex::Select(subject, field) => self.operand(subject).put(".").put(field.text),
                Ex::Call(receiver, name, arguments) => {
                    let is_fmt =
                        receiver.is_some_and(|e| matches!(e.kind, Ex::Name(name) if name.text == "fmt"));
                    self.uses_fmt |=
                        is_fmt && (name.text.starts_with("Print") || name.text.starts_with("Sprint"));
                    match receiver {
                        Some(receiver) => self.operand(receiver).put(".").name(name),
                        None => self.ty(name),
                    };
                    self.put("(").list(arguments, |out, argument| out.expression(argument)).put(")")
                }
                Ex::Assert(subject, ty) => self.operand(subject).put(".(").ty(ty).put(")"),
                Ex::Unary(operator, inner) => self.put(operator).operand(inner),
                Ex::Binary(operator, a, b) => self.operand(a).put(&format!(" {operator} ")).operand(b),
            };
        });
        self
    }
}
