//! What the programs of a search were like, and how they fared.

use std::collections::BTreeMap;

use featherstep_checker::{ProofStatus, Report, Verdict};
use featherstep_languages::records::derivation::Rule;
use featherstep_languages::{Outcome, Steps, fg};
use serde::{Deserialize, Serialize};

/// Counts of programs, but for `witnesses` and `probes`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Tally {
    /// All that were tried.
    pub programs: u64,
    /// Whose verdict is `holds`.
    pub holds: u64,
    /// Whose verdict is `refuted`.
    pub refuted: u64,
    /// Whose verdict is `undecided`.
    pub undecided: u64,
    /// The translator crashed, timed out or wrote no TL.
    pub untranslated: u64,
    /// By FG outcome. Core FG panics only by a failing assertion.
    pub outcomes: BTreeMap<Outcome, u64>,
    /// Whose main takes ten FG steps or more.
    pub ten_steps_or_more: u64,
    /// Whose derivation uses a rule.
    pub using: BTreeMap<Rule, u64>,
    /// Whose main evaluates a rule. Known only for the paper's translation.
    pub evaluating: BTreeMap<Rule, u64>,
    /// With a td-sub between interfaces that moves an entry, and with one that drops an entry.
    pub permuting: u64,
    /// See `permuting`.
    pub narrowing: u64,
    /// The witnesses of all programs.
    pub witnesses: u64,
    /// The probes that gave an answer.
    pub probes: u64,
    /// Whose target is proved. The first release's logs count neither this nor the next.
    #[serde(default)]
    pub proved: u64,
    /// Whose target has neither a proof nor a counterexample.
    #[serde(default)]
    pub open: u64,
    /// That the translator, or its layout, is not meant for.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub skipped: u64,
}

fn is_zero(count: &u64) -> bool {
    *count == 0
}

fn add_all<K: Ord + Copy>(to: &mut BTreeMap<K, u64>, from: &BTreeMap<K, u64>) {
    for (&key, count) in from {
        *to.entry(key).or_default() += count;
    }
}

impl Tally {
    /// One program. It has no report if it was not translated.
    pub fn of(source: &fg::Program, report: Option<&Report>) -> Tally {
        let mut tally = Tally { programs: 1, untranslated: report.is_none().into(), ..Tally::default() };
        for node in source.code.ids() {
            let (sub, fg::Typed { ty, wanted, .. }) = (Rule::around(source, node), source.typed(node));
            tally.using.extend(sub.into_iter().chain([Rule::of(source, node)]).map(|rule| (rule, 1)));
            if sub == Some(Rule::TdConsIfaceIface) {
                let (old, new) = (&source.decls[ty].specs, &source.decls[wanted].specs);
                tally.permuting |= u64::from(!old.starts_with(new));
                tally.narrowing |= u64::from(new.len() < old.len());
            }
        }
        if let Some(report) = report {
            *match report.verdict {
                Verdict::Holds => &mut tally.holds,
                Verdict::Refuted => &mut tally.refuted,
                _ => &mut tally.undecided,
            } = 1;
            tally.proved = (report.proof_status() == Some(ProofStatus::Proved)).into();
            tally.open = (report.proof_status() == Some(ProofStatus::Open)).into();
            tally.outcomes.insert(report.fg.outcome, 1);
            tally.ten_steps_or_more = (report.fg.steps >= Steps(10)).into();
            tally.evaluating.extend(report.cost.iter().map(|row| (row.rule, 1)));
            (tally.witnesses, tally.probes) = (report.witnesses, report.coverage.probes);
        }
        tally
    }

    /// Adds another tally to it.
    pub fn add(&mut self, other: &Tally) {
        self.programs += other.programs;
        self.holds += other.holds;
        self.refuted += other.refuted;
        self.undecided += other.undecided;
        self.untranslated += other.untranslated;
        self.ten_steps_or_more += other.ten_steps_or_more;
        self.permuting += other.permuting;
        self.narrowing += other.narrowing;
        self.witnesses += other.witnesses;
        self.probes += other.probes;
        self.proved += other.proved;
        self.open += other.open;
        self.skipped += other.skipped;
        add_all(&mut self.outcomes, &other.outcomes);
        add_all(&mut self.using, &other.using);
        add_all(&mut self.evaluating, &other.evaluating);
    }
}
