//! Planted faults: plausible mistakes, made by rewriting the real translator's output.
//!
//! A faulty program is checked as a foreign target, so only its behaviour can give it away.

mod dictionaries;

use featherstep_languages::fg::{self, MethodId, Op, TypeId};
use featherstep_languages::records::derivation::{Judgement, Rule};
use featherstep_languages::tl::syntax::{Expr, ExprId, Pattern, PatternId};
use featherstep_languages::tl::{self, Syntax};
use featherstep_languages::{Error, Translation};
use featherstep_machines::translate;

use dictionaries::{body, set};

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
}

const fn each(
    name: &'static str,
    rule: Rule,
    rewrite: fn(&mut Site) -> Option<()>,
    description: &'static str,
) -> Fault {
    Fault { name, description, rewrite: Rewrite::Each(rule, rewrite) }
}

/// The faults in the paper's rules.
#[rustfmt::skip]
pub static FAULTS: [Fault; 24] = [
    each("wrong-variable", Rule::TdVar, wrong_variable, "a parameter of the receiver's type is read as the receiver"),
    each("reversed-fields", Rule::TdStruct, reversed_fields, "fields are stored last to first"),
    each("fields-right-to-left", Rule::TdStruct, fields_right_to_left, "fields are evaluated last to first"),
    each("first-field", Rule::TdAccess, first_field, "every access takes the first field"),
    each("unevaluated-fields", Rule::TdAccess, unevaluated_fields, "`T{a, b}.f` skips the other fields, and their panics and loops"),
    each("swapped-arguments", Rule::TdCallStruct, reversed_fields, "arguments are passed last to first"),
    each("arguments-right-to-left", Rule::TdCallStruct, arguments_right_to_left, "arguments are evaluated last to first"),
    each("arguments-before-receiver", Rule::TdCallStruct, arguments_before_receiver, "arguments are evaluated before the receiver"),
    each("ignored-receiver-type", Rule::TdCallStruct, ignored_receiver_type, "a call goes to the first method of that name"),
    each("first-slot", Rule::TdCallIface, first_slot, "every call takes the dictionary's first entry"),
    each("wrapped-receiver", Rule::TdCallIface, wrapped_receiver, "the interface value is passed for the value inside it"),
    each("unchecked-assertion", Rule::TdDestrIfaceStruct, unchecked_assertion, "an assertion to a struct never fails"),
    each("missing-clause", Rule::TdDestrIfaceIface, missing_clause, "the last implementer has no clause"),
    each("stale-dictionary", Rule::TdDestrIfaceIface, stale_dictionary, "an assertion to an interface keeps the old dictionary"),
    each("swapped-dictionary", Rule::TdConsStructIface, swapped_dictionary, "a dictionary lists its methods last to first"),
    each("short-dictionary", Rule::TdConsStructIface, short_dictionary, "a dictionary lacks its last method"),
    each("shared-dictionary", Rule::TdConsStructIface, shared_dictionary, "every struct gets the dictionary of the first implementer"),
    each("missing-coercion", Rule::TdConsStructIface, missing_coercion, "a struct is used as an interface value as it is"),
    each("identity-permutation", Rule::TdConsIfaceIface, identity_permutation, "the permutation is taken to be the identity"),
    each("unnarrowed-dictionary", Rule::TdConsIfaceIface, unnarrowed_dictionary, "entries that the new interface lacks are kept"),
    each("missing-conversion", Rule::TdConsIfaceIface, missing_coercion, "one interface value is used as another as it is"),
    Fault { name: "swapped-parameters", rewrite: Rewrite::Method(swapped_parameters), description: "parameters are bound last to first" },
    Fault { name: "lost-divergence", rewrite: Rewrite::Method(lost_divergence), description: "a method that only calls itself fails at once" },
    Fault { name: "dropped-method", rewrite: Rewrite::Program(dropped_method), description: "methods that no term names are left out" },
];

impl Fault {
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
        match self.rewrite {
            Rewrite::Each(rule, rewrite) => {
                for (judgement, &term) in translation
                    .derivation
                    .judgements
                    .iter()
                    .zip(&translation.terms)
                    .filter(|(j, _)| j.rule == rule)
                {
                    rewrite(&mut Site { source, translation: &translation, judgement, term, tl: &mut tl });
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
                let terms: Vec<_> =
                    roots.into_iter().flat_map(|root| dictionaries::below(&tl, root)).collect();
                for term in terms {
                    rewrite(&mut tl, term);
                }
            }
        }
        tl::Program::link(tl, &source.decls)
    }
}

/// One use of a rule. Its premises are rewritten before it.
struct Site<'a> {
    source: &'a fg::Program,
    translation: &'a Translation,
    judgement: &'a Judgement,
    term: ExprId,
    tl: &'a mut Syntax,
}

impl Site<'_> {
    fn premise(&self) -> &Judgement {
        &self.translation.derivation[self.judgement.premises[0]]
    }

    fn app(&self, term: ExprId) -> Option<(ExprId, ExprId)> {
        if let Expr::App(function, argument) = self.tl[term] { Some((function, argument)) } else { None }
    }

    /// The function and the receiver of a call.
    fn call(&self, term: ExprId) -> Option<(ExprId, ExprId)> {
        self.app(self.app(term)?.0)
    }

    /// The items of the tuple that `term` ends with.
    fn items(&mut self, term: ExprId) -> Option<&mut Vec<ExprId>> {
        let tuple = self.app(term)?.1;
        if let Expr::Tuple(items) = &mut self.tl[tuple] { Some(items) } else { None }
    }

    fn clause(&self, case: ExprId) -> Option<(PatternId, ExprId)> {
        if let Expr::Case(_, clauses) = &self.tl[case] { clauses.first().copied() } else { None }
    }

    /// The body of the coercion's lambda.
    fn coercion(&self) -> Option<ExprId> {
        body(self.tl, self.app(self.term)?.0)
    }

    /// What a coercion does with the interface value that it has taken apart.
    fn unpacked(&self) -> Option<ExprId> {
        Some(self.clause(self.coercion()?)?.1)
    }

    fn set_var(&mut self, term: ExprId, name: &str) -> Option<()> {
        let var = self.tl.var(name);
        set(self.tl, term, var)
    }

    /// Evaluates the subterms `early`, in this order, before the rest of the term.
    fn hoist(&mut self, early: &[ExprId]) -> Option<()> {
        let mut body = self.tl.expr(self.tl[self.term].clone());
        for &subterm in early.iter().rev() {
            let (name, value) = (format!("T{}", subterm.0), self.tl.expr(self.tl[subterm].clone()));
            self.set_var(subterm, &name);
            let lambda = self.tl.lambda(&name, body);
            body = self.tl.app(lambda, value);
        }
        set(self.tl, self.term, body)
    }

    /// The variables for the entries of a dictionary for `ty`.
    fn old_entries(&mut self, ty: TypeId) -> Vec<ExprId> {
        (1..=self.source.decls[ty].specs.len()).map(|at| self.tl.var(&format!("X{at}"))).collect()
    }

    fn method(&mut self, method: MethodId) -> ExprId {
        let name = self.tl.names.intern(&self.source.decls.method_name(method));
        self.tl.expr(Expr::Method(name))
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
    site.items(site.term).map(|fields| fields.reverse())
}

fn fields_right_to_left(site: &mut Site) -> Option<()> {
    let early: Vec<_> = site.items(site.term)?.iter().skip(1).rev().copied().collect();
    site.hoist(&early)
}

fn first_field(site: &mut Site) -> Option<()> {
    site.set_var(site.clause(site.term)?.1, "X1")
}

fn unevaluated_fields(site: &mut Site) -> Option<()> {
    let Op::Field { index, .. } = site.source.code[site.judgement.source].op else { return None };
    let field =
        Some(site.premise()).filter(|subject| subject.rule == Rule::TdStruct)?.premises[index as usize];
    set(site.tl, site.term, site.translation.terms[field.index()])
}

fn arguments_right_to_left(site: &mut Site) -> Option<()> {
    let receiver = site.call(site.term)?.1;
    let early: Vec<_> = [receiver].into_iter().chain(site.items(site.term)?.iter().rev().copied()).collect();
    site.hoist(&early)
}

fn arguments_before_receiver(site: &mut Site) -> Option<()> {
    site.hoist(&[site.app(site.term)?.1])
}

fn ignored_receiver_type(site: &mut Site) -> Option<()> {
    let Op::Call(name) = site.source.code[site.judgement.source].op else { return None };
    let first = site.method(site.source.decls.declarations(name).next()?);
    set(site.tl, site.call(site.term)?.0, first)
}

fn first_slot(site: &mut Site) -> Option<()> {
    site.set_var(site.call(site.clause(site.term)?.1)?.0, "X1")
}

fn wrapped_receiver(site: &mut Site) -> Option<()> {
    let Expr::Case(subject, _) = site.tl[site.term] else { return None };
    site.set_var(site.call(site.clause(site.term)?.1)?.1, &format!("T{}", subject.0));
    site.hoist(&[subject])
}

fn unchecked_assertion(site: &mut Site) -> Option<()> {
    let (pattern, body) = site.clause(site.coercion()?)?;
    let Pattern::Constructor(_, tuple) = &site.tl[pattern] else { return None };
    let Pattern::Tuple(parts) = &site.tl[tuple[0]] else { return None };
    let (inner, name) = (parts[0], site.tl.names.intern("Y"));
    site.tl[inner] = Pattern::Var(name);
    site.set_var(body, "Y")
}

fn missing_clause(site: &mut Site) -> Option<()> {
    let case = site.unpacked()?;
    if let Expr::Case(_, clauses) = &mut site.tl[case] { clauses.pop().map(drop) } else { None }
}

fn stale_dictionary(site: &mut Site) -> Option<()> {
    let Expr::Case(_, clauses) = site.tl[site.unpacked()?].clone() else { return None };
    for (_, rebuilt) in clauses {
        let Expr::Lambda(_, value) = site.tl[site.app(rebuilt)?.0] else { return None };
        let entries = site.old_entries(site.premise().ty);
        site.items(value)?.splice(1.., entries);
    }
    Some(())
}

fn swapped_dictionary(site: &mut Site) -> Option<()> {
    site.items(site.coercion()?)?[1..].reverse();
    Some(())
}

fn short_dictionary(site: &mut Site) -> Option<()> {
    site.items(site.coercion()?).filter(|items| items.len() > 1)?.pop().map(drop)
}

fn shared_dictionary(site: &mut Site) -> Option<()> {
    let decls = &site.source.decls;
    let first = *decls.implementers(site.judgement.ty).first()?;
    let methods =
        decls[site.judgement.ty].specs.iter().filter_map(|spec| decls.method_lookup(spec.name, first));
    let entries: Vec<_> = methods.map(|method| site.method(method)).collect();
    site.items(site.coercion()?).map(|items| drop(items.splice(1.., entries)))
}

fn missing_coercion(site: &mut Site) -> Option<()> {
    set(site.tl, site.term, site.app(site.term)?.1)
}

fn identity_permutation(site: &mut Site) -> Option<()> {
    let entries = site.old_entries(site.judgement.ty);
    site.items(site.unpacked()?).map(|items| drop(items.splice(1.., entries)))
}

fn unnarrowed_dictionary(site: &mut Site) -> Option<()> {
    let (decls, from) = (&site.source.decls, site.premise().ty);
    let old = site.old_entries(from).into_iter().zip(&decls[from].specs);
    let extra: Vec<_> = old
        .filter(|(_, spec)| decls.spec(site.judgement.ty, spec.name).is_none())
        .map(|(entry, _)| entry)
        .collect();
    site.items(site.unpacked()?).map(|items| items.extend(extra))
}

/// The parameters and the body of a method's lambda.
fn method_parts(tl: &Syntax, method: MethodId) -> Option<(PatternId, ExprId)> {
    let lambda = |term| if let Expr::Lambda(pattern, body) = tl[term] { Some((pattern, body)) } else { None };
    std::iter::successors(lambda(tl.methods[method.index()].1), |&(_, body)| lambda(body)).last()
}

fn swapped_parameters(_: &fg::Program, method: MethodId, tl: &mut Syntax) -> Option<()> {
    let parameters = method_parts(tl, method)?.0;
    let Pattern::Tuple(parameters) = &mut tl[parameters] else { return None };
    parameters.reverse();
    Some(())
}

fn lost_divergence(source: &fg::Program, id: MethodId, tl: &mut Syntax) -> Option<()> {
    let (method, code) = (&source.decls[id], &source.code);
    let on_receiver =
        matches!(code[code.operands(method.body).first()?.node].op, Op::Var(variable) if variable.level == 0);
    if !on_receiver || code[method.body].op != Op::Call(method.spec.name) {
        return None;
    }
    let body = method_parts(tl, id)?.1;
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
