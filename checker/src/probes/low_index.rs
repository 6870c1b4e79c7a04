//! Failures of the relation as written.
//!
//! At index 1 any function is related to any method, and the divergence clause binds already. So a
//! method fails at 2 if it diverges on some arguments, and its function stops when those arguments
//! have other dictionaries.

use featherstep_kernel::relation::Mismatch;
use featherstep_languages::fg::TypeId;
use featherstep_languages::values::heap::Value;
use featherstep_languages::values::names::Name;
use featherstep_languages::values::pool::Snapshot;
use featherstep_languages::{Error, Outcome, tl};

use super::Prober;
use super::blame::{Dictionaries, Observation};
use super::search::{FIRST, FUEL, NEAR, SIZE, Search};
use super::trial::Trial;
use crate::obligations::Proofs;
use crate::obligations::scenario::Scenario;
use crate::{Index, Subject};

/// The methods of the program that are tried as the wrong entry, for a plainer example.
const NAMES: usize = 8;

impl Prober<'_> {
    pub(crate) fn try_low_indices(&mut self, proofs: &Proofs, budget: u64) -> Result<(), Error> {
        let Some(give_up) = self.helpers.and_then(|helpers| helpers.give_up()) else { return Ok(()) };
        let (decls, give_up) = (&self.subject.source.decls, self.universe.tl.intern(give_up, &[]));
        let (mut search, scenarios) = (Search::new(self, budget), proofs.scenarios());
        // A body that was proved without a call cannot diverge.
        let may_diverge = |&conjecture: &usize| {
            let method = self.conjectures.all[conjecture].method;
            !decls[method].hidden
                && self.universe.is_callable(method)
                && !(proofs.has_proof(Some(method)) && scenarios[method.index()].is_empty())
        };
        let due: Vec<_> = (0..self.conjectures.all.len()).filter(may_diverge).collect();
        let mut left = search.left;
        for (at, &conjecture) in due.iter().enumerate() {
            let share = (left / (due.len() - at) as u64).saturating_mul(4).min(left);
            search.left = share;
            for values in self.candidates(
                &mut search,
                conjecture,
                &scenarios[self.conjectures.all[conjecture].method.index()],
            ) {
                if !self.has_room(&search) || self.try_arguments(&mut search, conjecture, &values, give_up)? {
                    break;
                }
            }
            left -= share - search.left;
        }
        Ok(())
    }

    /// Enumerated arguments, then for each call in the body, arguments that reach it with each receiver.
    fn candidates(
        &mut self,
        search: &mut Search,
        conjecture: usize,
        scenarios: &[&Scenario],
    ) -> Vec<Vec<Value>> {
        let method = self.conjectures.all[conjecture].method;
        let types: Vec<_> = self.universe.types(method).collect();
        let mut plans = vec![Scenario::default()];
        for &scenario in scenarios {
            plans.push(scenario.clone());
            let Some(path) = &scenario.receiver else { continue };
            let Some(receivers) = self.types_at(&types, scenario, path) else { continue };
            let price = 1 + (scenario.types.len() + scenario.conditions.len()) as u64;
            for own in receivers.into_iter().take(4096.min(search.left / 4 / price) as usize) {
                search.left -= price;
                let others = scenario.types.iter().filter(|known| known.0 != *path).cloned();
                plans.push(Scenario {
                    types: others.chain([(path.clone(), vec![own])]).collect(),
                    ..scenario.clone()
                });
            }
        }
        let mut all = self.universe.arguments(method, 16);
        let sizes = NEAR
            .into_iter()
            .chain(NEAR)
            .chain([12, 16])
            .flat_map(|size| plans.iter().map(move |plan| (plan, size)));
        // Half of what is left is for running them.
        let kept = search.left / 2;
        search.left -= kept;
        for (plan, size) in sizes.take((kept / 50) as usize) {
            all.extend((search.left > 0).then(|| search.draw(self, conjecture, plan, size)).flatten());
        }
        search.left += kept;
        all.extend(self.universe.arguments(method, 256));
        let mut seen = hashbrown::HashSet::new();
        all.retain(|values| seen.insert(values.clone()));
        all
    }

    /// The inhabited types that the part at `path` may have.
    fn types_at(&self, operands: &[TypeId], scenario: &Scenario, path: &[usize]) -> Option<Vec<TypeId>> {
        let decls = &self.subject.source.decls;
        let own = |ty: TypeId, length: usize| {
            let known =
                scenario.types.iter().find(|known| known.0 == path[..length]).map(|known| known.1.clone());
            let all = known.unwrap_or_else(|| {
                if decls.is_interface(ty) { decls.implementers(ty).to_vec() } else { vec![ty] }
            });
            all.into_iter().filter(|&own| self.universe.smallest(own).is_some()).collect::<Vec<_>>()
        };
        (1..path.len()).try_fold(own(operands[path[0]], 1), |types, at| {
            Some(own(decls.fields(*types.first()?).get(path[at])?.ty, at + 1))
        })
    }

    /// Returns whether these arguments refute the conjecture.
    fn try_arguments(
        &mut self,
        search: &mut Search,
        conjecture: usize,
        values: &[Value],
        give_up: Value,
    ) -> Result<bool, Error> {
        let trial = Trial { fuel: FUEL.max(self.settings.probe_fuel), ..FIRST };
        if !self.differs(conjecture, values, Dictionaries::Wrong(give_up)) {
            return Ok(false);
        }
        let Some(env) = Snapshot::within(self.universe.fg.heap(), values, SIZE) else { return Ok(false) };
        let fg = self.run_fg(conjecture, env, trial)?;
        search.left = search.left.saturating_sub(50 + self.fg.state.steps.0);
        if fg.outcome != Outcome::Diverge {
            return Ok(false);
        }
        let Subject { source, target, .. } = self.subject;
        let names = source
            .decls
            .method_ids()
            .filter(|method| target.defines(Name(method.0)) && !source.decls[*method].hidden);
        let names: Vec<_> =
            names.take(NAMES).map(|method| self.universe.tl.intern(tl::method(method), &[])).collect();
        let mut best = None;
        for wrong in [give_up].into_iter().chain(names) {
            let dictionaries = Dictionaries::Wrong(wrong);
            let encoded = self.encode(conjecture, values, dictionaries);
            let env = Snapshot::of(
                self.universe.tl.heap(),
                &[&[self.conjectures.all[conjecture].entry], &encoded[..]].concat(),
            );
            let endings = [fg.clone(), self.run_tl(env, trial)?];
            search.pay(self);
            let outcome = endings[1].outcome;
            if outcome == Outcome::Value
                || (wrong == give_up && matches!(outcome, Outcome::Panic | Outcome::Stuck))
            {
                let mismatch = Mismatch { rule: "red-rel-exp", ..Mismatch::default() };
                let cause = self.failure(conjecture, Index(1), &mismatch, &endings);
                let entry = self.conjectures.all[conjecture].entry;
                best = Some(Observation {
                    shrunk: 0,
                    conjecture,
                    values: values.to_vec(),
                    encoded,
                    entry,
                    dictionaries,
                    cause,
                });
            }
            // If TL goes on although every entry panics, it has not used one.
            if best.is_none() || outcome == Outcome::Value {
                break;
            }
        }
        Ok(best.map(|observation| self.observations.push(observation)).is_some())
    }
}
