//! The search for a counterexample to what is not proved: the failed cases first, then deep random
//! arguments. The kernel replays each run as it is made.

use featherstep_languages::fg::MethodId;
use featherstep_languages::values::heap::Value;
use featherstep_languages::values::prim::Literal;
use featherstep_languages::values::state::State;
use featherstep_languages::{Error, Steps};

use super::blame::{Cause, Dictionaries};
use super::drafts::{Drafts, beside};
use super::trial::{Answer, Trial};
use super::{Claim, Comparison, Prober};
use crate::Options;
use crate::obligations::Proofs;
use crate::obligations::scenario::Scenario;

/// The FG steps of a probe at first, the words of its arguments, and what a probe costs besides.
pub(super) const FUEL: Steps = Steps(2000);
pub(super) const SIZE: usize = 1 << 15;
const OVERHEAD: u64 = 200;
/// How many dictionaries deep the results of probes are followed.
const DEPTH: u32 = 64;
/// The sizes of the drafts for each scenario, and of those for none.
pub(super) const NEAR: [usize; 6] = [0, 1, 2, 3, 5, 9];
const RANDOM: usize = 48;
/// How often the plans are followed for a failed proof in an open program, where each draft has other type arguments.
const INSTANCES: usize = 8;
/// How many probes of one claim may be repeated with far more fuel.
const REPEATS: u32 = 2;
/// The FG steps of a probe that is repeated with fading dictionaries, at most.
const FADING: u64 = 64;
/// A smaller number of laps is within a first probe's fuel.
const LAPS: u64 = 16;
pub(super) const FIRST: Trial =
    Trial { fuel: FUEL, size: SIZE, dictionaries: Dictionaries::Named, is_scheduled: false };

/// How one list of arguments is drafted. The favourite is a scalar, by its number.
#[derive(Clone, Copy)]
struct Plan<'s> {
    scenario: &'s Scenario,
    size: usize,
    favourite: Option<usize>,
    insists: bool,
}

/// Arguments near each failed case, then random ones, then ones made of each scalar.
fn plans<'s>(scenarios: &[&'s Scenario], anything: &'s Scenario, scalars: usize) -> Vec<Plan<'s>> {
    let plan = |scenario, size| Plan { scenario, size, favourite: None, insists: false };
    let mut plans: Vec<_> =
        NEAR.iter().flat_map(|&size| scenarios.iter().map(move |&scenario| plan(scenario, size))).collect();
    for at in 0..RANDOM {
        plans.push(plan(scenarios.get(at / 2).filter(|_| at % 2 == 0).map_or(anything, |it| it), at / 3));
    }
    for at in 0..scalars {
        // A failed case may fix the very argument that a literal should be tried for.
        let failed = scenarios.get(at % scenarios.len().max(1)).map_or(anything, |it| it);
        for (scenario, insists) in [(anything, true), (failed, true), (failed, false), (anything, false)] {
            plans.push(Plan { scenario, size: 2, favourite: Some(at), insists });
        }
    }
    plans
}

pub(super) struct Hunt<'a> {
    pub drafts: Drafts<'a>,
    /// The steps that may still be taken.
    pub left: u64,
    /// At and beside the large numbers that the target has and the source has not.
    own_numbers: hashbrown::HashSet<i64>,
    long_fuel: Steps,
    repeats: u32,
}

impl<'a> Hunt<'a> {
    pub fn new(prober: &mut Prober<'a>, budget: u64) -> Self {
        let crate::Subject { source, target, .. } = prober.subject;
        let of_source: hashbrown::HashSet<_> = source.code.literals.iter().collect();
        let own = target.code.literals.iter().filter(|literal| !of_source.contains(literal)).flat_map(beside);
        let own_numbers = own.filter_map(|scalar| match scalar {
            Literal::Int(n) if n.unsigned_abs() > LAPS => Some(n),
            _ => None,
        });
        Hunt {
            own_numbers: own_numbers.collect(),
            drafts: Drafts::new(prober.subject, &mut prober.universe),
            left: budget.saturating_mul(2),
            long_fuel: Steps(budget / 16).max(FUEL),
            repeats: 0,
        }
    }

    /// A target may count laps up to a number of its own. Short probes say nothing of that.
    fn is_at_own_number(&self) -> bool {
        self.drafts.insists
            && matches!(self.drafts.favourite, Some(Literal::Int(n)) if self.own_numbers.contains(&n))
    }

    /// For the latest probe: its steps, and the values that it was given and has made.
    pub fn pay(&mut self, prober: &Prober) {
        let cost =
            |state: &State| state.steps.0.max(state.transitions.0 / 8) + state.heap.bytes() as u64 / 128;
        self.left = self.left.saturating_sub(OVERHEAD + cost(&prober.fg.state) + cost(&prober.tl.state));
    }

    /// A draft of arguments, paid for.
    pub fn draft(
        &mut self,
        prober: &mut Prober,
        claim: usize,
        scenario: &Scenario,
        size: usize,
    ) -> Option<Vec<Value>> {
        let Claim { method, holder, .. } = prober.claims.all[claim];
        (self.drafts.work, self.drafts.limit) = (OVERHEAD / 8, self.left);
        let values = self.drafts.call(&mut prober.universe, (method, holder), scenario, size);
        self.left = self.left.saturating_sub(self.drafts.work);
        values
    }
}

impl<'a> Prober<'a> {
    pub fn hunt(&mut self, proofs: &Proofs, main: &Comparison, options: &Options) -> Result<(), Error> {
        let is_refuted = matches!(main.data, Some(Err(_)))
            || (!options.whole_program && self.claims.all.iter().any(|claim| claim.failed));
        let mut hunt =
            Hunt::new(self, if is_refuted { options.proof_budget / 32 } else { options.proof_budget });
        let (scenarios, mut hunted) = (proofs.scenarios(), Vec::new());
        let (decls, methods) = (&self.subject.source.decls, self.subject.source.decls.methods.len());
        // Each round takes up the entries that the one before has found in results.
        for _ in 0..DEPTH {
            hunted.resize(self.claims.all.len(), false);
            let mut due = if options.whole_program {
                self.reached_from(main)
            } else {
                (0..self.claims.all.len()).collect()
            };
            let has_proof = |claim: usize| claim < methods && proofs.has_proof(Some(MethodId::at(claim)));
            due.retain(|&claim| {
                let is_new = !std::mem::replace(&mut hunted[claim], true);
                let is_hidden = claim < methods && decls.methods[claim].hidden;
                let is_settled = is_hidden || (has_proof(claim) && !options.probe_proved);
                is_new && !is_settled && (options.whole_program || !self.claims.all[claim].failed)
            });
            let (proved, open): (Vec<_>, Vec<_>) = due.into_iter().partition(|&claim| has_proof(claim));
            let due = [open, proved].concat();
            for (at, &claim) in due.iter().enumerate() {
                // No claim takes more than a few times its share.
                let kept = hunt.left - (hunt.left / (due.len() - at) as u64).saturating_mul(4).min(hunt.left);
                hunt.left -= kept;
                self.hunt_claim(
                    &mut hunt,
                    claim,
                    &scenarios[self.claims.all[claim].method.index()],
                    options,
                )?;
                hunt.left += kept;
            }
            if due.is_empty() || hunt.left == 0 {
                break;
            }
        }
        Ok(())
    }

    pub(super) fn has_room(&self, hunt: &Hunt) -> bool {
        hunt.left > 0
            && self.universe.fg.heap().bytes() + self.universe.tl.heap().bytes()
                < 4 * self.settings.machine_memory().max(1 << 20)
    }

    fn hunt_claim(
        &mut self,
        hunt: &mut Hunt<'a>,
        claim: usize,
        scenarios: &[&Scenario],
        options: &Options,
    ) -> Result<(), Error> {
        let (Claim { method, holder, .. }, anything) = (self.claims.all[claim], Scenario::default());
        let (mut tried, mut leads) = (hashbrown::HashSet::new(), self.leads.all.len());
        hunt.repeats = REPEATS;
        // What a function does with its receiver alone can be seen even if no arguments are found.
        if let Some(holder) = holder.filter(|_| self.is_open()) {
            self.insist(hunt, claim, |prober, trial| prober.probe_receiver(claim, holder, trial))?;
        }
        let passes =
            if self.is_open() && claim == method.index() && !scenarios.is_empty() { INSTANCES } else { 1 };
        let plans = plans(scenarios, &anything, hunt.drafts.scalars.len());
        for Plan { scenario, size, favourite, insists } in plans.repeat(passes) {
            let has_failed =
                self.leads.all[leads..].iter().any(|lead| matches!(lead.cause, Cause::Results(..)));
            leads = self.leads.all.len();
            if !self.has_room(hunt) || (has_failed && !options.whole_program) {
                break;
            }
            hunt.drafts.favourite = favourite.map(|at| hunt.drafts.scalars[at].clone());
            hunt.drafts.insists = insists;
            let Some(values) = hunt.draft(self, claim, scenario, size) else {
                continue;
            };
            if self.is_callable(method) && (tried.insert(values.clone()) || hunt.is_at_own_number()) {
                self.try_dictionaries(hunt, claim, &values)?;
            }
            // A method with no parameters has been tried on this list already, so the key differs.
            if !options.as_written && tried.insert(vec![values[0], Value(u32::MAX)]) {
                self.insist(hunt, claim, |prober, trial| prober.probe_receiver(claim, values[0], trial))?;
            }
        }
        Ok(())
    }

    /// Probes with `m@T` in the arguments, and then with the other functions that are related to it.
    fn try_dictionaries(&mut self, hunt: &mut Hunt, claim: usize, values: &[Value]) -> Result<(), Error> {
        let answer = self.insist(hunt, claim, |prober, trial| prober.probe(claim, values, trial))?;
        let steps = self.fg.state.steps.0;
        let mut others = Vec::new();
        if self.differs(claim, values, Dictionaries::Strict) {
            others.push(Dictionaries::Strict);
            others.extend((answer == Answer::Both && steps <= FADING).then_some(Dictionaries::Fading(steps)));
        }
        // These walk values as trees, so they may be slow through no fault of the target.
        for dictionaries in others {
            let answer = self.probe(claim, values, Trial { dictionaries, ..FIRST })?;
            hunt.pay(self);
            self.coverage.probes += u64::from(answer == Answer::Both);
        }
        Ok(())
    }

    /// Runs a probe, and again with far more fuel if that may settle something.
    fn insist(
        &mut self,
        hunt: &mut Hunt,
        claim: usize,
        probe: impl Fn(&mut Self, Trial) -> Result<Answer, Error>,
    ) -> Result<Answer, Error> {
        let mut answer = probe(self, FIRST)?;
        hunt.pay(self);
        let is_at_own_number = hunt.is_at_own_number();
        let is_silent = answer == Answer::Neither && (is_at_own_number || !self.claims.all[claim].answered);
        if (answer == Answer::OneSided || is_silent) && (hunt.repeats > 0 || is_at_own_number) {
            hunt.repeats = hunt.repeats.saturating_sub(1);
            answer = probe(self, Trial { fuel: hunt.long_fuel, ..FIRST })?;
            hunt.pay(self);
        }
        self.coverage.probes += u64::from(answer == Answer::Both);
        Ok(answer)
    }
}
