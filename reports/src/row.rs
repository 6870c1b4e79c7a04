//! The little that is kept of each program while a batch streams by.

use std::collections::{BTreeMap, HashSet};

use featherstep_checker::{MachineReport, Proof, ProofStatus, Report, Status, Verdict};
use featherstep_corpus::results::{Header, Record};
use featherstep_corpus::shares;
use featherstep_languages::Outcome;
use featherstep_languages::fg::Scheme;
use featherstep_languages::records::derivation::{GenericRule, Rule};
use featherstep_languages::records::event::Kind;
use featherstep_machines::describing::functions;

use crate::Measure;

/// A program that was not rejected.
#[derive(Clone, Debug, PartialEq)]
pub struct Run {
    /// How the source's run ends.
    pub outcome: Outcome,
    /// Whether it uses more than the paper's language.
    pub extended: bool,
    /// The source's cost, by [`Measure`].
    pub source: [Option<u64>; 4],
    /// The target's.
    pub target: [Option<u64>; 4],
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
    /// Main's index.
    pub k: u64,
    /// How many the run has.
    pub witnesses: u64,
    /// What each rule costs, by [`Measure`]. It is a td-rule, or for a foreign target a rule or a form of TL.
    pub cost: Vec<(&'static str, [u64; 4])>,
    /// The status of each lemma, in their order.
    pub lemmas: Vec<Status>,
}

/// One program under one translator.
#[derive(Clone, Debug, PartialEq)]
pub struct Row {
    /// Its path, or its name in the bundled corpus.
    pub program: String,
    /// Its family, or else its folder.
    pub family: String,
    /// Its size in the family.
    pub n: Option<u64>,
    /// The name of what made its target.
    pub translator: String,
    /// Which batch it is from, in a report on several.
    pub batch: Option<String>,
    /// What the check came to.
    pub verdict: Verdict,
    /// The verdict that counts towards the exit code, if the result was unexpected.
    pub surprise: Option<Verdict>,
    /// Why it was rejected, or what was unexpected.
    pub note: String,
    /// Absent if it was rejected.
    pub run: Option<Run>,
    /// Its page, relative to the index.
    pub page: Option<String>,
}

/// How a program with type parameters was translated. The second release stored only its instances.
pub(crate) fn scheme(report: &Report) -> Option<Scheme> {
    report.scheme.or(report.generic.map(|_| Scheme::Monomorphise))
}

/// The name of what made a record's target. Results of earlier releases have only a description.
pub(crate) fn translator(record: &Record, header: &Header) -> String {
    match record.facts.translator.as_ref().or(record.batch.as_ref()) {
        Some(name) => name.clone(),
        None if header.translation == "the paper's translation" => "paper".into(),
        None => header.translation.clone(),
    }
}

/// A program's name up to its last slash.
pub(crate) fn folder(program: &str) -> &str {
    program.rsplit_once('/').map(|(folder, _)| folder).filter(|folder| !folder.is_empty()).unwrap_or(".")
}

/// All that a cost is put down to, in the order of the manual.
pub(crate) fn all_rules() -> impl Iterator<Item = &'static str> {
    let generic = GenericRule::ALL.iter().map(|rule| rule.name());
    let own = Rule::ALL.map(Rule::name).into_iter().chain(generic).chain([shares::ENTRIES]);
    own.chain(functions::RULES.map(Kind::name)).chain(shares::FORMS)
}

fn cost_by_rule(record: &Record, report: &Report) -> Vec<(&'static str, [u64; 4])> {
    let td_rules = crate::tables::cost(report);
    let cost = |rule| {
        let own = td_rules.iter().filter(|it| it.0 == rule).map(|it| it.2.0);
        let foreign =
            record.facts.functions.iter().filter(|it| it.rule.name() == rule).map(|it| it.tl_steps.0);
        let [transitions, words] = record.facts.shares.get(rule).copied().unwrap_or_default();
        (rule, [own.chain(foreign).sum(), transitions, words, 0])
    };
    let mut costs: Vec<_> = all_rules().map(cost).filter(|it| it.1 != [0; 4]).collect();
    costs.shrink_to_fit();
    costs
}

impl Run {
    /// A run that has ended and agrees, of which only the target's costs are known.
    pub(crate) fn of_target(target: [Option<u64>; 4]) -> Run {
        Run {
            outcome: Outcome::Value,
            extended: false,
            source: [None; 4],
            target,
            ended: true,
            agrees: true,
            proof: None,
            is_certified: false,
            certified_by: None,
            uncertified: None,
            as_written: false,
            scheme: None,
            k: 0,
            witnesses: 0,
            cost: Vec::new(),
            lemmas: Vec::new(),
        }
    }

    /// What the target spends on the rules that `is_meant` picks.
    pub(crate) fn cost_of(&self, measure: Measure, is_meant: impl Fn(&'static str) -> bool) -> u64 {
        self.cost.iter().filter(|it| is_meant(it.0)).map(|it| it.1[measure as usize]).sum()
    }

    /// The target's steps.
    pub fn tl_steps(&self) -> u64 {
        self.target[Measure::Steps as usize].unwrap_or(0)
    }

    /// Whether the target has a proof.
    pub fn is_proved(&self) -> bool {
        self.proof == Some(ProofStatus::Proved)
    }
}

impl Row {
    /// The row of a record from the results with this `header`.
    pub fn of(record: &Record, header: &Header, page: Option<String>) -> Row {
        let costs = |run: &MachineReport, size| [Some(run.steps.0), Some(run.transitions.0), run.words, size];
        let run = record.report.as_ref().map(|report| Run {
            outcome: report.fg.outcome,
            extended: report.language != "core",
            source: costs(&report.fg, record.facts.source_size),
            target: costs(&report.tl, record.facts.target_size),
            ended: report.fg.outcome.ended() && report.tl.outcome.ended(),
            agrees: report.runs_agree(),
            proof: report.proof_status(),
            is_certified: report.proof.as_ref().and_then(Proof::certified) == Some(true),
            certified_by: report.proof.as_ref().and_then(Proof::certified_by).map(String::from),
            uncertified: report.proof.as_ref().and_then(Proof::uncertified).map(String::from),
            as_written: report.is_as_written(),
            scheme: scheme(report),
            k: report.k.0,
            witnesses: report.witnesses,
            cost: cost_by_rule(record, report),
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
        Row {
            program: record.program.clone(),
            family: record.facts.family.as_deref().unwrap_or(folder(&record.program)).into(),
            n: record.facts.n,
            translator: translator(record, header),
            batch: record.batch.clone(),
            verdict: record.verdict(),
            surprise: record.surprise(),
            note: featherstep_languages::reading::text::cut(&note, 300),
            run,
            page,
        }
    }

    /// The source's cost and the target's, if the target is not refuted and both runs have ended. A size
    /// needs no end.
    pub fn costs(&self, measure: Measure) -> Option<[u64; 2]> {
        let run = self.run.as_ref().filter(|run| run.ended || measure == Measure::Size)?;
        if self.verdict == Verdict::Refuted {
            return None;
        }
        Some([run.source[measure as usize]?, run.target[measure as usize]?])
    }

    /// The second of those over the first, unless that is 0.
    pub fn ratio(&self, measure: Measure) -> Option<f64> {
        self.costs(measure)
            .filter(|&[source, _]| source > 0)
            .map(|[source, target]| target as f64 / source as f64)
    }

    pub(crate) fn goes_by_dictionaries(&self) -> bool {
        self.run.as_ref().is_some_and(|run| run.scheme == Some(Scheme::Dictionaries))
    }

    /// The program's name without its folder.
    pub fn file(&self) -> &str {
        self.program.rsplit('/').next().unwrap_or_default()
    }
}

/// The items by the families of their rows, in the order of their names. Numbers in names sort as numbers.
pub(crate) fn by_family<'a, T>(
    items: impl Iterator<Item = T>,
    row: impl Fn(&T) -> &'a Row,
) -> Vec<(&'a str, Vec<T>)> {
    by_key(items, |item| Some(&row(item).family))
}

/// The same, by any key that they may have.
pub(crate) fn by_key<'a, T>(
    items: impl Iterator<Item = T>,
    key: impl Fn(&T) -> Option<&'a str>,
) -> Vec<(&'a str, Vec<T>)> {
    let mut members = BTreeMap::<_, Vec<_>>::new();
    for item in items {
        if let Some(key) = key(&item) {
            members.entry(key).or_default().push(item);
        }
    }
    let mut members = Vec::from_iter(members);
    members.sort_by(|a, b| alphanumeric_sort::compare_str(a.0, b.0));
    members
}

/// The rules that cost these programs anything.
pub(crate) fn rules_of(rows: &[&Row], measure: Measure) -> Vec<&'static str> {
    let costs = rows.iter().filter_map(|row| row.run.as_ref()).flat_map(|run| &run.cost);
    let used: HashSet<_> = costs.filter(|cost| cost.1[measure as usize] > 0).map(|cost| cost.0).collect();
    all_rules().filter(|rule| used.contains(rule)).collect()
}
