//! Subtyping between the types of a run, which are values. Also their zero values and their names.

use std::hash::Hash;

use hashbrown::{HashMap, HashSet};

use super::{Fgg, Form, Role, Template};
use crate::fg::{Decls, TypeId};
use crate::reading::clipped::Clipped;
use crate::reading::limits::{OUTPUT_CHARS, deeper};
use crate::values::heap::{Heap, Value};
use crate::values::pool::Pool;
use crate::values::prim::Literal;
use crate::values::state::{Halt, State};

/// The work of one goal, in bytes as [`State::meter`] counts them.
const GOAL: u64 = 64;

/// Where values are: in a heap, or in terms.
pub trait Store {
    /// How the store refers to a value.
    type Value: Copy + Eq + Hash;

    /// A value's type and its parts; `None` for a hole.
    fn view(&self, value: Self::Value) -> Option<(TypeId, Vec<Self::Value>)>;

    /// A value of this type with these parts.
    fn make(&mut self, ty: TypeId, parts: &[Self::Value]) -> Self::Value;

    /// A scalar.
    fn scalar(&mut self, literal: &Literal) -> Self::Value;
}

/// A type with no free variable.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Closed<V> {
    /// A descriptor, or the type of any other value. It is looked into only as far as needed.
    Held(V),
    /// By its place among those that this question has made.
    Made(usize),
    /// A method's own parameter, within its signature.
    Own(usize),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Goal<V> {
    Same(Closed<V>, Closed<V>),
    Subtype(Closed<V>, Closed<V>),
    HasZero(Closed<V>),
}

type Named<V> = (TypeId, Vec<Closed<V>>);

/// Every rule is a conjunction, so a question is a set of goals. Each is tried once, however the types
/// are shared. One that fails is a panic, and one that meets a hole is stuck.
struct Question<'a, S: Store> {
    decls: &'a Decls,
    fgg: &'a Fgg,
    store: &'a S,
    made: Vec<Named<S::Value>>,
    places: HashMap<Named<S::Value>, usize>,
    todo: Vec<Goal<S::Value>>,
}

fn require(holds: bool) -> Result<(), Halt> {
    if holds { Ok(()) } else { Err(Halt::Panic) }
}

impl<S: Store> Question<'_, S> {
    fn form(&self, ty: Closed<S::Value>) -> Result<Named<S::Value>, Halt> {
        match ty {
            Closed::Own(_) => Err(Halt::Panic),
            Closed::Made(at) => Ok(self.made[at].clone()),
            Closed::Held(value) => {
                let (own, parts) = self.store.view(value).ok_or(Halt::Stuck)?;
                let arguments = parts.into_iter().skip(self.decls.fields(own).len());
                Ok((self.fgg.described(own), arguments.map(Closed::Held).collect()))
            }
        }
    }

    /// The variables beyond `arguments` are a method's own.
    fn instance(&mut self, ty: Template, arguments: &[Closed<S::Value>]) -> Closed<S::Value> {
        match self.fgg[ty] {
            Form::Variable(at) => {
                arguments.get(at).copied().unwrap_or_else(|| Closed::Own(at - arguments.len()))
            }
            Form::Named(head, ref inner) => {
                let inner = inner.iter().map(|&ty| deeper(|| self.instance(ty, arguments))).collect();
                Closed::Made(*self.places.entry((head, inner)).or_insert_with_key(|named| {
                    self.made.push(named.clone());
                    self.made.len() - 1
                }))
            }
        }
    }

    fn same(&mut self, t: Closed<S::Value>, u: Closed<S::Value>) -> Result<(), Halt> {
        if t == u && !matches!(t, Closed::Held(_)) {
            return Ok(());
        }
        // One hole stands for any two values, so even a held type is looked at beside itself.
        let ((t, ts), (u, us)) = (self.form(t)?, self.form(u)?);
        self.todo.extend(ts.into_iter().zip(us).map(|(t, u)| Goal::Same(t, u)));
        require(t == u)
    }

    /// <:-struct and <:-iface. A struct has a method only if it meets that method's receiver bounds.
    fn subtype(&mut self, t: Closed<S::Value>, u: Closed<S::Value>) -> Result<(), Halt> {
        let (interface, us) = self.form(u)?;
        if !self.decls.is_interface(interface) {
            return self.same(t, u);
        }
        for spec in &self.decls[interface].specs {
            let (head, ts) = self.form(t)?;
            let [found, wanted] = [head, interface].map(|ty| self.fgg.header(ty, spec.name));
            let (found, wanted) = found.zip(wanted).ok_or(Halt::Panic)?;
            if !self.decls.is_interface(head) {
                for (&argument, &bound) in ts.iter().zip(&found.bounds) {
                    let bound = self.instance(bound, &ts);
                    self.todo.push(Goal::Subtype(argument, bound));
                }
            }
            for (a, b) in found.paired(wanted).ok_or(Halt::Panic)? {
                let goal = Goal::Same(self.instance(a, &ts), self.instance(b, &us));
                self.todo.push(goal);
            }
        }
        Ok(())
    }

    fn has_zero(&mut self, ty: Closed<S::Value>) -> Result<(), Halt> {
        let (head, arguments) = self.form(ty)?;
        for &field in &self.fgg[head].fields {
            let field = self.instance(field, &arguments);
            self.todo.push(Goal::HasZero(field));
        }
        require(!self.decls.is_interface(head))
    }
}

impl super::Header {
    /// The types that must be the same for two signatures to be, if they have as many of each kind.
    pub fn paired(&self, other: &Self) -> Option<Vec<(Template, Template)>> {
        let [own, others] =
            [self, other].map(|it| [&it.bounds[it.outer..], &it.params, &[it.result]].concat());
        (own.len() == others.len() && self.params.len() == other.params.len())
            .then(|| own.into_iter().zip(others).collect())
    }
}

impl Decls {
    fn decide<S: Store>(&self, store: &S, first: Goal<S::Value>, work: &mut u64) -> Result<(), Halt> {
        let fgg = self.fgg().ok_or(Halt::Stuck)?;
        let mut seen = HashSet::new();
        let mut question =
            Question { decls: self, fgg, store, made: Vec::new(), places: HashMap::new(), todo: vec![first] };
        while let Some(goal) = question.todo.pop() {
            *work += GOAL;
            match goal {
                _ if !seen.insert(goal) => {}
                Goal::Same(t, u) => question.same(t, u)?,
                Goal::Subtype(t, u) => question.subtype(t, u)?,
                Goal::HasZero(ty) => question.has_zero(ty)?,
            }
        }
        Ok(())
    }

    fn role_of<S: Store>(&self, store: &S, subject: S::Value) -> Role {
        store.view(subject).zip(self.fgg()).map_or(Role::Head, |((ty, _), fgg)| fgg[ty].role)
    }

    /// A name that is too long to print is like any string that is too long for the memory.
    fn name_of<S: Store>(&self, store: &S, ty: S::Value) -> Result<String, Halt> {
        let (mut out, has_hole) = (Clipped::new(OUTPUT_CHARS), std::cell::Cell::new(false));
        let view = |ty| {
            has_hole.set(store.view(ty).is_none());
            store.view(ty)
        };
        let written = view(ty).and_then(|ty| self.go_type(&mut out, ty, &view));
        written.map(|()| out.finish()).ok_or(if has_hole.get() { Halt::Stuck } else { Halt::Memory })
    }

    /// The premise of fg-assert, where the type is an operand.
    pub fn passes<S: Store>(
        &self,
        store: &S,
        [subject, to]: [S::Value; 2],
        work: &mut u64,
    ) -> Result<(), Halt> {
        match self.role_of(store, subject) {
            Role::Zero => self.decide(store, Goal::HasZero(Closed::Held(to)), work),
            Role::Name => self.name_of(store, to).map(|name| *work += GOAL * name.len() as u64 / 4),
            _ => self.decide(store, Goal::Subtype(Closed::Held(subject), Closed::Held(to)), work),
        }
    }

    /// The value of an assertion that passes.
    pub fn asserted<S: Store>(&self, store: &mut S, [subject, to]: [S::Value; 2]) -> S::Value {
        match self.role_of(store, subject) {
            Role::Zero => self.fgg().and_then(|fgg| fgg.zero(store, to)).unwrap_or(subject),
            Role::Name => store.scalar(&Literal::Str(self.name_of(store, to).unwrap_or_default().into())),
            _ => subject,
        }
    }

    /// `t <: u`, for two types in `pool`.
    pub fn is_subtype_in(&self, pool: &Pool, t: Value, u: Value) -> bool {
        self.decide(&Values::Seen(pool.heap()), Goal::Subtype(Closed::Held(t), Closed::Held(u)), &mut 0)
            .is_ok()
    }
}

impl Fgg {
    fn instance<S: Store>(&self, store: &mut S, ty: Template, arguments: &[S::Value]) -> S::Value {
        match self[ty] {
            Form::Variable(at) => arguments[at],
            Form::Named(head, ref inner) => {
                let inner: Vec<_> =
                    inner.iter().map(|&ty| deeper(|| self.instance(store, ty, arguments))).collect();
                store.make(self[head].descriptor.unwrap_or(head), &inner)
            }
        }
    }

    /// `ty` with `arguments` for its variables, in `pool`.
    pub fn instance_in(&self, pool: &mut Pool, ty: Template, arguments: &[Value]) -> Value {
        self.instance(&mut Values::Shared(pool), ty, arguments)
    }

    fn zero<S: Store>(&self, store: &mut S, ty: S::Value) -> Option<S::Value> {
        let (descriptor, arguments) = store.view(ty)?;
        Some(match self.described(descriptor) {
            TypeId::INT => store.scalar(&Literal::Int(0)),
            TypeId::STRING => store.scalar(&Literal::Str(Vec::new())),
            TypeId::BOOL => store.scalar(&Literal::Bool(false)),
            head => {
                let mut parts = Vec::new();
                for &field in &self[head].fields {
                    let field = self.instance(store, field, &arguments);
                    parts.push(deeper(|| self.zero(store, field))?);
                }
                store.make(head, &[parts, arguments].concat())
            }
        })
    }
}

enum Values<'a> {
    Seen(&'a Heap),
    /// With the values that have been added.
    Grown(&'a mut Heap, &'a mut Vec<Value>),
    Shared(&'a mut Pool),
}

impl Store for Values<'_> {
    type Value = Value;

    fn view(&self, value: Value) -> Option<(TypeId, Vec<Value>)> {
        let heap = match self {
            Values::Seen(heap) => heap,
            Values::Grown(heap, _) => &**heap,
            Values::Shared(pool) => pool.heap(),
        };
        (!heap.tag(value).is_hole()).then(|| (TypeId(heap.tag(value).0), heap.children(value).to_vec()))
    }

    fn make(&mut self, ty: TypeId, parts: &[Value]) -> Value {
        match self {
            Values::Seen(_) => unreachable!("a question makes no value"),
            Values::Grown(heap, added) => *added.push_mut(heap.alloc(ty.tag(), parts)),
            Values::Shared(pool) => pool.intern(ty.tag(), parts),
        }
    }

    fn scalar(&mut self, literal: &Literal) -> Value {
        literal.store(|tag, words| self.make(TypeId(tag.0), words))
    }
}

impl State {
    /// The premise of fg-assert on the last two operands: a value and a type. Its work is counted
    /// only if the step is then taken, so a run that is paused there counts it once.
    pub fn check_assertion(&self, decls: &Decls) -> Result<u64, Halt> {
        let (operands, mut work) = (self.kont.last_operands(2), 0);
        decls.passes(&Values::Seen(&self.heap), [operands[0], operands[1]], &mut work).map(|()| work)
    }

    /// Takes those two operands, and returns the result, with the values that were made for it.
    pub fn finish_assertion(&mut self, decls: &Decls, work: u64) -> (Value, Vec<Value>) {
        let operands = self.kont.operands.split_off(self.kont.operands.len() - 2);
        let mut added = Vec::new();
        self.work += work;
        (decls.asserted(&mut Values::Grown(&mut self.heap, &mut added), [operands[0], operands[1]]), added)
    }

    /// fg-call in an FGG program: after its arguments, a body gets its receiver's type arguments.
    #[inline(never)]
    pub fn bind_type_arguments(&mut self, decls: &Decls, receiver: Value) {
        let fields = decls.fields(TypeId(self.heap.tag(receiver).0)).len();
        self.env.bind(self.heap.children(receiver).get(fields..).unwrap_or_default());
    }
}
