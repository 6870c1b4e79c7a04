//! The relation on symbolic values: red-rel-struct, red-rel-iface and red-rel-scalar, read from right
//! to left.

use featherstep_machines::fg::{self, MethodId, TypeId};
use featherstep_machines::limits::deeper;
use featherstep_machines::names::Name;
use featherstep_machines::tl;
use hashbrown::HashMap;

use super::symbols::{Kernel, Symbol};
use super::terms::{Term, Value};

/// The data decoded so far, by address. Values are DAGs.
type Decoded<'a> = HashMap<(*const Symbol<'a>, TypeId, Option<Value>), Value>;

impl<'a> Kernel<'a> {
    /// The FG value that `value` is related to at `ty`.
    pub fn decode(&mut self, ty: TypeId, value: Symbol<'a>) -> Option<Value> {
        self.decode_shared(ty, value, None, &mut Decoded::new())
    }

    /// The same, where TL may not show its type arguments. They are then taken to be those of `like`.
    pub(super) fn decode_like(&mut self, ty: TypeId, value: Symbol<'a>, like: Value) -> Option<Value> {
        self.decode_shared(ty, value, self.instances.map(|_| like), &mut Decoded::new())
    }

    pub(super) fn is_related(&mut self, ty: TypeId, v: Value, value: Symbol<'a>) -> bool {
        self.decode_like(ty, value, v).is_some_and(|decoded| self.equal(v, decoded))
    }

    /// The relation at an interface depends only on its head.
    pub(super) fn is_related_at_head(&mut self, head: TypeId, v: Value, value: Symbol<'a>) -> bool {
        self.red_rel_iface(head, value, Some(v), &mut Decoded::new())
            .is_some_and(|decoded| self.equal(v, decoded))
    }

    /// The FG value that `value` is related to at that value's own type.
    pub(super) fn decode_inner(&mut self, value: Symbol<'a>) -> Option<Value> {
        self.inner(value, None, &mut Decoded::new())
    }

    fn decode_shared(
        &mut self,
        ty: TypeId,
        value: Symbol<'a>,
        like: Option<Value>,
        decoded: &mut Decoded<'a>,
    ) -> Option<Value> {
        let head = self.head(ty);
        let parts = match value {
            Symbol::Whole(v, at) if at == head && self.terms.has_type(v, ty) => return Some(v),
            Symbol::Inner(v) if self.terms.type_of(v) == Some(ty) => return Some(v),
            Symbol::Data(tag, parts @ [_]) if tag == tl::constructor(head) => parts,
            _ => return None,
        };
        let key = (parts.as_ptr(), ty, like);
        if let Some(&v) = decoded.get(&key) {
            return Some(v);
        }
        self.terms.spend(1).then_some(())?;
        let v = match (&self.source.decls[ty].shape, parts[0]) {
            (fg::Shape::Scalar, Symbol::Bare(v)) => v,
            (fg::Shape::Scalar, _) => return None,
            (fg::Shape::Struct(_), Symbol::Fields(v)) if self.terms.type_of(v) == Some(ty) => v,
            (fg::Shape::Struct(_), tuple) => deeper(|| self.red_rel_struct(ty, tuple, like, decoded))?,
            (fg::Shape::Interface, _) => deeper(|| self.red_rel_iface(head, value, like, decoded))?,
        };
        self.terms.has_type(v, ty).then_some(())?;
        decoded.insert(key, v);
        Some(v)
    }

    fn red_rel_struct(
        &mut self,
        ty: TypeId,
        tuple: Symbol<'a>,
        like: Option<Value>,
        decoded: &mut Decoded<'a>,
    ) -> Option<Value> {
        let fields = self.source.decls.fields(ty);
        let like = like.filter(|&like| self.terms.type_of(like) == Some(ty));
        let (items, rest) = self.items(tuple)?.split_at_checked(fields.len())?;
        self.are_representations(self.type_arguments(ty), rest).then_some(())?;
        let mut parts = Vec::new();
        for (at, (&item, field)) in items.iter().zip(fields).enumerate() {
            let like = like.map(|like| self.terms.field(like, ty, at));
            parts.push(self.decode_shared(field.ty, item, like, decoded)?);
        }
        Some(self.terms.term(Term::Struct(ty, self.terms.arena.alloc_slice_copy(&parts))))
    }

    fn red_rel_iface(
        &mut self,
        head: TypeId,
        value: Symbol<'a>,
        like: Option<Value>,
        decoded: &mut Decoded<'a>,
    ) -> Option<Value> {
        let specs = &self.named[head].specs;
        let (tag, &[tuple]) = self.parts(value)? else { return None };
        let (&inner, entries) = self.items(tuple)?.split_first()?;
        if tag != tl::constructor(head) || entries.len() != specs.len() {
            return None;
        }
        let v = self.inner(inner, like, decoded)?;
        // Every slot is looked at, so that the search hears of all that lack a lemma.
        let mut are_related = true;
        for (spec, &entry) in specs.iter().zip(entries) {
            are_related &= self.is_entry(v, spec.name, entry);
        }
        are_related.then_some(v)
    }

    fn inner(&mut self, value: Symbol<'a>, like: Option<Value>, decoded: &mut Decoded<'a>) -> Option<Value> {
        if let Symbol::Inner(v) = value {
            return Some(v);
        }
        let head = self.constructor_of(value)?;
        if self.named.is_interface(head) {
            return None;
        }
        let types = match like.and_then(|like| self.terms.type_of(like)) {
            Some(own) => vec![own],
            None => self.with_head(head),
        };
        types.into_iter().find_map(|own| self.decode_shared(own, value, like, decoded))
    }

    /// Whether `entry` is related to the method `name` of `v`, whichever type `v` has.
    pub(super) fn is_entry(&mut self, v: Value, name: Name, entry: Symbol<'a>) -> bool {
        if matches!(entry, Symbol::Entry(of, its) if (of, its) == (v, name)) {
            return true;
        }
        let types = self.terms.types(v).clone();
        let outer = self.terms.facts.clone();
        let mut are_related = true;
        for &own in types.iter() {
            // What the entry has captured of `v` is known to have this type too.
            if types.len() > 1 {
                self.terms.facts.types = outer.types.insert(v, [own].into());
            }
            are_related &= self.terms.spend(1) && self.is_entry_at(own, name, entry);
        }
        self.terms.facts = outer;
        are_related
    }

    fn is_entry_at(&mut self, own: TypeId, name: Name, entry: Symbol<'a>) -> bool {
        if self.instances.is_some() {
            return self.stands_for_instances(own, name, entry);
        }
        self.source.decls.method_lookup(name, own).is_some_and(|method| self.stands_for(method, entry))
    }

    /// The method that a given entry is related to, if this case knows it.
    pub fn method_of_entry(&self, entry: Symbol) -> Option<MethodId> {
        match entry {
            Symbol::Entry(v, name) => self.source.decls.method_lookup(name, self.terms.type_of(v)?),
            Symbol::Related(method) => Some(method),
            _ => None,
        }
    }

    /// Whether `entry` is related to `method`: as given, or by an obligation that is then assumed.
    pub(super) fn stands_for(&mut self, method: MethodId, entry: Symbol<'a>) -> bool {
        let is_related = match entry {
            Symbol::Entry(..) | Symbol::Related(_) => self.method_of_entry(entry) == Some(method),
            Symbol::Method(name) if name.0 == method.0 => self.assume(method.index()),
            _ => {
                let lemmas = self.theory.entry_lemmas.get(&method).cloned().unwrap_or_default();
                lemmas.into_iter().any(|number| deeper(|| self.is_entry_by(number, entry)))
            }
        };
        if !is_related {
            self.unproved.push((entry, method, self.terms.facts.clone()));
        }
        is_related
    }

    fn is_entry_by(&mut self, obligation: usize, entry: Symbol<'a>) -> bool {
        let Some(lemma) = self.theory.lemma(obligation) else { return false };
        let before = self.assumed.len();
        let fits = self.assume(obligation) && self.fits(&lemma.function, entry, &[]);
        if !fits {
            self.assumed.truncate(before);
        }
        fits
    }
}
