//! Every well-typed program up to a size, once up to renaming.
//!
//! Of the programs that differ only in how their structs, interfaces and method names are
//! numbered, the one that comes first in the order of [`Sketch`] is kept.

use std::ops::ControlFlow;
use std::rc::Rc;

use hashbrown::HashMap;
use itertools::{Itertools, iproduct};

use super::{Expr, Method, Op, Signature, Sketch, Ty};

/// The most structs, the most interfaces and the most method names in an enumerated program.
pub const MOST_OF_A_KIND: usize = 3;

type Flow = ControlFlow<()>;
type Renaming = [Vec<usize>; 3];

/// Visits the programs of size 1 to `size`, smaller ones first, until `visit` breaks.
pub fn enumerate(size: usize, visit: &mut dyn FnMut(&Sketch) -> Flow) -> Flow {
    let kinds = 0..=MOST_OF_A_KIND;
    for (exact, structs, interfaces, names) in iproduct!(1..=size, 1..=MOST_OF_A_KIND, kinds.clone(), kinds) {
        // Main takes at least one.
        let Some(left) = exact.checked_sub(structs + interfaces + 1) else { continue };
        let orders = |count: usize| (0..count).permutations(count);
        let renamings = iproduct!(orders(structs), orders(interfaces), orders(names))
            .skip(1)
            .map(<[_; 3]>::from)
            .collect();
        let sketch = Sketch {
            structs: vec![Vec::new(); structs],
            interfaces: vec![Vec::new(); interfaces],
            signatures: vec![Signature { params: Vec::new(), result: Ty::Struct(0) }; names],
            ..Sketch::default()
        };
        Enumeration { types: sketch.types().collect(), sketch, renamings, ties: Vec::new(), visit }
            .methods(0, left)?;
    }
    Flow::Continue(())
}

/// Fills in a sketch part by part. `left` is the size still to be spent.
struct Enumeration<'v> {
    sketch: Sketch,
    types: Vec<Ty>,
    /// All but the identity.
    renamings: Vec<Renaming>,
    /// Those of them that leave the structs and interfaces as they are.
    ties: Vec<usize>,
    visit: &'v mut dyn FnMut(&Sketch) -> Flow,
}

impl Enumeration<'_> {
    /// Decides for each struct and name, from pair `at` on, whether there is such a method.
    fn methods(&mut self, at: usize, left: usize) -> Flow {
        let names = self.sketch.signatures.len();
        if at == self.sketch.structs.len() * names {
            return self.interface(0, left);
        }
        self.methods(at + 1, left)?;
        if left >= 2 {
            self.sketch.methods.push(Method {
                receiver: at / names,
                name: at % names,
                body: Expr::default(),
            });
            self.methods(at + 1, left - 2)?;
            self.sketch.methods.pop();
        }
        Flow::Continue(())
    }

    fn interface(&mut self, i: usize, left: usize) -> Flow {
        let names = 0..self.sketch.signatures.len();
        if i == self.sketch.interfaces.len() {
            let all_used =
                names.into_iter().all(|name| self.types.iter().any(|&ty| self.sketch.has(ty, name)));
            return if all_used { self.fields(0, left) } else { Flow::Continue(()) };
        }
        self.interface(i + 1, left)?;
        if left == 0 {
            return Flow::Continue(());
        }
        for name in names {
            if !self.sketch.interfaces[i].contains(&name) {
                self.sketch.interfaces[i].push(name);
                self.interface(i, left - 1)?;
                self.sketch.interfaces[i].pop();
            }
        }
        Flow::Continue(())
    }

    fn fields(&mut self, s: usize, left: usize) -> Flow {
        if s == self.sketch.structs.len() {
            return self.typed(left);
        }
        self.fields(s + 1, left)?;
        if left == 0 {
            return Flow::Continue(());
        }
        for ty in self.sketch.types() {
            if !self.contains(ty, s) {
                self.sketch.structs[s].push(ty);
                self.fields(s, left - 1)?;
                self.sketch.structs[s].pop();
            }
        }
        Flow::Continue(())
    }

    /// Whether a field of type `ty` would make struct `s` recursive.
    fn contains(&self, ty: Ty, s: usize) -> bool {
        matches!(ty, Ty::Struct(inner) if inner == s || self.sketch.structs[inner].iter().any(|&field| self.contains(field, s)))
    }

    /// The structs and interfaces are complete. If they are the first of their kind, tries all signatures.
    fn typed(&mut self, left: usize) -> Flow {
        // Every closed expression contains the literal of a struct without fields.
        if !self.sketch.structs.iter().any(Vec::is_empty) {
            return Flow::Continue(());
        }
        self.ties.clear();
        for (at, renaming) in self.renamings.iter().enumerate() {
            let Sketch { structs, interfaces, .. } = &self.sketch.renamed(renaming);
            match (structs, interfaces).cmp(&(&self.sketch.structs, &self.sketch.interfaces)) {
                std::cmp::Ordering::Less => return Flow::Continue(()),
                std::cmp::Ordering::Equal => self.ties.push(at),
                std::cmp::Ordering::Greater => {}
            }
        }
        self.signature(0, left)
    }

    fn signature(&mut self, name: usize, left: usize) -> Flow {
        if name == self.sketch.signatures.len() {
            return self.declared(left);
        }
        for ty in self.sketch.types() {
            self.sketch.signatures[name].result = ty;
            self.signature(name + 1, left)?;
            if left > 0 {
                self.sketch.signatures[name].params.push(ty);
                self.signature(name, left - 1)?;
                self.sketch.signatures[name].params.pop();
            }
        }
        Flow::Continue(())
    }

    /// The declarations are complete. If they are the first of their kind, tries all bodies.
    fn declared(&mut self, left: usize) -> Flow {
        let mut symmetries = Vec::new();
        for renaming in self.ties.iter().map(|&at| &self.renamings[at]) {
            match self.sketch.renamed(renaming).cmp(&self.sketch) {
                std::cmp::Ordering::Less => return Flow::Continue(()),
                std::cmp::Ordering::Equal => symmetries.push(renaming),
                std::cmp::Ordering::Greater => {}
            }
        }
        let mut bodies =
            Bodies { sketch: self.sketch.clone(), symmetries, known: HashMap::new(), visit: self.visit };
        bodies.fill(0, left)
    }
}

type Typed = Rc<Vec<(Expr, Ty)>>;

struct Bodies<'a> {
    sketch: Sketch,
    /// The renamings that leave the declarations as they are.
    symmetries: Vec<&'a Renaming>,
    known: HashMap<(Vec<Ty>, usize), Typed>,
    visit: &'a mut dyn FnMut(&Sketch) -> Flow,
}

impl Bodies<'_> {
    /// Fills the bodies from `at` on, and main. Each has one node that is already paid for.
    fn fill(&mut self, at: usize, left: usize) -> Flow {
        let Some(method) = self.sketch.methods.get(at) else {
            return self.expressions(&[], 1 + left).iter().try_for_each(|(main, _)| {
                self.sketch.main.clone_from(main);
                let first =
                    self.symmetries.iter().all(|renaming| self.sketch.renamed(renaming) >= self.sketch);
                if first { (self.visit)(&self.sketch) } else { Flow::Continue(()) }
            });
        };
        let (variables, result) = (self.sketch.variables(method), self.sketch.signatures[method.name].result);
        for extra in 0..=left {
            for (body, ty) in self.expressions(&variables, 1 + extra).iter() {
                if self.sketch.subtype(*ty, result) {
                    self.sketch.methods[at].body.clone_from(body);
                    self.fill(at + 1, left - extra)?;
                }
            }
        }
        Flow::Continue(())
    }

    /// The well-typed expressions of exactly this size.
    fn expressions(&mut self, variables: &[Ty], size: usize) -> Typed {
        if let Some(known) = self.known.get(&(variables.to_vec(), size)) {
            return known.clone();
        }
        let sketch = &self.sketch;
        let widest = sketch.structs.iter().map(Vec::len).max().unwrap_or(0);
        let mut forms: Vec<(Op, usize)> = (0..variables.len()).map(|x| (Op::Var(x), 0)).collect();
        forms.extend(sketch.structs.iter().enumerate().map(|(s, fields)| (Op::New(s), fields.len())));
        forms.extend((0..widest).map(Op::Field).chain(sketch.types().map(Op::Assert)).map(|op| (op, 1)));
        forms.extend(
            sketch
                .signatures
                .iter()
                .enumerate()
                .map(|(name, signature)| (Op::Call(name), 1 + signature.params.len())),
        );
        let mut found = Vec::new();
        for (op, arity) in forms.into_iter().filter(|&(_, arity)| arity < size && (arity > 0 || size == 1)) {
            for sizes in compositions(size - 1, arity) {
                let lists: Vec<_> = sizes.into_iter().map(|size| self.expressions(variables, size)).collect();
                for args in lists.iter().map(|list| list.iter()).multi_cartesian_product() {
                    let ty = self.sketch.result(op, &args.iter().map(|arg| arg.1).collect_vec(), variables);
                    found.extend(
                        ty.map(|ty| (Expr::new(op, args.iter().map(|arg| arg.0.clone()).collect()), ty)),
                    );
                }
            }
        }
        self.known.entry((variables.to_vec(), size)).or_insert(Rc::new(found)).clone()
    }
}

/// The ways to write `total` as a sum of `parts` positive numbers.
fn compositions(total: usize, parts: usize) -> Vec<Vec<usize>> {
    if parts == 0 {
        return if total == 0 { vec![Vec::new()] } else { Vec::new() };
    }
    (1..=total)
        .flat_map(|last| {
            compositions(total - last, parts - 1).into_iter().map(move |before| [before, vec![last]].concat())
        })
        .collect()
}
