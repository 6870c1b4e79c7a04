//! Which instances a program needs.
//!
//! A call on an interface needs that method of every type that is ever put into the interface, or
//! that could pass an assertion to it.

use hashbrown::{HashMap, HashSet};

use super::types::{OWN, Signature, Substitution, Ty};
use super::{Checked, Kind, Typer, fail};
use crate::Span;
use crate::fg::ast::{Func, Ident};
use crate::reading::limits::{FG_NODES, INSTANCES, within};

/// Go's `fmt` calls these by itself.
const FORMATTERS: [&str; 3] = ["String", "Error", "GoString"];
/// How often a chain of instances must come back to one declaration to count as a cycle.
const LAPS: usize = 8;

/// A method's or function's name, with type arguments.
pub(super) type Selector<'a> = (&'a str, &'a [Ty]);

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
pub(super) struct Instance<'a> {
    /// For an interface: its methods, and the types that are put into it.
    pub selectors: Vec<Selector<'a>>,
    sources: Vec<Ty>,
}

#[derive(Default)]
pub(super) struct Instances<'a> {
    pub is_eager: bool,
    pub types: HashMap<Ty, Instance<'a>>,
    /// Each with the number of its declaration.
    pub funcs: Vec<(usize, Func<'a>)>,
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

impl<'a> Typer<'a, '_> {
    fn need(&mut self, need: Need<'a>, span: Option<Span>) {
        let Instances { known, causes, todo, current, .. } = &mut self.instances;
        if known.insert(need) {
            let parent = current.map(|at| causes[at]);
            let span = span.or(parent.map(|parent| parent.span)).unwrap_or(self.file.main.end);
            todo.push(causes.len());
            causes.push(Cause {
                need,
                span,
                parent: *current,
                depth: parent.map_or(0, |parent| parent.depth + 1),
            });
        }
    }

    /// The type in the instance that is being written, if one is.
    pub(super) fn ground(&mut self, ty: Ty) -> Option<Ty> {
        self.body.instance.map(|by| self.types.substitute(ty, by))
    }

    /// How the instance writes a type.
    pub(super) fn written(&mut self, ty: Ty, span: Span) -> Ident<'a> {
        let text = self.ground(ty).map(|ty| {
            self.need(Need::Type(ty), Some(span));
            self.name(ty)
        });
        Ident::plain(text.unwrap_or_default(), span)
    }

    /// How the instance writes the name of a method or function.
    pub(super) fn selector(&mut self, name: Ident<'a>, args: &'a [Ty]) -> Ident<'a> {
        let args = self.body.instance.map_or(&[][..], |by| self.types.substitute_all(args, by));
        Ident::plain(self.applied(name.text, args), name.span)
    }

    pub(super) fn need_type(&mut self, ty: Ty) {
        self.need(Need::Type(ty), None);
    }

    pub(super) fn need_call(&mut self, on: Option<Ty>, name: Ident<'a>, args: &'a [Ty]) {
        self.need(Need::Call(on, (name.text, args)), Some(name.span));
    }

    pub(super) fn flow(&mut self, from: Ty, to: Ty) {
        if from != to && !self.decls[self.parts(to).0].methods.is_empty() {
            self.need(Need::Flow(from, to), None);
        }
    }

    pub(super) fn need_assertion(&mut self, to: Ty) {
        if self.kind(to) == Some(Kind::Interface) {
            self.need(Need::Assertion(to), None);
        }
    }

    /// The signature of an instance of a method.
    pub(super) fn signature(&mut self, ty: Ty, (name, args): Selector<'a>) -> Option<Signature<'a>> {
        self.method(ty, name)
            .map(|signature| self.types.substitute_in(signature, Substitution { first: OWN, args }))
    }

    /// Meets every need, the newest first, so that an endless chain shows itself soon.
    pub(super) fn close(&mut self, longest_chain: usize) -> Checked<()> {
        while let Some(at) = self.instances.todo.pop() {
            let Cause { need, span, depth, .. } = self.instances.causes[at];
            self.instances.current = Some(at);
            self.meet(need)?;
            let within_limits = within(self.instances.count as usize, INSTANCES, "instances", span)
                .and(within(
                    self.instances.size as usize,
                    FG_NODES,
                    "expressions after monomorphisation",
                    span,
                ))
                .and(within(
                    self.instances.causes.len(),
                    4 * FG_NODES,
                    "methods and coercions of instances",
                    span,
                ));
            if within_limits.is_err() || depth == longest_chain {
                self.refuse_cycle(at)?;
            }
            within_limits?;
        }
        Ok(())
    }

    fn meet(&mut self, need: Need<'a>) -> Checked<()> {
        match need {
            Need::Type(ty) => self.add_type(ty),
            Need::Flow(from, to) => {
                let instance = self.instances.types.entry(to).or_default();
                instance.sources.push(from);
                instance
                    .selectors
                    .clone()
                    .into_iter()
                    .for_each(|selector| self.need(Need::Call(Some(from), selector), None));
            }
            Need::Assertion(to) => {
                self.instances.asserted.push(to);
                if let Some(&first) = self.methods(to).first() {
                    let [structs, interfaces] = self.instances.by_method.entry(first).or_default();
                    interfaces.push(to);
                    structs.clone().into_iter().for_each(|ty| self.may_pass(ty, to));
                }
            }
            Need::Call(Some(ty), selector) if self.kind(ty) == Some(Kind::Interface) => {
                let instance = self.instances.types.entry(ty).or_default();
                instance.selectors.push(selector);
                instance
                    .sources
                    .clone()
                    .into_iter()
                    .for_each(|source| self.need(Need::Call(Some(source), selector), None));
                let signature = self.signature(ty, selector);
                signature
                    .iter()
                    .flat_map(|signature| signature.params.iter().chain([&signature.result]))
                    .for_each(|&ty| self.need_type(ty));
            }
            Need::Call(on, (name, own)) => {
                let func =
                    on.map_or(self.functions.get(name).copied(), |ty| self.declared_method(ty, name)?.func);
                let args =
                    &*self.arena.alloc_slice_copy(&[on.map_or(&[][..], |ty| self.parts(ty).1), own].concat());
                if let Some(func) = func {
                    let written = self.t_func(func, Some(args))?;
                    self.instances.funcs.push((func, written));
                    self.instances.count += u64::from(!args.is_empty());
                }
            }
        }
        Ok(())
    }

    fn add_type(&mut self, ty: Ty) {
        self.instances.types.entry(ty).or_default();
        self.instances.count += u64::from(!self.parts(ty).1.is_empty());
        self.fields(ty).into_iter().for_each(|field| self.need_type(field));
        let is_struct = self.kind(ty) == Some(Kind::Struct);
        for method @ (name, signature) in self.methods(ty) {
            if signature.bounds.is_empty()
                && (self.instances.is_eager || (is_struct && FORMATTERS.contains(&name)))
            {
                self.need(Need::Call(Some(ty), (name, &[])), None);
            }
            if is_struct {
                let [structs, interfaces] = self.instances.by_method.entry(method).or_default();
                structs.push(ty);
                interfaces.clone().into_iter().for_each(|to| self.may_pass(ty, to));
            }
        }
    }

    fn may_pass(&mut self, ty: Ty, to: Ty) {
        if self.subtype(ty, to) {
            self.flow(ty, to);
        }
    }

    /// Fails if the chain that leads to a need keeps coming back to one declaration.
    fn refuse_cycle(&mut self, last: usize) -> Checked<()> {
        let causes = &self.instances.causes;
        let mut chain: Vec<_> =
            std::iter::successors(Some(causes[last]), |cause| Some(causes[cause.parent?])).collect();
        chain.reverse();
        let declaration = |cause: &Cause<'a>| match cause.need {
            Need::Call(on, (name, _)) => Some((on.map(|ty| self.parts(ty).0), name)),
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
            let receiver = on.map(|ty| format!("{}.", self.name(ty))).unwrap_or_default();
            shown.push(receiver + self.applied(name, args));
        }
        if shown.len() > 12 {
            shown.splice(6..shown.len() - 5, ["…".into()]);
        }
        let message = format!("the instances never end: {}, and so on", shown.join(" needs "));
        fail("instantiation-cycle", chain[places[1]].span, message)
    }
}
