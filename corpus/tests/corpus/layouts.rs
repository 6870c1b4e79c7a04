//! The translation, the relation and the prover in the bundled layouts, and in random ones.

use featherstep_checker::{Lemma, Options, ProofStatus, Report, Status, Verdict, trace, verify};
use featherstep_corpus::sketch::generate;
use featherstep_corpus::{FAULTS, Target, bundled};
use featherstep_languages::layout::Keys;
use featherstep_languages::records::tape::Settings;
use featherstep_languages::{Layout, Outcome, Steps, fg, tl};
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::checked;

fn quick() -> Options {
    let settings =
        Settings { fuel: Steps(5000), probes: 3, probe_fuel: Steps(200), calls: 4, ..Settings::default() };
    Options { settings, listed: 0, proof_budget: 400_000, ..Options::default() }
}

/// Data with these holes, in this order. One of its own constructors may be that of a type.
fn data(rng: &mut ChaCha8Rng, holes: &[&str]) -> String {
    if let [only] = holes
        && !only.ends_with('s')
        && rng.random_bool(0.6)
    {
        return only.to_string();
    }
    let (head, mut rest) = match holes {
        [head @ ("$tag" | "$interface"), rest @ ..] if rng.random_bool(0.6) => (*head, rest),
        _ => (*["", "", "", "K_Own", "K_A", "K_I"].choose(rng).unwrap(), holes),
    };
    let mut parts = Vec::new();
    while !rest.is_empty() {
        let (some, others) = rest.split_at(rng.random_range(1..=rest.len()));
        let is_spliced = some.len() == 1 && rng.random_bool(0.7);
        parts.push(if is_spliced { some[0].into() } else { data(rng, some) });
        parts.extend(rng.random_bool(0.1).then(|| ["()", "K_Own"].choose(rng).unwrap().to_string()));
        rest = others;
    }
    match head {
        "" => format!("({})", parts.into_iter().map(|part| part + ", ").collect::<String>()),
        head => format!("({head} {})", parts.join(" ")),
    }
}

fn call(rng: &mut ChaCha8Rng, has_receiver: bool) -> String {
    let mut applications = vec!["$function".to_owned()];
    applications.extend(rng.random_bool(0.15).then(|| "()".into()));
    if has_receiver && rng.random_bool(0.3) {
        applications.push(data(rng, &["$receiver", "$arguments"]));
    } else {
        applications.extend(has_receiver.then(|| data(rng, &["$receiver"])));
        applications.push(if rng.random_bool(0.4) {
            "$arguments".into()
        } else {
            data(rng, &["$arguments"])
        });
    }
    applications.extend(rng.random_bool(0.15).then(|| "K_Go".into()));
    applications.join(" ")
}

fn random_layout(seed: u64) -> Layout {
    let rng = &mut ChaCha8Rng::seed_from_u64(seed);
    let mut attempt = || {
        let mut form = |needed: &'static str, optional: &[&'static str]| {
            let mut holes: Vec<_> =
                optional.iter().copied().filter(|_| rng.random_bool(0.65)).chain([needed]).collect();
            if rng.random_bool(0.4) {
                holes.shuffle(rng);
            }
            Some(data(rng, &holes))
        };
        let (r#struct, single) = (form("$fields", &["$tag"]), form("$field", &["$tag"]));
        let interface = form("$value", &["$interface", "$tag", "$entries"]);
        let (method, has_receiver) = (Some(call(rng, true)), rng.random_bool(0.5));
        let entry = rng.random_bool(0.5).then(|| call(rng, has_receiver));
        Layout::new(
            "random",
            Keys { r#struct, single: single.filter(|_| rng.random_bool(0.5)), interface, method, entry },
        )
    };
    std::iter::repeat_with(&mut attempt).find_map(Result::ok).unwrap()
}

fn source(text: &str, layout: &Layout) -> Option<fg::Program> {
    fg::Program::parse(text).unwrap().in_layout(layout).ok()
}

fn foreign(text: &str, source: &fg::Program) -> Target {
    Target::Foreign(tl::Program::parse(text, &source.decls).unwrap())
}

fn printed(source: &fg::Program) -> String {
    Target::paper(source).unwrap().program().syntax.print().text
}

/// Every lemma holds of the translation, whose steps are those of the cost table, and it is proved as it is read back.
fn assert_is_right(name: &str, source: &fg::Program) -> Report {
    let what = format!("{name} in {:?}", source.decls.layout().keys());
    let report = checked(source, &Target::paper(source).unwrap(), &quick());
    let due = if report.fg.outcome == Outcome::OutOfFuel { Verdict::Undecided } else { Verdict::Holds };
    let why = |report: &Report| format!("{what}: {:?} {:?}", report.counterexample, report.proof);
    assert_eq!((report.verdict, report.proof_status()), (due, Some(ProofStatus::Proved)), "{}", why(&report));
    if report.fg.outcome.ended() {
        assert_eq!(report.lemma(Lemma::Cost).unwrap().status, Status::Holds, "{what}");
        assert_eq!(report.cost.iter().map(|row| row.tl_steps.0).sum::<u64>(), report.tl.steps.0, "{what}");
    }
    let again = checked(source, &foreign(&printed(source), source), &quick());
    assert_eq!((again.verdict, again.proof_status()), (due, Some(ProofStatus::Proved)), "{}", why(&again));
    report
}

#[test]
fn the_corpus_is_proved_in_each_bundled_layout() {
    for layout in Layout::bundled().skip(1) {
        for (name, text) in bundled() {
            source(text, &layout).map(|source| assert_is_right(&name, &source));
        }
    }
}

#[test]
fn programs_are_proved_in_random_layouts() {
    let corpus: Vec<_> = bundled().collect();
    for seed in 0..250 {
        let (layout, (name, text)) = (random_layout(seed), &corpus[seed as usize % corpus.len()]);
        source(text, &layout).map(|source| assert_is_right(name, &source));
        assert_is_right(
            &format!("program {seed}"),
            &source(&generate(seed, 0).to_string(), &layout).unwrap(),
        );
    }
}

#[test]
fn a_trace_holds_its_layout() {
    for seed in 0..20 {
        let source = source(&generate(seed, 1).to_string(), &random_layout(seed)).unwrap();
        let (target, mut bytes) = (Target::paper(&source).unwrap(), Vec::new());
        trace(target.subject(&source), &quick(), &mut bytes).unwrap();
        let (read, report) = (verify(&bytes[..], &quick()).unwrap(), checked(&source, &target, &quick()));
        assert_eq!(
            (read.verdict, &read.forms, read.tl.steps),
            (report.verdict, &report.forms, report.tl.steps)
        );

        let invalid = String::from_utf8(bytes).unwrap().replacen("$value", "$value, $value", 1);
        assert!(verify(invalid.as_bytes(), &quick()).is_err());
    }
}

#[test]
fn each_fault_that_applies_is_refuted_in_each_layout() {
    for layout in Layout::bundled().skip(1).chain((0..4).map(random_layout)) {
        let sources: Vec<_> = bundled().filter_map(|(_, text)| source(text, &layout)).collect();
        for fault in &FAULTS {
            let mut planted = sources.iter().rev().filter_map(|source| {
                let target = fault.plant(source).unwrap();
                (target.syntax.print().text != printed(source)).then_some((source, Target::Foreign(target)))
            });
            let is_refuted = planted
                .any(|(source, target)| checked(source, &target, &quick()).verdict == Verdict::Refuted);
            assert_eq!(is_refuted, fault.applies_to(&layout), "{} in {:?}", fault.name, layout.keys());
        }
    }
}

/// A proved one that a probe refutes would be an error.
#[test]
fn no_faulty_target_is_both_proved_and_refuted_in_a_random_layout() {
    let options = Options { probe_proved: true, proof_budget: 20_000, ..quick() };
    let mut refuted = 0;
    for seed in 0..300 {
        let source = source(&generate(seed, 2).to_string(), &random_layout(seed)).unwrap();
        let target = Target::Foreign(FAULTS[seed as usize % FAULTS.len()].plant(&source).unwrap());
        refuted += u32::from(checked(&source, &target, &options).verdict == Verdict::Refuted);
    }
    assert!(refuted > 50, "{refuted}");
}

/// It shows every form: structs of one and two fields, an interface value, and both kinds of call.
const SHOWS_ALL: &str = "
    type Shape interface { grow(by Size) Shape }
    type Unit struct {}
    type Size struct { unit Unit }
    type Box struct { width, height Size }
    type Shapes struct { first Shape; size Size }
    func (b Box) grow(by Size) Shape { return Box{by, b.width} }
    func (s Shapes) grown() Shapes { return Shapes{s.first.grow(s.size), Size{s.size.unit}} }
    func main() { _ = Shapes{Box{Size{Unit{}}, Size{Unit{}}}, Size{Unit{}}}.grown() }";

#[test]
fn a_target_is_refuted_under_a_layout_that_differs_in_one_form() {
    let mut tried = 0;
    for seed in 0..120 {
        let (own, other) = (random_layout(seed), random_layout(seed + 1000).keys().clone());
        let mut keys = own.keys().clone();
        match seed % 5 {
            0 => keys.r#struct = other.r#struct,
            1 => keys.single = other.single,
            2 => keys.interface = other.interface,
            3 => keys.method = other.method,
            _ => keys.entry = other.entry,
        }
        let Ok(other) = Layout::new("other", keys) else { continue };
        let [target, others] = [&own, &other].map(|layout| printed(&source(SHOWS_ALL, layout).unwrap()));
        let source = source(SHOWS_ALL, &other).unwrap();
        let verdict = checked(&source, &foreign(&target, &source), &quick()).verdict;
        assert_eq!(verdict == Verdict::Refuted, target != others, "{:?} as {:?}", own.keys(), other.keys());
        tried += u32::from(target != others);
    }
    assert!(tried > 60, "{tried}");
}

#[test]
fn a_long_probe_leaves_budget_for_the_short_one_that_refutes_in_each_layout() {
    let text = "func d(n int) int { if n == 99999999 { return 0 }; return 1 + d(n + 1) }
        func main() { _ = 0 }";
    for layout in Layout::bundled() {
        let source = source(text, &layout).unwrap();
        let target = foreign(&printed(&source).replace("99999999", "99999998"), &source);
        let report = checked(&source, &target, &Options { proof_budget: 300_000, ..quick() });
        assert_eq!(report.verdict, Verdict::Refuted, "{}", layout.name());
    }
}

#[test]
fn a_bundled_layout_is_named_for_a_target_that_has_it() {
    for (own, given) in
        Layout::bundled().flat_map(|own| Layout::bundled().map(move |given| (own.clone(), given)))
    {
        let (target, source) =
            (printed(&source(SHOWS_ALL, &own).unwrap()), source(SHOWS_ALL, &given).unwrap());
        let report = checked(&source, &foreign(&target, &source), &quick());
        let fits = report.other_layout.and_then(|other| other.fits);
        assert_eq!(fits.as_deref(), (own != given).then_some(own.name()), "as {}", given.name());
        assert_eq!(report.verdict, if own == given { Verdict::Holds } else { Verdict::Refuted });
    }
    let source = source(SHOWS_ALL, &Layout::default()).unwrap();
    let faulty =
        Target::Foreign(FAULTS.iter().find(|it| it.name == "first-field").unwrap().plant(&source).unwrap());
    let report = checked(&source, &faulty, &quick());
    assert_eq!((report.verdict, report.other_layout), (Verdict::Refuted, None));
}

#[test]
fn an_invalid_layout_is_refused_with_its_rule() {
    let refusal = |text: &str| Layout::new("mine", toml::from_str(text).unwrap()).unwrap_err().to_string();
    for (text, said) in [
        ("struct = '$tag ()'", "`struct` breaks rule 1 of layouts: it lacks $fields"),
        ("struct = '($fields, $fields)'", "rule 1 of layouts: it has $fields more than once"),
        ("single = '$tag ($fields)'", "rule 1 of layouts: $fields is not one of its holes"),
        ("method = '$function ($arguments)'", "rule 1 of layouts: it lacks $receiver"),
        ("interface = '$value'\nentry = '$function ($arguments)'", "`entry` breaks rule 1"),
        ("struct = '$fields'", "rule 2 of layouts: the list $fields stands only in a tuple"),
        (
            "interface = '$value $entries'",
            "rule 2 of layouts: only a constructor is applied, and $value is none",
        ),
        (
            "struct = '($tag,) $fields'",
            "rule 2 of layouts: only a constructor is applied, and a tuple is none",
        ),
        (
            "method = '($function, $receiver, $arguments)'",
            "rule 2 of layouts: $function is the head of a call",
        ),
        ("struct = '($fields)'", "`struct` breaks rule 3"),
        ("single = '$field'", "`single` breaks rule 3"),
        ("struct = '($tag, $fields)'", "`struct` breaks rule 3"),
        ("method = '$function ($arguments) $receiver'", "rule 4 of layouts: FG evaluates the receiver first"),
        ("entry = '$function $arguments'", "rule 4 of layouts: a call with no arguments"),
        ("struct = '$tag (fields)'", "`struct`: `fields)` is no hole"),
        ("struct = '#int ($fields)'", "`struct`: `#int` is no hole"),
        ("struct = '$tag ($fields'", "`struct`: expected `,` or `)`, found the end"),
        ("struct = ''", "`struct`: expected a hole"),
    ] {
        assert!(refusal(text).contains(said), "{text}: {}", refusal(text));
    }
    let same = Layout::new("mine", toml::from_str("single = '(($tag) ($field,))'").unwrap()).unwrap();
    assert!(same.is_papers());
}

/// The table of docs/layouts.md.
#[test]
fn each_rule_costs_what_the_manual_says() {
    let text = "
        type Any interface {}
        type Getter interface { get() Any }
        type A struct {}
        type P struct { a, b A }
        func (p P) get() Any { return p.a }
        func (a A) through(g Getter) Any { return g.get().(A).loosened(g).(Getter) }
        func (a A) loosened(g Getter) Any { return g }
        func main() { _ = A{}.through(P{A{}, A{}}) }";
    let table = [
        [2, 4, 6, 4, 5, 1, 3],
        [1, 4, 6, 4, 5, 1, 3],
        [2, 3, 5, 4, 5, 1, 3],
        [2, 4, 8, 4, 5, 1, 3],
        [2, 4, 6, 2, 3, 1, 1],
        [1, 3, 4, 3, 4, 1, 2],
    ];
    for (layout, due) in Layout::bundled().zip(table) {
        let report = assert_is_right("every rule", &source(text, &layout).unwrap());
        let each: Vec<_> = report.cost[2..].iter().map(|row| row.tl_steps.0 / row.witnesses).collect();
        assert_eq!(each, due, "{}", layout.name());
    }
}

/// Each form here is that of the other, so what is known of `(K_P, K_A ())` as a struct must not be taken for an
/// interface value's.
#[test]
fn a_value_that_is_related_at_one_type_is_not_taken_to_be_at_another() {
    let keys = "struct = '$tag ($fields)'\nsingle = '($tag, $field)'\ninterface = '($tag, $value)'";
    let text = "type Any interface {}; type A struct {}; type P struct { a A }; type Both struct { own P; boxed Any }
        func (p P) both() Both { return Both{p, p} }
        func main() { _ = P{A{}}.both() }";
    let source = source(text, &Layout::new("alike", toml::from_str(keys).unwrap()).unwrap()).unwrap();
    for (boxed, due) in [("(K_P, P)", Verdict::Holds), ("P", Verdict::Refuted)] {
        let target = format!(r"let both@P = \P. \(). K_Both (P, {boxed}); in both@P (K_P, K_A ()) ()");
        assert_eq!(checked(&source, &foreign(&target, &source), &quick()).verdict, due);
    }
}

/// No proof is looked for, so the relation on the two runs decides.
#[test]
fn an_interface_value_does_not_pass_for_one_of_another_interface_or_struct() {
    let types = "type I interface { i() A }; type J interface { j() A }; type A struct {}; type B struct {}
        func (a A) i() A { return a }; func (a A) j() A { return a.j() }; func (b B) i() A { return A{} }";
    let methods = r"let i@A = \X. \(). X; j@A = \X. \(). j@A X (); i@B = \X. \(). (); in";
    for (pair, second) in [
        ("type P struct { i I; j J }; func main() { a := A{}; _ = P{a, a} }", "((K_A, j@A), V)"),
        ("type P struct { a I; b I }; func main() { _ = P{A{}, B{}} }", "((K_B, i@B), V)"),
    ] {
        let source = source(&format!("{types}\n{pair}"), &Layout::named("itab").unwrap()).unwrap();
        for (second, due) in [(second, Verdict::Undecided), ("W", Verdict::Refuted)] {
            let target =
                foreign(&format!(r"{methods} (\V. (\W. (W, {second})) ((K_A, i@A), V)) ()"), &source);
            assert_eq!(checked(&source, &target, &Options { proof_budget: 0, ..quick() }).verdict, due);
        }
    }
}
