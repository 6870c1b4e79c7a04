//! Reading TL values as FG values, and guessing the lemmas that this needs.

use featherstep_machines::code::NodeId;
use featherstep_machines::fg::{MethodId, TypeId};
use featherstep_machines::limits::deeper;
use featherstep_machines::names::Name;
use featherstep_machines::tl::{self, Sort};
use hashbrown::HashMap;

use super::agenda::Agenda;
use super::values::{Form, Sym, Values};
use crate::kernel::proof::certificate::{Lemma, Shape, View};

/// A shape follows a value this deep, and a call's operands into this many parts.
const DEPTH: usize = 5;
const PARTS: usize = 64;

pub(super) struct Relater<'a, 'g> {
    pub values: Values<'a>,
    pub agenda: &'g mut Agenda,
    /// The obligations that this attempt relies on.
    pub uses: Vec<usize>,
    /// The latest entry that could not be related, and its method.
    pub bad_entry: Option<(Sym, MethodId)>,
}

impl<'a> std::ops::Deref for Relater<'a, '_> {
    type Target = Values<'a>;
    fn deref(&self) -> &Values<'a> {
        &self.values
    }
}

impl std::ops::DerefMut for Relater<'_, '_> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.values
    }
}

/// A part of a call: the way to it, its value and its declared type.
type Part = (Vec<usize>, Sym, TypeId);

impl Relater<'_, '_> {
    pub fn type_named_by(&mut self, sym: Sym) -> Option<TypeId> {
        let Sort::Constructor(name) = Sort::of(self.unpack(sym)?.0) else { return None };
        self.decls.type_ids().nth(name.index())
    }

    /// The FG value that a TL value represents at `ty`.
    pub fn read(&mut self, ty: TypeId, sym: Sym) -> Option<Sym> {
        self.read_once(ty, sym, &mut HashMap::new())
    }

    pub fn represents(&mut self, ty: TypeId, sym: Sym, value: Sym) -> bool {
        self.read(ty, sym).is_some_and(|read| self.same(read, value))
    }

    pub fn tuple(&mut self, sym: Sym, size: usize) -> Option<Vec<Sym>> {
        let (tag, items) = self.unpack(sym)?;
        (Sort::of(tag) == Sort::Tuple(size as u32) && items.len() == size).then(|| items.to_vec())
    }

    fn read_once(&mut self, ty: TypeId, sym: Sym, seen: &mut HashMap<Sym, Sym>) -> Option<Sym> {
        self.fuel -= 1;
        let (decls, inside) = match self[sym] {
            Form::Boxed(value, at) if at == ty => return Some(value),
            Form::Own(value) if self.own_type(value) == Some(ty) => return Some(value),
            Form::Data(tag, &[inside]) if tag == tl::constructor(ty) && self.fuel > 0 => (self.decls, inside),
            _ => return None,
        };
        if let Some(&value) = seen.get(&sym) {
            return Some(value);
        }
        let value = match self[inside] {
            Form::Tuple(value) if self.own_type(value) == Some(ty) => value,
            _ if ty.tag().is_scalar() => {
                Some(inside).filter(|&bare| self.is_bare(bare) && self.own_type(bare) == Some(ty))?
            }
            _ if decls.is_interface(ty) => {
                let items = self.tuple(inside, decls[ty].specs.len() + 1)?;
                let value = deeper(|| self.read_own(items[0], seen))?;
                let fits = self.passing(value, ty).len() == self.types(value).len();
                (fits
                    && decls[ty]
                        .specs
                        .iter()
                        .zip(&items[1..])
                        .all(|(spec, &entry)| self.serves(entry, value, spec.name)))
                .then_some(value)?
            }
            _ => {
                let mut parts = self.tuple(inside, decls.fields(ty).len())?;
                for (part, field) in parts.iter_mut().zip(decls.fields(ty)) {
                    *part = deeper(|| self.read_once(field.ty, *part, seen))?;
                }
                let parts = self.list(&parts);
                self.share(Form::Struct(ty, parts))
            }
        };
        seen.insert(sym, value);
        Some(value)
    }

    fn is_bare(&self, sym: Sym) -> bool {
        use Form::{Bool, Field, Int, Op, Operand, Result, Str};
        matches!(self[sym], Operand(..) | Result(..) | Field(..) | Int(_) | Str(_) | Bool(_) | Op(..))
    }

    fn read_own(&mut self, sym: Sym, seen: &mut HashMap<Sym, Sym>) -> Option<Sym> {
        match self[sym] {
            Form::Own(value) => Some(value),
            _ => self
                .type_named_by(sym)
                .filter(|&ty| !self.decls.is_interface(ty))
                .and_then(|ty| self.read_once(ty, sym, seen)),
        }
    }

    /// Whether `entry` can stand in the slot `name` of a dictionary for `value`.
    fn serves(&mut self, entry: Sym, value: Sym, name: Name) -> bool {
        let types = self.types(value).clone();
        self[entry] == Form::Entry(value, name)
            || types.iter().all(|&ty| {
                let Some(method) = self.decls.method_lookup(name, ty) else { return false };
                let outer = (types.len() > 1).then(|| self.known.types.insert(value, [ty].into()));
                let serves = self.implements(entry, method);
                match outer {
                    Some(Some(outer)) => _ = self.known.types.insert(value, outer),
                    Some(None) => _ = self.known.types.remove(&value),
                    None => {}
                }
                self.bad_entry = if serves { self.bad_entry } else { Some((entry, method)) };
                serves
            })
    }

    fn implements(&mut self, entry: Sym, method: MethodId) -> bool {
        match self[entry] {
            Form::Entry(of, name) => {
                self.own_type(of) == Some(self.decls[method].receiver) && name == self.decls[method].spec.name
            }
            Form::Method(name) if name.index() == method.index() => self.assume(method.index()),
            Form::Method(_) | Form::Closure(..) => [false, true].into_iter().any(|exact| {
                let function = self.shape(entry, &[], exact, DEPTH);
                self.propose(Lemma { method, function, argument: None }).is_some()
            }),
            _ => false,
        }
    }

    pub fn assume(&mut self, obligation: usize) -> bool {
        self.uses.push(obligation);
        self.agenda.may_assume(obligation)
    }

    /// The lemma's number, unless it is known to have no proof.
    fn propose(&mut self, lemma: Lemma) -> Option<usize> {
        let (number, obligation) = self.agenda.propose(lemma)?;
        self.assume(obligation).then_some(number)
    }

    /// A lemma of which the call of `method` on `operands` and this application are an instance.
    pub fn worker_lemma(
        &mut self,
        method: MethodId,
        operands: &[Sym],
        [function, argument]: [Sym; 2],
    ) -> Option<usize> {
        let decls = self.decls;
        let types = [&[decls[method].receiver][..], &decls[method].spec.signature.params].concat();
        let mut parts: Vec<Part> = (0..types.len()).map(|at| (vec![at], operands[at], types[at])).collect();
        for next in 0..PARTS {
            let Some((path, of, ty)) = parts.get(next).cloned() else { break };
            for (at, field) in decls.fields(ty).iter().enumerate().take(PARTS) {
                parts.push(([&path[..], &[at]].concat(), self.field(of, ty, at), field.ty));
            }
        }
        [false, true].into_iter().find_map(|exact| {
            let [function, argument] = [function, argument].map(|sym| self.shape(sym, &parts, exact, DEPTH));
            self.propose(Lemma { method, function, argument: Some(argument) })
        })
    }

    /// A shape that `sym` fits. An `exact` one keeps the constructors of related values.
    fn shape(&mut self, sym: Sym, parts: &[Part], exact: bool, depth: usize) -> Shape {
        self.fuel -= 1 + parts.len() as i64;
        for (path, part, ty) in parts {
            let form = self[sym];
            let view = match form {
                Form::Entry(of, name) if of == *part && self.decls.spec(*ty, name).is_some() => {
                    View::Entry(name)
                }
                Form::Own(of) if of == *part => View::Inner,
                _ if self.is_bare(sym) && ty.tag().is_scalar() && self.same(sym, *part) => View::Bare,
                _ if self.represents(*ty, sym, *part) => View::Whole,
                _ => continue,
            };
            return Shape::Part(path.clone(), view);
        }
        let keeps = depth > 0 && self.fuel > 0;
        let related = self.type_named_by(sym).filter(|&ty| {
            !(exact && keeps && matches!(self[sym], Form::Data(..))) && self.read(ty, sym).is_some()
        });
        match (self[sym], related, self.constant(sym)) {
            (Form::Method(name), ..) => Shape::Method(name),
            (Form::Entry(of, name), ..) => self
                .own_type(of)
                .and_then(|ty| self.decls.method_lookup(name, ty))
                .map_or(Shape::Any, Shape::Entry),
            (Form::Closure(lambda, env), ..) if keeps => {
                let used = free_levels(self.target, lambda, env.len());
                let captured = env.iter().zip(used).map(|(&sym, used)| {
                    if used { self.shape(sym, parts, exact, depth - 1) } else { Shape::Any }
                });
                Shape::Closure(lambda, captured.collect())
            }
            (.., Some(literal)) => Shape::Literal(literal),
            (_, Some(ty), _) if parts.is_empty() || !keeps => Shape::Related(ty),
            // A worker's argument may be built from parts of the call, such as its receiver boxed again.
            _ => match self.unpack(sym).filter(|_| keeps && (related.is_none() || self.mentions(sym, parts)))
            {
                Some((tag, items)) => Shape::Data(
                    tag,
                    items.iter().map(|&item| self.shape(item, parts, exact, depth - 1)).collect(),
                ),
                None => related.map_or(Shape::Any, Shape::Related),
            },
        }
    }

    /// Whether a related value holds one of the call's parts near its top.
    fn mentions(&self, sym: Sym, parts: &[Part]) -> bool {
        let (mut todo, mut left) = (vec![sym], PARTS);
        while let Some(sym) = todo.pop().filter(|_| left > 0) {
            left -= 1;
            match self[sym] {
                _ if parts.iter().any(|part| part.1 == sym) => return true,
                Form::Boxed(of, _) | Form::Own(of) | Form::Tuple(of) => todo.push(of),
                Form::Data(_, items) | Form::Struct(_, items) => todo.extend(items),
                _ => {}
            }
        }
        false
    }

    /// The most general value of a shape, in a call on `operands`.
    pub fn general(&mut self, shape: &Shape, operands: &[(Sym, TypeId)]) -> Sym {
        let mut each =
            |shapes: &[Shape]| shapes.iter().map(|shape| self.general(shape, operands)).collect::<Vec<_>>();
        let form = match shape {
            Shape::Any => Form::Junk,
            Shape::Method(name) => Form::Method(*name),
            Shape::Literal(literal) => return self.scalar(literal),
            Shape::Data(tag, shapes) => {
                let parts = each(shapes);
                return self.data(*tag, &parts);
            }
            Shape::Closure(lambda, shapes) => {
                let env = each(shapes);
                Form::Closure(*lambda, self.list(&env))
            }
            &Shape::Related(ty) => {
                let value = self.result(ty);
                return self.represent(value, ty);
            }
            &Shape::Entry(method) => {
                let method = &self.values.decls[method];
                Form::Entry(self.result(method.receiver), method.spec.name)
            }
            Shape::Part(path, view) => {
                let step =
                    |(of, ty), &at: &usize| (self.field(of, ty, at), self.values.decls.fields(ty)[at].ty);
                let (part, ty) = path[1..].iter().fold(operands[path[0]], step);
                match *view {
                    View::Whole => return self.represent(part, ty),
                    View::Bare => return part,
                    View::Inner => Form::Own(part),
                    View::Entry(name) => Form::Entry(part, name),
                }
            }
        };
        self.make(form)
    }
}

/// For each of the `size` levels around a lambda, whether its body uses it.
fn free_levels(target: &tl::Program, lambda: NodeId, size: usize) -> Vec<bool> {
    let (mut used, mut todo) = (vec![false; size], vec![lambda]);
    while let Some(node) = todo.pop() {
        if let tl::Op::Var(variable) = target.code[node].op
            && let Some(level) = used.get_mut(variable.level as usize)
        {
            *level = true;
        }
        todo.extend(target.code.children(node).iter().map(|child| child.node));
    }
    used
}
