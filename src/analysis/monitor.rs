//! Following and cancelling long work.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

/// Lets another thread follow long work and cancel it.
#[derive(Debug, Default)]
pub struct Monitor {
    done: AtomicU64,
    total: AtomicU64,
    cancelled: AtomicBool,
}

impl Monitor {
    pub fn cancel(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }

    pub fn done(&self) -> u64 {
        self.done.load(Ordering::Relaxed)
    }

    pub fn progress(&self) -> f64 {
        let total = self.total.load(Ordering::Relaxed).max(1);
        (self.done() as f64 / total as f64).min(1.0)
    }

    pub fn expect(&self, work: u64) {
        self.total.fetch_add(work, Ordering::Relaxed);
    }

    /// Counts work as done, and says whether to go on.
    pub fn advance(&self, work: u64) -> bool {
        self.done.fetch_add(work, Ordering::Relaxed);
        !self.cancelled.load(Ordering::Relaxed)
    }
}
