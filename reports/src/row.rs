//! The little that is kept of each program while a batch streams by.

use std::collections::HashMap;

use featherstep_checker::{Proof, ProofStatus, Report, Status, Verdict};
use featherstep_corpus::results::Record;
use featherstep_languages::Outcome;
use featherstep_languages::fg::Scheme;
use featherstep_languages::records::derivation::Rule;

/// A program that was not rejected.
#[derive(Clone, Debug, PartialEq)]
pub struct Run {
    pub outcome: Outcome,
    pub extended: bool,
    pub fg_steps: u64,
    pub tl_steps: u64,
    /// Whether both machines came to a value or a panic.
    pub ended: bool,
    /// Whether the two runs end alike and nothing is refuted.
    pub agrees: bool,
    /// Whether the target is proved. The first release stored no proofs.
    pub proof: Option<ProofStatus>,
    /// Whether Coq has checked the proof.
    pub is_certified: bool,
    /// Which Coq that was.
    pub certified_by: Option<String>,
    /// Why it has not, if it was asked.
    pub uncertified: Option<String>,
    /// Whether the verdict speaks of the paper's figure.
    pub as_written: bool,
    /// Only if the program has type parameters.
    pub scheme: Option<Scheme>,
    pub ratio: Option<f64>,
    pub k: u64,
    pub witnesses: u64,
    pub cost: Vec<(Rule, u64)>,
    pub lemmas: Vec<Status>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Row {
    pub program: String,
    pub folder: String,
    pub batch: Option<String>,
    pub verdict: Verdict,
    /// The verdict that counts towards the exit code, if the result was unexpected.
    pub surprise: Option<Verdict>,
    /// Why it was rejected, or what was unexpected.
    pub note: String,
    pub run: Option<Run>,
    /// Its page, relative to the index.
    pub page: Option<String>,
}

/// How a program with type parameters was translated. The second release stored only its instances.
pub(crate) fn scheme(report: &Report) -> Option<Scheme> {
    report.scheme.or(report.generic.map(|_| Scheme::Monomorphise))
}

impl Run {
    /// Whether the target has a proof.
    pub fn is_proved(&self) -> bool {
        self.proof == Some(ProofStatus::Proved)
    }
}

impl Row {
    pub fn of(record: &Record, page: Option<String>) -> Row {
        let run = record.report.as_ref().map(|report| Run {
            outcome: report.fg.outcome,
            extended: report.language != "core",
            fg_steps: report.fg.steps.0,
            tl_steps: report.tl.steps.0,
            ended: report.fg.outcome.ended() && report.tl.outcome.ended(),
            agrees: report.runs_agree(),
            proof: report.proof_status(),
            is_certified: report.proof.as_ref().and_then(Proof::certified) == Some(true),
            certified_by: report.proof.as_ref().and_then(Proof::certified_by).map(String::from),
            uncertified: report.proof.as_ref().and_then(Proof::uncertified).map(String::from),
            as_written: report.is_as_written(),
            scheme: scheme(report),
            ratio: report.ratio(),
            k: report.k.0,
            witnesses: report.witnesses,
            cost: report.cost.iter().map(|row| (row.rule, row.tl_steps.0)).collect(),
            lemmas: report.lemmas.iter().map(|lemma| lemma.status).collect(),
        });
        let note = match (&record.error, &record.report) {
            (Some(error), _) => {
                error
                    .line
                    .zip(error.column)
                    .map(|(line, column)| format!("{line}:{column}: "))
                    .unwrap_or_default()
                    + &error.message
            }
            (_, Some(report)) if report.verdict != Verdict::Holds => crate::meaning(report),
            _ if !record.as_expected => format!("expected {}", record.expected.join(" and ")),
            _ => String::new(),
        };
        let (program, folder, batch) = (record.program.clone(), record.folder().into(), record.batch.clone());
        Row {
            program,
            folder,
            batch,
            verdict: record.verdict(),
            surprise: record.surprise(),
            note: featherstep_languages::reading::text::cut(&note, 300),
            run,
            page,
        }
    }

    /// The program's name without its folder.
    pub fn file(&self) -> &str {
        self.program.rsplit('/').next().unwrap_or_default()
    }
}

/// A program in two batches, with its TL steps in each.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pair<'a> {
    pub program: &'a str,
    pub base: u64,
    pub other: u64,
    /// Whether both targets are.
    pub is_proved: bool,
}

/// One batch against the first, on the programs that are in both.
pub struct Comparison<'a> {
    pub base: &'a str,
    pub other: &'a str,
    /// The programs whose runs agree, end and take a step in both.
    pub pairs: Vec<Pair<'a>>,
    /// The programs of `other` that are not among them.
    pub left_out: usize,
}

impl<'a> Comparison<'a> {
    /// Programs are matched by name, or failing that, by a file name that only one has.
    pub fn all(rows: &'a [Row]) -> Vec<Comparison<'a>> {
        let mut batches = rows.chunk_by(|a, b| a.batch == b.batch);
        let base = batches.next().unwrap_or_default();
        let by_name: HashMap<_, _> = base.iter().map(|row| (&row.program[..], row)).collect();
        let mut by_file = HashMap::new();
        for row in base {
            by_file.entry(row.file()).and_modify(|only| *only = None).or_insert(Some(row));
        }
        let counted =
            |row: &'a Row| row.run.as_ref().filter(|run| run.agrees && run.ended && run.tl_steps > 0);
        let name = |batch: &'a [Row]| batch[0].batch.as_deref().unwrap_or_default();
        let compare = |other: &'a [Row]| {
            let partner =
                |row: &Row| by_name.get(&row.program[..]).copied().or_else(|| *by_file.get(row.file())?);
            let pair = |row: &'a Row| {
                let (base, other) = (counted(partner(row)?)?, counted(row)?);
                let is_proved = base.is_proved() && other.is_proved();
                Some(Pair { program: &row.program, base: base.tl_steps, other: other.tl_steps, is_proved })
            };
            let pairs: Vec<_> = other.iter().filter_map(pair).collect();
            Comparison { base: name(base), other: name(other), left_out: other.len() - pairs.len(), pairs }
        };
        batches.map(compare).collect()
    }

    /// How many of the pairs have a target that is not proved.
    pub fn unproved(&self) -> usize {
        self.pairs.iter().filter(|pair| !pair.is_proved).count()
    }

    /// The geometric mean of the other's steps over the base's.
    pub fn mean(&self) -> Option<f64> {
        crate::statistics::geometric_mean(self.pairs.iter().map(|pair| pair.other as f64 / pair.base as f64))
    }
}
