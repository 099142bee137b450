//! `poolscope capture`.

use std::ffi::OsString;
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use super::failure::{Failure, Outcome};
use super::inspect::{Inspect, inspect};
use super::output::tell;
use crate::import::{Input, Settings, Trace};
use crate::session::RecordError;
use crate::words::shown_path;

/// Record a real program's allocations, with heaptrack or else valgrind
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  poolscope capture -o sqlite.trace -- sqlite3 :memory: 'select 1'"
)]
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

fn find_program(name: impl AsRef<Path>) -> Option<PathBuf> {
    let name = name.as_ref();
    if name.components().count() > 1 {
        return name.is_file().then(|| name.into());
    }
    std::env::split_paths(&std::env::var_os("PATH")?)
        .map(|folder| folder.join(name))
        .find(|path| path.is_file())
}

/// The command that records a program into `folder`.
fn recorder(folder: &Path) -> Result<Command, Failure> {
    if let Some(heaptrack) = find_program("heaptrack") {
        let mut command = Command::new(&heaptrack);
        // Versions that know this flag would otherwise open their own window at the end.
        if std::fs::read_to_string(heaptrack).is_ok_and(|script| script.contains("--record-only")) {
            command.arg("--record-only");
        }
        command.arg("-o").arg(folder.join("trace"));
        return Ok(command);
    }
    let missing = "capture needs heaptrack or valgrind; install one, for example with `sudo apt install heaptrack`";
    let mut command =
        Command::new(find_program("valgrind").ok_or_else(|| Failure::Unusable(missing.into()))?);
    let log = folder.join("trace").to_string_lossy().replace('%', "%%");
    command.args(["--trace-malloc=yes", &format!("--log-file={log}")]);
    Ok(command)
}

pub fn capture(args: Capture) -> Outcome {
    let program = Path::new(&args.program[0]);
    let output = args.output.clone().unwrap_or_else(|| {
        let stem = program.file_name().unwrap_or_default().to_string_lossy();
        let names = (1..).map(|number| PathBuf::from(format!("{stem}-{number}.trace")));
        names
            .into_iter()
            .find(|path| !path.exists())
            .unwrap_or_default()
    });
    if output
        .metadata()
        .is_ok_and(|found| !found.is_file() || found.len() > 0 && !args.force)
    {
        return Err(RecordError::Exists(output).into());
    }
    let unwritable = |source| RecordError::Io {
        path: output.clone(),
        source,
    };
    let beside = std::path::absolute(&output)
        .map_err(unwritable)?
        .with_file_name("");
    let folder = tempfile::Builder::new()
        .prefix(".poolscope")
        .tempdir_in(beside)
        .map_err(unwritable)?;
    let mut command = recorder(folder.path())?;
    if find_program(program).is_none() {
        return Err(Failure::Unusable(format!(
            "{}: no such program; give its path, or put it on PATH",
            shown_path(program)
        )));
    }

    // Ctrl-C ends the program, and what was recorded until then is still wanted.
    #[cfg(unix)]
    let interrupts = signal_hook::iterator::Signals::new([signal_hook::consts::SIGINT]);
    let tool = shown_path(Path::new(command.get_program()));
    let status = command
        .args(&args.program)
        .status()
        .map_err(|error| Failure::Unusable(format!("cannot run {tool}: {error}")))?;
    #[cfg(unix)]
    drop(interrupts);
    if !status.success() {
        tell(format_args!(
            "warning: {} ended with {status}",
            shown_path(program)
        ));
    }

    let trace = folder
        .path()
        .read_dir()
        .map_err(unwritable)?
        .flatten()
        .next();
    let trace = trace.ok_or_else(|| {
        Failure::Unusable(format!("{tool} wrote no trace; its messages are above"))
    })?;
    std::fs::rename(trace.path(), &output).map_err(unwritable)?;
    drop(folder);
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
