//! The search for a counterexample to what is not proved: the failed cases first, then deep random
//! arguments. The kernel replays each run as it is made.

use featherstep_languages::fg::MethodId;
use featherstep_languages::values::heap::Value;
use featherstep_languages::values::pool::Snapshot;
use featherstep_languages::values::prim::Literal;
use featherstep_languages::{Error, Steps};

use super::blame::{Cause, Dictionaries};
use super::random::{Family, RandomArguments, Spine, beside};
use super::trial::{Answer, Trial};
use super::{Comparison, Conjecture, Prober};
use crate::Options;
use crate::obligations::Proofs;
use crate::obligations::scenario::Scenario;

/// The FG steps of a probe at first, the words of its arguments, and what a probe costs besides.
pub(super) const FUEL: Steps = Steps(2000);
pub(super) const SIZE: usize = 1 << 15;
const OVERHEAD: u64 = 200;
/// How many dictionaries deep the results of probes are followed.
const DEPTH: u32 = 64;
/// The sizes of the draws for each scenario, and of those for none.
pub(super) const NEAR: [usize; 6] = [0, 1, 2, 3, 5, 9];
const RANDOM: usize = 48;
/// How often the plans are followed for a failed proof in an FGG program, where each draw has other type arguments.
const INSTANCES: usize = 8;
/// How many probes of one conjecture may be repeated with far more fuel.
const REPEATS: u32 = 2;
/// The FG steps and the words of a probe that is repeated with fading dictionaries, or with strict ones in an FGG
/// program, at most. Those walk their operands at every call.
const BRIEF: (u64, usize) = (64, 192);
/// A smaller number of laps is within a first probe's fuel.
const LAPS: u64 = 16;
pub(super) const FIRST: Trial =
    Trial { fuel: FUEL, size: SIZE, dictionaries: Dictionaries::Named, is_scheduled: false };

/// The draws of each family, and the literals that may be the separator of a key.
const OF_A_FAMILY: usize = 32;
const SEPARATORS: usize = 6;
/// The asserted types that are tried as type arguments.
const ASSERTED: usize = 8;
/// The links of long values. Those of the last one are within a first probe's fuel.
const LINKS: [usize; 5] = [12, 40, 70, 140, 300];
/// The most links that a target's own number may ask for.
const OWN_LINKS: usize = 3000;

/// How one list of arguments is drawn. The favourite is a scalar, by its number.
#[derive(Clone, Copy)]
struct Plan<'s> {
    scenario: &'s Scenario,
    size: usize,
    favourite: Option<usize>,
    insists: bool,
    family: Option<Family>,
}

/// Arguments near each failed case, then random ones, then ones made of each scalar.
fn plans<'s>(scenarios: &[&'s Scenario], anything: &'s Scenario, scalars: usize) -> Vec<Plan<'s>> {
    let plan = |scenario, size| Plan { scenario, size, favourite: None, insists: false, family: None };
    let mut plans: Vec<_> =
        NEAR.iter().flat_map(|&size| scenarios.iter().map(move |&scenario| plan(scenario, size))).collect();
    for at in 0..RANDOM {
        plans.push(plan(scenarios.get(at / 2).filter(|_| at % 2 == 0).map_or(anything, |it| it), at / 3));
    }
    for at in 0..scalars {
        // A failed case may fix the very argument that a literal should be tried for.
        let failed = scenarios.get(at % scenarios.len().max(1)).map_or(anything, |it| it);
        for (scenario, insists) in [(anything, true), (failed, true), (failed, false), (anything, false)] {
            plans.push(Plan { scenario, size: 2, favourite: Some(at), insists, family: None });
        }
    }
    plans
}

pub(super) struct Search<'a> {
    pub random: RandomArguments<'a>,
    /// The steps that may still be taken.
    pub left: u64,
    /// At and beside the large numbers that the target has and the source has not.
    own_numbers: hashbrown::HashSet<i64>,
    long_fuel: Steps,
    repeats: u32,
}

impl<'a> Search<'a> {
    pub(super) fn new(prober: &mut Prober<'a>, budget: u64) -> Self {
        let crate::Subject { source, target, .. } = prober.subject;
        let of_source: hashbrown::HashSet<_> = source.code.literals.iter().collect();
        let own = target.code.literals.iter().filter(|literal| !of_source.contains(literal)).flat_map(beside);
        let own_numbers = own.filter_map(|scalar| match scalar {
            Literal::Int(n) if n.unsigned_abs() > LAPS => Some(n),
            _ => None,
        });
        Search {
            own_numbers: own_numbers.collect(),
            random: RandomArguments::new(prober.subject, &mut prober.universe),
            left: budget.saturating_mul(2),
            long_fuel: Steps(budget / 16).max(FUEL),
            repeats: 0,
        }
    }

    /// The plans for the mistakes that are natural, and that random arguments miss.
    fn families<'s>(&self, anything: &'s Scenario, method: MethodId, is_fgg: bool) -> Vec<Plan<'s>> {
        let plan = |family, size| Plan {
            scenario: anything,
            size,
            favourite: None,
            insists: false,
            family: Some(family),
        };
        let mut plans: Vec<_> =
            (0..OF_A_FAMILY).map(|leaf| plan(Family::NearlyEqual(leaf), 1 + leaf % 4)).collect();
        plans.extend(LINKS.map(|links| plan(Family::Long(links, Spine::Winding), 1)));
        plans.extend([Spine::First, Spine::Last].map(|spine| plan(Family::Long(LINKS[0], spine), 1)));
        let mut separators = 0;
        for (at, scalar) in self.random.scalars.iter().enumerate() {
            match *scalar {
                Literal::Str(ref text) if !text.is_empty() && separators < SEPARATORS => {
                    separators += 1;
                    plans.extend([plan(Family::Keys(at), 1); OF_A_FAMILY]);
                }
                Literal::Int(n) if self.own_numbers.contains(&n) && (0..OWN_LINKS as i64).contains(&n) => {
                    plans.push(Plan {
                        favourite: Some(at),
                        insists: true,
                        ..plan(Family::Long(n as usize, Spine::Winding), 1)
                    });
                }
                _ => {}
            }
        }
        if is_fgg {
            plans.extend([plan(Family::NearTypes, 2); 4 * OF_A_FAMILY]);
        }
        for ty in self.random.asserted(method).take(ASSERTED) {
            plans.extend([plan(Family::Asserted(ty), 2); OF_A_FAMILY / 4]);
        }
        plans
    }

    /// A target may count laps up to a number of its own. Short probes say nothing of that.
    fn is_at_own_number(&self) -> bool {
        self.random.insists
            && matches!(self.random.favourite, Some(Literal::Int(n)) if self.own_numbers.contains(&n))
    }

    /// For the latest probe.
    pub(crate) fn pay(&mut self, prober: &mut Prober) {
        self.left = self.left.saturating_sub(prober.take_cost());
    }

    /// A draw of arguments, paid for.
    pub(super) fn draw(
        &mut self,
        prober: &mut Prober,
        conjecture: usize,
        scenario: &Scenario,
        size: usize,
    ) -> Option<Vec<Value>> {
        let Conjecture { method, holder, .. } = prober.conjectures.all[conjecture];
        (self.random.work, self.random.limit) = (OVERHEAD / 8, self.left);
        let values = self.random.call(&mut prober.universe, (method, holder), scenario, size);
        self.left = self.left.saturating_sub(self.random.work);
        values
    }
}

impl<'a> Prober<'a> {
    /// Of the latest probe, which may have made one run or none.
    pub(super) fn take_cost(&mut self) -> u64 {
        OVERHEAD + std::mem::take(&mut self.unpaid).iter().sum::<u64>()
    }

    pub(super) fn search(
        &mut self,
        proofs: &Proofs,
        main: &Comparison,
        options: &Options,
    ) -> Result<(), Error> {
        let is_refuted = matches!(main.data, Some(Err(_)))
            || (!options.whole_program && self.conjectures.all.iter().any(|conjecture| conjecture.failed));
        let mut search =
            Search::new(self, if is_refuted { options.proof_budget / 32 } else { options.proof_budget });
        let scenarios = proofs.scenarios();
        let mut searched = Vec::new();
        let (decls, methods) = (&self.subject.source.decls, self.subject.source.decls.methods.len());
        // Each round takes up the entries that the one before has found in results.
        for _ in 0..DEPTH {
            searched.resize(self.conjectures.all.len(), false);
            let mut due = if options.whole_program {
                self.reached_from(main)
            } else {
                (0..self.conjectures.all.len()).collect()
            };
            let has_proof =
                |conjecture: usize| conjecture < methods && proofs.has_proof(Some(MethodId::at(conjecture)));
            due.retain(|&conjecture| {
                let is_new = !std::mem::replace(&mut searched[conjecture], true);
                let is_hidden = conjecture < methods && decls.methods[conjecture].hidden;
                let is_settled = is_hidden || (has_proof(conjecture) && !options.probe_proved);
                is_new && !is_settled && (options.whole_program || !self.conjectures.all[conjecture].failed)
            });
            let (proved, open): (Vec<_>, Vec<_>) =
                due.into_iter().partition(|&conjecture| has_proof(conjecture));
            let unproved = open.iter().take_while(|&&conjecture| conjecture < methods).count();
            let due = [open, proved].concat();
            for (at, &conjecture) in due.iter().enumerate() {
                // No conjecture takes more than a few times its share. Results may hold thousands of entries, so
                // the methods with no proof have half of the budget to themselves.
                let mut share = (search.left / (due.len() - at) as u64).saturating_mul(4);
                if at < unproved {
                    share = share.max(search.left / 2 / (unproved - at) as u64);
                }
                let kept = search.left.saturating_sub(share);
                search.left -= kept;
                self.search_one(
                    &mut search,
                    conjecture,
                    &scenarios[self.conjectures.all[conjecture].method.index()],
                    options,
                )?;
                search.left += kept;
            }
            if due.is_empty() || search.left == 0 {
                break;
            }
        }
        Ok(())
    }

    pub(super) fn has_room(&self, search: &Search) -> bool {
        search.left > 0
            && self.universe.fg.heap().bytes() + self.universe.tl.heap().bytes()
                < 4 * self.settings.machine_memory().max(1 << 20)
    }

    fn search_one(
        &mut self,
        search: &mut Search<'a>,
        conjecture: usize,
        scenarios: &[&Scenario],
        options: &Options,
    ) -> Result<(), Error> {
        let (Conjecture { method, holder, .. }, anything) =
            (self.conjectures.all[conjecture], Scenario::default());
        search.repeats = REPEATS;
        // What a function does with its receiver alone can be seen even if no arguments are found.
        if let Some(holder) = holder.filter(|_| self.is_fgg()) {
            self.insist(search, conjecture, |prober, trial| {
                prober.probe_early(conjecture, &[holder], trial)
            })?;
        }
        if self.is_fgg() && conjecture == method.index() && !self.conjectures.all[conjecture].tried {
            self.try_without_arguments(search, method)?;
        }
        let passes = if self.is_fgg() && conjecture == method.index() && !scenarios.is_empty() {
            INSTANCES
        } else {
            1
        };
        let plans = plans(scenarios, &anything, search.random.scalars.len());
        let families = search.families(&anything, method, self.is_fgg());
        // Draws for a deep case can take all that there is, so the families have a share of their own.
        let kept = search.left / 4;
        search.left -= kept;
        let has_failed = self.follow(search, conjecture, &plans.repeat(passes), options)?;
        search.left += kept;
        if !has_failed {
            self.follow(search, conjecture, &families, options)?;
        }
        Ok(())
    }

    /// A generic method for which no call is found must still take its evidence, and any receiver.
    fn try_without_arguments(&mut self, search: &mut Search, method: MethodId) -> Result<(), Error> {
        let conjecture = method.index();
        for _ in 0..INSTANCES {
            if self.conjectures.all[conjecture].failed || search.left == 0 {
                break;
            }
            let Some((ty, value)) = search.random.receiver(&mut self.universe, method) else { continue };
            self.insist(search, conjecture, |prober, trial| match value {
                Some(value) => prober.probe_early(conjecture, &[value], trial),
                None => prober.probe_evidence(method, ty, trial),
            })?;
        }
        Ok(())
    }

    /// Returns whether a probe has failed, so that no more are needed.
    fn follow(
        &mut self,
        search: &mut Search,
        conjecture: usize,
        plans: &[Plan],
        options: &Options,
    ) -> Result<bool, Error> {
        let method = self.conjectures.all[conjecture].method;
        let mut tried = hashbrown::HashSet::new();
        for &Plan { scenario, size, favourite, insists, family } in plans {
            if !self.has_room(search) {
                break;
            }
            let earlier = self.observations.all.len();
            search.random.favourite = favourite.map(|at| search.random.scalars[at].clone());
            search.random.insists = insists;
            search.random.family = family;
            let Some(values) = search.draw(self, conjecture, scenario, size) else {
                continue;
            };
            if self.is_callable(method) && (tried.insert(values.clone()) || search.is_at_own_number()) {
                self.try_dictionaries(search, conjecture, &values)?;
            }
            // A method with no parameters has been tried on this list already, so the key differs.
            let early = &values[..self.early_operands(conjecture).clamp(1, values.len())];
            if !options.as_written && tried.insert([early, &[Value(u32::MAX)]].concat()) {
                self.insist(search, conjecture, |prober, trial| {
                    prober.probe_early(conjecture, early, trial)
                })?;
            }
            let has_failed =
                self.observations.all[earlier..].iter().any(|it| matches!(it.cause, Cause::Results(..)));
            if has_failed && !options.whole_program {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Probes with `m@T` in the arguments, and then with the other functions that are related to it.
    fn try_dictionaries(
        &mut self,
        search: &mut Search,
        conjecture: usize,
        values: &[Value],
    ) -> Result<(), Error> {
        let answer =
            self.insist(search, conjecture, |prober, trial| prober.probe(conjecture, values, trial))?;
        let steps = self.fg.state.steps.0;
        let is_brief = answer == Answer::Both
            && steps <= BRIEF.0
            && Snapshot::within(self.universe.fg.heap(), values, BRIEF.1).is_some();
        let mut others = Vec::new();
        if (is_brief || !self.is_fgg()) && self.differs(conjecture, values, Dictionaries::Strict) {
            others.push(Dictionaries::Strict);
            others.extend((is_brief && !self.is_fgg()).then_some(Dictionaries::Fading(steps)));
        }
        // These walk values as trees, so they may be slow through no fault of the target.
        for dictionaries in others {
            let answer = self.probe(conjecture, values, Trial { dictionaries, ..FIRST })?;
            search.pay(self);
            self.coverage.probes += u64::from(answer == Answer::Both);
        }
        Ok(())
    }

    /// Runs a probe, and again with far more fuel if that may settle something.
    fn insist(
        &mut self,
        search: &mut Search,
        conjecture: usize,
        probe: impl Fn(&mut Self, Trial) -> Result<Answer, Error>,
    ) -> Result<Answer, Error> {
        let mut answer = probe(self, FIRST)?;
        search.pay(self);
        let is_at_own_number = search.is_at_own_number();
        let is_silent =
            answer == Answer::Neither && (is_at_own_number || !self.conjectures.all[conjecture].answered);
        if (answer == Answer::OneSided || is_silent) && (search.repeats > 0 || is_at_own_number) {
            search.repeats = search.repeats.saturating_sub(1);
            answer = probe(self, Trial { fuel: search.long_fuel, ..FIRST })?;
            search.pay(self);
        }
        self.coverage.probes += u64::from(answer == Answer::Both);
        Ok(answer)
    }
}
