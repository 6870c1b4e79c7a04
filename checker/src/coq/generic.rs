//! An FGG program in the theory's FGG, and the theorems about its translation by dictionaries.

use featherstep_languages::fg::fgg::{Fgg, Form, Header, Template};
use featherstep_languages::fg::{self, TypeId};
use featherstep_languages::reading::limits::deeper;
use featherstep_languages::values::code::NodeId;
use featherstep_languages::values::names::Name;

use super::terms::{Writer, list, nat};

/// Whether a program is core FGG, but for `any` and the names of the scalar types.
pub(super) fn is_core(source: &fg::Program, fgg: &Fgg) -> bool {
    let mut methods = source.decls.methods.iter();
    is_core_at(source, fgg, &[], source.main)
        && methods.all(|it| !it.hidden && is_core_at(source, fgg, &fgg.header_of(it).bounds, it.body))
}

fn is_core_at(source: &fg::Program, fgg: &Fgg, bounds: &[Template], node: NodeId) -> bool {
    let operands = source.value_operands(node);
    // A conversion shows as a subject that is wanted at another type than its own, or its bound.
    let is_unconverted = |subject: NodeId| {
        let own = fgg.type_of(subject);
        fgg.head(if let Form::Variable(at) = fgg[own] { bounds[at] } else { own })
            == source.typed(subject).wanted
    };
    let is_core = match source.code[node].op {
        fg::Op::Var(_) => true,
        fg::Op::Struct(ty) => !source.decls[ty].hidden,
        fg::Op::Field { .. } | fg::Op::Call(_) | fg::Op::Assert(_) => is_unconverted(operands[0].node),
        _ => false,
    };
    is_core && operands.iter().all(|it| deeper(|| is_core_at(source, fgg, bounds, it.node)))
}

impl Writer<'_> {
    /// The variables from `outer` on are a method's own.
    fn template(&self, fgg: &Fgg, ty: Template, outer: usize) -> String {
        match &fgg[ty] {
            &Form::Variable(at) if at >= outer => format!("(TOwn {})", nat(at - outer)),
            &Form::Variable(at) => format!("(TVar {})", nat(at)),
            Form::Named(head, arguments) => {
                format!("(TNamed {} {})", self.number(*head), self.templates(fgg, arguments, outer))
            }
        }
    }

    fn templates(&self, fgg: &Fgg, types: &[Template], outer: usize) -> String {
        list(types.iter().map(|&ty| deeper(|| self.template(fgg, ty, outer))))
    }

    fn header(&self, fgg: &Fgg, name: Name, header: &Header) -> String {
        let [own, params] =
            [&header.bounds[header.outer..], &header.params].map(|it| self.templates(fgg, it, header.outer));
        format!(
            "(Spec {} {own} {params} {})",
            self.method_name(name),
            self.template(fgg, header.result, header.outer)
        )
    }

    fn declaration(&self, fgg: &Fgg, ty: TypeId) -> String {
        let decls = &self.source.decls;
        let [bounds, fields] =
            [&fgg[ty].bounds, &fgg[ty].fields].map(|it| self.templates(fgg, it, usize::MAX));
        let specs = decls[ty]
            .specs
            .iter()
            .filter_map(|spec| Some(self.header(fgg, spec.name, fgg.header(ty, spec.name)?)));
        let declaration = if ty.tag().is_scalar() {
            "Scalar".into()
        } else if decls.is_interface(ty) {
            format!("Interface {bounds} {}", list(specs))
        } else {
            format!("Struct {bounds} {fields}")
        };
        format!("(* {} *) {declaration}", self.number(ty))
    }

    fn fgg(&mut self, fgg: &Fgg, node: NodeId, depth: usize) -> String {
        let source = self.source;
        let values = source.value_operands(node);
        let types = self.templates(fgg, &source.type_operands(node), usize::MAX);
        let op = match source.code[node].op {
            fg::Op::Var(variable) => return format!("(FGG.Var {})", nat(variable.level as usize)),
            fg::Op::Struct(ty) => format!("OStruct {} {types}", self.number(ty)),
            fg::Op::Field { of, index } => format!("OField {}", self.field(of, index as usize)),
            fg::Op::Call(name) => format!("OCall {} {types}", self.method_name(name)),
            _ => format!("OAssert {}", self.template(fgg, fgg.type_of(node), usize::MAX)),
        };
        let operands = list(values.iter().map(|it| deeper(|| self.fgg(fgg, it.node, depth + 1))));
        self.nested(format!("(Node ({op}) {operands})"), depth)
    }

    /// Defines `source`, and returns main's type.
    pub(super) fn generic_source(&mut self, fgg: &Fgg) -> String {
        let (source, decls) = (self.source, &self.source.decls);
        let types =
            decls.type_ids().filter(|&ty| !decls[ty].hidden).map(|ty| self.declaration(fgg, ty)).collect();
        let mut methods = Vec::new();
        for method in &decls.methods {
            let (header, body) = (fgg.header_of(method), self.fgg(fgg, method.body, 0));
            let bounds = self.templates(fgg, &header.bounds[..header.outer], usize::MAX);
            let header = self.header(fgg, method.spec.name, header);
            let term = format!("Method {} {bounds} {header} {body}", self.number(method.receiver));
            methods.push(self.define_method(method, &term));
        }
        let (types, methods, main) = (
            self.lines("declaration", types),
            self.lines("FGG.method", methods),
            self.fgg(fgg, source.main, 0),
        );
        self.text +=
            &format!("Definition source := FGG.Program (Decls\n  {types}\n  {methods})\n  {main}.\n\n");
        self.template(fgg, fgg.type_of(source.main), 0)
    }

    /// A cell of a value, which may be a type.
    pub(super) fn generic_cell(&self, fgg: &Fgg, ty: TypeId, parts: Vec<String>) -> String {
        let (fields, types) = parts.split_at(self.source.decls.fields(ty).len());
        match fgg.described(ty) {
            head if head != ty => format!("TNamed {} {}", self.number(head), list(parts)),
            _ => format!(
                "Node (OStruct {} {}) {}",
                self.number(ty),
                list(types.to_vec()),
                list(fields.to_vec())
            ),
        }
    }

    /// The statements that the target is the verified translation, and so is related, and that it is not.
    pub(super) fn generic_theorems(fgg: &Fgg, ty: &str) -> [String; 2] {
        let r = fgg.has_representations();
        let relation = format!("(declarations source) {r} (lets target) h k");
        [
            format!(
                "\nTheorem proved : forall h k,\n  red_rel_decls {relation} /\\\n  \
                 related {relation} {ty} (FGG.main source) (TL.main target).\n\
                 Proof. apply GenericBridge.translation_related; [split | apply GenericBridge.by_choices]; Computation.by_computation. Qed.\n"
            ),
            format!(
                "\nTheorem refused : target <> translate (GenericRuns.choices_in (declarations source) {r} target) source.\n\
                 Proof. vm_compute; discriminate. Qed.\n"
            ),
        ]
    }
}
