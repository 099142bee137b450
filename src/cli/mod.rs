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
mod output;
mod progress;
mod run;
mod samples;
mod show;
mod shrink;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use failure::{Failure, Outcome};
use grammar::{Cli, Command};

/// Runs the `poolscope` program.
pub fn main() -> ExitCode {
    let cli = Cli::parse();
    let mut out = io::BufWriter::new(io::stdout());
    match dispatch(cli, &mut out).and_then(|status| Ok(out.flush().map(|()| status)?)) {
        Ok(status) => status,
        Err(Failure::Output(error)) if error.kind() == io::ErrorKind::BrokenPipe => {
            ExitCode::SUCCESS
        }
        Err(failure) => {
            let _ = out.flush();
            output::tell(format_args!("error: {failure}"));
            ExitCode::from(2)
        }
    }
}

fn dispatch(cli: Cli, out: &mut impl Write) -> Outcome {
    match cli.command {
        None => return inspect::inspect(&cli.inspect),
        Some(Command::Learn(args)) => return learn::learn(&args, out),
        Some(Command::Practice(args)) => return learn::practice(&args, out),
        Some(Command::Run(args)) => return run::run(&args, out),
        Some(Command::Capture(args)) => return capture::capture(args),
        Some(Command::Shrink(args)) => shrink::shrink(&args, out)?,
        Some(Command::Convert(args)) => convert::convert(&args, out)?,
        Some(Command::Compare(args)) => compare::compare(&args, out)?,
        Some(Command::Advise(args)) => advise::advise(&args, out)?,
        Some(Command::Completions { shell }) => {
            // The generator panics on a failed write, so it gets a buffer.
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "poolscope", &mut script);
            out.write_all(&script)?;
        }
        Some(Command::Show(args)) => show::show(&args, out)?,
        Some(Command::Bench(args)) => bench::bench(&args, out)?,
        Some(Command::Samples { name }) => samples::samples(name.as_deref(), out)?,
        Some(Command::Man) => grammar::write_manual(out)?,
    }
    Ok(ExitCode::SUCCESS)
}
