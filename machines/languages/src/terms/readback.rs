//! Reading a machine's state back as the paper's term.

use hashbrown::HashMap;

use crate::reading::limits::deeper;
use crate::terms::term::{Head, Term};
use crate::values::code::{Child, Form, NodeId, Operator};
use crate::values::heap::{Heap, Value};
use crate::values::prim::Literal;
use crate::values::state::{Control, Frame, State};
use crate::{Arena, Few, Language};

/// The term for `node`, with `env` put for the variables that it binds.
pub fn expression<'a>(
    program: &impl Language,
    arena: &'a Arena,
    node: NodeId,
    env: &[&'a Term<'a>],
) -> &'a Term<'a> {
    let code = program.code();
    if let Form::Variable(level) = code[node].op.form(0)
        && let Some(value) = env.get(level as usize)
    {
        return value.as_closed(arena);
    }
    let term = |child: &Child| expression(program, arena, child.node, env);
    match code.children(node) {
        [] => program.node_term(arena, node, &[]),
        children => {
            program.node_term(arena, node, deeper(|| arena.alloc_slice_fill_iter(children.iter().map(term))))
        }
    }
}

/// Turns the values of one heap into terms, keeping their sharing.
pub struct Reader<'a, 'h, L> {
    program: &'h L,
    arena: &'a Arena,
    heap: &'h Heap,
    read: HashMap<Value, &'a Term<'a>>,
    /// How much of a string is read.
    string_bytes: usize,
}

impl<'a, 'h, L: Language> Reader<'a, 'h, L> {
    /// A reader of the values in `heap`.
    pub fn new(program: &'h L, arena: &'a Arena, heap: &'h Heap) -> Self {
        Reader { program, arena, heap, read: HashMap::new(), string_bytes: usize::MAX }
    }

    /// A value as a term.
    pub fn value(&mut self, value: Value) -> &'a Term<'a> {
        self.within(value, &mut { usize::MAX })
    }

    /// Enough of a value to print its first `characters`, with holes for the rest.
    pub fn prefix(mut self, value: Value, characters: usize) -> &'a Term<'a> {
        self.string_bytes = characters.saturating_mul(4);
        self.within(value, &mut characters.saturating_mul(2))
    }

    fn within(&mut self, value: Value, budget: &mut usize) -> &'a Term<'a> {
        if let Some(term) = self.read.get(&value) {
            return term;
        }
        let Reader { heap, arena, .. } = *self;
        let tag = heap.tag(value);
        if *budget == 0 || tag.is_hole() {
            return Term::new(arena, Head::Hole, &[]);
        }
        *budget -= 1;
        let term = match Literal::load_start(heap, value, self.string_bytes) {
            Some(literal) => Term::scalar(arena, &literal),
            None => {
                let parts = heap.parts(value).iter().map(|&part| self.within(part, budget));
                let parts = deeper(|| arena.alloc_slice_fill_iter(parts));
                self.program.value_term(arena, tag, parts).as_closed(arena)
            }
        };
        self.read.insert(value, term);
        term
    }

    /// Each value as a term.
    pub fn values(&mut self, values: &[Value]) -> Vec<&'a Term<'a>> {
        values.iter().map(|&value| self.value(value)).collect()
    }

    /// A frame's node with its evaluated operands, taken from the end of `operands`, then `focus`.
    fn layer(
        &mut self,
        state: &State,
        frame: Frame,
        operands: &mut &[Value],
        focus: Option<&'a Term<'a>>,
    ) -> &'a Term<'a> {
        let (code, env) =
            (self.program.code(), self.values(&state.env.values[frame.base as usize..frame.top as usize]));
        let (node, reached) = self.program.moves().owner(frame.resume);
        if reached == 0 {
            return expression(self.program, self.arena, node, &env);
        }
        let (outer, own) = operands.split_at(operands.len() - (reached - usize::from(focus.is_some())));
        *operands = outer;
        let mut children: Few<_> = own.iter().map(|&value| self.value(value)).collect();
        children.extend(focus);
        let rest = &code.children(node)[reached..];
        children.extend(rest.iter().map(|child| expression(self.program, self.arena, child.node, &env)));
        self.program.node_term(self.arena, node, &children)
    }

    /// The term in focus, and the operands that belong to the frames.
    fn control<'s>(&mut self, state: &'s State) -> (&'a Term<'a>, &'s [Value]) {
        let mut operands = &state.kont.operands[..];
        let term = match state.control {
            Control::Return(value) => self.value(value),
            Control::Eval(resume) => {
                let frame = Frame {
                    resume,
                    operand: NodeId(0),
                    base: state.env.base,
                    top: state.env.values.len() as u32,
                };
                self.layer(state, frame, &mut operands, None)
            }
        };
        (term, operands)
    }

    /// The whole state as one term.
    pub fn term(&mut self, state: &State) -> &'a Term<'a> {
        let (focus, mut operands) = self.control(state);
        state
            .kont
            .frames
            .iter()
            .rev()
            .fold(focus, |inner, &frame| self.layer(state, frame, &mut operands, Some(inner)))
    }

    /// The term in focus, and the innermost `limit` frames as contexts.
    pub fn focus_and_frames(&mut self, state: &State, limit: usize) -> (&'a Term<'a>, Vec<&'a Term<'a>>) {
        let (focus, mut operands) = self.control(state);
        let hole = Term::new(self.arena, Head::Focus, &[]);
        let frames = state.kont.frames.iter().rev().take(limit);
        (focus, frames.map(|&frame| self.layer(state, frame, &mut operands, Some(hole))).collect())
    }
}

/// The term that `state` stands for.
pub fn term<'a>(program: &impl Language, arena: &'a Arena, state: &State) -> &'a Term<'a> {
    Reader::new(program, arena, &state.heap).term(state)
}
