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

pub(crate) const BLUE: RGBColor = RGBColor(0, 114, 178);
pub(crate) const ORANGE: RGBColor = RGBColor(230, 159, 0);
pub(crate) const GREEN: RGBColor = RGBColor(0, 158, 115);
pub(crate) const VERMILION: RGBColor = RGBColor(213, 94, 0);
pub(crate) const SKY: RGBColor = RGBColor(86, 180, 233);
pub(crate) const PURPLE: RGBColor = RGBColor(204, 121, 167);
pub(crate) const YELLOW: RGBColor = RGBColor(240, 228, 66);
pub(crate) const INK: RGBColor = RGBColor(34, 34, 34);
pub(crate) const GREY: RGBColor = RGBColor(110, 110, 110);
pub(crate) const PALE: RGBColor = RGBColor(205, 205, 205);

/// What a plot is drawn for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Sheet {
    /// In pixels.
    pub width: u32,
    is_titled: bool,
}

impl Sheet {
    pub(crate) const SCREEN: Sheet = Sheet { width: 800, is_titled: true };

    /// A figure so many points wide. Its text comes out at 7.5 to 9 points, and its caption is the paper's.
    pub(crate) fn for_print(points: f32) -> Sheet {
        Sheet { width: (points / 0.67).round() as u32, is_titled: false }
    }

    pub(crate) fn is_for_print(self) -> bool {
        !self.is_titled
    }
}

/// The pixels of an average character of 15-point text.
pub(crate) const CHARACTER: i32 = 7;

pub(crate) type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
pub(crate) type Chart<'a, 'b> = ChartContext<'a, SVGBackend<'b>, Cartesian2d<Axis, Axis>>;
pub(crate) type Drawn<T = ()> = Result<T, DrawingAreaErrorKind<std::io::Error>>;

pub(crate) fn text(size: u32, colour: RGBColor, align: HPos) -> TextStyle<'static> {
    ("DejaVu Sans, Verdana, sans-serif", size).into_font().color(&colour).pos(Pos::new(align, VPos::Center))
}

/// A name that fits `width` characters. Its end is kept.
pub(crate) fn label(name: &str, width: usize) -> String {
    let shown: Vec<char> = printable(name).chars().collect();
    if shown.len() <= width {
        return shown.iter().collect();
    }
    ['…'].iter().chain(&shown[shown.len() + 1 - width..]).collect()
}

/// How a series looks.
#[derive(Clone, Copy)]
pub(crate) enum Mark {
    Dot(RGBColor),
    Triangle(RGBColor),
    Square(RGBColor),
    Diamond(RGBColor),
    Ring(RGBColor),
    Cross(RGBColor),
    Line(RGBColor),
    Hairline(RGBColor),
    /// With the length of a dash.
    Dashes(RGBColor, i32),
}

impl Mark {
    /// The mark of a series of points. Any 42 in a row differ, and neighbours do in both colour and shape.
    pub(crate) fn of_series(number: usize) -> Mark {
        let colours = [BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY, GREY];
        let shapes = [Mark::Dot, Mark::Triangle, Mark::Square, Mark::Diamond, Mark::Ring, Mark::Cross];
        shapes[number % shapes.len()](colours[number % colours.len()])
    }

    pub(crate) fn colour(self) -> RGBColor {
        use Mark::*;
        let (Dot(colour)
        | Triangle(colour)
        | Square(colour)
        | Diamond(colour)
        | Ring(colour)
        | Cross(colour)
        | Line(colour)
        | Hairline(colour)
        | Dashes(colour, _)) = self;
        colour
    }

    pub(crate) fn point(self, area: &Area, (x, y): (i32, i32), size: i32) -> Drawn {
        match self {
            Mark::Dot(colour) => area.draw(&Circle::new((x, y), size, colour.mix(0.8).filled())),
            Mark::Triangle(colour) => {
                area.draw(&TriangleMarker::new((x, y), size + 2, colour.mix(0.8).filled()))
            }
            Mark::Square(colour) => {
                area.draw(&Rectangle::new([(x - size, y - size), (x + size, y + size)], colour.filled()))
            }
            Mark::Diamond(colour) => {
                let reach = size + 1;
                let corners = [(x - reach, y), (x, y - reach), (x + reach, y), (x, y + reach)];
                area.draw(&Polygon::new(corners, colour.mix(0.8).filled()))
            }
            Mark::Ring(colour) => area.draw(&Circle::new((x, y), size, colour.stroke_width(2))),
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
pub(crate) struct Axis {
    range: Range<f64>,
    logarithmic: bool,
    ticks: Vec<f64>,
}

/// The least of 1, 2, 5, 10, 20, … or their tenths that is at least `least`.
pub(crate) fn round_step(least: f64) -> f64 {
    let decade = 10f64.powf(least.log10().floor());
    [1.0, 2.0, 5.0]
        .into_iter()
        .map(|factor| factor * decade)
        .find(|&step| step >= least)
        .unwrap_or(10.0 * decade)
}

impl Axis {
    /// From 0 to a little past `most`. Ticks are whole numbers.
    pub(crate) fn linear(most: f64) -> Axis {
        Axis::between(0.0, most.max(1.0) * 1.03, round_step((most / 7.0).max(1.0)))
    }

    pub(crate) fn between(start: f64, end: f64, step: f64) -> Axis {
        let ticks = ((start / step).ceil() as i64..=(end / step + 1e-9).floor() as i64)
            .map(|at| at as f64 * step)
            .collect();
        Axis { range: start..end, logarithmic: false, ticks }
    }

    /// With a tick at each of these values, if they are few.
    pub(crate) fn with_ticks(self, values: &[f64]) -> Axis {
        let are_apart = values.windows(2).all(|pair| pair[1] >= 1.5 * pair[0]);
        if values.len() <= 12 && are_apart { Axis { ticks: values.into(), ..self } } else { self }
    }

    /// Its name, with its scale if that is logarithmic.
    pub(crate) fn named(&self, name: &str) -> String {
        if self.logarithmic { format!("{name} (log scale)") } else { name.into() }
    }

    /// With no more ticks than there is room for.
    fn thinned(mut self, room: i32) -> Axis {
        let stride = self.ticks.len().div_ceil(room.max(2) as usize).max(1);
        let is_decade = |tick: &f64| (tick.log10() - tick.log10().round()).abs() < 1e-9;
        if stride > 1
            && self.logarithmic
            && self.ticks.iter().filter(|tick| is_decade(tick)).count() > 1
            && !self.ticks.iter().all(is_decade)
        {
            self.ticks.retain(is_decade);
            return self.thinned(room);
        }
        Axis { ticks: self.ticks.iter().copied().step_by(stride).collect(), ..self }
    }

    /// A little more than the values need.
    pub(crate) fn logarithmic(values: impl Iterator<Item = f64>) -> Axis {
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

/// A number in a few characters.
pub(crate) fn tick(value: &f64) -> String {
    let (scaled, unit) = [(1e9, "G"), (1e6, "M"), (1e3, "k")]
        .into_iter()
        .find(|(size, _)| value >= size)
        .map_or((*value, ""), |(size, unit)| (value / size, unit));
    let precision = match scaled {
        _ if unit.is_empty() => 1000.0,
        ..10.0 => 100.0,
        ..100.0 => 10.0,
        _ => 1.0,
    };
    format!("{}{unit}", (scaled * precision).round() / precision)
}

/// A plot being drawn. Its heading ends at `top`.
pub(crate) struct Canvas<'a> {
    pub area: Area<'a>,
    pub sheet: Sheet,
    pub top: i32,
    /// SVG that goes over the drawing.
    pub links: RefCell<String>,
}

type Body<'a> = &'a dyn Fn(&Canvas) -> Drawn;
type Legend = [(String, Mark)];

/// Draws a title, a note and a legend, and lets `body` fill the `height` below them. In print, the height
/// follows the width.
pub(crate) fn draw(
    sheet: Sheet,
    title: &str,
    note: &str,
    legend: &Legend,
    height: u32,
    body: Body,
) -> Result<String, Error> {
    let height = if sheet.is_for_print() { (sheet.width * 2 / 3).clamp(200, height) } else { height };
    draw_exactly(sheet, title, note, legend, height, body)
}

/// The same, with this height on any sheet.
pub(crate) fn draw_exactly(
    sheet: Sheet,
    title: &str,
    note: &str,
    legend: &Legend,
    height: u32,
    body: Body,
) -> Result<String, Error> {
    let (left, first, line, gap) = if sheet.is_for_print() { (0, 10, 17, 32) } else { (20, 70, 22, 44) };
    let room = ((sheet.width as i32 - left - 24) / CHARACTER) as usize;
    let (mut x, mut y) = (left, first);
    let place = |(name, _): &(String, Mark)| {
        let width = gap + CHARACTER * name.chars().count() as i32;
        if x + width > sheet.width as i32 + 8 && x > left {
            (x, y) = (left, y + line);
        }
        x += width;
        (x - width, y)
    };
    let places: Vec<_> = legend.iter().map(place).collect();
    let (top, mut svg) = (if legend.is_empty() { first - 8 } else { y + line - 2 }, String::new());
    let paint = |area: Area| {
        area.fill(&WHITE)?;
        if sheet.is_titled {
            area.draw_text(title, &text(21, INK, HPos::Left), (20, 22))?;
            area.draw_text(note, &text(14, GREY, HPos::Left), (20, 45))?;
        }
        for ((name, mark), &(x, y)) in legend.iter().zip(&places) {
            mark.point(&area, (x + 11, y), if sheet.is_for_print() { 4 } else { 5 })?;
            area.draw_text(&label(name, room), &text(15, INK, HPos::Left), (x + 25, y))?;
        }
        let canvas = Canvas { area, sheet, top, links: RefCell::default() };
        body(&canvas).and_then(|()| canvas.area.present()).map(|()| canvas.links.take())
    };
    let links =
        paint(SVGBackend::with_string(&mut svg, (sheet.width, top as u32 + height)).into_drawing_area())
            .map_err(|cause| Error::whole(format!("cannot draw {title}: {cause}")))?;
    svg.insert_str(svg.rfind("</svg>").unwrap_or(svg.len()), &links);
    Ok(svg)
}

impl<'b> Canvas<'b> {
    /// Labelled axes with a grid, between these margins.
    pub(crate) fn axes_within(
        &self,
        (left, right): (i32, i32),
        (x_name, x): (&str, Axis),
        (y_name, y): (&str, Axis),
    ) -> Drawn<Chart<'_, 'b>> {
        let (width, height) = self.area.dim_in_pixel();
        let (x, y) =
            (x.thinned((width as i32 - left - right) / 34), y.thinned((height as i32 - self.top - 50) / 18));
        let margin = if self.sheet.is_for_print() { 2 } else { 10 };
        let mut builder = ChartBuilder::on(&self.area);
        let mut chart = builder
            .margin_top(self.top)
            .margin_right(right)
            .margin_left(margin)
            .margin_bottom(margin)
            .x_label_area_size(36 + margin)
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

    pub(crate) fn axes(&self, x: (&str, Axis), y: (&str, Axis)) -> Drawn<Chart<'_, 'b>> {
        self.axes_within(if self.sheet.is_for_print() { (56, 12) } else { (68, 28) }, x, y)
    }

    /// One mark for each cell of a fine grid, so that the file's size does not follow the data's.
    pub(crate) fn points(
        &self,
        chart: &Chart,
        mark: Mark,
        points: impl Iterator<Item = (f64, f64)>,
    ) -> Drawn {
        let mut cells = BTreeMap::new();
        cells.extend(points.map(|point| chart.backend_coord(&point)).map(|(x, y)| ((x / 3, y / 3), (x, y))));
        let size = if cells.len() > 400 { 2 } else { 4 - i32::from(self.sheet.is_for_print()) };
        cells.into_values().try_for_each(|pixel| mark.point(&self.area, pixel, size))
    }

    /// Several series. The crowded ones share each cell's mark in proportion, so that none hides another.
    pub(crate) fn scatter(
        &self,
        chart: &Chart,
        series: impl Iterator<Item = (Mark, Vec<(f64, f64)>)>,
    ) -> Drawn {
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

    pub(crate) fn line(
        &self,
        chart: &Chart,
        mark: Mark,
        points: impl IntoIterator<Item = (f64, f64)>,
    ) -> Drawn {
        let mut pixels: Vec<_> = points.into_iter().map(|point| chart.backend_coord(&point)).collect();
        pixels.dedup();
        mark.path(&self.area, pixels)
    }

    /// The line y = `factor` · x, as far as the axes go.
    pub(crate) fn slope(&self, chart: &Chart, mark: Mark, factor: f64) -> Drawn {
        let (x, y) = (chart.x_range(), chart.y_range());
        let (start, end) = (x.start.max(y.start / factor), x.end.min(y.end / factor));
        if start < end {
            self.line(chart, mark, [start, end].map(|x| (x, factor * x)))?;
        }
        Ok(())
    }
}
