//! What is known when a recorded program has ended.

use crate::tape::Fate;

pub struct Recorded {
    pub fate: Fate,
    pub warnings: Vec<String>,
    /// The files of code that its stacks passed through.
    pub modules: Vec<String>,
}
