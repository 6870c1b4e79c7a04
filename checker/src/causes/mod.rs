//! Which obligations of a refuted target are wrong by themselves, and where.
//!
//! A proof assumes the other obligations, so one that has a proof is no cause. Nor is a function that is our
//! own translation, unless no other is left to blame.

mod difference;
mod layouts;

use featherstep_languages::fg::{MethodId, TypeId};
use featherstep_languages::reading::text::{cut, on_one_line};
use featherstep_languages::records::derivation::Judgement;
use featherstep_languages::tl::syntax::{Expr, ExprId};
use featherstep_languages::tl::{self, Printed, Sort, Syntax};
use featherstep_languages::values::code::NodeId;
use featherstep_languages::{Budget, Entry, Language, Span, Translation};
use featherstep_machines::Runnable;
use featherstep_machines::describing::origin::origin;
use featherstep_machines::translation::forms;
use hashbrown::HashMap;

use crate::findings::target_text::TargetText;
use crate::obligations::Proofs;
use crate::{Cause, Counterexample, Place, Proof, ProofStatus, Subject};
use difference::{Difference, FEW, differences};
pub(crate) use layouts::other_layout;

/// The causes that are named, at most.
const NAMED: usize = 10;
/// How far above a difference the interface value is sought that it may be an entry of.
const AROUND_AN_ENTRY: usize = 24;

/// An input on which an obligation fails.
pub(crate) struct FailingInput<'a> {
    pub shown: Counterexample,
    /// With the helpers that the input holds.
    pub target: &'a tl::Program,
    /// The two runs whose results differ.
    pub fg: Option<Rerun>,
    pub tl: Rerun,
}

impl FailingInput<'_> {
    /// What TL does at the place that its run leads to.
    fn at_origin(&self) -> String {
        match &self.shown.tl[..] {
            end @ ("panics" | "is stuck" | "diverges") => {
                format!("on the failing input, TL {end} here, and FG does not")
            }
            _ => "on the failing input, TL's result comes from here, and is not related to FG's".into(),
        }
    }
}

/// What it takes to make a run again.
pub(crate) struct Rerun {
    pub entry: Entry,
    pub budget: Budget,
    /// The id of the part of its result that differs.
    pub value: Option<u32>,
}

impl Rerun {
    /// The node within `roots` at which the run panics, or makes the value that differs.
    fn origin<L: Runnable>(&self, program: &L, roots: impl Iterator<Item = NodeId>) -> Option<NodeId> {
        let mut is_watched = vec![false; program.code().nodes.len()];
        for node in roots.flat_map(|root| program.code().within(root)) {
            is_watched[node.index()] = true;
        }
        origin(program, (&self.entry, self.budget), &is_watched, self.value)
    }
}

/// An obligation with no proof of its own. Main has no method.
struct Suspect<'a> {
    method: Option<MethodId>,
    counterexample: Option<FailingInput<'a>>,
    /// Its term in the target.
    function: Option<ExprId>,
    differences: Vec<Difference>,
}

impl Suspect<'_> {
    fn is_changed(&self) -> bool {
        self.function.is_none() || !self.differences.is_empty()
    }
}

/// The two targets: the one that is refuted, and our own.
struct Targets<'a> {
    subject: Subject<'a>,
    text: TargetText<'a>,
    own: Translation,
    own_listing: Printed,
}

fn functions(syntax: &Syntax) -> HashMap<&str, ExprId> {
    let methods = syntax.methods.iter().map(|&(name, function)| (&syntax.names[name], function));
    methods.chain([("main", syntax.main)]).collect()
}

/// The causes, likeliest first. Each other refuted obligation in `proof` gets the one that it fails through.
/// `refutation` has the input on which main or a method fails.
pub(crate) fn find<'a>(
    subject: Subject,
    proofs: &Proofs,
    proof: &mut Proof,
    refutation: impl Fn(Option<MethodId>) -> Option<FailingInput<'a>>,
) -> Vec<Cause> {
    let Ok(own) = featherstep_machines::translate(subject.source) else { return Vec::new() };
    let targets = Targets {
        subject,
        text: TargetText::new(subject.target),
        own_listing: own.target.syntax.print(),
        own,
    };
    let mut suspects = targets.suspects(proofs, refutation);
    if suspects.iter().any(Suspect::is_changed) {
        suspects.retain(Suspect::is_changed);
    }
    // Main fails whenever anything that it calls does, and an open method may well be right.
    suspects.sort_by_key(|it| (it.counterexample.is_none(), it.method.is_none()));
    if suspects.first().is_some_and(|it| it.method.is_some() && it.counterexample.is_some()) {
        suspects.retain(|it| it.counterexample.is_some());
    }
    let methods: Vec<_> = suspects.iter().map(|it| it.method).collect();
    let through = proofs.through(subject, &methods);
    for obligation in proof.obligations.iter_mut().filter(|it| it.status == ProofStatus::Refuted) {
        obligation.through = through.get(&obligation.name).cloned();
    }
    suspects.into_iter().take(NAMED).map(|suspect| targets.cause(proofs, suspect)).collect()
}

impl Targets<'_> {
    fn name(&self, method: Option<MethodId>) -> String {
        method.map_or("main".into(), |method| self.subject.source.decls.method_name(method))
    }

    fn suspects<'a>(
        &self,
        proofs: &Proofs,
        refutation: impl Fn(Option<MethodId>) -> Option<FailingInput<'a>>,
    ) -> Vec<Suspect<'a>> {
        let (syntax, own) = (&self.subject.target.syntax, &self.own.target.syntax);
        let (theirs, ours) = (functions(syntax), functions(own));
        let mut suspects = Vec::new();
        for method in self.subject.source.decls.method_ids().map(Some).chain([None]) {
            if proofs.has_proof(method) {
                continue;
            }
            let name = self.name(method);
            let function = theirs.get(&name[..]).copied();
            let differences = match (function, ours.get(&name[..])) {
                (Some(function), Some(&ours)) => differences((syntax, function), (own, ours)),
                _ => Vec::new(),
            };
            suspects.push(Suspect { method, counterexample: refutation(method), function, differences });
        }
        suspects
    }

    /// The first difference in a function that is no method's, such as one on representations of types.
    fn in_helpers(&self) -> Option<Difference> {
        let (syntax, own) = (&self.subject.target.syntax, &self.own.target.syntax);
        let theirs = functions(syntax);
        own.methods[self.subject.source.decls.methods.len()..].iter().find_map(|&(name, ours)| {
            differences((syntax, *theirs.get(&own.names[name])?), (own, ours)).into_iter().next()
        })
    }

    fn cause(&self, proofs: &Proofs, suspect: Suspect) -> Cause {
        let (source, listing) = (self.subject.source, self.text.listing());
        let Suspect { method, counterexample, function, differences } = suspect;
        let seen = counterexample.as_ref().and_then(|input| self.seen_in_target(function?, input));
        let holds_seen = |it: &Difference| {
            seen.is_some_and(|seen| listing.span(it.theirs).range().contains(&(seen.start as usize)))
        };
        let difference = match differences.len() {
            0 if function.is_some() => self.in_helpers(),
            1..=FEW => {
                differences.into_iter().min_by_key(|it| (self.wrong_entry(it).is_none(), !holds_seen(it)))
            }
            _ => None,
        };
        let of_terms =
            difference.as_ref().and_then(|it| self.wrong_entry(it).or_else(|| self.both_terms(it)));
        // Of a term that is rewritten, the failing run says more than our translation does.
        let is_in_worker = seen
            .zip(function)
            .is_some_and(|(seen, function)| !listing.span(function).range().contains(&(seen.start as usize)));
        let difference = difference.filter(|it| of_terms.is_some() || !(holds_seen(it) || is_in_worker));
        let in_source = match &difference {
            Some(difference) => self.in_source(difference),
            None => counterexample.as_ref().and_then(|input| self.seen_in_source(method, input)),
        };
        let whole = method.map_or(source.typed(source.main).span, |method| source.decls[method].span);
        let of_run = counterexample
            .as_ref()
            .filter(|_| difference.is_none() && seen.is_some())
            .map(FailingInput::at_origin);
        let in_target = difference.map(|it| listing.span(it.theirs)).or(seen);
        let in_target = in_target.or(function.map(|function| listing.span(function)));
        let why = of_terms
            .or(of_run)
            .or_else(|| proofs.failure(method))
            .unwrap_or_else(|| "it has no proof".into());
        Cause {
            obligation: self.name(method),
            why: cut(&why, 600),
            source: Place::of(&source.text, in_source.unwrap_or(whole)),
            target: in_target.map(|span| Place::of(&listing.text, span)),
            counterexample: counterexample.map(|input| input.shown),
        }
    }

    /// Where TL's failing run panics, or makes the value that differs: in `function`, or in a worker.
    fn seen_in_target(&self, function: ExprId, input: &FailingInput) -> Option<Span> {
        let Subject { source, target, .. } = self.subject;
        let is_ours =
            |name| self.own.target.definition_named(&target.tag_name(Sort::Method(name).tag())).is_some();
        let workers = target
            .bindings()
            .filter(|&(name, _)| name.index() >= source.decls.methods.len() && !is_ours(name));
        let roots = workers.map(|(_, lambda)| lambda).chain(target.node_of(function));
        self.text.span(input.tl.origin(input.target, roots)?)
    }

    /// The same in FG's run.
    fn seen_in_source(&self, method: Option<MethodId>, input: &FailingInput) -> Option<Span> {
        let source = self.subject.source;
        let body = method.map_or(source.main, |method| source.decls[method].body);
        Some(source.typed(input.fg.as_ref()?.origin(source, [body].into_iter())?).span)
    }

    /// The innermost expression whose translation holds the difference.
    fn in_source(&self, difference: &Difference) -> Option<Span> {
        Some(self.subject.source.typed(self.judgement(difference)?.source).span)
    }

    fn judgement(&self, difference: &Difference) -> Option<&Judgement> {
        let judged: HashMap<_, _> = self.own.terms.iter().zip(&self.own.derivation.judgements).collect();
        difference.ours.iter().rev().find_map(|term| judged.get(term).copied())
    }

    fn texts(&self, difference: &Difference) -> [String; 2] {
        let ours = difference.ours[difference.ours.len() - 1];
        [(self.text.listing(), difference.theirs), (&self.own_listing, ours)]
            .map(|(listing, term)| on_one_line(&listing.text[listing.span(term).range()], 100))
    }

    /// Only if one word or one count differs. Of a term that is rewritten, ours says nothing.
    fn both_terms(&self, difference: &Difference) -> Option<String> {
        let is_word = |term: &Expr| {
            matches!(term, Expr::Var(_) | Expr::Method(_) | Expr::Constructor(_) | Expr::Literal(_))
        };
        let ours = &self.own.target.syntax[*difference.ours.last()?];
        let [theirs, ours] = match (&self.subject.target.syntax[difference.theirs], ours) {
            (a, b) if is_word(a) && is_word(b) => self.texts(difference).map(|text| format!("`{text}`")),
            (Expr::Prim(a, _), Expr::Prim(b, _)) => [a, b].map(|prim| format!("`#{}`", prim.name())),
            (Expr::Tuple(a), Expr::Tuple(b)) => [a, b].map(|items| format!("a tuple of {}", items.len())),
            _ => return None,
        };
        Some(format!("it has {theirs} where the paper's translation has {ours}"))
    }

    /// The interface and the slot, from 1, if the difference is an entry of ours or the `m@T` that one forwards to.
    fn slot(&self, difference: &Difference) -> Option<(TypeId, usize)> {
        let (own, decls) = (&self.own.target.syntax, &self.subject.source.decls);
        let last = *difference.ours.last()?;
        let is_forwarded = decls.layout().forwards() && matches!(own[last], Expr::Method(_));
        let interfaces: Vec<_> = match decls.layout().names_interfaces() {
            true => decls.type_ids().collect(),
            false => vec![self.judgement(difference)?.ty],
        };
        let around = &difference.ours[difference.ours.len().saturating_sub(AROUND_AN_ENTRY)..];
        interfaces.into_iter().filter(|&ty| decls.is_interface(ty)).find_map(|ty| {
            let items = around
                .iter()
                .rev()
                .find_map(|&term| forms::holes(decls, own, decls.interface_form(ty, None), term))?;
            let slot =
                items.iter().position(|item| *item == last || (is_forwarded && around.contains(item)))?;
            (slot > 0).then_some((ty, slot))
        })
    }

    fn wrong_entry(&self, difference: &Difference) -> Option<String> {
        let (decls, (interface, slot)) = (&self.subject.source.decls, self.slot(difference)?);
        let spec = &decls[interface].specs[slot - 1];
        if !matches!(self.subject.target.syntax[difference.theirs], Expr::Method(_) | Expr::Var(_)) {
            return None;
        }
        let [theirs, ours] = self.texts(difference);
        Some(format!(
            "slot {slot} of a dictionary for {}, which is for {}, holds `{theirs}` and should hold `{ours}`",
            decls.name(interface),
            &decls.names[spec.name],
        ))
    }
}
