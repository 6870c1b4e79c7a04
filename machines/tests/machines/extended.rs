use featherstep_languages::Language;
use featherstep_machines::describing::output::{self, output_of_translation};
use featherstep_machines::translate;

use crate::{parse, run_main};

/// What a program prints, which must be the same on both machines.
fn output(text: &str) -> String {
    let source = parse(text);
    let printed = output::output(&source, &run_main(&source).state);
    assert_eq!(output_of_translation(&source, &run_main(&translate(&source).unwrap().target).state), printed);
    printed
}

#[test]
fn expressions_mean_what_they_do_in_go() {
    for (expression, expected) in [
        ("1 + 2*3 - -4, (1+2)*3, 7/2*2, -9223372036854775808", "11 9 6 -9223372036854775808"),
        ("9223372036854775807*4/8, 0b11, 0o17, 017, 1_000", "4611686018427387903 3 15 15 1000"),
        (r#""a" < "b", "b" <= "a", "é" + `\n`, "\x41\101\u00e9""#, r"true false é\n AAé"),
        ("true || false && false, !true == false, 1 < 2 == true", "true true true"),
        (
            "P{1, 2} == P{1, 2}, P{1, 2} != P{1, 3}, P{1, 2}.b == 2, P{1, 2}.b == \"2\"",
            "true true true false",
        ),
        (r#"fmt.Sprintf("%#v", "\x00\xff\u200b😀\"")"#, r#""\x00\xff\u200b😀\"""#),
        ("fmt.Sprintf(\"%s|%t\", P{1, E{}}, 2)", "{%!s(int=1) {}}|%!t(int=2)"),
        ("E{}, Q{E{}}, fmt.Sprint(1, 2, \"a\", 3)", "error {error} 1 2a3"),
    ] {
        let text = format!(
            "type P struct {{ a int; b any }}; type E struct {{}}; type Q struct {{ Shown any }}
             func (E) Error() string {{ return \"error\" }}; func (E) String() string {{ return \"string\" }}
             func main() {{ fmt.Println({expression}) }}"
        );
        assert_eq!(output(&text), format!("{expected}\n"));
    }
}

#[test]
fn a_hidden_variable_is_not_captured() {
    for body in [
        "if n > 0 { n := 100; _ = n }; return n",
        "{ n := n + 99; { n := n + 1; _ = n }; _ = n }; return n",
        "if n := 5; n > 9 { return n }; t := fmt.Sprint(n); if t := 2; t > 0 { _ = t }; _ = t; return n",
    ] {
        assert_eq!(
            output(&format!("func f(n int) int {{ {body} }}; func main() {{ fmt.Print(f(1)) }}")),
            "1",
            "{body}"
        );
    }
}

#[test]
fn keyed_fields_are_evaluated_as_written() {
    let text = |fields: &str| {
        format!(
            "type P struct {{ a, b int }}; func loop() int {{ return loop() }}; func div(n int) int {{ return 1 / n }}
             func main() {{ _ = P{{{fields}}} }}"
        )
    };
    assert_eq!(crate::both(&text("b: div(0), a: loop()")).0.name(), "panic");
    assert_eq!(crate::both(&text("b: loop(), a: div(0)")).0.name(), "diverge");
}

#[test]
fn a_long_string_is_shown_cut() {
    for letter in ["a", "😀"] {
        let program = parse(&format!("func main() {{ _ = \"{}\" }}", letter.repeat(99)));
        let state = run_main(&program).state;
        assert_eq!(
            program.show_value(&state.heap, state.value().unwrap(), 5),
            format!("\"{}…", letter.repeat(4))
        );
    }
}

#[test]
fn the_papers_main_prints_in_go_syntax() {
    let text =
        "type A struct {}; type P struct { a A; b any }; func main() { fmt.Printf(\"%#v\", P{A{}, \"x\"}) }";
    assert_eq!(output(text), "main.P{a:main.A{}, b:\"x\"}");
    assert_eq!(output(&format!("{text}; func (P) GoString() string {{ return \"own\" }}")), "own");
}
