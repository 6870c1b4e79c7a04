use featherstep_languages::values::heap::{Heap, Tag};
use featherstep_languages::values::pool::Snapshot;
use featherstep_languages::values::prim::Literal;
use featherstep_languages::{Budget, Language, Outcome, Steps};
use featherstep_machines::run;

use crate::parse;

#[test]
fn a_collection_keeps_exactly_what_is_reachable() {
    let (mut heap, mut all, mut seed) = (Heap::default(), Vec::new(), 1usize);
    let mut below = |bound: usize| {
        seed = seed.wrapping_mul(1_103_515_245).wrapping_add(12_345);
        (seed >> 16) % bound
    };
    for _ in 0..20 {
        for _ in 0..500 {
            let width = if all.is_empty() { 0 } else { [0, 1, 1, 2, 3, 59, 60, 61, 200][below(9)] };
            let parts: Vec<_> = (0..width).map(|_| all[below(all.len().div_ceil(1 + width / 8))]).collect();
            all.push(match below(3) {
                0 => Literal::Str(vec![7; below(600)]).store(|tag, words| heap.alloc(tag, words)),
                _ => heap.alloc(Tag(3 + below(5) as u32), &parts),
            });
        }
        all.retain(|_| below(40) == 0);
        let before = (Snapshot::of(&heap, &all), all.iter().map(|&value| heap.id(value)).collect::<Vec<_>>());
        heap.collect(all.iter_mut());
        assert_eq!(before, (Snapshot::of(&heap, &all), all.iter().map(|&value| heap.id(value)).collect()));
        assert_eq!(heap.bytes(), before.0.to_heap().0.bytes());
    }
}

#[test]
fn a_recursion_that_never_ends_runs_out_of_memory() {
    let program =
        parse("func f(n int) int { if n == 0 { return 1 }; return n * f(n - 1) }; func main() { _ = f(-1) }");
    let run = run(&program, &program.entry(), Budget { fuel: Steps(10_000_000), memory: 16 << 20 });
    assert!(run.outcome == Outcome::OutOfFuel && run.steps < Steps(2_000_000), "{}", run.steps);
}

#[test]
fn strings_that_are_joined_on_the_way_back_are_collected() {
    let program = parse(
        "func f(n int) string { if n == 0 { return \"\" }; return \"item, \" + f(n - 1) }; func main() { _ = f(5000) }",
    );
    let run = run(&program, &program.entry(), Budget { fuel: Steps(10_000_000), memory: 16 << 20 });
    assert_eq!(run.outcome, Outcome::Value);
}
