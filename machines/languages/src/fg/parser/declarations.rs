//! The top level of a file, and types.

use super::{Parsed, Parser, unsupported};
use crate::Error;
use crate::fg::ast::{
    Block, EMPTY_INTERFACE, File, Formal, Func, Ident, Member, Spec, Spelling, TypeLiteral, Typed,
};
use crate::fg::lexer::Class;

impl<'a> Parser<'a, '_> {
    pub(super) fn file(&mut self) -> Parsed<File<'a>> {
        let mut types = Vec::new();
        let mut funcs = Vec::new();
        let mut main = None;
        if self.eat("package") {
            let name = self.name("a package name")?;
            if name.text != "main" {
                return Err(unsupported(name.span, "packages other than main"));
            }
        }
        let mut imports_fmt = false;
        let end = self.semicolons("", |parser| {
            let before = (types.len(), funcs.len());
            let kept = parser.unless_skipped(|parser| match parser.peek().text {
                "import" if before == (0, 0) && main.is_none() => {
                    parser.next();
                    parser.group(|parser| parser.import().map(|()| imports_fmt = true))
                }
                "type" => {
                    parser.next();
                    parser
                        .group(|parser| parser.type_declaration().map(|declaration| types.push(declaration)))
                }
                "func" if parser.ahead(1).text == "main" => {
                    let name = parser.ahead(1).span;
                    match main.replace(parser.main()?) {
                        Some(_) => Err(Error::new("t-prog", name, "main is declared twice")),
                        None => Ok(()),
                    }
                }
                "func" => parser.func().map(|func| funcs.push(func)),
                "var" => Err(unsupported(parser.peek().span, "package-level variables")),
                _ => Err(parser.unexpected("`type` or `func`")),
            })?;
            if kept.is_none() {
                types.truncate(before.0);
                funcs.truncate(before.1);
            }
            Ok(())
        })?;
        let main = main.or(self.cutoff.map(|_| Block { statements: &[], end }));
        let main = main.ok_or_else(|| Error::new("t-prog", end, "the program has no `func main()`"))?;
        let (types, formals) = types.into_iter().unzip();
        Ok(File {
            types,
            formals,
            funcs,
            main,
            imports_fmt,
            spelling: self.spelling,
            skipped: std::mem::take(&mut self.skipped),
        })
    }

    fn main(&mut self) -> Parsed<Block<'a>> {
        self.expect("func")?;
        let name = self.next().span;
        if !(self.eat("(") && self.eat(")") && self.is("{")) {
            return Err(Error::new("t-prog", name, "main takes no parameters and has no result"));
        }
        self.blank_result = false;
        self.block()
    }

    fn import(&mut self) -> Parsed<()> {
        match (self.peek().class, self.next()) {
            (Class::String, token) if matches!(token.text, "\"fmt\"" | "`fmt`") => Ok(()),
            (_, token) => Err(unsupported(token.span, "imports other than \"fmt\"")),
        }
    }

    fn type_declaration(&mut self) -> Parsed<((Ident<'a>, TypeLiteral<'a>), &'a [Formal<'a>])> {
        let name = self.name("a type name")?;
        if self.is_array() {
            return Err(unsupported(self.peek().span, "slices and arrays"));
        }
        let formals = self.formals(false)?;
        self.refuse("=", "type aliases")?;
        let literal = if self.eat("struct") {
            TypeLiteral::Struct(self.fields()?)
        } else if self.eat("interface") {
            TypeLiteral::Interface(self.members()?)
        } else {
            let other = self.ty()?;
            return Err(unsupported(other.span, "declared types other than structs and interfaces"));
        };
        Ok(((name, literal), formals))
    }

    fn fields(&mut self) -> Parsed<&'a [Typed<'a>]> {
        let mut fields = Vec::new();
        self.expect("{")?;
        self.semicolons("}", |parser| {
            let mut names = vec![parser.name("a field name")?];
            if matches!(parser.peek().text, ";" | "}" | ".")
                || (parser.is("[") && parser.list_precedes(0, &[";", "}"]))
                || parser.peek().class == Class::String
            {
                return Err(unsupported(names[0].span, "embedded struct fields"));
            }
            while parser.eat(",") {
                names.push(parser.name("a field name")?);
            }
            let ty = parser.ty()?;
            if parser.peek().class == Class::String {
                return Err(unsupported(parser.peek().span, "struct tags"));
            }
            fields.extend(names.into_iter().map(|name| Typed { name, ty }));
            Ok(())
        })?;
        Ok(self.arena.alloc_slice_copy(&fields))
    }

    pub(super) fn members(&mut self) -> Parsed<&'a [Member<'a>]> {
        let mut members = Vec::new();
        self.expect("{")?;
        self.semicolons("}", |parser| {
            let is_method = match parser.ahead(1).text {
                "(" => parser.ahead(2).text == "type" || !parser.list_precedes(1, &[";", "}"]),
                _ => parser.list_precedes(1, &["("]),
            };
            members.push(if is_method {
                Member::Method(parser.spec()?)
            } else {
                Member::Embedded(parser.ty()?)
            });
            parser.refuse("|", "type sets")
        })?;
        Ok(self.arena.alloc_slice_copy(&members))
    }

    pub(super) fn ty(&mut self) -> Parsed<Ident<'a>> {
        self.refuse("func", "function types")?;
        self.refuse("struct", "unnamed struct types")?;
        if self.eat("(") {
            let inner = self.nested(Self::ty)?;
            return self.expect(")").map(|_| inner);
        }
        if self.is("interface") {
            return self.interface_literal(false);
        }
        let name = self.name("a type")?;
        self.refuse(".", "types from other packages")?;
        if self.after_list(0).is_some() { self.applied(name) } else { Ok(name) }
    }

    fn spec(&mut self) -> Parsed<Spec<'a>> {
        let name = self.name("a method or function name")?;
        let (formals, params) = (self.formals(false)?, self.params()?);
        if self.is("{") || self.is(";") || self.is("}") {
            return Err(unsupported(name.span, "methods and functions without a result"));
        }
        let start = self.peek().span;
        self.blank_result = self.is("(") && self.ahead(1).text == "_";
        let result = match self.is("(").then(|| self.params()).transpose()? {
            None => self.ty()?,
            Some([only]) if only.name.text == "_" => only.ty,
            Some([_]) => return Err(unsupported(start, "named results")),
            Some(_) => return Err(unsupported(start, "multiple results")),
        };
        Ok(Spec { name, formals, params, result })
    }

    /// `(a, b T, c U)` or `(T, U)`.
    fn params(&mut self) -> Parsed<&'a [Typed<'a>]> {
        self.expect("(")?;
        let written = self.commas(")", |parser| {
            let slice_follows = parser.ahead(1).text == "[" && !parser.list_precedes(1, &[",", ")"]);
            let first = if slice_follows { parser.name("a parameter name")? } else { parser.ty()? };
            Ok((first, if parser.is(",") || parser.is(")") { None } else { Some(parser.ty()?) }))
        })?;
        let named = written.iter().any(|(_, ty)| ty.is_some());
        let mut shared = None;
        let mut params = Vec::new();
        for &(first, ty) in written.iter().rev() {
            shared = ty.or(shared);
            params.push(match shared {
                _ if !named => Typed { name: Ident::plain("_", first.span), ty: first },
                Some(ty) if first.text != EMPTY_INTERFACE && first.args.is_empty() => {
                    Typed { name: first, ty }
                }
                _ => return Err(Error::new("syntax", first.span, "named and unnamed parameters are mixed")),
            });
        }
        Ok(self.arena.alloc_slice_fill_iter(params.into_iter().rev()))
    }

    fn func(&mut self) -> Parsed<Func<'a>> {
        let start = self.expect("func")?;
        let open = |from: usize| (from..).take_while(|&by| self.ahead(by).text == "(").count();
        let is_named = self.ahead(1).class == Class::Name
            && self.ahead(2 + open(2)).class == Class::Name
            && (open(2) == 0 || self.spelling != Spelling::Parentheses);
        let before = 1 + usize::from(is_named);
        if self.is("(") && self.list_precedes(before + open(before) + 1, &[")", ","]) {
            return self.generic_method(is_named);
        }
        let receiver = match self.is("(").then(|| self.params()).transpose()? {
            None => None,
            Some(&[receiver]) => Some(receiver),
            Some(_) => {
                return Err(Error::new("syntax", self.since(start), "a method has exactly one receiver"));
            }
        };
        Ok(Func { receiver, receiver_formals: &[], spec: self.spec()?, body: self.block()? })
    }

    /// From the parenthesis before a receiver that declares type parameters.
    fn generic_method(&mut self, is_named: bool) -> Parsed<Func<'a>> {
        let blank = Ident::plain("_", self.next().span);
        let name = if is_named { self.name("a receiver")? } else { blank };
        let parentheses = std::iter::from_fn(|| self.eat("(").then_some(())).count();
        let (ty, receiver_formals) = (self.name("a type")?, self.formals(true)?);
        (0..parentheses).try_for_each(|_| self.expect(")").map(drop))?;
        self.eat(",");
        self.expect(")")?;
        Ok(Func {
            receiver: Some(Typed { name, ty }),
            receiver_formals,
            spec: self.spec()?,
            body: self.block()?,
        })
    }
}
