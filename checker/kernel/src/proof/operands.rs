//! The FG values that a TL primitive works on, and the one term that both sides make of a comparison.

use featherstep_languages::fg::{self, TypeId};
use featherstep_languages::reading::limits::deeper;
use featherstep_languages::values::prim::Prim;
use hashbrown::HashMap;

use super::evaluate::Stop;
use super::symbols::{Context, Symbol};
use super::terms::{Term, Type, Value};

impl<'a> Context<'a> {
    /// The FG values that a primitive's operands are related to, all at one type. There equal values have equal
    /// data, and unequal ones have not. Entries are functions, which `#eq` takes for equal, so it answers as `==` does.
    pub(super) fn tl_operands(
        &mut self,
        prim: Prim,
        operands: &[Symbol<'a>],
    ) -> Result<Vec<Value>, Stop<Symbol<'a>>> {
        let decls = &self.source.decls;
        let shows_types = self.has_representations() || decls.fgg().is_none() || !decls.has_generic_struct();
        if prim.is_equality() && shows_types {
            if let Symbol::At(_, t) = operands[0] {
                return self
                    .comparands(Type { erased: self.terms.of_types(), term: Some(t) }, operands)
                    .ok_or(Stop::Stuck);
            }
            // Any type at which both are related will do. Their forms need not show one, so the source's are tried too.
            let mut shown: Vec<_> = operands.iter().filter_map(|&operand| self.type_shown(operand)).collect();
            // The relation says nothing of `#eq` on representations, or on other hidden structs.
            shown.retain(|&ty| decls.fgg().is_none() || decls.is_interface(ty) || !decls[ty].hidden);
            let of_source = self.theory.compared.get_or_init(|| compared_types(self.source).into()).clone();
            let mut types = shown.into_iter().chain(of_source.iter().copied());
            if let Some(values) = types.find_map(|ty| self.comparands(Type::of(ty), operands)) {
                return Ok(values);
            }
        }
        operands.iter().try_for_each(|&operand| self.look(operand).map(drop))?;
        let ty = self.constructor_of(operands[0]).filter(|head| head.tag().is_scalar()).ok_or(Stop::Stuck)?;
        operands.iter().map(|&operand| self.decode(Type::of(ty), operand).ok_or(Stop::Stuck)).collect()
    }

    /// The type at which a TL value is known to be related, or that its constructor names.
    pub fn type_shown(&mut self, value: Symbol<'a>) -> Option<TypeId> {
        match (value, self.seen(value)) {
            (Symbol::Whole(_, ty), _) | (_, Symbol::Whole(_, ty)) => Some(ty),
            (_, Symbol::Inner(v)) => self.terms.type_of(v),
            _ => self.constructor_of(value),
        }
    }

    fn comparands(&mut self, ty: Type, operands: &[Symbol<'a>]) -> Option<Vec<Value>> {
        let assumed = self.assumed.len();
        let values: Option<Vec<_>> = operands.iter().map(|&operand| self.decode(ty, operand)).collect();
        if values.is_none() {
            self.assumed.truncate(assumed);
        }
        Some(values?.into_iter().map(|v| self.compared(ty.erased, v)).collect())
    }

    /// What stands for `v` in a comparison at `ty`. TL cannot tell a struct from its field if the layout does not,
    /// nor a struct from one that is rebuilt of its parts, so neither side does.
    pub(super) fn compared(&mut self, mut ty: TypeId, mut v: Value) -> Value {
        let decls = &self.source.decls;
        while decls.fgg().is_none()
            && let [field] = decls.fields(ty)
            && decls.own_form(ty).hole().is_some()
        {
            (v, ty) = (self.terms.field(v, ty, 0), field.ty);
        }
        self.plainest(v, &mut HashMap::new())
    }

    fn plainest(&mut self, v: Value, known: &mut HashMap<Value, Value>) -> Value {
        let Term::Struct(own, parts @ [_, ..]) = self.terms[v] else {
            return self.terms.type_of(v).and_then(|own| self.terms.only_value(own)).unwrap_or(v);
        };
        if let Some(whole) = self.terms.taken_apart(own, parts) {
            return whole;
        }
        if let Some(&plain) = known.get(&v) {
            return plain;
        }
        self.terms.spend(parts.len());
        let mut parts = parts.to_vec();
        for field in &mut parts[..self.source.decls.fields(own).len()] {
            *field = deeper(|| self.plainest(*field, known));
        }
        let plain = self.terms.term(Term::Struct(own, self.terms.arena.alloc_slice_copy(&parts)));
        *known.entry(v).or_insert(plain)
    }
}

/// The types at which the source has `==` or `!=`, in order. Under dictionaries every value shows its type.
pub fn compared_types(source: &fg::Program) -> Vec<TypeId> {
    let compares = |&node: &_| {
        source.decls.fgg().is_none()
            && matches!(source.code[node].op, fg::Op::Prim(prim) if prim.is_equality())
    };
    let types = source
        .code
        .ids()
        .filter(compares)
        .map(|node| source.typed(source.code.operands(node)[0].node).wanted);
    Vec::from_iter(types.collect::<std::collections::BTreeSet<_>>())
}
