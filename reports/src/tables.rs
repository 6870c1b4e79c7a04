//! The CSV tables. Each is a struct whose fields are its columns. A record's rows are made apart, so that a
//! batch can stream them.

use featherstep_checker::{Proof, Relation, Report, Scope};
use featherstep_corpus::compare::Compared;
use featherstep_corpus::results::Record;
use featherstep_languages::Steps;
use featherstep_languages::fg::Scheme;
use featherstep_languages::reading::text::cut;
use featherstep_languages::records::derivation::Rule;
use serde::{Serialize, Serializer};

use crate::growth::{Growth, Sized};
use crate::statistics::Group;
use crate::{Comparison, Measure, Row};

/// Someone's text, in a cell that a spreadsheet will not take for a formula.
#[derive(Clone, Copy, Default)]
struct Text<'a>(&'a str);

impl<'a> Text<'a> {
    fn or_empty(text: &'a Option<String>) -> Self {
        Text(text.as_deref().unwrap_or_default())
    }
}

impl Serialize for Text<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Text(text) = *self;
        let is_formula =
            text.trim_start().starts_with(['=', '+', '-', '@']) || text.starts_with(['\t', '\r']);
        let is_number = text.starts_with('-') && text.parse::<f64>().is_ok_and(f64::is_finite);
        if is_formula && !is_number {
            serializer.serialize_str(&format!("'{text}"))
        } else {
            serializer.serialize_str(text)
        }
    }
}

/// A figure, to four decimals.
#[derive(Clone, Copy, Default)]
struct Figure(f64);

impl Serialize for Figure {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&format!("{:.4}", self.0))
    }
}

fn csv<T: Serialize>(rows: impl IntoIterator<Item = T>, has_header: bool) -> Vec<u8> {
    let mut writer = csv::WriterBuilder::new().has_headers(has_header).from_writer(Vec::new());
    for row in rows {
        writer.serialize(row).expect("a row is a flat struct");
    }
    writer.into_inner().expect("writing to memory cannot fail")
}

/// The line that names a table's columns. The csv crate writes it only with a first row.
fn header<T: Serialize + Default>() -> Vec<u8> {
    let with_row = csv([T::default()], true);
    with_row.split_inclusive(|&byte| byte == b'\n').next().unwrap_or_default().to_vec()
}

fn table<T: Serialize + Default>(rows: impl IntoIterator<Item = T>) -> Vec<u8> {
    [header::<T>(), csv(rows, false)].concat()
}

/// The tables with rows for each program: their files and first lines.
pub(crate) fn per_program() -> [(&'static str, Vec<u8>); 4] {
    [
        ("summary.csv", header::<SummaryRow>()),
        ("witnesses.csv", header::<WitnessRow>()),
        ("lemmas.csv", header::<LemmaRow>()),
        ("cost.csv", header::<CostRow>()),
    ]
}

#[derive(Default, Serialize)]
struct SummaryRow<'a> {
    program: Text<'a>,
    verdict: &'a str,
    outcome: &'a str,
    fg_steps: Option<u64>,
    tl_steps: Option<u64>,
    ratio: Option<Figure>,
    k: Option<u64>,
    k_prime: Option<u64>,
    language: Text<'a>,
    r#type: Text<'a>,
    tl_outcome: &'a str,
    refuted_from: Option<u64>,
    aplas_from: Option<u64>,
    fg_transitions: Option<u64>,
    tl_transitions: Option<u64>,
    witnesses: Option<u64>,
    witnesses_written: Option<u64>,
    witnesses_cut: Option<bool>,
    proof_gaps: Option<u64>,
    calls_checked: Option<u64>,
    probes: Option<u64>,
    probes_out_of_fuel: Option<u64>,
    bound_a: Option<u64>,
    bound_b: Option<u64>,
    value: Text<'a>,
    output: Text<'a>,
    expected: Text<'a>,
    as_expected: bool,
    note: Text<'a>,
    batch: Text<'a>,
    proof: Option<&'a str>,
    relation: Option<Relation>,
    instances: Option<u64>,
    growth: Option<Figure>,
    scheme: Option<&'a str>,
    representation_steps: Option<u64>,
    proof_scope: Option<&'a str>,
    certified: Option<bool>,
    family: Text<'a>,
    n: Option<u64>,
    translator: Text<'a>,
    fg_words: Option<u64>,
    tl_words: Option<u64>,
    source_size: Option<u64>,
    target_size: Option<u64>,
    layout: Text<'a>,
}

#[derive(Default, Serialize)]
struct WitnessRow<'a> {
    program: Text<'a>,
    id: u64,
    parent: Option<u64>,
    rule: Text<'a>,
    line: u32,
    column: u32,
    r#type: Text<'a>,
    k: u64,
    k_prime: u64,
    residual: u64,
    tl_steps: u64,
    outcome: &'a str,
    status: &'a str,
    slack: Option<i64>,
    batch: Text<'a>,
    translator: Text<'a>,
    cost_rule: Text<'a>,
    own_tl_steps: Option<u64>,
    expression: Text<'a>,
}

#[derive(Default, Serialize)]
struct LemmaRow<'a> {
    program: Text<'a>,
    lemma: &'a str,
    status: &'a str,
    instances: u64,
    failure: Text<'a>,
    batch: Text<'a>,
    translator: Text<'a>,
}

#[derive(Default, Serialize)]
struct CostRow<'a> {
    program: Text<'a>,
    rule: &'a str,
    witnesses: Option<u64>,
    tl_steps: u64,
    batch: Text<'a>,
    translator: Text<'a>,
    function: Text<'a>,
}

/// The columns that a rejected program lacks, but for its output.
fn measures(report: &Report) -> SummaryRow<'_> {
    let written = report.witness_tree.len() as u64;
    let (proof, dictionaries) = (report.proof.as_ref(), report.dictionaries.as_ref());
    SummaryRow {
        outcome: report.fg.outcome.name(),
        fg_steps: Some(report.fg.steps.0),
        tl_steps: Some(report.tl.steps.0),
        ratio: report.ratio().map(Figure),
        k: Some(report.k.0),
        k_prime: report.k_prime.map(|steps| steps.0),
        language: Text(&report.language),
        r#type: Text(&report.ty),
        tl_outcome: report.tl.outcome.name(),
        refuted_from: report.refuted_from.map(|index| index.0),
        aplas_from: report.aplas_from.map(|index| index.0),
        fg_transitions: Some(report.fg.transitions.0),
        tl_transitions: Some(report.tl.transitions.0),
        fg_words: report.fg.words,
        tl_words: report.tl.words,
        witnesses: Some(report.witnesses),
        witnesses_written: Some(written),
        witnesses_cut: Some(written < report.witnesses),
        proof_gaps: Some(report.proof_gaps),
        calls_checked: Some(report.coverage.calls_checked),
        probes: Some(report.coverage.probes),
        probes_out_of_fuel: Some(report.coverage.probes_out_of_fuel),
        bound_a: report.bound.map(|bound| bound.a),
        bound_b: report.bound.map(|bound| bound.b),
        value: Text::or_empty(&report.fg.value),
        proof: proof.map(|proof| proof.status.name()),
        relation: report.relation,
        instances: report.generic.map(|it| it.instances).or(dictionaries.and_then(|it| it.instances)),
        growth: report.generic.map(|generic| Figure(generic.growth())),
        scheme: crate::row::scheme(report).map(Scheme::name),
        representation_steps: match dictionaries {
            Some(found) if !report.foreign => Some(found.representation_steps().0),
            _ => None,
        },
        proof_scope: proof.and_then(Proof::scope).map(Scope::name),
        certified: proof.and_then(Proof::certified),
        layout: Text(report.layout()),
        ..SummaryRow::default()
    }
}

fn summary(record: &Record, row: &Row) -> Vec<u8> {
    let output = record.report.as_ref().map(|report| cut(&report.output, 10_000));
    let expected = record.expected.join("; ");
    let summary = SummaryRow {
        program: Text(&record.program),
        verdict: row.verdict.name(),
        output: Text::or_empty(&output),
        expected: Text(&expected),
        as_expected: record.as_expected,
        note: Text(&row.note),
        batch: Text::or_empty(&record.batch),
        family: Text(&row.family),
        n: row.n,
        translator: Text(&row.translator),
        source_size: record.facts.source_size,
        target_size: record.facts.target_size,
        ..record.report.as_ref().map(measures).unwrap_or_default()
    };
    csv([summary], false)
}

/// The TL steps of each listed witness without those of its premises. Where the list is cut, the last one and
/// those above it may have premises that are not listed, and have none.
fn own_steps(report: &Report) -> Vec<Option<u64>> {
    let tree = &report.witness_tree;
    let mut own: Vec<_> = tree.iter().map(|witness| Some(witness.tl_steps.0)).collect();
    for witness in tree {
        if let Some(Some(parent)) = witness.parent.and_then(|parent| own.get_mut(parent as usize)) {
            *parent = parent.saturating_sub(witness.tl_steps.0);
        }
    }
    let mut open = tree.len().checked_sub(1).filter(|_| (tree.len() as u64) < report.witnesses);
    while let Some(at) = open {
        own[at] = None;
        open = tree[at].parent.map(|parent| parent as usize).filter(|&parent| parent < at);
    }
    own
}

/// A record's rows of each table of [`per_program`].
pub(crate) fn rows(record: &Record, row: &Row) -> [Vec<u8>; 4] {
    let summary = summary(record, row);
    let Some(report) = &record.report else { return [summary, Vec::new(), Vec::new(), Vec::new()] };
    let (program, batch) = (Text(&record.program), Text::or_empty(&record.batch));
    let translator = Text(&row.translator);
    let witnesses =
        report.witness_tree.iter().zip(own_steps(report)).map(|(witness, own_tl_steps)| WitnessRow {
            program,
            id: witness.id,
            parent: witness.parent,
            rule: Text(&witness.rule),
            line: witness.line,
            column: witness.column,
            r#type: Text(&witness.ty),
            k: witness.k.0,
            k_prime: witness.k_prime.0,
            residual: witness.residual.0,
            tl_steps: witness.tl_steps.0,
            outcome: witness.outcome.name(),
            status: witness.status.name(),
            slack: witness.slack,
            batch,
            translator,
            cost_rule: Text::or_empty(&witness.cost_rule),
            own_tl_steps,
            expression: Text(&witness.source),
        });
    let lemmas = report.lemmas.iter().map(|lemma| LemmaRow {
        program,
        lemma: lemma.id.id(),
        status: lemma.status.name(),
        instances: lemma.instances,
        failure: Text::or_empty(&lemma.failure),
        batch,
        translator,
    });
    let td_rules =
        cost(report).into_iter().map(|(rule, witnesses, steps)| (rule, Some(witnesses), steps, ""));
    let tl_rules =
        record.facts.functions.iter().map(|it| (it.rule.name(), None, it.tl_steps, &it.function[..]));
    let cost = td_rules.chain(tl_rules).map(|(rule, witnesses, Steps(tl_steps), function)| CostRow {
        program,
        rule,
        witnesses,
        tl_steps,
        batch,
        translator,
        function: Text(function),
    });
    [summary, csv(witnesses, false), csv(lemmas, false), csv(cost, false)]
}

/// Each rule with its witnesses and TL steps. A rule for generics takes its own out of the rule that it refines.
pub(crate) fn cost(report: &Report) -> Vec<(&'static str, u64, Steps)> {
    let refined = report.dictionaries.as_ref().map_or(&[][..], |found| &found.cost);
    let own = report.cost.iter().map(|c| {
        let taken = refined.iter().filter(|row| row.rule.refines() == c.rule);
        taken.fold((Rule::name(c.rule), c.witnesses, c.tl_steps), |(rule, witnesses, steps), row| {
            (rule, witnesses.saturating_sub(row.witnesses), steps - row.tl_steps)
        })
    });
    let refined = refined.iter().map(|row| (row.rule.name(), row.witnesses, row.tl_steps));
    own.chain(refined).filter(|row| row.1 > 0).collect()
}

#[derive(Default, Serialize)]
struct StatisticsRow<'a> {
    by: &'a str,
    group: Text<'a>,
    programs: usize,
    with_ratio: usize,
    zero_step: usize,
    unfinished: usize,
    rejected: usize,
    minimum: Option<Figure>,
    lower_quartile: Option<Figure>,
    median: Option<Figure>,
    upper_quartile: Option<Figure>,
    maximum: Option<Figure>,
    geometric_mean: Option<Figure>,
    slope: Option<Figure>,
    exponent: Option<Figure>,
    unproved: usize,
    refuted: usize,
    translator: Text<'a>,
    scheme: &'a str,
}

pub(crate) fn statistics(groups: &[Group]) -> Vec<u8> {
    table(groups.iter().map(|group| StatisticsRow {
        by: group.by,
        group: Text(group.name),
        programs: group.programs,
        with_ratio: group.with_ratio,
        zero_step: group.zero_step,
        unfinished: group.unfinished,
        rejected: group.rejected,
        minimum: group.spread.map(|spread| Figure(spread.minimum)),
        lower_quartile: group.spread.map(|spread| Figure(spread.lower_quartile)),
        median: group.spread.map(|spread| Figure(spread.median)),
        upper_quartile: group.spread.map(|spread| Figure(spread.upper_quartile)),
        maximum: group.spread.map(|spread| Figure(spread.maximum)),
        geometric_mean: group.spread.and_then(|spread| spread.geometric_mean).map(Figure),
        slope: group.spread.map(|spread| Figure(spread.slope)),
        exponent: group.spread.and_then(|spread| spread.exponent).map(Figure),
        unproved: group.unproved,
        refuted: group.refuted,
        translator: Text(group.translator),
        scheme: group.scheme,
    }))
}

#[derive(Default, Serialize)]
struct ComparisonRow<'a> {
    program: Text<'a>,
    base: Text<'a>,
    other: Text<'a>,
    base_tl_steps: u64,
    other_tl_steps: u64,
    ratio: Option<Figure>,
    proved: bool,
    transitions_ratio: Option<Figure>,
    words_ratio: Option<Figure>,
    size_ratio: Option<Figure>,
    family: Text<'a>,
    n: Option<u64>,
    base_scheme: &'a str,
    other_scheme: &'a str,
}

pub(crate) fn comparisons(comparisons: &[Comparison]) -> Vec<u8> {
    table(comparisons.iter().flat_map(|comparison| {
        comparison.pairs.iter().map(|&pair| {
            let (base_tl_steps, other_tl_steps) = pair.costs(Measure::Steps).unwrap_or_default();
            let [ratio, transitions_ratio, words_ratio, size_ratio] =
                Measure::ALL.map(|measure| pair.ratio(measure).map(Figure));
            ComparisonRow {
                program: Text(&pair.other.program),
                base: Text(&pair.base.translator),
                other: Text(&pair.other.translator),
                base_tl_steps,
                other_tl_steps,
                ratio,
                proved: pair.is_proved(),
                transitions_ratio,
                words_ratio,
                size_ratio,
                family: Text(&pair.base.family),
                n: pair.base.n,
                base_scheme: comparison.schemes[0],
                other_scheme: comparison.schemes[1],
            }
        })
    }))
}

#[derive(Default, Serialize)]
struct MeansRow<'a> {
    base: Text<'a>,
    other: Text<'a>,
    base_scheme: &'a str,
    other_scheme: &'a str,
    family: Text<'a>,
    measure: &'a str,
    programs: usize,
    geometric_mean: Option<Figure>,
}

pub(crate) fn means(comparisons: &[Comparison]) -> Vec<u8> {
    let mut rows = Vec::new();
    for comparison in comparisons {
        for means in comparison.means() {
            rows.extend(Measure::ALL.map(|measure| MeansRow {
                base: Text(&comparison.pairs[0].base.translator),
                other: Text(&comparison.pairs[0].other.translator),
                base_scheme: comparison.schemes[0],
                other_scheme: comparison.schemes[1],
                family: Text(means.family.unwrap_or_default()),
                measure: measure.name(),
                programs: means.counts[measure as usize],
                geometric_mean: means.ratios[measure as usize].map(Figure),
            }));
        }
    }
    table(rows)
}

#[derive(Default, Serialize)]
struct GrowthRow<'a> {
    family: Text<'a>,
    translator: Text<'a>,
    scheme: &'a str,
    measure: &'a str,
    programs: usize,
    source_growth: &'a str,
    target_growth: &'a str,
}

pub(crate) fn growth(families: &[(&str, Vec<Sized>)]) -> Vec<u8> {
    let mut rows = Vec::new();
    for (family, sized) in families.iter().flat_map(|(family, all)| all.iter().map(move |it| (family, it))) {
        rows.extend(Measure::ALL.map(|measure| {
            let [source, target] = sized.series(measure);
            GrowthRow {
                family: Text(family),
                translator: Text(sized.part.translator),
                scheme: sized.part.scheme,
                measure: measure.name(),
                programs: target.points.len(),
                source_growth: Growth::name(source.growth),
                target_growth: Growth::name(target.growth),
            }
        }));
    }
    table(rows)
}

#[derive(Default, Serialize)]
struct ProgramRow<'a> {
    program: Text<'a>,
    translator: Text<'a>,
    result: &'a str,
    kind: Text<'a>,
    unseen: Text<'a>,
    case: Text<'a>,
    source_size: Option<u64>,
    target_size: Option<u64>,
    source_steps: Option<u64>,
    target_steps: Option<u64>,
    target_transitions: Option<u64>,
    target_words: Option<u64>,
    family: Text<'a>,
    n: Option<u64>,
}

/// A row for each program and translator.
pub(crate) fn compared(compared: &Compared) -> Vec<u8> {
    table(compared.rows.iter().flat_map(|row| {
        compared.scores.iter().zip(&row.cells).map(move |(score, cell)| ProgramRow {
            program: Text(&row.program),
            translator: Text(&score.profile.name),
            result: cell.result.name(),
            kind: Text(row.error.as_ref().unwrap_or(&cell.kind)),
            unseen: Text(&cell.unseen),
            case: Text::or_empty(&row.case),
            source_size: cell.source_size,
            target_size: cell.target_size,
            source_steps: cell.source_size.and(Some(row.steps)),
            target_steps: cell.target_steps,
            target_transitions: cell.target_transitions,
            target_words: cell.target_words,
            family: Text(row.family.as_deref().unwrap_or(crate::row::folder(&row.program))),
            n: row.n,
        })
    }))
}

#[derive(Default, Serialize)]
struct FindingRow<'a> {
    translator: Text<'a>,
    result: &'a str,
    kind: Text<'a>,
    programs: u64,
    lines: usize,
    file: String,
}

pub(crate) fn findings(compared: &Compared) -> Vec<u8> {
    table(compared.scores.iter().flat_map(|score| {
        score.findings.iter().map(|finding| FindingRow {
            translator: Text(&score.profile.name),
            result: finding.result.name(),
            kind: Text(&finding.kind),
            programs: finding.programs,
            lines: finding.lines,
            file: format!("findings/{}", compared.files(finding)[0].0),
        })
    }))
}
