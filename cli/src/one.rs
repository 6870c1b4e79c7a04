//! The commands about one program.

use std::cell::LazyCell;
use std::path::Path;

use featherstep_checker::{Options, Proof, Report, Verdict};
use featherstep_corpus::detail::{Detail, Excerpt};
use featherstep_corpus::families::{self, Sizes};
use featherstep_corpus::results::Record;
use featherstep_corpus::{Target, Translator, at_path, staging};
use featherstep_kernel::replay::Semantics;
use featherstep_languages::fg::{self, Feature, Spelling};
use featherstep_languages::reading::limits::{FILE_BYTES, SHOWN_CHARS, TL_FILE_BYTES};
use featherstep_languages::reading::text;
use featherstep_languages::records::cost::Bound;
use featherstep_languages::records::tape::Settings;
use featherstep_languages::values::state::State;
use featherstep_languages::{Budget, Error, Layout, Outcome, tl};
use featherstep_machines::describing::graphs::{call_graph, subtype_graph};
use featherstep_machines::describing::output::{output, output_of_translation, printed};
use featherstep_machines::describing::typed::typed_json;
use featherstep_machines::json_lines::Output;
use featherstep_machines::{Runnable, Stepping};
use featherstep_reports::{Certifier, CoqFolder, RunPlots, counted, dot, latex, pages};

use crate::args::{self, Machine, Written};
use crate::show;
use crate::terminal::{Exit, Input, Piped, Rejection, is_standard, note, open, print, print_json};
use crate::waiting::showing_progress;

/// The reductions in the JSON of `run --steps`, at most.
const JSON_STEPS: usize = 10_000;

/// The text of a program, or of a template at one size.
fn read(path: &Path, n: Option<u64>) -> Result<Input, Rejection> {
    let input = Input::read(path, FILE_BYTES)?;
    // Standard input has no name to tell by.
    if !(families::is_template(&input.name) || (is_standard(path) && n.is_some())) {
        return match n {
            Some(_) => Err(input.reject(Error::whole("--n is for a template, such as add.fg.j2"))),
            None => Ok(input),
        };
    }
    let first = || Sizes::listed_in(&input.text).map(|sizes| sizes.all()[0]);
    let n = n.map_or_else(first, Ok).map_err(|error| input.reject(error))?;
    let text = families::render(&input.text, n).map_err(|error| input.reject(error))?;
    Ok(Input { name: families::program_name(&input.name, n), text })
}

fn source(
    path: &Path,
    n: Option<u64>,
    (scheme, layout): (Option<fg::Scheme>, Layout),
) -> Result<(Input, fg::Program), Rejection> {
    let input = read(path, n)?;
    let program = fg::Program::parse_for(&input.text, scheme).and_then(|program| program.in_layout(&layout));
    let program = program.map_err(|error| input.reject(error))?;
    Ok((input, program))
}

fn foreign(path: &Path, decls: &fg::Decls) -> Result<tl::Program, Rejection> {
    let input = Input::read(path, TL_FILE_BYTES)?;
    tl::Program::parse(&input.text, decls).map_err(|error| input.reject(error))
}

fn pair(args: &args::Pair, settings: &Settings) -> Result<(Input, fg::Program, Target), Rejection> {
    pair_or_page(args, settings, None)
}

/// A target that does not parse is shown with its error on the page `html`.
fn pair_or_page(
    args: &args::Pair,
    settings: &Settings,
    html: Option<&Path>,
) -> Result<(Input, fg::Program, Target), Rejection> {
    if is_standard(&args.file) && args.target.as_deref().is_some_and(is_standard) {
        return Err(Error::whole("the source and the target cannot both come from standard input").into());
    }
    let (input, source) =
        source(&args.file, args.n, (args.translation.scheme()?, args.translation.layout()?))?;
    featherstep_corpus::within_memory(&source, settings).map_err(|error| input.reject(error))?;
    let target = match &args.target {
        Some(path) => {
            let written = Input::read(path, TL_FILE_BYTES)?;
            let parsed = tl::Program::parse(&written.text, &source.decls);
            if let (Err(error), Some(html)) = (&parsed, html) {
                staging::write(html, unreadable(&input, &written, error)?)?;
            }
            Target::Foreign(parsed.map_err(|error| written.reject(error))?)
        }
        None => Translator::own(args.translation.fault)
            .target(&source, &args.file)
            .map_err(|error| input.reject(error))?,
    };
    Ok((input, source, target))
}

fn unreadable(source: &Input, target: &Input, error: &Error) -> Result<String, Error> {
    let unreadable_at = error.line.zip(error.column);
    let place = unreadable_at.map(|(line, column)| format!(":{line}:{column}")).unwrap_or_default();
    let detail = Detail {
        source: Excerpt::of(&source.text),
        target: Excerpt::of(&target.text),
        unreadable_at,
        ..Detail::default()
    };
    let record = Record {
        program: source.name.clone(),
        as_expected: true,
        error: Some(Error::whole(format!("{}{place}: {}", target.name, error.message))),
        detail: Some(detail),
        ..Record::default()
    };
    pages::program(&record, None)
}

pub(crate) fn run(args: &args::Run) -> Exit {
    let settings = args.resources.over(Settings::default(), 1);
    let tl_budget = |bound: Bound| settings.budget(bound.at(settings.fuel));
    if args.file.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("tl")) {
        if args.machine == Some(Machine::Fg) {
            return Err(Error::whole("a TL program runs only on the TL machine").into());
        }
        let program = foreign(&args.file, &fg::Decls::default())?;
        return run_machine(args, &program, tl_budget(Bound::default().generous()), printed);
    }
    let scheme = args.translation.scheme;
    let (input, source) = source(&args.file, args.n, (scheme, args.translation.layout(scheme)?))?;
    if args.machine != Some(Machine::Tl) {
        return run_machine(args, &source, settings.budget(settings.fuel), |state| output(&source, state));
    }
    let target = Target::paper(&source).map_err(|error| input.reject(error))?;
    run_machine(args, target.program(), tl_budget(Bound::of(&source)), |state| {
        output_of_translation(&source, state)
    })
}

fn run_machine(
    args: &args::Run,
    program: &(impl Semantics + Runnable),
    budget: Budget,
    output: impl Fn(&State) -> String,
) -> Exit {
    let (report, state) = featherstep_checker::run(program, budget)?;
    let code = if report.outcome == Outcome::OutOfFuel { Verdict::Undecided.exit_code() } else { 0 };
    let mut reductions = Vec::new();
    if args.steps {
        let (mut stepping, mut rule) =
            (Stepping::new(program, Budget { fuel: report.steps, ..budget }), Some("start"));
        while let Some(name) = rule
            && reductions.len() <= JSON_STEPS
        {
            let term = stepping.show(SHOWN_CHARS);
            if args.json {
                reductions.push(serde_json::json!({ "rule": name, "term": term }));
            } else if !print(&format!("{:>5}  {name:<9}  {term}\n", stepping.state().steps))? {
                return Ok(code);
            }
            rule = stepping.step().map(|kind| kind.name());
        }
    }
    if !args.json {
        return print(&show::run(&report, &output(&state))).map(|_| code);
    }
    let mut object = serde_json::json!(report);
    object["output"] = output(&state).into();
    if args.steps {
        object["reductions"] = reductions.into();
    }
    print_json(&object).map(|_| code)
}

pub(crate) fn translate(args: &args::Translate) -> Exit {
    let spelling = match args.to {
        Some(Written::Go) => Some(Spelling::Go),
        Some(Written::SulzmannWehr) => Some(Spelling::SulzmannWehr),
        Some(Written::Fgg) => Some(Spelling::Fgg),
        Some(Written::FggBrackets) => Some(Spelling::FggBrackets),
        _ => None,
    };
    if let Some(spelling) = spelling {
        let input = read(&args.file, args.n)?;
        let text =
            fg::respell(&input.text, spelling).map_err(|error| input.reject(error.within(&input.text)))?;
        let lacking = [Feature::GenericMethods, Feature::ReceiverBounds, Feature::PolymorphicRecursion];
        if spelling == Spelling::Go && !fg::features(&text)?.is_disjoint(&lacking.into()) {
            note(
                "Go 1.26 refuses this program: it has no generic methods, stricter receivers or polymorphic recursion",
            );
        }
        return print(&text).map(|_| 0);
    }
    let scheme = match (args.to, args.translation.scheme()?) {
        (Some(Written::Fg), Some(fg::Scheme::Dictionaries)) => {
            return Err(Error::whole("FG has no closures, so --to fg needs --scheme monomorphise").into());
        }
        (Some(Written::Fg), _) | (Some(Written::Json), None) => Some(fg::Scheme::Monomorphise),
        (_, scheme) => scheme,
    };
    let (input, source) = source(&args.file, args.n, (scheme, args.translation.layout()?))?;
    if args.to == Some(Written::Json) {
        return print(&typed_json(&source).map_err(|error| input.reject(error))?).map(|_| 0);
    }
    if args.to == Some(Written::Fg) {
        return print(&source.monomorphised()?).map(|_| 0);
    }
    let target = Translator::own(args.translation.fault)
        .target(&source, &args.file)
        .map_err(|error| input.reject(error))?;
    print(&target.program().syntax.print().text).map(|_| 0)
}

fn announce(report: &Report, question: &args::Question, json: bool) -> Exit {
    if json { print_json(report) } else { print(&show::check(report, question.witnesses.unwrap_or(40))) }
        .map(|_| report.verdict.exit_code())
}

pub(crate) fn check(args: &args::Check) -> Exit {
    let options = args.question.options(args.limits.over(Settings::default(), 1));
    let args::Exports { html, latex, dot_subtypes, dot_calls, .. } = &args.exports;
    for path in [html, latex, dot_subtypes, dot_calls].into_iter().flatten() {
        staging::spare_inputs(path, args.pair.files())?;
    }
    let (input, source, target) = pair_or_page(&args.pair, &options.settings, html.as_deref())?;
    let formats = args.exports.pictures.formats();
    if (formats.png || formats.pdf.is_some()) && args.exports.plots.is_none() {
        return Err(Error::whole("--png and --pdf need --plots DIR").into());
    }
    let mut plots = args.exports.plots.as_deref();
    if plots.take_if(|_| matches!(target, Target::Foreign(_))).is_some() {
        note(
            "no plots are drawn: they follow the witnesses along a run, and a foreign target has only main's",
        );
    }
    let plots = plots.map(|folder| RunPlots::open(folder, formats)).transpose()?;
    let (coq, folder) = args.certifying.open(args.pair.files())?;
    let (subject, options) = (target.subject(&source), Options { threads: true, ..options });
    let mut report = showing_progress(&options, |options| featherstep_checker::check(subject, options))?;
    let certifier = Certifier::new(folder.as_ref(), coq.as_ref());
    if let Some(proof) = &report.proof
        && let Some(answer) = certifier.add(&input.name, subject, Some(&report), proof)?
    {
        report.record(answer);
    }
    close(folder)?;
    if let Some(plots) = plots {
        plots.write(&input.name, &report)?;
    }
    export(&args.exports, input.name, &source, &target, &report)?;
    let code = announce(&report, &args.question, args.json)?;
    Ok(report.proof.as_ref().map_or(code, |proof| unless_uncertified(code, proof)))
}

fn unless_uncertified(code: u8, proof: &Proof) -> u8 {
    if code == 0 && proof.uncertified().is_some() { Verdict::Undecided.exit_code() } else { code }
}

/// Puts a folder for Coq in place, and says what it leaves out.
pub(crate) fn close(folder: Option<CoqFolder>) -> Result<(), Error> {
    if let Some(folder) = folder {
        note(&show::coq(&folder.finish()?));
    }
    Ok(())
}

pub(crate) fn prove(args: &args::Prove) -> Exit {
    let options = args.limits.options();
    let (input, source, target) = pair(&args.pair, &options.settings)?;
    let (coq, folder) = args.certifying.open(args.pair.files())?;
    let (subject, options) = (target.subject(&source), args.proving.over(options));
    let mut report = showing_progress(&options, |options| featherstep_checker::prove(subject, options))?;
    let certifier = Certifier::new(folder.as_ref(), coq.as_ref());
    if let Some(answer) = certifier.add(&input.name, subject, None, &report.proof)? {
        report.proof.record(answer);
    }
    close(folder)?;
    if args.json { print_json(&report) } else { print(&show::prove(&report, source.scheme())) }
        .map(|_| unless_uncertified(report.proof.status.exit_code(), &report.proof))
}

fn export(
    exports: &args::Exports,
    name: String,
    source: &fg::Program,
    target: &Target,
    report: &Report,
) -> Result<(), Error> {
    let write = |path: &Option<std::path::PathBuf>, contents: &dyn Fn() -> Result<String, Error>| {
        let Some(path) = path else { return Ok(()) };
        staging::write(path, contents()?)
    };
    // It runs both programs again, so it is made once, and only if it is wanted.
    let detail = LazyCell::new(|| Detail::new(source, target, report));
    write(&exports.latex, &|| Ok(latex::witness_tree_with_terms(report, &detail)))?;
    write(&exports.dot_subtypes, &|| Ok(dot::graph(&subtype_graph(source).into())))?;
    write(&exports.dot_calls, &|| Ok(dot::graph(&call_graph(source).into())))?;

    write(&exports.html, &|| {
        let detail = Some(Detail::clone(&detail));
        let record = Record {
            program: name.clone(),
            as_expected: true,
            report: Some(report.clone()),
            detail,
            ..Record::default()
        };
        pages::program(&record, None)
    })
}

/// Succeeds whenever the trace is written: the verdict is `verify`'s to give.
pub(crate) fn trace(args: &args::Trace) -> Exit {
    let ends_in =
        |ending| args.out.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(ending));
    if ends_in("zst") {
        let why = "zstd is not supported; end the name in .gz, or pipe `-o -` into zstd";
        return Err(at_path(&args.out, why).into());
    }
    let options = args.limits.options();
    let (_, source, target) = pair(&args.pair, &options.settings)?;
    let subject = target.subject(&source);
    if is_standard(&args.out) {
        return Ok(featherstep_checker::trace(subject, &options, Piped).map(|_| 0)?);
    }
    staging::spare_inputs(&args.out, args.pair.files())?;
    let [fg, tl] = staging::replace(&args.out, |file| {
        let mut output = Output::new(file, ends_in("gz"));
        let runs =
            showing_progress(&options, |options| featherstep_checker::trace(subject, options, &mut output))?;
        output.finish().map(|()| runs).map_err(|cause| at_path(&args.out, format!("cannot write: {cause}")))
    })?;
    note(&format!(
        "wrote {}: {} and {}",
        text::printable(&args.out.display().to_string()),
        counted(fg.steps.0, "FG step"),
        counted(tl.steps.0, "TL step")
    ));
    Ok(0)
}

pub(crate) fn verify(args: &args::Verify) -> Exit {
    let memory = args.memory.unwrap_or_else(|| crate::memory::share(1 << 31, 1));
    let options = args.question.options(Settings { memory, ..Settings::default() });
    let report =
        showing_progress(&options, |options| featherstep_checker::verify(open(&args.trace)?, options));
    announce(&report.map_err(|error| Input::named(&args.trace).reject(error))?, &args.question, args.json)
}
