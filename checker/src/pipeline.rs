//! From two programs to a report. [`judge`] is the pipeline of the manual, and the rest are ways into it.

use std::io::{Read, Write};

use featherstep_kernel::replay::{Replay, Semantics};
use featherstep_languages::records::tape::{Request, Settings, Side, Tape};
use featherstep_languages::values::state::{Halt, State};
use featherstep_languages::{Budget, Error, ErrorKind, Steps, fg, tl};
use featherstep_machines::Runnable;
use featherstep_machines::trace::{Ahead, Header, Live, Reader, Writer};

use crate::causes::other_layout;
use crate::main_runs::MainRuns;
use crate::obligations::Proofs;
use crate::probes::{contradiction, probe};
use crate::{
    MachineReport, Options, ProofReport, ProofStatus, Report, Subject, Universe, old_traces, verdict,
};

/// The methods of a proved target share the probes of so many.
const PROBED: usize = 32;
/// The FG steps for which `prove` runs a main that has a proof. That shows the dictionaries in its result,
/// and would show a bug in the proof's kernel.
const GLANCE: Steps = Steps(100_000);

/// Proofs, main's two runs with their witnesses, probes, the lemmas, and the verdict.
///
/// The `tapes` have main's runs. If they come from a `file`, nothing is concluded until all of it is read.
pub(crate) fn judge(
    subject: Subject,
    options: &Options,
    mut proofs: Proofs,
    mut tapes: [&mut dyn Tape; 2],
    file: Option<(&Reader, &Header)>,
) -> Result<Report, Error> {
    let options = &Options { settings: spared(subject, options, &proofs), ..options.clone() };
    let mut universe = Universe::new(subject.source);

    let mut main = MainRuns::replay(subject, options, &mut tapes, &mut universe)?;
    if let Some((reader, header)) = file {
        main.calls.stored =
            old_traces::probes(subject, options, (reader, header), &mut tapes, &mut universe)?;
        reader.finish()?;
    }
    proofs.offer_runs(subject, &mut main);
    let probed = probe(subject, options, &proofs, &mut main, universe)?;
    verdict::report(subject, options, &proofs, main, probed)
}

/// Runs both machines, and streams their events through the kernel.
pub fn check(subject: Subject, options: &Options) -> Result<Report, Error> {
    refuse_unsuitable(subject, options)?;
    let proofs = Proofs::find(subject, options)?;
    let Subject { source, target, .. } = subject;
    if !options.threads {
        return judge(
            subject,
            options,
            proofs,
            [&mut Live::of_steps(source), &mut Live::of_steps(target)],
            None,
        );
    }
    std::thread::scope(|scope| {
        judge(
            subject,
            options,
            proofs,
            [&mut Ahead::new(source, scope), &mut Ahead::new(target, scope)],
            None,
        )
    })
}

/// Writes every transition of main's two runs to a trace file, and says how they ended.
pub fn trace(subject: Subject, options: &Options, output: impl Write) -> Result<[MachineReport; 2], Error> {
    refuse_unsuitable(subject, options)?;
    crate::prover::stated_lemmas(subject)?;
    let Subject { source, target, derivation } = subject;
    let mut header =
        Header::new(source.text.clone(), target.listing().text, derivation.cloned(), options.settings);
    header.scheme = source.scheme().filter(|&scheme| scheme != fg::Scheme::Monomorphise);
    header.layout = source.decls.layout().clone();
    let writer = Writer::new(output, &header)?;
    let main = MainRuns::replay(
        subject,
        options,
        &mut [&mut writer.tape(Side::Fg, source), &mut writer.tape(Side::Tl, target)],
        &mut Universe::new(source),
    )?;
    writer.finish()?;
    Ok(main.reports)
}

/// Checks a trace file. Its own settings take the place of those in `options`, whose memory stays a limit.
pub fn verify(input: impl Read, options: &Options) -> Result<Report, Error> {
    let (reader, header) = Reader::new(input)?;
    let (source, target) = programs(&header)?;
    let subject = Subject { source: &source, target: &target, derivation: header.derivation.as_ref() };
    let settings =
        Settings { memory: header.settings.memory.min(options.settings.memory), ..header.settings };
    let options = &Options { settings, ..options.clone() };
    refuse_unsuitable(subject, options)?;
    let proofs = Proofs::find(subject, options)?;
    let (mut fg, mut tl) = (reader.tape(Side::Fg, &source), reader.tape(Side::Tl, &target));
    judge(subject, options, proofs, [&mut fg, &mut tl], Some((&reader, &header)))
}

/// Proves the repaired relation. Main is run within a small fuel, and what stays open is probed.
pub fn prove(subject: Subject, options: &Options) -> Result<ProofReport, Error> {
    let subject = Subject { derivation: None, ..subject };
    let options = Options { as_written: false, ..options.clone() };
    refuse_unsuitable(subject, &options)?;
    let proofs = Proofs::find(subject, &options)?;
    test_proofs(subject, options, proofs)
}

/// What `prove` does once it has searched.
pub(crate) fn test_proofs(
    subject: Subject,
    mut options: Options,
    mut proofs: Proofs,
) -> Result<ProofReport, Error> {
    let is_settled = proofs.is_settled(&options);
    if proofs.has_proof(None) {
        options.settings.fuel = options.settings.fuel.min(GLANCE);
    }
    if is_settled {
        options.settings.calls = 0;
    }
    let mut universe = Universe::new(subject.source);
    let (mut fg, mut tl) = (Live::of_steps(subject.source), Live::of_steps(subject.target));
    let mut main = MainRuns::replay(subject, &options, &mut [&mut fg, &mut tl], &mut universe)?;
    let results_differ = main.results_differ(subject);
    if is_settled && results_differ {
        return Err(contradiction("main"));
    }
    if is_settled {
        let proof = proofs.summary(subject, false, |_| None);
        return Ok(ProofReport::new(subject, proof));
    }
    for method in subject.source.decls.method_ids().filter(|&method| proofs.has_proof(Some(method))) {
        main.calls.by_method[method.index()].clear();
    }
    // There is an answer already, so no probe's result is followed.
    if results_differ {
        options.settings.probe_depth = 0;
    }
    proofs.offer_runs(subject, &mut main);
    let probed = probe(subject, &options, &proofs, &mut main, universe)?;
    let counterexample =
        if probed.proof.status == ProofStatus::Refuted { probed.counterexample() } else { None };
    let refuted_from = probed.against_main.map(|refutation| refutation.from);
    let other_layout = other_layout(subject, &options, &proofs, &probed.proof);
    Ok(ProofReport {
        refuted_from,
        counterexample,
        causes: probed.causes,
        other_layout,
        ..ProofReport::new(subject, probed.proof)
    })
}

/// Runs one machine. The kernel replays the run only if it is said to diverge.
pub fn run<L: Semantics + Runnable>(program: &L, budget: Budget) -> Result<(MachineReport, State), Error> {
    let entry = program.entry();
    let run = featherstep_machines::run(program, &entry, budget);
    if run.certificate.is_none() {
        let report = MachineReport::new(program, &run.state, run.outcome, run.halt == Halt::Memory, None);
        return Ok((report, run.state));
    }
    measure(program, budget)
}

/// Runs one machine, and has the kernel replay it and count its words.
pub fn measure<L: Semantics + Runnable>(
    program: &L,
    budget: Budget,
) -> Result<(MachineReport, State), Error> {
    let mut tape = Live::of_steps(program);
    let mut replay = Replay::counting_words(program, &mut tape);
    replay.start(&Request { entry: &program.entry(), budget, forecast: true }, 0)?;
    let ending = replay.finish()?;
    Ok((MachineReport::of(&replay, &ending), replay.state))
}

/// The two programs in a trace's header.
fn programs(header: &Header) -> Result<(fg::Program, tl::Program), Error> {
    let in_header = |which: &str, error: Error| {
        Error::on_line(1, format!("the {which} program, line {}: {error}", error.line.unwrap_or(1)))
    };
    let scheme = header.scheme.unwrap_or(fg::Scheme::Monomorphise);
    if old_traces::is_old(header) {
        if !header.layout.is_default() {
            return Err(Error::on_line(1, format!("a trace of version {} has no layout", header.version())));
        }
        let source = old_traces::source(header, scheme).map_err(|error| in_header("source", error))?;
        let target =
            old_traces::target(&header.target, &source).map_err(|error| in_header("target", error))?;
        return Ok((source, target));
    }
    let source =
        fg::Program::parse_for(&header.source, Some(scheme)).map_err(|error| in_header("source", error))?;
    let source = source.in_layout(&header.layout).map_err(|error| Error::on_line(1, error.to_string()))?;
    let target =
        tl::Program::parse(&header.target, &source.decls).map_err(|error| in_header("target", error))?;
    Ok((source, target))
}

fn refuse_unsuitable(subject: Subject, options: &Options) -> Result<(), Error> {
    let decls = &subject.source.decls;
    options.admit(decls.layout())?;
    if options.as_written && decls.fgg().is_some() {
        return Err(Error::whole(
            "the paper's figure says nothing of type arguments, so --as-written needs --scheme monomorphise",
        ));
    }
    // Probes list the implementers of every interface, which a short program can make a long list.
    let (limit, mut pairs) = (options.settings.machine_memory().max(1 << 20) / 4, 0);
    for interface in decls.type_ids().filter(|&ty| decls.is_interface(ty) && decls[ty].representative == ty) {
        pairs += decls.implementers(interface).len();
        if pairs > limit {
            let message = format!(
                "the program has more than {limit} pairs of an interface and an implementer; raise --memory"
            );
            return Err(Error::of_kind(ErrorKind::Limit, message));
        }
    }
    Ok(())
}

/// Probing a proved target, or running its calls again, could only show a bug in a kernel. So it gets less.
fn spared(subject: Subject, options: &Options, proofs: &Proofs) -> Settings {
    let mut settings = options.settings;
    if proofs.is_settled(options) && !options.as_written {
        let methods = subject.source.decls.methods.len().max(PROBED);
        let share =
            if options.few_probes_if_proved { 1 } else { settings.probes as usize * PROBED / methods };
        settings.probes = settings.probes.min(share.max(1) as u32);
    }
    if proofs.is_settled(options) && subject.derivation.is_none() {
        settings.calls = 0;
    }
    settings
}
