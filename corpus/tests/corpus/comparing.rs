use featherstep_corpus::compare::{Compared, Comparison, Profile, Verdict, conclude};
use featherstep_corpus::search::Shard;
use featherstep_corpus::sketch::generate;
use featherstep_corpus::{FAULTS, Translator, bundled};
use featherstep_languages::fg::{self, Feature, Spelling};
use featherstep_languages::{Budget, Outcome, Steps};
use featherstep_machines::describing::errors::render;
use featherstep_machines::describing::output::output_of_translation;
use featherstep_machines::{Run, Runnable, run};

fn ran(program: &impl Runnable) -> Run {
    run(program, &program.entry(), Budget::steps(Steps(20_000)))
}

fn profile(folder: &std::path::Path, keys: &str) -> Vec<Profile> {
    let path = folder.join("mine.toml");
    std::fs::write(&path, keys).unwrap();
    vec![Profile::load(path.to_str().unwrap()).unwrap()]
}

fn compared(comparison: Comparison) -> Compared {
    let folder = tempfile::tempdir().unwrap();
    comparison.run(Shard::WHOLE, folder.path(), false, &|_| ()).unwrap();
    conclude(&[folder.path().into()]).unwrap()
}

#[test]
fn respelling_keeps_the_outcome_and_the_steps() {
    let folder = tempfile::tempdir().unwrap();
    let (old, hard) = (folder.path().join("old"), folder.path().join("hard"));
    featherstep_corpus::sketch::write_generic(&old, 3, 100, &|| ()).unwrap();
    Comparison::generated(profile(folder.path(), "spelling = 'fgg'"), 3, 100, true)
        .write_programs(&hard, &|| ())
        .unwrap();
    let files = [old, hard].into_iter().flat_map(|folder| folder.read_dir().unwrap());
    let generated = files.map(|file| std::fs::read_to_string(file.unwrap().path()).unwrap());
    let odd = [
        "type Any struct{}; type any struct{}; type make[Any interface{}] struct{ é Any }
         func (make[T]) m(_ T, _ interface{}) T { x := 1; var y = x; return interface{}(y).(T) }
         func main() { z := any{}; _ = make[Any]{Any{}}.m(Any{}, 2) }"
            .into(),
        "type A struct{}; func id[A any](x A) A { return x }; func main() { A := A{}; _ = id(A) }".into(),
    ];
    let texts = bundled()
        .map(|program| program.1.to_owned())
        .chain((0..100).map(|number| generate(3, number).to_string()));
    for text in texts.chain(generated).chain(odd) {
        let summary = |text: &str| {
            let run = ran(&fg::Program::parse(text)
                .unwrap_or_else(|error| panic!("{}\n{text}", render(&error, "respelled", text))));
            (run.outcome, run.steps)
        };
        for spelling in [Spelling::Go, Spelling::SulzmannWehr, Spelling::Fgg, Spelling::FggBrackets] {
            let respelled = fg::respell(&text, spelling).unwrap();
            assert_eq!(summary(&respelled), summary(&text), "{text}\n{respelled}");
        }
    }
}

#[test]
fn each_spelling_is_written_in_full() {
    let text = "type Box[T any] struct{ v T }; func (Box[T]) get() any { return any(Box[any]{A{}}.v).(T) }; type A struct{}; func main() { _ = A{} }";
    let method = |spelling| {
        fg::respell(text, spelling)
            .unwrap()
            .lines()
            .find(|line| line.starts_with("func ("))
            .unwrap()
            .to_owned()
    };
    assert_eq!(method(Spelling::Go), "func (_ Box[T]) get() any { return any(Box[any]{A{}}.v).(T) }");
    assert_eq!(
        method(Spelling::SulzmannWehr),
        "func (x_0 Box[T Any]) get() Any { return Box[Any]{A{}}.v.(T) }"
    );
    assert_eq!(
        method(Spelling::Fgg),
        "func (x_0 Box(type T Any())) get(type )() Any() { return Box(Any()){A(){}}.v.(T) };"
    );
    assert_eq!(
        method(Spelling::FggBrackets),
        "func (x_0 Box[type T Any[]]) get[type ]() Any[] { return Box[Any[]]{A[]{}}.v.(T) };"
    );
}

#[test]
fn each_feature_is_noticed_alone() {
    use Feature::*;
    for (more, wanted) in [
        ("func (x B[T]) m() B[T] { return x }", None),
        ("func (x B[T]) m(y any) T { return y.(T) }", Some(Assertions)),
        ("func (x A) m[U any]() A { return x }", Some(GenericMethods)),
        ("func (x B[T I]) m() A { return A{} }", Some(ReceiverBounds)),
        ("type J interface{ I }", Some(Embedding)),
        ("func (x B[T]) m() any { return B[B[T]]{} }", Some(PolymorphicRecursion)),
        ("type J[T J[T]] interface{}", Some(RecursiveBounds)),
        ("type C struct{ n int }", Some(Extended)),
    ] {
        let text = format!(
            "type A struct{{}}; type I interface{{ n() A }}; type B[T any] struct{{}}; {more}; func main() {{ _ = A{{}} }}"
        );
        assert_eq!(fg::features(&text).unwrap(), [Generics].into_iter().chain(wanted).collect(), "{more}");
    }
}

#[test]
fn every_hard_case_is_reached() {
    let folder = tempfile::tempdir().unwrap();
    let comparison = Comparison::generated(profile(folder.path(), "spelling = 'go'"), 1, 2500, true);
    let (count, coverage) = comparison.write_programs(folder.path(), &|| ()).unwrap();
    assert_eq!(count, 2500);
    assert!(coverage.table().iter().flatten().all(|cell| cell != "0"), "{coverage:?}");
}

/// Each fault is tried on a program whose result it changes, where only an observer can tell.
#[test]
fn the_observer_sees_each_planted_fault_that_changes_a_result() {
    let folder = tempfile::tempdir().unwrap();
    let sources: Vec<_> =
        (0..1500).map(|number| fg::Program::parse(&generate(5, number).to_string()).unwrap()).collect();
    for (without, least) in [("", 7), ("'assertions'", 5)] {
        let usable = |source: &&fg::Program| {
            without.is_empty() || !fg::features(&source.text).unwrap().contains(&Feature::Assertions)
        };
        let sources: Vec<_> = sources
            .iter()
            .filter(usable)
            .filter(|source| ran(*source).outcome == Outcome::Value)
            .take(150)
            .collect();
        let mut seen = 0;
        // An observer without assertions relies on calls reaching the right method.
        for fault in FAULTS.iter().filter(|fault| without.is_empty() || fault.name != "ignored-receiver-type")
        {
            // As the FG value that it stands for, which leaves out the dictionaries.
            let result = |source: &fg::Program, fault| {
                let run = ran(Translator::own(fault).target(source, "".as_ref()).unwrap().program());
                let shown = output_of_translation(source, &run.state);
                (run.outcome == Outcome::Value
                    && shown.matches('{').count() == shown.matches('}').count()
                    && shown.ends_with('}'))
                .then_some(shown)
            };
            let changes = |source: &&&fg::Program| {
                let (start, e) = source.text.trim_end().trim_end_matches('}').rsplit_once("_ =").unwrap();
                let echoing = fg::Program::parse(&format!("{start} fmt.Printf(\"%#v\", {e}) }}")).unwrap();
                result(&echoing, Some(fault)).is_some_and(|wrong| Some(wrong) != result(&echoing, None))
            };
            let keys = format!(
                "spelling = 'go'\nwithout = [{without}]\nscheme = 'monomorphise'\nfault = '{}'",
                fault.name
            );
            let differs = |source: &&fg::Program| {
                let file = folder.path().join("a.fg");
                std::fs::write(&file, &source.text).unwrap();
                let found = compared(Comparison::of_files(profile(folder.path(), &keys), &[file]).unwrap());
                found.rows[0].cells[0].result == Verdict::Differs
            };
            // An observer without assertions adds slots to every dictionary, which can move a fault away.
            let changed: Vec<_> =
                sources.iter().filter(changes).take(if without.is_empty() { 1 } else { 4 }).collect();
            assert!(
                changed.is_empty() || changed.iter().copied().any(differs),
                "{keys}\n{}",
                changed[0].text
            );
            seen += usize::from(!changed.is_empty());
        }
        assert!(seen >= least, "{seen}");
    }
}

#[test]
fn a_target_that_ends_differs_from_a_source_that_never_does() {
    let folder = tempfile::tempdir().unwrap();
    let program = folder.path().join("loop.fg");
    std::fs::write(
        &program,
        "type A struct{}; func (a A) m() A { return a.m() }; func main() { _ = A{}.m() }",
    )
    .unwrap();
    for (fault, result) in [("", Verdict::Skipped), ("fault = 'lost-divergence'", Verdict::Differs)] {
        let profiles = profile(folder.path(), &format!("spelling = 'go'\nscheme = 'monomorphise'\n{fault}"));
        let compared = compared(Comparison::of_files(profiles, std::slice::from_ref(&program)).unwrap());
        assert_eq!(compared.rows[0].cells[0].result, result);
    }
}
