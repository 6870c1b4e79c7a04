//! TL functions that only counterexamples need, added to a copy of the target.
//!
//! `strict'm@T` is related to a method whenever `m@T` is, and fails on anything that is not related
//! to some receiver or argument. `m@T` itself may ignore those, and so hide a caller's mistake.
//!
//! `fading'm@T d` is `m@T` with `fading'… (d − 1)` in its result, and at 0 it panics. At index 1 that is as
//! good as any function, and each call wins at least one more, so it is related at d + 1.

use featherstep_languages::Language;
use featherstep_languages::fg::{Decls, MethodId, Shape, TypeId};
use featherstep_languages::tl::{self, Sort};
use featherstep_languages::values::heap::Tag;
use featherstep_languages::values::names::Name;

use crate::Subject;
use crate::sampling::encode::{functions, tuple, variables};

/// With more dictionary slots than this in all, there are no strict functions.
const SLOTS: usize = 50_000;
const GIVE_UP: &str = "give_up@'";

pub(crate) struct Helpers {
    pub target: tl::Program,
    /// For each method.
    helpers: Vec<Option<Helper>>,
    behind: hashbrown::HashMap<Tag, MethodId>,
}

/// A method's strict function, and the closure of its fading one, which holds the depth.
#[derive(Clone, Copy)]
pub(crate) struct Helper {
    pub strict: Tag,
    pub fading: Tag,
}

fn vetted(ty: TypeId, value: &str) -> String {
    format!("vet{}@' ({value})", ty.index())
}

fn faded(ty: TypeId, value: &str) -> String {
    format!("fade{}@' d ({value})", ty.index())
}

/// A function that walks a value of type `ty`, and rebuilds it with other entries. `vetted` walks a part.
fn vet(
    decls: &Decls,
    ty: TypeId,
    vetted: fn(TypeId, &str) -> String,
    strict: &dyn Fn(MethodId) -> Option<String>,
) -> String {
    let (name, specs) = (decls.constructor_name(ty), &decls[ty].specs);
    match &decls[ty].shape {
        Shape::Scalar => format!(r"\({name} x). (\_. {name} x) (#show_v({name} x))"),
        Shape::Struct(fields) => {
            let parts = fields.iter().zip(variables(fields.len())).map(|(field, x)| vetted(field.ty, &x));
            format!(r"\({name} {}). {name} {}", tuple(variables(fields.len())), tuple(parts))
        }
        Shape::Interface => {
            let clause = |&own: &TypeId| {
                let entry = |(at, spec): (usize, &featherstep_languages::fg::Spec)| {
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
    pub(super) fn new(
        Subject { source, target, .. }: Subject,
        trusted: impl Fn(MethodId) -> bool,
    ) -> Option<Helpers> {
        let decls = &source.decls;
        let interfaces = decls.type_ids().filter(|&ty| decls.is_interface(ty));
        let fits = decls.fgg().is_none()
            && interfaces.map(|ty| decls.implementers(ty).len() * (1 + decls[ty].specs.len())).sum::<usize>()
                <= SLOTS;
        let has_strict = |method: MethodId| {
            fits && !decls[method].hidden && target.defines(Name(method.0)) && trusted(method)
        };
        let name = |method| has_strict(method).then(|| format!("strict'{}", decls.method_name(method)));
        let mut text = format!("let {GIVE_UP} = \\X. \\Y. case () of [];\n");
        let fading = |method| has_strict(method).then(|| format!("fading'{}", decls.method_name(method)));
        if fits {
            for ty in decls.type_ids() {
                text += &format!("vet{}@' = {};\n", ty.index(), vet(decls, ty, vetted, &name));
                let walk = vet(decls, ty, faded, &|method| Some(fading(method)? + " d"));
                text += &format!("fade{}@' = \\d. {walk};\n", ty.index());
            }
        }
        text.extend(decls.fgg().map(|fgg| functions(decls, fgg)));
        for (method, strict) in decls.method_ids().filter_map(|method| Some((method, name(method)?))) {
            let (receiver, signature) = (vetted(decls[method].receiver, "r"), &decls[method].spec.signature);
            let xs = variables(signature.params.len());
            let looked_at = tuple(signature.params.iter().zip(xs.clone()).map(|(&ty, x)| vetted(ty, &x)));
            let (xs, plain) = (tuple(xs), decls.method_name(method));
            let result = vetted(signature.result, &format!("{plain} r {xs}"));
            text += &format!("{strict} = \\r. (\\_. \\{xs}. (\\_. {result}) {looked_at}) ({receiver});\n");
            let result = faded(signature.result, &format!("{plain} r xs"));
            text += &format!("fading'{plain} = \\e. \\r. \\xs. case e of (d,) -> {result};\n");
        }
        let target = target.with_helpers(&(text + "in ()"), decls).ok()?;
        let helper = |method| {
            let lambda = target.definition_named(&fading(method)?)?;
            let fading = Sort::Closure(target.code.branches(lambda)[0].node).tag();
            Some(Helper { strict: target.tag_named(&name(method)?)?, fading })
        };
        let helpers: Vec<_> = decls.method_ids().map(helper).collect();
        let mut behind = hashbrown::HashMap::new();
        for (method, helper) in decls.method_ids().zip(&helpers) {
            behind
                .extend(helper.iter().flat_map(|helper| [(helper.strict, method), (helper.fading, method)]));
        }
        Some(Helpers { target, helpers, behind })
    }

    pub(super) fn of(&self, method: MethodId) -> Option<Helper> {
        self.helpers[method.index()]
    }

    pub(crate) fn method_behind(&self, strict: Tag) -> Option<MethodId> {
        self.behind.get(&strict).copied()
    }

    /// A closed lambda that takes a receiver and arguments, and panics.
    pub(super) fn give_up(&self) -> Option<Tag> {
        Some(Sort::Closure(self.target.definition_named(GIVE_UP)?).tag())
    }
}
