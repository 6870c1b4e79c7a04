//! Exports for papers. Each file compiles on its own, and can be `\input` into a column of any width.

use featherstep_checker::{Report, Witness};
use featherstep_corpus::detail::{Detail, top};
use featherstep_languages::Outcome;
use featherstep_languages::reading::text::{cut, on_one_line};

use crate::growth::{Growth, Sized};
use crate::parts::Part;
use crate::statistics::groups;
use crate::{Comparison, Measure, Row};

/// The rows of a table, at most. The CSV files have them all.
const ROWS: usize = 500;
/// The rows of one `tabular`. A column may break between two.
const CHUNK: usize = 25;

/// Text that stays text under pdfLaTeX. Letters beyond Latin-1 are given by their code points.
fn escape(text: &str) -> String {
    let escaped = |c: char| match c {
        '\\' => r"\textbackslash{}".into(),
        '^' => r"\textasciicircum{}".into(),
        '~' => r"\textasciitilde{}".into(),
        '…' => r"\ldots{}".into(),
        '{' | '}' | '$' | '&' | '#' | '%' | '_' => format!("\\{c}"),
        // These form ligatures, or start the optional argument of `\\`.
        '-' | '<' | '>' | ',' | '`' | '\'' | '[' | ']' | '*' => format!("{{{c}}}"),
        ' '..='~' | 'À'..='ÿ' => c.into(),
        _ => format!("{{\\tiny U+{:04X}}}", c as u32),
    };
    text.chars().map(escaped).collect()
}

/// Someone's text in a paragraph. A long word may break anywhere.
fn wrapping(text: &str) -> String {
    let word = |word: &str| {
        let letters: Vec<_> = word.chars().collect();
        let piece = if letters.len() > 16 || !word.is_ascii() { 2 } else { 16 };
        let pieces = letters.chunks(piece).map(|piece| escape(&String::from_iter(piece)));
        pieces.collect::<Vec<_>>().join("\\allowbreak{}")
    };
    text.split(' ').map(word).collect::<Vec<_>>().join(" ")
}

/// A name in a cell. Its end tells it from its neighbours, and is kept.
fn name(text: &str) -> String {
    let skipped = text.chars().count().saturating_sub(22);
    escape(&if skipped > 1 {
        "…".chars().chain(text.chars().skip(skipped)).collect()
    } else {
        text.to_owned()
    })
}

/// `\featherstepfit` sets a box, and shrinks it only if it is wider than the line.
fn document(packages: &str, body: &str) -> String {
    let packages = format!("\\usepackage[T1]{{fontenc}}\\usepackage{{{packages},graphicx}}");
    format!(
        "% Needs {packages} when it is \\input into a document.\n\
         \\expandafter\\ifx\\csname @nodocument\\endcsname\\relax\\def\\featherstepend{{}}\\else\n\
         \\documentclass{{article}}{packages}\n\
         \\pagestyle{{empty}}\\begin{{document}}\\def\\featherstepend{{\\end{{document}}}}\\fi\n\
         \\begingroup\\footnotesize\\raggedright\\setlength{{\\tabcolsep}}{{3pt}}\n\
         \\long\\def\\featherstepfit#1{{\\par\\smallskip{{\\centering\\sbox0{{#1}}%\n\
         \\ifdim\\wd0>\\linewidth\\resizebox{{0.999\\linewidth}}{{!}}{{\\usebox0}}\\else\\usebox0\\fi\\par}}\\smallskip}}\n\
         {body}\\par\\endgroup\n\\featherstepend\n"
    )
}

/// One witness as an inference, with the numbers of its premises above the line.
fn inference(witness: &Witness, shown: &[&Witness], report: &Report) -> String {
    let is_premise = |it: &&Witness| it.parent == Some(witness.id);
    let premises: Vec<_> =
        shown.iter().copied().filter(is_premise).map(|it| format!("({})", it.id)).collect();
    let premises = match premises.is_empty() {
        true if report.witness_tree.iter().any(|it| is_premise(&it)) => r"\vdots".into(),
        true => " ".into(),
        false => premises.join(r" \\ "),
    };
    let (id, k, k_prime) = (witness.id, witness.k, witness.k_prime);
    let clause = match witness.outcome {
        Outcome::Value => String::new(),
        other => format!(", \\mbox{{{}}}", other.name()),
    };
    let (ty, rule) = (escape(&cut(&witness.ty, 16)), escape(&witness.rule).replace("{-}", "-"));
    format!(
        "\\featherstepfit{{$\\inferrule*[left={{({id})}},right={{{rule}}}]{{{premises}}}\n  \
         {{e_{{{id}}} \\approx E_{{{id}}} \\in [\\![\\texttt{{{ty}}}]\\!]_{{{k}}} \\; (k' = {k_prime}{clause})}}$}}\n"
    )
}

/// The top of the witness tree, with mathpartir: an inference for each witness, and then its two terms.
pub fn witness_tree(report: &Report) -> String {
    witness_tree_with_terms(report, &Detail::default())
}

/// The same with the TL term of each witness, which a report does not hold.
pub fn witness_tree_with_terms(report: &Report, detail: &Detail) -> String {
    let shown = top(report);
    let mut body =
        format!("% {} of {} witnesses; verdict: {}.\n", shown.len(), report.witnesses, report.verdict.name());
    for (at, witness) in shown.iter().enumerate() {
        // Results of earlier releases have the term only within the target's text.
        let linked = || {
            let link = detail.links.iter().find(|link| Some(link.judgement) == witness.judgement)?;
            Some(on_one_line(detail.target.text.get(link.target.range())?, 240))
        };
        let term = detail.terms.get(at).cloned().or_else(linked);
        let term = term.map_or("its target".into(), |term| format!("\\texttt{{{}}}", wrapping(&term)));
        let (id, source) = (witness.id, wrapping(&witness.source));
        body += &inference(witness, &shown, report);
        body += &format!("$e_{{{id}}} =$ \\texttt{{{source}}}\\par\n$E_{{{id}}} =$ {term}\\par\\medskip\n");
    }
    document("mathpartir", &body)
}

fn table(columns: &str, head: &str, rows: Vec<Vec<String>>) -> String {
    let tabular = |rows: &[Vec<String>]| {
        let body: String = rows.iter().map(|cells| cells.join(" & ") + " \\\\\n").collect();
        format!(
            "\\featherstepfit{{\\begin{{tabular}}{{{columns}}}\n\\toprule\n{head} \\\\\n\\midrule\n{body}\
             \\bottomrule\n\\end{{tabular}}}}\n"
        )
    };
    let mut text: String = rows[..rows.len().min(ROWS)].chunks(CHUNK).map(tabular).collect();
    if rows.len() > ROWS {
        text += &format!("And {} more.\\par\n", rows.len() - ROWS);
    }
    text
}

fn heading(text: &str) -> String {
    format!("\\medskip {}\\par\\nopagebreak\n", wrapping(text))
}

fn programs(rows: &[&Row]) -> String {
    let line = |row: &&Row| {
        let dagger = if row.run.as_ref().is_some_and(|it| it.is_certified) { "$\\dagger$" } else { "" };
        let run = row.run.as_ref().map(|run| {
            let ratio = row.ratio(Measure::Steps).map(|ratio| format!("{ratio:.2}")).unwrap_or_default();
            let fg = run.source[Measure::Steps as usize].unwrap_or(0);
            [run.outcome.name().into(), fg.to_string(), run.tl_steps().to_string(), ratio, run.k.to_string()]
        });
        [&[name(row.file()), format!("{}{dagger}", row.verdict.name())][..], &run.unwrap_or_default()]
            .concat()
    };
    table("lllrrrr", "program & verdict & outcome & FG & TL & ratio & $k$", rows.iter().map(line).collect())
}

/// The statistics and the programs of each translator and scheme, with booktabs.
pub(crate) fn summary(parts: &[Part], rows: &[Row]) -> String {
    let (all, mut body) = (groups(parts, Measure::Steps), String::new());
    for part in parts {
        let (mut spreads, mut counts) = (Vec::new(), Vec::new());
        for group in all.iter().filter(|it| (it.translator, it.scheme) == (part.translator, part.scheme)) {
            if group.by != "folder" {
                let name = [match group.by {
                    "family" => name(group.name),
                    "outcome" => format!("\\emph{{{}}}", group.name),
                    _ => "\\emph{all}".into(),
                }];
                let figures = group.figures(2);
                spreads.push([&name[..], &figures[..6]].concat());
                counts.push(
                    [&name[..], &group.counts().map(|count| count.to_string()), &figures[6..]].concat(),
                );
            }
        }
        let scheme = if part.scheme == "none" { String::new() } else { format!(", scheme {}", part.scheme) };
        body += &heading(&format!("TL steps per FG step: {}{scheme}.", cut(part.translator, 100)));
        body += &table("lrrrrrr", "group & min & Q1 & median & Q3 & max & geo.", spreads);
        body +=
            &table("lrrrrrrrr", "group & all & ratio & zero & unfin. & rej. & ref. & slope & exp.", counts);
        body += &programs(&part.rows);
    }
    if let Some(certified) = crate::coq::certified_in(rows) {
        body += &(wrapping(&certified) + " They are marked $\\dagger$.\n");
    }
    document("booktabs", &body)
}

/// The growth of each family's steps, words and size, source beside target.
pub(crate) fn growth(families: &[(&str, Vec<Sized>)]) -> String {
    let mut lines = Vec::new();
    for (family, sized) in families {
        let fits = |sized: &Sized, side: usize| {
            [Measure::Steps, Measure::Words, Measure::Size]
                .map(|measure| Growth::name(sized.series(measure)[side].growth).to_owned())
        };
        lines.push([&[name(family), "FG".into()][..], &fits(&sized[0], 0)].concat());
        lines.extend(sized.iter().map(|it| [&[String::new(), name(it.name)][..], &fits(it, 1)].concat()));
    }
    document("booktabs", &table("lllll", "family & & steps & words & size", lines))
}

/// The geometric means of each translator against the baseline, by family.
pub(crate) fn comparisons(comparisons: &[Comparison]) -> String {
    let mut body = String::new();
    for comparison in comparisons {
        let line = |means: &crate::Means| {
            [&[name(means.family.unwrap_or("all")), means.programs.to_string()][..], &means.figures()]
                .concat()
        };
        body += &heading(&format!("{} against {}:", cut(&comparison.other, 100), cut(&comparison.base, 100)));
        let head = "family & programs & steps & trans. & words & size";
        body += &table("lrrrrr", head, comparison.means().iter().map(line).collect());
    }
    document("booktabs", &body)
}
