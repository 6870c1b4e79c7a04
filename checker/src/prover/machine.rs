//! The search's symbolic machine. It follows the table of moves, as the CEK machines do.

use featherstep_machines::Language;
use featherstep_machines::code::NodeId;
use featherstep_machines::fg::{self, TypeId};
use featherstep_machines::moves::{Action, Move, Place};
use featherstep_machines::prim::{Literal, Prim};
use featherstep_machines::tl::{self, Sort};

use super::relate::Relater;
use super::values::{Form, Sym};

/// One side of a case.
#[derive(Clone, Default)]
pub(super) struct Thread {
    /// `None` once the only operand is the result.
    pub place: Option<Place>,
    pub operands: Vec<Sym>,
    /// Where to go on, and the extent of the environment there.
    pub frames: Vec<(Place, usize, usize)>,
    env: Vec<Sym>,
    base: usize,
    pub printed: Option<Sym>,
}

/// Why a side cannot go on by itself.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Pause {
    Value(Sym),
    Panic,
    Stuck,
    Call(NodeId),
    TypeOf(Sym),
    TruthOf(Sym),
}

enum Outcome<'a> {
    Returns(Sym),
    /// Enters a branch, with more variables.
    Enters(usize, &'a [Sym]),
}

impl Thread {
    pub fn at(place: Place, env: &[Sym], operands: &[Sym]) -> Self {
        Thread { place: Some(place), operands: operands.to_vec(), env: env.to_vec(), ..Thread::default() }
    }

    pub fn env(&self) -> &[Sym] {
        &self.env[self.base..]
    }

    pub fn last(&self, count: usize) -> &[Sym] {
        &self.operands[self.operands.len() - count..]
    }

    /// The cost of a copy.
    pub fn size(&self) -> i64 {
        (self.env.len() + self.operands.len() + 4 * self.frames.len()) as i64 / 16
    }

    /// The waiting node alone.
    pub fn focus(&self, arity: usize) -> Thread {
        Thread { place: self.place, ..Thread::at(Place(0), self.env(), self.last(arity)) }
    }

    /// The waiting node, which has `arity` operands, has this value.
    pub fn give(&mut self, arity: usize, value: Sym) {
        self.operands.splice(self.operands.len() - arity.., [value]);
        self.place = self.frames.pop().map(|(resume, base, top)| {
            self.env.truncate(top);
            self.base = base;
            resume
        });
    }

    /// The waiting node goes on at `place`, in an environment of its own.
    pub fn jump(&mut self, arity: usize, place: Place, env: &[Sym]) {
        self.operands.truncate(self.operands.len() - arity);
        self.base = self.frames.last().map_or(0, |frame| frame.2);
        self.env.splice(self.base.., env.iter().copied());
        self.place = Some(place);
    }
}

impl<'a> Relater<'a, '_> {
    pub fn run_fg(&mut self, thread: &mut Thread) -> Pause {
        self.run(self.source, thread, Self::fg_step)
    }

    pub fn run_tl(&mut self, thread: &mut Thread) -> Pause {
        self.run(self.target, thread, Self::tl_step)
    }

    fn run<L: Language>(
        &mut self,
        program: &L,
        thread: &mut Thread,
        step: impl Fn(&mut Self, NodeId, L::Op, &mut Thread) -> Result<Outcome<'a>, Pause>,
    ) -> Pause {
        while let Some(place) = thread.place {
            self.fuel -= 1;
            if self.fuel < 0 {
                return Pause::Stuck;
            }
            let Move { action, node } = program.moves().all()[place.index()];
            thread.place = Some(place.next());
            match action {
                Action::Lookup(level) => thread.operands.push(thread.env()[level as usize]),
                Action::Leaf(tag) => thread.operands.push(self.construct(tag, &[])),
                Action::Push(resume) => thread.frames.push((resume, thread.base, thread.env.len())),
                Action::Apply(op, arity) => match step(self, node, op, thread) {
                    Ok(Outcome::Returns(value)) => thread.give(arity as usize, value),
                    Ok(Outcome::Enters(branch, bound)) => {
                        thread.operands.pop();
                        thread.env.extend(bound);
                        thread.place =
                            Some(program.moves().start(program.code().branches(node)[branch].node));
                    }
                    Err(pause) => {
                        thread.place = Some(place);
                        return pause;
                    }
                },
            }
        }
        Pause::Value(thread.operands[0])
    }

    fn construct(&mut self, tag: featherstep_machines::heap::Tag, parts: &[Sym]) -> Sym {
        if let Sort::Method(name) = Sort::of(tag) {
            self.make(Form::Method(name))
        } else {
            self.data(tag, parts)
        }
    }

    fn fg_step(&mut self, node: NodeId, op: fg::Op, thread: &mut Thread) -> Result<Outcome<'a>, Pause> {
        let source = self.source;
        let operands = self.list(thread.last(source.code[node].arity()));
        Ok(Outcome::Returns(match op {
            fg::Op::Call(_) => return Err(Pause::Call(node)),
            fg::Op::Let(_) => return Ok(Outcome::Enters(0, operands)),
            fg::Op::If => return self.choose(operands[0]),
            fg::Op::Var(variable) => thread.env()[variable.level as usize],
            fg::Op::Struct(ty) => self.share(Form::Struct(ty, operands)),
            fg::Op::Field { of, index } => self.field(operands[0], of, index as usize),
            fg::Op::Literal(at) => self.scalar(&source.code.literals[at as usize]),
            fg::Op::Prim(prim) => self.primitive(prim, operands, thread)?,
            fg::Op::Assert(to) => match self.passing(operands[0], to).len() {
                all if all == self.types(operands[0]).len() => operands[0],
                0 => return Err(Pause::Panic),
                _ => return Err(Pause::TypeOf(operands[0])),
            },
        }))
    }

    /// The types of `sym` that pass an assertion.
    pub fn passing(&self, sym: Sym, to: TypeId) -> Vec<TypeId> {
        let passes = |ty: &TypeId| {
            *ty == to || (self.decls.is_interface(to) && self.possible[to.index()].binary_search(ty).is_ok())
        };
        self.types(sym).iter().copied().filter(passes).collect()
    }

    /// The types of `sym` for which a `case` has a clause.
    pub fn covered(&self, sym: Sym, case: NodeId) -> Vec<TypeId> {
        let has_clause = |ty: &TypeId| {
            self.target
                .clauses(case)
                .iter()
                .any(|clause| clause.tag == tl::constructor(*ty) && clause.arity == 1)
        };
        self.types(sym).iter().copied().filter(has_clause).collect()
    }

    fn tl_step(&mut self, node: NodeId, op: tl::Op, thread: &mut Thread) -> Result<Outcome<'a>, Pause> {
        let target = self.target;
        let operands = self.list(thread.last(target.code[node].arity()));
        let undecided = |values: &Self, sym| match values[sym] {
            Form::Own(of) if values.own_type(of).is_none() => Pause::TypeOf(of),
            _ => Pause::Stuck,
        };
        Ok(Outcome::Returns(match op {
            tl::Op::Beta(_) => return Ok(Outcome::Enters(0, operands)),
            tl::Op::Var(variable) => thread.env()[variable.level as usize],
            tl::Op::Construct(tag) => self.construct(tag, operands),
            tl::Op::Literal(at) => self.scalar(&target.code.literals[at as usize]),
            tl::Op::Lambda(_) => {
                let env = self.list(thread.env());
                self.make(Form::Closure(node, env))
            }
            tl::Op::App => {
                let (tag, parts) = self.unpack(operands[0]).ok_or(Pause::Call(node))?;
                self.data(tag, &[parts, &operands[1..]].concat())
            }
            tl::Op::Case(_) => {
                let Some((tag, parts)) = self.unpack(operands[0]) else {
                    return Err(match undecided(self, operands[0]) {
                        Pause::TypeOf(of) if self.covered(of, node).is_empty() => Pause::Panic,
                        pause => pause,
                    });
                };
                let matching = target
                    .clauses(node)
                    .iter()
                    .position(|clause| clause.tag == tag && clause.arity as usize == parts.len());
                return matching.map(|branch| Outcome::Enters(branch, parts)).ok_or(Pause::Panic);
            }
            tl::Op::If => {
                return self
                    .read(TypeId::BOOL, operands[0])
                    .ok_or(undecided(self, operands[0]))
                    .and_then(|sym| self.choose(sym));
            }
            tl::Op::Prim(prim) => {
                let ty = self.type_named_by(operands[0]).ok_or(undecided(self, operands[0]))?;
                let read = |&sym: &Sym| self.read(ty, sym).ok_or(undecided(self, sym));
                let values = operands.iter().map(read).collect::<Result<Vec<_>, _>>()?;
                if !ty.tag().is_scalar() && !prim.is_equality() {
                    return Err(Pause::Stuck);
                }
                let result = self.primitive(prim, &values, thread)?;
                self.make(Form::Own(result))
            }
        }))
    }

    fn choose(&self, condition: Sym) -> Result<Outcome<'a>, Pause> {
        match (self.constant(condition), self[condition]) {
            (Some(known), _) => Ok(Outcome::Enters(usize::from(known == Literal::Bool(false)), &[])),
            (None, Form::Op(Prim::Not, &[inner], _)) => Err(Pause::TruthOf(inner)),
            (None, _) => Err(Pause::TruthOf(condition)),
        }
    }

    fn primitive(&mut self, prim: Prim, operands: &[Sym], thread: &mut Thread) -> Result<Sym, Pause> {
        match (prim, self.own_type(operands[0])) {
            (Prim::Print, Some(TypeId::STRING)) => {
                let all = thread
                    .printed
                    .map_or(Some(operands[0]), |before| self.operate(Prim::Add, &[before, operands[0]]));
                thread.printed = all;
                return Ok(operands[0]);
            }
            (Prim::Div | Prim::Rem, Some(TypeId::INT)) => {
                let zero = self.share(Form::Int(0));
                let by_zero = self.operate(Prim::Eq, &[operands[1], zero]).ok_or(Pause::Stuck)?;
                if let Outcome::Enters(0, _) = self.choose(by_zero)? {
                    return Err(Pause::Panic);
                }
            }
            _ => {}
        }
        self.operate(prim, operands).ok_or(Pause::Stuck)
    }
}
