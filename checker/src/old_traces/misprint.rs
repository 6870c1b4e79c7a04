//! Under dictionaries, traces up to version 3 print a struct by its fields even where it has a method such as
//! `String() T` with `string` for T. A trace for which that matters is no evidence.

use featherstep_languages::records::tape::Settings;
use featherstep_languages::{Error, Language, Outcome, Steps, fg, old_traces};
use featherstep_machines::{Run, run};

/// Fails if the trace's reading of `source` is not Go's, in main's run or in a method that a proof would cover.
pub(super) fn check(source: &fg::Program, settings: Settings) -> Result<(), Error> {
    let Some((misprint, right)) = old_traces::misprint(source)? else { return Ok(()) };
    let method = &source.decls[misprint.method];
    let wrong = |what: &str| {
        let message = format!(
            "the trace records {what}: it prints {} without calling its {} method, which Go calls where that \
             returns a string; make the trace again",
            source.decls.name(method.receiver),
            &source.decls.names[method.spec.name]
        );
        Err(Error::new("misprint", method.span, message).within(&source.text))
    };
    // The proof of main goes beyond the fuel of the trace.
    let recorded = run(source, &source.entry(), settings.budget(settings.fuel.max(Settings::default().fuel)));
    // Asking whether a type is `string` takes steps.
    let fuel = Steps(recorded.steps.0.saturating_mul(8).saturating_add(10_000));
    let due = run(&right, &right.entry(), settings.budget(fuel));
    let is_cut = recorded.outcome == Outcome::OutOfFuel;
    if !is_cut && ending(source, &recorded) != ending(&right, &due) {
        return wrong("a wrong run");
    }
    if is_cut || !misprint.is_only_in_main {
        return wrong("a translation that may make a wrong run");
    }
    Ok(())
}

fn ending(program: &fg::Program, run: &Run) -> (Outcome, Vec<u8>, Option<String>) {
    let value = run.state.value().map(|value| program.show_value(&run.state.heap, value, 1 << 20));
    (run.outcome, run.state.output.clone(), value)
}
