//! Plots of many programs.

use featherstep_machines::derivation::Rule;
use featherstep_machines::{Error, Outcome};
use plotters::prelude::{Color, RGBColor, Rectangle};
use plotters::style::text_anchor::HPos;

use super::canvas::*;
use crate::statistics::Group;
use crate::{Comparison, Row, Run, counted, grouped};

fn largest(values: impl Iterator<Item = f64>) -> f64 {
    values.fold(1.0, f64::max)
}

/// How many programs are drawn, and why the others are not.
fn census(drawn: usize, others: &[(usize, &str)]) -> String {
    let others: Vec<_> = others
        .iter()
        .filter(|(count, _)| *count > 0)
        .map(|(count, why)| format!("{} {why}", grouped(*count as u64)))
        .collect();
    let rest = if others.is_empty() { String::new() } else { format!(" Not drawn: {}.", others.join(", ")) };
    format!("{}.{rest}", counted(drawn as u64, "program"))
}

/// FG steps against TL steps.
pub fn steps(rows: &[Row]) -> Result<String, Error> {
    let runs: Vec<&Run> = rows.iter().filter_map(|row| row.run.as_ref()).collect();
    let drawn: Vec<_> = runs.iter().filter(|run| run.fg_steps > 0 && run.tl_steps > 0).collect();
    let of = |outcome| {
        drawn
            .iter()
            .filter(move |run| run.outcome == outcome)
            .map(|run| (run.fg_steps as f64, run.tl_steps as f64))
    };
    let series: Vec<_> =
        Outcome::ALL.into_iter().zip(POINTS).filter(|&(outcome, _)| of(outcome).next().is_some()).collect();
    let slopes = [(1.0, Mark::Dashes(GREY, 2)), (4.0, Mark::Dashes(GREY, 6)), (10.0, Mark::Hairline(GREY))];
    let mut legend: Vec<_> = series
        .iter()
        .map(|&(outcome, mark)| {
            (format!("{} ({})", outcome.name(), grouped(of(outcome).count() as u64)), mark)
        })
        .collect();
    legend.extend(slopes.map(|(factor, mark)| (format!("{factor} × FG"), mark)));
    let note = census(
        drawn.len(),
        &[(runs.len() - drawn.len(), "with zero steps"), (rows.len() - runs.len(), "rejected")],
    );
    let note = if drawn.iter().all(|run| run.ended) {
        note
    } else {
        note + " Unfinished runs stand where they were cut."
    };
    draw("Source steps against target steps", &note, &legend, 440, |canvas| {
        let (x, y) = (
            largest(drawn.iter().map(|run| run.fg_steps as f64)),
            largest(drawn.iter().map(|run| run.tl_steps as f64)),
        );
        let chart = canvas.axes(("FG steps", Axis::logarithmic(x)), ("TL steps", Axis::logarithmic(y)))?;
        slopes.into_iter().try_for_each(|(factor, mark)| canvas.slope(&chart, mark, factor))?;
        canvas.scatter(&chart, series.iter().map(|&(outcome, mark)| (mark, of(outcome).collect())))
    })
}

/// The distribution of TL steps per FG step.
pub fn ratios(rows: &[Row]) -> Result<String, Error> {
    let all = Group::of("all", "all", rows);
    let ratios: Vec<_> = rows.iter().filter_map(|row| row.run.as_ref()?.ratio).collect();
    let most = largest(ratios.iter().copied()).max(6.0);
    let width = round_step(most / 60.0);
    let mut bins = vec![0u64; (most / width) as usize + 2];
    ratios.iter().for_each(|ratio| bins[(ratio / width + 1e-9) as usize] += 1);
    let lines = [
        ("median", all.spread.map(|s| s.median), Mark::Line(VERMILION)),
        ("geometric mean", all.spread.and_then(|s| s.geometric_mean), Mark::Dashes(INK, 6)),
    ];
    let lines: Vec<_> = lines.into_iter().filter_map(|(name, at, mark)| Some((name, at?, mark))).collect();
    let mut legend =
        vec![(format!("programs, in bins of {}", (width * 1000.0).round() / 1000.0), Mark::Square(SKY))];
    legend.extend(lines.iter().map(|&(name, at, mark)| (format!("{name} {at:.2}"), mark)));
    let note = census(
        all.with_ratio,
        &[(all.zero_step, "with zero steps"), (all.unfinished, "unfinished"), (all.rejected, "rejected")],
    );
    draw("Target steps per source step", &note, &legend, 440, |canvas| {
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
    run.cost.iter().for_each(|&(rule, count)| steps[(rule as usize).saturating_sub(FREE).min(7)] += count);
    steps[8] = run.tl_steps.saturating_sub(steps.iter().sum());
    steps
}

/// TL steps by td-rule, for the whole batch and its longest programs.
pub fn cost(rows: &[Row]) -> Result<String, Error> {
    const BARS: usize = 60;
    let mut bars: Vec<_> = rows
        .iter()
        .filter_map(|row| {
            Some((label(row.file(), 28), by_cause(row.run.as_ref().filter(|run| run.tl_steps > 0)?)))
        })
        .collect();
    let (drawn, total): (_, [u64; 9]) =
        (bars.len(), std::array::from_fn(|cause| bars.iter().map(|bar| bar.1[cause]).sum()));
    bars.sort_by_key(|bar| std::cmp::Reverse(bar.1.iter().sum::<u64>()));
    bars.truncate(BARS);
    bars.splice(..0, (drawn > 1).then(|| ("all together".into(), total)));
    let names = Rule::ALL[FREE..Rule::CORE]
        .iter()
        .map(|rule| rule.name())
        .chain(["extended rules", "not attributed"]);
    let legend: Vec<_> = names
        .zip(CAUSES)
        .zip(total)
        .filter(|(_, steps)| *steps > 0)
        .map(|((name, colour), _)| (name.into(), Mark::Square(colour)))
        .collect();
    let note = census(
        drawn.min(BARS),
        &[(drawn.saturating_sub(BARS), "shorter ones"), (rows.len() - drawn, "without a TL step")],
    );
    let count = bars.len().max(2) as f64;
    draw("Target steps by the td-rule that caused them", &note, &legend, 62 + 17 * count as u32, |canvas| {
        let no_ticks = Axis::between(0.25, count + 0.25, 2.0 * count + 2.0);
        let mut chart = canvas.axes_within(
            (190, 100),
            ("share of TL steps, % (their number at the right)", Axis::between(0.0, 100.0, 20.0)),
            ("", no_ticks),
        )?;
        for (at, (name, steps)) in bars.iter().enumerate() {
            let (y, sum) = (count - 0.25 - at as f64, steps.iter().sum::<u64>());
            let edge = |causes: usize| 100.0 * steps[..causes].iter().sum::<u64>() as f64 / sum as f64;
            let part = |cause: usize| {
                Rectangle::new([(edge(cause), y - 0.4), (edge(cause + 1), y + 0.4)], CAUSES[cause].filled())
            };
            chart.draw_series((0..CAUSES.len()).filter(|&cause| steps[cause] > 0).map(part))?;
            let (left, middle) = chart.backend_coord(&(0.0, y));
            canvas.area.draw_text(name, &text(14, INK, HPos::Right), (left - 8, middle))?;
            canvas.area.draw_text(
                &grouped(sum),
                &text(14, GREY, HPos::Right),
                (WIDTH as i32 - 12, middle),
            )?;
        }
        Ok(())
    })
}

/// The TL steps of other batches, relative to the first one's.
pub fn comparison(comparisons: &[Comparison]) -> Result<String, Error> {
    let points = |c: &Comparison| {
        c.pairs.iter().map(|&(_, base, other)| (base as f64, other as f64 / base as f64)).collect::<Vec<_>>()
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
    let note = census(
        comparisons.iter().map(|c| c.pairs.len()).sum(),
        &[(left_out, "that do not hold, end and take a step in both")],
    );
    draw("Target steps, compared", &note, &legend, 440, |canvas| {
        let all = || comparisons.iter().flat_map(points);
        let (x, y) = (largest(all().map(|point| point.0)), 1.1 * largest(all().map(|point| point.1)));
        let axes = (
            (&format!("TL steps in {base}")[..], Axis::logarithmic(x)),
            (&format!("TL steps, relative to {base}")[..], Axis::between(0.0, y, round_step(y / 7.0))),
        );
        let chart = canvas.axes(axes.0, axes.1)?;
        canvas.line(
            &chart,
            Mark::Dashes(INK, 6),
            [chart.x_range().start, chart.x_range().end].map(|x| (x, 1.0)),
        )?;
        canvas.scatter(&chart, series.iter().map(|&(c, mark)| (mark, points(c))))
    })
}
