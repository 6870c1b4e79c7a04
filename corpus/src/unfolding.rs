//! The relation on main's results, rule by rule. It is for reading, and decides nothing.
//!
//! No premise depends on the index, so this is a graph without one. A recursive interface is a cycle in it.

use std::collections::{HashMap, VecDeque};

use featherstep_languages::Language;
use featherstep_languages::fg::{self, Shape, TypeId};
use featherstep_languages::reading::text::cut;
use featherstep_languages::tl::{self, Sort};
use featherstep_languages::values::heap::{Heap, Value};
use featherstep_languages::values::prim::Literal;
use serde::{Deserialize, Serialize};

/// The claims that are kept, the premises of each, and the characters of a value, at most.
const CLAIMS: usize = 250;
const PREMISES: usize = 40;
const CHARS: usize = 60;

/// That two things are related.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Claim {
    /// The rule that defines it.
    pub rule: String,
    /// The type, or the method.
    pub at: String,
    /// The start of both sides. With none, it is about all related values of the type.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub sides: Option<[String; 2]>,
    /// Whether the TL side has the wrong form for the rule.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub fails: bool,
    /// What the rule asks for.
    pub premises: Vec<Premise>,
    /// Whether it asks for more than these.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_cut: bool,
}

/// A premise's name, what it adds to a counterexample's path, and the position of its claim if that is kept.
pub type Premise = (String, String, Option<usize>);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum About {
    /// Two values of a type, or any two.
    Values(TypeId, Option<(Value, Value)>),
    /// An interface's slot, with the type inside and the entry if they are known.
    Slot(TypeId, usize, Option<(TypeId, Value)>),
}

struct Results<'a> {
    source: &'a fg::Program,
    target: &'a tl::Program,
    fg: &'a Heap,
    tl: &'a Heap,
}

type Premises = Vec<(String, String, About)>;

/// The claims nearest to that of the results, which is first. Those along `way`, a counterexample's path, go before others.
pub(crate) fn unfold(
    ty: TypeId,
    (source, fg, v): (&fg::Program, &Heap, Value),
    (target, tl, w): (&tl::Program, &Heap, Value),
    way: Option<&str>,
) -> Vec<Claim> {
    let results = Results { source, target, fg, tl };
    let (mut found, mut positions) = (Vec::new(), HashMap::new());
    let mut queue =
        VecDeque::from([(About::Values(ty, Some((v, w))), way.and_then(|way| way.strip_prefix("main")))]);
    while let Some((about, way)) = queue.pop_front().filter(|_| found.len() < CLAIMS) {
        if positions.contains_key(&about) {
            continue;
        }
        positions.insert(about, found.len());
        let (mut claim, mut premises) = match about {
            About::Values(ty, pair) => results.values(ty, pair),
            About::Slot(ty, at, entry) => results.slot(ty, at, entry),
        };
        claim.is_cut = premises.len() > PREMISES;
        premises.truncate(PREMISES);
        for (_, turn, premise) in &premises {
            match way.and_then(|way| way.strip_prefix(&turn[..])) {
                Some(rest) if rest.is_empty() || rest.starts_with(['.', '[']) => {
                    queue.push_front((*premise, Some(rest)))
                }
                _ => queue.push_back((*premise, None)),
            }
        }
        found.push((claim, premises));
    }
    let placed = |(name, turn, about)| (name, turn, positions.get(&about).copied());
    let whole = |(claim, premises): (Claim, Premises)| Claim {
        premises: premises.into_iter().map(placed).collect(),
        ..claim
    };
    found.into_iter().map(whole).collect()
}

fn claim(rule: &str, at: &str, sides: Option<[String; 2]>, fails: bool) -> Claim {
    Claim { rule: rule.into(), at: cut(at, 2 * CHARS), sides, fails, premises: Vec::new(), is_cut: false }
}

impl Results<'_> {
    /// What `w` has in the holes of the form for `v` at `ty`.
    fn items(&self, ty: TypeId, v: Value, w: Value) -> Option<Vec<Value>> {
        let (decls, own) = (&self.source.decls, TypeId(self.fg.tag(v).0));
        let form =
            if decls.is_interface(ty) { decls.interface_form(ty, Some(own)) } else { decls.own_form(ty) };
        let mut items = vec![w; form.size()];
        form.read_value(self.tl, w, &mut items).map(|()| items)
    }

    fn values(&self, ty: TypeId, pair: Option<(Value, Value)>) -> (Claim, Premises) {
        let decls = &self.source.decls;
        let sides = pair.map(|(v, w)| {
            [self.source.show_value(self.fg, v, CHARS), self.target.show_value(self.tl, w, CHARS)]
        });
        let rule = match &decls[ty].shape {
            Shape::Struct(_) => "red-rel-struct",
            Shape::Interface => "red-rel-iface",
            Shape::Scalar => {
                let literal = |w| Literal::load(self.tl, tl::scalar(self.tl, w)?);
                let fails = pair.is_some_and(|(v, w)| Literal::load(self.fg, v) != literal(w));
                return (claim("red-rel-scalar", decls.name(ty), sides, fails), Vec::new());
            }
        };
        let known = pair.and_then(|(v, w)| Some((v, self.items(ty, v, w)?)));
        let known = known.as_ref().map(|(v, items)| (*v, items));
        let claim = claim(rule, decls.name(ty), sides, pair.is_some() && known.is_none());
        if claim.fails {
            return (claim, Vec::new());
        }
        let mut premises = Vec::new();
        for (at, field) in decls.fields(ty).iter().enumerate() {
            let (name, pair) =
                (&decls.names[field.name], known.map(|(v, items)| (self.fg.parts(v)[at], items[at])));
            premises.push((format!("field {name}"), format!(".{name}"), About::Values(field.ty, pair)));
        }
        if decls.is_interface(ty) {
            let known = known.map(|(v, items)| (TypeId(self.fg.tag(v).0), v, items));
            for (at, spec) in decls.entries(ty).iter().enumerate() {
                let name = format!("slot {}: {}", at + 1, &decls.names[spec.name]);
                let entry = known.map(|(inner, _, items)| (inner, items[at + 1]));
                premises.push((name.clone(), format!("[{name}]"), About::Slot(ty, at, entry)));
            }
            match known {
                Some((inner, v, items)) => {
                    premises.push((
                        "inside".into(),
                        String::new(),
                        About::Values(inner, Some((v, items[0]))),
                    ));
                }
                None => premises.extend(
                    decls.implementers(ty).iter().filter(|&&inner| !decls[inner].hidden).map(|&inner| {
                        (
                            format!("inside, if it is of type {}", decls.name(inner)),
                            String::new(),
                            About::Values(inner, None),
                        )
                    }),
                ),
            }
        }
        (claim, premises)
    }

    fn slot(&self, ty: TypeId, at: usize, entry: Option<(TypeId, Value)>) -> (Claim, Premises) {
        let decls = &self.source.decls;
        let spec = &decls[ty].specs[at];
        let name = &decls.names[spec.name];
        let sides = entry.map(|(inner, w)| {
            [cut(&format!("{name}@{}", decls.name(inner)), CHARS), self.target.show_value(self.tl, w, CHARS)]
        });
        let fails = entry.is_some_and(|(_, w)| !Sort::of(self.tl.tag(w)).is_function());
        let takes_receiver = !decls.layout().entries_hold_receivers();
        let receiver =
            entry.and_then(|(inner, _)| takes_receiver.then(|| ("given a receiver".into(), inner)));
        let arguments =
            spec.signature.params.iter().zip(1..).map(|(&ty, at)| (format!("given argument {at}"), ty));
        let all = receiver.into_iter().chain(arguments).chain([("result".into(), spec.signature.result)]);
        // No path goes on through a method, so its turn is one that no path has.
        let premises = all.filter(|_| !fails).map(|(name, ty)| (name, "()".into(), About::Values(ty, None)));
        (claim("red-rel-method", name, sides, fails), premises.collect())
    }
}
