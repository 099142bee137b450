//! What the engine and the screen need to know of any allocator, whatever its bytes hold.

use super::field::FieldDef;
use crate::memory::Naming;

#[derive(Clone, Copy, Debug)]
pub struct Traits {
    pub regions: Naming,
    /// The fields that it keeps inside a free block.
    pub free_fields: &'static [FieldDef],
    /// Whether a freed block can be handed out again.
    pub recycles: bool,
    /// Whether all its objects take the same room.
    pub has_unit: bool,
    /// Whether its layout is guessed from what it wrote, since nobody has described it.
    pub is_inferred: bool,
}
