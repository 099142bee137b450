//! `capture --live`: the inspector follows the tape as it is written.

use std::fs::File;
use std::io::{self, IsTerminal, Read, Write};
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::Duration;

use tempfile::NamedTempFile;

use crate::capture::{Recorded, Session};
use crate::cli::args::Appearance;
use crate::cli::choice::choose;
use crate::cli::failure::Failure;
use crate::cli::inspect::present;
use crate::cli::output::tell;
use crate::import::{Input, Settings, Trace};
use crate::session::{Recorder, SessionDir, state_dir};
use crate::tape::ProgramWriter;
use crate::tui::{App, Inspection, Keeper};
use crate::words::shown_path;

const POLL: Duration = Duration::from_millis(10);

/// The inspector has the terminal, so what the program prints there waits until it closes.
pub struct Streams(NamedTempFile);

impl Streams {
    pub fn new() -> io::Result<Self> {
        tempfile::Builder::new()
            .prefix("poolscope-output-")
            .append(true)
            .tempfile()
            .map(Self)
    }

    pub fn redirect(&self, command: &mut Command) {
        let printed = || {
            self.0
                .as_file()
                .try_clone()
                .map_or(Stdio::null(), Stdio::from)
        };
        command.stdout(printed());
        if io::stderr().is_terminal() {
            command.stderr(printed());
        }
        if io::stdin().is_terminal() {
            command.stdin(Stdio::null());
        }
    }
}

/// A file that is still being written. A read at its end waits for more.
struct Growing {
    file: File,
    is_complete: Arc<AtomicBool>,
}

impl Read for Growing {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let was_complete = self.is_complete.load(Ordering::Acquire);
            match self.file.read(buffer)? {
                0 if !was_complete && !buffer.is_empty() => thread::sleep(POLL),
                count => return Ok(count),
            }
        }
    }
}

pub fn follow(
    session: Session,
    tape: ProgramWriter<File>,
    output: &Path,
    streams: Streams,
) -> Result<Recorded, Failure> {
    let is_complete = Arc::new(AtomicBool::new(false));
    let growing = |file| Growing {
        file,
        is_complete: is_complete.clone(),
    };
    let (source, mut printed) = (growing(File::open(output)?), growing(streams.0.reopen()?));
    thread::scope(|scope| {
        let recording = scope.spawn(|| {
            let recorded = session.record(tape, None);
            is_complete.store(true, Ordering::Release);
            recorded
        });
        let shown = show(Input::following(&shown_path(output), source));
        if !is_complete.load(Ordering::Acquire) {
            tell("The program is still running, and still being recorded. Ctrl-C ends it.");
        }
        let mut out = io::stdout();
        // A terminal that has gone is no reason to lose the recording.
        let _ = io::copy(&mut printed, &mut out).and_then(|_| out.flush());
        let recorded = recording.join().expect("recording does not panic")?;
        shown.and(Ok(recorded))
    })
}

fn show(input: Input) -> Result<(), Failure> {
    let mut trace = Trace::open(input, Settings::default())?;
    let allocator = choose(&mut trace, None)?.allocator;
    let dir = SessionDir(state_dir());
    let keeper = Keeper::new(Recorder::in_dir(dir.clone()), Some(trace.name.clone()));
    let mut inspection = Inspection::reading(allocator, trace, keeper);
    inspection.go_to_end();
    let mut app = App::new(inspection, Appearance::default().looks(), dir.0);
    app.say("Following the program. Space or ← pauses, and G rejoins it.");
    present(app).map(drop)
}
