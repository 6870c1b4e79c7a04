//! The relation on symbolic values: red-rel-struct, red-rel-iface and red-rel-scalar, read from right
//! to left.

use featherstep_languages::fg::{self, MethodId, TypeId};
use featherstep_languages::reading::limits::deeper;
use featherstep_languages::tl;
use featherstep_languages::values::names::Name;
use hashbrown::HashMap;

use super::symbols::{Argument, Context, Symbol, Variables};
use super::terms::{Term, Type, Value};

/// The data decoded so far, by address. Values are DAGs.
type Decoded<'a> = HashMap<(*const Symbol<'a>, Type, Option<Value>), Value>;

impl<'a> Context<'a> {
    /// The FG value that `value` is related to at `ty`.
    pub fn decode(&mut self, ty: Type, value: Symbol<'a>) -> Option<Value> {
        self.decode_shared(ty, value, None, &mut Decoded::new())
    }

    /// The FG value that `value` is related to at that value's own type.
    pub(crate) fn decode_inner(&mut self, value: Symbol<'a>) -> Option<Value> {
        self.inner(value, None, &mut Decoded::new())
    }

    /// `v` must have the type `ty`. Under dictionary passing, what TL does not show of its type arguments is
    /// read off `v`, and its types are not checked again.
    pub(super) fn is_related(&mut self, ty: Type, v: Value, value: Symbol<'a>) -> bool {
        let like = self.source.decls.fgg().map(|_| v);
        self.decode_shared(ty, value, like, &mut Decoded::new()).is_some_and(|decoded| self.equal(v, decoded))
    }

    /// The same at its own type.
    pub(super) fn is_related_inside(&mut self, v: Value, value: Symbol<'a>) -> bool {
        let like = self.source.decls.fgg().map(|_| v);
        self.inner(value, like, &mut Decoded::new()).is_some_and(|decoded| self.equal(v, decoded))
    }

    fn decode_shared(
        &mut self,
        ty: Type,
        value: Symbol<'a>,
        like: Option<Value>,
        decoded: &mut Decoded<'a>,
    ) -> Option<Value> {
        if let (Symbol::At(v, t), Some(wanted)) = (value, ty.term)
            && self.equal(t, wanted)
        {
            return Some(v);
        }
        let head = self.terms.head(ty)?;
        let v = match self.seen(value) {
            Symbol::Whole(v, at) if at == head => v,
            Symbol::Inner(v) if self.terms.type_of(v) == Some(head) => v,
            Symbol::Data(tag, parts @ [inside]) if tag == tl::constructor(head) => {
                let key = (parts.as_ptr(), ty, like);
                if let Some(&v) = decoded.get(&key) {
                    return Some(v);
                }
                self.terms.spend(1).then_some(())?;
                let v = match (&self.source.decls[head].shape, *inside) {
                    (fg::Shape::Scalar, Symbol::Bare(v)) if self.terms.type_of(v) == Some(head) => v,
                    (fg::Shape::Scalar, _) => return None,
                    (fg::Shape::Struct(_), Symbol::Fields(v)) if self.terms.type_of(v) == Some(head) => v,
                    (fg::Shape::Struct(_), tuple) => {
                        deeper(|| self.red_rel_struct(head, ty, tuple, like, decoded))?
                    }
                    (fg::Shape::Interface, _) => deeper(|| self.red_rel_iface(head, value, like, decoded))?,
                };
                decoded.insert(key, v);
                v
            }
            _ => return None,
        };
        (like.is_some() || self.terms.has_type(v, ty)).then_some(v)
    }

    fn red_rel_struct(
        &mut self,
        own: TypeId,
        ty: Type,
        tuple: Symbol<'a>,
        like: Option<Value>,
        decoded: &mut Decoded<'a>,
    ) -> Option<Value> {
        let decls = &self.source.decls;
        let items = self.items(tuple)?;
        if items.len() != decls.items(own) || like.is_some_and(|like| self.terms.type_of(like) != Some(own)) {
            return None;
        }
        let (items, representations) = items.split_at(decls.fields(own).len());
        let mut types = Vec::new();
        for (at, &item) in (items.len()..).zip(representations) {
            let like = like.map(|like| self.terms.field(like, own, at));
            let t = self.inner(item, like, decoded)?;
            if !(self.terms.is_type(t) && self.terms.is_programs_own(t)) {
                return None;
            }
            types.push(t);
        }
        if representations.is_empty()
            && let Some(whose) = like.or(ty.term)
        {
            types = self.terms.arguments(whose, self.terms.type_of(whose)?);
        }
        (like.is_some() || self.terms.are_allowed(own, &types)).then_some(())?;
        let mut parts = Vec::new();
        for (at, &item) in items.iter().enumerate() {
            let like = like.map(|like| self.terms.field(like, own, at));
            let ty = self.terms.field_type(own, at, &types);
            parts.push(self.decode_shared(ty, item, like, decoded)?);
        }
        parts.extend(types);
        Some(self.terms.term(Term::Struct(own, self.terms.arena.alloc_slice_copy(&parts))))
    }

    fn red_rel_iface(
        &mut self,
        head: TypeId,
        value: Symbol<'a>,
        like: Option<Value>,
        decoded: &mut Decoded<'a>,
    ) -> Option<Value> {
        let specs = &self.source.decls[head].specs;
        let (tag, &[tuple]) = self.parts(value)? else { return None };
        let (&inner, entries) = self.items(tuple)?.split_first()?;
        if tag != tl::constructor(head) || entries.len() != specs.len() {
            return None;
        }
        let v = self.inner(inner, like, decoded)?;
        if !self.terms.is_programs_own(v) {
            return None;
        }
        // Every slot is looked at, so that the search hears of all that lack a lemma.
        let mut are_related = true;
        for (spec, &entry) in specs.iter().zip(entries) {
            are_related &= self.is_entry(v, spec.name, entry);
        }
        are_related.then_some(v)
    }

    fn inner(&mut self, value: Symbol<'a>, like: Option<Value>, decoded: &mut Decoded<'a>) -> Option<Value> {
        if let Symbol::Inner(v) = self.seen(value) {
            return Some(v);
        }
        let head = self.constructor_of(value)?;
        if self.source.decls.is_interface(head) {
            return None;
        }
        self.decode_shared(Type::of(head), value, like, decoded)
    }

    /// Whether `entry` is related to the method `name` of `v`, whichever type `v` has.
    pub(super) fn is_entry(&mut self, v: Value, name: Name, entry: Symbol<'a>) -> bool {
        if matches!(entry, Symbol::Entry(of, its) if (of, its) == (v, name)) {
            return true;
        }
        let types = self.terms.types(v).clone();
        let outer = self.terms.facts.clone();
        let is_known = self.terms.type_of(v).is_some();
        let mut are_related = true;
        for &own in types.iter() {
            // What the entry has captured of `v` is known to have this type too.
            if !is_known {
                self.terms.facts.types = outer.types.insert(v, [own].into());
            }
            are_related &= match self.source.decls.method_lookup(name, own) {
                Some(method) if self.terms.spend(1) => {
                    let outer = self.outer(method, v);
                    self.stands_for(method, &outer, entry)
                }
                _ => false,
            };
        }
        self.terms.facts = outer;
        are_related
    }

    /// The method that a given entry is related to, if this case knows it.
    pub fn method_of_entry(&self, entry: Symbol) -> Option<MethodId> {
        match entry {
            Symbol::Entry(v, name) => self.source.decls.method_lookup(name, self.terms.type_of(v)?),
            Symbol::Related(method) => Some(method),
            _ => None,
        }
    }

    /// Whether `entry` is related to `method`, at these type arguments of its receiver: as given, or by an
    /// obligation that is then assumed.
    pub(super) fn stands_for(&mut self, method: MethodId, outer: &[Argument], entry: Symbol<'a>) -> bool {
        let is_related = match entry {
            Symbol::Entry(..) | Symbol::Related(_) if self.method_of_entry(entry) != Some(method) => false,
            Symbol::Entry(of, _) => {
                self.outer(method, of).iter().zip(outer).all(|(a, b)| self.equal(a.0, b.0))
            }
            Symbol::Related(_) => true,
            Symbol::Method(name) if name.0 == method.0 && outer.is_empty() => self.assume(method.index()),
            _ if self.is_applied(method, outer, entry) => true,
            _ => {
                let lemmas = self.theory.entry_lemmas.get(&method).cloned().unwrap_or_default();
                lemmas.into_iter().any(|number| deeper(|| self.is_entry_by(number, outer, entry)))
            }
        };
        if !is_related {
            self.unproved.push((entry, method, outer.into(), self.terms.facts.clone()));
        }
        is_related
    }

    fn is_entry_by(&mut self, obligation: usize, outer: &[Argument], entry: Symbol<'a>) -> bool {
        let Some(lemma) = self.theory.lemma(obligation) else { return false };
        let variables = Variables { values: Vec::new(), types: outer.into() };
        let before = self.assumed.len();
        let fits = self.assume(obligation) && self.fits(&lemma.function, entry, &variables);
        if !fits {
            self.assumed.truncate(before);
        }
        fits
    }
}
