//! A folder for Coq: the theory, a file for each program, and the project that builds them.

use std::path::Path;
use std::sync::Mutex;

use featherstep_checker::coq::{Export, THEORY};
use featherstep_checker::{Report, Subject};
use featherstep_corpus::staging::Owned;
use featherstep_machines::Error;
use featherstep_machines::text::printable;

const SUBFOLDERS: [&str; 2] = ["theory", "programs"];
const PROJECT: &str = "_CoqProject";
const LEFT_OUT: &str = "left-out.txt";

/// Programs may be added from several threads.
#[non_exhaustive]
pub struct CoqFolder {
    staging: Owned,
    programs: Mutex<Vec<Added>>,
}

/// A program's number, its file, and what is left out of it.
type Added = (usize, Option<String>, Vec<String>);

fn is_written(name: &str) -> bool {
    let is_program = name
        .strip_prefix("programs/P")
        .is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit()) && rest.ends_with(".v"));
    is_program
        || [PROJECT, LEFT_OUT].contains(&name)
        || THEORY.iter().any(|(file, _)| name.strip_prefix("theory/") == Some(file))
}

impl CoqFolder {
    /// Refuses at once if one of the user's files is in the way.
    pub fn open(folder: &Path) -> Result<Self, Error> {
        Ok(CoqFolder {
            staging: Owned::new(folder, &SUBFOLDERS, is_written, |_, _| false)?,
            programs: Mutex::default(),
        })
    }

    pub fn add(&self, number: usize, name: &str, subject: Subject, report: &Report) -> Result<(), Error> {
        let Export { text, left_out, .. } = Export::of(subject, report);
        let file = format!("programs/P{number:03}_{}.v", crate::files::plain_name(name, '_'));
        let file = text.map(|text| self.staging.write(&file, text).map(|()| file)).transpose()?;
        let left_out =
            left_out.iter().map(|what| format!("{}: left out is {what}", printable(name))).collect();
        self.programs.lock().unwrap_or_else(|poisoned| poisoned.into_inner()).push((number, file, left_out));
        Ok(())
    }

    /// Puts the folder in place, and returns a line for each thing that is left out.
    pub fn finish(self) -> Result<Vec<String>, Error> {
        let mut programs = self.programs.into_inner().unwrap_or_else(|poisoned| poisoned.into_inner());
        programs.sort();
        let mut project = String::from("-Q theory Featherstep\n");
        if programs.iter().any(|(_, file, _)| file.is_some()) {
            project += "-Q programs Checked\n";
        }
        for (name, text) in THEORY {
            self.staging.write(format!("theory/{name}"), text)?;
            project += &format!("theory/{name}\n");
        }
        project.extend(programs.iter().filter_map(|(_, file, _)| Some(format!("{}\n", file.as_ref()?))));
        self.staging.write(PROJECT, project)?;
        let left_out: Vec<_> = programs.into_iter().flat_map(|(.., left_out)| left_out).collect();
        self.staging.write(LEFT_OUT, left_out.iter().map(|line| format!("{line}\n")).collect::<String>())?;
        self.staging.commit(&SUBFOLDERS, is_written).map(|()| left_out)
    }
}
