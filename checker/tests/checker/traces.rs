use featherstep_checker::{Options, Report, Subject, Verdict, check, trace, verify};
use featherstep_languages::records::tape::Settings;
use featherstep_languages::{Error, Steps, tl};
use featherstep_machines::translate;
use serde_json::Value;

use crate::{file, parse, with};

fn traced(text: &str, target: Option<&str>, settings: Settings) -> (String, Report) {
    let source = parse(text);
    let (translation, target) =
        (translate(&source).unwrap(), target.map(|text| tl::Program::parse(text, &source.decls).unwrap()));
    let subject = target
        .as_ref()
        .map_or(Subject::translated(&source, &translation), |target| Subject::foreign(&source, target));
    let mut written = Vec::new();
    trace(subject, &with(settings), &mut written).unwrap();
    (String::from_utf8(written).unwrap(), check(subject, &with(settings)).unwrap())
}

fn verified(text: impl AsRef<[u8]>) -> Result<Report, Error> {
    verify(text.as_ref(), &Options::default())
}

fn few_probes() -> Settings {
    Settings { probes: 1, ..Settings::default() }
}

fn samples() -> Vec<String> {
    let own = [
        "rules/assert-interface",
        "panics/wrong-struct",
        "divergence/growing-values",
        "extended/wrong-scalar",
    ];
    let own = own.map(|name| traced(&file(&format!("corpus/programs/{name}.fg")), None, few_probes()).0);
    let foreign = traced(
        &file("examples/swapped-dictionary.fg"),
        Some(&file("examples/swapped-dictionary.tl")),
        few_probes(),
    )
    .0;
    own.into_iter().chain([foreign]).collect()
}

#[test]
fn verify_gives_the_report_of_check() {
    let (source, target) = (file("examples/source-step.fg"), file("examples/source-step.tl"));
    let tail_calls = "func f(n int) int { if n < 0 { return n }; return f(n + 1) }; func main() { _ = f(0) }";
    for (text, target, settings) in [
        (&file("corpus/programs/algorithms/lambda-calculus.fg")[..], None, few_probes()),
        (&file("corpus/programs/algorithms/gcd.fg"), None, Settings { fuel: Steps(50), ..few_probes() }),
        (&file("corpus/programs/extended/own-int.fg"), None, Settings::default()),
        (&file("corpus/programs/extended/stringer.fg"), None, Settings::default()),
        (tail_calls, None, Settings { memory: 1, probes: 0, fuel: Steps(20_000), ..Settings::default() }),
        (&source, Some(&target[..]), Settings::default()),
    ] {
        let (written, report) = traced(text, target, settings);
        assert_eq!(verified(written), Ok(report));
    }
}

#[test]
fn a_dropped_or_doubled_line_is_rejected_with_its_number() {
    for sample in samples() {
        let lines: Vec<_> = sample.lines().collect();
        for at in 0..lines.len() {
            let (dropped, doubled) =
                ([&lines[..at], &lines[at + 1..]].concat(), [&lines[..=at], &lines[at..]].concat());
            assert_eq!(verified(dropped.join("\n") + "\n").unwrap_err().line, Some(at as u64 + 1));
            assert_eq!(verified(doubled.join("\n")).unwrap_err().line, Some(at as u64 + 2));
        }
    }
}

#[test]
fn numbering_the_lines_again_does_not_hide_it() {
    for sample in samples() {
        let lines: Vec<Value> = sample.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
        for at in 1..lines.len() {
            for mut forged in
                [[&lines[..at], &lines[at + 1..]].concat(), [&lines[..=at], &lines[at..]].concat()]
            {
                forged
                    .iter_mut()
                    .zip(1..)
                    .skip(1)
                    .for_each(|(line, number)| line["line"] = Value::from(number));
                assert!(
                    verified(forged.iter().map(|line| format!("{line}\n")).collect::<String>()).is_err(),
                    "line {}",
                    at + 1
                );
            }
        }
    }
}

/// `value` with one leaf changed, or one member or item gone, in every way.
fn changes(value: &Value) -> Vec<Value> {
    let with = |change: &dyn Fn(&mut Value)| {
        let mut copy = value.clone();
        change(&mut copy);
        copy
    };
    match value {
        Value::Bool(truth) => vec![(!truth).into()],
        Value::Number(n) => vec![(n.as_u64().unwrap() + 1).into()],
        Value::String(text) => ["pop", "tl-case", "K_A", "A", "panic"]
            .into_iter()
            .filter(|other| other != text)
            .map(Value::from)
            .collect(),
        Value::Array(items) => {
            let inside = items.iter().enumerate().flat_map(|(at, item)| {
                changes(item).into_iter().map(move |new| with(&|copy| copy[at] = new.clone()))
            });
            inside
                .chain(items.last().map(|_| with(&|copy| drop(copy.as_array_mut().unwrap().pop()))))
                .collect()
        }
        Value::Object(members) => {
            let inside = members.iter().flat_map(|(key, member)| {
                changes(member).into_iter().map(move |new| with(&|copy| copy[key] = new.clone()))
            });
            let present = members.iter().filter(|(_, member)| !member.is_null());
            inside
                .chain(present.map(|(key, _)| with(&|copy| drop(copy.as_object_mut().unwrap().remove(key)))))
                .collect()
        }
        Value::Null => Vec::new(),
    }
}

#[test]
fn a_change_to_any_field_is_rejected_with_its_line() {
    for sample in samples() {
        let lines: Vec<_> = sample.lines().collect();
        for at in 0..lines.len() {
            for changed in changes(&serde_json::from_str(lines[at]).unwrap()).iter().map(Value::to_string) {
                let error = verified([&lines[..at], &[&changed[..]], &lines[at + 1..]].concat().join("\n"))
                    .expect_err(&changed);
                // A header, a certificate or a digest can be contradicted by another line first.
                let exact = at > 0 && at + 1 < lines.len() && !lines[at].contains("certificate");
                assert!(
                    error.line.is_some_and(|line| !exact || line == at as u64 + 1),
                    "line {}: {changed}: {error}",
                    at + 1
                );
            }
        }
    }
}

#[test]
fn a_trace_survives_a_windows_editor() {
    let (written, report) = traced(&file("corpus/programs/rules/unicode.fg"), None, Settings::default());
    let edited = format!("\u{feff}{}\r\n", written.replace('\n', "\r\n"));
    assert_eq!(
        verified(edited.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>()),
        Ok(report.clone())
    );
    assert_eq!(verified(edited), Ok(report));
}

#[test]
fn a_header_out_of_range_is_rejected() {
    let sample = file("checker/tests/fixtures/v1-diverging.jsonl");
    for (from, to, why) in
        [("\"probes\":2", "\"probes\":4000000000", "at most"), ("\"term\":", "\"term\":9000", "do not have")]
    {
        let error = verified(sample.replacen(from, to, 1)).unwrap_err();
        assert!(error.line == Some(1) && error.message.contains(why), "{error}");
    }
}

#[test]
fn traces_of_version_1_still_verify() {
    for (name, verdict, steps) in
        [("extended", Verdict::Holds, 6), ("diverging", Verdict::Holds, 2), ("foreign", Verdict::Refuted, 0)]
    {
        let report = verified(file(&format!("checker/tests/fixtures/v1-{name}.jsonl"))).unwrap();
        assert_eq!((report.verdict, report.fg.steps), (verdict, Steps(steps)));
    }
    let future = file("checker/tests/fixtures/v1-foreign.jsonl").replace("\"version\":1", "\"version\":99");
    assert!(verified(future).unwrap_err().message.contains("version 99"));
}

#[test]
fn traces_of_version_4_still_verify() {
    for (name, verdict) in [("diverging", Verdict::Holds), ("foreign", Verdict::Refuted)] {
        assert_eq!(
            verified(file(&format!("checker/tests/fixtures/v4-{name}.jsonl"))).unwrap().verdict,
            verdict
        );
    }
}

#[test]
fn the_json_parser_reads_each_line_as_the_quick_reader_does() {
    for program in
        ["examples/overview.go", "corpus/programs/generics/table.fg", "corpus/programs/rules/unicode.fg"]
    {
        let (source, options) = (parse(&file(program)), with(Settings { probes: 2, ..Default::default() }));
        let (translation, mut written) = (translate(&source).unwrap(), Vec::new());
        trace(Subject::translated(&source, &translation), &options, &mut written).unwrap();
        let report = check(Subject::translated(&source, &translation), &options).unwrap();
        let text = String::from_utf8(written).unwrap();
        let verify = |text: String| featherstep_checker::verify(text.as_bytes(), &options);
        assert_eq!(verify(text.replace("{\"line\":", "{ \"line\":")), Ok(report));
        for (right, wrong) in [
            ("\"node\":", "\"node\":0"),
            ("\"parts\":[]", "\"parts\":[,]"),
            ("]}]}\n", "]}}\n"),
            ("\"step\":true", "\"step\":false"),
        ] {
            let (header, rest) = text.split_once('\n').unwrap();
            let (start, rest) = rest.split_at(rest.find("\"step\"").unwrap());
            assert!(
                verify(format!("{header}\n{start}{}", rest.replacen(right, wrong, 1))).is_err(),
                "{program} {wrong}"
            );
        }
    }
}

#[test]
fn progress_counts_what_is_replayed() {
    let source = parse(&file("corpus/programs/rules/interface-call.fg"));
    let progress = std::sync::Arc::new(featherstep_checker::Progress::default());
    let options = Options { progress: Some(progress.clone()), ..Options::default() };
    let report = check(Subject::translated(&source, &translate(&source).unwrap()), &options).unwrap();
    assert_eq!((progress.forecast(), progress.probes()), (Some(report.fg.steps), report.coverage.probes));
    assert!(progress.replayed(featherstep_languages::records::tape::Side::Tl) > report.tl.steps);
}

/// The first has a program that Go rejects, and with a type argument that Go would not infer.
#[test]
fn a_generic_trace_is_typed_as_its_version_says() {
    for (version, argument) in [(1, "interface {}"), (2, "main.E")] {
        let report = verified(file(&format!("checker/tests/fixtures/v{version}-generic.jsonl"))).unwrap();
        assert_eq!((report.verdict, report.output), (Verdict::Holds, format!("main.W[{argument}]{{v:2}}")));
    }
}
