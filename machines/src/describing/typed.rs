//! A typed program as JSON, so that a translator need neither parse nor type FG.

use featherstep_languages::Error;
use featherstep_languages::fg::{self, Decls, MethodId, Op, Shape, Spec, TypeId};
use featherstep_languages::reading::limits::{TL_FILE_BYTES, deeper, within};
use featherstep_languages::reading::text::Lines;
use featherstep_languages::records::derivation::Rule;
use featherstep_languages::values::code::{Binder, NodeId};
use featherstep_languages::values::prim::Literal;
use serde_json::{Value, json};

/// The program with its method sets, and with every coercion written out. It must have no type parameters left.
pub fn typed_json(program: &fg::Program) -> Result<String, Error> {
    let decls = &program.decls;
    if decls.fgg().is_some() {
        return Err(Error::whole("JSON has no type parameters, so it needs --scheme monomorphise"));
    }
    let mut writer = Writer { program, decls, lines: Lines::new(&program.text), text: String::new() };
    writer.open(json!({ "format": "featherstep-typed", "version": 1 }), "types");
    writer.list(decls.type_ids(), "\n", |writer, ty| writer.put(&declaration(decls, ty).to_string()))?;
    writer.put(",\"methods\":")?;
    writer.list(decls.method_ids(), "\n", Writer::method)?;
    writer.put(",\n\"main\":")?;
    writer.expression(program.main)?;
    Ok(writer.text + "}\n")
}

fn specification(decls: &Decls, spec: &Spec) -> Value {
    let parameters: Vec<_> = spec.signature.params.iter().map(|&ty| decls.unique_name(ty)).collect();
    let result = decls.unique_name(spec.signature.result);
    json!({ "name": &decls.names[spec.name], "parameters": parameters, "result": result })
}

fn declaration(decls: &Decls, ty: TypeId) -> Value {
    let method = |spec: &Spec| {
        let mut method = specification(decls, spec);
        if let Some(declared) = decls.method_lookup(spec.name, ty) {
            method["function"] = decls.method_name(declared).into();
        }
        method
    };
    let mut object = json!({
        "name": decls.unique_name(ty),
        "constructor": decls.constructor_name(ty),
        "methods": decls[ty].specs.iter().map(method).collect::<Value>(),
    });
    match &decls[ty].shape {
        Shape::Scalar => object["kind"] = "scalar".into(),
        Shape::Struct(fields) => {
            let field =
                |it: &fg::Field| json!({ "name": &decls.names[it.name], "type": decls.unique_name(it.ty) });
            object["kind"] = "struct".into();
            object["fields"] = fields.iter().map(field).collect();
        }
        Shape::Interface => {
            object["kind"] = "interface".into();
            object["implementers"] = decls.implementers(ty).iter().map(|&it| decls.unique_name(it)).collect();
        }
    }
    object
}

/// Expressions nest too deeply for a tree of values, so they are written as they are visited.
struct Writer<'a> {
    program: &'a fg::Program,
    decls: &'a Decls,
    lines: Lines<'a>,
    text: String,
}

impl Writer<'_> {
    fn put(&mut self, text: &str) -> Result<(), Error> {
        self.text += text;
        within(self.text.len(), TL_FILE_BYTES, "bytes of JSON", Default::default())
    }

    /// Writes `object` up to the value of one more key.
    fn open(&mut self, object: Value, key: &str) {
        self.text += &object.to_string();
        self.text.pop();
        self.text += &format!(",\"{key}\":");
    }

    fn list<T>(
        &mut self,
        items: impl Iterator<Item = T>,
        gap: &str,
        each: impl Fn(&mut Self, T) -> Result<(), Error>,
    ) -> Result<(), Error> {
        self.put("[")?;
        for (at, item) in items.enumerate() {
            self.put(if at == 0 { "" } else { "," })?;
            self.put(gap)?;
            each(self, item)?;
        }
        self.put("]")
    }

    fn method(&mut self, id: MethodId) -> Result<(), Error> {
        let method = &self.decls[id];
        let binders = (method.binder.0..).take(1 + method.spec.signature.params.len());
        let mut object = specification(self.decls, &method.spec);
        object["function"] = self.decls.method_name(id).into();
        object["receiver"] = self.decls.unique_name(method.receiver).into();
        object["variables"] = binders.map(|binder| self.program.binder_name(Binder(binder))).collect();
        self.open(object, "body");
        self.expression(method.body)?;
        self.put("}")
    }

    fn expression(&mut self, node: NodeId) -> Result<(), Error> {
        let (program, decls) = (self.program, self.decls);
        let fg::Typed { ty, wanted, span } = program.typed(node);
        let (line, column) = self.lines.locate(span.start);
        let about = |mut object: Value, rule: Rule, ty| {
            object["rule"] = rule.name().into();
            object["type"] = decls.unique_name(ty).into();
            object["line"] = line.into();
            object["column"] = column.into();
            object
        };
        let coercion = Rule::around(program, node);
        if let Some(rule) = coercion {
            self.open(about(json!({ "kind": "coerce" }), rule, wanted), "operands");
            self.put("[")?;
        }
        self.open(about(self.operation(node), Rule::of(program, node), ty), "operands");
        let children = program.code.children(node).iter();
        self.list(children, "", |writer, child| deeper(|| writer.expression(child.node)))?;
        self.put(if coercion.is_some() { "}]}" } else { "}" })
    }

    fn operation(&self, node: NodeId) -> Value {
        let (program, names) = (self.program, &self.decls.names);
        match program.code[node].op {
            Op::Var(variable) => json!({ "kind": "variable", "name": program.binder_name(variable.binder) }),
            Op::Struct(_) => json!({ "kind": "struct" }),
            Op::Field { of, index } => {
                let name = &names[self.decls.fields(of)[index as usize].name];
                json!({ "kind": "field", "name": name, "index": index })
            }
            Op::Call(method) => json!({ "kind": "call", "name": &names[method] }),
            Op::Assert(_) => json!({ "kind": "assert" }),
            Op::Literal(literal) => {
                let text = match &program.code.literals[literal as usize] {
                    Literal::Bool(truth) => format!("#{truth}"),
                    literal => literal.to_string(),
                };
                json!({ "kind": "literal", "text": text })
            }
            Op::Prim(prim) => json!({ "kind": "primitive", "name": prim.name() }),
            Op::Let(binder) => json!({ "kind": "let", "name": program.binder_name(binder) }),
            Op::If => json!({ "kind": "if" }),
        }
    }
}
