//! How long to spend on timing.

use std::time::Duration;

/// How long to spend.
#[derive(Clone, Copy, Debug)]
pub struct Effort {
    /// Whether the largest benchmarks are cut to a tenth.
    pub is_quick: bool,
    /// Samples of each contender.
    pub repeats: usize,
    /// The least length of a sample.
    pub sample: Duration,
}

impl Effort {
    /// A few seconds in all.
    pub const QUICK: Self = Self {
        is_quick: true,
        repeats: 5,
        sample: Duration::from_millis(8),
    };
    /// A minute or so.
    pub const FULL: Self = Self {
        is_quick: false,
        repeats: 11,
        sample: Duration::from_millis(40),
    };
}
