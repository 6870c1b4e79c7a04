//! The two checkers on the same tampered certificates. scripts/coq.py has Coq check what this writes.

use featherstep_kernel::proof::certificate::{Certificate, Gives, Shape};
use featherstep_languages::fg::TypeId;
use featherstep_languages::layout::Layout;
use featherstep_languages::tl;

use super::*;

fn some_rule(source: &fg::Program, found: &Certificate, random: &mut fastrand::Rng) -> Rule {
    let side = if random.bool() { Side::Fg } else { Side::Tl };
    let (ty, number) =
        (TypeId::at(random.usize(3..source.decls.types.len())), random.usize(..found.proofs.len()));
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
        Rule::Merge(ty, None),
        Rule::Endless,
        Rule::Skip,
        Rule::Expand(random.bool().then_some(number)),
        Rule::Pair,
        Rule::Resume,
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

#[test]
#[ignore = "writes files for Coq into the folder that TAMPERED names"]
fn tampered_certificates() {
    let (folder, root) = (std::env::var("TAMPERED").unwrap(), env!("CARGO_MANIFEST_DIR"));
    let folders = [
        "tests/targets/right",
        "tests/targets/rules",
        "../corpus/programs/panics",
        "../corpus/programs/dictionaries",
    ];
    let paths = folders.iter().flat_map(|it| std::fs::read_dir(format!("{root}/{it}")).unwrap());
    let mut paths: Vec<_> =
        paths.map(|entry| entry.unwrap().path()).filter(|it| it.extension().unwrap() == "fg").collect();
    paths.sort();
    let (mut random, mut answers) = (fastrand::Rng::with_seed(1), [0, 0]);
    for (at, path) in paths.iter().enumerate() {
        let Ok(source) = fg::Program::parse(&std::fs::read_to_string(path).unwrap()) else { continue };
        // The programs that have no target of their own take the layouts in turn.
        let written = std::fs::read_to_string(path.with_extension("tl"));
        let layout = Layout::bundled().nth(if written.is_ok() { 0 } else { at % 6 }).unwrap();
        let source = source.in_layout(&layout).unwrap();
        let target = match written {
            Ok(text) => tl::Program::parse(&text, &source.decls).unwrap(),
            Err(_) => featherstep_machines::translate(&source).unwrap().target,
        };
        let (subject, main) = (Subject::foreign(&source, &target), source.decls.methods.len());
        let proofs = crate::obligations::Proofs::find(subject, &crate::Options::default()).unwrap();
        if uncovered(subject).is_some() || !proofs.is_complete() || main == 0 {
            continue;
        }
        let mut file =
            Proved::of(subject, &Kept::new(&proofs.certificate, |_| true)).unwrap().writer(subject);
        if file.has_scalars() {
            continue;
        }
        let ty = file.programs();
        for round in 0..50 {
            let mut found = proofs.certificate.clone();
            for _ in (0..100).take_while(|_| round > 0) {
                tamper(&source, &mut found, &mut random);
                if (&found.proofs, &found.lemmas) != (&proofs.certificate.proofs, &proofs.certificate.lemmas)
                {
                    break;
                }
            }
            let checked = featherstep_kernel::proof::check(subject, &found, false, usize::MAX);
            let given = || (0..found.proofs.len()).filter(|&number| found.proofs[number].is_some());
            let answer = checked.is_complete() && given().all(|number| checked.assumes(number).is_ok());
            file.text += &format!("Module Round{round}.\n");
            file.certificate(&Proved { certificate: &Kept::new(&found, |_| true), runs: None }).unwrap();
            file.theorem(
                "agrees",
                &format!(
                    "Checker.accepts{} source {ty} target Found.certificate = {answer}",
                    file.with_layout().1
                ),
                "Computation.by_computation",
            );
            file.text += &format!("End Round{round}.\n");
            answers[usize::from(answer)] += usize::from(round > 0);
        }
        std::fs::write(format!("{folder}/Tampered{at}.v"), file.preamble(false) + &file.finish()).unwrap();
    }
    println!("tampered certificates: {} refused, {} still valid", answers[0], answers[1]);
    assert!(answers[0] + answers[1] >= 1000 && answers[1] >= 50);
}
