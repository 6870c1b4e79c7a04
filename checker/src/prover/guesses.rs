//! Guessing lemmas: about the entries of dictionaries, and about workers.

use std::rc::Rc;

use featherstep_kernel::proof::certificate::{Lemma, Pattern, Shape, View};
use featherstep_kernel::proof::symbols::{Context, Symbol, Variables};
use featherstep_kernel::proof::terms::{Term, Type, Value};
use featherstep_languages::fg::{MethodId, TypeId};
use featherstep_languages::reading::limits::deeper;
use featherstep_languages::tl;
use featherstep_languages::values::code::NodeId;

use super::search::Search;

/// The lemmas that may be guessed about one method.
const LEMMAS: usize = 96;
/// A shape follows a value this deep, and a call's operands into this many parts.
const DEPTH: usize = 5;
const PARTS: usize = 64;

/// A part of a call: the way to it, its value and its declared type.
type Part = (Vec<usize>, Value, Type);

impl<'a> Search<'a, '_> {
    /// The lemma's obligation and whether it is new, unless it is known to have no proof.
    pub(super) fn propose(&mut self, lemma: Lemma) -> Option<(usize, bool)> {
        if let Some(&number) = self.guesses.numbers.get(&lemma) {
            return (!self.context.theory.withdrawn.contains(&number)).then_some((number, false));
        }
        let count = self.guesses.counts.entry(lemma.method).or_default();
        *count = Some(*count + 1).filter(|&count| count <= LEMMAS)?;
        let lemma = Rc::new(lemma);
        let number = self.context.theory.add(lemma.clone());
        Some((*self.guesses.numbers.entry(lemma).or_insert(number), true))
    }

    /// Guesses a lemma for each entry that the kernel could not relate. Returns whether any is new.
    pub(super) fn guess_entries(&mut self) -> bool {
        let (outer, mut has_guessed) = (self.context.terms.facts.clone(), false);
        for (entry, method, variables, facts) in std::mem::take(&mut self.context.unproved) {
            (self.context.terms.facts, self.bad_entry) = (facts, Some((entry, method)));
            if matches!(entry, Symbol::Closure(..))
                || matches!(entry, Symbol::Method(name) if name.0 != method.0 || self.decls.layout().forwards())
            {
                let parts = self.parts_of(&variables);
                let guess = [false, true].into_iter().find_map(|exact| {
                    let function = deeper(|| self.shape(entry, (&parts, &variables), exact, DEPTH));
                    self.propose(Lemma::entry(method, function))
                });
                has_guessed |= guess.is_some_and(|(_, is_new)| is_new);
            }
        }
        self.context.terms.facts = outer;
        has_guessed && self.context.terms.spend(0)
    }

    /// The FG value that `value` is related to, given lemmas for its entries. Nothing is assumed yet.
    pub(super) fn read(&mut self, ty: TypeId, value: Symbol<'a>) -> Option<Value> {
        self.given_lemmas(|context| context.decode(Type::of(ty), value))
    }

    /// The same with no lemma about entries, not even one that is guessed already.
    pub(super) fn read_unaided(&mut self, ty: TypeId, value: Symbol<'a>) -> Option<Value> {
        let before = self.context.assumed.len();
        let found = self.context.decode(Type::of(ty), value);
        let is_unaided = self.context.assumed.drain(before..).all(|number| number < self.context.theory.main);
        found.filter(|_| is_unaided)
    }

    fn given_lemmas<T>(&mut self, ask: impl Fn(&mut Context<'a>) -> Option<T>) -> Option<T> {
        let assumed = self.context.assumed.len();
        loop {
            self.context.unproved.clear();
            let answer = ask(&mut self.context);
            self.context.assumed.truncate(assumed);
            if answer.is_some() || !self.guess_entries() {
                return answer;
            }
        }
    }

    /// Under dictionary passing, TL's values do not show their types, so each shape is put to the kernel.
    fn generic_shape(&mut self, value: Symbol<'a>, parts: &[Part], variables: &Variables) -> Option<Shape> {
        let types = 0..variables.types.len();
        let mut shapes: Vec<_> =
            types.clone().flat_map(|at| [Shape::Evidence(at), Shape::Representation(at)]).collect();
        if !types.is_empty() && !matches!(value, Symbol::Inner(_)) {
            for (path, ..) in parts.iter() {
                shapes.push(Shape::Part(path.clone(), View::Whole));
                shapes.extend(types.clone().map(|at| Shape::Bounded(path.clone(), at)));
            }
        }
        shapes.into_iter().find(|shape| {
            self.given_lemmas(|context| context.fits(shape, value, variables).then_some(())).is_some()
        })
    }

    /// A lemma of which this application and the call of `method` on `operands` are an instance. Other
    /// scalars of the type `accumulated` become its accumulators.
    pub(super) fn worker_lemma(
        &mut self,
        (method, patterns): (MethodId, &[Pattern]),
        operands: &[Value],
        application: [Symbol<'a>; 2],
        exact: bool,
        accumulated: Option<TypeId>,
    ) -> Lemma {
        let bare = Lemma { operands: patterns.into(), ..Lemma::entry(method, Shape::Any) };
        let (erased, declared) = (bare.variable_types(self.decls), &self.decls[method]);
        let (operands, own) = operands.split_at(erased.len());
        let types = [&self.context.terms.arguments(operands[0], declared.receiver), own].concat();
        let whole = self.context.variable_types(&bare, &types).map(|it| it.0);
        let variables = Variables {
            values: operands.iter().copied().zip(whole.unwrap_or_default()).collect(),
            types: self.context.at_bounds((declared.receiver, declared.spec.name), 0, &types),
        };
        let parts = self.parts_of(&variables);
        self.accumulators = accumulated.map(|ty| (ty, erased));
        let [function, argument] =
            application.map(|value| self.shape(value, (&parts, &variables), exact, DEPTH));
        let accumulators =
            self.accumulators.take().map_or(Vec::new(), |(_, types)| types[operands.len()..].to_vec());
        Lemma { function, argument: Some(argument), accumulators, ..bare }
    }

    /// The variables, and the first of their fields.
    fn parts_of(&mut self, variables: &Variables) -> Vec<Part> {
        let mut parts: Vec<Part> =
            variables.values.iter().enumerate().map(|(at, &(v, ty))| (vec![at], v, ty)).collect();
        for next in 0..PARTS {
            let Some((path, of, ty)) = parts.get(next).cloned() else { break };
            for at in 0..self.decls.fields(ty.erased).len().min(PARTS) {
                parts.extend(
                    self.context
                        .part(&[(of, ty)], &[0, at])
                        .map(|(v, ty)| ([&path[..], &[at]].concat(), v, ty)),
                );
            }
        }
        parts
    }

    /// A type at which `value` is related, and the FG value. If it shows none, those of the `parts` are tried.
    fn related_type(&mut self, value: Symbol<'a>, parts: &[Part]) -> Option<(TypeId, Value)> {
        let shown = self.context.type_shown(value).and_then(|ty| Some((ty, self.read(ty, value)?)));
        if shown.is_some() || !matches!(value, Symbol::Data(..)) || self.decls.fgg().is_some() {
            return shown;
        }
        parts.iter().find_map(|&(_, _, ty)| Some((ty.erased, self.read(ty.erased, value)?)))
    }

    /// A shape that `value` fits. An `exact` one keeps the constructors of related values.
    fn shape(&mut self, value: Symbol<'a>, call: (&[Part], &Variables), exact: bool, depth: usize) -> Shape {
        let (parts, variables) = call;
        if let Some(shape) = self.generic_shape(value, parts, variables) {
            return shape;
        }
        let keeps = self.context.terms.spend(1 + parts.len()) && depth > 0;
        let related = self.related_type(value, parts);
        for &(ref path, part, Type { erased: ty, .. }) in parts {
            let view = match (value, related) {
                (Symbol::Entry(of, name), _) if of == part && self.decls.spec(ty, name).is_some() => {
                    View::Entry(name)
                }
                (Symbol::Held(held), _)
                    if held.operands == [part]
                        && held.given.len() == 1
                        && self.decls.spec(ty, held.method).is_some() =>
                {
                    View::Held(held.method)
                }
                (Symbol::Inner(of), _) if of == part => View::Inner,
                (Symbol::Bare(bare), _) if ty.tag().is_scalar() && self.context.equal(bare, part) => {
                    View::Bare
                }
                (_, Some((at, v))) if at == ty && self.context.equal(v, part) => View::Whole,
                // Its form may be that of another type too.
                (Symbol::Data(..) | Symbol::Whole(..) | Symbol::Inner(_), _)
                    if !self.decls.layout().is_papers()
                        && self.read(ty, value).is_some_and(|v| self.context.equal(v, part)) =>
                {
                    View::Whole
                }
                _ => continue,
            };
            return Shape::Part(path.clone(), view);
        }
        if let (Some((wanted, variables)), Some((ty, _))) = (&mut self.accumulators, related)
            && ty == *wanted
        {
            variables.push(ty);
            return Shape::Part(vec![variables.len() - 1], View::Whole);
        }
        let is_known = |v| matches!(value, Symbol::Data(..)) || self.context.terms.literal(v).is_some();
        let related = related.filter(|&(_, v)| !(exact && keeps && is_known(v))).map(|pair| pair.0);
        match (value, related) {
            (Symbol::Method(name), _) => Shape::Method(name),
            (Symbol::Entry(..) | Symbol::Related(_), _) => {
                self.context.method_of_entry(value).map_or(Shape::Any, Shape::Entry)
            }
            (Symbol::Closure(lambda, env), _) if keeps => {
                let used = self.free_levels(lambda, env.len()).into_iter().enumerate();
                let captured = used.map(|(level, is_used)| {
                    env.get(level)
                        .filter(|_| is_used)
                        .map_or(Shape::Any, |value| self.shape(value, call, exact, depth - 1))
                });
                Shape::Closure(lambda, captured.collect())
            }
            (Symbol::Bare(bare), _) => self.context.terms.literal(bare).map_or(Shape::Any, Shape::Literal),
            (_, Some(ty)) if parts.is_empty() || !keeps => Shape::Related(ty),
            // A worker's argument may be built from parts of the call, such as its receiver boxed again.
            _ => {
                match self
                    .context
                    .parts(value)
                    .filter(|_| keeps && (related.is_none() || self.mentions(value, parts)))
                {
                    Some((tag, items)) => Shape::Data(
                        tag,
                        items.iter().map(|&item| self.shape(item, call, exact, depth - 1)).collect(),
                    ),
                    None => related.map_or(Shape::Any, Shape::Related),
                }
            }
        }
    }

    /// Whether a related value holds one of the call's parts near its top.
    fn mentions(&self, value: Symbol<'a>, parts: &[Part]) -> bool {
        let mut todo = vec![value];
        for _ in 0..PARTS {
            match todo.pop() {
                Some(Symbol::Bare(v)) if parts.iter().any(|part| part.1 == v) => return true,
                Some(Symbol::Bare(v)) => {
                    if let Term::Struct(_, fields) = self.context.terms[v] {
                        todo.extend(fields.iter().map(|&field| Symbol::Bare(field)));
                    }
                }
                Some(Symbol::Whole(of, _) | Symbol::Inner(of)) => todo.push(Symbol::Bare(of)),
                Some(Symbol::Data(_, items) | Symbol::Tagged(_, items)) => todo.extend(items),
                _ => {}
            }
        }
        false
    }

    /// For each of the `size` levels around a lambda, whether its body uses it.
    fn free_levels(&mut self, lambda: NodeId, size: usize) -> Vec<bool> {
        let (code, mut used) = (&self.context.target.code, vec![false; size]);
        self.context.terms.spend(size / 8);
        for node in code.within(lambda).take_while(|_| self.context.terms.spend(1)) {
            if let tl::Op::Var(variable) = code[node].op
                && let Some(level) = used.get_mut(variable.level as usize)
            {
                *level = true;
            }
        }
        used
    }
}
