//! The commands. Each has a file that turns its arguments into calls and its results into text.

mod advise;
mod args;
mod bench;
mod capture;
mod compare;
mod convert;
mod failure;
mod grammar;
mod inspect;
mod learn;
mod manual;
mod output;
mod progress;
mod run;
mod samples;
mod show;
mod shrink;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::Parser;

use failure::{Failure, Outcome};
use grammar::{Cli, Command};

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

fn dispatch(cli: Cli, out: &mut impl Write) -> Outcome {
    let mut status = ExitCode::SUCCESS;
    match cli.command {
        None => status = inspect::inspect(&cli.inspect)?,
        Some(Command::Learn(args)) => status = learn::learn(&args, out)?,
        Some(Command::Practice(args)) => status = learn::practice(&args, out)?,
        Some(Command::Run(args)) => status = run::run(&args, out)?,
        Some(Command::Capture(args)) => status = capture::capture(args)?,
        Some(Command::Show(args)) => show::show(&args, out)?,
        Some(Command::Shrink(args)) => shrink::shrink(&args, out)?,
        Some(Command::Convert(args)) => convert::convert(&args, out)?,
        Some(Command::Compare(args)) => compare::compare(&args, out)?,
        Some(Command::Advise(args)) => advise::advise(&args, out)?,
        Some(Command::Bench(args)) => bench::bench(&args, out)?,
        Some(Command::Samples { name }) => samples::samples(name.as_deref(), out)?,
        Some(Command::Completions { shell }) => manual::write_completions(out, shell)?,
        Some(Command::Man) => manual::write_manual(out)?,
    }
    out.flush()?;
    Ok(status)
}
