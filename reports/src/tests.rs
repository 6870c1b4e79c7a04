//! Figures from made-up rows.

use featherstep_checker::{ProofStatus, Verdict};
use featherstep_corpus::results::Header;
use featherstep_languages::Outcome;
use featherstep_languages::fg::Scheme;

use crate::index::Index;
use crate::parts::Part;
use crate::plots::Sheet;
use crate::statistics::{Spread, groups};
use crate::{Comparison, Growth, Measure, Row, Run, Written, latex, plots};

fn row(program: &str, outcome: Outcome, fg_steps: u64, tl_steps: u64) -> Row {
    let run = Run {
        outcome,
        source: [Some(fg_steps); 4],
        ended: outcome.ended(),
        proof: Some(ProofStatus::Proved),
        cost: vec![("td-call-struct", [tl_steps; 4])],
        ..Run::of_target([Some(tl_steps); 4])
    };
    Row {
        program: program.into(),
        family: program.split('/').next().unwrap().into(),
        n: None,
        translator: "paper".into(),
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
        Row { verdict: Verdict::Refuted, ..row("b/5", Outcome::Value, 2, 2) },
    ];
    let parts = Part::all(&rows);
    let all = groups(&parts, Measure::Steps).into_iter().filter(|group| group.by != "folder");
    let expected = [
        ("all", [5, 1, 1, 1, 1, 1]),
        ("diverge", [1, 0, 0, 1, 0, 0]),
        ("value", [3, 1, 1, 0, 0, 1]),
        ("a", [2, 1, 1, 0, 0, 0]),
        ("b", [3, 0, 0, 1, 1, 1]),
    ];
    assert_eq!(all.map(|group| (group.name, group.counts())).collect::<Vec<_>>(), expected);
    let svg = plots::ratios(Sheet::SCREEN, &parts[0], Measure::Steps).unwrap();
    assert!(svg.contains("1 program. Not drawn: 1 with zero steps, 1 unfinished, 1 refuted, 1 rejected."));
}

#[test]
fn no_group_or_mean_pools_translators_or_schemes() {
    let of = |translator: &str, program, scheme, steps| {
        let row = row(program, Outcome::Value, 1, steps);
        Row {
            translator: translator.into(),
            run: row.run.map(|run| Run { scheme: Some(scheme), ..run }),
            ..row
        }
    };
    let rows = [
        of("mono", "p/a", Scheme::Monomorphise, 2),
        of("mono", "p/b", Scheme::Dictionaries, 9),
        of("dict", "p/a", Scheme::Dictionaries, 5),
        of("dict", "p/b", Scheme::Dictionaries, 9),
    ];
    let all = groups(&Part::all(&rows), Measure::Steps).into_iter().filter(|it| it.by == "translator");
    assert_eq!(
        all.map(|it| (it.translator, it.scheme, it.spread.unwrap().median)).collect::<Vec<_>>(),
        [("mono", "monomorphise", 2.0), ("mono", "dictionaries", 9.0), ("dict", "dictionaries", 7.0)]
    );
    let means: Vec<_> = Comparison::all(&rows).iter().map(|it| it.overall().figures()[0].clone()).collect();
    assert_eq!(means, ["2.500", "1.000"]);
}

#[test]
fn a_growth_is_claimed_only_where_the_points_show_it() {
    type Cost = fn(f64) -> f64;
    let (even, doubling): (Vec<u64>, Vec<u64>) =
        ((1..=12).collect(), (0..8).map(|power| 1 << power).collect());
    let fit = |sizes: &[u64], cost: Cost| {
        Growth::name(Growth::of(
            &sizes.iter().map(|&n| (n, cost(n as f64).round() as u64)).collect::<Vec<_>>(),
        ))
    };
    let classes: [(Cost, &str); 9] = [
        (|_| 68.0, "constant"),
        (|n| n + 1e6, "linear"),
        (|n| 1000.0 * n + n * n, "quadratic"),
        (|n| n * (n + 1.0) / 2.0, "quadratic"),
        (|n| n * n * n, "none"),
        (|n| n.powi(6) + 5.0, "none"),
        (|n| 1000.0 * n.sqrt(), "none"),
        (|n| 1000.0 * n.ln(), "none"),
        (|n| 1000.0 - n, "none"),
    ];
    for (at, (cost, name)) in classes.into_iter().enumerate() {
        assert_eq!([fit(&even, cost), fit(&doubling, cost)], [name; 2], "{at}");
    }
    assert_eq!(fit(&doubling, |n| 3.0 * n * n.log2() + 7.0 * n + 2.0), "n log n");
    assert_eq!(fit(&even, |n| n.exp2() + 3.0 * n + 100.0), "exponential");
    assert_eq!(fit(&[1, 2, 4, 8, 16], |n| n.exp2() + 100.0), "exponential");
    assert_eq!(fit(&even, |n| (1..=n as u64).product::<u64>() as f64), "none");
    assert_eq!(fit(&(100..110).collect::<Vec<_>>(), |n| n * n * n), "none");
    assert_eq!([fit(&[1, 2], |_| 1.0), fit(&[1, 2, 3], |n| n)], ["none"; 2]);
    assert_eq!(Growth::of(&[(1, 1), (1, 2), (2, 2), (3, 3), (4, 4)]), None);
}

#[test]
fn a_comparison_pairs_only_programs_that_hold_in_both() {
    let of = |batch: &str, program, steps, verdict| Row {
        batch: Some(batch.into()),
        translator: batch.into(),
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
    let [pair] = comparison.pairs[..] else { panic!() };
    assert_eq!(
        (&pair.other.program[..], pair.costs(Measure::Steps), pair.is_proved()),
        ("y/a", Some((8, 4)), false)
    );
    assert_eq!(comparison.overall().ratios[0], Some(0.5));
}

#[test]
fn plots_stay_small_with_any_number_of_programs() {
    for count in [1, 100_000u64] {
        let steps = |at: u64| 1 + at * at % 9973 * (at % 97);
        let rows: Vec<_> = (0..count)
            .map(|at| {
                row(&format!("p/{at}"), Outcome::ALL[at as usize % 3], steps(at), steps(at) * (2 + at % 7))
            })
            .collect();
        let parts = Part::all(&rows);
        for svg in [
            plots::costs(Sheet::SCREEN, &parts, Measure::Steps),
            plots::ratios(Sheet::SCREEN, &parts[0], Measure::Steps),
            plots::cost(Sheet::SCREEN, &parts[0], Measure::Steps),
        ]
        .map(Result::unwrap)
        {
            assert!(svg.len() < 1 << 20 && !svg.contains("NaN"));
            assert!(plots::png(&svg).unwrap().starts_with(b"\x89PNG"));
        }
    }
}

#[test]
fn crowded_families_do_not_hide_each_other() {
    let at = |program, copies| {
        (0..900 * copies).map(move |n| row(program, Outcome::Value, 1 << (n % 30), 1 << (n / 30 % 30)))
    };
    let rows: Vec<_> = at("p/a", 3).chain(at("q/a", 1)).collect();
    let svg = plots::costs(Sheet::SCREEN, &Part::all(&rows), Measure::Steps).unwrap();
    // One mark of each colour is the legend's.
    let [first, second] = ["#0072B2", "#D55E00"].map(|colour| svg.matches(colour).count() - 1);
    assert_eq!(first + second, 900);
    assert!((215..=235).contains(&second), "{second}");
}

#[test]
fn a_tied_ratio_rounds_alike_in_html_and_latex() {
    let written = &Written { rows: vec![row("p/a", Outcome::Value, 8, 37)], ..Written::default() };
    let (header, parts) = (&Header::new(String::new(), Default::default(), 1), &Part::all(&written.rows));
    let index =
        Index { header, written, parts, families: &[], comparisons: &[], figures: &[], compressed: false };
    for text in [index.page().unwrap(), latex::summary(parts, &written.rows)] {
        assert!(text.contains("4.62") && !text.contains("4.63"));
    }
}
