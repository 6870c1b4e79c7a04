//! The one way to ask for a check. A new option is a field of [`Mode`], and a new result a field of
//! [`Additions`](crate::Additions).

use std::io::{Read, Write};

use featherstep_machines::trace::{Ahead, Header, Live, Reader, Side, Writer};
use featherstep_machines::{Error, fg, tl};
use serde::{Deserialize, Serialize};

use crate::judge::judge;
use crate::{Findings, Options, Subject};

/// What is asked beyond the [`Options`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Mode {}

/// A check, ready to run on any program.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Checker {
    pub options: Options,
    pub mode: Mode,
    threads: bool,
}

impl Checker {
    pub fn new(options: Options) -> Self {
        Checker { options, ..Checker::default() }
    }

    pub fn mode(self, mode: Mode) -> Self {
        Checker { mode, ..self }
    }

    /// Runs the machines on threads of their own. It pays for a long run when cores are idle.
    pub fn threads(self, threads: bool) -> Self {
        Checker { threads, ..self }
    }

    /// Runs both machines and streams their events through the kernel.
    pub fn check(&self, subject: Subject) -> Result<Findings, Error> {
        let Subject { source, target, .. } = subject;
        if !self.threads {
            return judge(subject, self, &mut Live::new(source), &mut Live::new(target));
        }
        std::thread::scope(|scope| {
            judge(subject, self, &mut Ahead::new(source, scope), &mut Ahead::new(target, scope))
        })
    }

    /// As [`Checker::check`], and writes every event to a trace file.
    pub fn trace(&self, subject: Subject, output: impl Write) -> Result<Findings, Error> {
        let Subject { source, target, derivation } = subject;
        let (text, settings) = (target.syntax.print().text, self.options.settings);
        let header = Header::new(source.text.clone(), text, derivation.cloned(), settings);
        let writer = Writer::new(output, &header)?;
        let findings =
            judge(subject, self, &mut writer.tape(Side::Fg, source), &mut writer.tape(Side::Tl, target))?;
        writer.finish().map(|()| findings)
    }

    /// Checks a trace file, with the file's settings.
    pub fn verify(&self, input: impl Read) -> Result<Findings, Error> {
        let (reader, header) = Reader::new(input)?;
        let in_header = |which: &str, error: Error| {
            Error::on_line(1, format!("the {which} program, line {}: {error}", error.line.unwrap_or(1)))
        };
        let source = fg::Program::parse_from_trace(&header.source, header.version())
            .map_err(|error| in_header("source", error))?;
        let target =
            tl::Program::parse(&header.target, &source.decls).map_err(|error| in_header("target", error))?;
        let subject = Subject { source: &source, target: &target, derivation: header.derivation.as_ref() };
        let checker =
            Checker { options: Options { settings: header.settings, ..self.options }, ..self.clone() };
        let findings = judge(
            subject,
            &checker,
            &mut reader.tape(Side::Fg, &source),
            &mut reader.tape(Side::Tl, &target),
        )?;
        reader.finish().map(|()| findings)
    }
}
