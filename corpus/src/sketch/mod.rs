//! Core FG programs with numbers for names: the form in which they are generated and enumerated.
//! They reach the checker as text, like any other program.

mod enumerate;
pub(crate) mod files;
mod generate;
mod print;

pub use enumerate::{MOST_OF_A_KIND, enumerate};
pub use files::{write_generated, write_generic};
pub use generate::generate;

/// A type, by its number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Ty {
    /// A struct.
    Struct(usize),
    /// An interface.
    Interface(usize),
}

/// What an expression does with its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Op {
    /// The receiver is 0, and the parameters follow.
    Var(usize),
    /// A literal of this struct.
    New(usize),
    /// The field at this position.
    Field(usize),
    /// The receiver is the first argument.
    Call(usize),
    /// An assertion to this type.
    Assert(Ty),
}

/// An expression.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Expr {
    /// Its operator.
    pub op: Op,
    /// Its operands.
    pub args: Vec<Expr>,
}

/// The types that a method's name goes with.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Signature {
    /// Those of its parameters.
    pub params: Vec<Ty>,
    /// That of its result.
    pub result: Ty,
}

/// A method's declaration.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Method {
    /// Its struct.
    pub receiver: usize,
    /// The number of its name.
    pub name: usize,
    /// Its expression.
    pub body: Expr,
}

/// A core program, with numbers for names.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Sketch {
    /// The field types of each struct.
    pub structs: Vec<Vec<Ty>>,
    /// The method names of each interface, in dictionary order.
    pub interfaces: Vec<Vec<usize>>,
    /// The signature of each method name.
    pub signatures: Vec<Signature>,
    /// In the order of receivers, then names.
    pub methods: Vec<Method>,
    /// Main's expression.
    pub main: Expr,
    /// Whether an interface that starts like an earlier one is printed as embedding it.
    pub embeds: bool,
    /// Whether the last method name is spelled like the first, though their signatures differ.
    pub homonym: bool,
}

impl Default for Expr {
    fn default() -> Self {
        Expr::new(Op::Var(0), Vec::new())
    }
}

impl Expr {
    /// An operator on its operands.
    pub fn new(op: Op, args: Vec<Expr>) -> Self {
        Expr { op, args }
    }

    /// Its size, as an exhaustive search counts it.
    pub fn size(&self) -> usize {
        1 + self.args.iter().map(Expr::size).sum::<usize>()
    }

    /// Changes every node, children first.
    pub fn rewrite(&mut self, change: &mut impl FnMut(&mut Expr)) {
        for arg in &mut self.args {
            arg.rewrite(change);
        }
        change(self);
    }
}

impl Sketch {
    /// One for each type, field, method of an interface, method declaration and expression, and
    /// one for each parameter of each method name.
    pub fn size(&self) -> usize {
        let types = self
            .structs
            .iter()
            .map(Vec::len)
            .chain(self.interfaces.iter().map(Vec::len))
            .map(|members| 1 + members);
        let params = self.signatures.iter().map(|signature| signature.params.len());
        types.chain(params).chain(self.methods.iter().map(|method| 1 + method.body.size())).sum::<usize>()
            + self.main.size()
    }

    /// All its types.
    pub fn types(&self) -> impl Iterator<Item = Ty> + Clone + use<> {
        (0..self.structs.len()).map(Ty::Struct).chain((0..self.interfaces.len()).map(Ty::Interface))
    }

    /// Whether a type has the method with this name.
    pub fn has(&self, ty: Ty, name: usize) -> bool {
        match ty {
            Ty::Struct(s) => self.methods.iter().any(|method| (method.receiver, method.name) == (s, name)),
            Ty::Interface(i) => self.interfaces[i].contains(&name),
        }
    }

    /// Whether t <: u.
    pub fn subtype(&self, t: Ty, u: Ty) -> bool {
        t == u || matches!(u, Ty::Interface(i) if self.interfaces[i].iter().all(|&name| self.has(t, name)))
    }

    /// Whether an expression of type `t` may be asserted to `u`.
    pub fn assertable(&self, t: Ty, u: Ty) -> bool {
        matches!(t, Ty::Interface(_)) && (matches!(u, Ty::Interface(_)) || self.subtype(u, t))
    }

    /// The types of the variables in a method.
    pub fn variables(&self, method: &Method) -> Vec<Ty> {
        [&[Ty::Struct(method.receiver)][..], &self.signatures[method.name].params].concat()
    }

    /// The type of a node whose children have the types `args`, if it is well typed.
    pub fn result(&self, op: Op, args: &[Ty], variables: &[Ty]) -> Option<Ty> {
        let fit = |args: &[Ty], wanted: &[Ty]| {
            args.len() == wanted.len() && args.iter().zip(wanted).all(|(&t, &u)| self.subtype(t, u))
        };
        match (op, args) {
            (Op::Var(x), []) => variables.get(x).copied(),
            (Op::New(s), _) if fit(args, self.structs.get(s)?) => Some(Ty::Struct(s)),
            (Op::Field(f), &[Ty::Struct(s)]) => self.structs[s].get(f).copied(),
            (Op::Call(m), [receiver, rest @ ..])
                if self.has(*receiver, m) && fit(rest, &self.signatures[m].params) =>
            {
                Some(self.signatures[m].result)
            }
            (Op::Assert(u), &[t]) if self.assertable(t, u) => Some(u),
            _ => None,
        }
    }

    /// An expression's type, if it has one.
    pub fn type_of(&self, e: &Expr, variables: &[Ty]) -> Option<Ty> {
        let args: Option<Vec<_>> = e.args.iter().map(|arg| self.type_of(arg, variables)).collect();
        self.result(e.op, &args?, variables)
    }

    /// The same program with its structs, interfaces and method names numbered anew: the one
    /// numbered `i` gets the number at `i`.
    pub fn renamed(&self, [structs, interfaces, names]: &[Vec<usize>; 3]) -> Sketch {
        fn moved<T: Clone>(items: &[T], to: &[usize]) -> Vec<T> {
            let mut moved = items.to_vec();
            for (item, &at) in items.iter().zip(to) {
                moved[at].clone_from(item);
            }
            moved
        }
        let ty = |ty: &mut Ty| match ty {
            Ty::Struct(s) => *s = structs[*s],
            Ty::Interface(i) => *i = interfaces[*i],
        };
        let mut expr = |e: &mut Expr| match &mut e.op {
            Op::New(s) => *s = structs[*s],
            Op::Assert(to) => ty(to),
            Op::Call(name) => *name = names[*name],
            Op::Var(_) | Op::Field(_) => {}
        };
        let mut renamed = Sketch {
            structs: moved(&self.structs, structs),
            interfaces: moved(&self.interfaces, interfaces),
            signatures: moved(&self.signatures, names),
            methods: self.methods.clone(),
            main: self.main.clone(),
            ..*self
        };
        for field in renamed.structs.iter_mut().flatten() {
            ty(field);
        }
        for name in renamed.interfaces.iter_mut().flatten() {
            *name = names[*name];
        }
        for Signature { params, result } in &mut renamed.signatures {
            for part in params.iter_mut().chain([result]) {
                ty(part);
            }
        }
        for method in &mut renamed.methods {
            (method.receiver, method.name) = (structs[method.receiver], names[method.name]);
            method.body.rewrite(&mut expr);
        }
        renamed.main.rewrite(&mut expr);
        renamed.methods.sort();
        renamed
    }
}
