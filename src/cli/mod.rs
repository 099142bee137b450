//! The commands. Each has a file that turns its arguments into calls and its results into text.

mod advise;
mod args;
mod bench;
mod capture;
mod cc;
mod check;
mod choice;
mod compare;
mod convert;
mod failure;
mod fault_json;
mod grammar;
mod inspect;
mod lab;
mod learn;
mod manual;
mod output;
mod practice;
mod printed;
mod progress;
mod replay_page;
mod run;
mod samples;
mod show;
mod shrink;
mod whereabouts;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::Parser;

use crate::probe::program::Language;
use failure::{Failure, Outcome};
use grammar::{Cli, Verb};

/// The exit status of every [`Failure`].
const UNUSABLE: u8 = 2;

/// Runs the `poolscope` program.
pub fn main() -> ExitCode {
    let cli = Cli::parse();
    let mut out = io::BufWriter::new(io::stdout());
    match dispatch(cli, &mut out) {
        Ok(status) => status,
        Err(Failure::Output(error)) if error.kind() == io::ErrorKind::BrokenPipe => {
            ExitCode::SUCCESS
        }
        Err(failure) => {
            let _ = out.flush();
            output::tell(format_args!("error: {failure}"));
            ExitCode::from(UNUSABLE)
        }
    }
}

/// Runs a command line in this process, as the fuzzer needs to. Its failures are not told.
pub fn run_quietly(arguments: &[&str]) {
    let cli = Cli::parse_from(["poolscope"].iter().chain(arguments));
    let _ = dispatch(cli, &mut io::sink());
}

fn dispatch(cli: Cli, out: &mut impl Write) -> Outcome {
    let mut status = ExitCode::SUCCESS;
    match cli.command {
        None => status = inspect::inspect(&cli.inspect)?,
        Some(Verb::Learn(args)) => status = learn::learn(&args, out)?,
        Some(Verb::Practice(args)) => status = practice::practice(&args, out)?,
        Some(Verb::Run(args)) => status = run::run(&args, out)?,
        Some(Verb::Check(args)) => status = check::check(&args, out)?,
        Some(Verb::Capture(args)) => status = capture::capture(args)?,
        Some(Verb::Cc(args)) => status = cc::compile(Language::C, &args)?,
        Some(Verb::Cxx(args)) => status = cc::compile(Language::Cpp, &args)?,
        Some(Verb::Lab(args)) => lab::lab(&args, out)?,
        Some(Verb::Show(args)) => show::show(&args, out)?,
        Some(Verb::Shrink(args)) => shrink::shrink(&args, out)?,
        Some(Verb::Convert(args)) => convert::convert(&args, out)?,
        Some(Verb::Compare(args)) => compare::compare(&args, out)?,
        Some(Verb::Advise(args)) => advise::advise(&args, out)?,
        Some(Verb::Bench(args)) => bench::bench(&args, out)?,
        Some(Verb::Samples { name }) => samples::samples(name.as_deref(), out)?,
        Some(Verb::Completions { shell }) => manual::write_completions(out, shell)?,
        Some(Verb::Man) => manual::write_manual(out)?,
    }
    out.flush()?;
    Ok(status)
}
