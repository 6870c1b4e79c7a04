use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use featherstep_checker::{Options, Verdict};
use featherstep_corpus::search::{Job, Programs, SAVED, Shard, Summary, merge};
use featherstep_corpus::{Command, FAULTS, Failure, Fault, Target, Translator};
use featherstep_languages::records::derivation::Rule;
use featherstep_languages::{Outcome, Steps, fg, tl};

use crate::checked;

fn job(count: u64, translator: Translator) -> Job {
    Job::new(Programs::Generated { seed: 7, count }, translator)
}

fn fault(name: &str) -> Translator {
    Translator::Fault(Fault::named(name).unwrap())
}

fn run(job: &Job, shards: &[u32], count: u32, folder: &Path) -> Summary {
    shards.iter().for_each(|&index| job.run(Shard { index, count }, folder, false, &|_| ()).unwrap());
    merge(&[folder.to_owned()]).unwrap()
}

fn whole(job: &Job) -> Summary {
    run(job, &[1], 1, tempfile::tempdir().unwrap().path())
}

#[test]
fn generated_programs_compute_and_hold() {
    let tally = whole(&job(600, Translator::Paper)).tally;
    assert_eq!((tally.programs, tally.holds), (600, 600));
    assert!(
        tally.ten_steps_or_more > 300
            && tally.outcomes[&Outcome::Panic] > 60
            && tally.outcomes[&Outcome::Diverge] > 20
    );
    assert!(tally.permuting > 120 && tally.narrowing > 120);
    assert!(Rule::ALL[..Rule::CORE].iter().all(|rule| tally.evaluating[rule] > 200));
}

#[test]
fn every_fault_falls_and_shrinks_to_a_few_lines_that_still_refute_it() {
    for planted in &FAULTS {
        let summary = whole(&job(200, fault(planted.name)));
        let [finding] = &summary.findings[..] else { panic!("{}", planted.name) };
        assert!(
            finding.lines <= 12 && summary.exit_code() == 1 && summary.tally.programs == finding.number + 1
        );
        let source = fg::Program::parse(&finding.source).unwrap();
        let target =
            Target::Foreign(tl::Program::parse(finding.target.as_ref().unwrap(), &source.decls).unwrap());
        assert_eq!(checked(&source, &target, &Options::default()).verdict, Verdict::Refuted);
    }
}

#[test]
fn undecided_programs_are_counted_and_do_not_fail_a_search() {
    let mut starved = job(30, Translator::Paper);
    starved.options.settings.fuel = Steps(5);
    let summary = whole(&starved);
    assert!(summary.tally.undecided > 10 && summary.exit_code() == 0);
}

#[test]
fn shards_merge_into_the_unsharded_result() {
    let going_on = Job { keep_going: true, ..job(600, fault("lost-divergence")) };
    let exhaustive = Job { programs: Programs::Exhaustive { size: 7 }, ..job(0, Translator::Paper) };
    assert_eq!(whole(&going_on).findings.len(), SAVED);
    for job in [job(50, Translator::Paper), job(600, fault("lost-divergence")), going_on, exhaustive] {
        let folder = tempfile::tempdir().unwrap();
        let partial = run(&job, &[3, 1], 3, folder.path());
        assert_eq!(
            (&partial.missing[..], partial.exit_code() == 0),
            (&[Shard { index: 2, count: 3 }][..], false)
        );
        assert_eq!(run(&job, &[2], 3, folder.path()), whole(&job));
    }
}

#[test]
fn a_killed_shard_resumes_where_it_was() {
    let (job, folder) = (job(100, Translator::Paper), tempfile::tempdir().unwrap());
    let (expected, log) = (run(&job, &[1], 1, folder.path()), Shard::WHOLE.path(folder.path()));
    let written = std::fs::read(&log).unwrap();
    std::fs::write(&log, &written[..written.len() * 3 / 4]).unwrap();
    let cut = merge(&[folder.path().to_owned()]).unwrap();
    assert_eq!((&cut.unfinished[..], cut.exit_code()), (&[Shard::WHOLE][..], 3));

    let other = Job { keep_going: true, ..job.clone() };
    assert!(
        other
            .run(Shard::WHOLE, folder.path(), false, &|_| ())
            .unwrap_err()
            .message
            .contains("another search")
    );
    let fresh = AtomicU64::new(0);
    job.run(Shard::WHOLE, folder.path(), false, &|programs| {
        _ = fresh.fetch_add(u64::from(programs == 1), Ordering::Relaxed)
    })
    .unwrap();
    assert_eq!(fresh.into_inner(), 100 - cut.tally.programs);
    assert_eq!(
        (merge(&[folder.path().to_owned()]).unwrap(), std::fs::read(&log).unwrap()),
        (expected, written)
    );

    other.run(Shard { index: 1, count: 2 }, folder.path(), false, &|_| ()).unwrap();
    assert!(merge(&[folder.path().to_owned()]).unwrap_err().message.contains("another search"));
}

#[test]
fn a_shard_does_not_run_twice_at_once() {
    let (job, folder) = (job(1, Translator::Paper), tempfile::tempdir().unwrap());
    let again = |_| {
        assert!(
            job.run(Shard::WHOLE, folder.path(), false, &|_| ())
                .unwrap_err()
                .message
                .contains("running already")
        )
    };
    job.run(Shard::WHOLE, folder.path(), false, &again).unwrap();
}

#[cfg(unix)]
#[test]
fn a_translator_that_fails_is_reported_as_that() {
    let with = |command: &str, timeout_ms| {
        job(1, Translator::Command(Command::new(command, Duration::from_millis(timeout_ms))))
    };
    for (command, timeout_ms, failure, reason) in [
        ("sh -c 'echo broken >&2; exit 7'", 60_000, Failure::Crash, "7: broken"),
        ("sh -c 'sleep 600; true'", 50, Failure::Timeout, "no answer"),
        ("echo K_A; exit 1 > $HOME", 60_000, Failure::Unreadable, "line 1, column 4"),
    ] {
        let summary = whole(&with(command, timeout_ms));
        let finding = &summary.findings[0];
        assert_eq!((finding.failure, summary.tally.untranslated), (failure, 1));
        assert!(
            finding.reason.contains(reason) && finding.source.contains("func main"),
            "{}",
            finding.reason
        );
    }
    let missing = with("./no-such-translator", 1000).run(
        Shard::WHOLE,
        tempfile::tempdir().unwrap().path(),
        false,
        &|_| (),
    );
    assert!(missing.unwrap_err().message.contains("cannot run the translator"));
}

#[test]
fn logs_of_version_1_open_whole() {
    for name in ["v1-refuted", "v1-sharded", "v1-with-proofs"] {
        let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures").join(name);
        let stored = std::fs::read_to_string(folder.join("search.json")).unwrap();
        let mut merged = serde_json::to_value(merge(&[folder]).unwrap()).unwrap();
        if !name.ends_with("proofs") {
            let tally = merged["tally"].as_object_mut().unwrap();
            assert_eq!([tally.remove("proved"), tally.remove("open")], [Some(0.into()), Some(0.into())]);
        }
        assert_eq!(merged, serde_json::from_str::<serde_json::Value>(&stored).unwrap());
    }
}

#[test]
fn a_function_is_searched_as_any_translator() {
    let right = Translator::function("right", |source| Ok(featherstep_machines::translate(source)?.target));
    assert_eq!(whole(&job(20, right)).tally.proved, 20);
    let wrong = Translator::function("wrong", |source| Fault::named("first-slot").unwrap().plant(source));
    assert_eq!(whole(&job(200, wrong)).findings[0].failure, Failure::Refuted);
    let failing = Translator::function("failing", |_| Err(featherstep_languages::Error::whole("not yet")));
    let finding = &whole(&job(1, failing)).findings[0];
    assert_eq!((finding.failure, &finding.reason[..]), (Failure::Crash, "not yet"));
}
