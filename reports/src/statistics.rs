//! The ratio of TL steps to FG steps, over groups of programs.

use std::collections::BTreeMap;

use serde::Serialize;

use crate::{Row, Run};

/// The ratios of a group. Quartiles interpolate between neighbours.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Spread {
    pub minimum: f64,
    pub lower_quartile: f64,
    pub median: f64,
    pub upper_quartile: f64,
    pub maximum: f64,
    /// Absent if a ratio is 0.
    pub geometric_mean: Option<f64>,
    /// The least-squares line through the origin, TL = slope · FG. Long runs weigh most.
    pub slope: f64,
    /// The least-squares slope of log TL on log FG. Absent if all runs have one length.
    pub exponent: Option<f64>,
}

/// Each program of the group is in exactly one of the four counts.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Group {
    /// `all`, `scheme`, `outcome`, `folder` or `batch`.
    pub by: &'static str,
    pub name: String,
    pub programs: usize,
    pub with_ratio: usize,
    pub zero_step: usize,
    pub unfinished: usize,
    pub rejected: usize,
    pub spread: Option<Spread>,
    /// Those with a ratio whose target is not proved.
    pub unproved: usize,
}

fn mean(values: impl Iterator<Item = f64>) -> Option<f64> {
    let (count, sum) = values.fold((0.0, 0.0), |(count, sum), value| (count + 1.0, sum + value));
    Some(sum / count).filter(|mean| mean.is_finite())
}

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

impl Group {
    pub fn of<'a>(by: &'static str, name: &str, rows: impl IntoIterator<Item = &'a Row>) -> Group {
        let rows: Vec<_> = rows.into_iter().collect();
        let runs: Vec<&Run> = rows.iter().filter_map(|row| row.run.as_ref()).collect();
        let points: Vec<_> = runs
            .iter()
            .filter(|run| run.ratio.is_some())
            .map(|run| (run.fg_steps as f64, run.tl_steps as f64))
            .collect();
        let unfinished = runs.iter().filter(|run| !run.ended).count();
        let (programs, with_ratio, rejected) = (rows.len(), points.len(), rows.len() - runs.len());
        Group {
            by,
            name: name.into(),
            programs,
            with_ratio,
            zero_step: runs.len() - with_ratio - unfinished,
            unfinished,
            rejected,
            spread: Spread::of(&points),
            unproved: runs.iter().filter(|run| run.ratio.is_some() && !run.is_proved()).count(),
        }
    }

    pub fn counts(&self) -> [usize; 5] {
        [self.programs, self.with_ratio, self.zero_step, self.unfinished, self.rejected]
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

/// All programs, then by outcome, by batch and by folder.
pub(crate) fn groups(rows: &[&Row]) -> Vec<Group> {
    type Key = fn(&Row) -> Option<&str>;
    let keys: [(_, Key); 3] = [
        ("outcome", |row| row.run.as_ref().map(|run| run.outcome.name())),
        ("batch", |row| row.batch.as_deref()),
        ("folder", |row| Some(&row.folder)),
    ];
    let mut groups = vec![Group::of("all", "all", rows.iter().copied())];
    for (by, key) in keys {
        let mut members: BTreeMap<&str, Vec<&Row>> = BTreeMap::new();
        for &row in rows {
            if let Some(name) = key(row) {
                members.entry(name).or_default().push(row);
            }
        }
        groups.extend(members.into_iter().map(|(name, rows)| Group::of(by, name, rows)));
    }
    groups
}
