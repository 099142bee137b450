//! Work that is done on other threads.

use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use super::App;
use crate::analysis::Monitor;
use crate::bench::{ScriptTiming, time_script};

/// How long the operations must stay the same before they are timed.
const QUIET: Duration = Duration::from_millis(300);

/// Work on another thread. Dropping it cancels the work.
pub(super) struct Background<T> {
    pub monitor: Arc<Monitor>,
    thread: Option<JoinHandle<T>>,
}

impl<T: Send + 'static> Background<T> {
    pub fn start(work: impl FnOnce(&Monitor) -> T + Send + 'static) -> Self {
        let monitor = Arc::new(Monitor::default());
        let shared = monitor.clone();
        Self {
            monitor,
            thread: Some(std::thread::spawn(move || work(&shared))),
        }
    }

    /// The result once it is ready, or `Some(None)` if the work failed.
    pub fn poll(&mut self) -> Option<Option<T>> {
        self.thread
            .take_if(|thread| thread.is_finished())
            .map(|thread| thread.join().ok())
    }
}

impl<T> Drop for Background<T> {
    fn drop(&mut self) {
        self.monitor.cancel();
    }
}

/// Times the current workload on native memory, once it has stopped changing.
#[derive(Default)]
pub(in crate::tui) struct Stopwatch {
    pub is_on: bool,
    pub(super) due: Option<Instant>,
    pub(super) running: Option<Background<Option<ScriptTiming>>>,
    pub result: Option<ScriptTiming>,
}

impl Stopwatch {
    pub fn restart(&mut self) {
        *self = Self {
            is_on: self.is_on,
            due: self.is_on.then(|| Instant::now() + QUIET),
            ..Self::default()
        };
    }
}

impl App {
    pub(super) fn advance_stopwatch(&mut self) {
        let is_idle = self.progress().is_none();
        let watch = &mut self.stopwatch;
        if watch
            .due
            .take_if(|due| is_idle && Instant::now() >= *due)
            .is_some()
        {
            let (spec, ops) = (self.session.spec().clone(), self.session.script.ops.clone());
            watch.running = Some(Background::start(move |monitor| {
                time_script(&spec, &ops, monitor)
            }));
        }
        if let Some(result) = watch.running.as_mut().and_then(Background::poll) {
            (watch.running, watch.result) = (None, result.flatten());
        }
    }
}
