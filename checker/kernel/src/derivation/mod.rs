//! Lemma 3: a derivation, checked node by node against the td-rules.
//!
//! Terms are compared as they run, with patterns expanded and variables resolved, so a captured
//! variable is caught too. Any derivation that the rules allow passes, not only the translator's.

mod evidence;

use featherstep_languages::fg::fgg::Template;
use featherstep_languages::fg::{self, Decls, Shape, TypeId};
use featherstep_languages::reading::limits::deeper;
use featherstep_languages::records::derivation::{Derivation, Judgement, JudgementId, Rule};
use featherstep_languages::tl::{self, Op};
use featherstep_languages::values::code::NodeId;
use featherstep_languages::values::heap::Tag;

use crate::Subject;

/// Whether every number in the derivation names something, and premises come first.
pub fn is_in_range(subject: Subject, derivation: &Derivation) -> bool {
    let Subject { source, target, .. } = subject;
    let sound = |(at, j): (usize, &Judgement)| {
        j.source.index() < source.code.nodes.len()
            && j.term.index() < target.code.nodes.len()
            && j.ty.index() < source.decls.types.len()
            && j.premises.iter().all(|premise| premise.index() < at)
            && (!j.rule.is_sub() || j.premises.len() == 1)
    };
    derivation.judgements.iter().enumerate().all(sound)
        && derivation.methods.len() == source.decls.methods.len()
        && derivation
            .methods
            .iter()
            .chain([&derivation.main])
            .all(|root| root.index() < derivation.judgements.len())
}

/// td-prog. Returns the number of judgements, or the first that breaks its rule.
pub fn check(subject: Subject, derivation: &Derivation) -> Result<u64, JudgementId> {
    let Subject { source, target, .. } = subject;
    let mut premises = Premises {
        source,
        decls: &source.decls,
        target,
        derivation,
        gamma: Vec::new(),
        delta: Vec::new(),
        checked: 0,
        broken: None,
    };
    let methods = source.decls.method_ids().zip(&derivation.methods).try_for_each(|(method, &root)| {
        premises.td_method(method, root).ok_or_else(|| premises.broken.unwrap_or(root))
    });
    methods?;
    premises.gamma.clear();
    premises.delta.clear();
    premises
        .exp(derivation.main, source.main, target.main, 0)
        .ok_or_else(|| premises.broken.unwrap_or(derivation.main))?;
    // A judgement that nothing uses could still mislead alignment.
    if premises.checked == derivation.judgements.len() as u64 {
        Ok(premises.checked)
    } else {
        Err(derivation.main)
    }
}

fn require(premise: bool) -> Option<()> {
    premise.then_some(())
}

struct Premises<'a> {
    source: &'a fg::Program,
    decls: &'a Decls,
    target: &'a tl::Program,
    derivation: &'a Derivation,
    /// Γ: for each FG level, the type and the TL level.
    gamma: Vec<(TypeId, usize)>,
    /// Δ, by position.
    delta: Vec<evidence::Given>,
    checked: u64,
    broken: Option<JudgementId>,
}

/// In the matchers below, `n` is the number of TL variables in scope: the level of the next binder.
impl Premises<'_> {
    /// `λX. λ(X̄). E`
    fn td_method(&mut self, id: fg::MethodId, root: JudgementId) -> Option<()> {
        let method = &self.decls[id];
        let params = &method.spec.signature.params;
        let (function, n) = self.receiver_evidence(id)?;
        let size = params.len() + self.own_evidence(id, n + 2 + params.len());
        let body = self.case_of_var(self.lambda(self.lambda(function)?)?, n + 1, tl::tuple(size), size)?;
        self.gamma = [(method.receiver, n)].into_iter().chain(params.iter().copied().zip(n + 2..)).collect();
        // Only values have variables that are terms.
        self.gamma.extend(self.delta.iter().map(|_| (TypeId::INT, usize::MAX)));
        require(self.exp(root, method.body, body, n + 2 + size)? == method.spec.signature.result)
    }

    /// A declared type, as it is at `node`. In an FGG program it may have variables, and typing has put
    /// the type arguments for them.
    fn instantiated(&self, declared: TypeId, node: NodeId, which: fn(fg::Typed) -> TypeId) -> TypeId {
        if self.decls.fgg().is_some() { which(self.source.typed(node)) } else { declared }
    }

    /// Checks that judgement `id` translates `source` to `term`, and returns its type.
    fn exp(&mut self, id: JudgementId, source: NodeId, term: NodeId, n: usize) -> Option<TypeId> {
        let j = &self.derivation[id];
        self.checked += 1;
        let derived = require(j.source == source && j.term == term).and_then(|()| deeper(|| self.rule(j, n)));
        if derived != Some(j.ty) {
            self.broken.get_or_insert(id);
            return None;
        }
        derived
    }

    /// Checks premise `at` of `j` against `term`.
    fn premise(&mut self, j: &Judgement, at: usize, term: NodeId, n: usize) -> Option<TypeId> {
        self.exp(j.premises[at], self.source.code.children(j.source)[at].node, term, n)
    }

    /// Checks the premises from `from` on against the items of a tuple and their types. The evidence for
    /// the type operands follows them, with a coercion for each of `bounds`.
    fn items(
        &mut self,
        j: &Judgement,
        from: usize,
        tuple: NodeId,
        (types, bounds): (&[TypeId], &[Template]),
        n: usize,
    ) -> Option<()> {
        let terms = self.tuple(tuple, self.target.code[tuple].arity())?;
        let (terms, evidence) = terms.split_at_checked(types.len())?;
        require(j.premises.len() == from + types.len())?;
        for (at, (&term, &ty)) in (from..).zip(terms.iter().zip(types)) {
            let wanted =
                self.instantiated(ty, self.source.code.operands(j.source)[at].node, |typed| typed.wanted);
            require(self.premise(j, at, term, n)? == wanted)?;
        }
        self.td_evidence(&self.source.type_operands(j.source), bounds, evidence, n)
    }

    fn rule(&mut self, j: &Judgement, n: usize) -> Option<TypeId> {
        let (decls, code) = (self.decls, &self.target.code);
        if j.rule.is_sub() {
            let (subject, coercion) = self.applied(j.term)?;
            let t = self.exp(j.premises[0], j.source, subject, n)?;
            require(decls.is_interface(t) == (j.rule == Rule::TdConsIfaceIface))?;
            return match decls.fgg() {
                Some(fgg) => self.coercion(fgg.type_of(j.source), j.ty, coercion, n),
                None => self.cons((t, &[]), j.ty, coercion.body()?, n),
            }
            .map(|()| j.ty);
        }
        let types = self.source.type_operands(j.source);
        require(j.premises.len() + types.len() == self.source.code.children(j.source).len())?;
        let result = |it: &Self, declared| it.instantiated(declared, j.source, |typed| typed.ty);
        match (j.rule, self.source.code[j.source].op) {
            (Rule::TdVar, fg::Op::Var(x)) => {
                self.gamma.get(x.level as usize).and_then(|&(t, level)| self.var(j.term, level).map(|()| t))
            }
            (Rule::TdStruct, fg::Op::Struct(t)) => {
                let types: Vec<_> = decls.fields(t).iter().map(|field| field.ty).collect();
                self.items(j, 0, self.inside(j.term, t)?, (&types, &[]), n).map(|()| t)
            }
            (Rule::TdAccess, fg::Op::Field { of, index }) => {
                let (subject, body) = self.unpack(j.term, of, decls.items(of), n)?;
                require(self.premise(j, 0, subject, n)? == of)?;
                self.var(body, n + 1 + index as usize)
                    .map(|()| result(self, decls.fields(of)[index as usize].ty))
            }
            (Rule::TdCallStruct, fg::Op::Call(m)) => {
                let (function, receiver, arguments) = self.call(j.term)?;
                let method = decls.method_lookup(m, self.premise(j, 0, receiver, n)?)?;
                self.entry(
                    method,
                    self.source.type_arguments(self.source.code.operands(j.source)[0].node),
                    function,
                    n,
                )?;
                let (signature, bounds) =
                    (&decls[method].spec.signature, self.own_bounds(decls[method].receiver, m));
                self.items(j, 1, arguments, (&signature.params, bounds), n)
                    .map(|()| result(self, signature.result))
            }
            (Rule::TdCallIface, fg::Op::Call(m)) => {
                let t = self.derivation[j.premises[0]].ty;
                let (size, position) = (1 + decls[t].specs.len(), decls.spec_position(t, m)?);
                let (subject, body) = self.unpack(j.term, t, size, n)?;
                let (function, receiver, arguments) = self.call(body)?;
                require(decls.is_interface(self.premise(j, 0, subject, n)?))?;
                self.var(function, n + 2 + position).and(self.var(receiver, n + 1))?;
                let signature = &decls[t].specs[position].signature;
                self.items(j, 1, arguments, (&signature.params, self.own_bounds(t, m)), n + 1 + size)
                    .map(|()| result(self, signature.result))
            }
            (Rule::TdDestrIfaceIface, fg::Op::Assert(u)) if !types.is_empty() => {
                let (subject, body) = self.beta(j.term)?;
                let t = self.premise(j, 0, subject, n)?;
                self.td_cast(t, types[0], body, n).map(|()| u)
            }
            (Rule::TdDestrIfaceStruct | Rule::TdDestrIfaceIface, fg::Op::Assert(u)) if types.is_empty() => {
                let (subject, body) = self.beta(j.term)?;
                let t = self.premise(j, 0, subject, n)?;
                require(
                    decls.is_interface(t) && decls.is_interface(u) == (j.rule == Rule::TdDestrIfaceIface),
                )?;
                self.destr(t, u, body, n).map(|()| u)
            }
            (Rule::TdLiteral, fg::Op::Literal(written)) => {
                let literal = &self.source.code.literals[written as usize];
                let t = TypeId(literal.tag().0);
                let Op::Literal(found) = code[self.inside(j.term, t)?].op else { return None };
                require(code.literals[found as usize] == *literal).map(|()| t)
            }
            (Rule::TdPrim, fg::Op::Prim(prim)) => {
                require(code[j.term].op == Op::Prim(prim))?;
                let operands = self.source.code.operands(j.source).iter().zip(code.operands(j.term));
                for (at, (source, term)) in operands.enumerate() {
                    require(self.premise(j, at, term.node, n)? == self.source.typed(source.node).wanted)?;
                }
                Some(self.source.typed(j.source).ty)
            }
            (Rule::TdLet, fg::Op::Let(_)) => {
                let (value, body) = self.beta(j.term)?;
                let t = self.premise(j, 0, value, n)?;
                self.gamma.push((t, n));
                let result = self.premise(j, 1, body, n + 1);
                self.gamma.pop().and(result)
            }
            (Rule::TdIf, fg::Op::If) if code[j.term].op == Op::If => {
                let types = (0..3)
                    .map(|at| self.premise(j, at, code.children(j.term)[at].node, n))
                    .collect::<Option<Vec<_>>>()?;
                require(types[0] == TypeId::BOOL && types[1] == types[2]).map(|()| types[1])
            }
            _ => None,
        }
    }

    /// td-cons-struct-iface and td-cons-iface-iface. `body` is under the lambda that binds level `n`.
    fn cons(&self, (t, arguments): (TypeId, &[Template]), u: TypeId, body: NodeId, n: usize) -> Option<()> {
        let decls = self.decls;
        require(decls.is_interface(u) && decls.subtype(t, u))?;
        let (value, level) =
            if decls.is_interface(t) { (self.unpack_var(body, t, n)?, n + 2) } else { (body, n) };
        let items = self.tuple(self.inside(value, u)?, 1 + decls[u].specs.len())?;
        self.var(items[0], level)?;
        decls[u].specs.iter().zip(&items[1..]).try_for_each(|(spec, &entry)| match decls[t].shape {
            Shape::Interface => self.var(entry, level + 1 + decls.spec_position(t, spec.name)?),
            _ => self.entry(decls.method_lookup(spec.name, t)?, arguments, entry, n + 1),
        })
    }

    /// td-destr-iface-struct and td-destr-iface-iface.
    fn destr(&self, t: TypeId, u: TypeId, body: NodeId, n: usize) -> Option<()> {
        let decls = self.decls;
        let (case, fresh) = (self.unpack_var(body, t, n)?, n + 3 + decls[t].specs.len());
        let rebuilt = |term, s| self.var(self.inside(term, s)?, fresh);
        if !decls.is_interface(u) {
            require(decls.subtype(u, t))?;
            return rebuilt(self.case_of_var(case, n + 2, tl::constructor(u), 1)?, u);
        }
        require(matches!(self.target.code[case].op, Op::Case(_)))?;
        self.var(self.target.code.operands(case)[0].node, n + 2)?;
        let implementers = decls.implementers(u);
        let mut clauses = self.target.clauses(case).to_vec();
        clauses.sort_by_key(|clause| clause.tag);
        require(clauses.len() == implementers.len())?;
        clauses.iter().zip(implementers).try_for_each(|(clause, &s)| {
            let (subject, body) = self.beta(clause.body)?;
            require((clause.tag, clause.arity) == (tl::constructor(s), 1)).and(rebuilt(subject, s))?;
            self.cons((s, &[]), u, body, fresh + 1)
        })
    }

    fn var(&self, term: NodeId, level: usize) -> Option<()> {
        require(matches!(self.target.code[term].op, Op::Var(variable) if variable.level as usize == level))
    }

    fn lambda(&self, term: NodeId) -> Option<NodeId> {
        matches!(self.target.code[term].op, Op::Lambda(_)).then(|| self.target.code.branches(term)[0].node)
    }

    /// `(λX. body) subject`, as `(subject, body)`.
    fn beta(&self, term: NodeId) -> Option<(NodeId, NodeId)> {
        let parts = self.target.code.children(term);
        matches!(self.target.code[term].op, Op::Beta(_)).then(|| (parts[0].node, parts[1].node))
    }

    /// `function receiver arguments`
    fn call(&self, term: NodeId) -> Option<(NodeId, NodeId, NodeId)> {
        let code = &self.target.code;
        let app = |term| {
            (code[term].op == Op::App).then(|| (code.operands(term)[0].node, code.operands(term)[1].node))
        };
        let (applied, arguments) = app(term)?;
        app(applied).map(|(function, receiver)| (function, receiver, arguments))
    }

    fn construct(&self, term: NodeId, tag: Tag, arity: usize) -> Option<Vec<NodeId>> {
        let code = &self.target.code;
        (code[term].op == Op::Construct(tag) && code[term].arity() == arity)
            .then(|| code.operands(term).iter().map(|child| child.node).collect())
    }

    fn tuple(&self, term: NodeId, size: usize) -> Option<Vec<NodeId>> {
        self.construct(term, tl::tuple(size), size)
    }

    /// What `K_t` is applied to.
    fn inside(&self, term: NodeId, t: TypeId) -> Option<NodeId> {
        Some(self.construct(term, tl::constructor(t), 1)?[0])
    }

    /// `case subject of K X̄ → body`, as `(subject, body)`.
    fn case(&self, term: NodeId, tag: Tag, arity: usize) -> Option<(NodeId, NodeId)> {
        let [clause] = self.target.clauses(term) else { return None };
        (clause.tag == tag && clause.arity as usize == arity)
            .then(|| (self.target.code.operands(term)[0].node, clause.body))
    }

    fn case_of_var(&self, term: NodeId, level: usize, tag: Tag, arity: usize) -> Option<NodeId> {
        self.case(term, tag, arity).and_then(|(subject, body)| self.var(subject, level).map(|()| body))
    }

    /// `case subject of K_t (X̄) → body`, with the X̄ at levels from `n + 1`.
    fn unpack(&self, term: NodeId, t: TypeId, size: usize, n: usize) -> Option<(NodeId, NodeId)> {
        let (subject, inner) = self.case(term, tl::constructor(t), 1)?;
        Some((subject, self.case_of_var(inner, n, tl::tuple(size), size)?))
    }

    /// `case X of K_t (X', X̄) → body`, with X at level `n` and X' at `n + 2`.
    fn unpack_var(&self, term: NodeId, t: TypeId, n: usize) -> Option<NodeId> {
        let (subject, body) = self.unpack(term, t, 1 + self.decls[t].specs.len(), n + 1)?;
        self.var(subject, n).map(|()| body)
    }
}
