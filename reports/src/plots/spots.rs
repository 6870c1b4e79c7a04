//! Marks that stand for programs: their names and links, and labels for the outliers.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use featherstep_languages::reading::text::printable;
use plotters::style::text_anchor::HPos;

use super::canvas::*;

/// The labels at the greatest ratios, and the links of a plot, at most.
const LABELS: usize = 4;
const LINKS: usize = 3000;

/// A program's place in a plot. Its link is relative to the report's index.
pub(crate) struct Spot<'a> {
    pub at: (f64, f64),
    pub name: &'a str,
    pub link: Option<String>,
}

/// Logarithmic axes that fit the spots.
pub(crate) fn fitted<'a>(spots: impl Iterator<Item = &'a Spot<'a>> + Clone) -> (Axis, Axis) {
    (Axis::logarithmic(spots.clone().map(|spot| spot.at.0)), Axis::logarithmic(spots.map(|spot| spot.at.1)))
}

fn escape(text: &str) -> String {
    printable(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

impl Canvas<'_> {
    /// Lays a name and a link over a part of the plot, given by its corner and its size.
    pub(crate) fn link(
        &self,
        (x, y): (i32, i32),
        (width, height): (i32, i32),
        name: &str,
        link: Option<&str>,
    ) {
        let area = format!(
            r#"<rect class="mark" x="{x}" y="{y}" width="{width}" height="{height}" fill-opacity="0"><title>{}</title></rect>"#,
            escape(name)
        );
        if self.sheet.is_for_print() {
            return;
        }
        let _ = match link {
            Some(link) => writeln!(self.links.borrow_mut(), "<a href=\"../{}\">{area}</a>", escape(link)),
            None => writeln!(self.links.borrow_mut(), "{area}"),
        };
    }

    /// Draws the series, links their marks, and labels those of the greatest `oddity` and the rightmost.
    pub(crate) fn programs(
        &self,
        chart: &Chart,
        series: &[(Mark, Vec<Spot>)],
        oddity: fn((f64, f64)) -> f64,
    ) -> Drawn {
        self.scatter(
            chart,
            series.iter().map(|(mark, spots)| (*mark, spots.iter().map(|spot| spot.at).collect())),
        )?;
        // In a column, the labels would hide the marks.
        if self.sheet.is_for_print() {
            return Ok(());
        }
        let mut spots: Vec<_> = series.iter().flat_map(|series| &series.1).collect();
        spots.sort_by(|a, b| oddity(b.at).total_cmp(&oddity(a.at)));
        let mut cells = BTreeMap::<_, Vec<_>>::new();
        for &spot in &spots {
            let (x, y) = chart.backend_coord(&spot.at);
            let size = if spots.len() > LINKS { 10 } else { 1 };
            cells.entry((x / size, y / size)).or_default().push(spot);
        }
        for here in cells.values() {
            let (x, y) = chart.backend_coord(&here[0].at);
            let names: Vec<_> = here.iter().take(8).map(|spot| label(spot.name, 80)).collect();
            let more = if here.len() > 8 { format!(" and {} more", here.len() - 8) } else { String::new() };
            self.link((x - 5, y - 5), (10, 10), &(names.join(", ") + &more), here[0].link.as_deref());
        }
        let (rightmost, mut taken) = (spots.iter().max_by(|a, b| a.at.0.total_cmp(&b.at.0)), Vec::new());
        let mut named = BTreeSet::new();
        for spot in spots.iter().take(LABELS).chain(rightmost).filter(|spot| named.insert(spot.name)) {
            let ((x, y), name) =
                (chart.backend_coord(&spot.at), label(spot.name.rsplit('/').next().unwrap_or_default(), 28));
            let width = CHARACTER * name.chars().count() as i32;
            // Above the mark and to its left, the plot is empty. At the edge, the label moves in.
            let left = (x - width - 6).max(84);
            let is_free = |y: &i32| {
                taken.iter().all(|&(start, end, row): &(i32, i32, i32)| {
                    (row - y).abs() > 12 || end < left || left + width < start
                })
            };
            if let Some(y) = [y - 10, y - 23].into_iter().find(is_free) {
                self.area.draw_text(&name, &text(14, INK, HPos::Right), (left + width, y))?;
                taken.push((left, left + width, y));
            }
        }
        Ok(())
    }
}
