use featherstep_languages::Outcome::{Panic, Stuck, Value};
use featherstep_languages::fg::Decls;
use featherstep_languages::tl;
use featherstep_machines::translate;

use crate::{parse, run_main};

#[test]
fn every_rule_translates_term_for_term() {
    let source = parse(
        "type I interface { m() A; n(x I) J }; type J interface { n(x I) J }; type A struct {}; type P struct { a A; i I }
         func (this A) m() A { return P{this, this}.i.(A) }
         func (this A) n(x I) J { return x }
         func (this P) q(j J) I { return j.(I) }
         func (this P) r(i I) J { return i.n(i) }
         func main() { _ = A{}.m() }",
    );
    let text = translate(&source).unwrap().target.syntax.print().text;
    let expected = r"let
        m@A = \X_this. \(). (\X. case X of K_I (K_A Y, X1, X2) -> K_A Y)
            (case K_P (X_this, (\X. K_I (X, m@A, n@A)) X_this) of K_P (X1, X2) -> X2);
        n@A = \X_this. \(X_x,). (\X. case X of K_I (X, X1, X2) -> K_J (X, X2)) X_x;
        q@P = \X_this. \(X_j,).
            (\X. case X of K_J (Y, X1) -> case Y of K_A Y' -> (\X. K_I (X, m@A, n@A)) (K_A Y')) X_j;
        r@P = \X_this. \(X_i,). case X_i of K_I (X, X1, X2) -> X2 X (X_i,);
        in m@A (K_A ()) ()";
    assert_eq!(text.split_whitespace().collect::<Vec<_>>(), expected.split_whitespace().collect::<Vec<_>>());
}

#[test]
fn programs_end_as_the_rules_say() {
    for (text, outcome, steps) in [
        ("λ(a, b). a -- a comment", Value, 0),
        (r"(\(K_A (a, K_B b), ()). b) (K_A ((), K_B K_C), ())", Value, 6),
        (r"case K_A of [K_B → K_B, K_A → K_C]", Value, 1),
        (r"(\f. f K_B) (K_P K_A)", Value, 1),
        (r"case (\f. f K_B) (K_P K_A) of K_P a b -> b", Value, 2),
        (r"let f@T = \x. x; in (\g. g ()) f@T", Value, 3),
        (r"let λ@in = \x. x; in λ@in ()", Value, 2),
        ("case K_A of []", Panic, 0),
        ("case K_A () of K_A -> ()", Panic, 0),
        ("case (K_A, K_B) of (K_B, K_B) -> ()", Panic, 1),
        ("case (K_P K_A, K_C) of (K_P K_B, K_D) -> ()", Panic, 2),
        ("#div(#int 1, #int 0)", Panic, 0),
        (r"case \x. x of K_A -> ()", Stuck, 0),
        ("1 2", Stuck, 0),
        ("#add(#int 1, #string \"a\")", Stuck, 0),
        ("#add(#bool 1, #int 1)", Stuck, 0),
        ("#if(#int 1, (), ())", Stuck, 0),
        ("#if(#lt(#int -2, #int 1), (), case () of [])", Value, 2),
    ] {
        let program = tl::Program::parse(text, &Decls::default()).unwrap();
        let again = tl::Program::parse(&program.syntax.print().text, &Decls::default()).unwrap();
        for run in [run_main(&program), run_main(&again)] {
            assert_eq!((run.outcome, run.steps.0), (outcome, steps), "{text}");
        }
    }
}

#[test]
fn bad_programs_are_rejected_at_their_place() {
    for (text, column, part) in [
        (r"\x. y", 5, "y is not bound"),
        ("m@A", 1, "m@A is not bound"),
        ("case () of x -> x", 12, "bare variable"),
        ("case K_A of [K_A -> (), K_A x -> ()]", 25, "same constructor"),
        (r"\(x, K_A x). x", 10, "bound twice"),
        (r"let m@A = \x. x; m@A = \x. x; in ()", 24, "bound once"),
        ("let m@A = (); in ()", 11, "a lambda"),
        ("(K_A,, K_B)", 6, "an expression"),
        ("#add(#int 1)", 1, "must be 2"),
        ("", 1, "the end of the file"),
    ] {
        let error = tl::Program::parse(text, &Decls::default()).err().expect(text);
        assert!(error.message.contains(part) && error.column == Some(column), "{text}: {error:?}");
    }
}
