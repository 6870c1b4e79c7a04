//! Judging any translator by what its output does. Nothing here knows of the relation.

mod judge;
mod kinds;
mod observer;
mod outcome;
mod profile;
mod subject;
mod trial;

pub use outcome::{Cell, Compared, Coverage, Finding, Row, Score, Verdict, conclude, holds_logs};
pub(crate) use profile::layout_file;
pub use profile::{Profile, load_layout};

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use featherstep_languages::Error;
use featherstep_languages::fg::{self, Feature};
use featherstep_languages::reading::text;
use featherstep_languages::records::tape::Settings;
use serde::{Deserialize, Serialize};

use crate::campaign::{self, Campaign, Shard};
use crate::generic::generate_hard;
use crate::{batch, sketch};
use subject::Subject;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Programs {
    Generated {
        seed: u64,
        generics: bool,
    },
    /// A digest of their names and texts.
    Files(String),
}

/// Everything that decides a comparison's result.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Job {
    programs: Programs,
    count: u64,
    profiles: Vec<Profile>,
    settings: Settings,
    seconds: u32,
}

/// A comparison, ready to run any shard.
pub struct Comparison {
    job: Job,
    /// Each file's name and text.
    files: Vec<(String, Result<String, Error>)>,
}

/// A program's name, its text, and the hard case that it was steered into.
pub(crate) type Program = (String, Result<String, Error>, Option<String>);

impl Job {
    /// The generator leaves out what every profile leaves out.
    fn generated(&self, number: u64) -> Option<Program> {
        let Programs::Generated { seed, generics } = self.programs else { return None };
        if !generics {
            return Some((
                format!("s{seed}-{number:06}"),
                Ok(sketch::generate(seed, number).to_string()),
                None,
            ));
        }
        let all = self.profiles.iter().map(|profile| profile.keys.without.clone());
        let without: BTreeSet<Feature> = all.reduce(|all, one| &all & &one).unwrap_or_default();
        let (program, case) = generate_hard(seed, number, &without);
        Some((format!("h{seed}-{number:06}"), Ok(program.to_string()), case.map(|case| case.join("/"))))
    }
}

impl Comparison {
    /// Of generated programs.
    pub fn generated(profiles: Vec<Profile>, seed: u64, count: u64, generics: bool) -> Self {
        let programs = Programs::Generated { seed, generics };
        Comparison {
            job: Job { programs, count, profiles, settings: Settings::default(), seconds: 30 },
            files: Vec::new(),
        }
    }

    /// Of the programs that [`batch::inputs`] finds.
    pub fn of_files(profiles: Vec<Profile>, paths: &[PathBuf]) -> Result<Self, Error> {
        Ok(Comparison::of_inputs(profiles, &batch::inputs(paths)?))
    }

    /// Of these programs.
    pub fn of_inputs(profiles: Vec<Profile>, inputs: &[batch::Input]) -> Self {
        let files: Vec<_> = inputs.iter().map(|input| (input.name.clone(), input.text())).collect();
        let digests: String = files
            .iter()
            .map(|(name, text)| text::digest(&format!("{name}\n{}", text.as_deref().unwrap_or_default())))
            .collect();
        let job = Comparison::generated(profiles, 0, files.len() as u64, false).job;
        Comparison { job: Job { programs: Programs::Files(text::digest(&digests)), ..job }, files }
    }

    /// The source's fuel, the memory of a run here, and the time of each command.
    pub fn within(mut self, settings: Settings, seconds: u32) -> Self {
        (self.job.settings, self.job.seconds) = (settings, seconds);
        self
    }

    /// How many programs it has.
    pub fn count(&self) -> u64 {
        self.job.count
    }

    /// A name that other comparisons do not have.
    pub fn digest(&self) -> String {
        self.job.name()
    }

    /// Fails if it could not run.
    pub fn check(&self) -> Result<(), Error> {
        let mut names = hashbrown::HashSet::new();
        match self.job.profiles.iter().find(|profile| !names.insert(&profile.name)) {
            Some(earlier) => {
                Err(Error::whole(format!("two profiles are called {}; give one a `name`", earlier.name)))
            }
            None => self.job.profiles.iter().try_for_each(Profile::find_programs),
        }
    }

    /// Runs one shard, from where its log in `folder` ends. With `keep`, one that has finished stays as it is.
    pub fn run(
        &self,
        shard: Shard,
        folder: &Path,
        keep: bool,
        progress: &(dyn Fn(u64) + Sync),
    ) -> Result<(), Error> {
        self.check()?;
        for translator in 0..self.job.profiles.len() {
            self.job.try_out(translator)?;
        }
        campaign::run(&self.job, (shard, folder, keep), progress, |running| {
            (0..self.job.count)
                .try_for_each(|number| running.offer(number, || self.files.get(number as usize).cloned()))
        })
    }

    /// Writes the generated programs as the first translator gets them. Those that it would not get are
    /// written with no observer, unless they use what it leaves out. Returns how many there are.
    pub fn write_programs(&self, folder: &Path, progress: &dyn Fn()) -> Result<(u64, Coverage), Error> {
        let (mut count, mut coverage) = (0, Coverage::default());
        let Some(profile) = self.job.profiles.first() else { return Ok((count, coverage)) };
        let files = (0..self.job.count).filter_map(|number| {
            let (name, text, case) = self.job.generated(number)?;
            let text = text
                .ok()
                .filter(|text| fg::features(text).is_ok_and(|all| all.is_disjoint(&profile.keys.without)))?;
            let text = match Subject::new(&text, profile, self.job.budget()).ok()? {
                Ok(subject) => subject.observed.unwrap_or(subject.plain).text,
                Err(_) => fg::respell(&text, profile.keys.spelling()).ok()?,
            };
            count += 1;
            coverage.add(case.as_deref());
            Some((format!("{name}.{}", profile.extension()), text))
        });
        sketch::files::write(folder, files, progress)?;
        Ok((count, coverage))
    }
}
