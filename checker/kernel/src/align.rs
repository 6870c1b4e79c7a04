//! Aligning the two traces along the derivation, to rebuild a witness for every evaluation.
//!
//! Both machines start and finish the derivation's nodes in the same order. FG leads: when it
//! starts a node, TL is replayed up to the start of that node's term; when it finishes, TL is
//! replayed until the term has a value. The steps in between belong to the enclosing node, which
//! is how tl-method and the receiver's tl-lambda can come before the arguments.
//!
//! TL may be ahead. A struct that is its field shares that field's term, and so does an access to it, so
//! TL starts them at once. And a term that is a variable or a constant has its value as it starts.

use featherstep_languages::fg::fgg::Role;
use featherstep_languages::fg::{self, MethodId, TypeId};
use featherstep_languages::reading::text::cut;
use featherstep_languages::records::derivation::Derivation;
use featherstep_languages::values::code::NodeId;
use featherstep_languages::values::heap::Value;
use featherstep_languages::values::state::{Control, Halt};
use featherstep_languages::{Language, Outcome, Steps, tl};

use super::ledger::{Ledger, Pending};
use super::relation::{Mismatch, Relation};
use super::replay::{Mark, Replay, Stop};
use crate::Subject;
use crate::entries::Entries;
use crate::index::Index;
use crate::links::{Link, Links};

/// Why alignment ended.
pub enum End {
    /// Both runs ended, with this outcome.
    Together(Outcome),
    /// A run was cut short, or is not a run.
    Cut,
    /// The innermost pending witness fails. The two strings are its results.
    Failed(Box<(Mismatch, [String; 2])>),
}

/// Walks the two replays of main side by side, along a derivation that must be in range, but need not be right.
/// Main is at index `k`. Unfinished witnesses stay in the ledger.
pub fn align<'a>(
    (subject, derivation): (Subject<'a>, &Derivation),
    (fg, tl): (&mut Replay<'a, fg::Program>, &mut Replay<'a, tl::Program>),
    ledger: &mut Ledger,
    k: Index,
) -> (End, Steps, Steps) {
    ledger.price(subject.source, derivation);
    let mut aligner = Aligner {
        subject,
        fg,
        tl,
        ledger,
        links: &Links::new(subject, derivation),
        relation: Relation::new(subject),
        entries: Entries::new(subject),
        shared_start: None,
        early: None,
    };
    let Err(end) = aligner.follow(k);
    (end, aligner.fg.state.steps, aligner.tl.state.steps)
}

struct Aligner<'a, 'r> {
    subject: Subject<'a>,
    fg: &'r mut Replay<'a, fg::Program>,
    tl: &'r mut Replay<'a, tl::Program>,
    ledger: &'r mut Ledger,
    links: &'r Links,
    relation: Relation<'a>,
    /// The entries that the proof takes from red-rel-decls.
    entries: Entries<'a>,
    /// The start that TL is at, if it is also that of the next evaluation.
    shared_start: Option<Mark>,
    /// The term whose value TL had as it started it, if TL has not moved since.
    early: Option<(NodeId, Value)>,
}

/// For each FG node, the method whose body it is.
pub fn bodies(source: &fg::Program) -> Vec<Option<MethodId>> {
    let mut body_of = vec![None; source.code.nodes.len()];
    for method in source.decls.method_ids() {
        body_of[source.decls[method].body.index()] = Some(method);
    }
    body_of
}

impl<'r> Aligner<'_, 'r> {
    fn follow(&mut self, k: Index) -> Result<std::convert::Infallible, End> {
        let main = self.link(self.subject.source.main)?;
        self.open(main, k);
        if main.term != self.subject.target.main || main.rule.is_sub() {
            return Err(self.astray());
        }
        self.shared_start = main.is_unboxed.then_some(Mark::Entered(main.term));
        loop {
            match self.fg.advance(|_| true, usize::MAX) {
                Ok(Mark::Entered(node)) => self.start(node, None)?,
                Ok(Mark::LookedUp(node, value)) => {
                    self.start(node, Some(value))?;
                    if let Control::Return(_) = self.fg.state.control {
                        self.finish_all(value)?;
                    }
                }
                Ok(Mark::Produced(value)) => self.finish_all(value)?,
                Err(Stop::Halt(Halt::Value)) => return Err(End::Together(Outcome::Value)),
                Err(Stop::Invalid) => return Err(End::Cut),
                Err(stop) => {
                    let floor = self.ledger.innermost().map_or(0, |witness| witness.tl_depth as usize + 1);
                    return Err(match (stop, self.advance_tl(floor)) {
                        (Stop::Halt(Halt::Panic), Err(Stop::Halt(Halt::Panic))) => {
                            End::Together(Outcome::Panic)
                        }
                        (Stop::Halt(Halt::Panic), other) => self.unexpected(other),
                        _ => End::Cut,
                    });
                }
            }
        }
    }

    #[inline(never)]
    fn advance_tl(&mut self, floor: usize) -> Result<Mark, Stop> {
        self.early = None;
        let linked = &self.links.linked[..];
        self.tl.advance(|term| linked[term.index()], floor)
    }

    #[inline(always)]
    fn link(&self, node: NodeId) -> Result<&'r Link, End> {
        self.links.outermost[node.index()].as_ref().ok_or_else(|| self.astray())
    }

    /// FG has started `node`. If that is a variable, it also has its `value`.
    #[inline(always)]
    fn start(&mut self, node: NodeId, value: Option<Value>) -> Result<(), End> {
        // A type takes no step, and has no witness of its own.
        if self.links.outermost[node.index()].is_none()
            && self.subject.source.decls.fgg().is_some_and(|fgg| fgg.is_type(node))
        {
            return Ok(());
        }
        let (mut link, outer) = (self.link(node)?, self.ledger.pending());
        let (k, binds) = self.ledger.index_of_next(self.fg.state.steps);
        let mut floor = self.ledger.innermost().map_or(0, |witness| witness.tl_depth as usize + 1);
        let looked_up = loop {
            let mark = self.shared_start.take().map_or_else(|| self.advance_tl(floor), Ok);
            self.open(link, k);
            floor = self.tl.state.kont.frames.len() + 1;
            match (mark, value) {
                (Ok(Mark::Entered(term)), _) if term == link.term && link.rule.is_sub() => {
                    link = &self.links.all[link.inner.index()]
                }
                (Ok(mark @ Mark::Entered(term)), None) if term == link.term => {
                    self.shared_start = link.is_unboxed.then_some(mark);
                    break None;
                }
                (Ok(mark @ Mark::LookedUp(term, w)), _) if term == link.term => {
                    (self.shared_start, self.early) = (link.is_unboxed.then_some(mark), Some((term, w)));
                    break value.map(|v| (v, w));
                }
                _ => return Err(self.unexpected(mark)),
            }
        };
        if binds {
            self.red_rel_vb(node)?;
        }
        if let Some((v, w)) = looked_up {
            self.close(v, w)?;
            while self.ledger.pending() > outer {
                self.finish(v)?;
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn open(&mut self, link: &Link, k: Index) {
        let ty = link.level.map_or(link.ty, |level| self.head_at(level as usize));
        let (fg, tl) = (&self.fg.state, &self.tl.state);
        let depths = (fg.kont.frames.len() as u32, tl.kont.frames.len() as u32);
        if self.ledger.open(link, (ty, k), depths, (fg.steps, tl.steps)) {
            self.list_types();
        }
    }

    /// Notes the types of the run in the witness that was listed last. Only reports read them.
    #[cold]
    fn list_types(&mut self) {
        let (decls, state) = (&self.subject.source.decls, &self.fg.state);
        let Some(fgg) = decls.fgg() else { return };
        let is_type = |&(_, &v): &_| matches!(fgg[TypeId(state.heap.tag(v).0)].role, Role::DescriptorOf(_));
        let named = |(level, &v)| (level, cut(&decls.type_name(&state.heap, v), 200));
        self.ledger
            .types
            .push(state.env.current().iter().enumerate().take(256).filter(is_type).map(named).collect());
    }

    /// The head of the type at this level of FG's environment.
    #[inline(never)]
    fn head_at(&self, level: usize) -> TypeId {
        let descriptor = TypeId(self.fg.state.heap.tag(self.fg.state.env.current()[level]).0);
        self.subject.source.decls.described(descriptor)
    }

    /// red-rel-vb on the way into a method of an FGG program. A coercion is a function, and is put to
    /// the test wherever it is used.
    #[inline(never)]
    fn red_rel_vb_fgg(&mut self, id: MethodId) -> Result<(), End> {
        let decls = &self.subject.source.decls;
        let (Some(fgg), method, (outer, own)) = (decls.fgg(), &decls[id], decls.type_parameters_of(id))
        else {
            return Ok(());
        };
        let params = &method.spec.signature.params;
        // TL binds the tuple of the receiver's evidence and its items, and then goes on as ever.
        let receiver = if outer == 0 { 0 } else { 1 + fgg.evidence_size(outer) };
        let evidence = receiver + 2 + params.len();
        if self.tl.state.env.current().len() != evidence + fgg.evidence_size(own) {
            return Err(self.astray());
        }
        let level_of_type = |at: usize| 1 + params.len() + if at < outer { own + at } else { at - outer };
        self.variable(method.receiver, 0, receiver)?;
        for (at, &ty) in params.iter().enumerate() {
            let ty = if let Role::Variable(at) = fgg[ty].role { self.head_at(level_of_type(at)) } else { ty };
            self.variable(ty, at + 1, receiver + 2 + at)?;
        }
        if fgg.has_representations() {
            for at in 0..outer + own {
                let descriptor =
                    TypeId(self.fg.state.heap.tag(self.fg.state.env.current()[level_of_type(at)]).0);
                self.variable(
                    descriptor,
                    level_of_type(at),
                    if at < outer { 1 + outer + at } else { evidence + own + at - outer },
                )?;
            }
        }
        Ok(())
    }

    /// red-rel-vb, for the variables that were bound on the way into `node`.
    #[inline(always)]
    fn red_rel_vb(&mut self, node: NodeId) -> Result<(), End> {
        if self.ledger.is_full() {
            self.fg.give_up();
            self.tl.give_up();
            return Err(End::Cut);
        }
        let (fg_size, tl_size) = (self.fg.state.env.current().len(), self.tl.state.env.current().len());
        let Some(bound) = &self.links.bound[node.index()] else {
            let ty = self.ledger.last_operand_type();
            return if fg_size.min(tl_size) == 0 {
                Err(self.astray())
            } else {
                self.variable(ty, fg_size - 1, tl_size - 1)
            };
        };
        if self.subject.source.decls.fgg().is_some() {
            return self.red_rel_vb_fgg(bound.method);
        }
        if bound.size != Some(tl_size) {
            return Err(self.astray());
        }
        for (fg_level, &(ty, tl_level)) in bound.variables.iter().enumerate() {
            self.variable(ty, fg_level, tl_level)?;
        }
        Ok(())
    }

    #[inline(always)]
    fn variable(&mut self, ty: TypeId, fg_level: usize, tl_level: usize) -> Result<(), End> {
        let (v, w) = (self.fg.state.env.current()[fg_level], self.tl.state.env.current()[tl_level]);
        self.relate(ty, v, w, Some("red-rel-vb"))
    }

    /// The values must be related, with the dictionary entries that the proof takes from
    /// red-rel-decls. That those are related is Lemma 2.
    #[inline(always)]
    fn relate(&mut self, ty: TypeId, v: Value, w: Value, rule: Option<&'static str>) -> Result<(), End> {
        let (fg, tl) = (&self.fg.state.heap, &mut self.tl.state.heap);
        let related =
            self.relation.values(ty, (fg, v), (tl, w), |tl, slot| self.entries.is_declared(tl, &slot));
        related.map_err(|mismatch| {
            let (v, w) = self.show(v, w, 1000);
            End::Failed(Box::new((Mismatch { rule: rule.unwrap_or(mismatch.rule), ..mismatch }, [v, w])))
        })
    }

    #[cold]
    fn show(&self, v: Value, w: Value, limit: usize) -> (String, String) {
        (
            self.subject.source.show_value(&self.fg.state.heap, v, limit),
            self.subject.target.show_value(&self.tl.state.heap, w, limit),
        )
    }

    /// FG has a value for the evaluation in focus, and so for those that ended by entering it.
    #[inline(always)]
    fn finish_all(&mut self, v: Value) -> Result<(), End> {
        let depth = self.fg.state.kont.frames.len() as u32;
        while self.ledger.innermost().is_some_and(|witness| witness.fg_depth == depth) {
            self.finish(v)?;
        }
        Ok(())
    }

    /// Replays TL until the innermost witness's term has a value, and closes the witness.
    #[inline(always)]
    fn finish(&mut self, v: Value) -> Result<(), End> {
        let Some(&Pending { judgement, tl_depth, .. }) = self.ledger.innermost() else { return Ok(()) };
        let depth = tl_depth as usize;
        let mark = match self.tl.state.control {
            Control::Return(w) if self.tl.state.kont.frames.len() == depth => Ok(Mark::Produced(w)),
            _ if let Some((term, w)) = self.early
                && term == self.links.all[judgement.index()].term =>
            {
                Ok(Mark::Produced(w))
            }
            _ => self.advance_tl(depth + 1),
        };
        match mark {
            Ok(Mark::Produced(w)) => self.close(v, w),
            _ => Err(self.unexpected(mark)),
        }
    }

    #[inline(always)]
    fn close(&mut self, v: Value, w: Value) -> Result<(), End> {
        let Some(&Pending { ty, id, .. }) = self.ledger.innermost() else { return Ok(()) };
        self.relate(ty, v, w, None)?;
        if self.ledger.wants_values(id) {
            self.ledger.show_values(id, self.show(v, w, 60));
        }
        self.ledger.close(self.fg.state.steps, self.tl.state.steps);
        if self.subject.source.decls.type_parameters(TypeId(self.fg.state.heap.tag(v).0)) > 0 {
            self.ledger.note_generic_value();
        }
        Ok(())
    }

    #[cold]
    fn unexpected(&self, mark: Result<Mark, Stop>) -> End {
        match mark {
            Err(Stop::Invalid | Stop::Halt(Halt::Fuel | Halt::Memory)) => End::Cut,
            _ => self.astray(),
        }
    }

    #[cold]
    fn astray(&self) -> End {
        let reason = "the TL trace leaves the derivation here".into();
        let mismatch = Mismatch { rule: "red-rel-exp", reason, ..Mismatch::default() };
        let places = [self.fg.state.steps, self.tl.state.steps].map(|steps| format!("is at step {steps}"));
        End::Failed(Box::new((mismatch, places)))
    }
}
