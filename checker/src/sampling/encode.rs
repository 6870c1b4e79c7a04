//! The TL form of a probe's arguments, with `m@T` in each dictionary. An entry that forwards to that is a closure
//! of a helper, and so is an FGG program's evidence.

use std::collections::BTreeSet;

use featherstep_languages::fg::fgg::{Fgg, Role, Template};
use featherstep_languages::fg::{Decls, MethodId, Shape, TypeId};
use featherstep_languages::layout::Callee;
use featherstep_languages::reading::limits::deeper;
use featherstep_languages::tl;
use featherstep_languages::values::heap::Value;

use super::universe::Universe;

/// With more slots than this in the coercions between interfaces, later ones are left out.
const SLOTS: usize = 50_000;

pub(crate) fn tuple(items: impl IntoIterator<Item = String>) -> String {
    format!("({})", items.into_iter().map(|item| item + ", ").collect::<String>())
}

pub(crate) fn variables(count: usize) -> impl Iterator<Item = String> + Clone {
    (0..count).map(|at| format!("x{at}"))
}

/// The helper of whose closures entries are made, where they forward. It takes the function to forward to, and
/// then the receiver if an entry holds that.
pub(crate) fn forwarder_name(arity: usize) -> String {
    format!("entry{arity}@'")
}

/// `function` on these operands, as text.
pub(crate) fn call(decls: &Decls, callee: Callee, function: &str, operands: &[String]) -> String {
    let applications = decls.applications(callee, operands.len() - 1).into_iter();
    applications
        .fold(function.into(), |text, application| format!("{text} {}", application.form.text(operands, "")))
}

/// Those helpers, for each number of parameters that a method has.
pub(crate) fn forwarders(decls: &Decls) -> String {
    let arities = BTreeSet::from_iter(decls.methods.iter().map(|method| method.spec.signature.params.len()));
    let held = if decls.layout().entries_hold_receivers() { r"\x0. " } else { "" };
    let forwarder = |arity| {
        let operands: Vec<_> = variables(1 + arity).collect();
        let patterns =
            decls.applications(Callee::Entry, arity).into_iter().map(|it| it.form.text(&operands, ""));
        let lambdas: String = patterns.map(|pattern| format!(r"\{pattern}. ")).collect();
        format!(
            "{} = \\f. {held}{lambdas}{};\n",
            forwarder_name(arity),
            call(decls, Callee::Method, "f", &operands)
        )
    };
    arities.into_iter().map(forwarder).collect()
}

/// The TL functions of whose closures evidence is made. `partial@' f e` is `f e` with its step put off.
pub(crate) fn functions(decls: &Decls, fgg: &Fgg) -> String {
    let headers = decls
        .type_ids()
        .flat_map(|ty| decls[ty].specs.iter().filter_map(move |spec| fgg.header(ty, spec.name)));
    let bounds =
        BTreeSet::from_iter(headers.flat_map(|header| &header.bounds).map(|&bound| fgg.head(bound).index()));
    let (mut text, mut slots) = (String::from("partial@' = \\f. \\e. \\x. f e x;\n"), 0);
    for to in bounds.into_iter().map(TypeId::at) {
        let (name, specs) = (decls.constructor_name(to), &decls[to].specs);
        let lambdas: String = variables(specs.len()).map(|x| format!("\\{x}. ")).collect();
        let items = tuple(["x".into()].into_iter().chain(variables(specs.len())));
        text += &format!("box{}@' = {lambdas}\\x. {name} {items};\n", to.index());
        for from in decls
            .type_ids()
            .filter(|&ty| decls.is_interface(ty) && !decls[ty].hidden && decls.subtype(ty, to))
        {
            slots += 1 + decls[from].specs.len();
            let parts = tuple(["x".into()].into_iter().chain(variables(decls[from].specs.len())));
            let entries =
                specs.iter().filter_map(|spec| Some(format!("x{}", decls.spec_position(from, spec.name)?)));
            let (given, items) =
                (decls.constructor_name(from), tuple(["x".into()].into_iter().chain(entries)));
            text.extend((slots <= SLOTS).then(|| {
                format!("from{}to{}@' = \\({given} {parts}). {name} {items};\n", from.index(), to.index())
            }));
        }
    }
    text
}

impl Universe<'_> {
    /// The TL value for `value` at `ty`. The two are related at j if the methods in it are. In an open
    /// program `ty` is a head, and a type is encoded at its descriptor.
    pub fn encode(&mut self, ty: TypeId, value: Value) -> Value {
        if let Some(&known) = self.encoded.get(&(ty, value)) {
            return known;
        }
        let (decls, own) = (self.decls, TypeId(self.fg.heap().tag(value).0));
        let items = deeper(|| match &decls[ty].shape {
            Shape::Scalar => vec![self.tl.intern(ty.tag(), self.fg.heap().parts(value))],
            Shape::Struct(_) => {
                let parts: Vec<_> =
                    (0..decls.items(own)).map(|at| decls.item(self.fg.heap(), value, at)).collect();
                parts.into_iter().map(|(ty, part)| self.encode(ty, part)).collect()
            }
            Shape::Interface => [vec![self.encode(own, value)], self.dictionary(value, ty)].concat(),
        });
        let form = decls.form_at(ty, own);
        let encoded = form.fill(&items, &mut |tag, parts| self.tl.intern(tag, parts));
        self.encoded.insert((ty, value), encoded);
        encoded
    }

    /// The TL receiver and arguments, with any evidence. In an FGG program `values` end in type arguments.
    pub(crate) fn encode_operands(&mut self, method: MethodId, values: &[Value]) -> Vec<Value> {
        let types = self.type_arguments(method, values);
        let mut encoded = Vec::new();
        for (ty, &value) in self.types(method).zip(values) {
            encoded.push(self.encode(self.head(ty, &types), value));
        }
        if let Some(header) = self.decls.fgg().map(|fgg| fgg.header_of(&self.decls[method])) {
            encoded.extend(self.evidence(&types[header.outer..], &header.bounds[header.outer..]));
        }
        encoded
    }

    /// What a function is applied to in a call with so many `arguments`, as far as the `operands` go.
    pub(crate) fn applications(
        &mut self,
        callee: Callee,
        arguments: usize,
        operands: &[Value],
    ) -> Vec<Value> {
        let applications = self.decls.applications(callee, arguments).into_iter();
        let given = applications.take_while(|application| application.holes.end <= operands.len());
        given.map(|it| it.form.fill(operands, &mut |tag, parts| self.tl.intern(tag, parts))).collect()
    }

    /// The head of the type at which a call's results are related.
    pub(crate) fn result_type(&self, method: MethodId, values: &[Value]) -> TypeId {
        self.head(self.decls[method].spec.signature.result, &self.type_arguments(method, values))
    }

    /// `m@T`, with the evidence for the type arguments of a value or a type.
    pub(crate) fn function(&mut self, method: MethodId, of: Value) -> Value {
        let function = self.tl.intern(tl::method(method), &[]);
        let Some(fgg) = self.decls.fgg() else { return function };
        let evidence = self.evidence(&self.instance_of(of).1, &fgg.header_of(&self.decls[method]).bounds);
        if evidence.is_empty() {
            return function;
        }
        let evidence = self.tuple(&evidence);
        self.closure("partial@'", &[function, evidence])
    }

    fn tuple(&mut self, items: &[Value]) -> Value {
        self.tl.intern(tl::tuple(items.len()), items)
    }

    /// The receiver's, and then the method's own.
    fn type_arguments(&self, method: MethodId, values: &[Value]) -> Vec<Value> {
        let (outer, own) = self.decls.type_parameters_of(method);
        let types = &values[values.len() - outer - own..];
        [&types[own..], &types[..own]].concat()
    }

    /// The head of a declared type, given the type arguments.
    fn head(&self, ty: TypeId, arguments: &[Value]) -> TypeId {
        match self.decls.fgg().map(|fgg| fgg[ty].role) {
            Some(Role::Variable(at)) => self.instance_of(arguments[at]).0,
            _ => ty,
        }
    }

    /// The entries for a value, or for the values of a type.
    fn dictionary(&mut self, of: Value, interface: TypeId) -> Vec<Value> {
        let (decls, head) = (self.decls, self.instance_of(of).0);
        let methods = decls.entries(interface).iter().filter_map(|spec| decls.method_lookup(spec.name, head));
        methods.map(|method| self.entry(method, of)).collect()
    }

    fn entry(&mut self, method: MethodId, of: Value) -> Value {
        let (decls, mut captured) = (self.decls, vec![self.function(method, of)]);
        if !decls.layout().forwards() {
            return captured[0];
        }
        if decls.layout().entries_hold_receivers() {
            captured.push(self.encode(decls[method].receiver, of));
        }
        self.closure(&forwarder_name(decls[method].spec.signature.params.len()), &captured)
    }

    fn evidence(&mut self, types: &[Value], bounds: &[Template]) -> Vec<Value> {
        let Some(fgg) = self.decls.fgg() else { return Vec::new() };
        let mut items = Vec::new();
        for (&ty, &bound) in types.iter().zip(bounds) {
            items.push(deeper(|| self.coercion(ty, fgg.head(bound))));
        }
        if fgg.has_representations() {
            items.extend(types.iter().map(|&ty| self.encode(TypeId(self.fg.heap().tag(ty).0), ty)));
        }
        items
    }

    fn coercion(&mut self, ty: Value, to: TypeId) -> Value {
        // No type is a value of an interface, so these keys are free.
        if let Some(&known) = self.encoded.get(&(to, ty)) {
            return known;
        }
        let head = self.instance_of(ty).0;
        let coercion = if self.decls.is_interface(head) {
            self.closure(&format!("from{}to{}@'", head.index(), to.index()), &[])
        } else {
            let entries = self.dictionary(ty, to);
            self.closure(&format!("box{}@'", to.index()), &entries)
        };
        *self.encoded.entry((to, ty)).or_insert(coercion)
    }

    /// The closure of a helper that has taken these arguments. Where that has been left out, the universe
    /// is marked as lacking, and nothing that it encodes from then on may be used.
    pub(crate) fn closure(&mut self, name: &str, arguments: &[Value]) -> Value {
        let lambda = self.helpers.and_then(|target| {
            let inner = |lambda, _| target.code.branches(lambda)[0].node;
            Some(arguments.iter().fold(target.definition_named(name)?, inner))
        });
        self.is_lacking |= lambda.is_none();
        self.tl.intern(
            lambda.map_or(tl::tuple(arguments.len()), |lambda| tl::Sort::Closure(lambda).tag()),
            arguments,
        )
    }
}
