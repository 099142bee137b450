//! `poolscope [FILE]`: the inspector.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;

use super::args::{Appearance, Reading};
use super::choice::choose;
use super::failure::{Failure, Outcome};
use super::output::{refuse_same_file, tell};
use super::progress::load;
use super::whereabouts::Whereabouts;
use crate::allocators::{DESIGNS, Spec};
use crate::engine::{Deadline, Inspected, Wanted};
use crate::probe::SourceSpec;
use crate::session::{Recorder, Script, SessionDir, state_dir};
use crate::tape::Reel;
use crate::tui::{self, App, Inspection, Keeper};
use crate::words::shown_path;

/// A file that is read within this time is known to be good before the screen opens.
const HEAD_START: Duration = Duration::from_millis(25);

/// As in a shell, the status after a signal is its number and this.
const SIGNAL_STATUS_BASE: u8 = 128;

#[derive(clap::Args, Default)]
pub struct Inspect {
    /// A .pool file, trace or recording to open, or an allocator's source; - is standard input
    pub file: Option<PathBuf>,
    /// The allocator or source file and its options, in place of the file's
    #[arg(short, long, value_name = "SPEC")]
    allocator: Option<Wanted>,
    /// Record the session here, instead of in the state directory
    #[arg(long, value_name = "OUT")]
    record: Option<PathBuf>,
    /// Replace OUT if it exists
    #[arg(long, requires = "record")]
    force: bool,
    /// Reopen the latest recording, at its end
    #[arg(long, conflicts_with = "file")]
    resume: bool,
    #[command(flatten)]
    whereabouts: Whereabouts,
    #[command(flatten)]
    appearance: Appearance,
    #[command(flatten)]
    reading: Reading,
}

impl Inspect {
    pub fn of(file: PathBuf) -> Self {
        Self {
            file: Some(file),
            ..Self::default()
        }
    }
}

pub fn need_terminal() -> Result<(), Failure> {
    if io::stdout().is_terminal() {
        return Ok(());
    }
    let hint = "the inspector needs a terminal; `poolscope run FILE` prints a report, \
                and `poolscope show FILE` one frame";
    Err(Failure::Unusable(hint.into()))
}

pub fn inspect(args: &Inspect) -> Outcome {
    let dir = SessionDir(state_dir());
    let (file, wanted) = match source_given_as_file(args)? {
        Some(source) => (None, Some(source)),
        None => (file_to_open(args, &dir)?, args.allocator.clone()),
    };
    let mut reason = None;
    let mut inspection = if let Some(file) = &file {
        let settings = args.reading.settings(wanted.is_some());
        let mut trace = args.reading.open_with(file, settings)?;
        let choice = choose(&mut trace, wanted.as_ref())?;
        need_terminal()?;
        reason = choice.reason;
        let keeper = keeper_for(args, &dir, Some(file), &choice.allocator)?;
        if args.whereabouts.is_given() {
            let script = load(&mut trace)?;
            let mut inspection = Inspection::of_trace(choice.allocator, script, &trace, keeper);
            args.whereabouts.go(&mut inspection, &trace.name)?;
            inspection
        } else {
            Inspection::reading(choice.allocator, trace, keeper)
        }
    } else if args.whereabouts.is_given() {
        return Err(Failure::Unusable(
            "--at and --step need a file to open".into(),
        ));
    } else {
        let allocator = match &wanted {
            Some(Wanted::BuiltIn(spec)) => spec.or_small().into(),
            Some(source) => source.prepare()?,
            None => Spec::small(DESIGNS[0]).into(),
        };
        need_terminal()?;
        let keeper = keeper_for(args, &dir, None, &allocator)?;
        Inspection::new(allocator, Script::default(), keeper)
    };
    if args.resume && !args.whereabouts.is_given() {
        inspection.go_to_end();
    }
    let mut app = App::new(inspection, args.appearance.looks(), dir.0);
    if let Some(reason) = reason {
        app.say(reason);
    }
    app.work(Deadline::after(HEAD_START));
    match app.take_read_error() {
        Some(error) => Err(error.into()),
        None => present(app),
    }
}

/// `poolscope mm.c` is short for `poolscope -a mm.c`.
fn source_given_as_file(args: &Inspect) -> Result<Option<Wanted>, Failure> {
    let name = args.file.as_deref().and_then(Path::to_str);
    match name.and_then(SourceSpec::parse) {
        Some(_) if args.allocator.is_some() => Ok(None),
        Some(Ok(source)) => Ok(Some(Wanted::Source(source))),
        Some(Err(error)) => Err(Failure::Unusable(error.to_string())),
        None => Ok(None),
    }
}

fn file_to_open(args: &Inspect, dir: &SessionDir) -> Result<Option<PathBuf>, Failure> {
    if !args.resume {
        return Ok(args.file.clone());
    }
    let none = "there is no recording to resume; one is made as soon as you act in the inspector";
    match dir.latest() {
        Some(latest) => Ok(Some(latest)),
        None => Err(Failure::Unusable(none.into())),
    }
}

fn keeper_for(
    args: &Inspect,
    dir: &SessionDir,
    file: Option<&Path>,
    allocator: &Inspected,
) -> Result<Keeper, Failure> {
    if let Some(out) = &args.record {
        if let Some(file) = file {
            refuse_same_file(file, out)?;
        }
        let recorder = Recorder::at(
            dir.clone(),
            out,
            args.force,
            allocator.subject(&Reel::default()),
        )?;
        return Ok(Keeper::new(recorder, None));
    }
    let origin = match file {
        // A pipe cannot be read again, so it keeps no future.
        Some(file) if file.is_file() && !args.reading.is_filtered() => Some(shown_path(file)),
        _ => None,
    };
    Ok(Keeper::new(Recorder::in_dir(dir.clone()), origin))
}

/// Runs the app in the terminal, and then says what has to be said outside it.
pub fn present(mut app: App) -> Outcome {
    let ending = tui::run(&mut app);
    app.finish_recording();
    for farewell in app.farewells() {
        tell(farewell);
    }
    let signal = ending.map_err(|error| {
        Failure::Unusable(format!(
            "cannot use the terminal: {error}; `poolscope run` and `poolscope show` need none"
        ))
    })?;
    let read_error = app.take_read_error();
    // Freeing the checkpoints of a large trace one by one would only keep the user waiting. Their
    // own code, though, has a process and a folder to clear away.
    if !app.has_built_code() {
        std::mem::forget(app);
    }
    match (read_error, signal) {
        (Some(error), _) => Err(error.into()),
        (None, Some(signal)) => Ok(ExitCode::from(SIGNAL_STATUS_BASE + signal as u8)),
        (None, None) => Ok(ExitCode::SUCCESS),
    }
}
