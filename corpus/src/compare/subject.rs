//! A program as one translator gets it, and what it must do.

use std::collections::BTreeSet;

use featherstep_languages::fg::{self, Feature, Spelling, TypeId};
use featherstep_languages::reading::text;
use featherstep_languages::values::state::Control;
use featherstep_languages::{Budget, Error, Language, Outcome};
use featherstep_machines::describing::output::output;
use featherstep_machines::{Run, run};

use super::observer::{Means, observed};
use super::{Profile, Verdict};

/// A text, and how it ends.
pub(super) struct Given {
    pub text: String,
    pub steps: u64,
    pub output: Vec<u8>,
    /// Why it panics, if it does.
    pub panic: Option<String>,
    /// Whether it is certified never to end.
    pub diverges: bool,
    /// How it ends, in a sentence.
    pub expected: String,
}

pub(super) struct Subject {
    pub plain: Given,
    /// `None` if there is no value to observe.
    pub observed: Option<Given>,
    /// What the observer cannot see.
    pub unseen: BTreeSet<&'static str>,
}

/// Why a program is not given to a translator.
pub(super) type Passed = (Verdict, String);

/// What a source that never ends comes to, unless its target is at fault.
pub(super) fn endless() -> Passed {
    (Verdict::Skipped, "it does not end".into())
}

fn ran(text: &str, budget: Budget) -> Result<(fg::Program, Run), Error> {
    let program = fg::Program::parse(text)?;
    let run = run(&program, &program.entry(), budget);
    Ok((program, run))
}

/// Why the run panics. For an assertion it is what the type checker would say of the two types.
fn cause(source: &fg::Program, run: &Run) -> Option<String> {
    let Control::Eval(place) = run.state.control else { return None };
    let (node, arity) = source.moves().owner(place);
    let fg::Op::Assert(to) = source.code[node].op else {
        return Some("a division by zero".into());
    };
    // In an FGG program the type may be an operand.
    let (decls, heap, operands) = (&source.decls, &run.state.heap, run.state.kont.last_operands(arity));
    let (to, to_name) = match (operands.get(1), decls.fgg()) {
        (Some(&ty), Some(fgg)) => (fgg.described(TypeId(heap.tag(ty).0)), decls.type_name(heap, ty)),
        _ => (to, source.type_name(node, to).into()),
    };
    let from_name = decls.type_name(heap, *operands.first()?);
    if !decls.is_interface(to) {
        let is_same = from_name.split('[').next() == to_name.split('[').next();
        return Some(
            if is_same { "the struct has other type arguments" } else { "the value has another type" }.into(),
        );
    }
    let refusal = fg::features(&format!("{}\nfunc ǂ(x {from_name}) {to_name} {{ return x }}", source.text))
        .err()?
        .to_string();
    let causes = [
        ("its receiver needs", "a receiver's bound is not met"),
        ("another signature", "a method has another signature"),
    ];
    Some(
        causes
            .into_iter()
            .find(|cause| refusal.contains(cause.0))
            .map_or("a method is missing", |cause| cause.1)
            .into(),
    )
}

/// A run's value, and what it printed.
pub(super) fn result(program: &impl Language, run: &Run) -> String {
    let value = run.state.value().map(|value| program.show_value(&run.state.heap, value, 500));
    let output = Some(&run.state.output).filter(|output| !output.is_empty());
    let output = output.map(|output| format!(", after the output {}", quoted(output)));
    format!("the value {}{}", value.unwrap_or_default(), output.unwrap_or_default())
}

pub(super) fn quoted(output: &[u8]) -> String {
    format!("{:?}", text::cut(&String::from_utf8_lossy(output), 500))
}

/// The expression at which a run has stopped, and its first operand.
fn stop(source: &fg::Program, run: &Run) -> Option<String> {
    let Control::Eval(place) = run.state.control else { return None };
    let (node, arity) = source.moves().owner(place);
    let expression = text::cut(source.text.get(source.typed(node).span.range())?, 200);
    let operand = source.show_value(&run.state.heap, *run.state.kont.last_operands(arity).first()?, 200);
    Some(format!(" at {expression}, on {operand}"))
}

impl Given {
    fn new(source: &fg::Program, run: &Run, spelling: Spelling) -> Result<Given, Error> {
        let panic = match run.outcome {
            Outcome::Panic => Some(cause(source, run).unwrap_or_else(|| "an assertion fails".into())),
            _ => None,
        };
        let output = match source.echoes {
            true => output(source, &run.state).into_bytes(),
            false => run.state.output.clone(),
        };
        let diverges = run.outcome == Outcome::Diverge;
        let expected = match &panic {
            None if diverges => "no end: the source is certified to diverge".into(),
            Some(cause) => format!("a panic{}: {cause}", stop(source, run).unwrap_or_default()),
            None if !output.is_empty() => format!("a normal end, with the output {}", quoted(&output)),
            None => result(source, run),
        };
        Ok(Given {
            text: fg::respell(&source.text, spelling)?,
            steps: run.steps.0,
            output,
            panic,
            diverges,
            expected,
        })
    }
}

impl Subject {
    /// An error means that the program is not well typed.
    pub(super) fn new(
        text: &str,
        profile: &Profile,
        budget: Budget,
    ) -> Result<Result<Subject, Passed>, Error> {
        let (spelling, without) = (profile.keys.spelling(), &profile.keys.without);
        let features = fg::features(text)?;
        if let Some(feature) = features.intersection(without).next() {
            return Ok(Err((
                Verdict::Skipped,
                format!("it uses {}", serde_json::json!(feature).as_str().unwrap_or_default()),
            )));
        }
        // The observer is written in brackets. Without assertions it adds methods to `any`, which is then declared.
        let has_assertions = !without.contains(&Feature::Assertions);
        let working =
            if spelling == Spelling::Go && has_assertions { Spelling::Go } else { Spelling::SulzmannWehr };
        let (source, run) = ran(&fg::respell(text, working)?, budget)?;
        match run.outcome {
            Outcome::Value | Outcome::Panic => {}
            // A command would only run into its time-out.
            Outcome::Diverge if profile.keys.run.is_some() => return Ok(Err(endless())),
            Outcome::Diverge => {}
            _ => return Ok(Err((Verdict::Undecided, "the source runs out of fuel or memory".into()))),
        }
        let mut subject =
            Subject { plain: Given::new(&source, &run, spelling)?, observed: None, unseen: BTreeSet::new() };
        let Some(value) = run.state.value() else { return Ok(Ok(subject)) };
        let budget = Budget { fuel: featherstep_languages::Steps(run.steps.0 + 2_000_000), ..budget };
        subject.unseen.insert("the value");
        // A scalar has no methods, so where one stands for `any`, dispatch is ill typed.
        for means in [if has_assertions { Means::Assertions } else { Means::Dispatch }, Means::Fields] {
            let (text, unseen) = observed(&source, (&run.state.heap, value), means);
            let Ok((observing, again)) = ran(&text, budget) else { continue };
            if again.outcome == Outcome::Value && fg::features(&text)?.is_disjoint(without) {
                let given = Given::new(&observing, &again, spelling)?;
                (subject.observed, subject.unseen) =
                    (Some(given).filter(|given| given.text != subject.plain.text), unseen);
                break;
            }
        }
        Ok(Ok(subject))
    }
}
