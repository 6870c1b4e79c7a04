//! Steering a generated program into a hard case: one operation, on one kind of type, whose type
//! argument arrives in one way. If the program panics, it is at that operation.

use std::collections::BTreeSet;

use featherstep_languages::fg::Feature;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::generate::{Generator, Knobs, PAIR, Typed, UNIT, after, unit};
use super::stepper::{End, end};
use super::{Expr, Method, Op, Program, Signature, Ty};

pub(crate) const OPERATIONS: [&str; 3] = ["assertion", "call", "subtyping"];
/// Of the asserted type, the receiver, or the subtype.
pub(crate) const KINDS: [&str; 6] = [
    "variable for a struct",
    "variable for an interface",
    "struct",
    "generic struct",
    "interface",
    "generic interface",
];
pub(crate) const WAYS: [&str; 7] =
    ["written", "receiver", "method", "forwarded", "weaker bound", "nested", "recursive"];

/// The type variable of a carrier, and its parameters: a value of that type, and one of any type.
const T: Ty = Ty::Var(0);
const X: Expr = Expr(Op::Var(1), Vec::new());
const Y: Expr = Expr(Op::Var(2), Vec::new());

/// An operation, a kind and a way.
pub(crate) type Case = [&'static str; 3];

/// A variable is never written as an argument, and one that grows by recursion has no methods.
pub(crate) fn is_possible([operation, kind, way]: Case) -> bool {
    !kind.starts_with("variable") || !(way == "written" || (way, operation) == ("recursive", "call"))
}

/// Program `number` of the endless sequence for `seed`, and its case. Each program has its own choice
/// of the features that are not left out, so that a fault in one feature does not hide the others.
pub(crate) fn generate_hard(seed: u64, number: u64, without: &BTreeSet<Feature>) -> (Program, Option<Case>) {
    let mut rng = ChaCha8Rng::seed_from_u64(!seed);
    rng.set_stream(number);
    let has = |feature| !without.contains(&feature);
    let operation = ["assertion", "assertion", "call", "subtyping"]
        [rng.random_range(if has(Feature::Assertions) { 0 } else { 2 }..4)];
    let ways = WAYS.into_iter().filter(|&way| match way {
        "method" => has(Feature::GenericMethods),
        "recursive" => has(Feature::GenericMethods) && has(Feature::PolymorphicRecursion),
        _ => true,
    });
    let ways: Vec<_> = ways.collect();
    let way = ways[rng.random_range(0..ways.len())];
    let case = [operation, KINDS[rng.random_range(if way == "written" { 2 } else { 0 }..KINDS.len())], way];
    let mut chance = |feature, chance| rng.random_bool(chance) && has(feature);
    let knobs = Knobs {
        assertions: chance(Feature::Assertions, 0.3),
        risk: 0.0,
        generic_methods: chance(Feature::GenericMethods, 0.5).then_some(0.5),
        receiver_bounds: chance(Feature::ReceiverBounds, 0.4).then_some(0.5),
        wider_interface: [
            chance(Feature::Embedding, 0.3).then_some(true),
            chance(Feature::Generics, 0.6).then_some(false),
        ]
        .into_iter()
        .flatten()
        .next(),
    };
    let panics = operation == "assertion" && rng.random_bool(0.5);
    for _ in 0..40 {
        let mut generator = Generator::new(rng, knobs);
        let declared = (generator.program.decls.len(), generator.program.signatures.len());
        for _ in 0..20 {
            if let Some(main) = generator.steer(case, panics) {
                return (Program { main, ..generator.program }, Some(case));
            }
            generator.program.decls.truncate(declared.0);
            generator.program.signatures.truncate(declared.1);
        }
        rng = generator.rng;
    }
    (Generator::new(rng, knobs).program, None)
}

fn is_open(ty: &Ty) -> bool {
    *ty != ty.with(&[UNIT])
}

fn uses_the_argument(e: &Expr) -> bool {
    *e == X
        || e.1.iter().any(uses_the_argument)
        || matches!(&e.0, Op::New(ty) | Op::Assert(ty, _) | Op::Call(_, Some(ty)) if is_open(ty))
}

impl Generator {
    /// Starts a carrier's body, or with no bound, main.
    fn enter(&mut self, bound: Option<&Ty>) {
        self.pool = bound.map(|_| (X, T)).into_iter().collect();
        self.bounds = bound.cloned().into_iter().collect();
    }

    fn bound(&mut self) -> Ty {
        if self.rng.random_bool(0.5) { Ty::Any } else { self.interface(1) }
    }

    /// A type of this kind, with the variable in it if it can be.
    fn of_kind(&mut self, kind: &str) -> Option<Ty> {
        if kind.starts_with("variable") {
            return Some(T);
        }
        let is_generic = kind.starts_with("generic");
        let fits = |&decl: &usize| {
            let decl = &self.program.decls[decl];
            (decl.arity > 0, decl.fields.is_some()) == (is_generic, kind.ends_with("struct"))
                && decl.bound == Ty::Any
        };
        let decl = self.pick(&(0..self.program.decls.len()).filter(fits).collect::<Vec<_>>())?;
        Some(self.instance(decl, self.bounds.len()))
            .filter(|ty| !is_generic || self.bounds.is_empty() || is_open(ty))
    }

    /// An expression of this very type.
    fn at_type(&mut self, ty: Ty) -> Option<Typed> {
        let e = self.below(&ty, 2)?;
        Some(if ty == T || self.program.is_struct(&ty) { (e, ty) } else { after(unit(), e, ty) })
    }

    fn some_call(&mut self, receiver: Typed) -> Option<Typed> {
        let names = self.program.signatures.len();
        let first = self.rng.random_range(0..names);
        (first..first + names).find_map(|name| self.call(receiver.clone(), name % names))
    }

    /// The operation, and the type that `Y` is asserted to. What should not panic is put to use.
    fn operation(&mut self, [operation, kind, _]: Case, panics: bool) -> Option<(Expr, Ty)> {
        let ty = self.of_kind(kind)?;
        let made = match operation {
            "call" => {
                return self
                    .at_type(ty)
                    .and_then(|receiver| self.some_call(receiver))
                    .map(|call| (call.0, UNIT));
            }
            "subtyping" => self
                .at_type(ty.clone())
                .and_then(|subject| self.upcast(subject))
                .filter(|made| made.1 != ty)?,
            _ if (self.bounds.is_empty() || is_open(&ty)) && self.rng.random_bool(0.7) => {
                self.assert_to((Y, Ty::Any), ty.clone())
            }
            _ if !self.bounds.is_empty() && self.rng.random_bool(0.6) => self.assert_to((X, T), ty.clone()),
            _ => self.literal(&Ty::Any, 2).map(|subject| self.assert_to(subject, ty.clone()))?,
        };
        let used = if !panics && self.rng.random_bool(0.8) { self.some_call(made.clone()) } else { None };
        Some((used.unwrap_or(made).0, ty))
    }

    /// A value of the type at `argument`, or of one that is nearly that.
    fn near(&mut self, ty: &Ty, argument: &Ty) -> Option<Expr> {
        let other = self.argument(0);
        match (self.rng.random_range(0..3), ty) {
            (0, Ty::Named(wanted, _)) if !self.program.is_struct(ty) => (0..8).find_map(|_| {
                let (e, Ty::Named(decl, _)) = self.literal(&Ty::Any, 2)? else { return None };
                let has = |name| self.program.decls[decl].methods.iter().any(|method| method.name == name);
                self.program.decls[*wanted].methods.iter().all(|method| has(method.name)).then_some(e)
            }),
            (1, Ty::Named(decl, args)) if !is_open(ty) => {
                self.below(&Ty::Named(*decl, vec![other; args.len()]), 2)
            }
            (1, _) => self.below(&ty.with(&[other]), 2),
            _ => self.below(&ty.with(std::slice::from_ref(argument)), 2),
        }
    }

    /// A method name for carriers, which takes `X` and `Y`. With a bound, it has `T` as its own parameter.
    fn carried(&mut self, own: Option<&Ty>) -> usize {
        let (bound, x) = (own.map(|bound| bound.with(&[Ty::Var(1)])), Ty::Var(own.is_some().into()));
        self.program.signatures.push(Signature { bound, params: vec![x, Ty::Any], result: Ty::Any });
        self.program.signatures.len() - 1
    }

    /// Declares a type with one method. With a bound, it has `T` as its parameter.
    fn holder(
        &mut self,
        bound: Option<&Ty>,
        fields: Option<Vec<Ty>>,
        name: usize,
        body: Option<Expr>,
    ) -> usize {
        let (decl, needs) = (self.program.decls.len(), bound.cloned().unwrap_or(Ty::Any));
        self.declare(bound.is_some().into(), fields, needs.clone());
        self.program.decls[decl].methods.push(Method {
            name,
            element: bound.map_or(UNIT, |_| T),
            needs,
            body,
        });
        decl
    }

    /// Declares a struct whose method has this body, and calls it.
    fn carry(&mut self, (bound, is_own, body): (&Ty, bool, Expr), argument: Ty, x: Expr, y: Expr) -> Expr {
        let name = self.carried(is_own.then_some(bound));
        let decl = self.holder((!is_own).then_some(bound), Some(Vec::new()), name, Some(body));
        let (of_struct, own) = if is_own { (Vec::new(), Some(argument)) } else { (vec![argument], None) };
        Expr(Op::Call(name, own), vec![Expr(Op::New(Ty::Named(decl, of_struct)), Vec::new()), x, y])
    }

    /// Declares numbers whose method passes on a larger type, until zero has `body`. Returns the method and a number.
    fn recursion(&mut self, body: Expr, (larger, x): (Ty, Expr), depth: usize) -> (usize, Expr) {
        let name = self.carried(Some(&Ty::Any));
        let number = Ty::Named(self.holder(None, None, name, None), Vec::new());
        let zero = self.holder(None, Some(Vec::new()), name, Some(body));
        let smaller = Expr(Op::Field(0), vec![Expr(Op::Var(0), Vec::new())]);
        let next = self.holder(
            None,
            Some(vec![number]),
            name,
            Some(Expr(Op::Call(name, Some(larger)), vec![smaller, x, Y])),
        );
        let new = |decl, fields| Expr(Op::New(Ty::Named(decl, Vec::new())), fields);
        (name, (0..depth).fold(new(zero, Vec::new()), |number, _| new(next, vec![number])))
    }

    /// A main that reaches the case, if this attempt finds one.
    fn steer(&mut self, case @ [_, kind, way]: Case, panics: bool) -> Option<Expr> {
        // Main gives `first` for the bound `outer`. The operation gets `passed` of that, for the bound `inner`.
        let first = if self.rng.random_bool(0.3) { self.interface(0) } else { self.argument(0) };
        let outer = if way == "recursive" { Ty::Any } else { self.bound() };
        self.enter(Some(&outer));
        let (passed, inner) = match way {
            "weaker bound" => (T, Some(self.bound()).filter(|inner| *inner != outer)?),
            "nested" | "recursive" => {
                let larger = self.of_kind(if kind.ends_with("an interface") {
                    "generic interface"
                } else {
                    "generic struct"
                })?;
                (larger, if way == "nested" { self.bound() } else { Ty::Any })
            }
            _ => (T, outer.clone()),
        };
        let depth = if way == "recursive" { self.rng.random_range(1..=3) } else { 1 };
        let last = (0..depth).fold(first.clone(), |ty, _| passed.with(&[ty]));
        let meets = |ty: &Ty, bound: &Ty| {
            self.program.subtype(ty, &bound.with(std::slice::from_ref(ty)), &self.bounds)
        };
        let is_kind =
            !kind.starts_with("variable") || self.program.is_struct(&last) == kind.ends_with("struct");
        if !(meets(&first, &outer) && meets(&passed, &inner) && is_kind) {
            return None;
        }
        let passed_x = self.below(&passed, 2)?;
        self.enter((way != "written").then_some(&inner));
        let (body, asserted) =
            self.operation(case, panics).filter(|made| way == "written" || uses_the_argument(&made.0))?;
        self.enter(None);
        let (x, y) = (self.below(&first, 2)?, self.near(&asserted, &last)?);
        let [outer_is_own, inner_is_own] =
            [(); 2].map(|()| self.knobs.generic_methods.is_some() && self.rng.random_bool(0.5));
        let reached = match way {
            "written" => super::stepper::substitute(&body, &[], &[x.clone(), x, after(unit(), y, Ty::Any).0]),
            "receiver" | "method" => self.carry((&inner, way == "method", body), first, x, y),
            "recursive" => {
                let (name, number) = self.recursion(body, (passed, passed_x), depth);
                Expr(Op::Call(name, Some(first)), vec![number, x, y])
            }
            _ => {
                let call = self.carry((&inner, inner_is_own, body), passed, passed_x, Y);
                self.carry((&outer, outer_is_own, call), first, x, y)
            }
        };
        let wanted = if panics { End::Panic } else { End::Value };
        if end(&self.program, reached.clone())? != wanted {
            return None;
        }
        let rest = self.program.main.clone();
        Some(match self.rng.random_bool(0.5) && end(&self.program, rest.clone()) == Some(End::Value) {
            true => Expr(Op::New(Ty::Named(PAIR, vec![Ty::Any, Ty::Any])), vec![rest, reached]),
            false => reached,
        })
    }
}
