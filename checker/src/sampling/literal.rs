//! The paper's figure "Relating FG to TL Reduction", as written or repaired, evaluated at a given k:
//! over terms, by substitution, with no trace and no machine.
//!
//! Two things cannot be computed as written. Evaluation has fuel, and the quantifier of
//! red-rel-method ranges over the first few enumerated arguments.

use featherstep_languages::fg::{MethodId, Shape, TypeId};
use featherstep_languages::layout::Callee;
use featherstep_languages::reading::limits::deeper;
use featherstep_languages::terms::readback::{Reader, expression};
use featherstep_languages::terms::term::{Head, Term};
use featherstep_languages::values::names::Name;
use featherstep_languages::{Arena, Steps, tl};
use featherstep_machines::reference::{Reference, Step};
use hashbrown::HashMap;

use crate::sampling::universe::Universe;
use crate::{Index, Subject};

/// A term in an arena.
pub type TermRef<'a> = &'a Term<'a>;

/// A three-valued answer, in the order in which conjunction takes the least.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Truth {
    /// It fails.
    False,
    /// Fuel ran out.
    Unknown,
    /// It holds on all that was tried.
    True,
}

impl From<bool> for Truth {
    fn from(truth: bool) -> Self {
        if truth { Truth::True } else { Truth::False }
    }
}

fn for_all<T>(items: impl IntoIterator<Item = T>, mut holds: impl FnMut(T) -> Truth) -> Truth {
    let mut all = Truth::True;
    for item in items {
        all = all.min(holds(item));
        if all == Truth::False {
            break;
        }
    }
    all
}

/// How a term's evaluation ends.
#[derive(Clone, Copy, Debug)]
pub enum Fate<'a> {
    /// It reaches this value.
    Value(TermRef<'a>),
    /// It panics.
    Panic,
    /// A redex came up again during its own evaluation.
    Diverge,
    /// It is stuck.
    Stuck,
    /// It does not end within the fuel.
    Unknown,
}

struct Evaluation<'a, 'p, L> {
    program: &'p L,
    arena: &'a Arena,
    steps: Steps,
    fuel: Steps,
    /// The calls whose evaluation is under way.
    active: Vec<TermRef<'a>>,
}

impl<'a, L: Reference> Evaluation<'a, '_, L> {
    fn value_of(&mut self, mut term: TermRef<'a>) -> Result<TermRef<'a>, Fate<'a>> {
        let outer = self.active.len();
        while !term.is_value() {
            if term.unevaluated_kid().is_some() {
                let kids = self.arena.alloc_slice_copy(term.kids);
                for kid in &mut kids[..term.evaluated_kids()] {
                    *kid = deeper(|| self.value_of(kid))?;
                }
                term = Term::new(self.arena, term.head, kids);
                continue;
            }
            if matches!(term.head, Head::Call(_) | Head::App) {
                if self.active.iter().any(|call| call.same(term)) {
                    return Err(Fate::Diverge);
                }
                self.active.push(term);
            }
            term = match self.program.contract(self.arena, term) {
                Step::Reduced(..) if self.steps == self.fuel || self.arena.allocated_bytes() > ROOM => {
                    return Err(Fate::Unknown);
                }
                Step::Reduced(_, next) => next,
                Step::Panic => return Err(Fate::Panic),
                Step::Stuck | Step::Value => return Err(Fate::Stuck),
            };
            self.steps.0 += 1;
        }
        self.active.truncate(outer);
        Ok(term)
    }
}

/// Evaluates a closed term by substitution, and counts its steps.
pub fn evaluate<'a>(
    program: &impl Reference,
    arena: &'a Arena,
    term: TermRef<'a>,
    fuel: Steps,
) -> (Fate<'a>, Steps) {
    let mut evaluation = Evaluation { program, arena, steps: Steps(0), fuel, active: Vec::new() };
    (evaluation.value_of(term).map_or_else(|fate| fate, Fate::Value), evaluation.steps)
}

/// Which relation is evaluated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reading {
    /// The figure, whose quantifier also gets dictionaries that are related only at a low index.
    AsWritten,
    /// The half of the repaired relation that counts FG steps.
    Repaired,
    /// The half that counts TL steps.
    Mirror,
}

/// The judgements of the figure. The lemmas about the relation are checked through this.
pub trait Judgements<'a> {
    /// `e ≈ E ∈ ⟦t⟧ₖ`
    fn exp(&mut self, k: Index, t: TypeId, e: TermRef<'a>, target: TermRef<'a>) -> Truth;
    /// `v ≡ V ∈ ⟦t⟧ₖ`
    fn value(&mut self, k: Index, t: TypeId, v: TermRef<'a>, target: TermRef<'a>) -> Truth;
    /// `func … m M { return e } ≈ Y ∈ ⟦m M⟧ₖ`, where Y is by default X_{m,T}.
    fn method(&mut self, k: Index, method: MethodId, entry: Option<TermRef<'a>>) -> Truth;
    /// `D ≈ₖ Φ_m`
    fn decls(&mut self, k: Index) -> Truth;
    /// How a source or target term ends.
    fn fates(&mut self, e: TermRef<'a>, target: TermRef<'a>) -> [(Fate<'a>, Steps); 2];
}

/// The bytes of terms past which every answer is `Unknown`.
const ROOM: usize = 32 << 20;
/// The values compared past which every answer is `Unknown`.
const COMPARISONS: usize = 200_000;

/// One choice for the quantifier of red-rel-method.
#[derive(Clone)]
struct Instance<'a> {
    related: Vec<(TypeId, TermRef<'a>, TermRef<'a>)>,
    body: TermRef<'a>,
    applied: TermRef<'a>,
}

type Address = *const ();
/// `m@T` as a method is called; or a lambda or an entry by its address, with the FG receiver if it holds one.
type Function = Result<Name, (Address, Option<Address>)>;

fn address(term: &Term) -> Address {
    std::ptr::from_ref(term).cast()
}

/// Everything here but the first five fields only remembers answers.
pub struct Literal<'a, 'u> {
    subject: Subject<'u>,
    arena: &'a Arena,
    universe: Universe<'u>,
    /// The FG steps of an evaluation, and the argument lists of a method.
    bounds: (Steps, usize),
    /// With none it is the figure, on the dictionaries `m@T` alone.
    reading: Option<Reading>,
    fates: [HashMap<Address, (Fate<'a>, Steps)>; 2],
    values: HashMap<(Index, TypeId, Address, Address), Truth>,
    methods: HashMap<(Index, MethodId, Function), Truth>,
    instances: HashMap<(MethodId, Function), std::rc::Rc<[Instance<'a>]>>,
}

impl<'a, 'u> Literal<'a, 'u> {
    /// The relation between the terms of these two programs.
    pub fn new(
        subject: Subject<'u>,
        arena: &'a Arena,
        universe: Universe<'u>,
        fuel: Steps,
        arguments: usize,
    ) -> Self {
        let (fates, values, methods, instances) = Default::default();
        Literal {
            subject,
            arena,
            universe,
            bounds: (fuel, arguments),
            reading: None,
            fates,
            values,
            methods,
            instances,
        }
    }

    /// Chooses the relation, and forgets every answer about another.
    pub fn reading(self, reading: Reading) -> Self {
        let (values, methods, instances) = Default::default();
        Literal { reading: Some(reading), values, methods, instances, ..self }
    }

    fn is_repaired(&self) -> bool {
        matches!(self.reading, Some(Reading::Repaired | Reading::Mirror))
    }

    /// The conclusion of red-rel-method. Once repaired, it speaks of the value `F` that the function
    /// must reach before its last application. If that is its only one, it speaks of the term a step later.
    fn conclusion(&mut self, k: Index, result: TypeId, instance: &Instance<'a>) -> Truth {
        if !self.is_repaired() {
            return self.exp(k, result, instance.body, instance.applied);
        }
        if instance.applied.head == Head::App && instance.applied.kids[0].head != Head::App {
            return match self.subject.target.contract(self.arena, instance.applied) {
                Step::Reduced(_, next) => self.exp(k, result, instance.body, next),
                _ => Truth::False,
            };
        }
        match self.target_fate(instance.applied.kids[0]).0 {
            Fate::Value(function) if self.reading == Some(Reading::Mirror) => {
                self.exp(k, result, instance.body, instance.applied.with_kid(self.arena, 0, function))
            }
            // The half that counts FG steps cannot tell `F (V̄)` from what reduces to it.
            Fate::Value(_) => self.exp(k, result, instance.body, instance.applied),
            Fate::Unknown => Truth::Unknown,
            _ => Truth::False,
        }
    }

    /// `term` with a function that panics for every method in it.
    fn with_wrong_entries(&self, term: TermRef<'a>) -> TermRef<'a> {
        let arena = self.arena;
        let x = Head::Lambda(Default::default());
        if let Head::Method(_) = term.head {
            let panic = Term::new(arena, Head::Case, &[Term::new(arena, Head::Con(tl::tuple(0)), &[])]);
            return Term::new(arena, x, &[Term::new(arena, x, &[panic])]);
        }
        if arena.allocated_bytes() > ROOM {
            return term;
        }
        Term::new(
            arena,
            term.head,
            &term.kids.iter().map(|kid| deeper(|| self.with_wrong_entries(kid))).collect::<Vec<_>>(),
        )
    }

    fn source_fate(&mut self, e: TermRef<'a>) -> (Fate<'a>, Steps) {
        *self.fates[0]
            .entry(address(e))
            .or_insert_with(|| evaluate(self.subject.source, self.arena, e, self.bounds.0))
    }

    fn target_fate(&mut self, term: TermRef<'a>) -> (Fate<'a>, Steps) {
        let fuel = Steps(12 * self.bounds.0.0);
        *self.fates[1]
            .entry(address(term))
            .or_insert_with(|| evaluate(self.subject.target, self.arena, term, fuel))
    }

    /// red-rel-struct and red-rel-iface, and red-rel-scalar of the extended language.
    fn red_rel_value(&mut self, k: Index, t: TypeId, v: TermRef<'a>, target: TermRef<'a>) -> Truth {
        let decls = &self.subject.source.decls;
        let u = match v.head {
            Head::Struct(u) => u,
            _ => v.literal().map_or(t, |literal| TypeId(literal.tag().0)),
        };
        let form = decls.form_at(t, u);
        let mut items = form.room(target);
        let read = form.read(target, &mut items, &mut |term: TermRef<'a>, tag, arity| {
            (term.head == Head::Con(tag) && term.kids.len() == arity).then(|| term.kids.iter().copied())
        });
        match &decls[t].shape {
            _ if read.is_none() => Truth::False,
            Shape::Scalar => (u == t && items[0].head == v.head).into(),
            Shape::Struct(fields) if u == t => {
                for_all(0..fields.len(), |i| self.value(k, fields[i].ty, v.kids[i], items[i]))
            }
            Shape::Struct(_) => Truth::False,
            Shape::Interface => {
                let underlying = for_all(0..=k.0, |k1| self.value(Index(k1), u, v, items[0]));
                let holder = decls.layout().entries_hold_receivers().then_some(v);
                underlying.min(for_all(decls.entries(t).iter().zip(&items[1..]), |(spec, &entry)| {
                    match (decls.method_lookup(spec.name, u), entry.head) {
                        (Some(method), Head::Method(_) | Head::Lambda(_)) => for_all(0..=k.0, |k2| {
                            self.function(Index(k2), method, (Callee::Entry, entry), holder)
                        }),
                        _ => Truth::False,
                    }
                }))
            }
        }
    }

    /// red-rel-method for a function that is called in this way, and that may be for one receiver, its `holder`.
    fn function(
        &mut self,
        k: Index,
        method: MethodId,
        (callee, function): (Callee, TermRef<'a>),
        holder: Option<TermRef<'a>>,
    ) -> Truth {
        let is_forwarded = callee == Callee::Entry && self.subject.source.decls.layout().forwards();
        let identity = match function.head {
            Head::Method(name) if !is_forwarded => Ok(name),
            _ => Err((address(function), holder.map(address))),
        };
        if let Some(&known) = self.methods.get(&(k, method, identity)) {
            return known;
        }
        if self.arena.allocated_bytes() > ROOM {
            return Truth::Unknown;
        }
        let known = self.instances.get(&(method, identity)).cloned();
        let instances = known.unwrap_or_else(|| self.instances(method, (callee, function), holder));
        self.instances.insert((method, identity), instances.clone());
        let truth = if self.universe.is_lacking {
            Truth::Unknown
        } else {
            self.red_rel_method(k, method, &instances)
        };
        *self.methods.entry((k, method, identity)).or_insert(truth)
    }

    /// red-rel-method.
    fn red_rel_method(&mut self, k: Index, method: MethodId, instances: &[Instance<'a>]) -> Truth {
        let result = self.subject.source.decls[method].spec.signature.result;
        for_all((0..k.0).map(Index), |k_prime| {
            for_all(instances, |instance| match self.conclusion(k_prime, result, instance) {
                Truth::True => Truth::True,
                conclusion => {
                    match for_all(&instance.related, |&(t, v, target)| self.value(k_prime, t, v, target)) {
                        Truth::True => conclusion,
                        Truth::Unknown => Truth::Unknown,
                        Truth::False => Truth::True,
                    }
                }
            })
        })
    }

    /// `⟨x ↦ v', x̄ ↦ v̄⟩ e` and the call of `Y` on `V'` and `V̄`, for the first few arguments.
    fn instances(
        &mut self,
        method: MethodId,
        (callee, entry): (Callee, TermRef<'a>),
        holder: Option<TermRef<'a>>,
    ) -> std::rc::Rc<[Instance<'a>]> {
        let (Subject { source, target, .. }, arena) = (self.subject, self.arena);
        let lists = self.universe.arguments(method, self.bounds.1);
        let kinds = 1 + usize::from(self.reading == Some(Reading::AsWritten));
        let instance = |(values, is_wrong): (&Vec<_>, bool)| {
            let encoded = self.universe.encode_operands(method, values);
            let mut values = Reader::new(source, arena, self.universe.fg.heap()).values(values);
            let mut encoded = Reader::new(target, arena, self.universe.tl.heap()).values(&encoded);
            if is_wrong {
                for term in encoded.iter_mut() {
                    *term = self.with_wrong_entries(term);
                }
            }
            values[0] = holder.unwrap_or(values[0]);
            let related = self.universe.types(method).zip(&values).zip(&encoded).skip(holder.iter().count());
            let applications = source.decls.applications(callee, encoded.len() - 1).into_iter();
            Instance {
                related: related.map(|((t, &v), &target)| (t, v, target)).collect(),
                body: expression(source, arena, source.decls[method].body, &values),
                applied: applications.fold(entry, |function, application| {
                    let argument = application
                        .form
                        .fill(&encoded, &mut |tag, parts| Term::new(arena, Head::Con(tag), parts));
                    Term::new(arena, Head::App, &[function, argument])
                }),
            }
        };
        lists
            .iter()
            .flat_map(|values| [(values, false), (values, true)].into_iter().take(kinds))
            .map(instance)
            .collect()
    }
}

impl<'a> Judgements<'a> for Literal<'a, '_> {
    /// red-rel-exp. FG is deterministic, so each quantifier has one candidate.
    fn exp(&mut self, k: Index, t: TypeId, e: TermRef<'a>, target: TermRef<'a>) -> Truth {
        if k == Index(0) {
            return Truth::True;
        }
        let (fate, k_prime) = self.source_fate(e);
        // The side whose steps count.
        let (lead, k_prime) =
            if self.reading == Some(Reading::Mirror) { self.target_fate(target) } else { (fate, k_prime) };
        match lead {
            Fate::Unknown => return Truth::Unknown,
            Fate::Diverge if self.is_repaired() => return Truth::True,
            Fate::Stuck if !self.is_repaired() => return Truth::True,
            Fate::Value(_) | Fate::Panic | Fate::Stuck if k_prime.0 >= k.0 => return Truth::True,
            _ => {}
        }
        match (fate, self.target_fate(target).0) {
            (_, Fate::Unknown) | (Fate::Unknown, _) => Truth::Unknown,
            (Fate::Value(v), Fate::Value(value)) => self.value(k.after(k_prime), t, v, value),
            (Fate::Diverge, Fate::Diverge) | (Fate::Panic, Fate::Panic) => Truth::True,
            _ => Truth::False,
        }
    }

    fn value(&mut self, k: Index, t: TypeId, v: TermRef<'a>, target: TermRef<'a>) -> Truth {
        let key = (k, t, address(v), address(target));
        if let Some(&known) = self.values.get(&key) {
            return known;
        }
        if self.values.len() > COMPARISONS {
            return Truth::Unknown;
        }
        let truth = deeper(|| self.red_rel_value(k, t, v, target));
        *self.values.entry(key).or_insert(truth)
    }

    fn method(&mut self, k: Index, method: MethodId, entry: Option<TermRef<'a>>) -> Truth {
        let function = entry.unwrap_or_else(|| Term::new(self.arena, Head::Method(Name(method.0)), &[]));
        self.function(k, method, (Callee::Method, function), None)
    }

    /// red-rel-decls.
    fn decls(&mut self, k: Index) -> Truth {
        let decls = &self.subject.source.decls;
        for_all(decls.method_ids().filter(|&method| !decls[method].hidden), |method| {
            self.method(k, method, None)
        })
    }

    fn fates(&mut self, e: TermRef<'a>, target: TermRef<'a>) -> [(Fate<'a>, Steps); 2] {
        [self.source_fate(e), self.target_fate(target)]
    }
}
