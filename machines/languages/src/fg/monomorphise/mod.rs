//! Monomorphisation: a pass over the typed tree that plans a declaration for each instance.
//!
//! An interface has only the instances of its methods that are called. So for each of its other
//! methods, an asserted interface gets a marker method, and so does every type with that signature.

mod needs;
mod walk;

use hashbrown::{HashMap, HashSet};
use serde::{Deserialize, Serialize};

use super::ast::Spelling;
use super::typing::types::{Form, Signature, Substitution, Ty};
use super::typing::{Checked, FIRST_DECLARED, Kind, Typer};
use needs::{Needs, Selector};

/// The struct that marker methods return.
pub(crate) const MARKER: &str = "marker'";

/// What monomorphisation made of a generic program.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Generic {
    /// The types, methods and functions that have type arguments.
    pub instances: u64,
    /// The expressions as written, and after monomorphisation.
    pub source_size: u64,
    /// The expressions of the monomorphised program.
    pub size: u64,
}

impl Generic {
    /// How many times larger it has become.
    pub fn growth(self) -> f64 {
        self.size as f64 / self.source_size.max(1) as f64
    }
}

/// A type of the FG program.
pub(crate) struct Instance<'a> {
    pub ty: Ty,
    /// An interface's methods.
    pub specs: Vec<(Selector<'a>, Signature<'a>)>,
    pub(crate) markers: Vec<&'a str>,
}

/// The declarations of the FG program, in order.
pub(crate) struct Plan<'a> {
    pub types: Vec<Instance<'a>>,
    /// Methods and functions by number, each with its receiver's type arguments and then its own.
    pub(crate) funcs: Vec<(usize, &'a [Ty])>,
    /// `None` if there is no type parameter.
    pub generic: Option<Generic>,
}

/// Gives `consume` the plan, if it has at `most` so many instances.
///
/// At first every instance gets all its methods that have no type parameters. If that never ends,
/// or a method has no FG form, the instances get only the methods that may be called.
pub(crate) fn with_plan<'a, T>(
    typer: &mut Typer<'a>,
    most: usize,
    consume: impl Fn(&mut Typer<'a>, &Plan<'a>) -> Checked<T>,
) -> Checked<T> {
    if typer.file.spelling == Spelling::Plain {
        let plan = Plan::as_declared(typer);
        return consume(typer, &plan);
    }
    let mut attempt =
        |is_eager| Needs::new(typer, is_eager).plan(most).and_then(|plan| consume(typer, &plan));
    attempt(true).or_else(|_| attempt(false))
}

impl<'a> Plan<'a> {
    /// Each declaration once.
    pub(crate) fn as_declared(typer: &mut Typer<'a>) -> Self {
        let declared = |decl: usize| {
            let args = typer.types.of_variables(typer.decls[decl].variables);
            let methods = typer.decls[decl].methods.iter().filter(|method| method.func.is_none());
            let specs = methods.map(|method| ((method.spec.name.text, &[][..]), method.signature)).collect();
            Instance { ty: typer.types.make(Form::Named(decl, args)), specs, markers: Vec::new() }
        };
        let types = (FIRST_DECLARED..FIRST_DECLARED + typer.file.types.len()).map(declared).collect();
        Plan { types, funcs: (0..typer.funcs.len()).map(|func| (func, &[][..])).collect(), generic: None }
    }

    pub(crate) fn has_markers(&self) -> bool {
        self.types.iter().any(|instance| !instance.markers.is_empty())
    }
}

impl<'a> Needs<'a, '_> {
    fn plan(mut self, most: usize) -> Checked<Plan<'a>> {
        let source_size: u64 = self.typer.bodies.iter().map(|body| body.size).sum();
        self.body(self.typer.funcs.len(), Substitution::default());
        self.need_plain_declarations();
        // A chain this long has been through the text more than once.
        self.close(200 + 4 * source_size as usize + 4 * self.typer.decls.len(), most)?;
        let mut types: Vec<_> = self.types.keys().map(|&ty| (self.typer.parts(ty).0, ty)).collect();
        types.retain(|&(decl, _)| decl >= FIRST_DECLARED);
        types.sort_unstable();
        self.funcs.sort_by_key(|func| func.0);
        let markers = self.markers();
        let instance = |(_, ty)| {
            let methods = if markers.is_empty() { Vec::new() } else { self.typer.methods(ty) };
            let markers = methods.iter().filter_map(|method| markers.get(method).copied()).collect();
            Instance { ty, specs: self.specs(ty), markers }
        };
        let types = types.into_iter().map(instance).collect();
        let generic = Generic { instances: self.count, source_size, size: self.size };
        Ok(Plan {
            types,
            funcs: self.funcs,
            generic: (!self.typer.types.variables.is_empty()).then_some(generic),
        })
    }

    /// What has no type parameters is kept, whether or not main uses it.
    fn need_plain_declarations(&mut self) {
        for decl in FIRST_DECLARED..self.typer.decls.len() {
            if self.typer.decls[decl].variables.count == 0 {
                let ty = self.typer.types.make(Form::Named(decl, &[]));
                self.need_type(ty, None);
            }
        }
        for (decl, method) in self.typer.funcs.clone() {
            if method.outer.count + method.spec.formals.len() == 0 {
                let receiver = decl.map(|decl| self.typer.types.make(Form::Named(decl, &[])));
                self.need_call(receiver, method.spec.name, &[]);
            }
        }
    }

    fn markers(&mut self) -> HashMap<(&'a str, Signature<'a>), &'a str> {
        let mut markers = HashMap::new();
        for &interface in &self.asserted {
            let selectors = self.types[&interface].selectors.iter();
            let whole: HashSet<_> =
                selectors.filter(|selector| selector.1.is_empty()).map(|selector| selector.0).collect();
            for method in self.typer.methods(interface).into_iter().filter(|method| !whole.contains(method.0))
            {
                let number = markers.len() + 1;
                markers
                    .entry(method)
                    .or_insert_with(|| &*self.typer.arena.alloc_str(&format!("{}'{number}", method.0)));
            }
        }
        markers
    }

    /// In the order of the declaration, and the instances of one method by their names.
    fn specs(&mut self, ty: Ty) -> Vec<(Selector<'a>, Signature<'a>)> {
        let is_interface = self.typer.kind(ty) == Some(Kind::Interface);
        let (decl, selectors) = (self.typer.parts(ty).0, self.types[&ty].selectors.clone());
        let with_signature = |selector| Some((selector, self.signature(ty, selector)?));
        let mut specs: Vec<_> = if is_interface {
            selectors.into_iter().filter_map(with_signature).collect()
        } else {
            Vec::new()
        };
        specs.sort_by_cached_key(|&((name, args), _)| {
            (self.typer.members[&(decl, name)], self.typer.applied(name, args))
        });
        specs
    }
}
