//! Certificates of divergence.
//!
//! A certificate names a body `b` and a pattern `p` for its environment. Replay checks that the
//! run enters `b` with an instance of `p`, and that `b` under `p` itself, in one step or more,
//! enters `b` with an instance of `p` again. No rule looks at a hole, so every instance does the
//! same, for ever.

use featherstep_languages::Entry;
use featherstep_languages::values::code::NodeId;
use featherstep_languages::values::heap::Tag;
use featherstep_languages::values::state::State;
use hashbrown::HashSet;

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
