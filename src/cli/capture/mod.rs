//! `poolscope capture`.

mod live;
mod pool;

use std::cell::RefCell;
use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, ExitStatus};
use std::rc::Rc;

use super::failure::{Failure, Outcome};
use super::inspect::{Inspect, inspect, need_terminal};
use super::output::{refuse_same_file, tell};
use crate::capture::{CaptureError, PoolSearch, Program, Recorded, Session, heaptrack, valgrind};
use crate::import::{Input, Settings, Trace};
use crate::session::{RecordError, save_as};
use crate::tape::{Fate, ProgramWriter};
use crate::words::{shell_word, shown_path};

const EXAMPLES: &str = "\
Examples:
  poolscope capture -o sqlite.trace -- sqlite3 :memory: 'select 1'
  poolscope capture --live -- ./server
  poolscope capture --alloc pool_get --free pool_put -o run.tape -- ./app

The exit status is the program's own, or 2 if it could not be recorded.";

#[derive(Clone, Copy, clap::ValueEnum)]
enum Tool {
    Heaptrack,
    Valgrind,
}

/// Record a real program's allocations, or its own pool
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
    /// Open the inspector at once, and follow the program as it runs
    #[arg(long, conflicts_with_all = ["no_open", "with"])]
    live: bool,
    /// Record with this tool, in a file that its own programs read too
    #[arg(long, value_enum, value_name = "TOOL")]
    with: Option<Tool>,
    /// The program and its arguments
    #[arg(required = true, trailing_var_arg = true, value_name = "PROGRAM")]
    program: Vec<OsString>,
    #[command(flatten)]
    pool: pool::PoolFlags,
}

pub fn capture(args: Capture) -> Outcome {
    let program = Program::find(args.program)?;
    let output = args
        .output
        .unwrap_or_else(|| unused_name(Path::new(&program.words[0])));
    refuse_same_file(program.path(), &output)?;
    if let Ok(found) = output.metadata()
        && (!found.is_file() || (found.len() > 0 && !args.force))
    {
        return Err(RecordError::Exists(output).into());
    }
    let search = Rc::new(RefCell::new(PoolSearch::new(
        args.pool.settings(),
        &program,
    )));
    let is_plain = args.with.is_some() || args.live;
    let watches_pools = args.pool.are_given() || !is_plain && search.borrow().has_annotations();
    let recorded = match args.with {
        Some(Tool::Heaptrack) => record_with(heaptrack::record, &program, &output)?,
        Some(Tool::Valgrind) => record_with(valgrind::record, &program, &output)?,
        None if args.live => {
            need_terminal()?;
            let streams = live::Streams::new()?;
            let (session, tape) = start(&program, &output, false, |command| {
                streams.redirect(command)
            })?;
            live::follow(session, tape, &output, streams)?
        }
        None if watches_pools => {
            search.borrow().expect_hope(&program)?;
            let (session, tape) = start(&program, &output, true, |_| {})?;
            let recorded = session.record(tape, Some(search.clone()))?;
            search.borrow().expect_found(&program)?;
            recorded
        }
        None => {
            let (session, tape) = start(&program, &output, false, |_| {})?;
            session.record(tape, None)?
        }
    };
    for warning in &recorded.warnings {
        tell(format_args!("warning: {warning}"));
    }
    if recorded.fate != Fate::Exited(0) {
        tell(format_args!(
            "warning: {} {}",
            program.name(),
            recorded.fate
        ));
    }
    let word = shell_word(&output.to_string_lossy());
    let next = if watches_pools { "run" } else { "advise" };
    tell(format_args!(
        "Recorded in {}. Next: poolscope {next} {word}",
        shown_path(&output)
    ));
    if !watches_pools && !is_plain {
        suggest_pools(&mut search.borrow_mut(), &recorded);
    }
    if !args.no_open && !args.live && io::stdout().is_terminal() {
        inspect(&Inspect::of(output))?;
    }
    Ok(ExitCode::from(recorded.fate.status()))
}

/// A program that `poolscope cc` built was most likely meant to have its pool recorded.
fn suggest_pools(search: &mut PoolSearch, recorded: &Recorded) {
    for module in &recorded.modules {
        search.survey(Path::new(module));
    }
    if let Some(advice) = search.advice() {
        tell(format_args!("Those are its calls of malloc. {advice}"));
    }
}

/// The first `PROGRAM-N.trace` that does not exist.
fn unused_name(program: &Path) -> PathBuf {
    let stem = program.file_name().unwrap_or_default().to_string_lossy();
    let mut names = (1..).map(|number| PathBuf::from(format!("{stem}-{number}.trace")));
    names.find(|path| !path.exists()).unwrap_or_default()
}

/// An old file is replaced only once the program has started.
fn start(
    program: &Program,
    output: &Path,
    watches_pools: bool,
    redirect: impl FnOnce(&mut Command),
) -> Result<(Session, ProgramWriter<File>), Failure> {
    drop(folder_beside(output)?);
    let session = Session::start(program, watches_pools, redirect)?;
    let command_line = session.command_line(program);
    let file = save_as(output, true, |out| ProgramWriter(out).begin(&command_line))?;
    Ok((session, ProgramWriter(file)))
}

fn unwritable(output: &Path) -> impl Fn(io::Error) -> RecordError {
    |source| RecordError::Io {
        path: output.into(),
        source,
    }
}

/// Making it shows that `output` can be written, before the program has run in vain.
fn folder_beside(output: &Path) -> Result<tempfile::TempDir, RecordError> {
    let absolute = std::path::absolute(output).map_err(unwritable(output))?;
    let folder = tempfile::Builder::new()
        .prefix(".poolscope")
        .tempdir_in(absolute.with_file_name(""));
    folder.map_err(unwritable(output))
}

/// The tool writes in an empty folder, so that nothing else can come to harm.
fn record_with(
    tool: fn(&Program, &Path) -> Result<ExitStatus, CaptureError>,
    program: &Program,
    output: &Path,
) -> Result<Recorded, Failure> {
    let folder = folder_beside(output)?;
    let trace = folder
        .path()
        .join("trace")
        .with_extension(output.extension().unwrap_or_default());
    let status = tool(program, &trace)?;
    if !trace.exists() {
        return Err(Failure::Unusable(
            "no trace was written; the tool's messages are above".into(),
        ));
    }
    fs::rename(trace, output).map_err(unwritable(output))?;
    // Opening the trace finds out whether it can be read.
    Trace::open(Input::open(output)?, Settings::default())?;
    Ok(Recorded {
        fate: status.into(),
        warnings: Vec::new(),
        modules: Vec::new(),
    })
}
