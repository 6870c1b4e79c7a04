//! Symbolic values, and what one case knows about them.

use std::rc::Rc;

use featherstep_machines::code::NodeId;
use featherstep_machines::fg::{self, Decls, TypeId};
use featherstep_machines::heap::Tag;
use featherstep_machines::limits::deeper;
use featherstep_machines::names::Name;
use featherstep_machines::prim::{Literal, Prim};
use featherstep_machines::{Arena, tl};
use hashbrown::{HashMap, HashSet};
use rpds::RedBlackTreeMap;

use super::arithmetic::Normals;
use super::list::List;
use super::theory::Theory;
use crate::Subject;

/// An FG value, by its place in the table of terms. Equal terms have one place.
pub(crate) type Value = usize;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Term<'a> {
    /// With how many came before it.
    Unknown(TypeId, usize),
    /// A field of an unknown that is known to be this struct.
    Field(Value, TypeId, usize),
    Struct(TypeId, &'a [Value]),
    Literal(Literal),
    Op(Prim, &'a [Value], TypeId),
}

/// A value on either side. One that is described by an FG value stands for every TL value of that
/// description, so nothing may assume that two of them are the same.
#[derive(Clone, Copy)]
pub(crate) enum Val<'a> {
    /// In FG any value, and in TL a scalar without its constructor.
    Plain(Value),
    Data(Tag, &'a [Val<'a>]),
    Closure(NodeId, Env<'a>),
    Method(Name),
    /// Related to the value at an interface with this head.
    Whole(Value, TypeId),
    /// Related to the value at its own type.
    Inner(Value),
    /// The tuple inside that.
    Fields(Value),
    /// Related to the value's method of this name.
    Entry(Value, Name),
    Held(&'a Held<'a>),
    /// Related evidence: the coercion from a closed type to an interface with this head.
    Coercion(usize, TypeId),
    /// Anything at all.
    Any,
}

/// What `function receiver` reduces to, where the two are related to `method` and `value`.
pub(crate) struct Held<'a> {
    pub function: Val<'a>,
    pub receiver: Val<'a>,
    pub method: Name,
    pub value: Value,
}

/// Variables by level.
pub(crate) type Env<'a> = List<'a, Val<'a>>;

impl Val<'_> {
    /// Whether the two are one closure in every instance: one lambda, in the very same environment.
    pub fn is_closure(self, other: Self) -> bool {
        matches!((self, other), (Val::Closure(f, x), Val::Closure(g, y)) if f == g && x.is(y))
    }
}

#[derive(Clone, Default)]
pub(crate) struct Facts {
    pub types: RedBlackTreeMap<Value, Rc<[TypeId]>>,
    pub truths: RedBlackTreeMap<Value, bool>,
}

/// What is left for one proof. Once either is used up, the kernel accepts nothing more.
#[derive(Clone, Copy)]
pub(crate) struct Allowance {
    pub work: u64,
    /// In bytes, those of the arena among them.
    pub memory: usize,
}

/// Longer strings are not folded.
const FOLDED_BYTES: usize = 4096;

pub(crate) struct Kernel<'a> {
    pub source: &'a fg::Program,
    pub target: &'a tl::Program,
    pub decls: &'a Decls,
    /// The declarations that TL's names come from, and if those are open, how `source` instantiates them.
    pub named: &'a Decls,
    pub instances: Option<&'a fg::open::Instances>,
    pub(super) represented: HashMap<usize, Val<'a>>,
    pub arena: &'a Arena,
    pub theory: &'a mut Theory,
    pub left: Allowance,
    pub terms: Vec<Term<'a>>,
    places: HashMap<Term<'a>, Value>,
    pub unknowns: usize,
    /// Those of the current case.
    pub facts: Facts,
    /// The obligations that this proof assumes.
    pub assumed: Vec<usize>,
    /// For the search: the entries that no obligation was found for, each with its method and facts.
    pub unproved: Vec<(Val<'a>, fg::MethodId, Facts)>,
    pub(super) normals: Normals,
    /// Whether the solver may show that two scalars are equal.
    pub(super) solves: bool,
    /// For the search: whether the solver might have helped, whether it has given up, and its latest solution.
    pub wants_solver: bool,
    pub is_too_hard: bool,
    pub model: Vec<(Value, Literal)>,
}

impl<'a> Kernel<'a> {
    pub fn new(subject: Subject<'a>, theory: &'a mut Theory, arena: &'a Arena, left: Allowance) -> Self {
        let (terms, places, unknowns, facts, assumed, unproved) = Default::default();
        let source = subject.proved();
        Kernel {
            source,
            target: subject.target,
            decls: &source.decls,
            named: &subject.source.decls,
            instances: subject.source.instances(),
            represented: HashMap::new(),
            arena,
            theory,
            left,
            terms,
            places,
            unknowns,
            facts,
            assumed,
            unproved,
            normals: Normals::default(),
            solves: false,
            wants_solver: false,
            is_too_hard: false,
            model: Vec::new(),
        }
    }

    /// Returns whether the allowance lasts.
    pub fn spend(&mut self, work: usize) -> bool {
        self.left.work = self.left.work.saturating_sub(work as u64);
        self.left.work > 0 && self.has_memory()
    }

    pub fn has_memory(&self) -> bool {
        self.arena.allocated_bytes() + 4 * size_of_val(&self.terms[..]) < self.left.memory
    }

    /// A case with a new fact about so many types takes memory outside the arena.
    pub fn spend_on_fact(&mut self, types: usize) {
        let depth = (self.facts.types.size() + self.facts.truths.size() + 1).ilog2() as usize;
        self.left.memory = self.left.memory.saturating_sub(64 * depth + 4 * types);
        self.spend(1 + types / 8);
    }

    /// Returns whether that is allowed.
    pub fn assume(&mut self, obligation: usize) -> bool {
        let is_allowed = !self.theory.withdrawn.contains(&obligation);
        self.assumed.extend(is_allowed.then_some(obligation));
        is_allowed
    }

    pub fn scalar(&mut self, literal: &Literal) -> Value {
        self.spend(if let Literal::Str(bytes) = literal { bytes.len() / 16 } else { 0 });
        self.term(Term::Literal(literal.clone()))
    }

    pub fn term(&mut self, term: Term<'a>) -> Value {
        *self.places.entry(term).or_insert_with_key(|term| {
            self.terms.push(term.clone());
            self.terms.len() - 1
        })
    }

    pub fn unknown(&mut self, ty: TypeId) -> Value {
        self.terms.push(Term::Unknown(ty, self.unknowns));
        self.unknowns += 1;
        self.terms.len() - 1
    }

    pub fn data(&self, tag: Tag, parts: &[Val<'a>]) -> Val<'a> {
        Val::Data(tag, self.arena.alloc_slice_copy(parts))
    }

    fn declared_type(&self, v: Value) -> TypeId {
        match &self.terms[v] {
            &Term::Field(_, of, index) => self.decls.fields(of)[index].ty,
            Term::Literal(literal) => TypeId(literal.tag().0),
            &(Term::Unknown(ty, _) | Term::Struct(ty, _) | Term::Op(.., ty)) => ty,
        }
    }

    /// The types that `v` can have in this case, in order.
    pub fn types(&self, v: Value) -> &Rc<[TypeId]> {
        self.facts.types.get(&v).unwrap_or(&self.theory.inhabitants[self.declared_type(v).index()])
    }

    /// Whether a value whose own type is `own` has the type `ty`.
    pub fn is_inhabitant(&self, own: TypeId, ty: TypeId) -> bool {
        self.theory.inhabitants[ty.index()].binary_search(&own).is_ok()
    }

    pub fn has_type(&mut self, v: Value, ty: TypeId) -> bool {
        self.spend(self.types(v).len() / 8) && self.types(v).iter().all(|&own| self.is_inhabitant(own, ty))
    }

    pub fn type_of(&self, v: Value) -> Option<TypeId> {
        if let [only] = self.types(v)[..] { Some(only) } else { None }
    }

    /// The value of a struct with no fields.
    pub(super) fn only_value(&mut self, ty: TypeId) -> Option<Value> {
        matches!(&self.decls[ty].shape, fg::Shape::Struct(fields) if fields.is_empty())
            .then(|| self.term(Term::Struct(ty, &[])))
    }

    /// `v` must be known to be the struct `of`.
    pub fn field(&mut self, v: Value, of: TypeId, index: usize) -> Value {
        match self.terms[v] {
            Term::Struct(_, parts) => parts[index],
            _ => self.term(Term::Field(v, of, index)),
        }
    }

    /// What is related to `v` at `ty`.
    pub fn image(&self, v: Value, ty: TypeId) -> Val<'a> {
        if self.decls.is_interface(ty) { Val::Whole(v, self.head(ty)) } else { Val::Inner(v) }
    }

    /// The constructor and the parts of a TL value, if this case knows them.
    pub fn open(&mut self, value: Val<'a>) -> Option<(Tag, &'a [Val<'a>])> {
        let (tag, parts) = match value {
            Val::Data(tag, parts) => return Some((tag, parts)),
            Val::Whole(v, ty) => {
                let entries = self.named[ty].specs.iter().map(|spec| Val::Entry(v, spec.name));
                let items: Vec<_> = [Val::Inner(v)].into_iter().chain(entries).collect();
                self.spend(items.len() / 4);
                (tl::constructor(ty), vec![self.data(tl::tuple(items.len()), &items)])
            }
            Val::Inner(v) => {
                let ty = self.type_of(v)?;
                (
                    tl::constructor(self.head(ty)),
                    vec![if ty.tag().is_scalar() { Val::Plain(v) } else { Val::Fields(v) }],
                )
            }
            Val::Fields(v) => {
                let ty = self.type_of(v)?;
                let fields = self.decls.fields(ty);
                let parts: Vec<_> = (0..fields.len()).map(|at| self.field(v, ty, at)).collect();
                let mut items: Vec<_> =
                    parts.iter().zip(fields).map(|(&part, field)| self.image(part, field.ty)).collect();
                items.extend(
                    self.representations(self.instances.map_or(&[], |instances| instances.arguments(ty))),
                );
                (tl::tuple(items.len()), items)
            }
            _ => return None,
        };
        self.spend(parts.len() / 4);
        Some((tag, self.arena.alloc_slice_copy(&parts)))
    }

    /// A condition without its negation, and whether it had none.
    pub fn positive(&self, v: Value) -> (Value, bool) {
        if let Term::Op(Prim::Not, &[inner], _) = self.terms[v] { (inner, false) } else { (v, true) }
    }

    pub fn literal(&self, v: Value) -> Option<Literal> {
        let (inner, sign) = self.positive(v);
        match &self.terms[v] {
            Term::Literal(literal) => Some(literal.clone()),
            _ => self.facts.truths.get(&inner).map(|&truth| Literal::Bool(truth == sign)),
        }
    }

    /// An operation, unless its operands are of the wrong kinds. A divisor must be known not to be 0.
    pub fn op(&mut self, prim: Prim, operands: &[Value]) -> Option<Value> {
        let literals: Option<Vec<_>> = operands.iter().map(|&v| self.literal(v)).collect();
        let is_short =
            |literal: &Literal| !matches!(literal, Literal::Str(bytes) if bytes.len() > FOLDED_BYTES);
        if let Some(literals) = literals.filter(|literals| literals.iter().all(is_short)) {
            return Some(self.scalar(&prim.on_scalars(&literals).ok()?));
        }
        let sample = |&v: &Value| match self.type_of(v)? {
            TypeId::INT => Some(Literal::Int(1)),
            TypeId::STRING => Some(Literal::Str(Vec::new())),
            ty => (ty == TypeId::BOOL).then_some(Literal::Bool(true)),
        };
        let ty = match prim.is_equality() {
            true => TypeId::BOOL,
            false => TypeId(
                prim.on_scalars(&operands.iter().map(sample).collect::<Option<Vec<_>>>()?).ok()?.tag().0,
            ),
        };
        let (a, b) = (operands[0], operands[operands.len() - 1]);
        let (inner, sign) = self.positive(a);
        let (positive, operands) = match prim {
            Prim::Not if !sign => return Some(inner),
            Prim::Eq if a == b => return Some(self.term(Term::Literal(Literal::Bool(true)))),
            Prim::Gt => return self.op(Prim::Lt, &[b, a]),
            Prim::Ne => (Prim::Eq, [a, b]),
            Prim::Ge => (Prim::Lt, [a, b]),
            Prim::Le => (Prim::Lt, [b, a]),
            _ => {
                let commutes =
                    prim == Prim::Eq || (ty == TypeId::INT && matches!(prim, Prim::Add | Prim::Mul));
                let operands = if commutes { &[a.min(b), a.max(b)] } else { operands };
                return Some(self.term(Term::Op(prim, self.arena.alloc_slice_copy(operands), ty)));
            }
        };
        self.op(positive, &operands).and_then(|condition| self.op(Prim::Not, &[condition]))
    }

    /// Whether the two are one value, whatever the unknowns are.
    pub fn equal(&mut self, a: Value, b: Value) -> bool {
        a == b || self.equal_parts(a, b, &mut HashSet::new())
    }

    fn equal_parts(&mut self, a: Value, b: Value, equal: &mut HashSet<(Value, Value)>) -> bool {
        if a == b || equal.contains(&(a, b)) {
            return true;
        }
        if !self.spend(1) {
            return false;
        } else if let (Some(a), Some(b)) = (self.literal(a), self.literal(b)) {
            return a == b;
        }
        let ty = self.type_of(a).filter(|&ty| self.type_of(b) == Some(ty));
        let is_equal = self.is_stated_equal(a, b)
            || match ty {
                Some(TypeId::INT | TypeId::BOOL) => self.are_equal_numbers(a, b, equal),
                Some(TypeId::STRING) => self.are_congruent(a, b, equal) || self.are_identical(a, b),
                Some(ty) => (0..self.decls.fields(ty).len()).all(|at| {
                    let (x, y) = (self.field(a, ty, at), self.field(b, ty, at));
                    deeper(|| self.equal_parts(x, y, equal))
                }),
                None => false,
            };
        equal.extend(is_equal.then_some((a, b)));
        is_equal
    }

    /// Whether they are one operation on equal operands.
    fn are_congruent(&mut self, a: Value, b: Value, equal: &mut HashSet<(Value, Value)>) -> bool {
        let (&Term::Op(f, xs, _), &Term::Op(g, ys, _)) = (&self.terms[a], &self.terms[b]) else {
            return false;
        };
        f == g && xs.iter().zip(ys).all(|(&x, &y)| deeper(|| self.equal_parts(x, y, equal)))
    }

    /// Two integers, or two booleans. The solver is asked about the whole, and not about its operands.
    fn are_equal_numbers(&mut self, a: Value, b: Value, equal: &mut HashSet<(Value, Value)>) -> bool {
        let solves = std::mem::take(&mut self.solves);
        let is_plain = self.are_identical(a, b) || self.are_congruent(a, b, equal);
        (self.solves, self.wants_solver) = (solves, self.wants_solver || !is_plain);
        is_plain || (solves && self.is_refuted(Some([a, b])))
    }

    fn is_stated_equal(&self, a: Value, b: Value) -> bool {
        let equation = Term::Op(Prim::Eq, self.arena.alloc([a.min(b), a.max(b)]), TypeId::BOOL);
        self.places.get(&equation).and_then(|condition| self.facts.truths.get(condition)) == Some(&true)
    }
}
