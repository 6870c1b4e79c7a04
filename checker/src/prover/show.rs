//! Symbolic values and failed cases in words. `⟦x⟧` is the TL value that is related to `x`.

use featherstep_kernel::proof::evaluate::{Run, Stop};
use featherstep_kernel::proof::rules::{Call, Case};
use featherstep_kernel::proof::symbols::Symbol;
use featherstep_kernel::proof::terms::{Term, Value};
use featherstep_languages::Language;
use featherstep_languages::fg::TypeId;
use featherstep_languages::reading::text::cut;
use featherstep_languages::tl::Sort;
use featherstep_languages::values::code::{Binder, NodeId};

use super::search::Search;
use crate::OpenCase;

/// The symbols shown of one value, and the facts shown of one case.
const SYMBOLS: usize = 48;
const FACTS: usize = 16;
/// The fields or type arguments that are shown on the way to a part.
const WAY: usize = 4;

fn plain<'a>(values: &[Value]) -> impl Iterator<Item = Symbol<'a>> {
    values.iter().map(|&v| Symbol::Bare(v))
}

impl<'a> Search<'a, '_> {
    pub(super) fn show(&self, value: Symbol<'a>) -> String {
        self.write(value, &mut { SYMBOLS })
    }

    fn write_all(
        &self,
        values: impl IntoIterator<Item = Symbol<'a>>,
        between: &str,
        room: &mut usize,
    ) -> String {
        let shown = values.into_iter().take(*room + 1).map(|value| self.write(value, room));
        shown.collect::<Vec<_>>().join(between)
    }

    /// The name of a type, or of the one that a descriptor describes.
    fn name(&self, ty: TypeId) -> String {
        let decls = self.decls;
        cut(decls.name(decls.described(ty)), 60)
    }

    /// Type variables are the unknowns after the operands. A body binds its own before its receiver's.
    fn type_variable(&self, number: usize) -> String {
        let decls = self.decls;
        let method = self.method.unwrap_or_default();
        let accumulators =
            self.context.theory.lemma(self.obligation).map_or(0, |lemma| lemma.accumulators.len());
        let (outer, own) = decls.type_parameters_of(method);
        let place = (number - self.operands - accumulators + own) % (outer + own);
        cut(
            self.context.source.binder_name(Binder::at(decls[method].binder.index() + self.operands + place)),
            40,
        )
    }

    /// A part of an unknown. A long way to it is left out in the middle.
    fn write_part(&self, mut v: Value, room: &mut usize) -> String {
        let (mut fields, mut arguments) = (Vec::new(), Vec::new());
        while let Term::Field(of, ty, at) = self.context.terms[v] {
            match self.decls.fields(ty).get(at) {
                Some(field) => fields.push(&self.decls.names[field.name]),
                None => arguments.push(at + 1 - self.decls.fields(ty).len()),
            }
            v = of;
        }
        fields.reverse();
        let mut text = self.write(Symbol::Bare(v), room);
        if let [first, ref skipped @ .., last] = fields[..]
            && fields.len() > WAY
        {
            text += &format!(".{first}.({} more).{last}", skipped.len());
        } else {
            text.extend(fields.iter().flat_map(|&field| [".", field]));
        }
        if arguments.len() > WAY / 2 {
            return format!("(a type {} levels inside {text})", arguments.len());
        }
        arguments.iter().rev().fold(text, |of, at| format!("(type argument {at} of {of})"))
    }

    fn write_term(&self, v: Value, room: &mut usize) -> String {
        let decls = self.decls;
        match self.context.terms[v] {
            Term::Unknown(_, at) if at < self.operands => {
                let binder = self.method.map(|method| Binder::at(decls[method].binder.index() + at));
                let name =
                    binder.map(|binder| self.context.source.binder_name(binder)).filter(|&name| name != "_");
                name.map_or_else(|| format!("${at}"), |name| cut(name, 40))
            }
            Term::Unknown(ty, number) if ty == self.context.terms.of_types() => self.type_variable(number),
            Term::Unknown(_, number) => format!("r{}", number + 1 - self.operands),
            Term::Field(..) => self.write_part(v, room),
            Term::Struct(ty, parts) => {
                let (fields, types) = parts.split_at(decls.fields(ty).len());
                let types = self.write_all(plain(types), ", ", room);
                let name = self.name(ty) + &if types.is_empty() { types } else { format!("[{types}]") };
                if self.context.terms.is_type(v) {
                    name
                } else {
                    format!("{name}{{{}}}", self.write_all(plain(fields), ", ", room))
                }
            }
            Term::Literal(ref literal) => cut(&literal.to_string(), 60),
            Term::Op(prim, &[only], _) => {
                format!("{}({})", prim.spelling(), self.write(Symbol::Bare(only), room))
            }
            Term::Op(prim, operands, _) => {
                format!("({})", self.write_all(plain(operands), &format!(" {} ", prim.spelling()), room))
            }
        }
    }

    fn write(&self, value: Symbol<'a>, room: &mut usize) -> String {
        let Some(less) = room.checked_sub(1) else { return "…".into() };
        *room = less;
        match value {
            Symbol::Bare(v) => self.write_term(v, room),
            Symbol::Data(tag, parts) => match (Sort::of(tag), parts) {
                (Sort::Tuple(_), &[only]) => format!("({},)", self.write(only, room)),
                (Sort::Tuple(_), _) => format!("({})", self.write_all(parts.iter().copied(), ", ", room)),
                (_, []) => self.context.target.tag_name(tag),
                _ => format!(
                    "{} {}",
                    self.context.target.tag_name(tag),
                    self.write_all(parts.iter().copied(), " ", room)
                ),
            },
            Symbol::Closure(lambda, _) => format!("({})", self.text.snippet(lambda)),
            Symbol::Method(name) => self.context.target.tag_name(Sort::Method(name).tag()),
            Symbol::Whole(of, ty) => {
                format!("⟦{}: {}⟧", self.write_term(of, room), self.name(ty))
            }
            Symbol::At(of, t) => format!("⟦{}: {}⟧", self.write_term(of, room), self.write_term(t, room)),
            Symbol::Inner(of) => format!("⟦{}⟧", self.write_term(of, room)),
            Symbol::Tagged(of, parts) => {
                let tag = format!("⟦type of {}⟧", self.write_term(of, room));
                parts.iter().fold(tag, |text, &part| format!("{text} {}", self.write(part, room)))
            }
            Symbol::Entry(of, name) => {
                format!("⟦{}.{}⟧", self.write_term(of, room), &self.decls.names[name])
            }
            Symbol::Coercion(t, bound) => format!("⟦{} <: {}⟧", self.write_term(t, room), self.name(bound)),
            Symbol::Held(held) => {
                self.write_all([held.function].into_iter().chain(held.given.iter().copied()), " ", room)
            }
            Symbol::Related(method) => format!("⟦{}⟧", self.decls.method_name(method)),
            Symbol::Exit(_) => "(the rest of the body)".into(),
            Symbol::Any => "_".into(),
        }
    }

    pub(crate) fn show_call(&self, Call { name, operands, .. }: Call) -> String {
        let is_function =
            self.decls.functions.is_some() && self.context.terms.type_of(operands[0]) == self.decls.functions;
        let receiver = if is_function { String::new() } else { self.show(Symbol::Bare(operands[0])) + "." };
        format!(
            "{receiver}{}({})",
            &self.decls.names[name],
            self.write_all(plain(&operands[1..]), ", ", &mut { SYMBOLS })
        )
    }

    pub(crate) fn snippet(&self, node: NodeId) -> String {
        crate::findings::describe::snippet(self.context.source, self.context.source.typed(node).span)
    }

    /// What this case knows of `v`.
    pub(super) fn fact(&self, v: Value) -> String {
        let (name, shown) = (|&ty: &TypeId| self.name(ty), self.show(Symbol::Bare(v)));
        match (self.context.terms.facts.truths.get(&v), &self.context.terms.types(v)[..]) {
            (Some(truth), _) => format!("{shown} is {truth}"),
            (_, types @ [_, _, _, _, _, ..]) => {
                format!("{shown} is {} or one of {} more", name(&types[0]), types.len() - 1)
            }
            (_, types) => format!("{shown} is {}", types.iter().map(name).collect::<Vec<_>>().join(" or ")),
        }
    }

    fn side<V: Copy>(
        &self,
        run: &Run<'a, V>,
        symbol: fn(V) -> Symbol<'a>,
        call: Option<String>,
        stuck: Option<String>,
    ) -> String {
        match run.stop {
            Stop::Value(value) => format!("returns {}", self.show(symbol(value))),
            Stop::Panic => "panics".into(),
            Stop::Stuck | Stop::Arguments => stuck.unwrap_or("is cut short".into()),
            Stop::Call => format!("calls {}", call.unwrap_or_default()),
            Stop::WhichType(v) | Stop::Whether(v) => format!("looks at {}", self.show(Symbol::Bare(v))),
            Stop::Print(text) => format!("prints {}", self.show(Symbol::Bare(text))),
        }
    }

    fn explains_failure(&self) -> bool {
        self.attempt.notes.failures.is_empty()
            && self.obligation < super::EXPLAINED + self.context.theory.main.min(super::EXPLAINED)
    }

    pub(crate) fn open_case(&self, case: Option<&Case<'a>>, why: &str, advice: Option<String>) -> OpenCase {
        let mut known: Vec<_> = self
            .context
            .terms
            .facts
            .types
            .keys()
            .chain(self.context.terms.facts.truths.keys())
            .copied()
            .collect();
        known.sort_unstable();
        let mut conditions: Vec<_> = known.iter().take(FACTS).map(|&v| self.fact(v)).collect();
        conditions.extend((known.len() > FACTS).then(|| format!("{} more", known.len() - FACTS)));
        let sides = case.map(|case| {
            let at = case.fg().waiting().map(|(node, _)| format!("is at {}", self.snippet(node)));
            let application =
                case.tl_call(&self.context).ok().map(|both| self.write_all(both, " ", &mut { SYMBOLS }));
            let stops = case.tl().stack.last().map(|last| format!("stops at {}", self.show(last)));
            (
                self.side(
                    case.fg(),
                    Symbol::Bare,
                    case.fg_call(&self.context).ok().map(|call| self.show_call(call)),
                    at,
                ),
                match case.stand_in() {
                    Some(run) => {
                        self.side(run, Symbol::Bare, Some("an FG method, through a stand-in".into()), None)
                    }
                    None => self.side(case.tl(), |value| value, application, stops),
                },
            )
        });
        let entry = self.bad_entry.map(|(entry, method)| {
            format!(": {} is not proved to stand for {}", self.show(entry), self.decls.method_name(method))
        });
        let (fg, tl) = sides.unwrap_or_default();
        let place = |(node, _)| {
            let (line, column) = featherstep_languages::reading::text::Lines::new(&self.context.source.text)
                .locate(self.context.source.typed(node).span.start);
            format!("{line}:{column}, `{}`", self.snippet(node))
        };
        // Finding the line takes a pass over the text, so only the case that is shown gets one.
        let at = case.filter(|_| self.explains_failure()).and_then(|case| case.fg().waiting()).map(place);
        OpenCase { at, advice, conditions, fg, tl, why: format!("{why}{}", entry.unwrap_or_default()) }
    }
}
