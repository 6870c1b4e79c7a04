//! A typed program as text: its instances as Go, or its declarations in a spelling of FGG. A name
//! that the text cannot have gets a fresh one.

mod bodies;
mod declarations;
mod instances;

pub(super) use declarations::respelled;
pub(super) use instances::monomorphised;

use hashbrown::{HashMap, HashSet};
use serde::{Deserialize, Serialize};

use crate::fg::ast::EMPTY_INTERFACE;
use crate::fg::lexer::{KEYWORDS, Token, continues_name};
use crate::fg::typing::Typer;
use crate::fg::typing::types::{Form, OWN, Signature, Substitution, Ty};
use crate::reading::limits::{FILE_BYTES, deeper};

/// How a tool wants FGG written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Spelling {
    /// `Box[T any]`, with no bounds on a receiver but stricter ones.
    Go,
    /// `Box[T Any]`, with `Any` declared.
    SulzmannWehr,
    /// `Box(type T Any())`
    Fgg,
    /// `Box[type T Any[]]`
    FggBrackets,
}

const PREDECLARED: [&str; 4] = ["int", "string", "bool", "any"];
/// Deeper blocks are not indented further.
const INDENTS: usize = 16;

struct Unparser<'a, 't> {
    typer: &'t mut Typer<'a>,
    /// `None` where instances are written.
    spelling: Option<Spelling>,
    by: Substitution<'a>,
    /// The type parameters of the method specification that is being written.
    own: &'a [crate::fg::ast::Formal<'a>],
    /// The variables that the open blocks declare: each one's name, its place in the text, and whether it is used.
    locals: Vec<(&'a str, std::ops::Range<usize>, bool)>,
    /// The type that is written for `any`, where that is not predeclared, and whether it has been.
    any: (&'a str, bool),
    text: String,
    indent: usize,
    taken: HashSet<String>,
    fresh: HashMap<(&'a str, Role), String>,
    /// The names that no variable may hide.
    types: HashSet<&'a str>,
    uses_fmt: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Role {
    Global,
    TypeVariable,
    Variable,
}

impl<'a, 't> Unparser<'a, 't> {
    fn new(
        typer: &'t mut Typer<'a>,
        spelling: Option<Spelling>,
        tokens: &[Token],
        types: HashSet<&'a str>,
    ) -> Self {
        let taken = tokens.iter().map(|token| token.text).chain(PREDECLARED).map(String::from).collect();
        let (by, own, locals, any, text, indent, fresh, uses_fmt) = Default::default();
        Unparser { typer, spelling, by, own, locals, any, text, indent, taken, fresh, types, uses_fmt }
    }
    fn put(&mut self, text: &str) -> &mut Self {
        self.text.push_str(text);
        self
    }

    /// Whether lists of types are written even when they are empty.
    fn is_fgg(&self) -> bool {
        matches!(self.spelling, Some(Spelling::Fgg | Spelling::FggBrackets))
    }

    fn is_go(&self) -> bool {
        matches!(self.spelling, None | Some(Spelling::Go))
    }

    fn renamed(&mut self, name: &'a str, role: Role) -> &mut Self {
        let is_go = self.is_go();
        let fresh = self.fresh.entry((name, role)).or_insert_with(|| {
            let mut words: Vec<_> = name
                .split(|c: char| !continues_name(c) || !(is_go || c.is_ascii()))
                .filter(|word| !word.is_empty())
                .collect();
            if !words.first().is_some_and(|word| word.starts_with(|c: char| c.is_alphabetic() || c == '_')) {
                words.insert(0, "x");
            }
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
        let is_reserved = KEYWORDS.contains(&name)
            || (self.spelling == Some(Spelling::FggBrackets) && ["close", "make"].contains(&name));
        if name.chars().all(continues_name) && !is_reserved && (self.is_go() || name.is_ascii()) {
            self.put(name)
        } else {
            self.renamed(name, Role::Global)
        }
    }

    /// A program's own `int` makes way for Go's.
    fn global(&mut self, name: &'a str) -> &mut Self {
        if PREDECLARED.contains(&name) { self.renamed(name, Role::Global) } else { self.name(name) }
    }

    fn ty(&mut self, ty: Ty) -> &mut Self {
        let ty = self.typer.types.substitute(ty, self.by);
        match self.typer.types.form(ty) {
            // A type is a graph, and may be too large to write. The caller refuses such a text.
            _ if self.spelling.is_some() && self.text.len() > FILE_BYTES => self,
            _ if ty == Ty::ANY && !self.is_go() => {
                self.any.1 = true;
                self.selector(self.any.0, &[])
            }
            Form::Variable(at) if at >= OWN => self.type_variable(self.own[at - OWN].name.text),
            Form::Variable(at) => self.type_variable(self.typer.types.variables[at].0),
            Form::Named(decl, args) if ty > Ty::COMPARABLE && self.spelling.is_some() => {
                deeper(|| _ = self.selector(self.typer.decls[decl].name.text, args));
                self
            }
            Form::Named(..) => match self.typer.name(ty) {
                "any'" => self.put(EMPTY_INTERFACE),
                name if ty <= Ty::COMPARABLE => self.put(name.trim_start_matches('#')),
                name => self.global(name),
            },
        }
    }

    /// A name with its type arguments.
    fn selector(&mut self, name: &'a str, args: &'a [Ty]) -> &mut Self {
        if self.spelling.is_some() {
            return self.global(name).brackets("", args, |out, &arg| out.ty(arg));
        }
        let args = self.typer.types.substitute_all(args, self.by);
        let name = self.typer.applied(name, args);
        self.global(name)
    }

    /// Type arguments, or after `keyword` type parameters.
    fn brackets<T>(
        &mut self,
        keyword: &str,
        items: &[T],
        each: impl for<'s> Fn(&'s mut Self, &T) -> &'s mut Self,
    ) -> &mut Self {
        if items.is_empty() && !self.is_fgg() {
            return self;
        }
        let (open, close) = if self.spelling == Some(Spelling::Fgg) { ("(", ")") } else { ("[", "]") };
        let keyword = if self.is_fgg() { keyword } else { "" };
        self.put(open).put(keyword).list(items, each).put(close)
    }

    /// A type variable must not hide a type, which may now be written where it was inferred.
    fn type_variable(&mut self, name: &'a str) -> &mut Self {
        match self.typer.is_declared(name) || name == self.any.0 {
            true => self.renamed(name, Role::TypeVariable),
            false => self.name(name),
        }
    }

    /// Nor must a variable hide a type, which may also have been put for a type parameter.
    fn variable(&mut self, name: &'a str) -> &mut Self {
        if self.types.contains(name) || PREDECLARED.contains(&name) {
            self.renamed(name, Role::Variable)
        } else {
            self.name(name)
        }
    }

    /// A receiver or a parameter. Only Go has blank ones.
    fn parameter(&mut self, name: &'a str) -> &mut Self {
        if name != "_" || self.is_go() {
            return self.variable(name);
        }
        let name = self.typer.arena.alloc_str(&format!("x'{}", self.fresh.len()));
        self.renamed(name, Role::Variable)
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
        let line = |indent: usize| format!("\n{}", "\t".repeat(indent.min(INDENTS)));
        let mut end = String::new();
        self.put("{").indent += 1;
        for item in items {
            let start = line(self.indent);
            deeper(|| _ = each(self.put(&start), item));
            end = line(self.indent - 1);
        }
        self.indent -= 1;
        self.put(&end).put("}")
    }

    /// As [`Self::lines`], on one line.
    fn members<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        mut each: impl FnMut(&mut Self, T),
    ) -> &mut Self {
        let mut end = "}";
        self.put("{");
        for item in items {
            deeper(|| each(self.put(if end == "}" { " " } else { "; " }), item));
            end = " }";
        }
        self.put(end)
    }

    fn signature(&mut self, params: &[crate::fg::ast::Typed<'a>], signature: Signature) -> &mut Self {
        let params = params.iter().zip(signature.params);
        self.put("(").list(params, |out, (param, &ty)| out.parameter(param.name.text).put(" ").ty(ty));
        self.put(") ").ty(signature.result)
    }
}
