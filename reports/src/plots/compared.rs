//! Plots of a comparison, with a series for each translator.

use featherstep_corpus::compare::{Cell, Compared, Row};
use featherstep_machines::Error;

use super::canvas::{Axis, GREY, Mark, POINTS, draw, label};
use crate::grouped;

/// `None` if no program has a point. A point with a 0 in it has no place on these axes.
fn scatter(
    compared: &Compared,
    [title, x_name, y_name]: [&str; 3],
    point: impl Fn(&Row, &Cell) -> Option<(u64, u64)>,
) -> Result<Option<String>, Error> {
    let points = |translator: usize| {
        let points = compared.rows.iter().filter_map(|row| point(row, &row.cells[translator]));
        points.filter(|&(x, y)| x > 0 && y > 0).map(|(x, y)| (x as f64, y as f64)).collect::<Vec<_>>()
    };
    let series = compared.scores.iter().zip(POINTS.into_iter().cycle()).enumerate();
    let series: Vec<_> = series
        .map(|(at, (score, mark))| (&score.profile.name, mark, points(at)))
        .filter(|series| !series.2.is_empty())
        .collect();
    let (x, y) = series
        .iter()
        .flat_map(|series| &series.2)
        .fold((0f64, 0f64), |most, point| (most.0.max(point.0), most.1.max(point.1)));
    let mut legend: Vec<_> = series
        .iter()
        .map(|(name, mark, points)| {
            (format!("{} ({})", label(name, 30), grouped(points.len() as u64)), *mark)
        })
        .collect();
    legend.push(("equal".into(), Mark::Dashes(GREY, 2)));
    let drawn = (!series.is_empty()).then(|| {
        draw(title, "Programs as they are without the observer.", &legend, 440, |canvas| {
            let chart = canvas.axes((x_name, Axis::logarithmic(x)), (y_name, Axis::logarithmic(y)))?;
            canvas.slope(&chart, Mark::Dashes(GREY, 2), 1.0)?;
            canvas.scatter(&chart, series.into_iter().map(|(_, mark, points)| (mark, points)))
        })
    });
    drawn.transpose()
}

pub(crate) fn sizes(compared: &Compared) -> Result<Option<String>, Error> {
    scatter(compared, ["Target size against source size", "source tokens", "target tokens"], |_, cell| {
        cell.source_size.zip(cell.target_size)
    })
}

pub(crate) fn compared_steps(compared: &Compared) -> Result<Option<String>, Error> {
    let names = ["Source steps against target steps", "source steps", "target steps"];
    scatter(compared, names, |row, cell| {
        Some((row.steps, cell.target_steps.filter(|_| cell.kind.is_empty())?))
    })
}
