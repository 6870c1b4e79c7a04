//! Symbolic FG values, and what one case knows about them.

use std::rc::Rc;

use featherstep_languages::Arena;
use featherstep_languages::fg::{Decls, TypeId};
use featherstep_languages::values::prim::{Literal, Prim};
use hashbrown::HashMap;
use rpds::RedBlackTreeMap;

/// An FG value, by its place in the table of terms. Equal terms have one place.
pub type Value = usize;

/// A type as the declarations have it. Under dictionary passing that is only its head, or a stand-in for a
/// variable, and the term is the type in full: a value of a descriptor, or an unknown.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Type {
    /// The type without its arguments.
    pub erased: TypeId,
    /// The type in full, in an FGG program.
    pub term: Option<Value>,
}

impl Type {
    /// A type that has no arguments.
    pub fn of(erased: TypeId) -> Type {
        Type { erased, term: None }
    }
}

/// For each type, the structs and scalars that its values can have, in order. Last, what a type can be.
pub type Inhabitants = Rc<[Rc<[TypeId]>]>;

/// A symbolic FG value.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Term<'a> {
    /// With how many came before it.
    Unknown(TypeId, usize),
    /// A field of an unknown that is known to be this struct. Its type arguments follow its fields.
    Field(Value, TypeId, usize),
    /// A struct with its fields.
    Struct(TypeId, &'a [Value]),
    /// A known scalar.
    Literal(Literal),
    /// A primitive on its operands, with the type of its result.
    Op(Prim, &'a [Value], TypeId),
}

/// What a case knows of its unknowns.
#[derive(Clone, Default)]
pub struct Facts {
    /// The types that a value may still have.
    pub types: RedBlackTreeMap<Value, Rc<[TypeId]>>,
    /// The conditions that are known.
    pub truths: RedBlackTreeMap<Value, bool>,
    /// The type that an unknown type has turned out to be, and the interfaces that one implements.
    pub aliases: RedBlackTreeMap<Value, Value>,
    /// The interfaces that a type is known to implement.
    pub bounds: RedBlackTreeMap<Value, Vec<Value>>,
    /// For a value and a type, the result of an assertion that has passed.
    pub asserted: RedBlackTreeMap<[Value; 2], Value>,
}

/// What is left for one proof. Once either is used up, the kernel accepts nothing more.
#[derive(Clone, Copy)]
pub struct Allowance {
    /// Symbolic moves.
    pub work: u64,
    /// In bytes, those of the arena among them.
    pub memory: usize,
}

/// Longer strings are not folded.
const FOLDED_BYTES: usize = 4096;

/// The symbolic FG values of one proof. Equal terms have equal handles.
pub struct Terms<'a> {
    /// The source's declarations.
    pub decls: &'a Decls,
    /// Where their parts are kept.
    pub arena: &'a Arena,
    /// What the proof may still use.
    pub left: Allowance,
    /// Those of the current case. Each rule starts by taking them from its own.
    pub facts: Facts,
    inhabitants: Inhabitants,
    table: Vec<Term<'a>>,
    places: HashMap<Term<'a>, Value>,
    unknowns: usize,
    /// The types of unknowns and of their fields, in full. They depend on no fact.
    pub(super) declared: HashMap<Value, Value>,
}

impl<'a> std::ops::Index<Value> for Terms<'a> {
    type Output = Term<'a>;

    fn index(&self, v: Value) -> &Term<'a> {
        &self.table[v]
    }
}

impl<'a> Terms<'a> {
    /// An empty table.
    pub fn new(decls: &'a Decls, inhabitants: Inhabitants, arena: &'a Arena, left: Allowance) -> Self {
        let (facts, table, places, unknowns, declared) = Default::default();
        Terms { decls, arena, left, facts, inhabitants, table, places, unknowns, declared }
    }

    /// Returns whether the allowance lasts.
    pub fn spend(&mut self, work: usize) -> bool {
        self.left.work = self.left.work.saturating_sub(work as u64);
        self.left.work > 0 && self.has_memory()
    }

    /// Whether the proof is within its memory.
    pub fn has_memory(&self) -> bool {
        self.arena.allocated_bytes() + 4 * size_of_val(&self.table[..]) < self.left.memory
    }

    /// A case with a new fact about so many types takes memory outside the arena.
    pub(crate) fn spend_on_fact(&mut self, types: usize) {
        let depth = (self.facts.types.size() + self.facts.truths.size() + 1).ilog2() as usize;
        self.left.memory = self.left.memory.saturating_sub(64 * depth + 4 * types);
        self.spend(1 + types / 8);
    }

    /// The handle of a term.
    pub fn term(&mut self, term: Term<'a>) -> Value {
        *self.places.entry(term).or_insert_with_key(|term| {
            self.table.push(term.clone());
            self.table.len() - 1
        })
    }

    /// The handle of a known scalar.
    pub fn scalar(&mut self, literal: &Literal) -> Value {
        self.spend(if let Literal::Str(bytes) = literal { bytes.len() / 16 } else { 0 });
        self.term(Term::Literal(literal.clone()))
    }

    /// A new unknown of this type.
    pub fn unknown(&mut self, ty: Type) -> Value {
        self.declared.extend(ty.term.map(|term| (self.table.len(), term)));
        self.table.push(Term::Unknown(ty.erased, self.unknowns));
        self.unknowns += 1;
        self.table.len() - 1
    }

    /// `v` must be known to be the struct `of`.
    pub fn field(&mut self, v: Value, of: TypeId, index: usize) -> Value {
        match self[self.resolved(v)] {
            Term::Struct(_, parts) => parts[index],
            _ if self.decls.fgg().is_some() => self.generic_field(self.resolved(v), of, index),
            _ => self.term(Term::Field(v, of, index)),
        }
    }

    /// The struct whose fields these are, in their order.
    pub(super) fn taken_apart(&self, own: TypeId, parts: &[Value]) -> Option<Value> {
        let &Term::Field(whole, ..) = &self[*parts.first()?] else { return None };
        parts.iter().enumerate().all(|(at, &part)| self[part] == Term::Field(whole, own, at)).then_some(whole)
    }

    /// The value of a struct with no fields and no type arguments.
    pub(crate) fn only_value(&mut self, ty: TypeId) -> Option<Value> {
        (self.decls.is_unit(ty) && self.decls.type_parameters(self.decls.described(ty)) == 0)
            .then(|| self.term(Term::Struct(ty, &[])))
    }

    fn declared_type(&self, v: Value) -> TypeId {
        match &self[v] {
            &Term::Field(_, of, index) => {
                self.decls.fields(of).get(index).map_or(self.of_types(), |it| it.ty)
            }
            Term::Literal(literal) => TypeId(literal.tag().0),
            &(Term::Unknown(ty, _) | Term::Struct(ty, _) | Term::Op(.., ty)) => ty,
        }
    }

    /// The types that `v` can have in this case, in order.
    pub fn types(&self, v: Value) -> &Rc<[TypeId]> {
        let v = self.resolved(v);
        let declared = || self.known_head(v).unwrap_or(self.declared_type(v));
        self.facts.types.get(&v).unwrap_or_else(|| &self.inhabitants[declared().index()])
    }

    /// The value's own type, if that is known.
    pub fn type_of(&self, v: Value) -> Option<TypeId> {
        if let [only] = self.types(v)[..]
            && !self.needs_split(v)
        {
            Some(only)
        } else {
            None
        }
    }

    /// Whether a value whose own type is `own` has the type `ty`.
    pub fn is_inhabitant(&self, own: TypeId, ty: TypeId) -> bool {
        self.inhabitants[ty.index()].binary_search(&own).is_ok()
    }

    /// With no term, only the head is checked.
    pub fn has_type(&mut self, v: Value, ty: Type) -> bool {
        if let Some(ty) = ty.term {
            return self.passes(v, ty) == Ok(true);
        }
        self.spend(self.types(v).len() / 8)
            && self.types(v).iter().all(|&own| self.is_inhabitant(own, ty.erased))
    }

    /// A condition without its negation, and whether it had none.
    pub fn positive(&self, v: Value) -> (Value, bool) {
        if let Term::Op(Prim::Not, &[inner], _) = self[v] { (inner, false) } else { (v, true) }
    }

    /// The scalar, if it is known.
    pub fn literal(&self, v: Value) -> Option<Literal> {
        let (inner, sign) = self.positive(v);
        match &self[v] {
            Term::Literal(literal) => Some(literal.clone()),
            _ => self.facts.truths.get(&inner).map(|&truth| Literal::Bool(truth == sign)),
        }
    }

    /// Whether a condition of the case says so.
    pub(crate) fn is_stated_equal(&self, a: Value, b: Value) -> bool {
        let equation = Term::Op(Prim::Eq, self.arena.alloc([a.min(b), a.max(b)]), TypeId::BOOL);
        self.places.get(&equation).and_then(|condition| self.facts.truths.get(condition)) == Some(&true)
    }

    /// The type of an operation's result, unless its operands are of the wrong kinds.
    fn result_type(&self, prim: Prim, operands: &[Value]) -> Option<TypeId> {
        if prim.is_equality() {
            return Some(TypeId::BOOL);
        }
        let sample = |&v: &Value| match self.type_of(v)? {
            TypeId::INT => Some(Literal::Int(1)),
            TypeId::STRING => Some(Literal::Str(Vec::new())),
            TypeId::BOOL => Some(Literal::Bool(true)),
            _ => None,
        };
        let samples: Vec<_> = operands.iter().map(sample).collect::<Option<_>>()?;
        Some(TypeId(prim.on_scalars(&samples).ok()?.tag().0))
    }

    /// An operation, unless its operands are of the wrong kinds. A divisor must be known not to be 0.
    pub fn op(&mut self, prim: Prim, operands: &[Value]) -> Option<Value> {
        let literals: Option<Vec<_>> = operands.iter().map(|&v| self.literal(v)).collect();
        let is_long =
            |literal: &Literal| matches!(literal, Literal::Str(bytes) if bytes.len() > FOLDED_BYTES);
        if let Some(literals) = literals
            && !literals.iter().any(is_long)
        {
            return Some(self.scalar(&prim.on_scalars(&literals).ok()?));
        }
        let ty = self.result_type(prim, operands)?;
        let (a, b) = (operands[0], operands[operands.len() - 1]);
        let commutes = prim == Prim::Eq || (ty == TypeId::INT && matches!(prim, Prim::Add | Prim::Mul));
        match prim {
            Prim::Not if let (inner, false) = self.positive(a) => Some(inner),
            Prim::Eq if a == b => Some(self.scalar(&Literal::Bool(true))),
            Prim::Gt => self.op(Prim::Lt, &[b, a]),
            Prim::Ne => self.negated(Prim::Eq, [a, b]),
            Prim::Ge => self.negated(Prim::Lt, [a, b]),
            Prim::Le => self.negated(Prim::Lt, [b, a]),
            _ if commutes => Some(self.term(Term::Op(prim, self.arena.alloc([a.min(b), a.max(b)]), ty))),
            _ => Some(self.term(Term::Op(prim, self.arena.alloc_slice_copy(operands), ty))),
        }
    }

    fn negated(&mut self, prim: Prim, operands: [Value; 2]) -> Option<Value> {
        let condition = self.op(prim, &operands)?;
        self.op(Prim::Not, &[condition])
    }
}
