//! One attempt at one obligation. It never goes back on a choice, except to give up a cut.

use std::rc::Rc;

use featherstep_kernel::proof::certificate::{Lemma, Refusal, Rule, Shape};
use featherstep_kernel::proof::evaluate::{FgRun, Stop};
use featherstep_kernel::proof::rules::{Case, apply, first_case};
use featherstep_kernel::proof::symbols::{Context, Symbol};
use featherstep_kernel::proof::terms::Value;
use featherstep_languages::fg::{Decls, MethodId, TypeId};
use featherstep_languages::reading::limits::deeper;
use featherstep_languages::records::tape::Side;
use featherstep_languages::values::code::NodeId;
use hashbrown::HashMap;
use rpds::RedBlackTreeMap;

use super::advice::Advice;
use crate::ProofLine;
use crate::findings::target_text::TargetText;
use crate::obligations::Notes;

pub(super) const LOOPS: &str =
    "the two sides make different calls from here on, and no lemma was found that relates them";
pub(super) const UNDEFINED: &str = "the target does not define this method";
const WITH_EFFECT: &str = "on its receiver, the function does not give a function with no effect";

/// An attempt goes on to other cases until so many have failed.
const FAILURES: usize = 4;
/// A body that is entered more often than this, with splits in between, is a loop that is being unrolled.
const LAPS: u32 = 3;
/// The work for the skeleton of a lemma, which is free.
const SKELETON: u64 = 2000;

/// The lines of a proof that are kept for a reader.
const LINES: usize = 120;
/// The bytes of the host's stack that a case within another takes, at most.
const FRAME: usize = 2048;

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Strategy {
    /// Whether cases are joined again by cuts and merges, which forgets what they knew.
    pub joins: bool,
    pub loops: Loops,
    /// Which side enters its call when the two differ.
    pub first: Side,
}

/// What to try where TL is in a worker again, or the two sides make different calls.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Loops {
    /// Only to enter the calls.
    Unfold,
    /// The lemma that the worker gives the method's result.
    Fold,
    /// That it gives the result joined to an accumulator.
    Accumulate,
    /// Either of those two lemmas, for just the structs and literals that FG's call has and the worker has not.
    Specialise,
    /// That it is another lap of the method being proved.
    Expand,
    /// That FG's call is not needed.
    Skip,
    /// That neither call returns.
    Never,
    /// That what a known method does may matter, so it is entered although the calls match.
    Inline,
    /// That TL gives a known function an operand that is never used, so it enters them all and FG follows.
    Run,
}

/// The lemmas guessed so far, with their obligations, and how many each method has.
#[derive(Default)]
pub(super) struct Guesses {
    pub numbers: HashMap<Rc<Lemma>, usize>,
    pub counts: HashMap<MethodId, usize>,
    /// The lemmas that the target states. They come first.
    pub stated: usize,
}

/// A case, and how the search came to it.
#[derive(Clone)]
pub(super) struct Goal<'a> {
    pub case: Case<'a>,
    splits: u32,
    /// For each body entered: `splits` at the latest time, and how often that had changed.
    entered: RedBlackTreeMap<(bool, NodeId), (u32, u32)>,
    /// Whether its latest condition came from one side alone, so that it may have no instance.
    is_doubtful: bool,
    /// Whether that side was FG.
    pub is_fg_ahead: bool,
    /// The case in which the two sides first made different calls.
    pub parted: Option<Rc<Case<'a>>>,
    /// The case in which TL first came back to a function.
    pub lapped: Option<Rc<Case<'a>>>,
    /// The functions that TL has entered under [`Loops::Run`].
    pub run: u32,
    /// Its part of the whole proof, if the cases of each rule are alike.
    pub share: f64,
}

#[derive(Default)]
pub(super) struct Attempt {
    pub rules: Vec<Rule>,
    /// If it has succeeded, the obligations that it assumes.
    pub uses: Option<Vec<usize>>,
    pub notes: Notes,
    /// Whether another strategy could have gone another way.
    pub had_choice: bool,
    /// Whether TL went round a loop of its own, beside a call in FG.
    pub met_own_loop: bool,
}

pub(super) struct Search<'a, 'g> {
    pub context: Context<'a>,
    pub decls: &'a Decls,
    pub text: &'g TargetText<'g>,
    pub guesses: &'g mut Guesses,
    pub strategy: Strategy,
    pub obligation: usize,
    pub method: Option<MethodId>,
    /// While a shape is guessed: the type of its accumulators, and the types of its variables so far.
    pub accumulators: Option<(TypeId, Vec<TypeId>)>,
    /// How many of the first unknowns are the method's receiver and arguments.
    pub operands: usize,
    pub explains: bool,
    pub notes_calls: bool,
    pub is_budget_lowered: bool,
    /// The shares of the cases that are proved.
    pub progress: f64,
    pub attempt: Attempt,
    /// The latest entry that could not be related, and its method.
    pub bad_entry: Option<(Symbol<'a>, MethodId)>,
    /// Within a cut that can be given up, failures are not noted.
    tentative: u32,
    depth: u32,
}

/// What a choice of rule leads to, or why there is none.
pub(super) type Choice = Result<Progress, &'static str>;

pub(super) enum Progress {
    GoOn,
    Closed(bool),
}

impl Goal<'_> {
    pub(crate) fn times_entered(&self, side: Side, body: NodeId) -> Option<u32> {
        self.entered
            .get(&(side == Side::Fg, body))
            .map(|&(splits, times)| times + u32::from(splits != self.splits))
    }

    pub(super) fn is_looping(&self) -> bool {
        self.entered.values().any(|&(_, times)| times > LAPS)
    }

    pub(super) fn enter(&mut self, side: Side, body: NodeId) {
        let times = self.times_entered(side, body).unwrap_or(0);
        self.entered.insert_mut((side == Side::Fg, body), (self.splits, times));
    }
}

impl<'a, 'g> Search<'a, 'g> {
    pub(super) fn new(
        context: Context<'a>,
        text: &'g TargetText<'g>,
        guesses: &'g mut Guesses,
        strategy: Strategy,
        method: Option<MethodId>,
    ) -> Self {
        let operands =
            method.map_or(0, |method| 1 + context.source.decls[method].spec.signature.params.len());
        let (explains, notes_calls, attempt, bad_entry, tentative, depth) = Default::default();
        Search {
            decls: &context.source.decls,
            context,
            text,
            is_budget_lowered: false,
            progress: 0.0,
            guesses,
            strategy,
            obligation: 0,
            method,
            accumulators: None,
            operands,
            explains,
            notes_calls,
            attempt,
            bad_entry,
            tentative,
            depth,
        }
    }

    pub(super) fn prove(&mut self, obligation: usize) {
        self.obligation = obligation;
        let is_proved = match first_case(&mut self.context, obligation) {
            Ok(case) => {
                let mut goal = Goal {
                    case,
                    splits: 0,
                    entered: RedBlackTreeMap::new(),
                    is_doubtful: false,
                    is_fg_ahead: false,
                    parted: None,
                    lapped: None,
                    run: 0,
                    share: 1.0,
                };
                self.start(obligation).inspect(|&lambda| goal.enter(Side::Tl, lambda));
                self.solve(goal)
            }
            Err(_) if obligation < self.context.theory.main => self.fail(None, UNDEFINED),
            Err(_) => self.fail(None, "this is no function"),
        };
        self.attempt.uses = is_proved.then(|| std::mem::take(&mut self.context.assumed));
    }

    /// The types of a method's receiver and parameters.
    pub(crate) fn operand_types(&self, method: MethodId) -> Vec<TypeId> {
        Lemma::entry(method, Shape::Any).variable_types(self.decls)
    }

    pub(super) fn note(&mut self, text: impl FnOnce(&mut Self) -> String) {
        let count = self.attempt.notes.lines.len();
        if self.explains && count <= LINES {
            let line =
                ProofLine { depth: self.depth, text: if count == LINES { "…".into() } else { text(self) } };
            self.attempt.notes.lines.push(line);
        }
    }

    /// Notes that a case is closed.
    pub(super) fn close(&mut self, text: impl FnOnce(&mut Self) -> String) -> bool {
        self.attempt.notes.cases += 1;
        self.note(text);
        true
    }

    fn fail(&mut self, goal: Option<&Goal<'a>>, why: &'static str) -> bool {
        if self.tentative == 0 {
            let scenario = self.scenario(None);
            let Advice { why, advice, parted } = self.advise(goal, why);
            let (case, left) = (parted.or(goal.map(|goal| &goal.case)), self.context.terms.left);
            case.inspect(|case| self.context.terms.facts = case.facts().clone());
            self.context.terms.left.work = SKELETON;
            let advice = parted.and_then(|case| self.skeleton(case)).or(Some(advice.into()));
            self.context.terms.left = left;
            let failure = self.open_case(case, why, advice);
            self.close(|_| format!("open: {}", failure.why));
            self.attempt.notes.failures.push(failure);
            self.attempt.notes.scenarios.push(scenario);
        }
        false
    }

    fn solve(&mut self, mut goal: Goal<'a>) -> bool {
        loop {
            (self.bad_entry, self.context.arithmetic.hints.is_too_hard) = (None, false);
            self.context.arithmetic.hints.model.clear();
            let choice = match goal.case.advance(&mut self.context) {
                Err(_) => Err(WITH_EFFECT),
                Ok(()) if goal.case.is_closed() => return self.close(|_| "no value has this type".into()),
                Ok(()) if !self.context.terms.spend(1) => Err(""),
                Ok(()) if std::mem::take(&mut goal.is_doubtful) && self.is_absurd(&goal) => return true,
                // `#eq` may have met an entry that needs a lemma.
                Ok(()) if matches!(goal.case.tl().stop, Stop::Stuck) && self.guess_entries() => continue,
                Ok(()) => self.choose_rule(&mut goal),
            };
            match choice {
                Ok(Progress::GoOn) => {}
                Ok(Progress::Closed(proved)) => return proved,
                Err(_) if self.try_rule(Rule::Endless, &goal).is_ok() => {
                    return self.close(|_| "an earlier call never returns".into());
                }
                // A solution is an instance, and then a lead for the probes.
                Err(why)
                    if why != WITH_EFFECT
                        && self.context.arithmetic.hints.model.is_empty()
                        && self.is_absurd(&goal) =>
                {
                    return true;
                }
                Err(why) => {
                    self.context.terms.facts = goal.case.facts().clone();
                    return self.fail(Some(&goal), why);
                }
            }
        }
    }

    fn is_absurd(&mut self, goal: &Goal<'a>) -> bool {
        !goal.case.facts().truths.is_empty()
            && self.context.terms.spend(0)
            && self.try_rule(Rule::Absurd, goal).is_ok()
            && self.close(|_| "these conditions cannot hold".into())
    }

    /// Applies a rule and adds it to the proof. If need be it tries again, with lemmas for entries, and then
    /// with the solver.
    pub(crate) fn try_rule(&mut self, mut rule: Rule, goal: &Goal<'a>) -> Result<Vec<Case<'a>>, Refusal> {
        loop {
            self.context.unproved.clear();
            self.context.arithmetic.hints.wants_solver = false;
            let remaining = apply(&mut self.context, &rule, &goal.case);
            let may_solve = self.context.arithmetic.hints.wants_solver
                && matches!(rule, Rule::Done | Rule::Match | Rule::Fold(_) | Rule::Pair | Rule::Print);
            match remaining {
                Ok(_) => self.attempt.rules.push(rule),
                Err(_) if self.guess_entries() => continue,
                Err(_) if may_solve => {
                    rule = Rule::Solve(Box::new(rule));
                    continue;
                }
                Err(_) => {}
            }
            return remaining;
        }
    }

    /// A rule that leaves one case. Returns whether the kernel accepts it.
    pub(super) fn step(&mut self, rule: Rule, goal: &mut Goal<'a>) -> bool {
        let next = self.try_rule(rule, goal).ok().and_then(|mut remaining| remaining.pop());
        next.map(|next| goal.case = next).is_some()
    }

    /// A rule that leaves a case for each answer about `subject`.
    pub(super) fn split(&mut self, rule: Rule, goal: &Goal<'a>, subject: Value) -> Choice {
        let waits = |run: &FgRun| matches!(run.stop, Stop::Whether(v) if v == subject);
        let tl_waits = matches!(goal.case.tl().stop, Stop::Whether(v) if v == subject);
        let is_doubtful = waits(goal.case.fg()) != goal.case.stand_in().map_or(tl_waits, waits);
        let is_fg_ahead = is_doubtful && rule == Rule::Split(Side::Fg);
        let mut proved = true;
        let cases = self.try_rule(rule, goal).map_err(|refusal| refusal.premise)?;
        let share = goal.share / cases.len() as f64;
        for case in cases {
            self.context.terms.facts = case.facts().clone();
            self.note(|search| format!("if {}", search.fact(subject)));
            proved &= self.below(Goal {
                case,
                splits: goal.splits + 1,
                is_doubtful,
                is_fg_ahead,
                share,
                ..goal.clone()
            });
            if !proved
                && (self.tentative > 0
                    || !self.context.terms.spend(0)
                    || self.attempt.notes.failures.len() >= FAILURES)
            {
                break;
            }
        }
        Ok(Progress::Closed(proved))
    }

    /// Cut or Merge, if its inner case can be proved.
    pub(super) fn join(
        &mut self,
        rule: Rule,
        goal: &mut Goal<'a>,
        heading: impl FnOnce(&mut Self) -> String,
    ) -> bool {
        let rest = self.tentatively(rule, goal, heading).and_then(|mut rest| rest.pop());
        rest.map(|rest| (goal.case, goal.share, self.attempt.had_choice) = (rest, goal.share / 2.0, true))
            .is_some()
    }

    /// A rule that leaves one case, if that can be proved.
    pub(super) fn closes(
        &mut self,
        rule: Rule,
        goal: &Goal<'a>,
        heading: impl FnOnce(&mut Self) -> String,
    ) -> bool {
        self.tentatively(rule, goal, heading).is_some()
    }

    /// Applies a rule, proves its first case, and returns the others. If that fails, the attempt is left as it was.
    fn tentatively(
        &mut self,
        rule: Rule,
        goal: &Goal<'a>,
        heading: impl FnOnce(&mut Self) -> String,
    ) -> Option<Vec<Case<'a>>> {
        let Notes { cases, ref lines, .. } = self.attempt.notes;
        let before = (self.attempt.rules.len(), lines.len(), self.context.assumed.len());
        let mut remaining = self.try_rule(rule, goal).ok()?.into_iter();
        self.note(heading);
        self.tentative += 1;
        let share = goal.share / remaining.len() as f64;
        let proved = remaining.next().is_none_or(|case| self.below(Goal { case, share, ..goal.clone() }));
        self.tentative -= 1;
        self.context.terms.facts = goal.case.facts().clone();
        if !proved {
            self.attempt.rules.truncate(before.0);
            self.attempt.notes.lines.truncate(before.1);
            self.context.assumed.truncate(before.2);
            self.attempt.notes.cases = cases;
        }
        proved.then(|| remaining.collect())
    }

    fn below(&mut self, goal: Goal<'a>) -> bool {
        let frame = FRAME.min(self.context.terms.left.memory);
        (self.depth, self.context.terms.left.memory) =
            (self.depth + 1, self.context.terms.left.memory - frame);
        let progress = self.progress + goal.share;
        let proved = deeper(|| self.solve(goal));
        if proved {
            self.progress = progress;
        }
        (self.depth, self.context.terms.left.memory) =
            (self.depth - 1, self.context.terms.left.memory + frame);
        proved
    }
}
