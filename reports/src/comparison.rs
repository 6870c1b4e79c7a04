//! Translators against the baseline, program by program.

use std::collections::{HashMap, HashSet};

use crate::parts::{Part, by_translator};
use crate::row::by_family;
use crate::statistics::geometric_mean;
use crate::{Measure, Row};

/// For each program, its row under each translator that has one. Programs are matched by name. Between
/// batches, failing that, they are matched by a file name that only one of the baseline's has.
pub(crate) fn programs(rows: &[Row]) -> Vec<Vec<&Row>> {
    let mut programs: Vec<Vec<&Row>> = Vec::new();
    let (mut by_name, mut by_file) = (HashMap::new(), HashMap::<_, Option<usize>>::new());
    for (position, rows) in by_translator(rows).enumerate() {
        let names: HashSet<_> = rows.iter().map(|row| &row.program[..]).collect();
        for row in rows {
            let moved = || {
                let at = (*by_file.get(row.file())?)?;
                let translation = programs[at][0];
                (translation.batch != row.batch && !names.contains(&translation.program[..])).then_some(at)
            };
            let known = by_name.get(&row.program[..]).copied().or_else(moved);
            match known
                .filter(|&at| programs[at].iter().all(|translation| translation.translator != row.translator))
            {
                Some(at) => programs[at].push(row),
                None => {
                    let at = programs.len();
                    by_name.insert(&row.program[..], at);
                    if position == 0 {
                        by_file.entry(row.file()).and_modify(|only| *only = None).or_insert(Some(at));
                    }
                    programs.push(vec![row]);
                }
            }
        }
    }
    programs
}

/// A program under the baseline and under another translator.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pair<'a> {
    /// The baseline's row.
    pub base: &'a Row,
    /// The other's.
    pub other: &'a Row,
}

impl<'a> Pair<'a> {
    /// `None` unless both targets agree with the source and end, and the baseline's takes a step.
    pub(crate) fn of(base: &'a Row, other: &'a Row) -> Option<Self> {
        let counts = |row: &Row| row.run.as_ref().is_some_and(|run| run.agrees && run.ended);
        let pair = Pair { base, other };
        (counts(base) && counts(other) && pair.ratio(Measure::Steps).is_some()).then_some(pair)
    }

    /// What the baseline's target and the other's cost.
    pub fn costs(self, measure: Measure) -> Option<(u64, u64)> {
        let cost = |row: &Row| row.run.as_ref()?.target[measure as usize];
        cost(self.base).zip(cost(self.other))
    }

    /// The other's cost over the baseline's, unless that is 0.
    pub fn ratio(self, measure: Measure) -> Option<f64> {
        self.costs(measure).filter(|&(base, _)| base > 0).map(|(base, other)| other as f64 / base as f64)
    }

    /// Whether both targets are proved.
    pub fn is_proved(self) -> bool {
        [self.base, self.other].iter().all(|row| row.run.as_ref().is_some_and(|run| run.is_proved()))
    }
}

/// The geometric means of the ratios of some pairs.
#[derive(Clone, Debug, PartialEq)]
pub struct Means<'a> {
    /// `None` for all the pairs of a comparison.
    pub family: Option<&'a str>,
    /// The number of pairs.
    pub programs: usize,
    /// Those with a target that is not proved.
    pub unproved: usize,
    /// By [`Measure`]. A pair in which either cost is 0 is left out.
    pub ratios: [Option<f64>; 4],
    /// By [`Measure`], the pairs that are in the mean.
    pub counts: [usize; 4],
}

impl<'a> Means<'a> {
    fn of(family: Option<&'a str>, pairs: &[Pair]) -> Self {
        let ratios =
            |measure| pairs.iter().filter_map(move |pair| pair.ratio(measure)).filter(|&it| it > 0.0);
        Means {
            family,
            programs: pairs.len(),
            unproved: pairs.iter().filter(|pair| !pair.is_proved()).count(),
            ratios: Measure::ALL.map(|measure| geometric_mean(ratios(measure))),
            counts: Measure::ALL.map(|measure| ratios(measure).count()),
        }
    }

    /// The ratios to three decimals, empty where there is none.
    pub fn figures(&self) -> [String; 4] {
        self.ratios.map(|ratio| ratio.map(|ratio| format!("{ratio:.3}")).unwrap_or_default())
    }
}

/// One translator with one scheme, against the baseline with one scheme.
pub struct Comparison<'a> {
    /// The name of the baseline's [`Part`].
    pub base: String,
    /// That of the other's.
    pub other: String,
    /// Their schemes.
    pub schemes: [&'static str; 2],
    /// There is at least one.
    pub pairs: Vec<Pair<'a>>,
}

impl<'a> Comparison<'a> {
    /// The first translator is the baseline.
    pub fn all(rows: &'a [Row]) -> Vec<Comparison<'a>> {
        let Some(baseline) = rows.first().map(|row| &row.translator) else { return Vec::new() };
        let mut pairs = Vec::new();
        for translations in
            programs(rows).iter().filter(|translations| translations[0].translator == *baseline)
        {
            pairs.extend(translations[1..].iter().filter_map(|other| Pair::of(translations[0], other)));
        }
        let (bases, others): (Vec<_>, Vec<_>) =
            Part::all(rows).into_iter().partition(|part| part.translator == baseline);
        let is_in = |part: &Part, row: &Row| {
            part.translator == row.translator && (part.scheme == "dictionaries") == row.goes_by_dictionaries()
        };
        let mut comparisons = Vec::new();
        for (other, base) in others.iter().flat_map(|other| bases.iter().map(move |base| (other, base))) {
            let pairs: Vec<_> =
                pairs.iter().copied().filter(|it| is_in(base, it.base) && is_in(other, it.other)).collect();
            if !pairs.is_empty() {
                let schemes = [base.scheme, other.scheme];
                comparisons.push(Comparison {
                    base: base.name.clone(),
                    other: other.name.clone(),
                    schemes,
                    pairs,
                });
            }
        }
        comparisons
    }

    /// The means of all its pairs.
    pub fn overall(&self) -> Means<'a> {
        Means::of(None, &self.pairs)
    }

    /// Those, and then the means of each family.
    pub fn means(&self) -> Vec<Means<'a>> {
        let families = by_family(self.pairs.iter().copied(), |pair| pair.base);
        let each = families.iter().map(|(family, pairs)| Means::of(Some(family), pairs));
        [self.overall()].into_iter().chain(each).collect()
    }

    /// Up to `count` of the greatest gains and of the greatest losses, each with its ratio.
    pub fn extremes(&self, measure: Measure, count: usize) -> [Vec<(Pair<'a>, f64)>; 2] {
        let mut all: Vec<_> =
            self.pairs.iter().filter_map(|&pair| Some((pair, pair.ratio(measure)?))).collect();
        all.sort_by(|a, b| a.1.total_cmp(&b.1));
        let gains = all.iter().take(count).filter(|it| it.1 < 1.0);
        let losses = all.iter().rev().take(count).filter(|it| it.1 > 1.0);
        [gains.copied().collect(), losses.copied().collect()]
    }
}
