//! The lines of a trace file.

use featherstep_languages::old_traces;
use featherstep_languages::reading::text::digest;
use featherstep_languages::records::derivation::Derivation;
use featherstep_languages::records::event::Kind;
use featherstep_languages::records::tape::{Forecast, Settings, Side};
use featherstep_languages::values::code::NodeId;
use featherstep_languages::{Entry, Layout, Steps, fg};
use serde::{Deserialize, Serialize};

pub(super) const FORMAT: &str = "featherstep-trace";
/// The version that is written. It fixes how the source is read, and how nodes are numbered.
pub const VERSION: u32 = 4;

/// The first line.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Header {
    format: String,
    version: u32,
    /// The FG program's text.
    pub source: String,
    /// The TL program's text.
    pub target: String,
    /// Absent for a foreign target.
    pub derivation: Option<Derivation>,
    /// The budgets.
    pub settings: Settings,
    /// Absent for a program that is monomorphised, or has no type parameters.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub scheme: Option<fg::Scheme>,
    /// Absent for the paper's.
    #[serde(default, skip_serializing_if = "Layout::is_default")]
    pub layout: Layout,
}

impl Header {
    /// The header of a trace of today's version.
    pub fn new(source: String, target: String, derivation: Option<Derivation>, settings: Settings) -> Self {
        Header {
            format: FORMAT.into(),
            version: VERSION,
            source,
            target,
            derivation,
            settings,
            scheme: None,
            layout: Layout::default(),
        }
    }

    /// The version of its format.
    pub fn version(&self) -> u32 {
        self.version
    }

    pub(super) fn digest(&self) -> Digest {
        let of_header = digest(&serde_json::to_string(self).unwrap_or_default());
        Digest { of_header, covers_fuel: self.version > old_traces::LAST_VERSION, tl_fuel: None }
    }
}

/// Replay cannot notice a change that leaves a true trace, such as one to a comment or to TL's fuel. This does.
pub(super) struct Digest {
    of_header: String,
    covers_fuel: bool,
    /// That of TL's first run.
    pub(crate) tl_fuel: Option<Steps>,
}

impl Digest {
    pub(super) fn text(&self) -> String {
        match self.tl_fuel {
            Some(fuel) if self.covers_fuel => digest(&format!("{} {fuel}", self.of_header)),
            _ => self.of_header.clone(),
        }
    }
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Start {
    pub entry: Entry,
    pub fuel: Steps,
    pub forecast: Option<Forecast>,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Definition {
    pub id: u32,
    pub tag: String,
    pub parts: Vec<u32>,
}

/// Any line after the header. Which keys are present tells a start, a transition, an end and the
/// last line apart.
#[derive(Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Line {
    pub line: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub machine: Option<Side>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub start: Option<Box<Start>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub step: Option<bool>,
    /// For a step.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rule: Option<Kind>,
    /// For any other transition.
    #[serde(rename = "move", skip_serializing_if = "Option::is_none")]
    pub other: Option<Kind>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub node: Option<NodeId>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub value: Option<u32>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub defines: Vec<Definition>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub end: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) header_digest: Option<String>,
}

impl Line {
    pub(super) fn of(side: Side) -> Self {
        Line { machine: Some(side), ..Line::default() }
    }

    pub(super) fn transition(side: Side, kind: Kind, node: NodeId, value: u32) -> Self {
        let (rule, other) = if kind.is_step() { (Some(kind), None) } else { (None, Some(kind)) };
        let value = (kind != Kind::Push).then_some(value);
        Line { step: Some(kind.is_step()), rule, other, node: Some(node), value, ..Line::of(side) }
    }
}
