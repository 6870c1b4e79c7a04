//! Remembering which values are related, and at which type.
//!
//! A TL value has room for one note: the id of its FG partner. The pair is related at an interface if the TL
//! value starts with that interface's constructor, and if no other form can. Any other note is about the FG
//! value's own type. An interface value that does not show its interface can have no note, so only the latest such
//! pairs are remembered, each with its type.

use featherstep_languages::fg::{Decls, TypeId};
use featherstep_languages::tl;
use featherstep_languages::values::heap::{Heap, Tag, Value};
use hashbrown::HashSet;

/// Which values of a type get a note.
#[derive(Clone, Copy, PartialEq)]
enum Noted {
    /// Those that start with this tag, as all do.
    Starting(Tag),
    /// It is a struct that is its field, and that is an interface value with no note of its own.
    OnItsField,
    Never,
}

pub(crate) struct Notes<'a> {
    decls: &'a Decls,
    noted: Vec<Noted>,
    /// Related pairs of ids, for TL values with more than one partner.
    further: HashSet<(u32, u32)>,
    /// Related pairs of ids, at types whose values get no note. A later pair takes the [`place`] of an earlier one.
    latest: Vec<Option<(TypeId, u32, u32)>>,
}

const LATEST: usize = 256;

#[inline(always)]
fn place(fg_id: u32, tl_id: u32) -> usize {
    (fg_id ^ tl_id) as usize % LATEST
}

fn noted(decls: &Decls, ty: TypeId) -> Noted {
    if decls.is_interface(ty) {
        let (own, root) = (tl::constructor(ty), decls.interface_form(ty, None).root());
        let mut named =
            (0..decls.layout().pieces().names.len()).map(|number| decls.layout_constructor(number));
        let is_shown = root.is_some_and(|(tag, _)| tag == own) && named.all(|other| other != own);
        return if is_shown { Noted::Starting(own) } else { Noted::Never };
    }
    match (decls.own_form(ty).root(), decls.fields(ty)) {
        (Some((tag, _)), _) => Noted::Starting(tag),
        (None, [field]) if decls.is_interface(field.ty) && noted(decls, field.ty) == Noted::Never => {
            Noted::OnItsField
        }
        (None, _) => Noted::Never,
    }
}

impl<'a> Notes<'a> {
    pub(crate) fn new(decls: &'a Decls) -> Self {
        let noted: Vec<_> = decls.type_ids().map(|ty| noted(decls, ty)).collect();
        let latest = if noted.contains(&Noted::Never) { vec![None; LATEST] } else { Vec::new() };
        Notes { decls, noted, further: HashSet::new(), latest }
    }

    pub(crate) fn clear(&mut self, tl: &mut Heap) {
        tl.clear_notes();
        self.further.clear();
        self.latest.fill(None);
    }

    /// Whether a note on a value with this tag is about `ty`, if its FG partner has that type.
    #[inline(always)]
    fn is_about(&self, ty: TypeId, tag: Tag) -> bool {
        match self.noted[ty.index()] {
            Noted::Starting(own) => tag == own,
            Noted::OnItsField => self.decls.type_of_tag(tag).is_none_or(|named| {
                !self.decls.is_interface(named) || self.noted[named.index()] == Noted::Never
            }),
            Noted::Never => false,
        }
    }

    /// Whether `w` is known at a glance to be related to the FG value with this id, which has the type `ty`.
    #[inline(always)]
    pub(crate) fn has_at_hand(&self, ty: TypeId, id: u32, (tl, w): (&Heap, Value)) -> bool {
        (tl.note(w) == id + 1 && self.is_about(ty, tl.tag(w)))
            || self.latest.get(place(id, tl.id(w))) == Some(&Some((ty, id, tl.id(w))))
    }

    /// The same, or a further note says so.
    #[inline(always)]
    pub(crate) fn has(&self, ty: TypeId, id: u32, (tl, w): (&Heap, Value)) -> bool {
        self.has_at_hand(ty, id, (tl, w))
            || (tl.note(w) != 0 && self.is_about(ty, tl.tag(w)) && self.further.contains(&(id, tl.id(w))))
    }

    /// The two are related at `ty`. Any number of structs may be made of one field, so only the latest is kept.
    #[inline(always)]
    pub(crate) fn add(&mut self, ty: TypeId, id: u32, (tl, w): (&mut Heap, Value)) {
        match self.noted[ty.index()] {
            Noted::Never => self.latest[place(id, tl.id(w))] = Some((ty, id, tl.id(w))),
            Noted::Starting(_) if tl.note(w) != 0 => self.further.extend([(id, tl.id(w))]),
            _ => tl.set_note(w, id + 1),
        }
    }
}
