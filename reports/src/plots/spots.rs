//! Marks that stand for programs: their names and links, and labels for the outliers.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use featherstep_languages::reading::text::printable;
use plotters::element::PathElement;
use plotters::style::text_anchor::HPos;

use super::canvas::*;

/// The labels at the greatest ratios, and the links of a plot, at most.
const LABELS: usize = 4;
const LINKS: usize = 3000;

/// The left, top, right and bottom of a box, in pixels.
type Edges = [i32; 4];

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
    /// Lays a name and a link over a part of the plot, given by its corner and its size. A page finds it by its `class`.
    pub(crate) fn link(
        &self,
        class: &str,
        (x, y): (i32, i32),
        (width, height): (i32, i32),
        name: &str,
        link: Option<&str>,
    ) {
        let area = format!(
            r#"<rect class="mark {class}" x="{x}" y="{y}" width="{width}" height="{height}" fill-opacity="0"><title>{}</title></rect>"#,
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

    /// Lays a name and a link over a mark.
    pub(crate) fn spot(&self, (x, y): (i32, i32), name: &str, link: Option<&str>) {
        self.link("spot", (x - 4, y - 4), (8, 8), name, link);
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
        let each = if spots.len() > LINKS { (LINKS / cells.len()).max(1) } else { LINKS };
        for here in cells.values() {
            for (at, spot) in here.iter().enumerate().take(each) {
                let mut name = label(spot.name, 80);
                if at + 1 == each && here.len() > each {
                    name += &format!(" and {} more", here.len() - each);
                }
                self.spot(chart.backend_coord(&spot.at), &name, spot.link.as_deref());
            }
        }
        let around = |spot: &&Spot| {
            let (x, y) = chart.backend_coord(&spot.at);
            [x - 7, y - 7, x + 7, y + 7]
        };
        let mut taken: Vec<_> = spots.iter().map(around).collect();
        let (rightmost, mut named) = (spots.iter().max_by(|a, b| a.at.0.total_cmp(&b.at.0)), BTreeSet::new());
        let outliers = spots.iter().take(LABELS).chain(rightmost).filter(|spot| named.insert(spot.name));
        for spot in outliers {
            self.label(chart, spot, &mut taken)?;
        }
        Ok(())
    }

    /// Names a spot at the nearest place that is not `taken`, if there is one, with a line to its mark.
    fn label(&self, chart: &Chart, spot: &Spot, taken: &mut Vec<Edges>) -> Drawn {
        let ((x, y), (across, down)) =
            (chart.backend_coord(&spot.at), chart.plotting_area().get_pixel_range());
        let name = label(spot.name.rsplit('/').next().unwrap_or_default(), 28);
        let width = CHARACTER * name.chars().count() as i32 + 4;
        // Marks run along the diagonal, so a line upwards crosses the fewest.
        let ends = [-1, 1].into_iter().flat_map(|dy| {
            (1..12).flat_map(move |far| [-1, 1].map(|dx| (x + dx * 12, y + dy * (4 + 14 * far))))
        });
        let mut places = ends.map(|end| {
            let left = (if end.0 < x { end.0 - width } else { end.0 }).max(across.start + 2);
            [left, end.1 - 7, left + width, end.1 + 7]
        });
        let is_free = |[left, top, right, bottom]: Edges| {
            (across.start <= left && right <= across.end && down.start <= top && bottom <= down.end)
                && taken.iter().all(|it| right <= it[0] || bottom <= it[1] || it[2] <= left || it[3] <= top)
        };
        let Some(edges @ [left, top, right, bottom]) = places.find(|&edges| is_free(edges)) else {
            return Ok(());
        };
        let end = if (left..=right).contains(&x) {
            (x, y.clamp(top, bottom))
        } else {
            (x.clamp(left, right), top + 7)
        };
        taken.push(edges);
        self.area.draw(&PathElement::new([(x, y), end], GREY))?;
        let (align, start) =
            if x > left + width / 2 { (HPos::Right, right - 2) } else { (HPos::Left, left + 2) };
        self.area.draw_text(
            &name,
            &text(14, if spot.link.is_some() { BLUE } else { INK }, align),
            (start, top + 7),
        )?;
        self.link("label", (left, top), (width, 14), &label(spot.name, 80), spot.link.as_deref());
        Ok(())
    }
}
