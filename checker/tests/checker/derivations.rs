//! The td-rules against derivations that are wrong in one place, and consistent in all others.

use featherstep_checker::Subject;
use featherstep_kernel::derivation::check;
use featherstep_languages::records::derivation::{Derivation, Judgement, JudgementId, Rule};
use featherstep_languages::tl::syntax::{Expr, ExprId, Pattern};
use featherstep_languages::values::prim::{Literal, Prim};
use featherstep_languages::{fg, tl};
use featherstep_machines::translate;

use crate::as_fgg;

const PLAIN: &str = "
    type Any interface {}
    type I interface { id(x A) A }
    type J interface { id(x B) B }
    type A struct {}
    type B struct { a A }
    type C struct {}
    func (a A) id(x A) A { return B{x}.a }
    func (c C) id(x A) A { return A{}.id(x) }
    func (a A) ask(x Any, n int) A { if n < 1 { return x.(I).id(a) }; return x.(A) }
    func (a A) widen(i I) Any { return i }
    func (a A) never(x Any) J { return x.(J) }\n";

const GENERIC: &str = "
    type Binary[T Any] interface { id(x T, y T) T }
    type Box[T Any] struct { x T }
    func (b Box[T]) get[U Any](u U) T { return b.x }
    func (a A) unbox(x Any) A { return x.(Box[A]).get[A](a) }\n";

/// A translation that is being changed. Each judgement keeps the place of its term.
#[derive(Clone)]
struct Forgery<'a> {
    source: &'a fg::Program,
    syntax: tl::Syntax,
    derivation: Derivation,
    terms: Vec<ExprId>,
}

fn sources() -> [fg::Program; 2] {
    ["", GENERIC].map(|more| as_fgg(&format!("{PLAIN}{more}func main() {{ _ = A{{}} }}")))
}

impl<'a> Forgery<'a> {
    fn of(source: &'a fg::Program) -> Self {
        let translation = translate(source).unwrap();
        let (syntax, derivation) = (translation.target.syntax, translation.derivation);
        Forgery { source, syntax, derivation, terms: translation.terms }
    }

    fn passes(mut self) -> bool {
        let target = tl::Program::link(self.syntax, &self.source.decls).unwrap();
        for (judgement, &term) in self.derivation.judgements.iter_mut().zip(&self.terms) {
            judgement.term = target.node_of(term).unwrap_or_default();
        }
        check(Subject::foreign(self.source, &target), &self.derivation).is_ok()
    }

    /// Adds a td-cons-struct-iface to `interface`, with these entries, around the judgement at `at`.
    fn coerce(mut self, at: usize, interface: &str, entries: &[&str]) -> Self {
        let (tl, place) = (&mut self.syntax, self.terms[at]);
        let mut items = vec![tl.var("X")];
        for entry in entries {
            let name = tl.names.intern(entry);
            items.push(tl.expr(Expr::Method(name)));
        }
        let name = tl.names.intern(&format!("K_{interface}"));
        let (constructor, items) = (tl.expr(Expr::Constructor(name)), tl.tuple(items));
        let value = tl.app(constructor, items);
        let (coercion, subject) = (tl.lambda("X", value), tl.expr(tl[place].clone()));
        tl[place] = Expr::App(coercion, subject);
        self.terms.insert(at, subject);
        let Derivation { judgements, methods, main } = &mut self.derivation;
        let named = judgements.iter_mut().flat_map(|it| &mut it.premises).chain(methods).chain([main]);
        named.filter(|id| id.index() >= at).for_each(|id| id.0 += 1);
        let (rule, ty) = (Rule::TdConsStructIface, self.source.decls.declared(interface).unwrap());
        let around = Judgement { rule, ty, premises: vec![JudgementId::at(at)], ..judgements[at] };
        judgements.insert(at + 1, around);
        self
    }

    /// Makes the call at `at` one of the first of so many `entries` of a `ty`, with its argument so many `times`.
    fn dispatch(mut self, at: usize, ty: &str, entries: usize, times: usize) -> Self {
        let (tl, call) = (&mut self.syntax, self.terms[at]);
        let Expr::App(applied, _) = tl[call] else { panic!("no call") };
        let Expr::App(_, receiver) = tl[applied] else { panic!("no call") };
        let items = Pattern::Tuple((0..=entries).map(|at| tl.var_pattern(&format!("X{at}"))).collect());
        let pattern = Pattern::Constructor(tl.names.intern(&format!("K_{ty}")), vec![tl.pattern(items)]);
        let argument = self.terms[self.derivation.judgements[at].premises[1].index()];
        let mut arguments: Vec<_> = (1..times).map(|_| tl.expr(tl[argument].clone())).collect();
        arguments.insert(0, argument);
        let arguments = tl.tuple(arguments);
        tl[applied] = Expr::App(tl.var("X1"), tl.var("X0"));
        tl[call] = Expr::Case(receiver, vec![(tl.pattern(pattern), tl.app(applied, arguments))]);
        self.derivation.judgements[at].rule = Rule::TdCallIface;
        self
    }
}

#[test]
fn each_judgement_has_its_own_rule() {
    for source in &sources() {
        let right = Forgery::of(source);
        for (at, judgement) in right.derivation.judgements.iter().enumerate() {
            for rule in Rule::ALL.into_iter().filter(|rule| !rule.is_sub() || judgement.premises.len() == 1) {
                let mut forged = right.clone();
                forged.derivation.judgements[at].rule = rule;
                assert_eq!(forged.passes(), rule == judgement.rule, "{rule:?} for {judgement:?}");
            }
        }
    }
}

#[test]
fn only_main_may_be_coerced_to_a_type_that_is_not_wanted() {
    let [source, _] = &sources();
    let right = Forgery::of(source);
    let main = right.derivation.main.index();
    for (at, judgement) in right.derivation.judgements.iter().enumerate() {
        if !source.decls.is_interface(judgement.ty) {
            assert_eq!(right.clone().coerce(at, "Any", &[]).passes(), at == main, "{judgement:?}");
        }
    }
    assert!(right.clone().coerce(main, "I", &["id@A"]).passes());
    // J's method has the name of A's, and another signature.
    assert!(!right.coerce(main, "J", &["id@A"]).passes());
}

#[test]
fn a_call_goes_through_a_dictionary_only_if_that_has_its_method() {
    let [_, source] = &sources();
    let right = Forgery::of(source);
    let at = right.derivation.judgements.iter().position(|it| it.rule == Rule::TdCallStruct).unwrap();
    let receiver = right.derivation.judgements[at].premises[0].index();
    let through = |interface, arguments| {
        right
            .clone()
            .coerce(receiver, interface, &["id@A"])
            .dispatch(at + 1, interface, 1, arguments)
            .passes()
    };
    assert!(through("I", 1) && !through("Binary", 2));
    assert!(!right.clone().dispatch(at, "A", source.decls[source.ty()].specs.len(), 1).passes());
}

#[test]
fn a_derivation_has_no_judgement_to_spare() {
    let [source, _] = &sources();
    let mut forged = Forgery::of(source);
    forged.derivation.judgements.push(forged.derivation.judgements[0].clone());
    assert!(!forged.passes());
}

/// Terms that differ from `term` in their operator, or by one item or clause.
fn near(tl: &mut tl::Syntax, term: ExprId) -> Vec<Expr> {
    match tl[term].clone() {
        Expr::Literal(_) => vec![Expr::Literal(Literal::Int(7))],
        Expr::Prim(_, operands) => vec![Expr::Prim(Prim::Gt, operands)],
        Expr::Tuple(items) => {
            let longer = [items.clone(), vec![tl.tuple(Vec::new())]].concat();
            let shorter = items.split_last().map(|(_, others)| others.to_vec());
            shorter.into_iter().chain([longer]).map(Expr::Tuple).collect()
        }
        Expr::Case(subject, clauses) if clauses.len() > 1 => {
            let Pattern::Constructor(_, parts) = tl[clauses[1].0].clone() else { return Vec::new() };
            let other = Pattern::Constructor(tl.names.intern("K_Other"), parts);
            let renamed = vec![clauses[0], (tl.pattern(other), clauses[1].1)];
            vec![Expr::Case(subject, clauses[..1].to_vec()), Expr::Case(subject, renamed)]
        }
        Expr::Case(subject, clauses) if clauses.is_empty() => vec![Expr::Tuple(vec![subject])],
        _ => Vec::new(),
    }
}

#[test]
fn each_term_has_the_operator_the_items_and_the_clauses_of_its_rule() {
    for source in &sources() {
        let (mut right, mut forgeries) = (Forgery::of(source), 0);
        // The functions on representations come after main, and are no part of a derivation.
        for term in right.syntax.expr_ids().take(right.syntax.main.index()) {
            for other in near(&mut right.syntax, term) {
                let mut forged = right.clone();
                forged.syntax[term] = other.clone();
                assert!(!forged.passes(), "{other:?} for {:?}", right.syntax[term]);
                forgeries += 1;
            }
        }
        assert!(right.passes() && forgeries > 15, "{forgeries}");
    }
}
