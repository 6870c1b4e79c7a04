//! What is written can be read: `trace` then `verify`, and `translate` then `--target`, agree with `check`.

use featherstep_checker::{Options, Subject, check, trace, verify};
use featherstep_corpus::bundled;
use featherstep_corpus::sketch::generate;
use featherstep_languages::reading::text;
use featherstep_languages::records::tape::Settings;
use featherstep_languages::{Steps, fg, tl};
use featherstep_machines::describing::errors::render;
use featherstep_machines::translate;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

fn assert_round_trips(text: &str) {
    let source = fg::Program::parse(text).unwrap_or_else(|error| panic!("{}", render(&error, "test", text)));
    let translation = translate(&source).unwrap();
    let settings = Settings { fuel: Steps(1000), probes: 2, calls: 2, ..Settings::default() };
    let options = Options { settings, ..Options::default() };
    let printed = text::read(translation.target.syntax.print().text.as_bytes()).unwrap();
    let read_back = tl::Program::parse(&printed, &source.decls).unwrap();
    let reports =
        [Subject::translated(&source, &translation), Subject::foreign(&source, &read_back)].map(|subject| {
            let (report, mut written) = (check(subject, &options).unwrap(), Vec::new());
            trace(subject, &options, &mut written).unwrap();
            assert_eq!(verify(&written[..], &options).as_ref(), Ok(&report), "{text}");
            (report.verdict, report.fg, report.tl, report.output)
        });
    assert_eq!(reports[0], reports[1], "{text}");
}

#[test]
fn the_corpus_and_generated_core_programs() {
    bundled().for_each(|(_, text)| assert_round_trips(text));
    (0..60).for_each(|number| assert_round_trips(&generate(11, number).to_string()));
}

fn string() -> impl Strategy<Value = String> {
    let pieces =
        ["a", "\u{fffd}", r"\ufffd", r"\ufeff", r"\xff", r"\r", r"\n", r#"\""#, "λ", "--", r"\x1a", r"\000"];
    prop::collection::vec(prop::sample::select(pieces.to_vec()), 0..4)
        .prop_map(|pieces| format!("\"{}\"", pieces.concat()))
}

/// An `int` expression over the parameters of `f`, which may loop with any of them growing.
fn int() -> impl Strategy<Value = String> {
    let leaves = ["n", "1", "-7", "(n + 9223372036854775807)"];
    prop::sample::select(leaves.to_vec()).prop_map(String::from).prop_recursive(3, 12, 2, |inner| {
        prop_oneof![
            (inner.clone(), "[-+*/%]", inner.clone())
                .prop_map(|(a, op, b)| format!("((n + {a}) {op} (n - {b}))")),
            (inner.clone(), string()).prop_map(|(a, s)| format!("f({a}, s + {s}, !b)")),
            inner.prop_map(|a| format!("Box{{{a}}}.item.(int)")),
        ]
    })
}

proptest! {
    #![proptest_config(Config { cases: 60, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]
    #[test]
    fn generated_extended_programs(early in int(), late in int(), s in string(), guard in "false|b|n > 3") {
        assert_round_trips(&format!(
            "type Box struct {{ item any }}
             func f(n int, s string, b bool) int {{ if {guard} {{ return {early} }}; return {late} }}
             func main() {{ fmt.Printf(\"%#v %v\", {s}, Box{{{s}}}); fmt.Print(f(0, {s}, false)) }}"
        ));
    }
}
