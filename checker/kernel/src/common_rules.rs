//! The rules that the two languages have in the same form.

use featherstep_languages::records::event::Kind;
use featherstep_languages::values::code::NodeId;
use featherstep_languages::values::heap::Value;
use featherstep_languages::values::prim::{Answer, Prim, Undefined, truth};
use featherstep_languages::values::state::Halt;

use super::replay::{Reduct, Replay, Semantics, Stop};

impl<L: Semantics> Replay<'_, L> {
    /// A run whose fuel no longer pays for its work may be abandoned here. A trace may also go on.
    #[inline(always)]
    pub(super) fn afford(&mut self) -> Result<(), Halt> {
        if self.state.is_overdrawn() && self.cursor.is_abandoned() { Err(Halt::Memory) } else { Ok(()) }
    }

    #[inline(never)]
    pub(super) fn literal(&mut self, node: NodeId, literal: u32) -> Result<Reduct, Stop> {
        let value = self.state.scalar(&self.program.code().literals[literal as usize])?;
        self.afford()?;
        self.built(node, value).map(Reduct::Value)
    }

    /// fg-let, and tl-lambda on a lambda in place: the operand is bound in the branch.
    #[inline(always)]
    pub(super) fn bind(&mut self, rule: Kind, node: NodeId) -> Result<Reduct, Stop> {
        let [value] = self.operands();
        self.step(rule, node, value)?;
        self.consume_operands(1);
        self.state.env.values.push(value);
        Ok(Reduct::FirstBranch)
    }

    /// fg-if and tl-if, on the operand's `scalar`.
    #[inline(never)]
    pub(super) fn choose(&mut self, rule: Kind, node: NodeId, scalar: Option<Value>) -> Result<Reduct, Stop> {
        let is_true = scalar.and_then(|scalar| truth(&self.state.heap, scalar)).ok_or(Halt::Stuck)?;
        self.step(rule, node, self.operands::<1>()[0])?;
        self.consume_operands(1);
        Ok(Reduct::Expression(self.program.code().branches(node)[usize::from(!is_true)].node))
    }

    /// fg-prim and tl-prim, up to the bare scalar.
    #[inline(always)]
    pub(super) fn prim(
        &mut self,
        rule: Kind,
        node: NodeId,
        prim: Prim,
        answer: Result<Answer, Undefined>,
    ) -> Result<Value, Stop> {
        let (answer, first) = (answer.map_err(Halt::from)?, self.state.kont.last_operands(prim.arity())[0]);
        self.step(rule, node, first)?;
        self.consume_operands(prim.arity());
        let scalar = self.state.answer(prim, &answer)?;
        self.afford()?;
        self.defined(scalar)
    }
}
