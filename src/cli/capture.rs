//! `poolscope capture`.

use std::ffi::OsString;
use std::fs;
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use which::which;

use super::failure::{Failure, Outcome};
use super::inspect::{Inspect, inspect};
use super::output::tell;
use crate::import::{Input, Settings, Trace};
use crate::session::RecordError;
use crate::words::shown_path;

const EXAMPLES: &str = "\
Example:
  poolscope capture -o sqlite.trace -- sqlite3 :memory: 'select 1'";

/// Record a real program's allocations, with heaptrack or else valgrind
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Capture {
    /// The trace to write [default: a new PROGRAM-N.trace here]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Replace OUT if it exists
    #[arg(long)]
    force: bool,
    /// Do not open the inspector afterwards
    #[arg(long)]
    no_open: bool,
    /// The program and its arguments
    #[arg(required = true, trailing_var_arg = true, value_name = "PROGRAM")]
    program: Vec<OsString>,
}

pub fn capture(args: Capture) -> Outcome {
    let output = match args.output {
        Some(output) => output,
        None => unused_name(Path::new(&args.program[0])),
    };
    if let Ok(found) = output.metadata()
        && (!found.is_file() || (found.len() > 0 && !args.force))
    {
        return Err(RecordError::Exists(output).into());
    }
    record(&args.program, &output)?;
    // Opening the trace finds out whether it can be read.
    Trace::open(Input::open(&output)?, Settings::default())?;
    tell(format_args!(
        "\nThe trace has been moved to {0}. Next: poolscope advise {0}",
        shown_path(&output)
    ));
    if args.no_open || !io::stdout().is_terminal() {
        return Ok(ExitCode::SUCCESS);
    }
    inspect(&Inspect::of(output))
}

/// The first `PROGRAM-N.trace` that does not exist.
fn unused_name(program: &Path) -> PathBuf {
    let stem = program.file_name().unwrap_or_default().to_string_lossy();
    let mut names = (1..).map(|number| PathBuf::from(format!("{stem}-{number}.trace")));
    names.find(|path| !path.exists()).unwrap_or_default()
}

/// heaptrack chooses its file's name itself, so the tool writes into an empty folder beside
/// `output`, and whatever appears there is the trace.
fn record(command_line: &[OsString], output: &Path) -> Result<(), Failure> {
    let unwritable = |source| RecordError::Io {
        path: output.into(),
        source,
    };
    let absolute = std::path::absolute(output).map_err(unwritable)?;
    let folder = tempfile::Builder::new()
        .prefix(".poolscope")
        .tempdir_in(absolute.with_file_name(""))
        .map_err(unwritable)?;
    let mut tool = recording_tool(&folder.path().join("trace"))?;
    run_under(&mut tool, command_line)?;

    let written = fs::read_dir(&folder).map_err(unwritable)?;
    let Some(trace) = written.flatten().next() else {
        return Err(Failure::Unusable(format!(
            "{} wrote no trace; its messages are above",
            name_of(&tool)
        )));
    };
    Ok(fs::rename(trace.path(), output).map_err(unwritable)?)
}

/// The command that records a program into `trace`, or into that name with an ending added.
fn recording_tool(trace: &Path) -> Result<Command, Failure> {
    if let Ok(heaptrack) = which("heaptrack") {
        let mut command = Command::new(&heaptrack);
        // Versions that know this flag would otherwise open their own window at the end.
        if fs::read_to_string(heaptrack).is_ok_and(|script| script.contains("--record-only")) {
            command.arg("--record-only");
        }
        command.arg("-o").arg(trace);
        return Ok(command);
    }
    if let Ok(valgrind) = which("valgrind") {
        let mut command = Command::new(valgrind);
        let log = trace.to_string_lossy().replace('%', "%%");
        command.args(["--trace-malloc=yes", &format!("--log-file={log}")]);
        return Ok(command);
    }
    let missing = "capture needs heaptrack or valgrind; install one, for example with \
                   `sudo apt install heaptrack`";
    Err(Failure::Unusable(missing.into()))
}

fn name_of(tool: &Command) -> String {
    shown_path(Path::new(tool.get_program()))
}

fn run_under(tool: &mut Command, command_line: &[OsString]) -> Result<(), Failure> {
    let program = Path::new(&command_line[0]);
    let name = shown_path(program);
    // A path to a file that cannot be run is for the tool to explain.
    let is_path_to_file = program.components().count() > 1 && program.is_file();
    if !is_path_to_file && which(program).is_err() {
        return Err(Failure::Unusable(format!(
            "{name}: no such program; give its path, or put it on PATH"
        )));
    }

    // Ctrl-C ends the program, and what was recorded until then is still wanted.
    #[cfg(unix)]
    let _interrupts = signal_hook::iterator::Signals::new([signal_hook::consts::SIGINT]);
    let ran = tool.args(command_line).status();
    let status =
        ran.map_err(|error| Failure::Unusable(format!("cannot run {}: {error}", name_of(tool))))?;
    if !status.success() {
        tell(format_args!("warning: {name} ended with {status}"));
    }
    Ok(())
}
