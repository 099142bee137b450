//! The result of one timed run.

use std::time::Duration;

const NANOSECONDS_PER_SECOND: f64 = 1e9;

/// How long some operations took.
#[derive(Clone, Copy, Debug)]
pub struct Timing {
    /// For all of them.
    pub time: Duration,
    /// An allocation is one, and its end another.
    pub operations: u64,
}

impl Timing {
    /// For a contender that could not even start.
    pub const NEVER: Self = Self {
        time: Duration::MAX,
        operations: 1,
    };

    /// The mean for one.
    pub fn nanoseconds_each(self) -> f64 {
        self.time.as_secs_f64() * NANOSECONDS_PER_SECOND / self.operations.max(1) as f64
    }
}
