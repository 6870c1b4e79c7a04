//! The declarations of a program, and subtyping.

use std::sync::OnceLock;

use hashbrown::HashMap;

use super::fgg::{About, Fgg};
use crate::values::code::{Binder, NodeId};
use crate::values::count::id;
use crate::values::heap::Tag;
use crate::values::names::{Name, Names};
use crate::values::type_id::TypeId;
use crate::{Layout, Span, tl};

id!(
    /// A method declaration.
    MethodId
);

/// A field of a struct.
#[derive(Clone, Copy, Debug)]
pub struct Field {
    /// Its name.
    pub name: Name,
    /// Its declared type.
    pub ty: TypeId,
}

/// Parameter and result types. Names do not count.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Signature {
    /// The types of the parameters.
    pub params: std::sync::Arc<[TypeId]>,
    /// The type of the result.
    pub result: TypeId,
}

/// The paper's method specification `m M`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Spec {
    /// The method's name.
    pub name: Name,
    /// Its parameters and result.
    pub signature: Signature,
}

/// What kind of type it is.
#[derive(Clone, Debug)]
pub enum Shape {
    /// `int`, `string` or `bool`.
    Scalar,
    /// A struct with these fields.
    Struct(Vec<Field>),
    /// An interface.
    Interface,
}

/// A declared or built-in type.
#[derive(Clone, Debug)]
pub struct Type {
    /// Its name.
    pub name: Name,
    /// Its kind, with any fields.
    pub shape: Shape,
    /// The paper's methods(D, t). For an interface: flattened, in dictionary order.
    pub specs: Vec<Spec>,
    /// Made by desugaring, not by the program.
    pub hidden: bool,
    /// For an interface: the first one with the same methods, and so the same implementers.
    pub representative: TypeId,
    implementers: OnceLock<Vec<TypeId>>,
}

/// A method's declaration.
#[derive(Clone, Debug)]
pub struct Method {
    /// The struct that it belongs to.
    pub receiver: TypeId,
    /// Its name and signature.
    pub spec: Spec,
    /// The receiver's binder. The parameters' follow it.
    pub binder: Binder,
    /// Its expression.
    pub body: NodeId,
    /// Where it is in the text.
    pub span: Span,
    /// Made by desugaring, not by the program.
    pub hidden: bool,
}

/// The paper's D, with the names and the forms that TL has for it.
#[derive(Clone)]
pub struct Decls {
    /// All names of types, fields and methods.
    pub names: Names,
    /// The types, by [`TypeId`].
    pub types: Vec<Type>,
    /// The methods, by [`MethodId`].
    pub methods: Vec<Method>,
    /// The hidden struct whose methods are the program's functions.
    pub functions: Option<TypeId>,
    pub(super) go_names: super::go_names::GoNames,
    pub(super) fgg: Option<Box<Fgg>>,
    layout: Layout,
    /// The numbers of the layout's own constructors. They follow those of the types, unless they are one of them.
    layout_constructors: Vec<Name>,
    by_name: HashMap<Name, TypeId>,
    spec_position: HashMap<(TypeId, Name), u32>,
    field_position: HashMap<(TypeId, Name), u32>,
    by_receiver: HashMap<(TypeId, Name), MethodId>,
    /// For each specification, the structs that have it.
    having: HashMap<Spec, Vec<TypeId>>,
    /// For each method name, its declarations in the order of their receivers.
    declarers: HashMap<Name, std::collections::BTreeMap<TypeId, MethodId>>,
}

/// TL writes the instance `Pair[int, Bool]` as `Pair<int,Bool>`.
fn in_tl(name: String) -> String {
    if name.contains('[') { name.replace('[', "<").replace(']', ">").replace(' ', "") } else { name }
}

impl Default for Decls {
    fn default() -> Self {
        let mut decls = Decls {
            names: Names::default(),
            types: Vec::with_capacity(8),
            methods: Vec::new(),
            functions: None,
            go_names: Default::default(),
            fgg: None,
            layout: Layout::default(),
            layout_constructors: Vec::new(),
            by_name: HashMap::with_capacity(14),
            having: HashMap::new(),
            spec_position: HashMap::new(),
            field_position: HashMap::new(),
            by_receiver: HashMap::new(),
            declarers: HashMap::new(),
        };
        for name in ["int", "string", "bool"] {
            decls.add_type(name, Shape::Scalar, false);
        }
        decls
    }
}

impl Decls {
    /// Declares a type, which shadows a predeclared one of its name.
    pub(super) fn add_type(&mut self, name: &str, shape: Shape, hidden: bool) -> TypeId {
        let (name, ty) = (self.names.intern(name), TypeId::at(self.types.len()));
        self.types.push(Type {
            name,
            shape,
            specs: Vec::new(),
            hidden,
            representative: ty,
            implementers: OnceLock::new(),
        });
        self.by_name.insert(name, ty);
        if let Some(fgg) = &mut self.fgg {
            fgg.types.push(About::default());
        }
        ty
    }

    /// Makes these the declarations of an FGG program.
    pub(super) fn keep_open(&mut self) {
        self.fgg.insert(Box::default()).types.resize(self.types.len(), About::default());
    }

    /// What an FGG program knows beyond the heads of its types.
    #[inline]
    pub fn fgg(&self) -> Option<&Fgg> {
        self.fgg.as_deref()
    }

    pub(super) fn about(&mut self, ty: TypeId) -> Option<&mut About> {
        self.fgg.as_mut().map(|fgg| &mut fgg.types[ty.index()])
    }

    /// Whether some struct has type parameters.
    pub fn has_generic_struct(&self) -> bool {
        self.type_ids().any(|ty| !self.is_interface(ty) && self.type_parameters(ty) > 0)
    }

    pub(super) fn add_field(&mut self, to: TypeId, field: Field) {
        if let Shape::Struct(fields) = &mut self.types[to.index()].shape {
            self.field_position.insert((to, field.name), fields.len() as u32);
            fields.push(field);
        }
    }

    pub(super) fn add_spec(&mut self, to: TypeId, spec: Spec) {
        let specs = &mut self.types[to.index()].specs;
        self.spec_position.insert((to, spec.name), specs.len() as u32);
        specs.push(spec);
    }

    /// Declares a method. Typing fills in its binder and body later.
    pub(super) fn add_method(&mut self, receiver: TypeId, spec: Spec, span: Span, hidden: bool) -> MethodId {
        let id = MethodId::at(self.methods.len());
        self.declarers.entry(spec.name).or_default().insert(receiver, id);
        self.by_receiver.insert((receiver, spec.name), id);
        self.add_spec(receiver, spec.clone());
        self.having.entry(spec.clone()).or_default().push(receiver);
        self.methods.push(Method { receiver, spec, binder: Binder(0), body: NodeId(0), span, hidden });
        id
    }

    /// The type with this name.
    pub fn declared(&self, name: &str) -> Option<TypeId> {
        self.by_name.get(&self.names.find(name)?).copied()
    }

    /// Every type.
    pub fn type_ids(&self) -> impl Iterator<Item = TypeId> + use<> {
        (0..self.types.len()).map(TypeId::at)
    }

    /// Every method.
    pub fn method_ids(&self) -> impl Iterator<Item = MethodId> + use<> {
        (0..self.methods.len()).map(MethodId::at)
    }

    /// A type's name.
    pub fn name(&self, ty: TypeId) -> &str {
        &self.names[self[ty].name]
    }

    /// A name that no other type has: a program may declare an `int` of its own.
    pub fn unique_name(&self, ty: TypeId) -> String {
        [if ty.tag().is_scalar() { "#" } else { "" }, self.name(ty)].concat()
    }

    /// The paper's K_t as TL text.
    pub fn constructor_name(&self, ty: TypeId) -> String {
        in_tl([if ty.tag().is_scalar() { "#" } else { "K_" }, self.name(ty)].concat())
    }

    /// How TL holds the values and calls the methods.
    #[inline]
    pub fn layout(&self) -> &Layout {
        &self.layout
    }

    pub(super) fn set_layout(&mut self, layout: &Layout) {
        self.layout_constructors.clear();
        if !layout.pieces().names.is_empty() {
            let mut names = Names::default();
            for ty in self.type_ids() {
                names.intern(&self.constructor_name(ty));
            }
            self.layout_constructors.extend(layout.pieces().names.iter().map(|name| names.intern(name)));
        }
        self.layout = layout.clone();
    }

    /// The tag of the layout's own constructor with this number.
    #[inline]
    pub fn layout_constructor(&self, number: usize) -> Tag {
        tl::Sort::Constructor(self.layout_constructors[number]).tag()
    }

    /// A constructor of a type or of the layout, as TL text.
    pub fn constructor_text(&self, name: Name) -> String {
        match self.layout_constructors.iter().position(|&own| own == name) {
            Some(number) => self.layout.pieces().names[number].clone(),
            None => self.constructor_name(TypeId(name.0)),
        }
    }

    /// The type whose constructor this is.
    pub fn type_of_tag(&self, tag: Tag) -> Option<TypeId> {
        match tl::Sort::of(tag) {
            tl::Sort::Constructor(name) if name.index() < self.types.len() => Some(TypeId(name.0)),
            _ => None,
        }
    }

    /// The methods for which a value of this interface has entries.
    #[inline]
    pub fn entries(&self, interface: TypeId) -> &[Spec] {
        if self.layout.has_entries() { &self[interface].specs } else { &[] }
    }

    /// The paper's X_{m,T} as TL text.
    pub fn method_name(&self, method: MethodId) -> String {
        in_tl([&self.names[self[method].spec.name], "@", &self.unique_name(self[method].receiver)].concat())
    }

    /// Whether the type is an interface.
    #[inline]
    pub fn is_interface(&self, ty: TypeId) -> bool {
        matches!(self[ty].shape, Shape::Interface)
    }

    /// The fields of a struct; no other type has any.
    #[inline]
    pub fn fields(&self, ty: TypeId) -> &[Field] {
        match &self[ty].shape {
            Shape::Struct(fields) => fields,
            _ => &[],
        }
    }

    /// Whether it is a struct with no fields.
    pub fn is_unit(&self, ty: TypeId) -> bool {
        matches!(&self[ty].shape, Shape::Struct(fields) if fields.is_empty())
    }

    /// Which of a struct's fields has this name.
    pub fn field_position(&self, ty: TypeId, name: Name) -> Option<usize> {
        self.field_position.get(&(ty, name)).map(|&at| at as usize)
    }

    /// Where method `name` is in methods(D, t).
    pub fn spec_position(&self, ty: TypeId, name: Name) -> Option<usize> {
        self.spec_position.get(&(ty, name)).map(|&at| at as usize)
    }

    /// The method of this name that the type has.
    pub fn spec(&self, ty: TypeId, name: Name) -> Option<&Spec> {
        self.spec_position(ty, name).map(|at| &self[ty].specs[at])
    }

    /// The paper's methodLookup.
    #[inline]
    pub fn method_lookup(&self, name: Name, receiver: TypeId) -> Option<MethodId> {
        self.by_receiver.get(&(receiver, name)).copied()
    }

    /// The declarations of a method name, in the order of their receivers.
    pub fn declarations(&self, name: Name) -> impl Iterator<Item = MethodId> {
        self.declarers.get(&name).into_iter().flat_map(|declarers| declarers.values().copied())
    }

    /// The first method of interface `u` that `t` lacks. Where either is the head of a generic type,
    /// only names count.
    pub fn missing(&self, t: TypeId, u: TypeId) -> Option<&Spec> {
        let Some(fgg) = self.fgg() else {
            return self[u].specs.iter().find(|&wanted| self.spec(t, wanted.name) != Some(wanted));
        };
        let is_exact = self.type_parameters(t) + self.type_parameters(u) == 0;
        self[u].specs.iter().find(|spec| {
            fgg.header(t, spec.name).is_none_or(|found| is_exact && Some(found) != fgg.header(u, spec.name))
        })
    }

    /// sub-struct-refl and sub-iface.
    pub fn subtype(&self, t: TypeId, u: TypeId) -> bool {
        t == u || (self.is_interface(u) && self.missing(t, u).is_none())
    }

    /// The structs and scalars that implement an interface, in the order of their declarations.
    /// Only for finished declarations: the answer is remembered.
    pub fn implementers(&self, interface: TypeId) -> &[TypeId] {
        self[self[interface].representative].implementers.get_or_init(|| self.find_implementers(interface))
    }

    pub(super) fn find_implementers(&self, interface: TypeId) -> Vec<TypeId> {
        let having =
            self[interface].specs.iter().map(|spec| self.having.get(spec).map_or(&[][..], |all| all));
        let mut candidates: Vec<_> = match having.min_by_key(|having| having.len()) {
            Some(_) if self.fgg.is_some() => {
                self.declarations(self[interface].specs[0].name).map(|method| self[method].receiver).collect()
            }
            Some(rarest) => rarest.to_vec(),
            None => self.type_ids().filter(|&t| !self.is_interface(t)).collect(),
        };
        candidates.sort_unstable();
        candidates.into_iter().filter(|&t| !self[t].hidden && self.subtype(t, interface)).collect()
    }

    /// Gives an interface other implementers than those that have its methods.
    pub(super) fn set_implementers(&mut self, interface: TypeId, mut implementers: Vec<TypeId>) {
        implementers.sort_unstable();
        self.types[interface.index()].representative = interface;
        self.types[interface.index()].implementers = implementers.into();
    }

    /// Ends the declarations. A core program cannot make a scalar, so their types are hidden.
    pub(super) fn finish(&mut self, extended: bool) {
        let mut first_with = HashMap::new();
        for ty in &mut self.types {
            match ty.shape {
                Shape::Scalar => ty.hidden = !extended,
                Shape::Struct(_) => {}
                Shape::Interface if self.fgg.is_some() && !ty.specs.is_empty() => {}
                Shape::Interface => {
                    let mut specs = ty.specs.clone();
                    specs.sort_by_key(|spec| spec.name);
                    ty.representative = *first_with.entry(specs).or_insert(ty.representative);
                }
            }
        }
    }
}

impl std::ops::Index<TypeId> for Decls {
    type Output = Type;
    #[inline]
    fn index(&self, ty: TypeId) -> &Type {
        &self.types[ty.index()]
    }
}

impl std::ops::Index<MethodId> for Decls {
    type Output = Method;
    #[inline]
    fn index(&self, method: MethodId) -> &Method {
        &self.methods[method.index()]
    }
}
