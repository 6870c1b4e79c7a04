//! What a check found. This is also the JSON that `check` and `verify` print.

use featherstep_kernel::ending::Ending;
use featherstep_kernel::replay::Replay;
use featherstep_languages::fg::{Generic, Scheme};
use featherstep_languages::layout::Forms;
use featherstep_languages::reading::limits::SHOWN_CHARS;
use featherstep_languages::records::cost::Bound;
use featherstep_languages::records::derivation::Rule;
use featherstep_languages::records::tape::{Divergence, Settings};
use featherstep_languages::values::state::{Halt, State};
use featherstep_languages::{Language, Outcome, Steps, Transitions};
use serde::{Deserialize, Serialize};

use crate::{
    Cause, Certification, Counterexample, Dictionaries, Index, Lemma, LemmaResult, Moment, OtherLayout,
    Proof, ProofStatus, Rules, Status,
};

/// From best to worst.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, strum::IntoStaticStr,
)]
#[serde(rename_all = "kebab-case")]
#[strum(serialize_all = "kebab-case")]
pub enum Verdict {
    /// Main's runs agree, and the relation is proved.
    Holds,
    /// The index that was asked for is too small to show anything.
    Vacuous,
    /// An obligation has no proof, or a run has used up its fuel or memory.
    Undecided,
    /// The input is no program, or no trace.
    Rejected,
    /// The relation, or a lemma, fails.
    Refuted,
}

impl Verdict {
    /// All of them, from best to worst.
    pub const ALL: [Verdict; 5] =
        [Verdict::Holds, Verdict::Vacuous, Verdict::Undecided, Verdict::Rejected, Verdict::Refuted];

    /// Its word in reports.
    pub fn name(self) -> &'static str {
        self.into()
    }

    /// The exit code of `check`.
    pub fn exit_code(self) -> u8 {
        [0, 0, 3, 2, 1][self as usize]
    }
}

/// A certificate of divergence, for a reader.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Loop {
    /// `recurring-state`, `growing-continuation` or `growing-values`.
    pub kind: String,
    /// The steps before the looping call.
    pub entered: Steps,
    /// The steps of one lap.
    pub lap: Steps,
    /// The body that recurs, with `_` for the parts that a lap never looks at.
    pub pattern: String,
    /// What it becomes after a lap.
    pub reaches: String,
}

/// A checked certificate in words. `reached` is the state at the end of its lap.
fn describe(program: &impl Language, certificate: &Divergence, reached: &State) -> Loop {
    const SHOWN: usize = 400;

    let kind = match certificate.pattern.env.cells.iter().any(|(tag, _)| tag.is_hole()) {
        true => "growing-values",
        false if reached.kont.frames.is_empty() => "recurring-state",
        false => "growing-continuation",
    };
    Loop {
        kind: kind.into(),
        entered: certificate.entered,
        lap: certificate.lap,
        pattern: program.show_entry(&certificate.pattern, SHOWN),
        reaches: program.show_state(reached, SHOWN),
    }
}

/// How one machine's run has ended.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct MachineReport {
    /// A value, a panic, divergence, or none of these.
    pub outcome: Outcome,
    /// Reductions, as the paper counts them.
    pub steps: Steps,
    /// Moves of the machine, steps included.
    pub transitions: Transitions,
    /// What the run has built. Only the kernel counts it, and earlier releases did not.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub words: Option<u64>,
    /// The start of the result.
    pub value: Option<String>,
    /// Only for a divergence.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub certificate: Option<Loop>,
    /// Whether `out-of-fuel` means that memory ran out.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub out_of_memory: bool,
    /// Whether it means that the run's work used up the fuel before its steps did.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub out_of_work: bool,
    /// Only for TL: whether it means that the run was given up, since FG's has no outcome to compare it with.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub given_up: bool,
}

impl MachineReport {
    /// The report of a run that has come to `state`.
    pub fn new(
        program: &impl Language,
        state: &State,
        outcome: Outcome,
        is_abandoned: bool,
        certificate: Option<Loop>,
    ) -> Self {
        let value = state.value().map(|value| program.show_value(&state.heap, value, SHOWN_CHARS));
        MachineReport {
            outcome,
            steps: state.steps,
            transitions: state.transitions,
            words: None,
            value,
            certificate,
            out_of_memory: is_abandoned && !state.is_overdrawn(),
            out_of_work: is_abandoned && state.is_overdrawn(),
            given_up: false,
        }
    }

    /// The run that `replay` has just finished.
    pub(crate) fn of<L: Language>(replay: &Replay<L>, ending: &Ending) -> Self {
        let program = replay.program;
        let certificate =
            ending.certificate.as_deref().map(|(found, reached)| describe(program, found, reached));
        let is_abandoned = ending.halt == Halt::Memory;
        let report = MachineReport::new(program, &replay.state, ending.outcome, is_abandoned, certificate);
        MachineReport { words: Some(replay.words), ..report }
    }

    /// The result in a few words.
    pub fn result(&self) -> String {
        match (&self.value, self.outcome) {
            (Some(value), _) => value.clone(),
            (_, Outcome::Panic) => "panics".into(),
            (_, Outcome::Diverge) => "diverges".into(),
            (_, Outcome::Stuck) => "is stuck".into(),
            _ if self.given_up => "is not followed further".into(),
            _ if self.out_of_memory => "runs out of memory".into(),
            _ if self.out_of_work => {
                "runs out of fuel, spent on long strings or large values and not on steps".into()
            }
            _ => "runs out of fuel".into(),
        }
    }
}

/// One instance of red-rel-exp.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Witness {
    /// Witnesses are numbered as their evaluations start.
    pub id: u64,
    /// The witness that it is part of.
    pub parent: Option<u64>,
    /// Its td-rule.
    pub rule: String,
    /// The rule that its own steps are counted under. A foreign target has none, nor have earlier releases.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub cost_rule: Option<String>,
    /// The line of its expression, from 1.
    pub line: u32,
    /// The column, from 1.
    pub column: u32,
    /// The type at which its results are related.
    #[serde(rename = "type")]
    pub ty: String,
    /// Its index.
    pub k: Index,
    /// Its FG steps.
    pub k_prime: Steps,
    /// k − k′, the index at which its results are related.
    pub residual: Index,
    /// Its TL steps, those of its parts included.
    pub tl_steps: Steps,
    /// The steps of each machine before this evaluation.
    pub fg_start: Steps,
    /// The same for TL.
    pub tl_start: Steps,
    /// How its evaluation ends.
    pub outcome: Outcome,
    /// Whether its results are related.
    pub status: Status,
    /// For a call whose body was entered.
    pub slack: Option<i64>,
    /// Its node of the derivation.
    pub judgement: Option<u32>,
    /// The start of the source expression.
    pub source: String,
    /// The start of the two results.
    pub values: Option<(String, String)>,
}

/// The first place where the replayed proof falls short.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Gap {
    /// The line of the call, from 1.
    pub line: u32,
    /// The column, from 1.
    pub column: u32,
    /// The index that is needed, and the one that there is.
    pub explanation: String,
}

/// What stands behind the method premise, which no run can cover.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Coverage {
    /// The calls that main makes.
    pub calls_in_trace: u64,
    /// Those at which the premise was checked.
    pub calls_checked: u64,
    /// Probes that gave an answer.
    pub probes: u64,
    /// Probes, and calls run again, that gave none.
    pub probes_out_of_fuel: u64,
    /// Methods with an uninhabited receiver or parameter type: there is nothing to check.
    pub uninhabited: u64,
    /// Methods and dictionary entries that were beyond the probes' budget, depth or size.
    pub unprobed: u64,
}

/// The evaluations of one td-rule, and the TL steps that the trace shows for them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Attribution {
    /// The rule.
    pub rule: Rule,
    /// How many there are.
    pub witnesses: u64,
    /// Their own TL steps.
    pub tl_steps: Steps,
}

/// Which reading of the paper's figure decides.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, strum::IntoStaticStr)]
#[serde(rename_all = "kebab-case")]
#[strum(serialize_all = "kebab-case")]
pub enum Relation {
    /// The one that has proofs.
    Repaired,
    /// The figure itself.
    AsWritten,
}

/// All that a check finds.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Report {
    /// The answer.
    pub verdict: Verdict,
    /// `core` or `extended`. The paper's theorem covers only the first.
    pub language: String,
    /// Main's type.
    #[serde(rename = "type")]
    pub ty: String,
    /// Main's index.
    pub k: Index,
    /// Absent if FG ran out of fuel.
    pub k_prime: Option<Steps>,
    /// An index from which main is known to be unrelated.
    pub refuted_from: Option<Index>,
    /// The same for the earlier relation of the APLAS paper.
    pub aplas_from: Option<Index>,
    /// The source's run.
    pub fg: MachineReport,
    /// The target's run.
    pub tl: MachineReport,
    /// What the source has printed.
    pub output: String,
    /// Whether the target came without a derivation.
    pub foreign: bool,
    /// How many were checked.
    pub witnesses: u64,
    /// The choice of < and ≤ with which the proof was replayed.
    pub rules: Rules,
    /// The calls at which that proof falls short.
    pub proof_gaps: u64,
    /// The first of them.
    pub first_gap: Option<Gap>,
    /// One for each lemma.
    pub lemmas: Vec<LemmaResult>,
    /// What was tried of the methods.
    pub coverage: Coverage,
    /// Only if something is refuted.
    pub counterexample: Option<Counterexample>,
    /// Where a refuted target is wrong, likeliest first.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub causes: Vec<Cause>,
    /// Absent for a foreign target.
    pub bound: Option<Bound>,
    /// TL steps by td-rule. Empty for a foreign target.
    pub cost: Vec<Attribution>,
    /// The first witnesses, parents before children.
    pub witness_tree: Vec<Witness>,
    /// Evenly spaced over all witnesses. Empty if none are listed.
    pub timeline: Vec<Moment>,
    /// The budgets of the check. For `verify` they are the trace's. Only a report that the first release has
    /// stored lacks this and the next two.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub budgets: Option<Settings>,
    /// The relation that the verdict speaks of.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub relation: Option<Relation>,
    /// Always of the repaired relation.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub proof: Option<Proof>,
    /// Only for a program that is monomorphised.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub generic: Option<Generic>,
    /// How a program with type parameters is translated.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub scheme: Option<Scheme>,
    /// Only for a program that goes by dictionaries.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub dictionaries: Option<Dictionaries>,
    /// The name of the layout that the target was read in. Earlier releases had only the paper's, and stored none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub layout: Option<String>,
    /// Its forms, unless they are the paper's.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub forms: Option<Forms>,
    /// Only if the target is not proved, and plainly has another.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub other_layout: Option<OtherLayout>,
}

impl Report {
    /// Whether the target is proved, open or refuted.
    pub fn proof_status(&self) -> Option<ProofStatus> {
        self.proof.as_ref().map(|proof| proof.status)
    }

    /// Takes in what Coq has said of the proof. Nothing holds by a proof that it refuses.
    pub fn record(&mut self, certification: Certification) {
        if let Certification::Refused(_) = certification {
            let rests_on_proof = |it: &&mut LemmaResult| matches!(it.id, Lemma::Program | Lemma::Method);
            for lemma in self.lemmas.iter_mut().filter(rests_on_proof).filter(|it| it.status == Status::Holds)
            {
                lemma.status = Status::Undecided;
            }
            if self.verdict == Verdict::Holds {
                self.verdict = Verdict::Undecided;
            }
        }
        if let Some(proof) = &mut self.proof {
            proof.record(certification);
        }
    }

    /// The name of its layout.
    pub fn layout(&self) -> &str {
        self.layout.as_deref().unwrap_or("paper")
    }

    /// Whether the verdict speaks of the paper's figure.
    pub fn is_as_written(&self) -> bool {
        self.relation == Some(Relation::AsWritten)
    }

    /// How this lemma has fared.
    pub fn lemma(&self, lemma: Lemma) -> Option<&LemmaResult> {
        self.lemmas.iter().find(|result| result.id == lemma)
    }

    /// Whether main's runs end alike and nothing is refuted, with or without a proof.
    pub fn runs_agree(&self) -> bool {
        let is_cut = [self.fg.outcome, self.tl.outcome].contains(&Outcome::OutOfFuel);
        self.verdict == Verdict::Holds || (self.verdict == Verdict::Undecided && !is_cut)
    }

    /// TL steps per FG step, if FG took a step and both runs ended.
    pub fn ratio(&self) -> Option<f64> {
        let defined = self.fg.steps > Steps(0) && self.fg.outcome.ended() && self.tl.outcome.ended();
        defined.then(|| self.tl.steps.0 as f64 / self.fg.steps.0 as f64)
    }

    /// The depth of each listed witness.
    pub fn depths(&self) -> Vec<usize> {
        let mut depths: Vec<usize> = Vec::new();
        for witness in &self.witness_tree {
            depths.push(
                witness.parent.and_then(|parent| depths.get(parent as usize)).map_or(0, |depth| depth + 1),
            );
        }
        depths
    }
}
