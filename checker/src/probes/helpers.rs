//! TL functions that only counterexamples need, added to a copy of the target.
//!
//! `strict'm@T` is related to a method whenever `m@T` is, and fails on anything that is not related
//! to some receiver or argument. `m@T` itself may ignore those, and so hide a caller's mistake.

use featherstep_machines::Language;
use featherstep_machines::fg::{Decls, MethodId, Shape, TypeId};
use featherstep_machines::heap::Tag;
use featherstep_machines::names::Name;
use featherstep_machines::tl::{self, Sort};

use crate::Subject;
use crate::sampling::instances::{functions, tuple, variables};

/// With more dictionary slots than this in all, there are no strict functions.
const SLOTS: usize = 50_000;
const GIVE_UP: &str = "give_up@'";

pub(crate) struct Helpers {
    pub target: tl::Program,
    /// For each method.
    strict: Vec<Option<Tag>>,
    behind: hashbrown::HashMap<Tag, MethodId>,
}

fn vetted(ty: TypeId, value: &str) -> String {
    format!("vet{}@' ({value})", ty.index())
}

/// A function that walks a value of type `ty`, and rebuilds it with strict entries.
fn vet(decls: &Decls, ty: TypeId, strict: &dyn Fn(MethodId) -> Option<String>) -> String {
    let (name, specs) = (decls.constructor_name(ty), &decls[ty].specs);
    match &decls[ty].shape {
        Shape::Scalar => format!(r"\({name} x). (\_. {name} x) (#show_v({name} x))"),
        Shape::Struct(fields) => {
            let parts = fields.iter().zip(variables(fields.len())).map(|(field, x)| vetted(field.ty, &x));
            format!(r"\({name} {}). {name} {}", tuple(variables(fields.len())), tuple(parts))
        }
        Shape::Interface => {
            let clause = |&own: &TypeId| {
                let entry = |(at, spec): (usize, &featherstep_machines::fg::Spec)| {
                    decls.method_lookup(spec.name, own).and_then(strict).unwrap_or(format!("x{at}"))
                };
                let items = [vetted(own, "v")].into_iter().chain(specs.iter().enumerate().map(entry));
                format!("{} _ -> {name} {}", decls.constructor_name(own), tuple(items))
            };
            let clauses: Vec<_> = decls.implementers(ty).iter().map(clause).collect();
            // `#eq` takes any two functions for equal, and nothing else for equal to one.
            let are_functions = format!(
                r"#eq({}, {})",
                tuple(variables(specs.len())),
                tuple(specs.iter().map(|_| GIVE_UP.into()))
            );
            let items = tuple(["v".into()].into_iter().chain(variables(specs.len())));
            format!(
                r"\({name} {items}). #if({are_functions}, case v of [{}], case {GIVE_UP} of [])",
                clauses.join(", ")
            )
        }
    }
}

impl Helpers {
    /// Only the methods that are `trusted` get a strict function.
    pub fn new(
        Subject { source, target, .. }: Subject,
        trusted: impl Fn(MethodId) -> bool,
    ) -> Option<Helpers> {
        let decls = &source.decls;
        let interfaces = decls.type_ids().filter(|&ty| decls.is_interface(ty));
        let fits = decls.open().is_none()
            && interfaces.map(|ty| decls.implementers(ty).len() * (1 + decls[ty].specs.len())).sum::<usize>()
                <= SLOTS;
        let has_strict = |method: MethodId| {
            fits && !decls[method].hidden && target.defines(Name(method.0)) && trusted(method)
        };
        let name = |method| has_strict(method).then(|| format!("strict'{}", decls.method_name(method)));
        let mut text = format!("let {GIVE_UP} = \\X. \\Y. case () of [];\n");
        text.extend(
            decls
                .type_ids()
                .filter(|_| fits)
                .map(|ty| format!("vet{}@' = {};\n", ty.index(), vet(decls, ty, &name))),
        );
        text.extend(decls.open().map(|open| functions(decls, open)));
        for (method, strict) in decls.method_ids().filter_map(|method| Some((method, name(method)?))) {
            let (receiver, signature) = (vetted(decls[method].receiver, "r"), &decls[method].spec.signature);
            let xs = variables(signature.params.len());
            let looked_at = tuple(signature.params.iter().zip(xs.clone()).map(|(&ty, x)| vetted(ty, &x)));
            let (xs, plain) = (tuple(xs), decls.method_name(method));
            let result = vetted(signature.result, &format!("{plain} r {xs}"));
            text += &format!("{strict} = \\r. (\\_. \\{xs}. (\\_. {result}) {looked_at}) ({receiver});\n");
        }
        let target = target.with_helpers(&(text + "in ()"), decls).ok()?;
        let strict: Vec<_> = decls.method_ids().map(|method| target.tag_named(&name(method)?)).collect();
        let behind =
            decls.method_ids().zip(&strict).filter_map(|(method, &tag)| Some((tag?, method))).collect();
        Some(Helpers { target, strict, behind })
    }

    pub fn strict(&self, method: MethodId) -> Option<Tag> {
        self.strict[method.index()]
    }

    pub fn method_behind(&self, strict: Tag) -> Option<MethodId> {
        self.behind.get(&strict).copied()
    }

    /// A closed lambda that takes a receiver and arguments, and panics.
    pub fn give_up(&self) -> Option<Tag> {
        let Sort::Method(name) = Sort::of(self.target.tag_named(GIVE_UP)?) else { return None };
        Some(Sort::Closure(self.target.definition(name)?).tag())
    }
}
