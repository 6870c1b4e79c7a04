//! The relation on symbolic values: red-rel-struct, red-rel-iface and red-rel-scalar read from right
//! to left, and the shapes in lemmas.

use featherstep_machines::fg::{self, MethodId, TypeId};
use featherstep_machines::limits::deeper;
use featherstep_machines::names::Name;
use featherstep_machines::tl::{self, Sort};
use hashbrown::HashMap;

use super::certificate::{Shape, View};
use super::terms::{Env, Held, Kernel, Term, Val, Value};

/// The data decoded so far, by address. Values are DAGs.
type Decoded<'a> = HashMap<(*const Val<'a>, TypeId, Option<Value>), Value>;

/// The receiver and arguments of a call, each with its declared type.
pub(crate) type Operands = [(Value, TypeId)];

impl<'a> Kernel<'a> {
    /// The FG value that `value` is related to at `ty`.
    pub fn decode(&mut self, ty: TypeId, value: Val<'a>) -> Option<Value> {
        self.decode_shared(ty, value, None, &mut Decoded::new())
    }

    /// The same, where TL may not show its type arguments. They are then taken to be those of `like`.
    pub(super) fn decode_like(&mut self, ty: TypeId, value: Val<'a>, like: Value) -> Option<Value> {
        self.decode_shared(ty, value, self.instances.map(|_| like), &mut Decoded::new())
    }

    pub fn is_related(&mut self, ty: TypeId, v: Value, value: Val<'a>) -> bool {
        self.decode_like(ty, value, v).is_some_and(|decoded| self.equal(v, decoded))
    }

    /// The relation at an interface depends only on its head.
    pub(super) fn is_related_at_head(&mut self, head: TypeId, v: Value, value: Val<'a>) -> bool {
        self.decode_interface(head, value, Some(v), &mut Decoded::new())
            .is_some_and(|decoded| self.equal(v, decoded))
    }

    pub fn items(&mut self, tuple: Val<'a>, size: usize) -> Option<&'a [Val<'a>]> {
        self.open(tuple)
            .filter(|&(tag, items)| tag == tl::tuple(size) && items.len() == size)
            .map(|(_, items)| items)
    }

    fn decode_shared(
        &mut self,
        ty: TypeId,
        value: Val<'a>,
        like: Option<Value>,
        decoded: &mut Decoded<'a>,
    ) -> Option<Value> {
        let head = self.head(ty);
        let (inside, key) = match value {
            Val::Whole(v, at) => {
                return (at == head && (self.instances.is_none() || self.has_type(v, ty))).then_some(v);
            }
            Val::Inner(v) => return (self.type_of(v) == Some(ty)).then_some(v),
            Val::Data(tag, parts @ [inside]) if tag == tl::constructor(head) => {
                (*inside, (parts.as_ptr(), ty, like))
            }
            _ => return None,
        };
        if let Some(&v) = decoded.get(&key) {
            return Some(v);
        }
        self.spend(1).then_some(())?;
        let v = deeper(|| match (&self.decls[ty].shape, inside) {
            (fg::Shape::Scalar, Val::Plain(v)) | (fg::Shape::Struct(_), Val::Fields(v))
                if self.type_of(v) == Some(ty) =>
            {
                Some(v)
            }
            (fg::Shape::Scalar, _) => None,
            (fg::Shape::Struct(_), _) => self.decode_struct(ty, inside, like, decoded),
            (fg::Shape::Interface, _) => {
                self.decode_interface(head, value, like, decoded).filter(|&v| self.has_type(v, ty))
            }
        })?;
        Some(*decoded.entry(key).or_insert(v))
    }

    /// red-rel-struct, on the tuple.
    fn decode_struct(
        &mut self,
        ty: TypeId,
        tuple: Val<'a>,
        like: Option<Value>,
        decoded: &mut Decoded<'a>,
    ) -> Option<Value> {
        let (fields, like) = (self.decls.fields(ty), like.filter(|&like| self.type_of(like) == Some(ty)));
        let (items, rest) = self.items(tuple, self.named.items(self.head(ty)))?.split_at(fields.len());
        self.are_representations(self.instances.map_or(&[], |instances| instances.arguments(ty)), rest)
            .then_some(())?;
        let mut parts = Vec::new();
        for (at, (&item, field)) in items.iter().zip(fields).enumerate() {
            let like = like.map(|like| self.field(like, ty, at));
            parts.push(self.decode_shared(field.ty, item, like, decoded)?);
        }
        Some(self.term(Term::Struct(ty, self.arena.alloc_slice_copy(&parts))))
    }

    /// red-rel-iface.
    fn decode_interface(
        &mut self,
        head: TypeId,
        value: Val<'a>,
        like: Option<Value>,
        decoded: &mut Decoded<'a>,
    ) -> Option<Value> {
        let (specs, (tag, &[tuple])) = (&self.named[head].specs, self.open(value)?) else { return None };
        let (&inner, entries) =
            self.items(tuple, 1 + specs.len()).filter(|_| tag == tl::constructor(head))?.split_first()?;
        let v = self.decode_inner(inner, like, decoded)?;
        // Every slot is looked at, so that the search hears of all that lack a lemma.
        let related =
            specs.iter().zip(entries).filter(|&(spec, &entry)| self.is_entry(v, spec.name, entry)).count();
        (related == entries.len()).then_some(v)
    }

    /// The FG value that `value` is related to at that value's own type.
    fn decode_inner(
        &mut self,
        value: Val<'a>,
        like: Option<Value>,
        decoded: &mut Decoded<'a>,
    ) -> Option<Value> {
        if let Val::Inner(v) = value {
            return Some(v);
        }
        let head = self.named_head(value).ok().filter(|&head| !self.named.is_interface(head))?;
        let types =
            like.and_then(|like| self.type_of(like)).map_or_else(|| self.with_head(head), |own| vec![own]);
        types.into_iter().find_map(|own| self.decode_shared(own, value, like, decoded))
    }

    pub(super) fn inner_value(&mut self, value: Val<'a>) -> Option<Value> {
        self.decode_inner(value, None, &mut Decoded::new())
    }

    /// Whether `entry` is related to the method `name` of `v`, whichever type `v` has.
    fn is_entry(&mut self, v: Value, name: Name, entry: Val<'a>) -> bool {
        if matches!(entry, Val::Entry(of, its) if (of, its) == (v, name)) {
            return true;
        }
        let (types, outer) = (self.types(v).clone(), self.facts.clone());
        let mut related = 0;
        for &own in types.iter() {
            // What the entry has captured of `v` is known to have this type too.
            if types.len() > 1 {
                self.facts.types = outer.types.insert(v, [own].into());
            }
            related += usize::from(
                self.spend(1)
                    && match self.instances {
                        Some(_) => self.stands_for_instances(own, name, entry),
                        None => self
                            .decls
                            .method_lookup(name, own)
                            .is_some_and(|method| self.stands_for(method, entry)),
                    },
            );
        }
        self.facts = outer;
        related == types.len()
    }

    /// Whether `entry` is related to `method`: as given, or by an obligation that is then assumed.
    fn stands_for(&mut self, method: MethodId, entry: Val<'a>) -> bool {
        let is_related = match entry {
            Val::Entry(v, name) => {
                self.type_of(v).and_then(|own| self.decls.method_lookup(name, own)) == Some(method)
            }
            Val::Method(name) if name.0 == method.0 => self.assume(method.index()),
            _ => {
                let lemmas = self.theory.entry_lemmas.get(&method).cloned().unwrap_or_default();
                lemmas.into_iter().any(|number| deeper(|| self.is_entry_by(number, entry)))
            }
        };
        if !is_related {
            self.unproved.push((entry, method, self.facts.clone()));
        }
        is_related
    }

    fn is_entry_by(&mut self, obligation: usize, entry: Val<'a>) -> bool {
        let assumed = self.assumed.len();
        let fits = self
            .theory
            .lemma(obligation)
            .is_some_and(|lemma| self.assume(obligation) && self.fits(&lemma.function, entry, &[]));
        if !fits {
            self.assumed.truncate(assumed);
        }
        fits
    }

    /// The part of a call at `path`, and its declared type.
    pub(super) fn part(&mut self, operands: &Operands, path: &[usize]) -> Option<(Value, TypeId)> {
        path.get(1..)?.iter().try_fold(*operands.get(path[0])?, |(v, ty), &at| {
            let field = self.decls.fields(ty).get(at)?;
            Some((self.field(v, ty, at), field.ty))
        })
    }

    /// Whether `value` is one of those that `shape` stands for.
    pub fn fits(&mut self, shape: &Shape, value: Val<'a>, operands: &Operands) -> bool {
        match (shape, value) {
            _ if !self.spend(1) => false,
            (Shape::Any, _) => true,
            (Shape::Method(wanted), Val::Method(name)) => *wanted == name,
            (Shape::Literal(wanted), Val::Plain(v)) => self.literal(v).as_ref() == Some(wanted),
            (&Shape::Related(ty), _) => {
                ty.index() < self.decls.types.len() && self.decode(ty, value).is_some()
            }
            (&Shape::Entry(method), _) => method.index() < self.theory.main && self.stands_for(method, value),
            (Shape::Part(path, view), _) => {
                self.part(operands, path).is_some_and(|(v, ty)| match (*view, value) {
                    (View::Whole, _) => self.is_related(ty, v, value),
                    (View::Inner, _) => self.inner_value(value).is_some_and(|inner| self.equal(v, inner)),
                    (View::Bare, Val::Plain(bare)) => self.equal(v, bare),
                    (View::Entry(name), _) => self.is_entry(v, name, value),
                    (View::Held(name), Val::Held(held)) => held.method == name && self.equal(v, held.value),
                    (View::Bare | View::Held(_), _) => false,
                })
            }
            _ => self
                .inside(shape, value)
                .is_some_and(|parts| parts.into_iter().all(|(shape, part)| self.fits(shape, part, operands))),
        }
    }

    /// If `value` has the lambda or the constructor of `shape`: each of its parts, with the shape for that.
    pub(super) fn inside<'s>(
        &mut self,
        shape: &'s Shape,
        value: Val<'a>,
    ) -> Option<Vec<(&'s Shape, Val<'a>)>> {
        let (shapes, parts): (_, Vec<_>) = match (shape, value) {
            (Shape::Closure(wanted, shapes), Val::Closure(lambda, env)) if *wanted == lambda => {
                let newest_first: Vec<_> = env.newest_first().collect();
                (shapes, newest_first.into_iter().rev().collect())
            }
            (Shape::Data(wanted, shapes), _) => {
                (shapes, self.open(value).filter(|(tag, _)| tag == wanted)?.1.to_vec())
            }
            _ => return None,
        };
        (shapes.len() == parts.len()).then(|| shapes.iter().zip(parts).collect())
    }

    /// A value that stands for all that fit `shape`.
    pub fn instance(&mut self, shape: &Shape, operands: &Operands) -> Option<Val<'a>> {
        let mut all = |shapes: &[Shape]| {
            shapes.iter().map(|shape| self.instance(shape, operands)).collect::<Option<Vec<_>>>()
        };
        Some(match *shape {
            Shape::Any => Val::Any,
            Shape::Method(name) => Val::Method(name),
            Shape::Literal(ref literal) => Val::Plain(self.term(Term::Literal(literal.clone()))),
            Shape::Data(tag, ref shapes) => {
                all(shapes).filter(|_| Sort::of(tag).is_data()).map(|parts| self.data(tag, &parts))?
            }
            Shape::Closure(lambda, ref shapes) => {
                let env = all(shapes)?;
                matches!(self.target.code.nodes.get(lambda.index())?.op, tl::Op::Lambda(_))
                    .then(|| Val::Closure(lambda, Env::default().with(self.arena, env)))?
            }
            Shape::Related(ty) => {
                self.decls.types.get(ty.index())?;
                let v = self.unknown(ty);
                self.image(v, ty)
            }
            Shape::Entry(method) => {
                let method = self.decls.methods.get(method.index())?;
                Val::Entry(self.unknown(method.receiver), method.spec.name)
            }
            Shape::Part(ref path, view) => match (self.part(operands, path)?, view) {
                ((v, ty), View::Whole) => self.image(v, ty),
                ((v, _), View::Inner) => Val::Inner(v),
                ((v, ty), View::Bare) => ty.tag().is_scalar().then_some(Val::Plain(v))?,
                ((v, ty), View::Entry(name)) => self.decls.spec(ty, name).map(|_| Val::Entry(v, name))?,
                ((value, ty), View::Held(method)) => {
                    let held = Held {
                        function: Val::Entry(value, method),
                        receiver: Val::Inner(value),
                        method,
                        value,
                    };
                    self.decls.spec(ty, method).map(|_| Val::Held(self.arena.alloc(held)))?
                }
            },
        })
    }
}
