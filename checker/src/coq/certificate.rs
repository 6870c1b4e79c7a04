//! A certificate as a Coq term. A mistake here can only make Coq refuse a proof.

use std::collections::BTreeSet;

use featherstep_kernel::proof::certificate::{
    Certificate, Exit, Formula, Gives, Lemma, Pattern, Rule, Shape, View,
};
use featherstep_kernel::proof::operands::compared_types;
use featherstep_kernel::proof::theory::Theory;
use featherstep_languages::Entry;
use featherstep_languages::fg::{MethodId, TypeId};
use featherstep_languages::reading::limits::deeper;
use featherstep_languages::records::tape::{self, Side};
use featherstep_languages::tl::{self, Sort};
use featherstep_languages::values::code::NodeId;
use featherstep_languages::values::heap::Value;
use featherstep_languages::values::names::Name;
use featherstep_languages::values::pool::Snapshot;
use featherstep_machines::Run;

use super::terms::{Writer, list, literal, nat, prim};

/// Coq makes its fuel in unary.
const MOST_FUEL: u64 = 1 << 24;

fn option(term: Option<String>) -> String {
    term.map_or("None".into(), |term| format!("(Some {term})"))
}

fn part(path: &[usize]) -> Option<String> {
    Some(format!("{} {}", nat(*path.first()?), list(path[1..].iter().map(|&at| nat(at)))))
}

fn formula(given: &Formula) -> Option<String> {
    Some(match given {
        Formula::Part(path) => format!("(FPart {})", part(path)?),
        Formula::Literal(known) => format!("(FLiteral {})", literal(known)),
        Formula::Op(op, operands) => {
            format!("(FOp {} {})", prim(*op), list(operands.iter().map(formula).collect::<Option<Vec<_>>>()?))
        }
        Formula::Struct(..) => return None,
    })
}

/// The TL values that are instances of a pattern.
fn shape_of(pattern: &Snapshot, cell: Value) -> Shape {
    let (tag, parts) = &pattern.cells[cell.index()];
    let parts = || parts.iter().map(|&part| deeper(|| shape_of(pattern, part))).collect();
    match Sort::of(*tag) {
        Sort::Opaque => Shape::Any,
        Sort::Method(name) => Shape::Method(name),
        Sort::Closure(lambda) => Shape::Closure(lambda, parts()),
        Sort::Constructor(_) | Sort::Tuple(_) => Shape::Data(*tag, parts()),
    }
}

/// What a proof keeps of its certificate, for Coq.
#[derive(Debug)]
pub(crate) struct Kept {
    pub(super) lemmas: Vec<Lemma>,
    /// By obligation, as in the certificate. `None` for one that the kernel has not accepted.
    pub(super) proofs: Vec<Option<Vec<Rule>>>,
}

impl Kept {
    pub(crate) fn new(certificate: &Certificate, is_proved: impl Fn(usize) -> bool) -> Kept {
        let rules = |(number, rules): (usize, &Option<Vec<Rule>>)| {
            if is_proved(number) { rules.clone() } else { None }
        };
        Kept {
            lemmas: certificate.lemmas.iter().map(|lemma| Lemma::clone(lemma)).collect(),
            proofs: certificate.proofs.iter().enumerate().map(rules).collect(),
        }
    }
}

/// A proof as it goes to Coq.
pub(super) struct Proved<'c> {
    pub(super) certificate: &'c Kept,
    /// Main's two runs, if they are its proof.
    pub(super) runs: Option<[Run; 2]>,
}

impl Writer<'_> {
    /// Defines `Found.certificate`, unless it is malformed.
    pub(super) fn certificate(&mut self, proved: &Proved) -> Option<()> {
        let (source, Proved { certificate, runs }) = (self.source, proved);
        let (decls, main) = (&source.decls, source.decls.methods.len());
        let rules_of = |number: usize| certificate.proofs.get(number)?.as_ref();
        let is_lemma = |&number: &usize| number != main && rules_of(number).is_some();
        let obligations = &(0..certificate.proofs.len()).filter(is_lemma).collect::<Vec<_>>();
        let proofs = || obligations.iter().chain([&main]).filter_map(|&number| rules_of(number));
        self.text += "\n(* How the proof goes. The theorem does not depend on what this says. *)\nModule Found.\nImport Certificate.\n";

        let mut lemmas = Vec::new();
        for &number in obligations {
            let claim = match number.checked_sub(main + 1) {
                Some(at) => self.lemma(&certificate.lemmas[at])?,
                None => {
                    let (m, s) = self.method(Name::at(number));
                    format!("Claim {m} {s} SDeclared None [] Result []")
                }
            };
            lemmas.push(format!("with_rules ({claim}) {}", self.rules(rules_of(number)?, obligations)?));
        }
        let lemmas = self.lines("lemma * list rule", lemmas);
        let main_proof = match runs {
            Some([Run { certificate: Some(fg), .. }, Run { certificate: Some(tl), .. }]) => {
                self.laps(fg, tl)?
            }
            Some(_) => "ByRules [Run]".into(),
            None => format!("ByRules {}", self.rules(rules_of(main)?, obligations)?),
        };

        let mut theory = Theory::new(decls, None);
        let structs = self.declared().filter(|&ty| !ty.tag().is_scalar() && !decls.is_interface(ty));
        let empty =
            list(structs.filter(|ty| theory.inhabitants[ty.index()].is_empty()).map(|ty| self.number(ty)));
        if proofs().any(|rules| rules.contains(&Rule::Skip)) {
            for method in &decls.methods {
                theory.effects.always_returns(source, method.spec.name);
            }
        }
        let returning = list(theory.effects.returned.iter().rev().map(|&name| self.method_name(name)));
        let needs_endless = proofs().any(|rules| rules.contains(&Rule::Endless));
        let endless = decls
            .method_ids()
            .filter(|&method| needs_endless && theory.effects.never_returns(source, method));
        let endless =
            list(endless.map(|method| self.method(Name(method.0))).map(|(m, s)| format!("({m}, {s})")));

        let names = BTreeSet::from_iter(decls.methods.iter().map(|method| method.spec.name.index()))
            .into_iter()
            .map(Name::at);
        let printing = list(
            names.filter(|&name| theory.effects.may_print(source, name)).map(|name| self.method_name(name)),
        );

        let compared = list(compared_types(source).into_iter().map(|ty| self.ty(ty)));

        // Between two rules, each side goes at most once through each body that it has entered.
        let nodes = (source.code.nodes.len() + self.target.code.nodes.len()) as u64;
        let unfolded =
            proofs().map(|rules| rules.iter().filter(|rule| matches!(rule, Rule::Unfold(_))).count());
        let moves = runs.iter().flatten().map(|run| run.state.transitions.0 + run.state.output.len() as u64);
        let fuel = 8 * (nodes * (2 + unfolded.max().unwrap_or(0) as u64) + moves.sum::<u64>());
        self.text += &format!(
            "Definition certificate := Certificate {} {empty} {returning} {endless} {printing} {compared}\n  {lemmas}\n  ({main_proof}).\nEnd Found.\n",
            fuel.min(MOST_FUEL)
        );
        Some(())
    }

    fn laps(&mut self, fg: &tape::Divergence, tl: &tape::Divergence) -> Option<String> {
        let (call, holes) = self.looping_call(&fg.pattern)?;
        let (Entry { node, env }, code) = (&tl.pattern, &self.target.code);
        let has_body = |&lambda: &NodeId| code.branches(lambda).first().is_some_and(|it| it.node == *node);
        let (levels, body) = self.closure((0..code.nodes.len()).map(NodeId::at).find(has_body)?)?;
        // The argument has the highest level, and the lowest index.
        let by_index = std::iter::once(levels.len()).chain(levels);
        let shapes = by_index.map(|level| Some(shape_of(env, *env.roots.get(level)?)));
        let shapes: Vec<_> = shapes.collect::<Option<_>>()?;
        let env = self.shape(&Shape::Data(tl::tuple(shapes.len()), shapes))?;
        Some(format!("ByLoops (Laps {} {} {} {call} {env} {body})", fg.entered, fg.lap.0 - 1, nat(holes)))
    }

    fn lemma(&mut self, lemma: &Lemma) -> Option<String> {
        if !lemma.is_in_range(&self.source.decls) {
            return None;
        }
        let (m, s) = self.method(Name(lemma.method.0));
        let argument = match &lemma.argument {
            Some(shape) => Some(self.shape(shape)?),
            None => None,
        };
        let function = self.shape(&lemma.function)?;
        let accumulators = list(lemma.accumulators.iter().map(|&ty| self.ty(ty)));
        let gives = match &lemma.gives {
            Gives::Formula(given) => format!("(Formula {})", formula(given)?),
            plain => format!("{plain:?}"),
        };
        let operands = list(lemma.operands.iter().map(|pattern| self.operand(pattern)));
        Some(format!("Claim {m} {s} {function} {} {accumulators} {gives} {operands}", option(argument)))
    }

    fn operand(&self, pattern: &Pattern) -> String {
        match pattern {
            Pattern::Any => "AnyValue".into(),
            Pattern::Literal(scalar) => format!("(ThisLiteral {})", literal(scalar)),
            Pattern::Struct(own, fields) => {
                format!(
                    "(ThisStruct {} {})",
                    self.number(*own),
                    list(fields.iter().map(|it| self.operand(it)))
                )
            }
        }
    }

    fn shape(&mut self, shape: &Shape) -> Option<String> {
        let mut all = |shapes: &[Shape]| -> Option<Vec<_>> {
            shapes.iter().map(|shape| deeper(|| self.shape(shape))).collect()
        };
        Some(match *shape {
            Shape::Any => "SAny".into(),
            Shape::Method(name) => format!("(SMethod {} {})", self.method(name).0, self.method(name).1),
            Shape::Entry(MethodId(at)) => {
                format!("(SEntry {} {})", self.method(Name(at)).0, self.method(Name(at)).1)
            }
            Shape::Related(ty) => format!("(SRelated {})", self.ty(ty)),
            Shape::Data(tag, ref shapes) => {
                let parts = list(all(shapes)?);
                format!("(SData {} {parts})", self.constructor(tag))
            }
            Shape::Closure(lambda, ref shapes) => {
                let by_level = all(shapes)?;
                let (levels, body) = self.closure(lambda)?;
                if levels.len() != by_level.len() {
                    return None;
                }
                format!("(SClosure {} {body})", list(levels.into_iter().map(|level| by_level[level].clone())))
            }
            Shape::Part(ref path, view) => {
                let view = match view {
                    View::Whole => "AsWhole".into(),
                    View::Inner => "AsInner".into(),
                    View::Entry(name) => format!("(AsEntry {})", self.method_name(name)),
                    View::Held(name) => format!("(AsHeld {})", self.method_name(name)),
                    View::Bare => "AsBare".into(),
                };
                format!("(SPart {} {view})", part(path)?)
            }
            Shape::Evidence(at) => format!("(SEvidence {})", nat(at)),
            Shape::Representation(at) => format!("(SRepresentation {})", nat(at)),
            Shape::Bounded(ref path, at) => format!("(SBounded {} {})", part(path)?, nat(at)),
            Shape::Literal(ref known) => format!("(SLiteral {})", literal(known)),
        })
    }

    fn rules(&mut self, rules: &[Rule], obligations: &[usize]) -> Option<String> {
        let rules = rules.iter().map(|rule| self.rule(rule, obligations)).collect::<Option<_>>()?;
        Some(self.long_list("rule", rules, "; "))
    }

    /// A struct or a scalar that a value may be, or a descriptor that a type may be. Those follow the heads.
    fn candidate(&self, ty: TypeId) -> Option<String> {
        let decls = &self.source.decls;
        if self.is_declared(ty) {
            return (!decls.is_interface(ty)).then(|| self.number(ty));
        }
        let head = decls.fgg().filter(|_| ty.index() < decls.types.len())?.described(ty);
        (head != ty).then(|| format!("({} + {})%N", self.declared().count(), self.number(head)))
    }

    fn rule(&self, rule: &Rule, obligations: &[usize]) -> Option<String> {
        let side = |side| if side == Side::Fg { "Fg" } else { "Tl" };
        let lemma = |number| format!("{}%N", obligations.binary_search(&number).unwrap_or(obligations.len()));
        let exit = |exit: Option<Exit>| match exit {
            Some(Exit { at, level }) => self.index_of(at, level).map(|index| option(Some(nat(index)))),
            None => Some(option(None)),
        };
        let name = rule.name();
        Some(match *rule {
            Rule::Split(which) | Rule::Unfold(which) => format!("{name} {}", side(which)),
            Rule::Divide(which, ref chosen) => {
                format!("{name} {} {}", side(which), list(chosen.iter().filter_map(|&ty| self.candidate(ty))))
            }
            Rule::Recall(number) => format!("{name} {}", nat(number)),
            Rule::Fold(number) => format!("{name} {}", lemma(number)),
            Rule::Cut(to) => format!("{name} {}", exit(to)?),
            Rule::Merge(ty, to) if self.is_declared(ty) => format!("{name} {} {}", self.ty(ty), exit(to)?),
            Rule::Expand(number) => format!("{name} {}", option(number.map(lemma))),
            Rule::Merge(..) => return None,
            Rule::Select(method) => format!("{name} {}", self.method_name(method)),
            Rule::Solve(ref rule) => self.rule(rule, obligations)?,
            _ => name.into(),
        })
    }
}
