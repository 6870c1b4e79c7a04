//! Exports for papers. Each file compiles on its own, and can be `\input` into a document.

use featherstep_checker::{Report, Witness};
use featherstep_languages::Outcome;
use featherstep_languages::reading::text::cut;

use crate::Row;
use crate::statistics::Group;

/// The witnesses drawn, at most: more do not fit a page.
const WITNESSES: usize = 16;
/// The rows of a table, at most. The CSV files have them all.
const ROWS: usize = 500;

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

fn document(packages: &str, body: &str) -> String {
    format!(
        "% Needs \\usepackage{{{packages}}} when it is \\input into a document.\n\
         \\expandafter\\ifx\\csname @nodocument\\endcsname\\relax\\def\\featherstepend{{}}\\else\n\
         \\documentclass{{article}}\\usepackage[T1]{{fontenc}}\\usepackage[landscape,margin=15mm]{{geometry}}\n\
         \\usepackage{{{packages}}}\\pagestyle{{empty}}\\begin{{document}}\\def\\featherstepend{{\\end{{document}}}}\\fi\n\
         {body}\\featherstepend\n"
    )
}

fn inference(witness: &Witness, all: &[Witness], levels: usize, indent: usize) -> String {
    let children: Vec<_> =
        all.iter().filter(|child| child.parent == Some(witness.id) && child.id > witness.id).collect();
    let pad = " ".repeat(indent);
    let mut drawn = Vec::new();
    if levels > 0 {
        drawn.extend(children.iter().map(|child| inference(child, all, levels - 1, indent + 2)));
    }
    let premises = match drawn {
        _ if children.is_empty() => " ".into(),
        drawn if drawn.is_empty() => r"\vdots".into(),
        drawn => format!("\n{}\n{pad}", drawn.join(" \\\\\n")),
    };
    let (id, k, k_prime) = (witness.id, witness.k, witness.k_prime);
    let clause = if witness.outcome == Outcome::Value {
        String::new()
    } else {
        format!(", \\mathrm{{{}}}", witness.outcome.name())
    };
    let (e, t) = (escape(&cut(&witness.source, 28)), escape(&cut(&witness.ty, 28)));
    format!(
        "{pad}\\inferrule*[right={{{}}}]{{{premises}}}\n{pad}  {{\\texttt{{{e}}} \\approx E_{{{id}}} \\in [\\![\\texttt{{{t}}}]\\!]_{{{k}}} \\; (k' = {k_prime}{clause})}}",
        escape(&witness.rule).replace("{-}", "-")
    )
}

/// The top of the witness tree, with mathpartir.
pub fn witness_tree(report: &Report) -> String {
    let depths = report.depths();
    let within = |levels: usize| depths.iter().filter(|&&depth| depth <= levels).count();
    let levels = (1..WITNESSES).take_while(|&levels| within(levels) <= WITNESSES).last().unwrap_or(0);
    let tree = report
        .witness_tree
        .first()
        .map(|main| inference(main, &report.witness_tree, levels, 0))
        .unwrap_or_default();
    let note = format!(
        "% {} of {} witnesses; verdict: {}.",
        within(levels),
        report.witnesses,
        report.verdict.name()
    );
    document("mathpartir", &format!("{note}\n{{\\small\\begin{{mathpar}}\n{tree}\n\\end{{mathpar}}}}\n"))
}

fn table(columns: &str, head: &str, rows: impl ExactSizeIterator<Item = Vec<String>>) -> String {
    let more = rows.len().saturating_sub(ROWS);
    let mut body: String = rows.take(ROWS).map(|cells| cells.join(" & ") + " \\\\\n").collect();
    if more > 0 {
        body += &format!("\\multicolumn{{{}}}{{l}}{{and {more} more}} \\\\\n", columns.len());
    }
    format!(
        "\\begin{{longtable}}{{{columns}}}\n\\toprule\n{head} \\\\\n\\midrule\n{body}\\bottomrule\n\\end{{longtable}}\n"
    )
}

/// The statistics and the programs of a batch, with booktabs.
/// The caption says what the groups cover.
pub(crate) fn summary(groups: &[Group], rows: &[Row], caption: Option<String>) -> String {
    let statistics = groups.iter().map(|group| {
        let name = if group.by == "all" {
            "all".into()
        } else {
            format!("{} \\texttt{{{}}}", group.by, escape(&cut(&group.name, 30)))
        };
        [&[name][..], &group.counts().map(|count| count.to_string()), &group.figures(2)].concat()
    });
    let certified = crate::coq::certified_in(rows);
    let programs = rows.iter().map(|row| {
        let dagger = if row.run.as_ref().is_some_and(|it| it.is_certified) { "$\\dagger$" } else { "" };
        let run = row.run.as_ref().map(|run| {
            let ratio = run.ratio.map(|ratio| format!("{ratio:.2}")).unwrap_or_default();
            [
                run.outcome.name().into(),
                run.fg_steps.to_string(),
                run.tl_steps.to_string(),
                ratio,
                run.k.to_string(),
            ]
        });
        [
            &[
                format!("\\texttt{{{}}}", escape(&cut(&row.program, 60))),
                format!("{}{dagger}", row.verdict.name()),
            ][..],
            &run.unwrap_or_default(),
        ]
        .concat()
    });
    let head = "TL steps per FG step & programs & with ratio & 0 steps & unfinished & rejected & min & Q1 & median & Q3 & max & geo.\\ mean & slope & exponent";
    // In one chunk, the columns line up on the first run.
    let chunk = format!("\\setcounter{{LTchunksize}}{{{}}}", ROWS + 2);
    let tables = [
        table("lrrrrrrrrrrrrr", head, statistics)
            + &caption.map(|text| escape(&text) + "\n").unwrap_or_default(),
        table("lllrrrr", "program & verdict & outcome & FG steps & TL steps & ratio & $k$", programs)
            + &certified.map(|text| escape(&text) + " They are marked $\\dagger$.\n").unwrap_or_default(),
    ];
    document("booktabs,longtable", &format!("{chunk}\n{{\\small\n{}}}\n", tables.join("\n")))
}
