//! An FGG program keeps its type variables, and runs as FGG. docs/dictionaries.md has its rules.
//!
//! It has the nodes and the [`Decls`] of any other, with one type for each declaration: the *head* of
//! its instances. What that leaves out is in [`Fgg`].
//!
//! A type is a value: a hidden struct, its head's *descriptor*, whose parts are its arguments. Type
//! arguments are operands that come last, and take no step. A struct value keeps them after its fields.

mod closed;
mod instances;

pub use closed::Store;
pub use instances::Instances;

use hashbrown::HashMap;
use serde::{Deserialize, Serialize};

use super::{Decls, Method, MethodId, TypeId};
use crate::reading::clipped::Clipped;
use crate::values::code::NodeId;
use crate::values::count::id;
use crate::values::heap::{Heap, Value};
use crate::values::names::Name;

/// How a program with type parameters is translated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, strum::IntoStaticStr)]
#[serde(rename_all = "kebab-case")]
#[strum(serialize_all = "kebab-case")]
pub enum Scheme {
    /// A copy of the code for each instance.
    Monomorphise,
    /// One copy, which takes evidence for its type arguments.
    Dictionaries,
}

impl Scheme {
    /// Its word on the command line.
    pub fn name(self) -> &'static str {
        self.into()
    }
}

id!(
    /// A type that may have variables. Equal ones have one number.
    Template
);

/// A type that may have variables.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Form {
    /// A declared type with its arguments.
    Named(TypeId, Vec<Template>),
    /// By position: first those of the receiver or the declared type, then a method's own.
    Variable(usize),
}

/// The signature of a method in a struct or an interface.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Header {
    /// How many of its variables are its receiver's.
    pub outer: usize,
    /// For each variable.
    pub bounds: Vec<Template>,
    /// The types of the parameters.
    pub params: Vec<Template>,
    /// The type of the result.
    pub result: Template,
}

/// What a type of the [`Decls`] is for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Role {
    /// A declared type, without its arguments.
    #[default]
    Head,
    /// The type of the values that describe this one.
    DescriptorOf(TypeId),
    /// It stands for the variable at this position.
    Variable(usize),
    /// To assert these structs to a type gives that type's zero value, and its name in Go.
    Zero,
    /// The type of a helper that gives a type's name.
    Name,
}

impl Role {
    /// The TL function that does for an assertion on a value of this type.
    pub fn helper(self) -> &'static str {
        match self {
            Role::Zero => "zero@'",
            Role::Name => "name@'",
            _ => "cast@'",
        }
    }
}

/// What FGG knows of a type beyond FG.
#[derive(Clone, Debug, Default)]
pub struct About {
    /// What it stands for.
    pub role: Role,
    /// For a head: its descriptor, a bound for each of its parameters, and the types of its fields.
    pub descriptor: Option<TypeId>,
    /// The bounds of its type parameters.
    pub bounds: Vec<Template>,
    /// The types of its fields.
    pub fields: Vec<Template>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Annotation {
    pub ty: Template,
    /// The type that the source wants of it, if that is another.
    pub wanted: Option<Template>,
    /// If its type is a variable, where that is in the environment.
    pub level: Option<u32>,
    pub is_type: bool,
    /// Its type and the wanted one, as the source writes them.
    pub names: [Option<Name>; 2],
}

/// The table that an FGG program has beside its FG declarations.
#[derive(Clone, Default)]
pub struct Fgg {
    forms: Vec<Form>,
    numbers: HashMap<Form, Template>,
    pub(super) types: Vec<About>,
    pub(super) headers: HashMap<(TypeId, Name), Header>,
    pub(super) nodes: Vec<Annotation>,
    /// The binders of type variables, in order.
    pub(super) binders: Vec<u32>,
    pub(super) has_representations: bool,
}

impl Fgg {
    pub(super) fn template(&mut self, form: Form) -> Template {
        *self.numbers.entry(form).or_insert_with_key(|form| {
            self.forms.push(form.clone());
            Template::at(self.forms.len() - 1)
        })
    }

    /// The head of a type that is no variable, such as a bound.
    pub fn head(&self, ty: Template) -> TypeId {
        match self[ty] {
            Form::Named(head, _) => head,
            Form::Variable(_) => unreachable!("typing refuses a variable as a bound"),
        }
    }

    /// No type but a variable lacks a list of arguments.
    pub fn arguments(&self, ty: Template) -> &[Template] {
        if let Form::Named(_, arguments) = &self[ty] { arguments } else { &[] }
    }

    /// The generic signature of a type's method.
    pub fn header(&self, ty: TypeId, name: Name) -> Option<&Header> {
        self.headers.get(&(ty, name))
    }

    /// The generic signature of a declaration.
    pub fn header_of(&self, method: &Method) -> &Header {
        &self.headers[&(method.receiver, method.spec.name)]
    }

    /// The head that a descriptor stands for. Any other type stands for itself.
    #[inline]
    pub fn described(&self, ty: TypeId) -> TypeId {
        if let Role::DescriptorOf(head) = self[ty].role { head } else { ty }
    }

    /// The type of an expression, or the type that a type operand is.
    pub fn type_of(&self, node: NodeId) -> Template {
        self.nodes[node.index()].ty
    }

    /// The type that the source converts an expression to, if it is not the expression's own.
    pub fn conversion_of(&self, node: NodeId) -> Option<Template> {
        self.nodes[node.index()].wanted
    }

    /// Where in the environment the type of `node` is, if that is a variable.
    pub fn level_of_type(&self, node: NodeId) -> Option<u32> {
        self.nodes[node.index()].level
    }

    /// Whether this operand is a type.
    pub fn is_type(&self, node: NodeId) -> bool {
        self.nodes[node.index()].is_type
    }

    pub(crate) fn binds_type(&self, binder: crate::values::code::Binder) -> bool {
        self.binders.binary_search(&binder.0).is_ok()
    }

    /// Whether evidence and generic struct values carry their types in TL.
    pub fn has_representations(&self) -> bool {
        self.has_representations
    }

    /// How many items of a TL tuple the evidence for so many type arguments takes.
    pub fn evidence_size(&self, arguments: usize) -> usize {
        arguments * (1 + usize::from(self.has_representations))
    }
}

impl Decls {
    /// The head that a descriptor stands for. Any other type stands for itself.
    #[inline]
    pub fn described(&self, ty: TypeId) -> TypeId {
        self.fgg().map_or(ty, |fgg| fgg.described(ty))
    }

    /// The type parameters of a head.
    #[inline]
    pub fn type_parameters(&self, ty: TypeId) -> usize {
        self.fgg().map_or(0, |fgg| fgg[ty].bounds.len())
    }

    /// The items of a struct's tuple in TL: its fields, and any representations of its type arguments.
    #[inline]
    pub fn items(&self, ty: TypeId) -> usize {
        let represented = self.fgg().filter(|fgg| fgg.has_representations);
        self.fields(ty).len() + represented.map_or(0, |fgg| fgg[fgg.described(ty)].bounds.len())
    }

    /// One of those items in a struct value, and the head of its type there.
    #[inline]
    pub fn item(&self, heap: &Heap, value: Value, at: usize) -> (TypeId, Value) {
        let (parts, fields) = (heap.parts(value), self.fields(TypeId(heap.tag(value).0)));
        let head = match (fields.get(at), self.fgg()) {
            (Some(field), Some(fgg)) if let Role::Variable(position) = fgg[field.ty].role => {
                fgg.described(TypeId(heap.tag(parts[fields.len() + position]).0))
            }
            (Some(field), _) => field.ty,
            (None, _) => TypeId(heap.tag(parts[at]).0),
        };
        (head, parts[at])
    }

    /// The type of a value, or the type that a descriptor is. A long one has `#` in place of its arguments.
    pub fn type_name(&self, heap: &Heap, value: Value) -> String {
        fn write(decls: &Decls, out: &mut Clipped, heap: &Heap, value: Value) -> Option<()> {
            let own = TypeId(heap.tag(value).0);
            out.put(decls.name(decls.described(own)))?;
            if let arguments @ [_, ..] = &heap.children(value)[decls.fields(own).len()..] {
                out.put("[")?;
                out.list(arguments, |out, &argument| write(decls, out, heap, argument))?;
                out.put("]")?;
            }
            Some(())
        }
        let mut out = Clipped::new(1000 + self.name(TypeId(heap.tag(value).0)).len());
        match (write(self, &mut out, heap, value), out.finish()) {
            (Some(()), name) => name,
            (None, start) => format!("{}[#]", start.split('[').next().unwrap_or_default()),
        }
    }

    /// The type parameters of a method: its receiver's, and its own.
    pub fn type_parameters_of(&self, method: MethodId) -> (usize, usize) {
        let header = self.fgg().map(|fgg| fgg.header_of(&self[method]));
        header.map_or((0, 0), |header| (header.outer, header.bounds.len() - header.outer))
    }
}

impl std::ops::Index<Template> for Fgg {
    type Output = Form;

    fn index(&self, ty: Template) -> &Form {
        &self.forms[ty.index()]
    }
}

impl std::ops::Index<TypeId> for Fgg {
    type Output = About;

    #[inline]
    fn index(&self, ty: TypeId) -> &About {
        &self.types[ty.index()]
    }
}
