//! The `featherstep` command: arguments and terminal output.

mod args;
mod many;
mod memory;
mod one;
mod show;
mod signals;
mod terminal;
mod waiting;

use std::process::ExitCode;

use args::{Cli, Command};
use clap::{CommandFactory, Parser};
use featherstep_checker::Verdict;
use terminal::{Exit, print};

fn dispatch(command: &Command) -> Exit {
    match command {
        Command::Run(args) => one::run(args),
        Command::Translate(args) => one::translate(args),
        Command::Check(args) => one::check(args),
        Command::Prove(args) => one::prove(args),
        Command::Trace(args) => one::trace(args),
        Command::Verify(args) => one::verify(args),
        Command::Batch(args) => many::batch(args),
        Command::Report(args) => many::report(args),
        Command::Generate(args) => many::generate(args),
        Command::Search(args) => many::search(args),
        Command::Compare(args) => many::compare(args),
        Command::Faults => print(&show::faults()).map(|_| 0),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Cli::command(), "featherstep", &mut script);
            print(&String::from_utf8_lossy(&script)).map(|_| 0)
        }
    }
}

fn main() -> ExitCode {
    let command = Cli::parse().command;
    signals::handle();
    let json = matches!(
        command,
        Command::Run(args::Run { json: true, .. })
            | Command::Check(args::Check { json: true, .. })
            | Command::Prove(args::Prove { json: true, .. })
            | Command::Verify(args::Verify { json: true, .. })
            | Command::Search(args::Search { campaign: args::Campaign { json: true, .. }, .. })
            | Command::Compare(args::Compare { campaign: args::Campaign { json: true, .. }, .. })
    );
    ExitCode::from(dispatch(&command).unwrap_or_else(|rejection| {
        rejection.report(json);
        Verdict::Rejected.exit_code()
    }))
}
