//! Work on another thread.

use std::sync::Arc;
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use crate::analysis::Monitor;

const POLL_INTERVAL: Duration = Duration::from_millis(33);

/// Dropping it cancels the work.
pub struct Background<T> {
    monitor: Arc<Monitor>,
    thread: Option<JoinHandle<T>>,
}

impl<T: Send + 'static> Background<T> {
    pub fn start(work: impl FnOnce(&Monitor) -> T + Send + 'static) -> Self {
        let monitor = Arc::new(Monitor::default());
        let threads_monitor = monitor.clone();
        Self {
            monitor,
            thread: Some(thread::spawn(move || work(&threads_monitor))),
        }
    }

    pub fn share_done(&self) -> f64 {
        self.monitor.progress()
    }

    pub fn is_finished(&self) -> bool {
        self.thread.as_ref().is_none_or(JoinHandle::is_finished)
    }

    /// When to ask again whether it has finished.
    pub fn next_poll(&self) -> Instant {
        Instant::now() + POLL_INTERVAL
    }

    /// Waits for the result. `None` if the work panicked.
    pub fn join(mut self) -> Option<T> {
        self.thread.take()?.join().ok()
    }
}

impl<T> Drop for Background<T> {
    fn drop(&mut self) {
        self.monitor.cancel();
    }
}
