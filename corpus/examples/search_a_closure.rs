//! Tests a translator that is a Rust closure, and then reads the proof of one of its targets.
//!
//! The closure takes the paper's translation, and lets a method without parameters ignore its empty tuple.

use featherstep_checker::{Options, ProofStatus, prove};
use featherstep_corpus::search::{self, Job, Programs, Shard};
use featherstep_corpus::{Translator, bundled};
use featherstep_machines::tl::syntax::{Expr, Pattern};
use featherstep_machines::{fg, tl, translate};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let translator = Translator::function("ignore-empty-tuples", |source| {
        let mut syntax = translate(source)?.target.syntax;
        for id in syntax.expr_ids() {
            if let Expr::Lambda(parameters, _) = syntax[id]
                && syntax[parameters] == Pattern::Tuple(Vec::new())
            {
                syntax[parameters] = Pattern::Var(syntax.names.intern("_"));
            }
        }
        tl::Program::link(syntax, &source.decls)
    });

    let folder = tempfile::tempdir()?;
    let job = Job::new(Programs::Generated { seed: 0, count: 200 }, translator.clone());
    job.run(Shard::WHOLE, folder.path(), false, &|_| ())?;
    let summary = search::merge(&[folder.path().to_owned()])?;
    println!("{} of {} generated programs are proved", summary.tally.proved, summary.tally.programs);
    if let Some(finding) = summary.findings.first() {
        return Err(format!("{}:\n{}", finding.reason, finding.source).into());
    }

    let (name, text) =
        bundled().find(|(name, _)| name.ends_with("/interface-call.fg")).ok_or("no such program")?;
    let source = fg::Program::parse(text)?;
    let target = translator.target(&source, name.as_ref())?;
    let proof = prove(target.subject(&source), &Options::default())?.proof;
    for obligation in &proof.obligations {
        println!("\n{}: {}", obligation.name, obligation.status.name());
        for line in &obligation.tree {
            println!("{}{}", "  ".repeat(line.depth as usize + 1), line.text);
        }
    }
    if proof.status == ProofStatus::Proved { Ok(()) } else { Err("the target is not proved".into()) }
}
