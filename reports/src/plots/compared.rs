//! Plots of a comparison, with a series for each translator.

use featherstep_corpus::compare::{Cell, Compared, Row};
use featherstep_languages::Error;

use super::canvas::{GREY, Mark, Sheet, draw, label};
use super::spots::{Spot, fitted};
use crate::grouped;

/// One measure of the source against the same of each target.
pub(crate) struct Scatter {
    pub stem: &'static str,
    /// The title, and the names of the axes.
    names: [&'static str; 3],
    point: fn(&Row, &Cell) -> Option<(u64, u64)>,
}

impl Scatter {
    pub(crate) const ALL: [Scatter; 2] = [
        Scatter {
            stem: "size",
            names: ["Target size against source size", "source tokens", "target tokens"],
            point: |_, cell| cell.source_size.zip(cell.target_size),
        },
        Scatter {
            stem: "steps",
            names: ["Source steps against target steps", "source steps", "target steps"],
            point: |row, cell| {
                if cell.kind.is_empty() { Some((row.steps, cell.target_steps?)) } else { None }
            },
        },
    ];

    /// A point with a 0 in it has no place on these axes.
    fn spot<'a>(&self, row: &'a Row, cell: &Cell) -> Option<Spot<'a>> {
        let (x, y) = (self.point)(row, cell).filter(|&(x, y)| x > 0 && y > 0)?;
        let name: String = row.program.bytes().map(|byte| format!("%{byte:02X}")).collect();
        let link = Some(format!("index.html?filter={name}#table"));
        Some(Spot { at: (x as f64, y as f64), name: &row.program, link })
    }

    pub(crate) fn has_points(&self, compared: &Compared) -> bool {
        compared.rows.iter().any(|row| row.cells.iter().any(|cell| self.spot(row, cell).is_some()))
    }

    pub(crate) fn draw(&self, sheet: Sheet, compared: &Compared) -> Result<String, Error> {
        let (mut series, mut legend) = (Vec::new(), Vec::new());
        for (at, score) in compared.scores.iter().enumerate() {
            let spots: Vec<_> =
                compared.rows.iter().filter_map(|row| self.spot(row, &row.cells[at])).collect();
            if !spots.is_empty() {
                let name = format!("{} ({})", label(&score.profile.name, 30), grouped(spots.len() as u64));
                legend.push((name, Mark::of_series(at)));
                series.push((Mark::of_series(at), spots));
            }
        }
        legend.push(("equal".into(), Mark::Dashes(GREY, 2)));
        let [title, x_name, y_name] = self.names;
        draw(sheet, title, "Programs as they are without the observer.", &legend, 440, &|canvas| {
            let (x, y) = fitted(series.iter().flat_map(|series| &series.1));
            let chart = canvas.axes((x_name, x), (y_name, y))?;
            canvas.slope(&chart, Mark::Dashes(GREY, 2), 1.0)?;
            canvas.programs(&chart, &series, |(x, y)| y / x)
        })
    }
}
