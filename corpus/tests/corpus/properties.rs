//! Seeded property tests over generated programs.

use featherstep_checker::literal::{Judgements, Literal, Truth};
use featherstep_checker::{Index, Lemma, Options, Status, Universe, Verdict, check, trace, verify};
use featherstep_corpus::sketch::generate;
use featherstep_corpus::{FAULTS, Target, Translator, bundled};
use featherstep_languages::reading::text;
use featherstep_languages::records::tape::Settings;
use featherstep_languages::terms::readback;
use featherstep_languages::values::state::Halt;
use featherstep_languages::{Arena, Budget, Language, Steps, fg, tl};
use featherstep_machines::cek::Machine;
use featherstep_machines::describing::errors::render;
use featherstep_machines::divergence::Search;
use featherstep_machines::reference::{Reference, Step, step};
use featherstep_machines::{Runnable, Stepping};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::checked;

fn config(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(2022),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

/// A generated program, and its translation with the fault of this number, if there is one.
fn pair(seed: u64, fault: usize) -> (fg::Program, Target) {
    let source = fg::Program::parse(&generate(seed, 0).to_string()).unwrap();
    let target = Translator::own(FAULTS.get(fault)).target(&source, "".as_ref()).unwrap();
    (source, target)
}

fn assert_machine_agrees_with_stepper(program: &(impl Runnable + Reference), fuel: u64) {
    let (arena, mut machine) = (Arena::new(), Stepping::new(program, Budget::steps(Steps(fuel))));
    let mut term = readback::expression(program, &arena, program.main(), &[]);
    for _ in 0..fuel {
        assert!(
            readback::term(program, &arena, machine.state()).same(term),
            "{} is not {}",
            machine.show(400),
            program.show_term(term, 400)
        );
        match (step(program, &arena, term), machine.step()) {
            (Step::Reduced(rule, next), Some(taken)) if rule == taken => term = next,
            (last, taken) => {
                let halt = Machine::new(program, &program.entry(), 1 << 28).run(Steps(fuel), &mut ());
                let same_end = matches!(
                    (last, halt),
                    (Step::Value, Halt::Value) | (Step::Panic, Halt::Panic) | (Step::Stuck, Halt::Stuck)
                );
                return assert!(taken.is_none() && same_end, "{halt:?}");
            }
        }
    }
}

/// A machine that logs every move makes no joined ones. The two must be alike wherever they stop.
fn assert_joined_moves_are_the_plain_ones(program: &tl::Program, strides: &[u64], memory: usize) {
    let [mut joined, mut plain] = [(); 2].map(|()| Machine::new(program, &program.entry(), memory));
    // The joined moves are found once a run is long, and then kept.
    joined.state.transitions.0 = u64::MAX / 2;
    joined.run(Steps(0), &mut ());
    joined.restart(&program.entry(), memory);
    let mut fuel = Steps(0);
    for stride in strides {
        fuel.0 += stride;
        let (halt, mut plain_halt) = (joined.run(fuel, &mut ()), Halt::Paused);
        while plain_halt == Halt::Paused {
            plain_halt = plain.run(fuel, &mut Vec::new());
        }
        assert_eq!((halt, format!("{:?}", joined.state)), (plain_halt, format!("{:?}", plain.state)));
        if halt != Halt::Fuel {
            break;
        }
    }
}

#[test]
fn joined_moves_are_the_plain_ones() {
    for seed in 0..600 {
        let (_, target) = pair(seed, seed as usize % (2 * FAULTS.len()));
        let strides: Vec<_> = (0..30).map(|at| 1 + (seed + at * at) % 11).collect();
        assert_joined_moves_are_the_plain_ones(target.program(), &strides, 1 << 28);
    }
    // These are long enough for collections, and to run out of memory.
    for (_, text) in bundled() {
        let target = Target::paper(&fg::Program::parse(text).unwrap()).unwrap();
        assert_joined_moves_are_the_plain_ones(target.program(), &[7, 100, 1000, 60_000], 1 << 16);
    }
}

/// Searches the whole run for a loop, however soon it ends.
fn assert_no_certificate_if_it_ends(program: &(impl Runnable + Reference)) {
    let (entry, fuel) = (program.entry(), Steps(20_000));
    if Machine::new(program, &entry, 1 << 28).run(fuel, &mut ()) != Halt::Fuel {
        let mut search = Search::new(program, &entry, 1 << 28);
        assert_eq!([3, 10, 30, 100, fuel.0].into_iter().find_map(|steps| search.advance(Steps(steps))), None);
    }
}

/// Copies or drops a few pieces of a text.
fn mangled(text: &[u8], edits: &[(prop::sample::Index, prop::sample::Index, u8)]) -> Vec<u8> {
    edits.iter().fold(text.to_vec(), |mut bytes, (to, from, byte)| {
        let (to, from) = (to.index(bytes.len()), from.index(bytes.len()));
        let piece = match byte % 4 {
            0 => vec![*byte],
            1 => Vec::new(),
            _ => bytes[from..].iter().take(*byte as usize % 9).copied().collect(),
        };
        bytes.splice(to..to + usize::from(byte % 2 == 1), piece);
        bytes
    })
}

fn small() -> Options {
    Options {
        settings: Settings { fuel: Steps(300), probes: 2, probe_fuel: Steps(50), ..Settings::default() },
        ..Options::default()
    }
}

#[test]
fn machines_and_steppers_agree_on_the_corpus() {
    for (_, text) in bundled() {
        let source = fg::Program::parse(text).unwrap();
        let target = Target::paper(&source).unwrap();
        assert_machine_agrees_with_stepper(&source, 100);
        assert_machine_agrees_with_stepper(target.program(), 200);
        assert_no_certificate_if_it_ends(&source);
        assert_no_certificate_if_it_ends(target.program());
    }
}

#[test]
fn the_literal_relation_agrees_with_the_trace_checker_at_every_small_index() {
    let mut compared = [0; 2];
    for seed in 0..400 {
        let (source, target) = pair(seed, seed as usize % (FAULTS.len() + 4));
        // Both try the same arguments, and neither those of the calls in the trace.
        let settings = Settings { probes: 3, calls: 0, probe_depth: 50, ..small().settings };
        let options = Options { settings, proof_budget: 0, ..Options::default() };
        let report = check(target.subject(&source), &options).unwrap();
        let arena = Arena::new();
        let mut literal = Literal::new(target.subject(&source), &arena, Universe::new(&source), Steps(50), 3);
        let (e, main) = (
            readback::expression(&source, &arena, source.main, &[]),
            readback::expression(target.program(), &arena, target.program().main, &[]),
        );
        for k in (0..report.k.0.min(50) + 6).map(Index) {
            let (truth, related) =
                (literal.exp(k, source.ty(), e, main), report.refuted_from.is_none_or(|from| k < from));
            if truth != Truth::Unknown {
                assert_eq!(
                    truth,
                    related.into(),
                    "seed {seed} at {k}: {:?}\n{}",
                    report.refuted_from,
                    source.text
                );
                compared[usize::from(related)] += 1;
            }
        }
        if literal.decls(Index(5)) == Truth::False {
            assert_eq!(report.lemma(Lemma::Method).unwrap().status, Status::Refuted, "seed {seed}");
        }
    }
    assert!(compared.iter().all(|&count| count > 500), "{compared:?}");
}

proptest! {
    #![proptest_config(config(200))]

    #[test]
    fn machines_and_steppers_agree_term_by_term(seed: u64, fault in 0..2 * FAULTS.len()) {
        let (source, target) = pair(seed, fault);
        assert_machine_agrees_with_stepper(&source, 60);
        assert_machine_agrees_with_stepper(target.program(), 200);
    }

    #[test]
    fn a_program_that_ends_never_gets_a_certificate(seed: u64, fault in 0..2 * FAULTS.len()) {
        let (source, target) = pair(seed, fault);
        assert_no_certificate_if_it_ends(&source);
        assert_no_certificate_if_it_ends(target.program());
    }

    #[test]
    fn printing_and_parsing_keep_the_steps_and_the_verdict(seed: u64, fault in 0..2 * FAULTS.len()) {
        let (source, target) = pair(seed, fault);
        let printed = target.program().syntax.print().text;
        let again = Target::Foreign(tl::Program::parse(&printed, &source.decls).unwrap());
        prop_assert_eq!(&again.program().syntax.print().text, &printed);
        let [first, second] = [&target, &again].map(|target| checked(&source, target, &small()));
        prop_assert_eq!((first.verdict, first.tl), (second.verdict, second.tl));
    }
}

proptest! {
    #![proptest_config(config(1500))]

    #[test]
    fn a_mangled_source_is_rejected_at_a_place_or_not_refuted(which: prop::sample::Index, edits in prop::collection::vec(any::<(prop::sample::Index, prop::sample::Index, u8)>(), 1..3)) {
        let programs: Vec<_> = bundled().collect();
        let text = text::read(&mangled(which.get(&programs).1.as_bytes(), &edits)[..]).unwrap();
        match fg::Program::parse(&text) {
            Ok(source) => prop_assert_ne!(checked(&source, &Target::paper(&source).unwrap(), &small()).verdict, Verdict::Refuted),
            Err(error) => prop_assert!(error.line.is_some() && render(&error, "mangled.fg", &text).contains("mangled.fg")),
        }
    }

    #[test]
    fn a_mangled_target_is_rejected_at_a_place_or_runs_by_the_rules(seed in 0..20u64, edits in prop::collection::vec(any::<(prop::sample::Index, prop::sample::Index, u8)>(), 1..3)) {
        let (source, target) = pair(seed, usize::MAX);
        let text = text::read(&mangled(target.program().syntax.print().text.as_bytes(), &edits)[..]).unwrap();
        match tl::Program::parse(&text, &source.decls) {
            Ok(program) => {
                assert_machine_agrees_with_stepper(&program, 50);
                prop_assert_ne!(checked(&source, &Target::Foreign(program), &small()).verdict, Verdict::Rejected);
            }
            Err(error) => prop_assert!(error.line.is_some()),
        }
    }

    #[test]
    fn a_mangled_trace_is_rejected_at_a_line_or_says_the_same(edits in prop::collection::vec(any::<(prop::sample::Index, prop::sample::Index, u8)>(), 1..3)) {
        let source = fg::Program::parse(bundled().find(|(name, _)| name.ends_with("self-application.fg")).unwrap().1).unwrap();
        let mut written = Vec::new();
        let target = Target::paper(&source).unwrap();
        trace(target.subject(&source), &small(), &mut written).unwrap();
        let report = check(target.subject(&source), &small()).unwrap();
        match verify(&mangled(&written, &edits)[..], &small()) {
            Ok(again) => prop_assert_eq!(again, report),
            Err(error) => prop_assert!(error.line.is_some()),
        }
    }
}
