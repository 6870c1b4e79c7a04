//! Stored batch results: JSON Lines, with a header, a record for each program, and their count.

use std::collections::BTreeMap;
use std::io::Read;

use featherstep_checker::{Certification, Dictionaries, Proof, Relation, Report, Verdict};
use featherstep_languages::Error;
use featherstep_languages::fg::{Generic, Scheme};
use featherstep_languages::records::tape::Settings;
use featherstep_machines::describing::functions::FunctionCost;
use featherstep_machines::json_lines::JsonLines;
use serde::{Deserialize, Serialize};

use crate::detail::Detail;

/// The file's name in a batch's folder.
pub const FILE: &str = "results.jsonl";
const FORMAT: &str = "featherstep-results";
/// The version of the format that is written.
pub const VERSION: u32 = 1;

/// The first line of stored results.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Header {
    format: String,
    version: u32,
    /// What the programs were checked against, in a few words.
    pub translation: String,
    /// The budgets of each check.
    pub settings: Settings,
    /// The number of records that follow.
    pub programs: usize,
    /// The names of the translators, the baseline first. Earlier releases stored none.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub translators: Vec<String>,
    /// The version of featherstep that ran the programs. Earlier releases did not say.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub featherstep: Option<String>,
}

impl Header {
    /// The header for so many programs.
    pub fn new(translation: String, settings: Settings, programs: usize) -> Self {
        Header {
            format: FORMAT.into(),
            version: VERSION,
            translation,
            settings,
            programs,
            translators: Vec::new(),
            featherstep: Some(env!("CARGO_PKG_VERSION").into()),
        }
    }
}

/// One program's result. It has a report or an error, unless it was skipped.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Record {
    /// Its name.
    pub program: String,
    /// Which batch it is from, in a report on several.
    pub batch: Option<String>,
    /// What its comments say to expect.
    pub expected: Vec<String>,
    /// Whether they were met. Without any, whether the verdict's exit code is 0.
    pub as_expected: bool,
    /// Why it was rejected.
    pub error: Option<Error>,
    /// What its check has found.
    pub report: Option<Report>,
    /// What its page shows. Absent if it has no page.
    pub detail: Option<Detail>,
    /// Its place in an experiment.
    pub facts: Facts,
}

/// What a batch knows of a program beyond its report. Earlier releases stored none of it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Facts {
    /// The name of what made its target.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub translator: Option<String>,
    /// Its family, if that is not its folder.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub family: Option<String>,
    /// Its size in the family.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub n: Option<u64>,
    /// The tokens of the source.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub source_size: Option<u64>,
    /// The tokens of the target.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub target_size: Option<u64>,
    /// Where a foreign target spends its steps.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub functions: Vec<FunctionCost>,
    /// The target's transitions and words, by their [`shares`](crate::shares).
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub shares: BTreeMap<String, [u64; 2]>,
    /// Why the translator was not asked for it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub skipped: Option<String>,
}

impl Facts {
    fn is_empty(&self) -> bool {
        *self == Facts::default()
    }
}

/// A line of the file. It has these parts of a report beside it, and the first release wrote none of them.
#[derive(Serialize, Deserialize)]
struct Stored {
    program: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    batch: Option<String>,
    expected: Vec<String>,
    as_expected: bool,
    error: Option<Error>,
    report: Option<Report>,
    detail: Option<Detail>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    budgets: Option<Settings>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    relation: Option<Relation>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    proof: Option<Proof>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    generic: Option<Generic>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    scheme: Option<Scheme>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    dictionaries: Option<Dictionaries>,
    #[serde(default, skip_serializing_if = "Facts::is_empty")]
    facts: Facts,
}

impl From<Record> for Stored {
    fn from(
        Record { program, batch, expected, as_expected, error, mut report, detail, facts }: Record,
    ) -> Self {
        Stored {
            budgets: report.as_mut().and_then(|report| report.budgets.take()),
            relation: report.as_mut().and_then(|report| report.relation.take()),
            proof: report.as_mut().and_then(|report| report.proof.take()),
            generic: report.as_mut().and_then(|report| report.generic.take()),
            scheme: report.as_mut().and_then(|report| report.scheme.take()),
            dictionaries: report.as_mut().and_then(|report| report.dictionaries.take()),
            program,
            batch,
            expected,
            as_expected,
            error,
            report,
            detail,
            facts,
        }
    }
}

impl From<Stored> for Record {
    fn from(stored: Stored) -> Self {
        let Stored { program, batch, expected, as_expected, error, report, detail, facts, .. } = stored;
        let Stored { budgets, relation, proof, generic, scheme, dictionaries, .. } = stored;
        let report =
            report.map(|report| Report { budgets, relation, proof, generic, scheme, dictionaries, ..report });
        Record { program, batch, expected, as_expected, error, report, detail, facts }
    }
}

impl Record {
    /// Its line of the file.
    pub fn into_line(self) -> String {
        line(&Stored::from(self))
    }

    /// The inverse of [`Record::into_line`].
    pub fn from_line(line: &[u8]) -> Result<Record, Error> {
        serde_json::from_slice::<Stored>(line).map(Record::from).map_err(Error::whole)
    }

    /// Takes in what Coq has said of its proof. A verdict that falls with the proof is unexpected.
    pub fn record(&mut self, certification: Certification) {
        let before = self.verdict();
        if let Some(report) = &mut self.report {
            report.record(certification);
        }
        self.as_expected &= self.verdict() == before;
    }

    /// Its report's verdict, or else `rejected`.
    pub fn verdict(&self) -> Verdict {
        self.report.as_ref().map_or(Verdict::Rejected, |report| report.verdict)
    }

    /// The verdict that counts towards the batch's exit code. A program that holds, but not as it
    /// says, counts as refuted.
    pub fn surprise(&self) -> Option<Verdict> {
        let verdict = if self.verdict().exit_code() == 0 { Verdict::Refuted } else { self.verdict() };
        (!self.as_expected).then_some(verdict)
    }
}

/// A value as a line of JSON.
pub fn line(value: &impl Serialize) -> String {
    serde_json::to_string(value).unwrap_or_default() + "\n"
}

/// The records of a stored batch, one at a time.
pub struct Reader<'a> {
    /// The file's first line.
    pub header: Header,
    lines: JsonLines<'a>,
    read: usize,
}

impl<'a> Reader<'a> {
    /// Reads the header.
    pub fn new(input: impl Read + 'a) -> Result<Self, Error> {
        // A record is as long as its list of witnesses, and whatever was written must open.
        let mut lines = JsonLines::new(input, usize::MAX);
        Ok(Reader { header: lines.header(FORMAT, VERSION)?, lines, read: 0 })
    }

    /// The next record, if there is one.
    pub fn record(&mut self) -> Result<Option<Record>, Error> {
        let (programs, read) = (self.header.programs, self.read);
        match (self.lines.advance()?, read < programs) {
            (true, true) => {
                self.read += 1;
                self.lines.parse::<Stored>().map(|stored| Some(stored.into()))
            }
            (false, false) => Ok(None),
            (true, false) => Err(self.lines.error(format!("the header announces only {programs} programs"))),
            (false, true) => {
                Err(self.lines.error(format!("the file ends after {read} of {programs} programs")))
            }
        }
    }
}
