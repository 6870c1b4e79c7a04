//! The logical relation on finished runs and on values.
//!
//! Data is related at every index or at none above 0, so no index appears here. It enters through
//! dictionary entries alone, and those are handed to the caller.

use featherstep_languages::fg::{Decls, MethodId, Shape, TypeId};
use featherstep_languages::layout::Form;
use featherstep_languages::tl::{self, Sort};
use featherstep_languages::values::heap::{Heap, Value};
use featherstep_languages::values::names::Name;
use featherstep_languages::values::prim::Literal;
use featherstep_languages::values::state::State;
use featherstep_languages::{Language, Outcome};

use super::ending::Ending;
use crate::Subject;
use crate::notes::Notes;

/// One step from a value to a part of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Turn {
    /// Into a field.
    Field(Name),
    /// To the entry at this position, for this method.
    Slot(usize, Name),
    /// So many steps, which are not shown.
    Skipped(usize),
}

/// The way from a value to one of its parts.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Path(pub Vec<Turn>);

impl Path {
    /// Such as `main.item[slot 1: first]`. A long path is cut in the middle.
    pub fn text(&self, decls: &Decls, root: &str) -> String {
        let mut text = root.to_owned();
        for turn in &self.0 {
            text += &match *turn {
                Turn::Field(name) => format!(".{}", &decls.names[name]),
                Turn::Slot(at, name) => format!("[slot {}: {}]", at + 1, &decls.names[name]),
                Turn::Skipped(count) => format!(" … {count} levels … "),
            };
        }
        text
    }
}

/// Why two values are not related.
#[derive(Clone, Debug, Default)]
pub struct Mismatch {
    /// The rule that fails.
    pub rule: &'static str,
    /// How it fails.
    pub reason: String,
    /// Where in the values.
    pub path: Path,
    /// For a reader: the last pairs of values on that way. The very last one differs.
    pub way: Vec<[Value; 2]>,
}

/// A dictionary entry: red-rel-iface needs `entry` to be related to `method`.
pub struct Slot<'a> {
    /// The method that it must be related to.
    pub method: MethodId,
    /// The TL function.
    pub entry: Value,
    /// The FG value that the dictionary is for.
    pub holder: Value,
    /// The TL value beside the dictionary. It is related to the holder if the whole is.
    pub inside: Value,
    position: usize,
    relation: &'a Relation<'a>,
}

impl Slot<'_> {
    /// Where it is in the value.
    pub fn path(&self) -> Path {
        let mut path = self.relation.path();
        path.0.push(Turn::Slot(self.position, self.relation.decls[self.method].spec.name));
        path
    }
}

/// A pair of values whose parts before `next` are related.
#[derive(Clone, Copy)]
struct Pair {
    ty: TypeId,
    v: Value,
    w: Value,
    next: u32,
    /// Where what is in the holes of `w` starts among the relation's items, and once it is read, where that ends.
    first: u32,
    end: u32,
}

/// Relates the values of one FG run to those of one TL run.
///
/// Related pairs are remembered, so each is visited once however the values are shared.
pub struct Relation<'a> {
    decls: &'a Decls,
    target: &'a tl::Program,
    pending: Vec<Pair>,
    items: Vec<Value>,
    notes: Notes<'a>,
}

impl<'a> Relation<'a> {
    /// The relation between the values of these two programs.
    pub fn new(subject: Subject<'a>) -> Self {
        let decls = &subject.source.decls;
        Relation {
            decls,
            target: subject.target,
            pending: Vec::new(),
            items: Vec::new(),
            notes: Notes::new(decls),
        }
    }

    /// red-rel-exp at every index above k'. `None` if a run was cut short before it could tell.
    pub fn red_rel_exp(
        &mut self,
        ty: TypeId,
        (fg, fg_state): (&Ending, &State),
        (tl, tl_state): (&Ending, &mut State),
        mut each: impl FnMut(&Heap, Slot),
    ) -> Option<Result<(), Mismatch>> {
        let differ = |reason| Some(Err(Mismatch { rule: "red-rel-exp", reason, ..Mismatch::default() }));
        if fg.outcome == Outcome::OutOfFuel || tl.outcome == Outcome::OutOfFuel {
            return None;
        }
        if fg.outcome != tl.outcome || fg.outcome == Outcome::Stuck {
            return differ(format!(
                "the outcome is {} in FG and {} in TL",
                fg.outcome.name(),
                tl.outcome.name()
            ));
        }
        // Two texts that repeat for ever are equal if they agree for a lap of each after both repeat.
        let length =
            fg_state.output.len().max(tl_state.output.len()) + fg.lap_output().len() + tl.lap_output().len();
        if !fg.output(fg_state).take(length).eq(tl.output(tl_state).take(length)) {
            let [a, b] = [(fg, fg_state), (tl, &*tl_state)]
                .map(|(ending, state)| Literal::Str(ending.output(state).take(200).collect()));
            return differ(format!("the outputs differ: FG's starts {a} and TL's {b}"));
        }
        let (Some(v), Some(w)) = (fg_state.value(), tl_state.value()) else { return Some(Ok(())) };
        self.notes.clear(&mut tl_state.heap);
        let accepts: &mut dyn FnMut(&Heap, Slot) -> bool = &mut |heap, slot| {
            each(heap, slot);
            true
        };
        Some(self.values(ty, (&fg_state.heap, v), (&mut tl_state.heap, w), accepts))
    }

    /// `v ≡ w` at `ty`, given that the dictionary entries which `accepts` accepts are related.
    #[inline(always)]
    pub fn values(
        &mut self,
        ty: TypeId,
        (fg, v): (&Heap, Value),
        (tl, w): (&mut Heap, Value),
        accepts: impl FnMut(&Heap, Slot) -> bool,
    ) -> Result<(), Mismatch> {
        if self.notes.has_at_hand(ty, fg.id(v), (tl, w)) {
            return Ok(());
        }
        self.walk(Pair { ty, v, w, next: 0, first: 0, end: 0 }, fg, tl, accepts)
    }

    fn walk(
        &mut self,
        mut pair: Pair,
        fg: &Heap,
        tl: &mut Heap,
        mut accepts: impl FnMut(&Heap, Slot) -> bool,
    ) -> Result<(), Mismatch> {
        self.pending.clear();
        loop {
            if pair.next == 0 {
                match &self.decls[pair.ty].shape {
                    Shape::Scalar => self.red_rel_scalar(pair, fg, tl)?,
                    Shape::Struct(_) => self.red_rel_struct(&mut pair, fg, tl)?,
                    Shape::Interface => self.red_rel_iface(&mut pair, fg, tl, &mut accepts)?,
                }
            }
            if let Some(part) = self.next_part(&mut pair, fg, tl) {
                self.pending.push(std::mem::replace(&mut pair, part));
                continue;
            }
            self.notes.add(pair.ty, fg.id(pair.v), (tl, pair.w));
            match self.pending.pop() {
                Some(whole) => pair = whole,
                None => return Ok(()),
            }
        }
    }

    /// The next pair of parts that is not known to be related.
    #[inline(always)]
    fn next_part(&self, pair: &mut Pair, fg: &Heap, tl: &Heap) -> Option<Pair> {
        while pair.first + pair.next < pair.end {
            let at = pair.next as usize;
            let (ty, v) = match &self.decls[pair.ty].shape {
                Shape::Struct(_) if self.decls.fgg().is_some() => self.decls.item(fg, pair.v, at),
                Shape::Struct(fields) => (fields[at].ty, fg.parts(pair.v)[at]),
                Shape::Interface if at == 0 => (TypeId(fg.tag(pair.v).0), pair.v),
                _ => return None,
            };
            let w = self.items[pair.first as usize + at];
            pair.next += 1;
            if !self.notes.has(ty, fg.id(v), (tl, w)) {
                return Some(Pair { ty, v, w, next: 0, first: pair.end, end: pair.end });
            }
        }
        None
    }

    /// Reads the TL value as `form`, and keeps what is in the holes.
    #[inline(always)]
    fn read(&mut self, rule: &'static str, form: Form, pair: &mut Pair, tl: &Heap) -> Result<(), Mismatch> {
        let (first, end) = (pair.first as usize, pair.first as usize + form.size());
        if self.items.len() < end {
            self.items.resize(end, pair.w);
        }
        pair.end = end as u32;
        let read = form.read_value(tl, pair.w, &mut self.items[first..end]);
        read.ok_or_else(|| self.mismatch(rule, form.in_words(), tl, [pair.v, pair.w]))
    }

    /// red-rel-struct: the form for that struct. The fields follow, and then any type arguments: a type is
    /// related to its representation as a struct is.
    #[inline(always)]
    fn red_rel_struct(&mut self, pair: &mut Pair, fg: &Heap, tl: &Heap) -> Result<(), Mismatch> {
        if fg.tag(pair.v) != pair.ty.tag() {
            return Err(self.mismatch(
                "red-rel-struct",
                "a value of the FG value's own type".into(),
                tl,
                [pair.v, pair.w],
            ));
        }
        self.read("red-rel-struct", self.decls.own_form(pair.ty), pair, tl)
    }

    /// red-rel-iface: the form for that interface, with an entry for each method. The value inside follows.
    #[inline(always)]
    fn red_rel_iface(
        &mut self,
        pair: &mut Pair,
        fg: &Heap,
        tl: &Heap,
        accepts: &mut impl FnMut(&Heap, Slot) -> bool,
    ) -> Result<(), Mismatch> {
        let (specs, inner) = (self.decls.entries(pair.ty), TypeId(fg.tag(pair.v).0));
        self.read("red-rel-iface", self.decls.interface_form(pair.ty, Some(inner)), pair, tl)?;
        let items = &self.items[pair.first as usize..pair.end as usize];
        for (position, (spec, &entry)) in specs.iter().zip(&items[1..]).enumerate() {
            let is_function = Sort::of(tl.tag(entry)).is_function();
            let is_accepted = |method| {
                accepts(
                    tl,
                    Slot { method, entry, holder: pair.v, inside: items[0], position, relation: self },
                )
            };
            if !(is_function && self.decls.method_lookup(spec.name, inner).is_some_and(is_accepted)) {
                let wanted = format!("{}@{}", &self.decls.names[spec.name], self.decls.name(inner));
                let mut mismatch = self.mismatch("red-rel-iface", wanted, tl, [pair.v, entry]);
                mismatch.path.0.push(Turn::Slot(position, spec.name));
                return Err(mismatch);
            }
        }
        Ok(())
    }

    /// red-rel-scalar: `c` is related to `#t c`.
    fn red_rel_scalar(&self, pair: Pair, fg: &Heap, tl: &Heap) -> Result<(), Mismatch> {
        let same = |inner| fg.tag(pair.v) == tl.tag(inner) && fg.parts(pair.v) == tl.parts(inner);
        if tl.tag(pair.w) == tl::constructor(pair.ty) && tl::scalar(tl, pair.w).is_some_and(same) {
            return Ok(());
        }
        let literal = Literal::load(fg, pair.v)
            .map(|literal| featherstep_languages::reading::text::cut(&literal.to_string(), 200));
        Err(self.mismatch(
            "red-rel-scalar",
            format!("{} {}", self.decls.constructor_name(pair.ty), literal.unwrap_or_default()),
            tl,
            [pair.v, pair.w],
        ))
    }

    #[cold]
    fn mismatch(&self, rule: &'static str, wanted: String, tl: &Heap, [v, found]: [Value; 2]) -> Mismatch {
        const KEPT: usize = 8;
        let above = &self.pending[self.pending.len().saturating_sub(KEPT)..];
        Mismatch {
            rule,
            reason: format!("expected {wanted}, found {}", self.target.show_value(tl, found, 200)),
            path: self.path(),
            way: above.iter().map(|pair| [pair.v, pair.w]).chain([[v, found]]).collect(),
        }
    }

    fn path(&self) -> Path {
        const KEPT: usize = 40;
        let turn = |pair: &Pair| {
            self.decls.fields(pair.ty).get(pair.next as usize - 1).map(|field| Turn::Field(field.name))
        };
        let skipped = self.pending.len().saturating_sub(2 * KEPT);
        let (start, end) = self.pending.split_at(KEPT.min(self.pending.len()));
        let gap = (skipped > 0).then_some(Turn::Skipped(skipped));
        Path(start.iter().filter_map(turn).chain(gap).chain(end[skipped..].iter().filter_map(turn)).collect())
    }
}
