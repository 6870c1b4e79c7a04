//! The target language: syntax and semantics.

pub(crate) mod lexer;
mod lower;
mod parser;
mod print;
pub mod syntax;

pub use print::Printed;
pub use syntax::Syntax;

use crate::Error;
use crate::fg::{Decls, MethodId, TypeId};
use crate::values::code::{Binder, Code, Form, NodeId, Operator, Variable};
use crate::values::heap::{Heap, Tag, Value};
use crate::values::moves::Moves;
use crate::values::names::{Name, Names};
use crate::values::prim::Prim;

/// What the tag of a TL value says. Constructors and methods are numbered as in the FG program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    /// A bare literal, or a hole.
    Opaque,
    /// Data with this constructor.
    Constructor(Name),
    /// A tuple of this size.
    Tuple(u32),
    /// An `m@T`.
    Method(Name),
    /// The value of this lambda. Its parts are its environment.
    Closure(NodeId),
}

impl Sort {
    pub(crate) const SHIFT: u32 = 28;

    /// Its tag in a heap.
    #[inline(always)]
    pub fn tag(self) -> Tag {
        let (sort, payload) = match self {
            Sort::Opaque => return Tag::HOLE,
            Sort::Constructor(name) => (1, name.0),
            Sort::Tuple(size) => (2, size),
            Sort::Method(name) => (3, name.0),
            Sort::Closure(lambda) => (4, lambda.0),
        };
        Tag(sort << Sort::SHIFT | payload)
    }

    /// What a tag in a heap means.
    #[inline(always)]
    pub fn of(tag: Tag) -> Sort {
        let payload = tag.0 & ((1 << Sort::SHIFT) - 1);
        match tag.0 >> Sort::SHIFT {
            1 => Sort::Constructor(Name(payload)),
            2 => Sort::Tuple(payload),
            3 => Sort::Method(Name(payload)),
            4 => Sort::Closure(NodeId(payload)),
            _ => Sort::Opaque,
        }
    }

    /// Whether it is a tuple or has a constructor.
    #[inline(always)]
    pub fn is_data(self) -> bool {
        matches!(self, Sort::Constructor(_) | Sort::Tuple(_))
    }

    /// Whether it is a closure or an `m@T`.
    pub fn is_function(self) -> bool {
        matches!(self, Sort::Method(_) | Sort::Closure(_))
    }
}

/// The paper's K_t.
#[inline(always)]
pub fn constructor(ty: TypeId) -> Tag {
    Sort::Constructor(Name(ty.0)).tag()
}

/// The paper's X_{m,T}.
#[inline(always)]
pub fn method(method: MethodId) -> Tag {
    Sort::Method(Name(method.0)).tag()
}

/// The tag of tuples of a size.
#[inline(always)]
pub fn tuple(size: usize) -> Tag {
    Sort::Tuple(size as u32).tag()
}

/// The literal in `#int n`, `#string s` or `#bool b`.
#[inline(always)]
pub fn scalar(heap: &Heap, value: Value) -> Option<Value> {
    let &[inner] = heap.children(value) else { return None };
    let kind = heap.tag(inner).scalar_kind()?;
    (heap.tag(value) == constructor(TypeId(kind.0))).then_some(inner)
}

/// The forms of TL expressions, with nested patterns expanded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Op {
    /// A variable.
    Var(Variable),
    /// A constructor with its arguments, a tuple, or the name of a method.
    Construct(Tag),
    /// `λX. branch`
    Lambda(Binder),
    /// An application.
    App,
    /// `(λX. branch) operand`, which needs no closure.
    Beta(Binder),
    /// With a clause for each branch.
    Case(Clauses),
    /// The scalar with this number in the code.
    Literal(u32),
    /// A primitive.
    Prim(Prim),
    /// A conditional.
    If,
}

impl Operator for Op {
    fn form(self, operands: usize) -> Form {
        match self {
            Op::Var(variable) => Form::Variable(variable.level),
            Op::Construct(tag) if operands == 0 => Form::Leaf(tag),
            _ => Form::Nested,
        }
    }
}

/// Where the clauses of a `case` are in their program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Clauses {
    first: u32,
    count: u32,
}

/// `K X̄ → body`
#[derive(Clone, Copy, Debug)]
pub struct Clause {
    /// The constructor or tuple that it matches.
    pub tag: Tag,
    /// How many variables it binds.
    pub arity: u32,
    /// The first of them.
    pub first: Binder,
    /// Its expression.
    pub body: NodeId,
}

/// A closed TL program, linked to the names of an FG program.
pub struct Program {
    /// The program as it is written.
    pub syntax: Syntax,
    /// The text that it was parsed from, if it was.
    text: Option<String>,
    /// Its expressions, with patterns expanded.
    pub code: Code<Op>,
    pub(crate) moves: Moves<Op>,
    /// Main's expression.
    pub main: NodeId,
    /// Where a probe of so many applications starts: the first value of its environment, applied to the others.
    pub probes: Vec<NodeId>,
    clauses: Vec<Clause>,
    pub(crate) constructors: Names,
    pub(crate) methods: Names,
    /// The paper's Φ_m. A method of the FG program may be missing.
    definitions: Vec<Option<NodeId>>,
    /// Each binder's name, or for one made by expanding a pattern, its level.
    binders: Vec<Result<Name, u32>>,
    /// The node for each expression of `syntax`, if it has one of its own.
    lowered: Vec<Option<NodeId>>,
}

impl Program {
    /// Parses a program as a target for the FG program with these declarations.
    pub fn parse(text: &str, decls: &Decls) -> Result<Program, Error> {
        let linked = parser::program(text).and_then(|syntax| Program::link(syntax, decls));
        let program = linked.map_err(|error| error.within(text))?;
        Ok(Program { text: Some(text.into()), ..program })
    }

    /// Resolves names and expands patterns.
    pub fn link(syntax: Syntax, decls: &Decls) -> Result<Program, Error> {
        lower::program(syntax, decls, usize::MAX)
    }

    /// This program with more methods, given as `let … in ()`. Its own nodes and tags keep their numbers.
    /// A method of its own that has the name of a helper gets one that no file can spell.
    pub fn with_helpers(&self, helpers: &str, decls: &Decls) -> Result<Program, Error> {
        let (mut all, own) = (self.syntax.clone().with_methods(helpers)?, self.syntax.methods.len());
        let taken: hashbrown::HashSet<Name> = all.methods[own..].iter().map(|method| method.0).collect();
        let mut renamed = hashbrown::HashMap::new();
        for (name, _) in all.methods[..own].iter_mut().filter(|method| taken.contains(&method.0)) {
            let other = all.names.intern(&format!("own {}", &self.syntax.names[*name]));
            renamed.insert(std::mem::replace(name, other), other);
        }
        for expr in self.syntax.expr_ids() {
            if let syntax::Expr::Method(name) = &mut all[expr] {
                *name = *renamed.get(name).unwrap_or(name);
            }
        }
        lower::program(all, decls, own)
    }

    /// The clauses of a node; none unless it is a `case`.
    pub fn clauses(&self, case: NodeId) -> &[Clause] {
        if let Op::Case(clauses) = self.code[case].op { &self[clauses] } else { &[] }
    }

    /// The lambda that a method is bound to.
    #[inline(always)]
    pub fn definition(&self, method: Name) -> Option<NodeId> {
        self.definitions[method.index()]
    }

    /// The lambda that the method with this name is bound to.
    pub fn definition_named(&self, name: &str) -> Option<NodeId> {
        self.definition(self.methods.find(name)?)
    }

    /// Each method that is bound, with its lambda, in the order of the text.
    pub fn bindings(&self) -> impl Iterator<Item = (Name, NodeId)> {
        let names = self.syntax.methods.iter().filter_map(|it| self.methods.find(&self.syntax.names[it.0]));
        names.filter_map(|name| Some((name, self.definition(name)?)))
    }

    /// Whether the tag is that of one of its constructors, methods or lambdas.
    pub fn has_tag(&self, tag: Tag) -> bool {
        match Sort::of(tag) {
            Sort::Constructor(name) => name.index() < self.constructors.count(),
            Sort::Method(name) => name.index() < self.methods.count(),
            Sort::Closure(node) => {
                self.code.nodes.get(node.index()).is_some_and(|it| matches!(it.op, Op::Lambda(_)))
            }
            Sort::Tuple(_) | Sort::Opaque => false,
        }
    }

    /// Whether `method` is a name of this program, and bound.
    pub fn defines(&self, method: Name) -> bool {
        self.definitions.get(method.index()).is_some_and(Option::is_some)
    }

    /// The node that a written expression has become.
    pub fn node_of(&self, expr: syntax::ExprId) -> Option<NodeId> {
        self.lowered[expr.index()]
    }

    /// A variable's name.
    pub fn binder_name(&self, binder: Binder) -> String {
        self.binder_text(binder).into_owned()
    }

    pub(crate) fn binder_text(&self, binder: Binder) -> std::borrow::Cow<'_, str> {
        match self.binders[binder.index()] {
            Ok(name) => self.syntax.names[name].into(),
            Err(level) => format!("Z'{level}").into(),
        }
    }
}

impl Syntax {
    /// With the methods of `let … in ()` added.
    pub fn with_methods(self, text: &str) -> Result<Syntax, Error> {
        let main = self.main;
        let mut syntax = parser::program_onto(self, text)?;
        syntax.main = main;
        Ok(syntax)
    }
}

impl std::ops::Index<Clauses> for Program {
    type Output = [Clause];
    #[inline(always)]
    fn index(&self, Clauses { first, count }: Clauses) -> &[Clause] {
        &self.clauses[first as usize..first as usize + count as usize]
    }
}
