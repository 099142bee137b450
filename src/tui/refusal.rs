//! Why a command did nothing, in the words that the user sees.

use crate::allocators::SpecError;
use crate::engine::WantedError;
use crate::session::{RecordError, SyntaxError, WorkloadError};
use crate::view::theme::Theme;
use crate::words::{one_of, quoted};

#[derive(Debug, thiserror::Error)]
pub enum Refusal {
    #[error("That needs the whole run, and the program is still going.")]
    StillRunning,

    // Reading a line.
    #[error("{} is not a command; use {}", quoted(word), one_of(known))]
    UnknownCommand {
        word: String,
        known: Vec<&'static str>,
    },
    #[error(transparent)]
    Syntax(#[from] SyntaxError),
    #[error("Give a position from 0 to {end}, a share such as 50%, or end.")]
    UnknownPosition { end: u32 },
    #[error("Choose {}.", one_of(Theme::ALL.map(|theme| theme.name)))]
    UnknownTheme,
    #[error("the map can show fullness, size, age or site")]
    UnknownTint,
    #[error("{} is no name here; use fault, bookmark, region or a name", quoted(.0))]
    UnknownName(String),
    #[error(
        "{} is no place in memory now; use a name such as a+4, a field's name, or an address as \
         the picture writes it",
        quoted(.0)
    )]
    UnknownPlace(String),

    // Changing the script.
    #[error("Nothing is live. Press a to allocate.")]
    NothingLive,
    #[error("{0} is already free. To free it twice on purpose, type :free {0}")]
    AlreadyFree(String),
    #[error("That is not a live object. Esc deselects.")]
    NotLive,
    #[error("This object has leaked: {0} now names another, so nothing can free it.")]
    Leaked(String),
    /// A file could not hold the operation.
    #[error("{0}")]
    Inadmissible(String),
    #[error(transparent)]
    Workload(#[from] WorkloadError),

    // Choosing an allocator.
    #[error(transparent)]
    Spec(#[from] SpecError),
    #[error(transparent)]
    Wanted(#[from] WantedError),
    #[error("None of your own is loaded. :allocator mm.c compiles one.")]
    NoOwnCode,
    #[error("A recording cannot be changed. :allocator {0} runs the code itself, if you have it.")]
    Recorded(String),
    #[error("There is no such allocator.")]
    NoSuchAllocator,
    #[error("{0}: {1}")]
    Unsuited(&'static str, SpecError),
    #[error("There is nothing to compare yet. w adds a workload.")]
    NothingToCompare,

    // Moving in time.
    #[error("This is the start.")]
    AtStart,
    #[error("This is the end. a allocates, and ← goes back.")]
    AtEnd,
    #[error("This is the end. [ steps back into the last operation.")]
    AtLastStep,
    #[error("There is nothing to play yet. w adds a workload.")]
    NothingToPlay,

    // Selecting.
    #[error("There is nothing further to select.")]
    NothingFurther,
    #[error("There is no further byte here.")]
    NoFurtherByte,
    #[error("The free chain goes no further.")]
    ChainEnds,
    #[error("That is as far as it goes. z zooms out, and Z in.")]
    NoFurtherZoom,
    #[error("Nothing is selected. ↑ and ↓ select.")]
    NothingSelected,
    #[error("No allocation is known here. i lists what has happened to these bytes.")]
    NoAllocation,

    // Saving.
    #[error("Give a file: save session.pool")]
    NoFile,
    #[error("{0}; save! replaces it")]
    WouldReplace(RecordError),
    #[error(transparent)]
    Record(#[from] RecordError),

    /// What was typed does not have the form that the question asks for.
    #[error("{0}")]
    NotAnAnswer(String),
}
