//! What to try when an obligation stays open.

use featherstep_kernel::proof::rules::Case;
use featherstep_kernel::proof::symbols::Symbol;
use featherstep_kernel::proof::terms::Value;
use featherstep_languages::Language;
use featherstep_languages::tl::{self, Sort};
use featherstep_languages::values::code::Binder;
use featherstep_languages::values::names::Name;

use super::search::{Goal, LOOPS, Search, UNDEFINED};

const NO_LEMMA: &str = "a stated lemma relates only a named worker whose other arguments are scalars, and no \
                        budget helps here";
const MORE_BUDGET: &str = "raise --proof-budget";
const TOO_MANY_CASES: &str = "the cases multiply, so no budget is likely to help; keep the source's conditions \
                              in their order, or split the function in both programs";
const TOO_HARD: &str = "an identity with a quotient, or with a product of unknowns, is beyond the solver, so no \
                        budget is likely to help";

/// With less of a proof done than this, a hundred times the budget would not finish it.
const PROMISING: f64 = 0.01;

/// The items of a worker's arguments that a skeleton shows.
const ITEMS: usize = 24;
/// In a pattern, a value of the source that no variable can stand for.
const LOST: &str = "?";

/// What to say of a failed case.
pub(super) struct Advice<'c, 'a> {
    pub why: &'static str,
    pub advice: &'static str,
    /// Many laps later, nothing is left to see of where the trouble began. So this case is shown instead.
    pub parted: Option<&'c Case<'a>>,
}

impl<'a> Search<'a, '_> {
    /// A larger budget is advised only where the search was getting somewhere.
    pub(super) fn advise<'c>(&self, goal: Option<&'c Goal<'a>>, why: &'static str) -> Advice<'c, 'a> {
        let (terms, hints) = (&self.context.terms, &self.context.arithmetic.hints);
        let (is_spent, is_looping) = (terms.left.work == 0, goal.is_some_and(Goal::is_looping));
        let (why, advice) = match () {
            _ if why == LOOPS || (is_looping && !terms.has_memory()) || (is_looping && is_spent) => {
                let parted = goal.and_then(|goal| goal.parted.as_deref().or(goal.lapped.as_deref()));
                return Advice { why: LOOPS, advice: NO_LEMMA, parted };
            }
            _ if !terms.has_memory() => ("the proof needs more memory", "raise --memory"),
            _ if hints.is_too_hard => (
                "the solver gave no answer within its budget",
                if hints.is_linear { MORE_BUDGET } else { TOO_HARD },
            ),
            _ if is_spent && !self.is_budget_lowered && goal.is_some_and(|goal| goal.share == 1.0) => (
                "the proof budget ran out",
                "not one case was done, as in a loop, so no budget is likely to help",
            ),
            _ if is_spent => (
                "the proof budget ran out",
                if self.progress >= PROMISING || self.is_budget_lowered {
                    MORE_BUDGET
                } else {
                    TOO_MANY_CASES
                },
            ),
            _ if why == UNDEFINED => (why, "define it, or ask for Theorem 1 alone with --whole-program"),
            _ => (why, "no budget makes this provable"),
        };
        Advice { why, advice, parted: None }
    }

    /// For a case in which FG is at a call, and TL at a worker: a lemma, with all that the two have in common.
    pub(super) fn skeleton(&mut self, case: &Case<'a>) -> Option<String> {
        let (call, [function, last]) = (case.fg_call(&self.context).ok()?, case.tl_call(&self.context).ok()?);
        let (name, mut arguments) = self.worker(function)?;
        let name = self.context.target.tag_name(Sort::Method(name).tag());
        arguments.push(last);
        let method = call.callee(&self.context).or(self.decls.declarations(call.name).next())?;
        let variable = |at: usize| match self
            .context
            .source
            .binder_name(Binder::at(self.decls[method].binder.index() + at))
        {
            "_" => format!("X{at}"),
            name => name.to_uppercase(),
        };
        let mut known: Vec<_> = call.values().iter().enumerate().map(|(at, &v)| (v, variable(at))).collect();
        let patterns: Vec<_> = arguments
            .into_iter()
            .map(|argument| self.pattern(argument, &mut known, &mut { ITEMS }))
            .collect();
        // A lemma that leaves out a value on which the result depends is false.
        let words: Vec<_> = patterns.iter().flat_map(|pattern| pattern.split(['(', ')', ',', ' '])).collect();
        let own = &known[usize::from(Some(call.receiver) == self.decls.functions)..];
        if words.contains(&LOST) || own.iter().any(|pair| !words.contains(&&pair.1[..])) {
            return None;
        }
        let names: Vec<_> = known.iter().map(|pair| &pair.1[..]).collect();
        let (operands, accumulators) = names.split_at(call.values().len());
        let receiver = if Some(call.receiver) == self.decls.functions {
            String::new()
        } else {
            format!("{}.", operands[0])
        };
        let call = format!("{receiver}{}({})", &self.decls.names[call.name], operands[1..].join(", "));
        let more = if accumulators.is_empty() {
            String::new()
        } else {
            format!(", with the right side joined to {} by +, - and *", accumulators.join(" and "))
        };
        Some(format!(
            "state what the worker gives in a line of the target{more}: -- lemma: {name} {} = {call}",
            patterns.join(" ")
        ))
    }

    /// The name of a function of the target, and the arguments that it has had.
    pub(super) fn worker(&self, function: Symbol<'a>) -> Option<(Name, Vec<Symbol<'a>>)> {
        let target = self.context.target;
        let mut arguments = Vec::new();
        let name = match function {
            Symbol::Method(name) => name,
            Symbol::Closure(lambda, env) => {
                arguments = env.oldest_first();
                let inner = |outer, _| {
                    matches!(target.code[outer].op, tl::Op::Lambda(_))
                        .then(|| target.code.branches(outer)[0].node)
                };
                target.bindings().find(|&(_, outer)| (0..env.len()).try_fold(outer, inner) == Some(lambda))?.0
            }
            _ => return None,
        };
        Some((name, arguments))
    }

    /// A scalar that is none of the `known` values joins them, as an accumulator.
    fn pattern(&mut self, value: Symbol<'a>, known: &mut Vec<(Value, String)>, room: &mut usize) -> String {
        *room = room.saturating_sub(1);
        let value = if let Symbol::At(v, _) = value { Symbol::Inner(v) } else { value };
        let related = self.context.constructor_of(value).and_then(|ty| self.read(ty, value));
        let related = if let Symbol::Inner(v) = value { Some(v) } else { related };
        if let Some(at) = related.and_then(|v| known.iter().position(|pair| self.context.equal(pair.0, v))) {
            let is_boxed_receiver = at == 0 && matches!(value, Symbol::Whole(..));
            if !is_boxed_receiver {
                return known[at].1.clone();
            }
        } else if let Some(v) = related {
            let is_scalar = self.context.terms.type_of(v).is_some_and(|ty| ty.tag().is_scalar());
            known.extend(is_scalar.then(|| {
                (v, format!("A{}", 1 + known.iter().filter(|pair| pair.1.starts_with('A')).count()))
            }));
            return known.last().filter(|_| is_scalar).map_or(LOST.into(), |pair| pair.1.clone());
        }
        let Some((tag, items)) = self.context.parts(value).filter(|(_, items)| items.len() < *room) else {
            return "_".into();
        };
        let items: Vec<_> = items.iter().map(|&item| self.pattern(item, known, room)).collect();
        match (Sort::of(tag), &items[..]) {
            (Sort::Tuple(_), [only]) => format!("({only},)"),
            (Sort::Tuple(_), _) => format!("({})", items.join(", ")),
            _ => format!("({})", [vec![self.context.target.tag_name(tag)], items].concat().join(" ")),
        }
    }
}
