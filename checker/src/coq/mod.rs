//! The bridge to Coq: the theory, and for one program a file that checks its proof and its report.

mod certificate;
mod generic;
mod limits;
mod names;
mod terms;
#[cfg(test)]
mod tests;
pub mod theory;

use std::collections::BTreeSet;

use featherstep_kernel::proof::certificate::Rule;
use featherstep_languages::reading::limits::SHOWN_CHARS;
use featherstep_languages::records::tape::Side;
use featherstep_languages::tl::Sort;
use featherstep_languages::values::heap::Tag;
use featherstep_languages::values::names::Name;
use featherstep_languages::values::pool::Snapshot;
use featherstep_languages::{Budget, Outcome, Steps, fg};
use featherstep_machines::{Run, Runnable};

use crate::{MachineReport, Proof, Report, Scope, Subject};

pub(crate) use certificate::Kept;
use certificate::Proved;
use limits::Limit;
use terms::{Writer, bytes, list};

/// What the theorem of an FG program's proof is stated with.
const PROOF_IMPORTS: &str = "From Featherstep.Spec Require Import FG TL Values Repaired.\n";
/// The same for the theorems about its report as well.
const REPORT_IMPORTS: &str = "From Featherstep.Spec Require Import Reduction FG TL Typing Translate Values Repaired Behaviour Endings.\n";
/// The same two, in another layout than the paper's.
const LAYOUT_PROOF_IMPORTS: &str = "From Featherstep.Spec Require Import FG TL Layouts LayoutRelation.\n";
const LAYOUT_REPORT_IMPORTS: &str = "From Featherstep.Spec Require Import Reduction FG TL Typing Layouts LayoutRelation LayoutTranslation LayoutBehaviour Endings.\n";
const GENERIC_IMPORTS: &str = "From Featherstep.Spec Require Import FGG FGGTyping TL Dictionaries GenericRelation Endings GenericEndings.\n";

const NO_PROOF: &str = "there is no proof";
const ASKS_ABOUT_TYPES: &str =
    "it needs the zero value of a type variable or the name of a type, which the theory does not have";
const RUNS_THAT_COMPARE: &str =
    "main is proved by its runs, in which Coq follows `==` only on scalars and on equal values";

/// One program for Coq.
#[derive(Clone, Debug)]
pub struct Export {
    /// A Coq file. Absent if the theory has no terms for the programs.
    pub text: Option<String>,
    /// The names of the theorems in the text.
    pub theorems: Vec<&'static str>,
    /// What the text does not check, and why.
    pub left_out: Vec<String>,
    /// The name that each identifier in the text stands for.
    pub legend: String,
    /// The theorem in which the text ends, or why there is none.
    pub theorem: Result<Theorem, String>,
}

/// The two programs and a proof of theirs, in pieces, so that several can share a file.
#[derive(Clone, Debug)]
pub struct Theorem {
    /// The lines that load the theory. They are the same for all programs of one language.
    pub preamble: String,
    /// The programs and the certificate.
    pub definitions: String,
    /// The theorem `proved`, and its proof.
    pub accepting: String,
    /// The theorem `refused`, that the verified checker refuses the certificate.
    pub refusing: String,
    /// Why the verified checker may refuse this proof although it is right.
    pub doubt: Option<&'static str>,
}

/// Why the theory has no terms for these programs, if it has none.
fn uncovered(subject: Subject) -> Option<String> {
    let decls = &subject.source.decls;
    if decls.fgg().is_some_and(|fgg| generic::asks_about_types(decls, fgg)) {
        return Some(ASKS_ABOUT_TYPES.into());
    }
    limits::of_programs(subject).err()
}

fn compares_structs(source: &fg::Program) -> bool {
    source.code.ids().any(|node| {
        matches!(source.code[node].op, fg::Op::Prim(prim) if prim.is_equality())
            && !source.typed(source.code.operands(node)[0].node).wanted.tag().is_scalar()
    })
}

/// A run that the verified checker can follow to its end, or round its loop. It does not look into the `leaves`
/// of the result.
fn followed(program: &impl Runnable, leaves: impl Fn(Tag) -> bool) -> Result<Run, String> {
    let run =
        featherstep_machines::run(program, &program.entry(), Budget::steps(Steps(Limit::TRANSITIONS.most)));
    let within = || {
        Limit::OUTPUT.allows(run.state.output.len() as u64)?;
        if let Some(found) = &run.certificate {
            Limit::LOOP_STEPS.allows(found.end().0)?;
            return limits::of_values(&found.pattern.env);
        }
        Limit::PROVING_TRANSITIONS.allows(run.state.transitions.0)?;
        result_of(&run, &leaves).map(drop)
    };
    within().map_err(|why| format!("main is proved by its runs, and {why}"))?;
    Ok(run)
}

impl<'c> Proved<'c> {
    fn of(subject: Subject, certificate: &'c Kept) -> Result<Self, String> {
        // What an entry holds is the value beside it, which the checker reads once.
        let holds_receivers = subject.source.decls.layout().entries_hold_receivers();
        let is_entry = |tag| holds_receivers && matches!(Sort::of(tag), Sort::Closure(_));
        let runs = match certificate.proofs.get(subject.source.decls.methods.len()) {
            Some(Some(_)) => None,
            _ => Some([followed(subject.source, |_| false)?, followed(subject.target, is_entry)?]),
        };
        if runs.iter().flatten().any(|run| run.certificate.is_some()) && !Writer::new(subject).is_core_fg() {
            return Err("main is proved by two loops, which Coq follows in core FG only".into());
        }
        Ok(Proved { certificate, runs })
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

/// The run's value, if it has one.
fn result_of(run: &Run, leaves: impl Fn(Tag) -> bool) -> Result<Option<Snapshot>, String> {
    let Some(value) = run.state.value() else { return Ok(None) };
    let cells = Snapshot::within(&run.state.heap, &[value], 4 * Limit::VALUE_NODES.most as usize);
    let cells = cells.ok_or_else(|| Limit::VALUE_NODES.refusal())?;
    limits::of_values_down_to(&cells, leaves)?;
    Ok(Some(cells))
}

/// Runs a program again for its whole result, of which a report has only the start.
fn again(program: &impl Runnable, reported: &MachineReport) -> Result<Run, String> {
    if reported.outcome == Outcome::OutOfFuel {
        return Err("it has no outcome".into());
    }
    Limit::TRANSITIONS.allows(reported.transitions.0)?;
    if reported.certificate.is_some() {
        Limit::LOOP_STEPS.allows(reported.steps.0)?;
    }
    let run = featherstep_machines::run(program, &program.entry(), Budget::steps(Steps(10_000_000)));
    let (heap, value) = (&run.state.heap, run.state.value());
    if run.outcome != reported.outcome
        || (run.outcome.ended() && run.steps != reported.steps)
        || value.map(|value| program.show_value(heap, value, SHOWN_CHARS)) != reported.value
    {
        return Err("it did not end as reported when it was run again".into());
    }
    Limit::OUTPUT.allows(run.state.output.len() as u64)?;
    Ok(run)
}

/// What a program's theorem rests on.
enum Grounds<'c> {
    /// The target is the translation by dictionaries, with representations or without.
    Translation(bool),
    /// The verified checker accepts this proof, which may be of the methods too.
    Certificate { proved: Box<Proved<'c>>, has_methods: bool },
}

fn grounds<'c>(subject: Subject, proof: &'c Proof) -> Result<Grounds<'c>, String> {
    let scope = proof.scope().ok_or(NO_PROOF)?;
    if let (Some(fgg), Some(_)) = (subject.source.decls.fgg(), subject.derivation) {
        limits::of_translation(subject.source)?;
        return Ok(Grounds::Translation(fgg.has_representations()));
    }
    let certificate = proof.certificate.0.as_ref().ok_or("a stored proof has no certificate")?;
    let proved = Box::new(Proved::of(subject, certificate)?);
    Ok(Grounds::Certificate { proved, has_methods: matches!(scope, Scope::All | Scope::Instances) })
}

impl Export {
    /// The Coq file that checks `proof`, and `report` if there is one. Both must be of `subject`.
    pub fn of(subject: Subject, report: Option<&Report>, proof: &Proof) -> Export {
        let without_a_file = |left_out, why| Export {
            text: None,
            theorems: Vec::new(),
            left_out,
            legend: String::new(),
            theorem: Err(why),
        };
        if let Some(why) = uncovered(subject) {
            let left_out = report.iter().map(|_| format!("the whole program: {why}")).collect();
            return without_a_file(left_out, if proof.scope().is_some() { why } else { NO_PROOF.into() });
        }
        let grounds = grounds(subject, proof);
        let mut file = match &grounds {
            Ok(Grounds::Certificate { proved, .. }) => proved.writer(subject),
            Err(why) if report.is_none() => return without_a_file(Vec::new(), why.clone()),
            _ => Writer::new(subject),
        };
        let ty = file.programs();
        let theorem = grounds.and_then(|grounds| file.proof(&ty, &grounds));
        let mut left_out = Vec::new();
        if let Some(report) = report {
            left_out = file.report(&ty, report);
        }
        for what in &left_out {
            file.text += &format!("\n(* Left out is {what}. *)\n");
        }
        if let Ok(theorem) = &theorem {
            file.text += &theorem.accepting;
            file.theorems.push("proved");
        }
        let text = format!("{}\n{}", file.preamble(report.is_some()), file.finish());
        Export { text: Some(text), left_out, legend: file.legend(), theorems: file.theorems, theorem }
    }
}

impl Writer<'_> {
    fn is_core_fg(&self) -> bool {
        !self.has_scalars() && self.source.decls.fgg().is_none()
    }

    /// What follows a name of the theory that takes the layout: in a statement, and in the name of a lemma or a checker.
    fn with_layout(&self) -> (&'static str, &'static str) {
        if self.names_layout() { (" forms", "_in forms") } else { ("", "") }
    }

    /// Only `Spec/` is imported, so every name of a statement is from there. Proofs qualify theirs.
    fn preamble(&self, has_report: bool) -> String {
        let (imports, bridge) = match (self.source.decls.fgg(), has_report) {
            (Some(_), _) => (GENERIC_IMPORTS, "GenericBridge"),
            (None, true) if self.names_layout() => (LAYOUT_REPORT_IMPORTS, "Bridge"),
            (None, false) if self.names_layout() => (LAYOUT_PROOF_IMPORTS, "Bridge"),
            (None, true) => (REPORT_IMPORTS, "Bridge"),
            (None, false) => (PROOF_IMPORTS, "Bridge"),
        };
        // `ring` and `lia` know of integers and booleans only where these are imported.
        format!(
            "From Coq Require Import List ZArith Lia ZifyBool.\n{imports}From Featherstep.Exports Require {bridge}.\nImport ListNotations.\n"
        )
    }

    /// Adds any certificate, and returns the theorem.
    fn proof(&mut self, ty: &str, grounds: &Grounds) -> Result<Theorem, String> {
        let before = self.text.len();
        let ([accepting, refusing], is_doubtful) = match *grounds {
            Grounds::Translation(r) => (Writer::translation_theorems(r, ty), false),
            Grounds::Certificate { ref proved, has_methods } if self.certificate(proved).is_some() => {
                (self.theorems(ty, has_methods), proved.runs.is_some() && compares_structs(self.source))
            }
            Grounds::Certificate { .. } => {
                self.text.truncate(before);
                return Err("the certificate is malformed".into());
            }
        };
        Ok(Theorem {
            preamble: self.preamble(false),
            definitions: self.finish(),
            accepting,
            refusing,
            doubt: is_doubtful.then_some(RUNS_THAT_COMPARE),
        })
    }

    /// The statements that the target is the verified translation, and so is related, and that it is not.
    fn translation_theorems(r: bool, ty: &str) -> [String; 2] {
        let relation = format!("(declarations source) {r} (lets target) h k");
        [
            format!(
                "\nTheorem proved : forall h k,\n  red_rel_decls {relation} /\\\n  \
                 related {relation} {ty} (FGG.main source) (TL.main target).\n\
                 Proof. apply GenericBridge.translation_related; [split | apply GenericBridge.by_choices]; Computation.by_computation. Qed.\n"
            ),
            format!(
                "\nTheorem refused : target <> translate (GenericRuns.choices_in (declarations source) {r} target) source.\n\
                 Proof. vm_compute; discriminate. Qed.\n"
            ),
        ]
    }

    /// The names of the methods that a target need not define.
    fn hidden_names(&self) -> String {
        let hidden = self.source.decls.methods.iter().filter(|method| method.hidden);
        let hidden = BTreeSet::from_iter(hidden.map(|method| method.spec.name.index()));
        list(hidden.into_iter().map(|name| self.method_name(Name::at(name))))
    }

    /// The theorem of a proved program, and the one that says that its certificate is refused.
    fn theorems(&self, ty: &str, has_methods: bool) -> [String; 2] {
        let hidden = format!(" {}", self.hidden_names());
        let (forms, in_forms) = self.with_layout();
        let r = self.source.decls.fgg().map(|fgg| format!(" {}", fgg.has_representations()));
        let (generic, language) = if r.is_some() { ("Generic", "FGG") } else { ("", "FG") };
        let r = r.unwrap_or_default();
        let relation = format!("{forms} (declarations source){r} (lets target) h k");
        let entry = if self.names_layout() || !r.is_empty() {
            &relation
        } else {
            " (declarations source) (method (declarations source) (lets target) h k)"
        };
        let (methods, theorem, checker, hidden) = match (has_methods, self.is_core_fg()) {
            (true, true) => (format!(" /\\\n  red_rel_decls{entry}"), "certified", "accepts", ""),
            (false, true) => (String::new(), "certified_main", "accepts_main", ""),
            (false, false) => (String::new(), "certified_main_if", "main_conditions", ""),
            (true, false) => (
                format!(" /\\\n  red_rel_declared{entry}{hidden}"),
                "certified_if",
                "conditions",
                &hidden[..],
            ),
        };
        let operands = format!("{in_forms}{r}{hidden} source {ty} target Found.certificate");
        let (theorem, checker) = (
            format!("{generic}Certified.{theorem}{operands}"),
            format!("{generic}Checker.{checker}{operands}"),
        );
        let (answer, by, refused) = if self.is_core_fg() {
            (String::new(), format!("apply ({theorem}); Computation.by_computation"), "false")
        } else {
            let answer = format!("\nDefinition answer := {checker}.\nStrategy expand [answer].\n");
            (answer, format!("Bridge.by_conditions ({theorem}) answer"), "None")
        };
        [
            format!(
                "{answer}\nTheorem proved : forall h k,\n  \
                 related{relation} {ty} ({language}.main source) (TL.main target){methods}.\n\
                 Proof. {by}. Qed.\n"
            ),
            format!("\nTheorem refused : {checker} = {refused}.\nProof. Computation.by_computation. Qed.\n"),
        ]
    }

    /// Adds a theorem for each thing that `report` says, and returns what is left out.
    fn report(&mut self, ty: &str, report: &Report) -> Vec<String> {
        let (source, target, fgg) = (self.source, self.target, self.source.decls.fgg());
        let (forms, in_forms) = self.with_layout();
        // A lemma for any layout asks that it is valid, which is seen by computing.
        let in_valid = if self.names_layout() { format!("{in_forms} eq_refl") } else { String::new() };
        let mut left_out = Vec::new();
        if !report.foreign
            && let Err(why) = limits::of_translation(source)
        {
            left_out.push(format!("the translation: {why}"));
        }
        let is_translated = !report.foreign && left_out.is_empty();
        if is_translated && let Some(fgg) = fgg {
            let translated = format!("is_translation source {} target", fgg.has_representations());
            self.theorem("typed", &format!("well_typed source {ty}"), "split; Computation.by_computation");
            self.theorem(
                "translated",
                &translated,
                "apply GenericBridge.by_choices; Computation.by_computation",
            );
        } else if is_translated {
            let typed = if self.has_scalars() { "typed_program" } else { "well_typed" };
            let checker = if self.has_scalars() { "main_type" } else { "type_program" };
            let by = format!("apply TypeChecker.{checker}_sound; Computation.by_computation");
            self.theorem("typed", &format!("{typed} source {ty}"), &by);
            self.theorem(
                "translated",
                &format!("target = translate{forms} source"),
                "Computation.by_computation",
            );
        }
        let fg = self.source_run(&report.fg, &mut left_out);
        let tl = match (report.tl.outcome, report.fg.outcome) {
            (Outcome::Diverge, Outcome::Diverge) if fg.is_ok() && is_translated => {
                let by =
                    format!("exact (Bridge.target_diverges{in_valid} _ _ _ typed translated source_run)");
                self.theorem("target_run", "diverges (TL.step (lets target)) (TL.main target)", &by);
                Ok(())
            }
            (Outcome::Diverge, _) => {
                Err("its divergence follows only from the source's, by the theorem".into())
            }
            _ => match again(target, &report.tl) {
                Ok(run) => {
                    left_out.extend(self.ending(Side::Tl, &run));
                    Ok(())
                }
                Err(why) => Err(why),
            },
        };
        if let Ok(run) = &fg
            && report.fg.outcome.ended()
            && is_translated
            && fgg.is_none()
        {
            let (statement, by) = match self.has_scalars() {
                true => (
                    format!("printing_witness{forms} source {ty} {} {}", run.steps, bytes(&run.state.output)),
                    format!("exact (Bridge.witness_of_printing{in_valid} _ _ _ _ _ typed source_run)"),
                ),
                false => (
                    format!("witness{forms} source {ty} (N.to_nat {}) (N.to_nat {})", report.k, run.steps),
                    format!(
                        "exact (Bridge.witness_of_run{in_valid} _ _ _ _ _ _ typed translated source_run)"
                    ),
                ),
            };
            self.theorem("main_witness", &statement, &by);
        }
        left_out.extend(fg.err().map(|why| format!("the FG run: {why}")));
        left_out.extend(tl.err().map(|why| format!("the TL run: {why}")));
        left_out
    }

    fn theorem(&mut self, name: &'static str, statement: &str, proof: &str) {
        self.text += &format!("\nTheorem {name} : {statement}.\nProof. {proof}. Qed.\n");
        self.theorems.push(name);
    }

    fn source_run(&mut self, reported: &MachineReport, left_out: &mut Vec<String>) -> Result<Run, String> {
        let run = again(self.source, reported)?;
        if reported.outcome == Outcome::Diverge {
            self.source_loop(reported, &run)?;
            return Ok(run);
        }
        if self.source.decls.fgg().is_some() {
            Limit::GENERIC_STEPS.allows(run.steps.0)?;
        }
        left_out.extend(self.ending(Side::Fg, &run));
        Ok(run)
    }

    /// Adds how a run ends, and returns what is left out. Fuel bounds only the evaluator's depth.
    fn ending(&mut self, side: Side, run: &Run) -> Option<String> {
        let (result, left_out) = match result_of(run, |_| false) {
            Ok(result) => (result, None),
            Err(why) => {
                (None, Some(format!("the {} result: {why}", if side == Side::Fg { "FG" } else { "TL" })))
            }
        };
        let value = result.map(|it| if side == Side::Fg { self.fg_value(&it) } else { self.tl_value(&it) });
        let (statement, output, theorem) = match self.has_scalars() {
            true => ("prints_in", format!(" {}", bytes(&run.state.output)), "printing_sound"),
            false => ("ends_in", String::new(), "run_sound"),
        };
        let fuel = 4 * run.state.transitions.0 + 9;
        let (name, module, program, theorem) = match (side, self.source.decls.fgg()) {
            (Side::Fg, Some(_)) => (
                "source_run",
                "GenericRun",
                "(declarations source) (FGG.main source)",
                format!("GenericRuns.{theorem}"),
            ),
            (Side::Fg, None) => (
                "source_run",
                "SourceRun",
                "(declarations source) (FG.main source)",
                format!("FGEvaluate.{theorem} {fuel}"),
            ),
            (Side::Tl, _) => ("target_run", "TargetRun", "target", format!("TLEvaluate.{theorem} {fuel}")),
        };
        let by = format!("apply ({theorem} {}); Computation.by_computation", value.is_some());
        let ending = match (run.outcome, value) {
            (_, Some(value)) => format!("Value {value}"),
            (Outcome::Panic, _) => "Panic".into(),
            (Outcome::Stuck, _) => "Stuck".into(),
            _ => "AValue".into(),
        };
        let claim = format!("{module}.{statement} {program} {}{output} ({module}.{ending})", run.steps);
        self.theorem(name, &claim, &by);
        left_out
    }

    fn source_loop(&mut self, reported: &MachineReport, run: &Run) -> Result<(), String> {
        let (true, Some(found), Some(certificate)) =
            (self.is_core_fg(), &reported.certificate, &run.certificate)
        else {
            return Err("the theory follows the loops of core FG only".into());
        };
        limits::of_values(&certificate.pattern.env)?;
        let (pattern, holes) = self.looping_call(&certificate.pattern).ok_or("its loop starts at no call")?;
        Limit::HOLES.allows(holes as u64)?;
        let fuel = 4 * reported.transitions.0 + 4 * Limit::DEPTH.most;
        let (entered, lap) = (found.entered, found.lap.0 - 1);
        let by = format!(
            "apply (FGEvaluate.loop_sound {fuel} {entered} {lap} {holes} {pattern}); Computation.by_computation"
        );
        self.theorem("source_run", "diverges (FG.step (declarations source)) (FG.main source)", &by);
        Ok(())
    }
}
