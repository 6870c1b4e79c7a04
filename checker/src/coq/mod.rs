//! The bridge to Coq: the theory, and for one program a file that checks its proof and its report.

mod certificate;
mod generic;
mod terms;
#[cfg(test)]
mod tests;

use featherstep_kernel::proof::certificate::Rule;
use featherstep_kernel::proof::in_order;
use featherstep_languages::reading::limits::SHOWN_CHARS;
use featherstep_languages::values::pool::Snapshot;
use featherstep_languages::values::prim::Literal;
use featherstep_languages::{Budget, Outcome, Steps, fg};
use featherstep_machines::{Run, Runnable};

use crate::obligations::Proofs;
use crate::{Checker, MachineReport, Proof, Report, Scope, Subject};
use certificate::Proved;
use terms::{Writer, bytes, list, nat};

macro_rules! theory {
    ($($name:literal)*) => { &[$((concat!($name, ".v"), include_str!(concat!("../../theory/", $name, ".v")))),*] };
}

/// The files of the Coq development, by name. Each needs only those before it.
pub const THEORY: &[(&str, &str)] = theory!(
    "Reduction" "Options" "Printable" "Text" "Scalars" "ScalarFacts" "Runs" "FG" "FGFacts" "Typing" "TL"
    "TLFacts" "Coercions" "Expressions" "Programs" "Translate" "Values" "Operations" "Primitives" "AsWritten"
    "Repaired" "Halves" "Closure" "Equivalence" "Cost" "Effects" "Quiet" "Outcomes" "Outputs" "FGEvaluate"
    "TLEvaluate" "Counterexamples" "Certificate" "Symbolic" "Rules" "Conditions" "Comparisons" "Loops"
    "Checker" "Invariant" "Lists" "Safety" "Observations" "SymbolicValues" "SymbolicScalars" "SymbolicRuns"
    "Cases" "Soundness" "ConditionFacts" "LoopFacts" "Certified" "Solver" "Certificates" "FGG" "FGGTyping"
    "Dictionaries" "Casts" "GenericRelation" "FGGFacts" "GenericClosure" "Evidence" "Checks" "Implements"
    "CastFacts" "Assertions" "GenericEquivalence" "GenericPrograms" "GenericRuns" "GenericExamples" "Statements"
    "Bridge" "GenericBridge"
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
/// Of a string, and of the output.
const BYTES: usize = 5000;

const RUNS_THAT_COMPARE: &str =
    "main is proved by its runs, in which Coq follows `==` only on scalars and on equal values";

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
    /// Why the verified checker may refuse this proof although it is right.
    pub doubt: Option<&'static str>,
}

/// Why the theory has no terms for these programs, if it has none.
fn uncovered(Subject { source, target, .. }: Subject) -> Option<&'static str> {
    let literals = source.code.literals.iter().chain(&target.code.literals);
    let longest = literals.map(|it| if let Literal::Str(text) = it { text.len() } else { 0 }).max();
    let nodes = source.code.nodes.len().max(target.code.nodes.len()) as u64;
    match () {
        _ if source.decls.open().is_some_and(|open| !generic::is_core(source, open)) => {
            Some("under dictionaries the theory covers core programs only")
        }
        _ if longest > Some(BYTES) => Some("one of its strings is too long for Coq"),
        _ if nodes > NODES || source.decls.names.count().max(source.decls.methods.len()) > NAMES => {
            Some("it is too large for Coq")
        }
        _ => None,
    }
}

fn compares_structs(source: &fg::Program) -> bool {
    source.code.ids().any(|node| {
        matches!(source.code[node].op, fg::Op::Prim(prim) if prim.is_equality())
            && !source.typed(source.code.operands(node)[0].node).wanted.tag().is_scalar()
    })
}

/// A run that the verified checker can follow to its end, or round its loop.
fn followed(program: &impl Runnable) -> Result<Run, String> {
    let run = crate::checker::run(program, &program.entry(), Budget::steps(Steps(TRANSITIONS)));
    let is_short = match &run.certificate {
        Some(found) => found.end().0 <= LOOP_STEPS && fits(&found.pattern.env),
        None if run.state.transitions.0 > PROVING_TRANSITIONS => false,
        None => run.state.value().is_none() || small_result(&run).is_some(),
    };
    if run.state.output.len() > BYTES {
        Err("main is proved by runs that print too much for Coq".into())
    } else if !is_short {
        Err("main is proved by runs that are too large for Coq".into())
    } else {
        Ok(run)
    }
}

impl<'c> Proved<'c> {
    fn of(subject: Subject, proofs: &'c Proofs) -> Result<Self, String> {
        let (main, certificate) = (subject.source.decls.methods.len(), &proofs.certificate);
        let is_wanted = |&number: &usize| number != main && proofs.checked.is_proved(number);
        let obligations = (0..certificate.proofs.len()).filter(is_wanted).collect();
        let runs = match proofs.is_main_proved() {
            true => None,
            false => Some([followed(subject.source)?, followed(subject.target)?]),
        };
        if runs.iter().flatten().any(|run| run.certificate.is_some()) && Writer::new(subject).has_scalars() {
            return Err("main is proved by two loops, which Coq follows in core FG only".into());
        }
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
    for (tag, parts) in &values.cells {
        let below = parts.iter().filter(|_| !tag.is_scalar()).map(|part| measures[part.index()]);
        let wide = parts.len() as u64;
        measures.push(below.fold((1, if tag.is_scalar() { 4 * wide } else { 1 }), |(size, depth), part| {
            (part.0.saturating_add(size), depth.max(part.1 + wide))
        }));
    }
    measures.iter().all(|&(size, depth)| size <= NODES && depth <= DEPTH)
}

/// The run's value, if it has one that fits.
fn small_result(run: &Run) -> Option<Snapshot> {
    Snapshot::within(&run.state.heap, &[run.state.value()?], 4 * NODES as usize).filter(fits)
}

/// Runs a program again for its whole result, of which a report has only the start.
fn again(program: &impl Runnable, reported: &MachineReport) -> Result<Run, String> {
    let steps = reported.certificate.as_ref().map_or(0, |_| reported.steps.0);
    if reported.outcome == Outcome::OutOfFuel {
        return Err("it has no outcome".into());
    } else if reported.transitions.0 > TRANSITIONS || steps > LOOP_STEPS {
        return Err("it is too long for Coq".into());
    }
    let run = crate::checker::run(program, &program.entry(), Budget::steps(Steps(10_000_000)));
    let (heap, value) = (&run.state.heap, run.state.value());
    if run.outcome != reported.outcome
        || (run.outcome.ended() && run.steps != reported.steps)
        || value.map(|value| program.show_value(heap, value, SHOWN_CHARS)) != reported.value
    {
        return Err("it did not end as reported when it was run again".into());
    }
    if run.state.output.len() > BYTES {
        return Err("it prints too much for Coq".into());
    }
    Ok(run)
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
        if subject.source.decls.open().is_some() && subject.derivation.is_none() {
            return without("under dictionaries the theory covers the scheme's own translation only");
        }
        let proofs = match checker.proofs(subject) {
            Ok(proofs) => proofs,
            Err(error) => return without(&error.message),
        };
        let has_methods = matches!(scope, Scope::All | Scope::Instances);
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
            let [accepting, refusing] = match subject.source.decls.open() {
                Some(open) => Writer::generic_theorems(open, &ty),
                None if file.certificate(proved).is_some() => file.theorems(&ty, has_methods),
                None => {
                    file.text.truncate(before);
                    return Err("the certificate is malformed".into());
                }
            };
            ending.clone_from(&accepting);
            let start = file.finish();
            Ok(Theorem {
                accepting: format!("{start}{accepting}Print Assumptions proved.\n"),
                refusing: start + &refusing,
                doubt: (proved.runs.is_some() && compares_structs(subject.source))
                    .then_some(RUNS_THAT_COMPARE),
            })
        });
        let left_out = report.map(|report| file.report(&ty, report)).unwrap_or_default();
        let remarks: String = left_out.iter().map(|what| format!("\n(* Left out is {what}. *)\n")).collect();
        Export { text: Some(file.finish() + &remarks + &ending), left_out, legend: file.legend(), theorem }
    }
}

impl Writer<'_> {
    fn has_scalars(&self) -> bool {
        self.first == 0 && self.source.decls.open().is_none()
    }

    /// The theorem of a proved program, and the one that says that its certificate is refused.
    fn theorems(&self, ty: &str, has_methods: bool) -> [String; 2] {
        let hidden = self.source.decls.methods.iter().filter(|method| method.hidden);
        let hidden = list(in_order(hidden.map(|method| method.spec.name.index())).into_iter().map(nat));
        let entry = "(declarations source) (method (declarations source) (lets target) h k)";
        let (methods, theorem, checker) = match (has_methods, self.has_scalars()) {
            (true, false) => (format!(" /\\\n  red_rel_decls {entry}"), "certified".into(), "accepts".into()),
            (false, false) => (String::new(), "certified_main".into(), "accepts_main".into()),
            (false, true) => (String::new(), "certified_main_if".into(), "main_conditions".into()),
            (true, true) => (
                format!(" /\\\n  red_rel_declared {entry} {hidden}"),
                format!("certified_if {hidden}"),
                format!("conditions {hidden}"),
            ),
        };
        let operands = format!("source {ty} target Found.certificate");
        let (by, refused) = match self.has_scalars() {
            true => (format!("by_conditions (Statements.{theorem} {operands})"), "None"),
            false => (format!("apply (Statements.{theorem} {operands}); by_computation"), "false"),
        };
        [
            format!(
                "\nTheorem proved : forall h k,\n  \
                 related (declarations source) (lets target) h k {ty} (FG.main source) (TL.main target){methods}.\n\
                 Proof. {by}. Qed.\n"
            ),
            format!(
                "\nTheorem refused : Checker.{checker} {operands} = {refused}.\nProof. by_computation. Qed.\n"
            ),
        ]
    }

    /// Adds a theorem for each thing that `report` says, and returns what is left out.
    fn report(&mut self, ty: &str, report: &Report) -> Vec<String> {
        let (source, target, mut left_out) = (self.source, self.target, Vec::new());
        let open = source.decls.open();
        if let Some(open) = open.filter(|_| !report.foreign) {
            let translated = format!("is_translation source {} target", open.has_representations());
            self.theorem("typed", &format!("well_typed source {ty}"), "split; by_computation");
            self.theorem("translated", &translated, "apply by_choices; by_computation");
        } else if !report.foreign {
            let typed = if self.has_scalars() { "typed_program" } else { "well_typed" };
            let checker = if self.has_scalars() { "main_type" } else { "type_program" };
            let by = format!("apply {checker}_sound; by_computation");
            self.theorem("typed", &format!("{typed} source {ty}"), &by);
            self.theorem("translated", "target = translate source", "by_computation");
        }
        let fg = again(source, &report.fg).and_then(|run| {
            match report.fg.outcome {
                Outcome::Diverge => self.source_loop(&report.fg, &run)?,
                // FGG is run by substitution.
                _ if open.is_some() && run.steps.0 > LOOP_STEPS => {
                    return Err("it is too long for Coq".into());
                }
                _ => left_out.extend(self.ending("FG", &run)),
            }
            Ok(run)
        });
        let tl = match (report.tl.outcome, report.fg.outcome) {
            (Outcome::Diverge, Outcome::Diverge) if fg.is_ok() && !report.foreign => {
                let by = "exact (target_diverges _ _ _ typed translated source_run)";
                self.theorem("target_run", "diverges (TL.step (lets target)) (TL.main target)", by);
                Ok(())
            }
            (Outcome::Diverge, _) => {
                Err("its divergence follows only from the source's, by the theorem".into())
            }
            _ => again(target, &report.tl).map(|run| left_out.extend(self.ending("TL", &run))),
        };
        if let Ok(run) = &fg
            && report.fg.outcome.ended()
            && !report.foreign
            && open.is_none()
        {
            let (statement, by) = match self.has_scalars() {
                true => (
                    format!("printing_witness source {ty} {} {}", run.steps, bytes(&run.state.output)),
                    "exact (witness_of_printing _ _ _ _ _ typed source_run)",
                ),
                false => (
                    format!("witness source {ty} (N.to_nat {}) (N.to_nat {})", report.k, run.steps),
                    "exact (witness_of_run _ _ _ _ _ _ typed translated source_run)",
                ),
            };
            self.theorem("main_witness", &statement, by);
        }
        let failures = [("FG", fg.err()), ("TL", tl.err())];
        left_out
            .extend(failures.into_iter().filter_map(|(side, why)| Some(format!("the {side} run: {}", why?))));
        left_out
    }

    fn theorem(&mut self, name: &str, statement: &str, proof: &str) {
        self.text += &format!("\nTheorem {name} : {statement}.\nProof. {proof}. Qed.\n");
    }

    /// Adds how a run ends, and returns what is left out. Fuel bounds only the evaluator's depth.
    fn ending(&mut self, side: &str, run: &Run) -> Option<String> {
        let write = if side == "FG" { Self::fg_value } else { Self::tl_value };
        let value = small_result(run).map(|value| write(self, &value));
        let (name, program) = match side {
            "FG" => ("source_run", "(declarations source) (FG.main source)"),
            _ => ("target_run", "target"),
        };
        let (statement, output, theorem) = match self.has_scalars() {
            true => ("prints_in", format!(" {}", bytes(&run.state.output)), "printing_sound"),
            false => ("ends_in", String::new(), "run_sound"),
        };
        let fuel = 4 * run.state.transitions.0 + 9;
        let (module, program, fuel) = match (side, self.source.decls.open()) {
            ("FG", Some(_)) => ("GenericRuns".into(), program.replace("FG.", "FGG."), String::new()),
            _ => (format!("{side}Evaluate"), program.into(), format!(" {fuel}")),
        };
        let by = format!("apply ({module}.{theorem}{fuel} {}); by_computation", value.is_some());
        let ending = match (run.outcome, value) {
            (_, Some(value)) => format!("Value {value}"),
            (Outcome::Panic, _) => "Panic".into(),
            (Outcome::Stuck, _) => "Stuck".into(),
            _ => "AValue".into(),
        };
        let claim = format!("{module}.{statement} {program} {}{output} ({module}.{ending})", run.steps);
        self.theorem(name, &claim, &by);
        (ending == "AValue").then(|| format!("the {side} result: it is too large for Coq"))
    }

    fn source_loop(&mut self, reported: &MachineReport, run: &Run) -> Result<(), String> {
        let both = reported.certificate.as_ref().zip(run.certificate.as_ref());
        let (found, certificate) = both
            .filter(|_| !self.has_scalars() && self.source.decls.open().is_none())
            .ok_or("the theory follows the loops of core FG only")?;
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
}
