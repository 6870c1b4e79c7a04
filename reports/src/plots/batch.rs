//! Plots of many programs.

use std::collections::HashMap;

use featherstep_languages::records::derivation::{GenericRule, Rule};
use featherstep_languages::{Error, Outcome};
use plotters::prelude::{Color, RGBColor, Rectangle};
use plotters::style::text_anchor::HPos;

use super::canvas::*;
use super::spots::{Spot, fitted};
use crate::schemes::{DICTIONARIES, Part, Schemes};
use crate::statistics::Group;
use crate::{Comparison, Pair, Row, Run, counted, grouped};

/// The marks of the scheme that does not lead.
const OTHER_POINTS: [Mark; 5] =
    [Mark::Square(ORANGE), Mark::Triangle(INK), Mark::Dot(PURPLE), Mark::Cross(SKY), Mark::Cross(ORANGE)];

fn largest(values: impl Iterator<Item = f64>) -> f64 {
    values.fold(1.0, f64::max)
}

/// How many programs are drawn, and why the others are not.
fn census(drawn: usize, others: &[(usize, &str)]) -> String {
    let others = crate::tallied(others.iter().copied());
    let rest = if others.is_empty() { others } else { format!(" Not drawn: {others}.") };
    format!("{}.{rest}", counted(drawn as u64, "program"))
}

/// How many of the programs that are drawn have a target that is not proved.
fn unproved(count: usize) -> String {
    if count == 0 { String::new() } else { format!(" Drawn but unproved: {}.", grouped(count as u64)) }
}

/// The programs of the scheme that a plot leaves out.
fn others(schemes: &Schemes) -> (usize, String) {
    (schemes.other.rows.len(), format!("by {}", schemes.other.scheme))
}

/// FG steps against TL steps.
pub(crate) fn steps(schemes: &Schemes) -> Result<String, Error> {
    let rows = || schemes.parts().flat_map(|part| &part.rows);
    let runs: Vec<&Run> = rows().filter_map(|row| row.run.as_ref()).collect();
    let (mut series, mut legend) = (Vec::new(), Vec::new());
    for (part, marks) in schemes.parts().zip([POINTS, OTHER_POINTS]) {
        for (outcome, mark) in Outcome::ALL.into_iter().zip(marks) {
            let spots = part.rows.iter().filter_map(|row| {
                let run = row
                    .run
                    .as_ref()
                    .filter(|run| run.outcome == outcome && run.fg_steps.min(run.tl_steps) > 0)?;
                Some(Spot {
                    at: (run.fg_steps as f64, run.tl_steps as f64),
                    name: &row.program,
                    link: row.page.clone(),
                })
            });
            let spots: Vec<_> = spots.collect();
            if !spots.is_empty() {
                legend.push((
                    format!("{}, by {} ({})", outcome.name(), part.scheme, grouped(spots.len() as u64)),
                    mark,
                ));
                series.push((mark, spots));
            }
        }
    }
    let slopes = [(1.0, Mark::Dashes(GREY, 2)), (4.0, Mark::Dashes(GREY, 6)), (10.0, Mark::Hairline(GREY))];
    legend.extend(slopes.map(|(factor, mark)| (format!("{factor} × FG"), mark)));
    let drawn: usize = series.iter().map(|series| series.1.len()).sum();
    let mut note =
        census(drawn, &[(runs.len() - drawn, "with zero steps"), (rows().count() - runs.len(), "rejected")]);
    if runs.iter().any(|run| !run.ended) {
        note += " Unfinished runs stand where they were cut.";
    }
    draw("Source steps against target steps", &note, &legend, 440, &|canvas| {
        let (x, y) = fitted(series.iter().flat_map(|series| &series.1));
        let chart = canvas.axes(("FG steps", x), ("TL steps", y))?;
        for (factor, mark) in slopes {
            canvas.slope(&chart, mark, factor)?;
        }
        canvas.programs(&chart, &series, |(fg, tl)| tl / fg)
    })
}

/// The distribution of TL steps per FG step.
pub(crate) fn ratios(schemes: &Schemes) -> Result<String, Error> {
    let (Part { scheme, rows }, others) = (&schemes.leading, others(schemes));
    let all = Group::of("all", "all", rows.iter().copied());
    let ratios: Vec<_> = rows.iter().filter_map(|row| row.run.as_ref()?.ratio).collect();
    let most = largest(ratios.iter().copied()).max(6.0);
    let width = round_step(most / 60.0);
    let mut bins = vec![0u64; (most / width) as usize + 2];
    for ratio in &ratios {
        bins[(ratio / width + 1e-9) as usize] += 1;
    }
    let lines = [
        ("median", all.spread.map(|s| s.median), Mark::Line(VERMILION)),
        ("geometric mean", all.spread.and_then(|s| s.geometric_mean), Mark::Dashes(INK, 6)),
    ];
    let lines: Vec<_> = lines.into_iter().filter_map(|(name, at, mark)| Some((name, at?, mark))).collect();
    let mut legend =
        vec![(format!("programs, in bins of {}", (width * 1000.0).round() / 1000.0), Mark::Square(SKY))];
    legend.extend(lines.iter().map(|&(name, at, mark)| (format!("{name} {at:.2}"), mark)));
    let no_ratio = [(all.zero_step, "with zero steps"), (all.unfinished, "unfinished")];
    let note =
        census(all.with_ratio, &[no_ratio, [(all.rejected, "rejected"), (others.0, &others.1)]].concat())
            + &unproved(all.unproved);
    draw(&format!("Target steps per source step, by {scheme}"), &note, &legend, 440, &|canvas| {
        let tallest = largest(bins.iter().map(|&count| count as f64));
        let mut chart = canvas
            .axes(("TL steps / FG steps", Axis::linear(most + width)), ("programs", Axis::linear(tallest)))?;
        let bar = |(at, &count): (usize, &u64)| {
            Rectangle::new(
                [(at as f64 * width, 0.0), ((at as f64 + 0.92) * width, count as f64)],
                SKY.filled(),
            )
        };
        chart.draw_series(bins.iter().enumerate().filter(|(_, count)| **count > 0).map(bar))?;
        lines
            .iter()
            .try_for_each(|&(_, at, mark)| canvas.line(&chart, mark, [(at, 0.0), (at, chart.y_range().end)]))
    })
}

/// The rules that cost steps, then the extended language's together, then steps of no known rule.
const CAUSES: [RGBColor; 9] = [SKY, BLUE, GREEN, YELLOW, PURPLE, ORANGE, VERMILION, GREY, PALE];
/// td-var and td-struct cost nothing.
const FREE: usize = 2;

fn by_cause(run: &Run) -> [u64; 9] {
    let mut steps = [0; 9];
    for &(rule, count) in &run.cost {
        steps[(rule as usize).saturating_sub(FREE).min(7)] += count;
    }
    steps[8] = run.tl_steps.saturating_sub(steps.iter().sum());
    steps
}

/// TL steps by td-rule, for the whole batch and its longest programs.
pub(crate) fn cost(schemes: &Schemes) -> Result<String, Error> {
    const BARS: usize = 60;
    let (Part { scheme, rows }, others) = (&schemes.leading, others(schemes));
    let mut bars: Vec<_> = rows
        .iter()
        .filter_map(|row| {
            Some((
                label(row.file(), 28),
                by_cause(row.run.as_ref().filter(|run| run.tl_steps > 0)?),
                Some(*row),
            ))
        })
        .collect();
    let (drawn, total): (_, [u64; 9]) =
        (bars.len(), std::array::from_fn(|cause| bars.iter().map(|bar| bar.1[cause]).sum()));
    bars.sort_by_key(|bar| std::cmp::Reverse(bar.1.iter().sum::<u64>()));
    bars.truncate(BARS);
    if drawn > 1 {
        bars.insert(0, ("all together".into(), total, None));
    }
    let name = |&rule: &Rule| {
        let refining = GenericRule::ALL.iter().find(|it| it.refines() == rule && *scheme == DICTIONARIES);
        refining.map_or(rule.name().into(), |it| format!("{} and {}", rule.name(), it.name()))
    };
    let others_names = ["extended rules", "not attributed"].map(String::from);
    let names = Rule::ALL[FREE..Rule::CORE].iter().map(name).chain(others_names);
    let causes = names.zip(CAUSES.map(Mark::Square)).zip(total);
    let legend: Vec<_> = causes.filter(|(_, steps)| *steps > 0).map(|(cause, _)| cause).collect();
    let shorter = (drawn.saturating_sub(BARS), "shorter ones");
    let note =
        census(drawn.min(BARS), &[shorter, (rows.len() - drawn, "without a TL step"), (others.0, &others.1)]);
    let title = format!("Target steps for each td-rule, by {scheme}");
    draw(&title, &note, &legend, 62 + 17 * bars.len().max(2) as u32, &|canvas| draw_bars(canvas, &bars))
}

/// Each bar has a name, its steps by cause, and perhaps a program.
fn draw_bars(canvas: &Canvas, bars: &[(String, [u64; 9], Option<&Row>)]) -> Drawn {
    let count = bars.len().max(2) as f64;
    let shares = ("share of TL steps, % (their number at the right)", Axis::between(0.0, 100.0, 20.0));
    let no_ticks = Axis::between(0.25, count + 0.25, 2.0 * count + 2.0);
    let mut chart = canvas.axes_within((190, 100), shares, ("", no_ticks))?;
    for (at, (name, steps, row)) in bars.iter().enumerate() {
        let (y, sum) = (count - 0.25 - at as f64, steps.iter().sum::<u64>());
        let edge = |causes: usize| 100.0 * steps[..causes].iter().sum::<u64>() as f64 / sum as f64;
        let corners = |cause: usize| [(edge(cause), y - 0.4), (edge(cause + 1), y + 0.4)];
        let part = |cause: usize| Rectangle::new(corners(cause), CAUSES[cause].filled());
        chart.draw_series((0..CAUSES.len()).filter(|&cause| steps[cause] > 0).map(part))?;
        let (left, middle) = chart.backend_coord(&(0.0, y));
        if let Some(row) = row {
            canvas.link((0, middle - 8), (WIDTH as i32, 16), &row.program, row.page.as_deref());
        }
        canvas.area.draw_text(name, &text(14, INK, HPos::Right), (left - 8, middle))?;
        canvas.area.draw_text(&grouped(sum), &text(14, GREY, HPos::Right), (WIDTH as i32 - 12, middle))?;
    }
    Ok(())
}

/// The TL steps of other batches, relative to the first one's.
/// Each mark leads to the page that its program has among the `rows`.
pub(crate) fn comparison<'a>(comparisons: &[Comparison<'a>], rows: &[Row]) -> Result<String, Error> {
    let pages: HashMap<_, _> =
        rows.iter().map(|row| ((row.batch.as_deref(), &row.program[..]), &row.page)).collect();
    let points = |c: &Comparison<'a>| {
        c.pairs
            .iter()
            .map(|&Pair { program: name, base, other, .. }| {
                let link = pages.get(&(Some(c.other), name)).and_then(|&page| page.clone());
                Spot { at: (base as f64, other as f64 / base as f64), name, link }
            })
            .collect::<Vec<_>>()
    };
    let series: Vec<_> = comparisons.iter().zip(POINTS.into_iter().cycle()).collect();
    let base = label(comparisons.first().map_or("", |c| c.base), 30);
    let name = |c: &Comparison| {
        format!(
            "{}{}",
            label(c.other, 30),
            c.mean().map(|mean| format!(": geometric mean {mean:.3}")).unwrap_or_default()
        )
    };
    let mut legend: Vec<_> = series.iter().map(|&(c, mark)| (name(c), mark)).collect();
    legend.push((base.clone(), Mark::Dashes(INK, 6)));
    let left_out = comparisons.iter().map(|c| c.left_out).sum();
    let drawn = comparisons.iter().map(|c| c.pairs.len()).sum();
    let note = census(drawn, &[(left_out, "with no two runs that agree, end and take a step")])
        + &unproved(comparisons.iter().map(Comparison::unproved).sum());
    draw("Target steps, compared", &note, &legend, 440, &|canvas| {
        let all = || comparisons.iter().flat_map(points);
        let (least, most) =
            all().fold((1f64, 1f64), |(least, most), it| (least.min(it.at.1), most.max(it.at.1)));
        let margin = (0.1 * (most - least)).max(0.05);
        let axes = (
            (&format!("TL steps in {base}")[..], Axis::logarithmic(all().map(|spot| spot.at.0))),
            (
                &format!("TL steps, relative to {base}")[..],
                Axis::between((least - margin).max(0.0), most + margin, round_step(2.0 * margin)),
            ),
        );
        let chart = canvas.axes(axes.0, axes.1)?;
        canvas.line(
            &chart,
            Mark::Dashes(INK, 6),
            [chart.x_range().start, chart.x_range().end].map(|x| (x, 1.0)),
        )?;
        let spots: Vec<_> = series.iter().map(|&(c, mark)| (mark, points(c))).collect();
        canvas.programs(&chart, &spots, |(_, ratio)| ratio.ln().abs())
    })
}
