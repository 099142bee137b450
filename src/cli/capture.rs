//! `poolscope capture`.

use std::ffi::OsString;
use std::fs;
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::process::{ExitCode, ExitStatus};

use super::failure::{Failure, Outcome};
use super::inspect::{Inspect, inspect};
use super::output::tell;
use crate::capture::{CaptureError, Program, heaptrack, valgrind};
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
    let tool = if which::which("heaptrack").is_ok() {
        heaptrack::record
    } else {
        valgrind::record
    };
    let program = Program::find(args.program)?;
    let status = record_with(tool, &program, &output)?;
    if !status.success() {
        tell(format_args!(
            "warning: {} ended with {status}",
            program.name()
        ));
    }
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

/// The tool writes in an empty folder beside `output`, so that nothing else can come to harm.
fn record_with(
    tool: fn(&Program, &Path) -> Result<ExitStatus, CaptureError>,
    program: &Program,
    output: &Path,
) -> Result<ExitStatus, Failure> {
    let unwritable = |source| RecordError::Io {
        path: output.into(),
        source,
    };
    let absolute = std::path::absolute(output).map_err(unwritable)?;
    let folder = tempfile::Builder::new()
        .prefix(".poolscope")
        .tempdir_in(absolute.with_file_name(""))
        .map_err(unwritable)?;
    let trace = folder.path().join("trace");
    let status = tool(program, &trace)?;
    if !trace.exists() {
        return Err(Failure::Unusable(
            "no trace was written; the tool's messages are above".into(),
        ));
    }
    fs::rename(trace, output).map_err(unwritable)?;
    Ok(status)
}
