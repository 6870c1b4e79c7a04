//! The calls in an FG trace. A foreign target cannot be aligned, so they are run again as probes.

use featherstep_kernel::align::bodies;
use featherstep_kernel::replay::{Mark, Replay};
use featherstep_languages::fg;
use featherstep_languages::values::heap::Value;
use featherstep_languages::values::pool::Pool;
use hashbrown::HashMap;

/// A receiver and arguments, and how often the trace was seen to use them.
pub(crate) struct Call {
    pub values: Vec<Value>,
    pub times: u64,
}

#[derive(Default)]
pub(crate) struct Calls {
    pub total: u64,
    /// For each method, its first distinct calls and then ever sparser later ones.
    pub by_method: Vec<Vec<Call>>,
    /// The arguments of the probes in an old trace.
    pub stored: HashMap<fg::MethodId, Vec<Vec<Value>>>,
}

/// Replays an FG run, and keeps about `limit` distinct calls of each method in `pool`.
pub(crate) fn collect(replay: &mut Replay<fg::Program>, pool: &mut Pool, limit: usize) -> Calls {
    let body_of = bodies(replay.program);
    let methods = replay.program.decls.methods.len();
    let mut calls = Calls { by_method: (0..methods).map(|_| Vec::new()).collect(), ..Calls::default() };
    let mut seen = vec![0u64; methods];
    let mut positions = HashMap::new();
    while let Ok(Mark::Entered(body) | Mark::LookedUp(body, _)) =
        replay.advance(|node| body_of[node.index()].is_some(), 0)
    {
        let method = body_of[body.index()].unwrap_or_default();
        let state = &mut replay.state;
        let kept = &mut calls.by_method[method.index()];
        calls.total += 1;
        seen[method.index()] += 1;
        if limit > 0
            && (kept.len() < limit || seen[method.index()].is_power_of_two())
            && pool.heap().bytes() < state.memory
        {
            let values: Vec<_> =
                state.env.current().iter().map(|&value| pool.adopt(&mut state.heap, value)).collect();
            let position = *positions.entry((method, values.clone())).or_insert(kept.len());
            if position == kept.len() {
                kept.push(Call { values, times: 0 });
            }
            kept[position].times += 1;
        }
    }
    calls
}
