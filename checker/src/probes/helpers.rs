//! TL functions that only counterexamples need, added to a copy of the target.
//!
//! `strict'm@T` is related to a method whenever `m@T` is, and fails on anything that is not related
//! to some receiver or argument. `m@T` itself may ignore those, and so hide a caller's mistake.
//!
//! `fading'm@T d` is `m@T` with `fading'… (d − 1)` in its operands and its result, and at 0 it loops. At index 1 that
//! is as good as any function, and each call wins at least one more, so it is related at d + 1.

use featherstep_kernel::relation::Slot;
use featherstep_languages::Language;
use featherstep_languages::fg::{Decls, MethodId, Shape, Spec, TypeId};
use featherstep_languages::layout::Callee;
use featherstep_languages::tl::{self, Sort};
use featherstep_languages::values::heap::{Heap, Tag};
use featherstep_languages::values::names::Name;

use super::strict_generics;
use crate::Subject;
use crate::sampling::encode::{call, forwarder_name, forwarders, functions, tuple, variables};

/// With more dictionary slots than this in all, there are no strict functions.
const SLOTS: usize = 50_000;
const GIVE_UP: &str = "give_up@'";
const LOOP: &str = "loop@'";

pub(crate) struct Helpers {
    pub target: tl::Program,
    /// For each method.
    helpers: Vec<Option<Helper>>,
    behind: hashbrown::HashMap<Tag, MethodId>,
    /// For each method, the closure of the helper that forwards to it, if entries do that.
    forwarders: Vec<Option<Tag>>,
}

/// A method's strict function, and the closure of its fading one, which holds the depth. An FGG program has no
/// fading ones.
#[derive(Clone, Copy)]
pub(crate) struct Helper {
    pub strict: Tag,
    pub fading: Option<Tag>,
}

fn vetted(ty: TypeId, value: &str) -> String {
    format!("vet{}@' ({value})", ty.index())
}

fn faded(ty: TypeId, value: &str) -> String {
    format!("fade{}@' d ({value})", ty.index())
}

pub(super) fn vet_scalar(decls: &Decls, ty: TypeId) -> String {
    let scalar = decls.own_form(ty).text(&["x".into()], "");
    format!(r"\{scalar}. (\_. {scalar}) (#show_v{scalar})")
}

/// `body`, if the first `count` variables are functions. `#eq` takes any two functions for equal, and nothing else
/// for equal to one.
pub(super) fn are_functions(count: usize, body: &str) -> String {
    let functions = tuple((0..count).map(|_| GIVE_UP.into()));
    format!("#if(#eq({}, {functions}), {body}, case {GIVE_UP} of [])", tuple(variables(count)))
}

/// A function that walks a value of type `ty`, and rebuilds it with other entries. `vetted` walks a part.
fn vet(
    decls: &Decls,
    ty: TypeId,
    vetted: fn(TypeId, &str) -> String,
    strict: &dyn Fn(MethodId) -> Option<String>,
) -> String {
    match &decls[ty].shape {
        Shape::Scalar => vet_scalar(decls, ty),
        Shape::Struct(fields) => {
            let xs: Vec<_> = variables(fields.len()).collect();
            let parts: Vec<_> =
                fields.iter().zip(&xs).map(|(field, x)| format!("({})", vetted(field.ty, x))).collect();
            format!(r"\{}. {}", decls.own_form(ty).text(&xs, ""), decls.own_form(ty).text(&parts, ""))
        }
        Shape::Interface => {
            let (layout, specs) = (decls.layout(), decls.entries(ty));
            let items: Vec<_> = ["v".into()].into_iter().chain(variables(specs.len())).collect();
            let guarded = |body: String| are_functions(specs.len(), &body);
            let clause = |&own: &TypeId| {
                let entry =
                    |(at, spec): (usize, &Spec)| match decls.method_lookup(spec.name, own).and_then(strict) {
                        None => format!("x{at}"),
                        Some(function) if !layout.forwards() => format!("({function})"),
                        Some(function) => {
                            let held = if layout.entries_hold_receivers() { "v" } else { "" };
                            format!("({} ({function}) {held})", forwarder_name(spec.signature.params.len()))
                        }
                    };
                let inside = format!("({})", vetted(own, "v"));
                let rebuilt: Vec<_> =
                    [inside].into_iter().chain(specs.iter().enumerate().map(entry)).collect();
                let rebuilt = decls.interface_form(ty, Some(own)).text(&rebuilt, "");
                let pattern = decls.tagged_form(ty, own).map_or_else(
                    || {
                        decls.constructor_name(own)
                            + &" _".repeat(decls.own_form(own).root().map_or(0, |root| root.1))
                    },
                    |tagged| tagged.text(&items, ""),
                );
                format!("{pattern} -> {}", if layout.applies_tag() { guarded(rebuilt) } else { rebuilt })
            };
            let clauses: Vec<_> = decls.implementers(ty).iter().map(clause).collect();
            let case = format!(
                "case {} of [{}]",
                if layout.tags_interfaces() { "t" } else { "v" },
                clauses.join(", ")
            );
            format!(
                r"\{}. {}",
                decls.outer_form(ty).text(&items, "t"),
                if layout.applies_tag() { case } else { guarded(case) }
            )
        }
    }
}

/// The definitions of `strict'm@T` and `fading'm@T`.
fn stand_ins(decls: &Decls, method: MethodId) -> String {
    let (plain, signature) = (decls.method_name(method), &decls[method].spec.signature);
    let types = [&[decls[method].receiver][..], &signature.params].concat();
    let operands: Vec<_> = variables(types.len()).collect();
    let applications = decls.applications(Callee::Method, signature.params.len());
    let result = vetted(signature.result, &call(decls, Callee::Method, &plain, &operands));
    let strict = applications.iter().rfold(result, |rest, application| {
        let looked_at = tuple(application.holes.clone().map(|at| vetted(types[at], &operands[at])));
        format!(r"\{}. (\_. {rest}) {looked_at}", application.form.text(&operands, ""))
    });
    let lambdas: String =
        applications.iter().map(|it| format!(r"\{}. ", it.form.text(&operands, ""))).collect();
    let given: Vec<_> = types.iter().zip(&operands).map(|(&ty, x)| format!("({})", faded(ty, x))).collect();
    let result = faded(signature.result, &call(decls, Callee::Method, &plain, &given));
    let fading = format!(r"\e. {lambdas}case e of [(d,) -> {result}, () -> {LOOP} ()]");
    format!("strict'{plain} = {strict};\nfading'{plain} = {fading};\n")
}

impl Helpers {
    /// Only the methods that are `trusted` get a strict function. With no such question, none does.
    pub(super) fn new(
        Subject { source, target, .. }: Subject,
        trusted: Option<&dyn Fn(MethodId) -> bool>,
    ) -> Option<Helpers> {
        let decls = &source.decls;
        let interfaces = decls.type_ids().filter(|&ty| decls.is_interface(ty));
        let fits = trusted.is_some()
            && interfaces.map(|ty| decls.implementers(ty).len() * (1 + decls[ty].specs.len())).sum::<usize>()
                <= SLOTS;
        let has_strict = |method: MethodId| {
            fits && !decls[method].hidden
                && target.defines(Name(method.0))
                && trusted.is_some_and(|trusted| trusted(method))
        };
        let name = |method| has_strict(method).then(|| format!("strict'{}", decls.method_name(method)));
        let mut text = format!("let {GIVE_UP} = \\X. \\Y. case () of [];\n");
        let fading = |method| has_strict(method).then(|| format!("fading'{}", decls.method_name(method)));
        if let Some(fgg) = decls.fgg().filter(|_| fits) {
            text += &strict_generics::vets(decls, fgg);
        } else if fits {
            text += &format!("{LOOP} = \\x. {LOOP} x;\n");
            for ty in decls.type_ids() {
                text += &format!("vet{}@' = {};\n", ty.index(), vet(decls, ty, vetted, &name));
                let walk = vet(decls, ty, faded, &|method| Some(fading(method)? + " d"));
                text += &format!("fade{}@' = \\d. {walk};\n", ty.index());
            }
        }
        text.extend(decls.fgg().map(|fgg| functions(decls, fgg)));
        text.extend(decls.layout().forwards().then(|| forwarders(decls)));
        text.extend(decls.method_ids().filter(|&method| has_strict(method)).map(
            |method| match decls.fgg() {
                Some(fgg) => strict_generics::stand_in(decls, fgg, method),
                None => stand_ins(decls, method),
            },
        ));
        let target = target.with_helpers(&(text + "in ()"), decls).ok()?;
        let helper = |method| {
            let lambda = target.definition_named(&fading(method)?).filter(|_| decls.fgg().is_none());
            let fading = lambda.map(|lambda| Sort::Closure(target.code.branches(lambda)[0].node).tag());
            Some(Helper { strict: target.tag_named(&name(method)?)?, fading })
        };
        let helpers: Vec<_> = decls.method_ids().map(helper).collect();
        let mut behind = hashbrown::HashMap::new();
        for (method, helper) in decls.method_ids().zip(&helpers) {
            let tags = helper.iter().flat_map(|helper| [Some(helper.strict), helper.fading]).flatten();
            behind.extend(tags.map(|tag| (tag, method)));
        }
        let forwarder = |method: &featherstep_languages::fg::Method| {
            let inner = |lambda| target.code.branches(lambda)[0].node;
            let lambda = inner(target.definition_named(&forwarder_name(method.spec.signature.params.len()))?);
            Some(
                Sort::Closure(if decls.layout().entries_hold_receivers() { inner(lambda) } else { lambda })
                    .tag(),
            )
        };
        let forwarders =
            decls.methods.iter().map(|it| decls.layout().forwards().then(|| forwarder(it))?).collect();
        Some(Helpers { target, helpers, behind, forwarders })
    }

    pub(super) fn of(&self, method: MethodId) -> Option<Helper> {
        self.helpers[method.index()]
    }

    /// Whether the slot holds what a probe may have been given for it: `m@T` or its strict function, or an entry
    /// that forwards to one.
    pub(super) fn has_given(&self, heap: &Heap, slot: &Slot) -> bool {
        let function = match (self.forwarders[slot.method.index()], heap.parts(slot.entry)) {
            (None, _) => slot.entry,
            (Some(tag), [function, held @ ..])
                if tag == heap.tag(slot.entry) && held.iter().all(|&it| it == slot.inside) =>
            {
                *function
            }
            _ => return false,
        };
        let is_forwarded = function != slot.entry && heap.tag(function) == tl::method(slot.method);
        is_forwarded || self.of(slot.method).is_some_and(|helper| helper.strict == heap.tag(function))
    }

    pub(crate) fn method_behind(&self, strict: Tag) -> Option<MethodId> {
        self.behind.get(&strict).copied()
    }

    /// A closed lambda that takes a receiver and arguments, and panics.
    pub(super) fn give_up(&self) -> Option<Tag> {
        Some(Sort::Closure(self.target.definition_named(GIVE_UP)?).tag())
    }
}
