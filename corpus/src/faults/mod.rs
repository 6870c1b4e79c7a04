//! Planted faults: plausible mistakes, made by rewriting the real translator's output.
//!
//! A faulty program is checked as a foreign target, so only its behaviour can give it away.

mod dictionaries;
mod site;

use featherstep_languages::fg::{self, MethodId, Op};
use featherstep_languages::layout::{Callee, Piece};
use featherstep_languages::records::derivation::Rule;
use featherstep_languages::tl::syntax::{Expr, ExprId, Pattern, PatternId};
use featherstep_languages::tl::{self, Syntax};
use featherstep_languages::{Error, Layout};
use featherstep_machines::translate;
use featherstep_machines::translation::forms::{TAGGED, Writer};

use dictionaries::{below, body, set};
use site::Site;

/// What a fault rewrites.
#[derive(Clone, Copy)]
enum Rewrite {
    /// The term of each use of a rule.
    Each(Rule, fn(&mut Site) -> Option<()>),
    /// The lambda of each method.
    Method(fn(&fg::Program, MethodId, &mut Syntax) -> Option<()>),
    Program(fn(&mut Syntax)),
    /// For a rule of this name: each term in the functions whose names start so.
    Terms(&'static str, &'static str, fn(&mut Syntax, ExprId) -> Option<()>),
}

/// A mistake that can be planted in our own translation.
pub struct Fault {
    /// Its word on the command line.
    pub name: &'static str,
    /// What it gets wrong.
    pub description: &'static str,
    rewrite: Rewrite,
    /// The layouts in which it can be made.
    layouts: fn(&Layout) -> bool,
}

const fn fault(name: &'static str, rewrite: Rewrite, description: &'static str) -> Fault {
    Fault { name, description, rewrite, layouts: |_| true }
}

const fn each(
    name: &'static str,
    rule: Rule,
    rewrite: fn(&mut Site) -> Option<()>,
    description: &'static str,
) -> Fault {
    fault(name, Rewrite::Each(rule, rewrite), description)
}

/// Whether an interface value is more than the value inside it.
fn wraps(layout: &Layout) -> bool {
    layout.pieces().interface != Piece::One
}

/// The faults in the paper's rules.
#[rustfmt::skip]
pub static FAULTS: [Fault; 24] = [
    each("wrong-variable", Rule::TdVar, wrong_variable, "a parameter of the receiver's type is read as the receiver"),
    each("reversed-fields", Rule::TdStruct, reversed_fields, "fields are stored last to first"),
    each("fields-right-to-left", Rule::TdStruct, fields_right_to_left, "fields are evaluated last to first"),
    each("first-field", Rule::TdAccess, first_field, "every access takes the first field"),
    each("unevaluated-fields", Rule::TdAccess, unevaluated_fields, "`T{a, b}.f` skips the other fields, and their panics and loops"),
    each("swapped-arguments", Rule::TdCallStruct, swapped_arguments, "arguments are passed last to first"),
    each("arguments-right-to-left", Rule::TdCallStruct, arguments_right_to_left, "arguments are evaluated last to first"),
    each("arguments-before-receiver", Rule::TdCallStruct, arguments_before_receiver, "arguments are evaluated before the receiver"),
    each("ignored-receiver-type", Rule::TdCallStruct, ignored_receiver_type, "a call goes to the first method of that name"),
    each("first-slot", Rule::TdCallIface, first_slot, "every call takes the dictionary's first entry")
        .only_in(Layout::has_entries),
    each("wrapped-receiver", Rule::TdCallIface, wrapped_receiver, "the interface value is passed for the value inside it")
        .only_in(|layout| wraps(layout) && !layout.entries_hold_receivers()),
    each("unchecked-assertion", Rule::TdDestrIfaceStruct, unchecked_assertion, "an assertion to a struct never fails")
        .only_in(|layout| !layout.applies_tag()),
    each("missing-clause", Rule::TdDestrIfaceIface, missing_clause, "the last implementer has no clause"),
    each("stale-dictionary", Rule::TdDestrIfaceIface, stale_dictionary, "an assertion to an interface keeps the old dictionary")
        .only_in(Layout::has_entries),
    each("swapped-dictionary", Rule::TdConsStructIface, swapped_dictionary, "a dictionary lists its methods last to first")
        .only_in(Layout::has_entries),
    each("short-dictionary", Rule::TdConsStructIface, short_dictionary, "a dictionary lacks its last method")
        .only_in(Layout::has_entries),
    each("shared-dictionary", Rule::TdConsStructIface, shared_dictionary, "every struct gets the dictionary of the first implementer")
        .only_in(Layout::has_entries),
    each("missing-coercion", Rule::TdConsStructIface, missing_coercion, "a struct is used as an interface value as it is")
        .only_in(wraps),
    each("identity-permutation", Rule::TdConsIfaceIface, identity_permutation, "the permutation is taken to be the identity")
        .only_in(Layout::has_entries),
    each("unnarrowed-dictionary", Rule::TdConsIfaceIface, unnarrowed_dictionary, "entries that the new interface lacks are kept")
        .only_in(Layout::has_entries),
    each("missing-conversion", Rule::TdConsIfaceIface, missing_coercion, "one interface value is used as another as it is")
        .only_in(|layout| layout.has_entries() || layout.names_interfaces()),
    fault("swapped-parameters", Rewrite::Method(swapped_parameters), "parameters are bound last to first"),
    fault("lost-divergence", Rewrite::Method(lost_divergence), "a method that only calls itself fails at once"),
    fault("dropped-method", Rewrite::Program(dropped_method), "methods that no term names are left out"),
];

impl Fault {
    const fn only_in(self, layouts: fn(&Layout) -> bool) -> Fault {
        Fault { layouts, ..self }
    }

    /// The fault with this name.
    pub fn named(name: &str) -> Option<&'static Fault> {
        Fault::all().find(|fault| fault.name == name)
    }

    /// [`FAULTS`], and then those that need dictionaries for generics.
    pub fn all() -> impl Iterator<Item = &'static Fault> {
        FAULTS.iter().chain(&dictionaries::FAULTS)
    }

    /// The one scheme in which it can be planted, if there is only one.
    pub fn scheme(&self) -> Option<fg::Scheme> {
        dictionaries::FAULTS.iter().any(|fault| fault.name == self.name).then_some(fg::Scheme::Dictionaries)
    }

    /// Whether it can be made in this layout. If not, planting it changes nothing.
    pub fn applies_to(&self, layout: &Layout) -> bool {
        (self.layouts)(layout)
    }

    /// The td-rule that it gets wrong.
    pub fn rule(&self) -> &'static str {
        match self.rewrite {
            Rewrite::Each(rule, _) => rule.name(),
            Rewrite::Method(_) => "td-method",
            Rewrite::Terms(rule, ..) => rule,
            Rewrite::Program(_) => "td-prog",
        }
    }

    /// The translation of `source`, with this mistake wherever it can be made.
    pub fn plant(&self, source: &fg::Program) -> Result<tl::Program, Error> {
        let translation = translate(source)?;
        let mut tl = translation.target.syntax.clone();
        let forms = &Writer::new(&source.decls, &mut tl);
        match self.rewrite {
            _ if !self.applies_to(source.decls.layout()) => {}
            Rewrite::Each(rule, rewrite) => {
                for (judgement, &term) in translation
                    .derivation
                    .judgements
                    .iter()
                    .zip(&translation.terms)
                    .filter(|(j, _)| j.rule == rule)
                {
                    rewrite(&mut Site {
                        source,
                        translation: &translation,
                        forms,
                        judgement,
                        term,
                        tl: &mut tl,
                    });
                }
            }
            Rewrite::Method(rewrite) => {
                for method in source.decls.method_ids() {
                    rewrite(source, method, &mut tl);
                }
            }
            Rewrite::Program(rewrite) => rewrite(&mut tl),
            Rewrite::Terms(_, within, rewrite) => {
                let functions = tl.methods.iter().filter(|method| tl.names[method.0].starts_with(within));
                let mut roots: Vec<_> = functions.map(|method| method.1).collect();
                if within.is_empty() {
                    roots.push(tl.main);
                }
                let terms: Vec<_> = roots.into_iter().flat_map(|root| below(&tl, root, &[])).collect();
                for term in terms {
                    rewrite(&mut tl, term);
                }
            }
        }
        tl::Program::link(tl, &source.decls)
    }
}

fn wrong_variable(site: &mut Site) -> Option<()> {
    let Op::Var(variable) = site.source.code[site.judgement.source].op else { return None };
    let owns = |method: &&fg::Method| {
        (method.binder.0 + 1..=method.binder.0 + method.spec.signature.params.len() as u32)
            .contains(&variable.binder.0)
    };
    let method =
        site.source.decls.methods.iter().find(owns).filter(|method| method.receiver == site.judgement.ty)?;
    let name = Some(site.source.binder_name(method.binder)).filter(|&name| name != "_")?;
    site.set_var(site.term, &format!("X_{name}"))
}

fn reversed_fields(site: &mut Site) -> Option<()> {
    site.refill(site.source.decls.own_form(site.judgement.ty), site.term, |_, fields| fields.reverse())
}

fn fields_right_to_left(site: &mut Site) -> Option<()> {
    let early: Vec<_> = site.fields()?.into_iter().skip(1).rev().collect();
    site.hoist(&early)
}

fn first_field(site: &mut Site) -> Option<()> {
    let field = *site.own_variables(|_| true).first()?;
    site.set_var(field, "X1")
}

fn unevaluated_fields(site: &mut Site) -> Option<()> {
    let Op::Field { index, .. } = site.source.code[site.judgement.source].op else { return None };
    let field =
        Some(site.premise()).filter(|subject| subject.rule == Rule::TdStruct)?.premises[index as usize];
    set(site.tl, site.term, site.translation.terms[field.index()])
}

fn swapped_arguments(site: &mut Site) -> Option<()> {
    let (function, mut operands) = site.call()?;
    operands[1..].reverse();
    let call = site.forms.call(site.tl, Callee::Method, function, &operands);
    set(site.tl, site.term, call)
}

fn arguments_right_to_left(site: &mut Site) -> Option<()> {
    let (_, mut operands) = site.call()?;
    operands[1..].reverse();
    site.hoist(&operands)
}

/// Arguments that are an application of their own are evaluated as one.
fn arguments_before_receiver(site: &mut Site) -> Option<()> {
    let (_, operands) = site.call()?;
    let last = site.source.decls.applications(Callee::Method, operands.len() - 1).pop()?;
    if last.holes == (1..operands.len()) {
        site.hoist(&[site.app(site.term)?.1])
    } else {
        site.hoist(&operands[1..])
    }
}

fn ignored_receiver_type(site: &mut Site) -> Option<()> {
    let Op::Call(name) = site.source.code[site.judgement.source].op else { return None };
    let ((function, _), first) = (site.call()?, site.method(site.source.decls.declarations(name).next()?));
    set(site.tl, function, first)
}

fn first_slot(site: &mut Site) -> Option<()> {
    let entries =
        site.own_variables(|name| name.strip_prefix('X').is_some_and(|rest| rest.parse::<u32>().is_ok()));
    entries.into_iter().try_for_each(|entry| site.set_var(entry, "X1"))
}

fn wrapped_receiver(site: &mut Site) -> Option<()> {
    let (subject, receiver) = (site.operands()[0], *site.own_variables(|name| name == "X").last()?);
    site.set_var(receiver, &format!("T{}", subject.0));
    site.hoist(&[subject])
}

fn unchecked_assertion(site: &mut Site) -> Option<()> {
    let (decls, from, case) = (&site.source.decls, site.premise().ty, site.coercion()?);
    let Expr::Case(subject, _) = site.tl[case] else { return None };
    if decls.outer_form(from).hole().is_some() {
        return set(site.tl, case, subject);
    }
    let inside = if decls.layout().tags_interfaces() { "X" } else { TAGGED };
    let names = [inside.into()].into_iter().chain((1..=decls.entries(from).len()).map(|at| format!("X{at}")));
    let items: Vec<_> = names.map(|name: String| site.tl.var_pattern(&name)).collect();
    let clause = (site.forms.pattern(site.tl, decls.outer_form(from), &items), site.tl.var(inside));
    site.tl[case] = Expr::Case(subject, vec![clause]);
    Some(())
}

fn missing_clause(site: &mut Site) -> Option<()> {
    let case = site.unpacked()?;
    if let Expr::Case(_, clauses) = &mut site.tl[case] { clauses.pop().map(drop) } else { None }
}

fn stale_dictionary(site: &mut Site) -> Option<()> {
    for (own, rebuilt) in site.by_type(site.source.decls.implementers(site.judgement.ty))? {
        let value = body(site.tl, site.app(rebuilt)?.0)?;
        site.entries((own, value), |site, entries| *entries = site.old_entries(site.premise().ty))?;
    }
    Some(())
}

fn swapped_dictionary(site: &mut Site) -> Option<()> {
    site.entries((Some(site.premise().ty), site.coercion()?), |_, entries| entries.reverse())
}

fn short_dictionary(site: &mut Site) -> Option<()> {
    site.entries((Some(site.premise().ty), site.coercion()?), |_, entries| {
        entries.truncate(entries.len().saturating_sub(1))
    })
}

fn shared_dictionary(site: &mut Site) -> Option<()> {
    let (decls, interface) = (&site.source.decls, site.judgement.ty);
    let first = *decls.implementers(interface).first()?;
    site.entries((Some(site.premise().ty), site.coercion()?), |site, entries| {
        for (&entry, spec) in entries.iter().zip(&decls[interface].specs) {
            let is_method =
                |&term: &ExprId| decls.layout().forwards() && matches!(site.tl[term], Expr::Method(_));
            let function = below(site.tl, entry, &[]).into_iter().find(is_method).unwrap_or(entry);
            if let Some(method) = decls.method_lookup(spec.name, first) {
                let method = site.method(method);
                set(site.tl, function, method);
            }
        }
    })
}

fn missing_coercion(site: &mut Site) -> Option<()> {
    set(site.tl, site.term, site.app(site.term)?.1)
}

fn identity_permutation(site: &mut Site) -> Option<()> {
    let edit = |site: &mut Site, entries: &mut Vec<_>| *entries = site.old_entries(site.judgement.ty);
    site.narrowed()?.into_iter().try_for_each(|value| site.entries(value, edit))
}

fn unnarrowed_dictionary(site: &mut Site) -> Option<()> {
    let (decls, from) = (&site.source.decls, site.premise().ty);
    let edit = |site: &mut Site, entries: &mut Vec<_>| {
        let old = site.old_entries(from).into_iter().zip(&decls[from].specs);
        entries.extend(
            old.filter(|(_, spec)| decls.spec(site.judgement.ty, spec.name).is_none()).map(|it| it.0),
        );
    };
    site.narrowed()?.into_iter().try_for_each(|value| site.entries(value, edit))
}

/// The pattern and the body of each of a method's lambdas.
fn lambdas(tl: &Syntax, method: MethodId) -> impl Iterator<Item = (PatternId, ExprId)> {
    let lambda = |term| if let Expr::Lambda(pattern, body) = tl[term] { Some((pattern, body)) } else { None };
    std::iter::successors(lambda(tl.methods[method.index()].1), move |&(_, body)| lambda(body))
}

/// The body of a method's innermost lambda.
fn method_body(tl: &Syntax, method: MethodId) -> Option<ExprId> {
    lambdas(tl, method).last().map(|(_, body)| body)
}

fn variables(tl: &Syntax, pattern: PatternId) -> Vec<PatternId> {
    match &tl[pattern] {
        Pattern::Var(_) => vec![pattern],
        Pattern::Constructor(_, parts) | Pattern::Tuple(parts) => {
            parts.iter().flat_map(|&part| variables(tl, part)).collect()
        }
    }
}

fn swapped_parameters(source: &fg::Program, method: MethodId, tl: &mut Syntax) -> Option<()> {
    let takes_evidence = source.decls.type_parameters_of(method).0 > 0;
    let operands =
        lambdas(tl, method).skip(takes_evidence.into()).flat_map(|(pattern, _)| variables(tl, pattern));
    let parameters: Vec<_> = operands.skip(1).map(|parameter| (parameter, tl[parameter].clone())).collect();
    for (&(parameter, _), (_, other)) in parameters.iter().zip(parameters.iter().rev()) {
        tl[parameter] = other.clone();
    }
    Some(())
}

fn lost_divergence(source: &fg::Program, id: MethodId, tl: &mut Syntax) -> Option<()> {
    let (method, code) = (&source.decls[id], &source.code);
    let on_receiver =
        matches!(code[code.operands(method.body).first()?.node].op, Op::Var(variable) if variable.level == 0);
    if !on_receiver || code[method.body].op != Op::Call(method.spec.name) {
        return None;
    }
    let body = method_body(tl, id)?;
    tl[body] = Expr::Case(tl.tuple(Vec::new()), Vec::new());
    Some(())
}

fn dropped_method(tl: &mut Syntax) {
    let named: std::collections::HashSet<_> = tl
        .expr_ids()
        .filter_map(|id| if let Expr::Method(name) = tl[id] { Some(name) } else { None })
        .collect();
    tl.methods.retain(|(name, _)| named.contains(name));
}
