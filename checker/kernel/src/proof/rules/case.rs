//! Cases, and how one goes on until it needs a rule. Their fields are private to the rules.
//!
//! A case says: for every k, if all obligations hold at k, and the TL values are related at k to the FG
//! values that describe them, then the two runs are related at k − `lead`. The lead is the FG steps that
//! the case has taken and not yet spent. It is 0 in the half that counts TL steps.

use std::rc::Rc;

use featherstep_languages::fg::{self, MethodId, Signature, TypeId};
use featherstep_languages::records::tape::Side;
use featherstep_languages::values::names::Name;

use crate::proof::certificate::Gives;
use crate::proof::evaluate::{FgRun, Stop, TlRun};
use crate::proof::list::List;
use crate::proof::symbols::{Argument, Context, Symbol};
use crate::proof::terms::{Facts, Type, Value};
use crate::proof::{Premise, require};

/// A call in FG. The receiver is the first operand, and type arguments are the last.
#[derive(Clone, Copy)]
pub struct Call<'a> {
    /// The method's name.
    pub name: Name,
    /// The receiver and the arguments.
    pub operands: &'a [Value],
    /// The receiver's static type, and the method's signature there.
    pub receiver: TypeId,
    /// The types of its parameters and result.
    pub signature: &'a Signature,
}

/// What a lemma says of TL's result, for one call and its accumulators.
#[derive(Clone)]
pub(super) struct Promise {
    pub gives: Gives,
    pub operands: Rc<[(Value, Type)]>,
}

/// An FG body that is related to the call at which TL waits, at k less the body's steps so far.
#[derive(Clone)]
pub(super) struct StandIn<'a> {
    pub run: FgRun<'a>,
    pub ty: Type,
    pub(crate) promise: Promise,
}

/// Two expressions that are to be related, and what is known of their unknowns.
#[derive(Clone)]
pub struct Case<'a> {
    pub(super) ty: Type,
    /// Its `steps` are the lead.
    pub(super) fg: FgRun<'a>,
    pub(super) tl: TlRun<'a>,
    pub(super) stand_in: Option<StandIn<'a>>,
    pub(super) facts: Facts,
    /// The calls that are known to have returned, each with its result.
    pub(super) calls: List<'a, (Call<'a>, Value)>,
    /// How many cuts it is within, and whether TL must pass its result to the exit of the innermost.
    pub(super) cuts: usize,
    pub(super) has_exit: bool,
    /// In a lemma: what TL's result must be related to.
    pub(super) promise: Option<Promise>,
    /// Whether one of its unknowns has a type with no values, or its types contradict each other.
    pub(super) is_absurd: bool,
}

impl<'a> Call<'a> {
    /// The call at which an FG run has stopped.
    pub(super) fn at(context: &Context<'a>, run: &FgRun<'a>) -> Option<Self> {
        let (Stop::Call, Some((node, _))) = (run.stop, run.waiting()) else { return None };
        let source = context.source;
        let fg::Op::Call(name) = source.code[node].op else { return None };
        let receiver = source.typed(source.code.operands(node)[0].node).wanted;
        let signature = &source.decls.spec(receiver, name)?.signature;
        let operands = run.operands(context.terms.arena, source.code[node].arity());
        Some(Call { name, operands, receiver, signature })
    }

    /// The method that it enters, if the receiver's type is known.
    pub fn callee(self, context: &Context) -> Option<MethodId> {
        context.source.decls.method_lookup(self.name, context.terms.type_of(self.operands[0])?)
    }

    /// The operands that are no types.
    pub fn values(self) -> &'a [Value] {
        &self.operands[..=self.signature.params.len()]
    }

    /// The types of its parameters and of its result, and its own type arguments.
    pub(super) fn types(self, context: &mut Context) -> Result<(Vec<Type>, Type, Vec<Argument>), Premise> {
        let (head, outer) = match context.source.decls.type_parameters(self.receiver) {
            0 => (self.receiver, Vec::new()),
            _ => context.terms.owner(self.operands[0], self.name).ok_or("a receiver with that method")?,
        };
        let own = &self.operands[self.values().len()..];
        let signature = context.terms.signature(head, self.name, &[&outer, own].concat());
        let (params, result) = signature.ok_or("a receiver with that method")?;
        Ok((params, result, context.at_bounds((head, self.name), outer.len(), own)))
    }

    /// Whether both call one method on the same operands.
    pub fn is_same(self, context: &mut Context, other: Call) -> bool {
        (self.name, self.operands.len()) == (other.name, other.operands.len())
            && self.operands.iter().zip(other.operands).all(|(&x, &y)| context.equal(x, y))
    }
}

impl<'a> Case<'a> {
    pub(super) fn new(ty: Type, fg: FgRun<'a>, tl: TlRun<'a>) -> Self {
        Case {
            ty,
            fg,
            tl,
            stand_in: None,
            facts: Facts::default(),
            calls: List::default(),
            cuts: 0,
            has_exit: false,
            promise: None,
            is_absurd: false,
        }
    }

    /// A new unknown of this case.
    pub(super) fn unknown(&mut self, context: &mut Context, ty: Type) -> Value {
        let v = context.terms.unknown(ty);
        self.is_absurd |= context.terms.types(v).is_empty();
        v
    }

    /// Evaluates both sides until they stop. The facts of this case become the current ones.
    pub fn advance(&mut self, context: &mut Context<'a>) -> Result<(), Premise> {
        context.terms.facts = self.facts.clone();
        while !self.is_closed() {
            match &mut self.stand_in {
                Some(stand_in) => context.evaluate_fg(&mut stand_in.run),
                None => context.evaluate_tl(&mut self.tl),
            }
            let Stop::Arguments = self.tl.stop else {
                context.evaluate_fg(&mut self.fg);
                break;
            };
            self.tl.give_arguments(context.terms.arena)?;
            if !self.is_closed() {
                context.enter(&mut self.tl)?;
            }
        }
        Ok(())
    }

    /// Whether it has no instance. A function must take its first operands even if there are no others to give.
    pub fn is_closed(&self) -> bool {
        self.is_absurd && !self.tl.awaits_arguments()
    }

    /// The FG side.
    pub fn fg(&self) -> &FgRun<'a> {
        &self.fg
    }

    /// The TL side.
    pub fn tl(&self) -> &TlRun<'a> {
        &self.tl
    }

    /// The FG body that stands in for TL's call, if one does.
    pub fn stand_in(&self) -> Option<&FgRun<'a>> {
        self.stand_in.as_ref().map(|stand_in| &stand_in.run)
    }

    /// What is known of the unknowns.
    pub fn facts(&self) -> &Facts {
        &self.facts
    }

    /// The calls that have been matched, with their results.
    pub fn calls(&self) -> List<'a, (Call<'a>, Value)> {
        self.calls
    }

    /// The run of this side, if that is in FG.
    pub(super) fn fg_run(&self, side: Side) -> Option<&FgRun<'a>> {
        if side == Side::Fg { Some(&self.fg) } else { self.stand_in() }
    }

    /// The call that FG has stopped at.
    pub fn fg_call(&self, context: &Context<'a>) -> Result<Call<'a>, Premise> {
        Call::at(context, &self.fg).ok_or("FG at a call")
    }

    /// The function and the argument at which TL has stopped.
    pub fn tl_call(&self, context: &Context<'a>) -> Result<[Symbol<'a>; 2], Premise> {
        require(matches!(self.tl.stop, Stop::Call) && self.stand_in.is_none(), "TL at an application")?;
        self.tl.operands(context.terms.arena, 2).try_into().or(Err("TL at an application"))
    }

    /// What TL returns, or if the case has an exit, what it passes to that as the last thing it does.
    pub fn tl_result(&self, context: &Context<'a>) -> Option<Symbol<'a>> {
        match self.tl.stop {
            Stop::Value(result) if !self.has_exit => Some(result),
            Stop::Call if self.has_exit && self.tl.tasks.len() == 1 => match self.tl_call(context) {
                Ok([Symbol::Exit(cut), result]) if cut == self.cuts => Some(result),
                _ => None,
            },
            _ => None,
        }
    }
}
