//! Plots of a comparison, with a series for each translator.

use featherstep_corpus::compare::{Cell, Compared, Row};
use featherstep_machines::Error;

use super::canvas::{GREY, Mark, POINTS, draw, label};
use super::spots::{Spot, fitted};
use crate::grouped;

/// `None` if no program has a point. A point with a 0 in it has no place on these axes.
fn scatter<'a>(
    compared: &'a Compared,
    [title, x_name, y_name]: [&str; 3],
    point: impl Fn(&Row, &Cell) -> Option<(u64, u64)>,
) -> Result<Option<String>, Error> {
    let spot = |translator: usize, row: &'a Row| {
        let (x, y) = point(row, &row.cells[translator]).filter(|&(x, y)| x > 0 && y > 0)?;
        let name: String = row.program.bytes().map(|byte| format!("%{byte:02X}")).collect();
        let link = Some(format!("index.html?filter={name}#table"));
        Some(Spot { at: (x as f64, y as f64), name: &row.program, link })
    };
    let series = compared.scores.iter().zip(POINTS.into_iter().cycle()).enumerate();
    let series: Vec<(_, _, Vec<_>)> = series
        .map(|(at, (score, mark))| {
            (
                &score.profile.name,
                mark,
                compared.rows.iter().filter_map(|row| spot(at, row)).collect::<Vec<_>>(),
            )
        })
        .filter(|series| !series.2.is_empty())
        .collect();
    let (x, y) = fitted(series.iter().flat_map(|series| &series.2));
    let mut legend: Vec<_> = series
        .iter()
        .map(|(name, mark, points)| {
            (format!("{} ({})", label(name, 30), grouped(points.len() as u64)), *mark)
        })
        .collect();
    legend.push(("equal".into(), Mark::Dashes(GREY, 2)));
    let drawn = (!series.is_empty()).then(|| {
        draw(title, "Programs as they are without the observer.", &legend, 440, |canvas| {
            let chart = canvas.axes((x_name, x), (y_name, y))?;
            canvas.slope(&chart, Mark::Dashes(GREY, 2), 1.0)?;
            let series: Vec<_> = series.into_iter().map(|(_, mark, spots)| (mark, spots)).collect();
            canvas.programs(&chart, &series, |(x, y)| y / x)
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
