//! The kernel's findings in the words and places of the source text.

use std::cell::{OnceCell, RefCell};
use std::collections::HashMap;

use featherstep_kernel::ledger::{Ledger, Row, ShortCall};
use featherstep_languages::fg::{self, TypeId};
use featherstep_languages::reading::text::{Lines, cut, on_one_line};
use featherstep_languages::records::derivation::{Derivation, GenericRule, Judgement, JudgementId, Rule};
use featherstep_languages::values::code::NodeId;
use featherstep_languages::{Language, Span, Steps};

use crate::{Attribution, Dictionaries, Gap, GenericCost, Index, Rules, Witness};

/// The types in an environment, by their levels.
type Types = Vec<(usize, String)>;

pub(crate) struct Describer<'a> {
    source: &'a fg::Program,
    lines: OnceCell<Lines<'a>>,
    /// The variables at each node that has been asked about.
    scopes: RefCell<HashMap<NodeId, Vec<String>>>,
}

/// The start of the text at `span`, on one line.
pub(crate) fn snippet(source: &fg::Program, span: Span) -> String {
    let start: String = source.text[span.range()].chars().take(240).collect();
    on_one_line(&start, 60)
}

impl<'a> Describer<'a> {
    pub(crate) fn new(source: &'a fg::Program) -> Self {
        Describer { source, lines: OnceCell::new(), scopes: RefCell::default() }
    }

    /// The line and column at which it starts.
    fn locate(&self, span: Span) -> (u32, u32) {
        self.lines.get_or_init(|| Lines::new(&self.source.text)).locate(span.start)
    }

    fn snippet(&self, span: Span) -> String {
        snippet(self.source, span)
    }

    /// What follows the text of an expression in a generic method.
    fn instance(&self, node: NodeId) -> String {
        self.source.instance_at(node).map_or(String::new(), |instance| format!(" in {}", cut(&instance, 120)))
    }

    fn span(&self, derivation: &Derivation, judgement: JudgementId) -> Span {
        self.source.typed(derivation[judgement].source).span
    }

    /// Such as ``td-access of `this.pred` at 4:38``.
    pub(crate) fn judgement(&self, derivation: &Derivation, judgement: JudgementId) -> String {
        let span = self.span(derivation, judgement);
        let (line, column) = self.locate(span);
        let (rule, node) = (derivation[judgement].rule, derivation[judgement].source);
        let (rule, instance) = (
            GenericRule::of(self.source, rule, node).map_or(rule.name(), GenericRule::name),
            self.instance(node),
        );
        format!("{rule} of `{}`{instance} at {line}:{column}", self.snippet(span))
    }

    /// A row of the ledger. Without a derivation, it is main's.
    pub(crate) fn witness(
        &self,
        derivation: Option<&Derivation>,
        id: usize,
        row: Row,
        types: &[Types],
    ) -> Witness {
        let judgement = derivation.map(|derivation| &derivation[row.judgement]);
        let (node, ty): (_, TypeId) =
            judgement.map_or((self.source.main, self.source.ty()), |j| (j.source, j.ty));
        let span = self.source.typed(node).span;
        let (line, column) = self.locate(span);
        let Row {
            parent,
            k,
            start: (fg_start, tl_start),
            k_prime,
            tl_steps,
            outcome,
            status,
            slack,
            values,
            ..
        } = row;
        let is_hidden = self.is_generated(ty);
        let rule = |j: &Judgement| match GenericRule::of(self.source, j.rule, j.source) {
            Some(refined) if j.rule.expression_rule() == j.rule.name() => refined.name(),
            _ => j.rule.expression_rule(),
        };
        Witness {
            id: id as u64,
            parent,
            rule: judgement.map_or("td-prog", rule).into(),
            cost_rule: judgement.map(|j| {
                GenericRule::of(self.source, j.rule, j.source).map_or(j.rule.name(), GenericRule::name).into()
            }),
            line,
            column,
            ty: if is_hidden { "(generated)".into() } else { self.type_in_run(node, ty, types.get(id)) },
            k,
            k_prime,
            residual: k.after(k_prime),
            tl_steps,
            fg_start,
            tl_start,
            outcome,
            status,
            slack,
            judgement: judgement.map(|_| row.judgement.0),
            source: [
                if is_hidden { "(code generated for) " } else { "" },
                &self.snippet(span),
                &self.instance(node),
            ]
            .concat(),
            values: if is_hidden { None } else { values },
        }
    }

    /// Whether only the code for functions, printing and zero values has this type.
    fn is_generated(&self, ty: TypeId) -> bool {
        let name = self.source.decls.name(ty);
        self.source.decls[ty].hidden && name.contains('\'') && !name.starts_with("T'") && name != "any'"
    }

    /// The type of `node`, with the types of the run for its variables.
    fn type_in_run(&self, node: NodeId, ty: TypeId, types: Option<&Types>) -> String {
        let written = self.source.type_name(node, ty);
        let Some((fgg, types)) = self.source.decls.fgg().zip(types.filter(|it| !it.is_empty())) else {
            return written.into();
        };
        let mut scopes = self.scopes.borrow_mut();
        let names = scopes.entry(node).or_insert_with(|| self.source.scope(node));
        let in_run = |piece: &str| {
            let word = piece.trim_end_matches(['[', ']', ',', ' ']);
            let is_meant = |level: usize| match word.starts_with("T'") && word == written {
                true if let Some(own) = fgg.level_of_type(node) => own as usize == level,
                _ => names.get(level).is_some_and(|name| name == word),
            };
            let found = types.iter().find(|(level, _)| is_meant(*level));
            found.map_or(piece.into(), |(_, ty)| format!("{ty}{}", &piece[word.len()..]))
        };
        written.split_inclusive(['[', ']', ',', ' ']).map(in_run).collect()
    }

    pub(crate) fn short_call(&self, derivation: &Derivation, call: ShortCall) -> Gap {
        let span = self.span(derivation, call.judgement);
        let (line, column) = self.locate(span);
        // The arithmetic is the same at any larger k, and easier to follow away from 0.
        let k = call.k.max(Index::above(call.receiver + Steps(1)));
        let (needed, receiver) = (k.after(call.receiver), call.receiver);
        let (entry, body) = (needed - Index(1), needed - Index(2));
        let explanation = format!(
            "Take `{}` at k = {k}. Its receiver takes {receiver} steps, so the interface value is related at {needed}, \
             and the call that remains must be related at {needed} too. iface-< gives the method in the dictionary only \
             at {entry}, and method-< then gives its body only at {body}. The call is one source step, which wins one \
             index back (Lemma 9): {entry}. Target steps win nothing, and the arguments took {} steps, so nothing makes \
             up the difference: the proof is one step short. With iface-≤ the method is there at {needed}, and the \
             proof goes through.",
            self.snippet(span),
            call.arguments,
        );
        Gap { line, column, explanation }
    }

    /// Under method-≤, the induction of Lemma 2 falls short once for each declared method.
    pub(crate) fn short_inductions(&self, rules: Rules) -> (u64, Option<Gap>) {
        let decls = &self.source.decls;
        let short: Vec<_> = decls
            .method_ids()
            .filter(|&method| !rules.induction_goes_through() && !decls[method].hidden)
            .collect();
        let first = short.first().map(|&method| {
            let (line, column) = self.locate(decls[method].span);
            let explanation = format!(
                "Lemma 2 relates {} at k by induction on k. With method-≤, that takes its body at k itself. Lemma 1 gives \
                 the body at k only if all methods are related at k, and the induction hypothesis has them at k − 1: the \
                 proof is one step short. With method-< the body is needed only below k.",
                decls.method_name(method)
            );
            Gap { line, column, explanation }
        });
        (short.len() as u64, first)
    }
}

/// The rules that the run used.
pub(crate) fn attribution(ledger: &Ledger) -> Vec<Attribution> {
    let used = Rule::ALL.into_iter().zip(ledger.tallies).filter(|(_, it)| it.witnesses() > 0);
    used.map(|(rule, it)| Attribution { rule, witnesses: it.witnesses(), tl_steps: it.tl_steps }).collect()
}

pub(crate) fn dictionaries(source: &fg::Program, ledger: &Ledger) -> Option<Dictionaries> {
    let representations = source.decls.fgg()?.has_representations();
    let generic = source.instances().and_then(|instances| instances.program.generic());
    let used = GenericRule::ALL.iter().zip(ledger.generic_tallies).filter(|(_, it)| it.witnesses() > 0);
    let cost = used.map(|(&rule, it)| GenericCost { rule, witnesses: it.witnesses(), tl_steps: it.tl_steps });
    Some(Dictionaries { representations, instances: generic.map(|it| it.instances), cost: cost.collect() })
}
