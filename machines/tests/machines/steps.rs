use featherstep_languages::Outcome::{OutOfFuel, Panic, Value};
use featherstep_languages::records::cost::Bound;
use featherstep_languages::values::state::Halt;
use featherstep_languages::{Budget, Language, Steps};
use featherstep_machines::{Runnable, Stepping, run, translate};

use crate::{PRELUDE, both, parse, run_main, sized};

const METHODS: &str =
    "type I interface { id() A; two(x A) A }; type Hold struct { i I }; type Wrap struct { a A }
    func (x A) id() A { return x }; func (x A) two(y A) A { return y }\n";

#[test]
fn each_form_costs_what_the_table_says() {
    for (main, expected) in [
        ("Wrap{A{}}.a", (Value, 1, 2)),
        ("A{}.id()", (Value, 1, 4)),
        ("Hold{A{}}", (Value, 0, 1)),
        ("Hold{A{}}.i.id()", (Value, 1 + 1, 3 + 6)),
        ("Hold{A{}}.i.(A)", (Value, 1 + 1, 3 + 4)),
        ("Hold{A{}}.i.(Any)", (Value, 1 + 1, 3 + 5)),
        ("Box{Hold{A{}}.i}", (Value, 1, 3 + 3)),
        ("Box{A{}}.item.(B)", (Panic, 1, 3 + 3)),
        ("Box{B{}}.item.(I).id()", (Panic, 1, 3 + 3)),
        ("A{}.two(Box{B{}}.item.(A))", (Panic, 1, 2 + 6)),
        ("Hold{A{}}.i.two(Box{B{}}.item.(A))", (Panic, 2, 3 + 4 + 6)),
    ] {
        assert_eq!(both(&format!("{PRELUDE}{METHODS}func main() {{ _ = {main} }}")), expected, "{main}");
    }
}

#[test]
fn workloads_take_their_exact_steps() {
    for n in [0, 1, 5, 14] {
        let (size, power) = (n as usize, 1 << n);
        assert_eq!(both(&sized("counter", size)), (Value, 8 * power - n - 6, 34 * power - 21));
        assert_eq!(both(&sized("casts", size)), (Value, 8 * power - 3, 38 * power + n - 14));
    }
    assert_eq!(both(&sized("sharing", 60)), (Value, 121, 605));
    assert_eq!(both(&sized("ackermann", 3)), (Value, 6107, 25851));
}

#[test]
fn a_shared_value_is_shown_cut() {
    let program = parse(&sized("sharing", 60));
    let run = run_main(&program);
    let value = run.state.value().unwrap();
    let shown = program.show_value(&run.state.heap, value, 10_000);
    assert!(shown.starts_with("Pair{Pair{") && shown.ends_with('…'));
    assert_eq!(shown.chars().count(), 10_001);
}

#[test]
fn fuel_bounds_steps_and_a_failing_assertion_needs_none() {
    let outcome = |main: &str, fuel| {
        let program = parse(&format!("{PRELUDE}func main() {{ _ = {main} }}"));
        run(&program, &program.entry(), Budget::steps(Steps(fuel))).outcome
    };
    assert_eq!([1, 2].map(|fuel| outcome("Box{A{}}.item.(A)", fuel)), [OutOfFuel, Value]);
    assert_eq!([0, 1].map(|fuel| outcome("Box{A{}}.item.(B)", fuel)), [OutOfFuel, Panic]);
}

#[test]
fn garbage_does_not_count_towards_the_memory_limit() {
    let budget = Budget { fuel: Steps(10_000_000), memory: 8 << 10 };
    let [garbage, live] = [sized("casts", 16), sized("ackermann", 10)].map(|text| {
        let target = translate(&parse(&text)).unwrap().target;
        run(&target, &target.entry(), budget).halt
    });
    assert_eq!(garbage, Halt::Value);
    assert_eq!(live, Halt::Memory);
}

fn reductions(program: &impl Runnable) -> String {
    let mut stepping = Stepping::new(program, Budget::steps(Steps(100)));
    let mut text = stepping.show(200);
    while let Some(rule) = stepping.step() {
        text += &format!("\n{}: {}", rule.name(), stepping.show(200));
    }
    text
}

#[test]
fn the_machines_meet_a_call_and_its_argument_in_opposite_orders() {
    let source = parse(
        "type A struct {}; func (x A) m(y A) A { return y }; func (x A) n() A { return x }; func main() { _ = A{}.m(A{}.n()) }",
    );
    insta::assert_snapshot!(reductions(&source), @r"
    A{}.m(A{}.n())
    fg-call: A{}.m(A{})
    fg-call: A{}
    ");
    insta::assert_snapshot!(reductions(&translate(&source).unwrap().target), @r"
    m@A (K_A ()) (n@A (K_A ()) (),)
    tl-method: (\X_x. \Z'1. case Z'1 of (X_y,) -> X_y) (K_A ()) (n@A (K_A ()) (),)
    tl-lambda: (\Z'1. case Z'1 of (X_y,) -> X_y) (n@A (K_A ()) (),)
    tl-method: (\Z'1. case Z'1 of (X_y,) -> X_y) ((\X_x. \Z'1. case Z'1 of () -> X_x) (K_A ()) (),)
    tl-lambda: (\Z'1. case Z'1 of (X_y,) -> X_y) ((\Z'1. case Z'1 of () -> K_A ()) (),)
    tl-lambda: (\Z'1. case Z'1 of (X_y,) -> X_y) (case () of () -> K_A (),)
    tl-case: (\Z'1. case Z'1 of (X_y,) -> X_y) (K_A (),)
    tl-lambda: case (K_A (),) of (X_y,) -> X_y
    tl-case: K_A ()
    ");
}

#[test]
fn the_bound_pays_for_coercions_and_started_calls_in_advance() {
    let bound = |rest: &str| Bound::of(&parse(&format!("{PRELUDE}{rest}")));
    assert_eq!(bound("func main() { _ = Box{Box{A{}}} }"), Bound { a: 0, b: 2 });
    assert_eq!(
        bound("func (x A) m() Any { return Box{x} }; func main() { _ = A{}.m() }"),
        Bound { a: 4 + 2, b: 0 }
    );
    assert_eq!(
        bound("func (x A) m(y A) A { return y }; func main() { _ = A{}.m(Box{B{}}.item.(A)) }"),
        Bound { a: 4, b: 1 + 2 + 3 }
    );
}
