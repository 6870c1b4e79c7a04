//! Go's grammar and predeclared names: each is supported, or refused by name.

use featherstep_languages::reading::text;
use featherstep_languages::{Budget, Language, Steps, fg, old_traces};
use featherstep_machines::describing::errors::{in_fg, render};
use featherstep_machines::describing::output;
use featherstep_machines::run;

const PRELUDE: &str = "type S struct { f int }; func (S) m() int { return 1 }\n";

fn output(text: &str) -> String {
    let program = fg::Program::parse(&text::read(text.as_bytes()).unwrap()).unwrap();
    output::output(&program, &run(&program, &program.entry(), Budget::steps(Steps(100))).state)
}

/// `^` marks the place of the error.
fn assert_refused(marked: &str, ending: &str) {
    let error = fg::Program::parse(&[PRELUDE, &marked.replacen('^', "", 1)].concat()).err().expect(marked);
    assert!(error.message.ends_with(ending), "{marked}: {error}");
    assert_eq!(error.column, marked.find('^').map(|at| at as u64 + 1), "{marked}: {error}");
}

#[test]
fn valid_go_that_is_supported_keeps_its_meaning() {
    assert_eq!(output("func main() {\n// a\rfmt.Print(1)\nfmt.Print(2)\n}"), "2");
    assert_eq!(output("func main() {\nfmt.Print(`a\rb`, \"\u{fffd}\")\n}"), "ab\u{fffd}");
    assert_eq!(output("func main() { var v (int) = 1; if ; true { fmt.Print(v) } }"), "1");
    assert_eq!(output("func main() { if fmt.Print(1); true { fmt.Print(2) } }"), "12");
    assert_eq!(
        output("type fmt struct {}; func (fmt) init() int { return 1 }; func main() { _ = fmt{}.init() }"),
        ""
    );
}

#[test]
fn invalid_go_that_would_change_meaning_is_rejected() {
    for name in ["int", "string", "bool", "any"] {
        let text = format!("func {name}() S {{ return S{{}} }}; func main() {{ var _ {name} }}");
        let error = fg::Program::parse(&format!("type S struct {{}}; {text}")).err().unwrap();
        assert!(error.message.contains("is a function here"), "{error}");
    }
    assert_refused("func ^init() int { return 1 }; func main() {}", "[t-prog]");
    assert_refused("type ^init struct {}; func main() {}", "[t-prog]");
    for declaration in ["type fmt struct {}", "func fmt() int { return 1 }"] {
        let text = format!("import \"fmt\"; {declaration}; func main() {{ fmt.Println(1) }}");
        assert!(fg::Program::parse(&text).err().unwrap().message.ends_with("[t-prog]"));
        assert!(old_traces::source(&text, 1, fg::Scheme::Monomorphise).is_ok());
    }
}

#[test]
fn every_predeclared_name_is_supported_or_named() {
    let types = "byte complex64 complex128 error float32 float64 int8 int16 int32 int64 rune uint uint8 uint16 uint32 uint64 uintptr";
    let functions = "append cap clear close complex copy delete imag len make max min new panic print println real recover";
    for name in types.split(' ').chain(functions.split(' ')) {
        assert_refused(
            &format!("func main() {{ _ = ^{name}(1) }}"),
            &format!("{name} are not part of FG [unsupported]"),
        );
    }
    for name in types.split(' ') {
        assert_refused(&format!("func main() {{ var _ ^{name} }}"), "[unsupported]");
    }
    assert_refused("func main() { _ = ^iota }", "[unsupported]");
    assert_refused("func main() { var _ ^int7 }", "is not declared [t-named]");
}

#[test]
fn valid_go_that_is_lacking_is_named() {
    for (marked, constructs) in [
        ("func main() { _ = ^S.m(S{}) }", "method expressions"),
        ("func main() { _ = ^S.m }", "method expressions"),
        ("func main() { _ = ^fmt.Println }", "function values"),
        ("func main() { _ = ^main }", "function values"),
        ("func main() { _ = ^.5 }", "floating-point numbers"),
        ("func main() { _ = ^0x1p-2 }", "floating-point numbers"),
        ("func main() { _ = ^0x1i }", "imaginary numbers"),
        ("func main() { _ = ^'\\'' }", "rune literals"),
        ("func main() { _ = ^0x100000000000000000000000000000000 > 1 }", "constants beyond 128 bits"),
        ("func main() { s := S{}; s.f^, _ = 1, 2 }", "assignments"),
        ("func main() { s := S{}; if s.f ^= 1; true {} }", "assignments"),
        ("func f() (_ int) { ^return }; func main() {}", "named results"),
        ("type T struct { ^fmt.Stringer }; func main() {}", "embedded struct fields"),
        ("type T interface { ^int }; func main() {}", "type sets"),
    ] {
        assert_refused(marked, &format!("{constructs} are not part of FG [unsupported]"));
    }
}

#[test]
fn the_first_lacking_construct_is_the_one_reported() {
    for marked in [
        "func main() { ^for {}; _ = 'a' }",
        "func main() { _ = ^int64(1); for {} }",
        "func main() { _ = ^len(x[0]) }",
        "func main() { _ = S{}.^m; for {} }",
        "func main() { if true { _ = S{}.^m }; _ = S{}.m; _ = nil }",
        "func main() { _ = ^S.m }; func f() int { return len(\"\") }; type T struct { f *S }",
        "func f() int { return ^S.m(S{}) }; type T struct { f byte }; func main() { go f() }",
        "type T struct { f ^byte }; func main() { defer f() }",
    ] {
        assert_refused(marked, "[unsupported]");
    }
}

#[test]
fn many_branches_are_refused_before_they_fill_memory() {
    let statements: String =
        (0..3000).map(|i| format!("x{i} := {i}; if x{i} > 3 {{ fmt.Print(x{i}) }}\n")).collect();
    let short_lived = fg::Program::parse(&format!("func main() {{ {statements} }}")).unwrap();
    assert!(short_lived.code.nodes.len() < 3000 * 20);
    let uses: String = (0..3000).map(|i| format!("fmt.Print(x{i})\n")).collect();
    let error = fg::Program::parse(&format!("func main() {{ {statements} {uses} }}")).err().unwrap();
    assert!(error.message.contains("variables passed") && error.message.ends_with("[limit]"));
}

#[test]
fn inference_is_that_of_todays_go_but_in_an_old_trace() {
    let declared = "type Tag[U any] interface {}; type Box[U any] struct { u U }
        func with[U any](t Tag[U], u U) Box[U] { return Box[U]{u} }
        func only[U any](t Tag[U]) int { return 1 }";
    let printed = |call: &str| {
        output(&format!("{declared}\nfunc main() {{ var t Tag[any] = 1; fmt.Printf(\"%#v\", {call}) }}"))
    };
    assert_eq!(printed("with(t, 5)"), "main.Box[int]{u:5}");
    let former = format!("{declared}\nfunc main() {{ var t Tag[any] = 1; _ = only(t) }}");
    assert!(fg::Program::parse(&former).err().unwrap().message.contains("do not determine U"));
    assert_eq!(
        [2, 3].map(|version| old_traces::source(&former, version, fg::Scheme::Monomorphise).is_ok()),
        [true, true]
    );
}

#[test]
fn a_methods_type_arguments_are_inferred_as_a_functions_are() {
    let declared = "type Pair[T any, U any] struct { t T; u U }; type Box[T any] struct { t T }
        type Pairer[T any] interface { with[U any](u U) Pair[T, U] }
        func (b Box[T]) with[U any](u U) Pair[T, U] { return Pair[T, U]{b.t, u} }
        func (b Box[T]) both[U any, V any](v V, w V) Box[V] { return Box[V]{w} }
        func via[V any, P Pairer[V]](p P, v V) Pair[V, Box[V]] { return p.with(Box[V]{v}) }";
    let program = |call: &str| {
        format!(
            "{declared}\nfunc main() {{ var p Pairer[int] = Box[int]{{1}}; fmt.Printf(\"%#v\", {call}) }}"
        )
    };
    for (call, printed) in [
        ("p.with(true)", "main.Pair[int,bool]{t:1, u:true}"),
        ("via(p, 2)", "main.Pair[int,main.Box[int]]{t:1, u:main.Box[int]{t:2}}"),
        ("Box[int]{1}.both[bool](2, 3)", "main.Box[int]{t:3}"),
    ] {
        assert_eq!(output(&program(call)), printed);
    }
    for (call, why) in [
        ("Box[int]{1}.both(2, 3)", "do not determine U"),
        ("Box[int]{1}.both[int](p, Box[int]{1})", "inferred for V"),
    ] {
        assert!(fg::Program::parse(&program(call)).err().unwrap().message.contains(why), "{call}");
    }
}

#[test]
fn names_and_quoting_follow_gos_unicode() {
    assert_eq!(
        output("func main() { fmt.Printf(\"%#v\", \"\u{1f6dc}\u{1fae9}\") }"),
        "\"\u{1f6dc}\\U0001fae9\""
    );
    let named = "type \u{1c89} struct {}; func main() {}";
    assert!(
        fg::Program::parse(named).is_err() && old_traces::source(named, 1, fg::Scheme::Monomorphise).is_ok()
    );
}

#[test]
fn every_refusal_of_a_file_is_listed_with_its_way_out() {
    let text = "type N int
        func two() (int, int) { return 1 }
        func kind(x any) int { switch x.(type) { case int: for {} }; return 0 }
        func test(x any) int { v, ok := x.(int); return v }
        func main() { _ = kind }";
    let error = fg::Program::parse(text).err().unwrap();
    let all: Vec<_> = [&error].into_iter().chain(error.others()).collect();
    let found: Vec<_> =
        all.iter().map(|it| (it.line.unwrap(), it.message.split(' ').next().unwrap())).collect();
    let wanted = [
        (1, "declared"),
        (2, "multiple"),
        (3, "switch"),
        (3, "type"),
        (3, "loops"),
        (4, "declarations"),
        (5, "function"),
    ];
    assert_eq!(found, wanted);
    assert!(all.iter().all(|it| render(&error, "a.go", text).contains(in_fg(it).unwrap())));
}
