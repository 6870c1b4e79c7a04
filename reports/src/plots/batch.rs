//! Plots of many programs.

use featherstep_checker::Verdict;
use featherstep_languages::Error;
use featherstep_languages::records::derivation::Rule;
use plotters::prelude::{Color, RGBColor, Rectangle};
use plotters::style::text_anchor::HPos;

use super::canvas::*;
use super::spots::{Spot, fitted};
use crate::parts::Part;
use crate::row::{all_rules, by_family, rules_of};
use crate::statistics::Group;
use crate::{Comparison, Measure, Pair, Row, counted, grouped};

/// The families that have a mark of their own in one scheme, at most.
const FAMILIES: usize = 19;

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

/// The census of a group of which so many are `drawn`. The others that have a ratio have a 0 in them.
fn census_of(all: &Group, drawn: usize, measure: Measure) -> String {
    let zero = (all.zero_step + all.with_ratio - drawn, &format!("with zero {}s", measure.unit())[..]);
    census(
        drawn,
        &[zero, (all.unfinished, "unfinished"), (all.refuted, "refuted"), (all.rejected, "rejected")],
    )
}

/// The source's cost against the target's, by family, for the parts of one translator.
pub(crate) fn costs(sheet: Sheet, parts: &[Part], measure: Measure) -> Result<String, Error> {
    let (mut series, mut legend) = (Vec::new(), Vec::new());
    for part in parts {
        // A family that is not drawn keeps its mark too, so that each has one mark in every measure.
        let mut families = by_family(part.rows.iter().copied(), |row| row);
        if families.len() > FAMILIES + 1 {
            let others = families.drain(FAMILIES..).flat_map(|(_, rows)| rows).collect();
            families.push(("other families", others));
        }
        for (family, rows) in families {
            let spots = rows.iter().filter_map(|row| {
                let at = row.costs(measure).filter(|it| !it.contains(&0))?.map(|cost| cost as f64).into();
                Some(Spot { at, name: &row.program, link: row.page.clone() })
            });
            let scheme =
                if parts.len() > 1 && part.scheme == "dictionaries" { " by dictionaries" } else { "" };
            let mark = Mark::of_series(series.len());
            let spots: Vec<_> = spots.collect();
            if !spots.is_empty() {
                legend.push((format!("{}{scheme}", label(family, 22)), mark));
            }
            series.push((mark, spots));
        }
    }
    let slopes = [(1.0, Mark::Dashes(GREY, 2)), (4.0, Mark::Dashes(GREY, 6)), (10.0, Mark::Hairline(GREY))];
    legend.extend(slopes.map(|(factor, mark)| (format!("{factor} × FG"), mark)));
    let rows: Vec<_> = parts.iter().flat_map(|part| part.rows.iter().copied()).collect();
    let drawn = series.iter().map(|series| series.1.len()).sum();
    let note = census_of(&Group::of(("", ""), &parts[0], &rows, measure), drawn, measure);
    let unit = measure.unit();
    let title = format!("Source {unit}s against target {unit}s: {}", label(parts[0].translator, 24));
    draw(sheet, &title, &note, &legend, 440, &|canvas| {
        let (x, y) = fitted(series.iter().flat_map(|series| &series.1));
        let chart = canvas.axes((&format!("FG {unit}s"), x), (&format!("TL {unit}s"), y))?;
        for (factor, mark) in slopes {
            canvas.slope(&chart, mark, factor)?;
        }
        canvas.programs(&chart, &series, |(fg, tl)| tl / fg)
    })
}

/// The distribution of the target's cost over the source's.
pub(crate) fn ratios(sheet: Sheet, part: &Part, measure: Measure) -> Result<String, Error> {
    let all = Group::of(("", ""), part, &part.rows, measure);
    let ratios: Vec<_> = part.rows.iter().filter_map(|row| row.ratio(measure)).collect();
    // A few outliers would squeeze the rest into one bin, so they share the last.
    let greatest = largest(ratios.iter().copied());
    let most = greatest.min(all.spread.map_or(0.0, |it| 5.0 * it.upper_quartile)).max(6.0);
    let width = round_step(most / 60.0);
    let mut bins = vec![0u64; (most / width) as usize + 2];
    for ratio in &ratios {
        bins[(ratio.min(most) / width + 1e-9) as usize] += 1;
    }
    let lines = [
        ("median", all.spread.map(|s| s.median), Mark::Line(VERMILION)),
        ("geometric mean", all.spread.and_then(|s| s.geometric_mean), Mark::Dashes(INK, 6)),
    ];
    let lines: Vec<_> = lines.into_iter().filter_map(|(name, at, mark)| Some((name, at?, mark))).collect();
    let mut legend =
        vec![(format!("programs, in bins of {}", (width * 1000.0).round() / 1000.0), Mark::Square(SKY))];
    if greatest > most {
        legend[0].0 += &format!("; the last goes up to {greatest:.0}");
    }
    legend.extend(lines.iter().map(|&(name, at, mark)| (format!("{name} {at:.2}"), mark)));
    let (note, unit) = (census_of(&all, all.with_ratio, measure) + &unproved(all.unproved), measure.unit());
    let title = format!("Target {unit}s per source {unit}: {}", label(&part.name, 30));
    draw(sheet, &title, &note, &legend, 440, &|canvas| {
        let tallest = largest(bins.iter().map(|&count| count as f64));
        let x = (&format!("TL {unit}s / FG {unit}s")[..], Axis::linear(most + width));
        let mut chart = canvas.axes(x, ("programs", Axis::linear(tallest)))?;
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

/// A colour for each of the paper's rules, for the extended ones, for those for generics, and for entries.
const CAUSES: [RGBColor; 15] = [
    RGBColor(68, 170, 153),
    RGBColor(221, 204, 119),
    SKY,
    BLUE,
    GREEN,
    YELLOW,
    PURPLE,
    ORANGE,
    VERMILION,
    GREY,
    INK,
    RGBColor(153, 153, 51),
    RGBColor(136, 34, 85),
    RGBColor(102, 51, 0),
    RGBColor(51, 34, 136),
];

/// A cause has one colour in every plot. Those of a foreign target start again.
fn colour(name: &str) -> RGBColor {
    let mut all: Vec<_> = all_rules().map(cause).collect();
    all.dedup();
    let at = all.iter().position(|&it| it == name).unwrap_or(0);
    CAUSES[if at < CAUSES.len() { at } else { 2 + (at - CAUSES.len()) % 7 }]
}

/// The extended language's rules are drawn as one.
fn cause(rule: &'static str) -> &'static str {
    if Rule::ALL[Rule::CORE..].iter().any(|it| it.name() == rule) { "extended rules" } else { rule }
}

/// A name, its cost by cause, and perhaps a program.
type Bar<'a> = (&'a str, Vec<u64>, Option<&'a Row>);

/// The target's cost by rule, for a whole part and for its longest programs.
pub(crate) fn cost(sheet: Sheet, part: &Part, measure: Measure) -> Result<String, Error> {
    let (most, unit) = (if sheet.is_for_print() { 12 } else { 60 }, measure.unit());
    let whole = |row: &Row| row.run.as_ref().and_then(|run| run.target[measure as usize]).unwrap_or(0);
    let is_drawn = |row: &&Row| row.verdict != Verdict::Refuted && whole(row) > 0;
    let rows: Vec<_> = part.rows.iter().copied().filter(is_drawn).collect();
    let mut causes: Vec<_> = rules_of(&rows, measure).into_iter().map(cause).collect();
    causes.dedup();
    let mut bars: Vec<Bar> = Vec::new();
    for (row, run) in rows.iter().filter_map(|&row| Some((row, row.run.as_ref()?))) {
        let mut costs: Vec<_> =
            causes.iter().map(|&name| run.cost_of(measure, |it| cause(it) == name)).collect();
        costs.push(whole(row).saturating_sub(costs.iter().sum()));
        bars.push((row.file(), costs, Some(row)));
    }
    let total: Vec<u64> = (0..=causes.len()).map(|at| bars.iter().map(|bar| bar.1[at]).sum()).collect();
    let mut colours: Vec<_> = causes.iter().map(|name| colour(name)).collect();
    colours.push(PALE);
    causes.push("not attributed");
    let legend = causes.iter().zip(&colours).zip(&total).filter(|(_, steps)| **steps > 0);
    let legend: Vec<_> = legend.map(|((&name, &colour), _)| (name.into(), Mark::Square(colour))).collect();
    bars.sort_by_key(|bar| std::cmp::Reverse(bar.1.iter().sum::<u64>()));
    bars.truncate(most);
    if rows.len() > 1 {
        bars.insert(0, ("all together", total, None));
    }
    let others = (part.rows.len() - rows.len(), &format!("refuted, rejected or with zero {unit}s")[..]);
    let note = census(rows.len().min(most), &[(rows.len().saturating_sub(most), "shorter ones"), others]);
    let title = format!("Target {unit}s for each rule: {}", label(&part.name, 30));
    let height = 62 + 17 * bars.len().max(2) as u32;
    draw_exactly(sheet, &title, &note, &legend, height, &|canvas| draw_bars(canvas, &bars, &colours, unit))
}

fn draw_bars(canvas: &Canvas, bars: &[Bar], colours: &[RGBColor], unit: &str) -> Drawn {
    let (count, width) = (bars.len().max(2) as f64, canvas.sheet.width as i32);
    let (margins, name, step) = match width < 600 {
        true => ((width / 3, 52), format!("share of TL {unit}s, %"), 50.0),
        false => ((190, 100), format!("share of TL {unit}s, % (their number at the right)"), 20.0),
    };
    let no_ticks = Axis::between(0.25, count + 0.25, 2.0 * count + 2.0);
    let mut chart = canvas.axes_within(margins, (&name, Axis::between(0.0, 100.0, step)), ("", no_ticks))?;
    for (at, (name, steps, row)) in bars.iter().enumerate() {
        let (y, sum) = (count - 0.25 - at as f64, steps.iter().sum::<u64>());
        let edge = |causes: usize| 100.0 * steps[..causes].iter().sum::<u64>() as f64 / sum as f64;
        let corners = |cause: usize| [(edge(cause), y - 0.4), (edge(cause + 1), y + 0.4)];
        let part = |cause: usize| Rectangle::new(corners(cause), colours[cause].filled());
        chart.draw_series((0..colours.len()).filter(|&cause| steps[cause] > 0).map(part))?;
        let (left, middle) = chart.backend_coord(&(0.0, y));
        if let Some(row) = row {
            canvas.link("bar", (0, middle - 8), (width, 16), &row.program, row.page.as_deref());
        }
        let name = label(name, (margins.0 / CHARACTER - 1) as usize);
        let sum = if width < 600 { tick(&(sum as f64)) } else { grouped(sum) };
        canvas.area.draw_text(&name, &text(14, INK, HPos::Right), (left - 8, middle))?;
        canvas.area.draw_text(&sum, &text(14, GREY, HPos::Right), (width - 6, middle))?;
    }
    Ok(())
}

/// The costs of other translators, relative to the baseline's. They have so many results in all as `others`.
pub(crate) fn comparison(
    sheet: Sheet,
    comparisons: &[Comparison],
    others: usize,
    measure: Measure,
) -> Result<String, Error> {
    let (mut series, mut legend, mut without_proof) = (Vec::new(), Vec::new(), 0);
    let has_one_base = comparisons.iter().all(|it| it.base == comparisons[0].base);
    for comparison in comparisons {
        let mut spots = Vec::new();
        for &pair @ Pair { other, .. } in &comparison.pairs {
            if let (Some((base, _)), Some(ratio)) = (pair.costs(measure), pair.ratio(measure)) {
                spots.push(Spot { at: (base as f64, ratio), name: &other.program, link: other.page.clone() });
                without_proof += usize::from(!pair.is_proved());
            }
        }
        let mut name = label(&comparison.other, 30);
        if !has_one_base && comparison.schemes[0] != comparison.schemes[1] {
            name += &format!(" against {}", label(&comparison.base, 30));
        }
        if let Some(mean) = comparison.overall().ratios[measure as usize] {
            name += &format!(": mean {mean:.3}");
        }
        let mark = Mark::of_series(series.len());
        legend.push((name, mark));
        series.push((mark, spots));
    }
    let base = label(comparisons.first().map_or("", |it| &it.pairs[0].base.translator), 20);
    legend.push((base.clone(), Mark::Dashes(INK, 6)));
    let spots = || series.iter().flat_map(|series| &series.1);
    let (drawn, unit) = (spots().count(), measure.unit());
    let mut note = format!("{}; means are geometric.", counted(drawn as u64, "pair"));
    if others > drawn {
        note += &format!(" Not drawn: {} with no partner or no ratio.", grouped((others - drawn) as u64));
    }
    note += &unproved(without_proof);
    draw(sheet, &format!("Target {unit}s, compared"), &note, &legend, 440, &|canvas| {
        let (least, most) =
            spots().fold((1f64, 1f64), |(least, most), it| (least.min(it.at.1), most.max(it.at.1)));
        let margin = (0.1 * (most - least)).max(0.05);
        let chart = canvas.axes(
            (&format!("target {unit}s under {base}"), Axis::logarithmic(spots().map(|spot| spot.at.0))),
            (
                &format!("ratio to {base}"),
                Axis::between((least - margin).max(0.0), most + margin, round_step(2.0 * margin)),
            ),
        )?;
        canvas.line(
            &chart,
            Mark::Dashes(INK, 6),
            [chart.x_range().start, chart.x_range().end].map(|x| (x, 1.0)),
        )?;
        canvas.programs(&chart, &series, |(_, ratio)| ratio.ln().abs())
    })
}
