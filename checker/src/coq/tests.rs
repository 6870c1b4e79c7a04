//! The two checkers on the same tampered certificates. scripts/coq.py has Coq check what this writes.

use std::path::{Path, PathBuf};

use featherstep_kernel::proof::certificate::{Certificate, Gives, Shape};
use featherstep_languages::fg::{Scheme, TypeId};
use featherstep_languages::layout::Layout;
use featherstep_languages::tl;

use super::*;

fn some_rule(source: &fg::Program, found: &Certificate, random: &mut fastrand::Rng) -> Rule {
    let side = if random.bool() { Side::Fg } else { Side::Tl };
    let (ty, number) =
        (TypeId::at(random.usize(3..source.decls.types.len())), random.usize(..found.proofs.len()));
    // A certificate names a descriptor only where it divides types.
    let head = source.decls.described(ty);
    let used: Vec<_> = found.proofs.iter().flatten().flatten().collect();
    let rules = [
        Rule::Done,
        Rule::Split(side),
        Rule::Divide(side, vec![ty]),
        Rule::Unfold(side),
        Rule::Hold,
        Rule::Select(source.decls.methods[random.usize(..source.decls.methods.len())].spec.name),
        Rule::Match,
        Rule::Recall(random.usize(..2)),
        Rule::Fold(number),
        Rule::Cut(None),
        Rule::Merge(head, None),
        Rule::Endless,
        Rule::Skip,
        Rule::Expand(random.bool().then_some(number)),
        Rule::Pair,
        Rule::Resume,
        Rule::Cast,
        Rule::Repeat,
    ];
    let used = random.choice(used).filter(|rule| !matches!(rule, Rule::Merge(_, Some(_))) && random.bool());
    used.unwrap_or(&rules[random.usize(..rules.len())]).clone()
}

fn tamper(source: &fg::Program, found: &mut Certificate, random: &mut fastrand::Rng) {
    let rule = some_rule(source, found, random);
    let (number, kind) = (random.usize(..found.proofs.len()), random.u8(..9));
    if kind == 0
        && let Some(lemma) = random.choice(&mut found.lemmas).map(std::rc::Rc::make_mut)
    {
        match random.u8(..3) {
            0 => lemma.argument = lemma.argument.is_none().then_some(Shape::Any),
            1 => lemma.gives = if lemma.gives == Gives::Result { Gives::Nothing } else { Gives::Result },
            _ => lemma.method = fg::MethodId::at(random.usize(..source.decls.methods.len())),
        }
    }
    let other = found.proofs[random.usize(..found.proofs.len())].clone();
    let Some(rules) = found.proofs[number].as_mut().filter(|rules| !rules.is_empty()) else { return };
    let at = random.usize(..rules.len());
    match (kind, rules.iter().position(|rule| *rule == Rule::Match)) {
        (1, _) => rules[at] = rule,
        (2, _) => rules.insert(at, rule),
        (3, _) => _ = rules.remove(at),
        (4, _) => rules.swap(at, at.saturating_sub(1)),
        (5, _) => *rules = other.unwrap_or_default(),
        // These are often right: a split on a known receiver, and the bodies in place of the calls.
        (6 | 7, Some(at)) => rules.insert(at, Rule::Split(Side::Fg)),
        (8, Some(at)) => _ = rules.splice(at..=at, [Side::Fg, Side::Tl].map(Rule::Unfold)),
        _ => {}
    }
}

fn programs_in(folders: &[&str]) -> Vec<PathBuf> {
    let root = env!("CARGO_MANIFEST_DIR");
    let paths = folders.iter().flat_map(|it| std::fs::read_dir(format!("{root}/{it}")).unwrap());
    let mut paths: Vec<_> =
        paths.map(|entry| entry.unwrap().path()).filter(|it| it.extension().unwrap() != "tl").collect();
    paths.sort();
    paths
}

fn as_fgg(path: &Path) -> fg::Program {
    fg::Program::parse_for(&std::fs::read_to_string(path).unwrap(), Some(Scheme::Dictionaries)).unwrap()
}

/// The target beside a program, or else its translation.
fn target_of(path: &Path, source: &fg::Program) -> tl::Program {
    match std::fs::read_to_string(path.with_extension("tl")) {
        Ok(text) => tl::Program::parse(&text, &source.decls).unwrap(),
        Err(_) => featherstep_machines::translate(source).unwrap().target,
    }
}

impl Writer<'_> {
    /// States that the verified checker answers as the kernel does, and returns that answer. A malformed
    /// certificate has none.
    fn agreement(&mut self, ty: &str, round: usize, found: &Certificate) -> Option<bool> {
        let checked = featherstep_kernel::proof::check(
            Subject::foreign(self.source, self.target),
            found,
            false,
            usize::MAX,
        );
        let mut given = (0..found.proofs.len()).filter(|&number| found.proofs[number].is_some());
        let answer = checked.is_complete() && given.all(|number| checked.assumes(number).is_ok());
        let before = self.text.len();
        self.text += &format!("Module Round{round}.\n");
        if self.certificate(&Proved { certificate: &Kept::new(found, |_| true), runs: None }).is_none() {
            self.text.truncate(before);
            return None;
        }
        let operands = format!("source {ty} target Found.certificate");
        let accepts = match self.source.decls.fgg() {
            None => format!("Checker.accepts{} {operands}", self.with_layout().1),
            Some(fgg) => format!(
                "ltac:(lazymatch eval vm_compute in (GenericChecker.conditions {} {} {operands}) with\n\
                 | Some ?cs => tryif assert_succeeds (assert (Forall Conditions.valid cs) by Solver.conditions_hold)\n  \
                 then exact true else exact false\n\
                 | None => exact false end)",
                fgg.has_representations(),
                self.hidden_names()
            ),
        };
        self.theorem("agrees", &format!("{accepts} = {answer}"), "Computation.by_computation");
        self.text += &format!("End Round{round}.\n");
        Some(answer)
    }

    fn save(&self, name: &str) {
        let path = format!("{}/Tampered{name}.v", std::env::var("TAMPERED").unwrap());
        std::fs::write(path, self.preamble(false) + &self.finish()).unwrap();
    }
}

/// Writes a file with a proof and 49 changes to it, unless it needs a solver, since each checker has its own.
/// Returns whether each change is still valid.
fn tampered(subject: Subject, name: &str, random: &mut fastrand::Rng) -> Vec<bool> {
    let proofs = crate::obligations::Proofs::find(subject, &crate::Options::default()).unwrap();
    let (right, decls) = (&proofs.certificate, &subject.source.decls);
    let solves =
        right.proofs.iter().flatten().flatten().any(|it| matches!(it, Rule::Solve(_) | Rule::Absurd));
    let has_rules = proofs.is_complete() && right.proofs[decls.methods.len()].is_some();
    if uncovered(subject).is_some() || !has_rules || decls.methods.is_empty() || solves {
        return Vec::new();
    }
    let mut file = Proved::of(subject, &Kept::new(right, |_| true)).unwrap().writer(subject);
    if file.has_scalars() && decls.fgg().is_none() {
        return Vec::new();
    }
    let ty = file.programs();
    file.agreement(&ty, 0, right).unwrap();
    let mut changed = |round| {
        let mut found = right.clone();
        for _ in 0..100 {
            tamper(subject.source, &mut found, random);
            if (&found.proofs, &found.lemmas) != (&right.proofs, &right.lemmas) {
                return file.agreement(&ty, round, &found);
            }
        }
        None
    };
    let answers = (1..50).filter_map(&mut changed).collect();
    file.save(name);
    answers
}

fn are_enough(language: &str, answers: &[bool]) {
    let valid = answers.iter().filter(|&&answer| answer).count();
    println!("tampered certificates in {language}: {} refused, {valid} still valid", answers.len() - valid);
    assert!(answers.len() >= 1000 && valid >= 50);
}

#[test]
#[ignore = "writes files for Coq into the folder that TAMPERED names"]
fn tampered_certificates() {
    let folders = [
        "tests/targets/right",
        "tests/targets/rules",
        "../corpus/programs/panics",
        "../corpus/programs/dictionaries",
    ];
    let (mut random, mut answers) = (fastrand::Rng::with_seed(1), Vec::new());
    for (at, path) in programs_in(&folders).iter().enumerate() {
        let Ok(source) = fg::Program::parse(&std::fs::read_to_string(path).unwrap()) else { continue };
        // The programs that have no target of their own take the layouts in turn.
        let layout = Layout::bundled().nth(if path.with_extension("tl").exists() { 0 } else { at % 6 });
        let source = source.in_layout(&layout.unwrap()).unwrap();
        answers.extend(tampered(
            Subject::foreign(&source, &target_of(path, &source)),
            &at.to_string(),
            &mut random,
        ));
    }
    are_enough("FG", &answers);
}

#[test]
#[ignore = "writes files for Coq into the folder that TAMPERED names"]
fn tampered_certificates_under_dictionaries() {
    let (mut random, mut answers) = (fastrand::Rng::with_seed(1), Vec::new());
    for (at, path) in
        programs_in(&["tests/targets/generic/right", "../corpus/programs/generics"]).iter().enumerate()
    {
        let (source, name) = (as_fgg(path), format!("Generic{at}"));
        answers.extend(tampered(Subject::foreign(&source, &target_of(path, &source)), &name, &mut random));
    }
    are_enough("FGG", &answers);
}

/// Wrong targets, with rules by which a kernel that lacks one premise proves them: for each method, and then for main.
#[test]
#[ignore = "writes files for Coq into the folder that TAMPERED names"]
fn tampered_certificates_of_wrong_targets() {
    use Rule::*;
    let (cast, split) = (vec![Cast, Done], vec![Split(Side::Tl), Done, Done, Done]);
    let (deep, two_calls) =
        (vec![Split(Side::Fg), Hold, Match, Done, Done], vec![Hold, Hold, Match, Match, Done]);
    let unsound = [
        ("cast-of-a-hidden-scalar", vec![cast.clone(), cast.clone()], 1, "Cast"),
        ("held-on-a-hidden-scalar", vec![split, vec![Hold, Done]], 1, "Hold"),
        ("own-cast-by-default", vec![cast.clone(), deep, two_calls], 0, "Cast"),
        ("own-cast-is-trusted", vec![vec![Done], cast], 1, "Cast"),
    ];
    for (at, (name, proofs, faulty, rule)) in unsound.into_iter().enumerate() {
        let path =
            PathBuf::from(format!("{}/tests/targets/generic/wrong/{name}.fgg", env!("CARGO_MANIFEST_DIR")));
        let found = Certificate { proofs: proofs.into_iter().map(Some).collect(), ..Certificate::default() };
        let (source, wrong) = (as_fgg(&path), std::fs::read_to_string(path.with_extension("tl")).unwrap());
        let agreement = |text: &str, name: &str| {
            let target = tl::Program::parse(text, &source.decls).unwrap();
            let subject = Subject::foreign(&source, &target);
            let checked = featherstep_kernel::proof::check(subject, &found, false, usize::MAX);
            let refusals =
                (0..found.proofs.len()).filter_map(|it| Some((it, checked.assumes(it).err()?.rule)));
            let mut file = Writer::new(subject);
            let ty = file.programs();
            file.agreement(&ty, 0, &found).unwrap();
            file.save(&format!("{name}{at}"));
            refusals.collect::<Vec<_>>()
        };
        assert_eq!(agreement(&wrong, "Wrong"), [(faulty, rule)], "{name}");
        // With a value of the program's own, the same rules are a proof.
        if name.ends_with("hidden-scalar") {
            assert_eq!(agreement(&wrong.replace("#int 1", "K_A ()"), "Mended"), [], "{name}");
        }
    }
}
