//! The derivation as alignment reads it: which TL term goes with each FG node, and by which rule.

use featherstep_languages::fg::{self, MethodId, TypeId};
use featherstep_languages::records::derivation::{Derivation, Judgement, JudgementId, Rule};
use featherstep_languages::values::code::NodeId;

use crate::Subject;
use crate::entries::operand_levels;

/// A node of the derivation, with what alignment needs of it at hand.
#[derive(Clone, Copy)]
pub(crate) struct Link {
    pub judgement: JudgementId,
    pub rule: Rule,
    pub ty: TypeId,
    pub term: NodeId,
    /// How many of its premises are operands. The next thing it evaluates is a body or branch.
    pub operands: u32,
    /// For td-sub, its premise.
    pub inner: JudgementId,
    /// Whether its term is that of its premise.
    pub is_unboxed: bool,
    /// If its type is a variable, where that is in FG's environment.
    pub level: Option<u32>,
}

/// The variables that are in scope at the start of a method's body.
pub(crate) struct Bound {
    pub method: MethodId,
    /// For the receiver and each argument: its type, and its level in TL's environment.
    pub variables: Vec<(TypeId, usize)>,
    /// The size of that environment, if `m@T` takes a call as the layout has it.
    pub size: Option<usize>,
}

pub(crate) struct Links {
    /// By judgement.
    pub all: Vec<Link>,
    /// For each FG node, the last judgement about it.
    pub outermost: Vec<Option<Link>>,
    /// For each TL node, whether it is the term of a judgement.
    pub linked: Vec<bool>,
    /// For each FG node that is a body, what is bound there.
    pub bound: Vec<Option<Box<Bound>>>,
}

impl Links {
    /// The derivation must be in range, but need not be right.
    pub(crate) fn new(Subject { source, target, .. }: Subject, derivation: &Derivation) -> Links {
        let (decls, nodes) = (&source.decls, source.code.nodes.len());
        let link = |(at, j): (usize, &Judgement)| Link {
            judgement: JudgementId::at(at),
            rule: j.rule,
            ty: j.ty,
            term: j.term,
            operands: if j.rule.is_sub() { 1 } else { source.value_operands(j.source).len() as u32 },
            inner: j.premises.first().copied().unwrap_or_default(),
            is_unboxed: j.premises.first().is_some_and(|&premise| derivation[premise].term == j.term),
            level: match decls.fgg() {
                Some(fgg) if !j.rule.is_sub() => fgg.level_of_type(j.source),
                _ => None,
            },
        };
        let mut links = Links {
            all: derivation.judgements.iter().enumerate().map(link).collect(),
            outermost: vec![None; nodes],
            linked: vec![false; target.code.nodes.len()],
            bound: (0..nodes).map(|_| None).collect(),
        };
        for (j, &link) in derivation.judgements.iter().zip(&links.all) {
            (links.outermost[j.source.index()], links.linked[j.term.index()]) = (Some(link), true);
        }
        for method in decls.method_ids() {
            let (levels, size) = operand_levels(decls, target, method).unzip();
            let fg::Method { receiver, spec, body, .. } = &decls[method];
            let types = [receiver].into_iter().chain(spec.signature.params.iter()).copied();
            let variables = types.zip(levels.unwrap_or_default()).collect();
            links.bound[body.index()] = Some(Box::new(Bound { method, variables, size }));
        }
        links
    }
}
