//! Keeping translators and schemes apart: no figure pools two of either.

use featherstep_languages::fg::Scheme;

use crate::{Measure, Row, counted, grouped};

/// The programs of one translator that go by one scheme. Those with no generics join the monomorphised ones.
pub struct Part<'a> {
    /// The translator's name.
    pub translator: &'a str,
    /// `monomorphise`, `dictionaries`, or `none` if no program has generics.
    pub scheme: &'static str,
    /// What titles and legends call it.
    pub name: String,
    /// There is at least one.
    pub rows: Vec<&'a Row>,
}

/// The rows of each translator, the baseline's first.
pub fn by_translator(rows: &[Row]) -> impl Iterator<Item = &[Row]> {
    rows.chunk_by(|a, b| a.translator == b.translator)
}

impl<'a> Part<'a> {
    /// For each translator, its larger part and then any other. The larger has the rejected programs.
    pub fn all(rows: &'a [Row]) -> Vec<Part<'a>> {
        by_translator(rows).flat_map(Part::of_translator).collect()
    }

    fn of_translator(rows: &'a [Row]) -> Vec<Part<'a>> {
        let runs = rows.iter().filter(|row| row.run.is_some()).count();
        let dictionaries_lead = 2 * rows.iter().filter(|row| row.goes_by_dictionaries()).count() > runs;
        let (leading, other): (Vec<_>, Vec<_>) =
            rows.iter().partition(|row| row.run.is_none() || row.goes_by_dictionaries() == dictionaries_lead);
        let (translator, has_both) = (&rows[0].translator[..], !other.is_empty());
        let part = |rows: Vec<&'a Row>| {
            let scheme = rows.iter().find_map(|row| row.run.as_ref()?.scheme);
            let name = match (scheme == Some(Scheme::Dictionaries), translator == Scheme::Dictionaries.name())
            {
                (true, false) if has_both => format!("{translator} by dictionaries"),
                (false, _) if has_both && scheme.is_none() => format!("{translator}, no generics"),
                _ => translator.into(),
            };
            Part { translator, scheme: scheme.map_or("none", Scheme::name), name, rows }
        };
        [leading, other].into_iter().filter(|rows| !rows.is_empty()).map(part).collect()
    }

    /// Whether its results have this measure. Those of earlier releases lack words and sizes.
    pub fn has(&self, measure: Measure) -> bool {
        let mut runs = self.rows.iter().filter_map(|row| row.run.as_ref());
        measure == Measure::Steps || runs.any(|run| run.target[measure as usize].is_some())
    }
}

/// The heading of a report on so many `programs`. `translation` is what the batch's header names.
pub(crate) fn heading(rows: &[Row], programs: usize, translation: &str) -> String {
    let names: Vec<_> = by_translator(rows).map(|rows| &rows[0].translator[..]).collect();
    let programs = counted(programs as u64, "program");
    match rows.iter().filter(|row| row.goes_by_dictionaries()).count() {
        _ if names.len() > 1 => format!("{programs} under {}", names.join(", ")),
        0 => format!("{programs} against {translation}"),
        all if all == rows.len() && translation == "the paper's translation" => {
            format!("{programs}, translated by dictionaries")
        }
        some => format!("{programs} against {translation}, {} by dictionaries", grouped(some as u64)),
    }
}
