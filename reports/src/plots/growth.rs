//! A family's cost against its size.

use featherstep_languages::Error;

use super::canvas::*;
use crate::growth::{Growth, Series, Sized};
use crate::{Measure, Row, counted};

/// The source's costs beside each target's, each with the growth that fits.
pub(crate) fn growth(sheet: Sheet, family: &str, sized: &[Sized], measure: Measure) -> Result<String, Error> {
    let (mut series, mut left_out) = (Vec::new(), 0);
    let sources = sized.iter().rev().map(|it| it.series(measure)).map(|[source, _]| source);
    series.extend(
        sources.max_by_key(|source| source.points.len()).map(|it| ("FG".into(), Mark::Cross(INK), it)),
    );
    for (at, one) in sized.iter().enumerate() {
        let [_, target] = one.series(measure);
        left_out += one.rows.len() - target.points.len();
        series.push((format!("TL, {}", label(one.name, 24)), Mark::of_series(at), target));
    }
    series.retain(|(.., series)| !series.points.is_empty());
    let named = |name, growth: Option<Growth>| match growth {
        Some(_) => format!("{name}: {}", Growth::name(growth)),
        None => format!("{name}: no growth fits"),
    };
    let legend: Vec<_> = series.iter().map(|(name, mark, it)| (named(name, it.growth), *mark)).collect();
    let points =
        || series.iter().flat_map(|(.., it)| &it.points).map(|&(n, cost, _)| (n as f64, cost as f64));
    let mut sizes: Vec<_> = points().map(|(n, _)| n).collect();
    sizes.sort_by(f64::total_cmp);
    sizes.dedup();
    let (largest, dearest) =
        (sizes.last().copied().unwrap_or(1.0), points().fold(1f64, |most, it| most.max(it.1)));
    // Each class is then a straight line: a power on two logarithmic axes, and an exponential on one.
    let can_be_logarithmic = points().all(|(_, cost)| cost > 0.0);
    let is_exponential = series.iter().any(|(.., it)| it.growth == Some(Growth::Exponential));
    let doubles = sizes.len() > 2 && sizes[0] > 0.0 && sizes[sizes.len() / 2] < largest / 3.0;
    let x = match doubles && can_be_logarithmic && !is_exponential {
        true => Axis::logarithmic(sizes.iter().copied()).with_ticks(&sizes),
        false => Axis::linear(largest),
    };
    let y = match can_be_logarithmic && (doubles || is_exponential) {
        true => Axis::logarithmic(points().map(|(_, cost)| cost)),
        false => Axis::linear(dearest),
    };
    let mut note = format!("{}.", counted(sizes.len() as u64, "size"));
    if left_out > 0 {
        note += &format!(" Not drawn: {} unfinished, refuted or rejected.", counted(left_out as u64, "run"));
    }
    let (x_name, y_name) = (x.named("n"), y.named(&format!("{}s", measure.unit())));
    let title = format!("{}: {}s against n", label(family, 36), measure.unit());
    draw(sheet, &title, &note, &legend, 320, &|canvas| {
        let chart = canvas.axes((&x_name, x.clone()), (&y_name, y.clone()))?;
        for (number, (_, mark, own)) in series.iter().enumerate() {
            let points = || own.points.iter().map(|&(n, cost, _)| (n as f64, cost as f64));
            canvas.line(&chart, Mark::Hairline(mark.colour()), points())?;
            let pixel = |point: &(u64, u64, &Row)| chart.backend_coord(&(point.0 as f64, point.1 as f64));
            for (at, point) in own.points.iter().enumerate().step_by(own.points.len().div_ceil(200)) {
                // A mark is the larger for each that will lie on it.
                let covers =
                    |later: &&(_, _, Series)| later.2.points.get(at).map(pixel) == Some(pixel(point));
                let covered = series[number + 1..].iter().filter(covers).count().min(3) as i32;
                mark.point(&canvas.area, pixel(point), 4 - i32::from(sheet.is_for_print()) + 2 * covered)?;
            }
            for (at, (_, cost, row)) in points().zip(&own.points).take(200) {
                canvas.spot(
                    chart.backend_coord(&at),
                    &format!("{}: {cost}", row.program),
                    row.page.as_deref(),
                );
            }
        }
        Ok(())
    })
}
