//! Symbolic TL values, and the state of one proof.

use featherstep_languages::Few;
use featherstep_languages::fg::{self, MethodId, TypeId};
use featherstep_languages::layout::{Callee, Form};
use featherstep_languages::reading::limits::deeper;
use featherstep_languages::values::code::NodeId;
use featherstep_languages::values::heap::Tag;
use featherstep_languages::values::names::Name;
use featherstep_languages::{Arena, tl};

use super::arithmetic::Arithmetic;
use super::list::List;
use super::terms::{Allowance, Facts, Term, Terms, Type, Value};
use super::theory::Theory;
use crate::Subject;

/// A TL value. One that is described by an FG value stands for every TL value of that description, so
/// nothing may assume that two of them are the same.
#[derive(Clone, Copy)]
pub enum Symbol<'a> {
    /// A tuple or a constructor, with its parts.
    Data(Tag, &'a [Symbol<'a>]),
    /// A lambda with its environment.
    Closure(NodeId, List<'a, Symbol<'a>>),
    /// An `m@T`.
    Method(Name),
    /// A scalar without its constructor.
    Bare(Value),
    /// Related to the value at an interface with this head.
    Whole(Value, TypeId),
    /// Related to the value at an unknown type.
    At(Value, Value),
    /// Related to the value at its own type. A type is so related to its representation.
    Inner(Value),
    /// The constructor of the value's own type, applied to these.
    Tagged(Value, &'a [Symbol<'a>]),
    /// Related, as an entry, to the value's method of this name.
    Entry(Value, Name),
    /// Related to this method, as an entry that takes its receiver.
    Related(MethodId),
    /// A related function that has had some of the applications of a call.
    Held(&'a Held<'a>),
    /// Related evidence: the coercion from a type to an interface with this head.
    Coercion(Value, TypeId),
    /// The exit of the Cut or Merge with this number. It alone stands for one value, wherever it is.
    Exit(usize),
    /// Anything at all.
    Any,
}

/// What `function` reduces to on its first applications, where it is related to `method`, and they to `operands`.
#[derive(Clone)]
pub struct Held<'a> {
    /// The TL function.
    pub function: Symbol<'a>,
    /// What it was given.
    pub given: &'a [Symbol<'a>],
    /// The method that it is related to.
    pub method: Name,
    /// The FG receiver and arguments so far.
    pub operands: &'a [Value],
}

impl Held<'_> {
    /// The form in which it is called.
    pub fn callee(&self) -> Callee {
        if let Symbol::Method(_) = self.function { Callee::Method } else { Callee::Entry }
    }
}

/// A type argument, and the head of the bound at which it is passed.
pub type Argument = (Value, TypeId);

/// What the variables of a lemma stand for. The receiver's type arguments come before the method's own.
#[derive(Clone, Default)]
pub struct Variables {
    /// The value variables, with their types.
    pub values: Vec<(Value, Type)>,
    /// The type variables.
    pub types: Vec<Argument>,
}

/// The state of one proof.
pub struct Context<'a> {
    /// The FG program.
    pub source: &'a fg::Program,
    /// The TL program.
    pub target: &'a tl::Program,
    /// What all obligations share.
    pub theory: &'a mut Theory,
    /// The symbolic FG values.
    pub terms: Terms<'a>,
    /// What decides questions on scalars.
    pub arithmetic: Arithmetic,
    /// The obligations that this proof assumes.
    pub assumed: Vec<usize>,
    /// For the search: the entries that no obligation was found for, each with its method, the variables that
    /// a lemma about it may name, and the facts.
    pub unproved: Vec<(Symbol<'a>, MethodId, Variables, Facts)>,
}

impl<'a> Context<'a> {
    /// A fresh state, which may use what is `left`.
    pub fn new(subject: Subject<'a>, theory: &'a mut Theory, arena: &'a Arena, left: Allowance) -> Self {
        let source = subject.source;
        Context {
            source,
            target: subject.target,
            terms: Terms::new(&source.decls, theory.inhabitants.clone(), arena, left),
            arithmetic: Arithmetic::new(theory.solver.clone()),
            theory,
            assumed: Vec::new(),
            unproved: Vec::new(),
        }
    }

    /// Returns whether that is allowed.
    pub(super) fn assume(&mut self, obligation: usize) -> bool {
        if self.theory.withdrawn.contains(&obligation) {
            return false;
        }
        self.assumed.push(obligation);
        true
    }

    /// Whether the two are one value, whatever the unknowns are.
    pub fn equal(&mut self, a: Value, b: Value) -> bool {
        self.arithmetic.equal(&mut self.terms, a, b)
    }

    /// A tuple or a constructor of these parts.
    pub fn data(&self, tag: Tag, parts: &[Symbol<'a>]) -> Symbol<'a> {
        Symbol::Data(tag, self.terms.arena.alloc_slice_copy(parts))
    }

    /// A tuple of these items.
    pub fn tuple(&self, items: &[Symbol<'a>]) -> Symbol<'a> {
        self.data(tl::tuple(items.len()), items)
    }

    /// Whether the target carries representations of types.
    pub fn has_representations(&self) -> bool {
        self.source.decls.fgg().is_some_and(|fgg| fgg.has_representations())
    }

    /// What is related to `v` at `ty`.
    pub(crate) fn image(&self, v: Value, ty: Type) -> Symbol<'a> {
        match ty.term {
            Some(t) if !matches!(self.terms[t], Term::Struct(..)) => Symbol::At(v, t),
            _ => self.at_head(v, self.terms.head(ty).unwrap_or(ty.erased)),
        }
    }

    fn at_head(&self, v: Value, head: TypeId) -> Symbol<'a> {
        if self.source.decls.is_interface(head) { Symbol::Whole(v, head) } else { Symbol::Inner(v) }
    }

    /// A value of a variable's type can be looked into only once the case knows what that variable stands for.
    /// An interface value that is no more than the value inside is that value.
    pub(super) fn seen(&self, value: Symbol<'a>) -> Symbol<'a> {
        match value {
            Symbol::At(v, t) if let Some(head) = self.terms.head_of(t) => self.at_head(v, head),
            Symbol::Whole(v, ty) if self.source.decls.outer_form(ty).hole().is_some() => Symbol::Inner(v),
            _ => value,
        }
    }

    /// The form with these items. `$tag` is that of `v`, if its type is not known.
    pub(super) fn filled(&mut self, form: Form, items: &[Symbol<'a>], v: Value) -> Symbol<'a> {
        self.terms.spend(items.len() / 4);
        form.fill(items, &mut |tag, parts| {
            let parts = self.terms.arena.alloc_slice_copy(parts);
            if tag == Tag::HOLE { Symbol::Tagged(v, parts) } else { Symbol::Data(tag, parts) }
        })
    }

    /// The same TL value as data, if it is related to an FG value whose form this case knows.
    pub fn spelled_out(&mut self, value: Symbol<'a>) -> Symbol<'a> {
        let decls = &self.source.decls;
        let spelled = match self.seen(value) {
            Symbol::Whole(v, ty) => {
                let entries = decls.entries(ty).iter().map(|spec| Symbol::Entry(v, spec.name));
                let items: Few<_> = [Symbol::Inner(v)].into_iter().chain(entries).collect();
                self.filled(decls.interface_form(ty, None), &items, v)
            }
            Symbol::Inner(v) if let Some(own) = self.terms.type_of(v) => {
                let items = self.items_of(v, own);
                self.filled(decls.own_form(own), &items, v)
            }
            Symbol::Tagged(v, parts) if let Some(own) = self.terms.type_of(v) => {
                Symbol::Data(tl::constructor(own), parts)
            }
            seen => return seen,
        };
        // A struct may be its field, and that another struct.
        deeper(|| self.spelled_out(spelled))
    }

    /// What is in the holes of the form for `v`, whose own type is `own`.
    fn items_of(&mut self, v: Value, own: TypeId) -> Few<Symbol<'a>> {
        if own.tag().is_scalar() {
            return Few::from_slice(&[Symbol::Bare(v)]);
        }
        let types = self.terms.arguments(v, own);
        let mut items = Few::new();
        for at in 0..self.source.decls.fields(own).len() {
            let (part, ty) = (self.terms.field(v, own, at), self.terms.field_type(own, at, &types));
            items.push(self.image(part, ty));
        }
        if self.has_representations() {
            items.extend(types.into_iter().map(Symbol::Inner));
        }
        items
    }

    /// The constructor and the parts of a TL value, if this case knows them.
    pub fn parts(&mut self, value: Symbol<'a>) -> Option<(Tag, &'a [Symbol<'a>])> {
        if let Symbol::Data(tag, parts) = self.spelled_out(value) { Some((tag, parts)) } else { None }
    }

    /// What `value` has in the holes of `form`. Those that are not in this form keep the `items` that they have.
    pub(super) fn read(&mut self, form: Form, value: Symbol<'a>, items: &mut [Symbol<'a>]) -> Option<()> {
        form.read(value, items, &mut |value, tag, arity| {
            let (found, parts) = self.parts(value)?;
            ((found, parts.len()) == (tag, arity)).then(|| parts.iter().copied())
        })
    }

    /// The items of a tuple.
    pub fn items(&mut self, tuple: Symbol<'a>) -> Option<&'a [Symbol<'a>]> {
        let (tag, items) = self.parts(tuple)?;
        (tag == tl::tuple(items.len())).then_some(items)
    }

    /// The head `t` of a value `K_t …`.
    pub fn constructor_of(&mut self, value: Symbol<'a>) -> Option<TypeId> {
        self.source.decls.type_of_tag(self.parts(value)?.0)
    }
}
