//! What a search leaves beside its logs: its result, and each counterexample with a script.

use std::path::Path;

use featherstep_languages::records::tape::Settings;
use featherstep_languages::{Error, Layout};

use super::{Finding, Shard, Summary};
use crate::compare::layout_file;
use crate::staging::{Owned, refuse_other_reports};
use crate::{Failure, Translator, campaign};

const RESULT: &str = "search.json";
const SCRIPT: &str = "#!/bin/sh\ncd \"$(dirname \"$0\")\" || exit 2\n";

/// The program's number, if this is the name of one of a counterexample's files.
fn counterexample(name: &str) -> Option<u64> {
    let (number, extension) = name.strip_prefix("counterexample-")?.split_once('.')?;
    if ["fg", "tl", "sh", "toml"].contains(&extension) { number.parse().ok() } else { None }
}

/// Refuses a folder in which one of the user's files is in a search's way.
pub(super) fn check_folder(folder: &Path) -> Result<(), Error> {
    refuse_other_reports(folder, "search")?;
    Owned::open(folder, &[], |name| name == RESULT || counterexample(name).is_some())?;
    Ok(())
}

fn is_bundled(layout: &Layout) -> bool {
    Layout::named(layout.name()).as_ref() == Some(layout)
}

impl Summary {
    /// The translator's words, if it is the translator that failed.
    fn failed_translator(&self, finding: &Finding) -> Option<String> {
        let Translator::Command(command) = &self.job.translator else { return None };
        if finding.failure == Failure::Refuted {
            return None;
        }
        Some(shell_words::join(shell_words::split(&command.line).unwrap_or_default()))
    }

    /// The command that shows a finding again, given its files' path without the extension.
    pub fn command(&self, finding: &Finding, stem: &str) -> String {
        let (job, source) = (&self.job, format!("{stem}.fg"));
        if let Some(translator) = self.failed_translator(finding) {
            return format!("{translator} < {}", shell_words::quote(&source));
        }
        let mut words = vec![source];
        if !matches!(job.translator, Translator::Paper) {
            words.extend(["--target".into(), format!("{stem}.tl")]);
        }
        words.extend(job.options.scheme.iter().flat_map(|scheme| ["--scheme".into(), scheme.name().into()]));
        let layout = &job.options.layout;
        if !layout.is_papers() {
            words.extend([
                "--layout".into(),
                if is_bundled(layout) { layout.name().into() } else { format!("{stem}.toml") },
            ]);
        }
        let Settings { fuel, probes, probe_depth, probe_fuel, calls, .. } = job.options.settings;
        let mut flags = format!("--fuel {fuel} --probes {probes} --probe-fuel {probe_fuel}");
        if (probe_depth, calls) != (Settings::default().probe_depth, Settings::default().calls) {
            flags += &format!(" --probe-depth {probe_depth} --calls {calls}");
        }
        if job.options.whole_program {
            flags += " --whole-program";
        }
        flags += &format!(" --proof-budget {}", job.options.proof_budget);
        format!("featherstep check {} {flags}", shell_words::join(words))
    }

    /// A translator runs in the directory where the search ran it, since its words may name files.
    fn script(&self, finding: &Finding) -> String {
        let stem = finding.stem();
        let directory =
            self.directory.clone().or_else(campaign::current_directory).unwrap_or_else(|| ".".into());
        match self.failed_translator(finding) {
            Some(translator) => {
                format!(
                    "{SCRIPT}exec < {stem}.fg\ncd {} || exit 2\n{translator}\n",
                    shell_words::quote(&directory)
                )
            }
            None => format!("{SCRIPT}{}\n", self.command(finding, &stem)),
        }
    }

    /// Writes the findings of `shard` in place of its earlier ones, and for the whole, `search.json`.
    pub fn save(&self, folder: &Path, shard: Shard) -> Result<(), Error> {
        let replaces = |number| shard.takes(number / self.job.block_size());
        refuse_other_reports(folder, "search")?;
        // A file with no list may be the very one that is written, which shows only then.
        let staging = Owned::open(folder, &[], |_| false)?;
        for finding in &self.findings {
            let stem = finding.stem();
            staging.write(format!("{stem}.fg"), &finding.source)?;
            if let Some(target) = &finding.target {
                staging.write(format!("{stem}.tl"), target)?;
            }
            let layout = &self.job.options.layout;
            if !layout.is_papers() && !is_bundled(layout) {
                staging.write(format!("{stem}.toml"), layout_file(layout))?;
            }
            staging.write_script(&format!("{stem}.sh"), &self.script(finding))?;
        }
        if shard == Shard::WHOLE {
            staging.write(RESULT, serde_json::to_string_pretty(self).unwrap_or_default() + "\n")?;
        }
        staging.commit(&[], |name| name == RESULT || counterexample(name).is_some_and(replaces))
    }
}

impl Finding {
    /// The name of its files, without the extension.
    pub fn stem(&self) -> String {
        format!("counterexample-{}", self.number)
    }
}
