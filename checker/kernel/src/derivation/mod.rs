//! Lemma 3: a derivation, checked node by node against the td-rules.
//!
//! Terms are compared as they run, with patterns expanded and variables resolved, so a captured
//! variable is caught too. Any derivation that the rules allow passes, not only the translator's.

mod evidence;
mod interfaces;

use featherstep_languages::fg::fgg::Template;
use featherstep_languages::fg::{self, Decls, TypeId};
use featherstep_languages::layout::Callee;
use featherstep_languages::reading::limits::deeper;
use featherstep_languages::records::derivation::{Derivation, Judgement, JudgementId, Rule};
use featherstep_languages::tl::{self, Op};
use featherstep_languages::values::code::NodeId;

use crate::Subject;
use crate::matchers::{Inside, Matcher, Scope, require};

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
        code: Matcher { decls: &source.decls, target },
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

struct Premises<'a> {
    source: &'a fg::Program,
    decls: &'a Decls,
    target: &'a tl::Program,
    code: Matcher<'a>,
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
        let own = self.decls.fgg().map_or(0, |fgg| fgg.evidence_size(self.decls.type_parameters_of(id).1));
        let Inside { scope: Scope { body, n }, holes, .. } =
            self.code.function(Callee::Method, function, n, params.len() + own)?;
        self.own_evidence(id, n - own);
        let types = [method.receiver].into_iter().chain(params.iter().copied());
        self.gamma = types.zip(holes).map(|(ty, level)| Some((ty, level?))).collect::<Option<_>>()?;
        // Only values have variables that are terms.
        self.gamma.extend(self.delta.iter().map(|_| (TypeId::INT, usize::MAX)));
        require(self.exp(root, method.body, body, n)? == method.spec.signature.result)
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

    /// Checks the premises from `from` on against these terms and their types. The evidence for
    /// the type operands follows them, with a coercion for each of `bounds`.
    fn items(
        &mut self,
        j: &Judgement,
        from: usize,
        terms: &[NodeId],
        (types, bounds): (&[TypeId], &[Template]),
        n: usize,
    ) -> Option<()> {
        let (terms, evidence) = terms.split_at_checked(types.len())?;
        require(j.premises.len() == from + types.len())?;
        for (at, (&term, &ty)) in (from..).zip(terms.iter().zip(types)) {
            let wanted =
                self.instantiated(ty, self.source.code.operands(j.source)[at].node, |typed| typed.wanted);
            require(self.premise(j, at, term, n)? == wanted)?;
        }
        self.td_evidence(&self.source.type_operands(j.source), bounds, evidence, n)
    }

    /// How many arguments the call that `j` is about has in TL, with their evidence.
    fn arity(&self, j: &Judgement) -> usize {
        let evidence =
            self.decls.fgg().map_or(0, |fgg| fgg.evidence_size(self.source.type_operands(j.source).len()));
        self.source.value_operands(j.source).len() - 1 + evidence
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
            (Rule::TdVar, fg::Op::Var(x)) => self
                .gamma
                .get(x.level as usize)
                .and_then(|&(t, level)| self.code.var(j.term, level).map(|()| t)),
            (Rule::TdStruct, fg::Op::Struct(t)) => {
                let types: Vec<_> = decls.fields(t).iter().map(|field| field.ty).collect();
                self.items(j, 0, &self.code.built(decls.own_form(t), j.term, None)?, (&types, &[]), n)
                    .map(|()| t)
            }
            (Rule::TdAccess, fg::Op::Field { of, index }) => {
                let form = decls.own_form(of);
                let mut subject = j.term;
                if form.hole().is_none() {
                    let mut inside = Inside::new(j.term, n, form.size());
                    self.code.unpack(form, (None, None), &mut inside)?;
                    self.code.var(inside.scope.body, inside.holes[index as usize]?)?;
                    subject = self.code.subject(j.term)?;
                }
                require(self.premise(j, 0, subject, n)? == of)?;
                Some(result(self, decls.fields(of)[index as usize].ty))
            }
            (Rule::TdCallStruct, fg::Op::Call(m)) => {
                let (function, operands) = self.code.call(Callee::Method, j.term, self.arity(j))?;
                let method = decls.method_lookup(m, self.premise(j, 0, operands[0], n)?)?;
                let receiver = self.source.code.operands(j.source)[0].node;
                self.method(method, self.source.type_arguments(receiver), function, n)?;
                let (signature, bounds) =
                    (&decls[method].spec.signature, self.own_bounds(decls[method].receiver, m));
                self.items(j, 1, &operands[1..], (&signature.params, bounds), n)
                    .map(|()| result(self, signature.result))
            }
            (Rule::TdCallIface, fg::Op::Call(m)) => {
                let t = self.derivation[j.premises[0]].ty;
                require(decls.is_interface(t))?;
                let signature = &decls.spec(t, m)?.signature;
                let (operands, within) = self.call_on_interface((t, m), j.term, n, self.arity(j))?;
                self.premise(j, 0, operands[0], n)?;
                self.items(j, 1, &operands[1..], (&signature.params, self.own_bounds(t, m)), within)
                    .map(|()| result(self, signature.result))
            }
            (Rule::TdDestrIfaceIface, fg::Op::Assert(u)) if !types.is_empty() => {
                let (subject, body) = self.code.beta(j.term)?;
                let t = self.premise(j, 0, subject, n)?;
                self.td_cast(t, types[0], body, n).map(|()| u)
            }
            (Rule::TdDestrIfaceStruct | Rule::TdDestrIfaceIface, fg::Op::Assert(u)) if types.is_empty() => {
                let (subject, body) = self.code.beta(j.term)?;
                let t = self.premise(j, 0, subject, n)?;
                require(
                    decls.is_interface(t) && decls.is_interface(u) == (j.rule == Rule::TdDestrIfaceIface),
                )?;
                self.destr(t, u, body, n).map(|()| u)
            }
            (Rule::TdLiteral, fg::Op::Literal(written)) => {
                let literal = &self.source.code.literals[written as usize];
                let t = TypeId(literal.tag().0);
                let Op::Literal(found) = code[self.code.built(decls.own_form(t), j.term, None)?[0]].op else {
                    return None;
                };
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
                let (value, body) = self.code.beta(j.term)?;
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
}
