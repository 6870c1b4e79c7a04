//! The front page of a batch.

use featherstep_checker::{Lemma, ProofStatus, Verdict};
use featherstep_corpus::results::Header;
use featherstep_languages::Error;
use minijinja::{Value, context};

use crate::figures::{self, Figure};
use crate::growth::{Growth, Sized};
use crate::pages::{in_script, inline, render};
use crate::parts::{self, Part, by_translator};
use crate::row::{by_family, rules_of};
use crate::statistics::groups;
use crate::{Comparison, Measure, Pair, Row, Written, comparison};

/// The rows of a table for one translator and scheme, and the greatest gains, at most.
const ROWS: usize = 40;
const EXTREMES: usize = 5;

/// What the page is made from.
pub(crate) struct Index<'a> {
    pub header: &'a Header,
    pub written: &'a Written,
    pub parts: &'a [Part<'a>],
    pub families: &'a [(&'a str, Vec<Sized<'a>>)],
    pub comparisons: &'a [Comparison<'a>],
    pub figures: &'a [Figure],
    pub compressed: bool,
}

/// Rounded by the formatter, so that ties go as in every other table.
fn rounded(ratio: Option<f64>, decimals: usize) -> Option<f64> {
    format!("{:.decimals$}", ratio?).parse().ok()
}

/// The result of one program under one translator, for the page's script.
fn listed<'a>(row: &'a Row, base: Option<&Row>) -> impl serde::Serialize + use<'a> {
    let pair = base.and_then(|base| Pair::of(base, row));
    let run = row.run.as_ref().map(|run| {
        let lemmas: String = run.lemmas.iter().map(|&status| char::from(b'0' + status as u8)).collect();
        let costs = Measure::ALL.map(|it| {
            let to_base = rounded(pair.and_then(|pair| pair.ratio(it)), 4);
            (run.source[it as usize], run.target[it as usize], rounded(row.ratio(it), 2), to_base)
        });
        (run.outcome, run.extended, run.k, run.witnesses, lemmas, run.proof, run.scheme, costs)
    });
    (&row.translator, &row.page, row.verdict, row.surprise.is_some(), &row.note, run)
}

/// The share of each rule in what the targets cost, for each family.
fn rules_by_families(part: &Part, measure: Measure) -> Option<Value> {
    let rows: Vec<_> = part.rows.iter().copied().filter(|row| row.costs(measure).is_some()).collect();
    let (rules, families) = (rules_of(&rows, measure), by_family(rows.iter().copied(), |row| row));
    let shares = |(family, rows): &(&str, Vec<&Row>)| {
        let runs = || rows.iter().filter_map(|row| row.run.as_ref());
        let all: u64 = runs().filter_map(|run| run.target[measure as usize]).sum();
        let share = |&rule: &&str| {
            let own: u64 = runs().map(|run| run.cost_of(measure, |it| it == rule)).sum();
            (own > 0).then(|| (format!("{:.1}", 100.0 * own as f64 / all as f64), own))
        };
        context! { family, all, shares => rules.iter().map(share).collect::<Vec<_>>() }
    };
    let (more, shown) = (families.len().saturating_sub(ROWS), families.iter().take(ROWS).map(shares));
    (!rules.is_empty())
        .then(|| context! { name => part.name, rules, more, rows => shown.collect::<Vec<_>>() })
}

/// What the template `comparisons.html` shows.
pub(crate) fn comparisons(comparisons: &[Comparison]) -> Vec<Value> {
    let one = |comparison: &Comparison| {
        let means = comparison.means();
        let shown =
            means.iter().take(ROWS).map(|it| (it.family, it.programs, it.unproved, it.figures(), it.counts));
        let extremes = Measure::ALL.map(|measure| {
            let line = |(pair, ratio): (Pair, f64)| {
                context! { program => pair.other.program, page => pair.other.page, ratio => format!("{ratio:.3}"), costs => pair.costs(measure) }
            };
            (measure, comparison.extremes(measure, EXTREMES).map(|all| Vec::from_iter(all.into_iter().map(line))))
        });
        context! {
            base => comparison.base, other => comparison.other, extremes,
            means => shown.collect::<Vec<_>>(), more => means.len().saturating_sub(ROWS),
        }
    };
    comparisons.iter().map(one).collect()
}

fn tally(rows: &[Row]) -> Value {
    let count = |verdict| rows.iter().filter(|row| row.verdict == verdict).count();
    let with = |status| {
        rows.iter().filter(|row| row.run.as_ref().is_some_and(|it| it.proof == Some(status))).count()
    };
    context! {
        translator => rows[0].translator,
        verdicts => Verdict::ALL.map(|verdict| (verdict.name(), count(verdict))),
        proofs => [ProofStatus::Proved, ProofStatus::Open].map(|status| (status, with(status))),
        unexpected => rows.iter().filter(|row| row.surprise.is_some()).count(),
    }
}

impl Index<'_> {
    pub(crate) fn page(&self) -> Result<String, Error> {
        let Index { header, written, parts, .. } = *self;
        let (rows, programs) = (&written.rows, comparison::programs(&written.rows));
        let translators: Vec<_> = by_translator(rows).map(|rows| &rows[0].translator).collect();
        let mut table = Vec::new();
        for translations in &programs {
            let base = Some(translations[0]).filter(|first| first.translator == *translators[0]);
            let results: Vec<_> = translations.iter().map(|row| listed(row, base)).collect();
            table.push((&translations[0].program, &translations[0].family, translations[0].n, results));
        }
        let measures: Vec<_> = Measure::ALL
            .into_iter()
            .filter(|&it| it == Measure::Steps || parts.iter().any(|part| part.has(it)))
            .collect();
        let verdicts = Verdict::ALL.into_iter().filter(|&it| rows.iter().any(|row| row.verdict == it));
        let proofs = [ProofStatus::Proved, ProofStatus::Open, ProofStatus::Refuted].into_iter();
        let proofs: Vec<_> = proofs.filter(|&it| written.runs().any(|run| run.proof == Some(it))).collect();
        let choices = [
            ("verdict", verdicts.map(Verdict::name).chain(["unexpected"]).collect::<Vec<_>>()),
            ("proof", proofs.iter().map(|status| status.name()).collect()),
        ];
        let figures = self.figures.iter().map(|it| (it.section, it.measure, inline(&[&it.svg]).pop()));
        let context = context! {
            header, choices, programs => programs.len(), gz => if self.compressed { ".gz" } else { "" },
            heading => parts::heading(rows, programs.len(), &header.translation),
            tallies => by_translator(rows).map(tally).collect::<Vec<_>>(),
            skipped => written.skips(),
            certified => crate::coq::certified_in(rows), uncertified => crate::coq::uncertified_in(rows),
            has_proofs => !proofs.is_empty(), as_written => written.runs().any(|run| run.as_written),
            measures => measures.iter().map(|&it| self.tables(it)).collect::<Vec<_>>(),
            has_parts => parts.len() > 1,
            comparisons => comparisons(self.comparisons),
            growth => self.growth(), more_families => self.families.len().saturating_sub(figures::FAMILIES),
            figures => figures.collect::<Vec<_>>(),
            data => in_script(&(&translators, &table))?,
            lemmas => Lemma::all().map(|lemma| (lemma.id(), lemma.statement())).collect::<Vec<_>>(),
        };
        render("index.html", context)
    }

    fn tables(&self, measure: Measure) -> Value {
        let mut all = groups(self.parts, measure);
        // A folder is a family, unless its programs say otherwise.
        all.retain(|group| group.by != "folder");
        let of_parts = all.chunk_by(|a, b| (a.translator, a.scheme) == (b.translator, b.scheme));
        let shown = of_parts.flat_map(|groups| groups.iter().take(ROWS));
        let shown: Vec<_> = shown
            .map(|it| (it.translator, it.scheme, it.by, it.name, it.counts(), it.figures(2), it.unproved))
            .collect();
        context! {
            name => measure, unit => measure.unit(), file => measure.file("statistics"),
            rules => Vec::from_iter(self.parts.iter().filter_map(|part| rules_by_families(part, measure))),
            more => all.len() - shown.len(), groups => shown,
        }
    }

    fn growth(&self) -> Vec<Value> {
        let families = self.families.iter().take(figures::FAMILIES);
        let all = families.flat_map(|(family, sized)| sized.iter().map(move |sized| (family, sized)));
        let line = |(family, sized): (_, &Sized)| {
            let fits = Measure::ALL.map(|measure| sized.series(measure).map(|it| Growth::name(it.growth)));
            context! { family, translator => sized.name, programs => sized.rows.len(), fits }
        };
        all.map(line).collect()
    }
}
