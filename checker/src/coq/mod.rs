//! The bridge to Coq: the theory, and for one program a file that checks what a report says of it.

mod terms;

use featherstep_machines::limits::SHOWN_CHARS;
use featherstep_machines::pool::Snapshot;
use featherstep_machines::{Budget, Language, Outcome, Run};

use crate::{MachineReport, Report, Subject};
use terms::Writer;

macro_rules! theory {
    ($($name:literal)*) => { &[$((concat!($name, ".v"), include_str!(concat!("../../theory/", $name, ".v")))),*] };
}

/// The files of the Coq development, by name.
pub const THEORY: &[(&str, &str)] = theory!(
    "Reduction" "FG" "FGFacts" "Typing" "TL" "TLFacts" "Coercions" "Expressions" "Programs" "Translate" "Values"
    "Operations" "AsWritten" "Repaired" "Closure" "Equivalence" "Cost" "Outcomes" "FGEvaluate" "TLEvaluate"
    "Counterexamples" "Statements" "Bridge"
);

/// The most that Coq is asked to compute: the transitions of a run, the steps to a loop's first lap,
/// and the nodes of a program or of a value written as a tree.
const TRANSITIONS: u64 = 3_000_000;
const LOOP_STEPS: u64 = 20_000;
const NODES: u64 = 100_000;
/// Coq finds a declaration by going through a list with unary names, so its time is cubic in these.
const NAMES: usize = 850;
/// It compares values by recursion.
const DEPTH: u64 = 5000;

/// One program for Coq.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Export {
    /// Absent if nothing can be checked.
    pub text: Option<String>,
    /// What the text does not check, and why.
    pub left_out: Vec<String>,
}

/// Whether the values fit when they are written as trees.
fn fits(values: &Snapshot) -> bool {
    let mut measures: Vec<(u64, u64)> = Vec::new();
    for (_, parts) in &values.cells {
        let below = parts.iter().map(|part| measures[part.index()]);
        let wide = parts.len() as u64;
        measures.push(
            below.fold((1, 1), |(size, depth), part| (part.0.saturating_add(size), depth.max(part.1 + wide))),
        );
    }
    measures.iter().all(|&(size, depth)| size <= NODES && depth <= DEPTH)
}

/// Runs a program again for its whole result, of which a report has only the start.
fn again(program: &impl Language, reported: &MachineReport) -> Result<(Run, Option<Snapshot>), String> {
    let steps = reported.certificate.as_ref().map_or(0, |_| reported.steps.0);
    if reported.outcome == Outcome::OutOfFuel {
        return Err("it has no outcome".into());
    } else if reported.transitions.0 > TRANSITIONS || steps > LOOP_STEPS {
        return Err("it is too long for Coq".into());
    }
    let run = crate::checker::run(
        program,
        &program.entry(),
        Budget::steps(featherstep_machines::Steps(10_000_000)),
    );
    let (heap, value) = (&run.state.heap, run.state.value());
    if run.outcome != reported.outcome
        || value.map(|value| program.show_value(heap, value, SHOWN_CHARS)) != reported.value
    {
        return Err("it did not end as reported when it was run again".into());
    }
    let value = value.and_then(|value| Snapshot::within(heap, &[value], 4 * NODES as usize)).filter(fits);
    Ok((run, value))
}

impl Export {
    /// The Coq file that checks `report`, which must be of `subject`.
    pub fn of(subject: Subject, report: &Report) -> Export {
        let Subject { source, target, .. } = subject;
        let (mut file, mut left_out) = (Writer::new(subject), Vec::new());
        let nodes = source.code.nodes.len().max(target.code.nodes.len()) as u64;
        let refusal = match () {
            _ if source.decls.open().is_some() => {
                Some("the theory has no dictionaries for generics, and covers monomorphised programs only")
            }
            _ if source.extended || !terms::is_core(target) => Some("the theory covers core FG only"),
            _ if nodes > NODES || source.decls.names.count().max(source.decls.methods.len()) > NAMES => {
                Some("it is too large for Coq")
            }
            _ => None,
        };
        if let Some(why) = refusal {
            return Export { text: None, left_out: vec![format!("the whole program: {why}")] };
        }
        let ty = file.programs();
        if !report.foreign {
            file.theorem(
                "typed",
                &format!("well_typed source {ty}"),
                "apply type_program_sound; by_computation",
            );
            file.theorem("translated", "target = translate source", "by_computation");
        }
        let fg = again(source, &report.fg).and_then(|run| file.source_run(&report.fg, run, &mut left_out));
        let tl = match (report.tl.outcome, report.fg.outcome) {
            (Outcome::Diverge, Outcome::Diverge) if fg.is_ok() && !report.foreign => {
                let by = "exact (target_diverges _ _ _ typed translated source_run)";
                file.theorem("target_run", "diverges (TL.step (lets target)) (TL.main target)", by);
                Ok(())
            }
            (Outcome::Diverge, _) => {
                Err("its divergence follows only from the source's, by the theorem".into())
            }
            _ => {
                again(target, &report.tl).map(|(_, value)| file.target_run(&report.tl, value, &mut left_out))
            }
        };
        if fg.is_ok() && report.fg.outcome.ended() && !report.foreign {
            let statement =
                format!("witness source {ty} (N.to_nat {}) (N.to_nat {})", report.k, report.fg.steps);
            file.theorem(
                "main_witness",
                &statement,
                "exact (witness_of_run _ _ _ _ _ _ typed translated source_run)",
            );
        }
        left_out.extend(
            [("FG", fg), ("TL", tl)]
                .into_iter()
                .filter_map(|(side, run)| Some(format!("the {side} run: {}", run.err()?))),
        );
        let remarks: String = left_out.iter().map(|what| format!("\n(* Left out is {what}. *)\n")).collect();
        Export { text: Some(file.finish() + &remarks), left_out }
    }
}

impl Writer<'_> {
    fn theorem(&mut self, name: &str, statement: &str, proof: &str) {
        self.text += &format!("\nTheorem {name} : {statement}.\nProof. {proof}. Qed.\n");
    }

    /// How a run ends, and the tactic that checks it. Fuel bounds only the evaluator's depth.
    fn ending(
        side: &str,
        run: &MachineReport,
        value: Option<String>,
        left_out: &mut Vec<String>,
    ) -> (String, String) {
        let by = format!(
            "apply ({side}Evaluate.run_sound {} {}); by_computation",
            4 * run.transitions.0 + 9,
            value.is_some()
        );
        let ending = match (run.outcome, value) {
            (_, Some(value)) => format!("Value {value}"),
            (Outcome::Panic, _) => "Panic".into(),
            (Outcome::Stuck, _) => "Stuck".into(),
            _ => {
                left_out.push(format!("the {side} result: it is too large for Coq"));
                "AValue".into()
            }
        };
        (format!("{} ({side}Evaluate.{ending})", run.steps), by)
    }

    fn source_run(
        &mut self,
        reported: &MachineReport,
        (run, value): (Run, Option<Snapshot>),
        left_out: &mut Vec<String>,
    ) -> Result<(), String> {
        let Some((found, certificate)) = reported.certificate.as_ref().zip(run.certificate) else {
            let (ending, by) =
                Self::ending("FG", reported, value.map(|value| self.fg_value(&value)), left_out);
            self.theorem(
                "source_run",
                &format!("FGEvaluate.ends_in (declarations source) (FG.main source) {ending}"),
                &by,
            );
            return Ok(());
        };
        let (pattern, holes) = Some(&certificate.pattern)
            .filter(|pattern| fits(&pattern.env))
            .and_then(|pattern| self.looping_call(pattern).filter(|&(_, holes)| holes <= NAMES))
            .ok_or("its loop is too large for Coq")?;
        let (fuel, entered, lap) = (4 * reported.transitions.0 + 4 * DEPTH, found.entered, found.lap.0 - 1);
        let by =
            format!("apply (FGEvaluate.loop_sound {fuel} {entered} {lap} {holes} {pattern}); by_computation");
        self.theorem("source_run", "diverges (FG.step (declarations source)) (FG.main source)", &by);
        Ok(())
    }

    fn target_run(&mut self, reported: &MachineReport, value: Option<Snapshot>, left_out: &mut Vec<String>) {
        let (ending, by) = Self::ending("TL", reported, value.map(|value| self.tl_value(&value)), left_out);
        self.theorem("target_run", &format!("TLEvaluate.ends_in target {ending}"), &by);
    }
}
