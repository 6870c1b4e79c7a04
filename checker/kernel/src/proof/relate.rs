//! The relation on symbolic values: red-rel-struct, red-rel-iface and red-rel-scalar, read from right
//! to left.

use featherstep_languages::fg::{self, MethodId, TypeId};
use featherstep_languages::reading::limits::deeper;
use featherstep_languages::values::heap::Tag;
use featherstep_languages::values::names::Name;
use hashbrown::HashMap;

use super::symbols::{Argument, Context, Symbol, Variables};
use super::terms::{Term, Type, Value};
use crate::entries::forwarder;

/// The data decoded so far, by address. Values are DAGs.
type Decoded<'a> = HashMap<(Tag, *const [Symbol<'a>], Type, Option<Value>), Value>;

/// The FG value that a dictionary is for, and a TL value that is known to be related to it at its own type.
#[derive(Clone, Copy)]
pub(super) struct Holder<'a> {
    v: Value,
    inside: Option<Symbol<'a>>,
}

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
        if self.inner(value, like, &mut Decoded::new()).is_some_and(|decoded| self.equal(v, decoded)) {
            return true;
        }
        !self.source.decls.layout().tags_structs()
            && self.terms.type_of(v).is_some_and(|own| self.is_related(Type::of(own), v, value))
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
            seen => {
                // Data with no parts has no address of its own, and is quick to read again.
                let key = match seen {
                    Symbol::Data(tag, parts @ [_, ..]) => Some((tag, std::ptr::from_ref(parts), ty, like)),
                    _ => None,
                };
                if let Some(&v) = key.and_then(|key| decoded.get(&key)) {
                    return Some(v);
                }
                self.terms.spend(1).then_some(())?;
                let v = match &self.source.decls[head].shape {
                    fg::Shape::Scalar => self.red_rel_scalar(head, seen)?,
                    fg::Shape::Struct(_) => deeper(|| self.red_rel_struct(head, ty, seen, like, decoded))?,
                    fg::Shape::Interface => deeper(|| self.red_rel_iface(head, seen, like, decoded))?,
                };
                decoded.extend(key.map(|key| (key, v)));
                v
            }
        };
        (like.is_some() || self.terms.has_type(v, ty)).then_some(v)
    }

    fn red_rel_scalar(&mut self, own: TypeId, value: Symbol<'a>) -> Option<Value> {
        let mut items = [value];
        self.read(self.source.decls.own_form(own), value, &mut items)?;
        let [Symbol::Bare(v)] = items else { return None };
        (self.terms.type_of(v) == Some(own)).then_some(v)
    }

    fn red_rel_struct(
        &mut self,
        own: TypeId,
        ty: Type,
        value: Symbol<'a>,
        like: Option<Value>,
        decoded: &mut Decoded<'a>,
    ) -> Option<Value> {
        let decls = &self.source.decls;
        let mut items = decls.own_form(own).room(value);
        self.read(decls.own_form(own), value, &mut items)?;
        if like.is_some_and(|like| self.terms.type_of(like) != Some(own)) {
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
        let whole = self.terms.taken_apart(own, &parts);
        Some(
            whole.unwrap_or_else(|| {
                self.terms.term(Term::Struct(own, self.terms.arena.alloc_slice_copy(&parts)))
            }),
        )
    }

    fn red_rel_iface(
        &mut self,
        head: TypeId,
        value: Symbol<'a>,
        like: Option<Value>,
        decoded: &mut Decoded<'a>,
    ) -> Option<Value> {
        let decls = &self.source.decls;
        let (specs, form) = (decls.entries(head), decls.interface_form(head, None));
        let (mut items, mut tagged) = (form.room(value), None);
        form.read(value, &mut items, &mut |value, tag, arity| {
            let (found, parts) = match self.spelled_out(value) {
                data @ (Symbol::Data(_, parts) | Symbol::Tagged(_, parts)) if tag == Tag::HOLE => {
                    tagged = Some(data);
                    (tag, parts)
                }
                Symbol::Data(found, parts) => (found, parts),
                _ => return None,
            };
            ((found, parts.len()) == (tag, arity)).then(|| parts.iter().copied())
        })?;
        let (inner, entries) = (items[0], &items[1..]);
        let v = match (tagged, self.seen(inner)) {
            (None, _) => self.inner(inner, like, decoded)?,
            (Some(Symbol::Tagged(of, _)), Symbol::Inner(v)) if of == v => v,
            (Some(Symbol::Data(tag, _)), _) => {
                self.at_own_type(decls.type_of_tag(tag)?, inner, like, decoded)?
            }
            _ => return None,
        };
        if !self.terms.is_programs_own(v) {
            return None;
        }
        // Every slot is looked at, so that the search hears of all that lack a lemma.
        let mut are_related = true;
        for (spec, &entry) in specs.iter().zip(entries) {
            are_related &= self.is_entry_of(Holder { v, inside: Some(inner) }, spec.name, entry);
        }
        are_related.then_some(v)
    }

    fn inner(&mut self, value: Symbol<'a>, like: Option<Value>, decoded: &mut Decoded<'a>) -> Option<Value> {
        if let Symbol::Inner(v) = self.seen(value) {
            return Some(v);
        }
        let own = self.constructor_of(value)?;
        self.at_own_type(own, value, like, decoded)
    }

    fn at_own_type(
        &mut self,
        own: TypeId,
        value: Symbol<'a>,
        like: Option<Value>,
        decoded: &mut Decoded<'a>,
    ) -> Option<Value> {
        if self.source.decls.is_interface(own) {
            return None;
        }
        self.decode_shared(Type::of(own), value, like, decoded)
    }

    /// Whether `entry` is related to the method `name` of `v`, whichever type `v` has.
    pub(super) fn is_entry(&mut self, v: Value, name: Name, entry: Symbol<'a>) -> bool {
        self.is_entry_of(Holder { v, inside: None }, name, entry)
    }

    fn is_entry_of(&mut self, holder @ Holder { v, .. }: Holder<'a>, name: Name, entry: Symbol<'a>) -> bool {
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
                    self.stands_for(method, (Some(holder), &outer), entry)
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
    /// obligation that is then assumed. An entry that takes no receiver is related only at the `holder`.
    pub(super) fn stands_for(
        &mut self,
        method: MethodId,
        (holder, outer): (Option<Holder<'a>>, &[Argument]),
        entry: Symbol<'a>,
    ) -> bool {
        let decls = &self.source.decls;
        let values = match (decls.layout().entries_hold_receivers(), holder) {
            (false, _) => Vec::new(),
            (true, Some(Holder { v, .. })) => vec![(v, Type::of(decls[method].receiver))],
            (true, None) => return false,
        };
        let variables = Variables { values, types: outer.into() };
        let is_related = match entry {
            Symbol::Entry(..) | Symbol::Related(_) if self.method_of_entry(entry) != Some(method) => false,
            Symbol::Entry(of, _) => {
                self.outer(method, of).iter().zip(outer).all(|(a, b)| self.equal(a.0, b.0))
                    && variables.values.iter().all(|&(v, _)| self.equal(v, of))
            }
            Symbol::Related(_) => true,
            Symbol::Method(name) if name.0 == method.0 && outer.is_empty() && !decls.layout().forwards() => {
                self.assume(method.index())
            }
            _ if self.is_applied(method, outer, entry) || self.forwards(method, holder, entry) => true,
            _ => {
                let lemmas = self.theory.entry_lemmas.get(&method).cloned().unwrap_or_default();
                lemmas.into_iter().any(|number| deeper(|| self.is_entry_by(number, &variables, entry)))
            }
        };
        if !is_related {
            self.unproved.push((entry, method, variables, self.terms.facts.clone()));
        }
        is_related
    }

    /// Whether `entry` only calls `m@T` on its operands, or on its arguments and what is related to the `holder`.
    fn forwards(&mut self, method: MethodId, holder: Option<Holder<'a>>, entry: Symbol<'a>) -> bool {
        let Symbol::Closure(lambda, env) = entry else { return false };
        let Some(found) = forwarder(&self.source.decls, self.target, (lambda, env.len()), method) else {
            return false;
        };
        let has_receiver = found.receiver.is_none_or(|level| {
            holder.zip(env.get(level)).is_some_and(|(Holder { v, inside }, receiver)| {
                // To read the value inside once more for each entry would take exponential time.
                let is_inside = matches!((inside, receiver), (Some(Symbol::Data(a, these)), Symbol::Data(b, those)) if a == b && std::ptr::eq(these, those));
                is_inside || self.is_related_inside(v, receiver)
            })
        });
        has_receiver && self.assume(method.index())
    }

    fn is_entry_by(&mut self, obligation: usize, variables: &Variables, entry: Symbol<'a>) -> bool {
        let Some(lemma) = self.theory.lemma(obligation) else { return false };
        let before = self.assumed.len();
        let fits = self.assume(obligation) && self.fits(&lemma.function, entry, variables);
        if !fits {
            self.assumed.truncate(before);
        }
        fits
    }
}
