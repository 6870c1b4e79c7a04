//! The forms of a layout at the types of one program: how to fill them, and how to read them.
//!
//! The holes of a value or a call are numbered. A struct's are its fields, and a scalar's is its literal. An
//! interface value's are the value inside and then the entries. A call's are the receiver and then the arguments.

use smallvec::{SmallVec, smallvec};

use super::{Head, Piece};
use crate::Few;
use crate::fg::{Decls, Shape, TypeId};
use crate::tl;
use crate::values::heap::{Heap, Tag, Value};

/// A form with its lists at their lengths, and its constructors as tags.
#[derive(Clone, Copy)]
pub struct Form<'a> {
    piece: &'a Piece,
    decls: &'a Decls,
    /// What `$tag` and `$interface` are.
    tag: Tag,
    interface: Tag,
    /// The number of the hole for one item, and those from which and up to which the list goes.
    one: usize,
    first: usize,
    end: usize,
}

/// What a call applies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Callee {
    /// `m@T`.
    Method,
    /// A dictionary's entry.
    Entry,
}

/// One application of a call.
#[derive(Clone)]
pub struct Application<'a> {
    /// Its argument.
    pub form: Form<'a>,
    /// The holes in that. The earlier ones are in earlier applications, or are the receiver that an entry holds.
    pub holes: std::ops::Range<usize>,
}

impl Decls {
    /// The form of a struct or a scalar.
    #[inline]
    pub fn own_form(&self, ty: TypeId) -> Form<'_> {
        let (pieces, end) = (self.layout().pieces(), self.items(ty));
        let (piece, end) = match self[ty].shape {
            Shape::Scalar => (&pieces.scalar, 1),
            _ if end == 1 => (&pieces.single, 1),
            _ => (&pieces.structs, end),
        };
        Form { piece, decls: self, tag: tl::constructor(ty), interface: Tag::HOLE, one: 0, first: 0, end }
    }

    /// The form of an interface value with a value of the type `own` inside. If that is not known, [`Tag::HOLE`]
    /// stands for `$tag`.
    #[inline]
    pub fn interface_form(&self, interface: TypeId, own: Option<TypeId>) -> Form<'_> {
        Form {
            piece: &self.layout().pieces().interface,
            decls: self,
            tag: own.map_or(Tag::HOLE, tl::constructor),
            interface: tl::constructor(interface),
            one: 0,
            first: 1,
            end: 1 + self.entries(interface).len(),
        }
    }

    /// The form, at the type `ty`, of a value whose own type is `own`.
    pub fn form_at(&self, ty: TypeId, own: TypeId) -> Form<'_> {
        if self.is_interface(ty) { self.interface_form(ty, Some(own)) } else { self.own_form(ty) }
    }

    /// What can be matched of an interface value of any type: [`Tag::HOLE`] stands alone for its tagged part.
    pub fn outer_form(&self, interface: TypeId) -> Form<'_> {
        Form { piece: &self.layout().pieces().outer, ..self.interface_form(interface, None) }
    }

    /// The part of an interface value that starts with `$tag`, if there is one.
    pub fn tagged_form(&self, interface: TypeId, own: TypeId) -> Option<Form<'_>> {
        Some(Form {
            piece: self.layout().pieces().tagged.as_ref()?,
            ..self.interface_form(interface, Some(own))
        })
    }

    /// The pattern of an assertion to `own`. If the value inside shows the type, [`Tag::HOLE`] stands for that value.
    pub fn asserted_form(&self, interface: TypeId, own: TypeId) -> Form<'_> {
        let own = self.layout().tags_interfaces().then_some(own);
        Form { piece: &self.layout().pieces().asserted, ..self.interface_form(interface, own) }
    }

    /// The applications of a call with so many arguments. There is at least one.
    pub fn applications(&self, callee: Callee, arguments: usize) -> SmallVec<[Application<'_>; 2]> {
        let (pieces, end) = (self.layout().pieces(), 1 + arguments);
        let form = |piece, one| Form {
            piece,
            decls: self,
            tag: Tag::HOLE,
            interface: Tag::HOLE,
            one,
            first: 1,
            end,
        };
        let mut next = usize::from(callee == Callee::Entry && self.layout().entries_hold_receivers());
        let mut applications = SmallVec::new();
        for piece in if callee == Callee::Method { &pieces.method } else { &pieces.entry } {
            if let Piece::List = piece {
                applications.extend(
                    (1..end).map(|at| Application { form: form(&Piece::One, at), holes: at..at + 1 }),
                );
                next = end;
                continue;
            }
            let until =
                if piece.has(&Piece::List) { end } else { next + usize::from(piece.has(&Piece::One)) };
            applications.push(Application { form: form(piece, 0), holes: next..until });
            next = until;
        }
        applications
    }
}

impl<'a> Form<'a> {
    /// How many holes the whole value or call has.
    #[inline]
    pub fn size(self) -> usize {
        self.end
    }

    /// The same form with so many holes, which makes its list longer or shorter.
    pub fn with_size(self, size: usize) -> Self {
        Form { end: size, ..self }
    }

    /// The number of the hole that it is, if it is no more than that.
    #[inline]
    pub fn hole(self) -> Option<usize> {
        matches!(self.piece, Piece::One).then_some(self.one)
    }

    /// Its outermost tag and the number of parts of that, unless it is a hole.
    #[inline]
    pub fn root(self) -> Option<(Tag, usize)> {
        if let Piece::Data(head, parts) = self.piece { Some(self.head(head, parts)) } else { None }
    }

    #[inline(always)]
    fn head(&self, head: &Head, parts: &[Piece]) -> (Tag, usize) {
        let has_list = parts.iter().any(|part| matches!(part, Piece::List));
        let arity = if has_list { parts.len() - 1 + self.end - self.first } else { parts.len() };
        (self.tag_of(head, arity), arity)
    }

    #[inline(always)]
    fn tag_of(&self, head: &Head, arity: usize) -> Tag {
        match *head {
            Head::Tuple => tl::tuple(arity),
            Head::Tag => self.tag,
            Head::Interface => self.interface,
            Head::Named(number) => self.decls.layout_constructor(number),
        }
    }

    /// The `case`s that match it. A tag that is not known takes none.
    pub fn cases(self) -> u64 {
        self.cases_until(&|_| false)
    }

    /// Those of them that come before that on `$tag`.
    pub fn cases_before_tag(self) -> u64 {
        self.cases_until(&Piece::is_tagged)
    }

    fn cases_until(self, stops: &dyn Fn(&Piece) -> bool) -> u64 {
        let mut count = 0;
        self.piece.visit(&mut |piece| {
            let is_unknown = piece.is_tagged() && self.tag == Tag::HOLE;
            count += u64::from(matches!(piece, Piece::Data(..)) && !is_unknown && !stops(piece));
            !stops(piece)
        });
        count
    }

    /// The form with these `items` in its holes. `data` makes each tuple or constructor, the innermost first.
    pub fn fill<T: Clone>(self, items: &[T], data: &mut impl FnMut(Tag, &[T]) -> T) -> T {
        let Piece::Data(head, pieces) = self.piece else { return items[self.one].clone() };
        let (tag, arity) = self.head(head, pieces);
        let mut parts = Few::with_capacity(arity);
        for piece in pieces {
            match piece {
                Piece::List => parts.extend(items[self.first..self.end].iter().cloned()),
                _ => parts.push(Form { piece, ..self }.fill(items, data)),
            }
        }
        data(tag, &parts)
    }

    /// Matches `value` against the form, and puts what is in its holes into `items`. `parts` gives the parts of a
    /// value if it has this tag and so many. It is asked in the order of the `case`s of a nested pattern.
    #[inline(always)]
    pub fn read<T: Copy, I: Iterator<Item = T>>(
        self,
        value: T,
        items: &mut [T],
        parts: &mut impl FnMut(T, Tag, usize) -> Option<I>,
    ) -> Option<()> {
        match self.piece {
            Piece::Data(head, pieces) => self.read_data((head, pieces), value, items, parts),
            _ => items.get_mut(self.one).map(|item| *item = value),
        }
    }

    #[inline(always)]
    fn read_data<T: Copy, I: Iterator<Item = T>>(
        &self,
        (mut head, mut pieces): (&'a Head, &'a [Piece]),
        mut value: T,
        items: &mut [T],
        parts: &mut impl FnMut(T, Tag, usize) -> Option<I>,
    ) -> Option<()> {
        // Most forms are a constructor round a tuple, and this loop reads those with no call.
        while let [Piece::Data(inner, its)] = pieces {
            value = parts(value, self.tag_of(head, 1), 1)?.next()?;
            (head, pieces) = (inner, its);
        }
        let (tag, arity) = self.head(head, pieces);
        let mut found = parts(value, tag, arity)?;
        for piece in pieces {
            match piece {
                Piece::One => items[self.one] = found.next()?,
                Piece::List => items[self.first..self.end]
                    .iter_mut()
                    .zip(&mut found)
                    .for_each(|(item, part)| *item = part),
                Piece::Data(head, pieces) => self.read_nested((head, pieces), found.next()?, items, parts)?,
            }
        }
        Some(())
    }

    #[inline(never)]
    fn read_nested<T: Copy, I: Iterator<Item = T>>(
        &self,
        data: (&'a Head, &'a [Piece]),
        value: T,
        items: &mut [T],
        parts: &mut impl FnMut(T, Tag, usize) -> Option<I>,
    ) -> Option<()> {
        self.read_data(data, value, items, parts)
    }

    /// Room for [`Form::read`], with `filler` in every hole.
    pub fn room<T: Copy>(self, filler: T) -> Few<T> {
        smallvec![filler; self.end]
    }

    /// [`Form::read`] on a value in a heap.
    #[inline(always)]
    pub fn read_value(self, heap: &Heap, value: Value, items: &mut [Value]) -> Option<()> {
        self.read(value, items, &mut |value, tag, arity| {
            (heap.shape(value) == (tag, arity as u32)).then(|| heap.parts(value).iter().copied())
        })
    }

    /// What a value must be to have this form, for a message.
    #[cold]
    pub fn in_words(self) -> String {
        if let Piece::Data(head, parts) = self.piece
            && let [inner @ Piece::Data(Head::Tuple, items)] = &parts[..]
            && items.iter().all(|item| !matches!(item, Piece::Data(..)))
            && let tl::Sort::Constructor(name) = tl::Sort::of(self.head(head, parts).0)
            && let Some((_, size)) = (Form { piece: inner, ..self }).root()
        {
            return format!("{} and a tuple of {size}", self.decls.constructor_text(name));
        }
        format!("the form {}", crate::reading::text::cut(&self.text(&vec!["_".into(); self.end], "_"), 200))
    }

    /// The form as TL text, with these texts in its holes. `unknown` stands for a tag that is not known.
    pub fn text(self, items: &[String], unknown: &str) -> String {
        self.fill(items, &mut |tag, parts| match tl::Sort::of(tag) {
            tl::Sort::Tuple(1) => format!("({},)", parts[0]),
            tl::Sort::Tuple(_) => format!("({})", parts.join(", ")),
            sort => {
                let name = if let tl::Sort::Constructor(name) = sort {
                    self.decls.constructor_text(name)
                } else {
                    unknown.into()
                };
                if parts.is_empty() { name } else { format!("({name} {})", parts.join(" ")) }
            }
        })
    }
}
