use featherstep_checker::MachineReport;
use featherstep_languages::{Budget, Language, Outcome, Steps, fg};
use featherstep_machines::describing::errors::render;
use featherstep_machines::{Stepping, run, translate};
use rayon::prelude::*;

use super::stepper::{End, step};
use super::{Expr, Op, Program, Spelling, Ty, generate};

/// Runs both until they end, and returns the forms of the redexes, or the first two terms that differ.
fn compare(
    mut program: Program,
    text: &str,
    scheme: fg::Scheme,
) -> Result<(Vec<Op>, Option<End>), [String; 2]> {
    let source = fg::Program::parse_for(text, Some(scheme))
        .unwrap_or_else(|error| panic!("{}\n{text}", render(&error, "generated", text)));
    let (mut machine, mut term, mut redexes) =
        (Stepping::new(&source, Budget::steps(Steps(100))), program.main.clone(), Vec::new());
    program.spelling = Spelling::Bounded;
    while redexes.len() < 60 {
        let terms = [program.expression(&term), machine.show(1 << 20)];
        match (step(&program, &mut term), machine.step()) {
            _ if terms[0] != terms[1] => return Err(terms),
            _ if terms[0].len() > 20_000 => break,
            (Ok(redex), Some(_)) => redexes.push(redex),
            (Err(end), None) => return Ok((redexes, Some(end))),
            _ => return Err(terms),
        }
    }
    Ok((redexes, None))
}

#[test]
fn the_monomorphised_program_takes_the_very_steps_of_the_generic_one() {
    let (mut generic_calls, mut assertions, mut ends) = (0, 0, Vec::new());
    for number in 0..1500 {
        let text = generate(1, number).to_string();
        let (redexes, end) = compare(generate(1, number), &text, fg::Scheme::Monomorphise)
            .unwrap_or_else(|terms| panic!("{terms:#?}\n{text}"));
        generic_calls += redexes.iter().filter(|redex| matches!(redex, Op::Call(_, Some(_)))).count();
        assertions += redexes.iter().filter(|redex| matches!(redex, Op::Assert(..))).count();
        ends.extend(end);
    }
    let panics = ends.iter().filter(|&end| *end == End::Panic).count();
    assert!(
        generic_calls > 300 && assertions > 1000 && (100..750).contains(&panics),
        "{generic_calls} {assertions} {panics}"
    );
}

#[test]
fn an_open_program_takes_them_too_and_with_polymorphic_recursion() {
    let mut recursive = 0;
    for number in 0..600 {
        let (hard, case) = super::generate_hard(1, number, &Default::default());
        for program in [generate(1, number), hard] {
            let text = program.to_string();
            compare(program, &text, fg::Scheme::Dictionaries)
                .unwrap_or_else(|terms| panic!("{terms:#?}\n{text}"));
        }
        recursive += usize::from(case.is_some_and(|case| case[2] == "recursive"));
    }
    assert!(recursive > 40, "{recursive}");
}

/// How each machine ends under a scheme: FG with its value and steps, and TL with its outcome.
fn ends(text: &str, scheme: fg::Scheme) -> (MachineReport, Vec<u8>, Outcome) {
    let (source, fuel) = (fg::Program::parse_for(text, Some(scheme)).unwrap(), Steps(2000));
    let (report, state) = featherstep_checker::run(&source, Budget::steps(fuel)).unwrap();
    let target = translate(&source).unwrap().target;
    let tl =
        report.outcome.ended().then(|| run(&target, &target.entry(), Budget::steps(Steps(1 << 24))).outcome);
    let tl = tl.unwrap_or(report.outcome);
    (report, state.output, tl)
}

fn assert_the_schemes_agree(count: u64) {
    (0..count).into_par_iter().for_each(|number| {
        let text = generate(3, number).to_string();
        let [closed, open] = [fg::Scheme::Monomorphise, fg::Scheme::Dictionaries].map(|scheme| {
            let (report, output, tl) = ends(&text, scheme);
            assert_eq!(report.outcome, tl, "{text}");
            (report.outcome, report.value, report.steps, output)
        });
        assert_eq!(closed, open, "{text}");
    });
}

#[test]
fn the_two_schemes_agree() {
    assert_the_schemes_agree(500);
}

#[test]
#[ignore = "it takes minutes"]
fn the_two_schemes_agree_on_many_programs() {
    assert_the_schemes_agree(100_000);
}

#[test]
fn a_program_with_other_bodies_is_told_apart() {
    let differs = |number| {
        let mut program = generate(1, number);
        let text = program.to_string();
        let bodies =
            program.decls.iter_mut().flat_map(|decl| &mut decl.methods).flat_map(|method| &mut method.body);
        for body in bodies {
            *body = Expr(Op::Assert(Ty::Any, false), vec![body.clone()]);
        }
        compare(program, &text, fg::Scheme::Dictionaries).is_err()
    };
    assert!((0..20).filter(|&number| differs(number)).count() > 10);
}

#[test]
fn the_fg_form_is_read_back_with_the_same_steps() {
    for number in 0..200 {
        let source = fg::Program::parse(&generate(2, number).to_string()).unwrap();
        let plain = fg::Program::parse(&source.monomorphised().unwrap()).unwrap();
        let [generic, plain] = [&source, &plain].map(|program| {
            let mut machine = Stepping::new(program, Budget::steps(Steps(100)));
            (
                std::iter::from_fn(|| machine.step()).collect::<Vec<_>>(),
                machine.state().value().is_some(),
                program.generic().is_some(),
            )
        });
        assert_eq!(
            (generic.0, generic.1, generic.2, false),
            (plain.0, plain.1, true, plain.2),
            "{}",
            source.text
        );
    }
}
