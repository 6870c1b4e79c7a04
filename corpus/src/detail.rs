//! What a program's page needs beyond its report. It is stored, so that no page reruns a program.

use featherstep_checker::{Report, Witness};
use featherstep_languages::reading::text::{cut, on_one_line};
use featherstep_languages::terms::readback::Reader;
use featherstep_languages::values::state::{Control, State};
use featherstep_languages::{Arena, Budget, Outcome, Span, Steps, fg, tl};
use featherstep_machines::describing::graphs::{Graph, Vertex, call_graph, subtype_graph};
use featherstep_machines::{Runnable, Stepping};
use serde::{Deserialize, Serialize};

use crate::Target;
use crate::unfolding::unfold;
pub use crate::unfolding::{Premise, RuleUse};

// These bounds keep a page under about 2 MB.
const TEXT_BYTES: usize = 60_000;
const LINKS: usize = 3000;
const FG_STEPS: u64 = 60;
const TL_STEPS: u64 = 400;
const LAST_FG_STEPS: u64 = 15;
const LAST_TL_STEPS: u64 = 60;
const STEPPER_BYTES: usize = 300_000;
const ROWS: usize = 8;
/// Graphs are kept for programs of up to this many types and methods.
const GRAPH_VERTICES: usize = 500;

/// The witnesses of a tree in print, and the characters of each one's term, at most.
const TOP: usize = 16;
const TERM_CHARS: usize = 240;

/// The top of the witness tree: as many whole levels as a page can hold.
pub fn top(report: &Report) -> Vec<&Witness> {
    let depths = report.depths();
    let within = |levels: usize| depths.iter().filter(|&&depth| depth <= levels).count();
    let levels = (1..TOP).take_while(|&levels| within(levels) <= TOP).last().unwrap_or(0);
    report.witness_tree.iter().zip(&depths).filter(|(_, depth)| **depth <= levels).map(|it| it.0).collect()
}

/// The start of a text.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Excerpt {
    /// As much as a page shows.
    pub text: String,
    /// Whether there is more.
    pub is_cut: bool,
}

impl Excerpt {
    /// The start of `text`.
    pub fn of(text: &str) -> Self {
        let end = (0..=TEXT_BYTES.min(text.len())).rfind(|&end| text.is_char_boundary(end)).unwrap_or(0);
        Excerpt { text: text[..end].into(), is_cut: end < text.len() }
    }
}

/// A judgement's place in both texts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Link {
    /// Its number in the derivation.
    pub judgement: u32,
    /// Its expression.
    pub source: Span,
    /// Its term.
    pub target: Span,
}

/// A machine's state after a step, at its next redex.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Still {
    /// The step that led here.
    pub rule: Option<String>,
    /// The whole state as a term.
    pub term: String,
    /// The redex.
    pub control: String,
    /// The newest variables.
    pub env: Vec<(String, String)>,
    /// The innermost frames, out of `frames`.
    pub kont: Vec<String>,
    /// How many frames the continuation has.
    pub frames: usize,
}

impl Still {
    /// About its size in JSON.
    fn bytes(&self) -> usize {
        let env = self.env.iter().flat_map(|(name, value)| [name, value]);
        let texts = [&self.term, &self.control].into_iter().chain(env).chain(&self.kont);
        texts.fold(64, |sum, text| sum + text.len() + 4)
    }
}

/// A graph as results hold it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct StoredGraph {
    /// Its types or methods.
    pub vertices: Vec<Vertex>,
    /// Pairs of positions among the vertices.
    pub edges: Vec<(u32, u32)>,
}

impl From<Graph> for StoredGraph {
    fn from(graph: Graph) -> Self {
        let edges = graph
            .raw_edges()
            .iter()
            .map(|edge| (edge.source().index() as u32, edge.target().index() as u32))
            .collect();
        StoredGraph { vertices: graph.node_weights().cloned().collect(), edges }
    }
}

/// The texts, first steps and graphs of a program's page.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Detail {
    /// The source's text.
    pub source: Excerpt,
    /// The target's own text, or else as it is printed.
    pub target: Excerpt,
    /// Which part of one is which of the other.
    pub links: Vec<Link>,
    /// The first states of each run.
    pub fg: Vec<Still>,
    /// The same for TL.
    pub tl: Vec<Still>,
    /// The subtype graph and the call graph.
    pub graphs: Option<[StoredGraph; 2]>,
    /// The start of the TL term of each witness at the [`top`]. Earlier releases stored none.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub terms: Vec<String>,
    /// The last states of the FG run and of the TL run, if one panics or is stuck, and the first states do not get there.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub last: Option<[Vec<Still>; 2]>,
    /// The relation on main's results, if both are values. The first use of a rule is theirs.
    #[serde(default, alias = "claims", skip_serializing_if = "Vec::is_empty")]
    pub unfolding: Vec<RuleUse>,
    /// The line and column at which the target cannot be read.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub unreadable_at: Option<(u64, u64)>,
}

impl Detail {
    /// Runs both programs again, as far as a page needs.
    pub fn new(source: &fg::Program, target: &Target, report: &Report) -> Self {
        let printed = target.program().listing();
        let mut links = Vec::new();
        if let Target::Paper(translation) = target {
            let all = translation.derivation.judgements.iter().zip(&translation.terms).zip(0..);
            let all = all.map(|((j, &term), judgement)| Link {
                judgement,
                source: source.typed(j.source).span,
                target: printed.span(term),
            });
            links.extend(
                all.filter(|link| link.source.end.max(link.target.end) as usize <= TEXT_BYTES - 4)
                    .take(LINKS),
            );
        }
        let term = |witness: &Witness| {
            let term = match (target, witness.judgement) {
                (Target::Paper(translation), Some(judgement)) => translation.terms[judgement as usize],
                _ => target.program().syntax.main,
            };
            on_one_line(&printed.text[printed.span(term).range()], TERM_CHARS)
        };
        let small = source.decls.types.len() + source.decls.methods.len() <= GRAPH_VERTICES;
        let fg = first_stills(source, report.fg.steps.min(Steps(FG_STEPS)));
        let tl = first_stills(target.program(), report.tl.steps.min(Steps(TL_STEPS)));
        let is_whole = fg.len() as u64 > report.fg.steps.0 && tl.len() as u64 > report.tl.steps.0;
        let fails =
            [&report.fg, &report.tl].iter().any(|run| matches!(run.outcome, Outcome::Panic | Outcome::Stuck));
        let last = (fails && !is_whole).then(|| {
            [
                last_stills(source, budget(report, report.fg.steps), LAST_FG_STEPS),
                last_stills(target.program(), budget(report, report.tl.steps), LAST_TL_STEPS),
            ]
        });
        Detail {
            source: Excerpt::of(&source.text),
            target: Excerpt::of(&printed.text),
            links,
            terms: top(report).into_iter().map(term).collect(),
            fg,
            tl,
            last,
            unfolding: unfolding(source, target.program(), report).unwrap_or_default(),
            unreadable_at: None,
            graphs: small.then(|| [subtype_graph(source).into(), call_graph(source).into()]),
        }
    }
}

/// So many steps, in the memory that the check had.
fn budget(report: &Report, steps: Steps) -> Budget {
    report.budgets.unwrap_or_default().budget(steps)
}

fn unfolding(source: &fg::Program, target: &tl::Program, report: &Report) -> Option<Vec<RuleUse>> {
    if [report.fg.outcome, report.tl.outcome] != [Outcome::Value; 2] {
        return None;
    }
    let mut fg = Stepping::new(source, budget(report, report.fg.steps));
    let mut tl = Stepping::new(target, budget(report, report.tl.steps));
    fg.skip_to(report.fg.steps);
    tl.skip_to(report.tl.steps);
    let (fg, tl) = (fg.state(), tl.state());
    let way = report.counterexample.as_ref().map(|it| &it.path[..]);
    Some(unfold((source, &fg.heap, fg.value()?), (target, &tl.heap, tl.value()?), way))
}

fn first_stills(program: &impl Runnable, steps: Steps) -> Vec<Still> {
    stills(program, Stepping::new(program, Budget::steps(steps)), STEPPER_BYTES)
}

/// Up to `most` steps before the end of the `budget`, and fewer if the states are large.
fn last_stills(program: &impl Runnable, budget: Budget, most: u64) -> Vec<Still> {
    let before_end = |steps| Steps(budget.fuel.0.saturating_sub(steps));
    let mut stepping = Stepping::new(program, budget);
    stepping.skip_to(before_end(most));
    let (_, bytes) = still(program, stepping.state(), None);
    stepping.skip_to(before_end(((STEPPER_BYTES / bytes) as u64).clamp(4, most)));
    stills(program, stepping, usize::MAX)
}

fn stills<L: Runnable>(program: &L, mut stepping: Stepping<L>, limit: usize) -> Vec<Still> {
    let (mut stills, mut rule, mut bytes) = (Vec::new(), None, 0);
    loop {
        let (still, size) = still(program, stepping.state(), rule);
        stills.push(still);
        bytes += size;
        rule = stepping.step().map(|kind| kind.name().to_owned());
        if rule.is_none() || bytes > limit {
            return stills;
        }
    }
}

/// A state, and the bytes that it counts for.
fn still(program: &impl Runnable, state: &State, rule: Option<String>) -> (Still, usize) {
    let arena = Arena::new();
    let mut reader = Reader::new(program, &arena, &state.heap);
    let (control, kont) = reader.focus_and_frames(state, ROWS);
    let names = if let Control::Eval(place) = state.control {
        program.scope(program.moves().owner(place).0)
    } else {
        Vec::new()
    };
    let env = names.into_iter().zip(state.env.current()).rev().take(ROWS).rev();
    let still = Still {
        rule,
        term: program.show_term(reader.term(state), 500),
        control: program.show_term(control, 160),
        env: env.map(|(name, &value)| (cut(&name, 40), program.show_value(&state.heap, value, 80))).collect(),
        kont: kont.iter().map(|frame| program.show_term(frame, 90)).collect(),
        frames: state.kont.frames.len(),
    };
    // Large terms are slow to read back, so they shorten the window too.
    let bytes = still.bytes() + arena.allocated_bytes() / 512;
    (still, bytes)
}
