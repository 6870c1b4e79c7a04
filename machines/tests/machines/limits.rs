use std::io::Read;

use featherstep_languages::Outcome::Value;
use featherstep_languages::reading::limits::{FG_NESTING, TL_NESTING};
use featherstep_languages::reading::text;
use featherstep_languages::{fg, tl};
use featherstep_machines::json_lines::JsonLines;
use featherstep_machines::translate;

use crate::{PRELUDE, both, parse, run_main};

fn nested(open: &str, inner: &str, close: &str, depth: usize) -> String {
    format!(
        "{PRELUDE}func (x A) m() A {{ return x }}\nfunc main() {{ _ = {}{inner}{} }}",
        open.repeat(depth),
        close.repeat(depth)
    )
}

#[test]
fn deep_programs_run_on_an_ordinary_stack() {
    assert_eq!(both(&nested("Box{", "A{}", "}", 10_000)), (Value, 0, 10_000));
    assert_eq!(both(&nested("", "A{}", ".m()", 10_000)), (Value, 10_000, 40_000));
    let source = parse(&nested("Box{", "A{}", "}.item.(Any)", 10_000));
    let printed = translate(&source).unwrap().target.syntax.print().text;
    assert_eq!(run_main(&tl::Program::parse(&printed, &source.decls).unwrap()).steps.0, 1 + 7 * 10_000);
}

#[test]
fn an_endless_line_is_refused() {
    let mut lines = JsonLines::new(std::io::repeat(b'['), 1 << 20);
    assert_eq!(lines.advance().unwrap_err().message, "line 1: the line exceeds the limit of 1 MiB");
}

#[test]
fn past_a_limit_comes_a_refusal() {
    let doubling: String = (0..40).map(|n| format!("type T{} struct {{ a, b T{n} }}\n", n + 1)).collect();
    let mut errors: Vec<_> = [
        nested("Box{", "A{}", "}", FG_NESTING + 1),
        nested("(", "A{}", ")", FG_NESTING + 1),
        nested("", "A{}", ".m()", FG_NESTING + 1),
        nested("!", "true", "", FG_NESTING + 1),
        nested("", "1", "+1", FG_NESTING + 1),
        format!("func main() {{ {} }}", "_ = 1; ".repeat(FG_NESTING + 2)),
        format!("type T0 struct {{ n int }}\n{doubling}func main() {{ _ = T40{{}} }}"),
    ]
    .iter()
    .map(|text| fg::Program::parse(text).err().unwrap())
    .collect();
    errors.push(tl::Program::parse(&"(".repeat(TL_NESTING + 1), &fg::Decls::default()).err().unwrap());
    errors.push(text::read(std::io::repeat(b' ').take(1 << 40)).unwrap_err());
    for error in errors {
        assert!(error.message.ends_with("[limit]"), "{error}");
    }
}
