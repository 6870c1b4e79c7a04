use featherstep_languages::fg;
use featherstep_machines::describing::graphs::{call_graph, subtype_graph};

use crate::{PRELUDE, parse};

/// `^` marks where the error must point.
fn assert_rejected(marked: &str, ending: &str) {
    let main = if marked.contains("func main") || marked.contains("func ^main") {
        ""
    } else {
        "\nfunc main() { _ = A{} }"
    };
    let error =
        fg::Program::parse(&format!("{PRELUDE}{}{main}", marked.replacen('^', "", 1))).err().expect(marked);
    assert!(error.message.ends_with(ending), "{marked}: {}", error.message);
    let column = marked.split('^').next().unwrap().chars().count() as u64 + 1;
    assert_eq!((error.line, error.column), (Some(2), Some(column)), "{marked}: {}", error.message);
}

#[test]
fn type_errors_name_their_rule_and_place() {
    for (marked, rule) in [
        ("type ^C struct { c C }", "FG1"),
        ("type ^C struct { d D }; type D struct { c C }", "FG1"),
        ("type C struct { a A; ^a B }", "FG2"),
        ("type I interface { m() A; ^m() A }", "FG3"),
        ("type I interface { m() A }; type J interface { m() B; ^I }", "FG3"),
        ("func (x A) m() A { return x }; func (x A) ^m() B { return B{} }", "FG4"),
        ("type ^I interface { J }; type J interface { I }", "t-interface"),
        ("type I interface { ^A }", "t-interface"),
        ("type ^A struct {}", "t-prog"),
        ("type Größe struct { c ^C }", "t-named"),
        ("func (x ^Any) m() A { return A{} }", "t-func"),
        ("func (x A) m(^x A) A { return x }", "t-func"),
        ("func (x A) m() B { return ^x }", "t-func"),
        ("func (x Box) ^item() A { return A{} }", "t-func"),
        ("func (x A) m() A { ^}", "t-func"),
        ("type I interface { m(x A, ^x A) A }", "t-specification"),
        ("func main() { _ = ^y }", "t-var"),
        ("func (_ A) m() A { return ^_ }", "t-var"),
        ("func (A A) m() A { return ^A{} }", "t-named"),
        ("func main() { _ = ^Box{} }", "t-literal"),
        ("func main() { _ = ^Any{} }", "t-literal"),
        ("func main() { _ = A{}.^f }", "t-field"),
        ("func main() { _ = Box{A{}}.item.^m() }", "t-call"),
        ("func (x A) m(y B) A { return x.^m() }", "t-call"),
        ("func (x A) m(y B) A { return x.m(^x) }", "t-call"),
        ("func main() { _ = ^A{}.(A) }", "t-assert"),
        ("type I interface { m() A }; func (x A) c(y I) A { return y.(^A) }", "t-assert"),
        ("func main() { _ = 1 / ^0 }", "t-operator"),
        ("func main() { _ = ^9223372036854775807 + 1 }", "t-operator"),
        ("func main() { _ = ^1 + \"a\" }", "t-operator"),
        ("func main() { _ = ^true + true }", "t-operator"),
        ("func main() { _ = ^A{} == B{} }", "t-operator"),
        ("func main() { if ^1 { } }", "t-operator"),
        ("func main() { x := 1; ^x := 2 }", "t-func"),
        ("func main() { x := 1; if true { }; ^x := 2 }", "t-func"),
        ("func main() { if true { x := 1 }; _ = ^x }", "t-var"),
        ("func f() int { return 1; return ^true }", "t-func"),
        ("func main() { _ = Box{item: A{}, ^item: A{}} }", "t-literal"),
        ("func main() { _ = Box{A{} ^B{}} }", "syntax"),
        ("func main() { _ = ^\"abc }", "syntax"),
        ("func main() { _ = ^\"\\q\" }", "syntax"),
        ("^/* open", "syntax"),
    ] {
        assert_rejected(marked, &format!("[{rule}]"));
    }
}

#[test]
fn other_go_is_refused_by_name() {
    for (marked, constructs) in [
        ("type L[T ^~int | ~string] struct {}", "type sets"),
        ("type L[T int ^| string] struct {}", "type sets"),
        ("type L[T ^int] struct {}", "type sets"),
        ("func f[T interface { ^~int }](x T) T { return x }", "type sets"),
        ("type P struct { next ^*P }", "pointers"),
        ("func (x ^*A) m() A { return A{} }", "pointers"),
        ("func main() { _ = ^&A{} }", "pointers"),
        ("func main() { ^for { } }", "loops"),
        ("type S struct { all ^[]A }", "slices and arrays"),
        ("func f(all ^[]A) A { return A{} }", "slices and arrays"),
        ("type S struct { all ^map[A]B }", "maps"),
        ("func main() { x := 1; x ^= 2 }", "assignments"),
        ("func main() { x := 1; x^++ }", "assignments"),
        ("func main() { x := Box{1}; x.item ^= 2 }", "assignments"),
        ("func main() { ^switch { } }", "switch statements"),
        ("func main() { ^go f() }", "goroutines"),
        ("func main() { _ = ^func() {} }", "function literals"),
        ("func main() { _ = ^1.5 }", "floating-point numbers"),
        ("func main() { _ = 1 ^<< 2 }", "bitwise operators"),
        ("func main() { _ = ^len(\"\") }", "built-in functions such as len"),
        ("func main() { _ = ^Any(A{}) }", "conversions"),
        ("func main() { _ = ^nil }", "nil values"),
        ("func f() ^(A, B) { }", "multiple results"),
        ("func ^f() { }", "methods and functions without a result"),
        ("type S struct { ^A }", "embedded struct fields"),
        ("type S struct { n ^int64 }", "predeclared types such as int64"),
        ("func main() { ^fmt.Printf(\"%d %d\", 1) }", "formats with 2 verbs for 1 operand"),
        ("^var x = 1", "package-level variables"),
        ("^const x = 1", "const declarations"),
    ] {
        assert_rejected(marked, &format!("{constructs} are not part of FG [unsupported]"));
    }
}

#[test]
fn an_error_shows_its_file_place_and_line() {
    let text = "type A struct {}\nfunc main() { _ = A{}.f }\n";
    insta::assert_snapshot!(featherstep_machines::describing::errors::render(&fg::Program::parse(text).err().unwrap(), "a.fg", text), @r"
    error: A has no field f [t-field]
     --> a.fg:2:23
      |
    2 | func main() { _ = A{}.f }
      |                       ^
    ");
}

#[test]
fn embedding_is_flattened_in_place_and_a_repeat_keeps_its_first_position() {
    let program = parse(
        "type A struct {}; type I interface { b(x A) A; c() A }; type J interface { a() A; I; b(y A) A; d() A }; func main() { _ = A{} }",
    );
    let decls = &program.decls;
    let order: Vec<_> =
        decls[decls.declared("J").unwrap()].specs.iter().map(|spec| &decls.names[spec.name]).collect();
    assert_eq!(order, ["a", "b", "c", "d"]);
}

#[test]
fn only_what_goes_beyond_the_paper_is_extended() {
    let extended = |main: &str| {
        parse(&format!("package main; import (\"fmt\"); {PRELUDE} /* c */ func main() {{ {main} }} // c"))
            .extended
    };
    for main in ["_ = A{}", "fmt.Printf(\"%#v\", Box{A{}})", "_ = (Box{item: A{},})"] {
        assert!(!extended(main), "{main}");
    }
    for main in
        ["", "_ = 1", "x := A{}", "_ = A{}; _ = A{}", "_ = Box{A{}}.item.(any)", "fmt.Printf(\"%v\", A{})"]
    {
        assert!(extended(main), "{main}");
    }
}

#[test]
fn recursive_interfaces_and_methods_are_marked() {
    let program = parse(
        "type Eq interface { eq(x Eq) A }; type Plain interface { id() A }; type A struct {}
         func (x A) eq(y Eq) A { return y.eq(x) }; func (x A) id() A { return x }; func main() { _ = A{}.id() }",
    );
    let marked = |graph: featherstep_machines::describing::graphs::Graph| {
        graph.node_weights().filter(|v| v.is_recursive).map(|v| v.name.clone()).collect::<Vec<_>>()
    };
    assert_eq!(subtype_graph(&program).edge_count(), 2);
    assert_eq!(marked(subtype_graph(&program)), ["Eq"]);
    assert_eq!(marked(call_graph(&program)), ["eq@A", "Eq.eq"]);
}
