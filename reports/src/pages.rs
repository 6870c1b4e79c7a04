//! The HTML pages. Each is one file that fetches nothing, and the templates escape by default.

use std::sync::LazyLock;

use featherstep_checker::{Lemma, Obligation, Proof, ProofStatus, Report};
use featherstep_corpus::detail::{Detail, Link};
use featherstep_corpus::results::Record;
use featherstep_languages::reading::text::cut;
use featherstep_languages::{Error, Outcome};
use featherstep_machines::describing::errors::in_fg;
use minijinja::{Environment, Value, context};
use serde::Serialize;

use crate::{Row, grouped, listing, plots};

/// The witnesses on a page, and its obligations, at most.
const WITNESSES: usize = 1000;
const OBLIGATIONS: usize = 300;

static TEMPLATES: LazyLock<Environment> = LazyLock::new(|| {
    let mut templates = Environment::new();
    templates.set_trim_blocks(true);
    templates.set_lstrip_blocks(true);
    templates.add_filter("grouped", grouped);
    templates.add_filter("cut", |text: &str, limit: usize| cut(text, limit));
    templates.add_filter("counted", crate::counted);
    let assets = [
        ("style", include_str!("../templates/style.css")),
        ("table_script", include_str!("../templates/table.js")),
        ("compared_script", include_str!("../templates/compared.js")),
        ("index_script", include_str!("../templates/index.js")),
        ("plots_script", include_str!("../templates/plots.js")),
        ("unfolding_script", include_str!("../templates/unfolding.js")),
        ("program_script", include_str!("../templates/program.js")),
    ];
    for (name, text) in assets {
        templates.add_global(name, Value::from_safe_string(text.into()));
    }
    templates.set_loader(|name| {
        Ok(Some(String::from(match name {
            "base.html" => include_str!("../templates/base.html"),
            "table.html" => include_str!("../templates/table.html"),
            "comparisons.html" => include_str!("../templates/comparisons.html"),
            "translations.html" => include_str!("../templates/translations.html"),
            "index.html" => include_str!("../templates/index.html"),
            "compared.html" => include_str!("../templates/compared.html"),
            "unfolding.html" => include_str!("../templates/unfolding.html"),
            "program.html" => include_str!("../templates/program.html"),
            _ => return Ok(None),
        })))
    });
    templates
});

/// JSON that cannot end the `<script>` that it stands in.
pub(crate) fn in_script(data: &impl Serialize) -> Result<Value, Error> {
    let json = serde_json::to_string(data).map_err(no_page)?;
    Ok(Value::from_safe_string(json.replace('<', "\\u003c").replace('>', "\\u003e").replace('&', "\\u0026")))
}

fn no_page(cause: impl std::fmt::Display) -> Error {
    Error::whole(format!("cannot make a page: {cause:#}"))
}

pub(crate) fn render(name: &str, context: Value) -> Result<String, Error> {
    TEMPLATES.get_template(name).and_then(|template| template.render(context)).map_err(no_page)
}

/// Plots are made here, with their text escaped. A saved one is a folder further from what it links to.
pub(crate) fn inline(svgs: &[&str]) -> Vec<Value> {
    svgs.iter().map(|&svg| Value::from_safe_string(svg.replace("<a href=\"../", "<a href=\""))).collect()
}

/// Where a program's page links to its pages under the other translators, once those are known.
const OTHERS: &str = "<!-- other translators -->";

/// The page of `own`, with links to those of its `translations`.
pub(crate) fn with_links(page: &str, own: &Row, translations: &[&Row]) -> Result<String, Error> {
    let link = |row: &Row| {
        let file = row.page.as_deref().and_then(|page| page.strip_prefix("pages/"));
        let steps = row.run.as_ref().map(|run| run.tl_steps());
        context! { name => row.translator, is_own => std::ptr::eq(row, own), verdict => row.verdict, file, steps }
    };
    let links = render(
        "translations.html",
        context! { translations => translations.iter().map(|row| link(row)).collect::<Vec<_>>() },
    )?;
    Ok(page.replacen(OTHERS, &links, 1))
}

/// The unfolding of main's results, and the way down to a failure in them.
fn unfolded(report: &Report, detail: &Detail) -> Result<Value, Error> {
    let steps = report.fg.steps.0;
    let failure =
        report.counterexample.as_ref().filter(|it| it.lemma == Lemma::Program).zip(report.refuted_from);
    let (path, from) = failure.map(|(shown, from)| (&shown.path, from.0)).unzip();
    let data = in_script(
        &serde_json::json!({ "uses": detail.unfolding, "steps": steps, "way": path, "from": from }),
    )?;
    // The check's own index, k′ + 1, would leave nothing for a method.
    let k = from.unwrap_or(report.k.0.max(steps + 5));
    Ok(context! {
        way => from.filter(|&from| from > 0).map(|from| context! { from, left => from.saturating_sub(steps) }),
        unfolding => (!detail.unfolding.is_empty()).then(|| context! { k, data }),
    })
}

/// For each FG state of the stepper, the TL state that goes with it.
fn matching_steps(report: &Report, detail: &Detail) -> Vec<u64> {
    let finished = report.witness_tree.iter().filter(|w| w.outcome == Outcome::Value);
    let ends = finished.map(|w| (w.fg_start + w.k_prime, w.tl_start + w.tl_steps));
    let points: Vec<_> = report.witness_tree.iter().map(|w| (w.fg_start, w.tl_start)).chain(ends).collect();
    let matching = |step: u64| {
        let aligned = points.iter().filter(|(fg, _)| fg.0 == step).map(|(_, tl)| tl.0).min();
        aligned.unwrap_or_else(|| {
            (step as f64 / report.fg.steps.0 as f64 * report.tl.steps.0 as f64).round() as u64
        })
    };
    let mut least = 0;
    let steps = (0..detail.fg.len() as u64).map(|step| {
        least = matching(step).max(least);
        least
    });
    steps.take_while(|&tl| tl < detail.tl.len() as u64).collect()
}

/// The obligations on a page: those that are not proved come first.
fn listed(proof: &Proof) -> impl Iterator<Item = &Obligation> {
    let with = |proved| {
        proof
            .obligations
            .iter()
            .filter(move |obligation| (obligation.status == ProofStatus::Proved) == proved)
    };
    with(false).chain(with(true)).take(OBLIGATIONS)
}

/// A proof's lines, each with whether it starts a subtree and how many end after it.
fn folded(obligation: &Obligation) -> Vec<(&str, bool, u32)> {
    let depth = |at: usize| obligation.tree.get(at).map_or(0, |line| line.depth);
    let line = |(at, line): (usize, &'_ featherstep_checker::ProofLine)| {
        (at, depth(at + 1) > line.depth, line.depth.saturating_sub(depth(at + 1)))
    };
    obligation
        .tree
        .iter()
        .enumerate()
        .map(line)
        .map(|(at, opens, closes)| (&obligation.tree[at].text[..], opens, closes.min(200)))
        .collect()
}

/// The page of one program. In a batch, its exports lie beside it and start with `stem`.
pub fn program(record: &Record, stem: Option<&str>) -> Result<String, Error> {
    let blank = Detail::default();
    let detail = record.detail.as_ref().unwrap_or(&blank);
    let (source, target) = (&detail.source.text, &detail.target.text);
    let [in_source, in_target] = match record.report.as_ref().and_then(|report| report.causes.first()) {
        Some(cause) => [
            listing::marked(source, &cause.source),
            cause.target.as_ref().and_then(|place| listing::marked(target, place)),
        ],
        None => [
            (source, record.error.as_ref().and_then(|error| error.line.zip(error.column))),
            (target, detail.unreadable_at),
        ]
        .map(|(text, place)| place.and_then(|(line, column)| listing::located(text, line, column, 1))),
    };
    let common = context! {
        name => record.program, facts => record.facts, verdict => record.verdict(), error => record.error, stem,
        refusals => record.error.iter().flat_map(|first| [first].into_iter().chain(first.others())).map(|it| (it, in_fg(it))).collect::<Vec<_>>(),
        scheme => record.report.as_ref().and_then(crate::row::scheme),
        unmet => (!record.as_expected).then_some(&record.expected),
        source => listing::lines(source, detail.links.iter().map(|link| link.source), in_source),
        target => listing::lines(target, detail.links.iter().map(|link| link.target), in_target),
        text_is_cut => detail.source.is_cut || detail.target.is_cut,
    };
    let Some(report) = &record.report else { return render("program.html", common) };
    // Of a foreign target's run, only the end is known.
    let plots = if report.foreign { None } else { plots::along_the_run(record)? };
    let depths = report.depths();
    let has_children = |at: usize| at + 1 < WITNESSES && depths.get(at + 1) > Some(&depths[at]);
    let shown = report.witness_tree.iter().take(WITNESSES);
    let tree = shown.enumerate().map(|(at, w)| (w, depths[at], has_children(at)));
    let ends = |it: &Link| [it.judgement, it.source.start, it.source.end, it.target.start, it.target.end];
    let links: Vec<_> = detail.links.iter().map(ends).collect();
    let matching = matching_steps(report, detail);
    let context = context! {
        report, links => in_script(&links)?,
        meaning => crate::headline(report),
        relation => report.relation,
        generic => crate::generics(report),
        proof => report.proof.as_ref().map(|proof| context! {
            status => proof.status,
            scope => proof.scope(),
            certification => crate::certification(proof),
            covered => (proof.status == ProofStatus::Proved).then(|| crate::covered(proof, report.scheme)),
            summary => crate::obligations(proof),
            more => proof.obligations.len().saturating_sub(OBLIGATIONS),
            obligations => listed(proof).map(|obligation| (obligation, folded(obligation))).collect::<Vec<_>>(),
        }),
        coverage => crate::coverage(report),
        results => [report.fg.result(), report.tl.result()],
        ratio => report.ratio().map(|ratio| format!("{ratio:.2}")),
        lemmas => report.lemmas.iter().map(|lemma| (lemma, lemma.id.statement())).collect::<Vec<_>>(),
        tree => tree.collect::<Vec<_>>(),
        has_graphs => detail.graphs.is_some(),
        fg_stills => in_script(&detail.fg)?, tl_stills => in_script(&detail.tl)?,
        last => in_script(&detail.last.as_ref().map(|[fg, tl]| [(report.fg.steps, fg), (report.tl.steps, tl)]))?,
        has_last => detail.last.is_some(),
        matching => in_script(&matching)?, window => matching.len().saturating_sub(1),
        is_window => matching.len() as u64 <= report.fg.steps.0 || detail.tl.len() as u64 <= report.tl.steps.0,
        plots => plots.map(|plots| inline(&plots.each_ref().map(String::as_str))),
        cost => crate::tables::cost(report),
        ..minijinja::value::merge_maps([common, unfolded(report, detail)?])
    };
    render("program.html", context)
}
