//! `poolscope [FILE]`: the inspector.

use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use super::args::{Appearance, Reading};
use super::failure::{Failure, Outcome};
use super::output::{refuse_same_file, tell};
use crate::allocators::{DESIGNS, Spec};
use crate::engine::Deadline;
use crate::session::{Recorder, Script, SessionDir, state_dir};
use crate::tui::{self, App, Keeper, Session};

/// A file that is read within this time is known to be good before the screen opens.
const HEAD_START: Duration = Duration::from_millis(25);

#[derive(clap::Args, Default)]
pub struct Inspect {
    /// A .pool file or a trace to open; - is standard input
    pub file: Option<PathBuf>,
    /// The allocator and its options, in place of the file's
    #[arg(short, long, value_name = "SPEC")]
    allocator: Option<Spec>,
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
    let hint = "the inspector needs a terminal; `poolscope run FILE` prints a report, and `poolscope show FILE` one frame";
    if io::stdout().is_terminal() {
        Ok(())
    } else {
        Err(Failure::Unusable(hint.into()))
    }
}

pub fn inspect(args: &Inspect) -> Outcome {
    let dir = SessionDir(state_dir());
    let nothing = || {
        Failure::Unusable(
            "there is no recording to resume; one is made as soon as you act in the inspector"
                .into(),
        )
    };
    let file = if args.resume {
        Some(dir.latest().ok_or_else(nothing)?)
    } else {
        args.file.clone()
    };
    let trace = file
        .as_deref()
        .map(|file| args.reading.open(file, false))
        .transpose()?;
    need_terminal()?;
    let choice = trace
        .as_ref()
        .map(|trace| trace.choose(args.allocator.as_ref()));
    let empty = || {
        args.allocator
            .as_ref()
            .map_or_else(|| Spec::small(DESIGNS[0]), Spec::or_small)
    };
    let spec = choice
        .as_ref()
        .map_or_else(empty, |choice| choice.spec.clone());
    let recorder = match &args.record {
        Some(out) => {
            file.iter()
                .try_for_each(|file| refuse_same_file(file, out))?;
            Recorder::at(dir.clone(), out, args.force, &spec)?
        }
        None => Recorder::in_dir(dir.clone()),
    };
    // A pipe cannot be read again, so it keeps no future.
    let origin = file
        .as_deref()
        .filter(|file| file.is_file() && !args.reading.is_filtered())
        .map(crate::words::shown_path);
    let keeper = Keeper::new(recorder, origin.filter(|_| args.record.is_none()));
    let mut session = match trace {
        Some(trace) => Session::reading(spec, trace, keeper),
        None => Session::new(spec, Script::default(), keeper),
    };
    if args.resume {
        session.go_to_end();
    }
    let mut app = App::new(session, args.appearance.looks(), dir.0);
    choice
        .and_then(|choice| choice.reason())
        .into_iter()
        .for_each(|reason| app.say(reason));
    app.work(Deadline::after(HEAD_START));
    app.read_error
        .take()
        .map_or_else(|| present(app), |error| Err(error.into()))
}

/// Runs the app in the terminal, and then says what has to be said outside it.
pub fn present(mut app: App) -> Outcome {
    let ending = tui::run(&mut app);
    app.warnings
        .iter()
        .for_each(|warning| tell(format_args!("warning: {warning}")));
    app.farewells().for_each(tell);
    let signal = ending.map_err(|error| {
        Failure::Unusable(format!(
            "cannot use the terminal: {error}; `poolscope run` and `poolscope show` need none"
        ))
    })?;
    let status = signal.map_or(ExitCode::SUCCESS, |signal| {
        ExitCode::from(128 + signal as u8)
    });
    let error = app.read_error.take();
    // Freeing the checkpoints of a large trace one by one would only keep the user waiting.
    std::mem::forget(app);
    error.map_or(Ok(status), |error| Err(error.into()))
}
