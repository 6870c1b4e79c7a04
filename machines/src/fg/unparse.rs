//! A typed program as Go text. The names of instances, which are no identifiers, get fresh ones.

use hashbrown::{HashMap, HashSet};

use super::ast::{EMPTY_INTERFACE, Stmt};
use super::lexer::{KEYWORDS, Token, continues_name};
use super::monomorphise::{MARKER, Plan};
use super::typing::tree::{Block, Expr, Op};
use super::typing::types::{Signature, Substitution, Ty};
use super::typing::{Kind, Typer};
use crate::reading::limits::deeper;
use crate::values::prim::Literal;

const PREDECLARED: [&str; 4] = ["int", "string", "bool", "any"];
/// Deeper blocks are not indented further.
const INDENTS: usize = 16;

struct Unparser<'a, 't> {
    typer: &'t mut Typer<'a>,
    by: Substitution<'a>,
    text: String,
    indent: usize,
    taken: HashSet<String>,
    /// For a name and whether it is a variable's.
    fresh: HashMap<(&'a str, bool), String>,
    types: HashSet<&'a str>,
    uses_fmt: bool,
}

pub(super) fn program<'a>(typer: &mut Typer<'a>, plan: &Plan<'a>, tokens: &[Token]) -> String {
    let taken = tokens.iter().map(|token| token.text).chain(PREDECLARED).map(String::from).collect();
    let types = plan.types.iter().map(|instance| typer.name(instance.ty)).collect();
    let (by, text, indent, fresh, uses_fmt) = Default::default();
    let mut out = Unparser { typer, by, text, indent, taken, fresh, types, uses_fmt };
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

    fn name(&mut self, name: &'a str) -> &mut Self {
        if name.chars().all(continues_name) && !KEYWORDS.contains(&name) {
            self.put(name)
        } else {
            self.renamed(name, false)
        }
    }

    /// A program's own `int` makes way for Go's.
    fn global(&mut self, name: &'a str) -> &mut Self {
        if PREDECLARED.contains(&name) { self.renamed(name, false) } else { self.name(name) }
    }

    fn ty(&mut self, ty: Ty) -> &mut Self {
        let ty = self.typer.types.substitute(ty, self.by);
        match self.typer.name(ty) {
            "any'" => self.put(EMPTY_INTERFACE),
            name if ty <= Ty::ANY => self.put(name.trim_start_matches('#')),
            name => self.global(name),
        }
    }

    fn selector(&mut self, name: &'a str, args: &'a [Ty]) -> &mut Self {
        let args = self.typer.types.substitute_all(args, self.by);
        let name = self.typer.applied(name, args);
        self.global(name)
    }

    /// A variable must not hide a type that was put for a type parameter.
    fn variable(&mut self, name: &'a str) -> &mut Self {
        if self.types.contains(name) || PREDECLARED.contains(&name) {
            self.renamed(name, true)
        } else {
            self.name(name)
        }
    }

    fn list<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        each: impl Fn(&mut Self, T) -> &mut Self,
    ) -> &mut Self {
        items
            .into_iter()
            .enumerate()
            .fold(self, |out, (at, item)| each(out.put(if at == 0 { "" } else { ", " }), item))
    }

    fn lines<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        each: impl Fn(&mut Self, T) -> &mut Self,
    ) -> &mut Self {
        let (line, mut end) =
            (|indent: usize| format!("\n{}", "\t".repeat(indent.min(INDENTS))), String::new());
        self.put("{").indent += 1;
        for item in items {
            let start = line(self.indent);
            deeper(|| _ = each(self.put(&start), item));
            end = line(self.indent - 1);
        }
        self.indent -= 1;
        self.put(&end).put("}")
    }

    fn signature(&mut self, params: &[super::ast::Typed<'a>], signature: Signature) -> &mut Self {
        let params = params.iter().zip(signature.params);
        self.put("(").list(params, |out, (param, &ty)| out.variable(param.name.text).put(" ").ty(ty));
        self.put(") ").ty(signature.result)
    }

    fn marker(&mut self, name: &'a str) -> &mut Self {
        self.name(name).put("() ").name(MARKER)
    }

    fn block(&mut self, block: Block<'a>) -> &mut Self {
        self.lines(block.statements, |out, statement| match statement.kind {
            Stmt::Var { name, ty: Some(_), value: Some(value) } => {
                out.put("var ").variable(name.text).put(" ").ty(value.wanted);
                if let Op::Zero { is_literal: false } = value.op {
                    out
                } else {
                    out.put(" = ").expression(&value)
                }
            }
            Stmt::Var { name, value: Some(value), .. } => {
                out.variable(name.text).put(if name.text == "_" { " = " } else { " := " }).expression(&value)
            }
            Stmt::Call(call) => out.expression(&call),
            Stmt::Return(value) => {
                value.iter().fold(out.put("return"), |out, value| out.put(" ").expression(value))
            }
            Stmt::If { condition, then, otherwise } => {
                out.put("if (").expression(&condition).put(") ").block(then);
                otherwise.into_iter().fold(out, |out, block| out.put(" else ").block(block))
            }
            Stmt::Block(block) => out.block(block),
            Stmt::Var { .. } | Stmt::Skipped => out,
        })
    }

    fn operand(&mut self, e: &Expr<'a>) -> &mut Self {
        match e.op {
            Op::Int(..0) | Op::Prim(_) | Op::And | Op::Or => self.put("(").expression(e).put(")"),
            _ => self.expression(e),
        }
    }

    fn arguments(&mut self, arguments: &[Expr<'a>]) -> &mut Self {
        self.list(arguments, |out, argument| out.expression(argument)).put(")")
    }

    fn expression(&mut self, e: &Expr<'a>) -> &mut Self {
        let field = |out: &Self, of: Ty, at: usize| out.typer.decls[out.typer.parts(of).0].fields[at].0.text;
        deeper(|| {
            match (e.op, e.operands) {
                (Op::Var(name), _) => self.variable(name),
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
                (Op::Assert { converts }, subject) => {
                    match (self.typer.is_settled(e, self.by), converts) {
                        (true, _) => self.put(EMPTY_INTERFACE).put("(").arguments(subject),
                        (_, true) => self.ty(subject[0].wanted).put("(").arguments(subject),
                        _ => self.operand(&subject[0]),
                    };
                    self.put(".(").ty(e.ty).put(")")
                }
                (Op::Prim(prim), [only]) => self.put(prim.spelling()).operand(only),
                (Op::Prim(prim), both) => {
                    self.operand(&both[0]).put(&format!(" {} ", prim.spelling())).operand(&both[1])
                }
                (Op::And, both) => self.operand(&both[0]).put(" && ").operand(&both[1]),
                (Op::Or, both) => self.operand(&both[0]).put(" || ").operand(&both[1]),
            };
        });
        self
    }
}
