//! The sets of TL values that a lemma speaks of, and the formulas that it may give.

use featherstep_machines::fg::TypeId;
use featherstep_machines::prim::Prim;
use featherstep_machines::tl::{self, Sort};

use super::certificate::{Formula, Shape, View};
use super::list::List;
use super::symbols::{Held, Kernel, Symbol};
use super::terms::Value;

/// The variables of a lemma, each with its declared type.
pub(crate) type Operands = [(Value, TypeId)];

impl<'a> Kernel<'a> {
    /// The part of a call at `path`, and its declared type.
    fn part(&mut self, operands: &Operands, path: &[usize]) -> Option<(Value, TypeId)> {
        let (&first, fields) = path.split_first()?;
        fields.iter().try_fold(*operands.get(first)?, |(v, ty), &at| {
            let field = self.source.decls.fields(ty).get(at)?;
            Some((self.terms.field(v, ty, at), field.ty))
        })
    }

    /// Whether `value` is one of those that `shape` stands for.
    pub(super) fn fits(&mut self, shape: &Shape, value: Symbol<'a>, operands: &Operands) -> bool {
        let decls = &self.source.decls;
        match (shape, value) {
            _ if !self.terms.spend(1) => false,
            (Shape::Any, _) => true,
            (Shape::Method(wanted), Symbol::Method(name)) => *wanted == name,
            (Shape::Literal(wanted), Symbol::Bare(v)) => self.terms.literal(v).as_ref() == Some(wanted),
            (&Shape::Related(ty), _) => ty.index() < decls.types.len() && self.decode(ty, value).is_some(),
            (&Shape::Entry(method), _) => {
                method.index() < decls.methods.len() && self.stands_for(method, value)
            }
            (Shape::Part(path, view), _) => {
                self.part(operands, path).is_some_and(|part| self.is_view(*view, part, value))
            }
            _ => self
                .inside(shape, value)
                .is_some_and(|parts| parts.into_iter().all(|(shape, part)| self.fits(shape, part, operands))),
        }
    }

    fn is_view(&mut self, view: View, (v, ty): (Value, TypeId), value: Symbol<'a>) -> bool {
        match (view, value) {
            (View::Whole, _) => self.is_related(ty, v, value),
            (View::Inner, _) => self.decode_inner(value).is_some_and(|inner| self.equal(v, inner)),
            (View::Bare, Symbol::Bare(bare)) => self.equal(v, bare),
            (View::Entry(name), _) => self.is_entry(v, name, value),
            (View::Held(name), Symbol::Held(held)) => held.method == name && self.equal(v, held.value),
            (View::Bare | View::Held(_), _) => false,
        }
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
    pub(super) fn instance(&mut self, shape: &Shape, operands: &Operands) -> Option<Symbol<'a>> {
        let decls = &self.source.decls;
        let mut all = |shapes: &[Shape]| {
            shapes.iter().map(|shape| self.instance(shape, operands)).collect::<Option<Vec<_>>>()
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
            Shape::Related(ty) if ty.index() < decls.types.len() => {
                let v = self.terms.unknown(ty);
                Some(self.image(v, ty))
            }
            Shape::Entry(method) if method.index() < decls.methods.len() => Some(Symbol::Related(method)),
            Shape::Part(ref path, view) => {
                let part = self.part(operands, path)?;
                self.view(view, part)
            }
            _ => None,
        }
    }

    fn view(&self, view: View, (v, ty): (Value, TypeId)) -> Option<Symbol<'a>> {
        let has = |name| self.source.decls.spec(ty, name).is_some();
        match view {
            View::Whole => Some(self.image(v, ty)),
            View::Inner => Some(Symbol::Inner(v)),
            View::Bare if ty.tag().is_scalar() => Some(Symbol::Bare(v)),
            View::Entry(name) if has(name) => Some(Symbol::Entry(v, name)),
            View::Held(method) if has(method) => {
                let held =
                    Held { function: Symbol::Entry(v, method), receiver: Symbol::Inner(v), method, value: v };
                Some(Symbol::Held(self.terms.arena.alloc(held)))
            }
            _ => None,
        }
    }

    /// The value of a lemma's variable, where `shape` names it in `value`.
    pub(super) fn find(&mut self, at: usize, ty: TypeId, shape: &Shape, value: Symbol<'a>) -> Option<Value> {
        match (shape, value) {
            (Shape::Part(path, View::Whole), _) if path == &[at] => self.decode(ty, value),
            (Shape::Part(path, View::Inner), _) if path == &[at] => self.decode_inner(value),
            (Shape::Part(path, View::Bare), Symbol::Bare(v)) if path == &[at] => Some(v),
            _ => self
                .inside(shape, value)?
                .into_iter()
                .find_map(|(shape, part)| self.find(at, ty, shape, part)),
        }
    }

    /// No operation here can panic.
    pub(super) fn formula_value(&mut self, formula: &Formula, variables: &Operands) -> Option<Value> {
        match formula {
            Formula::Part(path) => {
                let (v, ty) = self.part(variables, path)?;
                ty.tag().is_scalar().then_some(v)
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
