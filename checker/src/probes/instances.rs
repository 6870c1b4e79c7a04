//! The probes of an open program. Their evidence is made of helpers, so they are in no trace.

use featherstep_machines::heap::Value;
use featherstep_machines::{Error, Steps};

use super::blame::Dictionaries;
use super::calls::Calls;
use super::drafts::{LITERALS, beside, intern};
use super::hunt::FIRST;
use super::trial::{Answer, Trial};
use super::{Claim, Prober, SIZE};
use crate::obligations::Proofs;
use crate::obligations::scenario::Formula;
use crate::sampling::instances::Instantiator;

/// The probes of an entry that is no `m@T`. It is for one instance, so few are enough.
const OF_STRANGER: u32 = 2;

/// How often a claim may get no new arguments before it is left alone.
const MISSES: u32 = 6;

/// How many times as many probes a method gets if its proof has failed.
const SUSPICION: u32 = 8;

/// What a probe costs beyond its steps.
const OVERHEAD: Steps = Steps(200);

impl Prober<'_> {
    /// Runs the `calls` of a foreign target again, and then probes every claim in rounds while `steps` last.
    /// A method that the aligned trace has `entered` has an answer already, and any other gets its first
    /// probe free.
    pub fn probe_instances(
        &mut self,
        calls: &Calls,
        entered: &[bool],
        (proofs, probe_proved): (&Proofs, bool),
        mut steps: Steps,
    ) -> Result<(), Error> {
        let decls = &self.subject.source.decls;
        let (Some(open), Some(_)) = (decls.open(), self.helpers) else { return Ok(()) };
        let written = self.subject.target.code.literals.iter().take(LITERALS);
        // The solver's solutions of the failed cases are tried as often as the target's own scalars.
        let scenarios = proofs.scenarios();
        let solved =
            scenarios.iter().flatten().flat_map(|it| &it.conditions).filter_map(
                |condition| match condition {
                    (Formula::Op(_, operands), true) if let [_, Formula::Literal(scalar)] = &operands[..] => {
                        Some(scalar.clone())
                    }
                    _ => None,
                },
            );
        let (written, solved): (Vec<_>, Vec<_>) =
            (written.flat_map(beside).collect(), solved.take(LITERALS).collect());
        let solved = solved.iter().cycle().take(written.len().max(solved.len()));
        let written = written.iter().chain(solved).filter(|_| self.subject.source.extended);
        let scalars = written.map(|scalar| intern(&mut self.universe, scalar)).collect();
        let mut types = Instantiator::new(self.subject.source, open, scalars, &mut self.universe);
        for (claim, seen) in
            calls.by_method.iter().enumerate().filter(|&(claim, _)| !decls.methods[claim].hidden)
        {
            for call in seen {
                let fuel = self.settings.probe_fuel + Steps(steps.0 / 4);
                if (steps > Steps(0) || !self.claims[claim].answered)
                    && self.instance(claim, &call.values, fuel, &mut steps)?
                {
                    self.coverage.calls_checked += call.times;
                }
            }
        }
        let is_suspect = |method| probe_proved || !proofs.has_proof(Some(method));
        let suspects: Vec<_> = decls.method_ids().map(is_suspect).collect();
        let rounds = self.settings.probes * if suspects.contains(&true) { SUSPICION } else { 1 };
        let (mut tried, mut steps) = (hashbrown::HashSet::new(), Steps(u64::from(rounds) << 12));
        entered.iter().zip(&mut self.claims).for_each(|(&entered, claim)| claim.answered |= entered);
        let mut misses = Vec::new();
        for round in 0..rounds {
            let mut at = 0;
            while let Some(&Claim { method, depth, holder, answered, .. }) = self.claims.get(at) {
                let is_named = at < decls.methods.len();
                misses.resize(self.claims.len(), 0);
                let is_due = !decls[method].hidden
                    && if suspects[method.index()] {
                        misses[at] < SUSPICION * MISSES
                    } else {
                        misses[at] < MISSES && round < self.settings.probes
                    }
                    && depth <= self.settings.probe_depth
                    && (is_named || (holder.is_some() && round < OF_STRANGER))
                    && (steps > Steps(0) || (!answered && depth == 0 && round < OF_STRANGER));
                let env = is_due
                    .then(|| types.call(&mut self.universe, method, holder.filter(|_| !is_named)))
                    .flatten();
                match env.filter(|env| tried.insert((at, env.clone()))) {
                    Some(env) => {
                        self.coverage.probes +=
                            u64::from(self.instance(at, &env, self.settings.probe_fuel, &mut steps)?)
                    }
                    // What a function does with its receiver alone can be seen where there are no arguments.
                    None if let Some(holder) = holder.filter(|_| is_due && misses[at] == 0) => {
                        self.probe_receiver(at, holder, FIRST)?;
                        misses[at] = 1;
                    }
                    None => misses[at] += u32::from(is_due),
                }
                at += 1;
            }
        }
        // Main's runs try the program's own instances, which say nothing of the others.
        if self.settings.probes == 0 && self.subject.derivation.is_none() {
            for claim in self.claims[..decls.methods.len()].iter_mut() {
                claim.doubted |= !proofs.has_proof(Some(claim.method));
            }
        }
        for claim in self.claims.iter_mut().filter(|claim| !claim.tried && !claim.answered) {
            // There may be no type arguments that meet its bounds. A checked derivation stands in for the probe.
            let is_hidden = decls[claim.method].hidden;
            self.coverage.unprobed += u64::from(!is_hidden);
            claim.answered = is_hidden || (self.subject.derivation.is_some() && self.settings.probes > 0);
        }
        Ok(())
    }

    /// One probe, paid for from `steps`. Returns whether it gave an answer.
    fn instance(
        &mut self,
        claim: usize,
        env: &[Value],
        fuel: Steps,
        steps: &mut Steps,
    ) -> Result<bool, Error> {
        let size = SIZE + fuel.0.min(1 << 20) as usize;
        let trial = Trial { fuel, size, dictionaries: Dictionaries::Named, is_scheduled: true };
        let is_first = !self.claims[claim].tried;
        let answer = self.probe(claim, env, trial)?;
        *steps = *steps - OVERHEAD - self.fg.state.steps - self.tl.state.steps;
        if is_first {
            self.probe_receiver(claim, env[0], trial)?;
        }
        self.claims[claim].doubted |= answer == Answer::OneSided;
        Ok(answer == Answer::Both)
    }
}
