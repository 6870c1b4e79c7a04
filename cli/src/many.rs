//! The commands about many programs.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use featherstep_checker::{Options, Verdict};
use featherstep_corpus::batch::{Batch, Input, inputs_at};
use featherstep_corpus::compare::{self, Comparison, Profile};
use featherstep_corpus::search::{self, Job, Programs, Shard, Summary};
use featherstep_corpus::{Command, Entrant, Translator, at_path, sketch};
use featherstep_languages::Error;
use featherstep_languages::fg::Scheme;
use featherstep_languages::records::tape::Settings;
use featherstep_reports::{ComparedFolder, Formats, Publisher, counted};

use crate::terminal::{Exit, note, print, print_json, progress};
use crate::{args, show};

/// Starts the workers, and returns their number.
fn workers(args: &args::Parallel) -> Result<usize, Error> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(args.jobs.map_or(0, usize::from));
    pool.build_global()
        .map(|()| rayon::current_num_threads())
        .map_err(|cause| Error::whole(format!("cannot start the jobs: {cause}")))
}

pub(crate) fn batch(args: &args::Batch) -> Exit {
    let options = args.question.options(args.limits.over(Settings::default(), workers(&args.parallel)?));
    let options =
        Options { scheme: args.translation.scheme()?, layout: args.translation.layout()?, ..options };
    let load = |with: &String| Entrant::load(with, Duration::from_secs(args.timeout.into()));
    let translators = match (&args.targets, args.translation.fault) {
        _ if !args.with.is_empty() => args.with.iter().map(load).collect::<Result<_, _>>()?,
        (Some(folder), _) if !folder.is_dir() => return Err(at_path(folder, "this is not a folder").into()),
        (Some(folder), _) => vec![Translator::Folder(folder.clone()).into()],
        (None, None) if options.scheme == Some(Scheme::Dictionaries) => {
            vec![Entrant { name: Scheme::Dictionaries.name().into(), ..Translator::Paper.into() }]
        }
        (None, None) => vec![Entrant { name: options.layout.name().into(), ..Translator::Paper.into() }],
        (None, fault) => vec![Translator::own(fault).into()],
    };
    // A browser needs pages as they are, so a thousand would outweigh all that is compressed.
    let pages = args.pages.unwrap_or(if args.compress { 20 } else { 1000 });
    let batch = Batch { inputs: inputs_at(&args.paths, args.n.as_ref())?, translators, options, pages };
    let bar = progress(Some(batch.count() as u64));
    let (coq, folder) = args.certifying.open(batch.inputs.iter().filter_map(Input::path))?;
    let publisher = Publisher::new(&args.out, args.pictures.formats())
        .coq(folder.as_ref())
        .certify(coq.as_ref())
        .compress(args.compress);
    let written = publisher.batch(&batch, &|| bar.inc(1))?;
    drop(bar);
    crate::one::close(folder)?;
    print(&show::batch(&written, &args.out))?;
    let uncertified = (!written.uncertified().is_empty()).then_some(Verdict::Undecided);
    Ok(written.rows.iter().filter_map(|row| row.surprise).max().or(uncertified).map_or(0, Verdict::exit_code))
}

pub(crate) fn report(args: &args::Report) -> Exit {
    let only = Some(&args.folders[0]).filter(|folder| args.folders.len() == 1 && folder.is_dir());
    let out = args.out.as_ref().or(only).cloned().unwrap_or_else(|| "featherstep-merged".into());
    if args.folders.iter().any(|folder| compare::holds_logs(folder)) {
        let compared = compare::conclude(&args.folders)?;
        ComparedFolder::open(&out)?.write(&compared, true, args.pictures.formats())?;
        return print(&show::compared(&compared, &out, true)).map(|_| compared.exit_code());
    }
    if args.folders.iter().any(|folder| search::holds_logs(folder)) {
        return conclude(&search::merge(&args.folders)?, &out, Shard::WHOLE, false);
    }
    let publisher = Publisher::new(&out, args.pictures.formats()).compress(args.compress);
    print(&show::batch(&publisher.redraw(&args.folders)?, &out)).map(|_| 0)
}

pub(crate) fn generate(args: &args::Generate) -> Exit {
    let bar = progress(Some(args.count));
    let write = if args.generics { sketch::write_generic } else { sketch::write_generated };
    let (count, coverage) = match &args.translator {
        Some(name) => Comparison::generated(vec![Profile::load(name)?], args.seed, args.count, args.generics)
            .write_programs(&args.out, &|| bar.inc(1))?,
        None => write(&args.out, args.seed, args.count, &|| bar.inc(1))
            .map(|()| (args.count, Default::default()))?,
    };
    drop(bar);
    print(&show::coverage(&coverage))?;
    note(&format!("wrote {} to {}", counted(count, "program"), args.out.display()));
    Ok(0)
}

/// The shard, and its folder.
fn place(args: &args::Campaign, usual: &str, digest: &str) -> (Shard, PathBuf) {
    (
        args.shard.unwrap_or(Shard::WHOLE),
        args.out.clone().unwrap_or_else(|| Path::new(usual).join(&digest[..8])),
    )
}

pub(crate) fn search(args: &args::Search) -> Exit {
    workers(&args.campaign.parallel)?;
    let programs =
        args.exhaustive.map_or(Programs::Generated { seed: args.seed, count: args.count }, |size| {
            Programs::Exhaustive { size: size.into() }
        });
    let time = Duration::from_secs(args.timeout.into());
    let entrant = match (&args.with, &args.translator) {
        (Some(profile), _) => Profile::load(profile)?.entrant(time)?,
        (_, Some(line)) => Translator::Command(Command::new(line, time)).into(),
        _ => Translator::own(args.translation.fault).into(),
    };
    let defaults = Job::default_options();
    let options = Options {
        // Shards on unlike machines must agree on the job, so its memory does not depend on this one.
        settings: args.limits.over(defaults.settings, 0),
        few_probes_if_proved: args.limits.probes.is_none(),
        scheme: args.translation.scheme()?,
        layout: args.translation.layout()?,
        ..args.proving.over(defaults)
    };
    // Only a generic program can show a fault of the dictionaries for generics.
    let generics = args.generics || args.translation.fault.is_some_and(|fault| fault.scheme().is_some());
    let (options, Entrant { translator, without, .. }) = (entrant.options(&options), entrant);
    let job = Job { programs, generics, translator, without, options, keep_going: args.keep_going };
    let (shard, out) = place(&args.campaign, "featherstep-search", &job.digest());
    let (start, bar) = (
        Instant::now(),
        progress(args.exhaustive.is_none().then(|| args.count.div_ceil(shard.count.into()))),
    );
    job.run(shard, &out, args.campaign.resume, &|programs| bar.inc(programs))?;
    drop(bar);
    note(&format!("searched for {:.2} s", start.elapsed().as_secs_f64()));
    let mut summary = search::merge(&[shard.path(&out)])?;
    summary.missing.clear();
    conclude(&summary, &out, shard, args.campaign.json)
}

fn conclude(summary: &Summary, out: &Path, shard: Shard, json: bool) -> Exit {
    summary.save(out, shard)?;
    if json { print_json(summary) } else { print(&show::search(summary, out)) }?;
    Ok(summary.exit_code())
}

pub(crate) fn compare(args: &args::Compare) -> Exit {
    workers(&args.campaign.parallel)?;
    let profiles = args.with.iter().map(|name| Profile::load(name)).collect::<Result<_, _>>()?;
    let inputs = inputs_at(&args.paths, args.n.as_ref())?;
    let comparison = match args.seed.is_some() || args.count.is_some() || args.generics {
        true => {
            Comparison::generated(profiles, args.seed.unwrap_or(0), args.count.unwrap_or(100), args.generics)
        }
        false => Comparison::of_inputs(profiles, &inputs),
    };
    let comparison = comparison.within(args.resources.over(Settings::default(), 0), args.timeout);
    let (shard, out) = place(&args.campaign, "featherstep-compare", &comparison.digest());
    comparison.check()?;
    drop(ComparedFolder::open(&out)?);
    let bar = progress(Some(comparison.count().div_ceil(shard.count.into())));
    comparison.run(shard, &out, args.campaign.resume, &|programs| bar.inc(programs))?;
    drop(bar);
    let mut compared = compare::conclude(&[shard.path(&out)])?;
    compared.missing.clear();
    let (mut folder, is_whole) = (ComparedFolder::open(&out)?, shard == Shard::WHOLE);
    folder.spare(inputs.iter().filter_map(Input::path));
    let summary = folder.write(&compared, is_whole, Formats::default())?;
    if args.campaign.json {
        print_json(&summary)
    } else {
        print(&show::compared(&compared, &out, is_whole))
    }?;
    Ok(compared.exit_code())
}
