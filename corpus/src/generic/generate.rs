//! Random generic programs that are well typed by construction.
//!
//! Every type argument that matters is a variable or one of a few closed types, so the instances are
//! finite. A body calls earlier method names, or its own on a field, so most runs end.

use rand::seq::{IndexedRandom, SliceRandom};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{Decl, Expr, Method, Op, Program, Signature, Spelling, Ty};

/// The first declarations: a struct with no fields, and a pair with no methods.
pub(super) const UNIT: Ty = Ty::Named(0, Vec::new());
pub(super) const PAIR: usize = 1;

pub(super) type Typed = (Expr, Ty);

/// What a program may have.
#[derive(Clone, Copy)]
pub(super) struct Knobs {
    pub assertions: bool,
    /// The chances of an assertion that may fail, of a generic method, and of a stricter receiver.
    pub risk: f64,
    pub generic_methods: Option<f64>,
    pub receiver_bounds: Option<f64>,
    /// Whether one interface has all the methods of another, and whether it embeds that.
    pub wider_interface: Option<bool>,
}

pub(super) struct Generator {
    pub rng: ChaCha8Rng,
    pub program: Program,
    /// The closed types that may be arguments.
    pub closed: Vec<Ty>,
    pub knobs: Knobs,
    /// In the body being written: the bounds of its type variables, and some typed expressions.
    pub bounds: Vec<Ty>,
    pub pool: Vec<Typed>,
}

/// Program `number` of the endless sequence for `seed`.
pub(crate) fn generate(seed: u64, number: u64) -> Program {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    rng.set_stream(number);
    let spelling =
        [Spelling::Go, Spelling::Bounded, Spelling::Brackets, Spelling::Parentheses][rng.random_range(0..4)];
    let (grows, risk) =
        (spelling != Spelling::Go && rng.random_bool(0.2), [0.0, 0.1, 0.3][rng.random_range(0..3)]);
    let beyond_go = |chance| (spelling != Spelling::Go).then_some(chance);
    let knobs = Knobs {
        assertions: true,
        risk,
        generic_methods: beyond_go(0.4),
        receiver_bounds: beyond_go(0.25),
        wider_interface: None,
    };
    Program { spelling, grows, ..Generator::new(rng, knobs).program }
}

pub(super) fn unit() -> Typed {
    (Expr(Op::New(UNIT), Vec::new()), UNIT)
}

/// Evaluates `first`, and then gives `second` at the type `ty`.
pub(super) fn after(first: Typed, second: Expr, ty: Ty) -> Typed {
    let pair = Expr(Op::New(Ty::Named(PAIR, vec![first.1, ty.clone()])), vec![first.0, second]);
    (Expr(Op::Field(1), vec![pair]), ty)
}

impl Generator {
    /// With a whole program made.
    pub(super) fn new(rng: ChaCha8Rng, knobs: Knobs) -> Self {
        let program = Program {
            decls: Vec::new(),
            signatures: Vec::new(),
            main: unit().0,
            spelling: Spelling::Bounded,
            grows: false,
        };
        let mut generator =
            Generator { rng, program, closed: vec![UNIT], knobs, bounds: Vec::new(), pool: Vec::new() };
        generator.types();
        generator.methods();
        if let Some(embeds) = knobs.wider_interface {
            generator.widen(embeds);
        }
        generator.bodies();
        generator
    }

    /// The second interface gets the methods of the first, if their parameters agree.
    fn widen(&mut self, embeds: bool) {
        let [narrow, wide] = &mut self.program.decls[2..4] else { return };
        if narrow.arity == wide.arity {
            wide.methods.retain(|own| narrow.methods.iter().all(|method| method.name != own.name));
            wide.methods.extend(narrow.methods.iter().rev().cloned());
            wide.embeds = embeds.then_some(2);
        }
    }
    pub(super) fn pick<T: Clone>(&mut self, items: &[T]) -> Option<T> {
        items.choose(&mut self.rng).cloned()
    }

    /// One of the first `variables` variables, or a closed type.
    pub(super) fn argument(&mut self, variables: usize) -> Ty {
        match variables > 0 && self.rng.random_bool(0.7) {
            true => Ty::Var(self.rng.random_range(0..variables)),
            false => self.closed[self.rng.random_range(0..self.closed.len()).saturating_sub(1)].clone(),
        }
    }

    pub(super) fn instance(&mut self, decl: usize, variables: usize) -> Ty {
        Ty::Named(decl, (0..self.program.decls[decl].arity).map(|_| self.argument(variables)).collect())
    }

    pub(super) fn interface(&mut self, variables: usize) -> Ty {
        let count = self.program.decls[2..].iter().take_while(|decl| decl.fields.is_none()).count();
        let decl = 2 + self.rng.random_range(0..count);
        self.instance(decl, variables)
    }

    fn some_type(&mut self, variables: usize) -> Ty {
        let decl = self.rng.random_range(2..self.program.decls.len());
        match self.rng.random_range(0..10) {
            0 => Ty::Any,
            1..=4 if self.program.decls[decl].bound == Ty::Any => self.instance(decl, variables),
            _ => self.argument(variables),
        }
    }

    pub(super) fn declare(&mut self, arity: usize, fields: Option<Vec<Ty>>, bound: Ty) {
        self.program.decls.push(Decl { fields, arity, bound, methods: Vec::new(), embeds: None });
    }

    fn types(&mut self) {
        self.declare(0, Some(Vec::new()), Ty::Any);
        self.declare(2, Some(vec![Ty::Var(0), Ty::Var(1)]), Ty::Any);
        for _ in 0..self.rng.random_range(2..=3) {
            let arity = usize::from(self.rng.random_bool(0.7));
            self.declare(arity, None, Ty::Any);
        }
        for at in 0..self.rng.random_range(2..=3) {
            let arity = [0, 1, 1, 1, 2][self.rng.random_range(usize::from(at == 0)..5)];
            let fields = (0..self.rng.random_range(at.min(1)..=2)).map(|_| self.some_type(arity)).collect();
            self.declare(arity, Some(fields), Ty::Any);
            let (own, other) = (self.instance(self.program.decls.len() - 1, 0), self.some_type(0));
            self.closed.extend([own, other]);
        }
        // A struct with a bound comes last, and only literals name it.
        if self.rng.random_bool(0.5) {
            let bound = self.interface(1);
            self.declare(1, Some(vec![Ty::Var(0)]), bound);
        }
    }

    fn methods(&mut self) {
        let names = self.rng.random_range(2..=4);
        for _ in 0..names {
            let is_generic = self.knobs.generic_methods.is_some_and(|chance| self.rng.random_bool(chance));
            let variables = 1 + usize::from(is_generic);
            let mut bound = None;
            if is_generic {
                bound = Some(if self.rng.random_bool(0.3) { self.interface(2) } else { Ty::Any });
            }
            let params: Vec<_> =
                (0..self.rng.random_range(0..=2)).map(|_| self.some_type(variables)).collect();
            let other = self.some_type(0);
            let result = self.pick(&[&params[..], &params, &[other]].concat()).unwrap_or(UNIT);
            self.program.signatures.push(Signature { bound, params, result });
        }
        for decl in (0..self.program.decls.len()).filter(|&decl| decl != PAIR) {
            let Decl { arity, bound, fields, .. } = self.program.decls[decl].clone();
            let mut own = Vec::new();
            for name in 0..names {
                if self.rng.random_bool(if fields.is_some() { 0.8 } else { 0.4 }) {
                    own.push(name);
                }
            }
            own.shuffle(&mut self.rng);
            for name in own {
                let element = if self.rng.random_bool(0.9) {
                    [UNIT, Ty::Var(0)][arity.min(1)].clone()
                } else {
                    self.argument(arity)
                };
                let is_stricter = fields.is_some()
                    && arity > 0
                    && bound == Ty::Any
                    && self.knobs.receiver_bounds.is_some_and(|chance| self.rng.random_bool(chance));
                let needs = if is_stricter { self.interface(arity) } else { bound.clone() };
                self.program.decls[decl].methods.push(Method { name, element, needs, body: None });
            }
        }
    }

    fn bodies(&mut self) {
        for (decl, Decl { fields, arity, methods, .. }) in self.program.decls.clone().into_iter().enumerate()
        {
            let Some(fields) = fields else { continue };
            for (at, Method { name, element, needs, .. }) in methods.into_iter().enumerate() {
                let Signature { bound, params, result } =
                    self.program.signatures[name].with(element, Ty::Var(arity));
                let own = bound.is_some().then_some(Ty::Var(arity));
                self.bounds = [needs, Ty::Any].into_iter().take(arity).chain(bound).collect();
                let types = [Ty::Named(decl, (0..arity).map(Ty::Var).collect())].into_iter().chain(params);
                self.pool = types.enumerate().map(|(x, ty)| (Expr(Op::Var(x), Vec::new()), ty)).collect();
                let again =
                    Expr(Op::Call(name, own), self.pool.iter().map(|typed| typed.0.clone()).collect());
                for (f, ty) in fields.iter().enumerate() {
                    let field = (Expr(Op::Field(f), vec![Expr(Op::Var(0), Vec::new())]), ty.clone());
                    let recursion =
                        if self.rng.random_bool(0.4) { self.call(field.clone(), name) } else { None };
                    self.pool.extend([field].into_iter().chain(recursion));
                }
                let last = self.work(name, 2);
                let body = match self.below(&result, 2) {
                    Some(body) if self.rng.random_bool(0.4) => body,
                    Some(body) => after(last, body, result).0,
                    None if !self.knobs.assertions || self.rng.random_bool(0.3) => again,
                    None => Expr(Op::Assert(result, false), vec![after(unit(), last.0, Ty::Any).0]),
                };
                self.program.decls[decl].methods[at].body = Some(body);
            }
        }
        (self.bounds, self.pool) = (Vec::new(), vec![unit()]);
        let [first, second] = [3, 3].map(|count| self.work(self.program.signatures.len(), count));
        self.program.main = Expr(Op::New(Ty::Named(PAIR, vec![first.1, second.1])), vec![first.0, second.0]);
    }

    /// Adds about `count` calls of the first `names` names, and assertions. Returns the last.
    fn work(&mut self, names: usize, count: usize) -> Typed {
        let wanted = self.pool.len() + count;
        for _ in 0..4 * count {
            let subject = match self.rng.random_range(0..3) {
                0 => self.pool.last().cloned(),
                1 => self.pick(&self.pool.clone()),
                _ => self.literal(&Ty::Any, 2),
            };
            let Some(subject) = subject else { continue };
            if self.pool.len() >= wanted {
                continue;
            }
            let made = match self.rng.random_range(0..6) {
                _ if self.rng.random_bool(self.knobs.risk) => self.assertion(subject, true),
                0 if self.knobs.assertions => self.assertion(subject, false),
                1 => self.upcast(subject),
                _ => self.pick(&(0..names).collect::<Vec<_>>()).and_then(|name| self.call(subject, name)),
            };
            self.pool.extend(made.filter(|made| made.0.size() < 40));
        }
        self.pool.last().cloned().unwrap_or_else(unit)
    }

    pub(super) fn call(&mut self, (receiver, ty): Typed, name: usize) -> Option<Typed> {
        let own = self.argument(self.bounds.len());
        let Signature { bound, params, result } = self.program.method(&ty, name, &own, &self.bounds)?;
        if !bound.iter().all(|bound| self.program.subtype(&own, bound, &self.bounds)) {
            return None;
        }
        let operands = [Some(receiver)].into_iter().chain(params.iter().map(|param| self.below(param, 2)));
        Some((Expr(Op::Call(name, bound.map(|_| own)), operands.collect::<Option<_>>()?), result))
    }

    pub(super) fn upcast(&mut self, (e, ty): Typed) -> Option<Typed> {
        let to = self.interface(self.bounds.len());
        if self.program.subtype(&ty, &to, &self.bounds) { Some(after(unit(), e, to)) } else { None }
    }

    fn assertion(&mut self, (e, ty): Typed, may_fail: bool) -> Option<Typed> {
        let variables = self.bounds.len();
        let to =
            if self.rng.random_bool(0.6) { self.interface(variables) } else { self.some_type(variables) };
        let to = if may_fail || self.program.subtype(&ty, &to, &self.bounds) { to } else { ty.clone() };
        Some(self.assert_to((e, ty), to))
    }

    pub(super) fn assert_to(&self, (e, ty): Typed, to: Ty) -> Typed {
        let bound = if let Ty::Var(at) = ty { &self.bounds[at] } else { &ty };
        let is_direct = !self.program.is_struct(&ty)
            && (!self.program.is_struct(&to) || self.program.subtype(&to, bound, &self.bounds));
        let subject = if is_direct { e } else { after(unit(), e, Ty::Any).0 };
        (Expr(Op::Assert(to.clone(), is_direct && matches!(ty, Ty::Var(_))), vec![subject]), to)
    }

    /// An expression of `wanted` or a subtype, if one can be found.
    pub(super) fn below(&mut self, wanted: &Ty, depth: usize) -> Option<Expr> {
        let fitting = self.pool.iter().filter(|(_, ty)| self.program.subtype(ty, wanted, &self.bounds));
        let known = self.pick(&fitting.map(|typed| typed.0.clone()).collect::<Vec<_>>());
        if known.is_some() && self.rng.random_bool(0.7) {
            known
        } else {
            self.literal(wanted, depth).map(|typed| typed.0).or(known)
        }
    }

    pub(super) fn literal(&mut self, wanted: &Ty, depth: usize) -> Option<Typed> {
        let mut decls: Vec<_> = (0..self.program.decls.len()).filter(|&decl| decl != PAIR).collect();
        decls.shuffle(&mut self.rng);
        decls.into_iter().find_map(|decl| {
            let Decl { fields, arity, bound, .. } = &self.program.decls[decl];
            let (fields, bound) =
                (fields.clone().filter(|fields| depth > 0 || fields.is_empty())?, bound.clone());
            let hints = if let Ty::Named(_, hints) = wanted { &hints[..] } else { &[] };
            let args: Vec<_> = (0..*arity)
                .map(|at| hints.get(at).cloned().unwrap_or_else(|| self.argument(self.bounds.len())))
                .collect();
            let ty = Ty::Named(decl, args.clone());
            let is_formed =
                args.first().is_none_or(|arg| self.program.subtype(arg, &bound.with(&args), &self.bounds));
            if !is_formed || !self.program.subtype(&ty, wanted, &self.bounds) {
                return None;
            }
            let values = fields
                .iter()
                .map(|field| self.below(&field.with(&args), depth - 1))
                .collect::<Option<_>>()?;
            Some((Expr(Op::New(ty.clone()), values), ty))
        })
    }
}
