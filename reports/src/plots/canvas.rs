//! What all plots share: the frame, the legend, axes and colours.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::ops::Range;

use featherstep_languages::Error;
use featherstep_languages::reading::text::printable;
use plotters::coord::Shift;
use plotters::coord::ranged1d::{DefaultFormatting, KeyPointHint};
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

pub const BLUE: RGBColor = RGBColor(0, 114, 178);
pub const ORANGE: RGBColor = RGBColor(230, 159, 0);
pub const GREEN: RGBColor = RGBColor(0, 158, 115);
pub const VERMILION: RGBColor = RGBColor(213, 94, 0);
pub const SKY: RGBColor = RGBColor(86, 180, 233);
pub const PURPLE: RGBColor = RGBColor(204, 121, 167);
pub const YELLOW: RGBColor = RGBColor(240, 228, 66);
pub const INK: RGBColor = RGBColor(34, 34, 34);
pub const GREY: RGBColor = RGBColor(110, 110, 110);
pub const PALE: RGBColor = RGBColor(205, 205, 205);

pub const WIDTH: u32 = 800;
/// The pixels of an average character of 15-point text.
pub const CHARACTER: i32 = 7;

pub type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
pub type Chart<'a, 'b> = ChartContext<'a, SVGBackend<'b>, Cartesian2d<Axis, Axis>>;
pub type Drawn<T = ()> = Result<T, DrawingAreaErrorKind<std::io::Error>>;

pub fn text(size: u32, colour: RGBColor, align: HPos) -> TextStyle<'static> {
    ("DejaVu Sans, Verdana, sans-serif", size).into_font().color(&colour).pos(Pos::new(align, VPos::Center))
}

/// A name that fits `width` characters. Its end is kept.
pub fn label(name: &str, width: usize) -> String {
    let shown: Vec<char> = printable(name).chars().collect();
    if shown.len() <= width {
        return shown.iter().collect();
    }
    ['…'].iter().chain(&shown[shown.len() + 1 - width..]).collect()
}

/// How a series looks.
#[derive(Clone, Copy)]
pub enum Mark {
    Dot(RGBColor),
    Triangle(RGBColor),
    Square(RGBColor),
    Cross(RGBColor),
    Line(RGBColor),
    Hairline(RGBColor),
    /// With the length of a dash.
    Dashes(RGBColor, i32),
}

/// The marks for series of points, in order.
pub const POINTS: [Mark; 5] =
    [Mark::Dot(BLUE), Mark::Triangle(VERMILION), Mark::Square(GREEN), Mark::Cross(PURPLE), Mark::Cross(INK)];

impl Mark {
    fn point(self, area: &Area, (x, y): (i32, i32), size: i32) -> Drawn {
        match self {
            Mark::Dot(colour) => area.draw(&Circle::new((x, y), size, colour.mix(0.8).filled())),
            Mark::Triangle(colour) => {
                area.draw(&TriangleMarker::new((x, y), size + 2, colour.mix(0.8).filled()))
            }
            Mark::Square(colour) => {
                area.draw(&Rectangle::new([(x - size, y - size), (x + size, y + size)], colour.filled()))
            }
            Mark::Cross(colour) => area.draw(&Cross::new((x, y), size, colour.stroke_width(2))),
            Mark::Line(_) | Mark::Hairline(_) | Mark::Dashes(..) => {
                self.path(area, vec![(x - 11, y), (x + 11, y)])
            }
        }
    }

    fn path(self, area: &Area, pixels: Vec<(i32, i32)>) -> Drawn {
        match self {
            Mark::Dashes(colour, dash) => {
                area.draw(&plotters::element::DashedPathElement::new(pixels, dash, 4, colour.stroke_width(1)))
            }
            Mark::Hairline(colour) => area.draw(&PathElement::new(pixels, colour.stroke_width(1))),
            Mark::Line(colour) => area.draw(&PathElement::new(pixels, colour.stroke_width(2))),
            _ => pixels.into_iter().try_for_each(|pixel| self.point(area, pixel, 4)),
        }
    }
}

/// An axis, linear or logarithmic, with ticks at round numbers.
#[derive(Clone)]
pub struct Axis {
    range: Range<f64>,
    logarithmic: bool,
    ticks: Vec<f64>,
}

/// The least of 1, 2, 5, 10, 20, … or their tenths that is at least `least`.
pub fn round_step(least: f64) -> f64 {
    let decade = 10f64.powf(least.log10().floor());
    [1.0, 2.0, 5.0]
        .into_iter()
        .map(|factor| factor * decade)
        .find(|&step| step >= least)
        .unwrap_or(10.0 * decade)
}

impl Axis {
    /// From 0 to a little past `most`. Ticks are whole numbers.
    pub fn linear(most: f64) -> Axis {
        Axis::between(0.0, most.max(1.0) * 1.03, round_step((most / 7.0).max(1.0)))
    }

    pub fn between(start: f64, end: f64, step: f64) -> Axis {
        let ticks = ((start / step).ceil() as i64..=(end / step + 1e-9).floor() as i64)
            .map(|at| at as f64 * step)
            .collect();
        Axis { range: start..end, logarithmic: false, ticks }
    }

    /// A little more than the values need.
    pub fn logarithmic(values: impl Iterator<Item = f64>) -> Axis {
        let (least, most) = values.fold((f64::MAX, 0f64), |(least, most), it| (least.min(it), most.max(it)));
        let (least, most) = if most > 0.0 { (least, most) } else { (1.0, 10.0) };
        let margin = (most / least).powf(0.07).max(1.15);
        let range = least / margin..most * margin;
        let factors: &[f64] = match range.end / range.start {
            ..6.0 => &[1.0, 1.2, 1.5, 2.0, 2.5, 3.0, 4.0, 5.0, 6.0, 8.0],
            ..2000.0 => &[1.0, 2.0, 5.0],
            _ => &[1.0],
        };
        let ticks = (0..20).flat_map(|power| factors.iter().map(move |factor| factor * 10f64.powi(power)));
        Axis { ticks: ticks.filter(|tick| range.contains(tick)).collect(), range, logarithmic: true }
    }
}

impl Ranged for Axis {
    type FormatOption = DefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (from, to): (i32, i32)) -> i32 {
        let scale = |value: f64| if self.logarithmic { value.ln() } else { value };
        let share =
            (scale(*value) - scale(self.range.start)) / (scale(self.range.end) - scale(self.range.start));
        from + (f64::from(to - from) * share).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        if hint.weight().allow_light_points() { Vec::new() } else { self.ticks.clone() }
    }

    fn range(&self) -> Range<f64> {
        self.range.clone()
    }
}

fn tick(value: &f64) -> String {
    let (scaled, unit) = [(1e9, "G"), (1e6, "M"), (1e3, "k")]
        .into_iter()
        .find(|(size, _)| value >= size)
        .map_or((*value, ""), |(size, unit)| (value / size, unit));
    format!("{}{unit}", (scaled * 1000.0).round() / 1000.0)
}

/// A plot being drawn. Its heading ends at `top`.
pub struct Canvas<'a> {
    pub area: Area<'a>,
    pub top: i32,
    /// SVG that goes over the drawing.
    pub links: RefCell<String>,
}

type Body<'a> = &'a dyn Fn(&Canvas) -> Drawn;
type Legend = [(String, Mark)];

/// Draws a title, a note and a legend, and lets `body` fill the `height` below them.
pub fn draw(title: &str, note: &str, legend: &Legend, height: u32, body: Body) -> Result<String, Error> {
    let (mut x, mut y) = (20, 70);
    let place = |(name, _): &(String, Mark)| {
        let width = 44 + CHARACTER * name.chars().count() as i32;
        if x + width > WIDTH as i32 && x > 20 {
            (x, y) = (20, y + 22);
        }
        x += width;
        (x - width, y)
    };
    let places: Vec<_> = legend.iter().map(place).collect();
    let (top, mut svg) = (if legend.is_empty() { 62 } else { y + 20 }, String::new());
    let paint = |area: Area| {
        area.fill(&WHITE)?;
        area.draw_text(title, &text(21, INK, HPos::Left), (20, 22))?;
        area.draw_text(note, &text(14, GREY, HPos::Left), (20, 45))?;
        for ((name, mark), &(x, y)) in legend.iter().zip(&places) {
            mark.point(&area, (x + 11, y), 5)?;
            area.draw_text(name, &text(15, INK, HPos::Left), (x + 27, y))?;
        }
        let canvas = Canvas { area, top, links: RefCell::default() };
        body(&canvas).and_then(|()| canvas.area.present()).map(|()| canvas.links.take())
    };
    let links = paint(SVGBackend::with_string(&mut svg, (WIDTH, top as u32 + height)).into_drawing_area())
        .map_err(|cause| Error::whole(format!("cannot draw {title}: {cause}")))?;
    svg.insert_str(svg.rfind("</svg>").unwrap_or(svg.len()), &links);
    Ok(svg)
}

impl<'b> Canvas<'b> {
    /// Labelled axes with a grid, between these margins.
    pub fn axes_within(
        &self,
        (left, right): (i32, i32),
        (x_name, x): (&str, Axis),
        (y_name, y): (&str, Axis),
    ) -> Drawn<Chart<'_, 'b>> {
        let mut builder = ChartBuilder::on(&self.area);
        let mut chart = builder
            .margin_top(self.top)
            .margin_right(right)
            .margin_left(10)
            .margin_bottom(10)
            .x_label_area_size(46)
            .y_label_area_size(left)
            .build_cartesian_2d(x, y)?;
        let font = |size| TextStyle { pos: Pos::default(), ..text(size, INK, HPos::Left) };
        let mut mesh = chart.configure_mesh();
        mesh.x_desc(x_name)
            .y_desc(y_name)
            .x_label_formatter(&tick)
            .y_label_formatter(&tick)
            .label_style(font(15))
            .axis_desc_style(font(17));
        mesh.bold_line_style(RGBColor(232, 232, 232)).axis_style(GREY).draw()?;
        Ok(chart)
    }

    pub fn axes(&self, x: (&str, Axis), y: (&str, Axis)) -> Drawn<Chart<'_, 'b>> {
        self.axes_within((68, 28), x, y)
    }

    /// One mark for each cell of a fine grid, so that the file's size does not follow the data's.
    pub fn points(&self, chart: &Chart, mark: Mark, points: impl Iterator<Item = (f64, f64)>) -> Drawn {
        let mut cells = BTreeMap::new();
        cells.extend(points.map(|point| chart.backend_coord(&point)).map(|(x, y)| ((x / 3, y / 3), (x, y))));
        let size = if cells.len() > 400 { 2 } else { 4 };
        cells.into_values().try_for_each(|pixel| mark.point(&self.area, pixel, size))
    }

    /// Several series. The crowded ones share each cell's mark in proportion, so that none hides another.
    pub fn scatter(&self, chart: &Chart, series: impl Iterator<Item = (Mark, Vec<(f64, f64)>)>) -> Drawn {
        const CROWD: usize = 200;
        let (crowded, sparse): (Vec<_>, Vec<_>) = series.partition(|(_, points)| points.len() > CROWD);
        let mut cells = BTreeMap::<_, Vec<_>>::new();
        for (mark, points) in crowded {
            for (x, y) in points.iter().map(|point| chart.backend_coord(point)) {
                cells.entry((x / 4, y / 4)).or_default().push((mark, (x, y)));
            }
        }
        for (at, members) in cells.values().enumerate() {
            // Multiples of the golden ratio spread evenly over 0..1.
            let (mark, pixel) = members[((at as f64 * 0.618_034).fract() * members.len() as f64) as usize];
            mark.point(&self.area, pixel, 2)?;
        }
        sparse.into_iter().try_for_each(|(mark, points)| self.points(chart, mark, points.into_iter()))
    }

    pub fn line(&self, chart: &Chart, mark: Mark, points: impl IntoIterator<Item = (f64, f64)>) -> Drawn {
        let mut pixels: Vec<_> = points.into_iter().map(|point| chart.backend_coord(&point)).collect();
        pixels.dedup();
        mark.path(&self.area, pixels)
    }

    /// The line y = `factor` · x, as far as the axes go.
    pub fn slope(&self, chart: &Chart, mark: Mark, factor: f64) -> Drawn {
        let (x, y) = (chart.x_range(), chart.y_range());
        let (start, end) = (x.start.max(y.start / factor), x.end.min(y.end / factor));
        if start < end {
            self.line(chart, mark, [start, end].map(|x| (x, factor * x)))?;
        }
        Ok(())
    }
}
