//! The paper's dictionary-passing translation, term for term. Not trusted: the kernel checks its
//! derivation. For an FGG program, [`evidence`] and [`casts`] add the rules for types.

mod evidence;

use featherstep_languages::fg::fgg::Template;
use featherstep_languages::fg::{self, Decls, MethodId, Op, TypeId};
use featherstep_languages::reading::limits::{TL_TERMS, deeper, within};
use featherstep_languages::records::derivation::{Derivation, Judgement, JudgementId, Rule};
use featherstep_languages::tl::syntax::{Expr, ExprId, Pattern, PatternId};
use featherstep_languages::tl::{self, Syntax};
use featherstep_languages::values::code::{Binder, NodeId};
use featherstep_languages::values::names::Name;
use featherstep_languages::{Error, Span, Translation, casts};

/// td-prog. Fails only if the target would be too large.
pub fn translate(source: &fg::Program) -> Result<Translation, Error> {
    let decls = &source.decls;
    let mut tl = Syntax::default();
    let constructors = decls.type_ids().map(|ty| tl.names.intern(&decls.constructor_name(ty))).collect();
    let methods = decls.method_ids().map(|method| tl.names.intern(&decls.method_name(method))).collect();
    let mut translator = Translator {
        source,
        decls,
        tl,
        constructors,
        methods,
        numbered: Vec::new(),
        derivation: Derivation::default(),
        terms: Vec::new(),
        bounds: &[],
    };
    translator.td_prog().map_err(|error| error.within(&source.text))?;
    let Translator { mut tl, mut derivation, terms, .. } = translator;
    if let Some(functions) = casts::functions(source) {
        // A place in that text would mean nothing in the source.
        tl = tl.with_methods(&functions).map_err(|error| error.prefixed(""))?;
    }
    let target = tl::Program::link(tl, decls)?;
    for (judgement, &term) in derivation.judgements.iter_mut().zip(&terms) {
        judgement.term = target.node_of(term).unwrap_or_default();
    }
    Ok(Translation { target, derivation, terms })
}

struct Translator<'a> {
    source: &'a fg::Program,
    decls: &'a Decls,
    tl: Syntax,
    constructors: Vec<Name>,
    methods: Vec<Name>,
    /// `X1`, `X2`, …. No FG variable translates to these, nor to `X`, `Y` or `Y'`.
    numbered: Vec<Name>,
    derivation: Derivation,
    terms: Vec<ExprId>,
    /// Those of the current method's type variables.
    bounds: &'a [Template],
}

impl Translator<'_> {
    fn td_prog(&mut self) -> Result<(), Error> {
        for method in self.decls.method_ids() {
            let lambda = self.td_method(method)?;
            self.tl.methods.push((self.methods[method.index()], lambda));
        }
        self.derivation.main = self.exp(self.source.main)?;
        self.tl.main = self.terms[self.derivation.main.index()];
        Ok(())
    }

    /// `λX. λ(X̄). E`. Evidence for the receiver's type arguments comes first, and for the method's own last.
    fn td_method(&mut self, method: MethodId) -> Result<ExprId, Error> {
        let fg::Method { binder, body, ref spec, .. } = self.decls[method];
        let (decls, (outer, own)) = (self.decls, self.decls.type_parameters_of(method));
        self.bounds = decls.fgg().map_or(&[], |fgg| &fgg.header_of(&decls[method]).bounds);
        let body = self.exp(body)?;
        self.derivation.methods.push(body);
        let params = (1..=spec.signature.params.len())
            .map(|at| self.tl.var_pattern(&self.name(Binder::at(binder.index() + at))));
        let params = Pattern::Tuple([params.collect(), self.evidence_patterns(outer..outer + own)].concat());
        let params = self.tl.pattern(params);
        let inner = self.tl.expr(Expr::Lambda(params, self.terms[body.index()]));
        let function = self.tl.lambda(&self.name(binder), inner);
        if outer == 0 {
            return Ok(function);
        }
        let evidence = Pattern::Tuple(self.evidence_patterns(0..outer));
        let evidence = self.tl.pattern(evidence);
        Ok(self.tl.expr(Expr::Lambda(evidence, function)))
    }

    /// Translates `node` at the type that its context wants.
    fn exp(&mut self, node: NodeId) -> Result<JudgementId, Error> {
        let (source, fg::Typed { ty, wanted, span }) = (self.source, self.source.typed(node));
        let types = self.source.type_operands(node);
        let children =
            if types.is_empty() { source.code.children(node) } else { source.value_operands(node) };
        let premises =
            children.iter().map(|child| deeper(|| self.exp(child.node))).collect::<Result<Vec<_>, _>>()?;
        let terms: Vec<_> = premises.iter().map(|premise| self.terms[premise.index()]).collect();
        let subject = children.first().map_or(ty, |child| source.typed(child.node).wanted);
        let term = match source.code[node].op {
            Op::Var(variable) => self.tl.var(&self.name(variable.binder)),
            Op::Struct(t) => {
                let items = [terms, self.representations(&types)].concat();
                self.tagged(t, items)
            }
            Op::Field { of, index } => self.td_access(terms[0], of, index as usize),
            Op::Call(m) => {
                let terms = [terms, self.evidence((m, subject), self.decls.type_parameters(subject), &types)]
                    .concat();
                match self.decls.is_interface(subject) {
                    true => self.td_call_iface(subject, m, &terms),
                    false => {
                        self.td_call_struct(subject, self.source.type_arguments(children[0].node), m, &terms)
                    }
                }
            }
            Op::Assert(_) if !types.is_empty() => self.td_cast(subject, types[0], terms[0]),
            Op::Assert(u) => self.td_assert(subject, u, terms[0], span)?,
            Op::Literal(literal) => {
                let literal = self.tl.expr(Expr::Literal(source.code.literals[literal as usize].clone()));
                self.constructed(ty, literal)
            }
            Op::Prim(prim) => self.tl.expr(Expr::Prim(prim, terms)),
            Op::Let(binder) => {
                let rest = self.tl.lambda(&self.name(binder), terms[1]);
                self.tl.app(rest, terms[0])
            }
            Op::If => self.tl.expr(Expr::If([terms[0], terms[1], terms[2]])),
        };
        within(self.tl.size(), TL_TERMS, "TL terms", span)?;
        let own = self.conclude(Rule::of(source, node), node, ty, term, premises);
        Ok(match Rule::around(source, node) {
            None => own,
            Some(rule) => {
                let coercion = self.decls.fgg().map(|fgg| self.coercion(fgg.type_of(node), wanted));
                let term = match coercion {
                    Some(coercion) => self.tl.app(coercion, term),
                    None => self.td_sub(ty, wanted, term),
                };
                self.conclude(rule, node, wanted, term, vec![own])
            }
        })
    }

    fn conclude(
        &mut self,
        rule: Rule,
        source: NodeId,
        ty: TypeId,
        term: ExprId,
        premises: Vec<JudgementId>,
    ) -> JudgementId {
        self.derivation.judgements.push(Judgement { rule, source, ty, term: NodeId(0), premises });
        self.terms.push(term);
        JudgementId::at(self.terms.len() - 1)
    }

    /// `case E of K_t (X̄) → Xᵢ`
    fn td_access(&mut self, subject: ExprId, t: TypeId, index: usize) -> ExprId {
        let fields = self.numbered_patterns(self.decls.items(t));
        let (pattern, field) = (self.tagged_pattern(t, fields), self.numbered_var(index));
        self.tl.expr(Expr::Case(subject, vec![(pattern, field)]))
    }

    /// `X_{m,t} E (Ē)`
    fn td_call_struct(&mut self, t: TypeId, arguments: &[Template], m: Name, terms: &[ExprId]) -> ExprId {
        let method = self.method(m, t, arguments);
        self.call(method, terms[0], &terms[1..])
    }

    /// `case E of K_t (X, X̄) → Xⱼ X (Ē)`
    fn td_call_iface(&mut self, t: TypeId, m: Name, terms: &[ExprId]) -> ExprId {
        let value = self.tl.var_pattern("X");
        let pattern = self.interface_pattern(t, value);
        let (entry, receiver) = (self.entry(t, m), self.tl.var("X"));
        let call = self.call(entry, receiver, &terms[1..]);
        self.tl.expr(Expr::Case(terms[0], vec![(pattern, call)]))
    }

    /// `E₁ E₂`, where `t ↘ u ⇝ E₁`.
    fn td_assert(&mut self, t: TypeId, u: TypeId, subject: ExprId, span: Span) -> Result<ExprId, Error> {
        let destructor = if self.decls.is_interface(u) {
            self.td_destr_iface_iface(t, u, span)?
        } else {
            self.td_destr_iface_struct(t, u)
        };
        Ok(self.tl.app(destructor, subject))
    }

    /// `E₁ E₂`, where `t <: u ⇝ E₁`.
    fn td_sub(&mut self, t: TypeId, u: TypeId, subject: ExprId) -> ExprId {
        let constructor = if self.decls.is_interface(t) {
            self.td_cons_iface_iface(t, u)
        } else {
            self.td_cons_struct_iface(t, &[], u)
        };
        self.tl.app(constructor, subject)
    }

    /// `λX. K_u (X, X_{m₁,t}, …)`
    fn td_cons_struct_iface(&mut self, t: TypeId, arguments: &[Template], u: TypeId) -> ExprId {
        let mut items = vec![self.tl.var("X")];
        items.extend(self.decls[u].specs.iter().map(|spec| self.method(spec.name, t, arguments)));
        let value = self.tagged(u, items);
        self.tl.lambda("X", value)
    }

    /// `λX. case X of K_t (X, X̄) → K_u (X, X_{π(1)}, …)`
    fn td_cons_iface_iface(&mut self, t: TypeId, u: TypeId) -> ExprId {
        let mut items = vec![self.tl.var("X")];
        items.extend(self.decls[u].specs.iter().map(|spec| self.entry(t, spec.name)));
        let (inner, value) = (self.tl.var_pattern("X"), self.tagged(u, items));
        self.unpacking(t, inner, value)
    }

    /// `λX. case X of K_t (K_u Y, X̄) → K_u Y`
    fn td_destr_iface_struct(&mut self, t: TypeId, u: TypeId) -> ExprId {
        let (inner, value) = self.rebuilt(u, "Y");
        self.unpacking(t, inner, value)
    }

    /// `λX. case X of K_t (Y, X̄) → case Y of [K_s Y' → E_s (K_s Y'), …]`, for each `s <: u ⇝ E_s`.
    fn td_destr_iface_iface(&mut self, t: TypeId, u: TypeId, span: Span) -> Result<ExprId, Error> {
        let mut clauses = Vec::new();
        for &s in self.decls.implementers(u) {
            let (pattern, value) = self.rebuilt(s, "Y'");
            clauses.push((pattern, self.td_sub(s, u, value)));
            within(self.tl.size(), TL_TERMS, "TL terms", span)?;
        }
        let (inner, scrutinee) = (self.tl.var_pattern("Y"), self.tl.var("Y"));
        let case = self.tl.expr(Expr::Case(scrutinee, clauses));
        Ok(self.unpacking(t, inner, case))
    }

    /// FG's `x` is `X_x`.
    fn name(&self, binder: Binder) -> String {
        match self.source.binder_name(binder) {
            "_" => "_".into(),
            name => ["X_", name].concat(),
        }
    }

    /// `X_{m,t}`, applied to the evidence for `arguments` if there are any.
    fn method(&mut self, m: Name, t: TypeId, arguments: &[Template]) -> ExprId {
        let method = self.decls.method_lookup(m, t).expect("typing found the method");
        let method = self.tl.expr(Expr::Method(self.methods[method.index()]));
        if arguments.is_empty() {
            return method;
        }
        let evidence = self.evidence((m, t), 0, arguments);
        let evidence = self.tl.tuple(evidence);
        self.tl.app(method, evidence)
    }

    /// The variable for method `m` in a dictionary for `t`.
    fn entry(&mut self, t: TypeId, m: Name) -> ExprId {
        self.numbered_var(self.decls.spec_position(t, m).expect("typing found the method"))
    }

    fn numbered(&mut self, index: usize) -> Name {
        while self.numbered.len() <= index {
            self.numbered.push(self.tl.names.intern(&format!("X{}", self.numbered.len() + 1)));
        }
        self.numbered[index]
    }

    fn numbered_var(&mut self, index: usize) -> ExprId {
        let name = self.numbered(index);
        self.tl.expr(Expr::Var(name))
    }

    fn numbered_patterns(&mut self, count: usize) -> Vec<PatternId> {
        let pattern = |index| {
            let name = self.numbered(index);
            self.tl.pattern(Pattern::Var(name))
        };
        (0..count).map(pattern).collect()
    }

    /// `function receiver (arguments)`
    fn call(&mut self, function: ExprId, receiver: ExprId, arguments: &[ExprId]) -> ExprId {
        let (applied, arguments) = (self.tl.app(function, receiver), self.tl.tuple(arguments.to_vec()));
        self.tl.app(applied, arguments)
    }

    /// `K_t argument`
    fn constructed(&mut self, t: TypeId, argument: ExprId) -> ExprId {
        let constructor = self.tl.expr(Expr::Constructor(self.constructors[t.index()]));
        self.tl.app(constructor, argument)
    }

    /// `K_t (items)`
    fn tagged(&mut self, t: TypeId, items: Vec<ExprId>) -> ExprId {
        let tuple = self.tl.tuple(items);
        self.constructed(t, tuple)
    }

    fn tagged_pattern(&mut self, t: TypeId, parts: Vec<PatternId>) -> PatternId {
        let tuple = self.tl.pattern(Pattern::Tuple(parts));
        self.tl.pattern(Pattern::Constructor(self.constructors[t.index()], vec![tuple]))
    }

    /// `K_t (value, X̄)`
    fn interface_pattern(&mut self, t: TypeId, value: PatternId) -> PatternId {
        let parts = [vec![value], self.numbered_patterns(self.decls[t].specs.len())].concat();
        self.tagged_pattern(t, parts)
    }

    /// `K_t name`, as a pattern and as an expression.
    fn rebuilt(&mut self, t: TypeId, name: &str) -> (PatternId, ExprId) {
        let (part, value) = (self.tl.var_pattern(name), self.tl.var(name));
        (
            self.tl.pattern(Pattern::Constructor(self.constructors[t.index()], vec![part])),
            self.constructed(t, value),
        )
    }

    /// `λX. case X of K_t (value, X̄) → body`
    fn unpacking(&mut self, t: TypeId, value: PatternId, body: ExprId) -> ExprId {
        let (pattern, scrutinee) = (self.interface_pattern(t, value), self.tl.var("X"));
        let case = self.tl.expr(Expr::Case(scrutinee, vec![(pattern, body)]));
        self.tl.lambda("X", case)
    }
}
