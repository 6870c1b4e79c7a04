//! Which instances a program needs.
//!
//! A call on an interface needs that method of every type that is ever put into the interface, or
//! that could pass an assertion to it.

use hashbrown::{HashMap, HashSet};

use crate::fg::ast::Ident;
use crate::fg::typing::types::{OWN, Signature, Substitution, Ty};
use crate::fg::typing::{Checked, Kind, Typer};
use crate::reading::limits::{FG_NODES, within};
use crate::{Error, ErrorKind, Span};

/// Go's `fmt` calls these by itself.
const FORMATTERS: [&str; 3] = ["String", "Error", "GoString"];
/// How often a chain of instances must come back to one declaration to count as a cycle.
const LAPS: usize = 8;

/// A method's or function's name, with type arguments.
pub(crate) type Selector<'a> = (&'a str, &'a [Ty]);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Need<'a> {
    Type(Ty),
    /// On a type, or of a function.
    Call(Option<Ty>, Selector<'a>),
    /// Values of the first type are put into the second.
    Flow(Ty, Ty),
    Assertion(Ty),
}

#[derive(Clone, Copy)]
struct Cause<'a> {
    need: Need<'a>,
    span: Span,
    /// The need that led to this one, and how many led to that.
    parent: Option<usize>,
    depth: usize,
}

/// What is known of one type of the FG program.
#[derive(Default)]
pub(super) struct Known<'a> {
    /// For an interface: its methods, and the types that are put into it.
    pub(crate) selectors: Vec<Selector<'a>>,
    sources: Vec<Ty>,
}

pub(super) struct Needs<'a, 't> {
    pub(crate) typer: &'t mut Typer<'a>,
    is_eager: bool,
    /// The instance that is being walked.
    pub by: Substitution<'a>,
    pub types: HashMap<Ty, Known<'a>>,
    pub(crate) funcs: Vec<(usize, &'a [Ty])>,
    /// The interfaces that an assertion names.
    pub asserted: Vec<Ty>,
    /// The expressions walked, and the instances that have type arguments.
    pub size: u64,
    pub count: u64,
    /// For a method: the structs that have it, and the asserted interfaces that have it first.
    by_method: HashMap<(&'a str, Signature<'a>), [Vec<Ty>; 2]>,
    known: HashSet<Need<'a>>,
    causes: Vec<Cause<'a>>,
    todo: Vec<usize>,
    current: Option<usize>,
}

impl<'a, 't> Needs<'a, 't> {
    pub(super) fn new(typer: &'t mut Typer<'a>, is_eager: bool) -> Self {
        let (by, types, funcs, asserted, size, count, by_method, known, causes, todo, current) =
            Default::default();
        Needs {
            typer,
            is_eager,
            by,
            types,
            funcs,
            asserted,
            size,
            count,
            by_method,
            known,
            causes,
            todo,
            current,
        }
    }

    fn need(&mut self, need: Need<'a>, span: Option<Span>) {
        let Needs { known, causes, todo, current, .. } = self;
        if known.insert(need) {
            let parent = current.map(|at| causes[at]);
            let span = span.or(parent.map(|parent| parent.span)).unwrap_or(self.typer.file.main.end);
            todo.push(causes.len());
            causes.push(Cause {
                need,
                span,
                parent: *current,
                depth: parent.map_or(0, |parent| parent.depth + 1),
            });
        }
    }

    pub(super) fn need_type(&mut self, ty: Ty, span: Option<Span>) {
        self.need(Need::Type(ty), span);
    }

    pub(super) fn need_call(&mut self, on: Option<Ty>, name: Ident<'a>, args: &'a [Ty]) {
        self.need(Need::Call(on, (name.text, args)), Some(name.span));
    }

    pub(super) fn flow(&mut self, from: Ty, to: Ty) {
        if from != to && !self.typer.decls[self.typer.parts(to).0].methods.is_empty() {
            self.need(Need::Flow(from, to), None);
        }
    }

    pub(super) fn need_assertion(&mut self, to: Ty) {
        if self.typer.kind(to) == Some(Kind::Interface) {
            self.need(Need::Assertion(to), None);
        }
    }

    /// The signature of an instance of a method.
    pub(super) fn signature(&mut self, ty: Ty, (name, args): Selector<'a>) -> Option<Signature<'a>> {
        self.typer
            .method(ty, name)
            .map(|signature| self.typer.types.substitute_in(signature, Substitution { first: OWN, args }))
    }

    /// Meets every need, the newest first, so that an endless chain shows itself soon.
    pub(super) fn close(&mut self, longest_chain: usize, most: usize) -> Checked<()> {
        while let Some(at) = self.todo.pop() {
            let Cause { need, span, depth, .. } = self.causes[at];
            self.current = Some(at);
            self.meet(need);
            let within_limits = within(self.count as usize, most, "instances", span)
                .and(within(self.size as usize, FG_NODES, "expressions after monomorphisation", span))
                .and(within(self.causes.len(), 4 * FG_NODES, "methods and coercions of instances", span));
            if within_limits.is_err() || depth == longest_chain {
                self.refuse_cycle(at)?;
            }
            within_limits?;
        }
        Ok(())
    }

    fn meet(&mut self, need: Need<'a>) {
        match need {
            Need::Type(ty) => self.add_type(ty),
            Need::Flow(from, to) => {
                let instance = self.types.entry(to).or_default();
                instance.sources.push(from);
                for selector in instance.selectors.clone() {
                    self.need(Need::Call(Some(from), selector), None);
                }
            }
            Need::Assertion(to) => {
                self.asserted.push(to);
                if let Some(&first) = self.typer.methods(to).first() {
                    let [structs, interfaces] = self.by_method.entry(first).or_default();
                    interfaces.push(to);
                    for ty in structs.clone() {
                        self.may_pass(ty, to);
                    }
                }
            }
            Need::Call(Some(ty), selector) if self.typer.kind(ty) == Some(Kind::Interface) => {
                let instance = self.types.entry(ty).or_default();
                instance.selectors.push(selector);
                for source in instance.sources.clone() {
                    self.need(Need::Call(Some(source), selector), None);
                }
                let signature = self.signature(ty, selector);
                for &ty in
                    signature.iter().flat_map(|signature| signature.params.iter().chain([&signature.result]))
                {
                    self.need_type(ty, None);
                }
            }
            Need::Call(on, (name, own)) => {
                let func = on.map_or(self.typer.functions.get(name).copied(), |ty| {
                    self.typer.declared_method(ty, name)?.func
                });
                let args = &*self
                    .typer
                    .arena
                    .alloc_slice_copy(&[on.map_or(&[][..], |ty| self.typer.parts(ty).1), own].concat());
                if let Some(func) = func {
                    self.func(func, args);
                    self.funcs.push((func, args));
                    self.count += u64::from(!args.is_empty());
                }
            }
        }
    }

    fn add_type(&mut self, ty: Ty) {
        self.types.entry(ty).or_default();
        self.count += u64::from(!self.typer.parts(ty).1.is_empty());
        for field in self.typer.fields(ty) {
            self.need_type(field, None);
        }
        let is_struct = self.typer.kind(ty) == Some(Kind::Struct);
        for method @ (name, signature) in self.typer.methods(ty) {
            if signature.bounds.is_empty() && (self.is_eager || (is_struct && FORMATTERS.contains(&name))) {
                self.need(Need::Call(Some(ty), (name, &[])), None);
            }
            if is_struct {
                let [structs, interfaces] = self.by_method.entry(method).or_default();
                structs.push(ty);
                for to in interfaces.clone() {
                    self.may_pass(ty, to);
                }
            }
        }
    }

    fn may_pass(&mut self, ty: Ty, to: Ty) {
        if self.typer.subtype(ty, to) {
            self.flow(ty, to);
        }
    }

    /// Fails if the chain that leads to a need keeps coming back to one declaration.
    fn refuse_cycle(&mut self, last: usize) -> Checked<()> {
        let causes = &self.causes;
        let mut chain: Vec<_> =
            std::iter::successors(Some(causes[last]), |cause| Some(causes[cause.parent?])).collect();
        chain.reverse();
        let declaration = |cause: &Cause<'a>| match cause.need {
            Need::Call(on, (name, _)) => Some((on.map(|ty| self.typer.parts(ty).0), name)),
            _ => None,
        };
        let mut places: HashMap<_, Vec<usize>> = HashMap::new();
        for (at, key) in chain.iter().enumerate().filter_map(|(at, cause)| Some((at, declaration(cause)?))) {
            places.entry(key).or_default().push(at);
        }
        let Some(places) = places.into_values().filter(|places| places.len() >= LAPS).min() else {
            return Ok(());
        };
        let mut shown = Vec::new();
        for cause in &chain[places[0]..=places[1]] {
            let Need::Call(on, (name, args)) = cause.need else { continue };
            let receiver = on.map(|ty| format!("{}.", self.typer.name(ty))).unwrap_or_default();
            shown.push(receiver + self.typer.applied(name, args));
        }
        if shown.len() > 12 {
            shown.splice(6..shown.len() - 5, ["…".into()]);
        }
        let message = format!("the instances never end: {}, and so on", shown.join(" needs "));
        Err(Error::of_kind(ErrorKind::InstantiationCycle, message).at(chain[places[1]].span))
    }
}
