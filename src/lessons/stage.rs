//! The state that a page shows.

use crate::allocators::Spec;
use crate::engine::Inspected;
use crate::memory::Address;
use crate::session::Script;

/// All that the inspector needs in order to show a page.
#[derive(Clone, Debug)]
pub struct Stage {
    /// A built-in one, or a recording.
    pub allocator: Inspected,
    /// The other allocator of a split view.
    pub beside: Option<Spec>,
    pub script: Script,
    pub position: u32,
    pub step: Option<usize>,
    pub selection: Option<Address>,
    pub shows_map: bool,
}

impl Stage {
    pub(super) fn empty(allocator: Inspected) -> Self {
        Self {
            allocator,
            beside: None,
            script: Script::default(),
            position: 0,
            step: None,
            selection: None,
            shows_map: false,
        }
    }
}
