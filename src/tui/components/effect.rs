//! What a component asks of the others, once it has done its own part.

use std::sync::Arc;

use crate::engine::{Direction, OwnCode, Seek};
use crate::probe::SourceSpec;
use crate::tui::refusal::Refusal;
use crate::view::sheet::Sheet;

/// What every handler returns.
pub type Handled = Result<Effect, Refusal>;

#[must_use]
pub enum Effect {
    None,
    ScriptChanged,
    /// Operations were added that are meant to be played.
    WorkloadAdded,
    AllocatorChanged,
    SideAdded,
    /// Another script and allocator have taken the screen.
    InspectionReplaced,
    /// Opens the command line with this text in it.
    AskForCommand(String),
    AskForAnswer(String),
    OpenSheet(Sheet),
    /// Compiles the user's code.
    Build(SourceSpec, Destination),
    StartSeek(Box<Errand>),
    SeekEnded(Box<Errand>),
}

/// Where code goes once it is compiled.
pub enum Destination {
    ActiveSide,
    Split,
    InPlaceOf(Arc<OwnCode>),
}

/// A search through the history, and what to do with its hits.
pub struct Errand {
    pub seek: Seek,
    /// What to call the thing sought.
    pub what: String,
    pub arrival: Arrival,
}

pub enum Arrival {
    Jump(Direction),
    ListHistory,
}
