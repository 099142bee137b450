//! How to read a file.

use super::Filter;

#[derive(Clone, Debug, Default)]
pub struct Settings {
    pub filter: Filter,
    /// The process to follow in a valgrind log, instead of the first.
    pub pid: Option<u64>,
    /// The caller will not look back, so the names of dead objects may be relabelled and reused.
    pub forgetful: bool,
    /// The allocator is chosen elsewhere, so a line that names source code is passed over.
    pub has_allocator: bool,
}

impl Settings {
    /// Whether a program's pool is to be played as it ran, and not only its calls.
    pub(super) fn plays_pool(&self) -> bool {
        !self.has_allocator && !self.filter.is_set()
    }
}
