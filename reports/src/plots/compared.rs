//! Plots of a comparison, with a series for each translator.

use featherstep_corpus::compare::{Cell, Compared, Row};
use featherstep_languages::Error;

use super::canvas::{Canvas, GREY, Mark, POINTS, draw, label};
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
    let (mut series, mut legend) = (Vec::new(), Vec::new());
    for (at, (score, mark)) in compared.scores.iter().zip(POINTS.into_iter().cycle()).enumerate() {
        let spots: Vec<_> = compared.rows.iter().filter_map(|row| spot(at, row)).collect();
        if !spots.is_empty() {
            legend.push((
                format!("{} ({})", label(&score.profile.name, 30), grouped(spots.len() as u64)),
                mark,
            ));
            series.push((mark, spots));
        }
    }
    legend.push(("equal".into(), Mark::Dashes(GREY, 2)));
    let body = |canvas: &Canvas| {
        let (x, y) = fitted(series.iter().flat_map(|series| &series.1));
        let chart = canvas.axes((x_name, x), (y_name, y))?;
        canvas.slope(&chart, Mark::Dashes(GREY, 2), 1.0)?;
        canvas.programs(&chart, &series, |(x, y)| y / x)
    };
    let note = "Programs as they are without the observer.";
    if series.is_empty() {
        return Ok(None);
    }
    draw(title, note, &legend, 440, &body).map(Some)
}

pub(crate) fn sizes(compared: &Compared) -> Result<Option<String>, Error> {
    scatter(compared, ["Target size against source size", "source tokens", "target tokens"], |_, cell| {
        cell.source_size.zip(cell.target_size)
    })
}

pub(crate) fn compared_steps(compared: &Compared) -> Result<Option<String>, Error> {
    let names = ["Source steps against target steps", "source steps", "target steps"];
    scatter(
        compared,
        names,
        |row, cell| {
            if cell.kind.is_empty() { Some((row.steps, cell.target_steps?)) } else { None }
        },
    )
}
