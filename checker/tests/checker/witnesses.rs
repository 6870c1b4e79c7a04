use featherstep_checker::{Index, Lemma, Options, Rules, Status, Subject, Verdict, check};
use featherstep_languages::records::tape::Settings;
use featherstep_languages::{Outcome, Steps};
use featherstep_machines::translate;

use crate::{file, paper, parse, status, with};

const CALLS: &str = "type I interface { with(x A) A }; type A struct {}
    func (this A) id() A { return this }; func (this A) with(x A) A { return x }; func (this A) up() I { return this }\n";

fn main_is(e: &str) -> String {
    format!("{CALLS}func main() {{ _ = {e} }}")
}

#[test]
fn indices_follow_the_proof() {
    let report = paper(&main_is("A{}.up().with(A{}.id().id())"), &Options::default());
    let rows: Vec<_> = report
        .witness_tree
        .iter()
        .map(|w| (w.parent, &w.rule[..], w.k.0, w.k_prime.0, w.residual.0, w.tl_steps.0, w.slack))
        .collect();
    assert_eq!(
        rows,
        [
            (None, "td-call-iface", 5, 4, 1, 19, Some(1)),
            (Some(0), "td-call-struct", 5, 1, 4, 5, Some(0)),
            (Some(1), "td-struct", 5, 0, 5, 0, None),
            (Some(1), "td-sub", 4, 0, 4, 1, None),
            (Some(3), "td-var", 4, 0, 4, 0, None),
            (Some(0), "td-call-struct", 5, 2, 3, 8, Some(0)),
            (Some(5), "td-call-struct", 5, 1, 4, 4, Some(0)),
            (Some(6), "td-struct", 5, 0, 5, 0, None),
            (Some(6), "td-var", 4, 0, 4, 0, None),
            (Some(5), "td-var", 3, 0, 3, 0, None),
            (Some(0), "td-var", 2, 0, 2, 0, None),
        ]
    );
    assert_eq!((report.witnesses, report.aplas_from), (11, Some(Index(4 + 19 + 1))));
}

#[test]
fn an_index_of_at_most_k_prime_is_vacuous() {
    let at = |text: &str, k| paper(text, &Options { index: Some(Index(k)), ..Options::default() });
    let text = main_is("A{}.id().id()");
    assert_eq!(
        [0, 2, 3, u64::MAX].map(|k| at(&text, k).verdict),
        [Verdict::Vacuous, Verdict::Vacuous, Verdict::Holds, Verdict::Holds]
    );
    let statuses: Vec<_> = at(&text, 2).witness_tree.iter().map(|w| w.status).collect();
    assert_eq!(statuses, [Status::Vacuous, Status::Holds, Status::Holds, Status::Holds, Status::Vacuous]);
    let looping = file("corpus/programs/divergence/after-work.fg");
    assert_eq!([0, 1].map(|k| at(&looping, k).verdict), [Verdict::Vacuous, Verdict::Holds]);
}

#[test]
fn slack_and_gaps_follow_section_2() {
    for (receiver, arguments) in [(1, 0), (1, 1), (2, 1), (1, 3), (3, 2)] {
        let text = main_is(&format!(
            "A{{}}{}.up().with(A{{}}{})",
            ".id()".repeat(receiver as usize - 1),
            ".id()".repeat(arguments as usize)
        ));
        let [usual, strict, method_le] =
            Rules::ALL.map(|rules| paper(&text, &Options { rules, ..Options::default() }));
        assert_eq!((usual.witness_tree[0].slack, usual.proof_gaps), (Some(arguments.min(receiver)), 0));
        assert_eq!(
            (strict.witness_tree[0].slack, strict.proof_gaps),
            (Some(receiver.min(arguments - 1)), u64::from(arguments == 0))
        );
        assert!(method_le.witness_tree.iter().all(|w| w.slack.is_none_or(|slack| slack >= 0)));
        assert_eq!(method_le.proof_gaps, 3);
        assert_eq!([strict.verdict, method_le.verdict], [Verdict::Holds; 2]);
    }
}

#[test]
fn the_running_example_holds_and_shows_its_gap() {
    let report =
        paper(&file("examples/overview.go"), &Options { rules: Rules::Strict, ..Options::default() });
    assert_eq!((report.verdict, report.proof_gaps, &report.language[..]), (Verdict::Holds, 1, "extended"));
    assert!(report.first_gap.unwrap().explanation.contains("`i.eq(i)`"));
}

#[test]
fn a_panic_or_a_loop_is_the_fate_of_every_pending_witness() {
    for (name, outcome) in
        [("panics/in-argument", Outcome::Panic), ("divergence/after-work", Outcome::Diverge)]
    {
        let report = paper(&file(&format!("corpus/programs/{name}.fg")), &Options::default());
        let tree = &report.witness_tree;
        assert_eq!((report.verdict, report.aplas_from, tree[0].outcome), (Verdict::Holds, None, outcome));
        assert!(tree.iter().any(|w| w.outcome == Outcome::Value && w.status == Status::Holds));
        assert!(
            tree.iter()
                .filter(|w| w.outcome == outcome)
                .all(|w| w.parent.is_none_or(|p| tree[p as usize].outcome == outcome))
        );
        assert_eq!(Index::above(report.k_prime.unwrap()), report.k);
    }
}

fn workload(name: &str, n: usize) -> String {
    file(&format!("corpus/families/{name}.fg.j2"))
        .replace("{{ unary(n) }}", &format!("{}Zero{{}}{}", "Succ{".repeat(n), "}".repeat(n)))
}

#[test]
fn running_out_is_undecided() {
    let no_fuel =
        paper(&workload("counter", 10), &with(Settings { fuel: Steps(100), ..Settings::default() }));
    let doubling = "func f(s string) string { if s == \"\" { return s }; return f(s + s) }; func main() { _ = f(\"a\") }";
    let tail_calls = "func f(n int) int { if n < 0 { return n }; return f(n + 1) }; func main() { _ = f(0) }";
    let small = with(Settings { memory: 16, fuel: Steps(500_000), ..Settings::default() });
    let no_memory = [doubling, tail_calls, &workload("ackermann", 14)].map(|text| paper(text, &small));
    assert!(no_memory[..2].iter().all(|report| report.fg.out_of_memory));
    for report in no_memory.iter().chain([&no_fuel]) {
        assert_eq!(
            (report.verdict, report.k_prime, status(report, Lemma::Program)),
            (Verdict::Undecided, None, Status::Undecided)
        );
    }
}

#[test]
fn shared_values_are_related_without_being_walked() {
    let report = paper(&workload("sharing", 60), &Options::default());
    assert_eq!((report.verdict, report.fg.steps, report.tl.steps), (Verdict::Holds, Steps(121), Steps(605)));
}

#[test]
fn threads_do_not_change_the_report() {
    for text in [workload("casts", 12), file("corpus/programs/divergence/after-work.fg")] {
        let source = parse(&text);
        let report = check(
            Subject::translated(&source, &translate(&source).unwrap()),
            &Options { threads: true, ..Options::default() },
        );
        assert_eq!(report.unwrap(), paper(&text, &Options::default()));
    }
}
