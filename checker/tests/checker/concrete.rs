//! The kernel's checks on concrete values, each against a value that it alone refuses.

use featherstep_checker::{Lemma, Options, Status, Subject};
use featherstep_kernel::divergence::is_instance;
use featherstep_kernel::relation::Relation;
use featherstep_languages::fg::TypeId;
use featherstep_languages::records::tape::Settings;
use featherstep_languages::values::code::NodeId;
use featherstep_languages::values::heap::{Tag, Value};
use featherstep_languages::values::pool::Snapshot;
use featherstep_languages::{Budget, Entry, Language, Steps, tl};
use featherstep_machines::cek::Machine;
use featherstep_machines::run;

use crate::{against, options, paper, parse, sampled, status, with};

#[test]
fn a_state_is_an_instance_of_a_pattern_only_if_every_cell_matches() {
    let program = parse("func main() { _ = 0 }");
    let entry = |node, cells: &[(Tag, &[u32])], roots: &[u32]| {
        let values = |words: &[u32]| words.iter().copied().map(Value).collect();
        let cells = cells.iter().map(|&(tag, parts)| (tag, values(parts))).collect();
        Entry { node: NodeId(node), env: Snapshot { cells, roots: values(roots) } }
    };
    let (empty, boxed) = ((Tag::STRING, &[0][..]), (Tag(9), &[0][..]));
    let state = Machine::new(&program, &entry(0, &[empty, boxed], &[1]), 1 << 20).state;
    let matches = |pattern: Entry| is_instance(&pattern, NodeId(0), &state);
    for inside in [empty, (Tag::STRING.hole(), &[]), (Tag::HOLE, &[])] {
        assert!(matches(entry(0, &[inside, boxed], &[1])), "{inside:?}");
    }
    for inside in [(Tag::STRING, &[1, 97][..]), (Tag::BOOL, &[0]), (Tag::INT.hole(), &[])] {
        assert!(!matches(entry(0, &[inside, boxed], &[1])), "{inside:?}");
    }
    for around in [(Tag(8), &[0][..]), (Tag(9), &[0, 0])] {
        assert!(!matches(entry(0, &[empty, around], &[1])), "{around:?}");
    }
    assert!(!matches(entry(1, &[empty, boxed], &[1])) && !matches(entry(0, &[empty, boxed], &[1, 1])));
}

const TYPES: &str = "type Any interface {}; type A struct {}; type B struct {}; type P struct { a A; x Any }
    func (a A) twice() P { return P{a, a} }\n";

#[test]
fn a_struct_is_a_tuple_of_its_fields_each_at_its_own_type() {
    let source = format!("{TYPES}func main() {{ _ = A{{}}.twice() }}");
    let theorem_1 = |main: &str| {
        let target = format!(r"let twice@A = \A. \(). K_P (A, K_Any (A,)); in (\A. {main}) (K_A ())");
        status(&sampled(&source, &target, &Options::default()), Lemma::Program)
    };
    assert_eq!(theorem_1("K_P (A, K_Any (A,))"), Status::Holds);
    for main in ["K_P (A, A)", "K_P (K_Two A (K_Any (A,)))", "K_P ((A, K_Any (A,)) A)"] {
        assert_eq!(theorem_1(main), Status::Refuted, "{main}");
    }
}

#[test]
fn values_are_related_at_the_type_that_both_have() {
    let related = |main: &str, target: &str, types: &[&str]| {
        let source = parse(&format!("{TYPES}func main() {{ _ = {main} }}"));
        let target = tl::Program::parse(target, &source.decls).unwrap();
        let fg = run(&source, &source.entry(), Budget::steps(Steps(9))).state;
        let mut tl = run(&target, &target.entry(), Budget::steps(Steps(9))).state;
        let (v, w) = (fg.value().unwrap(), tl.value().unwrap());
        let mut relation = Relation::new(Subject::foreign(&source, &target));
        let types: Vec<TypeId> = types.iter().map(|name| source.decls.declared(name).unwrap()).collect();
        types.into_iter().all(|ty| relation.values(ty, (&fg.heap, v), (&mut tl.heap, w), |_, _| true).is_ok())
    };
    assert!(related("A{}", "K_A ()", &["A", "A"]) && !related("A{}", "K_A ()", &["A", "Any"]));
    assert!(!related("A{}", "K_B ()", &["B"]));
    assert!(related("false", "#bool #false", &["bool"]) && !related("false", "#bool #false", &["string"]));
    assert!(!related("false", r#"#string """#, &["string"]));
}

#[test]
fn an_entry_of_mains_result_that_was_not_seen_to_be_right_leaves_theorem_1_undecided() {
    let source = "type I interface { f(j J) A }; type J interface { g() A }; type H struct { i I }
        type A struct {}; type B struct {}; func (a A) f(j J) A { return a }; func (b B) g() A { return A{} }
        func main() { _ = H{A{}} }";
    let slow = r"\_. \_. slow@' (#int 1000000000000)";
    let too_large = format!(r#"(\S. \_. \_. K_B ()) (#string "{}")"#, "a".repeat(10_000));
    // Its probes fail, but they pass it the wrong `g@B`, which may be at fault.
    let doubtful = "f@A";
    for entry in [slow, &too_large, doubtful] {
        let target = format!(
            r"let f@A = \_. \_. K_B (); g@B = \_. \_. K_B ();
              slow@' = \N. #if(#eq(N, #int 0), K_B (), slow@' (#sub(N, #int 1))); in K_H (K_I (K_A (), {entry}),)"
        );
        let report = against(source, &target, &options(|it| it.whole_program = true));
        assert_eq!(status(&report, Lemma::Program), Status::Undecided, "{entry:.40}");
    }
}

#[test]
fn a_witness_that_is_cut_short_leaves_lemma_1_undecided() {
    let source = "func f(n int) int { if n == 0 { return 0 }; return f(n - 1) }; func main() { _ = f(1000) }";
    let report = paper(source, &with(Settings { fuel: Steps(100), ..Settings::default() }));
    assert_eq!(status(&report, Lemma::Expression), Status::Undecided);
}
