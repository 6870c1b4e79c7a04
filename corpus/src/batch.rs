//! Checking many programs in parallel, in a stable order.

use std::collections::HashSet;
use std::panic::{AssertUnwindSafe, catch_unwind};

use featherstep_checker::{Options, Report, Subject, check};
use featherstep_languages::{Error, ErrorKind, fg, tl};
use featherstep_machines::describing::functions::cost_by_function;
use rayon::prelude::*;

use crate::detail::{Detail, Excerpt};
use crate::expectation::{Expectation, passes};
pub use crate::inputs::{Input, inputs, inputs_at};
use crate::results::{Facts, Header, Record};
use crate::translator::{Failure, in_layout, lacks};
use crate::{Entrant, Target, Translator, families, shares, sizes};

/// Programs, and what they are checked against.
pub struct Batch {
    /// The programs.
    pub inputs: Vec<Input>,
    /// What makes their targets. Each gets every program, and the first is the baseline.
    pub translators: Vec<Entrant>,
    /// How each is checked.
    pub options: Options,
    /// The first this many programs get a page, and so does any with an unexpected result.
    pub pages: usize,
}

impl Batch {
    /// The number of its records: one for each program and translator.
    pub fn count(&self) -> usize {
        self.inputs.len() * self.translators.len()
    }

    /// The first line of its stored results.
    pub fn header(&self) -> Header {
        let described =
            |it: &Entrant| it.translator.description() + &in_layout(&it.options(&self.options).layout);
        let described: Vec<_> = self.translators.iter().map(described).collect();
        let mut header = Header::new(described.join(", and "), self.options.settings, self.count());
        header.translators = self.translators.iter().map(|it| it.name.clone()).collect();
        header
    }

    /// Checks every program. `prepare` runs in parallel, and sees the programs unless they were
    /// rejected. `consume` runs in the order of the translators, and for each, in that of the inputs.
    pub fn check<T: Send>(
        &self,
        prepare: impl Fn(usize, Record, Option<Subject>) -> T + Sync,
        mut consume: impl FnMut(T) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let mut names = HashSet::new();
        if let Some(repeated) = self.translators.iter().find(|it| !names.insert(&it.name)) {
            let why = "rename a folder, or give a profile a `name`";
            return Err(Error::whole(format!("two translators are called {}; {why}", repeated.name)));
        }
        self.translators.iter().try_for_each(|it| self.options.admit(&it.options(&self.options).layout))?;
        let one = |number| {
            let (record, programs) = self.record(number);
            prepare(number, record, programs.as_ref().map(|(source, target)| target.subject(source)))
        };
        let wave = 128 * rayon::current_num_threads();
        for start in (0..self.count()).step_by(wave) {
            // Programs differ too much in their cost to be handed out in runs.
            let numbers = (start..self.count().min(start + wave)).into_par_iter().with_max_len(1);
            for prepared in numbers.map(one).collect::<Vec<_>>() {
                consume(prepared)?;
            }
        }
        Ok(())
    }

    fn record(&self, number: usize) -> (Record, Option<(fg::Program, Target)>) {
        let (entrant, position) = (&self.translators[number / self.inputs.len()], number % self.inputs.len());
        let input = &self.inputs[position];
        let text = input.text();
        let shown = text.clone().unwrap_or_else(|_| input.written().unwrap_or_default());
        let (family, n) = families::place(&input.name, &shown);
        let facts = Facts { translator: Some(entrant.name.clone()), family, n, ..Facts::default() };
        let mut record =
            Record { program: input.name.clone(), as_expected: true, facts, ..Record::default() };
        record.facts.skipped = match &entrant.translator {
            Translator::Folder(folder) if input.may_lack_target(folder) => {
                Some("it is from a bundled template, and has no target".into())
            }
            _ => lacks(&entrant.without, &shown),
        };
        if record.facts.skipped.is_some() {
            return (record, None);
        }
        let stated = Expectation::all_in(&shown);
        let (words, mut expectations): (Vec<_>, Vec<_>) =
            stated.clone().unwrap_or_default().into_iter().unzip();
        let is_met = |expectations: &[Expectation], report: Option<&Report>| match expectations {
            [] => report.is_some_and(|report| passes(report, self.options.as_written)),
            all => all.iter().all(|expectation| expectation.is_met(report, self.options.as_written)),
        };
        let mut rejected = Detail::default();
        let checked = catch_unwind(AssertUnwindSafe(|| {
            text.and(stated)?;
            let source = match entrant.translator.source(&shown, &entrant.options(&self.options))? {
                Ok(source) => source,
                Err(why) => {
                    record.facts.skipped = Some(why);
                    return Ok(None);
                }
            };
            if source.text != shown {
                expectations = expectations.iter().map(Expectation::without_names).collect();
            }
            crate::within_memory(&source, &self.options.settings)?;
            let (target, written) = entrant.translator.ask(&source, &input.below())?.map_err(|failed| {
                if let (Failure::Unreadable, Some(written)) = (failed.failure, &failed.written) {
                    let error = tl::Program::parse(written, &source.decls).err();
                    rejected.unreadable_at = error.and_then(|error| error.line.zip(error.column));
                    rejected.target = Excerpt::of(written);
                }
                entrant.translator.error(&failed)
            })?;
            let mut report = check(target.subject(&source), &self.options)?;
            record.facts.source_size = sizes::of_source(&shown);
            let written = written.unwrap_or_else(|| target.program().syntax.print().text);
            record.facts.target_size = Some(sizes::of_tl(&written));
            let budget = self.options.settings.budget(report.tl.steps);
            record.facts.shares = shares::of(&source, &target, budget);
            if report.foreign {
                record.facts.functions = cost_by_function(target.program(), budget);
            }
            if position < self.pages || !is_met(&expectations, Some(&report)) {
                record.detail = Some(Detail::new(&source, &target, &report));
            } else {
                drop_what_only_a_page_shows(&mut report);
            }
            record.report = Some(report);
            Ok(Some((source, target)))
        }));
        let internal = |_| Err(Error::of_kind(ErrorKind::Internal, "an internal error in featherstep"));
        let checked = checked.unwrap_or_else(internal);
        if let Ok(None) = checked {
            return (record, None);
        }
        if let Err(error) = &checked {
            record.detail = Some(Detail { source: Excerpt::of(&shown), ..rejected });
            record.error = Some(error.clone());
        }
        record.expected = words.into_iter().map(String::from).collect();
        record.as_expected = is_met(&expectations, record.report.as_ref());
        (record, checked.ok().flatten())
    }
}

fn drop_what_only_a_page_shows(report: &mut Report) {
    report.timeline.clear();
    for obligation in report.proof.iter_mut().flat_map(|proof| &mut proof.obligations) {
        obligation.tree.clear();
    }
    for witness in &mut report.witness_tree {
        witness.values = None;
    }
}
