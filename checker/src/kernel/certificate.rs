//! Certificates of divergence.
//!
//! A certificate names a body `b` and a pattern `p` for its environment. Replay checks that the
//! run enters `b` with an instance of `p`, and that `b` under `p` itself, in one step or more,
//! enters `b` with an instance of `p` again. No rule looks at a hole, so every instance does the
//! same, for ever.

use featherstep_machines::code::NodeId;
use featherstep_machines::heap::Tag;

use featherstep_machines::state::State;

use featherstep_machines::tape::Certificate;
use featherstep_machines::{Entry, Language};
use hashbrown::HashSet;

use crate::Loop;

/// Whether `state`, which is entering `body`, is an instance of `pattern`. A hole in the state
/// matches only a hole that is at least as general.
pub fn is_instance(pattern: &Entry, body: NodeId, state: &State) -> bool {
    let (heap, env) = (&state.heap, state.env.current());
    if pattern.node != body || pattern.env.roots.len() != env.len() || !pattern.env.is_well_formed() {
        return false;
    }
    let mut todo: Vec<_> = pattern.env.roots.iter().copied().zip(env.iter().copied()).collect();
    let mut seen = HashSet::new();
    while let Some((cell, value)) = todo.pop() {
        let ((wanted, parts), tag) = (&pattern.env.cells[cell.index()], heap.tag(value));
        let matches = match *wanted {
            Tag::HOLE => parts.is_empty(),
            _ if wanted.is_hole() => parts.is_empty() && tag.scalar_kind().map(Tag::hole) == Some(*wanted),
            _ if wanted.is_scalar() => tag == *wanted && parts == heap.parts(value),
            _ => tag == *wanted && parts.len() == heap.parts(value).len(),
        };
        if !matches {
            return false;
        }
        if !wanted.is_scalar() && seen.insert((cell, value)) {
            todo.extend(parts.iter().copied().zip(heap.parts(value).iter().copied()));
        }
    }
    true
}

/// A checked certificate in words. `reached` is the state at the end of its lap.
pub(super) fn describe(program: &impl Language, certificate: &Certificate, reached: &State) -> Loop {
    const SHOWN: usize = 400;

    let kind = match certificate.pattern.env.cells.iter().any(|(tag, _)| tag.is_hole()) {
        true => "growing-values",
        false if reached.kont.frames.is_empty() => "recurring-state",
        false => "growing-continuation",
    };
    Loop {
        kind: kind.into(),
        entered: certificate.entered,
        lap: certificate.lap,
        pattern: program.show_entry(&certificate.pattern, SHOWN),
        reaches: program.show_state(reached, SHOWN),
    }
}
