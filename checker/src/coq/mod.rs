//! The bridge to Coq: the theory, and for one program a file that checks its proof and its report.

mod certificate;
mod terms;
#[cfg(test)]
mod tests;

use featherstep_machines::limits::SHOWN_CHARS;
use featherstep_machines::pool::Snapshot;
use featherstep_machines::{Budget, Language, Outcome, Run, Steps};

use crate::kernel::proof::certificate::Rule;
use crate::obligations::Proofs;
use crate::{Checker, MachineReport, Proof, Report, Scope, Subject};
use certificate::Proved;
use terms::Writer;

macro_rules! theory {
    ($($name:literal)*) => { &[$((concat!($name, ".v"), include_str!(concat!("../../theory/", $name, ".v")))),*] };
}

/// The files of the Coq development, by name. Each needs only those before it.
pub const THEORY: &[(&str, &str)] = theory!(
    "Reduction" "FG" "FGFacts" "Typing" "TL" "TLFacts" "Coercions" "Expressions" "Programs" "Translate" "Values"
    "Operations" "AsWritten" "Repaired" "Closure" "Equivalence" "Cost" "Outcomes" "FGEvaluate" "TLEvaluate"
    "Counterexamples" "Certificate" "Effects" "Symbolic" "Checker" "Invariant" "Lists" "Safety" "Observations"
    "SymbolicValues" "SymbolicRuns" "Cases" "Soundness" "Certified" "Certificates" "Statements" "Bridge"
);

/// The most that Coq is asked to compute: the transitions of a run and of one that is a proof, the steps to a loop's first lap,
/// and the nodes of a program or of a value written as a tree.
const TRANSITIONS: u64 = 3_000_000;
const PROVING_TRANSITIONS: u64 = 1_000_000;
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
    /// What the numbers in the text stand for.
    pub legend: String,
    /// The theorem in which the text ends, or why there is none. Absent if no proof was given.
    pub theorem: Option<Result<Theorem, String>>,
}

/// Two files with only the programs and a proof of theirs.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Theorem {
    /// It proves the theorem, and prints its assumptions.
    pub accepting: String,
    /// It proves that the verified checker refuses the certificate.
    pub refusing: String,
}

/// Why the theory has no terms for these programs, if it has none.
fn uncovered(Subject { source, target, .. }: Subject) -> Option<&'static str> {
    let nodes = source.code.nodes.len().max(target.code.nodes.len()) as u64;
    match () {
        _ if source.decls.open().is_some() => {
            Some("the theory has no dictionaries for generics, and covers monomorphised programs only")
        }
        _ if source.extended || !terms::is_core(target) => Some("the theory covers core FG only"),
        _ if nodes > NODES || source.decls.names.count().max(source.decls.methods.len()) > NAMES => {
            Some("it is too large for Coq")
        }
        _ => None,
    }
}

/// The transitions of a run that the verified checker can follow to its end.
fn transitions(program: &impl Language) -> Result<u64, String> {
    let run = crate::checker::run(program, &program.entry(), Budget::steps(Steps(TRANSITIONS)));
    let (heap, value) = (&run.state.heap, run.state.value());
    let is_small =
        |value| Snapshot::within(heap, &[value], 4 * NODES as usize).is_some_and(|value| fits(&value));
    match run.outcome {
        Outcome::Diverge => {
            Err("main is proved by two loops, which the verified checker does not follow".into())
        }
        _ if run.state.transitions.0 > PROVING_TRANSITIONS || !value.is_none_or(is_small) => {
            Err("main is proved by runs that are too large for Coq".into())
        }
        _ => Ok(run.state.transitions.0),
    }
}

impl<'c> Proved<'c> {
    fn of(subject: Subject, proofs: &'c Proofs) -> Result<Self, String> {
        let (main, certificate) = (subject.source.decls.methods.len(), &proofs.certificate);
        let is_wanted = |&number: &usize| number != main && proofs.checked.is_proved(number);
        let obligations = (0..certificate.proofs.len()).filter(is_wanted).collect();
        let runs = match proofs.is_main_proved() {
            true => None,
            false => Some(transitions(subject.source)? + transitions(subject.target)?),
        };
        Ok(Proved { certificate, obligations, runs })
    }

    fn writer<'a>(&self, subject: Subject<'a>) -> Writer<'a> {
        let mut file = Writer::new(subject);
        for rule in self.certificate.proofs.iter().flatten().flatten() {
            if let Rule::Cut(Some(exit)) | Rule::Merge(_, Some(exit)) = rule {
                file.exits.insert(exit.at);
            }
        }
        file
    }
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
    let run = crate::checker::run(program, &program.entry(), Budget::steps(Steps(10_000_000)));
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
        Export::written(subject, Some(report), None)
    }

    /// The same if there is a report, and ending in the theorem for `proof`, which `checker` has made.
    pub fn with_proof(checker: &Checker, subject: Subject, report: Option<&Report>, proof: &Proof) -> Export {
        let without = |why: &str| {
            let export = report.map(|report| Export::of(subject, report)).unwrap_or_default();
            Export { theorem: Some(Err(why.into())), ..export }
        };
        let Some(scope) = proof.scope() else { return without("there is no proof") };
        if let Some(why) = uncovered(subject) {
            return without(why);
        }
        let proofs = match checker.proofs(subject) {
            Ok(proofs) => proofs,
            Err(error) => return without(&error.message),
        };
        let has_methods = matches!(scope, Scope::All | Scope::Instances);
        if has_methods && !subject.source.decls.method_ids().all(|method| proofs.is_proved(method)) {
            return without("the theorem speaks of a hidden method that has no proof");
        }
        match Proved::of(subject, &proofs) {
            Ok(proved) => Export::written(subject, report, Some((&proved, has_methods))),
            Err(why) => without(&why),
        }
    }

    fn written(subject: Subject, report: Option<&Report>, proof: Option<(&Proved, bool)>) -> Export {
        if let Some(why) = uncovered(subject) {
            return Export { left_out: vec![format!("the whole program: {why}")], ..Export::default() };
        }
        let mut file = proof.map_or_else(|| Writer::new(subject), |(proved, _)| proved.writer(subject));
        let ty = file.programs();
        let mut ending = String::new();
        let theorem = proof.map(|(proved, has_methods)| {
            let before = file.text.len();
            file.certificate(proved).ok_or_else(|| {
                file.text.truncate(before);
                "the proof needs more than core FG"
            })?;
            let [accepting, refusing] = theorems(&ty, has_methods);
            ending.clone_from(&accepting);
            let start = file.finish();
            Ok(Theorem {
                accepting: format!("{start}{accepting}Print Assumptions proved.\n"),
                refusing: start + &refusing,
            })
        });
        let left_out = report.map(|report| file.report(&ty, report)).unwrap_or_default();
        let remarks: String = left_out.iter().map(|what| format!("\n(* Left out is {what}. *)\n")).collect();
        Export { text: Some(file.finish() + &remarks + &ending), left_out, legend: file.legend(), theorem }
    }
}

/// The theorem of a proved program, and the one that says that its certificate is refused.
fn theorems(ty: &str, has_methods: bool) -> [String; 2] {
    let (suffix, methods) = match has_methods {
        true => (
            "",
            " /\\\n  red_rel_decls (declarations source) (method (declarations source) (lets target) h k)",
        ),
        false => ("_main", ""),
    };
    let operands = format!("source {ty} target Found.certificate");
    [
        format!(
            "\nTheorem proved : forall h k,\n  \
             related (declarations source) (lets target) h k {ty} (FG.main source) (TL.main target){methods}.\n\
             Proof. apply (Statements.certified{suffix} {operands}); by_computation. Qed.\n"
        ),
        format!(
            "\nTheorem refused : Checker.accepts{suffix} {operands} = false.\nProof. by_computation. Qed.\n"
        ),
    ]
}

impl Writer<'_> {
    /// Adds a theorem for each thing that `report` says, and returns what is left out.
    fn report(&mut self, ty: &str, report: &Report) -> Vec<String> {
        let (source, target, mut left_out) = (self.source, self.target, Vec::new());
        if !report.foreign {
            self.theorem(
                "typed",
                &format!("well_typed source {ty}"),
                "apply type_program_sound; by_computation",
            );
            self.theorem("translated", "target = translate source", "by_computation");
        }
        let fg = again(source, &report.fg).and_then(|run| self.source_run(&report.fg, run, &mut left_out));
        let tl = match (report.tl.outcome, report.fg.outcome) {
            (Outcome::Diverge, Outcome::Diverge) if fg.is_ok() && !report.foreign => {
                let by = "exact (target_diverges _ _ _ typed translated source_run)";
                self.theorem("target_run", "diverges (TL.step (lets target)) (TL.main target)", by);
                Ok(())
            }
            (Outcome::Diverge, _) => {
                Err("its divergence follows only from the source's, by the theorem".into())
            }
            _ => {
                again(target, &report.tl).map(|(_, value)| self.target_run(&report.tl, value, &mut left_out))
            }
        };
        if fg.is_ok() && report.fg.outcome.ended() && !report.foreign {
            let statement =
                format!("witness source {ty} (N.to_nat {}) (N.to_nat {})", report.k, report.fg.steps);
            self.theorem(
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
        left_out
    }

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
