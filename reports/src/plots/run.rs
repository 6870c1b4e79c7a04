//! Plots along one program's run.

use featherstep_checker::{Moment, Report};
use featherstep_corpus::results::Record;
use featherstep_languages::Error;

use super::canvas::*;
use crate::counted;

fn note(name: &str, report: &Report) -> String {
    let sample = match report.timeline.len() as u64 {
        _ if report.foreign => "A foreign target is not aligned, so only the end is known".into(),
        drawn if drawn < report.witnesses => {
            format!("{} of {}", crate::grouped(drawn), counted(report.witnesses, "witness"))
        }
        _ => counted(report.witnesses, "witness"),
    };
    format!("{}. {sample}.", label(name, 44))
}

/// A program's name, with its scheme, and with its layout unless that is the paper's.
pub(crate) fn run_name(record: &Record) -> String {
    let scheme = record.report.as_ref().and_then(crate::row::scheme);
    let layout = record.report.as_ref().filter(|report| report.forms.is_some()).map(Report::layout);
    let remarks: Vec<_> = scheme.map(|scheme| scheme.name()).into_iter().chain(layout).collect();
    if remarks.is_empty() {
        record.program.clone()
    } else {
        format!("{} ({})", record.program, remarks.join(", "))
    }
}

/// Both plots of a program that ran.
pub(crate) fn along_the_run(record: &Record) -> Result<Option<[String; 2]>, Error> {
    let (Some(report), name) = (&record.report, run_name(record)) else { return Ok(None) };
    Ok(Some([staircase(&name, report)?, indices(&name, report)?]))
}

/// TL steps against FG steps, at the end of each witness.
pub fn staircase(name: &str, report: &Report) -> Result<String, Error> {
    staircase_on(Sheet::SCREEN, name, report)
}

pub(crate) fn staircase_on(sheet: Sheet, name: &str, report: &Report) -> Result<String, Error> {
    let end = (report.fg.steps.0 as f64, report.tl.steps.0 as f64);
    let mut corners: Vec<_> =
        report.timeline.iter().map(|moment| (moment.fg_steps.0 as f64, moment.tl_steps.0 as f64)).collect();
    if report.witness_tree.len() as u64 == report.witnesses {
        corners.extend(
            report.witness_tree.iter().map(|witness| (witness.fg_start.0 as f64, witness.tl_start.0 as f64)),
        );
    }
    corners.extend([(0.0, 0.0), end]);
    corners.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
    let mut legend = vec![("the end".into(), Mark::Dot(BLUE))];
    if !report.foreign {
        legend.push(("the run".into(), Mark::Line(BLUE)));
    }
    let named = |a, b| (format!("the bound, {a} × FG + {b}"), Mark::Dashes(VERMILION, 6));
    legend.extend(report.bound.map(|bound| named(bound.a, bound.b)));
    draw(sheet, "Target steps along the run", &note(name, report), &legend, 400, &|canvas| {
        let top = end.1.max(1.0) * 1.15;
        let chart = canvas.axes(("FG steps", Axis::linear(end.0)), ("TL steps", Axis::linear(top)))?;
        if let Some((a, b)) = report.bound.map(|bound| (bound.a as f64, bound.b as f64)) {
            let last = end.0.min((top - b) / a.max(1.0));
            if last > 0.0 {
                canvas.line(&chart, Mark::Dashes(VERMILION, 6), [0.0, last].map(|x| (x, a * x + b)))?;
            }
        }
        if !report.foreign {
            canvas.line(
                &chart,
                Mark::Line(BLUE),
                corners.windows(2).flat_map(|pair| [pair[0], (pair[1].0, pair[0].1), pair[1]]),
            )?;
        }
        canvas.points(&chart, Mark::Dot(BLUE), [end].into_iter())
    })
}

/// k and k − k' of each witness, at the step where it ends.
pub fn indices(name: &str, report: &Report) -> Result<String, Error> {
    indices_on(Sheet::SCREEN, name, report)
}

pub(crate) fn indices_on(sheet: Sheet, name: &str, report: &Report) -> Result<String, Error> {
    let main = report.witness_tree.first().map(|main| Moment {
        fg_steps: report.fg.steps,
        tl_steps: main.tl_steps,
        k: main.k,
        residual: main.residual,
    });
    let moments = || report.timeline.iter().chain(&main);
    let left = |steps: u64| (steps as f64, report.k.0.saturating_sub(steps) as f64);
    let marks = [Mark::Dot(BLUE), Mark::Cross(ORANGE), Mark::Dashes(INK, 6)];
    let names = ["k", "k − k′, for its values", "main's k less the steps so far"].map(String::from);
    let legend: Vec<_> = names.into_iter().zip(marks).collect();
    draw(sheet, "Step indices along the run", &note(name, report), &legend, 400, &|canvas| {
        let x = ("FG step at which a witness ends", Axis::linear(report.fg.steps.0 as f64));
        let chart = canvas.axes(x, ("index", Axis::linear(report.k.0 as f64)))?;
        canvas.line(&chart, marks[2], [left(0), left(report.fg.steps.0.min(report.k.0))])?;
        canvas.points(&chart, marks[1], moments().map(|it| (it.fg_steps.0 as f64, it.residual.0 as f64)))?;
        canvas.points(&chart, marks[0], moments().map(|it| (it.fg_steps.0 as f64, it.k.0 as f64)))
    })
}
