//! What a machine logs: one event per transition, then the definitions of the values it built.

use serde::{Deserialize, Serialize};

use crate::values::code::NodeId;
use crate::values::heap::{Heap, Value};

/// The kind of an event.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Kind {
    /// A variable is looked up.
    Lookup,
    /// A frame is pushed, to evaluate an operand.
    Push,
    /// A value returns to the top frame.
    Pop,
    /// A value is built from its operands.
    Build,
    /// A field access.
    FgField,
    /// A call.
    FgCall,
    /// An assertion.
    FgAssert,
    /// A local variable is bound.
    FgLet,
    /// A conditional in FG.
    FgIf,
    /// A primitive in FG.
    FgPrim,
    /// A lambda is applied.
    TlLambda,
    /// A clause is chosen.
    TlCase,
    /// An `m@T` is unfolded.
    TlMethod,
    /// A conditional in TL.
    TlIf,
    /// A primitive in TL.
    TlPrim,
    /// Not a transition: a new value has this tag.
    Define,
    /// Not a transition: the next part of the value being defined.
    Part,
    /// Not a transition: the machine reached its memory limit.
    Abandon,
}

impl Kind {
    const NAMES: [(Kind, &str); 18] = [
        (Kind::Lookup, "lookup"),
        (Kind::Push, "push"),
        (Kind::Pop, "pop"),
        (Kind::Build, "build"),
        (Kind::FgField, "fg-field"),
        (Kind::FgCall, "fg-call"),
        (Kind::FgAssert, "fg-assert"),
        (Kind::FgLet, "fg-let"),
        (Kind::FgIf, "fg-if"),
        (Kind::FgPrim, "fg-prim"),
        (Kind::TlLambda, "tl-lambda"),
        (Kind::TlCase, "tl-case"),
        (Kind::TlMethod, "tl-method"),
        (Kind::TlIf, "tl-if"),
        (Kind::TlPrim, "tl-prim"),
        (Kind::Define, "define"),
        (Kind::Part, "part"),
        (Kind::Abandon, "abandon"),
    ];

    /// Whether this is a reduction of the paper.
    #[inline]
    pub fn is_step(self) -> bool {
        (Kind::FgField as u8..=Kind::TlPrim as u8).contains(&(self as u8))
    }

    /// The transition with this name.
    #[inline]
    pub fn of_transition(name: &[u8]) -> Option<Kind> {
        Kind::NAMES[..Kind::Define as usize].iter().find(|row| row.1.as_bytes() == name).map(|row| row.0)
    }

    /// Its name in a trace.
    #[inline]
    pub fn name(self) -> &'static str {
        Kind::NAMES[self as usize].1
    }
}

/// A kind, a node and a value's id (or a tag, or a raw word), packed into one word.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Event(u64);

impl Event {
    /// Nodes are numbered below this.
    pub const NODES: u32 = 1 << 27;

    /// A transition at `node`, about the value with this id.
    #[inline(always)]
    pub fn new(kind: Kind, node: NodeId, value: u32) -> Self {
        Event((value as u64) << 32 | (node.0 << 5 | kind as u32) as u64)
    }

    /// The rule or move.
    #[inline]
    pub fn kind(self) -> Kind {
        Kind::NAMES[self.0 as usize & 31].0
    }

    /// Where it happens.
    pub fn node(self) -> NodeId {
        NodeId(self.0 as u32 >> 5)
    }

    /// The id of the value that it is about.
    pub fn value(self) -> u32 {
        (self.0 >> 32) as u32
    }

    /// Gives `each` the events that define `value`. Only the start of a long string is logged.
    #[inline(always)]
    pub fn definition(heap: &Heap, value: Value, mut each: impl FnMut(Event)) {
        let (tag, parts) = (heap.tag(value), heap.parts(value));
        each(Event::new(Kind::Define, NodeId(0), tag.0));
        if tag.is_scalar() {
            for word in parts.iter().take(8) {
                each(Event::new(Kind::Part, NodeId(0), word.0));
            }
        } else {
            for &part in parts.iter() {
                each(Event::new(Kind::Part, NodeId(0), heap.id(part)));
            }
        }
    }
}

impl std::fmt::Debug for Event {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self.kind() {
            Kind::Define => write!(f, "a new value with tag {}", self.value()),
            Kind::Part => write!(f, "the part {}", self.value()),
            kind => write!(f, "{} at node {} with value {}", kind.name(), self.node().0, self.value()),
        }
    }
}

/// Where a machine's events go. `()` compiles the logging away.
pub trait Sink {
    /// Whether it is given every event.
    const LISTENS: bool = true;
    /// Whether it is given at least the steps.
    const LISTENS_TO_STEPS: bool = Self::LISTENS;

    /// Takes the next event.
    fn log(&mut self, event: Event);

    /// Whether the machine should pause. It asks on entering the body of a call.
    fn wants_pause(&self) -> bool;
}

impl Sink for () {
    const LISTENS: bool = false;

    #[inline(always)]
    fn log(&mut self, _: Event) {}

    #[inline(always)]
    fn wants_pause(&self) -> bool {
        false
    }
}

/// Collects events, a cache-sized batch at a time.
impl Sink for Vec<Event> {
    #[inline(always)]
    fn log(&mut self, event: Event) {
        self.push(event);
    }

    #[inline(always)]
    fn wants_pause(&self) -> bool {
        self.len() >= 1 << 15
    }
}

/// Collects the steps alone.
pub struct StepLog<'a>(pub &'a mut Vec<Event>);

impl Sink for StepLog<'_> {
    const LISTENS: bool = false;
    const LISTENS_TO_STEPS: bool = true;

    #[inline(always)]
    fn log(&mut self, event: Event) {
        self.0.log(event);
    }

    #[inline(always)]
    fn wants_pause(&self) -> bool {
        self.0.wants_pause()
    }
}
