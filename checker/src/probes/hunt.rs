//! The search for a counterexample to what is not proved: the failed cases first, then deep random
//! arguments. These runs are in no trace, and the kernel replays each as it is made.

use featherstep_machines::fg::TypeId;
use featherstep_machines::heap::Value;
use featherstep_machines::state::State;
use featherstep_machines::{Error, Steps};

use super::blame::Dictionaries;
use super::drafts::Drafts;
use super::trial::{Answer, Trial};
use super::{Claim, Comparison, Prober, Universe};
use crate::Mode;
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
/// How many probes of one claim may be repeated with far more fuel.
const REPEATS: u32 = 2;

pub(super) struct Hunt<'a> {
    pub drafts: Drafts<'a>,
    /// The steps that may still be taken.
    pub left: u64,
    long_fuel: Steps,
    repeats: u32,
}

impl<'a> Hunt<'a> {
    pub fn new(prober: &Prober<'a>, budget: u64) -> Self {
        Hunt {
            drafts: Drafts::new(prober.subject),
            left: budget.saturating_mul(2),
            long_fuel: Steps(budget / 16).max(FUEL),
            repeats: 0,
        }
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
        universe: &mut Universe,
        types: &[TypeId],
        scenario: &Scenario,
        size: usize,
    ) -> Option<Vec<Value>> {
        (self.drafts.work, self.drafts.limit) = (OVERHEAD / 8, self.left);
        let values = self.drafts.draft(universe, types, scenario, size);
        self.left = self.left.saturating_sub(self.drafts.work);
        values
    }
}

impl<'a> Prober<'a> {
    pub fn hunt(&mut self, proofs: &Proofs, main: &Comparison, mode: Mode) -> Result<(), Error> {
        let is_refuted = matches!(main.data, Some(Err(_)))
            || (!mode.whole_program && self.claims.iter().any(|claim| claim.failed));
        let mut hunt = Hunt::new(self, if is_refuted { mode.proof_budget / 32 } else { mode.proof_budget });
        let (scenarios, mut hunted) = (proofs.scenarios(), Vec::new());
        // Each round takes up the entries that the one before has found in results.
        for _ in 0..DEPTH {
            hunted.resize(self.claims.len(), false);
            let mut due = if mode.whole_program { self.reached_from(main) } else { self.claims().collect() };
            due.retain(|&claim| {
                let (Claim { method, failed, .. }, is_new) =
                    (self.claims[claim], !std::mem::replace(&mut hunted[claim], true));
                let is_settled = claim == method.index()
                    && (proofs.has_proof(Some(method)) && !mode.probe_proved
                        || self.subject.source.decls[method].hidden);
                is_new && !is_settled && (mode.whole_program || !failed)
            });
            for (at, &claim) in due.iter().enumerate() {
                // No claim takes more than a few times its share.
                let kept = hunt.left - (hunt.left / (due.len() - at) as u64).saturating_mul(4).min(hunt.left);
                hunt.left -= kept;
                self.hunt_claim(&mut hunt, claim, &scenarios[self.claims[claim].method.index()], mode)?;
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
        mode: Mode,
    ) -> Result<(), Error> {
        let method = self.claims[claim].method;
        let (callable, anything) = (self.universe.is_callable(method), Scenario::default());
        let types: Vec<_> = self.universe.types(method).take(if callable { usize::MAX } else { 1 }).collect();
        let mut plans: Vec<_> = NEAR
            .iter()
            .flat_map(|&size| scenarios.iter().map(move |&scenario| (scenario, size, None)))
            .collect();
        plans.extend((0..RANDOM).map(|at| {
            (
                scenarios.get(at / 2).filter(|_| at % 2 == 0).map_or(&anything, |scenario| scenario),
                at / 3,
                None,
            )
        }));
        let with = |at: usize| {
            (scenarios.get(at % scenarios.len().max(1)).map_or(&anything, |scenario| scenario), 2, Some(at))
        };
        // A failed case may fix the very argument that a literal should be tried for.
        let plans = plans
            .into_iter()
            .chain((0..hunt.drafts.scalars.len()).flat_map(|at| [with(at), (&anything, 2, Some(at))]));
        let (mut tried, mut leads) = (hashbrown::HashSet::new(), self.leads.all.len());
        hunt.repeats = REPEATS;
        for (scenario, size, favourite) in plans {
            let has_failed = self.leads.all[leads..]
                .iter()
                .any(|lead| matches!(lead.cause, super::blame::Cause::Results(..)));
            leads = self.leads.all.len();
            if !self.has_room(hunt) || (has_failed && !mode.whole_program) {
                break;
            }
            hunt.drafts.favourite = favourite.map(|at| hunt.drafts.scalars[at].clone());
            let Some(values) = hunt.draft(&mut self.universe, &types, scenario, size) else {
                continue;
            };
            if callable && tried.insert(values.clone()) {
                let has_entries = self.encode(claim, &values, Dictionaries::Strict)
                    != self.encode(claim, &values, Dictionaries::Named);
                for dictionaries in
                    [Dictionaries::Named, Dictionaries::Strict].into_iter().take(1 + usize::from(has_entries))
                {
                    self.insist(hunt, claim, dictionaries, |prober, trial| {
                        prober.probe(claim, &values, trial)
                    })?;
                }
            }
            // A method with no parameters has been tried on this list already, so the key differs.
            if !mode.as_written && tried.insert(vec![values[0], Value(u32::MAX)]) {
                self.insist(hunt, claim, Dictionaries::Named, |prober, trial| {
                    prober.probe_receiver(claim, values[0], trial)
                })?;
            }
        }
        Ok(())
    }

    /// Runs a probe, and again with far more fuel if that may settle something.
    fn insist(
        &mut self,
        hunt: &mut Hunt,
        claim: usize,
        dictionaries: Dictionaries,
        probe: impl Fn(&mut Self, Trial) -> Result<Answer, Error>,
    ) -> Result<(), Error> {
        let trial = Trial { fuel: FUEL, size: SIZE, dictionaries, is_scheduled: false };
        let mut answer = probe(self, trial)?;
        hunt.pay(self);
        let is_wanted =
            answer == Answer::OneSided || (answer == Answer::Neither && !self.claims[claim].answered);
        if is_wanted && hunt.repeats > 0 && dictionaries == Dictionaries::Named {
            hunt.repeats -= 1;
            answer = probe(self, Trial { fuel: hunt.long_fuel, ..trial })?;
            hunt.pay(self);
        }
        self.coverage.probes += u64::from(answer == Answer::Both);
        // A strict dictionary walks values as trees, so it may be slow through no fault of the target.
        self.claims[claim].doubted |= answer == Answer::OneSided && dictionaries == Dictionaries::Named;
        Ok(())
    }
}
