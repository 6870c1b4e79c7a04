//! The one way to ask for a check, and the one place that hands the trusted code the machines and
//! the prover's work. A new option is a field of [`Mode`], and a new result a field of
//! [`Additions`](crate::Additions).

use std::io::{Read, Write};
use std::sync::Arc;

use featherstep_languages::ErrorKind;

use featherstep_languages::records::tape::Side;
use featherstep_languages::{Error, fg, tl};
/// For the export to Coq, which checks what a machine says.
pub(crate) use featherstep_machines::run;
use featherstep_machines::trace::{Ahead, Header, Live, Reader, Writer};
#[cfg(test)]
pub(crate) use featherstep_machines::translate;
use serde::{Deserialize, Serialize};

use crate::judge::{Brief, Machines};
use crate::obligations::Proofs;
use crate::{Findings, Options, Progress, ProofReport, Subject};

/// What is asked beyond the [`Options`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Mode {
    /// Lets the paper's figure decide, and not the repaired relation.
    pub as_written: bool,
    /// Asks for Theorem 1 alone, and not for Lemma 2.
    pub whole_program: bool,
    /// The symbolic moves that the search for proofs may make beyond those that grow with the program, and
    /// half of the steps that the search for counterexamples may take. Below the default it bounds both.
    pub proof_budget: u64,
    /// Searches for counterexamples to what is proved as well. One would be an internal error.
    pub probe_proved: bool,
    /// How a batch or a search reads its programs; see [`fg::Program::parse_for`]. A check takes the
    /// source as it is given.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub scheme: Option<fg::Scheme>,
}

impl Default for Mode {
    fn default() -> Self {
        Mode {
            as_written: false,
            whole_program: false,
            proof_budget: 4_000_000,
            probe_proved: false,
            scheme: None,
        }
    }
}

/// A check, ready to run on any program.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Checker {
    pub options: Options,
    pub mode: Mode,
    threads: bool,
    few_probes_if_proved: bool,
    progress: Option<Arc<Progress>>,
    most_memory: Option<u32>,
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

    /// Gives each method of a proved translation one probe. More could only show a bug in a kernel.
    pub fn few_probes_if_proved(self, few_probes_if_proved: bool) -> Self {
        Checker { few_probes_if_proved, ..self }
    }

    /// Has [`Checker::verify`] use at most so many MiB, whatever the trace was made with.
    pub fn verify_within(self, mib: u32) -> Self {
        Checker { most_memory: Some(mib), ..self }
    }

    /// Keeps `progress` up to date during a check.
    pub fn progress(self, progress: Option<Arc<Progress>>) -> Self {
        Checker { progress, ..self }
    }

    /// Searches for proofs, and has the kernel check them. The same subject gets the same proofs.
    pub(crate) fn proofs(&self, subject: Subject) -> Result<Proofs, Error> {
        let memory = 8 * self.options.settings.machine_memory();
        let found = crate::prover::search(subject, self.mode, memory, self.options.listed > 0)?;
        Ok(Proofs::new(subject, found, self.mode, memory))
    }

    pub(crate) fn brief<'a>(&self, subject: Subject<'a>) -> Result<Brief<'a>, Error> {
        let machines = Machines {
            fg: |program| Box::new(Live::of_steps(program)),
            tl: |program| Box::new(Live::of_steps(program)),
        };
        let brief = Brief::new(subject, self.options, self.mode, machines, || self.proofs(subject))?;
        Ok(Brief { progress: self.progress.clone(), ..brief })
    }

    /// Runs both machines and streams their events through the kernel.
    pub fn check(&self, subject: Subject) -> Result<Findings, Error> {
        let Subject { source, target, .. } = subject;
        let brief = self.brief(subject)?.sparing_calls(self.few_probes_if_proved);
        if !self.threads {
            return brief.judge(&mut Live::of_steps(source), &mut Live::of_steps(target));
        }
        std::thread::scope(|scope| {
            brief.judge(
                &mut Ahead::of(Live::of_steps(source), scope),
                &mut Ahead::of(Live::of_steps(target), scope),
            )
        })
    }

    /// Proves the repaired relation. Main is run within a small fuel, and what stays open is probed.
    pub fn prove(&self, subject: Subject) -> Result<ProofReport, Error> {
        let checker = Checker { mode: Mode { as_written: false, ..self.mode }, ..self.clone() };
        checker.brief(Subject { derivation: None, ..subject })?.prove()
    }

    /// As [`Checker::check`], and writes every event to a trace file.
    pub fn trace(&self, subject: Subject, mut output: impl Write) -> Result<Findings, Error> {
        self.record(subject, &mut output)
    }

    fn record(&self, subject: Subject, output: &mut dyn Write) -> Result<Findings, Error> {
        let Subject { source, target, derivation } = subject;
        let brief =
            Brief { is_traced: true, ..self.brief(subject)?.sparing_calls(self.few_probes_if_proved) };
        let (text, settings) = (target.syntax.print().text, brief.options.settings);
        let mut header = Header::new(source.text.clone(), text, derivation.cloned(), settings);
        header.scheme = source.scheme().filter(|&scheme| scheme != fg::Scheme::Monomorphise);
        let writer = Writer::new(output, &header)?;
        let findings = brief.judge(&mut writer.tape(Side::Fg, source), &mut writer.tape(Side::Tl, target))?;
        writer.finish().map(|()| findings)
    }

    /// Checks a trace file, with the file's settings.
    pub fn verify(&self, mut input: impl Read) -> Result<Findings, Error> {
        self.read(&mut input)
    }

    fn read(&self, input: &mut dyn Read) -> Result<Findings, Error> {
        let (reader, header) = Reader::new(input)?;
        header.replaying(|| self.replay(reader, &header))
    }

    fn replay(&self, reader: Reader, header: &Header) -> Result<Findings, Error> {
        let in_header = |which: &str, error: Error| {
            Error::on_line(1, format!("the {which} program, line {}: {error}", error.line.unwrap_or(1)))
        };
        let source = header.program().map_err(|error| in_header("source", error))?;
        let target =
            tl::Program::parse(&header.target, &source.decls).map_err(|error| in_header("target", error))?;
        let subject = Subject { source: &source, target: &target, derivation: header.derivation.as_ref() };
        let (made_with, mut settings) = (header.settings.memory, header.settings);
        settings.memory = made_with.min(self.most_memory.unwrap_or(made_with));
        let checker = Checker { options: Options { settings, ..self.options }, ..self.clone() };
        let findings = Brief { is_traced: true, ..checker.brief(subject)? }
            .judge(&mut reader.tape(Side::Fg, &source), &mut reader.tape(Side::Tl, &target));
        // After a run that is cut short here, the checker may ask for other runs than the trace has.
        let is_short = settings.memory < made_with && reader.has_abandoned();
        findings.and_then(|findings| reader.finish().map(|()| findings)).map_err(|error| match is_short {
            true => Error::of_kind(
                ErrorKind::Limit,
                format!(
                    "the trace was made with --memory {made_with}, and cannot be checked in {} MiB",
                    settings.memory
                ),
            ),
            false => error,
        })
    }
}
