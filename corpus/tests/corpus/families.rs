use featherstep_checker::measure;
use featherstep_corpus::families::{self, Sizes, place, render};
use featherstep_languages::{Budget, Steps, fg, tl};
use featherstep_machines::describing::functions::cost_by_function;
use featherstep_machines::translate;

fn budget() -> Budget {
    Budget::steps(Steps(1_000_000))
}

/// The words of a program and of its translation.
fn words(text: &str, scheme: Option<fg::Scheme>) -> [u64; 2] {
    let source = fg::Program::parse_for(text, scheme).unwrap();
    let target = translate(&source).unwrap().target;
    [measure(&source, budget()).unwrap().0, measure(&target, budget()).unwrap().0]
        .map(|run| run.words.unwrap())
}

fn target(text: &str) -> tl::Program {
    tl::Program::parse(text, &fg::Decls::default()).unwrap()
}

#[test]
fn words_are_as_the_table_says() {
    for (text, expected) in [
        ("(K_A, K_B)", 3),
        ("K_P K_A K_B", 3),
        ("()", 0),
        ("K_A", 0),
        (r"let m@T = \x. x; in m@T", 0),
        (r#"#add(#string "a string that is longer than any word", #string "b")"#, 0),
        ("K_P (K_A, K_B)", 5),
        ("K_A ()", 2),
        (r"\x. x", 0),
        (r"(\x. (\y. x) x) K_A", 0),
        (r"(\x. \y. (x, x, y)) K_A", 2),
        (r"let m@T = \x. x; in (\x. (\y. \z. \w. (m@T, x, y, z, x)) x) K_A", 3),
        (r"(\x. (\y. \z. \w. (x, z)) x K_A) K_A", 2 + 3),
        (r"(\x. (\a. x, \b. \c. x, \x. x)) K_A", 2 + 2 + 4),
        (r"let m@T = \X. \(Y,). X; in m@T K_A (K_B,)", 4),
        (r"let m@T = \X. \(Y,). Y; in m@T K_A (K_B,)", 2),
        (r"(\f. f K_B) (K_P K_A)", 2 + 3),
    ] {
        assert_eq!(measure(&target(text), budget()).unwrap().0.words, Some(expected), "{text}");
    }
    let pair = "type A struct {}; type P struct { a A; b A }; func main() { _ = P{A{}, A{}} }";
    assert_eq!(words(pair, None), [3, 9]);
}

#[test]
fn type_arguments_are_no_words_of_the_source() {
    let text =
        "type A struct {}; type Box[T any] struct { t T }; func main() { _ = Box[Box[A]]{Box[A]{A{}}} }";
    for scheme in [fg::Scheme::Monomorphise, fg::Scheme::Dictionaries] {
        assert_eq!(words(text, Some(scheme))[0], 4);
    }
}

#[test]
fn the_bundled_families_build_what_their_formulas_say() {
    type Formula = fn(u64) -> u64;
    let formulas: [(&str, usize, Formula); 7] = [
        ("wide", 0, |_| 0),
        ("wide", 1, |n| n + 12),
        ("coercions", 1, |n| n * (n + 1) / 2 + 8 * n + 12),
        ("implementers", 1, |n| 13 * n + 2),
        ("sharing", 0, |n| 5 * n),
        ("reverse", 0, |n| n * n + 3 * n),
        ("counter", 0, |n| 2 * n + (4 << n) - 2),
    ];
    for (family, side, formula) in formulas {
        let (_, template) = families::bundled().find(|(name, _)| name.contains(family)).unwrap();
        for n in [1, 2, 5, 11] {
            assert_eq!(words(&render(template, n).unwrap(), None)[side], formula(n), "{family} at {n}");
        }
    }
}

#[test]
fn a_step_counts_for_the_function_whose_text_has_its_redex() {
    let program = target(r"let m@T = \x. case x of K_A -> x; in m@T (m@T K_A)");
    let cost = cost_by_function(&program, budget());
    let rows: Vec<_> = cost.iter().map(|it| (&it.function[..], it.rule.name(), it.tl_steps.0)).collect();
    assert_eq!(rows, [("m@T", "tl-case", 2), ("main", "tl-lambda", 2), ("main", "tl-method", 2)]);
}

#[test]
fn sizes_are_lists_and_ranges() {
    assert_eq!(" 1..3, 8,2".parse::<Sizes>().unwrap().all(), [1, 2, 3, 8]);
    for wrong in ["", "1,", "a", "3..1", "-1", "1...3", "0..18446744073709551615"] {
        assert!(wrong.parse::<Sizes>().is_err(), "{wrong}");
    }
    assert_eq!(Sizes::listed_in("// n: the depth\r\n  //n: 4\r\n").unwrap().all(), [4]);
    assert_eq!(Sizes::listed_in("\n// n: 1 2\n").unwrap_err().line, Some(2));
}

#[test]
fn comments_place_a_program_and_else_its_template_does() {
    assert_eq!(place("a/b.fg", "// n: a count\n// family: add\n// n: 16\n"), (Some("add".into()), Some(16)));
    assert_eq!(place("a/b.fg", "x // n: 3\n// family:\n"), (None, None));
    assert_eq!(place("a/add.fg[n=4]", "// n: 2"), (Some("add".into()), Some(4)));
}

#[test]
fn a_template_is_refused_with_its_line_and_size() {
    assert_eq!(
        render("{{ unary(n) }} {{ unary(1, 'S', 'Z') }}\n", 2).unwrap(),
        "Succ{Succ{Zero{}}} S{Z{}}\n"
    );
    for (template, why) in [
        ("{{ m }}", "undefined"),
        ("{% for %}", "syntax"),
        ("{% include 'Cargo.toml' %}", "reads no other file"),
        ("{{ unary(10 ** 12) }}", "MiB"),
        ("{% set s %}{% for i in range(9999) %}{{ 'x' * 999999 }}{% endfor %}{% endset %}", "MiB"),
        ("{% for i in range(99999) %}{% for j in range(99999) %}{% endfor %}{% endfor %}", "instructions"),
    ] {
        let error = render(&format!("\n{template}"), 3).unwrap_err();
        assert!(error.message.starts_with("at n = 3") && error.message.contains(why), "{error}");
        assert_eq!(error.line, Some(2), "{error}");
    }
}
