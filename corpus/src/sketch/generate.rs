//! Random programs that are well typed by construction.
//!
//! A body calls earlier method names, or its own on a field of the receiver, so most runs end.
//! Some programs are allowed assertions that may fail or calls that may not end. Some put a panic
//! beside a loop, which is the only way that core FG shows the order of evaluation.

use rand::seq::{IndexedRandom, SliceRandom};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{Expr, Method, Op, Signature, Sketch, Ty};

struct Generator {
    rng: ChaCha8Rng,
    sketch: Sketch,
    /// The types that have values.
    inhabited: Vec<Ty>,
    /// The chance of an assertion that may fail, and of a call that may not end.
    risk: (f64, f64),
    /// If panics and loops stand side by side: the struct whose one field holds anything.
    holder: Option<usize>,
    variables: Vec<Ty>,
    /// The name of the method being written. For main, the number of names.
    name: usize,
}

/// Program `number` of the endless sequence for `seed`.
pub fn generate(seed: u64, number: u64) -> Sketch {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    rng.set_stream(number);
    let risk = [(0.0, 0.0), (0.0, 0.0), (0.15, 0.0), (0.0, 0.12)][rng.random_range(0..4)];
    let mut generator = Generator {
        rng,
        sketch: Sketch::default(),
        inhabited: Vec::new(),
        risk,
        holder: None,
        variables: Vec::new(),
        name: 0,
    };
    generator.declarations();
    generator.bodies();
    generator.sketch
}

impl Generator {
    fn pick<T: Copy>(&mut self, items: impl IntoIterator<Item = T>) -> Option<T> {
        items.into_iter().collect::<Vec<_>>().choose(&mut self.rng).copied()
    }

    fn declarations(&mut self) {
        let (structs, names) = (self.rng.random_range(2..=4), self.rng.random_range(2..=4));
        self.sketch.embeds = self.rng.random_bool(0.5);
        self.sketch.homonym = names > 2 && self.rng.random_bool(0.1);
        let mut owned: Vec<Vec<usize>> = Vec::new();
        for receiver in 0..structs {
            let mut own: Vec<_> =
                (0..names).filter(|&name| name % structs == receiver || self.rng.random_bool(0.5)).collect();
            if self.sketch.homonym && own.contains(&0) {
                own.retain(|&name| name + 1 < names);
            }
            self.sketch.methods.extend(own.iter().map(|&name| Method {
                receiver,
                name,
                body: Expr::default(),
            }));
            owned.push(own);
        }
        // Each interface is cut from the methods of a struct or of another interface, in any order.
        for at in 0..self.rng.random_range(2..=4) {
            let from = if at > 0 && self.rng.random_bool(0.6) { &self.sketch.interfaces } else { &owned };
            let mut members = from.choose(&mut self.rng).cloned().unwrap_or_default();
            members.shuffle(&mut self.rng);
            if at > 0 && self.rng.random_bool(0.5) {
                members.truncate(self.rng.random_range(0..=members.len()));
            }
            self.sketch.interfaces.push(members);
        }
        for s in 0..structs {
            let count = if s == 0 { 0 } else { self.rng.random_range(1..=2) };
            let fields = (0..count).filter_map(|_| self.some_type()).collect();
            self.sketch.structs.push(fields);
            let sketch = &self.sketch;
            self.inhabited = sketch
                .types()
                .filter(|&ty| (0..=s).any(|built| sketch.subtype(Ty::Struct(built), ty)))
                .collect();
        }
        let has_effects = self.rng.random_bool(0.25);
        for name in 0..names {
            let least = if has_effects && name == 0 { 2 } else { 0 };
            let params = (0..self.rng.random_range(least..=2)).filter_map(|_| self.some_type()).collect();
            let result = self.some_type().unwrap_or(Ty::Struct(0));
            self.sketch.signatures.push(Signature { params, result });
        }
        if self.sketch.homonym && self.sketch.signatures[0] == self.sketch.signatures[names - 1] {
            self.sketch.signatures[0].params.push(Ty::Struct(0));
        }
        if has_effects {
            self.holder = Some(structs);
            self.sketch.structs.push(vec![Ty::Interface(self.sketch.interfaces.len())]);
            self.sketch.interfaces.push(Vec::new());
        }
        // Perhaps an interface that nothing implements, to assert to.
        if !self.sketch.homonym && self.rng.random_bool(0.15) {
            self.sketch.interfaces.push((0..names).rev().collect());
        }
    }

    /// An inhabited type, more often an interface.
    fn some_type(&mut self) -> Option<Ty> {
        if self.rng.random_bool(0.4) {
            let interfaces: Vec<_> =
                self.inhabited.iter().copied().filter(|ty| matches!(ty, Ty::Interface(_))).collect();
            if let Some(interface) = self.pick(interfaces) {
                return Some(interface);
            }
        }
        self.inhabited.choose(&mut self.rng).copied()
    }

    fn bodies(&mut self) {
        for at in 0..self.sketch.methods.len() {
            self.name = self.sketch.methods[at].name;
            self.variables = self.sketch.variables(&self.sketch.methods[at]);
            let depth = self.rng.random_range(1..=2);
            self.sketch.methods[at].body = self.below(self.sketch.signatures[self.name].result, depth);
        }
        (self.name, self.variables) = (self.sketch.signatures.len(), Vec::new());
        let name = self.name - 1 - self.rng.random_range(0..2);
        let mut main = self.call(name, 3).unwrap_or_else(|| self.below(Ty::Struct(0), 3));
        // Calls on the result make the run longer, and use what the first call built.
        for _ in 0..2 {
            let ty = self.sketch.type_of(&main, &[]).unwrap_or(Ty::Struct(0));
            let names: Vec<_> = (0..self.name).filter(|&name| self.sketch.has(ty, name)).collect();
            if let Some(name) = self.pick(names) {
                main = self.call_on(main, name, 2);
            }
        }
        self.sketch.main = main;
    }

    /// An expression of `wanted` or a subtype. `wanted` must be inhabited.
    fn below(&mut self, wanted: Ty, depth: usize) -> Expr {
        let mut types: Vec<_> =
            self.inhabited.iter().copied().filter(|&ty| self.sketch.subtype(ty, wanted)).collect();
        types.shuffle(&mut self.rng);
        if depth == 0 {
            let variables: Vec<_> =
                (0..self.variables.len()).filter(|&x| types.contains(&self.variables[x])).collect();
            // The first implementer was declared with fields of earlier structs alone, so this ends.
            let smallest = types.iter().min().copied().unwrap_or(wanted);
            return match self.pick(variables) {
                Some(x) => Expr::new(Op::Var(x), Vec::new()),
                None => self.literal(smallest, 0).unwrap_or_default(),
            };
        }
        types.into_iter().find_map(|ty| self.exactly(ty, depth)).unwrap_or_else(|| self.below(wanted, 0))
    }

    /// An expression whose own type is `ty`, if one can be found.
    fn exactly(&mut self, ty: Ty, depth: usize) -> Option<Expr> {
        if depth > 0
            && self.rng.random_bool(self.risk.1)
            && let Some(looping) = self.self_call(ty, depth)
        {
            return Some(looping);
        }
        if depth > 0
            && self.rng.random_bool(self.risk.0)
            && let Some(risky) = self.risky_assertion(ty, depth)
        {
            return Some(risky);
        }
        let mut forms = if depth == 0 { vec![0, 1] } else { vec![0, 1, 2, 2, 3, 3, 3, 3, 4] };
        forms.shuffle(&mut self.rng);
        forms.into_iter().find_map(|form| match form {
            0 => self.variable(ty),
            1 => self.literal(ty, depth),
            2 => self.field(ty, depth),
            3 => self.some_call(ty, depth),
            _ => self.safe_assertion(ty, depth),
        })
    }

    fn variable(&mut self, ty: Ty) -> Option<Expr> {
        let variables: Vec<_> = (0..self.variables.len()).filter(|&x| self.variables[x] == ty).collect();
        self.pick(variables).map(|x| Expr::new(Op::Var(x), Vec::new()))
    }

    fn all_below(&mut self, types: Vec<Ty>, depth: usize) -> Vec<Expr> {
        let effects = if depth > 0 { self.effects(&types) } else { None };
        effects
            .unwrap_or_else(|| types.into_iter().map(|ty| self.below(ty, depth.saturating_sub(1))).collect())
    }

    /// Now and then, in a method: operands that loop and panic by turns.
    fn effects(&mut self, types: &[Ty]) -> Option<Vec<Expr>> {
        let in_method = self.name < self.sketch.signatures.len();
        let holder = self.holder?;
        if !in_method || types.len() < 2 || !self.rng.random_bool(0.5) {
            return None;
        }
        let loops = [true, false].into_iter().cycle().skip(self.rng.random_range(0..2));
        Some(types.iter().zip(loops).map(|(&ty, loops)| self.effect(ty, holder, loops)).collect())
    }

    /// An expression of type `ty` that surely loops, or surely panics.
    fn effect(&self, ty: Ty, holder: usize, loops: bool) -> Expr {
        let cast = |e, ty| {
            Expr::new(
                Op::Assert(ty),
                vec![Expr::new(Op::Field(0), vec![Expr::new(Op::New(holder), vec![e])])],
            )
        };
        let variables = (0..self.variables.len()).map(|x| Expr::new(Op::Var(x), Vec::new()));
        cast(
            if loops {
                Expr::new(Op::Call(self.name), variables.collect())
            } else {
                cast(Expr::default(), Ty::Struct(holder))
            },
            ty,
        )
    }

    fn literal(&mut self, ty: Ty, depth: usize) -> Option<Expr> {
        let Ty::Struct(s) = ty else { return None };
        Some(Expr::new(Op::New(s), self.all_below(self.sketch.structs[s].clone(), depth)))
    }

    /// A struct and one of its fields, whose type is `suitable`.
    fn some_field(&mut self, suitable: impl Fn(&Sketch, Ty) -> bool) -> Option<(usize, usize)> {
        let all = self
            .sketch
            .structs
            .iter()
            .enumerate()
            .flat_map(|(s, fields)| (0..fields.len()).map(move |f| (s, f)));
        let fields: Vec<_> =
            all.filter(|&(s, f)| suitable(&self.sketch, self.sketch.structs[s][f])).collect();
        self.pick(fields)
    }

    fn field(&mut self, ty: Ty, depth: usize) -> Option<Expr> {
        let (s, f) = self.some_field(|_, field| field == ty)?;
        let mut fields = self.effects(&self.sketch.structs[s].clone());
        // Only the fields that are not selected keep their effects.
        if let Some(fields) = &mut fields {
            fields[f] = self.below(ty, 0);
        }
        let subject = fields
            .map(|fields| Expr::new(Op::New(s), fields))
            .or_else(|| self.exactly(Ty::Struct(s), depth - 1))?;
        Some(Expr::new(Op::Field(f), vec![subject]))
    }

    fn some_call(&mut self, ty: Ty, depth: usize) -> Option<Expr> {
        let names: Vec<_> = (0..self.sketch.signatures.len().min(self.name + 1))
            .filter(|&name| self.sketch.signatures[name].result == ty)
            .collect();
        let name = self.pick(names)?;
        if name < self.name {
            return self.call(name, depth);
        }
        let Ty::Struct(own) = self.variables[0] else { return None };
        let fields: Vec<_> = (0..self.sketch.structs[own].len())
            .filter(|&f| self.sketch.has(self.sketch.structs[own][f], name))
            .collect();
        let smaller = Expr::new(Op::Field(self.pick(fields)?), vec![Expr::default()]);
        Some(self.call_on(smaller, name, depth))
    }

    fn call(&mut self, name: usize, depth: usize) -> Option<Expr> {
        let mut receivers: Vec<_> =
            self.inhabited.iter().copied().filter(|&ty| self.sketch.has(ty, name)).collect();
        receivers.shuffle(&mut self.rng);
        if let Some(operands) =
            self.effects(&[receivers.get(..1)?, &self.sketch.signatures[name].params].concat())
        {
            return Some(Expr::new(Op::Call(name), operands));
        }
        let receiver = receivers.into_iter().find_map(|ty| self.exactly(ty, depth - 1))?;
        Some(self.call_on(receiver, name, depth))
    }

    fn call_on(&mut self, receiver: Expr, name: usize, depth: usize) -> Expr {
        let arguments = self.all_below(self.sketch.signatures[name].params.clone(), depth);
        Expr::new(Op::Call(name), [vec![receiver], arguments].concat())
    }

    /// The current method again, on the same receiver.
    fn self_call(&mut self, ty: Ty, depth: usize) -> Option<Expr> {
        if self.sketch.signatures.get(self.name)?.result != ty {
            return None;
        }
        Some(self.call_on(Expr::default(), self.name, depth))
    }

    /// `S{…, e, …}.f.(ty)`, where `e` has a subtype of `inner`.
    fn boxed_assertion(&mut self, ty: Ty, (s, f): (usize, usize), inner: Ty, depth: usize) -> Expr {
        let mut fields = self.all_below(self.sketch.structs[s].clone(), 0);
        fields[f] = self.below(inner, depth - 1);
        Expr::new(Op::Assert(ty), vec![Expr::new(Op::Field(f), vec![Expr::new(Op::New(s), fields)])])
    }

    fn safe_assertion(&mut self, ty: Ty, depth: usize) -> Option<Expr> {
        let (s, f) = self.some_field(|sketch, field| sketch.assertable(field, ty))?;
        let fits = |&inner: &Ty| {
            self.sketch.subtype(inner, ty) && self.sketch.subtype(inner, self.sketch.structs[s][f])
        };
        let inner: Vec<_> = self.inhabited.iter().copied().filter(fits).collect();
        let inner = self.pick(inner)?;
        Some(self.boxed_assertion(ty, (s, f), inner, depth))
    }

    fn risky_assertion(&mut self, ty: Ty, depth: usize) -> Option<Expr> {
        let sources: Vec<_> = self.sketch.types().filter(|&from| self.sketch.assertable(from, ty)).collect();
        let from = self.pick(sources)?;
        let subject = self.variable(from).or_else(|| {
            let (s, f) = self.some_field(|sketch, field| sketch.assertable(field, from))?;
            Some(self.boxed_assertion(from, (s, f), self.sketch.structs[s][f], depth))
        })?;
        Some(Expr::new(Op::Assert(ty), vec![subject]))
    }
}
