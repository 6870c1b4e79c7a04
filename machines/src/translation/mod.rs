//! The paper's dictionary-passing translation, rule for rule, with the forms of the source's layout. Not trusted:
//! the kernel checks its derivation. For an FGG program, `evidence` and [`casts`] add the rules for types.

mod evidence;
pub mod forms;
mod interfaces;

use featherstep_languages::fg::fgg::Template;
use featherstep_languages::fg::{self, Decls, MethodId, Op, TypeId};
use featherstep_languages::layout::Callee;
use featherstep_languages::reading::limits::{TL_TERMS, deeper, within};
use featherstep_languages::records::derivation::{Derivation, Judgement, JudgementId, Rule};
use featherstep_languages::tl::syntax::{Expr, ExprId, Pattern, PatternId};
use featherstep_languages::tl::{self, Syntax};
use featherstep_languages::values::code::{Binder, NodeId};
use featherstep_languages::values::names::Name;
use featherstep_languages::{Error, Few, Translation, casts};
use forms::Writer;

/// td-prog. Fails only if the target would be too large.
pub fn translate(source: &fg::Program) -> Result<Translation, Error> {
    let decls = &source.decls;
    let mut tl = Syntax::default();
    let forms = Writer::new(decls, &mut tl);
    let methods = decls.method_ids().map(|method| tl.names.intern(&decls.method_name(method))).collect();
    let mut translator = Translator {
        source,
        decls,
        tl,
        forms,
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
    forms: Writer<'a>,
    methods: Vec<Name>,
    /// `X1`, `X2`, …. No FG variable translates to these, nor to any other name of ours.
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
        let operands = (0..=spec.signature.params.len())
            .map(|at| self.tl.var_pattern(&self.name(Binder::at(binder.index() + at))));
        let operands = [operands.collect(), self.evidence_patterns(outer..outer + own)].concat();
        let function = self.forms.function(&mut self.tl, Callee::Method, &operands, self.terms[body.index()]);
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
        let mut terms: Few<_> = premises.iter().map(|premise| self.terms[premise.index()]).collect();
        let subject = children.first().map_or(ty, |child| source.typed(child.node).wanted);
        let term = match source.code[node].op {
            Op::Var(variable) => self.tl.var(&self.name(variable.binder)),
            Op::Struct(t) => {
                terms.extend(self.representations(&types));
                self.value(t, &terms)
            }
            Op::Field { of, index } => self.td_access(terms[0], of, index as usize),
            Op::Call(m) => {
                terms.extend(self.evidence((m, subject), self.decls.type_parameters(subject), &types));
                match self.decls.is_interface(subject) {
                    true => self.td_call_iface(subject, m, &terms),
                    false => {
                        self.td_call_struct(subject, self.source.type_arguments(children[0].node), m, &terms)
                    }
                }
            }
            Op::Assert(_) if !types.is_empty() => self.td_cast(subject, types[0], terms[0]),
            Op::Assert(u) => self.td_assert(subject, u, terms[0]),
            Op::Literal(literal) => {
                let literal = self.tl.expr(Expr::Literal(source.code.literals[literal as usize].clone()));
                self.value(ty, &[literal])
            }
            Op::Prim(prim) => self.tl.expr(Expr::Prim(prim, terms.into_vec())),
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

    /// `K_t (items)`, or `#t literal`.
    fn value(&mut self, t: TypeId, items: &[ExprId]) -> ExprId {
        self.forms.expr(&mut self.tl, self.decls.own_form(t), items)
    }

    /// `case E of K_t (X̄) → Xᵢ`, or just `E` if the struct is its field.
    fn td_access(&mut self, subject: ExprId, t: TypeId, index: usize) -> ExprId {
        let form = self.decls.own_form(t);
        if form.hole().is_some() {
            return subject;
        }
        let fields = self.numbered_patterns(form.size());
        let (pattern, field) = (self.forms.pattern(&mut self.tl, form, &fields), self.numbered_var(index));
        self.matching(subject, pattern, field)
    }

    /// `X_{m,t} E (Ē)`
    fn td_call_struct(&mut self, t: TypeId, arguments: &[Template], m: Name, terms: &[ExprId]) -> ExprId {
        let method = self.method(m, t, arguments);
        self.forms.call(&mut self.tl, Callee::Method, method, terms)
    }

    /// `case subject of pattern → body`. A clause cannot be a variable, so that takes a lambda.
    fn matching(&mut self, subject: ExprId, pattern: PatternId, body: ExprId) -> ExprId {
        if let Pattern::Var(_) = self.tl[pattern] {
            let lambda = self.tl.expr(Expr::Lambda(pattern, body));
            return self.tl.app(lambda, subject);
        }
        self.tl.expr(Expr::Case(subject, vec![(pattern, body)]))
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
}
