//! Generated generic programs. They have a syntax and a subtyping of their own, so that they can
//! test the front end's.

mod cases;
mod generate;
mod print;
mod stepper;
#[cfg(test)]
mod tests;

pub(crate) use cases::{KINDS, OPERATIONS, WAYS, generate_hard, is_possible};

pub(crate) use generate::generate;

#[derive(Clone, Debug, PartialEq)]
enum Ty {
    Any,
    /// A declaration, by its number.
    Named(usize, Vec<Ty>),
    /// The receiver's parameters come first, and then the method's.
    Var(usize),
}

#[derive(Clone, Debug, PartialEq)]
enum Op {
    /// The receiver is 0, and the parameters follow.
    Var(usize),
    New(Ty),
    Field(usize),
    /// A method's name and its type argument. The receiver is the first operand.
    Call(usize, Option<Ty>),
    /// With whether the operand's type is a variable, which Go must convert first.
    Assert(Ty, bool),
}

#[derive(Clone, Debug, PartialEq)]
struct Expr(Op, Vec<Expr>);

#[derive(Clone, Debug, PartialEq)]
struct Signature {
    /// Of its one type parameter, if it has one.
    bound: Option<Ty>,
    params: Vec<Ty>,
    result: Ty,
}

#[derive(Clone)]
struct Method {
    name: usize,
    /// What stands for variable 0 in the signature of its name.
    element: Ty,
    /// The bound of the receiver's first parameter.
    needs: Ty,
    body: Option<Expr>,
}

#[derive(Clone)]
struct Decl {
    /// `None` for an interface.
    fields: Option<Vec<Ty>>,
    arity: usize,
    /// Of its first parameter.
    bound: Ty,
    methods: Vec<Method>,
    /// An interface with the same parameters, whose methods are written as its name.
    embeds: Option<usize>,
}

#[derive(Clone, Copy, PartialEq)]
enum Spelling {
    /// With nothing that Go lacks.
    Go,
    Bounded,
    Brackets,
    Parentheses,
}

pub(crate) struct Program {
    decls: Vec<Decl>,
    /// For each method name, over an element type (variable 0) and its own parameter (1).
    signatures: Vec<Signature>,
    main: Expr,
    spelling: Spelling,
    /// Whether it has an unused method whose instances never end.
    grows: bool,
}

impl Ty {
    fn with(&self, args: &[Ty]) -> Ty {
        match self {
            Ty::Any => Ty::Any,
            Ty::Named(decl, own) => Ty::Named(*decl, own.iter().map(|arg| arg.with(args)).collect()),
            Ty::Var(at) => args[*at].clone(),
        }
    }
}

impl Expr {
    fn size(&self) -> usize {
        1 + self.1.iter().map(Expr::size).sum::<usize>()
    }
}

impl Signature {
    fn with(&self, element: Ty, own: Ty) -> Signature {
        let args = [element, own];
        Signature {
            bound: self.bound.as_ref().map(|bound| bound.with(&args)),
            params: self.params.iter().map(|param| param.with(&args)).collect(),
            result: self.result.with(&args),
        }
    }
}

impl Program {
    /// The extension of its file.
    pub(crate) fn extension(&self) -> &'static str {
        if self.spelling == Spelling::Go { "go" } else { "fgg" }
    }

    fn is_struct(&self, ty: &Ty) -> bool {
        matches!(ty, Ty::Named(decl, _) if self.decls[*decl].fields.is_some())
    }

    /// The method `name` of `ty`, with `own` as its type argument. `bounds` is the paper's Δ.
    fn method(&self, ty: &Ty, name: usize, own: &Ty, bounds: &[Ty]) -> Option<Signature> {
        match ty {
            Ty::Any => None,
            Ty::Var(at) => self.method(&bounds[*at], name, own, bounds),
            Ty::Named(decl, args) => {
                let method = self.decls[*decl].methods.iter().find(|method| method.name == name)?;
                let is_met =
                    args.first().is_none_or(|arg| self.subtype(arg, &method.needs.with(args), bounds));
                is_met.then(|| self.signatures[name].with(method.element.with(args), own.clone()))
            }
        }
    }

    fn subtype(&self, t: &Ty, u: &Ty, bounds: &[Ty]) -> bool {
        let fresh = Ty::Var(usize::MAX);
        let has = |method: &Method| {
            self.method(t, method.name, &fresh, bounds) == self.method(u, method.name, &fresh, bounds)
        };
        match u {
            Ty::Named(decl, _) if !self.is_struct(u) => self.decls[*decl].methods.iter().all(has),
            _ => t == u || *u == Ty::Any,
        }
    }
}
