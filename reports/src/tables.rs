//! The CSV tables. A record's rows are made apart, so that a batch can stream them.

use featherstep_checker::{Additions, Proof, Report, Scope};
use featherstep_corpus::compare::{Compared, Finding};
use featherstep_corpus::results::Entry;
use featherstep_machines::Steps;
use featherstep_machines::derivation::Rule;
use featherstep_machines::fg::Scheme;
use featherstep_machines::text::cut;

use crate::statistics::{Group, Spread};
use crate::{Comparison, Pair, Row};

/// The tables with rows for each program: their files and columns.
pub const PER_PROGRAM: [(&str, &str); 4] = [
    (
        "summary.csv",
        "program,verdict,outcome,fg_steps,tl_steps,ratio,k,k_prime,language,type,tl_outcome,refuted_from,aplas_from,\
         fg_transitions,tl_transitions,witnesses,witnesses_written,witnesses_cut,proof_gaps,calls_checked,probes,\
         probes_out_of_fuel,bound_a,bound_b,value,output,expected,as_expected,note,batch,proof,relation,instances,growth,scheme,representation_steps,\
         proof_scope,certified",
    ),
    (
        "witnesses.csv",
        "program,id,parent,rule,line,column,type,k,k_prime,residual,tl_steps,outcome,status,slack,batch",
    ),
    ("lemmas.csv", "program,lemma,status,instances,failure,batch"),
    ("cost.csv", "program,rule,witnesses,tl_steps,batch"),
];

/// A cell that a spreadsheet will not take for a formula.
fn cell(text: String) -> String {
    let formula = text.trim_start().starts_with(['=', '+', '-', '@']) || text.starts_with(['\t', '\r']);
    let is_number = || text.starts_with('-') && text.parse::<f64>().is_ok_and(f64::is_finite);
    if formula && !is_number() { format!("'{text}") } else { text }
}

fn csv(rows: &mut dyn Iterator<Item = Vec<String>>) -> Vec<u8> {
    let mut writer = csv::WriterBuilder::new().flexible(true).from_writer(Vec::new());
    // Writing to memory cannot fail.
    rows.for_each(|row| _ = writer.write_record(row.into_iter().map(cell)));
    writer.into_inner().unwrap_or_default()
}

pub fn header(columns: &str) -> Vec<u8> {
    format!("{columns}\n").into_bytes()
}

fn table(columns: &str, mut rows: impl Iterator<Item = Vec<String>>) -> Vec<u8> {
    [header(columns), csv(&mut rows)].concat()
}

fn optional(value: Option<impl ToString>) -> String {
    value.map(|value| value.to_string()).unwrap_or_default()
}

macro_rules! cells {
    ($($cell:expr),* $(,)?) => { vec![$($cell.to_string()),*] };
}

/// How many cells [`measures`] gives.
const MEASURES: usize = 24;

#[rustfmt::skip]
fn measures(r: &Report) -> Vec<String> {
    let written = r.witness_tree.len() as u64;
    cells![
        r.fg.outcome.name(), r.fg.steps, r.tl.steps, optional(r.ratio().map(|ratio| format!("{ratio:.4}"))), r.k, optional(r.k_prime),
        r.language, r.ty, r.tl.outcome.name(), optional(r.refuted_from), optional(r.aplas_from),
        r.fg.transitions, r.tl.transitions, r.witnesses, written, written < r.witnesses, r.proof_gaps,
        r.coverage.calls_checked, r.coverage.probes, r.coverage.probes_out_of_fuel,
        optional(r.bound.map(|bound| bound.a)), optional(r.bound.map(|bound| bound.b)), optional(r.fg.value.as_ref()), cut(&r.output, 10_000),
    ]
}

/// A record's rows of each table of [`PER_PROGRAM`].
pub fn rows(record: &Entry, row: &Row) -> [Vec<u8>; 4] {
    let framed = |mut cells: Vec<String>| {
        cells.insert(0, record.program.clone());
        cells.push(optional(record.batch.as_ref()));
        cells
    };
    let measured = record.report.as_ref().map_or(vec![String::new(); MEASURES], measures);
    let closing = cells![record.expected.join("; "), record.as_expected, row.note];
    let released = framed([cells![row.verdict.name()], measured, closing].concat());
    let Additions { proof, relation, generic, dictionaries, .. } = &record.added;
    let is_aligned = record.report.as_ref().is_some_and(|report| !report.foreign);
    let added = cells![
        optional(proof.as_ref().map(|proof| proof.status.name())),
        optional(relation.as_ref()),
        optional(generic.map(|it| it.instances).or(dictionaries.as_ref().and_then(|it| it.instances))),
        optional(generic.map(|generic| format!("{:.4}", generic.growth()))),
        optional(crate::row::scheme(&record.added).map(Scheme::name)),
        optional(dictionaries.as_ref().filter(|_| is_aligned).map(|found| found.representation_steps())),
        optional(proof.as_ref().and_then(Proof::scope).map(Scope::name)),
        optional(proof.as_ref().and_then(Proof::certified)),
    ];
    let summary = csv(&mut std::iter::once([released, added].concat()));
    let Some(report) = &record.report else { return [summary, Vec::new(), Vec::new(), Vec::new()] };
    let mut witnesses = report.witness_tree.iter().map(|w| {
        let mut cells = cells![w.id, optional(w.parent), w.rule, w.line, w.column, w.ty, w.k, w.k_prime];
        cells.extend(cells![w.residual, w.tl_steps, w.outcome.name(), w.status.name(), optional(w.slack)]);
        framed(cells)
    });
    let lemmas = report.lemmas.iter();
    let lemmas =
        lemmas.map(|l| cells![l.id.id(), l.status.name(), l.instances, optional(l.failure.as_ref())]);
    let cost = cost(record).into_iter().map(|(rule, witnesses, steps)| cells![rule, witnesses, steps]);
    [summary, csv(&mut witnesses), csv(&mut lemmas.map(framed)), csv(&mut cost.map(framed))]
}

/// Each rule with its witnesses and TL steps. A rule for generics takes its own out of the rule that it refines.
pub(crate) fn cost(record: &Entry) -> Vec<(&'static str, u64, Steps)> {
    let refined = record.added.dictionaries.as_ref().map_or(&[][..], |found| &found.cost);
    let own = record.report.iter().flat_map(|report| &report.cost).map(|c| {
        let taken = refined.iter().filter(|row| row.rule.refines() == c.rule);
        taken.fold((Rule::name(c.rule), c.witnesses, c.tl_steps), |(rule, witnesses, steps), row| {
            (rule, witnesses.saturating_sub(row.witnesses), steps - row.tl_steps)
        })
    });
    let refined = refined.iter().map(|row| (row.rule.name(), row.witnesses, row.tl_steps));
    own.chain(refined).filter(|row| row.1 > 0).collect()
}

pub fn statistics(groups: &[Group]) -> Vec<u8> {
    let rows = groups.iter().map(|group| {
        let counts = group.counts().map(|count| count.to_string());
        [&cells![group.by, group.name][..], &counts, &group.figures(4), &cells![group.unproved]].concat()
    });
    let spread = Spread::COLUMNS.join(",");
    table(&format!("by,group,programs,with_ratio,zero_step,unfinished,rejected,{spread},unproved"), rows)
}

pub fn comparisons(comparisons: &[Comparison]) -> Vec<u8> {
    let rows = comparisons.iter().flat_map(|c| {
        c.pairs.iter().map(|&Pair { program, base, other, is_proved }| {
            let ratio = format!("{:.4}", other as f64 / base as f64);
            cells![program, c.base, c.other, base, other, ratio, is_proved]
        })
    });
    table("program,base,other,base_tl_steps,other_tl_steps,ratio,proved", rows)
}

/// A row for each program and translator.
pub fn compared(compared: &Compared) -> Vec<u8> {
    let rows = compared.rows.iter().flat_map(|row| {
        compared.scores.iter().zip(&row.cells).map(move |(score, cell)| {
            let kind = row.error.as_ref().unwrap_or(&cell.kind);
            let mut cells = cells![row.program, score.profile.name, cell.result.name(), kind, cell.unseen];
            cells.push(optional(row.case.as_ref()));
            let steps = cell.source_size.map(|_| row.steps);
            cells.extend([cell.source_size, cell.target_size, steps, cell.target_steps].map(optional));
            cells
        })
    });
    let columns =
        "program,translator,result,kind,unseen,case,source_size,target_size,source_steps,target_steps";
    table(columns, rows)
}

pub fn findings(compared: &Compared) -> Vec<u8> {
    let rows = compared.scores.iter().flat_map(|score| {
        score.findings.iter().map(|finding| {
            let file = format!("findings/{}", compared.files(finding)[0].0);
            let Finding { result, kind, programs, lines, .. } = finding;
            cells![score.profile.name, result.name(), kind, programs, lines, file]
        })
    });
    table("translator,result,kind,programs,lines,file", rows)
}
