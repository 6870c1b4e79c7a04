//! The relation on main's results, rule by rule. It is for reading, and decides nothing.
//!
//! No premise depends on the index, so this is a graph without one. A recursive interface is a cycle in it.

use std::collections::{HashMap, VecDeque};

use featherstep_languages::Language;
use featherstep_languages::fg::fgg::{Form, Template};
use featherstep_languages::fg::{self, Shape, TypeId};
use featherstep_languages::reading::limits::deeper;
use featherstep_languages::reading::text::cut;
use featherstep_languages::tl::{self, Sort};
use featherstep_languages::values::heap::{Heap, Value};
use featherstep_languages::values::prim::Literal;
use serde::{Deserialize, Serialize};

/// The uses of rules that are kept, the premises of each, and the characters of a value, at most.
const USES: usize = 250;
const PREMISES: usize = 40;
const CHARS: usize = 60;

/// A use of a rule, by which two things are related.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct RuleUse {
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

/// A premise's name, what it adds to a counterexample's path, and the position of its use of a rule if that is kept.
pub type Premise = (String, String, Option<usize>);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum About {
    /// Two values of a type, or any two.
    Values(Type, Option<(Value, Value)>),
    /// An interface's slot, with the type inside and the entry if they are known.
    Slot(Type, usize, Option<(Type, Value)>),
    /// The evidence for a type variable, at its bound.
    Evidence(Type, Type),
}

/// A type, by its place among those that have been met.
type Type = usize;

#[derive(Clone, PartialEq, Eq, Hash)]
enum Spelling {
    /// Only under dictionaries does it have arguments.
    Named(TypeId, Vec<Type>),
    /// Any type.
    Variable(String),
}

struct Results<'a> {
    source: &'a fg::Program,
    target: &'a tl::Program,
    fg: &'a Heap,
    tl: &'a Heap,
    types: Vec<Spelling>,
    places: HashMap<Spelling, Type>,
    of_descriptors: HashMap<Value, Type>,
}

type Premises = Vec<(String, String, About)>;

/// The uses of rules nearest to that of the results, which is first. Those along `way`, a counterexample's path, go before others.
pub(crate) fn unfold(
    (source, fg, v): (&fg::Program, &Heap, Value),
    (target, tl, w): (&tl::Program, &Heap, Value),
    way: Option<&str>,
) -> Vec<RuleUse> {
    let (types, places, of_descriptors) = Default::default();
    let mut results = Results { source, target, fg, tl, types, places, of_descriptors };
    let ty = results.declared(source.ty(), source.decls.fgg().map(|fgg| fgg.type_of(source.main)), &[]);
    let (mut found, mut positions) = (Vec::new(), HashMap::new());
    let mut queue =
        VecDeque::from([(About::Values(ty, Some((v, w))), way.and_then(|way| way.strip_prefix("main")))]);
    while let Some((about, way)) = queue.pop_front().filter(|_| found.len() < USES) {
        if positions.contains_key(&about) {
            continue;
        }
        positions.insert(about, found.len());
        let (mut used, mut premises) = match about {
            About::Values(ty, pair) => results.values(ty, pair),
            About::Slot(ty, at, entry) => results.slot(ty, at, entry),
            About::Evidence(variable, bound) => {
                let at = format!("{} <: {}", results.name(variable), results.name(bound));
                (rule_use("red-rel-evidence", &at, None, false), Vec::new())
            }
        };
        used.is_cut = premises.len() > PREMISES;
        premises.truncate(PREMISES);
        for (_, turn, premise) in &premises {
            match way.and_then(|way| way.strip_prefix(&turn[..])) {
                Some(rest) if rest.is_empty() || rest.starts_with(['.', '[']) => {
                    queue.push_front((*premise, Some(rest)))
                }
                _ => queue.push_back((*premise, None)),
            }
        }
        found.push((used, premises));
    }
    let placed = |(name, turn, about)| (name, turn, positions.get(&about).copied());
    let whole = |(used, premises): (RuleUse, Premises)| RuleUse {
        premises: premises.into_iter().map(placed).collect(),
        ..used
    };
    found.into_iter().map(whole).collect()
}

fn rule_use(rule: &str, at: &str, sides: Option<[String; 2]>, fails: bool) -> RuleUse {
    RuleUse { rule: rule.into(), at: cut(at, 2 * CHARS), sides, fails, premises: Vec::new(), is_cut: false }
}

impl Results<'_> {
    fn place(&mut self, spelling: Spelling) -> Type {
        *self.places.entry(spelling).or_insert_with_key(|spelling| {
            self.types.push(spelling.clone());
            self.types.len() - 1
        })
    }

    /// A declared type. Under dictionaries it has a `template`, with `arguments` for its variables.
    fn declared(&mut self, head: TypeId, template: Option<Template>, arguments: &[Type]) -> Type {
        let Some((fgg, template)) = self.source.decls.fgg().zip(template) else {
            return self.place(Spelling::Named(head, Vec::new()));
        };
        match fgg[template] {
            Form::Variable(at) => arguments[at],
            Form::Named(head, ref inner) => {
                let inner =
                    inner.iter().map(|&it| deeper(|| self.declared(head, Some(it), arguments))).collect();
                self.place(Spelling::Named(head, inner))
            }
        }
    }

    /// A value's own type. A type is a value too, whose own type has the same arguments.
    fn own_type(&mut self, v: Value) -> Type {
        let own = TypeId(self.fg.tag(v).0);
        let arguments = self.arguments_of(v);
        self.place(Spelling::Named(own, arguments))
    }

    fn arguments_of(&mut self, v: Value) -> Vec<Type> {
        let (decls, heap) = (&self.source.decls, self.fg);
        let mut described = |&descriptor: &Value| {
            if let Some(&known) = self.of_descriptors.get(&descriptor) {
                return known;
            }
            let own = TypeId(heap.tag(descriptor).0);
            let arguments = deeper(|| self.arguments_of(descriptor));
            let ty = self.place(Spelling::Named(decls.described(own), arguments));
            *self.of_descriptors.entry(descriptor).or_insert(ty)
        };
        heap.children(v)[decls.fields(TypeId(heap.tag(v).0)).len()..].iter().map(&mut described).collect()
    }

    /// So many types of which nothing is known.
    fn variables(&mut self, of: &str, count: usize) -> Vec<Type> {
        (1..=count).map(|at| self.place(Spelling::Variable(format!("{of}'{at}")))).collect()
    }

    /// The start of its name.
    fn name(&self, ty: Type) -> String {
        let mut text = String::new();
        self.write(ty, &mut text);
        text
    }

    fn write(&self, ty: Type, text: &mut String) {
        let (head, arguments) = match &self.types[ty] {
            Spelling::Variable(name) => return text.push_str(name),
            Spelling::Named(head, arguments) => (*head, arguments),
        };
        text.push_str(self.source.decls.name(head));
        for (at, &argument) in arguments.iter().enumerate() {
            text.push_str(if at == 0 { "[" } else { ", " });
            if text.len() <= 8 * CHARS {
                self.write(argument, text);
            }
        }
        text.push_str(if arguments.is_empty() { "" } else { "]" });
    }

    /// What `w` has in the holes of the form for `v` at `ty`.
    fn items(&self, ty: TypeId, v: Value, w: Value) -> Option<Vec<Value>> {
        let (decls, own) = (&self.source.decls, TypeId(self.fg.tag(v).0));
        let form = decls.form_at(ty, own);
        let mut items = vec![w; form.size()];
        form.read_value(self.tl, w, &mut items).map(|()| items)
    }

    fn values(&mut self, ty: Type, pair: Option<(Value, Value)>) -> (RuleUse, Premises) {
        let (decls, name) = (&self.source.decls, self.name(ty));
        let sides = pair.map(|(v, w)| {
            [self.source.show_value(self.fg, v, CHARS), self.target.show_value(self.tl, w, CHARS)]
        });
        let Spelling::Named(head, arguments) = self.types[ty].clone() else {
            return (rule_use("the rule for its type", &name, sides, false), Vec::new());
        };
        let rule = match &decls[head].shape {
            Shape::Struct(_) => "red-rel-struct",
            Shape::Interface => "red-rel-iface",
            Shape::Scalar => {
                let literal = |w| Literal::load(self.tl, tl::scalar(self.tl, w)?);
                let fails = pair.is_some_and(|(v, w)| Literal::load(self.fg, v) != literal(w));
                return (rule_use("red-rel-scalar", &name, sides, fails), Vec::new());
            }
        };
        let known = pair.and_then(|(v, w)| Some((v, self.items(head, v, w)?)));
        let known = known.as_ref().map(|(v, items)| (*v, &items[..]));
        let used = rule_use(rule, &name, sides, pair.is_some() && known.is_none());
        let premises = match () {
            _ if used.fails => Vec::new(),
            _ if decls.is_interface(head) => self.of_interface(ty, head, known),
            _ => self.of_struct(head, &arguments, known),
        };
        (used, premises)
    }

    /// `known` is the FG value, with the items of TL's.
    fn of_struct(&mut self, head: TypeId, arguments: &[Type], known: Option<(Value, &[Value])>) -> Premises {
        let (decls, heap, mut premises) = (&self.source.decls, self.fg, Vec::new());
        let pair = |at: usize| known.map(|(v, items)| (heap.parts(v)[at], items[at]));
        for (at, field) in decls.fields(head).iter().enumerate().take(PREMISES + 1) {
            let ty = self.declared(field.ty, decls.fgg().map(|fgg| fgg[head].fields[at]), arguments);
            let name = &decls.names[field.name];
            premises.push((format!("field {name}"), format!(".{name}"), About::Values(ty, pair(at))));
        }
        // A type is related to its representation as a struct is.
        for ((t, w), at) in (decls.fields(head).len()..decls.items(head)).filter_map(pair).zip(1..) {
            premises.push((
                format!("type argument {at}"),
                String::new(),
                About::Values(self.own_type(t), Some((t, w))),
            ));
        }
        premises
    }

    fn of_interface(&mut self, ty: Type, head: TypeId, known: Option<(Value, &[Value])>) -> Premises {
        let (decls, mut premises) = (&self.source.decls, Vec::new());
        let known = known.map(|(v, items)| (self.own_type(v), v, items));
        for (at, spec) in decls.entries(head).iter().enumerate() {
            let name = format!("slot {}: {}", at + 1, &decls.names[spec.name]);
            let entry = known.map(|(inner, _, items)| (inner, items[at + 1]));
            premises.push((name.clone(), format!("[{name}]"), About::Slot(ty, at, entry)));
        }
        if let Some((inner, v, items)) = known {
            premises.push(("inside".into(), String::new(), About::Values(inner, Some((v, items[0])))));
            return premises;
        }
        for &inner in
            decls.implementers(head).iter().filter(|&&inner| !decls[inner].hidden).take(PREMISES + 1)
        {
            let arguments = self.variables(decls.name(inner), decls.type_parameters(inner));
            let inner = self.place(Spelling::Named(inner, arguments));
            let name = format!("inside, if it is of type {}", self.name(inner));
            premises.push((name, String::new(), About::Values(inner, None)));
        }
        premises
    }

    fn slot(&mut self, ty: Type, at: usize, entry: Option<(Type, Value)>) -> (RuleUse, Premises) {
        let decls = &self.source.decls;
        let Spelling::Named(head, mut types) = self.types[ty].clone() else {
            unreachable!("only an interface has slots")
        };
        let spec = &decls[head].specs[at];
        let name = &decls.names[spec.name];
        let sides = entry.map(|(inner, w)| {
            [cut(&format!("{name}@{}", self.name(inner)), CHARS), self.target.show_value(self.tl, w, CHARS)]
        });
        if entry.is_some_and(|(_, w)| !Sort::of(self.tl.tag(w)).is_function()) {
            return (rule_use("red-rel-method", name, sides, true), Vec::new());
        }
        let mut premises = Vec::new();
        if let Some((inner, _)) = entry.filter(|_| !decls.layout().entries_hold_receivers()) {
            premises.push(("given a receiver".into(), About::Values(inner, None)));
        }
        let header = decls.fgg().and_then(|fgg| fgg.header(head, spec.name));
        let bounds = header.map_or(&[][..], |header| &header.bounds[header.outer..]);
        let own = self.variables(name, bounds.len());
        types.extend(&own);
        for (at, &erased) in spec.signature.params.iter().enumerate() {
            let ty = self.declared(erased, header.map(|header| header.params[at]), &types);
            premises.push((format!("given argument {}", at + 1), About::Values(ty, None)));
        }
        for ((variable, &bound), at) in own.into_iter().zip(bounds).zip(1..) {
            let bound = self.declared(head, Some(bound), &types);
            premises.push((format!("given type argument {at}"), About::Evidence(variable, bound)));
        }
        let result = self.declared(spec.signature.result, header.map(|header| header.result), &types);
        premises.push(("result".into(), About::Values(result, None)));
        // No path goes on through a method, so its turn is one that no path has.
        let premises = premises.into_iter().map(|(name, about)| (name, "()".into(), about));
        (rule_use("red-rel-method", name, sides, false), premises.collect())
    }
}
