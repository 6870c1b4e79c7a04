//! Types under dictionary passing. A type variable is an unknown that stands for any closed type which
//! meets its bounds. This is FGG's subtyping on such types, to decide it and to suppose it.

use featherstep_languages::fg::TypeId;
use featherstep_languages::fg::fgg::{Form, Template};
use featherstep_languages::reading::limits::deeper;
use featherstep_languages::values::names::Name;
use hashbrown::HashSet;

use super::terms::{Term, Terms, Type, Value};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Goal {
    Same(Value, Value),
    Subtype(Value, Value),
}

/// An answer, or the unknown on whose head it depends.
type Answer<T> = Result<T, Value>;

impl Terms<'_> {
    /// What stands for the type of an unknown type.
    pub fn of_types(&self) -> TypeId {
        TypeId::at(self.decls.types.len())
    }

    /// Whether `v` is a type, and no value.
    pub fn is_type(&self, v: Value) -> bool {
        self.types(v).first().is_some_and(|&own| self.decls.described(own) != own)
    }

    /// The world is closed: whether a split has a case for the head of this value or type. TL can build
    /// others, such as `#int 1` in a core program, and those are related to nothing.
    pub(crate) fn is_programs_own(&self, v: Value) -> bool {
        // A value with several possible heads has just those of a split.
        let [own] = self.types(v)[..] else { return !matches!(self[self.resolved(v)], Term::Struct(..)) };
        !self.decls[self.decls.described(own)].hidden
    }

    /// The type, with what is known of its outermost variable put in.
    pub fn resolved(&self, mut t: Value) -> Value {
        while let Some(&other) = self.facts.aliases.get(&t) {
            t = other;
        }
        t
    }

    /// The head of a type, if this case knows it.
    pub fn head(&self, ty: Type) -> Option<TypeId> {
        ty.term.map_or(Some(ty.erased), |t| self.head_of(t))
    }

    pub(super) fn head_of(&self, t: Value) -> Option<TypeId> {
        self.type_of(t).map(|own| self.decls.described(own))
    }

    /// The head of the type of `v`, or else of that type's bound.
    pub(super) fn known_head(&self, v: Value) -> Option<TypeId> {
        self.supertypes(v).into_iter().find_map(|t| self.head_of(t))
    }

    /// Even where `v` can be one struct only, it takes a split to learn what that says of the type variables.
    pub(super) fn needs_split(&self, v: Value) -> bool {
        let is_wider = |&t| self.head_of(t).is_none_or(|head| self.decls.is_interface(head));
        // If its type is a variable that has turned out to be generic, its own type arguments are not yet those.
        let is_aliased =
            |&t| self.resolved(t) != t && matches!(self[self.resolved(t)], Term::Struct(_, [_, ..]));
        self.declared.get(&v).is_some_and(|t| is_wider(t) || is_aliased(t))
            && !self.facts.types.contains_key(&v)
    }

    fn bounds(&self, t: Value) -> Vec<Value> {
        self.facts.bounds.get(&self.resolved(t)).cloned().unwrap_or_default()
    }

    /// The types that an unknown value is known to have.
    fn supertypes(&self, v: Value) -> Vec<Value> {
        self.declared.get(&v).map_or(Vec::new(), |&t| [vec![t], self.bounds(t)].concat())
    }

    /// The type arguments of a value or a type that is known to be the struct `own`.
    pub fn arguments(&mut self, v: Value, own: TypeId) -> Vec<Value> {
        let (first, count) =
            (self.decls.fields(own).len(), self.decls.type_parameters(self.decls.described(own)));
        (first..first + count).map(|at| self.field(v, own, at)).collect()
    }

    pub(super) fn generic_field(&mut self, v: Value, of: TypeId, index: usize) -> Value {
        let argument = index.checked_sub(self.decls.fields(of).len());
        if let Some((at, &t)) = argument.zip(self.declared.get(&v))
            && let Term::Struct(descriptor, arguments) = self[t]
            && self.decls.described(descriptor) == of
        {
            return arguments[at];
        }
        let part = self.term(Term::Field(v, of, index));
        if argument.is_none() && !self.declared.contains_key(&part) {
            let arguments = self.arguments(v, of);
            let ty = self.field_type(of, index, &arguments);
            self.declared.extend(ty.term.map(|term| (part, term)));
        }
        part
    }

    /// A head with its arguments.
    pub fn named(&mut self, head: TypeId, arguments: &[Value]) -> Type {
        let descriptor = self.decls.fgg().and_then(|fgg| fgg[head].descriptor);
        if arguments.len() != self.decls.type_parameters(head) {
            return Type { erased: head, term: None };
        }
        let term = descriptor.map(|it| self.term(Term::Struct(it, self.arena.alloc_slice_copy(arguments))));
        Type { erased: head, term }
    }

    /// There is none if it has a variable beyond `types`: a method's own, within its signature.
    fn instance(&mut self, template: Template, types: &[Value]) -> Option<Value> {
        match self.decls.fgg()?[template] {
            Form::Variable(at) => types.get(at).copied(),
            Form::Named(head, ref inner) => {
                self.spend(1 + inner.len());
                let inner = inner
                    .iter()
                    .map(|&it| deeper(|| self.instance(it, types)))
                    .collect::<Option<Vec<_>>>()?;
                self.named(head, &inner).term
            }
        }
    }

    /// The type of a field of a struct with these type arguments.
    pub fn field_type(&mut self, of: TypeId, index: usize, types: &[Value]) -> Type {
        let term = self.decls.fgg().and_then(|fgg| self.instance(fgg[of].fields[index], types));
        Type { erased: self.decls.fields(of)[index].ty, term }
    }

    /// The parameters' types and the result's, for the method `name` of `head`, with `types` for its variables.
    pub fn signature(&mut self, head: TypeId, name: Name, types: &[Value]) -> Option<(Vec<Type>, Type)> {
        let erased = &self.decls.spec(head, name)?.signature;
        let header = self.decls.fgg().and_then(|fgg| fgg.header(head, name));
        let mut whole = |erased, template: Option<Template>| Type {
            erased,
            term: template.and_then(|template| self.instance(template, types)),
        };
        let params = erased.params.iter().enumerate();
        let params = params.map(|(at, &ty)| whole(ty, header.map(|header| header.params[at]))).collect();
        Some((params, whole(erased.result, header.map(|header| header.result))))
    }

    /// A head that gives `v` the method `name`, with its type arguments.
    pub fn owner(&mut self, v: Value, name: Name) -> Option<(TypeId, Vec<Value>)> {
        let candidates = [self.supertypes(v), vec![v]].concat();
        candidates.into_iter().find_map(|it| {
            let own = self.type_of(it)?;
            self.decls.spec(self.decls.described(own), name)?;
            Some((self.decls.described(own), self.arguments(it, own)))
        })
    }

    fn within_bounds(&mut self, types: &[Value], bounds: &[Template]) -> Vec<Goal> {
        let goal = |(&t, &bound)| Some(Goal::Subtype(t, self.instance(bound, types)?));
        types.iter().zip(bounds).filter_map(goal).collect()
    }

    /// Adds the goals that `a`, with `ts` for its receiver's variables, is `b` with `us`, unless it cannot be. No
    /// variable stands for a type with a method's own in it.
    fn alike(
        &mut self,
        (a, ts): (Template, &[Value]),
        (b, us): (Template, &[Value]),
        goals: &mut Vec<Goal>,
    ) -> Option<()> {
        let fgg = self.decls.fgg()?;
        match (&fgg[a], &fgg[b]) {
            (&Form::Variable(p), &Form::Variable(q)) if p >= ts.len() && q >= us.len() => {
                (p - ts.len() == q - us.len()).then_some(())
            }
            (Form::Named(head, these), Form::Named(other, those)) => {
                self.spend(1 + these.len());
                (head == other).then_some(())?;
                these
                    .iter()
                    .zip(those)
                    .try_for_each(|(&a, &b)| deeper(|| self.alike((a, ts), (b, us), goals)))
            }
            _ => {
                goals.push(Goal::Same(self.instance(a, ts)?, self.instance(b, us)?));
                Some(())
            }
        }
    }

    /// The goals that together are this one, or `None` if it is false. These are <:-struct and <:-iface.
    fn premises(&mut self, goal: Goal) -> Answer<Option<Vec<Goal>>> {
        let (Goal::Same(t, u) | Goal::Subtype(t, u)) = goal;
        let (t, u) = (self.resolved(t), self.resolved(u));
        let decls = self.decls;
        if t == u {
            return Ok(Some(Vec::new()));
        }
        let wanted = self.type_of(u).ok_or(u)?;
        let (interface, us) = (self.decls.described(wanted), self.arguments(u, wanted));
        if let Goal::Same(..) = goal {
            let own = self.type_of(t).ok_or(t)?;
            let pairs = self.arguments(t, own).into_iter().zip(us).map(|(t, u)| Goal::Same(t, u));
            return Ok((own == wanted).then(|| pairs.collect()));
        } else if !decls.is_interface(interface) {
            return Ok(Some(vec![Goal::Same(t, u)]));
        }
        let mut goals = Vec::new();
        for spec in &decls[interface].specs {
            let own = self.type_of(t).ok_or(t)?;
            let (head, ts) = (self.decls.described(own), self.arguments(t, own));
            let [found, wanted] = [head, interface].map(|ty| decls.fgg()?.header(ty, spec.name));
            let Some((found, pairs)) = found.zip(wanted).and_then(|(a, b)| Some((a, a.paired(b)?))) else {
                return Ok(None);
            };
            if !decls.is_interface(head) {
                goals.extend(self.within_bounds(&ts, &found.bounds));
            }
            if !pairs.into_iter().all(|(a, b)| self.alike((a, &ts), (b, &us), &mut goals).is_some()) {
                return Ok(None);
            }
        }
        Ok(Some(goals))
    }

    fn decide(&mut self, mut goals: Vec<Goal>) -> Answer<bool> {
        let mut seen = HashSet::new();
        let mut answer = Ok(true);
        while let Some(goal) = goals.pop() {
            let (Goal::Same(t, u) | Goal::Subtype(t, u)) = goal;
            self.spend(1).then_some(()).ok_or(t)?;
            let bounds = if let Goal::Subtype(..) = goal { self.bounds(t) } else { Vec::new() };
            if !seen.insert(goal) || bounds.into_iter().any(|bound| self.is_subtype(bound, u)) {
                continue;
            }
            match self.premises(goal) {
                Ok(Some(premises)) => goals.extend(premises),
                Ok(None) => return Ok(false),
                Err(unknown) => answer = answer.and(Err(unknown)),
            }
        }
        answer
    }

    fn is_subtype(&mut self, t: Value, u: Value) -> bool {
        deeper(|| self.decide(vec![Goal::Subtype(t, u)])) == Ok(true)
    }

    /// Whether `v` may be a generic struct, or another. Its type arguments stand for nothing before a split, so no
    /// goal about an interface may have them.
    pub(super) fn has_open_arguments(&self, v: Value) -> bool {
        let types = self.types(v);
        self.decls.fgg().is_some()
            && types.len() > 1
            && types.iter().any(|&own| self.decls.type_parameters(own) > 0)
    }

    /// The premise of fg-assert: whether `v` has the type `u`.
    pub fn passes(&mut self, v: Value, u: Value) -> Answer<bool> {
        if self.supertypes(v).into_iter().any(|t| self.is_subtype(t, u)) {
            return Ok(true);
        }
        if self.head_of(u).is_some_and(|head| self.decls.is_interface(head)) && self.has_open_arguments(v) {
            return Err(v);
        }
        let mut answers = Vec::new();
        for &own in self.types(v).clone().iter() {
            let is_known = self.type_of(v).is_some();
            let arguments = self.arguments(v, own);
            let t = self.named(own, &arguments).term.ok_or(v)?;
            answers.push(
                self.decide(vec![Goal::Subtype(t, u)])
                    .map_err(|unknown| if is_known { unknown } else { v })?,
            );
        }
        if answers.contains(&true) == answers.contains(&false) {
            Err(v)
        } else {
            Ok(!answers.contains(&false))
        }
    }

    /// Whether a struct, or a descriptor's head, has so many type parameters. The relation asks nothing of their bounds.
    pub(crate) fn are_allowed(&self, own: TypeId, types: &[Value]) -> bool {
        types.len() == self.decls.type_parameters(self.decls.described(own))
    }

    /// What `v` may be, in the order of the declarations.
    pub fn cases(&self, v: Value) -> Vec<TypeId> {
        let mut types = self.types(v).to_vec();
        types.sort_by_key(|&own| self.decls.described(own));
        types
    }

    fn occurs(&mut self, unknown: Value, t: Value) -> bool {
        let mut todo = vec![t];
        let mut seen = HashSet::new();
        while let Some(t) = todo.pop().map(|t| self.resolved(t)) {
            if seen.insert(t)
                && let Some(own) = self.type_of(t)
            {
                todo.extend(self.arguments(t, own));
            }
        }
        self.spend(seen.len());
        seen.contains(&unknown)
    }

    /// Adds to the facts what the goals say of unknown types. Returns false if they cannot all hold.
    fn suppose(&mut self, mut goals: Vec<Goal>) -> bool {
        let mut seen = HashSet::new();
        while let Some(goal) = goals.pop()
            && self.spend(2)
        {
            match (self.premises(goal), goal) {
                (Ok(None), _) => return false,
                (Ok(Some(premises)), _) => goals.extend(premises.into_iter().filter(|&it| seen.insert(it))),
                (Err(unknown), Goal::Same(t, u)) => {
                    let other = if unknown == self.resolved(u) { t } else { u };
                    if self.occurs(unknown, other) {
                        return false;
                    }
                    goals.extend(self.bounds(unknown).into_iter().map(|bound| Goal::Subtype(other, bound)));
                    self.facts.aliases.insert_mut(unknown, other);
                }
                (Err(_), Goal::Subtype(t, u)) if self.head_of(u).is_some() => {
                    self.facts.bounds.insert_mut(self.resolved(t), [self.bounds(t), vec![u]].concat());
                }
                (Err(_), Goal::Subtype(..)) => {}
            }
        }
        true
    }

    /// Whether the two types are one, whatever the unknowns are.
    pub(super) fn is_same(&mut self, t: Value, u: Value) -> bool {
        self.decide(vec![Goal::Same(t, u)]) == Ok(true)
    }

    /// Adds to the facts that the two types are one. Returns false if they cannot be.
    pub(super) fn suppose_same(&mut self, t: Value, u: Value) -> bool {
        self.suppose(vec![Goal::Same(t, u)])
    }

    /// Whether `v`, whose struct is known, has the type `to` only if `t` and `u` are one.
    pub(super) fn passes_only_if_same(&mut self, [v, to]: [Value; 2], t: Value, u: Value) -> bool {
        let Some(own) = self.type_of(v) else { return false };
        let arguments = self.arguments(v, own);
        let Some(whole) = self.named(own, &arguments).term else { return false };
        let before = self.facts.clone();
        let follows = !self.suppose(vec![Goal::Subtype(whole, to)]) || self.is_same(t, u);
        self.facts = before;
        follows
    }

    /// New unknown types, which meet these bounds.
    pub fn variables(&mut self, bounds: &[Template]) -> Vec<Value> {
        let types: Vec<_> = bounds.iter().map(|_| self.unknown(Type::of(self.of_types()))).collect();
        let goals = self.within_bounds(&types, bounds);
        self.suppose(goals);
        types
    }

    /// A split has shown that the value or type `v` is the struct `own`, so that struct has all the types
    /// that `v` has. Returns false if it cannot.
    pub(crate) fn learn(&mut self, v: Value, own: TypeId) -> bool {
        let Some(fgg) = self.decls.fgg() else { return true };
        let (head, arguments) = (fgg.described(own), self.arguments(v, own));
        let wider = if head == own { self.supertypes(v) } else { self.bounds(v) };
        let Some(t) = self.named(head, &arguments).term else { return true };
        self.suppose(wider.into_iter().map(|u| Goal::Subtype(t, u)).collect())
    }
}
