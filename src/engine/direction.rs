//! The two ways to go, in time or along a list.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Forward,
    Backward,
}

impl Direction {
    /// The index beside `index` in a ring of `count`.
    pub fn wrapping_step(self, index: usize, count: usize) -> usize {
        match self {
            Self::Forward => (index + 1) % count,
            Self::Backward => (index + count - 1) % count,
        }
    }
}
