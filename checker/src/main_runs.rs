//! Main's two runs: replayed by the kernel, and aligned along the derivation if there is one.

use featherstep_kernel::align::{End, align};
use featherstep_kernel::derivation;
use featherstep_kernel::ending::Ending;
use featherstep_kernel::ledger::Ledger;
use featherstep_kernel::relation::Relation;
use featherstep_kernel::replay::Replay;
use featherstep_languages::records::cost::Bound;
use featherstep_languages::records::tape::{Request, Settings, Side, Tape, Unfinished};
use featherstep_languages::values::state::State;
use featherstep_languages::{Error, Language, Outcome, Steps};
use featherstep_machines::describing::output::output;

use crate::probes::calls::{self, Calls};
use crate::progress::Watched;
use crate::sampling::sample::Sample;
use crate::{Index, MachineReport, Options, Subject, Universe};

/// The `memory` of TL and the witnesses beside an FG run that will have no outcome, so that TL's cannot matter.
const WITHOUT_OUTCOME: u32 = 256;

/// What the kernel has found of main. Each pair has FG first.
pub(crate) struct MainRuns {
    pub endings: [Ending; 2],
    /// Where the runs ended. They are dropped once the results have been compared.
    pub states: [State; 2],
    pub reports: [MachineReport; 2],
    pub output: String,
    pub k: Index,
    pub bound: Bound,
    /// With a derivation: the witnesses, and why and at which steps their alignment ended.
    pub ledger: Ledger,
    pub alignment: Option<(End, Steps, Steps)>,
    /// Without one: the calls, to be run again.
    pub calls: Calls,
    /// For the lemmas about the languages and about the relation.
    pub first_states: [Vec<State>; 2],
    pub sample: Option<Sample>,
}

impl MainRuns {
    /// The values of the calls go into the `universe`.
    pub(crate) fn replay(
        subject: Subject,
        options: &Options,
        [fg_tape, tl_tape]: &mut [&mut dyn Tape; 2],
        universe: &mut Universe,
    ) -> Result<MainRuns, Error> {
        let Subject { source, target, derivation } = subject;
        if derivation.is_some_and(|derivation| !derivation::is_in_range(subject, derivation)) {
            return Err(Error::on_line(1, "the derivation names nodes that the programs do not have"));
        }
        let settings = options.settings;
        let bound = Bound::of(source);
        let progress = options.progress.as_deref();
        let mut fg_tape = Watched { tape: &mut **fg_tape, side: Side::Fg, progress };
        let mut tl_tape = Watched { tape: &mut **tl_tape, side: Side::Tl, progress };

        let mut fg = Replay::counting_words(source, &mut fg_tape);
        let request =
            Request { entry: &source.entry(), budget: settings.budget(settings.fuel), forecast: true };
        // The kernel rejects the trace if this forecast turns out false.
        let forecast = fg.start(&request, Sample::STATES)?.cloned();
        let forecast = forecast.ok_or_else(|| Error::whole("the run has no forecast"))?;
        let k_prime = forecast.certificate.as_ref().map_or(forecast.steps, |found| found.entered);
        let k = options.index.unwrap_or(Index::above(k_prime));

        // More than the bound allows, so that a run which breaks the bound is seen to.
        let fuel = tl_tape.fuel(match forecast.outcome {
            Outcome::OutOfFuel => bound.at(forecast.steps),
            _ => bound.generous().at(settings.fuel),
        })?;
        let may_loop = forecast.outcome == Outcome::Diverge
            || (derivation.is_none() && forecast.outcome != Outcome::OutOfFuel);
        let is_brief = forecast.outcome == Outcome::OutOfFuel
            && !tl_tape.has_moves()
            && settings.memory > WITHOUT_OUTCOME;
        let settings = if is_brief { Settings { memory: WITHOUT_OUTCOME, ..settings } } else { settings };
        let budget = settings.budget(fuel);
        let mut tl = Replay::counting_words(target, &mut tl_tape);
        tl.start(&Request { entry: &target.entry(), budget, forecast: may_loop }, Sample::STATES)?;

        let mut ledger = Ledger::new(options.rules, options.listed, &settings);
        let (alignment, calls) = match derivation {
            Some(derivation) => {
                (Some(align((subject, derivation), (&mut fg, &mut tl), &mut ledger, k)), Calls::default())
            }
            None => (None, calls::collect(&mut fg, &mut universe.fg, settings.calls as usize)),
        };
        // A bad line in either trace comes before whatever it made the other one miss.
        tl.validity()?;
        // Once TL has been given up, no witness is to come, and the rest of FG's run could show nothing.
        let is_cut = matches!(alignment, Some((End::Cut, at, _)) if at < forecast.steps || ledger.is_full());
        let skipped = if is_brief && is_cut { forecast.unfinished } else { None };
        if skipped.is_some() {
            fg.give_up();
        }
        let endings = [fg.finish()?, tl.finish()?];
        let mut reports = [MachineReport::of(&fg, &endings[0]), MachineReport::of(&tl, &endings[1])];
        if is_brief {
            reports[1].given_up = std::mem::take(&mut reports[1].out_of_memory);
        }
        let mut output = output(source, &fg.state);
        if let Some(Unfinished { transitions, output: whole, out_of_memory, out_of_work }) = skipped {
            let (steps, rest) = (forecast.steps, reports[0].clone());
            reports[0] =
                MachineReport { steps, transitions, words: None, out_of_memory, out_of_work, ..rest };
            output = whole;
        }
        Ok(MainRuns {
            reports,
            output,
            first_states: [fg.samples.clone(), tl.samples.clone()],
            sample: Sample::of(source.ty(), endings[0].outcome, &mut fg, &mut tl),
            states: [fg.state, tl.state],
            endings,
            k,
            bound,
            ledger,
            alignment,
            calls,
        })
    }

    /// Each run's ending with its state, as the relation takes them.
    pub(crate) fn sides(&mut self) -> ((&Ending, &State), (&Ending, &mut State)) {
        let [fg, tl] = &mut self.states;
        ((&self.endings[0], fg), (&self.endings[1], tl))
    }

    /// Whether the results are unrelated whatever their dictionaries hold.
    pub(crate) fn results_differ(&mut self, subject: Subject) -> bool {
        let (fg, tl) = self.sides();
        matches!(Relation::new(subject).red_rel_exp(subject.source.ty(), fg, tl, |_, _| {}), Some(Err(_)))
    }
}
