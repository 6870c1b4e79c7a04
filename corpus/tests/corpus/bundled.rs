use featherstep_checker::{Lemma, Options, Status, Verdict};
use featherstep_corpus::batch::{Batch, inputs};
use featherstep_corpus::expectation::Expectation;
use featherstep_corpus::results::Record;
use featherstep_corpus::{FAULTS, Target, Translator, bundled, shares};
use featherstep_languages::records::derivation::Rule;
use featherstep_languages::records::tape::Settings;
use featherstep_languages::{Outcome, Steps, fg};

use crate::checked;

#[test]
fn the_corpus_holds_as_it_says_and_covers_every_rule_and_lemma() {
    let mut records: Vec<Record> = Vec::new();
    let batch = Batch {
        inputs: inputs(&[]).unwrap(),
        translators: vec![Translator::Paper.into()],
        options: Options::default(),
        pages: 0,
    };
    let keep = |record| {
        records.push(record);
        Ok(())
    };
    batch.check(|_, record, _| record, keep).unwrap();
    for (record, tl) in records.iter().map(|record| (record, &record.report.as_ref().unwrap().tl)) {
        let sum = |at: usize| record.facts.shares.values().map(|share| share[at]).sum::<u64>();
        assert_eq!((sum(0), Some(sum(1))), (tl.transitions.0, tl.words), "{}", record.program);
        assert!(record.as_expected, "{}", record.program);
    }
    let wide = records.iter().find(|record| record.program == "families/wide.fg[n=8]").unwrap();
    let words = ["td-cons-struct-iface", "td-struct", "td-call-struct", shares::ENTRIES];
    assert_eq!(words.map(|rule| wide.facts.shares[rule][1]), [12, 4, 2, 2]);
    records.retain(|record| record.facts.n.is_none());
    assert!(records.iter().map(|record| record.program.clone()).eq(bundled().map(|(name, _)| name)));
    for record in &records {
        assert!(
            record.as_expected && !record.expected.is_empty() && record.verdict() == Verdict::Holds,
            "{}",
            record.program
        );
    }
    let reports: Vec<_> = records.into_iter().filter_map(|record| record.report).collect();
    let core = reports.iter().filter(|report| report.language == "core").count();
    assert!(
        core >= 40
            && reports.len() - core >= 10
            && reports.iter().any(|report| report.fg.steps > Steps(1_000_000))
    );
    for lemma in Lemma::all() {
        assert!(
            reports.iter().any(|report| report.lemma(lemma).unwrap().status == Status::Holds),
            "{lemma:?}"
        );
    }
    for rule in Rule::ALL {
        assert!(reports.iter().any(|report| report.cost.iter().any(|row| row.rule == rule)), "{rule:?}");
    }
    for report in &reports {
        assert_eq!(
            report.cost.iter().map(|row| row.tl_steps.0).sum::<u64>(),
            report.tl.steps.0,
            "{:?}",
            report.witness_tree[0]
        );
    }
}

fn quick() -> Options {
    Options {
        settings: Settings { fuel: Steps(20_000), probes: 4, calls: 8, ..Settings::default() },
        listed: 0,
        ..Options::default()
    }
}

#[test]
fn the_corpus_refutes_every_fault() {
    let sources: Vec<_> = bundled().map(|(_, text)| fg::Program::parse(text).unwrap()).collect();
    for fault in &FAULTS {
        let refutes = |source: &fg::Program| {
            checked(source, &Translator::own(Some(fault)).target(source, "".as_ref()).unwrap(), &quick())
                .verdict
                == Verdict::Refuted
        };
        assert!(sources.iter().rev().any(refutes), "{}", fault.name);
    }
    assert!(
        Rule::ALL[..Rule::CORE].iter().all(|rule| FAULTS.iter().any(|fault| fault.rule() == rule.name()))
    );
}

#[test]
fn the_papers_translation_also_holds_as_a_foreign_target() {
    for (name, text) in bundled() {
        let source = fg::Program::parse(text).unwrap();
        let printed = Target::paper(&source).unwrap().program().syntax.print().text;
        let report = checked(
            &source,
            &Target::Foreign(featherstep_languages::tl::Program::parse(&printed, &source.decls).unwrap()),
            &quick(),
        );
        assert_eq!(
            report.verdict,
            if report.fg.outcome == Outcome::OutOfFuel { Verdict::Undecided } else { Verdict::Holds },
            "{name}"
        );
    }
}

#[test]
fn an_expectation_can_fail() {
    let source = fg::Program::parse(
        "type A struct {}; type P struct { a A; b A }; func main() { fmt.Printf(\"%#v\", P{A{}, A{}}) }",
    )
    .unwrap();
    let report = checked(&source, &Target::paper(&source).unwrap(), &quick());
    let met = |words: &str| {
        Expectation::all_in(&format!("// expect: {words}")).unwrap()[0].1.is_met(Some(&report), false)
    };
    assert!(
        ["holds", "value", "value P{A{},A{}}", "output \"main.P{a:main.A{}, b:main.A{}}\""]
            .into_iter()
            .all(met)
    );
    assert!(
        !["rejected", "refuted", "panic", "diverge", "out-of-fuel", "value A{}", "output \"\""]
            .into_iter()
            .any(met)
    );
    assert_eq!(Expectation::all_in("\n// expect: sunshine").unwrap_err().line, Some(2));
}
