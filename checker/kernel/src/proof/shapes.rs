//! The sets of TL values that a lemma speaks of, and the formulas that it may give.

use featherstep_languages::fg::fgg::Fgg;
use featherstep_languages::fg::{MethodId, TypeId};
use featherstep_languages::layout::Callee;
use featherstep_languages::tl::{self, Sort};
use featherstep_languages::values::names::Name;
use featherstep_languages::values::prim::Prim;

use super::certificate::{Formula, Lemma, Pattern, Shape, View};
use super::list::List;
use super::symbols::{Context, Held, Symbol, Variables};
use super::terms::{Term, Type, Value};

impl<'a> Context<'a> {
    /// The types of a lemma's variables and of its method's result, with `types` for its type variables.
    pub fn variable_types(&mut self, lemma: &Lemma, types: &[Value]) -> Option<(Vec<Type>, Type)> {
        let (decls, method) = (&self.source.decls, &self.source.decls[lemma.method]);
        let receiver =
            self.terms.named(method.receiver, types.get(..decls.type_parameters(method.receiver))?);
        let (params, result) = self.terms.signature(method.receiver, method.spec.name, types)?;
        let accumulators = lemma.accumulators.iter().map(|&ty| self.terms.named(ty, &[]));
        let mut types: Vec<_> = [receiver].into_iter().chain(params).chain(accumulators).collect();
        for (ty, pattern) in types.iter_mut().zip(&lemma.operands) {
            if let Pattern::Struct(own, _) = *pattern {
                *ty = self.terms.named(own, &[]);
            }
        }
        Some((types, result))
    }

    /// Whether this case knows that `v` matches.
    pub(super) fn is_match(&mut self, pattern: &Pattern, v: Value) -> bool {
        match *pattern {
            Pattern::Any => true,
            Pattern::Literal(ref literal) => self.terms.literal(v).as_ref() == Some(literal),
            Pattern::Struct(own, ref fields) => {
                self.terms.type_of(v) == Some(own)
                    && fields.iter().enumerate().all(|(at, pattern)| {
                        let field = self.terms.field(v, own, at);
                        self.is_match(pattern, field)
                    })
            }
        }
    }

    /// `v`, which matches `pattern`, with what that says of it.
    pub(super) fn specialised(&mut self, pattern: &Pattern, v: Value) -> Value {
        match *pattern {
            Pattern::Any => v,
            Pattern::Literal(ref literal) => self.terms.scalar(literal),
            Pattern::Struct(own, ref patterns) => {
                let mut fields = Vec::new();
                for (at, pattern) in patterns.iter().enumerate() {
                    let field = self.terms.field(v, own, at);
                    fields.push(self.specialised(pattern, field));
                }
                self.terms.term(Term::Struct(own, self.terms.arena.alloc_slice_copy(&fields)))
            }
        }
    }

    /// The part of a call at `path`, and its declared type.
    pub fn part(&mut self, values: &[(Value, Type)], path: &[usize]) -> Option<(Value, Type)> {
        let (&first, fields) = path.split_first()?;
        fields.iter().try_fold(*values.get(first)?, |(v, ty), &at| {
            self.source.decls.fields(ty.erased).get(at)?;
            let types = self.terms.arguments(v, ty.erased);
            Some((self.terms.field(v, ty.erased, at), self.terms.field_type(ty.erased, at, &types)))
        })
    }

    /// A declared type that needs no arguments.
    pub fn plain(&mut self, ty: TypeId) -> Option<Type> {
        let decls = &self.source.decls;
        (ty.index() < decls.types.len()).then_some(())?;
        let ty = self.terms.named(ty, &[]);
        (ty.term.is_some() || decls.fgg().is_none()).then_some(ty)
    }

    /// Whether this is a method whose receiver has no type arguments.
    fn is_plain(&self, method: MethodId) -> bool {
        method.index() < self.source.decls.methods.len()
            && self.source.decls.type_parameters_of(method).0 == 0
    }

    /// Whether `value` is one of those that `shape` stands for.
    pub fn fits(&mut self, shape: &Shape, value: Symbol<'a>, variables: &Variables) -> bool {
        match (shape, value) {
            _ if !self.terms.spend(1) => false,
            (Shape::Any, _) => true,
            (Shape::Method(wanted), Symbol::Method(name)) => *wanted == name,
            (Shape::Literal(wanted), Symbol::Bare(v)) => self.terms.literal(v).as_ref() == Some(wanted),
            (&Shape::Related(ty), _) => self.plain(ty).and_then(|ty| self.decode(ty, value)).is_some(),
            (&Shape::Entry(method), _) => {
                self.is_plain(method) && self.stands_for(method, (None, &[]), value)
            }
            (&Shape::Evidence(at), _) => {
                variables.types.get(at).is_some_and(|&it| self.is_coercion(it, value))
            }
            (&Shape::Representation(at), _) => {
                variables.types.get(at).is_some_and(|&(t, _)| self.is_related_inside(t, value))
            }
            (Shape::Bounded(path, at), _) => self
                .bounded(variables, path, *at)
                .is_some_and(|(v, bound)| self.is_related(Type::of(bound), v, value)),
            (Shape::Part(path, view), _) => {
                self.part(&variables.values, path).is_some_and(|part| self.is_view(*view, part, value))
            }
            _ => self.inside(shape, value).is_some_and(|parts| {
                parts.into_iter().all(|(shape, part)| self.fits(shape, part, variables))
            }),
        }
    }

    /// A part whose type is the variable at `at`, and the head of that variable's bound.
    fn bounded(&mut self, variables: &Variables, path: &[usize], at: usize) -> Option<(Value, TypeId)> {
        let (v, ty) = self.part(&variables.values, path)?;
        let &(t, bound) = variables.types.get(at)?;
        self.equal(ty.term?, t).then_some((v, bound))
    }

    fn is_view(&mut self, view: View, (v, ty): (Value, Type), value: Symbol<'a>) -> bool {
        match (view, value) {
            (View::Whole, _) => self.is_related(ty, v, value),
            (View::Inner, _) => self.is_related_inside(v, value),
            (View::Bare, Symbol::Bare(bare)) => self.equal(v, bare),
            (View::Entry(name), _) => self.is_entry(v, name, value),
            (View::Held(name), Symbol::Held(held)) => {
                let is_entry = held.callee() == Callee::Entry || !self.source.decls.layout().forwards();
                held.method == name
                    && is_entry
                    && held.given.len() == 1
                    && self.takes_receiver_alone(ty.erased, name)
                    && self.equal(v, held.operands[0])
            }
            (View::Bare | View::Held(_), _) => false,
        }
    }

    /// Whether an entry for this method is first applied to its receiver as it is, and then to more.
    fn takes_receiver_alone(&self, ty: TypeId, name: Name) -> bool {
        let decls = &self.source.decls;
        decls.spec(ty, name).is_some_and(|spec| {
            matches!(&decls.applications(Callee::Entry, spec.signature.params.len())[..], [first, _, ..] if first.form.hole() == Some(0))
        })
    }

    /// If `value` has the lambda or the constructor of `shape`: each of its parts, with the shape for that.
    fn inside<'s>(&mut self, shape: &'s Shape, value: Symbol<'a>) -> Option<Vec<(&'s Shape, Symbol<'a>)>> {
        let (shapes, parts) = match (shape, value) {
            (Shape::Closure(wanted, shapes), Symbol::Closure(lambda, env)) if *wanted == lambda => {
                (shapes, env.oldest_first())
            }
            (Shape::Data(wanted, shapes), _) => {
                let (tag, parts) = self.parts(value)?;
                (tag == *wanted).then_some((shapes, parts.to_vec()))?
            }
            _ => return None,
        };
        (shapes.len() == parts.len()).then(|| shapes.iter().zip(parts).collect())
    }

    /// A value that stands for all that fit `shape`.
    pub(super) fn instance(&mut self, shape: &Shape, variables: &Variables) -> Option<Symbol<'a>> {
        let mut all = |shapes: &[Shape]| {
            shapes.iter().map(|shape| self.instance(shape, variables)).collect::<Option<Vec<_>>>()
        };
        match *shape {
            Shape::Any => Some(Symbol::Any),
            Shape::Method(name) => Some(Symbol::Method(name)),
            Shape::Literal(ref literal) => Some(Symbol::Bare(self.terms.scalar(literal))),
            Shape::Data(tag, ref shapes) if Sort::of(tag).is_data() => {
                let parts = all(shapes)?;
                Some(self.data(tag, &parts))
            }
            Shape::Closure(lambda, ref shapes) => {
                let env = all(shapes)?;
                let is_lambda = matches!(self.target.code.nodes.get(lambda.index())?.op, tl::Op::Lambda(_));
                is_lambda.then(|| Symbol::Closure(lambda, List::default().with(self.terms.arena, env)))
            }
            Shape::Related(ty) => {
                let ty = self.plain(ty)?;
                let v = self.terms.unknown(ty);
                Some(self.image(v, ty))
            }
            Shape::Entry(method)
                if self.is_plain(method) && !self.source.decls.layout().entries_hold_receivers() =>
            {
                Some(Symbol::Related(method))
            }
            Shape::Evidence(at) => variables.types.get(at).map(|&(t, bound)| Symbol::Coercion(t, bound)),
            Shape::Representation(at) => variables.types.get(at).map(|&(t, _)| Symbol::Inner(t)),
            Shape::Bounded(ref path, at) => {
                self.bounded(variables, path, at).map(|(v, bound)| Symbol::Whole(v, bound))
            }
            Shape::Part(ref path, view) => {
                let part = self.part(&variables.values, path)?;
                self.view(view, part)
            }
            _ => None,
        }
    }

    fn view(&self, view: View, (v, ty): (Value, Type)) -> Option<Symbol<'a>> {
        // An instance of a generic struct may lack a method whose receiver has stricter bounds.
        let (decls, head) = (&self.source.decls, ty.erased);
        let is_uniform = |fgg: &Fgg, name| {
            fgg.header(head, name).is_some_and(|it| it.bounds.starts_with(&fgg[head].bounds))
        };
        let has =
            |name| decls.spec(head, name).is_some() && decls.fgg().is_none_or(|fgg| is_uniform(fgg, name));
        match view {
            View::Whole => Some(self.image(v, ty)),
            View::Inner => Some(Symbol::Inner(v)),
            View::Bare if ty.erased.tag().is_scalar() => Some(Symbol::Bare(v)),
            View::Entry(name) if has(name) => Some(Symbol::Entry(v, name)),
            View::Held(method) if has(method) && self.takes_receiver_alone(head, method) => {
                let (arena, function) = (self.terms.arena, Symbol::Entry(v, method));
                let (given, operands) = (arena.alloc([Symbol::Inner(v)]), arena.alloc([v]));
                Some(Symbol::Held(arena.alloc(Held { function, given, method, operands })))
            }
            _ => None,
        }
    }

    /// The value of a lemma's variable, where `shape` names it in `value`.
    pub(super) fn find(&mut self, at: usize, ty: Type, shape: &Shape, value: Symbol<'a>) -> Option<Value> {
        match (shape, value) {
            (Shape::Part(path, View::Whole), _) if path == &[at] => self.decode(ty, value),
            (Shape::Part(path, View::Inner), _) if path == &[at] => {
                let decls = &self.source.decls;
                let is_hidden = !decls.layout().tags_structs() && !decls.is_interface(ty.erased);
                if is_hidden { self.decode(ty, value) } else { self.decode_inner(value) }
            }
            (Shape::Part(path, View::Bare), Symbol::Bare(v)) if path == &[at] => Some(v),
            _ => self
                .inside(shape, value)?
                .into_iter()
                .find_map(|(shape, part)| self.find(at, ty, shape, part)),
        }
    }

    /// No operation here can panic.
    pub(super) fn formula_value(&mut self, formula: &Formula, variables: &[(Value, Type)]) -> Option<Value> {
        match formula {
            Formula::Part(path) => {
                let (v, ty) = self.part(variables, path)?;
                ty.erased.tag().is_scalar().then_some(v)
            }
            Formula::Literal(literal) => Some(self.terms.scalar(literal)),
            Formula::Op(prim @ (Prim::Add | Prim::Sub | Prim::Mul | Prim::Neg), operands)
                if operands.len() == prim.arity() =>
            {
                let values = operands.iter().map(|operand| self.formula_value(operand, variables));
                let values: Vec<_> = values.collect::<Option<_>>()?;
                self.terms.op(*prim, &values)
            }
            _ => None,
        }
    }
}
