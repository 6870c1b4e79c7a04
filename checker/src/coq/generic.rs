//! An FGG program in the theory's FGG.

use featherstep_languages::fg::fgg::{Fgg, Form, Header, Role, Template};
use featherstep_languages::fg::{self, TypeId};
use featherstep_languages::reading::limits::deeper;
use featherstep_languages::values::code::NodeId;
use featherstep_languages::values::names::Name;

use super::terms::{Writer, index_in_body, list, literal, nat, prim};

/// Whether a program asks for the zero value of a type variable or for the name of a type.
pub(super) fn asks_about_types(decls: &fg::Decls, fgg: &Fgg) -> bool {
    decls.type_ids().any(|ty| matches!(fgg[ty].role, Role::Zero | Role::Name))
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

    /// The type of an expression. What desugaring adds has only its head noted.
    fn own_type(&self, fgg: &Fgg, node: NodeId) -> String {
        let (source, decls) = (self.source, &self.source.decls);
        let ty = match source.code[node].op {
            fg::Op::Struct(ty) => {
                let arguments = self.templates(fgg, &source.type_operands(node), usize::MAX);
                return format!("(TNamed {} {arguments})", self.number(ty));
            }
            fg::Op::Let(_) | fg::Op::If => {
                return deeper(|| self.wanted_type(fgg, source.code.branches(node)[0].node));
            }
            // A hidden method has the variables of its caller, or none in its result.
            fg::Op::Call(name)
                if let Some(method) =
                    decls.method_lookup(name, source.typed(source.code.operands(node)[0].node).ty)
                    && decls[method].hidden =>
            {
                fgg.header_of(&decls[method]).result
            }
            _ => fgg.type_of(node),
        };
        self.template(fgg, ty, usize::MAX)
    }

    /// The type that its context wants, unless that is just a variable's bound.
    fn wanted_type(&self, fgg: &Fgg, node: NodeId) -> String {
        let typed = self.source.typed(node);
        match fgg.conversion_of(node) {
            // The last statement of main keeps its own type, whatever its variable has.
            Some(wanted) if matches!(fgg[wanted], Form::Named(head, _) if head == typed.wanted) => {
                self.template(fgg, wanted, usize::MAX)
            }
            _ => self.own_type(fgg, node),
        }
    }

    /// A body has so many `parameters` and type `variables`, and `node` is below so many `lets`.
    fn fgg(
        &mut self,
        fgg: &Fgg,
        node: NodeId,
        [parameters, variables, lets]: [usize; 3],
        depth: usize,
    ) -> String {
        let source = self.source;
        let values = source.value_operands(node);
        let mut child =
            |node, binds| deeper(|| self.fgg(fgg, node, [parameters, variables, lets + binds], depth + 1));
        let binds = usize::from(matches!(source.code[node].op, fg::Op::Let(_)));
        let operands = list(values.iter().map(|operand| child(operand.node, 0)));
        let branches: Vec<_> =
            source.code.branches(node).iter().map(|branch| child(branch.node, binds)).collect();
        let types = || self.templates(fgg, &source.type_operands(node), usize::MAX);
        let (own, wanted) = (|| self.own_type(fgg, node), || self.wanted_type(fgg, values[0].node));
        let op = match source.code[node].op {
            fg::Op::Var(variable) => {
                let level = variable.level as usize;
                let level = if level < parameters { level } else { level - variables };
                return format!("(FGG.Var {})", nat(index_in_body(level, parameters, lets)));
            }
            fg::Op::Struct(ty) => format!("OStruct {} {}", self.number(ty), types()),
            fg::Op::Field { of, index } => format!("OField {}", self.field(of, index as usize)),
            fg::Op::Call(name) => format!("OCall {} {}", self.method_name(name), types()),
            fg::Op::Assert(_) if fgg.conversion_of(values[0].node).is_none() => format!("OAssert {}", own()),
            fg::Op::Assert(_) => format!("OConvert {} {}", wanted(), own()),
            fg::Op::Literal(at) => format!("OLiteral {}", literal(&source.code.literals[at as usize])),
            fg::Op::Prim(op) => format!("OPrim {} {}", prim(op), wanted()),
            fg::Op::Let(_) => format!("OLet {} {} [] [] {}", wanted(), own(), branches[0]),
            fg::Op::If => format!("OIf {} [] [] {}", own(), branches.join(" ")),
        };
        self.nested(format!("(Node ({op}) {operands})"), depth)
    }

    /// Defines `source`, and returns main's type.
    pub(super) fn generic_source(&mut self, fgg: &Fgg) -> String {
        let (source, decls) = (self.source, &self.source.decls);
        let types = self.declared().map(|ty| self.declaration(fgg, ty)).collect();
        let hidden = list(self.declared().filter(|&ty| decls[ty].hidden).map(|ty| self.number(ty)));
        let mut methods = Vec::new();
        for method in &decls.methods {
            let header = fgg.header_of(method);
            let body = self.fgg(fgg, method.body, [1 + header.params.len(), header.bounds.len(), 0], 0);
            let bounds = self.templates(fgg, &header.bounds[..header.outer], usize::MAX);
            let header = self.header(fgg, method.spec.name, header);
            let term = format!("Method {} {bounds} {header} {body}", self.number(method.receiver));
            methods.push(self.define_method(method, &term));
        }
        let (types, methods, main) = (
            self.lines("declaration", types),
            self.lines("FGG.method", methods),
            self.fgg(fgg, source.main, [0; 3], 0),
        );
        self.text += &format!(
            "Definition source := FGG.Program (Decls\n  {types}\n  {methods}\n  {hidden})\n  {main}.\n\n"
        );
        self.own_type(fgg, source.main)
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
}
