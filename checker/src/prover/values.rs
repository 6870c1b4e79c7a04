//! The search's symbolic values. The kernel has its own.

use std::rc::Rc;

use featherstep_machines::code::NodeId;
use featherstep_machines::fg::{self, Decls, TypeId};
use featherstep_machines::heap::Tag;
use featherstep_machines::limits::deeper;
use featherstep_machines::names::Name;
use featherstep_machines::prim::{Literal, Prim};
use featherstep_machines::term::Arena;
use featherstep_machines::tl;
use hashbrown::{HashMap, HashSet};

use crate::Subject;
use crate::sampling::universe::Universe;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Sym(u32);

/// The forms up to `Op` are FG values, and bare scalars in TL. The rest are TL's alone.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Form<'a> {
    /// The receiver is operand 0.
    Operand(usize, TypeId),
    /// The result of a call or of a cut.
    Result(usize, TypeId),
    Field(Sym, TypeId, usize),
    Struct(TypeId, &'a [Sym]),
    Int(i64),
    Str(&'a [u8]),
    Bool(bool),
    Op(Prim, &'a [Sym], TypeId),
    Data(Tag, &'a [Sym]),
    Closure(NodeId, &'a [Sym]),
    Method(Name),
    /// An FG value's representation at an interface, at its own type, and the tuple in that.
    Boxed(Sym, TypeId),
    Own(Sym),
    Tuple(Sym),
    Entry(Sym, Name),
    /// A function that has taken its receiver: the two, the method, and the FG receiver.
    Held([Sym; 2], Name, Sym),
    Junk,
}

/// What a case knows: the types that values can have, and the truth of conditions.
#[derive(Clone, Default)]
pub(super) struct Known {
    pub types: HashMap<Sym, Rc<[TypeId]>>,
    pub truths: HashMap<Sym, bool>,
}

/// Each type's inhabited structs and scalars.
pub(super) fn possible_types(decls: &Decls, universe: &Universe) -> Vec<Rc<[TypeId]>> {
    let has_values = |ty: &TypeId| ty.tag().is_scalar() || universe.smallest(*ty).is_some();
    let mut table: Vec<Rc<[TypeId]>> = Vec::with_capacity(decls.types.len());
    for ty in decls.type_ids() {
        table.push(match decls[ty].shape {
            fg::Shape::Interface if decls[ty].twin != ty => table[decls[ty].twin.index()].clone(),
            fg::Shape::Interface => decls.implementers(ty).iter().copied().filter(has_values).collect(),
            _ => Some(ty).into_iter().filter(has_values).collect(),
        });
    }
    table
}

pub(super) struct Values<'a> {
    pub source: &'a fg::Program,
    pub target: &'a tl::Program,
    pub decls: &'a Decls,
    pub possible: &'a [Rc<[TypeId]>],
    pub known: Known,
    /// The work that may still be done.
    pub fuel: i64,
    arena: &'a Arena,
    forms: Vec<Form<'a>>,
    shared: HashMap<Form<'a>, Sym>,
    results: usize,
}

impl<'a> std::ops::Index<Sym> for Values<'a> {
    type Output = Form<'a>;
    fn index(&self, sym: Sym) -> &Form<'a> {
        &self.forms[sym.0 as usize]
    }
}

impl<'a> Values<'a> {
    pub fn new(
        Subject { source, target, .. }: Subject<'a>,
        possible: &'a [Rc<[TypeId]>],
        arena: &'a Arena,
        fuel: i64,
    ) -> Self {
        let (known, forms, shared) = (Known::default(), Vec::with_capacity(64), HashMap::new());
        Values {
            source,
            target,
            decls: &source.decls,
            possible,
            known,
            fuel,
            arena,
            forms,
            shared,
            results: 0,
        }
    }

    pub fn make(&mut self, form: Form<'a>) -> Sym {
        self.forms.push(form);
        Sym(self.forms.len() as u32 - 1)
    }

    /// The one symbol for an FG value.
    pub fn share(&mut self, form: Form<'a>) -> Sym {
        let fresh = Sym(self.forms.len() as u32);
        let sym = *self.shared.entry(form).or_insert(fresh);
        if sym == fresh { self.make(form) } else { sym }
    }

    pub fn list(&mut self, syms: &[Sym]) -> &'a [Sym] {
        self.fuel -= syms.len() as i64 / 8;
        self.arena.alloc_slice_copy(syms)
    }

    pub fn data(&mut self, tag: Tag, parts: &[Sym]) -> Sym {
        let parts = self.list(parts);
        self.make(Form::Data(tag, parts))
    }

    pub fn result(&mut self, ty: TypeId) -> Sym {
        self.results += 1;
        self.make(Form::Result(self.results, ty))
    }

    pub fn scalar(&mut self, literal: &Literal) -> Sym {
        self.share(match literal {
            Literal::Int(n) => Form::Int(*n),
            Literal::Bool(truth) => Form::Bool(*truth),
            Literal::Str(bytes) => Form::Str(self.arena.alloc_slice_copy(bytes)),
        })
    }

    pub fn constant(&self, sym: Sym) -> Option<Literal> {
        Some(match self[sym] {
            Form::Int(n) => Literal::Int(n),
            Form::Str(bytes) => Literal::Str(bytes.to_vec()),
            Form::Bool(truth) => Literal::Bool(truth),
            Form::Op(Prim::Not, &[inner], _) => Literal::Bool(!*self.known.truths.get(&inner)?),
            _ => Literal::Bool(*self.known.truths.get(&sym)?),
        })
    }

    /// The types that an FG value can have.
    pub fn types(&self, sym: Sym) -> &Rc<[TypeId]> {
        let declared = match self[sym] {
            Form::Operand(_, ty) | Form::Result(_, ty) | Form::Struct(ty, _) | Form::Op(.., ty) => ty,
            Form::Field(_, of, at) => self.decls.fields(of)[at].ty,
            Form::Int(_) => TypeId::INT,
            Form::Str(_) => TypeId::STRING,
            _ => TypeId::BOOL,
        };
        self.known.types.get(&sym).unwrap_or(&self.possible[declared.index()])
    }

    pub fn own_type(&self, sym: Sym) -> Option<TypeId> {
        <[TypeId; 1]>::try_from(&self.types(sym)[..]).ok().map(|[ty]| ty)
    }

    pub fn field(&mut self, of: Sym, ty: TypeId, at: usize) -> Sym {
        if let Form::Struct(_, parts) = self[of] { parts[at] } else { self.share(Form::Field(of, ty, at)) }
    }

    pub fn represent(&mut self, sym: Sym, ty: TypeId) -> Sym {
        self.make(if self.decls.is_interface(ty) { Form::Boxed(sym, ty) } else { Form::Own(sym) })
    }

    /// A TL value as a constructor and its parts, if that much is known.
    pub fn unpack(&mut self, sym: Sym) -> Option<(Tag, &'a [Sym])> {
        let (decls, mut items) = (self.decls, Vec::new());
        let (tag, only) = match self[sym] {
            Form::Data(tag, parts) => return Some((tag, parts)),
            Form::Tuple(of) => {
                let ty = self.own_type(of)?;
                for (at, field) in decls.fields(ty).iter().enumerate() {
                    let part = self.field(of, ty, at);
                    items.push(self.represent(part, field.ty));
                }
                return Some((tl::tuple(items.len()), self.list(&items)));
            }
            Form::Boxed(of, ty) => {
                items.push(self.make(Form::Own(of)));
                items.extend(decls[ty].specs.iter().map(|spec| self.make(Form::Entry(of, spec.name))));
                (tl::constructor(ty), self.data(tl::tuple(items.len()), &items))
            }
            Form::Own(of) => match self.own_type(of)? {
                ty if ty.tag().is_scalar() => (tl::constructor(ty), of),
                ty => (tl::constructor(ty), self.make(Form::Tuple(of))),
            },
            _ => return None,
        };
        Some((tag, self.list(&[only])))
    }

    /// An operation in the kernel's normal form: literals folded, and comparisons by `==`, `<` and `!`.
    pub fn operate(&mut self, prim: Prim, operands: &[Sym]) -> Option<Sym> {
        let is_long = |&sym: &Sym| matches!(self[sym], Form::Str(bytes) if bytes.len() > 4096);
        let constants = operands.iter().map(|sym| self.constant(*sym).filter(|_| !is_long(sym)));
        if let Some(constants) = constants.collect::<Option<Vec<_>>>() {
            self.fuel -= constants
                .iter()
                .map(|c| if let Literal::Str(bytes) = c { bytes.len() as i64 / 16 } else { 0 })
                .sum::<i64>();
            return prim.on_scalars(&constants).ok().map(|folded| self.scalar(&folded));
        }
        let negated = |values: &mut Self, prim, pair: [Sym; 2]| {
            values.operate(prim, &pair).and_then(|sym| values.operate(Prim::Not, &[sym]))
        };
        let kind = self.own_type(operands[0]);
        let (ty, allowed): (_, &[TypeId]) = match (prim, operands) {
            (Prim::Ne, &[a, b]) => return negated(self, Prim::Eq, [a, b]),
            (Prim::Ge, &[a, b]) => return negated(self, Prim::Lt, [a, b]),
            (Prim::Le, &[a, b]) => return negated(self, Prim::Lt, [b, a]),
            (Prim::Gt, &[a, b]) => return self.operate(Prim::Lt, &[b, a]),
            (Prim::Eq, [a, b]) if a == b => return Some(self.share(Form::Bool(true))),
            (Prim::Not, &[a]) => match self[a] {
                Form::Op(Prim::Not, &[inner], _) => return Some(inner),
                _ => (TypeId::BOOL, &[TypeId::BOOL]),
            },
            (Prim::Eq | Prim::Lt, _) => (TypeId::BOOL, &[TypeId::INT, TypeId::STRING]),
            (Prim::Add, _) => (kind?, &[TypeId::INT, TypeId::STRING]),
            (Prim::Show(_), _) => (TypeId::STRING, &[TypeId::INT, TypeId::STRING, TypeId::BOOL]),
            (Prim::Print, _) => return None,
            _ => (TypeId::INT, &[TypeId::INT]),
        };
        let mut operands = operands.to_vec();
        if prim == Prim::Eq || prim == Prim::Mul || (prim, ty) == (Prim::Add, TypeId::INT) {
            operands.sort();
        }
        let operands = self.list(&operands);
        (prim == Prim::Eq || allowed.contains(&kind?)).then(|| self.share(Form::Op(prim, operands, ty)))
    }

    /// Whether two FG values are surely one.
    pub fn same(&mut self, a: Sym, b: Sym) -> bool {
        a == b || self.same_within(a, b, &mut HashSet::new())
    }

    fn same_within(&mut self, a: Sym, b: Sym, met: &mut HashSet<[Sym; 2]>) -> bool {
        // One pair that differs fails the whole, so a pair met before counts as the same.
        if a == b || !met.insert([a, b]) {
            return true;
        }
        self.fuel -= 1;
        if let Some((a, b)) = self.constant(a).zip(self.constant(b)) {
            return a == b;
        }
        let equation = Form::Op(Prim::Eq, self.list(&[a.min(b), a.max(b)]), TypeId::BOOL);
        if self.shared.get(&equation).is_some_and(|sym| self.known.truths.get(sym) == Some(&true)) {
            return true;
        }
        let ty = self.own_type(a).filter(|&ty| !ty.tag().is_scalar() && self.own_type(b) == Some(ty));
        self.fuel > 0
            && deeper(|| match (self[a], self[b], ty) {
                (Form::Op(f, xs, _), Form::Op(g, ys, _), _) => {
                    f == g && xs.iter().zip(ys).all(|(&x, &y)| self.same_within(x, y, met))
                }
                (.., Some(ty)) => (0..self.decls.fields(ty).len()).all(|at| {
                    let [x, y] = [a, b].map(|of| self.field(of, ty, at));
                    self.same_within(x, y, met)
                }),
                _ => false,
            })
    }
}
