//! The methods of a type, subtyping, and well-formed types.

use hashbrown::HashSet;

use super::types::{Form, Signature, Substitution, Ty};
use super::{Checked, FIRST_DECLARED, Kind, Member, Method, Typer, fail};
use crate::Span;
use crate::fg::parser::unsupported;
use crate::reading::limits::deeper;

impl<'a> Typer<'a> {
    /// The declaration and the arguments of a type, or of a variable's bound.
    pub(crate) fn parts(&self, ty: Ty) -> (usize, &'a [Ty]) {
        match self.types.form(self.types.bound(ty)) {
            Form::Named(decl, args) => (decl, args),
            Form::Variable(_) => (Ty::ANY.0 as usize, &[]),
        }
    }

    /// `None` for a variable.
    pub(crate) fn kind(&self, ty: Ty) -> Option<Kind> {
        if let Form::Named(decl, _) = self.types.form(ty) { Some(self.decls[decl].kind) } else { None }
    }

    pub(crate) fn fields(&mut self, ty: Ty) -> Vec<Ty> {
        let (decl, args) = self.parts(ty);
        let decl = &self.decls[decl];
        decl.fields.iter().map(|field| self.types.substitute(field.1, decl.variables.to(args))).collect()
    }

    /// The method of this name, whether or not its receiver's bounds are met.
    pub(crate) fn declared_method(&self, ty: Ty, name: &'a str) -> Option<Method<'a>> {
        let decl = self.parts(ty).0;
        let &Member::Method(at) = self.members.get(&(decl, name))? else { return None };
        Some(self.decls[decl].methods[at])
    }

    /// The signature of `name` in methods(τ).
    pub(crate) fn method(&mut self, ty: Ty, name: &'a str) -> Option<Signature<'a>> {
        let Method { signature, outer, func, .. } = self.declared_method(ty, name)?;
        let by = outer.to(self.parts(ty).1);
        (func.is_none() || self.unmet_bound(by).is_none()).then(|| self.types.substitute_in(signature, by))
    }

    /// The paper's methods(τ).
    pub(crate) fn methods(&mut self, ty: Ty) -> Vec<(&'a str, Signature<'a>)> {
        let names: Vec<_> =
            self.decls[self.parts(ty).0].methods.iter().map(|method| method.spec.name.text).collect();
        names.into_iter().filter_map(|name| Some((name, self.method(ty, name)?))).collect()
    }

    /// The first argument that does not implement its variable's bound, and that bound.
    pub(crate) fn unmet_bound(&mut self, by: Substitution) -> Option<(Ty, Ty)> {
        by.args.iter().enumerate().find_map(|(at, &arg)| {
            let bound = self.types.substitute(self.types.variables[by.first + at].1, by);
            (!deeper(|| self.subtype(arg, bound))).then_some((arg, bound))
        })
    }

    fn missing(&mut self, t: Ty, u: Ty) -> Option<&'a str> {
        let (decl, args) = self.parts(u);
        (0..self.decls[decl].methods.len()).find_map(|at| {
            let Method { spec, signature, outer, .. } = self.decls[decl].methods[at];
            let wanted = self.types.substitute_in(signature, outer.to(args));
            (self.method(t, spec.name.text) != Some(wanted)).then_some(spec.name.text)
        })
    }

    /// The paper's <:-param, <:-struct and <:-iface.
    pub(crate) fn subtype(&mut self, t: Ty, u: Ty) -> bool {
        if t == u || u == Ty::ANY || self.kind(u) != Some(Kind::Interface) {
            return t == u || u == Ty::ANY;
        }
        if let Some(&known) = self.subtypes.get(&(t, u)) {
            return known;
        }
        let holds = self.missing(t, u).is_none() && (!self.is_constraint(u) || self.is_comparable(t));
        *self.subtypes.entry((t, u)).or_insert(holds)
    }

    fn is_constraint(&self, ty: Ty) -> bool {
        self.decls[self.parts(ty).0].is_constraint
    }

    /// Whether a value of `ty` has a scalar in it, and not behind an interface.
    pub(crate) fn contains_scalar(&self, ty: Ty) -> bool {
        let mut todo = vec![ty];
        let mut seen = HashSet::new();
        while let Some(ty) = todo.pop() {
            let held = self.held(ty).into_iter().map(|held| self.parts(held).0);
            for decl in held.filter(|&decl| seen.insert(decl)) {
                todo.extend(self.decls[decl].fields.iter().map(|field| field.1));
            }
        }
        seen.into_iter().any(|decl| self.decls[decl].kind == Kind::Scalar)
    }

    /// `ty`, and the arguments that it holds, and theirs.
    pub(crate) fn held(&self, ty: Ty) -> Vec<Ty> {
        let mut found = Vec::new();
        let mut todo = vec![ty];
        let mut seen = HashSet::new();
        while let Some(ty) = todo.pop() {
            found.push(ty);
            if let Form::Named(decl, args) = self.types.form(ty) {
                let held = args.iter().zip(&self.decls[decl].holds).filter(|held| *held.1);
                todo.extend(held.map(|held| *held.0).filter(|&arg| seen.insert(arg)));
            }
        }
        found
    }

    pub(crate) fn is_comparable(&self, ty: Ty) -> bool {
        self.types.size_with_variables(ty) == 0
            || self.held(ty).into_iter().all(|held| self.kind(held).is_some() || self.is_constraint(held))
    }

    /// The names of two types. A type parameter or a declared type may have the name of another type.
    pub(super) fn told_apart(&mut self, t: Ty, u: Ty) -> [String; 2] {
        let names = [t, u].map(|ty| self.name(ty).replace('#', ""));
        if names[0] != names[1] {
            return names;
        }
        let (mut a, mut b) = (t, u);
        while let (Form::Named(x, xs), Form::Named(y, ys)) = (self.types.form(a), self.types.form(b))
            && let Some(pair) = xs.iter().zip(ys).find(|pair| x == y && pair.0 != pair.1)
        {
            (a, b) = (*pair.0, *pair.1);
        }
        [(t, a), (u, b)].map(|(whole, part)| {
            let origin = match self.types.form(part) {
                Form::Variable(_) => "the type parameter",
                Form::Named(decl, _) if decl < FIRST_DECLARED => "the predeclared",
                Form::Named(..) => "the program's own",
            };
            let around = if whole == part { String::new() } else { format!("{} with ", names[0]) };
            format!("{around}{origin} {}", self.name(part).replace('#', ""))
        })
    }

    pub(super) fn not_a_subtype(&mut self, t: Ty, u: Ty) -> String {
        let [name, other] = self.told_apart(t, u);
        if self.kind(u) != Some(Kind::Interface) {
            return format!("{name} is not a subtype of {other}");
        }
        let why =
            self.missing(t, u).map_or("it is not comparable".into(), |method| match self.method(t, method) {
                Some(_) => format!("method {method} has another signature"),
                None => format!("method {method} is missing{}", self.for_its_bounds(t, method)),
            });
        format!("{name} does not implement {other}: {why}")
    }

    /// The end of a sentence that says that `ty` lacks a method, if its declaration has one.
    pub(crate) fn for_its_bounds(&mut self, ty: Ty, name: &'a str) -> String {
        let unmet = self
            .declared_method(ty, name)
            .and_then(|method| self.unmet_bound(method.outer.to(self.parts(ty).1)));
        unmet.map_or(String::new(), |(arg, bound)| {
            format!(", since its receiver needs {} to implement {}", self.name(arg), self.name(bound))
        })
    }

    /// t-named and t-actual, for a type whose arguments are well formed.
    pub(crate) fn well_formed(&mut self, ty: Ty, span: Span, is_bound: bool) -> Checked<()> {
        if self.file.spelling == crate::fg::ast::Spelling::Plain {
            return Ok(());
        } else if let Some(unchecked) = &mut self.unchecked {
            unchecked.push((ty, span, is_bound));
            return Ok(());
        }
        let Form::Named(decl, args) = self.types.form(ty) else { return Ok(()) };
        if self.decls[decl].is_constraint && !is_bound {
            return Err(unsupported(span, "uses of comparable outside a bound"));
        }
        match self.unmet_bound(self.decls[decl].variables.to(args)) {
            Some((arg, bound)) => fail("t-actual", span, self.not_a_subtype(arg, bound)),
            None => Ok(()),
        }
    }
}
