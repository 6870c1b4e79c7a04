//! Code that ends normally only on the right value, so that a run need show only its exit code.
//!
//! Each part of the value gets a method `see`, which makes sure of that part's type and goes on to
//! its fields.

use std::collections::{BTreeSet, HashMap};
use std::fmt::Write;
use std::ops::Range;

use featherstep_languages::fg::{self, TypeId};
use featherstep_languages::reading::limits::deeper;
use featherstep_languages::values::heap::{Heap, Value};
use featherstep_languages::values::prim::Literal;

use crate::shrink::words::Words;

/// The methods that an observer may have, and the parts that it may visit, since a value is a graph.
const METHODS: usize = 20_000;
const VISITS: u64 = 200_000;

/// How an observer makes sure of a type.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Means {
    Assertions,
    /// Every struct and interface gets a method for each part, which only the right struct survives.
    Dispatch,
    /// It sees only the fields whose declared type is no interface.
    Fields,
}

struct Observer<'a> {
    source: &'a fg::Program,
    heap: &'a Heap,
    means: Means,
    /// Starts every name that it adds.
    o: String,
    /// Each struct declaration's name, and that name as a receiver's type.
    structs: Vec<(&'a str, String)>,
    /// For each part, and whether it comes as a bare scalar: its number, and the visits that it takes.
    seen: HashMap<(Value, bool), (usize, u64)>,
    parts: usize,
    visits: u64,
    methods: String,
    specs: String,
    unseen: BTreeSet<&'static str>,
}

/// Where main's last statement is, and the expression whose value it has.
fn result(words: &Words, echoes: bool) -> Option<(Range<usize>, Range<usize>)> {
    let main = words.declarations().pop()?;
    let last = words.items(main.start + 4).pop()?;
    let value = match words.all[last.clone()] {
        ["_", "=", ..] => last.start + 2..last.end,
        _ if echoes => words.items(last.start + 3).pop()?,
        ["fmt" | "var" | "if" | "return" | "{", ..] => return None,
        _ => last.clone(),
    };
    Some((last, value))
}

/// The program with its observer, and what that cannot see. `source` is respelled in Go's brackets.
pub(super) fn observed(
    source: &fg::Program,
    (heap, value): (&Heap, Value),
    means: Means,
) -> (String, BTreeSet<&'static str>) {
    let words = &Words::new(&source.text);
    let Some((last, result)) = result(words, source.echoes) else {
        return (source.text.clone(), BTreeSet::new());
    };
    let o = (0..)
        .map(|more| format!("ob{}", "s".repeat(more)))
        .find(|o| !words.all.iter().any(|word| word.starts_with(o)))
        .unwrap_or_default();
    let types: Vec<_> = words
        .declarations()
        .into_iter()
        .filter(|declaration| words.at(declaration.start) == "type")
        .collect();
    let of_kind = |kind| {
        types
            .iter()
            .map(|ty| (ty.start + 1, words.after_name(ty.start + 1)))
            .filter(move |&(_, at)| words.at(at) == kind)
    };
    let receiver = |(name, end): (usize, usize)| {
        let count = if end > name + 1 { words.items(name + 1).len() } else { 0 };
        let variables: Vec<_> = (0..count).map(|at| format!("{o}T{at}")).collect();
        (
            words.at(name),
            [words.at(name), &if count == 0 { String::new() } else { format!("[{}]", variables.join(", ")) }]
                .concat(),
        )
    };
    let structs = of_kind("struct").map(receiver).collect();

    let mut observer = Observer {
        source,
        heap,
        means,
        o,
        structs,
        seen: HashMap::new(),
        parts: 0,
        visits: 0,
        methods: String::new(),
        specs: String::new(),
        unseen: BTreeSet::new(),
    };
    let call = observer.see(value, source.ty(), &words.text(result.clone()));
    let Observer { o, methods, specs, unseen, .. } = observer;
    let main = if call.is_empty() {
        format!("_ = {}", words.text(result))
    } else {
        format!("_ = {o}Observer{{}}{call}")
    };
    let mut edits = vec![(last, main)];
    // An interface that embeds another has the new methods through that one.
    let embeds =
        |brace| words.items(brace).iter().any(|member| words.at(words.after_name(member.start)) != "(");
    edits.extend(
        of_kind("interface")
            .filter(|&(_, at)| !embeds(at + 1))
            .map(|(_, at)| (at + 2..at + 2, specs.clone())),
    );
    let any =
        if means == Means::Fields { String::new() } else { format!("type {o}Any interface {{ {specs} }}\n") };
    let wrong = match (methods.contains(" != "), means) {
        (true, _) => format!("{o}Zero := 0; _ = 1 / {o}Zero; return {o}"),
        // Without assertions and scalars, only a full stack ends a run.
        (_, Means::Dispatch) => format!("return {o}.{o}Wrong().{o}Wrong()"),
        _ => String::new(),
    };
    let wrong = if wrong.is_empty() {
        wrong
    } else {
        format!("func ({o} {o}Observer) {o}Wrong() {o}Observer {{ {wrong} }}\n")
    };
    (format!("{}\ntype {o}Observer struct {{}}\n{any}{methods}{wrong}", words.edited(edits)), unseen)
}

impl Observer<'_> {
    /// The call that observes `e`, which has this value and this declared type. It is empty if there is none.
    fn see(&mut self, value: Value, declared: TypeId, e: &str) -> String {
        let decls = &self.source.decls;
        let key = (value, declared.tag().is_scalar());
        let (known, each) = (
            self.seen.get(&key).copied(),
            if self.means == Means::Dispatch { self.structs.len() + 1 } else { 2 },
        );
        let hidden = match () {
            () if self.visits + known.map_or(1, |known| known.1) > VISITS || self.parts * each > METHODS => {
                Some("parts past the limit")
            }
            () if decls.type_name(self.heap, value).contains('#') && self.means != Means::Dispatch => {
                Some("parts whose types are too long to write")
            }
            () if decls.is_interface(declared) && self.means == Means::Fields => {
                Some("what interface values hold")
            }
            () => None,
        };
        let number = match (hidden, known) {
            (Some(what), _) => {
                self.unseen.insert(what);
                return String::new();
            }
            (_, Some((number, visits))) => {
                self.visits += visits;
                number
            }
            _ => {
                let (number, before) = (self.parts, self.visits);
                (self.parts, self.visits) = (number + 1, before + 1);
                deeper(|| self.declare(number, value, key.1));
                self.seen.insert(key, (number, self.visits - before));
                number
            }
        };
        format!(".{}See{number}({e})", self.o)
    }

    fn declare(&mut self, number: usize, value: Value, is_bare: bool) {
        let (source, heap, o) = (self.source, self.heap, self.o.clone());
        let ty = TypeId(heap.tag(value).0);
        let (name, x, observer) =
            (&source.decls.type_name(heap, value), format!("{o}X"), format!("{o}Observer"));
        let fields = source
            .decls
            .fields(ty)
            .iter()
            .zip(0..)
            .map(|(field, at)| (field, source.decls.item(heap, value, at)));
        let calls: String = fields
            .map(|(field, (declared, part))| {
                self.see(part, declared, &format!("{x}.{}", &source.decls.names[field.name]))
            })
            .collect();
        let body = match Literal::load(heap, value) {
            Some(literal) => format!("if {x} != {literal} {{ return {o}.{o}Wrong() }}; return {o}"),
            None => format!("return {o}{calls}"),
        };
        let mut method =
            |head: String, body: &str| _ = writeln!(self.methods, "func {head} {observer} {{ {body} }}");
        let see = |parameter: &str| format!("({o} {observer}) {o}See{number}({x} {parameter})");
        if is_bare || self.means == Means::Fields {
            method(see(name), &body);
        } else if self.means == Means::Assertions {
            method(see(&format!("{o}Any")), &format!("return {o}.{o}Is{number}({x}.({name}))"));
            method(format!("({o} {observer}) {o}Is{number}({x} {name})"), &body);
        } else {
            let spec = format!("{o}Is{number}({o} {observer})");
            method(see(&format!("{o}Any")), &format!("return {x}.{o}Is{number}({o})"));
            for (declared, receiver) in &self.structs {
                let is_right = name.split('[').next() == Some(declared);
                method(
                    format!("({x} {receiver}) {spec}"),
                    &if is_right { body.clone() } else { format!("return {o}.{o}Wrong()") },
                );
            }
            self.specs += &format!("{spec} {observer}; ");
            if name.contains('[') {
                self.unseen.insert("type arguments");
            }
        }
    }
}
