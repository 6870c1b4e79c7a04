//! The FG file: a declaration for each instance, and markers that keep the answers of assertions.
//!
//! An interface has only the instances of its methods that are called. So for each of its other
//! methods, an asserted interface gets a marker method, and so does every type with that signature.

use hashbrown::HashMap;

use super::declarations::FIRST_DECLARED;
use super::instances::Instances;
use super::types::{Form, Signature, Substitution, Ty};
use super::{Checked, Generic, Kind, Monomorphised, Typer};
use crate::fg::ast::{
    self, Block, Ex, Expr, File, Func, Ident, Spec, Spelling, Statement, Stmt, TypeLiteral,
};
use crate::reading::clipped::Clipped;
use crate::reading::limits::deeper;

/// The struct that marker methods return.
const MARKER: &str = "marker'";

/// How Go's `%#v` names the instances. Written out in full they could fill the memory.
#[derive(Default)]
pub(crate) struct GoNames {
    /// A name in Go, and the places of its arguments in this list.
    types: Vec<(String, Vec<usize>)>,
    by_name: HashMap<String, usize>,
}

impl GoNames {
    pub fn write(&self, out: &mut Clipped, name: &str) -> Option<()> {
        match self.by_name.get(name) {
            Some(&at) => self.write_type(out, at),
            None => out.put("main.").and_then(|()| out.put(name)),
        }
    }

    fn write_type(&self, out: &mut Clipped, at: usize) -> Option<()> {
        let (head, args) = &self.types[at];
        out.put(head)?;
        for (at, &arg) in args.iter().enumerate() {
            out.put(if at == 0 { "[" } else { "," })?;
            deeper(|| self.write_type(out, arg))?;
        }
        out.put(if args.is_empty() { "" } else { "]" })
    }
}

type Markers<'a> = HashMap<(&'a str, Signature<'a>), &'a str>;

impl<'a> Typer<'a, '_> {
    pub(super) fn monomorphised(&mut self, is_eager: bool, source_size: u64) -> Checked<Monomorphised<'a>> {
        self.instances = Instances::default();
        self.instances.is_eager = is_eager;
        let nothing = Some(Substitution { first: 0, args: &[] });
        let main = self.main(nothing)?;
        self.need_plain_declarations();
        // A chain this long has been through the text more than once.
        self.close(200 + 4 * source_size as usize + 4 * self.decls.len())?;
        self.body.instance = nothing;

        let mut instances: Vec<_> = self.instances.types.keys().map(|&ty| (self.parts(ty).0, ty)).collect();
        instances.retain(|&(decl, _)| decl >= FIRST_DECLARED);
        instances.sort_unstable();
        self.instances.funcs.sort_by_key(|func| func.0);
        let (markers, mut types) = (self.markers(), Vec::new());
        let mut funcs: Vec<_> = self.instances.funcs.iter().map(|func| func.1).collect();
        for &(decl, ty) in &instances {
            let name = Ident::plain(self.name(ty), self.decls[decl].name.span);
            let methods = if markers.is_empty() { Vec::new() } else { self.methods(ty) };
            let marked = methods
                .iter()
                .filter_map(|method| Some(marker_spec(Ident::plain(markers.get(method)?, name.span))));
            if self.decls[decl].kind == Kind::Struct {
                funcs.extend(marked.map(|spec| self.marker_method(name, spec)));
                types.push((name, self.struct_literal(decl, ty)));
            } else {
                let members: Vec<_> =
                    self.specs(ty).into_iter().chain(marked).map(ast::Member::Method).collect();
                types.push((name, TypeLiteral::Interface(self.arena.alloc_slice_copy(&members))));
            }
        }
        types.extend(
            (!markers.is_empty()).then_some((Ident::plain(MARKER, main.end), TypeLiteral::Struct(&[]))),
        );
        let (formals, imports_fmt) = (vec![&[][..]; types.len()], self.file.imports_fmt);
        let Instances { count, size, .. } = self.instances;
        Ok(Monomorphised {
            file: File { types, formals, funcs, main, imports_fmt, spelling: Spelling::Plain },
            go_names: self.go_names(&instances),
            generic: (!self.types.variables.is_empty()).then_some(Generic {
                instances: count,
                source_size,
                size,
            }),
        })
    }

    /// What has no type parameters is kept, whether or not main uses it.
    fn need_plain_declarations(&mut self) {
        for decl in FIRST_DECLARED..self.decls.len() {
            if self.decls[decl].variables.count == 0 {
                let ty = self.types.make(Form::Named(decl, &[]));
                self.need_type(ty);
            }
        }
        for (decl, method) in self.funcs.clone() {
            if method.outer.count + method.spec.formals.len() == 0 {
                let receiver = decl.map(|decl| self.types.make(Form::Named(decl, &[])));
                self.need_call(receiver, method.spec.name, &[]);
            }
        }
    }

    fn markers(&mut self) -> Markers<'a> {
        let mut markers = Markers::new();
        for interface in self.instances.asserted.clone() {
            let selectors = self.instances.types[&interface].selectors.iter();
            let whole: hashbrown::HashSet<_> =
                selectors.filter(|selector| selector.1.is_empty()).map(|selector| selector.0).collect();
            for method in self.methods(interface).into_iter().filter(|method| !whole.contains(method.0)) {
                let number = markers.len() + 1;
                markers
                    .entry(method)
                    .or_insert_with(|| self.arena.alloc_str(&format!("{}'{number}", method.0)));
            }
        }
        markers
    }

    fn marker_method(&self, receiver: Ident<'a>, spec: Spec<'a>) -> Func<'a> {
        let span = receiver.span;
        let value = self.arena.alloc(Expr { kind: Ex::Struct(spec.result, &[]), span, depth: 0 });
        let statements =
            self.arena.alloc([Statement { kind: Stmt::Return(Some(value)), span, terminates: true }]);
        let receiver = Some(ast::Typed { name: Ident::plain("_", span), ty: receiver });
        Func { receiver, receiver_formals: &[], spec, body: Block { statements, end: span } }
    }

    fn struct_literal(&mut self, decl: usize, ty: Ty) -> TypeLiteral<'a> {
        let fields = self.decls[decl].fields.clone().into_iter().zip(self.fields(ty));
        TypeLiteral::Struct(self.arena.alloc_slice_fill_iter(
            fields.map(|((name, _), ty)| ast::Typed { name, ty: self.written(ty, name.span) }),
        ))
    }

    /// In the order of the declaration, and the instances of one method by their names.
    fn specs(&mut self, ty: Ty) -> Vec<Spec<'a>> {
        let mut specs = Vec::new();
        for selector in self.instances.types[&ty].selectors.clone() {
            let (Some(method), Some(signature)) =
                (self.declared_method(ty, selector.0), self.signature(ty, selector))
            else {
                continue;
            };
            let params = method.spec.params.iter().zip(signature.params);
            let params = self.arena.alloc_slice_fill_iter(
                params.map(|(param, &ty)| ast::Typed { ty: self.written(ty, param.ty.span), ..*param }),
            );
            let (name, result) = (
                self.selector(method.spec.name, selector.1),
                self.written(signature.result, method.spec.result.span),
            );
            specs.push((
                self.members[&(self.parts(ty).0, selector.0)],
                Spec { name, formals: &[], params, result },
            ));
        }
        specs.sort_by_key(|&(place, spec)| (place, spec.name.text));
        specs.into_iter().map(|spec| spec.1).collect()
    }

    fn go_names(&mut self, instances: &[(usize, Ty)]) -> GoNames {
        let (mut names, mut places, mut todo) = (GoNames::default(), HashMap::new(), Vec::new());
        let mut place = |ty, todo: &mut Vec<Ty>| {
            *places.entry(ty).or_insert_with(|| {
                todo.push(ty);
                todo.len() - 1
            })
        };
        names.by_name =
            instances.iter().map(|&(_, ty)| (self.name(ty).into(), place(ty, &mut todo))).collect();
        while let Some(&ty) = todo.get(names.types.len()) {
            let (decl, args) = self.parts(ty);
            let head = match self.decls[decl].name.text {
                _ if ty == Ty::ANY => "interface {}".into(),
                name if decl < FIRST_DECLARED => name.trim_start_matches('#').into(),
                name => format!("main.{name}"),
            };
            names.types.push((head, args.iter().map(|&arg| place(arg, &mut todo)).collect()));
        }
        names
    }
}

fn marker_spec(name: Ident) -> Spec {
    Spec { name, formals: &[], params: &[], result: Ident::plain(MARKER, name.span) }
}
