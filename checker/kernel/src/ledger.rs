//! The witnesses of a run: their indices by the proof's arithmetic, their cost, and the counts.

use featherstep_languages::fg::{self, TypeId};
use featherstep_languages::records::cost::Cost;
use featherstep_languages::records::derivation::{Derivation, GenericRule, Judgement, JudgementId, Rule};
use featherstep_languages::records::tape::Settings;
use featherstep_languages::{Outcome, Steps};
use serde::{Deserialize, Serialize};

use super::stack::{Difference, Stack};
use crate::index::{Index, Rules};
use crate::links::Link;

/// A witness whose evaluation has started.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Pending {
    /// Its number, in the order in which evaluations start.
    pub id: u64,
    /// Its node of the derivation.
    pub judgement: JudgementId,
    /// That judgement's rule.
    pub rule: Rule,
    /// The type at which its results are related.
    pub ty: TypeId,
    /// The frames on each machine's continuation at its start.
    pub(crate) fg_depth: u32,
    pub(crate) tl_depth: u32,
    k: Index,
    operands: u32,
    finished: u32,
    fg_start: Steps,
    tl_start: Steps,
    /// The FG steps of its first operand: a call's k''.
    first: Steps,
    /// The TL steps of its finished premises.
    below: Steps,
    /// Whether it calls an entry that has taken its evidence, and so has had its tl-method step.
    is_prepaid: bool,
}

impl Pending {
    /// This witness, with each count that grows along the stack combined with the other's.
    #[inline(always)]
    fn combined(self, other: Pending, by: fn(u64, u64) -> u64) -> Pending {
        let depth = |own: u32, other: u32| by(own.into(), other.into()) as u32;
        Pending {
            id: by(self.id, other.id),
            fg_depth: depth(self.fg_depth, other.fg_depth),
            tl_depth: depth(self.tl_depth, other.tl_depth),
            k: Index(by(self.k.0, other.k.0)),
            fg_start: Steps(by(self.fg_start.0, other.fg_start.0)),
            tl_start: Steps(by(self.tl_start.0, other.tl_start.0)),
            ..self
        }
    }

    /// The TL steps of its own that come before a panic in the premise that was closed last.
    fn cost_so_far(&self, cost: Cost) -> Steps {
        if self.finished <= self.operands {
            cost.before(self.finished.saturating_sub(1) as usize)
        } else {
            cost.steps
        }
    }
}

impl Difference for Pending {
    fn minus(self, before: Self) -> Self {
        self.combined(before, u64::wrapping_sub)
    }

    fn plus(self, before: Self) -> Self {
        self.combined(before, u64::wrapping_add)
    }
}

/// The status of a lemma or of a witness.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, strum::IntoStaticStr)]
#[serde(rename_all = "kebab-case")]
#[strum(serialize_all = "kebab-case")]
pub enum Status {
    /// It is true wherever it was checked.
    Holds,
    /// It is false somewhere.
    Refuted,
    /// There is no answer.
    Undecided,
    /// The program has no instance of it.
    NotExercised,
    /// It says nothing of such a target.
    NotApplicable,
    /// Only of a witness: its index is too small for its clause to apply.
    Vacuous,
}

impl Status {
    /// Its word in reports.
    pub fn name(self) -> &'static str {
        self.into()
    }
}

/// The end of an evaluation: one point along a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Moment {
    /// The FG steps so far.
    pub fg_steps: Steps,
    /// The TL steps so far.
    pub tl_steps: Steps,
    /// The index of the witness that ends here.
    pub k: Index,
    /// Its k − k′.
    pub residual: Index,
}

/// A listed witness.
#[derive(Clone, Debug)]
pub struct Row {
    /// The witness that it is part of.
    pub parent: Option<u64>,
    /// Its node of the derivation.
    pub judgement: JudgementId,
    /// Its index.
    pub k: Index,
    /// The FG and TL steps before it.
    pub start: (Steps, Steps),
    /// Its FG steps.
    pub k_prime: Steps,
    /// Its TL steps.
    pub tl_steps: Steps,
    /// How its evaluation ends.
    pub outcome: Outcome,
    /// Whether its results are related.
    pub status: Status,
    /// For a call, the index that the replayed proof has to spare.
    pub slack: Option<i64>,
    /// The start of its two results.
    pub values: Option<(String, String)>,
}

/// A call at which the replayed proof falls short.
#[derive(Clone, Copy, Debug)]
pub struct ShortCall {
    /// The call.
    pub judgement: JudgementId,
    /// Its index.
    pub k: Index,
    /// The FG steps of its receiver.
    pub receiver: Steps,
    /// The FG steps of its arguments.
    pub arguments: Steps,
}

/// A witness whose own TL steps are not the table's.
#[derive(Clone, Copy, Debug)]
pub struct Overrun {
    /// The witness's node of the derivation.
    pub judgement: JudgementId,
    /// Its TL steps in the run.
    pub took: Steps,
    /// Its TL steps by the table.
    pub expected: Steps,
}

/// For one rule: its witnesses that held, its other ones, and the TL steps of their own.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    /// The witnesses that are not known to hold.
    pub unsettled: u64,
    /// The witnesses that hold.
    pub held: u64,
    /// Their own TL steps.
    pub tl_steps: Steps,
}
impl Tally {
    #[inline(always)]
    fn count(&mut self, status: Status, took: Steps) {
        *if status == Status::Holds { &mut self.held } else { &mut self.unsettled } += 1;
        self.tl_steps.0 += took.0;
    }

    /// All that are counted.
    pub fn witnesses(&self) -> u64 {
        self.held + self.unsettled
    }
}

/// The timeline is thinned when it reaches this length.
const MOMENTS: usize = 1024;
/// Only this many listed witnesses show their values.
const WITH_VALUES: u64 = 300;

/// The witnesses of a run: those pending, their indices, and their cost.
#[derive(Default)]
pub struct Ledger {
    /// The witnesses so far.
    pub count: u64,
    /// Those that are listed.
    pub rows: Vec<Row>,
    /// Points along the run.
    pub timeline: Vec<Moment>,
    /// One for each td-rule.
    pub tallies: [Tally; Rule::ALL.len()],
    /// Bodies entered: the calls in the trace.
    pub calls: u64,
    /// The calls at which the replayed proof falls short.
    pub gaps: u64,
    /// The first of them.
    pub first_gap: Option<ShortCall>,
    /// The witnesses whose cost was compared with the table, and the first that differs.
    pub costed: u64,
    /// The first witness whose cost is not the table's.
    pub overrun: Option<Overrun>,
    /// What the table says of each judgement.
    costs: Vec<Cost>,
    /// In an FGG program. For each judgement: the rule that refines it, with its surcharge. Then the
    /// tallies of those rules.
    pub refined: Vec<Option<(GenericRule, Option<Steps>)>>,
    /// One for each rule for generics.
    pub generic_tallies: [Tally; GenericRule::ALL.len()],
    /// For each row, the types in FG's environment, by their levels.
    pub types: Vec<Vec<(usize, String)>>,
    stack: Stack<Pending>,
    rules: Rules,
    listed: u64,
    capacity: usize,
    /// A witness is on the timeline if its id has none of these bits.
    skip: u64,
    last_type: TypeId,
}

impl Ledger {
    /// An empty ledger that lists the first so many witnesses, and replays the proof with these `rules`.
    pub fn new(rules: Rules, listed: usize, settings: &Settings) -> Self {
        let capacity = 4 * settings.machine_memory() / size_of::<Pending>();
        let skip = if listed == 0 { u64::MAX } else { 0 };
        // A listed witness takes about 1 KiB on its way into a report.
        let listed = (listed as u64).min(u64::from(settings.memory) << 10);
        Ledger { rules, listed, capacity, skip, ..Ledger::default() }
    }

    /// Looks up each judgement in the cost table.
    pub(crate) fn price(&mut self, source: &fg::Program, derivation: &Derivation) {
        self.costs = derivation.judgements.iter().map(|j| Cost::of(source, j.rule, j.source)).collect();
        if source.decls.fgg().is_some() {
            let refined = |j: &Judgement| {
                let rule = GenericRule::of(source, j.rule, j.source)?;
                Some((rule, rule.surcharge(source.decls[j.ty].specs.len())))
            };
            self.refined = derivation.judgements.iter().map(refined).collect();
        }
    }

    /// The newest pending witness.
    #[inline(always)]
    pub fn innermost(&self) -> Option<&Pending> {
        self.stack.last()
    }

    /// How many witnesses are pending.
    #[inline(always)]
    pub fn pending(&self) -> usize {
        self.stack.len()
    }

    /// Whether it has no room for more.
    #[inline(always)]
    pub fn is_full(&self) -> bool {
        self.stack.len() > self.capacity
    }

    /// The type of the witness closed last.
    pub(crate) fn last_operand_type(&self) -> TypeId {
        self.last_type
    }

    /// The index for the premise that starts at FG step `now`, and whether it has new variables.
    #[inline(always)]
    pub(crate) fn index_of_next(&mut self, now: Steps) -> (Index, bool) {
        let Some(parent) = self.stack.last() else { return (Index(0), false) };
        if parent.finished < parent.operands {
            return (parent.k, false);
        }
        let (receiver, arguments) = (parent.first, now - parent.fg_start - parent.first - Steps(1));
        if parent.rule.is_call() {
            let slack = self.rules.slack(parent.rule, receiver, arguments);
            self.calls += 1;
            if slack < 0 {
                self.gaps += 1;
                self.first_gap.get_or_insert(ShortCall {
                    judgement: parent.judgement,
                    k: parent.k,
                    receiver,
                    arguments,
                });
            }
            if let Some(row) = self.rows.get_mut(parent.id as usize) {
                row.slack = Some(slack);
            }
        }
        (parent.k.of_body(receiver, arguments), parent.rule != Rule::TdIf)
    }

    /// Starts a witness, and says whether it is listed.
    #[inline(always)]
    pub(crate) fn open(
        &mut self,
        &Link { judgement, rule, operands, .. }: &Link,
        (ty, k): (TypeId, Index),
        (fg_depth, tl_depth): (u32, u32),
        (fg_start, tl_start): (Steps, Steps),
    ) -> bool {
        let id = self.count;
        let is_listed = id < self.listed;
        if is_listed {
            self.list(judgement, k, (fg_start, tl_start));
        }
        self.stack.push(Pending {
            id,
            judgement,
            rule,
            ty,
            fg_depth,
            tl_depth,
            k,
            operands,
            finished: 0,
            fg_start,
            tl_start,
            first: Steps(0),
            below: Steps(0),
            is_prepaid: false,
        });
        self.count = id + 1;
        is_listed
    }

    #[cold]
    fn list(&mut self, judgement: JudgementId, k: Index, start: (Steps, Steps)) {
        let parent = self.stack.last().map(|parent| parent.id);
        let outcome = Outcome::OutOfFuel;
        let status = Status::Undecided;
        self.rows.push(Row {
            parent,
            judgement,
            k,
            start,
            k_prime: Steps(0),
            tl_steps: Steps(0),
            outcome,
            status,
            slack: None,
            values: None,
        });
    }

    #[inline(always)]
    pub(crate) fn wants_values(&self, id: u64) -> bool {
        id < self.listed.min(WITH_VALUES)
    }

    pub(crate) fn show_values(&mut self, id: u64, values: (String, String)) {
        self.rows[id as usize].values = Some(values);
    }

    /// Closes the innermost witness, whose two values are related.
    #[inline(always)]
    pub fn close(&mut self, fg_now: Steps, tl_now: Steps) {
        let Some(&Pending { judgement, .. }) = self.stack.last() else { return };
        self.settle(
            (fg_now, tl_now),
            Outcome::Value,
            Status::Holds,
            Some(self.costs[judgement.index()].steps),
        );
    }

    /// The witness closed last has a value of a generic struct.
    pub(crate) fn note_generic_value(&mut self) {
        if let Some(call) = self.stack.last_mut() {
            call.is_prepaid |= call.rule == Rule::TdCallIface && call.finished == 1;
        }
    }

    /// Closes every pending witness, all of which share the run's fate. A `failed` innermost one
    /// is refuted. For a diverging run, `fg_now` is the step at which its loop is entered.
    pub fn close_all(
        &mut self,
        (fg_now, tl_now): (Steps, Steps),
        outcome: Outcome,
        status: Status,
        failed: bool,
    ) {
        let mut innermost = true;
        while let Some(witness) = self.stack.last() {
            let cost = self.costs[witness.judgement.index()];
            let expected = if innermost { cost.of_failing } else { witness.cost_so_far(cost) };
            let expected = (outcome == Outcome::Panic && status == Status::Holds).then_some(expected);
            self.settle(
                (fg_now, tl_now),
                outcome,
                if innermost && failed { Status::Refuted } else { status },
                expected,
            );
            innermost = false;
        }
    }

    #[inline(always)]
    fn settle(
        &mut self,
        (fg_now, tl_now): (Steps, Steps),
        outcome: Outcome,
        status: Status,
        expected: Option<Steps>,
    ) {
        let Some(witness) = self.stack.last() else { return };
        let Pending { id, judgement, rule, ty, .. } = *witness;
        let (k_prime, tl_steps) = (fg_now - witness.fg_start, tl_now - witness.tl_start);
        let took = tl_steps - witness.below;
        let expected =
            if self.refined.is_empty() { expected } else { self.refine((outcome, status), took, expected) };
        self.tallies[rule as usize].count(status, took);
        self.costed += u64::from(expected.is_some());
        if let Some(expected) = expected.filter(|&expected| expected != took) {
            self.overrun.get_or_insert(Overrun { judgement, took, expected });
        }
        if id < self.listed || id & self.skip == 0 {
            self.show_ending((fg_now, tl_now), outcome, status);
        }
        self.last_type = ty;
        self.stack.pop();
        if let Some(parent) = self.stack.last_mut() {
            if parent.finished == 0 {
                parent.first = k_prime;
            }
            parent.finished += 1;
            parent.below.0 += tl_steps.0;
        }
    }

    /// Puts the end of the innermost witness in its row, and on the timeline. Only reports read those.
    #[cold]
    #[inline(never)]
    fn show_ending(&mut self, (fg_steps, tl_steps): (Steps, Steps), outcome: Outcome, status: Status) {
        let Some(&Pending { id, k, fg_start, tl_start, .. }) = self.stack.last() else { return };
        let k_prime = fg_steps - fg_start;
        if let Some(row) = self.rows.get_mut(id as usize) {
            let is_vacuous = status == Status::Holds && !binds(k, k_prime, outcome);
            let status = if is_vacuous { Status::Vacuous } else { status };
            (row.k_prime, row.tl_steps, row.outcome, row.status) =
                (k_prime, tl_steps - tl_start, outcome, status);
        }
        if id & self.skip == 0 && self.listed > 0 && outcome.ended() {
            if self.timeline.len() == MOMENTS {
                self.timeline = self.timeline.iter().step_by(2).copied().collect();
                self.skip = self.skip << 1 | 1;
            }
            self.timeline.push(Moment { fg_steps, tl_steps, k, residual: k.after(k_prime) });
        }
    }

    /// Counts the innermost witness under its generic rule too, and returns the TL steps that this rule expects.
    #[inline(never)]
    fn refine(
        &mut self,
        (outcome, status): (Outcome, Status),
        took: Steps,
        expected: Option<Steps>,
    ) -> Option<Steps> {
        let witness = self.stack.last()?;
        let Some((rule, surcharge)) = self.refined[witness.judgement.index()] else {
            return Some(expected? - Steps(witness.is_prepaid.into()));
        };
        self.generic_tallies[rule as usize].count(status, took);
        let (expected, surcharge) = (expected?, surcharge?);
        Some(match (rule, outcome) {
            // Its evidence comes before its receiver, and so then does its tl-method.
            (GenericRule::TdCallGeneric, _) => expected.max(Steps(1)) + surcharge,
            (_, Outcome::Value) => expected + surcharge,
            _ => expected,
        })
    }
}

/// Whether the clause of red-rel-exp for `outcome` says anything at `k`.
pub fn binds(k: Index, k_prime: Steps, outcome: Outcome) -> bool {
    k >= Index::binding(outcome, k_prime)
}
