//! FGG types, each stored once, and substitution.

use bumpalo::Bump;
use hashbrown::HashMap;

use super::Typer;
use crate::reading::limits::deeper;

/// Past this many bytes, the name of an instance has a number in place of its arguments.
const NAME_BYTES: usize = 400;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Ty(pub u32);

/// The predeclared types come first, both as declarations and as types.
impl Ty {
    pub(crate) const INT: Ty = Ty(0);
    pub(crate) const STRING: Ty = Ty(1);
    pub(crate) const BOOL: Ty = Ty(2);
    pub(crate) const ANY: Ty = Ty(3);
    pub(crate) const COMPARABLE: Ty = Ty(4);
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Form<'a> {
    /// A declaration, by its number, with arguments.
    Named(usize, &'a [Ty]),
    Variable(usize),
}

/// Consecutive type variables.
#[derive(Clone, Copy, Default)]
pub(crate) struct Variables {
    pub first: usize,
    pub count: usize,
}

/// In a signature, a method's own type parameters are numbered from here. So signatures that are
/// equal up to names are equal, and no substitution captures.
pub(crate) const OWN: usize = 1 << 30;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Signature<'a> {
    pub bounds: &'a [Ty],
    pub params: &'a [Ty],
    pub result: Ty,
}

/// The paper's η: types for the variables from `first` on.
#[derive(Clone, Copy, Default)]
pub(crate) struct Substitution<'a> {
    pub first: usize,
    pub args: &'a [Ty],
}

impl Variables {
    pub(crate) fn to(self, args: &[Ty]) -> Substitution<'_> {
        Substitution { first: self.first, args }
    }
}

struct Entry<'a> {
    form: Form<'a>,
    /// The nodes in it that a substitution would visit.
    size_with_variables: u32,
    name: Option<&'a str>,
}

pub(crate) struct Types<'a> {
    arena: &'a Bump,
    entries: Vec<Entry<'a>>,
    numbers: HashMap<Form<'a>, Ty>,
    /// The paper's Δ: the name and the bound of each variable.
    pub variables: Vec<(&'a str, Ty)>,
}

impl<'a> Types<'a> {
    pub(crate) fn new(arena: &'a Bump) -> Self {
        Types {
            arena,
            entries: Vec::with_capacity(32),
            numbers: HashMap::with_capacity(28),
            variables: Vec::new(),
        }
    }

    pub(crate) fn make(&mut self, form: Form<'a>) -> Ty {
        let size_with_variables = match form {
            Form::Variable(_) => 1,
            Form::Named(_, args) => {
                let inside =
                    args.iter().map(|&arg| self.size_with_variables(arg)).fold(0, u32::saturating_add);
                inside.saturating_add(inside.min(1))
            }
        };
        *self.numbers.entry(form).or_insert_with(|| {
            self.entries.push(Entry { form, size_with_variables, name: None });
            Ty(self.entries.len() as u32 - 1)
        })
    }

    pub(crate) fn form(&self, ty: Ty) -> Form<'a> {
        self.entries[ty.0 as usize].form
    }

    /// 0 for a type with no variables.
    pub(crate) fn size_with_variables(&self, ty: Ty) -> u32 {
        self.entries[ty.0 as usize].size_with_variables
    }

    /// The paper's bounds(τ).
    pub(crate) fn bound(&self, ty: Ty) -> Ty {
        if let Form::Variable(variable) = self.form(ty) { self.variables[variable].1 } else { ty }
    }

    pub(crate) fn of_variables(&mut self, Variables { first, count }: Variables) -> &'a [Ty] {
        self.arena.alloc_slice_fill_iter((first..first + count).map(|at| self.make(Form::Variable(at))))
    }

    pub(crate) fn substitute(&mut self, ty: Ty, by: Substitution) -> Ty {
        match self.form(ty) {
            _ if self.size_with_variables(ty) == 0 => ty,
            Form::Variable(at) => by.args.get(at.wrapping_sub(by.first)).copied().unwrap_or(ty),
            Form::Named(decl, args) => {
                let args = deeper(|| self.substitute_all(args, by));
                self.make(Form::Named(decl, args))
            }
        }
    }

    pub(crate) fn substitute_all(&mut self, types: &'a [Ty], by: Substitution) -> &'a [Ty] {
        if types.iter().all(|&ty| self.size_with_variables(ty) == 0) {
            return types;
        }
        self.arena.alloc_slice_fill_iter(types.iter().map(|&ty| self.substitute(ty, by)))
    }

    pub(crate) fn substitute_in(&mut self, signature: Signature<'a>, by: Substitution) -> Signature<'a> {
        Signature {
            bounds: self.substitute_all(signature.bounds, by),
            params: self.substitute_all(signature.params, by),
            result: self.substitute(signature.result, by),
        }
    }
}

impl<'a> Typer<'a> {
    /// `Pair[int, Bool]`. No two types without variables have the same name.
    pub(crate) fn name(&mut self, ty: Ty) -> &'a str {
        if let Some(name) = self.types.entries[ty.0 as usize].name {
            return name;
        }
        let name = match self.types.form(ty) {
            Form::Variable(at) => self.types.variables.get(at).map_or("_", |variable| variable.0),
            Form::Named(decl, args) => {
                let head = self.decls[decl].name.text;
                match deeper(|| self.applied(head, args)) {
                    name if name.len() <= NAME_BYTES + head.len() => name,
                    _ => self.arena.alloc_str(&format!("{head}[#{}]", ty.0)),
                }
            }
        };
        self.types.entries[ty.0 as usize].name.insert(name)
    }

    pub(crate) fn applied(&mut self, head: &'a str, args: &[Ty]) -> &'a str {
        if args.is_empty() {
            return head;
        }
        let names: Vec<_> = args.iter().map(|&arg| self.name(arg)).collect();
        self.arena.alloc_str(&format!("{head}[{}]", names.join(", ")))
    }
}
