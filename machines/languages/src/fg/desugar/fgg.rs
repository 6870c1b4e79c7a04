//! What desugaring adds for an FGG program: type operands, and the table of types with variables.
//! For any other program these functions add nothing.

use super::scope::Local;
use super::{Checked, Desugarer};
use crate::Span;
use crate::fg::fgg::{Annotation, Form, Header, Role, Template};
use crate::fg::typing::types::{self, OWN, Ty, Variables};
use crate::fg::{MethodId, Op, Shape, TypeId};
use crate::reading::limits::deeper;
use crate::values::code::NodeId;
use crate::values::names::Name;

/// A type variable in scope.
#[derive(Clone, Copy)]
pub(super) struct TypeVariable {
    pub name: Name,
    pub bound: Template,
}

impl<'a> Desugarer<'a, '_> {
    pub(super) fn is_fgg(&self) -> bool {
        self.decls.fgg.is_some()
    }

    fn intern(&mut self, form: Form) -> Template {
        self.decls.fgg.as_mut().map(|fgg| fgg.template(form)).unwrap_or_default()
    }

    /// The hidden type with this name and role.
    fn hidden(&mut self, name: &str, shape: Shape, role: Role) -> TypeId {
        self.decls.declared(name).unwrap_or_else(|| {
            let ty = self.decls.add_type(name, shape, true);
            if let Some(about) = self.decls.about(ty) {
                about.role = role;
            }
            ty
        })
    }

    fn descriptor(&mut self, head: TypeId) -> TypeId {
        let name = format!("type'{}", self.decls.unique_name(head).replace('#', "'"));
        let descriptor = self.hidden(&name, Shape::Struct(Vec::new()), Role::DescriptorOf(head));
        if let Some(about) = self.decls.about(head) {
            about.descriptor = Some(descriptor);
        }
        descriptor
    }

    /// The head of a type, or what stands for a variable.
    pub(super) fn erased(&mut self, ty: Template) -> TypeId {
        match self.decls.fgg().map(|fgg| &fgg[ty]) {
            Some(&Form::Named(head, _)) => head,
            Some(&Form::Variable(at)) => {
                self.hidden(&format!("T'{at}"), Shape::Interface, Role::Variable(at))
            }
            None => TypeId::INT,
        }
    }

    /// A type of the declaration that is being written.
    pub(super) fn template(&mut self, ty: Ty) -> Template {
        if let Some(&known) = self.templates.get(&(ty, self.by.first)) {
            return known;
        }
        let form = match self.typer.types.form(ty) {
            types::Form::Variable(at) => Form::Variable(at - self.by.first),
            types::Form::Named(decl, arguments) => {
                let name = self.typer.decls[decl].name.text;
                let head = match self.decls.declared(name) {
                    _ if ty < Ty::ANY => TypeId(ty.0),
                    Some(head) => head,
                    None => self.decls.add_type(name, Shape::Interface, false),
                };
                self.extended |= ty < Ty::ANY;
                Form::Named(head, arguments.iter().map(|&ty| deeper(|| self.template(ty))).collect())
            }
        };
        let template = self.intern(form);
        *self.templates.entry((ty, self.by.first)).or_insert(template)
    }

    fn bounds(&mut self, Variables { first, count }: Variables) -> Vec<Template> {
        (first..first + count).map(|at| self.template(self.typer.types.variables[at].1)).collect()
    }

    /// Notes the parameters and the fields of a declared type.
    pub(super) fn describe(&mut self, head: TypeId, ty: Ty) {
        if self.is_fgg() {
            let variables = self.typer.decls[self.typer.parts(ty).0].variables;
            self.by.first = variables.first;
            let bounds = self.bounds(variables);
            let fields = self.typer.fields(ty).into_iter().map(|field| self.template(field)).collect();
            if let Some(about) = self.decls.about(head) {
                (about.bounds, about.fields) = (bounds, fields);
            }
        }
    }

    /// Notes a method of `owner`. Returns its signature, with its own variables after the `outer` ones.
    pub(super) fn header(
        &mut self,
        (owner, name): (TypeId, &str),
        outer: Variables,
        signature: types::Signature<'a>,
    ) -> types::Signature<'a> {
        if !self.is_fgg() {
            return signature;
        }
        let own = self
            .typer
            .types
            .of_variables(Variables { first: outer.first + outer.count, count: signature.bounds.len() });
        let signature =
            self.typer.types.substitute_in(signature, types::Substitution { first: OWN, args: own });
        let mut bounds = self.bounds(outer);
        bounds.extend(signature.bounds.iter().map(|&ty| self.template(ty)));
        let params = signature.params.iter().map(|&ty| self.template(ty)).collect();
        let header = Header { outer: outer.count, bounds, params, result: self.template(signature.result) };
        let name = self.decls.names.intern(name);
        if let Some(fgg) = &mut self.decls.fgg {
            fgg.headers.insert((owner, name), header.clone());
        }
        signature
    }

    /// Notes the types of a declared method's receiver and parameters, which are in scope, and of its result.
    pub(super) fn note_operands(&mut self, method: MethodId) {
        let Some(header) = self.decls.fgg().map(|fgg| fgg.header_of(&self.decls[method]).clone()) else {
            return;
        };
        let arguments = (0..header.outer).map(|at| self.intern(Form::Variable(at))).collect();
        let receiver = self.intern(Form::Named(self.decls[method].receiver, arguments));
        for (local, whole) in self.scope.locals.iter_mut().zip([receiver].into_iter().chain(header.params)) {
            local.whole = whole;
        }
        self.scope.result = Some(header.result);
    }

    /// Notes a formatter, or a function that has the `rest` of a body, with those variables of it.
    pub(super) fn hidden_header(&mut self, owner: TypeId, name: Name, rest: Option<&[Local]>) {
        let own = if rest.is_some() { self.scope.types.clone() } else { Vec::new() };
        let params = rest.unwrap_or_default().iter().map(|local| local.whole).collect();
        let text = self.intern(Form::Named(TypeId::STRING, Vec::new()));
        let result = rest.and(self.scope.result).unwrap_or(text);
        if let Some(fgg) = &mut self.decls.fgg {
            let (outer, mut bounds) = (fgg[owner].bounds.len(), fgg[owner].bounds.clone());
            bounds.extend(own.iter().map(|variable| variable.bound));
            fgg.headers.insert((owner, name), Header { outer, bounds, params, result });
        }
    }

    /// The variables of a declared method or function.
    pub(super) fn variables_of(&mut self, func: usize) -> Vec<TypeVariable> {
        let all = if self.is_fgg() { self.typer.head(func).0 } else { Variables::default() };
        let names = (all.first..)
            .map(|at| self.decls.names.intern(self.typer.types.variables[at].0))
            .take(all.count)
            .collect::<Vec<_>>();
        names.into_iter().zip(self.bounds(all)).map(|(name, bound)| TypeVariable { name, bound }).collect()
    }

    /// The variables of a hidden method of a struct, and the type of its receiver.
    pub(super) fn variables_of_struct(&mut self, head: TypeId) -> (Vec<TypeVariable>, Template) {
        let bounds = self.decls.about(head).map(|about| about.bounds.clone()).unwrap_or_default();
        let arguments = (0..bounds.len()).map(|at| self.intern(Form::Variable(at))).collect();
        let named = |(at, bound)| TypeVariable { name: self.decls.names.intern(&format!("T'{at}")), bound };
        (bounds.into_iter().enumerate().map(named).collect(), self.intern(Form::Named(head, arguments)))
    }

    /// Binds a method's own variables, and then the `outer` ones, which are its receiver's.
    pub(super) fn bind_types(&mut self, variables: Vec<TypeVariable>, outer: usize) {
        self.scope.type_levels = vec![0; variables.len()];
        for at in (outer..variables.len()).chain(0..outer) {
            self.scope.type_levels[at] = self.scope.locals.len();
            let binder = self.bind("_", TypeId::INT);
            self.binders[binder.index()] = variables[at].name;
            if let Some(fgg) = &mut self.decls.fgg {
                fgg.binders.push(binder.0);
            }
        }
        self.scope.types = variables;
    }

    /// Notes a new node, whose type has no arguments unless [`Self::annotate`] says so.
    pub(super) fn note(&mut self, ty: TypeId) {
        let Some(fgg) = &mut self.decls.fgg else { return };
        let (form, level) = match fgg[ty].role {
            Role::Variable(at) => {
                (Form::Variable(at), self.scope.type_levels.get(at).map(|&level| level as u32))
            }
            _ => (Form::Named(ty, Vec::new()), None),
        };
        let ty = fgg.template(form);
        fgg.nodes.push(Annotation { ty, wanted: None, level, is_type: false, names: [None; 2] });
    }

    pub(super) fn annotate(&mut self, node: NodeId, ty: Template) -> NodeId {
        if let Some(fgg) = &mut self.decls.fgg {
            fgg.nodes[node.index()].ty = ty;
        }
        node
    }

    pub(super) fn template_of(&self, node: NodeId) -> Template {
        self.decls.fgg().map(|fgg| fgg.type_of(node)).unwrap_or_default()
    }

    /// Notes the type of `node` and the wanted one.
    pub(super) fn annotate_as(&mut self, node: NodeId, types: [Ty; 2]) {
        if self.is_fgg() {
            let (ty, names) =
                (self.template(types[0]), types.map(|ty| Some(self.decls.names.intern(self.typer.name(ty)))));
            let wanted = (types[1] != types[0]).then(|| self.template(types[1]));
            if let Some(fgg) = &mut self.decls.fgg {
                let noted = &mut fgg.nodes[node.index()];
                (noted.ty, noted.wanted, noted.names) = (ty, wanted, names);
            }
        }
    }

    /// `node` has the type that is wanted of `body`.
    pub(super) fn name_after(&mut self, node: NodeId, body: NodeId) -> NodeId {
        let at = usize::from(self.typed[body.index()].wanted != self.ty(body));
        if let Some(fgg) = &mut self.decls.fgg {
            let Annotation { ty, wanted, names, .. } = fgg.nodes[body.index()];
            let noted = &mut fgg.nodes[node.index()];
            (noted.ty, noted.names) = ([ty, wanted.unwrap_or(ty)][at], [names[at]; 2]);
        }
        node
    }

    /// The operand that is the type `ty`.
    fn type_operand(&mut self, ty: Template, span: Span) -> Checked<NodeId> {
        let node = match self.decls.fgg().map(|fgg| fgg[ty].clone()) {
            Some(Form::Named(head, arguments)) => {
                let arguments = arguments.iter().map(|&ty| deeper(|| self.type_operand(ty, span)));
                let (arguments, descriptor) =
                    (arguments.collect::<Checked<Vec<_>>>()?, self.descriptor(head));
                self.add(Op::Struct(descriptor), (&arguments, &[]), descriptor, span)?
            }
            Some(Form::Variable(at)) => self.variable(self.scope.type_levels[at], span)?,
            None => unreachable!("only an FGG program has templates"),
        };
        if let Some(fgg) = &mut self.decls.fgg {
            fgg.nodes[node.index()].is_type = true;
        }
        Ok(self.annotate(node, ty))
    }

    /// `operands`, and then the type `arguments`.
    pub(super) fn with_types(
        &mut self,
        mut operands: Vec<NodeId>,
        arguments: &[Ty],
        span: Span,
    ) -> Checked<Vec<NodeId>> {
        for &ty in if self.is_fgg() { arguments } else { &[] } {
            let ty = self.template(ty);
            operands.push(self.type_operand(ty, span)?);
        }
        Ok(operands)
    }

    /// `operands`, and then every type variable in scope.
    pub(super) fn with_variables(&mut self, mut operands: Vec<NodeId>, span: Span) -> Checked<Vec<NodeId>> {
        for at in 0..self.scope.types.len() {
            let ty = self.intern(Form::Variable(at));
            operands.push(self.type_operand(ty, span)?);
        }
        Ok(operands)
    }

    /// A value of a variable's type is used through its bound.
    pub(super) fn at_bound(&mut self, node: NodeId) -> Checked<NodeId> {
        let wanted = self.typed[node.index()].wanted;
        let Some(&mut crate::fg::fgg::About { role: Role::Variable(at), .. }) = self.decls.about(wanted)
        else {
            return Ok(node);
        };
        let bound = self.erased(self.scope.types[at].bound);
        if let Some(fgg) = &mut self.decls.fgg {
            fgg.nodes[node.index()].names[1] = None;
        }
        self.coerce(node, bound)
    }

    /// Whether some type argument may decide an assertion to `to`, or be needed for its dictionary.
    fn needs_types(&mut self, to: TypeId) -> bool {
        let decls = &self.decls;
        let Some(fgg) = decls.fgg() else { return false };
        let is_generic = |ty| decls.type_parameters(ty) > 0;
        *self.dynamic.entry(to).or_insert_with(|| match fgg[to].role {
            Role::Variable(_) => true,
            _ if is_generic(to) => true,
            _ if !decls.is_interface(to) || decls[to].specs.is_empty() => false,
            // More structs may yet get a formatter.
            _ if decls[to].hidden => decls.has_generic_struct(),
            _ => decls.find_implementers(to).into_iter().any(is_generic),
        })
    }

    /// `subject.(to)`, where `ty` gives the type in full.
    pub(super) fn assertion(
        &mut self,
        subject: NodeId,
        to: TypeId,
        ty: Option<Ty>,
        span: Span,
    ) -> Checked<NodeId> {
        let mut operands = vec![self.at_bound(subject)?];
        if self.needs_types(to) {
            let ty = match ty {
                Some(ty) => self.template(ty),
                None => self.intern(Form::Named(to, Vec::new())),
            };
            operands.push(self.type_operand(ty, span)?);
        }
        self.add(Op::Assert(to), (&operands, &[]), to, span)
    }

    /// The zero value of a type variable.
    pub(super) fn zero_of_variable(&mut self, ty: Ty, span: Span) -> Checked<NodeId> {
        let zero = self.hidden("zero'", Shape::Struct(Vec::new()), Role::Zero);
        let to = self.id(ty);
        let subject = self.add(Op::Struct(zero), (&[], &[]), zero, span)?;
        self.assertion(subject, to, Some(ty), span)
    }

    /// The name of a type in Go.
    pub(super) fn name_of_type(&mut self, ty: Template, span: Span) -> Checked<NodeId> {
        let asking = self.hidden("name'", Shape::Struct(Vec::new()), Role::Name);
        let operands =
            [self.add(Op::Struct(asking), (&[], &[]), asking, span)?, self.type_operand(ty, span)?];
        self.add(Op::Assert(TypeId::STRING), (&operands, &[]), TypeId::STRING, span)
    }

    /// Gives every head a descriptor, and decides whether TL needs to know types.
    pub(super) fn finish_fgg(&mut self) {
        // An instance may convert a value to `any` where its declaration need not.
        let any = self.typer.name(Ty::ANY);
        if self.is_fgg() {
            self.hidden(any, Shape::Interface, Role::Head);
        }
        let Some(fgg) = self.decls.fgg() else { return };
        let heads: Vec<_> = self
            .decls
            .type_ids()
            .filter(|&ty| fgg[ty].role == Role::Head && Some(ty) != self.decls.functions)
            .collect();
        let (code, has_instances) = (&self.code, self.decls.has_generic_struct());
        let looks_at_types = |node: NodeId| match code[node].op {
            Op::Assert(_) => code[node].arity() == 2,
            Op::Prim(prim) if prim.is_equality() && has_instances => {
                !self.typed[code.operands(node)[0].node.index()].wanted.tag().is_scalar()
            }
            _ => false,
        };
        let is_needed = (self.echoes && has_instances) || code.ids().any(looks_at_types);
        for head in heads {
            self.descriptor(head);
        }
        if let Some(fgg) = &mut self.decls.fgg {
            fgg.has_representations = is_needed;
        }
    }
}
