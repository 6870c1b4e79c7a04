use featherstep_languages::Outcome::{Diverge, OutOfFuel, Panic, Value};
use featherstep_languages::{Budget, Language, Steps};
use featherstep_machines::run;

use crate::{both, parse, run_main};

const NAT: &str = "type Nat interface { down() Nat; inc() Nat }; type Z struct {}; type S struct { pred Nat }
    func (x Z) inc() Nat { return S{x} }; func (x S) inc() Nat { return S{x.pred.inc()} }
    func (x S) down() Nat { return x.pred.down() }\n";

fn program(down: &str, start: usize) -> String {
    format!(
        "{NAT}func (x Z) down() Nat {{ return {down} }}\nfunc main() {{ _ = {}Z{{}}{}.down() }}",
        "S{".repeat(start),
        "}".repeat(start)
    )
}

#[test]
fn a_loop_is_certified_from_its_first_lap() {
    for (down, extra) in
        [("x.down()", ""), ("S{x.down()}", ""), ("x.up(x)", "func (x Z) up(n Nat) Nat { return x.up(S{n}) }")]
    {
        for start in [0, 3, 5000] {
            let text = format!("{}\n{extra}", program(down, start));
            assert_eq!(both(&text).0, Diverge);
            let entered = 2 * start as u64 + u64::from(!extra.is_empty());
            assert_eq!(
                run_main(&parse(&text)).certificate.unwrap().entered,
                Steps(entered),
                "{down} from {start}"
            );
        }
    }
}

#[test]
fn a_long_countdown_is_no_loop() {
    assert_eq!(both(&program("x", 5000)).0, Value);
    assert_eq!(both(&program("S{x}.pred.(S)", 5000)).0, Panic);
    assert_eq!(
        both("func f(n int) int { if n == 9000 { return n }; return f(n + 1) }; func main() { _ = f(0) }").0,
        Value
    );
    assert_eq!(
        both("func f(n int) int { _ = 1 / n; return f(n + 1) }; func main() { _ = f(-9000) }").0,
        Panic
    );
}

#[test]
fn running_out_of_fuel_is_not_divergence() {
    let looking =
        parse(&format!("{}\nfunc (x Z) up(n Nat) Nat {{ return x.up(n.inc()) }}", program("x.up(x)", 0)));
    let run = run(&looking, &looking.entry(), Budget::steps(Steps(50_000)));
    assert_eq!((run.outcome, run.steps, run.certificate), (OutOfFuel, Steps(50_000), None));
}

#[test]
fn a_long_lap_and_a_late_loop_are_certified() {
    let text = "func f(n int) int { if n < 0 { return f(n + 1) }; return f((n + 1) % 20000) }
        func main() { _ = f(-100000) }";
    let certificate = run_main(&parse(text)).certificate.unwrap();
    assert_eq!((certificate.entered, certificate.lap), (Steps(400_000), Steps(100_000)));
}

#[test]
fn equal_values_in_pending_calls_do_not_hide_a_late_loop() {
    let text = "type W struct { a, b, c, d, e, f, g, h int }
        func f(n int, w W) int { if n > 0 { return f(n - 1, W{1, 2, 3, 4, 5, 6, 7, 8}) }; return f(n, w) }
        func main() { _ = f(10000, W{0, 0, 0, 0, 0, 0, 0, 0}) }";
    // The 10,000 copies of W would take 2.4 MB.
    let (program, budget) = (parse(text), Budget { fuel: Steps(100_000), memory: 1 << 20 });
    assert_eq!(run(&program, &program.entry(), budget).certificate.unwrap().entered, Steps(40_000));
}

#[test]
fn a_late_loop_is_certified_as_long_as_its_pending_calls_fit() {
    for (count, lap, fuel) in
        [(12_805, "loop(k, P{acc, N{}})", 170_000), (24_738, "1 + loop(k, acc)", 157_000)]
    {
        let program = parse(&format!(
            "type N struct {{}}; type C struct {{ h int; t any }}; type P struct {{ a, b any }}
            func pre(n int, acc any) int {{ if n == 0 {{ return loop(0, N{{}}) }}; return pre(n - 1, C{{n, acc}}) }}
            func loop(k int, acc any) int {{ return {lap} }}
            func main() {{ _ = pre({count}, N{{}}) }}"
        ));
        let run = run(&program, &program.entry(), Budget { fuel: Steps(fuel), memory: 2 << 20 });
        assert_eq!(run.certificate.map(|it| it.entered), Some(Steps(4 * count + 3)), "{lap}");
    }
}

#[test]
fn a_loop_that_holds_a_long_string_is_certified() {
    let text = "func twice(n int, s string) string { if n == 0 { return s }; return twice(n - 1, s + s) }
        func f(n int, s string) int { return f(n + 1, s) }
        func main() { _ = f(0, twice(22, \"a\")) }";
    let program = parse(text);
    assert_eq!(run(&program, &program.entry(), Budget::steps(Steps(1_000_000))).outcome, Diverge);
}

#[test]
fn fuel_pays_for_long_strings_large_comparisons_and_wide_structs() {
    let fields: String = (0..2000).map(|at| format!("f{at} int;")).collect();
    let builds = &format!(
        "type W struct {{ {fields} }}
        func f(w any, n int) int {{ if n == 0 {{ return 0 }}; return f(W{{{}}}, n+1) }}
        func main() {{ _ = f(1, 1) }}",
        "n,".repeat(2000)
    )[..];
    let grows = "func f(s string) string { if s == \"\" { return s }; return f(s + \" \") }
        func main() { _ = f(\"a\") }";
    let compares = "type N struct { next any }
        func f(a, b any) bool { if a == b { return f(N{a}, N{b}) }; return false }
        func main() { _ = f(1, 1) }";
    for program in [grows, compares, builds].map(parse) {
        let [less, more] =
            [100_000, 400_000].map(|fuel| run(&program, &program.entry(), Budget::steps(Steps(fuel))));
        assert!(less.outcome == OutOfFuel && less.state.is_overdrawn());
        assert!(less.steps < more.steps && more.steps < Steps(100_000), "{} {}", less.steps, more.steps);
    }
}
