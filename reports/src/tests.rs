//! Figures from made-up rows.

use featherstep_checker::{ProofStatus, Verdict};
use featherstep_corpus::results::Header;
use featherstep_languages::Outcome;
use featherstep_languages::records::derivation::Rule;

use crate::schemes::Schemes;
use crate::statistics::Spread;
use crate::{Comparison, Pair, Row, Run, latex, pages, plots};

fn row(program: &str, outcome: Outcome, fg_steps: u64, tl_steps: u64) -> Row {
    let (ended, cost) = (outcome.ended(), vec![(Rule::TdCallStruct, tl_steps)]);
    let ratio = (ended && fg_steps > 0).then(|| tl_steps as f64 / fg_steps as f64);
    let run = Run {
        outcome,
        extended: false,
        fg_steps,
        tl_steps,
        ended,
        agrees: true,
        proof: Some(ProofStatus::Proved),
        is_certified: false,
        certified_by: None,
        uncertified: None,
        as_written: false,
        scheme: None,
        ratio,
        k: fg_steps + 1,
        witnesses: 1,
        cost,
        lemmas: Vec::new(),
    };
    let folder = program.split('/').next().unwrap().into();
    Row {
        program: program.into(),
        folder,
        batch: None,
        verdict: Verdict::Holds,
        surprise: None,
        note: String::new(),
        run: Some(run),
        page: None,
    }
}

#[test]
fn the_spread_of_known_points() {
    let spread = Spread::of(&[(1.0, 1.0), (2.0, 4.0), (4.0, 16.0), (8.0, 64.0)]).unwrap();
    assert_eq!(
        [spread.minimum, spread.lower_quartile, spread.median, spread.upper_quartile, spread.maximum],
        [1.0, 1.75, 3.0, 5.0, 8.0]
    );
    for (found, expected) in [
        (spread.geometric_mean.unwrap(), 8f64.sqrt()),
        (spread.slope, 585.0 / 85.0),
        (spread.exponent.unwrap(), 2.0),
    ] {
        assert!((found - expected).abs() < 1e-12, "{found} is not {expected}");
    }
    assert_eq!(
        Spread::of(&[(3.0, 0.0)]).map(|spread| (spread.geometric_mean, spread.exponent)),
        Some((None, None))
    );
    assert_eq!(Spread::of(&[]), None);
}

#[test]
fn runs_without_a_ratio_are_counted_apart() {
    let rejected = Row { run: None, verdict: Verdict::Rejected, ..row("b/4", Outcome::Value, 0, 0) };
    let rows = [
        row("a/1", Outcome::Value, 2, 8),
        row("a/2", Outcome::Value, 0, 1),
        row("b/3", Outcome::Diverge, 2, 7),
        rejected,
    ];
    let counts: Vec<_> =
        Schemes::of(&rows).groups().iter().map(|group| (group.name.clone(), group.counts())).collect();
    let expected = [
        ("all", [4, 1, 1, 1, 1]),
        ("diverge", [1, 0, 0, 1, 0]),
        ("value", [2, 1, 1, 0, 0]),
        ("a", [2, 1, 1, 0, 0]),
        ("b", [2, 0, 0, 1, 1]),
    ];
    assert_eq!(counts, expected.map(|(name, counts)| (name.to_owned(), counts)));
    assert!(
        plots::ratios(&Schemes::of(&rows))
            .unwrap()
            .contains("1 program. Not drawn: 1 with zero steps, 1 unfinished, 1 rejected.")
    );
}

#[test]
fn a_comparison_pairs_only_programs_that_hold_in_both() {
    let of = |batch: &str, program, steps, verdict| Row {
        batch: Some(batch.into()),
        verdict,
        run: row(program, Outcome::Value, 1, steps).run.map(|run| Run {
            agrees: verdict != Verdict::Refuted,
            proof: Some(if verdict == Verdict::Holds { ProofStatus::Proved } else { ProofStatus::Open }),
            ..run
        }),
        ..row(program, Outcome::Value, 1, steps)
    };
    let rows = [
        of("old", "x/a", 8, Verdict::Holds),
        of("old", "x/b", 8, Verdict::Holds),
        of("new", "y/a", 4, Verdict::Undecided),
        of("new", "x/b", 1, Verdict::Refuted),
        of("new", "x/c", 1, Verdict::Holds),
    ];
    let [comparison] = &Comparison::all(&rows)[..] else { panic!() };
    assert_eq!(
        (&comparison.pairs[..], comparison.left_out, comparison.mean()),
        (&[Pair { program: "y/a", base: 8, other: 4, is_proved: false }][..], 2, Some(0.5))
    );
}

#[test]
fn plots_stay_small_with_any_number_of_programs() {
    for count in [0, 1, 100_000u64] {
        let steps = |at: u64| 1 + at * at % 9973 * (at % 97);
        let rows: Vec<_> = (0..count)
            .map(|at| {
                row(&format!("p/{at}"), Outcome::ALL[at as usize % 3], steps(at), steps(at) * (2 + at % 7))
            })
            .collect();
        for svg in [
            plots::steps(&Schemes::of(&rows)),
            plots::ratios(&Schemes::of(&rows)),
            plots::cost(&Schemes::of(&rows)),
        ]
        .map(Result::unwrap)
        {
            assert!(svg.len() < 1 << 20 && !svg.contains("NaN"));
            assert!(plots::png(&svg).unwrap().starts_with(b"\x89PNG"));
        }
    }
}

#[test]
fn crowded_outcomes_do_not_hide_each_other() {
    let at = |outcome, copies| {
        (0..900 * copies).map(move |n| row("p/a", outcome, 1 << (n % 30), 1 << (n / 30 % 30)))
    };
    let rows: Vec<_> = at(Outcome::Value, 3).chain(at(Outcome::Diverge, 1)).collect();
    let svg = plots::steps(&Schemes::of(&rows)).unwrap();
    // One mark of each colour is the legend's.
    let [values, diverging] = ["#0072B2", "#009E73"].map(|colour| svg.matches(colour).count() - 1);
    assert_eq!(values + diverging, 900);
    assert!((215..=235).contains(&diverging), "{diverging}");
}

#[test]
fn a_tied_ratio_rounds_alike_in_html_and_latex() {
    let rows = [row("p/a", Outcome::Value, 8, 37)];
    let header = Header::new(String::new(), Default::default(), 1);
    for text in [pages::index(&header, &rows, &[], &[], false).unwrap(), latex::summary(&[], &rows, None)] {
        assert!(text.contains("4.62") && !text.contains("4.63"));
    }
}
