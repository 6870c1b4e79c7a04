//! Planted faults in dictionary passing for generics. Each finds its places by the shape of the terms.

use featherstep_languages::Layout;
use featherstep_languages::fg::fgg::{Fgg, Form, Template};
use featherstep_languages::fg::{self, MethodId};
use featherstep_languages::tl::Syntax;
use featherstep_languages::tl::syntax::{Expr, ExprId};

use super::{Fault, Rewrite, fault, method_body};

/// Rewrites each term in the functions whose names start with `within`.
const fn terms(
    name: &'static str,
    rule: &'static str,
    within: &'static str,
    rewrite: fn(&mut Syntax, ExprId) -> Option<()>,
    description: &'static str,
) -> Fault {
    fault(name, Rewrite::Terms(rule, within, rewrite), description).only_in(Layout::is_papers)
}

#[rustfmt::skip]
pub(super) static FAULTS: [Fault; 12] = [
    terms("swapped-evidence", "td-call-generic", "", swapped_evidence, "a receiver's coercions are passed last to first"),
    terms("empty-evidence", "td-cons-generic-iface", "", empty_evidence, "a dictionary's evidence has no entries for the receiver's bounds"),
    terms("missing-evidence", "td-cons-var-iface", "", missing_evidence, "a variable's value is taken to be an interface value already"),
    terms("unweakened-evidence", "td-cons-var-iface", "", unweakened_evidence, "a variable's evidence is used for a weaker bound as it is"),
    terms("unconverted-argument", "td-evidence", "", unconverted_argument, "an interface as a type argument is not converted to its bound"),
    fault("endless-evidence", Rewrite::Method(endless_evidence), "evidence for a bound that names its own parameter is built for ever")
        .only_in(Layout::is_papers),
    terms("first-representation", "td-type", "", first_representation, "every variable has the representation of the first"),
    terms("ignored-type-arguments", "td-cast", "same@'", ignored_check, "types are compared by their names alone"),
    terms("first-type-argument", "td-cast", "same@'", first_type_argument, "only the first type argument is compared, as if the others were shared with it"),
    terms("ignored-signatures", "td-cast", "coerce'", ignored_check, "methods are compared by their names alone"),
    terms("ignored-receiver-bounds", "td-cast", "coerce'", ignored_receiver_bounds, "a receiver's bounds are checked only when its evidence is used"),
    terms("variable-is-struct", "td-cast", "", variable_is_struct, "an assertion to a variable takes it for a struct"),
];

/// The terms in `root`, each before those around it, but for those in the terms that are `left_out`.
pub(super) fn below(tl: &Syntax, root: ExprId, left_out: &[ExprId]) -> Vec<ExprId> {
    let mut found = Vec::new();
    let mut todo = vec![root];
    while let Some(term) = todo.pop() {
        if left_out.contains(&term) {
            continue;
        }
        found.push(term);
        match &tl[term] {
            &Expr::App(function, argument) => todo.extend([function, argument]),
            &Expr::Lambda(_, body) => todo.push(body),
            Expr::Case(subject, clauses) => {
                todo.extend(clauses.iter().map(|clause| clause.1).chain([*subject]))
            }
            Expr::Tuple(items) | Expr::Prim(_, items) => todo.extend(items),
            Expr::If(parts) => todo.extend(parts),
            _ => {}
        }
    }
    found.reverse();
    found
}

/// The items that `term` gives to a function whose name starts with `name`.
fn given_to(tl: &Syntax, term: ExprId, name: &str) -> Option<(ExprId, Vec<ExprId>)> {
    let Expr::App(function, tuple) = tl[term] else { return None };
    let (Expr::Method(method), Expr::Tuple(items)) = (&tl[function], &tl[tuple]) else { return None };
    if tl.names[*method].starts_with(name) { Some((tuple, items.clone())) } else { None }
}

/// Whether `term` is a variable for evidence: `C` for a coercion, `R` for a representation.
fn is_variable(tl: &Syntax, term: ExprId, letter: char) -> bool {
    matches!(tl[term], Expr::Var(name) if tl.names[name].strip_prefix(letter).is_some_and(|rest| rest.parse::<u32>().is_ok()))
}

fn is_coercion(tl: &Syntax, term: ExprId) -> bool {
    is_variable(tl, term, 'C') || matches!(tl[term], Expr::Lambda(..))
}

pub(super) fn body(tl: &Syntax, lambda: ExprId) -> Option<ExprId> {
    if let Expr::Lambda(_, body) = tl[lambda] { Some(body) } else { None }
}

pub(super) fn set(tl: &mut Syntax, term: ExprId, to: ExprId) -> Option<()> {
    tl[term] = tl[to].clone();
    Some(())
}

fn call(tl: &mut Syntax, name: &str, argument: ExprId) -> ExprId {
    let name = tl.names.intern(name);
    let function = tl.expr(Expr::Method(name));
    tl.app(function, argument)
}

fn swapped_evidence(tl: &mut Syntax, term: ExprId) -> Option<()> {
    let (tuple, mut items) = given_to(tl, term, "")?;
    let coercions = items.iter().take_while(|&&item| is_coercion(tl, item)).count();
    items[..coercions].reverse();
    tl[tuple] = Expr::Tuple(items);
    Some(())
}

fn empty_evidence(tl: &mut Syntax, term: ExprId) -> Option<()> {
    let Expr::Tuple(entries) = tl[term].clone() else { return None };
    let coercions =
        entries.into_iter().filter_map(|entry| given_to(tl, entry, "")).flat_map(|evidence| evidence.1);
    for value in coercions.filter_map(|coercion| body(tl, coercion)).collect::<Vec<_>>() {
        if let Expr::App(_, tuple) = tl[value]
            && let Expr::Tuple(items) = &mut tl[tuple]
        {
            items.truncate(1);
        }
    }
    Some(())
}

fn missing_evidence(tl: &mut Syntax, term: ExprId) -> Option<()> {
    let Expr::App(function, value) = tl[term] else { return None };
    if is_variable(tl, function, 'C') { set(tl, term, value) } else { None }
}

fn unweakened_evidence(tl: &mut Syntax, term: ExprId) -> Option<()> {
    let Expr::App(_, bounded) = tl[body(tl, term)?] else { return None };
    let Expr::App(given, value) = tl[bounded] else { return None };
    let is_it = is_variable(tl, given, 'C') && matches!(tl[value], Expr::Var(name) if &tl.names[name] == "X");
    if is_it { set(tl, term, given) } else { None }
}

fn unconverted_argument(tl: &mut Syntax, term: ExprId) -> Option<()> {
    let Expr::Tuple(items) = tl[term].clone() else { return None };
    for conversion in items.into_iter().filter_map(|item| body(tl, item)).collect::<Vec<_>>() {
        if let Expr::Case(value, _) = tl[conversion] {
            set(tl, conversion, value);
        }
    }
    Some(())
}

fn mentions(fgg: &Fgg, ty: Template, position: usize) -> bool {
    fgg[ty] == Form::Variable(position) || fgg.arguments(ty).iter().any(|&ty| mentions(fgg, ty, position))
}

fn endless_evidence(source: &fg::Program, method: MethodId, tl: &mut Syntax) -> Option<()> {
    let fgg = source.decls.fgg()?;
    let bounds = &fgg.header_of(&source.decls[method]).bounds;
    (0..bounds.len()).find(|&at| mentions(fgg, bounds[at], at))?;
    let [function, argument] = [(); 2].map(|()| {
        let [function, argument] = [(); 2].map(|()| tl.var("X"));
        let again = tl.app(function, argument);
        tl.lambda("X", again)
    });
    let body = method_body(tl, method)?;
    tl[body] = Expr::App(function, argument);
    Some(())
}

fn first_representation(tl: &mut Syntax, term: ExprId) -> Option<()> {
    if !is_variable(tl, term, 'R') {
        return None;
    }
    let first = tl.var("R1");
    set(tl, term, first)
}

fn ignored_check(tl: &mut Syntax, term: ExprId) -> Option<()> {
    given_to(tl, term, "same@'").map(|_| tl[term] = Expr::Tuple(Vec::new()))
}

fn first_type_argument(tl: &mut Syntax, term: ExprId) -> Option<()> {
    let Expr::Tuple(checks) = &tl[term] else { return None };
    let first = *checks.first().filter(|&&check| given_to(tl, check, "same@'").is_some())?;
    tl[term] = Expr::Tuple(vec![first]);
    Some(())
}

fn ignored_receiver_bounds(tl: &mut Syntax, term: ExprId) -> Option<()> {
    given_to(tl, term, "coerce'")?;
    let (coercion, value) = (tl.expr(tl[term].clone()), tl.var("X"));
    let applied = tl.app(coercion, value);
    let later = tl.lambda("X", applied);
    set(tl, term, later)
}

fn variable_is_struct(tl: &mut Syntax, term: ExprId) -> Option<()> {
    let (_, items) = given_to(tl, term, "cast@'").filter(|(_, items)| is_variable(tl, items[0], 'R'))?;
    let (own, value) = (call(tl, "type@'", items[1]), tl.var("Y"));
    let (pair, after) = (tl.tuple(vec![own, items[0]]), tl.lambda("_", value));
    tl[term] = Expr::App(after, call(tl, "same@'", pair));
    Some(())
}
