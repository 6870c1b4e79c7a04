//! The instances of an FGG program, if it has few. Probes start from their types.

use hashbrown::HashMap;

use crate::fg::monomorphise::with_plan;
use crate::fg::typing::Typer;
use crate::fg::typing::types::Ty;
use crate::fg::{Decls, MethodId, Program, TypeId, desugar};
use crate::reading::limits::{PROVED_INSTANCES, deeper};
use crate::values::names::Name;

/// The monomorphised program, with the FGG program's names for its parts. A closed type is a number.
#[derive(Clone)]
pub struct Instances {
    /// The monomorphised program.
    pub program: Program,
    /// For each closed type: its head in the FGG program, its arguments, and its own type in `program`,
    /// unless no value there has it.
    pub closed: Vec<(TypeId, Vec<usize>, Option<TypeId>)>,
    /// For each type of `program`, its closed type.
    pub of_type: Vec<usize>,
    /// The instances of a method, by its receiver's instance and its name in the FGG program.
    pub methods: HashMap<(TypeId, Name), Vec<MethodId>>,
}

impl Instances {
    /// `None` if they are too many.
    pub(in crate::fg) fn of(typer: &mut Typer, fgg: &Program) -> Option<Instances> {
        let written =
            with_plan(typer, PROVED_INSTANCES, |typer, plan| desugar::instances(&fgg.text, typer, plan));
        let (mut program, origins) = written.ok()?;
        let mut table = Table { typer, fgg: &fgg.decls, closed: Vec::new(), numbers: HashMap::new() };
        let mut of_type = Vec::new();
        let mut of_head = vec![Vec::new(); fgg.decls.types.len()];
        for ty in program.decls.type_ids() {
            let closed = match origins.types.get(&ty) {
                Some(&origin) => table.closed(origin)?,
                // A type that desugaring has made has one name in both programs.
                None => table.add(fgg.decls.declared(program.decls.name(ty))?, Vec::new()),
            };
            table.closed[closed].2 = Some(ty);
            of_head[table.closed[closed].0.index()].push(ty);
            of_type.push(closed);
        }
        let mut selectors = HashMap::new();
        for name in program.decls.types.iter().flat_map(|ty| &ty.specs).map(|spec| spec.name) {
            let (base, arguments) =
                origins.selectors.get(&name).map_or((&program.decls.names[name], &[][..]), |&it| it);
            for &ty in arguments {
                table.closed(ty)?;
            }
            selectors.insert(name, fgg.decls.names.find(base)?);
        }
        let mut methods = HashMap::<_, Vec<_>>::new();
        for (id, method) in program.decls.method_ids().zip(&program.decls.methods) {
            methods.entry((method.receiver, selectors[&method.spec.name])).or_default().push(id);
        }
        // An instance has only the methods that are called, so it is FGG's subtyping that says what implements what.
        for u in program.decls.type_ids().filter(|&u| program.decls.is_interface(u)).collect::<Vec<_>>() {
            let heads = fgg.decls.implementers(table.closed[of_type[u.index()]].0);
            let implements = |&t: &TypeId| match (origins.types.get(&t), origins.types.get(&u)) {
                (Some(&t), Some(&u)) => table.typer.subtype(t, u),
                _ => program.decls.subtype(t, u),
            };
            let found =
                heads.iter().flat_map(|head| &of_head[head.index()]).copied().filter(implements).collect();
            program.decls.set_implementers(u, found);
        }
        Some(Instances { program, closed: table.closed, of_type, methods })
    }

    /// The head of a type of `program`.
    pub fn head(&self, ty: TypeId) -> TypeId {
        self.closed[self.of_type[ty.index()]].0
    }

    /// Its arguments.
    pub fn arguments(&self, ty: TypeId) -> &[usize] {
        &self.closed[self.of_type[ty.index()]].1
    }
}

struct Table<'a, 't> {
    typer: &'t mut Typer<'a>,
    fgg: &'t Decls,
    closed: Vec<(TypeId, Vec<usize>, Option<TypeId>)>,
    numbers: HashMap<Ty, usize>,
}

impl Table<'_, '_> {
    fn add(&mut self, head: TypeId, arguments: Vec<usize>) -> usize {
        self.closed.push((head, arguments, None));
        self.closed.len() - 1
    }

    fn closed(&mut self, ty: Ty) -> Option<usize> {
        if let Some(&known) = self.numbers.get(&ty) {
            return Some(known);
        }
        let (decl, arguments) = self.typer.parts(ty);
        let head =
            if ty < Ty::ANY { TypeId(ty.0) } else { self.fgg.declared(self.typer.decls[decl].name.text)? };
        let arguments = arguments.iter().map(|&ty| deeper(|| self.closed(ty))).collect::<Option<_>>()?;
        let number = self.add(head, arguments);
        Some(*self.numbers.entry(ty).or_insert(number))
    }
}
