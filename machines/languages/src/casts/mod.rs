//! The TL functions that compute on representations of types. Each returns if all its checks pass,
//! and otherwise finds no clause, which is a panic. So a core program needs no primitive.

use std::collections::BTreeSet;

use hashbrown::HashSet;

use crate::fg::fgg::{Fgg, Form, Template};
use crate::fg::{self, Decls, Op, TypeId};
use crate::reading::clipped::Clipped;
use crate::reading::limits::{TL_TERMS, deeper};
use crate::values::prim::Literal;
use crate::{Error, tl};

struct Casts<'a> {
    decls: &'a Decls,
    fgg: &'a Fgg,
    /// The interfaces that need a `coerce'I@'`, in the order in which they were met.
    wanted: Vec<TypeId>,
}

fn tuple(items: impl IntoIterator<Item = String>) -> String {
    format!("({})", items.into_iter().map(|item| item + ", ").collect::<String>())
}

fn numbered(letter: &str, count: usize) -> Vec<String> {
    (1..=count).map(|at| format!("{letter}{at}")).collect()
}

fn function(name: &str, pattern: &str, subject: &str, clauses: impl IntoIterator<Item = String>) -> String {
    format!(
        "{name} = \\{pattern}. case {subject} of [{}];\n",
        clauses.into_iter().collect::<Vec<_>>().join(", ")
    )
}

/// The heads of the types that td-cast is used for. `None` is a variable.
fn asserted(source: &fg::Program, fgg: &Fgg) -> HashSet<Option<TypeId>> {
    let head = |node| match (source.code[node].op, source.code.operands(node)) {
        // `cast@'` needs no clause for a zero value or a name.
        (Op::Assert(_), [subject, _]) if !source.decls.is_interface(source.typed(subject.node).wanted) => {
            Some(Some(TypeId::STRING))
        }
        (Op::Assert(_), [_, to]) => match fgg[fgg.type_of(to.node)] {
            Form::Named(head, _) => Some(Some(head)),
            _ => Some(None),
        },
        _ => None,
    };
    source.code.ids().filter_map(head).collect()
}

/// A program of these functions alone, in which every `m@T` is a stub.
pub fn alone(source: &fg::Program) -> Result<tl::Program, Error> {
    let decls = &source.decls;
    let stubs: String = decls.method_ids().map(|method| decls.method_name(method) + r" = \X. X; ").collect();
    let text = functions(source).unwrap_or("let in ()".into());
    tl::Program::parse(&text.replacen("let ", &format!("let {stubs}"), 1), decls)
}

/// The functions that a program needs, as `let … in ()`.
pub fn functions(source: &fg::Program) -> Option<String> {
    let (decls, fgg) = (&source.decls, source.decls.fgg()?);
    let asserted = Some(asserted(source, fgg)).filter(|heads| !heads.is_empty())?;
    let mut casts = Casts { decls, fgg, wanted: Vec::new() };
    let heads: Vec<_> = decls.type_ids().filter(|&ty| !decls[ty].hidden).collect();
    let structs: Vec<_> = heads.iter().copied().filter(|&ty| !decls.is_interface(ty)).collect();
    let may_be_any = |ty: TypeId| asserted.contains(&None) && !decls[ty].hidden;
    let targets = decls.type_ids().filter(|&ty| asserted.contains(&Some(ty)) || may_be_any(ty));
    let mut text = function("cast@'", "(R, Y)", "R", targets.map(|ty| casts.cast(ty)));
    text += &function("type@'", "Y", "Y", structs.iter().map(|&ty| casts.type_of(ty)));
    text += &casts.same(&heads);
    if decls.declared("zero'").is_some() {
        text += &function("zero@'", "R", "R", structs.iter().map(|&ty| casts.zero(ty)));
    }
    if decls.declared("name'").is_some() {
        text += &function("name@'", "R", "R", heads.iter().map(|&ty| casts.name(ty)));
    }
    // The parser refuses a text of this size.
    for at in 0.. {
        let Some(&interface) = casts.wanted.get(at) else { break };
        if text.len() >= 32 * TL_TERMS {
            break;
        }
        let pattern = format!("(R, {})", tuple(numbered("A", decls.type_parameters(interface))));
        let interfaces = heads.iter().filter(|&&ty| decls.is_interface(ty) && decls.subtype(ty, interface));
        let clauses: Vec<_> = decls
            .implementers(interface)
            .iter()
            .chain(interfaces)
            .filter_map(|&ty| casts.coerce(ty, interface))
            .collect();
        text += &function(&casts.coerce_to(interface), &pattern, "R", clauses);
    }
    Some(format!("let {text}in ()"))
}

impl Casts<'_> {
    fn descriptor(&self, head: TypeId) -> String {
        self.decls.constructor_name(self.fgg[head].descriptor.unwrap_or(head))
    }

    /// A head's representation, with variables for its arguments.
    fn pattern(&self, head: TypeId, letter: &str) -> String {
        format!("{} {}", self.descriptor(head), tuple(numbered(letter, self.decls.type_parameters(head))))
    }

    /// A type whose first variables are `given`. The others are a method's own.
    fn representation(&self, ty: Template, given: &[String]) -> String {
        match &self.fgg[ty] {
            &Form::Variable(at) => {
                given.get(at).cloned().unwrap_or_else(|| format!("K_own'{}", at - given.len()))
            }
            Form::Named(head, arguments) => {
                let arguments = arguments.iter().map(|&ty| deeper(|| self.representation(ty, given)));
                format!("{} {}", self.descriptor(*head), tuple(arguments))
            }
        }
    }

    fn coerce_to(&mut self, interface: TypeId) -> String {
        if !self.wanted.contains(&interface) {
            self.wanted.push(interface);
        }
        format!("coerce'{}@'", self.decls.name(interface))
    }

    /// `cast@' (R, Y)` is the bare value Y at the type R.
    fn cast(&mut self, head: TypeId) -> String {
        let result = match self.decls.is_interface(head) {
            true => format!("{} (type@' Y, A) Y", self.coerce_to(head)),
            false => r"(\_. Y) (same@' (type@' Y, R))".into(),
        };
        format!("{} A -> {result}", self.descriptor(head))
    }

    /// `type@' Y` is the type of a bare value.
    fn type_of(&self, head: TypeId) -> String {
        let fields = self.decls.fields(head).iter().map(|_| "_".into());
        let parts = match self.decls.type_parameters(head) {
            0 => "_".into(),
            count => tuple(fields.chain(numbered("R", count))),
        };
        format!("{} {parts} -> {}", self.decls.constructor_name(head), self.pattern(head, "R"))
    }

    /// `same@' (A, B)` checks that two types are one.
    fn same(&self, heads: &[TypeId]) -> String {
        let named = heads.iter().map(|&head| {
            let parts = (1..=self.decls.type_parameters(head)).map(|at| format!("same@' (A{at}, B{at})"));
            format!(
                "{} -> case B of {} -> {}",
                self.pattern(head, "A"),
                self.pattern(head, "B"),
                tuple(parts)
            )
        });
        let headers = heads.iter().flat_map(|&ty| {
            self.decls[ty].specs.iter().filter_map(move |spec| self.fgg.header(ty, spec.name))
        });
        let own = 0..headers.map(|header| header.bounds.len() - header.outer).max().unwrap_or(0);
        function(
            "same@'",
            "(A, B)",
            "A",
            named.chain(own.map(|at| format!("K_own'{at} -> case B of K_own'{at} -> ()"))),
        )
    }

    /// `zero@' R` is the zero value of a type.
    fn zero(&self, head: TypeId) -> String {
        let given = numbered("R", self.decls.type_parameters(head));
        let fields = self.fgg[head]
            .fields
            .iter()
            .map(|&field| format!("zero@' ({})", self.representation(field, &given)));
        let value = ["0", "\"\"", "#false"]
            .get(head.index())
            .map_or_else(|| tuple(fields.chain(given.clone())), |&zero| zero.into());
        format!("{} -> {} {value}", self.pattern(head, "R"), self.decls.constructor_name(head))
    }

    /// `name@' R` is Go's name for a type.
    fn name(&self, head: TypeId) -> String {
        let (mut out, count) = (Clipped::new(usize::MAX), self.decls.type_parameters(head));
        self.decls.go_type::<()>(&mut out, (head, Vec::new()), &|()| None);
        let piece = |text: &str| format!("#string {}", Literal::Str(text.into()));
        let arguments =
            (1..=count).flat_map(|at| [piece(if at == 1 { "[" } else { "," }), format!("name@' R{at}")]);
        let name = arguments
            .chain((count > 0).then(|| piece("]")))
            .fold(piece(&out.finish()), |text, more| format!("#add({text}, {more})"));
        format!("{} -> {name}", self.pattern(head, "R"))
    }

    /// `coerce'I@' (R, Ā)` checks that R implements I[Ā], and is the coercion. This is its clause for `head`.
    fn coerce(&mut self, head: TypeId, interface: TypeId) -> Option<String> {
        let (decls, fgg) = (self.decls, self.fgg);
        let [given, wanted] =
            [("R", head), ("A", interface)].map(|(letter, ty)| numbered(letter, decls.type_parameters(ty)));
        let mut checks = BTreeSet::new();
        let mut coercions = Vec::new();
        let mut entries = vec!["X".to_owned()];
        for spec in &decls[interface].specs {
            let header = fgg.header(head, spec.name)?;
            for (a, b) in header.paired(fgg.header(interface, spec.name)?)? {
                let (a, b) = (self.representation(a, &given), self.representation(b, &wanted));
                checks.extend((a != b).then(|| format!("same@' ({a}, {b})")));
            }
            let Some(method) = decls.method_lookup(spec.name, head) else {
                entries.push(format!("X{}", 1 + decls.spec_position(head, spec.name)?));
                continue;
            };
            // Methods with the same receiver bound share its check and its coercion.
            let mut evidence = Vec::new();
            for (argument, &bound) in given.iter().zip(&header.bounds) {
                let arguments = tuple(fgg.arguments(bound).iter().map(|&ty| self.representation(ty, &given)));
                let coercion = format!("{} ({argument}, {arguments})", self.coerce_to(fgg.head(bound)));
                let at = coercions.iter().position(|known| *known == coercion).unwrap_or(coercions.len());
                coercions.extend((at == coercions.len()).then_some(coercion));
                evidence.push(format!("C{}", at + 1));
            }
            let evidence =
                if given.is_empty() { String::new() } else { tuple([evidence, given.clone()].concat()) };
            entries.push(format!("{} {evidence}", decls.method_name(method)));
        }
        let mut coercion = format!("{} {}", decls.constructor_name(interface), tuple(entries));
        if decls.is_interface(head) {
            let parts = tuple([vec!["X".into()], numbered("X", decls[head].specs.len())].concat());
            coercion = format!("case X of {} {parts} -> {coercion}", decls.constructor_name(head));
        }
        coercion = format!(r"\X. {coercion}");
        if !(checks.is_empty() && coercions.is_empty()) {
            let names = checks.iter().map(|_| "_".into()).chain(numbered("C", coercions.len()));
            coercion = format!(
                r"(\{}. {coercion}) {}",
                tuple(names),
                tuple(checks.iter().cloned().chain(coercions))
            );
        }
        Some(format!("{} -> {coercion}", self.pattern(head, "R")))
    }
}
