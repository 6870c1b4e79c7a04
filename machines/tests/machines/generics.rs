use featherstep_languages::{Language, Outcome, fg, tl};
use featherstep_machines::describing::output;
use featherstep_machines::{Runnable, translate};

use crate::{both, parse, run_main};

fn shown(program: &impl Runnable) -> String {
    let state = run_main(program).state;
    program.show_value(&state.heap, state.value().unwrap(), 1000)
}

fn value(text: &str) -> String {
    shown(&parse(text))
}

fn output(text: &str) -> String {
    let program = parse(text);
    output::output(&program, &run_main(&program).state)
}

/// `^` marks where the error must point.
fn assert_rejected(marked: &str, rule: &str) {
    let text = marked.replace('^', "");
    let error = fg::Program::parse_for(&text, Some(fg::Scheme::Monomorphise))
        .err()
        .unwrap_or_else(|| panic!("{marked} is accepted"));
    assert!(error.message.ends_with(&format!("[{rule}]")), "{marked}: {error}");
    assert_eq!(error.column, marked.find('^').map(|at| at as u64 + 1), "{marked}: {error}");
}

const DECLS: &str = "type A struct {}; type B struct {}; type I interface { m() A }; func (a A) m() A { return a }; \
    type Box[T any] struct { item T }; type Only[T I] struct {}; ";

#[test]
fn the_four_spellings_are_one_program() {
    for text in [
        "type A struct {}; type Box[T any] struct { v T }; func (b Box[T]) get() T { return b.v }
         func main() { _ = Box[Box[A]]{Box[A]{A{}}}.get() }",
        "type A struct {}; type Box[T Any] struct { v T }; func (b Box[U Any]) get() U { return b.v }
         func main() { _ = Box[Box[A]]{Box[A]{A{}}}.get() }",
        "type A(type ) struct {}; type Box(type a Any()) struct { v a }; func (b Box(type a Any())) get(type )() a { return b.v }
         func main() { _ = Box(Box(A())){Box(A){A{}}}.get()() }",
        "type A[type ] struct {}; type Box[type a Any[]] struct { v a }; func (b Box[type a]) get[type ]() a { return b.v }
         func main() { _ = Box[Box[A[]]]{Box[A]{A[]{}}}.get[]() }",
    ] {
        assert_eq!((value(text), both(text)), ("Box[A]{A{}}".into(), (Outcome::Value, 2, 6)), "{text}");
        assert_eq!(parse(text).generic().unwrap().instances, 4);
    }
    let free_form = "type A(type ) struct {};\nfunc (a A(type ))\n m(type )() A() { return a };\nfunc main() { _ = A(){}\n.m()(\n)\n}";
    assert_eq!(value(free_form), "A{}");
    assert!(parse("type A struct {}; func main() { _ = A(){} }").generic().is_none());
}

#[test]
fn a_declaration_is_checked_though_nothing_instantiates_it() {
    for (declaration, rule) in [
        ("func f[T any](x T) A { return x.^m() }", "t-call"),
        ("func f[T any](x T) A { return ^x }", "t-func"),
        ("func f[T any](x A) T { return ^x }", "t-func"),
        ("func f[T any](x T) T { if true { return x } ^}", "t-func"),
        ("func f[T any](x T) T { return ^T{} }", "t-literal"),
        ("func f[T any](x T) bool { return ^x == x }", "t-operator"),
        ("func f[T any](x Box[T]) bool { return ^x == x }", "t-operator"),
        ("func f[T any](x T) T { return ^x + x }", "t-operator"),
        ("func f[T any](x ^Only[T]) A { return A{} }", "t-actual"),
        ("func f[T any](x Box[^Only[B]]) A { return A{} }", "t-actual"),
        ("func f[T I](x T) B { return x.(^B) }", "t-assert"),
        ("func f[T any](x Box[T]) A { return ^x.(A) }", "t-assert"),
        ("func f[T any](x Box[T]) Box[any] { return ^x }", "t-func"),
        ("func f[T any](x T) string { return ^fmt.Sprintf(\"%v %v\", x) }", "unsupported"),
        ("func f[T any, ^T any]() A { return A{} }", "t-formal"),
        ("func f[T any, U ^T]() A { return A{} }", "t-formal"),
        ("func f[T any](x ^comparable) A { return A{} }", "unsupported"),
        ("func f[T any](x ^T[A]) A { return A{} }", "t-named"),
        ("func f(x ^Box) A { return A{} }", "t-named"),
        ("func (o ^Only[T any]) m() A { return A{} }", "t-actual"),
        ("func (b ^Box[T, U]) m() A { return A{} }", "t-func"),
        ("func (b Box[T]) m[^T any]() A { return A{} }", "t-formal"),
        ("func (b Box[T]) ^item() A { return A{} }", "t-func"),
        ("func (b Box[T I]) m() A { return A{} }; func f(b Box[B]) I { return ^b }", "t-func"),
        ("func g[T I]() A { return A{} }; func f[T any]() A { return g[^T]() }", "t-actual"),
        ("func g[T any]() A { return A{} }; func f[T any]() A { return ^g() }", "t-call"),
        ("type ^S[T any] struct { s Box[S[T]] }", "FG1"),
        ("type ^J[T any] interface { J[Box[T]] }", "t-interface"),
        ("type J[T any] interface { ^T }", "t-interface"),
        ("type G[T any] interface { g() T }; type J[T, U any] interface { G[T]; ^G[U] }", "FG3"),
    ] {
        assert_rejected(&format!("{DECLS}{declaration}; func main() {{ _ = A{{}} }}"), rule);
    }
    parse(&format!(
        "{DECLS}type S struct {{ ghost Ghost[S] }}; type Ghost[T any] struct {{}}; func main() {{ _ = A{{}} }}"
    ));
}

#[test]
fn type_arguments_are_inferred_through_structs_methods_and_bounds() {
    let text = format!(
        "{DECLS}type Getter[T any] interface {{ get() T }}; func (b Box[T]) get() T {{ return b.item }}
        func open[T any](b Box[T]) T {{ return b.item }}
        func fetch[T any](g Getter[T]) T {{ return g.get() }}
        func bounded[G Getter[T], T any](g G) T {{ return g.get() }}
        func second[T any](a, b T) Box[T] {{ return Box[T]{{b}} }}
        func main() {{ var x any = B{{}}; fmt.Printf(\"%v %v %v %#v\", open(Box[int]{{1}}) + 1, fetch(Box[int]{{2}}) + 1, bounded(Box[int]{{3}}) + 1, second(5, x)) }}"
    );
    assert_eq!(output(&text), "2 3 4 main.Box[interface {}]{item:main.B{}}");
}

#[test]
fn a_zero_value_is_refused_only_where_it_may_be_made() {
    let decls = "type Z[T any] struct {}; func (Z[T]) zero() T { var z T; return z }; func (Z[T]) one() int { return 1 }; ";
    assert_eq!(
        output(&format!("{decls}func main() {{ fmt.Print(Z[int]{{}}.zero(), Z[any]{{}}.one()) }}")),
        "0 1"
    );
    assert_rejected(
        &format!("{}func main() {{ _ = Z[any]{{}}.zero() }}", decls.replace("var z", "var ^z")),
        "unsupported",
    );
}

#[test]
fn a_variable_does_not_hide_the_type_that_is_put_for_a_parameter() {
    let text = "type A struct {}; type int struct {}; type Box[T any] struct { v T }
        func f[T any](A T) Box[T] { return Box[T]{A} }; func main() { fmt.Printf(\"%#v %#v %#v\", f(A{}), f(1), f(int{})) }";
    assert_eq!(
        output(text),
        "main.Box[main.A]{v:main.A{}} main.Box[int]{v:1} main.Box[main.int]{v:main.int{}}"
    );
    assert_eq!(both(&parse(text).monomorphised().unwrap()), both(text));
}

#[test]
fn a_cycle_is_shown_and_a_long_chain_is_none() {
    let cycle = "type A struct {}; type Box[T any] struct {}; func f[T any]() A { return g[Box[T]]() }; \
        func g[T any]() A { return ^f[T]() }; func main() { _ = f[A]() }";
    assert_rejected(cycle, "instantiation-cycle");
    let message = fg::Program::parse_for(&cycle.replace('^', ""), Some(fg::Scheme::Monomorphise))
        .err()
        .unwrap()
        .message;
    assert!(message.contains("f[A] needs g[Box[A]] needs f[Box[A]]"), "{message}");
    let link = |at| format!("func f{at}[T any]() any {{ return f{}[Box[T]]() }}\n", at + 1);
    let chain = format!(
        "type Box[T any] struct {{}}\n{}func f2000[T any]() any {{ return Box[T]{{}} }}; func main() {{ fmt.Printf(\"%#v\", f0[int]()) }}",
        (0..2000).map(link).collect::<String>()
    );
    assert_eq!(output(&chain), format!("{}int{}{{}}", "main.Box[".repeat(2001), "]".repeat(2001)));
}

#[test]
fn too_many_instances_meet_a_limit() {
    let link = |at| format!("func f{at}[T any]() int {{ return f{0}[L[T]]() + f{0}[R[T]]() }}\n", at + 1);
    let text = format!(
        "type L[T any] struct {{}}; type R[T any] struct {{}}\n{}func f40[T any]() int {{ return 1 }}; func main() {{ _ = f0[int]() }}",
        (0..40).map(link).collect::<String>()
    );
    let refusal = fg::Program::parse_for(&text, Some(fg::Scheme::Monomorphise)).err().unwrap();
    assert!(refusal.message.ends_with("100000 instances [limit]"));
    assert_eq!(parse(&text).scheme(), Some(fg::Scheme::Dictionaries));
}

#[test]
fn tl_names_instances_in_angle_brackets() {
    let source = parse(
        "type P[X, Y any] struct {}; func (p P[X, Y]) to[Z any]() P[Y, Z] { return P[Y, Z]{} }
        func main() { _ = P[int, P[bool, any]]{}.to[string]() }",
    );
    let printed = translate(&source).unwrap().target.syntax.print().text;
    assert!(printed.contains("to<string>@P<int,P<bool,any>> = "), "{printed}");
    let again = tl::Program::parse(&printed, &source.decls).unwrap();
    assert_eq!(shown(&again), "K_P<P<bool,any>,string> ()");
    assert_eq!(source.instance_at(source.decls.methods[0].body).unwrap(), "P[int, P[bool, any]].to[string]");
    assert_eq!(source.instance_at(source.main()), None);
}

/// What a program prints, or how its error ends.
fn result(text: &str) -> String {
    match fg::Program::parse(text) {
        Ok(program) => output::output(&program, &run_main(&program).state).trim_end().into(),
        Err(error) => error.message,
    }
}

#[test]
fn generic_go_is_read_as_go_reads_it_but_for_the_manuals_table() {
    let results = [
        ("any-as-comparable", "true"),
        ("array-type-read-as-generic", "slices and arrays are not part of FG [unsupported]"),
        ("assert-on-type-parameter-value", "5"),
        ("bound-literal-embeds-comparable", "true"),
        ("generic-init", "no parameters or result [t-prog]"),
        ("generic-literal-in-if-header", "needs parentheses [syntax]"),
        ("infer-any-then-instance-of-named", "main.W[main.E]{n:0}"),
        ("infer-from-methods-of-bound", "w"),
        ("infer-interface-then-two-structs", "inferred for P [t-call]"),
        ("infer-named-empty-interface-print", "main.W[main.E]{v:2}"),
        ("infer-struct-for-generic-interface", "2"),
        ("infer-subtype-any-then-int", "inferred for T [t-call]"),
        ("infer-through-embedding-interface", "one"),
        ("infer-two-named-interfaces", "inferred for T [t-call]"),
        ("infer-untyped-comparison-argument", "main.L[interface {}]{head:true}"),
        ("method-expression-on-type-parameter", "method expressions are not part of FG [unsupported]"),
        ("missing-bound-function", "3"),
        ("missing-bound-type", "main.B[int]{}"),
        ("parenthesised-any-conversion", "3"),
        ("parenthesised-generic-receiver", "3"),
        ("receiver-type-parameter-named-as-its-type", "3"),
        ("receiver-with-nested-instance", "not a type [syntax]"),
        ("redeclared-type-parameter-as-local", "as a type parameter [t-func]"),
        ("redeclared-type-parameter-as-parameter", "as a type parameter [t-func]"),
        ("struct-as-bound", "type sets are not part of FG [unsupported]"),
        ("struct-with-interface-field-as-comparable", "true"),
        ("type-parameter-named-string-literal", "the type parameter string [t-func]"),
        ("uninstantiated-function-constant-overflow", "overflows int [t-operator]"),
        ("uninstantiated-method-divides-by-zero", "constant zero [t-operator]"),
    ];
    for (name, expected) in results {
        let path = format!("{}/tests/generic-go/{name}.go", env!("CARGO_MANIFEST_DIR"));
        let found = result(&std::fs::read_to_string(path).unwrap());
        assert!(
            found == expected || (expected.ends_with(']') && found.ends_with(expected)),
            "{name}: {found}"
        );
    }
}

#[test]
fn untyped_operands_and_unnamed_types_come_last_in_inference() {
    let decls = "type E interface{}; type W[T any] struct{}; func two[T interface{ any }](a, b T) W[T] { return W[T]{} }; ";
    for (call, argument) in [
        ("two(p, q)", "main.E"),
        ("two(q, p)", "main.E"),
        ("two(!(n > 1) && true, q)", "main.E"),
        ("two(yes && n > 1, true)", "bool"),
        ("two(-1 + 2, p)", "interface {}"),
    ] {
        let main = format!(
            "func main() {{ var p any = 1; var q E = 2; n := 1; yes := true; fmt.Printf(\"%#v\", {call}) }}"
        );
        assert_eq!(output(&format!("{decls}{main}")), format!("main.W[{argument}]{{}}"), "{call}");
    }
}

#[test]
fn in_fgg_a_keyword_that_it_has_no_use_for_is_a_name() {
    for word in ["map", "range", "go", "if", "var", "case"] {
        let text = "type A(type ) struct {}; type B(type ) struct { KEY A() };
            func (KEY A(type )) KEY(type )() B() { return B(){KEY} }; func main() { _ = A(){}.KEY()().KEY }";
        let text = text.replace("KEY", word);
        assert_eq!(value(&text), "A{}", "{word}");
        assert_eq!(both(&parse(&text).monomorphised().unwrap()), both(&text));
    }
}
