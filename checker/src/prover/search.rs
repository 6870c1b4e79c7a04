//! One attempt at one obligation: which rule to use in each case. It never goes back on a choice,
//! except to give up a cut.

use featherstep_machines::Language;
use featherstep_machines::code::NodeId;
use featherstep_machines::fg::{self, MethodId, TypeId};
use featherstep_machines::limits::deeper;
use featherstep_machines::names::Name;
use featherstep_machines::tl;
use featherstep_machines::trace::Side;
use hashbrown::HashMap;

use super::calls::ENTRIES;
use super::machine::{Pause, Thread};
use super::relate::Relater;
use super::scenario::Scenario;
use super::values::{Form, Sym};
use crate::kernel::proof::certificate::{Lemma, Rule, Shape};
use crate::{OpenCase, ProofLine};

/// An attempt goes on to other cases until so many have failed.
const FAILURES: usize = 4;
/// The lines of a proof that are kept for a reader.
const LINES: usize = 120;

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Strategy {
    /// Whether cases are joined again by cuts and merges, which forgets what they knew.
    pub joins: bool,
    /// Whether lemmas about workers are guessed.
    pub folds: bool,
    /// Which side enters its call when the two differ.
    pub first: Side,
}

#[derive(Clone)]
pub(super) struct Case<'a> {
    pub ty: TypeId,
    pub fg: Thread,
    pub tl: Thread,
    pub exit: Option<Sym>,
    pub awaits_arguments: bool,
    pub is_absurd: bool,
    pub calls: Vec<(Name, &'a [Sym], Sym)>,
    /// The splits on the way here.
    pub splits: u32,
    /// For each body entered: `splits` at the latest time, and how often that had changed.
    pub entered: HashMap<(bool, NodeId), (u32, u32)>,
}

/// What an attempt has found.
#[derive(Default)]
pub(super) struct Attempt {
    pub rules: Vec<Rule>,
    pub cases: u64,
    pub lines: Vec<ProofLine>,
    pub failures: Vec<OpenCase>,
    /// The arguments that lead to each failure, and if asked for, to each call.
    pub scenarios: Vec<Scenario>,
    /// Whether another strategy could have gone another way.
    pub had_choice: bool,
}

pub(super) struct Search<'a, 'g> {
    pub relater: Relater<'a, 'g>,
    pub strategy: Strategy,
    pub method: Option<MethodId>,
    pub explains: bool,
    pub notes_calls: bool,
    pub attempt: Attempt,
    /// Within a cut that can be given up, failures are not noted.
    pub tentative: u32,
    pub depth: u32,
}

/// What a choice of rule leads to.
pub(super) enum Progress {
    GoOn,
    Closed(bool),
}

impl<'a, 'g> std::ops::Deref for Search<'a, 'g> {
    type Target = Relater<'a, 'g>;
    fn deref(&self) -> &Self::Target {
        &self.relater
    }
}

impl std::ops::DerefMut for Search<'_, '_> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.relater
    }
}

impl<'a> Case<'a> {
    pub fn new(ty: TypeId, fg: Thread, tl: Thread) -> Self {
        let (calls, entered) = Default::default();
        Case { ty, fg, tl, exit: None, awaits_arguments: false, is_absurd: false, calls, splits: 0, entered }
    }

    pub fn times_entered(&self, side: Side, body: NodeId) -> Option<u32> {
        self.entered
            .get(&(side == Side::Fg, body))
            .map(|&(splits, times)| times + u32::from(splits != self.splits))
    }

    pub fn enter(&mut self, side: Side, body: NodeId) {
        self.entered
            .insert((side == Side::Fg, body), (self.splits, self.times_entered(side, body).unwrap_or(0)));
    }

    pub fn application(&self) -> [Sym; 2] {
        [self.tl.last(2)[0], self.tl.last(2)[1]]
    }
}

impl<'a> Search<'a, '_> {
    /// Main, or else the lemma. Returns whether every case closed.
    pub fn prove(&mut self, lemma: Option<&Lemma>) -> bool {
        let (source, target) = (self.source, self.target);
        let Some(lemma) = lemma else {
            let (fg, tl) = (source.moves().start(source.main), target.moves().start(target.main));
            return self.solve(Case::new(source.ty(), Thread::at(fg, &[], &[]), Thread::at(tl, &[], &[])));
        };
        let method = &source.decls[lemma.method];
        let types = [&[method.receiver][..], &method.spec.signature.params].concat();
        let values: Vec<_> =
            types.iter().enumerate().map(|(at, &ty)| self.make(Form::Operand(at, ty))).collect();
        let operands: Vec<_> = values.iter().copied().zip(types).collect();
        let fg = Thread::at(source.moves().start(method.body), &values, &[]);
        let mut case = Case::new(method.spec.signature.result, fg, Thread::default());
        case.is_absurd = values.iter().any(|&value| self.types(value).is_empty());
        if self.types(values[0]).is_empty() {
            return self.absurd();
        }
        let function = self.general(&lemma.function, &operands);
        if let Some(argument) = &lemma.argument {
            case.tl = Thread::at(
                target.moves().redex(target.probe),
                &[],
                &[function, self.general(argument, &operands)],
            );
        } else {
            let images: Vec<_> = operands.iter().map(|&(value, ty)| self.represent(value, ty)).collect();
            let arguments = self.data(tl::tuple(images.len() - 1), &images[1..]);
            case.tl = Thread::at(target.moves().start(target.probe), &[function, images[0], arguments], &[]);
            case.awaits_arguments = true;
            self.run_tl(&mut case.tl);
        }
        if matches!(lemma.function, Shape::Method(name) if !target.defines(name)) {
            return self.fail(&case, None, "the target does not define this method");
        }
        if self.fuel > 0 && self.enter_tl(&mut case) {
            self.solve(case)
        } else {
            self.fail(&case, None, "this is no function")
        }
    }

    pub fn note(&mut self, text: impl FnOnce(&mut Self) -> String) {
        if self.explains && self.attempt.lines.len() <= LINES {
            let text = if self.attempt.lines.len() == LINES { "…".into() } else { text(self) };
            self.attempt.lines.push(ProofLine { depth: self.depth, text });
        }
    }

    fn absurd(&mut self) -> bool {
        self.attempt.cases += 1;
        self.note(|_| "no value has this type".into());
        true
    }

    fn fail(&mut self, case: &Case, pauses: Option<(Pause, Pause)>, why: &str) -> bool {
        if self.tentative == 0 {
            let failure =
                self.open_case(case, pauses, if self.fuel <= 0 { "the proof budget ran out" } else { why });
            self.note(|_| format!("open: {}", failure.why));
            self.attempt.cases += 1;
            self.attempt.failures.push(failure);
            self.attempt.scenarios.push(self.scenario(None));
        }
        false
    }

    fn solve(&mut self, mut case: Case<'a>) -> bool {
        loop {
            if case.is_absurd && !case.awaits_arguments {
                return self.absurd();
            }
            self.bad_entry = None;
            let tl = self.run_tl(&mut case.tl);
            let fg = if case.awaits_arguments { Pause::Stuck } else { self.run_fg(&mut case.fg) };
            let progress = match () {
                _ if self.fuel <= 0 => Err(""),
                _ if case.awaits_arguments => self.take_receiver(&mut case, tl),
                _ => self.choose_rule(&mut case, fg, tl),
            };
            match progress {
                Ok(Progress::GoOn) => {}
                Ok(Progress::Closed(proved)) => return proved,
                // A rule that runs out of budget may leave TL between two pauses.
                Err(why) => {
                    return self.fail(&case, Some((fg, if self.fuel < 0 { Pause::Stuck } else { tl })), why);
                }
            }
        }
    }

    pub fn rule(&mut self, rule: Rule) -> Result<Progress, &'static str> {
        self.attempt.rules.push(rule);
        Ok(Progress::GoOn)
    }

    fn take_receiver(&mut self, case: &mut Case<'a>, tl: Pause) -> Result<Progress, &'static str> {
        match tl {
            Pause::Call(node)
                if node == self.target.probe && case.tl.frames.is_empty() && case.tl.printed.is_none() =>
            {
                case.awaits_arguments = false;
                if case.is_absurd || self.enter_tl(case) {
                    Ok(Progress::GoOn)
                } else {
                    Err("on its receiver, the function gives no function")
                }
            }
            Pause::Call(_)
                if !case.tl.frames.is_empty()
                    && self.may_enter_tl(case, ENTRIES.0)
                    && self.enter_tl(case) =>
            {
                self.rule(Rule::Unfold(Side::Tl))
            }
            Pause::TypeOf(_) | Pause::TruthOf(_) => Ok(self.split(case, Rule::Split(Side::Tl), tl)),
            _ => Err("on its receiver alone, the function is not seen to reach a value with no effect"),
        }
    }

    fn choose_rule(&mut self, case: &mut Case<'a>, fg: Pause, tl: Pause) -> Result<Progress, &'static str> {
        let exits = matches!(tl, Pause::Call(_))
            && case.tl.frames.is_empty()
            && case.exit == Some(case.application()[0]);
        match (fg, tl) {
            (Pause::Panic, Pause::Panic) => self.done(case, None),
            (Pause::Value(v), Pause::Value(result)) if case.exit.is_none() => {
                self.done(case, Some((v, result)))
            }
            (Pause::Value(v), _) if exits => self.done(case, Some((v, case.application()[1]))),
            (_, Pause::Stuck) => Err("TL looks inside a value that is not seen to allow it"),
            (_, Pause::Call(_)) if !exits && self.hold(case) => self.rule(Rule::Hold),
            (Pause::Call(node), Pause::Call(_)) if !exits => self.both_call(case, node),
            (_, Pause::Call(_)) if !exits && self.is_helper(case.application()[0]) => self.unfold_tl(case),
            (_, Pause::TypeOf(value)) if self.merge(case, value) => Ok(Progress::GoOn),
            (Pause::TruthOf(_), Pause::TruthOf(_)) if self.cut(case) => Ok(Progress::GoOn),
            (Pause::TruthOf(_), _) => Ok(self.split(case, Rule::Split(Side::Fg), fg)),
            (Pause::TypeOf(value), _) => {
                let fg::Op::Assert(to) = self.source.code[waiting(self.source, &case.fg)].op else {
                    return Err("FG is stuck");
                };
                Ok(self.split(case, Rule::Divide(Side::Fg, self.passing(value, to)), fg))
            }
            (_, Pause::TypeOf(value)) => {
                let covered = self.covered(value, waiting(self.target, &case.tl));
                let is_partial = (1..self.types(value).len()).contains(&covered.len());
                Ok(self.split(
                    case,
                    if is_partial { Rule::Divide(Side::Tl, covered) } else { Rule::Split(Side::Tl) },
                    tl,
                ))
            }
            (_, Pause::TruthOf(_)) => Ok(self.split(case, Rule::Split(Side::Tl), tl)),
            (Pause::Call(node), _) => self.recall(case, node).unwrap_or_else(|| self.unfold_fg(case, node)),
            (_, Pause::Call(_)) if !exits => self.unfold_tl(case),
            _ => Err("one side panics, and the other does not"),
        }
    }

    pub fn same_output(&mut self, case: &mut Case) -> bool {
        let printed = [case.fg.printed, case.tl.printed];
        let [a, b] =
            printed.map(|text| text.or_else(|| (printed != [None; 2]).then(|| self.share(Form::Str(&[])))));
        let same = a.zip(b).is_none_or(|(a, b)| self.same(a, b));
        if same {
            (case.fg.printed, case.tl.printed) = (None, None);
        }
        same
    }

    fn done(&mut self, case: &mut Case, results: Option<(Sym, Sym)>) -> Result<Progress, &'static str> {
        if results.is_some_and(|(v, result)| !self.represents(case.ty, result, v)) {
            return Err("the results are not seen to be related");
        } else if !self.same_output(case) {
            return Err("the outputs are not seen to be equal");
        }
        self.attempt.cases += 1;
        self.attempt.rules.push(Rule::Done);
        self.note(|search| {
            results.map_or("both panic".into(), |(v, _)| format!("both return {}", search.show(v)))
        });
        Ok(Progress::Closed(true))
    }

    pub fn split(&mut self, case: &Case<'a>, rule: Rule, question: Pause) -> Progress {
        let answers: Vec<Result<Vec<TypeId>, bool>> = match (&rule, question) {
            (Rule::Divide(_, chosen), Pause::TypeOf(value)) => {
                let others = self.types(value).iter().copied().filter(|ty| chosen.binary_search(ty).is_err());
                vec![Ok(chosen.clone()), Ok(others.collect())]
            }
            (_, Pause::TypeOf(value)) => self.types(value).iter().map(|&ty| Ok(vec![ty])).collect(),
            _ => vec![Err(true), Err(false)],
        };
        let (Pause::TypeOf(subject) | Pause::TruthOf(subject)) = question else {
            return Progress::Closed(false);
        };
        self.attempt.rules.push(rule);
        let (outer, mut proved) = (self.known.clone(), true);
        for answer in answers {
            self.fuel -= 1
                + case.fg.size()
                + case.tl.size()
                + (outer.types.len() + outer.truths.len() + case.entered.len() + case.calls.len()) as i64 / 8;
            self.known.clone_from(&outer);
            match answer {
                Ok(types) => _ = self.known.types.insert(subject, types.into()),
                Err(truth) => _ = self.known.truths.insert(subject, truth),
            }
            self.note(|search| format!("if {}", search.fact(subject)));
            proved &= self.below(Case { splits: case.splits + 1, ..case.clone() });
            if !proved && (self.tentative > 0 || self.fuel <= 0 || self.attempt.failures.len() >= FAILURES) {
                break;
            }
        }
        self.known = outer;
        Progress::Closed(proved)
    }

    pub fn below(&mut self, case: Case<'a>) -> bool {
        self.depth += 1;
        let proved = deeper(|| self.solve(case));
        self.depth -= 1;
        proved
    }
}

/// The node at which a side waits.
pub(super) fn waiting(program: &impl Language, thread: &Thread) -> NodeId {
    thread.place.map_or(program.main(), |place| program.moves().owner(place).0)
}
