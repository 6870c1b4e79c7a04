//! The command line.

use std::path::{Path, PathBuf};

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand, ValueEnum, value_parser};
use featherstep_checker::{Index, Options, Rules};
use featherstep_corpus::Fault;
use featherstep_corpus::compare::load_layout;
use featherstep_corpus::coq::Coq;
use featherstep_corpus::families::Sizes;
use featherstep_corpus::search::Shard;
use featherstep_languages::fg::Scheme;
use featherstep_languages::records::tape::Settings;
use featherstep_languages::{Error, Layout, Steps};
use featherstep_reports::{CoqFolder, Formats};

/// Runs the proof that the dictionary-passing translation of Featherweight Go preserves meaning.
#[derive(Parser)]
#[command(
    name = "featherstep",
    version,
    after_help = "\
Examples:
  featherstep batch                            check the bundled corpus and write a report
  featherstep check prog.fg                    check the paper's translation of one program
  featherstep check prog.fg --target prog.tl   check your own
  featherstep check prog.fg --layout itab      check the translation with another layout of values
  featherstep prove prog.fg --target prog.tl   prove it for all arguments
  featherstep prove prog.fg --certify          have Coq check the proof
  featherstep search --translator ./mine       look for a program that breaks your translator

Exit codes: 0 holds or vacuous, 1 refuted, 2 rejected or bad usage, 3 undecided."
)]
pub(crate) struct Cli {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Run a program on one machine
    #[command(
        after_help = "Examples:\n  featherstep run prog.fg --steps\n  featherstep run prog.fg --machine tl --json\n  featherstep run prog.tl"
    )]
    Run(Run),
    /// Print a program's translation to TL
    #[command(
        after_help = "Examples:\n  featherstep translate prog.fg > prog.tl\n  featherstep translate prog.fg --fault swapped-dictionary"
    )]
    Translate(Translate),
    /// Check a program against its translation, or against any target
    #[command(
        after_help = "Examples:\n  featherstep check prog.fg --html prog.html\n  featherstep check prog.fg --target prog.tl --json\n  featherstep check prog.fg --rules strict"
    )]
    Check(Check),
    /// Prove a translation right for all arguments, or find the input that breaks it
    #[command(
        after_help = "Examples:\n  featherstep prove prog.fg\n  featherstep prove prog.fg --target prog.tl --whole-program\n\nExit codes: 0 proved, 1 refuted, 2 rejected or bad usage, 3 open."
    )]
    Prove(Prove),
    /// Write every transition of main's two runs to a file
    #[command(after_help = "Example:\n  featherstep trace prog.fg -o prog.jsonl")]
    Trace(Trace),
    /// Check a trace file, with the same verdict as `check`
    #[command(
        after_help = "Examples:\n  featherstep verify prog.jsonl\n  featherstep trace prog.fg -o - | featherstep verify - --json"
    )]
    Verify(Verify),
    /// Check many programs, and write tables, plots and pages
    #[command(
        after_help = "Examples:\n  featherstep batch\n  featherstep batch programs/ --targets optimised/ --out mine\n  featherstep batch add.fg.j2 --n 1..8 --with paper --with mine.toml --pdf"
    )]
    Batch(Batch),
    /// Redraw stored batches, compare them, or merge the shards of a search or comparison
    #[command(
        after_help = "Examples:\n  featherstep report featherstep-report --png\n  featherstep report paper mine --out gain\n  featherstep report shards/"
    )]
    Report(Report),
    /// Write random well-typed programs
    #[command(after_help = "Example:\n  featherstep generate --seed 1 --count 100 --out programs")]
    Generate(Generate),
    /// Search for a program that refutes a translation, and shrink it
    #[command(
        after_help = "Examples:\n  featherstep search --fault missing-clause\n  featherstep search --translator 'python3 mine.py' --count 5000\n  featherstep search --exhaustive 9 --shard 1/4 --out shards"
    )]
    Search(Search),
    /// Test any translators by running their output, and shrink what they get wrong
    #[command(
        after_help = "Examples:\n  featherstep compare --with go --generics --count 200\n  featherstep compare --with mine.toml --with paper programs/\n\nExit codes: 0 all agree, 1 a translator fails, 2 rejected or bad usage, 3 undecided."
    )]
    Compare(Compare),
    /// List the planted faults
    Faults,
    /// Print shell completions
    #[command(after_help = "Example:\n  source <(featherstep completions bash)")]
    Completions { shell: clap_complete::Shell },
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub(crate) enum Machine {
    Fg,
    Tl,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub(crate) enum Written {
    Tl,
    /// The monomorphised program, as Go
    Fg,
    /// The typed program, with its method sets and coercions
    Json,
    /// The same program, as `Box[T any]`
    Go,
    /// The same program, as `Box[T Any]`
    SulzmannWehr,
    /// The same program, as `Box(type T Any())`
    Fgg,
    /// The same program, as `Box[type T Any[]]`
    FggBrackets,
}

fn fault() -> impl TypedValueParser<Value = &'static Fault> {
    PossibleValuesParser::new(Fault::all().map(|fault| fault.name))
        .try_map(|name| Fault::named(&name).ok_or("there is no such fault"))
}

fn rules() -> impl TypedValueParser<Value = Rules> {
    let helps = ["method-<, iface-≤", "method-<, iface-<", "method-≤, iface-<"];
    let names =
        Rules::ALL.into_iter().zip(helps).map(|(rules, help)| PossibleValue::new(rules.name()).help(help));
    PossibleValuesParser::new(names)
        .map(|name| Rules::ALL.into_iter().find(|rules| rules.name() == name).unwrap_or_default())
}

fn scheme() -> impl TypedValueParser<Value = Scheme> {
    let all = [Scheme::Monomorphise, Scheme::Dictionaries];
    PossibleValuesParser::new(all.map(Scheme::name)).try_map(move |name| {
        all.into_iter().find(|scheme| scheme.name() == name).ok_or("there is no such scheme")
    })
}

#[derive(Args)]
pub(crate) struct Generics {
    /// How to translate type parameters [default: monomorphise, unless the instances never end or are too many]
    #[arg(long, value_parser = scheme())]
    pub scheme: Option<Scheme>,
    /// How TL holds values and calls methods: paper, itab, uncurried, closures, tags, unboxed, or a file [default: paper]
    #[arg(long, value_name = "NAME|FILE.toml")]
    layout: Option<String>,
}

impl Generics {
    /// The one that is asked for, unless it cannot go with `scheme`.
    pub(crate) fn layout(&self, scheme: Option<Scheme>) -> Result<Layout, Error> {
        let layout = self.layout.as_deref().map_or(Ok(Layout::default()), load_layout)?;
        if scheme == Some(Scheme::Dictionaries) && !layout.is_papers() {
            return Err(Error::whole(format!(
                "dictionary passing for generics has only the paper's layout, not {}",
                layout.name()
            )));
        }
        Ok(layout)
    }
}

#[derive(Args)]
pub(crate) struct Translation {
    /// Plant a mistake in the translation; `featherstep faults` lists them
    #[arg(long, value_name = "NAME", value_parser = fault(), hide_possible_values = true)]
    pub fault: Option<&'static Fault>,
    #[command(flatten)]
    generics: Generics,
}

impl Translation {
    /// The one that is asked for, or that the fault needs.
    pub(crate) fn scheme(&self) -> Result<Option<Scheme>, Error> {
        match (self.generics.scheme, self.fault.and_then(Fault::scheme)) {
            (Some(asked), Some(needed)) if asked != needed => {
                Err(Error::whole(format!("this fault needs --scheme {}", needed.name())))
            }
            (asked, needed) => Ok(asked.or(needed)),
        }
    }

    /// The one that is asked for. It says so if the fault cannot be made in it.
    pub(crate) fn layout(&self) -> Result<Layout, Error> {
        let layout = self.generics.layout(self.scheme()?)?;
        if let Some(fault) = self.fault.filter(|fault| !fault.applies_to(&layout)) {
            crate::terminal::note(&format!(
                "{} cannot be made in this layout, so nothing is planted",
                fault.name
            ));
        }
        Ok(layout)
    }

    /// The file that the layout is read from, if it is.
    pub(crate) fn layout_file(&self) -> Option<&Path> {
        self.generics.layout.as_deref().filter(|name| Layout::named(name).is_none()).map(Path::new)
    }
}

/// A number, or `all`.
fn cap(text: &str) -> Result<usize, String> {
    if text == "all" { Ok(usize::MAX) } else { text.parse().map_err(|_| "expected a number or `all`".into()) }
}

#[derive(Args)]
#[command(next_help_heading = "Limits")]
pub(crate) struct Resources {
    /// FG steps; TL gets enough for the paper's translation [default: 10000000; in search, 2000]
    #[arg(long, value_name = "N")]
    fuel: Option<u64>,
    /// MiB for each program; a run that needs more is undecided [default: 4096, or what is free]
    #[arg(long, value_name = "MIB", value_parser = value_parser!(u32).range(16..))]
    memory: Option<u32>,
}

#[derive(Args)]
#[command(next_help_heading = "Limits")]
pub(crate) struct Limits {
    #[command(flatten)]
    resources: Resources,
    /// Enumerated argument lists for each method and dictionary entry [default: 64; in search, 4]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(..=i64::from(Settings::MOST_PROBES)))]
    pub probes: Option<u32>,
    /// How many dictionaries deep probes follow the results of probes [default: 4]
    #[arg(long, value_name = "N")]
    probe_depth: Option<u32>,
    /// FG steps for each probe [default: 2000; in search, 200]
    #[arg(long, value_name = "N")]
    probe_fuel: Option<u64>,
    /// For a foreign target: distinct calls of each method in the trace to run again [default: 256]
    #[arg(long, value_name = "N")]
    calls: Option<u32>,
}

impl Resources {
    /// `defaults` with the flags applied, for `jobs` programs at once.
    pub(crate) fn over(&self, defaults: Settings, jobs: usize) -> Settings {
        let memory = self.memory.unwrap_or_else(|| crate::memory::share(defaults.memory, jobs));
        Settings { fuel: self.fuel.map_or(defaults.fuel, Steps), memory, ..defaults }
    }
}

impl Limits {
    pub(crate) fn over(&self, defaults: Settings, jobs: usize) -> Settings {
        Settings {
            probes: self.probes.unwrap_or(defaults.probes),
            probe_depth: self.probe_depth.unwrap_or(defaults.probe_depth),
            probe_fuel: self.probe_fuel.map_or(defaults.probe_fuel, Steps),
            calls: self.calls.unwrap_or(defaults.calls),
            ..self.resources.over(defaults, jobs)
        }
    }

    /// For one program, with no witness listed.
    pub(crate) fn options(&self) -> Options {
        Options { settings: self.over(Settings::default(), 1), listed: 0, ..Options::default() }
    }
}

/// What to prove, and how hard to try.
#[derive(Args)]
pub(crate) struct Proving {
    /// Ask for Theorem 1 alone, so that a target may drop or reshape methods that main's result does not hold
    #[arg(long)]
    whole_program: bool,
    /// Symbolic moves to search for proofs; what is left is open [default: 4000000, and more as the program grows; in search, 100000]
    #[arg(long, value_name = "N")]
    proof_budget: Option<u64>,
    /// Search for counterexamples to what is proved as well; one would be a bug in featherstep
    #[arg(long)]
    probe_proved: bool,
}

impl Proving {
    pub(crate) fn over(&self, defaults: Options) -> Options {
        Options {
            whole_program: self.whole_program,
            probe_proved: self.probe_proved,
            proof_budget: self.proof_budget.unwrap_or(defaults.proof_budget),
            ..defaults
        }
    }
}

/// What to ask of the relation.
#[derive(Args)]
pub(crate) struct Question {
    /// Main's index [default: one more than its FG steps]
    #[arg(long, value_name = "K")]
    index: Option<u64>,
    /// Replay the proof with this choice of < and ≤
    #[arg(long, value_name = "R", default_value = "paper", value_parser = rules())]
    rules: Rules,
    /// Witnesses to list for each program, or `all`; every one is checked [default: 1000; as text, 40]
    #[arg(long, value_name = "N", value_parser = cap)]
    pub witnesses: Option<usize>,
    /// Let the paper's figure decide, and not the repaired relation
    #[arg(long)]
    as_written: bool,
    #[command(flatten)]
    proving: Proving,
}

impl Question {
    pub(crate) fn options(&self, settings: Settings) -> Options {
        Options {
            settings,
            index: self.index.map(Index),
            rules: self.rules,
            listed: self.witnesses.unwrap_or(Options::default().listed),
            as_written: self.as_written,
            ..self.proving.over(Options::default())
        }
    }
}

/// A program and what it is checked against.
#[derive(Args)]
pub(crate) struct Pair {
    /// An FG program, or - for standard input
    pub file: PathBuf,
    /// For a template: the size to render [default: the first that it lists]
    #[arg(long, value_name = "N")]
    pub n: Option<u64>,
    /// Check against this TL program instead of the paper's translation
    #[arg(long, value_name = "FILE.tl", conflicts_with = "fault")]
    pub target: Option<PathBuf>,
    #[command(flatten)]
    pub translation: Translation,
}

impl Pair {
    /// The files that are read.
    pub(crate) fn files(&self) -> impl Iterator<Item = &Path> {
        [self.file.as_path()].into_iter().chain(self.target.as_deref()).chain(self.translation.layout_file())
    }
}

#[derive(Args)]
pub(crate) struct Parallel {
    /// Programs to check at once [default: the number of cores]
    #[arg(long, short, value_name = "N", value_parser = value_parser!(u16).range(1..=1024))]
    pub jobs: Option<u16>,
}

#[derive(Args)]
pub(crate) struct Run {
    /// An FG program, a TL program ending in .tl, or - for standard input
    pub file: PathBuf,
    /// For a template: the size to render [default: the first that it lists]
    #[arg(long, value_name = "N")]
    pub n: Option<u64>,
    /// With tl, an FG program is translated first [default: the file's language]
    #[arg(long)]
    pub machine: Option<Machine>,
    #[command(flatten)]
    pub translation: Generics,
    /// Print each reduction as a term, with its rule
    #[arg(long)]
    pub steps: bool,
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub resources: Resources,
}

#[derive(Args)]
pub(crate) struct Translate {
    /// An FG program, or - for standard input
    pub file: PathBuf,
    /// For a template: the size to render [default: the first that it lists]
    #[arg(long, value_name = "N")]
    pub n: Option<u64>,
    #[command(flatten)]
    pub translation: Translation,
    /// What to write [default: tl]
    #[arg(long, value_name = "LANGUAGE", conflicts_with = "fault")]
    pub to: Option<Written>,
}

/// A length with a unit of TeX's, in the points of PDF.
fn figure_width(text: &str) -> Result<f32, String> {
    let (number, unit) = text.trim().split_at(text.trim().trim_end_matches(char::is_alphabetic).len());
    let in_an_inch = match unit {
        "pt" | "" => Some(72.27),
        "bp" => Some(72.0),
        "mm" => Some(25.4),
        "cm" => Some(2.54),
        "in" => Some(1.0),
        _ => None,
    };
    let inches = number.trim().parse::<f32>().ok().zip(in_an_inch).map(|(number, units)| number / units);
    let why = "expected a width from 40mm to 500mm, in pt, bp, mm, cm or in";
    inches.filter(|inches| (1.57..=19.7).contains(inches)).map(|inches| 72.0 * inches).ok_or(why.into())
}

#[derive(Args)]
pub(crate) struct Pictures {
    /// Write the plots as PNG too
    #[arg(long)]
    png: bool,
    /// Write the plots as PDF figures for a paper too, with no titles
    #[arg(long)]
    pdf: bool,
    /// The width of those figures, in pt, bp, mm, cm or in
    #[arg(long, value_name = "LENGTH", default_value = "80mm", value_parser = figure_width, requires = "pdf")]
    figure_width: f32,
}

impl Pictures {
    pub(crate) fn formats(&self) -> Formats {
        Formats { png: self.png, pdf: self.pdf.then_some(self.figure_width) }
    }
}

#[derive(Args)]
#[command(next_help_heading = "Exports")]
pub(crate) struct Exports {
    /// Write the program's page
    #[arg(long, value_name = "FILE")]
    pub html: Option<PathBuf>,
    /// Write the top of the witness tree, for mathpartir
    #[arg(long, value_name = "FILE")]
    pub latex: Option<PathBuf>,
    /// Write the subtype graph, for Graphviz
    #[arg(long, value_name = "FILE")]
    pub dot_subtypes: Option<PathBuf>,
    /// Write the call graph, for Graphviz
    #[arg(long, value_name = "FILE")]
    pub dot_calls: Option<PathBuf>,
    /// Write staircase.svg and indices.svg into this folder
    #[arg(long, value_name = "DIR")]
    pub plots: Option<PathBuf>,
    #[command(flatten)]
    pub pictures: Pictures,
}

#[derive(Args)]
#[command(next_help_heading = "Coq")]
pub(crate) struct Certifying {
    /// Write the Coq theory, and a file with each program's proof and report, into this folder
    #[arg(long, value_name = "DIR")]
    pub coq: Option<PathBuf>,
    /// Have Coq check each proof; exit code 0 becomes 3 if one is not certified
    #[arg(long)]
    certify: bool,
    /// Seconds that Coq may take for one proof
    #[arg(long, value_name = "SECONDS", default_value_t = 120, value_parser = value_parser!(u32).range(1..), requires = "certify")]
    coq_timeout: u32,
}

impl Certifying {
    /// Coq, if it is wanted, and then the folder. Either may refuse before any work is done.
    pub(crate) fn open<'a>(
        &self,
        inputs: impl IntoIterator<Item = &'a Path>,
    ) -> Result<(Option<Coq>, Option<CoqFolder>), Error> {
        if let Some(folder) = &self.coq {
            featherstep_corpus::staging::spare_inputs(&folder.join("programs"), inputs)?;
        }
        let coq = if self.certify {
            Some(Coq::find(self.coq_timeout)?.showing(crate::terminal::compiling()))
        } else {
            None
        };
        Ok((coq, self.coq.as_deref().map(CoqFolder::open).transpose()?))
    }
}

#[derive(Args)]
pub(crate) struct Check {
    #[command(flatten)]
    pub pair: Pair,
    #[command(flatten)]
    pub question: Question,
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub exports: Exports,
    #[command(flatten)]
    pub certifying: Certifying,
    #[command(flatten)]
    pub limits: Limits,
}

#[derive(Args)]
pub(crate) struct Prove {
    #[command(flatten)]
    pub pair: Pair,
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub proving: Proving,
    #[command(flatten)]
    pub certifying: Certifying,
    #[command(flatten)]
    pub limits: Limits,
}

#[derive(Args)]
pub(crate) struct Trace {
    #[command(flatten)]
    pub pair: Pair,
    /// The trace file, compressed if its name ends in .gz, or - for standard output
    #[arg(long, short, value_name = "TRACE")]
    pub out: PathBuf,
    #[command(flatten)]
    pub limits: Limits,
}

#[derive(Args)]
pub(crate) struct Verify {
    /// A trace file, plain or gzipped, or - for standard input
    pub trace: PathBuf,
    /// MiB to use at most; a run that needs more is undecided [default: the trace's, or what is free]
    #[arg(long, value_name = "MIB", value_parser = value_parser!(u32).range(16..))]
    pub memory: Option<u32>,
    #[command(flatten)]
    pub question: Question,
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub(crate) struct Batch {
    /// Programs, templates, and folders of them [default: the bundled corpus]
    #[arg(value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// Render each template at these sizes, such as 1,2,4,8 or 1..8 [default: those that it lists]
    #[arg(long, value_name = "SIZES")]
    pub n: Option<Sizes>,
    /// Where the report goes
    #[arg(long, short, value_name = "DIR", default_value = "featherstep-report")]
    pub out: PathBuf,
    /// A layout, a profile whose target is TL, or a folder of targets; of several, the first is the baseline
    #[arg(long, value_name = "NAME|FILE.toml|DIR", conflicts_with_all = ["targets", "fault"])]
    pub with: Vec<String>,
    /// Seconds that a translator may take for one program
    #[arg(long, value_name = "SECONDS", default_value_t = 30, value_parser = value_parser!(u32).range(1..), requires = "with")]
    pub timeout: u32,
    /// Check NAME.fg against NAME.tl in this folder
    #[arg(long, value_name = "DIR", conflicts_with = "fault")]
    pub targets: Option<PathBuf>,
    #[command(flatten)]
    pub translation: Translation,
    /// Programs that get a page, or `all`; one with an unexpected result always does [default: 1000; with --compress, 20]
    #[arg(long, value_name = "N", value_parser = cap)]
    pub pages: Option<usize>,
    /// Write the results and the long tables with gzip
    #[arg(long)]
    pub compress: bool,
    #[command(flatten)]
    pub pictures: Pictures,
    #[command(flatten)]
    pub question: Question,
    #[command(flatten)]
    pub parallel: Parallel,
    #[command(flatten)]
    pub certifying: Certifying,
    #[command(flatten)]
    pub limits: Limits,
}

#[derive(Args)]
pub(crate) struct Report {
    /// Folders that `batch`, `search` or `compare` wrote
    #[arg(value_name = "DIR", required = true)]
    pub folders: Vec<PathBuf>,
    /// Where the report goes [default: DIR itself; for several, featherstep-merged]
    #[arg(long, short, value_name = "DIR")]
    pub out: Option<PathBuf>,
    #[command(flatten)]
    pub pictures: Pictures,
    /// Write the results and the long tables with gzip [default: as the first batch has them]
    #[arg(long)]
    pub compress: bool,
}

#[derive(Args)]
pub(crate) struct Generate {
    /// The same seed gives the same programs, here and in `search`
    #[arg(long, value_name = "S", default_value_t = 0)]
    pub seed: u64,
    /// How many programs
    #[arg(long, value_name = "N", default_value_t = 100)]
    pub count: u64,
    /// Make generic programs; those that Go accepts are .go files
    #[arg(long)]
    pub generics: bool,
    /// Write those of `compare`, as this translator gets them: in its spelling, and with their observers
    #[arg(long = "for", value_name = "NAME|FILE.toml")]
    pub translator: Option<String>,
    /// Where they go
    #[arg(long, short, value_name = "DIR")]
    pub out: PathBuf,
}

#[derive(Args)]
pub(crate) struct Search {
    /// The same seed gives the same programs
    #[arg(long, value_name = "S", default_value_t = 0)]
    pub seed: u64,
    /// How many programs to generate
    #[arg(long, value_name = "N", default_value_t = 1000)]
    pub count: u64,
    /// Check every program up to this size instead
    #[arg(long, value_name = "SIZE", conflicts_with_all = ["seed", "count"], value_parser = value_parser!(u8).range(..=20))]
    pub exhaustive: Option<u8>,
    /// Generate generic programs
    #[arg(long, conflicts_with = "exhaustive")]
    pub generics: bool,
    #[command(flatten)]
    pub translation: Translation,
    /// A command that reads FG and writes TL; it is split into words, not given to a shell
    #[arg(long, value_name = "CMD", conflicts_with = "fault", group = "other")]
    pub translator: Option<String>,
    /// A profile whose target is TL, in place of a command
    #[arg(long, value_name = "NAME|FILE.toml", conflicts_with = "fault", group = "other")]
    pub with: Option<String>,
    /// Seconds that the translator may take for one program
    #[arg(long, value_name = "SECONDS", default_value_t = 10, value_parser = value_parser!(u32).range(1..), requires = "other")]
    pub timeout: u32,
    /// Go on after the first counterexample
    #[arg(long)]
    pub keep_going: bool,
    #[command(flatten)]
    pub campaign: Campaign,
    #[command(flatten)]
    pub proving: Proving,
    #[command(flatten)]
    pub limits: Limits,
}

#[derive(Args)]
pub(crate) struct Campaign {
    /// Keep a shard that has finished; an unfinished one always resumes
    #[arg(long)]
    pub resume: bool,
    /// Do part I of N; `report` merges the parts
    #[arg(long, value_name = "I/N")]
    pub shard: Option<Shard>,
    /// Where the log and the findings go [default: a folder in featherstep-search or featherstep-compare]
    #[arg(long, short, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub parallel: Parallel,
}

#[derive(Args)]
pub(crate) struct Compare {
    /// A translator's profile: go, fgg, fgg2go, fgg2go-erasure, gotrans, paper, dictionaries, a layout, or a file
    #[arg(long, value_name = "NAME|FILE.toml", required = true)]
    pub with: Vec<String>,
    /// Programs, templates, and folders of them [default: the bundled corpus]
    #[arg(value_name = "PATH", conflicts_with_all = ["seed", "count", "generics"])]
    pub paths: Vec<PathBuf>,
    /// Render each template at these sizes, such as 1,2,4,8 or 1..8 [default: those that it lists]
    #[arg(long, value_name = "SIZES", conflicts_with_all = ["seed", "count", "generics"])]
    pub n: Option<Sizes>,
    /// Generate programs from this seed [default: 0]
    #[arg(long, value_name = "S")]
    pub seed: Option<u64>,
    /// Generate this many programs [default: 100]
    #[arg(long, value_name = "N")]
    pub count: Option<u64>,
    /// Generate generic programs, each steered into a hard case
    #[arg(long)]
    pub generics: bool,
    /// Seconds that each command may take
    #[arg(long, value_name = "SECONDS", default_value_t = 30, value_parser = value_parser!(u32).range(1..))]
    pub timeout: u32,
    #[command(flatten)]
    pub campaign: Campaign,
    #[command(flatten)]
    pub resources: Resources,
}
