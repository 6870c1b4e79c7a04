//! Translations with one point changed, of the kinds that take more than a plain proof or a plain probe.

use featherstep_checker::ProofStatus::{self, Open, Proved, Refuted};
use featherstep_checker::{Subject, prove};
use featherstep_languages::{fg, tl};

use crate::{as_fgg, file, options, parse, printed};

/// The translation with its one `from` replaced. A proof must survive the probes.
fn status(source: &fg::Program, from: &str, to: &str) -> ProofStatus {
    let right = printed(source);
    assert_eq!(right.matches(from).count(), 1, "{from} in {right}");
    let target = tl::Program::parse(&right.replace(from, to), &source.decls).unwrap();
    let options = options(|it| (it.probe_proved, it.proof_budget) = (true, 1_000_000));
    prove(Subject::foreign(source, &target), &options).unwrap().proof.status
}

const LISTS: &str = "
    type Func[X any, Y any] interface{ apply(x X) Y }
    type List[X any] interface{ each[Y any](f Func[X, Y]) List[Y] }
    type Nil[X any] struct{}
    type Cons[X any] struct{ head X; tail List[X] }
    func (this Nil[X]) each[Y any](f Func[X, Y]) List[Y] { return Nil[Y]{} }
    func (this Cons[X]) each[Y any](f Func[X, Y]) List[Y] { return Cons[Y]{f.apply(this.head), this.tail.each[Y](f)} }
    type A struct{}
    type Wrap[X any] struct{}
    func (this Wrap[X]) apply(x X) Wrap[X] { return this }
    func main() { _ = A{} }";

#[test]
fn wrong_evidence_is_refuted_though_no_method_applies_it() {
    for (evidence, expected) in [("X_f", Refuted), ("X1", Refuted), ("C1", Refuted), (r"\Z. C2 Z", Proved)] {
        assert_eq!(status(&as_fgg(LISTS), "X1 X (X_f, C2)", &format!("X1 X (X_f, {evidence})")), expected);
    }
}

#[test]
fn a_wrong_receiver_is_refuted_though_no_method_of_a_generic_program_looks_at_it() {
    let source = as_fgg(
        "type I interface{ id() A }; type A struct{}; func (a A) id() A { return A{} }
        type Box[T I] struct{ x T }; func (b Box[T]) get() A { return b.x.id() }
        func (a A) ask(i I) A { return i.id() }; func main() { _ = A{} }",
    );
    assert_eq!(status(&source, "X_i of K_I (X, X1) -> X1 X ()", "X_i of K_I (X, X1) -> X1 X1 ()"), Refuted);
    assert_eq!(status(&source, "X1) of K_I (X, X1) -> X1 X ()", "X1) of K_I (X, X1) -> X1 X1 ()"), Refuted);
}

#[test]
fn strict_functions_take_all_that_a_right_generic_program_passes() {
    let folder = std::fs::read_dir(format!("{}/../corpus/programs/generics", env!("CARGO_MANIFEST_DIR")));
    for name in folder.unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap()) {
        let source = as_fgg(&file(&format!("corpus/programs/generics/{name}")));
        let target = tl::Program::parse(&printed(&source), &source.decls).unwrap();
        let options = options(|it| (it.probe_proved, it.proof_budget) = (true, 100_000));
        let status = prove(Subject::foreign(&source, &target), &options).unwrap().proof.status;
        assert_ne!(status, Refuted, "{name}");
    }
}

#[test]
fn a_method_that_cannot_be_called_must_still_take_its_evidence_and_its_receiver() {
    let source = as_fgg(
        "type None[T any] interface{ none() T }; type A struct{}; type Stuck[T any] struct{ x None[T] }
        type Pick struct{}; func (p Pick) none() Pick { return p }
        type Box[T any] struct{}; type Void interface{ void() A }
        func (s Stuck[T Void]) get() A { return A{} }
        func (b Box[T]) put(x Void) A { return A{} }
        func main() { _ = A{} }",
    );
    assert_eq!(status(&source, r"get@Stuck = \(C1,).", r"get@Stuck = \(C1, C2)."), Refuted);
    assert_eq!(status(&source, r"put@Box = \(C1,). \X_b.", r"put@Box = \(C1,). \(K_A ())."), Refuted);
    // It is right, since no `Stuck` has this method.
    let get = r"get@Stuck = \(C1,). \X_s. \().";
    assert_eq!(status(&source, get, r"get@Stuck = \(C1,). \X_s. \(Y,)."), Open);
}

#[test]
fn an_asserted_type_is_tried_as_a_type_argument() {
    let source = as_fgg(
        "type A struct{}; type B struct{}; type Two[T any, U any] struct{}; type Box[T any] struct{ x T }
        type Grows[T any] interface{ grow() Grows[Grows[T]] }; type Seed struct{ x Grows[A] }
        func (b Box[T]) get() any { return b.x }
        func (b Box[T]) open() A { return A{}.first(b.get().(Two[Two[A, Box[B]], Two[Box[A], Two[B, A]]])) }
        func (a A) first(x any) A { return a }
        func main() { _ = A{} }",
    );
    assert_eq!(status(&source, "first@A (K_A ())", "first@A (K_B ())"), Refuted);
}

#[test]
fn an_operand_that_a_known_method_never_uses_may_be_anything() {
    let source = as_fgg(
        "type A struct{}; type Three[T any] struct{ a T; b T; c T }; type Box[T any] struct{ x T }
        func (b Box[T]) keep(x T, y T) T { return x }
        func (b Box[T]) thrice(x T, y T) Three[T] { return Three[T]{b.keep(x, y), b.keep(x, y), b.keep(x, y)} }
        func main() { _ = A{} }",
    );
    assert_eq!(status(&source, "(X_x, X_y));", "(X_x, ()));"), Proved);
    assert_eq!(status(&source, "(X_x, X_y));", "(X_y, X_y));"), Refuted);
}

#[test]
fn nothing_matters_after_a_call_on_a_value_that_the_bounds_rule_out() {
    let source = as_fgg(
        "type A struct{}; type B struct{}; type Id[T any] interface{ id(x T) T }; type Named interface{ name() A }
        func (a A) id(x A) A { return x }; func (b B) name() A { return A{} }
        type Box[T any] struct{ x T; id Id[T] }
        func (b Box[T Named]) get() Two[T] { return Two[T]{b.id.id(b.x), B{}} }
        type Two[T any] struct{ x T; b B }
        func main() { _ = A{} }",
    );
    assert_eq!(status(&source, "K_B ()", "K_A ()"), Proved);
}

#[test]
fn a_loop_that_never_returns_may_pass_on_what_it_only_takes_apart() {
    let source = parse(
        "type I interface{ id() A }; type J interface{ id() A }; type A struct{}; func (a A) id() A { return a }
        func (a A) same(i I) I { return a }
        func (a A) spin(i I, j J) A { return a.spin(a.same(j), a) }; func main() { _ = A{} }",
    );
    assert_eq!(status(&source, r"(\X. K_J (X, id@A)) X_a", r"(\X. K_J (X_j, id@A)) X_a"), Proved);
}

#[test]
fn a_call_that_takes_longer_to_panic_is_refuted_where_the_index_runs_out() {
    let source = parse(
        "type Tree interface{ fall() Leaf }; type Leaf struct{}; type Fork struct{ left Tree; right Tree }
        func (l Leaf) fall() Leaf { return Fork{Fork{l, l}, l}.left.(Leaf) }
        func (f Fork) fall() Leaf { return f.right.fall() }; func main() { _ = Leaf{} }",
    );
    assert_eq!(status(&source, "X_f of K_Fork (X1, X2) -> X2", "X_f of K_Fork (X1, X2) -> X1"), Refuted);
}
