//! Two large results, cut down to the way to where they differ.

use featherstep_kernel::relation::Mismatch;
use featherstep_languages::terms::readback::Reader;
use featherstep_languages::terms::term::{Head, Term};
use featherstep_languages::values::heap::{Heap, Value};
use featherstep_languages::values::state::State;
use featherstep_languages::{Arena, Language};

use crate::Subject;

/// Results of up to so many characters are shown whole, and a way to a difference has at most so many.
const WHOLE: usize = 120;
const WAY: usize = 400;
/// A value lies within so many constructors and tuples of the one that it is a part of, and among so many of their parts.
const LEVELS: usize = 8;
const PARTS: usize = 1 << 16;

/// Where two results differ.
pub(crate) struct Difference {
    /// The ids of the two parts that do.
    pub ids: [u32; 2],
    /// The way to each, unless both results are short.
    pub ways: Option<[String; 2]>,
}

impl Difference {
    /// `None` unless the runs have ended in two values, and those differ.
    pub(crate) fn of(subject: Subject, mismatch: &Mismatch, [fg, tl]: [&State; 2]) -> Option<Difference> {
        let (&[v, w], results) = (mismatch.way.last()?, [fg.value()?, tl.value()?]);
        let whole = [
            subject.source.show_value(&fg.heap, results[0], WHOLE),
            subject.target.show_value(&tl.heap, results[1], WHOLE),
        ];
        let ways = whole.iter().any(|text| text.ends_with('…')).then(|| {
            let side = |side: usize| mismatch.way.iter().map(|pair| pair[side]).collect::<Vec<_>>();
            [
                shown(subject.source, &fg.heap, results[0], &side(0)),
                shown(subject.target, &tl.heap, results[1], &side(1)),
            ]
        });
        Some(Difference { ids: [fg.heap.id(v), tl.heap.id(w)], ways })
    }
}

/// The last value of `way` inside the earlier ones. It starts with `…` unless they go up to the `result`.
fn shown(program: &impl Language, heap: &Heap, result: Value, way: &[Value]) -> String {
    let arena = Arena::new();
    let mut top = way[way.len() - 1];
    let mut term = Reader::new(program, &arena, heap).prefix(top, WHOLE);
    for &outer in way.iter().rev().skip(1).chain([&result]) {
        let Some(places) = places(heap, outer, top, LEVELS, &mut { PARTS }) else { break };
        for (whole, at) in places {
            let mut parts = vec![Term::new(&arena, Head::Hole, &[]); heap.children(whole).len()];
            parts[at] = term;
            term = program.value_term(&arena, heap.tag(whole), &parts);
        }
        top = outer;
    }
    format!("{}{}", if top == result { "" } else { "… " }, program.show_term(term, WAY))
}

/// The values from `part` up to `whole`, each with the position of the one before it.
fn places(
    heap: &Heap,
    whole: Value,
    part: Value,
    levels: usize,
    room: &mut usize,
) -> Option<Vec<(Value, usize)>> {
    if whole == part {
        return Some(Vec::new());
    }
    *room = room.checked_sub(1).filter(|_| levels > 0)?;
    let children = heap.children(whole);
    let near = children.iter().position(|&child| child == part).map(|at| (Vec::new(), at));
    let far = || {
        children
            .iter()
            .zip(0..)
            .find_map(|(&child, at)| Some((places(heap, child, part, levels - 1, room)?, at)))
    };
    let (mut places, at) = near.or_else(far)?;
    places.push((whole, at));
    Some(places)
}
