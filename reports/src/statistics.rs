//! The ratio of the target's cost to the source's, over groups of programs.

use featherstep_checker::Verdict;
use serde::Serialize;

use crate::parts::Part;
use crate::row::{by_key, folder};
use crate::{Measure, Row};

/// The ratios of a group. Quartiles interpolate between neighbours.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Spread {
    /// The least.
    pub minimum: f64,
    /// A quarter are below it.
    pub lower_quartile: f64,
    /// Half are below it.
    pub median: f64,
    /// Three quarters are below it.
    pub upper_quartile: f64,
    /// The greatest.
    pub maximum: f64,
    /// Absent if a ratio is 0.
    pub geometric_mean: Option<f64>,
    /// The least-squares line through the origin, TL = slope · FG. Long runs weigh most.
    pub slope: f64,
    /// The least-squares slope of log TL on log FG. Absent if all runs have one length.
    pub exponent: Option<f64>,
}

/// Programs of one translator and scheme. Each is in exactly one of the five counts after `programs`.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Group<'a> {
    /// For a whole [`Part`]: `all`, `scheme`, `translator` or `batch`. Otherwise `outcome`, `family` or `folder`.
    pub by: &'static str,
    /// What its programs share.
    pub name: &'a str,
    /// That of its part.
    pub translator: &'a str,
    /// That of its part.
    pub scheme: &'static str,
    /// All of them.
    pub programs: usize,
    /// Those that the spread is of.
    pub with_ratio: usize,
    /// Those whose source costs nothing.
    pub zero_step: usize,
    /// Those with a run that has not ended.
    pub unfinished: usize,
    /// Those with no run.
    pub rejected: usize,
    /// Those with a wrong target, whose cost means nothing.
    pub refuted: usize,
    /// Absent if none has a ratio.
    pub spread: Option<Spread>,
    /// Those with a ratio whose target is not proved.
    pub unproved: usize,
}

fn mean(values: impl Iterator<Item = f64>) -> Option<f64> {
    let (count, sum) = values.fold((0.0, 0.0), |(count, sum), value| (count + 1.0, sum + value));
    Some(sum / count).filter(|mean| mean.is_finite())
}

/// `None` if there is no value, or if one is 0.
pub fn geometric_mean(values: impl Iterator<Item = f64>) -> Option<f64> {
    mean(values.map(f64::ln)).map(f64::exp)
}

impl Spread {
    /// Of (FG steps, TL steps), with FG steps above 0.
    pub fn of(points: &[(f64, f64)]) -> Option<Spread> {
        let mut ratios: Vec<_> = points.iter().map(|(fg, tl)| tl / fg).collect();
        ratios.sort_by(f64::total_cmp);
        let last = ratios.len().checked_sub(1)? as f64;
        let [minimum, lower_quartile, median, upper_quartile, maximum] =
            [0.0, 0.25, 0.5, 0.75, 1.0].map(|share: f64| {
                let at = share * last;
                ratios[at.floor() as usize] * (1.0 - at.fract()) + ratios[at.ceil() as usize] * at.fract()
            });
        let slope =
            mean(points.iter().map(|(fg, tl)| fg * tl))? / mean(points.iter().map(|(fg, _)| fg * fg))?;
        let logs = || points.iter().map(|(fg, tl)| (fg.ln(), tl.ln()));
        let exponent = mean(logs().map(|(x, _)| x)).and_then(|centre| {
            let variance =
                mean(logs().map(|(x, _)| (x - centre).powi(2))).filter(|&variance| variance > 1e-12)?;
            Some(mean(logs().map(|(x, y)| (x - centre) * y))? / variance)
        });
        Some(Spread {
            minimum,
            lower_quartile,
            median,
            upper_quartile,
            maximum,
            geometric_mean: geometric_mean(ratios.into_iter()),
            slope,
            exponent,
        })
    }
}

impl<'a> Group<'a> {
    pub(crate) fn of(
        (by, name): (&'static str, &'a str),
        part: &Part<'a>,
        rows: &[&Row],
        measure: Measure,
    ) -> Self {
        let count = |is_counted: &dyn Fn(&Row) -> bool| rows.iter().filter(|row| is_counted(row)).count();
        let costs: Vec<_> = rows.iter().filter_map(|row| row.costs(measure)).collect();
        let points: Vec<_> =
            costs.iter().filter(|it| it[0] > 0).map(|&[fg, tl]| (fg as f64, tl as f64)).collect();
        let (rejected, refuted) =
            (count(&|row| row.run.is_none()), count(&|row| row.verdict == Verdict::Refuted));
        Group {
            by,
            name,
            translator: part.translator,
            scheme: part.scheme,
            programs: rows.len(),
            with_ratio: points.len(),
            zero_step: costs.len() - points.len(),
            unfinished: rows.len() - costs.len() - rejected - refuted,
            rejected,
            refuted,
            spread: Spread::of(&points),
            unproved: count(&|row| {
                row.ratio(measure).is_some() && row.run.as_ref().is_some_and(|it| !it.is_proved())
            }),
        }
    }

    /// The group of a whole part. It is `all` only if there is no other among the `parts`.
    pub fn whole(part: &Part<'a>, parts: &[Part], measure: Measure) -> Self {
        let key = match part.rows[0].batch {
            _ if parts.len() == 1 => ("all", "all"),
            _ if parts.iter().all(|other| other.translator == part.translator) => ("scheme", part.scheme),
            Some(_) => ("batch", part.translator),
            None => ("translator", part.translator),
        };
        Group::of(key, part, &part.rows, measure)
    }

    /// Its counts in their order.
    pub fn counts(&self) -> [usize; 6] {
        [self.programs, self.with_ratio, self.zero_step, self.unfinished, self.rejected, self.refuted]
    }

    /// The figures of its [`Spread`] in their order, empty where there is none.
    pub fn figures(&self, decimals: usize) -> [String; 8] {
        let figures = self.spread.map_or([None; 8], |s| {
            let [a, b, c, d, e, slope] =
                [s.minimum, s.lower_quartile, s.median, s.upper_quartile, s.maximum, s.slope].map(Some);
            [a, b, c, d, e, s.geometric_mean, slope, s.exponent]
        });
        figures.map(|figure| figure.map(|figure| format!("{figure:.decimals$}")).unwrap_or_default())
    }
}

/// For each part that has the measure: all its programs, then those by outcome, by family and by folder.
pub(crate) fn groups<'a>(parts: &[Part<'a>], measure: Measure) -> Vec<Group<'a>> {
    type Key = fn(&Row) -> Option<&str>;
    let keys: [(_, Key); 3] = [
        ("outcome", |row| row.run.as_ref().map(|run| run.outcome.name())),
        ("family", |row| Some(&row.family)),
        ("folder", |row| Some(folder(&row.program))),
    ];
    let mut groups = Vec::new();
    for part in parts.iter().filter(|part| part.has(measure)) {
        groups.push(Group::whole(part, parts, measure));
        for (by, key) in keys {
            let members = by_key(part.rows.iter().copied(), |&row| key(row));
            groups
                .extend(members.into_iter().map(|(name, rows)| Group::of((by, name), part, &rows, measure)));
        }
    }
    groups
}
