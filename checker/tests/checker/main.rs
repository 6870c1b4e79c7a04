//! The checker, through its public names.

mod causes;
mod certificates;
mod concrete;
mod derivations;
mod dictionaries;
mod foreign;
mod forgeries;
mod lemmas;
mod mutants;
mod optimisations;
mod premises;
mod proofs;
mod readings;
mod statements;
mod targets;
mod traces;
mod witnesses;

use featherstep_checker::{Lemma, Options, ProofReport, Report, Status, Subject, check, prove};
use featherstep_languages::records::tape::Settings;
use featherstep_languages::{fg, tl};
use featherstep_machines::describing::errors::render;
use featherstep_machines::translate;

fn file(path: &str) -> String {
    std::fs::read_to_string(format!("{}/../{path}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn parse(text: &str) -> fg::Program {
    fg::Program::parse(text).unwrap_or_else(|error| panic!("{}", render(&error, "test", text)))
}

fn as_fgg(text: &str) -> fg::Program {
    fg::Program::parse_for(text, Some(fg::Scheme::Dictionaries))
        .unwrap_or_else(|error| panic!("{}", render(&error, "test", text)))
}

fn on_one_line(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

fn printed(source: &fg::Program) -> String {
    on_one_line(&translate(source).unwrap().target.syntax.print().text)
}

fn with(settings: Settings) -> Options {
    Options { settings, ..Options::default() }
}

fn paper(text: &str, options: &Options) -> Report {
    let source = parse(text);
    check(Subject::translated(&source, &translate(&source).unwrap()), options).unwrap()
}

fn against(text: &str, target: &str, options: &Options) -> Report {
    let source = parse(text);
    check(Subject::foreign(&source, &tl::Program::parse(target, &source.decls).unwrap()), options).unwrap()
}

fn options(change: impl FnOnce(&mut Options)) -> Options {
    let mut options = Options::default();
    change(&mut options);
    options
}

/// As `against`, with no search for proofs or counterexamples.
fn sampled(text: &str, target: &str, options: &Options) -> Report {
    against(text, target, &Options { proof_budget: 0, ..options.clone() })
}

fn proved(options: &Options, text: &str, target: &str) -> ProofReport {
    let source = parse(text);
    prove(Subject::foreign(&source, &tl::Program::parse(target, &source.decls).unwrap()), options).unwrap()
}

/// The paper's translation on one line, with each `from`, which must be there, replaced.
fn edited(text: &str, edits: &[(&str, &str)]) -> String {
    edits.iter().fold(printed(&parse(text)), |target, (from, to)| {
        assert!(target.contains(from), "{from} is not in {target}");
        target.replace(from, to)
    })
}

fn status(report: &Report, lemma: Lemma) -> Status {
    report.lemma(lemma).unwrap().status
}

fn refuted(lemmas: &[featherstep_checker::LemmaResult]) -> Vec<&'static str> {
    lemmas.iter().filter(|lemma| lemma.status == Status::Refuted).map(|lemma| lemma.id.id()).collect()
}
