//! Guessing lemmas about a worker that is for one struct, or one constant, of all that its method takes.

use featherstep_kernel::proof::certificate::{Lemma, Pattern, Rule};
use featherstep_kernel::proof::rules::Call;
use featherstep_kernel::proof::symbols::Symbol;
use featherstep_kernel::proof::terms::Value;
use featherstep_languages::fg::{self, MethodId, TypeId};
use featherstep_languages::records::tape::Side;
use featherstep_languages::tl::{self, Sort};

use super::loops::{combinations, held_parts};
use super::search::{Choice, Goal, Progress, Search};

/// A pattern follows an operand this deep, into structs of so many fields.
const DEPTH: usize = 3;
const FIELDS: usize = 16;
/// The laps that a target may have peeled off.
const PEELED: u32 = 2;

/// Whether nothing of a value is left open by `pattern`, but for the `held` parts.
fn is_covered(pattern: &Pattern, path: &[usize], held: &[&[usize]]) -> bool {
    match pattern {
        Pattern::Any => held.iter().any(|part| part.starts_with(path) || path.starts_with(part)),
        Pattern::Literal(_) => true,
        Pattern::Struct(_, fields) => {
            fields.iter().enumerate().all(|(at, field)| is_covered(field, &[path, &[at]].concat(), held))
        }
    }
}

impl<'a> Search<'a, '_> {
    /// If TL is at a loop of its own: folds FG's call into that, or lets FG catch up.
    pub(super) fn at_specialised_worker(&mut self, goal: &mut Goal<'a>, call: Call<'a>) -> Option<Choice> {
        let application = goal.case.tl_call(&self.context).ok().filter(|it| self.is_own_loop(it[0]))?;
        let Some(method) = call.callee(&self.context) else { return Some(self.unfold_fg(goal)) };
        let code = &self.context.source.code;
        let may_loop =
            code.within(self.decls[method].body).any(|node| matches!(code[node].op, fg::Op::Call(_)));
        let lemmas =
            if may_loop { self.specialised_lemmas(method, call.operands, application) } else { Vec::new() };
        for lemma in lemmas {
            let Some((number, _)) = self.propose(lemma) else { continue };
            let heading = |search: &mut Self| format!("fold {} into its worker", search.show_call(call));
            if self.closes(Rule::Fold(number), goal, heading) {
                return Some(Ok(Progress::Closed(true)));
            }
        }
        (goal.times_entered(Side::Fg, self.decls[method].body) < Some(PEELED)).then(|| self.unfold_fg(goal))
    }

    /// Whether `function` is no `m@T`, calls itself, and is about to have its last argument.
    pub(super) fn is_own_loop(&mut self, function: Symbol<'a>) -> bool {
        let target = self.context.target;
        let Some(lambda) = self.lambda_of(function).filter(|&it| !super::choices::is_curried(target, it))
        else {
            return false;
        };
        let Some((name, _)) = self.worker(function).filter(|it| it.0.index() >= self.context.theory.main)
        else {
            return false;
        };
        let mut nodes = target.code.within(lambda).take_while(|_| self.context.terms.spend(1));
        nodes.any(|node| target.code[node].op == tl::Op::Construct(Sort::Method(name).tag()))
    }

    /// Lemmas in which each part of the call is held by the worker, or is fixed. Some part is fixed.
    fn specialised_lemmas(
        &mut self,
        method: MethodId,
        operands: &[Value],
        application: [Symbol<'a>; 2],
    ) -> Vec<Lemma> {
        let (types, result) = (self.operand_types(method), self.decls[method].spec.signature.result);
        let accumulated = matches!(result, TypeId::INT | TypeId::STRING).then_some(Some(result));
        let mut lemmas = Vec::new();
        for accumulated in accumulated.into_iter().chain([None]) {
            // A struct that is fixed shows its fields, which the worker may hold in turn.
            let mut lemma = self.worker_lemma((method, &[]), operands, application, false, accumulated);
            let narrowed = self.patterns(operands, &types, &held_parts(&lemma));
            lemma = self.worker_lemma((method, &narrowed), operands, application, false, accumulated);
            let held = held_parts(&lemma);
            let patterns = self.patterns(operands, &lemma.variable_types(self.decls)[..types.len()], &held);
            let patterns: Vec<_> = (patterns.into_iter().zip(narrowed))
                .map(|pair| match pair {
                    (Pattern::Any, Pattern::Struct(own, fields)) => {
                        Pattern::Struct(own, vec![Pattern::Any; fields.len()])
                    }
                    (pattern, _) => pattern,
                })
                .collect();
            let is_in_step = (0..types.len())
                .all(|at| self.decls.is_unit(types[at]) || is_covered(&patterns[at], &[at], &held));
            if !is_in_step || patterns.iter().all(|it| *it == Pattern::Any) {
                continue;
            }
            let lemma = Lemma { operands: patterns, ..lemma };
            match accumulated {
                Some(_) => lemmas.extend(
                    (combinations(result, types.len(), lemma.accumulators.len()).into_iter())
                        .map(|gives| Lemma { gives, ..lemma.clone() }),
                ),
                None => lemmas.push(lemma),
            }
        }
        lemmas
    }

    fn patterns(&mut self, operands: &[Value], types: &[TypeId], held: &[&[usize]]) -> Vec<Pattern> {
        types.iter().enumerate().map(|(at, &ty)| self.known_of(operands[at], ty, &[at], held)).collect()
    }

    /// What is known of the part `v` at `path`, beyond its type. Of a part that is held, nothing need be.
    fn known_of(&mut self, v: Value, ty: TypeId, path: &[usize], held: &[&[usize]]) -> Pattern {
        let decls = self.decls;
        let own = self.context.terms.type_of(v).filter(|_| !held.contains(&path) && path.len() <= DEPTH);
        let pattern = match (self.context.terms.literal(v), own) {
            (Some(literal), Some(_)) => Pattern::Literal(literal),
            (_, Some(own)) if !own.tag().is_scalar() && decls.fields(own).len() <= FIELDS => {
                let field = |(at, field): (usize, &fg::Field)| {
                    let part = self.context.terms.field(v, own, at);
                    self.known_of(part, field.ty, &[path, &[at]].concat(), held)
                };
                let fields: Vec<_> = decls.fields(own).iter().enumerate().map(field).collect();
                let says_nothing = own == ty && fields.iter().all(|it| *it == Pattern::Any);
                if says_nothing { Pattern::Any } else { Pattern::Struct(own, fields) }
            }
            _ => Pattern::Any,
        };
        if pattern.is_for(decls, ty) { pattern } else { Pattern::Any }
    }
}
