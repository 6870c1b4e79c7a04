//! How a family's cost grows with n. Counts are exact, so a growth is claimed only where it explains the points.

use crate::parts::Part;
use crate::row::by_family;
use crate::{Measure, Row};

/// A class of functions of n.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Growth {
    /// c
    Constant,
    /// a n + c
    Linear,
    /// a n log n + b n + c
    NLogN,
    /// a n² + b n + c
    Quadratic,
    /// Its differences settle on one factor for each step of n.
    Exponential,
}

type Point = (f64, f64);

/// A fit that is not exact may miss a point by this share of the range.
const SCATTER: f64 = 0.01;
/// The share by which the last rates of an exponential may differ.
const DRIFT: f64 = 0.08;

impl Growth {
    /// Its name, or `none`.
    pub fn name(growth: Option<Growth>) -> &'static str {
        growth.map_or("none", |it| ["constant", "linear", "n log n", "quadratic", "exponential"][it as usize])
    }

    /// The growth of costs by size, if they show one. Two costs at one size show none.
    pub fn of(costs: &[(u64, u64)]) -> Option<Growth> {
        let mut points: Vec<_> = costs.iter().map(|&(n, cost)| (n as f64, cost as f64)).collect();
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        points.dedup();
        if points.len() < 3 || points.windows(2).any(|pair| pair[0].0 == pair[1].0) {
            return None;
        }
        // The smallest size is often a case of its own.
        Growth::of_points(&points)
            .or_else(|| Growth::of_points(Some(&points[1..]).filter(|it| it.len() >= 5)?))
    }

    fn of_points(points: &[Point]) -> Option<Growth> {
        if points.iter().all(|point| point.1 == points[0].1) {
            return Some(Growth::Constant);
        }
        if points.len() < 4 {
            return None;
        }
        let (one, n): (Term, Term) = (|_| 1.0, |n| n);
        let fits = [
            misfit(points, &[one, n]),
            misfit(points, &[one, n, |n| n * n.max(1.0).ln()]),
            misfit(points, &[one, n, |n| n * n]),
        ];
        let classes = [Growth::Linear, Growth::NLogN, Growth::Quadratic];
        match fits {
            _ if let Some(exact) = fits.iter().position(|&fit| fit == Some(0.0)) => Some(classes[exact]),
            _ if is_exponential(points) => Some(Growth::Exponential),
            [Some(_), ..] => Some(Growth::Linear),
            [_, Some(own), other] if other.is_none_or(|other| 2.0 * own < other) => Some(Growth::NLogN),
            [_, other, Some(own)] if other.is_none_or(|other| 2.0 * own < other) => Some(Growth::Quadratic),
            _ => None,
        }
    }
}

type Term = fn(f64) -> f64;

/// The greatest error of the least-squares sum of `terms`, or 0 if it is exact. `None` if the last term does not
/// grow, or if the errors are large or bend as those of another function would.
fn misfit(points: &[Point], terms: &[Term]) -> Option<f64> {
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let remove = |from: &mut [f64], direction: &[f64]| {
        let share = dot(from, direction) / dot(direction, direction);
        from.iter_mut().zip(direction).for_each(|(value, along)| *value -= share * along);
        share
    };
    let mut errors: Vec<_> = points.iter().map(|point| point.1).collect();
    let (mut directions, mut leading) = (Vec::<Vec<f64>>::new(), 0.0);
    for term in terms {
        let mut direction: Vec<_> = points.iter().map(|point| term(point.0)).collect();
        for earlier in &directions {
            remove(&mut direction, earlier);
        }
        leading = remove(&mut errors, &direction);
        directions.push(direction);
    }
    let (first, last) = (points[0].1, points[points.len() - 1].1);
    let worst = errors.iter().fold(0f64, |worst, error| worst.max(error.abs()));
    if leading.is_nan() || leading <= 0.0 || last <= first {
        return None;
    }
    if worst < 1e-7 + 1e-13 * last {
        return Some(0.0);
    }
    // A smooth function of another class crosses the fit once for each term. Rounding crosses it more often.
    let crossings = errors.windows(2).filter(|pair| pair[0] * pair[1] < 0.0).count();
    (crossings > terms.len() + 1 && worst <= SCATTER * (last - first)).then_some(worst)
}

/// The r with which a · e^(r n) + c goes through three points.
fn rate(&[a, b, c]: &[Point; 3]) -> f64 {
    let wanted = (c.1 - b.1) / (b.1 - a.1);
    let (mut low, mut high) = (0.0, 50.0);
    for _ in 0..60 {
        let rate: f64 = (low + high) / 2.0;
        if (rate * (c.0 - b.0)).exp_m1() / -(rate * (a.0 - b.0)).exp_m1() < wanted {
            low = rate;
        } else {
            high = rate;
        }
    }
    low
}

/// A polynomial's rate falls as 1/n, so the rate must hold while n grows by a third.
fn is_exponential(points: &[Point]) -> bool {
    let triples: Vec<_> = points.array_windows::<3>().collect();
    let last = triples[triples.len() - 1];
    let Some(first) = triples.iter().rposition(|triple| 4.0 * triple[1].0 <= 3.0 * last[1].0) else {
        return false;
    };
    let slope = |a: Point, b: Point| (b.1 - a.1) / (b.0 - a.0);
    let rises = points[first..].windows(2).all(|pair| pair[0].1 < pair[1].1);
    let steepens = slope(last[1], last[2]) >= 2.0 * slope(points[first], points[first + 1]);
    let settles = triples[first..].iter().all(|triple| (rate(triple) / rate(last) - 1.0).abs() <= DRIFT);
    rises && steepens && settles
}

/// One side's costs by size.
pub(crate) struct Series<'a> {
    pub points: Vec<(u64, u64, &'a Row)>,
    pub growth: Option<Growth>,
}

/// The programs of one family that have sizes, under one translator and scheme.
pub(crate) struct Sized<'a> {
    pub part: &'a Part<'a>,
    /// Its translator's, or its part's if the family has both of that translator's.
    pub name: &'a str,
    pub rows: Vec<&'a Row>,
}

impl<'a> Sized<'a> {
    /// The source's costs and the target's.
    pub(crate) fn series(&self, measure: Measure) -> [Series<'a>; 2] {
        [0, 1].map(|side| {
            let point = |&row: &&'a Row| Some((row.n?, row.costs(measure)?[side], row));
            let points: Vec<_> = self.rows.iter().filter_map(point).collect();
            let costs: Vec<_> = points.iter().map(|&(n, cost, _)| (n, cost)).collect();
            Series { growth: Growth::of(&costs), points }
        })
    }
}

/// Each family that has two sizes or more, with its programs in each part, in the order of their sizes.
pub(crate) fn families<'a>(parts: &'a [Part<'a>]) -> Vec<(&'a str, Vec<Sized<'a>>)> {
    let all = parts.iter().flat_map(|part| part.rows.iter().map(move |&row| (part, row)));
    let mut families = Vec::new();
    for (name, whole) in by_family(all.filter(|(_, row)| row.n.is_some()), |member| member.1) {
        if whole.iter().all(|(_, row)| row.n == whole[0].1.n) {
            continue;
        }
        let sized = |members: &[(&'a Part<'a>, &'a Row)]| {
            let mut rows: Vec<_> = members.iter().map(|member| member.1).collect();
            rows.sort_by_key(|row| row.n);
            let part = members[0].0;
            let is_split =
                whole.iter().any(|(it, _)| it.translator == part.translator && it.scheme != part.scheme);
            Sized { part, name: if is_split { &part.name } else { part.translator }, rows }
        };
        families.push((name, whole.chunk_by(|a, b| std::ptr::eq(a.0, b.0)).map(sized).collect()));
    }
    families
}
