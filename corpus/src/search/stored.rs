//! A job as logs hold it. Its name is a digest of this, so the keys keep their order, and those that the first
//! release lacks are left out at their defaults.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::time::Duration;

use featherstep_checker::Options;
use featherstep_languages::fg::{Feature, Scheme, Spelling};
use featherstep_languages::records::tape::Settings;
use featherstep_languages::{Error, Layout};
use serde::{Deserialize, Serialize};

use super::{Job, Programs};
use crate::{Command, Fault, Translator};

#[derive(PartialEq, Serialize, Deserialize)]
pub(super) struct StoredJob {
    programs: Programs,
    translator: StoredTranslator,
    settings: Settings,
    keep_going: bool,
    #[serde(default, skip_serializing_if = "Mode::is_usual")]
    mode: Mode,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    generics: bool,
    /// Whether proved methods get all their probes although the number is the default.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    all_probes: bool,
    #[serde(default, skip_serializing_if = "BTreeSet::is_empty")]
    without: BTreeSet<Feature>,
}

#[derive(PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum StoredTranslator {
    Paper,
    Fault(String),
    Folder(PathBuf),
    Command {
        command: String,
        timeout_ms: u64,
        /// How a profile wants its source.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        spelling: Option<Spelling>,
        #[serde(default, skip_serializing_if = "std::ops::Not::not")]
        json: bool,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        files: Option<[String; 2]>,
    },
    Function(String),
}

#[derive(PartialEq, Serialize, Deserialize)]
#[serde(default)]
struct Mode {
    as_written: bool,
    whole_program: bool,
    proof_budget: u64,
    probe_proved: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    scheme: Option<Scheme>,
    #[serde(skip_serializing_if = "Layout::is_default")]
    layout: Layout,
}

impl Mode {
    fn of(
        &Options { as_written, whole_program, proof_budget, probe_proved, scheme, ref layout, .. }: &Options,
    ) -> Self {
        Mode { as_written, whole_program, proof_budget, probe_proved, scheme, layout: layout.clone() }
    }

    fn is_usual(&self) -> bool {
        *self == Mode::default()
    }
}

impl Default for Mode {
    fn default() -> Self {
        Mode::of(&Job::default_options())
    }
}

fn has_default_probes(settings: &Settings) -> bool {
    settings.probes == Job::default_options().settings.probes
}

impl StoredJob {
    pub(super) fn options(&self) -> Options {
        let Mode { as_written, whole_program, proof_budget, probe_proved, scheme, ref layout } = self.mode;
        Options {
            settings: self.settings,
            as_written,
            whole_program,
            proof_budget,
            probe_proved,
            scheme,
            layout: layout.clone(),
            few_probes_if_proved: has_default_probes(&self.settings) && !self.all_probes,
            ..Job::default_options()
        }
    }
}

impl From<Job> for StoredJob {
    fn from(Job { programs, generics, translator, without, options, keep_going }: Job) -> Self {
        let translator = match translator {
            Translator::Paper => StoredTranslator::Paper,
            Translator::Fault(fault) => StoredTranslator::Fault(fault.name.into()),
            Translator::Folder(folder) => StoredTranslator::Folder(folder),
            Translator::Command(Command { line, time, spelling, wants_json, files }) => {
                StoredTranslator::Command {
                    command: line,
                    timeout_ms: time.as_millis() as u64,
                    spelling,
                    json: wants_json,
                    files,
                }
            }
            Translator::Function(name, _) => StoredTranslator::Function(name),
        };
        let (settings, mode) = (options.settings, Mode::of(&options));
        let all_probes = has_default_probes(&settings) && !options.few_probes_if_proved;
        StoredJob { programs, translator, settings, keep_going, mode, generics, all_probes, without }
    }
}

impl TryFrom<StoredJob> for Job {
    type Error = String;

    fn try_from(stored: StoredJob) -> Result<Self, String> {
        let options = stored.options();
        let translator = match stored.translator {
            StoredTranslator::Paper => Translator::Paper,
            StoredTranslator::Fault(name) => {
                Translator::Fault(Fault::named(&name).ok_or(format!("there is no fault {name}"))?)
            }
            StoredTranslator::Folder(folder) => Translator::Folder(folder),
            StoredTranslator::Command { command, timeout_ms, spelling, json, files } => {
                let time = Duration::from_millis(timeout_ms);
                Translator::Command(Command { line: command, time, spelling, wants_json: json, files })
            }
            StoredTranslator::Function(name) => {
                Translator::function(&name, |_| Err(Error::whole("a log holds only the name of a function")))
            }
        };
        let StoredJob { programs, generics, keep_going, without, .. } = stored;
        Ok(Job { programs, generics, translator, without, options, keep_going })
    }
}

/// Two jobs are the same if their logs are.
impl PartialEq for Job {
    fn eq(&self, other: &Job) -> bool {
        StoredJob::from(self.clone()) == StoredJob::from(other.clone())
    }
}
