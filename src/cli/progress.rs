//! A progress line on standard error, for work that turns out to be long.

use std::io::{self, IsTerminal, Write};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use super::output::warn_about;
use crate::analysis::{Monitor, Profile, Profiler};
use crate::import::{Batch, ReadError, Trace};
use crate::memory::Size;
use crate::session::Script;
use crate::words::{counted, percent};

const PATIENCE: Duration = Duration::from_millis(500);
const INTERVAL: Duration = Duration::from_millis(100);

pub struct ProgressLine {
    /// `None` when nobody is watching.
    next: Option<Instant>,
    width: usize,
}

impl ProgressLine {
    pub fn new() -> Self {
        let next = if io::stderr().is_terminal() {
            Some(Instant::now() + PATIENCE)
        } else {
            None
        };
        Self { next, width: 0 }
    }

    pub fn show(&mut self, text: impl FnOnce() -> String) {
        if self.next.is_some_and(|next| Instant::now() >= next) {
            self.next = Some(Instant::now() + INTERVAL);
            let line = format!("{} (Ctrl-C cancels)", text());
            self.width = self.width.max(line.len());
            let _ = write!(io::stderr(), "\r{line:0$}", self.width);
        }
    }

    pub fn reading(&mut self, trace: &Trace, ops: u32) {
        self.show(|| match trace.progress() {
            Some(share) => format!(
                "{}, {} of the file",
                counted(ops, "operation"),
                percent(share)
            ),
            None => counted(ops, "operation"),
        });
    }
}

impl Drop for ProgressLine {
    fn drop(&mut self) {
        if self.width > 0 {
            let _ = write!(io::stderr(), "\r{:1$}\r", "", self.width);
        }
    }
}

/// Reads a whole trace, and passes on its warnings.
pub fn load(trace: &mut Trace) -> Result<Script, ReadError> {
    load_with(trace, |_| {})
}

/// The same, with its profile, which is made here while another thread reads.
pub fn load_and_profile(
    trace: &mut Trace,
    unsized_as: Size,
) -> Result<(Script, Profile), ReadError> {
    let mut profiler = Profiler::new(unsized_as);
    let script = load_with(trace, |batch| profiler.take(&batch.entries))?;
    Ok((script, profiler.finish()))
}

fn load_with(trace: &mut Trace, mut watch: impl FnMut(&Batch)) -> Result<Script, ReadError> {
    let mut progress = ProgressLine::new();
    let mut ops = 0;
    let script = trace.read_all(|trace, batch| {
        watch(batch);
        ops += batch.entries.len() as u32;
        progress.reading(trace, ops);
    })?;
    drop(progress);
    warn_about(trace);
    Ok(script)
}

/// Does `work` while another thread reports on it.
pub fn watching<R>(
    describe: impl Fn(&Monitor) -> String + Send,
    work: impl FnOnce(&Monitor) -> R,
) -> R {
    let monitor = &Monitor::default();
    std::thread::scope(|scope| {
        // Nothing is sent. The channel closes when `work` returns, even by a panic.
        let (_working, finished) = mpsc::channel::<()>();
        scope.spawn(move || {
            let mut progress = ProgressLine::new();
            while finished.recv_timeout(INTERVAL) == Err(RecvTimeoutError::Timeout) {
                progress.show(|| describe(monitor));
            }
        });
        work(monitor)
    })
}

pub fn replaying(monitor: &Monitor) -> String {
    format!("replaying, {}", percent(monitor.progress()))
}
